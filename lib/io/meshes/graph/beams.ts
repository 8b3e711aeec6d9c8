/** From struts to beams: one each, or one for a run of struts that are the pieces of a smooth whole. */
import { type Curve, curve } from "../../../geometry/curve.ts";
import { derivativeAt } from "../../../geometry/paths/path.ts";
import { angleBetween } from "../../../geometry/paths/regularity.ts";
import { add, addScaled, cross, distance, dot, norm, subtract, unit } from "../../../math/vector.ts";
import type { Vec3, Vector } from "../../../math/vector.ts";
import { type Beam, buildBeam } from "../../../model/beam.ts";
import type { Material } from "../../../model/material/material.ts";
import type { NetEdge } from "../../../model/nets/edges.ts";
import { PROBES } from "../../../model/nets/wires.ts";
import type { Section } from "../../../model/section/section.ts";
import type { Strut } from "./graph.ts";
import { Taper } from "./taper.ts";
import { nodesOf } from "./tidy.ts";
import { anglesOf, twistThrough } from "./twist.ts";

/** A strut of a file, as the functions given to `readNet` receive it. `from` and `to` are the file's node numbers. */
export interface FileEdge extends NetEdge {
  /** The names of the objects, groups or element sets that it is in. */
  readonly groups: readonly string[];
}

/** What the beams of a file get in place of what the file says. */
export interface StrutOptions {
  /** The section, or a function of the edge that gives what `createBeam` takes. Left out, it comes from the file. */
  section?: Section | ((edge: FileEdge) => Section | ((fraction: number) => Section));
  /** The material, or a function of the edge. Only input files and layered sections have their own. */
  material?: Material | ((edge: FileEdge) => Material);
  /** A vector, or a function of the edge that gives what `createBeam` takes. Left out, it comes from the file. */
  up?: Vector | ((edge: FileEdge) => Vector | ((position: Vec3) => Vector) | undefined);
  /** An angle, or a function of the edge that gives what `createBeam` takes. */
  twist?: number | ((edge: FileEdge) => number | ((fraction: number) => number) | undefined);
  /** A strain, or a function of the edge that gives what `createBeam` takes. */
  prestrain?: number | ((edge: FileEdge) => number | ((fraction: number) => number) | undefined);
  /** Makes one beam of like struts that follow one another and turn by under 0.3 radians at a node. False by default. */
  smooth?: boolean;
  /** The degree of each beam's splines. */
  degree?: number;
  /** The number of collocation points on each beam. */
  points?: number;
  /** Makes the joints lumps, as in a printed part: struts are stiffer where they overlap, and that mass counts once. */
  solidJoints?: boolean;
}

/** A beam, and the struts that it stands for. */
export interface Built {
  beam: Beam;
  run: Strut[];
}

/** The largest turn at a node inside a smooth beam, and the largest twist that counts as none, in radians. */
const TURN = 0.3, TWIST = 0.005;

function continues(nodes: readonly Vec3[], last: Strut, next: Strut, smooth: boolean): boolean {
  if (last.to !== next.from || last.whole !== next.whole || !(last.whole || smooth)) return false;
  if (last.section !== next.section || last.material !== next.material || last.axis || next.axis) return false;
  const arriving = subtract(nodes[last.to], nodes[last.middle ?? last.from]);
  const leaving = subtract(nodes[next.middle ?? next.to], nodes[next.from]);
  return angleBetween(arriving, leaving) < TURN && last.groups.join() === next.groups.join();
}

/** Runs stop at a node that two of them pass, since beams that merely cross would not be joined. */
function runsOf(nodes: readonly Vec3[], struts: readonly Strut[], smooth: boolean): Strut[][] {
  const joined = struts.map((strut, i) => i > 0 && continues(nodes, struts[i - 1], strut, smooth));
  const passes = new Uint32Array(nodes.length), runs: Strut[][] = [];
  struts.forEach(({ from }, i) => passes[from] += +joined[i]);
  struts.forEach((strut, i) => joined[i] && passes[strut.from] === 1 ? runs.at(-1)!.push(strut) : runs.push([strut]));
  return runs;
}

