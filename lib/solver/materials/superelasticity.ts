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
import {
  type Fibre,
  type Increment,
  NORMAL,
  type PointLaw,
  type PointLawKind,
  type Report,
  SHEAR,
} from "./point-law.ts";

/** The rest of a state: ξ, F less its rise with temperature, the plastic strains and their sum, and the two energies. */
const SHARE = 2, DRIVE = 3, PLASTIC = 4, ACCUMULATED = 6, STORED = 7, DISSIPATED = 8, SIZE = 9;

/** What changes in a solve. */
const NOTHING = 0, MARTENSITE = 1, SLIP = 2;

/** A fibre that has just been committed is elastic, although round-off has moved its stress by this share. */
const ROUND_OFF = 1e-10;

/** A fibre whose estimated F is beyond a plateau's start by this share is not first tried with its share held. */
const CLEARLY = 1e-3;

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
  /** The stresses at which the upper plateau starts and ends, and the lower one, and their rise with the temperature. */
  readonly #plateaus: Float64Array;
  #rise = 0.5;
  /** Of the fibre that is being solved: its strains less the plastic ones, the sum of those, and the line F = from + slope ξ with its range. */
  #normal = 0.5;
  #sheared = 0.5;
  #accumulated = 0.5;
  #from = 0.5;
  #slope = 0.5;
  #least = 0.5;
  #most = 0.5;
  /** Its F, q, ξ, λ, c and d, and the derivative of σ and τ by ε and γ. */
  #drive = 0.5;
  #q = 0.5;
  #share = 0.5;
  #slip = 0.5;
  #c = 0.5;
  #d = 0.5;
  readonly #tangent = new Float64Array(4);

  constructor({ instantaneous, poisson, plastic }: Material, data: Transformation) {
    const { loading: [start], compression = start, martensiteModulus = instantaneous } = this.#data = data;
    this.#curve = plastic && new Hardening(plastic.hardening);
    this.#plateaus = Float64Array.of(...data.loading, ...data.unloading);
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

  respond(fibre: Fibre): boolean {
    const { last, next, at, tangent } = fibre,
      E = this.#modulus,
      G = E / this.#shear,
      alpha = this.#alpha,
      rise = this.#rise;
    const before = last[at + SHARE], plateaus = this.#plateaus;
    const a = fibre.normal - E * last[at + PLASTIC], b = fibre.shear - G * last[at + PLASTIC + 1];
    const rising = Math.max(last[at + DRIVE], plateaus[0]), falling = Math.min(last[at + DRIVE], plateaus[2]);
    let drive = (Math.sqrt(a * a + 3 * b * b) + alpha * a) / (1 + alpha) - rise;
    if (before === 0 && drive <= rising * (1 + ROUND_OFF)) return false;
    this.#normal = a / E, this.#sheared = b / G, this.#slip = 0, this.#share = before;
    if (before > 0) {
      this.#guess();
      drive = this.#drive - rise;
      const clear = (before < 1 && drive > rising * (1 + CLEARLY)) || drive < falling * (1 - CLEARLY);
      if (!clear) this.#hold(), drive = this.#drive - rise;
    }
    const forward = before < 1 && drive > rising * (1 + ROUND_OFF),
      back = before > 0 && drive < falling * (1 - ROUND_OFF);
    if (forward || back) this.#follow(fibre, forward);
    // An estimate may have gone for the wrong plateau, in a narrow loop under much shear.
    if (
      this.#share === before &&
      (forward ? before > 0 && this.#drive - rise < falling : back && before < 1 && this.#drive - rise > rising)
    ) {
      this.#follow(fibre, !forward);
    }
    this.#accumulated = last[at + ACCUMULATED];
    if (this.#curve && this.#share === 1 && this.#q > this.#curve.at(this.#accumulated) * (1 + ROUND_OFF)) {
      this.#solve(SLIP);
    }
    const own = this.#tangent;
    next[at + NORMAL] = (fibre.normal - this.#q * this.#c) / E,
      next[at + SHEAR] = (fibre.shear - this.#q * this.#d) / G;
    tangent[0] = own[0] / E, tangent[1] = own[1] / G, tangent[2] = own[2] / E, tangent[3] = own[3] / G;
    if (fibre.final) this.#remember(fibre);
    return true;
  }

  /** Transforms along the line from the fibre's last state to the end of the upper or the lower plateau. */
  #follow({ last, at }: Fibre, forward: boolean): void {
    const before = last[at + SHARE], plateaus = this.#plateaus;
    const start = forward ? Math.max(last[at + DRIVE], plateaus[0]) : Math.min(last[at + DRIVE], plateaus[2]);
    this.#slope = forward ? (plateaus[1] - start) / (1 - before) : (start - plateaus[3]) / before;
    this.#from = start + this.#rise - this.#slope * before;
    this.#least = forward ? before : 0, this.#most = forward ? 1 : before;
    this.#transform();
  }

  /** Writes the rest of the state. The martensite stores the work of the stress midway between the plateaus, so what is dissipated is the hysteresis. */
  #remember({ last, next, at }: Fibre): void {
    const q = this.#q, c = this.#c, d = this.#d, share = this.#share, slip = this.#slip, before = last[at + SHARE];
    const E = this.#modulus, p = this.#accumulated, plateaus = this.#plateaus, strain = this.#data.transformationStrain;
    next[at + SHARE] = share,
      next[at + DRIVE] = share > 0 ? this.#drive - this.#rise : 0,
      next[at + ACCUMULATED] = p + slip;
    next[at + PLASTIC] = last[at + PLASTIC] + slip * c, next[at + PLASTIC + 1] = last[at + PLASTIC + 1] + 3 * slip * d;
    const middle = (plateaus[0] + plateaus[1] + plateaus[2] + plateaus[3]) / 4 + this.#rise;
    const now = 1 / (E + this.#stiffening * share), square = c * c + this.#shear * d * d;
    next[at + STORED] = middle * strain * share + (middle * middle + q * q * square) * (now - 1 / E) / 2;
    next[at + DISSIPATED] = last[at + DISSIPATED] +
      (slip > 0 ? this.#curve!.workTo(p + slip) - this.#curve!.workTo(p) : 0);
    if (share === before) return;
    const mean = this.#from + this.#slope * (share + before) / 2,
      equivalent = mean * (1 + this.#alpha) / (1 + this.#alpha * c);
    const softened = now - 1 / (E + this.#stiffening * before);
    next[at + DISSIPATED] += (mean - middle) * strain * (share - before) +
      (equivalent * equivalent * square - middle * middle) * softened / 2;
  }

  /** Its martensite does, so that none of it stays after unloading. */
  absorb(state: Float64Array, at: number, normal: number, shear: number): void {
    const a = state[at + NORMAL] - state[at + PLASTIC],
      b = state[at + SHEAR] - state[at + PLASTIC + 1],
      share = state[at + SHARE];
    const next = Math.max(0, Math.min(1, share * (1 + (a * normal + b * shear / 3) / (a * a + b * b / 3)) || 0));
    state[at + SHARE] = next;
    // A blend of two states may have F beyond a plateau that it has not finished.
    state[at + DRIVE] = next === 0
      ? 0
      : Math.max(this.#plateaus[3], Math.min(state[at + DRIVE], next < 1 ? this.#plateaus[1] : Infinity));
    state[at + NORMAL] += a * (next / share - 1) || 0, state[at + SHEAR] += b * (next / share - 1) || 0;
  }

  report(state: Float64Array, at: number, out: Report): void {
    out.plasticStrain = state[at + ACCUMULATED], out.martensite = state[at + SHARE];
    out.stored = state[at + STORED], out.dissipated = state[at + DISSIPATED];
  }

  /** Estimates q and F for the present share, as if the stress lay along the strain. q is negative if the strain is less than the martensite's own. */
  #guess(): void {
    const m = this.#share * this.#reach,
      a = this.#normal - this.#alpha * m,
      size = Math.sqrt(a * a + this.#sheared * this.#sheared / 3);
    this.#q = (this.#modulus + this.#stiffening * this.#share) * (size - m) / this.#softness(a / size || 0);
    // Near no strain at all the direction is lost, and nothing depends on it.
    this.#drive = size <= 0.1 * m ? -Infinity : this.#q * (1 + this.#alpha * a / size) / (1 + this.#alpha);
  }

  /** The elastic strain under von Mises's stress, over that in tension, where the normal stress is c times that. */
  #softness(c: number): number {
    return c * c + (1 - c * c) * this.#shear / 3;
  }

  /** Solves with the present share of martensite. */
  #hold(): void {
    this.#guess();
    if (this.#drive > -Infinity) return this.#solve(NOTHING);
    this.#q = this.#c = this.#d = 0;
    this.#tangent.set([this.#modulus, 0, 0, this.#modulus / this.#shear]);
  }

  /** Solves on the line in F, or at one of the shares between which that holds. */
  #transform(): void {
    const least = this.#least, most = this.#most;
    const alpha = this.#alpha, a = this.#normal, size = Math.sqrt(a * a + this.#sheared ** 2 / 3);
    const tilt = (1 + alpha) / (1 + alpha * (a / size || 0)), strain = this.#data.transformationStrain / tilt;
    // Without shear this is the answer, but for the mixture's modulus.
    let share = least;
    for (let k = 0; k < 2; k++) {
      const per = tilt * this.#softness(a / size || 0) / (this.#modulus + this.#stiffening * share);
      share = Math.max(least, Math.min(most, (size - per * this.#from) / (strain + per * this.#slope)));
    }
    this.#share = share;
    if (share === 0 || share === 1) {
      this.#hold();
      const beyond = this.#drive - this.#from - this.#slope * share;
      if (share === 0 ? beyond <= 0 : beyond >= 0) return;
    }
    this.#q = tilt * (this.#from + this.#slope * share);
    this.#solve(MARTENSITE);
    if (this.#share >= least && this.#share <= most) return;
    this.#share = Math.max(least, Math.min(most, this.#share));
    this.#hold();
  }

  /** Newton's method on q and on what `changes`, from their present values. */
  #solve(changes: number): void {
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
      } else if (changes === SLIP) {
        second = q - this.#curve!.at(this.#accumulated + this.#slip), sq = 1, sz = -this.#curve!.slope;
      }
      const inverse = 1 / (fq * sz - fz * sq),
        stepQ = (fz * second - sz * first) * inverse,
        stepZ = (sq * first - fq * second) * inverse;
      this.#q += stepQ;
      if (changes === MARTENSITE) this.#share += stepZ;
      else this.#slip += stepZ;
      const changeC = cq * stepQ + cz * stepZ, changeD = dq * stepQ + dz * stepZ;
      if (Math.abs(changeC) + Math.abs(changeD) + Math.abs(stepZ) + Math.abs(stepQ) * per * onA > 1e-7 && count < 50) {
        continue;
      }
      this.#c = c + changeC, this.#d = d + changeD;
      for (let k = 0; k < 2; k++) {
        const byC = k === 0 ? onA : 0, byD = k * onB, f = c * byC + 3 * d * byD, s = sc * byC;
        const onQ = (fz * s - sz * f) * inverse, onZ = (sq * f - fq * s) * inverse;
        this.#tangent[k] = c * onQ + q * (byC + cq * onQ + cz * onZ);
        this.#tangent[2 + k] = d * onQ + q * (byD + dq * onQ + dz * onZ);
      }
      this.#drive = this.#q * (1 + alpha * this.#c) / (1 + alpha);
      return;
    }
  }
}

export const superelasticity: PointLawKind = (material) =>
  material.transformation && new Superelasticity(material, material.transformation);
