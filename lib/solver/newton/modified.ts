/**
 * The modified Newton method, for smooth equations. It makes whole corrections, and keeps a factorisation, across steps
 * too, for as long as iterating with it is cheaper than making a new one.
 */
import { inner, largest } from "../../math/arrays.ts";
import { DIAGONAL } from "../../math/runge-kutta.ts";
import type { System } from "../assembly/system.ts";
import { type ConvergenceTest, TOLERANCE } from "./convergence.ts";
import { MAX_ANGLE, type Method, type Report, type Settings } from "./method.ts";
import { Tangent, type Work } from "./tangent.ts";

/** A solve that converges takes under ten iterations with new tangents, and under twenty with an old one. */
const MOST_ITERATIONS = 30;

/** So many corrections may be larger than the one before, as where the stiff directions catch up. */
const MOST_RISES = 3;

/** The forcing term: the relative error of a correction where the joints are solved by iteration. The next takes it up. */
const FORCING = 1e-4;

/** A factorisation still serves once a modulus has changed by this share, which slows the contraction to that rate. */
export const MODULUS_SLACK = 0.15;

/** The mass term is far stiffer than the rest, so a factorisation serves only steps that differ by round-off. */
const STEP_SLACK = 1e-4;

/** What a factorisation costs with inertia, in iterations: it also closes the loads of every patch. */
const INERTIA_PRICE = 15;

/** An old tangent mistakes stretching for bending once the beams have turned by this angle. */
const STALE_ANGLE = 0.1;

/** The rates of contraction above which an old tangent is of no use, and a new one is not in its quadratic range. */
const SLOW = 0.5, WANDERING = 0.4;

/** A second correction of up to so many goals only takes out what the first left in the stiff directions. */
const SECOND_CORRECTION = 30;

/** After old factorisations have failed again and again, one is still tried at every so many solves. */
const MOST_BACKOFF = 16;

/** Corrections that are equal within this share, and stand for a force below `DRIFT_FORCE`, run along a neutral mode. */
const DRIFT_RATE = 0.02, DRIFT_FORCE = 1e-7;

/** A patch that has changed by less than this share of the largest change keeps its factors, where changes are local. */
const STILL = { share: 0.02 };

/** As a taut cable begins to sag, each correction is three times the last. Up to this length that is no divergence. */
export const playOf = ({ model: { limp, layout } }: System): number => limp ? 0.01 * layout.size : 0;

export class ModifiedNewton implements Method {
  readonly tangent: Tangent;
  readonly limit = MOST_ITERATIONS;
  readonly #system: System;
  readonly #settings: Settings;
  readonly #full: boolean;
  /** The laws' moduli and the time step for which a factorisation was last asked. */
  readonly #moduli: Float64Array;
  #timeStep = NaN;
  #drift = -Infinity;
  /** The fewest iterations that a solve has taken with this factorisation, and the sum of those beyond that. */
  #fewest = Infinity;
  #excess = 0;
  /** Exponential backoff: so many solves still begin with a new factorisation, and so many will after the next failure. */
  #waiting = 0;
  #backoff = 1;

  // Of the present solve.
  #report!: Report;
  #factorisations = 0;
  #rises = 0;
  /** Whether it still has the factorisation of an earlier solve, and whether the last correction had a new one. */
  #inherited = false;
  #fresh = false;
  #size = 0;
  #angle = 0;
  /** The sum of its corrections, if it may drift; and the direction in which it does. The sum stays normal to that. */
  #travel?: Float64Array;
  #neutral?: Float64Array;

  constructor(system: System, work: Work, settings: Settings, full: boolean) {
    this.tangent = new Tangent(system, work);
    this.#system = system;
    this.#settings = settings;
    this.#full = full;
    this.#moduli = new Float64Array(system.materials.steps.length);
  }

