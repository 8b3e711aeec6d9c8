/** The route of a stage through its load steps, with or without contact and inertia. */
import { MAX_STEPS } from "../limits.ts";
import { retryFactor } from "./controller.ts";
import { Course } from "./course.ts";
import type { Cursor, Failure, Increment } from "./cursor.ts";
import type { StepEnergy } from "./damping.ts";
import { Events } from "./events.ts";
import { Headway } from "./headway.ts";
import type { Pausing, Route } from "./march.ts";
import type { Setup } from "./setup.ts";
import { RULE, type Rule, type Stage, TRACE } from "./stage.ts";
import type { Verdict } from "./step-control.ts";
import { CUTBACK } from "../newton/newton.ts";

/** A solve that needs more factorisations than this has met a snap, which a descent takes more cheaply. */
const BEFORE_A_SNAP = 4;

/** With given steps, a run that follows instabilities turns by this angle at most, so as not to step over one. */
const FOLLOWING_TURN = 0.3;

/** A step that fails is cut down to this share of its offset: under creep, a snap can take a tiny part of the time. */
const LEAST_CUT = 1e-6, LEAST_CUT_IN_CREEP = 1e-13;

/** Motion that has become this many times faster than its mean has reached a limit point. */
const LIMIT_SPEED = 10;

/** A part has slid if it went this share of the model's size for each such angle by which anything turned. */
const SLIDE = 0.1, SLIDE_TURN = 0.02;

/** An impact that is taken in one step loses the same at any size, so a retry may be this short. */
const IMPACT_RETRY = 0.15;

export interface Switches {
  /** The full Newton method with no predictor, which is the benchmark's baseline. */
  full?: boolean;
  /** Whether stability goes unchecked, as in a pilot. */
  unwatched?: boolean;
  /** Whether given steps are shortened until they see what the histories do, as in a pilot. */
  resolves?: boolean;
  /** See `StepControl.floor`. */
  floor?: (time: number) => number;
  /** Gives the next increment in place of the step control, and its rule. */
  prescribe?: () => { size: number; rule: Rule } | undefined;
}

export class Incrementation implements Route<Increment> {
  /** Whether the run has been asked to stop, so that any increment may be its last. */
  stopping = false;
  /** Whether the last try ended in a step that was recorded. */
  recorded = false;
  readonly #course: Course;
  readonly #events: Events;
  readonly #headway: Headway;
  readonly #switches: Switches;
  /** Of the present increment: whether it is judged, its rule, its snapshot and its verdict. */
  #judged = false;
  #rule: Rule = RULE.line;
  #partial?: Float64Array;
  #verdict?: Verdict;
  /** With inertia and contact: its energy, and its loss over what is allowed. */
  #energy?: StepEnergy & { error: number };
  /** The motion per unit offset in the last increment, and the motion since the load step's start. */
  #speed = 0;
  #travelled = 0;
  /** Whether something slid far in a try that has failed since the last step. */
  #slid = false;

  /** The system must be evaluated in the stage's state. */
  constructor(setup: Setup, stage: Stage, switches: Switches = {}) {
    const course = this.#course = new Course(setup, stage, switches.full === true), { newton } = course.solver;
    this.#switches = switches;
    course.control.floor = switches.floor;
    this.#events = new Events(course);
    this.#headway = new Headway(course.scheme.dynamic);
    newton.branches = stage.plan.follows === true || course.scheme.dynamic;
    if (
      stage.plan.follows && !switches.full && !course.scheme.dynamic && !stage.plan.fibres && !setup.system.model.limp
    ) {
      [newton.mostFactorisations, newton.local] = [BEFORE_A_SNAP, true];
    }
  }

  get stage(): Stage {
    return this.#course.stage;
  }

  get done(): boolean {
    return this.#course.done;
  }

  get failure(): Failure | undefined {
    return this.#course.failure;
  }

  get progress(): Cursor["progress"] {
    return this.#course.cursor.progress;
  }

