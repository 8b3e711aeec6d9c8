/** Struts between joints, and what surrounds the end of each. */
import { add, addScaled, distance, dot, scale, subtract, type Vec3, vectorAt } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import type { Layout, Segment } from "../layout/layout.ts";
import { type Overlap, overlapOf } from "./overlap.ts";
import { type Prism, shapeOf } from "./prism.ts";

/** A stretch of a beam from node `a` to node `b`. Nodes that are images in a periodic cell are one node. */
export type Piece = Pick<Segment, "beam" | "from" | "to" | "a" | "b">;

/** A strut as it leaves a joint, with the ways from there to its centroid and to its far end. */
export interface Arm extends Prism {
  middle: Vec3;
  chord: Vec3;
  farNode: number;
}

/** The end of a strut at a joint, with the other arms there, and its overlap with all that is near. */
export interface StrutEnd {
  end: number;
  own: Arm;
  others: Arm[];
  overlap: Overlap;
}

/** Joints that are fewer of their largest radii apart than this form one lump. It reaches over so many struts at most. */
const LUMP = 3, MOST_HOPS = 2;

/** Two arms whose middles are closer than this share of their length are one strut, or images of one. */
const SAME = 1e-4;

/** Two pieces that meet alone, and turn by less than this angle, are parts of one strut. */
const TURN = 0.3;

const UNKNOWN = 0, JOINT = 1, PASSED = 2;

const directors = new Float64Array(9);

const isSame = (a: Arm, b: Arm) => distance(a.middle, b.middle) < SAME * a.length;

function addIfNew(arms: Arm[], arm: Arm): boolean {
  return !arms.some((other) => isSame(arm, other)) && arms.push(arm) > 0;
}

/** End 2 i is the start of piece i, and end 2 i + 1 its end. */
export class Framework {
  readonly beams: readonly Beam[];
  readonly pieces: readonly Piece[];
  /** For each node its last end, and for each end the one before it at its node, or −1. */
  readonly #last: Int32Array;
  readonly #before: Int32Array;
  readonly #kinds: Uint8Array;

  /** Nodes are counted from 0. */
  constructor(beams: readonly Beam[], pieces: readonly Piece[]) {
    this.beams = beams, this.pieces = pieces;
    this.#last = new Int32Array(pieces.reduce((most, { a, b }) => Math.max(most, a, b), -1) + 1).fill(-1);
    this.#before = new Int32Array(2 * pieces.length);
    this.#kinds = new Uint8Array(this.#last.length);
    for (let end = 0; end < this.#before.length; end++) {
      const node = this.nodeOf(end);
      this.#before[end] = this.#last[node], this.#last[node] = end;
    }
  }

  /** That of the beams of a layout that are `wanted`. A released end meets nothing. */
  static of(beams: readonly Beam[], { segments, ports }: Layout, wanted: (beam: Beam) => boolean): Framework {
    const original = (port: number): number => ports[port].image ? original(ports[port].parent!) : port;
    const pieces = segments.filter(({ beam }) => wanted(beams[beam])).map((own) =>
      ports[own.a].image || ports[own.b].image ? { ...own, a: original(own.a), b: original(own.b) } : own
    );
    return new Framework(beams, pieces);
  }

  nodeOf(end: number): number {
    return end & 1 ? this.pieces[end >> 1].b : this.pieces[end >> 1].a;
  }

  /** The nodes that have a piece. */
  get nodes(): number[] {
    const nodes: number[] = [];
    this.#last.forEach((end, node) => end >= 0 && nodes.push(node));
    return nodes;
  }

