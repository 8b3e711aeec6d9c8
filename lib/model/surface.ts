/** A beam's real surface: its cross-section swept along the axis, as a closed mesh. */
import { derivativeAt } from "../geometry/paths/path.ts";
import { angleBetween } from "../geometry/paths/regularity.ts";
import { addScaled, distance, dot, norm, scale, type Vec3, vectorAt } from "../math/vector.ts";
import type { Beam } from "./beam.ts";
import type { Outline, Section } from "./section/section.ts";

/** Where a cross-section is and how it lies. A `Station` of a run is one. */
export interface Pose {
  fraction: number;
  position: Vec3;
  directors: readonly [Vec3, Vec3, Vec3];
}

/** A closed, indexed mesh. Seen from outside, every triangle runs anticlockwise. */
export interface Surface {
  /** Three coordinates for each vertex. */
  vertices: Float64Array;
  /** Three vertices for each triangle. */
  triangles: Uint32Array;
  /** For each vertex, the index of the station that it belongs to. */
  stationOf: Uint32Array;
}

export interface SurfaceOptions {
  /** The sides of the polygon that stands for a circle. Defaults to 24. */
  segments?: number;
  /** Multiplies the size of the section, to make a thin beam visible. Defaults to 1. */
  thicken?: number;
  /** Of a layered beam, the first and the last layer to be swept, as one rectangle. Defaults to all. */
  layers?: readonly [number, number];
  /** What is swept of each section, in place of what `segments` and `layers` say. */
  part?(section: Section): Part;
}

/** The outline of what is swept of a section, and where its middle lies along director 3. */
export interface Part {
  outline: Outline;
  offset: number;
}

/** The sides for a circle: the `usual` number, or down to `fewest` where so many stations would exceed `vertices`. */
export function affordableSegments(stations: number, vertices: number, usual: number, fewest: number): number {
  return Math.max(fewest, Math.min(usual, 4 * Math.floor(vertices / stations / 4)));
}

/** Fractions closer than this are the same place. */
const SAME = 1e-9;
const directors = new Float64Array(9);

function initialPose({ axis: { path }, frame, length }: Beam, fraction: number): Pose {
  const u = path.parameterAt(fraction * length);
  frame(u, directors);
  return {
    fraction,
    position: derivativeAt(path, u, 0),
    directors: [vectorAt(directors, 0), vectorAt(directors, 3), vectorAt(directors, 6)],
  };
}

/**
 * Whether the section twists too far between two fractions for flat faces to follow it. A warped face is missed by its
 * width times a quarter of the angle, which must be small beside the section's thickness.
 */
function twistsTooFar(beam: Beam, from: number, to: number, turn: number): boolean {
  const [j2, j3] = beam.sectionAt(from).inertia, aspect = Math.sqrt(Math.min(j2 / j3, j3 / j2));
  const allowed = turn * Math.max(aspect, 0.1) / ((to - from) * beam.length),
    samples = Math.ceil(256 * (to - from)) + 1;
  for (let i = 0; i < samples; i++) {
    if (Math.abs(beam.twistRate(from + (to - from) * (i + 0.5) / samples)) > allowed) return true;
  }
  return false;
}

/** Whether a straight taper from `a` to `b` would visibly miss the beam at an inner pose. */
function misses(beam: Beam, a: Pose, inner: Pose, b: Pose, turn: number): boolean {
  if (angleBetween(a.directors[0], inner.directors[0]) + angleBetween(inner.directors[0], b.directors[0]) > turn) {
    return true;
  }
  const share = (inner.fraction - a.fraction) / (b.fraction - a.fraction);
  // Whole turns of a helix bring the tangent back, but leave the chord short.
  if (distance(a.position, b.position) < (1 - turn ** 2) * (b.fraction - a.fraction) * beam.length) return true;
  if (beam.twisted && twistsTooFar(beam, a.fraction, b.fraction, turn)) return true;
  if (beam.uniform) return false;
  const [from, here, to] = [a, inner, b].map((pose) => {
    const section = beam.sectionAt(pose.fraction, pose === b), { outer, hole = outer } = section.outline(1);
    if (section.layers) return section.layers.flatMap(({ thickness, width }) => [thickness, width]);
    return [...outer[0], ...hole[0]].map(Math.abs);
  });
  return here.some((size, i) => Math.abs(from[i] + share * (to[i] - from[i]) - size) > size * turn ** 2 / 4);
}

