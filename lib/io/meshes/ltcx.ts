/** LTCX, nTopology's XML for lattices: graphs of nodes with radii, and of beams between them. */
import type { Vec3 } from "../../math/vector.ts";
import { scanXml, type XmlTag } from "../formats/xml.ts";
import { quote } from "../tables/layout.ts";
import { checkCounts, counted, type Graph, LENGTH_UNITS, listed, NO_GROUPS, numberIn } from "./graph/graph.ts";
import type { Request, Strut } from "./graph/graph.ts";
import { roundSections } from "./graph/taper.ts";

/** The elements that are read, and their attributes. `rad` and the diameter `d` are from the format's drafts. */
const KNOWN = new Map([
  ["graph", ["id", "name", "units", "type"]],
  ["nodegroup", ["id", "name"]],
  ["beamgroup", ["id", "name"]],
  ["facegroup", ["id", "name"]],
  ["node", ["id", "x", "y", "z", "r", "rad", "d", ...["xs", "ys", "zs", "xe", "ye", "ze"]]], // The last six turn ribs.
  ["beam", ["id", "n1", "n2"]],
  ["face", ["id", "n1", "n2", "n3", "n4"]],
]);

type Attributes = XmlTag["attributes"];

function scaleOf({ what, sections, scaleFor, warn }: Request, { units, type = "rnd" }: Attributes): number {
  if (sections && type.toLowerCase() !== "rnd") {
    throw new RangeError(
      `${what} has beams of the type ${quote(type)}, and only "rnd" (round) is read. Pass { section }`,
    );
  }
  if (units === undefined) warn("names no units. Its lengths are taken as millimetres");
  const unit = LENGTH_UNITS.find((name) => name === (units ?? "mm").trim().toLowerCase());
  if (unit) return scaleFor(unit);
  throw new RangeError(`${what}: units must be one of ${LENGTH_UNITS.join(", ")}, got ${quote(units!)}`);
}

/** One <graph>. Each has its own unit, and numbers its own nodes. */
interface Part {
  name: string;
  scale: number;
  /** The index of each node among those of all graphs, by its id. */
  indices: Map<number, number>;
}

export async function readLtcx(content: Uint8Array | string, request: Request): Promise<Graph> {
  const { what, sections, warn } = request, nodes: Vec3[] = [], radii: (number | undefined)[] = [];
  const beams: (Pick<Strut, "name" | "labels" | "groups"> & { line: number; part: Part })[] = [];
  const unread = new Set<string>(), parts: Part[] = [];
  let part: Part | undefined, faces = 0, groups = NO_GROUPS;
  await scanXml(what, content, {
    manyRoots: true,
    close({ name }) {
      if (name.toLowerCase() === "graph") [part, groups] = [undefined, NO_GROUPS];
    },
    open({ name: written, attributes, parent, line }) {
      const name = written.toLowerCase(), known = KNOWN.get(name), given: Record<string, string | undefined> = {};
      if (!known && !parent && parts.length === 0) return; // A root that only holds the graphs.
      if (!part !== (name === "graph")) {
        throw new RangeError(`${what}, line ${line}: an LTCX file is a list of <graph>, got <${written}> here`);
      }
      if (!known) return void unread.add(`<${written}>`);
      for (const key in attributes) {
        if (known.includes(key.toLowerCase())) given[key.toLowerCase()] = attributes[key];
        else if (!/^xmlns|schemaLocation$/i.test(key)) unread.add(`${key} of <${written}>`);
      }
      const whole = (key: string) => numberIn(what, line, key, given[key], "a whole number");
      if (!part) {
        part = {
          name: given.name || `graph ${given.id ?? parts.length}`,
          scale: scaleOf(request, given),
          indices: new Map(),
        };
        parts.push(part);
      } else if (name === "face") faces++;
      else if (name === "beamgroup") groups = given.name ? Object.freeze([given.name]) : NO_GROUPS;
      else if (name === "beam") {
        beams.push({
          name: `strut ${given.id ?? beams.length}`,
          labels: [whole("n1"), whole("n2")],
          groups,
          line,
          part,
        });
      } else if (name === "node") {
        const id = whole("id"), size = ["r", "rad"].find((key) => given[key] !== undefined) ?? "d";
        const { indices, scale } = part;
        if (indices.has(id)) throw new RangeError(`${what}, line ${line}: a second node has the id ${id}. Renumber it`);
        indices.set(id, nodes.length);
        nodes.push(["x", "y", "z"].map((key) => scale * numberIn(what, line, key, given[key])) as Vec3);
        const wanted = sections && given[size] !== undefined;
        radii.push(wanted ? numberIn(what, line, size, given[size]) / (size === "d" ? 2 : 1) : undefined);
      }
      checkCounts(what, nodes.length, beams.length);
    },
  });
  if (beams.length === 0) throw new RangeError(`${what} has no <beam>. Export a lattice of beams`);
  if (faces) warn(`has ${counted(faces, "face")}. Only its beams are read, so their stiffness is missing`);
  if (unread.size) warn(`has ${listed(unread)}, which LTCX does not define. They are not read`);
  const round = roundSections();
  const struts = beams.map(({ name, labels, groups, line, part: { indices, scale, name: graph } }): Strut => {
    if (parts.length > 1) [name, groups] = [`${name} of ${graph}`, Object.freeze([...new Set([graph, ...groups])])];
    const [from, to] = labels.map((id) => {
      const index = indices.get(id);
      if (index === undefined) throw new RangeError(`${what}, line ${line}: there is no node with the id ${id}`);
      if (!sections || radii[index]! > 1e-50) return index;
      throw new RangeError(
        `${what}: node ${id} needs a radius r greater than 0, got ${radii[index] ?? "none"}. Pass { section }`,
      );
    });
    return { name, from, to, labels, groups, section: sections ? round(radii[from]!, radii[to]!, scale) : undefined };
  });
  return { nodes, struts };
}
