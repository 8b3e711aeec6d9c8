/** The way that a stage has taken so far: where it stands, what it has recorded, and how it goes back. */
import { largest } from "../../math/arrays.ts";
import { NOTHING, widest } from "../assembly/norm.ts";
import type { Memento } from "../assembly/system.ts";
import { anyContactOf, contactOf } from "../interactions/contact/contact.ts";
import { ROWS_KEPT } from "../interactions/contact/rows.ts";
import { Stability } from "../stability/stability.ts";
import { Cursor, type Failure, type Increment } from "./cursor.ts";
import { SchemeDamping } from "./damping.ts";
import { PredictorCorrector } from "./increment.ts";
import { Recorder, type Recording, truncate } from "./record.ts";
import { type Scheme, schemeOf } from "./scheme.ts";
import type { Setup } from "./setup.ts";
import { copyStage, type Position, type Rule, type Stage, TRACE } from "./stage.ts";
import { type Pace, StepControl, type Verdict } from "./step-control.ts";

/** A committed state to go back to. */
export interface RestartPoint {
  position: Position;
  goal?: number;
  pace: Pace;
  before: readonly number[];
  state: Memento;
  unchecked: number;
  peaks: Recording["peaks"];
  counts: [steps: number, trace: number, instabilities: number, restarts: number];
}

export class Course {
  /** It is changed as the increments go on, all but its `state`, which `close` brings up to date. */
  readonly stage: Stage;
  readonly setup: Setup;
  readonly scheme: Scheme;
  readonly cursor: Cursor;
  readonly solver: PredictorCorrector;
  readonly control: StepControl;
  readonly stability: Stability;
  /** With inertia and contact. */
  readonly damping?: SchemeDamping;
  failure?: Failure;
  /** The start of the present smooth stretch; the last state that was checked for stability, and the increments since. */
  origin: RestartPoint;
  checked: RestartPoint;
  unchecked = 0;
  readonly #recorder: Recorder;

  /** The system must be evaluated in the stage's state. */
  constructor(setup: Setup, stage: Stage, full: boolean) {
    const { system, snapshots, program } = this.setup = setup, { plan, position, recording } = this.stage = stage;
    const scheme = this.scheme = schemeOf(system, stage);
    program.relaxedFrom = () => position.relaxedFrom ?? Infinity;
    this.cursor = new Cursor(program, stage);
    this.solver = new PredictorCorrector(setup, stage.work, { full, mostTurn: scheme.mostTurn });
    this.control = new StepControl(setup, stage, scheme);
    this.stability = new Stability(system, this.solver.newton, snapshots, plan.follows);
    this.#recorder = new Recorder(snapshots, recording, plan.keeping);
    if (plan.contact) stage.contacts = stage.contacts?.slice(0, recording.times.length) ?? [];
    if (setup.releases) position.released ??= 0;
    const contact = contactOf(system);
    if (contact && scheme.dynamic) {
      this.damping = new SchemeDamping(system, contact);
      position.kinetic ??= 0, position.damped ??= 0;
      stage.damped = recording.times.map((_, step) => stage.damped?.[step] ?? 0);
    }
    if (stage.continues && recording.times.length === 0) this.record(plan.start, true);
    const { loadStep } = this.cursor;
    if (loadStep && stage.trace.length > 0) this.#recallLastStep();
    if (loadStep && position.offset > 0) this.control.recall(loadStep);
    else if (loadStep) this.control.enter(loadStep, program.loadSteps[position.loadStep - 1]);
    this.origin = this.checked = this.restartPoint();
    this.restart();
  }

  get done(): boolean {
    return this.failure !== undefined || this.cursor.loadStep === undefined;
  }

  /** Evaluates the last converged state again, and returns its time. */
  standStill(): number {
    const { position: { recorded, offset }, recording, trace } = this.stage, { system, program } = this.setup;
    const { loadStep } = this.cursor, time = recorded ? recording.times.at(-1)! : program.timeAt(loadStep, offset);
    // A snap is recorded at the time before it, and was solved for the actions of its own.
    program.load(loadStep, offset, offset, recorded && offset > 0 ? trace.at(TRACE.time - TRACE.size)! : time);
    system.evaluate();
    return time;
  }

  /** Takes note of an increment that has been committed, and of the `verdict` on it. */
  note({ offset, time }: Increment, rule: Rule, verdict?: Verdict): void {
    const { position, trace } = this.stage, { lengths, coordinates, rest } = this.setup.system;
    trace.push(position.loadStep, offset, time, rule);
    position.offset = offset;
    position.motion = Math.max(position.motion, largest(lengths, coordinates, rest));
    position.recorded = false;
    const { left } = this.solver.newton.report;
    if (left) position.between = widest(position.between, { ...NOTHING, displacement: left });
    if (!verdict) return;
    this.control.pace = verdict.pace;
    position.peak = verdict.peak;
    if (verdict.between && !this.cursor.loadStep.jump) position.between = widest(position.between, verdict.between);
  }

