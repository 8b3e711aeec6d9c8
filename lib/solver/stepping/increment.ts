import { carve, inner, largest } from "../../math/arrays.ts";
import { MAX_ANGLE, MODULUS_SLACK, Newton, type Work } from "../assembly/newton.ts";
import type { System } from "../assembly/system.ts";
import { MARGIN } from "../stability/stability.ts";
import { Predictor } from "./predictor.ts";

/** A step is trusted if the stiffness at neither of its ends is more than this many times its secant stiffness. */
const STIFFENING = 2.3;

/**
 * Takes one increment along an equilibrium path: predicts, corrects, and makes sure that the state it reaches lies on the
 * same branch. The caller sets the actions and the laws first.
 */
export class PredictorCorrector {
  readonly newton: Newton;
  /** The size of the last attempt's motion. */
  moved = 0;
  /** After a failure, the share of the step that may work. */
  retry = 0.25;
  readonly #system: System;
  readonly #plain: boolean;
  readonly #predictor: Predictor;
  /** The motion at the start of the step, and a place to keep that at its end. */
  readonly #start: Float64Array;
  readonly #end: Float64Array;
  /** The change that was expected, and the one that came. */
  readonly #expected: Float64Array;
  readonly #change: Float64Array;
  /** The laws' moduli at the last factorisation that this class asked for. */
  readonly #moduli: Float64Array;
  #predicted = false;
  #tolerance = 0;

  constructor(system: System, work: Work, plain = false) {
    this.newton = new Newton(system, work, plain);
    this.#system = system;
    this.#plain = plain;
    this.#predictor = new Predictor(system.lengths);
    const { motion: { length: all }, delta: { length: solved } } = system;
    [this.#start, this.#end, this.#expected, this.#change] = carve(all, all, solved, solved);
    this.#start.set(system.motion);
    this.#moduli = new Float64Array(system.materials.steps.length);
    this.newton.amend = (iteration) => {
      if (iteration === 0 && !this.#predicted) this.#expected.set(system.delta);
    };
  }

  /** After a step has worked, how much longer the next may be, if it is to turn nothing by `most`. */
  growth(most: number = 0.7 * MAX_ANGLE): number {
    const angle = largest(this.#system.angles, this.#change);
    return this.newton.iterations > 8 ? 1 : Math.max(1, Math.min(2, most / angle));
  }

  /**
   * Starts a new smooth stretch of the path at the present state. If it may have a `neutral` mode, no correction
   * takes back an error along that, so each increment starts from the last state with a new tangent.
   */
  restart(at: number, neutral = false): void {
    this.newton.shift = neutral ? MARGIN : 0;
    this.#start.set(this.#system.motion);
    this.#predictor.restart(at, this.#system.coordinates);
  }

  /** Solves at path parameter `at`. Returns whether that worked; if not, `reject` must follow. */
  attempt(at: number, tolerance: number, predict = !this.#plain && this.newton.shift === 0): boolean {
    const system = this.#system, { newton } = this, { lengths, coordinates, delta } = system;
    const turn = system.constraints.prescribedTurn();
    this.retry = 0.6 * MAX_ANGLE / turn;
    if (turn > MAX_ANGLE) return false;
    this.#checkFactorisation();
    this.#predicted = this.#predictor.count > 1 && predict;
    if (this.#predicted) {
      this.#predictor.predict(at, delta);
      this.#predicted = largest(system.angles, delta) < 0.5;
    }
    if (this.#predicted) {
      this.#expected.set(delta);
      system.extrapolate();
      newton.drift += largest(lengths, delta);
    }
    const converged = newton.solve(this.#tolerance = tolerance);
    this.retry = converged ? 0.5 : newton.retry;
    if (!converged) return false;
    for (let k = 0; k < coordinates.length; k++) this.#change[k] = coordinates[k] - this.#start[k];
    this.moved = largest(lengths, this.#change);
    if (this.#stayedOnBranch()) return true;
    this.retry = Math.min(0.5, 1.5 * this.moved / largest(lengths, this.#expected));
    if (!this.#predicted) return false;
    // A kink in a history misleads the extrapolation, but not the tangent.
    this.reject();
    return this.attempt(at, tolerance, false);
  }

  /** Solves from the present state, which is known to be close to the answer and on its branch. */
  polish(tolerance: number): boolean {
    const { newton } = this, { lengths, coordinates } = this.#system;
    this.#checkFactorisation();
    newton.drift += this.moved = largest(lengths, coordinates, this.#start);
    newton.stale ||= newton.drift > newton.peak;
    this.retry = 0.5;
    return newton.solve(this.#tolerance = tolerance);
  }

  /** Makes the solved state the start of the next step. */
  accept(at: number): void {
    const system = this.#system;
    system.constraints.checkImplied(Math.max(this.newton.peak, this.moved));
    system.commit();
    this.#start.set(system.motion);
    this.#predictor.push(at, system.coordinates, this.#tolerance * this.newton.peak);
    this.newton.peak = Math.max(this.newton.peak, largest(system.lengths, system.coordinates, system.rest));
  }

  /** Puts the state back exactly as it was before the attempt. */
  reject(): void {
    this.#system.motion.set(this.#start);
    this.newton.stale = true;
  }

  /** Asks for a new factorisation if a modulus has changed much. */
  #checkFactorisation(): void {
    const { newton } = this, laws = this.#system.materials.steps;
    for (let i = 0; i < laws.length; i++) {
      if (Math.abs(laws[i].modulus - this.#moduli[i]) < MODULUS_SLACK * laws[i].modulus) continue;
      this.#moduli[i] = laws[i].modulus;
      newton.stale = true;
    }
    newton.stale ||= newton.shift > 0;
  }

  /**
   * Newton's method can converge on the far side of a snap. The load curve across a snap is not monotonic, which
   * needs a slope at one end of at least three times the secant, so the tangents at both ends are held against it.
   */
  #stayedOnBranch(): boolean {
    const system = this.#system, { lengths, delta, motion } = system, change = this.#change, { moved, newton } = this;
    const surprise = largest(lengths, change, this.#expected);
    if (surprise <= (this.#predicted ? 0.3 : 1e-3) * moved) return true;
    if (surprise <= 2e-3 * newton.peak + 1e6 * system.noise) return true;
    const least = inner(lengths, change, change) / STIFFENING;
    if (inner(lengths, this.#expected, change) < least && moved > 0.02 * newton.peak) return false;
    if (newton.drift > 0.1 * moved) newton.factor();
    this.#end.set(motion);
    motion.set(this.#start);
    system.evaluate();
    system.solve();
    const backward = inner(lengths, delta, change);
    motion.set(this.#end);
    system.evaluate();
    return backward >= least || moved <= 0.02 * newton.peak;
  }
}
