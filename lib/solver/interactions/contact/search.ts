/** Finds the gaps of round fibres to each other, and of any fibre to an obstacle, that the coming motion may close. */
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import type { Body } from "./body.ts";
import type { Fibre, Piece } from "./fibre.ts";
import type { Finds } from "./finds.ts";
import { type Gap, SAG } from "./gap.ts";
import { depthIn, inward, type Zone } from "./junctions.ts";
import { valueOf } from "./polynomial.ts";
import { ALONG } from "./site.ts";

const [u, v, w, x] = Vector3.several(4);

/** The coordinates y and z of a bar's four edges, and of the middles of its four faces. */
export const EDGES = [[1, 1], [-1, 1], [-1, -1], [1, -1]], FACES = [[1, 0], [0, 1], [-1, 0], [0, -1]];

const clamp = (share: number) => share < 0 ? 0 : share > 1 ? 1 : share;

export const isLast = ({ index, fibre }: Piece): boolean => index === fibre.pieces.length - 1;

/** The arc lengths of the ends of its fibre that lie in a piece. */
export const endsIn = (
  piece: Piece,
): number[] => [...piece.index === 0 ? [piece.fibre.from] : [], ...isLast(piece) ? [piece.fibre.to] : []];

/** Two pieces that may come within `reach`, the zones of their joints, and where their chords are closest. */
export interface Pair {
  p: Piece;
  q: Piece;
  reach: number;
  zones: readonly Zone[];
  reversed: readonly Zone[];
  s: number;
  t: number;
}

export function betweenRounds<T extends Gap>(finds: Finds<T>, { p, q, reach, zones, reversed, s, t }: Pair): void {
  const band = (p.thickness + q.thickness) / 2, opens = p.index === 0;
  const fixed = (own: Piece, xi: number, ofEnd: boolean) => {
    const other = own === p ? q : p, theirs = own === p ? zones : reversed, { fibre } = other;
    const s = xi === 1 ? own.fibre.to : own.from + xi * own.length;
    valueOf(w, own.path, 0, xi).subtract(x.load(other.ends, 0));
    const share = dot3(w, v.load(other.ends, 3).subtract(x)) / dot3(v, v), t = other.from + clamp(share) * other.length;
    if ((share < -0.3 && !(other.index === 0 && ofEnd)) || (share > 1.3 && !(isLast(other) && ofEnd))) return;
    if (
      norm3(w.addScaled(v, -clamp(share))) - other.bulge - p.radius - q.radius > reach || depthIn(theirs, s, t) >= band
    ) return;
    const gap = finds.make(own, s, other, t, theirs).measure();
    if (gap.value > reach || gap.other !== other || depthIn(theirs, s, gap.t) >= band) return;
    if (!gap.atEnd || (ofEnd && fibre.capped[+(gap.t === fibre.to)])) finds.addFixed(gap);
  };
  if (!opens || p.fibre.capped[0]) fixed(p, 0, opens);
  fixed(p, 0.5, false);
  if (isLast(p) && p.fibre.capped[1]) fixed(p, 1, true);
  if (q.index === 0 && q.fibre.capped[0]) fixed(q, 0, false);
  if (isLast(q) && q.fibre.capped[1]) fixed(q, 1, false);
  const depth = depthIn(zones, s, t);
  if (depth >= band) {
    // The least gap may lie at the edge of the zone.
    const out = (depth - band / 4) / 2;
    s -= out * inward.s, t -= out * inward.t;
    if (s < p.from || s > p.from + p.length || t < q.fibre.from || t > q.fibre.to || depthIn(zones, s, t) >= band) {
      return;
    }
  }
  const gap = finds.make(p, s, q, t, zones);
  gap.slides = ALONG;
  if (finds.near(gap, 1, true) || !gap.slide(ALONG, p.length, 1) || gap.atEnd || gap.value > reach) return;
  if (depthIn(zones, gap.s, gap.t) < band) finds.addSliding(gap);
}

/** It reaches `margin` thicknesses beyond the motion. */
export function againstBody<T extends Gap>(
  finds: Finds<T>,
  body: Body,
  fibres: readonly Fibre[],
  margin: number,
): void {
  const last = { t: -1, anchored: false };
  for (const { pieces, flat, owner } of fibres) {
    for (const piece of body.touched?.has(owner) === false ? [] : pieces) {
      const moves = Math.max(norm3(u.load(piece.shift, 0)), norm3(u.load(piece.shift, 3))) + piece.swing;
      const extent = norm3(u.load(piece.ends, 3).subtract(v.load(piece.ends, 0))) / 2 + 2 * piece.bulge + piece.bound;
      const reach = body.coming(valueOf(x, piece.path, 0, 0.5), extent) + moves + margin * piece.thickness;
      if (piece.index === 0) last.t = -1;
      if (body.distance(x, last, 2 * (reach + extent)) - extent > reach) continue;
      // Only a surface that bulges can reach a face before its edges.
      const faces = flat && body.shape.bulges(extent + reach, 2 * piece.bound, SAG / 2 * piece.thickness);
      const lines = !flat ? [[0, 0]] : faces ? [...EDGES, ...FACES] : EDGES;
      [last.t = body.near.place, ...body.corners(x, extent + reach)].forEach((place, k) => {
        const at = (s: number, y = 0, z = 0) =>
          Object.assign(finds.make(piece, s, body, place), { y, z, anchored: k > 0 });
        for (const [y, z] of lines) finds.along(piece, (s) => at(s, y, z), reach);
        for (const s of faces ? endsIn(piece) : []) finds.across(at(s), reach);
      });
    }
  }
}
