import { cliqueGraph, inverse } from "./graph.ts";
import { chooseOrder } from "./ordering.ts";

/** A dense symmetric matrix on some of the unknowns, which may repeat. */
export interface Clique {
  unknowns: readonly number[];
  matrix: readonly (readonly number[])[];
}

/** L D Lᵀ of a fixed sparse matrix of scalars plus a diagonal that changes. Their sum must be positive definite. */
export class ShiftedLDL {
  readonly #order: number[];
  readonly #parents: number[];
  /** Each column's entries on and above the diagonal, in the order of elimination, as pairs of row and value. */
  readonly #columns: number[][];
  /** L by columns, and D. */
  readonly #starts: Int32Array;
  readonly #rows: Int32Array;
  readonly #lower: Float64Array;
  readonly #pivots: Float64Array;
  readonly #work: Float64Array;

  constructor(size: number, cliques: readonly Clique[]) {
    const { order, parents, counts } = chooseOrder(cliqueGraph(size, cliques.map(({ unknowns }) => unknowns)));
    const places = inverse(order), starts = this.#starts = new Int32Array(size + 1);
    [this.#order, this.#parents, this.#columns] = [order, parents, order.map(() => [])];
    for (const { unknowns, matrix } of cliques) {
      unknowns.forEach((a, i) =>
        unknowns.forEach((b, j) => places[a] <= places[b] && this.#columns[places[b]].push(places[a], matrix[i][j]))
      );
    }
    counts.forEach((count, k) => starts[k + 1] = starts[k] + count);
    [this.#rows, this.#lower] = [new Int32Array(starts[size]), new Float64Array(starts[size])];
    [this.#pivots, this.#work] = [new Float64Array(size), new Float64Array(size)];
  }

  /** Row by row: each row of L lies on the paths from the matrix's entries up the elimination tree. */
  factor(diagonal: Float64Array): void {
    const n = diagonal.length, y = this.#work.fill(0), starts = this.#starts, ends = starts.slice();
    const rows = this.#rows, lower = this.#lower, pivots = this.#pivots, parents = this.#parents;
    const seen = new Int32Array(n).fill(-1), pattern = new Int32Array(n);
    for (let k = 0; k < n; k++) {
      const column = this.#columns[k];
      let top = n;
      seen[k] = k;
      for (let p = 0; p < column.length; p += 2) {
        let length = 0;
        y[column[p]] += column[p + 1];
        for (let i = column[p]; seen[i] !== k; i = parents[i]) pattern[length++] = i, seen[i] = k;
        while (length > 0) pattern[--top] = pattern[--length];
      }
      let pivot = y[k] + diagonal[this.#order[k]];
      for (y[k] = 0; top < n; top++) {
        const i = pattern[top], value = y[i];
        y[i] = 0;
        for (let p = starts[i]; p < ends[i]; p++) y[rows[p]] -= lower[p] * value;
        rows[ends[i]] = k;
        pivot -= value * (lower[ends[i]++] = value / pivots[i]);
      }
      pivots[k] = pivot;
    }
  }

  /** Solves in place. */
  solve(x: Float64Array): void {
    const order = this.#order, y = this.#work, starts = this.#starts, rows = this.#rows, lower = this.#lower;
    for (let k = 0; k < y.length; k++) y[k] = x[order[k]];
    for (let k = 0; k < y.length; k++) for (let p = starts[k]; p < starts[k + 1]; p++) y[rows[p]] -= lower[p] * y[k];
    for (let k = y.length - 1; k >= 0; k--) {
      y[k] /= this.#pivots[k];
      for (let p = starts[k]; p < starts[k + 1]; p++) y[k] -= lower[p] * y[rows[p]];
      x[order[k]] = y[k];
    }
  }
}
