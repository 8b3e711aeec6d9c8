/** A block of a periodic lattice. */
import { curve } from "../../geometry/curve.ts";
import { showPoint } from "../../geometry/paths/regularity.ts";
import { brief, finite, integer, nonNegative, options, positive, show } from "../../math/check.ts";
import { add, distance, dot, scale, type Vec3, type Vector } from "../../math/vector.ts";
import { type Beam, buildBeam } from "../beam.ts";
import { Framework } from "../joints/framework.ts";
import { noted, solidJointsOf } from "../joints/option.ts";
import { surplusOf } from "../joints/zones.ts";
import { MAX_BEAMS } from "../limits.ts";
import type { Material } from "../material/material.ts";
import { Section } from "../section/section.ts";
import { type Net, netWith, prepare, range, WIRE_OPTIONS, type WireOptions } from "./wires.ts";
import { type BlockNode, blockOf, type BlockStrut } from "./block.ts";
import { type CellName, cellName, honeycomb, ownCell, SPATIAL_CELLS, type Strut, type UnitCell } from "./cells.ts";
import { motifOf } from "./motif.ts";

/** Random moves of a lattice's nodes. */
export interface Imperfection {
  /** The furthest that a node moves: a length, below half the shortest strut. */
  amplitude: number;
  /** A whole number. The same one gives the same lattice. Defaults to 1. */
  seed?: number;
}

/** A block of unit cells. */
export interface LatticeOptions extends Omit<WireOptions, "section" | "material"> {
  /** The name of a cell, or your own. */
  cell: CellName | (string & Record<never, never>) | UnitCell;
  /** The cells along x1, x2 and x3, or one number for all. A planar cell takes two. Defaults to 1. */
  counts?: number | readonly number[];
  /**
   * The cell's size along x1, x2 and x3, or one number for all. A planar cell takes two. For the honeycombs one number
   * is the width along x1, and the cell is √3 times as long along x2.
   */
  size: number | Vector;
  /** The section, or a function that gives each strut's from the position of its middle in the perfect lattice. */
  section: Section | ((position: Vec3) => Section);
  /** The material, or a function of the same position. Layered sections take none. */
  material?: Material | ((position: Vec3) => Material);
  /** For the honeycombs, the angle in radians of the slanting walls to x1. It is π/6 at the usual proportions. */
  angle?: number;
  /** Moves the nodes at random. Faces stay flat, and opposite ones alike. */
  imperfection?: Imperfection;
  /** Makes the joints lumps, as in a printed part: struts are stiffer where they overlap, and that mass counts once. */
  solidJoints?: boolean;
}

/** The nodes in each face of a block. One on an edge is in both faces. */
export interface LatticeFaces {
  /** At x3 = 0, or at x2 = 0 in a planar lattice. */
  readonly bottom: readonly Vec3[];
  /** Opposite `bottom`. */
  readonly top: readonly Vec3[];
  /** At x1 = 0. */
  readonly left: readonly Vec3[];
  /** Opposite `left`. */
  readonly right: readonly Vec3[];
  /** At x2 = 0. Empty in a planar lattice. */
  readonly front: readonly Vec3[];
  /** Opposite `front`. */
  readonly back: readonly Vec3[];
}

/** A block of a lattice, with a corner at the origin. */
export interface Lattice extends Net {
  /** The nodes in each face, as places. */
  readonly faces: LatticeFaces;
  /** The edges of the whole block, by which it repeats: three, or two if it is planar. */
  readonly vectors: readonly Vec3[];
  /**
   * The struts' areas times their lengths, over the block's volume. A strut in a face counts half and one in an edge a
   * quarter. Overlaps at nodes count once with `solidJoints`, and are not taken off without it. A planar block is as deep
   * along x3 as its deepest strut.
   */
  readonly relativeDensity: number;
}

const WHAT = "net.lattice";

/** A number for each axis. A planar cell may be given a third, which is checked and dropped. */
function perAxis(
  name: string,
  given: unknown,
  axes: number,
  check: (what: string, value: unknown, k: number) => number,
) {
  const what = `${WHAT}: ${name}`;
  if (typeof given === "number") return range(axes, (k) => check(what, given, k));
  const listed = Array.isArray(given) || given instanceof Float64Array;
  if (listed && (given.length === axes || given.length === 3)) {
    return Array.from(given, (value, k) => check(`${what}[${k}]`, value, k)).slice(0, axes);
  }
  throw new TypeError(`${what} must be a number, or ${axes} numbers with one for each axis, got ${show(given)}`);
}

