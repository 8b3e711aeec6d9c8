/** The share σ by which a descent raises every stiffness: just enough to hold the unstable modes, and none at the end. */
import { MARGIN } from "./stability.ts";

/** Below this σ the next step is tried without any. If that fails, it is tried with the next. */
const LEAST = 2e-5, FIRST = 1e-3;

/** σ rises by this factor after a failure. */
const RISE = 2.2;

/** It falls to these shares while the damping force grows, while that keeps `SLOWLY` of its size, and while it wanes faster. */
const FALL_GROWING = 0.6, FALL_SLOW = 0.4, FALL_FAST = 0.1, SLOWLY = 0.7;

/** The floor that a failure puts under σ loses this share a step while the force grows, and keeps the next while it wanes. */
const FLOOR_WEAR = 0.2, FLOOR_WANING = 0.2;

/** A descent has arrived once the force has fallen to this share in a step, and that step is this share of the peak. */
const ARRIVED_FORCE = 0.1, ARRIVED_MOVE = 1e-3;

/** After a nudge, σ is this many times what would just hold the mode. */
const HOLD = 1.4;

export class Damping {
  /** The damping force of the last step, as σ times its motion. */
  force = Infinity;
  #floor = 0;

  constructor(public shift: number) {}

  /** After a stable step of this motion, which is 0 if it was round-off. It `mayEnd` once the actions are all there. */
  afterStep(moved: number, peak: number, mayEnd: boolean): void {
    // The damping force grows by σ / (σ + μ) a step, which tells how unstable the way is.
    const growth = moved === 0 ? 0 : this.force === Infinity ? 1 : moved * this.shift / this.force;
    this.force = moved * this.shift || Infinity;
    this.#floor *= growth > 1 ? 1 - FLOOR_WEAR : FLOOR_WANING;
    if (growth > 1) this.shift *= Math.max(FALL_GROWING, 2 * (1 - 1 / growth));
    else this.shift *= growth > SLOWLY ? FALL_SLOW : FALL_FAST;
    const arrived = growth < ARRIVED_FORCE && moved < ARRIVED_MOVE * peak;
    if (mayEnd && growth < 1 && (this.shift < LEAST || arrived)) this.shift = 0;
    if (this.shift < this.#floor && (this.shift > 0 || this.#floor >= LEAST)) this.shift = this.#floor;
  }

  /** After a nudge along a mode with this eigenvalue. */
  afterNudge(eigenvalue: number): void {
    this.shift = Math.max(LEAST, HOLD * (MARGIN - eigenvalue), HOLD * this.shift);
    [this.force, this.#floor] = [Infinity, 2 * this.shift];
  }

  afterFailure(): void {
    this.#floor = this.shift = Math.max(RISE * this.shift, this.#floor, this.shift === 0 ? FIRST : 0);
  }
}
