/** The lowest Bloch waves of a periodic cell: the modes of its small motions at each wave vector. */
import { complex, modulus } from "../../../math/complex.ts";
import { type Extremes, largestEigenpairs } from "../../../math/subspace-iteration.ts";
import type { Vec3 } from "../../../math/vector.ts";
import type { Linearised } from "../vibration/linearised.ts";
import { findModes, type FoundModes, type ModeSearch, rising, standsStill } from "../vibration/modes.ts";
import { SPAN, type UndampedMode } from "../vibration/undamped.ts";
import { BlochMotions } from "./bloch.ts";

/** σ aims at this share of the highest angular frequency, which keeps the filter's degree high, and may be off by a factor. */
const SHIFT = { share: 0.4, off: 2 };

/** The share of `accuracy` that the iteration may use, and that of its root for the residual of a damped wave. */
const ITERATION_SHARE = 0.1, RESIDUAL_SHARE = 0.03;

/** A share of σ²: round-off in λ, and a λ above which no wave is taken for one that stands still. */
const ROUND_OFF = 1e3 * Number.EPSILON, STIFF = 1e-4;

/** A wave that grows faster than σ would be missed, so σ is doubled until none does. This only makes sure of an end. */
const MOST_DOUBLINGS = 40;

export interface WaveSearch extends ModeSearch {
  accuracy: number;
}

/** What one solve leaves for the next to start from. */
export interface Guess {
  rate: number;
  extremes?: Extremes;
}

export class Waves {
  readonly motions: BlochMotions;
  readonly #search: WaveSearch;

  /** `free` counts the rigid motions that repeat with the cell. */
  constructor(cell: Linearised, search: WaveSearch) {
    this.motions = new BlochMotions(cell);
    this.#search = search;
  }

  /** The waves, rising, whose shapes hold until the next call. The same `guess` gives the same shapes. */
  *at(waveVector: Vec3, guess: Guess): Generator<undefined, FoundModes & { next: Guess }> {
    const { motions } = this, search = this.#search, { symmetric, imbalance, accuracy } = search;
    motions.aim(waveVector);
    const free = motions.periodic ? search.free : 0;
    let next: Guess | undefined;
    function* undamped(count: number) {
      const { modes, extremes } = yield* undampedWaves(motions, count, accuracy, next ? undefined : guess.extremes);
      const aim = SHIFT.share * Math.sqrt(Math.max(0, modes.at(-1)?.lambda.re ?? 0)), { rate } = motions;
      const tooLow = aim > SHIFT.off * rate,
        tooHigh = aim < rate / SHIFT.off && aim > search.rate && rate === guess.rate;
      next ??= tooLow || tooHigh ? { rate: aim } : { rate, extremes };
      return modes;
    }
    const found = yield* findModes(motions, {
      ...search,
      rate: guess.rate,
      free,
      ...symmetric && { undamped, residual: RESIDUAL_SHARE * Math.sqrt(accuracy) },
      still: (mode, rank) =>
        (imbalance === undefined && rank < free) ||
        (modulus(mode.lambda) < STIFF * motions.rate ** 2 && standsStill(motions, mode, true, imbalance ?? 0)),
    });
    // Only a mechanism, or stress, can leave a wave without stiffness. Any other has lost it in round-off.
    const { layout: { ports, nodes }, physics: { conditions } } = motions.system.model;
    const stiff = !motions.periodic && imbalance === undefined && ports.length === nodes.length && !conditions.springs;
    const roundOff = stiff && found.modes.some(({ s }) => modulus(s) === 0) ? 1 : found.roundOff;
    return { ...found, roundOff, modes: found.modes.sort(rising), next: next ?? guess };
  }
}

/** The lowest waves with the real moduli that the cell is factored with. */
function* undampedWaves(
  motions: BlochMotions,
  count: number,
  accuracy: number,
  hint?: Extremes,
): Generator<undefined, { modes: UndampedMode[]; extremes: Extremes }> {
  const { moduli, materials, masses, real } = motions, share = ITERATION_SHARE * accuracy;
  for (let doublings = 0; doublings < MOST_DOUBLINGS; doublings++, hint = undefined) {
    const square = motions.rate ** 2, lambdaOf = (value: number) => 1 / value - square;
    const allowed = (value: number) => value * Math.max(share * Math.abs(lambdaOf(value)) * value, ROUND_OFF);
    const found = motions.indefinite
      ? undefined
      : yield* largestEigenpairs(motions.operator(), { count, span: SPAN, allowed, hint });
    if (!found) {
      motions.tune(2 * motions.rate, (material) => moduli[materials.indexOf(material)]);
      continue;
    }
    const modes = found.pairs.map(({ value, error, vector }) => ({
      lambda: complex(lambdaOf(value)),
      error: error / value ** 2 + ROUND_OFF * square,
      motion: () => ({ re: vector.slice(0, masses), im: real ? new Float64Array(masses) : vector.slice(masses) }),
    }));
    return { modes, extremes: found.extremes };
  }
  throw new RangeError("A part of the periodic cell that has no mass is unstable. Give its material a `density`");
}
