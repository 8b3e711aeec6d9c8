import { scale, type Vec3 } from "../../math/vector.ts";
import type { Material } from "../material/material.ts";
import type { Section } from "./section.ts";

/** The mass of a beam, per unit initial length. */
export interface LineMass {
  mass: number;
  /** Where the centre of mass lies along director 3. */
  offset: number;
  /** The moments of inertia about directors 1, 2 and 3 through the axis. */
  inertia: Vec3;
}

/** A share of that mass. */
export const shareOf = ({ mass, offset, inertia }: LineMass, share: number): LineMass => (
  { mass: share * mass, offset, inertia: scale(inertia, share) }
);

/** The mass of a section of `material`, or of its layers' own. A material without a density has none. */
export function massOf({ layers, area, inertia: [j2, j3] }: Section, { density = 0 }: Material): LineMass {
  if (!layers) return { mass: density * area, offset: 0, inertia: [density * (j2 + j3), density * j2, density * j3] };
  let mass = 0, moment = 0, about2 = 0, about3 = 0;
  for (const { material, width, thickness, offset } of layers) {
    const own = (material.density ?? 0) * width * thickness;
    mass += own, moment += own * offset;
    about2 += own * (offset ** 2 + thickness ** 2 / 12), about3 += own * width ** 2 / 12;
  }
  return { mass, offset: mass && moment / mass, inertia: [about2 + about3, about2, about3] };
}
