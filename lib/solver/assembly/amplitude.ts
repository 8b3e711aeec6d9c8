import { lagrange } from "../../math/arrays.ts";
import type { History } from "../../model/history.ts";

const SAMPLES = 2048;

/** A history over the span of one stage, with what stepping must know of it. A function is sampled to find that out. */
export class Amplitude {
  readonly history: History;
  /** The times within the stage at which steps must land. */
  readonly corners: number[];
  /** Rising times that between them show every feature, the values there, and the largest magnitude up to each. */
  readonly #times: number[];
  readonly #values: number[];
  readonly #peaks: number[] = [];
  /** The jumps found in a function: the values on both sides. */
  readonly #jumps = new Map<number, [number, number]>();
  readonly #range: number;
  readonly #datum: number;

  /** Sizes count from the `datum`, the value at which the history causes nothing. */
  constructor(history: History, start: number, end: number, datum = 0) {
    this.#datum = datum;
    this.history = history;
    this.corners = history.corners.filter((t) => t > start && t <= end);
    const sampled = !history.points && end > start;
    this.#times = sampled
      ? Array.from({ length: SAMPLES + 1 }, (_, i) => i === SAMPLES ? end : start + (end - start) * i / SAMPLES)
      : [start, ...this.corners, end];
    this.#values = this.#times.map((t) => history.at(t));
    this.#times.forEach((t, i) => {
      const before = sampled || i === 0 ? datum : history.before(t);
      const size = Math.max(Math.abs(this.#values[i] - datum), Math.abs(before - datum));
      this.#peaks.push(Math.max(this.#peaks[i - 1] ?? 0, size));
    });
    this.#range = this.#values.reduce((a, b) => Math.max(a, b)) - this.#values.reduce((a, b) => Math.min(a, b));
    if (sampled) { for (let i = 0; i < SAMPLES; i++) this.#findJump(i); }
  }

  /** The least value that it is seen to take. */
  get least(): number {
    return this.#values.reduce((a, b) => Math.min(a, b));
  }

  get most(): number {
    return this.#values.reduce((a, b) => Math.max(a, b));
  }

  at(t: number, after: boolean): number {
    const jump = this.#jumps.size > 0 ? this.#jumps.get(t) : undefined;
    return jump ? jump[after ? 1 : 0] : after ? this.history.at(t) : this.history.before(t);
  }

  jumpsAt(t: number): boolean {
    return this.#jumps.has(t);
  }

  /** How many times larger the history gets in the stage than it has been up to t. */
  headroom(t: number): number {
    const soFar = Math.max(this.#peaks[this.#indexAt(t)], Math.abs(this.at(t, false) - this.#datum));
    return soFar === 0 ? Infinity : this.#peaks[this.#peaks.length - 1] / soFar;
  }

  /** Whether a step from t0 to t1 sees all that the history does: it is close to a polynomial of this degree. */
  resolvedBy(t0: number, t1: number, degree = 1): boolean {
    if (this.history.points || t1 - t0 <= 1e-9 * Math.abs(t1)) return true;
    const nodes = Array.from({ length: degree + 1 }, (_, k) => k === degree ? t1 : t0 + (t1 - t0) * k / degree);
    const seen = nodes.map((t) => this.at(t, t < t1)), allowed = 1e-3 * this.#range + 1e-12 * Math.abs(seen[0]);
    const close = (t: number, value: number) =>
      Math.abs(lagrange(nodes, t).reduce((gap, weight, k) => gap + weight * (seen[k] - value), 0)) <= allowed;
    for (let i = this.#indexAt(t0) + 1; this.#times[i] < t1; i++) {
      if (!close(this.#times[i], this.#values[i])) return false;
    }
    const inside = t0 + 0.382 * (t1 - t0);
    return this.#range === 0 || close(inside, this.history.at(inside));
  }

  /** The last sample at or before t. */
  #indexAt(t: number): number {
    let low = 0;
    for (let high = this.#times.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.#times[middle] <= t) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Where a function changes much faster between two samples than beside them, bisects to see whether it jumps. */
  #findJump(i: number): void {
    const change = (k: number) => Math.abs(this.#values[k + 1] - this.#values[k]), least = 1e-6 * this.#range;
    const beside = Math.min(i > 0 ? change(i - 1) : Infinity, i + 1 < SAMPLES ? change(i + 1) : Infinity);
    if (change(i) <= 3 * beside + least) return;
    let low = this.#times[i], high = this.#times[i + 1], before = this.#values[i], after = this.#values[i + 1];
    const resolution = 1e-18 * (high - low);
    for (let middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2) {
      if (high - low < resolution) break;
      const value = this.history.at(middle);
      if (Math.abs(value - before) >= Math.abs(after - value)) [high, after] = [middle, value];
      else [low, before] = [middle, value];
      if (Math.abs(after - before) <= least) return;
    }
    const t = low === this.#times[0] || String(low).length < String(high).length ? low : high;
    this.#jumps.set(t, [before, after]);
    if (t > this.#times[0]) this.corners.push(t);
  }
}
