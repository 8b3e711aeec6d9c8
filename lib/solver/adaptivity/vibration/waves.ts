/** Chooses meshes by the waves that they must carry. */
import { uniformKnots } from "../../../math/bspline.ts";
import { brief } from "../../../math/check.ts";
import type { Problem } from "../../assembly/system.ts";
import { type Mesh, pointsOf, spansOf } from "../../elements/data/discretisation.ts";
import { loadSplinesOf } from "../../elements/loads/load-space.ts";
import type { Patch } from "../../elements/patch.ts";
import { checkLimit, MAX_POINTS, MAX_WAVES } from "../../limits.ts";
import { loadPointsIn, withMoreLoadPoints, withShortPatches } from "../short-patches.ts";
import type { Vibrating } from "./equilibrium.ts";

/** The least degree whose load points can follow the cubic of a bent strut. */
const LEAST_DEGREE = 6;

/** The degree of long patches. Beyond it, more spans gain as much for less work. */
export const DEGREE = 8;

/**
 * Factors on the load points: of a step in degree, and in spans; of one pass, since a coarse mesh overstates the highest
 * frequency; and of a mesh that checks another, whose error falls with the twelfth power, so to a twentieth.
 */
const GROWTH = { degree: 1.4, spans: 1.1, most: 3, richer: 1.3 };

/** A bound on the wave number of a patch at an angular frequency, times its length. `softer` divides its stiffness. */
export function phaseOf({ grid, section: { rigidities } }: Patch, omega: number, softer = 1): number {
  const square = softer * omega * omega, n = grid.space.size;
  let most = 0;
  for (const i of grid.beam.uniform ? [0] : [0, n >> 1, n - 1]) {
    const { mass, inertia } = grid.beam.massAt(grid.fractionOf(i), i === n - 1), c = rigidities.subarray(6 * i);
    const bending = (k: number) =>
      square * (inertia[k] / c[3 + k] + mass / c[3 - k]) + Math.sqrt(square * mass / c[3 + k]);
    most = Math.max(most, square * mass / c[0], square * inertia[0] / c[3], bending(1), bending(2));
  }
  return Math.sqrt(most) * grid.length;
}

/** The relative error in ω² of a wave with this phase over a patch: the share of it that the load points miss. */
export function waveError(mesh: Mesh, phase: number): number {
  const { knots } = mesh, { degree, spans } = loadSplinesOf(mesh.degree, spansOf(mesh)), count = degree + 1;
  const edges = [0, ...typeof knots === "number" ? uniformKnots(knots) : knots, 1];
  const longest = edges.reduce((most, edge, i) => Math.max(most, edge - (edges[i - 1] ?? 0)), 0);
  const perSpan = phase * longest * spansOf(mesh) / spans;
  if (spans > 1) return perSpan < Math.PI ? (perSpan / (2 * Math.PI - perSpan)) ** (2 * count) : 1;
  let share = 1;
  for (let k = 1; k <= count; k++) share *= phase / (count + k);
  return Math.min(1, share * share / (2 * count + 1));
}

/** The mesh, or a better one for a wave with this phase. */
export function resolving(mesh: Mesh, phase: number, allowed: number): Mesh {
  let next = mesh.degree < LEAST_DEGREE ? { ...mesh, degree: LEAST_DEGREE } : mesh;
  while (waveError(next, phase) > allowed && loadPointsIn(next) < GROWTH.most * loadPointsIn(mesh)) {
    next = withMoreLoadPoints(next, next.degree < DEGREE ? GROWTH.degree : GROWTH.spans, DEGREE);
  }
  return next;
}

/** Refuses a frequency whose waves no mesh can carry, before any is made. A strut carries its first wave as it is. */
export function checkWaves({ verb }: Vibrating, phases: readonly number[], omega: number): void {
  const waves = phases.map((phase) => Math.floor(phase / (2 * Math.PI)));
  const what = `${verb}: at a frequency of ${brief(omega / (2 * Math.PI))}`;
  const mend = "Ask for lower frequencies, and check the unit of the density";
  checkLimit(`${what} a beam has`, waves.reduce((a, b) => Math.max(a, b)), MAX_WAVES.segment, "wavelengths", mend);
  checkLimit(`${what} the beams have`, waves.reduce((a, b) => a + b), MAX_WAVES.model, "wavelengths", mend);
}

/** The model on these meshes. */
export function remeshed({ verb, beams, plan }: Vibrating, model: Problem, meshes: readonly Mesh[]): Problem {
  const points = meshes.reduce((sum, mesh) => sum + pointsOf(mesh), 0);
  checkLimit(
    `${verb}: the model needs`,
    points,
    MAX_POINTS,
    "points",
    "Ask for lower frequencies, or give a larger `accuracy`",
  );
  return withShortPatches(verb, beams, model, meshes, plan);
}

/** A model whose error is far below this one's. */
export const richer = (job: Vibrating, model: Problem): Problem =>
  remeshed(job, model, model.meshes.map((mesh) => withMoreLoadPoints(mesh, GROWTH.richer, DEGREE)));
