/** A master curve from isotherms. */
import { brief, finite, options } from "../math/check.ts";
import { leastSquares, minimise, residual } from "../math/least-squares.ts";
import { prony } from "../model/material/material.ts";
import { logShift, type Wlf } from "../model/material/shift.ts";
import { Table } from "../model/tables/table.ts";
import type { Figure } from "../plot/figure.ts";
import { columnsOf, type DataOptions, kindOf } from "./measured/columns.ts";
import { fitRecord } from "./convolution.ts";
import { type Data, dataOf } from "./data.ts";
import { DRIFT } from "./measured/drift.ts";
import { type Isotherm, isothermsOf, slideBetween, temperaturesOf } from "./isotherms.ts";
import { masterFigure, showsAs } from "./plot.ts";
import { peakOf, recordOf } from "./measured/record.ts";
import { shiftedFigure } from "./ramp/plot.ts";
import { type Ramp, rampOf, spanOf, transitionOf } from "./ramp/ramp.ts";
import { sampler } from "./ramp/samples.ts";
import { checkTransition, needsShift, showsShift, storageOf } from "./ramp/shift.ts";
import { findWlf } from "./ramp/wlf.ts";

/** What `masterCurve` takes beside the table. */
export interface MasterCurveOptions extends DataOptions {
  /** The temperature of the master curve, within those measured. By default that of the middle isotherm, or a ramp's glass transition. */
  reference?: number;
}

/** Isotherms joined into one curve. It shows its plot in a notebook, and `fitProny` takes it. */
export interface MasterCurve {
  /** The curve at the reference temperature, in order of reduced time or frequency. */
  readonly table: Table;
  /** The modulus that the data were taken for. */
  readonly modulus: "young" | "shear";
  /** The temperature and log10 aT of each isotherm, as `shift: { table }` takes them. */
  readonly shifts: Table;
  /** The WLF constants that fit `shifts`. */
  readonly wlf: Wlf;
  /** The rms difference between `wlf` and `shifts`, in decades. For ramps, the standard error of the law 15 degrees above the transition. */
  readonly wlfError: number;
  /** What you should know before you use the curve. */
  readonly warnings: readonly string[];
  /** The isotherms, the master curve and the shift factors. */
  plot(): Figure;
}

/** Whether a value came from `masterCurve`. */
export function isMasterCurve(value: unknown): value is MasterCurve {
  return (value as MasterCurve | undefined)?.shifts instanceof Table;
}

/** The WLF law nearest to the shifts, which are known only up to an offset if `isFloating`. For each c2 it is linear. */
function fitWlf(temperatures: readonly number[], logs: readonly number[], reference: number, isFloating: boolean) {
  const span = temperatures.at(-1)! - temperatures[0], target = Float64Array.from(logs);
  const solve = (logDistance: number) => {
    const c2 = Math.max(0, reference - temperatures[0]) + span * Math.exp(logDistance);
    const columns = [Float64Array.from(temperatures, (t) => logShift({ wlf: { reference, c1: 1, c2 } }, t))];
    if (isFloating) columns.push(target.map(() => 1));
    const [c1, offset = 0] = leastSquares(columns, target), rest = residual(columns, [c1, offset], target);
    return {
      wlf: Object.freeze({ reference, c1, c2 }),
      offset,
      rest,
      error: Math.hypot(...rest) / Math.sqrt(rest.length),
    };
  };
  return solve(minimise((logDistance) => solve(logDistance).error, Math.log(1e-3), Math.log(1e3)));
}

/** The shift at the reference: along the WLF law, corrected linearly to pass through the isotherms on either side. */
function shiftAtReference(temperatures: readonly number[], logs: readonly number[], reference: number): number {
  const exact = temperatures.indexOf(reference), above = temperatures.findIndex((t) => t > reference);
  if (exact >= 0) return logs[exact];
  const { offset, rest } = fitWlf(temperatures, logs, reference, true);
  if (above <= 0) return offset + rest.at(above)!;
  const fraction = (reference - temperatures[above - 1]) / (temperatures[above] - temperatures[above - 1]);
  return offset + rest[above - 1] + fraction * (rest[above] - rest[above - 1]);
}

/** log10 aT of each isotherm, counted from the coldest. */
function chainedShifts(data: Data, isotherms: readonly Isotherm[], warnings: string[]): number[] {
  const logs = [0];
  isotherms.slice(1).forEach((warmer, k) => {
    const { slide, overlap } = slideBetween(data, isotherms[k], warmer),
      step = data.kind === "dynamic" ? slide : -slide;
    const pair = `The isotherms at ${brief(isotherms[k].temperature, 4)} and ${brief(warmer.temperature, 4)}`;
    if (!overlap) warnings.push(`${pair} do not overlap, so the shift between them is extrapolated.`);
    else if (step > 0.05) warnings.push(`${pair} shift the wrong way: the warmer one is the slower.`);
    logs.push(logs[k] + step);
  });
  return logs;
}

