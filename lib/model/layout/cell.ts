/** Finds which nodes and struts of a periodic cell are images of each other. */
import { dualsOf } from "../../geometry/brillouin.ts";
import { PointIndex } from "../../geometry/nearby.ts";
import { brief, show } from "../../math/check.ts";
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
import type { Beam } from "../beam.ts";
import type { BeamList } from "../conditions.ts";
import type { CheckedPeriodic } from "../conditions/periodic.ts";
import type { Cell, Layout, Segment } from "./layout.ts";
import { coordinates } from "./through.ts";

/** The parts of a cell that stand for each other, in sets of two or more. */
export interface Images extends Omit<Cell, "gradient"> {
  nodes: Vec3[][];
  struts: Segment[][];
}

/** The translations that take a cell into its neighbours. */
class Translations {
  readonly vectors: readonly Vec3[];
  /** The reciprocal vectors: a point's product with each is its coordinate in cells. */
  readonly duals: Vec3[];

  constructor(vectors: readonly Vec3[]) {
    [this.vectors, this.duals] = [vectors, dualsOf(vectors)];
  }

  /** The points that are images of each other, as lists of indices. A point without any is alone in its list. */
  classes(points: readonly Vec3[], tolerance: number): number[][] {
    // The cell into which all are moved has its faces where no lattice has nodes.
    const moved = points.map((point) =>
      this.vectors.reduce(
        (p, vector, k) =>
          addScaled(p, vector, -Math.floor(dot(subtract(point, points[0]), this.duals[k]) + 0.3819660113)),
        point,
      )
    );
    const index = new PointIndex(moved);
    const of = components(
      points.length,
      moved.flatMap((p, i) => index.within(p, tolerance).map((j) => [i, j] as const)),
    );
    return [...Map.groupBy(points.keys(), (i) => of[i]).values()];
  }

  /** The ways to the neighbouring cells. */
  neighbours(): Vec3[] {
    const all = this.vectors.reduce(
      (ways: Vec3[], v) => ways.flatMap((way) => [0, 1, -1].map((n) => addScaled(way, v, n))),
      [[0, 0, 0]],
    );
    return all.slice(1);
  }
}

const mismatch = (fault: string) => new RangeError(`The faces of the periodic cell do not match: ${fault}`);

/** `skeleton` has nodes only at the ends of beams and at joints. Only a mean strain needs the cell to go with the axes. */
export function imagesOf(beams: BeamList, skeleton: Layout, { vectors, vibrates }: CheckedPeriodic): Images {
  const { nodes, tolerance } = skeleton, translations = new Translations(vectors);
  const classes = translations.classes(nodes, 2 * tolerance).filter((own) => own.length > 1);
  const used = vectors.filter((_, k) => checkFaces(skeleton, classes, translations, k));
  checkNearMisses(skeleton, classes, translations);
  const repeats = [0, 1, 2].map((j) => used.some((vector) => Math.abs(vector[j]) > 1e-9 * norm(vector)));
  if (used.length === 0) throw mismatch(`no node has an image. Check \`vectors\`, which is ${show(vectors)}`);
  if (!vibrates && repeats.filter(Boolean).length !== used.length) {
    throw new RangeError(
      `The periodic cell repeats only by ${show(used)}. Turn it so that ${
        used.length === 1 ? "this vector is along a global axis" : "these vectors lie in a plane of the global axes"
      }`,
    );
  }
  const [a, b, c] = vectors;
  return {
    nodes: classes.map((own) => own.map((node) => nodes[node])),
    struts: twinStruts(beams, skeleton, translations),
    repeats,
    volume: c ? Math.abs(dot(cross(a, b), c)) : b ? norm(cross(a, b)) * depthOf(beams, unit(cross(a, b))) : norm(a),
  };
}

/** Whether the cell is joined to its neighbours along vector k. It need not be if it is flat across that. */
function checkFaces(
  { nodes, segments, tolerance }: Layout,
  classes: number[][],
  { vectors, duals }: Translations,
  k: number,
): boolean {
  const levels = nodes.map((node) => dot(node, duals[k])), slack = 2 * tolerance * norm(duals[k]);
  const extremes = (of: number[]) =>
    [-1, 1].map((sign) => of.reduce((a, b) => sign * levels[b] > sign * levels[a] ? b : a));
  const alone = (node: number, sign: number) =>
    mismatch(
      `the node at ${coordinates(nodes[node])} has no image at ${
        coordinates(addScaled(nodes[node], vectors[k], sign))
      }, ` +
        `across vectors[${k}]. Give opposite faces the same nodes, and check \`vectors\``,
    );
  const crossing = classes.filter((own) => own.some((node) => Math.abs(levels[node] - levels[own[0]]) > 0.5));
  const [low, high] = extremes(crossing.length > 0 ? crossing.flat() : [...nodes.keys()]);
  if (crossing.length === 0) {
    if (levels[high] - levels[low] > slack) throw alone(low, 1);
    return false;
  }
  if (Math.abs(levels[high] - levels[low] - 1) > 2 * slack) return true;
  const matched = new Set(classes.flat()), ends = Map.groupBy(segments.flatMap(({ a, b }) => [a, b]), (node) => node);
  levels.forEach((level, node) => {
    const face = [low, high].findIndex((other) => Math.abs(level - levels[other]) <= slack);
    // In a row of cells, as of a stent's rings, a crown may reach the face and not be joined there.
    if (face >= 0 && !matched.has(node) && (vectors.length > 1 || ends.get(node)!.length === 1)) {
      throw alone(node, 1 - 2 * face);
    }
  });
  return true;
}

