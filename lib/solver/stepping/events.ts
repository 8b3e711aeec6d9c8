/** The events of a stage: it closes in on each loss of stability, and reports it or goes downhill to a stable state. */
import { EnergyBalance } from "./balance.ts";
import type { Course, RestartPoint } from "./course.ts";
import type { Increment } from "./cursor.ts";
import { type Cause, disturb, leap, snapOf } from "./leap.ts";
import type { Pausing } from "./march.ts";
import { fastestRelaxation } from "./scheme.ts";
import { type Loss, RULE, TRACE } from "./stage.ts";
import { type Ruling, StabilityWatch } from "./watch.ts";
import { Slack } from "./slack.ts";

/** A jump that lets go of supports and needs steps shorter than this share is taken as a descent instead. */
const RELEASE = 1e-3;

/** A snap takes no time once it is located to this share of the fastest relaxation, or to the last digits of the time. */
const INSTANT = 0.01, LAST_DIGITS = 1e-9;

/** While creep is buckling a structure, whether a step is stable depends on its length, so a loss has no sharper time than this share. */
const UNDER_CREEP = 0.01;

/** Losses of stability within this many resolutions are one. */
const TOO_CLOSE = 10;

/** The first step after a descent, over the descent's own; and after a snap, at least this share of the offset. */
const AFTER_DESCENT = 8, AFTER_SNAP = 1 / 64;

/** Where snaps follow one another, this share of the way from the last one is enough: the steps that open a stretch end before the next. */
const BETWEEN_SNAPS = 1 / 8;

/** A part counts as balanced once it has been so for this share of a load step. Under next to no load, a ripple can feign it. */
const BALANCED = 0.05;

/** The bytes that the shapes on both sides of a stage's snaps may take: as many as those of its steps. */
const SNAP_BUDGET = 64e6;

/** An increment of up to so many resolutions locates an event. Halving gives no less than half of that. */
const SHORT = 1.5;

/** With kinks, a suspected snap is closed in on by so many halvings at a time. */
const HALVINGS = 2;

export class Events {
  readonly slack: Slack;
  readonly #course: Course;
  readonly #watch: StabilityWatch;
  /** The increment that is being ruled on, and whether its stability was checked. */
  #increment!: Increment;
  #checked = false;
  /** The descents in a row that found nothing. Each widens the resolution, so that a flat stretch is passed. */
  #fruitless = 0;
  /** The steps that have been taken toward a snap that is only suspected. */
  #halvings = 0;
  #lastLoss?: { loadStep: number; offset: number };
  /** Since when, and for what share of its load step, a loose part has been balanced where it could tip over. */
  #balanced?: { since: number; share: number };
  /** With kinks, the books of a solve that may descend, and the state before it. */
  #descent?: { balance: EnergyBalance; point: RestartPoint };

  constructor(course: Course) {
    this.#course = course;
    this.#watch = new StabilityWatch(course);
    this.slack = new Slack(course);
  }

  /** Whether a loss of stability is being located. */
  get locating(): boolean {
    return this.#watch.doubt !== undefined;
  }

  /** Whether this is the jump in which the forces of dropped supports or obstacles fade. Its way is ours, not the user's. */
  get releasing(): boolean {
    const { setup, stage, origin } = this.#course;
    return setup.releases && stage.position.loadStep === 0 && origin.position.offset === 0;
  }

