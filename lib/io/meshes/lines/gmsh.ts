/** The line elements of a Gmsh mesh (.msh): formats 1, 2, 4.0 and 4.1, as text or binary. */
import type { Vec3 } from "../../../math/vector.ts";
import { checkCounts, checkGroups, type Graph, type Request } from "../graph/graph.ts";
import { Cursor, type NumberType } from "./cursor.ts";
import { LineMesh } from "./line-mesh.ts";

const POINT = 15;

/** The types of the lines with 2, 3, … 11 nodes. */
const LINES = [1, 8, 26, 27, 28, 62, 63, 64, 65, 66];

/** How many nodes the element types from 1 on have. A binary file can be read past only these. */
const NODE_COUNTS = [
  ...[2, 3, 4, 4, 8, 6, 5, 3, 6, 9, 10, 27, 18, 14, 1, 8, 20, 15, 13, 9],
  ...[10, 12, 15, 15, 21, 4, 5, 6, 20, 35, 56],
];

/** A point or a line, with the numbers of its physical groups. */
interface Element {
  id: number;
  nodes: number[];
  physicals: number[];
}

class GmshReader {
  readonly #in: Cursor;
  readonly #mesh: LineMesh;
  readonly #request: Request;
  /** By their nodes, since formats 1 and 2 repeat an element for each group that it is in. */
  readonly #elements = new Map<string, Element>();
  /** The names of physical groups, and the groups of entities, each by "dimension number". */
  readonly #names = new Map<string, string>();
  readonly #physicals = new Map<string, number[]>();
  #version = 1;
  /** The type of format 4's counts. */
  #size: NumberType = "UInt64";

  constructor(content: Uint8Array | string, request: Request) {
    this.#in = new Cursor(request.what, content, /\$MeshFormat\s+[\d.]+[ \t]+1[ \t]/i);
    this.#mesh = new LineMesh(request);
    this.#request = request;
  }

  read(): Graph {
    for (let word; (word = this.#in.word());) {
      if (word.startsWith("$")) this.#section(word.slice(1));
      else this.#in.line(); // Gmsh passes over text between sections too.
    }
    for (const { id, nodes, physicals } of this.#elements.values()) {
      const dimension = nodes.length === 1 ? 0 : 1;
      const named = (tag: number) =>
        this.#names.get(`${dimension} ${tag}`) ?? this.#names.get(` ${tag}`) ?? String(tag);
      const groups = checkGroups(this.#request.what, [...new Set(physicals.filter(Boolean).map(Math.abs).map(named))]);
      if (dimension === 1) this.#mesh.addElement(`element ${id}`, nodes, groups);
      else for (const group of groups) this.#mesh.addToGroup(group, nodes[0]);
    }
    return this.#mesh.graph();
  }

  #section(name: string): void {
    const key = name.toUpperCase(), isOld = this.#version < 4;
    this.#in.line();
    if (key === "MESHFORMAT") this.#format();
    else if (key === "PHYSICALNAMES") this.#physicalNames();
    else if (/^(NOD|NOE|NODES|PARAMETRICNODES)$/.test(key)) isOld ? this.#oldNodes(key.startsWith("P")) : this.#nodes();
    else if (key === "ELM" || key === "ELEMENTS") isOld ? this.#oldElements() : this.#elementBlocks();
    else {
      if (key === "ENTITIES") this.#entities();
      if (key === "PARTITIONEDENTITIES") this.#request.warn("is partitioned, so its physical groups are not read");
      this.#in.skipTo(`$End${name}`);
    }
    this.#in.expect(`$End${name}`);
  }

  #int(name: string): number {
    return this.#in.number(name, "Int32");
  }

