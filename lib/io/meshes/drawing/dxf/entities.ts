/** The shapes of DXF entities, in the coordinates of their block. */
import { MAX_SPLINE_DEGREE, openKnots, uniformKnots } from "../../../../math/bspline.ts";
import { cross, distance, norm, scale, unit, type Vec3 } from "../../../../math/vector.ts";
import { checkCounts } from "../../graph/graph.ts";
import type { Rounding } from "../rounding.ts";
import type { Affine } from "../shapes/affine.ts";
import { arc, arcBetween, line, mapped, type Shape, TURN } from "../shapes/shape.ts";
import { loopThrough, smoothParts, throughFitPoints } from "../shapes/spline.ts";
import type { DxfRecord } from "./records.ts";

/** Bits of group 70. */
const CLOSED = 1, SPATIAL = 8, MESH = 16 | 64, SPLINE_FRAME = 16;
/** A smaller bulge is a straight line. */
const LEAST_BULGE = 1e-7;
/** An arc whose angles differ by a turn to within this share is closed, however they were rounded. */
const NEARLY_CLOSED = 3e-4;
/** The most control or fit points of one spline. */
const MAX_POINTS = 10_000;

/** The object coordinate system of an entity, by the arbitrary axis algorithm of the DXF reference. */
export function objectAxes(entity: DxfRecord): Affine {
  const given = entity.vector(210, [0, 0, 1]);
  if (norm(given) === 0) throw entity.fault("has the extrusion direction [0, 0, 0]. Export the file again");
  const z = unit(given), isPolar = Math.abs(z[0]) < 1 / 64 && Math.abs(z[1]) < 1 / 64;
  const x = unit(cross(isPolar ? [0, 1, 0] : [0, 0, 1], z));
  return [x, cross(z, x), z, [0, 0, 0]];
}

/** The angle from `start` anticlockwise to `end`, in radians. */
function sweepOf(start: number, end: number): number {
  if (Math.abs(Math.abs(end - start) / TURN - 1) < NEARLY_CLOSED) return TURN;
  return ((end - start) % TURN + TURN) % TURN;
}

/** A bulge is the tangent of a quarter of the angle by which a side turns, anticlockwise if it is positive. */
function polyline(points: Vec3[], bulges: number[], isClosed: boolean): Shape[] {
  return points.slice(0, isClosed ? undefined : -1).flatMap((from, i): Shape[] => {
    const to = points[(i + 1) % points.length], bulge = bulges[i] ?? 0;
    if (distance(from, to) === 0) return [];
    if (Math.abs(bulge) < LEAST_BULGE) return [line(from, to)];
    return [arcBetween(from, to, 4 * Math.atan(Math.abs(bulge)), [0, 0, Math.sign(bulge)])];
  });
}

function fitted(entity: DxfRecord, given: Vec3[], isClosed: boolean): Shape[] {
  const points = given.filter((point, i) => i === 0 || distance(point, given[i - 1]) > 0);
  if (points.length < 2) throw entity.fault("has neither control points nor two fit points. Export the file again");
  const comesBack = distance(points[0], points.at(-1)!) === 0;
  if (isClosed && points.length > 2) return [loopThrough(comesBack ? points.slice(0, -1) : points)];
  return [throughFitPoints(points, [12, 13].map((code) => entity.points(code).find((tangent) => norm(tangent) > 0)))];
}

function controlled(entity: DxfRecord, points: Vec3[], isClosed: boolean): Shape[] {
  const degree = entity.number(71, 3), count = points.length;
  let knots = entity.numbers(40), weights = entity.numbers(41);
  if (!Number.isInteger(degree) || degree < 1 || degree > MAX_SPLINE_DEGREE || count < degree + +!isClosed) {
    throw entity.fault(`has the degree ${degree} and ${count} control points, which make no curve. Export it again`);
  }
  if (weights.length === 0) weights = points.map(() => 1);
  if (weights.length !== count || weights.some((weight) => weight <= 0)) {
    throw entity.fault(`needs a weight above 0 for each of its ${count} control points. Export it again`);
  }
  if (knots.length === 0) {
    knots = isClosed ? [0, ...uniformKnots(count), 1] : [...openKnots(degree, uniformKnots(count - degree))];
  }
  if (isClosed && knots.length === count + 1) {
    // One period is given: the knots and the first control points come round again.
    const own = knots, period = own[count] - own[0];
    knots = Array.from(
      { length: count + 2 * degree + 1 },
      (_, i) => own[(i - degree + count) % count] + period * Math.floor((i - degree) / count),
    );
    points = [...points, ...points.slice(0, degree)], weights = [...weights, ...weights.slice(0, degree)];
  }
  const wanted = points.length + degree + 1;
  if (knots.length !== wanted || knots.some((u, i) => u < knots[i - 1]) || knots[degree] === knots[points.length]) {
    throw entity.fault(`needs ${wanted} rising knots for its control points, and has ${knots.length}. Export it again`);
  }
  return smoothParts({ kind: "spline", degree, knots, points, weights });
}

