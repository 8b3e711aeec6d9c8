/** Runs a model again on better meshes, and with shorter steps, until it meets its accuracy. */
import { brief } from "../../math/check.ts";
import type { BeamList } from "../../model/conditions/places.ts";
import { type Magnitudes, NOTHING, widest, worst } from "../assembly/norm.ts";
import type { Problem } from "../assembly/system.ts";
import { type Discretisation, type Mesh, pointsOf, spansOf } from "../elements/data/discretisation.ts";
import { formulationOf } from "../elements/registry.ts";
import { MAX_POINTS } from "../limits.ts";
import type { ErrorEstimate } from "../stepping/stage.ts";
import { enriched, raised, refined } from "./mesh.ts";
import type { SpaceError } from "./space-error.ts";

/** What one pass over the model gave. */
export interface Pass<T> {
  value: T;
  /** If it could not go on: how far it came, as any measure that rises along the run. */
  stalledAt?: number;
  /** Missing if it stalled or was stopped. The steps themselves bound the error `between` them. */
  errors?: { space: SpaceError; time: Magnitudes; between?: Magnitudes };
  /** Whether it was stopped before its end. */
  cutShort?: boolean;
  /** Whether it crept on along an unstable branch, where the least error grows. */
  unstable?: boolean;
  /** Whether the error of its mesh, however small, may have hidden a bifurcation. */
  suspect?: boolean;
}

export interface Refinement<Y, T> {
  beams: BeamList;
  model: Problem;
  accuracy: number;
  /** Whether the mesh may change at all, and whether the steps may. */
  remesh: boolean;
  restep: boolean;
  /** Whether rotations and forces may use their whole allowance, which is twice `accuracy`. */
  frugal?: boolean;
  /** Whether it goes through snaps. Each pass is then dear, and may bend other struts, so it refines generously. */
  snaps?: boolean;
  /** Finds the error of a mesh at far less cost than a pass. */
  pilot?: (model: Problem) => Generator<Y, SpaceError | undefined>;
  /** Runs the model. `strictness` scales the error allowed in a step. */
  pass: (model: Problem, strictness: number) => Generator<Y, Pass<T>>;
}

export interface Refined<T> {
  value: T;
  passes: number;
  estimate?: ErrorEstimate;
  warnings: string[];
  /** Whether a stop cut the last pass short, so that this is the whole pass before it. */
  earlier?: boolean;
}

const MOST_PASSES = 12;

/** A sharp turn that outlasts this many finer meshes comes from the model. */
const MOST_SUSPICIONS = 2;

/** With this error, a run on an unstable branch has left it. Shorter steps only make it do so sooner. */
const ASTRAY = 0.1;

/** The share of `accuracy` that the mesh may use. The steps get the rest. */
export const SHARE = 0.5;

/** The error of a mesh over what it may have. */
export function excessOf({ displacement, rotation, force }: Magnitudes, accuracy: number, frugal = false): number {
  return Math.max(displacement, Math.max(rotation, force) / (frugal ? 3 : 1)) / (SHARE * accuracy);
}

export function* refine<Y, T>(job: Refinement<Y, T>): Generator<Y, Refined<T>> {
  const { accuracy } = job, { beams, layout } = job.model;
  const free = layout.segments.map(({ beam }) => job.remesh && beams[beam].points === undefined);
  let { model } = job, strictness = 1, stalledBefore: number | undefined, best = Infinity, idle = 0;
  let whole: Omit<Refined<T>, "passes"> | undefined;
  const allowed = SHARE * accuracy, excess = (error: Magnitudes) => excessOf(error, accuracy, job.frugal);
  const margin = job.snaps ? 10 : 1;
  const doubled = (meshes: readonly Mesh[]) => meshes.map((mesh, i) => free[i] ? enriched(mesh, 2, 0) : mesh);
  let pilots = 0, suspicions = 0;
  // A mesh that is far off tells too little of the one that is needed, so the next is tried by a pilot again.
  for (let far = free.includes(true); far && job.pilot && pilots < 4; pilots++) {
    const space = yield* job.pilot(model);
    far = space !== undefined && excess(space.error) > (job.snaps ? 1000 : 50);
    if (!space || excess(space.error) <= 0.8) continue;
    const meshes = remeshed(model, free, space, margin * excess(space.error));
    if (meshes.reduce((sum, mesh) => sum + pointsOf(mesh), 0) <= MAX_POINTS) model = { ...model, meshes };
  }
  for (let passes = 1 + pilots;; passes++) {
    const { value, stalledAt, errors, cutShort, unstable, suspect } = yield* job.pass(model, strictness);
    if (cutShort && whole) return { ...whole, passes };
    const estimate = errors && estimateOf(errors.space.error, widest(errors.time, errors.between ?? NOTHING));
    if (errors) whole = { value, estimate, warnings: [], earlier: true };
    let meshes = model.meshes, tighter = strictness;
    if (stalledAt !== undefined) {
      // A coarse mesh can stall where the structure does not. A real limit stays where it is on a finer one.
      const real = stalledBefore !== undefined && Math.abs(stalledAt - stalledBefore) <= 1e-3 * stalledAt;
      if (!real && passes <= 6 + pilots) meshes = doubled(meshes);
      stalledBefore = stalledAt;
    } else if (errors && !(job.frugal && suffices(estimateOf(errors.space.error, errors.time), accuracy))) {
      const { space, time } = errors, error = Math.max(worst(space.error), worst(time));
      // Passes that gain nothing end the search: sooner when the error may be round-off.
      idle = error > 0.7 * best ? idle + (error < 1e-6 ? 1.5 : 1) : 0;
      if (unstable && idle > 0 && error > ASTRAY) return { value, passes, estimate, warnings: [strayWarning(error)] };
      best = Math.min(best, error);
      if (excess(space.error) > 1) meshes = remeshed(model, free, space, margin * excess(space.error));
      if (suspect && suspicions++ < MOST_SUSPICIONS) meshes = doubled(meshes);

      const left = accuracy - Math.min(allowed, worst(space.error));
      const late = Math.max(time.displacement, time.rotation / (job.frugal ? 2 : 1), time.force / 2);
      if (job.restep && late > left) tighter *= Math.max(0.02, (0.6 * left / late) ** (job.frugal ? 2 : 1.5));
    }
    const changed = tighter !== strictness || meshes.some((mesh, i) => mesh !== model.meshes[i]);
    const affordable = meshes.reduce((sum, mesh) => sum + pointsOf(mesh), 0) <= MAX_POINTS && tighter > 1e-6;
    if (!changed || !affordable || passes === MOST_PASSES + pilots || idle >= 3) {
      if (!errors) return { value, passes, warnings: [] };
      const warnings = [meshWarning(job, model, free, errors.space), stepWarning(job, errors.time)];
      return { value, passes, estimate, warnings: warnings.flat() };
    }
    model = { ...model, meshes };
    strictness = tighter;
  }
}

