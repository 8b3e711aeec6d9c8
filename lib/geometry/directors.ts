/** The twist that gives a path the sections of another shape. */
import { dot, type Vec3, vectorAt } from "../math/vector.ts";
import { rotationMinimising } from "./frame.ts";
import { intervalOf } from "./paths/chebyshev.ts";
import type { Path } from "./paths/path.ts";
import { walkCells } from "./paths/piecewise.ts";

/** The most, in radians, by which the angle changes between two entries of the table that counts its turns. */
const STEP = 0.5;

/**
 * The angle, at each fraction of the length, from the rotation-minimising frame that starts at `director(0)` to
 * `director(u)`. It is counted on through whole turns, of which each of `steps` equal stretches has less than half.
 */
export function angleTo(director: (u: number) => Vec3, path: Path, steps: number): (fraction: number) => number {
  const frame = rotationMinimising(path, director(0)), own = new Float64Array(9);
  const angleNear = (near: number, fraction: number) => {
    const u = path.parameterAt(fraction * path.length), wanted = director(u);
    frame(u, own);
    const angle = Math.atan2(-dot(wanted, vectorAt(own, 3)), dot(wanted, vectorAt(own, 6)));
    return angle - 2 * Math.PI * Math.round((angle - near) / (2 * Math.PI));
  };
  const fractions = [0], angles = [0];
  walkCells(Array.from({ length: steps + 1 }, (_, i) => i / steps), (_, end, last) => {
    const angle = angleNear(angles.at(-1)!, end);
    if (!last && Math.abs(angle - angles.at(-1)!) > STEP) return false;
    fractions.push(end), angles.push(angle);
    return true;
  });
  return (fraction) => angleNear(angles[intervalOf(fractions, fraction)], fraction);
}