/**
 * The initial shape at `count` equally spaced stations, or else at enough of them that the tangent turns by at most
 * `turn` radians from one to the next, and that a varying or twisted section is followed, steps and kinks included.
 */
export function initialStations(beam: Beam, count?: number, turn = 0.1): Pose[] {
  const even = (spans: number) => Array.from({ length: spans + 1 }, (_, i) => i / spans);
  if (count !== undefined) return even(count - 1).map((fraction) => initialPose(beam, fraction));
  const seeds = even(!beam.uniform ? 64 : beam.axis.path.straight ? 1 : 8)
    .filter((fraction) => fraction % 1 === 0 || beam.sectionBreaks.every((at) => Math.abs(at - fraction) > 1e-4));
  const ahead = [...seeds, ...beam.sectionBreaks].sort((a, b) => b - a).map((fraction) => initialPose(beam, fraction));
  const stations = [ahead.pop()!];
  while (ahead.length > 0) {
    const a = stations.at(-1)!, b = ahead.at(-1)!, middle = initialPose(beam, (a.fraction + b.fraction) / 2);
    if (b.fraction - a.fraction > 1e-6 && misses(beam, a, middle, b, turn)) ahead.push(middle);
    else stations.push(ahead.pop()!);
  }
  return stations;
}

/** The vertices of one slice. */
interface Ring {
  slice: Slice;
  outer: number[];
  hole?: number[];
}

/** One cross-section to be drawn. A station on a step of the section gives two. */
interface Slice {
  station: number;
  pose: Pose;
  outline: Outline;
}

function partOf(section: Section, { segments, layers, part }: SurfaceOptions): Part {
  if (part) return part(section);
  const own = section.layers?.slice(layers?.[0], layers && layers[1] + 1);
  if (!own) return { outline: section.outline(segments), offset: 0 };
  const y = Math.max(...own.map(({ width }) => width)) / 2,
    z = own.reduce((sum, { thickness }) => sum + thickness / 2, 0);
  const outline: Outline = { outer: [[y, -z], [y, z], [-y, z], [-y, -z]], round: false, equivalent: false };
  return { outline, offset: own[0].offset - own[0].thickness / 2 + z };
}

function slicesOf(beam: Beam, stations: readonly Pose[], options: SurfaceOptions): Slice[] {
  const constant = beam.uniform ? partOf(beam.sectionAt(0), options) : undefined;
  return stations.flatMap((pose, station) => {
    const step = beam.sectionBreaks.find((at) => Math.abs(at - pose.fraction) < SAME);
    const slice = (fromLeft: boolean) => {
      const { outline, offset } = constant ?? partOf(beam.sectionAt(step ?? pose.fraction, fromLeft), options);
      const position = addScaled(pose.position, pose.directors[2], offset * (options.thicken ?? 1));
      return { station, pose: offset === 0 ? pose : { ...pose, position }, outline };
    };
    if (step === undefined) return [slice(false)];
    const repeats = (other?: Pose) => other !== undefined && Math.abs(other.fraction - step) < SAME;
    return repeats(stations[station - 1]) ? [slice(false)] : [slice(true), slice(false)];
  });
}

class Sweep {
  readonly vertices: number[] = [];
  readonly stationOf: number[] = [];
  readonly triangles: number[] = [];

  constructor(readonly thicken: number) {}

