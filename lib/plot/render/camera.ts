/**
 * A snapshot, and its projection to pixels.
 *
 * The files of this folder run in Deno and, as the text of their own functions, in the viewer's page. So each exports
 * everything at its top level, holds only functions and JSON there, and imports only what `viewer.ts` embeds.
 */
import { cross, dot, type Vec3 } from "../../math/vector.ts";

/**
 * One cross-section: its centroid (0 to 2), its half-width along director 2 (3 to 5) and half-height along director 3
 * (6 to 8) as vectors, and its place on the colour scale (9), from 0 to 1, or -1 for none. Each layer adds three
 * numbers: its top and its half-width, as parts of those vectors, and its own place on the scale.
 */
export type Cut = number[];

/** A beam at one time. */
export interface Rod {
  round: boolean;
  /** A tube's inner radius over its outer one, else 0. */
  bore: number;
  /** Whether each end is a hemisphere. */
  domed?: boolean[];
  cuts: Cut[];
  /** The colour of its material, or of each layer's, where there is no place on the scale. */
  tints?: number[][];
}

export interface Arrow {
  at: Vec3;
  /** From its tail to its head. */
  vector: Vec3;
  kind: "load" | "distributed" | "reaction";
  couple: boolean;
  /** Whether the head, not the tail, is at the point. */
  pushes: boolean;
  label: string;
}

/** The mark of one held direction. It stands `gap` along `way` from its point, `behind` another if there is one. */
export interface Prong {
  way: Vec3;
  gap: number;
  /** Whether it holds the rotation about `way`, and not the translation along it. */
  turns: boolean;
  behind: boolean;
  /** How far it is raised toward the eye, out of a beam. */
  lift?: number;
}

/** A support. One that holds everything is a `wall` at the end of a single beam, and else a `block`. */
export interface Hold {
  at: Vec3;
  prongs: Prong[];
  wall?: Rod;
  block?: Rod;
}

/** `size` is a mass's radius, or how far a spring with no length starts from its point, along `way`. */
export interface Connector {
  kind: "spring" | "mass" | "link";
  points: Vec3[];
  size: number;
  way: Vec3;
}

/** A body. `sides` tells for each face whether all the beams are before it (1), behind it (-1), or neither (0). */
export interface Shell {
  vertices: Vec3[];
  faces: number[][];
  sides: number[];
}

/** A structure at one time, scaled to lie in the unit sphere. */
export interface Snapshot {
  rods: Rod[];
  arrows: Arrow[];
  holds: Hold[];
  connectors: Connector[];
  shells: Shell[];
}

/** The unit vectors of the screen, and the reciprocal of the eye's distance: 0 for a parallel projection. */
export interface Orientation {
  right: Vec3;
  up: Vec3;
  toward: Vec3;
  nearness: number;
}

export interface Camera extends Orientation {
  /** Pixels to a unit of length. */
  scale: number;
  /** The pixel of the origin. */
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Looks at the origin from `azimuth` about x3, counted from x1, and `elevation` above the x1-x2 plane. */
export function orbit(azimuth: number, elevation: number, perspective: boolean): Orientation {
  const flat = Math.cos(elevation), right: Vec3 = [-Math.sin(azimuth), Math.cos(azimuth), 0];
  const toward: Vec3 = [flat * Math.cos(azimuth), flat * Math.sin(azimuth), Math.sin(elevation)];
  return { right, up: cross(toward, right), toward, nearness: perspective ? 1 / 6 : 0 };
}

/** A point's pixel, and its height above the screen in pixels. */
export function project(camera: Camera, point: ArrayLike<number>): Vec3 {
  const height = dot(point, camera.toward), zoom = camera.scale / (1 - camera.nearness * height);
  return [camera.x + zoom * dot(point, camera.right), camera.y - zoom * dot(point, camera.up), camera.scale * height];
}
