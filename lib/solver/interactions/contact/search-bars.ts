/** Finds the gaps to a bar, of a round fibre or of another bar, that the coming motion may close. */
import { chordDistance, closest } from "../../../geometry/chords.ts";
import { dot3, Vector3 } from "../../../math/vector3.ts";
import type { Piece } from "./fibre.ts";
import type { Finds } from "./finds.ts";
import { type Gap, SAG } from "./gap.ts";
import type { Zone } from "./junctions.ts";
import { Box } from "./pairs.ts";
import { EDGES, endsIn, FACES, isLast, type Pair } from "./search.ts";
import { ALL, ALONG, Site } from "./site.ts";

/** By the boxes, an edge may meet a face unless it is this far behind, and the inside of a face only if it is this square to it. */
const BEHIND = 0.5, SQUARE = 0.7;

/** Where it expects nothing, a search looks so many thicknesses further than it must. */
const AHEAD = 0.6;

/** The square of a sine. */
const NEARLY_PARALLEL = 0.03;

const [u, v, w, x] = Vector3.several(4), boxes = [new Box(), new Box()], site = new Site();

/** An edge of a piece: the coordinate that runs along it, the coordinates of its middle, and its chord. */
interface Edge {
  free: number;
  s: number;
  y: number;
  z: number;
  chord: Float64Array;
}

/** The edges of the pieces in one search. */
export type Edges = Map<Piece, Edge[]>;

function edgesOf(piece: Piece, known: Edges): Edge[] {
  const edge = (free: number, s: number, y: number, z: number): Edge => {
    const chord = new Float64Array(6), [ds, dy, dz] = [1, 2, 4].map((bit) => +(bit === free));
    for (const way of [-1, 1]) {
      site.at(piece, s + way * ds * piece.length / 2, y + way * dy, z + way * dz).x.store(chord, way < 0 ? 0 : 3);
    }
    return { free, s, y, z, chord };
  };
  return known.get(piece) ?? known.set(piece, [
    ...EDGES.map(([y, z]) => edge(ALONG, piece.from + piece.length / 2, y, z)),
    ...endsIn(piece).flatMap((s) => FACES.map(([y, z]) => edge(y === 0 ? 2 : 4, s, y, z))),
  ]).get(piece)!;
}

/** The coordinates of a share of the way along an edge. */
function along({ free, s, y, z }: Edge, { length }: Piece, share: number): [number, number, number] {
  return [
    free === ALONG ? s + (share - 1 / 2) * length : s,
    free === 2 ? 2 * share - 1 : y,
    free === 4 ? 2 * share - 1 : z,
  ];
}

/** For pairs that have been searched: how the pieces lay to each other, and within what reach nothing was found. */
export type Clear = Map<Piece, Map<Piece, { pose: Float64Array; reach: number }>>;

const pose = new Float64Array(15);

/**
 * For a pair with a bar in it. It reaches a `margin` beyond the motion. Pieces at a joint are always near and seldom touch,
 * so what was `clear` is not looked at until it has moved.
 */
export function withBar<T extends Gap>(finds: Finds<T>, pair: Pair, margin: number, edges: Edges, clear: Clear): void {
  const { p, q } = pair, [own, other] = [boxes[0].about(p), boxes[1].about(q)];
  if (own.separates(other, margin) || other.separates(own, margin)) return;
  const reach = Math.min(pair.reach, own.approach(other) + margin), last = clear.get(p)?.get(q);
  if (p.fibre.flat) own.locate(other, pose);
  else other.locate(own, pose);
  if (last && pose.reduce((sum, value, k) => sum + Math.abs(value - last.pose[k]), reach) < last.reach) return;
  const further = reach + (last?.reach === 0 ? 0 : AHEAD * Math.min(p.thickness, q.thickness)), { count } = finds;
  lookAt(finds, { ...pair, reach: further }, edges);
  (clear.get(p) ?? clear.set(p, new Map()).get(p)!).set(q, {
    pose: pose.slice(),
    reach: finds.count > count ? 0 : further,
  });
}

function lookAt<T extends Gap>(finds: Finds<T>, { p, q, reach, zones, reversed }: Pair, edges: Edges): void {
  const [own, other] = boxes;
  if (!p.fibre.flat) return ofRound(finds, p, q, reach, zones, edges);
  if (!q.fibre.flat) return ofRound(finds, q, p, reach, reversed, edges);
  ontoFaces(finds, own, other, reach, zones);
  ontoFaces(finds, other, own, reach, reversed);
  const slack = reach + p.bulge + q.bulge + (p.thickness + q.thickness) / 4;
  for (const a of edgesOf(p, edges)) {
    for (const b of edgesOf(q, edges)) {
      if (chordDistance(a.chord, b.chord) > slack || !crossNearby(a.chord, b.chord)) continue;
      const [s, y, z] = along(a, p, closest.s), [t, v, w] = along(b, q, closest.t);
      const gap = Object.assign(finds.make(p, s, q, t, zones), { y, z, v, w, slides: a.free, target: b.free })
        .measure();
      if (gap.piece === p && gap.other === q && gap.value < Infinity && finds.within(gap, reach)) finds.addSliding(gap);
    }
  }
}

