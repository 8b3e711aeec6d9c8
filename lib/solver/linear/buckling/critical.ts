/**
 * The search for the lowest factors of a buckling problem, (K₀ + λ K_σ) x = 0, on one mesh.
 *
 * At a shift σ, the pencil's operator (K₀ + σ K_σ)⁻¹ K₀ has the eigenvalues ν = λ / (λ − σ). With σ a little below the
 * lowest positive λ, those that are wanted stand above 1, the lowest highest, and every negative λ lies between 0 and 1.
 */
import type { Arnoldi, RitzPair } from "../../../math/arnoldi.ts";
import type { Work } from "../../newton/tangent.ts";
import type { CriticalMode, Eigenproblem, ShiftedPencil } from "./eigenproblem.ts";

/**
 * The search for a shift stays this share below the ceiling. It heeds roots with less than this skew, and reversed
 * ones beyond this.
 */
const HIGHEST = 0.8, HEEDED_SKEW = 0.3, REVERSED = 0.02;

/** The basis grows by this factor. A complex root is told of once its error is below this. */
const BASIS_GROWTH = 1.3, COMPLEX_FOUND = 1e-3;

export interface Critical {
  modes: CriticalMode[];
  /** The real part of the lowest complex factor, if it lies among those or there are too few of them. */
  complex?: number;
  /** Whether the search was given up before all had converged. */
  rough: boolean;
}

/** A Ritz pair as a load factor. `skew` is its imaginary part over its real part, and `error` that of its mode. */
interface Root {
  factor: number;
  skew: number;
  error: number;
  pair: RitzPair;
}

/** A complex pair that is this nearly real counts as a double mode, which couples have split. */
const NEARLY_REAL = 0.03;

/** The eigenvalues of the operator carry about this much round-off. */
const NOISE = 3e-9;

/** Shares of the lowest factor: a lower shift converges slowly, and a higher one drowns the other modes. */
const WINDOW = { low: 0.5, aim: 0.85, high: 0.97 };

/** The vectors that show the lowest factor roughly, and the most by which such a guess may raise the shift. */
const PROBE = 12, GROWTH = 8;

/** Bounds that make sure of an end. The shifts cover any range of factors, and the dense eigenproblem stays small. */
const MOST_SHIFTS = 60, mostVectors = (count: number) => Math.min(600, 150 + 25 * count);

function rootOf(pair: RitzPair, shift: number): Root {
  const { re, im, residual } = pair, gap = Math.hypot(re - 1, im), factor = shift * (1 + (re - 1) / gap ** 2);
  return { factor, skew: Math.abs(shift * im / gap ** 2 / factor), error: Math.max(0, residual - NOISE) / gap, pair };
}

export class CriticalSearch {
  readonly #problem: Eigenproblem;
  readonly #work: Work;

  constructor(problem: Eigenproblem, work: Work) {
    this.#problem = problem;
    this.#work = work;
  }

  /** The lowest `count` modes, to a share `tolerance`. `near` is a guess at the lowest factor. */
  *run(count: number, tolerance: number, near?: number): Generator<undefined, Critical> {
    if (this.#problem.ceiling === Infinity) return { modes: [], rough: false };
    return yield* this.#above(yield* this.#shift(near), count, tolerance);
  }

  /** The lowest `count` modes above a shift. */
  *#above(shift: number, count: number, tolerance: number): Generator<undefined, Critical> {
    for (let copies = 3;; copies = Math.min(count, 3 * copies)) {
      const pencil = this.#problem.pencil(shift, copies),
        { roots, ...rest } = yield* this.#converge(pencil, shift, count, tolerance);
      const multiples = multiplesOf(roots, count, 10 * tolerance);
      if (copies < count && multiples.some(({ length }) => length >= copies)) continue;
      const vectors: Float64Array[] = [], modes: CriticalMode[] = [];
      const kept = withinReach(multiples.map(([{ factor }]) => factor), this.#problem.reach * shift);
      for (const multiple of multiples.slice(0, kept)) {
        vectors.push(...pencil.eigenvectors(multiple.map(({ pair }) => pair))), yield;
      }
      for (const [i, vector] of vectors.slice(0, count).entries()) {
        modes.push(this.#problem.mode(roots[i].factor, vector, shift)), yield;
      }
      if (kept === multiples.length) return { ...rest, modes };
      const [below, next] = [modes.at(-1)!.factor, multiples[kept][0].factor];
      const higher = yield* this.#above(
        Math.max(WINDOW.aim * next, (below + next) / 2),
        count - modes.length,
        tolerance,
      );
      const rough = higher.rough || multiples.slice(0, kept).flat().some(({ error }) => error > tolerance);
      return { modes: [...modes, ...higher.modes], complex: rest.complex ?? higher.complex, rough };
    }
  }

  *#extend(arnoldi: Arnoldi, size: number): Generator<undefined, void> {
    while (arnoldi.size < size && !arnoldi.exhausted) yield, arnoldi.extend(arnoldi.size + 1), this.#work.iterations++;
  }

