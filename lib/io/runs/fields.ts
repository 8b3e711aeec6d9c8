/** The solver's records as named fields, each with a description and a shape, and back. */
import type { NamedArray } from "../../solver/constitutive/named.ts";
import { HEADER, POINT, PORT, type SnapshotLayout } from "../../solver/elements/data/snapshot.ts";
import { block, count, listOf, mismatch, record, text } from "./codec.ts";

/** A row-major array. */
export interface NamedField extends NamedArray {
  shape: number[];
}

export const fields = listOf(
  record<NamedField>({ name: text, description: text, shape: listOf(count), values: block }),
);

/** A field's place within a record. */
export type Column = [name: string, at: number, width: number, description: string];

/** Records of one kind: their fields, and where each record starts in an array. */
export interface Records {
  columns: Column[];
  starts: number[];
}

export const PORT_COLUMNS: Column[] = [
  ["portDisplacement", PORT.displacement, 3, "Displacement"],
  ["portQuaternion", PORT.quaternion, 4, "Rotation from the initial shape, as a quaternion with its scalar part first"],
  ["portRotation", PORT.rotation, 3, "Rotation vector, counted on through full turns"],
  ["reaction", PORT.reaction, 6, "Force and couple that the supports exert"],
  ["deadLoad", PORT.load, 6, "Force and couple that keep their direction"],
  ["followerLoad", PORT.follower, 6, "Force and couple that turn with the port, as given in the initial shape"],
  ["prescribedMotion", PORT.prescribed, 6, "Displacement and rotation vector that the supports prescribe"],
];

const PATCH_COLUMNS: Column[] = [
  ["startForce", HEADER.start, 6, "Force and couple that its port exerts on the start of each patch"],
  ["endForce", HEADER.end, 6, "Force and couple that its port exerts on the end of each patch"],
  ["uniformLoad", HEADER.load, 6, "Uniform force and couple per unit length on each patch"],
];

const POINT_COLUMNS: Column[] = [
  ["displacement", POINT.displacement, 3, "Displacement of each collocation point, patch after patch"],
  ["quaternion", POINT.quaternion, 4, "Rotation of each point from the initial shape, scalar part first"],
  ["strain", POINT.strain, 6, "Axial and shear strains, twist and changes of curvature, along the directors"],
  ["resultants", POINT.resultants, 6, "Internal force and couple, along the directors"],
  ["storedEnergy", POINT.stored, 1, "Energy in the springs, per unit length"],
  ["dissipatedEnergy", POINT.dissipated, 1, "Energy dissipated so far, per unit length"],
];

export const INCREMENT_COLUMNS: Column[] = [
  ["loadStep", 0, 1, "The load step of each increment: a jump, or the time between two corners of the histories"],
  ["offset", 1, 1, "Where it ends within that: the share of the jump, or the time since the corner"],
  ["time", 2, 1, "The time at its end"],
  ["parabolic", 3, 1, "1 if its strain was taken as a parabola in time, and 2 for a Runge–Kutta step"],
];

/** `count` records that follow each other from `first` on. */
export const every = (size: number, count: number, first = 0): number[] =>
  Array.from({ length: count }, (_, i) => first + size * i);

/** All that is in the snapshots of a layout with this many ports. */
export function snapshotRecords({ offsets, outputs }: SnapshotLayout, ports: number): Records[] {
  const patches = offsets.slice(0, -1);
  const points = patches.flatMap((at, i) =>
    every(POINT.size, (offsets[i + 1] - at - HEADER.size) / POINT.size, at + HEADER.size)
  );
  let at = offsets.at(-1)!;
  const others = outputs.map(({ name, description, sizes }): Column => {
    const width = sizes.reduce((a, b) => a + b, 0);
    return [name, (at += width) - width, width, description];
  });
  return [
    { columns: PORT_COLUMNS, starts: every(PORT.size, ports) },
    { columns: PATCH_COLUMNS, starts: patches },
    { columns: POINT_COLUMNS, starts: points },
    { columns: others, starts: [0] },
  ];
}

/** Copies a column of the arrays to `values`, or `back`. */
function walk(
  arrays: readonly Float64Array[],
  starts: number[],
  [, at, width]: Column,
  values: Float64Array,
  back: boolean,
) {
  let next = 0;
  for (const array of arrays) {
    for (const start of starts) {
      for (let k = start + at; k < start + at + width; k++, next++) {
        if (back) array[k] = values[next];
        else values[next] = array[k];
      }
    }
  }
}

/** The fields of arrays that are laid out alike, each of the shape [arrays, records, width]. */
export function split(arrays: readonly Float64Array[], kinds: Records[]): NamedField[] {
  return kinds.flatMap(({ columns, starts }) =>
    columns.map((column) => {
      const [name, , width, description] = column, values = new Float64Array(arrays.length * starts.length * width);
      walk(arrays, starts, column, values, false);
      return { name, description, shape: [arrays.length, starts.length, width], values };
    })
  );
}

/** The inverse of `split`, as one array of which each `size` numbers are one of those. Other fields are passed over. */
export function merge(where: string, given: readonly NamedField[], kinds: Records[], size: number): Float64Array {
  const count = given[0]?.shape[0] ?? 0;
  const found = kinds.flatMap(({ columns, starts }) =>
    columns.map((column) => {
      const values = given.find(({ name }) => name === column[0])?.values, wanted = count * starts.length * column[2];
      if (values?.length !== wanted) {
        mismatch(`the length of "${column[0]}" in ${where}`, String(wanted), values?.length);
      }
      return { column, starts, values };
    })
  );
  const whole = new Float64Array(count * size), arrays = rowsOf(whole, size);
  for (const { column, starts, values } of found) walk(arrays, starts, column, values, true);
  return whole;
}

export const rowsOf = (whole: Float64Array, size: number): Float64Array[] =>
  every(size, size && whole.length / size).map((at) => whole.subarray(at, at + size));
