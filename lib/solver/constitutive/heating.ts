/** What sections must know of a temperature that varies in space. */
import type { Thermal } from "../../model/heat/heat.ts";
import type { Integrator } from "./maxwell.ts";

/** Writes the temperature of each cell of some sections, a row for each: just `after` a jump, or just before. */
export type Thermometer = (t: number, after: boolean, out: Float64Array, stride: number) => void;

/** The temperatures of a whole stage, which do not depend on its motion. */
export interface Temperatures {
  /** Reads sections of a beam at rising fractions. The first and the last are read from between them. */
  on(beam: number, fractions: readonly number[]): Thermometer;
  /** The largest temperature less the least. */
  readonly range: number;
  /** The times at which steps must land, and some that show how it varies in space. */
  readonly corners: readonly number[];
  readonly samples: readonly number[];
  jumpsAt(t: number): boolean;
  /** Whether a step sees all that it does. */
  resolvedBy(t0: number, t1: number): boolean;
  /** How many times more it changes in the stage than it has up to t. */
  headroom(t: number): number;
  hottest(t: number): number;
}

/** The coming increment, as all the graded sections of a system share it. */
export class Heating {
  temperatures?: Temperatures;
  /** Its ends, and its length with all its digits. */
  start = 0;
  end = 0;
  duration = 0;
  /** In a jump, the share of what is left of it that the increment takes. */
  share = 0;
  integrator: Integrator = "exponential";
  /** Whether the strain is taken as a parabola. */
  parabola = false;
  /** The sum over the increments so far of the largest relative change of any stiffness, and that of the last. */
  #drift = 0;
  #change = 0;

  constructor(readonly thermal: Thermal) {}

  /** Is told of a relative change of a stiffness. */
  changed(share: number): void {
    if (share > this.#change) this.#change = share;
  }

  /** A number that grows as the stiffnesses change, and so tells when a tangent is stale. */
  get drift(): number {
    this.#drift += this.#change, this.#change = 0;
    return this.#drift;
  }
}
