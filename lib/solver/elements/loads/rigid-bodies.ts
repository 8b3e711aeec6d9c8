/**
 * The inertia of rigid bodies, integrated by the generalised-α rule for first-order equations. A quantity y with the
 * rate ẏ and a filtered second rate w takes a step h as
 *
 *     y₁ = y₀ + h ẏ₀ + b h (ẏ₁ − ẏ₀) − (b − ½) h² w₀,    w₁ = w₀ + ((ẏ₁ − ẏ₀)/h − w₀) / αₘ.
 *
 * That holds for the centre of mass, its velocity, the rotation and the angular momentum, all in global components. The
 * step of the rotation is its Cayley vector φ = 2 vec(Δq) / Δq₀, so it may be of any size in all.
 *
 * A Runge–Kutta substep has the same form, with other weights on the known rates. There φ has its exact rate, from
 * ω = (φ̇ + φ × φ̇ / 2) / (1 + φ²/4), where the rule above needs only ω = φ̇.
 */
import { carve } from "../../../math/arrays.ts";
import { multiplyAt, rotationChange } from "../../../math/rotation.ts";
import { DIAGONAL, SUBSTEPS, WEIGHTS } from "../../../math/runge-kutta.ts";
import { addSkew, block, multiply, scaleRows, skew, transpose } from "../../../math/small.ts";
import type { Vec3 } from "../../../math/vector.ts";
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import { MOTION } from "./line-load.ts";

/** What a step leaves of a vibration that is far too fast for it. One of 20 steps a period loses 0.2 % a period. */
const SPECTRAL_RADIUS = 0.5;
const ALPHA_M = (3 - SPECTRAL_RADIUS) / (2 + 2 * SPECTRAL_RADIUS), B = 1 / (1 + SPECTRAL_RADIUS) ** 2 / ALPHA_M;

/** A body's state: the displacement of its centre, its quaternion, its angular momentum, and four rates with their w. */
const CENTRE = 0, QUATERNION = 3, MOMENTUM = 7, VELOCITY = 10, ACCELERATION = 16, SPIN = 22, TORQUE = 28, FILTERED = 3;
export const BODY_STATE = 34;

export const BODY_STATE_LAYOUT =
  `${BODY_STATE} a body: the displacement of its centre of mass (3), its quaternion (4), ` +
  "its angular momentum (3), then velocity, acceleration, spin and torque, each with its filtered rate (6)";

/** A body's constants: the way to its centre, its principal axes by rows, and its moments about them. */
const OFFSET = 0, AXES = 3, MOMENTS = 12, CONSTANTS = 15;

/** What was last evaluated of a body: its turned offset and axes, then φ and the four rates. */
const STEP = 12, RATES = 15, EVALUATED = 27;

/** A rigid body on a point that moves. Its vectors are those of the initial shape. */
export interface Body {
  /** The point, and the way from it to the centre of mass. */
  position: Vec3;
  offset: Vec3;
  mass: number;
  /** The principal axes by rows, and the moments of inertia about them through the centre. */
  axes: ArrayLike<number>;
  moments: Vec3;
  /** The length of beam that it stands for, if its mass is per unit length, or else 1. */
  extent: number;
  /** A time in which it is as good as immovable. A jump of the loads takes that long, and the clock stands still. */
  instant: number;
}

const [r, v, w, force, couple] = Vector3.several(5);
const [dQ, turn, J, A, work, other, three] = carve(9, 4, 9, 9, 9, 9, 3);

/** Adds k times a 3 × 3 block to a 6 × 6 matrix, at `out[at]`. */
function addBlock(out: Float64Array, at: number, values: Float64Array, k: number): void {
  for (let row = 0; row < 3; row++) for (let c = 0; c < 3; c++) out[at + 6 * row + c] += k * values[3 * row + c];
}

export class RigidBodies {
  readonly bodies: readonly Body[];
  /** For vibrations: the bodies resist a motion as if it grew at this rate, and exert only the `probe`, six a body. */
  harmonic?: { rate: number; probe: Float64Array };
  readonly #constants: Float64Array;
  readonly #evaluated: Float64Array;
  /** Of the coming step: each body's four rates if nothing changed, and their derivative by that change. */
  readonly #known: Float64Array;
  readonly #gains: Float64Array;
  /** The four rates of each body at the start of a Runge–Kutta step, and at each inner substep. */
  #rates?: Float64Array;
  #step = 0;
  #substep = 0;

