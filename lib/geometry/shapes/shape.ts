/** A solid as contact sees it: the distance of a point from its surface, with the first two derivatives of that. */
import { dot3, Vector3 } from "../../math/vector3.ts";

/** What is known of the surface's point that is nearest to another. */
export class Nearest {
  /** It is negative within the solid. Its gradient is the `normal`. */
  distance = 0.5;
  readonly normal = new Vector3().zero();
  /** Where that is on the shape: an arc length, or a triangle. It starts the next search nearby. */
  place = 0.5;
  /** How far a point can sink in before it is nearer to the other side. */
  depth = 0.5;
  /** Of a shape with open ends: 1 on the side that is meant for beams, −1 behind the wall, and 0 beyond an end. */
  zone = 1;
  /** The way in which the surface moves as its radius grows. */
  readonly swell = new Vector3().zero();
  /** After `curve`: in how many directions the normal turns, the first of them, and the curvature along each. */
  turns = 0;
  readonly principal = new Vector3().zero();
  readonly curvatures = [0.5, 0.5];
  /** After `curve`, for a unit slope of the radius: the change of the normal, and the second derivative of the distance. */
  readonly tilt = new Vector3().zero();
  rocking = 0;

  /** Takes the second derivatives of the distance along two unit vectors across the normal. */
  bend(a: Vector3, b: Vector3, aa: number, ab: number, bb: number): void {
    const angle = ab === 0 ? 0 : Math.atan2(2 * ab, aa - bb) / 2, c = Math.cos(angle), s = Math.sin(angle);
    this.turns = 2;
    this.principal.copy(a).scale(c).addScaled(b, s);
    this.curvatures[0] = aa * c * c + 2 * ab * c * s + bb * s * s;
    this.curvatures[1] = aa + bb - this.curvatures[0];
  }
}

/** How a search for the nearest point begins. */
export interface Search {
  /** The `place` of a point nearby, or −1. */
  t: number;
  /** Whether it keeps to the face that it was on, though another may be nearer. */
  anchored: boolean;
}

export interface Shape {
  /** Whether it has sharp edges that stand out. */
  readonly ridged?: boolean;
  /** Finds the nearest point. If that is further than `bound`, the bound may be given for its distance. */
  measure(x: Vector3, out: Nearest, from: Search, bound: number): void;
  /** After `measure`: finds the curvatures. */
  curve(out: Nearest): void;
  /** After `measure`: whether within `range` it may reach a flat face before its edges, by more than this `sag` over this `breadth`. */
  bulges(range: number, breadth: number, sag: number): boolean;
  /** Places on the faces that meet in hollow corners within `reach`. A point can touch several of those at once. */
  corners?(x: Vector3, reach: number): number[];
}

/** out = a unit vector across a unit vector. */
export function anyAcross(out: Vector3, v: Vector3): Vector3 {
  out.zero()[Math.abs(v.x) < 0.6 ? "x" : "y"] = 1;
  out.addScaled(v, -dot3(out, v));
  return out.scale(1 / Math.sqrt(dot3(out, out)));
}
