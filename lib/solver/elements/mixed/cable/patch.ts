import { carve } from "../../../../math/arrays.ts";
import { normalise } from "../../../../math/rotation.ts";
import { multiply } from "../../../../math/small.ts";
import {
  add,
  addScaled,
  cross,
  dot,
  norm,
  scale,
  subtract,
  unit,
  type Vec3,
  vectorAt,
} from "../../../../math/vector.ts";
import type { View } from "../../../constitutive/named.ts";
import { METRIC, SPEED, WEIGHT } from "../../data/grid.ts";
import { AT_U } from "../../data/ports.ts";
import { POINT } from "../../data/snapshot.ts";
import { mixedViews } from "../patch.ts";
import { Patch, type PatchParts } from "../../patch.ts";
import { Catenary, FOLD, ROW } from "./catenary.ts";

const [narrowing, product] = carve(9, 9);

/** The coordinate that holds its sag over its length. */
const SAG = 1;

/**
 * A patch that carries tension alone. Its state follows from the places of its ends. It has the coordinates of a mixed patch,
 * and uses four, for what the last correction foresaw. One is its sag, which a taut cable's ends hardly show. The others are ν:
 * a correction that turns a stiff cable also stretches it, and that passing tension must not stiffen the next one.
 */
export class CablePatch extends Patch {
  readonly forces = new Float64Array(12);
  readonly #catenary: Catenary;
  readonly #rows: Float64Array;
  readonly #stiffness = new Float64Array(9);
  /** The displacement of its start, and that of its end beyond it. */
  #origin: Vec3 = [0, 0, 0];
  #motion: Vec3 = [0, 0, 0];

  constructor(parts: PatchParts) {
    super(parts);
    this.#catenary = new Catenary(parts.grid);
    this.#rows = new Float64Array(ROW.size * parts.grid.space.size);
  }

  initialise(lengths: Float64Array): void {
    lengths.fill(this.grid.length / this.section.rigidities[0], -3)[SAG] = this.grid.length;
  }

  evaluate(ports: Float64Array, a: number, b: number): void {
    const { section, loading: { acts, passed, total }, forces, grid: { space: { size } } } = this, rows = this.#rows;
    const { strain, resultants, rigidities } = section;
    for (let i = 0; i < size; i++) resultants[6 * i] = 0;
    section.respondMixed();
    for (let i = 0, at = 0; i < size; i++, at += ROW.size) {
      for (let k = 0; k < 3; k++) rows[at + k] = acts ? passed[3 * i + k] : 0;
      [rows[at + ROW.free], rows[at + ROW.compliance]] = [strain[6 * i], 1 / rigidities[6 * i]];
    }
    this.#origin = vectorAt(ports, a + AT_U);
    this.#catenary.solve(rows, this.#motion = subtract(vectorAt(ports, b + AT_U), this.#origin));
    for (let i = 0; i < size; i++) resultants[6 * i] = norm(this.#forceAt(i));
    section.respondMixed();
    this.#catenary.force.forEach((mean, k) => {
      const half = acts ? total[k] / 2 : 0;
      [forces[k], forces[6 + k]] = [-half - mean, mean - half];
    });
  }

  factor(tangent: Float64Array, stiffening: number): void {
    const { force, direction: d } = this.#catenary, stiffness = this.#stiffness;
    this.#catenary.stiffness(stiffness, stiffening);
    const foreseen = dot(d, vectorAt(this.coordinates, this.coordinates.length - 3)) / dot(d, force);
    if (foreseen > 0 && foreseen < 1 && this.#catenary.slack < 0) {
      const across = Math.sqrt(foreseen);
      for (let k = 0; k < 9; k++) narrowing[k] = (1 - across) * d[Math.floor(k / 3)] * d[k % 3] + (k % 4 ? 0 : across);
      multiply(stiffness, narrowing, multiply(product, stiffness, narrowing));
    }
    tangent.fill(0);
    stiffness.forEach((value, k) => {
      const at = 12 * Math.floor(k / 3) + k % 3;
      tangent[at] = tangent[at + 78] = value;
      tangent[at + 6] = tangent[at + 72] = -value;
    });
  }

  reduce(forces: Float64Array): void {
    forces.set(this.forces);
  }

  expand(motion: Float64Array): void {
    const { delta, coordinates } = this, change = subtract(vectorAt(motion, 6), vectorAt(motion, 0));
    const { force, load } = this.#catenary, at = delta.length - 3;
    const foreseen = force.map((mean, k) => mean + dot(change, vectorAt(this.#stiffness, 3 * k)));
    delta.fill(0).set(subtract(foreseen, vectorAt(coordinates, at)), at);
    delta[SAG] = (load && load / 8 / Math.hypot(load, ...foreseen)) - coordinates[SAG];
  }

  update(): void {
    this.delta.forEach((value, k) => this.coordinates[k] += value);
  }

  extrapolate(): void {
    this.update();
  }

  views(): View[] {
    return mixedViews(this.coordinates);
  }

  protected writeMotion(snapshot: Float64Array, at: number): void {
    const { space, metric, frames } = this.grid, u = new Float64Array(3 * space.size);
    const changes = Array.from(space.points, (_, i) => this.#changeAt(i));
    const weightOf = (i: number) => metric[METRIC * i + WEIGHT],
      length = changes.reduce((sum, _, i) => sum + weightOf(i), 0);
    // What keeps it from its end is spread evenly: the error of the quadrature, or the slack of a cable without load.
    const drift = scale(changes.reduce((left, own, i) => addScaled(left, own, -weightOf(i)), this.#motion), 1 / length);
    changes.forEach((own, i) => u.set(scale(changes[i] = add(own, drift), metric[METRIC * i + SPEED]), 3 * i));
    space.integrate(u, 3);
    for (let i = 0; i < space.size; i++, at += POINT.size) {
      const before = vectorAt(frames, 9 * i), now = add(before, changes[i]), cosine = norm(now) + dot(before, now);
      snapshot.set(add(this.#origin, vectorAt(u, 3 * i)), at + POINT.displacement);
      snapshot.set(
        cosine > 1e-12 ? [cosine, ...cross(before, now)] : [0, ...vectorAt(frames, 9 * i + 6)],
        at + POINT.quaternion,
      );
      normalise(snapshot, at + POINT.quaternion);
    }
  }

  #forceAt(i: number): Vec3 {
    const { force } = this.#catenary, { acts, passed } = this.loading;
    return acts ? subtract(force, vectorAt(passed, 3 * i)) : force;
  }

  /**
   * c,s − t₀ at a point, but for a part that is the same at all. A cable without load has no shape while it is slack, and is
   * given what is left of its initial one.
   */
  #changeAt(i: number): Vec3 {
    const { load, slack, direction } = this.#catenary,
      { frames, length, chord, beam } = this.grid,
      { strain } = this.section;
    const initial = vectorAt(frames, 9 * i), own = this.#forceAt(i);
    if (load > 0) {
      return subtract(
        scale(unit(norm(own) > 100 * FOLD * load ? own : this.#forceAt(i > 0 ? i - 1 : 1)), 1 + strain[6 * i]),
        initial,
      );
    }
    const stretching = scale(direction, strain[6 * i] - strain[0]);
    if (beam.axis.path.straight) return stretching;
    return scale(subtract(stretching, initial), 1 - Math.max(0, Math.min(1, slack / (length - norm(chord)))));
  }
}
