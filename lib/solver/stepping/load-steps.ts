import { SHARES, SUBSTEPS } from "../../math/runge-kutta.ts";
import type { Thermal } from "../../model/heat/heat.ts";
import type { History } from "../../model/history.ts";
import type { Material } from "../../model/material/material.ts";
import { reducedTime, shiftRate } from "../../model/material/shift.ts";
import { Amplitude } from "../assembly/amplitude.ts";
import type { Schedule } from "../assembly/schedule.ts";
import type { System } from "../assembly/system.ts";
import type { Integrator } from "../constitutive/maxwell.ts";
import { temperaturesOf } from "./heat/temperatures.ts";
import { anyContactOf } from "../interactions/contact/contact.ts";

/**
 * A smooth part of a stage: the time between two corners, or a jump. A place on it is an offset: the time since its
 * start, which keeps its digits where a hot material relaxes in 1e-15 s, or the share of the jump.
 */
export interface LoadStep {
  start: number;
  end: number;
  jump: boolean;
  /** The offset of its end. */
  length: number;
}

/** A branch has forgotten a corner after so many τ. Those that count as relaxed may use this share of `accuracy`. */
const FORGOTTEN = 20, RETARDATION = 0.5;

/** A step that does not resolve a field of temperature is shortened by this factor at a time. */
const SHORTER = 0.8;

/** The span of a stage and how its materials age. */
export interface Timing {
  start: number;
  end: number;
  integrator: Integrator;
  temperature?: History;
  thermal?: Thermal;
  accuracy: number;
}

/** Each material's relaxation modulus after this much time at the temperature of that time, or at the highest. */
export function relaxedBy({ temperature, thermal, start }: Timing, time: number): (material: Material) => number {
  const now = temperaturesOf({ thermal })?.hottest(time) ??
    (time > start ? temperature?.before(time) : temperature?.at(time));
  return (material) => material.relaxation(time * (now === undefined ? 1 : shiftRate(material, now)));
}

/** The load steps of a stage, and the actions and material laws anywhere on them. */
export class LoadProgram {
  readonly loadSteps: LoadStep[] = [];
  /** Every history of the stage, the temperature's included. */
  readonly amplitudes: Amplitude[];
  /** The time from which the fastest branches count as relaxed. */
  relaxedFrom = (): number => Infinity;
  readonly #system: System;
  readonly #schedule: Schedule;
  readonly #timing: Timing;
  readonly #initial: Float64Array | undefined;
  /** The actions on both sides of the jump load step that was used last. */
  #jump?: { loadStep: LoadStep; before: Float64Array; after: Float64Array };

  /** The stage begins with a jump from the `initial` actions, if they are given. Steps also land on the `marks`. */
  constructor(system: System, schedule: Schedule, timing: Timing, initial: Float64Array | undefined, marks: number[]) {
    const { start, end, temperature } = timing;
    this.#system = system;
    this.#schedule = schedule;
    this.#timing = timing;
    this.#initial = initial;
    const apart = temperature && !schedule.amplitudes.some(({ history }) => history === temperature);
    this.amplitudes = apart ? [...schedule.amplitudes, new Amplitude(temperature, start, end)] : schedule.amplitudes;
    if (initial) this.loadSteps.push({ start, end: start, jump: true, length: 1 });
    const field = system.materials.heating?.temperatures;
    const corners = new Set([...this.amplitudes.flatMap((own) => own.corners), ...field?.corners ?? [], ...marks, end]);
    let last = start;
    for (const t of [...corners].filter((t) => t > start && t <= end).sort((a, b) => a - b)) {
      this.loadSteps.push({ start: last, end: t, jump: false, length: t - last });
      if (
        field?.jumpsAt(t) || schedule.amplitudes.some((amplitude) => amplitude.at(t, false) !== amplitude.at(t, true))
      ) {
        this.loadSteps.push({ start: t, end: t, jump: true, length: 1 });
      }
      last = t;
    }
  }

  /** How many times larger the actions get in the stage than they have been up to a time. It is 1 if some are constant. */
  headroom(time: number): number {
    const { amplitudes, steady } = this.#schedule;
    if (steady) return 1;
    const ofField = this.#system.materials.heating?.temperatures?.headroom(time) ?? Infinity;
    return amplitudes.reduce((least, own) => Math.min(least, own.headroom(time)), ofField);
  }

  /** The same at an offset in a load step. */
  headroomAt(loadStep: LoadStep, offset: number): number {
    return loadStep.jump ? 1 / offset : this.headroom(this.timeAt(loadStep, offset));
  }

  /** The longest increment from `offset`, of `size` or less, in which the histories are polynomials of a `degree`. */
  resolving(loadStep: LoadStep, offset: number, size: number, degree: number): number {
    const from = this.timeAt(loadStep, offset);
    const sees = (own: Pick<Amplitude, "resolvedBy">) =>
      own.resolvedBy(from, this.timeAt(loadStep, offset + size), degree);
    while (!this.amplitudes.every(sees)) size /= 2;
    const field = this.#system.materials.heating?.temperatures;
    while (field && !sees(field)) size *= SHORTER;
    return size;
  }

