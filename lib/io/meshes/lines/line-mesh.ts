/** Gathers the nodes and line elements of a mesh into a graph. */
import { scale, type Vec3 } from "../../../math/vector.ts";
import { checkCounts, counted, type Graph, NO_GROUPS, type Request, type Strut } from "../graph/graph.ts";

export class LineMesh {
  /** How many elements are faces or volumes. */
  others = 0;
  readonly #request: Request;
  readonly #scale: number;
  readonly #nodes: Vec3[] = [];
  readonly #struts: Strut[] = [];
  readonly #nodeGroups = new Map<string, number[]>();
  /** The index of each node, by its number in the file. */
  readonly #indices = new Map<number, number>();

  constructor(request: Request) {
    this.#request = request;
    this.#scale = request.scaleFor();
  }

  addNode(id: number, position: Vec3): void {
    const { what } = this.#request;
    if (this.#indices.has(id)) throw new RangeError(`${what}: a second node has the number ${id}. Renumber it`);
    if (!position.every((x) => Math.abs(x) < 1e50)) {
      throw new RangeError(`${what}: node ${id} must have finite coordinates, got ${position.join(", ")}. Mend it`);
    }
    this.#indices.set(id, this.#nodes.push(scale(position, this.#scale)) - 1);
    checkCounts(what, this.#nodes.length, 0);
  }

  #indexOf(name: string, id: number): number {
    const index = this.#indices.get(id);
    if (index !== undefined) return index;
    throw new RangeError(
      `${this.#request.what}: ${name} has the node ${id}, which is not defined. Export the mesh again`,
    );
  }

  #add(name: string, [a, b]: number[], more: Partial<Strut>): void {
    const [from, to] = [a, b].map((id) => this.#indexOf(name, id));
    checkCounts(
      this.#request.what,
      0,
      this.#struts.push({ name, from, to, labels: [a, b], groups: NO_GROUPS, ...more }),
    );
  }

  /** A straight strut from each node to the next. */
  addPolyline(name: string, ids: readonly number[]): void {
    ids.slice(1).forEach((id, i) => this.#add(ids.length > 2 ? `${name}.${i}` : name, [ids[i], id], {}));
  }

  /** An element of any order. Both formats list its two ends first, and then the inner nodes from the first end on. */
  addElement(name: string, [first, last, ...inner]: readonly number[], groups = NO_GROUPS): void {
    if (inner.length < 2) {
      return this.#add(name, [first, last], {
        groups,
        middle: inner.length ? this.#indexOf(name, inner[0]) : undefined,
      });
    }
    const ids = [first, ...inner, last], whole = { name };
    ids.slice(1).forEach((id, i) => this.#add(name, [ids[i], id], { groups, whole }));
  }

  addToGroup(group: string, id: number): void {
    const index = this.#indexOf(`the group ${group}`, id);
    this.#nodeGroups.get(group)?.push(index) ?? this.#nodeGroups.set(group, [index]);
  }

  graph(): Graph {
    const { what, warn } = this.#request, others = `${counted(this.others, "element")} of a surface or a volume`;
    if (this.#struts.length === 0) {
      throw new RangeError(
        `${what} has no line elements${this.others ? `, only ${others}` : ""}. Export the struts' axes`,
      );
    }
    if (this.others) warn(`has ${others}. Only its lines are read, so their stiffness is missing`);
    return { nodes: this.#nodes, struts: this.#struts, nodeGroups: this.#nodeGroups };
  }
}
