/** Solves one stage, from the beams and a plan to a `Stage` with its error estimate. */
import type { Problem } from "../assembly/system.ts";
import { hasFronts } from "../elements/data/discretisation.ts";
import { formulationOf } from "../elements/registry.ts";
import { findTemperatures, forgetTemperatures } from "../stepping/heat/temperatures.ts";
import { noWork } from "../newton/tangent.ts";
import type { Incrementation } from "../stepping/incrementation.ts";
import { cutFirst, overruledPoints } from "./contact/cuts.ts";
import { checkContactPlan } from "./contact/start.ts";
import { discretise, problemOf } from "./discretise.ts";
import { effortFor, withMargin } from "./effort.ts";
import { cutForFibres, inSingleSpans } from "./fibres.ts";
import { cutForHeat } from "./heat.ts";
import type { Job, Outcome, Shared } from "./pass.ts";
import { estimateOf, refine } from "./refine.ts";
import { forInertia } from "./short-patches.ts";
import { shortfalls } from "./shortfall.ts";
import { StageRefinement } from "./stage-refinement.ts";
import { overstrained, spun } from "./strain-check.ts";

export type { Job, Outcome };

/** Yields as it goes: the incrementation after a step that was recorded, or the share of a pilot that is done. */
export function* runStage(job: Job): Generator<Incrementation | number | undefined, Outcome> {
  try {
    return yield* solveStage(job);
  } finally {
    forgetTemperatures(job.plan);
  }
}

function* solveStage(job: Job): Generator<Incrementation | number | undefined, Outcome> {
  const { beams, plan, previous, unfinished } = job, began = performance.now();
  const work = { ...noWork(), passes: 0, seconds: 0, ...unfinished?.work };
  let { model, uncut, warnings } = yield* (unfinished ? resumedModel : firstModel)(job), resumed = unfinished;
  if (plan.contact) checkContactPlan(plan, model.layout);
  // Beams are cut for contact once something comes near. That is at once if contact must hold them, or if it cannot be
  // foreseen, as with an obstacle that turns, is free or gives way.
  const unforeseen = model.layout.mounts !== undefined ||
    plan.contact?.obstacles.some(({ obstacle }) => obstacle.rotate);
  for (let touches = model.apart && ((model.loose && !plan.inertia) || unforeseen);; touches = true) {
    if (touches) {
      [model, resumed] = [cutFirst(beams, plan, uncut ?? model), undefined];
      if (hasFronts(plan)) model = cutForHeat(beams, plan, inSingleSpans(beams, plan, model));
      warnings = [...warnings, ...overruledPoints(beams, model)];
    }
    const { tolerance, economy } = resumed ?? effortFor(model, plan),
      shared: Shared = { tolerance, economy, work, warnings };
    const plain = previous || resumed || plan.inertia || hasFronts(plan) || (plan.contact && !model.apart);
    const refinement = new StageRefinement(job, plain ? model : withMargin(model, plan, economy), shared, resumed);
    const refined = yield* refine(refinement), { stage, touches: near } = refined.value;
    work.passes += refined.passes;
    if (near) continue;
    work.seconds += (performance.now() - began) / 1000;
    // A pass that a stop has cut short leaves one that has all its steps, but has yet to meet `accuracy`.
    if (refined.earlier && job.stopped()) stage.finished = false;
    const remesh = !previous || formulationOf(plan).pose !== undefined;
    const findings = [
      ...stage.finished ? [...shortfalls(beams, plan, refined, remesh), ...refinement.remarks(refined)] : [],
      ...overstrained(beams, stage, previous),
      ...spun(beams, refined.model, stage.recording),
    ];
    stage.warnings = [...warnings, ...findings];
    if (stage.finished) delete stage.restarts;
    else stage.provisional = findings.length;
    stage.errorEstimate = refined.errors && estimateOf(refined.errors);
    return refined.value;
  }
}

interface Meshed {
  model: Problem;
  /** Before its cuts for fronts. Those for contact replace them. */
  uncut?: Problem;
  warnings: string[];
}

function* firstModel({ beams, plan, previous }: Job): Generator<undefined, Meshed> {
  const { model, warnings } = discretise("simulate", beams, plan, previous);
  yield* findTemperatures(beams.all, model.layout, plan, previous);
  // Where beams touch, an end beside another beam is no slip of the pen: one that overlaps it is refused.
  const meant = (warning: string) => plan.contact?.between !== undefined && /nearly meet/.test(warning);
  const cut = hasFronts(plan)
    ? cutForHeat(beams, plan, (previous ? inSingleSpans : cutForFibres)(beams, plan, model))
    : undefined;
  return {
    model: cut ?? (plan.inertia ? forInertia(beams, model, plan) : model),
    uncut: cut && !previous && !plan.conditions.varying?.length ? model : undefined,
    warnings: warnings.filter((own) => !meant(own)),
  };
}

function* resumedModel({ beams, plan, previous, unfinished }: Job): Generator<undefined, Meshed> {
  const { warnings, provisional = 0, layout } = unfinished!;
  yield* findTemperatures(beams.all, layout, plan, previous);
  return {
    model: problemOf("simulate", beams, { ...unfinished!, plan }),
    warnings: warnings.slice(0, warnings.length - provisional),
  };
}
