import { inner, largest } from "../../math/arrays.ts";
import type { System } from "./system.ts";

/** The work of a run. */
export interface Work {
  /** Newton iterations. */
  iterations: number;
  /** Factorisations of the tangent. */
  factorisations: number;
  /** Steps that were tried again with a smaller size. */
  cutbacks: number;
}

/** The error that is left in a converged state, relative to the largest motion so far. */
export const TOLERANCE = 1e-10;

/** The relative error of a correction, where the joints are solved by iteration. The next correction takes it up. */
const FORCING = 1e-4;

/** The largest rotation that one iteration may make. Beyond it the count of turns is in doubt. */
export const MAX_ANGLE = 1.8;

/** A factorisation still serves once a modulus has changed by less than this share. */
export const MODULUS_SLACK = 0.15;

/** Newton's method, which keeps a factorisation, across steps too, for as long as that is cheaper than a new one. */
export class Newton {
  /** The largest motion so far, as a length. Tolerances are relative to it. */
  peak = 0;
  /** The next iteration must factor. */
  stale = true;
  /** How far the state has moved since the last factorisation. */
  drift = Infinity;
  /** Whether a factorisation since this was last cleared had a negative pivot. */
  suspect = false;
  /** After a failure, the share of the step that may work. */
  retry = 0.25;
  /** The iterations of the last solve. */
  iterations = 0;
  /** The share by which the tangent's material part is raised, which keeps a neutral mode from making it singular. */
  shift = 0;
  /** A solve gives up rather than make more factorisations than this. */
  allowance = Infinity;
  /** Called with each correction in `system.delta` before it is applied, and may change it. */
  amend?: (iteration: number) => void;
  readonly #system: System;
  readonly #work: Work;
  readonly #plain: boolean;
  /** What a factorisation costs, in iterations. */
  readonly #price: number;
  /** The fewest iterations that a solve has taken with this factorisation, and the sum of those beyond that. */
  #best = Infinity;
  #debt = 0;
  /** After a factorisation from an earlier step has failed, this many solves begin with a new one; and the next such count. */
  #distrust = 0;
  #patience = 1;

  /** The direction in which the present solve was found to drift. Its corrections sum to nothing along that. */
  #neutral?: Float64Array;
  /** The sum of the present solve's corrections, if it may drift. */
  #travel?: Float64Array;

  /** The `plain` algorithm factors at every iteration. */
  constructor(system: System, work: Work, plain = false) {
    this.#system = system;
    this.#work = work;
    this.#plain = plain;
    this.#price = system.formulation.factorPrice;
  }

  /** Factors at the evaluated state. */
  factor(): void {
    const system = this.#system;
    system.factor(1 + this.shift);
    this.#work.factorisations++;
    this.suspect ||= system.joints.matrix.seemsIndefinite;
    this.stale = false;
    this.drift = this.#debt = 0;
    this.#best = Infinity;
  }

