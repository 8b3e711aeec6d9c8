/** What the tests of curves, sections, nets and exports share. */
import assert from "node:assert/strict";
import { curve } from "../lib/geometry/curve.ts";
import { cross, dot, subtract, unit, type Vec3 } from "../lib/math/vector.ts";
import { prony } from "../lib/model/material/material.ts";

export const material = prony({ longTerm: 1e6, terms: [], poisson: 0.3 });

export const spivak = (s: number): Vec3 => s < 0 ? [s, 0, Math.exp(-1 / s ** 2)] : [s, Math.exp(-1 / s ** 2), 0];

/** Derivative `order` of the paper's Lissajous curve. */
export function lissajous(u: number, order = 0): Vec3 {
  const phase = order * Math.PI / 2;
  return [
    3 ** order * Math.cos(3 * u + phase),
    2 ** order * Math.sin(2 * u + phase),
    7 ** order * Math.sin(7 * u + phase),
  ];
}

/** A closed curve in space, round which a frame comes back turned. */
export const trefoil = () =>
  curve.parametric(
    (u) => [Math.sin(u) + 2 * Math.sin(2 * u), Math.cos(u) - 2 * Math.cos(2 * u), -Math.sin(3 * u)],
    [0, 2 * Math.PI],
  );

export const steps = (count: number): number[] => Array.from({ length: count + 1 }, (_, i) => i / count);

type Numbers = number | ArrayLike<number>;

/** Asserts that every component is within `tolerance`. */
export function near(actual: Numbers, expected: Numbers, tolerance: number): void {
  const [a, b] = [actual, expected].map((value) => typeof value === "number" ? [value] : Array.from(value));
  assert.ok(
    a.length === b.length && a.every((value, i) => Math.abs(value - b[i]) <= tolerance),
    `[${a}] is not within ${tolerance} of [${b}]`,
  );
}

/** The volume inside triangles, after asserting that each edge, by its coordinates, is run once in each direction. */
export function closedVolume(triangles: Vec3[][]): number {
  const edges = triangles.flatMap((corners) => corners.map((a, i) => [a.join(), corners[(i + 1) % 3].join()]));
  const directed = new Set(edges.map((edge) => edge.join(" ")));
  assert.equal(directed.size, edges.length, "an edge is run twice in one direction");
  assert.ok(edges.every(([a, b]) => a !== b && directed.has(`${b} ${a}`)), "an edge is open or of zero length");
  const origin = triangles[0][0];
  return triangles.reduce(
    (sum, [a, b, c]) => sum + dot(subtract(a, origin), cross(subtract(b, a), subtract(c, a))) / 6,
    0,
  );
}

/** The triangles of an STL file, after asserting its size and that the normals agree with the corners. */
export async function readStl(path: string): Promise<Vec3[][]> {
  const view = new DataView((await Deno.readFile(path)).buffer), count = view.getUint32(80, true);
  assert.equal(view.byteLength, 84 + 50 * count);
  return Array.from({ length: count }, (_, i) => {
    const [normal, a, b, c] = [0, 1, 2, 3].map((k) =>
      [0, 4, 8].map((at) => view.getFloat32(84 + 50 * i + 12 * k + at, true)) as Vec3
    );
    near(normal, unit(cross(subtract(b, a), subtract(c, a))), 1e-3);
    return [a, b, c];
  });
}
