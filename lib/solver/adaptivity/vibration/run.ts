/** Finds modes and steady responses, on better meshes until they meet their accuracy. */
import { type ComplexVector, minus, modulus } from "../../../math/complex.ts";
import { vectorAt } from "../../../math/vector.ts";
import { hasMass } from "../../../model/beam.ts";
import { NOTHING } from "../../assembly/norm.ts";
import type { Problem } from "../../assembly/system.ts";
import { spansOf } from "../../elements/data/discretisation.ts";
import { Field } from "../../elements/data/field.ts";
import { POINT } from "../../elements/data/snapshot.ts";
import { surelyStable } from "../../stability/second-variation.ts";
import { type Steady, steadyResponses } from "../../linear/vibration/harmonic.ts";
import { LEAST } from "../../linear/vibration/linearised.ts";
import { findModes, type FoundModes, type Mode, type ModeSearch, rising } from "../../linear/vibration/modes.ts";
import { complexModulus } from "../../linear/vibration/moduli.ts";
import { setUp } from "../../stepping/setup.ts";
import { discretise } from "../discretise.ts";
import { onMeshes } from "../makers.ts";
import { FIXED, ofMesh, refine } from "../refine.ts";
import { loadPointsIn, withMoreLoadPoints } from "../short-patches.ts";
import { countFreeMotions, type Equilibrium, equilibriumOf, type Vibrating } from "./equilibrium.ts";
import { checkWaves, DEGREE, phaseOf, remeshed, resolving, richer, waveError } from "./waves.ts";

/** Bounds on the passes. Those of a response begin on a mesh that already carries its waves. */
const MOST_PASSES = { modes: 8, response: 4, waves: 12 };

/** A resonance magnifies the error of its frequency by the quality factor, which is taken to be this. */
const QUALITY = 100;

/** The frequencies at which the mesh of a response is checked, each for the price of a solve. */
const CHECKED = 5;

/** How something was found, and its estimated relative error. */
export interface Vibrations {
  equilibrium: Equilibrium;
  error: number;
  passes: number;
  warnings: string[];
}

/**
 * A patch is condensed with its ends held, which is singular if it then has a neutral mode, as a buckled round bar has.
 * Its pieces have none, so it is cut. At the golden section no piece of a coil is a whole number of turns.
 */
const CUT = 0.382;

function firstModel(job: Vibrating): { model: Problem; warnings: string[] } {
  const { verb, beams, plan, previous } = job;
  let { model, warnings } = discretise(verb, beams, plan, previous);
  const stressed = previous ? setUp(beams, model, plan, previous).system.patches : [];
  const places = stressed.filter((patch) => !surelyStable(patch)).map(({ grid: { beam, segment } }) => {
    const fraction = segment.from + CUT * (segment.to - segment.from);
    return { beam: segment.beam, fraction, position: beam.axis.point(fraction) };
  });
  if (places.length > 0) {
    ({ model } = discretise(verb, beams, { ...plan, places: [...plan.places ?? [], ...places] }, previous));
  }
  return { model: remeshed(job, model, model.meshes.map((mesh) => resolving(mesh, 0, 1))), warnings };
}

/** The phase over each patch of the shortest wave at an angular frequency. */
function phasesAt({ setup: { system } }: Equilibrium, omega: number, temperature?: number): number[] {
  return system.patches.map((patch) => {
    const softer = patch.section.layers.map(({ step: { material }, modulus: own }) =>
      own / modulus(complexModulus(material, { re: 0, im: omega || Number.MIN_VALUE }, temperature))
    );
    return phaseOf(patch, omega, Math.min(1 / LEAST.modulus, ...softer));
  });
}

/**
 * The most by which a root differs from the nearest of the `others`. Near a critical load a root is the square root of a
 * small difference, so squares are compared, and one below the `floor` counts as that.
 */
function distanceOf(modes: Mode[], others: Mode[], floor: number): number {
  const apart = (a: Mode, b: Mode) => {
    const size = Math.max(modulus(a.s), modulus(b.s));
    return size && modulus(minus(a.s, b.s)) * size / Math.max(size, floor) ** 2;
  };
  return Math.max(0, ...modes.map((mode) => Math.min(...others.map((other) => apart(mode, other)))));
}

