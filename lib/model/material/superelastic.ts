/** Nitinol, and other superelastic alloys. */
import { options, positive } from "../../math/check.ts";
import { checkedProperties, Material, type PronyOptions } from "./material.ts";
import { checkedPlastic, type Plastic } from "./plastic.ts";
import {
  checkedTransformation,
  checkSuperelastic,
  type Transformation,
  TRANSFORMATION_OPTIONS,
} from "./transformation.ts";

/** What {@linkcode superelastic} takes. */
export interface SuperelasticOptions
  extends Transformation, Pick<PronyOptions, "poisson" | "density" | "expansion" | "name"> {
  /** Young's modulus of the austenite. */
  modulus: number;
  /** The yield of the martensite, which hardens isotropically. */
  plastic?: Pick<Plastic, "hardening">;
}

/**
 * A superelastic alloy such as Nitinol: Auricchio and Taylor's model with linear kinetics, as in Abaqus.
 *
 * @example
 * ```ts
 * import { superelastic } from "@viscobeam/viscobeam";
 *
 * const nitinol = superelastic({
 *   modulus: 60e3,
 *   poisson: 0.33,
 *   transformationStrain: 0.05,
 *   loading: [460, 500],
 *   unloading: [240, 200],
 * });
 * ```
 */
export function superelastic(given: SuperelasticOptions): Material {
  const what = "superelastic";
  options(what, given, ["modulus", "poisson", ...TRANSFORMATION_OPTIONS, "plastic", "density", "expansion", "name"]);
  const modulus = positive(`${what}: modulus`, given.modulus),
    transformation = checkedTransformation(what, given, modulus);
  if (given.plastic !== undefined) options(`${what}: plastic`, given.plastic, ["hardening", "kinematic"]);
  const plastic = given.plastic && checkedPlastic(`${what}: plastic`, given.plastic, modulus);
  if (plastic?.kinematic) {
    throw new RangeError(
      `${what}: plastic.kinematic is ${plastic.kinematic}, but martensite hardens only isotropically. Leave it out`,
    );
  }
  checkSuperelastic(what, transformation, plastic);
  const elastic = { longTerm: modulus, instantaneous: modulus, terms: [] };
  return new Material({ ...elastic, ...checkedProperties(what, given), plastic, transformation });
}
