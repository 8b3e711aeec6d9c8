/** The PI controller of step sizes. An error is given as a multiple of the tolerance. */

/** Steps aim at this share of the size that would just meet the tolerance, so that few are rejected. */
const SAFETY = 0.85;

/** The gains, times the order: on the error, and on its change since the last step, which damps oscillations of the size. */
const INTEGRAL = 0.9, PROPORTIONAL = 0.1;

/** The clip: a step gains at most this share, or the parabola of the Maxwell branches would overshoot, and keeps the next. */
const MOST_GAIN = 1, MOST_SHRINKING = 0.5;

/** A rejected step is tried again at no more than this share, so that it is not rejected twice. */
const RETRY = 0.7;

/** Within the dead band the size is kept, as a new one needs a new tangent. It reaches up to this growth. */
const DEAD_BAND = 1.3;

/** The next step over this one, for an `error` that grows with the step to the power `order`. */
export function nextFactor(error: number, previous: number | undefined, order: number): number {
  const elementary = SAFETY * error ** (-1 / order);
  const factor = previous && error > 0
    ? elementary ** INTEGRAL * (previous / error) ** (PROPORTIONAL / order)
    : elementary;
  return Math.max(MOST_SHRINKING, Math.min(1 + MOST_GAIN, factor));
}

/** The next try over a rejected step, and no less than `least`. */
export const retryFactor = (error: number, order: number, least: number): number =>
  Math.max(least, Math.min(RETRY, SAFETY * error ** (-1 / order)));

/** A factor, or 1 if it lies within the dead band. */
export const withDeadBand = (factor: number): number => factor >= SAFETY && factor < DEAD_BAND ? 1 : factor;
