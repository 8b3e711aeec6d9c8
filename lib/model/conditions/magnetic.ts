/** The couple of a magnetic field on magnetised beams. */
import { finite, options, show, vector } from "../../math/check.ts";
import type { Vec3, Vector } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import { asHistory, type History, type HistorySource } from "../history.ts";
import type { BeamList } from "./places.ts";
import { shapeOf, type VaryingLoad } from "./varying.ts";

/** Hard-magnetic beams in a uniform field. The couple per unit length is A (R m) × B, where R is the section's rotation. */
export interface MagneticLoad {
  /** The magnetised beam, or beams. */
  along: Beam | readonly Beam[];
  /**
   * The magnetic moment per unit volume m, in global components in the initial shape, or a function that gives it at
   * each fraction of the length. Times the field it is a stress, as A/m times T is Pa.
   */
  magnetization: Vector | ((fraction: number) => Vector);
  /** The flux density B, in global components. It may be a function of time, and each component may be a history. */
  field: Vector | readonly (number | History | HistorySource)[] | ((t: number) => Vector);
  /** The fractions of the length that are magnetised: `[0, 1]` by default. */
  range?: readonly number[];
  /** The factor on a constant `field`; 1 without it. */
  history?: History | HistorySource;
}

/** Whether one of a user's loads is meant to be magnetic. */
export function isMagnetic(load: unknown): load is MagneticLoad {
  const { magnetization, field } = (load ?? {}) as Partial<MagneticLoad>;
  return magnetization !== undefined || field !== undefined;
}

/** Whether a user's `field` changes with time. */
export const fieldVaries = (field: unknown): boolean =>
  typeof field === "function" ||
  Array.isArray(field) && field.some((part) => part && ["object", "function"].includes(typeof part));

/** A field as constant vectors, each with the history that scales it. */
function partsOf(what: string, { field, history }: MagneticLoad): { field: Vec3; history?: History }[] {
  const name = `${what}.field`, along = (k: number, size = 1) => [0, 0, 0].with(k, size) as Vec3;
  if (!fieldVaries(field)) {
    return [{
      field: vector(name, field),
      ...history !== undefined && { history: asHistory(`${what}.history`, history) },
    }];
  }
  if (history !== undefined) {
    throw new TypeError(
      `${what} has a \`history\` and a \`field\` that changes with time. Put the factor in the field`,
    );
  }
  if (typeof field === "function") {
    return [0, 1, 2].map((k) => ({
      field: along(k),
      history: asHistory(name, (t: number) => vector(`${name}(${t})`, field(t))[k]),
    }));
  }
  if (field.length !== 3) throw new TypeError(`${name} must be three numbers or histories, got ${show(field)}`);
  return Array.from(field).flatMap((part, k) => {
    if (typeof part !== "number") return { field: along(k), history: asHistory(`${name}[${k}]`, part) };
    return finite(`${name}[${k}]`, part) === 0 ? [] : { field: along(k, part) };
  });
}

/** Checks a magnetic load. A field that turns makes one load for each component. */
export function checkMagnetic(what: string, beams: BeamList, load: MagneticLoad): VaryingLoad[] {
  options(`${what}, which is magnetic,`, load, ["along", "magnetization", "field", "range", "history"]);
  const missing = (["along", "magnetization", "field"] as const).find((key) => load[key] === undefined);
  if (missing) {
    throw new TypeError(
      `${what} is magnetic, and needs \`along\`, \`magnetization\` and \`field\`. It has no \`${missing}\``,
    );
  }
  const shape = shapeOf(what, [load.along].flat().map((beam) => beams.index(`${what}.along`, beam)), load);
  return partsOf(what, load).map(({ field, ...timing }) => ({ shape: { ...shape, field }, ...timing }));
}
