/**
 * The laws at one point of contact, on the linearised geometry:
 *
 *     λ ≥ 0,   z = g + λ / k ≥ 0,   λ z = 0;      max(|d|, ε) w = d,   friction = −μ λ w.
 *
 * d is the slip since the increment began plus the elastic slip that was left then, which is at most ε. Below ε a point
 * sticks, for any time, and still does when all forces relax together. λ and w are unknowns of their own, so that a stiff
 * law never turns an error of second order in the geometry into a force.
 */
import { AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import type { AddStiffness } from "../interaction.ts";
import { type ContactPoint, WIDTH } from "./point.ts";
import { Vector3 } from "../../../math/vector3.ts";

const block = new Float64Array(36), weighted = new Float64Array(3 * WIDTH), driven = new Vector3();

export class Law {
  readonly point: ContactPoint;
  readonly ports: number[];
  /** g if no port moves, and 1 / k. */
  readonly gap: number;
  readonly compliance: number;
  /** The present λ and z. */
  force = 0.5;
  slack = 0.5;
  /** The linear law λ = `preload` − `stiffness` g, and the λ that bounds friction. */
  preload = 0.5;
  stiffness = 0.5;
  bound = 0.5;
  /** λ and g by the last solve. */
  wanted = 0.5;
  reached = 0.5;
  /** Along the point's two tangents: the present d and w, and those by the last solve. */
  readonly slip = [0.5, 0.5];
  readonly heading = [0.5, 0.5];
  readonly slipped = [0.5, 0.5];
  readonly aimed = [0.5, 0.5];
  /** The w along which friction follows a change of λ. */
  readonly #drag = [0.5, 0.5];
  /** The gradients of g and of the two parts of d, and the two tangents. */
  readonly #rows: Float64Array;
  /** d at the start, and if no port moves. */
  readonly #start = [0.5, 0.5];
  readonly #origin = [0.5, 0.5];
  /** The linear law w = `#offset` + `#slope` d, with the entries 11, 12 and 22 of that. */
  readonly #offset = [0.5, 0.5];
  readonly #slope = [0.5, 0.5, 0.5];
  /** The normal stiffness, friction's three and the two of its coupling, as the matrix has them. */
  readonly #assembled = [0.5, 0.5, 0.5, 0.5, 0.5, 0.5].fill(0);

  /** The share by which friction follows λ in a solve. */
  coupling = 1;
  readonly #secant: boolean;

  /** `rows` has room for `Law.SIZE` numbers. With `secant`, friction answers a disturbance with that and not its slope. */
  constructor(point: ContactPoint, rows: Float64Array, freeze: boolean, secant = false) {
    this.#secant = secant;
    this.point = point;
    this.#rows = rows;
    this.gap = point.linearise(rows, freeze);
    this.ports = point.ports;
    this.compliance = 1 / point.stiffness;
    this.force = Math.max(0, point.force);
    this.slack = Math.max(0, this.gap);
    if (point.coefficient > 0) point.driven(driven);
    for (let k = 0; k < 2; k++) {
      const along = ({ x, y, z }: { x: number; y: number; z: number }, at = 3 * (WIDTH + k)) =>
        point.coefficient === 0 ? 0 : x * rows[at] + y * rows[at + 1] + z * rows[at + 2];
      this.#start[k] = this.slipped[k] = this.slip[k] = along(point.slip);
      this.aimed[k] = this.heading[k] = along(point.heading);
      this.#origin[k] = this.slip[k] - along(driven);
    }
    this.wanted = this.force, this.reached = this.gap;
    this.harden(point.closed, point.bound);
  }

  static readonly SIZE = 3 * WIDTH + 6;

  /** Takes the point for closed or for open. */
  harden(closed: boolean, bound: number): void {
    this.preload = 0;
    this.stiffness = closed ? 1 / this.compliance : 0;
    this.#rub(closed ? Math.max(0, bound) : 0, 0);
  }

  /** Linearises λ z = `product` at the present λ and z, and friction with an ε of at least `play`. */
  soften(product: number, play: number): void {
    const { force, slack } = this, per = 1 / (slack + this.compliance * force);
    this.stiffness = force * per;
    this.preload = (product + force * slack) * per;
    this.#rub(force, play);
  }

  /** Adds the forces that its linear laws give if no port moves. */
  addForces(out: Float64Array): void {
    const { ports, bound } = this,
      drag = this.#drag,
      rows = this.#rows,
      [a, b, c] = this.#slope,
      [x, y] = this.#origin,
      [v, w] = this.#offset;
    const normal = this.preload - this.stiffness * this.gap,
      rub = -this.point.coefficient,
      change = this.coupling * (normal - bound);
    const first = rub * (bound * (v + a * x + b * y) + drag[0] * change);
    const second = rub * (bound * (w + b * x + c * y) + drag[1] * change);
    if (normal === 0 && first === 0 && second === 0) return;
    for (let i = 0, k = 0; i < ports.length; i++) {
      for (let to = 6 * ports[i], end = to + 6; to < end; to++, k++) {
        out[to] += normal * rows[k];
        if (rub !== 0) out[to] += first * rows[WIDTH + k] + second * rows[2 * WIDTH + k];
      }
    }
  }

  /** Adds the stiffness of its linear laws: all of it, or only its `change` since it was last added. */
  addStiffness(add: AddStiffness, change: boolean): void {
    const { ports } = this, rows = this.#rows, had = this.#assembled, rub = this.point.coefficient * this.bound;
    if (!change) had.fill(0);
    const n = this.stiffness - had[0], a = rub * this.#slope[0] - had[1];
    const b = rub * this.#slope[1] - had[2],
      c = rub * this.#slope[2] - had[3],
      pull = -this.coupling * this.point.coefficient * this.stiffness;
    const d = pull * this.#drag[0] - had[4], e = pull * this.#drag[1] - had[5];
    const rough = a !== 0 || b !== 0 || c !== 0 || d !== 0 || e !== 0;
    if (n === 0 && !rough) return;
    had[0] = this.stiffness, had[4] = pull * this.#drag[0], had[5] = pull * this.#drag[1];
    for (let k = 0; k < 3; k++) had[k + 1] = rub * this.#slope[k];
    for (let k = 0; k < 6 * ports.length; k++) {
      const p = rows[WIDTH + k], q = rows[2 * WIDTH + k];
      weighted[k] = n * rows[k];
      weighted[WIDTH + k] = a * p + b * q + d * rows[k], weighted[2 * WIDTH + k] = b * p + c * q + e * rows[k];
    }
    for (let row = 0; row < ports.length; row++) {
      for (let column = 0; column < ports.length; column++) {
        for (let r = 6 * row, at = 0; at < 36; r++) {
          const g = rows[r], p = rows[WIDTH + r], q = rows[2 * WIDTH + r];
          for (let k = 6 * column, end = at + 6; at < end; k++, at++) {
            block[at] = rough
              ? g * weighted[k] + p * weighted[WIDTH + k] + q * weighted[2 * WIDTH + k]
              : g * weighted[k];
          }
        }
        add(ports[row], ports[column], block);
      }
    }
  }

  /** Takes the ports' increments from a solve. */
  respond(delta: Float64Array): void {
    this.reached = this.gap + this.#rate(0, delta);
    this.wanted = this.preload - this.stiffness * this.reached;
    if (this.point.coefficient === 0) return;
    const { slipped, aimed } = this, [a, b, c] = this.#slope;
    const x = slipped[0] = this.#origin[0] + this.#rate(WIDTH, delta);
    const y = slipped[1] = this.#origin[1] + this.#rate(2 * WIDTH, delta);
    aimed[0] = this.#offset[0] + a * x + b * y, aimed[1] = this.#offset[1] + b * x + c * y;
  }

  /** Moves d and w a share of the way to those of the last solve. */
  advance(share: number): void {
    const { slip, heading, slipped, aimed } = this;
    for (let k = 0; k < 2; k++) {
      slip[k] += share * (slipped[k] - slip[k]), heading[k] += share * (aimed[k] - heading[k]);
    }
    const excess = Math.max(1, Math.sqrt(heading[0] ** 2 + heading[1] ** 2));
    heading[0] /= excess, heading[1] /= excess;
  }

  /** Friction by the last solve, over −μ, along tangent k. */
  #friction(k: number): number {
    return this.bound * this.aimed[k] + this.coupling * this.#drag[k] * (this.wanted - this.bound);
  }

  /** How far the last solve's friction is from the law, as a force. */
  get misfit(): number {
    const { point: { coefficient, play }, slipped: [x, y] } = this;
    if (coefficient === 0) return 0;
    const per = Math.max(0, this.wanted) / Math.max(play, Math.sqrt(x * x + y * y));
    return coefficient * Math.sqrt((this.#friction(0) - per * x) ** 2 + (this.#friction(1) - per * y) ** 2);
  }

  /** Tells the point its forces by the last solve, of whose motion a `share` has been made. */
  report(share: number): void {
    const { point, aimed } = this, rows = this.#rows, rub = -point.coefficient;
    point.wanted = this.wanted;
    if (point.coefficient === 0) return;
    const excess = Math.max(1, Math.sqrt(aimed[0] ** 2 + aimed[1] ** 2));
    const combine = (out: ContactPoint["friction"], a: number, b: number, at = 3 * WIDTH) => {
      out.x = a * rows[at] + b * rows[at + 3], out.y = a * rows[at + 1] + b * rows[at + 4];
      out.z = a * rows[at + 2] + b * rows[at + 5];
    };
    combine(point.friction, rub * this.#friction(0), rub * this.#friction(1));
    const [x, y] = this.#start, { slipped } = this;
    if (point.frozen) combine(point.slip, x + share * (slipped[0] - x), y + share * (slipped[1] - y));
    combine(point.heading, aimed[0] / excess, aimed[1] / excess);
  }

  /**
   * Linearises friction about the λ `bound`. Its slope is made symmetric and is never negative, as in Hintermüller and Stadler's
   * method for total variation.
   */
  #rub(bound: number, least: number): void {
    const { slip: [x, y], heading, point } = this,
      v = this.#secant ? 0 : heading[0],
      w = this.#secant ? 0 : heading[1],
      slope = this.#slope,
      play = Math.max(point.play, least);
    const length = Math.sqrt(x * x + y * y), per = 1 / Math.max(length, play);
    this.bound = point.coefficient === 0 ? 0 : bound;
    this.#drag[0] = v, this.#drag[1] = w;
    if (length <= play) slope[0] = slope[2] = per, slope[1] = 0;
    else {
      const p = x * per, q = y * per, across = (v * q - w * p) ** 2 / 4;
      slope[0] = per * (1 - v * p + across * p * p), slope[2] = per * (1 - w * q + across * q * q);
      slope[1] = per * (across * p * q - (v * q + w * p) / 2);
    }
    this.#offset[0] = x * per - slope[0] * x - slope[1] * y, this.#offset[1] = y * per - slope[1] * x - slope[2] * y;
  }

  #rate(at: number, delta: Float64Array): number {
    const { ports } = this, rows = this.#rows;
    let sum = 0;
    for (let i = 0; i < ports.length; i++, at += 6) {
      const u = PORT_COORDINATES * ports[i] + AT_U, r = u - AT_U + AT_SPIN;
      sum += rows[at] * delta[u] + rows[at + 1] * delta[u + 1] + rows[at + 2] * delta[u + 2] +
        rows[at + 3] * delta[r] + rows[at + 4] * delta[r + 1] + rows[at + 5] * delta[r + 2];
    }
    return sum;
  }
}
