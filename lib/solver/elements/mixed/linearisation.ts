/**
 * The linearisation of the mixed formulation at one point. With T(a) b = vec(a* b), the section turns by
 * φ = 2 R₀ᵀ T(q) δq, and
 *
 *     δK = 2 R₀ᵀ (T(q) δq,s − T(q,s) δq),   δK,s = 2 R₀ᵀ (T(q) δq,ss − T(q,ss) δq) − K₀ × δK,
 *     δN = N × φ + Rᵀ δn,   δΓ = F δN − H δK,   δM = Hᵀ δN + D δK.
 *
 * The functions share their work and their results through the arrays of this module, so that they allocate nothing.
 * A variation is left in the collocation matrix's `term`.
 */
import { carve } from "../../../math/arrays.ts";
import { term } from "../../../math/collocation/matrix.ts";
import { addMatrix, addSkew, block, multiply, scaleRows, skew, transpose } from "../../../math/small.ts";
import { Vector3 } from "../../../math/vector3.ts";
import { METRIC, SPEED, STRETCH } from "../data/grid.ts";
import { DRIFT, type MixedEquations, Q, QS, QSS, QUATERNIONS, rowScale } from "./equations.ts";

/** How a 3-vector changes: 3 × 4 coefficients of δq, δq,ξ and δq,ξξ, and a 3 × 3 one of δn. */
export type Variation = Record<"value" | "slope" | "bend" | "force", Float64Array>;

const [R0T, R, RT, Nt, Ht, onTurn, onCurvature, onForce, work, other] = carve(9, 9, 9, 9, 9, 9, 9, 9, 9, 9);
const [F, H, D, Hs, Ds] = carve(9, 9, 9, 9, 9), law = { F, H, D, Hs, Ds };
const [Tq, Tqs, Tqss, three] = carve(12, 12, 12, 3), [v] = Vector3.several(1);
const { value, slope, bend, direct: force } = term, variation: Variation = { value, slope, bend, force };

/** out = 2 R₀ᵀ T(a), for the quaternion a = (w, v) at `a[at]`: the row of director d is 2 (−d·v, w d + v × d). */
function pullBack(out: Float64Array, a: Float64Array, at: number): void {
  const w = 2 * a[at], x = 2 * a[at + 1], y = 2 * a[at + 2], z = 2 * a[at + 3];
  for (let row = 0, to = 0; row < 9; row += 3, to += 4) {
    const d0 = R0T[row], d1 = R0T[row + 1], d2 = R0T[row + 2];
    out[to] = -d0 * x - d1 * y - d2 * z;
    out[to + 1] = w * d0 + y * d2 - z * d1;
    out[to + 2] = w * d1 + z * d0 - x * d2;
    out[to + 3] = w * d2 + x * d1 - y * d0;
  }
}

/** Readies the functions below for point i. */
export function prepare({ parts, quaternions, directors }: MixedEquations, i: number, stiffening: number): void {
  block(R0T, parts.grid.frames, 9 * i);
  transpose(R, block(RT, directors, 9 * i));
  skew(Nt, parts.section.resultants, 6 * i);
  parts.section.tangent(i, stiffening, law);
  if (parts.section.coupled) transpose(Ht, H);
  pullBack(Tq, quaternions, QUATERNIONS * i + Q);
  pullBack(Tqs, quaternions, QUATERNIONS * i + QS);
}

/** The variation onTurn φ + onCurvature δK + onForce δN, with the last two only if they are `used`. */
function combine({ parts }: MixedEquations, i: number, used: { curvature: boolean; force: boolean }): Variation {
  if (used.force) multiply(onTurn, onForce, Nt, 3, 1, 1), multiply(force, onForce, RT);
  multiply(value, onTurn, Tq, 4);
  if (!used.curvature) return variation;
  multiply(value, onCurvature, Tqs, 4, -1, 1);
  multiply(slope, onCurvature, Tq, 4, 1 / parts.grid.metric[METRIC * i + SPEED]);
  return variation;
}

const BOTH = { curvature: true, force: true };
const FORCE_ONLY = { curvature: false, force: true }, CURVATURE_ONLY = { curvature: true, force: false };

/** δ(c,s) = θ × c,s + R δΓ. It has a `slope` only if the section is coupled. */
export function ofStretching(equations: MixedEquations, i: number): Variation {
  const { coupled } = equations.parts.section;
  v.load(R0T, 0).addAt(equations.ends, DRIFT).addAt(equations.stretching, 3 * i).store(three, 0);
  multiply(onTurn, skew(work, three), R, 3, -1);
  multiply(onForce, R, F);
  if (coupled) multiply(onCurvature, R, H, 3, -1);
  return combine(equations, i, coupled ? BOTH : FORCE_ONLY);
}

/** δm = R (δM − M × φ). It has a `force` only if the section is coupled. δM may be left out. */
export function ofCouple(equations: MixedEquations, i: number, withMoment = true): Variation {
  const { coupled, resultants } = equations.parts.section;
  multiply(onTurn, R, skew(work, resultants, 6 * i + 3), 3, -1);
  multiply(onCurvature, R, D);
  if (coupled) multiply(onForce, R, Ht);
  if (!withMoment) onCurvature.fill(0), onForce.fill(0);
  return combine(equations, i, coupled ? BOTH : CURVATURE_ONLY);
}