/** Whether a spline says that it is closed. */
export const isClosedSpline = (entity: DxfRecord): boolean =>
  entity.type === "SPLINE" && (entity.number(70, 0) & CLOSED) !== 0;

/** The shapes of an entity, if it is of a kind that can be a strut. */
export function shapesOf(entity: DxfRecord, rounding: Rounding): Shape[] | undefined {
  const seen = (point: Vec3) => point.map((x) => rounding.see(x)) as Vec3;
  const point = (code: number, from = entity) =>
    seen([from.number(code), from.number(code + 10), from.number(code + 20, 0)]);
  const inPlane = (shapes: Shape[]) => {
    const axes = objectAxes(entity);
    return shapes.map((shape) => mapped(shape, axes));
  };
  const has = (bits: number, from = entity) => (from.number(70, 0) & bits) !== 0;
  switch (entity.type) {
    case "LINE":
      return [line(point(10), point(11))];
    case "CIRCLE":
    case "ARC": {
      const radius = rounding.see(entity.number(40));
      if (radius < 0) throw entity.fault(`has the radius ${radius}. Give one above 0`);
      const [start, end] = entity.type === "ARC" ? [50, 51].map((code) => entity.number(code) * TURN / 360) : [0, TURN];
      return inPlane([arc(point(10), [radius, 0, 0], [0, radius, 0], start, sweepOf(start, end))]);
    }
    case "ELLIPSE": {
      const major = point(11), minor = scale(cross(objectAxes(entity)[2], major), entity.number(40));
      const start = entity.number(41, 0);
      return [arc(point(10), major, minor, start, sweepOf(start, entity.number(42, TURN)))];
    }
    case "LWPOLYLINE": {
      const elevation = entity.number(38, 0), bulges: number[] = [];
      const points = entity.points(10).map(([x, y]) => seen([x, y, elevation]));
      checkCounts(entity.what, 0, points.length - 1);
      if (entity.number(90, points.length) !== points.length) {
        throw entity.fault(`announces ${entity.number(90)} vertices and has ${points.length}. Export the file again`);
      }
      for (const tag of entity.tags) {
        if (tag.code === 10) bulges.push(0);
        if (tag.code === 42) bulges[bulges.length - 1] = entity.numberOf(tag);
      }
      return inPlane(polyline(points, bulges, has(CLOSED)));
    }
    case "POLYLINE": {
      if (has(MESH)) return;
      const vertices = entity.vertices.filter((vertex) => !has(SPLINE_FRAME, vertex));
      const points = vertices.map((vertex) => point(10, vertex));
      if (has(SPATIAL)) return polyline(points, [], has(CLOSED));
      // Some programs give a polyline in space no flag, and some a plane one its elevation at each vertex.
      const elevation = entity.number(30, 0), level = points.map(([x, y, z]): Vec3 => [x, y, elevation || z]);
      return inPlane(polyline(level, vertices.map((vertex) => vertex.number(42, 0)), has(CLOSED)));
    }
    case "HELIX":
    case "SPLINE": {
      // A helix is a spline, followed by the data from which that was made.
      const end = entity.tags.findIndex(({ value }) => value === "AcDbHelix");
      if (end >= 0) entity.tags.length = end;
      const control = entity.points(10).map(seen), points = control.length > 0 ? control : entity.points(11).map(seen);
      if (points.length > MAX_POINTS) throw entity.fault(`has more than the limit of ${MAX_POINTS} points. Split it`);
      return (control.length > 0 ? controlled : fitted)(entity, points, has(CLOSED));
    }
  }
}
