/** Actuation: a change of the shape that is free of stress, such as a layer that swells or a fibre that contracts. */
import { finite, integer, options, vector } from "../../math/check.ts";
import type { Vec3, Vector } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import { asHistory, type History, type HistorySource } from "../history.ts";
import type { BeamList } from "./places.ts";
import { checkStretch, type Stretch } from "./stretch.ts";

/** A change of the shape that is free of stress. Left free, a beam takes it at once, whatever its material. */
export interface Actuation {
  /** The beam, or beams, that it changes. */
  along: Beam | readonly Beam[];
  /** The strain along the axis. It is negative for a contraction. */
  strain?: number;
  /** The twist and the two curvatures, about directors 1, 2 and 3, in radians per unit initial length. */
  curvature?: Vector;
  /** The only layer that it changes, counted from 0. By default it changes the whole section. */
  layer?: number;
  /** The fractions of the length between which it acts: `[0, 1]` by default. */
  range?: readonly number[];
  /** The factor on it; 1 without it. */
  history?: History | HistorySource;
}

export interface CheckedActuation extends Stretch {
  strain: number;
  curvature: Vec3;
  layer?: number;
  history?: History;
  /** It acted in an earlier stage, and keeps its place in the list so that it can fade out. */
  dropped?: boolean;
}

/** Whether an entry of `loads` is meant as an actuation. */
export const isActuation = (load: unknown): load is Actuation =>
  (["strain", "curvature", "layer"] as const).some((key) => (load as Partial<Actuation> | null)?.[key] !== undefined);

export function checkActuation(what: string, beams: BeamList, given: Actuation): CheckedActuation {
  options(`${what}, which is an actuation,`, given, ["along", "strain", "curvature", "layer", "range", "history"]);
  if (given.strain === undefined && given.curvature === undefined) {
    throw new TypeError(`${what} names a \`layer\`, and needs a \`strain\` or a \`curvature\` for it`);
  }
  const stretch = checkStretch(what, beams, given), strain = finite(`${what}.strain`, given.strain ?? 0);
  if (given.history === undefined && strain <= -1) {
    throw new RangeError(`${what}.strain is ${strain}, which leaves no length. It is a pure number: -0.01 is -1 %`);
  }
  for (const beam of given.layer === undefined ? [] : stretch.beams) {
    const count = beams.all[beam].layerMaterials?.length;
    if (!count) throw new RangeError(`${what} names a \`layer\`, but ${beams.label(beam)} has none. Leave it out`);
    integer(`${what}.layer, counted from 0 in ${beams.label(beam)},`, given.layer, 0, count - 1);
  }
  return {
    ...stretch,
    strain,
    curvature: vector(`${what}.curvature`, given.curvature ?? [0, 0, 0]),
    ...given.layer !== undefined && { layer: given.layer },
    ...given.history !== undefined && { history: asHistory(`${what}.history`, given.history) },
  };
}

/** The actuation of a stage that follows another. Each earlier one keeps its index: it goes on, or it is dropped. */
export function succeedingActuation(
  earlier: readonly CheckedActuation[],
  own: readonly CheckedActuation[],
): CheckedActuation[] {
  const left = [...own], shapeOf = ({ history: _, dropped: __, ...shape }: CheckedActuation) => shape;
  const kept = earlier.map(shapeOf).map((old): CheckedActuation => {
    const twin = left.findIndex((other) => JSON.stringify(shapeOf(other)) === JSON.stringify(old));
    return twin < 0 ? { ...old, dropped: true } : left.splice(twin, 1)[0];
  });
  return [...kept, ...left];
}

/** Throws if an analysis that cannot scale an actuation is given one. */
export function refuseActuation(verb: string, loads: readonly unknown[] | undefined, mend: string): void {
  const index = loads?.findIndex(isActuation) ?? -1;
  if (index >= 0) throw new RangeError(`${verb}: loads[${index}] is an actuation, which ${verb} cannot model. ${mend}`);
}
