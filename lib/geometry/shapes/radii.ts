import type { UniformSpline } from "../../math/uniform-spline.ts";

/** The radius of a round shape: a number, plus any splines along its axis. */
export class Radii {
  uniform = 0.5;
  readonly splines: UniformSpline[] = [];
  /** After `at`: the radius, and its two derivatives by the arc length. */
  value = 0.5;
  slope = 0.5;
  bend = 0.5;

  at(s: number): this {
    this.value = this.uniform, this.slope = this.bend = 0;
    for (const spline of this.splines) {
      this.value += spline.at(s).value(), this.slope += spline.value(1), this.bend += spline.value(2);
    }
    return this;
  }
}
