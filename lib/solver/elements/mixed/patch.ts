import { spin } from "../../../math/rotation.ts";
import type { Quantity, View } from "../../constitutive/named.ts";
import { METRIC, SPEED } from "../data/grid.ts";
import { POINT } from "../data/snapshot.ts";
import { Patch, type PatchParts } from "../patch.ts";
import { Condensation } from "./condensation.ts";
import { MixedEquations, ORIGIN, Q, QUATERNIONS } from "./equations.ts";

const CONTROLS: Quantity = {
  name: "controlQuaternion",
  description: "The spline of the rotation from the initial shape, 4 a control point, for each patch in turn",
};
const FORCE: Quantity = { name: "meanForce", description: "The mean of the internal forces at the ends, 3 a patch" };

export const mixedViews = (coordinates: Float64Array): View[] => [
  { quantity: CONTROLS, array: coordinates.subarray(0, -3) },
  { quantity: FORCE, array: coordinates.subarray(-3) },
];

/** An increment that turns less is simply added. The error in the unit length is its square, as Newton's own is. */
const SMALL_TURN = 1e-4;

let scratch = new Float64Array(0);

/** A patch of the mixed formulation. */
export class MixedPatch extends Patch {
  readonly forces: Float64Array;
  readonly equations: MixedEquations;
  protected readonly condensation: Condensation;

  constructor(parts: PatchParts) {
    super(parts);
    this.equations = new MixedEquations(this);
    this.forces = this.equations.forces;
    this.condensation = new Condensation(this.equations, parts.rough);
    if (scratch.length < 3 * parts.grid.space.size) scratch = new Float64Array(3 * parts.grid.space.size);
  }

  initialise(lengths: Float64Array, angles: Float64Array): void {
    const { length, space: { size: n } } = this.grid;
    lengths.fill(length, 0, 4 * n).fill(length / this.section.rigidities[0], 4 * n);
    // The scalar parts follow from the others, and their round-off would drown a tiny rotation.
    for (let j = 0; j < n; j++) this.coordinates[4 * j] = 1, lengths[4 * j] = 0;
    angles.fill(2, 0, 4 * n);
  }

  evaluate(ports: Float64Array, a: number, b: number): void {
    this.equations.evaluate(ports, a, b);
  }

  factor(tangent: Float64Array, stiffening: number): void {
    this.sign = this.condensation.factor(tangent, stiffening);
  }

  reduce(forces: Float64Array): void {
    this.condensation.reduce(forces);
  }

  expand(motion: Float64Array): void {
    this.condensation.complete(motion);
    this.condensation.turnForward();
    this.equations.projection?.follow();
  }

  update(angle: number): void {
    const { coordinates, delta, grid: { space, table } } = this, n = space.size, q = this.equations.quaternions;
    const law = this.section.pointwise;
    if (law) { for (let k = 0; k < 4 * n; k++) law.unknowns[k] += law.delta[k]; }
    for (let k = angle < SMALL_TURN ? 0 : 4 * n; k < 4 * n + 3; k++) coordinates[k] += delta[k];
    if (angle < SMALL_TURN) return;
    // A large increment turns each point by θ = 2 vec(δq q*) on SO(3); the spline then interpolates the result.
    for (let i = 0, count = space.degree + 1; i < n; i++) {
      let d0 = 0, d1 = 0, d2 = 0, d3 = 0;
      for (let k = 0, at = 3 * i * count, j = 4 * space.first[i]; k < count; k++, j += 4) {
        const value = 2 * table[at + k];
        d0 += value * delta[j], d1 += value * delta[j + 1], d2 += value * delta[j + 2], d3 += value * delta[j + 3];
      }
      const at = QUATERNIONS * i + Q, w = coordinates[4 * i] = q[at], x = coordinates[4 * i + 1] = q[at + 1];
      const y = coordinates[4 * i + 2] = q[at + 2], z = coordinates[4 * i + 3] = q[at + 3];
      const sx = w * d1 - d0 * x + y * d3 - z * d2, sy = w * d2 - d0 * y + z * d1 - x * d3;
      spin(coordinates, 4 * i, sx, sy, w * d3 - d0 * z + x * d2 - y * d1);
    }
    space.interpolate(coordinates, 4);
  }

  extrapolate(): void {
    this.update(0);
  }

  views(): View[] {
    return mixedViews(this.coordinates);
  }

  protected writeMotion(snapshot: Float64Array, at: number): void {
    const { space, metric } = this.grid, { quaternions, stretching, ends } = this.equations, u = scratch;
    for (let i = 0; i < space.size; i++) {
      for (let k = 3 * i; k < 3 * i + 3; k++) u[k] = stretching[k] * metric[METRIC * i + SPEED];
    }
    space.integrate(u, 3);
    for (let i = 0; i < space.size; i++, at += POINT.size) {
      for (let k = 0; k < 3; k++) snapshot[at + POINT.displacement + k] = ends[ORIGIN + k] + u[3 * i + k];
      for (let k = 0; k < 4; k++) snapshot[at + POINT.quaternion + k] = quaternions[QUATERNIONS * i + Q + k];
    }
  }
}
