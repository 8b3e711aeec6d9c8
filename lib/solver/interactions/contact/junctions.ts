/** Beams overlap where they are joined. This finds those zones, in which they do not push each other apart. */
import { distance, dot, subtract, vectorAt } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import type { Layout } from "../../../model/layout/layout.ts";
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

/** A beam's arc length at a node, and its place in the beam's list of those. */
interface Stop {
  beam: number;
  s: number;
  node: number;
  index: number;
}

const frame = new Float64Array(9);

export class Junctions {
  readonly #beams: readonly Beam[];
  readonly #layout: Layout;
  readonly #onBeam: Stop[][];
  readonly #atNode: Map<number, Stop[]>;
  readonly #zones = new Map<number, Zone[]>();
  readonly #nearby = new Map<number, Map<number, number>>();

  constructor(beams: readonly Beam[], layout: Layout) {
    const { segments, ports } = this.#layout = layout, valence = layout.nodes.map(() => 0);
    this.#beams = beams;
    this.#onBeam = beams.map(() => []);
    for (const { a, b } of segments) valence[ports[a].node]++, valence[ports[b].node]++;
    for (const { beam, from, to, a, b } of segments) {
      const stops = this.#onBeam[beam];
      const stop = (fraction: number, port: number) =>
        stops.push({ beam, s: fraction * beams[beam].length, node: ports[port].node, index: stops.length });
      if (from === 0) stop(0, a);
      if (to === 1 || valence[ports[b].node] > 2) stop(to, b);
    }
    this.#atNode = Map.groupBy(this.#onBeam.flat(), ({ node }) => node);
  }

  /** Whether arc length s of beam i and t of beam j, whose sections are this thick on average, lie in a zone. */
  excludes(i: number, s: number, j: number, t: number, thickness: number): boolean {
    return depthIn(this.between(i, j, thickness), s, t) > 0;
  }

  /** The zones of two beams. */
  between(i: number, j: number, thickness: number): readonly Zone[] {
    const key = i * this.#beams.length + j;
    let zones = this.#zones.get(key);
    if (!zones) {
      zones = i <= j
        ? this.#zonesOf(i, j)
        : this.between(j, i, thickness).map(({ s, t, reach }) => ({ s: t, t: s, reach }));
      this.#zones.set(key, zones);
    }
    return i === j ? [...zones, { reach: NEIGHBOURLY * thickness }] : zones;
  }

  #zonesOf(i: number, j: number): Zone[] {
    return this.#onBeam[i].flatMap((one) =>
      [...this.#within(one.node)].flatMap(([node, way]) =>
        this.#atNode.get(node)!.filter((other) => other.beam === j && other !== one).flatMap((other) => {
          const thickness = (thicknessOf(this.#section(one)) + thicknessOf(this.#section(other))) / 2;
          const reach = Math.max(NEIGHBOURLY * thickness - way, this.#wedge(one, other, thickness));
          return reach > 0 ? [{ s: one.s, t: other.s, reach }] : [];
        })
      )
    );
  }

  /** The nodes that short beams tie to this one, while they stay close to it, each with the way to it along them. */
  #within(start: number): Map<number, number> {
    if (this.#nearby.has(start)) return this.#nearby.get(start)!;
    const { nodes } = this.#layout, ways = new Map([[start, 0]]), queue = [start];
    const breadth = Math.max(...this.#atNode.get(start)!.map((stop) => breadthOf(this.#section(stop))));
    for (const node of queue) {
      for (const { beam, s, index } of this.#atNode.get(node)!) {
        for (const next of [this.#onBeam[beam][index - 1], this.#onBeam[beam][index + 1]]) {
          const way = next ? ways.get(node)! + Math.abs(next.s - s) : Infinity;
          if (way < 12 * breadth && way < (ways.get(next.node) ?? Infinity)) {
            ways.set(next.node, way), queue.push(next.node);
          }
        }
      }
    }
    const close = [...ways].filter(([node, way]) =>
      way < NEIGHBOURLY * breadth || distance(nodes[node], nodes[start]) < breadth
    );
    return this.#nearby.set(start, new Map(close)).get(start)!;
  }

  /** How far two beams overlap as they leave these stops, summed over both, with a thickness more on each. */
  #wedge(one: Stop, other: Stop, thickness: number): number {
    const room = ({ beam, s }: Stop, way: number) => way > 0 ? this.#beams[beam].length - s : s;
    let reach = 0;
    for (const [p, q] of [[1, 1], [1, -1], [-1, 1], [-1, -1]]) {
      const [first, second] = [room(one, p), room(other, q)];
      if (first === 0 || second === 0) continue;
      if (one.node !== other.node && !this.#overlap(one, other)) return 0;
      for (let x = thickness / 2; x < Math.max(first, second) + thickness; x += Math.max(thickness / 4, x / 16)) {
        const a = { ...one, s: one.s + p * Math.min(x, first) }, b = { ...other, s: other.s + q * Math.min(x, second) };
        // The two ways round a ring meet again.
        if (a.beam === b.beam && Math.abs(a.s - b.s) < thickness) break;
        const span = this.#overlap(a, b);
        if (span === 0) break;
        reach = Math.max(reach, 2 * x + Math.max(thickness / 2, x / 8) + 2 * span);
      }
    }
    return reach;
  }

  /** If the sections at two places overlap, their extent along the line between them; else 0. */
  #overlap(one: Stop, other: Stop): number {
    const [a, b] = [one, other].map(({ beam, s }) => this.#beams[beam].axis.point(this.#fraction(beam, s)));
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
