/**
 * Inertia correction: the tangent is changed until it has no negative pivot, so that every correction leads downhill.
 * Friction that falls with its normal force can itself be the cause, so that coupling is weakened first. Then the
 * tangent is shifted.
 */
import type { System } from "../../assembly/system.ts";
import type { Contact } from "../../interactions/contact/contact.ts";
import { type ContactTangent, STABLE } from "./tangent.ts";

/** The shift that is always there, which keeps neutral modes from making the tangent singular, and one that is hopeless. */
const LEAST = 1e-4, MOST = 1e8;

/** A shift that is too small goes to `STABLE`, jumps from there, and then rises. One that served falls for the next iteration. */
const JUMP = 7, RISE = 3, FALL = 4;

/** The share by which the coupling is weakened at first. Up to a half, no wedge makes the iteration oscillate for ever. */
const WEAKENED = 0.45;

export class Shift {
  value = LEAST;
  /** The negative pivots that are put up with, because the state stays on a ridge. */
  tolerated = 0;
  /** Whether in the present iteration it had to rise, and whether friction's coupling had to fall. */
  #raised = false;
  #weakened = false;
  readonly #system: System;
  readonly #contact: Contact;
  readonly #tangent: ContactTangent;

  constructor(system: System, contact: Contact, tangent: ContactTangent) {
    [this.#system, this.#contact, this.#tangent] = [system, contact, tangent];
  }

  get hopeless(): boolean {
    return this.value > MOST;
  }

  /** Whether the state counts as stable with it, and whether this iteration has shown that it does not. */
  get slight(): boolean {
    return this.value <= STABLE;
  }

  get unstable(): boolean {
    return this.#raised && !this.slight;
  }

  reset(): void {
    this.value = LEAST;
    this.#raised = this.#weakened = false;
    this.#strengthen();
  }

  /**
   * Factors with the least change that leaves no more negative pivots than are tolerated. If the matrix that is factored
   * now has `failed` that, the search starts beyond it. Returns whether it factored.
   */
  factor(failed: boolean): boolean {
    const indefinite = () => this.#system.joints.matrix.negativePivots > this.tolerated && !this.hopeless;
    if (failed && !indefinite()) return false;
    do {
      if (failed) this.#escalate();
      this.#tangent.regularise(this.value);
    } while ((failed = indefinite()));
    return true;
  }

  /** Ends an iteration. A shift that has just had to rise is hardly lowered. One under which the corrections shrink `fast` is dropped. */
  lower(fast: boolean): void {
    const lower = fast ? Math.min(this.value / 10, STABLE) : this.value / FALL;
    if (!this.#raised) this.value = Math.max(LEAST, lower);
    else if (!this.slight) this.value /= RISE / 2;
    if (!this.#raised && !this.#weakened && !fast && this.slight) this.#strengthen();
  }

  /** Starts an iteration. */
  begin(): void {
    this.#raised = this.#weakened = false;
  }

  #strengthen(): void {
    this.#contact.couple(this.#contact.coupling > 0 ? 1 : 1 - WEAKENED);
  }

  #escalate(): void {
    const contact = this.#contact, { coupling, laws } = contact;
    if (coupling > 0 && laws.some(({ point }) => point.closed && point.coefficient > 0)) {
      this.#weakened = true;
      return contact.couple(coupling === 1 ? 1 - WEAKENED : 0);
    }
    this.#raised = true;
    this.value = this.value < STABLE ? STABLE : this.value * (this.value > STABLE ? RISE : JUMP);
  }
}
