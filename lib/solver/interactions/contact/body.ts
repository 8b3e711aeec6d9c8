import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import type { Obstacle, StagedObstacle } from "../../../model/obstacles.ts";

/** An obstacle where it now is. It goes to where the actions put it with Newton's method, as a support does. */
export class Body {
  readonly obstacle: Obstacle;
  readonly id: number;
  /** Its place in the stage's list. */
  readonly index: number;
  /** 1 if the beams are outside, and −1 if they are inside. */
  readonly side: number;
  /** In how many directions its surface is curved. */
  readonly curved: number;
  readonly point = new Vector3();
  readonly direction = new Vector3().zero();
  radius = 0.5;
  /** The motion and the growth that are still to come in this increment, and the motion since its start. */
  readonly ahead = new Vector3().zero();
  growth = 0;
  readonly travelled = new Vector3().zero();
  /** How far its surface goes in the whole increment. */
  advance = 0;
  /** After `distance`: the curvature of the surface that is parallel to it, through that point. */
  curvature = 0.5;
  #factor = 0.5;
  #start = 0.5;
  #goal = [0, 0];

  constructor({ obstacle, id, entry }: StagedObstacle, index: number) {
    [this.obstacle, this.id, this.index] = [obstacle, id, index];
    this.side = obstacle.side === "inside" ? -1 : 1;
    this.curved = ["plane", "cylinder", "sphere"].indexOf(obstacle.kind);
    if (obstacle.direction) this.direction.load(Float64Array.from(obstacle.direction), 0);
    this.place(...entry);
  }

  /** The factor on its `move`. */
  get factor(): number {
    return this.#factor;
  }

  /** Puts it somewhere, at rest. */
  place(factor: number, radius: number): void {
    this.#start = this.#factor = factor;
    this.radius = radius;
    this.aim(factor, radius);
  }

  /** Counts its travel from here. */
  remember(): void {
    this.#start = this.#factor;
    this.travelled.zero();
  }

  /** Tells it where to go. */
  aim(factor: number, radius: number): void {
    this.#goal = [factor, radius];
    this.move(0);
    this.advance = norm3(this.ahead) + Math.abs(this.growth);
  }

  /** Goes a share of the way that is left. Returns how to take that back. */
  move(share: number): () => void {
    const [factor, radius] = this.#goal, { point, move = [0, 0, 0] } = this.obstacle, was = [this.#factor, this.radius];
    this.#factor = share === 1 ? factor : this.#factor + share * (factor - this.#factor);
    this.radius = share === 1 ? radius : this.radius + share * (radius - this.radius);
    this.ahead.load(Float64Array.from(move), 0);
    this.point.load(Float64Array.from(point), 0).addScaled(this.ahead, this.#factor);
    this.travelled.copy(this.ahead).scale(this.#factor - this.#start);
    this.ahead.scale(factor - this.#factor);
    this.growth = radius - this.radius;
    return () => ([this.#factor, this.radius] = was, void this.move(0));
  }

  /** The distance of x from its surface, negative on the wrong side, and the gradient of that in `normal`. */
  distance(x: Vector3, normal: Vector3): number {
    const along = dot3(normal.copy(x).subtract(this.point), this.direction);
    if (this.obstacle.kind === "plane") {
      this.curvature = 0;
      normal.copy(this.direction);
      return along;
    }
    const away = norm3(normal.addScaled(this.direction, -along)) || 1e-30 * this.radius;
    this.curvature = this.side / away;
    normal.scale(this.curvature);
    return this.side * (away - this.radius);
  }

  /** How much the distance along this normal will change when it has arrived. */
  approach(normal: Vector3): number {
    return -dot3(normal, this.ahead) - this.side * this.growth;
  }
}
