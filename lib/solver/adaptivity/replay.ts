/** A second way through a stage, to given goals, that records nothing. */
import { blend } from "../../math/arrays.ts";
import { normalise } from "../../math/rotation.ts";
import { type Magnitudes, NOTHING, widest } from "../assembly/norm.ts";
import { carryOver, resample } from "../assembly/transfer.ts";
import type { NamedArray } from "../constitutive/named.ts";
import { hasFronts } from "../elements/data/discretisation.ts";
import { Field } from "../elements/data/field.ts";
import type { Grid } from "../elements/data/grid.ts";
import { PORT, type SnapshotLayout } from "../elements/data/snapshot.ts";
import { gridsOf } from "../elements/registry.ts";
import { layoutOf } from "../stepping/record.ts";
import { contactOf } from "../interactions/contact/contact.ts";
import { TOLERANCE } from "../newton/convergence.ts";
import { noWork } from "../newton/tangent.ts";
import { type Attempt, PredictorCorrector } from "../stepping/increment.ts";
import type { LoadStep } from "../stepping/load-steps.ts";
import { march, type Pausing, type Route } from "../stepping/march.ts";
import { byEconomy, type Scheme, schemeOf } from "../stepping/scheme.ts";
import type { Setup } from "../stepping/setup.ts";
import { RULE, type Rule, type Stage } from "../stepping/stage.ts";

/** Where an increment of the stage ended. */
export interface Goal {
  offset: number;
  time: number;
  rule: Rule;
  /** The step that the stage recorded there, and its snapshot, if it has them. */
  step?: number;
  snapshot?: Float64Array;
  /** If it was reached by a descent, the state after that. */
  restart?: NamedArray[];
}

/** Newton's tolerance over `accuracy`: in a small run, and in a large one, which only needs the difference's first digit. */
const CAREFUL = 1e-5, ROUGH = 0.1;

/** Snaps and locking magnify what Newton's method leaves by up to this. */
const MAGNIFIED = 50;

/** The failures on the way to one goal after which it is lost: in all, just before a snap, and with contact. */
const MOST_FAILURES = 100, BEFORE_A_SNAP = 12, WITH_CONTACT = 4;

export class Replay implements Route<Attempt> {
  readonly setup: Setup;
  readonly scheme: Scheme;
  /** Whether it has met a step that it could not take, and whether a snap lies ahead. */
  lost = false;
  nearSnap = false;
  offset = 0;
  /** The motion per unit offset in the last step. */
  speed = 0;
  readonly #stage: Stage;
  readonly #solver: PredictorCorrector;
  readonly #ports: Float64Array;
  #loadStep?: LoadStep;
  /** Of a twin: the stage's own mesh. */
  #source?: { grids: Grid[]; layout: SnapshotLayout };
  /** With fibres, the stage's snapshot and its own at the start of the present step; and the stage's at its end. */
  #behind?: Record<"stage" | "own", Float64Array>;
  #ahead?: Float64Array;
  /** The present goal, the longest step to it and the next one, and the failures that are left. */
  #goal!: Goal;
  #longest = Infinity;
  #size = Infinity;
  #failures = 0;
  /** Whether a step must not bring a new negative pivot, and how many the last one had. */
  #wary = false;
  #negative = 0;
  /** With fibres, whether the last stride has failed on the way to a snap. */
  #folded = false;

