/** The ranges of frequency in which no wave travels. */
import { distance, norm, type Vec3 } from "../../math/vector.ts";

/** A range of frequencies without a wave, at any of the wave vectors. */
export interface BandGap {
  /** Its lower edge, in cycles per unit time. */
  low: number;
  /** Its upper edge. */
  high: number;
  /** The index of the band above it, which is the number of bands below. */
  band: number;
}

/** Three wave vectors are in line if the way over the middle one is longer by no more than this share. */
const IN_LINE = 1e-9;

/**
 * Bands are sorted, so two that cross between two wave vectors seem to part again. They may do so if the `spaces` between
 * them, continued in a straight line, close before the next wave vector.
 */
function mayCross(waveVectors: readonly Vec3[], spaces: readonly number[]): boolean {
  return waveVectors.slice(2).some((next, k) => {
    const [first, second] = [waveVectors[k], next].map((end) => distance(end, waveVectors[k + 1]));
    if (!(first > 0 && second > 0) || first + second > (1 + IN_LINE) * distance(waveVectors[k], next)) return false;
    const closes = (from: number, reach: number) => spaces[k + 1] + reach * (spaces[k + 1] - from) <= 0;
    return closes(spaces[k], second / first) || closes(spaces[k + 2], first / second);
  });
}

/** The gaps that are wider than the relative `error` of their edges. One from 0 needs the zone's centre to be known. */
export function gapsOf(waveVectors: readonly Vec3[], frequencies: readonly number[][], error: number): BandGap[] {
  return frequencies[0].flatMap((_, band) => {
    if (band === 0 && !waveVectors.some((own) => norm(own) === 0)) return [];
    const below = frequencies.map((own) => own[band - 1] ?? 0), above = frequencies.map((own) => own[band]);
    const low = Math.max(...below), high = Math.min(...above);
    if (high - low <= 2 * error * high) return [];
    return mayCross(waveVectors, above.map((own, k) => own - below[k])) ? [] : { low, high, band };
  });
}
