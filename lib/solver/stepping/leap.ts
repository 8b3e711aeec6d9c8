/** An increment that is not predicted and corrected, but goes downhill to a stable state. */
import { largest } from "../../math/arrays.ts";
import type { System } from "../assembly/system.ts";
import type { Work } from "../newton/tangent.ts";
import { Descent } from "../stability/descent.ts";
import { strainsOf } from "../stability/pencil.ts";
import { EnergyBalance } from "./balance.ts";
import type { Pausing } from "./march.ts";
import type { Setup } from "./setup.ts";
import type { Snap } from "./stage.ts";
import { unheldMotion } from "../stability/unheld.ts";

/** The disturbance that starts creep buckling, as its largest rotation: about that of a well-made part. */
const DISTURBANCE = 1e-3;

/** The first σ of a descent: enough to hold a mode that has just turned, or one that nothing holds any more. */
const FIRST_SHIFT = { "limit point": 0.05, "bifurcation": 0, "creep buckling": 1e-3, "release": 10, "slack": 10 };

/** A descent that moves by this share of the peak has gone far. */
const FAR = 0.05;

/** What the books may miss of the energy: over a short way, on one that went far, and with contact's tolerance. */
const ENERGY_NOISE = { near: 2e-5, far: 5e-7, kinked: 2e-4, release: 2e-5 };

/** What the trapezoidal rule may miss of the work: in the many steps of a descent, and in the one with contact. */
const WORK_NOISE = 2e-4, KINKED_WORK_NOISE = 0.02;

/** Why an increment leaps. */
export type Cause =
  /** Newton's method found no equilibrium nearby. */
  | { kind: "limit point" }
  /** It found one, with this `motion`, that is unstable. */
  | { kind: "bifurcation"; motion: Float64Array }
  /** The state is stable for an instant, and creep would make this mode grow if anything disturbed it. */
  | { kind: "creep buckling"; mode: Float64Array }
  /** Supports were dropped, and the structure springs. */
  | { kind: "release" }
  /** A limp model gets its first stress, and takes up its slack. */
  | { kind: "slack" };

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
export function* leap(
  { system, snapshots, onDescent }: Setup,
  cause: Cause,
  load: (share: number) => void,
  peak: number,
  work: Work,
): Pausing<Leapt | undefined> {
  const balance = new EnergyBalance(system, snapshots), origin = strainsOf(system), start = system.coordinates.slice();
  if (cause.kind === "creep buckling") disturb(system, cause.mode);
  if (cause.kind === "bifurcation") system.motion.set(cause.motion);
  load(1);
  const landing = yield* new Descent(system, snapshots, work).settle({
    shift: FIRST_SHIFT[cause.kind],
    peak,
    origin,
    load: cause.kind === "release" || cause.kind === "slack" ? load : undefined,
    passed: () => (balance.pass(), onDescent?.()),
  });
  if (!landing) return;
  const unheld = cause.kind === "slack" && system.model.limp && unheldMotion(system);
  if (unheld) throw system.model.limp!(unheld);
  balance.pass();
  system.commit();
  const far = largest(system.lengths, system.coordinates, start) > FAR * peak;
  const snap = snapOf(balance, snapshots.whole(), cause.kind === "release" ? "release" : far ? "far" : "near");
  // A disturbance is not the structure's doing.
  if (cause.kind === "creep buckling") return { ...snap, released: 0, kind: cause.kind, moved: true, neutral: true };
  const snapped = snap.released > 0, { branched, neutral } = landing;
  // Falling into shape is no loss of stability, but a strut may buckle on the way.
  if (cause.kind === "slack") return { ...snap, kind: branched ? "bifurcation" : undefined, moved: true, neutral };
  // A snap that leaves an unstable equilibrium on the side that it leant to has passed a limit point.
  const folded = snapped && (cause.kind === "limit point" || !branched);
  const kind = folded ? "limit point" : branched || cause.kind === "bifurcation" ? "bifurcation" : undefined;
  return { ...snap, kind, moved: snapped || branched, neutral };
}

/** The way to the committed state, whose snapshot is `after`. What the books cannot tell from their errors is not released. */
export function snapOf(balance: EnergyBalance, after: Float64Array, way: keyof typeof ENERGY_NOISE): Snap {
  // The loads change a little on the way, which blurs their work.
  const noise = (way === "kinked" ? KINKED_WORK_NOISE : WORK_NOISE) * Math.abs(balance.work);
  const blur = way === "release" ? 0 : balance.blur / (way === "kinked" ? 2 : 1), found = balance.released(after);
  const snapped = found > ENERGY_NOISE[way] * balance.energy + Math.max(noise, blur);
  return { before: balance.before, after, released: snapped ? found : 0 };
}

/** Moves the dashpots along a mode. That leaves no lasting imperfection: it creeps out again where the mode is stable. */
export function disturb({ patches }: System, mode: Float64Array): void {
  let at = 0;
  for (const { section } of patches) {
    section.disturb(mode, at, -DISTURBANCE);
    at += section.strain.length;
  }
}
