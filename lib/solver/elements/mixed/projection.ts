/**
 * The balance of a patch whose law has no derivative along it, as at a plastic front. The couples at its points are replaced by
 * their projection on the polynomials that its curvature can be, under its own quadrature, and M,s is the slope of that.
 * Collocating the balance then makes the couples meet statics in that mean: it is Galerkin's method. The patch is one span.
 */
import { carve, lagrange } from "../../../math/arrays.ts";
import { multiplyAt } from "../../../math/rotation.ts";
import type { SplineSpace } from "../../../math/space.ts";
import { addWeighted } from "../../../math/dense.ts";
import { Vector3 } from "../../../math/vector3.ts";
import type { Pointwise } from "../../constitutive/section-law.ts";
import { METRIC, SPEED, WEIGHT } from "../data/grid.ts";
import type { PatchParts } from "../patch.ts";

/** Parts of the evaluated equations, as `equations.ts` lays them out. */
interface Evaluated {
  parts: PatchParts;
  quaternions: Float64Array;
  directors: Float64Array;
  residual: Float64Array;
  ends: Float64Array;
  forces: Float64Array;
}

/** n × n, by rows: the projection at each point, and its derivative by ξ. */
type Tables = Record<"values" | "slopes", Float64Array>;

const tables = new WeakMap<SplineSpace, Tables>();

/** All that is left out is the one pattern whose products with the weights are those of the highest difference. */
function tablesOf({ size: n, points, weights }: SplineSpace): Tables {
  const nodes = [...points], others = (j: number) => nodes.filter((_, k) => k !== j);
  const difference = nodes.map((x, j) => 1 / others(j).reduce((product, other) => product * (x - other), 1));
  const norm = difference.reduce((sum, value, j) => sum + value * value / weights[j], 0);
  const at = (i: number, j: number) => +(i === j) - difference[i] / weights[i] * difference[j] / norm;
  const slopeOf = (k: number, x: number) =>
    nodes.reduce((sum, node, m) => m === k ? sum : sum + lagrange(others(m), x)[k - +(m < k)] / (nodes[k] - node), 0);
  return {
    values: new Float64Array(n * n).map((_, e) => at(e / n | 0, e % n)),
    slopes: new Float64Array(n * n).map((_, e) =>
      nodes.reduce((sum, _, k) => sum + slopeOf(k, nodes[e / n | 0]) * at(k, e % n), 0)
    ),
  };
}

const [r, v, w, mean, difference] = Vector3.several(5), [raw, couples, slopes, four, change] = carve(64, 64, 64, 4, 4);

export class Projection implements Tables {
  readonly values: Float64Array;
  readonly slopes: Float64Array;
  /** At each point, the axial strain and the couples by which the law would take up its own residual. */
  readonly released: Float64Array;
  /** The residuals with those. */
  readonly residual: Float64Array;
  readonly ends: Float64Array;
  readonly forces: Float64Array;
  readonly #equations: Evaluated;
  readonly #law?: Pointwise;

  constructor(equations: Evaluated, law?: Pointwise) {
    const { space } = equations.parts.grid, own = tables.get(space) ?? tables.set(space, tablesOf(space)).get(space)!;
    [this.#equations, this.#law, this.values, this.slopes] = [equations, law, own.values, own.slopes];
    [this.released, this.residual, this.ends, this.forces] = carve(
      4 * space.size,
      4 * space.size,
      equations.ends.length,
      12,
    );
  }

  /** Replaces the section's couples by their projection, and writes its slope. */
  project(): void {
    const { grid: { space: { size: n } }, section: { resultants } } = this.#equations.parts;
    for (let i = 0; i < n; i++) v.load(resultants, 6 * i + 3).store(raw, 3 * i);
    this.#project();
    for (let i = 0; i < n; i++) {
      v.load(couples, 3 * i).store(resultants, 6 * i + 3), v.load(slopes, 3 * i).store(resultants, 6 * n + 3 * i);
    }
  }

  /** From `raw`, the `couples` and their `slopes` by arc length. */
  #project(): void {
    const { space: { size: n }, metric } = this.#equations.parts.grid,
      of = (array: Float64Array) => ({ array, at: 0, stride: 3 });
    addWeighted(of(couples.fill(0, 0, 3 * n)), this.values, of(raw), n);
    addWeighted(of(slopes.fill(0, 0, 3 * n)), this.slopes, of(raw), n);
    for (let i = 0; i < n; i++) v.load(slopes, 3 * i).scale(1 / metric[METRIC * i + SPEED]).store(slopes, 3 * i);
  }

