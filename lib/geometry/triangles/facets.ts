/** What the triangles of a mesh stand for: smooth faces, with a normal at each corner, that meet in creases. */
import { components } from "../../math/union-find.ts";
import { addScaled, cross, dot, norm, subtract, unit, type Vec3, vectorAt } from "../../math/vector.ts";
import { boxesAbout, BoxTree } from "../boxes.ts";
import { areaOf, next, pointAt, previous, sizeOf, triangleOf, type Triangles, twinsOf } from "./mesh.ts";

/** How a side joins its neighbour, as seen from where the normals point. */
export const SMOOTH = 0, RIDGE = 1, VALLEY = 2, RIM = 3;

/** Triangles lie in one plane if their normals differ by less than this angle, which is round-off in single precision. */
const COPLANAR = 1e-4;

/** Triangles whose normals point to the beams. Neighbours that differ by more than `creaseAngle` meet in an edge. */
export interface Surface extends Triangles {
  creaseAngle: number;
}

const known = new WeakMap<Surface, Facets>();

export class Facets {
  readonly mesh: Surface;
  readonly twins: Int32Array;
  readonly joins: Uint8Array;
  /** The unit normal of each triangle, and that of the smooth surface at each corner. */
  readonly flats: Float64Array;
  readonly normals: Float64Array;
  readonly tree: BoxTree;
  /** The sides in valleys, their tree, and the number of each triangle's smooth face. */
  readonly valleys: number[];
  readonly valleyTree: BoxTree;
  readonly faces: number[];
  readonly size: number;
  /** Its volume over its area, which is half the thickness of a plate. */
  readonly depth: number;
  /** The most by which the smooth surface leaves the triangles. */
  readonly bulge: number;
  readonly open: boolean;

  static of(mesh: Surface): Facets {
    return known.get(mesh) ?? known.set(mesh, new Facets(mesh)).get(mesh)!;
  }

  private constructor(mesh: Surface) {
    const { vertices, corners } = this.mesh = mesh, count = corners.length / 3, twins = this.twins = twinsOf(mesh);
    const flats = this.flats = new Float64Array(3 * count), areas = new Float64Array(count), origin = pointAt(mesh, 0);
    let volume = 0;
    for (let triangle = 0; triangle < count; triangle++) {
      const area = areaOf(mesh, triangle);
      if ((areas[triangle] = norm(area) / 2) > 0) flats.set(unit(area), 3 * triangle);
      volume += dot(area, subtract(pointAt(mesh, 3 * triangle), origin)) / 6;
    }
    const cosines = Float64Array.from(twins, (twin, side) => twin < 0 ? -1 : dot(this.#flat(side), this.#flat(twin)));
    this.joins = Uint8Array.from(twins, (twin, side) => {
      if (twin < 0 || cosines[side] >= Math.cos(mesh.creaseAngle) - 1e-9) return twin < 0 ? RIM : SMOOTH;
      const along = subtract(pointAt(mesh, next(side)), pointAt(mesh, side));
      return dot(cross(this.#flat(side), this.#flat(twin)), along) > 0 ? RIDGE : VALLEY;
    });
    const joined = (joins: (side: number) => boolean) =>
      components(
        count,
        twins.keys().filter((side) => twins[side] > side && joins(side)).map((side) =>
          [triangleOf(side), triangleOf(twins[side])] as const
        ),
      );
    const planes = joined((side) => cosines[side] > Math.cos(COPLANAR)), planeAreas = new Float64Array(count);
    areas.forEach((area, triangle) => planeAreas[planes[triangle]] += area);
    this.normals = this.#cornerNormals((triangle) => planeAreas[planes[triangle]]);
    this.faces = joined((side) => this.joins[side] === SMOOTH);
    this.tree = new BoxTree(boxesAbout(vertices, count, 3, (triangle, k) => 3 * corners[3 * triangle + k]));
    const valleys = this.valleys = [...twins.keys().filter((side) => this.joins[side] === VALLEY)];
    this.valleyTree = new BoxTree(
      boxesAbout(vertices, valleys.length, 2, (i, end) => 3 * corners[end ? next(valleys[i]) : valleys[i]]),
    );
    this.size = sizeOf(vertices);
    this.depth = Math.abs(volume) / areas.reduce((a, b) => a + b);
    this.open = this.joins.includes(RIM);
    this.bulge = corners.reduce((most, _, side) => {
      const turn = subtract(vectorAt(this.normals, 3 * next(side)), vectorAt(this.normals, 3 * side));
      return Math.max(most, Math.abs(dot(turn, subtract(pointAt(mesh, next(side)), pointAt(mesh, side)))) / 8);
    }, 0);
  }

  /** The corners at the same vertex as this one, in their order about it, as far as they are reached across sides that `pass`. */
  fan(corner: number, passes: (join: number) => boolean): number[] {
    const { twins, joins } = this, fan = [corner], open = (side: number) => joins[side] !== RIM && passes(joins[side]);
    for (let own = corner; open(own); fan.push(own)) if ((own = next(twins[own])) === corner) return fan;
    for (let own = corner; open(previous(own));) fan.unshift(own = twins[previous(own)]);
    return fan;
  }

  /** The angle of a triangle at a corner. */
  angleAt(corner: number): number {
    const [a, b] = [next, previous].map((to) => subtract(pointAt(this.mesh, to(corner)), pointAt(this.mesh, corner)));
    return Math.atan2(norm(cross(a, b)), dot(a, b));
  }

  #flat(corner: number): Vec3 {
    return vectorAt(this.flats, 3 * triangleOf(corner));
  }

  /**
   * The mean normal of the triangles about each corner's vertex. Each counts by its angle, and by the area of its plane, so
   * that a flat face stays flat beside a fillet. At the tip of a cone, only those count that lie nearly as its own does.
   */
  #cornerNormals(areaOf: (triangle: number) => number): Float64Array {
    const { corners, creaseAngle } = this.mesh, normals = new Float64Array(3 * corners.length);
    const done = new Uint8Array(corners.length), least = Math.cos(creaseAngle) - 1e-9;
    for (let corner = 0; corner < corners.length; corner++) {
      if (done[corner]) continue;
      const fan = this.fan(corner, (join) => join === SMOOTH), flats = fan.map((own) => this.#flat(own));
      const weights = fan.map((own) => this.angleAt(own) * areaOf(triangleOf(own)));
      const mean = (counts: (flat: Vec3) => boolean) =>
        unit(flats.reduce((sum: Vec3, flat, i) => counts(flat) ? addScaled(sum, flat, weights[i]) : sum, [0, 0, 0]));
      const whole = mean(() => true), tip = !flats.every((flat) => dot(flat, whole) >= least);
      fan.forEach((own, i) => {
        const normal = tip ? mean((flat) => dot(flat, flats[i]) >= least) : whole;
        normals.set(Number.isNaN(normal[0]) ? flats[i] : normal, 3 * own), done[own] = 1;
      });
    }
    return normals;
  }
}
