/** The sizes of increments that follow from the plan and the histories, before any error is known. */
import { shiftRate } from "../../model/material/shift.ts";
import type { Amplitude } from "../assembly/amplitude.ts";
import type { System } from "../assembly/system.ts";
import type { LoadProgram, LoadStep } from "./load-steps.ts";
import type { Plan, Stage } from "./stage.ts";

/** The next multiple of dt since the stage's start, or the end of the load step. */
export function nextGoal({ dt, start }: Plan, loadStep: LoadStep, offset: number): number {
  if (loadStep.jump || dt === undefined) return loadStep.end;
  const count = Math.floor((loadStep.start - start + offset) / dt + 1e-6) + 1, perUnit = 1 / dt;
  // Dividing gives 0.3 where multiplying would give 0.30000000000000004.
  const time = Number.isInteger(perUnit) ? (start * perUnit + count) / perUnit : start + count * dt;
  return time > loadStep.end - 1e-6 * dt ? loadStep.end : time;
}

/** The longest increment from `offset`, of `size` or less, that sees all that the histories do. */
export function resolving(program: LoadProgram, loadStep: LoadStep, offset: number, size: number): number {
  const from = program.timeAt(loadStep, offset);
  const sees = (amplitude: Amplitude) => amplitude.resolvedBy(from, program.timeAt(loadStep, offset + size));
  while (!program.amplitudes.every(sees)) size /= 2;
  return size;
}

/** The size that the last load step's first increments, this many, should have had: that of the one after them. */
export function lastOpening({ trace, position }: Stage, opening: number): number {
  let first = trace.length;
  while (trace[first - 4] === position.loadStep - 1) first -= 4;
  const next = first + 4 * opening, isJump = trace[next + 2] === trace[next - 2];
  // The last two increments are cut to fit.
  return next + 8 < trace.length && !isJump ? trace[next + 1] - trace[next - 3] : Infinity;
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
