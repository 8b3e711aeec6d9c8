/**
 * A section of bonded layers: networks of springs (model/section/laminate.ts), of which each has its layer's Maxwell
 * branches. Over an increment a spring's stress is `modulus · strain + memory`, so the resultants are C (Γ, K) + P.
 */
import { carve } from "../../math/arrays.ts";
import { SLOT } from "../../model/section/laminate.ts";
import { condensedSize } from "../../model/section/network.ts";
import { Layer, type LayerShape } from "./layer.ts";
import { Branches } from "./maxwell.ts";
import type { Quantity, View } from "./named.ts";
import {
  type Actuator,
  type SectionContext,
  type SectionKind,
  SectionLaw,
  type SectionPoints,
  type SectionTangent,
} from "./section-law.ts";
import { Stack } from "./stack.ts";

export const LAYER_STRESS: Quantity = {
  name: "layerStress",
  description: "At each point of a layered patch, for each layer, the stress per unit stiffness of its 12 springs",
};

/** The entry of K that couples with each entry of Γ: the layers are centred on director 3. */
const PARTNER = [4, 3, 5];

/** A physical layer is two `Layer`s, of six springs each. */
const partOf = (layer: number, slot: number) => 2 * layer + (slot < 6 ? 0 : 1);

class LayeredSection extends SectionLaw {
  readonly strain: Float64Array;
  readonly resultants: Float64Array;
  readonly rigidities: Float64Array;
  readonly layers: Layer[];
  readonly coupled = true;
  readonly #count: number;
  /** The stack of each point. Points of the same sizes share one. */
  readonly #stacks: Stack[] = [];
  readonly #moduli: Float64Array;
  /** P, and for each of `layers` its strain while the section has none. They are out of date if `stale`. */
  readonly #prestress: Float64Array;
  readonly #settled: Float64Array[];
  #stale = true;
  readonly #strains: Float64Array[];
  readonly #stresses: Float64Array;

  constructor(context: SectionContext) {
    super(context);
    const { points, stepOf, state, actuators = [] } = context;
    const { beam } = points, n = this.#count = points.stiffness.length / 6, materials = beam.layerMaterials!;
    [this.strain, this.resultants, this.#prestress, this.rigidities, this.#stresses] = carve(
      ...[12 * n, 12 * n, 12 * n, 6 * n, SLOT.count * materials.length * n],
    );
    this.#moduli = new Float64Array(materials.length).fill(NaN);
    const shapes = materials.flatMap(() =>
      [false, true].map((sheared): LayerShape => {
        const prestrain = beam.prestrained && !sheared ? new Float64Array(12 * n) : undefined;
        return { stiffness: new Float64Array(6 * n), slope: new Float64Array(6 * n), prestrain, sheared };
      })
    );
    this.#measure(points, shapes);
    for (const actuator of actuators) this.#actuate(actuator, shapes);
    let next = 0;
    this.layers = shapes.map((shape, k) => {
      const material = materials[k >> 1], size = Branches.stateSize(material.terms.length, 12 * n, 6 * n);
      const [strain, memory] = carve(12 * n, 12 * n);
      return new Layer(stepOf(material), shape, strain, memory, state.subarray(next, next += size));
    });
    this.#strains = this.layers.map(({ strain }) => strain);
    this.#settled = shapes.map(() => new Float64Array(12 * n));
    this.refresh();
  }

  /** Makes the stacks, and fills in the layers' stiffnesses and prestrains. */
  #measure(points: SectionPoints, shapes: LayerShape[]): void {
    const { beam } = points, n = this.#count, bySizes = new Map<string, Stack>();
    for (let i = 0; i < n; i++) {
      const fraction = points.fractionOf(i), last = i === n - 1, layers = beam.sectionAt(fraction, last).layers!;
      const rates = beam.layerRates(fraction, last), [common, commonSlope] = beam.prestrainAt(fraction, last);
      const key = rates?.beside ? `${i}` : layers.map(({ thickness, width }) => [thickness, width]).join();
      const stack = this.#stacks[i] = bySizes.get(key) ?? new Stack(points, i, fraction, last);
      bySizes.set(key, stack);
      for (const { layer, slot, stiffness } of stack.networks.flatMap(({ springs }) => springs)) {
        const shape = shapes[partOf(layer, slot)];
        shape.stiffness[6 * i + slot % 6] = stiffness;
        shape.slope[6 * i + slot % 6] = stack.slopes[SLOT.count * layer + slot];
      }
      layers.forEach((layer, k) => {
        const { prestrain } = shapes[2 * k];
        if (!prestrain) return;
        prestrain[6 * i] = common + layer.prestrain;
        prestrain[this.#slopeOf(i, 0)] = commonSlope + (rates?.prestrains[k] ?? 0) / beam.length;
      });
    }
  }

