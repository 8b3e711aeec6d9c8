/** The schema of a saved run's stages. See run.ts before changing it. */
import type { Magnitudes } from "../../solver/assembly/norm.ts";
import type { NamedArray } from "../../solver/constitutive/named.ts";
import { type Mesh, pointsOf } from "../../solver/elements/data/discretisation.ts";
import { type Output, PORT } from "../../solver/elements/data/snapshot.ts";
import { type Kept, layoutOf, type Recording } from "../../solver/stepping/record.ts";
import type { ErrorEstimate, Loss, Position, Snap, Stage } from "../../solver/stepping/stage.ts";
import {
  block,
  choice,
  type Codec,
  converted,
  count,
  flag,
  indexIn,
  itemOf,
  listOf,
  mismatch,
  optional,
  real,
  record,
  text,
} from "./codec.ts";
import {
  type Column,
  every,
  fields,
  INCREMENT_COLUMNS,
  merge,
  type NamedField,
  PORT_COLUMNS,
  rowsOf,
  snapshotRecords,
  split,
} from "./fields.ts";
import { layout } from "./layout.ts";
import { type Histories, listOr, plan } from "./plan.ts";

const counts = listOf(count);
const longList = converted<number[], Float64Array>(block, (list) => Float64Array.from(list), (all) => Array.from(all));

const meshes = listOf(record<Mesh>({ degree: count, knots: listOr<Mesh["knots"]>("count", count) }));
const state: Codec<NamedArray[]> = listOf(record<NamedArray>({ name: text, description: text, values: block }));
const outputs = listOf(record<Output>({ name: text, description: text, sizes: counts }));

/** Records of one kind, of which each `width` make a row, as fields. */
function table(columns: Column[], size: number, width: number): Codec<Float64Array> {
  const records = [{ columns, starts: every(size, width) }];
  return converted<Float64Array, NamedField[]>(
    fields,
    (whole) => split(rowsOf(whole, size * width), records),
    (given, where) => merge(where, given, records, size * width),
  );
}

/** The stage itself. Its snapshots stand as their indices, and it watches this many ports. */
function body(histories: Histories, snapshot: Codec<Float64Array>, watched: number): Codec<Stage> {
  const kept = { step: count, values: snapshot }, moment = { time: real, loadFactor: optional(real) };
  const recording = record<Recording>({
    times: longList,
    corners: counts,
    outputs,
    watched: counts,
    series: table(PORT_COLUMNS, PORT.size, watched),
    snapshots: listOf(record<Kept>(kept)),
    stride: count,
    peaks: listOf(record<Recording["peaks"][number]>({ ...kept, level: real })),
    strains: optional(longList),
  });
  const magnitudes = record<Magnitudes>({ displacement: real, rotation: real, force: real });
  return record<Stage>({
    plan: plan(histories),
    layout,
    meshes,
    apart: optional(flag),
    tolerance: real,
    economy: real,
    continues: flag,
    recording,
    contacts: optional<Float64Array[]>(listOf(block)),
    damped: optional<number[]>(converted(block, (list) => Float64Array.from(list), (all) => Array.from(all))),
    trace: converted(table(INCREMENT_COLUMNS, 4, 1), (list) => Float64Array.from(list), (all) => Array.from(all)),
    position: record<Position>({
      loadStep: count,
      offset: real,
      motion: real,
      peak: magnitudes,
      between: magnitudes,
      unstable: flag,
      neutral: optional(flag),
      relaxedFrom: optional(real),
      kinetic: optional(real),
      damped: optional(real),
      released: optional(real),
      recorded: flag,
    }),
    state,
    restarts: optional<NonNullable<Stage["restarts"]>>(listOf(record({ increment: count, state }))),
    finished: flag,
    instabilities: listOf(
      record<Loss>({
        ...moment,
        kind: choice("bifurcation", "creep buckling", "limit point"),
        released: optional(real),
        snap: optional(record<Snap>({ before: snapshot, after: snapshot, released: real })),
      }),
    ),
    undecided: optional(record<NonNullable<Stage["undecided"]>>(moment)),
    balanced: optional(real),
    warnings: listOf(text),
    provisional: optional(count),
    work: record<Stage["work"]>({
      iterations: count,
      factorisations: count,
      cutbacks: count,
      passes: count,
      seconds: real,
    }),
    errorEstimate: optional(
      record<ErrorEstimate>({ space: real, time: real, total: real, rotations: real, forces: real }),
    ),
  });
}

/** A stage, with all its snapshots as the fields under `snapshots`. */
export const stage = (histories: Histories): Codec<Stage> => ({
  write(value, arrays) {
    const pool = new Map<Float64Array, number>(), { recording, layout: { ports } } = value;
    const snapshot = converted<Float64Array, number>(count, (own) => indexIn(pool, own), () => new Float64Array());
    const json = body(histories, snapshot, recording.watched.length).write(value, arrays) as object;
    const records = snapshotRecords(layoutOf(value, recording.outputs), ports.length);
    return { ...json, snapshots: fields.write(split([...pool.keys()], records), arrays) };
  },
  read(json, where, numbers) {
    const { snapshots, ...rest } = (json ?? {}) as Record<string, Record<string, unknown> | undefined>;
    const read = <T>(codec: Codec<T>, key: string, part: unknown) => codec.read(part, `${where}.${key}`, numbers);
    const model = { layout: read(layout, "layout", rest.layout), meshes: read<Mesh[]>(meshes, "meshes", rest.meshes) };
    const points = model.meshes.reduce((sum, mesh) => sum + pointsOf(mesh), 0);
    if (points > numbers.length) mismatch(`the points of ${where}.meshes`, "no more than the stored numbers", points);
    const sizes = layoutOf(model, read<Output[]>(outputs, "recording.outputs", rest.recording?.outputs));
    const given = read<NamedField[]>(fields, "snapshots", snapshots),
      records = snapshotRecords(sizes, model.layout.ports.length);
    const pool = rowsOf(merge(`${where}.snapshots`, given, records, sizes.size), sizes.size);
    const snapshot = converted<Float64Array, number>(count, () => 0, (index, at) => itemOf(pool, index, at));
    const watched = read<number[]>(counts, "recording.watched", rest.recording?.watched).length;
    return body(histories, snapshot, watched).read(rest, where, numbers);
  },
});
