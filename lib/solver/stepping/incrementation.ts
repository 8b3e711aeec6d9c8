import { largest } from "../../math/arrays.ts";
import { TOLERANCE } from "../assembly/newton.ts";
import { type Magnitudes, NOTHING, widest } from "../assembly/norm.ts";
import { MAX_STEPS } from "../limits.ts";
import { PredictorCorrector } from "./increment.ts";
import { type Cause, leap } from "./leap.ts";
import { relaxedBy } from "./load-steps.ts";
import { Cursor, type Failure, type Increment } from "./position.ts";
import { Recorder } from "./record.ts";
import { RestartPoint } from "./restart.ts";
import type { Setup } from "./setup.ts";
import { fastestRelaxation, lastOpening, resolving } from "./sizes.ts";
import { copyStage, isFrugal, NO_STEPS, type Stage } from "./stage.ts";
import { StepControl, type Verdict } from "./step-control.ts";
import { type Ruling, StabilityWatch } from "./watch.ts";

/** Takes a stage through its load steps: it cuts increments that fail, and reports or follows what becomes unstable. */
export class Incrementation {
  /** It is changed as the increments go on, all but its `state`, which `halt` brings up to date. */
  readonly stage: Stage;
  failure?: Failure;
  readonly #setup: Setup;
  readonly #cursor: Cursor;
  readonly #solver: PredictorCorrector;
  readonly #watch: StabilityWatch;
  readonly #recorder: Recorder;
  readonly #control?: StepControl;
  readonly #heedless: boolean;
  /** The last state that was checked for stability, and the start of the present smooth stretch. */
  #checked: RestartPoint;
  #origin: RestartPoint;
  /** The motion per unit offset in the last increment, and the motion since the load step's start. */
  #speed = 0;
  #travelled = 0;
  #failures = 0;
  /** The leaps in a row in which nothing happened. */
  #idleLeaps = 0;
  #lastLoss?: { loadStep: number; offset: number };

  /**
   * The system must be in the stage's state. The `plain` algorithm neither predicts nor keeps factorisations, and a
   * `heedless` one does not check stability.
   */
  constructor(setup: Setup, stage: Stage, { plain = false, heedless = false } = {}) {
    const { system, snapshots } = setup, { plan } = stage;
    this.stage = stage;
    this.#setup = setup;
    this.#cursor = new Cursor(setup.program, stage);
    this.#heedless = heedless;
    this.#solver = new PredictorCorrector(system, stage.work, plain);
    // A solve that wanders has met a snap, which a leap takes more cheaply.
    if (plan.follows && !plain) this.#solver.newton.allowance = 6;
    this.#watch = new StabilityWatch(setup, this.#solver.newton, plan);
    this.#recorder = new Recorder(snapshots, stage.recording, plan.keeping);
    if (plan.dt === undefined) this.#control = new StepControl(setup, stage);
    if (stage.continues && stage.recording.times.length === 0) this.#record(plan.start, true);
    if (stage.state.length === 0) this.#enterLoadStep();
    this.#origin = this.#checked = this.#restartPoint();
    this.#restart();
  }

  get done(): boolean {
    return this.failure !== undefined || this.#cursor.loadStep === undefined;
  }

