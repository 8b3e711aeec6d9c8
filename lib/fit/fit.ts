/** A Prony series from a laboratory's table. */
import { brief, integer, options, positive } from "../math/check.ts";
import { checkedProperties, type Material, prony, type PronyOptions, PROPERTIES } from "../model/material/material.ts";
import { quantities, type TestKind } from "../model/tables/meaning.ts";
import type { Table } from "../model/tables/table.ts";
import { inverseUnit } from "../model/tables/units.ts";
import type { Figure } from "../plot/figure.ts";
import { columnsOf, type DataOptions, kindOf, temperatureColumns } from "./measured/columns.ts";
import { fitRecord, lateUncertainty, stressErrors, stressOf } from "./convolution.ts";
import { fitCurves, type Sample, type Series } from "./curves.ts";
import { angularScale, type Data, dataOf } from "./data.ts";
import { statedTemperatures } from "./isotherms.ts";
import { DRIFT, driftWarning, isDriftingSweep } from "./measured/drift.ts";
import { isMasterCurve, type MasterCurve } from "./master.ts";
import type { Modulus } from "./measured/modulus.ts";
import { curvesFigure, type FitReport, recordFigure, showsAs } from "./plot.ts";
import { peakOf, recordOf, type TestRecord } from "./measured/record.ts";
import { type FitUnits, unitFactors } from "./units.ts";

/** What `fitProny` takes beside the table. */
export interface FitOptions extends DataOptions {
  /** Poisson's ratio, constant in time. */
  poisson: number;
  /** The most terms to use. Terms that would get no modulus are left out. */
  terms?: number;
  /**
   * Without `terms`: the rms error that the fewest terms must meet. By default 0.01, while a raw test gets the terms that
   * stand out from its noise.
   */
  tolerance?: number;
  /** The units that the material is to have, such as `{ modulus: "MPa", time: "s" }`. By default the table's. */
  units?: Partial<FitUnits>;
  /** The material's shift. By default none, or the WLF law of a master curve. */
  shift?: PronyOptions["shift"];
  /** The material's mass per unit volume. It is not converted. */
  density?: number;
  /** The material's thermal expansion. */
  expansion?: PronyOptions["expansion"];
}

/** A fitted material. It shows its plot in a notebook. */
export interface PronyFit {
  /** The material, in `units`. */
  readonly material: Material;
  /** The test that the table was taken for. */
  readonly kind: "relaxation" | "creep" | "dynamic" | "raw";
  /** The modulus that the data were taken for. The material's is always Young's. */
  readonly modulus: "young" | "shear";
  /** The units of the material: "" where the table gives none. */
  readonly units: FitUnits;
  /** `kind`, `modulus` and `units` in words. */
  readonly summary: string;
  /** The root mean square of fit / data - 1, over every value: 0.01 is 1 %. Raw tests count against the peak stress. */
  readonly rmsError: number;
  /** The largest size of the same errors. */
  readonly maxError: number;
  /** What you should know before you use the material. */
  readonly warnings: readonly string[];
  /** The data, the fit and the residual. */
  plot(): Figure;
}

/** A series in the table's own modulus and units. */
interface Fitted {
  series: Series;
  errors: number[];
  figure(report: FitReport): Figure;
}

/** A test that is ready to be fitted. */
interface Test {
  modulus: Modulus;
  units: FitUnits;
  fit(): Fitted;
}

const MOST_TERMS = 100, DEFAULT_TOLERANCE = 0.01;

/** How many times the tolerance, or the noise of a raw test, an error may be without a warning. */
const OUTLIER = 3;

const percent = (fraction: number) => `${brief(100 * fraction, 3)} %`;
const rmsOf = (errors: readonly number[]) => Math.sqrt(errors.reduce((sum, e) => sum + e * e, 0) / errors.length);

/** Refuses a table of several temperatures. `x` is the time or the frequency of each row. */
function checkIsothermal(table: Table, x: readonly number[], warnings: string[]): void {
  const [j] = temperatureColumns(table), names = Object.keys(table.labels);
  const patchy = names[quantities({ columns: names, units: names.map(() => "") }).indexOf("temperature")];
  const logged = j === undefined ? table.labels[patchy]?.map(parseFloat).filter(Number.isFinite) : table.column(j);
  const sorted = Float64Array.from(logged ?? statedTemperatures(table)?.values ?? []).sort();
  if (!(sorted.at(-1)! - sorted[0] > DRIFT)) return;
  if (logged?.length === x.length && isDriftingSweep(x, logged)) {
    return void warnings.push(driftWarning(sorted[0], sorted.at(-1)!));
  }
  throw new RangeError(
    `fitProny: the table's temperatures run from ${sorted[0]} to ${sorted.at(-1)}. Shift the isotherms with ` +
      "masterCurve first, or fit one of table.blocks. If they are shifted already, leave the column out with " +
      (j === undefined ? "readTable's columns" : "table.select"),
  );
}

