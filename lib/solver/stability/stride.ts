/**
 * One step of a descent on smooth equations, for the price of one factorisation. It goes along Newton's correction, as far
 * as a trust radius allows, and then back into the valley by corrections at right angles, with the same factors.
 */
import { inner, largest } from "../../math/arrays.ts";
import type { System } from "../assembly/system.ts";
import type { Newton } from "../newton/newton.ts";
import type { Work } from "../newton/tangent.ts";

/** Old factors still lead back into the valley after a turn by this angle. */
const MOST_TURN = 0.4;

/** The way back is found to this share of the step. The radius aims at a first correction of the next share. */
const ROUGHNESS = 0.2, ASIDE = 0.3;

/** The force along a step may end so many times the expected change above what was expected, or the next below. The radius aims at half. */
const MOST_GAIN = 3, MOST_LOSS = 1;

/** The radius grows to at most so many times a step. A step that fails is cut to the next share. */
const GROWTH = 4, CUT = 0.4;

/** The force that a smaller share of the correction leaves would turn with the beams, and so push them out of the valley. */
const LEAST_SHARE = 0.15;

/** How far a step has come. */
export interface Progress {
  /** The length of the whole correction, and the share of it that was made. */
  whole: number;
  share: number;
  /** The correction that is left along it, as a share of the whole. That is 1 − `share` if the equations are linear. */
  left: number;
}

export class Stride {
  /** The longest step that is trusted. */
  radius = 0;
  readonly #system: System;
  readonly #newton: Newton;
  readonly #work: Work;
  readonly #direction: Float64Array;
  /** Of the present try: its length, the correction that is left along it, and the first one at right angles, over that length. */
  #length = 0;
  #left = 0;
  #aside = 0;

  /** It uses the factors of `newton`. */
  constructor(system: System, newton: Newton, work: Work) {
    [this.#system, this.#newton, this.#work] = [system, newton, work];
    this.#direction = new Float64Array(system.delta.length);
  }

  /** Trusts a step of this length, which was taken in another way. */
  trust(length: number): void {
    this.radius = Math.max(this.radius, GROWTH * length);
  }

  /** Finds the correction at the evaluated and factored state, and returns its length. */
  aim(): number {
    const system = this.#system;
    this.#work.iterations++;
    system.solve();
    this.#direction.set(system.delta);
    return largest(system.lengths, system.delta);
  }

  /** Takes the step that was aimed, and leaves the system evaluated. Gives nothing if even a short one fails. */
  take(): Progress | undefined {
    const newton = this.#newton, { amend, mostFactorisations } = newton;
    Object.assign(newton, { amend: this.#project, mostFactorisations: 0 });
    const taken = this.#backtrack();
    Object.assign(newton, { amend, mostFactorisations });
    return taken;
  }

  #backtrack(): Progress | undefined {
    const system = this.#system, newton = this.#newton, { motion, delta, lengths, angles } = system;
    const direction = this.#direction, whole = largest(lengths, direction), turn = largest(angles, direction);
    const before = motion.slice();
    for (let share = Math.min(1, this.radius / whole, MOST_TURN / turn); share > LEAST_SHARE; share *= CUT) {
      for (let k = 0; k < delta.length; k++) delta[k] = share * direction[k];
      system.update(share * turn);
      [this.#length, newton.tangent.stale] = [share * whole, false];
      const solved = newton.solve(ROUGHNESS * this.#length / newton.peak), gain = (this.#left - (1 - share)) / share;
      const surprise = Math.max(gain / MOST_GAIN, -gain / MOST_LOSS);
      if (solved && surprise <= 1) {
        const excess = Math.max(this.#aside / ASIDE, 2 * surprise, share * turn / MOST_TURN);
        this.radius = Math.min(this.#length / excess, Math.max(GROWTH * this.#length, this.radius));
        return { whole, share, left: this.#left };
      }
      motion.set(before);
      system.evaluate();
    }
  }

  /** Takes the part along the step out of a correction. One that is then longer than the step ends the solve. */
  readonly #project = (iteration: number): void => {
    const { lengths, delta } = this.#system, direction = this.#direction;
    const along = this.#left = inner(lengths, direction, delta) / inner(lengths, direction, direction);
    for (let k = 0; k < delta.length; k++) delta[k] -= along * direction[k];
    const aside = largest(lengths, delta) / this.#length;
    if (iteration === 0) this.#aside = aside;
    if (aside > 1) delta.fill(NaN);
  };
}
