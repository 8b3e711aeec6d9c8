/**
 * A fibre is a line along a beam with a radius about it. Between two ports it is a polynomial in ξ,
 *
 *     x(ξ) = (1 − w) x_a + w x_b + Q_a v_a(ξ) + Q_b v_b(ξ),   w = 3 ξ² − 2 ξ³,
 *
 * which is Hermite's cubic of the axis, the fibre's offset, and a bubble that makes the initial middle exact.
 */
import { carve } from "../../../math/arrays.ts";
import { rotationChange } from "../../../math/rotation.ts";
import { addScaled, scale, subtract, type Vec3, vectorAt } from "../../../math/vector.ts";
import { Vector3 } from "../../../math/vector3.ts";
import type { Beam } from "../../../model/beam.ts";
import type { Segment } from "../../../model/layout/layout.ts";
import { AT_Q, AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import { type Circle, type StandIn, thicknessOf } from "./outline.ts";

/** The coefficients of ξ⁰ to ξ⁴ of a vector. */
const POLYNOMIAL = 15;

const change = new Float64Array(9), frame = new Float64Array(9), [v, w] = Vector3.several(2);

export const dot3 = (a: Vector3, b: Vector3): number => a.x * b.x + a.y * b.y + a.z * b.z;
export const norm3 = (a: Vector3): number => Math.sqrt(dot3(a, a));

/** out = the polynomial at `c[at]`, at ξ. */
export function valueOf(out: Vector3, c: Float64Array, at: number, xi: number): Vector3 {
  out.x = c[at] + xi * (c[at + 3] + xi * (c[at + 6] + xi * (c[at + 9] + xi * c[at + 12])));
  out.y = c[at + 1] + xi * (c[at + 4] + xi * (c[at + 7] + xi * (c[at + 10] + xi * c[at + 13])));
  out.z = c[at + 2] + xi * (c[at + 5] + xi * (c[at + 8] + xi * (c[at + 11] + xi * c[at + 14])));
  return out;
}

/** out = its derivative by ξ. */
export function slopeOf(out: Vector3, c: Float64Array, at: number, xi: number): Vector3 {
  out.x = c[at + 3] + xi * (2 * c[at + 6] + xi * (3 * c[at + 9] + 4 * xi * c[at + 12]));
  out.y = c[at + 4] + xi * (2 * c[at + 7] + xi * (3 * c[at + 10] + 4 * xi * c[at + 13]));
  out.z = c[at + 5] + xi * (2 * c[at + 8] + xi * (3 * c[at + 11] + 4 * xi * c[at + 14]));
  return out;
}

/** The part of a fibre between two ports. */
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
  /** The radius, as coefficients of ξ⁰ to ξ², and its largest value. */
  readonly radii: number[];
  readonly radius: number;
  /** Q_a v_a and Q_b v_b; x; x at the start of the increment; and its two ends. */
  readonly arms: Float64Array;
  readonly path: Float64Array;
  readonly before: Float64Array;
  readonly previous: Float64Array;
  readonly ends: Float64Array;
  /** The motion of its two ports that is about to be made. */
  readonly shift: Float64Array;
  /** How far it is from its chord, and how far the coming rotations may move it, at most. */
  bulge = 0.5;
  swing = 0.5;
  readonly #rest: Float64Array;
  readonly #origins: Float64Array;
  readonly lever: number;

  /** `circles` are the fibre's at the start, the middle and the end of the span. */
  constructor(fibre: Fibre, span: Span, circles: Circle[]) {
    const { segment, points, frames, thickness } = span, { length: whole } = fibre.beam;
    [this.fibre, this.index, this.a, this.b] = [fibre, fibre.pieces.length, segment.a, segment.b];
    [this.from, this.length, this.thickness] = [segment.from * whole, (segment.to - segment.from) * whole, thickness];
    [this.arms, this.path, this.before, this.previous, this.ends, this.shift, this.#rest, this.#origins] = carve(
      ...[2 * POLYNOMIAL, POLYNOMIAL, POLYNOMIAL, POLYNOMIAL, 6, 6, 2 * POLYNOMIAL, 6],
    );
    const quadratic = (a: number, m: number, b: number) => [a, 4 * m - 3 * a - b, 2 * a + 2 * b - 4 * m];
    const offsets = circles.map(([y, z], i) => addScaled(scale(frames[i][1], y), frames[i][2], z));
    this.radii = quadratic(circles[0][2], circles[1][2], circles[2][2]);
    this.radius = Math.max(circles[0][2], circles[1][2], circles[2][2]);
    this.lever = 0.15 * this.length + Math.hypot(circles[1][0], circles[1][1]);
    this.#origins.set([...points[0], ...points[2]]);
    for (let k = 0; k < 3; k++) {
      const ta = this.length * frames[0][0][k], tb = this.length * frames[2][0][k];
      const e = 8 * (points[1][k] - (points[0][k] + points[2][k]) / 2 - (ta - tb) / 8);
      const [o0, o1, o2] = quadratic(offsets[0][k], offsets[1][k], offsets[2][k]);
      [o0, ta + o1 - o0, o2 - o1 - 2 * ta + e, ta - o2 - 2 * e, e, 0, o0, o1 - tb + e, o2 + tb - 2 * e, e]
        .forEach((value, j) => this.#rest[3 * j + k] = value);
    }
  }

  /** Follows the ports, whose `coordinates` are laid out as those of `Ports`. */
  pose(coordinates: Float64Array): void {
    const { arms, path, ends } = this, rest = this.#rest, a = PORT_COORDINATES * this.a, b = PORT_COORDINATES * this.b;
    for (let at = 0; at < 2 * POLYNOMIAL; at += 3) {
      if (at % POLYNOMIAL === 0) rotationChange(coordinates, (at === 0 ? a : b) + AT_Q, change);
      v.load(rest, at).transform(change, 0).addAt(rest, at).store(arms, at);
    }
    for (let k = 0; k < POLYNOMIAL; k++) path[k] = arms[k] + arms[POLYNOMIAL + k];
    for (let k = 0; k < 3; k++) {
      const start = this.#origins[k] + coordinates[a + AT_U + k];
      const chord = this.#origins[3 + k] + coordinates[b + AT_U + k] - start;
      path[k] += start, path[6 + k] += 3 * chord, path[9 + k] -= 2 * chord;
    }
    v.load(path, 0).store(ends, 0);
    valueOf(v, path, 0, 1).store(ends, 3);
    this.bulge = 0;
    for (let xi = 0.25; xi < 1; xi += 0.25) {
      valueOf(v, path, 0, xi).addScaled(w.load(ends, 0), xi - 1).addScaled(w.load(ends, 3), -xi);
      this.bulge = Math.max(this.bulge, 1.1 * norm3(v));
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
    v.load(delta, a + AT_U).scale(share).store(this.shift, 0);
    v.load(delta, b + AT_U).scale(share).store(this.shift, 3);
    this.swing = share * this.lever * (norm3(v.load(delta, a + AT_SPIN)) + norm3(v.load(delta, b + AT_SPIN)));
  }
}

export class Fibre {
  readonly beam: Beam;
  /** The index of the beam, its own among the fibres, and which of the section's circles it follows. */
  readonly owner: number;
  readonly id: number;
  readonly circle: number;
  readonly pieces: Piece[] = [];
  /** The arc lengths between which it runs. */
  from = 0.5;
  to = 0.5;
  /** Whether each end touches in its own right. Of round ends at one node, only the thickest does. */
  readonly capped = [true, true];

  constructor(beam: Beam, owner: number, id: number, circle: number) {
    [this.beam, this.owner, this.id, this.circle] = [beam, owner, id, circle];
  }

  /** The piece that holds arc length s, searched from one nearby. */
  pieceAt(s: number, near: Piece = this.pieces[0]): Piece {
    const { pieces } = this;
    let { index } = near;
    while (index > 0 && s < pieces[index].from) index--;
    while (index + 1 < pieces.length && s >= pieces[index + 1].from) index++;
    return pieces[index];
  }
}

/** A fibre at one place, with derivatives by arc length. */
export class Site {
  piece!: Piece;
  xi = 0.5;
  readonly x = new Vector3();
  readonly slope = new Vector3();
  readonly bend = new Vector3();
  radius = 0.5;
  taper = 0.5;
  flare = 0.5;

  at(near: Piece, s: number): this {
    const piece = this.piece = near.fibre.pieceAt(s, near), { path: c, radii: r } = piece, per = 1 / piece.length;
    const xi = this.xi = (s - piece.from) * per, { bend } = this;
    valueOf(this.x, c, 0, xi);
    slopeOf(this.slope, c, 0, xi).scale(per);
    bend.x = c[6] + xi * (3 * c[9] + 6 * xi * c[12]);
    bend.y = c[7] + xi * (3 * c[10] + 6 * xi * c[13]);
    bend.z = c[8] + xi * (3 * c[11] + 6 * xi * c[14]);
    bend.scale(2 * per * per);
    this.radius = r[0] + xi * (r[1] + xi * r[2]);
    this.taper = (r[1] + 2 * xi * r[2]) * per;
    this.flare = 2 * r[2] * per * per;
    return this;
  }

  /** out = Q v of the first port (0) or the second (1). */
  arm(out: Vector3, port: number): Vector3 {
    return valueOf(out, this.piece.arms, POLYNOMIAL * port, this.xi);
  }

  /** Writes what k times a `force` here exerts on the two ports: twelve numbers, which are also the gradient of k force · x. */
  pull(out: Float64Array, at: number, force: Vector3, k: number): void {
    const { xi } = this, weight = xi * xi * (3 - 2 * xi);
    for (let port = 0; port < 2; port++, at += 6) {
      v.copy(force).scale(k * (port ? weight : 1 - weight)).store(out, at);
      v.zero().addCross(this.arm(w, port), force).scale(k).store(out, at + 3);
    }
  }

  /** Adds the derivative of that by arc length, at a constant force. */
  addPullSlope(out: Float64Array, at: number, force: Vector3, k: number): void {
    const { xi, piece } = this, weight = 6 * xi * (1 - xi), per = k / piece.length;
    for (let port = 0; port < 2; port++, at += 6) {
      v.copy(force).scale(port ? per * weight : -per * weight).addAt(out, at).store(out, at);
      slopeOf(w, piece.arms, POLYNOMIAL * port, xi);
      v.zero().addCross(w, force).scale(per).addAt(out, at + 3).store(out, at + 3);
    }
  }

  /** Adds what k times a `couple` here exerts on the two ports. */
  addCouple(out: Float64Array, at: number, couple: Vector3, k: number): void {
    v.load(out, at + 3).addScaled(couple, k * (1 - this.xi)).store(out, at + 3);
    v.load(out, at + 9).addScaled(couple, k * this.xi).store(out, at + 9);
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
export function fibresOf(beams: readonly Beam[], segments: readonly Segment[], standIn: StandIn): Fibre[] {
  const fibres: Fibre[] = [];
  for (const [owner, own] of Map.groupBy(segments, ({ beam }) => beam)) {
    const beam = beams[owner], middles = beam.uniform ? [0] : own.map(({ from, to }) => (from + to) / 2);
    const circlesOf = standIn(middles.map((fraction) => beam.sectionAt(fraction)));
    const constant = beam.uniform ? circlesOf(beam.sectionAt(0)) : undefined;
    let open: Fibre[] = [];
    own.forEach((segment, i) => {
      const { from, to } = segment, span = spanOf(beam, segment);
      const circles = [from, (from + to) / 2, to].map((at) => constant ?? circlesOf(beam.sectionAt(at, at === to)));
      if (i === 0 || own[i - 1].b !== segment.a || beam.sectionBreaks.some((at) => Math.abs(at - from) < 1e-9)) {
        open = circles[0].map((_, circle) => new Fibre(beam, owner, fibres.length + circle, circle));
        for (const fibre of open) fibres.push(fibre), fibre.from = from * beam.length;
      }
      for (const fibre of open) {
        fibre.pieces.push(new Piece(fibre, span, circles.map((row) => row[fibre.circle])));
        fibre.to = to * beam.length;
      }
    });
  }
  return fibres;
}

/** Of the posed round ends that share a port and a centre, leaves only the thickest capped. */
export function shareCaps(fibres: readonly Fibre[]): void {
  const ends = fibres.flatMap((fibre) =>
    [fibre.pieces[0], fibre.pieces.at(-1)!].map((piece, end) => {
      const radius = end ? piece.radii[0] + piece.radii[1] + piece.radii[2] : piece.radii[0];
      return { fibre, end, port: end ? piece.b : piece.a, radius, x: vectorAt(piece.ends, 3 * end), piece };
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
