import type { Vec3 } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import type { Conditions } from "../../../model/conditions.ts";
import type { Thermal } from "../../../model/heat/heat.ts";
import type { History } from "../../../model/history.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import type { Locator } from "../../../model/layout/locator.ts";
import type { ContactPlan } from "../../../model/obstacles/staged.ts";
import type { Fibres } from "../../constitutive/section-law.ts";

/** `"displacement"` is the paper's formulation. `"mixed"` solves for rotations and one force, and does not lock. */
export type FormulationName = "displacement" | "mixed";

/** The splines of one patch: their degree, and their interior knots or a number of equal spans. */
export interface Mesh {
  degree: number;
  knots: number | number[];
}

export const spansOf = ({ knots }: Mesh): number => typeof knots === "number" ? knots : knots.length + 1;

export const pointsOf = (mesh: Mesh): number => spansOf(mesh) + mesh.degree;

/** The part of a stage's plan that decides which equations there are. */
export interface Physics {
  conditions: Conditions;
  formulation: FormulationName;
  temperature?: History;
  /** Once the temperature has varied in space. */
  thermal?: Thermal;
  /** The run's first temperature, at which there is no thermal strain. */
  firstTemperature?: number;
  /** When it starts. */
  start?: number;
  /** If any section is not linear. */
  fibres?: Fibres;
  /** What may touch. */
  contact?: ContactPlan;
  /** Whether the masses resist acceleration. */
  inertia?: boolean;
  /** The rigid motion with which they start: the velocity of their centre, and the angular velocity about it. */
  initial?: { velocity: Vec3; spin: Vec3 };
}

/** Whether fronts of yield or of temperature may move along the beams. Each patch is then one span, and is projected. */
export const hasFronts = ({ fibres, thermal }: Pick<Physics, "fibres" | "thermal">): boolean =>
  fibres !== undefined || thermal?.fronts === true;

/** A model cut into patches. */
export interface Discretisation {
  beams: readonly Beam[];
  layout: Layout;
  locator: Locator;
  physics: Physics;
  /** One for each segment. */
  meshes: readonly Mesh[];
  /** Whether nothing that may touch has come near, so that the beams have not been cut for contact. */
  apart?: boolean;
  /**
   * If it has cables, or motions that only stress can hold, so that it has no stiffness until it is loaded. Given an increment
   * of the ports' coordinates along which it is still free then, or none, this makes the error that says so.
   */
  limp?: (motion?: Float64Array) => RangeError;
  /** Whether it is limp, or a truss whose prestrain may draw it without stress into a shape in which it is. */
  pinned?: boolean;
}
