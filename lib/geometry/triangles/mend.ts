/** Makes the triangles of a file the surface of a solid: joined, turned outward, and with its small holes filled. */
import { brief } from "../../math/check.ts";
import { components } from "../../math/union-find.ts";
import {
  add,
  addScaled,
  cross,
  distance,
  dot,
  norm,
  scale,
  subtract,
  unit,
  type Vec3,
  vectorAt,
} from "../../math/vector.ts";
import { PointIndex } from "../nearby.ts";
import { areaOf, FREE, next, pointAt, previous, SHARED, sizeOf, triangleOf, type Triangles, twinsOf } from "./mesh.ts";

/** Vertices of free sides are joined within this share of the size: a few units of single precision. */
const WELD = 2e-6;

/** A hole is damage, and no opening, if it is smaller than so many of the triangles beside it, and than this share of the area. */
const FEW_TRIANGLES = 12, SMALL = 0.01;

/** The rim of a hole may leave its plane by this share of its radius. */
const RAGGED = 0.3;

/** A triangle has no area if its height is below this share of its longest side. */
const FLAT = 1e-7;

/** A surface encloses nothing if its volume over its area is below this share of its size. */
const EMPTY = 1e-6;

const REPAIR = "Repair the mesh, or export the part again as one closed solid";

const at = (point: Vec3) => `[${point.map((x) => brief(x, 4)).join(", ")}]`;

export interface Mended {
  mesh: Triangles;
  /** The holes that were filled. */
  filled: number;
  /** The centroid of what it encloses. */
  centre: Vec3;
}

/** With `open`, large holes stay, as the ends of a vessel. Errors start with `what`. */
export function mended(what: string, given: Triangles, open: boolean): Mended {
  const size = sizeOf(given.vertices),
    mesh = welded(given, size),
    twins = twinsOf(mesh),
    shared = twins.indexOf(SHARED);
  if (mesh.corners.length === 0) throw new RangeError(`${what} has no triangle with an area. ${REPAIR}`);
  if (shared >= 0) {
    throw new RangeError(
      `${what} has more than two triangles at the edge from ${at(pointAt(mesh, shared))}, so its inside is not ` +
        `defined. ${REPAIR}`,
    );
  }
  const shells = wound(what, mesh, twins), holes = holesOf(what, mesh);
  const fans = holes.map((hole, k) => fanOf(mesh, hole, mesh.vertices.length / 3 + k));
  const vertices = new Float64Array(mesh.vertices.length + 3 * holes.length);
  vertices.set(mesh.vertices), vertices.set(holes.flatMap(({ centre }) => centre), mesh.vertices.length);
  const closed = { vertices, corners: new Int32Array(mesh.corners.length + fans.flat().length) };
  closed.corners.set(mesh.corners), closed.corners.set(fans.flat(), mesh.corners.length);
  const ofFans = <T>(of: (hole: Hole) => T) =>
    holes.flatMap((hole, k) => new Array<T>(fans[k].length / 3).fill(of(hole)));
  const centre = turnOutward(what, closed, [...shells, ...ofFans(({ sides }) => shells[triangleOf(sides[0])])], size);
  const fills = (hole: Hole) => hole.small || !open, dropped = ofFans((hole) => !fills(hole));
  const awkward = holes.find((hole) => fills(hole) && !hole.starlike);
  if (awkward) throw holeError(what, awkward);
  const corners = closed.corners.filter((_, corner) => !dropped[triangleOf(corner) - shells.length]);
  return { mesh: withoutSlivers({ vertices, corners }), filled: holes.filter(fills).length, centre };
}

/** Joins equal vertices, and then those of free sides that only round-off keeps apart. Drops what is given twice. */
function welded({ vertices, corners }: Triangles, size: number): Triangles {
  const numbers = new Map<string, number>(), points: number[] = [];
  const renumbered = Int32Array.from({ length: vertices.length / 3 }, (_, i) => {
    const point = vectorAt(vertices, 3 * i), key = point.join();
    return numbers.get(key) ?? (numbers.set(key, numbers.size), points.push(...point) / 3 - 1);
  });
  const mesh = { vertices: Float64Array.from(points), corners: distinct(corners.map((vertex) => renumbered[vertex])) };
  const twins = twinsOf(mesh), loose = [...new Set(mesh.corners.filter((_, side) => twins[side] === FREE))];
  const places = loose.map((vertex) => vectorAt(points, 3 * vertex)), index = new PointIndex(places);
  const joined = new Map<number, number>();
  places.forEach((place, i) => {
    for (const j of joined.has(loose[i]) ? [] : index.within(place, WELD * size)) {
      if (!joined.has(loose[j])) joined.set(loose[j], loose[i]);
    }
  });
  return loose.length === 0 ? mesh : { ...mesh, corners: distinct(mesh.corners.map((own) => joined.get(own) ?? own)) };
}

