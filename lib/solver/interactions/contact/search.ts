/** Finds the gaps that are closed, or that the coming motion may close. */
import { overlappingBoxes } from "../../../geometry/boxes.ts";
import { chordDistance, closest, firstTouch, moving, relativeMotion, shorten } from "../../../geometry/chords.ts";
import { Vector3 } from "../../../math/vector3.ts";
import { Body } from "./body.ts";
import { dot3, type Fibre, norm3, type Piece, valueOf } from "./fibre.ts";
import { type Gap, measured } from "./gap.ts";
import { depthIn, inward, type Junctions, type Zone } from "./junctions.ts";

const [u, v, w, x] = Vector3.several(4);

const clamp = (share: number) => share < 0 ? 0 : share > 1 ? 1 : share;

/** Calls `found` for each pair of pieces that may come within `margin` thicknesses, with the gap that they may close. */
export function nearPieces(
  pieces: readonly Piece[],
  margin: number,
  found: (p: Piece, q: Piece, reach: number, s: number, t: number) => void,
): void {
  const boxes = new Float64Array(6 * pieces.length);
  pieces.forEach(({ ends, shift, bulge, radius, swing, thickness }, i) => {
    const pad = bulge + radius + swing + margin * thickness / 2;
    for (let k = 0; k < 3; k++) {
      const a = ends[k], b = ends[3 + k], c = a + shift[k], d = b + shift[3 + k];
      boxes[6 * i + k] = Math.min(a, b, c, d) - pad, boxes[6 * i + 3 + k] = Math.max(a, b, c, d) + pad;
    }
  });
  overlappingBoxes(boxes, (i, j) => {
    const p = pieces[i], q = pieces[j];
    const neighbours = p.fibre.owner === q.fibre.owner &&
      q.from + q.length - p.from < 3 * p.thickness && p.from + p.length - q.from < 3 * p.thickness;
    if (neighbours || (p.a === q.a && p.b === q.b && p.fibre.owner === q.fibre.owner)) return;
    const reach = relativeMotion(p.shift, q.shift) + p.swing + q.swing + margin * Math.min(p.thickness, q.thickness);
    if (chordDistance(p.ends, q.ends) - p.bulge - q.bulge - p.radius - q.radius > reach) return;
    found(p, q, reach, p.from + closest.s * p.length, q.from + closest.t * q.length);
  });
}

