/** Finds where the two edges of a flat pattern meet when it is rolled up. All coordinates are those of the pattern. */
import { closestPoint, PointIndex } from "../../geometry/nearby.ts";
import { showPoint } from "../../geometry/paths/regularity.ts";
import { brief } from "../../math/check.ts";
import { add, distance, type Vec3 } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";

/** How a pattern closes. */
export interface Seam {
  /** The length along x1 that makes one turn. */
  period: number;
  /** Where each end goes, two for each beam. It is an end itself or, whole turns away, the place that it meets. */
  ends: Vec3[];
  /** The beams that only repeat others, a turn away. */
  repeats: Set<number>;
}

const WHAT = "net.wrap";
const OPEN = "For a sheet that is meant to stay open, pass { open: true }";

/** Free ends that miss each other by less than this share of their beams' length were meant to meet. */
const NEAR = 0.25;
/** The most turns of a strip that is wound as a helix. */
const MAX_TURNS = 1000;

const shifted = (point: Vec3, by: number) => add(point, [by, 0, 0]);

/** A pattern, and what lies near each point of it. */
class Pattern {
  readonly ends: Vec3[];
  readonly left: number;
  readonly right: number;
  readonly #ends: PointIndex;
  readonly #middles: PointIndex;
  readonly #reach: number;

  constructor(readonly beams: readonly Beam[], readonly merge: number, circumference: number) {
    this.ends = beams.flatMap(({ axis }) => [axis.start, axis.end]);
    const xs = beams.flatMap(({ axis }) => [0, 0.25, 0.5, 0.75, 1].map((fraction) => axis.point(fraction)[0]));
    this.left = xs.reduce((a, b) => Math.min(a, b)), this.right = xs.reduce((a, b) => Math.max(a, b));
    if (this.right - this.left > MAX_TURNS * circumference || merge > circumference / 4) {
      throw new RangeError(
        `${WHAT}: a circumference of ${brief(circumference)} is too small for a pattern that is ` +
          `${brief(this.right - this.left)} wide, with merge ${brief(merge, 2)}. Check the units of radius and merge`,
      );
    }
    this.#ends = new PointIndex(this.ends);
    this.#middles = new PointIndex(beams.map(({ axis }) => axis.point(0.5)));
    this.#reach = beams.reduce((most, { length }) => Math.max(most, length / 2), 0);
  }

  /** The whole turns, to either side, that take a point to within `slack` of the pattern's width. */
  shifts([x]: Vec3, period: number, slack = this.merge): number[] {
    const first = Math.ceil((this.left - slack - x) / period), last = Math.floor((this.right + slack - x) / period);
    return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * period).filter((by) => by !== 0);
  }

  /** The ends near a point, the nearest first. */
  endsAt(point: Vec3, within = this.merge): number[] {
    const gap = (end: number) => distance(this.ends[end], point);
    return this.#ends.within(point, within).sort((a, b) => gap(a) - gap(b));
  }

  /** The beams that pass a point, each with its nearest place. */
  beamsAt(point: Vec3): { beam: number; place: Vec3 }[] {
    return this.#middles.within(point, this.#reach + this.merge).flatMap((beam) => {
      const { axis } = this.beams[beam], hit = closestPoint(axis.path, point, this.merge);
      return hit ? [{ beam, place: axis.point(hit.fraction) }] : [];
    });
  }
}

/** The error for a pattern whose width is not the circumference. */
function misfit({ ends, left, right, merge }: Pattern, circumference: number): RangeError {
  // Struts may hang over the edges, so the width is taken between two ends of one height, if there are such.
  const first = ends.reduce((a, b) => b[0] < a[0] ? b : a);
  const level = ends.filter(([, y, z]) => Math.hypot(y - first[1], z - first[2]) <= merge);
  const across = level.reduce((most, [x]) => Math.max(most, x - first[0]), 0);
  const width = across > (right - left) / 2 ? across : right - left, gap = circumference - width;
  const cause = Math.abs(gap) <= merge
    ? "its two edges do not match. Each end must meet the other edge, and a strut in the seam must stand on one " +
      "side, or whole on both"
    : `it is ${brief(width)} wide along x1 and the circumference is ${brief(circumference)}, which leaves ` +
      `${gap > 0 ? "a gap" : "an overlap"} of ${brief(Math.abs(gap), 3)}. ` +
      `Give radius: ${brief(width / (2 * Math.PI), 7)}, or scale the pattern by ${brief(circumference / width, 7)}`;
  return new RangeError(`${WHAT}: the pattern does not close at the seam: ${cause}. ${OPEN}`);
}

/** The mean distance along x1 between ends that meet, for one turn. */
function periodOf(pattern: Pattern, circumference: number): number {
  const periods = pattern.ends.flatMap((end) =>
    pattern.shifts(end, circumference).flatMap((by) =>
      pattern.endsAt(shifted(end, by)).slice(0, 1).map((twin) => (pattern.ends[twin][0] - end[0]) * circumference / by)
    )
  );
  return periods.length > 0 ? periods.reduce((a, b) => a + b) / periods.length : circumference;
}

