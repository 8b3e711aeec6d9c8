/** The tubular braid whose wires pass over one and under the next. */
import { aboutX3, copyOf, originalCurve } from "../../geometry/copy.ts";
import { brief, integer, oneOf, options, positive } from "../../math/check.ts";
import { add, distance, type Vec3 } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import { MAX_BEAMS } from "../limits.ts";
import { type Net, netWith, radial, range, WIRE_OPTIONS, type WireOptions, Wires } from "./wires.ts";

/** A braid of woven wires. */
export interface BraidOptions extends WireOptions {
  /** The mean distance of the wires' axes from the x3 axis. */
  radius: number;
  /** The number of wires, half of each hand: even, and at least 4. */
  wires: number;
  /** The extent along x3. */
  length: number;
  /** The angle in radians between a wire and the x3 axis. Wires cross at twice this. */
  braidAngle: number;
  /** The least gap between the surfaces of two wires. Defaults to 5 % of a wire's diameter. */
  clearance?: number;
  /**
   * `"free"` (the default) leaves the wires loose. `"welded"` joins two at their last crossing, and `"closed"` turns one back
   * into the other by a loop. Both round `length` to whole rows of crossings.
   */
  ends?: "free" | "welded" | "closed";
}

/** A braid about the x3 axis. Each wire is one beam: the right-handed ones, the others, and then any loops. `nodes` are their ends. */
export interface Braid extends Net {
  /** The places at x3 = 0: the start of each wire, or each weld, or the tip of each loop. */
  readonly bottom: readonly Vec3[];
  /** The same at the other end. */
  readonly top: readonly Vec3[];
}

const MAX_CROSSINGS = 1000;

/** The wires of one hand, and what they are wound on. */
interface Weave {
  radius: number;
  perHand: number;
  /** The rise along x3 for each radian of phase. */
  rise: number;
}

/** A point of the first wire of a hand, 1 or -1. It crosses the others where the phase is an odd multiple of π/2. */
function wirePoint({ radius, perHand, rise }: Weave, amplitude: number, hand: number, phase: number): Vec3 {
  const polar = (hand > 0 ? phase : Math.PI - phase) / perHand, r = radius + hand * amplitude * Math.sin(phase);
  return [r * Math.cos(polar), r * Math.sin(polar), rise * phase];
}

/** The share of its wave that a welded wire has at this phase from its end. The next crossing has all of it. */
const awayFromWeld = (phase: number) => -Math.expm1(-((phase / (0.4 * Math.PI)) ** 4));

/**
 * The loop between two wires that end at a `phase`, half way between two crossings, on the `side` −1 or 1 of the braid.
 * Unrolled, it is the arc that is tangent to both. `at` gives a point of it, with x3 measured from their ends.
 */
function loopOf({ radius, perHand, rise }: Weave, amplitude: number) {
  const { PI, sin, cos } = Math, run = radius / perHand, half = Math.atan2(rise, run), bend = PI / 2 * run / sin(half);
  const ripple = amplitude / Math.hypot(rise, run) * bend * half / PI;
  const at = (phase: number, side: number, t: number): Vec3 => {
    const turn = half * (2 * t - 1), polar = (phase + side * PI / 2) / perHand + bend * sin(turn) / radius;
    const r = radius + ripple * cos(phase) * sin(2 * PI * t);
    return [r * cos(polar), r * sin(polar), side * bend * (cos(turn) - cos(half))];
  };
  return { at, height: bend * (1 - cos(half)) };
}

/** The least of a smooth function with few dips within `reach` of `middle`, by ever finer scans. */
function least(f: (x: number) => number, middle: number, reach: number): number {
  let lowest = Infinity;
  for (let round = 0, count = 16; round < 14; round++, reach /= count, count = 2) {
    for (let i = -count, center = middle; i <= count; i++) {
      const x = center + reach * i / count, value = f(x);
      if (value < lowest) lowest = value, middle = x;
    }
  }
  return lowest;
}

/** The least distance between two wires' axes. All crossings are alike, and so are all neighbours of one hand. */
function closestApproach(weave: Weave, amplitude: number): number {
  const { PI } = Math, next = aboutX3(2 * PI / weave.perHand);
  return least(
    (phase) => {
      const point = wirePoint(weave, amplitude, 1, phase);
      return Math.min(
        least((other) => distance(point, wirePoint(weave, amplitude, -1, other)), PI / 2, PI),
        least((other) => distance(point, next(wirePoint(weave, amplitude, 1, other))), phase - PI, PI),
      );
    },
    PI / 2,
    PI,
  );
}

/** The smallest wave that keeps the axes `spacing` apart. In a tight braid they are closest beside a crossing. */
function amplitudeFor(weave: Weave, spacing: number): number | undefined {
  const clears = (amplitude: number) => closestApproach(weave, amplitude) >= spacing * (1 - 1e-9);
  // A crest that is sharper than the wire is round would fold its surface.
  const sharpest = 2 * (weave.rise ** 2 + (weave.radius / weave.perHand) ** 2) / spacing;
  const highest = Math.min(sharpest, weave.radius - spacing / 2);
  return range(26, (i) => spacing * (0.5 + i / 50)).find((amplitude) => amplitude < highest && clears(amplitude));
}

