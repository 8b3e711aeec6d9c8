/** The keyword and data lines of an Abaqus input file. */
import { quote } from "../tables/layout.ts";
import { parseNumber } from "../tables/number.ts";

/** A keyword line and the data lines under it. */
export interface Card {
  /** In capitals, without blanks. */
  keyword: string;
  /** The parameters, by names in capitals without blanks. */
  parameters: Map<string, string>;
  /** The file and the line, for messages. */
  where: string;
  data: { text: string; line: number }[];
  file: string;
}

/** Abaqus ignores blanks and letter case on a keyword line. */
export const squeezed = (text: string): string => text.replace(/\s/g, "").toUpperCase();

/** The cards of a file, in order. */
export function cardsOf(file: string, lines: readonly string[]): Card[] {
  const cards: Card[] = [];
  for (let i = 0; i < lines.length; i++) {
    let text = lines[i].trim();
    if (/^[\s,]*$|^\*\*|^```/.test(text)) continue;
    if (!text.startsWith("*")) {
      cards.at(-1)?.data.push({ text, line: i + 1 });
      continue;
    }
    const where = `${file}, line ${i + 1}`;
    while (text.endsWith(",") && /^\s*[a-z]/i.test(lines[i + 1] ?? "")) text += lines[++i].trim();
    const [keyword = "", ...pairs] = text.slice(1).match(/(?:"[^"]*"|[^,])+/g) ?? [];
    const parameters = new Map(
      pairs.filter(squeezed).map((pair) => {
        const [name, ...value] = pair.split("=");
        return [squeezed(name), value.join("=").trim().replace(/^["“](.*)["”]$/, "$1")];
      }),
    );
    cards.push({ keyword: squeezed(keyword), parameters, where, data: [], file });
  }
  return cards;
}

/** A card's parameters under their full names: Abaqus lets them be cut short. Any that is not `known` is refused. */
export function parametersOf(card: Card, known: readonly string[]): Record<string, string | undefined> {
  return Object.fromEntries([...card.parameters].map(([name, value]) => {
    const full = known.find((candidate) => name.length > 1 && candidate.startsWith(name));
    if (full) return [full, value];
    throw new RangeError(`${card.where}: *${card.keyword} is read with ${known.join(" and ")} only, not with ${name}`);
  }));
}

/** The choice that a parameter's value spells or begins; the first one if the parameter is absent. */
export function choice(card: Card, name: string, value: string | undefined, choices: readonly string[]): string {
  if (value === undefined) return choices[0];
  const found = value && choices.find((candidate) => squeezed(candidate).startsWith(squeezed(value)));
  if (found) return found;
  throw new RangeError(`${card.where}: *${card.keyword} needs ${name}=${choices.join(" or ")}, got ${quote(value)}`);
}

/** The numbers on each data line, from `least` of them to one for each of `fields`. An empty field is 0. */
export function numbersOf(card: Card, fields: readonly string[], least = fields.length): number[][] {
  if (card.data.length === 0) throw new RangeError(`${card.where}: *${card.keyword} has no data line`);
  return card.data.map(({ text, line }) => {
    const cells = text.split(",").map((cell) => cell.trim());
    const values = cells.slice(0, cells.findLastIndex(Boolean) + 1).map((cell) => cell ? parseNumber(cell, ".") : 0);
    // "1500,0,35" has a decimal comma in Poisson's ratio, and is not 1500 and 0 at 35 degrees.
    const split = least < fields.length && /(^|,\s*)0,\d+$|^\d+,\d+e-\d+$/i.test(text);
    if (values.length >= least && values.length <= fields.length && values.every(Number.isFinite) && !split) {
      return values;
    }
    throw new RangeError(
      `${card.file}, line ${line}: *${card.keyword} needs ${fields.slice(0, least).join(", ")}, as numbers with ` +
        `decimal points and commas between them, got ${quote(text)}`,
    );
  });
}

/** The numbers of a card that has one data line. */
export function onlyLine(card: Card, fields: readonly string[], least = fields.length): number[] {
  const [first, ...more] = numbersOf(card, fields, least);
  if (more.length === 0) return first;
  throw new RangeError(
    `${card.where}: *${card.keyword} has ${more.length + 1} data lines, but the constants cannot vary here. Keep one`,
  );
}
