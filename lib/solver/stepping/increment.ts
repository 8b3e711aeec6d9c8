import { carve, inner, largest } from "../../math/arrays.ts";
import { SUBSTEPS } from "../../math/runge-kutta.ts";
import { MAX_ANGLE } from "../newton/method.ts";
import { retryFor } from "../newton/modified.ts";
import { Newton } from "../newton/newton.ts";
import type { Work } from "../newton/tangent.ts";
import { MARGIN } from "../stability/stability.ts";
import { contactOf } from "../interactions/contact/contact.ts";
import type { LoadStep } from "./load-steps.ts";
import type { Pausing } from "./march.ts";
import { Predictor } from "./predictor.ts";
import type { Setup } from "./setup.ts";
import { RULE, type Rule } from "./stage.ts";
import { SubstepPredictor } from "./substeps.ts";

/** The load curve across a snap has a slope at one end of at least 3 times its secant. This leaves a margin below that. */
const STIFFENING = 2.3;

/** A step is as expected if it misses an extrapolation by this share of its motion, or the tangent's answer by the next. */
const EXPECTED = 0.3, LINEAR = 1e-3;

/** A motion below this share of the peak is no snap worth the search. A tenth of it is no surprise at all. */
const SLIGHT = 0.02;

/** No extrapolation that turns by more than this is used: quaternions are extrapolated as plain numbers. */
const PREDICTED_TURN = 0.5;

/** A step that took more iterations than this is not followed by a longer one. With contact, half as many again. */
const EASY = 8;

/** The next step aims at this share of the largest turn. One that overshoots that by the next is taken back. */
const TURN_AIM = 0.7, TURN_EXCESS = 1.5;

/** An increment, as it is solved. */
export interface Attempt {
  loadStep: LoadStep;
  from: number;
  to: number;
  time: number;
  rule: Rule;
  tolerance: number;
  /** A snapshot that is close to the answer, and on its branch, and the record of its contacts. */
  near?: Float64Array;
  contacts?: Float64Array;
}

/** Takes one increment: predicts, corrects, and makes sure that the state which it reaches lies on the same branch. */
export class PredictorCorrector {
  readonly newton: Newton;
  /** Each law's last step in reduced time. */
  before: readonly number[] = [];
  /** Of the last attempt: the size of its motion, its largest rotation, and whether it went far beyond the prediction. */
  moved = 0;
  turned = 0;
  leapt = false;
  /** After a failure, the share of the step that may work. */
  retry = 0;
  /** The attempts that have failed since the last step. */
  failures = 0;
  readonly #setup: Setup;
  readonly #full: boolean;
  readonly #touches: boolean;
  readonly #mostTurn: number;
  readonly #predictor: Predictor;
  #substeps?: SubstepPredictor;
  /** The motion at the start of the step, and a place to keep that at its end. */
  readonly #start: Float64Array;
  readonly #end: Float64Array;
  /** The change that was expected, and the one that came. */
  readonly #expected: Float64Array;
  readonly #change: Float64Array;
  /** The predictor's clock, and the size of the last step. */
  #clock = 0;
  #lastSize = Infinity;
  #predicted = false;
  #attempt?: Attempt;

