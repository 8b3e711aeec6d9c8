/** A beam: an axis, a section and a material. */
import { Curve, fractionOf } from "../geometry/curve.ts";
import { type Distribution, isConstant, valueAt } from "../geometry/distribution.ts";
import { type Frame, rotationMinimising } from "../geometry/frame.ts";
import { frozen } from "../math/frozen.ts";
import { derivativeAt, type PathData, pathFromData } from "../geometry/paths/path.ts";
import { showPoint } from "../geometry/paths/regularity.ts";
import { followingTwist, givenTwist, LEAST_SINE, twistedFrame, upAt } from "../geometry/twist.ts";
import { flag, integer, options, show, vector } from "../math/check.ts";
import { Showable } from "../math/showable.ts";
import { cross, norm, unit, type Vec3, type Vector } from "../math/vector.ts";
import { Material } from "./material/material.ts";
import { prestrainOf } from "./prestrain.ts";
import { type LineMass, massOf } from "./section/mass.ts";
import { stiffestOf } from "./section/laminate.ts";
import type { Section } from "./section/section.ts";
import { type LayerRates, type Profile, type ProfileData, profileFromData, profileOf } from "./section/profile.ts";

/** What {@linkcode createBeam} takes. */
export interface BeamOptions {
  /** The axis in the initial shape, which is free of stress unless there is a `prestrain`. */
  axis: Curve;
  /** The cross-section, or a function that gives one, always of the same kind, for each fraction of the length. */
  section: Section | ((fraction: number) => Section);
  /** The material. A layered section has its own, and takes none. */
  material?: Material;
  /** The degree of the splines, from 2 to 16. Left out, the solver chooses. */
  degree?: number;
  /** The number of collocation points, from `degree + 1` to 20,000. Left out, the solver refines as needed. */
  points?: number;
  /**
   * Director 3 starts as the part of this vector normal to the axis, and is carried along without twist. A function of
   * the initial position is followed all along. Defaults to x3, or to x2 if the axis starts along x3.
   */
  up?: Vector | ((position: Vec3) => Vector);
  /**
   * Turns the section about the axis, by the right-hand rule, from where `up` puts it: an angle in radians that is
   * spread evenly over the length, or a function that gives the angle at each fraction of it.
   */
  twist?: number | ((fraction: number) => number);
  /**
   * The tensile strain of the long-term spring in the initial shape, or a function of the fraction of the length. Left
   * free, the beam ends up that much shorter. It adds to that of each layer.
   */
  prestrain?: number | ((fraction: number) => number);
  /** Makes it carry tension alone. It has no stiffness in bending, hangs as a catenary, and goes slack. */
  cable?: boolean;
  /** A name for messages, plots and exports. */
  name?: string;
}

/** All of a beam but its materials, as plain JSON. */
export interface BeamData {
  readonly axis: PathData;
  readonly section: ProfileData;
  readonly up: Vec3;
  /** The angle from the rotation-minimising frame that starts at `up`. */
  readonly twist?: Distribution;
  readonly prestrain?: Distribution;
  readonly cable?: boolean;
  readonly degree?: number;
  readonly points?: number;
  readonly name?: string;
  readonly solidJoints?: boolean;
}

/** A cross-section of one beam, from `beam.start`, `beam.end` or `beam.at(fraction)`. */
export class BeamPlace {
  /** The beam. */
  readonly beam: Beam;
  /** The fraction of the beam's initial length, from 0 to 1. */
  readonly fraction: number;
  /** The initial coordinates. */
  readonly position: Vec3;

  /** @internal */
  constructor(beam: Beam, fraction: number, position: Vec3) {
    this.beam = beam;
    this.fraction = fraction;
    this.position = frozen(position);
    Object.freeze(this);
  }
}

/** A point of a structure: a place on a beam, or initial coordinates. */
export type Place = BeamPlace | Vector;

