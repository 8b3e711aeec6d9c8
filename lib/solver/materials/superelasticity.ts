/**
 * Auricchio and Taylor's superelasticity of a fibre, with linear kinetics. Drucker and Prager's stress F = (q + α σ) / (1 + α),
 * with q that of von Mises, drives the share ξ of martensite, whose strain points along ∂F/∂σ. The modulus is the mixture's.
 * With m = ξ εL / (1 + α) and a plastic slip λ of the martensite, the stresses σ = q c and τ = q d have
 *
 *     c = (ε − α m) / (q / E + m + λ),    d = γ / (q / G + 3 m + 3 λ),    c² + 3 d² = 1.
 *
 * A second equation says what changes: nothing, ξ along a line in F, or λ along the hardening curve.
 */
import type { Material } from "../../model/material/material.ts";
import { riseAt, type Transformation } from "../../model/material/transformation.ts";
import { Hardening } from "./hardening.ts";
import { type Increment, NORMAL, type PointLaw, type PointLawKind, type Report, SHEAR } from "./point-law.ts";

/** The rest of a state: ξ, F less its rise with temperature, the plastic strains and their sum, and the two energies. */
const SHARE = 2, DRIVE = 3, PLASTIC = 4, ACCUMULATED = 6, STORED = 7, DISSIPATED = 8, SIZE = 9;

/** What changes in a solve. */
const NOTHING = 0, MARTENSITE = 1, SLIP = 2;

/** A fibre that has just been committed is elastic, although round-off has moved its stress by this share. */
const ROUND_OFF = 1e-10;

class Superelasticity implements PointLaw {
  readonly size = SIZE;
  readonly #data: Transformation;
  readonly #curve?: Hardening;
  /** E of the austenite, what the martensite has more, E / G, α, and εL / (1 + α). */
  readonly #modulus: number;
  readonly #stiffening: number;
  readonly #shear: number;
  readonly #alpha: number;
  readonly #reach: number;
  #rise = 0.5;
  /** Of the fibre that is being solved: its strains less the plastic ones, and the line F = from + slope ξ. */
  #normal = 0.5;
  #sheared = 0.5;
  #from = 0.5;
  #slope = 0.5;
  /** Its q, ξ, λ, c and d, and the derivative of σ and τ by ε and γ. */
  #q = 0.5;
  #share = 0.5;
  #slip = 0.5;
  #c = 0.5;
  #d = 0.5;
  readonly #tangent = new Float64Array(4);

  constructor({ instantaneous, poisson, plastic }: Material, data: Transformation) {
    const { loading: [start], compression = start, martensiteModulus = instantaneous } = this.#data = data;
    this.#curve = plastic && new Hardening(plastic.hardening);
    this.#modulus = instantaneous;
    this.#stiffening = martensiteModulus - instantaneous;
    this.#shear = 2 + 2 * poisson;
    this.#alpha = (compression - start) / (compression + start);
    this.#reach = data.transformationStrain / (1 + this.#alpha);
  }

