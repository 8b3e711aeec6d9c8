/** Line loads that are not the same all along their beams: weight, functions, those on a range, and those that turn. */
import { approximate } from "../../geometry/paths/approximate.ts";
import { evaluatePiecewise, type Piecewise } from "../../geometry/paths/chebyshev.ts";
import { brief, finite, show, vector } from "../../math/check.ts";
import { type Quaternion, turn } from "../../math/rotation.ts";
import { cross, scale, type Vec3, vectorAt } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import type { History } from "../history.ts";

/** A force and a couple as functions on [0, 1], which stands for the `range` of the beams' length. */
export interface LoadShape {
  beams: number[];
  range: [from: number, to: number];
  force?: Piecewise;
  moment?: Piecewise;
  /** Whether the force and the couple turn with the section. */
  follower?: boolean;
  /** In their place: a magnetic moment per unit volume, which turns with the section, and the field that acts on it. */
  magnetization?: Piecewise;
  field?: Vec3;
  /** The fractions of the length at which it has a step or a kink, with the range's ends. */
  edges: number[];
}

/** A load with either `gravity` or a `shape`. */
export interface VaryingLoad {
  gravity?: Vec3;
  shape?: LoadShape;
  history?: History;
  /** It acted in an earlier stage, and keeps its place in the list so that it can fade out. */
  dropped?: boolean;
}

function checkRange(what: string, given: unknown): [number, number] {
  if (!Array.isArray(given) || given.length !== 2) {
    throw new TypeError(`${what} must be two fractions of the length [from, to], got ${show(given)}`);
  }
  const [from, to] = given.map((fraction, k) => finite(`${what}[${k}]`, fraction));
  if (from >= 0 && from < to && to <= 1) return [from, to];
  throw new RangeError(`${what} must be two rising fractions of the length, from 0 to 1, got ${show(given)}`);
}

/** Fits the user's functions, which are only called within the range. */
export function shapeOf(
  what: string,
  beams: number[],
  given: { force?: unknown; moment?: unknown; magnetization?: unknown; range?: unknown },
): LoadShape {
  const range = checkRange(`${what}.range`, given.range ?? [0, 1]), [from, to] = range;
  const shape: LoadShape = { beams, range, edges: [from, to] },
    fractionAt = (u: number) => Math.min(to, from + u * (to - from));
  for (const key of ["force", "moment", "magnetization"] as const) {
    const own = given[key], name = `${what}.${key}`;
    if (typeof own === "function") {
      const valueAt = (u: number) => vector(`${name}(${brief(fractionAt(u))})`, own(fractionAt(u)));
      [0, 1].forEach(valueAt);
      const { fit, edges } = approximate(valueAt, { what: name });
      shape[key] = fit;
      shape.edges.push(...edges.filter(({ order }) => order <= 1).map(({ at }) => fractionAt(at)));
    } else if (own !== undefined) shape[key] = { size: 3, cuts: [0, 1], series: [vector(name, own)] };
  }
  shape.edges.sort((a, b) => a - b);
  return shape;
}

const loadedBeams = new WeakMap<LoadShape, Set<number>>(), scratch = new Float64Array(9);

/** Whether a load lies on a beam. */
export function carries({ shape }: VaryingLoad, beam: number): boolean {
  return !shape || (loadedBeams.get(shape) ?? loadedBeams.set(shape, new Set(shape.beams)).get(shape)!).has(beam);
}

/** A force and a couple per unit initial length, at a fraction of a beam. */
export type Intensity = (fraction: number) => number[];

/** A stretch of beam number `beam` that has no edge of a load inside. In a solid joint, only a share of its mass counts. */
type Stretch = { beam: number; from: number; to: number; joint?: { mass: number } };

