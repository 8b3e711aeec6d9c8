import { carve } from "../../../math/arrays.ts";
import type { History } from "../../../model/history.ts";
import type { Quantity } from "../../constitutive/named.ts";

/** What acts on a port, in the array of actions: six numbers each. */
export const DEAD = 0, FOLLOWER = 6, PRESCRIBED = 12, PORT_ACTIONS = 18;

/** A number that a stage prescribes over time, such as a thermal strain. Its name tells it apart across stages. */
export interface Input extends Quantity {
  history?: History;
  /** Its value, from that of the history (1 without one). */
  value(factor: number): number;
  /** Its value before the first stage that has it: 0 by default. */
  rest?: number;
}

/** Many numbers that a stage prescribes together, such as the radii along a tube. */
export interface FieldInput extends Quantity {
  /** Its values at the start of the stage. */
  rest: ArrayLike<number>;
  /** A few of its values over time, which tell stepping what to expect. */
  probes: History[];
  write(t: number, out: Float64Array): void;
}

/**
 * All that is prescribed at one time, as one array, so that a jump or a load factor can blend two of them: what acts on
 * each port, each beam's uniform force and couple per unit length, the inputs, and then the fields.
 */
export class Actions {
  /** It is replaced once, by `seal`. */
  values: Float64Array;
  readonly inputs: Input[] = [];
  /** Where each is among the values is known after `seal`. */
  readonly fields: (FieldInput & { at: number })[] = [];
  /** How long the coming increment takes: 0 in a jump. */
  timeStep = 0;
  /** If it is a Runge–Kutta step, the substep that is being solved, from 1. */
  substep = 0;
  /** Where the beams' loads start, and where the inputs do. */
  readonly beamsAt: number;
  readonly inputsAt: number;
  readonly #indices = new Map<string, number>();

  constructor(ports: number, beams: number) {
    this.beamsAt = PORT_ACTIONS * ports;
    this.inputsAt = this.beamsAt + 6 * beams;
    [this.values] = carve(this.inputsAt);
  }

  /** Adds an input, unless one has its name, and returns its index in `values`. */
  declare(input: Input): number {
    if (!this.#indices.has(input.name)) this.#indices.set(input.name, this.inputsAt + this.inputs.push(input) - 1);
    return this.#indices.get(input.name)!;
  }

  /** Adds a field. Returns how to read it from `values`, or from an array like that. */
  declareField(input: FieldInput): (values?: Float64Array) => Float64Array {
    const field = { ...input, at: 0 };
    this.fields.push(field);
    return (values = this.values) => fieldIn(values, field);
  }

  /** Makes room for the inputs and the fields, once all are declared. */
  seal(): void {
    const { inputs, fields, inputsAt } = this;
    if (inputs.length + fields.length === 0) return;
    this.values = new Float64Array(
      fields.reduce((at, field) => (field.at = at) + field.rest.length, inputsAt + inputs.length),
    );
    this.values.set(inputs.map(({ rest }) => rest ?? 0), inputsAt);
    for (const { rest, at } of fields) this.values.set(rest, at);
  }
}

export const fieldIn = (values: Float64Array, { at, rest }: Actions["fields"][number]): Float64Array =>
  values.subarray(at, at + rest.length);
