/** A place in a fibre. Its coordinates are the arc length s, and y and z across a bar. Sets of them are sums of these bits. */
import { norm3, Vector3 } from "../../../math/vector3.ts";
import type { Piece } from "./fibre.ts";
import { bendOf, POLYNOMIAL, slopeOf, valueOf } from "./polynomial.ts";

export const ALONG = 1, ACROSS = 6, ALL = 7;

const [v, w, term] = Vector3.several(3);

type Reader = typeof valueOf;

export class Site {
  piece!: Piece;
  s = 0.5;
  y = 0.5;
  z = 0.5;
  xi = 0.5;
  readonly x = new Vector3();
  /** The derivatives of x by each coordinate, and theirs by s. */
  readonly tangents = Vector3.several(3);
  readonly bends = Vector3.several(3);
  radius = 0.5;
  taper = 0.5;
  flare = 0.5;

  at(near: Piece, s: number, y = 0, z = 0): this {
    const piece = this.piece = near.fibre.pieceAt(s, near), { path, radii: r } = piece, per = 1 / piece.length;
    const xi = this.xi = (s - piece.from) * per, { tangents, bends } = this;
    this.s = s, this.y = y, this.z = z;
    this.#read(valueOf, this.x, path, 0, POLYNOMIAL);
    this.#read(slopeOf, tangents[0], path, 0, POLYNOMIAL).scale(per);
    this.#read(bendOf, bends[0], path, 0, POLYNOMIAL).scale(per * per);
    for (let k = 1; k < 3 && piece.fibre.flat; k++) {
      valueOf(tangents[k], path, POLYNOMIAL * k, xi);
      slopeOf(bends[k], path, POLYNOMIAL * k, xi).scale(per);
    }
    if (piece.fibre.flat) this.#smooth(per);
    this.radius = r[0] + xi * (r[1] + xi * r[2]);
    this.taper = (r[1] + 2 * xi * r[2]) * per;
    this.flare = 2 * r[2] * per * per;
    return this;
  }

  /** out = where it is in another of its piece's shapes. */
  within(out: Vector3, shape: Float64Array): Vector3 {
    return this.#read(valueOf, out, shape, 0, POLYNOMIAL);
  }

  /** −1 or 1 if coordinate k is at that bound, and else 0. */
  side(k: number): number {
    const { from, to } = this.piece.fibre;
    return k === 0 ? +(this.s === to) - +(this.s === from) : Math.trunc(k === 1 ? this.y : this.z);
  }

  /** out = the unit normal of a bar's faces on which coordinate k is constant, toward where that rises. */
  faceNormal(out: Vector3, k: number): Vector3 {
    out.zero().addCross(this.tangents[(k + 1) % 3], this.tangents[(k + 2) % 3]);
    return out.scale(1 / norm3(out));
  }

  /** out = Q v of the first port (0) or the second (1). */
  arm(out: Vector3, port: number): Vector3 {
    return this.#read(valueOf, out, this.piece.arms, POLYNOMIAL * port, 2 * POLYNOMIAL);
  }

  /** Writes what k times a `force` here exerts on the two ports: twelve numbers, which are also the gradient of k force · x. */
  pull(out: Float64Array, at: number, force: Vector3, k: number): void {
    const { xi } = this, weight = xi * xi * (3 - 2 * xi);
    for (let port = 0; port < 2; port++, at += 6) {
      v.copy(force).scale(k * (port ? weight : 1 - weight)).store(out, at);
      v.zero().addCross(this.arm(w, port), force).scale(k).store(out, at + 3);
    }
  }

  /** Writes the derivative of that by one `coordinate`, at a constant force. */
  pullSlope(out: Float64Array, at: number, force: Vector3, k: number, coordinate: number): void {
    const { xi, piece: { arms, length } } = this,
      per = coordinate ? k : k / length,
      weight = coordinate ? 0 : 6 * xi * (1 - xi);
    for (let port = 0; port < 2; port++, at += 6) {
      v.copy(force).scale(port ? per * weight : -per * weight).store(out, at);
      if (coordinate) valueOf(w, arms, POLYNOMIAL * (2 * coordinate + port), xi);
      else this.#read(slopeOf, w, arms, POLYNOMIAL * port, 2 * POLYNOMIAL);
      v.zero().addCross(w, force).scale(per).store(out, at + 3);
    }
  }

  /** Adds what k times a `couple` here exerts on the two ports. */
  addCouple(out: Float64Array, at: number, couple: Vector3, k: number): void {
    v.load(out, at + 3).addScaled(couple, k * (1 - this.xi)).store(out, at + 3);
    v.load(out, at + 9).addScaled(couple, k * this.xi).store(out, at + 9);
  }

  /**
   * A bar's twist changes at each port, which puts a kink in its faces and edges. A corner would be trapped there, so the
   * tangent goes over smoothly from one piece to the next, as in Phong's shading.
   */
  #smooth(per: number): void {
    const { piece: { kinks }, xi, y, z } = this;
    for (let end = 0; end < 2; end++) {
      v.load(kinks, 3 * end).addScaled(w.load(kinks, 6 + 3 * end), y).addScaled(w.load(kinks, 12 + 3 * end), z);
      this.tangents[0].addScaled(v, end ? xi : 1 - xi);
      this.bends[0].addScaled(v, end ? per : -per);
    }
  }

  /** out = x + y Y + z Z, of three polynomials that are `stride` apart. */
  #read(reader: Reader, out: Vector3, c: Float64Array, at: number, stride: number): Vector3 {
    reader(out, c, at, this.xi);
    if (this.y !== 0) out.addScaled(reader(term, c, at + stride, this.xi), this.y);
    if (this.z !== 0) out.addScaled(reader(term, c, at + 2 * stride, this.xi), this.z);
    return out;
  }
}

/** The sites of the gap that was measured last. Only a gap between fibres has a `second`. */
export const first = new Site(), second = new Site();
