/** Vectors that are polynomials in ξ, of degree 4. */
import type { Vector3 } from "../../../math/vector3.ts";

/** The coefficients of ξ⁰ to ξ⁴ of a vector. */
export const POLYNOMIAL = 15;

/** out = the polynomial at `c[at]`, at ξ. */
export function valueOf(out: Vector3, c: Float64Array, at: number, xi: number): Vector3 {
  out.x = c[at] + xi * (c[at + 3] + xi * (c[at + 6] + xi * (c[at + 9] + xi * c[at + 12])));
  out.y = c[at + 1] + xi * (c[at + 4] + xi * (c[at + 7] + xi * (c[at + 10] + xi * c[at + 13])));
  out.z = c[at + 2] + xi * (c[at + 5] + xi * (c[at + 8] + xi * (c[at + 11] + xi * c[at + 14])));
  return out;
}

/** out = its derivative by ξ. */
export function slopeOf(out: Vector3, c: Float64Array, at: number, xi: number): Vector3 {
  out.x = c[at + 3] + xi * (2 * c[at + 6] + xi * (3 * c[at + 9] + 4 * xi * c[at + 12]));
  out.y = c[at + 4] + xi * (2 * c[at + 7] + xi * (3 * c[at + 10] + 4 * xi * c[at + 13]));
  out.z = c[at + 5] + xi * (2 * c[at + 8] + xi * (3 * c[at + 11] + 4 * xi * c[at + 14]));
  return out;
}

/** out = its second derivative. */
export function bendOf(out: Vector3, c: Float64Array, at: number, xi: number): Vector3 {
  out.x = 2 * c[at + 6] + xi * (6 * c[at + 9] + 12 * xi * c[at + 12]);
  out.y = 2 * c[at + 7] + xi * (6 * c[at + 10] + 12 * xi * c[at + 13]);
  out.z = 2 * c[at + 8] + xi * (6 * c[at + 11] + 12 * xi * c[at + 14]);
  return out;
}
