/**
 * How the cells of a section share its stiffness. A layer's normal strain is u₀ + ζ u₁ − η u₂, where ζ and η are z and y
 * from its middle over its radii of gyration. A cell's weights are the moments of (1, ζ, −η) over its share of the area.
 */
import type { SectionNodes } from "../../../model/heat/nodes.ts";
import { leverAt } from "../../../model/section/fibres.ts";
import type { Section } from "../../../model/section/section.ts";

/** Columns of a cell's weights: the moments 00, 11, 22, 01, 02 and 12, and its share in torsion. */
export const WEIGHT = { cross: 3, twist: 6, size: 7 } as const;

/** The pair of normal strains of each cross moment. */
export const CROSS = [[0, 1], [0, 2], [1, 2]] as const;

export interface LayerCells {
  /** Its cells follow each other in the section's. */
  first: number;
  count: number;
  weights: Float64Array;
  /** Each node's cell, counted from `first`, with ζ and −η. Two of them are in the middles of the bottom and the top. */
  nodes: { cell: number; levers: [number, number] }[];
  faces: [number, number];
}

const known = new WeakMap<SectionNodes, LayerCells[]>();

export function cellsOf(section: Section, all: SectionNodes): LayerCells[] {
  if (known.has(all)) return known.get(all)!;
  const layers = all.layers.map(({ offset }, layer): LayerCells => {
    const own = all.nodes.filter((node) => node.layer === layer), first = own[0].cell;
    const count = Math.max(...own.map(({ cell }) => cell)) - first + 1, weights = new Float64Array(WEIGHT.size * count);
    const total = (of: (node: typeof own[number], k: number) => number) =>
      own.reduce((sum, node, k) => sum + node.area * of(node, k), 0);
    const area = total(() => 1), twists = own.map(({ y, z }) => section.layers ? 1 : leverAt(section, y, z) ** 2);
    const [deep, wide] = [total(({ z }) => (z - offset) ** 2), total(({ y }) => y * y)].map((sum) =>
      Math.sqrt(sum / area)
    );
    const torsion = total((_, k) => twists[k]);
    const nodes = own.map(({ y, z, cell, area: part }, k) => {
      const levers: [number, number] = [(z - offset) / deep, -y / wide], [a, b] = levers;
      [1, a * a, b * b, a, b, a * b, twists[k] * area / torsion].forEach((moment, e) =>
        weights[WEIGHT.size * (cell - first) + e] += moment * part / area
      );
      return { cell: cell - first, levers };
    });
    // Mirrored nodes cancel exactly.
    weights.forEach((weight, e) => Math.abs(weight) < 1e-14 && (weights[e] = 0));
    const face = (side: number) => {
      const scores = nodes.map(({ levers }) => side * levers[0] - Math.abs(levers[1]));
      return scores.indexOf(Math.max(...scores));
    };
    return { first, count, weights, nodes, faces: [face(-1), face(1)] };
  });
  return known.set(all, layers).get(all)!;
}
