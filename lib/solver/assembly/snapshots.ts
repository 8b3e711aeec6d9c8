import { carve, clear } from "../../math/arrays.ts";
import type { View } from "../constitutive/named.ts";
import { fieldIn, PORT_ACTIONS } from "../elements/data/actions.ts";
import { type Output, PORT, SnapshotLayout } from "../elements/data/snapshot.ts";
import { StrainWatch } from "./fibres.ts";
import type { System } from "./system.ts";

/** Takes the snapshots of a system. */
export class Snapshots {
  readonly layout: SnapshotLayout;
  readonly strains: StrainWatch;
  readonly #system: System;
  /** The patches that have outputs. */
  readonly #telling: number[] = [];
  readonly #reactions: Float64Array;

  constructor(system: System) {
    const { patches, ports } = this.#system = system, outputs = new Map<string, Output>();
    patches.forEach((patch, i) => {
      for (const { quantity, array } of patch.outputs()) {
        if (!outputs.has(quantity.name)) outputs.set(quantity.name, { ...quantity, sizes: patches.map(() => 0) });
        outputs.get(quantity.name)!.sizes[i] = array.length;
        if (this.#telling.at(-1) !== i) this.#telling.push(i);
      }
    });
    for (const { quantity: { name, description }, array } of this.#ofModel()) {
      outputs.set(name, { name, description, sizes: [array.length] });
    }
    this.layout = new SnapshotLayout(ports.count, patches.map(({ grid }) => grid.space.size), [...outputs.values()]);
    this.strains = new StrainWatch(patches, system.model.physics.fibres?.thick);
    [this.#reactions] = carve(6 * ports.count);
  }

  /** A new snapshot of the evaluated state, without the ports' records and the energies. */
  partial(): Float64Array {
    const { layout } = this, { patches } = this.#system, [snapshot] = carve(layout.size);
    for (let i = 0; i < patches.length; i++) patches[i].write(snapshot, layout.offsets[i]);
    return this.#withOutputs(snapshot);
  }

  #withOutputs(snapshot: Float64Array): Float64Array {
    const { layout } = this, { patches } = this.#system;
    if (layout.outputs.length === 0) return snapshot;
    const write = (views: View[], patch: number) => {
      for (const { quantity, array } of views) layout.output(snapshot, quantity.name, patch).set(array);
    };
    for (const i of this.#telling) write(patches[i].outputs(), i);
    write(this.#ofModel(), 0);
    return snapshot;
  }

  /** The snapshot of the committed state. A `partial` one of it is completed in place. */
  whole(given?: Float64Array): Float64Array {
    const { patches, materials } = this.#system, partial = given ?? this.partial();
    this.writePorts(partial, 0);
    for (let i = 0; i < patches.length; i++) patches[i].addEnergies(partial, this.layout.offsets[i]);
    // Velocities are outputs that only the commit makes, and the stresses of cells come with their energies.
    return given || materials.heating ? this.#withOutputs(partial) : partial;
  }

  /** Gives the system the motion of a snapshot, if its formulation can. */
  pose(snapshot: Float64Array): boolean {
    const { formulation, ports, patches, constraints } = this.#system, { layout } = this;
    if (!formulation.pose || snapshot.length !== layout.size) return false;
    for (let port = 0; port < ports.count; port++) ports.read(port, snapshot, PORT.size * port);
    constraints.hold();
    patches.forEach((patch, i) => {
      formulation.pose!(patch, snapshot, layout.offsets[i]);
      patch.section.pointwise?.pose((name) => layout.output(snapshot, name, i));
    });
    return true;
  }

  /** Writes the records of some ports, one after the other, or of all. */
  writePorts(out: Float64Array, at: number, which?: readonly number[]): void {
    const system = this.#system, { ports, constraints, actions: { values } } = system, reactions = this.#reactions;
    constraints.evaluate();
    constraints.addReactions(system.unbalanced(), clear(reactions));
    for (let i = 0; i < (which?.length ?? ports.count); i++, at += PORT.size) {
      const port = which ? which[i] : i;
      ports.write(port, out, at);
      for (let k = 0; k < 6; k++) out[at + PORT.reaction + k] = reactions[6 * port + k];
      for (let k = 0; k < PORT_ACTIONS; k++) out[at + PORT.load + k] = values[PORT_ACTIONS * port + k];
    }
  }

  #ofModel(): View[] {
    const { actions: { inputs, fields, inputsAt, values }, interactions } = this.#system;
    return [
      ...inputs.map((quantity, i) => ({ quantity, array: values.subarray(inputsAt + i, inputsAt + i + 1) })),
      ...fields.map((quantity) => ({ quantity, array: fieldIn(values, quantity) })),
      ...interactions.flatMap((interaction) => interaction.outputs?.() ?? []),
    ];
  }
}
