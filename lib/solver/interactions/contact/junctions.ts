/** Beams overlap where they are joined. This finds those zones, in which they do not push each other apart. */
import { add, distance, dot, subtract, type Vec3, vectorAt } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import { originalOf } from "./images.ts";
import { breadthOf, extentOf, thicknessOf } from "./outline.ts";

/** Places that are fewer thicknesses apart than this, along the beams, never touch: no beam bends so tightly. */
export const NEIGHBOURLY = 3;

/**
 * Arc lengths s on one beam and t on the other are in the zone if |s − `s`| + |t − `t`| < `reach`. Within one beam, a
 * zone without those runs along s = t.
 */
export interface Zone {
  s?: number;
  t?: number;
  reach: number;
}

/** After `depthIn`: its derivatives by s and t. */
export const inward = { s: 0, t: 0 };

/** How far two arc lengths lie within any of some zones. */
export function depthIn(zones: readonly Zone[], s: number, t: number): number {
  let deepest = 0;
  for (const zone of zones) {
    const along = s - (zone.s ?? t), across = t - (zone.t ?? s);
    const depth = zone.reach - Math.abs(along) - (zone.t === undefined ? 0 : Math.abs(across));
    if (depth > deepest) {
      deepest = depth,
        inward.s = -Math.sign(along || 1 - 2 * +(s > 0)),
        inward.t = -Math.sign(across || 1 - 2 * +(t > 0));
    }
  }
  return deepest;
}

/** A beam's arc length at a node, and its place in the beam's list of those. In a periodic cell, the beam may be moved by a `shift`. */
interface Stop {
  beam: number;
  s: number;
  node: number;
  index: number;
  shift: Vec3;
}

/** A beam at a node nearby, and the way to that along the beams. */
type Neighbour = Stop & { way: number };

const UNMOVED: Vec3 = [0, 0, 0];

const frame = new Float64Array(9);

export class Junctions {
  readonly #beams: readonly Beam[];
  readonly #layout: Layout;
  readonly #onBeam: Stop[][];
  readonly #atNode: Map<number, Stop[]>;
  readonly #zones = new Map<Vec3, Map<number, Zone[]>>();
  readonly #nearby = new Map<number, Neighbour[]>();

  constructor(beams: readonly Beam[], layout: Layout) {
    const { segments, ports } = this.#layout = layout, valence = layout.nodes.map(() => 0);
    this.#beams = beams;
    this.#onBeam = beams.map(() => []);
    for (const { a, b } of segments) {
      valence[originalOf(layout, ports[a].node)]++, valence[originalOf(layout, ports[b].node)]++;
    }
    for (const { beam, from, to, a, b } of segments) {
      const stops = this.#onBeam[beam];
      const stop = (fraction: number, port: number) =>
        stops.push({
          beam,
          s: fraction * beams[beam].length,
          node: ports[port].node,
          index: stops.length,
          shift: UNMOVED,
        });
      if (from === 0) stop(0, a);
      if (to === 1 || valence[originalOf(layout, ports[b].node)] > 2) stop(to, b);
    }
    this.#atNode = Map.groupBy(this.#onBeam.flat(), ({ node }) => originalOf(layout, node));
  }

  /** The zones of beam i with beam j, whose sections are this thick on average. The second may be an image that is moved by a `shift`. */
  between(i: number, j: number, thickness: number, shift: Vec3 = UNMOVED, back = false): readonly Zone[] {
    if (back) return this.between(j, i, thickness, shift).map(({ s, t, reach }) => ({ s: t, t: s, reach }));
    const known = this.#zones.get(shift) ?? this.#zones.set(shift, new Map()).get(shift)!,
      key = i * this.#beams.length + j;
    let zones = known.get(key);
    if (!zones) {
      known.set(
        key,
        zones = i > j && shift === UNMOVED
          ? [...this.between(i, j, thickness, shift, true)]
          : this.#zonesOf(i, j, shift),
      );
    }
    return i === j && shift === UNMOVED ? [...zones, { reach: NEIGHBOURLY * thickness }] : zones;
  }

  #zonesOf(i: number, j: number, shift: Vec3): Zone[] {
    return this.#onBeam[i].flatMap((one) =>
      this.#within(one.node).flatMap((other) => {
        const itself = other.beam === i && other.index === one.index && shift === UNMOVED;
        if (other.beam !== j || itself || !this.#same(other.shift, shift)) return [];
        const thickness = (thicknessOf(this.#section(one)) + thicknessOf(this.#section(other))) / 2;
        const reach = Math.max(NEIGHBOURLY * thickness - other.way, this.#wedge(one, other, thickness));
        return reach > 0 ? [{ s: one.s, t: other.s, reach }] : [];
      })
    );
  }

