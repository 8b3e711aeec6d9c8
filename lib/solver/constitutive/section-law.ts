import type { Beam } from "../../model/beam.ts";
import type { Thermal } from "../../model/heat/heat.ts";
import type { Resolution } from "../../model/heat/nodes.ts";
import type { JointZone } from "../../model/layout/layout.ts";
import type { Material } from "../../model/material/material.ts";
import type { Heating } from "./heating.ts";
import type { Layer } from "./layer.ts";
import type { MaxwellStep } from "./maxwell.ts";
import type { Quantity, View } from "./named.ts";

export const THERMAL_STRAIN: Quantity = {
  name: "layerThermalStrain",
  description: "For each patch that has a material with an expansion, the thermal strain of each of its layers",
};

export const FREE_STRAIN: Quantity = {
  name: "freeStrain",
  description:
    "At each point of a patch with actuation or a field of temperature, for each layer, the axial strain on " +
    "the beam's axis, the twist and the two curvatures that would leave it without stress",
};

/** Where those four stand among a point's six strains. */
export const FREE = [0, 3, 4, 5];

/** A change of the shape that is free of stress: Γ and K of the section, or of one `layer`, times a factor. */
export interface Actuator {
  strain: readonly number[];
  layer?: number;
  factor(): number;
}

/** The points of a patch, as a section law sees them. */
export interface SectionPoints {
  readonly beam: Beam;
  /** The stiffness of the whole section per unit modulus of `beam.material`, six a point, and its derivatives. */
  readonly stiffness: Float64Array;
  readonly slope: Float64Array;
  /** The initial curvature, three a point. */
  readonly curvature: Float64Array;
  /** The fraction of the beam's length at point i. */
  fractionOf(i: number): number;
  /** Its beam's index, which a law in a field of temperature needs, and its zone if it is part of a solid joint. */
  readonly segment?: { beam: number; joint?: JointZone };
}

/** How a run that is not linear treats its sections: the fibres in a quadrant, and whether curved bars are thick. */
export interface Fibres {
  count: number;
  thick?: boolean;
}

/** What a section law is made from. */
export interface SectionContext {
  fibres?: Fibres;
  points: SectionPoints;
  actuators?: readonly Actuator[];
  heating?: Heating;
  /** Whether the formulation needs Γ,s. A law may keep it in any case. */
  strainSlopes: boolean;
  stepOf(material: Material): MaxwellStep;
  /** Its share of the system's state, of the size that its kind asked for. */
  state: Float64Array;
}

/** A kind of section law. */
export interface SectionKind {
  accepts(beam: Beam, physics?: { fibres?: Fibres; thermal?: Thermal }): boolean;
  /** Whether its laws are `pointwise`. */
  pointwise?: boolean;
  /** The numbers in its state, on n points. */
  stateSize(
    beam: Beam,
    n: number,
    strainSlopes: boolean,
    thermal?: { resolution: Resolution; fronts?: boolean },
  ): number;
  create(context: SectionContext): SectionLaw;
}

/**
 * The full 6 × 6 tangent of a section, solved for Γ and M, as three row-major 3 × 3 blocks:
 *
 *     δΓ = F δN − H δK,   δM = Hᵀ δN + D δK.
 *
 * `Hs` and `Ds` are the derivatives by arc length. Only a `coupled` law writes H and Hs.
 */
export type SectionTangent = Record<"F" | "H" | "D" | "Hs" | "Ds", Float64Array>;

/** Whatever stores strain energy: how the search for unstable modes, and the way to a stable state, get hold of it. */
export interface Deformable {
  readonly strain: Float64Array;
  /** Multiplies the stiffness and keeps the evaluated stress, until the next `begin`. */
  stiffen(factor: number): void;
  /** Adds, until the next `begin`, the stress of k times the strain array at `strain[at]`. */
  addStress(strain: Float64Array, at: number, k: number): void;
}

