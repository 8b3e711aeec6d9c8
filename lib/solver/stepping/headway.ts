import type { Report } from "../newton/method.ts";
import type { Position } from "./stage.ts";

/** A stage makes headway when its offset grows by this share. A thousand such gains fill a load step. */
const HEADWAY = 1e-3;

/** A snap under creep is closed in on over 13 decades of time, in some hundred tries. These leave room for several. */
const MOST_TRIES = 3000, MOST_WASTED = 4000;

/** A descent with contact that fails takes hundreds of iterations, and a shorter step has seldom helped more than twice. */
const MOST_DESCENTS = 3;

/** Ends a run that works on and on and gets nowhere. */
export class Headway {
  readonly #dynamic: boolean;
  #loadStep = -1;
  #offset = 0;
  /** Since the last headway: the tries, and the iterations and the descents that failed. */
  #tries = 0;
  #wasted = 0;
  #descents = 0;

  /** A `dynamic` stage may need any number of steps for a brief event, so only its failures count. */
  constructor(dynamic: boolean) {
    this.#dynamic = dynamic;
  }

  reset(): void {
    this.#tries = this.#wasted = this.#descents = 0;
  }

  /** Takes note of a try that has brought the stage to a position. Returns whether the run may go on. */
  holds({ loadStep, offset }: Position): boolean {
    if (loadStep > this.#loadStep || (loadStep === this.#loadStep && offset > (1 + HEADWAY) * this.#offset)) {
      [this.#loadStep, this.#offset] = [loadStep, offset];
      this.reset();
    }
    return this.#dynamic || ++this.#tries <= MOST_TRIES;
  }

  /** Takes note of a solve that failed, and was perhaps a `descent`. Returns whether the run may go on. */
  survives({ iterations, failure }: Report, descent: boolean): boolean {
    this.#wasted += Math.max(1, iterations);
    // A part that is adrift is so at any size of step.
    if (descent) this.#descents += failure === "adrift" ? 2 : 1;
    return this.#wasted <= MOST_WASTED && this.#descents <= MOST_DESCENTS;
  }
}
