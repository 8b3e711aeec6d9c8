/** From lines to cells: finds the delimiter, and sets comments aside. */
import { splitRecord } from "./csv.ts";
import { isNumber, isNumberLike, isPlaceholder } from "./number.ts";

/** The delimiters, the surest first. A space stands for any run of spaces and tabs. */
export const DELIMITERS = ["\t", ";", "|", ",", " "] as const;

/** A line that is not empty. */
export interface Line {
  /** Its number in the file, from 1. */
  number: number;
  /** Its text, without a comment mark or trailing delimiters. */
  text: string;
  /** Its cells, trimmed, without the empty ones at the end. */
  cells: string[];
  /** How many cells it has with those at the end. */
  span: number;
  /** Whether it starts with a comment mark. */
  comment: boolean;
  /** The number of the last line that is folded into it, if any is. See `splitLines`. */
  through?: number;
}

/** A text file, or a sheet of a workbook. */
export interface Page {
  /** How messages name it. */
  what: string;
  /** How messages name the sheet among others. */
  sheet?: string;
  texts: readonly string[];
  delimiter: string;
  /** Of a sheet: whether a cell is shown as a percentage. Rows and columns count from 0. */
  showsPercent?(row: number, column: number): boolean;
}

/** How many lines with numbers must follow one another before any is folded. */
const LONG_RUN = 200;

const COMMENT = /^\s*"?(#+|%+|\/\/|!|\*\*|;(?=\s*\p{L}))\s*/u, MOST_LINES_IN_A_CELL = 8;

