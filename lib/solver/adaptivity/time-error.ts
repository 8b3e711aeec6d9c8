/**
 * Estimates the error of the time steps by Richardson's extrapolation: the stage is taken again with longer steps, or
 * with halved ones if it had few. Longer steps say little right after a corner, and nothing if they have to be cut, so
 * there the stage's own steps are held against halved ones instead.
 *
 * Under inertia the error of the mesh is mostly one of phase, which builds up over the whole run. So a twin on a richer
 * mesh takes the same steps beside the replay.
 */
import { hasFriction } from "../../model/obstacles/staged.ts";
import { type Magnitudes, NOTHING, scaled, sum, widest } from "../assembly/norm.ts";
import { METRIC, WEIGHT } from "../elements/data/grid.ts";
import { HEADER, POINT, PORT } from "../elements/data/snapshot.ts";
import { contactOf } from "../interactions/contact/contact.ts";
import type { LoadStep } from "../stepping/load-steps.ts";
import { largestBlend, resultantsOf } from "../stepping/local-error.ts";
import type { Pausing } from "../stepping/march.ts";
import type { Scheme } from "../stepping/scheme.ts";
import { RULE, type Rule, type Stage, TRACE } from "../stepping/stage.ts";
import type { Goal, Replay } from "./replay.ts";
import { fittedTo } from "./rigid-fit.ts";
import { hasFronts } from "../elements/data/discretisation.ts";
import { freeBodiesOf } from "../elements/data/mounts.ts";
import { norm, vectorAt } from "../../math/vector.ts";

/**
 * Steps k times as long differ by kᵖ − 1 times the error, for a rule of order p. The order here lies between 1 (steps
 * far above τ) and 3, and each divisor is within a factor of 2.5 of the truth for order 1, and errs high for the rest.
 */
const DIVISORS = new Map([[0.5, 2 / 3], [2, 2], [4, 7], [8, 17]]);

/**
 * Friction and yield take a step's slip for straight, which is of first order. Long steps reach only this share of the difference
 * that such an order gives.
 */
const FIRST_ORDER = 0.75;

const divisorOf = (ratio: number, { setup }: Replay): number =>
  contactOf(setup.system)?.rough || setup.system.model.physics.fibres
    ? FIRST_ORDER * Math.abs(ratio - 1)
    : DIVISORS.get(ratio)!;

/** The error of a mesh over its difference from the richer one, which has up to a third of that error after a sudden load. */
const RICHER = 1.5;

/** Fewer steps than this are too rough to be doubled: four times as many under inertia, and a quarter with contact. */
const FEWEST_DOUBLED = 16;

/** Steps are lengthened only if this share of the time lies in load steps with enough of them. */
const COVERED = 0.8;

/** At most so many whole shapes are compared. The stored ports are compared at every step. */
const SHAPES = 200;

/** The error of a replay that is lost. */
export const UNKNOWN: Magnitudes = { displacement: 1, rotation: 1, force: 1 };

/**
 * The errors of the steps, and with a `twin` of the mesh, relative to the stage's peaks. The steps can be judged only by
 * a replay on the stage's `own` mesh. With fibres, `errors` has each segment's share of the mesh's error.
 */
