/** The pictures of a fit and of a master curve. */
import { brief } from "../math/check.ts";
import type { Material } from "../model/material/material.ts";
import { logShift, type Wlf } from "../model/material/shift.ts";
import type { Table } from "../model/tables/table.ts";
import { lineChart, type Series } from "../plot/chart/chart.ts";
import type { Drawing, Figure } from "../plot/figure.ts";
import { panels } from "../plot/panels.ts";
import type { Sample } from "./curves.ts";
import type { Data } from "./data.ts";
import type { Isotherm } from "./isotherms.ts";
import { peakOf, type TestRecord } from "./measured/record.ts";

/** What the picture of a fit says beside its curves. */
export interface FitReport {
  material: Material;
  summary: string;
  rmsError: number;
  maxError: number;
  warnings: readonly string[];
}

/** A frozen result with a `plot()` that also shows when the result ends a notebook cell. */
export function showsAs<Result extends object>(result: Result, plot: () => Figure): Result & { plot(): Figure } {
  const display = { value: () => (plot() as Drawing).bundle() };
  return Object.freeze(Object.defineProperty({ ...result, plot }, Symbol.for("Jupyter.display"), display));
}

export const titled = (name: string, unit: string) => unit ? `${name} (${unit})` : name;

export function axesOf({ kind, xUnit, unit, modulus }: Data) {
  const names = { relaxation: "Relaxation modulus", creep: "Creep compliance", dynamic: "Modulus" };
  const name = modulus === "shear" ? `Shear ${names[kind].toLowerCase()}` : names[kind];
  return {
    x: { title: titled(kind === "dynamic" ? "Frequency" : "Time", xUnit), log: true },
    y: { title: titled(name, unit), log: true },
  };
}

export const spread = (from: number, to: number) => Array.from({ length: 401 }, (_, k) => from + (to - from) * k / 400);

export function captionsOf({ material: { terms }, rmsError, maxError }: FitReport): string[] {
  return [
    `Prony series of ${terms.length} term${terms.length === 1 ? "" : "s"}`,
    `Residual: ${brief(100 * rmsError, 3)} % rms, ${brief(100 * maxError, 3)} % at most`,
  ];
}

export const noteOf = ({ summary, warnings }: FitReport) => [summary, ...warnings].join(" ");

/** The data with the fitted curves, and the residuals. */
export function curvesFigure(
  data: Data,
  model: (curve: Sample["curve"], x: number) => number,
  report: FitReport,
): Figure {
  const { x, y } = axesOf(data), shown = data.x.filter((value) => value > 0).sort((a, b) => a - b);
  const smooth = spread(Math.log(shown[0]), Math.log(shown.at(-1)!)).map(Math.exp);
  const nameOf = (curve: string) => data.kind === "dynamic" ? curve[0].toUpperCase() + curve.slice(1) : "Data";
  const points = data.curves.map(({ curve, values }, color): Series => {
    return { name: nameOf(curve), x: data.x, y: values, style: "points", color: [5, 4][color] };
  });
  const lines = data.curves.map(({ curve }, k): Series => {
    const name = data.curves.length > 1 ? `${nameOf(curve)}, fit` : "Fit";
    return { name, x: smooth, y: smooth.map((at) => model(curve, at)), color: k };
  });
  const residuals = data.curves.map(({ curve, values }, k): Series => {
    const y = values.map((value, i) => 100 * (model(curve, data.x[i]) / value - 1));
    return { ...points[k], name: data.curves.length > 1 ? nameOf(curve) : undefined, y };
  });
  return panels([
    lineChart({ series: [...points, ...lines], x, y }),
    lineChart({ series: residuals, x, y: { title: "Fit / data − 1 (%)" }, guides: [{ y: 0 }] }),
  ], { captions: captionsOf(report), note: noteOf(report) });
}

/** The most samples of a raw test that are drawn as points, and as a line. */
const MOST_POINTS = 600, MOST_VERTICES = 6000;

/** About `count` of the indices of rising places, spread evenly along the axis. */
function spaced(places: readonly number[], count: number): number[] {
  const step = places.length > count ? (places.at(-1)! - places[0]) / count : 0, kept = [0];
  places.forEach((place, i) => i > 0 && place >= places[kept.at(-1)!] + step && kept.push(i));
  return kept;
}

