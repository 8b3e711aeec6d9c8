import type { Material } from "../../model/material/material.ts";
import { plasticity } from "./plasticity.ts";
import type { PointLaw, PointLawKind } from "./point-law.ts";
import { superelasticity } from "./superelasticity.ts";

/** Every law of a fibre. A material gets the first that accepts it, and is linear if none does. */
export const POINT_LAWS: PointLawKind[] = [superelasticity, plasticity];

export function pointLawOf(material: Material): PointLaw | undefined {
  for (const kind of POINT_LAWS) {
    const law = kind(material);
    if (law) return law;
  }
}
