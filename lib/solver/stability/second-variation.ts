/**
 * Whether one patch, with both ends clamped, is stable. The joints' pivots cannot tell, because condensation hides the
 * interior. With θ the spatial rotation, D and F the spatial bending stiffness and shear-axial compliance, and λ the
 * multiplier that keeps the ends apart, twice the second variation of the energy is
 *
 *     ∫ θ,s·D θ,s − m·(θ × θ,s) − n·θ × (θ × c,s) − (n × θ − λ)·F (n × θ − λ) + 2 λ·(θ × c,s) ds.
 *
 * A potential of the rotation, as a magnet has, adds its second derivative.
 * Linear elements make that a block-tridiagonal matrix with a border for λ. The patch is stable if the matrix has
 * just the three negative pivots of λ.
 */
import { carve } from "../../math/arrays.ts";
import { quaternionAt, turn } from "../../math/rotation.ts";
import { addSkew, invert, multiply, skew, transpose } from "../../math/small.ts";
import { add, addScaled, dot, type Vec3, vectorAt } from "../../math/vector.ts";
import { propertiesIn } from "../../model/joints/zones.ts";
import type { Field } from "../elements/data/field.ts";
import { POINT } from "../elements/data/snapshot.ts";
import type { RotationPotential } from "../elements/loads/line-load.ts";
import type { Patch } from "../elements/patch.ts";

/** Elements in a patch, at least: the error in a buckling load is (2π / 96)² / 12, or 0.04 %, and in the rough test 2 %. */
const ELEMENTS = 96, ROUGH_ELEMENTS = 12;

/** The quick tests take this share of the stiffness, which covers what their coarse shapes miss. */
const SAFE = 0.8;

/** Whether the resultants are too small to buckle the patch, by a bound that ignores the ends' distance. */
export function surelyStable({ grid: { length }, loading, section: { resultants: r, rigidities: c } }: Patch): boolean {
  let bending = Infinity, couple = 0, compression = 0;
  for (let e = 0; e < c.length; e += 6) {
    const square = r[e] ** 2 + r[e + 1] ** 2 + r[e + 2] ** 2, shear = Math.min(c[e], c[e + 1], c[e + 2]);
    bending = Math.min(bending, c[e + 3], c[e + 4], c[e + 5]);
    couple = Math.max(couple, Math.sqrt(r[e + 3] ** 2 + r[e + 4] ** 2 + r[e + 5] ** 2));
    compression = Math.max(compression, (Math.sqrt(square) - r[e]) / 2 + (square - Math.max(r[e], 0) ** 2) / shear);
  }
  if (loading.dependent) { for (const own of loading.dependent.potentials) compression += Math.abs(own.strength()); }
  const wave = Math.PI / length;
  return couple * wave + compression < SAFE * bending * wave * wave;
}

const [D, F, G, B, N, work, pivot, inverse, coupling, border, corner] = carve(9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9);
const [frame, section, carried, carriedBorder, lifted] = carve(9, 12, 9, 9, 9);

/** Whether the patch of this field is stable between clamps, by a rough test with a margin that settles most cases. */
export const stableWithMargin = (field: Field, patch: Patch): boolean =>
  stableWhenClamped(field, patch, SAFE, ROUGH_ELEMENTS);

/** Whether it is so with its material so many times stiffer. */
export function stableWhenClamped(
  field: Field,
  { section: { rigidities }, loading }: Patch,
  stiffening: number,
  elements = ELEMENTS,
): boolean {
  const moduli = rigidities.map((rigidity, e) => stiffening * rigidity / field.grid.stiffness[e]);
  return positiveDefinite(field, moduli, loading.dependent?.potentials ?? [], elements);
}

