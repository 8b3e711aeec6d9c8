/** How the couple of a centre of mass beside the axis changes as its section turns. */
import { quaternionAt, turn } from "../../../math/rotation.ts";
import { cross, dot, scale, subtract, type Vec3 } from "../../../math/vector.ts";
import { massMomentAt } from "../../../model/conditions/varying.ts";
import type { Grid } from "../data/grid.ts";
import { loadPointsOf } from "./dependent.ts";
import { type DependentLoad, MOTION } from "./line-load.ts";

/** What adds to the couple of the initial shape, unless the mass is centred. `gravity` gives the present acceleration. */
export function offsetWeight(grid: Grid, gravity: () => Vec3): DependentLoad[] {
  const { beam, segment: { from, to, joint } } = grid;
  if (!beam.sectionAt(0).layers) return [];
  const moments = loadPointsOf(grid).map(({ fraction }) =>
    scale(massMomentAt(beam, fraction, 2 * fraction > from + to), joint?.mass ?? 1)
  );
  if (moments.flat().every((part) => part === 0)) return [];
  const turned = (motion: Float64Array, i: number) =>
    turn(quaternionAt(motion, MOTION.size * i + MOTION.quaternion), moments[i]);
  return [{
    respond(motion, _, out) {
      const g = gravity();
      moments.forEach((initial, i) =>
        cross(subtract(turned(motion, i), initial), g).forEach((part, k) => out[6 * i + 3 + k] += part)
      );
    },
    addDerivative(motion, _, out) {
      // The couple r × g changes by (θ × r) × g.
      const g = gravity();
      moments.forEach((_, i) => {
        const r = turned(motion, i);
        for (let row = 0; row < 3; row++) {
          scale(g, r[row]).forEach((part, k) =>
            out[36 * i + 6 * (3 + row) + 3 + k] += part - (k === row ? dot(r, g) : 0)
          );
        }
      });
    },
  }];
}
