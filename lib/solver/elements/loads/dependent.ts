/** The loads on one patch that depend on its motion. Their sum at the load points is a further unknown. */
import { carve } from "../../../math/arrays.ts";
import { addTimes } from "../../../math/dense.ts";
import type { Quantity, View } from "../../constitutive/named.ts";
import { type Grid, METRIC, SPEED } from "../data/grid.ts";
import { type DependentLoad, MOTION, type RotationPotential } from "./line-load.ts";
import { LoadSpace } from "./load-space.ts";

const CARRIED: Quantity = {
  name: "dependentLoad",
  description: "The force and couple per unit length that depend on the motion, 6 a load point, for each patch in turn",
};

/** Where the dependent loads of a patch act: ξ, the fraction of the beam, and the length that each point stands for. */
export function loadPointsOf(grid: Grid): { xi: number; fraction: number; length: number }[] {
  const { points, weights, ofValues } = LoadSpace.of(grid.space), speeds = new Float64Array(points.length);
  addTimes(speeds, ofValues, grid.space.points.map((_, i) => grid.metric[METRIC * i + SPEED]));
  return points.map((xi, j) => ({ xi, fraction: grid.fractionAt(xi), length: weights[j] * speeds[j] }));
}

/** Values at the load points of a patch, in rows of equal width, at some of its parameters. */
export function interpolateLoads({ space }: Grid, values: Float64Array, at: ArrayLike<number>): Float64Array {
  const { size, values: table } = LoadSpace.of(space), width = values.length / size;
  const field = new Float64Array(width * space.size), out = new Float64Array(width * at.length);
  for (let i = 0; i < space.size; i++) {
    for (let k = 0; k < values.length; k++) {
      field[width * i + k % width] += table[size * i + (k / width | 0)] * values[k];
    }
  }
  space.interpolate(field, width);
  for (let i = 0; i < at.length; i++) space.evaluate(field, width, at[i], out.subarray(width * i, width * (i + 1)));
  return out;
}

export class DependentLoads {
  readonly loads: readonly DependentLoad[];
  readonly potentials: readonly RotationPotential[];
  readonly space: LoadSpace;
  /** What a unit load at each load point adds to `values` and to `passed` (n × g), and to `total` (g), of `Loading`. */
  readonly toValues: Float64Array;
  readonly toPassed: Float64Array;
  readonly toTotal: Float64Array;
  /** The evaluated motion of the load points, which the patch writes. */
  readonly motion: Float64Array;
  /** The loads' response to it, less what the patch carries. */
  readonly residual: Float64Array;
  /** The load that the patch carries, an increment of it, and each load's state: shares of the system's arrays. */
  coordinates!: Float64Array;
  delta!: Float64Array;
  states!: Float64Array[];
  /** Until the next `begin`, the loads give no response. */
  frozen = false;
  readonly #grid: Grid;

  constructor(grid: Grid, loads: readonly DependentLoad[]) {
    const { size: g, weights, values, passed } = this.space = LoadSpace.of(grid.space);
    this.loads = loads;
    this.potentials = loads.flatMap(({ potential }) => potential ?? []);
    this.#grid = grid;
    this.toTotal = Float64Array.from(loadPointsOf(grid), ({ length }) => length);
    const speed = (k: number) => this.toTotal[k % g] / weights[k % g];
    this.toValues = values.map((value, k) => value * speed(k) / grid.metric[METRIC * (k / g | 0) + SPEED]);
    this.toPassed = passed.map((value, k) => value * speed(k));
    [this.motion, this.residual] = carve(MOTION.size * g, 6 * g);
  }

  /** The numbers that it needs among the system's coordinates, among what is carried, and among the states. */
  get sizes(): number[] {
    const { size } = this.space;
    return [6 * size, 0, this.loads.reduce((sum, { remembers }) => sum + size * (remembers?.width ?? 0), 0)];
  }

  /**
   * Takes its shares, and writes the `lengths` that a unit of each force stands for. One along the axis may move nothing
   * but the patch's inside, against the `axial` rigidity.
   */
  attach(
    lengths: Float64Array,
    axial: number,
    { coordinates, delta, state }: Record<"coordinates" | "delta" | "state", Float64Array>,
  ): void {
    this.toTotal.forEach((extent, j) => lengths.fill(extent * this.#grid.length / axial / 4, 6 * j, 6 * j + 3));
    let at = 0;
    [this.coordinates, this.delta] = [coordinates, delta];
    this.states = this.loads.map(({ remembers }) =>
      state.subarray(at, at += this.space.size * (remembers?.width ?? 0))
    );
  }

  begin(): void {
    this.frozen = false;
    for (let k = 0; k < this.loads.length; k++) this.loads[k].begin?.(this.states[k]);
  }

  /** Brings `residual` up to date with `motion`. */
  respond(): void {
    const { residual, coordinates, loads } = this;
    for (let k = 0; k < residual.length; k++) residual[k] = -coordinates[k];
    for (let k = 0; !this.frozen && k < loads.length; k++) loads[k].respond(this.motion, this.states[k], residual);
  }

  /** Makes the patch carry the response to `motion`, unless that depends on the past. */
  carryResponse(): void {
    if (this.loads.some(({ remembers }) => remembers)) return;
    this.coordinates.fill(0);
    this.loads.forEach((load, k) => load.respond(this.motion, this.states[k], this.coordinates));
  }

  /** Writes the derivative of the response by the motion, 6 × 6 a point. */
  derivative(out: Float64Array): void {
    out.fill(0);
    if (!this.frozen) this.loads.forEach((load, k) => load.addDerivative(this.motion, this.states[k], out));
  }

  endSubstep(): void {
    const excess = this.#excess();
    this.loads.forEach((load, k) => load.endSubstep?.(this.states[k], excess));
  }

  commit(): void {
    const { loads } = this, excess = this.#excess();
    for (let k = 0; k < loads.length; k++) loads[k].commit?.(this.motion, this.states[k], excess);
  }

  /** What the patch carries beyond the responses, in the place of `residual`. */
  #excess(): Float64Array {
    const { residual } = this;
    for (let k = 0; k < residual.length; k++) residual[k] = -residual[k];
    return residual;
  }

  views(): View[] {
    const own = this.loads.flatMap(({ remembers }, k) => {
      if (!remembers) return [];
      return { quantity: { name: remembers.name, description: remembers.description }, array: this.states[k] };
    });
    return [{ quantity: CARRIED, array: this.coordinates }, ...own];
  }

  outputs(): View[] {
    return this.loads.flatMap((load, k) => load.outputs?.(this.states[k]) ?? []);
  }

  /** Takes over the load and the states of another patch, within which this one lies. */
  inherit(old: DependentLoads | undefined): void {
    if (!old) return;
    const at = this.space.points.map((xi) => old.#grid.parameterAt(this.#grid.fractionAt(xi))), given = old.views();
    const same = at.length === old.space.size && at.every((xi, j) => Math.abs(xi - old.space.points[j]) < 1e-9);
    for (const { quantity, array } of this.views()) {
      const source = given.find((view) => view.quantity.name === quantity.name)?.array;
      if (source) array.set(same ? source : interpolateLoads(old.#grid, source, at));
    }
  }
}
