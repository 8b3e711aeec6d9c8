import type { System } from "../assembly/system.ts";
import type { Slack } from "../assembly/kept-tangents.ts";

/** The work of a run. */
export interface Work {
  /** Newton iterations. */
  iterations: number;
  /** Factorisations of the tangent. */
  factorisations: number;
  /** Steps that were tried again with a smaller size. */
  cutbacks: number;
}

export const noWork = (): Work => ({ iterations: 0, factorisations: 0, cutbacks: 0 });

/** The factorised tangent of a system, and how old it is. */
export class Tangent {
  /** The next iteration must factor. */
  stale = true;
  /** How far the state has moved since the last factorisation. */
  drift = Infinity;
  /** Whether a factorisation since this was last cleared had a negative pivot. */
  suspect = false;
  /** The share by which the material part is raised, which keeps a neutral mode from making the tangent singular. */
  shift = 0;
  /** The negative pivots that belong to rigid motions, and so are no buckling. */
  rigidPivots = 0;

  constructor(protected readonly system: System, protected readonly work: Work) {}

  /** Factors at the evaluated state. With some `slack`, the patches that have hardly changed are left out. */
  factor(slack?: Slack): void {
    const partial = this.assemble(slack);
    this.work.factorisations++;
    this.suspect ||= this.system.joints.matrix.seemsIndefinite;
    this.stale = false;
    this.drift = partial ? Infinity : 0;
  }

  /** Returns whether it left any patch out. */
  protected assemble(slack?: Slack): boolean {
    return this.system.factor(1 + this.shift, slack);
  }
}
