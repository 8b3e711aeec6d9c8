/** A modulus and a hardening curve from a tensile test. */
import { brief, options, positive } from "../math/check.ts";
import { leastSquares } from "../math/least-squares.ts";
import { prony } from "../model/material/material.ts";
import type { Table } from "../model/tables/table.ts";
import { peakOf } from "./measured/record.ts";
import {
  lineThrough,
  type Points,
  steepestLine,
  type Tensile,
  TENSILE_OPTIONS,
  type TensileFit,
  tensileFit,
  tensileOf,
  type TensileOptions,
  thinned,
} from "./tensile.ts";

/** What {@linkcode fitPlastic} takes beside the table. */
export interface PlasticFitOptions extends TensileOptions {
  /** Young's modulus, if the test's own is not to be trusted, as without an extensometer. The plastic strains stay the test's. */
  modulus?: number;
  /** The share of the hardening that moves the elastic range. A tensile test cannot tell it. Defaults to 0. */
  kinematic?: number;
  /** The error in stress, over the peak, below which no more rows are added to the curve. Defaults to 0.003. */
  tolerance?: number;
}

const MOST_ROWS = 30, FITTED = 300;

/** The modulus is taken between these shares of the proof stress, which leaves this plastic strain. */
const ELASTIC = [0.15, 0.55], PROOF = 0.002;

/** A point has yielded if its plastic strain is above this share of the elastic one at the proof stress, and above the noise. */
const YIELDED = 0.02;

/** The specimen has broken where its stress drops by this share of the peak, at a quarter of the elastic slope or more. */
const BROKEN = 0.05;

/** The points of first loading, up to where the specimen breaks or, for engineering data, begins to neck. */
function uniformPart({ points, measure }: Tensile, modulus: number, warnings: string[]): Points {
  let reached = -Infinity;
  const rising = points.filter(([strain]) => strain > reached && (reached = strain) < Infinity);
  const force = ([strain, stress]: number[]) => measure === "true" ? stress : stress / Math.exp(strain);
  const top = rising.reduce((best, point, i) => force(point) >= force(rising[best]) ? i : best, 0),
    peak = rising[top][1];
  const broken = rising.findIndex(([strain, stress], i) =>
    i > top &&
    (stress < peak / 4 ||
      rising[i - 1][1] - stress > Math.max(BROKEN * peak, modulus / 4 * (strain - rising[i - 1][0])))
  );
  const whole = broken < 0 ? rising : rising.slice(0, broken);
  if (measure === "true" || force(whole.at(-1)!) > (1 - BROKEN / 5) * force(rising[top])) return whole;
  warnings.push(
    `The force falls beyond a strain of ${
      brief(100 * rising[top][0], 3)
    } %, where a specimen necks and its true stress is not known. ` +
      'The curve ends there, and is flat beyond. To fit softening, give true stresses with measure: "true".',
  );
  return rising.slice(0, top + 1);
}

/** The indices of the points `[plastic strain, stress]` that a line must go through: Douglas and Peucker's method. */
function cornersOf(points: Points, modulus: number, allowed: number): number[] {
  const corners = [0, points.length - 1];
  while (corners.length < MOST_ROWS) {
    const errors = points.map(([strain, stress], i) => {
      const k = Math.max(1, corners.findIndex((corner) => corner >= i)),
        [a, b] = [points[corners[k - 1]], points[corners[k]]];
      const slope = (b[1] - a[1]) / (b[0] - a[0]);
      // On a steep part of the curve, an error counts only as far as it shows against the total strain.
      return Math.abs(a[1] + slope * (strain - a[0]) - stress) / (1 + Math.max(0, slope) / modulus);
    });
    const worst = errors.indexOf(Math.max(...errors));
    if (errors[worst] <= allowed) break;
    corners.push(worst), corners.sort((a, b) => a - b);
  }
  return corners;
}

