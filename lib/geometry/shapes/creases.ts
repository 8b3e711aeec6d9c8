/**
 * The distance from an edge of a smoothed mesh: a ridge between two faces, or the rim of an opening. Along each side of the
 * edge, the normals A and B of its two faces are interpolated, and a point belongs to the section that they span.
 */
import { add, cross, dot, subtract, unit, type Vec3, vectorAt } from "../../math/vector.ts";
import { dot3, norm3, Vector3 } from "../../math/vector3.ts";
import { type Facets, RIM, SMOOTH } from "../triangles/facets.ts";
import { next, pointAt, previous } from "../triangles/mesh.ts";
import type { Nearest } from "./shape.ts";

/** So many sides are passed on the way to the right one. */
const MOST_SIDES = 30;

/** A side's two ends, A at both and B at both; and the sides before it and after it, or −1 at a corner. */
interface Link {
  values: Float64Array;
  neighbours: number[];
}

const [chord, a, b, da, db, tangent, way, across] = Vector3.several(8);

export class Creases {
  /** After `measure`: the side that it ended on. */
  side = -1;
  readonly #facets: Facets;
  readonly #lip: number;
  readonly #links = new Map<number, Link>();
  /** The curvatures about the edge and along it. */
  #about = 0.5;
  #along = 0.5;

  /** A rim is rounded with the radius `lip`, behind the surface. */
  constructor(facets: Facets, lip: number) {
    [this.#facets, this.#lip] = [facets, lip];
  }

  /** Measures from the edge that a side is part of. Returns false if x lies beyond a corner of that. */
  measure(x: Vector3, side: number, out: Nearest): boolean {
    for (let count = 0, last = -1; count < MOST_SIDES && side >= 0; count++) {
      const { values, neighbours } = this.#linkOf(side), share = shareOf(x, values);
      const onward = share < 0 ? neighbours[0] : share > 1 ? neighbours[1] : side;
      if (onward === side || (onward === last && last >= 0)) {
        return this.#finish(x, this.side = side, values, share, out);
      }
      [last, side] = [side, onward];
    }
    return false;
  }

  curve(out: Nearest): void {
    out.bend(across.zero().addCross(out.normal, tangent), tangent, this.#about, 0, this.#along);
  }

  #finish(x: Vector3, side: number, values: Float64Array, share: number, out: Nearest): boolean {
    const rim = this.#facets.joins[side] === RIM, lip = rim ? this.#lip : 0, bow = share * (1 - share) / 2;
    a.scale(1 / norm3(a)), b.scale(1 / norm3(b)), tangent.scale(1 / norm3(tangent));
    way.copy(x).subtract(across.load(values, 0).addScaled(chord, share));
    // The heights over both smooth faces, and the weights on A and B of the way from the edge.
    const overA = dot3(way, a) - bow * dot3(da, chord) + lip, overB = dot3(way, b) - bow * dot3(db, chord);
    const cosine = dot3(a, b), per = 1 / (1 - cosine * cosine);
    let onA = per * (overA - cosine * overB), onB = per * (overB - cosine * overA);
    const round = rim ? onB > 0 : onA > 0 && onB > 0;
    if (!round) [onA, onB] = rim ? [Math.sign(overA) || 1, 0] : overA > overB ? [1, 0] : [0, 1];
    const length = norm3(out.normal.copy(a).scale(onA).addScaled(b, onB));
    const height = round ? length : onA * overA + onB * overB;
    const turning = (onA * dot3(da, tangent) + onB * dot3(db, tangent)) / length;
    out.normal.scale(1 / length), out.distance = height - lip, out.zone = rim ? 0 : 1;
    this.#about = round ? 1 / length : 0, this.#along = turning / (dot3(chord, tangent) + height * turning);
    return Number.isFinite(out.distance);
  }

  #linkOf(side: number): Link {
    const known = this.#links.get(side);
    if (known) return known;
    const facets = this.#facets, { mesh, normals, twins, joins } = facets, ends = [side, next(side)];
    const wayOf = (own: number) => unit(subtract(pointAt(mesh, next(own)), pointAt(mesh, own)));
    const [before, after] = ends.map((corner) => facets.fan(corner, (join) => join === SMOOTH));
    const neighbours = [previous(before[0]), after.at(-1)!].map((own) => {
      const goesOn = joins[own] === joins[side] && dot(wayOf(own), wayOf(side)) >= Math.cos(mesh.creaseAngle) - 1e-9;
      return goesOn && (joins[own] === RIM || facets.faces[twins[own] / 3 | 0] === facets.faces[twins[side] / 3 | 0])
        ? own
        : -1;
    });
    const own = ends.map((corner) => vectorAt(normals, 3 * corner));
    // A rim has no second face. Its B points out of the first.
    const others: Vec3[] = joins[side] === RIM
      ? neighbours.map((other, end) => unit(cross(add(wayOf(side), wayOf(other < 0 ? side : other)), own[end])))
      : [next(twins[side]), twins[side]].map((corner) => vectorAt(normals, 3 * corner));
    const values = Float64Array.from([...ends.map((corner) => pointAt(mesh, corner)), ...own, ...others].flat());
    return this.#links.set(side, { values, neighbours }).get(side)!;
  }
}

/** The share of a side at which x lies in the plane of A and B. It leaves those, their changes and their cross product set. */
function shareOf(x: Vector3, values: Float64Array): number {
  chord.load(values, 3).subtract(way.load(values, 0));
  da.load(values, 9).subtract(a.load(values, 6)), db.load(values, 15).subtract(b.load(values, 12));
  for (let count = 0, share = 1 / 2;; count++) {
    a.load(values, 6).addScaled(da, share), b.load(values, 12).addScaled(db, share);
    tangent.zero().addCross(a, b), across.zero().addCross(da, b).addCross(a, db);
    way.load(values, 0).addScaled(chord, share).scale(-1).add(x);
    const step = dot3(way, tangent) / (dot3(chord, tangent) - dot3(way, across));
    if (!(Math.abs(step) > 1e-12) || count === 8) return share;
    if (Math.abs((share += step) - 1 / 2) > 2) return share;
  }
}
