/** How far the temperature may move within a test that counts as isothermal. */
import { brief } from "../../math/check.ts";

/** In degrees: the drift that passes without a word, and the most that passes with a warning. */
export const DRIFT = 3, MOST_DRIFT = 10;

/**
 * Whether rows are one sweep during which the temperature drifted, and not several at different temperatures: the time
 * or frequency `x` runs one way, and no step from row to row makes up half of the drift.
 */
export function isDriftingSweep(x: readonly number[], temperatures: readonly number[]): boolean {
  const sorted = Float64Array.from(temperatures).sort(), range = sorted.at(-1)! - sorted[0];
  const direction = Math.sign(x.at(-1)! - x[0]);
  const isGradual = (i: number) => Math.abs(temperatures[i] - temperatures[i - 1]) < range / 2;
  return range <= MOST_DRIFT && x.every((at, i) => i === 0 || (at - x[i - 1]) * direction > 0 && isGradual(i));
}

/** The warning for a sweep whose temperature runs from `low` to `high`. */
export const driftWarning = (low: number, high: number): string =>
  `The temperature drifts between ${brief(low, 4)} and ${brief(high, 4)} degrees during a sweep, which was taken for ` +
  "isothermal. Near the glass transition that distorts the curve.";

/** Rows in the file's order, cut wherever the time or frequency `x` starts again. */
export function sweepsOf(x: readonly number[]): number[][] {
  const sweeps: number[][] = [];
  x.forEach((at, row) => {
    const last = sweeps.at(-1);
    const goesOn = last && (last.length < 2 || (at - x[row - 1]) * (x[last[1]] - x[last[0]]) > 0);
    if (goesOn) last.push(row);
    else sweeps.push([row]);
  });
  return sweeps;
}