  /** A shift within the `WINDOW` of the lowest factor, or just below the ceiling. It is approached from below. */
  *#shift(near?: number): Generator<undefined, number> {
    const { safe, ceiling } = this.#problem, highest = HIGHEST * ceiling;
    let shift = this.#problem.firstShift(Math.min(near === undefined ? safe : WINDOW.aim * near, highest)),
      passed = Infinity;
    for (let round = 0; round < MOST_SHIFTS; round++) {
      const { arnoldi } = this.#problem.pencil(shift, 1);
      yield* this.#extend(arnoldi, PROBE);
      const roots = arnoldi.ritzPairs().filter(({ re }) => re > 1 || re < -REVERSED).map((pair) => rootOf(pair, shift));
      const lowest = Math.min(...roots.filter(({ skew }) => skew < HEEDED_SKEW).map(({ factor }) => factor));
      if (lowest < shift) passed = Math.min(passed, lowest);
      else if (shift < WINDOW.high * lowest && (shift > WINDOW.low * Math.min(lowest, passed) || shift === highest)) {
        break;
      }
      shift = Math.min(WINDOW.aim * Math.min(lowest, passed), GROWTH * shift, highest);
    }
    return shift;
  }

  /** Extends the basis until the lowest real roots below the ceiling, and their copies, have converged. */
  *#converge({ arnoldi }: ShiftedPencil, shift: number, count: number, tolerance: number) {
    const copies = arnoldi.basis.length, most = mostVectors(count);
    for (let size = 5 * copies + count;; size = Math.min(most, Math.ceil(BASIS_GROWTH * size))) {
      yield* this.#extend(arnoldi, size);
      const all = arnoldi.ritzPairs().filter(({ re }) => re > 1 + 1e3 * NOISE).map((pair) => rootOf(pair, shift))
        .filter(({ factor }) => factor < this.#problem.ceiling).sort((a, b) => a.factor - b.factor);
      const real = all.filter(({ skew }) => skew < NEARLY_REAL),
        wanted = multiplesOf(real, count, 10 * tolerance).flat();
      const enough = wanted.length >= count, settled = wanted.every(({ error }) => error <= tolerance);
      if (!(settled && (enough || size >= 12 * copies + 4 * wanted.length)) && !arnoldi.exhausted && size < most) {
        continue;
      }
      const complex = all.find(({ skew, error }) => skew >= NEARLY_REAL && error < COMPLEX_FOUND)?.factor;
      const below = complex !== undefined && (!enough || complex < wanted.at(-1)!.factor);
      return { roots: wanted, complex: below ? complex : undefined, rough: !settled };
    }
  }
}

/** How many of some rising factors one shift serves: all if they are below a `limit`, or else those before the widest gap. */
function withinReach(factors: readonly number[], limit: number): number {
  const beyond = factors.findIndex((factor) => factor > limit);
  if (beyond < 1) return factors.length;
  const gaps = factors.slice(1, beyond + 1).map((factor, i) => factor / factors[i]);
  return 1 + gaps.indexOf(Math.max(...gaps));
}

/** The first `count` of some rising factors and the copies of the last, in groups that are equal to a share `within`. */
export function multiplesOf<T extends { factor: number }>(rising: readonly T[], count: number, within: number): T[][] {
  const groups: T[][] = [];
  for (const [i, own] of rising.entries()) {
    if (i > 0 && own.factor <= (1 + within) * groups.at(-1)![0].factor) groups.at(-1)!.push(own);
    else if (i < count) groups.push([own]);
    else break;
  }
  return groups;
}