function distinct(corners: Int32Array): Int32Array {
  const seen = new Set<string>(), kept: number[] = [];
  for (let first = 0; first < corners.length; first += 3) {
    const [a, b, c] = vectorAt(corners, first), key = [a, b, c].sort((i, j) => i - j).join();
    if (a !== b && b !== c && c !== a && !seen.has(key)) seen.add(key), kept.push(a, b, c);
  }
  return Int32Array.from(kept);
}

function reverse(corners: Int32Array, triangle: number): void {
  corners.subarray(3 * triangle + 1, 3 * triangle + 3).reverse();
}

/** Winds all neighbours the same way. Returns the number of each triangle's shell. */
function wound(what: string, mesh: Triangles, twins: Int32Array): number[] {
  const { corners } = mesh, count = corners.length / 3, joined: [number, number][] = [];
  // Each triangle stands here twice: as it is, and reversed.
  twins.forEach((twin, side) => {
    if (twin < side) return;
    const a = triangleOf(side), b = triangleOf(twin), against = +(corners[side] === corners[twin]);
    joined.push([2 * a, 2 * b + against], [2 * a + 1, 2 * b + 1 - against]);
  });
  const groups = components(2 * count, joined);
  return Array.from({ length: count }, (_, triangle) => {
    const [given, reversed] = [groups[2 * triangle], groups[2 * triangle + 1]];
    if (given === reversed) {
      throw new RangeError(
        `${what} has a mixed orientation that cannot be mended: the surface through ${
          at(pointAt(mesh, 3 * triangle))
        } ` +
          `has only one side. ${REPAIR}`,
      );
    }
    if (reversed < given) reverse(corners, triangle);
    return Math.min(given, reversed);
  });
}

interface Hole {
  sides: number[];
  centre: Vec3;
  small: boolean;
  /** Whether its whole rim can be seen from its centre. */
  starlike: boolean;
}

const holeError = (what: string, { sides, centre }: Pick<Hole, "sides" | "centre">) =>
  new RangeError(
    `${what} has a hole of ${sides.length} edges about ${at(centre)}, which is too twisted to be closed, so its ` +
      `inside is not defined. ${REPAIR}`,
  );

function holesOf(what: string, mesh: Triangles): Hole[] {
  const twins = twinsOf(mesh),
    seen = new Set<number>(),
    holes: Hole[] = [],
    areaAt = (t: number) => norm(areaOf(mesh, t));
  let whole = 0;
  for (let triangle = 0; 3 * triangle < twins.length; triangle++) whole += areaAt(triangle);
  // The next side of a rim lies round the hole from the last, which tells apart two holes that touch at a vertex.
  const starting = Map.groupBy(twins.keys().filter((side) => twins[side] === FREE), (side) => mesh.corners[side]);
  const after = (side: number) => {
    let own = next(side);
    while (twins[own] !== FREE) own = next(twins[own]);
    const all = starting.get(mesh.corners[own])!.filter((other) => !seen.has(other));
    return all.find((other) => other !== own) ?? all[0];
  };
  for (const first of [...starting.values()].flat()) {
    if (seen.has(first)) continue;
    const sides = [first];
    for (seen.add(first); mesh.corners[next(sides.at(-1)!)] !== mesh.corners[first]; seen.add(sides.at(-1)!)) {
      sides.push(after(sides.at(-1)!));
    }
    const points = sides.map((side) => pointAt(mesh, side)), centre = scale(points.reduce(add), 1 / points.length);
    const arms = points.map((point) => subtract(point, centre));
    const areas = arms.map((arm, i) => cross(arm, arms[(i + 1) % arms.length])), area = areas.reduce(add);
    const beside = sides.reduce((sum, side) => sum + areaAt(triangleOf(side)), 0) / sides.length;
    const small = areas.reduce((sum, own) =>
      sum + norm(own), 0) <= Math.max(beside, Math.min(FEW_TRIANGLES * beside, SMALL * whole));
    const radius = arms.reduce((most, arm) =>
      Math.max(most, norm(arm)), 0);
    if (!small && !arms.every((arm) => Math.abs(dot(arm, unit(area))) <= RAGGED * radius)) {
      throw holeError(what, { sides, centre });
    }
    holes.push({ sides, centre, small, starlike: small || areas.every((own) => dot(own, area) >= 0) });
  }
  return holes;
}