/** The strain of a raw test, its stress with the fitted one, and the residual. */
export function recordFigure(record: TestRecord, fitted: readonly number[], report: FitReport): Figure {
  const { time, strain, stress, start } = record, onset = time[start - 1], peak = peakOf(stress);
  // Where all the loading is over early, only a logarithmic axis shows both the ramp and the hold.
  const tolerance = 0.1 * peakOf(strain),
    settled = strain.findLastIndex((e) => Math.abs(e - strain.at(-1)!) > tolerance);
  const log = time[settled] - onset < (time.at(-1)! - onset) / 10;
  const first = log ? time.findIndex((t, i) => i >= start && t > onset) : start - 1;
  const since = time.slice(first).map((t) => t - onset), places = log ? since.map(Math.log) : since;
  const trace = (count: number, value: (i: number) => number) => {
    const rows = spaced(places, count);
    return { x: rows.map((k) => since[k]), y: rows.map((k) => value(first + k)) };
  };
  const shared = { x: { title: titled("Time under load", record.timeUnit), log }, width: 280, height: 240 };
  const named = (name: string) => record.modulus === "shear" ? `Shear ${name.toLowerCase()}` : name;
  const points = { style: "points", color: 5 } as const;
  return panels([
    lineChart({
      series: [{ ...trace(MOST_VERTICES, (i) => 100 * record.measuredStrain[i]), color: 5 }],
      y: { title: titled(named("Strain"), "%") },
      ...shared,
    }),
    lineChart({
      series: [
        { name: "Data", ...trace(MOST_POINTS, (i) => stress[i]), ...points },
        { name: "Fit", ...trace(MOST_VERTICES, (i) => fitted[i]), color: 0 },
      ],
      y: { title: titled(named("Stress"), record.stressUnit) },
      ...shared,
    }),
    lineChart({
      series: [{ ...trace(MOST_POINTS, (i) => 100 * (fitted[i] - stress[i]) / peak), ...points }],
      y: { title: "Fit − data (% of the peak)" },
      guides: [{ y: 0 }],
      ...shared,
    }),
  ], { captions: ["Strain as measured", ...captionsOf(report)], note: noteOf(report) });
}

/** From blue for the coldest, through purple, to orange for the hottest. */
function warmth(fraction: number): string {
  const stops = [[0, 114, 178], [150, 60, 150], [230, 120, 0]], k = fraction < 0.5 ? 0 : 1;
  const channel = (c: number) => Math.round(stops[k][c] + (2 * fraction - k) * (stops[k + 1][c] - stops[k][c]));
  return "#" + [0, 1, 2].map((c) => channel(c).toString(16).padStart(2, "0")).join("");
}

/** The isotherms as measured, the same shifted, and the shift factors with their WLF law. */
export function masterFigure(
  data: Data,
  isotherms: readonly Isotherm[],
  master: { shifts: Table; wlf: Wlf; warnings: readonly string[] },
): Figure {
  const { shifts, wlf, warnings } = master, { x, y } = axesOf(data), last = isotherms.length - 1;
  const unit = shifts.units[0].replace(/^C$/i, "°C"),
    degrees = (value: number) => `${brief(value, 4).replace("-", "−")} ${unit}`.trim();
  const trace = ({ values }: Data["curves"][0], k: number, factor: number) => {
    const rows = isotherms[k].rows.toSorted((a, b) => data.x[a] - data.x[b]);
    return { x: rows.map((row) => data.x[row] * factor), y: rows.map((row) => values[row]), color: warmth(k / last) };
  };
  const measured = isotherms.map(({ temperature }, k): Series => {
    const isListed = k === 0 || k === last || k === last >> 1;
    return { ...trace(data.curves[0], k, 1), name: isListed ? degrees(Math.round(temperature * 10) / 10) : undefined };
  });
  const shifted = data.curves.flatMap((curve, c) =>
    shifts.rows.map(([, log], k): Series => {
      return { ...trace(curve, k, 10 ** (data.kind === "dynamic" ? log : -log)), style: c ? "dashed" : "line" };
    })
  );
  const range = spread(isotherms[0].temperature, isotherms[last].temperature), size = { width: 280, height: 240 };
  const factors: Series[] = [
    { name: "Isotherms", x: shifts.column(0), y: shifts.column(1), style: "points" },
    { name: "WLF", x: range, y: range.map((temperature) => logShift({ wlf }, temperature)) },
  ];
  return panels([
    lineChart({ series: measured, x, y, ...size }),
    lineChart({
      series: shifted,
      x: { ...x, title: `Reduced ${x.title[0].toLowerCase()}${x.title.slice(1)}` },
      y,
      ...size,
    }),
    lineChart({ series: factors, x: { title: titled("Temperature", unit) }, y: { title: "log₁₀ aT" }, ...size }),
  ], {
    captions: [
      data.kind === "dynamic" ? "Storage modulus as measured" : "As measured",
      `Master curve at ${degrees(wlf.reference)}${data.curves.length > 1 ? ", loss dashed" : ""}`,
      `Shift factors: c1 = ${brief(wlf.c1, 4)}, c2 = ${brief(wlf.c2, 4)}`,
    ],
    note: warnings.join(" "),
  });
}
