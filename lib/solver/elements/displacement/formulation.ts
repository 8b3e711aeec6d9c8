import { rotationMinimising } from "../../../geometry/frame.ts";
import { exactBreaks, nurbsPath, rationalBasis, refine } from "../../../geometry/paths/nurbs.ts";
import { vectorAt } from "../../../math/vector.ts";
import { fibres, yields } from "../../constitutive/fibres/section.ts";
import type { ShapeMaker } from "../data/grid.ts";
import type { Formulation } from "../formulation.ts";
import { DisplacementPatch } from "./patch.ts";
import { CARRIED } from "./update.ts";

/** The patch is isoparametric: its curve is a NURBS on its own knots. */
const shapeOf: ShapeMaker = (beam, { u0, u1 }, space) => {
  const nurbs = refine(beam.axis.path, u0, u1, space.degree, space.knots), path = nurbsPath(nurbs);
  const directors = new Float64Array(9), table = new Float64Array(space.table.length);
  beam.frame(u0, directors);
  space.points.forEach((xi, i) => rationalBasis(nurbs, xi, 2, table, 3 * i * (space.degree + 1)));
  return { path, u0: 0, u1: 1, frame: rotationMinimising(path, vectorAt(directors, 6)), table, curvatureSlopes: true };
};

export const displacement: Formulation = {
  breaks: exactBreaks,
  shapeOf,
  sizes: (n) => ({ coordinates: 6 * n, carried: CARRIED.size * n }),
  create: (parts) => new DisplacementPatch(parts),
  lacks(beam, physics) {
    if (fibres.accepts(beam, physics)) return yields(beam) ? "a material that yields or transforms" : "`thickCurves`";
    if (beam.layerMaterials) return "a layered section";
    return beam.twisted ? "a `twist`, or an `up` that is a function" : undefined;
  },
  strainSlopes: true,
  factorPrice: 10,
  axialNoise: 2e-9,
  locks: true,
};
