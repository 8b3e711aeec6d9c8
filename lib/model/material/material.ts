/** The generalised Maxwell material. */
import { brief, finite, list, nonNegative, options, positive, show } from "../../math/check.ts";
import { Showable } from "../../math/showable.ts";
import { type Retardation, retardationSpectrum, viscosity } from "./creep.ts";
import { checkedExpansion, type Expansion, thermalStrain } from "./expansion.ts";
import { checkedPlastic, type Plastic } from "./plastic.ts";
import { checkedTransformation, type Transformation } from "./transformation.ts";
import type { PronyTerm } from "./term.ts";
import { seriesOfTable } from "./series-table.ts";
import { checkedShift, logShift, type Shift } from "./shift.ts";
import { Table } from "../tables/table.ts";

export type { Expansion, PronyTerm };

/** What `prony` takes. Give either `longTerm` or `instantaneous`. */
export interface PronyOptions {
  /** The Young's modulus that is left after all relaxation: 0 for a fluid. */
  longTerm?: number;
  /** The Young's modulus at t = 0. */
  instantaneous?: number;
  /** The branches, each with a modulus or with its ratio to `instantaneous`, or a table of them. `[]` is elastic. */
  terms: readonly PronyTerm[] | readonly { readonly ratio: number; readonly tau: number }[] | Table;
  /** Poisson's ratio, constant in time. */
  poisson: number;
  /** How the relaxation times change with temperature. */
  shift?: Shift | { readonly table: Table };
  /** The mass per unit volume, for gravity and inertia. It may be 0. */
  density?: number;
  /** The coefficient of linear expansion, or rows `[temperature, thermal strain]`, or a table of them. */
  expansion?: Expansion | Table;
  /** The thermal conductivity, which `heat` needs, with `specificHeat` and `density`. */
  conductivity?: number;
  /** The heat that warms a unit of mass by a degree. */
  specificHeat?: number;
  /** What legends and messages call it. */
  name?: string;
  /** A slider in series with the branches, which makes the material yield. */
  plastic?: Plastic;
}

/** The options that stand beside the series. */
export const PROPERTIES = ["poisson", "shift", "density", "expansion", "conductivity", "specificHeat", "name"] as const;

/** The properties that stand beside the series, checked. */
export function checkedProperties(
  what: string,
  { poisson, shift, density, expansion, conductivity, specificHeat, name }: Pick<
    PronyOptions,
    typeof PROPERTIES[number]
  >,
): Pick<Material, typeof PROPERTIES[number]> {
  if (name !== undefined && (typeof name !== "string" || name.trim() === "")) {
    throw new TypeError(`${what}: name must be some text, such as "PLA", got ${show(name)}`);
  }
  return {
    poisson: checkedPoisson(what, poisson),
    shift: shift === undefined ? undefined : checkedShift(`${what}: shift`, shift),
    density: density === undefined ? undefined : nonNegative(`${what}: density`, density),
    expansion: expansion === undefined ? undefined : checkedExpansion(`${what}: expansion`, expansion),
    conductivity: conductivity === undefined ? undefined : positive(`${what}: conductivity`, conductivity),
    specificHeat: specificHeat === undefined ? undefined : positive(`${what}: specificHeat`, specificHeat),
    name,
  };
}

/**
 * A material as plain JSON.
 * @internal
 */
export type MaterialData = Pick<
  Material,
  "longTerm" | "instantaneous" | "terms" | typeof PROPERTIES[number] | "plastic" | "transformation"
>;

const zeroToInfinity = (what: string, value: number) => value === Infinity ? value : nonNegative(what, value);

/** A material, from `prony` or `superelastic`. Its curves are those of its linear range, at the reference temperature of its shift. */
export class Material extends Showable {
  /** The Young's modulus that is left after all relaxation: 0 for a fluid. */
  readonly longTerm: number;
  /** The Young's modulus at t = 0. */
  readonly instantaneous: number;
  /** The Maxwell branches, in the order given. */
  readonly terms: readonly PronyTerm[];
  /** Poisson's ratio, constant in time. */
  readonly poisson: number;
  /** How the relaxation times change with temperature, if they do. */
  readonly shift?: Shift;
  /** The mass per unit volume, if it was given. */
  declare readonly density?: number;
  /** The coefficient of linear expansion, or rows `[temperature, thermal strain]`, if either was given. */
  declare readonly expansion?: Expansion;
  /** The thermal conductivity, if it was given. */
  declare readonly conductivity?: number;
  /** The heat that warms a unit of mass by a degree, if it was given. */
  declare readonly specificHeat?: number;
  /** What legends and messages call it, if it was named. */
  declare readonly name?: string;
  /** How it yields, if it does. */
  declare readonly plastic?: Plastic;
  /** How it transforms, if it is superelastic. Its moduli are then the austenite's. */
  declare readonly transformation?: Transformation;
  #spectrum?: Retardation[];

