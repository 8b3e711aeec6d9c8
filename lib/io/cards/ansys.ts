/** ANSYS material cards, in and out. */
import { brief, integer, options, show } from "../../math/check.ts";
import type { Expansion } from "../../model/material/expansion.ts";
import type { Material } from "../../model/material/material.ts";
import { ABSOLUTE_ZERO, GAS_CONSTANT, type Shift } from "../../model/material/shift.ts";
import { type FileSource, linesOf, openFile } from "../tables/text.ts";
import { type Deck, deckOf, type Entry } from "./ansys-materials.ts";
import { commandsOf } from "./apdl.ts";
import {
  agree,
  type CardOptions,
  checkBulk,
  checkedCardOptions,
  fromSecants,
  materialAt,
  ratiosOf,
  scaleOf,
  toSecants,
} from "./constants.ts";

/** What `readAnsys` can be told. */
export interface ReadAnsysOptions extends CardOptions {
  /** The material to read, if the file has several: its number, or the parameter that stands for it. */
  id?: number | string;
}

type Entries = ReadonlyMap<string, Entry>;

const READ = /^MP (E[XYZ]|(PR|NU|G)(XY|YZ|XZ)|DENS|(ALP|CTE|THS)[XYZ]|REFT)$|^TB (ELAS|SHIF|PRON (SHEA|BULK))$/;

/** Properties and tables that leave the stress in a beam as it is: other physics, friction, and other damping. */
const HARMLESS =
  /^MP (K(XX|YY|ZZ)|C|ENTH|EMIS|HF|QRAT|MU|RSV.|PER.|MUR.|MG..|LSST|DAMP|ALPD|BETD|DMP[RS]|U[MV]ID)$|^TB (THER|SDAM|FRIC|FCLI|STAT|BH|DPER)$/;

/** The most Prony terms, and the most temperatures of a property. */
const MOST_ROWS = 100;

/** The entries of the chosen material that are read, each checked to be whole. */
function entriesOf(what: string, { materials }: Deck, id: ReadAnsysOptions["id"], ignore: readonly string[]): Entries {
  if (materials.size === 0) {
    throw new RangeError(`${what} has no MP or TB command. If it is a table, open it with readTable`);
  }
  const found = [...materials].filter(([key]) => id === undefined || key === String(id).toUpperCase());
  if (found.length !== 1) {
    throw new RangeError(
      `${what} has the materials [${[...materials.keys()].join(", ")}]. ` +
        `Choose one with { id }${id === undefined ? "" : `, got ${show(id)}`}`,
    );
  }
  const entries = [...found[0][1]].filter(([key, { label }]) =>
    !HARMLESS.test(key) && !ignore.some((one) => one.replace(/^(MP|TB),/, "").slice(0, 4) === label.slice(0, 4))
  );
  for (const [key, { label, where, option, values, fault }] of entries) {
    const command = `${key.slice(0, 2)},${label}`, gap = values.findIndex((value) => value === undefined);
    if (key.startsWith("TB PRON") && !READ.test(key)) {
      throw new RangeError(
        `${where}: ${command} needs the option SHEAR or BULK in its fifth field, got ${show(option)}`,
      );
    }
    if (!READ.test(key)) {
      throw new RangeError(
        `${where}: ${command} cannot be read. A material here is elastic and isotropic, with TB,PRONY and TB,SHIFT. ` +
          `If it plays no part in your model, pass { ignore: [${show(label)}] }`,
      );
    }
    if (fault) throw new RangeError(fault);
    if (gap >= 0 || values.length === 0) {
      throw new RangeError(`${where}: ${command} lacks value ${Math.max(gap, 0) + 1}`);
    }
  }
  return new Map(entries);
}

/** A property that must not change with temperature. */
function constantOf(entries: Entries, label: string): number | undefined {
  const entry = entries.get(`MP ${label}`);
  if (!entry || entry.values.every((value) => value === entry.values[0])) return entry?.values[0];
  throw new RangeError(`${entry.where}: ${label} has ${entry.values.length} values, but it cannot vary here. Keep one`);
}

function constantsOf({ where, label, values }: Entry, names: readonly string[]): number[] {
  if (values.length === names.length) return values;
  throw new RangeError(`${where}: TB,${label} needs ${names.join(", ")}, with decimal points, got ${show(values)}`);
}

