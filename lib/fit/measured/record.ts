/** The record of a raw test: time, strain and stress, counted from a specimen at rest. */
import { brief, show } from "../../math/check.ts";
import { isInPercent } from "../../model/tables/meaning.ts";
import type { Table } from "../../model/tables/table.ts";
import { strainScale } from "../../model/tables/units.ts";
import { columnsOf, type DataOptions } from "./columns.ts";
import { type Modulus, modulusOf } from "./modulus.ts";
import { denoised } from "./denoise.ts";

/** Samples of a test, joined by lines. The first is at rest, and a repeated time is a jump. */
export interface TestRecord {
  time: number[];
  /** As a pure number, without the gauge's noise, and as it was measured. */
  strain: number[];
  measuredStrain: number[];
  stress: number[];
  /** The first sample that was measured under load. */
  start: number;
  timeUnit: string;
  stressUnit: string;
  modulus: Modulus;
}

/** The largest size among values. */
export const peakOf = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, Math.abs(b)), 0);

const meanOf = (values: readonly number[]) => values.reduce((a, b) => a + b, 0) / values.length;

/** The fraction of its peak at which a signal has surely left its baseline. */
const RISEN = 0.1;

function strainOf(what: string, table: Table, j: number, warnings: string[]): number[] {
  const name = table.columns[j], unit = table.units[j] || (isInPercent(name, "") ? "%" : "");
  const scale = strainScale(unit), values = table.column(j), peak = peakOf(values);
  const mend = 'Give its unit with readTable\'s names, as "strain (%)" or "strain (mm/mm)"';
  if (scale === undefined) {
    throw new RangeError(
      `${what}: the strain is in ${show(unit)}, and not a pure number, % or µm/m. Divide a length by the gauge length`,
    );
  }
  const doubt = `strain has no unit and reaches ${brief(peak, 3)}, so it may be in percent`;
  if (!unit && peak > 1.5) throw new RangeError(`${what}: the ${doubt}. ${mend}`);
  if (!unit && peak > 0.2) warnings.push(`The ${doubt}. It was taken for a pure number. ${mend}.`);
  return values.map((value) => value * scale);
}

/** The times, with each block whose clock starts again put after the one before. */
function timeOf(what: string, table: Table, j: number, strain: readonly number[], warnings: string[]): number[] {
  const own = table.column(j), peak = peakOf(strain), starts = new Set<number>(), time = [own[0]];
  table.blocks.reduce((start, { rows }) => (starts.add(start), start + rows.length), 0);
  let offset = 0;
  for (let i = 1; i < own.length; i++) {
    if (own[i] < own[i - 1]) {
      if (!starts.has(i) || own[i] < 0 || Math.abs(strain[i] - strain[i - 1]) > RISEN * peak) {
        throw new RangeError(
          `${what}: the time goes back from ${own[i - 1]} to ${own[i]} at row ${i + 1}, so the table is not one ` +
            "test. Choose one with table.blocks or table.filter, or shift isotherms with masterCurve",
        );
      }
      offset = time[i - 1];
    }
    time.push(own[i] + offset);
  }
  if (offset > 0) {
    warnings.push("The time starts again in each block. The blocks were taken to follow without a pause.");
  }
  return time;
}

/** The level of the first `count` values if they are flat: 0 unless it stands out from their noise. */
function levelOf(values: readonly number[], count: number): number | undefined {
  const head = values.slice(0, count), half = count >> 1;
  if (head.every((value) => value === head[0])) return head[0];
  if (count < 8) return undefined;
  const bends = head.slice(2).map((value, i) => (value - 2 * head[i + 1] + head[i]) ** 2);
  const uncertainty = Math.sqrt(meanOf(bends) / 6 / half), level = meanOf(head.slice(0, half));
  if (Math.abs(meanOf(head.slice(half)) - level) > 4 * uncertainty) return undefined;
  return Math.abs(level) > 4 * uncertainty ? level : 0;
}

