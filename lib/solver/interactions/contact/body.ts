/**
 * An obstacle where it now is: a shape, moved rigidly and grown. What is prescribed of that goes to its goal with Newton's
 * method, as a support does. What is free is the motion of ports: one for the body, and a row of them for a wall.
 */
import { Nearest, type Search, type Shape } from "../../../geometry/shapes/shape.ts";
import { carve } from "../../../math/arrays.ts";
import { exp, inverse, product, type Quaternion, quaternionAt, rotationChange } from "../../../math/rotation.ts";
import type { UniformSpline } from "../../../math/uniform-spline.ts";
import { scale } from "../../../math/vector.ts";
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import { type Obstacle, pivotOf, turns } from "../../../model/obstacles/obstacle.ts";
import { leverOf, shapeOf, TubeRadii } from "../../../model/obstacles/shape.ts";
import type { StagedObstacle } from "../../../model/obstacles/staged.ts";
import { AT_Q, AT_SPIN, AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import { coefficientAt } from "../walls.ts";

/** What is prescribed of a body, as one array: the factor on its motion, its uniform radius, and then its profile. */
export const FACTOR = 0, RADIUS = 1, PROFILE = 2;

const ANYWHERE: Search = { t: -1, anchored: false }, [u, v] = Vector3.several(2), [four] = carve(4);

export class Body {
  readonly obstacle: Obstacle;
  readonly id: number;
  /** Its place in the stage's list. */
  readonly index: number;
  /** 1 if the beams are outside, and −1 if they are inside. */
  readonly side: number;
  /** The beams that it touches, if not all. */
  readonly touched?: ReadonlySet<number>;
  readonly shape: Shape;
  readonly radii: TubeRadii;
  /** Its port if it is free, and the first of its wall. */
  readonly port?: number;
  readonly wallPort?: number;
  /** Whether it can turn, and how far a unit rotation moves its surface beside the beams. */
  readonly turns: boolean;
  readonly lever: number;
  /** Where its pivot now is. */
  readonly centre = new Vector3();
  /** After `distance`, in global components. */
  readonly near = new Nearest();
  /** What is prescribed of it now. */
  readonly prescribed: Float64Array;
  /** How far its surface is driven in the whole increment, and by what angle. */
  advance = 0;
  angle = 0;
  readonly #coordinates: Float64Array;
  readonly #pivot = new Vector3();
  readonly #move = new Vector3();
  readonly #rotate = new Vector3();
  readonly #goal: Float64Array;
  /** What is still to come of the prescribed numbers. */
  readonly #ahead: Float64Array;
  /** Its quaternion, and Q − I of that and of the rotation since `remember`. */
  #rotation: Quaternion = [1, 0, 0, 0];
  readonly #turned: Float64Array;
  readonly #since: Float64Array;
  readonly #before: { centre: Vector3; rotation: Quaternion; radii: TubeRadii };
  /** Of the motion that is about to be made: its shift and rotation, and the most by which its surface rises. */
  readonly #shift = new Vector3().zero();
  readonly #spin = new Vector3().zero();
  #rise = 0;

  /** It follows the ports' `coordinates`. Its edges are rounded by the `thinnest` section at most. */
  constructor(staged: StagedObstacle, index: number, layout: Layout, coordinates: Float64Array, thinnest: number) {
    const { obstacle, id, entry, profile = [], beams } = staged, { move = [0, 0, 0], rotate = [0, 0, 0] } = obstacle;
    const mount = layout.mounts?.find((own) => own.id === id);
    [this.obstacle, this.id, this.index, this.#coordinates] = [obstacle, id, index, coordinates];
    [this.port, this.wallPort, this.touched] = [mount?.body, mount?.wall, beams && new Set(beams)];
    this.side = obstacle.side === "inside" ? -1 : 1;
    this.radii = new TubeRadii(staged);
    this.shape = shapeOf(staged, this.radii, thinnest);
    [this.turns, this.lever] = [turns(obstacle), leverOf(staged, layout.size)];
    const vectors = Float64Array.of(...pivotOf(obstacle), ...move, ...rotate), size = PROFILE + profile.length;
    [this.#pivot, this.#move, this.#rotate].forEach((own, k) => own.load(vectors, 3 * k));
    [this.prescribed, this.#goal, this.#ahead, this.#turned, this.#since] = carve(size, size, size, 9, 9);
    this.#before = { centre: new Vector3(), rotation: this.#rotation, radii: new TubeRadii(staged) };
    this.place([entry[0], obstacle.radius === undefined ? 0 : entry[1], ...profile]);
    this.remember();
  }

  /** Puts it somewhere, at rest. */
  place(prescribed: ArrayLike<number>): void {
    this.prescribed.set(prescribed);
    this.aim(prescribed);
  }

  /** Counts its travel from here. */
  remember(): void {
    const before = this.#before;
    before.centre.copy(this.centre), before.rotation = this.#rotation, before.radii.copy(this.radii);
    this.#since.fill(0);
  }

  /** Tells it where to go. */
  aim(goal: ArrayLike<number>): void {
    this.#goal.set(goal);
    this.move(0);
    this.advance = this.remaining, this.angle = Math.abs(this.#ahead[FACTOR]) * norm3(this.#rotate);
  }

  /** How far its surface has still to be driven. */
  get remaining(): number {
    const growth = this.#ahead.reduce((most, own, k) => k === FACTOR ? 0 : Math.max(most, Math.abs(own)), 0);
    return Math.abs(this.#ahead[FACTOR]) * (norm3(this.#move) + this.lever * norm3(this.#rotate)) + growth;
  }

  /** Goes a share of the way that is left. Returns how to take that back. */
  move(share: number): () => void {
    const { prescribed } = this, goal = this.#goal, was = prescribed.slice();
    for (let k = 0; k < goal.length; k++) {
      prescribed[k] = share === 1 ? goal[k] : was[k] + share * (goal[k] - was[k]);
      this.#ahead[k] = goal[k] - prescribed[k];
    }
    this.pose();
    return () => (prescribed.set(was), void this.move(0));
  }

  /** Follows what is prescribed, and its ports. */
  pose(): void {
    const { prescribed, radii, port, wallPort } = this, coordinates = this.#coordinates, { rotate } = this.obstacle;
    this.centre.copy(this.#pivot).addScaled(this.#move, prescribed[FACTOR]);
    if (port !== undefined) this.centre.addAt(coordinates, PORT_COORDINATES * port + AT_U);
    radii.uniform = prescribed[RADIUS];
    radii.profile?.coefficients.set(prescribed.subarray(PROFILE));
    radii.wall?.coefficients.forEach((_, j, own) => own[j] = coordinates[coefficientAt(wallPort!, j)]);
    if (!this.turns) return;
    this.#rotation = rotate
      ? exp(scale(rotate, prescribed[FACTOR]))
      : quaternionAt(coordinates, PORT_COORDINATES * port! + AT_Q);
    four.set(this.#rotation), rotationChange(four, 0, this.#turned);
    four.set(product(this.#rotation, inverse(this.#before.rotation))), rotationChange(four, 0, this.#since);
  }

  /** The distance of x from its surface, negative on the wrong side. One above `bound` may be given as that. */
  distance(x: Vector3, from: Search = ANYWHERE, bound = Infinity): number {
    const { near } = this;
    this.shape.measure(this.#unmoved(x), near, from, bound);
    if (this.turns) this.#turn(near.normal), this.#turn(near.swell);
    return near.distance;
  }

  /** After `distance`: finds the curvatures of `near`. */
  curve(): Nearest {
    const { near } = this;
    if (!this.turns) return this.shape.curve(near), near;
    v.copy(near.normal), near.normal.add(u.copy(v).transformBack(this.#turned, 0));
    this.shape.curve(near);
    near.normal.copy(v), this.#turn(near.principal), this.#turn(near.tilt);
    return near;
  }

  /** Places on its faces that meet in hollow corners within `reach` of x. */
  corners(x: Vector3, reach: number): number[] {
    return this.shape.corners?.(this.#unmoved(x), reach) ?? [];
  }

  /** Takes note of a share of the coming increment `delta` of the ports, and of what is still prescribed. */
  expect(delta: Float64Array, share: number): void {
    const { wallPort, side, radii: { wall } } = this,
      most = (values: Float64Array) => values.reduce((a, b) => Math.max(a, side * b), 0);
    this.#rates(delta, this.#shift, this.#spin);
    this.#shift.scale(share), this.#spin.scale(share);
    this.#rise = share *
      (most(this.#ahead.subarray(RADIUS)) +
        (wall ? most(wall.coefficients.map((_, j) => delta[coefficientAt(wallPort!, j)])) : 0));
  }

  /** After `expect`: how far its surface may come toward the points within some `extent` of x. */
  coming(x: Vector3, extent: number): number {
    const spin = norm3(this.#spin), away = norm3(v.copy(x).subtract(this.centre));
    return norm3(u.copy(this.#shift).addCross(this.#spin, v)) + spin * (extent + spin * away / 2) + this.#rise;
  }

  /** out = the rigid motion at x that is still prescribed, with that of an increment `delta` of its port. */
  motionAt(out: Vector3, x: Vector3, delta?: Float64Array): Vector3 {
    this.#rates(delta, out, u);
    return this.turns ? out.addCross(u, v.copy(x).subtract(this.centre)) : out;
  }

  /** The same of its radius at a place. */
  growthAt(place: number, delta?: Float64Array): number {
    const { profile, wall } = this.radii;
    let growth = this.#ahead[RADIUS] + (profile?.at(place).value(0, this.#ahead, PROFILE) ?? 0);
    for (let k = 0; wall && delta && k < 4; k++) {
      growth += wall.at(place).weights[k] * delta[coefficientAt(this.wallPort!, wall.first + k)];
    }
    return growth;
  }

  /** After `distance`: x ← where the point of its surface there was at `remember`. */
  earlier(x: Vector3): Vector3 {
    const { centre, radii } = this.#before, { place, swell } = this.near;
    x.subtract(this.centre).addScaled(swell, radii.at(place).value - this.radii.at(place).value);
    return (this.turns ? x.add(u.copy(x).transformBack(this.#since, 0)) : x).add(centre);
  }

  /** Turns a vector as it has turned since then. */
  carry(vector: Vector3): Vector3 {
    return this.turns ? vector.add(u.copy(vector).transform(this.#since, 0)) : vector;
  }

  /** The ports that move its surface at a place. */
  portsAt(place: number): number[] {
    const { port, wallPort, radii: { wall } } = this, first = wall && wallPort! + Math.floor(wall.at(place).first / 3);
    return [...port === undefined ? [] : [port], ...first === undefined ? [] : [first, first + 1]];
  }

  /** After `distance`: writes what those ports feel as it exerts a `force` at x. */
  pull(out: Float64Array, at: number, force: Vector3, x: Vector3): void {
    if (this.port !== undefined) {
      u.copy(force).scale(-1).store(out, at);
      u.zero().addCross(force, v.copy(x).subtract(this.centre)).store(out, at + 3);
    }
    if (this.radii.wall) this.#onWall(out, at, this.radii.wall, 0, -dot3(force, this.near.swell));
  }

  /** After `curve`: writes how its normal turns toward a direction `across` it, with the motion of each of those ports. */
  tilt(out: Float64Array, at: number, across: Vector3): void {
    const { normal, tilt } = this.near;
    if (this.port !== undefined) u.zero().store(out, at).addCross(normal, across).store(out, at + 3);
    if (this.radii.wall) this.#onWall(out, at, this.radii.wall, 1, dot3(tilt, across));
  }

  /** After `distance`: writes how the slope of its wall changes with them. */
  slope(out: Float64Array, at: number): void {
    this.#onWall(out.fill(0, at), at, this.radii.wall!, 1, 1);
  }

  /** After `distance`: adds the work that a `force` at x does with a unit of each prescribed number. */
  addDrive(out: Float64Array, force: Vector3, x: Vector3): void {
    const { profile } = this.radii, radial = dot3(force, this.near.swell);
    out[FACTOR] += dot3(u.copy(this.#move).addCross(this.#rotate, v.copy(x).subtract(this.centre)), force);
    out[RADIUS] += radial;
    for (let k = 0; profile && k < 4; k++) {
      out[PROFILE + profile.at(this.near.place).first + k] += radial * profile.weights[k];
    }
  }

  /** Writes k times the weights of a derivative of the wall's spline, over the two ports that have those coefficients. */
  #onWall(out: Float64Array, at: number, wall: UniformSpline, order: number, k: number): void {
    const { first, weights } = wall.at(this.near.place);
    out.fill(0, at += this.port === undefined ? 0 : 6, at + 12);
    for (let i = 0, j = first % 3; i < 4; i++, j++) out[at + j + (j < 3 ? 0 : 3)] = k * weights[4 * order + i];
  }

  #rates(delta: Float64Array | undefined, shift: Vector3, spin: Vector3): void {
    shift.copy(this.#move).scale(this.#ahead[FACTOR]), spin.copy(this.#rotate).scale(this.#ahead[FACTOR]);
    if (!delta || this.port === undefined) return;
    shift.addAt(delta, PORT_COORDINATES * this.port + AT_U), spin.addAt(delta, PORT_COORDINATES * this.port + AT_SPIN);
  }

  /** The point of the shape as it was given that has come to x. */
  #unmoved(x: Vector3): Vector3 {
    v.copy(x).subtract(this.centre);
    return (this.turns ? v.add(u.copy(v).transformBack(this.#turned, 0)) : v).add(this.#pivot);
  }

  #turn(vector: Vector3): void {
    vector.add(u.copy(vector).transform(this.#turned, 0));
  }
}
