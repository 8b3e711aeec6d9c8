/** Paints beams from back to front: wide ones as shaded facets, narrow ones as nested strokes. */
import { addScaled, cross, distance, dot, scale, unit, type Vec3, vectorAt } from "../../math/vector.ts";
import { px } from "../text.ts";
import { type Camera, type Cut, project, type Rod } from "./camera.ts";

/** Red, green and blue, from 0 to 255. */
export type Color = number[];

export interface Paint {
  /** The colour of a cut that has no place on the scale. */
  plain: Color;
  colors: Color[];
  /** How strongly light and shade show, from 0 to 1. */
  relief: number;
}

/** SVG paths, each as its attributes and its data, that are drawn together at one height. */
export interface Daub {
  height: number;
  paths: [string, string][];
}

/** The direction of the light: to the right, up, and toward the eye. */
export const LIGHT = [-0.36, 0.56, 0.746];

export function colorAt(paint: Paint, place: number, tint?: Color): Color {
  return place < 0 ? tint ?? paint.plain : paint.colors[Math.round(Math.min(1, place) * (paint.colors.length - 1))];
}

/** A colour where the cosine between the normal and the light is `lit`. */
export function shade(color: Color, lit: number, relief: number): string {
  const dim = 1 - relief * 0.6 * (1 - lit) ** 0.9 / (1 + 0.4 * Math.max(0, -lit));
  const gloss = relief * 0.2 * Math.max(0, lit) ** 10;
  const bits = color.reduce((sum, part) => 256 * sum + Math.round(part * dim * (1 - gloss) + 255 * gloss), 1);
  return "#" + bits.toString(16).slice(1);
}

export function pathData(points: number[][]): string {
  return "M" + points.map((point) => `${px(point[0])} ${px(point[1])}`).join(" ");
}

/** Adds cuts wherever `steps` asks for more than one step between two neighbours. */
export function refine(cuts: Cut[], steps: (a: Cut, b: Cut) => number): Cut[] {
  const fine = [cuts[0]];
  for (let i = 1; i < cuts.length; i++) {
    const a = cuts[i - 1], b = cuts[i], count = Math.min(64, Math.ceil(steps(a, b)));
    for (let k = 1; k < count; k++) fine.push(a.map((value, j) => value + (b[j] - value) * k / count));
    fine.push(b);
  }
  return fine;
}

export function halfAxes(cut: Cut): [Vec3, Vec3] {
  return [vectorAt(cut, 3), vectorAt(cut, 6)];
}

/** How wide a cut is drawn, in pixels. */
export function breadth(camera: Camera, cut: Cut): number {
  const half = Math.sqrt(Math.max(cut[3] ** 2 + cut[4] ** 2 + cut[5] ** 2, cut[6] ** 2 + cut[7] ** 2 + cut[8] ** 2));
  return 2 * half * camera.scale / (1 - camera.nearness * dot(cut, camera.toward));
}

/** The corners of a layered cut, anticlockwise: the two of each layer up one side, and then down the other. */
export function layerCorners(cut: Cut): number[][] {
  const side = [];
  for (let at = 10; at < cut.length; at += 3) {
    side.push([cut[at + 1], at > 10 ? cut[at - 3] : -1], [cut[at + 1], cut[at]]);
  }
  return [...side, ...side.map(([y, z]) => [-y, z]).reverse()];
}

/** The layer that the face from corner j of `layerCorners` to the next belongs to, and that face's normal. */
export function layerFace(cut: Cut, j: number): [layer: number, y: number, z: number] {
  const count = (cut.length - 10) / 3, k = j < 2 * count ? j : 4 * count - 2 - j, below = k >> 1;
  if (k < 0) return [0, 0, -1];
  if (k % 2 === 0) return [below, j < 2 * count ? 1 : -1, 0];
  return below === count - 1 || cut[11 + 3 * below] > cut[14 + 3 * below] ? [below, 0, 1] : [below + 1, 0, -1];
}

