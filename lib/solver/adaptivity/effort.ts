/**
 * How much a run spends on `accuracy`. A small model is solved with a wide margin, which costs nothing. A large one aims
 * at what was asked, and learns its mesh from a cheap pilot run, so that it is solved once.
 */
import type { Problem } from "../assembly/system.ts";
import { hasFronts, pointsOf } from "../elements/data/discretisation.ts";
import type { LoadProgram, LoadStep } from "../stepping/load-steps.ts";
import { byEconomy, inSubsteps } from "../stepping/scheme.ts";
import type { Plan, Stage } from "../stepping/stage.ts";
import { FEW_SEGMENTS } from "./mesh.ts";
import type { SpaceError } from "./space-error.ts";

/** Up to this many points times load steps a model is small, and from the next on it is large. */
const SMALL = 1000, LARGE = 3000;

/** Following snaps takes about this many times the steps. */
const SNAP_COST = 10;

/** From this many patches on, their factors take hundreds of megabytes. */
const HUGE = 20000;

/**
 * A step's tolerance over `accuracy`. The error between two steps is a fortieth of a cubic's, and a sixth of a line's
 * across the kinks of contact. With inertia and contact it starts at 1, and learns from its first pass.
 */
const CAREFUL = 0.4, ECONOMICAL = 8, KINKED = 3;

/** No large run's tolerance is above this, at which its steps would begin to fail. The next leaves 15 steps a period. */
const LOOSEST = 2e-3, LOOSEST_MOTION = 0.03;

/**
 * The loads are at their worst within this factor of their peak. An indicator below this share of the high ones is
 * noise.
 */
const NEAR_PEAK = 1.05, IDLE = 1e-6;

/** A further pass may go down to this share of the scaled steps. It looks at so many, as its motion may be a little early or late. */
const FLOOR_SHARE = 0.7, NEIGHBOURS = [-2, -1, 0, 1, 2];

/** A pilot is not worth finishing once it has met so many snaps, and nothing has turned by this angle. */
const MANY_SNAPS = 3, SMALL_TURN = 0.5;

export function effortFor({ meshes, apart }: Problem, plan: Plan): Pick<Stage, "tolerance" | "economy"> {
  const { conditions: { supports, loads, distributed, actuation = [] }, temperature, start, end, accuracy, follows } =
    plan;
  if (inSubsteps({ apart }, plan)) {
    return { tolerance: Math.min(ECONOMICAL * accuracy, LOOSEST_MOTION), economy: 1 };
  }
  if (plan.inertia) return { tolerance: accuracy, economy: 1 };
  if ((plan.contact && !apart) || plan.fibres) return { tolerance: KINKED * accuracy, economy: 1 };
  const histories = new Set([...supports, ...loads, ...distributed, ...actuation].map(({ history }) => history)).add(
    temperature,
  );
  const corners = [...histories].map((own) => own?.corners.filter((t) => t > start && t < end).length ?? 0);
  const points = meshes.reduce((sum, mesh) => sum + pointsOf(mesh), 0);
  const size = points * (1 + corners.reduce((a, b) => Math.max(a, b))) * (follows ? SNAP_COST : 1);
  const economy = Math.max(0, Math.min(1, Math.log(size / SMALL) / Math.log(LARGE / SMALL)));
  const careful = CAREFUL * accuracy, economical = Math.max(careful, Math.min(ECONOMICAL * accuracy, LOOSEST));
  return { tolerance: byEconomy(economy, careful, economical), economy };
}

/**
 * How many load steps a pilot run takes: until every history has had its peak, and on while they hold. What heat,
 * inertia or yield does later cannot be foreseen.
 */
export function pilotLoadSteps(
  { loadSteps, amplitudes }: LoadProgram,
  { temperature, thermal, inertia, fibres }: Plan,
): number {
  if (temperature || thermal || inertia || fibres) return loadSteps.length;
  const peaked = ({ end, jump }: LoadStep, i: number) =>
    (jump || !loadSteps[i + 1]?.jump) && amplitudes.every((own) => own.headroom(end) < NEAR_PEAK);
  const holds = ({ start, end }: LoadStep) => amplitudes.every((own) => own.at(start, true) === own.at(end, false));
  let count = loadSteps.findIndex(peaked) + 1 || loadSteps.length;
  while (count < loadSteps.length && !loadSteps[count].jump && holds(loadSteps[count])) count++;
  return count;
}

/** Whether a pilot had better end. Its snaps cost what those of a pass do, and the first mesh serves for such small turns. */
export const savesNothing = ({ instabilities, position: { peak }, plan }: Stage): boolean =>
  !hasFronts(plan) && peak.rotation < SMALL_TURN &&
  instabilities.filter(({ kind }) => kind === "limit point").length >= MANY_SNAPS;

/** A lattice that fills the memory is solved with rough factors, unless it must tell neutral modes from unstable ones. */
export function thrifty(model: Problem, { follows, inertia, contact, fibres }: Plan): Problem {
  const smooth = !inertia && !fibres && (!contact || model.apart);
  return model.meshes.length >= HUGE && smooth && !follows ? { ...model, rough: true } : model;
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
    own[i] < IDLE * high ? spans : spans.map(() => Math.max(own[i], high))
  );
  return { ...space, indicators };
}

/**
 * One span serves a strut that bends a little. One that may buckle starts with more, which saves a pass. So does one
 * degree more, in a large model that is loaded at once and so has no pilot.
 */
export function withMargin(model: Problem, { follows, start, end }: Plan, economy: number): Problem {
  if (!follows && !(economy === 1 && end === start)) return model;
  const { beams, layout: { segments } } = model;
  const meshes = model.meshes.map((mesh, i) => {
    const { points, degree } = beams[segments[i].beam];
    if (mesh.knots !== 1 || points !== undefined || segments[i].joint) return mesh;
    return follows ? { degree: degree ?? 8, knots: 3 } : { degree: degree ?? 7, knots: 1 };
  });
  return { ...model, meshes };
}

/**
 * The shortest Runge–Kutta step of a further pass, by time: the last pass's steps, scaled for the new `tolerance`. A tighter
 * tolerance alone would also follow ever smaller waves, whose amplitude is far below `accuracy`, at many times the steps.
 */
export function stepFloor(last: Stage, tolerance: number): (time: number) => number {
  const { times } = last.recording, share = FLOOR_SHARE * (tolerance / last.tolerance) ** (1 / 4);
  const sizeAt = (step: number) => times[step] - times[step - 1] || Infinity;
  let step = 1;
  return (time) => {
    while (step > 1 && times[step - 1] >= time) step--;
    while (step < times.length - 1 && times[step] < time) step++;
    const least = Math.min(...NEIGHBOURS.map((k) => sizeAt(step + k)));
    return least < Infinity ? share * least : 0;
  };
}