  constructor(bodies: readonly Body[]) {
    const count = bodies.length;
    this.bodies = bodies;
    [this.#constants, this.#evaluated, this.#known, this.#gains] = carve(
      ...[CONSTANTS * count, EVALUATED * count, 12 * count, count],
    );
    bodies.forEach(({ offset, axes, moments }, j) => {
      this.#constants.set([...offset, ...Array.from(axes), ...moments], CONSTANTS * j);
    });
  }

  /** Readies a step of this length, a `substep` of one, or a jump. */
  begin(state: Float64Array, step: number, substep = 0): void {
    [this.#step, this.#substep] = [step, substep];
    if (substep > 0) return this.#beginSubstep(state);
    const known = this.#known, onRate = step > 0 ? 1 - 1 / B : 1, onFiltered = step * (1 - 0.5 / B);
    for (let j = 0, to = 0; j < this.bodies.length; j++) {
      this.#gains[j] = step > 0 ? 1 / (B * step) : 1 / this.bodies[j].instant;
      for (let at = BODY_STATE * j + VELOCITY; at < BODY_STATE * (j + 1); at += 6) {
        for (let k = at; k < at + 3; k++) known[to++] = onRate * state[k] + onFiltered * state[k + FILTERED];
      }
    }
  }

  #beginSubstep(state: Float64Array): void {
    const known = this.#known.fill(0), size = known.length, rates = this.#rates ??= new Float64Array(SUBSTEPS * size);
    this.#gains.fill(1 / (DIAGONAL * this.#step));
    for (let own = 0, to = 0; this.#substep === 1 && to < size; own += BODY_STATE) {
      for (let at = own + VELOCITY; at < own + BODY_STATE; at += 6, to += 3) v.load(state, at).store(rates, to);
    }
    WEIGHTS[this.#substep].forEach((weight, j) => {
      for (let k = 0, share = weight / DIAGONAL; k < size; k++) known[k] -= share * rates[j * size + k];
    });
  }

  /** Adds each body's force and couple of inertia about its point. A body that has not been `place`d has none. */
  respond(motion: Float64Array, state: Float64Array, out: Float64Array): void {
    const known = this.#known, now = this.#evaluated;
    for (let j = 0; j < this.bodies.length; j++) {
      const own = BODY_STATE * j, at = EVALUATED * j, gain = this.#gains[j], q = own + QUATERNION;
      this.#turn(j, motion);
      if (this.harmonic || (state[q] === 0 && state[q + 1] === 0 && state[q + 2] === 0 && state[q + 3] === 0)) continue;
      this.#centre(j, motion).subtract(w.load(state, own + CENTRE)).scale(gain).addAt(known, 12 * j);
      v.store(now, at + RATES).subtract(w.load(state, own + VELOCITY)).scale(gain).addAt(known, 12 * j + 3);
      force.copy(v.store(now, at + RATES + 3)).scale(-this.bodies[j].mass);
      multiplyAt(
        turn,
        0,
        motion,
        MOTION.size * j + MOTION.quaternion,
        state[q],
        -state[q + 1],
        -state[q + 2],
        -state[q + 3],
      );
      w.load(turn, 1).scale(2 / turn[0]).store(now, at + STEP);
      v.copy(w).scale(gain).addAt(known, 12 * j + 6);
      if (this.#substep > 0) v.addCross(w.scale(1 / 2), v).scale(1 / (1 + dot3(w, w)));
      this.#timesInertia(j, v.store(now, at + RATES + 6)).subtract(w.load(state, own + MOMENTUM));
      v.scale(gain).addAt(known, 12 * j + 9).store(now, at + RATES + 9);
      couple.copy(v).scale(-1).addCross(r, force).addAt(out, 6 * j + 3).store(out, 6 * j + 3);
      force.addAt(out, 6 * j).store(out, 6 * j);
    }
    this.harmonic?.probe.forEach((value, k) => out[k] += value);
  }

  /**
   * Adds the derivative of the last response, 6 × 6 a body. With the gain α, the turned offset r and the force F,
   *
   *     δF = −m α² (δu − r × θ),    δC = r × δF + F × (r × θ) − α (J ω̃ − (J ω)~ + α J (I − φ̃/2 + φ φᵀ/4)) θ.
   */
  addDerivative(out: Float64Array): void {
    const now = this.#evaluated;
    for (let j = 0; j < this.bodies.length; j++) {
      const { mass } = this.bodies[j], at = EVALUATED * j, to = 36 * j;
      const gain = this.harmonic?.rate ?? this.#gains[j], stiffness = mass * gain * gain;
      for (let k = 0; k < 3; k++) three[k] = this.#constants[CONSTANTS * j + MOMENTS + k];
      block(A, now, at + AXES);
      multiply(J, transpose(work, A), scaleRows(other, three, A));
      addSkew(this.#spinByTurn(j, gain), now, at + RATES + 6);
      this.#timesInertia(j, v.load(now, at + RATES + 6)).store(three, 0);
      addBlock(out, to + 21, addSkew(multiply(work, J, A), three, 0, -1), -gain);
      for (let k = 0; k < 3; k++) out[to + 7 * k] -= stiffness;
      if (dot3(r.load(now, at + OFFSET), r) === 0) continue;
      skew(A, now, at + OFFSET);
      addBlock(out, to + 3, A, stiffness), addBlock(out, to + 18, A, -stiffness);
      addBlock(out, to + 21, multiply(work, A, A), stiffness);
      addBlock(out, to + 21, multiply(work, skew(other, now, at + RATES + 3), A), -mass);
    }
  }

  /** δω by θ, in `A`. With δφ = T θ it is α T or, in a substep, α I − (φ̇~ + ω φᵀ) T / (2 + φ²/2). */
  #spinByTurn(j: number, gain: number): Float64Array {
    const now = this.#evaluated, turn = EVALUATED * j + STEP, spin = EVALUATED * j + RATES + 6;
    for (let e = 0; e < 9; e++) other[e] = +(e % 4 === 0) + now[turn + (e / 3 | 0)] * now[turn + e % 3] / 4;
    addSkew(other, now, turn, -1 / 2);
    for (let e = 0; e < 9; e++) A[e] = gain * (this.#substep > 0 ? +(e % 4 === 0) : other[e]);
    if (this.#substep === 0) return A;
    v.copy(w.load(now, turn)).scale(gain).addAt(this.#known, 12 * j + 6).store(three, 0);
    skew(work, three);
    for (let e = 0; e < 9; e++) work[e] += now[spin + (e / 3 | 0)] * now[turn + e % 3];
    return multiply(A, work, other, 3, -1 / (2 + dot3(w, w) / 2), 1);
  }

  /** Keeps the rates of an inner substep. As in `commit`, they are those that the structure carries. */
  endSubstep(state: Float64Array, excess?: Float64Array): void {
    const now = this.#evaluated, known = this.#known, rates = this.#rates!;
    for (let j = 0, to = this.#substep * known.length; j < this.bodies.length; j++, to += 12) {
      const at = EVALUATED * j, gain = this.#gains[j];
      if (excess) this.#carry(j, excess);
      v.load(now, at + RATES + 3).store(rates, to + 3).subtract(w.load(known, 12 * j + 3)).scale(1 / gain);
      v.addAt(state, BODY_STATE * j + VELOCITY).store(rates, to);
      v.load(now, at + STEP).scale(gain).addAt(known, 12 * j + 6).store(rates, to + 6);
      v.load(now, at + RATES + 9).store(rates, to + 9);
    }
  }

  /** Takes the `excess` off the evaluated acceleration and torque of body j. */
  #carry(j: number, excess: Float64Array): void {
    const now = this.#evaluated, rates = EVALUATED * j + RATES, { mass } = this.bodies[j];
    if (mass === 0) return;
    r.load(now, EVALUATED * j + OFFSET), force.load(excess, 6 * j);
    v.load(now, rates + 3).addScaled(force, -1 / mass).store(now, rates + 3);
    v.load(now, rates + 9).subtract(w.load(excess, 6 * j + 3)).addCross(r, force).store(now, rates + 9);
  }

  /**
   * Ends the step. The accelerations are those that the structure carries, which are the evaluated ones less any
   * `excess`: momentum is then kept to round-off, however Newton's method has ended.
   */
  commit(motion: Float64Array, state: Float64Array, excess?: Float64Array): void {
    const now = this.#evaluated, known = this.#known, step = this.#step;
    for (let j = 0; j < this.bodies.length; j++) {
      const own = BODY_STATE * j, at = EVALUATED * j, rates = at + RATES, per = 1 / this.#gains[j];
      r.load(now, at + OFFSET);
      const massless = this.bodies[j].mass === 0;
      if (massless && step === 0) {
        // Nothing holds it back in a jump, so that is a change of place and no acceleration.
        this.#keepPlace(j, motion, state);
        v.zero().store(now, rates + 3);
      }
      if (excess) this.#carry(j, excess);
      if (step === 0) {
        v.load(now, rates + 3).store(state, own + ACCELERATION).store(state, own + VELOCITY + FILTERED);
        v.load(now, rates + 9).store(state, own + TORQUE);
        this.#resetFilters(j, state);
        continue;
      }
      v.load(now, rates + 3).subtract(w.load(known, 12 * j + 3)).scale(per).addAt(state, own + VELOCITY).store(
        now,
        rates,
      );
      v.load(now, rates + 9).subtract(w.load(known, 12 * j + 9)).scale(per).addAt(state, own + MOMENTUM);
      v.store(state, own + MOMENTUM);
      this.#keepPlace(j, motion, state);
      for (let to = own + VELOCITY, from = rates; to < own + BODY_STATE; to += 6) {
        for (let k = to; k < to + 3; k++, from++) {
          state[k + FILTERED] += ((now[from] - state[k]) / step - state[k + FILTERED]) / ALPHA_M;
          state[k] = now[from];
        }
      }
    }
  }

  /**
   * Makes the evaluated motion the last one. The bodies keep their velocities, or take those of a rigid motion: `launch`
   * gives its velocity at a place, and its spin.
   */
  place(motion: Float64Array, state: Float64Array, launch?: { velocity(at: Vec3): Vec3; spin: Vec3 }): void {
    this.bodies.forEach((_, j) => {
      const own = BODY_STATE * j;
      this.#turn(j, motion);
      this.#keepPlace(j, motion, state);
      if (launch) {
        state.fill(0, own + VELOCITY, own + BODY_STATE).set(launch.spin, own + SPIN);
        state.set(launch.velocity(this.centreOf(j, state)), own + VELOCITY);
      }
      this.#timesInertia(j, v.load(state, own + SPIN)).store(state, own + MOMENTUM);
    });
  }

  /** Where the centre of mass of body j is. */
  centreOf(j: number, state: Float64Array): Vec3 {
    const { position, offset } = this.bodies[j];
    return position.map((x, k) => x + offset[k] + state[BODY_STATE * j + CENTRE + k]) as Vec3;
  }

  kineticEnergy(state: Float64Array): number {
    let sum = 0;
    for (let j = 0, own = 0; j < this.bodies.length; j++, own += BODY_STATE) {
      const { mass, extent } = this.bodies[j];
      for (let k = own; k < own + 3; k++) {
        sum += extent * (mass * state[k + VELOCITY] ** 2 + state[k + SPIN] * state[k + MOMENTUM]);
      }
    }
    return sum / 2;
  }

  /** The sum of the sizes of the evaluated couples, and of the forces times a `lever`. */
  inertialCouple(lever: number): number {
    const sizeAt = (at: number) => norm3(v.load(this.#evaluated, at));
    return this.bodies.reduce((sum, { mass, extent }, j) => {
      const rates = EVALUATED * j + RATES;
      return sum + extent * (lever * mass * sizeAt(rates + 3) + sizeAt(rates + 9));
    }, 0);
  }

  /** Of the evaluated step: the trapezoidal work that has accelerated the bodies, and their kinetic energy at its end. */
  stepEnergy(state: Float64Array): { work: number; energy: number } {
    const now = this.#evaluated, known = this.#known;
    let work = 0, energy = 0;
    this.bodies.forEach(({ mass, extent }, j) => {
      const own = BODY_STATE * j, at = EVALUATED * j, per = 1 / this.#gains[j];
      for (let k = 0, rates = at + RATES, base = 12 * j; k < 3; k++, rates++, base++) {
        const velocity = now[rates], moved = per * (velocity - known[base]), torque = now[rates + 9];
        const momentum = state[own + MOMENTUM + k] + per * (torque - known[base + 9]);
        work += extent * mass * (state[own + ACCELERATION + k] + now[rates + 3]) * moved;
        work += extent * (state[own + TORQUE + k] + torque) * now[at + STEP + k];
        energy += extent * (mass * velocity * velocity + now[rates + 6] * momentum);
      }
    });
    return { work: work / 2, energy: energy / 2 };
  }

  /** Writes the velocity of each body's point, three numbers each. */
  writeVelocities(state: Float64Array, out: Float64Array): void {
    for (let j = 0, own = 0; j < this.bodies.length; j++, own += BODY_STATE) {
      r.load(this.#evaluated, EVALUATED * j + OFFSET);
      v.load(state, own + VELOCITY).addCross(r, w.load(state, own + SPIN)).store(out, 3 * j);
    }
  }

  /**
   * Writes W x to `out[at]`, for small motions x of the evaluated bodies, six numbers each. WᵀW is their mass matrix,
   * with each body counted by its `share`.
   */
  weigh(x: Float64Array, out: Float64Array, at: number, share = 1): void {
    for (let j = 0; j < this.bodies.length; j++, at += 6) {
      const { mass, moments, extent } = this.bodies[j], own = EVALUATED * j;
      r.load(this.#evaluated, own + OFFSET), w.load(x, 6 * j + 3);
      v.load(x, 6 * j).addCross(w, r).scale(Math.sqrt(share * extent * mass)).store(out, at);
      w.transform(this.#evaluated, own + AXES).store(out, at + 3);
      for (let k = 0; k < 3; k++) out[at + 3 + k] *= Math.sqrt(share * extent * moments[k]);
    }
  }

  /** Makes the probe the load M x, from W x at `weighed[at]`. */
  push(weighed: Float64Array, at: number, share = 1): void {
    const { probe } = this.harmonic!;
    for (let j = 0; j < this.bodies.length; j++, at += 6) {
      const { mass, moments, extent } = this.bodies[j], own = EVALUATED * j;
      force.load(weighed, at).scale(Math.sqrt(mass / extent / share)).store(probe, 6 * j);
      for (let k = 0; k < 3; k++) three[k] = weighed[at + 3 + k] * Math.sqrt(moments[k] / extent / share);
      r.load(this.#evaluated, own + OFFSET);
      couple.load(three, 0).transformBack(this.#evaluated, own + AXES).addCross(r, force).store(probe, 6 * j + 3);
    }
  }

  /** Turns the offset, into `r` too, and the axes of body j. */
  #turn(j: number, motion: Float64Array): void {
    const constants = this.#constants, from = CONSTANTS * j;
    rotationChange(motion, MOTION.size * j + MOTION.quaternion, dQ);
    for (let k = AXES + 6; k >= OFFSET; k -= 3) {
      r.load(constants, from + k).transform(dQ, 0).addAt(constants, from + k).store(this.#evaluated, EVALUATED * j + k);
    }
  }

  /** The displacement of the centre, in `v`. */
  #centre(j: number, motion: Float64Array): Vector3 {
    v.load(this.#evaluated, EVALUATED * j + OFFSET).subtract(w.load(this.#constants, CONSTANTS * j + OFFSET));
    return v.addAt(motion, MOTION.size * j + MOTION.displacement);
  }

  #keepPlace(j: number, motion: Float64Array, state: Float64Array): void {
    this.#centre(j, motion).store(state, BODY_STATE * j + CENTRE);
    for (let k = 0; k < 4; k++) {
      state[BODY_STATE * j + QUATERNION + k] = motion[MOTION.size * j + MOTION.quaternion + k];
    }
  }

  /** After a jump, the rates of the acceleration and the torque are unknown; that of the spin follows from Euler's equations. */
  #resetFilters(j: number, state: Float64Array): void {
    const own = BODY_STATE * j, axes = EVALUATED * j + AXES, { moments } = this.bodies[j];
    v.zero().store(state, own + ACCELERATION + FILTERED).store(state, own + TORQUE + FILTERED);
    v.load(state, own + TORQUE).addCross(w.load(state, own + MOMENTUM), r.load(state, own + SPIN));
    v.transform(this.#evaluated, axes).store(three, 0);
    for (let k = 0; k < 3; k++) three[k] = moments[k] && three[k] / moments[k];
    v.load(three, 0).transformBack(this.#evaluated, axes).store(state, own + SPIN + FILTERED);
  }

  /** x ← J x, for the evaluated body j. */
  #timesInertia(j: number, x: Vector3): Vector3 {
    const axes = EVALUATED * j + AXES, constants = this.#constants, moments = CONSTANTS * j + MOMENTS;
    x.transform(this.#evaluated, axes);
    x.x *= constants[moments], x.y *= constants[moments + 1], x.z *= constants[moments + 2];
    return x.transformBack(this.#evaluated, axes);
  }
}
