/**
 * Winkler's theory of a curved bar. A fibre at (y, z) is g = 1 + z k₂ − y k₃ times as long as the axis, whose initial
 * curvature is k, so plane sections strain it by (a₁ + z a₂ − y a₃) / g. The inside of a bend then carries more.
 */
import { gaussRule } from "../../math/gauss.ts";
import { invert } from "../../math/small.ts";
import type { Section } from "./section.ts";

/** No fibre counts as shorter than this share of the axis. A sharper bend is no beam. */
const SHORTEST = 0.2;

/** Below this change of length across a section, it counts as straight. */
const STRAIGHT = 1e-6;

/** The rules across a section: one of 3 points serves up to this change of length. */
const GAUSS = gaussRule(8), FEW = gaussRule(3), GENTLE = 0.05;

/** The outline of a plain section: half its width and height, which are the radius if it is round, and a tube's bore. */
export interface Extent {
  round: boolean;
  y: number;
  z: number;
  bore: number;
}

const extents = new WeakMap<Section, Extent>();

export function extentOfPlain(section: Section): Extent {
  if (!extents.has(section)) {
    const { round, outer: [[y, z]], hole } = section.outline(1);
    extents.set(section, { round, y, z: round ? y : -z, bore: hole?.[0][0] ?? 0 });
  }
  return extents.get(section)!;
}

/** The curvature with which a section counts, or nothing if it is as good as straight. */
export function curvatureOf({ round, y, z }: Extent, k2: number, k3: number): [k2: number, k3: number] | undefined {
  const change = round ? y * Math.hypot(k2, k3) : Math.abs(z * k2) + Math.abs(y * k3);
  const share = Math.min(1, (1 - SHORTEST) / change);
  return change > STRAIGHT ? [share * k2, share * k3] : undefined;
}

/** Adds (1, z, −y) (1, z, −y)ᵀ times a weight to a 3 × 3 matrix. */
export function addMoments(out: Float64Array, y: number, z: number, weight: number): void {
  out[0] += weight, out[4] += weight * z * z, out[8] += weight * y * y;
  out[3] = out[1] += weight * z, out[6] = out[2] -= weight * y, out[7] = out[5] -= weight * y * z;
}

/**
 * The matrix that gives a from the strain and the two changes of curvature of a straight bar under the same force and
 * couples. `curved` and `straight` are the sections' moments with the weights 1 / g and 1. It destroys the first.
 */
export function toCurved(curved: Float64Array, straight: Float64Array): Float64Array {
  const out = new Float64Array(9);
  invert(out, curved);
  return out.map((value, e) => value * straight[4 * (e % 3)]);
}

/** The outer fibres of a plain section that is curved. */
export class CurvedBar {
  readonly #extent: Extent;
  readonly #k: [number, number];
  readonly #toCurved: Float64Array;
  readonly #a = new Float64Array(3);

  /** Nothing for a section that is straight or layered. */
  static of(section: Section, k2: number, k3: number): CurvedBar | undefined {
    if (section.layers || (k2 === 0 && k3 === 0)) return;
    const extent = extentOfPlain(section), k = curvatureOf(extent, k2, k3);
    return k && new CurvedBar(extent, k);
  }

  private constructor(extent: Extent, k: [number, number]) {
    const { round, y: width, z: height, bore } = this.#extent = extent, [k2, k3] = this.#k = k;
    const [curved, straight] = [new Float64Array(9), new Float64Array(9)];
    const rule = Math.hypot(width, height) * Math.hypot(k2, k3) > GENTLE ? GAUSS : FEW,
      count = (round ? 3 : 1) * rule.length;
    for (const [u, weight] of rule) {
      const radius = (width + bore + u * (width - bore)) / 2;
      for (let j = 0; j < count; j++) {
        const y = round ? radius * Math.cos(2 * Math.PI * j / count) : u * width;
        const z = round ? radius * Math.sin(2 * Math.PI * j / count) : rule[j][0] * height;
        const area = weight * (round ? radius : rule[j][1]);
        addMoments(straight, y, z, area), addMoments(curved, y, z, area / (1 + z * k2 - y * k3));
      }
    }
    this.#toCurved = toCurved(curved, straight);
  }

  /** Takes the section's strain and changes of curvature. Of those, the part `inelastic` is Winkler's own a. */
  strained(axial: number, k2: number, k3: number, inelastic: ArrayLike<number> = NONE): this {
    const t = this.#toCurved, x0 = axial - inelastic[0], x1 = k2 - inelastic[1], x2 = k3 - inelastic[2];
    for (let r = 0; r < 3; r++) this.#a[r] = t[3 * r] * x0 + t[3 * r + 1] * x1 + t[3 * r + 2] * x2 + inelastic[r];
    return this;
  }

  /** The strain of the fibre at (y, z). */
  at(y: number, z: number): number {
    const a = this.#a;
    return (a[0] + z * a[1] - y * a[2]) / (1 + z * this.#k[0] - y * this.#k[1]);
  }

  /** The largest size of any fibre's strain. */
  get peak(): number {
    const { round, y, z } = this.#extent, a = this.#a, k = this.#k;
    if (!round) {
      return Math.max(
        Math.abs(this.at(y, z)),
        Math.abs(this.at(y, -z)),
        Math.abs(this.at(-y, z)),
        Math.abs(this.at(-y, -z)),
      );
    }
    // On a circle the extremes t have r |(a₂, a₃) − t k| = |t − a₁|.
    const r2 = y * y, square = 1 - r2 * (k[0] * k[0] + k[1] * k[1]), half = a[0] - r2 * (a[1] * k[0] + a[2] * k[1]);
    return (Math.abs(half) +
      Math.sqrt(Math.max(0, half * half - square * (a[0] * a[0] - r2 * (a[1] * a[1] + a[2] * a[2]))))) / square;
  }
}

const NONE = [0, 0, 0];
