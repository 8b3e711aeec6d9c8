/** A cubic B-spline on equal spans. Span j has the coefficients j to j + 3, so there are three more of them than spans. */
export class UniformSpline {
  readonly coefficients: Float64Array;
  readonly spans: number;
  /** After `at`: the first of the four coefficients that count there, and the weights on them for the value and its two derivatives. */
  first = 0;
  readonly weights = new Float64Array(12);
  readonly #length: number;

  constructor(spans: number, length: number) {
    [this.spans, this.#length, this.coefficients] = [spans, length, new Float64Array(spans + 3)];
  }

  /** Finds the weights at s, from 0 to its length. */
  at(s: number): this {
    const { spans, weights: b } = this, per = spans / this.#length;
    const u = s * per - (this.first = Math.max(0, Math.min(spans - 1, Math.floor(s * per)))), v = 1 - u;
    b[0] = v * v * v / 6, b[1] = 2 / 3 - u * u * (1 - u / 2), b[2] = 2 / 3 - v * v * (1 - v / 2), b[3] = u * u * u / 6;
    b[4] = -per * v * v / 2, b[5] = per * u * (1.5 * u - 2), b[6] = per * v * (2 - 1.5 * v), b[7] = per * u * u / 2;
    b[8] = per * per * v, b[9] = per * per * (3 * u - 2), b[10] = per * per * (3 * v - 2), b[11] = per * per * u;
    return this;
  }

  /** After `at`: the derivative of this `order`, of its own coefficients or of those that start at `values[from]`. */
  value(order = 0, values: ArrayLike<number> = this.coefficients, from = 0): number {
    const b = this.weights, k = 4 * order, j = from + this.first;
    return b[k] * values[j] + b[k + 1] * values[j + 1] + b[k + 2] * values[j + 2] + b[k + 3] * values[j + 3];
  }
}

/** The coefficients by which Schoenberg's spline follows a function of the fraction. It is exact for a line, and never overshoots. */
export function followedBy(
  spans: number,
  f: (fraction: number) => number,
  out: Float64Array = new Float64Array(spans + 3),
): Float64Array {
  for (let j = 0; j <= spans; j++) out[j + 1] = f(j / spans);
  out[0] = 2 * out[1] - out[2], out[spans + 2] = 2 * out[spans + 1] - out[spans];
  return out;
}
