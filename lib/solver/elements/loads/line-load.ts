import type { Quaternion } from "../../../math/rotation.ts";
import type { VaryingLoad } from "../../../model/conditions/varying.ts";
import type { Quantity, View } from "../../constitutive/named.ts";
import type { Actions } from "../data/actions.ts";
import type { Physics } from "../data/discretisation.ts";
import type { Grid } from "../data/grid.ts";

/** A force and a couple per unit initial length on one patch, beside the uniform ones. */
export interface LineLoad {
  /** Adds its global components at each point, six a point, for the present actions. */
  add(out: Float64Array): void;
  /** Whether its couple has a potential, together with a dependent load. A dead couple has none. */
  readonly conservative?: boolean;
}

/** One of the conditions' `varying` loads, and its present factor. */
export interface FactoredLoad {
  load: VaryingLoad;
  factor(): number;
}

/** A potential per unit length that depends on the rotation of the section. */
export interface RotationPotential {
  /** A bound on the rotational stiffness that it adds or takes away, with the sign of its factor. */
  strength(): number;
  /** Adds its second derivative by the spatial rotation, 3 × 3, at a fraction of the beam whose section has turned so. */
  addStiffness(fraction: number, quaternion: Quaternion, out: Float64Array): void;
}

/** The motion of a load point: its displacement, and its rotation from the initial shape as a unit quaternion. */
// With `displacement` first, V8 would share its shape with that of `Magnitudes`, and throw away every kernel that reads it.
export const MOTION = { quaternion: 3, displacement: 0, size: 7 } as const;

/**
 * A line load that depends on the motion. It acts at the load points of its patch, which `loadPointsOf` gives. Loads
 * have six global components a point, and `state` is its share of the system's, at first all zeros.
 */
export interface DependentLoad {
  /** What it remembers: `width` numbers a load point, which can be interpolated along the beam. */
  readonly remembers?: Quantity & { width: number };
  /** Its potential, which the test of stability must include. */
  readonly potential?: RotationPotential;
  /** The most couple that it can exert without a potential, in a model of this size. */
  nonconservative?(size: number): number;
  /** Takes the coming increment's actions, and its `timeStep`. */
  begin?(state: Float64Array): void;
  /** Adds the load that goes with this motion. */
  respond(motion: Float64Array, state: Float64Array, out: Float64Array): void;
  /** Adds the derivative of its last response by the displacement and the spatial rotation: 6 × 6 a point, by rows. */
  addDerivative(motion: Float64Array, state: Float64Array, out: Float64Array): void;
  /** Ends the increment. `excess` is what the patch carries beyond the responses: Newton's method has left that. */
  commit?(motion: Float64Array, state: Float64Array, excess: Float64Array): void;
  /** The same for an inner substep of a Runge–Kutta step, which leaves the state as it is. */
  endSubstep?(state: Float64Array, excess: Float64Array): void;
  /** What it adds to a snapshot, always of the same sizes. */
  outputs?(state: Float64Array): View[];
}

/** A kind of line load. It declares in `actions` what it needs over time, and then gives the loads of each patch. */
export type LineLoadKind = (physics: Physics, actions: Actions) => (grid: Grid) => (LineLoad | DependentLoad)[];
