/** Chooses each segment's knots: as the user asked, or where the geometry and the solution need them. */
import type { Piecewise } from "../../geometry/paths/chebyshev.ts";
import { uniformKnots } from "../../math/bspline.ts";
import type { Beam } from "../../model/beam.ts";
import { fitsOf, type Intensity, profileOn, type VaryingLoad } from "../../model/conditions/varying.ts";
import type { Layout, Segment } from "../../model/layout/layout.ts";
import { type Mesh, spansOf } from "../elements/data/discretisation.ts";
import { Grid, METRIC, SPEED } from "../elements/data/grid.ts";

/** Neighbouring spans differ in size by about this share at most: collocation needs gently graded knots. */
const GRADING = 0.2;
/** The most spans that refinement gives one segment. */
const MOST_SPANS = 4000;
/** About how many times smaller one point more makes the error of a mesh that has very few spans. */
const GAIN_A_POINT = 4;
/** What is given is resolved to this share of `accuracy` on each span, as the errors of up to a hundred add up. */
const RESOLVED = 0.01;
/** Each round of that makes a span up to four times shorter, so these reach any feature that can be told from a jump. */
const MOST_ROUNDS = 20;
/** Up to this many segments, a model can afford a generous mesh on each. */
export const FEW_SEGMENTS = 16;

/**
 * A span is cut in at most so many parts at once, and a little finer than its error asks, so that one pass is enough.
 */
const MOST_PARTS = 4, OVERSHOOT = 1.2;

/** Up to so many spans are made even if no knot moves by this share of one, so that equal beams share their tables. */
const MOST_EVEN = 16, EVEN = 0.15;

/** The zone of a solid joint is short and hardly bends. */
const JOINT_DEGREE = 3;

/** Uniform knots for a beam with `points`, shared among its segments; for any other, knots that resolve its shape. */
export function firstMeshes(beams: readonly Beam[], { segments }: Layout, accuracy: number, inertia = false): Mesh[] {
  const few = segments.length <= FEW_SEGMENTS, strictness = 1e-4 / accuracy;
  // With inertia a span costs far more, so a loose accuracy saves some.
  const spans = Math.max(2, Math.round(6 * strictness ** (strictness > 1 ? 1 / 16 : inertia ? 1 / 4 : 0)));
  return segments.map((segment) => {
    const beam = beams[segment.beam], simple = isSimple(beam);
    if (beam.points !== undefined) {
      const degree = beam.degree ?? Math.min(8, beam.points - 1);
      return { degree, knots: Math.max(1, Math.ceil((beam.points - degree) * (segment.u1 - segment.u0) - 1e-6)) };
    }
    if (segment.joint && simple && !few) return { degree: beam.degree ?? JOINT_DEGREE, knots: 1 };
    const mesh: Mesh = { degree: beam.degree ?? (simple && !few ? 6 : 8), knots: few ? spans : simple ? 1 : 2 };
    return resolvingShape(beam, segment, mesh, accuracy);
  });
}

const isSimple = (beam: Beam) => beam.axis.path.straight && beam.uniform && !beam.twisted;

/** The mesh, refined until it resolves the axis and the section of a segment. */
export function resolvingShape(beam: Beam, segment: Segment, mesh: Mesh, accuracy: number): Mesh {
  return isSimple(beam) ? mesh : resolving(mesh, (own) => shapeRoughness(beam, segment, own), accuracy);
}

function resolving(mesh: Mesh, roughnessOf: (mesh: Mesh) => number[], accuracy: number): Mesh {
  for (let round = 0, last; mesh !== last && round < MOST_ROUNDS; round++) {
    mesh = refined(last = mesh, roughnessOf(mesh), RESOLVED * accuracy);
  }
  return mesh;
}

