/** The Abaqus cards of plasticity and superelasticity, in and out. */
import { brief, show } from "../../math/check.ts";
import type { Material } from "../../model/material/material.ts";
import type { Plastic } from "../../model/material/plastic.ts";
import type { SuperelasticOptions } from "../../model/material/superelastic.ts";
import { parseNumber } from "../tables/number.ts";
import { type Card, choice, numbersOf, parametersOf } from "./abaqus-cards.ts";
import { agree } from "./constants.ts";

/** The curves of several temperatures count as multiples of the first if they are so within this share. */
const PROPORTIONAL = 0.005;

export function plasticOf(card: Card): Plastic {
  const { HARDENING } = parametersOf(card, ["HARDENING"]),
    kind = choice(card, "HARDENING", HARDENING, ["ISOTROPIC", "KINEMATIC"]);
  const rows = numbersOf(card, ["the yield stress", "the plastic strain", "the temperature"], 1);
  const curves = [...Map.groupBy(rows, (row) => row[2] ?? 0)], [[, first]] = curves;
  const hardening = first.map(([stress, strain = 0]) => [stress, strain]), kinematic = +(kind === "KINEMATIC");
  // Abaqus's kinematic hardening is the line through two rows, without end.
  if (kinematic && hardening.length === 2 && hardening[1][1] < 1) {
    hardening[1] = [hardening[0][0] + (hardening[1][0] - hardening[0][0]) / hardening[1][1], 1];
  }
  if (curves.length === 1) return { hardening, kinematic };
  const temperature = curves.map(([at, own]) => {
    const factor = own[0][0] / first[0][0];
    const alike = (row: number[], i: number) =>
      (row[1] ?? 0) === (first[i][1] ?? 0) && Math.abs(row[0] / first[i][0] / factor - 1) <= PROPORTIONAL;
    if (own.length === first.length && own.every(alike)) return [at, factor];
    throw new RangeError(
      `${card.where}: the curve at the temperature ${at} is no multiple of the first one, as it must be here. Keep one temperature`,
    );
  });
  return { hardening, kinematic, temperature };
}

/** All the numbers of a card, eight to a line but for the last. */
function constantsOf(card: Card, least: number): number[] {
  const lines = numbersOf(card, Array.from({ length: 8 }, (_, k) => `constant ${k + 1}`), 1);
  const all = lines.flatMap((line, i) =>
    i + 1 < lines.length ? [...line, ...new Array(8 - line.length).fill(0)] : line
  );
  if (all.length >= least) return all;
  throw new RangeError(`${card.where}: *${card.keyword} needs ${least} constants, eight to a line, got ${all.length}`);
}

type Alloy = Omit<SuperelasticOptions, "modulus" | "poisson">;

/** An alloy from the constants of *SUPERELASTIC, and rows `[yield stress, total strain]`. */
function alloyOf({ where }: Card, constants: number[], yields: number[][], ignore: readonly string[]): Alloy {
  const [
    martensiteModulus,
    ,
    transformationStrain,
    start,
    end,
    back,
    last,
    compression,
    reference = 0,
    slope = 0,
    other = 0,
    volumetric,
  ] = constants;
  if (!agree(slope, other) && !ignore.includes("SLOPE")) {
    throw new RangeError(
      `${where}: the stresses rise by ${slope} a degree in loading and by ${other} in unloading, and here both are one. To take ` +
        `the first, which changes nothing at the temperature ${reference}, pass { ignore: ["SLOPE"] }`,
    );
  }
  if (volumetric && !agree(volumetric, transformationStrain) && !ignore.includes("NONASSOCIATED")) {
    throw new RangeError(
      `${where}: the volumetric transformation strain ${volumetric} makes the flow non-associated. To leave it out, pass { ignore: ["NONASSOCIATED"] }`,
    );
  }
  const rows = yields.map(([stress, strain]) => [stress, strain - transformationStrain - stress / martensiteModulus]);
  // Rounded total strains seldom put the first row at a plastic strain of exactly 0.
  const first = Math.max(0, rows.findLastIndex(([, strain]) => strain <= 1e-9));
  const hardening = rows.length > 0 &&
    [[rows[first][0], 0], ...rows.slice(first).filter(([, strain]) => strain > 1e-9)];
  return {
    martensiteModulus,
    transformationStrain,
    loading: [start, end],
    unloading: [back, last],
    compression: Math.abs(compression) || undefined,
    ...(slope !== 0 || reference !== 0) && { reference, slope },
    ...hardening && { plastic: { hardening } },
  };
}

