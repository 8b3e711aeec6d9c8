/** The state about which a buckling problem is posed. */
import { blend } from "../../../math/arrays.ts";
import { norm, vectorAt } from "../../../math/vector.ts";
import type { Snapshots } from "../../assembly/snapshots.ts";
import type { System } from "../../assembly/system.ts";
import { PORT_ACTIONS, PRESCRIBED } from "../../elements/data/actions.ts";
import { HEADER, POINT } from "../../elements/data/snapshot.ts";
import type { CriticalMode } from "./eigenproblem.ts";
import { addStress, derivative, extentOf } from "../../stability/modes.ts";
import { strainsOf } from "../../stability/pencil.ts";

/** The motion over which the linear solution is differenced, and the strain per motion that is round-off of that. */
const DIFFERENCE = 1e-5, RIGID = 1e-9;

/** Beside a base state, loads are differenced over this larger motion, so that its round-off does not drown them. */
const BESIDE_BASE = 1e-2;

/**
 * The base state, or else the initial shape, with λ times the loads and λ times the stress of the linear solution added,
 * and no more strain. Its tangent is K₀ + λ K_σ, where K_σ includes the stiffness of the followers and of the joints.
 */
export class Prestress {
  /** The linear solution, as the change of a snapshot with λ. */
  readonly linear: Float64Array;
  /** A factor at which a beam as long as the model would be stable, and one at which beam theory has surely ended. */
  readonly safe: number;
  readonly ceiling: number;
  readonly #system: System;
  readonly #snapshots: Snapshots;
  readonly #reference: Float64Array;
  readonly #base?: Float64Array;
  readonly #strain: Float64Array;
  readonly #rest: Float64Array;

  /** The system is at rest, or in equilibrium under the `base` actions. A factor of 1 adds the `reference` ones. */
  constructor(system: System, snapshots: Snapshots, reference: Float64Array, base?: Float64Array) {
    const { actions } = this.#system = system;
    this.#snapshots = snapshots;
    this.#reference = reference;
    this.#base = base;
    const load = (factor: number) => {
      actions.values.set(base ? blend([base, reference], [1, factor]) : blend([reference], [factor]));
      system.begin();
    };
    load(0), system.evaluate(), system.factor();
    this.#rest = snapshots.partial();
    const solved = (factor: number) => (load(factor), system.evaluate(), system.solve(), system.delta.slice());
    // Only a prescribed rotation enters the equations nonlinearly, so it is kept small.
    const limited = (k: number) => !base || (k < actions.beamsAt && k % PORT_ACTIONS >= PRESCRIBED + 3);
    const most = DIFFERENCE / reference.reduce((all, value, k) => limited(k) ? Math.max(all, Math.abs(value)) : all, 0);
    const first = most < Infinity ? most : 1,
      extent = extentOf(system, blend([solved(first), solved(-first)], [1, -1]));
    const step = extent > 0 ? Math.min(most, (base ? BESIDE_BASE : DIFFERENCE) * first / extent) : first;
    const rate = blend([solved(step), solved(-step)], [0.5 / step, -0.5 / step]);
    load(0), system.evaluate();
    this.linear = derivative(system, rate, () => snapshots.partial(), load);
    this.#strain = derivative(system, rate, () => strainsOf(system), load);
    const motion = extentOf(system, rate);
    const [before, after] = [0, 1].map((factor) => (load(factor), strengthsOf(system)));
    const softenings = after.map((own, i) => own.reduce((sum, value, k) => sum + Math.abs(value - before[i][k]), 0));
    [this.safe, this.ceiling] = this.#bounds(motion, softenings);
    load(0);
    if (base && this.ceiling < Infinity) this.#keepStrains();
  }

  /** Evaluates the state at a load factor. */
  apply(factor: number): void {
    const system = this.#system, { values, beamsAt } = system.actions, posed = this.#rest.slice();
    this.#reference.forEach((value, k) =>
      values[k] = (this.#base?.[k] ?? 0) + (k < beamsAt && k % PORT_ACTIONS >= PRESCRIBED ? 0 : factor * value)
    );
    system.begin();
    addStress(system, this.#strain, factor);
    system.patches.forEach((patch, i) => {
      const at = this.#snapshots.layout.offsets[i];
      for (let k = at; k < at + HEADER.size; k++) posed[k] += factor * this.linear[k];
      system.formulation.pose!(patch, posed, at);
    });
    system.evaluate();
  }

  /** The mode at a load factor that has this increment of the coordinates. */
  modeOf(factor: number, delta: Float64Array): CriticalMode {
    const snapshots = this.#snapshots;
    const whole = () => {
      const snapshot = snapshots.partial();
      snapshots.writePorts(snapshot, 0);
      return snapshot;
    };
    this.apply(factor);
    return { factor, prestressed: whole(), change: derivative(this.#system, delta, whole) };
  }

  /** The linear solution turns the base state's forces, but the posed sections do not turn. That must strain nothing. */
  #keepStrains(): void {
    const [before, after] = [0, this.ceiling].map((factor) => (this.apply(factor), strainsOf(this.#system)));
    this.#strain.set(blend([this.#strain, after, before], [1, 1 / this.ceiling, -1 / this.ceiling]));
  }

  /**
   * Beyond the ceiling a beam is crushed to nothing, is wound round its own section, or has a tension near its shear
   * stiffness, at which Timoshenko's beam buckles though no real one does.
   */
  #bounds(motion: number, softenings: number[]): [safe: number, ceiling: number] {
    const { patches, model: { layout: { size } } } = this.#system,
      { offsets } = this.#snapshots.layout,
      { linear } = this;
    let level = 0, strain = 0;
    patches.forEach(({ section: { rigidities: c } }, i) => {
      const softening = softenings[i];
      for (let e = 0, at = offsets[i] + HEADER.size + POINT.resultants; e < c.length; e += 6, at += POINT.size) {
        const force = vectorAt(linear, at), couple = vectorAt(linear, at + 3), shear = Math.min(c[e + 1], c[e + 2]);
        level = Math.max(
          level,
          ((norm(force) + softening) * size + norm(couple)) * size / Math.min(c[e + 3], c[e + 4], c[e + 5]),
        );
        const bending = Math.hypot(...couple.map((m, k) => m / Math.sqrt(c[e] * c[e + 3 + k])));
        strain = Math.max(strain, (Math.abs(force[0]) + softening) / c[e], (force[0] + norm(force)) / shear, bending);
      }
    });
    if (strain <= RIGID * motion) return [Infinity, Infinity];
    return [Math.min(0.5 / level, 0.5 / strain), 1 / strain];
  }
}

/** Those of each patch's potentials. A field against a magnet acts as a compression, though it causes no stress. */
const strengthsOf = ({ patches }: System): number[][] =>
  patches.map(({ loading }) => loading.dependent?.potentials.map((own) => own.strength()) ?? []);
