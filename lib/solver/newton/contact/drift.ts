/**
 * Tells a neutral motion from one that is merely slow. A round rod whose ply has formed can whirl about its axis at no
 * cost, and the least error of the discretisation drives it for ever. Such a correction is large, but the forces that
 * cause it are next to nothing beside those that it moves: its componentwise backward error, after Oettli and Prager.
 */
import { largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";
import { AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import { Body } from "../../interactions/contact/body.ts";
import type { Contact } from "../../interactions/contact/contact.ts";
import type { ContactTangent } from "./tangent.ts";

/** The backward error below which a motion is neutral. At ten times that, something surely drives it. */
const NEUTRAL = 1e-4;

/** The tether's drag at the start of a solve, its bounds, and the factor by which it follows the verdicts. */
const DRAG = 1e-3, LEAST_DRAG = 1e-5, MOST_DRAG = 0.1, DRAG_STEP = 4;

const sizeAt = (values: Float64Array, at: number) =>
  Math.sqrt(values[at] ** 2 + values[at + 1] ** 2 + values[at + 2] ** 2);

export class Drift {
  /** The last corrections, in a row, that were neutral; and whether any ever was. */
  count = 0;
  seen = false;
  /** The backward error of the last correction, if it was judged. */
  error = NaN;
  readonly #system: System;
  readonly #contact: Contact;
  readonly #tangent: ContactTangent;

  constructor(system: System, contact: Contact, tangent: ContactTangent) {
    [this.#system, this.#contact, this.#tangent] = [system, contact, tangent];
  }

  /** Starts a solve. */
  begin(): void {
    this.count = 0;
    this.#tangent.drag = Math.max(DRAG, this.#tangent.drag);
  }

  /** Judges the correction in `system.delta`, if the iteration `stagnates` or `circles`. The tether holds back what is neutral, and lets the rest go. */
  judge(stagnates: boolean, circles: boolean, scale: number): void {
    this.error = stagnates || circles ? this.work() / this.#mostWork(scale) : NaN;
    const tangent = this.#tangent, error = stagnates ? this.error + this.#rubbing() / this.#mostWork(scale) : NaN;
    this.count = error < NEUTRAL ? this.count + 1 : 0;
    this.seen ||= this.count > 0;
    if (this.count > 0) tangent.drag = Math.min(MOST_DRAG, DRAG_STEP * tangent.drag);
    else if (error > 10 * NEUTRAL) tangent.drag = Math.max(LEAST_DRAG, tangent.drag / DRAG_STEP);
  }

  /** The work of the unbalanced forces in that correction. */
  work(): number {
    const contact = this.#contact, { laws } = contact;
    contact.laws = [];
    const unbalanced = this.#system.unbalanced();
    contact.laws = laws;
    contact.addPresentForces(unbalanced);
    return this.#workOf(unbalanced);
  }

  /** The work of the rough obstacles. A part that slides on one is driven, however well its forces balance. */
  #rubbing(): number {
    const forces = new Float64Array(6 * this.#system.ports.count);
    for (const point of this.#contact.closed) {
      if (point.coefficient > 0 && point.other instanceof Body) point.addForces(forces);
    }
    return this.#workOf(forces);
  }

  #workOf(forces: Float64Array): number {
    const { delta, count } = this.#system.ports;
    let work = 0;
    for (let port = 0, at = 0; port < count; port++, at += PORT_COORDINATES) {
      for (let k = 0; k < 3; k++) {
        work += forces[6 * port + k] * delta[at + AT_U + k] + forces[6 * port + 3 + k] * delta[at + AT_SPIN + k];
      }
    }
    return Math.abs(work);
  }

  /** The most work that the forces at the start of any one patch could do in it. `scale` is the motion. */
  #mostWork(scale: number): number {
    const system = this.#system, { patches, ports: { delta } } = system;
    const least = this.#tangent.leastForce(scale) * largest(system.lengths, system.delta);
    return patches.reduce((most, { forces, grid: { segment: { a } } }) => {
      const at = PORT_COORDINATES * a;
      return Math.max(
        most,
        sizeAt(forces, 0) * sizeAt(delta, at + AT_U) + sizeAt(forces, 3) * sizeAt(delta, at + AT_SPIN),
      );
    }, least);
  }
}
