/** Lines that meet without a node, and ends that nearly meet a line. */
import { chordDistance } from "../../../../geometry/chords.ts";
import { PointIndex } from "../../../../geometry/nearby.ts";
import { showPoint } from "../../../../geometry/paths/regularity.ts";
import { brief } from "../../../../math/check.ts";
import { distance, type Vec3 } from "../../../../math/vector.ts";
import { checkCounts, counted, type Request } from "../../graph/graph.ts";
import { gapTo, lengthOf, nearestOn, pointAt } from "../shapes/shape.ts";
import { approaches, type Chord, chordsOf, type Edge, edgesAt, median, nearPairs, type Sketch } from "./sketch.ts";

export interface Crossing {
  point: Vec3;
  names: [string, string];
}

/** A free end, and any other node, nearly meets what lies within these shares of the usual edge's length. */
const NEAR_END = 0.1, NEAR_NODE = 0.02;
/** Without a need for all of them, the search for crossings ends at so many. */
const ENOUGH = 100;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The parameter on one stretch at which it is nearest to another, by golden section. */
function nearestBetween({ edge, u0, u1 }: Chord, other: Chord): { u: number; gap: number } {
  const gapAt = (u: number) => nearestOn(other.edge.shape, pointAt(edge.shape, u), other.u0, other.u1).gap;
  let a = u0, b = u1, inner = a + GOLDEN * (b - a), gap = gapAt(inner);
  for (let k = 0; k < 50; k++) {
    const trial = inner + GOLDEN * GOLDEN * (a - inner), own = gapAt(trial);
    if (own < gap) b = inner, inner = trial, gap = own;
    else a = b, b = trial;
    if (Math.abs(b - inner) > Math.abs(a - inner)) [a, b] = [b, a];
  }
  return { u: inner, gap };
}

/** The places at which two edges come within `merge` of each other, away from the nodes that they share. */
export function crossingsOf({ edges }: Sketch, merge: number, { what }: Request, needsAll: boolean): Crossing[] {
  const chords = chordsOf(edges), found: (Crossing & { gap: number; key: string })[] = [];
  const numbers = new Map(edges.map((edge, i) => [edge, i])), p = new Float64Array(6), q = new Float64Array(6);
  nearPairs(chords, merge, (i, j) => {
    const one = chords[i], other = chords[j], { edge } = one;
    if (edge === other.edge || (!needsAll && found.length >= ENOUGH)) return;
    if (isJoined(one, other)) return;
    p.set(one.ends.flat()), q.set(other.ends.flat());
    if (chordDistance(p, q) > merge + one.sag + other.sag) return;
    const { u, gap } = nearestBetween(one, other);
    if (gap > merge) return;
    // Edges that leave a node side by side stay close for a while.
    const comesFrom = (node: number, end: number) =>
      (node === other.edge.from || node === other.edge.to) &&
      gapTo(other.edge.shape, pointAt(edge.shape, (u + end) / 2)) <= merge;
    if (comesFrom(edge.from, 0) || comesFrom(edge.to, 1)) return;
    const key = `${numbers.get(edge)} ${numbers.get(other.edge)}`;
    checkCounts(
      what,
      0,
      found.push({ point: pointAt(edge.shape, u), names: [edge.name, other.edge.name], gap, key }) / 2,
    );
  });
  // Where two edges touch, several stretches of them do. The closest counts.
  const distinct = [...Map.groupBy(found, ({ key }) => key)].flatMap(([key, own]) => {
    const [one, other] = key.split(" ").map((i) => edges[Number(i)].shape);
    const isSame = (a: Vec3, b: Vec3) => {
      const middle = a.map((x, k) => (x + b[k]) / 2) as Vec3;
      return gapTo(one, middle) <= 2 * merge && gapTo(other, middle) <= 2 * merge;
    };
    return own.sort((a, b) => a.gap - b.gap).filter((a, i) => own.slice(0, i).every((b) => !isSame(a.point, b.point)));
  });
  const index = new PointIndex(distinct.map(({ point }) => point));
  return distinct.filter(({ point }, i) => index.within(point, merge).every((j) => j >= i));
}

/** Whether two stretches end at the same node. */
function isJoined(one: Chord, other: Chord): boolean {
  const nodesOf = ({ edge, u0, u1 }: Chord) => [...u0 === 0 ? [edge.from] : [], ...u1 === 1 ? [edge.to] : []];
  return nodesOf(one).some((node) => nodesOf(other).includes(node));
}

/** Warns of the ends that stop just short of a line, with the `merge` that joins them all. */
export function warnOfMisses(sketch: Sketch, merge: number, { warn }: Request): void {
  const { nodes, edges } = sketch, meeting = edgesAt(sketch);
  const lengths = new Map(edges.map((edge) => [edge, lengthOf(edge.shape)])), usual = median([...lengths.values()]);
  const reachOf = (node: number) => (meeting[node].length === 1 ? NEAR_END : NEAR_NODE) * usual;
  /** Whether an edge can be reached from a node along a way of this length. */
  const leadsTo = (node: number, edge: Edge, way: number, seen = new Set<number>()): boolean =>
    !seen.has(node) && meeting[node].some((own) => {
      const rest = way - lengths.get(own)!;
      return own === edge || (rest > 0 && leadsTo(own.from + own.to - node, edge, rest, seen.add(node)));
    });
  const used = nodes.map((_, node) => node).filter((node) => meeting[node].length > 0);
  const misses = approaches(sketch, used, NEAR_END * usual)
    .filter(({ node, edge, gap }) => gap <= reachOf(node) && !leadsTo(node, edge, 3 * reachOf(node)))
    .map(({ node, edge, u, gap }) => {
      // An end that misses another end is joined only by a `merge` that reaches that end.
      const toEnd = Math.min(...[edge.from, edge.to].map((end) => distance(nodes[end], nodes[node])));
      return { node, edge, gap: u > 0 && u < 1 && toEnd > 3 * gap ? gap : toEnd };
    });
  for (const edge of edges) {
    const gap = distance(nodes[edge.from], nodes[edge.to]);
    if (gap > 0 && gap < NEAR_NODE * lengths.get(edge)! && meeting[edge.to].length === 1) {
      misses.push({ node: edge.to, edge, gap });
    }
  }
  if (misses.length === 0) return;
  const nearest = [...Map.groupBy(misses, ({ node }) => node).values()].map((own) =>
    own.reduce((a, b) => b.gap < a.gap ? b : a)
  );
  const { node, edge, gap } = nearest.reduce((a, b) => b.gap > a.gap ? b : a);
  warn(
    `has ${counted(nearest.length, "end")} that nearly meet${nearest.length > 1 ? "" : "s"} a line, but not within ` +
      `merge (${brief(merge, 2)}). The widest gap is ${brief(gap, 3)}, from ${meeting[node][0].name} at ` +
      `${showPoint(nodes[node])} to ${edge.name}. To join them, pass { merge: ${brief(1.2 * (gap + merge), 2)} }`,
  );
}