  /** Iterates from the present state and leaves it evaluated. Returns whether it converged. */
  solve(tolerance: number = TOLERANCE): boolean {
    const system = this.#system, { lengths, angles, delta } = system;
    let previous = Infinity, lastRate = 0, scale = this.peak, rises = 0, factorisations = 0;
    let inherited = !this.stale;
    this.retry = 0.25;
    this.#neutral = undefined;
    this.#travel = this.shift > 0 ? new Float64Array(delta.length) : undefined;
    for (let k = 0; k < 30; k++) {
      this.#work.iterations++;
      system.evaluate();
      if (this.stale && factorisations >= this.allowance) return false;
      let fresh = this.stale || this.#plain, size = this.#correct(fresh, k), angle = largest(angles, delta);
      const enough = Math.max(tolerance, TOLERANCE) * scale + system.noise;
      if (!fresh && !this.#worthKeeping(k, size / enough, size / previous, angle)) {
        if (inherited) this.#patience = Math.min(16, 2 * (this.#distrust = this.#patience));
        inherited = false;
        if (factorisations >= this.allowance) return false;
        size = this.#correct(fresh = true, k);
        angle = largest(angles, delta);
      }
      if (fresh) factorisations++;
      if (!(angle <= MAX_ANGLE)) {
        if (k === 0 && angle > 0) this.retry = Math.min(0.5, 0.6 * MAX_ANGLE / angle);
        return false;
      }
      // Along a neutral mode, the least error of the mesh is a force that nothing takes up.
      const adrift = k > 1 && Math.abs(size / previous - 1) < 0.02 && this.shift * size < 1e-7 * scale;
      if (adrift && this.#travel && !this.#neutral) {
        this.#neutral = delta.slice();
        this.#takeBackDrift();
        angle = largest(angles, delta), factorisations = 0;
      }
      this.#travel?.forEach((value, i, travel) => travel[i] = value + delta[i]);
      system.update(angle);
      this.drift += size;
      if (size > 0.01 * scale) scale = Math.max(this.peak, largest(lengths, system.coordinates, system.rest));
      const rate = size / previous, goal = tolerance * scale + system.noise;
      // Corrections of the stiff and of the soft directions take turns, so one rate alone says little.
      const slower = Math.max(rate, lastRate);
      const contracted = k > 0 && slower < 0.1 && 2 * slower * size <= goal && size <= (k > 1 ? 1e4 : 30) * goal;
      const atRoundOff = rate > 0.7 && size <= (fresh ? 1e-7 : TOLERANCE) * scale + 1e3 * system.noise;
      if (size <= goal || contracted || atRoundOff) {
        if (inherited) this.#patience = 1;
        return this.#finish(k + 1, size <= TOLERANCE / 100 * scale);
      }
      if (rate > 1 && ++rises > 3) return false;
      // A solve that new factorisations do not speed up is to use up its allowance soon.
      const wanders = this.allowance < Infinity && fresh && factorisations > 1 && rate > 0.4;
      this.stale = angle > 0.2 || wanders;
      [previous, lastRate] = [size, rate];
    }
    return false;
  }

  #correct(fresh: boolean, iteration: number): number {
    if (fresh) this.factor();
    const { matrix } = this.#system.joints, { tolerance } = matrix;
    matrix.tolerance = FORCING;
    this.#system.solve();
    matrix.tolerance = tolerance;
    this.#takeBackDrift();
    this.amend?.(iteration);
    return largest(this.#system.lengths, this.#system.delta);
  }

  /** Changes the correction so that the whole solve moves at right angles to the neutral mode, however long it takes. */
  #takeBackDrift(): void {
    const { lengths, delta } = this.#system, neutral = this.#neutral, travel = this.#travel;
    if (!neutral || !travel) return;
    const share = (inner(lengths, neutral, travel) + inner(lengths, neutral, delta)) / inner(lengths, neutral, neutral);
    neutral.forEach((value, i) => delta[i] -= share * value);
  }

  /** Whether an old factorisation, whose correction is `excess` times the goal, will reach that sooner than a new one. */
  #worthKeeping(iteration: number, excess: number, rate: number, angle: number): boolean {
    if (iteration === 0 || excess <= 1) return excess <= 1 || angle < 0.1;
    // The first correction leaves an error in the stiff directions, which the second takes out.
    if (iteration === 1 && excess < 30 && rate < 2) return true;
    return rate < 0.5 && excess * rate ** this.#price < 1;
  }

  /** A `negligible` last correction changes no strain, unless stiff strains magnify it. */
  #finish(iterations: number, negligible: boolean): true {
    if (!negligible || this.#system.formulation.locks) this.#system.evaluate();
    this.iterations = iterations;
    this.#best = Math.min(this.#best, iterations);
    this.#debt += iterations - this.#best;
    this.stale = this.#debt >= this.#price || this.#distrust-- > 1;
    return true;
  }
}
