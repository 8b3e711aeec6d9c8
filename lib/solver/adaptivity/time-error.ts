/**
 * Estimates the error of the time steps by taking the stage again with longer ones, or with halved ones if it had
 * few. Longer steps say little right after a corner, and nothing if they have to be cut, so there the stage's own
 * steps are held against halved ones instead.
 */
import { TOLERANCE } from "../assembly/newton.ts";
import { type Magnitudes, NOTHING, widest } from "../assembly/norm.ts";
import type { NamedArray } from "../constitutive/named.ts";
import { PORT } from "../elements/data/snapshot.ts";
import { PredictorCorrector } from "../stepping/increment.ts";
import type { LoadStep } from "../stepping/load-steps.ts";
import type { Setup } from "../stepping/setup.ts";
import { isFrugal, type Stage } from "../stepping/stage.ts";

interface Goal {
  offset: number;
  time: number;
  curved: boolean;
  /** If it was reached by a leap, the state after that. */
  restart?: NamedArray[];
}

/**
 * Steps k times as long differ by kᵖ − 1 times the error, for a rule of order p. The order here lies between 1 (steps
 * far above τ) and 3, and each divisor is within a factor of 2.5 of the truth for order 1, and errs high for the rest.
 */
const DIVISORS = new Map([[0.5, 2 / 3], [2, 2], [4, 7], [8, 17]]);

/** a + b / divisor */
const plus = (a: Magnitudes, b: Magnitudes, divisor: number): Magnitudes => ({
  displacement: a.displacement + b.displacement / divisor,
  rotation: a.rotation + b.rotation / divisor,
  force: a.force + b.force / divisor,
});

/** `setup` is at the stage's start. The result is relative to `peak`. */
export function* timeError(
  setup: Setup,
  stage: Stage,
  peak: Magnitudes,
  plain = false,
): Generator<undefined, Magnitudes> {
  const { program, norm } = setup, { trace, plan } = stage, steps = program.loadSteps.map((): Goal[] => []);
  const restarts = new Map(stage.restarts?.map(({ increment, state }) => [4 * increment, state]));
  for (let k = 0; k < trace.length; k += 4) {
    steps[trace[k]].push({
      offset: trace[k + 1],
      time: trace[k + 2],
      curved: trace[k + 3] === 1,
      restart: restarts.get(k),
    });
  }
  const ratio = chooseRatio(steps.filter((_, i) => !program.loadSteps[i].jump), stage),
    group = Math.ceil(ratio),
    replay = new Replay(setup, stage, ratio, plain);
  let overall = NOTHING, local = NOTHING;
  for (const [index, loadStep] of program.loadSteps.entries()) {
    let inLoadStep = NOTHING;
    replay.enter(loadStep);
    for (const stretch of stretchesOf(steps[index])) {
      const leap = stretch.at(-1)!.restart && stretch.pop();
      replay.patience = leap ? 12 : 500;
      // A jump goes the way it went, so as to end on the same branch.
      if (loadStep.jump && !leap) { for (const goal of stretch) yield* replay.reach(goal); }
      for (let i = 0; !loadStep.jump && i < stretch.length && !replay.lost; i += group) {
        const goals = stretch.slice(i, i + group), last = goals.at(-1)!;
        if (ratio < 1) yield* replay.halve(last);
        else if ((i === 0 && plan.dt !== undefined) || !replay.attempt(last.offset, last, true)) {
          const difference = yield* replay.localDifference(goals);
          if (!replay.lost) inLoadStep = plus(inLoadStep, difference, DIVISORS.get(0.5)! * replay.haste(peak));
        }
        if (!replay.lost) overall = widest(overall, plus(NOTHING, replay.difference(last), replay.haste(peak)));
        yield;
      }
      if (!leap) continue;
      // Other steps meet the snap at another time.
      const early = replay.lost ? (1 - replay.offset / leap.offset) * peak.displacement : 0;
      overall = widest(overall, { ...NOTHING, displacement: early });
      local = widest(local, inLoadStep);
      inLoadStep = NOTHING;
      replay.leapTo(leap);
    }
    if (replay.lost) return { displacement: 1, rotation: 1, force: 1 };
    local = widest(local, inLoadStep);
  }
  return norm.relative(widest(local, plus(NOTHING, overall, DIVISORS.get(ratio)!)), peak);
}

