/** What the columns of a table hold, judged by their names and units. */
import { describeColumns, type Headings, type Table } from "./table.ts";
import { quantityOfUnit } from "./units.ts";

/** The quantities that laboratory tables hold. */
export type Quantity =
  | "time"
  | "frequency"
  | "temperature"
  | "storage"
  | "loss"
  | "tanDelta"
  | "compliance"
  | "modulus"
  | "strain"
  | "stress"
  | "ratio"
  | "shift"
  | "set"
  | "index";

/** A name in lower case, with its words apart and one kind of prime. */
export function plainName(name: string): string {
  return name.replace(/[′’´`]/g, "'").replace(/[″”"]/g, "''").normalize("NFKC")
    .replace(/([a-z]{2})([A-Z][a-z])/g, "$1 $2").toLowerCase().replace(/[\s_.{}$\\-]+/g, " ").trim();
}

/** The first pattern that fits a plain name gives its quantity. */
const NAMES: [RegExp, Quantity | undefined][] = [
  [/^(log|lg|ln) ?(10)? ?\(?(a ?t|shift|a\b)|^a ?\(?t\)?$|shift factor|^shift$/, "shift"],
  [
    /^(log|lg|ln)(10)?(\b|[tefgj]$)|complex|\*|viscosity|pressure|^1 ?\/ ?t|^[jd] ?'|(storage|loss) compliance/,
    undefined,
  ],
  [/^(?=.*(stress|strain))(?=.*\b(normal|transverse|lateral|rate|command|set|ratio|time|constant)\b)/, undefined],
  [/strain|dehnung|^(ε|ϵ|eps|epsilon|γ|gamma)( ?\(t\))?$/, "strain"],
  [/stress(?!.*(modul|relax))|spannung$|^(σ|sig|sigma)( ?\(t\))?$/, "stress"],
  [/\btan ?\(?(d|δ|$)|loss (factor|tangent)|damping factor|verlustfaktor/, "tanDelta"],
  [
    /\bloss|^[eg] ?''|^[eg] ?(double ?prime|prime ?prime|pp|imag)|verlustmodul|\bviscous (mod|comp)|modulus [eg] ?''/,
    "loss",
  ],
  [/\bstor(age)?\b|^[eg] ?stor|^[eg] ?'|^[eg] ?(p$|prime|real)|speichermodul|elastic comp|modulus [eg] ?'/, "storage"],
  [/\btime|zeit\b|\bzeit|\btemps\b|^(tau|τ|lambda|λ|rho|ρ)( ?[ikn])?\b|^[τλρ]|^t ?(i|red|rel)$/, "time"],
  [/\bfreq|kreisfreq|^(f|ω|omega|w)( red)?$/, "frequency"],
  [/\btemp|^(θ|theta)$/, "temperature"],
  [/compliance|nachgiebigkeit|^[jd] ?(\(t\)|t|creep)?$/, "compliance"],
  [/ratio|weight|fraction|\brel(ative)? mod|normali[sz]ed|^(alpha|α|w)( ?i)?$|^[eg] ?i? ?\/ ?[eg] ?0$/, "ratio"],
  [/modul|stiffness|^[eg] ?(\(t\)|[tikn]|r|rel|relax|relaxation|creep)?$/, "modulus"],
  [/^(set|isotherm|sweep|segment)\b/, "set"],
  [/^(i|n|#|no|nr|id|index|term|branch|mode|point)( no)?$/, "index"],
];

/** The quantity of each column, where its heading tells. */
export function quantities({ columns, units }: Headings): (Quantity | undefined)[] {
  const hasModulus = units.some((unit) => /^(modulus|compliance)$/.test(quantityOfUnit(unit) ?? ""));
  const found = columns.map((name, j) => {
    const plain = plainName(name), byUnit = quantityOfUnit(units[j]), match = NAMES.find(([form]) => form.test(plain));
    if (!match) return byUnit;
    if (plain === "f" && units[j]) return byUnit;
    if (/^(tau|τ)$/.test(plain) && byUnit === "modulus") return "stress";
    // A stiffness in N/m belongs to the specimen, not to its material.
    if (match[1] === "modulus" && /^[km]?N\/m{1,2}$/.test(units[j]) && hasModulus) return undefined;
    return match[1] === "time" && byUnit === "temperature" ? byUnit : match[1];
  });
  // Without a unit, "t" is the time unless the table has another abscissa; beside "t", "T" is the temperature.
  const taken = found.some((one) => one === "time" || one === "storage" || one === "loss" || one === "shift");
  return found.map((quantity, j) => {
    if (quantity || columns[j].toLowerCase() !== "t") return quantity;
    return taken || columns[j] === "T" && columns.includes("t") ? "temperature" : "time";
  });
}

/** The label that would be a column of this quantity, but for its text or gaps. */
export function labelFor({ columns, units, labelHeadings: own }: Table, quantity: Quantity): string | undefined {
  const found = quantities({ columns: [...columns, ...own.columns], units: [...units, ...own.units] });
  return own.columns[found.slice(columns.length).indexOf(quantity)];
}

/** The tests that a material can be fitted to, each with the quantities that it needs. */
export const TESTS = {
  dynamic: ["frequency", "storage"],
  relaxation: ["time", "modulus"],
  creep: ["time", "compliance"],
  raw: ["time", "strain", "stress"],
} as const satisfies Record<string, readonly Quantity[]>;

/** A kind of test. */
export type TestKind = keyof typeof TESTS;

/** The first test whose quantities are all among these. */
export function testAmong(found: readonly (Quantity | undefined)[]): TestKind | undefined {
  return (Object.keys(TESTS) as TestKind[]).find((kind) => TESTS[kind].every((needed) => found.includes(needed)));
}

/** Whether a heading says that its numbers are percentages. The "20%" of "Strain, 20% infill" does not. */
export function isInPercent(name: string, unit: string): boolean {
  return /%|percent|(?<![a-z])pct(?![a-z])/i.test((unit || name).replace(/(?<!\p{L})\d+ ?(%|percent|pct)/giu, ""));
}

const SHEAR_WORDS = /shear|schub|\bscher|torsion|cisaillement|rigidity|^(γ|gamma)\b|^γ/;
const SHEAR_SYMBOL = /^g($|[ '(*\d]|([irtn]|p{1,2})$|stor|loss|rel|prime|double|real|imag)|\bg ?('|\(t\)|$)/;

/** Whether a column's name says that it holds shear data. */
export function isShear(name: string): boolean {
  return SHEAR_WORDS.test(plainName(name)) || SHEAR_SYMBOL.test(plainName(name));
}

const DEGREES = String.raw`([-−+]?\d+(?:[.,]\d+)?)`, SCALE = String.raw`((?:[°º] ?|(?:deg|DEG)\.? ?)[CFcf]|℃|K|C)`;
const WITH_SCALE = new RegExp(String.raw`(?<![\w.])${DEGREES}[\s,;]?${SCALE}(?![\w/])`, "g");
const NAMED = new RegExp(
  String.raw`\b(?:T|[Tt]emp\w*\.?|TEMP\w*)\s*(?:[([]${SCALE}[)\]])?[\s=:,;"]+${DEGREES}[\s,;"]*$`,
);

/** The temperature that a line such as "T = 40 °C" or "Sweep at 313 K" states, with its unit. */
export function statedTemperature(text: string): { value: number; unit: string } | undefined {
  if (text.length > 300) return undefined;
  const withUnit = [...text.matchAll(WITH_SCALE)], named = NAMED.exec(text);
  const [value, scale] = withUnit.length === 1 ? withUnit[0].slice(1) : [named?.[2], named?.[1]];
  if (value !== undefined) return { value: Number(value.replace(",", ".").replace("−", "-")), unit: scale ?? "" };
}

/** The table without a first column that only numbers the rows, as pandas and printed tables have. */
export function withoutIndex(table: Table): Table {
  const { columns, rows } = table;
  const isIndex = quantities(table)[0] === "index" || columns[0] === "" && columns.slice(1).every(Boolean);
  if (columns.length < 3 || !isIndex || rows.some((row, i) => row[0] !== rows[0][0] + i)) return table;
  return table.select(...[...columns.keys()].slice(1));
}

/** The rows of a two-column table, with the column of `first` in front if the headings show it to be the second. */
export function pairsOf(what: string, source: Table, first: Quantity, second: string): (readonly number[])[] {
  const table = withoutIndex(source), [left, right] = quantities(table);
  if (table.columns.length !== 2) {
    throw new RangeError(
      `${what} needs a table of two columns, ${first} and ${second}, got ${describeColumns(table)}. ` +
        `Choose two with table.select(${first}Column, valueColumn)`,
    );
  }
  const clock = Object.entries(table.labels).find(([, texts]) => /\d:\d\d/.test(texts[0]));
  if (first === "time" && clock && left !== first && right !== first) {
    throw new RangeError(`${what}: the column "${clock[0]}" holds times of day. Give the time elapsed, as a number`);
  }
  return table.rows.map((row) => right === first && left !== first ? [row[1], row[0]] : row);
}
