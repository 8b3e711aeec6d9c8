/**
 * The largest eigenvalues of a Hermitian operator that has no negative ones, by subspace iteration with Chebyshev's
 * acceleration (Saad, Numerical Methods for Large Eigenvalue Problems). Its block is larger than the number wanted, so
 * it finds every copy of a multiple eigenvalue. Where the operator is cheap and its eigenvalues cluster, that costs far
 * less than the long basis of Arnoldi's method.
 *
 * A vector has one part if it is real. If it has two, they are its real and then its imaginary entries.
 */
import { arbitrary, dotFirst } from "./arrays.ts";
import { symmetricEigen } from "./symmetric-eigen.ts";

export interface HermitianOperator {
  /** The entries of a vector, in all its parts. */
  size: number;
  parts: number;
  apply(x: Float64Array, out: Float64Array): void;
}

export interface Eigenpair {
  value: number;
  /** A bound on what the iteration has left of its error. */
  error: number;
  vector: Float64Array;
}

/** The largest and the least eigenvalue of a block. */
export type Extremes = readonly [number, number];

export interface Wanted {
  count: number;
  /** An eigenvalue that is this many times below the largest counts as 0, and is left out. */
  span: number;
  /** The error that an eigenvalue may have. */
  allowed(value: number): number;
  /** Those of an operator that is much the same. They save a round. */
  hint?: Extremes;
}

/** The block has this share more vectors than are wanted, and at least so many more. It grows by the same share. */
const GUARD = { share: 0.5, least: 4 };

/** One filter may magnify the first eigenvector so much beside the last, which then keeps four digits. */
const MAGNIFICATION = 1e12;

/** A block grows if it would need a filter of a higher degree in all, as when it ends within a cluster. */
const SLOW = 60;

/** A bound that only makes sure of an end. */
const MOST_ROUNDS = 100;

/** Σ conj(a) b */
function product(a: Float64Array, b: Float64Array, parts: number): [re: number, im: number] {
  if (parts === 1) return [dotFirst(a, b, a.length), 0];
  let re = 0, im = 0;
  for (let k = 0, half = a.length >> 1, j = half; k < half; k++, j++) {
    re += a[k] * b[k] + a[j] * b[j], im += a[k] * b[j] - a[j] * b[k];
  }
  return [re, im];
}

/** out += (re + i im) x */
function addMultiple(out: Float64Array, re: number, im: number, x: Float64Array, parts: number): void {
  if (parts === 1) { for (let k = 0; k < x.length; k++) out[k] += re * x[k]; }
  for (let k = 0, half = x.length >> 1, j = half; parts === 2 && k < half; k++, j++) {
    const a = x[k], b = x[j];
    out[k] += re * a - im * b, out[j] += re * b + im * a;
  }
}

const lengthOf = (x: Float64Array) => Math.sqrt(dotFirst(x, x, x.length));

/** Gram and Schmidt's method, in place. It leaves out a vector of which no more than the share `least` is new. */
function orthonormal(vectors: Float64Array[], parts: number, least = 0): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const x of vectors) {
    const whole = lengthOf(x);
    let left = whole, before = Infinity;
    // A pass that takes most of a vector away leaves round-off, for the next to take.
    while (left < before / 2 && left > least * whole) {
      for (const v of basis) {
        const [re, im] = product(v, x, parts);
        addMultiple(x, -re, -im, v, parts);
      }
      [before, left] = [left, lengthOf(x)];
    }
    if (!(left > least * whole)) continue;
    for (let k = 0; k < x.length; k++) x[k] /= left;
    basis.push(x);
  }
  return basis;
}