/** The diameter of the circle about the axis that holds the section all along, and whether the section is that circle. */
function envelope(wires: Wires): { diameter: number; round: boolean } {
  const outlines = range(257, (i) => wires.sectionAt(i / 256).outline(4));
  const diameter = 2 * Math.max(...outlines.flatMap(({ outer }) => outer.map((point) => Math.hypot(...point))));
  return { diameter, round: outlines[0].round };
}

export function braid(given: BraidOptions): Braid {
  const what = "net.braid", { PI } = Math;
  options(what, given, [...WIRE_OPTIONS, "radius", "wires", "length", "braidAngle", "clearance", "ends"]);
  const ends = oneOf(`${what}: ends`, given.ends ?? "free", ["free", "welded", "closed"]);
  const radius = positive(`${what}: radius`, given.radius), length = positive(`${what}: length`, given.length);
  const count = integer(`${what}: wires`, given.wires, 4, MAX_BEAMS), perHand = count / 2;
  const angle = positive(`${what}: braidAngle`, given.braidAngle);
  if (count % 2) throw new RangeError(`${what}: wires must be even, since half are of each hand, got ${count}`);
  if (angle >= PI / 2) {
    throw new RangeError(`${what}: braidAngle must be in radians from the braid's axis, below π/2, got ${angle}`);
  }
  const weave = { radius, perHand, rise: radius / (perHand * Math.tan(angle)) };
  const crossings = Math.ceil(length / weave.rise / PI), most = Math.min(MAX_CROSSINGS, Math.floor(MAX_BEAMS / count));
  if (crossings > most) {
    throw new RangeError(
      `${what}: each of the ${count} wires would cross others ${crossings} times, and the limit is ${most}. ` +
        "Make the braid shorter, or use fewer wires",
    );
  }
  const wires = new Wires(what, given), { diameter, round } = envelope(wires);
  const clearance = positive(`${what}: clearance`, given.clearance ?? 0.05 * diameter);
  const amplitude = amplitudeFor(weave, diameter + clearance);
  if (amplitude === undefined) {
    throw new RangeError(
      `${what}: ${count} wires of diameter ${brief(diameter)} with the clearance ${brief(clearance)} have no room to ` +
        `weave at the radius ${radius} and the braidAngle ${brief(angle)}. Use fewer or thinner wires`,
    );
  }
  const loop = loopOf(weave, amplitude), base = ends === "closed" ? loop.height : 0;
  const rows = Math.round((length - 2 * base) / weave.rise / PI), fewest = ends === "welded" ? 2 : 1;
  if (ends !== "free" && rows < fewest) {
    throw new RangeError(
      `${what}: the length ${length} leaves no crossing between ${ends} ends. ` +
        `It must be at least ${brief(2 * base + fewest * PI * weave.rise)}`,
    );
  }
  const span = ends === "free" ? length / weave.rise : rows * PI, height = ends === "free" ? length : span * weave.rise;
  // A free braid's middle is on a crossing or half way between two, whichever keeps the ends further from one.
  const middle = Math.abs(Math.cos(span / 2)) >= Math.SQRT1_2 ? 0 : PI / 2;
  const first = { free: (middle - span / 2) % (2 * PI), welded: PI / 2, closed: 0 }[ends];
  const wave = (t: number) => ends === "welded" ? awayFromWeld(t * span) * awayFromWeld((1 - t) * span) : 1;

  /** The beams that are one curve, turned about x3, and named from a number on. */
  function around(f: (t: number) => Vec3, pieces: number, kind: string, from: number): Beam[] {
    const master = originalCurve(what, f, pieces);
    // A round wire is the same however it is turned, and is quicker to solve without a twist.
    const beam = round ? undefined : wires.radialCopies(master);
    return range(perHand, (i) => {
      const turn = aboutX3(2 * PI * i / perHand), name = `${kind} ${from * perHand + i + 1}`;
      const axis = copyOf(master, turn, [turn(master.start), turn(master.end)]);
      return beam?.(axis, name) ?? wires.beam(axis, name, radial(axis.start));
    });
  }
  const beams = [1, -1].flatMap((hand, h) =>
    around(
      (t) => {
        const [x, y] = wirePoint(weave, amplitude * wave(t), hand, first + t * span);
        return [x, y, base + t * height];
      },
      Math.ceil(crossings / 2),
      "wire",
      h,
    )
  );
  const distinct = beams.slice(0, ends === "welded" ? perHand : count);
  const starts = distinct.map(({ axis }) => axis.start), stops = distinct.map(({ axis }) => axis.end);
  if (ends !== "closed") return netWith(beams, [...starts, ...stops], { bottom: starts, top: stops });
  const shapes = [0, 1].map((k) => (t: number) => add(loop.at(k * span, 2 * k - 1, t), [0, 0, base + k * height]));
  const loops = shapes.map((shape, k) => around(shape, 1, "loop", k));
  const [bottom, top] = shapes.map((shape) => range(perHand, (i) => aboutX3(2 * PI * i / perHand)(shape(1 / 2))));
  return netWith([...beams, ...loops.flat()], [...starts, ...stops], { bottom, top });
}
