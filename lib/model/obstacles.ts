/** Rigid obstacles, and what a run is asked about contact. */
import { brief, flag, list, nonNegative, oneOf, options, positive, show, vector } from "../math/check.ts";
import { frozen } from "../math/frozen.ts";
import { norm, unit, type Vec3, type Vector } from "../math/vector.ts";
import { asHistory, type History, type HistorySource } from "./history.ts";

/** What every obstacle takes. */
export interface ObstacleOptions {
  /** Its displacement from where it is given, scaled by `history`. */
  move?: Vector;
  /** The factor on `move`; 1 without it. */
  history?: History | HistorySource;
  /** Coulomb's coefficient between it and the beams. 0 by default. */
  friction?: number;
  /** A name for messages, plots and queries. */
  name?: string;
}

/** What a cylinder and a sphere take. */
export interface RoundObstacleOptions extends ObstacleOptions {
  /** The radius, or its history. */
  radius: number | History | HistorySource;
  /** Where the beams are. */
  side: "inside" | "outside";
}

/** A rigid body that beams cannot enter. Made by {@linkcode obstacle}. */
export interface Obstacle {
  /** Its shape. Planes and cylinders have no ends. */
  readonly kind: "plane" | "cylinder" | "sphere";
  /** A point of the plane, a point of the cylinder's axis, or the sphere's centre, before any `move`. */
  readonly point: Vec3;
  /** The plane's unit normal, or the cylinder's unit direction. */
  readonly direction?: Vec3;
  /** The radius, or its history. */
  readonly radius?: number | History;
  /** Where the beams are. */
  readonly side?: "inside" | "outside";
  /** Its displacement, scaled by `history`. */
  readonly move?: Vec3;
  /** The factor on `move`. */
  readonly history?: History;
  /** Coulomb's coefficient between it and the beams. */
  readonly friction: number;
  /** Its name, if one was given. */
  readonly name?: string;
}

/** The ways to make an {@linkcode Obstacle}. */
export interface ObstacleBuilders {
  /** A plane through `point`, whose `normal` points to the free side. */
  plane(options: ObstacleOptions & { point: Vector; normal: Vector }): Obstacle;
  /** A cylinder about the line through `point` along `direction`: a tube, or a mandrel. */
  cylinder(options: RoundObstacleOptions & { point: Vector; direction: Vector }): Obstacle;
  /** A sphere: a cavity, or a ball. */
  sphere(options: RoundObstacleOptions & { center: Vector }): Obstacle;
}

/** An obstacle in a stage. */
export interface StagedObstacle {
  obstacle: Obstacle;
  /** Its number in the whole run. */
  id: number;
  /** The factor on its `move`, and its radius, when it entered the run. */
  entry: [number, number];
}

/** What may touch in a stage. Every stage has one from the first that has contact, so that loose parts stay allowed. */
export interface ContactPlan {
  obstacles: StagedObstacle[];
  /** The number of obstacles that the run has had so far. */
  count: number;
  /** The coefficient of friction between beams, if they touch each other. */
  between?: number;
}

export const hasFriction = (plan?: ContactPlan): boolean =>
  plan !== undefined && (!!plan.between || plan.obstacles.some(({ obstacle }) => obstacle.friction > 0));

const COMMON = ["move", "history", "friction", "name"], made = new WeakSet<object>();

/** Makes checked parts an obstacle. */
export function sealed(parts: Obstacle): Obstacle {
  const present = Object.entries(parts).filter(([, value]) => value !== undefined);
  const own = Object.freeze(Object.fromEntries(present.map(([key, v]) => [key, Array.isArray(v) ? frozen(v) : v])));
  made.add(own);
  return own as unknown as Obstacle;
}

function directionOf(what: string, given: unknown): Vec3 {
  const direction = vector(what, given);
  if (norm(direction) > 0) return unit(direction);
  throw new RangeError(`${what} is [0, 0, 0]. Give a direction`);
}

function common(what: string, given: ObstacleOptions) {
  const { name } = given;
  if (name !== undefined && typeof name !== "string") {
    throw new TypeError(`${what}: name must be text, got ${show(name)}`);
  }
  if (given.history !== undefined && given.move === undefined) {
    throw new TypeError(
      `${what} has a \`history\` but no \`move\` for it to scale. To change a radius, give the history as \`radius\``,
    );
  }
  return {
    move: given.move === undefined ? undefined : vector(`${what}: move`, given.move),
    history: given.history === undefined ? undefined : asHistory(`${what}: history`, given.history),
    friction: nonNegative(`${what}: friction`, given.friction ?? 0),
    name,
  };
}

