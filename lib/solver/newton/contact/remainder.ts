/**
 * Finds how far from its limit an iteration is that converges slowly, or goes in circles, as it does about a loose part
 * that next to no force holds. Single corrections tell nothing there, so the motion over a run of them is taken.
 */
import { largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";

/** The iterations of a run: several turns of a cycle, which seldom has more than three. */
const RUN = 8;

export class Remainder {
  /** If a run has just ended: its net motion over the length of its way, which is small if it went in circles. */
  straightness?: number;
  /** The mean length of its moves. */
  stride = 0;
  readonly #system: System;
  /** The coordinates at the start of the present run, its count, largest correction and way, and the motion of the last. */
  readonly #start: Float64Array;
  #count = 0;
  #widest = 0;
  #way = 0;
  #before = 0;

  constructor(system: System) {
    this.#system = system;
    this.#start = system.coordinates.slice();
  }

  restart(): void {
    this.#start.set(this.#system.coordinates);
    this.#count =
      this.#widest =
      this.#way =
      this.#before =
        0;
  }

  /** After a correction of this size, of which so much was `made`: the length that is left, if a run has just ended and tells it. */
  after(size: number, made: number = size): number {
    [this.#widest, this.#way, this.straightness] = [Math.max(this.#widest, size), this.#way + made, undefined];
    if (++this.#count < RUN) return Infinity;
    const { lengths, coordinates } = this.#system, net = largest(lengths, coordinates, this.#start);
    // The runs to come are summed as a geometric series.
    const widest = this.#widest, series = net < this.#before ? net * net / (this.#before - net) : Infinity;
    [this.straightness, this.stride] = [net / this.#way, this.#way / RUN];
    this.restart();
    this.#before = net;
    return net <= widest ? widest : Math.max(widest, series);
  }
}
