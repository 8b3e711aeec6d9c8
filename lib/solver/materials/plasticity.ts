/**
 * Von Mises's plasticity of a fibre, by the backward Euler rule. With ξ the stress less the back stress, a slip λ of the
 * accumulated plastic strain p goes along ξ, and leaves
 *
 *     (ξ*σ / (g + E λ))² + 3 (ξ*τ / (g + 3 G λ))² = 1,
 *
 * where ξ* is ξ without that slip. g is the radius of the elastic range after it, plus the way that its centre has moved.
 */
import type { Material } from "../../model/material/material.ts";
import type { Plastic } from "../../model/material/plastic.ts";
import { interpolate } from "../../model/material/temperature-rows.ts";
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

/** The rest of a state: p, the two back stresses over the temperature's factor, and the plastic work. */
const ACCUMULATED = 2, BACK = 3, WORK = 5, SIZE = 6;

/** A fibre counts as on its yield surface within this share, so that one that has just been committed is elastic. */
const ROUND_OFF = 1e-10;

class Plasticity implements PointLaw {
  readonly size = SIZE;
  readonly #plastic: Plastic;
  readonly #curve: Hardening;
  readonly #first: number;
  readonly #kinematic: number;
  /** G / E */
  readonly #shear: number;
  /** Of the increment: E, the temperature's factor, the share of the first yield stress for each e-fold rate, and the slip at the reference rate. */
  #modulus = 0.5;
  #factor = 0.5;
  #viscous = 0.5;
  #slow = 0.5;
  /** The two parts of ξ*, of the fibre that slides. */
  #a = 0.5;
  #b = 0.5;

  constructor({ poisson }: Material, plastic: Plastic) {
    this.#plastic = plastic;
    this.#curve = new Hardening(plastic.hardening);
    this.#first = plastic.hardening[0][0];
    this.#kinematic = plastic.kinematic ?? 0;
    this.#shear = 1 / (2 + 2 * poisson);
  }

  begin({ modulus, step, temperature }: Increment): number {
    const { rate, temperature: rows } = this.#plastic;
    this.#modulus = modulus;
    this.#factor = rows ? interpolate(rows, temperature!, "plastic.temperature", "no such table") : 1;
    [this.#viscous, this.#slow] = rate ? [rate.perDecade / Math.LN10, rate.reference * step] : [0, 1];
    // A slider that follows the rate has no time to move in a jump.
    return this.#slow === 0 ? Infinity : this.#factor * this.#first;
  }

  respond(fibre: Fibre): boolean {
    const { last, at } = fibre, E = this.#modulus, G = E * this.#shear, factor = this.#factor;
    const before = this.#curve.at(last[at + ACCUMULATED]),
      radius = factor * (before + this.#kinematic * (this.#first - before));
    const a = fibre.normal - E * last[at + NORMAL] - factor * last[at + BACK];
    const b = fibre.shear - G * last[at + SHEAR] - factor * last[at + BACK + 1], square = a * a + 3 * b * b;
    if (square <= radius * radius * (1 + ROUND_OFF) || this.#slow === 0) return false;
    this.#a = a, this.#b = b;
    this.#slide(fibre);
    return true;
  }

  #slide({ last, next, at, tangent, final }: Fibre): void {
    const E = this.#modulus,
      G = E * this.#shear,
      factor = this.#factor,
      curve = this.#curve,
      kinematic = this.#kinematic;
    const p = last[at + ACCUMULATED], before = curve.at(p), radius = before + kinematic * (this.#first - before);
    const a = this.#a, b = this.#b, whole = a * a + 3 * b * b, trial = Math.sqrt(whole);
    const stiffness = (E * a * a + 9 * G * b * b) / whole + factor * Math.max(0, curve.slope);

    // Newton's method on 1/√(c² + 3d²) − 1, which is linear in λ without shear, within a bracket.
    let slip = (trial - factor * radius) / stiffness, low = 0, high = trial / E;
    let c = 0, d = 0, onA = 0, onB = 0, rateA = 0, rateB = 0, now = before, g = 0;
    for (let count = 0, step = Infinity; count < 100; count++) {
      now = curve.at(p + slip);
      const over = this.#viscous && this.#viscous * this.#first * Math.log1p(slip / this.#slow);
      const slope = factor * (curve.slope + (this.#viscous && this.#viscous * this.#first / (this.#slow + slip)));
      g = factor * (radius + now - before + over);
      onA = 1 / (g + E * slip), onB = 1 / (g + 3 * G * slip), c = a * onA, d = b * onB;
      rateA = (slope + E) * onA, rateB = (slope + 3 * G) * onB;
      const square = c * c + 3 * d * d, excess = Math.sqrt(square) - 1;
      if (Math.abs(excess) < 1e-12 || Math.abs(step) < 1e-14 * slip) break;
      if (excess > 0) low = slip;
      else high = slip;
      step = excess * square / (c * c * rateA + 3 * d * d * rateB);
      if (!(slip + step > low && slip + step < high)) step = (low > 0 ? Math.sqrt(low * high) : high / 30) - slip;
      slip += step;
    }
    next[at + NORMAL] = last[at + NORMAL] + slip * c, next[at + SHEAR] = last[at + SHEAR] + 3 * slip * d;
    if (final) {
      const moved = kinematic * (now - before), along = c * last[at + BACK] + 3 * d * last[at + BACK + 1];
      next[at + ACCUMULATED] = p + slip;
      next[at + BACK] = last[at + BACK] + moved * c, next[at + BACK + 1] = last[at + BACK + 1] + moved * d;
      next[at + WORK] = last[at + WORK] + slip * (g + factor * (along - now)) +
        factor * (curve.workTo(p + slip) - curve.workTo(p));
    }
    const per = 1 / (c * c * rateA + 3 * d * d * rateB), byA = c * onA * per, byB = 3 * d * onB * per;
    const flowA = E * c * (1 - slip * rateA), flowB = 3 * G * d * (1 - slip * rateB);
    tangent[0] = 1 - E * slip * onA - flowA * byA, tangent[1] = -flowA * byB;
    tangent[2] = -flowB * byA, tangent[3] = 1 - 3 * G * slip * onB - flowB * byB;
  }

  report(state: Float64Array, at: number, out: Report): void {
    out.plasticStrain = state[at + ACCUMULATED], out.dissipated = state[at + WORK];
    out.martensite = out.stored = 0;
  }
}

export const plasticity: PointLawKind = (material) => material.plastic && new Plasticity(material, material.plastic);
