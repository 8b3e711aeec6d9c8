/** The state of any cross-section, from a snapshot. */
import { logNear, quaternionAt, turn } from "../../math/rotation.ts";
import { add, addScaled, cross, dot, scale, subtract, type Vec3, vectorAt } from "../../math/vector.ts";
import type { Site } from "../../model/layout/locator.ts";
import type { Forces } from "../../model/response/acting.ts";
import type { Station } from "../../model/response/station.ts";
import { layerStresses } from "../../model/section/layer-stress.ts";
import { yields } from "../../solver/constitutive/fibres/section.ts";
import { TEMPERATURE, UNEVEN, UNEVEN_STRESS } from "../../solver/constitutive/graded/section.ts";
import { LAYER_STRESS } from "../../solver/constitutive/layered.ts";
import type { Field } from "../../solver/elements/data/field.ts";
import { METRIC, SPEED } from "../../solver/elements/data/grid.ts";
import { HEADER, POINT, PORT } from "../../solver/elements/data/snapshot.ts";
import { type PatchOutputs, SectionStrain } from "./section-strain.ts";

/** The rotation vector of a port's record, which may be interpolated in time. */
export function portRotation(record: Float64Array): Vec3 {
  return logNear(quaternionAt(record, PORT.quaternion), vectorAt(record, PORT.rotation));
}

/** The load on a port, with its follower part turned. */
export function portLoad(record: Float64Array): Forces {
  const part = (k: number) =>
    add(
      vectorAt(record, PORT.load + k),
      turn(quaternionAt(record, PORT.quaternion), vectorAt(record, PORT.follower + k)),
    );
  return { force: part(0), moment: part(3) };
}

export const forcesAt = (values: ArrayLike<number>, at: number): Forces => (
  { force: vectorAt(values, at), moment: vectorAt(values, at + 3) }
);

/** The station at a site in the field's segment. `snapshot` is the field's, and `lineLoad` and `outputs` give the segment's outputs in it. */
export function stationAt(
  field: Field,
  snapshot: Float64Array,
  { fraction, port }: Site,
  lineLoad: Float64Array,
  outputs: PatchOutputs = { output: () => new Float64Array(), thick: false },
): Station {
  const { beam } = field.grid, xi = field.grid.parameterAt(fraction), record = field.at(xi);
  const held = port === undefined ? undefined : snapshot.subarray(PORT.size * port);
  const displacement = vectorAt(held ?? record, 0), q = quaternionAt(held ?? record, POINT.quaternion);
  const position = add(beam.axis.point(fraction), displacement);
  const across = new SectionStrain(field, fraction, record, outputs),
    deformed = across.directors.map((d) => turn(q, d));
  const along = (axes: Vec3[], v: Vec3) => axes.map((d) => dot(d, v)) as Vec3;
  const { force, moment } = balancedForces(field, snapshot, fraction, xi, position, lineLoad);
  const sectionForce = along(deformed, force), sectionMoment = along(deformed, moment);
  const { section: shape, strain: axial, curvature, told } = across, springs = outputs.output(LAYER_STRESS.name);
  const strains = (shape.layers ?? [shape]).map((_, i) => across.peak(i));
  const [temperatures, uneven] = [TEMPERATURE, UNEVEN_STRESS].map(({ name }) =>
    field.valuesAt(outputs.output(name), xi)
  );
  const temperature = temperatures.at(-1);
  const more = (key: keyof typeof UNEVEN, layer = 0) => uneven[UNEVEN.size * layer + UNEVEN[key]] ?? 0;
  const plainStress = () => {
    const linear = across.peakStress(sectionForce, sectionMoment);
    return linear === undefined ? linear : Math.max(0, linear + more("peak"));
  };
  const layers = shape.layers && springs.length > 0
    ? layerStresses(shape.layers, field.valuesAt(springs, xi), sectionForce[2])
      .map(({ bottom, top, stress }, i) => ({
        bottom: bottom + more("bottom", i),
        top: top + more("top", i),
        stress: Math.max(0, stress + more("peak", i)),
        fibreStrain: strains[i],
        ...temperatures.length > 0 && { temperature: temperatures[i] },
      }))
    : undefined;
  return {
    fraction,
    position,
    displacement,
    rotation: held ? portRotation(held) : field.rotationAt(xi, record),
    directors: deformed as [Vec3, Vec3, Vec3],
    force,
    moment,
    sectionForce,
    sectionMoment,
    strain: axial,
    curvature,
    stress: told?.stress ??
      (layers ? Math.max(...layers.map(({ stress }) => stress)) : plainStress()),
    fibreStrain: Math.max(...strains),
    ...temperature !== undefined && { temperature },
    ...yields(beam) && { plasticStrain: told?.plasticStrain ?? 0, martensite: told?.martensite ?? 0 },
    ...layers &&
      { layers: told ? layers.map((layer) => ({ ...layer, stress: Math.min(layer.stress, told.stress) })) : layers },
    stored: Math.max(0, record[POINT.stored]),
    dissipated: Math.max(0, record[POINT.dissipated]),
  };
}

/**
 * The internal forces that statics gives from those at the segment's ends, which is more accurate than the material
 * law. With r the way from the start, n and z = m + r × n have the derivatives −n̄ and −m̄ − r × n̄.
 */
function balancedForces(
  field: Field,
  snapshot: Float64Array,
  fraction: number,
  xi: number,
  position: Vec3,
  lineLoad: Float64Array,
): Forces {
  const { grid, header } = field;
  const { beam, segment: { from, to, a, b }, space, metric } = grid, share = (fraction - from) / (to - from);
  const [start, end] = [[from, a], [to, b]].map(([f, port]) =>
    add(beam.axis.point(f), vectorAt(snapshot, PORT.size * port))
  );
  const first = forcesAt(header, HEADER.start), last = forcesAt(header, HEADER.end);
  if (share === 1) return last;
  let force = addScaled(scale(last.force, share), first.force, share - 1);
  let z = addScaled(scale(add(last.moment, cross(subtract(end, start), last.force)), share), first.moment, share - 1);
  const uniform = forcesAt(header, HEADER.load);
  if (share > 0 && (lineLoad.length > 0 || uniform.force.some((value) => value !== 0))) {
    // What is uniform in the derivatives is in the straight line between the ends already.
    const rates = new Float64Array(6 * space.size);
    space.points.forEach((point, i) => {
      const way = subtract(add(beam.axis.point(grid.fractionAt(point)), field.displacementOf(i)), start);
      const load = lineLoad.length > 0 ? forcesAt(lineLoad, 6 * i) : uniform, speed = metric[METRIC * i + SPEED];
      rates.set(scale(subtract(load.force, uniform.force), speed), 6 * i);
      rates.set(scale(add(subtract(load.moment, uniform.moment), cross(way, load.force)), speed), 6 * i + 3);
    });
    space.interpolate(rates, 6);
    const bulge = [0, 1, 2, 3, 4, 5].map((k) =>
      space.integral(rates, 6, k, xi) - share * space.integral(rates, 6, k, 1)
    );
    force = subtract(force, bulge), z = subtract(z, bulge.slice(3));
  }
  return { force, moment: subtract(z, cross(subtract(position, start), force)) };
}
