import { largest } from "../../math/arrays.ts";
import type { System } from "../assembly/system.ts";

/** The error left in a converged state, over the largest motion so far: six digits above round-off. */
export const TOLERANCE = 1e-10;

/** Below this rate of contraction, the corrections to come can be summed as a geometric series. */
const CONTRACTING = 0.1;

/** That sum is trusted for a correction of up to so many goals: after two iterations, and after more. */
const TRUSTED_EARLY = 30, TRUSTED = 1e4;

/** Corrections that shrink more slowly than this, and are below `ROUND_OFF` of the motion, are round-off. */
const STAGNANT = 0.7, ROUND_OFF = 1e-7;

/** Round-off in the forces adds up over the patches, to this many times that of one. */
export const NOISE_GAIN = 1e3;

/** The test that ends a solve. Its tolerance is the same in every iteration. */
export class ConvergenceTest {
  /** The size of the last correction, and that over the size of the one before. */
  size = Infinity;
  rate = 0;
  /** The motion to which the tolerance is relative. */
  scale: number;
  readonly tolerance: number;
  readonly #system: System;
  readonly #peak: number;
  #lastRate = 0;
  #count = 0;

  /** `peak` is the largest motion before this solve, and `floor` a length that is lost in round-off. */
  constructor(system: System, peak: number, tolerance: number, readonly floor = 0) {
    this.#system = system;
    this.scale = this.#peak = peak;
    this.tolerance = tolerance;
  }

  /** The error that may be left, as a length. */
  get goal(): number {
    return this.tolerance * this.scale + this.#system.noise + this.floor;
  }

  /** Takes note of a correction that has been made. A part that runs away does not raise the scale beyond its own size. */
  record(size: number): void {
    const { lengths, coordinates, rest, model: { layout } } = this.#system;
    if (size > this.scale / 100) {
      this.scale = Math.max(this.#peak, Math.min(layout.size, largest(lengths, coordinates, rest)));
    }
    this.#lastRate = this.rate;
    this.rate = size / this.size;
    this.size = size;
    this.#count++;
  }

  /** Whether the last correction was within the goal. */
  get met(): boolean {
    return this.size <= this.goal;
  }

  /** For smooth equations: whether the corrections still to come are within the goal. */
  get contracted(): boolean {
    // Corrections of the stiff and of the soft directions take turns, so one rate alone says little.
    const { size, goal } = this, rate = Math.max(this.rate, this.#lastRate);
    if (this.#count < 2 || !(rate < CONTRACTING)) return false;
    // The first correction is the step itself, so the first rate is too rough for a state that is being polished.
    const trusted = this.#count > 2 ? TRUSTED : this.tolerance < TOLERANCE / 10 ? 1 : TRUSTED_EARLY;
    return 2 * rate * size <= goal && size <= trusted * goal;
  }

  /** For smooth equations: whether the corrections, made with a `fresh` tangent or not, have stopped at round-off. */
  atRoundOff(fresh: boolean): boolean {
    // What is left of a position is that over the step in a velocity, so with inertia an old tangent gets no such leave.
    const old = this.#system.model.physics.inertia ? Math.min(TOLERANCE, 10 * this.tolerance) : TOLERANCE;
    const floor = (fresh ? ROUND_OFF : old) * this.scale + NOISE_GAIN * this.#system.noise;
    return this.rate > STAGNANT && this.size <= floor;
  }
}
