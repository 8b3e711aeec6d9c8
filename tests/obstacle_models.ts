/** Meshes, and the parts that the tests of obstacles and the benchmark share. */
import { createBeam, curve, net, prony, section } from "../mod.ts";

const { PI, cos, sin } = Math;

export const elastic = (longTerm = 1000, more = {}) => prony({ longTerm, terms: [], poisson: 0.3, ...more });

/** The triangles of a tube whose point at the shares u along it and v round it is given, with caps or without. */
export function tubeTriangles(rings, sides, at, capped = true) {
  const triangles = [], point = (i, j) => at(i / rings, j % sides / sides);
  for (let j = 0; j < sides; j++) {
    for (let i = 0; i < rings; i++) {
      triangles.push([point(i, j), point(i, j + 1), point(i + 1, j + 1)], [
        point(i, j),
        point(i + 1, j + 1),
        point(i + 1, j),
      ]);
    }
    if (capped && j > 0 && j < sides - 1) {
      triangles.push([point(0, 0), point(0, j + 1), point(0, j)], [
        point(rings, 0),
        point(rings, j),
        point(rings, j + 1),
      ]);
    }
  }
  return triangles;
}

export const cylinderTriangles = (radius, [from, to], sides, rings = 1, capped = true) =>
  tubeTriangles(
    rings,
    sides,
    (u, v) => [radius * cos(2 * PI * v + 0.1), radius * sin(2 * PI * v + 0.1), from + u * (to - from)],
    capped,
  );

export function binaryStl(triangles) {
  const bytes = new Uint8Array(84 + 50 * triangles.length), view = new DataView(bytes.buffer);
  view.setUint32(80, triangles.length, true);
  triangles.forEach((own, i) => own.flat().forEach((x, k) => view.setFloat32(96 + 50 * i + 4 * k, x, true)));
  return bytes;
}

export const textStl = (triangles) =>
  [
    "solid part",
    ...triangles.flatMap((own) => [
      "facet normal 0 0 0",
      "outer loop",
      ...own.map((p) => `vertex ${p.join(" ")}`),
      "endloop",
      "endfacet",
    ]),
    "endsolid part",
  ].join("\n");

/** A prism along x2 over a polygon in x1 and x3, as OBJ. */
export function prismObj(polygon, [from, to]) {
  const n = polygon.length, all = polygon.map((_, i) => i + 1);
  return [
    ...[from, to].flatMap((y) => polygon.map(([x, z]) => `v ${x} ${y} ${z}`)),
    `f ${all.join(" ")}`,
    `f ${all.map((i) => i + n).reverse().join(" ")}`,
    ...all.map((i) => `f ${i} ${i + n} ${i % n + 1 + n} ${i % n + 1}`),
  ].join("\n");
}

export const wavyRing = (material = elastic(), shape = section.circle({ radius: 0.1 })) =>
  net.ringStent({ radius: 4, crowns: 4, ringLength: 4, section: shape, material });

export const rod = (from, to, radius, material = elastic()) =>
  createBeam({ axis: curve.line(from, to), section: section.circle({ radius }), material });

/** A circle about x3. */
export const hoop = (radius, height, wire, material) =>
  createBeam({
    axis: curve.arc({ center: [0, 0, height], start: [radius, 0, height], angle: 2 * PI, normal: [0, 0, 1] }),
    section: section.circle({ radius: wire }),
    material,
  });