  predict(): void {
    this.#system.extrapolate();
    this.tangent.drift += largest(this.#system.lengths, this.#system.delta);
  }

  begin(report: Report): void {
    const { tangent } = this, { materials: { steps, heating }, actions, model, delta } = this.#system;
    const timeStep = actions.timeStep * (actions.substep > 0 ? DIAGONAL : 1);
    if (heating && heating.drift - this.#drift >= MODULUS_SLACK) this.#drift = heating.drift, tangent.stale = true;
    for (let i = 0; !heating && i < steps.length; i++) {
      if (Math.abs(steps[i].modulus - this.#moduli[i]) < MODULUS_SLACK * steps[i].modulus) continue;
      this.#moduli[i] = steps[i].modulus;
      tangent.stale = true;
    }
    if (model.physics.inertia && !(Math.abs(timeStep - this.#timeStep) <= STEP_SLACK * timeStep)) {
      this.#timeStep = timeStep;
      tangent.stale = true;
    }
    this.#report = report;
    this.#factorisations = this.#rises = 0;
    this.#inherited = !tangent.stale;
    this.#neutral = undefined;
    this.#travel = tangent.shift > 0 ? new Float64Array(delta.length) : undefined;
  }

  correct(iteration: number, test: ConvergenceTest): boolean {
    const spent = this.#factorisations >= this.#settings.mostFactorisations;
    if (this.tangent.stale && spent) return false;
    this.#solve(this.tangent.stale || this.#full, iteration);
    if (!this.#fresh && !this.#worthKeeping(iteration, test)) {
      if (this.#inherited) this.#backoff = Math.min(MOST_BACKOFF, 2 * (this.#waiting = this.#backoff));
      this.#inherited = false;
      if (spent) return false;
      this.#solve(true, iteration);
    }
    if (!(this.#angle <= MAX_ANGLE)) {
      if (iteration === 0 && this.#angle > 0) this.#report.retry = Math.min(1 / 2, retryFor(this.#angle));
      return false;
    }
    if (iteration > 1 && this.#travel && !this.#neutral) this.#findDrift(test);
    return true;
  }

  update(): number {
    const system = this.#system;
    this.#travel?.forEach((value, i, travel) => travel[i] = value + system.delta[i]);
    system.update(this.#angle);
    this.tangent.drift += this.#size;
    return this.#size;
  }

  converged(test: ConvergenceTest): boolean {
    if (!test.met && !test.contracted && !test.atRoundOff(this.#fresh)) return false;
    const system = this.#system, { iterations } = this.#report, { inertia } = system.model.physics;
    // A negligible last correction changes no strain, unless stiff strains or short steps magnify it.
    if (inertia || test.size > TOLERANCE / 100 * test.scale || system.formulation.locks) system.evaluate();
    if (this.#inherited) this.#backoff = 1;
    this.#fewest = Math.min(this.#fewest, Math.max(2, iterations));
    this.#excess = Math.max(0, this.#excess + iterations - this.#fewest);
    const dear = this.#excess >= this.#price;
    this.tangent.stale = dear || (!inertia && this.#waiting-- > 1);
    return true;
  }

  adapt({ rate }: ConvergenceTest): boolean {
    // A solve that new factorisations do not speed up is to use up those that it is allowed soon.
    const limited = this.#settings.mostFactorisations < Infinity;
    const wanders = limited && this.#fresh && this.#factorisations > 1 && rate > WANDERING;
    this.tangent.stale = this.#angle > 2 * STALE_ANGLE || wanders;
    return !(rate > 1 && this.#size > playOf(this.#system) && ++this.#rises > MOST_RISES);
  }

  /** What a factorisation costs, in iterations. */
  get #price(): number {
    const { model, formulation } = this.#system;
    return model.physics.inertia ? INERTIA_PRICE : formulation.factorPrice;
  }

  #solve(fresh: boolean, iteration: number): void {
    const system = this.#system;
    if ((this.#fresh = fresh)) {
      this.tangent.factor(this.#settings.local ? STILL : undefined);
      this.#factorisations++;
      [this.#fewest, this.#excess] = [Infinity, 0];
    }
    const { matrix } = system.joints, { tolerance } = matrix;
    matrix.tolerance = FORCING;
    system.solve();
    matrix.tolerance = tolerance;
    this.#takeBackDrift();
    this.#settings.amend?.(iteration);
    this.#size = largest(system.lengths, system.delta);
    this.#angle = largest(system.angles, system.delta);
  }

  /** Whether the old factorisation, with which the correction was found, will reach the goal sooner than a new one. */
  #worthKeeping(iteration: number, test: ConvergenceTest): boolean {
    const goals = this.#size / (test.goal + Math.max(0, TOLERANCE - test.tolerance) * test.scale),
      rate = this.#size / test.size;
    if (goals <= 1) return true;
    if (iteration === 0) return this.#angle < STALE_ANGLE;
    if (iteration === 1 && goals < SECOND_CORRECTION && rate < 2) return true;
    return rate < SLOW && goals * rate ** this.#price < 1;
  }

  /** Along a neutral mode the least error of the mesh is a force that nothing takes up, so corrections do not shrink. */
  #findDrift(test: ConvergenceTest): void {
    const { delta, angles } = this.#system, steady = Math.abs(this.#size / test.size - 1) < DRIFT_RATE;
    if (!steady || !(this.tangent.shift * this.#size < DRIFT_FORCE * test.scale)) return;
    this.#neutral = delta.slice();
    this.#takeBackDrift();
    this.#angle = largest(angles, delta);
    this.#factorisations = 0;
  }

  /** Changes the correction so that the whole solve moves at right angles to the neutral mode, however long it takes. */
  #takeBackDrift(): void {
    const { lengths, delta } = this.#system, neutral = this.#neutral, travel = this.#travel;
    if (!neutral || !travel) return;
    const share = (inner(lengths, neutral, travel) + inner(lengths, neutral, delta)) / inner(lengths, neutral, neutral);
    neutral.forEach((value, i) => delta[i] -= share * value);
  }
}

/** The share of a step that turned by this angle which would turn by a radian or so, well within `MAX_ANGLE`. */
export const retryFor = (angle: number): number => 0.6 * MAX_ANGLE / angle;
