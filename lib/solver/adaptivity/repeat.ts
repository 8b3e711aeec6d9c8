/**
 * Solves a stage like an earlier one of a slightly different model: on its meshes, through its increments, and with no
 * error estimate. Nothing is chosen anew, so the answer is a smooth function of the model, and can be differenced.
 */
import type { Layout } from "../../model/layout/layout.ts";
import type { Problem } from "../assembly/system.ts";
import { type Mesh, pointsOf } from "../elements/data/discretisation.ts";
import { noWork } from "../newton/tangent.ts";
import { Incrementation } from "../stepping/incrementation.ts";
import { march } from "../stepping/march.ts";
import { setUp } from "../stepping/setup.ts";
import { type Plan, RULE, type Rule, type Stage } from "../stepping/stage.ts";
import { discretise } from "./discretise.ts";
import { freshStage, type Job } from "./pass.ts";

/** An increment: where it ends, as a share of its load step, and whether its strain was a parabola. */
type Increment = [share: number, rule: Rule];

/** How a stage was discretised, as plain JSON. */
export interface Pattern {
  topology: string;
  meshes: Mesh[];
  loadSteps: { jump: boolean; increments: Increment[] }[];
  /** The snapshot after the jump with which the stage begins, if Newton's method is to start from there. */
  guess?: number[];
}

const topologyOf = ({ segments, ports }: Layout): string =>
  JSON.stringify([segments.map(({ beam, a, b, ceiling }) => [beam, a, b, +(ceiling !== undefined)]), ports.length]);

/** The answer with contact, yield or a field of temperature is no smooth function of the model, and one with inertia needs its replay to be trusted. */
const repeatable = ({ contact, inertia, fibres, thermal }: Plan) => !contact && !inertia && !fibres && !thermal;

/** The pattern of a finished stage. One that lost its stability has none: where it did so is found only roughly. */
export function patternOf({ layout, meshes, trace, plan, recording, continues, instabilities }: Stage): Pattern | void {
  if (instabilities.length > 0 || !repeatable(plan)) return;
  const rows = Array.from({ length: trace.length / 4 }, (_, i) => trace.slice(4 * i, 4 * i + 4));
  let began = plan.start;
  const loadSteps = [...Map.groupBy(rows, ([loadStep]) => loadStep).values()].map((own) => {
    const [, length, end] = own.at(-1)!, jump = end === began;
    began = end;
    return { jump, increments: own.map(([, offset, , rule]): Increment => [offset / length, rule as Rule]) };
  });
  const guess = continues ? undefined : Array.from(recording.snapshots[0].values);
  return { topology: topologyOf(layout), meshes, loadSteps, ...guess && { guess } };
}

/** Gives the finished stage, or nothing if the model does not fit the pattern, cannot keep to it, or is stopped. */
export function* repeatStage(job: Job, pattern: Pattern): Generator<undefined, Stage | undefined> {
  if (job.unfinished || !repeatable(job.plan)) return;
  const { model } = discretise("simulate", job.beams, job.plan, job.previous);
  if (topologyOf(model.layout) !== pattern.topology) return;
  return yield* follow(job, { ...model, meshes: pattern.meshes }, pattern);
}

function* follow(job: Job, model: Problem, pattern: Pattern): Generator<undefined, Stage | undefined> {
  const { beams, plan, previous } = job, setup = setUp(beams, model, plan, previous), { loadSteps } = setup.program;
  if (loadSteps.length !== pattern.loadSteps.length) return;
  if (loadSteps.some(({ jump }, i) => jump !== pattern.loadSteps[i].jump)) return;
  const remembers = setup.system.interactions.some(({ state }) => state !== undefined);
  const shared = { tolerance: plan.accuracy, economy: 0, work: { ...noWork(), passes: 1, seconds: 0 }, warnings: [] };
  const stage = freshStage(setup, plan, shared, previous), { position } = stage;
  const guessed = pattern.guess !== undefined && !remembers && setup.snapshots.pose(Float64Array.from(pattern.guess));
  // The increment of the pattern that is being tried, and the load step in which the pattern was left.
  let aim: { loadStep: number; offset: number } | undefined, left = -1;
  function prescribe() {
    const { loadStep, offset } = position, { jump, length } = loadSteps[loadStep];
    const follows = loadStep !== left && (jump || plan.dt === undefined);
    const increments: Increment[] = guessed && loadStep === 0
      ? [[1, RULE.line]]
      : pattern.loadSteps[loadStep].increments;
    const next = follows ? increments.find(([share]) => share * length > offset * (1 + 1e-9)) : undefined;
    aim = next && { loadStep, offset: next[0] * length };
    return next && { size: aim!.offset - offset, rule: next[1] };
  }
  const incrementation = new Incrementation(setup, stage, { prescribe });
  for (const between of march(incrementation)) {
    if (job.stopped() || stage.instabilities.length > 0) return;
    yield;
    if (!between || !aim || position.loadStep > aim.loadStep || position.offset >= aim.offset * (1 - 1e-9)) continue;
    if (guessed && aim.loadStep === 0) return yield* follow(job, model, { ...pattern, guess: undefined });
    // Only friction and the like remember the way through a jump.
    if (!loadSteps[aim.loadStep].jump || remembers) return;
    left = aim.loadStep;
  }
  return incrementation.failure ? undefined : incrementation.halt();
}

/** The work of a pattern: its points times its increments. */
export function sizeOf({ meshes, loadSteps }: Pattern): number {
  const points = meshes.reduce((sum, mesh) => sum + pointsOf(mesh), 0);
  return points * loadSteps.reduce((sum, { increments }) => sum + increments.length, 0);
}

/** A pattern with about a third of the time steps and, if it may `remesh`, a third of the spans. */
export function coarsened({ topology, meshes, loadSteps, guess }: Pattern, remesh: boolean): Pattern {
  const fewer = ({ degree, knots }: Mesh): Mesh => ({
    degree: Math.min(degree, 5),
    knots: typeof knots === "number" ? Math.ceil(knots / 3) : knots.filter((_, i) => i % 3 === 1),
  });
  return {
    topology,
    meshes: remesh ? meshes.map(fewer) : meshes,
    loadSteps: loadSteps.map(({ jump, increments }) => ({ jump, increments: jump ? increments : thinned(increments) })),
    ...guess && !remesh && { guess },
  };
}

/** Every third increment. As in any run, none but the last goes more than half of the way that is left. */
function thinned(increments: Increment[]): Increment[] {
  let from = 0, passed = 0;
  return increments.filter(([share], i) => {
    const next = increments[i + 1]?.[0], fits = next === 1 || next - from <= (1 - from) / 2;
    if (++passed < 3 && fits) return false;
    [from, passed] = [share, 0];
    return true;
  });
}
