/** What an obstacle is, and when two are one. */
import type { Curve } from "../../geometry/curve.ts";
import type { Surface } from "../../geometry/triangles/facets.ts";
import { frozen } from "../../math/frozen.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import type { Freedom } from "../conditions/supports.ts";
import type { History } from "../history.ts";
import type { Material } from "../material/material.ts";

/** The wall of a tube that gives way: a thin shell that stays round, and whose ends are free to shorten. */
export interface Wall {
  /** Its thickness. It lies behind the surface that the beams touch. */
  readonly thickness: number;
  /** Its material, elastic or with a Prony series. */
  readonly material: Material;
}

/** A body that beams cannot enter. Made by {@linkcode obstacle} or {@linkcode readObstacle}. */
export interface Obstacle {
  /** Its shape. Planes and cylinders have no ends. */
  readonly kind: "plane" | "cylinder" | "sphere" | "tube" | "mesh";
  /** A point of the plane or of the cylinder's axis, or the centre of a sphere, a tube or a mesh, before any motion. */
  readonly point: Vec3;
  /** The plane's unit normal, or the cylinder's unit direction. */
  readonly direction?: Vec3;
  /** The radius, or its history. */
  readonly radius?: number | History;
  /** Where the beams are. */
  readonly side?: "inside" | "outside";
  /** A tube's axis. */
  readonly axis?: Curve;
  /** A tube's radius, if that varies along it. */
  readonly profile?: (t: number, fraction: number) => number;
  /** A tube's wall, if it gives way. */
  readonly wall?: Wall;
  /** The pressure within that wall, or its history. */
  readonly pressure?: number | History;
  /**
   * A mesh's triangles.
   * @internal
   */
  readonly surface?: Surface;
  /** Its displacement, scaled by `history`. */
  readonly move?: Vec3;
  /** Its rotation vector, scaled by `history`. */
  readonly rotate?: Vec3;
  /** The point about which it turns, if that is not `point`. */
  readonly about?: Vec3;
  /** The factor on `move`, `rotate`, `force` and `moment`. */
  readonly history?: History;
  /** The freedoms in which forces move it. */
  readonly free?: readonly Freedom[];
  /** The force on it. */
  readonly force?: Vec3;
  /** The couple on it. */
  readonly moment?: Vec3;
  /** Its mass. */
  readonly mass?: number;
  /** Its moments of inertia about the global axes of the initial shape. */
  readonly inertia?: Vec3;
  /** The velocity with which it enters the run. */
  readonly velocity?: Vec3;
  /** The angular velocity with which it does. */
  readonly spin?: Vec3;
  /** The beams that it touches, if not all. */
  readonly touches?: readonly Beam[];
  /** Coulomb's coefficient between it and the beams. */
  readonly friction: number;
  /** Its name, if one was given. */
  readonly name?: string;
}

const made = new WeakSet<object>();

/** Makes checked parts an obstacle. */
export function sealed(parts: Obstacle): Obstacle {
  const fixed = (key: string, value: unknown) =>
    key === "touches" || key === "wall" ? Object.freeze(value) : Array.isArray(value) ? frozen(value) : value;
  const present = Object.entries(parts).filter(([, value]) => value !== undefined);
  const own = Object.freeze(Object.fromEntries(present.map(([key, value]) => [key, fixed(key, value)])));
  made.add(own);
  return own as unknown as Obstacle;
}

export const isObstacle = (value: unknown): value is Obstacle => made.has(value as object);

/** The point whose motion is the obstacle's. */
export const pivotOf = ({ about, point }: Obstacle): Vec3 => about ?? point;

/** Whether it may turn. */
export const turns = ({ rotate, free }: Obstacle): boolean =>
  rotate !== undefined || !!free?.some((own) => own[0] === "r");

function definitionOf(own: Obstacle): string {
  const { kind, point, direction, radius, side, axis, wall, move, rotate, about, history, friction, name } = own;
  const plain = (value?: number | History) => typeof value === "object" ? value.data ?? value.corners : value;
  return JSON.stringify([
    [
      kind,
      point,
      direction,
      plain(radius),
      side,
      axis?.path.data,
      wall?.thickness,
      wall?.material.data,
      friction,
      name,
    ],
    [move, rotate, about, plain((move ?? rotate) && history), own.free, own.mass, own.inertia, own.velocity, own.spin],
  ]);
}

function sameSurface(a?: Surface, b?: Surface): boolean {
  const equal = (x: ArrayLike<number>, y: Float64Array | Int32Array) =>
    x.length === y.length && y.every((own, k) => own === x[k]);
  return a === b ||
    (!!a && !!b && a.creaseAngle === b.creaseAngle && equal(a.corners, b.corners) && equal(a.vertices, b.vertices));
}

/**
 * Whether two obstacles are one: the same object, or built again with the same definition, as after loading a run. The force,
 * the couple and the pressure on it may differ.
 */
export function sameObstacle(a: Obstacle, b: Obstacle): boolean {
  return a === b || (definitionOf(a) === definitionOf(b) && sameSurface(a.surface, b.surface));
}
