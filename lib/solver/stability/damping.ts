/** The share σ by which a descent raises every stiffness: just enough to hold the unstable modes, and none at the end. */
import { MARGIN } from "./stability.ts";
import type { Progress } from "./stride.ts";

/** Below this σ the next step is tried without any. Each time that fails, the limit falls by the next factor. */
const LEAST = 2 * MARGIN, POSTPONED = 30;

/** If the first step had no damping and failed, σ is this. */
const FIRST = 1e-3;

/** σ rises by this factor after a failure. In a step it falls to no less than the next share, and in the first to the last. */
const RISE = 2.5, FALL = 0.1, FIRST_FALL = 0.4;

/** The floor that a failure puts under σ keeps this share a step while the force grows, and at most the next while it wanes. */
const FLOOR_GROWING = 0.8, FLOOR_WANING = 0.4;

/** A descent has arrived once the force has fallen to this share in a step, and that step is this share of the peak. */
const ARRIVED_FORCE = 0.1, ARRIVED_MOVE = 1e-3;

/** Along a neutral mode the force stays within this factor. */
const STEADY = 1.02;

/** σ is this many times what would just hold a mode, and this share of what would keep the next step within its radius. */
const HOLD = 1.5, CONFINE = 0.8;

export class Damping {
  /** The force that is out of balance after the last step, as σ times a motion. */
  force = Infinity;
  /** The failures since the last step. */
  failures = 0;
  /** Whether the force has fallen in every step since the last failure. */
  #waning = false;
  #floor = 0;
  #least = LEAST;
  /** The σ of the last stable step. */
  #last = Infinity;

  constructor(public shift: number) {}

  /** Whether an unstable mode has been met before, and nothing has run away along it since. */
  get stalls(): boolean {
    return this.#waning && this.failures === 0 && this.shift > MARGIN;
  }

  /** What is added to the tangent alone, without damping: enough for a neutral mode or, once that has failed, less. */
  get margin(): number {
    return this.shift > 0 ? 0 : this.#least < LEAST ? Math.min(MARGIN, this.#last) : MARGIN;
  }

  /** After a stable step. The next may be as long as `radius`, and it `mayEnd` once the actions are all there. */
  afterStep({ whole, share, left }: Progress, radius: number, peak: number, mayEnd: boolean): void {
    const { shift, force: before } = this, moved = share * whole, first = before === Infinity && moved > 0;
    const force = moved && shift * moved + (first ? 0 : left * before), growth = first ? 1 : Math.abs(force) / before;
    // The eigenvalue μ along the step: at its start from the correction, and its mean from the change of the force.
    const start = before / whole - shift, mean = (before - force) / moved;
    const least = first || moved === 0 ? 0 : Math.min(mean, 2 * mean - start);
    const confining = CONFINE * Math.abs(force) / radius - Math.max(0, least);
    this.#floor *= growth > 1 ? FLOOR_GROWING : Math.min(growth, FLOOR_WANING);
    this.shift = Math.max((first ? FIRST_FALL : FALL) * shift, -HOLD * least, confining, this.#floor);
    const arrived = growth < ARRIVED_FORCE && moved < ARRIVED_MOVE * peak;
    if (mayEnd && growth < STEADY && (this.shift < this.#least || arrived)) this.shift = 0;
    this.#waning &&= growth < 1;
    [this.force, this.#last, this.failures] = [Math.abs(force) || Infinity, shift, 0];
  }

  /** After a nudge along a mode with this eigenvalue. */
  afterNudge(eigenvalue: number): void {
    this.shift = Math.max(LEAST, HOLD * (MARGIN - eigenvalue), HOLD * this.shift);
    [this.force, this.#floor, this.#waning, this.failures] = [Infinity, 2 * this.shift, false, 0];
  }

  afterFailure(): void {
    this.failures++;
    this.#waning = true;
    if (this.shift > 0) this.#floor = this.shift = Math.max(RISE * this.shift, this.#floor);
    else [this.shift, this.#least] = [this.#last < Infinity ? this.#last : FIRST, this.#least / POSTPONED];
  }
}
