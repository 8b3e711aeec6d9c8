/**
 * How much a run spends on `accuracy`. A small model is solved with a wide margin, which costs nothing. A large one aims
 * at what was asked, and learns its mesh from a cheap pilot run, so that it is solved once.
 */
import type { Problem } from "../assembly/system.ts";
import { pointsOf } from "../elements/data/discretisation.ts";
import type { LoadProgram, LoadStep } from "../stepping/load-steps.ts";
import type { Plan, Stage } from "../stepping/stage.ts";
import { FEW_SEGMENTS } from "./mesh.ts";
import type { SpaceError } from "./space-error.ts";

export interface Effort {
  frugal: boolean;
  /** The local error allowed in an adaptive increment. */
  tolerance: number;
}

/** From this many points times load steps on, a model is large. */
const LARGE = 3000;

/** From this many patches on, their factors take hundreds of megabytes. */
const HUGE = 20000;

/** The local error allowed in a pilot run. */
export const PILOT_TOLERANCE = 0.06;

export function effortFor(
  { meshes }: Problem,
  { conditions, temperature, start, end, accuracy, follows }: Plan,
): Effort {
  const histories = new Set(
    [...conditions.supports, ...conditions.loads, ...conditions.distributed].map(({ history }) => history),
  );
  const corners = [...histories.add(temperature)].map((own) =>
    own?.corners.filter((t) => t > start && t < end).length ?? 0
  );
  const points = meshes.reduce((sum, mesh) => sum + pointsOf(mesh), 0);
  const frugal = points * (1 + corners.reduce((a, b) => Math.max(a, b))) * (follows ? 10 : 1) >= LARGE;
  // An increment's error is how far it lies from a parabola through those before it. Between them it is 16 times less.
  return { frugal, tolerance: Math.max(0.4 * accuracy, frugal ? Math.min(8 * accuracy, 2e-3) : 0) };
}

/**
 * How many load steps a pilot run takes: until every history has had its peak, and on while they hold. What heat
 * does later cannot be foreseen.
 */
export function pilotLoadSteps({ loadSteps, amplitudes }: LoadProgram, { temperature }: Plan): number {
  if (temperature) return loadSteps.length;
  const peaked = ({ end, jump }: LoadStep, i: number) =>
    (jump || !loadSteps[i + 1]?.jump) && amplitudes.every((own) => own.headroom(end) < 1.05);
  const holds = ({ start, end }: LoadStep) => amplitudes.every((own) => own.at(start, true) === own.at(end, false));
  let count = loadSteps.findIndex(peaked) + 1 || loadSteps.length;
  while (count < loadSteps.length && !loadSteps[count].jump && holds(loadSteps[count])) count++;
  return count;
}

/** A lattice that fills the memory is solved with rough factors, unless it must tell neutral modes from unstable ones. */
export function thrifty(model: Problem, { follows }: Plan): Problem {
  return model.meshes.length >= HUGE && !follows ? { ...model, rough: true } : model;
}

/**
 * The error of a stage's mesh, as a guide to the next. Where a few beams buckle, or a net snaps again and again, others
 * may bend on another mesh, so each that bends at all counts as nearly the worst. A symmetric mesh then stays so.
 */
export function forecast(space: SpaceError, { instabilities, meshes }: Stage): SpaceError {
  const followed = instabilities.filter(({ snap }) => snap);
  const fickle = meshes.length > FEW_SEGMENTS
    ? followed.length >= 3
    : followed.some(({ kind }) => kind !== "limit point");
  if (!space.indicators || !fickle) return space;
  const own = space.indicators.map((spans) => Math.max(...spans));
  const high = own.toSorted((a, b) => b - a)[Math.floor(own.length / 20)];
  const indicators = space.indicators.map((spans, i) =>
    own[i] < 1e-6 * high ? spans : spans.map(() => Math.max(own[i], high))
  );
  return { ...space, indicators };
}

/**
 * One span serves a strut that bends a little. One that may buckle starts with more, which saves a pass. So does one
 * degree more, in a large model that is loaded at once and so has no pilot.
 */
export function withMargin(model: Problem, { follows, start, end }: Plan, frugal: boolean): Problem {
  if (!follows && !(frugal && end === start)) return model;
  const { beams, layout: { segments } } = model;
  const meshes = model.meshes.map((mesh, i) => {
    const { points, degree } = beams[segments[i].beam];
    if (mesh.knots !== 1 || points !== undefined) return mesh;
    return follows ? { degree: degree ?? 8, knots: 3 } : { degree: degree ?? 7, knots: 1 };
  });
  return { ...model, meshes };
}
