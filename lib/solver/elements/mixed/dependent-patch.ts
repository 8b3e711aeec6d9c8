import { addWeighted, type Vectors } from "../../../math/dense.ts";
import { normalise } from "../../../math/rotation.ts";
import type { View } from "../../constitutive/named.ts";
import { METRIC, SPEED } from "../data/grid.ts";
import { AT_U } from "../data/ports.ts";
import type { DependentLoads } from "../loads/dependent.ts";
import { MOTION } from "../loads/line-load.ts";
import type { PatchParts } from "../patch.ts";
import { combine, LoadClosure, sum } from "./load-closure.ts";
import { MixedPatch } from "./patch.ts";

/** A mixed patch with loads that depend on its motion. */
export class DependentPatch extends MixedPatch {
  static override readonly takesDependentLoads = true;
  readonly loads: DependentLoads;
  readonly closure: LoadClosure;
  /** c,ξ less that of the initial shape at the collocation points, and the displacements of the load points. */
  readonly #rates: Vectors;
  readonly #displacements: Vectors;
  /** The sign of the interior's determinant, without the loads. */
  #innerSign = 1;

  constructor(parts: PatchParts, loads: DependentLoads) {
    super(parts);
    this.loads = loads;
    this.closure = new LoadClosure(this.equations, this.condensation, loads);
    this.#rates = { array: new Float64Array(3 * parts.grid.space.size), at: 0, stride: 3 };
    this.#displacements = { array: loads.motion, at: MOTION.displacement, stride: MOTION.size };
  }

  override evaluate(ports: Float64Array, a: number, b: number): void {
    const { loads, grid: { space: { size: n }, metric }, equations: { stretching } } = this;
    const { motion, space: { size, ofRates } } = loads, rates = this.#rates.array;
    this.loading.addDependent();
    super.evaluate(ports, a, b);
    for (let i = 0; i < n; i++) {
      for (let k = 3 * i; k < 3 * i + 3; k++) rates[k] = stretching[k] * metric[METRIC * i + SPEED];
    }
    for (let j = 0, at = 0; j < size; j++, at += MOTION.size) {
      for (let k = 0; k < 3; k++) motion[at + MOTION.displacement + k] = ports[a + AT_U + k];
    }
    this.#turnLoadPoints();
    addWeighted(this.#displacements, ofRates, this.#rates, n);
    loads.respond();
  }

  /** Gives loads that turn with the sections the values that go with the present coordinates. */
  poseLoads(): void {
    this.#turnLoadPoints();
    this.loads.carryResponse();
  }

  #turnLoadPoints(): void {
    const { motion, space: { size, ofControls } } = this.loads, n = this.grid.space.size;
    for (let j = 0, at = MOTION.quaternion; j < size; j++, at += MOTION.size) {
      combine(ofControls, n * j, n, this.coordinates, 0);
      for (let k = 0; k < 4; k++) motion[at + k] = sum[k];
      normalise(motion, at);
    }
  }

  override factor(tangent: Float64Array, stiffening: number): void {
    super.factor(tangent, stiffening);
    this.#innerSign = this.sign;
    this.sign *= this.closure.factor(tangent, stiffening);
  }

  override retime(tangent: Float64Array): void {
    this.sign = this.#innerSign * this.closure.close(tangent);
  }

  override reduce(forces: Float64Array): void {
    this.closure.reduce(forces);
  }

  override expand(motion: Float64Array): void {
    this.closure.expand(motion);
    this.equations.projection?.follow();
  }

  override update(angle: number): void {
    const { coordinates, delta } = this.loads;
    super.update(angle);
    for (let k = 0; k < delta.length; k++) coordinates[k] += delta[k];
  }

  override commit(): void {
    super.commit();
    this.loads.commit();
  }

  override views(): View[] {
    return [...super.views(), ...this.loads.views()];
  }
}
