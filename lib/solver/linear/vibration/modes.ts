/**
 * The lowest modes of a viscoelastic structure: T(s) x = 0, which is not linear in s. With one material and no stress,
 * they are the undamped ones, each with the root of its own characteristic equation. Otherwise the undamped ones start a
 * subspace, in which each is found by Newton's method, and which grows by what they leave of the whole equation.
 */
import { EigenvalueDecomposition, LuDecomposition, Matrix } from "../../../deps.ts";
import {
  addMultiple,
  type Complex,
  complex,
  type ComplexVector,
  hermitian,
  minus,
  modulus,
  multiple,
  over,
  plus,
  scaled,
  times,
  zeros,
} from "../../../math/complex.ts";
import { LEAST, type SmallMotions } from "./linearised.ts";
import { characteristicRoot, complexModulus, REAL } from "./moduli.ts";
import { elasticPart, noiseIn } from "./scales.ts";
import { factorsAt, snapshotOf, Subspace } from "./subspace.ts";
import { CLUSTER, SPAN, type UndampedMode, undampedModes } from "./undamped.ts";

export interface Mode {
  s: Complex;
  /** The change of the snapshot, at any scale. */
  shape(): ComplexVector;
  /** The motion at that scale, which begins with that of the bodies. */
  motion(): ComplexVector;
}

/** Orders modes by frequency, and those that have none by how fast they grow. */
export const rising = (a: Mode, b: Mode): number => a.s.im - b.s.im || b.s.re - a.s.re;

export interface ModeSearch {
  count: number;
  /** σ: a rate near or below the lowest angular frequency. */
  rate: number;
  temperature?: number;
  /** Whether all loads have a potential, and whether all stiffness is that of one material. */
  symmetric: boolean;
  proportional: boolean;
  /** The rigid motions that supports, joints and springs leave free. */
  free: number;
  /** Under stress, the share of the forces that may be out of balance. */
  imbalance?: number;
  /** In place of Arnoldi's method: so many undamped modes, lowest first. It may raise σ. */
  undamped?(count: number): Generator<undefined, UndampedMode[]>;
  /** In place of the count of `free` motions: whether the mode of this rank has no stiffness. */
  still?(mode: UndampedMode, rank: number): boolean;
  /** What a damped mode should leave of its equation. */
  residual?: number;
}

export interface FoundModes {
  modes: Mode[];
  /** The most that a mode leaves of its equation, if that is far more than was aimed at, or else 0. */
  residual: number;
  /** On springs or in a long wave, the relative error that round-off may cause in the lowest root. */
  roundOff: number;
  /** The motion of the bodies in a unit translation along an axis. */
  translation(axis: number): Float64Array;
}

/** A root, and the weights of its motion in a subspace. */
interface Pair {
  s: Complex;
  y: ComplexVector;
}

/** What a mode should leave of its equation, and what earns a warning. The error of its root is about the square. */
const RESIDUAL = 1e-7, POOR_RESIDUAL = 1e-3;

/** Arnoldi's tolerance. A symmetric problem squares it, and modes that only start a subspace need few digits. */
const TOLERANCE = { symmetric: 1e-6, unsymmetric: 1e-9, start: 1e-3 };

/** Bounds that only make sure of an end. The shifts cover frequencies that are 1e15 apart. */
const MOST_SHIFTS = 5, MOST_TUNINGS = 12, MOST_ROUNDS = 40, MOST_RESTARTS = 6, MOST_ITERATIONS = 30;

/** Moduli that match to this share keep the order of the modes. A lower softening would make the matrices singular. */
const MODULUS_MATCH = 0.8, SOFTEST = 1e-6;

/** Shares of a vector: a part that is too rough to trust or too small to be worth a solve, and one that is noise. */
const ROUGH = 0.03, NEGLIGIBLE = 1e-6;

/** Shares of a root: within the first the moduli are about linear, and within the second two roots count as one. */
const NEARBY = 0.3, SAME_ROOT = 1e-5;

/** A mode is neutral if the stress cancels its elastic stiffness to this share, which is the default `accuracy`. */
const NEUTRAL = 1e-6;

/** A safe bound on the round-off in a stiffness. That of a turned rod's spin has been seen at 7 ε. */
const ROUND_OFF = 100 * Number.EPSILON;

/** The share of σ at which a mode that stands still takes its moduli: a fluid has none at 0. */
const STILL = 1e-9;

