/** Buckling of the initial shape, which has no stress. K₀ is then the material stiffness K_m, which acts on strains. */
import { blend } from "../../../math/arrays.ts";
import type { Snapshots } from "../../assembly/snapshots.ts";
import type { System } from "../../assembly/system.ts";
import type { Work } from "../../newton/tangent.ts";
import { addStress, canonicalWeights } from "../../stability/modes.ts";
import { Pencil } from "../../stability/pencil.ts";
import type { CriticalMode, Eigenproblem, ShiftedPencil } from "./eigenproblem.ts";
import type { Prestress } from "./prestress.ts";

/** The strain whose stress finds a mode's forces. */
const PROBE = 1e-4;

export class ClassicalProblem implements Eigenproblem {
  readonly reach = Infinity;
  readonly safe: number;
  readonly ceiling: number;
  readonly #system: System;
  readonly #snapshots: Snapshots;
  readonly #prestress: Prestress;
  readonly #work: Work;

  constructor(system: System, snapshots: Snapshots, prestress: Prestress, work: Work) {
    this.#system = system;
    this.#snapshots = snapshots;
    this.#prestress = prestress;
    this.#work = work;
    this.safe = prestress.safe;
    this.ceiling = prestress.ceiling;
  }

  firstShift(guess: number): number {
    return guess;
  }

  pencil(shift: number, copies: number): ShiftedPencil {
    this.#prestress.apply(shift);
    this.#system.factor();
    this.#work.factorisations++;
    const pencil = new Pencil(this.#system, copies);
    return {
      arnoldi: pencil.arnoldi,
      eigenvectors: (pairs) => {
        pencil.close();
        const own = pairs.map(({ weights, re }) => pencil.mode(weights, re));
        const weights = canonicalWeights(this.#system, this.#snapshots, own.map(({ delta }) => delta));
        return weights.map((row) => blend(own.map(({ strain }) => strain), row));
      },
    };
  }

  /**
   * The mode with these strains ε. Its forces depend on the prestress, so it is solved for at its own factor, from
   * (s K_m + λ K_σ) x = (s − 1) K_m x, where s = λ / σ keeps the matrix regular.
   */
  mode(factor: number, strain: Float64Array, shift: number): CriticalMode {
    const system = this.#system, prestress = this.#prestress, stiffening = factor / shift;
    const stiffened = () => (prestress.apply(factor), system.stiffen(stiffening));
    stiffened();
    system.evaluate();
    system.factor();
    this.#work.factorisations++;
    const size = PROBE / strain.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const sides = [-size, size].map((k) => {
      stiffened();
      addStress(system, strain, k);
      system.evaluate();
      system.solve();
      return system.delta.slice();
    });
    return prestress.modeOf(factor, blend(sides, [1, -1]));
  }
}