  /** `setup` is at the stage's start. */
  constructor(setup: Setup, stage: Stage, full = false) {
    [this.setup, this.#stage] = [setup, stage];
    setup.program.relaxedFrom = () => stage.position.relaxedFrom ?? Infinity;
    const { dynamic } = this.scheme = schemeOf(setup.system, stage);
    const { newton } = this.#solver = new PredictorCorrector(setup, noWork(), { full });
    [newton.descends, newton.branches] = [true, dynamic || stage.plan.follows === true];
    if (dynamic || stage.plan.fibres) newton.peak = stage.position.motion;
    this.#ports = new Float64Array(PORT.size * setup.watched.length);
  }

  get done(): boolean {
    return this.lost || this.offset >= this.#goal.offset;
  }

  enter(loadStep: LoadStep): void {
    if (!this.scheme.dynamic || loadStep.jump || this.#loadStep?.jump) this.#restart();
    [this.#loadStep, this.offset] = [loadStep, 0];
  }

  /** Goes to a goal, in steps of at most `size` and in smaller ones where need be. */
  reach(goal: Goal, size = Infinity): Pausing<void> {
    const failures = contactOf(this.setup.system) ? WITH_CONTACT : this.nearSnap ? BEFORE_A_SNAP : MOST_FAILURES;
    return this.#go(goal, size, failures);
  }

  halve(goal: Goal): Pausing<void> {
    return this.reach(goal, (goal.offset - this.offset) / 2);
  }

  /** Tries to reach a goal in one step that stays as stable as the last. Returns whether it did. */
  *stride(goal: Goal): Pausing<boolean> {
    this.#wary = !contactOf(this.setup.system);
    this.#folded = false;
    yield* this.#go(goal, Infinity, 0);
    const reached = !this.lost;
    this.#folded = !reached && this.nearSnap && this.#stage.plan.fibres !== undefined;
    this.lost = this.#wary = false;
    return reached;
  }

  /** Goes on from the stage's own state after a descent. */
  leapTo({ offset, time, restart }: Goal): void {
    this.setup.system.importState(restart!);
    this.#goOnFrom(offset, time);
  }

  /** The same for a twin, from the replay that has done so. */
  takeOver({ setup: { system, snapshots } }: Replay, { offset, time }: Goal): void {
    const own = this.setup.system;
    own.importState(system.interactions.flatMap(({ state }) => state ?? []));
    carryOver(system, snapshots.whole(), snapshots.layout, own);
    own.constraints.hold();
    this.#goOnFrom(offset, time);
  }

  #goOnFrom(offset: number, time: number): void {
    const { system, program } = this.setup;
    program.load(this.#loadStep!, offset, offset, time);
    system.evaluate();
    const own = this.#stage.plan.fibres && this.setup.snapshots.whole();
    this.#behind = own && { stage: own, own };
    this.#solver.newton.tangent.stale = true;
    [this.#solver.before, this.#negative, this.lost, this.offset] = [[], 0, false, offset];
    this.#restart();
  }

  /** Goes through some goals, and returns the most that halving the steps would have changed on the way. */
  *localDifference(goals: Goal[]): Pausing<Magnitudes> {
    const { system, norm, snapshots, program } = this.setup, state = system.remember();
    const { offset } = this, { before } = this.#solver, behind = this.#behind, finer: Float64Array[] = [];
    for (const goal of goals) {
      yield* this.halve(goal);
      finer.push(snapshots.partial());
    }
    system.goBack(state);
    this.#behind = behind;
    program.load(this.#loadStep!, offset, offset, program.timeAt(this.#loadStep!, offset));
    [this.#solver.before, this.offset] = [before, offset];
    this.#restart();
    let most = NOTHING;
    for (const [i, goal] of goals.entries()) {
      yield* this.reach(goal);
      most = widest(most, norm.ofBlend([snapshots.partial(), finer[i]], [1, -1]));
    }
    return this.scheme.touches ? { ...most, force: 0 } : most;
  }

  /** The records of the ports that are stored at every step. */
  ports(): Float64Array {
    this.setup.snapshots.writePorts(this.#ports, 0, this.setup.watched);
    return this.#ports;
  }

  /** The present state as a snapshot of another system, which has the same segments. */
  snapshotOn({ system: { grids }, snapshots: { layout } }: Setup): Float64Array {
    const { system, snapshots } = this.setup, own = snapshots.partial(), out = new Float64Array(layout.size);
    grids.forEach((grid, i) =>
      new Field(system.grids[i], own, snapshots.layout.offsets[i]).resample(grid, out, layout.offsets[i])
    );
    return out;
  }

  propose(): Attempt {
    const goal = this.#goal, loadStep = this.#loadStep!, from = this.offset, { kinked, dynamic } = this.scheme;
    const arrives = from + 1.001 * this.#size >= goal.offset, to = arrives ? goal.offset : from + this.#size;
    const time = arrives ? goal.time : this.setup.program.timeAt(loadStep, to);
    // From the stage's own state, the first correction is already the difference that is sought.
    const posed = kinked || (this.#stage.economy > 0 && !dynamic && !loadStep.jump), { fibres } = this.#stage.plan;
    const own = posed && (arrives || fibres) && this.setup.system.formulation.pose && goal.snapshot;
    const end = own ? this.#onOwnMesh(own) : undefined, share = (to - from) / (goal.offset - from);
    this.#ahead = arrives ? end : end && this.#behind && blend([this.#behind.stage, end], [1 - share, share]);
    const near = fibres ? this.#movedAlike() : this.#ahead;
    const increment = { offset: to, size: to - from, time, arrives, ends: false };
    const tolerance = kinked || dynamic
      ? this.scheme.newtonTolerance(
        increment,
        loadStep.jump,
        false,
        this.setup.program.headroomAt(loadStep, to),
      )
      : this.#tolerance(near !== undefined);
    return {
      loadStep,
      from,
      to,
      time,
      rule: from > 0 || dynamic ? goal.rule : RULE.line,
      tolerance,
      near,
      contacts: near && arrives ? this.#stage.contacts?.[goal.step!] : undefined,
    };
  }

  *solve(attempt: Attempt): Pausing<boolean> {
    const converged = yield* this.#solver.attempt(attempt);
    return converged && !(this.#wary && this.setup.system.joints.matrix.negativePivots > this.#negative);
  }

  cutBack({ from, to }: Attempt): void {
    this.#solver.reject();
    this.#size = (to - from) * this.#solver.retry;
    this.lost = this.#failures-- <= 0 || !(from + this.#size > from);
  }

  accept({ from, to }: Attempt): void {
    this.#negative = this.setup.system.joints.matrix.negativePivots;
    // Fibres unload beyond a fold, so a replay can pass one a little before the stage, and be slow again.
    this.speed = Math.max(this.#solver.moved / (to - from), this.#folded ? this.speed : 0);
    this.#solver.accept();
    this.#behind = this.#stage.plan.fibres && this.#ahead && { stage: this.#ahead, own: this.setup.snapshots.whole() };
    [this.offset, this.#size] = [to, Math.min(this.#longest, 2 * (to - from))];
  }

  *#go(goal: Goal, size: number, failures: number): Pausing<void> {
    [this.#goal, this.#longest, this.#size, this.#failures] = [goal, size, size, failures];
    for (const _ of march(this)) yield;
  }

  /** Its own state, moved as the stage moves in this step. The stage's own state would strain fibres that have another past. */
  #movedAlike(): Float64Array | undefined {
    const behind = this.#behind, ahead = this.#ahead, { ports } = this.setup.system;
    if (!behind || !ahead) return;
    const own = blend([behind.own, ahead, behind.stage], [1, 1, -1]);
    for (let port = 0; port < ports.count; port++) normalise(own, PORT.size * port + PORT.quaternion);
    return own;
  }

  /** A snapshot of the stage, as far as `pose` reads it. A twin gets it on its own mesh. */
  #onOwnMesh(snapshot: Float64Array): Float64Array {
    const { system: { grids, patches, ports, model }, snapshots: { layout } } = this.setup, stage = this.#stage;
    if (model.meshes.every((mesh, i) => mesh === stage.meshes[i]) || !hasFronts(stage.plan)) return snapshot;
    const source = this.#source ??= {
      grids: gridsOf({ ...model, meshes: stage.meshes }),
      layout: layoutOf(stage, stage.recording.outputs),
    };
    const out = new Float64Array(layout.size);
    out.set(snapshot.subarray(0, PORT.size * ports.count));
    grids.forEach((grid, i) => {
      new Field(source.grids[i], snapshot, source.layout.offsets[i]).resample(grid, out, layout.offsets[i]);
      for (const { quantity: { name } } of patches[i].section.pointwise?.views() ?? []) {
        layout.output(out, name, i).set(resample(source.grids[i], source.layout.output(snapshot, name, i), grid));
      }
    });
    return out;
  }

  #restart(): void {
    this.#solver.restart(this.#stage.position.neutral);
  }

  #tolerance(posed: boolean): number {
    const { economy, plan: { accuracy, follows } } = this.#stage,
      magnifies = follows || this.setup.system.formulation.locks;
    const careful = Math.max(TOLERANCE, Math.min(10 * TOLERANCE, CAREFUL * accuracy));
    const rough = Math.max(MAGNIFIED * TOLERANCE, ROUGH * accuracy) / (magnifies && !posed ? MAGNIFIED : 1);
    return byEconomy(economy, careful, rough);
  }
}
