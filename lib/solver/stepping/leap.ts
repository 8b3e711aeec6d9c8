/** An increment that is not predicted and corrected, but goes downhill to a stable state. */
import { largest } from "../../math/arrays.ts";
import type { Work } from "../assembly/newton.ts";
import type { System } from "../assembly/system.ts";
import { Descent } from "../stability/descent.ts";
import { strainsOf } from "../stability/pencil.ts";
import { EnergyBalance } from "./balance.ts";
import type { Setup } from "./setup.ts";
import type { Snap } from "./stage.ts";

/** The disturbance that starts creep buckling, as its largest rotation: about that of a well-made part. */
const DISTURBANCE = 1e-3;

/** Why an increment leaps. */
export type Cause =
  /** Newton's method found no equilibrium nearby. */
  | { kind: "limit point" }
  /** It found one, with this `motion`, that is unstable. */
  | { kind: "bifurcation"; motion: Float64Array }
  /** The state is stable for an instant, and creep would make this mode grow if anything disturbed it. */
  | { kind: "creep buckling"; mode: Float64Array }
  /** Supports were dropped, and the structure springs. */
  | { kind: "release" };

/** What came of a leap. It has no `kind` if nothing happened that a step could not have done. */
export interface Leapt extends Snap {
  kind?: "limit point" | "bifurcation" | "creep buckling";
  /** Whether it surely left its branch. */
  moved: boolean;
  /** Whether it may have a neutral mode from now on. */
  neutral: boolean;
}

/**
 * Takes the system, evaluated in its committed state, to a stable equilibrium under the actions that `load(1)` sets, and
 * commits that. `peak` is the largest motion so far. If it fails, the caller must put the state back.
 */
export function leap(
  { system, snapshots }: Setup,
  cause: Cause,
  load: (share: number) => void,
  peak: number,
  work: Work,
): Leapt | undefined {
  const balance = new EnergyBalance(system, snapshots), origin = strainsOf(system), start = system.coordinates.slice();
  if (cause.kind === "creep buckling") disturb(system, cause.mode);
  if (cause.kind === "bifurcation") system.motion.set(cause.motion);
  load(1);
  const landing = new Descent(system, snapshots, work).settle({
    shift: { "limit point": 0.05, "bifurcation": 0, "creep buckling": 1e-3, "release": 10 }[cause.kind],
    peak,
    origin,
    load: cause.kind === "release" ? load : undefined,
    passed: () => balance.pass(),
  });
  if (!landing) return;
  balance.pass();
  system.commit();
  // The loads change a little on the way, which blurs their work. A disturbance is not the structure's doing.
  const after = snapshots.whole(), found = cause.kind === "creep buckling" ? 0 : balance.released(after);
  const far = largest(system.lengths, system.coordinates, start) > 0.05 * peak;
  const blur = Math.max(2e-4 * Math.abs(balance.work), cause.kind === "release" ? 0 : balance.blur);
  const snapped = found > (far ? 5e-7 : 2e-5) * balance.energy + blur, released = snapped ? found : 0;
  // A snap that leaves an unstable equilibrium on the side that it leant to has passed a limit point.
  const folded = snapped && (cause.kind === "limit point" || !landing.branched);
  const parted = landing.branched || cause.kind === "bifurcation";
  const kind = cause.kind === "creep buckling"
    ? cause.kind
    : folded
    ? "limit point"
    : parted
    ? "bifurcation"
    : undefined;
  return {
    kind,
    moved: snapped || landing.branched || cause.kind === "creep buckling",
    neutral: landing.neutral || cause.kind === "creep buckling",
    before: balance.before,
    after,
    released,
  };
}

/** Moves the dashpots along a mode. That leaves no lasting imperfection: it creeps out again where the mode is stable. */
function disturb({ patches }: System, mode: Float64Array): void {
  let at = 0;
  for (const { section } of patches) {
    const memories = section.layers.map(({ memory }) => memory.slice());
    section.addStress(mode, at, -DISTURBANCE);
    section.layers.forEach(({ memory, modulus, branches, step }, k) => {
      for (let e = 2 * memory.length; e < (2 + step.moduli.length) * memory.length; e++) {
        branches.state[e] += (memory[e % memory.length] - memories[k][e % memory.length]) / modulus;
      }
    });
    at += section.strain.length;
  }
}
