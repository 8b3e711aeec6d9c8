/** What `modes` and `bands` say of the roots s that they find. */
import { brief } from "../../math/check.ts";
import { type Complex, modulus } from "../../math/complex.ts";
import type { Vibrating } from "../../solver/adaptivity/vibration/equilibrium.ts";

/** Shares of a root: a real part that is round-off, one that is not worth naming, and one that counts as growth. */
const ROUND_OFF = 1e-14, UNDAMPED = 1e-9, GROWTH = 1e-6;

export const frequencyOf = (s: Complex): number => s.im / (2 * Math.PI);
export const decayRateOf = (s: Complex): number => Math.abs(s.re) > ROUND_OFF * modulus(s) ? -s.re : 0;
export const dampingRatioOf = (s: Complex): number => decayRateOf(s) && decayRateOf(s) / modulus(s);
export const grows = (s: Complex): boolean => s.re > GROWTH * modulus(s);

export function describeRoot(s: Complex): string {
  const frequency = frequencyOf(s), ratio = dampingRatioOf(s);
  if (frequency === 0) return ratio === 0 ? "rigid" : ratio > 0 ? "overdamped" : "buckles";
  return `f = ${brief(frequency, 4)}${Math.abs(ratio) > UNDAMPED ? `, ζ = ${brief(ratio, 3)}` : ""}`;
}

/** How well a search went, and how many roots it found. */
type Search = Record<"error" | "residual" | "roundOff" | "length", number>;

/** Without `from` nothing is solved statically, so a support cannot be moved. */
function motionWarnings({ plan: { conditions }, previous }: Vibrating): string[] {
  const moved = conditions.supports.flatMap(({ value, index }, i) => value.some(Boolean) ? index ?? i : []);
  if (previous || moved.length === 0) return [];
  return [
    `The \`move\` or \`rotate\` of ${
      [...new Set(moved)].map((i) => `supports[${i}]`).join(", ")
    } is left out, with any ` +
    "`history`: these are vibrations about the initial shape. Give the result of `simulate` as `from`.",
  ];
}

function accuracyWarnings(
  { accuracy, plan }: Vibrating,
  { error, residual, roundOff }: Search,
  noun: string,
): string[] {
  const warnings: string[] = [], size = error < 1 ? `about ${error.toExponential(1)}` : "unknown";
  if (residual !== 0) {
    warnings.push(
      `Some ${noun} meet their equation only to ${residual.toExponential(0)}: their damping is near critical. ` +
        "Check them with a run with inertia.",
    );
  }
  const blurred = plan.conditions.springs
    ? "The springs are so much softer than the beams that round-off blurs the lowest mode: lower the beams' modulus."
    : "Round-off blurs the longest waves of bending, and may give them a frequency of 0: leave out the shortest wave vectors.";
  const cause = error === roundOff
    ? blurred
    : `Finer meshes did not help: give a larger \`accuracy\`, or ask for fewer ${noun}.`;
  if (error <= accuracy) return warnings;
  return [...warnings, `The relative error of the ${noun} is ${size}, and \`accuracy\` is ${accuracy}. ${cause}`];
}

/** What there is to say of a search for the `wanted` number of roots. It throws if there are none. */
export function searchWarnings(job: Vibrating, search: Search, wanted: number | undefined, noun: string): string[] {
  const { length } = search, warnings = [...motionWarnings(job), ...accuracyWarnings(job, search, noun)];
  if (length === 0) {
    throw new RangeError(
      `${job.verb}: the supports hold all the \`masses\`, and the beams have no \`density\`. Give one`,
    );
  }
  if (wanted === undefined || length >= wanted) return warnings;
  return [...warnings, `Only ${length} of the ${wanted} ${noun} were found: the masses can move in no more ways.`];
}