/** Whether both errors together are small enough, however they share that. */
function suffices({ total, rotations, forces }: ErrorEstimate, accuracy: number): boolean {
  return Math.max(total, rotations / 2, forces / 2) <= 0.9 * accuracy;
}

function remeshed(
  { meshes, beams, layout: { segments } }: Problem,
  free: boolean[],
  { indicators }: SpaceError,
  excess: number,
): Mesh[] {
  const most = (own: boolean) => indicators!.reduce((a, spans, i) => free[i] === own ? Math.max(a, ...spans) : a, 0);
  // A fixed mesh that is most to blame limits what refining the others can gain.
  const limit = Math.max(Math.max(most(true), most(false)) * 0.3 / excess, most(false));
  return meshes.map((mesh, i) => {
    const mayRise = mesh.knots === 1 && beams[segments[i].beam].degree === undefined;
    return free[i] ? (mayRise ? raised : refined)(mesh, indicators![i], limit) : mesh;
  });
}

export function estimateOf(space: Magnitudes, time: Magnitudes = NOTHING): ErrorEstimate {
  return {
    space: space.displacement,
    time: time.displacement,
    total: space.displacement + time.displacement,
    rotations: space.rotation + time.rotation,
    forces: space.force + time.force,
  };
}

const inWords = (error: number) =>
  error >= 1 ? "as large as they are" : `about ${error.toExponential(1)} of their peak`;

/** What misses the accuracy, in words. Rotations and forces, being derivatives, are allowed twice as much. */
function shortfall(error: Magnitudes, accuracy: number): { words: string; excess: number } | undefined {
  const [name, value, allowed] = error.displacement > accuracy
    ? ["displacements", error.displacement, accuracy]
    : error.rotation > error.force
    ? ["rotations", error.rotation, 2 * accuracy]
    : ["strains and internal forces", error.force, 2 * accuracy];
  if (value <= allowed) return;
  return {
    words: `the error in ${name} is ${inWords(value)}, and \`accuracy\` is ${accuracy}`,
    excess: value / allowed,
  };
}

function strayWarning(error: number): string {
  return `Past the loss of stability creep makes the least error grow, so no mesh or step meets \`accuracy\`: the ` +
    `error in the results is ${inWords(error)}. Give \`instability: "follow"\`, or the part's real imperfection.`;
}

function meshWarning<Y, T>(job: Refinement<Y, T>, model: Discretisation, free: boolean[], space: SpaceError): string[] {
  const missed = shortfall(space.error, job.accuracy);
  if (!missed) return [];
  const { segments } = model.layout, shares = space.indicators!.map((spans) => Math.max(...spans));
  const order = shares.map((_, i) => i).sort((a, b) => shares[b] - shares[a]), first = order[0];
  const guilty = [...new Set(order.filter((i) => shares[i] >= 0.3 * shares[first]).map((i) => segments[i].beam))];
  const beam = model.beams[segments[first].beam], mesh = model.meshes[first];
  const spans = beam.points === undefined ? spansOf(mesh) : beam.points - mesh.degree;
  const points = Math.ceil(Math.max(spans + 2, 1.3 * spans * missed.excess ** (1 / mesh.degree))) + mesh.degree;
  const mend = free[first]
    ? "Refining it further did not help: ask for less `accuracy`, raise `degree`, or keep clear of a critical load"
    : beam.points === undefined
    ? "The displacement formulation keeps the mesh of the first stage: give `points` there"
    : `Leave \`points\` out so that the knots are chosen for you, or try points: ${points}` +
      (mesh.degree < 6 ? " or a higher `degree`" : "");
  const locking = formulationOf(model.physics).locks ? ', or use formulation: "mixed", which does not lock' : "";
  return [`The mesh of ${job.beams.labels(guilty)} is too coarse: ${missed.words}. ${mend}${locking}.`];
}

function stepWarning<Y, T>({ accuracy, restep }: Refinement<Y, T>, time: Magnitudes): string[] {
  const missed = shortfall(time, accuracy);
  if (!missed) return [];
  const mend = restep
    ? "Shortening them further did not help: ask for less `accuracy`"
    : `Leave \`dt\` out so that they are chosen for you, or divide it by ${
      brief(Math.ceil(1.5 * Math.sqrt(missed.excess)))
    }`;
  return [`The time steps are too long: ${missed.words}. ${mend}.`];
}
