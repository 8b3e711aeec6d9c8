import { clear } from "../../math/arrays.ts";
import { dot, vectorAt } from "../../math/vector.ts";
import type { History } from "../../model/history.ts";
import { DEAD, fieldIn, FOLLOWER, type Input, PORT_ACTIONS, PRESCRIBED } from "../elements/data/actions.ts";
import { PORT } from "../elements/data/snapshot.ts";
import { springsOf } from "../interactions/springs.ts";
import { Amplitude } from "./amplitude.ts";
import type { System } from "./system.ts";
import { freeBodiesOf } from "../elements/data/mounts.ts";

/** What one history scales: values that go to these places in the array of actions, and inputs with theirs. */
interface Entries {
  places: number[];
  values: number[];
  inputs: [Input, number][];
}

/** The supports, loads and inputs of a stage, as the array of actions at any time. */
export class Schedule {
  /** The distinct histories. */
  readonly amplitudes: Amplitude[] = [];
  /** The ports that carry a support, a load, a mass or a spring. */
  readonly ports = new Set<number>();
  /** Whether anything but the histories drives the stage: a constant action, a velocity, or the stage before. */
  steady: boolean;
  readonly #system: System;
  readonly #constant: Entries = { places: [], values: [], inputs: [] };
  readonly #varying: Entries[] = [];

  constructor(system: System, start: number, end: number) {
    const { model: { physics: { conditions }, locator, layout }, constraints, actions } = this.#system = system;
    const indices = new Map<History, number>(),
      entriesOf = (history?: History, fromStart = false) => {
        if (history && !indices.has(history)) {
          const amplitude = new Amplitude(history, start, end, fromStart ? history.before(start) : 0);
          indices.set(history, this.amplitudes.push(amplitude) - 1);
          this.#varying.push({ places: [], values: [], inputs: [] });
        }
        return history ? this.#varying[indices.get(history)!] : this.#constant;
      };
    for (const { history } of conditions.supports) entriesOf(history);
    for (const { port, part, held } of constraints.restraints) {
      for (const { source: { value, history }, freedom, dual } of held) {
        enter(entriesOf(history), PORT_ACTIONS * port + PRESCRIBED + part, dual, value[freedom]);
        this.ports.add(port).add(layout.ports[port].node);
      }
    }
    conditions.loads.forEach(({ at, follower, value, history, index }, i) => {
      const turns = follower || value.slice(3).some((v) => v !== 0);
      const port = locator.find(`loads[${index ?? i}].at`, at, turns ? "rotation" : undefined).port!;
      enter(entriesOf(history), PORT_ACTIONS * port + (follower ? FOLLOWER : DEAD), value);
      this.ports.add(port);
    });
    for (const { beams, value, history } of conditions.distributed) {
      for (const beam of beams) enter(entriesOf(history), actions.beamsAt + 6 * beam, value);
    }
    const weigh = (port: number, mass: number) => {
      for (const { gravity, history, dropped } of conditions.varying ?? []) {
        if (gravity && !dropped) enter(entriesOf(history), PORT_ACTIONS * port + DEAD, gravity, mass);
      }
      this.ports.add(port);
    };
    for (const { at, mass } of conditions.masses ?? []) weigh(locator.find("a mass", at).port!, mass);
    for (
      const { port, obstacle: { mass = 0, force = [0, 0, 0], moment = [], history } } of freeBodiesOf(system.model)
    ) {
      enter(entriesOf(history), PORT_ACTIONS * port + DEAD, [...force, ...moment]);
      weigh(port, mass);
    }
    for (const { a, b = a } of springsOf(system.model)) this.ports.add(a).add(b);
    const { temperature, initial } = system.model.physics;
    actions.inputs.forEach((input, i) => {
      // A temperature and an obstacle cause nothing where they start.
      const fromStart = input.history === temperature || input.rest !== undefined;
      entriesOf(input.history, fromStart).inputs.push([input, actions.inputsAt + i]);
    });
    for (const history of actions.fields.flatMap(({ probes }) => probes)) entriesOf(history, true);
    const { places, inputs } = this.#constant;
    this.steady = places.length > 0 || inputs.some(([{ rest }]) => rest === undefined) || initial !== undefined;
  }

  /** Makes the supports that are not moved hold their places where they are now. */
  hold(): void {
    const { ports, constraints } = this.#system;
    const record = new Float64Array(PORT.size);
    this.steady = true;
    constraints.hold();
    for (const { port, part, held } of constraints.restraints) {
      ports.write(port, record, 0);
      const at = PORT_ACTIONS * port + PRESCRIBED + part,
        still = held.filter((h) => !h.source.moved[part / 3]);
      if (part === 0) {
        for (const { direction, dual } of still) enter(this.#constant, at, dual, dot(direction, record));
      } else if (held.length > 0 && still.length === held.length) {
        enter(this.#constant, at, vectorAt(record, PORT.rotation));
      }
    }
  }

  /** Writes the actions at time t: just `after` a jump, or just before. */
  write(t: number, after: boolean, out: Float64Array): Float64Array {
    clear(out);
    add(this.#constant, 1, out);
    for (let i = 0; i < this.amplitudes.length; i++) add(this.#varying[i], this.amplitudes[i].at(t, after), out);
    const { fields } = this.#system.actions;
    const beside = fields.length > 0 && this.amplitudes.some((own) => own.jumpsAt(t))
      ? 4 * Number.EPSILON * t || 1e-100
      : 0;
    for (const field of fields) field.write(after ? t + beside : t - beside, fieldIn(out, field));
    return out;
  }
}

function enter({ places, values }: Entries, at: number, vector: readonly number[], factor = 1): void {
  vector.forEach((value, k) => factor * value !== 0 && places.push(at + k) && values.push(factor * value));
}

function add({ places, values, inputs }: Entries, factor: number, out: Float64Array): void {
  for (let k = 0; k < places.length; k++) out[places[k]] += factor * values[k];
  for (const [input, at] of inputs) out[at] = input.value(factor);
}
