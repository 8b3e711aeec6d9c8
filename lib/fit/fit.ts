/** A Prony series from a laboratory's table. */
import { brief, integer, oneOf, options, positive } from "../math/check.ts";
import { checkedProperties, type Material, prony, type PronyOptions, PROPERTIES } from "../model/material/material.ts";
import { checkedShift, type Shift } from "../model/material/shift.ts";
import { labelFor, type TestKind } from "../model/tables/meaning.ts";
import type { Table } from "../model/tables/table.ts";
import { inverseUnit, radiansPerSecond } from "../model/tables/units.ts";
import type { Figure } from "../plot/figure.ts";
import { columnsOf, type DataOptions, kindOf, temperatureColumns } from "./measured/columns.ts";
import { fitRecord, lateUncertainty, stressErrors, stressOf } from "./convolution.ts";
import { fitCurves, type Sample, type Series } from "./curves.ts";
import { angularScale, type Data, dataOf } from "./data.ts";
import { statedTemperatures } from "./isotherms.ts";
import { DRIFT, driftWarning, isDriftingSweep } from "./measured/drift.ts";
import { isMasterCurve, type MasterCurve, rampBehind } from "./master.ts";
import type { Modulus } from "./measured/modulus.ts";
import { curvesFigure, type FitReport, recordFigure, showsAs } from "./plot.ts";
import { peakOf, recordOf, type TestRecord } from "./measured/record.ts";
import { rampFigure } from "./ramp/plot.ts";
import { type Ramp, rampOf, transitionOf } from "./ramp/ramp.ts";
import { errorsOf, fitRamp, frozenWarning, modelOf } from "./ramp/series.ts";
import { ASSUMPTIONS, checkGivenShift, shiftOf, storageOf } from "./ramp/shift.ts";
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
  /** The material's shift. By default none, or the WLF law of a master curve or of ramps at several frequencies. */
  shift?: PronyOptions["shift"];
  /**
   * What stands in for the shift of a temperature ramp at one frequency: the "universal" WLF constants about its glass
   * transition, or the WLF law under which its "loss" agrees with its storage modulus.
   */
  assume?: "universal" | "loss";
  /** The material's mass per unit volume. It is not converted. */
  density?: number;
  /** The material's thermal expansion. */
  expansion?: PronyOptions["expansion"];
  /** The material's thermal conductivity. It is not converted. */
  conductivity?: number;
  /** The heat that warms a unit of its mass by a degree. It is not converted. */
  specificHeat?: number;
  /** What legends and messages call the material. */
  name?: string;
}

/** A fitted material. It shows its plot in a notebook. */
export interface PronyFit {
  /** The material, in `units`. */
  readonly material: Material;
  /** The test that the table was taken for. A temperature ramp is "dynamic". */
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
  /** The shift that a ramp was fitted with. */
  shift?: Shift;
  figure(report: FitReport): Figure;
}

/** A test that is ready to be fitted. */
interface Test {
  modulus: Modulus;
  units: FitUnits;
  /** Its name in the summary, if its kind does not say enough. */
  name?: string;
  fit(): Fitted;
}

const MOST_TERMS = 100, DEFAULT_TOLERANCE = 0.01;

/** How many times the tolerance, or the noise of a raw test, an error may be without a warning. */
const OUTLIER = 3;

const percent = (fraction: number) => `${brief(100 * fraction, 3)} %`;
const rmsOf = (errors: readonly number[]) => Math.sqrt(errors.reduce((sum, e) => sum + e * e, 0) / errors.length);

