/** From the cells of a block to rows of numbers. */
import { show } from "../../math/check.ts";
import { isInPercent } from "../../model/tables/meaning.ts";
import type { Headings } from "../../model/tables/table.ts";
import { conversion } from "../../model/tables/units.ts";
import type { Block, Column } from "./blocks.ts";
import type { Joined, Sorted } from "./columns.ts";
import { LEAVE_OUT, quote } from "./layout.ts";
import { type Decimal, isMissing, isNumber, isNumberLike, isPlaceholder, parseNumber } from "./number.ts";
import { type Line, unfold } from "./split.ts";

/** Refuses a row with more cells than the table has columns, or with fewer where nothing marks the gap. */
export function checkWidths({ page: { what, delimiter, sheet }, rows, header }: Block): void {
  const width = header.names.length;
  for (const { number, text, cells } of rows) {
    if (!cells.some((cell) => isNumberLike(cell) || isPlaceholder(cell))) {
      // In a sheet no cell can slip into another column, so notes may stand beside the table.
      if (sheet && !cells.slice(0, width).some(Boolean)) continue;
      throw new RangeError(
        `${what}, line ${number}: the text ${quote(text)} stands among the rows. Remove it, ${LEAVE_OUT}`,
      );
    }
    if (cells.length > width && !sheet || cells.length < width && delimiter === " ") {
      const commas = delimiter === "," ? " A comma inside a number needs quotes." : "";
      throw new RangeError(
        `${what}, line ${number}: ${quote(text)} has ${cells.length} cells where the table has ${width}.${commas} ` +
          `Mend the row, ${LEAVE_OUT}`,
      );
    }
  }
}

/** Refuses commas that could as well be decimal commas as delimiters, or the reverse, when no header tells. */
export function checkCommas({ page: { what, delimiter }, rows, header, isTitled }: Block): void {
  const width = header.names.length, headed = header.lines.length > 0;
  let doubt: Line | undefined;
  if (width === 1 && (!headed || header.names[0].includes(","))) doubt = rows.find(({ text }) => text.includes(","));
  if (delimiter === "," && !headed) {
    doubt ??= rows.find(({ text }) => /(^|,)\s*-?\d+,0\d|^-?\d+,\d+(,\s+-?\d+,\d+)+$/.test(text));
    if (isTitled && rows.every(({ text }) => /^-?\d+,\d+$/.test(text))) doubt ??= rows[0];
  }
  if (!doubt) return;
  throw new RangeError(
    `${what}, line ${doubt.number}: a comma in ${quote(doubt.text)} may part two cells or stand inside a number. ` +
      `Add a header, or say what parts the cells with { delimiter: "," } or { delimiter: ";" }`,
  );
}

function refuseCell(what: string, row: Line, { name, cell: j }: Column): never {
  const cell = row.cells[j] ?? "", where = `${what}, line ${row.number}, column ${name ? show(name) : j}`;
  const others = "read only other columns with { columns: […] }";
  if (isMissing(cell)) {
    throw new RangeError(
      `${where}: the value is missing in ${quote(row.text)}. Fill it in, leave such rows out with ` +
        `{ missing: "skip" }, or ${others}`,
    );
  }
  const fault = isNumber(cell) ? "is too large, or has the other decimal mark" : "is not a number";
  throw new RangeError(`${where}: ${quote(cell)} ${fault}. Mend it or ${others}. If the line is no row, ${LEAVE_OUT}`);
}

/** A column in one block, with the factor that takes its unit there to the table's. */
function sourceIn(block: Block, { name, unit, sources }: Joined): Column & { factor: number } {
  const source = sources.get(block), factor = source && conversion(source.unit || unit, unit);
  if (source && factor) return { ...source, factor };
  const problem = source
    ? `has ${show(name)} in ${show(source.unit)}, and another in ${show(unit)}`
    : `lacks the column ${show(name)}`;
  throw new RangeError(
    `${block.page.what}: the block from line ${block.rows[0].number} ${problem}. ` +
      "Choose blocks with { lines: [first, last] }, or other columns with { columns: […] }",
  );
}

/** A table as it is being filled. */
export interface Filling {
  rows: (readonly number[])[];
  labels: string[][];
  comments: string[];
}

/** How the cells of a table are read. */
export interface Reading {
  decimal: Decimal;
  skipsGaps: boolean;
  /** The headings that the table will have. */
  headings: Headings;
}

/** Adds a block's rows to a table. */
export function readRows(block: Block, columns: Sorted, reading: Reading, table: Filling): void {
  const { decimal, skipsGaps, headings } = reading, { showsPercent } = block.page;
  const sources = columns.numeric.map((column) => sourceIn(block, column));
  // A cell that shows 1.5 % holds 0.015. In a column whose own heading is in percent, what it shows is meant.
  const inPercent = sources.map(({ unit, factor }, k) =>
    showsPercent && isInPercent(headings.columns[k], factor === 1 ? headings.units[k] : unit)
  );
  const labelCells = columns.labels.map(({ sources }) => sources.get(block)?.cell ?? -1);
  for (const line of block.rows) {
    unfold(block.page, line, (row) => {
      const { cells } = row;
      if (block.has?.(cells) === false) return;
      const values = sources.map(({ cell, value, factor }, k) => {
        const held = value ?? parseNumber(cells[cell] ?? "", decimal);
        return factor * (inPercent[k] && showsPercent!(row.number - 1, cell) ? +(100 * held).toPrecision(15) : held);
      });
      if (values.every(Number.isFinite)) {
        table.rows.push(Object.freeze(values));
        labelCells.forEach((cell, k) => table.labels[k].push(cells[cell] ?? ""));
        return;
      }
      const fatal = sources.find(({ cell }, k) =>
        !Number.isFinite(values[k]) && !(skipsGaps && isMissing(cells[cell] ?? ""))
      );
      if (fatal) refuseCell(block.page.what, row, fatal);
      table.comments.push(`Line ${row.number} was skipped for a missing value: ${row.text}`);
    });
  }
}