/** Whether all patches are straight struts of one span. Those are solved exactly, but for what their load points miss. */
const allStruts = ({ layout, beams, meshes }: Problem) =>
  layout.segments.every(({ beam }, i) => {
    const { axis, uniform, twisted } = beams[beam];
    return axis.path.straight && uniform && !twisted && spansOf(meshes[i]) === 1;
  });

/** What a pass found, its error, an error that no mesh lowers, and the mesh to try next. */
interface Tried<T> {
  value: T;
  error: number;
  roundOff?: number;
  next(): Problem;
}

/** Refines by passes that choose their own next mesh. One that gains nothing has met round-off, or a resonance. */
function* refined<T>(
  { plan, accuracy }: Vibrating,
  model: Problem,
  mostPasses: number,
  attempt: (model: Problem) => Generator<undefined, Tried<T>>,
): Generator<undefined, T & Pick<Vibrations, "error" | "passes">> {
  let last!: Tried<T>, count = 0;
  function* pass(model: Problem) {
    const { value, error, roundOff = 0 } = last = yield* attempt(model);
    return { value, errors: ofMesh({ error: { ...NOTHING, displacement: error > roundOff ? error : 0 } }) };
  }
  const maker = { ...FIXED, refined: (model: Problem) => ++count < mostPasses ? last.next() : model };
  const { value, passes } = yield* refine({ ...onMeshes(plan, maker), accuracy, economy: 1, mostIdle: 1, model, pass });
  return { ...value, error: Math.max(last.error, last.roundOff ?? 0), passes };
}

/** The relative error of a root of this size from what the load points miss of its waves. */
export function unresolvedAt({ temperature }: Vibrating, equilibrium: Equilibrium, omega: number): number {
  const { meshes } = equilibrium.setup.system.model;
  return phasesAt(equilibrium, omega, temperature).reduce(
    (most, own, i) => Math.max(most, waveError(meshes[i], own) / 2),
    0,
  );
}

/** Finds some sets of modes on one mesh, each rising. */
export type Finder = (equilibrium: Equilibrium, search: ModeSearch) => Generator<undefined, FoundModes[]>;

type Spectra = Generator<undefined, Vibrations & { found: FoundModes[] }>;

export const solveModes = (job: Vibrating, count: number): Spectra =>
  refineModes(job, count, function* ({ linearised }, search) {
    const found = yield* findModes(linearised, search);
    return [{ ...found, modes: found.modes.sort(rising) }];
  });

export function* refineModes(job: Vibrating, count: number, find: Finder): Spectra {
  const { plan: { conditions }, previous, temperature, accuracy } = job, first = firstModel(job), { warnings } = first;
  let { model } = first, coarser: FoundModes[] | undefined, free: number | undefined;
  // Point masses alone have only so many modes, whatever the mesh.
  const massive = model.meshes.filter((_, i) => hasMass(model.beams[model.layout.segments[i].beam]));
  const loadPoints = massive.reduce((sum, mesh) => sum + loadPointsIn(mesh), 0);
  if (loadPoints > 0 && loadPoints < count) {
    model = remeshed(
      job,
      model,
      model.meshes.map((mesh) => withMoreLoadPoints(mesh, 1.5 * count / loadPoints, DEGREE)),
    );
  }
  return yield* refined(job, model, MOST_PASSES.modes, function* (model) {
    const equilibrium = yield* equilibriumOf(job, model), { linearised, rate } = equilibrium, { system } = linearised;
    const proportional = !previous && !conditions.springs && system.materials.steps.length === 1;
    free ??= yield* countFreeMotions(system.model, count + 2);
    const found = yield* find(equilibrium, { ...equilibrium, count, temperature, proportional, free });
    const highest = Math.max(0, ...found.flatMap(({ modes }) => modes.map(({ s }) => modulus(s))));
    const phases = phasesAt(equilibrium, highest, temperature), floor = previous ? Math.min(rate, highest) : 0;
    const complete = found.every(({ modes }) => modes.length === count) || loadPoints === 0;
    const meshes = model.meshes.map((mesh, i) => resolving(mesh, phases[i], accuracy));
    const resolved = complete && meshes.every((mesh, i) => mesh === model.meshes[i]);
    const error = coarser
      ? Math.max(...coarser.map(({ modes }, k) => distanceOf(found[k].modes, modes, floor)))
      : resolved && !previous && allStruts(model)
      ? unresolvedAt(job, equilibrium, highest)
      : Infinity;
    coarser = resolved ? found : undefined;
    const next = () => resolved || !complete ? richer(job, model) : remeshed(job, model, meshes);
    const roundOff = Math.max(...found.map((own) => own.roundOff));
    return { value: { found, equilibrium, warnings }, error, roundOff, next };
  });
}

