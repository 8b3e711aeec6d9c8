/** Which lines of a file are its rows. A line that could be a damaged row counts as one, so that it is reported. */
import { findHeader, type Header, isUnitsRow, listedHeader, longHeader } from "./header.ts";
import { isNumber, isNumberLike, isPlaceholder } from "./number.ts";
import { type Line, type Page, unfold } from "./split.ts";

const SUMMARY =
  /^(grand total|totals?|sum(me)?|mean|average|avg|median|min(imum)?|max(imum)?|std\.? ?(dev)?|sd|count|mittelwert)\b/i;

/** How to leave out lines that are no part of the table. */
export const LEAVE_OUT = "put # before it, or choose the table's lines with { lines: [first, last] }";

/** A line as it appears in a message. */
export const quote = (text: string): string => JSON.stringify(text.length > 60 ? text.slice(0, 60) + "…" : text);

/** A letter for each cell: n for a number, t for text, - for none. */
const shapeOf = ({ cells }: Line) => cells.map((cell) => isNumber(cell) ? "n" : cell ? "t" : "-").join("");

const numbersIn = (shape: string) => shape.split("n").length - 1;

/** The shape of a typical row. Text counts against a shape, so that a long list of settings does not win. */
function typicalShape(shapes: readonly string[]): string | undefined {
  const counts = new Map<string, number>();
  for (const shape of shapes) if (shape.includes("n")) counts.set(shape, (counts.get(shape) ?? 0) + 1);
  let best: string | undefined, most = 0;
  for (const [shape, count] of counts) {
    const numbers = numbersIn(shape);
    const weight = count * (numbers === 1 ? 0.05 : 1) * (shape.includes("t") ? 0.5 : 1) *
      (1 + Math.min(numbers, 9) / 99);
    if (weight > most) [best, most] = [shape, weight];
  }
  return best;
}

/** Whether a line next to the rows may be one of them, whole or damaged. */
function mayBeRow({ cells }: Line, typical: string): boolean {
  const filled = cells.filter(Boolean), numbers = filled.filter(isNumber).length;
  if (/[:=]$/.test(filled[0])) return false;
  if (isNumber(filled[0]) && 2 * numbers >= filled.length) return true;
  const values = cells.filter((cell, j) => cell && typical[j] === "n");
  if (values.length > 1 && values.every((cell) => isNumberLike(cell) || isPlaceholder(cell))) {
    return values.some((cell) => /[\p{L}\d]/u.test(cell));
  }
  const words = values.filter((cell) => !isNumberLike(cell) && !isPlaceholder(cell)).length;
  if (words > 1 && 2 * words >= values.length) return false;
  if (cells.length === 1) return /^[-+]?\d[\d.e+-]*[,;\s]+[-+]?\d[\d.,;e\s+-]*$/i.test(cells[0]);
  return values.some(isNumber) &&
    (cells.length === typical.length || typical[0] === "t" && cells.length < typical.length);
}

/** The first and last of the plain lines that are rows. */
function extent(plain: readonly Line[], shapes: readonly string[], typical: string, heading?: Line): [number, number] {
  const isFooter = (line: Line) => SUMMARY.test(line.cells.find(Boolean)!) || !mayBeRow(line, typical);
  let first = shapes.findIndex((shape, i) => shape === typical && mayBeRow(plain[i], typical));
  if (first < 0) first = shapes.indexOf(typical);
  // A row of units may hold a 1, as in "s,1".
  const isUnits = (i: number) => isUnitsRow(plain[i].cells) && (i > 0 || !isNumber(plain[i].cells[0]));
  // Under a known heading, a word before the numbers does not make a title of a row.
  const isFull = (i: number) =>
    plain[i].number > (heading?.number ?? Infinity) && numbersIn(shapes[i]) >= Math.max(2, numbersIn(typical));
  while (first > 0 && (mayBeRow(plain[first - 1], typical) || isFull(first - 1)) && !isUnits(first - 1)) first--;
  return [first, Math.max(first, plain.findLastIndex((line) => !isFooter(line)))];
}

