/** Obstacles as surfaces to draw, cut to the region of the beams. */
import { add, addScaled, cross, distance, dot, norm, scale, subtract, unit, type Vec3 } from "../../math/vector.ts";
import { type Obstacle, pivotOf } from "../../model/obstacles/obstacle.ts";
import type { Body, Region } from "../../model/response/depicted.ts";
import { Axis } from "../../geometry/shapes/axis.ts";
import type { Radii } from "../../geometry/shapes/radii.ts";
import { coarsened } from "../../geometry/triangles/coarse.ts";
import { pointAt, type Triangles } from "../../geometry/triangles/mesh.ts";
import { exp, turn } from "../../math/rotation.ts";
import type { Vector3 } from "../../math/vector3.ts";

/** The sides of a whole circle. */
const SIDES = 48;

/** Two unit vectors across a direction. They are global axes if it is one. */
function across(direction: Vec3): [Vec3, Vec3] {
  const sizes = direction.map(Math.abs), least = sizes.findIndex((size) => size <= Math.min(...sizes) + 1e-9);
  const second = unit(cross(direction, [0, 0, 0].with(least, 1)));
  return [cross(second, direction), second];
}

/** A surface of quadrilaterals. One that is `closed` joins its last column to its first. */
function sheet(rows: number, columns: number, closed: boolean, at: (u: number, v: number) => Vec3) {
  const width = closed ? columns : columns + 1, vertices: Vec3[] = [], faces: number[][] = [];
  for (let i = 0; i <= rows; i++) {
    for (let j = 0; j < width; j++) {
      const next = (j + 1) % width;
      vertices.push(at(i / rows, j / columns));
      if (i < rows && j < columns) {
        faces.push([width * i + j, width * i + next, width * (i + 1) + next, width * (i + 1) + j]);
      }
    }
  }
  return { vertices, faces };
}

/** A mesh is drawn with at most about so many triangles, and a tube with a ring wherever it has turned by this angle. */
const MOST_TRIANGLES = 3000, RING_TURN = 0.04;

/** Of a tube or a mesh, only what lies within so many times the beams' reach from their middle is drawn. */
const SHOWN = 3;

type Drawn = Omit<Body, "name">;

/** The surface of an obstacle that has moved so, and has these radii. */
export function surfaceOf(
  obstacle: Obstacle,
  { displacement, rotation }: Record<"displacement" | "rotation", Vec3>,
  radii: Radii,
  region: Region,
): Drawn {
  const { point, direction, axis, surface } = obstacle, pivot = pivotOf(obstacle), q = exp(rotation);
  const moved = (x: Vec3) => add(add(pivot, displacement), turn(q, subtract(x, pivot)));
  if (!axis && !surface) {
    return endless({ ...obstacle, direction: direction && turn(q, direction) }, moved(point), radii.uniform, region);
  }
  const middle = scale(add(region.low, region.high), 1 / 2), reach = SHOWN * distance(region.low, middle);
  const away = (x: Vec3) => distance(moved(x), middle) / reach;
  const { vertices, faces } = axis
    ? tube(obstacle, radii, (x, radius) => away(x) - radius / reach < 1)
    : mesh(surface!, away);
  return { vertices: vertices.map(moved), faces };
}

function mesh(surface: Triangles, away: (x: Vec3) => number): Drawn {
  const all = [...new Array(surface.corners.length / 3).keys()];
  const near = all.filter((triangle) => [0, 1, 2].some((k) => away(pointAt(surface, 3 * triangle + k)) < 1));
  // A few large triangles may have all their corners far away.
  return coarsened(surface, near.length > MOST_TRIANGLES / 10 ? near : all, MOST_TRIANGLES);
}