  #same(a: Vec3, b: Vec3): boolean {
    return distance(a, b) < 1e-3 * this.#layout.size;
  }

  /** The beams at the nodes that short beams tie to this one, while those stay close to it. */
  #within(start: number): Neighbour[] {
    if (this.#nearby.has(start)) return this.#nearby.get(start)!;
    const layout = this.#layout,
      { nodes } = layout,
      queue = [{ node: originalOf(layout, start), at: nodes[start], way: 0 }];
    const stopsAt = ({ node, at, way }: typeof queue[0]) =>
      this.#atNode.get(node)!.map((stop): Neighbour => ({ ...stop, shift: subtract(at, nodes[stop.node]), way }));
    const breadth = Math.max(...stopsAt(queue[0]).map((stop) => breadthOf(this.#section(stop))));
    const reached = new Map([[queue[0].node, [queue[0]]]]);
    for (const from of queue) {
      for (const { beam, s, index, shift } of stopsAt(from)) {
        for (const next of [this.#onBeam[beam][index - 1], this.#onBeam[beam][index + 1]]) {
          const way = next ? from.way + Math.abs(next.s - s) : Infinity;
          if (!(way < 12 * breadth)) continue;
          const node = originalOf(layout, next.node), at = add(nodes[next.node], shift);
          const images = reached.get(node) ?? reached.set(node, []).get(node)!;
          const known = images.find((own) => this.#same(own.at, at)) ??
            images[images.push({ node, at, way: Infinity }) - 1];
          if (way < known.way) known.way = way, queue.push(known);
        }
      }
    }
    const close = [...reached.values()].flat().filter(({ at, way }) =>
      way < NEIGHBOURLY * breadth || distance(at, nodes[start]) < breadth
    );
    return this.#nearby.set(start, close.flatMap(stopsAt)).get(start)!;
  }

  /** How far two beams overlap as they leave these stops, summed over both, with a thickness more on each. */
  #wedge(one: Stop, other: Neighbour, thickness: number): number {
    const room = ({ beam, s }: Stop, way: number) => way > 0 ? this.#beams[beam].length - s : s;
    let reach = 0;
    for (const [p, q] of [[1, 1], [1, -1], [-1, 1], [-1, -1]]) {
      const [first, second] = [room(one, p), room(other, q)];
      if (first === 0 || second === 0) continue;
      if (other.way > 0 && !this.#overlap(one, other)) return 0;
      for (let x = thickness / 2; x < Math.max(first, second) + thickness; x += Math.max(thickness / 4, x / 16)) {
        const a = { ...one, s: one.s + p * Math.min(x, first) }, b = { ...other, s: other.s + q * Math.min(x, second) };
        // The two ways round a ring meet again.
        if (a.beam === b.beam && this.#same(a.shift, b.shift) && Math.abs(a.s - b.s) < thickness) break;
        const span = this.#overlap(a, b);
        if (span === 0) break;
        reach = Math.max(reach, 2 * x + Math.max(thickness / 2, x / 8) + 2 * span);
      }
    }
    return reach;
  }

  /** If the sections at two places overlap, their extent along the line between them; else 0. */
  #overlap(one: Stop, other: Stop): number {
    const [a, b] = [one, other].map(({ beam, s, shift }) =>
      add(this.#beams[beam].axis.point(this.#fraction(beam, s)), shift)
    );
    const line = subtract(b, a), apart = distance(a, b);
    const span = [one, other].reduce((sum, stop) => {
      const { half, round } = extentOf(this.#section(stop)), beam = this.#beams[stop.beam];
      if (round || apart === 0) return sum + Math.min(...half);
      beam.frame(beam.axis.path.parameterAt(stop.s), frame);
      const [y, z] = [0, 1].map((k) => half[k] * Math.abs(dot(line, vectorAt(frame, 3 + 3 * k))) / apart);
      return sum + Math.max(y + z, Math.min(...half));
    }, 0);
    return apart < span ? span : 0;
  }

  #fraction(beam: number, s: number): number {
    return Math.max(0, Math.min(1, s / this.#beams[beam].length));
  }

  #section({ beam, s }: Stop) {
    return this.#beams[beam].sectionAt(this.#fraction(beam, s));
  }
}
