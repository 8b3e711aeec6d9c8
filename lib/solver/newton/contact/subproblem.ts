/**
 * Meets the laws of contact on the linearised structure, by solves with the joints' matrix alone. A few guesses of which
 * points are closed settle most cases. Guessing is erratic where many points are in doubt, and a line of contact would
 * peel off point by point: then Mehrotra's interior-point method takes over, whose work hardly depends on their number.
 */
import { largest } from "../../../math/arrays.ts";
import type { System } from "../../assembly/system.ts";
import { type Contact, OVERLAP_LEFT } from "../../interactions/contact/contact.ts";
import type { Law } from "../../interactions/contact/law.ts";
import type { ConvergenceTest } from "../convergence.ts";
import type { Shift } from "./shift.ts";
import { type ContactTangent, softestOf } from "./tangent.ts";

/** The most guesses, beyond which they seldom settle, and the most steps through the interior, which takes about ten. */
const GUESSES = 3, STEPS = 25;

/** Forces are tested this many times less closely than the motion, since stiff contacts magnify its error. */
const FORCE_ALLOWANCE = 10;

/** Errors below this share of the forces are round-off. */
const FORCE_NOISE = 1e-6;

/** Friction is tested this many times less closely again: between sticking and slipping it converges only slowly. */
const FRICTION_ALLOWANCE = 4;

/** The forcing term: far from convergence, the laws are met to this share of the correction and of the forces. */
const FORCING = 0.01;

/** An interior step stops this share of the way short of the boundary, as is usual. */
const SHORT_OF_BOUNDARY = 0.02;

/** The interior is entered at these shares of the motion and of a typical force, well away from its boundary. */
const START_GAP = 0.03, START_FORCE = 0.1;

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
  readonly #shift: Shift;
  /** The condensed residual without contact, and room for one with it. */
  readonly #residual: Float64Array;
  readonly #loads: Float64Array;

  constructor(system: System, contact: Contact, shift: Shift) {
    [this.#system, this.#contact, this.#shift] = [system, contact, shift];
    this.#residual = new Float64Array(6 * system.ports.count);
    this.#loads = this.#residual.slice();
  }

  /**
   * Changes the solve in `system.delta` so that it meets the laws, about as closely as its size is worth. Returns whether
   * it meets them as the `test` asks. `trusted` gives the share of it that will be made. No error in a force may exceed `drive`.
   */
  obey(
    trusted: () => number,
    { goal, tolerance, scale, floor }: ConvergenceTest,
    tangent: ContactTangent,
    drive: number,
  ): boolean {
    const system = this.#system,
      contact = this.#contact,
      { delta, lengths, ports } = system,
      softest = softestOf(system);
    const respond = () => contact.laws.forEach((law) => law.respond(ports.delta));
    const share = trusted(), size = share * largest(lengths, delta);
    contact.foresee(share, size / share);
    respond();
    // The size of the motion, or of the overlap that it would cause.
    const ahead = contact.points.reduce(
      (most, { closed, value, rate }) => closed ? most : Math.max(most, -value - share * rate),
      size,
    );
    const guessed = ahead * softest, least = tangent.leastForce(Math.max(ahead / FORCING, scale));
    const force = contact.laws.reduce(
      (most, { wanted }) => Math.max(most, wanted),
      Math.max(tangent.strongest(), least),
    );
    const { thinnest } = contact.surfaces, most = Math.max(FORCE_NOISE * force, drive || 0);
    // A part that has moved as a whole may be far too stiff to overlap by a share of that motion.
    const length = Math.min(goal, OVERLAP_LEFT * thinnest, tolerance * force / softest) + floor;
    const exact = { length, force: Math.min(most, FORCE_ALLOWANCE * tolerance * force) };
    const rough = ahead <= FORCE_ALLOWANCE * goal ? exact : {
      length: Math.max(length, FORCING * Math.min(ahead, thinnest)),
      force: Math.max(exact.force, Math.min(most, FORCING * Math.min(1, FORCE_ALLOWANCE * ahead / scale) * force || 0)),
    };
    const met = (allowance: Allowance) =>
      !contact.overlaps(allowance.length) && meets(misfitOf(contact.laws), allowance);
    if (met(rough)) return met(exact);
    if (!contact.admitNear(share)) {
      this.#shift.factor(false);
      system.solve();
    }
    respond();
    const interior = contact.laws.length > 0 && this.#solve(rough, ahead, guessed);
    system.solve();
    respond();
    contact.foresee(trusted(), largest(lengths, delta));
    return interior ? ahead <= FORCE_ALLOWANCE * goal && !contact.overlaps(length) : met(exact);
  }

  /**
   * Changes the laws, which have responded to a solve of the factored system, until they are met or it has done its best.
   * `size` is the length of that solve's motion, and `force` one that a point may carry. Returns whether they have been met
   * from the interior, where no point is plainly closed or open.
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
      // Friction alone is left to the next iteration, since the interior has nothing better to offer it.
      if (doubts.length === 0 && (guess >= 2 * GUESSES || meets(misfitOf(laws), allowance))) return false;
      if (doubts.length > most || (doubts.length > 0 && guess >= GUESSES)) break;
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
    return this.#interior(allowance, length);
  }

  /** Returns whether it settled. */
  #interior({ length, force: most }: Allowance, start: number): boolean {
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
    for (let step = 1;; step++) {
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
      if (settled && play <= length) return true;
      if (step === STEPS || product < 1e-20 * first) return false;
      const reach = boundary(), target = product * Math.max(LEAST_CENTRING, (mean(reach) / product) ** 2);
      for (const law of laws) {
        law.soften(target - reach * (law.wanted - law.force) * (slackOf(law) - law.slack), play);
      }
      this.#respond();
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
    if (this.#shift.factor(true)) this.#condense();
  }

  #respond(): void {
    const { joints, ports } = this.#system, { laws } = this.#contact, loads = this.#loads;
    loads.set(this.#residual);
    for (const law of laws) law.addForces(loads);
    joints.solve(loads);
    for (const law of laws) law.respond(ports.delta);
  }
}
