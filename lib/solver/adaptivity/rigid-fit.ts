/** A part that only smooth obstacles hold may rest anywhere along them, so two runs of it are compared by their shapes alone. */
import { spin } from "../../math/rotation.ts";
import { invert } from "../../math/small.ts";
import { add, addScaled, cross, dot, scale, subtract, type Vec3, vectorAt } from "../../math/vector.ts";
import { HEADER, POINT } from "../elements/data/snapshot.ts";
import type { Setup } from "../stepping/setup.ts";

/** A copy of `other`, whose points are moved by the small rigid motion that brings them nearest to those of `own`. */
export function fittedTo(own: Float64Array, other: Float64Array, { system, snapshots }: Setup): Float64Array {
  const { nodes, ports } = system.model.layout, out = other.slice();
  const points = system.grids.flatMap(({ segment, space }, patch) => {
    const [from, to] = [segment.a, segment.b].map((port) => nodes[ports[port].node]);
    return Array.from(space.points, (xi, i) => {
      const at = snapshots.layout.offsets[patch] + HEADER.size + POINT.size * i + POINT.displacement,
        u = vectorAt(own, at);
      return { at, position: add(addScaled(scale(from, 1 - xi), to, xi), u), gap: subtract(u, vectorAt(other, at)) };
    });
  });
  const [centre, shift] = (["position", "gap"] as const).map((key) =>
    scale(points.reduce((sum, point): Vec3 => add(sum, point[key]), [0, 0, 0]), 1 / points.length)
  );
  const inertia = new Float64Array(9), inverse = new Float64Array(9);
  let moment: Vec3 = [0, 0, 0];
  for (const { position, gap } of points) {
    const arm = subtract(position, centre);
    moment = add(moment, cross(arm, gap));
    // A straight rod has no inertia about itself.
    for (let e = 0; e < 9; e++) inertia[e] += (e % 4 ? 0 : 1.000001 * dot(arm, arm)) - arm[e / 3 | 0] * arm[e % 3];
  }
  invert(inverse, inertia);
  const turn = [0, 3, 6].map((row) => dot(vectorAt(inverse, row), moment)) as Vec3;
  for (const { at, position } of points) {
    out.set(add(vectorAt(other, at), add(shift, cross(turn, subtract(position, centre)))), at);
    spin(out, at - POINT.displacement + POINT.quaternion, ...turn);
  }
  return out;
}