/** A load on a stretch, unless it has none there: in the initial shape, or with the sections turned by `rotation`. */
export function intensityOn(
  load: VaryingLoad,
  beam: Beam,
  stretch: Stretch,
  rotation?: Quaternion,
): Intensity | undefined {
  const { gravity, shape } = load, middle = (stretch.from + stretch.to) / 2;
  const felt = gravity && scale(gravity, stretch.joint?.mass ?? 1);
  if (felt) return (fraction) => weightAt(beam, fraction, fraction > middle, felt);
  const turned = (initial: Vec3) => rotation ? turn(rotation, initial) : initial;
  const momentAt = magneticMomentOn(load, beam, stretch);
  if (momentAt) return (fraction) => [0, 0, 0, ...cross(turned(momentAt(fraction)), shape!.field!)];
  const given = profileOn(load, stretch);
  if (!given || !shape!.follower) return given;
  return (fraction) => [0, 3].flatMap((part) => turned(vectorAt(given(fraction), part)));
}

/** Whether a load changes as the sections turn. */
export const turns = ({ shape }: VaryingLoad): boolean => Boolean(shape?.follower || shape?.field);

/** The magnetic moment per unit length on a stretch, in the initial shape, if the load gives it one. */
export function magneticMomentOn(
  load: VaryingLoad,
  beam: Beam,
  stretch: Stretch,
): ((fraction: number) => Vec3) | undefined {
  const given = load.shape?.field && profileOn(load, stretch), middle = (stretch.from + stretch.to) / 2;
  const areaAt = (fraction: number) => (stretch.joint?.mass ?? 1) * beam.sectionAt(fraction, fraction > middle).area;
  return given && ((fraction) => scale(vectorAt(given(fraction), 3), areaAt(fraction)));
}

/** The two functions of a shape: its force, and its couple or its magnetization. */
export const fitsOf = (
  shape?: LoadShape,
): (Piecewise | undefined)[] => [shape?.force, shape?.moment ?? shape?.magnetization];

/** Their values on a stretch, unless the load has no shape there. */
export function profileOn(load: VaryingLoad, { beam: index, from, to }: Stretch): Intensity | undefined {
  if (!load.shape) return;
  const { range, edges } = load.shape, fits = fitsOf(load.shape), middle = (from + to) / 2;
  const next = edges.findIndex((edge) => edge > middle);
  if (next <= 0 || !carries(load, index)) return;
  // A cut may miss its edge by the layout's tolerance, and the fit's own cut by round-off.
  const inset = Math.min(1e-12, (edges[next] - edges[next - 1]) / 2);
  return (fraction) => {
    const inside = Math.max(edges[next - 1] + inset, Math.min(edges[next] - inset, fraction));
    return fits.flatMap((fit) => {
      if (!fit) return [0, 0, 0];
      evaluatePiecewise(fit, (inside - range[0]) / (range[1] - range[0]), 0, scratch);
      return vectorAt(scratch, 0);
    });
  };
}

/** The mass per unit length times the way from the axis to its centre, in the initial shape. */
export function massMomentAt(beam: Beam, fraction: number, fromLeft: boolean): Vec3 {
  const { mass, offset } = beam.massAt(fraction, fromLeft);
  if (Math.abs(offset) <= 1e-12 * beam.length) return [0, 0, 0];
  beam.frame(beam.axis.path.parameterAt(fraction * beam.length), scratch);
  return scale(vectorAt(scratch, 6), mass * offset);
}

/** The couple is that of a centre of mass beside the axis, in the initial shape. */
function weightAt(beam: Beam, fraction: number, fromLeft: boolean, gravity: Vec3): number[] {
  return [
    ...scale(gravity, beam.massAt(fraction, fromLeft).mass),
    ...cross(massMomentAt(beam, fraction, fromLeft), gravity),
  ];
}

/** The loads of a stage that follows another. Each earlier one keeps its index: it goes on, or it is dropped. */
export function succeeding(earlier: readonly VaryingLoad[], own: readonly VaryingLoad[]): VaryingLoad[] {
  const left = [...own], text = ({ gravity, shape }: VaryingLoad) => JSON.stringify(gravity ?? shape);
  const kept = earlier.map((old): VaryingLoad => {
    const twin = left.findIndex((load) => text(load) === text(old));
    return twin < 0
      ? { ...old.gravity ? { gravity: old.gravity } : { shape: old.shape }, dropped: true }
      : left.splice(twin, 1)[0];
  });
  return [...kept, ...left];
}
