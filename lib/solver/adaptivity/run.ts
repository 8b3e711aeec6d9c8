/** Solves one stage, from the beams and a plan to a `Stage` with its error estimate. */
import type { BeamList } from "../../model/conditions/places.ts";
import { type Magnitudes, NOTHING, scaled, widest, worst } from "../assembly/norm.ts";
import type { Problem } from "../assembly/system.ts";
import { PORT } from "../elements/data/snapshot.ts";
import { formulationOf } from "../elements/registry.ts";
import { checkLimit, MAX_STEPS, MAX_STORED } from "../limits.ts";
import { Incrementation } from "../stepping/incrementation.ts";
import type { Failure } from "../stepping/position.ts";
import { emptyRecording, truncate } from "../stepping/record.ts";
import { type Setup, setUp } from "../stepping/setup.ts";
import { copyStage, NO_STEPS, type Plan, type Stage } from "../stepping/stage.ts";
import { discretise, problemOf } from "./discretise.ts";
import { effortFor, forecast, PILOT_TOLERANCE, pilotLoadSteps, thrifty, withMargin } from "./effort.ts";
import { excessOf, type Pass, refine } from "./refine.ts";
import { peakOfStage, samplesOfStage } from "./samples.ts";
import { mayHideBifurcation } from "./sharp-turn.ts";
import { type Solved, type SpaceError, spaceError } from "./space-error.ts";
import { overstrained, spun } from "./strain-check.ts";
import { timeError } from "./time-error.ts";

export interface Job {
  beams: BeamList;
  plan: Plan;
  /** The stage that this one follows. */
  previous?: Stage;
  /** An unfinished stage with this plan, to go on with. */
  unfinished?: Stage;
  /** Asked between steps: whether to stop and keep what there is. */
  stopped: () => boolean;
  /** Use the plain algorithm, the benchmark's baseline. */
  plain?: boolean;
}

export interface Outcome {
  stage: Stage;
  failure?: Failure;
}

/** Yields after every try of a step: the incrementation, if the step was recorded, or the share of a pilot that is done. */
export function* runStage(job: Job): Generator<Incrementation | number | undefined, Outcome> {
  const { beams, plan, previous, unfinished } = job, began = performance.now();
  const { model, warnings } = unfinished
    ? { model: problemOf("simulate", beams, { ...unfinished, plan }), warnings: [] }
    : discretise("simulate", beams, plan, previous);
  const work = { iterations: 0, factorisations: 0, cutbacks: 0, passes: 0, seconds: 0, ...unfinished?.work };
  const { frugal, tolerance: first } = effortFor(model, plan), lasts = plan.end > plan.start;
  let known: { meshes: Problem["meshes"]; space: SpaceError } | undefined, expected = NOTHING;
  const { value: outcome, passes, estimate, warnings: missed, earlier } = yield* refine<
    Incrementation | number | undefined,
    Outcome
  >({
    beams,
    model: previous || unfinished ? model : withMargin(model, plan, frugal),
    accuracy: plan.accuracy,
    remesh: !previous || formulationOf(plan).pose !== undefined,
    restep: plan.dt === undefined,
    frugal,
    snaps: frugal && plan.follows,
    pilot: frugal && lasts && !unfinished
      ? function* (next) {
        const found = yield* pilot(job, next, work);
        if (found?.final) known = { meshes: next.meshes, space: found.space };
        expected = found?.peak ?? expected;
        return found?.space;
      }
      : undefined,
    pass: (next, strictness) => {
      const tolerance = strictness * (unfinished?.tolerance ?? first);
      const resumed = next === model ? unfinished : undefined;
      const shared = { tolerance, work, warnings: unfinished?.warnings ?? warnings };
      return pass(job, next, shared, {
        frugal,
        resumed,
        expected,
        space: known?.meshes === next.meshes ? known.space : undefined,
      });
    },
  });
  work.passes += passes;
  work.seconds += (performance.now() - began) / 1000;
  outcome.stage.warnings = [...outcome.stage.warnings, ...missed, ...overstrained(beams, outcome.stage, job.previous)];
  outcome.stage.warnings.push(...spun(beams, { ...model, meshes: outcome.stage.meshes }, outcome.stage.recording));
  // It has all its steps, but has yet to meet `accuracy`.
  if (earlier) outcome.stage.finished = false;
  if (outcome.stage.finished) delete outcome.stage.restarts;
  outcome.stage.errorEstimate = estimate;
  return outcome;
}