  #vertex(point: Vec3, station: number): number {
    this.vertices.push(point[0], point[1], point[2]);
    return this.stationOf.push(station) - 1;
  }

  /** The vertices of a polygon. If it lies on the loop `twin` it takes over those vertices, so that no sliver forms. */
  #loop({ pose, station }: Slice, polygon: [number, number][], twin?: number[]): number[] {
    const { position, directors: [, d2, d3] } = pose, { thicken } = this;
    const points = polygon.map(([y, z]) => addScaled(addScaled(position, d2, thicken * y), d3, thicken * z));
    const near = 1e-4 * distance(points[0], position);
    if (twin?.every((vertex, i) => distance(vectorAt(this.vertices, 3 * vertex), points[i]) <= near)) return twin;
    return points.map((point) => this.#vertex(point, station));
  }

  ring(slice: Slice, twin?: Ring): Ring {
    const { outer, hole } = slice.outline;
    return { slice, outer: this.#loop(slice, outer, twin?.outer), hole: hole && this.#loop(slice, hole, twin?.hole) };
  }

  /** The loop of the bore. A solid section gives its centre again and again, where a cap or a bore closes. */
  bore({ slice, outer, hole }: Ring): number[] {
    return hole ?? new Array(outer.length).fill(this.#vertex(slice.pose.position, slice.station));
  }

  /** Adds the walls between two rings, and returns the second. */
  connect(from: Ring, to: Ring): Ring {
    this.band(from.outer, to.outer);
    if (from.hole || to.hole) this.band(this.bore(to), this.bore(from));
    return to;
  }

  /**
   * Joins two loops with faces that look outward if `to` is ahead of `from`. Opposite sides of a rectangle are split
   * along parallel diagonals, so that a twisted strip keeps its thickness.
   */
  band(from: number[], to: number[]): void {
    for (let i = 0; i < from.length; i++) {
      const next = (i + 1) % from.length;
      const mirrored = from.length === 4 && i >= 2;
      this.#triangle(from[i], from[next], mirrored ? to[i] : to[next]);
      this.#triangle(mirrored ? from[next] : from[i], to[next], to[i]);
    }
  }

  #triangle(a: number, b: number, c: number): void {
    if (a !== b && b !== c && c !== a) this.triangles.push(a, b, c);
  }
}

/** Whether the beam is a ring that is smooth across its two ends, and so needs no caps. */
function isRing(beam: Beam, first: Pose, last: Pose): boolean {
  const slack = 1e-4 * Math.sqrt(beam.sectionAt(0).area) + 1e-14 * norm(first.position);
  return last.fraction - first.fraction === 1 && distance(first.position, last.position) <= slack &&
    angleBetween(first.directors[0], last.directors[0]) < 1e-3;
}

/**
 * A frame that is carried round a loop in space comes back turned. `shift` is that turn in whole vertices, and `turned`
 * is the last slice, which if it is round is turned by the rest so that it lies on the first.
 */
function seam(first: Slice, last: Slice): { shift: number; turned: Slice } {
  const [d1, d2, d3] = first.pose.directors, count = first.outline.outer.length, step = 2 * Math.PI / count;
  const shift = Math.round(Math.atan2(dot(last.pose.directors[1], d3), dot(last.pose.directors[1], d2)) / step);
  if (!last.outline.round) return { shift, turned: last };
  const spoke = (angle: number) => addScaled(scale(d2, Math.cos(angle)), d3, Math.sin(angle));
  const directors = [d1, spoke(shift * step), spoke(shift * step + Math.PI / 2)] as const;
  return { shift, turned: { ...last, pose: { ...first.pose, directors } } };
}

/** The surface of a beam through these stations, which run from its start toward its end. */
export function sweptSurface(beam: Beam, stations: readonly Pose[], options: SurfaceOptions = {}): Surface {
  const slices = slicesOf(beam, stations, options), sweep = new Sweep(options.thicken ?? 1);
  const first = slices[0], last = slices.at(-1)!, start = sweep.ring(first);
  let ring = start;
  for (let i = 1; i < slices.length - 1; i++) {
    const onStep = slices[i].pose.fraction - slices[i - 1].pose.fraction < SAME;
    ring = sweep.connect(ring, sweep.ring(slices[i], onStep ? ring : undefined));
  }
  if (isRing(beam, first.pose, last.pose)) {
    const { shift, turned } = seam(first, last);
    const shifted = (loop: number[]) => loop.map((_, i) => loop.at((i + shift) % loop.length)!);
    const again = { ...start, outer: shifted(start.outer), hole: start.hole && shifted(start.hole) };
    sweep.connect(sweep.connect(ring, sweep.ring(turned, again)), again);
  } else {
    const end = sweep.connect(ring, sweep.ring(last));
    sweep.band(sweep.bore(start), start.outer);
    sweep.band(end.outer, sweep.bore(end));
  }
  return {
    vertices: Float64Array.from(sweep.vertices),
    triangles: Uint32Array.from(sweep.triangles),
    stationOf: Uint32Array.from(sweep.stationOf),
  };
}
