/**
 * The collocated equations of a spline with four components: four at each interior point, on the control values and on
 * three parameters. Below them stand a few blocks of outputs, which depend on the same. Eliminating the interior control
 * values leaves the outputs in terms of the border: the last control value, the first, and the parameters.
 *
 * Rows are exchanged within a block only, as the equations of a boundary-value problem allow, so there is no fill.
 * The work is done in one memory that all matrices share, into which each copies its factors when its turn comes.
 */
import { Slabs } from "../arrays.ts";
import type { SplineSpace } from "../space.ts";
import { instantiate } from "../wasm.ts";
import { BINARY } from "./binary.ts";
import * as portable from "./kernel.ts";
import { useMemory } from "./lanes.ts";

/** The places of the border's parts among its columns, and their number. */
export const LAST = 0, FIRST = 4, PARAMETERS = 8, BORDER = 11;

/** Where the kernel expects `term`, in numbers, and the profile, in bytes. */
const TERM = 128, PROFILE = 2048;

const operands = new Float64Array(61), part = (at: number, size: number) => operands.subarray(at, at + size);

/**
 * What `add` adds: `left` (value δq + slope δq,ξ + bend δq,ξξ + direct δp), and to the equations also unit unitᵀ δq.
 * `left` is three columns of four. The others are row-major with three rows.
 */
export const term = {
  left: part(0, 12),
  unit: part(12, 4),
  value: part(16, 12),
  slope: part(28, 12),
  bend: part(40, 12),
  direct: part(52, 9),
};

/**
 * Where the matrices of one space, with one number of outputs, lie in the shared memory. Places count numbers. L holds
 * the diagonal tiles and what is left of them. U holds the rest of the equations, and the rest of the outputs follows it.
 */
class Shape {
  readonly equations: number;
  /** For each block row: the addresses of block column 0 in L and in U, its first block column, and its last plus one. */
  readonly profile: Int32Array;
  readonly basis: number;
  readonly vector: number;
  readonly lower: number;
  readonly upper: number;
  readonly condensed: number;
  readonly end: number;

  constructor(readonly space: SplineSpace, readonly outputs: number) {
    const equations = this.equations = space.size - 2, rows = equations + outputs, { first, degree, table } = space;
    const profile = this.profile = new Int32Array(4 * rows), split = (i: number) => Math.min(i + 1, equations);
    this.basis = PROFILE / 8 + 2 * rows;
    this.vector = this.basis + table.length + table.length % 2;
    let at = this.lower = this.vector + 4 * (equations + Math.max(outputs, 3));
    for (let i = 0; i < rows; i++) {
      const from = profile[4 * i + 2] = i < equations ? Math.max(first[i + 1] - 1, 0) : 0;
      profile[4 * i] = 8 * (at - 16 * from);
      at += 16 * (split(i) - from);
    }
    this.upper = at;
    for (let i = 0; i < rows; i++) {
      const to = profile[4 * i + 3] = i < equations ? first[i + 1] + degree : equations + 1;
      profile[4 * i + 1] = 8 * (at - 16 * split(i));
      at += 16 * (to - split(i)) + 4 * (BORDER - FIRST);
    }
    this.condensed = at - 4 * BORDER * outputs;
    this.end = at;
  }
}

type Factor = Float64Array | Float32Array;

const shapes = new WeakMap<SplineSpace, Shape[]>(), slabs = new Slabs(2 ** 20);

let kernel = portable, simd = true, memory = new Float64Array(0), integers = new Int32Array(0);
/** The shape and the factors that the memory holds. */
let located: Shape | undefined, residentL: Factor | undefined, residentU: Factor | undefined;

/** Turns WebAssembly off or on again, for the test that both kernels agree. */
export function useSimd(wanted: boolean): void {
  [simd, memory, located] = [wanted, new Float64Array(0), undefined];
}

function locate(shape: Shape): void {
  if (memory.length < shape.end) {
    const bytes = 8 * Math.max(2 ** 15, Math.ceil(1.25 * shape.end));
    const fast = simd ? instantiate<typeof portable>(BINARY, bytes) : undefined;
    [kernel, memory] = [fast?.exports ?? portable, new Float64Array(fast?.buffer ?? new ArrayBuffer(bytes))];
    integers = new Int32Array(memory.buffer, PROFILE);
    if (!fast) useMemory(memory.buffer);
  }
  const { equations, outputs, space, profile, basis, vector } = located = shape;
  integers.set(profile);
  memory.set(space.table, basis);
  kernel.locate(equations, equations + outputs, space.degree + 1, 8 * basis, 8 * vector);
  residentL = residentU = undefined;
}

