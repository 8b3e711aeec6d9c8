/**
 * Contact as an interaction. Between `open` and `close` it takes part in Newton's method, with the forces of its
 * linearised laws. At any other time it exerts the forces that it last committed.
 */
import { dot3, Vector3 } from "../../../math/vector3.ts";
import { type ContactPlan, hasFriction } from "../../../model/obstacles/staged.ts";
import type { NamedArray } from "../../constitutive/named.ts";
import type { Actions } from "../../elements/data/actions.ts";
import type { Discretisation } from "../../elements/data/discretisation.ts";
import { AT_Q, PORT_COORDINATES, type Ports } from "../../elements/data/ports.ts";
import type { AddStiffness, Interaction, InteractionKind } from "../interaction.ts";
import { Body, FACTOR } from "./body.ts";
import { declareObstacle } from "./prescribed.ts";
import { addToTotals, exert, pointOf, rowsOf } from "./saved.ts";
import { ALONG } from "./site.ts";
import { Sliding } from "./sliding.ts";
import { Law } from "./law.ts";
import { ContactPoint } from "./point.ts";
import { FRICTION, ROW, STORED, TOTAL, totalAt } from "./rows.ts";
import { tunnelled } from "./tunnelling.ts";
import { Surfaces } from "./surfaces.ts";

const POINTS = { name: "contactPoints", description: `The closed points of contact, ${ROW.size} numbers each` };
const WORK = { name: "frictionWork", description: "The energy that friction has dissipated" };

/** In thicknesses: how far a search looks beyond the coming motion, and how near points get room in the matrix. */
const MARGIN = 0.05, NEAR = 0.6;

/** The deepest that one iteration may go into a beam or a convex obstacle, as a share of the way to its middle. */
const DEEPEST = 0.4;

/** The overlap that a solve may leave, as a share of the thickness. */
export const OVERLAP_LEFT = 1e-3;

/** A point between bars has left its face or edge once its gap is widened by this share of the thickness. */
const OFF = 0.25;

/** The sharpness below which `pin` fixes a point. */
const BLUNT = 100;

const [place, exerted] = Vector3.several(2);

/** The most by which a `share` of the ports' increments `delta` differs from `other` ones. Rotations count over a `lever`. */
function farthest(delta: Float64Array, share: number, other: Float64Array, lever: number): number {
  return delta.reduce(
    (most, value, k) => Math.max(most, Math.abs(share * value - other[k]) * (k % PORT_COORDINATES < AT_Q ? 1 : lever)),
    0,
  );
}

export class Contact implements Interaction {
  groups: number[][] = [];
  state: NamedArray[] = [{ ...POINTS, values: new Float64Array(0) }, { ...WORK, values: new Float64Array(1) }];
  readonly surfaces: Surfaces;
  /** The closed points, and the open ones that the last search found. */
  points: ContactPoint[] = [];
  /** Within an iteration: the linearised laws of the points that are closed, or that may close. */
  laws: Law[] = [];
  /** The forces of obstacles that the stage has taken away. They hold the state until its first increment. */
  fading?: Float64Array;
  /** By this share the tangent is raised against rolling off, and by this share of the most against ripples. */
  shift = 0;
  smoothing = 0;
  /** Whether friction's tangent is its secant, and the share by which it follows the normal force. */
  secant = false;
  coupling = 1;
  /** Whether in this increment a point has fallen off its face or edge. */
  dropped = false;
  /** Where the input is among the actions that changes with what may touch. */
  readonly setting: number;
  /** Whether anything has friction. */
  readonly rough: boolean;
  readonly #plan: ContactPlan;
  readonly #ports: Ports;

  /** For each obstacle, how to read what is prescribed of it. */
  readonly #prescribed: (() => ArrayLike<number>)[];
  readonly #sliding: Sliding;
  #connected = new Set<number>();
  /** The state that `points` were made from. */
  #loaded?: NamedArray;
  /** How much each committed force grew in its increment. */
  #growth: number[] = [];
  #solving = false;
  #freezing = false;
  #pool = new Float64Array(0);
  #used = 0;
  /** The motion since the last search, and that which is about to be made. */
  #unseen = Infinity;
  #coming = 0;
  /** The motion along which that search was made, and its share of the increment, until it is made. */
  #searched?: Float64Array;
  #searchedShare = 0;