/** Tabs that only line the columns up leave empty cells, yet every row has as many values as there are names. */
function closeTabGaps(rows: Line[], above: Line[]): void {
  const names = above.findLast(({ comment }) => !comment) ?? above.at(-1);
  const count = (line: Line) => line.cells.filter(Boolean).length;
  if (!names || rows.some((row) => count(row) !== count(names))) return;
  // A column without values may have no unit either. Its name, a line higher, shows that the gap is real.
  const upper = above[above.indexOf(names) - 1];
  if (upper && isUnitsRow(names.cells) && count(upper) > count(names)) return;
  for (const line of [...rows, names]) line.span = (line.cells = line.cells.filter(Boolean)).length;
}

/** The header, as wide as the rows or, where the last columns are mostly empty, wider. */
function headerOf(what: string, above: Line[], rows: Line[], width: number, delimiter: string): Header {
  const plain = above.filter(({ comment }) => !comment);
  const names = plain.at(plain.length > 1 && isUnitsRow(plain.at(-1)!.cells) ? -2 : -1),
    count = names?.cells.length ?? 0;
  const fits = (size: number) => size > width && delimiter !== " " && rows.some(({ span }) => span >= size);
  const header = findHeader(above, [count, above.at(-1)?.cells.length ?? 0].find(fits) ?? width, delimiter);
  const isEven = rows.every(({ cells }) => cells.length === width);
  const long = header.lines.length === 0 && isEven ? longHeader(above, width, delimiter) : undefined;
  if (long) return long;
  if (!names || header.lines.length > 0 || count < 2 || delimiter === " " || /[:=]$/.test(names.cells[0])) {
    return header;
  }
  const commas = delimiter === "," && count < width ? " Decimal commas need quotes, or semicolons between cells." : "";
  throw new RangeError(
    `${what}, line ${names.number}: the header ${quote(names.text)} has ${count} cells, but line ${rows[0].number} ` +
      `has ${rows[0].cells.length}.${commas} If it is a title, ${LEAVE_OUT}`,
  );
}

/**
 * The rows of a block, its header unless it has `inherited` one, and the text of all other lines. The settings above a
 * known `heading` have no say in what a row looks like.
 */
export function layOut(
  page: Page,
  lines: Line[],
  heading: Line | undefined,
  inherited: Header | undefined,
): { rows: Line[]; header: Header; comments: string[] } {
  const { what, delimiter } = page;
  const plain = lines.filter(({ comment }) => !comment),
    shapes = plain.map(shapeOf),
    typical = typicalShape(shapes.filter((_, i) => plain[i].number > (heading?.number ?? 0)));
  if (typical === undefined) {
    const line = plain.find(({ text }) => /\d/.test(text) && !/^\p{L}{3}/u.test(text));
    const seen = line ? `: line ${line.number} is ${quote(line.text)}. Each number needs a cell of its own` : "";
    throw new RangeError(`${what} has no rows of numbers${seen}`);
  }
  const [first, last] = extent(plain, shapes, typical, heading), block = plain.slice(first, last + 1);
  const strays = plain.slice(0, first).filter((_, i) => /^n{2,}$/.test(shapes[i]));
  if (strays.length > 1 || strays[0] === plain[0]) {
    throw new RangeError(
      `${what} holds two tables, from line ${strays[0].number} and from line ${block[0].number}. ` +
        "Choose one with { lines: [first, last] }",
    );
  }
  const above = lines.slice(heading?.comment ? lines.indexOf(heading) : 0, lines.indexOf(block[0])),
    repeats = new Set(above.slice(-2).map(({ text }) => text));
  const rows = block.filter(({ text }) => !repeats.has(text) || /^[\d\s,;.|+-]*\d/.test(text));
  const model = plain[shapes.indexOf(typical, first)];
  // RheoCompass labels its row of names in a column of its own, which the rows leave empty.
  for (const { cells } of above.slice(-3)) {
    const j = cells.findIndex(Boolean), isLabel = typical[j] === "-" && cells[j].endsWith(":");
    if (isLabel && cells.length >= typical.length && !cells.some((cell) => isNumber(cell))) cells[j] = "";
  }
  if (delimiter === "\t" && !page.sheet) closeTabGaps(rows, above);
  const header = inherited ?? listedHeader(above, model.cells.length) ??
    headerOf(what, above, rows, model.cells.length, delimiter);
  const used = new Set([...block, ...header.lines]);
  const comments: string[] = [];
  for (const line of lines) {
    if (!used.has(line)) unfold(page, line, ({ text, cells }) => comments.push(cells.length === 1 && cells[0] || text));
  }
  if (header.note && !inherited) comments.push(header.note);
  return { rows, header, comments };
}
