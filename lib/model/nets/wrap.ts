/** Rolls a flat net into a tube. */
import { aboutX3 } from "../../geometry/copy.ts";
import { Curve, curve } from "../../geometry/curve.ts";
import { angleTo } from "../../geometry/directors.ts";
import { type Distribution, isConstant, valueAt } from "../../geometry/distribution.ts";
import { closestPoint, PointIndex } from "../../geometry/nearby.ts";
import { approximate } from "../../geometry/paths/approximate.ts";
import { derivativeAt, type Path, pathFromData } from "../../geometry/paths/path.ts";
import { PiecewisePath } from "../../geometry/paths/piecewise.ts";
import { showPoint } from "../../geometry/paths/regularity.ts";
import { brief, flag, options, positive, show } from "../../math/check.ts";
import { add, addScaled, distance, norm, subtract, type Vec3, vectorAt } from "../../math/vector.ts";
import { Beam } from "../beam.ts";
import { reshaped } from "./reshaped.ts";
import { rimOf } from "./rim.ts";
import { openSeam, seamOf } from "./seam.ts";
import { type Net, netWith, range } from "./wires.ts";

/** How a flat net is rolled up. */
export interface WrapOptions {
  /** The distance from the x3 axis at which the flat net's plane x3 = 0 comes to lie. */
  radius: number;
  /** Ends within this distance across the seam are joined. Defaults to a thousandth of the circumference. */
  merge?: number;
  /** Leaves the seam open, for a sheet that covers only a part of the circumference. False by default. */
  open?: boolean;
}

/** A net about the x3 axis. */
export interface WrappedNet extends Net {
  /** The lowest places of the axes, such as crowns, by rising polar angle. */
  readonly bottom: readonly Vec3[];
  /** The highest places, in the same order. */
  readonly top: readonly Vec3[];
  /** The flat net's `groups` of places, if it has any, rolled up. */
  readonly groups: Readonly<Record<string, readonly Vec3[]>>;
  /** The flat net's `beamGroups`, if it has any, with the rolled beams. */
  readonly beamGroups: Readonly<Record<string, readonly Beam[]>>;
}

/** A net, with what `readNet` adds to one. */
type Flat = Pick<Net, "beams"> & Partial<Pick<WrappedNet, "groups" | "beamGroups"> & { merge: number }>;

const WHAT = "net.wrap";
/** The default `merge`, over the circumference: the rounding of three decimals on a tube of radius 0.5. */
const SEAM = 1e-3;
/** The round-off of an angle, which comes from the tangent of a fitted axis. */
const ANGLE_NOISE = 1e-10;
/** The functions are analytic between known cuts, so there is no narrow feature to look for. */
const PROBES = 4;

/** The map from the flat net to the tube. One turn is `period` along x1. */
class Roll {
  constructor(readonly radius: number, readonly period: number) {}

  angle(x1: number): number {
    return 2 * Math.PI * x1 / this.period;
  }

  point([x1, x2, x3]: Vec3): Vec3 {
    if (x3 > -this.radius) return aboutX3(this.angle(x1))([this.radius + x3, 0, x2]);
    throw new RangeError(
      `${WHAT}: the point ${showPoint([x1, x2, x3])} would lie beyond the axis. Give a radius above ${brief(-x3)}`,
    );
  }
}

const cutsOf = (path: Path) => path instanceof PiecewisePath ? path.cuts : [0, 1];

/** The rolled axis between two flat ends that are nearly its own. It keeps the parameter of the flat one. */
function rolledAxis({ path, start, end, length }: Curve, from: Vec3, to: Vec3, roll: Roll): Curve {
  const ends = [roll.point(from), roll.point(to)] as const, [x1, x2, x3] = subtract(to, from);
  const angle = roll.angle(x1), noise = 1e-12 * length;
  if (path.straight && Math.abs(x1) <= noise) return curve.line(...ends);
  if (path.straight && Math.hypot(x2, x3) <= noise && Math.abs(angle) <= 2 * Math.PI + 1e-12) {
    return curve.arc({ center: [0, 0, from[1]], start: ends[0], angle });
  }
  const [first, last] = [subtract(from, start), subtract(to, end)];
  const point = (u: number) => roll.point(addScaled(addScaled(derivativeAt(path, u, 0), first, 1 - u), last, u));
  const rounding = 4 * Number.EPSILON * (norm(from) + length + roll.radius);
  const { fit } = approximate(point, { what: WHAT, cuts: cutsOf(path), probes: PROBES, noise: rounding });
  return new Curve(pathFromData({ kind: "series", fit, breaks: path.breaks, ends }));
}