/**
 * What a law has that acts point by point, and gives no derivatives along the beam. It has four unknowns of its own at each
 * point, with the axial strain and the three curvatures, and remembers what it likes.
 */
export interface Pointwise {
  /** Its unknowns and an increment of them: shares of the system's arrays. */
  unknowns: Float64Array;
  delta: Float64Array;
  /** For each point, nothing until it has a past. They are replaced, never changed, so going back costs no copy. */
  memories: readonly (Float64Array | undefined)[];
  /** Linearises at the evaluated state, with the stiffness times `scale`. `tangent` and the next two use that. */
  linearise(scale: number): void;
  /** Writes the axial strain and the couples that would take up each point's own residual. Returns false if there is none. */
  release(out: Float64Array): boolean;
  /** Writes point i's part of `delta` for a `change` of its axial force and its curvatures, if it `follows` them at all. */
  follow(i: number, change: Float64Array): void;
  follows(i: number): boolean;
  /** Its unknowns, by name. They are among its outputs too, from which `pose` takes them. */
  views(): View[];
  pose(outputs: (name: string) => Float64Array): void;
  /** After `pose`, takes over the past of another patch. Each point lies some share of the way from an old one to the next. */
  inherit(old: Pointwise, places: readonly (readonly [point: number, share: number])[]): void;
}

/** A change to other moduli that has yet to be made, and the largest relative change of any. */
export interface Softening {
  change: number;
  apply(): void;
}

const NONE = new Float64Array(0);

/** The law of the sections of one patch: from their strains and its own state, resultants, tangent and energies. */
export abstract class SectionLaw implements Deformable {
  /** Γ and K at each point (6 n), then K,s (3 n), then, if it is kept, Γ,s (3 n). */
  abstract readonly strain: Float64Array;
  /** N and M, M,s and N,s, laid out as the strains. */
  abstract readonly resultants: Float64Array;
  /** The present EA, GA₂, GA₃, GJ, EJ₂ and EJ₃ at each point: the diagonals of F⁻¹ and D. */
  abstract readonly rigidities: Float64Array;
  abstract readonly layers: readonly Layer[];
  /** Whether stretching and shear couple with bending and twist. Such a law keeps Γ,s. */
  abstract readonly coupled: boolean;

  declare readonly pointwise?: Pointwise;

  /** Whether it gives no derivatives along the beam, so that its patch balances the projection of its couples. */
  get projected(): boolean {
    return this.pointwise !== undefined;
  }

  #thermal?: Float64Array;
  readonly #actuated?: { actuators: readonly Actuator[]; layers: number; free: Float64Array };

  constructor(context?: SectionContext) {
    if (!context?.actuators?.length) return;
    const { actuators, points: { beam, stiffness } } = context, layers = beam.layerMaterials?.length ?? 1;
    this.#actuated = { actuators, layers, free: new Float64Array(FREE.length * layers * stiffness.length / 6) };
  }

  /** From all the strains, all the resultants. */
  abstract respond(): void;

  /** From N, K, K,s and, if it is coupled, N,s: the rest of both arrays. */
  abstract respondMixed(): void;

  /** Writes the tangent at point i, with the stiffness times `scale`. */
  abstract tangent(i: number, scale: number, out: SectionTangent): void;

  abstract addStress(strain: Float64Array, at: number, k: number): void;

  /** Brings `rigidities`, and whatever else depends on the layers' moduli, up to date. */
  protected abstract refresh(): void;

  /** What it adds to a snapshot. */
  outputs(): View[] {
    const array = this.thermalStrains(), free = this.freeStrains();
    const views: View[] = array.length > 0 ? [{ quantity: THERMAL_STRAIN, array }] : [];
    if (free.length > 0) views.push({ quantity: FREE_STRAIN, array: free });
    return views;
  }

