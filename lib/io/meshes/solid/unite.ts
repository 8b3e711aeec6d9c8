/** Unites closed pieces into one surface, with the Manifold library. */
import { loadManifold } from "../../../deps.ts";
import { PointIndex } from "../../../geometry/nearby.ts";
import { components } from "../../../math/union-find.ts";
import { cross, distance, dot, norm, subtract, type Vec3, vectorAt } from "../../../math/vector.ts";
import type { Piece, Pieces } from "./members.ts";

/** A closed mesh in single precision, as printers' files have it. No two vertices are in one place. */
export interface Solid {
  vertices: Float32Array;
  triangles: Uint32Array;
  /** How many separate bodies it has. */
  bodies: number;
}

type Library = Awaited<ReturnType<typeof loadManifold>>;
type Manifold = InstanceType<Library["Manifold"]>;

function union(
  library: Library,
  { tubes, bores, solids }: Pieces,
  place: (x: number, i: number) => number,
  tolerance: number,
) {
  const { Manifold, Mesh64 } = library, made: Manifold[] = [];
  // The library's objects live outside the reach of the garbage collector.
  const kept = (manifold: Manifold) => (made.push(manifold), manifold);
  const build = (piece: Piece) =>
    Array.isArray(piece)
      ? Manifold.hull(piece.map((point) => point.map(place) as Vec3))
      : new Manifold(new Mesh64({ numProp: 3, vertProperties: piece.vertices.map(place), triVerts: piece.triangles }));
  const all = (pieces: readonly Piece[]) => kept(Manifold.union(pieces.map((piece) => kept(build(piece)))));
  try {
    const whole = kept(all(solids).add(kept(all(tubes).subtract(all(bores)))));
    return kept(whole.simplify(tolerance)).getMesh64();
  } finally {
    for (const manifold of made) manifold.delete();
  }
}

/** The volume and the area of each closed shell. A cavity's volume is negative. */
function measure(vertices: Float64Array, triangles: Uint32Array, shellOf: readonly number[]) {
  const shells: { origin: Vec3; volume: number; area: number }[] = [];
  for (let i = 0; i < triangles.length; i += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => vectorAt(vertices, 3 * triangles[i + k]));
    const shell = shells[shellOf[triangles[i]]] ??= { origin: a, volume: 0, area: 0 };
    const normal = cross(subtract(b, a), subtract(c, a));
    shell.volume += dot(subtract(a, shell.origin), normal) / 6;
    shell.area += norm(normal) / 2;
  }
  return shells;
}

/**
 * Moves vertices apart that are within `gap` of one another, as where two beams touch along an edge. STL knows a vertex
 * only by its place, and would have edges with four faces there.
 */
function separate(vertices: Float32Array, gap: number): void {
  const points = Array.from({ length: vertices.length / 3 }, (_, i) => vectorAt(vertices, 3 * i));
  const index = new PointIndex(points);
  points.forEach((point, i) => {
    const earlier = index.within(point, 16 * gap).filter((j) => j < i);
    const isCrowded = () => earlier.some((j) => distance(vectorAt(vertices, 3 * j), vectorAt(vertices, 3 * i)) < gap);
    for (let k = 0; isCrowded(); k++) vertices[3 * i + k % 3] += gap;
  });
}

function* edgesOf(triangles: Uint32Array): Generator<[number, number]> {
  for (let i = 0; i < triangles.length; i += 3) {
    yield* [[triangles[i], triangles[i + 1]], [triangles[i], triangles[i + 2]]];
  }
}

/**
 * The union of the pieces, whose `i`th coordinates are mapped by `place`. What is thinner than `tolerance` is left out:
 * the slivers that faces leave where they nearly coincide.
 */
export async function unite(
  pieces: Pieces,
  place: (x: number, i: number) => number,
  tolerance: number,
): Promise<Solid> {
  const { vertProperties, triVerts } = union(await loadManifold(), pieces, place, tolerance);
  const shellOf = components(vertProperties.length / 3, edgesOf(triVerts));
  const shells = measure(vertProperties, triVerts, shellOf);
  // Without tubes, a cavity is a pocket that beams have happened to enclose at a joint. It is filled.
  const isKept = shells.map(({ volume, area }) =>
    (pieces.bores.length > 0 ? Math.abs(volume) : volume) > tolerance * area
  );
  const kept = [...shellOf.keys()].filter((vertex) => isKept[shellOf[vertex]]),
    numbers = new Uint32Array(shellOf.length);
  const vertices = new Float32Array(3 * kept.length);
  kept.forEach((vertex, i) => {
    numbers[vertex] = i;
    vertices.set(vertProperties.subarray(3 * vertex, 3 * vertex + 3), 3 * i);
  });
  const reach = vertices.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  separate(vertices, Math.max(tolerance / 4, 2 ** -22 * reach));
  return {
    vertices,
    triangles: triVerts.filter((vertex) => isKept[shellOf[vertex]]).map((vertex) => numbers[vertex]),
    bodies: shells.filter(({ volume }, k) => isKept[k] && volume > 0).length,
  };
}
