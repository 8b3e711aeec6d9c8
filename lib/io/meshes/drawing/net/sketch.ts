/** A drawing as a graph, and the searches for what lies near what in it. */
import { overlappingBoxes } from "../../../../geometry/boxes.ts";
import { distance, type Vec3 } from "../../../../math/vector.ts";
import type { Stroke } from "../drawing.ts";
import { line, nearestOn, pointAt, stationsOf } from "../shapes/shape.ts";

/** A stroke between two nodes. */
export interface Edge extends Stroke {
  from: number;
  to: number;
}

export interface Sketch {
  nodes: Vec3[];
  edges: Edge[];
}

/** A nearly straight stretch of an edge, which strays by less than `sag` from the line between its `ends`. */
export interface Chord {
  edge: Edge;
  u0: number;
  u1: number;
  ends: [Vec3, Vec3];
  sag: number;
}

export function chordsOf(edges: readonly Edge[]): Chord[] {
  return edges.flatMap((edge) => {
    const { shape } = edge, stations = stationsOf(shape), points = stations.map((u) => pointAt(shape, u));
    return stations.slice(1).map((u1, i): Chord => {
      const u0 = stations[i], chord = line(points[i], points[i + 1]);
      const strayAt = (share: number) => nearestOn(chord, pointAt(shape, u0 + share * (u1 - u0)), 0, 1).gap;
      const sag = shape.kind === "line" ? 0 : 2 * Math.max(strayAt(0.3), strayAt(0.7));
      return { edge, u0, u1, ends: [chord.from, chord.to], sag };
    });
  });
}

/** Calls `found` for each pair i < j of stretches whose boxes come within `reach`. */
export function nearPairs(
  stretches: readonly Pick<Chord, "ends" | "sag">[],
  reach: number,
  found: (i: number, j: number) => void,
): void {
  const boxes = new Float64Array(6 * stretches.length);
  stretches.forEach(({ ends: [a, b], sag }, i) => {
    for (let k = 0; k < 3; k++) {
      boxes[6 * i + k] = Math.min(a[k], b[k]) - sag - reach / 2;
      boxes[6 * i + 3 + k] = Math.max(a[k], b[k]) + sag + reach / 2;
    }
  });
  overlappingBoxes(boxes, found);
}

/** The edges that end at each node. A closed one stands twice. */
export function edgesAt({ nodes, edges }: Sketch): Edge[][] {
  const meeting = nodes.map((): Edge[] => []);
  for (const edge of edges) meeting[edge.from].push(edge), meeting[edge.to].push(edge);
  return meeting;
}

/** The place on an edge that is nearest to a node. */
export interface Approach {
  node: number;
  edge: Edge;
  u: number;
  gap: number;
}

/** Wherever one of these nodes lies within `reach` of an edge that does not end at it. */
export function approaches({ nodes, edges }: Sketch, among: readonly number[], reach: number): Approach[] {
  const chords = chordsOf(edges), best = new Map<Edge, Map<number, Approach>>();
  const dots = among.map((node) => ({ ends: [nodes[node], nodes[node]] as [Vec3, Vec3], sag: 0 }));
  nearPairs([...chords, ...dots], reach, (i, j) => {
    if (i >= chords.length || j < chords.length) return;
    const { edge, u0, u1 } = chords[i], node = among[j - chords.length];
    if (edge.from === node || edge.to === node) return;
    const { u, gap } = nearestOn(edge.shape, nodes[node], u0, u1);
    if (gap > (best.get(edge)?.get(node)?.gap ?? reach)) return;
    best.set(edge, (best.get(edge) ?? new Map()).set(node, { node, edge, u, gap }));
  });
  return [...best.values()].flatMap((own) => [...own.values()]);
}

/** The diagonal of the box round some points. */
export function extentOf(points: readonly Vec3[]): number {
  const corner = (pick: (a: number, b: number) => number) =>
    [0, 1, 2].map((k) => points.reduce((x, point) => pick(x, point[k]), points[0][k]));
  return distance(corner(Math.min), corner(Math.max));
}

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
