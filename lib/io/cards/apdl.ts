/** The commands of an ANSYS input file (APDL), with their scalar parameters. */
import { quote } from "../tables/layout.ts";

/** One command. */
export interface Command {
  /** In capitals, and cut to the four letters that count. */
  name: string;
  /** In capitals, without blanks. */
  fields: string[];
  /** The file and the line, for messages. */
  where: string;
  /** Whether it stands in a loop, a branch or a macro, none of which is run. */
  isNested: boolean;
  /** The value of a field with the parameters as they now are: NaN if it is not arithmetic on known ones. */
  evaluate(field: string): number;
}

/** The longest line that ANSYS reads. */
const LONGEST = 640;

/** A material's command with a line number, a bullet or a stop beside it. To pass over it would leave a default. */
const STRAY = /^([\s\d.:)>•·`'-]*(?:MP|TB)(?:DATA|TEMP)?[\s.:`']*),/;

/** The value of an expression of numbers, parameters, + - * / ** and brackets, or NaN. */
function evaluate(expression: string, parameters: ReadonlyMap<string, number>): number {
  const tokens = expression.match(/(?:\d+\.?\d*|\.\d+)(?:[ED][+-]?\d+)?|[A-Z_]\w*|\*\*|./g) ?? [];
  let at = 0;
  const take = (...wanted: string[]) => wanted.includes(tokens[at]) ? tokens[at++] : undefined;
  const atom = (): number => {
    if (take("(")) return sum() + (take(")") ? 0 : NaN);
    const token = tokens[at++] ?? "";
    return /^[\d.]/.test(token) ? Number(token.replace("D", "E")) : parameters.get(token) ?? NaN;
  };
  const power = (): number => {
    const sign = take("+", "-");
    if (sign) return sign === "-" ? -power() : power();
    const base = atom();
    return take("**") ? base ** power() : base;
  };
  const product = () => {
    let value = power();
    for (let sign; (sign = take("*", "/"));) value = sign === "*" ? value * power() : value / power();
    return value;
  };
  const sum = () => {
    let value = product();
    for (let sign; (sign = take("+", "-"));) value = sign === "+" ? value + product() : value - product();
    return value;
  };
  const value = expression.length > LONGEST ? NaN : sum();
  return at === tokens.length ? value : NaN;
}

/** The commands of a file, in order. Assignments are carried out, and not passed on. */
export function* commandsOf(file: string, lines: readonly string[]): Generator<Command> {
  const parameters = new Map<string, number>(), valueOf = (field: string) => evaluate(field, parameters);
  let depth = 0;
  for (const [i, line] of lines.entries()) {
    // A spreadsheet may have put cells in quotes.
    const code = line.normalize("NFKC").replaceAll('"', "").split("!")[0].toUpperCase(),
      where = `${file}, line ${i + 1}`;
    const [, stray] = STRAY.exec(code) ?? [];
    if (stray && !/^[A-Z]+$/.test(stray.trim())) {
      throw new RangeError(`${where}: ${quote(stray.trim())} is no command. Mend it, or put ! before the line`);
    }
    if (!/^\s*[A-Z_*/]/.test(code) || /^\s*(\/COM|\/TIT|C\*\*\*)/.test(code)) continue;
    for (const statement of code.split("$")) {
      if (/^\s*(MP|TB)(DATA|TEMP)?([;\t ]+\w|\s*,.*[\d.]\s+[\d.])/.test(statement)) {
        throw new RangeError(`${where}: commas must part the fields of ${quote(statement.trim())}`);
      }
      const [word, ...fields] = statement.replace(/\s/g, "").replace(/^(\w+)=/, "*SET,$1,").split(",");
      const name = word.slice(0, /^[*/]/.test(word) ? 5 : 4),
        filled = fields.slice(0, fields.findLastIndex(Boolean) + 1);
      if (/^\*(DO|DOWH|CREA)$/.test(name) || name === "*IF" && filled.at(-1) === "THEN") depth++;
      else if (/^\*END/.test(name)) depth = Math.max(0, depth - 1);
      else if (name === "*SET" && depth === 0 && filled.length === 2) parameters.set(filled[0], valueOf(filled[1]));
      else if (/^\*(SET|GET|DIM|ASK)$/.test(name)) parameters.delete(filled[0]);
      else yield { name, fields: filled, where, isNested: depth > 0, evaluate: valueOf };
    }
  }
}