function checkOptions(given: FitOptions): void {
  options("fitProny", given, [...PROPERTIES, "terms", "tolerance", "kind", "frequency", "modulus", "units"]);
  checkedProperties("fitProny", given);
  if (given.terms !== undefined) integer("fitProny: terms", given.terms, 0, MOST_TERMS);
  if (given.tolerance === undefined) return;
  if (given.terms !== undefined) throw new TypeError("fitProny takes terms or tolerance, not both");
  if (positive("fitProny: tolerance", given.tolerance) >= 1) {
    throw new RangeError(`fitProny: tolerance is a fraction below 1 (0.01 is 1 %), got ${given.tolerance}`);
  }
}

/** The most terms that the data can fix: each takes two values. */
function mostTerms({ x, curves }: Data, terms: number | undefined): number {
  const distinct = new Set(x).size, most = Math.min(MOST_TERMS, Math.floor(distinct * curves.length / 2));
  if (distinct < 2) throw new RangeError(`fitProny needs at least 2 different times or frequencies, got only ${x[0]}`);
  return Math.min(terms ?? most, most);
}

function unmet(tolerance: number, errors: readonly number[], { terms }: Series): string {
  return `No Prony series meets the tolerance of ${percent(tolerance)}: the rms error levels off at ` +
    `${percent(rmsOf(errors))} with ${terms.length} terms.`;
}

function curvesTest(data: Data, settings: FitOptions, warnings: string[]): Test {
  const { kind, x, curves } = data, { poisson, terms, tolerance = DEFAULT_TOLERANCE } = settings;
  const scale = kind === "dynamic" ? angularScale("fitProny", data) : 1, isCounted = terms !== undefined;
  const fit = (): Fitted => {
    const samples = curves.flatMap(({ curve, values }) =>
      values.map((value, i) => ({ curve, value, time: kind === "dynamic" ? 1 / (scale * x[i]) : x[i] }))
    );
    const series = fitCurves(samples, { most: mostTerms(data, terms), tolerance: isCounted ? undefined : tolerance });
    const measured = prony({ ...series, poisson });
    const model = (curve: Sample["curve"], at: number) => measured[curve](scale * at);
    const errors = curves.flatMap(({ curve, values }) => values.map((y, i) => model(curve, x[i]) / y - 1));
    const rms = rmsOf(errors), largest = peakOf(errors), worst = errors.findIndex((e) => Math.abs(e) === largest);
    if (!isCounted && rms > tolerance) {
      warnings.push(
        `${
          unmet(tolerance, errors, series)
        } The plot shows where the data scatter or depart from linear viscoelasticity.`,
      );
    }
    if (largest > OUTLIER * tolerance) {
      const place = `${brief(x[worst % x.length], 3)} ${data.xUnit}`.trim();
      const mend = isCounted
        ? " More terms may lessen it."
        : rms > tolerance
        ? ""
        : " A lower tolerance may lessen it.";
      warnings.push(`The largest error is ${percent(largest)}, at ${place}.${mend}`);
    }
    if (curves.length > 1 && rms > 0.05 && !isCounted) {
      warnings.push("Storage and loss may contradict each other. To fit storage alone, pick it with table.select.");
    }
    return { series, errors, figure: (report) => curvesFigure(data, model, report) };
  };
  const modulus = kind === "creep" ? inverseUnit(data.unit) ?? (data.unit && `1/(${data.unit})`) : data.unit;
  return { modulus: data.modulus, units: { modulus, time: kind === "dynamic" ? "s" : data.xUnit }, fit };
}