/** Two rising lists of fractions as one, without those of the second that the first holds to round-off. */
function merged(first: readonly number[], second?: readonly number[]): readonly number[] {
  if (!second?.length) return first;
  const others = second.filter((at) => first.every((other) => Math.abs(at - other) >= 1e-11));
  return Object.freeze([...first, ...others].sort((a, b) => a - b));
}

/** A beam in its initial shape. Made by {@linkcode createBeam}. */
export class Beam extends Showable {
  /** The name, if one was given. */
  readonly name: string | undefined;
  /** The axis. */
  readonly axis: Curve;
  /** The initial length. */
  readonly length: number;
  /** The material. Of layers, the one with the highest instantaneous modulus. */
  readonly material: Material;
  /** Whether it carries tension alone. */
  readonly cable: boolean;
  /** The degree of the splines, if it was given. */
  readonly degree: number | undefined;
  /** The number of collocation points, if it was given. */
  readonly points: number | undefined;
  /** The vector from which director 3 starts, before any `twist`. */
  readonly up: Vec3;
  /** Whether it is a strut of a net that was made with `solidJoints`. */
  readonly solidJoints: boolean;
  readonly #profile: Profile;
  readonly #twist: Distribution | undefined;
  readonly #prestrain: Distribution | undefined;
  readonly #breaks: readonly number[];
  #start: BeamPlace | undefined;
  #end: BeamPlace | undefined;
  #frame: Frame | undefined;

  /** @internal */
  constructor(axis: Curve, profile: Profile, material: Material, rest: Omit<BeamData, "axis" | "section">) {
    super();
    this.name = rest.name;
    this.axis = axis;
    this.length = axis.length;
    this.material = material;
    this.cable = rest.cable === true;
    this.degree = rest.degree;
    this.points = rest.points;
    this.up = frozen(rest.up);
    this.solidJoints = rest.solidJoints ?? false;
    this.#profile = profile;
    this.#twist = rest.twist && frozen(rest.twist);
    this.#prestrain = rest.prestrain && frozen(rest.prestrain);
    this.#breaks = merged(merged(profile.breaks, rest.twist?.breaks), rest.prestrain?.breaks);
    Object.freeze(this);
  }

  /** The material, or each material of the layers once. */
  get materials(): readonly Material[] {
    return this.#profile.layerMaterials ? [...new Set(this.#profile.layerMaterials)] : [this.material];
  }

  /**
   * The material of each layer, if the section is layered.
   * @internal
   */
  get layerMaterials(): readonly Material[] | undefined {
    return this.#profile.layerMaterials;
  }

  /** The place at the start of the axis. */
  get start(): BeamPlace {
    return this.#start ??= new BeamPlace(this, 0, this.axis.start);
  }

  /** The place at the end of the axis. */
  get end(): BeamPlace {
    return this.#end ??= new BeamPlace(this, 1, this.axis.end);
  }

  /** The place at a fraction of the initial length, from 0 to 1. */
  at(fraction: number): BeamPlace {
    const inside = fractionOf("beam.at: the fraction", fraction);
    return inside === 0 ? this.start : inside === 1 ? this.end : new BeamPlace(this, inside, this.axis.point(inside));
  }

  /** The section at a fraction of the length. On a step it is the one beyond, unless `fromLeft`. */
  sectionAt(fraction: number, fromLeft = false): Section {
    return this.#profile.at(fractionOf("beam.sectionAt: the fraction", fraction), fromLeft);
  }

