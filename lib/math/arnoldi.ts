import { EigenvalueDecomposition, Matrix, QrDecomposition } from "../deps.ts";
import { inner } from "./arrays.ts";

/** An approximate eigenvalue. */
export interface RitzPair {
  re: number;
  im: number;
  /** The norm of A x − θ x, for x of unit norm. */
  residual: number;
  /** The eigenvector x, in the basis. Of a complex pair, one has its real and one its imaginary part. */
  weights: number[];
}

/**
 * The block Arnoldi method: the outermost eigenvalues of an operator that is known only by what it does. It finds as
 * many copies of a multiple eigenvalue as it has starting vectors.
 */
export class Arnoldi {
  /** Orthonormal. The operator has been applied to the first `size`. */
  readonly basis: Float64Array[] = [];
  readonly #weights: Float64Array;
  readonly #apply: (x: Float64Array) => Float64Array;
  /** The image of each vector of the basis, in the basis. */
  readonly #columns: number[][] = [];

  /** `weights` are those of the inner product. */
  constructor(weights: Float64Array, apply: (x: Float64Array) => Float64Array, starts: Float64Array[]) {
    this.#weights = weights;
    this.#apply = apply;
    for (const start of starts) this.#orthogonalise(start);
  }

  get size(): number {
    return this.#columns.length;
  }

  /** Whether the operator maps the basis into itself, so that there is no more to find. */
  get exhausted(): boolean {
    return this.size === this.basis.length;
  }

  /** Applies the operator until it has been applied `size` times. */
  extend(size: number): this {
    while (this.size < size && !this.exhausted) {
      this.#columns.push(this.#orthogonalise(this.#apply(this.basis[this.size])));
    }
    return this;
  }

  /** The Ritz pairs, by falling magnitude. Those of an operator that is known to be `symmetric` are real. */
  ritzPairs(): RitzPair[] {
    if (this.size === 0) return [];
    const solved = new EigenvalueDecomposition(this.#projection());
    const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix: vectors } = solved;
    return realEigenvalues.map((re, k) => {
      // A complex pair has its real and its imaginary part in neighbouring columns.
      const im = imaginaryEigenvalues[k], first = im < 0 ? k - 1 : k;
      const parts = (im === 0 ? [k] : [first, first + 1]).map((column) => vectors.getColumn(column));
      const norm = Math.hypot(...parts.flat()), beyond = parts.flatMap((part) => this.#beyond(part));
      return { re, im, residual: Math.hypot(...beyond) / norm, weights: parts[k - first].map((y) => y / norm) };
    }).sort((a, b) => Math.hypot(b.re, b.im) - Math.hypot(a.re, a.im));
  }

  /** The least eigenvalue of the operator's symmetric part, on the space of some Ritz pairs. */
  leastSymmetric(pairs: RitzPair[]): number {
    const { orthogonalMatrix: q } = new QrDecomposition(new Matrix(pairs.map(({ weights }) => weights)).transpose());
    const within = q.transpose().mmul(this.#projection()).mmul(q), symmetric = Matrix.add(within, within.transpose());
    return Math.min(...new EigenvalueDecomposition(symmetric, { assumeSymmetric: true }).realEigenvalues) / 2;
  }

  /** The part of the image of Σ y v that lies outside the first `size` vectors. */
  #beyond(y: number[]): number[] {
    return this.basis.slice(this.size).map((_, i) =>
      this.#columns.reduce((sum, column, j) => sum + (column[this.size + i] ?? 0) * y[j], 0)
    );
  }

  #projection(): Matrix {
    return new Matrix(this.#columns.map((_, i) => this.#columns.map((column) => column[i] ?? 0)));
  }

  /** Takes the basis out of x, twice for round-off, and adds what is left to it. Returns the coefficients. */
  #orthogonalise(x: Float64Array): number[] {
    const weights = this.#weights, column = this.basis.map(() => 0), before = Math.sqrt(inner(weights, x, x));
    for (let pass = 0; pass < 2; pass++) {
      this.basis.forEach((v, i) => {
        const part = inner(weights, v, x);
        column[i] += part;
        for (let k = 0; k < x.length; k++) x[k] -= part * v[k];
      });
    }
    const left = Math.sqrt(inner(weights, x, x));
    if (left > 1e-9 * before) this.basis.push(x.map((value) => value / left)), column.push(left);
    return column;
  }
}
