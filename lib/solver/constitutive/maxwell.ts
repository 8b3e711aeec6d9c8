/**
 * The generalized Maxwell model, integrated over one step. Each branch α keeps its spring's strain h = ε − ε_α, and
 * every rule here has the form
 *
 *     hⁿ = decay · hⁿ⁻¹ + gain · (εⁿ − εⁿ⁻¹) − lag · (εⁿ⁻¹ − εⁿ⁻²),
 *
 * so that the stress is `modulus · εⁿ + memory` with no unknown but εⁿ: the paper's C̄ and its sums of β.
 */
import { carve, clear } from "../../math/arrays.ts";
import { DIAGONAL, WEIGHTS } from "../../math/runge-kutta.ts";
import type { Material } from "../../model/material/material.ts";
import type { PointLaw } from "../materials/point-law.ts";
import { pointLawOf } from "../materials/registry.ts";
import { Flows } from "./flows.ts";
import type { Quantity, View } from "./named.ts";

/** A parabola through a much shorter step overshoots. Steps that double meet a ratio of 3 exactly, so this is beyond it. */
const MOST_GROWTH = 3.3;

/** `"trapezoidal"` is the paper's rule. `"exponential"` is exact for a strain that is linear over the step. */
export type Integrator = "trapezoidal" | "exponential";

/** The coefficients of the present step for one material. */
export class MaxwellStep {
  readonly material: Material;
  /** The step's effective Young's modulus. */
  modulus: number;
  /** The step in reduced time. */
  step = 0;
  /** The thermal strain at the step's end, and the share of the prestrain that has been released. */
  thermalStrain = 0;
  prestrainShare = 0;
  /** If the material is not linear: its law, the stress at which that begins to act, and the temperature if it needs one. */
  readonly law?: PointLaw;
  limit = Infinity;
  temperature?: number;
  readonly moduli: Float64Array;
  readonly decay: Float64Array;
  readonly gain: Float64Array;
  readonly lag: Float64Array;
  /** The mean of h over the step is `meanOfOld · hⁿ⁻¹ + meanOfChange · (εⁿ − εⁿ⁻¹)`. */
  readonly meanOfOld: Float64Array;
  readonly meanOfChange: Float64Array;
  /** In a Runge–Kutta step: the substep, from 1, and the step over each τ at its start and at each substep so far. */
  substep = 0;
  readonly rates: Float64Array[] = [];

  constructor(material: Material) {
    const n = material.terms.length;
    this.material = material;
    this.law = pointLawOf(material);
    this.modulus = material.instantaneous;
    [this.moduli, this.decay, this.gain, this.lag, this.meanOfOld, this.meanOfChange] = carve(n, n, n, n, n, n);
    material.terms.forEach(({ modulus }, k) => this.moduli[k] = modulus);
    this.prepare(0, "exponential", 0);
  }

  /**
   * Sets the coefficients for a step of reduced time. Given the length of the step `before`, the exponential rule
   * takes the strain as the parabola through three times, which keeps second order when the step is far above τ. The
   * branches with a τ up to `relaxed` carry nothing.
   */
  prepare(step: number, integrator: Integrator, before: number, relaxed = 0): void {
    const { terms, longTerm } = this.material, curved = before > 0 && step <= MOST_GROWTH * before;
    [this.step, this.substep] = [step, 0];
    this.modulus = longTerm;
    for (let k = 0; k < terms.length; k++) {
      const x = Math.min(step / terms[k].tau, 1e100);
      let mean = 2 / (2 + x), ramp = mean / 2, bend = 0;
      if (integrator === "exponential") {
        mean = x === 0 ? 1 : -Math.expm1(-x) / x;
        ramp = x < 1e-3 ? 1 / 2 - x / 6 + x * x / 24 - x ** 3 / 120 : (1 - mean) / x;
        if (curved) bend = (2 * ramp - mean) * step / (step + before);
      }
      this.decay[k] = integrator === "exponential" ? Math.exp(-x) : (2 - x) / (2 + x);
      if (terms[k].tau <= relaxed) {
        this.decay[k] =
          mean =
          ramp =
          bend =
            0;
      }
      this.gain[k] = mean + bend;
      this.lag[k] = bend && bend * step / before;
      this.meanOfOld[k] = mean;
      this.meanOfChange[k] = ramp;
      this.modulus += this.moduli[k] * this.gain[k];
    }
  }

