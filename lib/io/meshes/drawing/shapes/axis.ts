/** From the shapes of a drawing to the axes of beams. */
import { type Curve, curve } from "../../../../geometry/curve.ts";
import { nurbsPath } from "../../../../geometry/paths/nurbs.ts";
import { derivativeAt } from "../../../../geometry/paths/path.ts";
import { angleBetween, findStall, showPoint } from "../../../../geometry/paths/regularity.ts";
import { smoothCurve } from "../../../../geometry/smoothing.ts";
import { distance, subtract, type Vec3 } from "../../../../math/vector.ts";
import { line, nearestOn, normalOf, pointAt, type Shape, stationsOf } from "./shape.ts";

/** How closely a curve is followed where it cannot be kept as it is, over its length. */
const FIT = 1e-4;
/** A larger angle between neighbouring samples, in radians, is a cusp. */
const CUSP = 1;

/** Whether these points lie, in order, on the line between the first and the last. */
export function areInLine(points: readonly Vec3[], tolerance: number): boolean {
  const chord = line(points[0], points.at(-1)!);
  return distance(chord.from, chord.to) > tolerance &&
    points.every((point) => nearestOn(chord, point, 0, 1).gap <= tolerance);
}

/** The smooth curve that passes within `tolerance` of points that may be rounded. */
export function curveNear(points: Vec3[], tolerance: number): Curve {
  const { path, length } = curve.through(points);
  const sides = points.slice(1).map((point, i) => subtract(point, points[i]));
  const turning = sides.slice(1).reduce((sum, side, i) => sum + angleBetween(side, sides[i]), 0);
  const spans = Math.max(1, Math.min(Math.ceil(turning / 2), points.length >> 3));
  const point = (u: number) => derivativeAt(path, path.parameterAt(u * length), 0);
  return smoothCurve(point, { tolerance: Math.max(tolerance, FIT * length / spans / 10), spans });
}

/** Control points on top of one another stop a spline's parameter, so its shape is fitted anew. */
function refitted(shape: Shape): Curve {
  const stations = stationsOf(shape), all = [pointAt(shape, 0)];
  stations.slice(1).forEach((u, i) => {
    for (let k = 7; k >= 0; k--) all.push(pointAt(shape, u - (u - stations[i]) * k / 8));
  });
  const length = all.reduce((sum, point, i) => sum + distance(point, all[Math.max(0, i - 1)]), 0), points = [all[0]];
  for (const point of all) if (distance(point, points.at(-1)!) > length / all.length / 4) points.push(point);
  points[points.length - 1] = all.at(-1)!;
  const cusp = points.slice(1, -1).find((point, i) =>
    angleBetween(subtract(point, points[i]), subtract(points[i + 2], point)) > CUSP
  );
  if (cusp) throw new RangeError(`it has a cusp near ${showPoint(cusp)}. Split the curve there`);
  return curveNear(points, FIT * length);
}

/** The axis of a line, a circular arc or a spline. One that is straight to within `rounding` is a line. */
export function axisOf(shape: Shape, rounding: number): Curve {
  if (shape.kind === "line") return curve.line(shape.from, shape.to);
  if (shape.kind === "arc") {
    return curve.arc({ center: shape.center, start: pointAt(shape, 0), angle: shape.sweep, normal: normalOf(shape) });
  }
  const { degree, knots, points, weights } = shape;
  if (areInLine(points, rounding)) return curve.line(points[0], points.at(-1)!);
  const [own, control, heavy] = [knots, points.flat(), weights].map((numbers) => Float64Array.from(numbers));
  const path = nurbsPath({ degree, knots: own, points: control, weights: heavy });
  if (findStall(path, path.cuts) !== undefined) return refitted(shape);
  return curve.nurbs({ degree, knots, controlPoints: points, weights });
}
