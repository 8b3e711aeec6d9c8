/** Abaqus material cards, in and out. */
import { brief, options, show } from "../../math/check.ts";
import type { Expansion } from "../../model/material/expansion.ts";
import type { Material } from "../../model/material/material.ts";
import { ABSOLUTE_ZERO, GAS_CONSTANT, type Shift } from "../../model/material/shift.ts";
import { parseNumber } from "../tables/number.ts";
import { type FileSource, linesOf, openFile } from "../tables/text.ts";
import { type Card, cardsOf, choice, numbersOf, onlyLine, parametersOf } from "./abaqus-cards.ts";
import { behavioursOf } from "./abaqus-keywords.ts";
import { plasticOf, superelasticOf, userMaterialOf, yieldCards } from "./abaqus-yield.ts";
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

/** What `readAbaqus` can be told. */
export interface ReadAbaqusOptions extends CardOptions {
  /** The material to read, if the file has several. */
  name?: string;
}

function termsOf(card: Card, poisson: number, bulk: CardOptions["bulk"]): { ratio: number; tau: number }[] {
  const { TIME, FREQUENCY, TYPE } = parametersOf(card, ["TIME", "FREQUENCY", "TYPE"]);
  choice(card, "TIME", TIME ?? FREQUENCY ?? "", ["PRONY"]);
  choice(card, "TYPE", TYPE, ["ISOTROPIC"]);
  const rows = numbersOf(card, ["g", "k", "tau"]), odd = rows.findIndex(([g, k]) => !agree(k, g));
  const [g, k] = rows[odd] ?? [];
  checkBulk(rows[odd] && `${card.file}, line ${card.data[odd].line}: k = ${k} differs from g = ${g}`, poisson, bulk);
  return rows.map(([ratio, , tau]) => ({ ratio, tau }));
}

function densityOf(card: Card): number | undefined {
  parametersOf(card, ["DEPENDENCIES"]);
  const rows = numbersOf(card, ["the density", "the temperature"], 1);
  if (rows.every(([density]) => density === rows[0][0])) return rows[0][0] || undefined;
  throw new RangeError(`${card.where}: *DENSITY has ${rows.length} data lines, but it cannot vary here. Keep one`);
}

function expansionOf(card: Card): Expansion {
  const { TYPE, ZERO = "0" } = parametersOf(card, ["TYPE", "ZERO"]), zero = parseNumber(ZERO, ".");
  choice(card, "TYPE", TYPE, ["ISO"]);
  if (Number.isNaN(zero)) throw new RangeError(`${card.where}: ZERO must be a temperature, got ${show(ZERO)}`);
  const rows = numbersOf(card, ["the coefficient", "the temperature"], 1);
  return fromSecants(card.where, rows.map(([alpha, temperature = 0]) => [temperature, alpha]), zero);
}

/** What `read` makes of a card that a model may well do without. An error says how to leave it out. */
function dispensable<T>(card: Card | undefined, keyword: string, read: (card: Card) => T): T | undefined {
  try {
    return card && read(card);
  } catch (cause) {
    throw new RangeError(`${(cause as Error).message}. To do without the card, pass { ignore: ["${keyword}"] }`, {
      cause,
    });
  }
}

function shiftOf(card: Card, all: readonly Card[]): Shift {
  const { DEFINITION } = parametersOf(card, ["DEFINITION"]);
  if (choice(card, "DEFINITION", DEFINITION, ["WLF", "ARRHENIUS"]) === "WLF") {
    const [reference, c1, c2] = onlyLine(card, ["the reference temperature", "C1", "C2"]);
    return { wlf: { reference, c1, c2 } };
  }
  const [reference, activationEnergy] = onlyLine(card, ["the reference temperature", "the activation energy"]);
  const constants = all.filter(({ keyword }) => keyword.startsWith("PHYSICAL")).flatMap((one) => [...one.parameters]);
  const constant = (start: string) => parseNumber(constants.find(([name]) => name.startsWith(start))?.[1] ?? "", ".");
  const zero = constant("ABS"), gasConstant = constant("UNI");
  const unit = scaleOf(zero);
  if (!unit || Number.isNaN(gasConstant)) {
    throw new RangeError(
      `${card.where}: an Arrhenius shift needs *PHYSICAL CONSTANTS with UNIVERSAL GAS CONSTANT, and with ` +
        "ABSOLUTE ZERO=-273.15 for degrees Celsius or 0 for kelvin",
    );
  }
  return { arrhenius: { reference, activationEnergy, unit, ...gasConstant !== GAS_CONSTANT && { gasConstant } } };
}