  /** Sets them for a substep. The whole step would take so much reduced time at its `first` rate, and at this substep's. */
  prepareSubstep(substep: number, first: number, step: number): void {
    const { terms, longTerm } = this.material, { rates } = this;
    [this.step, this.substep, this.modulus] = [step, substep, longTerm];
    while (rates.length <= substep) rates.push(new Float64Array(terms.length));
    for (let k = 0; k < terms.length; k++) {
      rates[0][k] = Math.min(first / terms[k].tau, 1e100);
      rates[substep][k] = Math.min(step / terms[k].tau, 1e100);
      this.gain[k] = 1 / (1 + DIAGONAL * rates[substep][k]);
      this.decay[k] = this.gain[k] * (1 - WEIGHTS[substep][0] * rates[0][k]);
      this.lag[k] = 0;
      this.modulus += this.moduli[k] * this.gain[k];
    }
  }
}

const ofViscous = (name: string, what: string): Quantity => ({
  name,
  description: `${what}. For each viscoelastic layer of each patch in turn`,
});
const LAST = ofViscous(
  "lastStrain",
  "Mechanical strains at the last increment, as a strain array: 6 a point, then K,s (3 a point), then Γ,s if it is kept",
);
const CHANGE = ofViscous("lastStrainChange", "The change of the strains in the last increment, as a strain array");
const SPRINGS = ofViscous("branchStrain", "A strain array for the spring of each Maxwell branch");
const LOST = ofViscous("branchDissipation", "Energy dissipated in each strain, per unit stiffness, 6 a point");

/**
 * The viscous state of one layer of one patch. A strain array has `size` entries, of which the first `primary` are Γ and K and
 * the rest their derivatives by arc length.
 */
export class Branches {
  /** εⁿ⁻¹, then εⁿ⁻¹ − εⁿ⁻², then h of each branch, then the energy dissipated in each primary entry. */
  readonly state: Float64Array;
  readonly #law: MaxwellStep;
  readonly #size: number;
  readonly #primary: number;
  #flows?: Flows;

  static stateSize(branches: number, size: number, primary: number): number {
    return branches && (branches + 2) * size + primary;
  }

  constructor(law: MaxwellStep, state: Float64Array, size: number, primary: number) {
    this.state = state;
    this.#law = law;
    this.#size = size;
    this.#primary = primary;
  }

  views(): View[] {
    const { state } = this, size = this.#size, edges = [0, size, 2 * size, state.length - this.#primary, state.length];
    if (state.length === 0) return [];
    return [LAST, CHANGE, SPRINGS, LOST].map((quantity, k) => (
      { quantity, array: state.subarray(edges[k], edges[k + 1]) }
    ));
  }