  /** @internal */
  constructor(data: MaterialData) {
    super();
    this.longTerm = data.longTerm;
    this.instantaneous = data.instantaneous;
    this.terms = Object.freeze(data.terms.map(({ modulus, tau }) => Object.freeze({ modulus, tau })));
    this.poisson = data.poisson;
    this.shift = data.shift;
    if (data.density !== undefined) this.density = data.density;
    if (data.expansion !== undefined) this.expansion = data.expansion;
    if (data.conductivity !== undefined) this.conductivity = data.conductivity;
    if (data.specificHeat !== undefined) this.specificHeat = data.specificHeat;
    if (data.name !== undefined) this.name = data.name;
    if (data.plastic) this.plastic = data.plastic;
    if (data.transformation) this.transformation = data.transformation;
    Object.freeze(this);
  }

  /**
   * The material as plain JSON.
   * @internal
   */
  get data(): MaterialData {
    const { longTerm, instantaneous, terms, poisson, shift, density, expansion, plastic, transformation } = this;
    const { conductivity, specificHeat, name } = this;
    return {
      longTerm,
      instantaneous,
      terms,
      poisson,
      ...shift && { shift },
      ...density !== undefined && { density },
      ...expansion !== undefined && { expansion },
      ...conductivity !== undefined && { conductivity },
      ...specificHeat !== undefined && { specificHeat },
      ...name !== undefined && { name },
      ...plastic && { plastic },
      ...transformation && { transformation },
    };
  }

  /** The relaxation modulus E(t): the stress under a unit strain held from t = 0. */
  relaxation(t: number): number {
    zeroToInfinity("relaxation: the time", t);
    return this.terms.reduce((sum, { modulus, tau }) => sum + modulus * Math.exp(-t / tau), this.longTerm);
  }

  /** The creep compliance J(t): the strain under a unit stress held from t = 0. */
  creep(t: number): number {
    zeroToInfinity("creep: the time", t);
    this.#spectrum ??= retardationSpectrum(this.longTerm, this.terms);
    const undelayed = 1 / this.instantaneous + (this.longTerm === 0 ? t / viscosity(this.terms) : 0);
    return this.#spectrum.reduce((sum, { compliance, time }) => sum - compliance * Math.expm1(-t / time), undelayed);
  }

  /** The storage modulus at an angular frequency, in radians per unit time: 2π times the frequency in hertz. */
  storage(omega: number): number {
    zeroToInfinity("storage: the angular frequency", omega);
    return this.terms.reduce((sum, { modulus, tau }) => sum + modulus / (1 + (omega * tau) ** -2), this.longTerm);
  }

  /** The loss modulus at an angular frequency, in radians per unit time. */
  loss(omega: number): number {
    zeroToInfinity("loss: the angular frequency", omega);
    return this.terms.reduce((sum, { modulus, tau }) => sum + modulus / (omega * tau + 1 / (omega * tau)), 0);
  }

  /** aT, the factor on every relaxation time at a temperature: 1 without a shift, infinite where nothing relaxes. */
  shiftFactor(temperature: number): number {
    finite("shiftFactor: the temperature", temperature);
    return this.shift ? 10 ** logShift(this.shift, temperature) : 1;
  }

  /**
   * The free strain at a temperature: α T for a coefficient, read from the rows for a table, and 0 without `expansion`.
   * Only differences matter, since a run counts from its first temperature.
   */
  thermalStrain(temperature: number): number {
    finite("thermalStrain: the temperature", temperature);
    return this.expansion === undefined ? 0 : thermalStrain(this.expansion, temperature);
  }
}

/** How a message speaks of a material of some `owner`, such as "beams[2]". */
export const materialLabel = ({ name }: Material, owner: string): string =>
  `the material ${name === undefined ? "" : `${JSON.stringify(name)} `}of ${owner}`;

/** Poisson's ratio, checked. */
function checkedPoisson(what: string, value: unknown): number {
  const poisson = finite(`${what}: poisson`, value);
  if (poisson > -1 && poisson <= 0.5) return poisson;
  throw new RangeError(`${what}: poisson (Poisson's ratio) must be above -1 and at most 0.5, got ${poisson}`);
}

/** The terms, with each one's modulus or ratio (whichever `key` says) under `modulus`. */
function checkedTerms(terms: readonly unknown[], key: "modulus" | "ratio"): PronyTerm[] {
  return terms.map((value, i) => {
    const what = `prony: terms[${i}]`, term = value as Record<string, unknown>;
    options(what, term, ["modulus", "ratio", "tau"]);
    if (term[key === "ratio" ? "modulus" : "ratio"] !== undefined) {
      throw new TypeError(`${what} mixes the two forms. Give every term a modulus, or a ratio of instantaneous`);
    }
    return { modulus: nonNegative(`${what}.${key}`, term[key]), tau: positive(`${what}.tau`, term.tau) };
  });
}