  /** Whether the steps so far are there to stay: none waits to be judged with the next, and no search is under way. */
  get settled(): boolean {
    const waits = this.#opens && this.stage.position.recent.offsets.length > 1;
    return this.done || (!this.#watch.doubt && !(waits && !this.#cursor.loadStep.jump) && !this.#releasing);
  }

  /** Whether it may stop here: it is settled, and no loss of stability has gone unnoticed. */
  canStop(): boolean {
    if (!this.settled || this.#watch.unchecked === 0 || this.stage.position.unstable) return this.settled;
    const stable = this.#watch.stability.holds(0, { least: relaxedBy(this.stage.plan, this.#standStill()), factor: 1 });
    this.#solver.newton.stale = true;
    return stable;
  }

  get progress(): Cursor["progress"] {
    return this.#cursor.progress;
  }

  get interpolationError(): Magnitudes {
    return this.#control?.interpolationError ?? NOTHING;
  }

  /** Tries one increment, and checks its stability if it may be the `last`. Returns whether it was recorded. */
  step(last: boolean): boolean {
    try {
      return this.#step(last);
    } catch (error) {
      this.#solver.reject();
      this.failure = { time: this.progress.time, cause: "unknown", error: error as Error };
      return false;
    }
  }

  /** The stage so far, to be saved or resumed, right after a recorded step. */
  checkpoint(): Stage {
    const copy = copyStage(this.stage), { system, snapshots } = this.#setup;
    new Recorder(snapshots, copy.recording, copy.plan.keeping).close();
    return { ...copy, state: system.exportState() };
  }

  /** Records the last converged state if that is still to do, and stores the system's state in the stage. */
  halt(): Stage {
    const p = this.stage.position, loadStep = this.#cursor.loadStep;
    if (loadStep) {
      const time = this.#standStill();
      if (!p.recorded) this.#recorder.add(time, false, p.motion, 0);
    }
    this.#recorder.close();
    this.stage.finished = !loadStep;
    this.stage.state = this.#setup.system.exportState();
    return this.stage;
  }

  /** Whether the next increment is among those that open a smooth stretch. */
  get #opens(): boolean {
    const { loadStep, recent: { offsets } } = this.stage.position, origin = this.#origin.position;
    return offsets.length <= (this.#control?.opening ?? 0) && origin.loadStep === loadStep &&
      origin.offset === offsets[0];
  }

  /** Whether this is the jump in which the forces of dropped supports fade. Its way is ours, not the user's. */
  get #releasing(): boolean {
    const { position } = this.stage;
    return this.#setup.releases && position.loadStep === 0 && this.#origin.position.offset === 0;
  }

  #step(mayBeLast: boolean): boolean {
    const { position: p, plan } = this.stage,
      { program, system, snapshots } = this.#setup,
      loadStep = this.#cursor.loadStep;
    const solver = this.#solver,
      watch = this.#watch,
      increment = this.#nextIncrement(),
      { offset, size, time, ends } = increment;
    const control = loadStep.jump ? undefined : this.#control, curved = control !== undefined && p.recent.steady;
    program.load(loadStep, p.offset, offset, time, curved ? p.before : undefined);
    if (!solver.attempt(offset, this.#newtonTolerance(ends))) return this.#cutBack(increment);
    const partial = control && snapshots.partial(), speed = solver.moved / size;
    // On the way into a snap, an error is only one of timing.
    const haste = plan.follows && speed > this.#speed ? Math.max(1, speed * offset / p.motion / 4) : 1;
    const verdict = control?.judge(p.recent, {
      snapshot: partial!,
      offset,
      time,
      opens: this.#opens,
      ends,
      leeway: haste < Infinity ? haste : 1,
    });
    if (verdict && !verdict.accepted && size > 1e-11 * offset + 1e-100 * loadStep.length) {
      return this.#retry(verdict, size);
    }
    const last = mayBeLast || (ends && p.loadStep === program.loadSteps.length - 1);
    const check = (watch.stability.due(solver.moved, ends) || last || watch.doubt !== undefined) && !this.#heedless;
    const ruling = check ? this.#rule(increment) : undefined;
    if (ruling && ruling.action !== "accept") return this.#obey(ruling, increment);

    solver.accept(offset);
    this.#speed = speed;
    this.#travelled += solver.moved;
    this.stage.trace.push(p.loadStep, offset, time, +curved);
    if (verdict) {
      p.recent = verdict.recent;
      p.before = system.materials.steps.map((law) => law.step);
      p.size = size * Math.max(verdict.factor, 0.5);
    } else if (p.size !== null) p.size = Math.max(size, p.size) * solver.growth(plan.follows ? 0.3 : undefined);
    p.recorded = false;
    if (increment.arrives || (control && time > this.stage.recording.times.at(-1)! * (1 + 1e-12))) {
      this.#record(time, ends, partial);
    }
    if (check) this.#idleLeaps = 0;
    return this.#advance(increment, check);
  }

  /**
   * Nothing remembers the way through a jump, so the states on it can be rougher. Those at corners are polished, but
   * not down to the round-off that locking or a neutral mode magnifies. A frugal run only keeps far below its accuracy.
   */
  #newtonTolerance(atCorner: boolean): number {
    const { position, tolerance, plan: { accuracy, follows } } = this.stage, { locks } = this.#setup.system.formulation;
    if (isFrugal(this.stage) && !locks && !this.#watch.doubt) {
      return Math.max(TOLERANCE, Math.min(1e-3 * tolerance, 0.1 * accuracy, follows ? 1e-6 : 1));
    }
    if (atCorner) return TOLERANCE / (position.neutral ? 1 : locks ? 30 : 100);
    return this.#cursor.loadStep.jump && !this.#watch.doubt ? 1e-8 : TOLERANCE;
  }

  /** Moves the position past an increment that has been committed, and perhaps `checked`. */
  #advance({ offset, time, arrives, ends }: Increment, checked: boolean): boolean {
    const p = this.stage.position, watch = this.#watch;
    p.offset = offset;
    p.motion = this.#solver.newton.peak;
    if (arrives) p.goal = null, this.#failures = 0;
    if (watch.doubt?.loadStep === p.loadStep && offset >= watch.doubt.offset) watch.doubt = undefined;
    watch.unchecked = checked ? 0 : watch.unchecked + 1;
    if (ends) this.#leaveLoadStep();
    if (checked && !this.done) this.#checked = this.#restartPoint();
    if (this.stage.trace.length > 4 * MAX_STEPS + 4000) this.failure = { time, cause: "too many steps" };
    return p.recorded;
  }

