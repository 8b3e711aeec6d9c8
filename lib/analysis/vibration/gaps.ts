/** The ranges of frequency in which no wave travels. */
import { add, distance, norm, scale, type Vec3 } from "../../math/vector.ts";

/** A range of frequencies without a wave, at any of the wave vectors. */
export interface BandGap {
  /** Its lower edge, in cycles per unit time. */
  low: number;
  /** Its upper edge. */
  high: number;
  /** The index of the band above it, which is the number of bands below. */
  band: number;
}

/** The frequencies at one wave vector. */
export interface Sample {
  waveVector: Vec3;
  frequencies: readonly number[];
}

/** Three wave vectors are in line if the way over the middle one is longer by no more than this share. */
const IN_LINE = 1e-9;

/** An edge that lies between two wave vectors is sought until its neighbours are within this share of it. */
const EDGE = 2e-3;

/** Bands that still close in on each other after so many halvings of a step do cross. */
const MOST_HALVINGS = 8;

/** The edges of the gap below a band at each sample. */
function sidesOf(samples: readonly Sample[], band: number) {
  const below = samples.map(({ frequencies }) => frequencies[band - 1] ?? 0);
  const above = samples.map(({ frequencies }) => frequencies[band]);
  return { below, above, low: Math.max(...below), high: Math.min(...above) };
}

/**
 * The steps, from sample k to the next, in which a gap may be narrower than it seems. Bands are sorted, so two that cross
 * within a step seem to part again. They may do so if the space between them, continued in a straight line, closes there.
 */
function doubtsOf(samples: readonly Sample[], band: number): { crossings: number[]; edges: number[] } {
  const { below, above, low, high } = sidesOf(samples, band), space = (k: number) => above[k] - below[k];
  const crossings: number[] = [], edges: number[] = [], [top, bottom] = [below.indexOf(low), above.indexOf(high)];
  for (let k = 1; k + 1 < samples.length; k++) {
    const [a, b, c] = samples.slice(k - 1, k + 2).map(({ waveVector }) => waveVector);
    const before = distance(a, b), after = distance(b, c);
    if (!(before > 0 && after > 0) || before + after > (1 + IN_LINE) * distance(a, c)) continue;
    if (space(k) + after / before * (space(k) - space(k - 1)) <= 0) crossings.push(k);
    if (space(k) + before / after * (space(k) - space(k + 1)) <= 0) crossings.push(k - 1);
    const sharp = (side: number[]) => [k - 1, k + 1].some((j) => Math.abs(side[j] - side[k]) > EDGE * side[k]);
    if ((k === top && sharp(below)) || (k === bottom && sharp(above))) edges.push(k - 1, k);
  }
  return { crossings, edges };
}

/**
 * The gaps below the first `count` bands that are wider than the relative `error` of their edges. Doubtful steps are
 * halved, with the frequencies that `solve` gives. A gap from 0 needs the zone's centre among the samples.
 */
export function* findGaps(
  given: readonly Sample[],
  count: number,
  error: number,
  solve: (waveVector: Vec3) => Generator<undefined, Sample>,
): Generator<undefined, BandGap[]> {
  const gaps: BandGap[] = [], centred = given.some(({ waveVector }) => norm(waveVector) === 0);
  for (let band = centred ? 0 : 1; band < count; band++) {
    for (let halvings = 0, samples = [...given];; halvings++) {
      const { low, high } = sidesOf(samples, band), { crossings, edges } = doubtsOf(samples, band);
      if (!(high - low > 2 * error * high)) break;
      const steps = [...new Set([...crossings, ...edges])].sort((a, b) => b - a);
      if (steps.length === 0 || halvings === MOST_HALVINGS) {
        if (crossings.length === 0) gaps.push({ low, high, band });
        break;
      }
      for (const k of steps) {
        samples.splice(k + 1, 0, yield* solve(scale(add(samples[k].waveVector, samples[k + 1].waveVector), 0.5)));
      }
    }
  }
  return gaps;
}