/** The goals of a load step, cut after each leap. */
function stretchesOf(goals: Goal[]): Goal[][] {
  const ends = [...goals.flatMap(({ restart }, i) => restart ? i + 1 : []), goals.length];
  return ends.map((end, i) => goals.slice(ends[i - 1] ?? 0, end)).filter(({ length }) => length > 0);
}

/** Steps are doubled, or more if there are many fixed ones, unless much of the time lies in load steps too short for that. */
function chooseRatio(steps: Goal[][], { plan }: Stage): number {
  const count = steps.reduce((sum, goals) => sum + goals.length, 0),
    covered = (least: number) =>
      steps.reduce((sum, goals) => sum + (goals.length >= least ? goals.at(-1)!.offset : 0), 0) /
      (plan.end - plan.start);
  if (count < 16 || covered(plan.dt === undefined ? 2 : 4) < 0.8) return 0.5;
  return [8, 4].find((ratio) => plan.dt !== undefined && count >= 8 * ratio ** 2 && covered(4 * ratio) >= 0.9) ?? 2;
}

/** A second way through a stage, to given goals, that records nothing. */
class Replay {
  /** Whether it has met a step that it could not take. */
  lost = false;
  /** The failures after which it is lost. */
  patience = 500;
  readonly #setup: Setup;
  readonly #stage: Stage;
  readonly #solver: PredictorCorrector;
  /** Newton's tolerance from a predicted state, and from one of the stage's own. */
  readonly #tolerance: number;
  readonly #rough: number;
  readonly #snapshots: Map<number, Float64Array>;
  readonly #ports: Float64Array;
  /** One in this many of the stage's snapshots is compared. */
  readonly #sparse: number;
  #loadStep!: LoadStep;
  #offset = 0;
  #before: number[] = [];
  #negative = 0;
  /** The motion per unit offset in the last step. */
  #speed = 0;
  #step = 0;
  #compared = 0;

  constructor(setup: Setup, stage: Stage, ratio: number, plain: boolean) {
    const { snapshots, watched } = stage.recording, { accuracy, follows } = stage.plan;
    this.#setup = setup;
    this.#stage = stage;
    this.#solver = new PredictorCorrector(setup.system, { iterations: 0, factorisations: 0, cutbacks: 0 }, plain);
    this.#rough = Math.max(50 * TOLERANCE, 0.1 * accuracy);
    // Snaps and locking magnify what Newton's method leaves.
    const magnifies = follows || setup.system.formulation.locks;
    this.#tolerance = isFrugal(stage)
      ? this.#rough / (magnifies ? 50 : 1)
      : Math.max(TOLERANCE, Math.min(1e-9, 1e-5 * accuracy));
    this.#snapshots = new Map(snapshots.map(({ step, values }) => [step, values]));
    this.#ports = new Float64Array(watched.length * PORT.size);
    this.#sparse = Math.ceil(snapshots.length / ratio / 200);
  }

  enter(loadStep: LoadStep): void {
    this.#loadStep = loadStep;
    this.#restart(0);
  }

  get offset(): number {
    return this.#offset;
  }

  /**
   * Around a snap a difference is mostly one of timing, and counts as that share of the time. This is what it is
   * divided by.
   */
  haste(peak: Magnitudes): number {
    return this.#stage.restarts ? Math.max(1, this.#speed * this.#offset / peak.displacement) : 1;
  }

  /** Goes on from the stage's own state after a leap. */
  leapTo({ offset, restart }: Goal): void {
    this.#setup.system.importState(restart!);
    this.#solver.newton.stale = true;
    this.#before = [];
    this.#negative = 0;
    this.lost = false;
    this.#restart(offset);
  }