/**
 * Reads a material from an Abaqus input file: `*ELASTIC`, `*VISCOELASTIC, TIME=PRONY`, `*TRS`, `*PLASTIC`,
 * `*SUPERELASTIC` or the older `*USER MATERIAL` for Nitinol, `*DENSITY` and `*EXPANSION`. As in Abaqus, the modulus is the long-term one unless `MODULI=INSTANTANEOUS` says otherwise.
 *
 * @example
 * ```ts
 * import { readAbaqus } from "@viscobeam/viscobeam";
 *
 * const material = await readAbaqus("*ELASTIC\n500., 0.35\n*VISCOELASTIC, TIME=PRONY\n0.75, 0.75, 10.\n"); // or a path
 * material.instantaneous; // 2000
 * ```
 */
export async function readAbaqus(source: FileSource, settings: ReadAbaqusOptions = {}): Promise<Material> {
  options("readAbaqus", settings, ["name", "bulk", "ignore"]);
  const { name } = settings, { bulk, ignore } = checkedCardOptions("readAbaqus", settings);
  if (typeof (name ?? "") !== "string") throw new TypeError(`readAbaqus: name must be a string, got ${show(name)}`);
  const { what, content } = await openFile("readAbaqus", source), cards = cardsOf(what, linesOf(what, content));
  const found = behavioursOf(what, cards, name, ignore), { ELASTIC: elastic, VISCOELASTIC: viscous, TRS: trs } = found;
  const { PLASTIC: plastic, SUPERELASTIC: alloy, SUPERELASTICHARDENING: hardening, USERMATERIAL: user } = found;
  const others = () => ({
    density: dispensable(found.DENSITY, "DENSITY", densityOf),
    expansion: dispensable(found.EXPANSION, "EXPANSION", expansionOf),
  });
  const clash = (user ?? alloy) && (viscous ?? plastic ?? (user && alloy));
  if (clash) {
    throw new RangeError(`${clash.where}: a superelastic material cannot have *${clash.keyword} too. Keep one`);
  }
  if (hardening && !alloy) throw new RangeError(`${hardening.where}: *SUPERELASTIC HARDENING needs *SUPERELASTIC`);
  if (user) {
    return materialAt(user.where, {
      ...userMaterialOf(user, found.MATERIAL?.parameters.get("NAME") ?? "", ignore),
      ...others(),
    });
  }
  if (!elastic) {
    const hint = cards.length === 0 ? ". If it is a table, open it with readTable" : "";
    throw new RangeError(`${what} has no *ELASTIC card${name === undefined ? "" : ` for ${show(name)}`}${hint}`);
  }
  const { TYPE, MODULI } = parametersOf(elastic, ["TYPE", "MODULI"]);
  choice(elastic, "TYPE", TYPE, ["ISOTROPIC"]);
  const isLongTerm = choice(elastic, "MODULI", MODULI, ["LONG TERM", "INSTANTANEOUS"]) === "LONG TERM";
  const [modulus, poisson] = onlyLine(elastic, ["Young's modulus", "Poisson's ratio", "the temperature"], 2);
  if (alloy) {
    return materialAt(elastic.where, { modulus, poisson, ...superelasticOf(alloy, hardening, ignore), ...others() });
  }
  const terms = viscous ? termsOf(viscous, poisson, bulk) : [], shift = trs && shiftOf(trs, cards);
  const left = terms.reduce((rest, { ratio }) => rest - ratio, 1);
  if (isLongTerm && left < 1e-14) {
    throw new RangeError(
      `${viscous!.where}: the ratios g sum to ${brief(1 - left)}, which leaves no long-term modulus, yet *ELASTIC ` +
        "gives one. Lower them or, for a sum of 1, write MODULI=INSTANTANEOUS",
    );
  }
  return materialAt(elastic.where, {
    instantaneous: isLongTerm ? modulus / left : modulus,
    terms,
    poisson,
    shift,
    ...others(),
    plastic: dispensable(plastic, "PLASTIC", plasticOf),
  });
}

