/** Follows an equilibrium path through limit points and snap-back, with the load factor λ as one more unknown. */
import { inner, largest } from "../../../math/arrays.ts";
import { distance, vectorAt } from "../../../math/vector.ts";
import type { System } from "../../assembly/system.ts";
import type { Work } from "../../newton/tangent.ts";
import type { LoadLine } from "../../newton/arc-length.ts";
import { AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import { PORT } from "../../elements/data/snapshot.ts";
import { type Departure, ontoBuckled, ontoPrimary, stabilityLimit } from "./branches.ts";
import { Corrector, type Point, reversed } from "./corrector.ts";
import { type CriticalPoint, mayBeBuckled, type Path } from "./path.ts";
import { MARGIN } from "../../stability/stability.ts";
import { nextFactor, retryFactor } from "../controller.ts";
import type { Pausing, Route } from "../march.ts";
import { emptyRecording, Recorder, type Recording } from "../record.ts";
import type { Setup } from "../setup.ts";

/** The largest angle between a step and the path's tangent at its ends, with motion and load scaled by their peaks. */
const BEND = 0.09;

/** A critical point is located to this share of a step. A path whose steps are below `SHORTEST` of its length is lost. */
const LOCATED = 1e-3, SHORTEST = 1e-9;

/**
 * Next to a bifurcation the tangent magnifies round-off, beyond Newton's tolerance if the structure has hardly moved, as
 * a slender ring under pressure. Where Newton's method fails within this share of a step, the point is interpolated.
 */
const SINGULAR = 0.3;

/** Stability changes at a limit point too, a hair before or after the load turns. That is where its slope is below this. */
const FLAT = 0.01;

/** A path takes at least so many steps to its end, and none turns by more than this angle, so that it plots smoothly. */
const FEWEST_STEPS = 50, MOST_TURN = 0.1;

/**
 * A state that is carried over may move by this share, and its load by these: on a path, and from a limit point of a
 * run.
 */
const SETTLING = 0.01, PATH_SLACK = 1e-3, RUN_SLACK = 0.05;

/** Two turns are the same if they differ by these shares of the peak motion and load. */
const SAME_MOTION = 1e-4, SAME_LOAD = 1e-3;

/** A step along the path, and once it is solved the point that it reaches and how much it bends. */
interface Arc {
  size: number;
  /** The size that it would have had, if it did not stop `shy` of a turn of the load. */
  usual: number;
  shy: boolean;
  /** Whether it ends on the load factor that was asked. */
  lands: boolean;
  to?: Point;
  bend: number;
}

/** A path is measured by its motion, so there is none if the loads cause no motion at first. */
function whyNothingMoves(
  { patches, actions: { inputsAt } }: System,
  { base, target }: LoadLine,
  loaded: boolean,
): string {
  const magnetic = patches.some(({ loading }) => loading.dependent?.potentials.length) &&
    target.some((value, k) => k >= inputsAt && value !== base[k]);
  if (magnetic) {
    return "the loads move nothing, so there is no path: a field exactly along the magnetization exerts no couple. " +
      "Tilt the `field` a little, as by 1e-3 rad, or find the field that buckles it with `buckling`";
  }
  return loaded
    ? "the loads are those that act already, so there is no path. Give others, or move a support"
    : "every load is 0, or acts on a support, so there is no path. Give a load, or a support that moves";
}

export class PathFollower implements Route<Arc> {
  readonly path: Path;
  readonly recording: Recording;
  done = false;
  /** The first load factor at which stability could not be decided. */
  undecided?: number;
  readonly #corrector: Corrector;
  readonly #recorder: Recorder;
  readonly #work: Work;
  /** The path's first snapshot, and the coordinates from which the size of the motion counts. */
  readonly #first: Float64Array;
  readonly #origin: Float64Array;
  /** The displacement and the step at which it ends. */
  readonly #furthest: number;
  readonly #lastStep: number;
  /** The points at which the load factor has turned. A closed loop comes back to one of them. */
  readonly #turns: Point[] = [];
  #point: Point;
  /** The next step's length, and the length so far. */
  #size = Infinity;
  #length = 0;
  /** How the slope of λ changed along the last step. */
  #slopeRate = 0;
  /**
   * While a critical point is being located: how far ahead it lies at most, and how closely it is wanted. At a
   * bifurcation, also the first step that went over it, and the nearest point beyond it.
   */
  #bracket?: { ahead: number; resolution: number; stride?: Departure; beyond?: Point };

  /** It adds to `path`. If that has steps already, the system is at the last, and `first` is the snapshot of its start. */
  constructor({ system, snapshots, watched }: Setup, line: LoadLine, path: Path, work: Work, first?: Float64Array) {
    this.path = path;
    this.#work = work;
    const corrector = this.#corrector = new Corrector(system, snapshots, line, path.factors.at(-1) ?? 0, work);
    this.#recorder = new Recorder(snapshots, this.recording = emptyRecording(watched, snapshots.layout), "all");
    if (mayBeBuckled(path)) corrector.newton.tangent.shift = MARGIN;
    // A prescribed rotation must stay small while the first tangent is found.
    const change = line.target.reduce((most, value, k) => Math.max(most, Math.abs(value - line.base[k])), 1);
    system.evaluate();
    const settled = !(path.loaded || first) || this.#settle(1e-3 / change);
    const point = corrector.survey(corrector.nudge || 1e-3 / change);
    this.#point = path.rising ? point : { ...point, ...reversed(point) };
    this.#origin = path.loaded ? system.coordinates.slice() : system.rest;
    if (first) path.factors.pop(), path.stable.pop();
    this.#record();
    this.#first = first ?? this.recording.snapshots[0].values;
    this.#furthest = path.reach.displacement < Infinity ? path.reach.displacement : 2 * system.model.layout.size;
    this.#lastStep = path.factors.length - 1 + path.reach.steps;
    if (this.#displacement() >= this.#furthest) {
      throw new RangeError(
        "followPath: the path in `from` has moved as far as `until.displacement` already. Raise that",
      );
    }
    if (!settled) this.#finish("stalled");
    else if (
      !Number.isFinite(point.slope) ||
      Math.abs(point.slope) * corrector.peakMotion > 1e7 * Math.max(1, corrector.peakFactor)
    ) {
      throw new RangeError(`followPath: ${whyNothingMoves(system, line, path.loaded)}`);
    }
  }

  get progress(): number {
    const { reach } = this.path;
    return Math.max(this.#point.factor / reach.factor, this.#displacement() / this.#furthest);
  }

  propose(): Arc {
    const from = this.#point, bracket = this.#bracket, { reach } = this.path;
    const usual = Math.min(this.#size, this.#longest()), ahead = -from.slope / this.#slopeRate;
    // A turn of the load may be a bifurcation, next to which no step must end: it stops short, and the next strides over.
    const shy = !bracket && mayBeBuckled(this.path) && Math.abs(Math.log2(ahead / usual)) < 1 / 2;
    let size = shy ? ahead - usual / 2 : usual;
    if (bracket) size = Math.min(size, bracket.ahead > bracket.resolution ? bracket.ahead / 2 : bracket.ahead);
    const lands = from.factor + size * from.slope >= reach.factor;
    return { size: lands ? (reach.factor - from.factor) / from.slope : size, usual, shy, lands, bend: Infinity };
  }

  *solve(arc: Arc): Pausing<boolean> {
    arc.to = yield* this.#corrector.advance(this.#point, arc.size, arc.lands ? this.path.reach.factor : undefined);
    if (arc.to) arc.bend = this.#bend(this.#point, arc.to);
    return arc.to !== undefined;
  }

  cutBack({ size, bend, to }: Arc): void {
    this.#retreat();
    const { ahead = Infinity, stride, beyond } = this.#bracket ?? {};
    if (!to && stride && beyond && ahead < SINGULAR * stride.size) {
      return this.#cross(stabilityLimit(this.#corrector, this.#point, beyond, ahead).at, undefined, stride);
    }
    this.#size = size * retryFactor(bend / BEND, 1, 1 / 4);
    if (!(this.#size > SHORTEST * this.#length + SHORTEST ** 2 * this.#longest())) this.#finish("stalled");
  }

  withinTolerance(arc: Arc): boolean {
    const corner = arc.size <= 100 * SHORTEST * this.#length;
    if ((arc.bend <= 2 * BEND || corner) && arc.to!.factor <= this.path.reach.factor) return true;
    this.cutBack(arc);
    return false;
  }

  handleEvent(arc: Arc): boolean {
    const corrector = this.#corrector, from = this.#point, bracket = this.#bracket, { reach } = this.path;
    const { size } = arc, to = arc.to!, { turned, event, flat } = this.#eventsOn(to);
    if (reach.buckled && event && !turned && !flat) {
      const { at, beyond } = stabilityLimit(corrector, from, to, size);
      this.#cross(at, ontoBuckled(corrector, at, beyond, reach.factor), { to, size });
    } else if (turned && !bracket && to.stable === from.stable && to.sign === from.sign && mayBeBuckled(this.path)) {
      // The load also turns where a buckled branch meets the one that it left, but no eigenvalue changes its sign there.
      const at = corrector.between(from, to, size, from.slope / (from.slope - to.slope));
      this.#cross({ ...at, stable: from.stable }, ontoPrimary(corrector, from, at, reach.factor), { to, size });
      this.#noteTurn(at, size / 10);
    } else if (event && size > (bracket?.resolution ?? 0)) {
      const crossing = !turned && !flat && { stride: bracket ? bracket.stride : { to, size }, beyond: to };
      this.#bracket = { ahead: size, resolution: bracket?.resolution ?? LOCATED * size, ...crossing };
      this.#retreat();
    } else return false;
    return true;
  }

  accept({ size, usual, shy, lands, bend, ...arc }: Arc): void {
    const from = this.#point, bracket = this.#bracket, to = arc.to!, { turned, event, flat } = this.#eventsOn(to);
    this.#accept(to, size);
    if (bracket && !event && (bracket.ahead -= size) > 0) return;
    this.#slopeRate = bracket ? 0 : (to.slope - from.slope) / size;
    if (!bracket) this.#size = shy ? usual : size * nextFactor(bend / BEND, undefined, 1);
    if (!lands && this.#size < SHORTEST / 1000 * this.#length) this.#finish("stalled");
    this.#bracket = undefined;
    if (turned || !event || !flat) this.#record();
    if (turned || (event && !flat)) this.#mark(turned ? "limit point" : "bifurcation");
    if (turned) this.#noteTurn(to, 30 * size);
    this.#checkEnd();
  }

  /** Whether the load turns on the way to a point, whether that or a loss of stability happens, and whether it is flat there. */
  #eventsOn(to: Point): Record<"turned" | "event" | "flat", boolean> {
    const from = this.#point, { peakMotion, peakFactor } = this.#corrector, turned = to.slope * from.slope < 0;
    return {
      turned,
      event: turned || (from.stable && !to.stable),
      flat: Math.abs(to.slope) * peakMotion < FLAT * peakFactor,
    };
  }

  /** Makes sure that the present state, from which a later path may go on, is the last recorded step. */
  close(): void {
    if (this.#point.factor !== this.path.factors.at(-1)) this.#record();
  }

  /** Brings a state that was carried over to equilibrium, and takes the path's scales from it. */
  #settle(nudge: number): boolean {
    const corrector = this.#corrector, { system, newton, loading } = corrector, { factors, loaded } = this.path;
    const { factor } = loading, motion = system.motion.slice(), moved = corrector.distance(motion, system.rest);
    newton.peak = largest(system.lengths, system.coordinates, system.rest);
    // A step's share of the motion so far is a scale for the first steps, and the load that would cause it is another.
    system.factor(2);
    const rate = loading.tangent(nudge);
    corrector.peakMotion = loaded ? moved / FEWEST_STEPS : moved;
    corrector.peakFactor = factors.reduce(
      (most, factor) => Math.max(most, Math.abs(factor)),
      loaded ? Math.min(1, corrector.peakMotion / Math.sqrt(inner(system.lengths, rate, rate))) || 0 : 0,
    );
    // Next to a limit point the load must give way a little.
    const settled = [false, true].some((yields) => {
      system.motion.set(motion);
      if (yields) loading.constrain(newton, corrector.nudge || nudge);
      return newton.solve() && corrector.distance(system.motion, motion) <= SETTLING * moved + 1e3 * system.noise &&
        Math.abs(loading.factor - factor) <= (factors.length > 0 ? PATH_SLACK : RUN_SLACK) * corrector.peakFactor;
    });
    if (settled) system.commit();
    else system.motion.set(motion), loading.set(factor);
    system.begin();
    system.evaluate();
    return settled;
  }

  /** The longest step that the ends of the path and the rotations allow. */
  #longest(): number {
    const { lengths, angles, model: { layout } } = this.#corrector.system, { tangent, slope } = this.#point;
    const { reach } = this.path, travel = Math.min(reach.displacement, layout.size) / largest(lengths, tangent);
    const loading = Math.max(reach.factor, this.#corrector.peakFactor) / Math.abs(slope);
    return Math.min(travel / FEWEST_STEPS, loading / FEWEST_STEPS, MOST_TURN / largest(angles, tangent));
  }

  /** The larger of the angles between a step's chord and the tangents at its ends. */
  #bend(from: Point, to: Point): number {
    const corrector = this.#corrector, { lengths, rest } = corrector.system;
    const chord = rest.map((_, k) => to.motion[k] - from.motion[k]);
    const weight = Math.max(corrector.peakMotion, corrector.distance(to.motion, this.#origin)) /
      Math.max(corrector.peakFactor, Math.abs(to.factor));
    const rise = weight * (to.factor - from.factor), length = Math.sqrt(inner(lengths, chord, chord) + rise * rise);
    return Math.max(...[from, to].map(({ tangent, slope }) => {
      const along = (inner(lengths, chord, tangent) + rise * weight * slope) / Math.hypot(1, weight * slope);
      return Math.acos(Math.max(-1, Math.min(1, along / length)));
    }));
  }

  /** Records a bifurcation, and the step after it: on the `other` branch if there is one, or else on its `own`. */
  #cross(at: Point, other: Departure | undefined, own: Departure): void {
    const { to, size } = other ?? own;
    this.#corrector.restore(at);
    this.#accept(at, 0);
    this.#record();
    this.#mark("bifurcation", other && { switched: true });
    this.#corrector.restore(to);
    this.#accept(to, this.#size = size);
    this.#record();
    this.#bracket = undefined;
    this.#slopeRate = 0;
    this.#checkEnd();
  }

  /** Ends the path if it has turned within this distance of a point before. */
  #noteTurn(at: Point, within: number): void {
    const corrector = this.#corrector,
      near = Math.max(within, SAME_MOTION * corrector.peakMotion),
      before = this.#turns.slice(0, -1);
    const same = ({ motion, factor }: Point) =>
      Math.abs(factor - at.factor) < SAME_LOAD * corrector.peakFactor && corrector.distance(motion, at.motion) < near;
    if (before.some(same)) this.#finish("loop");
    this.#turns.push(at);
  }

  /** Makes the evaluated point the start of the next step. */
  #accept(to: Point, size: number): void {
    const corrector = this.#corrector, { system, newton } = corrector;
    system.commit();
    system.begin();
    this.#point = { ...to, motion: system.motion.slice() };
    this.#length += size;
    corrector.peakFactor = Math.max(corrector.peakFactor, Math.abs(to.factor));
    corrector.peakMotion = Math.max(corrector.peakMotion, corrector.distance(system.coordinates, this.#origin));
    newton.peak = Math.max(newton.peak, largest(system.lengths, system.coordinates, system.rest));
  }

  /** The furthest that a port has moved along the path. */
  #displacement(): number {
    const { coordinates, ports } = this.#corrector.system;
    let most = 0;
    for (let port = 0; port < ports.count; port++) {
      const now = vectorAt(coordinates, PORT_COORDINATES * port + AT_U);
      most = Math.max(most, distance(now, vectorAt(this.#first, PORT.size * port + PORT.displacement)));
    }
    return most;
  }

  #retreat(): void {
    this.#work.cutbacks++;
    this.#corrector.restore(this.#point);
  }

  #record(): void {
    const { path } = this, { system: { lengths, coordinates, rest }, stability } = this.#corrector, point = this.#point;
    stability.due(0, false);
    this.#recorder.add(path.factors.length, true, largest(lengths, coordinates, rest), stability.level);
    path.factors.push(point.factor);
    path.stable.push(point.stable);
    path.rising = point.slope > 0;
    if (point.undecided) this.undecided ??= point.factor;
  }

  #mark(kind: CriticalPoint["kind"], more?: Pick<CriticalPoint, "switched">): void {
    const { factors, criticalPoints } = this.path;
    criticalPoints.push({ kind, loadFactor: this.#point.factor, step: factors.length - 1, ...more });
  }

  #checkEnd(): void {
    const { reach, factors } = this.path;
    if (this.#point.factor >= reach.factor || this.#displacement() >= this.#furthest) this.#finish("reached");
    else if (factors.length > this.#lastStep) this.#finish("steps");
  }

  #finish(end: Path["end"]): void {
    if (!this.done) this.path.end = end;
    this.done = true;
  }
}
