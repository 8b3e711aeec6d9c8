/** The sizes of increments that follow from the plan and the histories, before any error is known. */
import { shiftRate } from "../../model/material/shift.ts";
import type { Amplitude } from "../assembly/amplitude.ts";
import type { System } from "../assembly/system.ts";
import type { LoadProgram, LoadStep } from "./load-steps.ts";
import type { Plan, Stage } from "./stage.ts";

/** The longest increment from `offset`, of `size` or less, that sees all that the histories do. */
export function resolving(program: LoadProgram, loadStep: LoadStep, offset: number, size: number): number {
  const from = program.timeAt(loadStep, offset);
  const sees = (amplitude: Amplitude) => amplitude.resolvedBy(from, program.timeAt(loadStep, offset + size));
  while (!program.amplitudes.every(sees)) size /= 2;
  return size;
}

/**
 * The size that the last load step's first increments, this many, should have had: that of the one after them, unless
 * that grew as fast as it could.
 */
export function lastOpening({ trace, position }: Stage, opening: number): number {
  let first = trace.length;
  while (trace[first - 4] === position.loadStep - 1) first -= 4;
  const next = first + 4 * opening, size = trace[next + 1] - trace[next - 3];
  // The last two increments are cut to fit, and those of a jump take no time.
  const tells = next + 8 < trace.length && trace[next + 2] > trace[next - 2] && size < 1.99 * trace[first + 1];
  return tells ? size : Infinity;
}

/** The shortest relaxation time of any material, at the temperature of this time. */
export function fastestRelaxation({ materials }: System, { temperature }: Plan, time: number): number {
  let least = Infinity;
  for (const { material } of materials.steps) {
    const rate = temperature ? shiftRate(material, temperature.at(time)) : 1;
    for (const { tau } of material.terms) least = Math.min(least, tau / rate);
  }
  return least;
}