function masterTable(data: Data, isotherms: readonly Isotherm[], logs: readonly number[]): Table {
  const { kind, curves } = data, letter = data.modulus === "shear" ? "G" : "E";
  const rows = isotherms.flatMap(({ rows }, k) => {
    const factor = 10 ** (kind === "dynamic" ? logs[k] : -logs[k]);
    return rows.map((row) => [data.x[row] * factor, ...curves.map(({ values }) => values[row])]);
  });
  const creep = letter === "G" ? "shear compliance" : "compliance";
  const names = { relaxation: `${letter}(t)`, creep, storage: `${letter}'`, loss: `${letter}''` };
  return new Table({
    columns: [kind === "dynamic" ? "frequency" : "time", ...curves.map(({ curve }) => names[curve])],
    units: [data.xUnit, ...curves.map(() => data.unit)],
    rows: rows.sort((a, b) => a[0] - b[0]),
  });
}

/** Curves, and which of their rows make each isotherm. */
interface Isotherms {
  data: Data;
  isotherms: Isotherm[];
}

function fromCurves(table: Table, kind: Data["kind"], settings: DataOptions, warnings: string[]): Isotherms {
  const data = dataOf("masterCurve", table, kind, settings, warnings),
    isotherms = isothermsOf(data.table, data.x, warnings);
  const spans = isotherms.map(({ rows }) => rows.map((row) => data.x[row]).sort((a, b) => a - b));
  spans.sort((a, b) => a[0] - b[0]);
  if (kind !== "dynamic" && spans.every((span, k) => k === 0 || span[0] >= spans[k - 1].at(-1)!)) {
    throw new RangeError(
      "masterCurve: the time runs on from one isotherm to the next, but each must count from its own loading. " +
        "Export the step time too",
    );
  }
  return { data, isotherms };
}

/** The relaxation curve of each raw test, from the end of its first loading to the end of the test. */
function fromRawTests(table: Table, settings: DataOptions, warnings: string[]): Isotherms {
  const clock = columnsOf("masterCurve", table, "raw")[0].index, x: number[] = [], values: number[] = [];
  const tests = isothermsOf(table, table.column(clock), warnings).map(({ temperature, rows }) => {
    const own = new Set(rows), what = `masterCurve, at ${brief(temperature, 4)} degrees`;
    return { temperature, record: recordOf(what, table.filter((_, i) => own.has(i)), settings, warnings) };
  });
  const isotherms = tests.map(({ temperature, record }) => {
    const { time, stress, start } = record, material = prony({ ...fitRecord(record, undefined).series, poisson: 0 });
    const loaded = 0.9 * peakOf(stress), since = time.map((t) => t - time[start - 1]), to = since.at(-1)!;
    const from = Math.min(since.find((t, i) => t > 0 && i >= start && Math.abs(stress[i]) >= loaded) ?? to, to / 10);
    const count = Math.ceil(8 * Math.log10(to / from));
    const rows = Array.from({ length: count + 1 }, (_, k) => {
      values.push(material.relaxation(from * (to / from) ** (k / count)));
      return x.push(from * (to / from) ** (k / count)) - 1;
    });
    return { temperature, rows };
  });
  const { modulus, timeUnit: xUnit, stressUnit: unit } = tests[0].record;
  return {
    data: { kind: "relaxation", modulus, x, xUnit, unit, curves: [{ curve: "relaxation", values }] },
    isotherms,
  };
}

/** Isotherms with no more frequencies than this are too short to be slid along one another, degree by degree. */
const FEW_FREQUENCIES = 5;

const ramps = new WeakMap<MasterCurve, Ramp>();

/** The ramps that a master curve was made of, if it was. */
export const rampBehind = (master: MasterCurve): Ramp | undefined => ramps.get(master);

