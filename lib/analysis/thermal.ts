/** Checks the temperature of a stage: a history, a field, or `heat`. */
import { brief } from "../math/check.ts";
import type { BeamList } from "../model/conditions.ts";
import { liesOn } from "../model/conditions/stretch.ts";
import {
  checkedField,
  type CheckedHeat,
  checkHeat,
  isField,
  temperatureHistory,
  type Thermal,
} from "../model/heat/heat.ts";
import { type Survey, survey, timesIn } from "../model/heat/probes.ts";
import { finerOf, resolutionInBath, resolutionInField } from "../model/heat/resolution.ts";
import { materialLabel } from "../model/material/material.ts";
import { Amplitude } from "../solver/assembly/amplitude.ts";
import { CELL_TEMPERATURE } from "../solver/constitutive/graded/section.ts";
import { uniformAtEnd } from "../solver/stepping/heat/temperatures.ts";
import { pointLawOf } from "../solver/materials/registry.ts";
import type { Plan, Stage } from "../solver/stepping/stage.ts";
import { expands } from "./heat.ts";
import type { SimulateOptions } from "./options.ts";

type Given = Pick<SimulateOptions, "temperature" | "heat" | "thickCurves">;

/** How a message names the option that made a temperature vary in space. */
const HEAT = "`heat`", FIELD = "a `temperature` that varies in space";
const thermalOption = ({ heat }: Thermal) => heat ? HEAT : FIELD;

/**
 * The `temperature` or the `thermal` of a plan, and warnings about them. `before` is the plan that it goes on from: that of the
 * `previous` stage, or its own if it is `resumed`.
 */
export function temperatureOf(
  beams: BeamList,
  given: Given,
  plan: Plan,
  { before, previous, resumed }: { before?: Plan; previous?: Stage; resumed: boolean },
): Pick<Plan, "temperature" | "thermal"> & { warnings: string[] } {
  if (given.heat !== undefined && given.temperature !== undefined) {
    throw new TypeError(
      "simulate: `heat` finds the temperature and `temperature` prescribes it, so give only one. " +
        "The temperature of the bath is `heat.ambient`, and that at the start `heat.initial`",
    );
  }
  const kept = given.heat === undefined && given.temperature === undefined, old = before?.thermal;
  const option = given.heat !== undefined ? HEAT : isField(given.temperature) ? FIELD : old && thermalOption(old);
  if (option) refuseOthers(beams, option, plan, given.thickCurves ?? before?.fibres?.thick);
  const heat = kept ? old?.heat : given.heat === undefined ? undefined : checkHeat("simulate: heat", beams, given.heat);
  const field = kept
    ? old?.field
    : isField(given.temperature)
    ? checkedField("simulate: temperature", given.temperature)
    : undefined;
  const temperature = kept
    ? before?.temperature
    : heat || field
    ? undefined
    : temperatureHistory("simulate: temperature", given.temperature);
  if (!old && !heat && !field) return { temperature, warnings: [] };
  const thermal: Thermal = {
    ...heat && { heat },
    ...field && { field },
    ...(field || old?.fronts) && { fronts: true },
    resolutions: old?.resolutions ?? [],
    cuts: old?.cuts ?? [],
  };
  if (resumed || (!heat && !field)) return { temperature, thermal, warnings: [] };
  const varying = field ?? heat!.surroundings,
    seen = varying && survey(varying, beams.all, timesIn(plan.start, plan.end));
  const resolutions = heat
    ? inBath(beams, heat, seen, plan, previous)
    : beams.all.map((beam, i) => resolutionInField(beam, seen!.across[i], seen!.range, plan.accuracy));
  return {
    temperature,
    thermal: {
      ...thermal,
      resolutions: resolutions.map((own, i) => finerOf(own, old?.resolutions[i])),
      cuts: seen?.jumps ?? [],
    },
    warnings: kept ? [] : oddities(beams, thermal, seen, plan, before),
  };
}

function inBath({ all }: BeamList, heat: CheckedHeat, seen: Survey | undefined, plan: Plan, previous?: Stage) {
  const { start, end, accuracy } = plan, { transfer, ambient, sources } = heat;
  const uniform = uniformAtEnd(previous?.plan, start) ?? heat.initial;
  const initial = previous?.state.find(({ name }) => name === CELL_TEMPERATURE.name)?.values;
  if (!initial && uniform === undefined) {
    throw new TypeError("simulate: heat needs `initial`, the temperature of the beams at the start");
  }
  const { least, most } = seen ?? new Amplitude(ambient!, start, end);
  const values = initial ?? Float64Array.of(uniform!);
  const range = values.reduce((a, b) => Math.max(a, b), most) - values.reduce((a, b) => Math.min(a, b), least);
  const powers = sources.map(({ power, history }) => {
    const { least = 1, most = 1 } = history ? new Amplitude(history, start, end) : {};
    return Math.abs(power) * Math.max(-least, most);
  });
  return all.map((beam, i) => {
    const power = sources.reduce((sum, source, k) => liesOn(source, i) ? sum + powers[k] : sum, 0);
    return resolutionInBath(beam, { transfer, range, power, across: seen?.across[i] }, accuracy);
  });
}

function refuseOthers(beams: BeamList, option: string, { formulation }: Plan, thick?: boolean): void {
  if (formulation !== "mixed") {
    throw new RangeError(`simulate: formulation: "${formulation}" cannot model ${option}. Leave \`formulation\` out`);
  }
  const mend = "Give a uniform `temperature` instead";
  if (thick) throw new RangeError(`simulate: \`thickCurves\` does not go with ${option}. ${mend}, or leave it out`);
  beams.all.forEach(({ materials }, i) => {
    const own = materials.find(pointLawOf);
    if (!own) return;
    throw new RangeError(
      `simulate: ${materialLabel(own, beams.label(i))} yields or transforms, which does not go with ${option}. ${mend}`,
    );
  });
}

function oddities(
  { all }: BeamList,
  { heat, field }: Thermal,
  seen: Survey | undefined,
  plan: Plan,
  before?: Plan,
): string[] {
  const earlier = uniformAtEnd(before, plan.start), first = !before?.temperature && !before?.thermal;
  return [
    ...heat?.initial !== undefined && earlier !== undefined && heat.initial !== earlier
      ? [
        `\`heat.initial\` is ${heat.initial}, but the stage before ended at ${
          brief(earlier)
        }, and this one goes on from that. Leave it out.`,
      ]
      : [],
    ...heat && plan.end === plan.start && first
      ? ["There is no `duration`, and no heat flows in no time. Give a `duration`."]
      : [],
    ...field && first && !seen!.changes && all.some(expands)
      ? [
        "The temperature does not change with time, so there is no thermal strain: that counts from each place's first " +
        `temperature. To heat at once from T0, give temperature: (t, position) => t > ${plan.start} ? … : T0, and a \`duration\`.`,
      ]
      : [],
  ];
}

/** Throws if an analysis that knows only one temperature starts from a run in which that varied. */
export function refuseThermal(verb: string, before: Plan | undefined, mend: string): void {
  if (!before?.thermal) return;
  throw new RangeError(
    `${verb}: \`from\` has had ${thermalOption(before.thermal)}, which ${verb} cannot model. ${mend}`,
  );
}