function tube({ axis: curve, side }: Obstacle, radii: Radii, shown: (x: Vec3, radius: number) => boolean): Drawn {
  const axis = Axis.of(curve!.path),
    samples = Math.max(200, axis.knots.length),
    plain = ({ x, y, z }: Vector3): Vec3 => [x, y, z];
  const all = Array.from({ length: samples + 1 }, (_, i) => {
    const s = axis.length * i / samples, { point, tangent } = axis.at(s), { value: radius, slope } = radii.at(s);
    return { point: plain(point), tangent: plain(tangent), radius, slope: Math.atan(slope), first: [0, 0, 0] as Vec3 };
  });
  all.reduce(
    (last, ring) => ring.first = unit(addScaled(last, ring.tangent, -dot(last, ring.tangent))),
    across(all[0].tangent)[0],
  );
  const visible = all.map(({ point, radius }) => shown(point, radius)),
    [from, to] = [visible.indexOf(true), visible.lastIndexOf(true)];
  if (to <= from) return { vertices: [], faces: [] };
  const rings = [all[from]];
  all.slice(from + 1, to + 1).forEach((ring, i, { length }) => {
    const last = rings.at(-1)!;
    if (i === length - 1 || distance(ring.tangent, last.tangent) + 2 * Math.abs(ring.slope - last.slope) > RING_TURN) {
      rings.push(ring);
    }
  });
  const { vertices, faces } = sheet(rings.length - 1, SIDES, true, (u, v) => {
    const { point, tangent, first, radius } = rings[Math.round(u * (rings.length - 1))], angle = 2 * Math.PI * v;
    return addScaled(
      addScaled(point, first, radius * Math.cos(angle)),
      cross(tangent, first),
      radius * Math.sin(angle),
    );
  });
  const rim = [...new Array(SIDES).keys()], solid = side === "outside" && !axis.closed;
  if (solid && from === 0) faces.push(rim.toReversed());
  if (solid && to === samples) faces.push(rim.map((j) => vertices.length - SIDES + j));
  return { vertices, faces };
}

/** A plane, a cylinder or a sphere whose point is at `centre`. */
function endless({ kind, direction }: Obstacle, centre: Vec3, radius: number, { low, high }: Region): Drawn {
  const half = scale(subtract(high, low), 0.5), toBeams = subtract(add(low, half), centre), reach = norm(half);
  /** Along a direction, from the centre, the place at a share of the beams' extent and a margin. */
  const spanning = (axis: Vec3, share: number) =>
    dot(toBeams, axis) + (2 * share - 1) * (dot(half, axis.map(Math.abs)) + 0.15 * reach);
  // Of a surface far larger than the beams, only the part beside them.
  const opening = radius > 3 * reach ? 1.3 * reach / radius : Math.PI, whole = opening === Math.PI;
  if (kind === "plane") {
    const [a, b] = across(direction!);
    return sheet(1, 1, false, (u, v) => addScaled(addScaled(centre, a, spanning(a, v)), b, spanning(b, u)));
  }
  if (kind === "cylinder") {
    const aside = addScaled(toBeams, direction!, -dot(toBeams, direction!));
    const a = whole || norm(aside) === 0 ? across(direction!)[0] : unit(aside), b = cross(direction!, a);
    return sheet(1, whole ? SIDES : SIDES / 4, whole, (u, v) => {
      const angle = (2 * v - 1) * opening, onAxis = addScaled(centre, direction!, spanning(direction!, u));
      return addScaled(addScaled(onAxis, a, radius * Math.cos(angle)), b, radius * Math.sin(angle));
    });
  }
  const pole: Vec3 = whole || norm(toBeams) === 0 ? [0, 0, 1] : unit(toBeams), [a, b] = across(pole);
  const { vertices, faces } = sheet(whole ? SIDES / 2 : SIDES / 8, SIDES, true, (u, v) => {
    const [polar, angle] = [opening * u, -2 * Math.PI * v], ring = radius * Math.sin(polar);
    const onAxis = addScaled(centre, pole, radius * Math.cos(polar));
    return addScaled(addScaled(onAxis, a, ring * Math.cos(angle)), b, ring * Math.sin(angle));
  });
  // The vertices at a pole are one.
  const last = vertices.length - SIDES, merged = (i: number) => i < SIDES ? 0 : whole && i >= last ? last : i;
  return { vertices, faces: faces.map((face) => [...new Set(face.map(merged))]) };
}
