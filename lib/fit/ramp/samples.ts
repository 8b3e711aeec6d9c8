/** The rows of a ramp as samples of one curve at the shift's reference temperature. */
import { logShift, type Shift } from "../../model/material/shift.ts";
import { decadeWeights, type Sample } from "../curves.ts";
import type { Ramp, Transition } from "./ramp.ts";

/** So many decades on the cold side of the transition, the glass counts as elastic. WLF goes on to infinity. */
export const GLASSY = 20;

/** So many degrees stand for a decade in the weights. */
const DEGREES = 10;

/** What the error of a value is a fraction of. Instruments measure a phase, so a small loss is known only roughly. */
export function scaleOf({ curves }: Ramp, curve: number, row: number): number {
  return curve === 0 ? curves[0].values[row] : Math.hypot(curves[0].values[row], curves[1].values[row]);
}

/** The reduced time 1 / (ω aT). */
export const reducedTime = (shift: Shift, temperature: number, omega: number): number =>
  10 ** -logShift(shift, temperature) / omega;

/** Gives the samples of these rows under any shift, with weights under which every degree counts alike. */
export function sampler(ramp: Ramp, transition: Transition, rows = [...ramp.x.keys()]): (shift: Shift) => Sample[] {
  const { temperatures, omegas, curves } = ramp;
  const weights = decadeWeights(rows.map((row) => 10 ** ((temperatures[row] - transition.temperature) / DEGREES)));
  return (shift) => {
    const least = reducedTime(shift, transition.temperature, transition.omega) / 10 ** GLASSY;
    const times = rows.map((row) => reducedTime(shift, temperatures[row], omegas[row]));
    return curves.flatMap(({ curve, values }, k) =>
      rows.map((row, i) => {
        const time = times[i] < least ? 0 : times[i];
        return { curve, time, value: values[row], scale: scaleOf(ramp, k, row), weight: weights[i] };
      })
    );
  };
}
