/**
 * Takes a stage with contact through its load steps. Every increment ends in a stable state, so there is no watch on
 * stability. Increments follow the displacements and the resultant forces, down to a least size: contact has kinks
 * and small snaps, which no step resolves.
 */
import { largest } from "../../../math/arrays.ts";
import { brief } from "../../../math/check.ts";
import type { System } from "../../assembly/system.ts";
import { Contact } from "../../interactions/contact/contact.ts";
import { ROWS_KEPT } from "../../interactions/contact/rows.ts";
import { MAX_STEPS } from "../../limits.ts";
import { EnergyBalance } from "../balance.ts";
import { Cursor, type Failure, type Increment } from "../position.ts";
import { Recorder } from "../record.ts";
import type { Setup } from "../setup.ts";
import { fastestRelaxation, resolving } from "../sizes.ts";
import { copyStage, type Loss, NO_STEPS, type Stage } from "../stage.ts";
import { interpolationError, leaps, obstacleWork, type Passed, passedAt, peakWith } from "./control.ts";
import { ContactCorrector, type Report } from "./corrector.ts";

/** The largest rotation in an increment. Friction takes the way through one for straight. */
const MOST_TURN = 0.35;

/** The bytes that the shapes on both sides of a stage's snaps may take. */
const SNAP_BUDGET = 64e6;

interface ContactIncrement extends Increment {
  /** Whether its size is ours to choose, and whether it is too short to be cut for an error or a snap. */
  chosen: boolean;
  short: boolean;
}

export const contactOf = ({ interactions }: System): Contact => interactions.find((own) => own instanceof Contact)!;

export class ContactIncrementation {
  readonly stage: Stage;
  failure?: Failure;
  readonly #setup: Setup;
  readonly #cursor: Cursor;
  readonly #contact: Contact;
  readonly #corrector: ContactCorrector;
  readonly #recorder: Recorder;

  /** The committed motion, and the actions that go with it. */
  readonly #motion: Float64Array;
  readonly #actions: Float64Array;
  /** The last one or two states of the present smooth stretch. */
  #recent: Passed[] = [];
  /** The increment that is being solved. */
  #running?: Generator<undefined, boolean>;
  #failures = 0;
  /** An offset that could not be reached on stable ground, which is approached by halves. */
  #doubt = Infinity;
  /** Whether obstacles or supports have been taken away, and the structure has yet to spring. */
  #lets: boolean;

  constructor(setup: Setup, stage: Stage) {
    const { system, snapshots } = this.#setup = setup, { plan, recording } = this.stage = stage;
    this.#cursor = new Cursor(setup.program, stage);
    this.#contact = contactOf(system);
    this.#corrector = new ContactCorrector(system, this.#contact, stage.work, plan.follows === true);
    this.#lets = stage.trace.length === 0 && (setup.releases || this.#contact.fading !== undefined);
    this.#recorder = new Recorder(snapshots, recording, plan.keeping);
    this.#motion = system.motion.slice();
    this.#actions = system.actions.values.slice();
    stage.contacts = stage.contacts?.slice(0, recording.times.length) ?? [];
    if (stage.continues && recording.times.length === 0) this.#record(plan.start, true);
    if (stage.state.length === 0) this.#enterLoadStep();
    this.#recent = [passedAt(stage.position.offset, setup, this.#contact)];
  }

  get done(): boolean {
    return this.failure !== undefined || this.#cursor.loadStep === undefined;
  }

  get settled(): boolean {
    return this.#running === undefined;
  }

  /** It may stop at any time: an increment that is under way is given up. */
  canStop(): boolean {
    return true;
  }

  get progress(): Cursor["progress"] {
    return this.#cursor.progress;
  }

