/** One point of contact: its forces, its slip, and how its geometry changes with the ports. */
import { carve } from "../../../math/arrays.ts";
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import { AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import type { AddStiffness } from "../interaction.ts";
import { Body } from "./body.ts";
import type { Piece } from "./fibre.ts";
import { Gap } from "./gap.ts";
import type { Image } from "./images.ts";
import { first, second, type Site } from "./site.ts";
import { across, inverseAt, invert, measured, radii, unknowns } from "./stationary.ts";

/** k, over the modulus times the thickness; and ε, over the thickness. */
const STIFFNESS = 30, ELASTIC_SLIP = 2e-4;

/** A point that slips stays this share beyond ε, which the turning of its normal cannot undo. */
const SLIPPING = 1e-3;

/** The stiffness of the ripple at most, over λ per spacing. */
const RIPPLE = 0.01;

/** Vectors over the motions of its ports: two of each piece and up to three of a periodic cell's mean gradient, or those of an obstacle. */
export const WIDTH = 42;
const [A, B, K, block, own, ...mixed] = carve(WIDTH, WIDTH, WIDTH * WIDTH, 36, ...new Array(7).fill(WIDTH));
const tilts = carve(WIDTH, WIDTH), [u, v, w, axis, total, spot] = Vector3.several(6), [e1, e2] = across;

/** Of the point that was visited last. */
let ports: number[] = [];

const modulusOf = ({ fibre }: Piece) => fibre.beam.material.instantaneous;

/** K += k a bᵀ, over the first `size` rows and columns. */
function addOuter(size: number, k: number, a: Float64Array, b: Float64Array): void {
  for (let r = 0; r < size; r++) {
    for (let c = 0, at = WIDTH * r, factor = k * a[r]; c < size; c++) K[at + c] += factor * b[c];
  }
}

/** Turns a vector by the rotation of a site since the increment began, or back. `turns` has a quaternion a port. */
function turnSince(vector: Vector3, { piece: { a, b }, xi }: Site, turns: Float64Array, way: number): Vector3 {
  const scalar = (1 - xi) * turns[4 * a] + xi * turns[4 * b];
  axis.load(turns, 4 * a + 1).scale(way * (1 - xi)).addScaled(w.load(turns, 4 * b + 1), way * xi);
  w.zero().addCross(axis, vector).scale(2 / (scalar * scalar + dot3(axis, axis)));
  return vector.addScaled(w, scalar).addCross(axis, w);
}

export class ContactPoint extends Gap {
  /** λ, and the one that bounds friction in the next solve. */
  force = 0;
  bound = 0;
  /** μ */
  coefficient = 0;
  /** The friction on the first place. */
  readonly friction = new Vector3().zero();
  /** w, d, and the elastic slip at the start of the increment. */
  readonly heading = new Vector3().zero();
  readonly slip = new Vector3().zero();
  readonly elastic = new Vector3().zero();
  /** λ, and the size of the friction, at the start of the increment. */
  carried = 0;
  held = 0;
  /** λ as the last solve has it; what the coming motion adds to the gap, and its size. */
  wanted = 0;
  rate = 0;
  motion = 0;

  /** While friction's geometry is frozen: its part of `linearise`, and the ports that it was made on. */
  frozen?: { rows: Float64Array; ports: number[] };

  /** k */
  get stiffness(): number {
    const { piece, other } = this;
    return STIFFNESS * this.thickness * Math.min(modulusOf(piece), other instanceof Body ? Infinity : modulusOf(other));
  }

  /** ε */
  get play(): number {
    return ELASTIC_SLIP * this.thickness;
  }

  release(): void {
    this.closed = false;
    this.force = this.bound = 0;
    this.friction.zero();
    this.heading.zero();
    this.frozen = undefined;
  }

  /** Takes the present slip for that at the start. A point that slips stays just beyond the limit of sticking. */
  rebase(): void {
    const { slip, play } = this, length = norm3(slip);
    if (!this.closed) slip.zero();
    else if (length > play) this.heading.copy(slip).scale(1 / length), slip.scale((1 + SLIPPING) * play / length);
    this.elastic.copy(slip);
    this.held = norm3(this.friction);
  }

  /** How far along its fibre it is from another point, if both touch the same thing from the same side. */
  apart({ s, other, normal }: ContactPoint): number {
    const own = this.other,
      same = own instanceof Body || other instanceof Body ? own === other : own.fibre === other.fibre;
    return same && dot3(normal, this.normal) > Math.SQRT1_2 ? Math.abs(s - this.s) : Infinity;
  }

  get ports(): number[] {
    const { piece, other } = this;
    return other instanceof Body
      ? [piece.a, piece.b, ...other.portsAt(this.t)]
      : [piece.a, piece.b, other.a, other.b, ...this.image?.ports ?? []];
  }

  /** The neighbouring cell in which one of its two places lies. */
  get image(): Image | undefined {
    return this.other instanceof Body ? undefined : this.piece.fibre.image ?? this.other.fibre.image;
  }

  /** After `measure`: d, from where the two points of material that now touch were when the increment began. */
  measureSlip(turns: Float64Array): void {
    const { slip, normal, other } = this;
    turnSince(u.copy(normal).scale(-first.radius), first, turns, -1);
    slip.copy(this.elastic).subtract(u).subtract(first.within(v, first.piece.before));
    if (other instanceof Body) other.carry(slip.add(other.earlier(this.position(spot))));
    else {
      turnSince(u.copy(normal).scale(second.radius), second, turns, -1);
      turnSince(slip.add(u).add(second.within(v, second.piece.before)), second, turns, 1);
    }
    slip.addScaled(normal, -dot3(slip, normal));
  }

  /** After `measure`: where the surfaces meet. */
  position(out: Vector3): Vector3 {
    return out.copy(first.x).addScaled(this.normal, -first.radius);
  }

  /** After `measure`: out = how far the other side is still to be driven there. */
  driven(out: Vector3): Vector3 {
    const { other } = this;
    if (!(other instanceof Body)) return out.zero();
    return other.motionAt(out, this.position(spot)).addScaled(other.near.swell, other.growthAt(this.t));
  }

  /** Adds its forces to those on the ports. */
  addForces(out: Float64Array): void {
    const size = this.#visit();
    this.#atSurface(own, 0, total.copy(this.friction).addScaled(this.normal, this.force));
    for (let k = 0; k < size; k++) out[6 * ports[k / 6 | 0] + k % 6] += own[k];
  }

  /** Writes the gradients of the gap and of the slip along two tangents, and then those. Returns the gap if no port moves. */
  linearise(rows: Float64Array, freeze: boolean): number {
    this.#visit();
    const { frozen } = this;
    this.#atAxis(rows, 0, this.normal);
    if (frozen?.ports.every((port, k) => port === ports[k])) rows.set(frozen.rows, WIDTH);
    else if (this.coefficient > 0) {
      this.setAcross();
      this.#atSurface(rows, WIDTH, e1.store(rows, 3 * WIDTH));
      this.#atSurface(rows, 2 * WIDTH, e2.store(rows, 3 * WIDTH + 3));
      this.frozen = freeze ? { rows: rows.slice(WIDTH), ports } : undefined;
    }
    return this.value - dot3(this.driven(total), this.normal);
  }

  /** Takes note of the coming increments of the ports. */
  expect(delta: Float64Array): void {
    const { other } = this, rigid = other instanceof Body;
    first.at(this.piece, this.s, this.y, this.z);
    this.#addMotion(total.zero(), first, delta, 1);
    if (rigid) total.subtract(other.motionAt(u, this.position(spot), delta));
    else this.#addMotion(total, second.at(other, this.t, this.v, this.w), delta, -1);
    const growth = rigid ? other.growthAt(this.t, delta) : 0;
    this.rate = dot3(total, this.normal) - this.swell * growth;
    this.motion = norm3(total) + Math.abs(growth);
  }

  /**
   * Adds the stiffness that its forces have as the geometry changes, unless it has strayed from `among` these ports. A `shift` raises that against rolling off. A
   * `smoothing` of 1 outweighs the ripple that discrete places put on sliding along the fibre.
   */
  addGeometry(among: readonly number[], add: AddStiffness, shift: number, smoothing: number): void {
    const size = this.#visit(), { normal, force } = this;
    if (ports.some((port, k) => port !== among[k])) return;
    K.fill(0, 0, WIDTH * size);
    this.#addCurvature(size, shift);
    if (smoothing > 0 && this.s > this.piece.fibre.from && this.s < this.piece.fibre.to) {
      this.#atAxis(A, 0, total.copy(first.tangents[0]));
      addOuter(size, smoothing * RIPPLE * force / this.spacing, A, A);
    }
    total.copy(this.friction).scale(this.frozen ? 0 : 1).addScaled(normal, force);
    for (let row = 0; row < size / 6; row++) {
      // The arm a of a force f turns with its port: δ(a × f) = (a fᵀ − (a · f) I) θ.
      if (row < 2) first.arm(u, row);
      else if (row < 4 && !(this.other instanceof Body)) second.arm(u, row & 1).scale(-1);
      else u.zero();
      u.store(A, 0);
      total.store(B, 0);
      for (let r = 0, at = (WIDTH + 1) * (6 * row + 3); r < 3; r++) {
        for (let c = 0; c < 3; c++) K[at + WIDTH * r + c] -= A[r] * B[c] - (r === c ? dot3(u, total) : 0);
      }
      for (let column = 0; column < size / 6; column++) {
        for (let r = 0, at = 6 * (WIDTH * row + column); r < 36; r += 6, at += WIDTH) {
          for (let c = 0; c < 6; c++) block[r + c] = K[at + c];
        }
        add(ports[row], ports[column], block);
      }
    }
  }

  /** −λ times the part of the gap's second derivative that is due to its sliding places and its turning normal. */
  #addCurvature(size: number, shift: number): void {
    const { normal, force } = this;
    this.setAcross();
    invert(normal, this.slides);
    unknowns.forEach((k, i) => {
      if (k >= 6) return this.#atAxis(mixed[i], 0, across[k - 6]);
      (k < 3 ? first : second).pullSlope(mixed[i].fill(0, 0, size), k < 3 ? 0 : 12, normal, k < 3 ? 1 : -1, k % 3);
    });
    if (this.other instanceof Body && size > 12) this.#addTilting(size, this.other);
    // Only a round surface rolls off another.
    const rolls = this.target === 0 && (measured.free & measured.free - 1) === 0 ? shift : 0;
    unknowns.forEach((k, i) => {
      A.fill(0, 0, size);
      for (let j = 0; j < unknowns.length; j++) {
        const factor = inverseAt(i, j) + (i === j && k >= 6 ? rolls / Math.abs(radii[k - 6]) : 0), row = mixed[j];
        for (let c = 0; c < size; c++) A[c] += factor * row[c];
      }
      addOuter(size, force, mixed[i], A);
    });
  }

  /** The part of that which is due to a body whose ports turn its normal. It completes the rows of the sliding coordinates. */
  #addTilting(size: number, body: Body): void {
    const { normal, force } = this;
    across.forEach((direction, j) => {
      body.tilt(tilts[j], 12, direction), this.#atAxis(A, 0, direction);
      addOuter(size, -force, A, tilts[j]), addOuter(size, -force, tilts[j], A);
      unknowns.forEach((k, i) => {
        for (let c = 12, along = k < 3 ? dot3(first.tangents[k], direction) : 0; c < size; c++) {
          mixed[i][c] += along * tilts[j][c];
        }
      });
    });
    if (body.radii.wall) body.slope(A.fill(0), 12), addOuter(size, -force * body.near.rocking, A, A);
    if (body.port === undefined) return;
    u.copy(first.x).subtract(body.centre).store(A, 0), normal.store(B, 0);
    for (let r = 0, at = (WIDTH + 1) * 15; r < 3; r++) {
      for (let c = 0; c < 3; c++) K[at + WIDTH * r + c] += force * (A[r] * B[c] - (r === c ? dot3(u, normal) : 0));
    }
  }

  /** Makes it the measured gap, and returns the number of motions on which it depends. */
  #visit(): number {
    ports = this.measure().ports;
    return 6 * ports.length;
  }

  /** What a force on the first fibre's line, and its opposite on the second's, exert on the ports. */
  #atAxis(out: Float64Array, at: number, force: Vector3): void {
    first.pull(out, at, force, 1);
    if (this.other instanceof Body) this.other.pull(out, at + 12, force, first.x);
    else second.pull(out, at + 12, force, -1);
    this.image?.weights.forEach((weight, k) => {
      w.copy(force).scale(this.piece.fibre.image ? weight : -weight).store(out, at + 24 + 6 * k);
      w.zero().store(out, at + 27 + 6 * k);
    });
  }

  /** The same for a force where the surfaces meet. */
  #atSurface(out: Float64Array, at: number, force: Vector3): void {
    this.#atAxis(out, at, force);
    u.zero().addCross(force, this.normal);
    first.addCouple(out, at, u, first.radius);
    if (this.other instanceof Body) this.other.pull(out, at + 12, force, this.position(spot));
    else second.addCouple(out, at + 12, u, second.radius + this.bare);
  }

  /** Adds `sign` times the motion of a site's material where the surfaces meet. */
  #addMotion(out: Vector3, site: Site, delta: Float64Array, sign: number): void {
    const { xi, piece } = site, weight = xi * xi * (3 - 2 * xi);
    const lever = sign > 0 ? -site.radius : site.radius + this.bare;
    if (piece.fibre.image) out.addScaled(piece.fibre.image.motion(u, delta), sign);
    for (let end = 0; end < 2; end++) {
      const at = PORT_COORDINATES * (end ? piece.b : piece.a);
      site.arm(v, end).addScaled(this.normal, lever * (end ? xi : 1 - xi)).scale(sign);
      out.addCross(u.load(delta, at + AT_SPIN), v).addScaled(
        u.load(delta, at + AT_U),
        sign * (end ? weight : 1 - weight),
      );
    }
  }
}