type Shared = Pick<Stage, "tolerance" | "work" | "warnings">;

/** How a pass begins. */
interface Start {
  resumed?: Stage;
  /** The peaks that an earlier pass reached. */
  expected?: Magnitudes;
  isPilot?: boolean;
}

function* pass(
  job: Job,
  model: Problem,
  shared: Shared,
  { frugal, space: known, ...start }: Start & { frugal: boolean; space?: SpaceError },
): Generator<Incrementation | undefined, Pass<Outcome>> {
  const { beams, plan, previous } = job;
  const { value, solved, reached, between } = yield* runIncrements(job, model, shared, start),
    { stage, failure } = value;
  if (failure) return { value, stalledAt: failure.cause === "too many steps" || failure.error ? undefined : reached };
  if (!stage.finished) return { value, cutShort: true };
  yield; // Whoever drives this still holds the last incrementation, and with it the system.
  const peak = peakOfStage(solved.norm, stage), thorough = model.beams.some((beam) => beam.points === undefined);
  stage.position.recent = { ...NO_STEPS, peak };
  const samples = samplesOfStage(stage, solved.norm, thorough, frugal);
  const enough = (error: Magnitudes) => excessOf(error, plan.accuracy, frugal) <= 1;
  const space = known ?? (yield* unlessStopped(job, spaceError(solved, samples, peak, enough)));
  const ages = plan.end > plan.start && solved.viscous;
  const time = space && ages
    ? yield* unlessStopped(job, timeError(setUp(beams, model, plan, previous, solved.matrix), stage, peak, job.plain))
    : NOTHING;
  const unstable = ages && !plan.follows && stage.instabilities.length > 0;
  const suspect = space && !frugal && mayHideBifurcation(stage, worst(space.error));
  return { value, unstable, suspect, errors: space && time && { space: forecast(space, stage), time, between } };
}

/**
 * The error of a mesh, from a run with long increments that ends once it has seen the worst. That is `final` if it saw
 * the whole stage and the mesh is far better than it need be.
 */
function* pilot(job: Job, model: Problem, work: Stage["work"]) {
  const { follows, accuracy } = job.plan;
  const plan: Plan = {
    ...job.plan,
    dt: undefined,
    keeping: "auto",
    accuracy: follows ? Math.max(1e-2, accuracy) : accuracy,
  };
  const run = runIncrements(
    { ...job, plan },
    model,
    { tolerance: PILOT_TOLERANCE, work, warnings: [] },
    { isPilot: true },
  );
  let step = run.next();
  for (; !step.done; step = run.next()) yield step.value?.progress.fraction;
  const { value: { stage, failure }, solved } = step.value, peak = peakOfStage(solved.norm, stage);
  if (failure) return;
  const samples = samplesOfStage(stage, solved.norm, false, true);
  const enough = (error: Magnitudes) => excessOf(error, accuracy, true) <= 0.8;
  const space = yield* unlessStopped(job, spaceError(solved, samples, peak, enough));
  return space &&
    { space: forecast(space, stage), peak, final: stage.finished && !follows && worst(space.error) < 0.1 * accuracy };
}