  #restart(offset: number): void {
    this.#solver.restart(this.#offset = offset, this.#stage.position.neutral);
  }

  /** Tries one step towards a goal, and keeps it if it works. A `wary` one must not bring a new negative pivot. */
  attempt(offset: number, goal: Goal, wary = false): boolean {
    const { program, system, snapshots } = this.#setup,
      time = offset === goal.offset ? goal.time : program.timeAt(this.#loadStep, offset);
    program.load(
      this.#loadStep,
      this.#offset,
      offset,
      time,
      goal.curved && this.#offset > 0 ? this.#before : undefined,
    );
    // From the stage's own state, the first correction is already the difference that is sought.
    const own = offset === goal.offset && isFrugal(this.#stage) && !this.#loadStep.jump && this.#snapshotAt(time);
    const { matrix } = system.joints;
    const worked = own && snapshots.pose(own)
      ? this.#solver.polish(this.#rough)
      : this.#solver.attempt(offset, this.#tolerance);
    if (!worked || (wary && matrix.negativePivots > this.#negative)) return this.#solver.reject(), false;
    this.#negative = matrix.negativePivots;
    this.#speed = this.#solver.moved / (offset - this.#offset);
    this.#solver.accept(this.#offset = offset);
    this.#before = system.materials.steps.map((law) => law.step);
    return true;
  }

  /** Goes to a goal, in steps of at most `size` and in smaller ones where need be. */
  *reach(goal: Goal, size = Infinity): Generator<undefined, void> {
    for (let failures = 0, next = size; this.#offset < goal.offset && !this.lost; yield) {
      const from = this.#offset, to = from + 1.001 * next >= goal.offset ? goal.offset : from + next;
      next = this.attempt(to, goal) ? Math.min(size, 2 * (to - from)) : (failures++, (to - from) * this.#solver.retry);
      this.lost = failures > this.patience || from + next === from;
    }
  }

  halve(goal: Goal): Generator<undefined, void> {
    return this.reach(goal, (goal.offset - this.#offset) / 2);
  }

  /** Goes through some goals, and returns the most that halving the steps would have changed on the way. */
  *localDifference(goals: Goal[]): Generator<undefined, Magnitudes> {
    const { system, norm, snapshots } = this.#setup,
      state = system.remember(),
      [offset, before] = [this.#offset, this.#before];
    const finer: Float64Array[] = [];
    for (const goal of goals) {
      yield* this.halve(goal);
      finer.push(snapshots.partial());
    }
    system.goBack(state);
    this.#before = before;
    this.#restart(offset);
    let most = NOTHING;
    for (const [i, goal] of goals.entries()) {
      yield* this.reach(goal);
      most = widest(most, norm.ofBlend([snapshots.partial(), finer[i]], [1, -1]));
    }
    return most;
  }

  /** How far the present state, at this goal, is from what the stage recorded then, if it did. */
  difference({ time, offset }: Goal): Magnitudes {
    const { snapshots, norm } = this.#setup, { times, watched, series } = this.#stage.recording, ports = this.#ports;
    const snapshot = this.#snapshotAt(time);
    if (times[this.#step] !== time || time === this.#loadStep.start) return NOTHING;
    let displacement = 0;
    snapshots.writePorts(ports, 0, watched);
    for (let at = 0, from = this.#step * ports.length; at < ports.length; at += PORT.size) {
      const gap = (k: number) => ports[at + k] - series[from + at + k];
      displacement = Math.max(displacement, Math.hypot(gap(0), gap(1), gap(2)));
    }
    const due = snapshot && (this.#compared++ % this.#sparse === 0 || offset === this.#loadStep.length);
    return widest({ ...NOTHING, displacement }, due ? norm.ofBlend([snapshots.partial(), snapshot], [1, -1]) : NOTHING);
  }

  /** Moves to the stage's first step at this time or after it. Returns its snapshot, if it is at this time and has one. */
  #snapshotAt(time: number): Float64Array | undefined {
    const { times } = this.#stage.recording;
    while (times[this.#step - 1] >= time) this.#step--;
    while (times[this.#step] < time) this.#step++;
    return times[this.#step] === time && time > this.#loadStep.start ? this.#snapshots.get(this.#step) : undefined;
  }
}
