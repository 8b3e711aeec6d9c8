/** Parts an instrument's export into its blocks: runs of rows with headings, or a temperature, of their own. */
import { quantities, statedTemperature, testAmong } from "../../model/tables/meaning.ts";
import { type Header, isUnitsRow, splitHeading } from "./header.ts";
import { layOut } from "./layout.ts";
import { isNumber, isNumberLike, isPlaceholder } from "./number.ts";
import type { Line, Page } from "./split.ts";

/** A column of a block. Its values stand in a `cell` of each row, or else its heading gave one `value` for all. */
export interface Column {
  name: string;
  unit: string;
  cell: number;
  value?: number;
}

/** A run of rows under one header. */
export interface Block {
  page: Page;
  header: Header;
  rows: Line[];
  comments: string[];
  columns: Column[];
  /** Whether any text stands above it. */
  isTitled: boolean;
  /** Of one frequency among several that share the rows: whether a row has values for it. */
  has?(cells: readonly string[]): boolean;
}

const kindsOf = (columns: readonly Pick<Column, "name" | "unit">[]) =>
  quantities({ columns: columns.map(({ name }) => name), units: columns.map(({ unit }) => unit) });

const kindsIn = ({ cells }: Line) =>
  kindsOf(
    cells.filter((cell) => !isNumberLike(cell)).map((cell) => splitHeading(cell)).map(([name, unit]) => ({
      name,
      unit,
    })),
  );

/** Whether a line names columns that are known, or repeats the `first` heading. */
function isHeading(line: Line, first: Line | undefined): boolean {
  const { cells, text, comment } = line;
  if (cells.length < 2 || cells.some((cell) => isNumber(cell)) || isUnitsRow(cells)) return false;
  if (text === first?.text) return true;
  // A remark among the rows may well mention two quantities.
  if (comment && first) return first.comment && testAmong(kindsIn(line)) !== undefined;
  return kindsIn(line).filter(Boolean).length >= 2;
}

/** Whether a line belongs among rows that are `width` wide, whole or damaged, and not among the settings between them. */
function isRow({ cells, comment, text }: Line, width: number): boolean {
  const first = cells.find(Boolean) ?? "";
  if (comment || /[:=]$/.test(first) || isUnitsRow(cells) && !isNumber(first)) return false;
  if (isNumber(first) && cells.length > 2) return true;
  if (statedTemperature(text) && cells.filter((cell) => isNumber(cell)).length < 2) return false;
  if (/^\P{L}*\p{L}?\P{L}*\d\P{L}*$/u.test(first) || isPlaceholder(first) && /\p{L}/u.test(first)) return true;
  return cells.length >= width - 1 && cells.filter((cell) => isNumber(cell)).length >= 2;
}

/** The lines of one block. */
interface Segment {
  lines: Line[];
  /** Whether it has only a title, and goes on under the header before it. */
  inherits: boolean;
  /** Its heading, if that names the columns of a test. */
  heading?: Line;
}

/** Whether a line stands right above a full row of numbers as a heading would, though it may say nothing known. */
function standsOver({ cells, comment }: Line, row: Line): boolean {
  return !comment && cells.length > 1 && cells.length === row.cells.length && !isUnitsRow(cells) &&
    !cells.some(isNumberLike) && row.cells.every((cell) => isNumber(cell));
}

/** Cuts the lines wherever the text between two rows has a heading, or states a temperature. */
function segmentsOf(lines: readonly Line[]): Segment[] {
  const segments: Segment[] = [{ lines: [], inherits: false }], titles: Line[] = [];
  let gap: Line[] = [], first: Line | undefined, heading: Line | undefined, width = 0, hasRows = false;
  for (const line of lines) {
    if (!isRow(line, width)) {
      gap.push(line);
      if (!(line.comment && heading?.comment === false) && isHeading(line, first)) {
        [heading, width] = [line, line.cells.length];
      }
      continue;
    }
    const near = gap.slice(-5), startsWithNumber = isNumber(line.cells.find(Boolean)!);
    if (heading && !near.includes(heading)) heading = undefined;
    const own = gap.slice(gap.indexOf(heading!) + 1).filter(({ text }) => statedTemperature(text));
    if (heading ? first : own.length > 0 && hasRows && startsWithNumber) {
      segments.push({ lines: [], inherits: !heading });
    }
    const segment = segments.at(-1)!;
    if (heading && testAmong(kindsIn(heading))) segment.heading = heading;
    for (const title of segment.inherits ? gap : own) titles.push(title);
    for (const one of [...gap, line]) segment.lines.push(one);
    first ??= heading ?? near.findLast((one) => standsOver(one, line));
    hasRows ||= first !== undefined || line.cells.length > 1 && line.cells.every((cell) => isNumber(cell));
    [gap, heading] = [[], undefined];
  }
  for (const one of gap) segments.at(-1)!.lines.push(one);
  if (segments.length > 1) titles.forEach((title) => title.comment = true);
  return segments;
}

