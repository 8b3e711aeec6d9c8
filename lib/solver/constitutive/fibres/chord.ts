/**
 * Fibres are soft on either side of their elastic range, so a correction by their tangent can jump across it, and the next one
 * back. Where the chord between two iterates is stiffer than the tangents at both, it replaces the tangent in its direction.
 */
import { carve } from "../../../math/arrays.ts";
import { dot4, times } from "./linearisation.ts";

/** The chord must be this many times stiffer. */
const STIFFER = 1.3;

/** A change of strain below this share of the strain is too close to round-off to give a chord. */
const SLIGHT = 1e-9;

const [step, change, four] = carve(4, 4, 4);

export class Chord {
  /** The strains, the resultants and the true tangent of the last iterate. */
  readonly #strain: Float64Array;
  readonly #resultants: Float64Array;
  readonly #tangent: Float64Array;
  /** Whether there is one. */
  known = false;

  constructor() {
    [this.#strain, this.#resultants, this.#tangent] = carve(4, 4, 16);
  }

  /** Takes an iterate, and stiffens its `tangent` if need be. */
  amend(tangent: Float64Array, strain: Float64Array, resultants: Float64Array): void {
    for (let k = 0; k < 4; k++) step[k] = strain[k] - this.#strain[k], change[k] = resultants[k] - this.#resultants[k];
    const chord = dot4(step, change),
      before = dot4(step, times(four, this.#tangent, step)),
      now = dot4(step, times(four, tangent, step));
    const crossed = this.known && chord > STIFFER * Math.max(before, now, 0) &&
      chord > SLIGHT * SLIGHT * Math.abs(dot4(strain, resultants));
    this.#strain.set(strain), this.#resultants.set(resultants), this.#tangent.set(tangent), this.known = true;
    if (!crossed) return;
    // The symmetric update of rank one.
    for (let k = 0; k < 4; k++) change[k] -= four[k];
    for (let e = 0; e < 16; e++) tangent[e] += change[e >> 2] * change[e & 3] / (chord - now);
  }
}