/** The trimmed cells of a line. Undefined if a quote is left open. */
export function cellsOf(text: string, delimiter: string): string[] | undefined {
  if (delimiter !== " ") return splitRecord(text, delimiter)?.map((cell) => cell.trim());
  if (!/["\u00a0\u202f\u2009]/.test(text)) return text.match(/\S+/g) ?? [];
  // A no-break space between digits groups thousands.
  const words = text.match(/"[^"]*"(?=\s|$)|(?:\S|(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d)))+/g) ?? [];
  return words.map((word) => word.replace(/^"(.*)"$/, "$1").trim());
}

/** The share of a line's cells that are numbers, marked down for signs of a wrong delimiter. */
function score(text: string, delimiter: string): number {
  const cells = cellsOf(text, delimiter)?.filter(Boolean) ?? [];
  const words = cells.filter((cell) => !isNumber(cell) || delimiter === "," && cell.includes(" "));
  const share = cells.length && 1 - words.length / cells.length;
  return share * (cells.length === 1 ? 0.2 : 1) * (words.some((word) => /[\t;|]/.test(word)) ? 0.25 : 1);
}

/** At most `count` lines from all over a file. The golden ratio keeps them from falling in with its blocks. */
function spreadOf(lines: readonly string[], count: number): readonly string[] {
  if (lines.length <= count) return lines;
  return Array.from({ length: count }, (_, k) => lines[Math.floor(k * (Math.sqrt(5) - 1) / 2 % 1 * lines.length)]);
}

/**
 * Whether a row of the `sample` has empty cells between tabs, and a heading above has a name for each of its cells. Read
 * as blanks, those tabs would move values into other columns.
 */
function hasEmptyTabCells(lines: readonly string[], sample: readonly string[]): boolean {
  const isGapped = (cells: string[]) => cells.includes("") && cells.filter((cell) => isNumber(cell)).length > 1;
  const row = sample.find((text) => text.includes("\t") && isGapped(cellsOf(text.trimEnd(), "\t") ?? []));
  if (row === undefined) return false;
  const width = cellsOf(row, "\t")!.length;
  return lines.slice(0, 1e4).some((text) => {
    const names = cellsOf(text.trimEnd(), "\t") ?? [];
    return names.length >= row.trimEnd().split("\t").length && names.length <= width &&
      names.every((name) => name && !isNumber(name));
  });
}

/**
 * Whether tabs, and not spaces, cut most rows of the `sample` as they cut a heading. The spaces are then within cells, as
 * in "PLA 1" or "4 Mar 2025".
 */
function hasTabbedHeading(lines: readonly string[], sample: readonly string[]): boolean {
  const rows = sample.filter((text) => cellsOf(text, " ")!.filter((cell) => isNumber(cell)).length > 1);
  const [tabbed, spaced] = ["\t", " "].map((delimiter) => {
    const byWidth = Map.groupBy(rows, (text) => cellsOf(text.trimEnd(), delimiter)?.length);
    return [...byWidth].find(([, alike]) => 2 * alike.length > rows.length)?.[0] ?? 0;
  });
  return tabbed > 1 && tabbed !== spaced && lines.slice(0, 1e4).some((text) => {
    const names = cellsOf(text.trimEnd(), "\t") ?? [];
    return names.length === tabbed && names.every((name) => name && !isNumberLike(name)) &&
      cellsOf(text, " ")!.length !== spaced;
  });
}

/** The delimiter under which most cells are numbers. */
export function findDelimiter(lines: readonly string[]): string {
  const hasDigits = (text: string) => /[\d０-９]/.test(text) && !COMMENT.test(text);
  const some = spreadOf(lines, 1e4).filter(hasDigits), filled = some.length > 500 ? some : lines.filter(hasDigits);
  const sample = spreadOf(filled, 500).map((text) => withoutRemark(text.slice(0, 2000))[0]);
  const scores = DELIMITERS.map((delimiter) => {
    const shares = sample.map((text) => score(text, delimiter));
    // Titles have spaces and the odd number, whatever the delimiter of the data is.
    return shares.reduce((sum, share) => sum + (delimiter === " " && share <= 0.5 ? share / 50 : share ** 2), 0);
  });
  const best = DELIMITERS[scores.indexOf(Math.max(...scores))];
  return best === " " && (hasEmptyTabCells(lines, sample) || hasTabbedHeading(lines, sample)) ? "\t" : best;
}

/** A row of numbers and the remark that follows it, as in "1 2  # peak". */
function withoutRemark(text: string): [string, string?] {
  const match = /[\d.][ \t]+(?:#|\/\/|!)/.exec(text);
  if (!match || /^\s*["\p{L}]/u.test(text) || /\s#[\w/]+[!?]|\s#N\/?A/.test(text)) return [text];
  return [text.slice(0, match.index + 1), text.slice(match.index + match[0].length).trim()];
}

/** The comment mark that starts a line, unless it is a cell of its own, such as "#N/A" or the unit "%". */
function commentMark(text: string, delimiter: string): string | undefined {
  const match = COMMENT.exec(text);
  if (!match || match[1] === delimiter) return;
  const [first, ...others] = cellsOf(text, delimiter) ?? [""];
  if (others.some(Boolean) && (isPlaceholder(first) && first !== match[1] || first === match[1] && delimiter !== " ")) {
    return;
  }
  return match[0];
}

function lineOf(number: number, text: string, cells: string[], comment: boolean): Line {
  let end = text.length;
  while (end > 0 && ' \t,;|"'.includes(text[end - 1]) && (text[end - 1] !== '"' || comment)) end--;
  const filled = cells.slice(0, cells.findLastIndex(Boolean) + 1);
  return { number, text: text.slice(0, end).trim(), cells: filled, span: cells.length, comment };
}

/** A hash of a line in which digits count only by their places, and by whether they are a leading zero. */
function formOf(text: string): number {
  let hash = 0;
  for (let i = 0, inNumber = false; i < text.length; i++) {
    const code = text.charCodeAt(i), isDigit = code >= 48 && code <= 57;
    hash = Math.imul(hash ^ (isDigit && (inNumber || code > 48) ? 49 : code), 0x01000193);
    inNumber = isDigit;
  }
  return hash >> 1;
}

/** Visits a line and each that is folded into it. */
export function unfold({ texts, delimiter }: Page, line: Line, visit: (line: Line) => void): void {
  visit(line);
  // Gaps between tabs that only line the columns up were closed in the line, and must be in those like it.
  const isClosed = line.through && line.span < cellsOf(texts[line.number - 1], delimiter)!.length;
  for (let number = line.number + 1; number <= (line.through ?? 0); number++) {
    const text = texts[number - 1], cells = text && cellsOf(text, delimiter)!;
    if (cells) {
      visit({ number, text, cells: isClosed ? cells.filter(Boolean) : cells, span: cells.length, comment: false });
    }
  }
}

/**
 * The lines that hold anything, split into cells. A quoted cell may run over several lines. In a long run of rows, one
 * that differs from an earlier one only in its digits can show nothing new of the layout or the decimal mark. It is
 * folded into the line before it, and split only when its numbers are read.
 */
export function splitLines({ texts: lines, delimiter }: Page): Line[] {
  const result: Line[] = [], forms = new Set<number>();
  let run = 0, leader: Line | undefined;
  for (let i = 0; i < lines.length; i++) {
    if (lines[i] === "") continue;
    const form = run >= LONG_RUN ? formOf(lines[i]) : 0, isKnown = run >= LONG_RUN && forms.has(form);
    if (isKnown && leader) {
      leader.through = i + 1;
      continue;
    }
    const number = i + 1, mark = commentMark(lines[i], delimiter);
    const [text, remark] = mark ? [lines[i].slice(mark.length)] : withoutRemark(lines[i]);
    let cells = cellsOf(text, delimiter);
    for (let more = 1; !cells && !mark && more <= MOST_LINES_IN_A_CELL; more++) {
      const rest = lines[i + more] ?? "";
      // A stray quote must not swallow rows of numbers.
      if (rest.includes(delimiter) && isNumber(rest.split(delimiter)[0].trim())) break;
      if (rest.includes('"')) cells = cellsOf(lines.slice(i, i + more + 1).join(" "), delimiter);
      if (cells) i += more;
    }
    result.push(lineOf(number, text, cells ?? text.split(delimiter).map((cell) => cell.trim()), mark !== undefined));
    const isPlainRow = !mark && !remark && i + 1 === number && cells?.some((cell) => isNumber(cell));
    leader = isKnown && isPlainRow ? result.at(-1) : undefined;
    if (isPlainRow && run++ >= LONG_RUN) forms.add(form);
    if (!isPlainRow) {
      run = 0;
      forms.clear();
    }
    if (remark) result.push({ number, text: remark, cells: [""], span: 1, comment: true });
  }
  return result.filter(({ cells }) => cells.length > 0);
}
