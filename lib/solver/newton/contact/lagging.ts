/**
 * Keeps friction true to a solve that goes far or takes long. Its slip is measured straight from the start of the
 * increment, and its tangent lacks the change of its place and direction. So those are frozen near the end, and a long
 * way is cut into stretches that each dissipate what they slip. None of this loosens the test of convergence.
 */
import { largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";
import type { Contact } from "../../interactions/contact/contact.ts";

/** The iterations after which the geometry of friction is frozen. Most solves have converged by then. */
const FREEZE = 4;

/** A stretch ends, and it is frozen anew, once the state has turned by this angle or moved by this share of the motion. */
const STRAY_ANGLE = 0.05, STRAY_SHARE = 0.03;

/** After this many iterations a solve is going in circles. Blunt points are fixed, and each iteration is a stretch. */
const CIRCLING = 12;

export class Lagging {
  /** Whether the present iteration began a stretch. Friction is stiffest there, so its correction tells nothing of the next. */
  rebased = false;
  readonly #system: System;
  readonly #contact: Contact;
  /** The coordinates at which the geometry was frozen. */
  #frozen?: Float64Array;

  constructor(system: System, contact: Contact) {
    this.#system = system;
    this.#contact = contact;
  }

  /** Readies an iteration, counted from 0, of a solve that `descends` or not. `scale` is the motion. */
  before(iteration: number, descends: boolean, scale: number): void {
    const contact = this.#contact, { angles, lengths, coordinates } = this.#system, circles = iteration >= CIRCLING;
    if (iteration === 0) this.#frozen = undefined;
    if (circles) contact.pin();
    if (!contact.rough) return;
    const frozen = this.#frozen;
    const strayed = frozen !== undefined &&
      (largest(angles, coordinates, frozen) > STRAY_ANGLE ||
        largest(lengths, coordinates, frozen) > STRAY_SHARE * scale);
    this.rebased = strayed || circles || (descends && frozen !== undefined);
    if (this.rebased) contact.rebase();
    if (iteration === FREEZE || strayed) {
      contact.freeze();
      this.#frozen = coordinates.slice();
    }
  }
}
