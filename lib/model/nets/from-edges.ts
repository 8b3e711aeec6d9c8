/** A net of straight beams, from lists of nodes and edges. */
import { rowsOf } from "../../geometry/columns.ts";
import { curve } from "../../geometry/curve.ts";
import { numberedPointsOf, type Rows } from "../../geometry/points.ts";
import { integer, options } from "../../math/check.ts";
import { frozen } from "../../math/frozen.ts";
import type { Vec3, Vector } from "../../math/vector.ts";
import { buildBeam } from "../beam.ts";
import { noted, solidJointsOf } from "../joints/option.ts";
import { checkBeamCount } from "../limits.ts";
import type { Material } from "../material/material.ts";
import type { Section } from "../section/section.ts";
import { edgesOf, type NetEdge } from "./edges.ts";
import { type Net, netWith, PROBES, WIRE_OPTIONS } from "./wires.ts";

/** A net of straight beams. */
export interface EdgeNetOptions {
  /** The coordinates of the nodes, two or three each. A table may have a column `id`, which numbers them. */
  nodes: Rows;
  /** A pair of node numbers for each beam. In a table they are headed `from` and `to`. */
  edges: Rows;
  /** The number of the first node, if `nodes` has no column `id`. Defaults to 0. */
  firstIndex?: 0 | 1;
  /** The section, or a function of the edge that gives what `createBeam` takes. */
  section: Section | ((edge: NetEdge) => Section | ((fraction: number) => Section));
  /** The material, or a function of the edge. Layered sections take none. */
  material?: Material | ((edge: NetEdge) => Material);
  /** A vector, or a function of the edge that gives what `createBeam` takes. */
  up?: Vector | ((edge: NetEdge) => Vector | ((position: Vec3) => Vector) | undefined);
  /** An angle, or a function of the edge that gives what `createBeam` takes. */
  twist?: number | ((edge: NetEdge) => number | ((fraction: number) => number) | undefined);
  /** A strain, or a function of the edge that gives what `createBeam` takes. */
  prestrain?: number | ((edge: NetEdge) => number | ((fraction: number) => number) | undefined);
  /** The degree of each beam's splines. */
  degree?: number;
  /** The number of collocation points on each beam. */
  points?: number;
  /** Makes the joints lumps, as in a printed part: struts are stiffer where they overlap, and that mass counts once. */
  solidJoints?: boolean;
}

export function fromEdges(given: EdgeNetOptions): Net {
  const what = "net.fromEdges";
  options(what, given, [...WIRE_OPTIONS, "nodes", "edges", "firstIndex", "solidJoints"]);
  const solidJoints = solidJointsOf(what, given.solidJoints);
  const { points: listed, ids } = numberedPointsOf(`${what}: nodes`, given.nodes), nodes = frozen(listed);
  const { section, material, up, twist, prestrain, degree, points } = given;
  if (nodes.length < 2) throw new RangeError(`${what}: nodes must hold at least 2 points, got ${nodes.length}`);
  const firstIndex = given.firstIndex === undefined
    ? undefined
    : integer(`${what}: firstIndex`, given.firstIndex, 0, 1);
  const { length: count } = rowsOf(`${what}: edges`, given.edges);
  checkBeamCount(what, count, `${count} edges`);
  const beams = edgesOf(what, given.edges, nodes, ids, firstIndex).map((edge) => {
    const name = `edge ${edge.from}-${edge.to}`;
    return buildBeam(`${what}, ${name}`, {
      axis: curve.line(edge.start, edge.end),
      section: typeof section === "function" ? section(edge) : section,
      material: typeof material === "function" ? material(edge) : material,
      up: typeof up === "function" ? up(edge) : up,
      twist: typeof twist === "function" ? twist(edge) : twist,
      prestrain: typeof prestrain === "function" ? prestrain(edge) : prestrain,
      degree,
      points,
      name,
    }, { probes: PROBES, solidJoints });
  });
  return netWith(noted(beams, given.solidJoints), nodes, {});
}
