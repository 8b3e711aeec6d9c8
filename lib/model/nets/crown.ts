/** The strut of a ring stent whose crowns are circular arcs on the unrolled tube. */
import { Curve } from "../../geometry/curve.ts";
import { approximate } from "../../geometry/paths/approximate.ts";
import { pathFromData } from "../../geometry/paths/path.ts";
import { brief } from "../../math/check.ts";
import type { Vec3 } from "../../math/vector.ts";

/** Along the circumference from the first crown, and along the axis from the ring's middle. */
type Unrolled = [arc: number, rise: number];

/** A strut on the unrolled tube, by the fraction of its length. */
interface FlatStrut {
  point(fraction: number): Unrolled;
  /** Where its arcs end. */
  breaks: number[];
}

/** A straight that is a smaller share of the strut than this is left out. */
const LEAST_STRAIGHT = 1e-6;

/** Half a crown, the common tangent, and half the next crown, which is `pitch` further round and `height` higher. */
export function crownedStrut(what: string, pitch: number, height: number, radius: number): FlatStrut {
  // Beyond the first bound the two arcs overlap. Beyond the second, crowns at one end of the ring do.
  const touching = (pitch ** 2 + height ** 2) / (4 * height);
  const limit = height > pitch ? Math.min(pitch, touching) : touching;
  if (radius > limit * (1 + 1e-12)) {
    throw new RangeError(
      `${what}: crownRadius must be at most ${brief(limit)} for crowns that are ${brief(2 * pitch)} apart in a ring ` +
        `of length ${brief(height)}, got ${radius}. Give a smaller one, or fewer crowns`,
    );
  }
  const between = height - 2 * radius, straight = Math.sqrt(Math.max(0, 4 * height * (touching - radius)));
  const turn = Math.atan2(between, pitch) + Math.atan2(2 * radius, straight);
  const bend = radius * turn, length = 2 * bend + straight;
  const firstHalf = (s: number): Unrolled => {
    const angle = Math.min(s, bend) / radius, on = Math.max(0, s - bend), sin = Math.sin(angle), cos = Math.cos(angle);
    return [radius * sin + on * cos, radius * (1 - cos) + on * sin - height / 2];
  };
  return {
    point(fraction) {
      const [arc, rise] = firstHalf(Math.min(fraction, 1 - fraction) * length);
      return fraction <= 0.5 ? [arc, rise] : [pitch - arc, -rise];
    },
    breaks: straight > LEAST_STRAIGHT * length ? [bend / length, 1 - bend / length] : [0.5],
  };
}

/** The axis of a strut that `rolled` puts on the tube. */
export function fittedStrut(what: string, { point, breaks }: FlatStrut, rolled: (flat: Unrolled) => Vec3): Curve {
  const f = (fraction: number) => rolled(point(fraction)), { fit } = approximate(f, { what, cuts: [0, ...breaks, 1] });
  return new Curve(pathFromData({ kind: "series", fit, breaks, ends: [f(0), f(1)] }));
}
