/** Runs a stage with inertia again, on better meshes and with shorter steps, until it meets its accuracy. */
import { brief } from "../../../math/check.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import { type Magnitudes, NOTHING } from "../../assembly/norm.ts";
import type { Problem } from "../../assembly/system.ts";
import { type Mesh, pointsOf } from "../../elements/data/discretisation.ts";
import { MAX_STEPS } from "../../limits.ts";
import type { Failure } from "../../stepping/position.ts";
import { covered } from "../../stepping/inertia/control.ts";
import { peakOf } from "../../stepping/record.ts";
import type { CorrectorKind } from "../../stepping/inertia/time-stepper.ts";
import type { Setup } from "../../stepping/setup.ts";
import { NO_STEPS, type Plan, type Stage } from "../../stepping/stage.ts";
import { estimateOf, type Refined } from "../refine.ts";
import { loadPointsIn, withMoreLoadPoints, withShortPatches } from "../short-patches.ts";
import { type MotionError, motionError } from "./motion-error.ts";

type Ran = { stage: Stage; failure?: Failure };

export interface MotionJob<Y> {
  beams: BeamList;
  plan: Plan;
  previous?: Stage;
  unfinished?: Stage;
  stopped: () => boolean;
  model: Problem;
  /** Takes the steps, each with this error relative to `peak` or to what it reaches, from the start or from `resumed`. */
  run(
    model: Problem,
    tolerance: number,
    peak?: Magnitudes,
    resumed?: Stage,
  ): Generator<Y, { value: Ran; setup: Setup }>;
  correctorOf: CorrectorKind;
  /** If the mesh must stay as it is: its error in a finished stage, and what there is to say of that. */
  judgeMesh?(setup: Setup, stage: Stage): { space: Magnitudes; warnings: string[] };
}

const MOST_PASSES = 8;

/** The error of a step in the pilot, which only finds how large the response gets. */
const PILOT_TOLERANCE = 1e-2;

/** No pass is begun that would take more steps times points than this. */
const MOST_WORK = 1e7;

/** The error in the forces, relative to their peak, that is worth a warning though `accuracy` does not cover it. */
const ROUGH_FORCES = 0.5;

export function* refineMotion<Y>(job: MotionJob<Y>): Generator<Y | undefined, Refined<Ran>> {
  const { plan, unfinished } = job, { accuracy } = plan, chosen = plan.dt === undefined;
  let model = job.model;
  let tolerance = unfinished?.tolerance ?? accuracy,
    peak = chosen && !unfinished && accuracy < PILOT_TOLERANCE / 3 ? yield* pilot(job, model) : undefined;
  let best = Infinity,
    stalls = 0,
    idle = 0,
    space: Magnitudes | undefined,
    whole: Omit<Refined<Ran>, "passes"> | undefined;
  for (let passes = 1;; passes++) {
    const { value, setup } = yield* job.run(model, tolerance, peak, passes === 1 ? unfinished : undefined);
    const { stage, failure } = value, stopped = () => ({ value, warnings: [], ...whole, passes });
    if (failure) {
      // A mesh that is too coarse for a bend can fail where the structure does not.
      const meshes = failure.cause === "unknown" && !failure.error && !job.judgeMesh && stalls++ < 2
        ? remeshed(model, Infinity, true)
        : model.meshes;
      if (meshes.every((mesh, i) => mesh === model.meshes[i])) return { value, passes, warnings: [] };
      model = withShortPatches("simulate", job.beams, model, meshes, plan);
      continue;
    }
    if (!stage.finished) return stopped();
    peak = peakOf(setup.norm, stage.recording, stage.position.recent.peak);
    stage.position.recent = { ...NO_STEPS, peak };
    if (plan.end === plan.start) {
      const warnings = ["There is no `duration`, and with inertia nothing moves in no time. Give a `duration`."];
      return { value, passes, estimate: estimateOf(NOTHING), warnings };
    }
    const judged = job.judgeMesh?.(setup, stage);
    space = judged?.space ?? space;
    const found = yield* unlessStopped(job, motionError(job, model, stage, { time: true, space: !space }));
    if (!found) return stopped();
    const errors = { time: found.time, space: space ?? found.space }, time = covered(errors.time), ran = model;
    const estimate = estimateOf(errors.space, errors.time), total = time + covered(errors.space);
    whole = { value, estimate, warnings: [], earlier: true };
    const finish = (affordable: boolean) => {
      const own = warningsOf(
        job,
        ran,
        judged ? { ...errors, space: NOTHING } : errors,
        affordable,
        stressed(setup, peak!),
      );
      return { value, passes, estimate, warnings: [...judged?.warnings ?? [], ...own] };
    };
    if (total <= accuracy) return finish(true);
    if (!space) {
      const better = yield* unlessStopped(job, settleMesh(job, model, stage, errors));
      if (!better) return stopped();
      ({ model, space } = better);
    }
    // A motion that is sensitive to its past, as after many bounces, gains nothing from more work.
    idle = total > 0.7 * best ? idle + 1 : 0;
    best = Math.min(best, total);
    // Steps need be no better than a mesh that must stay.
    const left = Math.max(accuracy - covered(space), 0.5 * accuracy, 0.3 * covered(space));
    const more = chosen && time > left ? Math.min(time < 0.05 ? 12 : 4, (time / (0.75 * left)) ** 0.58) : 1;
    const affordable = canAfford(more * stage.trace.length / 4, model.meshes);
    if ((model === ran && more === 1) || !affordable || idle >= 2 || passes >= MOST_PASSES) {
      return finish(affordable);
    }
    tolerance /= more ** 3;
  }
}

