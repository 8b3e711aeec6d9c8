import { Branches, type MaxwellStep } from "./maxwell.ts";

/**
 * The stiffness of a layer per unit Young's modulus, about its own centroid: the diagonals (A, A₂ G/E, A₃ G/E) and
 * (Jt G/E, J₂, J₃) at each point, and their derivatives by arc length.
 */
export interface LayerShape {
  stiffness: Float64Array;
  slope: Float64Array;
  /** The prestrain, as a strain array. */
  prestrain?: Float64Array;
  /** What actuation would make of it if it were free: strain arrays, each with its factor. */
  actuation?: { strain: Float64Array; factor(): number }[];
  /** Whether all six strains are shears, which heat leaves alone. */
  sheared?: boolean;
}

/**
 * The part of a section that is of one material, along one patch. A strain array has Γ and K at each of the n points,
 * then K,s (3 n) and, where it is needed, Γ,s (3 n). The stress per unit stiffness is `modulus · strain + memory`.
 */
export class Layer {
  readonly step: MaxwellStep;
  readonly shape: LayerShape;
  /** The strains about the layer's centroid, which its section keeps up to date. */
  readonly strain: Float64Array;
  readonly memory: Float64Array;
  readonly branches: Branches;
  modulus: number;
  #scratch?: Float64Array;
  /** The sum of its actuation, as of the last `actuate`. */
  readonly #free?: Float64Array;

  /** `memory` has the size of `strain`, and `state` that which `Branches` asks for. */
  constructor(step: MaxwellStep, shape: LayerShape, strain: Float64Array, memory: Float64Array, state: Float64Array) {
    this.step = step;
    this.shape = shape;
    this.strain = strain;
    this.memory = memory;
    this.modulus = step.modulus;
    this.branches = new Branches(step, state, strain.length, shape.stiffness.length);
    if (shape.actuation?.length) this.#free = new Float64Array(strain.length);
  }

  get #thermalStrain(): number {
    return this.shape.sheared ? 0 : this.step.thermalStrain;
  }

  /** Takes the coming increment's law. Heat and actuation strain every spring, and the prestrain only the long-term one. */
  begin(): void {
    const { step, memory, shape: { prestrain, stiffness } } = this;
    this.modulus = step.modulus;
    this.branches.recall(memory);
    if (this.#thermalStrain !== 0) {
      for (let e = 0; e < stiffness.length; e += 6) memory[e] -= step.modulus * step.thermalStrain;
    }
    this.#free?.fill(0), this.actuate();
    if (!prestrain) return;
    const modulus = step.material.longTerm * step.prestrainShare;
    for (let e = 0; e < prestrain.length; e++) memory[e] += modulus * prestrain[e];
  }

  /** Takes the present factors of its actuation. */
  actuate(): void {
    const { memory, modulus, shape } = this, free = this.#free;
    if (!free) return;
    for (let e = 0; e < free.length; e++) memory[e] += modulus * free[e], free[e] = 0;
    for (const { strain, factor } of shape.actuation!) {
      for (let e = 0, share = factor(); e < free.length; e++) free[e] += share * strain[e];
    }
    for (let e = 0; e < free.length; e++) memory[e] -= modulus * free[e];
  }

  endSubstep(): void {
    this.branches.endSubstep(this.mechanicalStrain());
  }

  /** Ends the increment at the evaluated strain. */
  commit(): void {
    this.branches.commit(this.mechanicalStrain());
  }

  /** Changes the modulus and keeps the evaluated stress, until the next `begin`. */
  rescale(modulus: number): void {
    for (let e = 0; e < this.strain.length; e++) this.memory[e] += (this.modulus - modulus) * this.strain[e];
    this.modulus = modulus;
  }

  /** The evaluated stress per unit stiffness in entry e. */
  stress(e: number): number {
    return this.modulus * this.strain[e] + this.memory[e];
  }

  /** The strain less that of heat and actuation. It is valid until the next call. */
  mechanicalStrain(): Float64Array {
    const { strain } = this, thermalStrain = this.#thermalStrain;
    const free = this.#free;
    if (thermalStrain === 0 && !free) return strain;
    const out = this.#scratch ??= strain.slice();
    out.set(strain);
    for (let e = 0; e < this.shape.stiffness.length; e += 6) out[e] -= thermalStrain;
    for (let e = 0; free && e < out.length; e++) out[e] -= free[e];
    return out;
  }

  /** Adds the committed stored and dissipated energy per unit length to `out[at]` and the next, every `stride`. */
  addEnergies(out: Float64Array, at: number, stride: number): void {
    const { branches, step, shape: { stiffness, prestrain } } = this, mechanical = this.mechanicalStrain();
    const spring = prestrain ? this.#scratch ??= mechanical.slice() : mechanical;
    for (let e = 0; prestrain && e < stiffness.length; e++) {
      spring[e] = mechanical[e] + step.prestrainShare * prestrain[e];
    }
    for (let i = 0; i < stiffness.length; i += 6, at += stride) {
      out[at] += branches.stored(spring, stiffness, i);
      if (step.moduli.length === 0) continue;
      for (let e = i; e < i + 6; e++) out[at + 1] += stiffness[e] * branches.dissipated(e);
    }
  }

  /** Adds the squares of the stress that straining has caused, and of that strain, in the energy norm. */
  addSquares(sums: [stress: number, strain: number], weightAt: (point: number) => number): void {
    const { step, shape: { stiffness, prestrain } } = this, strain = this.mechanicalStrain();
    const prestress = step.material.longTerm * step.prestrainShare;
    for (let i = 0; i < stiffness.length; i += 6) {
      for (let e = i, weight = weightAt(i / 6); e < i + 6; e++) {
        sums[0] += weight * Math.abs(stiffness[e]) * (this.stress(e) - (prestrain ? prestress * prestrain[e] : 0)) ** 2;
        sums[1] += weight * Math.abs(stiffness[e]) * strain[e] ** 2;
      }
    }
  }
}
