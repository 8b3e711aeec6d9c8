/**
 * A fibre is a convex part of a beam: a line with a radius about it, or a flat-sided bar. Between two ports, its centre is
 * a polynomial in ξ,
 *
 *     x(ξ) = (1 − w) x_a + w x_b + Q_a v_a(ξ) + Q_b v_b(ξ),   w = 3 ξ² − 2 ξ³,
 *
 * which is Hermite's cubic of the axis, the fibre's offset, and a bubble that makes the initial middle exact. A bar is
 * x + y Y + z Z for y and z from −1 to 1, where Y and Z turn with the ports as the offset does.
 */
import { carve } from "../../../math/arrays.ts";
import { rotationChange } from "../../../math/rotation.ts";
import { addScaled, scale, subtract, type Vec3, vectorAt } from "../../../math/vector.ts";
import { norm3, Vector3 } from "../../../math/vector3.ts";
import type { Beam } from "../../../model/beam.ts";
import type { Segment } from "../../../model/layout/layout.ts";
import { AT_Q, AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import type { Image } from "./images.ts";
import { type Outliner, type Part, thicknessOf } from "./outline.ts";
import { POLYNOMIAL, slopeOf, valueOf } from "./polynomial.ts";

const changes = carve(9, 9), frame = new Float64Array(9), [v, w] = Vector3.several(2);

const quadratic = (a: number, m: number, b: number) => [a, 4 * m - 3 * a - b, 2 * a + 2 * b - 4 * m];

/** The part of a fibre between two ports. Its shapes hold the polynomial x, and for a bar then Y and Z. */
export class Piece {
  readonly fibre: Fibre;
  readonly index: number;
  readonly a: number;
  readonly b: number;
  /** The arc length of the initial axis at its start, and its length. */
  readonly from: number;
  readonly length: number;
  /** The shorter side of its section, or its diameter. */
  readonly thickness: number;
  /** The radius, as coefficients of ξ⁰ to ξ², and its largest value. A bar has none. */
  readonly radii: number[];
  readonly radius: number;
  /** How far its surface is from its centre at most, and how far a rotation of a port moves that. */
  readonly bound: number;
  readonly lever: number;
  /** For each polynomial, Q_a v_a and Q_b v_b. */
  readonly arms: Float64Array;
  /** Its shape now, before the last move, at the start of the increment, and at rest; and the two ends of its centre. */
  readonly path: Float64Array;
  readonly previous: Float64Array;
  readonly before: Float64Array;
  readonly rest: Float64Array;
  readonly ends: Float64Array;
  /** Of a bar: for each polynomial, what its slope by s lacks at the two ends of the mean with the next piece's. */
  readonly kinks: Float64Array;
  /** The motion of its two ports that is about to be made. */
  readonly shift: Float64Array;
  /** And their rotations. */
  readonly spins: Float64Array;
  /** How far its surface reaches from its chord along each global axis. */
  readonly spread = new Float64Array(3);
  /** How far it is from its chord, or a bar from the box about that, and how far the coming rotations may move it. */
  bulge = 0.5;
  swing = 0.5;
  readonly span: Span;
  readonly parts: Part[];
  readonly #arms: Float64Array;
  readonly #origins: Float64Array;

  /** `parts` are the fibre's at the start, the middle and the end of the span. */
  constructor(fibre: Fibre, span: Span, parts: Part[]) {
    const { segment, points, frames, thickness } = span,
      { length: whole } = fibre.beam,
      size = (fibre.flat ? 3 : 1) * POLYNOMIAL;
    [this.fibre, this.index, this.a, this.b, this.span, this.parts] = [
      fibre,
      fibre.pieces.length,
      segment.a,
      segment.b,
      span,
      parts,
    ];
    [this.from, this.length, this.thickness] = [segment.from * whole, (segment.to - segment.from) * whole, thickness];
    [
      this.arms,
      this.#arms,
      this.path,
      this.previous,
      this.before,
      this.rest,
      this.ends,
      this.shift,
      this.spins,
      this.#origins,
      this.kinks,
    ] = carve(
      ...[2 * size, 2 * size, size, size, size, size, 6, 6, 6, 6, fibre.flat ? 18 : 0],
    );
    this.radii = quadratic(parts[0].radius, parts[1].radius, parts[2].radius);
    this.radius = Math.max(...parts.map(({ radius }) => radius));
    this.bound = Math.max(...parts.map(({ radius, half }) => half ? Math.hypot(...half) : radius));
    this.lever = 0.15 * this.length + Math.hypot(...parts[1].centre) + this.bound - this.radius;
    this.#origins.set([...points[0], ...points[2]]);
    const inSection = (place: (part: Part) => number[]) =>
      parts.map(place).map(([y, z], i) => addScaled(scale(frames[i][1], y), frames[i][2], z));
    const offsets = [inSection(({ centre }) => centre)];
    if (fibre.flat) offsets.push(inSection(({ half }) => [half![0], 0]), inSection(({ half }) => [0, half![1]]));
    offsets.forEach((offset, c) => {
      for (let k = 0; k < 3; k++) {
        const ta = c ? 0 : this.length * frames[0][0][k], tb = c ? 0 : this.length * frames[2][0][k];
        const e = c ? 0 : 8 * (points[1][k] - (points[0][k] + points[2][k]) / 2 - (ta - tb) / 8);
        const [o0, o1, o2] = quadratic(offset[0][k], offset[1][k], offset[2][k]);
        [o0, ta + o1 - o0, o2 - o1 - 2 * ta + e, ta - o2 - 2 * e, e, 0, o0, o1 - tb + e, o2 + tb - 2 * e, e]
          .forEach((value, j) => this.#arms[2 * POLYNOMIAL * c + 3 * j + k] = value);
      }
    });
  }

  /** Follows the ports, whose `coordinates` are laid out as those of `Ports`. The piece before it must have done so. */
  pose(coordinates: Float64Array): void {
    const { arms, path, ends, fibre } = this,
      rest = this.#arms,
      a = PORT_COORDINATES * this.a,
      b = PORT_COORDINATES * this.b;
    rotationChange(coordinates, a + AT_Q, changes[0]), rotationChange(coordinates, b + AT_Q, changes[1]);
    for (let to = 0; to < path.length; to += POLYNOMIAL) {
      for (let k = 0, at = 2 * to; k < POLYNOMIAL; k += 3, at += 3) {
        v.load(rest, at).transform(changes[0], 0).addAt(rest, at).store(arms, at);
        w.load(rest, at + POLYNOMIAL).transform(changes[1], 0).addAt(rest, at + POLYNOMIAL).store(
          arms,
          at + POLYNOMIAL,
        );
        v.add(w).store(path, to + k);
      }
    }
    for (let k = 0; k < 3; k++) {
      const start = this.#origins[k] + coordinates[a + AT_U + k];
      const chord = this.#origins[3 + k] + coordinates[b + AT_U + k] - start;
      path[k] += start, path[6 + k] += 3 * chord, path[9 + k] -= 2 * chord;
    }
    if (fibre.image) v.load(path, 0).add(fibre.image.offset).store(path, 0);
    v.load(path, 0).store(ends, 0);
    valueOf(v, path, 0, 1).store(ends, 3);
    this.bulge = 0;
    for (let xi = 0.25; xi < 1; xi += 0.25) {
      valueOf(v, path, 0, xi).addScaled(w.load(ends, 0), xi - 1).addScaled(w.load(ends, 3), -xi);
      this.bulge = Math.max(this.bulge, 1.1 * norm3(v));
    }
    this.spread.fill(this.radius);
    for (let at = POLYNOMIAL; at < path.length; at += POLYNOMIAL) {
      valueOf(w, path, at, 0.5);
      this.spread[0] += Math.abs(w.x), this.spread[1] += Math.abs(w.y), this.spread[2] += Math.abs(w.z);
      this.bulge += Math.max(norm3(v.load(path, at).subtract(w)), norm3(valueOf(v, path, at, 1).subtract(w)));
    }
    if (!fibre.flat || this.index === 0) return;
    const last = fibre.pieces[this.index - 1];
    for (let c = 0; c < 3; c++) {
      slopeOf(v, path, POLYNOMIAL * c, 0).scale(0.5 / this.length).addScaled(
        slopeOf(w, last.path, POLYNOMIAL * c, 1),
        -0.5 / last.length,
      );
      v.store(last.kinks, 6 * c + 3).scale(-1).store(this.kinks, 6 * c);
    }
  }

  /** Takes the way back to its `previous` shape for the motion to come. Returns how far that goes. */
  lookBack(): number {
    const { path, previous, shift } = this,
      back = (xi: number) => valueOf(v, previous, 0, xi).subtract(valueOf(w, path, 0, xi));
    const farthest = Math.max(norm3(back(0).store(shift, 0)), norm3(back(1).store(shift, 3)));
    this.swing = 0;
    for (let xi = 0.25; xi < 1; xi += 0.25) {
      back(xi).addScaled(w.load(shift, 0), xi - 1).addScaled(w.load(shift, 3), -xi);
      this.swing = Math.max(this.swing, 1.1 * norm3(v));
    }
    return farthest + this.swing;
  }

  /** Takes note of a share of the increment `delta` of the ports' coordinates. */
  expect(delta: Float64Array, share: number): void {
    const a = PORT_COORDINATES * this.a, b = PORT_COORDINATES * this.b;
    this.fibre.image?.motion(w, delta) ?? w.zero();
    v.load(delta, a + AT_U).add(w).scale(share).store(this.shift, 0);
    v.load(delta, b + AT_U).add(w).scale(share).store(this.shift, 3);
    v.load(delta, a + AT_SPIN).scale(share).store(this.spins, 0);
    w.load(delta, b + AT_SPIN).scale(share).store(this.spins, 3);
    this.swing = this.lever * (norm3(v) + norm3(w));
  }
}

export class Fibre {
  readonly beam: Beam;
  /** The index of the beam, and which of the section's parts it follows. */
  readonly owner: number;
  readonly part: number;
  /** Whether it is a bar. */
  readonly flat: boolean;
  /** The neighbouring cell that it lies in, if it is the image of a fibre. */
  readonly image?: Image;
  readonly pieces: Piece[] = [];
  /** The arc lengths between which it runs. */
  from = 0.5;
  to = 0.5;
  /** Whether each end touches in its own right. Of round ends at one node, only the thickest does. */
  readonly capped = [true, true];

  constructor(beam: Beam, owner: number, part: number, flat: boolean, image?: Image) {
    [this.beam, this.owner, this.part, this.flat, this.image] = [beam, owner, part, flat, image];
  }

  /** The piece that holds arc length s, searched from one nearby. */
  pieceAt(s: number, near: Piece = this.pieces[0]): Piece {
    const { pieces } = this;
    let { index } = near;
    while (index > 0 && s < pieces[index].from) index--;
    while (index + 1 < pieces.length && s >= pieces[index + 1].from) index++;
    return pieces[index];
  }

  /** Its image in a neighbouring cell, with the same past. It has yet to be posed. */
  imageIn(image: Image): Fibre {
    const copy = new Fibre(this.beam, this.owner, this.part, this.flat, image);
    [copy.from, copy.to, copy.capped[0], copy.capped[1]] = [this.from, this.to, this.capped[0], this.capped[1]];
    for (const piece of this.pieces) {
      const twin = new Piece(copy, piece.span, piece.parts);
      for (const shape of ["previous", "before", "rest"] as const) {
        twin[shape].set(piece[shape]);
        v.load(piece[shape], 0).add(image[shape]).store(twin[shape], 0);
      }
      copy.pieces.push(twin);
    }
    return copy;
  }
}

/** A segment with its initial points and directors at its start, its middle and its end. */
interface Span {
  segment: Segment;
  points: Vec3[];
  frames: Vec3[][];
  thickness: number;
}

function spanOf(beam: Beam, segment: Segment): Span {
  const { path } = beam.axis, { from, to, u0, u1 } = segment, derivatives = new Float64Array(12);
  const parameters = [u0, path.parameterAt((from + to) / 2 * beam.length), u1];
  return {
    segment,
    points: parameters.map((u) => (path.derivatives(u, derivatives), vectorAt(derivatives, 0))),
    frames: parameters.map((u) => (beam.frame(u, frame), [0, 3, 6].map((at) => vectorAt(frame, at)))),
    thickness: thicknessOf(beam.sectionAt((from + to) / 2)),
  };
}

/** The fibres of beams that are cut into these segments. They end where the section has a step, or at an inner hinge. */
export function fibresOf(beams: readonly Beam[], segments: readonly Segment[], outliner: Outliner): Fibre[] {
  const fibres: Fibre[] = [];
  for (const [owner, own] of Map.groupBy(segments, ({ beam }) => beam)) {
    const beam = beams[owner], middles = beam.uniform ? [0] : own.map(({ from, to }) => (from + to) / 2);
    const partsOf = outliner(middles.map((fraction) => beam.sectionAt(fraction)));
    const constant = beam.uniform ? partsOf(beam.sectionAt(0)) : undefined;
    let open: Fibre[] = [];
    own.forEach((segment, i) => {
      const { from, to } = segment, span = spanOf(beam, segment);
      const parts = [from, (from + to) / 2, to].map((at) => constant ?? partsOf(beam.sectionAt(at, at === to)));
      if (i === 0 || own[i - 1].b !== segment.a || beam.sectionBreaks.some((at) => Math.abs(at - from) < 1e-9)) {
        open = parts[0].map(({ half }, part) => new Fibre(beam, owner, part, half !== undefined));
        for (const fibre of open) fibres.push(fibre), fibre.from = from * beam.length;
      }
      for (const fibre of open) {
        fibre.pieces.push(new Piece(fibre, span, parts.map((row) => row[fibre.part])));
        fibre.to = to * beam.length;
      }
    });
  }
  return fibres;
}

/** Of the posed round ends that share a node and a centre, leaves only the thickest capped. `rootOf` a port is what it is an image of. */
export function shareCaps(fibres: readonly Fibre[], rootOf: (port: number) => number): void {
  const ends = fibres.filter(({ flat }) => !flat).flatMap((fibre) =>
    [fibre.pieces[0], fibre.pieces.at(-1)!].map((piece, end) => {
      const radius = end ? piece.radii[0] + piece.radii[1] + piece.radii[2] : piece.radii[0];
      const offset = subtract(vectorAt(piece.ends, 3 * end), piece.span.points[2 * end]);
      return { fibre, end, port: rootOf(end ? piece.b : piece.a), radius, x: offset, piece };
    })
  );
  for (const group of Map.groupBy(ends, ({ port }) => port).values()) {
    group.sort((a, b) => Math.abs(a.radius - b.radius) < 1e-9 * a.radius ? 0 : b.radius - a.radius);
    group.forEach(({ fibre, end, x, piece }, i) => {
      const hides = (other: { x: Vec3 }) => Math.hypot(...subtract(other.x, x)) < 1e-3 * piece.thickness;
      fibre.capped[end] = !group.slice(0, i).some(hides);
    });
  }
}
