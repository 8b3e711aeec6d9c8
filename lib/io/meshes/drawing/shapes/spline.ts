/** NURBS curves as drawings have them. The algorithms are those of Piegl and Tiller's "The NURBS Book". */
import { interpolateSpline } from "../../../../geometry/paths/nurbs.ts";
import { basis, MAX_SPLINE_DEGREE, openKnots } from "../../../../math/bspline.ts";
import { addScaled, distance, scale, subtract, unit, type Vec3, vectorAt } from "../../../../math/vector.ts";

export interface Spline {
  kind: "spline";
  degree: number;
  knots: number[];
  points: Vec3[];
  weights: number[];
}

const shares = new Float64Array(MAX_SPLINE_DEGREE + 1);

export function splinePoint({ degree, knots, points, weights }: Spline, u: number): Vec3 {
  const first = basis(degree, knots, u, 0, shares);
  let sum: Vec3 = [0, 0, 0], weight = 0;
  for (let j = 0; j <= degree; j++) {
    sum = addScaled(sum, points[first + j], shares[j] * weights[first + j]);
    weight += shares[j] * weights[first + j];
  }
  return scale(sum, 1 / weight);
}

export function bezier(points: Vec3[]): Spline {
  const degree = points.length - 1;
  return { kind: "spline", degree, knots: [...openKnots(degree, [])], points, weights: points.map(() => 1) };
}

/** Boehm's insertion, in place, until u stands `degree` times among the knots. */
function insertKnot({ degree, knots, points, weights }: Spline, u: number): void {
  for (let times = knots.filter((knot) => knot === u).length; times < degree; times++) {
    const span = knots.findLastIndex((knot) => knot <= u), first = span - degree + 1;
    const blends = Array.from({ length: degree - times }, (_, k) => {
      const i = first + k, share = (u - knots[i]) / (knots[i + degree] - knots[i]);
      const weight = (1 - share) * weights[i - 1] + share * weights[i];
      return {
        weight,
        point: addScaled(points[i - 1], subtract(points[i], points[i - 1]), share * weights[i] / weight),
      };
    });
    points.splice(first, blends.length - 1, ...blends.map(({ point }) => point));
    weights.splice(first, blends.length - 1, ...blends.map(({ weight }) => weight));
    knots.splice(span + 1, 0, u);
  }
}

/** The part between two knot values, on open knots from 0 to 1. */
export function splinePart(whole: Spline, from: number, to: number): Spline {
  const { degree } = whole;
  const snapped = (u: number) => whole.knots.find((knot) => Math.abs(knot - u) <= 1e-10 * (to - from)) ?? u;
  const [a, b] = [from, to].map((u) => whole.knots.includes(u) ? u : snapped(u));
  // Only the control points that are alive on the part are copied.
  const low = whole.knots.lastIndexOf(whole.knots.findLast((knot) => knot <= a)!) - degree;
  const high = whole.knots.findIndex((knot) => knot >= b);
  const part: Spline = {
    ...whole,
    knots: whole.knots.slice(low, high + degree + 1),
    points: whole.points.slice(low, high),
    weights: whole.weights.slice(low, high),
  };
  insertKnot(part, a), insertKnot(part, b);
  const { knots, points, weights } = part, first = knots.lastIndexOf(a) - degree, end = knots.indexOf(b);
  const interior = knots.slice(first + degree + 1, end).map((knot) => (knot - a) / (b - a));
  return {
    ...whole,
    knots: [...openKnots(degree, interior)],
    points: points.slice(first, end),
    weights: weights.slice(first, end),
  };
}

/** A spline on any knots, cut wherever they let it have a kink. */
export function smoothParts(spline: Spline): Spline[] {
  const { degree, knots, points } = spline, from = knots[degree], to = knots[points.length];
  const kinks = knots.filter((u, i) => u > from && u < to && u === knots[i + degree - 1]);
  const cuts = [...new Set([from, ...kinks, to])];
  return cuts.slice(1).map((cut, i) => splinePart(spline, cuts[i], cut));
}

/** The pull of an end on a cubic spline falls nearly fourfold at each point, so that this many erase it. */
const OVERLAP = 30;

/** The cubic through points at their chord lengths, with the given end tangents or else without curvature there. */
export function throughFitPoints(points: Vec3[], tangents: (Vec3 | undefined)[] = []): Spline {
  const sites = [0];
  for (let i = 1; i < points.length; i++) sites.push(sites[i - 1] + distance(points[i - 1], points[i]));
  const total = sites.at(-1)!, own = sites.map((site) => site / total), knots = openKnots(3, own.slice(1, -1));
  const [start, end] = [0, 1].map((k): Vec3 => tangents[k] ? scale(unit(tangents[k]), total) : [0, 0, 0]);
  const values = Float64Array.from(points.toSpliced(-1, 0, end).toSpliced(1, 0, start).flat());
  const orderAt = (row: number) => row === 1 || row === points.length ? (tangents[+(row > 1)] ? 1 : 2) : 0;
  interpolateSpline(3, knots, [0, ...own, 1], values, 3, orderAt);
  const control = Array.from({ length: points.length + 2 }, (_, i) => vectorAt(values, 3 * i));
  return { kind: "spline", degree: 3, knots: [...knots], points: control, weights: control.map(() => 1) };
}

/** The periodic cubic through points: the middle lap of one that runs on round the loop at both ends. */
export function loopThrough(points: Vec3[]): Spline {
  const count = points.length;
  const long = throughFitPoints(
    Array.from({ length: count + 1 + 2 * OVERLAP }, (_, i) => points[(i + (count - 1) * OVERLAP) % count]),
  );
  return splinePart(long, long.knots[3 + OVERLAP], long.knots[3 + OVERLAP + count]);
}
