/** Numbers as people and programs spell them, and which mark is the decimal one. */

/** A decimal mark. */
export type Decimal = "." | ",";

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

const PLAIN_COMMA = /^[+-]?\d+(,\d+)?(e[+-]?\d+)?$/i;

/** Whole numbers in groups of three, for each decimal mark. */
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}([,'’\s])\d{3}(\1\d{3})*(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’\s])\d{3}(\1\d{3})*(,\d*)?$/,
};

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";

/** One spelling for signs, digits and exponents. */
function respell(cell: string): string {
  return cell
    .replace(/^'(.*?)'?$|^="(.*)"$/, "$1$2")
    .replace(/[！-～]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[−–‐‑‒﹣]/g, "-")
    .replace(/(?<=[\d.,])\s?[×x·*]\s?10(?:\^\(?([+-]?\d+)\)?|([⁺⁻]?[⁰¹²³⁴-⁹]+))$/, (_, plain, raised = "") => {
      return "e" + (plain ?? [...raised].map((sign) => "0123456789+-"[SUPERSCRIPTS.indexOf(sign)]).join(""));
    })
    .replace(/(?<=[\d.,])d(?=[+-]?\d+$)/i, "e")
    .replace(/(?<=\.\d+)(?=[+-]\d{3}$)/, "e"); // Fortran drops the letter before an exponent of three digits.
}

const POWERS = Array.from({ length: 16 }, (_, k) => Number(`1e${k}`));

/** A number of up to 15 digits with at most a minus and a mark, or NaN. One exact division rounds it correctly. */
function parseShort(cell: string, mark: number): number {
  const start = cell.charCodeAt(0) === 45 ? 1 : 0, end = cell.length;
  if (end === start || end - start > 15) return NaN;
  let whole = 0, decimals = 0;
  for (let i = start; i < end; i++) {
    const code = cell.charCodeAt(i);
    if (code >= 48 && code <= 57) whole = 10 * whole + (code - 48);
    else if (code === mark && decimals === 0 && i < end - 1) decimals = end - 1 - i;
    else return NaN;
  }
  return (start ? -whole : whole) / POWERS[decimals];
}

/** The number that a cell spells with this decimal mark, or NaN. */
export function parseNumber(cell: string, decimal: Decimal): number {
  const short = parseShort(cell, decimal.charCodeAt(0));
  if (!Number.isNaN(short)) return short;
  if (decimal === "." && PLAIN.test(cell)) return Number(cell);
  if (decimal === "," && PLAIN_COMMA.test(cell)) return Number(cell.replace(",", "."));
  if (cell.length > 100) return NaN;
  let text = /^[+-]?[\d.,]+(e[+-]?\d+)?$/i.test(cell) ? cell : respell(cell);
  const separator = GROUPED[decimal].exec(text)?.[1];
  if (separator) text = text.replaceAll(separator, "");
  if (decimal === ",") {
    if (text.includes(".") || text.endsWith(",")) return NaN;
    text = text.replace(",", ".");
  }
  return PLAIN.test(text) ? Number(text) : NaN;
}

/** Whether a cell is a number with either decimal mark. */
export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, ".")) || !Number.isNaN(parseNumber(cell, ","));
}

/** Whether a cell is what programs write in place of a number that they do not have. */
export function isPlaceholder(cell: string): boolean {
  return /^([-–—?*.]+|[+-]?(nan|inf|infinity|∞)|n\/?a|n\.[ad]\.|null|none|#[\p{L}/0]+[!?]|#n\/?[av]|##+)$/iu.test(cell);
}

/** Whether a cell has no value. */
export const isMissing = (cell: string): boolean => cell === "" || isPlaceholder(cell);

const DATE = /^\d{1,4}([-/.])\w{1,3}\1\d{2,4}(\D|$)|^\d\d?\.? \p{L}{3,9}\.? \d{4}\b|^-?\d+:\d\d/u;

/** Whether a cell starts as a number does, as "12 MPa", "5%" and "1.2.3" do. Dates and times of day do not count. */
export function isNumberLike(cell: string): boolean {
  return isNumber(cell) || /^\P{L}{0,3}\d/u.test(cell) && !DATE.test(cell);
}

/** A cell, and the line that it stands on. */
export interface Located {
  cell: string;
  line: number;
}

/** What the cells of a table show of its decimal mark. */
function evidence(columns: readonly (readonly Located[])[]) {
  const only: Partial<Record<Decimal, Located>> = {}, doubts: (Located & { hundreds: boolean })[] = [];
  let grouping = false;
  for (const column of columns) {
    const unclear: Partial<Record<Decimal, Located>> = {};
    let hundreds = false, ungrouped = false;
    for (const located of column) {
      const { cell } = located;
      hundreds ||= /^\D?\d{3}$/.test(cell);
      ungrouped ||= /^\D?\d{4,}$/.test(cell);
      if (!/[.,．，]/.test(cell)) continue;
      const point = parseNumber(cell, "."), comma = parseNumber(cell, ",");
      if (Number.isNaN(point + comma)) only[Number.isNaN(point) ? "," : "."] ??= located;
      else unclear[cell.includes(",") ? "," : "."] ??= located;
      grouping ||= /[.,]\d{3}[.,]/.test(cell);
    }
    for (const mark of [".", ","] as const) {
      // A column that writes 1500 without a separator does not use one in 1,234.
      if (unclear[mark] && ungrouped) only[mark] ??= unclear[mark];
      else if (unclear[mark]) doubts.push({ ...unclear[mark], hundreds });
    }
  }
  return { only, doubts, grouping };
}

/** The one decimal mark of a table. 1,234 is read only where the rest of the table shows what it means. */
export function decimalMark(what: string, columns: readonly (readonly Located[])[], delimiter: string): Decimal {
  const { only: { ".": point, ",": comma }, doubts, grouping } = evidence(columns);
  if (point && comma) {
    throw new RangeError(
      `${what} mixes decimal marks: "${point.cell}" on line ${point.line} and "${comma.cell}" on line ${comma.line}. ` +
        "Use one of them throughout",
    );
  }
  const proven = Boolean(point ?? comma), mark = comma || !point && delimiter === ";" ? "," : ".";
  const doubt = doubts.find(({ cell, hundreds }) => {
    if (!cell.includes(mark)) return !(proven && (grouping || delimiter === "," && mark === "."));
    return !proven && hundreds && (delimiter === ";" || delimiter === "\t");
  });
  if (!doubt) return mark;
  const { cell, line } = doubt;
  throw new RangeError(
    `${what}, line ${line}: "${cell}" is ambiguous: ${parseNumber(cell, ".")} with a decimal point, ` +
      `${parseNumber(cell, ",")} with a decimal comma. Say which with { decimal: "." } or { decimal: "," }`,
  );
}
