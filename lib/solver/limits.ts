/** The sizes beyond which a run is refused at once, rather than left to exhaust the machine. */
import { brief } from "../math/check.ts";

export { MAX_BEAMS } from "../model/limits.ts";
/** Collocation points in the whole model. */
export const MAX_POINTS = 2_000_000;
/**
 * The wavelengths that a vibration may have. The work on one segment grows with their fourth power, and in the whole
 * model each takes about a dozen points and 100 kB.
 */
export const MAX_WAVES = { segment: 500, model: 20_000 };
export const MAX_STEPS = 2_000_000;
/** The bytes that a run may store. */
export const MAX_STORED = 4e9;

/** Throws if a count is beyond its limit. */
export function checkLimit(what: string, count: number, limit: number, unit: string, mend: string): void {
  if (count <= limit) return;
  throw new RangeError(`${what} ${brief(count, 7)} ${unit}, and the limit is ${brief(limit)}. ${mend}`);
}
