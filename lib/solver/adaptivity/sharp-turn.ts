/**
 * A mesh that lacks the symmetry of its model is a tiny imperfection. The path then turns sharply onto a buckled branch
 * and never meets the bifurcation. A real imperfection does the same, and only a finer mesh tells the two apart.
 */
import type { Stage } from "../stepping/stage.ts";

/** A turn counts as sharp if the increments shrink so many times on the way into it, and grow again beyond it. */
const SHRINKING = 30, REGROWTH = 4;

/** A smaller error rounds a bifurcation off over less than the distance to which it is located. */
const HARMLESS = 1e-8;

/** Whether the path has a turn, with no loss of stability in it, so sharp that an `error` of the mesh could have made it. */
export function mayHideBifurcation({ trace, instabilities, plan }: Stage, error: number): boolean {
  // Heat shortens the increments as much, so only a run that is meant to buckle pays for the doubt.
  if (error < HARMLESS || (plan.temperature && !plan.follows)) return false;
  // An imperfection ε rounds a pitchfork off over a range of load of about ε to the power 2/3.
  const depth = Math.min(1 / SHRINKING, 100 * error ** (2 / 3));
  let longest = 0, shortest = Infinity;
  for (let k = 0; k < trace.length; k += 4) {
    const loadStep = trace[k], offset = trace[k + 1], time = trace[k + 2], goesOn = trace[k - 4] === loadStep;
    const from = goesOn ? trace[k - 3] : 0, size = offset - from;
    const lost = instabilities.some((loss) =>
      loss.loadFactor === undefined
        ? trace[k - 2] <= loss.time && loss.time <= time
        : loss.time === time && from <= loss.loadFactor && loss.loadFactor <= offset
    );
    if (lost || !goesOn) longest = 0, shortest = Infinity;
    if (size > REGROWTH * shortest) return true;
    // Right after a loss of stability all increments are short, and uneven.
    if (size < depth * longest && longest > offset / 100) shortest = Math.min(shortest, size);
    longest = Math.max(longest, size);
  }
  return false;
}