  /** The `full` method neither predicts nor keeps factorisations. No step turns by much more than `mostTurn`. */
  constructor(setup: Setup, work: Work, { full = false, mostTurn = MAX_ANGLE } = {}) {
    const { system } = this.#setup = setup, { motion: { length: all }, delta: { length: solved } } = system;
    this.newton = new Newton(system, work, full);
    [this.#full, this.#mostTurn, this.#touches] = [full, mostTurn, contactOf(system) !== undefined];
    // Contact and yield have kinks, across which only a straight line is of use.
    this.#predictor = new Predictor(system.lengths, this.#touches || system.model.physics.fibres ? 1 : undefined);
    [this.#start, this.#end, this.#expected, this.#change] = carve(all, all, solved, solved);
    this.newton.amend = (iteration) => {
      if (iteration === 0 && !this.#predicted) this.#expected.set(system.delta);
    };
    this.restart();
  }

  /** After a step has worked, how much longer the next may be, if it is to turn nothing by `most`. */
  growth(most: number = TURN_AIM * MAX_ANGLE): number {
    const hard = this.newton.report.iterations > (this.#touches ? 1.5 : 1) * EASY;
    return Math.max(1, Math.min(hard ? 1 : 2, Math.min(most, TURN_AIM * this.#mostTurn) / this.turned));
  }

  /**
   * Starts a new smooth stretch of the path at the present state. If it may have a `neutral` mode, no correction
   * takes back an error along that, so each increment starts from the last state with a new tangent.
   */
  restart(neutral = false): void {
    const { system } = this.#setup;
    this.newton.tangent.shift = neutral && !this.#touches ? MARGIN : 0;
    this.#start.set(system.motion);
    this.#predictor.restart(this.#clock = 0, system.coordinates);
    this.#substeps?.restart();
    this.#attempt = undefined;
  }

  /** After a `restart`, takes the way from these coordinates for a step of this size. */
  goOnFrom(coordinates: Float64Array, size: number): void {
    this.#predictor.restart(0, coordinates);
    this.#predictor.push(this.#clock = this.#lastSize = size, this.#setup.system.coordinates, 0);
  }

  /** Returns whether the increment was solved, and leaves it evaluated. Then `accept` or `reject` must follow. */
  *attempt(attempt: Attempt, predicts = this.#predicts): Pausing<boolean> {
    const { system, program } = this.#setup, { newton } = this, { lengths, angles, coordinates } = system;
    const { loadStep, from, to, time, rule, tolerance, near, contacts } = this.#attempt = attempt;
    newton.method.open?.();
    const inSubsteps = rule === RULE.rungeKutta;
    if (inSubsteps) program.prescribe(loadStep, time);
    else program.load(loadStep, from, to, time, rule === RULE.parabola ? this.before : undefined);
    const mostTurn = Math.min(MAX_ANGLE, 2 * this.#mostTurn),
      ofObstacles = contactOf(system)?.surfaces.angle ?? 0,
      prescribed = Math.max(system.constraints.prescribedTurn(), ofObstacles);
    if (prescribed > mostTurn) return this.#fail(retryFor(prescribed) * mostTurn / MAX_ANGLE);
    newton.tangent.stale ||= newton.tangent.shift > 0;
    const posed = near !== undefined && this.#startNear(near, contacts);
    if (!posed && !inSubsteps) this.#predict(to - from, predicts && !(this.#touches && this.failures > 1));
    const converged = yield* inSubsteps ? this.#solveSubsteps(attempt, predicts) : newton.iterate(tolerance);
    for (let k = 0; k < coordinates.length; k++) this.#change[k] = coordinates[k] - this.#start[k];
    this.moved = largest(lengths, this.#change);
    this.turned = Math.max(largest(angles, this.#change), ofObstacles);
    if (!converged) return this.#fail(newton.report.retry);
    const turnsFar = this.#mostTurn < MAX_ANGLE && this.turned > TURN_EXCESS * this.#mostTurn &&
      !(this.#touches && newton.descends);
    if (turnsFar) return this.#fail(Math.max(1 / 4, TURN_AIM * this.#mostTurn / this.turned));
    const expected = this.#touches && this.#predicted && !posed ? largest(lengths, this.#expected) : Infinity;
    this.leapt = this.moved > STIFFENING * expected && this.moved > SLIGHT * newton.peak;
    // With contact, the inertia correction has told of any unstable state on the way.
    if (posed || inSubsteps || this.#touches || this.#stayedOnBranch()) return true;
    if (!this.#predicted) return this.#fail(Math.min(1 / 2, 1.5 * this.moved / largest(lengths, this.#expected)));
    // A kink in a history misleads the extrapolation, but not the tangent.
    this.reject();
    return yield* this.attempt(attempt, false);
  }

  /** Makes the solved state the start of the next step. */
  accept(): void {
    const { system } = this.#setup, { newton } = this, { from, to, rule, tolerance } = this.#attempt!;
    system.constraints.checkImplied(Math.max(newton.peak, this.moved));
    system.commit();
    this.#start.set(system.motion);
    if (rule === RULE.rungeKutta) {
      this.#substeps!.accept(), this.#predictor.restart(this.#clock = 0, system.coordinates);
    } else {
      this.#substeps?.restart();
      this.#predictor.push(this.#clock += to - from, system.coordinates, tolerance * newton.peak);
    }
    [this.#lastSize, this.failures, this.#attempt] = [to - from, 0, undefined];
    this.before = system.materials.steps.map((law) => law.step);
    newton.peak = Math.max(newton.peak, largest(system.lengths, system.coordinates, system.rest));
  }

  /** Puts the state back exactly as it was before the attempt, if one is under way. */
  reject(): void {
    if (!this.#attempt) return;
    this.#attempt = undefined;
    this.#setup.system.motion.set(this.#start);
    this.newton.method.revert?.();
    this.newton.tangent.stale = true;
  }

  /** Whether increments are predicted. Those of fibres always are, or each would start as elastic. */
  get #predicts(): boolean {
    return !this.#full && (this.newton.tangent.shift === 0 || this.#setup.system.model.physics.fibres !== undefined);
  }

  *#solveSubsteps({ loadStep, from, to, time, tolerance }: Attempt, predicts: boolean): Pausing<boolean> {
    const { system, program } = this.#setup, { newton } = this, { coordinates, delta, angles } = system;
    const predictor = this.#substeps ??= new SubstepPredictor(delta.length);
    for (let substep = 1;; substep++) {
      program.loadSubstep(loadStep, from, to, time, substep);
      predictor.predict(substep, to - from, coordinates, delta);

      system.ports.deriveSpins();
      if ((this.#predicted = predicts && largest(angles, delta) < PREDICTED_TURN)) newton.method.predict(1);
      if (!(yield* newton.iterate(tolerance))) return false;
      if (substep === SUBSTEPS) return true;
      system.endSubstep();
    }
  }

  #fail(retry: number): false {
    this.retry = retry;
    this.failures++;
    return false;
  }

  #predict(size: number, wanted: boolean): void {
    const { angles, delta } = this.#setup.system;
    this.#predicted = wanted && this.#predictor.count > 1;
    if (!this.#predicted) return;
    this.#predictor.predict(this.#clock + size, delta);
    this.#setup.system.ports.deriveSpins();
    this.#predicted = this.#touches || largest(angles, delta) < PREDICTED_TURN;
    if (!this.#predicted) return;
    this.#expected.set(delta);
    this.newton.method.predict(size / this.#lastSize);
  }

  /** Starts from a snapshot, if the formulation can. Contact must follow the way there. */
  #startNear(snapshot: Float64Array, contacts?: Float64Array): boolean {
    const { system: { lengths, coordinates, motion, delta, ports }, snapshots } = this.#setup,
      { tangent, method, peak } = this.newton;
    if (!snapshots.pose(snapshot)) return false;
    this.#predicted = true;
    tangent.drift += largest(lengths, coordinates, this.#start);
    tangent.stale ||= tangent.drift > peak;
    if (!this.#touches) return true;
    delta.forEach((_, k) => delta[k] = coordinates[k] - this.#start[k]);
    motion.set(this.#start);
    // A snapshot has no sums of spins.
    ports.deriveSpins();
    method.predict(0, contacts);
    return true;
  }

  /** Newton's method can converge on the far side of a snap, so the tangents at both ends are held against the secant. */
  #stayedOnBranch(): boolean {
    const { system } = this.#setup, { lengths, delta, motion } = system, change = this.#change;
    const { moved, newton: { peak, tangent } } = this, surprise = largest(lengths, change, this.#expected);
    if (surprise <= (this.#predicted ? EXPECTED : LINEAR) * moved) return true;
    if (surprise <= SLIGHT / 10 * peak + 1e6 * system.noise) return true;
    const least = inner(lengths, change, change) / STIFFENING, slight = moved <= SLIGHT * peak;
    if (inner(lengths, this.#expected, change) < least && !slight) return false;
    if (tangent.drift > moved / 10) tangent.factor();
    this.#end.set(motion);
    motion.set(this.#start);
    system.evaluate();
    system.solve();
    const backward = inner(lengths, delta, change);
    motion.set(this.#end);
    system.evaluate();
    return backward >= least || slight;
  }
}
