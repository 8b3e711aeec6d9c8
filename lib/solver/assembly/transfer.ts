/** Carries a state from one mesh to another, for the next stage of a run and for the estimate of its error. */
import { distance } from "../../math/vector.ts";
import { GradedSection } from "../constitutive/graded/section.ts";
import type { Layer, LayerShape } from "../constitutive/layer.ts";
import { Field, toGlobal, toSection } from "../elements/data/field.ts";
import { type Grid, METRIC, SPEED } from "../elements/data/grid.ts";
import { HEADER, POINT, PORT, type SnapshotLayout } from "../elements/data/snapshot.ts";
import type { Patch } from "../elements/patch.ts";

import { carryGraded } from "./graded-transfer.ts";
import type { System } from "./system.ts";
import { mountedNodes, placeNodes } from "../../model/layout/layout.ts";

/** Completes a layer's strain array: from Γ and K at each point, K,s and, if it has room, Γ,s. */
export function differentiate(grid: Grid, { stiffness, slope }: LayerShape, strain: Float64Array): void {
  const { space, frames, curvature, metric } = grid, n = space.size;
  const vectors = new Float64Array(3 * n), derivatives = new Float64Array(6);
  for (let part = 3, to = 6 * n; to < strain.length; part -= 3, to += 3 * n) {
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < 3; k++) vectors[3 * i + k] = strain[6 * i + part + k] * stiffness[6 * i + part + k];
      toGlobal(frames, 9 * i, vectors, 3 * i);
    }
    space.interpolate(vectors, 3);
    for (let i = 0; i < n; i++) {
      space.evaluate(vectors, 3, space.points[i], derivatives);
      toSection(frames, 9 * i, derivatives, 0);
      toSection(frames, 9 * i, derivatives, 3);
      for (let k = 0; k < 3; k++) {
        const l = (k + 1) % 3, m = (k + 2) % 3, e = 6 * i + part + k;
        const winding = curvature[3 * i + l] * derivatives[m] - curvature[3 * i + m] * derivatives[l];
        strain[to + 3 * i + k] = (derivatives[3 + k] / metric[METRIC * i + SPEED] - winding - slope[e] * strain[e]) /
          stiffness[e];
      }
    }
  }
}

/** Values at the points of one grid, in rows of equal width, at the points of another that lies within it. */
export function resample(source: Grid, values: Float64Array, target: Grid): Float64Array {
  const width = values.length / source.space.size, out = new Float64Array(width * target.space.size);
  const coefficients = source.space.interpolate(values.slice(), width);
  for (let i = 0; width > 0 && i < target.space.size; i++) {
    source.space.evaluate(coefficients, width, source.parameterOf(target, i), out.subarray(width * i, width * (i + 1)));
  }
  return out;
}

/** Sets the actions, but for those on the ports, to those of a snapshot whose motion the ports have, and lets the interactions take what they need of it. `patchOf` gives a patch of each beam there. */
export function readActions(system: System, snapshot: Float64Array, layout: SnapshotLayout, patchOf: number[]): void {
  const { values, beamsAt, inputs, fields, inputsAt } = system.actions;
  patchOf.forEach((patch, beam) => {
    const at = layout.offsets[patch] + HEADER.load;
    for (let k = 0; k < 6; k++) values[beamsAt + 6 * beam + k] = snapshot[at + k];
  });
  inputs.forEach(({ name, rest }, i) => values[inputsAt + i] = layout.output(snapshot, name)[0] ?? rest ?? 0);
  for (const { name, rest, at } of fields) {
    const own = layout.output(snapshot, name);
    values.set(own.length === rest.length ? own : rest, at);
  }
  for (const interaction of system.interactions) interaction.restore?.((name) => layout.output(snapshot, name));
}

/** The last patch of each beam. */
export const patchOfBeams = (grids: readonly Grid[]): number[] =>
  grids.reduce((of: number[], { segment }, i) => (of[segment.beam] = i, of), []);

