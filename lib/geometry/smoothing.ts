/** The least-squares spline with few knots that stays within a tolerance of a function. */
import { BandedLU, BandShape } from "../math/banded.ts";
import { basis, greville, openKnots } from "../math/bspline.ts";
import { addScaled, distance, subtract, type Vec3, vectorAt } from "../math/vector.ts";
import { Curve, curve } from "./curve.ts";
import type { Distribution } from "./distribution.ts";
import { interpolate, nodes } from "./paths/chebyshev.ts";
import { pathFromData } from "./paths/path.ts";

/** What is asked of a fit on [0, 1]. */
export interface Smoothing {
  /** The largest distance from the function. */
  tolerance: number;
  /** The number of spans to start from. Each should hold less than one wave of the function. */
  spans: number;
  /** Rising parameters inside (0, 1) at which the fit passes through the function, and may change its bend. */
  corners?: readonly number[];
}

interface Spline {
  knots: Float64Array;
  /** `size` numbers for each basis function. */
  coefficients: Float64Array;
  size: number;
}

type Values = (u: number) => readonly number[];

/** Near the degree of the solver's splines, which then need not resolve these knots. */
const DEGREE = 7;
const SAMPLES = 16;
/** The weight of a point that the fit must pass through. */
const PINNED = 1e7;
/** A span is halved at most so often. What is left then is a jump, which no smooth fit follows. */
const MOST_HALVINGS = 8;

const shares = new Float64Array(DEGREE + 1);

function valueOf({ knots, coefficients, size }: Spline, u: number): number[] {
  const first = basis(DEGREE, knots, u, 0, shares), value = new Array<number>(size).fill(0);
  for (let j = 0; j <= DEGREE; j++) {
    for (let c = 0; c < size; c++) value[c] += shares[j] * coefficients[size * (first + j) + c];
  }
  return value;
}

/** Solves the normal equations, which are banded. */
function leastSquares(f: Values, knots: Float64Array, sites: readonly number[], pins: ReadonlySet<number>): Spline {
  const origin = f(0), size = origin.length, count = knots.length - DEGREE - 1;
  const coefficients = new Float64Array(size * count);
  const first = Int32Array.from({ length: count }, (_, i) => Math.max(0, i - DEGREE));
  const last = first.map((_, i) => Math.min(count - 1, i + DEGREE));
  const band = new Float64Array(count * (2 * DEGREE + 1)), rowAt = (i: number) => 2 * DEGREE * i + DEGREE;
  for (const u of sites) {
    const at = basis(DEGREE, knots, u, 0, shares), weight = pins.has(u) ? PINNED : 1, value = f(u);
    for (let i = 0; i <= DEGREE; i++) {
      for (let j = 0; j <= DEGREE; j++) band[rowAt(at + i) + at + j] += weight * shares[i] * shares[j];
      for (let c = 0; c < size; c++) coefficients[size * (at + i) + c] += weight * shares[i] * (value[c] - origin[c]);
    }
  }
  const matrix = new BandedLU(new BandShape(first, last)).factor((entries, starts) => {
    first.forEach((from, i) => entries.set(band.subarray(rowAt(i) + from, rowAt(i) + last[i] + 1), starts[i] + from));
  });
  for (let c = 0; c < size; c++) matrix.solve(coefficients, c, size);
  coefficients.forEach((_, k) => coefficients[k] += origin[k % size]);
  coefficients.set(origin), coefficients.set(f(1), size * (count - 1));
  return { knots, coefficients, size };
}

/** Halves the spans that miss the tolerance. At corners, derivatives up to `continuity` are continuous. */
function smoothed(given: Values, { tolerance, spans, corners = [] }: Smoothing, continuity: number): Spline {
  const known = new Map<number, readonly number[]>();
  const f = (u: number) => known.get(u) ?? known.set(u, given(u)).get(u)!;
  const parts = (a: number, b: number, count: number) =>
    Array.from({ length: count }, (_, k) => a + (b - a) * k / count);
  const pins = new Set([0, ...corners, 1]);
  let starts = [0, ...corners].flatMap((a, i) => {
    const b = corners[i] ?? 1;
    return parts(a, b, Math.ceil(spans * (b - a)));
  });
  for (let round = 0;; round++) {
    const sites = starts.map((a, i) => parts(a, starts[i + 1] ?? 1, SAMPLES));
    const interior = starts.slice(1).flatMap((u) => new Array<number>(pins.has(u) ? DEGREE - continuity : 1).fill(u));
    const spline = leastSquares(f, openKnots(DEGREE, interior), [...sites.flat(), 1], pins);
    const errorAt = (u: number) => Math.hypot(...valueOf(spline, u).map((value, c) => value - f(u)[c]));
    const next = sites.flatMap((own) => own.some((u) => errorAt(u) > tolerance) ? [own[0], own[SAMPLES / 2]] : own[0]);
    if (next.length === starts.length || round === MOST_HALVINGS) return spline;
    starts = next;
  }
}

/** The smooth curve near f, with f's own parameter and ends. It is a line if one is near enough. */
export function smoothCurve(f: (u: number) => Vec3, smoothing: Smoothing): Curve {
  const { knots, coefficients } = smoothed(f, smoothing, 1), { tolerance, corners = [] } = smoothing;
  const from = f(0), to = f(1), chord = subtract(to, from), points = [...coefficients];
  const sites = greville(DEGREE, knots), weights = Array.from(sites, () => 1);
  const isOnChord = (share: number, k: number) =>
    distance(vectorAt(points, 3 * k), addScaled(from, chord, share)) <= tolerance;
  if (corners.length === 0 && sites.every(isOnChord)) return curve.line(from, to);
  return new Curve(
    pathFromData({ kind: "spline", degree: DEGREE, knots: [...knots], points, weights, breaks: [...corners] }),
  );
}

/** The smooth distribution near f, which may have a kink at each corner. */
export function smoothDistribution(f: (fraction: number) => number, smoothing: Smoothing): Distribution {
  const spline = smoothed((fraction) => [f(fraction)], smoothing, 0), cuts = [...new Set(spline.knots)];
  const series = cuts.slice(1).map((b, i) => interpolate(nodes(cuts[i], b, DEGREE + 1).map((u) => valueOf(spline, u))));
  return { fit: { size: 1, cuts, series }, breaks: [...smoothing.corners ?? []] };
}
