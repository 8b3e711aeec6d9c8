/**
 * The gap between a place on a fibre and an obstacle or another fibre, g = φ(x₁ − x₂) − ρ₁ − ρ₂.
 *
 * Where the gap has a clear least value, as at a crossing, the place slides to stay there. Along a line of contact it has
 * none, and places that are fixed on the fibre, two to a piece, carry the load.
 *
 * Beams overlap where they are joined. Within such a zone the gap is widened by the square of the way into it, so that
 * a contact which a fold pushes there fades, and does not vanish at a stroke.
 */
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import { crossEdges, fit, fitEdges, fitFace, nearest, nearestOfBar, ontoFace } from "./bars.ts";
import { Body } from "./body.ts";
import type { Piece } from "./fibre.ts";
import { depthIn, inward, NEIGHBOURLY, type Zone } from "./junctions.ts";
import { ALONG, first, second, type Site } from "./site.ts";
import { convexity, measured, setAcross, setPrincipal } from "./stationary.ts";

/** The overlap that may pass unseen between two fixed places, as a share of the thickness and of their spacing. */
export const SAG = 0.003;
const TILT = 5e-5;

/** Against a mesh with ridges, a bar's edges are rounded by this share of its thickness. */
const ROUNDING = 0.005;

/** A closed place that leaves its face or edge rolls off a shoulder with this radius, over the thickness. */
const SHOULDER = 0.01;

const [line, other] = Vector3.several(2), relief = { value: 0, s: 0, t: 0, ss: 0, st: 0 };

export class Gap {
  /** The pieces that hold the two places, or the obstacle. Of a round fibre and a bar, the round one comes first. */
  piece: Piece;
  other: Piece | Body;
  /** The coordinates of the first place, and of the second. On an obstacle, t is the `place` of its shape. */
  s: number;
  y = 0;
  z = 0;
  t: number;
  v = 0;
  w = 0;
  /** The first place's coordinates that slide. Between bars, also those of the second: two on a face, or one on an edge. */
  slides = 0;
  target = 0;
  closed = false;
  /** On an obstacle: whether it keeps to its face, how much a unit of radius closes it, and how deep it can sink. */
  anchored = false;
  swell = 0;
  #sinks = Infinity;
  /** Whether t is held at an end of a round fibre. */
  atEnd = false;
  /** It is infinite where an open place cannot meet its face or edge. `bare` is without that, and without any widening. */
  value = 0.5;
  bare = 0.5;
  /** The unit vector along which the first place is pushed. */
  readonly normal = new Vector3().zero();
  /** That of the thinner section. */
  readonly thickness: number;
  readonly zones: readonly Zone[];

  constructor(piece: Piece, s: number, other: Piece | Body, t = 0, zones: readonly Zone[] = []) {
    this.piece = piece;
    this.s = s;
    this.other = other;
    this.t = t;
    this.zones = zones;
    this.thickness = other instanceof Body ? piece.thickness : Math.min(piece.thickness, other.thickness);
  }

  /** The distance between fixed places. */
  get spacing(): number {
    return this.piece.length / 2;
  }

  /** The overlap that may pass unseen between fixed places. Over their spacing, it is also an error in the slope. */
  get sag(): number {
    return Math.min(SAG * this.thickness, TILT * this.spacing);
  }

  /** The overlap at which the first place would reach the middle of the other side, and could pass through. */
  get depth(): number {
    const { piece, other } = this;
    if (!(other instanceof Body)) return (piece.thickness + other.thickness) / 2;
    return piece.radius + this.#sinks;
  }

  /** Whether it lies where two edges cross. */
  get crosses(): boolean {
    return this.target > 0 && (this.target & this.target - 1) === 0;
  }

  /** The coordinates in which it lies within a face of its bar. */
  get inner(): number {
    return this.piece.fibre.flat ? 2 * +(Math.abs(this.y) < 1) + 4 * +(Math.abs(this.z) < 1) : 0;
  }

  /** After `measure`: the second derivative of the gap along the fibre, over the most at which fixed places will do. */
  get sharpness(): number {
    return this.crosses ? Infinity : this.#convexity(0, this.slides & ~ALONG) * this.spacing ** 2 / (8 * this.sag);
  }