  /**
   * The mass per unit initial length. A material without a density has none.
   * @internal
   */
  massAt(fraction: number, fromLeft = false): LineMass {
    return massOf(this.#profile.at(fraction, fromLeft), this.material);
  }

  /**
   * How the layers change with the fraction, if they vary.
   * @internal
   */
  layerRates(fraction: number, fromLeft = false): LayerRates | undefined {
    return this.#profile.layerRates?.(fraction, fromLeft);
  }

  /**
   * Whether the section is the same all along.
   * @internal
   */
  get uniform(): boolean {
    return this.#profile.data.kind !== "varying";
  }

  /**
   * The fractions at which the section, its twist or the prestrain has a step or a kink.
   * @internal
   */
  get sectionBreaks(): readonly number[] {
    return this.#breaks;
  }

  /**
   * Writes A, A2, A3, Jt, J2, J3, and then their six derivatives by arc length. For layers they are those of the
   * section of `material` alone that is as stiff at the first instant, about the neutral axis and the shear centre.
   * @internal
   */
  properties(fraction: number, out: Float64Array, fromLeft = false): void {
    this.#profile.properties(fraction, out, fromLeft);
    for (let i = 6; i < 12; i++) out[i] /= this.length;
  }

  /**
   * The initial directors, twist included, by the parameter of the axis's path.
   * @internal
   */
  get frame(): Frame {
    if (this.#frame) return this.#frame;
    const { path } = this.axis, untwisted = rotationMinimising(path, this.up);
    return this.#frame = this.#twist ? twistedFrame(path, untwisted, this.#twist) : untwisted;
  }

  /**
   * Whether `frame` turns about the tangent anywhere. If not, it is rotation-minimising.
   * @internal
   */
  get twisted(): boolean {
    return this.#twist !== undefined && !isConstant(this.#twist);
  }

  /**
   * The first component of the initial curvature, d2,s · d3, in radians per unit length.
   * @internal
   */
  twistRate(fraction: number, fromLeft = false): number {
    return this.#twist ? valueAt(this.#twist, fraction, fromLeft)[1] / this.length : 0;
  }

  /**
   * Whether there is a prestrain anywhere.
   * @internal
   */
  get prestrained(): boolean {
    if (this.#prestrain || !this.#profile.layerMaterials) return this.#prestrain !== undefined;
    const { data } = this.#profile, count = this.#profile.layerMaterials.length;
    if (data.kind !== "varying") return this.sectionAt(0).layers!.some(({ prestrain }) => prestrain !== 0);
    const { series, size } = data.fit;
    return series.some((terms) => terms.some((term, k) => term !== 0 && k % size >= size - count));
  }

  /**
   * The prestrain beside that of any layers, and its derivative by arc length.
   * @internal
   */
  prestrainAt(fraction: number, fromLeft = false): [value: number, derivative: number] {
    if (!this.#prestrain) return [0, 0];
    const [value, slope] = valueAt(this.#prestrain, fraction, fromLeft);
    return [value, slope / this.length];
  }

  /**
   * All but the materials, for `beamFromData`.
   * @internal
   */
  get data(): BeamData {
    const { up, degree, points, name, cable, solidJoints } = this, twist = this.#twist, prestrain = this.#prestrain;
    const given = Object.entries({ twist, prestrain, degree, points, name, cable, solidJoints })
      .filter(([, value]) => value !== undefined && value !== false);
    return { axis: this.axis.path.data, section: this.#profile.data, up, ...Object.fromEntries(given) };
  }
}

/** The beam whose `data` this is, bit for bit. */
export function beamFromData(data: BeamData, material: Material, layerMaterials?: readonly Material[]): Beam {
  return new Beam(new Curve(pathFromData(data.axis)), profileFromData(data.section, layerMaterials), material, data);
}

function materialOf(what: string, given: unknown, profile: Profile): Material {
  const layers = profile.layerMaterials;
  if (layers && given !== undefined) {
    throw new TypeError(
      `${what}: a material is given both for the beam and for its layers. Leave the beam's material out`,
    );
  }
  if (layers) return stiffestOf(layers);
  if (given instanceof Material) return given;
  throw new TypeError(`${what}: material must be made by prony({ ... }), got ${show(given)}`);
}

function upOf(what: string, given: unknown, axis: Curve): Vec3 {
  if (typeof given === "function") return upAt(what, given as (position: Vec3) => Vector, axis.path, 0);
  const tangent = unit(derivativeAt(axis.path, 0, 1));
  if (given === undefined) return Math.hypot(tangent[0], tangent[1]) < 1e-3 ? [0, 1, 0] : [0, 0, 1];
  const up = vector(`${what}: up`, given);
  if (norm(cross(unit(up), tangent)) > LEAST_SINE) return up;
  throw new RangeError(
    `${what}: up must point away from the axis, got ${show(up)} where the axis starts along the tangent ` +
      `${showPoint(tangent)}. Give the direction of the section's height, or leave up out`,
  );
}

function resolutionOf(what: string, given: BeamOptions): { degree?: number; points?: number } {
  const degree = given.degree === undefined ? undefined : integer(`${what}: degree`, given.degree, 2, 16);
  if (given.points === undefined) return { degree };
  const name = degree === undefined ? `${what}: points` : `${what}: points, for degree ${degree},`;
  return { degree, points: integer(name, given.points, (degree ?? 2) + 1, 20_000) };
}

/** What the beams of a net share, so that it is fitted once. Each stands in for the option that it is made from. */
export interface Prepared {
  profile?: Profile;
  twist?: Distribution;
  prestrain?: Distribution;
  /** At how many points a function is searched for narrow features. */
  probes?: number;
  solidJoints?: boolean;
}

/** As `createBeam`, with errors that start with `what`. */
export function buildBeam(what: string, given: BeamOptions, prepared: Prepared = {}): Beam {
  const { axis, name } = given;
  if (!(axis instanceof Curve)) {
    throw new TypeError(`${what}: axis must be a curve, such as curve.line(from, to), got ${show(axis)}`);
  }
  const { probes, solidJoints } = prepared,
    up = upOf(what, given.up, axis),
    { degree, points } = resolutionOf(what, given);
  const profile = prepared.profile ?? profileOf(`${what}: section`, given.section);
  const material = materialOf(what, given.material, profile);
  const prestrain = prepared.prestrain ?? prestrainOf(`${what}: prestrain`, given.prestrain, probes);
  let twist = prepared.twist ?? givenTwist(what, given.twist, probes);
  if (typeof given.up === "function") twist = followingTwist(what, given.up, axis.path, up, twist, probes);
  const cable = flag(`${what}: cable`, given.cable ?? false);
  return new Beam(axis, profile, material, { name, up, twist, prestrain, cable, degree, points, solidJoints });
}

/**
 * Makes a beam. Beams whose ends coincide are joined rigidly.
 *
 * @example
 * ```ts
 * import { createBeam, curve, prony, section } from "@viscobeam/viscobeam";
 *
 * const beam = createBeam({
 *   axis: curve.line([0, 0, 0], [1, 0, 0]),
 *   section: (fraction) => section.circle({ radius: 0.06 - 0.03 * fraction }),
 *   material: prony({ longTerm: 2.8e5, terms: [{ modulus: 3.61e7, tau: 0.2 }], poisson: 0.4 }),
 * });
 * console.log(beam.at(0.5).position, beam.sectionAt(0.5).area);
 * ```
 */
export function createBeam(given: BeamOptions): Beam {
  options("createBeam", given, [
    "axis",
    "section",
    "material",
    "degree",
    "points",
    "up",
    "twist",
    "prestrain",
    "cable",
    "name",
  ]);
  const { name } = given;
  if (name !== undefined && typeof name !== "string") {
    throw new TypeError(`createBeam: name must be text, got ${show(name)}`);
  }
  return buildBeam(name === undefined ? "createBeam" : `createBeam ${show(name)}`, given);
}

/** Whether any material of a beam has a density above 0. */
export const hasMass = ({ materials }: Beam): boolean => materials.some(({ density }) => density);

export const hasCables = (beams: readonly Beam[]): boolean => beams.some(({ cable }) => cable);
