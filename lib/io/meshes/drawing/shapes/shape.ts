/** The three shapes that a drawing is made of. Each has a parameter u from 0 to 1, and stays exact under affine maps. */
import { angleBetween } from "../../../../geometry/paths/regularity.ts";
import { add, addScaled, cross, distance, dot, norm, scale, subtract, unit } from "../../../../math/vector.ts";
import type { Vec3 } from "../../../../math/vector.ts";
import { type Affine, mapPoint, mapVector } from "./affine.ts";
import { type Spline, splinePart, splinePoint } from "./spline.ts";

export interface Line {
  kind: "line";
  from: Vec3;
  to: Vec3;
}

/** The points center + a cos φ + b sin φ of a circle or an ellipse, for φ from 0 to `sweep`, which is positive. */
export interface Arc {
  kind: "arc";
  center: Vec3;
  a: Vec3;
  b: Vec3;
  sweep: number;
  /** Whether the file gave it by its radius and its ends, which say little about an arc of about half a turn. */
  byRadius?: boolean;
}

export type Shape = Line | Arc | Spline;

export const TURN = 2 * Math.PI;

export const line = (from: Vec3, to: Vec3): Line => ({ kind: "line", from, to });

const radiusAt = (a: Vec3, b: Vec3, angle: number) => addScaled(scale(a, Math.cos(angle)), b, Math.sin(angle));

/** The arc of the ellipse with the conjugate radii a and b, from the angle `start` on. */
export const arc = (center: Vec3, a: Vec3, b: Vec3, start: number, sweep: number): Arc => (
  { kind: "arc", center, a: radiusAt(a, b, start), b: radiusAt(b, scale(a, -1), start), sweep }
);

/** The circular arc between two points that turns by `sweep` about a unit normal. */
export function arcBetween(from: Vec3, to: Vec3, sweep: number, normal: Vec3): Arc {
  const half = scale(subtract(to, from), 0.5), inward = cross(normal, half);
  const a = addScaled(scale(half, -1), inward, -1 / Math.tan(sweep / 2));
  return { kind: "arc", center: subtract(from, a), a, b: cross(normal, a), sweep };
}

export const normalOf = ({ a, b }: Arc): Vec3 => unit(cross(a, b));

export const isCircular = (shape: Arc): boolean =>
  Math.hypot(dot(shape.a, shape.a) - dot(shape.b, shape.b), dot(shape.a, shape.b)) < 1e-9 * dot(shape.a, shape.a);

export function pointAt(shape: Shape, u: number): Vec3 {
  if (shape.kind === "line") return u === 1 ? shape.to : addScaled(shape.from, subtract(shape.to, shape.from), u);
  if (shape.kind === "arc") return add(shape.center, radiusAt(shape.a, shape.b, u * shape.sweep));
  return u === 0 ? shape.points[0] : u === 1 ? shape.points.at(-1)! : splinePoint(shape, u);
}

/** The direction in which a shape leaves its start (0) or its end (1). */
export function leaving(shape: Shape, end: number): Vec3 {
  return unit(subtract(pointAt(shape, shape.kind === "line" ? 1 - end : Math.abs(end - 1e-4)), pointAt(shape, end)));
}

export function mapped(shape: Shape, map: Affine): Shape {
  if (shape.kind === "line") return line(mapPoint(map, shape.from), mapPoint(map, shape.to));
  if (shape.kind === "spline") return { ...shape, points: shape.points.map((point) => mapPoint(map, point)) };
  return { ...shape, center: mapPoint(map, shape.center), a: mapVector(map, shape.a), b: mapVector(map, shape.b) };
}

export function partOf(shape: Shape, from: number, to: number): Shape {
  if (shape.kind === "line") return line(pointAt(shape, from), pointAt(shape, to));
  if (shape.kind === "spline") return splinePart(shape, from, to);
  return arc(shape.center, shape.a, shape.b, from * shape.sweep, (to - from) * shape.sweep);
}