/**
 * The variation of the balance of moments. With κ = K₀ + K it is D δK,s plus
 *
 *     (D,s + κ̃ D − M̃) δK + ((e₁ + Γ)~ − Ñ F) δN + (Rᵀm̄)~ φ
 *
 * and, for a coupled section, (Ñ H + Hᵀ Ñ) δK + (H,sᵀ + κ̃ Hᵀ − Hᵀ κ̃) δN − Hᵀ (Rᵀn̄)~ φ. With a projection, all
 * that comes from δM is left to `ofMoment`.
 */
export function ofBalance(equations: MixedEquations, i: number): Variation {
  const { grid, section: { strain, resultants, coupled }, loading } = equations.parts, e = 6 * i;
  if (equations.projection) D.fill(0), Ds.fill(0);
  const kappa = addSkew(skew(other, grid.curvature, 3 * i), strain, e + 3);
  addSkew(addMatrix(multiply(onCurvature, kappa, D), Ds), resultants, e + 3, -1);
  multiply(onCurvature, D, skew(work, grid.curvature, 3 * i), 3, -1, 1);
  v.load(strain, e).x += 1;
  v.store(three, 0);
  addSkew(multiply(onForce, Nt, F, 3, -1), three);
  (loading.acts ? v.load(loading.values, e + 3).transform(RT, 0) : v.zero()).store(three, 0);
  skew(onTurn, three);
  if (equations.projection) multiply(onCurvature, Nt, H, 3, 1, 1);
  else if (coupled) {
    multiply(multiply(onCurvature, Nt, H, 3, 1, 1), Ht, Nt, 3, 1, 1);
    multiply(multiply(addMatrix(onForce, transpose(work, Hs)), kappa, Ht, 3, 1, 1), Ht, kappa, 3, -1, 1);
    if (loading.acts) {
      v.load(loading.values, e).transform(RT, 0).store(three, 0);
      multiply(onTurn, Ht, skew(work, three), 3, -1, 1);
    }
  }
  combine(equations, i, BOTH);
  pullBack(Tqss, equations.quaternions, QUATERNIONS * i + QSS);
  multiply(value, D, Tqss, 4, -1, 1);
  multiply(bend, D, Tq, 4, 1 / (grid.metric[METRIC * i + SPEED] * grid.metric[METRIC * i + SPEED]));
  for (let k = 0, stretch = grid.metric[METRIC * i + STRETCH]; k < 12; k++) slope[k] -= stretch * bend[k];
  return variation;
}

/** δM, at the prepared point i. */
export function ofMoment(equations: MixedEquations, i: number): Variation {
  equations.parts.section.tangent(i, 1, law);
  onTurn.fill(0), onCurvature.set(D), onForce.set(Ht);
  return combine(equations, i, BOTH);
}

/** As `equationRows` for point i, but from a change of the couple at point j, through the projection. */
export function rowsOnMoment(out: Float64Array, equations: MixedEquations, i: number, j: number): void {
  const { grid, section } = equations.parts, { values, slopes } = equations.projection!, at = grid.space.size * i + j;
  block(R0T, grid.frames, 9 * i);
  pullBack(Tq, equations.quaternions, QUATERNIONS * i + Q);
  addSkew(skew(work, grid.curvature, 3 * i, -values[at]), section.strain, 6 * i + 3, -values[at]);
  work[0] = work[4] = work[8] = slopes[at] / grid.metric[METRIC * i + SPEED];
  multiply(out, work, equationRows(Tqss, equations, i), 4);
}

/** The same for the mean of the two end couples. */
export function meanOnMoment(out: Float64Array, { directors, projection }: MixedEquations, j: number): void {
  const n = directors.length / 9, first = projection!.values[j] / 2, last = projection!.values[n * (n - 1) + j] / 2;
  for (let e = 0; e < 9; e++) out[4 * (e / 3 | 0) + e % 3] = first * directors[e] + last * directors[9 * (n - 1) + e];
  out[3] = out[7] = out[11] = 0;
}

/** The direct change of the balance with n̄, which is −Hᵀ Rᵀ for a coupled section and else none, and with m̄. */
export function ofLoads({ parts }: MixedEquations): Record<"byForce" | "byCouple", Float64Array> {
  return { byForce: parts.section.coupled ? multiply(work, Ht, RT, 3, -1) : work.fill(0), byCouple: RT };
}

/** The 3 × 4 matrix whose transpose turns a change of the balance into one of the point's four equations. */
export function equationRows(out: Float64Array, equations: MixedEquations, i: number): Float64Array {
  const { rigidities } = equations.parts.section;
  for (let k = 0; k < 3; k++) three[k] = rowScale(equations.parts.grid, i) / 2 / rigidities[6 * i + 3 + k];
  return scaleRows(out, three, Tq, 4);
}