  /** The arms of a joint. Struts that are images of each other give one. */
  armsAt(node: number): Arm[] {
    const arms: Arm[] = [];
    for (const end of this.#endsAt(node)) addIfNew(arms, this.#armOf(end));
    return arms;
  }

  /** The struts that end at a node. There are none where a strut only passes. */
  strutEndsAt(node: number): StrutEnd[] {
    if (this.#passes(node)) return [];
    const ends = this.#endsAt(node), all = ends.map((end) => this.#armOf(end)), arms: Arm[] = [];
    for (const arm of all) addIfNew(arms, arm);
    const reach = LUMP * arms.reduce((most, { shape }) => Math.max(most, shape.radius), 0);
    const near = this.#lumpOf(arms, reach);
    return all.map((own, i) => {
      const isOther = (arm: Arm) => !isSame(own, arm);
      // The overlaps from both ends of a short strut meet, so each end takes its half.
      const limit = own.length < reach ? own.length / 2 : own.length;
      return { end: ends[i], own, others: arms.filter(isOther), overlap: overlapOf(own, near.filter(isOther), limit) };
    });
  }

  /** The ends at which a strut goes on beyond the piece that it enters at `end`: none, or one and its images. */
  onward(end: number): number[] {
    const node = this.nodeOf(end ^ 1);
    if (!this.#passes(node)) return [];
    const back = this.#pieceFrom(end ^ 1);
    return this.#endsAt(node).filter((next) => !isSame(back, this.#pieceFrom(next)));
  }

  #endsAt(node: number): number[] {
    const ends: number[] = [];
    for (let end = this.#last[node]; end >= 0; end = this.#before[end]) ends.push(end);
    return ends;
  }

  /** Whether a node is only a point on a strut. */
  #passes(node: number): boolean {
    if (this.#kinds[node] === UNKNOWN) {
      const arms: Arm[] = [];
      for (const end of this.#endsAt(node)) if (arms.length < 3) addIfNew(arms, this.#pieceFrom(end));
      const smooth = arms.length === 2 && dot(arms[0].axes[0], arms[1].axes[0]) < -Math.cos(TURN);
      this.#kinds[node] = smooth ? PASSED : JOINT;
    }
    return this.#kinds[node] === PASSED;
  }

  #pieceFrom(end: number): Arm {
    const { beam: index, from, to } = this.pieces[end >> 1], beam = this.beams[index], { axis } = beam;
    const backward = (end & 1) === 1, [here, there] = backward ? [to, from] : [from, to], start = axis.point(here);
    beam.frame(axis.path.parameterAt(here * beam.length), directors);
    return {
      shape: shapeOf(beam.sectionAt(here, backward)),
      origin: [0, 0, 0],
      axes: [scale(vectorAt(directors, 0), backward ? -1 : 1), vectorAt(directors, 3), vectorAt(directors, 6)],
      length: (to - from) * beam.length,
      middle: subtract(axis.point((from + to) / 2), start),
      chord: subtract(axis.point(there), start),
      farNode: this.nodeOf(end ^ 1),
    };
  }

  /** The whole strut, of however many pieces, that leaves a joint at `end`. */
  #armOf(end: number): Arm {
    const arm = this.#pieceFrom(end);
    for (let [next] = this.onward(end); next !== undefined; [next] = this.onward(next)) {
      const { length, middle, chord, farNode } = this.#pieceFrom(next);
      arm.length += length;
      arm.middle = addScaled(arm.middle, subtract(add(arm.chord, middle), arm.middle), length / arm.length);
      arm.chord = add(arm.chord, chord), arm.farNode = farNode;
    }
    return arm;
  }

  /** These arms, and those of the joints within `reach` along them. */
  #lumpOf(arms: Arm[], reach: number): Arm[] {
    const near = [...arms], queue = arms.map((arm) => ({ arm, way: arm.length, hops: 1 }));
    for (const { arm, way, hops } of queue) {
      if (way >= reach || hops > MOST_HOPS) continue;
      const origin = add(arm.origin, arm.chord);
      for (const next of this.armsAt(arm.farNode)) {
        const moved = { ...next, origin, middle: add(origin, next.middle) };
        if (addIfNew(near, moved)) queue.push({ arm: moved, way: way + next.length, hops: hops + 1 });
      }
    }
    return near;
  }
}