  /** Writes the part of the coming step's stress that is known beforehand. */
  recall(memory: Float64Array): void {
    const { moduli, decay, gain, lag } = this.#law, state = this.state, size = this.#size;
    if (moduli.length === 0) return void clear(memory);
    let onLast = 0, onChange = 0;
    for (let k = 0; k < moduli.length; k++) onLast += moduli[k] * gain[k], onChange += moduli[k] * lag[k];
    for (let i = 0; i < size; i++) memory[i] = -onLast * state[i] - onChange * state[size + i];
    for (let k = 0; k < moduli.length; k += 4) {
      // Four branches at a time. Those past the last repeat it, with no weight.
      const last = moduli.length - 1,
        k1 = Math.min(k + 1, last),
        k2 = Math.min(k + 2, last),
        k3 = Math.min(k + 3, last);
      const w0 = moduli[k] * decay[k], w1 = k1 > k ? moduli[k1] * decay[k1] : 0;
      const w2 = k2 > k1 ? moduli[k2] * decay[k2] : 0, w3 = k3 > k2 ? moduli[k3] * decay[k3] : 0;
      const h0 = (k + 2) * size, h1 = (k1 + 2) * size, h2 = (k2 + 2) * size, h3 = (k3 + 2) * size;
      for (let i = 0; i < size; i++) {
        memory[i] += w0 * state[h0 + i] + w1 * state[h1 + i] + w2 * state[h2 + i] + w3 * state[h3 + i];
      }
    }
    if (this.#law.substep > 0) (this.#flows ??= new Flows(this.#law, size)).recall(memory);
  }

  /** Ends a substep of a Runge–Kutta step at `strain`. */
  endSubstep(strain: Float64Array): void {
    this.#flows?.keep(strain, this.state, 2 * this.#size);
  }

  /** Ends the step at `strain`. What a branch takes in and does not store is dissipated. */
  commit(strain: Float64Array): void {
    const law = this.#law, state = this.state, size = this.#size, count = law.moduli.length;
    if (count === 0) return;
    const lost = (count + 2) * size, flowing = law.step > 0 ? this.#primary : 0;
    if (law.substep > 0) this.endSubstep(strain), this.#flows!.commit(state, 2 * size, lost);
    // Until the end, the last strain's place holds the new change.
    for (let i = 0; i < size; i++) state[i] = strain[i] - state[i];
    for (let k = 0; law.substep === 0 && k < count; k += 2) {
      // Two branches at a time. An odd one is paired with itself, and counts once.
      const j = Math.min(k + 1, count - 1), a = (k + 2) * size, b = (j + 2) * size;
      const decayA = law.decay[k], gainA = law.gain[k], lagA = law.lag[k], modulusA = law.moduli[k];
      const decayB = law.decay[j], gainB = law.gain[j], lagB = law.lag[j], modulusB = j > k ? law.moduli[j] : 0;
      const meanA = modulusA * law.meanOfOld[k], meanB = modulusB * law.meanOfOld[j];
      const ofChange = modulusA * law.meanOfChange[k] + modulusB * law.meanOfChange[j];
      for (let i = 0; i < size; i++) {
        const change = state[i], before = state[size + i], oldA = state[a + i], oldB = state[b + i];
        const newA = state[a + i] = decayA * oldA + gainA * change - lagA * before;
        const newB = state[b + i] = decayB * oldB + gainB * change - lagB * before;
        if (i >= flowing) continue;
        state[lost + i] += (meanA * oldA + meanB * oldB + ofChange * change) * change -
          0.5 * (modulusA * (newA + oldA) * (newA - oldA) + modulusB * (newB + oldB) * (newB - oldB));
      }
    }
    state.copyWithin(size, 0, size).set(strain);
  }

  /** The energy in the springs for six primary entries from i, after `commit`. `strain` is the long-term spring's. */
  stored(strain: Float64Array, stiffness: Float64Array, i: number): number {
    const { moduli, material } = this.#law, size = this.#size;
    const c0 = stiffness[i], c1 = stiffness[i + 1], c2 = stiffness[i + 2];
    const c3 = stiffness[i + 3], c4 = stiffness[i + 4], c5 = stiffness[i + 5];
    let sum = 0;
    for (let k = -1; k < moduli.length; k++) {
      const h = k < 0 ? strain : this.state, at = k < 0 ? i : (k + 2) * size + i;
      const h0 = h[at], h1 = h[at + 1], h2 = h[at + 2], h3 = h[at + 3], h4 = h[at + 4], h5 = h[at + 5];
      sum += (k < 0 ? material.longTerm : moduli[k]) *
        (c0 * h0 * h0 + c1 * h1 * h1 + c2 * h2 * h2 + c3 * h3 * h3 + c4 * h4 * h4 + c5 * h5 * h5);
    }
    return sum / 2;
  }

  /** The energy dissipated in primary entry i, per unit stiffness. */
  dissipated(i: number): number {
    const count = this.#law.moduli.length;
    return count && this.state[(count + 2) * this.#size + i];
  }
}
