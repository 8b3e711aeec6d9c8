/** A superelastic alloy from one loop of a tensile test. */
import { brief, options } from "../math/check.ts";
import { leastSquares } from "../math/least-squares.ts";
import { superelastic, type SuperelasticOptions } from "../model/material/superelastic.ts";
import type { Table } from "../model/tables/table.ts";
import { peakOf } from "./measured/record.ts";
import {
  lineThrough,
  type Points,
  steepestLine,
  stressesOf,
  TENSILE_OPTIONS,
  type TensileFit,
  tensileFit,
  tensileOf,
  type TensileOptions,
  thinned,
} from "./tensile.ts";

/** What {@linkcode fitSuperelastic} takes beside the table. `reference` is the temperature of the test. */
export interface SuperelasticFitOptions
  extends TensileOptions, Pick<SuperelasticOptions, "compression" | "reference" | "slope"> {}

const FITTED = 240, MOST_ITERATIONS = 40;

/** The upper plateau lies between these shares of the largest strain, and the lower one between the next. */
const UPPER = [0.35, 0.65], LOWER = [0.25, 0.5];

/** The test has passed the end of the plateau if its peak is this share above that. */
const BEYOND = 0.06;

/** A strain above this share of the largest that stays after unloading is warned of. */
const SET = 0.05;

/** The two moduli, the transformation strain, and the starts and ends of the two plateaus. */
type Constants = number[];

/** The plateaus in their order, whatever a correction has done to them. */
function ordered([austenite, martensite, strain, start, end, back, last]: Constants) {
  const loading = [start, Math.max(start, end)], top = Math.min(back, loading[1]);
  return {
    modulus: austenite,
    martensiteModulus: martensite,
    transformationStrain: strain,
    loading,
    unloading: [top, Math.min(top, last, start)],
  };
}

/** Levenberg and Marquardt's method on the logarithms of the constants. */
function refined(constants: Constants, errorsOf: (constants: Constants) => Float64Array): Constants {
  const size = (errors: Float64Array) => Math.hypot(...errors),
    moved = (by: number[]) => constants.map((value, k) => value * Math.exp(by[k]));
  let errors = errorsOf(constants), damping = 0.1;
  for (let count = 0; count < MOST_ITERATIONS && damping < 1e3; count++) {
    const columns = constants.map((_, k) => {
      const unit = constants.map((_, j) => +(j === k)), other = errorsOf(moved(unit.map((own) => 1e-5 * own)));
      return Float64Array.of(
        ...errors.map((error, i) => (error - other[i]) / 1e-5),
        ...unit.map((own) => damping * own),
      );
    });
    const next = moved(
      leastSquares(columns, Float64Array.of(...errors, ...constants.map(() => 0))).map((step) =>
        Math.max(-0.3, Math.min(0.3, step))
      ),
    );
    const own = errorsOf(next), gain = 1 - size(own) / size(errors);
    if (gain > 0) [constants, errors, damping] = [next, own, damping / 3];
    else damping *= 5;
    if (gain > 0 && gain < 1e-6) break;
  }
  return constants;
}

/**
 * Fits a superelastic alloy to a tensile test that loads it beyond its upper plateau and unloads it again.
 *
 * @example
 * ```ts
 * import { fitSuperelastic, readTable } from "@viscobeam/viscobeam";
 *
 * const loop = "0,0\n0.4,240\n0.75,450\n2.5,462\n4,472\n5.5,485\n6.5,800\n5.2,250\n3,225\n2,215\n0.35,200\n0,0\n";
 * const test = await readTable("strain (%),stress (MPa)\n" + loop); // or a path
 * const nitinol = fitSuperelastic(test, { poisson: 0.33 }).material;
 * ```
 */