/** Whether ramps are better taken for isotherms: they were held at temperatures well apart, or have many frequencies. */
function areIsotherms({ series, temperatures }: Ramp, table: Table, settings: DataOptions): boolean {
  const longest = Math.max(...series.map(({ length }) => length));
  if (series.length <= FEW_FREQUENCIES && spanOf(temperatures) / longest < DRIFT) return false;
  try {
    return fromCurves(table, "dynamic", settings, []).isotherms.length > 0;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

/** The master curve of ramps at several frequencies, without the rows that the law freezes. */
function fromRamps(ramp: Ramp, given: number | undefined, warnings: string[]): MasterCurve {
  const { temperatures, x } = ramp, transition = transitionOf(ramp);
  checkTransition("masterCurve", ramp, transition);
  const { wlf: found, doubt } = findWlf("masterCurve", storageOf(ramp), transition, warnings);
  const samples = sampler(ramp, transition)({ wlf: found });
  const rows = [...x.keys()].filter((row) => samples[row].time > 0).sort((a, b) => temperatures[a] - temperatures[b]);
  const reference = finite("masterCurve: reference", given ?? found.reference);
  const [low, high] = [temperatures[rows[0]], temperatures[rows.at(-1)!]], c2 = found.c2 + reference - found.reference;
  if (reference < low - DRIFT || reference > high + DRIFT || c2 <= 0) {
    throw new RangeError(
      `masterCurve: reference must lie on the ramp, from ${brief(low, 4)} to ${brief(high, 4)}, got ${reference}`,
    );
  }
  const wlf = Object.freeze({ reference, c1: found.c1 * found.c2 / c2, c2 });
  const logs = rows.map((row) => logShift({ wlf }, temperatures[row]));
  const shifts = [...new Map(rows.map((row, k) => [temperatures[row], logs[k]]))];
  const reduced = new Map(rows.map((row, k) => [row, x[row] * 10 ** logs[k]]));
  const master = showsAs({
    table: masterTable(ramp, rows.map((row) => ({ temperature: temperatures[row], rows: [row] })), logs),
    modulus: ramp.modulus,
    shifts: new Table({ columns: ["T", "log_aT"], units: [ramp.temperatureUnit, ""], rows: shifts }),
    wlf,
    wlfError: doubt,
    warnings: Object.freeze(warnings),
  }, () => shiftedFigure(ramp, reduced, wlf, warnings));
  ramps.set(master, ramp);
  return master;
}

/**
 * Slides isotherms of relaxation, creep or storage data along the logarithmic axis until they form one curve, and fits
 * the WLF law to the shifts. The table needs a column of temperatures, or blocks whose titles state them. Raw tests
 * are first fitted one by one. Temperature ramps at several frequencies are joined by the WLF law that suits them best.
 *
 * @example
 * ```ts
 * import { fitProny, masterCurve, readTable } from "@viscobeam/viscobeam";
 *
 * const rows = [[50, 10], [60, 1], [70, 0.2]].flatMap(([temperature, aT]) =>
 *   [0.1, 0.3, 1, 3, 10, 30, 100].map((t) => `${temperature},${t},${10 + 990 / Math.sqrt(1 + t / aT)}`)
 * );
 * const master = masterCurve(await readTable(["T (°C),t (s),E (MPa)", ...rows].join("\n")), { reference: 60 });
 * const { material } = fitProny(master, { poisson: 0.35 }); // its shift is master.wlf
 * ```
 */
export function masterCurve(table: Table, settings: MasterCurveOptions = {}): MasterCurve {
  options("masterCurve", settings, ["reference", "kind", "frequency", "hertz", "modulus"]);
  const kind = kindOf("masterCurve", table, settings), warnings: string[] = [];
  // The shift does not depend on the unit of frequency, which fitProny asks for.
  const notes: string[] = [], ramp = rampOf("masterCurve", table, settings, notes, 2 * Math.PI);
  if (ramp && !showsShift(ramp)) throw new RangeError(`masterCurve: ${needsShift(ramp)}`);
  if (ramp && !areIsotherms(ramp, table, settings)) return fromRamps(ramp, settings.reference, notes);
  const { data, isotherms } = kind === "raw"
    ? fromRawTests(table, settings, warnings)
    : fromCurves(table, kind, settings, warnings);
  const temperatures = isotherms.map(({ temperature }) => temperature), { unit } = temperaturesOf(table);
  const reference = finite("masterCurve: reference", settings.reference ?? temperatures[temperatures.length >> 1]);
  if (reference < temperatures[0] - DRIFT || reference > temperatures.at(-1)! + DRIFT) {
    throw new RangeError(
      `masterCurve: reference must lie among the isotherms, from ${brief(temperatures[0], 4)} to ` +
        `${brief(temperatures.at(-1)!, 4)}, got ${reference}`,
    );
  }
  const chained = chainedShifts(data, isotherms, warnings), zero = shiftAtReference(temperatures, chained, reference);
  const logs = chained.map((log) => log - zero), { wlf, error } = fitWlf(temperatures, logs, reference, false);
  if (!(wlf.c1 > 0)) {
    throw new RangeError("masterCurve: the isotherms do not get faster as they get warmer. Check the columns' meaning");
  }
  if (error > 0.25) {
    warnings.push(
      `The WLF law misses the shift factors by ${brief(error, 2)} decades rms. ` +
        "To use them as measured, give fitProny shift: { table: master.shifts }.",
    );
  }
  const master = {
    table: masterTable(data, isotherms, logs),
    modulus: data.modulus,
    shifts: new Table({ columns: ["T", "log_aT"], units: [unit, ""], rows: temperatures.map((t, k) => [t, logs[k]]) }),
    wlf,
    wlfError: error,
    warnings: Object.freeze([...new Set(warnings)]),
  };
  return showsAs(master, () => masterFigure(data, isotherms, master));
}
