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
  /** The error in stress, over the peak, up to which rows are added to the curve. Defaults to 0.003. */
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

/** Rows of least squares through points `[plastic strain, stress]`. Each new one goes where the fit is worst. */
function polyline(points: Points, modulus: number, allowed: number): number[][] {
  const knots = [0, points.at(-1)![0]], stresses = Float64Array.from(points, ([, stress]) => stress);
  for (;;) {
    const hat = (k: number, x: number) =>
      Math.max(
        0,
        x < knots[k]
          ? (x - knots[k - 1]) / (knots[k] - knots[k - 1])
          : x > knots[k]
          ? (knots[k + 1] - x) / (knots[k + 1] - knots[k])
          : 1,
      );
    const columns = knots.map((_, k) => Float64Array.from(points, ([x]) => hat(k, x))),
      values = leastSquares(columns, stresses);
    // On a steep part of the curve, an error counts only as far as it shows against the total strain.
    const errors = points.map(([x, stress], i) => {
      const k = knots.findIndex((knot) => knot >= x), slope = (values[k] - values[k - 1]) / (knots[k] - knots[k - 1]);
      return Math.abs(values[k - 1] * columns[k - 1][i] + values[k] * columns[k][i] - stress) /
        (1 + Math.max(0, slope) / modulus);
    });
    // The first point cannot be a knot: nothing would tell the stress before it.
    const free = [...points.keys()].filter((i) => i > 0 && !knots.includes(points[i][0]));
    const near = (i: number) => Math.max(errors[i], knots.includes(points[i - 1][0]) || i === 1 ? errors[i - 1] : 0);
    if (Math.max(...errors) <= allowed || knots.length === MOST_ROWS || free.length === 0) {
      return knots.map((knot, k) => [values[k], knot]);
    }
    knots.push(points[free.reduce((a, b) => near(b) > near(a) ? b : a)][0]), knots.sort((a, b) => a - b);
  }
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
