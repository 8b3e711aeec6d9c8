/** Which program an input file is for. The two share their keywords, but not what the size of a circle means. */
import { type Card, squeezed } from "../../cards/abaqus-cards.ts";
import { cellsOf } from "./deck.ts";

/** A program that reads input files. */
export type Program = "Abaqus" | "CalculiX";

/** The program of a file, and what in the file shows it. */
export interface Evidence {
  program: Program;
  sign: string;
}

const valueOf = (card: Card, parameter: string) => squeezed(card.parameters.get(parameter) ?? "");

/** Whether a card is a circle or a rectangle with so many sizes. */
function hasSizes(card: Card, shape: "CIRC" | "RECT", count: number): boolean {
  if (card.keyword !== "BEAMSECTION" || !valueOf(card, "SECTION").startsWith(shape) || !card.data[0]) return false;
  return cellsOf(card.data[0]).filter((cell) => Number(cell) !== 0).length === count;
}

/** What Abaqus would refuse in a card, if anything. */
function onlyCalculix(card: Card): string | undefined {
  const { keyword, parameters } = card, [type, solver] = [valueOf(card, "TYPE"), valueOf(card, "SOLVER")];
  if (keyword === "ELEMENT" && /^(B3[12]R|U1)$/.test(type)) return `${type} elements`;
  if (/^(SPOOLES|PARDISO|PASTIX|TAUCS|SGI|ITERATIVE(SCALING|CHOLESKY))$/.test(solver)) return `SOLVER=${solver}`;
  if (hasSizes(card, "CIRC", 2)) return "a circle with two sizes";
  if (hasSizes(card, "RECT", 1)) return "a rectangle with one side";
  const own = /^(NODE|EL|ELEMENT)(FILE|OUTPUT)$/.test(keyword)
    ? ["OUTPUT", "SECTIONFORCES", "FREQUENCYF", "OUTPUTALL"]
    : keyword === "BEAMSECTION"
    ? ["OFFSET1", "OFFSET2"]
    : [];
  const parameter = own.find((name) => parameters.has(name));
  return parameter && `${parameter} on *${keyword}`;
}

/** What CalculiX would refuse or does not know in a card, if anything. */
function onlyAbaqus(card: Card): string | undefined {
  const { keyword, parameters } = card, type = valueOf(card, "TYPE");
  if (/^(PART|ASSEMBLY|INSTANCE|PREPRINT|NGEN|ELGEN|VISCOELASTIC|TRANSVERSESHEARSTIFFNESS)$/.test(keyword)) {
    return `*${keyword}`;
  }
  if (keyword === "ELEMENT" && /^(B[23]3H?|B[23][12]H|B22|PIPE\d+H?)$/.test(type)) return `${type} elements`;
  if (keyword === "BEAMGENERALSECTION" && valueOf(card, "SECTION").startsWith("CIRC")) return "a general circle";
  if (keyword === "BEAMSECTION" && parameters.has("TEMPERATURE")) return "TEMPERATURE on *BEAMSECTION";
  if (keyword === "OUTPUT" && parameters.has("VARIABLE")) return "VARIABLE on *OUTPUT";
}

/** The programs, and the preprocessors that write for them, as comments and headings name them. */
const NAMES: [Program, RegExp][] = [
  ["CalculiX", /\b(calculix|ccx|cgx|prepomax|mecway|freecad)\b/i],
  ["Abaqus", /\babaqus\b/i],
];

/**
 * The program that a file is for, if the file shows it. Keywords count before comments. Those of CalculiX count first,
 * since its users often start from a mesh that Abaqus/CAE wrote.
 */
export function programOf(cards: readonly Card[], lines: readonly string[]): Evidence | undefined {
  for (const [program, signIn] of [["CalculiX", onlyCalculix], ["Abaqus", onlyAbaqus]] as const) {
    const sign = cards.map(signIn).find(Boolean);
    if (sign) return { program, sign };
  }
  const headings = cards.flatMap(({ keyword, data }) => keyword === "HEADING" ? data.map(({ text }) => text) : []);
  const remarks = [...headings, ...lines.filter((line) => /^\s*\*\*/.test(line))];
  // The first remark that names one program decides: a later one may say what the file is not for.
  for (const remark of remarks) {
    const [named, other] = NAMES.filter(([, name]) => name.test(remark));
    if (named && !other) return { program: named[0], sign: `a remark that names ${named[1].exec(remark)![0]}` };
  }
}
