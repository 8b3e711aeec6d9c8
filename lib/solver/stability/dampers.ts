import type { System } from "../assembly/system.ts";
import { AT_SPIN, AT_U, PORT_COORDINATES } from "../elements/data/ports.ts";
import type { AddStiffness, Interaction } from "../interactions/interaction.ts";

/** In a pinned model, no force counts as less than this share of the largest or, before there is any, of the least EA. */
const LIMP = 0.1, UNSTRESSED = 1e-4;

/**
 * Springs from each port to where it last was, as stiff as the forces there can make it soft. They slow a motion that
 * strains nothing, such as that of a truss through its flat shape, which a stiffer material cannot.
 */
export class Dampers implements Interaction {
  readonly groups = [];
  readonly #system: System;
  readonly #anchors: Float64Array;
  /** For each port, against displacement and against rotation. */
  readonly #stiffness: Float64Array;
  #acts = false;

  constructor(system: System) {
    this.#system = system;
    this.#anchors = system.ports.coordinates.slice();
    this.#stiffness = new Float64Array(2 * system.ports.count);
  }

  /** Fixes them at the evaluated state, with their stiffness times `factor`. */
  anchor(factor: number): void {
    if (!(this.#acts = factor > 0)) return;
    const stiffness = this.#stiffness.fill(0);
    this.#anchors.set(this.#system.ports.coordinates);
    const least = this.#leastForce();
    for (const { forces: f, grid, grid: { segment: { a, b } } } of this.#system.patches) {
      // The segments of a beam share its springs, however finely it is cut. Pins let each give way on its own.
      const length = this.#system.model.pinned ? grid.length : grid.beam.length, share = factor * grid.length / length;
      const couple = length * Math.max(least, Math.hypot(f[0], f[1], f[2])) +
        Math.hypot(f[3], f[4], f[5], f[9], f[10], f[11]);
      for (const port of [a, b]) {
        stiffness[2 * port] += share * couple / length ** 2;
        stiffness[2 * port + 1] += share * couple / 10;
      }
    }
  }

  /** A pinned model has parts that are held by nothing else while they carry no force. */
  #leastForce(): number {
    const system = this.#system, { patches } = system;
    if (!system.model.pinned) return 0;
    this.#acts = false;
    const forces = [system.unbalanced(), ...patches.map(({ forces }) => forces)];
    this.#acts = true;
    const level = forces.reduce(
      (all, own) => own.reduce((most, f, e) => e % 6 < 3 ? Math.max(most, Math.abs(f)) : most, all),
      0,
    );
    return LIMP * level ||
      UNSTRESSED * patches.reduce((least, { section }) => Math.min(least, section.rigidities[0]), Infinity);
  }

  energy(): number {
    return 0;
  }

  addForces(out: Float64Array): void {
    const { coordinates } = this.#system.ports;
    for (let e = 0; this.#acts && e < out.length; e++) {
      const at = PORT_COORDINATES * Math.floor(e / 6) + (e % 6 < 3 ? AT_U : AT_SPIN) + e % 3;
      out[e] -= this.#stiffness[Math.floor(e / 3)] * (coordinates[at] - this.#anchors[at]);
    }
  }

  addTangent(add: AddStiffness): void {
    const block = new Float64Array(36);
    for (let port = 0; this.#acts && port < this.#system.ports.count; port++) {
      for (let k = 0; k < 6; k++) block[7 * k] = this.#stiffness[2 * port + Math.floor(k / 3)];
      add(port, port, block);
    }
  }
}