/** Refuses a table of several temperatures. `x` is the time or the frequency of each row. */
function checkIsothermal(table: Table, x: readonly number[], warnings: string[]): void {
  const [j] = temperatureColumns(table), patchy = table.labels[labelFor(table, "temperature") ?? ""];
  const logged = j === undefined ? patchy?.map(parseFloat).filter(Number.isFinite) : table.column(j);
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
  options("fitProny", given, [
    ...PROPERTIES,
    "terms",
    "tolerance",
    "kind",
    "frequency",
    "hertz",
    "modulus",
    "units",
    "assume",
  ]);
  checkedProperties("fitProny", given);
  if (given.assume !== undefined) {
    oneOf("fitProny: assume", given.assume, ASSUMPTIONS);
    if (given.shift !== undefined) throw new TypeError("fitProny takes shift or assume, not both");
  }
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

function rampTest(ramp: Ramp, settings: FitOptions, warnings: string[]): Test {
  const { terms, tolerance = DEFAULT_TOLERANCE, assume } = settings, isCounted = terms !== undefined;
  const fit = (): Fitted => {
    const transition = transitionOf(ramp), given = settings.shift && checkedShift("fitProny: shift", settings.shift);
    if (given) checkGivenShift(ramp, transition, given);
    const shift = given ?? shiftOf(ramp, transition, assume, warnings);
    // Under constants that are not the material's own, the loss would only spoil the fit of the storage modulus.
    const used = assume === "universal" ? storageOf(ramp) : ramp;
    const most = mostTerms({ ...used, x: ramp.temperatures }, terms);
    const series = fitRamp(used, transition, shift, { most, tolerance: isCounted ? undefined : tolerance });
    const model = modelOf(series, shift), all = errorsOf(ramp, model), errors = all.slice(0, used.curves.length).flat();
    const largest = peakOf(errors), worst = errors.findIndex((e) => Math.abs(e) === largest) % ramp.x.length;
    if (!isCounted && rmsOf(errors) > tolerance) {
      warnings.push(
        `${unmet(tolerance, errors, series)} The plot shows where the data scatter or the shift does not suit them.`,
      );
    }
    if (largest > OUTLIER * tolerance) {
      warnings.push(`The largest error is ${percent(largest)}, at ${brief(ramp.temperatures[worst], 3)} degrees.`);
    }
    if (all.length > used.curves.length) {
      warnings.push(
        `Only the storage modulus was fitted. The loss is off by up to ${
          percent(peakOf(all[1]))
        } of the complex modulus.`,
      );
    }
    warnings.push(...frozenWarning(ramp, transition, shift, OUTLIER * tolerance));
    return { series, errors, shift, figure: (report) => rampFigure(ramp, model, report) };
  };
  return { name: "Temperature ramp", modulus: ramp.modulus, units: { modulus: ramp.unit, time: "s" }, fit };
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

function isothermalTest(table: Table, kind: TestKind, settings: FitOptions, warnings: string[]): Test {
  if (settings.assume) {
    throw new RangeError(
      "fitProny: assume is for a temperature ramp, and the table is none. Leave it out, or give a shift",
    );
  }
  const data = kind === "raw" ? undefined : dataOf("fitProny", table, kind, settings, warnings);
  checkIsothermal(data?.table ?? table, data?.x ?? table.column(columnsOf("fitProny", table, kind)[0].index), warnings);
  return data
    ? curvesTest(data, settings, warnings)
    : rawTest(recordOf("fitProny", table, settings, warnings), settings, warnings);
}

function summaryOf(kind: TestKind, test: Test, units: FitUnits): string {
  const tests = { relaxation: "Relaxation", creep: "Creep", dynamic: "Dynamic", raw: "Stress and strain" };
  const inUnit = (key: keyof FitUnits) =>
    (units[key] ? `in ${units[key]}` : "in the table's unit") +
    (units[key] === test.units[key] ? "" : ` (from ${test.units[key]})`);
  return `${test.name ?? tests[kind]} data, taken for ${test.modulus === "shear" ? "the shear" : "Young's"} modulus. ` +
    `The material has Young's moduli ${inUnit("modulus")} and times ${inUnit("time")}.`;
}

/**
 * Fits a Prony series to relaxation, creep, or storage and loss data, to a temperature ramp, or to the time, strain and stress of a raw test.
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
  const known = settings.shift ?? (master && { wlf: master.wlf });
  const ramp = master ? rampBehind(master) : rampOf("fitProny", table, told, warnings);
  if (master && ramp && !radiansPerSecond(ramp.xUnit)) {
    throw new RangeError(
      'fitProny: the ramps\' frequencies may be hertz or rad/s. Give masterCurve frequency: "Hz" or "rad/s"',
    );
  }
  if (master && settings.assume) throw new TypeError("fitProny: a master curve has its shift, so leave assume out");
  const test = ramp
    ? rampTest({ ...ramp, modulus: told.modulus ?? ramp.modulus }, { ...settings, shift: known }, warnings)
    : isothermalTest(table, kind, told, warnings);
  const factors = unitFactors(test.units, settings.units), { series, errors, figure, shift = known } = test.fit();
  const { poisson, tolerance, density, expansion, conductivity, specificHeat, name } = settings,
    rmsError = rmsOf(errors);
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
    shift,
    density,
    expansion,
    conductivity,
    specificHeat,
    name,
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
