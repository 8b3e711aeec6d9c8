/** The triangles of an STL or an OBJ file, as they stand there. */
import type { Triangles } from "../../geometry/triangles/mesh.ts";
import { add, cross, dot, subtract, type Vec3, vectorAt } from "../../math/vector.ts";
import { numberIn } from "./graph/graph.ts";
import { statementsOf } from "./obj.ts";

export const MAX_TRIANGLES = 1_000_000;

/** A binary STL has a header, a count, and for each triangle a normal, three vertices and two spare bytes. */
const HEADER = 84, RECORD = 50;

function checkCount(what: string, count: number): void {
  if (count <= MAX_TRIANGLES) return;
  throw new RangeError(
    `${what} has more than the limit of ${MAX_TRIANGLES} triangles. Decimate it, or cut out the part that beams touch`,
  );
}

const loose = (vertices: Float64Array): Triangles => ({
  vertices,
  corners: new Int32Array(vertices.length / 3).map((_, i) => i),
});

/** Whether bytes are a binary STL, whole or not. Its header may begin with "solid" too, but text has no zero among the next bytes. */
export function isBinaryStl(bytes: Uint8Array): boolean {
  if (bytes.length < HEADER) return false;
  const count = new DataView(bytes.buffer, bytes.byteOffset).getUint32(80, true);
  const wide = bytes.subarray(2, HEADER + RECORD).filter((byte) => byte === 0).length * 2 ===
    Math.min(bytes.length - 2, HEADER + RECORD - 2);
  return bytes.length === HEADER + RECORD * count ||
    (bytes[83] === 0 && count < 2 ** 24 && !(wide && bytes[81] === 0 && bytes[79] === 0));
}

export function fromBinaryStl(what: string, bytes: Uint8Array): Triangles {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length), count = view.getUint32(80, true);
  const held = Math.floor((bytes.length - HEADER) / RECORD);
  checkCount(what, held);
  if (held !== count) {
    throw new RangeError(
      `${what} announces ${count} triangles and holds ${held}, so it is cut off or damaged. Export it again`,
    );
  }
  const vertices = new Float64Array(9 * count).map((_, e) =>
    view.getFloat32(HEADER + RECORD * Math.floor(e / 9) + 12 + 4 * (e % 9), true)
  );
  const wrong = vertices.findIndex((x) => !Number.isFinite(x));
  if (wrong < 0) return loose(vertices);
  throw new RangeError(
    `${what}: triangle ${Math.floor(wrong / 9) + 1} has the coordinate ${vertices[wrong]}. Export it again`,
  );
}

const pointIn = (what: string, line: number, words: string[]): number[] =>
  [1, 2, 3].map((k) => numberIn(what, line, `coordinate ${k}`, words[k]));

export function fromTextStl(what: string, lines: readonly string[]): Triangles {
  const points: number[] = [];
  let open = 0, ended = false;
  lines.forEach((text, i) => {
    const words = text.trim().split(/\s+/), keyword = words[0].toLowerCase();
    const refuse = (fault: string) => {
      throw new RangeError(`${what}, line ${i + 1}: ${fault}. Export it again`);
    };
    if (keyword === "vertex") {
      points.push(...pointIn(what, i + 1, words)), open++;
      if (words.length > 4) refuse("a vertex has more than three numbers");
      checkCount(what, points.length / 9);
    } else if (keyword === "endloop" && open !== 3) refuse(`a facet has ${open} vertices, and must have three`);
    else if (keyword === "endloop") open = 0;
    else if (keyword !== "" && !/^(solid|endsolid|facet|endfacet|outer|color)$/.test(keyword)) {
      refuse(`"${keyword.slice(0, 20)}" is no word of an STL file`);
    }
    if (/solid$/.test(keyword)) ended = keyword === "endsolid";
  });
  if (open === 0 && ended) return loose(Float64Array.from(points));
  throw new RangeError(`${what} ends before its "endsolid", so it is cut off. Export it again`);
}

/** The faces of an OBJ file. Each polygon is cut into triangles. */
export function fromObj(what: string, lines: readonly string[]): Triangles {
  const points: number[] = [], faces: { line: number; vertices: number[] }[] = [];
  let count = 0;
  for (const [line, words] of statementsOf(lines)) {
    const keyword = words[0].toLowerCase();
    if (keyword === "v") points.push(...pointIn(what, line, words));
    if (keyword === "surf") {
      throw new RangeError(`${what}, line ${line} has a free-form surface. Export the part as polygons`);
    }
    if (/^[vf][,;]|^["'][vf]\b/.test(keyword)) {
      throw new RangeError(`${what}, line ${line} has commas or quotes between its words. Part them by spaces`);
    }
    if (keyword !== "f") continue;
    const indices = words.slice(1).map((word) => numberIn(what, line, "a vertex", word.split("/")[0]));
    if (indices.length < 3) {
      throw new RangeError(`${what}, line ${line}: a face has ${indices.length} vertices, and needs three`);
    }
    checkCount(what, count += indices.length - 2);
    faces.push({ line, vertices: indices.map((index) => index < 0 ? points.length / 3 + index : index - 1) });
  }
  const corners = faces.flatMap(({ line, vertices }) => {
    const wrong = vertices.find((vertex) => !Number.isInteger(vertex) || vertex < 0 || 3 * vertex >= points.length);
    if (wrong === undefined) {
      return vertices.length === 3 ? vertices : ears(vertices, (vertex) => vectorAt(points, 3 * vertex));
    }
    throw new RangeError(
      `${what}, line ${line}: a face names vertex ${wrong + 1}, and there are ${points.length / 3}. Export it again`,
    );
  });
  return { vertices: Float64Array.from(points), corners: Int32Array.from(corners) };
}

/** The corners of the triangles of a polygon, which need not be convex, by clipping its ears. */
function ears(polygon: number[], pointOf: (vertex: number) => Vec3): number[] {
  const left = [...polygon], corners: number[] = [], origin = pointOf(polygon[0]);
  const normal = polygon.map((own, i) =>
    cross(subtract(pointOf(own), origin), subtract(pointOf(polygon[(i + 1) % polygon.length]), origin))
  ).reduce(add);
  const turn = (a: number, b: number, c: number) =>
    dot(cross(subtract(pointOf(b), pointOf(a)), subtract(pointOf(c), pointOf(a))), normal);
  for (let i = 0, failed = 0; left.length > 3; i = (i + 1) % left.length) {
    const [a, b, c] = [-1, 0, 1].map((by) => left[(i + by + left.length) % left.length]);
    const within = (own: number) =>
      own !== a && own !== b && own !== c && Math.min(turn(a, b, own), turn(b, c, own), turn(c, a, own)) >= 0;
    if (failed++ < left.length && (turn(a, b, c) <= 0 || left.some(within))) continue;
    corners.push(a, b, c), left.splice(i, 1), failed = 0;
  }
  return [...corners, ...left];
}
