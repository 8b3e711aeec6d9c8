import { closestPoint, PointIndex } from "../../geometry/nearby.ts";
import { brief } from "../../math/check.ts";
import { cross, distance, dot, norm, subtract, type Vec3 } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import type { BeamList, Spot } from "../conditions.ts";
import type { Layout, Segment } from "./layout.ts";
import { beamsNear, beamsThrough, coordinates, onlyBeamThrough } from "./through.ts";

interface Cut {
  fraction: number;
  u: number;
  node: number;
}

/** How far a section reaches from its axis. */
const reachOf = (beam: Beam, fraction: number) =>
  beam.sectionAt(fraction).outline(4).outer.reduce((most, [y, z]) => Math.max(most, Math.hypot(y, z)), 0);

/** Whether a beam lies in no plane. */
function winds({ axis, length }: Beam): boolean {
  const [a, b, c] = [0.29, 0.61, 0.97].map((fraction) => subtract(axis.point(fraction), axis.start));
  return Math.abs(dot(cross(a, b), c)) > 1e-9 * length ** 3;
}

/** The nodes and cuts found so far. Nodes that turn out to be one are merged, as in a union-find. */
export class Draft {
  readonly #beams: BeamList;
  readonly #size: number;
  readonly #tolerance: number;
  readonly #positions: Vec3[] = [];
  readonly #parents: number[] = [];
  readonly #cuts: Cut[][];
  /** The beam that each of the first nodes, the ends, was found on. */
  readonly #owners: number[] = [];
  readonly #ends: PointIndex;