/** Whether two pieces come within `margin` thicknesses on their expected way, outside the `zones` of their joints. */
function mayMeet(p: Piece, q: Piece, zones: readonly Zone[], margin: number): boolean {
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

/** One search. It adds to `found` what the `known` gaps do not cover. */
export class Search<T extends Gap> {
  readonly found: T[] = [];
  /** The known gaps and the sliding ones that were found, by the piece of their first place. */
  readonly #known = new Map<Piece, Gap[]>();
  readonly #fixed: T[] = [];
  readonly #Kind: new (...parts: ConstructorParameters<typeof Gap>) => T;
  readonly #margin: number;

  /** It reaches `margin` thicknesses beyond what the motion that the pieces expect can close. */
  constructor(Kind: new (...parts: ConstructorParameters<typeof Gap>) => T, known: readonly Gap[], margin: number) {
    this.#Kind = Kind;
    this.#margin = margin;
    for (const gap of known) this.#register(gap);
  }

  betweenBeams(pieces: readonly Piece[], junctions: Junctions): this {
    const zonesOf = (p: Piece, q: Piece) =>
      junctions.between(p.fibre.owner, q.fibre.owner, (p.thickness + q.thickness) / 2);
    const allowed = (p: Piece, s: number, q: Piece, t: number) =>
      depthIn(zonesOf(p, q), s, t) < (p.thickness + q.thickness) / 2;
    const fixed = (p: Piece, xi: number, q: Piece, reach: number, ofEnd: boolean, caps: boolean) => {
      const { fibre } = q, s = xi === 1 ? p.fibre.to : p.from + xi * p.length;
      const [opens, closes] = [q.index === 0, q.index === fibre.pieces.length - 1];
      valueOf(w, p.path, 0, xi).subtract(x.load(q.ends, 0));
      const share = dot3(w, v.load(q.ends, 3).subtract(x)) / dot3(v, v), t = q.from + clamp(share) * q.length;
      if ((share < -0.3 && !(opens && ofEnd)) || (share > 1.3 && !(closes && ofEnd))) return;
      if (norm3(w.addScaled(v, -clamp(share))) - q.bulge - p.radius - q.radius > reach || !allowed(p, s, q, t)) return;
      const gap = new this.#Kind(p, s, q, t, zonesOf(p, q)).measure();
      if (gap.value > reach || gap.other !== q || !allowed(p, s, q, gap.t)) return;
      if (!gap.atEnd || (caps && fibre.capped[+(gap.t === fibre.to)])) this.#fixed.push(gap);
    };
    nearPieces(pieces, this.#margin, (p, q, reach, s, t) => {
      const zones = zonesOf(p, q), opens = p.index === 0;
      if (!mayMeet(p, q, zones, this.#margin)) return;
      if (!opens || p.fibre.capped[0]) fixed(p, 0, q, reach, opens, opens);
      fixed(p, 0.5, q, reach, false, false);
      if (isLast(p) && p.fibre.capped[1]) fixed(p, 1, q, reach, true, true);
      if (q.index === 0 && q.fibre.capped[0]) fixed(q, 0, p, reach, false, false);
      if (isLast(q) && q.fibre.capped[1]) fixed(q, 1, p, reach, false, false);
      if (!allowed(p, s, q, t)) {
        // The least gap may lie at the edge of the zone.
        const band = (p.thickness + q.thickness) / 2, out = (depthIn(zones, s, t) - band / 4) / 2;
        s -= out * inward.s, t -= out * inward.t;
        if (
          Math.abs(s - p.from - p.length / 2) > p.length / 2 || t < q.fibre.from || t > q.fibre.to ||
          !allowed(p, s, q, t)
        ) return;
      }
      if (this.#near(p, s, q, t, 1, true)) return;
      const gap = new this.#Kind(p, s, q, t, zonesOf(p, q));
      if (!gap.slide(p.length, 1) || gap.atEnd || gap.value > reach) return;
      if (allowed(p, gap.s, q, gap.t)) this.#addSliding(gap);
    });
    return this;
  }

  /** `share` is how much of its way the body is about to go. */
  against(body: Body, fibres: readonly Fibre[], share: number): this {
    const coming = share * (norm3(body.ahead) + Math.max(0, body.side * body.growth));
    for (const { pieces, capped, to } of fibres) {
      for (const piece of pieces) {
        const moves = Math.max(norm3(u.load(piece.shift, 0)), norm3(u.load(piece.shift, 3))) + piece.swing;
        const reach = coming + moves + this.#margin * piece.thickness;
        const half = norm3(u.load(piece.ends, 3).subtract(v.load(piece.ends, 0))) / 2 + 2 * piece.bulge;
        if (body.distance(valueOf(x, piece.path, 0, 0.5), w) - half - piece.radius > reach) continue;
        let fall = 0, last = 0;
        for (let k = 0; k < 3; k++) {
          const s = k === 2 && isLast(piece) ? to : piece.from + k * piece.length / 2;
          const gap = new this.#Kind(piece, s, body).measure(), { value, spacing } = gap, slope = measured.s;
          const stands = k === 0 ? piece.index > 0 || capped[0] : k === 1 || (isLast(piece) && capped[1]);
          if (stands && value <= reach) this.#fixed.push(gap);
          const lowest = Math.max(last + fall * spacing, value - slope * spacing), turns = fall < 0 && slope >= 0;
          if (turns && lowest <= reach && (slope - fall) * spacing > 4 * gap.sag) {
            const sliding = new this.#Kind(piece, s - spacing * slope / (slope - fall), body);
            if (sliding.slide(spacing, 1) && sliding.value <= reach) this.#addSliding(sliding);
          }
          fall = slope, last = value;
        }
      }
    }
    return this;
  }

  /** All that was found. A fixed place beside a sliding one has the larger gap, and is left out. */
  finish(): T[] {
    for (const gap of this.#fixed) {
      const { piece, s, other, t } = gap;
      if (!this.#near(piece, s, other, t, 0.9, true) && !this.#near(piece, s, other, t, 1e-3, false)) {
        this.found.push(gap);
      }
    }
    return this.found;
  }

  #addSliding(gap: T): void {
    const { piece, s, other, t, value, sag } = gap, blunt = gap.sharpness < 8;
    if (this.#near(piece, s, other, t, 0.2, true) || this.#near(piece, s, other, t, 1e-3, false)) return;
    // A blunt one would only take turns with the fixed places about it.
    if (blunt && value > -sag && this.#near(piece, s, other, t, 1, false)) return;
    gap.slides = true;
    this.found.push(gap);
    this.#register(gap);
  }

  #register(gap: Gap): void {
    const own = this.#known.get(gap.piece);
    if (own) own.push(gap);
    else this.#known.set(gap.piece, [gap]);
  }

  /** Whether a known gap between the same two things, which `slides` or is fixed, is within some spacings of this place. */
  #near(piece: Piece, s: number, other: Piece | Body, t: number, spacings: number, slides: boolean): boolean {
    const { pieces } = piece.fibre, range = spacings * piece.length / 2;
    for (let i = Math.max(0, piece.index - 1); i <= piece.index + 1 && i < pieces.length; i++) {
      const own = this.#known.get(pieces[i]);
      for (let k = 0; own && k < own.length; k++) {
        const gap = own[k], theirs = gap.other;
        if (gap.slides !== slides || Math.abs(gap.s - s) > range) continue;
        if (theirs instanceof Body || other instanceof Body) {
          if (theirs === other) return true;
        } else if (theirs.fibre === other.fibre && Math.abs(gap.t - t) < piece.length + piece.thickness) return true;
      }
    }
    return false;
  }
}

const isLast = ({ index, fibre }: Piece) => index === fibre.pieces.length - 1;
