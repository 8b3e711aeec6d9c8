import { lagrange } from "../../math/arrays.ts";
import type { Amplitude } from "../assembly/amplitude.ts";
import { type Magnitudes, type Norm, scaled, widest, worst } from "../assembly/norm.ts";
import type { Setup } from "./setup.ts";
import { isFrugal, type RecentSteps, type Stage } from "./stage.ts";

/** What a solved step was worth. */
export interface Verdict {
  accepted: boolean;
  /** The next step, or the next try, over this one. */
  factor: number;
  /** What is remembered after the step, if it stands. */
  recent: RecentSteps;
}

/** A solved step, as it is judged. */
export interface Trial {
  snapshot: Float64Array;
  offset: number;
  time: number;
  /** Whether it is among the first of a smooth stretch, and whether it is the last of its load step. */
  opens: boolean;
  ends: boolean;
  /** It may have this many times the usual error. */
  leeway: number;
}

/**
 * Chooses time steps. A step's error is how far its snapshot lies from the polynomial through those before it, relative to
 * the run's peaks. That bounds the error of interpolating between steps and that of integrating the Maxwell branches.
 */
export class StepControl {
  /** How many snapshots the polynomial goes through: three or, in a frugal run, four, as when results are read. */
  readonly order: number;
  /** The first steps of a smooth stretch, this many, stand or fall together. */
  readonly opening: number;
  /** In a frugal run, the largest error between the steps so far. In any other it is far below `accuracy`. */
  interpolationError: Magnitudes;
  readonly #norm: Norm;
  /** Those that scale the supports and loads. */
  readonly #amplitudes: readonly Amplitude[];
  readonly #tolerance: number;
  /** Whether the error of integration needs a bound of its own. */
  readonly #creeps: boolean;

  constructor({ norm, schedule: { amplitudes }, system }: Setup, stage: Stage) {
    const { temperature, conditions: { loads, distributed } } = stage.plan, frugal = isFrugal(stage);
    [this.order, this.opening] = frugal ? [4, 4] : [3, 2];
    this.#norm = norm;
    // A temperature's size says nothing of that of the response.
    this.#amplitudes = amplitudes.some(({ history }) => history === temperature) ? [] : amplitudes;
    this.#tolerance = stage.tolerance;
    // Of the steps before a checkpoint, only the bound is known.
    const bound = frugal && stage.trace.length > 0 ? stage.tolerance / 25 : 0;
    this.interpolationError = { displacement: bound, rotation: bound, force: 2 * bound };
    this.#creeps = frugal && system.materials.viscous && loads.length + distributed.length > 0;
  }

  judge(before: RecentSteps, { snapshot, offset, time, opens, ends, leeway }: Trial): Verdict {
    const { snapshots, offsets } = before, norm = this.#norm, { order } = this, count = snapshots.length;
    const now = norm.of(snapshot), recent = { ...before, peak: widest(before.peak, now), steady: false };
    recent.snapshots = [...snapshots.slice(1 - order), snapshot];
    recent.offsets = [...offsets.slice(1 - order), offset];
    if (count < 2) return { accepted: true, factor: 1, recent };
    // While the loads are a small part of what they will be, so is the response: it need not be followed closely.
    const headroom = this.#amplitudes.reduce((least, amplitude) => Math.min(least, amplitude.headroom(time)), Infinity);
    const peak = widest(before.peak, scaled(now, headroom < Infinity ? Math.max(1, headroom / 10) : 1));
    const surprise = (points: number) => {
      const weights = lagrange(offsets.slice(-points), offset);
      return norm.relative(norm.ofBlend([...snapshots.slice(-points), snapshot], [...weights, -1]), peak);
    };
    const [motion, bend] = [surprise(1), surprise(2)], miss = count === 2 ? bend : surprise(count);
    // Within the opening, a lower order only tells whether it is worth going on.
    const provisional = opens && count < this.opening && !ends, tolerance = leeway * this.#tolerance;
    // The step that ends it is stricter: a transient may hide in the first.
    const strict = count > 3 && opens ? 0.6 * tolerance : tolerance;
    const allowed = provisional ? Math.max(tolerance, 0.5 * tolerance ** (count / order)) : strict;
    // Forces have twice the allowance. Where steps lengthen, the snapshots before also overstate what is to come.
    const lengthens = count > 3 && !opens && offset - offsets[3] >= 0.8 * (offsets[3] - offsets[2]);
    const errors = [{ points: count, size: worst({ ...miss, force: miss.force / (lengthens ? 4 : 1) }), allowed }];
    if (this.#creeps) {
      // The Maxwell branches took the strain as a parabola or as a line, and under forces that error is one of motion.
      const curved = before.steady && count > 2, { displacement, rotation } = curved ? surprise(3) : bend;
      const size = Math.max(displacement, rotation / 2);
      errors.push({ points: curved ? 3 : 2, size, allowed: curved ? tolerance / 10 : tolerance });
    }
    const shares = errors.map(({ size, allowed }) => size / (allowed + before.noise)), error = Math.max(...shares);
    const ideal = 0.85 * Math.min(...errors.map(({ points }, i) => shares[i] ** (-1 / points)));
    // A miss as large as the change itself is a kink or, if it goes on, noise that no shorter step can remove.
    const key = (["displacement", "rotation", "force"] as const).find((name) => miss[name] === worst(miss))!;
    const jitter = error > 0.2 && miss[key] > 0.5 * motion[key] && count >= 3;
    recent.jitters = Math.max(0, before.jitters + (jitter ? 1 : -1));
    if (recent.jitters > 6) [recent.noise, recent.jitters] = [Math.min(1e-3, before.noise + 5 * worst(miss)), 0];
    if (error > 1.5) return { accepted: false, factor: Math.max(count === 2 ? 0.02 : 0.2, ideal), recent };
    if (order > 3 && !provisional) {
      this.interpolationError = widest(this.interpolationError, scaled(miss, 1 / leeway / (opens ? 12 : 40)));
    }
    const factor = provisional ? 1 : Math.min(2, ideal);
    // The parabola would overshoot on a transient that dies within a few steps.
    recent.steady = factor * Math.max(bend.displacement, bend.rotation) <=
      0.35 * Math.max(motion.displacement, motion.rotation);
    return { accepted: true, factor, recent };
  }
}
