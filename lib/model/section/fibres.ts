/**
 * A section as fibres. In a rectangle they lie on a Fibonacci lattice that is mirrored into all four quadrants, so no two of a
 * quadrant have the same height or the same width. Bending about an axis then meets as many levels as a grid would with the
 * square of their number. They are stretched a little, so that they have the exact constants. A circle has rings.
 */
import { gaussRule } from "../../math/gauss.ts";
import { extentOfPlain } from "./curved.ts";
import type { Section } from "./section.ts";

/** Columns of a table of fibres: the place, the area, the shear strain of a unit twist, and the layer. */
export const FIBRE = { z: 0, y: 1, area: 2, lever: 3, layer: 4, size: 5 } as const;

export interface FibreLayout {
  /** The fibres that carry load come first. The rest have no area, and tell what the surface does. */
  table: Float64Array;
  carrying: number;
  round: boolean;
  /** Half the extent along directors 2 and 3, and the largest lever. */
  y: number;
  z: number;
  lever: number;
}

/** What the sections of one beam share, so that their fibres correspond: about how many a quadrant has, and a tube's bore over its radius. */
export interface Pattern {
  count: number;
  hollow: number;
}

export function patternOf(section: Section, count: number): Pattern {
  const { y, bore } = extentOfPlain(section);
  return { count, hollow: bore / y };
}

type Fibre = [z: number, y: number, area: number, lever: number, layer: number];

/** The lattice of the first Fibonacci number from `least` on, in the unit square. */
function lattice(least: number): [number, number][] {
  let [step, count] = [1, 2];
  while (count < least) [step, count] = [count, step + count];
  return Array.from({ length: count }, (_, i) => [(i + 0.5) / count, (i * step % count + 0.5) / count]);
}

/** Saint-Venant's shear strain for a unit twist, at (y, z) in a rectangle of these half sizes. */
function leverInRectangle(y: number, z: number, halfY: number, halfZ: number): number {
  if (halfZ > halfY) return leverInRectangle(z, y, halfZ, halfY);
  let along = 2 * z, across = 0;
  for (let k = 1; k < 60; k += 2) {
    const wave = k * Math.PI / (2 * halfZ), [near, far] = [y, -y].map((own) => Math.exp(wave * (own - halfY)));
    const size = (k % 4 === 1 ? 16 : -16) * halfZ / (k * Math.PI) ** 2 / (1 + Math.exp(-2 * wave * halfY));
    along -= size * (near + far) * Math.sin(wave * z), across += size * (near - far) * Math.cos(wave * z);
  }
  return Math.hypot(along, across);
}

/** The same at (y, z) in any section that has an outline. Layers count as the rectangle about them. */
export function leverAt(section: Section, y: number, z: number): number {
  const { round, y: wide, z: high } = extentOfPlain(section), { layers } = section;
  if (round) return Math.hypot(y, z);
  if (!layers) return leverInRectangle(y, z, wide, high);
  return leverInRectangle(
    y,
    z,
    Math.max(...layers.map(({ width }) => width)) / 2,
    layers.reduce((sum, own) => sum + own.thickness, 0) / 2,
  );
}

const mirrored = (quadrant: number[][]) => quadrant.flatMap(([y, z]) => [[y, z], [-y, z], [y, -z], [-y, -z]]);

/** The points, stretched so that their mean squares along y and z are these. */
function stretched(points: number[][], squares: number[]): number[][] {
  const factors = squares.map((square, k) =>
    Math.sqrt(square * points.length / points.reduce((sum, own) => sum + own[k] ** 2, 0))
  );
  return points.map(([y, z]) => [y * factors[0], z * factors[1]]);
}

/** Rings at Gauss's radii, with about `count` fibres in a quadrant. Every other one has fibres on the axes, so that their errors cancel. */
function rings(outer: number, bore: number, { count, hollow }: Pattern): Fibre[] {
  const rule = gaussRule(Math.round(1 + 1.15 * Math.sqrt(count) * (1 - hollow)) + +(hollow > 0)).reverse();
  const radii = rule.map(([x]) => (outer + bore + x * (outer - bore)) / 2),
    shares = rule.map(([x, weight]) => Math.sqrt(weight) * (1 + hollow + x * (1 - hollow)));
  const total = shares.reduce((a, b) => a + b);
  return radii.flatMap((radius, k) => {
    const around = 4 * Math.max(2, Math.round(count * shares[k] / total)),
      area = Math.PI * radius * rule[k][1] * (outer - bore) / around;
    return Array.from({ length: around }, (_, j): Fibre => {
      const angle = Math.PI * (2 * j + (k + 1) % 2) / around;
      return [radius * Math.sin(angle), radius * Math.cos(angle), area, radius, 0];
    });
  });
}

/** A circle has this many times the fibres, since they are not lined up with any axis. */
const ROUND = 1.5;

const AROUND_A_SQUARE = [[1, 1], [-1, 1], [1, -1], [-1, -1], [1, 0], [-1, 0], [0, 1], [0, -1]];

const known = new WeakMap<Section, Map<string, FibreLayout>>();

/** The fibres of a section. A layer that never `yields` needs few. */
export function fibreLayoutOf(section: Section, pattern: Pattern, yields: readonly boolean[]): FibreLayout {
  const layouts = known.get(section) ?? known.set(section, new Map()).get(section)!,
    key = `${pattern.count} ${pattern.hollow} ${yields}`;
  return layouts.get(key) ?? layouts.set(key, layOut(section, pattern, yields)).get(key)!;
}

function layOut(section: Section, { count, hollow }: Pattern, yields: readonly boolean[]): FibreLayout {
  const { round, y: outer, z: high, bore } = extentOfPlain(section), inner: Fibre[] = [], surface: Fibre[] = [];
  const layers = section.layers ?? [{ width: 2 * outer, thickness: 2 * high, offset: 0 }];
  const y = Math.max(...layers.map(({ width }) => width)) / 2,
    z = layers.reduce((sum, own) => sum + own.thickness, 0) / 2;
  if (round) {
    inner.push(...rings(y, bore, { count: ROUND * count, hollow }));
    for (let k = 0; k < 24; k++) {
      surface.push([y * Math.sin(k * Math.PI / 12), y * Math.cos(k * Math.PI / 12), 0, y, 0]);
    }
  } else {
    layers.forEach(({ width, thickness, offset }, layer) => {
      const points = stretched(mirrored(lattice(yields[layer] || !section.layers ? count : 5)), [1 / 3, 1 / 3]);
      const fibre = ([u, v]: number[], area: number): Fibre => {
        const [py, pz] = [u * width / 2, offset + v * thickness / 2];
        return [pz, py, area, Math.abs(py) === y && Math.abs(pz) === z ? 0 : leverInRectangle(py, pz, y, z), layer];
      };
      inner.push(...points.map((point) => fibre(point, width * thickness / points.length)));
      surface.push(...AROUND_A_SQUARE.map((point) => fibre(point, 0)));
    });
    const factor = Math.sqrt(section.torsion / inner.reduce((sum, [, , area, lever]) => sum + area * lever ** 2, 0));
    for (const fibre of inner) fibre[FIBRE.lever] *= factor;
  }
  const all = [...inner, ...surface], lever = Math.max(...all.map((fibre) => fibre[FIBRE.lever]));
  return { table: Float64Array.from(all.flat()), carrying: inner.length, round, y, z, lever };
}
