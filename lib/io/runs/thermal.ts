/** The schema of a temperature that varies in space. See run.ts before changing it. */
import type { Spot } from "../../model/conditions.ts";
import type { CheckedHeat, TemperatureField, Thermal } from "../../model/heat/heat.ts";
import type { Resolution } from "../../model/heat/nodes.ts";
import type { History } from "../../model/history.ts";
import { type Codec, converted, count, flag, listOf, optional, real, record, tuple } from "./codec.ts";

export const stretch = { beams: listOf(count), range: tuple<[number, number]>(real, 2) };

/** Only that there was a function is saved. Queries never call it; a run that goes on does so at once. */
const field = (option: string) =>
  optional(converted<TemperatureField, boolean>(flag, () => true, () => () => {
    throw new TypeError(
      `simulate: \`${option}\` of the loaded run had a function, which a file cannot hold. Give \`${option}\` again, beside \`from\``,
    );
  }));

export const thermal = (history: Codec<History>, spot: Codec<Spot>): Codec<Thermal> =>
  record<Thermal>({
    heat: optional(record<CheckedHeat>({
      initial: optional(real),
      ambient: optional(history),
      surroundings: field("heat"),
      transfer: real,
      sources: listOf(record<CheckedHeat["sources"][number]>({ ...stretch, power: real, history: optional(history) })),
    })),
    field: field("temperature"),
    resolutions: listOf(record<Resolution>({
      degrees: tuple<[number, number]>(count, 2),
      edges: tuple<[number, number]>(real, 2),
      symmetric: flag,
    })),
    fronts: optional(flag),
    cuts: listOf(spot),
  });
