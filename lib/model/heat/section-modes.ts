/**
 * Conduction across one section, in its modes. With C the heat capacities, K the conduction and H the transfer at the
 * surface, (K + H) φ = λ C φ and φᵀ C φ = 1, so each amplitude decays on its own.
 */
import { symmetricEigen } from "../../math/symmetric-eigen.ts";
import type { Material } from "../material/material.ts";
import type { Node, SectionNodes } from "./nodes.ts";

export type Conductor = Pick<Material, "conductivity" | "specificHeat" | "density">;

export class SectionModes {
  readonly nodes: SectionNodes;
  /** Each mode's rate of decay λ, and its temperature in each cell. */
  readonly rates: Float64Array;
  readonly shapes: Float64Array[];
  /** Each mode's mean over the area. It is also what a unit of power per length adds to the amplitude's rate. */
  readonly mean: Float64Array;
  /** Its mean weighted by conductivity, whose slope drives the flow along the beam. */
  readonly conducted: Float64Array;
  /** What a degree of the ambient temperature adds to the amplitude's rate. */
  readonly wetted: Float64Array;
  /** The sums over the section of conductivity, and of heat capacity, times area. */
  readonly conductance: number;
  readonly capacity: number;
  readonly #capacities: Float64Array;

  /** `materials` are those of the layers. */
  constructor(nodes: SectionNodes, materials: readonly Conductor[], transfer: number) {
    const capacityOf = ({ layer, area }: Node) => area * materials[layer].density! * materials[layer].specificHeat!;
    const conductanceOf = ({ layer, area }: Node) => area * materials[layer].conductivity!;
    const sum = (of: (node: Node) => number) => nodes.nodes.reduce((all, node) => all + of(node), 0);
    const matrix = nodes.conduction(materials.map(({ conductivity }) => conductivity!));
    const capacities = new Float64Array(nodes.unknowns);
    this.#capacities = new Float64Array(nodes.cells.length);
    for (const node of nodes.nodes) {
      capacities[node.unknown] += capacityOf(node), this.#capacities[node.cell] += capacityOf(node);
      matrix[node.unknown][node.unknown] += transfer * node.surface;
    }
    const scales = capacities.map((capacity) => 1 / Math.sqrt(capacity));
    matrix.forEach((row, i) => row.forEach((_, j) => row[j] *= scales[i] * scales[j]));
    const rates = this.rates = symmetricEigen(matrix);
    const shapes = this.shapes = matrix.map((row) =>
      Float64Array.from(nodes.cells, ({ unknown }) => row[unknown] * scales[unknown])
    );
    const weighed = (of: (node: Node) => number) => {
      const weights = new Float64Array(nodes.cells.length);
      for (const node of nodes.nodes) weights[node.cell] += of(node);
      return Float64Array.from(shapes, (shape) => shape.reduce((all, value, cell) => all + weights[cell] * value, 0));
    };
    const area = sum((node) => node.area);
    [this.nodes, this.conductance, this.capacity] = [nodes, sum(conductanceOf), sum(capacityOf)];
    this.mean = weighed((node) => node.area / area);
    this.conducted = weighed((node) => conductanceOf(node) / this.conductance);
    this.wetted = weighed((node) => transfer * node.surface);
    // The slowest rate can be far below the round-off of the fastest. The balance of its heat gives it in full.
    const slowest = rates.indexOf(Math.min(...rates));
    rates[slowest] = this.wetted[slowest] / weighed(capacityOf)[slowest];
  }

  /** Writes the amplitudes of the temperatures that start at `cells[from]`. */
  project(cells: ArrayLike<number>, from: number, out: Float64Array, at: number): void {
    this.shapes.forEach((shape, m) => {
      out[at + m] = shape.reduce((sum, value, cell) => sum + value * this.#capacities[cell] * cells[from + cell], 0);
    });
  }

  /** Adds the temperatures of the amplitudes that start at `amplitudes[from]`, but for those below `least` degrees. */
  expand(amplitudes: Float64Array, from: number, out: Float64Array, at: number, least: number): void {
    const { shapes } = this, floor = least * Math.sqrt(this.capacity);
    for (let m = 0; m < shapes.length; m++) {
      const amplitude = amplitudes[from + m], shape = shapes[m];
      if (Math.abs(amplitude) <= floor) continue;
      for (let cell = 0; cell < shape.length; cell++) out[at + cell] += amplitude * shape[cell];
    }
  }
}
