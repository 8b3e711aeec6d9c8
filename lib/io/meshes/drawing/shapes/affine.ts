/** Affine maps of space. */
import { add, addScaled, norm, scale, type Vec3 } from "../../../../math/vector.ts";

/** The images of the three unit vectors, and of the origin. */
export type Affine = readonly [Vec3, Vec3, Vec3, Vec3];

/** The map (x, y) → (a x + c y + e, b x + d y + f). */
export const planar = (a: number, b: number, c: number, d: number, e = 0, f = 0): Affine => [
  [a, b, 0],
  [c, d, 0],
  [0, 0, 1],
  [e, f, 0],
];

export const scaling = (x: number, y = x, z = 1): Affine => [[x, 0, 0], [0, y, 0], [0, 0, z], [0, 0, 0]];
export const translation = (by: Vec3): Affine => [[1, 0, 0], [0, 1, 0], [0, 0, 1], by];
export const IDENTITY = scaling(1);

/** The cosine and the sine of an angle in degrees, exact at right angles. */
export function direction(degrees: number): [number, number] {
  const angle = degrees * Math.PI / 180, pair: [number, number] = [Math.cos(angle), Math.sin(angle)];
  return degrees % 90 === 0 ? [Math.round(pair[0]), Math.round(pair[1])] : pair;
}

export function rotation(degrees: number): Affine {
  const [cos, sin] = direction(degrees);
  return planar(cos, sin, -sin, cos);
}

export const mapVector = ([x, y, z]: Affine, v: Vec3): Vec3 => addScaled(addScaled(scale(x, v[0]), y, v[1]), z, v[2]);
export const mapPoint = (map: Affine, point: Vec3): Vec3 => add(mapVector(map, point), map[3]);

/** The product of some maps, of which the last acts first. */
export const product = (...maps: Affine[]): Affine =>
  maps.reduce((a, b) => [mapVector(a, b[0]), mapVector(a, b[1]), mapVector(a, b[2]), mapPoint(a, b[3])], IDENTITY);

/** About the most by which a map lengthens a line of a drawing. */
export const stretchOf = ([x, y]: Affine): number => Math.max(norm(x), norm(y));
