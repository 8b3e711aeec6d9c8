/** A strut near a joint as a straight prism, and where a line runs through it. */
import { dot, type Vec3 } from "../../math/vector.ts";
import type { Section } from "../section/section.ts";

/** A rectangle about director 3: half its width, and its lower and upper edge. */
interface Slab {
  half: number;
  low: number;
  high: number;
}

/** A section as a disc with perhaps a bore, or as slabs. `radius` is that of the circle round it in either case. */
export interface Shape {
  radius: number;
  bore: number;
  slabs?: Slab[];
  /** The squares of the radii of gyration along directors 2 and 3. */
  spreads: [number, number];
  /** Points that stand for the section: y, z and the share of the area of each. */
  fibres: Float64Array;
}

export interface Prism {
  shape: Shape;
  /** The middle of its first section. */
  origin: Vec3;
  /** The direction in which it runs, and directors 2 and 3. */
  axes: [Vec3, Vec3, Vec3];
  length: number;
}

/** The fibres of a disc, and those along each side of a rectangle. They give the volume of a lattice to about 0.3 %. */
const RINGS = 4, SPOKES = 16, ROWS = 8;

const middles = (count: number) => Array.from({ length: count }, (_, i) => (i + 0.5) / count);

function discFibres(radius: number, bore: number): number[] {
  return middles(RINGS).flatMap((share) => {
    const r = Math.sqrt(bore ** 2 + share * (radius ** 2 - bore ** 2));
    return middles(SPOKES).flatMap((turn) => [
      r * Math.cos(2 * Math.PI * turn),
      r * Math.sin(2 * Math.PI * turn),
      1 / (RINGS * SPOKES),
    ]);
  });
}

function slabFibres(slabs: Slab[]): number[] {
  const areaOf = ({ half, low, high }: Slab) => 2 * half * (high - low);
  const area = slabs.reduce((sum, slab) => sum + areaOf(slab), 0), rows = Math.ceil(ROWS / slabs.length);
  return slabs.flatMap((slab) =>
    middles(rows).flatMap((up) =>
      middles(ROWS).flatMap((across) => [
        slab.half * (2 * across - 1),
        slab.low + up * (slab.high - slab.low),
        areaOf(slab) / (area * rows * ROWS),
      ])
    )
  );
}

const shapes = new WeakMap<Section, Shape>();

/** A custom section counts as the rectangle with its radii of gyration. */
export function shapeOf(section: Section): Shape {
  if (shapes.has(section)) return shapes.get(section)!;
  const { outer, hole, round } = section.outline(1), [[y, z]] = outer, bore = hole?.[0][0] ?? 0;
  const slabs = round ? undefined : section.layers?.map(({ width, offset, thickness }) => (
    { half: width / 2, low: offset - thickness / 2, high: offset + thickness / 2 }
  )) ?? [{ half: y, low: z, high: -z }];
  const radius = Math.max(...outer.map((corner) => Math.hypot(...corner)));
  const fibres = Float64Array.from(slabs ? slabFibres(slabs) : discFibres(radius, bore)), { area, inertia } = section;
  const shape: Shape = { radius, bore, slabs, spreads: [inertia[1] / area, inertia[0] / area], fibres };
  shapes.set(section, shape);
  return shape;
}

/** Parallel lines, in the axes of a prism. Line (y, z) starts at y `axes[1]` + z `axes[2]` and runs along `axes[0]`. */
export class Sight {
  readonly shape: Shape;
  /** After a search that has found one: the stretch of the line that is inside. */
  from = 0.5;
  to = 0.5;
  readonly #length: number;
  /** For each axis of the prism: the lines' direction, the two directions across them, and the start of line (0, 0). */
  readonly #map: number[] = [];
  /** The start of the present line. */
  #x = 0.5;
  #y = 0.5;
  #z = 0.5;

  constructor({ shape, origin, axes: own, length }: Prism, axes: Prism["axes"]) {
    this.shape = shape, this.#length = length;
    for (const axis of own) {
      this.#map.push(dot(axis, axes[0]), dot(axis, axes[1]), dot(axis, axes[2]), -dot(axis, origin));
    }
  }

  aim(y: number, z: number): void {
    const map = this.#map;
    this.#x = map[1] * y + map[2] * z + map[3];
    this.#y = map[5] * y + map[6] * z + map[7];
    this.#z = map[9] * y + map[10] * z + map[11];
  }

  /** Whether the line runs through the cylinder of this radius before `limit`. */
  meetsDisc(radius: number, limit: number): boolean {
    this.from = 0, this.to = limit;
    if (!this.#clip(this.#x, this.#map[0], 0, this.#length)) return false;
    const dy = this.#map[4], dz = this.#map[8], y = this.#y, z = this.#z;
    const a = dy * dy + dz * dz, b = y * dy + z * dz, c = y * y + z * z - radius * radius;
    if (a < 1e-20) return c < 0;
    if (b * b <= a * c) return false;
    const root = Math.sqrt(b * b - a * c);
    this.from = Math.max(this.from, (-b - root) / a), this.to = Math.min(this.to, (root - b) / a);
    return this.from < this.to;
  }

  /** The same for a slab. */
  meetsSlab({ half, low, high }: Slab, limit: number): boolean {
    this.from = 0, this.to = limit;
    return this.#clip(this.#x, this.#map[0], 0, this.#length) && this.#clip(this.#y, this.#map[4], -half, half) &&
      this.#clip(this.#z, this.#map[8], low, high);
  }

  /** Keeps the stretch on which `start` + s `rate` is between two bounds. */
  #clip(start: number, rate: number, low: number, high: number): boolean {
    if (Math.abs(rate) < 1e-10) return start > low && start < high;
    const first = (low - start) / rate, second = (high - start) / rate;
    this.from = Math.max(this.from, Math.min(first, second)), this.to = Math.min(this.to, Math.max(first, second));
    return this.from < this.to;
  }
}
