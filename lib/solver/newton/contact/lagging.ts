/**
 * Lags what keeps a solve with friction from converging. The tangent lacks the change of friction's place and direction,
 * and does not know that a point which slips may stick again. None of this loosens the test of convergence.
 */
import { largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";
import type { Contact } from "../../interactions/contact/contact.ts";

/** The iterations after which the geometry of friction is frozen. Most solves have converged by then. */
const FREEZE = 4;

/** It is frozen anew once the state has turned by this angle, or moved by this share of the motion. */
const STRAY_ANGLE = 0.1, STRAY_SHARE = 0.03;

/** After this many iterations a solve is going in circles: blunt points are fixed, and the geometry is seldom renewed. */
const CIRCLING = 12, SELDOM = 20;

/** From then on friction's tangent goes over into its secant (Kačanov's method), by this share an iteration, up to half. */
const TO_SECANT = 0.02;

export class Lagging {
  readonly #system: System;
  readonly #contact: Contact;
  /** The coordinates at which the geometry was frozen. */
  #frozen?: Float64Array;

  constructor(system: System, contact: Contact) {
    this.#system = system;
    this.#contact = contact;
  }

  /** Readies an iteration, counted from 0, after so many on `unstable` states. `scale` is the motion. */
  before(iteration: number, unstable: number, scale: number): void {
    const contact = this.#contact, { angles, lengths, coordinates } = this.#system, circles = iteration >= CIRCLING;
    if (iteration === 0) this.#frozen = undefined;
    if (circles) contact.pin();
    const frozen = !circles || (iteration + 1) % SELDOM === 0 ? this.#frozen : undefined;
    const strayed = frozen &&
      (largest(angles, coordinates, frozen) > STRAY_ANGLE ||
        largest(lengths, coordinates, frozen) > STRAY_SHARE * scale);
    if (iteration === FREEZE || strayed) {
      contact.freeze();
      this.#frozen = coordinates.slice();
    }
    // A descent goes in circles sooner.
    const late = Math.max(0, iteration - CIRCLING - 2, 2.5 * (unstable - FREEZE));
    contact.secantShare = Math.min(1 / 2, TO_SECANT * late);
  }
}
