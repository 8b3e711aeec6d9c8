/** Checks the options of `simulate` and turns them into the solver's plan. */
import { finite, list, nonNegative, oneOf, options, positive, show } from "../math/check.ts";
import { BeamList, checkConditions, CONDITION_OPTIONS, type ConditionOptions, scaledOf } from "../model/conditions.ts";
import { succeedingActuation } from "../model/conditions/actuation.ts";
import { succeeding } from "../model/conditions/varying.ts";
import { checkContact, checkFree } from "../model/obstacles/staged.ts";
import type { Job } from "../solver/adaptivity/run.ts";
import { checkLimit, MAX_STEPS } from "../solver/limits.ts";
import type { Keeping } from "../solver/stepping/record.ts";
import type { Plan, Stage } from "../solver/stepping/stage.ts";
import { yields } from "../solver/constitutive/fibres/section.ts";
import { fibresOf, fibreWarnings } from "./fibres.ts";
import { expands, heatWarnings } from "./heat.ts";
import { inertiaOf } from "./inertia.ts";
import type { SimulateOptions, StoreOptions } from "./options.ts";
import { RunResult } from "./results/result.ts";
import { temperatureOf } from "./thermal.ts";
import { hasCables } from "../model/beam.ts";

/** A checked request: the job, the finished stages that come before it, and warnings about the request itself. */
export interface Request {
  job: Omit<Job, "stopped">;
  earlier: readonly Stage[];
  warnings: string[];
}

export function checkAccuracy(what: string, value: unknown): number {
  const accuracy = positive(what, value);
  if (accuracy >= 1e-12 && accuracy <= 0.1) return accuracy;
  throw new RangeError(`${what} is a relative error and must be from 1e-12 to 0.1, got ${accuracy}`);
}

export function checkRequest(given: SimulateOptions): Request {
  if (given.from !== undefined && !(given.from instanceof RunResult)) {
    throw new TypeError(`simulate: from must be the result of an earlier simulate, got ${show(given.from)}`);
  }
  const run = given.from && RunResult.runOf(given.from), last = run?.stages.at(-1);
  const beams = run?.beams ?? new BeamList("simulate: beams", given.beams);
  if (run && given.beams !== undefined) checkSameBeams("simulate", beams, given.beams);
  const unfinished = last && !last.finished && given.duration === undefined ? last : undefined;
  const earlier = run?.stages.slice(0, unfinished && -1) ?? [];
  const start = unfinished?.plan.start ?? last?.recording.times.at(-1) ?? 0;
  const end = unfinished?.plan.end ?? start + nonNegative("simulate: duration", given.duration ?? 0);
  if (!unfinished && given.duration && !(end - start > 1e-9 * start)) {
    throw new RangeError(
      `simulate: duration is ${given.duration}, too short to count beside the ${start} that went before`,
    );
  }
  const before = last?.plan, dt = given.dt === undefined ? unfinished?.plan.dt : positive("simulate: dt", given.dt);
  const mend = "Take a larger `dt`, or leave it out so that the steps are chosen for you";
  if (dt) checkLimit(`simulate: dt = ${dt} needs`, (end - start) / dt, MAX_STEPS, "steps", mend);
  const contact = checkContact("simulate", beams, given, { start, end }, before), touches = contact && !before?.contact;
  const plan: Plan = {
    conditions: conditionsOf(
      "simulate",
      beams,
      (contact || given.inertia) && !before ? { ...given, supports: given.supports ?? [] } : given,
      before,
    ),
    ...contact && { contact },
    start,
    end,
    dt,
    formulation: oneOf("simulate: formulation", given.formulation ?? before?.formulation ?? "mixed", [
      "mixed",
      "displacement",
    ]),
    integrator: oneOf("simulate: integrator", given.integrator ?? before?.integrator ?? "exponential", [
      "exponential",
      "trapezoidal",
    ]),
    accuracy: checkAccuracy(
      "simulate: accuracy",
      given.accuracy ?? (touches ? 5e-3 : before?.accuracy) ?? (beams.all.some(yields) ? 1e-3 : 1e-4),
    ),
    temperature: undefined,
    ...given.store === undefined && unfinished
      ? { keeping: unfinished.plan.keeping, places: unfinished.plan.places }
      : storeOf(beams, given.store ?? {}, start, end),
  };
  const instability = given.instability ?? (before?.follows || touches || hasCables(beams.all) ? "follow" : "report");
  if (oneOf("simulate: instability", instability, ["report", "follow"]) === "follow") plan.follows = true;
  const { warnings: ofField, ...warmth } = temperatureOf(beams, given, plan, {
    before,
    previous: earlier.at(-1),
    resumed: unfinished !== undefined,
  });
  Object.assign(plan, warmth);
  const first = before?.firstTemperature ?? firstTemperature(beams, plan);
  if (first !== undefined) plan.firstTemperature = first;
  Object.assign(plan, inertiaOf(beams, given, plan, before, unfinished !== undefined));
  checkFree("simulate", plan, before?.contact);
  const fibres = fibresOf(beams, given, plan, before);
  if (fibres) plan.fibres = fibres;
  if (before) checkUnchanged(plan, before, unfinished !== undefined);
  const job = { beams, plan, previous: earlier.at(-1), unfinished };
  const ofHeat = given.temperature === undefined || plan.thermal ? ofField : heatWarnings(beams, plan, before);
  return {
    job,
    earlier,
    warnings: unfinished ? [] : [...ofHeat, ...oddities(plan, given), ...fibreWarnings(beams, plan, before)],
  };
}

