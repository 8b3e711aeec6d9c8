/** The inertia of point masses, and of free obstacles. */
import { carve } from "../../math/arrays.ts";
import type { NamedArray, Quantity, View } from "../constitutive/named.ts";
import type { Actions } from "../elements/data/actions.ts";
import type { Discretisation } from "../elements/data/discretisation.ts";
import { PORT_COORDINATES, type Ports } from "../elements/data/ports.ts";
import { MOTION } from "../elements/loads/line-load.ts";
import { type Body, BODY_STATE, BODY_STATE_LAYOUT, RigidBodies } from "../elements/loads/rigid-bodies.ts";
import type { AddStiffness, Interaction, InteractionKind } from "./interaction.ts";
import { freeBodiesOf, type FreeBody } from "../elements/data/mounts.ts";
import type { Vec3 } from "../../math/vector.ts";

export const MASS_STATE: Quantity = { name: "massInertia", description: `The point masses, ${BODY_STATE_LAYOUT}` };
export const MASS_KINETIC: Quantity = {
  name: "massKineticEnergy",
  description: "The kinetic energy of the point masses",
};

/** The same for a free obstacle. */
export const obstacleKineticName = (id: number): string => `obstacleKineticEnergy${id}`;

/** A rigid body on a port. */
interface Lump {
  port: number;
  position: Vec3;
  mass: number;
  inertia?: Vec3;
}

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

  /** They are the model's own masses, or that of the free `obstacle`. */
  constructor(masses: Lump[], { beams }: Discretisation, ports: Ports, actions: Actions, readonly obstacle?: FreeBody) {
    const count = masses.length, id = obstacle?.id;
    // In a jump, a mass is held far more stiffly than by any beam.
    const stiffness = 1e7 * beams.reduce((most, beam) => {
      return Math.max(most, beam.material.instantaneous * beam.sectionAt(0.5).area / beam.length);
    }, 0);
    this.at = masses.map(({ port }) => port);
    this.bodies = new RigidBodies(masses.map(({ position, mass, inertia: moments = [0, 0, 0] }): Body => {
      const instant = Math.sqrt(
        (Math.max(mass, ...moments.map((own) => own / ports.layout.size ** 2)) || 1) / stiffness,
      );
      return { position, offset: [0, 0, 0], mass, axes: [1, 0, 0, 0, 1, 0, 0, 0, 1], moments, extent: 1, instant };
    }));
    [this.#ports, this.#actions] = [ports, actions];
    [this.motion, this.#forces, this.#derivative] = carve(MOTION.size * count, 6 * count, 36 * count);
    const quantity = obstacle
      ? { name: `obstacleInertia${id}`, description: `Obstacle ${id}, ${BODY_STATE_LAYOUT}` }
      : MASS_STATE;
    this.state = [{ ...quantity, values: new Float64Array(BODY_STATE * count) }];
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
    this.state = [{ ...this.state[0], values }];
  }

  outputs(): View[] {
    const id = this.obstacle?.id;
    const quantity = id === undefined
      ? MASS_KINETIC
      : { name: obstacleKineticName(id), description: `The kinetic energy of obstacle ${id}` };
    return [{ quantity, array: Float64Array.of(this.bodies.kineticEnergy(this.state[0].values)) }];
  }
}

export const pointMasses: InteractionKind = (model, ports, actions) => {
  const { physics: { inertia, conditions: { masses = [] } }, locator, layout: { nodes } } = model;
  if (!inertia) return;
  const own = masses.map(({ at, mass, inertia, index }): Lump => (
    {
      port: locator.find(`masses[${index}].at`, at, inertia?.some(Boolean) ? "rotation" : undefined).port!,
      position: at.position,
      mass,
      inertia,
    }
  ));
  return [
    ...own.length > 0 ? [new PointMasses(own, model, ports, actions)] : [],
    ...freeBodiesOf(model).map((body) => {
      const { port, obstacle: { mass = 0, inertia } } = body;
      return new PointMasses([{ port, position: nodes[port], mass, inertia }], model, ports, actions, body);
    }),
  ];
};