/** The corners of the triangles that fill a hole, about a new vertex at its `centre`. */
function fanOf({ corners }: Triangles, { sides }: Hole, centre: number): number[] {
  if (sides.length === 3) return sides.map((side) => corners[side]).reverse();
  return sides.flatMap((side) => [corners[next(side)], corners[side], centre]);
}

/** Turns each shell's normals out of the solid, which for a cavity is inward. Returns the solid's centroid. */
function turnOutward(what: string, mesh: Triangles, shellOf: number[], size: number): Vec3 {
  const origin = pointAt(mesh, 0);
  const shells = [...Map.groupBy(shellOf.keys(), (triangle) => shellOf[triangle]).values()].map((triangles) => {
    let volume = 0, area = 0, moment: Vec3 = [0, 0, 0];
    const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    for (const triangle of triangles) {
      const [a, b, c] = [0, 1, 2].map((k) => subtract(pointAt(mesh, 3 * triangle + k), origin)),
        own = dot(a, cross(b, c)) / 6;
      volume += own, area += norm(areaOf(mesh, triangle)) / 2, moment = addScaled(moment, add(add(a, b), c), own / 4);
      for (let k = 0; k < 3; k++) {
        box[k] = Math.min(box[k], a[k], b[k], c[k]), box[3 + k] = Math.max(box[3 + k], a[k], b[k], c[k]);
      }
    }
    if (Math.abs(volume) > EMPTY * size * area) return { triangles, volume, moment, box };
    throw new RangeError(
      `${what} has a sheet at ${at(pointAt(mesh, 3 * triangles[0]))} that is not closed: with its holes filled it ` +
        "encloses nothing, so it has no inside. Give it a thickness, or use obstacle.plane",
    );
  });
  let volume = 0, moment: Vec3 = [0, 0, 0];
  const signs = shells.map((own) => {
    const samples = [0, 0.3, 0.6, 0.9].map((share) =>
      pointAt(mesh, 3 * own.triangles[Math.floor(share * own.triangles.length)])
    );
    const around = shells.filter((other) =>
      other.box.every((x, k) => k < 3 ? x < own.box[k] : x > own.box[k]) &&
      samples.every((point) => encloses(mesh, other.triangles, point))
    );
    return Math.sign(own.volume) * (-1) ** around.length;
  });
  shells.forEach((own, i) => {
    volume += signs[i] * own.volume, moment = addScaled(moment, own.moment, signs[i]);
    if (signs[i] < 0) { for (const triangle of own.triangles) reverse(mesh.corners, triangle); }
  });
  return addScaled(origin, moment, 1 / volume);
}

/** By the solid angle of a closed shell, after Van Oosterom and Strackee. */
function encloses(mesh: Triangles, triangles: number[], point: Vec3): boolean {
  const angle = triangles.reduce((sum, triangle) => {
    const [a, b, c] = [0, 1, 2].map((k) => unit(subtract(pointAt(mesh, 3 * triangle + k), point)));
    return sum + 2 * Math.atan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
  }, 0);
  return Math.abs(angle) > 2 * Math.PI;
}

/** A triangle whose corners lie in a line has no normal. Its neighbour is split at the middle one instead. */
function withoutSlivers(mesh: Triangles): Triangles {
  const { corners } = mesh, lengthOf = (side: number) => distance(pointAt(mesh, side), pointAt(mesh, next(side)));
  for (let round = 0, changed = new Set([-1]); changed.size > 0 && round < 20; round++) {
    const twins = twinsOf(mesh);
    changed = new Set();
    for (let triangle = 0; 3 * triangle < corners.length; triangle++) {
      const side = [0, 1, 2].map((k) => 3 * triangle + k).reduce((a, b) => lengthOf(b) > lengthOf(a) ? b : a);
      const twin = twins[side], other = triangleOf(twin);
      if (twin < 0 || norm(areaOf(mesh, triangle)) > FLAT * lengthOf(side) ** 2) continue;
      if (changed.has(triangle) || changed.has(other)) continue;
      [corners[side], corners[twin]] = [corners[previous(twin)], corners[previous(side)]];
      changed.add(triangle).add(other);
    }
  }
  return mesh;
}
