/** Tells of a lattice that is much stiffer as a solid than as beams that meet in points. It looks at a few joints only. */
import { brief } from "../../math/check.ts";
import { add, cross, distance, dot, norm } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import type { Layout } from "../layout/layout.ts";
import { type EndZone, endZoneOf } from "./end-zone.ts";
import { type Arm, Framework, type StrutEnd } from "./framework.ts";
import { isUndecided } from "./option.ts";

/** The stiffening that is told of. */
const NOTABLE = 0.15;

/** A net that does not repeat is a lattice, and no frame, if it has this many closed loops. */
const LOOPS = 12;

/** So many nodes are looked at, spread by the golden ratio so that they fall in step with no cell. */
const SAMPLES = 24, GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Roughly, E over the effective G of a section. */
const SHEAR = 3;

/** How much the sway of a braced strut counts beside its stretch. It suits solid models of octets. */
const SWAY = 6;

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

function isFlat({ own, others }: StrutEnd): boolean {
  const normal = others.map(({ axes }) => cross(own.axes[0], axes[0])).find((vector) => norm(vector) > 0.1);
  return !normal || others.every(({ axes }) => Math.abs(dot(axes[0], normal)) < 0.01);
}

/** Whether a lattice stretches its struts under any load: by Maxwell's count, or as it is made of triangles. */
function isBraced(framework: Framework, ends: StrutEnd[]): boolean {
  const most = ends.reduce((count, { others }) => Math.max(count, others.length + 1), 0);
  if (most >= (ends.every(isFlat) ? 6 : 12)) return true;
  const known = new Map<number, Arm[]>();
  const armsAt = (node: number) => known.get(node) ?? known.set(node, framework.armsAt(node)).get(node)!;
  const inTriangle = ({ own, others }: StrutEnd) =>
    armsAt(own.farNode).some((next) =>
      others.some(({ chord }) => distance(add(own.chord, next.chord), chord) < 1e-3 * own.length)
    );
  return mean(ends.map((end) => +inTriangle(end))) > 0.5;
}

/** The compliances of a strut between clamps, times EA / L, along it and across it. It has the `zone` at both ends. */
function compliancesOf({ shape: { spreads }, length }: Arm, zone: EndZone): [along: number, across: number] {
  const clear = 1 - 2 * zone.length / length, factors = zone.stiffness;
  // It sways in the direction in which the joints clamp it most, or else in which it is thinnest.
  const k = factors[1] === factors[2] ? +(spreads[1] < spreads[0]) : +(factors[2] > factors[1]);
  const share = (left: number, factor: number) => left + (1 - left) / factor;
  const bending = length ** 2 / (12 * spreads[k]) * share(clear ** 3, factors[1 + k]);
  return [share(clear, factors[0]), bending + SHEAR * share(clear, factors[1 + k])];
}

/** How many times its joints stiffen a strut. In a braced lattice its ends are moved, and in any other they are loaded. */
function stiffeningOf(end: StrutEnd, braced: boolean): number {
  const zone = endZoneOf(end);
  if (!zone) return 1;
  const [solid, plain] = [zone, { ...zone, length: 0 }].map((own) => {
    const [along, across] = compliancesOf(end.own, own);
    return braced ? 1 / along + SWAY / across : 1 / (along + across);
  });
  return solid / plain;
}

export function stoutJointWarnings(beams: readonly Beam[], layout: Layout): string[] {
  const isStrut = (beam: Beam) => isUndecided(beam) && beam.axis.path.straight;
  if (!beams.some(isStrut)) return [];
  const framework = Framework.of(beams, layout, isStrut), { nodes, pieces } = framework;
  const repeats = layout.cell?.repeats.filter(Boolean).length ?? 0;
  if (repeats < 2 && pieces.length - nodes.length + 1 < LOOPS) return [];
  const order = nodes.length <= SAMPLES ? nodes : undefined, ends: StrutEnd[] = [];
  // Most nodes of a mesh with several elements a strut are no joints.
  for (let k = 0, joints = 0; joints < SAMPLES && k < (order?.length ?? SAMPLES ** 2); k++) {
    const own = framework.strutEndsAt(order?.[k] ?? nodes[Math.floor(k * GOLDEN % 1 * nodes.length)]);
    if (own.length > 0) joints++, ends.push(...own);
  }
  if (ends.length === 0) return [];
  const braced = isBraced(framework, ends), gain = 1 / mean(ends.map((end) => 1 / stiffeningOf(end, braced))) - 1;
  if (!(gain > NOTABLE)) return [];
  return [
    `The struts of this lattice are stout: as a solid, its joints make it about ${brief(100 * gain, 2)} % stiffer ` +
    `${braced ? "" : "where struts bend "}than these beams, which meet in points. Make the net with ` +
    "`solidJoints: true`, or with `solidJoints: false` to keep the points and silence this.",
  ];
}