/** The surface of a rod. Each facet is stroked in its own colour, or the background would show through the seams. */
export function facets(camera: Camera, rod: Rod, paint: Paint, width: number): Daub[] {
  const layers = (rod.cuts[0].length - 10) / 3, daubs: Daub[] = [];
  const sides = 4 * (rod.round ? Math.round(Math.min(18, 3 + width * paint.relief / 3)) : layers || 1);
  const light = addScaled(addScaled(scale(camera.right, LIGHT[0]), camera.up, LIGHT[1]), camera.toward, LIGHT[2]);
  const around = (j: number, radius: number) => {
    const angle = 2 * Math.PI * (j + 0.5) / sides;
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  };
  const corners = Array.from({ length: sides }, (_, j) => around(j, rod.round ? 1 : Math.SQRT2));
  const ring = (cut: Cut, size = 1) => {
    const [a, b] = halfAxes(cut);
    return (layers ? layerCorners(cut) : corners).map(([y, z]) =>
      project(camera, addScaled(addScaled(cut, a, size * y), b, size * z))
    );
  };
  const facet = (points: Vec3[], cut: Cut, normal: Vec3, layer = 0): [string, string] => {
    const own = colorAt(paint, cut[layers ? 12 + 3 * layer : 9], rod.tints?.[layer]);
    const color = shade(own, Math.min(1, dot(unit(normal), light)), paint.relief);
    return [`fill="${color}" stroke="${color}"`, pathData(points) + "z"];
  };
  const facing = (a: Vec3, b: Vec3, c: Vec3) => (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]) - 1e-9;
  const cuts = refine(rod.cuts, (a, b) => {
    const rise = Math.abs(dot(a, camera.toward) - dot(b, camera.toward)) * camera.scale / Math.max(4, width / 2);
    const turn = Math.max(...[3, 6].map((at) => distance(unit(vectorAt(a, at)), unit(vectorAt(b, at)))));
    return Math.max(
      rise,
      Math.min(distance(a, b) * camera.scale / 3, Math.max(turn * 25 * paint.relief, 60 * Math.abs(a[9] - b[9]))),
    );
  });
  const rings = cuts.map((cut) => ring(cut));
  for (let i = 1; i < cuts.length; i++) {
    const middle = cuts[i].map((value, k) => (value + cuts[i - 1][k]) / 2), [a, b] = halfAxes(middle).map(unit);
    const [from, to] = [cuts[i - 1], cuts[i]].map((cut) => Math.hypot(...vectorAt(cut, 3)));
    const [run, narrowing] = rod.domed ? [distance(cuts[i], cuts[i - 1]), from - to] : [1, 0];
    for (let j = 0; j < sides; j++) {
      const next = (j + 1) % sides, quad = [rings[i - 1][j], rings[i - 1][next], rings[i][next], rings[i][j]];
      if (!facing(quad[0], quad[1], quad[2]) && !facing(quad[0], quad[2], quad[3])) continue;
      const [layer, y, z] = layers ? layerFace(middle, j) : [0, ...around(j + 0.5, 1)];
      const height = (quad[0][2] + quad[1][2] + quad[2][2] + quad[3][2]) / 4;
      // A step in the section, seen from its wide side, is a shoulder that faces along the axis.
      const shoulder = distance(cuts[i], cuts[i - 1]) * camera.scale < 0.01;
      const outward = addScaled(scale(a, y), b, z);
      const normal = shoulder && !rod.domed ? camera.toward : addScaled(scale(outward, run), cross(a, b), narrowing);
      daubs.push({ height, paths: [facet(quad, middle, normal, layer)] });
    }
  }
  for (const [cut, sign] of [[cuts[0], -1], [cuts[cuts.length - 1], 1]] as const) {
    const face = sign > 0 ? ring(cut) : ring(cut).reverse(), normal = scale(cross(...halfAxes(cut)), sign);
    if (layers) {
      const points = ring(cut);
      const paths = Array.from({ length: layers }, (_, k) => [2 * k, 2 * k + 1, sides - 2 - 2 * k, sides - 1 - 2 * k])
        .map((quad) => (sign > 0 ? quad : quad.reverse()).map((j) => points[j]))
        .flatMap((quad, k) => facing(quad[0], quad[1], quad[2]) ? [facet(quad, cut, normal, k)] : []);
      daubs.push({ height: project(camera, cut)[2], paths });
      continue;
    }
    if (!facing(face[0], face[sides / 4], face[sides / 2])) continue;
    const bore = rod.bore > 0 ? [facet(ring(cut, rod.bore), cut, scale(light, -1))] : [];
    daubs.push({ height: project(camera, cut)[2], paths: [facet(face, cut, normal), ...bore] });
  }
  return daubs;
}

/** A polyline without the points that lie on the line through their neighbours. */
export function straighten(points: Vec3[]): Vec3[] {
  let last = points[0];
  return points.filter((point, i) => {
    if (i === 0 || i === points.length - 1) return true;
    const dx = points[i + 1][0] - last[0],
      dy = points[i + 1][1] - last[1],
      ex = point[0] - last[0],
      ey = point[1] - last[1];
    if (Math.abs(dx * ey - dy * ex) <= 0.04 * Math.hypot(dx, dy) && ex * ex + ey * ey <= dx * ex + dy * ey) {
      return false;
    }
    last = point;
    return true;
  });
}

/** The point `reach` pixels from `from` toward `to`, if there is such a neighbour. */
export function beyond(from: Vec3, to: Vec3 | undefined, reach: number): Vec3[] {
  const length = to ? Math.hypot(to[0] - from[0], to[1] - from[1]) : 0;
  return to && length > 0.01 ? [addScaled(from, addScaled(to, from, -1), reach / length)] : [];
}

/** A polyline moved sideways toward the light, by at most `shift` pixels. */
export function towardLight(points: Vec3[], shift: number): number[][] {
  return points.map((point, i) => {
    const a = points[Math.max(0, i - 1)], b = points[Math.min(points.length - 1, i + 1)];
    const nx = b[1] - a[1], ny = a[0] - b[0], k = shift * (nx * LIGHT[0] - ny * LIGHT[1]) / (nx * nx + ny * ny || 1);
    return [point[0] + k * nx, point[1] + k * ny];
  });
}

