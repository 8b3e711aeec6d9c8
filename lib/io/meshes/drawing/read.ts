/** From a DXF or SVG drawing of centre lines to nodes and struts. */
import { showPoint } from "../../../geometry/paths/regularity.ts";
import { brief } from "../../../math/check.ts";
import { linesOf } from "../../tables/text.ts";
import { checkCounts, type Graph, type Request, type Strut } from "../graph/graph.ts";
import { Drawing, OUTLINE_MEND } from "./drawing.ts";
import { readDxf } from "./dxf/read.ts";
import { dropDoubles, settleArcs, splitAt, welded } from "./net/join.ts";
import { crossingsOf, warnOfMisses } from "./net/misses.ts";
import { outlineOf } from "./net/outlines.ts";
import { axisAlong, runsOf } from "./net/runs.ts";
import { extentOf, median, type Sketch } from "./net/sketch.ts";
import { lengthOf, polygonOf } from "./shapes/shape.ts";
import { readSvg } from "./svg/read.ts";

/** Two ends of arcs, each from a rounded centre and radius, can be up to this many last digits apart. */
const DIGITS_APART = 3;
/** The least distance that is joined, and the most if the file shows its rounding or does not, over its size. */
const LEAST = 1e-6, MOST = { evident: 1e-2, typed: 3e-4 };
/** By default, so many small pieces in a row are a sampled curve. */
const SAMPLED = 8;

/** How far rounding may have moved a point, how far apart it may have left two ends, and what is always joined. */
function tolerancesOf({ strokes, rounding, stretch, drift }: Drawing): { point: number; ends: number; least: number } {
  const size = extentOf(strokes.flatMap(({ shape }) => polygonOf(shape))), { step, isEvident } = rounding.lastDigit();
  const lengths = strokes.map(({ shape }) => lengthOf(shape)).filter((length) => length > 0);
  const most = Math.min(MOST[isEvident ? "evident" : "typed"] * size, (median(lengths) ?? 0) / 4);
  const plain = Math.min(most, Math.max(LEAST * size, DIGITS_APART * step * stretch));
  // Rounding that adds up along a path or an array seldom reaches its bound, so it must not swallow a stroke.
  const shortest = lengths.reduce((least, length) => length > plain ? Math.min(least, length) : least, Infinity);
  return {
    least: Math.min(most, LEAST * size),
    point: Math.min(most / DIGITS_APART, step * stretch),
    ends: Math.max(plain, Math.min(most, shortest / 3, plain + step * drift)),
  };
}

/** Joins the crossings or warns of them. Without any, refuses a drawing of outlines. */
function judge(sketch: Sketch, merge: number, { request, options }: Drawing): void {
  const { joinCrossings = false, centerLines } = options,
    crossings = crossingsOf(sketch, merge, request, joinCrossings);
  if (joinCrossings) splitAt(sketch, crossings.map(({ point }) => sketch.nodes.push(point) - 1), merge);
  else if (crossings.length > 0) {
    const [{ names, point }] = crossings;
    request.warn(
      `has lines that cross or touch with no node, such as ${names.join(" and ")} at ${showPoint(point)}. ` +
        "Here they pass each other. To join them, pass { joinCrossings: true }",
    );
  }
  const outline = centerLines || (crossings.length > 0 && !joinCrossings) ? undefined : outlineOf(sketch);
  if (!outline) return;
  const looks = `${outline.isClosed ? "closed contours" : "lines"} that run side by side, about ${
    brief(outline.width, 2)
  } apart, and never branch. ${OUTLINE_MEND}`;
  if (!outline.isClosed) return request.warn(`may show the outlines of struts: it has ${looks}`);
  throw new RangeError(`${request.what} shows the outlines of struts, and not their centre lines: it has ${looks}`);
}

/** The graph of a drawing, with the distance within which its ends were joined. */
export async function readDrawing(
  kind: "dxf" | "svg",
  content: Uint8Array | string,
  request: Request,
  options: Drawing["options"] & { smooth?: boolean },
): Promise<Graph> {
  const { what } = request, drawing = new Drawing(request, options);
  if (kind === "dxf") readDxf(linesOf(what, content), drawing);
  else await readSvg(content, drawing);
  drawing.finish();
  const rounding = tolerancesOf(drawing), merge = Math.max(options.merge ?? rounding.ends, rounding.least);
  const sketch = welded(drawing.strokes, merge, request), { nodes } = sketch;
  settleArcs(sketch, 1.5 * rounding.point);
  splitAt(sketch, [...new Set(sketch.edges.flatMap(({ from, to }) => [from, to]))], merge);
  dropDoubles(sketch, merge, request);
  judge(sketch, merge, drawing);
  warnOfMisses(sketch, merge, request);
  const runs = runsOf(sketch, options.smooth === undefined ? SAMPLED : options.smooth ? 2 : Infinity);
  checkCounts(what, nodes.length, runs.length);
  const totals = Map.groupBy(runs, ({ edges }) => edges[0].name), counts = new Map<string, number>();
  const struts = runs.map((run): Strut => {
    const [{ name, groups }] = run.edges, from = run.nodes[0], to = run.nodes.at(-1)!;
    const count = counts.set(name, (counts.get(name) ?? 0) + 1).get(name);
    const own = totals.get(name)!.length > 1 ? `${name}, part ${count}` : name;
    try {
      return { name: own, from, to, labels: [from, to], groups, axis: axisAlong(run, nodes, rounding.point) };
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      throw new RangeError(`${what}: ${own} makes no smooth axis: ${cause.message}`, { cause });
    }
  });
  return { nodes, struts, merge };
}
