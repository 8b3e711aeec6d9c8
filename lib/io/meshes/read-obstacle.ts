/** Reads an obstacle of any shape. */
import { Facets } from "../../geometry/triangles/facets.ts";
import { mended } from "../../geometry/triangles/mend.ts";
import type { Triangles } from "../../geometry/triangles/mesh.ts";
import { brief, nonNegative, options, positive } from "../../math/check.ts";
import { COMMON, common, type ObstacleOptions, sideOf } from "../../model/obstacles/common.ts";
import { type Obstacle, sealed } from "../../model/obstacles/obstacle.ts";
import { type FileSource, linesOf, openFile } from "../tables/text.ts";
import { fromBinaryStl, fromObj, fromTextStl, isBinaryStl } from "./triangles.ts";
import { listener, type WarningOptions } from "./warnings.ts";

/** The options of {@linkcode readObstacle}. */
export interface ReadObstacleOptions extends ObstacleOptions, WarningOptions {
  /** Where the beams are: inside a vessel or a mould, or outside a tool. */
  side: "inside" | "outside";
  /** The factor on the file's coordinates, which name no unit. 1 by default. */
  scale?: number;
  /** Triangles that meet at more than this angle form an edge, and the others a smooth surface. 0.6 rad (34°) by default. */
  creaseAngle?: number;
}

/** It lies between the 30° of a coarse cylinder and the 45° of a chamfer. */
const CREASE_ANGLE = 0.6;

/** Smoothing is worth a warning if it moves the surface by this share of its size. */
const COARSE = 0.004;

const MOST_BYTES = 256 * 2 ** 20;

function trianglesOf(what: string, content: Uint8Array | string, kind: string): Triangles {
  if (kind !== "obj" && typeof content !== "string" && isBinaryStl(content)) return fromBinaryStl(what, content);
  const lines = linesOf(what, content),
    stl = kind === "stl" || /^\s*solid/i.test(lines.find((line) => line.trim()) ?? "");
  return (stl ? fromTextStl : fromObj)(what, lines);
}

/**
 * Reads an obstacle from the triangles of an STL or OBJ file, such as a patient's vessel or a forming tool. Beams touch a
 * smooth surface through its vertices.
 *
 * @throws {RangeError} If the mesh has no inside, and cannot be mended so that it has.
 *
 * @example
 * ```ts
 * import { readObstacle } from "@viscobeam/viscobeam";
 *
 * const text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3";
 * const punch = await readObstacle(text, { side: "outside", move: [0, 0, 0.1], friction: 0.1 });
 * console.log(punch.point);
 * ```
 */
export async function readObstacle(source: FileSource, given: ReadObstacleOptions): Promise<Obstacle> {
  const verb = "readObstacle";
  options(verb, given, ["side", "scale", "creaseAngle", ...COMMON, "onWarning"]);
  const side = sideOf(verb, given.side), rest = common(verb, given), warn = listener(verb, given);
  const scale = positive(`${verb}: scale`, given.scale ?? 1),
    creaseAngle = nonNegative(`${verb}: creaseAngle`, given.creaseAngle ?? CREASE_ANGLE);
  if (creaseAngle > 1.3) {
    throw new RangeError(
      `${verb}: creaseAngle is in radians, and at most 1.3, got ${creaseAngle}. Multiply degrees by Math.PI / 180`,
    );
  }
  const { what, content, kind } = await openFile(verb, source, MOST_BYTES),
    { vertices, corners } = trianglesOf(what, content, kind);
  if (corners.length === 0) {
    throw new RangeError(
      `${what} has no triangles. Give an STL file, or an OBJ file with faces; one of lines is for readNet`,
    );
  }
  const { mesh, filled, centre } = mended(
    what,
    { vertices: vertices.map((x) => scale * x), corners },
    side === "inside",
  );
  // Its normals are to point to the beams.
  const surface = {
    ...mesh,
    corners: side === "inside" ? mesh.corners.reverse() : mesh.corners,
    creaseAngle: Math.max(creaseAngle, 1e-3),
  };
  const { bulge, size } = Facets.of(surface);
  if (filled > 0) warn(`${what} has ${filled} hole(s), which were filled with flat triangles. Look at its picture.`);
  if (bulge > COARSE * size) {
    warn(
      `${what} is so coarse that its smooth surface is up to ${
        brief(bulge, 2)
      } from its triangles. If those are meant to be ` +
        "flat, give a smaller `creaseAngle`.",
    );
  }
  return sealed({ kind: "mesh", point: centre, side, surface, ...rest });
}
