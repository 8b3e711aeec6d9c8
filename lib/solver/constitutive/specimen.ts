/** One fibre on its own, taken through a history of strain: its springs and dashpots, and its law if it has one. */
import type { Material } from "../../model/material/material.ts";
import { Branches, MaxwellStep } from "./maxwell.ts";
import { Fibre, NORMAL, type Report, SHEAR } from "../materials/point-law.ts";

export class Specimen {
  /** σ and τ after the last increment. */
  normal = 0;
  shear = 0;
  readonly #step: MaxwellStep;
  readonly #branches: Branches;
  readonly #fibre = new Fibre();
  readonly #known = new Float64Array(2);

  constructor(material: Material) {
    const step = this.#step = new MaxwellStep(material);
    this.#branches = new Branches(step, new Float64Array(Branches.stateSize(material.terms.length, 2, 2)), 2, 2);
    this.#fibre.last = new Float64Array(step.law?.size ?? 2);
    this.#fibre.final = true;
  }

  /** Goes to these strains in a step of reduced time. The `prestrain` is on the long-term spring. */
  strainTo(
    normal: number,
    shear = 0,
    { step = 0, temperature, prestrain = 0 }: Partial<Record<"step" | "temperature" | "prestrain", number>> = {},
  ): this {
    const own = this.#step, { law, material } = own, fibre = this.#fibre, ratio = 1 / (2 + 2 * material.poisson);
    own.prepare(step, "exponential", 0), own.temperature = temperature;
    this.#branches.recall(this.#known);
    fibre.normal = own.modulus * normal + this.#known[0] + material.longTerm * prestrain;
    fibre.shear = ratio * (own.modulus * shear + this.#known[1]);
    const state = fibre.next = fibre.last.slice();
    law?.begin(own), law?.respond(fibre);
    fibre.last = state;
    this.normal = fibre.normal - own.modulus * state[NORMAL],
      this.shear = fibre.shear - ratio * own.modulus * state[SHEAR];
    this.#branches.commit(Float64Array.of(normal - state[NORMAL], shear - state[SHEAR]));
    return this;
  }

  get report(): Report {
    const out = { plasticStrain: 0, martensite: 0, stored: 0, dissipated: 0 };
    this.#step.law?.report(this.#fibre.last, 0, out);
    return out;
  }
}
