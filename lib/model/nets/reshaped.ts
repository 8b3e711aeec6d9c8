/** A beam on a new axis. */
import type { Curve } from "../../geometry/curve.ts";
import type { Piecewise } from "../../geometry/paths/chebyshev.ts";
import { frozen } from "../../math/frozen.ts";
import { Beam, type BeamData } from "../beam.ts";
import { profileFromData } from "../section/profile.ts";

/** Something that varies along a beam, with each of its pieces at a new fraction. */
function moved<T extends { fit: Piecewise; breaks: readonly number[] }>(along: T, to: (fraction: number) => number): T {
  const cuts = along.fit.cuts.map((cut) => cut === 0 || cut === 1 ? cut : to(cut));
  return frozen({ ...along, fit: { ...along.fit, cuts }, breaks: along.breaks.map(to) });
}

/**
 * The beam with this axis and this `data`, whose `up` and `twist` are meant for the new axis. Steps in the section and
 * the prestrain go with their points: `fractionOf` gives the new fraction of each old one.
 */
export function reshaped(
  { material, layerMaterials }: Pick<Beam, "material" | "layerMaterials">,
  axis: Curve,
  data: Omit<BeamData, "axis">,
  fractionOf: (fraction: number) => number,
): Beam {
  const section = data.section.kind === "varying" ? moved(data.section, fractionOf) : data.section;
  const prestrain = data.prestrain && moved(data.prestrain, fractionOf);
  return new Beam(axis, profileFromData(section, layerMaterials), material, { ...data, prestrain });
}
