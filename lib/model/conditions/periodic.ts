/** A periodic cell: how users give it, and its checked form. */
import { finite, list, options, show, vector } from "../../math/check.ts";
import { cross, dot, norm, unit, type Vec3, type Vector } from "../../math/vector.ts";
import { asHistory, type History, type HistorySource } from "../history.ts";

/** Makes the beams one cell of a material that repeats without end. */
export interface Periodic {
  /** The three, two or one vectors by which the cell repeats. A later stage may leave them out. */
  vectors?: readonly Vector[];
  /**
   * The mean displacement gradient ∂uᵢ/∂Xⱼ, of any size, as three rows of three. A `null` component is free of stress.
   */
  strain: readonly (readonly (number | null)[])[];
  /** The factor on `strain`; 1 without it. */
  history?: History | HistorySource;
}

export interface CheckedPeriodic {
  vectors: Vec3[];
  strain: (number | null)[][];
  history?: History;
  /** In a vibration, the mean strain stays as it is, and the cell is free to move. */
  vibrates?: true;
}

export function checkVectors(what: string, given: unknown): Vec3[] {
  const vectors = list(what, given).map((own, k) => vector(`${what}[${k}]`, own)), [a, b, c] = vectors.map(unit);
  if (vectors.length < 1 || vectors.length > 3) {
    throw new RangeError(`${what} must be three, two or one vectors, got ${vectors.length}`);
  }
  if ((c ? Math.abs(dot(cross(a, b), c)) : norm(b ? cross(a, b) : a)) > 1e-6) return vectors;
  throw new RangeError(
    `${what} is ${show(given)}, which span no cell. None may be zero, or a combination of the others`,
  );
}

export function checkPeriodic(what: string, given: Periodic): CheckedPeriodic {
  options(what, given, ["vectors", "strain", "history"]);
  const vectors = checkVectors(`${what}.vectors`, given.vectors),
    three = (own: unknown) => Array.isArray(own) && own.length === 3;
  if (!three(given.strain) || !given.strain.every(three)) {
    throw new TypeError(`${what}.strain must be three rows of three, each a number or null, got ${show(given.strain)}`);
  }
  const strain = given.strain.map((row, i) =>
    Array.from(row, (value, j) => value === null ? null : finite(`${what}.strain[${i}][${j}]`, value))
  );
  return {
    vectors,
    strain,
    ...given.history !== undefined && { history: asHistory(`${what}.history`, given.history) },
  };
}