  #count(things: string): number {
    return this.#in.number(`the number of ${things}`, this.#size);
  }

  /** The number of a node or an element. */
  #tag(name: string): number {
    return this.#in.number(name, this.#version < 4.1 ? "Int32" : this.#size);
  }

  /** A position, after which so many parameters on its curve or surface are passed over. */
  #position(parameters = 0): Vec3 {
    return this.#in.numbers("a coordinate", "Float64", 3 + parameters).slice(0, 3) as Vec3;
  }

  #format(): void {
    const version = this.#in.word();
    if (![2, 2.1, 2.2, 4, 4.1].includes(Number(version))) {
      throw this.#in.fault(`format ${version.slice(0, 20)} is not read. Save the mesh in format 2.2 or 4.1`);
    }
    this.#version = Number(version);
    this.#in.count("0 for text or 1 for binary");
    if (this.#in.count("the size of a number") === 4) this.#size = "UInt32";
    this.#in.line();
    if (this.#in.isBinary) this.#in.isLittleEndian = this.#int("the number 1") !== 1;
  }

  #physicalNames(): void {
    let count = this.#in.count("the number of names");
    while (count > 0) {
      const line = this.#in.line();
      if (line === "") continue;
      // Format 2.0 gives no dimension.
      const [, dimension = "", tag, name] = /^(?:(\d)\s+)?(\d+)\s+"(.*)"$/.exec(line ?? "") ?? [];
      if (!tag) throw this.#in.unexpected("a dimension, a number and a name in quotes", line ?? "");
      if (name) this.#names.set(`${dimension} ${tag}`, name);
      count--;
    }
  }

  /** The physical groups of points and curves. Surfaces and volumes follow, and are not needed. */
  #entities(): void {
    const counts = ["points", "curves", "surfaces", "volumes"].map((things) => this.#count(things));
    for (const dimension of [0, 1]) {
      for (let i = 0; i < counts[dimension]; i++) {
        const tag = this.#int("an entity's number");
        this.#position(dimension === 0 && this.#version >= 4.1 ? 0 : 3);
        this.#physicals.set(`${dimension} ${tag}`, this.#in.numbers("a group", "Int32", this.#count("groups")));
        if (dimension === 1) this.#in.numbers("a curve's end", "Int32", this.#count("ends"));
      }
    }
  }

  #oldNodes(areParametric: boolean): void {
    const count = this.#in.count("the number of nodes");
    checkCounts(this.#request.what, count, 0);
    this.#in.line();
    for (let i = 0; i < count; i++) {
      this.#mesh.addNode(this.#tag("a node's number"), this.#position());
      if (!areParametric) continue;
      const [dimension] = this.#in.numbers("a node's entity", "Int32", 2);
      this.#in.numbers("a parameter", "Float64", dimension % 3);
    }
  }

  /** Calls `read` for each block of format 4, with the third number of its heading and its count. */
  #blocks(
    things: string,
    read: (entity: { dimension: number; tag: number }, kind: number, count: number) => void,
  ): void {
    const blocks = this.#count("blocks"), stated = this.#count(things);
    if (things === "nodes") checkCounts(this.#request.what, stated, 0);
    if (this.#version >= 4.1) this.#in.numbers("the least and the greatest number", this.#size, 2);
    for (let k = 0; k < blocks; k++) {
      const [first, second, kind] = this.#in.numbers("a block's heading", "Int32", 3);
      const [dimension, tag] = this.#version >= 4.1 ? [first, second] : [second, first];
      read({ dimension, tag }, kind, this.#count(things));
    }
  }

  #nodes(): void {
    this.#blocks("nodes", ({ dimension }, areParametric, count) => {
      const ids = this.#version >= 4.1 ? this.#in.numbers("a node's number", this.#size, count) : [];
      for (let i = 0; i < count; i++) {
        this.#mesh.addNode(ids[i] ?? this.#tag("a node's number"), this.#position(areParametric ? dimension : 0));
      }
    });
  }

  /** Reads the nodes of an element, and keeps it if it is a point or a line. */
  #element(id: number, type: number, physicals: readonly number[]): void {
    const isKept = type === POINT || LINES.includes(type);
    const count = LINES.includes(type) ? LINES.indexOf(type) + 2 : NODE_COUNTS[type - 1];
    if (!isKept) this.#mesh.others++;
    if (!isKept && !this.#in.isBinary) return void this.#in.line();
    if (!count) throw this.#in.fault(`elements of type ${type} are not read from a binary file. Save the mesh as text`);
    const nodes = Array.from({ length: count }, () => this.#tag(`a node of element ${id}`));
    if (!isKept) return;
    // A group that runs against its curve has the curve's elements reversed.
    const key = nodes.toSorted((a, b) => a - b).join(), twin = this.#elements.get(key);
    if (twin) twin.physicals.push(...physicals);
    else this.#elements.set(key, { id, nodes, physicals: [...physicals] });
  }

  #oldElements(): void {
    const total = this.#in.count("the number of elements");
    this.#in.line();
    for (let done = 0; done < total;) {
      // A binary file gives the type and the number of tags once for a run of elements.
      const run = this.#in.isBinary ? this.#in.numbers("a heading of elements", "Int32", 3) : undefined;
      for (let i = 0; i < (run?.[1] ?? 1); i++, done++) {
        const id = this.#int("an element's number"), type = run?.[0] ?? this.#int("an element's type");
        const tagCount = this.#version === 1 ? 3 : run?.[2] ?? this.#int("the number of tags");
        this.#element(id, type, this.#in.numbers("an element's tag", "Int32", tagCount).slice(0, 1));
      }
    }
  }

  #elementBlocks(): void {
    this.#blocks("elements", ({ dimension, tag }, type, count) => {
      const physicals = this.#physicals.get(`${dimension} ${tag}`) ?? [];
      if (physicals.length > 0) checkGroups(this.#request.what, physicals.map(String));
      for (let i = 0; i < count; i++) this.#element(this.#tag("an element's number"), type, physicals);
    });
  }
}

export const readGmsh = (content: Uint8Array | string, request: Request): Graph =>
  new GmshReader(content, request).read();
