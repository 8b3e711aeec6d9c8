/** The inertia of point masses. */
import { carve } from "../../math/arrays.ts";
import type { NamedArray, Quantity, View } from "../constitutive/named.ts";
import type { Actions } from "../elements/data/actions.ts";
import type { Discretisation } from "../elements/data/discretisation.ts";
import { PORT_COORDINATES, type Ports } from "../elements/data/ports.ts";
import { MOTION } from "../elements/loads/line-load.ts";
import { type Body, BODY_STATE, BODY_STATE_LAYOUT, RigidBodies } from "../elements/loads/rigid-bodies.ts";
import type { AddStiffness, Interaction, InteractionKind } from "./interaction.ts";

export const MASS_STATE: Quantity = { name: "massInertia", description: `The point masses, ${BODY_STATE_LAYOUT}` };
export const MASS_KINETIC: Quantity = {
  name: "massKineticEnergy",
  description: "The kinetic energy of the point masses",
};

export class PointMasses implements Interaction {
  readonly groups = [];
  state: NamedArray[];
  readonly bodies: RigidBodies;
  /** The port of each mass, and its evaluated motion. */
  readonly at: number[];
  readonly motion: Float64Array;
  readonly #ports: Ports;
  readonly #actions: Actions;
  readonly #forces: Float64Array;
  readonly #derivative: Float64Array;

  constructor({ physics, locator, beams }: Discretisation, ports: Ports, actions: Actions) {
    const masses = physics.conditions.masses!, count = masses.length;
    // In a jump, a mass is held far more stiffly than by any beam.
    const stiffness = 1e7 * beams.reduce((most, beam) => {
      return Math.max(most, beam.material.instantaneous * beam.sectionAt(0.5).area / beam.length);
    }, 0);
    this.at = masses.map(({ at, inertia, index }) =>
      locator.find(`masses[${index}].at`, at, inertia?.some(Boolean) ? "rotation" : undefined).port!
    );
    this.bodies = new RigidBodies(masses.map(({ at: { position }, mass, inertia: moments = [0, 0, 0] }): Body => {
      const instant = Math.sqrt(
        (Math.max(mass, ...moments.map((own) => own / ports.layout.size ** 2)) || 1) / stiffness,
      );
      return { position, offset: [0, 0, 0], mass, axes: [1, 0, 0, 0, 1, 0, 0, 0, 1], moments, extent: 1, instant };
    }));
    [this.#ports, this.#actions] = [ports, actions];
    [this.motion, this.#forces, this.#derivative] = carve(MOTION.size * count, 6 * count, 36 * count);
    this.state = [{ ...MASS_STATE, values: new Float64Array(BODY_STATE * count) }];
  }

  begin(): void {
    this.bodies.begin(this.state[0].values, this.#actions.timeStep, this.#actions.substep);
  }

  evaluate(): void {
    const { motion } = this, { coordinates } = this.#ports;
    this.at.forEach((port, j) => {
      for (let k = 0; k < MOTION.size; k++) motion[MOTION.size * j + k] = coordinates[PORT_COORDINATES * port + k];
    });
    this.bodies.respond(motion, this.state[0].values, this.#forces.fill(0));
  }

  addForces(out: Float64Array): void {
    this.at.forEach((port, j) => {
      for (let k = 0; k < 6; k++) out[6 * port + k] += this.#forces[6 * j + k];
    });
  }

  addTangent(add: AddStiffness): void {
    this.bodies.addDerivative(this.#derivative.fill(0));
    this.at.forEach((port, j) =>
      add(port, port, this.#derivative.subarray(36 * j, 36 * j + 36).map((value) => -value))
    );
  }

  endSubstep(): void {
    this.evaluate();
    this.bodies.endSubstep(this.state[0].values);
  }

  commit(): void {
    const values = this.state[0].values.slice();
    this.evaluate();
    this.bodies.commit(this.motion, values);
    this.state = [{ ...MASS_STATE, values }];
  }

  outputs(): View[] {
    return [{ quantity: MASS_KINETIC, array: Float64Array.of(this.bodies.kineticEnergy(this.state[0].values)) }];
  }
}

export const pointMasses: InteractionKind = (model, ports, actions) =>
  model.physics.inertia && model.physics.conditions.masses?.length ? new PointMasses(model, ports, actions) : undefined;
