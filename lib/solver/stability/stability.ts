import type { RitzPair } from "../../math/arnoldi.ts";
import { largest } from "../../math/arrays.ts";
import type { Material } from "../../model/material/material.ts";
import { secantModuli } from "../assembly/materials.ts";
import type { Snapshots } from "../assembly/snapshots.ts";
import type { System } from "../assembly/system.ts";
import { MODULUS_SLACK } from "../newton/modified.ts";
import type { Newton } from "../newton/newton.ts";
import { ClampedPatches } from "./clamped.ts";
import { Pencil } from "./pencil.ts";
import { Potentials } from "./potentials.ts";

/** A state counts as stable if it is so with this much more stiffness. At a critical one, signs are round-off. */
export const MARGIN = 1e-5;

/** States count as the same if they differ by this share of the peaks. So many are remembered. */
const CLOSE = 0.02, REMEMBERED = 6;

/** A check is due once the forces have changed by this share of their peak, or the motion has, or if a run follows. */
const FORCE_CHANGE = 0.6, MOTION_CHANGE = 0.7, FOLLOWED_CHANGE = 0.25;

/** Loads without a potential count once they could turn a beam by this angle. Beck's column flutters at four times the next. */
const NONCONSERVATIVE = 1e-3, FLUTTER = 5;

/** The symmetric part is about to be indefinite once its least eigenvalue is this share of the whole operator's. */
const INDEFINITE = 0.1;

/** Follower line loads cause flutter sooner: at a share of 0.3 in the columns of Leipholz and of Hauger. */
const INDEFINITE_ALONG = 0.5;

/** Secant moduli within this share of the step's own need no new factorisation. */
const SAME_MODULUS = 1e-4;

/** Arnoldi's method takes so many vectors at first, at a time, and at most. A pair has converged to this residual. */
const FIRST_VECTORS = 8, MORE_VECTORS = 4, MOST_VECTORS = 48, CONVERGED = 1e-3;

/** An eigenvalue 1/μ is round-off below this, or below this share of the largest; ten times that without a potential. */
const NULL_VALUE = 1e-3, NULL_SHARE = 1e-5;

/** A complex pair is a double mode that couples have split if μ is this close to the real axis. */
const SPLIT = 0.03;

/** The end forces and the coordinates of a state, and the strengths of its loads' potentials. */
type Checked = Record<"forces" | "coordinates", Float64Array> & { strengths: number[] };

/** The secant moduli are no less than `least`, and are then multiplied by `factor`. */
export interface Secant {
  least: (material: Material) => number;
  factor: number;
}

/**
 * Watches whether the equilibrium is stable.
 *
 * Under loads with a potential it is stable if the joints' matrix has no negative pivot and no patch buckles between
 * clamps. Dead couples and follower loads have none, and then the eigenvalues nearest zero decide. A viscoelastic
 * material is judged by its secant modulus, which finds creep buckling as well.
 */
export class Stability {
  /** The largest end force (times its length) or couple, after `due`. */
  level = 0;
  /** Whether the last state was not found to buckle, but may flutter. */
  undecided = false;
  readonly #system: System;
  readonly #newton: Newton;
  readonly #clamped: ClampedPatches;
  /** The end forces at the last check, the highest level so far, and how the state has moved since that check. */
  readonly #checked: Float64Array;
  readonly #potentials: Potentials;
  readonly #follows: boolean;
  /** The last states that were found stable. A load that cycles comes back to them. */
  #stable: Checked[] = [];
  #peak = 0;
  #distance = 0;
  #moved = 0;

  /**
   * For a run that `follows` instabilities, only those count that its own mesh has. The test of a patch between clamps
   * has a mesh of its own, which also upsets a neutral mode.
   */
  constructor(system: System, newton: Newton, snapshots: Snapshots, follows = false) {
    this.#follows = follows;
    this.#system = system;
    this.#newton = newton;
    this.#clamped = new ClampedPatches(system.patches, snapshots);
    this.#potentials = new Potentials(system.patches);
    this.#checked = new Float64Array(12 * system.patches.length);
  }

