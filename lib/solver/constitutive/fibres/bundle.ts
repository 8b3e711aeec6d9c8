/**
 * The fibres of one section. Each has the stress of the linear section, plus its material's answer to the strain
 * z = bᵀw − εᵢₙ: the part of its own inelastic strain εᵢₙ that the section's w does not explain. With c = (1, z, −y) and the
 * lever of twist, b = c / g is what strains it, where g is Winkler's factor. The stresses of z must add up to nothing.
 */
import { addMoments, curvatureOf, toCurved } from "../../../model/section/curved.ts";
import { FIBRE, type FibreLayout, fibreLayoutOf, type Pattern } from "../../../model/section/fibres.ts";
import type { Section } from "../../../model/section/section.ts";
import { Fibre, NORMAL, type PointLaw, type Report, SHEAR } from "../../materials/point-law.ts";
import { Branches, type MaxwellStep } from "../maxwell.ts";

/** A material of a section: its springs and dashpots, its law if it is not linear, and where its layer lies. */
export interface Constituent {
  step: MaxwellStep;
  law?: PointLaw;
  /** The stress below which the law has nothing to do, in the present increment. */
  limit: number;
}

/**
 * A memory begins with the energies per length, the largest plastic strain, the mean share of martensite, and the dissipation
 * that its fibres have lost or gained in changes of the mesh.
 */
export const SUMMARY = { stored: 0, dissipated: 1, plasticStrain: 2, martensite: 3, carried: 4, size: 5 } as const;

/** A vector of a section has its axial part, then twist and the two bendings. These are the entries without twist. */
const BENDING = [0, 2, 3];

/** A layer's fibres, and where their states and their Maxwell branches are in a memory. */
interface Group {
  fibres: Int32Array;
  /** So many of them carry load. The rest are on the surface. */
  carrying: number;
  states: number;
  width: number;
  branches: number;
  end: number;
  /** For each fibre's two strains, the stiffness per unit modulus. It is padded to whole rows of six. */
  weights: Float64Array;
  /** Σ area c bᵀ per unit modulus, 4 × 4. */
  moments: Float64Array;
}

/** What is asked of the fibres, and what they answer. */
export class Response {
  /** For each layer, the linear stress per unit stiffness, about the axis. */
  readonly stresses: Float64Array;
  readonly w = new Float64Array(4);
  /** The resultants of z, and the fibres' tangent, 4 × 4. */
  readonly residual = new Float64Array(4);
  readonly tangent = new Float64Array(16);
  /** The largest von Mises stress, and whether any fibre's inelastic strain has changed. */
  stress = 0.5;
  changed = false;

  constructor(layers: number) {
    this.stresses = new Float64Array(4 * layers);
  }
}

const fibre = new Fibre(),
  { tangent } = fibre,
  report: Report = { plasticStrain: 0.5, martensite: 0.5, stored: 0.5, dissipated: 0.5 };
let scratch: Float64Array = new Float64Array(0), zeros = scratch;

export class Bundle {
  readonly layout: FibreLayout;
  /** The numbers in a memory. */
  readonly size: number;
  /** T, 4 × 4: from the strains of a straight bar to Winkler's, under the same resultants. A straight one has none. */
  readonly toCurved?: Float64Array;
  readonly #parts: readonly Constituent[];
  readonly #groups: Group[];
  /** 1 / g of each fibre, and the largest. */
  readonly #shortness: Float64Array;
  readonly #shortest: number;

