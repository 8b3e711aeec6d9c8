/** Finds the waves of a periodic cell. The mesh is chosen at a few wave vectors, and then serves all. */
import { type Complex, modulus } from "../../../math/complex.ts";
import { distance, norm, type Vec3 } from "../../../math/vector.ts";
import type { FoundModes, Mode } from "../../linear/vibration/modes.ts";
import { copyToTwins } from "../../linear/waves/twins.ts";
import { type Guess, Waves } from "../../linear/waves/waves.ts";
import type { Equilibrium, Vibrating } from "./equilibrium.ts";
import { type Finder, refineModes, unresolvedAt, type Vibrations } from "./run.ts";
import { completed } from "../../newton/newton.ts";

/** The wave vectors at which the mesh is checked. */
const CHECKED = 3;

/** The waves of one mesh. Their shapes are found again when they are asked for, since all would fill the memory. */
class Sweep {
  readonly #equilibrium: Equilibrium;
  readonly #waves: Waves;
  readonly #known = new Map<string, FoundModes>();
  /** The last solve, whose shapes are at hand. */
  #last?: { key: string; modes: Mode[] };
  guess: Guess;

  constructor(equilibrium: Equilibrium, waves: Waves, guess: Guess) {
    [this.#equilibrium, this.#waves, this.guess] = [equilibrium, waves, guess];
  }

  *at(waveVector: Vec3): Generator<undefined, FoundModes> {
    const key = String(waveVector), { guess } = this;
    if (!this.#known.has(key)) {
      const { next, modes, ...rest } = yield* this.#waves.at(waveVector, guess);
      [this.guess, this.#last] = [next, { key, modes }];
      this.#known.set(key, { ...rest, modes: modes.map(({ s }, n) => this.#lazily(s, n, waveVector, guess)) });
    }
    return this.#known.get(key)!;
  }

  #lazily(s: Complex, n: number, waveVector: Vec3, guess: Guess): Mode {
    const { setup: { system, snapshots }, twins } = this.#equilibrium, key = String(waveVector);
    const solved = () => {
      if (this.#last?.key !== key) this.#last = { key, modes: completed(this.#waves.at(waveVector, guess)).modes };
      return this.#last.modes[n];
    };
    const shape = () => {
      const change = solved().shape();
      copyToTwins(system, twins, waveVector, change, snapshots.layout.offsets);
      return change;
    };
    return { s, shape, motion: () => solved().motion() };
  }
}

/** Some of the wave vectors that are far apart, from the longest on. */
function spread(waveVectors: readonly Vec3[]): Vec3[] {
  const chosen: Vec3[] = [];
  const apart = (own: Vec3) => chosen.length > 0 ? Math.min(...chosen.map((other) => distance(own, other))) : norm(own);
  while (chosen.length < Math.min(CHECKED, waveVectors.length)) {
    chosen.push(waveVectors.reduce((a, b) => apart(b) > apart(a) ? b : a));
  }
  return chosen;
}

/** Refuses what has no Bloch waves, or none that the joints' matrix can tell. */
function checkCell({ verb, plan }: Vibrating, { symmetric }: Equilibrium, { motions }: Waves, rate: number): void {
  motions.tune(rate, (material) => material.instantaneous);
  const mend = "Take the `modes` of a periodic block of cells";
  if (motions.joints.reachesOut) {
    throw new RangeError(`${verb}: beams of \`from\` are in contact with those of a neighbouring cell. ${mend}`);
  }
  if (symmetric) return;
  throw new RangeError(
    `${verb}: \`from\` has ${plan.contact ? "friction in a contact, " : ""}a follower load or a couple of fixed ` +
      `direction, which has no potential. ${mend}`,
  );
}

/** The lowest waves at each wave vector, and the way to those `at` any other on the same mesh. */
export function* solveBands(
  job: Vibrating,
  count: number,
  waveVectors: readonly Vec3[],
): Generator<undefined, Vibrations & { found: FoundModes[]; at: Sweep["at"] }> {
  const sweeps = new WeakMap<Equilibrium, Sweep>(), checked = spread(waveVectors);
  let rate = 0;
  const find: Finder = function* (equilibrium, search) {
    const waves = new Waves(equilibrium.linearised, { ...search, accuracy: job.accuracy }), found: FoundModes[] = [];
    const sweep = new Sweep(equilibrium, waves, { rate: rate ||= search.rate });
    if (waveVectors.some((own) => norm(own) > 0)) checkCell(job, equilibrium, waves, rate);
    for (const waveVector of checked) found.push(yield* sweep.at(waveVector));
    sweeps.set(equilibrium, sweep), rate = sweep.guess.rate;
    return found;
  };
  for (let first = true;; first = false) {
    const solved = yield* refineModes(job, count, find),
      sweep = sweeps.get(solved.equilibrium)!,
      found: FoundModes[] = [];
    for (const waveVector of waveVectors) found.push(yield* sweep.at(waveVector));
    const tops = found.map(({ modes }) => Math.max(0, ...modes.map(({ s }) => modulus(s)))), top = Math.max(...tops);
    const error = Math.max(solved.error, unresolvedAt(job, solved.equilibrium, top));
    // The mesh may be too coarse for a higher wave than any that was checked.
    if (!first || error <= Math.max(job.accuracy, solved.error)) {
      const roundOff = Math.max(...found.map((own) => own.roundOff));
      return { ...solved, found, error: Math.max(error, roundOff), at: (own) => sweep.at(own) };
    }
    checked.push(waveVectors[tops.indexOf(top)]);
  }
}