function riseOf(name: "honeycomb" | "reentrant", given: unknown, [width, height]: number[]): number {
  const sign = name === "honeycomb" ? 1 : -1;
  if (given === undefined) return sign / 6;
  // Gibson and Ashby give a re-entrant cell a negative angle.
  const signed = finite(`${WHAT}: angle`, given), angle = sign < 0 ? Math.abs(signed) : signed;
  const most = Math.atan(height / width);
  if (angle >= 0 && angle < most * (1 - 1e-4)) return sign * width * Math.tan(angle) / (2 * height);
  throw new RangeError(
    `${WHAT}: angle must be in radians, from 0 to below ${brief(most)}, at which the walls of a cell of size ` +
      `${showPoint([width, height, 0])} meet, got ${signed}`,
  );
}

/** The struts of the cell, and its size along each of its two or three axes. */
function cellOf({ cell, size, angle }: LatticeOptions): { struts: Strut[]; size: number[] } {
  const sizes = (axes: number) =>
    perAxis("size", size, axes, (what, value, k) => (k < axes ? positive : nonNegative)(what, value));
  const own = typeof cell === "object" && cell !== null, name = own ? undefined : cellName(`${WHAT}: cell`, cell);
  if (name === "honeycomb" || name === "reentrant") {
    const [width, height] = sizes(2), both = [width, typeof size === "number" ? Math.sqrt(3) * width : height];
    return { struts: honeycomb(riseOf(name, angle, both)), size: both };
  }
  if (angle !== undefined) throw new TypeError(`${WHAT}: angle is only for the cells "honeycomb" and "reentrant"`);
  const struts = name ? SPATIAL_CELLS[name]() : ownCell(`${WHAT}: cell`, cell as UnitCell);
  return { struts, size: sizes(struts.every(([a, b]) => a[2] === 0 && b[2] === 0) ? 2 : 3) };
}

function countsOf(given: unknown, axes: number): number[] {
  return perAxis("counts", given ?? 1, axes, (what, value, k) => {
    if (k < axes) return integer(what, value, 1, MAX_BEAMS);
    if (value === 1) return value;
    throw new RangeError(`${what} must be 1 or left out, since the cell is planar, got ${show(value)}`);
  });
}

/** Scrambles 32 bits, as MurmurHash3 does last. */
function scramble(x: number): number {
  x = Math.imul(x ^ x >>> 16, 0x85ebca6b);
  x = Math.imul(x ^ x >>> 13, 0xc2b2ae35);
  return x ^ x >>> 16;
}

