/** The shift that goes with a ramp: given, found or assumed. */
import { brief } from "../../math/check.ts";
import { logShift, type Shift } from "../../model/material/shift.ts";
import { conversion } from "../../model/tables/units.ts";
import { type Ramp, spanOf, type Transition } from "./ramp.ts";
import { findWlf } from "./wlf.ts";

/** What may stand in for the shift of a ramp at one frequency. */
export const ASSUMPTIONS = ["universal", "loss"] as const;

/** The constants of Williams, Landel and Ferry (1955) about the glass transition, c2 in kelvin. */
const UNIVERSAL = { c1: 17.44, c2: 51.6 };

/** Frequencies closer than this factor do not show a shift. */
const APART = 1.9;

/** The ramp without its loss modulus. */
export const storageOf = (ramp: Ramp): Ramp => ({ ...ramp, curves: ramp.curves.slice(0, 1) });

/** Whether a ramp's frequencies are far enough apart to show its shift. */
export const showsShift = ({ omegas }: Ramp): boolean => spanOf(omegas.map(Math.log)) > Math.log(APART);

/** The ways to fit a ramp that does not show its shift. */
export function needsShift({ x, xUnit, curves }: Ramp): string {
  return `the table is a temperature ramp at one frequency (${brief(x[0], 4)} ${xUnit}), which does not show how ` +
    "temperature shifts time. Give fitProny the material's shift, or ramps at several frequencies, or else " +
    `assume: "universal" for the WLF constants ${UNIVERSAL.c1} and ${UNIVERSAL.c2} K about the glass transition` +
    (curves.length > 1 ? ', or assume: "loss" for the WLF law under which storage and loss agree' : "");
}

/** Throws unless the ramp passes through its transition, about which a shift is found or assumed. */
export function checkTransition(what: string, { series, temperatures }: Ramp, { isInside }: Transition): void {
  if (isInside) return;
  const ends = series.flatMap((rows) => [temperatures[rows[0]], temperatures[rows.at(-1)!]]);
  throw new RangeError(
    `${what}: the ramp from ${brief(Math.min(...ends), 4)} to ${brief(Math.max(...ends), 4)} degrees does not pass ` +
      "through a glass transition, so no shift can be found or assumed. Give fitProny the material's shift",
  );
}

/** Throws if a user's shift cannot be that of the ramp. */
export function checkGivenShift({ temperatureUnit }: Ramp, { temperature }: Transition, shift: Shift): void {
  const mend = "Give the shift on the table's scale of temperature";
  if ("arrhenius" in shift && temperatureUnit && !conversion(temperatureUnit, shift.arrhenius.unit)) {
    throw new RangeError(
      `fitProny: the shift is in ${shift.arrhenius.unit} and the ramp in ${temperatureUnit}. ${mend}`,
    );
  }
  if (Math.abs(logShift(shift, temperature)) < 100) return;
  throw new RangeError(
    `fitProny: the shift freezes the material at ${temperature} degrees, where the ramp shows it relax. ${mend}`,
  );
}

/** The shift of a ramp that was given none, and how it was come by. */
export function shiftOf(
  ramp: Ramp,
  transition: Transition,
  assume: typeof ASSUMPTIONS[number] | undefined,
  warnings: string[],
): Shift {
  if (!assume && !showsShift(ramp)) throw new RangeError(`fitProny: ${needsShift(ramp)}`);
  if (assume === "loss" && ramp.curves.length < 2) {
    throw new RangeError(
      'fitProny: assume is "loss", but the ramp has no loss modulus or tan δ. Use assume: "universal"',
    );
  }
  checkTransition("fitProny", ramp, transition);
  if (!assume) return { wlf: findWlf("fitProny", storageOf(ramp), transition, warnings).wlf };
  const degree = conversion(ramp.temperatureUnit, "°F") ? 1.8 : 1;
  const wlf = assume === "loss"
    ? findWlf("fitProny", ramp, transition, warnings).wlf
    : { reference: transition.temperature, c1: UNIVERSAL.c1, c2: degree * UNIVERSAL.c2 };
  warnings.push(
    `The shift is assumed, not measured: WLF with c1 = ${brief(wlf.c1, 4)} and c2 = ${brief(wlf.c2, 4)} about ` +
      `${wlf.reference} degrees${assume === "loss" ? ", under which storage and loss agree" : ""}. ` +
      "Times far from the period of the test depend on it.",
  );
  return { wlf };
}
