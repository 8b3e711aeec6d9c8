/** A part of some beams, on which an actuation or a source of heat acts. */
import { finite, show } from "../../math/check.ts";
import type { BeamList, Spot } from "./places.ts";

/** Some beams, by index, between two fractions of their length. */
export interface Stretch {
  beams: number[];
  range: [from: number, to: number];
}

export function checkStretch(what: string, beams: BeamList, given: { along?: unknown; range?: unknown }): Stretch {
  const { along, range = [0, 1] } = given;
  if (along === undefined) {
    throw new TypeError(`${what} needs \`along\`, a beam or a list of beams, got ${show(given)}`);
  }
  if (!Array.isArray(range) || range.length !== 2) {
    throw new TypeError(`${what}.range must be two fractions of the length [from, to], got ${show(range)}`);
  }
  const [from, to] = range.map((fraction, k) => finite(`${what}.range[${k}]`, fraction));
  if (!(from >= 0 && from + SHORTEST < to && to <= 1)) {
    throw new RangeError(`${what}.range must be two rising fractions of the length, from 0 to 1, got ${show(range)}`);
  }
  return { beams: [along].flat().map((beam) => beams.index(`${what}.along`, beam)), range: [from, to] };
}

/** A shorter share of a beam cannot be told from a point. */
const SHORTEST = 1e-6;

const members = new WeakMap<number[], Set<number>>();

/** Whether a stretch lies on a beam. */
export const liesOn = ({ beams }: Stretch, beam: number): boolean =>
  (members.get(beams) ?? members.set(beams, new Set(beams)).get(beams)!).has(beam);

/** Whether it covers a segment that has none of its ends inside. */
export function covers(stretch: Stretch, { beam, from, to }: { beam: number; from: number; to: number }): boolean {
  const middle = (from + to) / 2;
  return middle > stretch.range[0] && middle < stretch.range[1] && liesOn(stretch, beam);
}

/** The places inside beams at which some stretches begin or end. */
export const endsOf = (list: BeamList, stretches: readonly Stretch[]): Spot[] =>
  stretches.flatMap(({ beams, range }) =>
    range.filter((fraction) => fraction > 0 && fraction < 1).flatMap((fraction) =>
      beams.map((beam) => ({ beam, fraction, position: list.all[beam].axis.point(fraction) }))
    )
  );
