/** Strips and rods that are pushed together, and their overlap by code that shares nothing with the solver. */
import { createBeam, curve, prony, type Result, section, type SimulateOptions } from "../mod.ts";
import { plastic } from "./contact_models.ts";
import { uniform } from "./uniform.ts";

const { abs, min, max, sin, cos, hypot, PI } = Math;
type V = number[];
const plus = (a: V, b: V, k = 1) => [a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]];
const dot = (a: V, b: V) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** A deformed beam as slices: each has its centre and its directors. A round one has a radius, and round ends. */
function solidOf(result: Result, index: number, spacing: number, t?: number) {
  const beam = result.beams[index], { outer, round } = beam.sectionAt(0).outline(4);
  const half = [0, 1].map((k) => max(...outer.map((corner) => corner[k])));
  const slices = result.along(beam, t, Math.ceil(beam.length / spacing) + 1).map(({ position, directors }) => ({
    x: position,
    d: directors,
  }));
  const coarse = Math.ceil(Math.sqrt(slices.length)), reach = hypot(...half) + coarse * spacing;
  /** How deep a point is inside, or a negative number. */
  const depth = (point: V) => {
    let best = 0, least = Infinity;
    const look = (i: number) => {
      const way = plus(point, slices[i].x, -1), apart = dot(way, way);
      if (apart < least) least = apart, best = i;
    };
    for (let i = 0; i < slices.length; i += coarse) look(i);
    if (least > reach * reach) return -1;
    for (let i = max(0, best - coarse), end = min(slices.length, best + coarse + 1); i < end; i++) look(i);
    if (round) return half[0] - Math.sqrt(least);
    const ahead = (i: number) => dot(plus(point, slices[i].x, -1), slices[i].d[0]);
    for (let k = 0; k < 20; k++) best = max(0, min(slices.length - 1, best + Math.round(ahead(best) / spacing)));
    const { x, d } = slices[best],
      way = plus(point, x, -1),
      along = best * beam.length / (slices.length - 1) + ahead(best);
    return min(half[0] - abs(dot(way, d[1])), half[1] - abs(dot(way, d[2])), along, beam.length - along);
  };
  /** Points of its surface, closest along the edges. A round one gives its axis. */
  function* points() {
    for (const [i, { x, d }] of slices.entries()) {
      const at = (y: number, z: number) => plus(plus(x, d[1], y * half[0]), d[2], z * half[1]);
      if (round) {
        yield x;
        continue;
      }
      const every = i === 0 || i === slices.length - 1 ? 1 : i % 12 === 0 ? 12 : Infinity;
      const [across, up] = half.map((size) => max(1, Math.ceil(2 * size / spacing / every)));
      for (const side of [-1, 1]) {
        for (let k = 0; k <= across; k++) yield at(2 * k / across - 1, side);
        for (let k = 1; k < up; k++) yield at(side, 2 * k / up - 1);
      }
    }
  }
  /** How far a point outside is from it. */
  const distance = (point: V) =>
    slices.reduce((least, { x, d }) => {
      const way = plus(point, x, -1);
      return min(
        least,
        hypot(dot(way, d[0]), max(0, abs(dot(way, d[1])) - half[0]), max(0, abs(dot(way, d[2])) - half[1])),
      );
    }, Infinity);
  return { round, thickness: 2 * min(...half), depth, distance, points };
}

/** The deepest overlap of two beams, as a share of the thinner. Points that are `exempt` do not count. */
export function surfaceOverlap(result: Result, pair = [0, 1], t?: number, exempt = (_: V) => false): number {
  const outlines = pair.map((i) => result.beams[i].sectionAt(0).outline(4).outer);
  const thinner = 2 * min(...outlines.flatMap((outer) => [0, 1].map((k) => max(...outer.map((corner) => corner[k])))));
  const solids = pair.map((i) => solidOf(result, i, thinner / 40, t));
  let deepest = -1;
  solids.forEach((own, i) => {
    const other = solids[1 - i];
    if (other.round && !own.round) return;
    for (const point of own.points()) {
      if (exempt(point)) continue;
      const depth = other.depth(point), radius = own.round ? own.thickness / 2 : 0;
      deepest = max(
        deepest,
        !own.round
          ? depth
          : other.round
          ? (depth === -1 ? -1 : depth + radius)
          : depth > 0
          ? depth + radius
          : radius - other.distance(point),
      );
    }
  });
  return deepest / thinner;
}

