/** Joins the columns of blocks by name, and tells the columns of numbers from those of text. */
import { show } from "../../math/check.ts";
import { quantities, testAmong, TESTS } from "../../model/tables/meaning.ts";
import { columnIndex, type Headings } from "../../model/tables/table.ts";
import type { Block, Column } from "./blocks.ts";
import { isMissing, isNumber, isNumberLike, type Located } from "./number.ts";

/** A column of the whole table. */
export interface Joined {
  name: string;
  unit: string;
  /** The column in each block that has it. */
  sources: Map<Block, Column>;
}

/** What becomes of the columns. */
export interface Sorted {
  numeric: Joined[];
  labels: Joined[];
  /** A line for each column of numbers that was put among the labels. */
  notes: string[];
}

const headingsOf = (columns: readonly Joined[]): Headings => ({
  columns: columns.map(({ name }) => name),
  units: columns.map(({ unit }) => unit),
});

/** The columns of all blocks, in the order first seen. Columns of one name in a block are matched in their order. */
export function joinColumns(blocks: readonly Block[]): Joined[] {
  const joined = new Map<string, Joined>();
  for (const block of blocks) {
    const seen = new Map<string, number>();
    for (const column of block.columns) {
      const name = column.name.length > 1 ? column.name.toLowerCase() : column.name;
      const key = `${seen.set(name, (seen.get(name) ?? 0) + 1).get(name)} ${name}`;
      if (!joined.has(key)) joined.set(key, { name: column.name, unit: "", sources: new Map() });
      joined.get(key)!.sources.set(block, column);
      joined.get(key)!.unit ||= column.unit;
    }
  }
  return [...joined.values()];
}

/** A column's cells, of which rows that were folded away have no other forms. */
export function cellsOfColumn({ sources }: Joined): (Located & { isShort: boolean })[] {
  return [...sources].flatMap(([{ rows, has }, { cell, value }]) =>
    value !== undefined ? [] : rows.filter(({ cells }) => has?.(cells) ?? true)
      .map(({ cells, number, span }) => ({ cell: cells[cell] ?? "", line: number, isShort: span <= cell }))
  );
}

function isText(cells: readonly string[]): boolean {
  const filled = cells.filter((cell) => !isMissing(cell));
  if (filled.length === 0) return cells.length > 0 && cells.every((cell) => /^-?$/.test(cell));
  return !filled.some((cell) => isNumber(cell)) && 2 * filled.filter(isNumberLike).length < filled.length;
}

/** The flawed columns that a fit would not use, given that the whole ones hold a test. */
function spareAmong(columns: readonly Joined[], flawed: ReadonlySet<Joined>): Joined[] {
  const kinds = quantities(headingsOf(columns)), whole = kinds.filter((_, j) => !flawed.has(columns[j]));
  const test = testAmong(whole);
  const hasNumbers = (column: Joined) => cellsOfColumn(column).some(({ cell }) => isNumber(cell));
  if (!test || test !== "dynamic" && columns.some((one, j) => kinds[j] === "storage" && hasNumbers(one))) return [];
  const needed: (string | undefined)[] = [...TESTS[test]];
  if (test === "dynamic" && !whole.includes("loss") && !whole.includes("tanDelta")) needed.push("loss", "tanDelta");
  // A shear rate has the unit of a frequency, but is not needed beside a whole column that has the name.
  const byName = quantities({ ...headingsOf(columns), units: columns.map(() => "") });
  const isOutranked = (j: number) =>
    !byName[j] && columns.some((other, k) => byName[k] === kinds[j] && !flawed.has(other));
  return columns.filter((column, j) => flawed.has(column) && (!needed.includes(kinds[j]) || isOutranked(j)));
}

/**
 * Sorts columns into numbers and labels. A column of numbers with gaps or text becomes a label if a fit would not use
 * it, unless rows with gaps are to be skipped. Any other stays, so that its flaw is reported.
 */
export function sortColumns(columns: readonly Joined[], blockCount: number, skipsGaps: boolean): Sorted {
  const cells = new Map(columns.map((column) => [column, cellsOfColumn(column)]));
  const texts = (column: Joined) => cells.get(column)!.map(({ cell }) => cell);
  const numbers = columns.filter((column) => !isText(texts(column)));
  const flaws = new Map(numbers.flatMap((column) => {
    const own = cells.get(column)!, flaw = own.find(({ cell }) => !isNumber(cell));
    if (column.sources.size < blockCount) return [[column, "is not in every block"]];
    return flaw ? [[column, `has ${flaw.cell ? show(flaw.cell.slice(0, 40)) : "a gap"} on line ${flaw.line}`]] : [];
  }));
  const spare = spareAmong(numbers, new Set(flaws.keys())).filter((column) => {
    const own = texts(column), hasGapsOnly = own.every((cell) => isNumber(cell) || isMissing(cell));
    if (column.sources.size < blockCount) return true;
    // One row that is shorter than all others may have lost a cell anywhere.
    if (cells.get(column)!.filter(({ isShort }) => isShort).length === 1) return false;
    return !(skipsGaps && hasGapsOnly && 2 * own.filter(isMissing).length <= own.length);
  });
  const numeric = numbers.filter((column) => !spare.includes(column));
  return {
    numeric,
    labels: columns.filter((one) => !numeric.includes(one) && (one.name || !texts(one).every(isMissing))),
    notes: spare.map((column) =>
      `Column ${column.name ? show(column.name) : columns.indexOf(column)} ${
        flaws.get(column)
      }, and is among the labels`
    ),
  };
}

/** The columns that a user names. */
export function chooseColumns(what: string, columns: readonly Joined[], chosen: readonly (string | number)[]): Sorted {
  return {
    numeric: chosen.map((which) => columns[columnIndex(what, headingsOf(columns), which)]),
    labels: [],
    notes: [],
  };
}
