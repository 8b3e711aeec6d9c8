/**
 * Finds where beams meet on the straight way from one shape to another. Chords through some of the collocation points,
 * thickened by their sag, are swept along it. Only those that meet are looked at closely.
 */
import { closest, firstTouch, moving, shorten } from "../../../geometry/chords.ts";
import { SplineSpace } from "../../../math/space.ts";
import { add, distance, type Vec3, vectorAt } from "../../../math/vector.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import { Field } from "../../elements/data/field.ts";
import { Grid } from "../../elements/data/grid.ts";
import { HEADER, POINT, PORT } from "../../elements/data/snapshot.ts";
import { formulationOf } from "../../elements/registry.ts";
import { type Image, imagesOf, withoutTwins } from "../../interactions/contact/images.ts";
import { depthIn, Junctions } from "../../interactions/contact/junctions.ts";
import { breadthOf, thicknessOf } from "../../interactions/contact/outline.ts";
import { layoutOf } from "../../stepping/record.ts";
import type { Stage } from "../../stepping/stage.ts";
import { beyondJunction, type Chord, nearPairs, offsetOf, place, type Shape } from "./chords.ts";

/** The most that a beam turns along a chord; the overlap at rest that counts, as a share of the thinner section. */
const TURN = 0.4, TOUCHING = 0.02;

/** Surfaces are near within this share of their thickness: ten times what contact lets them overlap. */
export const NEAR = 0.1;

/** The parts of a chord in a close look, and the rotation beyond which the way between two shapes is not known. */
const PARTS = 8, FAR = 1.2;

/** The points of a close look at a chord, and the last such look, which its other pairs and the next shape use again. */
interface Detail {
  grid: Grid;
  at: number[];
  rest: Vec3[];
  arcs: number[];
  last?: Look;
}

interface Look {
  before: Shape;
  after: Shape;
  arcs: number[];
  places: number[];
  ends: number[];
  motions: number[];
}

/** The share of the way at which two beams meet, and whether the second is in a neighbouring cell. */
interface Meeting {
  share: number;
  beams: number[];
  across: boolean;
}

const { p, q, dp, dq } = moving, local = new Float64Array(12);

export class Sweep {
  /** Whether anything could meet: one beam cannot meet itself unless it turns far. */
  readonly possible: boolean;
  /** The least thickness of a section, and where a snapshot has the displacements of the chords' ends. */
  readonly thinnest: number;
  readonly vertices: number[] = [];
  readonly #beams: BeamList;
  readonly #stage: Stage;
  readonly #offsets: number[];
  readonly #chords: Chord[] = [];
  readonly #images: Image[];
  /** Two by two, the chords that are near in the shape `#listed`, which are all that can meet while nothing moves by `#margin`. */
  #pairs: Chord[] = [];
  #listed: Shape;
  #margin?: number;
  /** For some pairs of beams, whether they overlap from the start. */
  readonly #overlapping = new Map<number, boolean>();
  #byBeam?: Map<number, Chord[]>;
  #junctions?: Junctions;
  readonly #details = new Map<number[], Detail>();
  readonly #grids = new Map<number, Grid>();

