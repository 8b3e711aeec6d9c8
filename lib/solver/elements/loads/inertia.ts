/** The inertia of the sections: each load point is a rigid body. */
import { scale, type Vec3, vectorAt } from "../../../math/vector.ts";
import { shareOf } from "../../../model/section/mass.ts";
import type { Quantity, View } from "../../constitutive/named.ts";
import type { Actions } from "../data/actions.ts";
import type { Grid } from "../data/grid.ts";
import { loadPointsOf } from "./dependent.ts";
import type { DependentLoad, LineLoadKind } from "./line-load.ts";
import { type Body, BODY_STATE, BODY_STATE_LAYOUT, RigidBodies } from "./rigid-bodies.ts";

export const VELOCITY: Quantity = { name: "velocity", description: "The velocity of the axis, 3 a load point" };
export const KINETIC: Quantity = { name: "kineticEnergy", description: "The kinetic energy of each patch" };

const STATE = {
  name: "sectionInertia",
  description: `The load points of each patch in turn, per unit length, ${BODY_STATE_LAYOUT}`,
  width: BODY_STATE,
};

/**
 * The time in which the fastest wave, that of stretching, runs through a patch. A massless patch has no waves, and is
 * timed as if it had the model's lightest mass, which it shakes about that fast.
 */
export function transitTime({ beam, stiffness, length, segment, lightestMass }: Grid): number {
  const mass = beam.massAt(segment.from).mass || lightestMass / length;
  return length * Math.sqrt(mass / (beam.material.instantaneous * stiffness[0]));
}

function bodiesOf(grid: Grid): Body[] {
  const { beam, segment: { u0, u1, joint } } = grid, instant = 1e-3 * transitTime(grid);
  return loadPointsOf(grid).map(({ xi, fraction, length }) => {
    const { mass, offset, inertia } = shareOf(beam.massAt(fraction), joint?.mass ?? 1),
      axes = new Float64Array(9),
      shift = mass * offset ** 2;
    beam.frame(u0 + xi * (u1 - u0), axes);
    const moments: Vec3 = [inertia[0] - shift, inertia[1] - shift, inertia[2]], position = beam.axis.point(fraction);
    return { position, offset: scale(vectorAt(axes, 6), offset), mass, axes, moments, extent: length, instant };
  });
}

export class SectionInertia implements DependentLoad {
  readonly remembers = STATE;
  readonly bodies: RigidBodies;
  readonly #actions: Actions;
  readonly #outputs: View[];

  constructor(grid: Grid, actions: Actions) {
    this.bodies = new RigidBodies(bodiesOf(grid));
    this.#actions = actions;
    this.#outputs = [
      { quantity: VELOCITY, array: new Float64Array(3 * this.bodies.bodies.length) },
      { quantity: KINETIC, array: new Float64Array(1) },
    ];
  }

  begin(state: Float64Array): void {
    this.bodies.begin(state, this.#actions.timeStep, this.#actions.substep);
  }

  respond(motion: Float64Array, state: Float64Array, out: Float64Array): void {
    this.bodies.respond(motion, state, out);
  }

  addDerivative(_motion: Float64Array, _state: Float64Array, out: Float64Array): void {
    this.bodies.addDerivative(out);
  }

  endSubstep(state: Float64Array, excess: Float64Array): void {
    this.bodies.endSubstep(state, excess);
  }

  commit(motion: Float64Array, state: Float64Array, excess: Float64Array): void {
    this.bodies.commit(motion, state, excess);
  }

  outputs(state: Float64Array): View[] {
    const [velocities, energy] = this.#outputs;
    this.bodies.writeVelocities(state, velocities.array);
    energy.array[0] = this.bodies.kineticEnergy(state);
    return this.#outputs;
  }
}

export const sectionInertia: LineLoadKind = ({ inertia }, actions) => (grid) =>
  inertia ? [new SectionInertia(grid, actions)] : [];
