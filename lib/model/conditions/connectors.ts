/** Springs, point masses and rigid links: how users give them, and their checked form. */
import { nonNegative, options, show, vector } from "../../math/check.ts";
import type { Vec3, Vector } from "../../math/vector.ts";
import type { Place } from "../beam.ts";
import { type BeamList, isList, type Places, type Spot } from "./places.ts";

/** A linear elastic spring, which is free of force in the initial shape. */
export interface Spring {
  /** One end. Each place of a list has a spring of its own. */
  at: Places;
  /** The other end. Without it, the spring is fixed to the ground. */
  to?: Place;
  /**
   * Force per displacement. A number acts along the line between two distinct places, and otherwise in every direction.
   * Three numbers act along the global axes.
   */
  stiffness?: number | Vector;
  /** Couple per radian of the rotation between its ends: about every axis, or about each global axis. */
  rotational?: number | Vector;
}

export interface CheckedSpring {
  at: Spot;
  to?: Spot;
  stiffness: number | Vec3;
  rotational?: Vec3;
  /** Its index in the user's list. */
  index: number;
}

/** A rigid body of no size, fixed to the section at a place. */
export interface PointMass {
  /** Where. Each place of a list has the whole mass. */
  at: Places;
  /** The mass. */
  mass: number;
  /** The moment of inertia about every axis, or about each global axis in the initial shape. */
  inertia?: number | Vector;
}

export interface CheckedMass {
  at: Spot;
  mass: number;
  /** The principal moments, about the global axes of the initial shape. */
  inertia?: Vec3;
  /** Its index in the user's list. */
  index: number;
}

/** A number for each global axis, from three or from one for all. */
export function perAxis(what: string, given: unknown): Vec3 {
  if (typeof given === "number") return [nonNegative(what, given), given, given];
  if (Array.isArray(given) || ArrayBuffer.isView(given)) {
    return vector(what, given).map((value, k) => nonNegative(`${what}[${k}]`, value)) as Vec3;
  }
  throw new TypeError(`${what} must be a number, or three with one for each global axis, got ${show(given)}`);
}

export function checkSpring(what: string, beams: BeamList, given: Spring, index: number): CheckedSpring[] {
  options(what, given, ["at", "to", "stiffness", "rotational"]);
  if (given.stiffness === undefined && given.rotational === undefined) {
    throw new TypeError(`${what} needs a \`stiffness\` or a \`rotational\` one, got ${show(given)}`);
  }
  const each = perAxis(`${what}.stiffness`, given.stiffness ?? 0),
    rotational = perAxis(`${what}.rotational`, given.rotational ?? 0);
  return beams.spots(`${what}.at`, given.at).map((at) => ({
    at,
    ...given.to !== undefined && { to: beams.spot(`${what}.to`, given.to) },
    stiffness: typeof given.stiffness === "number" ? given.stiffness : each,
    ...rotational.some((value) => value > 0) && { rotational },
    index,
  }));
}

export function checkLink(what: string, beams: BeamList, given: unknown): Spot[] {
  if (isList(given) && given.length > 1) return beams.spots(what, given);
  throw new TypeError(
    `${what} must be a list of two or more places, as in links: [[a.end, b.start]], got ${show(given)}`,
  );
}

export function checkMass(what: string, beams: BeamList, given: PointMass, index: number): CheckedMass[] {
  options(what, given, ["at", "mass", "inertia"]);
  const mass = nonNegative(`${what}.mass`, given.mass);
  const inertia = given.inertia !== undefined && { inertia: perAxis(`${what}.inertia`, given.inertia) };
  return beams.spots(`${what}.at`, given.at).map((at) => ({ at, mass, ...inertia, index }));
}
