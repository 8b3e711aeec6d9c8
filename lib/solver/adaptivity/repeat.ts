/**
 * Solves a stage like an earlier one of a slightly different model: on its meshes, through its increments, and with no
 * error estimate. Nothing is chosen anew, so the answer is a smooth function of the model, and can be differenced.
 */
import type { Layout } from "../../model/layout/layout.ts";
import type { Problem } from "../assembly/system.ts";
import { type Mesh, pointsOf } from "../elements/data/discretisation.ts";
import { Incrementation } from "../stepping/incrementation.ts";
import { setUp } from "../stepping/setup.ts";
import { NO_STEPS, type Plan, type Stage } from "../stepping/stage.ts";
import { discretise } from "./discretise.ts";
import { freshStage, type Job } from "./run.ts";

/** An increment: where it ends, as a share of its load step, and whether its strain was a parabola. */
type Increment = [share: number, curved: boolean];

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

/** Contact and inertia take their steps in ways of their own. */
const repeatable = ({ contact, inertia }: Plan) => !contact && !inertia;

/** The pattern of a finished stage. One that lost its stability has none: where it did so is found only roughly. */
export function patternOf({ layout, meshes, trace, plan, recording, continues, instabilities }: Stage): Pattern | void {
  if (instabilities.length > 0 || !repeatable(plan)) return;
  const rows = Array.from({ length: trace.length / 4 }, (_, i) => trace.slice(4 * i, 4 * i + 4));
  let began = plan.start;
  const loadSteps = [...Map.groupBy(rows, ([loadStep]) => loadStep).values()].map((own) => {
    const [, length, end] = own.at(-1)!, jump = end === began;
    began = end;
    return { jump, increments: own.map(([, offset, , curved]): Increment => [offset / length, curved === 1]) };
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
  const work = { iterations: 0, factorisations: 0, cutbacks: 0, passes: 1, seconds: 0 };
  const stage = freshStage(setup, plan, { tolerance: plan.accuracy, work, warnings: [] }, previous),
    { position } = stage;
  const guessed = pattern.guess !== undefined && !remembers && setup.snapshots.pose(Float64Array.from(pattern.guess));
  const incrementation = new Incrementation(setup, stage);
  if (guessed) {
    incrementation.step(false);
    if (position.loadStep === 0) return yield* follow(job, model, { ...pattern, guess: undefined });
  }
  for (let i = position.loadStep; i < loadSteps.length; i++) {
    const { jump, length } = loadSteps[i];
    for (const [share, steady] of jump || plan.dt === undefined ? pattern.loadSteps[i].increments : []) {
      if (job.stopped()) return;
      const offset = share * length;
      position.size = offset - position.offset;
      // With no earlier steps to be judged by, a step stands.
      if (!jump) position.recent = { ...NO_STEPS, steady };
      incrementation.step(false);
      yield;
      if (position.loadStep > i) break;
      if (Math.abs(position.offset - offset) <= 1e-9 * offset) continue;
      // Only friction and the like remember the way through a jump.
      if (jump && !remembers) break;
      return;
    }
    for (; position.loadStep === i && !incrementation.done; yield) {
      if (job.stopped()) return;
      incrementation.step(false);
    }
    if (incrementation.failure || stage.instabilities.length > 0) return;
  }
  return stage.instabilities.length > 0 ? undefined : incrementation.halt();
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