/** The displacements at a few places on each beam, unevenly spaced so that they are not all nodes of one mode. */
function samplesOf({ setup: { system: { grids }, snapshots } }: Equilibrium, { re, im }: ComplexVector): number[] {
  return grids.flatMap((grid, i) => {
    const { from, to } = grid.segment,
      fields = [re, im].map((part) => new Field(grid, part, snapshots.layout.offsets[i]));
    return [0, 0.21, 0.47, 0.76, 1].filter((f) => (f > from || from === 0) && f <= to).flatMap((f) =>
      fields.flatMap((field) => vectorAt(field.at(grid.parameterAt(f)), POINT.displacement))
    );
  });
}

/** `actionsOf` gives the amplitudes of what drives a system. The angular frequencies must rise. */
export function* solveSteady(
  job: Vibrating,
  omegas: readonly number[],
  actionsOf: (equilibrium: Equilibrium) => Float64Array,
): Generator<undefined, Vibrations & { found: Steady[] }> {
  const { temperature, accuracy } = job, first = firstModel(job), { warnings } = first, highest = omegas.at(-1)!;
  const respond = (equilibrium: Equilibrium, at: readonly number[]) =>
    steadyResponses(equilibrium.linearised, actionsOf(equilibrium), at, { least: equilibrium.rate / 3, temperature });
  let { model } = first, equilibrium = yield* equilibriumOf(job, model);
  checkWaves(job, phasesAt(equilibrium, highest, temperature), highest);
  for (let passes = 0; passes < MOST_PASSES.waves; passes++) {
    const phases = phasesAt(equilibrium, highest, temperature),
      meshes = model.meshes.map((mesh, i) => resolving(mesh, phases[i], accuracy / QUALITY));
    if (meshes.every((mesh, i) => mesh === model.meshes[i])) break;
    equilibrium = yield* equilibriumOf(job, model = remeshed(job, model, meshes));
  }
  return yield* refined(job, model, MOST_PASSES.response, function* (model) {
    const found = yield* respond(equilibrium, omegas), { norm } = equilibrium.setup;
    const sizes = found.map(({ shape }) => Math.hypot(norm.of(shape.re).displacement, norm.of(shape.im).displacement));
    // The mesh is checked at the highest frequency and at the sharpest peaks.
    const sharpness = (k: number) =>
      k === omegas.length - 1 ? Infinity : sizes[k] ** 2 / (sizes[k - 1] ?? sizes[k]) / sizes[k + 1] || 0;
    const checked = omegas.map((_, k) => k).sort((a, b) => sharpness(b) - sharpness(a)).slice(0, CHECKED);
    checked.sort((a, b) => a - b);
    const next = richer(job, model), finer = yield* equilibriumOf(job, next);
    const better = yield* respond(finer, checked.map((k) => omegas[k]));
    const error = Math.max(...checked.map((k, j) => {
      const own = samplesOf(equilibrium, found[k].shape), { rotation } = norm.of(found[k].shape.re);
      const gap = samplesOf(finer, better[j].shape).reduce(
        (most, value, e) => Math.max(most, Math.abs(value - own[e])),
        0,
      );
      return gap && gap / Math.max(sizes[k], 1e-3 * rotation * model.layout.size);
    }));
    const value = { found, equilibrium, warnings };
    equilibrium = finer;
    return { value, error, next: () => next };
  });
}
