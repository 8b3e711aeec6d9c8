/** The options of `buckling`, and their checks. */
import { brief, finite, integer, options, show } from "../../math/check.ts";
import type { Beam } from "../../model/beam.ts";
import { BeamList, checkConditions, CONDITION_OPTIONS, type Conditions } from "../../model/conditions.ts";
import { asHistory, type History, type HistorySource } from "../../model/history.ts";
import type { Stage } from "../../solver/stepping/stage.ts";
import { checkControl } from "../drive.ts";
import { refuseFibres } from "../fibres.ts";
import { expands } from "../heat.ts";
import { checkAccuracy, checkSameBeams, conditionsOf } from "../plan.ts";
import { type Result, RunResult } from "../results/result.ts";
import { refuseThermal } from "../thermal.ts";
import { isRelaxed, type ProportionalOptions, refuseHistories } from "./proportional.ts";
import { checkCables } from "../../solver/elements/mixed/cable/check.ts";

/** The options of `buckling`. */
export interface BucklingOptions extends ProportionalOptions {
  /** The beams. Needed unless `from` is given. */
  beams?: readonly Beam[];
  /**
   * A run whose last state is the base state. Its loads stay as they are, and the factor scales the `loads` and the
   * supports' motions that are given here, on top of them.
   */
  from?: Result;
  /**
   * The temperature that is reached at a factor of 1. It counts from that of `from`, or else from 0. A history counts from
   * its first value, unless `from` has a temperature, to its last.
   */
  temperature?: number | History | Exclude<HistorySource, (t: number) => number>;
  /** How many of the lowest factors are wanted, from 1 (the default) to 50. */
  count?: number;
}

export interface BucklingRequest {
  beams: BeamList;
  /** The last stage of `from`. */
  previous?: Stage;
  /** The conditions, in which those of `from` stand for what was left out, but for its loads. */
  conditions: Conditions;
  /** The names of those that were given. */
  given: ReadonlySet<typeof CONDITION_OPTIONS[number]>;
  /** The temperatures at a factor of 0 and of 1. */
  heating?: [from: number, to: number];
  count: number;
  relaxed: boolean;
  accuracy: number;
  warnings: string[];
}

const VERB = "buckling";

export function checkBucklingRequest(settings: BucklingOptions): BucklingRequest {
  options(VERB, settings, [
    ...["beams", ...CONDITION_OPTIONS, "from", "temperature", "count", "modulus", "accuracy"],
    ...["signal", "onWarning"],
  ]);
  checkControl(VERB, settings);
  const run = settings.from === undefined ? undefined : runOf(settings.from), previous = run?.stages.at(-1);
  const beams = run?.beams ?? new BeamList(`${VERB}: beams`, settings.beams), before = previous?.plan;
  if (run && settings.beams !== undefined) checkSameBeams(VERB, beams, settings.beams);
  const count = integer(`${VERB}: count`, settings.count ?? 1, 1, 50),
    relaxed = isRelaxed(VERB, beams, settings.modulus);
  const accuracy = checkAccuracy(`${VERB}: accuracy`, settings.accuracy ?? 1e-4);
  const unloaded = before && { ...before, conditions: withoutLoads(before.conditions) };
  const conditions = unloaded ? conditionsOf(VERB, beams, settings, unloaded) : checkConditions(VERB, beams, settings);
  refuseHistories(VERB, settings, CONDITION_OPTIONS);
  refuseFibres(
    VERB,
    beams,
    before,
    "It may buckle below its elastic load: use simulate, or a linear material for that load",
  );
  checkCables(VERB, beams, { conditions, formulation: "mixed" });
  const given = new Set(CONDITION_OPTIONS.filter((name) => settings[name] !== undefined));
  const heating = heatingOf(settings.temperature, before?.temperature?.at(before.end));
  const warnings = heating ? heatingWarnings(beams, heating) : [];
  return { beams, previous, conditions, given, heating, count, relaxed, accuracy, warnings };
}

export function withoutLoads({ varying: _, actuation: __, ...others }: Conditions): Conditions {
  return { ...others, loads: [], distributed: [] };
}

function runOf(from: unknown) {
  if (!(from instanceof RunResult)) {
    throw new TypeError(`${VERB}: from must be the result of simulate, got ${show(from)}`);
  }
  const run = RunResult.runOf(from), { finished, plan } = run.stages.at(-1)!, { contact, inertia, formulation } = plan;
  if (!finished) throw new RangeError(`${VERB}: \`from\` did not finish. Finish it with simulate({ from: result })`);
  refuseThermal(VERB, plan, "Run it with a uniform `temperature`, or go on with simulate, which reports buckling");
  if (inertia) {
    throw new RangeError(
      `${VERB}: \`from\` ends in motion, and a base state is at rest. ` +
        "Add a stage that brings it there: simulate({ from: result, inertia: false })",
    );
  }
  if (contact?.obstacles.length || contact?.between !== undefined) {
    throw new RangeError(
      `${VERB}: \`from\` has ${
        contact.obstacles.length ? "`obstacles`" : "`contact`"
      }, and ${VERB} cannot model contact. ` +
        "Go on with simulate, or end contact in a stage first: simulate({ from: result, obstacles: [], contact: false })",
    );
  }
  if (formulation === "mixed") return run;
  throw new RangeError(
    `${VERB}: \`from\` has formulation: "${formulation}", which ${VERB} cannot use. Run it without \`formulation\``,
  );
}

function heatingOf(given: unknown, base?: number): BucklingRequest["heating"] {
  const what = `${VERB}: temperature`;
  if (given === undefined) return;
  if (typeof given === "number") return [base ?? 0, finite(what, given)];
  const points = typeof given === "function" ? undefined : asHistory(what, given).points;
  if (points) return [base ?? points[0][1], points.at(-1)![1]];
  throw new TypeError(
    `${what} is a function, which has no last value. Give the temperature at a factor of 1, or points`,
  );
}

function heatingWarnings({ all }: BeamList, [from, to]: [number, number]): string[] {
  if (!all.some(expands)) {
    return ["A `temperature` is given, but no material has an expansion, so it has no effect. Add one to `prony`."];
  }
  if (from === to || !all.some(({ materials }) => materials.some(({ expansion }) => Array.isArray(expansion)))) {
    return [];
  }
  return [
    `An expansion is a table, and the factor scales its strain from ${brief(from)} to ${
      brief(to)
    }, not the temperature. ` +
    "To find the temperature that buckles it, change `temperature` until the factor is 1.",
  ];
}