/**
 * A cantilever, and one above it whose clamp is lowered until they have pushed each other well aside. Each is a rod or
 * a strip of any aspect, rolled about its axis. They cross or meet with their tips, at any angle and offset. One seed in
 * four has them square and flush, and one in three has friction.
 */
export function pushedPair(seed: number, push = 3): SimulateOptions {
  const signed = uniform(7919 * seed), random = () => (signed() + 1) / 2, square = seed % 4 === 0, length = 30;
  const angle = (range: number) => square ? PI / 2 * Math.round(range * random() / (PI / 2)) : range * random();
  const [lower, upper] = [0, 1].map((i) => {
    const thickness = square ? 1 : 0.6 + random(),
      width = thickness * (square ? [1, 4, 4, 12][Math.floor(4 * random())] : 16 ** random());
    const round = random() < (i ? 0.25 : 0.15), roll = random() < 0.5 ? 0 : angle(PI);
    const height = round ? thickness / 2 : (abs(sin(roll)) * width + abs(cos(roll)) * thickness) / 2;
    return {
      shape: round ? section.circle({ radius: thickness / 2 }) : section.rectangle({ width, height: thickness }),
      roll,
      height,
      width,
    };
  });
  const yaw = angle(PI), pitch = square || random() < 0.5 ? 0 : 0.6 * random(), beyond = square ? 0 : 6 * random() - 1;
  const way = [cos(yaw) * cos(pitch), sin(yaw) * cos(pitch), -sin(pitch)], across = [-sin(yaw), cos(yaw), 0];
  const normal = [cos(yaw) * sin(pitch), sin(yaw) * sin(pitch), cos(pitch)];
  const tip = plus(
    [length - (square ? 4 : 8 * random()), square ? 0 : (random() - 0.5) * lower.width * cos(lower.roll), 0],
    way,
    beyond,
  );
  tip[2] = lower.height + upper.height + 0.2;
  const beams = [
    createBeam({
      axis: curve.line([0, 0, 0], [length, 0, 0]),
      section: lower.shape,
      material: plastic,
      up: [0, sin(lower.roll), cos(lower.roll)],
    }),
    createBeam({
      axis: curve.line(plus(tip, way, -length), tip),
      section: upper.shape,
      material: plastic,
      up: plus(normal.map((x) => x * cos(upper.roll)), across, sin(upper.roll)),
    }),
  ];
  // A clamp that would be driven into the lower beam is brought no further than its surface.
  const over = abs(sin(yaw)) * length < (lower.width + upper.width) / 2 + 1 && cos(yaw) > 0;
  return {
    beams,
    supports: [{ at: beams[0].start, fix: "all" }, {
      at: beams[1].start,
      fix: "all",
      move: [0, 0, over && pitch < 0.1 ? -0.19 : -push],
      history: [[0, 0], [1, 1]],
    }],
    loads: over && pitch < 0.1 ? [{ at: beams[1].end, force: [0, 0, -push / 30], history: [[0, 0], [1, 1]] }] : [],
    contact: { friction: seed % 3 === 0 ? 0.3 : 0 },
    duration: 1,
  };
}

/** A base with four walls and a lid, 20 wide and 1 thick, whose hinges curl up as they are warmed. */
export function foldingBox(friction = 0): SimulateOptions & { panels: number[] } {
  const plate = section.rectangle({ width: 20, height: 1 });
  const active = prony({ longTerm: 1000, terms: [], poisson: 0.3, expansion: 0.01 });
  const hinge = section.layered({
    width: 20,
    layers: [{ thickness: 0.25, material: active }, { thickness: 0.25, material: plastic }],
  });
  const panel = (a: V, b: V) =>
    createBeam({ axis: curve.line(a, b), section: plate, material: plastic, up: [0, 0, 1] });
  const fold = (a: V, b: V) => createBeam({ axis: curve.line(a, b), section: hinge, up: [0, 0, 1] });
  const ways = [[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]], at = (way: V, far: number) => way.map((x) => x * far);
  const beams = ways.flatMap((
    way,
  ) => [panel(at(way, 0), at(way, 10)), fold(at(way, 10), at(way, 12)), panel(at(way, 12), at(way, 30))]);
  beams.push(fold(at(ways[0], 30), at(ways[0], 32)), panel(at(ways[0], 32), at(ways[0], 54)));
  return {
    beams,
    supports: [{ at: beams[0].start, fix: "all" }],
    temperature: [[0, 0], [1, 29]],
    contact: { friction },
    duration: 1,
    panels: [2, 5, 8, 11, 13],
  };
}