function checkNearMisses(
  { nodes, segments, tolerance }: Layout,
  classes: number[][],
  translations: Translations,
): void {
  const shortest = segments.reduce(
    (least, { a, b }) => a === b ? least : Math.min(least, distance(nodes[a], nodes[b])),
    Infinity,
  );
  const index = new PointIndex(nodes), matched = new Set(classes.flat()), ways = translations.neighbours();
  const reach = Math.max(0.1 * Math.min(shortest, ...translations.vectors.map(norm)), 2 * tolerance);
  nodes.forEach((position, node) => {
    for (const way of matched.has(node) ? [] : ways) {
      const image = add(position, way), [other] = index.within(image, reach);
      if (other === undefined) continue;
      throw mismatch(
        `the node at ${coordinates(position)} has no image, but misses being that of ${
          coordinates(nodes[other])
        } by only ` +
          `${brief(distance(image, nodes[other]), 3)}. Move one of them`,
      );
    }
  });
}

/** The struts that lie in faces or edges, with their images. */
function twinStruts(beams: BeamList, { segments, tolerance }: Layout, translations: Translations): Segment[][] {
  const fractionIn = ({ from, to }: Segment, share: number) => from + share * (to - from);
  const pointIn = (
    segment: Segment,
    share: number,
  ): Vec3 => [...beams.all[segment.beam].axis.point(fractionIn(segment, share))];
  /** How the places of one strut answer to those of another, if it is its image. */
  const pairing = (first: Segment, other: Segment) => {
    const way = subtract(pointIn(other, 0.5), pointIn(first, 0.5));
    return [(share: number) => share, (share: number) => 1 - share].find((to) =>
      norm(way) > 4 * tolerance &&
      [0, 0.2, 0.7, 1].every((share) =>
        distance(add(pointIn(first, share), way), pointIn(other, to(share))) <= 6 * tolerance
      )
    );
  };
  return translations.classes(segments.map((segment) => pointIn(segment, 0.5)), 2 * tolerance).flatMap((crossing) => {
    const sets: Segment[][] = [];
    for (const segment of crossing.map((i) => segments[i])) {
      const set = sets.find(([first]) => pairing(first, segment));
      if (!set) sets.push([segment]);
      else set.push(segment);
    }
    for (const [first, ...others] of sets) {
      for (const other of others) {
        const to = pairing(first, other)!;
        const equal = [0.03, 0.31, 0.52, 0.77, 0.98].every((share) =>
          alike(beams.all[first.beam], fractionIn(first, share), beams.all[other.beam], fractionIn(other, to(share)))
        );
        if (equal) continue;
        throw mismatch(
          `${beams.label(first.beam)} at ${coordinates(pointIn(first, 0.5))} and ${beams.label(other.beam)} at ` +
            `${
              coordinates(pointIn(other, 0.5))
            } are images of each other, but differ in section, \`up\`, material or prestrain`,
        );
      }
    }
    return sets.filter((set) => set.length > 1);
  });
}

const directors = new Float64Array(9);

export function directorsAt(beam: Beam, fraction: number): Vec3[] {
  beam.frame(beam.axis.path.parameterAt(fraction * beam.length), directors);
  return [0, 3, 6].map((at) => vectorAt(directors, at));
}

/** Whether two sections answer alike, whichever way their beams run. */
function alike(a: Beam, atA: number, b: Beam, atB: number): boolean {
  const [first, second] = ([[a, atA], [b, atB]] as const).map(([beam, fraction]) => {
    const { area, torsion, inertia: [j2, j3], layers } = beam.sectionAt(fraction),
      [, d2, d3] = directorsAt(beam, fraction);
    const bending = [0, 1, 2].flatMap((k) => addScaled(scale(d2, j2 * d2[k]), d3, j3 * d3[k]));
    const stack = layers
      ? [d3, layers.map(({ thickness }) => thickness), layers.map(({ prestrain }) => prestrain ?? 0)]
      : [];
    const materials = layers?.map(({ material }) => material) ?? [beam.material];
    return { materials, numbers: [[area], [torsion], bending, [beam.prestrainAt(fraction)[0]], ...stack] };
  });
  const text = ({ materials }: typeof first) => JSON.stringify(materials.map(({ data }) => data));
  return text(first) === text(second) &&
    first.numbers.every((own, i) =>
      Math.hypot(...own.map((value, k) => value - second.numbers[i]?.[k])) <= 1e-6 * Math.hypot(...own)
    );
}

/** The extent of the beams' surfaces along a direction. */
function depthOf({ all }: BeamList, normal: Vec3): number {
  let low = Infinity, high = -Infinity;
  for (const beam of all) {
    for (let i = 0, count = beam.axis.path.straight && beam.uniform ? 1 : 64; i <= count; i++) {
      const { outer, round } = beam.sectionAt(i / count).outline(4), level = dot(beam.axis.point(i / count), normal);
      const [, y, z] = directorsAt(beam, i / count).map((director) => dot(director, normal));
      const heights = round
        ? [1, -1].map((sign) => sign * outer[0][0] * Math.hypot(y, z))
        : outer.map((p) => p[0] * y + p[1] * z);
      low = Math.min(low, level + Math.min(...heights)), high = Math.max(high, level + Math.max(...heights));
    }
  }
  return high - low;
}