/** Gives `next` the committed state of `last`, whose snapshot this is. Its segments lie within those of `last`. */
export function carryOver(last: System, snapshot: Float64Array, layout: SnapshotLayout, next: System): void {
  const remeshed: [Patch, Float64Array][] = [], placed = new Map<number, ArrayLike<number>>();
  const recordOf = (port: number) => snapshot.subarray(PORT.size * port, PORT.size * (port + 1));
  let index = 0;
  for (const patch of next.patches) {
    const { segment, space } = patch.grid;
    while (last.grids[index].segment.beam < segment.beam || last.grids[index].segment.to < segment.to) index++;
    const old = last.patches[index], { from, to, a, b } = old.grid.segment;
    patch.loading.dependent?.inherit(old.loading.dependent);
    if (to === segment.to) placed.set(segment.b, recordOf(b));
    if (from === segment.from) placed.set(segment.a, recordOf(a));
    const graded = patch.section instanceof GradedSection ? patch.section : undefined;
    const twin = old.section instanceof GradedSection && old.section.nodes === graded?.nodes &&
        old.section.projected === graded.projected
      ? old.section
      : undefined;
    if (from === segment.from && to === segment.to && sameKnots(old.grid, patch.grid) && (!graded || twin)) {
      graded?.state.set(twin!.state);
      patch.coordinates.set(old.coordinates);
      patch.carried.set(old.carried);
      patch.section.layers.forEach(({ branches }, k) => branches.state.set(old.section.layers[k].branches.state));
      const { pointwise: law } = patch.section, { pointwise: before } = old.section;
      if (law && before) law.unknowns.set(before.unknowns), law.memories = before.memories;
      continue;
    }
    const field = new Field(old.grid, snapshot, layout.offsets[index]);
    const resampled = new Float64Array(HEADER.size + POINT.size * space.size);
    field.resample(patch.grid, resampled, 0);
    next.formulation.pose!(patch, resampled, 0);
    if (to !== segment.to) {
      const xi = old.grid.parameterAt(segment.to), record = field.at(xi);
      record.set(field.rotationAt(xi, record), PORT.rotation);
      placed.set(segment.b, record);
    }
    patch.section.layers.forEach((layer, k) => carryBranches(old.grid, old.section.layers[k], patch.grid, layer));
    if (patch.section.pointwise) carryFibres(old, patch);
    if (graded) carryGraded(old.section, graded, patch.grid, (rows) => resample(old.grid, rows, patch.grid));
    remeshed.push([patch, resampled]);
  }
  placeBareNodes(last, next, placed, recordOf);
  for (const [port, record] of placed) next.ports.read(port, record, 0);
  readActions(next, snapshot, layout, patchOfBeams(last.grids));
  next.begin();
  next.evaluate();
  // The new mesh's own strains stand as the last ones: the small difference must not act as a sudden strain.
  for (const [{ section }, records] of remeshed) {
    section.settle((i) => records[HEADER.size + POINT.size * i + POINT.dissipated]);
  }
  next.begin();
  next.evaluate();
}

/** A node to which no beam is fixed, such as the ground of a hinge or a reference point, stays as it was, or else goes with its first beam. */
function placeBareNodes(
  { model: { layout: old } }: System,
  { model: { layout } }: System,
  placed: Map<number, ArrayLike<number>>,
  recordOf: (port: number) => Float64Array,
): void {
  const { nodes, ports, tolerance, cell, mounts = [] } = layout;
  if (nodes.every((_, node) => placed.has(node))) return;
  const fixed = new Set(old.segments.flatMap(({ a, b }) => [a, b]));
  const bare = placeNodes(old).map((_, node) => node).filter((node) => !fixed.has(node));
  for (let j = 0; cell && j < 3; j++) placed.set(cell.gradient + j, recordOf(old.cell!.gradient + j));
  for (const { id } of mounts) {
    const own = mountedNodes(layout, id);
    mountedNodes(old, id).forEach((node, k) => placed.set(own[k], recordOf(node)));
  }
  placeNodes(layout).forEach((position, node) => {
    if (placed.has(node)) return;
    const before = bare.find((other) => distance(old.nodes[other], position) <= tolerance);
    const record = before === undefined
      ? placed.get(ports.findIndex((own, port) => own.node === node && port !== node))
      : recordOf(before);
    if (record) placed.set(node, record);
  });
}

function sameKnots({ space: a }: Grid, { space: b }: Grid): boolean {
  return a.degree === b.degree && a.size === b.size && a.knots.every((knot, i) => knot === b.knots[i]);
}

/** Gives a posed patch the past of the fibres of an `old` one. */
function carryFibres(
  { grid: source, section: { pointwise: old } }: Patch,
  { grid, section: { pointwise } }: Patch,
): void {
  const { points } = source.space;
  pointwise!.unknowns.set(resample(source, old!.unknowns, grid));
  pointwise!.inherit(
    old!,
    Array.from(grid.space.points, (_, i) => {
      const xi = source.parameterOf(grid, i),
        j = Math.min(points.length - 2, points.findLastIndex((point) => point <= xi));
      return [j, (xi - points[j]) / (points[j + 1] - points[j])];
    }),
  );
}

function carryBranches(source: Grid, old: Layer, target: Grid, layer: Layer): void {
  const count = layer.step.moduli.length;
  // The last array, of dissipated energies, is no vector and does not turn with the directors.
  for (let array = 0; count > 0 && array < count + 3; array++) {
    const start = array * old.strain.length, vectors = array < count + 2;
    const values = old.shape.stiffness.map((c, e) => c * old.branches.state[start + e]);
    for (let e = 0; vectors && e < values.length; e += 3) toGlobal(source.frames, 9 * Math.floor(e / 6), values, e);
    const moved = resample(source, values, target);
    for (let e = 0; vectors && e < moved.length; e += 3) toSection(target.frames, 9 * Math.floor(e / 6), moved, e);
    const out = layer.branches.state.subarray(array * layer.strain.length, (array + 1) * layer.strain.length);
    out.set(moved.map((value, e) => value / layer.shape.stiffness[e]));
    if (vectors) differentiate(target, layer.shape, out);
  }
}
