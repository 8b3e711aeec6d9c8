/** Joins the strokes of a drawing: end to end, an end to a line, and a stroke to its double. */
import { PointIndex } from "../../../../geometry/nearby.ts";
import { brief } from "../../../../math/check.ts";
import { add, cross, distance, dot, norm, scale, subtract, unit, type Vec3 } from "../../../../math/vector.ts";
import { counted, type Request } from "../../graph/graph.ts";
import type { Stroke } from "../drawing.ts";
import { arcBetween, gapTo, isCircular, leaving, lengthOf, normalOf, partOf, pointAt } from "../shapes/shape.ts";
import { withEnds } from "../shapes/shape.ts";
import { approaches, type Edge, edgesAt, type Sketch } from "./sketch.ts";

/** Makes one node of the ends within `merge` of the first. Strokes that shrink to a node are left out. */
export function welded(strokes: readonly Stroke[], merge: number, { what, warn }: Request): Sketch {
  const ends = strokes.flatMap(({ shape }) => [pointAt(shape, 0), pointAt(shape, 1)]), index = new PointIndex(ends);
  const nodes: Vec3[] = [], nodeOf = new Int32Array(ends.length).fill(-1);
  // The ends of lines and splines stand in the file, while those of arcs are computed, so the former go first.
  for (const arcs of [false, true]) {
    ends.forEach((end, i) => {
      if (nodeOf[i] >= 0 || (strokes[i >> 1].shape.kind === "arc") !== arcs) return;
      for (const j of index.within(end, merge)) if (nodeOf[j] < 0) nodeOf[j] = nodes.length;
      nodes.push(add(end, [0, 0, 0]));
    });
  }
  const all = strokes.map((stroke, i): Edge => ({ ...stroke, from: nodeOf[2 * i], to: nodeOf[2 * i + 1] }));
  const { long: edges = [], short = [] } = Object.groupBy(
    all,
    ({ from, to, shape }) => from !== to || lengthOf(shape) > 3 * merge ? "long" : "short",
  );
  if (edges.length === 0) {
    throw new RangeError(`${what} has no line longer than merge, which is ${brief(merge, 2)}. Check both`);
  }
  if (short.length > 0) {
    warn(
      `has ${counted(short.length, "line")} of no length, or too short for merge (${brief(merge, 2)}), such as ` +
        `${short[0].name}. Each becomes a node`,
    );
  }
  return { nodes, edges };
}

/**
 * Near half a turn, the last digit of an arc's radius moves its crest by the root of that digit. Of the arcs that
 * `rounding` allows, this takes the one that is tangent to its neighbours, or else the half circle.
 */
export function settleArcs(sketch: Sketch, rounding: number): void {
  const meeting = edgesAt(sketch), isLoose = ({ shape }: Edge) => shape.kind === "arc" && shape.byRadius === true;
  const settled = sketch.edges.map((edge) => {
    const { shape } = edge;
    if (shape.kind !== "arc" || !shape.byRadius || !isCircular(shape)) return shape;
    if (Math.abs(Math.cos(shape.sweep / 2)) > 0.5) return shape;
    const from = pointAt(shape, 0), to = pointAt(shape, 1), normal = normalOf(shape);
    const along = unit(subtract(to, from)), outward = cross(along, normal);
    const isAllowed = (half: number) =>
      Math.abs(half - shape.sweep / 2) < 0.5 &&
      Math.abs(distance(from, to) / 2 / Math.sin(half) - norm(shape.a)) <= rounding;
    const halves = [edge.from, edge.to].flatMap((node, end) =>
      meeting[node].filter((other) => !isLoose(other)).map((other) => {
        const away = leaving(other.shape, other.from === node ? 0 : 1);
        return Math.atan2(-dot(away, outward), dot(away, scale(along, end ? 1 : -1)));
      })
    ).filter(isAllowed);
    const half = halves.length > 0 ? halves.reduce((a, b) => a + b) / halves.length : Math.PI / 2;
    return isAllowed(half) ? arcBetween(from, to, 2 * half, normal) : shape;
  });
  sketch.edges.forEach((edge, i) => edge.shape = settled[i]);
}

/** Cuts each edge at those of these nodes that lie on it, and makes all edges end exactly at their nodes. */
export function splitAt(sketch: Sketch, among: readonly number[], merge: number): void {
  const { nodes } = sketch, moved = new Set<number>();
  const inside = approaches(sketch, among, merge).filter(({ edge: { shape }, u }) =>
    [0, 1].every((end) => distance(pointAt(shape, u), pointAt(shape, end)) > merge / 2)
  );
  for (const { node, edge, u, gap } of inside.sort((a, b) => b.gap - a.gap)) {
    if (!moved.has(node) && gap > 1e-6 * merge) nodes[node] = pointAt(edge.shape, u);
    moved.add(node);
  }
  const onEdge = Map.groupBy(inside, ({ edge }) => edge);
  sketch.edges = sketch.edges.flatMap((edge) => {
    const own = onEdge.get(edge)?.sort((a, b) => a.u - b.u).filter(({ u }, i, all) => u !== all[i - 1]?.u) ?? [];
    const cuts = [{ node: edge.from, u: 0 }, ...own, { node: edge.to, u: 1 }];
    return cuts.slice(1).map(({ node: to, u }, i): Edge => {
      const from = cuts[i].node, part = own.length > 0 ? partOf(edge.shape, cuts[i].u, u) : edge.shape;
      return { ...edge, from, to, shape: withEnds(part, nodes[from], nodes[to]) };
    });
  });
}

/** Keeps the first of the edges that take the same way between two nodes, on the layers of them all. */
export function dropDoubles(sketch: Sketch, merge: number, { warn }: Request): void {
  const between = new Map<number, Edge[]>(), doubles: string[] = [];
  sketch.edges = sketch.edges.filter((edge) => {
    const key = Math.min(edge.from, edge.to) * sketch.nodes.length + Math.max(edge.from, edge.to);
    const others = between.get(key) ?? between.set(key, []).get(key)!;
    const twin = others.find(({ shape }) =>
      [0.5, 0.2, 0.8].every((u) => gapTo(shape, pointAt(edge.shape, u)) <= merge)
    );
    if (!twin) return others.push(edge);
    twin.groups = Object.freeze([...new Set([...twin.groups, ...edge.groups])]);
    doubles.push(edge.name);
  });
  if (doubles.length > 0) {
    warn(`has ${counted(doubles.length, "line")} on top of another, such as ${doubles[0]}. Each place gets one strut`);
  }
}
