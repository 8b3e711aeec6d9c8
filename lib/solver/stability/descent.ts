/**
 * The way from any state to a stable equilibrium, at a fixed time. Each step is an equilibrium of the structure with
 * every stiffness raised by a share σ about the state before: an implicit step of overdamped motion. While σ exceeds
 * −μ of every mode, such steps go downhill and cross no ridge. σ falls to zero, so the state that is kept is exact.
 */
import { largest } from "../../math/arrays.ts";
import type { Snapshots } from "../assembly/snapshots.ts";
import type { System } from "../assembly/system.ts";
import { TOLERANCE } from "../newton/convergence.ts";
import { MAX_ANGLE } from "../newton/method.ts";
import { Newton } from "../newton/newton.ts";
import type { Work } from "../newton/tangent.ts";
import { addStress, Pencil, strainsOf } from "./pencil.ts";
import { Dampers } from "./dampers.ts";
import { MARGIN, Stability } from "./stability.ts";
import { unstableMode } from "./unstable-mode.ts";

const MOST_STEPS = 1500;

/** The largest rotation in one step, and the σ below which the next step is tried without any. */
const MOST_TURN = 0.5, LEAST_SHIFT = 2e-5;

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

export class Descent {
  readonly #system: System;
  readonly #newton: Newton;
  readonly #stability: Stability;
  readonly #dampers: Dampers;
  readonly #work: Work;
  /** The size of Newton's first correction in the last step. */
  #expected = 0;

  constructor(system: System, snapshots: Snapshots, work: Work) {
    this.#system = system;
    this.#work = work;
    this.#dampers = new Dampers(system);
    this.#newton = new Newton(system, work);
    this.#newton.mostFactorisations = 4;
    this.#stability = new Stability(system, this.#newton, snapshots, true);
    this.#newton.amend = (iteration) => {
      const size = largest(system.lengths, system.delta);
      if (iteration === 0) this.#expected = size;
      // A step that runs away is given up at once.
      else if (size > 2 * this.#expected + 1e-6 * this.#newton.peak) system.delta.fill(NaN);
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

  *#descend({ shift, peak, origin, load, passed }: Start): Generator<undefined, Landing | undefined> {
    const system = this.#system, { motion, lengths, angles, coordinates } = system, newton = this.#newton;
    let share = load ? 0 : 1,
      stride = 1,
      force = Infinity,
      move = 0,
      floor = 0,
      branched = false,
      nudges = 0;
    let reference: Float64Array | undefined;
    for (let count = 0; count < MOST_STEPS && shift < 1e9; count++, yield) {
      const before = motion.slice(), next = Math.min(1, share + stride);
      newton.peak = peak = Math.max(peak, largest(lengths, coordinates, system.rest));
      if (share < 1) load!(next);
      const tolerance = shift === 0 ? TOLERANCE : Math.max(TOLERANCE, Math.min(1e-3, 0.05 * move / peak || 1e-7));
      const solved = system.constraints.prescribedTurn() < MAX_ANGLE && this.#step(shift, tolerance, reference);
      // With no damping, a mode that is just critical magnifies round-off, which must not choose the side.
      const moved = largest(lengths, coordinates, before),
        tiny = moved <= (shift === 0 ? 1e-6 : 1e-8) * peak + 1e3 * system.noise;
      const near = solved &&
        (tiny || (moved <= 3 * this.#expected && largest(angles, coordinates, before) <= MOST_TURN));
      const stable = near && this.#stability.holds(shift === 0 ? 0 : Infinity);
      if (stable) {
        system.constraints.commit();
        passed();
        reference = strainsOf(system);
        if (shift === 0 && next === 1) return this.#land(branched);
        // The damping force grows by σ / (σ + μ) a step, which tells how unstable the way is.
        const growth = tiny ? 0 : force === Infinity ? 1 : moved * shift / force;
        [share, force, move, floor] = [next, moved * shift || Infinity, moved, floor * (growth > 1 ? 0.8 : 0.2)];
        shift *= growth > 1 ? Math.max(0.6, 2 * (1 - 1 / growth)) : growth > 0.7 ? 0.4 : 0.1;
        const arrived = growth < 0.1 && moved < 1e-3 * peak;
        if (share === 1 && growth < 1 && (shift < LEAST_SHIFT || arrived)) shift = 0;
        if (shift < floor && (shift > 0 || floor >= LEAST_SHIFT)) shift = floor;
        continue;
      }
      // An unstable step that is not running away stands on a ridge, which it will not leave by itself.
      if (near && next === 1 && (shift === 0 || tiny || moved * shift <= force)) {
        system.constraints.commit();
        passed();
        system.begin();
        system.evaluate();
        this.#dampers.anchor(0);
        newton.tangent.shift = MARGIN;
        newton.tangent.factor();
        const mode = unstableMode(system, (now) => origin.map((value, e) => value - now[e]));
        if (!mode && shift === 0) return this.#land(branched);
        if (mode) {
          const size = Math.min(0.05, 3 * Math.sqrt(-mode.eigenvalue) * mode.stressed * 2 ** Math.min(nudges++, 10));
          mode.delta.forEach((value, k) => system.delta[k] = size * value);
          move = largest(lengths, system.delta);
          system.update(largest(angles, system.delta));
          branched ||= !mode.chosen;
          [share, force, floor] = [
            1,
            Infinity,
            shift = Math.max(LEAST_SHIFT, 1.4 * (MARGIN - mode.eigenvalue), 1.5 * shift),
          ];
          floor *= 2;
          reference = undefined;
          continue;
        }
      }
      motion.set(before);
      this.#work.cutbacks++;
      if (share < 1 && shift > 30) stride /= 2;
      else floor = shift = Math.max(2.2 * shift, floor, shift === 0 ? 1e-3 : 0);
    }
    system.begin();
  }

  /** Solves with the stiffness raised about the `reference` strains, or else about the present ones. */
  #step(shift: number, tolerance: number, reference?: Float64Array): boolean {
    const system = this.#system, newton = this.#newton;
    system.begin();
    if (shift > 0) {
      system.evaluate();
      system.stiffen(1 + shift);
      // A mixed patch finds its stretch from its force, which still holds the damping of the last step.
      if (reference) addStress(system, strainsOf(system).map((value, e) => value - reference[e]), shift / (1 + shift));
    }
    this.#dampers.anchor(shift - 0.5);
    newton.tangent.shift = shift === 0 ? MARGIN : 0;
    newton.tangent.stale = true;
    return newton.solve(tolerance);
  }

  #land(branched: boolean): Landing {
    const system = this.#system;
    system.begin();
    system.evaluate();
    if (!branched) return { branched, neutral: false };
    this.#newton.tangent.shift = MARGIN;
    this.#newton.tangent.factor();
    const pencil = new Pencil(system), [softest] = pencil.arnoldi.extend(6).ritzPairs();
    pencil.close();
    return { branched, neutral: Math.abs(softest.re) > 0.6 / MARGIN };
  }
}