  begin({ temperature }: Increment): number {
    const alpha = this.#alpha;
    this.#rise = riseAt(this.#data, temperature);
    return (this.#data.loading[0] + this.#rise) * (1 + alpha) / (1 + Math.abs(alpha));
  }

  respond(normal: number, shear: number, last: Float64Array, next: Float64Array, at: number, tangent: Float64Array) {
    const { loading, unloading } = this.#data, E = this.#modulus, G = E / this.#shear, rise = this.#rise;
    const before = last[at + SHARE], rising = Math.max(last[at + DRIVE], loading[0]);
    const falling = Math.min(last[at + DRIVE], unloading[0]);
    const a = normal - E * last[at + PLASTIC], b = shear - G * last[at + PLASTIC + 1];
    for (let k = at; k < at + SIZE; k++) next[k] = last[k];
    this.#normal = a / E, this.#sheared = b / G, this.#slip = 0;
    let drive = (Math.sqrt(a * a + 3 * b * b) + this.#alpha * a) / (1 + this.#alpha) - rise;
    if (before > 0) drive = this.#hold(before) - rise;
    const forward = before < 1 && drive > rising * (1 + ROUND_OFF),
      back = before > 0 && drive < falling * (1 - ROUND_OFF);
    if (before === 0 && !forward) {
      next[at + NORMAL] = last[at + PLASTIC], next[at + SHEAR] = last[at + PLASTIC + 1], next[at + STORED] = 0;
      return false;
    }
    const start = forward ? rising : falling;
    if (forward || back) {
      this.#slope = forward ? (loading[1] - rising) / (1 - before) : (falling - unloading[1]) / before;
      this.#from = start + rise - this.#slope * before;
      drive = this.#transform(forward ? before : 0, forward ? 1 : before) - rise;
    }
    const p = last[at + ACCUMULATED], curve = this.#curve;
    if (curve && this.#share === 1 && this.#q > curve.at(p) * (1 + ROUND_OFF)) drive = this.#solve(SLIP, p) - rise;

    const q = this.#q, c = this.#c, d = this.#d, share = this.#share, slip = this.#slip, own = this.#tangent;
    next[at + NORMAL] = (normal - q * c) / E, next[at + SHEAR] = (shear - q * d) / G;
    next[at + SHARE] = share, next[at + DRIVE] = share > 0 ? drive : 0;
    next[at + PLASTIC] += slip * c, next[at + PLASTIC + 1] += 3 * slip * d, next[at + ACCUMULATED] += slip;
    // The martensite stores the work of the stress midway between the plateaus, so what is dissipated is the hysteresis.
    const middle = (loading[0] + loading[1] + unloading[0] + unloading[1]) / 4 + rise,
      strain = this.#data.transformationStrain;
    const now = 1 / (E + this.#stiffening * share), square = c * c + this.#shear * d * d;
    const stored = (middle * strain + middle * middle * (now - 1 / E) / 2 / (share || 1)) * share;
    const mean = start + rise + this.#slope * (share - before) / 2,
      equivalent = mean * (1 + this.#alpha) / (1 + this.#alpha * c);
    const softened = now - 1 / (E + this.#stiffening * before);
    if (share !== before) {
      next[at + DISSIPATED] += (mean - middle) * strain * (share - before) +
        (equivalent * equivalent * square - middle * middle) * softened / 2;
    }
    if (slip > 0) next[at + DISSIPATED] += curve!.workTo(p + slip) - curve!.workTo(p);
    next[at + STORED] = stored + q * q * square * (now - 1 / E) / 2;
    tangent[0] = own[0] / E, tangent[1] = own[1] / G, tangent[2] = own[2] / E, tangent[3] = own[3] / G;
    return true;
  }

  report(state: Float64Array, at: number, out: Report): void {
    out.plasticStrain = state[at + ACCUMULATED], out.martensite = state[at + SHARE];
    out.stored = state[at + STORED], out.dissipated = state[at + DISSIPATED];
  }

  /** Solves with this share of martensite, and returns F. q is negative if the strain is less than the martensite's own. */
  #hold(share: number): number {
    const m = share * this.#reach, a = this.#normal - this.#alpha * m, b = this.#sheared;
    this.#share = share;
    this.#q = (this.#modulus + this.#stiffening * share) * (Math.sqrt(a * a + b * b / 3) - m);
    // Near no strain at all the direction is lost, and nothing depends on it.
    const lost = this.#q < -0.9 * m * (this.#modulus + this.#stiffening * share) || (a === 0 && b === 0);
    return lost ? -Infinity : this.#solve(NOTHING, 0);
  }

  /** Solves on the line in F, or at one of the shares between which that holds. Returns F. */
  #transform(least: number, most: number): number {
    const alpha = this.#alpha, a = this.#normal, size = Math.sqrt(a * a + this.#sheared ** 2 / 3);
    const tilt = (1 + alpha) / (1 + alpha * (a / size || 0)), strain = this.#data.transformationStrain / tilt;
    // Without shear this is the answer, but for the mixture's modulus.
    let share = least;
    for (let k = 0; k < 2; k++) {
      const per = tilt / (this.#modulus + this.#stiffening * share);
      share = Math.max(least, Math.min(most, (size - per * this.#from) / (strain + per * this.#slope)));
    }
    if (share === 0 || share === 1) {
      const drive = this.#hold(share), beyond = drive - this.#from - this.#slope * share;
      if (drive === -Infinity) this.#unstrained();
      if (share === 0 ? beyond <= 0 : beyond >= 0) return drive;
    }
    this.#share = share, this.#q = tilt * (this.#from + this.#slope * share);
    const drive = this.#solve(MARTENSITE, 0);
    return this.#share < least || this.#share > most ? this.#hold(Math.max(least, Math.min(most, this.#share))) : drive;
  }

  #unstrained(): void {
    this.#q = this.#c = this.#d = 0;
    this.#tangent.set([this.#modulus, 0, 0, this.#modulus / this.#shear]);
  }

  /** Newton's method on q and on what `changes`, from their present values. `p` is the plastic strain so far. Returns F. */
  #solve(changes: number, p: number): number {
    const alpha = this.#alpha, reach = this.#reach, ratio = this.#shear;
    for (let count = 0;; count++) {
      const q = this.#q,
        per = 1 / (this.#modulus + this.#stiffening * this.#share),
        flow = this.#share * reach + this.#slip;
      const onA = 1 / (q * per + flow), onB = 1 / (ratio * q * per + 3 * flow);
      const c = (this.#normal - alpha * this.#share * reach) * onA, d = this.#sheared * onB;
      // The derivatives of c and d by q, and by the other unknown z.
      const cq = -c * onA * per, dq = -d * onB * ratio * per, softer = q * per * per * this.#stiffening;
      const cz = changes === MARTENSITE ? -(alpha * reach + c * (reach - softer)) * onA : -c * onA;
      const dz = changes === MARTENSITE ? -d * (3 * reach - ratio * softer) * onB : -3 * d * onB;
      const square = c * c + 3 * d * d, first = square * (Math.sqrt(square) - 1);
      const fq = c * cq + 3 * d * dq, fz = c * cz + 3 * d * dz;
      let second = 0, sq = 0, sz = 1, sc = 0;
      if (changes === MARTENSITE) {
        second = q * (1 + alpha * c) - (1 + alpha) * (this.#from + this.#slope * this.#share), sc = alpha * q;
        sq = 1 + alpha * c + sc * cq, sz = sc * cz - (1 + alpha) * this.#slope;
      } else if (changes === SLIP) second = q - this.#curve!.at(p + this.#slip), sq = 1, sz = -this.#curve!.slope;
      const inverse = 1 / (fq * sz - fz * sq),
        stepQ = (fz * second - sz * first) * inverse,
        stepZ = (sq * first - fq * second) * inverse;
      this.#q += stepQ;
      if (changes === MARTENSITE) this.#share += stepZ;
      else this.#slip += stepZ;
      const changeC = cq * stepQ + cz * stepZ, changeD = dq * stepQ + dz * stepZ;
      if (Math.abs(changeC) + Math.abs(changeD) + Math.abs(stepZ) + Math.abs(stepQ) * per * onA > 1e-8 && count < 50) {
        continue;
      }
      this.#c = c + changeC, this.#d = d + changeD;
      for (let k = 0; k < 2; k++) {
        const byC = k === 0 ? onA : 0, byD = k * onB, f = c * byC + 3 * d * byD, s = sc * byC;
        const onQ = (fz * s - sz * f) * inverse, onZ = (sq * f - fq * s) * inverse;
        this.#tangent[k] = c * onQ + q * (byC + cq * onQ + cz * onZ);
        this.#tangent[2 + k] = d * onQ + q * (byD + dq * onQ + dz * onZ);
      }
      return this.#q * (1 + alpha * this.#c) / (1 + alpha);
    }
  }
}

export const superelasticity: PointLawKind = (material) =>
  material.transformation && new Superelasticity(material, material.transformation);