/** Whether the lines through two chords are closest within about the chords. */
function crossNearby(a: Float64Array, b: Float64Array): boolean {
  u.load(a, 3).subtract(w.load(a, 0)), v.load(b, 3).subtract(x.load(b, 0)), w.subtract(x);
  const uu = dot3(u, u), uv = dot3(u, v), vv = dot3(v, v), uw = dot3(u, w), vw = dot3(v, w), area = uu * vv - uv * uv;
  // Where they are nearly parallel, a slight bend moves their crossing far.
  return area < NEARLY_PARALLEL * uu * vv ||
    (Math.abs((uv * vw - vv * uw) / area - 1 / 2) < 1 && Math.abs((uu * vw - uv * uw) / area - 1 / 2) < 1);
}

function ofRound<T extends Gap>(
  finds: Finds<T>,
  p: Piece,
  q: Piece,
  reach: number,
  zones: readonly Zone[],
  edges: Edges,
): void {
  const at = (s: number) => finds.make(p, s, q, q.from + q.length / 2, zones);
  finds.along(p, at, reach, ({ other }) => other === q);
  // A wire that crosses a narrow bar has a least gap at each of its edges.
  for (const { chord } of edgesOf(q, edges)) {
    if (chordDistance(p.ends, chord) > reach + p.radius + p.bulge + q.bulge) continue;
    const gap = at(p.from + closest.s * p.length);
    if (gap.slide(gap.slides = ALONG, p.length, 1) && gap.value <= reach) finds.addSliding(gap);
  }
}

/** The edges and faces of one bar's piece against the faces of another's. */
function ontoFaces<T extends Gap>(finds: Finds<T>, own: Box, other: Box, reach: number, zones: readonly Zone[]): void {
  const p = own.piece,
    q = other.piece,
    slack = reach + p.bulge + q.bulge,
    deepest = (p.thickness + q.thickness) / 2 + p.bulge + q.bulge;
  // The first box's centre and half axes, along each axis of the second.
  const centre = other.axes.map((axis) => dot3(u.copy(own.centre).subtract(other.centre), axis));
  const cosines = other.axes.map((axis) => own.axes.map((of) => dot3(of, axis)));
  for (let face = 0; face < 6; face++) {
    const k = face >> 1, side = face & 1 ? 1 : -1;
    if (k === 0 && !(side < 0 ? q.index === 0 : isLast(q))) continue;
    const t = k > 0 ? q.from + q.length / 2 : side < 0 ? q.fibre.from : q.fibre.to;
    const target = { target: ALL ^ 1 << k, v: k === 1 ? side : 0, w: k === 2 ? side : 0 };
    for (const [y, z] of [...EDGES, ...FACES]) {
      const least = Math.min(y === 0 ? 1 : -side * y * cosines[k][1], z === 0 ? 1 : -side * z * cosines[k][2]);
      const within = y * z === 0, square = !within || least >= SQUARE, across = y === 0 ? 1 : 2;
      // The end edges of a bar lie in its faces too. Only a face that is curved can meet them or those between their corners.
      if (least < -BEHIND || (!square && endsIn(p).length === 0)) continue;
      if (
        within &&
        (k === 0 || q.bulge * (2 * own.half[across] / q.length) ** 2 < SAG / 4 * Math.min(p.thickness, q.thickness))
      ) continue;
      const [middles, halves] = [[0, 0, 0], [0, 0, 0]];
      cosines.forEach(([a, b, c], j) => {
        middles[j] = centre[j] + y * b * own.half[1] + z * c * own.half[2];
        halves[j] = Math.abs(a) * own.half[0] + (y ? 0 : Math.abs(b) * own.half[1]) +
          (z ? 0 : Math.abs(c) * own.half[2]);
      });
      const height = side * middles[k] - other.half[k],
        out = (j: number) => Math.abs(middles[j]) - other.half[j] - halves[j];
      if (
        height - halves[k] > slack || height + halves[k] < -deepest || out((k + 1) % 3) > slack ||
        out((k + 2) % 3) > slack
      ) continue;
      // A place belongs to the piece that it now lies over.
      const open = middles[0] < 0 ? q.index === 0 : isLast(q);
      if (k > 0 && !open && out(0) > p.bulge + q.bulge + Math.min(slack, Math.abs(height) + halves[k]) / 4) continue;
      const at = (s: number) => Object.assign(finds.make(p, s, q, t, zones), target, { y, z });
      if (square) finds.along(p, at, reach, (gap) => gap.other === q);
      else for (const s of endsIn(p)) finds.across(at(s), reach, (gap) => gap.other === q);
    }
  }
}

/**
 * The places of a bar's piece, on a grid, that lie deepest in another's. An overlap that was there from the start has no side
 * from which it came, and may be of any depth.
 */
export function sunkInto<T extends Gap>(finds: Finds<T>, p: Piece, q: Piece, zones: readonly Zone[]): T {
  const count = Math.ceil(4 * p.length / Math.min(p.thickness, q.thickness)), gaps: T[] = [];
  for (let k = 0; k <= count; k++) {
    for (const [y, z] of [[0, 0], ...EDGES, ...FACES]) {
      gaps.push(
        Object.assign(finds.make(p, p.from + p.length * k / count, q, q.from + q.length / 2, zones), { y, z })
          .measure(),
      );
    }
  }
  return gaps.reduce((a, b) => b.value < a.value ? b : a);
}
