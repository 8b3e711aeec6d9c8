import { largest } from "../../../math/arrays.ts";
import { widest } from "../../assembly/norm.ts";
import { transitTime } from "../../elements/loads/inertia.ts";
import { MAX_STEPS } from "../../limits.ts";
import { Cursor, type Failure } from "../position.ts";
import { Recorder } from "../record.ts";
import type { Setup } from "../setup.ts";
import { resolving } from "../sizes.ts";
import { copyStage, NO_STEPS, type Stage } from "../stage.ts";
import { forceTolerance, judge } from "./control.ts";
import { checkSupportsAreSmooth } from "./supports.ts";
import { type CorrectorKind, launch, TimeStepper } from "./time-stepper.ts";

/** The steps in a row on an unstable state that are worth a warning. */
const HELD = 4;

/** Takes a stage with inertia through its load steps. It answers as `Incrementation` does. */
export class TimeIntegration {
  /** It is changed as the steps go on, all but its `state`, which `halt` brings up to date. */
  readonly stage: Stage;
  failure?: Failure;
  /** No step waits to be judged with a later one. */
  readonly settled = true;
  readonly #setup: Setup;
  readonly #cursor: Cursor;
  readonly #stepper: TimeStepper;
  readonly #recorder: Recorder;
  /** A step in which no wave gets through any patch. */
  readonly #shortest: number;
  #failures = 0;
  #unstableSteps = 0;

