/** The names and units of the columns, from the lines above the numbers. */
import { show } from "../../math/check.ts";
import { quantities, type Quantity, testAmong } from "../../model/tables/meaning.ts";
import { quantityOfUnit } from "../../model/tables/units.ts";
import { isNumber, isNumberLike, isPlaceholder } from "./number.ts";
import { cellsOf, type Line } from "./split.ts";

const OTHER_UNITS = /^([-–—%°1]|[mcdkμµun]?m|[kmμµ]?n([·.* ]?m{1,2})?|in|rad|deg|pa[·.* ]?s|m{1,2}\/m{1,2}|k?g|m?v)$/i;

/** What parts names that may have single spaces in them. */
const WIDE_GAP = /\s*\t\s*|\s{2,}/;

const unbracketed = (cell: string) => cell.replace(/^[([{]\s*(.*?)\s*[)\]}]$/, "$1");

/** Whether a cell is a unit, or is bracketed like one. */
export function isUnit(cell: string): boolean {
  return unbracketed(cell) !== cell && !isNumber(unbracketed(cell)) || OTHER_UNITS.test(unbracketed(cell)) ||
    quantityOfUnit(cell) !== undefined;
}

/** Words in brackets that say which quantity is meant, as in "Strain (step)". */
const REMARK =
  /^(step|total|sample|specimen|set( ?point)?|target|command(ed)?|actual|true|eng(ineering|\.)?|nominal|axial|shear|tensile|flexural|raw|corr(ected|\.)?|calc(ulated|\.)?|measured|mean|average|avg|absolute|relative|elapsed|interval|segment|angular|storage|loss|creep|relaxation|young'?s|tan ?(d|δ|delta)|[egjd] ?(['′"″*]+|\(t\)))$|\d ?% ?\p{L}{3}/iu;

const isKnownUnit = (text: string) => OTHER_UNITS.test(text) || quantityOfUnit(text) !== undefined;

/**
 * The name and the unit in a heading such as "E (MPa)", "E [MPa]", "E / MPa", "E in MPa" or "E_MPa". If a unit stands
 * `below` the heading, its brackets hold one only if that is known.
 */
export function splitHeading(cell: string, below = ""): [string, string] {
  const heading = cell.replace(/[！-～]/g, (wide) => wide.normalize("NFKC")).replace(/\s+/g, " ").replace(
    /^'(.*)'$/,
    "$1",
  );
  if (heading.length > 200) return [heading, ""];
  const [, name, gap, open, unit] = /^(.*?)( ?)([([])((?:[^()[\]]|\([^()]*\))*)[)\]]$/.exec(heading) ?? [];
  if (unit !== undefined && !isKnownUnit(unit.trim()) && (below || REMARK.test(unit.trim()))) return [heading, ""];
  if (unit !== undefined && (open === "[" || isUnit(unit) || gap && !/^(t|ω|δ|delta)$/i.test(unit))) {
    return [name, unit.trim()];
  }
  if (quantityOfUnit(heading) && !/^[a-rt-z]$|^(second|minute|hour|day|year)$/i.test(heading)) {
    return [heading, heading];
  }
  for (const separator of heading.matchAll(/ in | ?[/,] ?|[_ ]/gi)) {
    const tail = heading.slice(separator.index + separator[0].length).replace(/_(per_)?/, "/");
    // A lone letter after an underscore is more often a subscript, as in tau_k.
    const known = quantityOfUnit(tail) && !/^[chk]$/.test(tail) || /^([cmk]m|k?N|%)$/.test(tail);
    if (known && separator.index > 0) return [heading.slice(0, separator.index), tail];
  }
  return [heading, ""];
}

/** Whether cells are a row of units, and not of names. */
export function isUnitsRow(cells: readonly string[]): boolean {
  const filled = cells.filter(Boolean), others = filled.filter((cell) => !isUnit(cell));
  const named = quantities({ columns: others, units: others.map(() => "") }).some(Boolean);
  // "1" is the unit of a pure number only beside a real unit: "NaN,1" is a damaged row.
  const isReal = (cell: string) => isUnit(cell) && /[\p{L}%]/u.test(cell);
  if (filled.includes("1") && (others.length > 0 || !filled.some(isReal))) return false;
  return 2 * others.length <= filled.length && !named && !others.some((cell) => isNumber(cell) || isPlaceholder(cell));
}

/** A line's cells, one for each column, if it can be split that way. Names may hold spaces where numbers cannot. */
function fitted(line: Line, width: number, delimiter: string): string[] | undefined {
  const { text, cells, comment } = line;
  const splits = delimiter !== " " ? [cells] : [
    text.split(WIDE_GAP).map((cell) => cell.replace(/^"(.*)"$/, "$1")),
    /^[^([]/.test(text) ? text.split(/\s+(?![\s([])/).map((cell) => cell.replace(/^"(.*)"$/, "$1")) : [],
    cells,
    text.split(/(?<=[)\]])\s+/),
  ];
  if (comment || delimiter === " " || cells.length === 1) {
    splits.unshift(...["\t", ";", ","].map((other) => cellsOf(text, other) ?? []).filter(({ length }) => length > 1));
  }
  if (comment && delimiter !== " ") splits.push(cellsOf(text, " ")!);
  const isName = (cell: string) => !/^=$|^[^=]*:$|^\S+ ?= ?\d/.test(cell) && (cell === "1" || !isNumber(cell));
  return splits.find((split) => split.length === width && split.every(isName));
}

/** The header of a table. */
export interface Header {
  names: string[];
  units: string[];
  /** The lines that it was read from. */
  lines: Line[];
  /** What the table's comments should say of it. */
  note?: string;
}

/** The header of TA's Universal Analysis, which lists the columns among its settings as "Sig1 Time (min)" and so on. */
export function listedHeader(above: readonly Line[], width: number): Header | undefined {
  const lines = above.filter(({ cells }) => /^Sig\d+$/i.test(cells[0]) && cells.length > 1);
  if (lines.length !== width) return undefined;
  const headings = lines.map(({ cells }) => splitHeading(cells.slice(1).join(" ")));
  return { names: headings.map(([name]) => name), units: headings.map(([, unit]) => unit), lines };
}

/** A line above the numbers, with a cell for each column if it has that many. */
interface Candidate {
  line: Line;
  cells: string[] | undefined;
}

const QUALIFIER =
  /^(shear|torsion(al)?|tensile|flexural|axial|angular|relaxation|creep|dynamic|step|complex|young'?s)$/i;

/** The cells of a plain line of words, up to the table's width. Between spaces, only wide gaps part them. */
function padded({ cells, span, comment, text }: Line, width: number, delimiter: string): string[] | undefined {
  const own = delimiter === " " ? text.split(WIDE_GAP) : cells;
  const fits = delimiter === " " ? own.length === width : own.length <= width && span >= width;
  if (comment || !fits || own.length < 2 || own.some((cell) => isNumber(cell))) return undefined;
  return Array.from({ length: width }, (_, j) => own[j] ?? "");
}

/** Whether a row holds the first parts of the headings in the row below, as "Shear storage" does over "modulus". */
function continuesIn(upper: readonly string[], lower: readonly string[]): boolean {
  const headings = upper.filter(Boolean).map((cell) => splitHeading(cell)), names = headings.map(([name]) => name);
  const kinds = quantities({ columns: names, units: headings.map(([, unit]) => unit) });
  const known = names.filter((name, j) => QUALIFIER.test(name) || !/^(index|set|ratio)?$/.test(kinds[j] ?? "")).length;
  if (upper.some((cell) => cell.endsWith(":")) || isUnitsRow(upper)) return false;
  if (new Set(lower).size < lower.length && names.length > 1 && names.length >= lower.length - 1) return true;
  if (upper.some(isNumberLike)) return false;
  // Symbols under their full names say all that is needed, and are what users call the columns.
  const areSymbols = lower.every((cell) => cell && !/\p{L}{4}/u.test(cell)) && headings.every(([, unit]) => !unit);
  return !areSymbols && (known >= 2 || known === names.length && upper[0] === "");
}

/** The rows that the names are written in, from the top, of which `last` is the lowest. */
function stackOver(near: readonly Candidate[], last: Candidate, width: number, delimiter: string): Candidate[] {
  const stack = [last];
  for (let k = near.indexOf(last) - 1; k >= 0 && stack.length < 3 && !last.line.comment; k--) {
    const { line } = near[k], cells = padded(line, width, delimiter);
    if (!cells || stack[0].line.number - line.number > 2 || !continuesIn(cells, stack[0].cells!)) break;
    stack.unshift({ line, cells });
  }
  return stack;
}

/**
 * A header that names more columns than the rows have, as some rheometers write. The last names are taken to have no
 * values, but only if the first make a test by themselves, and the others would add nothing to it.
 */
export function longHeader(above: readonly Line[], width: number, delimiter: string): Header | undefined {
  const counts = above.slice(-2).map(({ text, cells }) => (delimiter === " " ? text.split(WIDE_GAP) : cells).length);
  // Between single spaces, only a row of units that agrees shows that no name has two words.
  const [upper, lower] = above.slice(-2).map(({ cells }) => cells.length),
    count = Math.max(...counts, upper === lower ? upper : 0);
  if (count <= width) return undefined;
  const { names, units, lines } = findHeader(above, count, delimiter), kinds = quantities({ columns: names, units });
  const kept = kinds.slice(0, width), test = testAmong(kept), spare = kinds.slice(width);
  const isCurve = (kind?: Quantity) => /^(storage|loss|compliance)$/.test(kind ?? "") && !kept.includes(kind);
  // Row numbers are the column that is most often left out, and then every name would be one place off.
  if (!test || kept[0] === undefined || kept[0] === "index" || spare.some(isCurve)) return undefined;
  const note = `The headings ${
    names.slice(width).map((name) => show(name)).join(", ")
  } have no values, and were left out`;
  return { names: names.slice(0, width), units: units.slice(0, width), lines, note };
}

/** The header among the lines above the numbers. A plain line is preferred to a comment. */
export function findHeader(above: readonly Line[], width: number, delimiter: string): Header {
  const near = above.slice(-12).map((line) => ({ line, cells: fitted(line, width, delimiter) }));
  near.forEach((entry, k) => {
    // The lower row of a header may end early, where the last columns have names of one word.
    const upper = k > 0 && padded(near[k - 1].line, width, delimiter), lower = padded(entry.line, width, delimiter);
    if (upper && lower && !isUnitsRow(lower) && continuesIn(upper, lower)) {
      entry.cells = lower;
    }
  });
  const lastPlain = near.filter(({ line }) => !line.comment).slice(-2);
  const unitsAt = near.findLastIndex((entry) => {
    const cells = entry.cells ?? (delimiter !== " " && entry.line.cells.length < width && entry.line.cells);
    return cells && (entry.line.comment ? cells.every(isUnit) : lastPlain.includes(entry)) && isUnitsRow(cells);
  });
  const pick = (entries: typeof near) => {
    const plain = entries.findLast(({ line }) => !line.comment && /[\p{L}\p{N}]/u.test(line.text));
    if (plain?.cells) return plain;
    const comments = entries.slice(plain ? entries.indexOf(plain) : 0).filter(({ cells }) => cells);
    const isKnown = (columns: string[]) => quantities({ columns, units: columns.map(() => "") }).some(Boolean);
    return comments.findLast(({ cells }) => isKnown(cells!)) ?? comments.at(-1);
  };
  const overUnits = unitsAt > 0 ? pick(near.slice(0, unitsAt)) : undefined;
  const names = overUnits ?? pick(near), units = overUnits && near[unitsAt];
  const stack = names ? stackOver(near, names, width, delimiter) : [];
  const unitCells = units?.cells ?? units?.line.cells ?? [];
  const headings = Array.from({ length: width }, (_, j) => {
    const parts = stack.map(({ cells }) => splitHeading(cells![j], unitCells[j]));
    return [[...new Set(parts.map(([name]) => name))].join(" ").trim(), parts.findLast(([, unit]) => unit)?.[1] ?? ""];
  });
  return {
    names: headings.map(([name]) => name),
    units: headings.map(([, unit], j) => unit || unbracketed(unitCells[j] ?? "")),
    lines: [...stack, units].flatMap((entry) => entry ? [entry.line] : []),
  };
}