export function checkSameBeams(verb: string, beams: BeamList, given: unknown): void {
  const indices = new Set(list(`${verb}: beams`, given).map((beam, i) => beams.index(`${verb}: beams[${i}]`, beam)));
  if (indices.size === beams.all.length) return;
  throw new RangeError(
    `${verb}: beams lists ${indices.size} of the ${beams.all.length} beams of \`from\`. A stage keeps them all: leave \`beams\` out`,
  );
}

/** What is not given stays as it was in the stage before. Joints, links and the cell must. */
export function conditionsOf(
  verb: string,
  beams: BeamList,
  given: ConditionOptions & { inertia?: boolean },
  before?: Plan,
): Plan["conditions"] {
  if (!before) return checkConditions(verb, beams, given);
  const old = before.conditions, periodic = given.periodic && { vectors: old.periodic?.vectors, ...given.periodic };
  const inertia = given.inertia ?? before.inertia;
  const own = checkConditions(verb, beams, { ...given, supports: given.supports ?? [], periodic, inertia });
  const varying = succeeding(old.varying ?? [], own.varying ?? []), merged = { ...old };
  if (given.loads !== undefined) {
    Object.assign(merged, { loads: own.loads, distributed: own.distributed }, varying.length > 0 && { varying });
    if (old.actuation || own.actuation) {
      merged.actuation = succeedingActuation(old.actuation ?? [], own.actuation ?? []);
    }
  }
  for (const name of CONDITION_OPTIONS) if (given[name] !== undefined) Object.assign(merged, { [name]: own[name] });
  const lasting = ({ joints, links, periodic, merge }: typeof old) => ({
    joints,
    links,
    merge,
    "periodic.vectors": periodic?.vectors,
  });
  for (const [name, value] of Object.entries(lasting(merged))) {
    if (JSON.stringify(value) === JSON.stringify(lasting(old)[name as "joints"])) continue;
    throw new RangeError(`${verb}: \`${name}\` cannot change from one stage to the next. Leave it out`);
  }
  return merged;
}

/** The temperature at which there is no thermal strain, if any material has some. */
function firstTemperature({ all }: BeamList, { temperature, start }: Plan): number | undefined {
  return all.some(expands) ? temperature?.before(start) : undefined;
}

function storeOf(beams: BeamList, store: StoreOptions, start: number, end: number): Pick<Plan, "keeping" | "places"> {
  options("simulate: store", store, ["times", "places"]);
  const keeping: Keeping = store.times === undefined || typeof store.times === "string"
    ? oneOf("simulate: store.times", store.times ?? "auto", ["auto", "all"] as const)
    : list("simulate: store.times", store.times).map((value, i) => {
      const t = finite(`simulate: store.times[${i}]`, value);
      if (t >= start && t <= end * (1 + 1e-12)) return Math.min(t, end);
      throw new RangeError(`simulate: store.times[${i}] is ${t}, but this run goes from ${start} to ${end}`);
    });
  const places = store.places === undefined
    ? undefined
    : list("simulate: store.places", store.places).map((at, i) => beams.spot(`simulate: store.places[${i}]`, at));
  return { keeping, places };
}

/** A stage keeps its formulation. One that is resumed keeps all but its histories, which may be functions. */
function checkUnchanged(plan: Plan, before: Plan, resumed: boolean): void {
  const parts = (rest: Plan, { loads, distributed, varying, ...others } = rest.conditions) => ({
    formulation: rest.formulation,
    ...resumed && {
      ...Object.fromEntries(CONDITION_OPTIONS.map((name) => [name, others[name as keyof typeof others]])),
      loads: [loads, distributed, varying, others.actuation],
      obstacles: rest.contact?.obstacles.map(({ id }) => id),
      contact: rest.contact?.between,
      dt: rest.dt,
      inertia: rest.inertia,
      initial: rest.initial,
      integrator: rest.integrator,
      temperature: [rest.temperature, rest.thermal?.field !== undefined],
      heat: rest.thermal?.heat,
      store: [rest.keeping, rest.places],
    },
  });
  const text = (value: unknown) => JSON.stringify(value, (_, v) => v?.corners && v.at ? v.data ?? v.corners : v);
  const old: Record<string, unknown> = parts(before);
  for (const [name, value] of Object.entries(parts(plan))) {
    if (text(value) === text(old[name])) continue;
    throw new RangeError(
      name === "formulation"
        ? `simulate: \`${name}\` cannot change from one stage to the next. Leave it out`
        : `simulate: \`${name}\` differs from that of the unfinished run in \`from\`. To finish that run, leave it out; ` +
          "to start a new stage where it stopped, give a `duration`",
    );
  }
}

function oddities({ conditions, start, end, dt, inertia }: Plan, given: SimulateOptions): string[] {
  const warnings: string[] = [];
  const waits = scaledOf(conditions).some(({ history }) => history?.at(start) === 0);
  if (given.duration === undefined && !given.from && end === start && (dt !== undefined || waits)) {
    const cause = waits ? "a history is 0 at that time" : "`dt` has no effect";
    warnings.push(`There is no \`duration\`, so only t = 0 is solved, and ${cause}. Give a \`duration\`.`);
  }
  if (inertia && given.instability === "report") {
    warnings.push(
      '`instability: "report"` does not stop a run with inertia at a snap: it goes through by its own motion. Leave it out.',
    );
  }
  return warnings;
}
