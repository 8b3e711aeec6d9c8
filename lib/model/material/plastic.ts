/** Yield, as users give it: a hardening curve, and how rate and temperature raise or lower it. */
import { brief, finite, list, nonNegative, options, positive, show } from "../../math/check.ts";
import { frozen } from "../../math/frozen.ts";
import { checkedRows } from "./temperature-rows.ts";

/** A slider in series with a material's springs and dashpots. It yields under von Mises's stress. */
export interface Plastic {
  /** Rows `[yield stress, plastic strain]`, from a plastic strain of 0. It is flat beyond the last, and may fall. */
  readonly hardening: readonly (readonly number[])[];
  /** The share of the hardening that moves the elastic range, from 0 to 1. The rest widens it. Defaults to 0. */
  readonly kinematic?: number;
  /**
   * Raises the yield stress by the share `perDecade` for each tenfold rate of plastic strain above `reference`. The rate is
   * per unit of reduced time, so a material's `shift` makes it follow the temperature too.
   */
  readonly rate?: { readonly reference: number; readonly perDecade: number };
  /** Rows `[temperature, factor]`: the factor on every stress of `hardening`. */
  readonly temperature?: readonly (readonly number[])[];
}

function checkedHardening(what: string, given: unknown, modulus: number): number[][] {
  const rows = list(`${what} (rows [yield stress, plastic strain])`, given).map((row, i) => {
    if (!Array.isArray(row) || row.length !== 2) {
      throw new TypeError(`${what}[${i}] must be a pair [yield stress, plastic strain], got ${show(row)}`);
    }
    const [stress, strain] = row.map((value, k) => finite(`${what}[${i}][${k}]`, value));
    if (stress > 0) return [stress, strain];
    throw new RangeError(`${what}[${i}] has the yield stress ${stress}, which must be above 0. The stress comes first`);
  });
  if (rows.length === 0) throw new RangeError(`${what} has no rows. Give at least [[yield stress, 0]]`);
  if (rows[0][1] !== 0) {
    throw new RangeError(
      `${what} must start at a plastic strain of 0, but its first row is ${
        show(rows[0])
      }. If these are total strains, ` +
        "take stress / modulus off each, or give the test to `fitPlastic`",
    );
  }
  rows.slice(1).forEach(([stress, strain], i) => {
    const [before, from] = rows[i];
    if (!(strain > from)) {
      throw new RangeError(
        `${what}[${i + 1}] has the plastic strain ${strain} after ${from}. Each must be above the last`,
      );
    }
    if ((stress - before) / (strain - from) > -modulus) return;
    throw new RangeError(
      `${what} falls from ${before} to ${stress} with a slope of ${
        brief((stress - before) / (strain - from), 3)
      }, more steeply ` +
        `than the modulus ${brief(modulus)} can unload. Spread the drop over a larger plastic strain`,
    );
  });
  return rows;
}

/** A frozen copy of a user's `plastic`, for a material of this instantaneous modulus. */
export function checkedPlastic(what: string, given: Plastic, modulus: number): Plastic {
  options(what, given, ["hardening", "kinematic", "rate", "temperature"]);
  const hardening = checkedHardening(`${what}.hardening`, given.hardening, modulus), { rate } = given;
  if (hardening[0][0] >= modulus) {
    throw new RangeError(
      `${what}.hardening starts at the stress ${hardening[0][0]}, which is not below the modulus ${
        brief(modulus)
      }. Give both in one unit`,
    );
  }
  const kinematic = nonNegative(`${what}.kinematic`, given.kinematic ?? 0);
  if (kinematic > 1) {
    throw new RangeError(`${what}.kinematic is a share of the hardening, from 0 to 1, got ${kinematic}`);
  }
  if (rate !== undefined) options(`${what}.rate`, rate, ["reference", "perDecade"]);
  const temperature = given.temperature && checkedRows(`${what}.temperature`, given.temperature, "factor");
  temperature?.forEach(([at, factor]) => positive(`${what}.temperature: the factor at ${at}`, factor));
  return frozen({
    hardening,
    ...kinematic > 0 && { kinematic },
    ...rate && {
      rate: {
        reference: positive(`${what}.rate.reference`, rate.reference),
        perDecade: positive(`${what}.rate.perDecade`, rate.perDecade),
      },
    },
    ...temperature && { temperature },
  });
}
