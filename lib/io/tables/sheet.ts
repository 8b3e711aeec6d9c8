/** The cells of a worksheet, and the lines of text that they are read as. */
import { scanXml, type XmlTag } from "../formats/xml.ts";
import { quote } from "./layout.ts";
import { type Decimal, decimalMark, isNumber } from "./number.ts";
import { dateText, type Format } from "./sheet-styles.ts";

/** A sheet's cells by row and column. Rows and cells that are empty are holes. */
export type Grid = (number | string | undefined)[][];

/** What is read from a sheet. */
export interface Cells {
  grid: Grid;
  /** Whether a cell holds a number that is shown as a percentage. Rows and columns count from 0. */
  showsPercent(row: number, column: number): boolean;
}

/** What the sheets of a workbook share. */
export interface Shared {
  strings: readonly string[];
  formats: readonly Format[];
  from1904: boolean;
}

/** The size of a sheet in Excel, and the most cells that are read from one, counting the empty ones left of the others. */
const LIMITS = { rows: 2 ** 20, columns: 2 ** 14, cells: 2e7, characters: 2 ** 27 };

/** Where the elements that are read must stand. Extensions use the same names elsewhere. */
const PARENTS = new Map([["row", "sheetData"], ["c", "row"], ["f", "c"], ["mergeCell", "mergeCells"]]);

/** Stands for a formula whose value was not saved. */
export const UNCALCULATED = "#UNCALCULATED!";

/** Whether a cell holds a number, stored as one or as text, or a formula for one. */
export const isValue = (cell: Grid[0][0]): boolean =>
  typeof cell === "number" || cell === UNCALCULATED || isNumber(String(cell).trim());

/** Whether a tag holds a string's own text, and not its phonetic guide. */
export const isStringText = ({ name, parent }: XmlTag): boolean => name === "t" && parent?.name !== "rPh";

/** The row and the column of a reference such as "B3", from 0. */
function placeOf(what: string, reference: string): [number, number] {
  const [, letters = "", digits] = /^\$?([A-Z]{1,3})\$?(\d+)$/i.exec(reference) ?? [], row = Number(digits);
  const column = [...letters.toUpperCase()].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0);
  if (row >= 1 && row <= LIMITS.rows && column <= LIMITS.columns) return [row - 1, column - 1];
  throw new RangeError(`${what} is damaged: there is no cell ${quote(reference)}. Save the workbook anew`);
}

function valueOf(what: string, { t: type = "n", s = "0", r = "" }: XmlTag["attributes"], text: string, shared: Shared) {
  if (type === "b") return text === "1" ? "TRUE" : "FALSE";
  if (type !== "n" && type !== "s") return text;
  const value = type === "s" ? shared.strings[Number(text)] : Number(text);
  if (value === undefined || type === "n" && !(isNumber(text.trim()) && Number.isFinite(value))) {
    throw new RangeError(`${what} is damaged: cell ${r} holds ${quote(text)}. Save the workbook anew`);
  }
  return typeof value === "number" && shared.formats[Number(s)] === "date" ? dateText(value, shared.from1904) : value;
}

/** Gives a merged heading to each column under it, and a merged number to each row beside it. A title stays one cell. */
function spread(
  grid: Grid,
  [top, left]: number[],
  [bottom, right]: number[],
  put: (...cell: [number, number, number | string]) => void,
) {
  const value = grid[top]?.[left], below = grid[bottom + 1] ?? [];
  if (typeof value === "number") {
    for (let row = top + 1; row <= Math.min(bottom, grid.length - 1); row++) if (grid[row]) put(row, left, value);
  } else if (value && (Object.keys(grid[top]).length > 1 || below.slice(0, left).some(Boolean))) {
    for (let column = left + 1; column <= Math.min(right, below.length - 1); column++) put(top, column, value);
  }
}