/** A number in the 20 characters that Abaqus allows a field. */
function field(value: number): string {
  let text = String(value);
  for (let digits = 16; text.length > 20; digits--) text = value.toExponential(digits).replace(/\.?0*e/, "e");
  return /[.e]/.test(text) || text.length === 20 ? text : text + ".";
}

const dataLine = (...values: number[]) => values.map(field).join(", ");

/** The lines before *MATERIAL, and those of *TRS. */
function shiftLines(shift: Shift | undefined): [string[], string[]] {
  if (!shift || "table" in shift) return [[], []];
  if ("wlf" in shift) return [[], ["*TRS, DEFINITION=WLF", dataLine(shift.wlf.reference, shift.wlf.c1, shift.wlf.c2)]];
  const { reference, activationEnergy, unit, gasConstant = GAS_CONSTANT } = shift.arrhenius;
  return [
    [`*PHYSICAL CONSTANTS, ABSOLUTE ZERO=${field(ABSOLUTE_ZERO[unit])}, UNIVERSAL GAS CONSTANT=${field(gasConstant)}`],
    ["*TRS, DEFINITION=ARRHENIUS", dataLine(reference, activationEnergy)],
  ];
}

function expansionLines(expansion: Expansion | undefined): string[] {
  if (typeof expansion !== "object") return expansion === undefined ? [] : ["*EXPANSION", dataLine(expansion)];
  const { rows, zero } = toSecants(expansion);
  return [`*EXPANSION, ZERO=${field(zero)}`, ...rows.map(([temperature, alpha]) => dataLine(alpha, temperature))];
}

/**
 * A material as Abaqus cards, with the instantaneous modulus, k = g, and the terms in order of tau. `name` is
 * "MATERIAL-1" by default.
 *
 * @example
 * ```ts
 * import { prony, toAbaqus } from "@viscobeam/viscobeam";
 *
 * const pla = prony({ instantaneous: 2000, terms: [{ ratio: 0.75, tau: 10 }], poisson: 0.35 });
 * console.log(toAbaqus(pla, { name: "PLA" }));
 * ```
 */
export function toAbaqus(material: Material, settings: { name?: string } = {}): string {
  const terms = ratiosOf("toAbaqus", material).map(([ratio, tau]) => dataLine(ratio, ratio, tau));
  options("toAbaqus", settings, ["name"]);
  const { name = "MATERIAL-1" } = settings, { instantaneous, poisson, density } = material;
  if (typeof name !== "string" || !/^[a-z][\w -]{0,79}$/i.test(name)) {
    throw new RangeError(
      `toAbaqus: name must be a letter and up to 79 letters, digits, spaces, _ or -, got ${show(name)}`,
    );
  }
  const [constants, trs] = shiftLines(material.shift);
  return [
    ...constants,
    `*MATERIAL, NAME=${name.includes(" ") ? `"${name}"` : name}`,
    "*ELASTIC, MODULI=INSTANTANEOUS",
    dataLine(instantaneous, poisson),
    // Abaqus takes *TRS only with *VISCOELASTIC.
    ...terms.length > 0 ? ["*VISCOELASTIC, TIME=PRONY", ...terms, ...trs] : [],
    ...yieldCards("toAbaqus", material).map((line) => typeof line === "string" ? line : dataLine(...line)),
    ...density ? ["*DENSITY", dataLine(density)] : [],
    ...expansionLines(material.expansion),
    "",
  ].join("\n");
}