export function* replayErrors(
  stage: Stage,
  replay: Replay,
  { twin, own = true }: { twin?: Replay; own?: boolean } = {},
): Pausing<{ time: Magnitudes; space: Magnitudes; errors: number[] }> {
  const { setup: { program, norm }, scheme } = replay,
    { peak } = stage.position,
    all = twin ? [replay, twin] : [replay];
  const judged = (loadStep: LoadStep) => !loadStep.jump || scheme.kinked;
  const goals = goalsOf(stage, program.loadSteps), comparison = new Comparison(stage, replay);
  const ratio = chooseRatio(goals.filter((_, i) => judged(program.loadSteps[i])), stage, scheme),
    group = Math.ceil(ratio);
  // Around a snap a difference is mostly one of timing, and counts as that share of the time.
  const leeway = () => stage.restarts ? Math.max(1, replay.speed * replay.offset / peak.displacement) : 1;
  const { errors } = comparison;
  let overall = NOTHING, local = NOTHING, space = NOTHING;
  if (twin && twin.setup.program.loadSteps.length > program.loadSteps.length) yield* takeFirstJump(twin);
  for (const [index, loadStep] of program.loadSteps.entries()) {
    for (const each of all) each.enter(each.setup.program.loadSteps.at(index - program.loadSteps.length)!);
    for (const stretch of stretchesOf(goals[index])) {
      const leap = stretch.at(-1)!.restart && stretch.pop();
      let inStretch = NOTHING;
      replay.nearSnap = leap !== undefined;
      // A jump goes the way it went, so as to end on the same branch.
      for (const goal of judged(loadStep) || leap ? [] : stretch) for (const each of all) yield* each.reach(goal);
      if (stage.plan.thermal && twin && !judged(loadStep) && !leap && !all.some(({ lost }) => lost)) {
        space = widest(space, comparison.fromTwin(twin, true));
      }
      for (let i = 0; judged(loadStep) && i < stretch.length && !all.some(({ lost }) => lost); i += group) {
        const some = stretch.slice(i, i + group), last = some.at(-1)!;
        if (ratio < 1 || scheme.dynamic) {
          for (const each of all) {
            yield* ratio < 1 ? each.halve(last) : each.reach(last);
          }
        } else if ((i === 0 && stage.plan.dt !== undefined) || !(yield* replay.stride(last))) {
          const difference = yield* replay.localDifference(some);
          if (!replay.lost) inStretch = sum(inStretch, scaled(difference, 1 / divisorOf(0.5, replay) / leeway()));
          for (const goal of twin ? some : []) yield* twin!.reach(goal);
        } else if (twin) yield* twin.reach(last);
        if (all.some(({ lost }) => lost)) break;
        const whole = comparison.due(ratio, last.offset === loadStep.length);
        if (own) overall = widest(overall, scaled(comparison.fromStage(last, whole), 1 / leeway()));
        if (twin) space = widest(space, scaled(comparison.fromTwin(twin, whole), 1 / leeway()));
      }
      local = widest(local, inStretch);
      if (!leap) continue;
      // Other steps meet the snap at another time.
      if (replay.lost) {
        overall = widest(overall, { ...NOTHING, displacement: (1 - replay.offset / leap.offset) * peak.displacement });
      }
      replay.leapTo(leap);
      twin?.takeOver(replay, leap);
    }
    if (replay.lost) return { time: UNKNOWN, space: NOTHING, errors };
    if (twin?.lost) return { time: NOTHING, space: UNKNOWN, errors };
  }
  const time = widest(local, scaled(overall, 1 / divisorOf(ratio, replay)));
  return { time: norm.relative(time, peak), space: norm.relative(scaled(space, RICHER), peak), errors };
}

/** A replay on another mesh may begin with a jump that the stage did not need. */
function takeFirstJump(replay: Replay): Pausing<void> {
  const [jump] = replay.setup.program.loadSteps;
  replay.enter(jump);
  return replay.reach({ offset: 1, time: jump.end, rule: RULE.line });
}

/** The goals of each of these load steps. */
function goalsOf(
  { trace, restarts, continues, recording: { times, snapshots } }: Stage,
  loadSteps: LoadStep[],
): Goal[][] {
  const lead = +loadSteps[0].jump - +!continues;
  const goals = loadSteps.map(({ end }, i): Goal[] => i < lead ? [{ offset: 1, time: end, rule: RULE.line }] : []);
  const states = new Map(restarts?.map(({ increment, state }) => [TRACE.size * increment, state]));
  const shapes = new Map(snapshots.map(({ step, values }) => [step, values]));
  for (let at = 0, next = 0; at < trace.length; at += TRACE.size) {
    const index = trace[at] + lead, offset = trace[at + TRACE.offset], time = trace[at + TRACE.time];
    if (index < 0) continue;
    const { jump, start } = loadSteps[index];
    while (times[next] < time) next++;
    // The time of a jump stands twice, but for the first.
    const step = jump && times[next + 1] === time ? next + 1 : next;
    const recorded = times[step] === time && (jump ? offset === 1 : time > start);
    const own = { offset, time, rule: trace[at + TRACE.rule] as Rule, restart: states.get(at) };
    goals[index].push(recorded ? { ...own, step, snapshot: shapes.get(step) } : own);
  }
  return goals;
}

/** The goals of a load step, cut after each descent. */
function stretchesOf(goals: Goal[]): Goal[][] {
  const ends = [...goals.flatMap(({ restart }, i) => restart ? i + 1 : []), goals.length];
  return ends.map((end, i) => goals.slice(ends[i - 1] ?? 0, end)).filter(({ length }) => length > 0);
}

/** Steps are doubled, or more if there are many fixed ones, unless much of the time lies in load steps too short for that. */
function chooseRatio(steps: Goal[][], { plan: { start, end, dt } }: Stage, { dynamic, kinked }: Scheme): number {
  const count = steps.reduce((all, goals) => all + goals.length, 0);
  const covers = (least: number) =>
    steps.reduce((all, goals) => all + (goals.length >= least ? goals.at(-1)!.offset : 0), 0) >=
      COVERED * (end - start);
  const fewest = FEWEST_DOUBLED * (dynamic ? 4 : kinked ? 1 / 4 : 1);
  if (count < fewest || !covers(dt === undefined && !dynamic ? 2 : 4)) return 0.5;
  const many = (ratio: number) =>
    dt !== undefined && !dynamic && !kinked && count >= 8 * ratio ** 2 && covers(4 * ratio);
  return [8, 4].find(many) ?? 2;
}

