/**
 * The small motions of a periodic cell at one wave vector. A Bloch wave is complex, so each motion has two parts, and is
 * a real vector of twice the size: the bodies of both parts, then their strains, then their slopes. As a real problem
 * it has each root twice. Where all phases are real, as at the zone's centre, one part is enough.
 */
import { addTimes } from "../../../math/dense.ts";
import type { HermitianOperator } from "../../../math/subspace-iteration.ts";
import type { Vec3 } from "../../../math/vector.ts";
import type { Material } from "../../../model/material/material.ts";
import type { System } from "../../assembly/system.ts";
import type { Cause, Linearised, SmallMotions } from "../vibration/linearised.ts";
import { BlochJoints, type Phases } from "./joints.ts";
import { type Substructure, substructuresOf } from "./substructures.ts";

export class BlochMotions implements SmallMotions {
  readonly system: System;
  readonly materials: Material[];
  readonly joints: BlochJoints;
  readonly #cell: Linearised;
  #substructures: Substructure[] = [];
  /** The entries of the cell's motion that belong to those. */
  #moving: number[] = [];
  #phases: Phases;
  #tuning?: string;
  #factored = false;

  constructor(cell: Linearised) {
    [this.#cell, this.system, this.materials] = [cell, cell.system, cell.materials];
    this.joints = new BlochJoints(cell.system);
    this.#phases = this.joints.phasesOf([0, 0, 0]);
  }

  get parts(): number {
    return this.#phases.parts;
  }

  get rate(): number {
    return this.#cell.rate;
  }

  get moduli(): number[] {
    return this.#cell.moduli;
  }

  get masses(): number {
    return this.parts * this.#moving.length;
  }

  get counted(): number {
    return this.masses + this.parts * (this.#cell.counted - this.#cell.masses);
  }

  /** Whether a wave grows faster than σ, as far as the joints tell. */
  get indefinite(): boolean {
    return this.#factor().indefinite;
  }

  /** Takes a wave vector. The patches stay factored. */
  aim(waveVector: Vec3): void {
    [this.#phases, this.#factored] = [this.joints.phasesOf(waveVector), false];
  }

  tune(rate: number, modulusOf: (material: Material) => number): void {
    const tuning = String([rate, ...this.materials.map(modulusOf)]);
    if (tuning === this.#tuning) return;
    this.#cell.tune(rate, modulusOf);
    this.joints.gather();
    this.#substructures = substructuresOf(this.#cell);
    this.#moving = this.#substructures.flatMap(({ at, size }) => Array.from({ length: size }, (_, k) => at + k));
    [this.#tuning, this.#factored] = [tuning, false];
  }

  bodiesUnder(cause: Cause): Float64Array {
    return this.#joined(this.#causes(cause).map((own) => this.#cell.bodiesUnder(own)));
  }

  motionUnder(cause: Cause): Float64Array {
    return this.#joined(this.#causes(cause).map((own) => this.#cell.motionUnder(own)));
  }

  /** The change of the snapshot in each part, one after the other. */
  snapshotUnder(cause: Cause): Float64Array {
    const parts = this.#causes(cause).map((own) => this.#cell.snapshotUnder(own)), { length } = parts[0];
    const out = new Float64Array(parts.length * length);
    parts.forEach((part, p) => out.set(part, p * length));
    return out;
  }

  translation(axis: number): Float64Array {
    return this.#joined([this.#cell.translation(axis)]);
  }

  /** `bodiesUnder` an inertia, by the substructures. It holds until the next `tune` or `aim`. */
  operator(): HermitianOperator {
    const { parts, masses } = this, joints = this.#factor(), each = masses / parts;
    const ports = Array.from({ length: parts }, () => new Float64Array(6 * this.system.ports.count));
    const [input, output] = [0, 1].map(() => new Float64Array(masses));
    const pieces = ports.flatMap((atPorts, part) => {
      let at = part * each;
      return this.#substructures.map(({ size, ports, flexibility, toPorts, fromPorts }) => {
        const [cause, motion] = [input, output].map((all) => all.subarray(at, at + size));
        const places = Int32Array.from({ length: 6 * ports.length }, (_, k) => 6 * ports[Math.floor(k / 6)] + k % 6);
        at += size;
        return {
          flexibility,
          toPorts,
          fromPorts,
          atPorts,
          places,
          cause,
          motion,
          ends: new Float64Array(places.length),
        };
      });
    });
    const apply = (x: Float64Array, out: Float64Array) => {
      input.set(x), output.fill(0);
      for (const own of ports) own.fill(0);
      for (const { flexibility, toPorts, atPorts, places, cause, motion, ends } of pieces) {
        for (let k = 0; k < ends.length; k++) ends[k] = 0;
        addTimes(motion, flexibility, cause), addTimes(ends, toPorts, cause);
        for (let k = 0; k < ends.length; k++) atPorts[places[k]] += ends[k];
      }
      joints.solve(ports);
      for (const { fromPorts, atPorts, places, motion, ends } of pieces) {
        for (let k = 0; k < ends.length; k++) ends[k] = atPorts[places[k]];
        addTimes(motion, fromPorts, ends);
      }
      out.set(output);
    };
    return { size: masses, parts, apply };
  }

  #factor(): BlochJoints {
    if (!this.#factored) this.joints.factor(this.#phases);
    this.#factored = true;
    return this.joints;
  }

  /** Each part of a cause, with the motion of the ports that all of it gives. */
  #causes({ inertia, stresses }: Cause): Cause[] {
    const causes = Array.from({ length: this.parts }, (_, part) => ({
      inertia: inertia && this.#part(inertia, part, false),
      stresses: stresses?.map((own) => own && this.#part(own, part, true)),
    }));
    const ports = causes.map((cause) => this.#cell.portLoadsUnder(cause));
    this.#factor().solve(ports);
    return causes.map((cause, part) => ({ ...cause, ports: ports[part] }));
  }

  /** Where the strains, and the slopes, of one part are in the cell's motion and in this one's. */
  #ranges(part: number): { from: number; to: number; length: number }[] {
    const { masses, counted, size } = this.#cell;
    return [[masses, counted, this.masses], [counted, size, this.counted]].map(([from, end, first]) => (
      { from, to: first + part * (end - from), length: end - from }
    ));
  }

  #part(motion: Float64Array, part: number, whole: boolean): Float64Array {
    const out = new Float64Array(whole ? this.#cell.size : this.#cell.masses), first = part * this.#moving.length;
    this.#moving.forEach((at, k) => out[at] = motion[first + k]);
    for (const { from, to, length } of whole ? this.#ranges(part) : []) out.set(motion.subarray(to, to + length), from);
    return out;
  }

  #joined(parts: Float64Array[]): Float64Array {
    const strains = parts[0].length - this.#cell.masses, out = new Float64Array(this.masses + this.parts * strains);
    parts.forEach((own, part) => {
      this.#moving.forEach((at, k) => out[part * this.#moving.length + k] = own[at]);
      for (const { from, to, length } of strains > 0 ? this.#ranges(part) : []) {
        out.set(own.subarray(from, from + length), to);
      }
    });
    return out;
  }
}
