/** The one way in for every table. */
import { integer, list, oneOf, options, show } from "../../math/check.ts";
import { Table } from "../../model/tables/table.ts";
import { type Block, blocksOf, placeOf, testBlocks } from "./blocks.ts";
import { cellsOfColumn, chooseColumns, joinColumns, type Joined, sortColumns } from "./columns.ts";
import { splitHeading } from "./header.ts";
import { type Decimal, decimalMark, isNumber } from "./number.ts";
import { checkCommas, checkWidths, type Filling, readRows } from "./rows.ts";
import { DELIMITERS, findDelimiter, type Page, splitLines } from "./split.ts";
import { type FileSource, linesOf, openFile } from "./text.ts";
import { decimalOf, linesOfGrid, takeNotes, UNCALCULATED } from "./sheet.ts";
import { readSheets } from "./workbook.ts";

/** What `readTable` can be told, for the files that do not say it themselves. */
export interface ReadTableOptions {
  /** The decimal mark. The other mark may then group thousands. */
  decimal?: "." | ",";
  /** What stands between cells. A space means any run of spaces and tabs. */
  delimiter?: "," | ";" | "\t" | "|" | " ";
  /** The encoding of a file without a byte-order mark, such as "windows-1251". By default UTF-8, else Windows-1252. */
  encoding?: string;
  /** The first and, optionally, the last line to read, counted from 1. */
  lines?: readonly number[];
  /** The columns to read, by name or by index from 0. The others may hold anything. */
  columns?: readonly (string | number)[];
  /** Headings for the columns read, in place of the file's, such as `["t (s)", "E (MPa)"]`. */
  names?: readonly string[];
  /** What a row with a missing value does: "error" (the default), or "skip", which notes the line in `comments`. */
  missing?: "error" | "skip";
  /** The sheet of a workbook, by name or by index from 0, or a list to read as blocks. By default the one with a table. */
  sheet?: string | number | readonly (string | number)[];
}

function checkOptions(given: ReadTableOptions): void {
  options("readTable", given, ["decimal", "delimiter", "encoding", "lines", "columns", "names", "missing", "sheet"]);
  const sheets = [given.sheet ?? 0].flat();
  if (sheets.length === 0 || sheets.some((sheet) => typeof sheet !== "string" && typeof sheet !== "number")) {
    throw new TypeError(`readTable: sheet must be a name, an index or a list of them, got ${show(given.sheet)}`);
  }
  if (given.decimal !== undefined) oneOf("readTable: decimal", given.decimal, [".", ","]);
  if (given.delimiter !== undefined) oneOf("readTable: delimiter", given.delimiter, DELIMITERS);
  if (given.missing !== undefined) oneOf("readTable: missing", given.missing, ["error", "skip"]);
  for (const key of ["lines", "columns", "names"] as const) list(`readTable: ${key}`, given[key] ?? []);
  if (given.names?.some((name) => typeof name !== "string")) {
    throw new TypeError(`readTable: names must be strings, got ${show(given.names)}`);
  }
  const [first = 1, last = first, ...more] = given.lines ?? [];
  if (more.length > 0) throw new TypeError(`readTable: lines must be [first, last], got ${show(given.lines)}`);
  integer("readTable: lines[1]", last, integer("readTable: lines[0]", first, 1, 1e9), 1e9);
}

function headingsOf(numeric: readonly Joined[], names: ReadTableOptions["names"]) {
  if (names && names.length !== numeric.length) {
    throw new RangeError(
      `readTable: names must have one entry for each of ${numeric.length} columns, got ${show(names)}`,
    );
  }
  const given = names?.map((name) => splitHeading(name));
  return {
    columns: numeric.map(({ name }, k) => given?.[k][0] ?? name),
    units: numeric.map(({ unit }, k) => given?.[k][1] || unit),
  };
}

/** The lines to read, with the others blanked so that line numbers hold. */
function chosenLines(all: string[], [first = 1, last = Infinity]: readonly number[] = []): string[] {
  return all.fill("", 0, first - 1).fill("", last);
}

const blocksIn = (page: Page, { columns, names }: ReadTableOptions) =>
  blocksOf(page, splitLines(page), !columns && !names);

/** A spreadsheet that has taken a line of aligned columns for one cell may save it in quotes. */
function unwrapped(line: string): string {
  const isWrapped = line[0] === '"' && /^"(?:[^"]|"")*"$/.test(line) && /\S {2,}\S/.test(line);
  return isWrapped ? line.slice(1, -1).replaceAll('""', '"') : line;
}

