import { inverse, log, product, quaternionAt } from "../../math/rotation.ts";
import { dot, subtract, vectorAt } from "../../math/vector.ts";
import type { Snapshots } from "../assembly/snapshots.ts";
import type { System } from "../assembly/system.ts";
import { DEAD, PORT_ACTIONS } from "../elements/data/actions.ts";
import { METRIC, WEIGHT } from "../elements/data/grid.ts";
import { HEADER, POINT, PORT } from "../elements/data/snapshot.ts";

/** A state on the way: its snapshot, and the load on each port and at each point of a loaded patch. */
interface Passed {
  snapshot: Float64Array;
  loads: Float64Array;
  lineLoads: (Float64Array | undefined)[];
  /** The forces of moving obstacles, and how far those have gone. */
  drives: { forces: number[]; positions: number[] }[];
}

/** Keeps the books through a snap. What the loads put in, and the structure neither stores nor dissipates, is released. */
export class EnergyBalance {
  /** The energy that had been stored and dissipated at the start. */
  readonly energy: number;
  readonly #system: System;
  readonly #snapshots: Snapshots;
  /** The states at the start, after the first step, and after the last. */
  readonly #start: Passed;
  #first?: Passed;
  #last: Passed;
  /** The work of the loads and supports so far. */
  work = 0;

  /** The system must be evaluated in its committed state. */
  constructor(system: System, snapshots: Snapshots) {
    this.#system = system;
    this.#snapshots = snapshots;
    this.#start = this.#last = this.#present();
    this.energy = this.#energyOf(this.before);
  }

  /** The committed state at the start. */
  get before(): Float64Array {
    return this.#start.snapshot;
  }

  /** Adds the work on the way to the evaluated state, by the trapezoidal rule. */
  pass(): void {
    const a = this.#last, b = this.#last = this.#present();
    this.#first ??= b;
    this.work += (this.#workOf(a, a, b) + this.#workOf(b, a, b)) / 2;
  }

  /**
   * What a smooth path may seem to release, since loads and supports move on in the first step: the work of that step's
   * change of the loads over the whole way, or of the whole change of the reactions over that step.
   */
  get blur(): number {
    const start = this.#start, last = this.#last, first = this.#first ?? start;
    const workOfChange = (loaded: Passed, to: Passed) =>
      Math.abs(this.#workOf(loaded, start, to) - this.#workOf(start, start, to));
    return Math.max(workOfChange(first, last), workOfChange(last, first));
  }

  /** The energy released up to the committed state, whose snapshot this is. */
  released(after: Float64Array): number {
    return Math.max(0, this.work - (this.#energyOf(after) - this.energy));
  }

  /** The work of one state's loads on the way from a to b. */
  #workOf({ loads, lineLoads, drives }: Passed, from: Passed, to: Passed): number {
    const a = from.snapshot, b = to.snapshot;
    const work = (at: number, values: Float64Array, load: number) =>
      dot(vectorAt(values, load), subtract(vectorAt(b, at), vectorAt(a, at))) +
      dot(vectorAt(values, load + 3), log(product(quaternionAt(b, at + 3), inverse(quaternionAt(a, at + 3)))));
    let sum = 0;
    for (let port = 0; port < this.#system.ports.count; port++) sum += work(PORT.size * port, loads, 6 * port);
    lineLoads.forEach((values, i) => sum += values ? this.#integral(i, (at, point) => work(at, values, 6 * point)) : 0);
    drives.forEach(({ forces }, i) =>
      forces.forEach((force, k) => sum += force * (to.drives[i].positions[k] - from.drives[i].positions[k]))
    );
    return sum;
  }

  #present(): Passed {
    const { ports, patches, interactions, actions } = this.#system, snapshot = this.#snapshots.whole();
    const loads = new Float64Array(6 * ports.count).map((_, e) => {
      const port = Math.floor(e / 6), k = e % 6;
      return actions.values[PORT_ACTIONS * port + DEAD + k] + snapshot[PORT.size * port + PORT.reaction + k];
    });
    for (const interaction of interactions) if (!interaction.energy) interaction.addForces(loads);
    return {
      snapshot,
      loads,
      lineLoads: patches.map(({ loading }) => loading.acts ? loading.values.slice() : undefined),
      drives: interactions.flatMap((own) => own.drives?.() ?? []),
    };
  }

  #energyOf(snapshot: Float64Array): number {
    const { grids, interactions } = this.#system,
      density = (at: number) => snapshot[at + POINT.stored] + snapshot[at + POINT.dissipated];
    return grids.reduce((sum, _, i) => sum + this.#integral(i, density), 0) +
      interactions.reduce((sum, interaction) => sum + (interaction.energy?.() ?? 0), 0);
  }

  /** The integral over a patch of a function of where each point's record is, and of its number. */
  #integral(patch: number, f: (at: number, point: number) => number): number {
    const { metric, space, segment } = this.#system.grids[patch],
      first = this.#snapshots.layout.offsets[patch] + HEADER.size;
    let sum = 0;
    for (let i = 0; i < space.size; i++) sum += metric[METRIC * i + WEIGHT] * f(first + POINT.size * i, i);
    return sum * (segment.share ?? 1);
  }
}
