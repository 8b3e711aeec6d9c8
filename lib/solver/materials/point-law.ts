/** The law of one fibre that is not linear. A fibre has a normal stress σ, and the shear stress τ of torsion. */
import type { Material } from "../../model/material/material.ts";

/** What a fibre's state begins with: its inelastic normal and shear strains. The law's own numbers follow. */
export const NORMAL = 0, SHEAR = 1;

/** What a law needs of the increment. */
export interface Increment {
  /** The effective Young's modulus of the material's springs and dashpots. */
  readonly modulus: number;
  /** The step in reduced time, and the temperature at its end, if the run has one. */
  readonly step: number;
  readonly temperature?: number;
}

/** One fibre, as a law meets it. */
export class Fibre {
  /** The stresses σ and τ that it would have with no inelastic strain at all. */
  normal = 0.5;
  shear = 0.5;
  /** Its state at the start of the increment and at the end are in these arrays, from `at` on. */
  last: Float64Array = new Float64Array();
  next: Float64Array = new Float64Array();
  at = 0;
  /** Whether the increment ends here. Until it does, only the two strains of `next` are read. */
  final = false;
  /** The derivative of the true σ and τ by those two stresses, row by row. */
  readonly tangent: Float64Array = new Float64Array(4);
}

/** What a fibre's state says, beyond its strains. Energies are per unit volume. */
export interface Report {
  plasticStrain: number;
  martensite: number;
  /** What it stores beyond the energy of its stress in the linear springs, and what it has dissipated. */
  stored: number;
  dissipated: number;
}

export interface PointLaw {
  /** The numbers in a fibre's state. All are 0 at first, and can be interpolated between fibres. */
  readonly size: number;
  /** Takes the coming increment, and returns von Mises's stress below which a fibre with no past stays linear. */
  begin(increment: Increment): number;
  /** Returns false if the fibre's state stays as it is. Otherwise it writes the `next` state and the `tangent`. */
  respond(fibre: Fibre): boolean;
  /** After a change of the mesh, takes up a little more inelastic strain, if adding it to the two strains does not. */
  absorb?(state: Float64Array, at: number, normal: number, shear: number): void;
  /** Reads a state. */
  report(state: Float64Array, at: number, out: Report): void;
}

/** A kind of law. It gives none for a material that is not its own. */
export type PointLawKind = (material: Material) => PointLaw | undefined;
