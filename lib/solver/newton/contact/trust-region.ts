/**
 * Newton's method under the inequality constraints of contact. Each correction meets the linearised laws, and is cut to a
 * trust region, which shrinks where the corrections do not and never lets one thing pass through another.
 */
import { inner, largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";
import type { Contact } from "../../interactions/contact/contact.ts";
import type { ConvergenceTest } from "../convergence.ts";
import type { Method, Report, Settings } from "../method.ts";
import type { Work } from "../tangent.ts";
import { Drift } from "./drift.ts";
import { Lagging } from "./lagging.ts";
import { Remainder } from "./remainder.ts";
import { Shift } from "./shift.ts";
import { Subproblem } from "./subproblem.ts";
import { ContactTangent, STABLE } from "./tangent.ts";

/** The most iterations of a solve that a shorter step would help, of one that may slide far, and of one over unstable states. */
const MOST_ITERATIONS = 25, MOST_SLIDING = 250, MOST_DOWNHILL = 600;

/** The largest trust region: a rotation within which gaps stay nearly linear, and a share of the model's size, or else the way so far. */
const MOST_TURN = 0.4, MOST_MOVE = 0.25;

/** The second correction takes back the first one's error of second order. Below this angle that is no overshoot. */
const HARMLESS_TURN = 0.05;

/** Once corrections overshoot, the laws are met to this share of the force that drives them. */
const DRIVE_SHARE = 0.1;

/** A run of iterations winds if its net motion is below this share of its way. A random walk of eight steps has 0.35. */
const WINDING = 0.35;

/** The iterations on unstable states that a solve may pass through without counting as a descent: points open and close. */
const PASSING = 2;

/** Nor does a long step stop for a descent that goes less than this share of the motion. Step control covers that. */
const SLIGHT = 0.01;

/** An estimate of the next correction is trusted after one of up to so many goals. It counts this many times more at each solve. */
const TRUSTED = 100, DOUBT = 1.3;

/** A correction below this share of the motion, on an unstable state, stands on a ridge. */
const ON_RIDGE = 1e-4;

/** The first push off a ridge, and the hardest, as rotations: the imperfection of a well-made part, and of a poor one. */
const FIRST_PUSH = 2e-3, HARDEST_PUSH = 0.03;

/** Aitken's relaxation needs two corrections with a cosine of at least this, and then lengthens one by at most so much. */
const PARALLEL = 0.95, MOST_RELAXATION = 14;

/** A solve that has all but stopped may leave so many goals, a tenth of `accuracy`. The error estimate counts them. */
const MOST_LEFT = 5;

/** Below this backward error, corrections that point to and fro across a kink count only as far as they are made. */
const BALANCED = 3e-3;

/** A part that has gone so many times the model's size and its distance from the obstacles will meet nothing that holds it. */
const ADRIFT = 20;

/**
 * Between these rates the series is worth summing: below, it ends soon anyway, and above, it diverges for a reason.
 */
const FAST_RATE = 0.3, DIVERGING = 1.3;

/** The trust region shrinks to no less than one over this of a correction, and a move is halved so often at most. */
const MOST_SHRINKING = 16, MOST_HALVINGS = 12;

export class TrustRegion implements Method {
  readonly tangent: ContactTangent;
  readonly #system: System;
  readonly #contact: Contact;
  readonly #settings: Settings;
  readonly #subproblem: Subproblem;
  readonly #lagging: Lagging;
  readonly #remainder: Remainder;
  readonly #shift: Shift;
  readonly #drift: Drift;
  /** The actions and the coordinates at the start of the increment, and the motion before a move. */
  readonly #actions: Float64Array;
  readonly #start: Float64Array;
  readonly #saved: Float64Array;
  /** Whether it has loose parts that have not yet broken their symmetry. */
  #loose: boolean;

  /** The second correction over the square of the first. */
  #kantorovich = Infinity;

  // Of the present solve.
  #report!: Report;
  #extrapolated = false;
  #radius = 0;
  #widest = 0;
  #range = 0;
  #pushes = 0;
  /** The iterations on unstable states, and how far they went. */
  #unstableIterations = 0;
  #descent = 0;
  #overshot = false;
  /** The last correction, and the size of what was made of it. */
  readonly #last: Float64Array;
  #made = Infinity;
  /** Of the present iteration: whether it is pushed, it meets the laws, and all of it was made; and its largest turn. */
  #pushed = false;
  #lawful = false;
  #uncut = false;
  #turn = 0;
  #lastWhole = true;
  #lastMade = Infinity;

  constructor(system: System, contact: Contact, work: Work, settings: Settings) {
    [this.#system, this.#contact, this.#settings] = [system, contact, settings];
    this.tangent = new ContactTangent(system, contact, work);
    this.#shift = new Shift(system, contact, this.tangent);
    this.#drift = new Drift(system, contact, this.tangent);
    this.#subproblem = new Subproblem(system, contact, this.#shift);
    this.#lagging = new Lagging(system, contact);
    this.#remainder = new Remainder(system);
    this.#loose = system.model.loose === true;
    this.#actions = system.actions.values.slice();
    this.#start = system.coordinates.slice();
    this.#saved = system.motion.slice();
    this.#last = system.delta.slice();
  }

  get roundOff(): number {
    return 50 * Number.EPSILON * this.#system.model.layout.size;
  }

  get limit(): number {
    if (!this.#settings.descends) return MOST_ITERATIONS;
    return this.#unstableIterations > PASSING ? MOST_DOWNHILL : MOST_SLIDING;
  }

  open(): void {
    this.#actions.set(this.#system.actions.values);
    this.#start.set(this.#system.coordinates);
    this.#radius = this.#widest = MOST_MOVE * this.#system.model.layout.size;
    this.#extrapolated = false;
    this.#range = this.#contact.open();
  }

  revert(): void {
    const system = this.#system;
    this.#contact.forget();
    system.actions.values.set(this.#actions);
    system.begin();
    system.evaluate();
  }

  predict(ratio: number, contacts?: Float64Array): void {
    const { lengths, delta } = this.#system, contact = this.#contact;
    this.#extrapolated = ratio > 0;
    contact.foresee(this.#trusted(1), largest(lengths, delta));
    const share = this.#move(this.#trusted(1), false, contacts !== undefined);
    if (contacts && share === 1) contact.adopt(contacts);
    else contact.extrapolate(ratio * share);
  }

  begin(report: Report): void {
    this.#report = report;
    report.retry = 1 / 2;
    this.#shift.reset();
    this.#drift.begin();
    this.#pushes = this.#unstableIterations = this.#descent = 0;
    this.#pushed = this.#uncut = this.#overshot = false;
    this.#remainder.restart();
    this.#made = Infinity;
    this.#last.fill(0);
  }

  /** The first correction takes back what was predicted of a motion that nothing resists, or that would go on for ever. */
  correct(iteration: number, test: ConvergenceTest): boolean {
    const { interactions, model: { loose, physics } } = this.#system;
    const free = (loose || this.#drift.seen) && !physics.inertia;
    if (iteration > 0 || !this.#extrapolated || !free) return this.#correct(iteration, test);
    interactions.push(this.tangent.tether.toward(this.#start));
    try {
      return this.#correct(iteration, test);
    } finally {
      interactions.pop();
    }
  }

  #correct(iteration: number, test: ConvergenceTest): boolean {
    const { tangent } = this,
      system = this.#system,
      shift = this.#shift,
      size = () => largest(system.lengths, system.delta);
    this.#lagging.before(iteration, this.#unstableIterations > PASSING, test.scale);
    this.#contact.linearise();
    // While the forces fall, a tether that fell with them would let a part that comes loose fly off.
    tangent.measureLevel(iteration > 0 ? tangent.level / 2 : 0, iteration > 0 ? 0 : this.#contact.surfaces.advance);
    shift.begin();
    shift.factor(false);
    system.solve();
    if (this.#pushed) tangent.tether.push(this.#pushes, Math.min(HARDEST_PUSH, FIRST_PUSH * 2 ** (this.#pushes - 1)));
    if (!(size() < Infinity) || shift.hopeless) return false;
    const drive = this.#overshot ? DRIVE_SHARE * this.#drift.work() / size() : Infinity;
    this.#lawful = this.#subproblem.obey(() => this.#trusted(1), test, tangent, drive);
    if (!(size() < Infinity)) return false;
    if (!shift.unstable) return true;
    this.#report.descended = true;
    const passes = ++this.#unstableIterations <= PASSING || this.#descent < SLIGHT * test.scale;
    return passes || this.#settings.descends || this.#giveUp("unstable");
  }

  update(test: ConvergenceTest): number {
    const { lengths, angles, delta } = this.#system, last = this.#last, size = largest(lengths, delta);
    const along = inner(lengths, delta, last), square = inner(lengths, last, last);
    const cosine = along / Math.sqrt(inner(lengths, delta, delta) * square);
    this.#turn = largest(angles, delta);
    // The natural monotonicity test: a correction that takes the last one back, and is hardly smaller, has overshot.
    const overshot = cosine < -1 / 2 && size > this.#made / Math.SQRT2 &&
      (this.#report.iterations > 2 || this.#turn > HARMLESS_TURN);
    const smaller = Math.max(Math.min(this.#radius, this.#made) / 2, Math.min(this.#radius, size) / MOST_SHRINKING);
    this.#radius = Math.max(test.goal, overshot ? smaller : Math.min(2 * this.#radius, this.#widest));
    this.#overshot ||= overshot;
    this.#drift.judge(
      this.#whole && this.#shift.slight && cosine > 0 && size > Math.max(test.goal, test.size / 2),
      this.#overshot,
      test.scale,
    );
    const share = this.#trusted(
      Math.abs(cosine) > PARALLEL && this.#drift.count === 0 ? this.#relaxation(along / square) : 1,
    );
    if (share > 1) this.#contact.foresee(share, size);
    last.set(delta);
    const made = this.#move(share, true);
    [this.#lastMade, this.#made] = [this.#made, made * size];
    if (this.#shift.unstable) this.#descent += this.#made;
    this.#lastWhole = this.#uncut || this.#report.iterations === 1;
    this.#uncut = made === 1;
    return size;
  }

  converged(test: ConvergenceTest): boolean {
    const { tangent } = this, system = this.#system, shift = this.#shift, contact = this.#contact;
    // A neutral correction leaves only its error of second order.
    const small = test.met || this.#contracted(test) || (this.#drift.count > 1 && this.#turn * test.size < test.goal);
    const left = this.#remainder.after(this.#drift.error < BALANCED ? this.#made : test.size, this.#made),
      met = small && this.#whole && shift.slight;
    // Friction can hold a state whose tangent needs a shift.
    const held = shift.slight || contact.closed.some(({ coefficient }) => coefficient > 0);
    const settled = held && left <= MOST_LEFT * test.goal && !contact.overlaps(left);
    if (this.#pushed || !(met || settled) || contact.penetrates) return false;
    if (!met) this.#report.left = left;
    this.#report.descended ||= contact.dropped;
    shift.tolerated = Math.min(shift.tolerated, system.joints.matrix.negativePivots);
    if (shift.tolerated === 0) [tangent.rigidPivots, tangent.drift] = [0, met ? 0 : Infinity];
    else if (this.#mayStay()) tangent.drift = Infinity;
    else return shift.tolerated = tangent.rigidPivots, false;
    contact.close();
    system.evaluate();
    return true;
  }

  adapt(test: ConvergenceTest): boolean {
    const { lengths, coordinates, model: { layout } } = this.#system, { size } = test;
    const still = size < ON_RIDGE * test.scale + test.goal && size < 1.2 * this.#lastMade;
    const onRidge = this.#shift.unstable && this.#whole && still && this.#report.iterations > 1;
    const way = largest(lengths, coordinates, this.#start);
    if (this.#pushed) this.#uncut = false, this.#remainder.restart();
    this.#pushed = false;
    this.#boundRadius(Math.max(MOST_MOVE * layout.size, way - layout.size));
    if (!onRidge) this.#shift.lower(size < this.#lastMade / 10);
    else if (!this.#settings.descends) return this.#giveUp("unstable");
    else if (this.#pushes > 0 || !this.#balances()) this.#push();
    return way <= ADRIFT * (layout.size + this.#range) || this.#giveUp("adrift");
  }

  /**
   * Whether the next correction would be within the goal: by the rate of the last two or, after one, by how the second
   * has followed the first in the solves before. That is Deuflhard's estimate of Kantorovich's constant.
   */
  #contracted({ size, rate, goal }: ConvergenceTest): boolean {
    const { iterations } = this.#report, unshifted = this.#shift.value < STABLE;
    if (iterations === 2) {
      this.#kantorovich = Math.max(rate * rate / size || 0, Math.min(this.#kantorovich, 4 * rate * rate / size) / 2);
    } else if (iterations === 1) this.#kantorovich *= DOUBT;
    const next = size * (iterations > 1 ? rate : this.#kantorovich * size);
    if (this.#settings.polishes || this.#lagging.rebased) return false;
    return unshifted && this.#lastWhole && size <= TRUSTED * goal && 2 * next <= goal;
  }

  get #whole(): boolean {
    return this.#uncut && this.#lawful;
  }

  /** A way that winds has outrun the linearisation, though no single correction takes the last one back. */
  #boundRadius(most: number): void {
    const { straightness, stride } = this.#remainder;
    if (straightness !== undefined) {
      this.#widest = straightness < WINDING ? stride / 2 : Math.min(most, 2 * this.#widest);
    }
    if (most > MOST_MOVE * this.#system.model.layout.size && this.#made > this.#widest / 2) this.#widest = most;
  }

  #giveUp(failure: Report["failure"]): false {
    this.#report.failure = failure;
    return false;
  }

  /** The share of the correction, up to `most`, that lies within the trust region. */
  #trusted(most: number): number {
    const { angles, lengths, delta } = this.#system;
    return Math.min(most, MOST_TURN / largest(angles, delta), this.#radius / largest(lengths, delta));
  }

  /** Aitken's factor. Friction's tangent is not exact, nor is a shifted one, so corrections can form a geometric series. */
  #relaxation(rate: number): number {
    const series = this.#uncut && !this.#pushed && Math.abs(rate) > FAST_RATE && rate < DIVERGING;
    return series ? 1 / Math.max(1 - rate, 1 / MOST_RELAXATION) : 1;
  }

  /** Makes a `share` of the change in `delta`, or less if it would go through something, unless its end is known to be `clear`. Returns the share made. */
  #move(share: number, solved: boolean, clear = false): number {
    const system = this.#system, contact = this.#contact, { delta, motion, angles } = system;
    if (!clear) share = contact.safeShare(share);
    this.#saved.set(motion);
    for (let factor = share, tries = 0;; share *= factor = tries++ < MOST_HALVINGS ? 1 / 2 : 0) {
      for (let k = 0; factor !== 1 && k < delta.length; k++) delta[k] *= factor;
      if (solved) system.update(largest(angles, delta));
      else system.extrapolate();
      if (contact.follow(share) || share === 0) return contact.update(share), share;
      motion.set(this.#saved);
    }
  }

  #push(): void {
    this.#pushes++;
    this.#pushed = this.#report.branched = true;
    this.#loose = false;
    this.#shift.tolerated = 0;
  }

  /** On a ridge, decides whether to stay there. */
  #balances(): boolean {
    if (this.#settings.branches && !this.#loose) return false;
    this.#system.evaluate();
    this.#contact.linearise();
    const count = this.tangent.regularise(STABLE);
    if (count <= this.#shift.tolerated || !this.#mayStay()) return false;
    this.#shift.reset();
    [this.#shift.tolerated, this.#unstableIterations] = [count, 0];
    this.#report.descended = false;
    return true;
  }

  /**
   * Whether the present ridge need not be left. A loose part could tip over as a whole, as a ring between smooth
   * plates: whoever built it so exactly means it to stand.
   */
  #mayStay(): boolean {
    this.#system.evaluate();
    this.#contact.linearise();
    return this.tangent.countUnstable() === this.tangent.rigidPivots || !this.#settings.branches;
  }
}
