import { largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";
import { AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import { thicknessOf } from "../../interactions/contact/outline.ts";
import type { AddStiffness, Interaction } from "../../interactions/interaction.ts";
import { freeBodiesOf } from "../../elements/data/mounts.ts";
import { leverOf } from "../../../model/obstacles/shape.ts";

/** A stiffness that round-off in the contacts' cannot outweigh, over the modulus times the thickness. */
const ROUND_OFF = 1e-13;

/** The bending that finds the answer to a push, in radians: small enough to be linear, and far above round-off. */
const PROBE = 1e-6;

/** Of a motion that nothing resists, this share is taken back in each step. More would disturb those that something does. */
const TAKEN_BACK = 0.5;

const block = new Float64Array(36);

/** Ties every port to where it is, in the tangent alone, so that a part that nothing holds has a motion to solve for. */
export class Tether implements Interaction {
  readonly groups = [];
  /** That of all the ports together. */
  stiffness = 0;
  readonly #system: System;
  /** For each port: its share of the beams' length, its least stiffness, and the square of its lever. */
  readonly #shares: Float64Array;
  readonly #floors: Float64Array;
  readonly #levers: Float64Array;
  #seed = 0;
  #strength = 0;

  constructor(system: System) {
    const { grids, ports: { count } } = this.#system = system,
      whole = grids.reduce((sum, { length }) => sum + length, 0);
    [this.#shares, this.#floors, this.#levers] = [0, 1, 2].map(() => new Float64Array(count));
    // A member that is as good as rigid must not be tied so firmly that the soft ones cannot move it.
    const softest = grids.reduce((least, { beam }) => Math.min(least, beam.material.instantaneous), Infinity);
    for (const { beam, segment: { a, b, from, to }, length } of grids) {
      const floor = ROUND_OFF * Math.min(beam.material.instantaneous, 1e3 * softest) *
        thicknessOf(beam.sectionAt((from + to) / 2));
      for (const port of [a, b]) {
        this.#shares[port] += length / whole / 2;
        this.#floors[port] = Math.max(this.#floors[port], floor);
        this.#levers[port] = Math.max(this.#levers[port], length ** 2 / 4);
      }
    }
    for (const body of freeBodiesOf(system.model)) {
      this.#shares[body.port] = 1, this.#floors[body.port] = this.#floors[grids[0].segment.a];
      this.#levers[body.port] = leverOf(body, system.model.layout.size) ** 2;
    }
  }

  /** Adds to the correction in `system.delta` the answer to loads without any symmetry, as large as this rotation. */
  push(seed: number, angle: number): void {
    const system = this.#system, { delta, angles, lengths, model: { layout } } = system, plain = delta.slice();
    system.interactions.push(this);
    [this.#seed, this.#strength] = [seed, PROBE];
    system.solve();
    const turn = Math.max(largest(angles, delta, plain), largest(lengths, delta, plain) / layout.size);
    this.#strength *= angle / (turn || 1);
    system.solve();
    this.#strength = 0;
    system.interactions.pop();
  }

  addForces(out: Float64Array): void {
    if (this.#strength === 0) return;
    const { patches, model: { layout: { size } } } = this.#system;
    for (const { grid: { segment: { beam, a, b, from }, length }, section: { rigidities } } of patches) {
      for (let k = 0; k < 3; k++) {
        const phase = 1 + 12.9898 * beam + 78.233 * k + 37.719 * this.#seed;
        const wave = this.#strength * Math.sin(phase * phase + (4 + k + this.#seed % 3) * from);
        const couple = wave * Math.min(rigidities[4], rigidities[5]) / length;
        out[6 * a + 3 + k] -= couple, out[6 * b + 3 + k] += couple;
        out[6 * a + k] += wave * size * this.stiffness * this.#shares[a];
      }
    }
  }

  addTangent(add: AddStiffness): void {
    for (let port = 0; port < this.#shares.length; port++) {
      for (let k = 0; k < 6; k++) block[7 * k] = this.#stiffnessOf(port, k);
      add(port, port, block);
    }
  }

  /** Part of the forces that it would exert if it were tied to the coordinates `start`. */
  toward(start: Float64Array): Interaction {
    const { coordinates } = this.#system;
    const addForces = (out: Float64Array) => {
      for (let port = 0; port < this.#shares.length; port++) {
        for (let k = 0; k < 6; k++) {
          const at = PORT_COORDINATES * port + (k < 3 ? AT_U + k : AT_SPIN + k - 3);
          out[6 * port + k] -= TAKEN_BACK * this.#stiffnessOf(port, k) * (coordinates[at] - start[at]);
        }
      }
    };
    return { groups: [], addForces, addTangent() {} };
  }

  #stiffnessOf(port: number, freedom: number): number {
    return (this.#shares[port] * this.stiffness + this.#floors[port]) * (freedom < 3 ? 1 : this.#levers[port]);
  }
}
