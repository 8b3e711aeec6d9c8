/**
 * Chooses time steps under inertia. A step's error is how far its snapshot lies from the parabola through the three
 * before it. A new size needs a new tangent, and the error of a vibration passes through zero twice a period, so a size
 * is kept until it is too long or has been too short for a while.
 */
import { blend, lagrange } from "../../../math/arrays.ts";
import { type Magnitudes, type Norm, widest } from "../../assembly/norm.ts";

import type { Plan, RecentSteps } from "../stage.ts";
import type { Verdict } from "../step-control.ts";

/**
 * The part of an error that `accuracy` covers under inertia. A sudden load sets every mode ringing, and the higher a mode,
 * the more it counts in rotations, and still more in forces.
 */
export const covered = ({ displacement, rotation }: Magnitudes): number => Math.max(displacement, rotation / 10);

/**
 * By how much a step may miss in the forces. It keeps a vibration alive that is small beside a part's flight, and an
 * impact from being taken in one step, yet lets the fastest waves die out within a few thousand steps.
 */
export const forceTolerance = ({ accuracy, contact }: Plan, tolerance: number): number =>
  Math.min(contact ? 0.1 : 1, 5 * Math.sqrt(Math.max(accuracy, tolerance)));

/** The steps in a row that must have room before they grow. */
const PATIENCE = 12;

/** Judges the step of `size` that led to this snapshot. It may miss by `motion`, and in the forces by `force`. */
export function judge(
  norm: Norm,
  before: RecentSteps,
  snapshot: Float64Array,
  size: number,
  allowed: { motion: number; force: number },
): Verdict {
  const { snapshots, offsets } = before, peak = widest(before.peak, norm.of(snapshot));
  // Offsets count back from the newest snapshot, and `jitters` counts the steps that had room.
  const recent = { ...before, peak, jitters: 0 };
  recent.snapshots = [...snapshots.slice(-2), snapshot];
  recent.offsets = [...offsets.slice(-2).map((offset) => offset - size), 0];
  if (snapshots.length < 3) return { accepted: true, factor: 1, recent };
  const miss = norm.relative(norm.of(blend([...snapshots, snapshot], [...lagrange(offsets, size), -1])), peak);
  const error = Math.max(covered(miss) / allowed.motion, miss.force / allowed.force);
  if (error > 1) return { accepted: error <= 3, factor: Math.max(0.1, 0.85 / Math.cbrt(error)), recent };
  if (error > 0.3) return { accepted: true, factor: 1, recent };
  recent.jitters = before.jitters + (error < 1e-3 ? PATIENCE : error < 0.03 ? 3 : 1);
  if (recent.jitters < PATIENCE) return { accepted: true, factor: 1, recent };
  return { accepted: true, factor: error < 0.03 ? 2 : 1.3, recent: { ...recent, jitters: 0 } };
}
