/** The flaws of real lattices: struts of no length, struts given twice, and struts that cross with no node. */
import { PointIndex } from "../../../geometry/nearby.ts";
import { showPoint } from "../../../geometry/paths/regularity.ts";
import { addScaled, cross, distance, dot, norm, subtract, type Vec3 } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import { counted, type Graph, type Request, type Strut } from "./graph.ts";

/** The nodes that a strut touches. */
export const nodesOf = ({ from, middle, to }: Strut): number[] =>
  middle === undefined ? [from, to] : [from, middle, to];

/** A graph without idle struts, and for each node in use the first node that lies in the same place. */
export interface Tidy {
  struts: Strut[];
  place: Int32Array;
  /** Points closer than this coincide, by the rule by which `simulate` joins beams. */
  tolerance: number;
}

function extentOf({ nodes, struts }: Graph): number {
  const low = [...nodes[struts[0].from]], high = [...low];
  for (const strut of struts) {
    for (const node of nodesOf(strut)) {
      nodes[node].forEach((x, k) => (low[k] = Math.min(low[k], x), high[k] = Math.max(high[k], x)));
    }
  }
  return distance(low, high);
}

function weld(nodes: readonly Vec3[], struts: readonly Strut[], tolerance: number): Int32Array {
  const used = [...new Set(struts.flatMap(nodesOf))].sort((a, b) => a - b);
  const index = new PointIndex(used.map((node) => nodes[node])), place = new Int32Array(nodes.length).fill(-1);
  for (const node of used) {
    if (place[node] >= 0) continue;
    for (const near of index.within(nodes[node], tolerance)) if (place[used[near]] < 0) place[used[near]] = node;
  }
  return place;
}

/** Moves the nodes within `merge` of one another onto the first of them. A curve's ends stay where they are. */
export function mergeNodes({ nodes, struts }: Graph, merge: number): void {
  const place = weld(nodes, struts, merge);
  const fixed = new Set(struts.flatMap(({ axis, from, to }) => axis ? [from, to] : []));
  place.forEach((first, node) => {
    if (fixed.has(node) && !fixed.has(first)) nodes[first] = nodes[node];
  });
  place.forEach((first, node) => {
    if (first >= 0 && !fixed.has(node)) nodes[node] = nodes[first];
  });
}

const thickness = ({ section }: Strut) => !section ? 0 : "area" in section ? section.area : section.at(0.5, false).area;

/** Printed struts unite, so of those in one place the thickest stays, in the groups of them all. */
function withoutRepeats({ isMesh, nodes }: Graph, struts: Strut[], place: Int32Array, { warn }: Request): Strut[] {
  const seen = new Map<number | string, number>(), kept: Strut[] = [], repeats: string[] = [];
  for (const strut of struts) {
    const a = place[strut.from], b = place[strut.to], ends = Math.min(a, b) * nodes.length + Math.max(a, b);
    const inside = strut.axis?.point(0.5).map(Math.fround) ?? (strut.middle !== undefined && place[strut.middle]);
    const key = inside === false ? ends : `${ends} ${inside}`, twin = seen.get(key);
    if (twin === undefined) seen.set(key, kept.length);
    else repeats.push(strut.name);
    if (twin === undefined || isMesh) kept.push(strut);
    else {
      const groups = [...new Set([...kept[twin].groups, ...strut.groups])];
      kept[twin] = { ...thickness(strut) > thickness(kept[twin]) ? strut : kept[twin], groups };
    }
  }
  if (repeats.length > 0) {
    const outcome = isMesh ? "All count, as in Abaqus" : "Only the thickest in each place is kept, as in a print";
    warn(`has ${counted(repeats.length, "strut")} in the place of another, such as ${repeats[0]}. ${outcome}`);
  }
  return kept;
}

export function tidy(graph: Graph, request: Request): Tidy {
  const { nodes } = graph, size = extentOf(graph);
  const lengthOf = ({ axis, from, to }: Strut) => axis?.length ?? distance(nodes[from], nodes[to]);
  const isLong = (strut: Strut) => lengthOf(strut) > 1e-12 * (size + norm(nodes[strut.from]));
  const long = graph.struts.filter(isLong), short = graph.struts.length - long.length;
  if (long.length === 0) throw new RangeError(`${request.what} has only struts of zero length. Check its coordinates`);
  if (short > 0) {
    const { name } = graph.struts.find((strut) => !isLong(strut))!;
    request.warn(`has ${counted(short, "strut")} of zero length, such as ${name}. They are left out`);
  }
  const tolerance = long.reduce((least, strut) => Math.min(least, 1e-3 * lengthOf(strut)), 1e-6 * size);
  const place = weld(nodes, long, tolerance);
  return { struts: withoutRepeats(graph, long, place, request), place, tolerance };
}

/** The point at which two straight beams cross inside both, if they do. */
function crossing({ axis: one }: Beam, { axis: other }: Beam, tolerance: number): Vec3 | undefined {
  const u = subtract(one.end, one.start), v = subtract(other.end, other.start), w = subtract(other.start, one.start);
  const n = cross(u, v), area = norm(n);
  if (area < 1e-6 * one.length * other.length || Math.abs(dot(w, n)) > tolerance * area) return;
  const shares = [v, u].map((side) => dot(cross(w, side), n) / area ** 2);
  if (shares.every((share) => Math.abs(share - 0.5) < 0.499)) return addScaled(one.start, u, shares[0]);
}

/** How many pairs of beams are tried. A lattice repeats itself, so a sample of a large one shows its crossings. */
const PAIRS = 2e5;

/** Struts that cross are one piece in a print, but only a node joins beams. */
export function warnOfCrossings(beams: readonly Beam[], tolerance: number, { warn }: Request): void {
  const straight = beams.filter(({ axis }) => axis.path.straight);
  const middles = straight.map(({ axis: { start, end } }) => addScaled(start, subtract(end, start), 0.5));
  const index = new PointIndex(middles), stride = 1_000_003; // A prime, so that the sample is spread and meets all.
  for (let k = 0, pairs = 0; k < straight.length && pairs < PAIRS; k++) {
    // The longer of two beams that cross has the middle of the other within its own length.
    const i = k * stride % straight.length, near = index.within(middles[i], straight[i].length);
    pairs += near.length + straight.length / 100; // The search itself looks at a share of them all.
    for (const j of near) {
      const point = crossing(straight[i], straight[j], tolerance);
      if (!point) continue;
      return warn(
        `has struts that cross with no node, such as ${straight[i].name} and ${straight[j].name} at ` +
          `${showPoint(point)}. A print fuses them, but here they pass each other. Split them there, or give joints`,
      );
    }
  }
}
