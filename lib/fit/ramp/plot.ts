/** The pictures of a ramp: with its fit, and as a master curve. */
import { brief } from "../../math/check.ts";
import { logShift, type Wlf } from "../../model/material/shift.ts";
import { lineChart, type Series } from "../../plot/chart/chart.ts";
import type { Figure } from "../../plot/figure.ts";
import { panels } from "../../plot/panels.ts";
import { axesOf, captionsOf, type FitReport, noteOf, spread, titled } from "../plot.ts";
import type { Ramp } from "./ramp.ts";
import { errorsOf, type RampModel } from "./series.ts";

/** The most frequencies that are drawn, and the most points at each. */
const MOST_SERIES = 6, MOST_POINTS = 200;

const SIZE = { width: 280, height: 240 };

const temperatureAxis = (ramp: Ramp) => ({ title: titled("Temperature", ramp.temperatureUnit.replace(/^C$/i, "°C")) });

/** At most `count` of some items, evenly spread and with both ends. */
function some<T>(items: readonly T[], count: number): readonly T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, k) => items[Math.round(k * (items.length - 1) / (count - 1))]);
}

/** Points in a colour for each frequency. Those whose y is not finite are left out. */
function pointsOf(ramp: Ramp, x: (row: number) => number, y: (row: number) => number, isNamed = false): Series[] {
  return some(ramp.series, MOST_SERIES).map((all, color) => {
    const rows = some(all.filter((row) => Number.isFinite(y(row))), MOST_POINTS);
    const name = isNamed ? `${brief(ramp.x[all[0]], 3)} ${ramp.xUnit}` : undefined;
    return { name, x: rows.map(x), y: rows.map(y), style: "points", color };
  });
}

/** The storage modulus and tan δ against temperature with their fits, and the residuals. */
export function rampFigure(ramp: Ramp, model: RampModel, report: FitReport): Figure {
  const { temperatures, omegas, curves: [storage, loss] } = ramp, x = temperatureAxis(ramp);
  const at = (row: number) => temperatures[row], isSingle = ramp.series.length === 1;
  const chart = (
    measured: (row: number) => number,
    fitted: (temperature: number, omega: number) => number,
    isNamed: boolean,
  ) => [
    ...pointsOf(ramp, at, measured, isNamed).map((series) => isSingle ? { ...series, color: 5 } : series),
    ...some(ramp.series, MOST_SERIES).map((rows, color): Series => {
      const range = spread(at(rows[0]), at(rows.at(-1)!)), name = isNamed && isSingle ? "Fit" : undefined;
      return { name, x: range, y: range.map((temperature) => fitted(temperature, omegas[rows[0]])), color };
    }),
  ];
  const rows = some(ramp.series.flat(), 2 * MOST_POINTS);
  const residuals = errorsOf(ramp, model).map((errors, k): Series => {
    const name = loss ? ["Storage", "Loss"][k] : undefined;
    return { name, x: rows.map(at), y: rows.map((row) => 100 * errors[row]), style: "points", color: [5, 4][k] };
  });
  const moduli = chart((row) => storage.values[row], (t, omega) => model(0, t, omega), true);
  const tangents = loss &&
    chart(
      (row) => loss.values[row] / storage.values[row],
      (t, omega) => model(1, t, omega) / model(0, t, omega),
      false,
    );
  const [terms, errors] = captionsOf(report);
  return panels([
    lineChart({ series: moduli, x, y: { title: titled("Storage modulus", ramp.unit), log: true }, ...SIZE }),
    ...tangents ? [lineChart({ series: tangents, x, y: { title: "tan δ" }, ...SIZE })] : [],
    lineChart({ series: residuals, x, y: { title: "Fit − data (%)" }, guides: [{ y: 0 }], ...SIZE }),
  ], { captions: [terms, ...loss ? ["Loss over storage"] : [], errors], note: noteOf(report) });
}

/** The ramps as measured, the same at their `reduced` frequencies, and the WLF law. */
export function shiftedFigure(
  ramp: Ramp,
  reduced: ReadonlyMap<number, number>,
  wlf: Wlf,
  warnings: readonly string[],
): Figure {
  const { temperatures, curves: [{ values }] } = ramp, x = temperatureAxis(ramp), { y } = axesOf(ramp);
  const kept = [...reduced.keys()].map((row) => temperatures[row]).sort((a, b) => a - b),
    range = spread(kept[0], kept.at(-1)!);
  const shifted = pointsOf(ramp, (row) => reduced.get(row)!, (row) => reduced.has(row) ? values[row] : NaN);
  const law = { x: range, y: range.map((temperature) => logShift({ wlf }, temperature)) };
  return panels([
    lineChart({ series: pointsOf(ramp, (row) => temperatures[row], (row) => values[row], true), x, y, ...SIZE }),
    lineChart({ series: shifted, x: { title: titled("Reduced frequency", ramp.xUnit), log: true }, y, ...SIZE }),
    lineChart({ series: [law], x, y: { title: "log₁₀ aT" }, ...SIZE }),
  ], {
    captions: [
      "Storage modulus as measured",
      `Master curve at ${`${brief(wlf.reference, 4)} ${ramp.temperatureUnit}`.trim()}`,
      `WLF law: c1 = ${brief(wlf.c1, 4)}, c2 = ${brief(wlf.c2, 4)}`,
    ],
    note: warnings.join(" "),
  });
}