  /** Measures the gap from the first place to the nearest one on the other side. */
  measure(): this {
    const { other, normal } = this, { x, radius } = this.#place();
    relief.value =
      relief.s =
      relief.ss =
      relief.st =
        0;
    if (other instanceof Body) {
      const { near } = other;
      this.anchored ||= this.closed;
      this.value = this.bare = other.distance(x, this) - radius;
      this.t = near.place, this.#sinks = near.depth, this.swell = dot3(normal.copy(near.normal), near.swell);
      measured.free = 0;
    } else {
      measured.apart = other.fibre.flat ? this.#reachBar(other) : this.#project(other);
      measured.turns = 2, measured.st = relief.st;
      this.bare = measured.apart - radius - second.radius;
      this.value = this.bare + relief.value;
    }
    this.piece = first.piece;
    measured.slope = dot3(first.tangents[0], normal) - first.taper + relief.s;
    measured.ss = dot3(first.bends[0], normal) - first.flare + relief.ss;
    return this;
  }

  /**
   * Moves some `coordinates` to the least gap, and s by at most `range`. Returns whether there is one inside the fibre, at
   * least this `sharp`. If not, they stay wherever the search ended.
   */
  slide(coordinates: number, range: number, sharp: number): boolean {
    if (coordinates === 0) return this.measure(), true;
    const k = coordinates & 1 ? 0 : coordinates & 2 ? 1 : 2, key = KEYS[k], others = coordinates & ~(1 << k);
    const { from, to } = this.piece.fibre,
      spacing = k ? 2 : this.spacing,
      sag = k ? SAG / 2 * this.thickness : this.sag;
    let low = k ? -1 : Math.max(from, this.s - range), high = k ? 1 : Math.min(to, this.s + range);
    for (let count = 0, bracketed = 0; count < 40; count++) {
      if (!this.slide(others, range, sharp)) return false;
      const convexity = this.#convexity(k, others), sharpness = convexity * spacing ** 2 / (8 * sag), now = this[key];
      const slope = k ? dot3(first.tangents[k], this.normal) : measured.slope;
      const step = convexity * spacing > Math.abs(slope) ? -slope / convexity : slope > 0 ? -spacing : spacing;
      if (Math.abs(step) < 1e-11 * spacing) return sharpness >= sharp;
      if (slope > 0) high = now, bracketed |= 1;
      else low = now, bracketed |= 2;
      if (high - low < 1e-11 * spacing) return bracketed === 3 && sharpness >= sharp;
      // A flat gap has no least value worth the search.
      if (Math.abs(slope) * spacing < sag && sharpness < sharp / 2) return false;
      const next = now + step;
      this[key] = next > low && next < high ? next : bracketed === 3 ? (low + high) / 2 : next <= low ? low : high;
    }
    return false;
  }

  /** Follows the fibres to where they now are. A coordinate that can no longer slide is fixed. */
  track(): this {
    const { s, y, z, t, v, w, inner, piece: { fibre } } = this, along = this.slides & ALONG;
    if (this.crosses || (along | inner) === 0) return this.measure();
    for (const tried of along && inner ? [along | inner, inner, along] : [along | inner]) {
      if (this.slide(tried, Infinity, (tried & ~this.slides) === 0 ? 0.5 : 1)) return this.slides = tried, this;
      const runsOff = tried === ALONG && (this.s === fibre.from || this.s === fibre.to) && this.sharpness >= 4;
      if (!runsOff) this.s = s, this.y = y, this.z = z, this.t = t, this.v = v, this.w = w;
    }
    this.slides = 0;
    return this.measure();
  }

  /** After `measure`: sets the vectors across its normal. */
  setAcross(): void {
    if (this.other instanceof Body) setPrincipal(this.other.curve(), this.thickness);
    else setAcross(this.normal);
  }