  /** Whether the solved increment, which `moved` so far, should be checked: things changed a lot, or passed a peak. */
  due(moved: number, atCorner: boolean): boolean {
    const { patches } = this.#system, before = this.#distance;
    let distance = 0, level = 0;
    for (let i = 0; i < patches.length; i++) {
      const { forces, grid: { length } } = patches[i];
      for (let k = 0; k < 12; k++) {
        const lever = k % 6 < 3 ? length : 1;
        distance = Math.max(distance, lever * Math.abs(forces[k] - this.#checked[12 * i + k]));
        level = Math.max(level, lever * Math.abs(forces[k]));
      }
    }
    this.level = level;
    this.#peak = Math.max(this.#peak, level);
    this.#distance = distance;
    this.#moved += moved;
    const turned = atCorner || distance < before;
    if (this.#newton.tangent.suspect && this.conservative()) return true;
    // A run that follows must not step over a stretch that is unstable, or it ends on another branch.
    const far = this.#follows ? FOLLOWED_CHANGE : FORCE_CHANGE;
    const changed = this.#potentials.changed(CLOSE, far, atCorner) || distance > (turned ? CLOSE : far) * this.#peak ||
      this.#moved > (this.#follows ? far * this.#newton.peak : MOTION_CHANGE * this.#newton.peak + moved);
    if (!changed || !this.#stable.some((state) => this.#isCloseTo(state))) return changed;
    this.#countFromHere();
    return false;
  }

  #isCloseTo({ forces, coordinates, strengths }: Checked): boolean {
    if (this.#potentials.differ(strengths, CLOSE)) return false;
    const { patches, lengths } = this.#system, most = CLOSE * this.#peak;
    const alike = patches.every(({ forces: own, grid: { length } }, i) =>
      own.every((force, k) => (k % 6 < 3 ? length : 1) * Math.abs(force - forces[12 * i + k]) <= most)
    );
    return alike && largest(lengths, this.#system.coordinates, coordinates) <= CLOSE * this.#newton.peak;
  }

  #countFromHere(): void {
    this.#system.patches.forEach(({ forces }, i) => this.#checked.set(forces, 12 * i));
    this.#potentials.countFromHere();
    this.#distance = this.#moved = 0;
  }

  /**
   * Whether the evaluated state is stable. The last factorisation serves if it was made within `near` of it. With
   * `secant`, each material answers with its secant modulus.
   */
  holds(near: number, secant?: Secant): boolean {
    const system = this.#system, { tangent } = this.#newton;
    const change = secant ? this.toSecant(secant) : 0, rescaled = change > 0;
    const conservative = this.conservative();
    if (rescaled || !(tangent.drift < (conservative ? near : Number.MIN_VALUE))) tangent.factor();
    let stable = this.#verdict(conservative);
    if (!stable && tangent.shift < MARGIN) {
      const { shift } = tangent;
      tangent.shift = MARGIN;
      tangent.factor();
      stable = this.#verdict(conservative);
      tangent.shift = shift;
      tangent.stale = true;
    }
    if (rescaled) {
      system.begin();
      tangent.stale ||= change > MODULUS_SLACK;
      tangent.drift = Infinity;
    }
    this.#countFromHere();
    if (!stable || this.undecided) this.#stable = [];
    else if (secant && !this.#follows) {
      const state = {
        forces: this.#checked.slice(),
        coordinates: system.coordinates.slice(),
        strengths: this.#potentials.strengths(),
      };
      this.#stable = [...this.#stable.slice(1 - REMEMBERED), state];
    }
    tangent.suspect = false;
    return stable;
  }

  /** Whether the evaluated state, which has just been factored, is stable with no margin. */
  holdsAsFactored(): boolean {
    return this.#verdict(this.conservative());
  }

  /** Whether a mode of the evaluated state is within the margin of neutral: the determinant changes sign across that. */
  hasNeutralMode(): boolean {
    const [stiffer, softer] = [1, -1].map((side) => (this.#system.factor(1 + side * MARGIN), this.#sign()));
    this.#newton.tangent.stale = true;
    return stiffer !== softer;
  }

  /** Gives each material its secant modulus, until the next `begin`. Returns the largest relative change. */
  toSecant({ least, factor }: Secant): number {
    const { patches, materials } = this.#system;
    if (!materials.viscous) return 0;
    const moduli = secantModuli(patches, least),
      all = patches.map(({ section }) => section.softening(moduli, least, factor));
    const change = all.reduce((most, own) => Math.max(most, own.change), 0);
    if (change < SAME_MODULUS) return 0;
    for (const own of all) own.apply();
    return change;
  }

  /** Whether the loads that have no potential are too small to matter. */
  conservative(): boolean {
    return this.#nonconservativeTurn() < NONCONSERVATIVE;
  }

  /** The most by which the loads that have no potential could turn any beam. */
  #nonconservativeTurn(): number {
    const system = this.#system, { patches, constraints, model: { layout: { size } } } = system;
    let couple = Math.max(constraints.deadCouple(system.unbalanced()), this.#following()), bending = Infinity;
    for (const { loading, grid: { length }, section: { rigidities: c } } of patches) {
      bending = Math.min(bending, c[3], c[4], c[5]);
      couple = Math.max(couple, length * loading.nonconservativeCouple);
    }
    return couple * size / bending;
  }

  /** The size of what the interactions and the line loads that follow exert without a potential. */
  #following(): number {
    const { interactions } = this.#system;
    return interactions.reduce((most, own) => Math.max(most, own.nonconservative?.() ?? 0), this.#followingAlong());
  }

  /** The same for the line loads alone. */
  #followingAlong(): number {
    const { patches, model: { layout: { size } } } = this.#system;
    let most = 0;
    for (const { loading: { dependent } } of patches) {
      if (dependent) { for (const load of dependent.loads) most = Math.max(most, load.nonconservative?.(size) ?? 0); }
    }
    return most;
  }

  /** The sign of the determinant of the last factorisation. */
  #sign(): number {
    const { patches, joints } = this.#system;
    return patches.reduce((sign, patch) => sign * patch.sign, joints.matrix.sign);
  }

  #verdict(conservative: boolean): boolean {
    const { joints: { matrix }, model: { physics: { inertia } } } = this.#system,
      { rigidPivots, shift } = this.#newton.tangent;
    const byModes = () => (-1) ** rigidPivots * this.#sign() > 0 && this.#noneBuckles();
    this.undecided = false;
    if (!conservative) return byModes();
    // Masses are not in the test between clamps, and spinning ones make the pivots unsure.
    if (matrix.negativePivots > rigidPivots) return inertia === true && byModes();
    return this.#clamped.stable(1 + shift) || (inertia ? byModes() : this.#follows && this.#noneBuckles());
  }

  /**
   * Whether no mode buckles: has an eigenvalue with a negative real part. Under moderate couples a complex pair counts,
   * as the double mode of a round column that they have split. Under large ones it only leaves the question open.
   */
  #noneBuckles(): boolean {
    const pencil = new Pencil(this.#system), { arnoldi } = pencil, turn = this.#nonconservativeTurn();
    let growing: RitzPair[] = [], buckles = false;
    for (let size = FIRST_VECTORS, enough = size; size <= enough && !buckles; size += MORE_VECTORS) {
      const pairs = arnoldi.extend(size).ritzPairs(), most = Math.hypot(pairs[0].re, pairs[0].im);
      const negative = pairs.filter(({ re, im }) =>
        re < 0 && Math.hypot(re, im) > Math.max(NULL_VALUE, (turn < NONCONSERVATIVE ? 1 : 10) * NULL_SHARE * most)
      );
      growing = negative.filter(({ re, im, residual }) => residual < CONVERGED * Math.hypot(re, im));
      buckles = growing.some(({ re, im }) => turn < Math.PI || Math.abs(im) < SPLIT * (re * re + im * im));
      if (arnoldi.exhausted) break;
      // The nearer one mode is to critical, the longer others can hide behind it.
      const needed = FIRST_VECTORS - 2 + MORE_VECTORS * Math.sqrt(most);
      enough = Math.min(MOST_VECTORS, negative.length > growing.length ? size + MORE_VECTORS : needed);
    }
    // As the symmetric part ceases to be definite, follower loads can feed energy into a vibration. Locking blurs that
    // part, and then only their size can tell.
    const feeds = () => {
      if (this.#system.formulation.locks) return turn > FLUTTER;
      // Round-off brings in strains that no motion has, whose eigenvalue is zero.
      const pairs = arnoldi.ritzPairs().filter(({ re, im }) => Math.hypot(re, im) > INDEFINITE);
      const share = this.#followingAlong() > NONCONSERVATIVE * this.#following() ? INDEFINITE_ALONG : INDEFINITE;
      return pairs.length > 0 && arnoldi.leastSymmetric(pairs) < share * Math.min(...pairs.map(({ re }) => re));
    };
    this.undecided = !buckles && (growing.length > 0 || (this.#following() > 0 && feeds()));
    pencil.close();
    return !buckles;
  }
}
