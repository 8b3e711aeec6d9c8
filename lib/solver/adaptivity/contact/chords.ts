/** The chords that stand for the beams in a search for where they meet, and which pairs of them can. */
import { overlappingBoxes } from "../../../geometry/boxes.ts";
import { POINT } from "../../elements/data/snapshot.ts";
import { NEIGHBOURLY } from "../../interactions/contact/junctions.ts";

/** Part of a beam between two collocation points. */
export interface Chord {
  segment: number;
  beam: number;
  /** Its ends: in the patch's parameter, in a snapshot, as names that neighbours share, and in the initial shape. */
  xi: [number, number];
  records: [number, number];
  vertices: [number, number];
  rest: number[];
  /** The nodes at the ends of its segment, and the arc lengths before it, along it and after it. */
  nodes: [number, number];
  ahead: number;
  span: number;
  behind: number;
  /** Half its thickness, how much further its surface counts, and how far beyond that radius any of it may be. */
  radius: number;
  beyond: number;
  sag: number;
}

/** A stored shape. The initial one has no values. */
export type Shape = Float64Array | undefined;

const p = new Float64Array(6), dp = new Float64Array(6);

/** Two by two, the chords that are no neighbours and may meet between two shapes, or within a `margin` of the second. */
export function nearPairs<C extends Chord>(chords: C[], before: Shape, after: Shape, margin: number): C[] {
  const boxes = new Float64Array(6 * chords.length), pairs: C[] = [];
  chords.forEach((chord, i) => {
    const near = chord.radius + chord.sag, pad = near + margin;
    place(chord, before, after, p, dp);
    for (let k = 0; k < 3; k++) {
      const a = p[k] + dp[k], b = p[3 + k] + dp[3 + k];
      boxes[6 * i + k] = Math.min(Math.min(a, b) - pad, Math.min(p[k], p[3 + k]) - near);
      boxes[6 * i + 3 + k] = Math.max(Math.max(a, b) + pad, Math.max(p[k], p[3 + k]) + near);
    }
  });
  overlappingBoxes(boxes, (i, j) => {
    const a = chords[i], b = chords[j], m = a.vertices, n = b.vertices;
    if (m[0] !== n[0] && m[0] !== n[1] && m[1] !== n[0] && m[1] !== n[1]) pairs.push(a, b);
  });
  return pairs;
}

/**
 * Leaves out of two chords, in their order, what is too close along the beams to touch. Of two places that are far enough
 * apart, one has half of that way on its own beam: this is the case in which the first has, or else the second. Returns
 * the shares of that chord between which such places lie.
 */
export function beyondJunction(a: Chord, b: Chord, first: boolean): [from: number, to: number] {
  // The way between them passes end i of the first and end j of the second.
  const beyond = (i: number, j: number, between: number): [number, number] => {
    const lacking = NEIGHBOURLY * (a.radius + b.radius) - between, [own, other] = first ? [a, b] : [b, a];
    const share = Math.max(0, lacking / 2, lacking - other.span) / own.span;
    return (first ? i : j) === 0 ? [share, 1] : [0, 1 - share];
  };
  if (a.segment === b.segment) return beyond(1, 0, b.ahead - a.ahead - a.span);
  for (let k = 0; k < 4; k++) {
    const i = k >> 1, j = k & 1;
    if (a.nodes[i] === b.nodes[j]) return beyond(i, j, (i ? a.behind : a.ahead) + (j ? b.behind : b.ahead));
  }
  return [0, 1];
}

/** Writes a chord's ends in one shape, and their motion to another. */
export function place(
  { rest, records }: Chord,
  before: Shape,
  after: Shape,
  ends: Float64Array,
  motion: Float64Array,
): void {
  for (let k = 0; k < 6; k++) {
    const at = records[k < 3 ? 0 : 1] + POINT.displacement + k % 3, was = before ? before[at] : 0;
    ends[k] = rest[k] + was, motion[k] = (after ? after[at] : 0) - was;
  }
}
