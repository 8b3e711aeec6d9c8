/**
 * The joints' system of a periodic cell in a Bloch wave. An image moves as its original does, times exp(−i k·d) for the
 * way d between them. The matrix is Hermitian, and is solved as a real one of twice the size.
 */
import { SparseLU } from "../../../math/sparse/lu.ts";
import { add, dot, subtract, type Vec3 } from "../../../math/vector.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import { dot6, type Term } from "../../assembly/constraints/constraints.ts";
import type { System } from "../../assembly/system.ts";
import type { AddStiffness } from "../../interactions/interaction.ts";

/** A phase whose sine is below this is a whole number of half turns, but for round-off. */
const REAL_PHASE = 1e-12;

/** The way to each port from the cell in which its unknowns lie. */
function waysOf({ ports, nodes }: Layout): Vec3[] {
  const wayTo = (node: number): Vec3 => {
    const { parent, image } = ports[node];
    if (parent === undefined) return [0, 0, 0];
    return image ? add(wayTo(parent), subtract(nodes[node], nodes[parent])) : wayTo(parent);
  };
  return ports.map(({ node }) => wayTo(node));
}

/** A port's motion in a wave over that which its unknowns stand for. */
export interface Phases {
  cosines: number[];
  sines: number[];
  /** 1 if all are real, and else 2. */
  parts: number;
}

/** A stiffness between the unknowns of two ports. */
interface Coupling {
  row: number;
  column: number;
  block: Float64Array;
}

export class BlochJoints {
  readonly #system: System;
  readonly #ways: Vec3[];
  /** The matrix for one part, and for two. Block b of the joints is block `parts` b + part in it. */
  readonly #matrices: SparseLU[] = [];
  #couplings: Coupling[] = [];
  #terms: Term[][] = [];
  #phases!: Phases;
  #x = new Float64Array(0);

  constructor(system: System) {
    this.#system = system;
    this.#ways = waysOf(system.model.layout);
  }

  /** After `factor`, whether the matrix has a negative eigenvalue. */
  get indefinite(): boolean {
    return this.#matrices[this.#phases.parts].negativePivots > 0;
  }

  /** Whether something acts between this cell and another without a node of both, as contact does. */
  get reachesOut(): boolean {
    const { gradient } = this.#system.model.layout.cell!;
    return this.#couplings.some(({ row, block }) => row >= gradient && row < gradient + 3 && block.some(Boolean));
  }

  phasesOf(waveVector: Vec3): Phases {
    const angles = this.#ways.map((way) => -dot(waveVector, way)), sines = angles.map(Math.sin);
    const real = sines.every((sine) => Math.abs(sine) < REAL_PHASE);
    return { cosines: angles.map(Math.cos), sines, parts: real ? 1 : 2 };
  }

  /** Takes the tangents of the evaluated system, which serve every wave vector. */
  gather(): void {
    const system = this.#system, { patches, interactions, constraints, joints } = system;
    const couplings: Coupling[] = this.#couplings = [], tangent = new Float64Array(144);
    const keep: AddStiffness = (row, column, block) => void couplings.push({ row, column, block: block.slice() });
    for (const patch of patches) {
      const { a, b, share = 1 } = patch.grid.segment;
      patch.factor(tangent, 1);
      [a, b].forEach((row, i) =>
        [a, b].forEach((column, j) => {
          const entry = (e: number) => share * tangent[72 * i + 6 * j + 12 * Math.floor(e / 6) + e % 6];
          keep(row, column, new Float64Array(36).map((_, e) => entry(e)));
        })
      );
    }
    for (const interaction of interactions) interaction.addTangent(keep, 1);
    constraints.addStiffness(system.unbalanced(), keep);
    this.#terms = this.#ways.map((_, port) =>
      joints.termsOf(port).filter(({ unknown }) => !constraints.replaced[unknown])
    );
    this.#matrices.length = 0;
  }

  factor(phases: Phases): void {
    const { cosines, sines, parts } = this.#phases = phases, { sizes, offsets, replaced } = this.#system.constraints;
    const matrix = this.#matrices[parts] ??= this.#pattern(parts), values = matrix.values.fill(0);
    const enter = (row: Term, column: Term, p: number, q: number, value: number) => {
      const within = (row.unknown - offsets[row.block]) * sizes[column.block] + column.unknown - offsets[column.block];
      values[matrix.slot(parts * row.block + p, parts * column.block + q) + within] += value;
    };
    const load = new Float64Array(6);
    for (const { row, column, block } of this.#couplings) {
      const cosine = cosines[column] * cosines[row] + sines[column] * sines[row];
      const sine = sines[column] * cosines[row] - cosines[column] * sines[row];
      for (const moved of this.#terms[column]) {
        for (let r = 0; r < 6; r++) load[r] = dot6(moved.trial, block, 6 * r);
        for (const loaded of this.#terms[row]) {
          const value = dot6(loaded.test, load);
          for (let p = 0; p < parts; p++) enter(loaded, moved, p, p, cosine * value);
          if (parts === 2) enter(loaded, moved, 1, 0, sine * value), enter(loaded, moved, 0, 1, -sine * value);
        }
      }
    }
    matrix.sizes.forEach((size, block) => {
      for (let k = 0, first = offsets[Math.floor(block / parts)]; k < size; k++) {
        if (replaced[first + k]) values[matrix.slot(block, block) + (size + 1) * k] = 1;
      }
    });
    matrix.factor();
    this.#x = new Float64Array(matrix.size);
  }

  /** Turns the loads on the ports into their motions: six numbers a port, in an array for each part. */
  solve([re, im]: Float64Array[]): void {
    const { cosines, sines, parts } = this.#phases, { sizes, offsets } = this.#system.constraints;
    const x = this.#x.fill(0), terms = this.#terms;
    for (let port = 0; port < terms.length; port++) {
      for (const { block, unknown, test } of terms[port]) {
        const at = unknown + (parts - 1) * offsets[block];
        const a = dot6(test, re, 6 * port), b = im ? dot6(test, im, 6 * port) : 0;
        x[at] += cosines[port] * a + sines[port] * b;
        if (im) x[at + sizes[block]] += cosines[port] * b - sines[port] * a;
      }
    }
    this.#matrices[parts].solve(x);
    re.fill(0), im?.fill(0);
    for (let port = 0; port < terms.length; port++) {
      for (const { block, unknown, trial } of terms[port]) {
        const at = unknown + (parts - 1) * offsets[block], a = x[at], b = im ? x[at + sizes[block]] : 0;
        const real = cosines[port] * a - sines[port] * b, imaginary = sines[port] * a + cosines[port] * b;
        for (let k = 0; k < 6; k++) re[6 * port + k] += real * trial[k];
        for (let k = 0; im && k < 6; k++) im[6 * port + k] += imaginary * trial[k];
      }
    }
  }

  #pattern(parts: number): SparseLU {
    const each = [0, 1].slice(0, parts);
    const blocksOf = (port: number) => this.#terms[port].flatMap(({ block }) => each.map((p) => parts * block + p));
    return new SparseLU(
      this.#system.constraints.sizes.flatMap((size) => each.map(() => size)),
      this.#couplings.map(({ row, column }) => [...new Set([...blocksOf(row), ...blocksOf(column)])]),
    );
  }
}
