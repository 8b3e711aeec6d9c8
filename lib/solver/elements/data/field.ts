import { carve } from "../../../math/arrays.ts";
import { logNear, normalise, quaternionAt } from "../../../math/rotation.ts";
import { type Vec3, vectorAt } from "../../../math/vector.ts";
import type { Grid } from "./grid.ts";
import { HEADER, POINT, PORT } from "./snapshot.ts";

const record = new Float64Array(POINT.size);

/** v ← R₀ v in place at `v[from]`, for the directors at `frames[at]`. */
export function toGlobal(frames: Float64Array, at: number, v: Float64Array, from: number): void {
  const x = v[from], y = v[from + 1], z = v[from + 2];
  for (let k = 0; k < 3; k++) v[from + k] = frames[at + k] * x + frames[at + 3 + k] * y + frames[at + 6 + k] * z;
}

/** The inverse of `toGlobal`. */
export function toSection(frames: Float64Array, at: number, v: Float64Array, from: number): void {
  const x = v[from], y = v[from + 1], z = v[from + 2];
  for (let k = 0, r = at; k < 3; k++, r += 3) v[from + k] = frames[r] * x + frames[r + 1] * y + frames[r + 2] * z;
}

/**
 * One patch of a snapshot as a function of ξ. Strains (times their stiffness) and resultants are interpolated in the
 * global components of the initial shape, where they are as smooth as the loads however the directors wind.
 */
export class Field {
  readonly grid: Grid;
  /** The patch's header. */
  readonly header: Float64Array;
  /** The spline coefficients of the points' records. */
  readonly #coefficients: Float64Array;
  readonly #snapshot: Float64Array;
  readonly #first: number;
  /** The rotation vector at each point. */
  #rotations?: Vec3[];
  /** The spline coefficients of its snapshot's outputs, by where those start. */
  #outputs?: Map<number, Float64Array>;

  /** The patch starts at `snapshot[at]`. */
  constructor(grid: Grid, snapshot: Float64Array, at: number) {
    const { space, frames, stiffness } = grid, first = at + HEADER.size;
    const [records] = carve(space.size * POINT.size);
    for (let k = 0; k < records.length; k++) records[k] = snapshot[first + k];
    for (let i = 0, o = POINT.strain; i < space.size; i++, o += POINT.size) {
      for (let k = 0; k < 6; k++) records[o + k] *= stiffness[6 * i + k];
      for (let k = 0; k < 12; k += 3) toGlobal(frames, 9 * i, records, o + k);
    }
    this.grid = grid;
    this.header = snapshot.subarray(at, first);
    this.#snapshot = snapshot;
    this.#first = first;
    this.#coefficients = space.interpolate(records, POINT.size);
  }

  /** The record at ξ, with strains and resultants as they are interpolated. */
  at(xi: number, out: Float64Array = carve(POINT.size)[0]): Float64Array {
    this.grid.space.evaluate(this.#coefficients, POINT.size, xi, out);
    normalise(out, POINT.quaternion);
    return out;
  }

  /** The row at ξ of an output of its snapshot that has one for each point. */
  valuesAt(output: Float64Array, xi: number): Float64Array {
    if (output.length === 0) return output;
    const { space } = this.grid,
      out = new Float64Array(output.length / space.size),
      known = this.#outputs ??= new Map();
    if (!known.has(output.byteOffset)) known.set(output.byteOffset, space.interpolate(output.slice(), out.length));
    return space.evaluate(known.get(output.byteOffset)!, out.length, xi, out);
  }

  /** The displacement of collocation point i. */
  displacementOf(i: number): Vec3 {
    return vectorAt(this.#snapshot, this.#first + POINT.size * i + POINT.displacement);
  }

  /** The rotation vector of the `record` at ξ, counted on through full turns from that of the starting port. */
  rotationAt(xi: number, record: Float64Array): Vec3 {
    const { space: { points }, segment } = this.grid, snapshot = this.#snapshot;
    let guess = vectorAt(snapshot, PORT.size * segment.a + PORT.rotation);
    this.#rotations ??= Array.from(points, (_, i) => {
      return guess = logNear(quaternionAt(snapshot, this.#first + POINT.size * i + POINT.quaternion), guess);
    });
    return logNear(quaternionAt(record, POINT.quaternion), this.#rotations[points.findIndex((point) => point >= xi)]);
  }

  /** Writes this field as a patch of a snapshot, on another grid that lies within its own. */
  resample(target: Grid, snapshot: Float64Array, at: number): void {
    const { from, to } = this.grid.segment, { header } = this;
    snapshot.set(header, at);
    [target.segment.from, target.segment.to].forEach((fraction, end) => {
      const share = (fraction - from) / (to - from);
      for (let k = 0; k < 3; k++) {
        snapshot[at + 6 * end + k] = (2 * end - 1) * (share * header[HEADER.end + k] - (1 - share) * header[k]);
      }
    });
    at += HEADER.size;
    for (let i = 0; i < target.space.size; i++, at += POINT.size) {
      this.at(this.grid.parameterOf(target, i), record);
      for (let k = 0; k < 12; k += 3) toSection(target.frames, 9 * i, record, POINT.strain + k);
      for (let k = 0; k < 6; k++) record[POINT.strain + k] /= target.stiffness[6 * i + k];
      snapshot.set(record, at);
    }
  }
}
