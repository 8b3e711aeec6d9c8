/**
 * The Cholesky factor L, in single precision, of the symmetric part of a matrix: a quarter of the work and of the memory
 * of its LU. Vectors stay in double precision, so that L⁻¹ is linear to round-off.
 *
 * Each supernode of the pattern is a panel, in which the strips lie two by two: for each column, the six numbers of
 * one and then the six of the other. That makes three SIMD words. The diagonal tiles are kept apart.
 */
import { type Instance, instantiate } from "../wasm.ts";
import type { BlockMatrix } from "./blocks.ts";
import { BINARY } from "./cholesky-binary.ts";
import { bisect } from "./graph.ts";
import { type Pattern, TILE, WIDEST } from "./pattern.ts";
import { SecondCore, type Updating } from "./second-core.ts";

interface Exports extends Updating {
  /** Returns 0 if a pivot is not positive. */
  factorPanel(supernode: number): number;
  forward(supernodes: number): void;
  backward(supernodes: number): void;
}

/** The root of the diagonal after scaling. It is large so that the smallest fill is no slow subnormal number. */
const UNIT = 2 ** 30;

/** The block products from which a factorisation, and one panel's Schur complement, are worth sharing with a second core. */
const WORTH_A_THREAD = 2e7, WORTH_SHARING = 1e4;

export class Cholesky {
  /** Whether it shares its work with a second core. */
  shares: boolean;
  readonly #matrix: BlockMatrix;
  readonly #pattern: Pattern;
  readonly #instance: Instance<Exports>;
  readonly #kernel: Exports;
  /** The addresses for a second thread. */
  readonly #addresses: number[];
  readonly #singles: Float32Array;
  readonly #vector: Float64Array;
  /** Where each panel starts in `singles`, and one entry more. */
  readonly #panels: number[];
  /** For each unknown: its place in the vector, and the factor on its row and its column. */
  readonly #places: Int32Array;
  readonly #scales: Float64Array;

  /** Gives nothing where WebAssembly cannot be had. */
  static of(matrix: BlockMatrix, pattern: Pattern): Cholesky | undefined {
    const { firsts, starts, owners, rows } = pattern, n = owners.length;
    // The kernel sends what belongs nowhere to the start of the memory.
    let bytes = 1024 + 8 * TILE * WIDEST;
    const counts = [firsts.length, starts.length, firsts.length, n, rows.length, n + 1, TILE * n, 12 * n, n + 1];
    const addresses = counts.map((count) => [bytes, bytes += 16 * Math.ceil(count / 4)][0]);
    const panels = firsts.map((first, s) => {
      const pairs = Math.ceil((starts[s + 1] - starts[s]) / 2), own = 8 * TILE * pairs * (firsts[s + 1] - first);
      return [bytes, bytes += own || 0][0];
    });
    const instance = instantiate<Exports>(BINARY, bytes, true);
    if (!instance) return;
    const { exports, buffer } = instance;
    [firsts, starts, panels, owners, rows].forEach((table, k) => new Uint32Array(buffer, addresses[k]).set(table));
    exports.locate(...addresses);
    return new Cholesky(matrix, pattern, instance, addresses, panels.map((address) => address / 4));
  }

