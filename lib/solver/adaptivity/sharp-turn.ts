/**
 * A mesh that lacks the symmetry of its model is a tiny imperfection. The path then turns sharply onto a buckled branch
 * and never meets the bifurcation. A real imperfection does the same, and only a finer mesh tells the two apart.
 */
import type { Stage } from "../stepping/stage.ts";

/** A turn counts as sharp if the increments shrink so many times on the way into it, and grow again beyond it. */
const SHRINKING = 30, REGROWTH = 4;

/** A smaller error rounds a bifurcation off over less than the distance to which it is located. */
const HARMLESS = 1e-8;

/**
 * Whether the path has a turn so sharp that an `error` of the mesh could have made it. Only the way to the first loss of
 * stability counts: a part that has buckled turns as sharply when it straightens again.
 */
export function mayHideBifurcation({ trace, instabilities: [loss], plan }: Stage, error: number): boolean {
  // Heat shortens the increments as much, so only a run that is meant to buckle pays for the doubt.
  if (error < HARMLESS || ((plan.temperature || plan.thermal) && !plan.follows)) return false;
  // An imperfection ε rounds a pitchfork off over a range of load of about ε to the power 2/3.
  const depth = Math.min(1 / SHRINKING, 100 * error ** (2 / 3));
  let longest = 0, shortest = Infinity;
  for (let k = 0; k < trace.length; k += 4) {
    const offset = trace[k + 1], time = trace[k + 2], goesOn = trace[k - 4] === trace[k];
    if (loss && (time > loss.time || (time === loss.time && offset >= (loss.loadFactor ?? 0)))) break;
    if (!goesOn) longest = 0, shortest = Infinity;
    const size = offset - (goesOn ? trace[k - 3] : 0);
    if (size > REGROWTH * shortest) return true;
    if (size < depth * longest) shortest = Math.min(shortest, size);
    longest = Math.max(longest, size);
  }
  return false;
}