  /** Whether the steps so far are there to stay: none waits to be judged with the next, and no search is under way. */
  get settled(): boolean {
    return this.done || (!this.#events.pending && !(this.#judged && this.#course.control.waits));
  }

  propose(): Increment {
    const { cursor, control, stage: { position: { offset } } } = this.#course, { loadStep } = cursor;
    const given = this.#switches.prescribe?.();
    this.recorded = false;
    this.#judged = !given && control.chooses(loadStep);
    this.#rule = given?.rule ?? control.ruleFor(loadStep);
    return this.#events.toward(
      given?.size ?? control.fit(loadStep, offset, cursor.aim() - offset, this.#switches.resolves),
    );
  }

  *solve(increment: Increment): Pausing<boolean> {
    const { solver, scheme, cursor: { loadStep }, stage: { position } } = this.#course,
      { offset: to, time } = increment;
    const headroom = scheme.touches ? this.#course.setup.program.headroomAt(loadStep, to) : 1;
    const tolerance = scheme.newtonTolerance(increment, loadStep.jump, this.#events.locating, headroom);
    this.#events.before(increment);
    const solved = yield* solver.attempt({ loadStep, from: position.offset, to, time, rule: this.#rule, tolerance });
    if (!solved || !this.#events.slack.ended) return solved;
    solver.retry = CUTBACK;
    return false;
  }

  *cutBack(increment: Increment): Pausing<void> {
    const course = this.#course, { solver, control, stage, cursor } = course, { report } = solver.newton;
    solver.reject();
    stage.work.cutbacks++;
    // A part that slides strains nothing: it goes far, and hardly turns.
    const { size } = course.setup.system.model.layout,
      slides = solver.moved > SLIDE * size * Math.max(1, solver.turned / SLIDE_TURN);
    this.#slid = slides || (this.#slid && solver.failures > 1);
    control.resize(increment.size * solver.retry);
    if (solver.failures === 2 && this.#cause() === "unknown") course.lookForNeutralMode();
    const leaps = stage.instabilities.length;
    if (yield* this.#events.afterFailure(increment)) return this.#afterLeap(stage.instabilities.length > leaps);
    const goesOn = this.#headway.survives(report, solver.newton.descends && course.scheme.touches);
    if (!goesOn || !(control.pace.size! > this.#leastCut())) course.failure = cursor.failure(this.#cause());
  }

  withinTolerance(increment: Increment): boolean {
    const course = this.#course, { control, solver, setup, cursor } = course, { opens, pace: { window } } = control;
    if (!this.#keepsEnergy(increment)) return false;
    this.#partial = this.#judged ? setup.snapshots.partial() : undefined;
    const verdict = this.#verdict = this.#partial && control.judge(cursor.loadStep, increment, this.#partial);
    // Among given steps, one that may hold a snap is closed in on as an error would be.
    const abrupt = !verdict && solver.leapt && !solver.newton.descends;
    if (!abrupt && (verdict?.accepted ?? true)) return true;
    if (solver.leapt && !opens) this.#events.suspect(increment.offset);
    // The steps that open a stretch go back with it. A transient that they missed shrinks slowly with them.
    if (opens) course.goBack(course.origin);
    else solver.reject();
    const first = opens ? window[1].offset - window[0].offset : increment.size;
    control.resize(first * (verdict?.factor ?? 1 / 2) ** (opens && window.length > 2 ? 1.5 : 1));
    this.#checkHeadway();
    return false;
  }

  handleEvent(increment: Increment): Pausing<boolean> | boolean {
    const course = this.#course, { position } = course.stage, { loadSteps } = course.setup.program;
    const last = this.stopping || (increment.ends && position.loadStep === loadSteps.length - 1);
    const ruling = this.#events.rule(increment, last, this.#switches.unwatched);
    return ruling !== undefined && this.#obey(ruling);
  }

  accept(increment: Increment): void {
    const course = this.#course, { solver, control, stage, cursor, scheme } = course, events = this.#events;
    const { size, time, arrives, ends } = increment, wanted = control.pace.size;
    solver.accept();
    const sharp = events.afterCommit(increment);
    if (course.failure) return;
    course.note(increment, this.#rule, this.#verdict);
    if (!this.#verdict && wanted !== undefined) {
      control.resize(Math.max(size, wanted) * solver.growth(stage.plan.follows ? FOLLOWING_TURN : undefined));
    } else if (scheme.kinked) {
      control.resize(
        Math.min(
          control.pace.size ?? Infinity,
          Math.max(size * solver.growth(), scheme.least(cursor.loadStep, increment.offset)),
        ),
      );
    }
    this.#noteEnergy(size);
    this.#speed = solver.moved / size;
    this.#travelled = ends ? 0 : this.#travelled + solver.moved;
    const timed = !cursor.loadStep.jump && stage.plan.dt === undefined;
    if (arrives || (timed && time > stage.recording.times.at(-1)! * (1 + 1e-12))) {
      course.record(time, ends || sharp, this.#partial);
    }
    this.recorded = stage.position.recorded;
    events.advance(increment, sharp);
    this.#checkHeadway();
  }

  /** Whether it may stop here: it is settled, and no loss of stability has gone unnoticed. */
  canStop(): boolean {
    return this.settled && (this.done || this.#events.holdsSoFar());
  }

  /** Ends the run with what a user's function threw. */
  fail(error: Error): void {
    this.#course.solver.reject();
    this.#course.failure = { time: this.progress.time, cause: "unknown", error };
  }

  checkpoint(): Stage {
    return this.#course.checkpoint();
  }

  /** Gives up any increment that is under way and the steps that are not settled, and returns the stage. */
  halt(): Stage {
    const course = this.#course;
    course.solver.reject();
    if (this.stopping && !this.done && !this.canStop()) {
      course.goBack(course.control.waits || this.#events.releasing ? course.origin : course.checked);
    }
    return course.close();
  }

  *#obey(ruling: NonNullable<ReturnType<Events["rule"]>>): Pausing<true> {
    const { instabilities } = this.stage, leaps = instabilities.length;
    if (yield* this.#events.obey(ruling)) this.#afterLeap(this.stage.instabilities.length > leaps);
    else this.#checkHeadway();
    return true;
  }

  /** Takes back a step with inertia and contact that has lost over twice its tolerance of the energy, whether `dt` is given or not. */
  #keepsEnergy({ size, offset }: Increment): boolean {
    const { damping, cursor: { loadStep }, stage: { position, tolerance }, scheme, solver, control } = this.#course;
    const energy = loadStep.jump ? undefined : damping?.measure(size);
    this.#energy = energy && { ...energy, error: 0 };
    if (!energy || this.#switches.prescribe) return true;
    const allowed = tolerance *
      Math.max(position.kinetic!, energy.kinetic, damping!.floor(this.#course.setup.norm.leastMotion));
    // A chosen step sees a part stop in its motion.
    const lost = Math.abs(energy.damped) + (this.#judged ? 0 : energy.overrun);
    const error = this.#energy!.error = lost / allowed || 0;
    if (error <= 2 || size <= 2 * scheme.least(loadStep, offset)) return true;
    solver.reject();
    control.resize(size * retryFactor(error, scheme.order, IMPACT_RETRY));
    return false;
  }

  #noteEnergy(size: number): void {
    const { damping, stage: { position }, control, scheme } = this.#course, energy = this.#energy;
    damping?.restart(energy);
    if (!energy) return;
    position.damped! += energy.damped;
    position.kinetic = Math.max(position.kinetic!, energy.kinetic);
    const most = size * Math.max(1, energy.error ** (-1 / scheme.order));
    if (most < (control.pace.size ?? 2 * size)) control.resize(most);
  }

  #afterLeap(listed: boolean): void {
    this.#speed = Infinity;
    this.recorded = this.stage.position.recorded && !this.failure;
    if (listed) this.#headway.reset();
    this.#checkHeadway();
  }

  #checkHeadway(): void {
    const course = this.#course, { position, trace } = course.stage;
    if (course.done) return;
    if (trace.length > TRACE.size * (MAX_STEPS + 1000)) course.failure = course.cursor.failure("too many steps");
    else if (!this.#headway.holds(position)) course.failure = course.cursor.failure("no headway");
  }

  /** The size below which a step that fails is not tried again. */
  #leastCut(): number {
    const { setup: { system }, cursor: { loadStep }, scheme, stage: { position: { offset }, plan } } = this.#course;
    if (scheme.dynamic) return loadStep.jump ? LEAST_CUT : scheme.least(loadStep, offset) / 1000;
    if (plan.follows || scheme.touches) return 0;
    const flows = system.materials.viscous && !loadStep.jump;
    const share = flows ? LEAST_CUT_IN_CREEP : LEAST_CUT;
    return Math.max(share * offset, share ** (flows ? 4.6 : 3) * loadStep.length);
  }

  /** Why the stage cannot go on, as far as its last tries show. */
  #cause(): Failure["cause"] {
    const { solver, scheme, setup: { system }, stage: { position } } = this.#course;
    if (solver.newton.report.failure === "adrift" || (scheme.touches && system.model.loose && this.#slid)) {
      return "adrift";
    }
    const smooth = !scheme.dynamic && !scheme.touches;
    return smooth && this.#speed > LIMIT_SPEED * this.#travelled / position.offset ? "limit point" : "unknown";
  }
}
