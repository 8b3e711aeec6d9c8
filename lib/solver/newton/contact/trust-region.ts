/**
 * Newton's method under the inequality constraints of contact. Each correction meets the linearised laws, and is cut to a
 * trust region, which shrinks where the corrections do not and never lets one thing pass through another. The tangent is
 * shifted until it has no negative pivot (inertia correction), so that every correction leads downhill.
 */
import { inner, largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";
import type { Contact } from "../../interactions/contact/contact.ts";
import type { ConvergenceTest } from "../convergence.ts";
import type { Method, Report, Settings } from "../method.ts";
import type { Work } from "../tangent.ts";
import { Lagging } from "./lagging.ts";
import { Remainder } from "./remainder.ts";
import { Subproblem } from "./subproblem.ts";
import { ContactTangent, STABLE } from "./tangent.ts";

/** The most iterations of a solve that a shorter step would help, of one that may slide far, and of one over unstable states. */
const MOST_ITERATIONS = 25, MOST_SLIDING = 250, MOST_DOWNHILL = 600;

/** The shift that is always there, which keeps neutral modes from making the tangent singular, and one that is hopeless. */
const LEAST_SHIFT = 1e-4, MOST_SHIFT = 1e8;

/** A shift that is too small goes to `STABLE`, jumps from there, and then rises. One that served falls for the next iteration. */
const SHIFT_JUMP = 7, SHIFT_RISE = 3, SHIFT_FALL = 4;

/** The largest trust region: a rotation within which gaps stay nearly linear, and a share of the model's size. */
const MOST_TURN = 0.4, MOST_MOVE = 0.25;

/** A run of iterations winds if its net motion is below this share of its way. A random walk of eight steps has 0.35. */
const WINDING = 0.35;

/** The iterations on unstable states that a solve may pass through without counting as a descent: points open and close. */
const PASSING = 2;

/** A correction below this share of the motion, on an unstable state, stands on a ridge. */
const ON_RIDGE = 1e-4;

/** The first push off a ridge, and the hardest, as rotations: the imperfection of a well-made part, and of a poor one. */
const FIRST_PUSH = 2e-3, HARDEST_PUSH = 0.03;

/** Aitken's relaxation needs two corrections with a cosine of at least this, and then lengthens one by at most so much. */
const PARALLEL = 0.95, MOST_RELAXATION = 14;

/** A solve that has all but stopped may leave so many goals, a tenth of `accuracy`. The error estimate counts them. */
const MOST_LEFT = 50;

/** A part that has gone so many times the model's size in one solve will meet nothing that holds it. */
const ADRIFT = 6;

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
  /** The actions and the coordinates at the start of the increment, and the motion before a move. */
  readonly #actions: Float64Array;
  readonly #start: Float64Array;
  readonly #saved: Float64Array;
  /** Whether it has loose parts that have not yet broken their symmetry. */
  #loose: boolean;
  /** The negative pivots that are put up with, because the state stays on a ridge. */
  #tolerated = 0;

  // Of the present solve.
  #report!: Report;
  #extrapolated = false;
  #radius = 0;
  #widest = 0;
  #shift = LEAST_SHIFT;
  #pushes = 0;
  #unstableIterations = 0;
  /** The last correction, and the size of what was made of it. */
  readonly #last: Float64Array;
  #made = Infinity;
  /** Of the present iteration: whether the shift had to rise, it is pushed, it meets the laws, and all of it was made. */
  #raised = false;
  #pushed = false;
  #lawful = false;
  #uncut = false;
  #lastMade = Infinity;

  constructor(system: System, contact: Contact, work: Work, settings: Settings) {
    [this.#system, this.#contact, this.#settings] = [system, contact, settings];
    this.tangent = new ContactTangent(system, contact, work);
    this.#subproblem = new Subproblem(system, contact, (failed) => this.#factor(failed));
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
    this.#contact.open();
  }

  revert(): void {
    const system = this.#system;
    this.#contact.forget();
    system.actions.values.set(this.#actions);
    system.begin();
    system.evaluate();
  }

  predict(ratio: number): void {
    const { lengths, delta } = this.#system;
    this.#extrapolated = ratio > 0;
    this.#contact.foresee(this.#trusted(1), largest(lengths, delta));
    this.#contact.extrapolate(ratio * this.#move(this.#trusted(1), false));
  }

  begin(report: Report): void {
    this.#report = report;
    report.retry = 1 / 2;
    this.#shift = LEAST_SHIFT;
    this.#pushes = this.#unstableIterations = 0;
    this.#pushed = this.#uncut = false;
    this.#remainder.restart();
    this.#made = Infinity;
    this.#last.fill(0);
  }

  /** The first correction takes back what was predicted of a motion that nothing resists, or that would go on for ever. */
  correct(iteration: number, test: ConvergenceTest): boolean {
    const { interactions, model: { loose, physics } } = this.#system;
    if (iteration > 0 || !this.#extrapolated || !loose || physics.inertia) return this.#correct(iteration, test);
    interactions.push(this.tangent.tether.toward(this.#start));
    try {
      return this.#correct(iteration, test);
    } finally {
      interactions.pop();
    }
  }

  #correct(iteration: number, test: ConvergenceTest): boolean {
    const { tangent } = this, system = this.#system, finite = () => largest(system.lengths, system.delta) < Infinity;
    this.#lagging.before(iteration, this.#unstableIterations, test.scale);
    this.#contact.linearise();
    // While the forces fall, a tether that fell with them would let a part that comes loose fly off.
    tangent.measureLevel(iteration > 0 ? tangent.level / 2 : 0);
    this.#raised = false;
    this.#factor(false);
    system.solve();
    if (this.#pushed) tangent.tether.push(this.#pushes, Math.min(HARDEST_PUSH, FIRST_PUSH * 2 ** (this.#pushes - 1)));
    if (!finite() || this.#shift > MOST_SHIFT) return false;
    this.#lawful = this.#subproblem.obey(() => this.#trusted(1), test, tangent.strongest());
    if (!finite()) return false;
    if (!this.#unstable) return true;
    this.#report.descended = true;
    return ++this.#unstableIterations <= PASSING || this.#settings.descends || this.#giveUp("unstable");
  }

  update(test: ConvergenceTest): number {
    const { lengths, delta } = this.#system, last = this.#last, size = largest(lengths, delta);
    const along = inner(lengths, delta, last), square = inner(lengths, last, last);
    const cosine = along / Math.sqrt(inner(lengths, delta, delta) * square);
    // The natural monotonicity test: a correction that takes the last one back, and is hardly smaller, has overshot.
    const overshot = cosine < -1 / 2 && size > this.#made / Math.SQRT2;
    const smaller = Math.max(Math.min(this.#radius, this.#made) / 2, Math.min(this.#radius, size) / MOST_SHRINKING);
    this.#radius = Math.max(test.goal, overshot ? smaller : Math.min(2 * this.#radius, this.#widest));
    const share = this.#trusted(Math.abs(cosine) > PARALLEL ? this.#relaxation(along / square) : 1);
    if (share > 1) this.#contact.foresee(share, size);
    last.set(delta);
    const made = this.#move(share, true);
    [this.#lastMade, this.#made] = [this.#made, made * size];
    this.#uncut = made === 1;
    return size;
  }

  converged(test: ConvergenceTest): boolean {
    const left = this.#remainder.after(test.size, this.#made), met = test.met && this.#whole && this.#shift <= STABLE;
    // Friction can hold a state whose tangent needs a shift.
    const held = this.#shift <= STABLE || this.#contact.rough;
    const settled = held && left <= MOST_LEFT * test.goal && !this.#contact.overlaps(left);
    if (this.#pushed || !(met || settled)) return false;
    if (!met) this.#report.left = left;
    const { tangent } = this, system = this.#system;
    this.#tolerated = Math.min(this.#tolerated, system.joints.matrix.negativePivots);
    if (this.#tolerated === 0) [tangent.rigidPivots, tangent.drift] = [0, met ? 0 : Infinity];
    else if (this.#mayStay()) tangent.drift = Infinity;
    else return this.#tolerated = tangent.rigidPivots, false;
    this.#contact.close();
    system.evaluate();
    return true;
  }

  adapt(test: ConvergenceTest): boolean {
    const { lengths, coordinates, model: { layout } } = this.#system, { size } = test;
    const still = size < ON_RIDGE * test.scale + test.goal && size < 1.2 * this.#lastMade;
    const onRidge = this.#unstable && this.#whole && still && this.#report.iterations > 1;
    if (this.#pushed) this.#uncut = false, this.#remainder.restart();
    this.#pushed = false;
    this.#boundRadius();
    if (!onRidge) this.#lowerShift(size < this.#lastMade / 10);
    else if (!this.#settings.descends) return this.#giveUp("unstable");
    else if (this.#pushes > 0 || !this.#balances()) this.#push();
    return largest(lengths, coordinates, this.#start) <= ADRIFT * layout.size + test.scale || this.#giveUp("adrift");
  }

  get #whole(): boolean {
    return this.#uncut && this.#lawful;
  }

  get #unstable(): boolean {
    return this.#raised && this.#shift > STABLE;
  }

  /** A way that winds has outrun the linearisation, though no single correction takes the last one back. */
  #boundRadius(): void {
    const { straightness, stride } = this.#remainder, most = MOST_MOVE * this.#system.model.layout.size;
    if (straightness === undefined) return;
    this.#widest = straightness < WINDING ? stride / 2 : Math.min(most, 2 * this.#widest);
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

  /** Makes a `share` of the change in `delta`, or less if it would go through something. Returns the share made. */
  #move(share: number, solved: boolean): number {
    const system = this.#system, contact = this.#contact, { delta, motion, angles } = system;
    share = contact.safeShare(share);
    this.#saved.set(motion);
    for (let factor = share, tries = 0;; share *= factor = tries++ < MOST_HALVINGS ? 1 / 2 : 0) {
      for (let k = 0; factor !== 1 && k < delta.length; k++) delta[k] *= factor;
      if (solved) system.update(largest(angles, delta));
      else system.extrapolate();
      if (contact.follow(share) || share === 0) return contact.update(share), share;
      motion.set(this.#saved);
    }
  }

  /**
   * Factors with the least shift that leaves no more negative pivots than are tolerated. If the matrix that is factored
   * now has `failed` that, the search starts above its shift. Returns whether it factored.
   */
  #factor(failed: boolean): boolean {
    const indefinite = () => this.#system.joints.matrix.negativePivots > this.#tolerated && this.#shift <= MOST_SHIFT;
    if (failed && !indefinite()) return false;
    do {
      if (failed) {
        this.#shift = this.#shift < STABLE ? STABLE : this.#shift * (this.#shift > STABLE ? SHIFT_RISE : SHIFT_JUMP);
      }
      this.#raised ||= failed;
      this.tangent.regularise(this.#shift);
    } while ((failed = indefinite()));
    return true;
  }

  /** A shift that has just had to rise is hardly lowered. One under which the corrections shrink `fast` is dropped. */
  #lowerShift(fast: boolean): void {
    const lower = fast ? Math.min(this.#shift / 10, STABLE) : this.#shift / SHIFT_FALL;
    if (!this.#raised) this.#shift = Math.max(LEAST_SHIFT, lower);
    else if (this.#shift > STABLE) this.#shift /= SHIFT_RISE / 2;
  }

  #push(): void {
    this.#pushes++;
    this.#pushed = this.#report.branched = true;
    this.#loose = false;
    this.#tolerated = 0;
  }

  /** On a ridge, decides whether to stay there. */
  #balances(): boolean {
    if (this.#settings.branches && !this.#loose) return false;
    this.#system.evaluate();
    this.#contact.linearise();
    const count = this.tangent.regularise(STABLE);
    if (count <= this.#tolerated || !this.#mayStay()) return false;
    [this.#tolerated, this.#shift, this.#unstableIterations] = [count, LEAST_SHIFT, 0];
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