  /** Whether a load step is a jump that moves and loads nothing. */
  idle(loadStep: LoadStep): boolean {
    const { thermal } = this.#timing;
    if (!loadStep.jump || (thermal && !thermal.heat)) return false;
    const { before, after } = this.#sides(loadStep), setting = anyContactOf(this.#system)?.setting;
    return after.every((value, k) => k === setting || value === before[k]);
  }

  timeAt(loadStep: LoadStep, offset: number): number {
    return loadStep.jump || offset >= loadStep.length ? loadStep.end : Math.min(loadStep.start + offset, loadStep.end);
  }

  /** Sets the actions of a time within a load step that is no jump. */
  prescribe({ end }: LoadStep, time: number): void {
    this.#schedule.write(time, time < end, this.#system.actions.values);
  }

  /**
   * Readies the system for the step of a load step between two offsets, which ends at `time`. Given each law's step
   * `before`, the exponential rule takes the strain as a parabola.
   */
  load(loadStep: LoadStep, from: number, to: number, time: number, before?: readonly number[]): void {
    const system = this.#system, actions = system.actions.values, laws = system.materials.steps;
    if (loadStep.jump) {
      const { before, after } = this.#sides(loadStep);
      for (let k = 0; k < actions.length; k++) {
        actions[k] = to === 1 ? after[k] : before[k] + to * (after[k] - before[k]);
      }
    } else this.prescribe(loadStep, time);
    for (let i = 0; i < laws.length; i++) {
      const step = loadStep.jump ? 0 : this.#reduced(laws[i].material, loadStep, from, to, time);
      const relaxed = time > this.relaxedFrom() ? this.fastest(laws[i].material, loadStep, from, time) : 0;
      laws[i].prepare(step, this.#timing.integrator, before?.[i] ?? 0, relaxed);
    }
    const { heating } = system.materials;
    if (heating) {
      [heating.start, heating.end] = [this.timeAt(loadStep, from), time];
      [heating.duration, heating.share] = loadStep.jump
        ? [0, to > from ? (to - from) / (1 - from) : 0]
        : [to - from, 0];
      [heating.integrator, heating.parabola] = [this.#timing.integrator, before !== undefined];
    }
    system.actions.timeStep = loadStep.jump ? 0 : to - from;
    system.actions.substep = 0;
    system.begin();
  }

  /** The same for a substep of a Runge–Kutta step. */
  loadSubstep(loadStep: LoadStep, from: number, to: number, time: number, substep: number): void {
    const system = this.#system, { temperature } = this.#timing, size = to - from;
    const now = substep === SUBSTEPS ? time : this.timeAt(loadStep, from + SHARES[substep] * size);
    this.prescribe(loadStep, now);
    for (const law of system.materials.steps) {
      const reduced = (t: number) =>
        temperature
          ? size * shiftRate(law.material, t < loadStep.end ? temperature.at(t) : temperature.before(t))
          : size;
      law.prepareSubstep(substep, reduced(this.timeAt(loadStep, from)), reduced(now));
    }
    system.actions.timeStep = size;
    system.actions.substep = substep;
    system.begin();
  }

  /**
   * The τ up to which branches are so fast that they matter to nothing but the timing of a buckle: they have forgotten the
   * last corner, and the time by which they retard the material is within `accuracy` of the load step.
   */
  fastest(material: Material, { length, jump }: LoadStep, offset: number, time: number): number {
    const { temperature, accuracy } = this.#timing,
      rate = temperature ? shiftRate(material, temperature.before(time)) : 1;
    if (this.#timing.thermal) return 0;
    let viscosity = 0, rest = material.instantaneous, fastest = 0;
    for (const { modulus, tau } of material.terms.toSorted((a, b) => a.tau - b.tau)) {
      viscosity += modulus * tau, rest -= modulus;
      if (jump || FORGOTTEN * tau > rate * offset || viscosity > RETARDATION * accuracy * rate * length * rest) break;
      fastest = tau;
    }
    return fastest;
  }

  #reduced(material: Material, loadStep: LoadStep, from: number, to: number, time: number): number {
    const { temperature } = this.#timing;
    if (!temperature || !material.shift || to === from) return to - from;
    const start = loadStep.start + from;
    if (to - from > 1e-9 * time) return reducedTime(material, temperature, start, time) * (to - from) / (time - start);
    const middle = (start + time) / 2;
    return (to - from) *
      shiftRate(material, middle < loadStep.end ? temperature.at(middle) : temperature.before(middle));
  }

  #sides(loadStep: LoadStep): { before: Float64Array; after: Float64Array } {
    if (this.#jump?.loadStep !== loadStep) {
      const side = (after: boolean) => this.#schedule.write(loadStep.end, after, this.#system.actions.values.slice());
      this.#jump = {
        loadStep,
        before: loadStep === this.loadSteps[0] ? this.#initial! : side(false),
        after: side(true),
      };
    }
    return this.#jump;
  }
}
