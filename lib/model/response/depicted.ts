/** What pictures and exports need of a result, and what it may add to them beside its beams. */
import type { Vec3 } from "../../math/vector.ts";
import type { StructuralResponse } from "./response.ts";

/** A surface that is shown with the beams, such as an obstacle. It is drawn translucent. */
export interface Body {
  name: string;
  vertices: Vec3[];
  /** Flat convex polygons, by the indices of their vertices, all wound the same way. */
  faces: number[][];
}

/** A force that is shown as an arrow. Its position need not be on an axis. */
export interface PointForce {
  position: Vec3;
  force: Vec3;
}

/** The box that holds the beams' axes at every time shown. A body that reaches far beyond it should be cut to it. */
export interface Region {
  low: Vec3;
  high: Vec3;
}

export interface Extras {
  bodies: Body[];
  /** They are drawn with the reactions. */
  forces: PointForce[];
  /** Whether round beams end in hemispheres, as they do where they can touch. */
  domed?: boolean;
}

/** A result that can be drawn and exported. Its "time" may be anything that runs, such as the phase of a mode. */
export interface Depicted
  extends Pick<StructuralResponse, "beams" | "times" | "shapeTimes" | "along" | "station" | "acting"> {
  /** What else there is to see, if anything. */
  extras?(t: number, region: Region): Extras | undefined;
  /** What a frame of the 3D view is called, if not "t = …". */
  caption?(t: number): string;
}

export function regionOf(points: Iterable<Vec3>): Region {
  const low: Vec3 = [Infinity, Infinity, Infinity], high: Vec3 = [-Infinity, -Infinity, -Infinity];
  for (const point of points) {
    for (let k = 0; k < 3; k++) low[k] = Math.min(low[k], point[k]), high[k] = Math.max(high[k], point[k]);
  }
  return { low, high };
}