function rawTest(record: TestRecord, { terms, tolerance }: FitOptions, warnings: string[]): Test {
  const fit = (): Fitted => {
    const goal = (terms ?? tolerance) === undefined ? undefined : { most: terms ?? MOST_TERMS, tolerance };
    const { series, misfit } = fitRecord(record, goal), errors = stressErrors(record, series);
    if (misfit > OUTLIER && peakOf(errors) > OUTLIER * (tolerance ?? DEFAULT_TOLERANCE)) {
      warnings.push(
        `The largest error is ${percent(peakOf(errors))} of the peak stress, which noise does not explain. ` +
          (goal ? "More terms may lessen it." : "The specimen may have slipped, yielded or left the linear range."),
      );
    }
    const doubt = lateUncertainty(record, series, errors);
    if (doubt > 2 * DEFAULT_TOLERANCE) {
      warnings.push(
        `Noise leaves the modulus at the end of the test uncertain by about ${percent(Number(doubt.toPrecision(1)))}.`,
      );
    }
    return { series, errors, figure: (report) => recordFigure(record, stressOf(record, series), report) };
  };
  return { modulus: record.modulus, units: { modulus: record.stressUnit, time: record.timeUnit }, fit };
}

function summaryOf(kind: TestKind, test: Test, units: FitUnits): string {
  const tests = { relaxation: "Relaxation", creep: "Creep", dynamic: "Dynamic", raw: "Stress and strain" };
  const inUnit = (key: keyof FitUnits) =>
    (units[key] ? `in ${units[key]}` : "in the table's unit") +
    (units[key] === test.units[key] ? "" : ` (from ${test.units[key]})`);
  return `${tests[kind]} data, taken for ${test.modulus === "shear" ? "the shear" : "Young's"} modulus. ` +
    `The material has Young's moduli ${inUnit("modulus")} and times ${inUnit("time")}.`;
}

/**
 * Fits a Prony series to relaxation, creep, or storage and loss data, or to the time, strain and stress of a raw test.
 * The moduli are never negative, the relaxation times are optimised too, and every decade of time counts alike.
 *
 * @example
 * ```ts
 * import { fitProny, readTable } from "@viscobeam/viscobeam";
 *
 * const rows = [0.1, 0.3, 1, 3, 10, 30].map((t) => `${t},${200 + 800 * Math.exp(-t / 2)}`);
 * const table = await readTable(["t (s),E (MPa)", ...rows].join("\n"));
 * const { material, rmsError } = fitProny(table, { poisson: 0.35 });
 * material.terms; // [{ modulus: 800, tau: 2 }]
 * ```
 */
export function fitProny(source: Table | MasterCurve, settings: FitOptions): PronyFit {
  checkOptions(settings);
  const master = isMasterCurve(source) ? source : undefined, table = master?.table ?? source as Table;
  const told = master ? { ...settings, kind: undefined, modulus: settings.modulus ?? master.modulus } : settings;
  const kind = kindOf("fitProny", table, told), warnings: string[] = [];
  const data = kind === "raw" ? undefined : dataOf("fitProny", table, kind, told, warnings);
  checkIsothermal(data?.table ?? table, data?.x ?? table.column(columnsOf("fitProny", table, kind)[0].index), warnings);
  const test = data
    ? curvesTest(data, settings, warnings)
    : rawTest(recordOf("fitProny", table, told, warnings), settings, warnings);
  const factors = unitFactors(test.units, settings.units), { series, errors, figure } = test.fit();
  const { poisson, tolerance, density, expansion } = settings, rmsError = rmsOf(errors);
  if (tolerance !== undefined && rmsError > tolerance) {
    throw new RangeError(`fitProny: ${unmet(tolerance, errors, series)} Raise tolerance, or give terms`);
  }
  const isSettled = (warning: string) =>
    settings.shift && warning.startsWith("The WLF law") || settings.modulus && /taken for (shear|Young)/.test(warning);
  warnings.push(...master?.warnings.filter((warning) => !isSettled(warning)) ?? []);
  const factor = factors.modulus * (test.modulus === "shear" ? 2 * (1 + poisson) : 1);
  const material = prony({
    longTerm: factor * series.longTerm,
    terms: series.terms.map(({ modulus, tau }) => ({ modulus: factor * modulus, tau: factors.time * tau })),
    poisson,
    shift: settings.shift ?? (master && { wlf: master.wlf }),
    density,
    expansion,
  });
  const { modulus = test.units.modulus, time = test.units.time } = settings.units ?? {};
  const units = Object.freeze({ modulus, time });
  const fit = {
    material,
    kind,
    modulus: test.modulus,
    units,
    summary: summaryOf(kind, test, units),
    rmsError,
    maxError: peakOf(errors),
    warnings: Object.freeze(warnings),
  };
  return showsAs(fit, () => figure(fit));
}
