/** Decides, increment by increment, whether stability has been lost, and where to look next. */
import { strainsOf } from "../stability/pencil.ts";
import type { Secant } from "../stability/stability.ts";
import { unstableMode } from "../stability/unstable-mode.ts";
import type { Course } from "./course.ts";
import type { Cause } from "./leap.ts";
import { relaxedBy } from "./load-steps.ts";
import type { Loss } from "./stage.ts";

/** What to do with a solved increment. */
export type Ruling =
  /** Keep it. Stability was `lost` within it, in this way, and that is only reported; or the question is still `open`. */
  | { action: "accept"; lost?: Loss["kind"]; open?: boolean }
  /** Try a shorter one, or go back to the last state that was checked and check every increment from there. */
  | { action: "bisect" | "rewind" }
  | { action: "leap"; cause: Cause };

/** A solved increment. */
interface Solved {
  offset: number;
  time: number;
  /** Whether it is short enough to tell where stability was lost. */
  short: boolean;
  /** Whether creep buckling has been set going in this load step. */
  disturbed: boolean;
}

/** The secant modulus is too rough a judge for a mode that is neutral, and gets this much more. */
const NEUTRAL_MARGIN = 1.02;

/** The last factorisation serves for the verdict if it was made within this share of the step's motion. */
const NEAR = 1e-3;

/**
 * Under inertia a state is held unstable once a disturbance would have grown by e to this power, which is 1e9. A snap
 * passes through its unstable states in a few such times, and any real imperfection has shown itself by then.
 */
const GROWTH = 20;

/**
 * A vibration changes the forces at every step, but only an instability that lasts counts. It is looked for so many times
 * a stage, and after so many steps, beside which a look costs little.
 */
const LOOKS = 64, MOST_UNCHECKED = 256;

/** A look costs as much as a step or two. Where it would come within so few steps, there are no more than the next number. */
const FEWEST_UNCHECKED = 16, FEWEST_LOOKS = 12;

export class StabilityWatch {
  /** Up to here every increment is checked, because an unstable state was seen here: `judged` so, or met by a solve. */
  doubt?: { loadStep: number; offset: number; bisecting: boolean; judged?: boolean };
  readonly #course: Course;
  /** Under inertia: when an unstable state was first seen, its strains, and when to look again; and the last look. */
  #unstable?: { since: number; strains: Float64Array; next: number };
  #looked = -Infinity;

  constructor(course: Course) {
    this.#course = course;
  }