/** The mesh, refined until it resolves the shapes of the line loads, unless the user gave the `points`. */
export function resolvingLoads(
  beams: readonly Beam[],
  segment: Segment,
  mesh: Mesh,
  loads: readonly VaryingLoad[],
  accuracy: number,
): Mesh {
  const beam = beams[segment.beam];
  for (const load of beam.points === undefined ? loads : []) {
    const { shape, dropped } = load, intensity = !dropped && profileOn(load, segment);
    const [force, moment] = fitsOf(shape), fits = [force, moment].flatMap((fit) => fit ?? []);
    if (!intensity || fits.every(({ series }) => series.flat().length === 3)) continue;
    // The fit has short pieces wherever the load has a narrow feature.
    const [from, to] = shape!.range, pieces = fits.flatMap(({ cuts }) => cuts.map((u) => from + u * (to - from)));
    const largest = (fit?: Piecewise) =>
      fit?.series.flat().reduce((most, term) => Math.max(most, Math.abs(term)), 0) ?? 0;
    const noise = 1e-9 * (beam.length * largest(force) + largest(moment));
    mesh = resolving(mesh, (own) => loadRoughness(new Grid(beam, segment, own), intensity, pieces, noise), accuracy);
  }
  return mesh;
}

/** For each span, the integral of the error with which a grid interpolates a load, over that of the load, unless that is `noise`. */
function loadRoughness(grid: Grid, intensity: Intensity, pieces: number[], noise: number): number[] {
  const { space, beam } = grid,
    edges = [...space.knots.subarray(space.degree, space.size + 1)],
    value = new Float64Array(6);
  const loadAt = (xi: number) => intensity(grid.fractionAt(xi)).map((part, k) => k < 3 ? part * beam.length : part);
  const coefficients = space.interpolate(Float64Array.from([...space.points].flatMap(loadAt)), 6);
  const stops = [...new Set([...edges, ...pieces.map((fraction) => grid.parameterAt(fraction))])].sort((a, b) => a - b);
  const errors = edges.slice(1).map(() => 0), samples = 8;
  let span = 0, total = 0;
  stops.slice(1).forEach((stop, i) => {
    while (edges[span + 1] < stop) span++;
    for (let k = 0.5, step = (stop - stops[i]) / samples; k < samples; k++) {
      const xi = stops[i] + k * step, exact = loadAt(xi);
      space.evaluate(coefficients, 6, xi, value);
      errors[span] += step * Math.hypot(...exact.map((part, c) => part - value[c]));
      total += step * Math.hypot(...exact);
    }
  });
  return errors.map((error) => total > noise ? error / total : 0);
}

/** A mesh with `factor` times the spans, graded as this one, and `raise` more in degree. */
export function enriched(mesh: Mesh, factor: number, raise: number): Mesh {
  const spans = Math.ceil(factor * spansOf(mesh)), degree = mesh.degree + raise;
  if (typeof mesh.knots === "number") return { degree, knots: spans };
  const edges = [0, ...mesh.knots, 1];
  const knots = uniformKnots(spans).map((share) => {
    const at = share * (edges.length - 1), i = Math.floor(at);
    return edges[i] + (at - i) * (edges[i + 1] - edges[i]);
  });
  return { degree, knots };
}

/**
 * For each span of the `coarse` grid, its length times the largest error with which that grid interpolates a field.
 * The field has `width` components and is given at the points of the `fine` grid.
 */
export function roughness(coarse: Grid, fine: Grid, field: Float64Array, width: number): number[] {
  const { space } = coarse, exact = fine.space.interpolate(field.slice(), width);
  const sampled = new Float64Array(space.size * width), value = new Float64Array(width);
  for (let i = 0; i < space.size; i++) {
    sampled.set(fine.space.evaluate(exact, width, fine.parameterOf(coarse, i), value), i * width);
  }
  space.interpolate(sampled, width);
  const edges = space.knots.subarray(space.degree), errors = new Array<number>(space.size - space.degree).fill(0);
  for (let i = 0, span = 0; i < fine.space.size; i++) {
    const xi = coarse.parameterOf(fine, i);
    while (span + 1 < errors.length && edges[span + 1] < xi) span++;
    space.evaluate(sampled, width, xi, value);
    const error = value.reduce((most, v, c) => Math.max(most, Math.abs(v - field[i * width + c])), 0);
    errors[span] = Math.max(errors[span], error * (edges[span + 1] - edges[span]));
  }
  return errors;
}

