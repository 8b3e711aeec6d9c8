/** A Prony series from a ramp and its shift. */
import { brief } from "../../math/check.ts";
import type { Shift } from "../../model/material/shift.ts";
import { fitCurves, KERNELS, type Series } from "../curves.ts";
import type { Goal } from "../spectrum.ts";
import type { Ramp, Transition } from "./ramp.ts";
import { reducedTime, sampler, scaleOf } from "./samples.ts";

/** The storage (0) or the loss modulus (1) at a temperature and an angular frequency. */
export type RampModel = (curve: number, temperature: number, omega: number) => number;

/** What a series with a shift would show in a ramp. */
export function modelOf({ longTerm, terms }: Series, shift: Shift): RampModel {
  return (curve, temperature, omega) => {
    const time = reducedTime(shift, temperature, omega), { value } = curve ? KERNELS.loss : KERNELS.storage;
    return terms.reduce((sum, { modulus, tau }) => sum + modulus * value(time / tau), curve ? 0 : longTerm);
  };
}

/** The error of each row, curve by curve. */
export function errorsOf(ramp: Ramp, model: RampModel): number[][] {
  return ramp.curves.map(({ values }, k) =>
    values.map((value, row) => (model(k, ramp.temperatures[row], ramp.omegas[row]) - value) / scaleOf(ramp, k, row))
  );
}

/** The series at the shift's reference temperature. */
export function fitRamp(ramp: Ramp, transition: Transition, shift: Shift, goal: Goal): Series {
  return fitCurves(sampler(ramp, transition)(shift), goal);
}

/** A warning if the storage modulus changes by more than `tolerance` where the shift leaves the material elastic. */
export function frozenWarning(ramp: Ramp, transition: Transition, shift: Shift, tolerance: number): string[] {
  const samples = sampler(ramp, transition)(shift);
  const frozen = [...ramp.x.keys()].filter((row) => samples[row].time === 0)
    .sort((a, b) => ramp.temperatures[a] - ramp.temperatures[b]);
  const third = Math.floor(frozen.length / 3),
    sum = (rows: number[]) => rows.reduce((s, row) => s + samples[row].value, 0);
  if (third === 0 || !(sum(frozen.slice(0, third)) > (1 + tolerance) * sum(frozen.slice(-third)))) return [];
  return [
    `Below ${brief(ramp.temperatures[frozen.at(-1)!], 3)} degrees the shift freezes the material, so the fit cannot ` +
    "follow the modulus there. Leave those rows out with table.filter.",
  ];
}
