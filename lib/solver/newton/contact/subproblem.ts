/**
 * Meets the laws of contact on the linearised structure, by solves with the joints' matrix alone. A few guesses of which
 * points are closed settle most cases. Guessing is erratic where many points are in doubt, and a line of contact would
 * peel off point by point: then Mehrotra's interior-point method takes over, whose work hardly depends on their number.
 */
import { largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";
import type { Contact } from "../../interactions/contact/contact.ts";
import type { Law } from "../../interactions/contact/law.ts";
import type { ConvergenceTest } from "../convergence.ts";

/** The most guesses, beyond which they seldom settle, and the most steps through the interior, which takes about ten. */
const GUESSES = 3, STEPS = 25;

/** Forces are tested this many times less closely than the motion, since stiff contacts magnify its error. */
const FORCE_ALLOWANCE = 30;

/** Friction is tested this many times less closely again: between sticking and slipping it converges only slowly. */
const FRICTION_ALLOWANCE = 4;

/** The forcing term: far from convergence, the laws are met to this share of the correction and of the forces. */
const FORCING = 0.01;

/** An interior step stops this share of the way short of the boundary, as is usual. */
const SHORT_OF_BOUNDARY = 0.02;

/** The interior is entered at these shares of the motion and of a typical force, well away from its boundary. */
const START_GAP = 0.03, START_FORCE = 0.1;

/** Friction catches up for so many solves, while each leaves this share of its misfit or less. */
const CATCH_UPS = 8, CATCHING = 0.7;

/**
 * Friction's elastic slip starts at this share of the gap, and shrinks with the barrier. That falls by at most the
 * next a step.
 */
const START_PLAY = 0.3, LEAST_CENTRING = 1e-3;

/** A point counts as open below this share of the largest force. */
const OPEN = 0.003;

/** By how much a solve misses the laws. */
interface Misfit {
  /** The deepest overlap of an open point, the largest pull of a closed one, and the largest error in friction. */
  overlap: number;
  pull: number;
  friction: number;
}

/** The errors that may be left. */
interface Allowance {
  length: number;
  force: number;
}

const meets = ({ overlap, pull, friction }: Misfit, { length, force }: Allowance): boolean =>
  overlap <= length && pull <= force && friction <= FRICTION_ALLOWANCE * force;

function misfitOf(laws: readonly Law[]): Misfit {
  const misfit = { overlap: 0, pull: 0, friction: 0 };
  for (const law of laws) {
    if (!law.point.closed) misfit.overlap = Math.max(misfit.overlap, -law.reached);
    else misfit.pull = Math.max(misfit.pull, -law.wanted), misfit.friction = Math.max(misfit.friction, law.misfit);
  }
  return misfit;
}

const twelve = new Float64Array(12);

export class Subproblem {
  readonly #system: System;
  readonly #contact: Contact;
  readonly #refactor: (failed: boolean) => boolean;
  /** The condensed residual without contact, and room for one with it. */
  readonly #residual: Float64Array;
  readonly #loads: Float64Array;

  /** `refactor` factors the whole system. Told that the matrix may have `failed`, it does so only if that is indefinite. */
  constructor(system: System, contact: Contact, refactor: (failed: boolean) => boolean) {
    [this.#system, this.#contact, this.#refactor] = [system, contact, refactor];
    this.#residual = new Float64Array(6 * system.ports.count);
    this.#loads = this.#residual.slice();
  }

  /**
   * Changes the solve in `system.delta` so that it meets the laws, about as closely as its size is worth. Returns whether
   * it meets them as the `test` asks. `trusted` gives the share of it that will be made, and `strongest` is a force.
   */
  obey(trusted: () => number, { goal, tolerance, scale }: ConvergenceTest, strongest: number): boolean {
    const system = this.#system, contact = this.#contact, { delta, lengths, ports } = system;
    const respond = () => contact.laws.forEach((law) => law.respond(ports.delta));
    const share = trusted(), size = share * largest(lengths, delta);
    contact.foresee(share, size / share);
    respond();
    // The size of the motion, or of the overlap that it would cause.
    const ahead = contact.points.reduce(
      (most, { closed, value, rate }) => closed ? most : Math.max(most, -value - share * rate),
      size,
    );
    const guessed = ahead * this.#softest, force = Math.max(strongest, guessed, FORCING * scale * this.#softest);
    const exact = { length: goal, force: FORCE_ALLOWANCE * tolerance * force };
    const rough = ahead <= FORCE_ALLOWANCE * goal ? exact : {
      length: Math.max(goal, FORCING * Math.min(ahead, contact.surfaces.thinnest)),
      force: Math.max(exact.force, FORCING * Math.min(1, FORCE_ALLOWANCE * ahead / scale) * force || 0),
    };
    const met = (allowance: Allowance) =>
      !contact.overlaps(allowance.length) && meets(misfitOf(contact.laws), allowance);
    if (met(rough)) return met(exact);
    if (!contact.admitNear(share)) {
      this.#refactor(false);
      system.solve();
    }
    respond();
    const plain = contact.laws.length === 0 || this.#solve(rough, ahead, guessed);
    system.solve();
    respond();
    contact.foresee(trusted(), largest(lengths, delta));
    return plain && met(exact);
  }

  /** The stiffness with which a typical beam might meet a contact. */
  get #softest(): number {
    const { patches, model: { layout } } = this.#system, { section, grid } = patches[patches.length >> 1];
    return section.rigidities[4] / grid.length / layout.size ** 2;
  }

  /**
   * Changes the laws, which have responded to a solve of the factored system, until they are met or it has done its best.
   * `size` is the length of that solve's motion, and `force` one that a point may carry. Returns whether the points end
   * up plainly closed or open.
   */
  #solve(allowance: Allowance, size: number, force: number): boolean {
    const { laws } = this.#contact, first = misfitOf(laws), loaded = laws.filter((law) => law.force > 0);
    const wrong = (law: Law) => law.point.closed ? law.wanted < -allowance.force : law.reached < -allowance.length;
    const began = laws.map(({ point, slip, heading, reached }) => ({
      closed: point.closed,
      slip: [...slip],
      heading: [...heading],
      reached,
    }));
    this.#condense();
    for (let guess = 0, most = 4 + loaded.length / 4;; guess++) {
      const doubts = laws.filter(wrong);
      if (doubts.length === 0 && this.#catchUp(allowance)) return true;
      if (doubts.length > most || guess >= GUESSES + (doubts.length === 0 ? 3 : 0)) break;
      most = Math.max(2, doubts.length);
      for (const { point } of doubts) point.closed = !point.closed;
      for (const law of laws) law.advance(1), law.harden(law.point.closed, law.wanted);
      this.#factor();
      this.#respond();
    }
    const length = Math.min(size, Math.max(first.overlap, START_GAP * size));
    const typical = Math.max(force, loaded.reduce((sum, law) => sum + law.force, 0) / (loaded.length || 1));
    laws.forEach((law, i) => {
      const { closed, slip, heading, reached } = began[i], product = START_FORCE * typical * length;
      Object.assign(law.slip, slip), Object.assign(law.heading, heading);
      if (closed) law.slack = product / (law.force = Math.max(law.force, START_FORCE * typical));
      else law.force = product / (law.slack = Math.max(length, Math.min(reached, law.gap + size)));
    });
    this.#interior(allowance, length);
    return false;
  }

  /** Lets friction follow the normal forces for as long as that pays. Returns whether the laws are then met. */
  #catchUp(allowance: Allowance): boolean {
    const { laws } = this.#contact;
    for (let misfit = misfitOf(laws), last = Infinity, k = 0;; k++) {
      if (meets(misfit, allowance)) return true;
      if (misfit.friction > CATCHING * last || misfit.friction <= allowance.force || k === CATCH_UPS) return false;
      for (const law of laws) law.catchUp();
      this.#respond();
      [last, misfit] = [misfit.friction, misfitOf(laws)];
    }
  }

  #interior({ length, force: most }: Allowance, start: number): void {
    const { laws } = this.#contact, slackOf = (law: Law) => law.reached + law.compliance * law.wanted;
    const mean = (share: number) =>
      laws.reduce((sum, law) => (
        sum + (law.force + share * (law.wanted - law.force)) * (law.slack + share * (slackOf(law) - law.slack))
      ), 0) / laws.length;
    const boundary = () =>
      laws.reduce((share, law) => {
        const ratio = Math.min(law.wanted / law.force, slackOf(law) / law.slack);
        return ratio < 0 ? Math.min(share, 1 / (1 - ratio)) : share;
      }, 1);
    const first = mean(0);
    for (let step = 0; step < STEPS; step++) {
      const product = mean(0), play = START_PLAY * start * Math.min(1, product / first);
      for (const law of laws) law.soften(0, play);
      this.#factor();
      this.#respond();
      // The first scale of the forces may have been a poor guess.
      const force = Math.min(
        most,
        laws.reduce((largest, { wanted }) => Math.max(largest, OPEN * wanted), 1e-6 * most),
      );
      const settled = laws.every((law) => {
        const slack = slackOf(law), closed = law.point.closed = law.wanted * law.slack > slack * law.force;
        return closed
          ? Math.abs(slack) <= length && law.wanted >= -force
          : slack >= -length && Math.abs(law.wanted) <= force;
      });
      if ((settled && play <= length) || product < 1e-20 * first) return;
      const reach = boundary(), target = product * Math.max(LEAST_CENTRING, (mean(reach) / product) ** 2);
      for (const law of laws) {
        law.soften(target - reach * (law.wanted - law.force) * (slackOf(law) - law.slack), play);
      }
      this.#respond();
      if (step === STEPS - 1) return;
      const share = Math.min(1, (1 - SHORT_OF_BOUNDARY) * boundary());
      for (const law of laws) {
        law.slack += share * (slackOf(law) - law.slack);
        law.force += share * (law.wanted - law.force);
        law.advance(share);
      }
    }
  }

  /** Finds the residual that the joints see, but for contact's part. */
  #condense(): void {
    const system = this.#system, contact = this.#contact, { laws } = contact, residual = this.#residual;
    contact.laws = [];
    residual.set(system.unbalanced());
    contact.laws = laws;
    for (const patch of system.patches) {
      const { forces, grid: { segment: { a, b, share = 1 } } } = patch;
      patch.reduce(twelve);
      for (let k = 0; k < 12; k++) residual[6 * (k < 6 ? a : b) + k % 6] += share * (forces[k] - twelve[k]);
    }
  }

  #factor(): void {
    const { joints } = this.#system;
    for (const law of this.#contact.laws) law.addStiffness(joints.addStiffness, true);
    joints.matrix.factor();
    if (this.#refactor(true)) this.#condense();
  }

  #respond(): void {
    const { joints, ports } = this.#system, { laws } = this.#contact, loads = this.#loads;
    loads.set(this.#residual);
    for (const law of laws) law.addForces(loads);
    joints.solve(loads);
    for (const law of laws) law.respond(ports.delta);
  }
}
