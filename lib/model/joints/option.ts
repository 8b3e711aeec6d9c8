/** The option `solidJoints` of the generators of nets. */
import { flag } from "../../math/check.ts";
import type { Beam } from "../beam.ts";

/** The struts of the nets that were made without the option, and so may be warned of. */
const undecided = new WeakSet<Beam>();

export const isUndecided = (beam: Beam): boolean => undecided.has(beam);

/** Checks the option. */
export const solidJointsOf = (what: string, given: unknown): boolean =>
  given !== undefined && flag(`${what}: solidJoints`, given);

/** Returns the beams, and remembers them if the option was left out. */
export function noted<Beams extends readonly Beam[]>(beams: Beams, given: boolean | undefined): Beams {
  if (given === undefined) { for (const beam of beams) undecided.add(beam); }
  return beams;
}
