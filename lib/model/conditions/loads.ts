/** Loads: how users give them, and their checked form. */
import { flag, options, show, vector } from "../../math/check.ts";
import type { Vec3, Vector } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import { asHistory, type History, type HistorySource } from "../history.ts";
import { checkMagnetic, isMagnetic } from "./magnetic.ts";
import type { BeamList, Places, Spot } from "./places.ts";
import { checkScaled, type Scaled } from "./scaled.ts";
import { shapeOf, type VaryingLoad } from "./varying.ts";

/** A force and a couple at one place. */
export interface PointLoad {
  /** Where. Each place of a list carries the whole load. */
  at: Places;
  /** The force, in global components. */
  force?: Vector;
  /** The couple, in global components. */
  moment?: Vector;
  /** The factor on the load; 1 without it. */
  history?: History | HistorySource;
  /** Whether the load, given in the initial shape, turns with its section. */
  follower?: boolean;
}

/** A force and a couple per unit initial length. */
export interface DistributedLoad {
  /** The beam, or beams, that carry it. */
  along: Beam | readonly Beam[];
  /** The force per unit length, in global components, or a function that gives it at each fraction of the length. */
  force?: Vector | ((fraction: number) => Vector);
  /** The couple per unit length, likewise. */
  moment?: Vector | ((fraction: number) => Vector);
  /** The fractions of the length between which it acts: `[0, 1]` by default. */
  range?: readonly number[];
  /** The factor on the load; 1 without it. */
  history?: History | HistorySource;
  /** Whether the load, given in the initial shape, turns with the sections, as a pressure does. */
  follower?: boolean;
}

/** The weight of all the beams and point masses. Without inertia, every material needs a `density`, which may be 0. */
export interface Gravity {
  /** The acceleration, such as `[0, 0, -9.81]`. */
  gravity: Vector;
  /** The factor on the load; 1 without it. */
  history?: History | HistorySource;
}

/** The checked loads, by kind. */
export interface Loads {
  /** `index` is that in the user's list, if it is not the load's own. */
  loads: (Scaled & { at: Spot; follower: boolean; index?: number })[];
  distributed: (Scaled & { beams: number[] })[];
  varying?: VaryingLoad[];
}

/** Checks the user's load number `index`, and adds it to `all`. */
export function addLoad(what: string, beams: BeamList, item: unknown, index: number, all: Loads): void {
  if (isMagnetic(item)) return void (all.varying ??= []).push(...checkMagnetic(what, beams, item));
  const load = item as PointLoad & DistributedLoad & Gravity;
  options(what, load, ["at", "along", "gravity", "force", "moment", "range", "history", "follower"]);
  if ([load.at, load.along, load.gravity].filter((where) => where !== undefined).length !== 1) {
    throw new TypeError(
      `${what} needs either \`at\` (a place) or \`along\` (a beam), or else \`gravity\`, got ${show(load)}`,
    );
  }
  const timing = () => load.history !== undefined && { history: asHistory(`${what}.history`, load.history) };
  if (load.gravity !== undefined) {
    return void (all.varying ??= []).push({ gravity: checkGravity(what, load), ...timing() });
  }
  if (load.force === undefined && load.moment === undefined) {
    throw new TypeError(`${what} needs a \`force\` or a \`moment\`, got ${show(load)}`);
  }
  const follower = flag(`${what}.follower`, load.follower ?? false);
  if (load.along === undefined) {
    if (load.range !== undefined) {
      throw new TypeError(`${what} has a \`range\`, which only a load \`along\` a beam takes`);
    }
    const scaled = checkScaled(what, load, "force", "moment");
    for (const at of beams.spots(`${what}.at`, load.at)) {
      all.loads.push({ ...scaled, at, follower, ...index !== all.loads.length && { index } });
    }
    return;
  }
  const loaded = [load.along].flat().map((beam) => beams.index(`${what}.along`, beam));
  if (follower || load.range !== undefined || [load.force, load.moment].some((part) => typeof part === "function")) {
    (all.varying ??= []).push({ shape: { ...shapeOf(what, loaded, load), ...follower && { follower } }, ...timing() });
  } else all.distributed.push({ ...checkScaled(what, load, "force", "moment"), beams: loaded });
}

function checkGravity(what: string, load: Gravity): Vec3 {
  options(`${what}, which is gravity,`, load, ["gravity", "history"]);
  return vector(`${what}.gravity`, load.gravity);
}

/** Throws if a load is gravity and a density was left out, which would silently leave out a beam's weight. */
export function checkWeights(what: string, beams: BeamList, { gravity }: Partial<Gravity>): void {
  if (gravity === undefined) return;
  const unknown = beams.all.flatMap(({ materials }, i) => materials.some((own) => own.density === undefined) ? i : []);
  if (unknown.length === 0) return;
  throw new RangeError(
    `${what} is gravity, but a material of ${beams.labels(unknown)} has no \`density\`. ` +
      "Give one to prony({ ... }), or 0 for a beam without weight",
  );
}
