/**
 * Small motions about an equilibrium. The system is factored as A = K + σ² M, with a real modulus Ē for each material,
 * and gives A⁻¹ of three kinds of cause: the inertia M x of a motion, the stress Kₘ x of its strain in material m, and a
 * change of the actions. A motion exp(s t) then obeys
 *
 *     x = A⁻¹ ((σ² − s²) M x − Σ (Eₘ(s)/Ēₘ − 1) Kₘ x + f).
 *
 * A motion is a vector: that of the bodies, weighed by their masses; and in a `whole` one the strains, weighed by their
 * stiffness, and then their slopes. The square of its first `counted` entries is about x·A x.
 *
 * The joints of a periodic cell depend on the wave vector, so they are left to `BlochMotions`.
 */
import { blend, dotFirst, largest } from "../../../math/arrays.ts";
import type { Material } from "../../../model/material/material.ts";
import { type BodyGroup, bodyGroupsOf, pointMassesOf } from "../../assembly/masses.ts";
import type { Snapshots } from "../../assembly/snapshots.ts";
import type { System } from "../../assembly/system.ts";
import type { Layer } from "../../constitutive/layer.ts";
import { METRIC, WEIGHT } from "../../elements/data/grid.ts";
import { AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import { MOTION } from "../../elements/loads/line-load.ts";
import type { DependentPatch } from "../../elements/mixed/dependent-patch.ts";

/** The sum of some causes. `stresses` has a whole motion for each of the viscous `materials`, or none. */
export interface Cause {
  inertia?: Float64Array;
  stresses?: readonly (Float64Array | undefined)[];
  actions?: Float64Array;
  /** In a periodic cell, the motion of the ports: six numbers each. They are held without it. */
  ports?: Float64Array;
}

/** What can be asked of a cause. */
export type Answer = "bodiesUnder" | "motionUnder" | "snapshotUnder";

/** What the search for modes needs of a structure, or of a periodic cell at one wave vector. */
export interface SmallMotions extends
  Readonly<
    Pick<Linearised, "system" | "materials" | "masses" | "counted" | "rate" | "moduli" | "tune" | "translation">
  > {
  /** Whether a real cause has a real answer. If not, every cause has two parts. */
  readonly real: boolean;
  /** The answers to the real part of a cause and, if it has one, to the imaginary part. */
  under(answer: Answer, parts: readonly Cause[]): Float64Array[];
}

/** The motion over which strains and snapshots are differenced, in radians: the cube root of round-off. */
const DIFFERENCE = 1e-5;

/** Floors, as shares, that keep a fluid's modulus and a quadrature weight, which are divided by, away from 0. */
export const LEAST = { modulus: 1e-12, weight: 1e-3 };

type Driven = Record<"actions" | "motion" | "delta", Float64Array>;

interface Strained {
  layer: Layer;
  /** Where its strains and their slopes are in a motion, and the weight of each strain per root of the modulus. */
  at: number;
  slopesAt: number;
  weights: Float64Array;
}

export class Linearised implements SmallMotions {
  readonly real = true;
  readonly system: System;
  /** Those that relax. */
  readonly materials: Material[];
  /** The entries of a motion: those of the bodies, those that count in its size, and those of a whole one. */
  readonly masses: number;
  readonly counted: number;
  readonly size: number;
  /** σ, and Ē of each of the `materials`. */
  rate = 0;
  moduli: number[] = [];
  readonly #snapshots: Snapshots;
  readonly #groups: (BodyGroup & { at: number })[];
  readonly #layers: Strained[];
  /** The equilibrium: its motion and actions, each layer's memory, and the correction that it still needs. */
  readonly #motion: Float64Array;
  readonly #actions: Float64Array;
  #memories: Float64Array[] = [];
  #residual = new Float64Array(0);
  /** Causes are magnified to this root of an energy, so that the equilibrium's round-off does not count beside them. */
  readonly gain: number;
  /** In a periodic cell: the loads on the held ports in the last solve, and in equilibrium. */
  readonly #portLoads?: Record<"last" | "rest", Float64Array>;
  #disturbed = false;
  #lastDriven?: Driven;

  /** The system must be evaluated in equilibrium, with `harmonic` bodies. */
  constructor(system: System, snapshots: Snapshots) {
    const { patches, materials, model: { layout } } = this.system = system;
    let at = 0;
    this.#snapshots = snapshots;
    this.materials = materials.steps.flatMap(({ material }) => material.terms.length > 0 ? material : []);
    this.#groups = bodyGroupsOf(system).map((group) => ({
      ...group,
      at: (at += 6 * group.bodies.bodies.length) - 6 * group.bodies.bodies.length,
    }));
    this.masses = at;
    this.#layers = patches.flatMap(({ section, grid: { metric, length, segment: { share = 1 } } }) =>
      section.layers.map((layer) => {
        const weightAt = (e: number) =>
          Math.max(Math.abs(metric[METRIC * Math.floor(e / 6) + WEIGHT]), LEAST.weight * length);
        const weights = layer.shape.stiffness.map((own, e) => Math.sqrt(share * Math.abs(own) * weightAt(e)));
        return { layer, weights, at: (at += weights.length) - weights.length, slopesAt: 0 };
      })
    );
    this.counted = at;
    for (const own of this.#layers) own.slopesAt = at, at += own.layer.strain.length - own.weights.length;
    this.size = at;
    this.#motion = system.motion.slice();
    const atPorts = () => new Float64Array(6 * system.ports.count);
    if (layout.cell) this.#portLoads = { last: atPorts(), rest: atPorts() };
    this.#actions = system.actions.values.slice();
    this.gain = Math.sqrt(
      layout.size * patches.reduce((most, { section }) => Math.max(most, section.rigidities[0]), 0),
    );
  }

  /** Factors with this σ, and this Ē for each viscous material. */
  tune(rate: number, modulusOf: (material: Material) => number): void {
    const { system, materials } = this;
    this.#restore();
    this.rate = rate;
    this.moduli = materials.map((material) => Math.max(modulusOf(material), LEAST.modulus * material.instantaneous));
    for (const { bodies } of this.#groups) bodies.harmonic!.rate = rate, bodies.harmonic!.probe.fill(0);
    for (const { section } of system.patches) {
      section.rescale(({ step, modulus }) => this.moduli[materials.indexOf(step.material)] ?? modulus);
    }
    [this.#memories, this.#lastDriven] = [[], undefined];
    system.evaluate();
    system.factor();
    this.#correct();
    this.#residual = system.delta.slice();
    this.#portLoads?.rest.set(this.#portLoads.last);
  }

  /** The snapshot of the equilibrium. */
  equilibrium(): Float64Array {
    this.#restore();
    this.#push(undefined, 0);
    return this.#snapshots.whole();
  }

  under(answer: Answer, parts: readonly Cause[]): Float64Array[] {
    return parts.map((cause) => this[answer](cause));
  }

  /** The motion of the bodies that a cause gives. */
  bodiesUnder(cause: Cause): Float64Array {
    return this.#solve(cause, new Float64Array(this.masses));
  }

  /** The loads that a cause puts on the held ports of a periodic cell. */
  portLoadsUnder(cause: Cause): Float64Array {
    const { last, rest } = this.#portLoads!, k = this.#magnification(cause);
    this.#answer(cause, k, new Float64Array(this.masses));
    return last.map((value, e) => (value - rest[e]) / k);
  }

  /** The motion of the bodies in a unit translation along a global axis. Its square is their mass. */
  translation(axis: number): Float64Array {
    const out = new Float64Array(this.masses);
    for (const { bodies, at, share } of this.#groups) {
      bodies.weigh(new Float64Array(6 * bodies.bodies.length).map((_, e) => +(e % 6 === axis)), out, at, share);
    }
    return out;
  }

  /** The whole motion that a cause gives. */
  motionUnder(cause: Cause): Float64Array {
    const out = this.#solve(cause, new Float64Array(this.size));
    this.#difference(cause, out, (k) => {
      for (const { layer: { strain, modulus }, at, slopesAt, weights } of this.#layers) {
        for (let e = 0, own = k * Math.sqrt(modulus); e < weights.length; e++) {
          out[at + e] += own * weights[e] * strain[e];
        }
        for (let e = weights.length; e < strain.length; e++) out[slopesAt + e - weights.length] += k * strain[e];
      }
    });
    return out;
  }

  /** The change of the snapshot that a cause gives. */
  snapshotUnder(cause: Cause): Float64Array {
    const out = new Float64Array(this.#snapshots.layout.size);
    this.#difference(cause, this.bodiesUnder(cause), (k) => {
      const snapshot = this.#snapshots.partial();
      this.#snapshots.writePorts(snapshot, 0);
      for (let e = 0; e < out.length; e++) out[e] += k * snapshot[e];
    });
    return out;
  }

  /** Leaves the increment in `system.delta`, and writes the motion of the bodies. */
  #solve({ actions, ...rest }: Cause, out: Float64Array): Float64Array {
    const driven = actions && this.#driven(actions), { delta } = this.system;
    this.#answer(rest, this.#magnification(rest), out);
    driven?.delta.forEach((value, k) => delta[k] += value);
    driven?.motion.forEach((value, k) => out[k] += value);
    return out;
  }

  #magnification({ inertia, stresses = [], ports }: Cause): number {
    const sizeOf = (count: number, motion?: Float64Array) => motion ? Math.sqrt(dotFirst(motion, motion, count)) : 0;
    const ofStresses = stresses.map((own) => sizeOf(this.counted, own)), { size: length } = this.system.model.layout;
    const angle = ports?.reduce((most, value, e) => Math.max(most, Math.abs(value) / (e % 6 < 3 ? length : 1)), 0) ?? 0;
    return this.gain /
      (Math.hypot(sizeOf(this.masses, inertia) / this.rate ** 2, ...ofStresses, this.gain * angle) || 1);
  }

  /** Solves for the evaluated residual. The ports of a periodic cell move by k times their `motion`. */
  #correct(motion?: Float64Array, k = 0): void {
    const { system } = this, { delta, count } = system.ports, loads = this.#portLoads?.last;
    if (!loads) return system.solve();
    system.solve({
      solve(unbalanced) {
        loads.set(unbalanced), delta.fill(0);
        for (let port = 0, at = 0; motion && port < count; port++, at += PORT_COORDINATES) {
          for (let c = 0; c < 3; c++) {
            delta[at + AT_U + c] = k * motion[6 * port + c], delta[at + AT_SPIN + c] = k * motion[6 * port + 3 + c];
          }
        }
      },
    });
  }

  /** As `solve`, but from the cause times k. That is exact for all but the actions, which may be rotations. */
  #answer(cause: Cause, k: number, out: Float64Array): Float64Array {
    const { system, rate, masses } = this, { delta, patches } = system, residual = this.#residual;
    const direct = new Float64Array(cause.stresses || cause.actions ? masses : 0);
    this.#restore();
    if (direct.length > 0) {
      // Stresses and line loads move the load points before any coordinate changes.
      const before = this.#groups.map(({ motion }) => motion.slice());
      this.#disturb(cause, k);
      this.#groups.forEach(({ bodies, motion, at, share }, i) => {
        const from = (e: number) => MOTION.size * Math.floor(e / 6) + MOTION.displacement + e % 6;
        const moved = new Float64Array(6 * bodies.bodies.length).map((_, e) =>
          e % 6 < 3 ? (motion[from(e)] - before[i][from(e)]) / k : 0
        );
        bodies.weigh(moved, direct, at, share);
      });
    }
    this.#push(
      direct.length > 0 ? direct.map((value, e) => (cause.inertia?.[e] ?? 0) - rate ** 3 * value) : cause.inertia,
      k / rate,
    );
    this.#correct(cause.ports, k);
    for (let e = 0; e < delta.length; e++) delta[e] = (delta[e] - residual[e]) / k;
    const ends = new Float64Array(12);
    this.#groups.forEach(({ bodies, at, share }, i) => {
      const patch = patches[i] as DependentPatch | undefined;
      const ports = patch ? [patch.grid.segment.a, patch.grid.segment.b] : pointMassesOf(system)!.at;
      const own = patch ? ends : new Float64Array(6 * ports.length);
      for (let j = 0; j < ports.length; j++) {
        for (let c = 0, from = PORT_COORDINATES * ports[j]; c < 3; c++) {
          own[6 * j + c] = delta[from + AT_U + c], own[6 * j + 3 + c] = delta[from + AT_SPIN + c];
        }
      }
      bodies.weigh(patch ? patch.closure.increment(own) : own, out, at, share);
    });
    for (let e = 0; e < direct.length; e++) out[e] += direct[e];
    for (let e = 0; e < masses; e++) out[e] *= rate;
    return out;
  }

  /** The answer to a change of the actions, by a central difference. It is kept until the next factorisation. */
  #driven(actions: Float64Array): Driven {
    if (this.#lastDriven?.actions === actions) return this.#lastDriven;
    const answer = (
      k: number,
    ) => [this.#answer({ actions }, k, new Float64Array(this.masses)), this.system.delta.slice()];
    let step = DIFFERENCE / (actions.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1);
    for (let pass = 0; pass < 2; pass++) step = DIFFERENCE / (this.#angleOf(answer(step)[1]) || DIFFERENCE / step);
    const ahead = answer(step),
      [motion, delta] = answer(-step).map((behind, i) => blend([behind, ahead[i]], [0.5, 0.5]));
    return this.#lastDriven = { actions, motion, delta };
  }

  #angleOf(delta: Float64Array): number {
    const { angles, lengths, model: { layout } } = this.system;
    return Math.max(largest(angles, delta), largest(lengths, delta) / layout.size);
  }

  /** Evaluates a little to each side along `system.delta`, and `take`s each state with its weight in the derivative. */
  #difference(cause: Cause, motion: Float64Array, take: (weight: number) => void): void {
    const { system, rate } = this, response = system.delta.slice(), step = DIFFERENCE / this.#angleOf(response);
    if (!(step < Infinity) && !cause.actions) return;
    // A point mass exerts all that the factored tangent stands for.
    const inertia = motion.slice(0, this.masses).map((value, k) => (cause.inertia?.[k] ?? 0) - rate * rate * value);
    for (const h of step < Infinity ? [step, -step] : [1, -1]) {
      this.#reset();
      this.#push(inertia, h / rate, false);
      response.forEach((value, k) => system.delta[k] = h * value);
      system.update(0, !this.#portLoads);
      this.#disturb(cause, h);
      take(1 / (2 * h));
    }
  }

  /** Makes the bodies exert k times the inertia of a motion. */
  #push(motion: Float64Array | undefined, k: number, evaluate = true): void {
    const scaled = motion?.subarray(0, this.masses).map((value) => k * value), { system } = this;
    for (const { bodies, at, share } of this.#groups) {
      if (scaled) bodies.push(scaled, at, share);
      else bodies.harmonic!.probe.fill(0);
    }
    if (!evaluate) return;
    for (const { loading } of system.patches) loading.dependent!.respond();
    pointMassesOf(system)?.evaluate();
  }

  /** Adds a multiple of a cause's stresses and of its actions, and evaluates. */
  #disturb({ stresses, actions }: Cause, multiple: number): void {
    const { system } = this;
    this.#disturbed = true;
    if (stresses && this.#memories.length === 0) this.#memories = this.#layers.map(({ layer }) => layer.memory.slice());
    for (const { layer: { memory, modulus, step }, at, slopesAt, weights } of stresses ? this.#layers : []) {
      const strain = stresses![this.materials.indexOf(step.material)], k = -multiple * Math.sqrt(modulus);
      if (!strain) continue;
      for (let e = 0; e < weights.length; e++) if (weights[e] > 0) memory[e] += k * strain[at + e] / weights[e];
      for (let e = weights.length; e < memory.length; e++) {
        memory[e] -= multiple * modulus * strain[slopesAt + e - weights.length];
      }
    }
    if (actions) system.actions.values.set(this.#actions.map((value, k) => value + multiple * actions[k]));
    for (const { section, loading } of system.patches) {
      if (stresses) section.stiffen(1);
      if (actions) loading.begin();
    }
    system.evaluate();
  }

  /** Takes back what `disturb` and `difference` have changed, but does not evaluate. */
  #reset(): void {
    const { system } = this, { values } = system.actions;
    if (!this.#disturbed) return;
    const loaded = values.some((value, k) => value !== this.#actions[k]);
    system.motion.set(this.#motion), values.set(this.#actions);
    this.#memories.forEach((memory, i) => this.#layers[i].layer.memory.set(memory));
    for (const { section, loading } of system.patches) {
      if (this.#memories.length > 0) section.stiffen(1);
      if (loaded) loading.begin();
    }
  }

  #restore(): void {
    this.#reset();
    if (this.#disturbed) this.system.evaluate();
    this.#disturbed = false;
  }
}