  /** Points within `merge` coincide, and by default those that only round-off keeps apart. */
  constructor(beams: BeamList, merge = 0) {
    const ends = beams.all.flatMap(({ axis }): Vec3[] => [[...axis.start], [...axis.end]]);
    const bound = (pick: (a: number, b: number) => number) =>
      [0, 1, 2].map((k) => ends.reduce((x, end) => pick(x, end[k]), ends[0][k]));
    const shortest = beams.all.reduce((l, beam) => Math.min(l, beam.length), Infinity);
    this.#beams = beams;
    this.#size = beams.all.reduce(
      (l, beam) => Math.max(l, beam.length),
      norm(subtract(bound(Math.max), bound(Math.min))),
    );
    this.#tolerance = Math.max(merge, Math.min(1e-6 * this.#size, 1e-3 * shortest));
    const index = new PointIndex(ends), nodeOf: number[] = [];
    ends.forEach((end, i) => {
      if (nodeOf[i] !== undefined) return;
      const node = this.#add(end);
      this.#owners.push(i >> 1);
      for (const j of index.within(end, this.#tolerance)) nodeOf[j] ??= node;
      nodeOf[i] = node;
    });
    this.#cuts = beams.all.map((_, i) => [0, 1].map((end) => ({ fraction: end, u: end, node: nodeOf[2 * i + end] })));
    this.#ends = new PointIndex(this.#positions.slice());
  }

  /** Cuts a beam, unless it is cut there already, and ties the cut to `node`. Returns the cut's node. */
  cut(beam: number, fraction: number, node?: number, u?: number): number {
    const { axis, length } = this.#beams.all[beam], cuts = this.#cuts[beam];
    let cut = cuts.find((other) => Math.abs(other.fraction - fraction) * length <= this.#tolerance);
    if (!cut) {
      u ??= axis.path.parameterAt(fraction * length);
      cuts.push(cut = { fraction, u, node: node ?? this.#add([...axis.point(fraction)]) });
    }
    if (node !== undefined) this.#parents[this.#root(cut.node)] = this.#root(node);
    return cut.node;
  }

  /** Joins each end that lies on another beam, and returns a warning for each that only comes close. */
  joinEndsToBeams(): string[] {
    const misses = new Map<string, string>(), beams = this.#beams;
    const near = (a: Beam, b: Beam) => {
      const shorter = Math.min(a.length, b.length);
      return Math.min(Math.max(0.02 * shorter, 1e-3 * this.#size, 2 * this.#tolerance), 0.25 * shorter);
    };
    beams.all.forEach((beam, i) => {
      const [start, end] = this.#cuts[i].map((cut) => cut.node);
      const ringGap = distance(this.#positions[start], this.#positions[end]);
      if (start !== end && ringGap < 2e-3 * beam.length) misses.set(`${start} ${end}`, this.#miss(start, i, ringGap));
      for (const node of this.#ends.within(beam.axis.point(0.5), beam.length / 2 + near(beam, beam))) {
        if (node === start || node === end) continue;
        const owner = this.#owners[node], other = beams.all[owner];
        const hit = closestPoint(beam.axis.path, this.#positions[node], near(beam, other));
        if (!hit) continue;
        if (hit.gap <= this.#tolerance) this.cut(i, hit.fraction, node);
        else {
          const partner = [start, end].find((n) =>
            distance(this.#positions[n], this.#positions[node]) <= near(beam, other)
          );
          const woven = partner === undefined ? !beam.axis.path.straight : winds(beam) && winds(other);
          const reach = () => reachOf(beam, hit.fraction) + reachOf(other, this.#cuts[owner][0].node === node ? 0 : 1);
          // The wires of a braid end beside each other, with their surfaces apart or just touching.
          if (woven && hit.gap > 0.9 * reach()) continue;
          const key = partner === undefined ? `${node}` : `${Math.min(node, partner)} ${Math.max(node, partner)}`;
          if (!misses.has(key) && !this.#linked(node, partner, 2 * near(beam, other))) {
            misses.set(key, this.#miss(node, i, hit.gap));
          }
        }
      }
    });
    const told = [...misses.values()];
    return told.length > 10 ? [...told.slice(0, 10), `${told.length - 10} more ends nearly meet a beam.`] : told;
  }

  /** Joins every beam that passes through a place. */
  join(what: string, { position, beam, fraction }: Spot): number {
    let node = beam === undefined ? undefined : this.cut(beam, fraction!);
    for (const hit of beamsThrough(`${what}.at`, this.#beams, position, this.#tolerance)) {
      node = this.cut(hit.beam, hit.fraction, node);
    }
    return node!;
  }

  /** Makes sure that there is a node at a place, and returns it. One that may be `free` need not be on a beam. */
  mark(what: string, { position, beam, fraction }: Spot, free = false): number {
    if (beam !== undefined) return this.cut(beam, fraction!);
    const known = this.#ends.within(position, this.#tolerance)[0] ??
      this.#positions.findIndex((node) => distance(node, position) <= this.#tolerance);
    if (known >= 0) return known;
    if (free && beamsNear(this.#beams, position, this.#tolerance).length === 0) return this.#add(position);
    const hit = onlyBeamThrough(what, this.#beams, position, this.#tolerance);
    return this.cut(hit.beam, hit.fraction);
  }

  finish(): { layout: Layout; renumbered: (node: number) => number } {
    const nodes: Vec3[] = [], numbers: number[] = [];
    const renumbered = (node: number) =>
      numbers[this.#root(node)] ??= nodes.push(this.#positions[this.#root(node)]) - 1;
    const segments = this.#cuts.flatMap((cuts, beam) =>
      cuts.sort((a, b) => a.fraction - b.fraction).slice(1).map((end, i): Segment => {
        const start = cuts[i], a = renumbered(start.node), b = renumbered(end.node);
        return { beam, from: start.fraction, to: end.fraction, u0: start.u, u1: end.u, a, b };
      })
    );
    this.#positions.forEach((_, node) => renumbered(node));
    const ports = nodes.map((_, node) => ({ node }));
    return { layout: { size: this.#size, tolerance: this.#tolerance, nodes, ports, segments }, renumbered };
  }

  /** Whether a beam no longer than `length` joins two ends, so that the gap between them is meant. */
  #linked(a: number, b: number | undefined, length: number): boolean {
    return b !== undefined &&
      this.#cuts.some((cuts, i) =>
        this.#beams.all[i].length <= length && cuts.some((c) => c.node === a) && cuts.some((c) => c.node === b)
      );
  }

  #miss(node: number, beam: number, gap: number): string {
    const owner = this.#owners[node], other = owner === beam ? "its other end" : this.#beams.label(beam);
    // Only a gap within the section can be due to rounding.
    const rounded = gap < reachOf(this.#beams.all[owner], 0.5) ? `, or give \`merge: ${brief(2 * gap, 1)}\`` : "";
    return `The end of ${this.#beams.label(owner)} at ${coordinates(this.#positions[node])} nearly meets ${other}, ` +
      `but is not joined to it: the gap is ${brief(gap, 3)}. To join them, close it to ${
        brief(this.#tolerance, 2)
      }${rounded}.`;
  }

  #add(position: Vec3): number {
    this.#positions.push(position);
    return this.#parents.push(this.#parents.length) - 1;
  }

  #root(node: number): number {
    while (this.#parents[node] !== node) node = this.#parents[node];
    return node;
  }
}
