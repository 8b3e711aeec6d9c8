import type { ConvergenceTest } from "./convergence.ts";
import type { Tangent } from "./tangent.ts";

/** The largest rotation that one iteration or increment may make. Much further on, the count of turns is in doubt. */
export const MAX_ANGLE = 1.8;

/** How a solve went. */
export interface Report {
  iterations: number;
  /** Why it failed: it met an unstable state, or a part ran away. */
  failure?: "unstable" | "adrift";
  /** After a failure, the share of the step that may work. */
  retry: number;
  /** The error that it left, as a length, if that is more than its tolerance. */
  left?: number;
  /** Whether it went downhill over unstable states, and whether it broke a symmetry to do so. */
  descended?: boolean;
  branched?: boolean;
}

/** What the caller may set for the solves to come. */
export interface Settings {
  /** A solve gives up rather than make more factorisations than this. */
  mostFactorisations: number;
  /** Called with each correction in `system.delta` before it is applied. A constraint, such as arc length, changes it. */
  amend?: (iteration: number) => void;
  /** Whether most of the change may lie in a few patches, as on the way to a snap. */
  local?: boolean;
  /** With contact: whether a solve may go downhill over unstable states, and whether it may break a symmetry. */
  descends?: boolean;
  branches?: boolean;
  /** Whether it ends a load step, and so makes the correction that shows it to have converged. */
  polishes?: boolean;
}

/** How Newton's iteration gets its corrections, and how much of each it makes. */
export interface Method {
  readonly tangent: Tangent;
  /** The most iterations of the coming solve. */
  readonly limit: number;
  /** A length that is lost in the round-off of positions, if the equations depend on those. */
  readonly roundOff?: number;
  /** Starts an increment at the committed state, before its actions are set. */
  open?(): void;
  /** Forgets an increment that is not kept, once the motion has been put back. */
  revert?(): void;
  /** Makes the predicted change in `system.delta`, which is `ratio` times that of the last increment, or else leads to a state with these `contacts`. */
  predict(ratio: number, contacts?: Float64Array): void;
  begin(report: Report): void;
  /** Forms the tangent if need be, and solves for `system.delta`. Returns false to give up. */
  correct(iteration: number, test: ConvergenceTest): boolean;
  /** Applies the correction, or a share of it. Returns the size of the whole. */
  update(test: ConvergenceTest): number;
  /** Whether the state has converged. If so, it is left evaluated. */
  converged(test: ConvergenceTest): boolean;
  /** Readies the next iteration. Returns false to give up. */
  adapt(test: ConvergenceTest): boolean;
}
