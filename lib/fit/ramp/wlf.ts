/**
 * The WLF law under which one relaxation spectrum fits a ramp best, by variable projection: for given constants the
 * spectrum comes from non-negative least squares on fixed times, and Gauss-Newton steps move the constants.
 */
import { brief } from "../../math/check.ts";
import { inner, leastSquares, nonNegativeLeastSquares, orthogonalParts, residual } from "../../math/least-squares.ts";
import type { Wlf } from "../../model/material/shift.ts";
import { KERNELS, type Sample } from "../curves.ts";
import type { Ramp, Transition } from "./ramp.ts";
import { GLASSY, sampler } from "./samples.ts";

/** The search takes no more rows than this. */
const MOST_ROWS = 600;

/** The slopes c1 / c2 that are tried first, in decades a degree, and the c2 that goes with them. */
const SLOPES = [0.04, 0.08, 0.16, 0.32, 0.64], FIRST_C2 = 80;

/** The bounds on the slope and on c2. At the upper one the law is a straight line. */
const BOUNDS = [[0.005, 3], [10, 2000]].map((pair) => pair.map(Math.log));

/** The difference in the logarithms of the constants that gives derivatives, and the gain at which the search ends. */
const DIFFERENCE = 1e-3, SETTLED = 1e-3;

/** In degrees above the transition: where the doubt of the law is taken. In decades: the doubt that brings a warning. */
const AWAY = 15, DOUBTFUL = 0.25;

/** log10 of the fixed times over that of the transition: three a decade near it, and one a decade further off. */
const TIMES: number[] = [];
for (let log = -GLASSY; log < 14; log += log > -3.1 && log < 5.9 ? 1 / 3 : 1) TIMES.push(log);

/** What the best spectrum leaves of the samples. */
function misfitOf(samples: readonly Sample[], omega: number): Float64Array {
  const column = (entry: (sample: Sample) => number) =>
    new Float64Array(samples.map((sample) => entry(sample) * Math.sqrt(sample.weight!) / sample.scale!));
  const times = samples.map(({ time }) => time * omega).filter(Boolean);
  const [least, most] = [Math.log10(Math.min(...times)), Math.log10(Math.max(...times))];
  const terms = TIMES.filter((log) => log > least - 1.5 && log < most + 1.5).map((log) => 10 ** log / omega)
    .map((tau) => column(({ curve, time }) => KERNELS[curve].value(time / tau)));
  const columns = [column(({ curve }) => +(curve === "storage")), ...terms], target = column(({ value }) => value);
  return residual(columns, nonNegativeLeastSquares(columns, target), target);
}

/** Whether the material is softer at the highest frequency than at the lowest, taken over all temperatures. */
function softensWithFrequency({ series, temperatures, curves: [{ values }] }: Ramp): boolean {
  const slow = series[0];
  let sum = 0, k = 1;
  for (const row of series.length > 1 ? series.at(-1)! : []) {
    while (k < slow.length - 1 && temperatures[slow[k]] < temperatures[row]) k++;
    const [a, b] = [slow[k - 1], slow[k]],
      share = (temperatures[row] - temperatures[a]) / (temperatures[b] - temperatures[a]);
    if (share >= 0 && share <= 1) sum += Math.log(values[row] / values[a]) - share * Math.log(values[b] / values[a]);
  }
  return sum < 0;
}

/** The law about the transition, and the standard error of log10 aT at some way above it. It uses every curve of the ramp. */
export function findWlf(
  what: string,
  ramp: Ramp,
  transition: Transition,
  warnings: string[],
): { wlf: Wlf; doubt: number } {
  const stride = Math.ceil(ramp.x.length / MOST_ROWS), reference = transition.temperature;
  const samplesOf = sampler(ramp, transition, ramp.series.flat().filter((_, k) => k % stride === 0));
  const trial = (free: number[]) => {
    const logs = free.map((log, k) => Math.min(Math.max(log, BOUNDS[k][0]), BOUNDS[k][1]));
    const [slope, c2] = logs.map(Math.exp), wlf = { reference, c1: slope * c2, c2 };
    const rest = misfitOf(samplesOf({ wlf }), transition.omega);
    return { logs, wlf, rest, error: Math.sqrt(inner(rest, rest) / rest.length) };
  };
  let best = SLOPES.map((slope) => trial([slope, FIRST_C2].map(Math.log))).reduce((a, b) => b.error < a.error ? b : a);
  let rates: Float64Array[] = [];
  for (let steps = 0, gain = 1; steps < 30 && gain > SETTLED; steps++) {
    const { logs, rest, error } = best;
    rates = logs.map((log, k) => {
      const h = log + DIFFERENCE > BOUNDS[k][1] ? -DIFFERENCE : DIFFERENCE;
      return trial(logs.with(k, log + h)).rest.map((value, i) => (rest[i] - value) / h);
    });
    let step = leastSquares(rates, rest);
    const isPinned = step[1] > 0 ? logs[1] === BOUNDS[1][1] : logs[1] === BOUNDS[1][0];
    if (isPinned) step = [...leastSquares([rates[0]], rest), 0];
    for (let share = 1 / Math.max(1, ...step.map(Math.abs)), tries = 0; tries < 5; tries++, share /= 3) {
      const next = trial(logs.map((log, k) => log + share * step[k]));
      if (next.error < error) best = next;
      if (next.error < error) break;
    }
    gain = 1 - best.error / error;
  }
  if (BOUNDS[0].includes(best.logs[0]) || softensWithFrequency(ramp)) {
    throw new RangeError(
      `${what}: no WLF law makes one curve of the ramp. The transition must be warmer at a higher frequency: check ` +
        "the columns' meaning, or give fitProny a shift",
    );
  }
  // The variance of a function with the gradient g is σ² g·(JᵀJ)⁻¹g, here by Gram-Schmidt.
  const { c1, c2 } = best.wlf, log = c1 * AWAY / (c2 + AWAY), gradient = [log, log * AWAY / (c2 + AWAY)];
  const [apart] = orthogonalParts([rates[0]], [rates[1]]), square = inner(rates[0], rates[0]);
  const along = inner(rates[0], rates[1]) / square;
  const doubt = best.error *
    Math.sqrt(gradient[0] ** 2 / square + (gradient[1] - along * gradient[0]) ** 2 / inner(apart, apart));
  if (!(doubt < DOUBTFUL)) {
    warnings.push(
      `Scatter leaves the shift uncertain by ${brief(doubt, 2)} decades at ${AWAY} degrees above the transition. ` +
        "Frequencies further apart would fix it better.",
    );
  }
  return { wlf: Object.freeze(best.wlf), doubt };
}