function rolledBeam(beam: Beam, from: Vec3, to: Vec3, roll: Roll): Beam {
  const flat = beam.axis.path, axis = rolledAxis(beam.axis, from, to, roll), { path } = axis, { data } = beam;
  const frame = new Float64Array(9);
  const director = (u: number) => {
    const [x, y] = derivativeAt(path, u, 0);
    beam.frame(u, frame);
    const [around, along, outward] = vectorAt(frame, 6);
    return aboutX3(Math.atan2(y, x))([outward, around, along]);
  };
  const fractionAt = (u: number) => path.lengthAt(u) / path.length;
  const fractionOf = (old: number) => fractionAt(flat.parameterAt(old * flat.length));
  const cuts = [...cutsOf(flat).map(fractionAt), ...data.twist?.fit.cuts.map(fractionOf) ?? []].sort((a, b) => a - b)
    .filter((cut, i, all) => i === all.length - 1 || all[i + 1] - cut > 1e-9).with(0, 0);
  const fastest = Math.max(...range(17, (k) => Math.abs(beam.twistRate(k / 16)))) + 1 / roll.radius;
  const angle = angleTo(director, path, cuts.length + Math.ceil(fastest * beam.length));
  const { fit } = approximate((f) => [angle(f)], { what: WHAT, cuts, probes: PROBES, noise: ANGLE_NOISE });
  const twist: Distribution = { fit, breaks: data.twist?.breaks.map(fractionOf) ?? [] };
  const isPlain = isConstant(twist) && Math.abs(valueAt(twist, 0)[0]) < 10 * ANGLE_NOISE;
  return reshaped(beam, axis, { ...data, up: director(0), twist: isPlain ? undefined : twist }, fractionOf);
}

/** Closing the seam moves some beams a little. An end that lay on the middle of one goes with it. */
function followHosts(beams: readonly Beam[], ends: Vec3[], tolerance: number): void {
  const before = beams.flatMap(({ axis }) => [axis.start, axis.end]), index = new PointIndex(before);
  beams.forEach(({ axis }, i) => {
    const [first, last] = [2 * i, 2 * i + 1].map((end) => subtract(ends[end], before[end]));
    if (norm(first) + norm(last) < tolerance / 100) return;
    for (const end of index.within(axis.point(0.5), axis.length / 2)) {
      const hit = closestPoint(axis.path, before[end], tolerance);
      if (!hit || Math.min(hit.fraction, 1 - hit.fraction) * axis.length <= tolerance) continue;
      const u = axis.path.parameterAt(hit.fraction * axis.length);
      ends[end] = add(axis.point(hit.fraction), addScaled(first, subtract(last, first), u));
    }
  });
}

function flatOf(given: unknown): Flat {
  const flat = (Array.isArray(given) ? { beams: given } : given) as Flat | undefined, beams = flat?.beams;
  if (Array.isArray(beams) && beams.length > 0 && beams.every((beam) => beam instanceof Beam)) return flat!;
  throw new TypeError(`${WHAT} takes a net or a list of beams, got ${show(given)}`);
}

const mapped = <T>(groups: Readonly<Record<string, readonly T[]>> = {}, map: (member: T) => T[]) =>
  Object.fromEntries(Object.entries(groups).map(([name, members]) => [name, members.flatMap(map)]));

export function wrap(given: Net | readonly Beam[], settings: WrapOptions): WrappedNet {
  const flat = flatOf(given), { beams } = flat;
  options(WHAT, settings, ["radius", "merge", "open"]);
  const radius = positive(`${WHAT}: radius`, settings.radius), circumference = 2 * Math.PI * radius;
  const lengths = beams.map(({ length }) => length).sort((a, b) => a - b), tolerance = 1e-3 * lengths[0];
  const usual = Math.min(Math.max(SEAM * circumference, flat.merge ?? 0), lengths[lengths.length >> 1] / 4);
  const merge = positive(`${WHAT}: merge`, settings.merge ?? usual);
  const { period, ends, repeats } = flag(`${WHAT}: open`, settings.open ?? false)
    ? openSeam(beams, circumference)
    : seamOf(beams, circumference, merge);
  const roll = new Roll(radius, period), same = Math.min(tolerance, 1e-6 * circumference);
  followHosts(beams, ends, same);
  const kept = beams.flatMap((beam, i) => repeats.has(i) ? [] : { beam, from: ends[2 * i], to: ends[2 * i + 1] });
  const rolled = new Map(kept.map(({ beam, from, to }) => [beam, rolledBeam(beam, from, to, roll)]));
  const points = kept.flatMap(({ from, to }) => [roll.point(from), roll.point(to)]), index = new PointIndex(points);
  const nodes = points.filter((point, i) => index.within(point, same).every((j) => j >= i));
  const onNode = (place: Vec3) =>
    index.within(place, merge).map((i) => points[i]).sort((a, b) => distance(a, place) - distance(b, place))[0];
  const tube = [...rolled.values()];
  return netWith(tube, nodes, {
    bottom: rimOf(tube, nodes, -1, merge),
    top: rimOf(tube, nodes, 1, merge),
    groups: mapped(flat.groups, (place) => [onNode(roll.point(place)) ?? roll.point(place)]),
    beamGroups: mapped(flat.beamGroups, (beam) => rolled.has(beam) ? [rolled.get(beam)!] : []),
  });
}
