/**
 * A run as the bytes of a file, and back.
 *
 * Every later release must read what this one writes; tests/data holds files that check it. New physics adds `optional`
 * keys and named arrays, and needs no new version: an earlier release refuses a file that uses them. Only when a key or
 * an array changes its meaning is `FORMAT_VERSION` raised, with a migration like that in version1.ts.
 */
import { BeamList } from "../../model/conditions.ts";
import { History, historyFromData } from "../../model/history.ts";
import { type Material, materialFromData } from "../../model/material/material.ts";
import type { Path } from "../../solver/stepping/paths/path.ts";
import { copyRecording } from "../../solver/stepping/record.ts";
import type { Stage } from "../../solver/stepping/stage.ts";
import { beam, loadedBeam, savedBeam } from "./beam.ts";
import {
  ArrayWriter,
  type Codec,
  converted,
  count,
  indexIn,
  itemOf,
  listOf,
  mismatch,
  optional,
  UnknownPart,
} from "./codec.ts";
import { faultOf, packFile, unpackFile } from "./envelope.ts";
import { history } from "./history.ts";
import { material } from "./material.ts";
import { checkPath, path as pathCodec } from "./path.ts";
import { checkStage } from "./sizes.ts";
import { stage } from "./stage.ts";
import { fromVersion1 } from "./version1.ts";
import { fromVersion2 } from "./version2.ts";

/** The beams of a run and its stages: all that there is to a result. */
export interface Run {
  beams: BeamList;
  stages: readonly Stage[];
  /** If the stages are the legs of an equilibrium path, and their times count its steps. */
  path?: Path;
}

const standIns = new WeakSet<History>();

/** Whether a history only stands in for a function that a file could not hold. */
export const isUnsaved = (history: History): boolean => standIns.has(history);

/** Stands in for a user's function. Queries never call it; a run that goes on does so at once. */
function unsaved(corners: readonly number[], options: Set<string>): History {
  const history = new History(() => {
    const names = [...options].map((name) => `\`${name}\``).join(" and ");
    throw new TypeError(
      `simulate: a history in ${names} of the loaded run was a function, which a file cannot hold. ` +
        `Give ${names} again, beside \`from\``,
    );
  }, corners);
  standIns.add(history);
  return history;
}

/** The codec of the stages, which name histories by their index in `histories`. Writing adds to it. */
function stagesCodec(histories: Map<History, number>, uses: Set<string>[] = []): Codec<readonly Stage[]> {
  const known = [...histories.keys()];
  return listOf(stage((option) =>
    converted(count, (history) => indexIn(histories, history), (index, where) => {
      uses[index]?.add(option);
      return itemOf(known, index, where);
    })
  ));
}

export function encodeRun({ beams, stages, path }: Run): Promise<Uint8Array> {
  const arrays = new ArrayWriter(), histories = new Map<History, number>(), materials = new Map<Material, number>();
  const savedBeams = beams.all.map((beam) => savedBeam(beam, (own) => indexIn(materials, own)));
  const trimmed = stages.map((stage) => ({ ...stage, recording: copyRecording(stage.recording) }));
  const savedStages = stagesCodec(histories).write(trimmed, arrays);
  return packFile({
    materials: [...materials.keys()].map(({ data }) => material.write(data, arrays)),
    beams: listOf(beam).write(savedBeams, arrays),
    histories: [...histories.keys()].map(({ data, corners }) => history.write(data ?? { corners }, arrays)),
    stages: savedStages,
    ...path && { path: pathCodec.write(path, arrays) },
  }, arrays.arrays);
}

function runOf(document: unknown, numbers: Float64Array): Run {
  const read = <T>(key: string, codec: Codec<T>) =>
    codec.read((document as Record<string, unknown> | null)?.[key], key, numbers);
  const unknown = Object.keys(document ?? {}).find((key) =>
    !["materials", "beams", "histories", "stages", "path"].includes(key)
  );
  if (unknown) throw new UnknownPart(`it has ${JSON.stringify(unknown)}`);
  const materials = read("materials", listOf(material)).map(materialFromData);
  const beams = read("beams", listOf(beam)).map((beam, i) =>
    loadedBeam(beam, (index) => itemOf(materials, index, `beams[${i}].material`))
  );
  const saved = read("histories", listOf(history)), uses = saved.map(() => new Set<string>());
  const histories = saved.map((data, i) => "corners" in data ? unsaved(data.corners, uses[i]) : historyFromData(data));
  const stages = read("stages", stagesCodec(new Map(histories.map((history, i) => [history, i])), uses));
  if (stages.length === 0) mismatch("stages", "at least one stage", stages);
  stages.forEach((stage, i) => checkStage(`stages[${i}]`, stage, beams));
  const path = read("path", optional(pathCodec));
  if (path) checkPath(path, stages);
  return { beams: new BeamList("beams", beams), stages, ...path && { path } };
}

/** `what` names the file in errors. */
export async function decodeRun(what: string, file: Uint8Array): Promise<Run> {
  const fault = faultOf(file);
  if (fault) throw new RangeError(`${what} ${fault}`);
  try {
    const { version, document, numbers } = await unpackFile(file);
    const second = version === 1 ? fromVersion1(document, numbers) : document;
    return runOf(version <= 2 ? fromVersion2(second) : second, numbers);
  } catch (cause) {
    if (cause instanceof UnknownPart) {
      const mend = "Without that it would be another model. Update Viscobeam";
      throw new RangeError(`${what} uses something that this Viscobeam does not know: ${cause.message}. ${mend}`, {
        cause,
      });
    }
    throw new RangeError(`${what} is damaged: ${(cause as Error).message}`, { cause });
  }
}
