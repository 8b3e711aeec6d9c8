/** The obstacles that are given by a few numbers. */
import { Curve } from "../../geometry/curve.ts";
import { brief, finite, options, positive, show, vector } from "../../math/check.ts";
import { gaussRule } from "../../math/gauss.ts";
import { addScaled, norm, unit, type Vec3, type Vector } from "../../math/vector.ts";
import { asHistory, type History, type HistorySource } from "../history.ts";
import { COMMON, common, type ObstacleOptions, sideOf } from "./common.ts";
import { type Obstacle, sealed, type Wall } from "./obstacle.ts";
import { checkBend, checkWall } from "./tube.ts";

/** What a cylinder and a sphere take. */
export interface RoundObstacleOptions extends ObstacleOptions {
  /** The radius, or its history. */
  radius: number | History | HistorySource;
  /** Where the beams are. */
  side: "inside" | "outside";
}

/** What a tube takes. */
export interface TubeOptions extends ObstacleOptions {
  /** Its axis. The tube ends where that does. */
  axis: Curve;
  /** The radius of the surface that the beams touch: a number, a history, or a function of the time and the fraction of the axis. */
  radius: number | History | Exclude<HistorySource, (t: number) => number> | ((t: number, fraction: number) => number);
  /** Where the beams are: inside a sheath or a vessel, or outside a mandrel or a balloon. */
  side: "inside" | "outside";
  /** Makes it give way. `radius` is then the one at which the wall is free of stress. */
  wall?: Wall;
  /** The pressure within the wall, or its history. */
  pressure?: number | History | HistorySource;
}

/** The ways to make an {@linkcode Obstacle}. */
export interface ObstacleBuilders {
  /** A plane through `point`, whose `normal` points to the free side. */
  plane(options: ObstacleOptions & { point: Vector; normal: Vector }): Obstacle;
  /** An endless cylinder about the line through `point` along `direction`: a crimper, or a roller. */
  cylinder(options: RoundObstacleOptions & { point: Vector; direction: Vector }): Obstacle;
  /** A sphere: a cavity, or a ball. */
  sphere(options: RoundObstacleOptions & { center: Vector }): Obstacle;
  /** A tube that ends, and may taper, curve and give way: a sheath, a catheter, a mandrel, a vessel or a balloon. */
  tube(options: TubeOptions): Obstacle;
}

function directionOf(what: string, given: unknown): Vec3 {
  const direction = vector(what, given);
  if (norm(direction) > 0) return unit(direction);
  throw new RangeError(`${what} is [0, 0, 0]. Give a direction`);
}

const varies = (value: unknown) => typeof value === "object" || typeof value === "function";

function radiusOf(what: string, given: unknown): number | History {
  const radius = varies(given) ? asHistory(`${what}: radius`, given) : positive(`${what}: radius`, given);
  for (const [t, value] of typeof radius === "number" ? [] : radius.points ?? []) {
    positive(`${what}: radius at t = ${brief(t)}`, value);
  }
  return radius;
}

const round = (what: string, { radius, side }: RoundObstacleOptions) => ({
  radius: radiusOf(what, radius),
  side: sideOf(what, side),
});

function tube(given: TubeOptions): Obstacle {
  const what = "obstacle.tube";
  options(what, given, ["axis", "radius", "side", "wall", "pressure", ...COMMON]);
  const { axis, pressure } = given;
  if (!(axis instanceof Curve)) {
    throw new TypeError(`${what}: axis must be a curve, such as curve.line(from, to), got ${show(axis)}`);
  }
  if (pressure !== undefined && given.wall === undefined) {
    throw new TypeError(`${what} has a \`pressure\`, but is rigid. Give it a \`wall\`, or a history as its \`radius\``);
  }
  const profile = typeof given.radius === "function" && given.radius.length > 1 ? given.radius : undefined;
  const radius = profile ? undefined : radiusOf(what, given.radius);
  const widest = typeof radius === "number"
    ? radius
    : radius?.points?.reduce((most, [, own]) => Math.max(most, own), 0);
  if (widest) checkBend(what, axis, () => widest);
  const centre = gaussRule(24).reduce((sum: Vec3, [x, weight]) => addScaled(sum, axis.point((1 + x) / 2), weight / 2), [
    0,
    0,
    0,
  ]);
  return sealed({
    kind: "tube",
    point: axis.path.straight ? axis.point(1 / 2) : centre,
    axis,
    radius,
    profile,
    side: sideOf(what, given.side),
    wall: given.wall === undefined ? undefined : checkWall(what, given.wall, axis),
    pressure: pressure === undefined
      ? undefined
      : (varies(pressure) ? asHistory : finite)(`${what}: pressure`, pressure),
    ...common(what, given),
  });
}

/**
 * Builds the `obstacles` of a run.
 *
 * @example
 * ```ts
 * import { curve, obstacle } from "@viscobeam/viscobeam";
 *
 * const floor = obstacle.plane({ point: [0, 0, -1], normal: [0, 0, 1], friction: 0.3 });
 * const sheath = obstacle.tube({
 *   axis: curve.line([0, 0, -1], [0, 0, 20]),
 *   radius: 1.2,
 *   side: "inside",
 *   move: [0, 0, -22],
 *   history: [[0, 0], [10, 1]],
 * });
 * console.log(floor.friction, sheath.side);
 * ```
 */
export const obstacle: ObstacleBuilders = Object.freeze<ObstacleBuilders>({
  plane(given) {
    const what = "obstacle.plane";
    options(what, given, ["point", "normal", ...COMMON]);
    const point = vector(`${what}: point`, given.point), direction = directionOf(`${what}: normal`, given.normal);
    return sealed({ kind: "plane", point, direction, ...common(what, given) });
  },
  cylinder(given) {
    const what = "obstacle.cylinder";
    options(what, given, ["point", "direction", "radius", "side", ...COMMON]);
    const point = vector(`${what}: point`, given.point), direction = directionOf(`${what}: direction`, given.direction);
    return sealed({ kind: "cylinder", point, direction, ...round(what, given), ...common(what, given) });
  },
  sphere(given) {
    const what = "obstacle.sphere";
    options(what, given, ["center", "radius", "side", ...COMMON]);
    const point = vector(`${what}: center`, given.center), shape = round(what, given), rest = common(what, given);
    const solid = typeof shape.radius === "number" && rest.mass && !rest.about
      ? 2 / 5 * rest.mass * shape.radius ** 2
      : undefined;
    return sealed({
      kind: "sphere",
      point,
      ...shape,
      ...rest,
      inertia: rest.inertia ?? (solid === undefined ? solid : [solid, solid, solid]),
    });
  },
  tube,
});
