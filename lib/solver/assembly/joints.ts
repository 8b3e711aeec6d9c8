/** The sparse linear system of the joints. Its unknowns are those of `Constraints`, and its entries have no units. */
import { carve, clear } from "../../math/arrays.ts";
import { inverse, product, quaternionAt, turn } from "../../math/rotation.ts";
import { SparseLU } from "../../math/sparse/lu.ts";
import { addScaled, dot, vectorAt } from "../../math/vector.ts";
import { AT_Q, AT_SPIN, AT_U, PORT_COORDINATES, type Ports } from "../elements/data/ports.ts";
import type { AddStiffness } from "../interactions/interaction.ts";
import { type Constraints, dot6, type Term } from "./constraints/constraints.ts";

type Groups = readonly (readonly number[])[];

const six = new Float64Array(6);

export class Joints {
  matrix: SparseLU;
  readonly #ports: Ports;
  readonly #constraints: Constraints;
  /** The factor on each unknown of a free port, and that on every equation. */
  readonly #scales: Float64Array;
  readonly #compliance: number;
  /** Where the four blocks of each segment go. */
  readonly #slots: Int32Array;
  readonly #x: Float64Array;
  /** The ports' coordinates at the last factorisation. */
  readonly #factored: Float64Array;

  /** `length` and `stiffness` (couple by rotation) are typical of the segments. A `matrix` that fits is used again. */
  constructor(ports: Ports, constraints: Constraints, length: number, stiffness: number, matrix?: SparseLU) {
    this.#ports = ports;
    this.#constraints = constraints;
    this.#scales = Float64Array.of(length, length, length, 1, 1, 1);
    this.#compliance = 1 / stiffness;
    this.#slots = new Int32Array(4 * ports.layout.segments.length);
    [this.#x, this.#factored] = carve(constraints.replaced.length, ports.coordinates.length);
    this.#factored.set(ports.coordinates);
    this.matrix = this.#adopt(matrix ?? this.#pattern([]));
  }

  /** Empties the matrix, and makes sure that it has room for the couplings within each group of ports. */
  clear(groups: Groups): void {
    const fits = (group: readonly number[]) => {
      const blocks = this.#blocks(group);
      return blocks.every((a) => blocks.every((b) => this.matrix.has(a, b)));
    };
    if (!groups.every(fits)) this.matrix = this.#adopt(this.#pattern(groups));
    this.matrix.values.fill(0);
    this.#constraints.evaluate(true);
  }

  /** Adds a segment's 12 × 12 tangent, times a `share`. */
  addSegment(segment: number, tangent: Float64Array, share: number): void {
    const { a, b } = this.#ports.layout.segments[segment];
    for (let part = 0; part < 4; part++) {
      const from = 72 * (part >> 1) + 6 * (part & 1), slot = this.#slots[4 * segment + part];
      this.#add(part < 2 ? a : b, part & 1 ? b : a, tangent, from, 12, share, slot);
    }
  }

  readonly addStiffness: AddStiffness = (row, column, block) => this.#add(row, column, block, 0, 6, 1);

  /** Adds the terms of ties and supports, and factors. `unbalanced` is each port's load less its forces. */
  factor(unbalanced: Float64Array): void {
    const { matrix } = this, { replaced, offsets, sizes } = this.#constraints;
    this.#constraints.addStiffness(unbalanced, this.addStiffness);
    sizes.forEach((size, port) => {
      for (let k = 0; k < size; k++) {
        if (replaced[offsets[port] + k]) matrix.values[matrix.slot(port, port) + (size + 1) * k] = 1;
      }
    });
    matrix.factor();
    this.#factored.set(this.#ports.coordinates);
  }

  /** Finds the ports' increments, in `ports.delta`, that take up `unbalanced` and meet the supports. */
  solve(unbalanced: Float64Array): void {
    const { delta, count } = this.#ports, { terms, offsets, replaced } = this.#constraints;
    const x = clear(this.#x), scales = this.#scales, compliance = this.#compliance;
    this.#constraints.evaluate();
    for (let port = 0; port < count; port++) {
      const own = terms[port];
      if (own) {
        for (const { unknown, test } of own) {
          if (!replaced[unknown]) x[unknown] += compliance * dot6(test, unbalanced, 6 * port);
        }
      } else for (let k = 0; k < 6; k++) x[offsets[port] + k] = compliance * scales[k] * unbalanced[6 * port + k];
    }
    this.#prescribe();
    this.matrix.solve(x);
    // What is prescribed is met exactly, whatever the round-off of the solve.
    this.#prescribe();
    for (let port = 0, at = 0; port < count; port++, at += PORT_COORDINATES) {
      const own = terms[port];
      for (let k = 0; k < 6; k++) six[k] = own ? 0 : scales[k] * x[offsets[port] + k];
      if (own) {
        for (const { unknown, trial } of own) {
          for (let k = 0; x[unknown] !== 0 && k < 6; k++) six[k] += x[unknown] * trial[k];
        }
      }
      for (let k = 0; k < 3; k++) delta[at + AT_U + k] = six[k], delta[at + AT_SPIN + k] = six[3 + k];
      for (let k = 0; k < 4; k++) delta[at + AT_Q + k] = 0;
    }
  }

  /**
   * What to add to the `unbalanced` force at each node so that it is turned back as far as the node has turned since
   * the factorisation. An old factorisation then still takes an axial force for one.
   */
  turnBack(unbalanced: Float64Array): Float64Array {
    const { layout: { ports, nodes }, coordinates } = this.#ports, out = new Float64Array(unbalanced.length);
    ports.forEach(({ node }, port) => {
      for (let k = 0; k < 3; k++) out[6 * node + k] += unbalanced[6 * port + k];
    });
    for (const { port, part, directions } of this.#constraints.restraints) {
      if (part === 0) {
        out.set(directions.reduce((f, d) => addScaled(f, d, -dot(f, d)), vectorAt(out, 6 * port)), 6 * port);
      }
    }
    // Tied nodes balance only together, and each is left as it is.
    ports.forEach(({ parent }, port) => {
      for (const tied of parent === undefined ? [] : [port, parent]) out.fill(0, 6 * tied, 6 * tied + 3);
    });
    for (let node = 0, q = AT_Q; node < nodes.length; node++, q += PORT_COORDINATES) {
      const back = product(quaternionAt(this.#factored, q), inverse(quaternionAt(coordinates, q)));
      turn(back, vectorAt(out, 6 * node)).forEach((value, k) => out[6 * node + k] = value - out[6 * node + k]);
    }
    return out;
  }

  #prescribe(): void {
    for (const { pivot, gap } of this.#constraints.equations) if (pivot !== undefined) this.#x[pivot] = gap;
  }

  #blocks(group: readonly number[]): number[] {
    return group.flatMap((port) => this.#constraints.blocksOf(port));
  }

  #pattern(groups: Groups): SparseLU {
    const { layout: { segments, ports } } = this.#ports, { sizes, terms } = this.#constraints;
    const tied = ports.flatMap((_, port) => terms[port] ? [[port]] : []);
    const all = [...segments.map(({ a, b }) => [a, b]), ...tied, ...groups];
    return new SparseLU(sizes, all.map((group) => this.#blocks(group)));
  }

  #adopt(matrix: SparseLU): SparseLU {
    this.#ports.layout.segments.forEach(({ a, b }, i) => {
      this.#slots.set([matrix.slot(a, a), matrix.slot(a, b), matrix.slot(b, a), matrix.slot(b, b)], 4 * i);
    });
    return matrix;
  }

  /** How the unknowns move a port. */
  termsOf(port: number): Term[] {
    return this.#constraints.terms[port] ?? [0, 1, 2, 3, 4, 5].map((k) => {
      const trial = [0, 0, 0, 0, 0, 0].with(k, this.#scales[k]);
      return { block: port, unknown: this.#constraints.offsets[port] + k, trial, test: trial };
    });
  }

  /** Adds `share` times the 6 × 6 block at `source[from]`, whose rows are `width` apart, between any two ports. */
  #add(row: number, column: number, source: Float64Array, from: number, width: number, share: number, slot?: number) {
    const { matrix } = this, { values } = matrix, { terms, offsets, sizes, replaced } = this.#constraints;
    const factor = share * this.#compliance, scales = this.#scales;
    if (!terms[row] && !terms[column]) {
      for (let r = 0, to = slot ?? matrix.slot(row, column); r < 6; r++) {
        for (let c = 0, own = factor * scales[r]; c < 6; c++) {
          values[to++] += own * source[from + width * r + c] * scales[c];
        }
      }
      return;
    }
    let columns: Term[] | undefined;
    for (const { block, unknown, test } of this.termsOf(row)) {
      if (replaced[unknown]) continue;
      six.fill(0);
      for (let r = 0; r < 6; r++) {
        for (let c = 0; test[r] !== 0 && c < 6; c++) six[c] += factor * test[r] * source[from + width * r + c];
      }
      for (const other of columns ??= this.termsOf(column)) {
        const within = (unknown - offsets[block]) * sizes[other.block] + other.unknown - offsets[other.block];
        values[matrix.slot(block, other.block) + within] += dot6(other.trial, six);
      }
    }
  }
}
