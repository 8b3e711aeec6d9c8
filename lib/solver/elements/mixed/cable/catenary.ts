/**
 * The elastic catenary. Statics gives a cable's force as n = ν − ∫ n̄ ds, and the cable runs along that force. So its chord is
 *
 *     ∫ ((1 + Γ₀) n / |n| + n / EA) ds,
 *
 * where Γ₀ is the strain that it would have without force. That is the gradient of a convex complementary energy in ν.
 */
import { gaussRule } from "../../../../math/gauss.ts";
import { invert } from "../../../../math/small.ts";
import { addScaled, dot, norm, scale, subtract, type Vec3 } from "../../../../math/vector.ts";
import { type Grid, METRIC, SPEED } from "../../data/grid.ts";

/** A row: ∫ n̄ ds from the middle, Γ₀, 1 / EA, and the length that it stands for. */
export const ROW = { passed: 0, free: 3, compliance: 4, weight: 5, size: 6 } as const;

/** Where a cable folds back, its direction turns within this share of its load. */
export const FOLD = 1e-6;

/** A slack cable keeps this share of its stiffness, in every direction, which gives the joints between such cables a place. */
const SLACK = 1e-12;

/** Newton's method takes about five iterations, and some tens where the cable folds. A step is halved so often at most. */
const MOST_ITERATIONS = 200, MOST_HALVINGS = 60;

/** The round-off in a chord, over the length. */
const ROUND_OFF = 1e-15;

const flexibility = new Float64Array(9);

export class Catenary {
  /** ν, and the chord's unit direction. */
  force: Vec3 = [0, 0, 0];
  direction: Vec3 = [1, 0, 0];
  /** How much longer the cable is without force than its chord. */
  slack = 0;
  /** About the size of its whole load. */
  load = 0;
  readonly #grid: Grid;
  /** Gauss's points keep clear of a free end, where the force has no direction. */
  readonly #rule: [xi: number, weight: number][];
  readonly #rows: Float64Array;
  #span = 0;
  #compliance = 0;

  constructor(grid: Grid) {
    const { knots, degree, size } = (this.#grid = grid).space, rule = gaussRule(degree);
    this.#rule = Array.from(knots.subarray(degree, size)).flatMap((from, span) => {
      const half = (knots[degree + span + 1] - from) / 2;
      return rule.map(([x, weight]): [number, number] => [from + half * (1 + x), half * weight]);
    });
    this.#rows = new Float64Array(ROW.size * this.#rule.length);
  }

  /** Finds the force for a motion of the end relative to the start. `given` has the rows at the grid's points, and is used up. */
  solve(given: Float64Array, motion: Vec3): void {
    const { chord: initial, length, beam } = this.#grid,
      rows = this.#sample(given),
      chord = addScaled(initial, motion, 1);
    let free = 0;
    this.#compliance = this.load = 0;
    for (let at = 0; at < rows.length; at += ROW.size) {
      free += rows[at + ROW.weight] * rows[at + ROW.free];
      this.#compliance += rows[at + ROW.weight] * rows[at + ROW.compliance];
      this.load = Math.max(this.load, 2 * Math.hypot(rows[at], rows[at + 1], rows[at + 2]));
    }
    const span = this.#span = norm(chord),
      widening = dot(addScaled(chord, initial, 1), motion) / (span + norm(initial)) || 0;
    this.slack = free - widening + (beam.axis.path.straight ? 0 : length - norm(initial));
    if (span > 0) this.direction = scale(chord, 1 / span);
    const tension = Math.max(0, -this.slack) / this.#compliance;
    // A parabola's tension: that of its slack, or of its own stretch if that is less.
    const sag = Math.max(
      Math.sqrt(24 * Math.max(0, this.slack) / length),
      Math.cbrt(24 * this.load * this.#compliance / length),
    );
    this.force = scale(this.direction, tension + (this.load && this.load / sag));
    if (this.load > 0) this.#hang(chord);
    else this.force = addScaled(this.force, motion, SLACK / this.#compliance);
  }

  /** Writes the change of ν with the chord, for a material that is `stiffening` times as stiff. */
  stiffness(out: Float64Array, stiffening: number): void {
    if (this.load > 0) return void (this.#reach(this.force, stiffening), invert(out, flexibility));
    const { direction: d } = this,
      least = SLACK / this.#compliance,
      across = least + (Math.max(0, -this.slack) / this.#compliance / this.#span || 0);
    const along = least + (this.slack <= ROUND_OFF * this.#span ? stiffening / this.#compliance : 0);
    for (let k = 0; k < 9; k++) out[k] = (along - across) * d[Math.floor(k / 3)] * d[k % 3] + (k % 4 ? 0 : across);
  }

  #sample(given: Float64Array): Float64Array {
    const { space, metric, length } = this.#grid, rows = this.#rows;
    for (let i = 0; i < space.size; i++) given[ROW.size * i + ROW.weight] = metric[METRIC * i + SPEED];
    space.interpolate(given, ROW.size);
    let sum = 0;
    this.#rule.forEach(([xi, weight], i) => {
      space.evaluate(given, ROW.size, xi, rows.subarray(ROW.size * i, ROW.size * (i + 1)));
      sum += rows[ROW.size * i + ROW.weight] *= weight;
    });
    for (let at = ROW.weight; at < rows.length; at += ROW.size) rows[at] *= length / sum;
    return rows;
  }

  /** Newton's method on the complementary energy. A step is halved until it does not go far beyond the least on its line. */
  #hang(chord: Vec3): void {
    const gapAt = (force: Vec3) => subtract(this.#reach(force, 1), chord), stiffness = new Float64Array(9);
    let gap = gapAt(this.force);
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      invert(stiffness, flexibility);
      let step = [0, 3, 6].map((row) => -dot(gap, stiffness.subarray(row))) as Vec3;
      if (norm(gap) <= 100 * ROUND_OFF * this.#grid.length || norm(step) <= 100 * ROUND_OFF * norm(this.force)) {
        return void (this.force = addScaled(this.force, step, 1));
      }
      let next = gapAt(addScaled(this.force, step, 1));
      for (let k = 0; k < MOST_HALVINGS && dot(next, step) > -dot(gap, step) / 2; k++) {
        next = gapAt(addScaled(this.force, step = scale(step, 1 / 2), 1));
      }
      [this.force, gap] = [addScaled(this.force, step, 1), next];
    }
    this.force = [NaN, NaN, NaN];
  }

  /** The chord under a force. It leaves its derivative in `flexibility`. */
  #reach(force: Vec3, stiffening: number): Vec3 {
    const rows = this.#rows, chord: Vec3 = [0, 0, 0], n = [0, 0, 0];
    flexibility.fill(0);
    for (let at = 0; at < rows.length; at += ROW.size) {
      for (let k = 0; k < 3; k++) n[k] = force[k] - rows[at + k];
      const square = dot(n, n) + (FOLD * this.load) ** 2, weight = rows[at + ROW.weight];
      const turning = weight * (1 + rows[at + ROW.free]) / Math.sqrt(square),
        stretching = weight * rows[at + ROW.compliance];
      for (let i = 0; i < 3; i++) {
        chord[i] += (turning + stretching) * n[i];
        flexibility[4 * i] += turning + stretching / stiffening;
        for (let j = 0; j < 3; j++) flexibility[3 * i + j] -= turning * n[i] * n[j] / square;
      }
    }
    return chord;
  }
}
