/** Bifurcations on a path: where they are, and the first step on the other branch. */
import { blend, inner } from "../../../math/arrays.ts";
import { completed } from "../../newton/newton.ts";
import { canonicalWeights, extentOf } from "../../stability/modes.ts";
import { Pencil } from "../../stability/pencil.ts";
import { MARGIN } from "../../stability/stability.ts";
import { type Corrector, type Heading, type Point, reversed } from "./corrector.ts";

/** A bifurcation is bisected to this share of a step. This much further on, its mode stands out from a neutral one. */
const BISECTED = 3e-5, BEYOND = 0.3;

/**
 * So many vectors find four copies of a mode. One that can be critical is at least this much softer than its material.
 */
const VECTORS = 32, SOFT = 5;

/** A first step is cut so many times by this factor, until it changes load and motion by no more than this share. */
const MOST_CUTS = 9, CUT = 2.5, NEARBY = 0.02;

/** The primary branch is sought this share of the load away, and must lie within this share of the motion. */
const RELOAD = 0.01, RELOAD_REACH = 0.1;

/** A first step on another branch, and its length. */
export interface Departure {
  to: Point;
  size: number;
}

/** The stiffening that makes the tangent regular at a bifurcation, and the first step's largest rotation. */
const REGULAR = 0.01, ANGLE = 0.03;

/** Modes count as one multiple mode if their critical stresses differ by less than this share. */
const MULTIPLE = 1e-3;

/**
 * Where a step of this `size` from a stable point to an unstable one loses its stability, and a state a little `beyond`,
 * at which the critical mode stands out from any neutral one.
 */
export function stabilityLimit(
  corrector: Corrector,
  from: Point,
  to: Point,
  size: number,
): Record<"at" | "beyond", Point> {
  let share = 0.5;
  for (let half = 0.25; half > BISECTED; half /= 2) {
    share += corrector.between(from, to, size, share).stable ? half : -half;
  }
  const at = { ...corrector.between(from, to, size, share), stable: true };
  return { at, beyond: corrector.newton.tangent.shift > 0 ? corrector.between(from, to, size, share + BEYOND) : at };
}

/** An increment as a heading normal to the path's own, at a constant load. */
function across({ system: { lengths } }: Corrector, { tangent }: Point, delta: Float64Array): Heading {
  const normal = blend([delta, tangent], [1, -inner(lengths, delta, tangent)]);
  const length = Math.sqrt(inner(lengths, normal, normal));
  return { tangent: blend([normal], [1 / length]), slope: 0 };
}

/** The copies of the softest mode at a point, in an order and with signs that do not depend on the mesh. */
function criticalModes(corrector: Corrector, at: Point): Float64Array[] {
  const { system, snapshots } = corrector;
  corrector.restore(at);
  system.factor(1 + REGULAR);
  const pencil = new Pencil(system, 4), pairs = pencil.arnoldi.extend(VECTORS).ritzPairs();
  const soft = pairs.filter(({ re }, i) => i === 0 || Math.abs(re) > SOFT),
    least = Math.min(...soft.map(({ re }) => 1 / re));
  const copies = soft.filter(({ re }) => 1 / re < least + MULTIPLE);
  const deltas = copies.map(({ weights, re }) => pencil.mode(weights, re).delta);
  pencil.close();
  return canonicalWeights(system, snapshots, deltas).map((weights) => blend(deltas, weights));
}

/** The longest step up to `size` along a heading that stays near the point, and below the `highest` load factor. */
function depart(
  corrector: Corrector,
  at: Point,
  heading: Heading,
  size: number,
  highest: number,
): Departure | undefined {
  const from = { ...at, ...heading }, scale = Math.max(corrector.peakFactor, Math.abs(at.factor));
  for (let tries = 0; tries < MOST_CUTS; tries++, size /= CUT) {
    const to = completed(corrector.advance(from, size));
    if (!to || to.factor > highest || Math.abs(to.factor - at.factor) > NEARBY * scale) continue;
    if (corrector.distance(to.motion, at.motion) < 1.05 * size + NEARBY * corrector.peakMotion) return { to, size };
  }
}

/**
 * The first step on the buckled branch. A stable one is preferred: of the first mode, of its opposite, which differs
 * at an asymmetric bifurcation, or of all copies at once, as when equal columns stand side by side.
 */
export function ontoBuckled(corrector: Corrector, at: Point, beyond: Point, highest: number): Departure | undefined {
  corrector.newton.tangent.shift = MARGIN;
  const modes = criticalModes(corrector, beyond), first = across(corrector, at, modes[0]);
  const together = modes.length > 1 ? [across(corrector, at, blend(modes, modes.map(() => 1)))] : [];
  let unstable: Departure | undefined;
  for (const heading of [first, reversed(first), ...together]) {
    const found = depart(corrector, at, heading, ANGLE / extentOf(corrector.system, heading.tangent), highest);
    if (found?.to.stable) return found;
    unstable ??= found;
  }
  return unstable;
}

/**
 * Where a buckled branch, on which it came `from` a point, meets the one that it left: the first step on the stable side
 * of that one. That side lies beyond a stable buckled branch, and beside an unstable one.
 */
export function ontoPrimary(corrector: Corrector, from: Point, at: Point, highest: number): Departure | undefined {
  const way = Math.sign(from.slope) * (from.stable ? 1 : -1);
  for (let tries = 0, rise = RELOAD * way * corrector.peakFactor; tries < 4; tries++, rise /= 3) {
    const to = corrector.reload(at, Math.min(highest, at.factor + rise));
    if (!to?.stable) continue;
    const heading = to.slope * way < 0 ? reversed(to) : to, size = corrector.distance(to.motion, at.motion);
    if (size < RELOAD_REACH * corrector.peakMotion) {
      return { to: { ...to, ...heading }, size: Math.abs(rise / to.slope) };
    }
  }
}
