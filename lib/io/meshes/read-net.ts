/** Nets from the files of lattice tools and finite-element programs. */
import { showPoint } from "../../geometry/paths/regularity.ts";
import { flag, nonNegative, oneOf, options, positive, show } from "../../math/check.ts";
import { frozen } from "../../math/frozen.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Beam } from "../../model/beam.ts";
import { noted, solidJointsOf } from "../../model/joints/option.ts";
import { Net } from "../../model/nets/net.ts";
import { Section } from "../../model/section/section.ts";
import { checkedCardOptions } from "../cards/constants.ts";
import { type FileKind, kindOf } from "../formats/kind.ts";
import { type FileSource, linesOf, openFile } from "../tables/text.ts";
import { filePath } from "../write.ts";
import { read3mf } from "./3mf/read.ts";
import type { DrawingOptions } from "./drawing/drawing.ts";
import { beamsOf, type Built, type StrutOptions } from "./graph/beams.ts";
import { type Graph, LENGTH_UNITS, type LengthUnit, listed, MILLIMETRES, type Request } from "./graph/graph.ts";
import { mergeNodes, type Tidy, tidy, warnOfCrossings } from "./graph/tidy.ts";
import { type InpOptions, readInp } from "./inp/read.ts";
import { readLtcx } from "./ltcx.ts";
import { readObj } from "./obj.ts";

import { listener, type WarningOptions } from "./warnings.ts";

/** What {@linkcode readNet} can be told. */
export interface ReadNetOptions extends StrutOptions, InpOptions, DrawingOptions, WarningOptions {
  /** The net's unit of length, to which a file that names its own is converted. Defaults to "mm". */
  unit?: LengthUnit;
  /** Multiplies the file's lengths, those of its sections included. Defaults to 1. */
  scale?: number;
}

/** A net that was read from a file. */
export interface FileNet extends Net {
  /** The node sets of an input file or a Gmsh mesh, by their names. Their coordinates serve as places. */
  readonly groups: Readonly<Record<string, readonly Vec3[]>>;
  /** The beams of each element set, object, group, layer or beam set, by its name. */
  readonly beamGroups: Readonly<Record<string, readonly Beam[]>>;
  /** What the file holds that could change the answer and was not read. */
  readonly warnings: readonly string[];
  /** Of a drawing: the distance within which its ends were joined. */
  readonly merge?: number;
}

const DRAWING_OPTIONS = ["merge", "layers", "joinCrossings", "centerLines"] as const;

const OPTIONS: (keyof ReadNetOptions)[] = [
  ...["section", "material", "up", "twist", "prestrain", "degree", "points", "solidJoints"] as const,
  ...["unit", "scale", "smooth", "program", "bulk", "ignore", "onWarning"] as const,
  ...DRAWING_OPTIONS,
];

/** The formats that give only the axes of struts. */
const LINES_ONLY: FileKind[] = ["obj", "gmsh", "vtk", "vtk-xml", "dxf", "svg"];

function checkDrawingOptions({ merge = 0, layers, joinCrossings = false, centerLines = false }: DrawingOptions): void {
  nonNegative("readNet: merge", merge);
  flag("readNet: joinCrossings", joinCrossings);
  flag("readNet: centerLines", centerLines);
  if (layers === undefined) return;
  if (Array.isArray(layers) && layers.length > 0 && layers.every((name) => typeof name === "string")) return;
  throw new TypeError(`readNet: layers must be a list of names, such as ["struts"], got ${show(layers)}`);
}

function requestOf(what: string, given: ReadNetOptions, warnings: Set<string>): Request {
  const warn = (message: string) => void warnings.add(`${what} ${message}.`);
  const scaleFor = (unit?: LengthUnit) => {
    if (!unit && given.unit) {
      throw new RangeError(`${what} names no unit, so it cannot be converted to one. Pass { scale }`);
    }
    if (unit && unit !== "mm" && !given.unit) {
      warn(`has the unit "${unit}", and is converted to mm. Pass { unit } to choose`);
    }
    return (given.scale ?? 1) * (unit ? MILLIMETRES[unit] / MILLIMETRES[given.unit ?? "mm"] : 1);
  };
  const { section, material } = given, isLayered = section instanceof Section && section.layers !== undefined;
  return { what, sections: section === undefined, materials: material === undefined && !isLayered, scaleFor, warn };
}

async function graphOf(
  kind: FileKind,
  { content, path }: { content: Uint8Array | string; path?: string },
  request: Request,
  given: ReadNetOptions,
): Promise<Graph> {
  const { what } = request;
  if (content.length === 0) throw new RangeError(`${what} is empty. Export it again`);
  // A function may give layered sections, which bring their own materials.
  const lacks = [
    ...LINES_ONLY.includes(kind) && request.sections ? ["section"] : [],
    ...request.materials && typeof given.section !== "function" ? ["material"] : [],
  ];
  if (kind !== "abaqus-mesh" && kind !== "table" && lacks.length > 0) {
    throw new TypeError(
      `${what} is ${kind === "gmsh" ? "Gmsh" : kind.split("-")[0].toUpperCase()}, which has no ${
        lacks.join(" or ")
      }. Pass { ${lacks.join(", ")} }`,
    );
  }
  if (kind === "dxf" || kind === "svg") {
    return (await import("./drawing/read.ts")).readDrawing(kind, content, request, given);
  }
  const idle = DRAWING_OPTIONS.find((option) => option !== "merge" && given[option] !== undefined);
  if (idle) throw new TypeError(`${what} is no DXF or SVG drawing, so it takes no ${idle}. Leave that out`);
  if (kind === "3mf") return await read3mf(content, request);
  if (kind === "ltcx") return await readLtcx(content, request);
  if (kind === "gmsh") return (await import("./lines/gmsh.ts")).readGmsh(content, request);
  if (kind === "vtk") return (await import("./lines/vtk-legacy.ts")).readLegacyVtk(content, request);
  if (kind === "vtk-xml") return (await import("./lines/vtk-pieces.ts")).readXmlVtk(content, request);
  const lines = linesOf(what, content);
  if (kind === "obj") return readObj(lines, request);
  if (kind === "abaqus-mesh") return await readInp(lines, request, path, given);
  throw new RangeError(
    `${what} is not DXF, SVG, OBJ, VTK, Gmsh, 3MF, LTCX, or an Abaqus or CalculiX mesh. ` +
      "If it is a table of nodes or edges, open it with readTable and give it to net.fromEdges",
  );
}