  /** `FREE_STRAIN`, or none. It is valid until the next call. */
  freeStrains(): Float64Array {
    if (!this.#actuated) return NONE;
    const { actuators, layers, free } = this.#actuated;
    free.fill(0);
    for (const { strain, layer, factor } of actuators) {
      for (let at = 4 * (layer ?? 0), share = factor(); at < free.length; at += layer === undefined ? 4 : 4 * layers) {
        for (let k = 0; k < 4; k++) free[at + k] += share * strain[FREE[k]];
      }
    }
    return free;
  }

  /** The thermal strain of each layer of the section, or none if no material expands. It is valid until the next call. */
  thermalStrains(): Float64Array {
    const { layers } = this;
    const out = this.#thermal ??= layers.some(({ step }) => step.material.expansion !== undefined)
      ? new Float64Array(layers.filter(({ shape }) => !shape.sheared).length)
      : NONE;
    for (let k = 0, i = 0; i < out.length; k++) if (!layers[k].shape.sheared) out[i++] = layers[k].step.thermalStrain;
    return out;
  }

  /** Takes the coming increment's law. */
  begin(): void {
    for (const layer of this.layers) layer.begin();
    this.refresh();
  }

  /** Takes the present factors of its actuation, and keeps the rest of the law. */
  actuate(): void {
    if (!this.#actuated) return;
    for (const layer of this.layers) layer.actuate();
    this.refresh();
  }

  /** Ends an inner substep of a Runge–Kutta step at the evaluated strain. The state stays that of the step's start. */
  endSubstep(): void {
    for (const layer of this.layers) layer.endSubstep();
  }

  /** Ends the increment at the evaluated strain. */
  commit(): void {
    for (const layer of this.layers) layer.commit();
  }

  /** Adds the committed stored and dissipated energy per unit length to `out[at]` and the next, every `stride`. */
  addEnergies(out: Float64Array, at: number, stride: number): void {
    for (const layer of this.layers) layer.addEnergies(out, at, stride);
  }

  /** Gives each layer another modulus and keeps the evaluated stress, until the next `begin`. */
  rescale(modulusOf: (layer: Layer) => number): void {
    for (const layer of this.layers) layer.rescale(modulusOf(layer));
    this.refresh();
  }

  /**
   * The change to secant moduli times a `factor`, which keeps the evaluated stress until the next `begin`. `secant` has
   * those of layers. A law that finds its own keeps them above the `least`.
   */
  softening(secant: (layer: Layer) => number, _least: (material: Material) => number, factor: number): Softening {
    const modulusOf = (layer: Layer) => factor * secant(layer);
    const change = this.layers.reduce(
      (most, layer) => Math.max(most, Math.abs(modulusOf(layer) / layer.modulus - 1)),
      0,
    );
    return { change, apply: () => this.rescale(modulusOf) };
  }

  /** As `addStress`, and moves the dashpots so that the stress lasts. */
  disturb(mode: Float64Array, at: number, k: number): void {
    const memories = this.layers.map(({ memory }) => memory.slice());
    this.addStress(mode, at, k);
    this.layers.forEach(({ memory, modulus, branches, step }, index) => {
      for (let e = 2 * memory.length; e < (2 + step.moduli.length) * memory.length; e++) {
        branches.state[e] += (memory[e % memory.length] - memories[index][e % memory.length]) / modulus;
      }
    });
  }

  /** On a new mesh, takes the evaluated strains for the last ones. So much had been dissipated at each point. */
  settle(_dissipated: (i: number) => number): void {
    for (const layer of this.layers) {
      if (layer.branches.state.length > 0) layer.branches.state.set(layer.mechanicalStrain());
    }
  }

  /** Its share of the system's state, by name. */
  stateViews(): View[] {
    return this.layers.flatMap(({ branches }) => branches.views());
  }

  stiffen(factor: number): void {
    this.rescale(({ modulus }) => factor * modulus);
  }

  /**
   * Gives the layers the strains and stresses that go with `strain`, `resultants` (6 n of each, which the caller has
   * set) and its own `outputs` on these points. Their derivatives are left to the caller.
   */
  abstract adopt(outputs: (name: string) => Float64Array): void;
}
