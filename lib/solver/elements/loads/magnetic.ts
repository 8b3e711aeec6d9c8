/** How the couple μ × B on a magnetic moment μ per unit length changes as its section turns. Its potential is −μ·B. */
import { quaternionAt, turn } from "../../../math/rotation.ts";
import { cross, dot, norm, scale, subtract, type Vec3 } from "../../../math/vector.ts";
import { magneticMomentOn } from "../../../model/conditions/varying.ts";
import type { Grid } from "../data/grid.ts";
import { loadPointsOf } from "./dependent.ts";
import { type DependentLoad, type FactoredLoad, MOTION } from "./line-load.ts";

/** For each magnetic load on the patch, what adds to the couple of the initial shape. */
export function magneticLoads(grid: Grid, all: readonly FactoredLoad[]): DependentLoad[] {
  return all.flatMap(({ load, factor }) => {
    const momentAt = magneticMomentOn(load, grid.beam, grid.segment);
    return momentAt ? magnet(grid, momentAt, load.shape!.field!, factor) : [];
  });
}

function magnet(
  grid: Grid,
  momentAt: (fraction: number) => Vec3,
  reference: Vec3,
  factor: () => number,
): DependentLoad {
  const field = () => scale(reference, factor());
  const moments = loadPointsOf(grid).map(({ fraction }) => momentAt(fraction));
  const strongest = Math.max(...moments.map(norm)) * norm(reference);
  const turned = (motion: Float64Array, j: number) =>
    turn(quaternionAt(motion, MOTION.size * j + MOTION.quaternion), moments[j]);
  return {
    respond(motion, _, out) {
      const b = field();
      for (let j = 0; j < moments.length; j++) {
        const change = cross(subtract(turned(motion, j), moments[j]), b);
        for (let k = 0; k < 3; k++) out[6 * j + 3 + k] += change[k];
      }
    },
    addDerivative(motion, _, out) {
      // The couple changes by (θ × μ) × B = μ (B·θ) − (μ·B) θ.
      const b = field();
      for (let j = 0; j < moments.length; j++) {
        const mu = turned(motion, j), along = dot(mu, b);
        for (let row = 0; row < 3; row++) {
          for (let k = 0; k < 3; k++) out[36 * j + 6 * (3 + row) + 3 + k] += mu[row] * b[k] - (k === row ? along : 0);
        }
      }
    },
    potential: {
      strength: () => strongest * factor(),
      addStiffness(fraction, quaternion, out) {
        const b = field(), mu = turn(quaternion, momentAt(fraction)), along = dot(mu, b);
        for (let i = 0; i < 3; i++) {
          for (let k = 0; k < 3; k++) out[3 * i + k] += (i === k ? along : 0) - (mu[i] * b[k] + mu[k] * b[i]) / 2;
        }
      },
    },
  };
}
