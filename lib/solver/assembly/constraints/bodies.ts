/** A model as rigid bodies, on which supports, joints, springs and periodicity are linear constraints. */
import { SparseLU } from "../../../math/sparse/lu.ts";
import { components } from "../../../math/union-find.ts";
import { add, cross, scale, subtract, unit, type Vec3, vectorAt } from "../../../math/vector.ts";
import { type Layout, mountedNodes } from "../../../model/layout/layout.ts";
import type { PlacedSpring } from "../../interactions/springs.ts";
import { dot6 } from "./constraints.ts";
import { AXES, type Restraint } from "./supports.ts";
import { AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";

/** One constraint: the sum, over some bodies, of coefficients times their rigid motion (v, ω) is zero. */
export type Row = { body: number; coefficients: number[] }[];

/** In a free motion whose largest entry is 1, what moves less than this stands still. */
export const NEGLIGIBLE = 1e-4;

/** Each set of beams that are rigidly joined or linked is one body. */
export class Bodies {
  /** The body of each port. */
  readonly of: number[];
  readonly count: number;
  readonly rows: Row[] = [];
  readonly #layout: Layout;

  constructor(layout: Layout, restraints: readonly Restraint[], springs: readonly PlacedSpring[] = []) {
    const { ports, segments, nodes, cell, size } = this.#layout = layout;
    const links = ports.flatMap(({ parent, image }, port) =>
      parent === undefined || image ? [] : [[port, parent] as const]
    );
    this.of = components(ports.length, [...segments.map(({ a, b }) => [a, b] as const), ...links]);
    this.count = this.of.reduce((a, b) => Math.max(a, b)) + 1;
    ports.forEach(({ node, axis, parent, image }, port) => {
      for (const e of this.of[port] === this.of[node] ? [] : AXES) {
        this.#add(0, e, [[port, 1], [node, -1]]);
        if (axis) this.#add(3, cross(axis, e), [[port, 1], [node, -1]]);
      }
      for (const e of image ? AXES : []) {
        const gradient = subtract(nodes[parent!], nodes[port]).map((way, j) => [cell!.gradient + j, way / size]);
        this.#add(0, e, [[port, 1], [parent!, -1], ...gradient]);
        this.#add(3, e, [[port, 1], [parent!, -1]]);
      }
    });
    for (const restraint of restraints) this.restrain(restraint);
    // What carries an obstacle is no part of the structure.
    for (const port of mountedNodes(layout)) {
      for (const part of [0, 3]) this.restrain({ port, part, directions: AXES, held: [] });
    }
    for (const { a, b, line, stiffness } of springs) {
      stiffness.forEach((own, k) => {
        if (own > 0) {
          this.#add(
            k < 3 ? 0 : 3,
            k === 0 && line ? unit(line) : AXES[k % 3],
            b === undefined ? [[a, 1]] : [[a, 1], [b, -1]],
          );
        }
      });
    }
  }

  restrain({ port, part, directions }: Restraint): void {
    for (const e of directions) this.#add(part, e, [[port, 1]]);
  }

  /** The motion of a body that spins about a line through a port. */
  spinAbout(port: number, axis: Vec3): number[] {
    return [...cross(this.#arm(port), axis), ...axis];
  }

  /** The displacement, over the model's size, and the rotation of a port in a motion of the bodies. */
  motionOf(port: number, motion: Float64Array): [displacement: Vec3, rotation: Vec3] {
    const at = 6 * this.of[port], spin = vectorAt(motion, at + 3);
    return [add(vectorAt(motion, at), cross(spin, this.#arm(port))), spin];
  }

  /** The motion of the bodies in an increment of the ports' coordinates, with 1 as its largest entry. */
  fromPorts(delta: Float64Array): Float64Array {
    const motion = new Float64Array(6 * this.count);
    this.of.forEach((body, port) => {
      const [way, spin] = [AT_U, AT_SPIN].map((at) => vectorAt(delta, PORT_COORDINATES * port + at));
      motion.set([...subtract(scale(way, 1 / this.#layout.size), cross(spin, this.#arm(port))), ...spin], 6 * body);
    });
    const most = motion.reduce((a, b) => Math.max(a, Math.abs(b)), 0);
    return motion.map((value) => value / most);
  }

  /**
   * Restrains one freedom for each independent motion that is free, and yields it. Each is that of the `ports` which
   * the motion moves most, so together they hold the bodies in a statically determinate way.
   */
  *holdFreeMotions(ports: readonly number[] = [...this.of.keys()]): Generator<{ port: number; freedom: number }> {
    for (let motion = this.freeMotion(); motion; motion = this.freeMotion()) {
      let most = { port: 0, freedom: 0, size: 0 };
      for (const port of ports) {
        this.motionOf(port, motion).flat().forEach((value, freedom) => {
          if (Math.abs(value) > most.size) most = { port, freedom, size: Math.abs(value) };
        });
      }
      if (most.size < NEGLIGIBLE) return;
      this.#add(most.freedom < 3 ? 0 : 3, AXES[most.freedom % 3], [[most.port, 1]]);
      yield most;
    }
  }

  /** By inverse iteration, a motion of the bodies (six numbers each) that no constraint resists, if there is one. */
  freeMotion(): Float64Array | undefined {
    const { rows, count } = this,
      cliques = rows.filter((row) => row.length > 1).map((row) => row.map(({ body }) => body));
    const matrix = new SparseLU(new Array(count).fill(6), cliques);
    for (const row of rows) {
      for (const a of row) {
        for (const b of row) {
          const at = matrix.slot(a.body, b.body);
          for (let k = 0; k < 36; k++) {
            matrix.values[at + k] += a.coefficients[Math.floor(k / 6)] * b.coefficients[k % 6];
          }
        }
      }
    }
    for (let body = 0; body < count; body++) {
      for (let k = 0; k < 6; k++) matrix.values[matrix.slot(body, body) + 7 * k] += 1e-13;
    }
    matrix.factor();
    const motion = new Float64Array(6 * count).map((_, k) => Math.sin(1 + 12.9898 * k));
    for (let pass = 0; pass < 3; pass++) {
      matrix.solve(motion);
      const most = motion.reduce((a, b) => Math.max(a, Math.abs(b)), 0);
      motion.forEach((value, k) => motion[k] = value / most);
    }
    const strain = (row: Row) =>
      row.reduce((sum, { body, coefficients }) => sum + dot6(coefficients, motion, 6 * body), 0);
    return rows.some((row) => Math.abs(strain(row)) > 1e-6) ? undefined : motion;
  }

  #arm(port: number): Vec3 {
    const { ports, nodes, size } = this.#layout;
    return scale(subtract(nodes[ports[port].node], nodes[0]), 1 / size);
  }

  /** Constrains a weighted sum of some ports' displacements along a direction (`part` 0), or rotations about it (3). */
  #add(part: number, direction: Vec3, weighted: number[][]): void {
    const row: Row = [];
    for (const [port, weight] of weighted) {
      const body = this.of[port],
        own = part === 0 ? [...direction, ...cross(this.#arm(port), direction)] : [0, 0, 0, ...direction];
      let term = row.find((other) => other.body === body);
      if (!term) row.push(term = { body, coefficients: [0, 0, 0, 0, 0, 0] });
      for (let k = 0; k < 6; k++) term.coefficients[k] += weight * own[k];
    }
    this.rows.push(row);
  }
}
