/**
 * The diagonal tiles, factored in place as P A = L U: row-major, L with a unit diagonal, and the reciprocals of the
 * pivots on the diagonal. They are never inverted, because that would lose the small pivots of slender struts.
 */
import { filled } from "./graph.ts";

/** Stands in for a pivot that is exactly zero. */
const TINY = 1e-20;

/** How much growth a pivot on the diagonal may cause. */
const GROWTH = 8;

const copy = new Float64Array(36);

/** The row exchanges of all diagonal tiles, and what their pivots tell. */
export class Pivots {
  negative = 0;
  sign = 1;
  /** For each column, 3 bits a step: how far below the diagonal its pivot lay. */
  readonly exchanges: number[];

  constructor(count: number) {
    this.exchanges = filled(count, 0);
  }

  /** Factors the tile at `a[at]`, and returns its exchanges. */
  factor(a: Float64Array, at: number, column: number): number {
    let exchanges = 0, positive = true;
    for (let k = 0; k < 36; k++) copy[k] = a[at + k];
    for (let k = 0; k < 6; k++) {
      const row = pivotRow(a, at, k);
      if (row !== k) {
        exchanges |= (row - k) << 3 * k;
        swap(a, at + 6 * k, at + 6 * row, 6);
        this.sign = -this.sign;
      }
      if (a[at + 7 * k] === 0) a[at + 7 * k] = TINY;
      if (a[at + 7 * k] < 0) this.sign = -this.sign, positive = false;
      eliminate(a, at, k);
    }
    if (!positive || exchanges !== 0) this.negative += negativePivots(copy);
    return this.exchanges[column] = exchanges;
  }
}

/** Applies P to the six rows of `width` numbers at `a[at]`. */
export function exchange(a: Float64Array, at: number, width: number, exchanges: number): void {
  for (; exchanges !== 0; exchanges >>= 3, at += width) swap(a, at, at + width * (exchanges & 7), width);
}

function swap(a: Float64Array, i: number, j: number, count: number): void {
  for (const end = i + count; i < end; i++, j++) {
    const kept = a[i];
    a[i] = a[j];
    a[j] = kept;
  }
}

function pivotRow(a: Float64Array, at: number, k: number): number {
  let row = k, largest = GROWTH * Math.abs(a[at + 7 * k]);
  for (let i = k + 1; i < 6; i++) {
    const size = Math.abs(a[at + 6 * i + k]);
    if (size > largest) largest = size, row = i;
  }
  return row === k || isHarmless(a, at, k) ? k : row;
}

/**
 * Whether a small pivot changes each entry (i, j) by little against the diagonal entries i and j. That holds for a
 * definite tile however it is scaled, and for the identity row of a support, whose unknown then comes out exactly.
 */
function isHarmless(a: Float64Array, at: number, k: number): boolean {
  for (let i = k + 1; i < 6; i++) {
    const factor = a[at + 6 * i + k] / (GROWTH * a[at + 7 * k]);
    for (let j = k + 1; j < 6; j++) {
      const change = factor * a[at + 6 * k + j];
      if (!(change * change <= Math.abs(a[at + 7 * i] * a[at + 7 * j]))) return false;
    }
  }
  return true;
}

function eliminate(a: Float64Array, at: number, k: number): void {
  const top = at + 6 * k, reciprocal = a[top + k] = 1 / a[top + k];
  for (let row = top + 6; row < at + 36; row += 6) {
    const factor = a[row + k] *= reciprocal;
    for (let j = k + 1; j < 6; j++) a[row + j] -= factor * a[top + j];
  }
}

/**
 * The negative pivots of a tile, which it destroys, with the largest diagonal entry taken first. Any order gives a
 * symmetric tile the same count. In this one, a stiff term that is not symmetric, as friction's, feigns none.
 */
function negativePivots(tile: Float64Array): number {
  let count = 0;
  for (let k = 0; k < 6; k++) {
    let best = k, largest = TINY;
    for (let i = k + 1; i < 6; i++) if (Math.abs(tile[7 * i]) > Math.abs(tile[7 * best])) best = i;
    swap(tile, 6 * k, 6 * best, 6);
    for (let row = 0; row < 36; row += 6) swap(tile, row + k, row + best, 1);
    for (let i = k + 1; i < 6; i++) largest = Math.max(largest, Math.abs(tile[6 * i + k]));
    // A smaller stand-in for zero would drown the later pivots in round-off.
    if (tile[7 * k] === 0) tile[7 * k] = 1e-8 * largest;
    if (tile[7 * k] < 0) count++;
    eliminate(tile, 0, k);
  }
  return count;
}

/** x ← L⁻¹ x, with the tile at `a[d]` and the vector at `a[x]`. */
export function solveLower(a: Float64Array, d: number, x: number): void {
  const x0 = a[x];
  const x1 = a[x + 1] -= a[d + 6] * x0;
  const x2 = a[x + 2] -= a[d + 12] * x0 + a[d + 13] * x1;
  const x3 = a[x + 3] -= a[d + 18] * x0 + a[d + 19] * x1 + a[d + 20] * x2;
  const x4 = a[x + 4] -= a[d + 24] * x0 + a[d + 25] * x1 + a[d + 26] * x2 + a[d + 27] * x3;
  a[x + 5] -= a[d + 30] * x0 + a[d + 31] * x1 + a[d + 32] * x2 + a[d + 33] * x3 + a[d + 34] * x4;
}

/** x ← U⁻¹ x, with the tile at `a[d]` and the vector at `a[x]`. */
export function solveUpper(a: Float64Array, d: number, x: number): void {
  const x5 = a[x + 5] *= a[d + 35];
  const x4 = a[x + 4] = (a[x + 4] - a[d + 29] * x5) * a[d + 28];
  const x3 = a[x + 3] = (a[x + 3] - a[d + 23] * x5 - a[d + 22] * x4) * a[d + 21];
  const x2 = a[x + 2] = (a[x + 2] - a[d + 17] * x5 - a[d + 16] * x4 - a[d + 15] * x3) * a[d + 14];
  const x1 = a[x + 1] = (a[x + 1] - a[d + 11] * x5 - a[d + 10] * x4 - a[d + 9] * x3 - a[d + 8] * x2) * a[d + 7];
  a[x] = (a[x] - a[d + 5] * x5 - a[d + 4] * x4 - a[d + 3] * x3 - a[d + 2] * x2 - a[d + 1] * x1) * a[d];
}