export function fitSuperelastic(table: Table, given: SuperelasticFitOptions): TensileFit {
  const what = "fitSuperelastic", warnings: string[] = [];
  options(what, given, [...TENSILE_OPTIONS, "compression", "reference", "slope"]);
  const test = tensileOf(what, table, given), { measure: _measure, unit: _unit, ...rest } = given;
  const furthest = peakOf(test.points.map(([strain]) => strain)),
    reached = test.points.findIndex(([strain]) => strain > 0.99 * furthest);
  const back = test.points.findIndex(([strain], i) => i > reached && strain < 0.9 * LOWER[0] * furthest);
  if (back < 0) {
    throw new RangeError(
      `${what}: the test does not come back from its largest strain, so it shows no lower plateau. Give a whole loop`,
    );
  }
  // The loop runs from the last rest before the peak to the first one after it.
  const isLow = (i: number, way: number) =>
    test.points[i][0] < 0.9 * LOWER[0] * furthest && !(test.points[i + way]?.[0] < test.points[i][0] + 0.02 * furthest);
  const from = test.points.findLastIndex((_, i) => i < reached && isLow(i, -1)),
    to = test.points.findIndex((_, i) => i >= back && isLow(i, 1));
  const loop = test.points.slice(Math.max(0, from), to + 1),
    turn = loop.reduce((best, [strain], i) => strain > loop[best][0] ? i : best, 0);
  const level = (part: Points, [low, high]: number[]) => {
    const near = part.toSorted((a, b) =>
      Math.abs(a[0] / furthest - (low + high) / 2) - Math.abs(b[0] / furthest - (low + high) / 2)
    );
    const own = near.filter(([strain], i) => i === 0 || (strain >= low * furthest && strain <= high * furthest));
    return own.reduce((sum, [, stress]) => sum + stress, 0) / own.length;
  };
  const upper = level(loop.slice(0, turn + 1), UPPER), lower = level(loop.slice(turn), LOWER), peak = loop[turn][1];
  const { slope: modulus, origin } = steepestLine(
    what,
    loop.slice(0, loop.findIndex(([, stress]) => stress > 0.8 * upper) + 1),
  );
  if (!(lower > 0.02 * upper && lower < 0.98 * upper && upper / modulus < UPPER[0] * furthest)) {
    throw new RangeError(
      `${what}: the test shows no two plateaus: the stress is ${brief(upper)} on the way out and ${
        brief(lower)
      } back. Use fitPlastic`,
    );
  }
  const points = thinned(loop, FITTED).map(([strain, stress]) => [strain - origin, stress]).filter(([strain]) =>
    strain > 0
  );
  const unloaded = loop.findIndex(([, stress], i) => i > turn && stress < (peak + lower) / 2),
    { slope } = lineThrough(loop.slice(turn, unloaded + 1));
  const martensite = Math.max(slope || 0, 2 * peak / furthest), strain = loop[turn][0] - origin - peak / martensite;
  const guess = [modulus, martensite, strain, 0.97 * upper, Math.min(1.03 * upper, peak), 1.05 * lower, 0.95 * lower],
    complete = peak > (1 + BEYOND) * upper;
  if (!complete) {
    warnings.push(
      `The test ends on the upper plateau, so the transformation strain is only a least value. Test beyond the plateau's end.`,
    );
  }
  const set = loop.at(-1)![0] - origin - loop.at(-1)![1] / modulus;
  if (set > SET * furthest && loop.at(-1)![1] < lower / 2) {
    warnings.push(`A strain of ${brief(100 * set, 2)} % stays after unloading, which the fit leaves out.`);
  }
  const errorsOf = (constants: Constants) =>
    Float64Array.from(
      stressesOf(superelastic({ ...ordered(constants), poisson: given.poisson }), points),
      (stress, i) => (stress - points[i][1]) / peak,
    );
  const material = superelastic({ ...ordered(refined(guess, errorsOf)), ...rest });
  return tensileFit(
    material,
    { ...test, points: test.points.map(([strain, stress]) => [strain - origin, stress]) },
    points,
    warnings,
  );
}
