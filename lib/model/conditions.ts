/** All that holds the beams, acts on them and ties them together: the options that every analysis shares. */
import { brief, list, nonNegative } from "../math/check.ts";
import type { Place } from "./beam.ts";
import { type Actuation, checkActuation, type CheckedActuation, isActuation } from "./conditions/actuation.ts";
import {
  type CheckedMass,
  type CheckedSpring,
  checkLink,
  checkMass,
  checkSpring,
  type PointMass,
  type Spring,
} from "./conditions/connectors.ts";
import { type CheckedJoint, checkJoint, type Joint } from "./conditions/joints.ts";
import {
  addLoad,
  checkWeights,
  type DistributedLoad,
  type Gravity,
  type Loads,
  type PointLoad,
} from "./conditions/loads.ts";
import { type CheckedPeriodic, checkPeriodic, type Periodic } from "./conditions/periodic.ts";
import { BeamList, type Places, type Spot } from "./conditions/places.ts";
import type { Scaled } from "./conditions/scaled.ts";
import { type CheckedSupport, checkSupport, type Freedom, FREEDOMS, type Support } from "./conditions/supports.ts";
import type { MagneticLoad } from "./conditions/magnetic.ts";
import { fitsOf, type VaryingLoad } from "./conditions/varying.ts";
import type { History } from "./history.ts";

export { BeamList, FREEDOMS };
export type {
  Actuation,
  DistributedLoad,
  Freedom,
  Gravity,
  Joint,
  MagneticLoad,
  Periodic,
  Places,
  PointLoad,
  PointMass,
  Scaled,
  Spot,
  Spring,
  Support,
};

/** What holds a model's beams, acts on them and ties them together. */
export interface ConditionOptions {
  /** The supports. Needed unless springs hold the model, it is periodic, or it goes on from an earlier stage. */
  supports?: readonly Support[];
  /** The loads. */
  loads?: readonly (PointLoad | DistributedLoad | MagneticLoad | Gravity | Actuation)[];
  /** Joints where beams cross, and joints with releases. */
  joints?: readonly Joint[];
  /** Point masses, which have weight under gravity, and inertia. */
  masses?: readonly PointMass[];
  /** Springs between places, or to the ground. */
  springs?: readonly Spring[];
  /** Lists of places that each move as one rigid body. Coordinates that are on no beam add a reference point. */
  links?: readonly (readonly Place[])[];
  /** Makes the beams one cell of a periodic material, under a mean strain. */
  periodic?: Periodic;
  /** The distance within which ends are joined to each other and to beams, as in a drawing whose numbers are rounded. */
  merge?: number;
}

/** The names of all those options. */
export const CONDITION_OPTIONS: readonly (keyof ConditionOptions)[] = [
  "supports",
  "loads",
  "joints",
  "masses",
  "springs",
  "links",
  "periodic",
  "merge",
];

/** The checked conditions, with beams by index and one place an item. What a model does not have is absent. */
export interface Conditions extends Loads {
  supports: CheckedSupport[];
  joints: CheckedJoint[];
  actuation?: CheckedActuation[];
  masses?: CheckedMass[];
  springs?: CheckedSpring[];
  links?: Spot[][];
  periodic?: CheckedPeriodic;
  merge?: number;
}

/** An end that is joined over more than this share of a beam's length would change the model. */
const MOST_MERGED = 0.1;

function checkMerge(what: string, beams: BeamList, given: unknown): number {
  const merge = nonNegative(what, given), short = beams.all.findIndex(({ length }) => merge > MOST_MERGED * length);
  if (short < 0) return merge;
  throw new RangeError(
    `${what} is ${merge}, over a tenth of the length of ${beams.label(short)}, which is ${
      brief(beams.all[short].length, 3)
    }. Give a smaller one, or leave out that beam`,
  );
}

/** Checks the `CONDITION_OPTIONS` among what users give to `verb`. With `inertia`, a beam needs no density for gravity. */
export function checkConditions(
  verb: string,
  beams: BeamList,
  given: { [Name in keyof ConditionOptions | "inertia"]?: unknown },
): Conditions {
  const conditions: Conditions = { supports: [], loads: [], distributed: [], joints: [] };
  const each = <Given, Checked>(
    name: keyof ConditionOptions,
    check: (what: string, beams: BeamList, item: Given, index: number) => Checked,
  ) =>
    list(`${verb}: ${name}`, given[name] ?? []).map((item, i) =>
      check(`${verb}: ${name}[${i}]`, beams, item as Given, i)
    );
  if (!given.springs && !given.periodic) list(`${verb}: supports`, given.supports);
  each("supports", checkSupport).forEach((supports, index) => {
    for (const own of supports) {
      conditions.supports.push(index === conditions.supports.length ? own : { ...own, index });
    }
  });
  each("loads", (what, beams, load, index) => {
    if (isActuation(load)) (conditions.actuation ??= []).push(checkActuation(what, beams, load));
    else addLoad(what, beams, load, index, conditions);
  });
  if (given.inertia !== true) each("loads", checkWeights);
  conditions.joints = each("joints", checkJoint);
  const masses = each("masses", checkMass).flat(),
    springs = each("springs", checkSpring).flat(),
    links = each("links", checkLink);
  return {
    ...conditions,
    ...masses.length > 0 && { masses },
    ...springs.length > 0 && { springs },
    ...links.length > 0 && { links },
    ...given.periodic !== undefined && { periodic: checkPeriodic(`${verb}: periodic`, given.periodic as Periodic) },
    ...given.merge !== undefined && { merge: checkMerge(`${verb}: merge`, beams, given.merge) },
  };
}

/** All that a history or a load factor scales: whether it `acts` (is not zero), and whether it is a prescribed `motion`. */
export function scaledOf(
  { supports, loads, distributed, varying = [], actuation = [], periodic }: Conditions,
): (Pick<Scaled, "history"> & { acts: boolean; motion: boolean })[] {
  const item = (motion: boolean, values: readonly (number | null)[], history?: History) => ({
    history,
    acts: values.some(Boolean),
    motion,
  });
  const numbers = ({ gravity, shape }: VaryingLoad) =>
    gravity ??
      fitsOf(shape?.field?.some(Boolean) === false ? undefined : shape).flatMap((fit) => fit?.series.flat() ?? []);
  return [
    ...supports.map(({ value, history }) => item(true, value, history)),
    ...periodic ? [item(true, periodic.strain.flat(), periodic.history)] : [],
    ...actuation.filter(({ dropped }) => !dropped).map((own) =>
      item(true, [own.strain, ...own.curvature], own.history)
    ),
    ...[...loads, ...distributed].map(({ value, history }) => item(false, value, history)),
    ...varying.filter(({ dropped }) => !dropped).map((load) => item(false, numbers(load), load.history)),
  ];
}

/** A name for each thing that holds a model, by which two stages tell what was added or let go. */
export function holdsOf({ supports, springs = [], periodic }: Conditions): Set<string> {
  return new Set([
    ...supports.flatMap(({ at, fixed, axes }) => fixed.flatMap((own, k) => own ? `${at.position} ${axes} ${k}` : [])),
    ...springs.map((spring) => JSON.stringify(spring)),
    ...periodic?.strain.flat().flatMap((value, k) => value === null ? [] : `strain ${k}`) ?? [],
  ]);
}