export function superelasticOf(card: Card, hardening: Card | undefined, ignore: readonly string[]): Alloy {
  parametersOf(card, ["NONASSOCIATED"]);
  return alloyOf(
    card,
    constantsOf(card, 7),
    hardening ? numbersOf(hardening, ["the yield stress", "the total strain"]) : [],
    ignore,
  );
}

/** The older card for Nitinol, which Abaqus knows by its material's name. */
export function userMaterialOf(card: Card, name: string, ignore: readonly string[]): SuperelasticOptions {
  if (!/^ABQ_SUPER_ELASTIC/i.test(name)) {
    throw new RangeError(
      `${card.where}: *USER MATERIAL is read only for Nitinol, whose name begins with ABQ_SUPER_ELASTIC, got ${
        show(name)
      }`,
    );
  }
  const { CONSTANTS = "" } = parametersOf(card, ["CONSTANTS", "UNSYMM", "TYPE"]),
    all = constantsOf(card, 12),
    stated = parseNumber(CONSTANTS, ".");
  const [
    modulus,
    poisson,
    martensite,
    ratio,
    strain,
    slope,
    start,
    end,
    reference,
    other,
    back,
    last,
    compression = 0,
    volumetric = 0,
    ,
    count = 0,
  ] = all;
  const pairs = /PLASTIC/i.test(name) || all.length >= 16 + 2 * count ? count : 0;
  if (all.length > stated || all.length < (pairs && 16 + 2 * pairs)) {
    throw new RangeError(
      `${card.where}: *USER MATERIAL has ${all.length} constants, but needs ${
        all.length > stated ? stated : 16 + 2 * pairs
      }`,
    );
  }
  const yields = Array.from({ length: pairs }, (_, k) => all.slice(16 + 2 * k, 18 + 2 * k));
  const constants = [
    martensite,
    ratio,
    strain,
    start,
    end,
    back,
    last,
    compression,
    reference,
    slope,
    other,
    volumetric,
  ];
  return { modulus, poisson, ...alloyOf(card, constants, yields, ignore) };
}

/** The keyword lines, and the rows of numbers, that follow *ELASTIC. */
export function yieldCards(
  what: string,
  { plastic, transformation, terms, instantaneous, poisson }: Material,
): (string | readonly number[])[] {
  if (transformation) {
    const {
      martensiteModulus = instantaneous,
      transformationStrain,
      loading,
      unloading,
      compression = loading[0],
      reference = 0,
      slope = 0,
    } = transformation;
    const rows = plastic?.hardening.map((
      [stress, strain],
    ) => [stress, strain + transformationStrain + stress / martensiteModulus]);
    return [
      "*SUPERELASTIC",
      [martensiteModulus, poisson, transformationStrain, ...loading, ...unloading, compression],
      [reference, slope, slope],
      ...rows ? ["*SUPERELASTIC HARDENING", ...rows] : [],
    ];
  }
  if (!plastic) return [];
  const { hardening, kinematic = 0, rate, temperature } = plastic;
  const problem = terms.length > 0
    ? "both relaxes and yields, and Abaqus takes *PLASTIC only without *VISCOELASTIC"
    : rate
    ? "has `plastic.rate`, which *PLASTIC cannot hold"
    : hardening.length > 1 && kinematic > 0 && (kinematic < 1 || hardening.length > 2)
    ? `has \`kinematic: ${
      brief(kinematic)
    }\` and ${hardening.length} rows, and *PLASTIC is either isotropic, or wholly kinematic with two rows`
    : undefined;
  if (problem) throw new RangeError(`${what}: the material ${problem}. Leave that out`);
  const rows =
    temperature?.flatMap(([at, factor]) => hardening.map(([stress, strain]) => [factor * stress, strain, at])) ??
      hardening;
  return [kinematic === 1 && hardening.length === 2 ? "*PLASTIC, HARDENING=KINEMATIC" : "*PLASTIC", ...rows];
}
