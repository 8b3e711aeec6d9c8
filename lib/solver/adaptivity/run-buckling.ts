/** Solves the buckling problem on meshes that meet the plan's accuracy. */
import { blend } from "../../math/arrays.ts";
import type { BeamList } from "../../model/conditions.ts";
import type { Problem } from "../assembly/system.ts";
import { type Critical, CriticalSearch } from "../linear/buckling/critical.ts";
import { balanceBase } from "../linear/buckling/base-state.ts";
import { ClassicalProblem } from "../linear/buckling/classical.ts";
import { PreloadedProblem } from "../linear/buckling/preloaded.ts";
import { Prestress } from "../linear/buckling/prestress.ts";
import { toGlobal } from "../elements/data/field.ts";
import { type Grid, METRIC, SPEED } from "../elements/data/grid.ts";
import { HEADER, POINT, type SnapshotLayout } from "../elements/data/snapshot.ts";
import { setUp } from "../stepping/setup.ts";
import type { Plan, Stage } from "../stepping/stage.ts";
import { onMeshes } from "./makers.ts";
import { enriched, roughness } from "./mesh.ts";
import { ofMesh, type Pass, refine, type Refined } from "./refine.ts";

/** The critical modes of one mesh. */
export interface Buckled extends Critical {
  model: Problem;
  grids: Grid[];
  layout: SnapshotLayout;
  /** The linear solution, as the change of a snapshot with the load factor. */
  linear: Float64Array;
  /** The factor up to which modes were sought. */
  ceiling: number;
}

export interface BucklingJob {
  beams: BeamList;
  /** It takes no time. What jumps at its start is scaled by the factor, and the rest is the base state's. */
  plan: Plan;
  /** The stage that ends in the base state, unless that is the initial shape. */
  base?: Stage;
  count: number;
  /** Whether the materials answer with their long-term modulus. */
  relaxed: boolean;
  work: { iterations: number; factorisations: number; cutbacks: number };
}

/** Each pass solves on a mesh and on a richer one, and the change of the factors and of the shapes is its error. */
export function runBuckling(job: BucklingJob, first: Problem): Generator<undefined, Refined<Buckled>> {
  const { beams } = job;
  let near: number | undefined;

  function* pass(model: Problem): Generator<undefined, Pass<Buckled>> {
    const value = yield* solve(job, model, near);
    const meshes = model.meshes.map((mesh) => enriched(mesh, 1.5, 2));
    const fine = yield* solve(job, { ...model, meshes }, value.modes[0]?.factor);
    near = fine.modes[0]?.factor;
    // One that moves with the mesh is the mesh's own.
    if (!(Math.abs(value.complex! / fine.complex! - 1) < 0.01)) value.complex = undefined;
    const shares = [...fine.modes.map(({ change }) => change), fine.linear].map((own) =>
      unresolved(value.grids, fine, own)
    );
    const indicators = shares.reduce((a, b) => a.map((spans, i) => spans.map((own, k) => Math.max(own, b[i][k]))));
    const gaps = fine.modes.map(({ factor }, i) => Math.abs(value.modes[i]?.factor / factor - 1));
    const displacement = value.modes.length === fine.modes.length ? Math.min(1, Math.max(0, ...gaps)) : 1;
    const rotation = fine.modes.length > 0 ? indicators.flat().reduce((a, b) => Math.max(a, b)) : 0;
    // A factor's error gathers along a whole patch, where uneven knots only add to it.
    if (displacement > rotation) { for (const spans of indicators) spans.fill(Math.max(...spans)); }
    return { value, errors: ofMesh({ error: { displacement, rotation, force: 0 }, indicators }) };
  }

  // Any member may buckle between its ends, which one span cannot show well.
  const meshes = first.meshes.map((mesh, i) =>
    mesh.knots === 1 && beams.all[first.layout.segments[i].beam].points === undefined ? enriched(mesh, 3, 0) : mesh
  );
  return refine({ ...onMeshes(job.plan), model: { ...first, meshes }, pass });
}

function* solve(
  { beams, plan, base, count, relaxed, work }: BucklingJob,
  model: Problem,
  near?: number,
): Generator<undefined, Buckled> {
  const setup = setUp(beams, model, plan, base), { system, snapshots, schedule } = setup;
  for (const step of system.materials.steps) step.prepare(relaxed ? Infinity : 0, "exponential", 0);
  const [before, after] = [false, true].map((side) => schedule.write(plan.start, side, system.actions.values.slice()));
  const reference = blend([after, before], [1, -1]);
  if (reference.every((value) => value === 0)) {
    throw new RangeError(
      "buckling: every load is 0, so no factor buckles it. Give a load, a support that moves, or a `temperature`",
    );
  }
  const prestress = new Prestress(system, snapshots, reference, base && (yield* balanceBase(setup, before, work)));
  const problem = new (base ? PreloadedProblem : ClassicalProblem)(system, snapshots, prestress, work);
  const found = yield* new CriticalSearch(problem, work).run(count, plan.accuracy / 30, near);
  const { linear, ceiling } = prestress;
  return { ...found, model, grids: system.grids, layout: snapshots.layout, linear, ceiling };
}

/** For each span of the `coarse` grids, the rotation that it misses of a change of a fine snapshot, over the largest. */
function unresolved(coarse: Grid[], { grids, layout: { offsets } }: Buckled, change: Float64Array): number[][] {
  let peak = 0;
  const spans = grids.map((grid, patch) => {
    const { space, frames, metric, length } = grid, field = new Float64Array(3 * space.size);
    for (let i = 0, at = offsets[patch] + HEADER.size; i < space.size; i++, at += POINT.size) {
      for (let k = 0; k < 3; k++) {
        field[3 * i + k] = change[at + POINT.strain + 3 + k] * metric[METRIC * i + SPEED];
        const moved = Math.max(2 * Math.abs(change[at + POINT.quaternion + 1 + k]), Math.abs(change[at + k]) / length);
        peak = Math.max(peak, moved);
      }
      toGlobal(frames, 9 * i, field, 3 * i);
    }
    return roughness(coarse[patch], grid, field, 3);
  });
  return spans.map((own) => own.map((error) => error && error / peak));
}