function textBlocks(what: string, content: Uint8Array | string, settings: ReadTableOptions): Block[] {
  if (settings.sheet !== undefined) throw new RangeError(`${what} is text and has no sheets. Leave out sheet`);
  const all = linesOf(what, content, settings.encoding), declared = /^"?sep=(.)"?[,;\t]*\s*$/i.exec(all[0])?.[1];
  if (declared) all[0] = "";
  const texts = chosenLines(all.map(unwrapped), settings.lines), stated = settings.delimiter ?? declared;
  const blocks = blocksIn({ what, texts, delimiter: stated ?? findDelimiter(texts) }, settings);
  if (!stated) blocks.forEach(checkCommas);
  return blocks;
}

/** The table that blocks make together. */
function tableOf(what: string, all: readonly Block[], settings: ReadTableOptions): Table {
  const blocks = testBlocks(what, all), joined = joinColumns(blocks), skipsGaps = settings.missing === "skip";
  blocks.forEach(checkWidths);
  const columns = settings.columns
    ? chooseColumns(what, joined, settings.columns)
    : sortColumns(joined, blocks.length, skipsGaps);
  const numbers = columns.numeric.map((column) => cellsOfColumn(column).filter(({ cell }) => isNumber(cell)));
  const decimal = settings.decimal ?? decimalMark(what, numbers, blocks[0].page.delimiter), kept = new Set(blocks);
  const headings = headingsOf(columns.numeric, settings.names);
  const table: Filling = {
    rows: [],
    labels: columns.labels.map(() => []),
    comments: all.flatMap(({ comments }) => comments),
  };
  const counted = blocks.map((block) => {
    const before = table.rows.length;
    readRows(block, columns, { decimal, skipsGaps, headings }, table);
    return { comments: block.comments, count: table.rows.length - before };
  });
  if (table.rows.length === 0 || numbers.length === 0) throw new RangeError(`${what} has no complete row of numbers`);
  const labels = new Map<string, string[]>();
  columns.labels.forEach((column, k) => {
    labels.set(
      column.name && !labels.has(column.name) ? column.name : `column ${joined.indexOf(column)}`,
      table.labels[k],
    );
  });
  const left = all.filter((block) => !kept.has(block)).map((block) =>
    `The block from ${placeOf(block)} holds no test, and was left out`
  );
  return new Table({
    ...headings,
    rows: table.rows,
    comments: [...table.comments, ...left, ...columns.notes],
    labels: Object.fromEntries(labels),
    labelUnits: Object.fromEntries([...labels.keys()].map((name, k) => [name, columns.labels[k].unit])),
    blocks: blocks.length > 1 ? counted.filter(({ count }) => count > 0) : undefined,
    fileColumns: joined.map(({ name }) => name),
  });
}

async function workbookTable(what: string, bytes: Uint8Array, settings: ReadTableOptions): Promise<Table> {
  const sheets = await readSheets(what, bytes, settings.sheet);
  const decimal: Decimal = settings.decimal ?? decimalOf(what, sheets.map(({ grid }) => grid));
  try {
    const blocks = sheets.flatMap(({ name, grid, showsPercent }) => {
      const notes = settings.columns ? [] : takeNotes(grid);
      const sheet = `sheet ${show(name)}`, texts = chosenLines(linesOfGrid(grid, decimal), settings.lines);
      const own = blocksIn(
        { what: `${what}, ${sheet}`, sheet: `${sheet}, `, texts, delimiter: "\t", showsPercent },
        settings,
      );
      // A sheet's name is often the only place that gives its temperature.
      if (sheets.length > 1) own[0].comments.unshift(name);
      own[0].comments = own[0].comments.concat(notes);
      return own;
    });
    return tableOf(what, blocks, { ...settings, decimal });
  } catch (cause) {
    if (!sheets.some(({ grid }) => grid.some((cells) => cells.includes(UNCALCULATED)))) throw cause;
    throw new RangeError(
      `${(cause as Error).message}. The sheet has formulas without saved values: open it in a spreadsheet and save it`,
      { cause },
    );
  }
}

/**
 * Reads a table of numbers as people and instruments save it: with any common delimiter, decimal mark, encoding and
 * line end, with or without titles, comments, names and units, in many blocks, or as a workbook (.xlsx). Where a file can
 * be read in two ways, or a row is damaged, the error names the line. Files may be up to 32 MiB.
 *
 * @example
 * ```ts
 * import { loadHistory, readTable } from "@viscobeam/viscobeam";
 *
 * const bytes = new TextEncoder().encode("Time [s];Force [N]\n0;0\n0,5;12,5\n");
 * const table = await readTable(bytes); // or a path
 * table.units; // ["s", "N"]
 * loadHistory(table).at(0.25); // 6.25
 * ```
 */
export async function readTable(source: FileSource, settings: ReadTableOptions = {}): Promise<Table> {
  checkOptions(settings);
  const { what, content, kind } = await openFile("readTable", source);
  if (kind === "workbook") return workbookTable(what, content as Uint8Array, settings);
  return tableOf(what, textBlocks(what, content, settings), settings);
}