/** An arc as a rational quadratic, with a span for each third of a turn. */
function asSpline({ center, a, b, sweep }: Arc): Spline {
  const spans = Math.ceil(3 * sweep / TURN - 1e-9), half = sweep / spans / 2;
  const weights = Array.from({ length: 2 * spans + 1 }, (_, i) => i % 2 ? Math.cos(half) : 1);
  const points = weights.map((weight, i) => addScaled(center, radiusAt(a, b, i * half), 1 / weight));
  const knots = [0, ...Array.from({ length: 2 * spans + 2 }, (_, i) => (i >> 1) / spans), 1];
  return { kind: "spline", degree: 2, knots, points, weights };
}

/** The shape with its ends moved a little. A circular arc stays one, and an ellipse becomes a spline. */
export function withEnds(shape: Shape, from: Vec3, to: Vec3): Shape {
  if (shape.kind === "line") return line(from, to);
  if (shape.kind === "spline") return { ...shape, points: shape.points.with(0, from).with(-1, to) };
  if (!isCircular(shape)) return withEnds(asSpline(shape), from, to);
  const chord = subtract(to, from), normal = normalOf(shape);
  if (norm(chord) === 0) return { ...shape, center: subtract(from, shape.a), sweep: TURN };
  // The chord of a long arc says little about its size, so that keeps its middle instead of its angle.
  const middle = pointAt(shape, 0.5), atMiddle = angleBetween(subtract(from, middle), subtract(to, middle));
  const upright = unit(addScaled(normal, chord, -dot(normal, chord) / dot(chord, chord)));
  return arcBetween(from, to, shape.sweep < 0.75 * TURN ? shape.sweep : TURN - 2 * atMiddle, upright);
}

/** The turn of an arc's chord, in radians, and the chords on a span of a spline. */
const CHORD_TURN = 0.2, SPAN_CHORDS = 8;

/** Parameters between which a shape is nearly straight. */
export function stationsOf(shape: Shape): number[] {
  if (shape.kind === "line") return [0, 1];
  const cuts = shape.kind === "arc" ? [0, 1] : [...new Set(shape.knots)];
  const count = shape.kind === "arc" ? Math.ceil(shape.sweep / CHORD_TURN) + 1 : SPAN_CHORDS;
  const inSpan = (a: number, b: number) => Array.from({ length: count }, (_, k) => a + (b - a) * k / count);
  return [...cuts.slice(1).flatMap((cut, i) => inSpan(cuts[i], cut)), 1];
}

export const polygonOf = (shape: Shape): Vec3[] => stationsOf(shape).map((u) => pointAt(shape, u));

/** The length, to about a thousandth. */
export const lengthOf = (shape: Shape): number =>
  polygonOf(shape).reduce((sum, point, i, all) => i > 0 ? sum + distance(point, all[i - 1]) : 0, 0);

/** The point nearest to `target` on a nearly straight stretch, by projection on ever shorter chords. */
export function nearestOn(shape: Shape, target: Vec3, from: number, to: number): { u: number; gap: number } {
  let u = (from + to) / 2;
  for (let k = 0, reach = (to - from) / 2; k < (shape.kind === "line" ? 1 : 8); k++, reach /= 8) {
    const a = Math.max(from, u - reach), b = Math.min(to, u + reach), start = pointAt(shape, a);
    const chord = subtract(pointAt(shape, b), start), share = dot(subtract(target, start), chord) / dot(chord, chord);
    if (Number.isFinite(share)) u = Math.max(from, Math.min(to, a + share * (b - a)));
  }
  return { u, gap: distance(pointAt(shape, u), target) };
}

/** The distance of a point from a whole shape. */
export function gapTo(shape: Shape, target: Vec3): number {
  const stations = stationsOf(shape);
  return stations.slice(1).reduce((gap, u, i) => Math.min(gap, nearestOn(shape, target, stations[i], u).gap), Infinity);
}
