/** A temperature ramp: storage and loss against temperature, at one frequency or a few. */
import { brief, positive } from "../../math/check.ts";
import { quantities } from "../../model/tables/meaning.ts";
import type { Table } from "../../model/tables/table.ts";
import { radiansPerSecond } from "../../model/tables/units.ts";
import { angularScale, type Data, dataOf } from "../data.ts";
import { type DataOptions, temperatureColumns } from "../measured/columns.ts";
import { MOST_DRIFT } from "../measured/drift.ts";
import { withFrequencies } from "./frequencies.ts";

/** The curves of a ramp, with the temperature and the angular frequency of each row. */
export interface Ramp extends Data {
  temperatures: number[];
  temperatureUnit: string;
  omegas: number[];
  /** The rows at each frequency, from the lowest frequency up and from cold to hot. */
  series: number[][];
}

/** A ramp has at least so many temperatures at one frequency. */
const FEWEST_TEMPERATURES = 8;

/** An instrument's frequency wanders by less than this factor. */
const SAME_FREQUENCY = 1.03;

/** In degrees to either side: the window over which noise is averaged to find the transition. */
const WINDOW = 3;

/** The difference between the highest and the lowest of some values. */
export const spanOf = (values: readonly number[]): number =>
  values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));

function seriesOf(frequencies: readonly number[], temperatures: readonly number[]): number[][] {
  const series: number[][] = [];
  for (const row of [...frequencies.keys()].sort((a, b) => frequencies[a] - frequencies[b])) {
    const last = series.at(-1);
    if (last && frequencies[row] <= SAME_FREQUENCY * frequencies[last[0]]) last.push(row);
    else series.push([row]);
  }
  return series.map((rows) => rows.sort((a, b) => temperatures[a] - temperatures[b]));
}

/** Whether rows at one frequency cover enough temperatures. */
function covers(temperatures: readonly number[]): boolean {
  return new Set(temperatures.map(Math.round)).size >= FEWEST_TEMPERATURES && spanOf(temperatures) > MOST_DRIFT;
}

/**
 * The ramp in a table, if it holds one. Many isotherms at the same frequencies are a ramp too. `unknown`
 * is the angular frequency that stands in for a unit which the table does not give.
 */
export function rampOf(
  what: string,
  source: Table,
  given: DataOptions,
  warnings: string[],
  unknown?: number,
): Ramp | undefined {
  const hertz = given.hertz === undefined ? undefined : positive(`${what}: hertz`, given.hertz);
  const kinds = quantities(source), [first] = temperatureColumns(source), notes: string[] = [];
  const isDynamic = given.kind ? given.kind === "dynamic" : kinds.includes("storage") || hertz !== undefined;
  if (!isDynamic || first === undefined || !covers(source.column(first))) {
    if (hertz === undefined) return;
    throw new RangeError(
      `${what}: hertz is the frequency of a temperature ramp, which needs a storage modulus and a column of at least ` +
        `${FEWEST_TEMPERATURES} temperatures over more than ${MOST_DRIFT} degrees. Leave hertz out, or name the ` +
        "columns with readTable's names",
    );
  }
  // A column that does not say what it holds may be the frequency.
  const isUnnamed = hertz === undefined && kinds.includes(undefined) &&
    (given.frequency !== undefined || source.columns.includes("") || !kinds.includes("storage"));
  const hasColumn = kinds.includes("frequency") || isUnnamed;
  const [whole, told] = hasColumn
    ? [source, given]
    : [withFrequencies(what, source, hertz), { ...given, frequency: undefined }];
  const { table, ...data } = dataOf(what, whole, "dynamic", told, notes, true);
  const [column, ...others] = temperatureColumns(table);
  const temperatures = table.column(column), series = seriesOf(data.x, temperatures);
  if (!series.some((rows) => covers(rows.map((row) => temperatures[row])))) return;
  if (others.some((j) => table.rows.some((row) => Math.abs(row[j] - row[column]) > 1))) {
    notes.push(`The table has several temperatures, of which "${table.columns[column]}" was taken for the specimen's.`);
  }
  const scale = radiansPerSecond(data.xUnit) ?? unknown ?? angularScale(what, data),
    omegas = data.x.map((x) => scale * x);
  const other = hertz &&
    omegas.find((omega) => Math.abs(Math.log(omega / (2 * Math.PI * hertz))) > Math.log(SAME_FREQUENCY));
  if (other) {
    throw new RangeError(
      `${what}: hertz is ${hertz}, but the table says ${brief(other / (2 * Math.PI), 4)} Hz. Leave hertz out`,
    );
  }
  warnings.push(...notes);
  return { ...data, temperatures, temperatureUnit: table.units[column], omegas, series };
}

/** A glass transition at one frequency. */
export interface Transition {
  temperature: number;
  omega: number;
  /** Whether the ramp goes on to both sides of it. */
  isInside: boolean;
}

/** Where the loss modulus peaks at the frequency nearest to 1 Hz. Without one, where the storage modulus falls fastest. */
export function transitionOf({ series, omegas, temperatures, curves: [storage, loss] }: Ramp): Transition {
  const distance = (rows: number[]) => Math.abs(Math.log(omegas[rows[0]] / (2 * Math.PI)));
  const rows = series.filter((rows) => covers(rows.map((row) => temperatures[row])))
    .reduce((best, rows) => distance(rows) < distance(best) ? rows : best);
  const [low, high] = [temperatures[rows[0]], temperatures[rows.at(-1)!]];
  const width = Math.max(WINDOW, 1.5 * (high - low) / rows.length);
  const score = (at: number) => {
    let total = 0, x = 0, y = 0, xx = 0, xy = 0;
    for (const row of rows) {
      const offset = temperatures[row] - at,
        weight = 1 - Math.abs(offset) / width,
        value = (loss ?? storage).values[row];
      if (weight <= 0) continue;
      total += weight, x += weight * offset, y += weight * value;
      xx += weight * offset * offset, xy += weight * offset * value;
    }
    return (loss ? y / total : (x * y - total * xy) / (total * xx - x * x)) || -Infinity;
  };
  const trials = Array.from({ length: 401 }, (_, k) => low + (high - low) * k / 400), scores = trials.map(score);
  const temperature = Math.round(10 * trials[scores.indexOf(Math.max(...scores))]) / 10;
  const [cold, hot] = [rows[0], rows.at(-1)!].map((row) => storage.values[row]);
  const isInside = temperature > low + WINDOW / 2 && temperature < high - WINDOW / 2 && cold > 2 * hot;
  return { temperature, omega: omegas[rows[0]], isInside };
}
