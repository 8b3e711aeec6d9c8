/** Carries the past of a section into a graded one: to another mesh, to other cells, or from a section of one temperature. */
import { SLOT } from "../../model/section/laminate.ts";
import type { CellGroup } from "../constitutive/graded/group.ts";
import { SLOTS } from "../constitutive/graded/linkage.ts";
import { GradedSection } from "../constitutive/graded/section.ts";
import type { SectionLaw } from "../constitutive/section-law.ts";
import type { Grid } from "../elements/data/grid.ts";

/** Takes rows at the points of the old grid to those of the new. */
type Move = (rows: Float64Array) => Float64Array;

/** Rows of `size` numbers for each old cell, as those for each new one. `weights` are from `first` on among the old. */
function across(rows: Float64Array, size: number, weights: Float64Array[], first: number, cells: number): Float64Array {
  const count = rows.length / (size * cells), out = new Float64Array(count * weights.length * size);
  for (let i = 0, to = 0; i < count; i++) {
    for (const own of weights) {
      for (let c = 0; c < cells; c++) {
        const weight = own[first + c], from = size * (cells * i + c);
        for (let e = 0; weight !== 0 && e < size; e++) out[to + e] += weight * rows[from + e];
      }
      to += size;
    }
  }
  return out;
}

export function carryGraded(old: SectionLaw, section: GradedSection, grid: Grid, move: Move): void {
  if (!(old instanceof GradedSection)) {
    for (const group of section.groups) if (group.history.length > 0) carryUniform(old, section, group, grid, move);
    return;
  }
  const weights = section.nodes.weightsFrom(old.nodes), { width } = section.thermals;
  for (const key of ["last", "first"] as const) {
    const rows = move(old.thermals[key]), out = section.thermals[key];
    for (let i = 0; i < grid.space.size; i++) {
      const own = rows.subarray(old.thermals.width * i).subarray(0, old.nodes.cells.length);
      out.set(across(own, 1, weights, 0, own.length), width * i);
      section.addMeans(out, width * i);
    }
  }
  section.groups.forEach((group, k) => {
    if (group.history.length === 0) return;
    const { column, cells, normal, width, size, material } = group.shape, source = old.groups[k], was = source.shape;
    const own = normal ? weights.slice(column, column + cells) : [Float64Array.of(1)], first = normal ? was.column : 0;
    const moved = (rows: Float64Array, size: number) => across(move(rows), size, own, first, was.cells);
    const rows = moved(source.history, was.size * (material.terms.length + 2));
    for (let row = 0; row < rows.length / was.size; row++) {
      for (let e = 0; e < width; e++) group.history[size * row + e] = rows[was.size * row + e];
    }
    // Reduced time spans many decades. The last step is forgotten, as at any corner.
    const logs = moved(source.clocks.map((time) => Math.log(Math.max(1e-100, time))), 2);
    group.clocks.set(logs.map((log, e) => e % 2 === 0 ? 0 : Math.exp(Math.min(log, 600))));
    differentiate(group, grid);
  });
}

/** Every cell gets the branches of its layer. */
function carryUniform(old: SectionLaw, section: GradedSection, group: CellGroup, grid: Grid, move: Move): void {
  const { layer, at, width, size, cells, material } = group.shape, arrays = material.terms.length + 2;
  for (let e = 0; e < width; e++) {
    const spring = at % SLOT.count + e, slot = SLOTS[spring];
    const { branches: { state }, strain: { length }, shape } = old.layers[2 * layer + Math.floor(slot / 6)];
    const rows = move(
      new Float64Array(arrays * shape.stiffness.length / 6).map((_, k) =>
        state[length * (k % arrays) + 6 * Math.floor(k / arrays) + slot % 6]
      ),
    );
    section.linkages.forEach(({ layers }, i) => {
      const scale = layers[layer].radii[spring - 1] ?? 1;
      for (let row = 0; row < cells * arrays; row++) {
        group.history[size * (cells * arrays * i + row) + e] = scale * rows[arrays * i + row % arrays];
      }
    });
  }
  differentiate(group, grid);
}

/** Makes the slopes of a group's history from its values, if it keeps any. */
function differentiate({ history, shape: { width, size } }: CellGroup, grid: Grid): void {
  if (size === width) return;
  const slopes = new Float64Array(history.length);
  grid.differentiate(history, slopes);
  for (let at = 0; at < history.length; at += 2 * width) history.set(slopes.subarray(at, at + width), at + width);
}
