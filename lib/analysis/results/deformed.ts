/** Shape setting: beams whose shape without stress is the deformed shape of a run. */
import { angleTo } from "../../geometry/directors.ts";
import { angleBetween } from "../../geometry/paths/regularity.ts";
import { smoothCurve, smoothDistribution } from "../../geometry/smoothing.ts";
import { brief, options, show } from "../../math/check.ts";
import { frozen } from "../../math/frozen.ts";
import { add, norm, type Vec3 } from "../../math/vector.ts";
import type { Beam } from "../../model/beam.ts";
import type { Layout } from "../../model/layout/layout.ts";
import { Material } from "../../model/material/material.ts";
import { reshaped } from "../../model/nets/reshaped.ts";
import type { StructuralResponse } from "../../model/response/response.ts";
import type { Station } from "../../model/response/station.ts";
import type { ProfileData } from "../../model/section/profile.ts";
import type { SectionData } from "../../model/section/section.ts";
import type { StoredStage } from "./stage-reader.ts";

/** What `deformedBeams` can be told. */
export interface DeformedBeamsOptions {
  /** The time of the shape. Defaults to the last. */
  t?: number;
  /** The new beams' material, or a function of the old beam. Where there is none, a beam keeps its own. */
  material?: Material | ((beam: Beam) => Material | undefined);
}

const WHAT = "deformedBeams";
/** The bounds of the fit's relative tolerance. A coarser one would change the stiffness of a curved strut. */
const FINEST = 1e-8, COARSEST = 1e-3;
/** The first fit has a span for each so many radians by which the sections turn. */
const TURN_A_SPAN = 2;
/** The error of a section's angle, in radians, over the relative tolerance. It has the slope of the axis's error. */
const ANGLE_SLACK = 10;

/** For each beam, the initial position of each end and of each joint inside it, by the fraction. */
function jointsOf({ segments, ports, nodes }: Layout): Map<number, Vec3>[] {
  const ends = segments.flatMap(({ beam, from, to, a, b }) => [
    { beam, fraction: from, node: ports[a].node },
    { beam, fraction: to, node: ports[b].node },
  ]);
  const atNode = Map.groupBy(ends, ({ node }) => node), joints: Map<number, Vec3>[] = [];
  for (const { beam, fraction, node } of ends) {
    if (fraction % 1 === 0 || atNode.get(node)!.length > 2) (joints[beam] ??= new Map()).set(fraction, nodes[node]);
  }
  return joints;
}

const layersAtRest = (data: SectionData): SectionData =>
  data.kind === "layered" ? { ...data, layers: data.layers.map((layer) => ({ ...layer, prestrain: 0 })) } : data;

function withoutPrestrain(data: ProfileData): ProfileData {
  if (data.kind !== "varying") return frozen(layersAtRest(data));
  const { reference, fit } = data, sizes = fit.size - (reference.kind === "layered" ? reference.layers.length : 0);
  const series = fit.series.map((terms) => terms.map((term, k) => k % fit.size < sizes ? term : 0));
  return { ...data, reference: layersAtRest(reference), fit: { ...fit, series } };
}

/** The angle through which the sections turn along a beam. A hinge that has turned is refused. */
function turningOf(label: string, stations: readonly Station[]): number {
  return stations.slice(1).reduce((sum, { directors, fraction }, i) => {
    const angle = Math.max(...directors.map((director, k) => angleBetween(director, stations[i].directors[k])));
    if (fraction > stations[i].fraction || angle < COARSEST) return sum + angle;
    throw new RangeError(
      `${WHAT}: ${label} has turned by ${brief(angle, 3)} rad at a joint inside it, at the fraction ` +
        `${brief(fraction)}. A beam cannot have a kink: make it two beams that meet there`,
    );
  }, 0);
}

function materialOf(label: string, beam: Beam, given: DeformedBeamsOptions["material"]): Material {
  const material = typeof given === "function" ? given(beam) : given;
  if (material === undefined) return beam.material;
  if (!(material instanceof Material)) {
    throw new TypeError(`${WHAT}: material must be made by prony or superelastic, got ${show(material)}`);
  }
  if (!beam.layerMaterials) return material;
  throw new TypeError(
    `${WHAT}: ${label} has layers, which keep their own materials. Leave material out, or give a function of the ` +
      "beam that returns undefined for it",
  );
}

/** The fractions inside a beam at which any model of it is cut, and its bend may jump. */
function cornersOf({ axis: { path }, sectionBreaks }: Beam, joints: Map<number, Vec3>, near: number): number[] {
  const corners = [...joints.keys()];
  for (const fraction of [...path.breaks.map((u) => path.lengthAt(u) / path.length), ...sectionBreaks]) {
    if (corners.every((other) => Math.abs(other - fraction) > near)) corners.push(fraction);
  }
  return corners.sort((a, b) => a - b).slice(1, -1);
}

export function deformedBeams(
  result: StructuralResponse,
  stage: StoredStage,
  given: DeformedBeamsOptions = {},
): Beam[] {
  options(WHAT, given, ["t", "material"]);
  const { t } = given, { layout } = stage.model, joints = jointsOf(layout);
  const accuracy = Math.max(FINEST, Math.min(COARSEST, stage.plan.accuracy));
  const stations = result.beams.map((beam) => result.along(beam, t));
  const peak = stations.flat().reduce((most, { displacement }) => Math.max(most, norm(displacement)), 0);
  return result.beams.map((beam, i) => {
    const label = beam.name === undefined ? `beams[${i}]` : show(beam.name);
    const material = materialOf(label, beam, given.material);
    const spans = Math.max(1, Math.ceil(turningOf(label, stations[i]) / TURN_A_SPAN));
    // The new axis has the old one's parameter, in which the solver found the shape to be smooth.
    const old = beam.axis.path, parameterOf = (fraction: number) => old.parameterAt(fraction * old.length);
    const corners = cornersOf(beam, joints[i], layout.tolerance / beam.length);
    const exact = new Map([0, ...corners, 1].map((fraction) => [parameterOf(fraction), fraction]));
    const placeAt = (u: number) => beam.at(exact.get(u) ?? old.lengthAt(u) / old.length);
    const position = (u: number) => {
      const place = placeAt(u);
      return add(joints[i].get(place.fraction) ?? place.position, result.displacement(place, t));
    };
    const tolerance = Math.max(FINEST * beam.length, accuracy * Math.min(peak, beam.length / spans) / 2);
    const axis = smoothCurve(position, { tolerance, spans, corners: corners.map(parameterOf) }), { path } = axis;
    const fractionOf = (fraction: number) => path.lengthAt(parameterOf(fraction)) / path.length;
    const director = (u: number) => result.station(placeAt(u), t).directors[2];
    const slack = ANGLE_SLACK * tolerance * spans / beam.length;
    const angle = angleTo(director, path, 4 * spans);
    const twist = smoothDistribution(angle, { tolerance: slack, spans, corners: corners.map(fractionOf) });
    const isPlain = twist.fit.series.every((terms) => terms.reduce((sum, term) => sum + Math.abs(term), 0) <= slack);
    const { section, cable, degree, points, name, solidJoints } = beam.data;
    const data = { section: withoutPrestrain(section), up: director(0), cable, degree, points, name, solidJoints };
    const made = { material, layerMaterials: beam.layerMaterials };
    return reshaped(made, axis, isPlain ? data : { ...data, twist }, fractionOf);
  });
}
