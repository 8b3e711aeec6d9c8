/** What holds a periodic cell: its mean strain, and restraints on the rigid motions that this leaves free. */
import { add, cross, dot, norm, subtract, type Vec3, vectorAt } from "../../../math/vector.ts";
import type { History } from "../../../model/history.ts";
import { intensityOn } from "../../../model/conditions/varying.ts";
import type { Discretisation } from "../../elements/data/discretisation.ts";
import type { PlacedSpring } from "../../interactions/springs.ts";
import { AXES, beyond, holdStill, type Restraint } from "./supports.ts";

const NAME = "the periodic cell";

/**
 * Whether component (i, j) of the gradient, which is `null`, must be held because it only turns the cell or moves
 * nothing. Of two free shears one is held, so that the line along a prescribed stretch keeps its direction.
 */
function isIdle(strain: (number | null)[][], repeats: boolean[], i: number, j: number): boolean {
  if (!repeats[j] || !repeats[i]) return !repeats[j] || i !== j;
  const rank = (k: number) => strain[k][k] === null ? 3 + k : k;
  return i !== j && strain[j][i] === null && rank(j) < rank(i);
}

/** Adds the restraints of the mean strain, and those of the translations that no support or spring holds. */
export function holdCell(restraints: Restraint[], model: Discretisation, springs: readonly PlacedSpring[]): void {
  const { cell, size } = model.layout,
    { gradient, repeats } = cell!,
    { strain, history, vibrates } = model.physics.conditions.periodic!;
  if (vibrates) {
    for (const j of AXES.keys()) for (const part of [0, 3]) holdStill(restraints, gradient + j, part, AXES, NAME);
    return;
  }
  if (model.physics.inertia) {
    throw new RangeError(
      "A `periodic` cell cannot have inertia: a mean strain does not accelerate all cells alike. Model a block of cells",
    );
  }
  const grounded = springs.flatMap(({ b, stiffness }) =>
    b === undefined ? AXES.filter((_, k) => stiffness[k] > 0) : []
  );
  // Obstacles run along the cell's vectors, and may hold it across them.
  const guided = model.physics.contact?.obstacles.length ? AXES.filter((_, j) => !repeats[j]) : [];
  const floating = beyond(
    beyond([], [...restraints.flatMap(({ part, directions }) => part === 0 ? directions : []), ...grounded, ...guided]),
    AXES,
  );
  for (const direction of floating) checkBalance(model, direction, [0, 0, 0]);
  holdStill(restraints, 0, 0, floating, NAME);
  AXES.forEach((_, j) => {
    if (!repeats[j] && strain[j][j]) {
      throw new RangeError(
        `periodic.strain[${j}][${j}] is ${strain[j][j]}, but the cell does not repeat along x${j + 1}. Make it null`,
      );
    }
    const source = {
      name: "periodic.strain",
      value: strain.map((row) => repeats[j] ? size * (row[j] ?? 0) : 0),
      history,
      moved: [true, false],
    };
    const held = AXES.flatMap((direction, i) =>
      strain[i][j] === null ? [] : { source, freedom: i, direction, dual: direction }
    );
    if (held.length > 0) {
      restraints.push({
        port: gradient + j,
        part: 0,
        directions: held.map(({ direction }) => direction),
        held,
      });
    }
    holdStill(
      restraints,
      gradient + j,
      0,
      AXES.filter((_, i) => strain[i][j] === null && isIdle(strain, repeats, i, j)),
      NAME,
    );
    holdStill(restraints, gradient + j, 3, AXES, NAME);
  });
}

/** Holds a row of cells against spinning about its vector. Returns whether the cell is one of such a row. */
export function holdCellSpin(restraints: Restraint[], model: Discretisation): boolean {
  const axes = AXES.filter((_, j) => model.layout.cell!.repeats[j]);
  if (axes.length > 1 || model.physics.inertia || model.physics.contact?.obstacles.length) return false;
  checkBalance(model, [0, 0, 0], axes[0]);
  holdStill(restraints, 0, 3, axes, NAME);
  return true;
}

/** The samples of a line load on each segment. */
const SAMPLES = 200;

/** Refuses loads that do work on a rigid motion which only the solver holds: one node would have to carry them. */
function checkBalance({ beams, layout, physics: { conditions } }: Discretisation, velocity: Vec3, spin: Vec3): void {
  const { loads, distributed, varying = [], masses = [] } = conditions, work = new Map<History | undefined, number>();
  const lever = norm(spin) > 0 ? layout.size : 1;
  if (varying.some(({ shape, dropped }) => !dropped && (shape?.follower || shape?.field && norm(spin) > 0))) {
    throw new RangeError("A line load that turns with its sections may not balance on a periodic cell. Add a support");
  }
  let size = 0;
  const enter = (
    history: History | undefined,
    position: ArrayLike<number>,
    load: ArrayLike<number>,
    weight: number,
  ) => {
    const motion = add(velocity, cross(spin, subtract(position, layout.nodes[0]))),
      couple = dot(spin, vectorAt(load, 3));
    work.set(history, (work.get(history) ?? 0) + weight * (dot(motion, load) + couple));
    size += weight * (lever * norm(load) + Math.abs(couple));
  };
  for (const { at, value, history } of loads) enter(history, at.position, value, 1);
  for (const { gravity, history, dropped } of varying) {
    for (const { at, mass } of gravity && !dropped ? masses : []) {
      enter(history, at.position, [...gravity!, 0, 0, 0], mass);
    }
  }
  for (const segment of distributed.length + varying.length > 0 ? layout.segments : []) {
    const beam = beams[segment.beam], step = (segment.to - segment.from) / SAMPLES;
    const acting = [
      ...distributed.filter((load) => load.beams.includes(segment.beam)).map(({ value, history }) => ({
        at: () => value,
        history,
      })),
      ...varying.filter(({ dropped }) => !dropped).map((load) => ({
        at: intensityOn(load, beam, segment),
        history: load.history,
      })),
    ];
    for (const { at, history } of acting) {
      for (let k = 0.5, fraction; at && k < SAMPLES; k++) {
        fraction = segment.from + k * step;
        enter(history, beam.axis.point(fraction), at(fraction), step * beam.length * (segment.share ?? 1));
      }
    }
  }
  if (work.values().every((own) => Math.abs(own) <= 1e-4 * size)) return;
  throw new RangeError(
    "The loads on the periodic cell do not balance, and no support carries them. Add one, or balance them",
  );
}
