/** The options of `followPath`, and their checks. */
import { brief, integer, oneOf, options, positive, show } from "../../math/check.ts";
import { BeamList, CONDITION_OPTIONS } from "../../model/conditions.ts";
import type { PathJob } from "../../solver/adaptivity/run-path.ts";
import type { FormulationName } from "../../solver/elements/data/discretisation.ts";
import type { Path, Reach } from "../../solver/stepping/paths/path.ts";
import type { Plan, Stage } from "../../solver/stepping/stage.ts";
import { refuseFibres } from "../fibres.ts";
import { checkAccuracy, checkSameBeams, conditionsOf } from "../plan.ts";
import { type Result, RunResult } from "../results/result.ts";
import { refuseThermal } from "../thermal.ts";
import { type PathResult, SolvedPath } from "./path-result.ts";
import { isRelaxed, type ProportionalOptions, refuseHistories, refusePrestrain, TIMELESS } from "./proportional.ts";

/** The options of `followPath`. */
export interface FollowPathOptions extends ProportionalOptions {
  /**
   * A run or a path, at whose end this path starts. The load factor takes the loads and supports from those that then
   * act, at 0, to those given, at 1. A path without new `loads` or `supports` goes on as it was.
   */
  from?: Result | PathResult;
  /** Where stability is lost at a bifurcation, the path keeps to the `"primary"` branch (the default), or takes the `"buckled"` one. */
  branch?: "primary" | "buckled";
  /**
   * The path ends at the first of these: a `loadFactor` (1 by default, unless `displacement` is given); a
   * `displacement` of any joint, end or loaded place (twice the model's size by default); a count of `steps` (2,000).
   */
  until?: { loadFactor?: number; displacement?: number; steps?: number };
  /** `"mixed"` by default. */
  formulation?: FormulationName;
}

const VERB = "followPath";

export function checkPathRequest(given: FollowPathOptions): Omit<PathJob, "stopped"> {
  options(VERB, given, [
    ...["beams", ...CONDITION_OPTIONS, "from", "branch", "modulus", "until", "formulation", "accuracy"],
    ...["signal", "onWarning"],
  ]);
  const run = runOf(given.from), previous = run?.stages.at(-1), before = run?.path;
  const beams = run?.beams ?? new BeamList(`${VERB}: beams`, given.beams);
  if (run && given.beams !== undefined) checkSameBeams(VERB, beams, given.beams);
  if (!run) refusePrestrain(VERB, beams);
  refuseFibres(VERB, beams, previous?.plan, "Use simulate with a prescribed motion, which goes through limit points");
  if (previous) checkStart(previous.plan);
  const plan = planOf(beams, given, previous), renewed = CONDITION_OPTIONS.some((name) => given[name] !== undefined);
  if (run && !before && !renewed) {
    throw new TypeError(
      `${VERB}: \`from\` is a run, so give the \`loads\` or \`supports\` that act at a load factor of 1`,
    );
  }
  const goesOn = renewed ? undefined : before, branch = given.branch ?? (before?.reach.buckled ? "buckled" : "primary");
  const relaxed = isRelaxed(VERB, beams, given.modulus ?? (before?.reach.relaxed ? "longTerm" : "instantaneous"));
  if (goesOn && relaxed !== goesOn.reach.relaxed) {
    throw new RangeError(`${VERB}: \`modulus\` cannot change along the path in \`from\`. Leave it out`);
  }
  const reach = {
    ...given.until === undefined && goesOn ? goesOn.reach : limitsOf(given.until ?? {}),
    relaxed,
    buckled: oneOf(`${VERB}: branch`, branch, ["primary", "buckled"]) === "buckled",
  };
  if (goesOn) checkFurther(goesOn, reach, given.until !== undefined);
  const steps = goesOn ?? { factors: [], stable: [], criticalPoints: [], loaded: run !== undefined, rising: true };
  return { beams, plan, previous, path: { ...steps, reach, end: "stopped" }, legs: goesOn ? run!.stages : [] };
}

/** A path has neither inertia nor contact, and must not drop those of the run that it starts from. */
function checkStart(plan: Plan): void {
  const { inertia, contact } = plan;
  refuseThermal(VERB, plan, "Go on with simulate, which follows snaps");
  if (inertia) {
    throw new RangeError(
      `${VERB}: \`from\` ends in motion, and a path starts from rest. ` +
        "Add a stage that brings it there: simulate({ from: result, inertia: false })",
    );
  }
  const touching = [
    ...contact?.obstacles.length ? ["`obstacles`"] : [],
    ...contact?.between !== undefined ? ["`contact`"] : [],
  ];
  if (touching.length === 0) return;
  throw new RangeError(
    `${VERB}: \`from\` has ${touching.join(" and ")}, and a path cannot model contact. Go on with simulate, ` +
      "or end contact in a stage first: simulate({ from: result, obstacles: [], contact: false })",
  );
}

function runOf(from: unknown) {
  if (from === undefined) return;
  if (from instanceof RunResult) return RunResult.runOf(from);
  if (from instanceof SolvedPath) return SolvedPath.runOf(from);
  throw new TypeError(`${VERB}: from must be the result of simulate or of followPath, got ${show(from)}`);
}

/** After a run, the clock stands at its end, and so do the temperature and the histories that are kept. */
function planOf(beams: BeamList, given: FollowPathOptions, previous?: Stage): Plan {
  const before = previous?.plan, conditions = conditionsOf(VERB, beams, given, before);
  refuseHistories(VERB, given, CONDITION_OPTIONS);
  const formulation = oneOf(`${VERB}: formulation`, given.formulation ?? before?.formulation ?? "mixed", [
    "mixed",
    "displacement",
  ]);
  const accuracy = checkAccuracy(`${VERB}: accuracy`, given.accuracy ?? before?.accuracy ?? 1e-4);
  if (!before) return { ...TIMELESS, conditions, formulation, accuracy };
  if (formulation !== before.formulation) {
    throw new RangeError(`${VERB}: \`formulation\` cannot change from one stage to the next. Leave it out`);
  }
  const { temperature, firstTemperature, places } = before,
    time = Math.min(before.end, Math.max(before.start, previous.recording.times.at(-1)!));
  return {
    ...TIMELESS,
    start: time,
    end: time,
    conditions,
    formulation,
    accuracy,
    temperature,
    firstTemperature,
    places,
  };
}

function limitsOf(until: NonNullable<FollowPathOptions["until"]>): Omit<Reach, "relaxed" | "buckled"> {
  options(`${VERB}: until`, until, ["loadFactor", "displacement", "steps"]);
  const open = until.loadFactor === undefined && until.displacement !== undefined;
  return {
    factor: open ? Infinity : positive(`${VERB}: until.loadFactor`, until.loadFactor ?? 1),
    displacement: until.displacement === undefined
      ? Infinity
      : positive(`${VERB}: until.displacement`, until.displacement),
    steps: integer(`${VERB}: until.steps`, until.steps ?? 2000, 1, 100_000),
  };
}

/** A path that goes on must have somewhere to go. */
function checkFurther({ factors, end }: Path, reach: Reach, given: boolean): void {
  const last = factors.at(-1)!;
  if (last < reach.factor && (given || end !== "reached")) return;
  throw new RangeError(
    `${VERB}: the path in \`from\` is at its end already, at a load factor of ${brief(last)}. ` +
      "Give a higher `until.loadFactor`, a larger `until.displacement`, or new `loads`",
  );
}