/** The instantaneous modulus and Poisson's ratio, which is 0.3 unless it is given. */
function elasticityOf(what: string, entries: Entries): { where: string; instantaneous: number; poisson: number } {
  const table = entries.get("TB ELAS"), where = (table ?? entries.get("MP EX"))?.where;
  if (!where) throw new RangeError(`${what} has no MP,EX or TB,ELASTIC. Add the instantaneous modulus`);
  if (table && !/^(ISOT)?$/.test(table.option)) throw new RangeError(`${where}: TB,ELASTIC is read with ISOT only`);
  const [instantaneous, poisson] = table
    ? constantsOf(table, ["Young's modulus", "Poisson's ratio"])
    : [constantOf(entries, "EX")!, constantOf(entries, "PRXY") ?? constantOf(entries, "NUXY") ?? 0.3];
  const isotropic = { E: instantaneous, PR: poisson, NU: poisson, G: instantaneous / 2 / (1 + poisson) };
  for (const [key, entry] of entries) {
    const [, label, kind] = /^MP ((E|PR|NU|G)[XYZ]+)$/.exec(key) ?? [], value = isotropic[kind as "E"];
    if (label && Math.abs(constantOf(entries, label)! - value) > 1e-3 * Math.abs(value)) {
      throw new RangeError(
        `${entry.where}: ${label} is ${entry.values[0]}, where an isotropic material has ${brief(value)}`,
      );
    }
  }
  return { where, instantaneous, poisson };
}

function termsOf(entry: Entry | undefined): { ratio: number; tau: number }[] {
  if (!entry) return [];
  const { where, values, count = Math.ceil(values.length / 2) } = entry;
  if (values.length !== 2 * count) {
    throw new RangeError(
      `${where}: TB,PRONY needs ${count} pairs of a ratio and a time, with decimal points, got ${values.length} values`,
    );
  }
  return values.flatMap((ratio, k) => k % 2 ? [] : [{ ratio, tau: values[k + 1] }]);
}

function isSameSeries(...both: ReturnType<typeof termsOf>[]): boolean {
  const [a, b] = both.map((terms) => terms.filter(({ ratio }) => ratio !== 0).sort((p, q) => p.tau - q.tau));
  return a.length === b.length && a.every(({ ratio, tau }, k) => agree(ratio, b[k].ratio) && agree(tau, b[k].tau));
}

function shiftOf(entry: Entry, offset: number | undefined): Shift {
  if (/^(WLF|1|)$/.test(entry.option)) {
    const [reference, c1, c2] = constantsOf(entry, ["the reference temperature", "C1", "C2"]);
    return { wlf: { reference, c1, c2 } };
  }
  if (!/^(TN|2)$/.test(entry.option)) {
    throw new RangeError(`${entry.where}: TB,SHIFT is read with WLF or TN only, got ${entry.option}`);
  }
  const [reference, ratio] = constantsOf(entry, ["the reference temperature", "H/R"]);
  // Without an offset ANSYS counts in kelvin, which no polymer's reference temperature below 150 can be meant in.
  const unit = offset === undefined && reference < 150 ? undefined : scaleOf(-(offset ?? 0));
  if (unit) return { arrhenius: { reference, activationEnergy: ratio * GAS_CONSTANT, unit } };
  throw new RangeError(`${entry.where}: a TN shift needs TOFFST,273.15 for degrees Celsius or TOFFST,0 for kelvin`);
}

function expansionOf(entries: Entries, reference = 0): Expansion | undefined {
  const [first, ...others] = [...entries].filter(([key]) => /^MP (ALP|CTE|THS)/.test(key)).map(([, entry]) => entry);
  if (!first) return undefined;
  const { label, where, values, temperatures } = first, kind = label.slice(0, 3);
  const odd = others.find((other) => !other.label.startsWith(kind) || String(other.values) !== String(values));
  if (odd) throw new RangeError(`${odd.where}: ${odd.label} differs from ${label}, but expansion is isotropic here`);
  const rows = values.map((value, k) => [temperatures[k], value]);
  if (kind === "THS") return rows;
  return kind === "CTE"
    ? constantOf(entries, label)
    : fromSecants(where, rows, constantOf(entries, "REFT") ?? reference);
}

/**
 * Reads a material from ANSYS commands (APDL): `MP` or `MPDATA`, `TB,PRONY` and `TB,SHIFT`, with density and expansion.
 * As in ANSYS, `EX` is the instantaneous modulus.
 *
 * @example
 * ```ts
 * import { readAnsys } from "@viscobeam/viscobeam";
 *
 * const terms = ["SHEAR", "BULK"].map((part) => `TB,PRONY,1,1,1,${part}\nTBDATA,1,0.75,10\n`).join("");
 * const material = await readAnsys("MP,EX,1,2000\nMP,PRXY,1,0.35\n" + terms); // or a path
 * material.longTerm; // 500
 * ```
 */
