/** The stress-induced transformation of a superelastic alloy, as users give it. */
import { brief, finite, positive, show } from "../../math/check.ts";
import { frozen } from "../../math/frozen.ts";
import type { Plastic } from "./plastic.ts";

/** How austenite turns into martensite and back. Stresses are those of a tensile test at the `reference` temperature. */
export interface Transformation {
  /** Young's modulus of the martensite. Defaults to that of the austenite. */
  readonly martensiteModulus?: number;
  /** The strain that the whole transformation gives in tension. */
  readonly transformationStrain: number;
  /** The stresses at which the upper plateau starts and ends, rising. */
  readonly loading: readonly number[];
  /** The stresses at which the lower plateau starts and ends, falling. */
  readonly unloading: readonly number[];
  /** The size of the stress at which the upper plateau starts in compression. Defaults to that in tension. */
  readonly compression?: number;
  /** The temperature at which these stresses hold. */
  readonly reference?: number;
  /** By how much they rise for each degree above it. */
  readonly slope?: number;
}

export const TRANSFORMATION_OPTIONS = [
  "martensiteModulus",
  "transformationStrain",
  "loading",
  "unloading",
  "compression",
  "reference",
  "slope",
] as const;

function plateau(what: string, given: unknown): number[] {
  if (Array.isArray(given) && given.length === 2) return given.map((value, k) => positive(`${what}[${k}]`, value));
  throw new TypeError(`${what} must be two stresses [start, end], got ${show(given)}`);
}

/** A frozen copy of these options, for an austenite of this modulus. */
export function checkedTransformation(what: string, given: Transformation, modulus: number): Transformation {
  const loading = plateau(`${what}: loading`, given.loading),
    unloading = plateau(`${what}: unloading`, given.unloading);
  const stresses = `loading is ${show(loading)} and unloading is ${show(unloading)}`;
  if (loading[1] < loading[0] || unloading[1] > unloading[0]) {
    throw new RangeError(
      `${what}: ${stresses}. Each is [start, end], so the order must be rising for loading, and falling for unloading`,
    );
  }
  if (unloading[0] > loading[1] || unloading[1] > loading[0]) {
    throw new RangeError(
      `${what}: the plateaus are in the wrong order: ${stresses}. Unloading must start below the end of loading, and end below its start`,
    );
  }
  if (loading[1] >= modulus) {
    throw new RangeError(
      `${what}: loading ends at ${loading[1]}, which is not below the modulus ${brief(modulus)}. Give both in one unit`,
    );
  }
  const transformationStrain = positive(`${what}: transformationStrain`, given.transformationStrain);
  if (transformationStrain > 0.5) {
    throw new RangeError(
      `${what}: transformationStrain is ${transformationStrain}. Give a strain such as 0.05, not a percentage`,
    );
  }
  if (given.slope !== undefined && given.reference === undefined) {
    throw new TypeError(`${what}: a slope needs the \`reference\` temperature at which the stresses hold`);
  }
  const optional = (key: keyof Transformation, check: typeof finite) =>
    given[key] !== undefined && { [key]: check(`${what}: ${key}`, given[key]) };
  return frozen({
    ...optional("martensiteModulus", positive),
    transformationStrain,
    loading,
    unloading,
    ...optional("compression", positive),
    ...optional("reference", finite),
    ...optional("slope", finite),
  });
}

/** By how much the stresses have risen at a temperature, which is `reference` if there is none. */
export const riseAt = ({ reference = 0, slope = 0 }: Transformation, temperature = reference): number =>
  slope * (temperature - reference);

/** Throws unless the alloy is superelastic at this temperature: it turns back without load, and transforms before it yields. */
export function checkSuperelastic(what: string, own: Transformation, plastic?: Plastic, temperature?: number): void {
  const { loading, unloading, compression = loading[0] } = own, rise = riseAt(own, temperature);
  const when = temperature === undefined ? "" : `at the temperature ${brief(temperature)}, `;
  if (unloading[1] + rise <= 0) {
    throw new RangeError(
      `${what}: ${when}the lower plateau ends at the stress ${
        brief(unloading[1] + rise)
      }, so the martensite would stay without ` +
        `load. That shape memory is not modelled. Keep the temperature above ${
          brief(own.reference! - unloading[1] / own.slope!)
        }`,
    );
  }
  const end = (loading[1] + rise) * Math.max(1, compression / loading[0]);
  if (!plastic || plastic.hardening.every(([stress]) => stress >= end)) return;
  throw new RangeError(
    `${what}: ${when}the upper plateau ends at the stress ${brief(end)}${
      compression > loading[0] ? " in compression" : ""
    }, but the ` +
      `martensite yields at ${
        Math.min(...plastic.hardening.map(([stress]) => stress))
      }. Its \`plastic.hardening\` must lie above the plateau`,
  );
}