/** One point for each place among these nodes. */
function placesOf({ nodes }: Graph, { place }: Tidy, members: readonly number[]): Vec3[] {
  return [...new Set(members.map((node) => place[node]))].flatMap((node) => node < 0 ? [] : [nodes[node]]);
}

function netOf(graph: Graph, tidied: Tidy, built: readonly Built[], { warn }: Request) {
  const ends = [...new Set(built.flatMap(({ run }) => [run[0].from, run.at(-1)!.to]))].sort((a, b) => a - b);
  const nodes = placesOf(graph, tidied, ends), beamGroups = new Map<string, Beam[]>();
  if (graph.isMesh && nodes.length < ends.length) {
    const seen = new Set<number>(), twin = ends.find((node) => seen.size === seen.add(tidied.place[node]).size)!;
    warn(
      `has separate nodes in one place, as at ${showPoint(graph.nodes[twin])}. ` +
        "Here the beams that end there are joined rigidly, unless joints releases them",
    );
  }
  for (const { beam, run } of built) {
    for (const name of run[0].groups) beamGroups.get(name)?.push(beam) ?? beamGroups.set(name, [beam]);
  }
  const groups = [...graph.nodeGroups ?? []].map(([name, members]) =>
    [name, placesOf(graph, tidied, members)] as const
  );
  return Object.assign(new Net(built.map(({ beam }) => beam), nodes), {
    groups: frozen(Object.fromEntries(groups.filter(([, places]) => places.length > 0))),
    beamGroups: frozen(Object.fromEntries(beamGroups)),
    ...graph.merge !== undefined && { merge: graph.merge },
  });
}

/**
 * Reads a net from the centre lines of a DXF or SVG drawing, the lines of an OBJ, VTK or Gmsh file, a 3MF beam lattice,
 * LTCX, or the beam mesh of an Abaqus or CalculiX input file. It takes from the file what the options leave out, and
 * warns of whatever it does not read that could change the answer.
 *
 * @example
 * ```ts
 * import { prony, readNet, section } from "@viscobeam/viscobeam";
 *
 * const frame = await readNet("v 0 0 0\nv 0 0 10\nv 10 0 10\nl 1 2 3\n", { // or a path
 *   section: section.circle({ radius: 0.5 }),
 *   material: prony({ longTerm: 1000, terms: [], poisson: 0.35 }),
 * });
 * frame.beams.length; // 2
 * ```
 */
export async function readNet(source: FileSource, given: ReadNetOptions = {}): Promise<FileNet> {
  options("readNet", given, OPTIONS);
  if (given.unit !== undefined) oneOf("readNet: unit", given.unit, LENGTH_UNITS);
  if (given.program !== undefined) oneOf("readNet: program", given.program, ["Abaqus", "CalculiX"]);
  checkedCardOptions("readNet", given);
  positive("readNet: scale", given.scale ?? 1);
  flag("readNet: smooth", given.smooth ?? false);
  solidJointsOf("readNet", given.solidJoints);
  checkDrawingOptions(given);
  // Text is told from a path by its line breaks, of which SVG needs none.
  const isMarkup = typeof source === "string" && source.startsWith("<");
  const hear = listener("readNet", given),
    { what, content, kind } = await openFile("readNet", isMarkup ? `${source}\n` : source);
  const isPath = source instanceof URL || typeof source === "string" && typeof content !== "string",
    path = isPath ? filePath(source) : undefined;
  const warnings = new Set<string>(), request = requestOf(what, given, warnings);
  const graph = await graphOf(
    kind === "table" && kindOf(what, "", path) === "obj" ? "obj" : kind,
    { content, path },
    request,
    given,
  );
  if (given.merge && graph.merge === undefined) mergeNodes(graph, given.merge);
  const tidied = tidy(graph, request), built = beamsOf(what, graph.nodes, tidied, given);
  const net = netOf(graph, tidied, built, request), { materialGroups = [] } = graph;
  noted(net.beams, given.solidJoints);
  if (!graph.isMesh && graph.merge === undefined) warnOfCrossings(net.beams, tidied.tolerance, request);
  if (materialGroups.length > 1 && typeof given.material !== "function") {
    request.warn(
      `has several materials or colours: ${listed(materialGroups.map((name) => name || "none"))}. ` +
        "All get the same one, unless material is a function that looks at edge.groups",
    );
  }
  warnings.forEach((warning) => hear(warning));
  return Object.freeze(Object.assign(net, { warnings: Object.freeze([...warnings]) }));
}