  /** `k2` and `k3` are the initial curvature. Layers count as straight. */
  constructor(section: Section, parts: readonly Constituent[], pattern: Pattern, k2: number, k3: number) {
    const layout = this.layout = fibreLayoutOf(section, pattern, parts.map(({ law }) => law !== undefined)),
      { table } = layout;
    const k = section.layers ? undefined : curvatureOf({ ...layout, bore: 0 }, k2, k3),
      total = table.length / FIBRE.size;
    this.#parts = parts;
    this.#shortness = new Float64Array(total).map((_, f) =>
      k ? 1 / (1 + table[FIBRE.size * f + FIBRE.z] * k[0] - table[FIBRE.size * f + FIBRE.y] * k[1]) : 1
    );
    this.#shortest = 1.01 * Math.max(...this.#shortness);
    let next: number = SUMMARY.size;
    const straight = new Float64Array(9), curved = new Float64Array(9);
    this.#groups = parts.map(({ step, law }, layer) => {
      const fibres = Int32Array.from(this.#shortness.keys()).filter((f) =>
        table[FIBRE.size * f + FIBRE.layer] === layer
      );
      const weights = new Float64Array(6 * Math.ceil(fibres.length / 3)), moments = new Float64Array(16);
      const shear = 1 / (2 + 2 * step.material.poisson), width = law?.size ?? 2;
      curved.fill(0);
      fibres.forEach((f, j) => {
        const at = FIBRE.size * f, y = table[at + FIBRE.y], z = table[at + FIBRE.z], area = table[at + FIBRE.area];
        weights[2 * j + 1] = shear * (weights[2 * j] = area / this.#shortness[f]);
        addMoments(straight, y, z, area), addMoments(curved, y, z, area * this.#shortness[f]);
        moments[5] += weights[2 * j + 1] * table[at + FIBRE.lever] ** 2;
      });
      widen(moments, curved);
      const states = next, branches = next += width * fibres.length;
      return {
        fibres,
        carrying: fibres.filter((f) => f < layout.carrying).length,
        states,
        width,
        branches,
        end: next += Branches.stateSize(step.moduli.length, weights.length, weights.length),
        weights,
        moments,
      };
    });
    this.size = next;
    if (k) this.toCurved = widen(new Float64Array(16).with(5, 1), toCurved(curved, straight));
    if (scratch.length < next) [scratch, zeros] = [new Float64Array(next), new Float64Array(next)];
  }

  /** Whether no fibre that has no past can leave its linear range under these stresses. If so, it writes a bound of their `stress`. */
  isLinear(out: Response): boolean {
    const s = out.stresses;
    let most = 0;
    const { round, y, z, lever } = this.layout;
    for (let layer = 0, at = 0; at < s.length; layer++, at += 4) {
      const { step, limit } = this.#parts[layer], flat = z * s[at + 2], edgewise = y * s[at + 3];
      const bending = round ? Math.sqrt(flat * flat + edgewise * edgewise) : Math.abs(flat) + Math.abs(edgewise);
      const normal = this.#shortest * (Math.abs(s[at]) + bending),
        shear = lever * s[at + 1] / (2 + 2 * step.material.poisson);
      if (normal * normal + 3 * shear * shear >= limit * limit) return false;
      most = Math.max(most, normal * normal + 3 * shear * shear);
    }
    out.stress = Math.sqrt(most);
    return true;
  }

  /** Writes Σ area E c bᵀ, 4 × 4, with each layer's modulus. */
  stiffness(out: Float64Array): Float64Array {
    out.fill(0);
    for (let layer = 0; layer < this.#groups.length; layer++) {
      const { moments } = this.#groups[layer], { modulus } = this.#parts[layer].step;
      for (let e = 0; e < 16; e++) out[e] += modulus * moments[e];
    }
    return out;
  }

  /** The part of each fibre's two stresses that its Maxwell branches know beforehand, for each layer that has any. */
  recall(memory: Float64Array): (Float64Array | undefined)[] {
    return this.#groups.map(({ weights }, layer) => {
      const known = this.#branches(layer, memory) && new Float64Array(weights.length);
      if (known) this.#branches(layer, memory)!.recall(known);
      return known;
    });
  }

  /** Answers for the increment from the `last` memory, if there is one, and writes the fibres' states to the `next`. */
  respond(out: Response, last = zeros, known?: (Float64Array | undefined)[], next = scratch): void {
    const { table } = this.layout, shortness = this.#shortness, { stresses: s, w, tangent: K } = out;
    let N = 0, M1 = 0, M2 = 0, M3 = 0, peak = 0;
    K.fill(0), out.changed = false;
    fibre.last = last, fibre.next = next, fibre.final = next !== scratch;
    for (let layer = 0; layer < this.#groups.length; layer++) {
      const { fibres, carrying, states, width, moments } = this.#groups[layer], { step, law } = this.#parts[layer];
      const E = step.modulus, ratio = 1 / (2 + 2 * step.material.poisson), G = E * ratio, before = known?.[layer];
      const s0 = s[4 * layer], s1 = ratio * s[4 * layer + 1], s2 = s[4 * layer + 2], s3 = s[4 * layer + 3];
      const w0 = E * w[0], w1 = G * w[1], w2 = E * w[2], w3 = E * w[3];
      // What the fibres' laws take off the linear tangent.
      let k00 = 0,
        k02 = 0,
        k03 = 0,
        k22 = 0,
        k23 = 0,
        k33 = 0,
        k01 = 0,
        k21 = 0,
        k31 = 0,
        k10 = 0,
        k12 = 0,
        k13 = 0,
        k11 = 0;
      for (let j = 0, at = states, count = fibre.final ? fibres.length : carrying; j < count; j++, at += width) {
        const f = fibres[j], row = FIBRE.size * f, per = shortness[f];
        const z = table[row + FIBRE.z],
          y = table[row + FIBRE.y],
          area = table[row + FIBRE.area],
          lever = table[row + FIBRE.lever];
        const linear = (s0 + z * s2 - y * s3) * per;
        let normal = (w0 + z * w2 - y * w3) * per, shear = lever * w1;
        if (before) normal += before[2 * j], shear += ratio * before[2 * j + 1];
        if (law) {
          fibre.normal = linear + normal, fibre.shear = lever * s1 + shear, fibre.at = at;
          if (law.respond(fibre)) {
            const a = area * per * E * (1 - tangent[0]),
              b = -area * lever * G * tangent[1],
              c = -area * lever * E * tangent[2];
            k00 += a, k02 += a * z, k03 -= a * y, k22 += a * z * z, k23 -= a * y * z, k33 += a * y * y;
            k01 += b, k21 += b * z, k31 -= b * y, k10 += c, k12 += c * z, k13 -= c * y;
            k11 += area * lever * lever * G * (1 - tangent[3]) / per;
            out.changed = true;
            normal -= E * next[at + NORMAL], shear -= G * next[at + SHEAR];
          } else normal -= E * last[at + NORMAL], shear -= G * last[at + SHEAR];
        }
        N += area * normal, M2 += area * normal * z, M3 -= area * normal * y, M1 += area * lever * shear / per;
        normal += linear, shear += lever * s1;
        peak = Math.max(peak, normal * normal + 3 * shear * shear);
      }
      for (let e = 0; e < 16; e++) K[e] += E * moments[e];
      K[0] -= k00, K[5] -= k11, K[10] -= k22, K[15] -= k33;
      K[8] = K[2] -= k02, K[12] = K[3] -= k03, K[14] = K[11] -= k23;
      K[1] -= k01, K[9] -= k21, K[13] -= k31, K[4] -= k10, K[6] -= k12, K[7] -= k13;
    }
    out.residual[0] = N, out.residual[1] = M1, out.residual[2] = M2, out.residual[3] = M3;
    out.stress = Math.sqrt(peak);
  }

  /** Ends the increment, and returns the new memory. */
  commit(response: Response, last?: Float64Array, known?: (Float64Array | undefined)[]): Float64Array {
    const { table } = this.layout, { w } = response, next = last?.slice() ?? new Float64Array(this.size);
    let stored = 0, dissipated = 0, plastic = 0, martensite = 0, whole = 0;
    this.respond(response, last, known, next);
    for (let layer = 0; layer < this.#groups.length; layer++) {
      const { fibres, states, width, weights } = this.#groups[layer];
      const { step, law } = this.#parts[layer], branches = this.#branches(layer, next), own = scratch;
      own.fill(0, 2 * fibres.length, weights.length);
      for (let j = 0, at = states; j < fibres.length; j++, at += width) {
        const row = FIBRE.size * fibres[j], volume = weights[2 * j];
        own[2 * j] = this.#strainOf(fibres[j], w) - next[at + NORMAL];
        own[2 * j + 1] = table[row + FIBRE.lever] * w[1] - next[at + SHEAR];
        if (!branches) {
          stored += step.modulus * (volume * own[2 * j] ** 2 + weights[2 * j + 1] * own[2 * j + 1] ** 2) / 2;
        }
        whole += volume;
        if (!law) continue;
        law.report(next, at, report);
        stored += volume * report.stored, dissipated += volume * report.dissipated;
        plastic = Math.max(plastic, report.plasticStrain), martensite += volume * report.martensite;
      }
      if (!branches) continue;
      branches.commit(own.subarray(0, weights.length));
      for (let e = 0; e < weights.length; e++) {
        if (e % 6 === 0) stored += branches.stored(own, weights, e);
        dissipated += weights[e] * branches.dissipated(e);
      }
    }
    next.set([stored, dissipated + next[SUMMARY.carried], plastic, martensite / whole]);
    return next;
  }

  /** Adds to each fibre's inelastic strains those of a change of w, which leaves its stress as it is. */
  shift(memory: Float64Array, change: Float64Array): void {
    this.#groups.forEach(({ fibres, states, width }, layer) => {
      const { law } = this.#parts[layer];
      for (let j = 0, at = states; law && j < fibres.length; j++, at += width) {
        const normal = this.#strainOf(fibres[j], change),
          shear = this.layout.table[FIBRE.size * fibres[j] + FIBRE.lever] * change[1];
        if (law.absorb) law.absorb(memory, at, normal, shear);
        else memory[at + NORMAL] += normal, memory[at + SHEAR] += shear;
      }
    });
  }

  #strainOf(f: number, w: Float64Array): number {
    const { table } = this.layout, row = FIBRE.size * f;
    return (w[0] + table[row + FIBRE.z] * w[2] - table[row + FIBRE.y] * w[3]) * this.#shortness[f];
  }

  #branches(layer: number, memory: Float64Array): Branches | undefined {
    const { branches, end, weights: { length } } = this.#groups[layer];
    return end > branches
      ? new Branches(this.#parts[layer].step, memory.subarray(branches, end), length, length)
      : undefined;
  }
}

/** Writes a 3 × 3 matrix of stretching and bending into a 4 × 4 one that has twist too. */
function widen(out: Float64Array, matrix: Float64Array): Float64Array {
  for (let e = 0; e < 9; e++) out[4 * BENDING[e / 3 | 0] + BENDING[e % 3]] = matrix[e];
  return out;
}