const canAfford = (steps: number, meshes: readonly Mesh[]) =>
  steps < MAX_STEPS / 2 && meshes.reduce((sum, mesh) => sum + steps * pointsOf(mesh), 0) <= MOST_WORK;

/** Finds a mesh that is good enough, and its error, with the steps of a first pass: later passes have many more. */
function* settleMesh<Y>(
  job: MotionJob<Y>,
  model: Problem,
  stage: Stage,
  { space, time }: MotionError,
): Generator<undefined, { model: Problem; space: Magnitudes }> {
  const { beams, plan } = job, allowed = Math.max(0.4 * plan.accuracy, plan.dt === undefined ? 0 : 0.1 * covered(time));
  for (let tries = 0, idle = 0; covered(space) > allowed && tries < 5 && idle < 2; tries++) {
    const meshes = remeshed(model, covered(space) / allowed, idle > 0);
    if (meshes.every((mesh, i) => mesh === model.meshes[i]) || !canAfford(stage.trace.length / 2, meshes)) break;
    model = withShortPatches("simulate", beams, model, meshes, plan);
    const next = (yield* motionError(job, model, stage, { time: false, space: true })).space;
    idle += +(covered(next) > 0.6 * covered(space));
    space = next;
  }
  return { model, space };
}

/** The peaks of a rough run. Against them, the first small motions need not be followed closely. */
function* pilot<Y>(job: MotionJob<Y>, model: Problem): Generator<undefined, Magnitudes> {
  const run = job.run(model, PILOT_TOLERANCE);
  let step = run.next();
  for (; !step.done; step = run.next()) yield;
  const { stage, failure } = step.value.value;
  return failure ? NOTHING : stage.position.recent.peak;
}

function* unlessStopped<Y, T>(
  { stopped }: MotionJob<Y>,
  work: Generator<undefined, T>,
): Generator<undefined, T | undefined> {
  for (let step = work.next(); !stopped(); step = work.next()) {
    if (step.done) return step.value;
    yield;
  }
}

/**
 * A wave that a mesh cannot carry is missing everywhere, so the error does not tell where to refine. The patches that
 * have the fewest load points a wavelength get more, or `all` of them do.
 */
function remeshed({ beams, layout: { segments }, meshes }: Problem, excess: number, all: boolean): Mesh[] {
  const factor = Math.min(2, Math.max(1.25, excess ** 0.2));
  const phases = segments.map(({ beam: index, from, to }, i) => {
    const beam = beams[index], { inertia } = beam.sectionAt((from + to) / 2), { mass } = beam.massAt((from + to) / 2)!;
    const slowness = (mass / (beam.material.instantaneous * Math.min(...inertia))) ** 0.25;
    return beam.points === undefined ? slowness * (to - from) * beam.length / loadPointsIn(meshes[i]) : 0;
  });
  const wanted = phases.reduce((a, b) => Math.max(a, b)) / factor;
  return meshes.map((mesh, i) => {
    const growth = all && phases[i] > 0 ? factor : phases[i] / wanted;
    return growth > 1.05 ? withMoreLoadPoints(mesh, growth, beams[segments[i].beam].degree ?? 8) : mesh;
  });
}

/** Whether the peak force could bend any patch by a millionth of the peak motion. In free flight it is only noise. */
function stressed({ system: { patches } }: Setup, { force, displacement }: Magnitudes): boolean {
  return patches.some(({ grid: { length }, section: { rigidities } }) =>
    force * length ** 2 > 1e-6 * displacement * Math.min(rigidities[4], rigidities[5])
  );
}

function warningsOf<Y>(
  { plan, beams }: MotionJob<Y>,
  model: Problem,
  errors: MotionError,
  affordable: boolean,
  matters: boolean,
): string[] {
  const { accuracy, dt } = plan, space = covered(errors.space), time = covered(errors.time), warnings: string[] = [];
  const words = ({ displacement, rotation }: Magnitudes) => {
    const [name, error] = displacement >= rotation / 10 ? ["displacements", displacement] : ["rotations", rotation];
    const size = error >= 1 ? "as large as they are" : `about ${error.toExponential(1)} of their peak`;
    return `the error in ${name} is ${size}, and \`accuracy\` is ${accuracy}`;
  };
  const futile = affordable
    ? "More work did not help, as when a part rings on for very many periods or a motion is sensitive to its past: " +
      "ask for less `accuracy`, or a shorter `duration`"
    : "To meet it would take very long: ask for less `accuracy` or a shorter `duration`, or apply sudden loads over a short time";
  if (space > accuracy && (dt === undefined || space > time)) {
    const fixed = [...model.beams.keys()].filter((i) => model.beams[i].points !== undefined);
    const mend = fixed.length > 0 ? `Raise the \`points\` of ${beams.labels(fixed)}, or leave them out` : futile;
    warnings.push(`The mesh is too coarse for this motion: ${words(errors.space)}. ${mend}.`);
  }
  if (time > accuracy && (dt !== undefined || time > space)) {
    const divisor = brief(Math.ceil(1.5 * Math.sqrt(time / accuracy)));
    const mend = dt === undefined
      ? futile
      : `Leave \`dt\` out so that they are chosen for you, or divide it by ${divisor}`;
    warnings.push(`The time steps are too long: ${words(errors.time)}. ${mend}.`);
  }
  const forces = errors.space.force + errors.time.force;
  if (warnings.length > 0 || forces <= ROUGH_FORCES || !matters) return warnings;
  return [
    `The displacements meet \`accuracy\`, but the internal forces may be off by ${brief(100 * forces, 2)} % of their ` +
    "peak: they carry waves too short to follow. Apply sudden loads over a short time, or ask for more `accuracy`.",
  ];
}