export class CollocationMatrix {
  readonly #shape: Shape;
  readonly #L: Factor;
  readonly #U: Factor;

  /** The factors of a `rough` one are kept in single precision, if it is so small that they still give four digits. */
  constructor(space: SplineSpace, outputs: number, rough = false) {
    const known = shapes.get(space) ?? shapes.set(space, []).get(space)!;
    const { lower, upper, condensed } = this.#shape = known[outputs] ??= new Shape(space, outputs);
    const Factor = rough && space.size <= 16 ? Float32Array : Float64Array, bytes = Factor.BYTES_PER_ELEMENT;
    const at = slabs.take(bytes * (condensed - lower));
    this.#L = new Factor(slabs.buffer, at, upper - lower);
    this.#U = new Factor(slabs.buffer, at + bytes * (upper - lower), condensed - upper);
  }

  /** The blocks of outputs, of four rows each. */
  get outputs(): number {
    return this.#shape.outputs;
  }

  /** Starts from zeros. No other matrix may be used until `factor`. */
  clear(): void {
    if (located !== this.#shape) locate(this.#shape);
    residentL = residentU = undefined;
    memory.fill(0, this.#shape.lower, this.#shape.end);
  }

  /** Adds `term` to the equations of an interior point. On a single span it may be one `at` another, and without its `bend`. */
  addEquations(point: number, at = point, bent = true): void {
    memory.set(operands, TERM);
    kernel.add(point - 1, at, this.#shape.space.first[at], bent ? 3 : 2);
  }

  /** Adds `term` at any point to a block of outputs, with its `slope` or without, and never with its `bend`. */
  addOutput(block: number, point: number, sloped: boolean): void {
    memory.set(operands, TERM);
    kernel.add(this.#shape.equations + block, point, this.#shape.space.first[point], sloped ? 2 : 1);
  }

  /**
   * Eliminates the interior, and returns the sign of its determinant. Writes each block of outputs by the border, column
   * by column. A zero pivot gives non-finite numbers, which callers must notice.
   */
  factor(condensed: Float64Array): number {
    const shape = this.#shape, sign = kernel.factor(), numbers = memory;
    for (let k = shape.condensed; k < shape.end; k++) condensed[k - shape.condensed] = numbers[k];
    (residentL = this.#L).set(numbers.subarray(shape.lower, shape.upper));
    (residentU = this.#U).set(numbers.subarray(shape.upper, shape.condensed));
    return sign;
  }

  /**
   * The first half of a solve. `x` has four numbers for each point, and those of the interior are the right-hand side,
   * which is changed for `backward`. Writes the outputs of the solution whose border is zero.
   */
  forward(x: Float64Array, outputs: Float64Array): void {
    if (located !== this.#shape) locate(this.#shape);
    if (residentL !== this.#L) memory.set(residentL = this.#L, this.#shape.lower);
    const numbers = memory, { vector } = this.#shape, size = 4 * this.#shape.equations, count = 4 * this.outputs;
    for (let k = 0; k < size; k++) numbers[vector + k] = x[4 + k];
    for (let k = 0; k < count; k++) numbers[vector + size + k] = 0;
    kernel.forward();
    for (let k = 0; k < size; k++) x[4 + k] = numbers[vector + k];
    for (let k = 0; k < count; k++) outputs[k] = -numbers[vector + size + k];
  }

  /** The second half. `x` now has both end values and then the parameters, and gets its interior. */
  backward(x: Float64Array): void {
    if (located !== this.#shape) locate(this.#shape);
    if (residentU !== this.#U) memory.set(residentU = this.#U, this.#shape.upper);
    const numbers = memory, { vector } = this.#shape, size = 4 * this.#shape.equations, border = vector + size;
    for (let k = 0; k < size + FIRST; k++) numbers[vector + k] = x[4 + k];
    for (let k = 0; k < 4; k++) numbers[border + FIRST + k] = x[k];
    for (let k = 0; k < 3; k++) numbers[border + PARAMETERS + k] = x[size + 8 + k];
    kernel.backward();
    for (let k = 0; k < size; k++) x[4 + k] = numbers[vector + k];
  }
}
