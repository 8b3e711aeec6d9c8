/** The pairs of pieces that the coming motion may bring together. */
import { overlappingBoxes } from "../../../geometry/boxes.ts";
import { chordDistance, closest, firstTouch, moving, relativeMotion, shorten } from "../../../geometry/chords.ts";
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import type { Piece } from "./fibre.ts";
import { NEIGHBOURLY, type Zone } from "./junctions.ts";
import { POLYNOMIAL, valueOf } from "./polynomial.ts";

/** A beam whose chord has this share of its length is far from curling onto itself: a half circle has 0.64. */
const STRAIGHT = 0.9;

const [u, v, spin, arm] = Vector3.several(4);

/**
 * Calls `found` for each pair of pieces that may come within `margin` thicknesses, with the gap that they may close and
 * where their chords are closest. Images come last among the pieces, and do not meet each other.
 */
export function nearPieces(
  all: readonly Piece[],
  margin: number,
  found: (p: Piece, q: Piece, reach: number, s: number, t: number) => void,
): void {
  const boxes = new Float64Array(6 * all.length),
    whole = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  const pieces: Piece[] = [];
  for (const piece of all) {
    const { ends, shift, bulge, spread, swing, thickness, fibre: { image } } = piece, at = 6 * pieces.length;
    let near = true;
    for (let k = 0; k < 3; k++) {
      const pad = bulge + spread[k] + swing + margin * thickness / 2,
        a = ends[k],
        b = ends[3 + k],
        c = a + shift[k],
        d = b + shift[3 + k];
      const low = boxes[at + k] = Math.min(a, b, c, d) - pad, high = boxes[at + 3 + k] = Math.max(a, b, c, d) + pad;
      if (image) near &&= low <= whole[3 + k] && high >= whole[k];
      else whole[k] = Math.min(whole[k], low), whole[3 + k] = Math.max(whole[3 + k], high);
    }
    if (near) pieces.push(piece);
  }
  overlappingBoxes(boxes.subarray(0, 6 * pieces.length), (i, j) => {
    const p = pieces[i], q = pieces[j], ofOneBeam = p.fibre.owner === q.fibre.owner && !q.fibre.image;
    if (p.fibre.image || (ofOneBeam && inLine(p, q))) return;
    const reach = relativeMotion(p.shift, q.shift) + p.swing + q.swing + margin * Math.min(p.thickness, q.thickness);
    if (chordDistance(p.ends, q.ends) - p.bulge - q.bulge - p.bound - q.bound > reach) return;
    found(p, q, reach, p.from + closest.s * p.length, q.from + closest.t * q.length);
  });
}

/** Whether two pieces of one beam are too near along it to touch, or the beam has hardly bent between them. */
function inLine(p: Piece, q: Piece): boolean {
  if (p.from > q.from) return inLine(q, p);
  const arc = q.from + q.length - p.from;
  return arc < NEIGHBOURLY * p.thickness || p.a === q.a ||
    norm3(u.load(q.ends, 3).subtract(v.load(p.ends, 0))) > STRAIGHT * arc;
}

/** Whether two round pieces come within `margin` thicknesses on their expected way, outside the `zones` of their joints. */
export function mayMeet(p: Piece, q: Piece, zones: readonly Zone[], margin: number): boolean {
  const thinner = Math.min(p.thickness, q.thickness), band = (p.thickness + q.thickness) / 2;
  const reach = p.radius + q.radius + p.bulge + q.bulge + p.swing + q.swing + 2 * margin * thinner;
  const meets = (first: number[], second: number[]) => {
    if (!(first[0] < first[1] && second[0] < second[1])) return false;
    moving.p.set(p.ends), moving.dp.set(p.shift), moving.q.set(q.ends), moving.dq.set(q.shift);
    for (const own of [moving.p, moving.dp]) shorten(own, first[0], first[1]);
    for (const own of [moving.q, moving.dq]) shorten(own, second[0], second[1]);
    return firstTouch(reach, margin * thinner + 1e-3 * thinner, 0) !== undefined;
  };
  const zone = zones.find(({ s, t, reach }) => s !== undefined && away(p, s) + away(q, t!) < reach - band);
  if (!zone) return meets(WHOLE, WHOLE);
  // Of two places outside a zone, one is half of its reach from the joint.
  const half = (zone.reach - band / 2 - away(p, zone.s!) - away(q, zone.t!)) / 2;
  return meets(beyond(p, zone.s!, half), WHOLE) || meets(WHOLE, beyond(q, zone.t!, half));
}

