/** A tree of boxes: which of many overlap, in about n log n, and which lie near a point, in about log n. */
import type { Vector3 } from "../math/vector3.ts";

/** A box is its three least and its three largest coordinates. */
export class BoxTree {
  /** A binary tree in preorder: the first child of a node follows it, and a leaf has the complement of its box. */
  readonly #second: Int32Array;
  readonly #bounds: Float64Array;
  #nodes = 0;

  constructor(boxes: Float64Array) {
    const count = boxes.length / 6;
    this.#second = new Int32Array(2 * count);
    this.#bounds = new Float64Array(12 * count);
    if (count > 0) this.#build(boxes, new Int32Array(count).map((_, i) => i), 0, count);
  }

  /** Calls `found` once for each pair i < j of overlapping boxes. */
  overlaps(found: (i: number, j: number) => void): void {
    const second = this.#second, bounds = this.#bounds;
    const extent = (at: number) =>
      bounds[at + 3] - bounds[at] + bounds[at + 4] - bounds[at + 1] + bounds[at + 5] - bounds[at + 2];

    function between(a: number, b: number): void {
      for (let k = 0; k < 3; k++) {
        if (bounds[6 * a + k] > bounds[6 * b + 3 + k] || bounds[6 * b + k] > bounds[6 * a + 3 + k]) return;
      }
      if (second[a] < 0 && second[b] < 0) found(Math.min(~second[a], ~second[b]), Math.max(~second[a], ~second[b]));
      else if (second[b] < 0 || (second[a] >= 0 && extent(6 * a) > extent(6 * b))) {
        between(a + 1, b), between(second[a], b);
      } else between(a, b + 1), between(a, second[b]);
    }

    for (let node = 0; node < this.#nodes; node++) if (second[node] >= 0) between(node + 1, second[node]);
  }

  /**
   * Visits the boxes whose distance from x has a square below `reach`, the nearer ones first. Each visit returns the reach
   * from there on.
   */
  near(x: Vector3, reach: number, visit: (i: number) => number): void {
    if (this.#nodes > 0 && this.#away(0, x) < reach) this.#descend(0, x, reach, visit);
  }

  #descend(node: number, x: Vector3, reach: number, visit: (i: number) => number): number {
    const other = this.#second[node];
    if (other < 0) return visit(~other);
    const a = this.#away(node + 1, x), b = this.#away(other, x);
    if (Math.min(a, b) < reach) reach = this.#descend(a < b ? node + 1 : other, x, reach, visit);
    return Math.max(a, b) < reach ? this.#descend(a < b ? other : node + 1, x, reach, visit) : reach;
  }

  #away(node: number, { x, y, z }: Vector3): number {
    const box = this.#bounds, at = 6 * node;
    const a = Math.max(0, box[at] - x, x - box[at + 3]), b = Math.max(0, box[at + 1] - y, y - box[at + 4]);
    const c = Math.max(0, box[at + 2] - z, z - box[at + 5]);
    return a * a + b * b + c * c;
  }

  #build(boxes: Float64Array, order: Int32Array, from: number, to: number): number {
    const node = this.#nodes++, at = 6 * node, bounds = this.#bounds;
    if (to - from === 1) {
      for (let k = 0; k < 6; k++) bounds[at + k] = boxes[6 * order[from] + k];
      this.#second[node] = ~order[from];
      return node;
    }
    const middle = split(boxes, order, from, to), a = 6 * this.#build(boxes, order, from, middle);
    const b = 6 * (this.#second[node] = this.#build(boxes, order, middle, to));
    for (let k = 0; k < 3; k++) {
      bounds[at + k] = Math.min(bounds[a + k], bounds[b + k]);
      bounds[at + 3 + k] = Math.max(bounds[a + 3 + k], bounds[b + 3 + k]);
    }
    return node;
  }
}

/** Calls `found` once for each pair i < j of overlapping boxes. */
export const overlappingBoxes = (boxes: Float64Array, found: (i: number, j: number) => void): void =>
  new BoxTree(boxes).overlaps(found);

/** The boxes of so many things, each with some `corners`. `pointOf` tells where in `points` one of those starts. */
export function boxesAbout(
  points: Float64Array,
  count: number,
  corners: number,
  pointOf: (i: number, corner: number) => number,
): Float64Array {
  const boxes = new Float64Array(6 * count).map((_, e) => e % 6 < 3 ? Infinity : -Infinity);
  for (let i = 0; i < count; i++) {
    for (let corner = 0; corner < corners; corner++) {
      for (let k = 0, at = pointOf(i, corner); k < 3; k++) {
        boxes[6 * i + k] = Math.min(boxes[6 * i + k], points[at + k]);
        boxes[6 * i + 3 + k] = Math.max(boxes[6 * i + 3 + k], points[at + k]);
      }
    }
  }
  return boxes;
}

/** Parts a range of `order` across the widest spread of its centres, and returns where. No part gets less than an eighth. */
function split(boxes: Float64Array, order: Int32Array, from: number, to: number): number {
  let axis = 0, widest = -1, plane = 0;
  for (let k = 0; k < 3; k++) {
    let low = Infinity, high = -Infinity;
    for (let i = from; i < to; i++) {
      const centre = boxes[6 * order[i] + k] + boxes[6 * order[i] + 3 + k];
      if (centre < low) low = centre;
      if (centre > high) high = centre;
    }
    if (high - low > widest) widest = high - low, axis = k, plane = (low + high) / 2;
  }
  let middle = from;
  for (let i = from; i < to; i++) {
    const box = order[i];
    if (boxes[6 * box + axis] + boxes[6 * box + 3 + axis] < plane) order[i] = order[middle], order[middle++] = box;
  }
  const least = Math.max(1, (to - from) >> 3);
  return Math.max(from + least, Math.min(to - least, middle));
}