/**
 * A wire, in pieces of one height and colour. Each is a dark stroke under ever narrower and lighter ones, which reach
 * ever farther into the next piece to cover the seam.
 */
export function strokes(camera: Camera, rod: Rod, paint: Paint, width: number): Daub[] {
  const layers = width < 1.8 || paint.relief < 0.5 ? 1 : Math.min(5, Math.ceil(1 + width / 3));
  const thickness = layers > 1 ? Math.max(5, 1.5 * width) : paint.relief < 0.5 ? Infinity : 16, daubs: Daub[] = [];
  const apart = (a: Cut, b: Cut) =>
    Math.max(
      Math.abs(dot(a, camera.toward) - dot(b, camera.toward)) * camera.scale / thickness,
      Math.min(
        distance(a, b) * camera.scale / 4,
        Math.max(40 * Math.abs(a[9] - b[9]), 3 * Math.abs(breadth(camera, a) - breadth(camera, b))),
      ),
    );
  const distinct = rod.cuts.filter((cut, i) => i === 0 || cut.some((value, k) => value !== rod.cuts[i - 1][k]));
  const cuts = refine(distinct, apart), points = cuts.map((cut) => project(camera, cut));
  const neighbour = (i: number, step: number) =>
    points[i + step] && distance(points[i], points[i + step]) < 0.01 ? points[i + 2 * step] : points[i + step];
  for (let from = 0, to = 1; to < cuts.length; from = to++) {
    while (to + 1 < cuts.length && apart(cuts[from], cuts[to + 1]) <= 1) to++;
    const line = straighten(points.slice(from, to + 1));
    const tint = rod.tints?.at(dot(vectorAt(cuts[from], 6), camera.toward) > 0 ? -1 : 0);
    const color = colorAt(paint, (cuts[from][9] + cuts[to][9]) / 2, tint);
    const full = Math.max(1.2, (breadth(camera, cuts[from]) + breadth(camera, cuts[to])) / 2);
    const span = Math.max(...line.map((point) => Math.hypot(point[0] - line[0][0], point[1] - line[0][1])));
    const endOn = span < 0.25 * Math.abs(points[to][2] - points[from][2]);
    const paths = Array.from({ length: layers }, (_, layer): [string, string] => {
      const part = 1 - layer / layers, reach = 0.3 + 0.35 * layer, lit = layers > 1 ? 1.02 - part ** 2 : 0.45;
      const longer = [
        ...beyond(points[from], neighbour(from, -1), reach),
        ...line,
        ...beyond(points[to], neighbour(to, 1), reach),
      ];
      const cap = endOn ? ' stroke-linecap="round"' : "";
      const style = `stroke="${shade(color, lit, paint.relief)}" stroke-width="${px(full * part)}"${cap}`;
      return [style, pathData(towardLight(straighten(longer), 0.4 * full * (1 - part)))];
    });
    daubs.push({ height: (points[from][2] + points[to][2]) / 2, paths });
  }
  return daubs;
}

/** A round rod with the cuts of its hemispheres, so many each. */
export function withDomes(rod: Rod, count: number): Rod {
  const dome = (cut: Cut, sign: number) => {
    const [a, b] = halfAxes(cut), tip = scale(unit(cross(a, b)), sign * Math.hypot(...a));
    return Array.from({ length: rod.domed![+(sign > 0)] ? count : 0 }, (_, k) => {
      const angle = (k + 0.97) / count * Math.PI / 2, size = Math.cos(angle);
      return [...addScaled(cut, tip, Math.sin(angle)), ...scale(a, size), ...scale(b, size), ...cut.slice(9)];
    });
  };
  return { ...rod, cuts: [...dome(rod.cuts[0], -1).reverse(), ...rod.cuts, ...dome(rod.cuts.at(-1)!, 1)] };
}

/** A rod at the level of detail that its size on the screen calls for. */
export function rodDaubs(camera: Camera, rod: Rod, paint: Paint): Daub[] {
  let width = 0, left = Infinity, right = -Infinity, top = Infinity, bottom = -Infinity;
  for (const cut of rod.cuts) {
    const [x, y] = project(camera, cut);
    width = Math.max(width, breadth(camera, cut));
    [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), Math.max(bottom, y)];
  }
  if (right < -width || bottom < -width || left > camera.width + width || top > camera.height + width) return [];
  if (rod.domed && width > 3) rod = withDomes(rod, Math.round(Math.min(12, 1 + width / 5)));
  if (width < (!rod.round ? 3.5 : paint.relief < 0.5 ? 24 : 12)) return strokes(camera, rod, paint, width);
  return facets(camera, rod, paint, width);
}

/** The painter's algorithm. Successive paths of one style become one element. */
export function compose(daubs: Daub[]): string {
  let svg = "", open = "";
  for (const { paths } of daubs.sort((a, b) => a.height - b.height)) {
    for (const [style, data] of paths) {
      svg += style === open ? data : `${open && '"/>'}<path ${style} d="${data}`;
      open = style;
    }
  }
  return `<g fill="none" stroke-width=".7" stroke-linejoin="round">${svg}${open && '"/>'}</g>`;
}