  /** Records the committed state. A `partial` snapshot of it saves work. */
  record(time: number, corner: boolean, partial?: Float64Array): void {
    const { system } = this.setup, { recording, position, contacts } = this.stage, step = recording.times.length;
    const motion = largest(system.lengths, system.coordinates, system.rest);
    this.#recorder.add(time, corner, motion, this.stability.level, partial);
    const shown = [recording.snapshots.at(-1), ...recording.peaks].some((kept) => kept?.step === step);
    contacts?.push(anyContactOf(system)!.record(shown || step < ROWS_KEPT));
    this.stage.damped?.push(position.damped!);
    position.recorded = true;
  }

  /** Makes the last step, which is the committed state, end a smooth stretch of the recording, with its whole shape. */
  endStretch(stage = this.stage): void {
    const { snapshots, system } = this.setup;
    new Recorder(snapshots, stage.recording, stage.plan.keeping).close();
    if (stage.contacts) stage.contacts[stage.recording.times.length - 1] = anyContactOf(system)!.record(true);
  }

  /** Moves on after an increment that has been noted, and perhaps `checked` for stability. */
  advance({ arrives, ends }: Increment, checked: boolean): void {
    const { position } = this.stage, { cursor, scheme } = this, left = cursor.loadStep;
    if (arrives) cursor.goal = undefined;
    this.unchecked = checked ? 0 : this.unchecked + 1;
    if (ends) [position.loadStep, position.offset] = [position.loadStep + 1, 0];
    if (this.done) return;
    if (ends) {
      this.control.enter(cursor.loadStep, left);
      if (!scheme.dynamic || left.jump || cursor.loadStep.jump) this.restart();
      if (this.control.opens) this.origin = this.restartPoint();
    }
    if (checked) this.checked = this.restartPoint();
  }

  /** Starts a new smooth stretch within a load step, with an increment of this size. */
  beginStretch(size: number, afterJump: boolean): void {
    this.solver.newton.tangent.stale = true;
    this.restart();
    this.control.beginStretch(this.cursor.loadStep, size, afterJump);
    this.origin = this.restartPoint();
  }

  restart(): void {
    const { motion, neutral } = this.stage.position;
    this.solver.newton.peak = motion;
    this.solver.restart(neutral);
    this.damping?.restart();
  }

  /** Where a cutback has not helped, the tangent may be singular, as that of a round rod is that is rolled into a ring. */
  lookForNeutralMode(): void {
    const { scheme, stage: { position } } = this;
    if (position.neutral || scheme.touches || scheme.dynamic) return;
    this.standStill();
    if (this.stability.hasNeutralMode()) position.neutral = true, this.restart();
  }

  restartPoint(): RestartPoint {
    const { position, recording, trace, instabilities, restarts = [] } = this.stage;
    return {
      position: { ...position },
      goal: this.cursor.goal,
      pace: this.control.pace,
      before: this.solver.before,
      state: this.setup.system.remember(),
      unchecked: this.unchecked,
      peaks: [...recording.peaks],
      counts: [recording.times.length, trace.length, instabilities.length, restarts.length],
    };
  }

  /** Forgets all that has happened since a point, and evaluates that. */
  goBack(point: RestartPoint): void {
    const { stage, solver } = this, [steps, trace, instabilities, restarts] = point.counts;
    solver.reject();
    delete stage.position.relaxedFrom;
    Object.assign(stage.position, point.position);
    [this.cursor.goal, this.control.pace, solver.before] = [point.goal, point.pace, point.before];
    this.unchecked = point.unchecked;
    this.setup.system.goBack(point.state);
    truncate(stage.recording, steps, point.peaks);
    stage.trace.length = trace;
    stage.instabilities.length = instabilities;
    stage.restarts?.splice(restarts);
    stage.contacts?.splice(steps);
    stage.damped?.splice(steps);
    if (this.checked.counts[1] > trace) this.checked = point;
    if (this.origin.counts[1] > trace) this.origin = point;
    this.standStill();
    solver.newton.tangent.stale = true;
    this.restart();
  }

  /** The stage so far, to be saved or resumed, right after a recorded step. */
  checkpoint(): Stage {
    const copy = copyStage(this.stage);
    this.endStretch(copy);
    return { ...copy, state: this.setup.system.exportState() };
  }

  /** Records the last converged state if that is still to do, and stores the system's state in the stage. */
  close(): Stage {
    const { stage } = this, { position } = stage;
    stage.finished = this.cursor.loadStep === undefined;
    if (!stage.finished) {
      const time = this.standStill();
      // It is only part of a step, which a resumed run takes back.
      if (!position.recorded) this.record(time, false), position.recorded = false;
    }
    this.endStretch();
    stage.state = this.setup.system.exportState();
    return stage;
  }

  /** Finds the reduced times of the last increment of a resumed stage. */
  #recallLastStep(): void {
    const { trace } = this.stage, { program, system } = this.setup, at = trace.length - TRACE.size;
    const from = trace[at - TRACE.size] === trace[at] ? trace[at - TRACE.size + TRACE.offset] : 0;
    program.load(program.loadSteps[trace[at]], from, trace[at + TRACE.offset], trace[at + TRACE.time]);
    this.solver.before = system.materials.steps.map((law) => law.step);
    this.standStill();
  }
}
