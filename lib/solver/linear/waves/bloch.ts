/**
 * The small motions of a periodic cell at one wave vector. The patches answer the real and the imaginary part of a cause
 * one by one, and only the joints couple the two. Where all phases are real, as at the zone's centre, nothing does.
 */
import { addTimes } from "../../../math/dense.ts";
import type { HermitianOperator } from "../../../math/subspace-iteration.ts";
import type { Vec3 } from "../../../math/vector.ts";
import type { Material } from "../../../model/material/material.ts";
import type { System } from "../../assembly/system.ts";
import type { Answer, Cause, Linearised, SmallMotions } from "../vibration/linearised.ts";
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

  get real(): boolean {
    return this.#phases.parts === 1;
  }

  /** Whether the wave repeats with the cell. */
  get periodic(): boolean {
    return this.real && this.#phases.cosines.every((cosine) => cosine > 0);
  }

  get rate(): number {
    return this.#cell.rate;
  }

  get moduli(): number[] {
    return this.#cell.moduli;
  }

  get masses(): number {
    return this.#moving.length;
  }

  get counted(): number {
    return this.masses + this.#cell.counted - this.#cell.masses;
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

  under(answer: Answer, parts: readonly Cause[]): Float64Array[] {
    if (this.real && parts.length > 1) return parts.flatMap((part) => this.under(answer, [part]));
    const causes = parts.map(({ inertia, stresses }) => (
      { inertia: inertia && this.#ofCell(inertia), stresses: stresses?.map((own) => own && this.#ofCell(own)) }
    ));
    const ports = causes.map((cause) => this.#cell.portLoadsUnder(cause));
    this.#factor().solve(ports);
    const answers = this.#cell.under(answer, causes.map((cause, part) => ({ ...cause, ports: ports[part] })));
    return answer === "snapshotUnder" ? answers : answers.map((own) => this.#ofWave(own));
  }

  translation(axis: number): Float64Array {
    return this.#ofWave(this.#cell.translation(axis));
  }

  /** The motion of the bodies under an inertia, by the substructures. It holds until the next `tune` or `aim`. */
  operator(): HermitianOperator {
    const { parts } = this.#phases, joints = this.#factor(), each = this.masses, masses = parts * each;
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

  /** A motion, with or without its strains, as the cell has it. Its other bodies stand still. */
  #ofCell(motion: Float64Array): Float64Array {
    const { masses } = this.#cell, out = new Float64Array(masses + motion.length - this.masses);
    this.#moving.forEach((at, k) => out[at] = motion[k]);
    out.set(motion.subarray(this.masses), masses);
    return out;
  }

  #ofWave(motion: Float64Array): Float64Array {
    const { masses } = this.#cell, out = new Float64Array(this.masses + motion.length - masses);
    this.#moving.forEach((at, k) => out[k] = motion[at]);
    out.set(motion.subarray(masses), this.masses);
    return out;
  }
}
