/** The frequencies of a ramp whose table has no column of them. */
import { show } from "../../math/check.ts";
import { quantities, type Quantity } from "../../model/tables/meaning.ts";
import { describeColumns, Table } from "../../model/tables/table.ts";
import { conversion, radiansPerSecond } from "../../model/tables/units.ts";
import { temperatureColumns } from "../measured/columns.ts";

const NUMBER = String.raw`(\d*[.,]?\d+(?:[eE][-+]?\d+)?)`, UNIT = String.raw`([mk]?Hz|hz|HZ|rad/s)`;
const WITH_UNIT = new RegExp(String.raw`(?<![\d.])(?!,)${NUMBER}[\s,;"_]*${UNIT}(?![a-zA-Z])`, "g");
const NAMED = new RegExp(String.raw`\b(?:f|[Ff]req\w*|FREQ\w*)\s*[([/]\s*${UNIT}[)\]]?[\s=:,;"]+${NUMBER}`, "g");
const LISTED = new RegExp(String.raw`\d\s*(?:[,;]\s|/|\band\b|\bto\b|[-–]\s|…)\s*${NUMBER}\s*${UNIT}`);

/** The frequency in hertz that lines such as "Frequency: 1 Hz" state, if they state just one. */
function statedHertz(texts: readonly string[]): number | undefined {
  const lines = texts.filter((text) => text.length < 300 && !/sampl(ing|e rate)|acqui|filter|data rate/i.test(text));
  if (lines.some((text) => LISTED.test(text))) return;
  const stated = lines.flatMap((text) => [
    ...[...text.matchAll(WITH_UNIT)].map(([, value, unit]) => [value, unit]),
    ...[...text.matchAll(NAMED)].map(([, unit, value]) => [value, unit]),
  ]).map(([value, unit]) => Number(value.replace(",", ".")) * radiansPerSecond(unit)! / (2 * Math.PI));
  return new Set(stated).size === 1 ? stated[0] : undefined;
}

/**
 * The table as frequency, temperature, storage and loss. The frequency is that in a curve's heading, or else `hertz`,
 * or else that in the text above the rows. Curves side by side are put one below another.
 */
export function withFrequencies(what: string, table: Table, hertz: number | undefined): Table {
  const { columns, units, blocks } = table, kinds = quantities(table), thermometers = temperatureColumns(table);
  const all = (quantity: Quantity) => [...kinds.keys()].filter((j) => kinds[j] === quantity);
  const headed = (j: number) => statedHertz([`${columns[j]} ${units[j]}`]);
  const storages = kinds.includes("storage") ? all("storage") : all("modulus");
  if (storages.length === 0 || storages.length > 1 && !storages.every(headed)) {
    throw new RangeError(
      `${what}: a temperature ramp needs one storage modulus, or one for each frequency with a heading such as ` +
        `"E' (1 Hz)", got ${
          describeColumns(table)
        }. Name the columns with readTable's names, or choose with table.select`,
    );
  }
  const partners = (quantity: Quantity) =>
    storages.map((j) => all(quantity).find((k) => storages.length === 1 || headed(k) === headed(j)) ?? -1);
  const losses = [partners("loss"), partners("tanDelta")].find((found) => !found.includes(-1));
  const sets = storages.map((j, k) => {
    const thermometer = storages.length > 1 ? thermometers.findLast((own) => own < j) : undefined;
    return [thermometer ?? thermometers[0], j, ...losses ? [losses[k]] : []];
  });
  const parts = sets.flatMap((set) => {
    const scales = set.map((j, k) => {
      const scale = conversion(units[j], units[sets[0][k]]);
      if (scale) return scale;
      throw new RangeError(
        `${what}: ${show(columns[j])} must have the unit of ${show(columns[sets[0][k]])}, got ${show(units[j])}`,
      );
    });
    return blocks.map(({ rows, comments }) => {
      const frequency = headed(set[1]) ?? hertz ?? statedHertz(comments) ?? statedHertz(comments.slice(-1)) ??
        statedHertz(table.comments);
      if (frequency) return rows.map((row) => [frequency, ...set.map((j, k) => scales[k] * row[j])]);
      throw new RangeError(
        `${what}: the table is a temperature ramp, but does not state one frequency for its rows. Give it, as in hertz: 1`,
      );
    });
  });
  const names = sets[0].map((j) => columns[j]);
  return new Table({
    columns: ["Frequency", ...kinds.includes("storage") ? names : names.with(1, `${names[1]} storage`)],
    units: ["Hz", ...sets[0].map((j) => units[j])],
    rows: parts.flat(),
    comments: table.comments,
    blocks: parts.map(({ length }) => ({ comments: [], count: length })),
    fileColumns: table.fileColumns,
  });
}
