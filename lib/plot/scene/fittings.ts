/** The supports, springs, masses, links and bodies of a snapshot. */
import { addScaled, cross, dot, norm, scale, subtract, unit, type Vec3 } from "../../math/vector.ts";
import type { Acting } from "../../model/response/acting.ts";
import type { Body } from "../../model/response/depicted.ts";
import type { Connector, Cut, Hold, Prong, Rod, Shell } from "../render/camera.ts";
import { halfAxes } from "../render/rods.ts";
import { extent } from "../ticks.ts";

/** A beam at a point: its section there, and the sign of director 1 that leads into it, or 0 within it. */
export interface Anchor {
  beam: number;
  cut: Cut;
  into: number;
}

/** Where a point of the structure is drawn, and the beams there: none if they are not shown. */
export type Locate = (position: Vec3) => { at: Vec3; anchors: Anchor[] } | undefined;

const AXES: Vec3[] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

const tangentOf = ({ cut }: Anchor) => unit(cross(...halfAxes(cut)));

/** How far the sections at a point reach along a direction. */
const reach = (anchors: Anchor[], way: Vec3) =>
  Math.max(...anchors.flatMap(({ cut }) => Math.hypot(...halfAxes(cut).map((half) => dot(half, way)))));

const girth = (anchors: Anchor[]) => Math.max(...anchors.flatMap(({ cut }) => halfAxes(cut).map(norm)));

/** How nearly a beam leaves the point along a direction, as a cosine. */
function crowding(anchors: Anchor[], way: Vec3): number {
  const cosines = anchors.map((anchor) => dot(tangentOf(anchor), way));
  return Math.max(0, ...anchors.map(({ into }, i) => into === 0 ? Math.abs(cosines[i]) : into * cosines[i]));
}

/** A direction or its opposite: that on which there is more room, else the one that points down or back. */
function freeSide(anchors: Anchor[], direction: Vec3): Vec3 {
  const low = scale(direction, dot(direction, [1, 2, 4]) > 0 ? -1 : 1), high = scale(low, -1);
  return crowding(anchors, high) < crowding(anchors, low) - 0.3 ? high : low;
}

const box = (from: Vec3, to: Vec3, a: Vec3, b: Vec3): Rod => (
  { round: false, bore: 0, cuts: [from, to].map((at) => [...at, ...a, ...b, -1]) }
);

/**
 * A wall at the end of one beam, a collar within one, and else an upright block that just covers the sections. Where
 * clamps hold several beams, a slanted one gets a block too, since walls would lean every way.
 */
function clampOf(at: Vec3, anchors: Anchor[], few: boolean, several: boolean): Pick<Hold, "wall" | "block"> {
  const [first] = anchors, [a, b] = halfAxes(first.cut), tangent = tangentOf(first);
  const margin = Math.max(few ? 0.03 : 0.008, (few ? 0.7 : 0.4) * Math.min(norm(a), norm(b)));
  const [wide, high] = [a, b].map((half) => scale(half, 1 + margin / norm(half)));
  const leans = several && first.into !== 0 && tangent.every((part) => Math.abs(part) < 0.999);
  if (anchors.length === 1 && first.into !== 0 && !leans) {
    return { wall: box(at, addScaled(at, tangent, -first.into * 0.5 * margin), wide, scale(high, -first.into)) };
  }
  const isInLine = (anchor: Anchor) => Math.abs(dot(tangentOf(anchor), tangent)) > 0.99;
  if (anchors.every((anchor) => anchor.beam === first.beam && isInLine(anchor)) && !leans) {
    return { block: box(addScaled(at, tangent, -margin), addScaled(at, tangent, margin), wide, high) };
  }
  const thickness = Math.max(...anchors.map(({ cut }) => Math.min(...halfAxes(cut).map(norm))));
  const least = Math.max(1.3 * thickness, few ? 0.022 : 0.012);
  const [x, y, z] = AXES.map((axis) => scale(axis, Math.max(least, reach(anchors, axis) + 0.3 * least)));
  return { block: box(subtract(at, x), addScaled(at, x, 1), y, z) };
}

export function holdsOf({ supports }: Acting, locate: Locate): Hold[] {
  const places = supports.map(({ position }) => locate(position));
  const clampedBeams = new Set(places.flatMap((place, i) => supports[i].clamped && place ? place.anchors[0].beam : []));
  return supports.flatMap(({ clamped, translations = AXES, rotations = clamped ? AXES : [] }, i): Hold[] => {
    const place = places[i];
    if (!place) return [];
    const { at, anchors } = place;
    if (translations.length + rotations.length === 6) {
      return [{ at, prongs: [], ...clampOf(at, anchors, supports.length <= 12, clampedBeams.size > 1) }];
    }
    const prong = (turns: boolean) => (direction: Vec3): Prong => {
      const way = freeSide(anchors, direction);
      const behind = turns && translations.some((other) => Math.abs(dot(other, way)) > 0.95);
      // Along a beam that passes through, the mark would be buried, so it lies on the surface.
      const buried = crowding(anchors, way) > 0.9;
      return { way, gap: buried ? 0 : reach(anchors, way), turns, behind, ...buried && { lift: girth(anchors) } };
    };
    return [{ at, prongs: [...translations.map(prong(false)), ...rotations.map(prong(true))] }];
  });
}

/** `normal` is that of the plane in which the structure lies, if it does, so that a spring to the ground stays in it. */
export function connectorsOf(
  { springs = [], masses = [], links = [] }: Acting,
  locate: Locate,
  normal?: number,
): Connector[] {
  const heaviest = extent(masses.map(({ mass }) => mass))[1], ways = AXES.filter((_, k) => k !== normal).reverse();
  const connector = (kind: Connector["kind"], positions: Vec3[], size: (anchors: Anchor[], way: Vec3) => number) => {
    const places = positions.flatMap((position) => locate(position) ?? []);
    if (places.length < Math.min(2, positions.length)) return [];
    const [{ anchors }] = places, sides = ways.map((axis) => freeSide(anchors, axis));
    const way = sides.find((side) => crowding(anchors, side) < 0.9) ?? sides[0];
    return [{ kind, points: places.map(({ at }) => at), size: size(anchors, way), way }];
  };
  const largest = masses.length > 12 ? 0.02 : 0.05;
  return [
    ...springs.flatMap(({ from, to }) => connector("spring", to ? [from, to] : [from], reach)),
    ...masses.flatMap(({ position, mass }) =>
      connector("mass", [position], (anchors) => {
        const thinnest = Math.min(...halfAxes(anchors[0].cut).map(norm));
        return 1.2 * thinnest + largest * Math.cbrt(mass / heaviest || 0);
      })
    ),
    ...links.flatMap((positions) => connector("link", positions, () => 0)),
  ];
}

/** A body whose vertices are already in the scene's units, beside these rods. */
export function shellOf({ vertices, faces }: Body, rods: Rod[]): Shell {
  const cuts = rods.flatMap((rod) => rod.cuts), stride = Math.ceil(cuts.length / 300);
  const points = cuts.filter((_, i) => i % stride === 0);
  const sides = faces.map((face) => {
    const [a, b, c] = face.map((i) => vertices[i]), normal = cross(subtract(b, a), subtract(c, a));
    const [low, high] = extent(points.map((point) => dot(subtract(point, a), normal)));
    return low > 0 ? 1 : high < 0 ? -1 : 0;
  });
  return { vertices, faces, sides };
}