export async function readAnsys(source: FileSource, settings: ReadAnsysOptions = {}): Promise<Material> {
  options("readAnsys", settings, ["id", "bulk", "ignore"]);
  const { bulk, ignore } = checkedCardOptions("readAnsys", settings),
    { what, content } = await openFile("readAnsys", source);
  const deck = deckOf(commandsOf(what, linesOf(what, content)), ignore),
    entries = entriesOf(what, deck, settings.id, ignore);
  const { where, instantaneous, poisson } = elasticityOf(what, entries), shift = entries.get("TB SHIF");
  const shear = entries.get("TB PRON SHEA"), volume = entries.get("TB PRON BULK"), terms = termsOf(shear);
  const difference = volume
    ? `${volume.where}: the BULK terms differ from the SHEAR terms`
    : `${shear?.where}: there are SHEAR terms and no BULK terms`;
  checkBulk(isSameSeries(terms, termsOf(volume)) ? undefined : difference, poisson, bulk);
  return materialAt(where, {
    instantaneous,
    terms,
    poisson,
    shift: shift && shiftOf(shift, deck.offset),
    density: constantOf(entries, "DENS") || undefined,
    expansion: expansionOf(entries, deck.reference),
  });
}

/** Commands that give values six at a time, each after the place of its first. */
function dataLines(command: string, values: readonly number[]): string[] {
  return values.flatMap((_, k) => k % 6 ? [] : [[command, k + 1, ...values.slice(k, k + 6)].join()]);
}

function shiftLines(shift: Shift | undefined, id: number): string[] {
  if (!shift || "table" in shift) return [];
  if ("wlf" in shift) {
    return [`TB,SHIFT,${id},1,3,WLF`, `TBDATA,1,${shift.wlf.reference},${shift.wlf.c1},${shift.wlf.c2}`];
  }
  const { reference, activationEnergy, unit, gasConstant = GAS_CONSTANT } = shift.arrhenius;
  return [
    `TOFFST,${-ABSOLUTE_ZERO[unit]}`,
    `TB,SHIFT,${id},1,2,TN`,
    `TBDATA,1,${reference},${activationEnergy / gasConstant}`,
  ];
}

function expansionLines(expansion: Expansion | undefined, id: number): string[] {
  if (typeof expansion !== "object") return expansion === undefined ? [] : [`MP,ALPX,${id},${expansion}`];
  const { rows, zero } = toSecants(checkCount("rows of expansion", expansion), MOST_ROWS);
  return [
    `MP,REFT,${id},${zero}`,
    "MPTEMP",
    ...dataLines("MPTEMP", rows.map(([temperature]) => temperature)),
    ...dataLines(`MPDATA,ALPX,${id}`, rows.map(([, alpha]) => alpha)),
    "MPTEMP",
  ];
}

function checkCount<Row>(things: string, rows: readonly Row[]): readonly Row[] {
  if (rows.length <= MOST_ROWS) return rows;
  throw new RangeError(`toAnsys: ANSYS takes at most ${MOST_ROWS} ${things}, got ${rows.length}. Use fewer`);
}

/**
 * A material as ANSYS commands, with the instantaneous modulus, and the same terms for shear and bulk. `id`, the
 * material's number, is 1 by default.
 *
 * @example
 * ```ts
 * import { prony, toAnsys } from "@viscobeam/viscobeam";
 *
 * const pla = prony({ instantaneous: 2000, terms: [{ ratio: 0.75, tau: 10 }], poisson: 0.35 });
 * console.log(toAnsys(pla, { id: 2 }));
 * ```
 */
export function toAnsys(material: Material, settings: { id?: number } = {}): string {
  const terms = checkCount("Prony terms", ratiosOf("toAnsys", material));
  options("toAnsys", settings, ["id"]);
  if (material.plastic || material.transformation) {
    throw new RangeError(
      "toAnsys writes only linear materials, and this one yields or transforms. Use toAbaqus, or leave that out",
    );
  }
  const id = integer("toAnsys: id", settings.id ?? 1, 1, 1e9), { instantaneous, poisson, density } = material;
  const series = (part: string) => [`TB,PRONY,${id},1,${terms.length},${part}`, ...dataLines("TBDATA", terms.flat())];
  return [
    `MP,EX,${id},${instantaneous} ! instantaneous`,
    `MP,PRXY,${id},${poisson}${poisson === 0.5 ? " ! lower it a little if the elements need compressibility" : ""}`,
    ...density === undefined ? [] : [`MP,DENS,${id},${density}`],
    ...expansionLines(material.expansion, id),
    ...terms.length > 0 ? [...series("SHEAR"), ...series("BULK"), ...shiftLines(material.shift, id)] : [],
    "",
  ].join("\n");
}