/** `moduli` are the rigidities over the grid's stiffness, six a point. */
function positiveDefinite(
  field: Field,
  moduli: Float64Array,
  potentials: readonly RotationPotential[],
  elements: number,
): boolean {
  const { points } = field.grid.space, nodes = [0], nearest: number[] = [];
  for (let i = 1; i < points.length; i++) {
    const gap = points[i] - points[i - 1], count = Math.ceil(elements * gap);
    for (let k = 1; k <= count; k++) nodes.push(points[i - 1] + gap * k / count), nearest.push(i);
  }
  const fractions = nodes.map((xi) => field.grid.fractionAt(xi));
  let negative = 0;
  corner.fill(0);
  for (let e = 0; e + 1 < nodes.length; e++) {
    const h = (fractions[e + 1] - fractions[e]) * field.grid.beam.length;
    const couple = coefficients(field, (nodes[e] + nodes[e + 1]) / 2, moduli.subarray(6 * nearest[e]), potentials);
    for (let k = 0; k < 9; k++) {
      const own = D[k] / h + G[k] * h / 3;
      pivot[k] = carried[k] + own, border[k] = carriedBorder[k] + B[k] * h / 2;
      carried[k] = own, carriedBorder[k] = B[k] * h / 2;
      coupling[k] = G[k] * h / 6 - D[k] / h;
      corner[k] -= F[k] * h;
    }
    if (e === 0) continue;
    // Eliminate the element's first node from its second and from λ.
    addSkew(coupling, couple, 0, 0.5);
    negative += negativePivots(pivot);
    invert(inverse, pivot);
    multiply(lifted, transpose(work, coupling), inverse);
    multiply(carried, lifted, coupling, 3, -1, 1);
    multiply(carriedBorder, lifted, border, 3, -1, 1);
    multiply(corner, multiply(lifted, transpose(work, border), inverse), border, 3, -1, 1);
  }
  return negative + negativePivots(corner) <= 3;
}

/** Sets D, F, G (the part in θθ) and B (the part in θλ) at ξ, and returns the couple there. */
function coefficients(field: Field, xi: number, moduli: Float64Array, potentials: readonly RotationPotential[]): Vec3 {
  const { beam, segment } = field.grid, record = field.at(xi), q = quaternionAt(record, POINT.quaternion);
  const fraction = field.grid.fractionAt(xi), shear = 1 / (2 * (1 + beam.material.poisson));
  beam.frame(beam.axis.path.parameterAt(fraction * beam.length), frame);
  propertiesIn(beam, segment.joint, fraction, section);
  const n = turn(q, vectorAt(record, POINT.resultants)), strain = turn(q, vectorAt(record, POINT.strain));
  let tangent: Vec3 = [0, 0, 0];
  D.fill(0), F.fill(0);
  for (let k = 0; k < 3; k++) {
    const d = turn(q, vectorAt(frame, 3 * k)), axial = (k === 0 ? 1 : shear) * section[k];
    const bending = (k === 0 ? shear : 1) * section[3 + k] * moduli[3 + k];
    for (let i = 0; i < 9; i++) {
      const product = d[Math.floor(i / 3)] * d[i % 3];
      D[i] += bending * product, F[i] += product / (axial * moduli[k]);
    }
    tangent = addScaled(k === 0 ? add(tangent, d) : tangent, d, dot(d, strain) / axial);
  }
  multiply(B, skew(N, n), F, 3, -1);
  multiply(G, B, N, 3, -1);
  addSkew(B, tangent);
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      G[3 * i + j] += (i === j ? dot(n, tangent) : 0) - (n[i] * tangent[j] + n[j] * tangent[i]) / 2;
    }
  }
  for (const potential of potentials) potential.addStiffness(fraction, q, G);
  return turn(q, vectorAt(record, POINT.resultants + 3));
}

/** The negative eigenvalues of a symmetric 3 × 3 matrix. */
function negativePivots(a: Float64Array): number {
  const second = a[4] - a[1] * a[3] / a[0], mixed = a[5] - a[2] * a[3] / a[0];
  return +(a[0] < 0) + +(second < 0) + +(a[8] - a[2] * a[6] / a[0] - mixed * mixed / second < 0);
}
