/** Divides a request of `buckling` into its base state, and what the factor scales on top of that. */
import { brief } from "../../math/check.ts";
import type { Conditions } from "../../model/conditions.ts";
import { asHistory, type History } from "../../model/history.ts";
import { shiftRate } from "../../model/material/shift.ts";
import { runStage } from "../../solver/adaptivity/run.ts";
import type { Plan, Stage } from "../../solver/stepping/stage.ts";
import { expands } from "../heat.ts";
import { type BucklingRequest, withoutLoads } from "./buckling-request.ts";
import { TIMELESS } from "./proportional.ts";

/** Creep has ended after so many of the longest retardation time. */
const CREPT = 40;

const jump = (time: number, before: number, after: number) => asHistory("a jump", [[time, before], [time, after]]);

type Timed = <T extends { history?: History }>(item: T) => T;

/** Keeps each item at the value that its history has at a time. */
function heldAt(time: number): Timed {
  const constants = new Map<number, History>();
  return (item) => {
    const value = item.history?.at(time);
    if (value === undefined) return item;
    if (!constants.has(value)) constants.set(value, jump(time, value, value));
    return { ...item, history: constants.get(value) };
  };
}

/** The loads and motions of `from` as they were at its end, with the supports that were given holding still. */
function baseConditions({ conditions, given, previous }: BucklingRequest): Conditions {
  const old = previous?.plan.conditions ?? withoutLoads(conditions), held = heldAt(previous?.plan.end ?? 0);
  const periodic = old.periodic && (previous ? held(old.periodic) : {
    ...old.periodic,
    strain: old.periodic.strain.map((row) => row.map((value) => value === null ? null : 0)),
  });
  return {
    ...withoutLoads(conditions),
    supports: conditions.supports.map((own) =>
      given.has("supports") ? { ...own, value: own.value.map(() => 0), moved: [false, false] } : held(own)
    ),
    loads: old.loads.map(held),
    distributed: old.distributed.map(held),
    ...old.varying && { varying: old.varying.map(held) },
    ...old.actuation && { actuation: old.actuation.map(held) },
    ...periodic && { periodic },
  };
}

/** The time in which every material creeps to its long-term state. A retardation time is at most τ E₀ / E∞. */
function creepTime({ beams }: BucklingRequest, temperature?: number): number {
  let longest = 0;
  for (const material of new Set(beams.all.flatMap(({ materials }) => materials))) {
    const { terms, instantaneous, longTerm } = material;
    const rate = temperature === undefined ? 1 : shiftRate(material, temperature);
    for (const { tau } of terms) longest = Math.max(longest, tau / rate * (longTerm ? instantaneous / longTerm : 1));
  }
  return CREPT * longest;
}

/**
 * The stage that ends in the base state, unless that is the initial shape. It is the last of `from`, or a further one
 * that releases the prestrain, takes other supports, springs or masses, or creeps to the long-term state.
 */
export function* findBaseState(request: BucklingRequest): Generator<undefined, Stage | undefined> {
  const { beams, previous, given, relaxed, accuracy } = request, start = previous?.plan.end ?? 0;
  if (!previous && !beams.all.some(({ prestrained }) => prestrained)) return;
  const temperature = previous?.plan.temperature?.at(start), duration = relaxed ? creepTime(request, temperature) : 0;
  const changed = given.has("supports") || given.has("springs") || given.has("masses");
  if (previous && !changed && duration === 0) return previous;
  const plan: Plan = {
    ...TIMELESS,
    start,
    end: start + duration,
    keeping: "auto",
    conditions: baseConditions(request),
    accuracy,
    ...previous?.plan.follows && { follows: true },
    ...temperature !== undefined &&
      { temperature: jump(start, temperature, temperature), firstTemperature: previous!.plan.firstTemperature },
  };
  const run = runStage({ beams, plan, previous, stopped: () => false });
  let step = run.next();
  for (; !step.done; step = run.next()) yield;
  const { stage, failure } = step.value;
  if (!failure) return stage;
  const where = failure.loadFactor === undefined
    ? 'as it creeps to its state under `modulus: "longTerm"`'
    : `beyond ${brief(100 * failure.loadFactor, 3)} % of ${previous ? "the change from `from`" : "the prestrain"}`;
  throw failure.error ?? new RangeError(
    `buckling: the base state has no equilibrium ${where}. Find one with simulate, which tells why, and give it as \`from\``,
  );
}

/** A plan that takes no time. It has the base state's actions before its start, and those at a factor of 1 after. */
export function scaledPlan(request: BucklingRequest, base?: Stage): Plan {
  const { beams, conditions: own, given, previous, heating, accuracy } = request, now = base?.plan.end ?? 0;
  const history = jump(now, 0, 1), scaled: Timed = (item) => ({ ...item, history }), old = baseConditions(request);
  const varying = [...old.varying ?? [], ...own.varying?.map(scaled) ?? []];
  const actuation = [...old.actuation ?? [], ...own.actuation?.map(scaled) ?? []];
  const conditions: Conditions = {
    ...old,
    // A support that does not count as moved starts from where the base state has left it.
    ...given.has("supports") && { supports: own.supports.map((one) => scaled({ ...one, moved: [false, false] })) },
    loads: [...old.loads, ...own.loads.map(scaled)],
    distributed: [...old.distributed, ...own.distributed.map(scaled)],
    ...varying.length > 0 && { varying },
    ...actuation.length > 0 && { actuation },
    ...given.has("periodic") && { periodic: scaled(own.periodic!) },
  };
  const last = previous?.plan.temperature?.at(previous.plan.end), [from, to] = heating ?? [last, last];
  const plan = { ...TIMELESS, start: now, end: now, conditions, accuracy };
  if (from === undefined) return plan;
  const firstTemperature = previous?.plan.firstTemperature ?? (beams.all.some(expands) ? from : undefined);
  return { ...plan, temperature: jump(now, from, to!), firstTemperature };
}
