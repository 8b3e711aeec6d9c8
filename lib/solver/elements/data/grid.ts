import type { Frame } from "../../../geometry/frame.ts";
import type { Path } from "../../../geometry/paths/path.ts";
import { carve } from "../../../math/arrays.ts";
import { SplineSpace } from "../../../math/space.ts";
import { subtract, type Vec3, vectorAt } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import { propertiesIn } from "../../../model/joints/zones.ts";
import type { Segment } from "../../../model/layout/layout.ts";
import type { Mesh } from "./discretisation.ts";

/**
 * Columns of `Grid.metric`: ds/dξ, its logarithmic derivative by ξ, the arc length, the quadrature weight, and half the
 * arc length between the neighbours.
 */
export const SPEED = 0, STRETCH = 1, ARC = 2, WEIGHT = 3, SPACING = 4, METRIC = 5;

const derivatives = new Float64Array(12), section = new Float64Array(12);

/** All that the tables of a straight and uniform segment depend on, but its space: a frame, a section, and the rest. */
const signature = new Float64Array(20);

/** The tables of some recent straight segments, by a hash of their signature. Equal struts share them. */
const recent: { space: SplineSpace; signature: number[]; tables: Float64Array[] }[] = new Array(251);

/** The curve that a patch is on, between two of its parameters, and the basis of its unknowns. */
export interface PatchShape {
  path: Path;
  u0: number;
  u1: number;
  frame: Frame;
  /** Laid out as `SplineSpace.table`. */
  table: Float64Array;
  /** Whether K₀,s is needed. */
  curvatureSlopes: boolean;
}

export type ShapeMaker = (beam: Beam, segment: Segment, space: SplineSpace) => PatchShape;

/** The beam's own curve, with B-splines for the unknowns. */
export const exactShape: ShapeMaker = ({ axis: { path }, frame }, { u0, u1 }, { table }) => (
  { path, u0, u1, frame, table, curvatureSlopes: false }
);

/** The initial shape of one segment at its collocation points, in the patch's parameter ξ ∈ [0, 1]. Never change its tables. */
export class Grid {
  readonly beam: Beam;
  readonly segment: Segment;
  readonly space: SplineSpace;
  readonly length: number;
  /** From the segment's start to its end. */
  readonly chord: Vec3;
  /** The directors d1, d2, d3 of each point, which is R₀ᵀ row by row. */
  readonly frames: Float64Array;
  /** K₀ at each point and then, where it is needed, K₀,s at each point. */
  readonly curvature: Float64Array;
  /** The diagonals of C_N and C_M for a unit Young's modulus, six a point, and their derivatives by arc length. */
  readonly stiffness: Float64Array;
  readonly slope: Float64Array;
  readonly metric: Float64Array;
  /** The basis of the unknowns, laid out as `SplineSpace.table`. */
  readonly table: Float64Array;
  /** With inertia, the least mass of any beam or point mass that has some. It sets the time scale of a massless beam. */
  readonly lightestMass: number;
  readonly #path: Path;
  readonly #u0: number;
  readonly #u1: number;

  constructor(beam: Beam, segment: Segment, mesh: Mesh, shapeOf: ShapeMaker = exactShape, lightestMass = 0) {
    const space = this.space = SplineSpace.of(mesh.degree, mesh.knots);
    const shape = shapeOf(beam, segment, space), { path, u0, u1 } = shape;
    this.beam = beam;
    this.segment = segment;
    this.lightestMass = lightestMass;
    this.table = shape.table;
    this.#path = path, this.#u0 = u0, this.#u1 = u1;
    this.length = path.lengthAt(u1) - path.lengthAt(u0);
    path.derivatives(u0, derivatives);
    const start = vectorAt(derivatives, 0);
    path.derivatives(u1, derivatives, true);
    this.chord = subtract(derivatives, start);
    const slot = this.#sign(shape), known = slot === undefined ? undefined : recent[slot], n = space.size;
    const shared = known?.space === space && known.signature.every((value, k) => value === signature[k]);
    const tables = shared ? known.tables : carve(9 * n, (shape.curvatureSlopes ? 6 : 3) * n, 6 * n, 6 * n, METRIC * n);
    [this.frames, this.curvature, this.stiffness, this.slope, this.metric] = tables;
    if (shared) return;
    this.#tabulate(shape);
    if (slot !== undefined) recent[slot] = { space, signature: Array.from(signature), tables };
  }