  /** Makes one iteration. Returns whether that ended an increment that was recorded. */
  step(): boolean {
    try {
      const { done, value } = (this.#running ??= this.#increment()).next();
      if (done) this.#running = undefined;
      return value === true;
    } catch (error) {
      this.failure = { time: this.progress.time, cause: "unknown", error: error as Error };
      return false;
    }
  }

  /** The stage so far, to be saved or resumed, right after a recorded step. */
  checkpoint(): Stage {
    const copy = copyStage(this.stage), { system, snapshots } = this.#setup;
    new Recorder(snapshots, copy.recording, copy.plan.keeping).close();
    copy.contacts = copy.contacts!.with(-1, this.#contactRecord(true));
    return { ...copy, state: system.exportState() };
  }

  /** Records the last converged state if that is still to do, and stores the system's state in the stage. */
  halt(): Stage {
    const { position: p, recording } = this.stage, { system } = this.#setup;
    if (this.#cursor.loadStep) {
      this.#reject();
      if (!p.recorded) this.#record(this.progress.time, false), p.recorded = false;
    }
    this.#recorder.close();
    this.stage.contacts![recording.times.length - 1] = this.#contactRecord(true);
    this.stage.finished = !this.#cursor.loadStep;
    this.stage.state = system.exportState();
    return this.stage;
  }

  /** The size below which no error cuts an increment. The larger the model, the less a single kink or snap counts. */
  get #least(): number {
    const { plan: { accuracy }, position: { offset }, layout } = this.stage, { length, jump } = this.#cursor.loadStep;
    const share = Math.min(0.04, accuracy * (jump ? 3 : 1) * (0.4 + layout.segments.length / 500));
    return jump ? share : Math.min(share * length, Math.max(10 * share * offset, this.#first));
  }

  /** The first increment of a load step. */
  get #first(): number {
    const { plan, position: p } = this.stage,
      { system, program } = this.#setup,
      { length, start, jump } = this.#cursor.loadStep;
    const sudden = !jump && program.loadSteps[p.loadStep - 1]?.jump && p.motion > 0;
    return Math.min(
      length / 32,
      sudden ? Math.max(0.1 * fastestRelaxation(system, plan, start), 1e-12 * length) : Infinity,
    );
  }

  #enterLoadStep(): void {
    const { position: p, plan } = this.stage, { jump } = this.#cursor.loadStep;
    p.size = jump ? (this.#idle() || this.#lets ? 1 : 1 / 16) : plan.dt ?? this.#first;
    this.#doubt = Infinity;
  }

  /** Whether the present jump changes nothing. */
  #idle(): boolean {
    const { system, schedule } = this.#setup, { values } = system.actions;
    const after = schedule.write(this.#cursor.loadStep.end, true, values.slice()), setting = this.#contact.setting;
    return after.every((value, k) => k === setting || value === values[k]);
  }

  #nextIncrement(): ContactIncrement {
    const { position: p, plan } = this.stage, cursor = this.#cursor, { loadStep } = cursor, least = this.#least;
    const remaining = cursor.aim() - p.offset, chosen = loadStep.jump || plan.dt === undefined;
    let size = Math.min(p.size ?? Infinity, remaining, Math.max(least, (this.#doubt - p.offset) / 2));
    if (chosen && !loadStep.jump) size = resolving(this.#setup.program, loadStep, p.offset, size);
    if (size < 0.999 * remaining) size = Math.min(size, remaining / 2);
    return { ...cursor.increment(size), chosen, short: this.#lets || size <= 1.5 * least };
  }

  *#increment(): Generator<undefined, boolean> {
    const { position: p, plan } = this.stage, setup = this.#setup, { system, program, snapshots } = setup;
    const increment = this.#nextIncrement(), { offset, size, time, ends, short } = increment, contact = this.#contact;
    const [before, last] = [this.#recent.at(-2), this.#recent.at(-1)!];
    const ratio = before ? size / (last.offset - before.offset) : 0;
    const books = short && !this.#lets ? new EnergyBalance(system, snapshots) : undefined;
    const totals = books && contact.totals();
    contact.open();
    program.load(this.#cursor.loadStep, p.offset, offset, time);
    if (system.constraints.prescribedTurn() > 2 * MOST_TURN) return this.#retry(size / 2);
    const report = yield* this.#corrector.solve({
      tolerance: Math.min(1e-5, 2e-3 * plan.accuracy) / (ends ? 10 : 1),
      peak: p.motion,
      guess: before && this.#failures < 2
        ? { change: last.coordinates.map((x, k) => ratio * (x - before.coordinates[k])), ratio }
        : undefined,
      patience: short ? 150 + 50 * this.#failures : 25,
      daring: short,
    });
    if (report.outcome !== "converged") return this.#cutBack(report, increment);
    contact.close();
    system.evaluate();
    const now = passedAt(offset, setup, contact), states = before && [before, last, now];
    const turn = largest(system.angles, now.coordinates, last.coordinates), peak = peakWith(setup, p.recent.peak, now);
    const error = increment.chosen && states
      ? interpolationError(setup, peak, states) / (this.stage.tolerance * (this.#cursor.loadStep.jump ? 4 : 1))
      : 0;
    const factor = Math.min(0.8 / Math.sqrt(error), 0.8 * MOST_TURN / turn, report.iterations > 12 ? 1 : 2);
    if (!short && (error > 2.5 || turn > 1.5 * MOST_TURN)) {
      return this.#retry(Math.max(this.#least, size * Math.max(0.25, Math.min(0.6, factor))));
    }
    const leapt = this.#lets || (short && states !== undefined && leaps(setup, states));
    const squared = ({ forces }: Passed) => forces.reduce((sum, value) => sum + value * value, 0);
    const gives = report.unstable > 0 || squared(now) < 0.6 * squared(last);
    if (leapt && gives && !this.#lets && !plan.follows) return this.#fail("limit point");
    system.constraints.checkImplied(Math.max(p.motion, largest(system.lengths, now.coordinates, last.coordinates)));
    system.commit();
    const snapped = books && (leapt || report.unstable > 0) &&
      this.#tell(increment, report, books, obstacleWork(contact, totals!, contact.totals()));
    if (report.balanced) this.#noteBalance(increment);
    this.#recent = leapt || ends ? [{ ...now, offset: ends ? 0 : offset }] : [last, now];
    p.recent = { ...NO_STEPS, peak };
    const grown = (increment.arrives ? Math.max(size, p.size ?? 0) : size) * Math.max(0.5, factor);
    p.size = Math.max(Math.min(this.#least, 2 * size), grown);
    if (report.unstable > 0 || offset >= this.#doubt) this.#doubt = Infinity;
    return this.#advance(increment, leapt || snapped === true);
  }

  /** Moves the position past an increment that has been committed. Nothing is interpolated smoothly across a `sharp` one. */
  #advance({ offset, time, arrives, ends, chosen }: ContactIncrement, sharp: boolean): boolean {
    const { position: p, trace, recording: { times, corners } } = this.stage, { system } = this.#setup;
    this.#motion.set(system.motion);
    this.#actions.set(system.actions.values);
    [this.#failures, this.#lets] = [0, false];
    trace.push(p.loadStep, offset, time, 0);
    p.motion = Math.max(p.motion, largest(system.lengths, system.coordinates, system.rest));
    [p.offset, p.recorded] = [offset, false];
    if (arrives || (!this.#cursor.loadStep.jump && chosen && time > times.at(-1)! * (1 + 1e-12))) {
      const kept = this.stage.recording.snapshots.at(-1)?.step === times.length - 1;
      if (sharp && kept && corners.at(-1) !== times.length - 1) corners.push(times.length - 1);
      this.#record(time, ends || sharp);
    }
    if (arrives) p.goal = null;
    if (ends) p.loadStep++, p.offset = 0;
    if (ends && !this.done) this.#enterLoadStep();
    if (trace.length > 4 * MAX_STEPS + 4000) this.failure = { time, cause: "too many steps" };
    return p.recorded;
  }

  /** Lists a committed increment among the instabilities if it set energy free or left a ridge. Returns whether it did. */
  #tell({ offset, time }: Increment, { nudged }: Report, books: EnergyBalance, pushed: number): boolean {
    const { instabilities } = this.stage, after = this.#setup.snapshots.whole();
    books.pass();
    books.work += pushed;
    const found = books.released(after), snapped = found > 2e-4 * books.energy + 0.02 * Math.abs(books.work);
    if (!snapped && !nudged) return false;
    const released = snapped ? found : 0, affordable = 16 * after.length * (instabilities.length + 1) <= SNAP_BUDGET;
    instabilities.push({
      ...this.#eventAt(offset, time, nudged ? "bifurcation" : "limit point"),
      ...affordable ? { snap: { before: books.before, after, released } } : { released },
    });
    return true;
  }

  /** Tells, once, that the run stays on an unstable equilibrium. */
  #noteBalance({ offset, time }: Increment): void {
    const { stage } = this;
    if (stage.position.unstable) return;
    stage.position.unstable = true;
    if (!stage.plan.follows) return void stage.instabilities.push(this.#eventAt(offset, time, "bifurcation"));
    stage.warnings = [
      ...stage.warnings,
      `From t = ${brief(time)} on, a part that only contact holds is balanced where it could tip or roll as a whole. ` +
      "It is exactly symmetric, and is kept so. A real one needs friction or a guide to stay there.",
    ];
  }

  #eventAt(offset: number, time: number, kind: Loss["kind"]): Loss {
    return { time, kind, ...this.#cursor.loadStep.jump && { loadFactor: offset } };
  }

  #retry(size: number): false {
    this.#reject();
    this.stage.position.size = size;
    return false;
  }

  #cutBack({ outcome }: Report, { offset, size, short }: ContactIncrement): false {
    this.stage.work.cutbacks++;
    if (outcome === "unstable") this.#doubt = offset;
    if (short && ++this.#failures > (outcome === "adrift" ? 1 : 5)) {
      return this.#fail(outcome === "adrift" ? "collapse" : "unknown");
    }
    return this.#retry(short ? size / 3 : Math.max(this.#least, size / 2));
  }

  #fail(cause: Failure["cause"]): false {
    this.failure = this.#cursor.failure(cause);
    return false;
  }

  /** Puts the system back in its committed state, and evaluates that. */
  #reject(): void {
    const { system, program } = this.#setup, { offset } = this.stage.position;
    this.#contact.forget();
    system.motion.set(this.#motion);
    program.load(this.#cursor.loadStep, offset, offset, this.progress.time);
    system.actions.values.set(this.#actions);
    system.begin();
    system.evaluate();
  }

  #contactRecord(withRows: boolean): Float64Array {
    const totals = this.#contact.totals(), rows = this.#contact.state[0].values;
    if (!withRows) return totals;
    const record = new Float64Array(totals.length + rows.length);
    record.set(totals), record.set(rows, totals.length);
    return record;
  }

  #record(time: number, corner: boolean): void {
    const { lengths, coordinates, rest, patches } = this.#setup.system, { recording, position } = this.stage;
    let level = 0;
    for (const { forces, grid: { length } } of patches) {
      for (let k = 0; k < 6; k++) level = Math.max(level, Math.abs(forces[k]) * (k < 3 ? length : 1));
    }
    this.#recorder.add(time, corner, largest(lengths, coordinates, rest), level);
    const kept = recording.snapshots.at(-1)?.step === recording.times.length - 1;
    this.stage.contacts!.push(this.#contactRecord(kept || recording.times.length <= ROWS_KEPT));
    position.recorded = true;
  }
}
