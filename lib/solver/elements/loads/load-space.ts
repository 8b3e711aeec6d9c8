/**
 * The space in which a load that depends on the motion is sought: splines of three degrees less and half the spans, so
 * that the patch can carry each of them. Its basis ℓ is orthogonal, sums to one, and has one function about each load
 * point; on a single span these are the Lagrange polynomials of Gauss's points.
 *
 * The motion at load point j is the mean ∫ ℓⱼ u dξ / ∫ ℓⱼ dξ. Taking the motion is then the transpose of applying the
 * load, so masses stay symmetric and positive. Collocated ones would not, and would give vibrations that grow.
 */
import { EigenvalueDecomposition, LuDecomposition, Matrix } from "../../../deps.ts";
import { basis, openKnots } from "../../../math/bspline.ts";
import { gaussRule } from "../../../math/gauss.ts";
import type { SplineSpace } from "../../../math/space.ts";

const spaces = new WeakMap<SplineSpace, LoadSpace>();

/** The eigenvalues and vectors of a matrix's symmetric part. */
const symmetricEigen = (matrix: Matrix) =>
  new EigenvalueDecomposition(matrix.transpose().add(matrix).div(2), { assumeSymmetric: true });

/** Every B-spline of a degree, a column each, at these points, a row each. */
function splinesAt(degree: number, interior: Float64Array, points: ArrayLike<number>): Matrix {
  const knots = openKnots(degree, interior), live = new Float64Array(degree + 1);
  const out = Matrix.zeros(points.length, interior.length + degree + 1);
  for (let i = 0; i < points.length; i++) {
    const first = basis(degree, knots, points[i], 0, live);
    live.forEach((value, k) => out.set(i, first + k, value));
  }
  return out;
}

/** As `splinesAt`, for their integrals from 0. */
function integralsAt(degree: number, interior: Float64Array, points: ArrayLike<number>): Matrix {
  const knots = openKnots(degree, interior), raised = splinesAt(degree + 1, interior, points);
  const out = Matrix.zeros(points.length, raised.columns - 1);
  for (let i = 0; i < points.length; i++) {
    for (let j = out.columns - 1, sum = 0; j >= 0; j--) {
      out.set(i, j, (sum += raised.get(i, j + 1)) * (knots[j + degree + 1] - knots[j]) / (degree + 1));
    }
  }
  return out;
}

const flat = (matrix: Matrix) => Float64Array.from(matrix.to1DArray());

/**
 * The degree and the spans of the loads' splines. With as many spans as the patch has, a curved one would carry the shortest
 * loads so inexactly that its stretching could vibrate unstably.
 */
export const loadSplinesOf = (degree: number, spans: number): { degree: number; spans: number } => (
  { degree: Math.max(1, degree - 3), spans: Math.max(1, spans >> 1) }
);

/** Those splines, with knots that are graded as the patch's are. */
function loadSplines(degree: number, interior: Float64Array): { degree: number; knots: Float64Array } {
  const edges = [0, ...interior, 1], { spans, degree: own } = loadSplinesOf(degree, edges.length - 1);
  const knots = new Float64Array(spans - 1).map((_, k) => {
    const at = (k + 1) * (edges.length - 1) / spans, i = Math.floor(at);
    return edges[i] + (at - i) * (edges[i + 1] - edges[i]);
  });
  return { degree: own, knots };
}

/** The g load points of a space of n collocation points. Its tables are row-major. */
export class LoadSpace {
  readonly size: number;
  /** ξ at each load point, and ∫ ℓ dξ. */
  readonly points: number[];
  readonly weights: number[];
  /** At each collocation point (n × g): ℓ, and ∫ ℓ dξ from the start less half of that over the whole patch. */
  readonly values: Float64Array;
  readonly passed: Float64Array;
  /**
   * The means (g × n) of a spline with given control values, of one with given values at the collocation points, and of
   * the integral of that from the start.
   */
  readonly ofControls: Float64Array;
  readonly ofValues: Float64Array;
  readonly ofRates: Float64Array;

  static of(space: SplineSpace): LoadSpace {
    return spaces.get(space) ?? spaces.set(space, new LoadSpace(space)).get(space)!;
  }

  private constructor({ degree, knots, points }: SplineSpace) {
    const interior = knots.subarray(degree + 1, -degree - 1),
      { degree: own, knots: coarse } = loadSplines(degree, interior);
    const edges = [...new Set([0, ...interior, ...coarse, 1])].sort((a, b) => a - b);
    const rule = gaussRule(degree + 1).map(([x, weight]) => [(1 + x) / 2, weight / 2]),
      spans = edges.slice(1).map((to, i) => [edges[i], to - edges[i]]);
    const nodes = spans.flatMap(([from, span]) => rule.map(([x]) => from + x * span));
    const splines = splinesAt(own, coarse, nodes);
    const integral = splines.transpose().mulRowVector(spans.flatMap(([, span]) => rule.map(([, w]) => w * span)));
    // The eigenfunctions of multiplication by ξ are orthogonal, and each lies about its eigenvalue.
    const gram = symmetricEigen(integral.mmul(splines));
    const whiten = gram.eigenvectorMatrix.transpose().divColumnVector(gram.realEigenvalues.map(Math.sqrt));
    const moment = whiten.mmul(integral.clone().mulRowVector(nodes).mmul(splines)).mmul(whiten.transpose());
    const { realEigenvalues, eigenvectorMatrix } = symmetricEigen(moment);
    const orthonormal = whiten.transpose().mmul(eigenvectorMatrix);
    const areas = orthonormal.transpose().mmul(integral).sum("row"), ell = orthonormal.mulRowVector(areas);
    this.size = areas.length;
    this.points = realEigenvalues;
    this.weights = areas.map((area) => area * area);
    this.values = flat(splinesAt(own, coarse, points).mmul(ell));
    this.passed = flat(integralsAt(own, coarse, points).mmul(ell).subRowVector(this.weights.map((w) => w / 2)));
    const mean = ell.transpose().mmul(integral).divColumnVector(this.weights);
    const interpolate = new LuDecomposition(splinesAt(degree, interior, points)).solve(Matrix.eye(points.length));
    const ofControls = mean.mmul(splinesAt(degree, interior, nodes));
    this.ofControls = flat(ofControls);
    this.ofValues = flat(ofControls.mmul(interpolate));
    this.ofRates = flat(mean.mmul(integralsAt(degree, interior, nodes)).mmul(interpolate));
  }
}