  /** ξ at a fraction of the beam's length. */
  parameterAt(fraction: number): number {
    const { from, to } = this.segment, share = (fraction - from) / (to - from), path = this.#path;
    if (share <= 0 || share >= 1) return share <= 0 ? 0 : 1;
    return (path.parameterAt(path.lengthAt(this.#u0) + share * this.length) - this.#u0) / (this.#u1 - this.#u0);
  }

  /** The fraction of the beam's length at ξ. */
  fractionAt(xi: number): number {
    const path = this.#path;
    return this.#fractionAlong(path.lengthAt(this.#u0 + xi * (this.#u1 - this.#u0)) - path.lengthAt(this.#u0));
  }

  /** The fraction of the beam's length at point i. */
  fractionOf(i: number): number {
    return i === this.space.size - 1 ? this.segment.to : this.#fractionAlong(this.metric[METRIC * i + ARC]);
  }

  /** ξ at point i of another grid on the same beam. */
  parameterOf(other: Grid, i: number): number {
    if (other.#path !== this.#path) return this.parameterAt(other.fractionOf(i));
    const u = other.#u0 + other.space.points[i] * (other.#u1 - other.#u0);
    return Math.max(0, Math.min(1, (u - this.#u0) / (this.#u1 - this.#u0)));
  }

  /** Writes the derivatives by arc length of the splines through rows of values at the points. */
  differentiate(rows: Float64Array, out: Float64Array): void {
    const { space, metric } = this,
      { size, first, table } = space,
      width = rows.length / size,
      count = space.degree + 1;
    const coefficients = space.interpolate(rows.slice(), width);
    out.fill(0);
    for (let i = 0; i < size; i++) {
      for (let k = 0, from = width * first[i]; k < count; k++) {
        const slope = table[(3 * i + 1) * count + k] / metric[METRIC * i + SPEED];
        for (let to = width * i; to < width * (i + 1); to++) out[to] += slope * coefficients[from++];
      }
    }
  }

  /** Half the arc length between the neighbours of point i. */
  spacing(i: number): number {
    return this.metric[METRIC * i + SPACING];
  }

  /** Writes the `signature` and returns its hash, if the segment has one. */
  #sign({ path, u0, u1, frame, curvatureSlopes }: PatchShape): number | undefined {
    const { beam } = this;
    if (!path.straight || !beam.uniform || beam.twisted || this.segment.ceiling !== undefined) return;
    frame(u0, signature, 0);
    propertiesIn(beam, this.segment.joint, 0, section);
    for (let k = 0; k < 6; k++) signature[9 + k] = section[k];
    signature[15] = beam.material.poisson, signature[16] = +curvatureSlopes;
    signature[17] = path.length, signature[18] = u0, signature[19] = u1;
    let hash = this.space.size + u0 + Math.log(path.length * section[0]);
    for (let k = 0; k < 9; k++) hash = 1.37 * hash + signature[k];
    return Math.floor(Math.abs(hash) * 1e5) % recent.length;
  }

  #tabulate({ path, u0, u1, frame }: PatchShape): void {
    const { beam, space, metric, segment } = this, n = space.size, s0 = path.lengthAt(u0);
    for (let i = 0; i < n; i++) {
      const last = i === n - 1, u = last ? u1 : u0 + space.points[i] * (u1 - u0), s = path.lengthAt(u) - s0;
      frame(u, this.frames, 9 * i);
      path.derivatives(u, derivatives, last);
      this.#measure(i, s);
      if (beam.twisted) this.curvature[3 * i] = beam.twistRate(this.fractionOf(i), last);
      if (i === 0 || !beam.uniform) propertiesIn(beam, segment.joint, this.fractionOf(i), section, last);
      this.#stiffen(i);
    }
    for (let i = 0; i < n; i++) {
      const before = Math.max(i - 1, 0), after = Math.min(i + 1, n - 1);
      metric[METRIC * i + SPACING] = (metric[METRIC * after + ARC] - metric[METRIC * before + ARC]) / (after - before);
    }
    if (segment.ceiling !== undefined) this.#soften(segment.ceiling);
  }

  #fractionAlong(s: number): number {
    const { from, to } = this.segment;
    return Math.max(from, Math.min(to, from + (to - from) * s / this.length));
  }

  /** The metric and curvature of point i from `derivatives`. But for its twist, K₀ = (0, −c,ss·d3, c,ss·d2). */
  #measure(i: number, s: number): void {
    const { frames, metric, curvature, space } = this, range = this.#u1 - this.#u0;
    const along = (order: number, director: number) => {
      const at = 9 * i + 3 * director;
      return derivatives[3 * order] * frames[at] + derivatives[3 * order + 1] * frames[at + 1] +
        derivatives[3 * order + 2] * frames[at + 2];
    };
    const speed = along(1, 0), stretch = along(2, 0) / speed;
    metric[METRIC * i + SPEED] = speed * range;
    metric[METRIC * i + STRETCH] = stretch * range;
    metric[METRIC * i + ARC] = s;
    metric[METRIC * i + WEIGHT] = speed * range * space.weights[i];
    curvature[3 * i + 1] = -along(2, 2) / speed ** 2;
    curvature[3 * i + 2] = along(2, 1) / speed ** 2;
    if (curvature.length === 3 * space.size) return;
    curvature[3 * (space.size + i) + 1] = -(along(3, 2) - 3 * stretch * along(2, 2)) / speed ** 3;
    curvature[3 * (space.size + i) + 2] = (along(3, 1) - 3 * stretch * along(2, 1)) / speed ** 3;
  }

  /** The stiffness of point i from `section`: diag(EA, GA₂, GA₃) and diag(GJt, EJ₂, EJ₃) over E. */
  #stiffen(i: number): void {
    const shear = 1 / (2 * (1 + this.beam.material.poisson));
    for (let k = 0; k < 6; k++) {
      const factor = k >= 1 && k <= 3 ? shear : 1;
      this.stiffness[6 * i + k] = factor * section[k];
      this.slope[6 * i + k] = factor * section[6 + k];
    }
  }

  /** Lowers each stiffness that would resist a motion of the ends with more than `ceiling`, a force per length. */
  #soften(ceiling: number): void {
    const { stiffness, slope, length, beam } = this, most = ceiling * length / beam.material.instantaneous;
    const factors = [...stiffness.subarray(0, 6)].map((c, k) => Math.min(1, most * (k < 3 ? 1 : length ** 2 / 12) / c));
    stiffness.forEach((_, e) => (stiffness[e] *= factors[e % 6], slope[e] *= factors[e % 6]));
  }
}
