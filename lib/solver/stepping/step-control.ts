/** Chooses the increments of a stage from their local errors, relative to the peaks of the run. */
import { type Magnitudes, narrowest, NOTHING, scaled, widest, worst } from "../assembly/norm.ts";
import { PORT } from "../elements/data/snapshot.ts";
import { contactOf } from "../interactions/contact/contact.ts";
import { nextFactor, retryFactor, withDeadBand } from "./controller.ts";
import type { Increment } from "./cursor.ts";
import type { LoadStep } from "./load-steps.ts";
import {
  extended,
  largestBlend,
  type Passed,
  resultantsOf,
  type Sampled,
  type Window,
  windowAt,
  withKink,
} from "./local-error.ts";
import { byEconomy, covered, fastestRelaxation, type Scheme, shortestTransit } from "./scheme.ts";
import type { Setup } from "./setup.ts";
import { RULE, type Rule, type Stage, TRACE } from "./stage.ts";
import { inertialCoupleOf } from "../assembly/masses.ts";

/** A step that reaches this share of its goal goes all the way. One with this share of the last is not shrinking. */
const ARRIVES = 0.999, NOT_SHRINKING = 0.8;

/** What the control remembers. It is replaced, never changed, and is not saved: `recall` finds it from the recording. */
export interface Pace {
  window: Window;
  /** The size of the next try. Without it, as much as possible. */
  size?: number;
  /** Whether the rate of motion is steady enough for the next step to take the strain as a parabola. */
  steady: boolean;
  /** The envelope of the errors of a dynamic stage. That of a vibration passes through zero twice a period. */
  envelope: number;
  /** With kinks, the largest resultant so far. */
  resultant: number;
}

/** What a solved step was worth. */
export interface Verdict {
  accepted: boolean;
  /** The next step, or the next try, over this one. */
  factor: number;
  /** What holds after the step, if it stands: the pace, the peaks, and the error of interpolating within it. */
  pace: Pace;
  peak: Magnitudes;
  between?: Magnitudes;
}

/** A step is rejected beyond this many tolerances. A dynamic one, whose retry needs a new tangent, beyond twice that. */
const REJECTION = 1.5;

/** A step within this share of the least size is not cut, since a retry would hardly be shorter. */
const FLOOR_SLACK = 0.5;

/** No retry is shorter than this share: further off, the error does not follow its order. The first may be ten times less. */
const SHORTEST_RETRY = 0.2;

/** The first step of a stretch takes at least this share of its load step, and this share of a relaxation time after a jump. */
const FIRST_STEP = 1 / 16, AFTER_JUMP = 0.1;

/** The step that ends an opening is held to this share of the tolerance: a transient may hide in the first. */
const OPENING = 0.6;

/** Where steps lengthen, a transient is dying, and the states before overstate the error of the forces by about this. */
const DYING = 4;

/** An economical run's parabola, of the Maxwell branches, is held this many times closer than its cubic. */
const INTEGRATION = 10;

/** The rate is steady if it changes by less than this share in a step. A parabola overshoots on a faster transient. */
const STEADY = 0.35;

/** The response is taken to reach this share of what the loads still to come would make of it. */
const FORESEEN = 0.1;

/** The envelope of a dynamic error loses this share in a step, and so bridges a dozen steps about a zero, or six long ones. */
const FADING = 0.15;

/** Two Runge–Kutta steps in a row are too long to lie further below the envelope than this factor. */
const DEEPEST_DIP = 10;

/** A step's error cannot be told from this many times what Newton's method has left. */
const NOISE = 16;

/**
 * A Runge–Kutta step damps no wave that it follows, so it must let go of those that hardly move anything. It may miss the
 * forces by so many times those of inertia, which is how far a cubic can be from a vibration. The rest is held as in statics.
 */
const RINGING = 16;

/** A corner of a history sets off waves, which the steps after it miss by this many times more than their distance says. */
const AFTER_CORNER = 2;

/** Motion so many times faster than the mean so far leads into a snap. */
const RUNAWAY = 4;

const NONE = new Float64Array(0);

