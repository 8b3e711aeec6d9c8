/**
 * Condenses a mixed patch whose load f depends on the motion x of its load points, as f = L(x). The band of `Condensation`
 * gives the interior's answer to each unit of f, and so the flexibility G = ∂x/∂f with the ends held. With D = ∂L/∂x,
 *
 *     (I − D G) δf = L − f + D δx₀,
 *
 * where δx₀ is the motion without δf: from the other residuals, and from the ends. That is a small dense system.
 */
import { carve } from "../../../math/arrays.ts";
import type { BandedLU } from "../../../math/banded.ts";
import { addTimes, addWeighted, denseLU, type Vectors } from "../../../math/dense.ts";
import { multiply, skew, transpose } from "../../../math/small.ts";
import { Vector3 } from "../../../math/vector3.ts";
import { METRIC, SPEED, WEIGHT } from "../data/grid.ts";
import type { DependentLoads } from "../loads/dependent.ts";
import type { Condensation } from "./condensation.ts";
import { DRIFT, ENDS, GAP, type MixedEquations, type Residuals } from "./equations.ts";
import { equationRows, ofBalance, ofCouple, ofLoads, ofStretching, prepare } from "./linearisation.ts";

/** What is kept of a point: δ(c,ξ) by δq, by δq,ξ and by δn, and its four equations by δn, δn̄ and δm̄ (3 × 4). */
const BY_VALUE = 0, BY_SLOPE = 12, BY_FORCE = 24, ON_FORCE = 33, ON_LOAD = 45, ON_COUPLE = 57;
/** And the difference of the end couples, and their mean, by δn at that point. */
const DIFFERENCE = 69, MEAN = 78, KEPT = 87;

const [rows, block, work, three, endForces] = carve(12, 12, 9, 3, 12), [v, w, spin] = Vector3.several(3);
const HELD = new Float64Array(12), UNIT_MOTIONS = Array.from(HELD, (_, k) => HELD.with(k, 1));

export class LoadClosure {
  readonly #equations: MixedEquations;
  readonly #inner: Condensation;
  readonly #loads: DependentLoads;
  readonly #matrix: BandedLU;
  /** By f, with the ends held: the interior's coordinates ((4 n + 3) × 6 g), and the end forces (12 × 6 g). */
  readonly #interior: Float64Array;
  readonly #forces: Float64Array;
  /** δx, column by column: by f, which is G, and then by the motion of the ends. And the tangent if f stayed as it is. */
  readonly #flexibility: Float64Array;
  readonly #unloaded: Float64Array;
  /** These give the equations of the couples the unit of those of the forces, so that no pivot depends on units. */
  readonly #scales: Float64Array;
  /** δf by the motion of the ends (6 g × 12), and D. */
  readonly #byEnds: Float64Array;
  readonly #derivative: Float64Array;
  /** At the last factorisation: each point's coefficients, and the mean quaternion of each load point over its square. */
  readonly #kept: Float64Array;
  readonly #means: Float64Array;
  /** The interior's increment before `complete`, δ(c,ξ) at the points, and δx. */
  readonly #partial: Float64Array;
  readonly #rates: Vectors;
  readonly #moved: Vectors;

  readonly #unit: Residuals;