  #convexity(k: number, others: number): number {
    const { other, normal } = this;
    if (k > 0 || others > 0 || other instanceof Body || other.fibre.flat) {
      return this.setAcross(), convexity(normal, k, others);
    }
    // The same, written out for two round fibres.
    const [p] = first.tangents,
      [q] = second.tangents,
      rise = dot3(p, normal),
      fall = dot3(q, normal),
      per = 1 / measured.apart;
    const ss = measured.ss + per * (dot3(p, p) - rise * rise), st = measured.st - per * (dot3(p, q) - rise * fall);
    return this.atEnd ? ss : ss - st * st / (measured.tt + per * (dot3(q, q) - fall * fall));
  }

  /** Sets the first site. Where a bar may meet a ridge, it is the centre of a small ball, as the gap would else have a kink. */
  #place(): Site {
    const { piece, s, y, z, other } = this, { tangents } = first.at(piece, s, y, z);
    if (!(other instanceof Body && other.shape.ridged && piece.fibre.flat)) return first;
    const radius = ROUNDING * piece.thickness;
    first.at(piece, s, y * (1 - radius / norm3(tangents[1])), z * (1 - radius / norm3(tangents[2]))).radius += radius;
    return first;
  }

  #relieve(other: Piece): void {
    const depth = depthIn(this.zones, this.s, this.t), band = (this.piece.thickness + other.thickness) / 2;
    relief.value = depth * depth / band, relief.ss = depth > 0 ? 2 / band : 0;
    relief.s = relief.ss * depth * inward.s, relief.t = relief.ss * depth * inward.t;
    relief.st = relief.ss * inward.s * inward.t;
  }

  /** Finds t on a round fibre, and returns the distance between the two lines. */
  #project(near: Piece): number {
    const { normal } = this, { from, to } = near.fibre;
    for (let k = 0;; k++) {
      const { x, tangents: [slope], bends: [bend], piece } = second.at(near, this.t);
      this.#relieve(piece);
      const taper = second.taper - relief.t, flare = second.flare - relief.ss;
      const apart = norm3(line.copy(first.x).subtract(x)) || 1e-30 * piece.length, speed = dot3(slope, slope);
      const rise = dot3(normal.copy(line).scale(1 / apart), slope), turning = -dot3(normal, bend) - flare;
      // This is Newton's method on the square of the distance, which converges from far away.
      const step = apart * (rise + taper) /
        Math.max(speed - Math.min(taper * taper, speed / 2) + apart * turning, 0.2 * speed);
      const next = Math.max(from, Math.min(to, this.t + Math.max(-piece.length, Math.min(piece.length, step))));
      this.other = near = piece;
      if (Math.abs(next - this.t) < 1e-12 * piece.length || k === 12) {
        this.atEnd = (this.t === from || this.t === to) && Math.abs(step) > 1e-9 * piece.length;
        measured.free = this.atEnd ? 0 : ALONG;
        measured.tt = Math.max(turning, (rise * rise - 0.95 * speed) / apart);
        return apart;
      }
      this.t = next;
    }
  }

  /** Finds the second place on a bar, and returns the distance to it. */
  #reachBar(near: Piece): number {
    const { normal, target, slides, thickness, crosses } = this;
    second.at(near, this.t, this.v, this.w);
    const apart = target === 0
      ? nearestOfBar(normal)
      : crosses
      ? crossEdges(slides, target, normal)
      : ontoFace(target, normal);
    this.s = first.s, this.y = first.y, this.z = first.z;
    this.other = second.piece, this.t = second.s, this.v = second.y, this.w = second.z;
    measured.free = target || nearest.free;
    measured.tt = -dot3(normal, second.bends[0]);
    const band = (first.piece.thickness + second.piece.thickness) / 2;
    let depth = depthIn(this.zones, this.s, this.t);
    if (depth > 0) {
      // Wide sections have wide zones, in which only what was near at rest is left out.
      const atRest = norm3(first.within(line, first.piece.rest).subtract(second.within(other, second.piece.rest)));
      depth = Math.max(0, Math.min(depth, NEIGHBOURLY * band - atRest + first.radius));
    }
    fit.relief = relief.value = depth * depth / band;
    if (target === 0) return apart;
    if (crosses) fitEdges(slides, target, normal, apart, thickness);
    else fitFace(target, normal, apart, thickness), relief.value += fit.rim;
    relief.value += this.closed ? fit.outside ** 2 / (2 * SHOULDER * thickness) : fit.meets ? 0 : Infinity;
    return apart;
  }
}

const KEYS = ["s", "y", "z"] as const;
