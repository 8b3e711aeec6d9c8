/**
 * The way from any state to a stable equilibrium, at a fixed time: pseudo-transient continuation. Each step is one of
 * overdamped motion, with every stiffness raised by a share σ about the state before. While σ exceeds −μ of every mode,
 * such steps go downhill and cross no ridge. Most are rough strides with one factorisation. Those in which the actions
 * change, and those of fibres and cables, are solved. σ falls to zero, so the state that is kept is exact.
 */
import { largest } from "../../math/arrays.ts";
import type { Snapshots } from "../assembly/snapshots.ts";
import type { System } from "../assembly/system.ts";
import { NOISE_GAIN, TOLERANCE } from "../newton/convergence.ts";
import { MAX_ANGLE } from "../newton/method.ts";
import { Newton } from "../newton/newton.ts";
import type { Work } from "../newton/tangent.ts";
import { addStress, Pencil, strainsOf } from "./pencil.ts";
import { Dampers } from "./dampers.ts";
import { Damping } from "./damping.ts";
import { MARGIN, Stability } from "./stability.ts";
import { type UnstableMode, unstableMode } from "./unstable-mode.ts";
import { playOf } from "../newton/modified.ts";
import { type Progress, Stride } from "./stride.ts";

/** A lattice whose struts buckle one after another takes some hundreds of steps. */
const MOST_STEPS = 1500;

/** A step that is solved is too long if it turns by more, needs more factorisations, or ends so far beyond its first correction. */
const MOST_TURN = 0.5, MOST_FACTORISATIONS = 4, MOST_SURPRISE = 3;

/** After so many failures in a row, what the last rough state left is in the way, and the step is solved. */
const MOST_FAILED_STRIDES = 4;

/** Fibres switch between loading and unloading however short the step, and cables between taut and slack. They get this many times more of the last two. */
const FIBRE_LEEWAY = 4;

/** Above the first σ the joints are tied too, as those of a pinned model always are, above the next the actions change in parts, and the last is hopeless. */
const ANCHORING = 0.5, PARTING = 30, HOPELESS = 1e9;

/** A state on the way is solved to a share of the last step, but no more roughly than this. The first has no such step. */
const STEP_SHARE = 0.05, ROUGHEST = 1e-3, FIRST_TOLERANCE = 1e-7;

/** Shares of the peak that are round-off: in a step without damping, which a critical mode magnifies, and with it. */
const UNDAMPED_NOISE = 1e-6, DAMPED_NOISE = 1e-8;

/** A nudge goes about as far as a pitchfork would, a few times √−μ of the strains, and by this angle at most. */
const PITCHFORK = 3, MOST_NUDGE = 0.05;

/** A mode is neutral if the margin gives it this share of its stiffness. A few vectors find one that stands out so. */
const NEUTRAL = 0.6, VECTORS = 6;

/** What a descent is asked. */
export interface Start {
  /** The first σ. With 0, the present state is taken for an equilibrium that is unstable. */
  shift: number;
  /** The largest motion so far. */
  peak: number;
  /** The strains of the last stable state. */
  origin: Float64Array;
  /** Sets the actions, with this share of their change. Without it they are set already. */
  load?: (share: number) => void;
  /** Called at each state on the way, which is evaluated. */
  passed: () => void;
}

/** How a descent went. */
export interface Landing {
  /** Whether it had to break a symmetry: it left an unstable equilibrium that had no side to fall to. */
  branched: boolean;
  /** Whether that left it a neutral mode, as a round column has that may buckle to any side. */
  neutral: boolean;
}

/** A step that ended in a `stable` state, or on a ridge. One that is round-off has no length. */
interface Step extends Progress {
  stable: boolean;
}

export class Descent {
  readonly #stride: Stride;
  /** Whether the equations are smooth, as those of fibres and cables are not. */
  readonly #smooth: boolean;
  readonly #system: System;
  readonly #newton: Newton;
  readonly #stability: Stability;
  readonly #dampers: Dampers;
  readonly #work: Work;
  readonly #leeway: number;
  /** The size of Newton's first correction in the last step. */
  #expected = 0;

  constructor(system: System, snapshots: Snapshots, work: Work) {
    this.#system = system;
    this.#work = work;
    this.#dampers = new Dampers(system);
    this.#newton = new Newton(system, work);
    this.#leeway = system.model.physics.fibres || system.model.pinned ? FIBRE_LEEWAY : 1;
    if (!system.model.limp) this.#newton.mostFactorisations = this.#leeway * MOST_FACTORISATIONS;
    this.#stability = new Stability(system, this.#newton, snapshots, true);
    this.#stride = new Stride(system, this.#newton, work);
    this.#smooth = this.#leeway === 1 && !system.model.limp;
    this.#newton.amend = (iteration) => {
      const size = largest(system.lengths, system.delta);
      if (iteration === 0) this.#expected = Math.max(size, playOf(system) / this.#leeway);
      // A step that runs away is given up at once.
      else if (size > 2 * this.#leeway * this.#expected + UNDAMPED_NOISE * this.#newton.peak) system.delta.fill(NaN);
    };
  }

