/** The moves from one point of an equilibrium path to another. */
import { inner, largest } from "../../../math/arrays.ts";
import type { Snapshots } from "../../assembly/snapshots.ts";
import type { System } from "../../assembly/system.ts";
import { type LoadLine, ProportionalLoading } from "../../newton/arc-length.ts";
import { Newton } from "../../newton/newton.ts";
import type { Work } from "../../newton/tangent.ts";
import { Stability } from "../../stability/stability.ts";
import type { Pausing } from "../march.ts";
import { NeutralModes } from "./neutral.ts";

/** The change of the load factor, over its peak, by which rates are differenced: about the cube root of round-off. */
const NUDGE = 1e-5;

/** A way to go: a unit tangent in the motion, and the slope of λ along that. */
export interface Heading {
  tangent: Float64Array;
  slope: number;
}

export interface Point extends Heading {
  factor: number;
  motion: Float64Array;
  stable: boolean;
  undecided: boolean;
  /** The sign of the tangent's determinant. */
  sign: number;
}

/** The stiffening under which a state is corrected without moving along a critical mode. */
const DAMPING = 0.05;

/**
 * Where the load changes this many times faster than the motion, each over its peak, as in a column that has become
 * straight again, the motion is too small to steer by, and the load is stepped instead.
 */
const STEEP = 100;

export const reversed = ({ tangent, slope }: Heading): Heading => ({
  tangent: tangent.map((value) => -value),
  slope: -slope,
});

export class Corrector {
  readonly system: System;
  readonly snapshots: Snapshots;
  readonly loading: ProportionalLoading;
  readonly newton: Newton;
  readonly stability: Stability;
  /** The scales of the path: the peaks of the motion's length and of λ. */
  peakMotion = 0;
  peakFactor = 0;
  readonly #work: Work;
  /** Whether the last step had to hold neutral modes. */
  #held = false;

  constructor(system: System, snapshots: Snapshots, line: LoadLine, factor: number, work: Work) {
    this.system = system;
    this.snapshots = snapshots;
    this.#work = work;
    this.loading = new ProportionalLoading(system, line, factor);
    this.newton = new Newton(system, work, true);
    this.stability = new Stability(system, this.newton, snapshots);
  }

  /** The change of λ over which the motion is differenced. */
  get nudge(): number {
    return NUDGE * Math.max(this.peakFactor, Math.abs(this.loading.factor));
  }

  distance(a: Float64Array, b: Float64Array): number {
    const difference = this.system.rest.map((_, k) => a[k] - b[k]);
    return Math.sqrt(inner(this.system.lengths, difference, difference));
  }

  /** Evaluates the state at a point. */
  restore({ motion, factor }: Point): void {
    this.system.motion.set(motion);
    this.loading.set(factor);
    this.system.evaluate();
  }

  /** Goes straight along the tangent. */
  predict(from: Point, size: number): void {
    const { system } = this;
    this.restore(from);
    from.tangent.forEach((value, k) => system.delta[k] = size * value);
    system.update(largest(system.angles, system.delta));
    this.loading.set(from.factor + size * from.slope);
  }

  /** Predicts, and corrects normal to the tangent, or at the load factor on which it is to `land`. */
  *advance(from: Point, size: number, land?: number): Pausing<Point | undefined> {
    for (const holding of this.newton.tangent.shift === 0 ? [false] : [this.#held, !this.#held]) {
      const to = yield* this.#correct(from, size, land, holding);
      if (to) return this.#held = holding, to;
    }
  }

  *#correct(from: Point, size: number, land: number | undefined, holding: boolean): Pausing<Point | undefined> {
    const { system, newton, loading } = this, steep = Math.abs(from.slope) * this.peakMotion > STEEP * this.peakFactor;
    if (holding) this.restore(from), newton.tangent.factor();
    const neutral = holding ? new NeutralModes(system, from.tangent) : undefined;
    if (neutral?.found === false) return;
    this.predict(from, size);
    const { nudge } = this;
    if (land !== undefined) loading.set(land);
    loading.amend = neutral && ((rate) => neutral.hold(rate));
    if (land !== undefined || steep) newton.amend = neutral && (() => neutral.hold());
    else loading.constrain(newton, nudge, 0, from.tangent);
    const to = (yield* newton.iterate()) && neutral?.harmless !== false ? this.survey(nudge, from.tangent) : undefined;
    loading.amend = undefined;
    return to && steep && to.slope * from.slope < 0 ? { ...to, ...reversed(to) } : to;
  }

  /** The evaluated state as a point of the path, with its tangent going on as the one `before`, or with λ rising. */
  survey(nudge: number, before?: Float64Array): Point {
    const { system, stability } = this, { patches, joints, lengths } = system;
    this.newton.tangent.factor();
    const rate = this.loading.tangent(nudge),
      sign = patches.reduce((all, patch) => all * patch.sign, joints.matrix.sign);
    const slope = (before && inner(lengths, rate, before) < 0 ? -1 : 1) / Math.sqrt(inner(lengths, rate, rate));
    const tangent = rate.map((value) => value * slope), { factor } = this.loading;
    stability.due(0, false);
    const stable = stability.holds(Infinity), { undecided } = stability;
    return { factor, motion: system.motion.slice(), tangent, slope, stable, undecided, sign };
  }

  /**
   * The state at a share of the step of this `size` between two points, by interpolation and a damped correction.
   * Newton's method cannot serve next to a bifurcation: it would magnify the mesh's slightest lack of symmetry.
   */
  between(from: Point, to: Point, size: number, share: number): Point {
    const { system, loading } = this, { delta, coordinates } = system;
    this.predict(from, size);
    const gap = coordinates.map((value, k) => to.motion[k] - value), rise = to.factor - loading.factor;
    this.predict(from, share * size);
    gap.forEach((value, k) => delta[k] = share ** 2 * value);
    system.extrapolate();
    loading.set(loading.factor + share ** 2 * rise);
    this.#damp();
    this.newton.tangent.factor();
    const stable = this.stability.holds(Infinity);
    const tangent = from.tangent.map((value, k) => value + share * (to.tangent[k] - value));
    const length = Math.sqrt(inner(system.lengths, tangent, tangent)),
      slope = from.slope + share * (to.slope - from.slope);
    const heading = { tangent: tangent.map((value) => value / length), slope: slope / length };
    return { ...from, ...heading, factor: loading.factor, motion: system.motion.slice(), stable };
  }

  /** The point at another load factor, reached without moving along a critical mode. Its tangent has λ rising. */
  reload(from: Point, factor: number): Point | undefined {
    this.restore({ ...from, factor });
    this.#damp();
    this.newton.amend = undefined;
    return this.newton.solve() ? this.survey(this.nudge) : undefined;
  }

  #damp(): void {
    const { system } = this, { angles, delta } = system;
    system.evaluate();
    system.factor(1 + DAMPING);
    this.#work.factorisations++;
    for (let k = 0; k < 5; k++, this.#work.iterations++) {
      system.solve();
      system.update(largest(angles, delta));
      system.evaluate();
    }
  }
}