const AT_FREQUENCY = /\s*[([]\s*(\d+(?:[.,]\d+)?)\s*Hz\s*[)\]]/i;

/** A block whose headings name frequencies, as "E'(1.000 Hz)" does, as one block for each, with a column for it. */
function byFrequency(block: Block): Block[] {
  const columns = block.columns.map((column) => {
    const inUnit = AT_FREQUENCY.exec(`(${column.unit})`), found = inUnit ?? AT_FREQUENCY.exec(column.name);
    const name = column.name.replace(AT_FREQUENCY, ""), unit = inUnit ? "" : column.unit;
    return { ...column, name, unit, hertz: found ? Number(found[1].replace(",", ".")) : undefined };
  });
  const kinds = kindsOf(columns),
    groups = Map.groupBy(columns, ({ hertz }) => hertz),
    shared = groups.get(undefined) ?? [];
  if (kinds.includes("frequency") || !columns.some(({ hertz }, j) => hertz && kinds[j] === "storage")) return [block];
  groups.delete(undefined);
  return [...groups].map(([value, own], k) => {
    // Each curve may bring its own column of temperatures, which stands before it.
    const beside = [...Map.groupBy(shared, ({ name }) => name).values()]
      .map((alike) => alike.findLast(({ cell }) => cell < own[0].cell) ?? alike[0]);
    const has = (cells: readonly string[]) => own.some(({ cell }) => cells[cell]);
    const frequency = { name: "Frequency", unit: "Hz", cell: -1, value };
    return { ...block, comments: k === 0 ? block.comments : [], columns: [frequency, ...beside, ...own], has };
  });
}

/** Refuses an export that ends with the heading of its only test, whose settings would otherwise pass for rows. */
function checkNotEmpty({ what }: Page, lines: readonly Line[]): void {
  const last = lines.findLastIndex(({ cells }) => cells.some((cell) => isNumber(cell)));
  const heading = lines.slice(last + 1).find((line) =>
    !line.comment && isHeading(line, undefined) && testAmong(kindsIn(line))
  );
  if (!heading || lines.some((line) => isRow(line, heading.cells.length))) return;
  throw new RangeError(`${what} has no rows of numbers under its header on line ${heading.number}. Export it again`);
}

/** The blocks of a page. */
export function blocksOf(page: Page, lines: readonly Line[], splitFrequencies: boolean): Block[] {
  checkNotEmpty(page, lines);
  let last: Header | undefined;
  return segmentsOf(lines).flatMap((segment) => {
    const { rows, header, comments } = layOut(
      page,
      segment.lines,
      segment.heading,
      segment.inherits ? last : undefined,
    );
    const columns = header.names.map((name, cell) => ({ name, unit: header.units[cell], cell }));
    const isTitled = segment.lines.find(({ comment }) => !comment) !== rows[0];
    const block = { page, header: last = header, rows, comments, columns, isTitled };
    return splitFrequencies ? byFrequency(block) : [block];
  });
}

/** A block's place, as it appears in a message. */
export const placeOf = ({ page, rows }: Block): string => `${page.sheet ?? ""}line ${rows[0].number}`;

/**
 * The blocks that make one table: those that hold the file's test, without the steps that only heat or wait. Where no
 * test is known, all must have the same columns.
 */
export function testBlocks(what: string, blocks: readonly Block[]): Block[] {
  const tests = blocks.map(({ columns }) => testAmong(kindsOf(columns))), isKnown = tests.some(Boolean);
  const widths = new Set(blocks.filter((_, k) => tests[k]).map(({ columns }) => columns.length));
  // A block that is as wide as the test's and names nothing known may be a part of it, under a damaged heading.
  const isAside = ({ columns }: Block) => isKnown && (!widths.has(columns.length) || kindsOf(columns).some(Boolean));
  const labelOf = (block: Block, k: number) =>
    tests[k] ?? (isAside(block) ? undefined : block.columns.map(({ name }) => name.toLowerCase()).join());
  const labels = blocks.map(labelOf), kept = blocks.filter((_, k) => labels[k] !== undefined);
  const first = blocks.indexOf(kept[0]),
    other = labels.findIndex((label) => label !== undefined && label !== labels[first]);
  if (other < 0) return kept;
  const from = (k: number) => `from ${placeOf(blocks[k])}${tests[k] ? ` (${tests[k]} data)` : ""}`;
  throw new RangeError(
    `${what} holds two tables, ${from(first)} and ${from(other)}. Choose one with { lines: [first, last] }`,
  );
}
