/** Long arrays of numbers. */

/** Hands out parts of large buffers, because a buffer costs ten times as much to make as a view of one. */
export class Slabs {
  /** The buffer of the last part. */
  buffer: ArrayBuffer = new ArrayBuffer(0);
  readonly #size: number;
  #slab = this.buffer;
  #used = 0;

  constructor(bytes: number) {
    this.#size = bytes;
  }

  /** Where a new part of this many bytes starts in `buffer`. A large one has that to itself. */
  take(bytes: number): number {
    if (this.#used + bytes > this.#slab.byteLength) {
      if (bytes > this.#size / 16) return this.buffer = new ArrayBuffer(bytes), 0;
      this.#slab = new ArrayBuffer(this.#size), this.#used = 0;
    }
    this.buffer = this.#slab;
    return (this.#used += bytes) - bytes;
  }
}

const slabs = new Slabs(2 ** 16);

/** New arrays of these sizes, one after the other in a buffer that others may share. */
export function carve(...sizes: number[]): Float64Array[] {
  const arrays: Float64Array[] = [];
  let bytes = 0;
  for (const size of sizes) bytes += 8 * size;
  let at = slabs.take(bytes);
  for (const size of sizes) arrays.push(new Float64Array(slabs.buffer, at, size)), at += 8 * size;
  return arrays;
}

/** An array with a buffer of its own, for one that outlives those that were carved with it. */
export const alone = (array: Float64Array): Float64Array =>
  array.byteLength < array.buffer.byteLength ? array.slice() : array;

/** Sets an array to zero. A short one is quicker done by a loop than by `fill`. */
export function clear(array: Float64Array): Float64Array {
  if (array.length > 128) return array.fill(0);
  for (let k = 0; k < array.length; k++) array[k] = 0;
  return array;
}

/** The largest weighted entry of a, or of a − b. NaN if one is not finite. */
export function largest(weights: Float64Array, a: Float64Array, b?: Float64Array): number {
  if (b) return largestDifference(weights, a, b);
  let most = 0, sum = 0;
  for (let k = 0; k < weights.length; k++) {
    const size = weights[k] * Math.abs(a[k]);
    if (size > most) most = size;
    sum += size;
  }
  return sum < Infinity ? most : NaN;
}

function largestDifference(weights: Float64Array, a: Float64Array, b: Float64Array): number {
  let most = 0, sum = 0;
  for (let k = 0; k < weights.length; k++) {
    const size = weights[k] * Math.abs(a[k] - b[k]);
    if (size > most) most = size;
    sum += size;
  }
  return sum < Infinity ? most : NaN;
}

/** The inner product of a and b, each weighted. */
export function inner(weights: Float64Array, a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < weights.length; k++) sum += weights[k] * a[k] * weights[k] * b[k];
  return sum;
}

/** The dot product of the first `count` entries. */
export function dotFirst(a: Float64Array, b: Float64Array, count: number): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += a[k] * b[k];
  return sum;
}

/** The sum of arrays times weights. */
export function blend(arrays: readonly Float64Array[], weights: readonly number[]): Float64Array {
  const [sum] = carve(arrays[0].length);
  for (let i = 0; i < weights.length; i += 2) {
    const a = arrays[i], b = arrays[i + 1] ?? a, first = weights[i], second = weights[i + 1] ?? 0;
    for (let k = 0; k < sum.length; k++) sum[k] = sum[k] + first * a[k] + second * b[k];
  }
  return sum;
}

/** Numbers without any pattern, the same on every run. */
export function arbitrary(size: number, seed: number): Float64Array {
  let state = 12345 + 7919 * seed;
  return new Float64Array(size).map(() => (state = Math.imul(state, 1664525) + 1013904223 | 0) / 2 ** 31);
}

/** The weights of the polynomial through values at `nodes`, evaluated at x. */
export function lagrange(nodes: readonly number[], x: number): number[] {
  return nodes.map((own, i) => nodes.reduce((w, other, j) => j === i ? w : w * (x - other) / (own - other), 1));
}
