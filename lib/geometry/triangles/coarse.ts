/** A mesh with few enough triangles to be drawn. */
import { add, scale, type Vec3 } from "../../math/vector.ts";
import { areaOf, pointAt, type Triangles } from "./mesh.ts";

/** These triangles of a mesh or, if there are over `most`, what is left when the vertices in each cell of a grid become one. */
export function coarsened(mesh: Triangles, triangles: number[], most: number): { vertices: Vec3[]; faces: number[][] } {
  const area = triangles.reduce((sum, triangle) => sum + Math.hypot(...areaOf(mesh, triangle)) / 2, 0);
  const cell = Math.sqrt(2.5 * area / most),
    clusters = new Map<string | number, { index: number; sum: Vec3; count: number }>();
  const faces = new Map<string, number[]>();
  for (const triangle of triangles) {
    const face = [0, 1, 2].map((k) => {
      const point = pointAt(mesh, 3 * triangle + k);
      const key = triangles.length > most
        ? point.map((x) => Math.round(x / cell)).join()
        : mesh.corners[3 * triangle + k];
      const own = clusters.get(key) ?? clusters.set(key, { index: clusters.size, sum: [0, 0, 0], count: 0 }).get(key)!;
      own.sum = add(own.sum, point), own.count++;
      return own.index;
    });
    if (new Set(face).size === 3) faces.set(face.toSorted((a, b) => a - b).join(), face);
  }
  return {
    vertices: [...clusters.values()].map(({ sum, count }) => scale(sum, 1 / count)),
    faces: [...faces.values()],
  };
}
