/** The lowest Bloch waves of a periodic cell: the modes of its small motions at each wave vector. */
import { addMultiple, complex, type ComplexVector, modulus } from "../../../math/complex.ts";
import { type Extremes, largestEigenpairs } from "../../../math/subspace-iteration.ts";
import type { Vec3 } from "../../../math/vector.ts";
import type { Linearised } from "../vibration/linearised.ts";
import { findModes, type FoundModes, type ModeSearch, rising, standsStill } from "../vibration/modes.ts";
import { SPAN, type UndampedMode } from "../vibration/undamped.ts";
import { BlochMotions } from "./bloch.ts";

/** σ aims at this share of the highest angular frequency, which keeps the filter's degree high, and may be off by a factor. */
const SHIFT = { share: 0.4, off: 2 };

/** The share of `accuracy` that the iteration may use. */
const ITERATION_SHARE = 0.1;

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

/** i x, for a motion of two parts. */
function turned(x: Float64Array): Float64Array {
  const half = x.length / 2;
  return x.map((_, k) => k < half ? -x[k + half] : x[k - half]);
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
    const { motions } = this, { count, symmetric, imbalance, accuracy } = this.#search;
    motions.aim(waveVector);
    const { parts } = motions,
      periodic = parts === 1 && motions.joints.phasesOf(waveVector).cosines.every((c) => c > 0);
    const free = periodic ? this.#search.free : 0;
    let next: Guess | undefined;
    const undamped = function* (this: Waves, wanted: number) {
      const { modes, extremes } = yield* this.#undamped(Math.ceil(wanted / parts), next ? undefined : guess.extremes);
      const aim = SHIFT.share * Math.sqrt(Math.max(0, modes.at(-1)?.lambda.re ?? 0)), { rate } = motions;
      const stays = aim < SHIFT.off * rate && (aim > rate / SHIFT.off || aim < this.#search.rate || rate > guess.rate);
      next ??= stays ? { rate, extremes } : { rate: aim };
      return modes;
    };
    const found = yield* findModes(motions, {
      ...this.#search,
      count: parts * count,
      rate: guess.rate,
      free,
      ...symmetric && { undamped: undamped.bind(this), residual: Math.sqrt(accuracy) * ITERATION_SHARE ** 2 },
      still: (mode, rank) =>
        (imbalance === undefined && rank < free) ||
        (modulus(mode.lambda) < STIFF * motions.rate ** 2 && standsStill(motions, mode, true, imbalance ?? 0)),
    });
    // Of a motion in the real problem, the first part plus i times the second is the wave along +k.
    const joined = ({ re, im }: ComplexVector) => {
      const half = re.length / 2, second = { re: re.subarray(half), im: im.subarray(half) };
      return addMultiple({ re: re.slice(0, half), im: im.slice(0, half) }, complex(0, 1), second);
    };
    const modes = found.modes.sort(rising).filter((_, k) => k % parts === 0)
      .map((mode) => parts === 1 ? mode : { ...mode, shape: () => joined(mode.shape()) });
    return { ...found, modes, next: next ?? guess };
  }

  *#undamped(count: number, hint?: Extremes): Generator<undefined, { modes: UndampedMode[]; extremes: Extremes }> {
    const { motions } = this, { moduli, materials, parts } = motions, share = ITERATION_SHARE * this.#search.accuracy;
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
      const modes = found.pairs.flatMap(({ value, error, vector }) =>
        [() => vector, () => turned(vector)].slice(0, parts).map((own) => ({
          lambda: complex(lambdaOf(value)),
          error: error / value ** 2 + ROUND_OFF * square,
          motion: () => ({ re: own(), im: new Float64Array(vector.length) }),
        }))
      );
      return { modes, extremes: found.extremes };
    }
    throw new RangeError("A part of the periodic cell that has no mass is unstable. Give its material a `density`");
  }
}