  /** Evaluates the last converged state again, and returns its time. */
  #standStill(): number {
    const { position: p, recording } = this.stage, { system, program } = this.#setup;
    const time = p.recorded ? recording.times.at(-1)! : program.timeAt(this.#cursor.loadStep, p.offset);
    program.load(this.#cursor.loadStep, p.offset, p.offset, time);
    system.evaluate();
    return time;
  }

  /** The increment of a given size, or else of the one that is due. It goes no further than the present goal. */
  #nextIncrement(given?: number): Increment {
    const p = this.stage.position, { doubt } = this.#watch, cursor = this.#cursor, { loadStep } = cursor;
    const remaining = cursor.aim() - p.offset, gap = doubt?.bisecting && !given ? doubt.offset - p.offset : Infinity;
    let size = Math.min(given ?? p.size ?? Infinity, remaining);
    if (gap <= size && gap <= this.#resolution(p.offset + gap)) return cursor.incrementTo(doubt!.offset);
    size = Math.min(size, gap / 2);
    if (this.#control && !loadStep.jump && !given) {
      size = resolving(this.#setup.program, loadStep, p.offset, size);
      if (size < 0.999 * remaining) size = Math.min(size, remaining / 2);
    }
    return cursor.increment(size);
  }

  /** How closely a loss of stability is located. A run that goes on from there needs that within its accuracy. */
  #resolution(offset: number): number {
    const { follows, accuracy } = this.stage.plan;
    return (follows ? Math.max(2e-5, accuracy) : 2e-4) * offset + 1e-12 * this.#cursor.loadStep.length;
  }

  #cutBack(increment: Increment): boolean {
    const { position: p, plan } = this.stage,
      { system } = this.#setup,
      loadStep = this.#cursor.loadStep,
      { size, time } = increment;
    this.#solver.reject();
    this.stage.work.cutbacks++;
    p.size = size * this.#solver.retry;
    if (this.#releasing && p.size < 1e-3) return this.#release();
    // Creep can carry a structure through a snap in a tiny part of the time that led up to it.
    const flows = system.materials.viscous && !loadStep.jump;
    if (plan.follows) {
      const instant = flows ? Math.max(1e-9 * p.offset, 0.01 * fastestRelaxation(system, plan, time)) : Infinity;
      const short = size <= Math.min(instant, this.#resolution(p.offset)) + 1e-12 * loadStep.length;
      if (!short) return false;
      if (this.#watch.unchecked > 0 && !this.#heldSoFar()) return false;
      return this.#leap({ kind: "limit point" }, this.#nextIncrement(2 * size));
    }
    const least = (flows ? 1e-13 : 1e-6) * p.offset;
    if (p.size > least && p.size > (flows ? 1e-60 : 1e-18) * loadStep.length && ++this.#failures < 5000) return false;
    return this.#fail(this.#speed > 10 * this.#travelled / p.offset ? "limit point" : "unknown");
  }

  #fail(cause: Failure["cause"]): false {
    this.failure = this.#cursor.failure(cause);
    return false;
  }

  /** Checks the last converged state. If it is unstable, stability was lost unseen, and the increments are taken again. */
  #heldSoFar(): boolean {
    const { loadStep, offset } = this.stage.position;
    this.#standStill();
    if (this.#watch.stability.holds(0)) return true;
    this.#watch.doubt = { loadStep, offset, bisecting: false };
    this.#goBack(this.#checked);
    return false;
  }

  /** Takes back an increment whose error was too large. Those that open a smooth stretch go back with it. */
  #retry({ factor }: Verdict, size: number): false {
    const { loadStep, recent: { offsets } } = this.stage.position, origin = this.#origin;
    const early = this.#opens;
    if (early) {
      if (this.#checked.position.loadStep === loadStep) this.#checked = origin;
      this.#goBack(origin);
    } else this.#solver.reject();
    // A transient that an opening missed shrinks slowly with the steps.
    const share = Math.min(0.7, early && offsets.length > 2 ? factor ** 1.5 : factor);
    this.stage.position.size = share * (early ? offsets[1] - offsets[0] : size);
    return false;
  }

  #rule({ offset, size, time }: Increment): Ruling {
    const { stage } = this,
      { position, plan: { follows = false } } = stage,
      loadStep = this.#cursor.loadStep,
      { jump } = loadStep;
    const short = size <= this.#resolution(offset) * 4 ** this.#idleLeaps;
    const latest = stage.instabilities.at(-1),
      disturbed = latest?.kind === "creep buckling" && latest.time >= loadStep.start;
    const ruling = this.#watch.rule({ position, offset, time, moved: this.#solver.moved, short, follows, disturbed });
    if (this.#watch.stability.undecided) stage.undecided ??= { time, ...jump && { loadFactor: offset } };
    if (ruling.action === "accept" && ruling.lost) {
      stage.instabilities.push(this.#cursor.lossAt(offset - size / 2, ruling.lost));
    }
    return ruling;
  }

  #obey(ruling: Ruling, increment: Increment): boolean {
    if (this.#releasing && !this.#watch.stability.holds(0)) return this.#release();
    if (ruling.action === "rewind") this.#goBack(this.#checked);
    else this.#solver.reject();
    return ruling.action === "leap" && this.#leap(ruling.cause, increment);
  }

  /** Takes the stage's first jump again, all at once and downhill, as a part goes that is let go. */
  #release(): boolean {
    this.#goBack(this.#origin);
    return this.#leap({ kind: "release" }, this.#nextIncrement(1));
  }

  #leap(cause: Cause, increment: Increment): boolean {
    const { stage } = this,
      { position: p, plan } = stage,
      { system, program } = this.#setup,
      loadStep = this.#cursor.loadStep;
    const { offset, size, time, arrives, ends } = increment, began = this.#standStill(), state = system.remember();
    // A snap takes no time: it stands at the time of the state before it, unless its increment has a time to keep.
    const when = arrives ? time : began;
    if (!loadStep.jump) {
      if (p.recorded) this.#recorder.close();
      if (!p.recorded || when !== began) this.#record(when, true);
    }
    const load = (share: number) =>
      program.load(loadStep, p.offset, share === 1 ? offset : p.offset + share * size, time);
    const leapt = leap(this.#setup, cause, load, p.motion, stage.work);
    if (!leapt) return system.goBack(state), this.#fail("collapse");
    const { kind, neutral, moved, ...snap } = leapt, released = cause.kind === "release";
    const { loads, distributed } = plan.conditions, loaded = loads.length + distributed.length > 0;
    if (kind && (!released || loaded || kind === "bifurcation")) {
      // Losses that lie too close to be told apart are one. Next to a limit point, the unstable side passes for one.
      const near = this.#lastLoss?.loadStep === p.loadStep &&
        offset - this.#lastLoss.offset < 10 * this.#resolution(offset);
      const latest = stage.instabilities.at(-1),
        loss = { ...this.#cursor.lossAt(offset - size / 2, kind), time: when, snap };
      if (released) delete loss.loadFactor;
      const merges = near && latest?.kind === "bifurcation" && latest.snap?.released === 0;
      if (!merges) stage.instabilities.push(loss);
      else if (snap.released > 0) stage.instabilities = stage.instabilities.with(-1, loss);
      this.#lastLoss = { loadStep: p.loadStep, offset };
    }
    this.#idleLeaps = moved ? 0 : this.#idleLeaps + 1;
    if (neutral) p.neutral = true;
    p.unstable = kind === "creep buckling";
    p.offset = offset;
    p.motion = Math.max(p.motion, largest(system.lengths, system.coordinates, system.rest));
    p.recorded = false;
    stage.trace.push(p.loadStep, offset, time, 0);
    if (system.materials.viscous && plan.end > plan.start) {
      (stage.restarts ??= []).push({ increment: stage.trace.length / 4 - 1, state: system.exportState() });
    }
    this.#watch.doubt = undefined;
    this.#watch.stability.due(0, true);
    if (arrives || !loadStep.jump) this.#record(when, true);
    this.#solver.newton.stale = true;
    this.#restart();
    this.#speed = Infinity;
    if (!ends) {
      this.#beginStretch(kind === "limit point" ? Math.max(8 * size, offset / 64) : 8 * size, kind === "limit point");
    }
    const recorded = this.#advance(increment, true);
    if (!ends) this.#origin = this.#checked;
    return recorded;
  }

  #record(time: number, corner: boolean, partial?: Float64Array): void {
    const { lengths, coordinates, rest } = this.#setup.system;
    this.#recorder.add(time, corner, largest(lengths, coordinates, rest), this.#watch.stability.level, partial);
    this.stage.position.recorded = true;
  }

  #leaveLoadStep(): void {
    const p = this.stage.position;
    p.loadStep++;
    p.offset = 0;
    if (this.done) return;
    this.#enterLoadStep();
    this.#restart();
    if (this.#control) this.#origin = this.#restartPoint();
  }

  #enterLoadStep(): void {
    const p = this.stage.position,
      { length, jump } = this.#cursor.loadStep,
      before = this.#setup.program.loadSteps[p.loadStep - 1];
    this.#travelled = 0;
    if (!this.#control || jump) p.size = null;
    else {
      const { order, opening } = this.#control, share = Math.max(1 / 16, this.stage.tolerance ** (1 / order) / 2);
      const size = Math.min(
        length / 2,
        p.size === null ? share * length : 4 * p.size,
        lastOpening(this.stage, opening),
      );
      this.#beginStretch(size, before?.jump && p.motion > 0);
    }
  }

  /** Starts a smooth stretch with an increment of this size. After a jump, it is below the shortest relaxation time. */
  #beginStretch(size: number, afterJump: boolean): void {
    const { position: p, plan } = this.stage,
      { system, snapshots, norm } = this.#setup,
      loadStep = this.#cursor.loadStep;
    p.size = size;
    if (!this.#control || loadStep.jump) return;
    const snapshot = snapshots.partial(), { peak, noise } = p.recent;
    p.recent = {
      ...NO_STEPS,
      snapshots: [snapshot],
      offsets: [p.offset],
      peak: widest(peak, norm.of(snapshot)),
      noise,
    };
    const relaxation = afterJump ? fastestRelaxation(system, plan, loadStep.start + p.offset) : Infinity;
    p.size = Math.min(size, Math.max(0.1 * relaxation, 1e-12 * loadStep.length + 1e-10 * p.offset));
  }

  #restart(): void {
    const { motion, offset, neutral } = this.stage.position;
    this.#solver.newton.peak = motion;
    this.#solver.restart(offset, neutral);
  }

  #restartPoint(): RestartPoint {
    return new RestartPoint(this.stage, this.#setup.system, this.#watch.unchecked);
  }

  #goBack(point: RestartPoint): void {
    point.restore();
    this.#watch.unchecked = point.unchecked;
    this.#solver.newton.stale = true;
    this.#restart();
  }
}
