import { carve } from "../../math/arrays.ts";

/** The most values that are kept: one more than the highest order, beyond which noise always wins. */
const DEPTH = 9;

/** The most values in a row that are dropped again. More would leave too wide a gap to extrapolate over. */
const MOST_DROPPED = 3;

/**
 * The last few values of a vector along a smooth path, as divided differences, for extrapolating it.
 *
 * Extrapolation from close values magnifies what Newton's method left in them, and that noise can feed itself. So where
 * noise and not the path limits the order, a new value takes the place of the newest, which spreads the others out.
 */
export class Predictor {
  /** How many values it holds. */
  count = 0;
  readonly #weights: Float64Array;
  readonly #levels: Float64Array[] = [];
  readonly #sizes = carve(DEPTH)[0];
  /** The parameters of the values, newest first. */
  readonly #at = carve(DEPTH)[0];
  /** The order of the last prediction. */
  #order = DEPTH;
  #carry?: Float64Array;
  /** The term at which the last prediction stopped, if it had more to choose from. */
  #floor = Infinity;
  #dropped = 0;

  readonly #depth: number;

  /** `weights` make the entries comparable. */
  constructor(weights: Float64Array, highestOrder = DEPTH - 1) {
    this.#depth = highestOrder + 1;
    this.#weights = weights;
  }

  /** Forgets all but this value. */
  restart(at: number, value: Float64Array): void {
    this.count = 0;
    this.#order = DEPTH;
    this.push(at, value, 0);
  }

  /** Adds a value. Terms of the series below `noise` are taken for noise. */
  push(at: number, value: Float64Array, noise: number): void {
    const nodes = this.#at, levels = this.#levels;
    const replace = this.#floor < noise && this.#dropped < MOST_DROPPED, gap = at - nodes[0];
    // Orders far above the one in use are not worth their upkeep.
    this.count = Math.min(replace ? this.count : this.count + 1, this.#depth, this.#order + 2);
    while (levels.length < this.count) levels.push(carve(value.length)[0]);
    if (replace) this.#replace(at, value, gap);
    else this.#extend(at, value);
    for (let k = DEPTH - 1; !replace && k > 0; k--) nodes[k] = nodes[k - 1];
    nodes[0] = at;
    this.#dropped = replace ? this.#dropped + 1 : 0;
    this.#floor = Infinity;
  }

  /** Writes the change from the newest value to the one expected at `at`. The series stops at its smallest term. */
  predict(at: number, out: Float64Array): void {
    let order = 0, least = Infinity;
    for (let k = 1, product = 1; k < this.count; k++) {
      const term = Math.abs(product *= at - this.#at[k - 1]) * this.#sizes[k];
      if (term < least) least = term, order = k;
    }
    this.#floor = order < this.count - 1 ? least : Infinity;
    this.#order = order;
    if (order === 0) out.fill(0);
    for (let k = 1, product = 1; k <= order; k += 2) {
      const first = product *= at - this.#at[k - 1], second = k < order ? product *= at - this.#at[k] : 0;
      const a = this.#levels[k], b = this.#levels[Math.min(k + 1, order)];
      if (k === 1) { for (let i = 0; i < out.length; i++) out[i] = first * a[i] + second * b[i]; }
      else for (let i = 0; i < out.length; i++) out[i] += first * a[i] + second * b[i];
    }
  }

  /** f[x, x₀ … xₖ] = (f[x, x₀ … xₖ₋₁] − f[x₀ … xₖ]) / (x − xₖ). The array that falls out takes the new value. */
  #extend(at: number, value: Float64Array): void {
    const levels = this.#levels, weights = this.#weights, spare = levels[this.count - 1];
    for (let k = this.count - 1; k > 0; k--) levels[k] = levels[k - 1];
    (levels[0] = spare).set(value);
    for (let k = 1; k < this.count; k++) {
      const lower = levels[k - 1], level = levels[k], per = 1 / (at - this.#at[k - 1]);
      let most = 0;
      for (let i = 0; i < level.length; i++) {
        const size = weights[i] * Math.abs(level[i] = (lower[i] - level[i]) * per);
        if (size > most) most = size;
      }
      this.#sizes[k] = most;
    }
  }

  /** f[x, x₁ … xₖ] = f[x₀ … xₖ] + (x − x₀) f[x, x₀ … xₖ], and the last of these is carried from level to level. */
  #replace(at: number, value: Float64Array, gap: number): void {
    const weights = this.#weights, carry = this.#carry ??= carve(value.length)[0];
    const newest = this.#levels[0], first = 1 / gap;
    for (let i = 0; i < carry.length; i++) carry[i] = (value[i] - newest[i]) * first, newest[i] = value[i];
    for (let k = 1; k < this.count; k++) {
      const level = this.#levels[k], per = 1 / (at - this.#at[k]);
      let most = 0;
      for (let i = 0; i < level.length; i++) {
        const old = level[i], next = carry[i] = (carry[i] - old) * per;
        const size = weights[i] * Math.abs(level[i] = old + gap * next);
        if (size > most) most = size;
      }
      this.#sizes[k] = most;
    }
  }
}
