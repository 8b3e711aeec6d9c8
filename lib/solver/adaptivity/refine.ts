/** The one refinement loop: solve, estimate, and go again on a better mesh or with shorter steps until `accuracy` is met. */
import { type Magnitudes, NOTHING, sum } from "../assembly/norm.ts";
import type { Problem } from "../assembly/system.ts";
import { pointsOf } from "../elements/data/discretisation.ts";
import { MAX_POINTS } from "../limits.ts";
import { byEconomy, covered } from "../stepping/scheme.ts";
import type { ErrorEstimate } from "../stepping/stage.ts";
import type { SpaceError } from "./space-error.ts";

/** The errors of a pass, relative to its peaks. */
export interface Errors {
  space: SpaceError;
  time: Magnitudes;
}

/** What one pass over the model gave. */
export interface Pass<T> {
  value: T;
  /** If it could not go on, and a finer mesh might: how far it came, as any measure that rises along the run. */
  stalledAt?: number;
  /** Missing if it did not come to its end. */
  errors?: Errors;
  /** Whether the pass before is worth more, because this one was stopped, or failed for no cause of the model's. */
  cutShort?: boolean;
  /** Whether it crept on along an unstable branch, where the least error grows. */
  unstable?: boolean;
  /** Whether it is so sensitive to its past that shorter steps would only take it another way. */
  sensitive?: boolean;
  /** Whether the error of its mesh, however small, may have hidden a bifurcation. */
  suspect?: boolean;
}

/** Makes the next mesh. Each method gives the same model if it can do nothing. */
export interface MeshMaker {
  /** For an error that is `excess` times what it may be. It is told if the last refinement has not `gained`. */
  refined(model: Problem, space: SpaceError, excess: number, gained: boolean): Problem;
  /** Finer everywhere. */
  doubled(model: Problem): Problem;
}

/** For a mesh that must stay as it is. */
export const FIXED: MeshMaker = { refined: (model) => model, doubled: (model) => model };

export interface Refinement<Y, T> {
  model: Problem;
  accuracy: number;
  /** The errors that count as meeting an accuracy of 1, and how closely the run aims at them: see `Stage.economy`. */
  allowance: Magnitudes;
  economy: number;
  maker: MeshMaker;
  /** Whether the steps may change. */
  restep: boolean;
  /** The power of the steps' error with which their tolerance goes. */
  power?: number;
  /** So many passes in a row that gain nothing end the search. */
  mostIdle?: number;
  /** Finds the error of a mesh at far less cost than a pass. It is asked again until the excess is below `trusted`. */
  probe?: { run(model: Problem): Generator<Y, SpaceError | undefined>; trusted: number };
  /** Runs the model. `strictness` scales the error allowed in a step. */
  pass(model: Problem, strictness: number): Generator<Y, Pass<T>>;
  /** Whether a pass on this model, whose steps are this much stricter than the last one's, is worth waiting for. */
  affords?(model: Problem, stricter: number): boolean;
}

export interface Refined<T> {
  value: T;
  model: Problem;
  passes: number;
  errors?: Errors;
  /** If it misses the accuracy, why it ended: more work gained nothing, would take too long, or fed an unstable mode. */
  end?: "futile" | "costly" | "astray";
  /** Whether the last pass was cut short, so that this is the whole pass before it. */
  earlier?: boolean;
}

/** Each pass gains a factor of ten or more, so these span every accuracy. A probe that is still far off gains a thousand. */
const MOST_PASSES = 12, MOST_PROBES = 4;

/** A stall, or a sharp turn, that outlasts so many finer meshes comes from the model. */
const MOST_STALLS = 5, MOST_SUSPICIONS = 2;

/** Two stalls within this share of each other are at the same limit. */
const SAME_STALL = 1e-3;

/** A pass has gained if it leaves less than this share of the error. Below `ROUND_OFF`, one that has not ends it sooner. */
const GAIN = 0.7, ROUND_OFF = 1e-6;

/** A pass whose error is this many times the least so far is given up for an earlier one. */
const WORSE = 3;

/** With this error, a run on an unstable branch has left it. Shorter steps only make it do so sooner. */
const ASTRAY = 0.1;

/** The share of `accuracy` that the mesh may use. The steps get the rest. */
const MESH_SHARE = 0.5;

/** A mesh that is kept may have used this share, in rotations or forces. */
const KEPT_MESH_SHARE = 0.75;

/** Shorter steps aim at this share of what is left. The tolerance goes with about this power of their error. */
const AIM = 0.65, STRICTNESS_POWER = 1.75;

/** One pass tightens the steps by no more than this, and all together by no more than its square. */
const MOST_TIGHTENING = 1e-3;

/** A probe's mesh stays if it has this share of the error allowed, which leaves room for what the probe did not see. */
const PROBE_MARGIN = 0.8;