const WHOLE = [0, 1], away = ({ from, length }: Piece, s: number) => Math.max(from - s, s - from - length, 0);

/** The shares of a piece between which it is this much further from arc length s than its nearer end is. */
function beyond({ from, length }: Piece, s: number, further: number): number[] {
  return s < from + length / 2 ? [further / length, 1] : [0, 1 - further / length];
}

/** The box that a piece is within its `bulge` of: its centre, unit axes, and half sizes. A round piece is a line in it. */
export class Box {
  readonly centre = new Vector3();
  readonly axes = Vector3.several(3);
  readonly half = [0.5, 0.5, 0.5];
  piece!: Piece;

  about(piece: Piece): this {
    const { path, ends, fibre: { flat } } = this.piece = piece;
    this.centre.load(ends, 0).addAt(ends, 3).scale(1 / 2);
    this.axes.forEach((axis, k) => {
      if (k === 0) axis.load(ends, 3).subtract(this.centre);
      else flat ? valueOf(axis, path, POLYNOMIAL * k, 0.5) : axis.zero();
      axis.scale(1 / ((this.half[k] = norm3(axis)) || 1));
    });
    return this;
  }

  /** Half of its extent along a unit vector. */
  extent(direction: Vector3): number {
    const { axes, half, piece } = this;
    return half[0] * Math.abs(dot3(axes[0], direction)) + half[1] * Math.abs(dot3(axes[1], direction)) +
      half[2] * Math.abs(dot3(axes[2], direction)) + piece.radius + piece.bulge;
  }

  /** The most by which the expected motion moves another box against this one. What turns them together does not count. */
  approach({ piece: q }: Box): number {
    const p = this.piece;
    let most = 0, turn = 0;
    spin.load(p.spins, 0);
    for (let k = 1; k < 4; k++) {
      const own = k < 2 ? p : q, at = 3 * (k & 1);
      arm.load(own.ends, at).subtract(v.load(p.ends, 0));
      const left = norm3(u.load(p.shift, 0).addCross(spin, arm).subtract(v.load(own.shift, at)));
      most = Math.max(most, left + dot3(spin, spin) * norm3(arm) / 2);
      turn = Math.max(turn, norm3(u.load(own.spins, at).subtract(spin)));
    }
    return most + turn * (p.lever + q.lever);
  }

  /** Writes where another box lies along the axes of this one, which is a bar's, and how both bulge. */
  locate(other: Box, out: Float64Array): Float64Array {
    for (let k = 0; k < 4; k++) {
      if (k < 3) u.copy(other.axes[k]).scale(other.half[k]);
      else u.copy(other.centre).subtract(this.centre);
      for (let j = 0; j < 3; j++) out[3 * k + j] = dot3(u, this.axes[j]);
    }
    out[12] = this.half[0], out[13] = this.piece.bulge, out[14] = other.piece.bulge;
    return out;
  }

  /** Whether one of its axes keeps it more than a `margin` from another box, all along their expected way. */
  separates(other: Box, margin: number): boolean {
    const p = this.piece, q = other.piece;
    return p.fibre.flat && this.axes.some((axis) => {
      const apart = dot3(u.copy(other.centre).subtract(this.centre), axis), way = Math.sign(apart);
      let closing = 0;
      for (let k = 0; k < 4; k++) {
        closing = Math.max(
          closing,
          way * dot3(u.load(p.shift, 3 * (k >> 1)).subtract(v.load(q.shift, 3 * (k & 1))), axis),
        );
      }
      return way * apart - this.extent(axis) - other.extent(axis) > closing + p.swing + q.swing + margin;
    });
  }
}
