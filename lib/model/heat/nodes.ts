/**
 * The nodes across a section at which temperature is known: those of spectral elements, so that they also integrate over it.
 * A rectangle and each layer have a grid of them, and a round section has rings. y runs along director 2, z along 3.
 */
import { lagrange } from "../../math/arrays.ts";
import { diffusionMatrix, lobattoRule, slopeMatrix } from "../../math/lobatto.ts";
import { extentOfPlain } from "../section/curved.ts";
import type { Section } from "../section/section.ts";

export interface Resolution {
  /** The degree along y and along z, or else the nodes on a ring and the degree along the radius. */
  degrees: [number, number];
  /** Along y and z, the share of half the size that an element at the surface takes. With 1, one element spans all. */
  edges: [number, number];
  /** Whether mirrored nodes, or all those of a ring, have the same temperature. */
  symmetric: boolean;
}

export interface Node {
  layer: number;
  /** Its column and row in its layer's grid. */
  i: number;
  j: number;
  /** Its place from the axis, and the area and the length of wetted outline that it stands for. */
  y: number;
  z: number;
  area: number;
  surface: number;
  /** The nodes of a layer that have one temperature are a cell. Cells that meet in a bond are one unknown. */
  cell: number;
  unknown: number;
}

/** Spectral elements in a row. */
interface Line {
  points: number[];
  weights: number[];
  /** ∫ φᵢ′ φⱼ′, weighted as the points are. */
  diffusion: number[][];
  /** The weights that interpolate at x. */
  at(x: number): number[];
}

/** The degree of the element between two that lie at surfaces. */
const INTERIOR = 4;

/** A line on [−1, 1]. */
export function lineOf(degree: number, edge = 1): Line {
  const pieces = edge < 1
    ? [[-1, edge - 1, degree], [edge - 1, 1 - edge, INTERIOR], [1 - edge, 1, degree]]
    : [[-1, 1, degree]];
  const size = pieces.reduce((sum, own) => sum + own[2], 1), zeros = () => new Array<number>(size).fill(0);
  const points = zeros(), weights = zeros(), diffusion = points.map(zeros), firsts = [0];
  for (const [from, to, order] of pieces) {
    const rule = lobattoRule(order), half = (to - from) / 2, first = firsts.at(-1)!;
    diffusionMatrix(slopeMatrix(rule.points), rule.weights).forEach((row, i) => {
      points[first + i] = from + half * (1 + rule.points[i]), weights[first + i] += half * rule.weights[i];
      row.forEach((value, j) => diffusion[first + i][first + j] += value / half);
    });
    firsts.push(first + order);
  }
  function at(x: number): number[] {
    const piece = Math.max(0, pieces.findLastIndex(([from]) => from <= x)), first = firsts[piece], out = zeros();
    lagrange(points.slice(first, firsts[piece + 1] + 1), x).forEach((weight, k) => out[first + k] = weight);
    return out;
  }
  return { points, weights, diffusion, at };
}

/** Equally spaced angles, with trigonometric interpolation. */
function circleOf(count: number): Line {
  const points = Array.from({ length: count }, (_, i) => 2 * Math.PI * i / count);
  const series = (angle: number, power: number) =>
    points.reduce((sum, _, k) => sum + (k + 1 - count / 2) ** power * Math.cos((k + 1 - count / 2) * angle), 0) / count;
  return {
    points,
    weights: points.map(() => 2 * Math.PI / count),
    diffusion: points.map((a) => points.map((b) => 2 * Math.PI / count * series(a - b, 2))),
    at: (x) => points.map((own) => series(x - own, 0)),
  };
}

/** A radius of 1 from a `bore` outward, weighted by the radius. A solid one has no node at its centre. */
function radiusOf(degree: number, bore?: number): Line {
  const rule = lobattoRule(degree), first = bore === undefined ? 1 : 0, half = (1 - (bore ?? 0)) / 2;
  const points = rule.points.slice(first).map((x) => 1 - half * (1 - x));
  const weights = rule.weights.slice(first).map((weight, j) => half * weight * points[j]);
  return { points, weights, diffusion: diffusionMatrix(slopeMatrix(points), weights), at: (x) => lagrange(points, x) };
}

/** A tube without a bore has one of this share of its radius. */
const NO_BORE = 1e-6;

