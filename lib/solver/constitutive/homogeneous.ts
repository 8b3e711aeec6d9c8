/** A section of one material, about its centroid and principal axes: a modulus times a diagonal. */
import { carve } from "../../math/arrays.ts";
import { Layer } from "./layer.ts";
import { Branches } from "./maxwell.ts";
import {
  type SectionContext,
  type SectionKind,
  SectionLaw,
  type SectionPoints,
  type SectionTangent,
} from "./section-law.ts";

const strainsOn = (n: number, strainSlopes: boolean) => (strainSlopes ? 12 : 9) * n;

class HomogeneousSection extends SectionLaw {
  readonly strain: Float64Array;
  readonly resultants: Float64Array;
  readonly rigidities: Float64Array;
  readonly layers: [Layer];
  readonly coupled = false;
  /** The modulus that `rigidities` is of. */
  #modulus = NaN;

  constructor(context: SectionContext) {
    super(context);
    const { points, strainSlopes, stepOf, state, actuators } = context;
    const { beam, stiffness, slope } = points, size = strainsOn(stiffness.length / 6, strainSlopes);
    const [strain, resultants, rigidities, memory] = carve(size, size, stiffness.length, size);
    [this.strain, this.resultants, this.rigidities] = [strain, resultants, rigidities];
    const actuation = actuators?.map(({ strain: own, factor }) => (
      { strain: strain.map((_, e) => e < stiffness.length ? own[e % 6] : 0), factor }
    ));
    const shape = { stiffness, slope, prestrain: beam.prestrained ? prestrainOf(points, size) : undefined, actuation };
    this.layers = [new Layer(stepOf(beam.material), shape, strain, memory, state)];
    this.refresh();
  }

  respond(): void {
    const primary = this.rigidities.length;
    this.#respond(3, primary);
    this.#respond(0, 1.5 * primary);
  }

  respondMixed(): void {
    const { strain, resultants, rigidities } = this, { memory, shape: { stiffness } } = this.layers[0];
    for (let i = 0; i < stiffness.length; i += 6) {
      for (let e = i; e < i + 3; e++) strain[e] = (resultants[e] - stiffness[e] * memory[e]) / rigidities[e];
    }
    this.#respond(3, stiffness.length);
  }

  tangent(i: number, scale: number, { F, D, Ds }: SectionTangent): void {
    const { modulus, shape: { slope } } = this.layers[0], { rigidities } = this;
    for (let k = 0; k < 9; k++) F[k] = D[k] = Ds[k] = 0;
    for (let k = 0, e = 6 * i; k < 9; k += 4, e++) {
      F[k] = 1 / (scale * rigidities[e]);
      D[k] = scale * rigidities[e + 3];
      Ds[k] = scale * modulus * slope[e + 3];
    }
  }

  addStress(strain: Float64Array, at: number, k: number): void {
    const { memory, modulus } = this.layers[0];
    for (let e = 0; e < memory.length; e++) memory[e] += k * modulus * strain[at + e];
  }

  adopt(): void {
    const { memory, modulus, shape: { stiffness } } = this.layers[0];
    stiffness.forEach((c, e) => memory[e] = this.resultants[e] / c - modulus * this.strain[e]);
  }

  protected refresh(): void {
    const { modulus, shape: { stiffness } } = this.layers[0];
    if (modulus === this.#modulus) return;
    this.#modulus = modulus;
    for (let e = 0; e < stiffness.length; e++) this.rigidities[e] = modulus * stiffness[e];
  }

  /** The forces (`part` 0) or the couples (`part` 3), and their derivatives, which start at `slopes`. */
  #respond(part: number, slopes: number): void {
    const { strain, resultants } = this, { memory, modulus, shape: { stiffness, slope } } = this.layers[0];
    for (let i = part, d = slopes; i < stiffness.length; i += 6) {
      for (let e = i; e < i + 3; e++, d++) {
        const stress = modulus * strain[e] + memory[e];
        resultants[e] = stiffness[e] * stress;
        resultants[d] = stiffness[e] * (modulus * strain[d] + memory[d]) + slope[e] * stress;
      }
    }
  }
}

function prestrainOf(points: SectionPoints, size: number): Float64Array {
  const prestrain = new Float64Array(size), n = points.stiffness.length / 6;
  for (let i = 0; i < n; i++) {
    const [value, slope] = points.beam.prestrainAt(points.fractionOf(i), i === n - 1);
    prestrain[6 * i] = value;
    if (size > 9 * n) prestrain[9 * n + 3 * i] = slope;
  }
  return prestrain;
}

export const homogeneous: SectionKind = {
  accepts: () => true,
  stateSize: ({ material }, n, slopes) => Branches.stateSize(material.terms.length, strainsOn(n, slopes), 6 * n),
  create: (context) => new HomogeneousSection(context),
};