  /** Leaves the system evaluated at a stable equilibrium, or gives up. */
  *settle(start: Start): Generator<undefined, Landing | undefined> {
    const { interactions } = this.#system;
    interactions.push(this.#dampers);
    try {
      return yield* this.#descend(start);
    } finally {
      interactions.pop();
    }
  }

  *#descend({ shift: first, peak, origin, load, passed }: Start): Generator<undefined, Landing | undefined> {
    const system = this.#system, { motion, lengths, coordinates } = system, damping = new Damping(first);
    let share = load ? 0 : 1, part = 1, move = 0, nudges = 0, branched = false, reference: Float64Array | undefined;
    for (let count = 0; count < MOST_STEPS && damping.shift < HOPELESS; count++, yield) {
      const { shift } = damping, before = motion.slice(), next = Math.min(1, share + part);
      this.#newton.peak = peak = Math.max(peak, largest(lengths, coordinates, system.rest));
      if (share < 1) load!(next);
      this.#damp(shift, reference);
      const strides = this.#smooth && shift > 0 && share === 1 && move > 0 && damping.failures < MOST_FAILED_STRIDES;
      const step = strides ? this.#takeStride(damping) : this.#solve(damping, move, before);
      const stable = step?.stable === true, onRidge = step?.stable === false && next === 1;
      if (stable || onRidge) system.constraints.commit(), passed();
      const mode = onRidge ? this.#wayOff(origin) : undefined;
      if (shift === 0 && next === 1 && (stable || (onRidge && !mode))) return this.#land(branched);
      if (stable) {
        [share, move, reference] = [next, step.share * step.whole, strainsOf(system)];
        damping.afterStep(step, strides ? this.#stride.radius : Infinity, peak, share === 1);
      } else if (mode) {
        [share, move, reference] = [1, this.#nudge(mode, 2 ** nudges++), undefined];
        branched ||= !mode.chosen;
        damping.afterNudge(mode.eigenvalue);
        this.#stride.trust(move);
      } else {
        motion.set(before);
        this.#work.cutbacks++;
        if (share < 1 && shift > PARTING) part /= 2;
        else damping.afterFailure();
      }
    }
    system.begin();
  }

  /** A step with one factorisation. Where that is not positive definite, there is none, or the state is on a ridge. */
  #takeStride(damping: Damping): Step | undefined {
    const { peak } = this.#newton;
    this.#system.evaluate();
    this.#newton.factor();
    const stable = this.#stability.holdsAsFactored(), whole = this.#stride.aim();
    if (whole <= this.#noise(DAMPED_NOISE, peak)) return { stable, whole: 0, share: 1, left: 0 };
    if (!stable && !damping.stalls) return;
    const taken = this.#stride.take();
    return taken && (stable || taken.share === 1) ? { ...taken, stable } : undefined;
  }

  /** A step that is solved, to a share of the `last`. It starts from the motion `before`. */
  #solve(damping: Damping, last: number, before: Float64Array): Step | undefined {
    const system = this.#system, { lengths, angles, coordinates } = system, newton = this.#newton;
    const { shift } = damping, { peak } = newton;
    const rough = Math.min(ROUGHEST, STEP_SHARE * last / peak || FIRST_TOLERANCE);
    newton.tangent.shift = damping.margin;
    newton.tangent.stale = true;
    if (system.constraints.prescribedTurn() >= MAX_ANGLE) return;
    if (!newton.solve(shift === 0 ? TOLERANCE : Math.max(TOLERANCE, rough))) return;
    // Round-off must not choose the side.
    const moved = largest(lengths, coordinates, before);
    const tiny = moved <= this.#noise(shift === 0 ? UNDAMPED_NOISE : DAMPED_NOISE, peak);
    const short = moved <= this.#leeway * MOST_SURPRISE * this.#expected &&
      largest(angles, coordinates, before) <= MOST_TURN;
    if (!tiny && !short) return;
    const stable = this.#stability.holds(shift === 0 ? UNDAMPED_NOISE * peak : Infinity);
    this.#stride.trust(moved);
    // An unstable step that is not running away stands on a ridge, which it will not leave by itself.
    if (stable || shift === 0 || tiny || moved * shift <= damping.force) {
      return { stable, whole: tiny ? 0 : moved, share: 1, left: 0 };
    }
  }

  #noise(share: number, peak: number): number {
    return share * peak + NOISE_GAIN * this.#system.noise;
  }

  /** The most unstable mode of the present state without damping. It points back toward the `origin`, if it leans at all. */
  #wayOff(origin: Float64Array): UnstableMode | undefined {
    const system = this.#system, { tangent } = this.#newton;
    system.begin();
    system.evaluate();
    this.#dampers.anchor(0);
    tangent.shift = MARGIN;
    tangent.factor();
    return unstableMode(system, (now) => origin.map((value, e) => value - now[e]));
  }

  /** Moves along a mode, and returns how far. */
  #nudge({ eigenvalue, stressed, delta }: UnstableMode, boost: number): number {
    const system = this.#system, size = Math.min(MOST_NUDGE, PITCHFORK * Math.sqrt(-eigenvalue) * stressed * boost);
    delta.forEach((value, k) => system.delta[k] = size * value);
    const moved = largest(system.lengths, system.delta);
    system.update(largest(system.angles, system.delta));
    return moved;
  }

  /** Raises the stiffness about the `reference` strains, or else about the present ones. */
  #damp(shift: number, reference?: Float64Array): void {
    const system = this.#system;
    system.begin();
    if (shift > 0) {
      system.evaluate();
      system.stiffen(1 + shift);
      // A mixed patch finds its stretch from its force, which still holds the damping of the last step.
      if (reference) addStress(system, strainsOf(system).map((value, e) => value - reference[e]), shift / (1 + shift));
    }
    this.#dampers.anchor(system.model.pinned ? shift : shift - ANCHORING);
    this.#newton.tangent.shift = 0;
  }

  #land(branched: boolean): Landing {
    const system = this.#system;
    system.begin();
    system.evaluate();
    if (!branched) return { branched, neutral: false };
    this.#newton.tangent.shift = MARGIN;
    this.#newton.tangent.factor();
    const pencil = new Pencil(system), [softest] = pencil.arnoldi.extend(VECTORS).ritzPairs();
    pencil.close();
    return { branched, neutral: Math.abs(softest.re) > NEUTRAL / MARGIN };
  }
}
