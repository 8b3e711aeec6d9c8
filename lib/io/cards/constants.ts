/** What the material cards of Abaqus and ANSYS have in common. */
import { oneOf, show } from "../../math/check.ts";
import type { Expansion } from "../../model/material/expansion.ts";
import { Material, prony, type PronyOptions } from "../../model/material/material.ts";
import { ABSOLUTE_ZERO } from "../../model/material/shift.ts";
import { superelastic, type SuperelasticOptions } from "../../model/material/superelastic.ts";
import { interpolate, type TemperatureRows } from "../../model/material/temperature-rows.ts";

/** What every reader of cards can be told. */
export interface CardOptions {
  /**
   * What to do with bulk ratios k that differ from the shear ratios g: "error" (the default), or "as-shear", which
   * sets k = g. That keeps the card's shear modulus at all times and holds Poisson's ratio constant.
   */
  bulk?: "error" | "as-shear";
  /** Cards to leave out instead of refusing them, such as `["PLASTIC"]` where the stresses stay below yield. */
  ignore?: readonly string[];
}

/** The options, checked, with the cards to ignore in capitals and without blanks or stars. */
export function checkedCardOptions(what: string, { bulk = "error", ignore = [] }: CardOptions): Required<CardOptions> {
  if (!Array.isArray(ignore) || ignore.some((card) => typeof card !== "string")) {
    throw new TypeError(`${what}: ignore must be a list of names, such as ["PLASTIC"], got ${show(ignore)}`);
  }
  return {
    bulk: oneOf(`${what}: bulk`, bulk, ["error", "as-shear"]),
    ignore: ignore.map((card) => card.replace(/[\s*]/g, "").toUpperCase()),
  };
}

/** Whether two constants agree to the digits that cards are commonly written with. */
export const agree = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-6 * Math.abs(b);

/** Refuses a bulk modulus that relaxes in its own way, unless the user accepts it or it plays no part. */
export function checkBulk(difference: string | undefined, poisson: number, bulk: CardOptions["bulk"]): void {
  // An incompressible material has E = 3 G whatever its bulk ratios are.
  if (difference === undefined || bulk === "as-shear" || poisson === 0.5) return;
  throw new RangeError(
    `${difference}, so Poisson's ratio changes with time, while here it is constant (k = g). Pass ` +
      "{ bulk: \"as-shear\" } to keep the shear modulus and set k = g. Young's modulus then departs from the card's " +
      "as far as 1 + poisson would have changed",
  );
}

/** The scale on which absolute zero has this value. */
export function scaleOf(zero: number): "C" | "K" | undefined {
  return (["C", "K"] as const).find((scale) => Math.abs(zero - ABSOLUTE_ZERO[scale]) < 0.2);
}

/** A material, with errors that name the place in the file. */
export function materialAt(where: string, constants: PronyOptions | SuperelasticOptions): Material {
  try {
    return "loading" in constants ? superelastic(constants) : prony(constants);
  } catch (cause) {
    throw new RangeError(`${where} and on: ${(cause as Error).message.replace(/^(prony|superelastic): /, "")}`, {
      cause,
    });
  }
}

/** The terms of a material as `[ratio, tau]`, in order of tau. */
export function ratiosOf(what: string, material: Material): [number, number][] {
  if (!(material instanceof Material)) {
    throw new TypeError(`${what} takes a material from prony, got ${show(material)}`);
  }
  if (material.shift && "table" in material.shift) {
    throw new RangeError(`${what} writes WLF and Arrhenius shifts, not a table. Use the wlf of masterCurve instead`);
  }
  return material.terms.toSorted((a, b) => a.tau - b.tau).map((
    { modulus, tau },
  ) => [modulus / material.instantaneous, tau]);
}

/** How far, as a fraction of their range, thermal strains may differ between the two ways to interpolate them. */
const STRAIN_TOLERANCE = 1e-4;

const rangeOf = (values: readonly number[]) =>
  values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));

/**
 * Cards interpolate the secant coefficient α, which makes the strain α (T − zero) a parabola between rows, while a
 * material interpolates the strain. These are rows `[T, α]` so close together that the two agree to `tolerance`.
 */
function refined(rows: TemperatureRows, secant: (temperature: number) => number, tolerance: number): number[][] {
  const between = (from: number, to: number, depth: number): number[] => {
    const middle = (from + to) / 2, gap = Math.abs((secant(to) - secant(from)) * (to - from)) / 4;
    return gap > tolerance && depth < 16
      ? [...between(from, middle, depth + 1), ...between(middle, to, depth + 1)]
      : [to];
  };
  return rows.flatMap(([at], i) => i === 0 ? [at] : between(rows[i - 1][0], at, 0)).map((at) => [at, secant(at)]);
}

/** The expansion that rows `[T, secant coefficient]` describe, where the coefficients count from the temperature `zero`. */
export function fromSecants(where: string, rows: TemperatureRows, zero: number): Expansion {
  if (rows.every(([, alpha]) => alpha === rows[0][1])) return rows[0][1];
  if (rows.some(([at], i) => !Number.isFinite(at) || i > 0 && at <= rows[i - 1][0])) {
    throw new RangeError(
      `${where}: the coefficients of expansion need rising temperatures, got ${show(rows.map(([at]) => at))}`,
    );
  }
  const size = Math.max(rangeOf(rows.map(([at, alpha]) => alpha * (at - zero))), 1e-9);
  return refined(rows, (at) => interpolate(rows, at, "expansion", "one coefficient"), STRAIN_TOLERANCE * size)
    .map(([at, alpha]) => [at, alpha * (at - zero)]);
}

/** Rows `[T, secant coefficient]` for rows of thermal strain, no more than `most` if that can be, and their zero. */
export function toSecants(strains: TemperatureRows, most = Infinity): { rows: number[][]; zero: number } {
  const k = Math.max(0, strains.findIndex(([, strain]) => strain === 0)), [zero, base] = strains[k];
  const secant = (at: number): number =>
    at === zero
      ? secant(strains[k === 0 ? 1 : k - 1][0])
      : (interpolate(strains, at, "expansion", "") - base) / (at - zero);
  let tolerance = STRAIN_TOLERANCE / 2 * rangeOf(strains.map(([, strain]) => strain)), rows;
  do rows = refined(strains, secant, tolerance); while (
    rows.length > Math.max(most, strains.length) && (tolerance *= 2)
  );
  return { rows, zero };
}