/** The Ritz pairs of an orthonormal basis, falling, each with the length of the part of its image that lies outside. */
function ritzPairs({ size, parts, apply }: HermitianOperator, basis: Float64Array[], count: number) {
  const n = basis.length, rows = Array.from({ length: parts * n }, () => new Float64Array(parts * n));
  const outside = basis.map((v, j) => {
    const image = new Float64Array(size);
    apply(v, image);
    basis.forEach((other, i) => {
      const [re, im] = product(other, image, parts);
      addMultiple(image, -re, -im, other, parts);
      // The Hermitian part of the projection, as a real matrix.
      for (let at = 0; at < parts * n; at += n) rows[at + i][at + j] += re / 2, rows[at + j][at + i] += re / 2;
      if (parts === 1) return;
      rows[n + i][j] += im / 2, rows[j][n + i] += im / 2, rows[i][n + j] -= im / 2, rows[n + j][i] -= im / 2;
    });
    return image;
  });
  const values = symmetricEigen(rows), valueOf = new Map<Float64Array, number>(rows.map((row, k) => [row, values[k]]));
  const combined = (vectors: Float64Array[], y: Float64Array) => {
    const sum = new Float64Array(size);
    vectors.forEach((v, j) => addMultiple(sum, y[j], y[n + j] ?? 0, v, parts));
    return sum;
  };
  // The real matrix has each complex eigenvector twice: as y, and as i y.
  const falling = rows.sort((a, b) => valueOf.get(b)! - valueOf.get(a)!);
  return orthonormal(falling, parts, 1 / Math.sqrt(2 * n)).map((y, k) => (
    { value: valueOf.get(y)!, vector: combined(basis, y), residual: k < count ? lengthOf(combined(outside, y)) : NaN }
  ));
}

/** Chebyshev's polynomial of the operator, which stays within ±1 for the eigenvalues below `cut`, times x. */
function filtered({ size, apply }: HermitianOperator, x: Float64Array, cut: number, degree: number): Float64Array {
  const image = new Float64Array(size);
  let before: Float64Array = new Float64Array(size);
  for (let step = 0; step < degree; step++) {
    const twice = step === 0 ? 1 : 2, onImage = 2 * twice / cut;
    apply(x, image);
    for (let k = 0; k < size; k++) before[k] = onImage * image[k] - twice * x[k] - before[k];
    [before, x] = [x, before];
  }
  return x;
}

/** The logarithm of the factor by which each degree of the filter magnifies an eigenvector. */
const growthOf = (value: number, cut: number) => Math.acosh(Math.max(1, 2 * value / cut - 1));

const safeDegree = ([first, cut]: Extremes) =>
  Math.max(1, Math.min(SLOW / 2, Math.floor(Math.log(MAGNIFICATION) / growthOf(first, cut))));

/** The eigenpairs, falling, and the block's extremes. There are none if the operator shows a negative eigenvalue. */
export function* largestEigenpairs(
  operator: HermitianOperator,
  { count, span, allowed, hint }: Wanted,
): Generator<undefined, { pairs: Eigenpair[]; extremes: Extremes } | undefined> {
  const { size, parts, apply } = operator;
  let seeds = 0, block: Float64Array[] = [];
  const grow = (by: number) => {
    for (const most = Math.min(size / parts, block.length + Math.ceil(by)); block.length < most;) {
      block.push(new Float64Array(size));
      apply(arbitrary(size, seeds++), block.at(-1)!);
    }
  };
  grow(count + Math.max(GUARD.least, GUARD.share * count));
  if (hint) block = block.map((x) => filtered(operator, x, hint[1], safeDegree(hint) - 1));
  for (let round = 0, expected = Infinity;; round++) {
    const all = ritzPairs(operator, orthonormal(block, parts), count);
    if (all.length === 0) return { pairs: [], extremes: [1, 1] };
    const first = all[0].value, last = all.at(-1)!.value, cut = Math.max(last, first / span);
    if (last < -first / span) return;
    // The error is the residual's square over the gap to what lies outside the block, and never above the residual.
    const pairs = all.slice(0, count).filter(({ value }) => span * value > first).map(({ value, vector, residual }) => (
      { value, vector, error: residual && residual * Math.min(1, residual / (value - last)) }
    ));
    const degrees = pairs.map(({ value, error }) =>
      error <= allowed(value) ? 0 : Math.log(error / allowed(value)) / (2 * growthOf(value, cut))
    );
    const needed = Math.max(...degrees), extremes = [first, cut] as const;
    if (needed === 0) return { pairs, extremes };
    if (round === MOST_ROUNDS) {
      throw new RangeError("The search for eigenvalues did not converge. Give a larger `accuracy`");
    }
    const degree = Math.min(safeDegree(extremes), Math.ceil(needed) + 1);
    block = all.map(({ vector }) => vector);
    if (needed > SLOW && round > 1) grow(GUARD.share * block.length);
    // Vectors that have converged rest, unless what is left of their errors has kept the others from half their gain.
    const stalled = needed > expected;
    expected = needed - degree / 2;
    for (let k = 0; k < block.length; k++, yield) {
      if (stalled || degrees[k] !== 0) block[k] = filtered(operator, block[k], cut, degree);
    }
  }
}
