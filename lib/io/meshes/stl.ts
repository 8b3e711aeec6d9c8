/** Binary STL, for printing. */
import { integer, options } from "../../math/check.ts";
import { cross, norm, subtract, vectorAt } from "../../math/vector.ts";
import type { Beam } from "../../model/beam.ts";
import type { Net } from "../../model/nets/net.ts";
import type { StructuralResponse } from "../../model/response/response.ts";
import { affordableSegments, sweptSurface } from "../../model/surface.ts";
import { writeAtomic } from "../write.ts";
import { PRINT_OPTIONS, printedOf, shellsOf, type StlOptions } from "./printed.ts";

export type { StlOptions };

/** An 80-byte header, the count, and for each triangle its normal, three corners and two spare bytes. */
export function encodeStl(
  surfaces: readonly { vertices: Float32Array | Float64Array; triangles: Uint32Array }[],
): Uint8Array {
  const count = surfaces.reduce((sum, { triangles }) => sum + triangles.length / 3, 0);
  const bytes = new Uint8Array(84 + 50 * count), view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode("Viscobeam".padEnd(80)));
  view.setUint32(80, count, true);
  let at = 84;
  for (const { vertices, triangles } of surfaces) {
    for (let i = 0; i < triangles.length; i += 3, at += 2) {
      const a = vectorAt(vertices, 3 * triangles[i]), b = vectorAt(vertices, 3 * triangles[i + 1]);
      const c = vectorAt(vertices, 3 * triangles[i + 2]), normal = cross(subtract(b, a), subtract(c, a));
      const size = norm(normal) || 1;
      for (let k = 0; k < 3; k++, at += 4) view.setFloat32(at, normal[k] / size, true);
      for (const corner of [a, b, c]) for (let k = 0; k < 3; k++, at += 4) view.setFloat32(at, corner[k], true);
    }
  }
  return bytes;
}

/**
 * Saves beams in their initial shape, or a result in its deformed shape, as binary STL. Each beam is a watertight
 * shell of its own, which a slicer merges with those that it touches. {@linkcode saveSolid} unites them.
 *
 * @example
 * ```ts
 * import { net, prony, saveStl, section } from "@viscobeam/viscobeam";
 *
 * const stent = net.braidedTube({
 *   section: section.circle({ radius: 6.5e-4 }),
 *   material: prony({ longTerm: 2.8e5, terms: [], poisson: 0.4 }),
 * });
 * await saveStl(stent, "out/stent.stl", { scale: 1000 });
 * ```
 */
export async function saveStl(
  source: Beam | readonly Beam[] | Net | StructuralResponse,
  path: string | URL,
  given: StlOptions = {},
): Promise<void> {
  options("saveStl", given, PRINT_OPTIONS);
  const asked = given.segments === undefined ? undefined : integer("saveStl: segments", given.segments, 3, 1000);
  const { beams, poses: posed, wanted, origin, scale } = printedOf("saveStl", source, given);
  const segments = asked ?? affordableSegments(posed.reduce((sum, poses) => sum + poses.length, 0), 2e6, 32, 12);
  const surfaces = posed.flatMap((poses, i) =>
    poses.length === 0
      ? []
      : shellsOf(beams[i], poses, wanted).map((layers) => sweptSurface(beams[i], poses, { segments, layers }))
  );
  for (const { vertices } of surfaces) vertices.forEach((x, i) => vertices[i] = (x - origin[i % 3]) * scale);
  await writeAtomic(path, encodeStl(surfaces));
}