  /** Whether a solved increment, which `ends` its load step or not, is to be checked. */
  due(time: number, ends: boolean): boolean {
    const { scheme, stability, solver, unchecked, stage: { plan } } = this.#course;
    const changed = stability.due(solver.moved, ends), looks = unchecked < FEWEST_UNCHECKED ? FEWEST_LOOKS : LOOKS;
    const soon = time - this.#looked < (plan.end - plan.start) / looks;
    if (this.doubt !== undefined || time >= (this.#unstable?.next ?? Infinity)) return true;
    return changed && !(scheme.dynamic && soon && unchecked < MOST_UNCHECKED && !ends);
  }

  /** Checks the evaluated state. It keeps `position.unstable` up to date. */
  rule(solved: Solved): Ruling {
    const { scheme, cursor, stage: { plan, position } } = this.#course;
    if (!scheme.dynamic) return this.#rule(solved, plan.follows === true);
    if (cursor.loadStep.jump) return { action: "accept" };
    this.#looked = solved.time;
    if (!this.doubt && !position.unstable) {
      const held = this.#held(solved.time);
      if (!held) return { action: "accept", open: this.#unstable !== undefined };
      this.#unstable = undefined;
    }
    return this.#withMasses(plan.end - plan.start, () => this.#rule(solved, false));
  }

  /** Checks the last converged state. If it is unstable, stability was lost unseen, and it is in doubt. */
  heldSoFar(): boolean {
    const course = this.#course, { loadStep, offset } = course.stage.position;
    course.standStill();
    if (course.stability.holds(0)) return true;
    this.doubt = { loadStep, offset, bisecting: false };
    return false;
  }

  /** Whether the last converged state is stable, under creep too. */
  holdsInTheLongRun(): boolean {
    const course = this.#course, time = course.standStill();
    const stable = course.stability.holds(0, { least: relaxedBy(course.stage.plan, time), factor: 1 });
    course.solver.newton.tangent.stale = true;
    return stable;
  }

  #rule({ offset, time, short, disturbed }: Solved, follows: boolean): Ruling {
    const { stability, scheme, solver, unchecked, setup: { system }, stage: { position } } = this.#course;
    const { viscous } = system.materials, relaxed = this.#relaxed(time), located = short && unchecked === 0;
    const stable = stability.holds(this.doubt && !scheme.touches ? 0 : NEAR * solver.moved, relaxed);
    if (stable || (position.unstable && !follows)) return position.unstable = !stable, { action: "accept" };
    const instant = { least: ({ instantaneous }: { instantaneous: number }) => instantaneous, factor: 1 };
    const report = (lost: Loss["kind"]): Ruling => {
      [this.doubt, position.unstable] = [undefined, true];
      return { action: "accept", lost };
    };
    if (!follows && located) return report(viscous && stability.holds(0, instant) ? "creep buckling" : "bifurcation");
    if (follows && viscous && stability.holds(0)) {
      // Creep is taking the structure somewhere. It needs a disturbance only if it is not yet on its way.
      const mode = position.unstable || disturbed ? undefined : this.#dormantMode(relaxed, this.#lastChange());
      if (!mode) return position.unstable = true, { action: "accept" };
      if (located) return { action: "leap", cause: { kind: "creep buckling", mode } };
    } else if (scheme.touches && (located || position.unstable)) {
      // The solve with contact has gone as far downhill as its pivots lead. Loads without a potential can hide a mode.
      return position.unstable ? { action: "accept" } : report("bifurcation");
    } else if (located) return { action: "leap", cause: { kind: "bifurcation", motion: system.motion.slice() } };
    this.doubt = { loadStep: position.loadStep, offset, bisecting: unchecked === 0, judged: true };
    return { action: unchecked > 0 ? "rewind" : "bisect" };
  }

  #relaxed(time: number): Secant {
    const { plan, position } = this.#course.stage;
    return { least: relaxedBy(plan, time), factor: plan.follows && position.neutral ? NEUTRAL_MARGIN : 1 };
  }

  /** Under inertia: whether the state has been unstable for so long that only a perfect symmetry can have kept it. */
  #held(time: number): boolean {
    const { stability, setup: { system }, stage: { plan } } = this.#course, relaxed = this.#relaxed(time);
    const size = system.actions.timeStep,
      unstableOver = (span: number) => this.#withMasses(span, () => !stability.holds(0, relaxed));
    if (!unstableOver(plan.end - plan.start)) return this.#unstable = undefined, false;
    const seen = this.#unstable ??= { since: time - size, strains: strainsOf(system), next: time };
    const span = time - seen.since, change = strainsOf(system).map((value, e) => value - seen.strains[e]);
    seen.next = time + span;
    if (!unstableOver(span)) return false;
    // A mode that creep drives grows slowly, and is held only if the structure has not moved along it.
    return this.#withMasses(
      span,
      () => !stability.holds(0) || this.#dormantMode(relaxed, this.#lastChange(change)) !== undefined,
    );
  }

  /** Does a check with the masses resisting as they would a motion that grows by `GROWTH` in this span of time. */
  #withMasses<T>(span: number, check: () => T): T {
    const { setup: { system }, solver: { newton: { tangent } } } = this.#course, { timeStep, substep } = system.actions;
    Object.assign(system.actions, { timeStep: span / GROWTH, substep: 0 });
    system.begin();
    tangent.drift = Infinity;
    const found = check();
    Object.assign(system.actions, { timeStep, substep });
    system.begin();
    system.evaluate();
    [tangent.stale, tangent.drift] = [true, Infinity];
    return found;
  }

  /** Adds to some strains the change of those that relax in the evaluated increment. */
  #lastChange(change = strainsOf(this.#course.setup.system).fill(0)): Float64Array {
    this.#course.setup.system.patches.reduce((at, { section: { strain, layers } }) => {
      const layer = layers.find(({ branches }) => branches.state.length > 0);
      layer?.mechanicalStrain().forEach((value, e) => change[at + e] += value - layer.branches.state[e]);
      return at + strain.length;
    }, 0);
    return change;
  }

  /** The strains of the mode that creep would make grow, unless the last `change` of the strains was along it. */
  #dormantMode(relaxed: Secant, change: Float64Array): Float64Array | undefined {
    const { stability, setup: { system }, solver: { newton: { tangent } } } = this.#course;
    stability.toSecant(relaxed);
    tangent.factor();
    const mode = unstableMode(system, () => change);
    system.begin();
    system.evaluate();
    [tangent.stale, tangent.drift] = [true, Infinity];
    return mode?.chosen ? undefined : mode?.strain;
  }
}