/** The move of a node, drawn evenly from a ball or a disc. It depends on the seed and the node's orbit alone. */
function moverOf(given: Imperfection | undefined, counts: number[], shortest: number): (node: BlockNode) => Vec3 {
  if (given === undefined) return () => [0, 0, 0];
  const what = `${WHAT}: imperfection`;
  options(what, given, ["amplitude", "seed"]);
  const amplitude = nonNegative(`${what}.amplitude`, given.amplitude);
  const seed = integer(`${what}.seed`, given.seed ?? 1, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
  if (amplitude >= shortest / 2) {
    throw new RangeError(
      `${what}.amplitude is a length, and must be below ${
        brief(shortest / 2)
      }, half the shortest strut, got ${amplitude}`,
    );
  }
  const stream = scramble(scramble(seed) + Math.floor(seed / 2 ** 32));
  return ({ at, orbit }) => {
    let state = scramble(stream + scramble(orbit)), move: Vec3;
    const random = () => scramble(state = state + 0x9e3779b9 | 0) / 2 ** 31;
    do move = [random(), random(), counts.length > 2 ? random() : 0]; while (dot(move, move) > 1);
    return move.map((x, k) => at[k] === 0 || at[k] === counts[k] ? 0 : amplitude * x) as Vec3;
  };
}

function sectionAt(given: LatticeOptions["section"], position: Vec3): Section {
  if (typeof given !== "function") return given;
  const where = () => `at the position ${showPoint(position)}`;
  let value: unknown;
  try {
    value = given([...position]);
  } catch (error) {
    if (!(error instanceof RangeError || error instanceof TypeError)) throw error;
    const Kind = error instanceof RangeError ? RangeError : TypeError;
    throw new Kind(`${WHAT}: section fails ${where()}: ${error.message}`, { cause: error });
  }
  if (value instanceof Section) return value;
  throw new TypeError(
    `${WHAT}: section must return a section, such as section.circle({ radius }), got ${show(value)} ${where()}`,
  );
}

const directors = new Float64Array(9);

/** The extent along x3 of the section at a strut's start. */
function depthOf(beam: Beam): number {
  const { outer, round } = beam.sectionAt(0).outline(4);
  if (round) return 2 * outer[0][0];
  beam.frame(0, directors);
  const heights = outer.map(([y, z]) => y * directors[5] + z * directors[8]);
  return Math.max(...heights) - Math.min(...heights);
}

/** The volume that each strut loses to its overlaps in the endless lattice. */
function overlapsOf(beams: Beam[], struts: BlockStrut[]): Float64Array {
  const pieces = struts.map(({ ends: [a, b] }, beam) => ({ beam, from: 0, to: 1, a: a.orbit, b: b.orbit }));
  return surplusOf(new Framework(beams, pieces));
}

export function lattice(given: LatticeOptions): Lattice {
  options(WHAT, given, [...WIRE_OPTIONS, "cell", "counts", "size", "angle", "imperfection", "solidJoints"]);
  const solidJoints = solidJointsOf(WHAT, given.solidJoints);
  const { struts: cell, size } = cellOf(given),
    planar = size.length === 2,
    counts = countsOf(given.counts, size.length);
  const struts = blockOf(WHAT, motifOf(cell), counts), prepared = { ...prepare(WHAT, given), solidJoints };
  const perfect = ({ at }: BlockNode): Vec3 => [at[0] * size[0], at[1] * size[1], planar ? 0 : at[2] * size[2]];
  const shortest = struts.reduce(
    (least, { ends: [a, b] }) => Math.min(least, distance(perfect(a), perfect(b))),
    Infinity,
  );
  const move = moverOf(given.imperfection, counts, shortest), positions = new Map<BlockNode, Vec3>();
  const placed = (node: BlockNode) =>
    positions.get(node) ?? positions.set(node, add(perfect(node), move(node))).get(node)!;

  const { material, up, degree, points } = given;
  const beams = struts.map(({ ends: [a, b] }, i) => {
    const middle = scale(add(perfect(a), perfect(b)), 0.5), name = `strut ${i + 1}`;
    return buildBeam(`${WHAT}, ${name}`, {
      axis: curve.line(placed(a), placed(b)),
      section: sectionAt(given.section, middle),
      material: typeof material === "function" ? material(middle) : material,
      up,
      degree,
      points,
      name,
    }, prepared);
  });

  const nodes = [...positions.keys()],
    extents = size.map((length, k) => counts[k] * length),
    vertical = size.length - 1;
  const face = (k: number, at: number) => nodes.filter((node) => node.at[k] === at).map(placed);
  const surplus = solidJoints ? overlapsOf(beams, struts) : undefined;
  const solid = beams.reduce(
    (sum, beam, i) => sum + struts[i].share * (beam.length * beam.sectionAt(0).area - (surplus?.[i] ?? 0)),
    0,
  );
  const depth = planar ? beams.reduce((most, beam) => Math.max(most, depthOf(beam)), 0) : extents[2];
  return netWith(noted(beams, given.solidJoints), [...positions.values()], {
    faces: {
      bottom: face(vertical, 0),
      top: face(vertical, counts[vertical]),
      left: face(0, 0),
      right: face(0, counts[0]),
      front: planar ? [] : face(1, 0),
      back: planar ? [] : face(1, counts[1]),
    },
    vectors: extents.map((length, k) => range(3, (c) => c === k ? length : 0) as Vec3),
    relativeDensity: solid / (extents[0] * extents[1] * depth),
  });
}
