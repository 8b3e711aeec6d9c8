/** What a run says of a temperature that does less than its user may think. */
import { brief } from "../math/check.ts";
import type { Beam } from "../model/beam.ts";
import type { BeamList } from "../model/conditions.ts";
import type { Material } from "../model/material/material.ts";
import type { Plan } from "../solver/stepping/stage.ts";

export const expands = ({ materials }: Beam): boolean => materials.some(({ expansion }) => expansion !== undefined);

/** Times of a stage at which a function is looked at, beside its corners. */
const SAMPLES = 257;

/** Whether the temperature stays at the run's first through this stage, and at any later corner of its history. */
function staysAtFirst({ temperature, firstTemperature, start, end }: Plan): boolean {
  const { corners, points } = temperature!;
  const samples = Array.from({ length: SAMPLES + 1 }, (_, i) => start + (end - start) * i / SAMPLES);
  return [...samples, ...corners.filter((t) => t > start && (t <= end || points))].every((t) =>
    temperature!.at(t) === firstTemperature && (t === start || temperature!.before(t) === firstTemperature)
  );
}

/** Warnings for a stage that was given a `temperature`. `before` is the plan of the stage before. */
export function heatWarnings({ all }: BeamList, plan: Plan, before?: Plan): string[] {
  if (all.some(expands)) {
    if (before?.firstTemperature !== undefined || !staysAtFirst(plan)) return [];
    const first = brief(plan.firstTemperature!);
    return [
      `The temperature stays at ${first} up to t = ${
        brief(plan.end)
      }, so there is no thermal strain: that counts from ` +
      `the run's first temperature. To heat at once from T0, give temperature: [[${plan.start}, T0], [${plan.start}, ${first}]].`,
    ];
  }
  const feels = ({ shift, plastic, transformation }: Material) =>
    shift ?? plastic?.temperature ?? transformation?.slope;
  if (all.some(({ materials }) => materials.some(feels))) return [];
  return [
    "A `temperature` is given, but no material has a `shift` or an expansion, so it has no effect. Add one to `prony`.",
  ];
}