/** Of beams that come to lie on one another, the first stays. */
function repeatsOf(pattern: Pattern, period: number): Set<number> {
  const repeats = new Set<number>();
  for (let i = pattern.beams.length - 1; i >= 0; i--) {
    const isCovered = (fraction: number) => {
      const point = pattern.beams[i].axis.point(fraction);
      return pattern.shifts(point, period).some((by) =>
        pattern.beamsAt(shifted(point, by)).some(({ beam }) => beam !== i && !repeats.has(beam))
      );
    };
    if ([0.5, 0, 0.25, 0.75, 1].every(isCovered)) repeats.add(i);
  }
  return repeats;
}

/**
 * A seam runs from the bottom to the top. Repeats that run round the tube are an overlap, unless they are struts across
 * the seam that stick out of both edges.
 */
function overlaps(pattern: Pattern, repeats: Set<number>, period: number): boolean {
  const { ends, merge } = pattern, isFree = (point: Vec3) => pattern.endsAt(point).length === 1;
  const sticksOut = (end: number) =>
    isFree(ends[end]) && pattern.shifts(ends[end ^ 1], period).some((by) => isFree(shifted(ends[end ^ 1], by)));
  const own = [...repeats].map((beam) => [2 * beam, 2 * beam + 1]).filter((pair) => !pair.some(sticksOut)).flat();
  const heights = new PointIndex(own.map((end) => [0, ends[end][1], ends[end][2]]));
  const areApart = (a: number, b: number) => {
    const along = ends[a][0] - ends[b][0];
    return Math.abs(along - period * Math.round(along / period)) > merge;
  };
  return own.some((a) => heights.within([0, ends[a][1], ends[a][2]], merge).some((k) => areApart(a, own[k])));
}

/** Refuses a pattern that closes in some places, and has a pair of free ends that face each other in another. */
function checkFreeEnds(pattern: Pattern, joined: Set<number>, period: number): void {
  const { ends, beams, left, right, merge } = pattern;
  const isFree = (end: number) =>
    !joined.has(end) && pattern.endsAt(ends[end]).length === 1 && pattern.beamsAt(ends[end]).length === 1;
  const free = ends.map((_, end) => end).filter(isFree);
  for (const end of free) {
    const near = NEAR * beams[end >> 1].length, isOnRight = ends[end][0] > right - merge;
    const onLeft = isOnRight ? free.filter((other) => ends[other][0] < left + merge) : [];
    const gaps = pattern.shifts(ends[end], period, near).flatMap((by) => {
      const image = shifted(ends[end], by);
      return [...pattern.endsAt(image, near).filter(isFree), ...onLeft].map((other) => (
        { other, gap: distance(image, ends[other]) }
      ));
    });
    if (gaps.length === 0) continue;
    const { other, gap } = gaps.reduce((a, b) => b.gap < a.gap ? b : a);
    throw new RangeError(
      `${WHAT}: the pattern does not close at the seam: its ends at ${showPoint(ends[end])} and ` +
        `${showPoint(ends[other])} leave a gap of ${brief(gap, 3)}. Mend the pattern` +
        (gap <= near ? `, or pass { merge: ${brief(1.2 * gap, 2)} }` : ""),
    );
  }
}

/** Joins what comes within `merge`, and refuses a pattern that does not close. */
export function seamOf(beams: readonly Beam[], circumference: number, merge: number): Seam {
  const pattern = new Pattern(beams, merge, circumference), period = periodOf(pattern, circumference);
  const repeats = repeatsOf(pattern, period), ends = [...pattern.ends], joined = new Set<number>();
  const fromLeft = ends.map((_, end) => end).sort((a, b) => ends[a][0] - ends[b][0]);
  const hosts = beams.map((): number[] => []);
  let fits = Math.abs(pattern.right - pattern.left - period) <= merge;
  for (const end of fromLeft) {
    for (const by of pattern.shifts(pattern.ends[end], period)) {
      const image = shifted(pattern.ends[end], by), [twin] = pattern.endsAt(image);
      const host = twin === undefined ? pattern.beamsAt(image).find(({ beam }) => !repeats.has(beam)) : undefined;
      if (twin === undefined && !host) continue;
      joined.add(end);
      if (host) hosts[end >> 1].push(host.beam);
      else fits = true;
      // Of two ends, the one on the right gives way.
      if (host || by < 0) ends[end] = shifted(host?.place ?? ends[twin], -by);
      break;
    }
  }
  // Two beams that each end on the other run side by side between those ends.
  const isDoubled = hosts.some((own, beam) => own.some((host) => hosts[host].includes(beam)));
  if (!fits || joined.size === 0 || isDoubled || overlaps(pattern, repeats, period)) {
    throw misfit(pattern, circumference);
  }
  checkFreeEnds(pattern, joined, period);
  return { period, ends, repeats };
}

/** The seam of a sheet that stays open. Its edges must not meet, since ends in one place are joined. */
export function openSeam(beams: readonly Beam[], circumference: number): Seam {
  const pattern = new Pattern(beams, 1e-5 * circumference, circumference), { ends } = pattern;
  const meets = (end: Vec3) =>
    pattern.shifts(end, circumference).some((by) => pattern.beamsAt(shifted(end, by)).length > 0);
  const met = ends.find(meets);
  if (!met) return { period: circumference, ends, repeats: new Set() };
  throw new RangeError(
    `${WHAT}: open is true, but the end at ${showPoint(met)} meets the other edge, and would be joined to it. ` +
      "Give a larger radius, or leave open out",
  );
}