  /** Whether the steps so far may yet be taken back. */
  get pending(): boolean {
    return this.locating || (this.releasing && this.#course.stage.position.offset > 0);
  }

  /** The increment of this size, or the shorter one that bisects toward a state in doubt. */
  toward(size: number): Increment {
    const { cursor, stage: { position: { offset, loadStep } } } = this.#course, { doubt } = this.#watch;
    const gap = doubt?.bisecting && doubt.loadStep === loadStep ? doubt.offset - offset : Infinity;
    if (gap <= size && gap <= this.#resolution(offset + gap, doubt?.judged)) return cursor.incrementTo(doubt!.offset);
    return cursor.increment(Math.min(size, gap / 2));
  }

  /** Closes in by halves on an offset before which there may be a snap. */
  suspect(offset: number): void {
    this.#watch.doubt = { loadStep: this.#course.stage.position.loadStep, offset, bisecting: true };
    this.#halvings = 0;
  }

  /** Readies a solve. With contact, one that is as short as an event is located finds its own way downhill. */
  before({ offset, size, ends }: Increment): void {
    const course = this.#course, { scheme, solver: { newton }, setup } = course;
    if (!scheme.touches && !scheme.dynamic) this.slack.update();
    const short = scheme.touches && (this.releasing || size <= SHORT * this.#resolution(offset));
    newton.descends = scheme.dynamic || short;
    newton.polishes = ends;
    this.#descent = undefined;
    if (!short) return;
    course.standStill();
    this.#descent = { balance: new EnergyBalance(setup.system, setup.snapshots), point: course.restartPoint() };
  }

  /** After an increment has failed and been taken back: descends if no shorter one can help. Returns whether it did. */
  *afterFailure({ offset, size, time }: Increment): Pausing<boolean> {
    const course = this.#course, { scheme, solver, cursor, setup: { system }, stage: { position, plan } } = course;
    if (solver.newton.report.failure === "unstable") this.suspect(offset);
    if (scheme.touches || scheme.dynamic) return false;
    const tautening = this.slack.takenUpIn(size);
    if (tautening) return yield* this.#leap({ kind: "slack" }, tautening);
    if (this.releasing && course.control.pace.size! < RELEASE) return yield* this.#release();
    if (!plan.follows) return false;
    // Creep can carry a structure through a snap in a tiny part of the time that led up to it.
    const flows = system.materials.viscous && !cursor.loadStep.jump;
    const relaxation = flows ? INSTANT * fastestRelaxation(system, plan, time) : Infinity;
    const instant = Math.max(LAST_DIGITS * position.offset, relaxation) + LAST_DIGITS / 1000 * cursor.loadStep.length;
    if (size > Math.min(instant, this.#resolution(position.offset))) return false;
    if (course.unchecked === 0 || this.#watch.heldSoFar()) {
      return yield* this.#leap({ kind: "limit point" }, cursor.increment(2 * size));
    }
    course.goBack(course.checked);
    return false;
  }

  /** Checks a solved increment's stability if that is due, or if it may be the `last`. Gives nothing if it stands. */
  rule(increment: Increment, last: boolean, unwatched = false): Ruling | undefined {
    const { stage, cursor, stability } = this.#course, { offset, size, time, ends } = this.#increment = increment;
    const due = this.#watch.due(time, ends) || last;
    this.#checked = false;
    if (!due || unwatched || this.slack.present) return;
    const latest = stage.instabilities.at(-1);
    const ruling = this.#watch.rule({
      offset,
      time,
      short: size <= SHORT * this.#resolution(offset, true) * 4 ** this.#fruitless,
      disturbed: latest?.kind === "creep buckling" && latest.time >= cursor.loadStep.start,
    });
    if (stability.undecided) stage.undecided ??= { time, ...cursor.loadStep.jump && { loadFactor: offset } };
    if (ruling.action !== "accept") return ruling;
    if (ruling.lost) stage.instabilities.push(cursor.lossAt(offset - size / 2, ruling.lost));
    this.#checked = !ruling.open;
    this.#fruitless = 0;
  }

  /** Takes back the increment that was ruled on, and does as the ruling says. Returns whether that was a descent. */
  *obey(ruling: Ruling): Pausing<boolean> {
    const course = this.#course, smooth = !course.scheme.touches && !course.scheme.dynamic;
    if (smooth && this.releasing && !course.stability.holds(0)) return yield* this.#release();
    course.solver.reject();
    if (ruling.action === "rewind") course.goBack(course.checked);
    if (ruling.action !== "leap") return false;
    if (ruling.cause.kind === "creep buckling" && this.#relaxesFastest()) return false;
    if (ruling.cause.kind === "creep buckling" && course.scheme.touches) return this.#disturb(ruling.cause.mode);
    return yield* this.#leap(ruling.cause, this.#increment);
  }

  /** Lists a committed solve with contact if it set energy free or left a ridge. Returns whether it breaks the stretch. */
  afterCommit(increment: Increment): boolean {
    const course = this.#course, { solver, stage, cursor, setup } = course, { report, tangent } = solver.newton;
    if (course.scheme.touches) this.#noteBalance(increment, tangent.rigidPivots > 0);
    if (this.#descent && (report.descended || solver.leapt)) this.#watch.doubt = undefined;
    if (this.releasing && this.#descent) {
      this.#descent.balance.pass();
      stage.position.released! += snapOf(this.#descent.balance, setup.snapshots.whole(), "release").released;
      return true;
    }
    if (!this.#descent || !(solver.leapt || report.descended)) return false;
    const { balance, point } = this.#descent;
    balance.pass();
    const snap = snapOf(balance, setup.snapshots.whole(), "kinked");
    if (snap.released > 0 && !stage.plan.follows && !setup.system.model.loose) {
      course.goBack(point);
      course.failure = cursor.failure("limit point");
    } else if (snap.released > 0 || report.branched || (report.descended && solver.leapt)) {
      const kind = report.branched || snap.released === 0 ? "bifurcation" : "limit point";
      this.#list({ ...cursor.lossAt(increment.offset, kind), time: increment.time, snap }, increment.offset);
    }
    return snap.released > 0 || report.branched === true || solver.leapt;
  }

  /** Moves the course past an increment that has been noted. After a `sharp` one a new smooth stretch begins. */
  advance(increment: Increment, sharp: boolean): void {
    const course = this.#course, { position, recording } = course.stage, { doubt } = this.#watch;
    // What a long solve has only met on its way is given up sooner: the next one meets it again if it is there.
    const idle = course.scheme.touches && doubt?.bisecting && !doubt.judged && ++this.#halvings >= HALVINGS;
    if (idle || (doubt?.loadStep === position.loadStep && increment.offset >= doubt.offset)) {
      this.#watch.doubt = undefined;
    }
    if (sharp) {
      // Nothing is interpolated smoothly across it.
      const before = recording.times.length - 2, shown = recording.snapshots.at(-2)?.step === before;
      if (position.recorded && shown && !recording.corners.includes(before)) recording.corners.splice(-1, 0, before);
      this.#keepRestart();
      if (!increment.ends) course.beginStretch(2 * increment.size, false);
    }
    course.advance(increment, this.#checked || sharp);
  }

  /** Whether no loss of stability has gone unnoticed up to the committed state. */
  holdsSoFar(): boolean {
    const { unchecked, scheme, stage: { position } } = this.#course;
    return unchecked === 0 || position.unstable || scheme.dynamic || this.slack.present ||
      this.#watch.holdsInTheLongRun();
  }

  #noteBalance({ time, size, ends }: Increment, balanced: boolean): void {
    const { stage, cursor } = this.#course, { since = time, share = 0 } = this.#balanced ?? {};
    this.#balanced = balanced ? { since, share: share + size / cursor.loadStep.length } : undefined;
    if (balanced && (ends || share > BALANCED)) stage.balanced ??= since;
  }

  /** A loss that the verdict has `judged` is located to `accuracy`, even where the kinks of contact are not. */
  #resolution(offset: number, judged = false): number {
    const { scheme, cursor, stage } = this.#course, usual = scheme.resolution(cursor.loadStep, offset);
    const creeping = judged && stage.plan.follows && stage.position.unstable && !cursor.loadStep.jump;
    if (creeping) return Math.max(usual, UNDER_CREEP * offset);
    return judged && scheme.touches ? Math.min(usual, Math.max(usual / 10, stage.plan.accuracy * offset)) : usual;
  }

  /**
   * Lets the fastest branches count as relaxed from now on, unless they do or there are none. They would delay a buckle by a
   * time that depends on nothing but the disturbance. Returns whether it did, so that the increment is to be tried again.
   */
  #relaxesFastest(): boolean {
    const { stage: { position }, setup: { program, system }, cursor } = this.#course, { time } = this.#increment;
    if (position.relaxedFrom !== undefined) return false;
    if (
      !system.materials.steps.some(({ material }) => program.fastest(material, cursor.loadStep, position.offset, time))
    ) return false;
    position.relaxedFrom = cursor.progress.time;
    return true;
  }

  /** Takes the stage's first jump again, all at once and downhill, as a part goes that is let go. */
  #release(): Pausing<boolean> {
    const course = this.#course;
    course.goBack(course.origin);
    return this.#leap({ kind: "release" }, course.cursor.increment(1));
  }

  /** Starts creep buckling under contact, whose next solve finds its own way. */
  #disturb(mode: Float64Array): true {
    const course = this.#course, { stage: { position }, setup: { system, snapshots }, cursor } = course;
    const time = course.standStill(), shape = snapshots.whole(), snap = { before: shape, after: shape, released: 0 };
    disturb(system, mode);
    this.#list({ ...cursor.lossAt(position.offset, "creep buckling"), time, snap }, position.offset);
    [position.unstable, position.neutral, this.#watch.doubt] = [true, true, undefined];
    course.standStill();
    this.#keepRestart();
    course.unchecked = 0;
    course.beginStretch(AFTER_DESCENT * this.#increment.size, false);
    course.checked = course.origin;
    return true;
  }

  *#leap(cause: Cause, increment: Increment): Pausing<true> {
    const course = this.#course, { stage, setup, cursor } = course, { position, plan } = stage, { loadStep } = cursor;
    const { offset, size, time, arrives, ends } = increment,
      began = course.standStill(),
      state = setup.system.remember();
    // A snap takes no time: it stands at the time of the state before it, unless its increment has a time to keep.
    const when = arrives || cause.kind === "slack" ? time : began,
      from = position.offset,
      before = setup.system.coordinates.slice();
    if (!loadStep.jump) {
      if (position.recorded) course.endStretch();
      if (cause.kind === "slack") {
        if (!position.recorded) course.record(began, true);
      } else if (!position.recorded || when !== began) course.record(when, true);
    }
    const load = (share: number) =>
      share === 1
        ? setup.program.load(loadStep, from, offset, time)
        : setup.program.load(loadStep, from, from + share * size, setup.program.timeAt(loadStep, from + share * size));
    let leapt;
    try {
      leapt = yield* leap(setup, cause, load, position.motion, stage.work);
    } finally {
      // It has failed, or the run was stopped on the way.
      if (!leapt) setup.system.goBack(state);
    }
    if (!leapt) return course.failure = cursor.failure("collapse"), true;
    const { kind, neutral, moved, ...snap } = leapt, released = cause.kind === "release";
    const loaded = plan.conditions.loads.length + plan.conditions.distributed.length > 0;
    const since = this.#lastLoss?.loadStep === position.loadStep ? offset - this.#lastLoss.offset : offset;
    if (kind && (!released || loaded || kind === "bifurcation")) {
      const loss = { ...cursor.lossAt(offset - size / 2, kind), time: when, snap };
      if (released) delete loss.loadFactor;
      this.#list(loss, offset);
    }
    this.#fruitless = moved ? 0 : this.#fruitless + 1;
    if (neutral) position.neutral = true;
    position.unstable = kind === "creep buckling";
    course.note(increment, RULE.line);
    this.#keepRestart();
    this.#watch.doubt = undefined;
    course.stability.due(0, true);
    if (arrives || !loadStep.jump) course.record(when, true);
    if (arrives) cursor.goal = undefined;
    course.unchecked = 0;
    const snapped = kind === "limit point",
      next = Math.max(AFTER_DESCENT * size, snapped ? Math.min(AFTER_SNAP * offset, BETWEEN_SNAPS * since) : 0);
    if (ends) course.solver.newton.tangent.stale = true;
    else course.beginStretch(next, snapped);
    // Shanley's column bends on only if its outer fibres go on unloading. From rest, Newton's method would find them all loading.
    if (plan.fibres && !ends && snap.released === 0) course.solver.goOnFrom(before, size);
    course.advance(increment, true);
    return true;
  }

  #list(loss: Loss & Required<Pick<Loss, "snap">>, offset: number): void {
    const { stage } = this.#course, { instabilities, position: { loadStep } } = stage, latest = instabilities.at(-1);
    const { snap, ...bare } = loss, affordable = 16 * snap.after.length * (instabilities.length + 1) <= SNAP_BUDGET;
    const listed = affordable || !this.#course.scheme.touches ? loss : { ...bare, released: snap.released };
    // Next to a limit point, the unstable side passes for a bifurcation.
    const close = this.#lastLoss?.loadStep === loadStep &&
      offset - this.#lastLoss.offset < TOO_CLOSE * this.#resolution(offset);
    const merges = close && latest?.kind === "bifurcation" && latest.snap?.released === 0;
    if (!merges) instabilities.push(listed);
    else if (snap.released > 0) stage.instabilities = instabilities.with(-1, listed);
    this.#lastLoss = { loadStep, offset };
  }

  /** Keeps the state after the last increment, from which a replay goes on: other steps would meet the event elsewhere. */
  #keepRestart(): void {
    const { stage, setup } = this.#course, increment = stage.trace.length / TRACE.size - 1;
    if (!setup.remembers || (stage.plan.end === stage.plan.start && !this.#course.scheme.kinked)) return;
    stage.restarts = [...stage.restarts?.filter((own) => own.increment < increment) ?? [], {
      increment,
      state: setup.system.exportState(),
    }];
  }
}
