import type { Beam } from "../../model/beam.ts";
import type { Material } from "../../model/material/material.ts";
import type { Layer } from "./layer.ts";
import type { MaxwellStep } from "./maxwell.ts";
import type { Quantity, View } from "./named.ts";

export const THERMAL_STRAIN: Quantity = {
  name: "layerThermalStrain",
  description: "For each patch that has a material with an expansion, the thermal strain of each of its layers",
};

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
  /** Whether the formulation needs Γ,s. A law may keep it in any case. */
  strainSlopes: boolean;
  stepOf(material: Material): MaxwellStep;
  /** Its share of the system's state, of the size that its kind asked for. */
  state: Float64Array;
}

/** A kind of section law. */
export interface SectionKind {
  accepts(beam: Beam, physics?: { fibres?: Fibres }): boolean;
  /** Whether its laws are `pointwise`. */
  pointwise?: boolean;
  /** The numbers in its state, on n points. */
  stateSize(beam: Beam, n: number, strainSlopes: boolean): number;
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

  #thermal?: Float64Array;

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
    const array = this.thermalStrains();
    return array.length > 0 ? [{ quantity: THERMAL_STRAIN, array }] : [];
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

  stiffen(factor: number): void {
    this.rescale(({ modulus }) => factor * modulus);
  }

  /**
   * Gives the layers the strains and stresses that go with `strain`, `resultants` (6 n of each, which the caller has
   * set) and its own `outputs` on these points. Their derivatives are left to the caller.
   */
  abstract adopt(outputs: (name: string) => Float64Array): void;
}