  constructor(equations: MixedEquations, inner: Condensation, loads: DependentLoads) {
    const n = equations.parts.grid.space.size, size = 6 * loads.space.size;
    [this.#equations, this.#inner, this.#loads, this.#matrix] = [equations, inner, loads, denseLU(size)];
    [this.#interior, this.#forces, this.#byEnds, this.#derivative, this.#kept, this.#means] = carve(
      ...[(4 * n + 3) * size, 12 * size, 12 * size, 6 * size, KEPT * n, 4 * loads.space.size],
    );
    [this.#flexibility, this.#unloaded] = carve(size * (size + 12), 144);
    this.#scales = new Float64Array(size).map((_, row) => row % 6 < 3 ? 1 : 1 / equations.parts.grid.length);
    const [partial, rates, moved, residual, ends, forces] = carve(4 * n + 3, 3 * n, size, 4 * n, ENDS, 12);
    [this.#partial, this.#unit] = [partial, { residual, ends, forces }];
    this.#rates = { array: rates, at: 0, stride: 3 };
    this.#moved = { array: moved, at: 0, stride: 6 };
  }

  /** Adds to the `tangent` that the inner condensation has just written. Returns the sign of det(I − D G). */
  factor(tangent: Float64Array, stiffening: number): number {
    const { delta } = this.#equations.parts, size = this.#moved.array.length;
    const interior = this.#interior, forces = this.#forces;
    this.#unloaded.set(tangent);
    this.#linearise(stiffening);
    for (let column = 0; column < size; column++) {
      this.#applyUnit(column / 6 | 0, column % 6);
      this.#inner.reduceFactored(endForces, this.#unit);
      this.#completeColumn(column, HELD);
      for (let k = 0; k < delta.length; k++) interior[size * k + column] = delta[k];
      for (let k = 0; k < 12; k++) forces[size * k + column] = endForces[k];
    }
    for (let k = 0; k < 12; k++) {
      delta.fill(0), this.#rates.array.fill(0);
      this.#completeColumn(size + k, UNIT_MOTIONS[k]);
    }
    return this.close(tangent);
  }

  /** Writes the `tangent` for the present D and the last G, which holds for any time step. Returns the sign of det(I − D G). */
  close(tangent: Float64Array): number {
    const size = this.#moved.array.length, byEnds = this.#byEnds, forces = this.#forces;
    this.#loads.derivative(this.#derivative);
    this.#matrix.factor((values, starts) => {
      for (let row = 0; row < size; row++) {
        this.#writeResponses(row, 0, size, values, starts[row], -1);
        values[starts[row] + row] += this.#scales[row];
        this.#writeResponses(row, size, 12, byEnds, 12 * row, 1);
      }
    });
    for (let k = 0; k < 12; k += 3) this.#matrix.solveThree(byEnds, k, 12);
    tangent.set(this.#unloaded);
    for (let k = 0; k < 12; k += 3) {
      addWeighted({ array: tangent, at: k, stride: 12 }, forces, { array: byEnds, at: k, stride: 12 }, size);
    }
    return this.#matrix.sign;
  }

  /** Solves the interior and the loads with the ends held, and writes the end forces that would result. */
  reduce(out: Float64Array): void {
    const { delta } = this.#equations.parts, loads = this.#loads;
    this.#inner.reduce(out);
    this.#partial.set(delta);
    this.#inner.complete(HELD);
    this.#rates.array.fill(0);
    if (this.#equations.projection) this.#addReleased(this.#equations.projection.released);
    this.#move(HELD);
    delta.set(this.#partial);
    const D = this.#derivative, x = this.#moved.array, scales = this.#scales, { residual, delta: change } = loads;
    for (let j = 0, at = 0; j < x.length; j += 6) {
      const x0 = x[j], x1 = x[j + 1], x2 = x[j + 2], x3 = x[j + 3], x4 = x[j + 4], x5 = x[j + 5];
      for (let row = j; row < j + 6; row++, at += 6) {
        const response = D[at] * x0 + D[at + 1] * x1 + D[at + 2] * x2 + D[at + 3] * x3 + D[at + 4] * x4 +
          D[at + 5] * x5;
        change[row] = scales[row] * (residual[row] + response);
      }
    }
    this.#matrix.solve(loads.delta);
    addTimes(out, this.#forces, loads.delta);
  }

  /** Completes both increments for this motion of the ends. */
  expand(motion: Float64Array): void {
    this.#inner.complete(motion);
    addTimes(this.#loads.delta, this.#byEnds, motion);
    addTimes(this.#equations.parts.delta, this.#interior, this.#loads.delta);
    this.#inner.turnForward();
  }

  /**
   * The displacement and the spatial rotation of each load point that go with both increments, at the factored state.
   * `motion` is that of the ends. The result is valid until the next solve.
   */
  increment(motion: Float64Array): Float64Array {
    const { delta, toPassed, space: { size } } = this.#loads, rates = this.#rates;
    rates.array.fill(0);
    addWeighted(rates, toPassed, { array: delta, at: 0, stride: 6 }, size);
    for (let i = 0, at = BY_FORCE; i < rates.array.length; i += 3, at += KEPT) {
      v.load(rates.array, i).transform(this.#kept, at).scale(-1).store(rates.array, i);
    }
    this.#move(motion);
    return this.#moved.array;
  }

  /** Sets δ(c,ξ) to the stretch by which a law takes up its own residual. */
  #addReleased(released: Float64Array): void {
    const { directors, parts: { grid: { metric } } } = this.#equations;
    for (let i = 0; 4 * i < released.length; i++) {
      v.load(directors, 9 * i).scale(released[4 * i] * metric[METRIC * i + SPEED]).store(this.#rates.array, 3 * i);
    }
  }

  #linearise(stiffening: number): void {
    const equations = this.#equations, { grid, section: { coupled }, loading, coordinates } = equations.parts;
    const kept = this.#kept, n = grid.space.size, { ofControls, size } = this.#loads.space;
    const keep = (at: number, from: Float64Array, count: number, k = 1) => {
      for (let c = 0; c < count; c++) kept[at + c] = k * from[c];
    };
    /** The four equations' change with a vector that changes the balance by this block: 3 × 4, the transpose. */
    const keepRows = (at: number, by: Float64Array) => {
      keep(at, multiply(block, transpose(work, by), rows, 4), 12);
    };
    for (let i = 0, at = 0; i < n; i++, at += KEPT) {
      const speed = grid.metric[METRIC * i + SPEED], weight = grid.metric[METRIC * i + WEIGHT];
      prepare(equations, i, stiffening);
      const { value, slope, force } = ofStretching(equations, i);
      keep(at + BY_VALUE, value, 12, speed), keep(at + BY_FORCE, force, 9, speed);
      if (coupled) keep(at + BY_SLOPE, slope, 12, speed);
      // The difference has the term c,s × passed, where δ(passed) = −δn.
      multiply(block, skew(work, loading.passed, 3 * i), force);
      v.load(equations.stretching, 3 * i).addAt(grid.frames, 9 * i).addAt(equations.ends, DRIFT).store(three, 0);
      skew(work, three).forEach((entry, k) => kept[at + DIFFERENCE + k] = -weight * (entry + block[k]));
      if (i > 0 && i < n - 1) {
        equationRows(rows, equations, i);
        keepRows(at + ON_FORCE, ofBalance(equations, i).force);
        const { byForce, byCouple } = ofLoads(equations);
        keepRows(at + ON_LOAD, byForce), keepRows(at + ON_COUPLE, byCouple);
      } else if (coupled) keep(at + MEAN, ofCouple(equations, i).force, 9, 0.5);
    }
    for (let j = 0; j < size; j++) {
      const q = this.#means.subarray(4 * j, 4 * j + 4).fill(0);
      for (let k = 0; k < 4 * n; k++) q[k & 3] += ofControls[n * j + (k >> 2)] * coordinates[k];
      const square = q[0] ** 2 + q[1] ** 2 + q[2] ** 2 + q[3] ** 2;
      for (let k = 0; k < 4; k++) q[k] /= square;
    }
  }

  /** Writes the residuals of a unit of component k of the load at point j, and its direct part of δ(c,ξ). */
  #applyUnit(j: number, k: number): void {
    const { toValues, toPassed, toTotal, space: { size } } = this.#loads,
      { metric, space } = this.#equations.parts.grid;
    const { residual, ends, forces } = this.#unit, kept = this.#kept, rates = this.#rates.array.fill(0);
    ends.fill(0), forces.fill(0);
    for (let i = 0, at = 0; i < space.size; i++, at += KEPT) {
      const load = toValues[size * i + j], force = -toPassed[size * i + j];
      for (let r = 0; r < 4; r++) {
        residual[4 * i + r] = k < 3
          ? kept[at + ON_FORCE + 4 * k + r] * force + kept[at + ON_LOAD + 4 * k + r] * load
          : kept[at + ON_COUPLE + 4 * k - 12 + r] * load;
      }
      for (let r = 0, entry = at + k; k < 3 && r < 3; r++, entry += 3) {
        const rate = rates[3 * i + r] = kept[entry + BY_FORCE] * force;
        const half = kept[entry + DIFFERENCE] * force / 2, mean = kept[entry + MEAN] * force;
        ends[GAP + r] += rate * metric[METRIC * i + WEIGHT] / metric[METRIC * i + SPEED];
        forces[3 + r] += half - mean, forces[9 + r] += half + mean;
      }
    }
    forces[k] -= toTotal[j] / 2, forces[6 + k] -= toTotal[j] / 2;
  }

  /** δx from the interior's increment, the motion of the ends, and the part of δ(c,ξ) that is already in `rates`. */
  #move(motion: Float64Array): void {
    const { grid: { space, table }, delta, section: { coupled } } = this.#equations.parts, n = space.size;
    const { ofControls, ofRates, size } = this.#loads.space, count = space.degree + 1;
    const kept = this.#kept, rates = this.#rates.array, moved = this.#moved.array, means = this.#means;
    for (let i = 0, at = 0; i < n; i++, at += KEPT) {
      v.load(delta, 4 * n).transform(kept, at + BY_FORCE).addAt(rates, 3 * i);
      for (let order = 0; order <= +coupled; order++) {
        combine(table, (3 * i + order) * count, count, delta, 4 * space.first[i]);
        const c = at + (order === 0 ? BY_VALUE : BY_SLOPE), d0 = sum[0], d1 = sum[1], d2 = sum[2], d3 = sum[3];
        v.x += kept[c] * d0 + kept[c + 1] * d1 + kept[c + 2] * d2 + kept[c + 3] * d3;
        v.y += kept[c + 4] * d0 + kept[c + 5] * d1 + kept[c + 6] * d2 + kept[c + 7] * d3;
        v.z += kept[c + 8] * d0 + kept[c + 9] * d1 + kept[c + 10] * d2 + kept[c + 11] * d3;
      }
      v.store(rates, 3 * i);
    }
    for (let j = 0; j < size; j++) {
      // θ = 2 vec(δq q⁻¹)
      combine(ofControls, n * j, n, delta, 0);
      v.load(sum, 1), w.load(means, 4 * j + 1);
      spin.zero().addCross(w, v).addScaled(v, means[4 * j]).addScaled(w, -sum[0]).scale(2).store(moved, 6 * j + 3);
      v.load(motion, 0).store(moved, 6 * j);
    }
    addWeighted(this.#moved, ofRates, this.#rates, n);
  }

  /** Completes the interior's increment for this motion of the ends, and keeps its δx as a column of the flexibility. */
  #completeColumn(column: number, motion: Float64Array): void {
    const moved = this.#moved.array, flexibility = this.#flexibility;
    this.#inner.complete(motion);
    this.#move(motion);
    for (let row = 0; row < moved.length; row++) flexibility[moved.length * column + row] = moved[row];
  }

  /** Writes a scaled row of D times `count` columns of the flexibility, from the `first` on and with a `sign`, at `out[to]`. */
  #writeResponses(row: number, first: number, count: number, out: Float64Array, to: number, sign: number): void {
    const D = this.#derivative, G = this.#flexibility, size = this.#moved.array.length, k = sign * this.#scales[row];
    const d0 = k * D[6 * row], d1 = k * D[6 * row + 1], d2 = k * D[6 * row + 2];
    const d3 = k * D[6 * row + 3], d4 = k * D[6 * row + 4], d5 = k * D[6 * row + 5];
    for (let at = size * first + row - row % 6; count > 0; count--, at += size) {
      out[to++] = d0 * G[at] + d1 * G[at + 1] + d2 * G[at + 2] + d3 * G[at + 3] + d4 * G[at + 4] + d5 * G[at + 5];
    }
  }
}

/** The result of `combine`. */
export const sum = new Float64Array(4);

/** Sums `count` quaternions from `q[from]`, with the weights from `weights[at]`. */
export function combine(weights: Float64Array, at: number, count: number, q: Float64Array, from: number): void {
  let s0 = 0, s1 = 0, s2 = 0, s3 = 0;
  for (const stop = at + count; at < stop; at++, from += 4) {
    const weight = weights[at];
    s0 += weight * q[from], s1 += weight * q[from + 1], s2 += weight * q[from + 2], s3 += weight * q[from + 3];
  }
  sum[0] = s0, sum[1] = s1, sum[2] = s2, sum[3] = s3;
}
