/** All the rigid bodies of a system with inertia: the load points of its patches, and its point masses. */
import { add, addScaled, cross, distance, scale, subtract, type Vec3 } from "../../math/vector.ts";
import type { CheckedMass } from "../../model/conditions/connectors.ts";
import type { NamedArray } from "../constitutive/named.ts";
import { SectionInertia } from "../elements/loads/inertia.ts";
import { BODY_STATE, type RigidBodies } from "../elements/loads/rigid-bodies.ts";
import { MASS_STATE, PointMasses } from "../interactions/masses.ts";
import type { System } from "./system.ts";
import type { FreeBody } from "../elements/data/mounts.ts";

const AT_REST: Vec3 = [0, 0, 0];

/** A rigid motion: the velocity of the centre of mass, and the angular velocity about it. */
export interface Launch {
  velocity: Vec3;
  spin: Vec3;
}

/** Bodies with their evaluated motion and their state, and the share of them that belongs to the model. */
export interface BodyGroup {
  bodies: RigidBodies;
  motion: Float64Array;
  state: Float64Array;
  share: number;
  /** The free obstacle that it is. */
  obstacle?: FreeBody;
}

const lumpsOf = ({ interactions }: System) => interactions.filter((own) => own instanceof PointMasses);

export const pointMassesOf = (system: System): PointMasses | undefined =>
  lumpsOf(system).find(({ obstacle }) => !obstacle);

/** A group for each patch, then one for the point masses if there are any, and one for each free obstacle. */
export function bodyGroupsOf(system: System): BodyGroup[] {
  const groups = system.patches.map(({ loading, grid }) => {
    const { loads, states, motion } = loading.dependent!, k = loads.findIndex((load) => load instanceof SectionInertia);
    return { bodies: (loads[k] as SectionInertia).bodies, motion, state: states[k], share: grid.segment.share ?? 1 };
  });
  return [...groups, ...lumpsOf(system).map((own) => ({ ...own, state: own.state[0].values, share: 1 }))];
}

/**
 * Starts the bodies from the evaluated state. Without a `launch`, the patches have the velocities that they inherited,
 * and a point mass those of one that was at its place in the stage `before`. An obstacle has its own, and those that it was given when it enters the run.
 */
export function setInMotion(
  system: System,
  launch?: Launch,
  before?: { masses?: readonly CheckedMass[]; state: readonly NamedArray[]; obstacles?: number },
): void {
  const points = pointMassesOf(system), old = before?.state.find(({ name }) => name === MASS_STATE.name)?.values;
  if (points) {
    const values = new Float64Array(BODY_STATE * points.at.length), { tolerance } = system.model.layout;
    const earlier = before?.masses ?? [];
    system.model.physics.conditions.masses!.forEach(({ at: own }, j) => {
      const near = earlier.filter(({ at }) => distance(at.position, own.position) <= tolerance);
      // The sides of a hinge are at one position, and turn apart.
      const twin = near.find(({ at }) => at.beam === own.beam && at.fraction === own.fraction) ?? near[0];
      const at = BODY_STATE * earlier.indexOf(twin);
      if (old && at >= 0) values.set(old.subarray(at, at + BODY_STATE), BODY_STATE * j);
    });
    points.state = [{ ...MASS_STATE, values }];
  }
  for (const own of lumpsOf(system)) own.state = own.state.map((array) => ({ ...array, values: array.values.slice() }));
  const all = bodyGroupsOf(system), groups = all.filter(({ obstacle }) => !obstacle);
  for (const { bodies, motion, state, obstacle } of all) {
    const enters = obstacle && obstacle.id >= (before?.obstacles ?? 0),
      { velocity = AT_REST, spin = AT_REST } = obstacle?.obstacle ?? {};
    bodies.place(motion, state, enters ? { velocity: () => velocity, spin } : undefined);
  }
  if (!launch) return;
  const centre = centreOfMass(groups), { spin } = launch;
  const velocity = (at: Vec3) => add(launch.velocity, cross(spin, subtract(at, centre)));
  for (const { bodies, motion, state } of groups) bodies.place(motion, state, { velocity, spin });
}

function centreOfMass(groups: BodyGroup[]): Vec3 {
  let total = 0, moment: Vec3 = [0, 0, 0];
  for (const { bodies, state, share } of groups) {
    bodies.bodies.forEach(({ mass, extent }, j) => {
      total += share * extent * mass;
      moment = addScaled(moment, bodies.centreOf(j, state), share * extent * mass);
    });
  }
  return scale(moment, 1 / total);
}

/** The most couple that the evaluated forces of inertia can cause in the model. */
export const inertialCoupleOf = (system: System): number =>
  bodyGroupsOf(system).reduce((sum, { bodies }) => sum + bodies.inertialCouple(system.model.layout.size), 0);
