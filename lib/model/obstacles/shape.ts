/** The shape of an obstacle in a stage. */
import { Axis } from "../../geometry/shapes/axis.ts";
import { Plane, Round } from "../../geometry/shapes/endless.ts";
import { Faceted } from "../../geometry/shapes/faceted.ts";
import { Radii } from "../../geometry/shapes/radii.ts";
import type { Shape } from "../../geometry/shapes/shape.ts";
import { Tube } from "../../geometry/shapes/tube.ts";
import { Facets } from "../../geometry/triangles/facets.ts";
import { UniformSpline } from "../../math/uniform-spline.ts";
import { distance } from "../../math/vector.ts";
import { pivotOf } from "./obstacle.ts";
import type { StagedObstacle } from "./staged.ts";

/** A tube's ends are rounded by this share of its radius at most. */
const LIP = 0.1;

/** A radius with the splines of a profile and of a wall's growth, if the obstacle has them. */
export class TubeRadii extends Radii {
  readonly profile?: UniformSpline;
  readonly wall?: UniformSpline;

  constructor({ obstacle: { axis }, profile, wall }: StagedObstacle) {
    super();
    if (profile) this.splines.push(this.profile = new UniformSpline(profile.length - 3, axis!.length));
    if (wall) this.splines.push(this.wall = new UniformSpline(wall.length, axis!.length));
  }

  copy({ uniform, splines }: TubeRadii): void {
    this.uniform = uniform;
    splines.forEach(({ coefficients }, k) => this.splines[k].coefficients.set(coefficients));
  }
}

/** It has these `radii` as they change. Open ends are rounded by the `thinnest` section at most. */
export function shapeOf({ obstacle, entry }: StagedObstacle, radii: Radii, thinnest: number): Shape {
  const { point, direction, axis, surface } = obstacle, side = obstacle.side === "inside" ? -1 : 1;
  if (surface) return new Faceted(Facets.of(surface), thinnest);
  if (axis) return new Tube(Axis.of(axis.path), radii, side, Math.min(thinnest, LIP * entry[1]));
  return obstacle.kind === "plane" ? new Plane(point, direction!) : new Round(point, direction, radii, side);
}

/** About how far its surface is from its pivot, where it meets a model of this size. */
export function leverOf({ obstacle, entry: [, radius] }: StagedObstacle, size: number): number {
  const { kind, point, axis, surface } = obstacle;
  const extent = surface
    ? Facets.of(surface).size / 2
    : radius + (axis ? axis.length / 2 : kind === "sphere" ? 0 : size);
  return distance(point, pivotOf(obstacle)) + extent;
}
