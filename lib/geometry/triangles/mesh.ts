/** A surface of triangles. Side k of triangle t runs from its corner k to the next, and both have the number 3 t + k. */
import { cross, subtract, type Vec3, vectorAt } from "../../math/vector.ts";

export interface Triangles {
  /** Three coordinates a vertex. */
  vertices: Float64Array;
  /** The vertex at each corner. */
  corners: Int32Array;
}

export const next = (corner: number): number => corner % 3 === 2 ? corner - 2 : corner + 1;
export const previous = (corner: number): number => corner % 3 === 0 ? corner + 2 : corner - 1;
export const triangleOf = (corner: number): number => corner / 3 | 0;

export const pointAt = ({ vertices, corners }: Triangles, corner: number): Vec3 =>
  vectorAt(vertices, 3 * corners[corner]);

/** The normal of a triangle, as long as twice its area. */
export function areaOf(mesh: Triangles, triangle: number): Vec3 {
  const first = pointAt(mesh, 3 * triangle);
  return cross(subtract(pointAt(mesh, 3 * triangle + 1), first), subtract(pointAt(mesh, 3 * triangle + 2), first));
}

/** A side that no other triangle has, and one that several others have. */
export const FREE = -1, SHARED = -2;

/** For each side, the one of another triangle that joins the same vertices, either way. */
export function twinsOf({ vertices, corners }: Triangles): Int32Array {
  const twins = new Int32Array(corners.length).fill(FREE);
  // The sides that start or end at each vertex, if that is the lower of their two, as linked lists.
  const head = new Int32Array(vertices.length / 3).fill(-1), link = new Int32Array(corners.length);
  const higher = (side: number) => Math.max(corners[side], corners[next(side)]);
  for (let side = 0; side < corners.length; side++) {
    const lower = Math.min(corners[side], corners[next(side)]);
    let other = link[side] = head[lower];
    while (other >= 0 && higher(other) !== higher(side)) other = link[other];
    if (other >= 0) twins[side] = twins[other] === FREE ? (twins[other] = side, other) : SHARED;
    head[lower] = side;
  }
  return twins;
}

/** The diagonal of the box about some vertices. */
export function sizeOf(vertices: Float64Array): number {
  const low = vectorAt(vertices, 0), high = [...low];
  vertices.forEach((x, e) => (low[e % 3] = Math.min(low[e % 3], x), high[e % 3] = Math.max(high[e % 3], x)));
  return Math.hypot(...subtract(high, low));
}
