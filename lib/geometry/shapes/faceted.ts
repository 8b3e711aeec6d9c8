/**
 * The smooth surface that a mesh stands for. Its normal N is interpolated over each triangle, as in Phong's shading, and a point
 * belongs to the place P from which N leads to it. The surface bows out of the triangle by the parabola that those normals
 * imply, so it passes through the vertices, and a meshed cylinder is round.
 */
import { dot3, norm3, Vector3 } from "../../math/vector3.ts";
import { Closest } from "../triangles/closest.ts";
import { type Facets, RIDGE, RIM, SMOOTH, VALLEY } from "../triangles/facets.ts";
import { triangleOf } from "../triangles/mesh.ts";
import { Creases } from "./creases.ts";
import { anyAcross, type Nearest, type Search, type Shape } from "./shape.ts";

/** So many triangles are passed on the way to the right one. More show that the point is near a centre of curvature. */
const MOST_TRIANGLES = 40;

/** Faces that meet at 30° are this many times nearer to a point between them than their valley is. */
const WEDGE = 4;

const [origin, first, second, base, turnU, turnV, normal, byU, byV, rowU, rowV, way, e1, e2] = Vector3.several(14);

export class Faceted implements Shape {
  readonly ridged: boolean;
  readonly #facets: Facets;
  readonly #closest: Closest;
  readonly #creases: Creases;
  /** An opening has a wall of twice this thickness behind it, and a closed solid none. */
  readonly #lip: number;
  /** Of the last point: what was nearest, the weights of P on the second and the third corner, and its height in units of N. */
  #feature: "face" | "edge" | "corner" | "flat" = "face";
  #u = 0.5;
  #v = 0.5;
  #height = 0.5;

  constructor(facets: Facets, lip: number) {
    this.#facets = facets;
    this.ridged = facets.joins.includes(RIDGE);
    this.#lip = facets.open ? Math.min(lip, facets.depth / 5) : 0;
    this.#closest = new Closest(facets);
    this.#creases = new Creases(facets, this.#lip);
  }

