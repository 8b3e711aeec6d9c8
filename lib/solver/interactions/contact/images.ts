/** The neighbours of a periodic cell. Each is the cell itself, moved by a lattice vector that the mean strain deforms. */
import { add, addScaled, dot, norm, subtract, type Vec3 } from "../../../math/vector.ts";
import { Vector3 } from "../../../math/vector3.ts";
import { type Layout, placeNodes, type Segment } from "../../../model/layout/layout.ts";
import { AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";

const term = new Vector3();

export class Image {
  /** Its place in the list of neighbours. */
  readonly index: number;
  readonly vector: Vec3;
  /** The ports of the mean gradient whose displacements move it, and the factor on each. */
  readonly ports: number[];
  readonly weights: number[];
  /** The way to it now, before the last move, at the start of the increment, and at rest. */
  readonly offset = new Vector3();
  readonly previous = new Vector3();
  readonly before = new Vector3();
  readonly rest = new Vector3();

  constructor(index: number, vector: Vec3, { cell, size }: Layout) {
    const axes = [0, 1, 2].filter((j) => cell!.repeats[j] && vector[j] !== 0);
    [this.index, this.vector] = [index, vector];
    [this.ports, this.weights] = [axes.map((j) => cell!.gradient + j), axes.map((j) => vector[j] / size)];
    for (const own of [this.offset, this.previous, this.before, this.rest]) own.load(Float64Array.from(vector), 0);
  }

  /** out = how far it moves with the ports' displacements in `values`, whose records are so wide. */
  motion(out: Vector3, values: Float64Array, width: number = PORT_COORDINATES): Vector3 {
    out.zero();
    this.ports.forEach((port, k) => out.addScaled(term.load(values, width * port + AT_U), this.weights[k]));
    return out;
  }

  pose(coordinates: Float64Array): void {
    this.motion(this.offset, coordinates).add(this.rest);
  }
}

/** Those of the `vectors` by which a cell does repeat. */
export const periodsOf = ({ cell }: Layout, vectors: readonly Vec3[]): Vec3[] =>
  vectors.filter((vector) => vector.every((x, j) => cell!.repeats[j] || Math.abs(x) <= 1e-9 * norm(vector)));

/** One of each two opposite neighbours that the cell may reach: those that its nodes do, and one more each way. */
export function imagesOf(layout: Layout, vectors: readonly Vec3[] = []): Image[] {
  const all = (layout.cell ? periodsOf(layout, vectors) : []).reduce((ways: Vec3[], vector) => {
    const along = placeNodes(layout).map((node) => dot(node, vector) / dot(vector, vector));
    const most = Math.ceil(along.reduce((a, b) => Math.max(a, b)) - along.reduce((a, b) => Math.min(a, b)) - 1e-6) + 1;
    return ways.flatMap((way) => Array.from({ length: 2 * most + 1 }, (_, n) => addScaled(way, vector, n - most)));
  }, [[0, 0, 0]]);
  return all.slice((all.length + 1) / 2).map((vector, index) => new Image(index, vector, layout));
}

/** The node of which a node is an image, or else itself. */
export function originalOf({ ports }: Layout, node: number): number {
  while (ports[node].image) node = ports[node].parent!;
  return node;
}

/** The segments without those that are only the image of an earlier one, as struts in the faces of a cell are. */
export function withoutTwins(
  layout: Layout,
  middleOf: (segment: Segment) => Vec3,
  images: readonly Image[],
): Segment[] {
  const shared = layout.segments.filter(({ share = 1 }) => share < 1);
  if (shared.length === 0) return [...layout.segments];
  // Twins are cut alike or not, so whole struts are compared: the runs of shared segments between the nodes of the faces.
  const struts: Segment[][] = [],
    tied = new Set(layout.ports.flatMap(({ image, parent }, node) => image ? [node, parent!] : []));
  shared.forEach((segment, i) => {
    const goesOn = i > 0 && shared[i - 1].beam === segment.beam && shared[i - 1].to === segment.from;
    if (goesOn && !tied.has(layout.ports[segment.a].node)) struts.at(-1)!.push(segment);
    else struts.push([segment]);
  });
  const middles = struts.map((own) => middleOf({ ...own[0], to: own.at(-1)!.to }));
  const repeats = (middle: Vec3) =>
    images.some(({ vector }) =>
      middles.some((other) => norm(subtract(add(other, vector), middle)) < 1e-5 * layout.size)
    );
  const twins = new Set(struts.filter((_, i) => repeats(middles[i])).flat());
  return layout.segments.filter((segment) => !twins.has(segment));
}