/** A mesh on which no span's error should exceed `allowed`. It is the same object if there is nothing to do. */
export function refined(mesh: Mesh, errors: readonly number[], allowed: number): Mesh {
  if (!errors.some((error) => error > allowed) || errors.length >= MOST_SPANS) return mesh;
  const edges = [0, ...typeof mesh.knots === "number" ? uniformKnots(mesh.knots) : mesh.knots, 1];
  const spans = errors.map((_, i) => edges[i + 1] - edges[i]);
  const wanted = errors.map((error, i) =>
    spans[i] / (error > allowed ? Math.min(MOST_PARTS, OVERSHOOT * (error / allowed) ** (1 / (mesh.degree + 1))) : 1)
  );
  // The size wanted at each old knot, graded, and linear between them.
  const sizes = edges.map((_, i) => Math.min(wanted[i - 1] ?? Infinity, wanted[i] ?? Infinity));
  for (let i = 0; i < spans.length; i++) sizes[i + 1] = Math.min(sizes[i + 1], sizes[i] + GRADING * spans[i]);
  for (let i = spans.length - 1; i >= 0; i--) sizes[i] = Math.min(sizes[i], sizes[i + 1] + GRADING * spans[i]);
  const slopes = spans.map((span, i) => (sizes[i + 1] - sizes[i]) / span || 1e-30);
  const counts = spans.map((span, i) => Math.log1p(slopes[i] * span / sizes[i]) / slopes[i]);
  const total = counts.reduce((a, b) => a + b), count = Math.min(Math.ceil(total), MOST_SPANS);
  let i = 0, passed = 0;
  const knots = uniformKnots(count).map((share) => {
    while (passed + counts[i] < share * total) passed += counts[i++];
    return edges[i] + sizes[i] * Math.expm1(slopes[i] * (share * total - passed)) / slopes[i];
  });
  // Equal spans share their tables with other patches, so a few that are nearly equal are made so.
  const even = count <= MOST_EVEN && knots.every((knot, k) => Math.abs(knot * count - k - 1) < EVEN);
  return { degree: mesh.degree, knots: even ? count : knots };
}

/** As `refined`, for a single span whose degree is free. It gets degree 8, and a knot at least: degree alone gains little. */
export function raised(mesh: Mesh, [error]: readonly number[], allowed: number): Mesh {
  if (!(error > allowed)) return mesh;
  const points = mesh.degree + 1 + Math.ceil(Math.log(error / allowed) / Math.log(GAIN_A_POINT));
  return { degree: 8, knots: Math.max(2, Math.min(8, points - 8)) };
}

/** How well a mesh resolves the tangent, the curvature and the flexibility of a segment. */
function shapeRoughness(beam: Beam, segment: Segment, mesh: Mesh): number[] {
  const [coarse, fine] = [mesh, enriched(mesh, 2, 0)].map((m) => new Grid(beam, segment, m));
  const { frames, curvature, stiffness, metric, length, space } = fine, field = new Float64Array(9 * space.size);
  const softest = [3, 4, 5].map((k) =>
    stiffness.reduce((least, c, j) => j % 6 === k ? Math.min(least, c) : least, Infinity)
  );
  for (let i = 0; i < space.size; i++) {
    const speed = metric[METRIC * i + SPEED];
    for (let k = 0; k < 3; k++) {
      const bend = curvature[3 * i + 1] * frames[9 * i + 3 + k] + curvature[3 * i + 2] * frames[9 * i + 6 + k];
      field[9 * i + k] = frames[9 * i + k] * speed / length;
      field[9 * i + 3 + k] = 0.02 * bend * speed;
      field[9 * i + 6 + k] = softest[k] / stiffness[6 * i + 3 + k] * speed / length;
      if (beam.twisted) field[9 * i + 3 + k] += frames[9 * i + 3 + k] * speed / length;
    }
  }
  return roughness(coarse, fine, field, 9);
}
