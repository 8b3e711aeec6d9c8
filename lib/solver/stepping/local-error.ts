/**
 * The local error of a step, by Milne's device: how far its state lies from the polynomial through those before it. That
 * bounds the error of interpolating between steps, and that of integrating the Maxwell branches and the motion.
 */
import { lagrange } from "../../math/arrays.ts";
import { type Magnitudes, type Norm, NOTHING, scaled, sum, widest } from "../assembly/norm.ts";
import { PORT } from "../elements/data/snapshot.ts";
import { TOTAL, totalAt } from "../interactions/contact/rows.ts";

/** A kink counts this many times more: then one that lies two thirds of the way through a step is just covered. */
const KINK_WEIGHT = 3;

/** A state on a smooth stretch. */
export interface Sampled {
  offset: number;
  snapshot: Float64Array;
  /** With contact, what the supports and obstacles exert. These stand for the internal forces, which jump at each point. */
  resultants?: Float64Array;
  /** With Runge–Kutta steps, the most couple that the forces of inertia can cause. */
  inertial?: number;
}

export interface Passed extends Sampled {
  /** The steps since the stretch began. */
  count: number;
  /** By the number of states before it, its distance from the polynomial through those. Only some are there. */
  misses: Magnitudes[];
}

/** The last states of a smooth stretch, oldest first. It is replaced, never changed. */
export type Window = readonly Passed[];

export const windowAt = (first: Sampled): Window => [{ ...first, count: 0, misses: [] }];

/**
 * The window with one more state, and that state's distance from the polynomials through so many `points`, rising. An
 * error of the resultants counts as one of the internal forces by a `lever`.
 */
export function extended(window: Window, now: Sampled, points: readonly number[], norm: Norm, lever = 1): Window {
  const misses: Magnitudes[] = [], most = points.at(-1)!;
  for (const wanted of points) {
    const before = window.slice(-wanted), all = [...before, now];
    if (misses[before.length]) continue;
    const weights = [...lagrange(before.map(({ offset }) => offset), now.offset), -1];
    const miss = misses[before.length] = norm.ofBlend(all.map(({ snapshot }) => snapshot), weights);
    if (now.resultants) miss.force = lever * largestBlend(all.map(({ resultants }) => resultants!), weights);
  }
  return [...window.slice(-Math.max(2, most - 1)), { ...now, count: window.at(-1)!.count + 1, misses }];
}

/** The largest entry of a weighted sum. */
export function largestBlend(lists: readonly Float64Array[], weights: readonly number[]): number {
  let most = 0;
  for (let k = 0; k < lists[0].length; k++) {
    most = Math.max(most, Math.abs(lists.reduce((sum, list, i) => sum + weights[i] * list[k], 0)));
  }
  return most;
}

/** The reactions in the records of some `ports`, and the forces in contact's `totals`. Couples count over a `length`. */
export function resultantsOf(
  ports: Float64Array,
  totals: Float64Array,
  obstacles: number,
  length: number,
): Float64Array {
  const forces: number[] = [];
  for (let at = PORT.reaction; at < ports.length; at += PORT.size) {
    for (let k = 0; k < 6; k++) forces.push(ports[at + k] / (k < 3 ? 1 : length));
  }
  for (let at = totalAt(0); at < totalAt(obstacles); at += TOTAL.size) {
    forces.push(...totals.subarray(at + TOTAL.force, at + TOTAL.force + 3), totals[at + TOTAL.normal]);
  }
  return Float64Array.from(forces);
}

/**
 * The last step's distance from a line, with what the step before did not foretell counted several times. That part is
 * a kink, at which a line between the steps errs by up to the whole distance and not by a sixth of it.
 */
export function withKink(window: Window): Magnitudes {
  const [before, last, now] = window.slice(-3), [miss, earlier = miss] = [now.misses[2], last.misses[2]];
  const foretold = scaled(earlier, Math.max(1, (now.offset - last.offset) / (last.offset - before.offset)) ** 2);
  return sum(miss, scaled(widest(NOTHING, sum(miss, scaled(foretold, -1))), KINK_WEIGHT));
}
