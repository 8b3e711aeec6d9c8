import { carve } from "../../../math/arrays.ts";
import { norm, type Vec3, vectorAt } from "../../../math/vector.ts";
import { addWeighted } from "../../../math/dense.ts";
import type { Quantity, View } from "../../constitutive/named.ts";
import type { Actions } from "../data/actions.ts";
import { ARC, type Grid, METRIC, SPEED, WEIGHT } from "../data/grid.ts";
import { DependentLoads } from "./dependent.ts";
import type { DependentLoad, LineLoad } from "./line-load.ts";

export const LINE_LOAD: Quantity = {
  name: "lineLoad",
  description: "The whole force and couple per unit length, 6 a point, on each patch whose load may not be uniform",
};

const NONE = new Float64Array(0);

/** The sum of the line loads on one patch, and what statics needs of it. */
export class Loading {
  /** Whether any load acts. If none does, the arrays are not to be read. */
  acts = false;
  /** n̄ and m̄ at each point. */
  values: Float64Array = NONE;
  /** At each point, ∫ n̄ ds from the start less half of that over the whole patch. */
  passed: Float64Array = NONE;
  /** ∫ n̄ ds and ∫ m̄ ds over the whole patch. */
  total: Float64Array = NONE;
  /** The loads that depend on the motion, if there are any. */
  readonly dependent?: DependentLoads;
  /** With dependent loads: the three arrays as one, and a copy of it with the known loads alone. */
  #all: Float64Array = NONE;
  #known: Float64Array = NONE;
  readonly #grid: Grid;
  readonly #actions: Actions;
  readonly #loads: readonly LineLoad[];
  /** Where the beam's uniform load is among the actions. */
  readonly #uniform: number;
  /** The arc length at each point over its quadrature: with that factor a uniform load is integrated exactly. */
  #exactness: Float64Array = NONE;

  constructor(grid: Grid, actions: Actions, loads: readonly (LineLoad | DependentLoad)[]) {
    const dependent = loads.filter((load) => "respond" in load);
    if (dependent.length > 0) this.dependent = new DependentLoads(grid, dependent);
    this.#grid = grid;
    this.#actions = actions;
    this.#loads = loads.filter((load) => "add" in load);
    this.#uniform = actions.beamsAt + 6 * grid.segment.beam;
    if (loads.length > 0) this.#allocate();
  }

  /** Component k of the uniform part. */
  uniform(k: number): number {
    return this.#actions.values[this.#uniform + k];
  }

  /** With dependent loads: ∫ n̄ ds of the others. */
  get knownForce(): Vec3 {
    return vectorAt(this.#known, this.#known.length - 6);
  }

  /** The largest couple per unit length that may have no potential. A load that depends on the motion tells its own. */
  get nonconservativeCouple(): number {
    let values = this.dependent ? this.#known.subarray(0, this.values.length) : this.acts ? this.values : NONE,
      most = 0;
    if (this.#loads.some(({ conservative }) => conservative)) {
      values = values.map((_, k) => this.uniform(k % 6));
      for (const load of this.#loads) if (!load.conservative) load.add(values);
    }
    for (let at = 3; at < values.length; at += 6) most = Math.max(most, norm(vectorAt(values, at)));
    return most;
  }

  /** Takes the present actions. */
  begin(): void {
    let known = this.#loads.length > 0;
    for (let k = 0; k < 6; k++) known ||= this.uniform(k) !== 0;
    this.acts = known || this.dependent !== undefined;
    this.dependent?.begin();
    if (!known) return void (this.dependent && this.#known.fill(0));
    if (this.values === NONE) this.#allocate();
    const { values } = this;
    for (let i = 0; i < values.length; i += 6) for (let k = 0; k < 6; k++) values[i + k] = this.uniform(k);
    for (const load of this.#loads) load.add(values);
    this.integrate();
    if (this.dependent) this.#known.set(this.#all);
  }

  /** Makes the arrays those of the known loads plus the dependent load that the patch carries. */
  addDependent(): void {
    const { coordinates, toValues, toPassed, toTotal, space: { size } } = this.dependent!;
    const of = (array: Float64Array, at: number, stride = 6) => ({ array, at, stride });
    const [force, couple] = [of(coordinates, 0), of(coordinates, 3)];
    this.#all.set(this.#known);
    addWeighted(of(this.values, 0), toValues, force, size), addWeighted(of(this.values, 3), toValues, couple, size);
    addWeighted(of(this.total, 0), toTotal, force, size), addWeighted(of(this.total, 3), toTotal, couple, size);
    addWeighted(of(this.passed, 0, 3), toPassed, force, size);
  }

  /** Until the next `begin`, carries these `values` whatever the motion: for a state whose past is not at hand. */
  freeze(values: Float64Array): void {
    this.values.set(values);
    this.integrate();
    this.#known.set(this.#all);
    this.dependent!.frozen = true;
  }

  /** Brings `passed` and `total` up to date with `values`. */
  integrate(): void {
    const { values, passed, total } = this, { space, metric } = this.#grid, n = space.size, exactness = this.#exactness;
    total.fill(0);
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < 3; k++) passed[3 * i + k] = values[6 * i + k] * metric[METRIC * i + SPEED];
      for (let k = 0; k < 6; k++) total[k] += values[6 * i + k] * metric[METRIC * i + WEIGHT] * exactness[n - 1];
    }
    space.integrate(passed, 3);
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < 3; k++) passed[3 * i + k] = passed[3 * i + k] * exactness[i] - total[k] / 2;
    }
  }

  /** What it adds to a snapshot. */
  outputs(): View[] {
    if (this.#loads.length === 0 && !this.dependent) return [];
    return [{ quantity: LINE_LOAD, array: this.values }, ...this.dependent?.outputs() ?? []];
  }

  #allocate(): void {
    const { space, metric } = this.#grid, n = space.size, arcs = space.points.map((_, i) => metric[METRIC * i + SPEED]);
    const [all] = carve(9 * n + 6);
    [this.values, this.passed, this.total] = [all.subarray(0, 6 * n), all.subarray(6 * n, -6), all.subarray(-6)];
    if (this.dependent) this.#known = (this.#all = all).slice(), this.acts = true;
    space.integrate(arcs, 1);
    this.#exactness = arcs.map((arc, i) => i === 0 ? 1 : metric[METRIC * i + ARC] / arc);
  }
}
