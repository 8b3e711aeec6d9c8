/** One way through a stage on one mesh. */
import type { BeamList } from "../../model/conditions/places.ts";
import { type Magnitudes, NOTHING, scaled, widest } from "../assembly/norm.ts";
import type { Problem } from "../assembly/system.ts";
import { PORT } from "../elements/data/snapshot.ts";
import { checkLimit, MAX_STEPS, MAX_STORED } from "../limits.ts";
import type { Failure } from "../stepping/cursor.ts";
import { Incrementation, type Switches } from "../stepping/incrementation.ts";
import { checkSupportsAreSmooth, launch } from "../stepping/launch.ts";
import { march } from "../stepping/march.ts";
import { emptyRecording, truncate } from "../stepping/record.ts";
import { type Setup, setUp } from "../stepping/setup.ts";
import { copyStage, type Plan, type Stage } from "../stepping/stage.ts";
import { Clearance } from "./contact/clearance.ts";
import { checkClear, checkRadii } from "./contact/start.ts";
import { thrifty } from "./effort.ts";
import type { Solved } from "./space-error.ts";

export interface Job {
  beams: BeamList;
  plan: Plan;
  /** The stage that this one follows. */
  previous?: Stage;
  /** An unfinished stage with this plan, to go on with. */
  unfinished?: Stage;
  /** Asked as the work goes on: whether to stop and keep what there is. */
  stopped: () => boolean;
  /** Use the full Newton method with no predictor, the benchmark's baseline. */
  plain?: boolean;
}

export interface Outcome {
  stage: Stage;
  failure?: Failure;
  /** Whether it was given up because something came near, for which the beams must be cut. */
  touches?: boolean;
}

/** What the passes of a stage have in common. */
export type Shared = Pick<Stage, "tolerance" | "economy" | "work" | "warnings">;

/** How a pass begins and ends. */
export interface Course extends Omit<Switches, "full"> {
  resumed?: Stage;
  /** The peaks that an earlier pass reached. */
  expected?: Magnitudes;
  /** Whether it has gone far enough. */
  until?(stage: Stage, setup: Setup): boolean;
}

/** A run that is stopped gets this many milliseconds to settle its last steps. Then it gives them up. */
const GRACE = 300;

/** The peaks of a rough pass are trusted up to this share. */
const EXPECTED = 0.9;

/** The system of a stage at its start. */
export function startOf({ beams, plan, previous }: Job, model: Problem, solved?: Solved): Setup {
  const setup = setUp(beams, model, plan, previous, solved?.matrix);
  if (plan.inertia) launch(setup, plan, previous);
  return setup;
}

/**
 * Takes the increments. It yields the incrementation after each step that was recorded. Nothing that it returns holds on
 * to the system, which is most of the memory.
 */
export function* runIncrements(
  job: Job,
  model: Problem,
  shared: Shared,
  { resumed, expected, until, ...switches }: Course,
) {
  const { beams, plan, previous } = job, setup = setUp(beams, thrifty(model, plan), plan, previous);
  checkSize(plan, setup);
  if (!resumed) {
    checkRadii(plan, setup.program.amplitudes);
    checkClear(beams, plan, previous, setup.system);
    if (plan.inertia) checkSupportsAreSmooth(setup), launch(setup, plan, previous);
  }
  const stage = resumed ? resume(setup, resumed, plan, shared) : freshStage(setup, plan, shared, previous);
  if (expected) stage.position.peak = widest(stage.position.peak, scaled(expected, EXPECTED));
  const incrementation = new Incrementation(setup, stage, { ...switches, full: job.plain });
  const clearance = model.apart ? new Clearance(beams, setup, stage) : undefined, steps = march(incrementation);
  let touches = clearance?.holds() === false, deadline = Infinity, seen = stage.trace.length;
  if (clearance) setup.onDescent = () => touches ||= !clearance.holds(true);
  try {
    for (let between: boolean | void = true; !touches && !incrementation.done;) {
      if ((incrementation.stopping = job.stopped())) {
        deadline = Math.min(deadline, performance.now() + GRACE);
        if ((between && incrementation.canStop()) || performance.now() > deadline) break;
      }
      if (between && until?.(stage, setup)) break;
      between = steps.next().value;
      if (between && seen !== (seen = stage.trace.length)) touches ||= clearance?.holds() === false;
      yield between && incrementation.recorded && !touches ? incrementation : undefined;
    }
  } catch (error) {
    incrementation.fail(error as Error);
  }
  steps.return();
  const { failure } = incrementation;
  // What has no stable shape of its own may yet fall on an obstacle.
  touches ||= model.apart === true && failure?.cause === "collapse";
  const value: Outcome = { stage: incrementation.halt(), failure, touches };
  return { value, solved: solvedOf(setup), remembers: setup.remembers };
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
  const { motion = 0, peak = NOTHING, unstable = false, neutral } = previous?.position ?? {}, { apart } = system.model;
  const start = { loadStep: 0, offset: 0, motion, peak, between: NOTHING, recorded: false };
  return {
    ...shared,
    plan,
    layout: system.model.layout,
    meshes: [...system.model.meshes],
    ...apart && { apart },
    continues: !program.loadSteps[0].jump,
    recording: emptyRecording(watched, snapshots.layout),
    trace: [],
    position: { ...start, unstable: unstable && !plan.inertia, ...neutral && { neutral } },
    state: [],
    finished: false,
    instabilities: [],
  };
}

function resume({ system, program }: Setup, unfinished: Stage, plan: Plan, shared: Shared): Stage {
  const stage = { ...copyStage(unfinished), ...shared, plan, errorEstimate: undefined, provisional: undefined };
  const { position, recording } = stage, loadStep = program.loadSteps[position.loadStep];
  system.importState(stage.state);
  const current = loadStep ?? program.loadSteps.at(-1)!, offset = loadStep ? position.offset : current.length;
  program.load(current, offset, offset, program.timeAt(current, offset));
  system.evaluate();
  // Stopping made a corner of the last step, and recorded it even if it was only part of a step.
  const last = recording.times.length - 1, { times, peaks } = recording;
  const afterDescent = stage.restarts?.at(-1)?.increment === stage.trace.length / 4 - 1 ||
    times[last] === times[last - 1];
  if (!position.recorded) truncate(recording, last, peaks.some((peak) => peak.step === last) ? [] : peaks);
  else if (position.offset > 0 && !afterDescent) recording.corners.pop();
  return stage;
}

function checkSize({ start, end, dt, keeping }: Plan, { watched, snapshots: { layout }, program }: Setup): void {
  const { length } = program.loadSteps, steps = length + (dt === undefined ? 0 : (end - start) / dt);
  checkLimit("simulate: the corners of the histories need", length, MAX_STEPS / 2, "steps", "Thin them out");
  const snapshots = keeping === "all" ? steps : keeping === "auto" ? 0 : keeping.length;
  const bytes = 8 * (steps * watched.length * PORT.size + snapshots * layout.size);
  const mend = "Name fewer `store.places` or `store.times`, or take a larger `dt`";
  checkLimit("simulate: the run would store", bytes / 1e9, MAX_STORED / 1e9, "GB", mend);
}