/** Measures how far a replay is from the stage, and from its twin. */
class Comparison {
  readonly #stage: Stage;
  readonly #replay: Replay;
  /** With fibres: for each segment, the largest angle by which its twin has been strained otherwise. */
  readonly errors: number[];
  /** What the error of each stored port counts. That of a free obstacle is relative to its own travel. */
  readonly #weights: number[];
  #count = 0;
  /** With kinks, the largest resultant of the stage. */
  #resultant?: number;

  constructor(stage: Stage, replay: Replay) {
    [this.#stage, this.#replay, this.errors] = [stage, replay, replay.setup.system.grids.map(() => 0)];
    const { recording: { watched, times }, position: { peak } } = stage, free = freeBodiesOf(replay.setup.system.model);
    this.#weights = watched.map((port, column) => {
      if (!free.some((body) => body.port === port)) return 1;
      const travel = (step: number) => norm(vectorAt(this.#portsAt(step), PORT.size * column + PORT.displacement));
      return peak.displacement / times.reduce((most, _, step) => Math.max(most, travel(step)), peak.displacement) || 0;
    });
  }

  /** Whether the whole shapes are to be compared at this goal. */
  due(ratio: number, last: boolean): boolean {
    const { snapshots } = this.#stage.recording;
    return this.#count++ % Math.ceil(snapshots.length / Math.max(1, ratio) / SHAPES) === 0 || last;
  }

  fromStage({ step, snapshot }: Goal, whole: boolean): Magnitudes {
    if (step === undefined) return NOTHING;
    const replay = this.#replay, ports = replay.ports(), { peak } = this.#stage.position;
    const found = this.#apart(ports, this.#portsAt(step), whole ? snapshot : undefined);
    if (!replay.scheme.touches) return found;
    const own = this.#resultantsOf(ports, contactOf(replay.setup.system)!.totals());
    const recorded = (step: number) => this.#resultantsOf(this.#portsAt(step), this.#stage.contacts![step]);
    this.#resultant ??= this.#stage.contacts!.reduce(
      (most, _, i) => Math.max(most, largestBlend([recorded(i)], [1])),
      0,
    );
    const force = largestBlend([own, recorded(step)], [1, -1]);
    return { ...found, force: force * replay.setup.norm.leverOf(peak, this.#resultant) };
  }

  fromTwin(twin: Replay, whole: boolean): Magnitudes {
    const { setup } = this.#replay, snapshot = whole ? twin.snapshotOn(setup) : undefined;
    if (snapshot && hasFronts(this.#stage.plan)) this.#blame(snapshot);
    const found = this.#apart(this.#replay.ports(), twin.ports(), snapshot);
    return this.#replay.scheme.touches ? { ...found, force: 0 } : found;
  }

  #blame(other: Float64Array): void {
    const { system: { patches, model: { layout: { size } } }, snapshots: { layout: { offsets } } } = this.#replay.setup;
    patches.forEach(({ grid: { metric, space }, section: { strain } }, patch) => {
      let angle = 0;
      for (let i = 0, at = offsets[patch] + HEADER.size + POINT.strain; i < space.size; i++, at += POINT.size) {
        const gap = (k: number) => other[at + k] - strain[6 * i + k];
        angle += metric[METRIC * i + WEIGHT] * Math.hypot(gap(0) / size, gap(3), gap(4), gap(5));
      }
      this.errors[patch] = Math.max(this.errors[patch], angle);
    });
  }

  #apart(ports: Float64Array, others: Float64Array, snapshot?: Float64Array): Magnitudes {
    const { setup } = this.#replay, { snapshots, norm } = setup, { plan } = this.#stage;
    if (hasFronts(plan) && setup.system.model.floats && !plan.inertia && !hasFriction(plan.contact)) {
      const own = snapshots.partial();
      return snapshot ? norm.ofBlend([own, fittedTo(own, snapshot, setup)], [1, -1]) : NOTHING;
    }
    let displacement = 0;
    for (let at = PORT.displacement; at < ports.length; at += PORT.size) {
      const gap = (k: number) => ports[at + k] - others[at + k];
      displacement = Math.max(displacement, this.#weights[at / PORT.size] * Math.hypot(gap(0), gap(1), gap(2)));
    }
    return widest(
      { ...NOTHING, displacement },
      snapshot ? norm.ofBlend([snapshots.partial(), snapshot], [1, -1]) : NOTHING,
    );
  }

  #portsAt(step: number): Float64Array {
    const { series, watched } = this.#stage.recording, width = PORT.size * watched.length;
    return series.subarray(step * width, (step + 1) * width);
  }

  #resultantsOf(ports: Float64Array, totals: Float64Array): Float64Array {
    const { plan, layout } = this.#stage;
    return resultantsOf(ports, totals, plan.contact!.obstacles.length, layout.size);
  }
}
