/** The schema of a saved run's beams. See run.ts before changing it. */
import type { Distribution } from "../../geometry/distribution.ts";
import type { ArcData, HelixData, LineData } from "../../geometry/paths/analytic.ts";
import type { Piecewise } from "../../geometry/paths/chebyshev.ts";
import type { PathData } from "../../geometry/paths/path.ts";
import type { SeriesData, SplineData } from "../../geometry/paths/piecewise.ts";
import type { Vec3 } from "../../math/vector.ts";
import { type Beam, type BeamData, beamFromData } from "../../model/beam.ts";
import type { Material } from "../../model/material/material.ts";
import type { LayerData } from "../../model/section/layers.ts";
import type { ProfileData, VaryingData } from "../../model/section/profile.ts";
import type { SectionData } from "../../model/section/section.ts";
import {
  byKind,
  choice,
  count,
  flag,
  listOf,
  optional,
  real,
  reals,
  record,
  text,
  tuple,
  union,
  vector,
} from "./codec.ts";

const fit = record<Piecewise>({ size: count, cuts: reals, series: listOf<readonly number[]>(reals) });
const pieces = { breaks: reals, ends: optional(tuple<readonly [Vec3, Vec3]>(vector, 2)), length: optional(real) };

export const axis = union<PathData>(byKind, {
  line: record<LineData>({ kind: choice("line"), from: vector, to: vector }),
  arc: record<ArcData>({ kind: choice("arc"), start: vector, radial: vector, normal: vector, angle: real }),
  helix: record<HelixData>({ kind: choice("helix"), radius: real, pitch: real, turns: real }),
  series: record<SeriesData>({ kind: choice("series"), fit, ...pieces }),
  spline: record<SplineData>({
    kind: choice("spline"),
    degree: count,
    knots: reals,
    points: reals,
    weights: reals,
    ...pieces,
  }),
});

type Shape<Kind> = Extract<SectionData, { kind: Kind }>;

const shapes = {
  circle: record<Shape<"circle">>({ kind: choice("circle"), radius: real }),
  tube: record<Shape<"tube">>({ kind: choice("tube"), radius: real, thickness: real }),
  square: record<Shape<"square">>({ kind: choice("square"), side: real }),
  rectangle: record<Shape<"rectangle">>({ kind: choice("rectangle"), width: real, height: real }),
  layered: record<Shape<"layered">>({
    kind: choice("layered"),
    layers: listOf(record<LayerData>({ thickness: real, width: real, prestrain: real })),
  }),
  custom: record<Shape<"custom">>({
    kind: choice("custom"),
    area: real,
    shearAreas: listOf(real, 2),
    torsion: real,
    inertia: listOf(real, 2),
  }),
};

const reference = union<SectionData>(byKind, shapes);
const varying = record<VaryingData>({ kind: choice("varying"), reference, fit, breaks: reals });

const distribution = record<Distribution>({ fit, breaks: reals });

/** A beam, with the index of its material and that of each layer's. */
export type SavedBeam = BeamData & { material: number; layerMaterials?: readonly number[] };

export const beam = record<SavedBeam>({
  axis,
  section: union<ProfileData>(byKind, { ...shapes, varying }),
  up: vector,
  twist: optional(distribution),
  prestrain: optional(distribution),
  cable: optional(flag),
  degree: optional(count),
  points: optional(count),
  name: optional(text),
  solidJoints: optional(flag),
  material: count,
  layerMaterials: optional(listOf(count)),
});

export function savedBeam(
  { data, material, layerMaterials }: Beam,
  indexOf: (material: Material) => number,
): SavedBeam {
  return { ...data, material: indexOf(material), ...layerMaterials && { layerMaterials: layerMaterials.map(indexOf) } };
}

export function loadedBeam(saved: SavedBeam, materialOf: (index: number) => Material): Beam {
  return beamFromData(saved, materialOf(saved.material), saved.layerMaterials?.map(materialOf));
}