function axisOf(nodes: readonly Vec3[], run: readonly Strut[], tolerance: number): Curve {
  if (run[0].axis) return run[0].axis;
  const start = nodes[run[0].from], end = nodes[run.at(-1)!.to], chord = subtract(end, start);
  if (run.length === 1 && run[0].middle === undefined) return curve.line(start, end);
  const points = [start, ...run.flatMap((strut) => nodesOf(strut).slice(1).map((node) => nodes[node]))];
  const onChord = (point: Vec3) => {
    const share = Math.max(0, Math.min(1, dot(subtract(point, start), chord) / dot(chord, chord)));
    return distance(point, addScaled(start, chord, share)) < tolerance / 2;
  };
  if (points.every(onChord)) return curve.line(start, end);
  if (run.length > 1) return curve.through(points);
  const apex = addScaled(add(points[1], points[1]), add(start, end), -0.5);
  return curve.nurbs({ degree: 2, knots: [0, 0, 0, 1, 1, 1], controlPoints: [start, apex, end] });
}

const isRound = (beam: Beam) => "radius" in beam.sectionAt(0).data;

/** Runs `make`, and says in any fault which strut it is about. */
function about<T>(where: string, make: () => T): T {
  try {
    return make();
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new RangeError(`${where}: its nodes do not make a smooth axis (${cause.message})`, { cause });
  }
}

export function beamsOf(
  what: string,
  nodes: readonly Vec3[],
  { struts, tolerance }: { struts: readonly Strut[]; tolerance: number },
  { section, material, up, twist, prestrain, smooth = false, degree, points, solidJoints }: StrutOptions,
): Built[] {
  const built: Built[] = [];
  const build = (run: Strut[], name: string, twist?: StrutOptions["twist"]): Built => {
    const [first] = run, where = `${what}, ${name}`, axis = about(where, () => axisOf(nodes, run, tolerance));
    const { start, end, length } = axis, from = first.labels[0], to = run.at(-1)!.labels[1];
    const edge = Object.freeze({ index: built.length, from, to, start, end, length, groups: first.groups });
    const own = first.section;
    const normal = first.across && cross(unit(derivativeAt(axis.path, 0, 1)), unit(first.across));
    const chosen = typeof up === "function" ? up(edge) : up, sound = normal && norm(normal) > 1e-6;
    const shape = typeof section === "function" ? section(edge) : section ?? own as Section;
    const isLayered = (typeof shape === "function" ? shape(0.5) : shape)?.layers !== undefined;
    const beam = buildBeam(where, {
      axis,
      section: shape,
      material: typeof material === "function" ? material(edge) : material ?? (isLayered ? undefined : first.material),
      up: chosen ?? (sound ? unit(normal) : undefined),
      twist: typeof twist === "function" ? twist(edge) : twist,
      prestrain: typeof prestrain === "function" ? prestrain(edge) : prestrain,
      degree,
      points,
      name,
    }, { profile: own instanceof Taper ? own : undefined, probes: PROBES, solidJoints });
    if (!normal || sound || chosen || isRound(beam)) return { beam, run };
    throw new RangeError(`${where}: the section's first axis lies along the element. Mend the file, or pass { up }`);
  };
  for (const run of runsOf(nodes, struts, smooth)) {
    const name = run[0].whole?.name ?? run[0].name, plain = build(run, name, twist);
    const follows = run.length > 1 && up === undefined && twist === undefined && !isRound(plain.beam);
    const angles = follows ? anglesOf(nodes, run, plain.beam) : [];
    if (angles.every(({ angle }) => Math.abs(angle) < TWIST)) built.push(plain);
    else if (angles.every(({ angle }, i) => i === 0 || Math.abs(angle - angles[i - 1].angle) < TURN)) {
      built.push(build(run, name, () => twistThrough(angles)));
    } else for (const strut of run) built.push(build([strut], strut.name));
  }
  return built;
}
