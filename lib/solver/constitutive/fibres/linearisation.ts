/**
 * The linearised law of one section of fibres. Its strains e are those of the linear section, x, plus the inelastic u. With
 * the fibres' tangent K and residual ρ, and their linear stiffness C,
 *
 *     δx = B⁻¹ (ρ + K δe),    B = C T − K (T′ − I),
 *
 * where T′ is Winkler's T, or I for a thick bar. So the resultants change by the linear section's stiffness times that. K is
 * never inverted, and may be singular. All matrices are 4 × 4: stretching, twist and the two bendings.
 */
import { carve } from "../../../math/arrays.ts";

/** A section keeps this share of its stiffness in the tangent alone, so that a flat hardening curve leaves that regular. */
const LEAST_STIFFNESS = 1e-7;

const [B, work, four] = carve(16, 16, 4);

const IDENTITY = new Float64Array(16).map((_, e) => +(e % 5 === 0));

/** out = a b */
function product(out: Float64Array, a: Float64Array, b: Float64Array): Float64Array {
  for (let at = 0; at < 16; at += 4) {
    const a0 = a[at], a1 = a[at + 1], a2 = a[at + 2], a3 = a[at + 3];
    for (let c = 0; c < 4; c++) out[at + c] = a0 * b[c] + a1 * b[4 + c] + a2 * b[8 + c] + a3 * b[12 + c];
  }
  return out;
}

/** out = a v */
export function times(out: Float64Array, a: Float64Array, v: Float64Array): Float64Array {
  const v0 = v[0], v1 = v[1], v2 = v[2], v3 = v[3];
  for (let r = 0, at = 0; r < 4; r++, at += 4) out[r] = a[at] * v0 + a[at + 1] * v1 + a[at + 2] * v2 + a[at + 3] * v3;
  return out;
}

export const dot4 = (a: Float64Array, b: Float64Array): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];

/** In place, without pivoting: the matrix is close to a linear section's stiffness. */
function invert(a: Float64Array): Float64Array {
  for (let k = 0; k < 4; k++) {
    const per = 1 / a[5 * k];
    a[5 * k] = 1;
    for (let c = 0; c < 4; c++) a[4 * k + c] *= per;
    for (let r = 0; r < 4; r++) {
      if (r === k) continue;
      const factor = a[4 * r + k];
      a[4 * r + k] = 0;
      for (let c = 0; c < 4; c++) a[4 * r + c] -= factor * a[4 * k + c];
    }
  }
  return a;
}

export class Linearisation {
  /** The resultants by e. */
  readonly stiffness: Float64Array;
  /** x by ρ and by e, and the resultants by ρ. */
  readonly #byResidual: Float64Array;
  readonly #byStrain: Float64Array;
  readonly #forcing: Float64Array;

  constructor() {
    [this.stiffness, this.#byResidual, this.#byStrain, this.#forcing] = carve(16, 16, 16, 16);
  }

  /** Of a section that is as its `linear` one. */
  setLinear(linear: Float64Array): void {
    this.stiffness.set(linear), this.#byStrain.set(IDENTITY), this.#forcing.set(IDENTITY);
    for (let e = 0; e < 16; e++) this.#byResidual[e] = e % 5 === 0 ? 1 / linear[e] : 0;
  }

  set(linear: Float64Array, C: Float64Array, K: Float64Array, T: Float64Array | undefined, thick: boolean): void {
    if (T) product(B, C, T);
    else B.set(C);
    if (T && !thick) {
      product(work, K, T);
      for (let e = 0; e < 16; e++) B[e] -= work[e] - K[e];
    }
    this.#byResidual.set(invert(B));
    for (let e = 0; e < 16; e++) work[e] = K[e] + LEAST_STIFFNESS * C[e];
    product(this.stiffness, linear, product(this.#byStrain, B, work));
    product(this.#forcing, linear, B);
  }

  /** Writes the change of the axial strain and of the three couples that takes up a `residual`, with N and K held. */
  release(residual: Float64Array, out: Float64Array, at: number): void {
    const C = this.stiffness, change = times(four, this.#forcing, residual), stretch = out[at] = -change[0] / C[0];
    for (let k = 1; k < 4; k++) out[at + k] = change[k] + C[4 * k] * stretch;
  }

  /** Writes δu for a `change`, which has δN and δK, and is left as δe. */
  follow(residual: Float64Array, change: Float64Array, out: Float64Array, at: number): void {
    const C = this.stiffness, forced = times(four, this.#forcing, residual)[0];
    change[0] = (change[0] - forced - C[1] * change[1] - C[2] * change[2] - C[3] * change[3]) / C[0];
    times(work, this.#byResidual, residual), times(four, this.#byStrain, change);
    for (let k = 0; k < 4; k++) out[at + k] = change[k] - work[k] - four[k];
  }
}
