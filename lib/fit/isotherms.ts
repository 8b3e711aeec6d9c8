/** Finds the isotherms of a table, and how far each must slide to meet its neighbour. */
import { brief } from "../math/check.ts";
import { minimise } from "../math/least-squares.ts";
import { labelFor, quantities, statedTemperature } from "../model/tables/meaning.ts";
import { describeColumns, type Table } from "../model/tables/table.ts";
import { conversion } from "../model/tables/units.ts";
import { temperatureColumns } from "./measured/columns.ts";
import { DRIFT, driftWarning, isDriftingSweep, sweepsOf } from "./measured/drift.ts";
import type { Data } from "./data.ts";

/** The rows measured at one temperature. */
export interface Isotherm {
  /** Their mean temperature. */
  temperature: number;
  rows: number[];
}

/** Temperatures with their unit. */
interface Temperatures {
  values: number[];
  unit: string;
}

/** The temperature of each block, if the text above every one states it. */
export function statedTemperatures({ blocks }: Table): Temperatures | undefined {
  const stated = blocks.map(({ comments }) => comments.map(statedTemperature).findLast(Boolean));
  const unit = stated[0]?.unit ?? "";
  if (blocks.length < 2 || stated.some((one) => !one || conversion(one.unit, unit) !== 1)) return undefined;
  return { values: stated.map((one) => one!.value), unit };
}

/** The temperature of each row, from a column or else from the titles of the blocks. */
export function temperaturesOf(table: Table): Temperatures {
  const found = temperatureColumns(table), stated = found.length === 0 && statedTemperatures(table);
  if (found.length === 1) return { values: table.column(found[0]), unit: table.units[found[0]] };
  if (stated) return { ...stated, values: table.blocks.flatMap(({ rows }, k) => rows.map(() => stated.values[k])) };
  const patchy = labelFor(table, "temperature");
  throw new RangeError(
    'masterCurve needs one column named T or temperature, or blocks with titles such as "T = 40 °C", got ' +
      `${describeColumns(table)}. ` +
      (patchy
        ? `The column "${patchy}" has text or gaps: fill them in`
        : "Name the columns with readTable(file, { names: […] }), or choose them with table.select"),
  );
}

/** Rows in groups, from low keys to high, parted at every gap or else at those that stand out. */
function grouped(rows: readonly number[], keys: readonly number[], everyGap: boolean): number[][] {
  const order = rows.toSorted((a, b) => keys[a] - keys[b]), groups: number[][] = [];
  const gaps = order.map((row, k) => k === 0 ? 0 : keys[row] - keys[order[k - 1]]);
  const least = everyGap ? 0 : Math.min(0.9, gaps.reduce((a, b) => Math.max(a, b)) / 4);
  order.forEach((row, k) => k === 0 || gaps[k] > least ? groups.push([row]) : groups.at(-1)!.push(row));
  return groups;
}

/**
 * The isotherms from cold to hot. They are told apart by the table's blocks, by a column of set numbers, by gaps in
 * the temperature, or by where each sweep starts. Blocks that are no isotherm, such as the ramps between them, are left out with a warning.
 */
