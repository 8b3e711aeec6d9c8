/** How line loads that follow their sections change as those turn. */
import { quaternionAt, turn } from "../../../math/rotation.ts";
import { norm, vectorAt } from "../../../math/vector.ts";
import { intensityOn } from "../../../model/conditions/varying.ts";
import type { Grid } from "../data/grid.ts";
import { loadPointsOf } from "./dependent.ts";
import { type DependentLoad, type FactoredLoad, MOTION } from "./line-load.ts";

/** What adds to the load of the initial shape, (R − I) f, if a follower lies on the patch. */
export function followerLoad(grid: Grid, all: readonly FactoredLoad[]): DependentLoad[] {
  const own = all.flatMap(({ load, factor }) => {
    const intensity = load.shape?.follower && intensityOn(load, grid.beam, grid.segment);
    return intensity ? { factor, shape: loadPointsOf(grid).flatMap(({ fraction }) => intensity(fraction)) } : [];
  });
  if (own.length === 0) return [];
  // Their sum in the initial shape: a force and a couple at each load point.
  const initial = new Float64Array(own[0].shape.length);
  const turned = (motion: Float64Array, at: number) =>
    turn(quaternionAt(motion, MOTION.size * Math.floor(at / 6) + MOTION.quaternion), vectorAt(initial, at));
  return [{
    begin() {
      initial.fill(0);
      for (const { factor, shape } of own) {
        for (let k = 0, scale = factor(); k < shape.length; k++) initial[k] += scale * shape[k];
      }
    },
    respond(motion, _, out) {
      for (let at = 0; at < initial.length; at += 3) {
        const load = turned(motion, at);
        for (let k = 0; k < 3; k++) out[at + k] += load[k] - initial[at + k];
      }
    },
    addDerivative(motion, _, out) {
      // A follower f changes by θ × f.
      for (let at = 0; at < initial.length; at += 3) {
        const [x, y, z] = turned(motion, at), corner = 6 * at + 3;
        out[corner + 1] += z, out[corner + 2] -= y;
        out[corner + 6] -= z, out[corner + 8] += x;
        out[corner + 12] += y, out[corner + 13] -= x;
      }
    },
    nonconservative(size) {
      let most = 0;
      for (let at = 0; at < initial.length; at += 3) {
        most = Math.max(most, (at % 6 ? 1 : size) * norm(vectorAt(initial, at)));
      }
      return most * grid.beam.length;
    },
  }];
}