function round(what: string, given: RoundObstacleOptions) {
  const constant = typeof given.radius !== "object" && typeof given.radius !== "function";
  const radius = constant ? positive(`${what}: radius`, given.radius) : asHistory(`${what}: radius`, given.radius);
  for (const [t, value] of typeof radius === "number" ? [] : radius.points ?? []) {
    positive(`${what}: radius at t = ${brief(t)}`, value);
  }
  return { radius, side: oneOf(`${what}: side, which is where the beams are,`, given.side, ["inside", "outside"]) };
}

/**
 * Builds the rigid `obstacles` of a run.
 *
 * @example
 * ```ts
 * import { obstacle } from "@viscobeam/viscobeam";
 *
 * const floor = obstacle.plane({ point: [0, 0, -1], normal: [0, 0, 1], friction: 0.3 });
 * const crimper = obstacle.cylinder({
 *   point: [0, 0, 0],
 *   direction: [0, 0, 1],
 *   radius: [[0, 4.2], [10, 2]],
 *   side: "inside",
 * });
 * console.log(floor.friction, crimper.side);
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
    const point = vector(`${what}: center`, given.center);
    return sealed({ kind: "sphere", point, ...round(what, given), ...common(what, given) });
  },
});

export const isObstacle = (value: unknown): value is Obstacle => made.has(value as object);

/** Whether two obstacles are one: the same object, or built again with the same definition, as after loading a run. */
export function sameObstacle(a: Obstacle, b: Obstacle): boolean {
  const text = (own: Obstacle) => {
    const { kind, point, direction, radius, side, move, history, friction, name } = own;
    const plain = (value?: number | History) => typeof value === "object" ? value.data ?? value.corners : value;
    return JSON.stringify([kind, point, direction, plain(radius), side, move, plain(history), friction, name]);
  };
  return a === b || text(a) === text(b);
}

/** An obstacle's name in messages. */
export function obstacleLabel({ obstacles }: ContactPlan, index: number): string {
  const { name, kind } = obstacles[index].obstacle;
  return name === undefined ? `obstacles[${index}] (a ${kind})` : `obstacle ${JSON.stringify(name)}`;
}

function frictionBetween(what: string, given: unknown): number | undefined {
  if (typeof given !== "object" || given === null) {
    return flag(`${what}, unless it is { friction },`, given) ? 0 : undefined;
  }
  options(what, given, ["friction"]);
  return nonNegative(`${what}.friction`, (given as { friction?: unknown }).friction ?? 0);
}

/**
 * Checks `obstacles` and `contact` for a stage that begins at `start`. What is not given stays as it was `before`, which
 * is left out for the first stage.
 */
export function checkContact(
  verb: string,
  given: { obstacles?: unknown; contact?: unknown },
  start: number,
  before?: { contact?: ContactPlan },
): ContactPlan | undefined {
  const last = before?.contact, waiting = [...last?.obstacles ?? []];
  const between = given.contact === undefined ? last?.between : frictionBetween(`${verb}: contact`, given.contact);
  let count = last?.count ?? 0;
  const all = list(`${verb}: obstacles`, given.obstacles ?? waiting.map((own) => own.obstacle));
  const obstacles = all.map((obstacle, i): StagedObstacle => {
    const what = `${verb}: obstacles[${i}]`;
    if (!isObstacle(obstacle)) {
      throw new TypeError(`${what} must come from obstacle.plane, .cylinder or .sphere, got ${show(obstacle)}`);
    }
    if (all.indexOf(obstacle) < i) {
      throw new RangeError(`${what} is the same obstacle as obstacles[${all.indexOf(obstacle)}]. List it once`);
    }
    const known = waiting.findIndex((own) => sameObstacle(own.obstacle, obstacle)), { history, radius = 0 } = obstacle;
    if (known >= 0) return { ...waiting.splice(known, 1)[0], obstacle };
    const factor = before && history ? history.before(start) : 0;
    return { obstacle, id: count++, entry: [factor, typeof radius === "number" ? radius : radius.before(start)] };
  });
  if (!last && obstacles.length === 0 && between === undefined) return;
  return { obstacles, count, ...between === undefined ? {} : { between } };
}