function series(given: PronyOptions): Pick<Material, "longTerm" | "instantaneous" | "terms"> {
  if ((given.longTerm === undefined) === (given.instantaneous === undefined)) {
    throw new TypeError(
      "prony takes exactly one of longTerm, with terms [{ modulus, tau }], and instantaneous, with terms " +
        `[{ ratio, tau }], got ${given.longTerm === undefined ? "neither" : "both"}`,
    );
  }
  const entries = list("prony: terms ([] for an elastic material)", given.terms);
  const key = (entries[0] as { ratio?: unknown } | undefined)?.ratio === undefined ? "modulus" : "ratio";
  const terms = checkedTerms(entries, key), sum = terms.reduce((total, { modulus }) => total + modulus, 0);
  if (given.longTerm !== undefined) {
    if (key === "ratio") {
      throw new TypeError("prony: a ratio is of the instantaneous modulus. Give instantaneous in place of longTerm");
    }
    const longTerm = nonNegative("prony: longTerm", given.longTerm);
    return { longTerm, instantaneous: positive("prony: longTerm plus the terms' moduli", longTerm + sum), terms };
  }
  const instantaneous = positive("prony: instantaneous", given.instantaneous);
  const whole = key === "ratio" ? 1 : instantaneous, roundOff = 4 * (terms.length + 1) * Number.EPSILON;
  const left = (whole - sum) / whole;
  if (left < -roundOff) {
    throw new RangeError(
      `prony: the ${key === "ratio" ? "ratios" : "moduli"} sum to ${brief(sum, 15)}, past ${whole}, which leaves a ` +
        "negative long-term modulus. Lower them; a sum of exactly that is a fluid",
    );
  }
  const scale = instantaneous / whole, longTerm = left <= roundOff ? 0 : (whole - sum) * scale;
  return { longTerm, instantaneous, terms: terms.map(({ modulus, tau }) => ({ modulus: modulus * scale, tau })) };
}

/**
 * A material whose Young's modulus relaxes as a Prony series, E(t) = longTerm + Σ modulus exp(-t / tau).
 *
 * @example
 * ```ts
 * import { prony } from "@viscobeam/viscobeam";
 *
 * const pla = prony({ longTerm: 2.8e5, terms: [{ modulus: 3.61e7, tau: 0.2 }], poisson: 0.4 });
 * pla.relaxation(0.2);
 * const rubber = prony({ instantaneous: 10, terms: [{ ratio: 0.3, tau: 5 }], poisson: 0.5 });
 * rubber.longTerm; // 7
 * ```
 */
export function prony(given: PronyOptions): Material;
/** A material from a table of terms. `instantaneous` or `longTerm` may stand in its comments, as "E0 = 1739 MPa". */
export function prony(terms: Table, rest: Omit<PronyOptions, "terms">): Material;
export function prony(first: PronyOptions | Table, rest?: Omit<PronyOptions, "terms">): Material {
  if (first instanceof Table) {
    options("prony(table, …)", rest, ["longTerm", "instantaneous", ...PROPERTIES, "plastic"]);
    return prony({ ...rest!, terms: first });
  }
  options("prony", first, ["longTerm", "instantaneous", "terms", ...PROPERTIES, "plastic"]);
  if (rest !== undefined) throw new TypeError("prony takes one object, or a table from readTable and an object");
  const given = first.terms instanceof Table ? { ...first, ...seriesOfTable(first.terms, first) } : first;
  const moduli = series(given);
  const plastic = given.plastic === undefined
    ? undefined
    : checkedPlastic("prony: plastic", given.plastic, moduli.instantaneous);
  return new Material({ ...moduli, ...checkedProperties("prony", given), plastic });
}

/** The material that `material.data` describes, to the last bit. */
export function materialFromData(data: MaterialData): Material {
  options("a saved material", data, ["longTerm", "instantaneous", "terms", ...PROPERTIES, "plastic", "transformation"]);
  const { instantaneous, transformation, ...rest } = data, material = prony(rest);
  if (!(Math.abs(instantaneous / material.instantaneous - 1) < 1e-9)) {
    throw new RangeError(`a saved material's moduli sum to ${material.instantaneous}, not to ${instantaneous}`);
  }
  return new Material({
    ...material.data,
    instantaneous,
    transformation: transformation && checkedTransformation("a saved material", transformation, instantaneous),
  });
}