/** Rows at those corners, whose stresses are those of least squares. The first is at a plastic strain of 0. */
function polyline(points: Points, modulus: number, allowed: number): number[][] {
  const knots = cornersOf(points, modulus, allowed).map((i) => i && points[i][0]);
  const hat = (k: number, x: number) => {
    const other = knots[x < knots[k] ? k - 1 : k + 1];
    return x === knots[k] ? 1 : Math.max(0, (x - other) / (knots[k] - other));
  };
  const columns = knots.map((_, k) => Float64Array.from(points, ([x]) => hat(k, x)));
  return leastSquares(columns, Float64Array.from(points, ([, stress]) => stress)).map((
    stress,
    k,
  ) => [stress, knots[k]]);
}

/**
 * Fits an elastic and plastic material to a tensile test: a table with a strain and a stress.
 *
 * @example
 * ```ts
 * import { fitPlastic, readTable } from "@viscobeam/viscobeam";
 *
 * const test = await readTable("strain (%),stress (MPa)\n0,0\n0.1,200\n0.15,300\n1,320\n5,380\n10,420\n"); // or a path
 * const steel = fitPlastic(test, { poisson: 0.3 }).material;
 * ```
 */
export function fitPlastic(table: Table, given: PlasticFitOptions): TensileFit {
  const what = "fitPlastic", warnings: string[] = [];
  options(what, given, [...TENSILE_OPTIONS, "modulus", "kinematic", "tolerance"]);
  const test = tensileOf(what, table, given), tolerance = positive(`${what}: tolerance`, given.tolerance ?? 0.003);
  const rough = steepestLine(what, test.points), points = uniformPart(test, rough.slope, warnings);
  const end = points.findIndex(([strain, stress]) =>
    stress > peakOf([points.at(-1)![1]]) / 10 && strain - rough.origin - stress / rough.slope > PROOF
  );
  if (end < 0) {
    throw new RangeError(
      `${what}: the test never has a plastic strain of 0.2 %, so it shows no yield. Use prony for such a material`,
    );
  }
  const proof = Math.min(points[end][1], peakOf(points.slice(0, end).map(([, stress]) => stress)));
  const elastic = points.slice(0, end).filter(([, stress]) =>
    stress >= ELASTIC[0] * proof && stress <= ELASTIC[1] * proof
  );
  const { slope, origin } = elastic.length >= 3 ? lineThrough(elastic) : rough;
  const plasticOf = ([strain, stress]: number[]) => strain - origin - stress / slope;
  const threshold = Math.max(YIELDED * proof / slope, 2 * peakOf(elastic.map(plasticOf)));
  const first = points.findLastIndex((point, i) => i < end && plasticOf(point) <= threshold) + 1;
  let reached = 0;
  const yielded = thinned(points.slice(first), FITTED).map((point) => [plasticOf(point), point[1]]).filter(([strain]) =>
    strain > reached && (reached = strain) > 0
  );
  const peak = peakOf(yielded.map(([, stress]) => stress));
  const hardening = yielded.length > 1 ? polyline(yielded, slope, tolerance * peak) : [[peak, 0]];
  const modulus = positive(`${what}: modulus`, given.modulus ?? slope), { poisson, density, kinematic } = given;
  // Noise must not tilt a short first piece below the last elastic point, or any piece so that it falls like a break.
  hardening[0][0] = Math.max(hardening[0][0], points[first - 1]?.[1] ?? 0);
  hardening.slice(1).forEach((row, k) =>
    row[0] = Math.max(row[0], hardening[k][0] - modulus / 2 * (row[1] - hardening[k][1]))
  );
  const material = prony({ longTerm: modulus, terms: [], poisson, density, plastic: { hardening, kinematic } });
  // With another modulus, the difference is taken for the machine's own give.
  const corrected = (own: Points) =>
    own.map(([strain, stress]) => [strain - origin - stress * (1 / slope - 1 / modulus), stress]);
  const used = thinned(
    corrected(points).filter(([strain, stress], i) => i >= first || (strain > 0 && stress >= ELASTIC[0] * proof)),
    FITTED,
  );
  return tensileFit(material, { ...test, points: corrected(test.points) }, used, warnings);
}
