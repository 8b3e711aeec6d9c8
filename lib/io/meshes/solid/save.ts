/** Beams as one solid with its joints united, for a slicer. */
import { brief, integer, options, show } from "../../../math/check.ts";
import type { Beam } from "../../../model/beam.ts";
import type { Net } from "../../../model/nets/net.ts";
import type { StructuralResponse } from "../../../model/response/response.ts";
import { affordableSegments } from "../../../model/surface.ts";
import { filePath, writeAtomic } from "../../write.ts";
import { meshModel, pack3mf } from "../3mf/archive.ts";
import { PRINT_OPTIONS, type Printed, printedOf, type StlOptions, wallOf } from "../printed.ts";
import { encodeStl } from "../stl.ts";
import { listener, type WarningOptions } from "../warnings.ts";
import { piecesOf } from "./members.ts";
import { unite } from "./unite.ts";

/** What {@linkcode saveSolid} can be told. */
export interface SolidOptions extends StlOptions, WarningOptions {
  /** The sides of the polygon that stands for a circle, and has its area. Defaults to 24, and down to 8 on a large model. */
  segments?: number;
}

/** The most corners of all cross-sections together, and the most before circles get fewer sides. */
const MOST_CORNERS = 5e5, USUAL_CORNERS = 1e5;

function segmentsOf({ beams, poses }: Printed, given: number | undefined): number {
  const count = (each: (beam: Beam) => number) => beams.reduce((sum, beam, i) => sum + each(beam) * poses[i].length, 0);
  const segments = given === undefined
    ? affordableSegments(count(() => 1), USUAL_CORNERS, 24, 8)
    : integer("saveSolid: segments", given, 3, 1000);
  const corners = count((beam) => {
    const { outer, hole = [] } = beam.sectionAt(0).outline(segments);
    return outer.length + hole.length;
  });
  if (corners <= MOST_CORNERS) return segments;
  throw new RangeError(
    `saveSolid: the cross-sections have ${corners} corners, and the limit is ${MOST_CORNERS}. Give fewer segments or ` +
      "beams, or use saveStl and let the slicer unite them",
  );
}

/** The largest coordinate in the file, the longest side of the box round the axes, and the thinnest wall. */
function sizesOf({ beams, poses, origin, scale }: Printed): { reach: number; size: number; wall: number } {
  const low = [Infinity, Infinity, Infinity], high = [-Infinity, -Infinity, -Infinity];
  let wall = Infinity;
  poses.forEach((own, i) =>
    own.forEach(({ position, fraction }) => {
      wall = Math.min(wall, wallOf(beams[i].sectionAt(fraction)));
      position.forEach((x, k) => [low[k], high[k]] = [Math.min(low[k], x), Math.max(high[k], x)]);
    })
  );
  const reach = Math.max(...origin.map((x, k) => Math.max(high[k] - x, x - low[k])));
  return { reach: scale * reach, size: scale * Math.max(...high.map((x, k) => x - low[k])), wall: scale * wall };
}

/**
 * Saves beams in their initial shape, or a result in its deformed shape, as one watertight solid with its joints filled
 * and united. A path that ends in `.stl` gives binary STL, and one in `.3mf` a 3MF mesh. Slicers read both as millimetres.
 *
 * @example
 * ```ts
 * import { net, prony, saveSolid, section } from "@viscobeam/viscobeam";
 *
 * const tripod = net.fromEdges({
 *   nodes: [[0, 0, 10], [10, 0, 0], [-5, 9, 0], [-5, -9, 0]],
 *   edges: [[0, 1], [0, 2], [0, 3]],
 *   section: section.square({ side: 1 }),
 *   material: prony({ longTerm: 1000, terms: [], poisson: 0.35 }),
 * });
 * await saveSolid(tripod, "out/tripod-solid.3mf");
 * ```
 */
export async function saveSolid(
  source: Beam | readonly Beam[] | Net | StructuralResponse,
  path: string | URL,
  given: SolidOptions = {},
): Promise<void> {
  options("saveSolid", given, [...PRINT_OPTIONS, "onWarning"]);
  const warn = listener("saveSolid", given), format = /\.(stl|3mf)$/i.exec(filePath(path))?.[1].toLowerCase();
  if (!format) throw new RangeError(`saveSolid: the path must end in .stl or .3mf, got ${show(String(path))}`);
  const printed = printedOf("saveSolid", source, given), { origin, scale } = printed;
  const segments = segmentsOf(printed, given.segments), { reach, size, wall } = sizesOf(printed);
  // Detail goes if single precision cannot hold it, or if it is under a thousandth of the thinnest wall.
  const tolerance = Math.min(wall / 50, Math.max(2 ** -21 * reach, wall / 1000));
  const solid = await unite(piecesOf(printed, segments), (x, i) => (x - origin[i % 3]) * scale, tolerance);
  if (given.scale === undefined && size < 1) {
    warn(`saveSolid: the whole solid is ${brief(size, 3)} mm across. If it is in metres, pass { scale: 1000 }.`);
  }
  if (solid.bodies > 1 && given.material === undefined) {
    warn(`saveSolid: the beams make ${solid.bodies} bodies that do not touch one another.`);
  }
  await writeAtomic(path, format === "stl" ? encodeStl([solid]) : await pack3mf(meshModel(solid)));
}