/** The lowest modes, in no particular order. Those that one shift cannot resolve are found from a higher one. */
export function* findModes(linearised: SmallMotions, search: ModeSearch): Generator<undefined, FoundModes> {
  const all: FoundModes = { modes: [], residual: 0, roundOff: 0, translation: (axis) => linearised.translation(axis) };
  const { count, proportional, imbalance } = search;
  const simple = linearised.materials.length === 0 || proportional;
  const isStill = search.still ?? ((mode, rank) => standsStill(linearised, mode, rank < search.free, imbalance));
  for (let shifts = 0, { rate } = search; shifts < MOST_SHIFTS && all.modes.length < count; shifts++) {
    // Seen from a shift far above them, modes are alike.
    const known = all.modes.length, alike = all.modes.filter(({ s }) => modulus(s) ** 2 < CLUSTER * rate ** 2).length;
    const undamped = yield* tunedModes(linearised, { ...search, rate, copies: Math.max(alike, search.free) }, simple);
    if (undamped.length === 0) break;
    const bySize = undamped.toSorted((a, b) => modulus(a.lambda) - modulus(b.lambda));
    const old = new Set(bySize.slice(0, known)), still = new Set(old);
    for (const [rank, mode] of bySize.entries()) {
      if (rank >= known && isStill(mode, rank)) still.add(mode);
      yield;
    }
    const lowest = bySize.find((mode) => !still.has(mode));
    // A soft spring leaves a mode little of the beams' stiffness, and so does a long wave.
    const soft = linearised.system.model.physics.conditions.springs || (!linearised.real && imbalance === undefined);
    if (lowest && soft) {
      all.roundOff ||= noiseIn(linearised, lowest.motion(), Number.EPSILON) / modulus(lowest.lambda) / 2;
    }
    const { modes, residual } = simple
      ? proportionalModes(linearised, undamped, still, search)
      : yield* coupledModes(linearised, undamped, still, search);
    const { rate: tuned, moduli, materials } = linearised;
    for (const { s, shape, motion } of modes.filter((_, k) => !old.has(undamped[k]))) {
      const retune = () => linearised.rate === tuned || linearised.tune(tuned, (own) => moduli[materials.indexOf(own)]);
      all.modes.push({ s, shape: () => (retune(), shape()), motion: () => (retune(), motion()) });
    }
    all.residual = Math.max(all.residual, residual);
    // The next shift lies a little below the end of this one's span.
    rate = Math.sqrt(SPAN / 10 * modulus(plus(undamped[0].lambda, complex(tuned ** 2))));
  }
  return all;
}

/**
 * Whether a mode has no stiffness. Without stress that is just so of the `free` ones. Stress may stiffen a free motion, as
 * in a pendulum, and may cancel the stiffness of another, as in a round bar whose buckle can turn.
 */
export function standsStill(linearised: SmallMotions, mode: UndampedMode, free: boolean, imbalance?: number): boolean {
  if (imbalance === undefined) return free;
  const motion = mode.motion(), size = modulus(mode.lambda);
  if (free && size <= mode.error + noiseIn(linearised, motion, ROUND_OFF, imbalance)) return true;
  return size <= NEUTRAL * elasticPart(linearised, motion);
}

/** Factors at a shift, and finds its undamped modes. Unless they are `final`, the moduli are those of the highest one. */
function* tunedModes(
  linearised: SmallMotions,
  search: ModeSearch & { copies: number },
  final: boolean,
): Generator<undefined, UndampedMode[]> {
  const { count, rate, temperature, symmetric } = search, { materials } = linearised;
  linearised.tune(rate, (material) => material.instantaneous);
  const lowest = (count: number, tolerance: number) =>
    search.undamped?.(count) ?? undampedModes(linearised, { ...search, count }, tolerance);
  if (final) return yield* lowest(count, symmetric ? TOLERANCE.symmetric : TOLERANCE.unsymmetric);
  // With the moduli of the highest mode's own frequency, just those modes are below it that are so with their own.
  for (let tunings = 1;; tunings++) {
    const undamped = yield* lowest(count + 2, TOLERANCE.start);
    const highest = Math.max(STILL * rate, ...undamped.slice(0, count).map(({ lambda }) => Math.sqrt(modulus(lambda))));
    const stored = materials.map((material) => complexModulus(material, complex(0, highest), temperature).re);
    const { moduli } = linearised, atLeast = (m: number) => moduli[m] <= LEAST.modulus * materials[m].instantaneous;
    if (tunings === MOST_TUNINGS || stored.every((own, m) => own > MODULUS_MATCH * moduli[m] || atLeast(m))) {
      return undamped;
    }
    const softening = Math.min(...stored.map((own, m) => own / materials[m].instantaneous));
    linearised.tune(rate * Math.sqrt(Math.max(softening, SOFTEST)), (material) => stored[materials.indexOf(material)]);
  }
}

