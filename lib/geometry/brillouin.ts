/** The Brillouin zone of a lattice: the wave vectors that are nearer to 0 than to any other of its reciprocal lattice. */
import { add, addScaled, cross, distance, dot, norm, scale, subtract, type Vec3 } from "../math/vector.ts";

/** Wave vectors in a row, and the places among them at which the row turns. */
export interface WavePath {
  waveVectors: Vec3[];
  corners: { index: number; label: string }[];
}

interface Stop {
  at: Vec3;
  label: string;
}

/** Lengths that differ by less than this share are equal: a lattice that is so nearly rectangular counts as that. */
const SAME = 1e-6;

/** The steps of a path for one, two and three vectors, and the least from one corner to the next. */
const STEPS = [30, 59, 59], LEAST_STEPS = 3;

const CENTRE: Stop = { at: [0, 0, 0], label: "Γ" };

/** The vectors in the span of these whose products with them are 1 for their own, and else 0. */
export function dualsOf(vectors: readonly Vec3[]): Vec3[] {
  const [a, b, c = b && cross(a, b)] = vectors, normals = b ? [cross(b, c), cross(c, a), cross(a, b)] : [a];
  return vectors.map((vector, k) => scale(normals[k], 1 / dot(normals[k], vector)));
}

/** Shorter vectors of the same lattice, by Lagrange's reduction. */
function reduced(vectors: readonly Vec3[]): Vec3[] {
  const basis = [...vectors];
  for (let changed = true; changed;) {
    changed = false;
    for (const i of basis.keys()) {
      const others = basis.toSpliced(i, 1), [a, b] = others;
      for (const by of b ? [a, b, add(a, b), subtract(a, b)] : others) {
        const along = dot(basis[i], by) / dot(by, by);
        if (Math.abs(along) > 0.5 + SAME) basis[i] = addScaled(basis[i], by, -Math.round(along)), changed = true;
      }
    }
  }
  return basis;
}

/** The middles of the zone's faces, from a reduced basis of the reciprocal lattice. The first is across its first vector. */
function facesOf(basis: readonly Vec3[]): Vec3[] {
  const near = basis.reduce(
    (all: Vec3[], vector) => [0, 1, -1].flatMap((n) => all.map((point) => addScaled(point, vector, n))),
    [[0, 0, 0]],
  ).slice(1);
  return near.filter((g) => near.every((h) => h === g || dot(g, h) < (1 - SAME) * dot(h, h))).map((g) => scale(g, 0.5));
}

/** How far a point is beyond a face, over that face's distance from the centre. */
const beyond = (point: Vec3, face: Vec3) => dot(point, face) / dot(face, face) - 1;

/** A corner of the zone that two faces share, if they do. */
function cornerOf(a: Vec3, b: Vec3, faces: readonly Vec3[], dimension: number): Vec3 | undefined {
  for (const planes of dimension === 2 ? [[a, b]] : faces.map((c) => [a, b, c])) {
    const normal = cross(a, b), volume = planes[2] ? dot(normal, planes[2]) / norm(planes[2]) : norm(normal);
    if (Math.abs(volume) <= SAME * norm(a) * norm(b)) continue;
    const point = dualsOf(planes).reduce((sum, dual, k) => addScaled(sum, dual, dot(planes[k], planes[k])), CENTRE.at);
    if (faces.every((face) => beyond(point, face) <= 10 * SAME)) return point;
  }
}

/** The tour of a zone that is a segment, a rectangle or a box. Each digit says whether a stop is on the face across a vector. */
function boxTour(basis: readonly Vec3[]): Stop[] {
  const names = [
    { Γ: "0", X: "1" },
    { Γ: "00", X: "10", M: "11", Y: "01" },
    { Γ: "000", X: "100", S: "110", Y: "010", Z: "001", U: "101", T: "011", R: "111" },
  ][basis.length - 1] as Record<string, string | undefined>;
  return [...["ΓX", "ΓXMYΓM", "ΓXSYTZΓRUX"][basis.length - 1]].map((label) => (
    { label, at: basis.reduce((sum, vector, k) => addScaled(sum, vector, +names[label]![k] / 2), CENTRE.at) }
  ));
}

/** The tour of any other zone: from face to face by their corners. Opposite faces have the same waves, so one is enough. */
function faceTour(faces: readonly Vec3[], dimension: number): Stop[] {
  const stops = [CENTRE], [ofFace, ofCorner] = dimension === 2 ? "MK" : "XW", counts = new Map<string, number>();
  const visit = (at: Vec3, letter: string) => {
    const known = stops.find((stop) => distance(stop.at, at) <= SAME * norm(at)), count = counts.get(letter) ?? 0;
    if (!known) counts.set(letter, count + 1);
    stops.push(known ?? { at, label: letter + "₁₂₃₄₅₆₇"[count] });
  };
  for (let left = faces, face: Vec3 | undefined = faces[0]; face;) {
    const last: Vec3 = face;
    visit(last, ofFace);
    left = left.filter((other) => norm(cross(other, last)) > SAME * norm(other) * norm(last));
    face = left.find((other) => cornerOf(last, other, faces, dimension));
    if (face) visit(cornerOf(last, face, faces, dimension)!, ofCorner);
    else stops.push(CENTRE), face = left[0];
  }
  return [...stops, stops[2]];
}

/** A path of about so many `steps` from the centre round the edge of the zone. It takes no symmetry for granted. */
export function zonePath(vectors: readonly Vec3[], steps: number = STEPS[vectors.length - 1]): WavePath {
  const basis = reduced(dualsOf(vectors).map((dual) => scale(dual, 2 * Math.PI))), faces = facesOf(basis);
  const stops = faces.length === 2 * basis.length ? boxTour(basis) : faceTour(faces, basis.length);
  const ends = stops.reduce((all, { at }, i) => i ? [...all, all[i - 1] + distance(at, stops[i - 1].at)] : all, [0]);
  const path: WavePath = { waveVectors: [[0, 0, 0]], corners: [{ index: 0, label: CENTRE.label }] };
  stops.slice(1).forEach(({ at, label }, i) => {
    const from = stops[i].at, due = Math.round(steps * ends[i + 1] / ends.at(-1)! + SAME);
    const own = Math.max(LEAST_STEPS, due - path.corners[i].index);
    for (let step = 1; step < own; step++) path.waveVectors.push(addScaled(from, subtract(at, from), step / own));
    path.corners.push({ index: path.waveVectors.push([...at]) - 1, label });
  });
  return path;
}
