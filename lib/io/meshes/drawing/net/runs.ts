/** Finds the curves that a drawing has cut into many small pieces, and makes each one axis again. */
import type { Curve } from "../../../../geometry/curve.ts";
import { angleBetween } from "../../../../geometry/paths/regularity.ts";
import { scale, type Vec3 } from "../../../../math/vector.ts";
import { areInLine, axisOf, curveNear } from "../shapes/axis.ts";
import { leaving, lengthOf, line, pointAt, polygonOf } from "../shapes/shape.ts";
import { type Edge, edgesAt, type Sketch } from "./sketch.ts";

/** Edges in a row, and the nodes from its start to its end. */
export interface Run {
  edges: Edge[];
  nodes: number[];
}

/** The largest turn, in radians, at a node inside a sampled curve and along one of its pieces. */
const TURN = 0.3;
/** A piece that is so many times longer than its neighbour is a straight of its own. */
const UNEVEN = 2.5;

const bendOf = ({ shape }: Edge) =>
  Math.max(
    ...polygonOf(shape).slice(1).map((to, i, rest) => {
      const side = line(i > 0 ? rest[i - 1] : pointAt(shape, 0), to);
      return angleBetween(leaving(shape, 0), leaving(side, 0));
    }),
  );

/** The runs of a drawing, in the order of their first edges. Those of under `least` pieces stay apart. */
export function runsOf(sketch: Sketch, least: number): Run[] {
  const meeting = edgesAt(sketch), taken = new Set<Edge>();
  const passes = meeting.map((edges, node) => {
    const [one, other] = edges;
    if (least === Infinity || edges.length !== 2 || one === other) return false;
    const [a, b] = edges.map(({ shape, from }) => leaving(shape, from === node ? 0 : 1));
    if (angleBetween(a, scale(b, -1)) > TURN || one.groups.join() !== other.groups.join()) return false;
    if (edges.some((edge) => edge.shape.kind !== "line" && bendOf(edge) > TURN)) return false;
    return Math.abs(Math.log(lengthOf(one.shape) / lengthOf(other.shape))) < Math.log(UNEVEN);
  });
  const onFrom = (edge: Edge, node: number): Run => {
    const run: Run = { edges: [], nodes: [node] };
    while (passes[node] && !taken.has(edge = meeting[node].find((other) => other !== edge)!)) {
      taken.add(edge), run.edges.push(edge), run.nodes.push(node = edge.from + edge.to - node);
    }
    return run;
  };
  const apart = new Set<Edge>();
  return sketch.edges.flatMap((edge): Run[] => {
    const alone = { edges: [edge], nodes: [edge.from, edge.to] };
    if (taken.has(edge)) return apart.has(edge) ? [alone] : [];
    taken.add(edge);
    const ahead = onFrom(edge, edge.to), behind = onFrom(edge, edge.from);
    const edges = [...behind.edges.reverse(), edge, ...ahead.edges];
    if (edges.length >= least) return [{ edges, nodes: [...behind.nodes.reverse(), ...ahead.nodes] }];
    for (const own of edges) apart.add(own);
    return [alone];
  });
}

/** The axis of a run, which passes within `rounding` of its nodes. */
export function axisAlong({ edges, nodes }: Run, places: readonly Vec3[], rounding: number): Curve {
  if (edges.length === 1) return axisOf(edges[0].shape, rounding);
  const points = [places[nodes[0]]];
  edges.forEach(({ shape }, i) => {
    if (shape.kind !== "line") points.push(pointAt(shape, 0.5));
    points.push(places[nodes[i + 1]]);
  });
  return areInLine(points, rounding) ? axisOf(line(points[0], points.at(-1)!), 0) : curveNear(points, rounding);
}