export class SectionNodes {
  readonly nodes: Node[] = [];
  /** The first node of each cell. */
  readonly cells: Node[] = [];
  readonly unknowns: number;
  readonly round: boolean;
  /** Each layer's middle, and half its width and its thickness. A plain section is one layer. */
  readonly layers: { offset: number; y: number; z: number }[];
  readonly #columns: Line;
  readonly #rows: Line;

  static readonly #known = new WeakMap<Section, Map<string, SectionNodes>>();

  static of(section: Section, resolution: Resolution): SectionNodes {
    const all = SectionNodes.#known, own = all.get(section) ?? all.set(section, new Map()).get(section)!;
    const key = `${resolution.degrees} ${resolution.edges} ${resolution.symmetric}`;
    return own.get(key) ?? own.set(key, new SectionNodes(section, resolution)).get(key)!;
  }

  private constructor(section: Section, { degrees, edges, symmetric }: Resolution) {
    const { round, y, z, bore } = extentOfPlain(section), hollow = section.data.kind === "tube";
    const layers = this.layers =
      section.layers?.map(({ offset, width, thickness }) => ({ offset, y: width / 2, z: thickness / 2 })) ??
        [{ offset: 0, y, z }];
    const columns = this.#columns = round ? circleOf(degrees[0]) : lineOf(degrees[0], edges[0]);
    const rows = this.#rows = round
      ? radiusOf(degrees[1], hollow ? Math.max(NO_BORE, bore / y) : undefined)
      : lineOf(degrees[1], edges[1]);
    const lastColumn = columns.points.length - 1, lastRow = rows.points.length - 1;
    const cells = new Map<string, number>(), unknowns = new Map<string, number>();
    const numbered = (seen: Map<string, number>, key: string) => seen.get(key) ?? seen.set(key, seen.size).size - 1;
    layers.forEach((own, layer) => {
      // A face is wet where the next layer does not cover it.
      const wet = (other: number) => Math.max(0, own.y - (layers[other]?.y ?? 0));
      rows.points.forEach((v, j) =>
        columns.points.forEach((u, i) => {
          const column = !symmetric ? i : round ? 0 : Math.min(i, lastColumn - i);
          const row = symmetric && !round && !section.layers ? Math.min(j, lastRow - j) : j;
          const face = j === lastRow ? wet(layer + 1) : j === 0 && !round ? wet(layer - 1) : 0;
          const side = !round && (i === 0 || i === lastColumn) ? own.z * rows.weights[j] : 0;
          const node = {
            ...{ layer, i, j },
            y: round ? y * v * Math.cos(u) : own.y * u,
            z: round ? y * v * Math.sin(u) : own.offset + own.z * v,
            area: own.y * own.z * columns.weights[i] * rows.weights[j],
            surface: face * columns.weights[i] + side,
            cell: numbered(cells, `${layer} ${column} ${row}`),
            unknown: numbered(unknowns, `${column} ${layer * lastRow + row}`),
          };
          this.nodes.push(node), this.cells[node.cell] ??= node;
        })
      );
    });
    [this.round, this.unknowns] = [round, unknowns.size];
  }

  /** The matrix of conduction across the section, on its unknowns, for each layer's conductivity. */
  conduction(conductivities: readonly number[]): Float64Array[] {
    const matrix = Array.from({ length: this.unknowns }, () => new Float64Array(this.unknowns));
    const columns = this.#columns, rows = this.#rows, width = columns.points.length;
    this.nodes.forEach(({ layer, i, j, unknown }, at) => {
      const { y, z } = this.layers[layer], k = conductivities[layer];
      const across = k * rows.weights[j] * (this.round ? 1 / rows.points[j] ** 2 : z / y);
      const through = k * columns.weights[i] * y / z;
      columns.diffusion[i].forEach((value, to) => matrix[unknown][this.nodes[at + to - i].unknown] += across * value);
      rows.diffusion[j].forEach((value, to) =>
        matrix[unknown][this.nodes[at + width * (to - j)].unknown] += through * value
      );
    });
    return matrix;
  }

  /** For each of its cells, the weights that interpolate from the cells of `other` nodes on the same section. */
  weightsFrom(other: SectionNodes): Float64Array[] {
    return this.cells.map(({ layer, i, j }, cell) => {
      const out = new Float64Array(other.cells.length);
      if (other === this) return out[cell] = 1, out;
      const columns = other.#columns.at(this.#columns.points[i]), rows = other.#rows.at(this.#rows.points[j]);
      for (const node of other.nodes) if (node.layer === layer) out[node.cell] += columns[node.i] * rows[node.j];
      return out;
    });
  }
}
