/**
 * The equations of the mixed formulation. Its unknowns are the rotation Q = R R₀ᵀ from the initial shape, as a spline of
 * quaternions q with unit length at the Greville points, and ν, the mean of the internal forces at the two ends. Then
 *
 *     n = ν − ∫ n̄ ds,   N = Rᵀn,   K = 2 R₀ᵀ vec(q* q,s),   Γ and M from N and K by the section law,
 *     M,s + (K₀ + K) × M + (e₁ + Γ) × N + Rᵀm̄ = 0   at the interior points,
 *     ∫ (R (e₁ + Γ) − t₀) ds = u(L) − u(0).
 *
 * The state is a function of the coordinates alone, so no iterate leaves a trace. The end couples are the mean of the
 * two constitutive ones, ∓ half the difference that statics demands: every patch is in exact equilibrium.
 */
import { carve } from "../../../math/arrays.ts";
import { multiplyAt } from "../../../math/rotation.ts";
import { Vector3 } from "../../../math/vector3.ts";
import { type Grid, METRIC, SPACING, SPEED, STRETCH, WEIGHT } from "../data/grid.ts";
import { AT_Q, AT_U } from "../data/ports.ts";
import type { PatchParts } from "../patch.ts";
import { Projection } from "./projection.ts";

/** Columns of `quaternions`: q and its two derivatives by arc length. */
export const Q = 0, QS = 4, QSS = 8, QUATERNIONS = 12;

/** Parts of `ends`: the closure gap, the mean end couple, m(L) − m(0), the deformed chord, u(0), and `drift`. */
export const GAP = 0, MEAN = 3, DIFFERENCE = 6, CHORD = 9, ORIGIN = 12, DRIFT = 15, ENDS = 18;

const [n, v, w, gap, mean, difference] = Vector3.several(6);

/** −h²/2, for the spacing h at point i. */
export function rowScale({ metric }: Grid, i: number): number {
  return -0.5 * metric[METRIC * i + SPACING] * metric[METRIC * i + SPACING];
}

/** What is out of balance: the equations of the points, the closure gap among `ends`, and the end forces. */
export type Residuals = Record<"residual" | "ends" | "forces", Float64Array>;

/** One patch's equations at its present coordinates: the control quaternions (4 n), then ν. */
export class MixedEquations {
  readonly parts: PatchParts;
  readonly quaternions: Float64Array;
  /** Rᵀ at each point: the deformed directors, row by row. */
  readonly directors: Float64Array;
  /** c,s − t₀ at each point. */
  readonly stretching: Float64Array;
  /** Four equations for each point; those of the ends are unused. */
  readonly residual: Float64Array;
  readonly ends: Float64Array;
  readonly forces: Float64Array;
  /** If the section's law gives no derivatives along the beam. */
  readonly projection?: Projection;

  constructor(parts: PatchParts) {
    const { grid } = parts, count = grid.space.size;
    this.parts = parts;
    [this.quaternions, this.directors, this.stretching, this.residual, this.ends, this.forces] = carve(
      ...[QUATERNIONS * count, 9 * count, 3 * count, 4 * count, ENDS, 12],
    );
    if (parts.section.projected) this.projection = new Projection(this, parts.section.pointwise);
    if (grid.beam.axis.path.straight) return;
    // The drift is added to t₀ so that its quadrature is the chord exactly, which makes rigid motions exact.
    let length = 0;
    [v.x, v.y, v.z] = grid.chord;
    for (let i = 0; i < count; i++) {
      length += grid.metric[METRIC * i + WEIGHT];
      v.addScaled(w.load(grid.frames, 9 * i), -grid.metric[METRIC * i + WEIGHT]);
    }
    v.scale(1 / length).store(this.ends, DRIFT);
  }

  evaluate(ports: Float64Array, a: number, b: number): void {
    const { coordinates, section, grid } = this.parts, last = grid.space.size - 1;
    for (let k = 0; k < 4; k++) coordinates[k] = ports[a + AT_Q + k], coordinates[4 * last + k] = ports[b + AT_Q + k];
    this.#interpolate();
    this.#turn();
    this.#bend();
    for (let i = 0; section.coupled && !this.projection && i <= last; i++) this.#forceSlope(i);
    section.respondMixed();
    this.projection?.project();
    this.#stretch();
    this.#balance();
    this.#close(ports, a, b);
  }