/** The cells of a sheet. A formula counts by its saved value. */
export async function readCells(what: string, part: Uint8Array, shared: Shared): Promise<Cells> {
  const grid: Grid = [], merged: number[][][] = [], percentages: boolean[][] = [];
  let row = -1, column = -1, text = "", isFormula = false, cells = 0, characters = 0;
  const put = (i: number, j: number, value: number | string) => {
    cells += Math.max(1, j + 1 - (grid[i] ??= []).length);
    if (typeof value === "string") characters += value.length;
    if (cells > LIMITS.cells || characters > LIMITS.characters || i >= LIMITS.rows || j >= LIMITS.columns) {
      throw new RangeError(`${what} has more than the limit of ${LIMITS.cells} cells or 128 MiB of text. Split it`);
    }
    grid[i][j] = value;
  };
  await scanXml(what, part, {
    open({ name, parent, attributes: { r, ref = "" } }) {
      if (PARENTS.get(name) !== parent?.name) return;
      if (name === "row") [row, column] = [r ? placeOf(what, `A${r}`)[0] : row + 1, -1];
      else if (name === "c") [[row, column], text, isFormula] = [r ? placeOf(what, r) : [row, column + 1], "", false];
      else if (name === "f") isFormula = true;
      else if (name === "mergeCell") merged.push(ref.split(":").map((corner) => placeOf(what, corner)));
    },
    text(piece, tag) {
      if (tag.name === "v" && tag.parent?.name === "c" || isStringText(tag)) text += piece;
    },
    close({ name, parent, attributes }) {
      if (name !== "c" || parent?.name !== "row") return;
      if (text === "") return isFormula && attributes.t !== "str" ? put(row, column, UNCALCULATED) : undefined;
      const value = valueOf(what, attributes, text, shared);
      put(row, column, value);
      if (typeof value === "number" && shared.formats[Number(attributes.s ?? 0)] === "percent") {
        (percentages[column] ??= [])[row] = true;
      }
    },
  });
  for (const [from, to = from] of merged) {
    spread(grid, from, to, (i, j, value) => {
      put(i, j, value);
      if (percentages[from[1]]?.[from[0]]) percentages[j][i] = true;
    });
  }
  return { grid, showsPercent: (i, j) => percentages[j]?.[i] === true };
}

/** The decimal mark of the numbers that are stored as text. */
export function decimalOf(what: string, grids: readonly Grid[]): Decimal {
  const columns: { cell: string; line: number }[][] = [];
  grids.forEach((grid) =>
    grid.forEach((cells, i) =>
      cells.forEach((cell, j) =>
        typeof cell === "string" && isNumber(cell.trim()) &&
        (columns[j] ??= []).push({ cell: cell.trim(), line: i + 1 })
      )
    )
  );
  return decimalMark(what, columns.filter(Boolean), "\t");
}

/** Takes out the notes that an empty column parts from the right of the table, and gives their text by rows. */
export function takeNotes(grid: Grid): string[] {
  const numbers: number[] = [];
  grid.forEach((cells) => cells.forEach((cell, j) => numbers[j] = (numbers[j] ?? 0) + +isValue(cell)));
  const most = numbers.reduce((a, b) => Math.max(a, b), 0), last = numbers.findLastIndex((count) => count >= most / 2);
  const spacer = numbers.findIndex((count, j) => j > last && count === undefined);
  if (spacer < 0) return [];
  return grid.flatMap((cells) => cells.length > spacer ? [cells.splice(spacer).flat().join(" ")] : []);
}

/** A line for each row, with tabs between its cells. */
export function linesOfGrid(grid: Grid, decimal: Decimal): string[] {
  const width = grid.reduce((most, { length }) => Math.max(most, length), 0);
  const spell = (cell: Grid[0][0] = "") => {
    if (typeof cell === "number") return String(cell).replace(".", decimal);
    const plain = cell.replace(/_x000[9AD]_|[\t\r\n]/gi, " ");
    return plain.includes('"') ? `"${plain.replaceAll('"', '""')}"` : plain;
  };
  // Rows are filled up, so that none seems to have lost a cell.
  return Array.from(
    grid,
    (cells) => cells ? Array.from(cells, spell).join("\t") + "\t".repeat(Math.min(width - cells.length, 64)) : "",
  );
}