  private constructor(
    matrix: BlockMatrix,
    pattern: Pattern,
    instance: Instance<Exports>,
    addresses: number[],
    panels: number[],
  ) {
    [this.#matrix, this.#pattern, this.#instance, this.#panels] = [matrix, pattern, instance, panels];
    this.#kernel = instance.exports;
    this.#addresses = addresses.with(5, addresses[8]);
    this.#vector = new Float64Array(instance.buffer, addresses[7], 6 * pattern.owners.length);
    this.#singles = new Float32Array(instance.buffer);
    this.shares = panels.slice(1).reduce((sum, _, s) => sum + this.#productsOf(s), 0) >= WORTH_A_THREAD;
    this.#scales = new Float64Array(matrix.size);
    this.#places = new Int32Array(matrix.size);
    matrix.sizes.forEach((size, a) => {
      for (let i = 0; i < size; i++) this.#places[matrix.offsets[a] + i] = 6 * pattern.columns[a] + i;
    });
  }

  /** Factors the present matrix, in which the `given` unknowns are left out. Returns whether it is positive definite. */
  factor(given: Uint8Array): boolean {
    const { values, sizes, offsets } = this.#matrix, panels = this.#panels;
    sizes.forEach((size, a) => {
      for (let i = offsets[a], at = this.#matrix.slot(a, a); i < offsets[a] + size; i++, at += size + 1) {
        this.#scales[i] = given[i] ? 0 : UNIT / Math.sqrt(values[at]);
      }
    });
    const second = this.shares ? SecondCore.start(this.#instance, this.#addresses) : undefined;
    this.#singles.fill(0, panels[0], panels.at(-1));
    for (let a = 0; a < sizes.length; a++) this.#loadRow(a);
    try {
      for (let s = 0; s + 1 < panels.length; s++) {
        if (!this.#kernel.factorPanel(s)) return false;
        if (second && this.#productsOf(s) >= WORTH_SHARING) second.updateAncestors(s);
        else this.#kernel.updateAncestors(s, 0, 1);
      }
      return true;
    } finally {
      second?.close();
    }
  }

  /** x ← L⁻¹ x, with zeros for the given unknowns. */
  forward(x: Float64Array): void {
    const vector = this.#vector.fill(0), places = this.#places, scales = this.#scales;
    for (let i = 0; i < places.length; i++) vector[places[i]] = scales[i] * x[i];
    this.#kernel.forward(this.#panels.length - 1);
    for (let i = 0; i < places.length; i++) x[i] = vector[places[i]];
  }

  /** out = L⁻ᵀ x, with zeros for the given unknowns. */
  backward(out: Float64Array, x: Float64Array): void {
    const vector = this.#vector.fill(0), places = this.#places, scales = this.#scales;
    for (let i = 0; i < places.length; i++) vector[places[i]] = x[i];
    this.#kernel.backward(this.#panels.length - 1);
    for (let i = 0; i < places.length; i++) out[i] = scales[i] * vector[places[i]];
  }

  /** The block products in a supernode's Schur complement. */
  #productsOf(s: number): number {
    const { firsts, starts } = this.#pattern, width = firsts[s + 1] - firsts[s];
    return width * (starts[s + 1] - starts[s] - width) ** 2 / 2;
  }

  /** Puts the part of block row `a` that belongs to L into the panels. Its diagonal is one also where it is padded. */
  #loadRow(a: number): void {
    const matrix = this.#matrix, { values, sizes, offsets, partners, slots } = matrix, scales = this.#scales;
    const { columns, owners, firsts, starts, rows } = this.#pattern, singles = this.#singles, height = sizes[a];
    for (let k = matrix.starts[a]; k < matrix.starts[a + 1]; k++) {
      const b = partners[k], width = sizes[b], s = owners[columns[b]];
      if (columns[b] > columns[a]) continue;
      const strip = bisect(rows, columns[a], starts[s], starts[s + 1]) - starts[s], mirror = matrix.slot(b, a);
      const tiles = (strip >> 1) * (firsts[s + 1] - firsts[s]) + columns[b] - firsts[s];
      const to = this.#panels[s] + 2 * TILE * tiles + 6 * (strip & 1);
      for (let i = 0; i < height; i++) {
        for (let j = 0; j < width; j++) {
          const mean = (values[slots[k] + width * i + j] + values[mirror + height * j + i]) / 2;
          singles[to + 12 * j + i] = scales[offsets[a] + i] * mean * scales[offsets[b] + j];
        }
      }
      for (let i = 0; a === b && i < 6; i++) singles[to + 13 * i] = UNIT * UNIT;
    }
  }
}