export class StepControl {
  pace: Pace = { window: [], steady: false, envelope: 0, resultant: 0 };
  /** The size below which no error cuts a step that ends at this time, if an earlier pass has set one. */
  floor?: (time: number) => number;
  readonly #setup: Setup;
  readonly #stage: Stage;
  readonly #scheme: Scheme;
  /** The polynomials from which a step's distance is needed, by their number of points. */
  readonly #points: number[];
  /** Whether the error of integration needs a bound of its own: under forces, it is one of motion. */
  readonly #creeps: boolean;

  constructor(setup: Setup, stage: Stage, scheme: Scheme) {
    const { loads, distributed, varying = [] } = stage.plan.conditions, { order, dynamic } = scheme;
    [this.#setup, this.#stage, this.#scheme] = [setup, stage, scheme];
    this.#creeps = !dynamic && order > 3 && setup.system.materials.viscous &&
      loads.length + distributed.length + varying.length > 0;
    this.#points = dynamic ? [order] : [1, 2, ...this.#creeps ? [3] : [], order];
  }

  /** Whether it chooses the increments of a load step. Friction remembers the way through a jump too. */
  chooses({ jump }: LoadStep): boolean {
    return jump ? this.#scheme.kinked : this.#stage.plan.dt === undefined;
  }

  /** Whether the next step is among the first of a quasi-static stretch, which stand or fall together. */
  get opens(): boolean {
    return !this.#scheme.dynamic && (this.pace.window.at(-1)?.count ?? Infinity) < this.#scheme.order;
  }

  /** Whether steps have been taken that wait to be judged with the next. */
  get waits(): boolean {
    return this.opens && this.pace.window.length > 1;
  }

  /** The rule of the next increment. A Runge–Kutta step would reverse what a jump has left in the fastest branches. */
  ruleFor(loadStep: LoadStep): Rule {
    const { dynamic, substeps } = this.#scheme, { position } = this.#stage;
    if (loadStep.jump) return RULE.line;
    const afterJump = position.offset === 0 && this.#setup.program.loadSteps[position.loadStep - 1]?.jump;
    if (substeps > 1 && !afterJump) return RULE.rungeKutta;
    return dynamic || this.pace.steady ? RULE.parabola : RULE.line;
  }

  resize(size: number | undefined): void {
    this.pace = { ...this.pace, size };
  }

  /** Starts a load step at the evaluated state. `before` is the one before it. */
  enter(loadStep: LoadStep, before?: LoadStep): void {
    const { window } = this.pace, { dynamic, order } = this.#scheme, { tolerance, position } = this.#stage;
    if (dynamic && before && !before.jump && !loadStep.jump && window.length > 0) {
      this.pace = { ...this.pace, window: window.map((own) => ({ ...own, offset: own.offset - before.length })) };
      return;
    }
    // Contacts settle in at the start, and a step across such kinks is as long as its error.
    const share = this.#scheme.kinked ? tolerance / 2 : Math.max(FIRST_STEP, tolerance ** (1 / order) / 2);
    // The first dynamic steps cannot be judged, so they are too short to err.
    const first = dynamic
      ? Math.min(shortestTransit(this.#setup.system), FIRST_STEP * loadStep.length)
      : this.#likeLast(before) ?? share * loadStep.length;
    // With kinks, what is let go springs at once, and a jump that changes nothing needs no steps.
    const atOnce = loadStep.jump &&
      (this.#setup.program.idle(loadStep) || (this.#setup.releases && !before && this.#scheme.touches));
    // After a jump the accelerations are those before any contact has answered, so even given steps begin short.
    const gentle = dynamic && before?.jump === true && !loadStep.jump && contactOf(this.#setup.system) !== undefined;
    const size = (this.chooses(loadStep) || gentle) && !atOnce ? Math.min(first, loadStep.length / 2) : undefined;
    this.beginStretch(loadStep, size, before?.jump === true && position.motion > 0);
  }

  /** Starts a smooth stretch with an increment of this size. After a jump, it is below the shortest relaxation time. */
  beginStretch(loadStep: LoadStep, size: number | undefined, afterJump: boolean): void {
    const { position, plan } = this.#stage, { system, snapshots, norm } = this.#setup, { offset } = position;
    this.pace = { ...this.pace, window: [], size, steady: false, envelope: 0 };
    if (!this.chooses(loadStep)) return;
    const first = this.#sample(offset, snapshots.partial());
    position.peak = widest(position.peak, norm.of(first.snapshot));
    const relaxation = afterJump && !loadStep.jump
      ? fastestRelaxation(system, plan, loadStep.start + offset)
      : Infinity;
    const transient = Math.max(
      AFTER_JUMP * relaxation,
      1e-12 * loadStep.length,
      10 * this.#scheme.least(loadStep, offset),
    );
    this.pace = { ...this.pace, window: windowAt(first), size: Math.min(size ?? Infinity, transient) };
  }

  /** Finds the pace of a stage that is resumed within a load step, by judging its last steps again where it has them. */
  recall(loadStep: LoadStep): void {
    const { trace, recording: { times, corners, snapshots }, position: { offset } } = this.#stage,
      scheme = this.#scheme;
    const last = times.length - 1,
      count = last - corners.at(-1)!,
      kept = snapshots.slice(-Math.min(count, scheme.order + 1) - 1);
    const rowOf = (step: number) => trace.length - TRACE.size * (last - step + 1);
    const offsetOf = (step: number) =>
      trace[rowOf(step)] === trace[rowOf(last)] ? trace[rowOf(step) + TRACE.offset] : 0;
    const whole = kept.every(({ step }, i) =>
      step === last - kept.length + 1 + i && (i === 0 || times[step] === trace[rowOf(step) + TRACE.time])
    );
    const size = offset - offsetOf(last - 1), chosen = this.chooses(loadStep);
    if (!chosen || scheme.kinked || count < scheme.order || !whole || kept.length <= scheme.order) {
      return this.beginStretch(loadStep, chosen ? size : undefined, false);
    }
    const [first, ...rest] = kept.map(({ step, values }) => ({ offset: offsetOf(step), snapshot: values, step }));
    this.pace = { ...this.pace, window: [{ ...first, count: count - rest.length, misses: [] }] };
    for (const { offset, snapshot, step } of rest) {
      const increment = { offset, size: offset - this.pace.window.at(-1)!.offset, time: times[step], ends: false };
      this.pace.steady = trace[rowOf(step) + TRACE.rule] !== RULE.line;
      this.pace = this.judge(loadStep, increment, snapshot).pace;
    }
  }

  /** The size of the next increment, with so much `remaining` to its goal. Given steps may be made to see the histories. */
  fit(loadStep: LoadStep, offset: number, remaining: number, resolves = false): number {
    const wanted = Math.min(this.pace.size ?? Infinity, remaining), chosen = this.chooses(loadStep);
    if (!chosen && !resolves) return wanted;
    const degree = this.#scheme.substeps > 1 || !chosen ? 3 : 1;
    const size = loadStep.jump ? wanted : this.#setup.program.resolving(loadStep, offset, wanted, degree);
    if (!chosen) return size;
    if (!this.#scheme.dynamic) return size < ARRIVES * remaining ? Math.min(size, remaining / 2) : size;
    if (size < wanted) this.resize(size);
    // Equal steps lead to the goal, so that one tangent serves them all.
    return remaining / Math.max(1, Math.ceil(remaining / this.pace.size! - 1e-3));
  }

  /** Judges the evaluated state, whose partial snapshot this is. */
  judge(loadStep: LoadStep, increment: Omit<Increment, "arrives">, snapshot: Float64Array): Verdict {
    const { offset, size, ends } = increment, scheme = this.#scheme, { order, dynamic } = scheme;
    const { norm } = this.#setup, { pace: old, opens } = this, last = old.window.at(-1)!;
    const present = norm.of(snapshot), peak = widest(this.#stage.position.peak, present);
    const sampled = this.#sample(offset, snapshot), resultant = largestBlend([sampled.resultants ?? NONE], [1]);
    const lever = norm.leverOf(peak, Math.max(old.resultant, resultant));
    const window = extended(old.window, sampled, this.#points, norm, lever), now = window.at(-1)!;
    const points = Math.min(old.window.length, order),
      pace = { ...old, window, steady: false, resultant: Math.max(old.resultant, resultant) };
    if (points < (dynamic ? order : 2)) return { accepted: true, factor: 1, pace, peak };

    const scale = widest(peak, this.#foreseen(loadStep, offset, present, window));
    const relative = (miss: Magnitudes) => norm.relative(miss, scale);
    const leeway = this.#leeway(relative, window);
    const noise = NOISE * scheme.newtonTolerance({ ...increment, arrives: false, ends: false }, false, false);
    // Within the opening, a lower order only tells whether it is worth going on.
    const provisional = opens && points < order && !ends;
    const allowed = this.#allowed(window, provisional ? points / order : 1, opens);
    const bound = allowed(noise);
    if (scheme.substeps > 1) {
      bound.force += relative({ ...NOTHING, force: RINGING * ringingOf(old.window, sampled) }).force;
    }
    const errorOf = (own?: Magnitudes) => own && covered(scaled(relative(own), 1 / leeway), bound);
    const miss = scheme.kinked && !opens ? withKink(window) : now.misses[points];
    const bounds = [{
      points,
      error: errorOf(miss)!,
      previous: opens ? undefined : errorOf(last.misses[points]),
    }];
    if (this.#creeps) bounds.push(this.#integration(now, last, relative, leeway, noise));
    const error = Math.max(...bounds.map((own) => own.error));

    const least = Math.max(scheme.least(loadStep, offset), this.floor?.(increment.time) ?? 0),
      shortest = size <= (1 + FLOOR_SLACK) * least;
    if (error > (dynamic ? 2 : 1) * REJECTION && !shortest) {
      const floor = SHORTEST_RETRY / (points === 2 && opens ? 10 : 1);
      const factor = Math.min(...bounds.map((own) => retryFactor(own.error, own.points, floor)));
      return { accepted: false, factor: Math.max(factor, least / size), pace, peak };
    }
    if (dynamic) pace.envelope = this.#envelope(window, peak, error, bounds[0].previous);
    const factor = provisional
      ? 1
      : dynamic
      ? withDeadBand(nextFactor(pace.envelope, undefined, order))
      : Math.min(...bounds.map((own) => nextFactor(own.error, own.previous, own.points)));
    // A dynamic step that was cut to fit does not shorten those after it.
    pace.size = Math.max(dynamic && factor >= 1 ? old.size ?? 0 : 0, factor * size, Math.min(least, 2 * size));
    pace.steady = dynamic || factor * motionOf(relative(now.misses[2])) <= STEADY * motionOf(relative(now.misses[1]));
    if (provisional) return { accepted: true, factor, pace, peak };
    // The cubic through an opening reaches to one side only. The error at a kink is no more than its share of the time.
    const oneSided = opens ? 3 : dynamic && old.window[0].offset < 0 ? AFTER_CORNER : 1;
    const share = scheme.interpolation * (order > 3 ? oneSided : 1) / leeway;
    const timing = shortest && scheme.kinked ? size / loadStep.length / worst(norm.relative(miss, peak)) : Infinity;
    return { accepted: true, factor, pace, peak, between: scaled(miss, Math.min(share, timing)) };
  }

  /** The envelope after the last step of a window, which has this `error` and raises the peaks to these. */
  #envelope(window: Window, peak: Magnitudes, error: number, previous = Infinity): number {
    const [before, last, now] = window.slice(-3).map(({ offset }) => offset), { order, substeps } = this.#scheme;
    const carried = (1 - FADING) * this.pace.envelope * ((now - last) / (last - before)) ** order;
    if (substeps === 1) return Math.max(error, carried);
    const shrunk = this.#stage.position.peak.displacement / peak.displacement || 1;
    return Math.max(error, Math.min((1 - FADING) * shrunk * carried, DEEPEST_DIP * Math.max(error, previous)));
  }

  /** The size of the first increments of the load step before, unless it was a jump: they opened as this one will. */
  #likeLast(before?: LoadStep): number | undefined {
    const { trace, position: { loadStep } } = this.#stage;
    if (!before || before.jump || trace.length === 0) return;
    let first = trace.length;
    while (trace[first - TRACE.size] === loadStep - 1) first -= TRACE.size;
    const count = (trace.length - first) / TRACE.size, { order } = this.#scheme;
    const offsetOf = (k: number) => k < 0 ? 0 : trace[first + TRACE.size * k + TRACE.offset];
    const sizeOf = (k: number) => offsetOf(k) - offsetOf(k - 1);
    // The step after the opening tells what that should have been, unless it grew as fast as it could or was cut to fit.
    const tells = order + 2 < count && sizeOf(order) < 1.99 * sizeOf(0);
    return Math.min(8 * sizeOf(count - 1), tells ? sizeOf(order) : Infinity);
  }

  #sample(offset: number, snapshot: Float64Array): Sampled {
    if (this.#scheme.substeps > 1) return { offset, snapshot, inertial: inertialCoupleOf(this.#setup.system) };
    if (!this.#scheme.touches) return { offset, snapshot };
    const { system, snapshots, watched } = this.#setup, contact = contactOf(system)!;
    const ports = new Float64Array(PORT.size * watched.length);
    snapshots.writePorts(ports, 0, watched);
    const resultants = resultantsOf(ports, contact.totals(), contact.surfaces.bodies.length, system.model.layout.size);
    return { offset, snapshot, resultants };
  }

  /** The peaks that are foreseen. While the actions are a small part of what they will be, so is the response. */
  #foreseen(
    loadStep: LoadStep,
    offset: number,
    present: Magnitudes,
    window: Window,
  ): Magnitudes {
    const { program } = this.#setup;
    const shareAt = (offset: number) => 1 / program.headroomAt(loadStep, offset);
    const share = shareAt(offset);
    if (!(share > 0 && share < FORESEEN * (this.#scheme.kinked ? 3 : 1))) return present;
    if (!this.#scheme.kinked) return scaled(present, FORESEEN / share);
    // An obstacle first has to cross a gap, so it is the rate that tells: the lesser of two, as one may be a snap's.
    const [before, last, now] = window.slice(-3);
    const [early, late] = [[before, last], [last, now]].map(([from, to]) => {
      const gained = shareAt(to.offset) - shareAt(from.offset);
      return gained > 0 ? scaled(to.misses[1], (3 * FORESEEN - share) / gained) : present;
    });
    return narrowest(early, late);
  }

  /** On the way into a snap an error is one of timing, and counts as its share of the time. This is what it is divided by. */
  #leeway(relative: (miss: Magnitudes) => Magnitudes, window: Window): number {
    if (!this.#stage.plan.follows || this.#scheme.dynamic || this.#scheme.touches || window.length < 3) return 1;
    const [before, last, now] = window.slice(-3);
    const speed = (from: Passed, to: Passed) => relative(to.misses[1]).displacement / (to.offset - from.offset);
    return speed(last, now) > speed(before, last) ? Math.max(1, speed(last, now) * now.offset / RUNAWAY) : 1;
  }

  /** What the last step of a window may miss by, above some noise. A `power` below 1 stands for a lower order. */
  #allowed(window: Window, power: number, opens: boolean): (noise: number) => Magnitudes {
    const [before, last, now] = window.slice(-3).map(({ offset }) => offset),
      cubic = !this.#scheme.dynamic && this.#scheme.order > 3;
    const { displacement, rotation, force } = this.#scheme.allowed(now - last);
    const own = (usual: number) =>
      power < 1 ? Math.max(usual, usual ** power / 2) : cubic && opens ? OPENING * usual : usual;
    const dying = cubic && !opens && now - last >= NOT_SHRINKING * (last - before) ? DYING : 1;
    return (noise) => (
      { displacement: own(displacement) + noise, rotation: own(rotation) + noise, force: dying * (own(force) + noise) }
    );
  }

  /** The bound on the error of the Maxwell branches, which took the strain as a parabola or as a line. */
  #integration(now: Passed, last: Passed, relative: (miss: Magnitudes) => Magnitudes, leeway: number, noise: number) {
    const { tolerance, economy } = this.#stage, points = this.pace.steady && now.misses[3] ? 3 : 2;
    const allowed = leeway * tolerance / (points === 3 ? byEconomy(economy, 1, INTEGRATION) : 1) + noise;
    const errorOf = (miss?: Magnitudes) =>
      miss && covered(relative(miss), { displacement: allowed, rotation: 2 * allowed, force: Infinity });
    return {
      points,
      error: errorOf(now.misses[points])!,
      previous: this.opens ? undefined : errorOf(last.misses[points]),
    };
  }
}

/** The largest couple of inertia in some states. Those that were recalled from a recording do not tell it. */
const ringingOf = (window: Window, now: Sampled) =>
  Math.max(...[...window, now].map(({ inertial }) => inertial ?? Infinity));

const motionOf = ({ displacement, rotation }: Magnitudes) => Math.max(displacement, rotation);