  /** The system must be in the stage's state: for a fresh stage, that in which the `previous` one left it. */
  constructor(setup: Setup, stage: Stage, previous: Stage | undefined, correctorOf: CorrectorKind) {
    const { plan, position } = stage, fresh = stage.state.length === 0;
    [this.stage, this.#setup] = [stage, setup];
    this.#cursor = new Cursor(setup.program, stage);
    this.#recorder = new Recorder(setup.snapshots, stage.recording, plan.keeping);
    this.#shortest = 0.1 * setup.system.grids.reduce((least, grid) => Math.min(least, transitTime(grid)), Infinity);
    if (fresh) {
      checkSupportsAreSmooth(setup);
      launch(setup, plan, previous);
      position.unstable = false;
      this.#forget();
    }
    this.#stepper = new TimeStepper(setup, correctorOf(setup, stage, stage.work), position.motion);
    this.#stepper.before = position.before;
    if (fresh && stage.continues) this.#record(plan.start, true);
  }

  get done(): boolean {
    return this.failure !== undefined || this.#cursor.loadStep === undefined;
  }

  /** It has at least one step to show. */
  canStop(): boolean {
    return this.stage.recording.times.length > 0;
  }

  get progress(): Cursor["progress"] {
    return this.#cursor.progress;
  }

  /** Tries one step. Returns whether it was recorded. */
  step(): boolean {
    try {
      return this.#step();
    } catch (error) {
      this.#stepper.corrector.reject();
      this.failure = { time: this.progress.time, cause: "unknown", error: error as Error };
      return false;
    }
  }

  /** The stage so far, to be saved or resumed, right after a recorded step. */
  checkpoint(): Stage {
    return this.#close(copyStage(this.stage));
  }

  /** Records the last converged state if that is still to do, and stores the system's state in the stage. */
  halt(): Stage {
    const { position: p, recording } = this.stage, { system, program } = this.#setup, loadStep = this.#cursor.loadStep;
    if (loadStep && !(p.recorded && recording.snapshots.at(-1)?.step === recording.times.length - 1)) {
      const time = p.recorded ? recording.times.at(-1)! : this.progress.time;
      program.load(loadStep, p.offset, p.offset, time);
      system.evaluate();
      if (!p.recorded) this.#recorder.add(time, false, p.motion, 0);
    }
    return Object.assign(this.#close(this.stage), { finished: !loadStep });
  }

  #close(stage: Stage): Stage {
    new Recorder(this.#setup.snapshots, stage.recording, stage.plan.keeping).close();
    this.#stepper.corrector.record?.(stage, true);
    stage.state = this.#setup.system.exportState();
    return stage;
  }

  #step(): boolean {
    const { position: p, plan, trace, tolerance } = this.stage, { system, snapshots, norm } = this.#setup;
    const cursor = this.#cursor, { loadStep } = cursor, stepper = this.#stepper;
    const { offset, size, time, arrives, ends } = cursor.incrementTo(this.#nextOffset(cursor.aim()));
    const chosen = plan.dt === undefined && !loadStep.jump, start = chosen ? system.remember() : undefined;
    if (!stepper.take(loadStep, p.offset, offset, time)) return this.#cutBack(size);
    const partial = chosen ? snapshots.partial() : undefined;
    if (partial) {
      // No step that is shorter still can follow a jump in the forces.
      const force = size > this.#shortest ? forceTolerance(plan, tolerance) : Infinity;
      const { accepted, factor, recent } = judge(norm, p.recent, partial, size, { motion: tolerance, force });
      p.size = factor < 1 ? factor * size : factor === 1 ? p.size : Math.max(p.size!, factor * size);
      p.size = Math.max(p.size!, this.#leastStep(offset));
      if (!accepted && size > 2 * p.size / 1.9) return stepper.goBack(start!, p.before), false;
      p.recent = recent;
    } else if (p.size !== null) p.size *= 2;
    trace.push(p.loadStep, offset, time, 1);
    Object.assign(p, { offset, before: stepper.before, motion: stepper.corrector.peak, recorded: false });
    if (arrives) p.goal = null;
    this.#failures = 0;
    if (arrives || (chosen && time > this.stage.recording.times.at(-1)! * (1 + 1e-12))) {
      this.#record(time, ends, partial);
    }
    if (!loadStep.jump) this.#watch(time);
    if (ends) p.loadStep++, p.offset = 0;
    if (ends && (loadStep.jump || this.#cursor.loadStep?.jump)) this.#forget();
    if (trace.length > 4 * MAX_STEPS + 4000) this.failure = { time, cause: "too many steps" };
    return p.recorded;
  }

  /** Equal steps lead to `whole`, so that one tangent serves them all. */
  #nextOffset(whole: number): number {
    const { position: p, plan } = this.stage, loadStep = this.#cursor.loadStep, remaining = whole - p.offset;
    if (plan.dt === undefined && !loadStep.jump) {
      const seen = resolving(this.#setup.program, loadStep, p.offset, Math.min(p.size!, remaining));
      if (seen < Math.min(p.size!, remaining)) p.size = seen;
    }
    const count = Math.ceil(remaining / (p.size ?? Infinity) - 1e-3);
    return count <= 1 ? whole : p.offset + remaining / count;
  }

  #leastStep(offset: number): number {
    return Math.max(1e-3 * this.#shortest, 1e-11 * offset);
  }

  /** Starts anew, as on either side of a jump. The first steps cannot be judged, so they are too short to err. */
  #forget(): void {
    const { position: p, plan } = this.stage, { snapshots, norm } = this.#setup, loadStep = this.#cursor.loadStep;
    p.size = null;
    if (plan.dt !== undefined || !loadStep || loadStep.jump) return;
    const snapshot = snapshots.partial();
    p.recent = { ...NO_STEPS, snapshots: [snapshot], offsets: [0], peak: widest(p.recent.peak, norm.of(snapshot)) };
    p.size = Math.min(this.#shortest, loadStep.length / 16);
  }

  #cutBack(size: number): false {
    const { position: p, work } = this.stage, { jump } = this.#cursor.loadStep;
    work.cutbacks++;
    p.size = size / 2;
    if (p.size > (jump ? 1e-6 : 1e-3 * this.#leastStep(p.offset)) && ++this.#failures < 100) return false;
    this.failure = { time: this.progress.time, loadFactor: jump ? p.offset : undefined, cause: "unknown" };
    return false;
  }

  /**
   * A negative pivot means that a disturbance would grow many times within one step. An implicit rule then holds the
   * structure where it would never stay.
   */
  #watch(time: number): void {
    const { stage } = this;
    const { joints, patches } = this.#setup.system,
      unstable = joints.matrix.negativePivots > 0 || patches.some(({ sign }) => sign < 0);
    this.#unstableSteps = unstable ? this.#unstableSteps + 1 : 0;
    if (this.#unstableSteps < HELD || stage.position.unstable) return;
    stage.position.unstable = true;
    stage.instabilities.push({ time, kind: "bifurcation" });
  }

  #record(time: number, corner: boolean, partial?: Float64Array): void {
    const { lengths, coordinates, rest } = this.#setup.system, { position } = this.stage;
    this.#recorder.add(time, corner, largest(lengths, coordinates, rest), position.recent.peak.force, partial);
    this.#stepper.corrector.record?.(this.stage, false);
    position.recorded = true;
  }
}
