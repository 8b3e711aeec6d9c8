/**
 * The gap between a place on a fibre and an obstacle or another fibre, g = φ(x₁(s) − x₂(t)) − ρ₁(s) − ρ₂(t).
 *
 * Where the gap has a clear least value along the fibre, as at a crossing, the place slides to stay there. Along a line
 * of contact it has none, and places that are fixed on the fibre, two to a piece, carry the load.
 */
import { Vector3 } from "../../../math/vector3.ts";
import { Body } from "./body.ts";
import { depthIn, inward, type Zone } from "./junctions.ts";
import { dot3, norm3, type Piece, Site } from "./fibre.ts";

/** The overlap that may pass unseen between two fixed places, as a share of the thickness and of their spacing. */
export const SAG = 0.003;
const TILT = 5e-5;

/** The sites of the gap that was measured last. Only a gap between fibres has a `second`. */
export const first = new Site(), second = new Site();

/** Of that gap: the curvature of φ across the normal, and the derivatives of g by s and t. */
export const measured = { curvature: 0.5, s: 0.5, ss: 0.5, st: 0.5, tt: 0.5 };

const [line] = Vector3.several(1), relief = { value: 0, s: 0, t: 0, ss: 0, st: 0 };

export class Gap {
  /** The pieces that hold the two places, or the obstacle. */
  piece: Piece;
  other: Piece | Body;
  s: number;
  t: number;
  slides = false;
  /** Whether t is held at an end of its fibre. */
  atEnd = false;
  value = 0.5;
  /** The unit vector along which the first place is pushed. */
  readonly normal = new Vector3();
  /** That of the thinner section. */
  readonly thickness: number;
  readonly zones: readonly Zone[];

  constructor(piece: Piece, s: number, other: Piece | Body, t = 0, zones: readonly Zone[] = []) {
    this.zones = zones;
    this.piece = piece;
    this.s = s;
    this.other = other;
    this.t = t;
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

  /** After `measure`: the second derivative of the gap along the fibre, over the most at which fixed places will do. */
  get sharpness(): number {
    return this.#convexity() * this.spacing ** 2 / (8 * this.sag);
  }

  /** Measures the gap at s, to the nearest place on the other side. */
  measure(): this {
    const { other, normal } = this, { x, slope, bend, radius, taper, flare } = first.at(this.piece, this.s);
    let across = dot3(slope, slope);
    relief.s = relief.ss = 0;
    this.piece = first.piece;
    if (other instanceof Body) {
      this.value = other.distance(x, normal) - radius;
      measured.curvature = other.curvature;
      across -= dot3(slope, other.direction) ** 2;
    } else {
      this.value = this.#project(other) - radius - second.radius + relief.value;
      const shared = dot3(slope, second.slope) - dot3(slope, normal) * dot3(second.slope, normal);
      measured.st = relief.st - measured.curvature * shared;
    }
    const rise = dot3(slope, normal);
    measured.s = rise - taper + relief.s;
    measured.ss = measured.curvature * (across - rise * rise) + dot3(bend, normal) - flare + relief.ss;
    return this;
  }

  /**
   * Moves s to the least gap, at most `range` away. Returns whether there is one inside the fibre, at least this
   * `sharp`. If not, s stays wherever the search ended.
   */
  slide(range: number, sharp: number): boolean {
    const { from, to } = this.piece.fibre, { spacing } = this;
    let low = Math.max(from, this.s - range), high = Math.min(to, this.s + range);
    for (let k = 0, bracketed = 0; k < 40; k++) {
      this.measure();
      const convexity = this.#convexity(), slope = measured.s, { s } = this;
      const step = convexity * spacing > Math.abs(slope) ? -slope / convexity : slope > 0 ? -spacing : spacing;
      if (Math.abs(step) < 1e-11 * spacing) return this.sharpness >= sharp;
      if (slope > 0) high = s, bracketed |= 1;
      else low = s, bracketed |= 2;
      if (high - low < 1e-11 * spacing) return bracketed === 3 && this.sharpness >= sharp;
      // A flat gap has no least value worth the search.
      if (Math.abs(slope) * spacing < this.sag && this.sharpness < sharp / 2) return false;
      const next = s + step;
      this.s = next > low && next < high ? next : bracketed === 3 ? (low + high) / 2 : next <= low ? low : high;
    }
    return false;
  }

  /** Follows the fibres to where they now are. A place that can no longer slide is fixed. */
  track(): this {
    if (!this.slides) return this.measure();
    const { s, t, piece: { fibre } } = this;
    if (this.slide(Infinity, 0.5)) return this;
    this.slides = false;
    if (this.s !== fibre.from && this.s !== fibre.to || this.sharpness < 4) this.s = s, this.t = t;
    return this.measure();
  }

  #relieve(other: Piece): void {
    const depth = depthIn(this.zones, this.s, this.t), band = (this.piece.thickness + other.thickness) / 2;
    relief.value = depth * depth / band, relief.ss = depth > 0 ? 2 / band : 0;
    relief.s = relief.ss * depth * inward.s, relief.t = relief.ss * depth * inward.t;
    relief.st = relief.ss * inward.s * inward.t;
  }

  #convexity(): number {
    return this.other instanceof Body || this.atEnd ? measured.ss : measured.ss - measured.st ** 2 / measured.tt;
  }

  /** Finds t, and returns the distance between the two lines. */
  #project(near: Piece): number {
    const { normal } = this, { from, to } = near.fibre;
    for (let k = 0;; k++) {
      const { x, slope, bend, piece } = second.at(near, this.t);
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
        measured.curvature = 1 / apart;
        measured.tt = Math.max((speed - rise * rise) / apart + turning, 0.05 * speed / apart);
        return apart;
      }
      this.t = next;
    }
  }
}
