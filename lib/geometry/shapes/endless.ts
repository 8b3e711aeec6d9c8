/** The shapes that have no edges: a half-space, a cylinder and a sphere. */
import type { Vec3 } from "../../math/vector.ts";
import { dot3, norm3, Vector3 } from "../../math/vector3.ts";
import type { Radii } from "./radii.ts";
import { anyAcross, type Nearest, type Shape } from "./shape.ts";

const vectorOf = (values: Vec3) => new Vector3().load(Float64Array.from(values), 0);

export class Plane implements Shape {
  readonly #point: Vector3;
  readonly #normal: Vector3;

  constructor(point: Vec3, normal: Vec3) {
    [this.#point, this.#normal] = [vectorOf(point), vectorOf(normal)];
  }

  measure(x: Vector3, out: Nearest): void {
    out.distance = dot3(out.normal.copy(x).subtract(this.#point), this.#normal);
    out.normal.copy(this.#normal);
    out.depth = Infinity;
  }

  curve(out: Nearest): void {
    out.turns = 0;
  }

  bulges(): boolean {
    return false;
  }
}

/** The points at one distance from a line or, without a direction, from a point. */
export class Round implements Shape {
  readonly #point: Vector3;
  readonly #direction?: Vector3;
  readonly #radii: Radii;
  readonly #side: number;
  #away = 0.5;

  /** `side` is 1 if it is solid, and −1 if it is a cavity. */
  constructor(point: Vec3, direction: Vec3 | undefined, radii: Radii, side: number) {
    [this.#point, this.#direction] = [vectorOf(point), direction && vectorOf(direction)];
    [this.#radii, this.#side] = [radii, side];
  }

  measure(x: Vector3, out: Nearest): void {
    const swell = out.swell.copy(x).subtract(this.#point), direction = this.#direction, radius = this.#radii.uniform;
    if (direction) swell.addScaled(direction, -dot3(swell, direction));
    const away = this.#away = norm3(swell) || 1e-30 * radius;
    out.normal.copy(swell.scale(1 / away)).scale(this.#side);
    out.distance = this.#side * (away - radius);
    out.depth = this.#side > 0 ? radius : Infinity;
  }

  curve(out: Nearest): void {
    out.turns = this.#direction ? 1 : 2;
    out.curvatures.fill(this.#side / this.#away);
    if (this.#direction) out.principal.zero().addCross(out.normal, this.#direction);
    else anyAcross(out.principal, out.normal);
  }

  bulges(): boolean {
    return this.#side > 0;
  }
}