/** The strain and the stress that the gauges show before the load starts. */
function baselines(strain: readonly number[], stress: readonly number[]): [number, number] {
  const peak = peakOf(stress), risen = stress.findIndex((value) => Math.abs(value - stress[0]) > RISEN * peak);
  if (Math.abs(stress[0]) > peak / 2) return [0, 0];
  for (let count = risen; count >= 2; count = Math.floor(0.8 * count)) {
    const levels = [levelOf(strain, count), levelOf(stress, count)];
    if (levels[0] !== undefined && levels[1] !== undefined) return [levels[0], levels[1]];
  }
  // Strain without stress at the very start is the gauge's zero.
  return [Math.abs(strain[0]) / peakOf(strain) > 0.04 + 3 * Math.abs(stress[0]) / peak ? strain[0] : 0, 0];
}

/** The samples `[time, strain]` that lead from rest to the first row: its slope carried back, but not beyond time 0. */
function unrecorded(time: readonly number[], strain: readonly number[]): number[][] {
  const k = Math.min(3, time.length - 1), sinceRest = strain[0] * (time[k] - time[0]) / (strain[k] - strain[0]);
  const origin = Math.min(0, time[0]);
  if (sinceRest >= 0 && sinceRest <= time[0] - origin) return [[time[0] - sinceRest, 0]];
  return [[origin, 0], [origin, sinceRest > 0 ? strain[0] * (1 - (time[0] - origin) / sinceRest) : strain[0]]];
}

/** The record in a table. */
export function recordOf(what: string, table: Table, given: DataOptions, warnings: string[]): TestRecord {
  const [t, e, s] = columnsOf(what, table, "raw").map(({ index }) => index);
  const modulus = modulusOf(what, table, [table.columns[s], table.columns[e]], given.modulus, warnings);
  const gauged = strainOf(what, table, e, warnings), loaded = table.column(s);
  if (/^(k|m|µ)?N$|^(lbf|kgf|gf?)$/.test(table.units[s])) {
    throw new RangeError(`${what}: the stress is in ${show(table.units[s])}. Divide a force by the specimen's area`);
  }
  const time = timeOf(what, table, t, gauged, warnings), [strainZero, stressZero] = baselines(gauged, loaded);
  const strain = gauged.map((value) => value - strainZero), peak = peakOf(strain);
  const sign = Math.sign(strain.reduce((work, value, i) => work + value * (loaded[i] - stressZero), 0));
  if (sign === 0) throw new RangeError(`${what}: the strain or the stress stays at 0, so the test shows no modulus`);
  const stress = loaded.map((value) => sign * (value - stressZero));
  if (sign < 0) warnings.push("Stress and strain have opposite signs. The stress was turned round.");
  if (Math.abs(strainZero) > 0.01 * peak || Math.abs(stressZero) > 0.01 * peakOf(stress)) {
    warnings.push(
      `The strain of ${brief(100 * strainZero, 3)} % and the stress of ${brief(stressZero, 3)} before the load ` +
        "starts were taken for zero.",
    );
  }
  if (Math.abs(strain[0]) > peak / 2 || Math.abs(stress[0]) > peakOf(stress) / 2) {
    if (time[0] > time.at(-1)! / 2) {
      throw new RangeError(
        `${what}: the record starts under load at the time ${time[0]}. Count the time from the loading`,
      );
    }
    warnings.push("The record starts under load, which was taken to have come on at time 0.");
  }
  let start = strain.findIndex((value) => Math.abs(value) > RISEN * peak);
  while (start > 0 && strain[start - 1] * strain[start] > 0) start--;
  if (new Set(time.slice(start, start + 1000)).size < 4) {
    throw new RangeError(`${what} needs at least 4 different times under load, got ${time.length - start} rows`);
  }
  const smooth = denoised(time, strain, peak), before = start > 0 ? [[time[0], 0]] : unrecorded(time, smooth);
  return {
    time: [...before.map(([at]) => at), ...time],
    strain: [...before.map(([, value]) => value), ...smooth],
    measuredStrain: [...before.map(([, value]) => value), ...strain],
    stress: [...before.map(() => 0), ...stress],
    start: start + before.length,
    timeUnit: table.units[t],
    stressUnit: table.units[s],
    modulus,
  };
}