  measure(x: Vector3, out: Nearest, { t, anchored }: Search, bound: number): void {
    const { bulge, depth, open } = this.#facets, closest = this.#closest, lip = this.#lip;
    if (anchored && t >= 0) closest.descend(x, t);
    else closest.search(x, t, bound + bulge + 2 * lip);
    out.place = closest.triangle, out.depth = open ? lip : depth, out.zone = 1;
    if (closest.triangle < 0) return void (out.distance = bound);
    if (!this.#smoothly(x, out)) this.#flatly(x, out);
    if (!open || out.zone === 0 || out.distance >= -lip) return;
    out.distance = -out.distance - 2 * lip, out.normal.scale(-1), out.zone = -1;
  }

  curve(out: Nearest): void {
    if (this.#feature === "edge") return this.#creases.curve(out);
    e2.zero().addCross(out.normal, anyAcross(e1, out.normal));
    if (this.#feature !== "face") {
      const curvature = this.#feature === "corner" ? 1 / this.#height : 0;
      return out.bend(e1, e2, curvature, 0, curvature);
    }
    const per = out.zone / norm3(normal);
    const entry = (a: Vector3, b: Vector3) => per * (dot3(a, turnU) * dot3(rowU, b) + dot3(a, turnV) * dot3(rowV, b));
    out.bend(e1, e2, entry(e1, e1), (entry(e1, e2) + entry(e2, e1)) / 2, entry(e2, e2));
  }

  bulges(): boolean {
    return true;
  }

  corners(x: Vector3, reach: number): number[] {
    const { valleys, valleyTree, faces } = this.#facets,
      found = new Map<number, number>(),
      square = (WEDGE * reach) ** 2;
    valleyTree.near(x, square, (i) => {
      const triangle = triangleOf(valleys[i]);
      if (!found.has(faces[triangle])) found.set(faces[triangle], triangle);
      return square;
    });
    return [...found.values()];
  }

  /** Walks from the closest triangle to the one that x belongs to, or to an edge. Returns whether it got there. */
  #smoothly(x: Vector3, out: Nearest): boolean {
    const { twins, joins } = this.#facets, { weights } = this.#closest;
    let { triangle } = this.#closest;
    [this.#u, this.#v] = [weights[1], weights[2]];
    for (let count = 0, entered = -1; count < MOST_TRIANGLES; count++) {
      if (!this.#project(x, triangle)) return false;
      // A face goes on beyond a valley, within the solid.
      const shares = [this.#v, 1 - this.#u - this.#v, this.#u];
      let exit = -1;
      for (let k = 0, least = -1e-12; k < 3; k++) {
        const side = 3 * triangle + k;
        if (shares[k] < least && side !== entered && joins[side] !== VALLEY) least = shares[k], exit = side;
      }
      if (exit < 0) return this.#onFace(triangle, out);
      if (joins[exit] !== SMOOTH) {
        this.#feature = "edge";
        const found = this.#creases.measure(x, exit, out);
        if (found) out.place = triangleOf(this.#creases.side);
        return found && this.#plausible(out);
      }
      triangle = triangleOf(entered = twins[exit]), this.#u = this.#v = 1 / 3;
    }
    return false;
  }

  /** Solves P + height N = x by Newton's method, or goes as far as shows that P is not in the triangle. */
  #project(x: Vector3, triangle: number): boolean {
    const { mesh: { vertices, corners }, normals, flats } = this.#facets, at = 3 * triangle;
    origin.load(vertices, 3 * corners[at]), base.load(normals, 3 * at);
    first.load(vertices, 3 * corners[at + 1]).subtract(origin), turnU.load(normals, 3 * at + 3).subtract(base);
    second.load(vertices, 3 * corners[at + 2]).subtract(origin), turnV.load(normals, 3 * at + 6).subtract(base);
    let u = this.#u, v = this.#v, height = dot3(way.copy(x).subtract(origin), e1.load(flats, at));
    for (let count = 0; count < 8; count++) {
      normal.copy(base).addScaled(turnU, u).addScaled(turnV, v);
      byU.copy(first).addScaled(turnU, height), byV.copy(second).addScaled(turnV, height);
      const volume = dot3(e1.zero().addCross(byU, byV), normal);
      if (!(volume > 0)) return false;
      rowU.zero().addCross(byV, normal).scale(1 / volume), rowV.zero().addCross(normal, byU).scale(1 / volume);
      way.copy(x).subtract(origin).addScaled(first, -u).addScaled(second, -v).addScaled(normal, -height);
      const du = dot3(rowU, way), dv = dot3(rowV, way);
      u += du, v += dv, height += dot3(e1, way) / volume;
      if (Math.abs(du) + Math.abs(dv) < 1e-9 || (count > 0 && Math.min(u, v, 1 - u - v) < -1)) break;
    }
    normal.copy(base).addScaled(turnU, u).addScaled(turnV, v);
    this.#u = u, this.#v = v, this.#height = height;
    return true;
  }

  #onFace(triangle: number, out: Nearest): boolean {
    const u = this.#u, v = this.#v, w = 1 - u - v, length = norm3(normal);
    const third = dot3(e1.copy(turnV).subtract(turnU), e2.copy(second).subtract(first));
    const bow = (w * u * dot3(turnU, first) + w * v * dot3(turnV, second) + u * v * third) / 2;
    this.#feature = "face";
    out.place = triangle, out.distance = this.#height * length - bow, out.normal.copy(normal).scale(1 / length);
    return Math.min(u, v, w) < 0 || this.#plausible(out);
  }

  /** Whether a smooth distance is about that of the closest triangle. Far from a rough surface, a walk can end elsewhere. */
  #plausible({ distance }: Nearest): boolean {
    return Math.abs(distance) <=
      1.5 * Math.sqrt(this.#closest.square) + 2 * this.#facets.bulge + this.#lip + 1e-9 * this.#facets.size;
  }

  /** The distance from the closest point of the flat triangles. Its sign is by the normals about that point, each with its angle. */
  #flatly(x: Vector3, out: Nearest): void {
    const facets = this.#facets, { mesh: { vertices, corners }, flats, twins, joins } = facets;
    const { triangle, weights } = this.#closest,
      at = 3 * triangle,
      corner = weights.indexOf(1),
      opposite = weights.indexOf(0);
    const side = at + (opposite + 1) % 3, fan = corner < 0 ? [] : facets.fan(at + corner, () => true);
    way.copy(x), normal.load(flats, at), base.copy(normal);
    weights.forEach((weight, k) => way.addScaled(e1.load(vertices, 3 * corners[at + k]), -weight));
    if (corner >= 0) base.zero();
    else if (opposite >= 0 && joins[side] !== RIM) base.addAt(flats, 3 * triangleOf(twins[side]));
    for (const own of fan) base.addScaled(e1.load(flats, 3 * triangleOf(own)), facets.angleAt(own));
    const away = norm3(way), sign = dot3(way, base) < 0 ? -1 : 1;
    const pointed = opposite >= 0 && away > 0 && (sign > 0 || away > facets.bulge + 1e-3 * facets.depth);
    this.#feature = pointed && (corner >= 0 || joins[side] === RIDGE) ? "corner" : "flat";
    out.place = triangle, out.distance = this.#height = pointed ? sign * away : dot3(way, normal);
    out.normal.copy(pointed ? way.scale(sign / away) : normal);
    if (corner >= 0 ? joins[fan.at(-1)!] !== RIM : opposite < 0 || joins[side] !== RIM) return;
    out.zone = 0;
    if (out.distance < 0) out.distance *= -1, out.normal.scale(-1);
  }
}
