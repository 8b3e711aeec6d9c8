/** Checks that the parts of a loaded stage fit each other. */
import type { Beam } from "../../model/beam.ts";
import { PORT } from "../../solver/elements/data/snapshot.ts";
import type { Stage } from "../../solver/stepping/stage.ts";
import { mismatch } from "./codec.ts";
import { mountingsOf } from "../../model/obstacles/staged.ts";

function checkSize(where: string, { length }: ArrayLike<unknown>, wanted: number): void {
  if (length !== wanted) mismatch(`the length of ${where}`, String(wanted), length);
}

function checkIndices(where: string, indices: readonly (number | undefined)[], count: number): void {
  const beyond = indices.find((index) => index !== undefined && index >= count);
  if (beyond !== undefined) mismatch(`each index in ${where}`, `below ${count}`, beyond);
}

function checkRising(where: string, values: readonly number[]): void {
  if (values.length > 0 && values.every((value, i) => value >= (values[i - 1] ?? 0))) return;
  mismatch(where, "in order, and not empty", values);
}

function checkModel(
  where: string,
  { layout: { nodes, ports, segments, cell, mounts = [] }, meshes, plan }: Stage,
  beams: number,
): void {
  const { supports, loads, joints, distributed, varying = [], masses = [], springs = [], links = [] } = plan.conditions,
    owners = segments.map(({ beam }) => beam);
  checkIndices(`${where}.layout.ports`, ports.flatMap(({ node, parent }) => [node, parent]), nodes.length);
  checkIndices(`${where}.layout.mounts`, mounts.flatMap(({ body, wall }) => [body, wall]), nodes.length);
  checkSize(`${where}.layout.mounts`, mounts, mountingsOf(plan.contact).length);
  if (cell) checkSize(`${where}.layout.nodes`, nodes, cell.gradient + 3);
  checkIndices(`${where}.layout.segments`, segments.flatMap(({ a, b }) => [a, b]), ports.length);
  checkIndices(`${where}.layout.segments`, owners, beams);
  checkRising(`the beams of ${where}.layout.segments`, owners);
  checkSize(`the beams of ${where}.layout.segments`, segments.filter(({ to }) => to === 1), beams);
  if (plan.thermal) checkSize(`${where}.plan.thermal.resolutions`, plan.thermal.resolutions, beams);
  checkSize(`${where}.meshes`, meshes, segments.length);
  checkIndices(`${where}.plan`, [
    ...[...supports, ...loads, ...joints, ...masses, ...springs].map(({ at }) => at.beam),
    ...[...springs.map(({ to }) => to), ...links.flat()].map((spot) => spot?.beam),
    ...varying.flatMap(({ shape }) => shape?.beams ?? []),
    ...[...joints, ...distributed, ...plan.conditions.actuation ?? [], ...plan.thermal?.heat?.sources ?? []].flatMap((
      item,
    ) => item.beams ?? []),
    ...plan.contact?.obstacles.flatMap((own) => own.beams ?? []) ?? [],
    ...plan.places?.map(({ beam }) => beam) ?? [],
  ], beams);
}

export function checkStage(where: string, stage: Stage, beams: readonly Beam[]): void {
  checkModel(where, stage, beams.length);
  const { layout: { ports }, recording } = stage,
    { times, watched, snapshots, peaks, corners } = recording;
  checkSize(`${where}.recording.series`, recording.series, PORT.size * watched.length * times.length);
  checkRising(`${where}.recording.times`, times);
  checkRising(`the steps of ${where}.recording.snapshots`, snapshots.map(({ step }) => step));
  checkIndices(`${where}.recording.watched`, watched, ports.length);
  checkIndices(`${where}.recording`, [...corners, ...[...snapshots, ...peaks].map(({ step }) => step)], times.length);
}
