/** The one Newton iteration: form the residual, solve with the tangent, update, and test. */
import type { System } from "../assembly/system.ts";
import { contactOf } from "../interactions/contact/contact.ts";
import { TrustRegion } from "./contact/trust-region.ts";
import { ConvergenceTest, TOLERANCE } from "./convergence.ts";
import type { Method, Report, Settings } from "./method.ts";
import { ModifiedNewton } from "./modified.ts";
import type { Tangent, Work } from "./tangent.ts";

/** The share of a failed step that is tried next, unless the method knows better. Abaqus takes the same. */
export const CUTBACK = 0.25;

export class Newton implements Settings {
  /** The largest motion so far, as a length. Tolerances are relative to it. */
  peak = 0;
  mostFactorisations = Infinity;
  amend?: Settings["amend"];
  local = false;
  descends = false;
  branches = false;
  polishes = false;
  /** Of the last solve. */
  report: Report = { iterations: 0, retry: CUTBACK };
  readonly method: Method;
  readonly tangent: Tangent;
  readonly #system: System;
  readonly #work: Work;

  /** The `full` method factors at every iteration. With contact or fibres, or for a limp model, it always does. */
  constructor(system: System, work: Work, full = false) {
    const contact = contactOf(system);
    this.#system = system;
    this.#work = work;
    this.method = contact ? new TrustRegion(system, contact, work, this) : new ModifiedNewton(
      system,
      work,
      this,
      full || system.model.physics.fibres !== undefined || system.model.limp !== undefined,
    );
    this.tangent = this.method.tangent;
  }

  /** Iterates from the present state, and yields between iterations. Returns whether it converged. */
  *iterate(tolerance: number = TOLERANCE): Generator<undefined, boolean> {
    const { method } = this,
      system = this.#system,
      test = new ConvergenceTest(system, this.peak, tolerance, method.roundOff);
    const report = this.report = { iterations: 0, retry: CUTBACK };
    method.begin(report);
    while (report.iterations < method.limit) {
      this.#work.iterations++;
      system.evaluate();
      if (!method.correct(report.iterations++, test)) return false;
      test.record(method.update(test));
      if (method.converged(test)) return true;
      if (!method.adapt(test)) return false;
      yield;
    }
    return false;
  }

  /** Factors at the evaluated state, for a solve under the present laws that is not to factor again. */
  factor(): void {
    this.method.begin(this.report);
    this.tangent.factor();
  }

  /** `iterate`, without a pause. */
  solve(tolerance: number = TOLERANCE): boolean {
    return completed(this.iterate(tolerance));
  }
}

/** What a generator returns. */
export function completed<T>(work: Generator<unknown, T>): T {
  let step = work.next();
  while (!step.done) step = work.next();
  return step.value;
}
