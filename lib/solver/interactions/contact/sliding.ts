/** Friction's books over one increment: from where slip counts, how the ports have turned since, and what it has dissipated. */
import { inverse, product, quaternionAt } from "../../../math/rotation.ts";
import { norm3 } from "../../../math/vector3.ts";
import { AT_Q, PORT_COORDINATES, type Ports } from "../../elements/data/ports.ts";
import type { Piece } from "./fibre.ts";
import type { ContactPoint } from "./point.ts";

export class Sliding {
  /** The rotation of each port since the present stretch of the way began, as a quaternion. */
  readonly turns: Float64Array;
  /** The work of friction in the stretches of this increment that have ended. */
  dissipated = 0;
  readonly #ports: Ports;
  /** The ports' coordinates and the closed points with which the stretch began. */
  readonly #start: Float64Array;
  #first: ContactPoint[] = [];
  #firstByPiece?: Map<Piece, ContactPoint[]>;

  constructor(ports: Ports) {
    this.#ports = ports;
    this.#start = ports.coordinates.slice();
    this.turns = new Float64Array(4 * ports.count);
  }

  /** Starts a stretch at the ports' present place, with these points closed. */
  begin(closed: ContactPoint[]): void {
    this.#start.set(this.#ports.coordinates);
    [this.#first, this.#firstByPiece] = [closed, undefined];
  }

  /** Counts no work for the first points, once others have taken their place. */
  forgetFirst(): void {
    this.#first = [];
  }

  measureTurns(): void {
    const { coordinates, count } = this.#ports;
    for (let port = 0, at = AT_Q; port < count; port++, at += PORT_COORDINATES) {
      const q = product(quaternionAt(coordinates, at), inverse(quaternionAt(this.#start, at)));
      for (let k = 0; k < 4; k++) this.turns[4 * port + k] = q[0] < 0 ? -q[k] : q[k];
    }
  }

  /** The work of friction in the increment so far, with these points `closed` now. */
  work(closed: readonly ContactPoint[]): number {
    let work = 0;
    for (const point of new Set([...this.#first, ...closed])) {
      if (point.coefficient === 0) continue;
      if (!point.closed) point.track().measureSlip(this.turns);
      work += (point.held + norm3(point.friction)) / 2 * Math.max(0, norm3(point.slip) - point.play);
    }
    return this.dissipated + work;
  }

  /**
   * Gives a point that closes the elastic slip of the nearest one that was closed, if it is part of the same contact. Loads
   * pass from point to point along a line, and would else forget their friction.
   */
  inherit(point: ContactPoint): void {
    const { fibre, index } = point.piece,
      byPiece = this.#firstByPiece ??= Map.groupBy(this.#first, ({ piece }) => piece);
    let nearest = Infinity, source: ContactPoint | undefined;
    for (const piece of fibre.pieces.slice(Math.max(0, index - 1), index + 2)) {
      for (const other of byPiece.get(piece) ?? []) {
        const apart = point.apart(other);
        if (apart < nearest) nearest = apart, source = other;
      }
    }
    if (source) point.elastic.copy(source.elastic);
    else point.elastic.zero();
    point.measure().measureSlip(this.turns);
    point.heading.copy(point.elastic).scale(1 / Math.max(point.play, norm3(point.elastic)));
  }
}
