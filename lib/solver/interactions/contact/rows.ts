/** Contacts as plain numbers: what a run remembers, records and saves of them. */

/**
 * One point of contact. `obstacle` is its number in the run, or −1 between beams. With a place in neighbouring cell i, it is
 * −2 − 2 i if that is the second, and one less if it is the first. A place is a beam, a line on it and an arc length. A
 * round beam has only line 0. The lines of a bar are negative: files in which they are not stood for it by a row of
 * circles, and their points are found anew. `slides` has the bits of the first place's sliding coordinates, and then of
 * the second's. On a tube t is the arc length, and on a mesh the triangle. Forces are those on the first place.
 */
export const ROW = {
  obstacle: 0,
  beam: 1,
  line: 2,
  s: 3,
  other: 4,
  otherLine: 5,
  t: 6,
  slides: 7,
  force: 8,
  friction: 9,
  elastic: 12,
  normal: 15,
  position: 18,
  gap: 21,
  slips: 22,
  size: 23,
} as const;

/** What one obstacle exerts (its moment is about the origin), the factor on its `move`, and its radius: of a tube, the mean where it presses, or else that in its middle. */
export const TOTAL = { force: 0, moment: 3, normal: 6, factor: 7, radius: 8, size: 9 } as const;

/**
 * The record of a step is the work of friction so far, the energy that the contacts store, a total for each obstacle, and
 * perhaps the rows.
 */
export const FRICTION = 0, STORED = 1, totalAt = (obstacle: number): number => 2 + TOTAL.size * obstacle;

/** This many first steps of a stage keep their rows. Later ones do if they keep their shape. */
export const ROWS_KEPT = 500;