/** The motion of a mode, with its strains if any material needs them. */
function wholeMotion(linearised: SmallMotions, { motion }: UndampedMode): ComplexVector {
  const bodies = motion();
  if (linearised.materials.length === 0) return bodies;
  const [re, im] = linearised.under("motionUnder", [{ inertia: bodies.re }, { inertia: bodies.im }]);
  return { re, im };
}

/** The mode with this root and this motion. */
function modeOf(linearised: SmallMotions, s: Complex, motion: () => ComplexVector, temperature?: number): Mode {
  const moving = modulus(s) === 0 ? complex(STILL * linearised.rate) : s;
  return { s, motion, shape: () => snapshotOf(linearised, factorsAt(linearised, moving, temperature), motion()) };
}

/** Where all stiffness has one modulus, each undamped mode has the root of its own characteristic equation. */
function proportionalModes(
  linearised: SmallMotions,
  undamped: UndampedMode[],
  still: Set<UndampedMode>,
  { temperature }: ModeSearch,
) {
  const ratio = (s: Complex) => plus(factorsAt(linearised, s, temperature)[1] ?? complex(0), complex(1));
  const modes = undamped.map((mode) => {
    const s = still.has(mode) ? complex(0) : characteristicRoot((s) => times(mode.lambda, ratio(s)));
    return modeOf(linearised, s, () => wholeMotion(linearised, mode), temperature);
  });
  return { modes, residual: 0 };
}

/** Otherwise the undamped modes start a subspace, which grows by the residuals: the nonlinear Arnoldi method. */
function* coupledModes(
  linearised: SmallMotions,
  undamped: UndampedMode[],
  still: Set<UndampedMode>,
  { count, temperature, residual: goal = RESIDUAL }: ModeSearch,
) {
  const space = new Subspace(linearised, temperature), rigid = undamped.slice(0, count).map((mode) => still.has(mode));
  for (const mode of undamped) {
    for (const part of space.piecesOf(wholeMotion(linearised, mode))) {
      space.add(part, NEGLIGIBLE * space.sizeOf(part)), yield;
    }
  }
  let pairs: Pair[] = [], worst = Infinity;
  for (let round = 0, grown = true; grown && round < MOST_ROUNDS; round++) {
    // While the subspace is poor, its roots may be on the way to other modes, so they start anew.
    const starts = worst > ROUGH && round < MOST_RESTARTS ? yield* startsIn(space, rigid, temperature) : pairs;
    pairs = [];
    for (const start of starts) pairs.push(polished(space, start, pairs)), yield;
    const residuals = pairs.map(({ s, y }) => modulus(s) === 0 ? zeros(space.counted) : space.residual(s, y));
    worst = Math.max(...residuals.map((own) => space.sizeOf(own)));
    grown = false;
    for (const own of residuals.filter((own) => space.sizeOf(own) > goal)) {
      const least = Math.max(goal / 2, ROUGH * space.sizeOf(own));
      for (const part of space.piecesOf(own)) grown = space.add(part, least) || grown, yield;
    }
  }
  const modes = pairs.map(({ s, y }) => modeOf(linearised, s, () => space.motion(y), temperature));
  return { modes, residual: worst <= POOR_RESIDUAL ? 0 : worst };
}

const unit = (y: ComplexVector) => multiple(complex(1 / Math.sqrt(hermitian(y, y).re)), y);

/** The root at which a motion, with its shape held, would move. */
function rootOf(space: Subspace, y: ComplexVector, temperature?: number): Complex {
  const { linearised } = space, ops = space.matrices.map((_, op) => op);
  const [mass, ...parts] = ops.map((op) => hermitian(y, space.apply(ops.map((own) => complex(+(own === op))), y)));
  return characteristicRoot((s) => {
    const [, ...factors] = factorsAt(linearised, s, temperature);
    const stiffness = parts.reduce((sum, part, m) => plus(sum, times(factors[m], part)), hermitian(y, y));
    return minus(over(stiffness, mass), complex(linearised.rate ** 2));
  });
}

