/**
 * A surface of revolution about a curved axis, S(s, θ) = c(s) + ρ(s) e(θ), with ends. A mandrel is solid, with flat ends. A
 * sheath is a wall about its bore, twice as thick as its `lip`. The edges of both are rounded by that.
 */
import { dot3, norm3, Vector3 } from "../../math/vector3.ts";
import type { Axis } from "./axis.ts";
import type { Radii } from "./radii.ts";
import { anyAcross, type Nearest, type Search, type Shape } from "./shape.ts";

/** Newton's method for s takes three iterations near the surface. Only far from a wavy one does it need these. */
const MOST_ITERATIONS = 30;

/** Near a centre of curvature, all places are about as near. Newton's method takes it to be at least this share away. */
const FOCUS = 0.1;

const [radial, hoop, meridian] = Vector3.several(3);

export class Tube implements Shape {
  readonly #axis: Axis;
  readonly #radii: Radii;
  readonly #side: number;
  readonly #lip: number;

  // Of the last point: its way from c(s) along the tangent and along e, and its height over the surface, away from the axis.
  #s = 0.5;
  #along = 0.5;
  #away = 0.5;
  #height = 0.5;
  /** The part of S,s along the tangent, the length of S,s, and the curvature of the meridian. */
  #stretch = 0.5;
  #speed = 0.5;
  #bend = 0.5;
  /** On a lip, the distance from the middle of that. It is infinite on a flat end, and 0 elsewhere. */
  #rim = 0.5;

  /** `side` is 1 for a mandrel, and −1 for a sheath. */
  constructor(axis: Axis, radii: Radii, side: number, lip: number) {
    [this.#axis, this.#radii, this.#side, this.#lip] = [axis, radii, side, Math.min(lip, axis.length / 4)];
  }

  measure(x: Vector3, out: Nearest, { t }: Search): void {
    const { closed, length, tangent } = this.#axis, lip = this.#lip, solid = this.#side > 0;
    let end = this.#project(x, t < 0 ? this.#axis.nearest(x) : t);
    if (solid && !closed && end === 0 && -this.#height > Math.min(this.#s, length - this.#s)) {
      end = this.#s < length / 2 ? -1 : 1;
      this.#step(x, end < 0 ? lip : length - lip);
    }
    const { value: radius, slope } = this.#radii, [across, back] = [this.#stretch / this.#speed, slope / this.#speed];
    out.place = this.#s, out.depth = solid ? radius : lip, out.swell.copy(radial);
    this.#rim = 0;
    if (end === 0) {
      const behind = !solid && this.#height > lip, sign = solid || behind ? 1 : -1;
      out.distance = sign * this.#height - (behind ? 2 * lip : 0), out.zone = behind ? -1 : 1;
      out.normal.copy(radial).scale(sign * across).addScaled(tangent, -sign * back);
      return;
    }
    const rounding = Math.min(lip, radius / 2), inward = this.#side * rounding;
    const along = this.#along - inward * back, away = this.#away - radius + inward * across;
    out.zone = 0;
    if (solid && away < 0) {
      this.#rim = Infinity;
      out.distance = end * along - rounding, out.normal.copy(tangent).scale(end);
      return;
    }
    const rim = this.#rim = Math.sqrt(along * along + away * away) || 1e-30 * lip;
    out.distance = rim - rounding, out.normal.copy(radial).scale(away / rim).addScaled(tangent, along / rim);
  }

  curve(out: Nearest): void {
    const { tangent, curvature } = this.#axis, { value: radius, slope } = this.#radii;
    hoop.zero().addCross(tangent, radial);
    meridian.zero().addCross(out.normal, hoop);
    out.tilt.zero(), out.rocking = 0;
    if (this.#rim === Infinity) return void (out.turns = 0);
    if (this.#rim > 0) return out.bend(meridian, hoop, 1 / this.#rim, 0, dot3(out.normal, radial) / this.#away);
    // The surface's own curvatures W become W (I + height W)⁻¹ on the one that is parallel to it.
    const sign = Math.sign(dot3(out.normal, radial)), height = this.#height, speed = this.#speed;
    const along = this.#bend, around = this.#stretch / (speed * radius);
    const twist = -sign * slope * dot3(curvature, hoop) / speed ** 2, product = along * around - twist * twist;
    const lengthwise = Math.max(FOCUS, 1 + height * along);
    const per = sign / (lengthwise * (1 + height * around) - (height * twist) ** 2 || 1e-30);
    out.bend(meridian, hoop, per * (along + height * product), per * twist, per * (around + height * product));
    const tilting = this.#stretch / speed ** 2;
    out.tilt.copy(meridian).scale(-tilting / lengthwise);
    out.rocking = -sign * height * tilting * tilting / lengthwise;
  }

  bulges(range: number, breadth: number, sag: number): boolean {
    const { closed, length, curvature } = this.#axis, s = this.#s, radii = this.#radii, reach = range + this.#lip;
    if (this.#side > 0 || this.#height > this.#lip || (!closed && (s < reach || s > length - reach))) return true;
    const inward = Math.max(...[-range, 0, range].map((by) => radii.at(Math.max(0, Math.min(length, s + by))).bend));
    return (inward + norm3(curvature) / this.#stretch) * breadth ** 2 / 8 > sag;
  }

  /** Finds the s of the nearest point. Returns −1 or 1 if that is held at the first or the last lip, and else 0. */
  #project(x: Vector3, s: number): number {
    const { closed, length } = this.#axis, first = this.#lip, last = length - first;
    const within = (s: number) => closed ? s - length * Math.floor(s / length) : Math.max(first, Math.min(last, s));
    for (let count = 0, longest = Infinity, before = 0;; count++) {
      const step = this.#step(x, s = within(s));
      if (!closed && s === (step < 0 ? first : last)) return step < 0 ? -1 : 1;
      if (Math.abs(step) < 1e-12 * length || count === MOST_ITERATIONS) return 0;
      if (step * before < 0) longest = Math.abs(before) / 2;
      s += before = Math.sign(step) * Math.min(Math.abs(step), longest, Math.abs(this.#along) + this.#radii.value);
    }
  }

  /** Measures x against the ring at s. Returns Newton's step toward (x − S) · S,s = 0. */
  #step(x: Vector3, s: number): number {
    const { point, tangent, curvature, change } = this.#axis.at(s), { value: radius, slope, bend } = this.#radii.at(s);
    const along = dot3(radial.copy(x).subtract(point), tangent), away = norm3(radial.addScaled(tangent, -along));
    if (away > 1e-13 * radius) radial.scale(1 / away);
    else anyAcross(radial, tangent);
    const toward = dot3(curvature, radial), stretch = Math.max(1e-3, 1 - radius * toward);
    const speed = Math.sqrt(stretch * stretch + slope * slope), over = away - radius;
    const leaning = slope * (2 * slope * toward + radius * dot3(change, radial));
    this.#s = s, this.#along = along, this.#away = Math.max(away, 1e-13 * radius);
    this.#stretch = stretch, this.#speed = speed;
    this.#height = (over * stretch - along * slope) / speed;
    this.#bend = -(stretch * (stretch * toward + bend) + leaning) / (speed * speed * speed);
    return (along * stretch + over * slope) / (speed * speed * Math.max(FOCUS, 1 + this.#height * this.#bend));
  }
}
