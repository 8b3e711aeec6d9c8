/** A temperature that varies in space: how users give it, and its checked form. */
import { brief, finite, list, nonNegative, options, show } from "../../math/check.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import type { BeamList, Spot } from "../conditions/places.ts";
import { checkStretch, type Stretch } from "../conditions/stretch.ts";
import { asHistory, type History, type HistorySource } from "../history.ts";
import { materialLabel } from "../material/material.ts";
import type { Resolution } from "./nodes.ts";

/** A temperature at a time and at a position in the initial shape. It is told from a history by its two parameters. */
export type TemperatureField = (t: number, position: Vec3) => number;

/** Heat that is set free inside beams, as by a current or a lamp. */
export interface HeatSource {
  /** The beam, or beams, that it heats. */
  along: Beam | readonly Beam[];
  /** The power per unit initial length, spread evenly over the section. A negative one cools. */
  power: number;
  /** The fractions of the length between which it acts: `[0, 1]` by default. */
  range?: readonly number[];
  /** The factor on the power; 1 without it. */
  history?: History | HistorySource;
}

/** Conduction across the sections, along the beams and through the joints. Free ends are insulated. */
export interface Heat {
  /** The temperature at the start. A stage goes on from the temperatures that the one before left, if it had any. */
  initial?: number;
  /** The temperature of the bath or the air. */
  ambient: number | History | Exclude<HistorySource, (t: number) => number> | TemperatureField;
  /** The coefficient of heat transfer at the surface: power per area and degree. 0 insulates. */
  transfer: number;
  /** Heaters. */
  sources?: readonly HeatSource[];
}

export interface CheckedHeat {
  initial?: number;
  /** One of these two is the ambient temperature. */
  ambient?: History;
  surroundings?: TemperatureField;
  transfer: number;
  sources: (Stretch & { power: number; history?: History })[];
}

/** What a stage has once a temperature has varied in space. With neither `heat` nor a `field`, it is uniform again. */
export interface Thermal {
  heat?: CheckedHeat;
  field?: TemperatureField;
  /** The nodes across each beam. */
  resolutions: Resolution[];
  /** Whether it may have varied along a beam too. Conduction sets it, once that has been solved. */
  fronts?: boolean;
  /** Where a given field jumps along a beam. */
  cuts: Spot[];
}

export const isField = (value: unknown): value is TemperatureField => typeof value === "function" && value.length >= 2;

/** A user's field, which throws where it gives no number. */
export const checkedField = (what: string, field: TemperatureField): TemperatureField => (t, position) => {
  const value = field(t, [position[0], position[1], position[2]]);
  if (Number.isFinite(value)) return value;
  throw new RangeError(
    `${what} gives ${show(value)} at t = ${brief(t)} and the position [${position.map((x) => brief(x)).join(", ")}]. ` +
      "It must give a number everywhere in the beams, their surfaces included",
  );
};

/** A number, or anything that makes a history. */
export const temperatureHistory = (what: string, value: unknown): History =>
  asHistory(what, typeof value === "number" ? [[0, finite(what, value)]] : value);

export function checkHeat(what: string, beams: BeamList, given: Heat): CheckedHeat {
  options(what, given, ["initial", "ambient", "transfer", "sources"]);
  const { initial, ambient } = given;
  if (ambient === undefined) throw new TypeError(`${what} needs \`ambient\`, the temperature of the bath or the air`);
  const checked: CheckedHeat = {
    ...initial !== undefined && { initial: finite(`${what}.initial`, initial) },
    ...isField(ambient)
      ? { surroundings: checkedField(`${what}.ambient`, ambient) }
      : { ambient: temperatureHistory(`${what}.ambient`, ambient) },
    transfer: nonNegative(`${what}.transfer`, given.transfer),
    sources: list(`${what}.sources`, given.sources ?? []).map((item, i) => {
      const name = `${what}.sources[${i}]`, source = item as HeatSource;
      options(name, source, ["along", "power", "range", "history"]);
      return {
        ...checkStretch(name, beams, source),
        power: finite(`${name}.power`, source.power),
        ...source.history !== undefined && { history: asHistory(`${name}.history`, source.history) },
      };
    }),
  };
  beams.all.forEach((beam, i) => checkConducts(what, beam, () => beams.label(i)));
  return checked;
}

function checkConducts(what: string, beam: Beam, label: () => string): void {
  for (const material of beam.materials) {
    const lacking = (["conductivity", "specificHeat", "density"] as const).filter((key) => !material[key]);
    if (lacking.length === 0) continue;
    throw new TypeError(
      `${what} needs a conductivity, a specific heat and a density above 0, but ${
        materialLabel(material, label())
      } has no ${lacking.map((key) => `\`${key}\``).join(" and no ")}. Give ${
        lacking.length > 1 ? "them" : "it"
      } to prony({ ... })`,
    );
  }
  if (beam.sectionAt(0).data.kind !== "custom") return;
  throw new RangeError(
    `${what} needs a surface, and ${label()} has a custom section. Give it a circle, a tube, a rectangle or layers`,
  );
}