  /**
   * Brings its residuals up to date, and returns whether they differ from the equations'. The closure gap is at `gap` among
   * `ends`, and `scaleOf` gives the factor on a point's balance.
   */
  release(gap: number, scaleOf: (i: number) => number): boolean {
    const { released, residual, ends, forces } = this,
      equations = this.#equations,
      { directors: R, quaternions: q } = equations;
    if (!this.#law?.release(released)) return released.fill(0), false;
    const { grid: { space: { size: n }, metric, frames, curvature }, section, loading } = equations.parts;
    residual.set(equations.residual), ends.set(equations.ends), forces.set(equations.forces);
    for (let i = 0; i < n; i++) v.load(released, 4 * i + 1).store(raw, 3 * i);
    this.#project();
    difference.zero();
    for (let i = 0, e = 0; i < n; i++, e += 6) {
      w.load(R, 9 * i).scale(released[4 * i] * metric[METRIC * i + WEIGHT]);
      if (loading.acts) difference.addCross(w, v.load(loading.passed, 3 * i));
      w.addAt(ends, gap).store(ends, gap);
      if (i === 0 || i === n - 1) continue;
      r.load(slopes, 3 * i).addCross(w.load(section.strain, e + 3).addAt(curvature, 3 * i), v.load(couples, 3 * i));
      r.y -= released[4 * i] * section.resultants[e + 2], r.z += released[4 * i] * section.resultants[e + 1];
      r.divide(section.rigidities, e + 3).scale(scaleOf(i)).transformBack(frames, 9 * i);
      multiplyAt(four, 0, q, q.length / n * i, 0, r.x, r.y, r.z);
      for (let k = 0; k < 4; k++) residual[4 * i + k] += four[k];
    }
    mean.load(couples, 0).transformBack(R, 0).add(v.load(couples, 3 * n - 3).transformBack(R, 9 * n - 9)).scale(1 / 2);
    v.load(forces, 3).addScaled(difference, 1 / 2).subtract(mean).store(forces, 3);
    v.load(forces, 9).addScaled(difference, 1 / 2).add(mean).store(forces, 9);
    return true;
  }

  /** Gives the law the changes of N and K that go with the patch's increment. */
  follow(): void {
    const { parts: { grid: { space, table, metric, frames }, section, loading: { dependent }, delta } } =
      this.#equations;
    const { quaternions: q, directors } = this.#equations, n = space.size, law = this.#law;
    for (let i = 0; law && i < n; i++) {
      if (!law.follows(i)) {
        law.delta.fill(0, 4 * i, 4 * i + 4);
        continue;
      }
      // `raw` takes q, q,s, δq and δq,s.
      for (let k = 0, per = 1 / metric[METRIC * i + SPEED]; k < 4; k++) {
        let value = 0, slope = 0;
        for (let j = 0, at = 3 * n * i; j < n; j++) {
          value += table[at + j] * delta[4 * j + k], slope += table[at + n + j] * delta[4 * j + k];
        }
        raw[k] = q[q.length / n * i + k],
          raw[4 + k] = q[q.length / n * i + 4 + k],
          raw[8 + k] = value,
          raw[12 + k] = per * slope;
      }
      v.angularRate(raw, 0, 12).add(w.angularRate(raw, 8, 4)).transform(frames, 9 * i).store(change, 1);
      r.load(delta, 4 * n);
      for (let j = 0; dependent && j < dependent.space.size; j++) {
        r.addScaled(v.load(dependent.delta, 6 * j), -dependent.toPassed[dependent.space.size * i + j]);
      }
      r.transform(directors, 9 * i).addCross(
        v.load(section.resultants, 6 * i),
        w.angularRate(raw, 0, 8).transform(frames, 9 * i),
      );
      change[0] = r.x;
      law.follow(i, change);
    }
  }
}