  /** What is out of balance. That of a law's own equations is taken up by its last linearisation. */
  get residuals(): Residuals {
    return this.projection?.release(GAP, (i) => rowScale(this.parts.grid, i)) ? this.projection : this;
  }

  /** Fills `quaternions` from the control values. */
  #interpolate(): void {
    const { grid: { space, table, metric }, coordinates: q } = this.parts, { first } = space, count = space.degree + 1;
    const out = this.quaternions;
    for (let i = 0, o = 0; i < space.size; i++, o += QUATERNIONS) {
      let a0 = 0, a1 = 0, a2 = 0, a3 = 0, b0 = 0, b1 = 0, b2 = 0, b3 = 0, c0 = 0, c1 = 0, c2 = 0, c3 = 0;
      // Differences from the point's own control value leave a rigid rotation with no round-off.
      const r0 = q[4 * i], r1 = q[4 * i + 1], r2 = q[4 * i + 2], r3 = q[4 * i + 3];
      for (let at = 3 * i * count, stop = at + count, j = 4 * first[i]; at < stop; at++, j += 4) {
        const q0 = q[j] - r0, q1 = q[j + 1] - r1, q2 = q[j + 2] - r2, q3 = q[j + 3] - r3;
        const value = table[at], slope = table[at + count], bend = table[at + 2 * count];
        a0 += value * q0, a1 += value * q1, a2 += value * q2, a3 += value * q3;
        b0 += slope * q0, b1 += slope * q1, b2 += slope * q2, b3 += slope * q3;
        c0 += bend * q0, c1 += bend * q1, c2 += bend * q2, c3 += bend * q3;
      }
      const per = 1 / metric[METRIC * i + SPEED], per2 = per * per, stretch = metric[METRIC * i + STRETCH];
      out[o + Q] = r0 + a0, out[o + Q + 1] = r1 + a1, out[o + Q + 2] = r2 + a2, out[o + Q + 3] = r3 + a3;
      out[o + QS] = b0 * per, out[o + QS + 1] = b1 * per, out[o + QS + 2] = b2 * per, out[o + QS + 3] = b3 * per;
      out[o + QSS] = (c0 - stretch * b0) * per2, out[o + QSS + 1] = (c1 - stretch * b1) * per2;
      out[o + QSS + 2] = (c2 - stretch * b2) * per2, out[o + QSS + 3] = (c3 - stretch * b3) * per2;
    }
  }

  /** The directors, (Q − I) t₀, and N = Rᵀn. For q = (w, v), (Q − I) a = w u + v × u with u = 2 v × a / |q|². */
  #turn(): void {
    const { grid: { frames: R0 }, coordinates, section: { resultants }, loading: { acts, passed } } = this.parts;
    const { quaternions: q, directors: R, stretching, ends } = this, force = coordinates.length - 3;
    for (let i = 0, r = 0, at = Q; r < R.length; i++, r += 9, at += QUATERNIONS) {
      const w = q[at], x = q[at + 1], y = q[at + 2], z = q[at + 3], k = 2 / (w * w + x * x + y * y + z * z);
      const xx = -k * (y * y + z * z), xy = k * (x * y - w * z), xz = k * (x * z + w * y);
      const yx = k * (x * y + w * z), yy = -k * (x * x + z * z), yz = k * (y * z - w * x);
      const zx = k * (x * z - w * y), zy = k * (y * z + w * x), zz = -k * (x * x + y * y);
      const a0 = R0[r], a1 = R0[r + 1], a2 = R0[r + 2], b0 = R0[r + 3], b1 = R0[r + 4], b2 = R0[r + 5];
      const t0 = a0 + ends[DRIFT], t1 = a1 + ends[DRIFT + 1], t2 = a2 + ends[DRIFT + 2];
      stretching[3 * i] = xx * t0 + xy * t1 + xz * t2;
      stretching[3 * i + 1] = yx * t0 + yy * t1 + yz * t2;
      stretching[3 * i + 2] = zx * t0 + zy * t1 + zz * t2;
      const d0 = R[r] = xx * a0 + xy * a1 + xz * a2 + a0, e0 = R[r + 3] = xx * b0 + xy * b1 + xz * b2 + b0;
      const d1 = R[r + 1] = yx * a0 + yy * a1 + yz * a2 + a1, e1 = R[r + 4] = yx * b0 + yy * b1 + yz * b2 + b1;
      const d2 = R[r + 2] = zx * a0 + zy * a1 + zz * a2 + a2, e2 = R[r + 5] = zx * b0 + zy * b1 + zz * b2 + b2;
      const f0 = R[r + 6] = d1 * e2 - d2 * e1, f1 = R[r + 7] = d2 * e0 - d0 * e2, f2 = R[r + 8] = d0 * e1 - d1 * e0;
      let n0 = coordinates[force], n1 = coordinates[force + 1], n2 = coordinates[force + 2];
      if (acts) n0 -= passed[3 * i], n1 -= passed[3 * i + 1], n2 -= passed[3 * i + 2];
      resultants[6 * i] = d0 * n0 + d1 * n1 + d2 * n2;
      resultants[6 * i + 1] = e0 * n0 + e1 * n1 + e2 * n2;
      resultants[6 * i + 2] = f0 * n0 + f1 * n1 + f2 * n2;
    }
  }

  /** K = 2 R₀ᵀ vec(q* q,s) and K,s = 2 R₀ᵀ vec(q* q,ss) − K₀ × K. */
  #bend(): void {
    const { grid: { frames: R0, curvature, space: { size } }, section: { strain } } = this.parts, q = this.quaternions;
    for (let i = 0, r = 0, at = 0; i < size; i++, r += 9, at += QUATERNIONS) {
      const w = 2 * q[at + Q], x = 2 * q[at + Q + 1], y = 2 * q[at + Q + 2], z = 2 * q[at + Q + 3];
      const s0 = q[at + QS], s1 = q[at + QS + 1], s2 = q[at + QS + 2], s3 = q[at + QS + 3];
      const t0 = q[at + QSS], t1 = q[at + QSS + 1], t2 = q[at + QSS + 2], t3 = q[at + QSS + 3];
      const a0 = w * s1 - s0 * x - y * s3 + z * s2, b0 = w * t1 - t0 * x - y * t3 + z * t2;
      const a1 = w * s2 - s0 * y - z * s1 + x * s3, b1 = w * t2 - t0 * y - z * t1 + x * t3;
      const a2 = w * s3 - s0 * z - x * s2 + y * s1, b2 = w * t3 - t0 * z - x * t2 + y * t1;
      const K1 = strain[6 * i + 3] = R0[r] * a0 + R0[r + 1] * a1 + R0[r + 2] * a2;
      const K2 = strain[6 * i + 4] = R0[r + 3] * a0 + R0[r + 4] * a1 + R0[r + 5] * a2;
      const K3 = strain[6 * i + 5] = R0[r + 6] * a0 + R0[r + 7] * a1 + R0[r + 8] * a2;
      const c1 = curvature[3 * i], c2 = curvature[3 * i + 1], c3 = curvature[3 * i + 2], slope = 6 * size + 3 * i;
      strain[slope] = R0[r] * b0 + R0[r + 1] * b1 + R0[r + 2] * b2 + (K2 * c3 - K3 * c2);
      strain[slope + 1] = R0[r + 3] * b0 + R0[r + 4] * b1 + R0[r + 5] * b2 + (K3 * c1 - K1 * c3);
      strain[slope + 2] = R0[r + 6] * b0 + R0[r + 7] * b1 + R0[r + 8] * b2 + (K1 * c2 - K2 * c1);
    }
  }

  /** N,s = −(K₀ + K) × N − Rᵀn̄, which a coupled law needs. */
  #forceSlope(i: number): void {
    const { grid: { curvature, space }, section: { strain, resultants }, loading } = this.parts;
    if (loading.acts) v.load(loading.values, 6 * i).transform(this.directors, 9 * i).scale(-1);
    else v.zero();
    v.addCross(n.load(resultants, 6 * i), w.load(strain, 6 * i + 3).addAt(curvature, 3 * i));
    v.store(resultants, 9 * space.size + 3 * i);
  }

  /** c,s − t₀ = (Q − I) t₀ + R Γ, summed into the closure gap and into the moment of the distributed force. */
  #stretch(): void {
    const { grid: { frames, metric, space: { size } }, section: { strain }, loading } = this.parts;
    const { directors: R, stretching } = this;
    let x = 0, y = 0, z = 0;
    for (let i = 0, r = 0; i < size; i++, r += 9) {
      const G1 = strain[6 * i], G2 = strain[6 * i + 1], G3 = strain[6 * i + 2], weight = metric[METRIC * i + WEIGHT];
      x += weight * (stretching[3 * i] += R[r] * G1 + R[r + 3] * G2 + R[r + 6] * G3);
      y += weight * (stretching[3 * i + 1] += R[r + 1] * G1 + R[r + 4] * G2 + R[r + 7] * G3);
      z += weight * (stretching[3 * i + 2] += R[r + 2] * G1 + R[r + 5] * G2 + R[r + 8] * G3);
    }
    gap.x = x, gap.y = y, gap.z = z;
    difference.zero();
    for (let i = 0; loading.acts && i < size; i++) {
      v.load(stretching, 3 * i).addAt(frames, 9 * i).addAt(this.ends, DRIFT).scale(metric[METRIC * i + WEIGHT]);
      difference.addCross(v, w.load(loading.passed, 3 * i));
    }
  }

  /**
   * The balance of moments r = M,s + (K₀ + K) × M + (e₁ + Γ) × N + Rᵀm̄, each row over its bending stiffness and times
   * −h²/2. The four equations are q ⊗ ((|q|² − 1)/2, R₀ r). Their leading term is −h² q,ss whatever the rotation, so
   * the band seldom pivots.
   */
  #balance(): void {
    const { grid, section: { strain, resultants, rigidities }, loading } = this.parts;
    const { frames: R0, curvature, space: { size } } = grid, { residual, quaternions: q } = this;
    for (let i = 1, e = 6, r = 9; i < size - 1; i++, e += 6, r += 9) {
      const G1 = strain[e] + 1, G2 = strain[e + 1], G3 = strain[e + 2], K1 = strain[e + 3] + curvature[3 * i];
      const K2 = strain[e + 4] + curvature[3 * i + 1], K3 = strain[e + 5] + curvature[3 * i + 2];
      const N1 = resultants[e], N2 = resultants[e + 1], N3 = resultants[e + 2], slope = 6 * size + 3 * i;
      const M1 = resultants[e + 3], M2 = resultants[e + 4], M3 = resultants[e + 5], scale = rowScale(grid, i);
      let r1 = resultants[slope] + (K2 * M3 - K3 * M2) + (G2 * N3 - G3 * N2);
      let r2 = resultants[slope + 1] + (K3 * M1 - K1 * M3) + (G3 * N1 - G1 * N3);
      let r3 = resultants[slope + 2] + (K1 * M2 - K2 * M1) + (G1 * N2 - G2 * N1);
      if (loading.acts) w.load(loading.values, e + 3).transform(this.directors, r), r1 += w.x, r2 += w.y, r3 += w.z;
      r1 = r1 / rigidities[e + 3] * scale, r2 = r2 / rigidities[e + 4] * scale, r3 = r3 / rigidities[e + 5] * scale;
      const at = QUATERNIONS * i + Q;
      const excess = (q[at] - 1) * (q[at] + 1) + q[at + 1] * q[at + 1] + q[at + 2] * q[at + 2] + q[at + 3] * q[at + 3];
      const x = R0[r] * r1 + R0[r + 3] * r2 + R0[r + 6] * r3, y = R0[r + 1] * r1 + R0[r + 4] * r2 + R0[r + 7] * r3;
      multiplyAt(residual, 4 * i, q, at, excess / 2, x, y, R0[r + 2] * r1 + R0[r + 5] * r2 + R0[r + 8] * r3);
    }
  }

  /** The closure gap, and the end forces from m(L) − m(0) = −∫ (c,s × n + m̄) ds. */
  #close(ports: Float64Array, a: number, b: number): void {
    const { grid, coordinates, section: { resultants }, loading } = this.parts, { ends, forces, directors } = this;
    const last = grid.space.size - 1;
    v.load(ports, b + AT_U).subtract(w.load(ports, a + AT_U).store(ends, ORIGIN));
    gap.subtract(v).store(ends, GAP);
    v.x += grid.chord[0], v.y += grid.chord[1], v.z += grid.chord[2];
    difference.addCross(n.load(coordinates, 4 * last + 4), v.store(ends, CHORD));
    if (loading.acts) difference.subtract(w.load(loading.total, 3)), w.load(loading.total, 0).scale(-0.5);
    else w.zero();
    v.copy(w).subtract(n).store(forces, 0);
    v.copy(w).add(n).store(forces, 6);
    mean.load(resultants, 3).transformBack(directors, 0);
    mean.add(v.load(resultants, 6 * last + 3).transformBack(directors, 9 * last)).scale(0.5).store(ends, MEAN);
    difference.store(ends, DIFFERENCE).scale(0.5);
    v.copy(difference).subtract(mean).store(forces, 3);
    v.copy(difference).add(mean).store(forces, 9);
  }
}