/** The increments themselves. Nothing that it returns holds on to the system, which is most of the memory. */
function* runIncrements(job: Job, model: Problem, shared: Shared, { resumed, expected, isPilot }: Start) {
  const { beams, plan, previous } = job, setup = setUp(beams, thrifty(model, plan), plan, previous);
  checkSize(plan, setup);
  const stage = resumed ? resume(setup, resumed, plan, shared) : freshStage(setup, plan, shared, previous);
  const { position } = stage;
  if (expected) position.recent = { ...position.recent, peak: widest(position.recent.peak, scaled(expected, 0.9)) };
  const incrementation = new Incrementation(setup, stage, { plain: job.plain, heedless: isPilot && !plan.follows });
  const last = isPilot ? pilotLoadSteps(setup.program, plan) : Infinity;
  while (!incrementation.done && stage.position.loadStep < last && !(job.stopped() && incrementation.canStop())) {
    yield incrementation.step(job.stopped()) ? incrementation : undefined;
  }
  const { failure } = incrementation, reached = failure?.loadFactor ?? (failure?.time ?? 0) - plan.start;
  return {
    value: { stage: incrementation.halt(), failure },
    solved: { ...solvedOf(setup), viscous: setup.system.materials.viscous },
    reached,
    between: incrementation.interpolationError,
  };
}

export function solvedOf({ system: { model, grids, joints }, snapshots: { layout }, norm }: Setup): Solved {
  return { model, grids, layout, norm, matrix: joints.matrix };
}

export function freshStage(
  { system, snapshots, program, watched }: Setup,
  plan: Plan,
  shared: Shared,
  previous?: Stage,
): Stage {
  const { motion = 0, unstable = false, neutral, recent = NO_STEPS } = previous?.position ?? {};
  return {
    ...shared,
    plan,
    layout: system.model.layout,
    meshes: [...system.model.meshes],
    continues: !program.loadSteps[0].jump,
    recording: emptyRecording(watched, snapshots.layout),
    trace: [],
    position: {
      loadStep: 0,
      offset: 0,
      goal: null,
      size: null,
      before: [],
      recent,
      motion,
      unstable,
      recorded: false,
      ...neutral && { neutral },
    },
    state: [],
    finished: false,
    instabilities: [],
  };
}

export function resume({ system, program }: Setup, unfinished: Stage, plan: Plan, shared: Shared): Stage {
  const stage = { ...copyStage(unfinished), ...shared, plan, errorEstimate: undefined },
    { position, recording } = stage,
    loadStep = program.loadSteps[position.loadStep];
  system.importState(stage.state);
  const current = loadStep ?? program.loadSteps.at(-1)!, offset = loadStep ? position.offset : current.length;
  program.load(current, offset, offset, program.timeAt(current, offset));
  system.evaluate();
  // Stopping made a corner of the last step, and recorded it even if it was only part of a step.
  const last = recording.times.length - 1;
  if (!position.recorded) {
    truncate(
      recording,
      last,
      recording.peaks.some((peak) => peak.step === last) ? [] : recording.peaks,
    );
  } else if (position.offset > 0 && recording.times[last] !== recording.times[last - 1]) recording.corners.pop();
  return stage;
}

export function checkSize({ start, end, dt, keeping }: Plan, { watched, snapshots: { layout }, program }: Setup): void {
  const steps = program.loadSteps.length + (dt === undefined ? 0 : (end - start) / dt);
  checkLimit(
    "simulate: the corners of the histories need",
    program.loadSteps.length,
    MAX_STEPS / 2,
    "steps",
    "Thin them out",
  );
  const snapshots = keeping === "all" ? steps : keeping === "auto" ? 0 : keeping.length;
  const bytes = 8 * (steps * watched.length * PORT.size + snapshots * layout.size);
  const mend = "Name fewer `store.places` or `store.times`, or take a larger `dt`";
  checkLimit("simulate: the run would store", bytes / 1e9, MAX_STORED / 1e9, "GB", mend);
}

function* unlessStopped<T>({ stopped }: Job, work: Generator<undefined, T>): Generator<undefined, T | undefined> {
  while (!stopped()) {
    const { done, value } = work.next();
    if (done) return value;
    yield;
  }
}
