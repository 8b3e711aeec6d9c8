/** The chords that stand for the beams in a search for where they meet, and which pairs of them can. */
import { overlappingBoxes } from "../../../geometry/boxes.ts";
import { Vector3 } from "../../../math/vector3.ts";
import { POINT, PORT } from "../../elements/data/snapshot.ts";
import type { Image } from "../../interactions/contact/images.ts";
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
  /** The neighbouring cell that it lies in, if it is the image of a chord. */
  image?: Image;
}

/** A stored shape. The initial one has no values. */
export type Shape = Float64Array | undefined;

const p = new Float64Array(6), dp = new Float64Array(6), offset = new Vector3();

/** The way to a neighbouring cell in some shape. */
export function offsetOf(image: Image, shape: Shape): number[] {
  const { x, y, z } = (shape ? image.motion(offset, shape, PORT.size) : offset.zero()).add(image.rest);
  return [x, y, z];
}

/**
 * Two by two, the chords that are no neighbours and may meet between two shapes, or within a `margin` of the second. The
 * second of a pair may lie in one of the `images` of a periodic cell.
 */
export function nearPairs(
  own: Chord[],
  before: Shape,
  after: Shape,
  margin: number,
  images: readonly Image[] = [],
): Chord[] {
  const chords = [...own], boxes: number[] = [], pairs: Chord[] = [];
  const boxOf = (chord: Chord) => {
    const near = chord.radius + chord.sag, pad = near + margin;
    place(chord, before, after, p, dp);
    return [0, 1, 2, 3, 4, 5].map((at) => {
      const k = at % 3, way = at < 3 ? -1 : 1;
      return way *
        Math.max(
          Math.max(way * (p[k] + dp[k]), way * (p[3 + k] + dp[3 + k])) + pad,
          Math.max(way * p[k], way * p[3 + k]) + near,
        );
    });
  };
  for (const chord of own) boxes.push(...boxOf(chord));
  const whole = images.length === 0 ? [] : boxes.reduce(
    (all, x, i) => (all[i % 6] = (i % 6 < 3 ? Math.min : Math.max)(all[i % 6] ?? x, x), all),
    [] as number[],
  );
  for (const image of images) {
    const [from, to] = [before, after].map((shape) => offsetOf(image, shape));
    const reaches = (box: number[], at: number) =>
      from.every((x, k) =>
        box[at + k] + Math.min(x, to[k]) <= whole[3 + k] && box[at + 3 + k] + Math.max(x, to[k]) >= whole[k]
      );
    for (let i = 0; i < own.length && (i > 0 || reaches(whole, 0)); i++) {
      if (reaches(boxes, 6 * i)) chords.push({ ...own[i], image }), boxes.push(...boxOf(chords.at(-1)!));
    }
  }
  overlappingBoxes(Float64Array.from(boxes), (i, j) => {
    const a = chords[i], b = chords[j], m = a.vertices, n = b.vertices;
    if (!a.image && (b.image || (m[0] !== n[0] && m[0] !== n[1] && m[1] !== n[0] && m[1] !== n[1]))) pairs.push(a, b);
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
  if (b.image) return [0, 1];
  if (a.segment === b.segment) return beyond(1, 0, b.ahead - a.ahead - a.span);
  for (let k = 0; k < 4; k++) {
    const i = k >> 1, j = k & 1;
    if (a.nodes[i] === b.nodes[j]) return beyond(i, j, (i ? a.behind : a.ahead) + (j ? b.behind : b.ahead));
  }
  return [0, 1];
}

/** Writes a chord's ends in one shape, and their motion to another. */
export function place(
  { rest, records, image }: Chord,
  before: Shape,
  after: Shape,
  ends: Float64Array,
  motion: Float64Array,
): void {
  for (let k = 0; k < 6; k++) {
    const at = records[k < 3 ? 0 : 1] + POINT.displacement + k % 3, was = before ? before[at] : 0;
    ends[k] = rest[k] + was, motion[k] = (after ? after[at] : 0) - was;
  }
  if (!image) return;
  const [from, to] = [before, after].map((shape) => offsetOf(image, shape));
  for (let k = 0; k < 6; k++) ends[k] += from[k % 3], motion[k] += to[k % 3] - from[k % 3];
}
