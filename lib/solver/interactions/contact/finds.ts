/** What a search has found, without what is known already or found twice. */
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import { fit } from "./bars.ts";
import { Body } from "./body.ts";
import type { Piece } from "./fibre.ts";
import type { Gap } from "./gap.ts";
import type { Zone } from "./junctions.ts";
import { ALONG, first, second } from "./site.ts";
import { measured } from "./stationary.ts";

export type GapKind<T extends Gap> = new (...parts: ConstructorParameters<typeof Gap>) => T;

/** A gap that is deeper than this share of the way to the other side's middle belongs to its far side. */
const FAR_SIDE = 0.75;

/** Two places were apart at the start of the increment, but for this share of that way and of their motion since. */
const LEEWAY = 0.1;

/** Places on a mesh are on different faces if the cosine of their normals is below this. */
const SAME_FACE = 0.85;

/** A face of a hollow corner that a place lies behind by this share of the thickness is round the back of something. */
const BEHIND = 0.25;

const [u, v] = Vector3.several(2);

/** Whether the gap that was measured last has closed along its normal. Bars that meet side by side overlap along other axes too. */
function cameFromOutside({ normal, bare, depth }: Gap): boolean {
  const before = dot3(first.within(u, first.piece.before).subtract(second.within(v, second.piece.before)), normal);
  return Math.max(bare, before) > -LEEWAY * (depth + norm3(u.subtract(first.x).add(second.x)));
}

/** Whether two gaps are on the same line of the first fibre, and meet the same face or edge. */
function alike(a: Gap, b: Gap): boolean {
  if (a.other instanceof Body || b.other instanceof Body ? a.other !== b.other : a.other.fibre !== b.other.fibre) {
    return false;
  }
  if (a.target !== b.target || (a.crosses && a.slides !== b.slides) || a.inner !== b.inner) return false;
  const same = (p: number, q: number, free: number) => free > 0 || Math.abs(p - q) < 1 / 2;
  const own = a.inner | (a.crosses ? a.slides : 0);
  return same(a.y, b.y, own & 2) && same(a.z, b.z, own & 4) && same(a.v, b.v, a.target & 2) &&
    same(a.w, b.w, a.target & 4) &&
    (a.other instanceof Body
      ? !a.other.shape.corners || dot3(a.normal, b.normal) > SAME_FACE
      : Math.abs(a.t - b.t) < a.piece.length + a.piece.thickness);
}

export class Finds<T extends Gap> {
  /** The gaps that have been added, with those that were known. */
  count = 0;
  readonly #Kind: GapKind<T>;
  readonly #found: T[] = [];
  /** The known gaps and the sliding ones that were found, by the piece of their first place. */
  readonly #known = new Map<Piece, Gap[]>();
  readonly #fixed: T[] = [];

  constructor(Kind: GapKind<T>, known: readonly Gap[]) {
    this.#Kind = Kind;
    for (const gap of known) this.#register(gap);
  }

  /** A gap that has yet to be measured, and added. */
  make(piece: Piece, s: number, other: Piece | Body, t?: number, zones?: readonly Zone[]): T {
    return new this.#Kind(piece, s, other, t, zones);
  }

  addFixed(gap: T): void {
    this.count++;
    this.#fixed.push(gap);
  }

  /** Adds a gap that has just slid to its least value, or to its crossing. */
  addSliding(gap: T): void {
    const blunt = gap.sharpness < 8;
    this.count++;
    if (this.near(gap, 0.2, true) || this.near(gap, 1e-3, false)) return;
    // A blunt one would only take turns with the fixed places about it.
    if (blunt && gap.value > -gap.sag && this.near(gap, 1, false)) return;
    this.#found.push(gap);
    this.#register(gap);
  }

  /**
   * Whether the gap that was measured last is within `reach`. One that cannot meet its face or edge yet is watched while it is on the near
   * side, in case a move takes it there and through.
   */
  within(gap: Gap, reach: number): boolean {
    const { value, bare, depth, target, anchored, thickness } = gap;
    if (anchored && bare < -BEHIND * thickness) return false;
    return value === Infinity
      ? bare > 0 && fit.toward && Math.max(bare + fit.relief, fit.outside) <= reach
      : value <= reach && (target === 0 || (bare > -FAR_SIDE * depth && cameFromOutside(gap)));
  }

  /**
   * Looks along one line of a piece, whose gaps `at` an arc length are given: at its fixed places, and for a least value
   * between them. Where the line lies within a face, each place first slides across that. Only gaps that it `takes` count.
   */
  along(piece: Piece, at: (s: number) => T, reach: number, takes: (gap: T) => boolean = () => true): void {
    const { capped, to, pieces } = piece.fibre, isLast = piece.index === pieces.length - 1;
    for (let k = 0, fall = 0, last = 0; k < 3; k++) {
      const s = k === 2 && isLast ? to : piece.from + k * piece.length / 2, gap = at(s), { inner, spacing } = gap;
      if (!gap.slide(gap.slides = inner, 0, 1)) {
        fall = 0;
        continue;
      }
      const { bare, y, z } = gap,
        { slope } = measured,
        stands = k === 0 ? piece.index > 0 || capped[0] : k === 1 || (isLast && capped[1]);
      if (stands && this.within(gap, reach) && takes(gap)) this.addFixed(gap);
      const lowest = Math.max(last + fall * spacing, bare - slope * spacing), turns = fall < 0 && slope >= 0;
      if (turns && lowest <= reach && (slope - fall) * spacing > 4 * gap.sag) {
        const sliding = Object.assign(at(s - spacing * slope / (slope - fall)), { y, z, slides: inner | ALONG });
        if (sliding.slide(sliding.slides, spacing, 1) && this.within(sliding, reach)) this.addSliding(sliding);
      }
      fall = slope, last = bare;
    }
  }

  /** Adds a place within a face, if it slides across that to a least value. */
  across(gap: T, reach: number, takes: (gap: T) => boolean = () => true): void {
    if (gap.slide(gap.slides = gap.inner, 0, 1) && this.within(gap, reach) && takes(gap)) this.addFixed(gap);
  }

  /** All that was found. A fixed place beside a sliding one has the larger gap, and is left out. */
  finish(): T[] {
    for (const gap of this.#fixed) {
      // A wire that slides on the edge of a bar may still lie on its face.
      const beside = !gap.piece.fibre.flat && !(gap.other instanceof Body) && gap.other.fibre.flat ? 0.1 : 0.9;
      if (!this.near(gap, beside, true) && !this.near(gap, 1e-3, false)) this.#found.push(gap);
    }
    return this.#found;
  }

  /** Whether a known gap of the same kind, which `slides` along its line or is fixed on it, is within some spacings of this one. */
  near(gap: Gap, spacings: number, slides: boolean): boolean {
    const { piece, s } = gap, { pieces } = piece.fibre, range = spacings * piece.length / 2;
    for (let i = Math.max(0, piece.index - 1); i <= piece.index + 1 && i < pieces.length; i++) {
      const own = this.#known.get(pieces[i]);
      for (let k = 0; own && k < own.length; k++) {
        const other = own[k], sliding = other.crosses || (other.slides & ALONG) > 0;
        if (sliding === slides && Math.abs(other.s - s) <= range && alike(gap, other)) return true;
      }
    }
    return false;
  }

  #register(gap: Gap): void {
    const own = this.#known.get(gap.piece);
    if (own) own.push(gap);
    else this.#known.set(gap.piece, [gap]);
  }
}