  constructor(model: Discretisation, plan: ContactPlan, ports: Ports, actions: Actions) {
    [this.#plan, this.#ports] = [plan, ports];
    const layout = model.apart ? { ...model.layout, segments: [] } : model.layout;
    this.surfaces = new Surfaces(
      { ...model, layout },
      plan,
      ports.coordinates,
      model.physics.conditions.periodic?.vectors,
    );
    this.#sliding = new Sliding(ports);
    this.rough = hasFriction(plan);
    this.#prescribed = plan.obstacles.map((_, i) => declareObstacle(plan, i, actions));
    // A stage in which other things touch begins with a jump.
    const setting = plan.count + 1 / (2 + plan.obstacles.length) + Math.PI * (1 + (plan.between ?? -1));
    this.setting = actions.declare({
      name: "contactSetting",
      description: "It changes with what may touch",
      value: () => setting,
      rest: 0,
    });
  }

  get closed(): ContactPoint[] {
    return this.points.filter(({ closed }) => closed);
  }

  begin(): void {
    this.surfaces.bodies.forEach((body, i) =>
      this.#solving ? body.aim(this.#prescribed[i]()) : body.place(this.#prescribed[i]())
    );
  }

  evaluate(): void {
    if (this.#solving) return;
    this.surfaces.pose();
    if (this.#loaded !== this.state[0]) this.#load();
    this.#connect(this.closed);
  }

  addForces(out: Float64Array): void {
    if (this.#solving) { for (const law of this.laws) law.addForces(out); }
    else this.addPresentForces(out);
    this.fading?.forEach((value, k) => out[k] += value);
  }

  /** Adds the forces that its points now have, whatever their laws ask. */
  addPresentForces(out: Float64Array): void {
    for (const point of this.points) if (point.closed) point.addForces(out);
  }

  addTangent(add: AddStiffness): void {
    if (!this.#solving) this.linearise();
    for (const law of this.laws) {
      law.addStiffness(add, false);
      if (law.point.force > 0) law.point.addGeometry(law.ports, add, this.shift, this.smoothing);
    }
  }

  /** Makes the laws of the closed points. */
  linearise(): void {
    this.laws = [];
    this.#used = 0;
    this.#admit(this.closed);
  }

  couple(share: number): void {
    this.coupling = share;
    for (const law of this.laws) law.coupling = share;
  }

  /** Whether any point is deeper than its force allows, by more than a solve may leave. */
  get penetrates(): boolean {
    return this.points.some(({ value, force, stiffness, thickness }) =>
      value + force / stiffness < -2 * OVERLAP_LEFT * thickness
    );
  }

  /**
   * Adds the laws of the open points that a `share` of the expected motion may close. Returns whether the matrix has
   * room for them.
   */
  admitNear(share: number): boolean {
    const { groups } = this, known = new Set(this.laws.map(({ point }) => point));
    this.#admit(this.points.filter((point) => {
      const { value, rate, motion, thickness } = point;
      return !known.has(point) && value < share * (Math.max(0, -rate) + 0.5 * motion) + 1e-3 * thickness;
    }));
    return this.groups === groups;
  }

  /** Whether the whole expected motion would take an open point further than this into the other side. */
  overlaps(length: number): boolean {
    return this.points.some(({ closed, value, rate }) => !closed && value + rate < -length);
  }

  /** Starts an increment at the committed state, before its actions are set. Returns how far away the obstacles are. */
  open(): number {
    this.surfaces.pose();
    for (const body of this.surfaces.bodies) body.place(body.prescribed);
    this.surfaces.remember();
    this.#load();
    this.fading = undefined;
    this.#sliding.begin(this.points);
    [this.#sliding.dissipated, this.dropped] = [0, false];
    this.laws = [];
    this.#solving = true;
    this.#freezing = false;
    this.#unseen = Infinity;
    if (this.rough) this.#sliding.measureTurns();
    return this.surfaces.range;
  }

  /** Ends the iterations. The points keep the forces that the last one gave them. */
  close(): void {
    this.#solving = this.#freezing = false;
    for (const point of this.points) point.frozen = undefined;
  }

  /** Forgets the points of an increment that is not kept. */
  forget(): void {
    this.close();
    this.#loaded = undefined;
  }

  /** Looks ahead along a `share` of the increment in `ports.delta`, whose largest motion is `size`. */
  foresee(share: number, size: number): void {
    const { surfaces } = this, { delta } = this.#ports, slack = MARGIN * surfaces.thinnest;
    const ahead = surfaces.bodies.reduce((most, body) => Math.max(most, body.remaining), 0);
    this.#coming = share * (2 * size + ahead);
    // A search along nearly the same motion still holds.
    const searched = this.#searched,
      news = searched
        ? 2 * farthest(delta, share, searched, surfaces.longest) + Math.abs(share - this.#searchedShare) * ahead
        : this.#coming;
    if (this.#unseen + news > slack) {
      [this.#searched, this.#searchedShare] = [delta.map((value) => share * value), share];
      const known = [...new Set([...this.closed, ...this.laws.map(({ point }) => point)])];
      surfaces.expect(delta, share);
      this.points = [...known, ...surfaces.search(ContactPoint, known, MARGIN)];
      this.#unseen = 0;
    }
    for (const point of this.points) point.expect(delta);
  }

  /** The part of a `share` of the expected motion that goes too deep into nothing. */
  safeShare(share: number): number {
    for (const { value, depth, rate } of this.points) {
      if (rate < 0) share = Math.min(share, Math.max(value + DEEPEST * depth, 0.2 * depth) / -rate);
    }
    return share;
  }

  /** Follows the ports, which have made a `share` of their increment. If anything came too deep, it changes nothing. */
  follow(share: number): boolean {
    const { points, surfaces } = this, undo = surfaces.bodies.map((body) => body.move(share));
    const places = points.map(({ s, y, z, t, v, w, slides, value, bare, normal }) => ({
      s,
      y,
      z,
      t,
      v,
      w,
      slides,
      value,
      bare,
      normal: new Vector3().copy(normal),
    }));
    surfaces.pose();
    const passed = (surfaces.mutual && tunnelled(surfaces)) || points.some((point, i) => {
      const was = places[i], { value, normal, depth, spacing } = point.track();
      if (value < Math.min(was.value, -0.7 * depth)) return true;
      const stayed = Math.abs(point.s - was.s) + Math.abs(point.t - was.t) < 4 * spacing + 2 * depth;
      // Within a bore, the normal also turns round as a place crosses the axis.
      return depth < Infinity && point.target === 0 && stayed && dot3(normal, was.normal) < 0 &&
        was.value + share * point.rate < (point.other instanceof Body && point.other.side < 0 ? 0 : depth);
    });
    if (passed) {
      undo.forEach((back) => back());
      points.forEach((point, i) => {
        const { normal, ...place } = places[i];
        Object.assign(point, place).normal.copy(normal);
      });
    } else if (points.some(({ slides }, i) => slides !== places[i].slides)) this.#unseen = Infinity;
    if (!passed) surfaces.settle();
    return !passed;
  }

  /** Updates the forces after `follow`, by a `share` of what the laws ask. */
  update(share: number): void {
    this.#unseen += this.#coming;
    this.#searched = undefined;
    for (const law of this.laws) {
      const { point } = law;
      law.report(share);
      if (!point.closed) point.release();
      else point.force += share * (point.wanted - point.force), point.bound = point.wanted;
    }
    this.laws = [];
    if (this.rough) this.#sliding.measureTurns();
    this.points = this.points.filter(({ value, bare }) => value < Infinity || bare > 0);
    for (const point of this.points) {
      if (point.closed && point.target > 0 && point.value - point.bare > OFF * point.thickness) {
        point.release(), point.measure(), this.dropped = true;
      }
      if (point.closed && point.coefficient > 0 && !point.frozen) point.measure().measureSlip(this.#sliding.turns);
    }
  }

  /**
   * From now on, friction acts where and along what it does now. Its tangent lacks the change of those, which can keep
   * Newton's method from converging where a shallow crossing runs along the beams.
   */
  freeze(): void {
    this.#freezing = true;
    for (const point of this.points) {
      if (point.frozen) point.frozen = undefined, point.measure().measureSlip(this.#sliding.turns);
    }
  }

  /** Ends a stretch of friction's way within the increment. What has slipped is dissipated, and slip counts from here. */
  rebase(): void {
    this.#sliding.dissipated = this.pendingWork();
    for (const point of this.points) point.rebase();
    this.surfaces.remember();
    this.#sliding.begin(this.closed);
    this.#sliding.measureTurns();
  }

  /** Fixes the closed points whose gap has a blunt least value. They run far for a small motion, and can do so in circles. */
  pin(): void {
    for (const point of this.closed) {
      if (point.slides & ALONG && point.measure().sharpness < BLUNT) point.slides ^= ALONG, this.#unseen = Infinity;
    }
  }

  /** Takes it that the forces go on changing as in the last increment, by this `ratio`. */
  extrapolate(ratio: number): void {
    const { closed } = this, growth = this.#growth;
    if (growth.length !== closed.length) return;
    closed.forEach((point, i) =>
      point.bound = point.force = Math.max(0.1 * point.force, point.force + ratio * growth[i])
    );
  }

  /**
   * Takes the points and forces of a `record` for a guess, after the ports have gone to its state. Friction keeps its own past.
   */
  adopt(record: Float64Array): void {
    this.points = this.#pointsOf(record.subarray(totalAt(this.surfaces.bodies.length)));
    for (const point of this.points) {
      point.held = point.carried = 0;
      this.#inherit(point);
    }
    this.#sliding.forgetFirst();
    this.#unseen = Infinity;
  }

  /** The work of friction, and the little that the contacts store. */
  energy(): number {
    return this.closed.reduce(
      (sum, { force, stiffness }) => sum + force * force / stiffness / 2,
      this.state[1].values[0],
    );
  }

  /** The work of friction in the increment so far. */
  pendingWork(): number {
    return this.#sliding.work(this.closed);
  }

  commit(): void {
    const { closed } = this, work = this.state[1].values[0] + this.pendingWork();
    this.#sliding.dissipated = 0;
    this.#growth = closed.map(({ force, carried }) => carried > 0 ? force - carried : 0);
    this.state = [{ ...POINTS, values: rowsOf(closed) }, { ...WORK, values: Float64Array.of(work) }];
    this.#loaded = this.state[0];
  }

  /** The forces with which the obstacles drive the structure, and how far each has gone along its force. */
  drives(): { forces: number[]; positions: number[] } {
    const { bodies } = this.surfaces, forces = bodies.map(({ prescribed }) => new Float64Array(prescribed.length));
    for (const point of this.closed) {
      const { other, friction, normal, force } = point;
      if (other instanceof Body) {
        point.measure().position(place),
          other.addDrive(forces[other.index], exerted.copy(friction).addScaled(normal, force), place);
      }
    }
    return {
      forces: forces.flatMap((own) => [...own]),
      positions: bodies.flatMap(({ prescribed }) => [...prescribed]),
    };
  }

  /** The record of the committed state, with its rows or without. */
  record(withRows: boolean): Float64Array {
    const totals = this.totals(), rows = this.state[0].values;
    if (!withRows || rows.length === 0) return totals;
    const record = new Float64Array(totals.length + rows.length);
    record.set(totals), record.set(rows, totals.length);
    return record;
  }

  /** Takes the points of such a record for its state. */
  recall(record: Float64Array): void {
    this.state = this.state.with(0, { ...POINTS, values: record.subarray(totalAt(this.surfaces.bodies.length)) });
  }

  /** The record of the evaluated state, without the rows. */
  totals(): Float64Array {
    const { bodies } = this.surfaces, out = new Float64Array(totalAt(bodies.length));
    out[FRICTION] = this.state[1].values[0];
    out[STORED] = this.energy() - out[FRICTION];
    for (const point of this.points) if (point.closed) addToTotals(point, out);
    bodies.forEach(({ prescribed, radii, obstacle: { axis } }, i) => {
      const at = totalAt(i), presses = radii.splines.length > 0 && out[at + TOTAL.normal] > 0;
      const radius = presses
        ? out[at + TOTAL.radius] / out[at + TOTAL.normal]
        : radii.at((axis?.length ?? 0) / 2).value;
      out.set([prescribed[FACTOR], radius], at + TOTAL.factor);
    });
    return out;
  }

  #admit(points: ContactPoint[]): void {
    for (const point of points) {
      if (this.#used === this.#pool.length) {
        this.#pool = new Float64Array(2 * this.#used + 64 * Law.SIZE), this.#used = 0;
      }
      if (!point.closed) this.#inherit(point);
      this.laws.push(
        new Law(point, this.#pool.subarray(this.#used, this.#used += Law.SIZE), this.#freezing, this.secant),
      );
    }
    this.couple(this.coupling);
    this.#connect(this.laws.map(({ point }) => point));
  }

  #inherit(point: ContactPoint): void {
    if ((point.coefficient = this.#frictionOf(point)) > 0) this.#sliding.inherit(point);
  }

  #frictionOf({ other }: ContactPoint): number {
    return other instanceof Body ? other.obstacle.friction : this.#plan.between!;
  }

  /** Makes the points of `state`, on fibres that are posed. */
  #load(): void {
    this.fading = undefined;
    this.points = this.#pointsOf((this.#loaded = this.state[0]).values);
  }

  #pointsOf(rows: Float64Array): ContactPoint[] {
    const { surfaces } = this, points: ContactPoint[] = [];
    for (let at = 0; at < rows.length; at += ROW.size) {
      const row = rows.subarray(at, at + ROW.size), point = pointOf(surfaces, row);
      if (point) point.coefficient = this.#frictionOf(point), points.push(point.measure());
      else exert(surfaces, row, this.fading ??= new Float64Array(6 * this.#ports.count));
    }
    return points;
  }

  /** Renews `groups` if some points connect ports that they do not, with all points that are near. */
  #connect(points: ContactPoint[]): void {
    const { count } = this.#ports, key = (a: number, b: number) => a < b ? a * count + b : b * count + a;
    const keys = ({ ports: [a, b, ...others], other }: ContactPoint) =>
      others.flatMap((port, i) =>
        [a, b, ...i < 2 && !(other instanceof Body) ? [] : others.slice(0, i)].map((own) => key(own, port))
      );
    if (points.every((point) => keys(point).every((own) => this.#connected.has(own)))) return;
    const near = this.points.filter(({ value, thickness }) => value < NEAR * thickness);
    this.#connected = new Set([...points, ...near].flatMap(keys));
    this.groups = [...this.#connected].map((own) => [Math.floor(own / count), own % count]);
  }
}

export const contact: InteractionKind = (model, ports, actions) =>
  model.physics.contact && new Contact(model, model.physics.contact, ports, actions);

interface Interacting {
  model: Discretisation;
  interactions: readonly Interaction[];
}

/** The contact of a system whose plan has any. */
export const anyContactOf = ({ interactions }: Interacting): Contact | undefined =>
  interactions.find((own) => own instanceof Contact);

/** The contact of a system whose beams have been cut for it, and so can touch. */
export const contactOf = (system: Interacting): Contact | undefined =>
  system.model.apart ? undefined : anyContactOf(system);