  /** Gives the springs of the layers that an actuator changes the strains that go with its shape. */
  #actuate({ strain, layer: only, factor }: Actuator, shapes: LayerShape[]): void {
    const arrays = shapes.map(() => new Float64Array(this.strain.length));
    this.#stacks.forEach((stack, i) => {
      for (const { layer, slot, value, slope } of stack.strainsOf(strain)) {
        const array = arrays[partOf(layer, slot)];
        array[6 * i + slot % 6] = value, array[this.#slopeOf(i, slot % 6)] = slope;
      }
    });
    shapes.forEach((shape, k) => {
      if (only === undefined || only === k >> 1) (shape.actuation ??= []).push({ strain: arrays[k], factor });
    });
  }

  /** Where a strain array has the derivative of entry k of point i. */
  #slopeOf(i: number, k: number): number {
    return (k < 3 ? 9 : 6) * this.#count + 3 * i + k % 3;
  }

  respond(): void {
    this.#recall();
    for (let i = 0; i < this.#count; i++) for (let k = 0; k < 6; k++) this.#resultant(i, k);
    this.#spread();
  }

  respondMixed(): void {
    this.#recall();
    const { strain, resultants } = this, prestress = this.#prestress;
    for (let i = 0; i < this.#count; i++) {
      const { matrix: c, matrixSlope: cs } = this.#stacks[i];
      for (let k = 0; k < 3; k++) {
        const l = PARTNER[k], e = 6 * i + k, d = this.#slopeOf(i, k), curvature = strain[6 * i + l];
        strain[e] = (resultants[e] - prestress[e] - c[6 * k + l] * curvature) / c[7 * k];
        const known = cs[7 * k] * strain[e] + cs[6 * k + l] * curvature + c[6 * k + l] * strain[this.#slopeOf(i, l)];
        strain[d] = (resultants[d] - prestress[d] - known) / c[7 * k];
        this.#resultant(i, l);
      }
    }
    this.#spread();
  }

  /** Entry k of the resultants at point i, and its derivative. */
  #resultant(i: number, k: number): void {
    const { strain, resultants } = this, { matrix: c, matrixSlope: cs } = this.#stacks[i];
    const l = k < 3 ? PARTNER[k] : PARTNER.indexOf(k), e = 6 * i, d = this.#slopeOf(i, k);
    resultants[e + k] = this.#prestress[e + k] + c[7 * k] * strain[e + k] + c[6 * k + l] * strain[e + l];
    resultants[d] = this.#prestress[d] + c[7 * k] * strain[d] + c[6 * k + l] * strain[this.#slopeOf(i, l)] +
      cs[7 * k] * strain[e + k] + cs[6 * k + l] * strain[e + l];
  }

  tangent(i: number, scale: number, { F, H, D, Hs, Ds }: SectionTangent): void {
    const { matrix: c, matrixSlope: cs } = this.#stacks[i];
    for (let k = 0; k < 9; k++) {
      F[k] =
        H[k] =
        D[k] =
        Hs[k] =
        Ds[k] =
          0;
    }
    for (let k = 0; k < 3; k++) {
      const l = PARTNER[k], lever = c[6 * k + l] / c[7 * k];
      F[4 * k] = 1 / (scale * c[7 * k]);
      H[3 * k + l - 3] = lever;
      Hs[3 * k + l - 3] = (cs[6 * k + l] - lever * cs[7 * k]) / c[7 * k];
      D[4 * (l - 3)] = scale * this.rigidities[6 * i + l];
      Ds[4 * (l - 3)] = scale * (cs[7 * l] - lever * (2 * cs[6 * k + l] - lever * cs[7 * k]));
    }
  }

  addStress(strain: Float64Array, at: number, k: number): void {
    const { layers } = this;
    this.#localise(strain, at, layers.map(({ memory }) => memory), layers.map(({ modulus }) => k * modulus));
    this.#stale = true;
  }

  adopt(outputs: (name: string) => Float64Array): void {
    const stresses = outputs(LAYER_STRESS.name), { layers } = this;
    for (const layer of layers) layer.strain.fill(0);
    this.#localise(this.strain, 0, this.#strains);
    layers.forEach(({ memory, modulus, strain }, k) => {
      for (let e = 0; e < 6 * this.#count; e++) memory[e] = stresses[this.#outputOf(k, e)] - modulus * strain[e];
    });
    this.#stale = true;
  }

  override outputs(): View[] {
    const { layers } = this, stresses = this.#stresses;
    for (let i = 0, at = 0; i < 6 * this.#count; i += 6) {
      for (const { modulus, strain, memory } of layers) {
        for (let e = i; e < i + 6; e++) stresses[at++] = modulus * strain[e] + memory[e];
      }
    }
    return [...super.outputs(), { quantity: LAYER_STRESS, array: this.#stresses }];
  }

  /** Where entry e of `layers[k]` is in the output. */
  #outputOf(k: number, e: number): number {
    return (e - e % 6) * this.layers.length + 6 * k + e % 6;
  }

  protected refresh(): void {
    const moduli = this.#moduli, { layers, rigidities } = this;
    this.#stale = true;
    if (moduli.every((modulus, k) => modulus === layers[2 * k].modulus)) return;
    for (let k = 0; k < moduli.length; k++) moduli[k] = layers[2 * k].modulus;
    this.#stacks.forEach((stack, i) => {
      if (stack !== this.#stacks[i - 1]) stack.condense(moduli);
      const c = stack.matrix;
      PARTNER.forEach((l, k) => {
        rigidities[6 * i + k] = c[7 * k];
        rigidities[6 * i + l] = c[7 * l] - c[6 * k + l] ** 2 / c[7 * k];
      });
    });
  }

  /** Brings what follows from the layers' memories up to date. */
  #recall(): void {
    if (!this.#stale) return;
    this.#stale = false;
    const { layers } = this, prestress = this.#prestress.fill(0);
    for (const settled of this.#settled) settled.fill(0);
    for (let i = 0; i < this.#count; i++) {
      const { networks, rows, rowSlopes, slopes } = this.#stacks[i];
      let first = 0;
      for (const { strains, springs } of networks) {
        const given = strains.length, width = given + springs.length, settles = springs[0].row.length > given;
        for (let e = 0; e < springs.length; e++) {
          const { layer, slot, stiffness } = springs[e], { memory } = layers[partOf(layer, slot)];
          const stress = memory[6 * i + slot % 6], rate = memory[this.#slopeOf(i, slot % 6)];
          if (stress === 0 && rate === 0) continue;
          const force = stiffness * stress, forceRate = stiffness * rate + slopes[SLOT.count * layer + slot] * stress;
          for (let p = 0, at = first + width * e; p < given; p++, at++) {
            prestress[6 * i + strains[p]] += rows[at] * force;
            prestress[this.#slopeOf(i, strains[p])] += rows[at] * forceRate + rowSlopes[at] * force;
          }
          for (let f = 0, at = first + given + e; settles && f < springs.length; f++, at += width) {
            const other = springs[f], settled = this.#settled[partOf(other.layer, other.slot)];
            settled[6 * i + other.slot % 6] += rows[at] * stress;
            settled[this.#slopeOf(i, other.slot % 6)] += rows[at] * rate + rowSlopes[at] * stress;
          }
        }
        first += width * springs.length;
      }
    }
  }

  /** Gives the layers the strains that go with the section's. */
  #spread(): void {
    for (let k = 0; k < this.layers.length; k++) this.#strains[k].set(this.#settled[k]);
    this.#localise(this.strain, 0, this.#strains);
  }

  /** Adds to an array of each layer, perhaps times its weight, the strain that the one at `strain[from]` gives it. */
  #localise(strain: Float64Array, from: number, arrays: Float64Array[], weights?: number[]): void {
    for (let i = 0; i < this.#count; i++) {
      const { networks, rows, rowSlopes } = this.#stacks[i];
      for (let k = 0, first = 0; k < networks.length; first += condensedSize(networks[k++])) {
        const { strains, springs } = networks[k], width = strains.length + springs.length;
        for (let p = 0; p < strains.length; p++) {
          const value = strain[from + 6 * i + strains[p]], rate = strain[from + this.#slopeOf(i, strains[p])];
          if (value === 0 && rate === 0) continue;
          for (let e = 0, at = first + p; e < springs.length; e++, at += width) {
            const { layer, slot } = springs[e], part = partOf(layer, slot), weight = weights ? weights[part] : 1;
            arrays[part][6 * i + slot % 6] += weight * rows[at] * value;
            arrays[part][this.#slopeOf(i, slot % 6)] += weight * (rows[at] * rate + rowSlopes[at] * value);
          }
        }
      }
    }
  }
}

export const layered: SectionKind = {
  accepts: ({ layerMaterials }) => layerMaterials !== undefined,
  stateSize: ({ layerMaterials }, n) =>
    layerMaterials!.reduce((sum, { terms }) => sum + 2 * Branches.stateSize(terms.length, 12 * n, 6 * n), 0),
  create: (context) => new LayeredSection(context),
};