/** The motions of the subspace's undamped modes, lowest first, for the storage moduli at an angular frequency. */
function undampedIn(space: Subspace, omega?: number): ComplexVector[] {
  const { size, linearised: { real } } = space;
  // A complex matrix is taken as a real one of twice the size, which has each mode twice.
  const [mass, ...parts] = space.matrices.map(({ re, im }) =>
    new Matrix(
      real ? re : [...re.map((row, i) => [...row, ...im[i].map((x) => -x)]), ...im.map((row, i) => [...row, ...re[i]])],
    )
  );
  const factors = omega === undefined ? [] : space.factors(complex(0, omega)).slice(1);
  const stiffness = factors.reduce(
    (sum, { re }, m) => sum.add(parts[m].mul(Math.max(re, SOFTEST - 1))),
    Matrix.eye(mass.rows),
  );
  const solved = new EigenvalueDecomposition(new LuDecomposition(stiffness).solve(mass));
  const { realEigenvalues: re, imaginaryEigenvalues: im } = solved,
    column = (k: number) => Float64Array.from(solved.eigenvectorMatrix.getColumn(k));
  const order = re.map((_, k) => k).sort((a, b) => Math.hypot(re[b], im[b]) - Math.hypot(re[a], im[a]));
  if (!real) {
    return order.filter((_, rank) => rank % 2 === 0).map(column).map((y) =>
      unit({ re: y.slice(0, size), im: y.slice(size) })
    );
  }
  return order.map((k) => {
    if (Math.abs(im[k]) <= NEGLIGIBLE * Math.abs(re[k])) {
      return unit({ re: column(k), im: new Float64Array(space.size) });
    }
    return unit(im[k] > 0 ? { re: column(k), im: column(k + 1) } : { re: column(k - 1), im: column(k).map((y) => -y) });
  });
}

/** Mode k starts as undamped mode k for the storage moduli of about its own frequency. */
function* startsIn(space: Subspace, rigid: boolean[], temperature?: number): Generator<undefined, Pair[]> {
  const first = undampedIn(space), known = new Map<number, ComplexVector[]>(), starts: Pair[] = [];
  let last = 0;
  for (const [k, still] of rigid.slice(0, space.size).entries()) {
    let y = first[k], s = still ? complex(0) : rootOf(space, y, temperature);
    for (let pass = 0; pass < 2 && !still; pass++) {
      // Modes that are close take their starts from one matrix, so that those are apart.
      const band = Math.abs(Math.log(modulus(s)) - last) < NEARBY && known.has(last) ? last : Math.log(modulus(s));
      if (!known.has(last = band)) known.set(band, undampedIn(space, Math.exp(band)));
      s = rootOf(space, y = known.get(band)![k], temperature);
    }
    starts.push({ s, y }), yield;
  }
  return starts;
}

/** Newton's method on T(s) y = 0 in the subspace, kept away from the motions of the same root that were `found` before. */
function polished(space: Subspace, start: Pair, found: Pair[]): Pair {
  let { s } = start, y = addMultiple(zeros(space.size), complex(1), start.y);
  const apart = (x: ComplexVector) => {
    const twins = found.filter((other) => modulus(minus(other.s, s)) <= SAME_ROOT * modulus(s));
    for (const twin of twins) addMultiple(x, scaled(hermitian(twin.y, x), -1), twin.y);
    return x;
  };
  for (let k = 0; k < MOST_ITERATIONS && modulus(s) > 0; k++) {
    const h = scaled(s, SAME_ROOT), behind = space.factors(minus(s, h));
    const slopes = space.factors(plus(s, h)).map((ahead, op) => over(minus(ahead, behind[op]), scaled(h, 2)));
    const next = apart(space.solve(s, space.apply(slopes, y = unit(apart(y)))));
    const step = over(complex(1), hermitian(y, next)), size = modulus(step) / modulus(s);
    if (!(size < Infinity)) break;
    s = minus(s, scaled(step, Math.min(1, NEARBY / size)));
    y = unit(multiple(step, next));
    if (size < RESIDUAL) break;
  }
  if (Math.abs(s.im) <= REAL * modulus(s)) s = complex(s.re);
  return s.im < 0 ? { s: complex(s.re, -s.im), y: { re: y.re, im: y.im.map((value) => -value) } } : { s, y };
}