export function isothermsOf(table: Table, x: readonly number[], warnings: string[]): Isotherm[] {
  const temperatures = temperaturesOf(table).values, set = quantities(table).indexOf("set");
  const describe = (rows: number[]) => {
    const own = rows.map((row) => temperatures[row]).sort((a, b) => a - b), [low, high] = [own[0], own.at(-1)!];
    const points = new Set(rows.map((row) => x[row]).filter((at) => at > 0)).size;
    const temperature = low + own.reduce((sum, value) => sum + (value - low), 0) / own.length;
    return { temperature, rows, low, high, isIsotherm: points >= 2 && high - low <= DRIFT };
  };
  // A sweep may drift further, while that stays well short of the way to the next. A ramp between two does not.
  const describeAll = (groups: number[][]) =>
    groups.map(describe).map((group, _, all) => {
      const { rows, low, high, temperature } = group;
      const isApart = (other: typeof group) =>
        other === group || high - low < 0.8 * Math.abs(other.temperature - temperature);
      if (high - low <= DRIFT || !all.every(isApart)) return group;
      return { ...group, isIsotherm: isDriftingSweep(rows.map((row) => x[row]), rows.map((row) => temperatures[row])) };
    });
  const areIsotherms = (groups: readonly { isIsotherm: boolean }[]) =>
    groups.length >= 3 && groups.every(({ isIsotherm }) => isIsotherm);
  let next = 0;
  const blocks = describeAll(table.blocks.map(({ rows }) => rows.map(() => next++)));
  const steady = blocks.filter(({ isIsotherm }) => isIsotherm), all = [...temperatures.keys()];
  let groups = set < 0 ? grouped(all, temperatures, false) : grouped(all, table.column(set), true);
  if (steady.length >= 3) {
    const means = blocks.flatMap(({ rows, temperature }) => rows.map(() => temperature));
    groups = grouped(steady.flatMap(({ rows }) => rows), means, false);
    const others = blocks.flatMap(({ isIsotherm }, k) => isIsotherm ? [] : [`blocks[${k}]`]);
    if (others.length > 0) warnings.push(`Left out, as no sweep at one temperature: ${others.join(", ")}.`);
  }
  let isotherms = describeAll(groups.map((rows) => rows.sort((a, b) => a - b)));
  if (set < 0 && steady.length < 3 && !areIsotherms(isotherms)) {
    // Drift may close the gaps between isotherms, or open some within them.
    const sweeps = describeAll(sweepsOf(x)), means = sweeps.map(({ temperature }) => temperature).sort((a, b) => a - b);
    if (areIsotherms(sweeps) && means.every((mean, k) => k === 0 || mean - means[k - 1] > DRIFT)) isotherms = sweeps;
  }
  const odd = isotherms.find(({ isIsotherm }) => !isIsotherm);
  if (odd) {
    throw new RangeError(
      `masterCurve: the rows from ${odd.low} to ${odd.high} degrees are no isotherm, which needs at least 2 times ` +
        `or frequencies within ${DRIFT} degrees. Leave them out, or number the isotherms in a column named Set`,
    );
  }
  if (isotherms.length < 3) {
    const found = isotherms.map(({ temperature }) => brief(temperature, 4)).join(" and ");
    throw new RangeError(`masterCurve needs at least 3 temperatures to fit the two WLF constants, got ${found}`);
  }
  const worst = isotherms.reduce((a, b) => b.high - b.low > a.high - a.low ? b : a);
  if (worst.high - worst.low > DRIFT) warnings.push(driftWarning(worst.low, worst.high));
  return isotherms.sort((a, b) => a.temperature - b.temperature);
}

/** A curve on log-log axes, in order of x. */
interface Trace {
  x: number[];
  y: number[];
}

function traceOf(data: Data, { rows }: Isotherm): Trace {
  const repeats = [...Map.groupBy(rows.filter((row) => data.x[row] > 0), (row) => data.x[row])].sort(([a], [b]) =>
    a - b
  );
  const mean = (same: number[]) =>
    same.reduce((sum, row) => sum + Math.log10(data.curves[0].values[row]), 0) / same.length;
  return { x: repeats.map(([x]) => Math.log10(x)), y: repeats.map(([, same]) => mean(same)) };
}

/** The cubic through the four nearest points; beyond the ends, the chord of the last decade or so. */
function valueAt({ x, y }: Trace, at: number): number {
  const last = x.length - 1;
  if (at < x[0] || at > x[last]) {
    const span = Math.ceil(last / 3), [end, other] = at < x[0] ? [0, span] : [last, last - span];
    return y[end] + (y[end] - y[other]) * (at - x[end]) / (x[end] - x[other]);
  }
  let next = 1;
  for (let end = last; next < end;) {
    const middle = (next + end) >> 1;
    if (x[middle] < at) next = middle + 1;
    else end = middle;
  }
  const from = Math.max(0, Math.min(next - 2, last - 3)), to = Math.min(last, from + 3);
  let sum = 0;
  for (let i = from; i <= to; i++) {
    let term = y[i];
    for (let j = from; j <= to; j++) if (j !== i) term *= (at - x[j]) / (x[i] - x[j]);
    sum += term;
  }
  return sum;
}

/** The mean square gap between `a`, and `b` moved right by `slide`, where they overlap or across the space between. */
function mismatch(a: Trace, b: Trace, slide: number): number {
  const from = Math.max(a.x[0], b.x[0] + slide), to = Math.min(a.x.at(-1)!, b.x.at(-1)! + slide), count = 64;
  let sum = 0;
  for (let k = 0.5; k < count; k++) {
    const at = from + (to - from) * k / count;
    sum += (valueAt(a, at) - valueAt(b, at - slide)) ** 2;
  }
  return sum / count;
}

/** How many decades `warmer` must slide along the axis to continue `colder`, and whether the two then overlap. */
export function slideBetween(data: Data, colder: Isotherm, warmer: Isotherm): { slide: number; overlap: boolean } {
  const a = traceOf(data, colder), b = traceOf(data, warmer);
  const from = a.x[0] - b.x.at(-1)!, to = a.x.at(-1)! - b.x[0], margin = (to - from) / 4;
  const slide = minimise((value) => mismatch(a, b, value), from - margin, to + margin, 300);
  return { slide, overlap: slide > from && slide < to };
}