  /** A `wary` one finds where the whole sections, not only their cores, come `NEAR`, and where they are so from the start. */
  constructor(beams: BeamList, stage: Stage, readonly wary = false) {
    const { layout: { segments, ports, nodes }, meshes, recording: { snapshots, peaks } } = stage;
    [this.#beams, this.#stage, this.#offsets] = [beams, stage, layoutOf(stage, []).offsets];
    const stride = Math.ceil(snapshots.length / (segments.length > 50 ? 2 : 50));
    const samples = [
      ...new Set([
        ...peaks,
        snapshots.at(-1)!,
        ...snapshots.filter((_, i) => i % stride === stride - 1),
      ].map(({ values }) => values)),
    ];
    const radii = new Map<unknown, number>();
    let whole = 0, names = nodes.length;
    this.#images = imagesOf(stage.layout, stage.plan.conditions.periodic?.vectors);
    const counted = new Set(
      withoutTwins(stage.layout, ({ beam, from, to }) => beams.all[beam].axis.point((from + to) / 2), this.#images),
    );
    for (const port of new Set(this.#images.flatMap(({ ports }) => ports))) {
      this.vertices.push(PORT.size * port + PORT.displacement);
    }
    // A strut's chords stand for the zones of its solid joints too, as if they began at the nodes.
    const isClear = (i: number, beam: number) => segments[i]?.beam === beam && !segments[i].joint;
    const zoneAt = (i: number, beam: number) =>
      !wary && segments[i]?.joint && segments[i].beam === beam && isClear(i - 1, beam) !== isClear(i + 1, beam)
        ? segments[i]
        : undefined;
    segments.forEach((piece, segment) => {
      const { beam, from, to, u0, u1 } = piece;
      if (!counted.has(piece) || zoneAt(segment, beam)) return;
      const [{ a, from: head }, { b, to: tail }] = [-1, 1].map((way) =>
        !piece.joint && zoneAt(segment + way, beam) || piece
      );
      const own = beams.all[beam],
        { path } = own.axis,
        { points } = SplineSpace.of(meshes[segment].degree, meshes[segment].knots);
      const first = this.#offsets[segment] + HEADER.size, count = points.length, length = (to - from) * own.length;
      const place = (i: number) => (path.derivatives(u0 + points[i] * (u1 - u0), local, i === count - 1), local);
      let start = 0, passed = 0, turned = 0, span = 0, vertex = ports[a].node, rest = vectorAt(place(0), 0);
      for (let i = 1; i < count; i++) {
        let bend = 0, step = length * (points[i] - points[i - 1]);
        for (const values of samples) {
          const at = first + POINT.size * i + POINT.strain + 4, other = at - POINT.size;
          bend = Math.max(bend, values[at] ** 2 + values[at + 1] ** 2, values[other] ** 2 + values[other + 1] ** 2);
        }
        if (!path.straight) {
          const [x, y, z] = vectorAt(local, 3), [u, v, w] = vectorAt(place(i), 3), speed = Math.hypot(u, v, w);
          turned += Math.atan2(Math.hypot(y * w - z * v, z * u - x * w, x * v - y * u), x * u + y * v + z * w);
          step = speed * (u1 - u0) * (points[i] - points[i - 1]);
        }
        turned += Math.sqrt(bend) * step, span += step;
        // Beams at a hinge may fold together without bending, so they need a chord that does not end there.
        const halves = (wary || ports.length > nodes.length) && i === count >> 1;
        if (i < count - 1 && turned < (wary ? TURN / 4 : TURN) && !halves) continue;
        const section = own.sectionAt(from + (to - from) * (points[start] + points[i]) / 2),
          end = vectorAt(place(i), 0);
        const radius = radii.get(section) ?? radii.set(section, thicknessOf(section) / 2).get(section)!;
        const beyond = wary ? breadthOf(section) / 2 + (NEAR - 1) * radius : 0;
        this.#chords.push({
          segment,
          beam,
          xi: [points[start], points[i]],
          records: [first + POINT.size * start, first + POINT.size * i],
          vertices: [vertex, vertex = i === count - 1 ? ports[b].node : names++],
          rest: [...rest, ...end],
          nodes: [ports[a].node, ports[b].node],
          ahead: (from - head) * own.length + passed,
          span,
          behind: (tail - to) * own.length + Math.max(0, length - passed - span),
          radius,
          beyond,
          sag: span * Math.min(turned, 2) / 6 + beyond,
        });
        for (const end of start === 0 ? [0, i] : [i]) this.vertices.push(first + POINT.size * end + POINT.displacement);
        whole += turned, passed += span;
        start = i, turned = span = 0, rest = end;
      }
    });
    this.thinnest = 2 * radii.values().reduce((a, b) => Math.min(a, b));
    this.possible = beams.all.length + this.#images.length > 1 || whole > Math.PI || ports.length > nodes.length;
  }

  /** Whether so much turns between two shapes that the way from one to the other is not known. */
  far(before: Shape, after: Float64Array): boolean {
    return 2 * this.#farthest(before, after, POINT.quaternion, 4) > FAR;
  }

  /** The first overlap between two shapes, by a `depth` that is a share of the thinner section. */
  between(before: Shape, after: Float64Array, depth: number): Meeting | undefined {
    const from = this.far(before, after) ? after : before;
    const listed = (shape: Shape) =>
      this.#farthest(shape, this.#listed!, 0, 3) + this.#strained(shape, this.#listed) <= this.#margin!;
    if (!this.#listed || !listed(from) || !listed(after)) this.#list(from, after);
    let first: Meeting | undefined;
    for (let i = 0; i < this.#pairs.length; i += 2) {
      const a = this.#pairs[i], b = this.#pairs[i + 1];
      if (this.#overlapping.size > 0 && this.#overlapping.get(this.#key(a, b))) continue;
      const share = this.#meeting(a, b, from, after, depth);
      if (share === undefined || share >= (first?.share ?? Infinity) || (!this.wary && this.#overlapAtRest(a, b))) {
        continue;
      }
      first = { share, beams: [a.beam, b.beam], across: b.image !== undefined };
    }
    return first && from === after ? { ...first, share: 1 } : first;
  }

  #key(a: Chord, b: Chord): number {
    const count = this.#beams.all.length;
    return (((b.image?.index ?? -1) + 1) * count + a.beam) * count + b.beam;
  }

  /** Whether the beams of two chords overlap anywhere in the initial shape. */
  #overlapAtRest(a: Chord, b: Chord): boolean {
    const key = this.#key(a, b), byBeam = this.#byBeam ??= Map.groupBy(this.#chords, ({ beam }) => beam);
    if (this.#overlapping.has(key)) return this.#overlapping.get(key)!;
    const chords = [...new Set([...byBeam.get(a.beam)!, ...byBeam.get(b.beam)!])];
    const found = nearPairs(chords, undefined, undefined, 0, b.image && [b.image]).some((one, i, pairs) =>
      i % 2 === 0 && this.#key(one, pairs[i + 1]) === key &&
      this.#meeting(one, pairs[i + 1], undefined, undefined, TOUCHING) !== undefined
    );
    this.#overlapping.set(key, found);
    return found;
  }

  /** The most by which a neighbouring cell moves between two shapes. */
  #strained(a: Shape, b: Shape): number {
    return this.#images.reduce((most, image) => Math.max(most, distance(offsetOf(image, a), offsetOf(image, b))), 0);
  }

  /** The largest change of some numbers of the chords' records. */
  #farthest(a: Shape, b: Float64Array, at: number, count: number): number {
    let most = 0;
    for (const { records } of this.#chords) {
      for (let end = 0; end < 2; end++) {
        let sum = 0;
        for (let k = at, i = records[end] + at; k < at + count; k++, i++) {
          sum += (b[i] - (a ? a[i] : +(k === POINT.quaternion))) ** 2;
        }
        if (sum > most) most = sum;
      }
    }
    return Math.sqrt(most);
  }

  #list(before: Shape, after: Shape): void {
    const chords = this.#chords, lengthOf = ({ rest: r }: Chord) => Math.hypot(r[3] - r[0], r[4] - r[1], r[5] - r[2]);
    // A single shape needs no margin.
    const share = this.#stage.recording.snapshots.length > 1 ? 0.4 : 0;
    this.#margin ??= share * chords.reduce((sum, chord) => sum + lengthOf(chord), 0) / chords.length;
    [this.#pairs, this.#listed] = [nearPairs(chords, before, after, this.#margin, this.#images), after];
  }

  /** The share of the way at which the beams along two chords first overlap by a `depth`, away from their joints. */
  #meeting(a: Chord, b: Chord, before: Shape, after: Shape, depth: number): number | undefined {
    const thinner = 2 * Math.min(a.radius, b.radius), reach = a.radius + b.radius - depth * thinner;
    place(a, before, after, p, dp), place(b, before, after, q, dq);
    const from = firstTouch(reach + a.sag + b.sag, thinner / 4, 0);
    const touches = (first: boolean) => {
      const [start, end] = beyondJunction(a, b, first);
      place(a, before, after, p, dp), place(b, before, after, q, dq);
      shorten(first ? p : q, start, end), shorten(first ? dp : dq, start, end);
      return start < end && firstTouch(reach + a.sag + b.sag, thinner / 4, 0) !== undefined;
    };
    if (from === undefined || !(touches(true) || touches(false))) return;
    const junctions = this.#junctions ??= new Junctions(this.#beams.all, this.#stage.layout);
    const zones = junctions.between(a.beam, b.beam, a.radius + b.radius, b.image?.vector);
    const [one, two] = [a, b].map((chord) => this.#closeLook(chord, before, after));
    const [away, moved] = [before, after].map((shape) => b.image ? offsetOf(b.image, shape) : [0, 0, 0]);
    let first: number | undefined;
    for (let i = 0; i < PARTS; i++) {
      for (let k = 0; k < 6; k++) p[k] = one.places[3 * i + k], dp[k] = one.motions[3 * i + k];
      place(b, before, after, q, dq);
      if (firstTouch(reach + a.beyond + b.sag, thinner / 20, Math.max(0, from - 0.1)) === undefined) continue;
      for (let j = 0; j < PARTS; j++) {
        for (let k = 0; k < 6; k++) {
          q[k] = two.places[3 * j + k] + away[k % 3], dq[k] = two.motions[3 * j + k] + moved[k % 3] - away[k % 3];
        }
        const share = firstTouch(reach + a.beyond + b.beyond, thinner / 20, Math.max(0, from - 0.1));
        if (share === undefined || share >= (first ?? Infinity)) continue;
        const s = one.arcs[i] + closest.s * (one.arcs[i + 1] - one.arcs[i]);
        const t = two.arcs[j] + closest.t * (two.arcs[j + 1] - two.arcs[j]);
        if (depthIn(zones, s, t) === 0) first = share;
      }
    }
    return first;
  }

  /** The arc lengths of some points of the beam along a chord, their places in one shape, and their motions to another. */
  #closeLook(chord: Chord, before: Shape, after: Shape): Look {
    if (!this.#details.has(chord.xi)) this.#details.set(chord.xi, this.#detailOf(chord));
    const detail = this.#details.get(chord.xi)!, { grid, at, rest, arcs, last } = detail;
    if (last && last.before === before && last.after === after) return last;
    const [places, ends] = [before, after].map((shape) => {
      if (last && shape === last.after) return last.ends;
      const field = shape && new Field(grid, shape, this.#offsets[chord.segment]);
      return at.flatMap((xi, i) => field ? add(rest[i], field.at(xi)) : rest[i]);
    });
    return detail.last = { before, after, arcs, places, ends, motions: ends.map((x, k) => x - places[k]) };
  }

  #detailOf({ segment, xi: [from, to], beam }: Chord): Detail {
    const { layout, meshes, plan } = this.#stage, own = this.#beams.all[beam];
    if (!this.#grids.has(segment)) {
      this.#grids.set(segment, new Grid(own, layout.segments[segment], meshes[segment], formulationOf(plan).shapeOf));
    }
    const grid = this.#grids.get(segment)!,
      at = Array.from({ length: PARTS + 1 }, (_, i) => from + (to - from) * i / PARTS);
    const fractions = at.map((xi) => grid.fractionAt(xi)), rest = fractions.map((fraction) => own.axis.point(fraction));
    return { grid, at, rest, arcs: fractions.map((fraction) => fraction * own.length) };
  }
}
