/** The checks of a tube, and the splines that stand for its radius and its wall. */
import type { Curve } from "../../geometry/curve.ts";
import { Axis } from "../../geometry/shapes/axis.ts";
import { brief, options, positive, show } from "../../math/check.ts";
import { followedBy, UniformSpline } from "../../math/uniform-spline.ts";
import { norm3 } from "../../math/vector3.ts";
import { Material } from "../material/material.ts";
import type { Obstacle, Wall } from "./obstacle.ts";

/** A radius that varies along a tube is followed to this share, on from the fewest to the most spans. */
const FOLLOWED = 1e-4, FEWEST_SPANS = 16, MOST_SPANS = 1024;

/** It is looked at so many times in a stage, and may change at most so steeply along the tube. */
const TIMES = 16, STEEPEST = 5;

/** A span of a wall is this share of the length 1/β in which a dent dies away. The dent is then right to 0.1 %. */
const WALL_SPAN = 0.4, MOST_WALL_SPANS = 20_000;

/** Throws where the axis is bent so tightly that the tube would cut through itself. */
export function checkBend(what: string, { path }: Curve, radiusAt: (fraction: number) => number): void {
  const axis = Axis.of(path), { knots, length } = axis;
  let worst = { ratio: 0, fraction: 0, bend: Infinity };
  for (let i = 1; i < knots.length; i++) {
    const s = (knots[i - 1] + knots[i]) / 2,
      bend = 1 / norm3(axis.at(s).curvature),
      ratio = radiusAt(s / length) / bend;
    if (ratio > worst.ratio) worst = { ratio, fraction: s / length, bend };
  }
  if (worst.ratio < 0.999) return;
  throw new RangeError(
    `${what} is bent tighter than its radius: at the fraction ${brief(worst.fraction, 2)} its axis has a radius of ` +
      `curvature of ${brief(worst.bend, 3)}, and the tube one of ${
        brief(worst.ratio * worst.bend, 3)
      }. Ease the bend, or ` +
      "narrow the tube",
  );
}

export function checkWall(what: string, given: Wall, axis: Curve): Wall {
  options(`${what}: wall`, given, ["thickness", "material"]);
  const { material } = given, thickness = positive(`${what}: wall.thickness`, given.thickness);
  if (!(material instanceof Material)) {
    throw new TypeError(`${what}: wall.material must come from prony, got ${show(material)}`);
  }
  const lacking = material.transformation
    ? "is superelastic"
    : material.plastic
    ? "yields"
    : material.expansion !== undefined && "has an expansion";
  if (lacking) {
    throw new RangeError(`${what}: wall.material ${lacking}, which a wall cannot model. Give it only a Prony series`);
  }
  if (Axis.of(axis.path).closed) {
    throw new RangeError(`${what} has a wall, which needs two ends, but its axis is a ring. Leave a gap in the axis`);
  }
  return { thickness, material };
}

/** A tube's `profile`, with its values checked. */
export const radiusOf =
  (what: string, profile: Required<Obstacle>["profile"]) => (t: number, fraction: number): number => {
    const radius = profile(t, fraction);
    return radius > 0 && radius < Infinity
      ? radius
      : positive(`${what}: its radius at t = ${brief(t)} and the fraction ${brief(fraction, 3)}`, radius);
  };

/** The coefficients of a tube's `profile` at the start of a stage, on as many spans as the whole stage needs. */
export function profileOf(what: string, { profile, axis }: Obstacle, start: number, end: number): number[] {
  const radius = radiusOf(what, profile!), { length } = axis!;
  let spans = FEWEST_SPANS;
  for (let k = 0; k <= (end > start ? TIMES : 0); k++) {
    const t = start + (end - start) * k / TIMES, now = (fraction: number) => radius(t, fraction);
    checkBend(`${what} at t = ${brief(t)}`, axis!, now);
    const fine = followedBy(MOST_SPANS, now).subarray(1, -1);
    const steep = fine.findIndex((value, j) => Math.abs(value - fine[j - 1]) > STEEPEST * length / MOST_SPANS);
    if (steep >= 0) {
      throw new RangeError(
        `${what}: at t = ${brief(t)} its radius has a step at the fraction ${
          brief(steep / MOST_SPANS, 3)
        }, or is steeper ` +
          `than ${STEEPEST} to 1. Taper it, or give two tubes`,
      );
    }
    for (; spans < MOST_SPANS; spans *= 2) {
      const spline = new UniformSpline(spans, MOST_SPANS);
      followedBy(spans, now, spline.coefficients);
      if (fine.every((value, j) => Math.abs(spline.at(j).value() - value) <= FOLLOWED * value)) break;
    }
  }
  return [...followedBy(spans, (fraction) => radius(start, fraction))];
}

/** The radius of a wall's middle surface in each of its spans, where the surface that the beams touch has this one. */
export function wallRadii(
  what: string,
  { wall, side, axis }: Obstacle,
  radiusAt: (fraction: number) => number,
): number[] {
  const { thickness, material: { poisson } } = wall!, offset = (side === "inside" ? 1 : -1) * thickness / 2;
  const least = Math.min(...Array.from({ length: 65 }, (_, k) => radiusAt(k / 64)));
  if (thickness >= least) {
    throw new RangeError(
      `${what} has a wall of ${thickness} at a radius of ${
        brief(least, 4)
      }, which is no thin shell. Make it thinner than the radius`,
    );
  }
  const decay = Math.sqrt((least + offset) * thickness) / (3 * (1 - poisson ** 2)) ** (1 / 4);
  const spans = Math.ceil(axis!.length / (WALL_SPAN * decay) - 0.0137) || 1;
  if (spans > MOST_WALL_SPANS) {
    throw new RangeError(
      `${what} has a wall that is ${brief(axis!.length, 4)} long, and at this thickness the limit is ` +
        `${brief(MOST_WALL_SPANS * WALL_SPAN * decay, 3)}. Model only the part beside the beams`,
    );
  }
  return Array.from({ length: spans }, (_, j) => radiusAt((j + 1 / 2) / spans) + offset);
}