/** The error of a mesh over what it may have. A small model keeps rotations and forces as close as displacements. */
export function excessOf(
  error: Magnitudes,
  job: Pick<Refinement<unknown, unknown>, "accuracy" | "allowance" | "economy">,
): number {
  const { accuracy, allowance: { rotation, force }, economy } = job, share = byEconomy(economy, 1 / 2, 3 / 2);
  return covered(error, { displacement: 1, rotation: share * rotation, force: share * force }) /
    (MESH_SHARE * accuracy);
}

export function* refine<Y, T>(job: Refinement<Y, T>): Generator<Y, Refined<T>> {
  const { accuracy, allowance, probe, mostIdle = 3 } = job;
  const fits = ({ meshes }: Problem) => meshes.reduce((all, mesh) => all + pointsOf(mesh), 0) <= MAX_POINTS;
  let { model, maker } = job,
    tried = model,
    strictness = 1,
    stalledBefore: number | undefined,
    whole: Refined<T> | undefined;
  let passes = 0, probes = 0, stalls = 0, suspicions = 0, idle = 0, best = Infinity, probed = Infinity, unsure = true;
  for (;;) {
    const space: SpaceError | undefined = unsure && probe && probes < MOST_PROBES ? yield* probe.run(model) : undefined;
    if (space) {
      const excess = excessOf(space.error, job), gained = excess < GAIN * probed;
      // The past of fibres is only as fine as the mesh that it came from, so finer ones can be worse.
      if (space.segments && excess > probed) [model, maker] = [tried, FIXED];
      tried = model;
      const next: Problem = excess > PROBE_MARGIN ? maker.refined(model, space, excess, gained) : model;
      unsure = excess > probe!.trusted && next !== model && fits(next) && (job.affords?.(next, 1) ?? true);
      if (fits(next) && (job.affords?.(next, 1) ?? true)) model = next;
      [probes, probed] = [probes + 1, excess];
      // Each further mesh would only go another way.
      if (space.sensitive) [maker, unsure] = [FIXED, false];
      if (unsure) continue;
    }
    const { value, stalledAt, errors, cutShort, unstable, sensitive, suspect } = yield* job.pass(model, strictness);
    const found: Refined<T> = { value, model, errors, passes: ++passes + probes };
    let next = model, stricter = 1;
    if (stalledAt !== undefined) {
      // A coarse mesh can stall where the structure does not. A real limit stays where it is on a finer one.
      const real = stalledBefore !== undefined && Math.abs(stalledAt - stalledBefore) <= SAME_STALL * stalledAt;
      if (!real && stalls++ < MOST_STALLS) next = maker.doubled(model);
      stalledBefore = stalledAt;
    } else if (errors) {
      const { space, time } = errors, error = covered(sum(space.error, time), allowance);
      if (error <= job.economy * accuracy && !space.parts && !suspect) return found;
      idle = error > GAIN * best ? idle + (error < ROUND_OFF ? 1.5 : 1) : 0;
      if (unstable && idle > 0 && error > ASTRAY) return { ...found, end: "astray" };
      // A pass that has gone another way, as onto another buckled branch, is no better for being finer.
      if (error < WORSE * best) whole = found;
      [best, probed] = [Math.min(best, error), excessOf(space.error, job)];
      // No mesh is worth a pass if the steps, whose error then stays, leave it nothing to gain.
      const late = covered(time, allowance),
        idleMesh = sensitive && late + MESH_SHARE * accuracy > Math.max(accuracy, GAIN * error);
      if ((probed > 1 && !idleMesh) || space.parts) next = maker.refined(model, space, probed, idle === 0);
      if (suspect && suspicions++ < MOST_SUSPICIONS) next = maker.doubled(next);
      const left = accuracy -
        Math.min((probed > 1 ? MESH_SHARE : KEPT_MESH_SHARE) * accuracy, covered(space.error, allowance));
      // A large error is not yet in proportion to the steps.
      const least = late < ASTRAY / 2 ? MOST_TIGHTENING : Math.sqrt(MOST_TIGHTENING);
      if (job.restep && !sensitive && late > left) {
        stricter = Math.max(least, (AIM * left / late) ** (job.power ?? STRICTNESS_POWER));
      }
    }
    const changes = next !== model || stricter < 1;
    const affordable = fits(next) && strictness * stricter > MOST_TIGHTENING ** 2 &&
      (job.affords?.(next, stricter) ?? true);
    if (!changes || !affordable || passes === MOST_PASSES || idle >= mostIdle) {
      if (cutShort && whole) return { ...whole, passes: found.passes, earlier: true, end: "futile" };
      return { ...errors && whole || found, passes: found.passes, end: changes && !affordable ? "costly" : "futile" };
    }
    unsure = errors !== undefined && next !== model && probed > (probe?.trusted ?? Infinity);
    [model, strictness] = [next, strictness * stricter];
  }
}

export function estimateOf({ space: { error }, time }: Errors): ErrorEstimate {
  const { displacement, rotation, force } = sum(error, time);
  return {
    space: error.displacement,
    time: time.displacement,
    total: displacement,
    rotations: rotation,
    forces: force,
  };
}

/** The errors of a pass that takes no time. */
export const ofMesh = (space: SpaceError): Errors => ({ space, time: NOTHING });
