/**
 * The Maxwell branches within a Runge–Kutta step. With x the step over τ, a dashpot flows by k = x h in a step, and
 *
 *     hᵢ = (h₀ + εᵢ − ε₀ − Σ aᵢⱼ kⱼ) / (1 + γ xᵢ),    j < i.
 *
 * `MaxwellStep` has the terms of h₀ and k₀ in its `decay`. Here are those of the inner substeps.
 */
import { DIAGONAL, SUBSTEPS, WEIGHTS } from "../../math/runge-kutta.ts";

/** What they need of a material's step. */
export interface FlowRule {
  substep: number;
  moduli: Float64Array;
  decay: Float64Array;
  gain: Float64Array;
  /** x for each branch, at the step's start and then at each substep so far. */
  rates: Float64Array[];
}

export class Flows {
  readonly #law: FlowRule;
  readonly #size: number;
  /** h of each branch at each substep, as strain arrays. The first substep's place is at 0. */
  readonly #springs: Float64Array;

  constructor(law: FlowRule, size: number) {
    [this.#law, this.#size] = [law, size];
    this.#springs = new Float64Array(SUBSTEPS * law.moduli.length * size);
  }

  /** Adds their part of the coming substep's stress. */
  recall(memory: Float64Array): void {
    this.#law.moduli.forEach((modulus, branch) => this.#addEarlier(memory, 0, branch, modulus));
  }

  /** Ends a substep at `strain`. The branches' `state` has ε₀ first, and h₀ from `springs` on. */
  keep(strain: Float64Array, state: Float64Array, springs: number): void {
    const { substep, decay, gain } = this.#law, size = this.#size, out = this.#springs;
    for (let branch = 0; branch < gain.length; branch++) {
      const at = this.#at(substep, branch), first = springs + branch * size, kept = decay[branch], share = gain[branch];
      for (let i = 0; i < size; i++) out[at + i] = kept * state[first + i] + share * (strain[i] - state[i]);
      this.#addEarlier(out, at, branch, 1);
    }
  }

  /** After the last `keep`: moves the springs of the `state`, and adds what has been dissipated to its entries from `lost` on. */
  commit(state: Float64Array, springs: number, lost: number): void {
    const { moduli, rates } = this.#law, size = this.#size;
    for (let branch = 0; branch < moduli.length; branch++) {
      for (let j = 0; j <= SUBSTEPS; j++) {
        const weight = (WEIGHTS[SUBSTEPS][j] ?? DIAGONAL) * rates[j][branch] * moduli[branch];
        const h = j === 0 ? state : this.#springs, at = j === 0 ? springs + branch * size : this.#at(j, branch);
        for (let i = 0; lost + i < state.length; i++) state[lost + i] += weight * h[at + i] * h[at + i];
      }
    }
    state.set(this.#springs.subarray(this.#at(SUBSTEPS, 0)), springs);
  }

  #at(substep: number, branch: number): number {
    return ((substep - 1) * this.#law.moduli.length + branch) * this.#size;
  }

  /** Adds k times what the inner substeps so far take from a branch's spring. */
  #addEarlier(out: Float64Array, to: number, branch: number, k: number): void {
    const { substep, gain, rates } = this.#law, springs = this.#springs, size = this.#size;
    for (let j = 1; j < substep; j++) {
      const weight = k * gain[branch] * WEIGHTS[substep][j] * rates[j][branch], from = this.#at(j, branch);
      for (let i = 0; i < size; i++) out[to + i] -= weight * springs[from + i];
    }
  }
}
