/** Solves one stage with contact, on shorter segments or with shorter steps again if it misses its accuracy. */
import { brief } from "../../../math/check.ts";
import type { BeamList, Spot } from "../../../model/conditions/places.ts";
import { layOut } from "../../../model/layout/lay-out.ts";
import { obstacleLabel } from "../../../model/obstacles.ts";
import { runWithInertia } from "../inertia/run.ts";
import { checkSize, freshStage, type Job, type Outcome, resume } from "../run.ts";
import { overstrained } from "../strain-check.ts";
import { restraintsOf } from "../../assembly/constraints/supports.ts";
import type { Problem } from "../../assembly/system.ts";
import { pointsOf } from "../../elements/data/discretisation.ts";
import { formulationOf } from "../../elements/registry.ts";
import { Body } from "../../interactions/contact/body.ts";
import { Gap } from "../../interactions/contact/gap.ts";
import { checkLimit, MAX_BEAMS, MAX_POINTS } from "../../limits.ts";
import type { TimeIntegration } from "../../stepping/inertia/time-integration.ts";
import { modelOf, type Setup, setUp } from "../../stepping/setup.ts";
import { NO_STEPS, type Stage } from "../../stepping/stage.ts";
import { firstCuts, furtherCuts, shortMesh } from "./cuts.ts";
import { estimate, OVERLAP } from "./estimate.ts";
import { impactScheme } from "./impact.ts";
import { ContactIncrementation, contactOf } from "../../stepping/contact/incrementation.ts";

const MOST_PASSES = 4;

/** Yields after every iteration: the incrementation, if that ended a step that was recorded. */
export function* runWithContact(job: Job): Generator<ContactIncrementation | TimeIntegration | undefined, Outcome> {
  const { beams, plan, previous, unfinished } = job, began = performance.now();
  const work = { iterations: 0, factorisations: 0, cutbacks: 0, passes: 0, seconds: 0, ...unfinished?.work };
  checkPlan(job);
  let cuts: Spot[] = [],
    { model, warnings } = unfinished
      ? { model: problemOf(beams, { ...unfinished, plan }), warnings: unfinished.warnings }
      : discretise(job, []);
  if (!unfinished && !previous?.plan.contact) {
    ({ model } = discretise(job, cuts = firstCuts(beams.all, model.layout, plan.accuracy)));
  }
  if (plan.inertia) {
    return yield* runWithInertia(
      job,
      impactScheme(beams, { model, warnings, check: (setup) => checkClear(job, setup) }),
    );
  }
  for (let passes = 1, whole: Outcome | undefined;; passes++) {
    const setup = setUp(beams, model, plan, previous), shared = { tolerance: 0.7 * plan.accuracy, work, warnings };
    const resumed = passes === 1 ? unfinished : undefined;
    checkSize(plan, setup);
    if (!resumed) checkClear(job, setup);
    const stage = resumed ? resume(setup, resumed, plan, shared) : freshStage(setup, plan, shared, previous);
    if (!resumed && !previous?.plan.contact) stage.position.recent = NO_STEPS;
    const incrementation = new ContactIncrementation(setup, stage);
    while (!incrementation.done && !job.stopped()) yield incrementation.step() ? incrementation : undefined;
    const outcome = { stage: incrementation.halt(), failure: incrementation.failure };
    const found = stage.finished ? estimate(setup, stage) : undefined;
    work.passes++;
    stage.errorEstimate = found?.estimate;
    const points = found && found.parts.reduce((sum, parts, i) => sum + parts * pointsOf(model.meshes[i]), 0);
    if (found?.parts.some((parts) => parts > 1) && passes < MOST_PASSES && points! <= MAX_POINTS) {
      if (resumed) cuts = cutsOf(beams, resumed);
      ({ model } = discretise(job, cuts = [...cuts, ...furtherCuts(beams.all, model.layout, found.parts)]));
      whole = { stage: { ...stage, warnings: [...stage.warnings, ...found.warnings(beams)] } };
      continue;
    }
    work.seconds += (performance.now() - began) / 1000;
    // A whole pass is worth more than a finer one that was stopped, or that failed.
    if (whole && !stage.finished && !outcome.failure?.error) {
      whole.stage.finished = outcome.failure !== undefined;
      return whole;
    }
    stage.warnings = [...stage.warnings, ...found?.warnings(beams) ?? [], ...overstrained(beams, stage, previous)];
    return outcome;
  }
}

function checkPlan({ beams, plan }: Job): void {
  checkLimit("simulate: the model has", beams.all.length, MAX_BEAMS, "beams", "Simulate a part of it");
  if (!formulationOf(plan).pose) {
    throw new RangeError(
      `simulate: formulation: "${plan.formulation}" cannot model contact. Leave \`formulation\` out`,
    );
  }
  if ("periodic" in plan.conditions && plan.conditions.periodic) {
    throw new RangeError(
      "simulate: a `periodic` cell cannot have contact, because it would not touch its neighbours. " +
        "Press a block of cells between two planes instead",
    );
  }
}

const cutsOf = ({ all }: BeamList, { layout }: Stage): Spot[] =>
  layout.segments.filter(({ to }) => to < 1).map(({ beam, to }) => (
    { beam, fraction: to, position: all[beam].axis.point(to) }
  ));

/** Contact may be all that holds a part, so no mechanism is refused. */
function problemOf(beams: BeamList, stage: Pick<Stage, "layout" | "meshes" | "plan">): Problem {
  const model = modelOf(beams, stage);
  return { ...model, restraints: restraintsOf(stage.plan.conditions, model.locator) };
}

function discretise({ beams, plan, previous }: Job, cuts: Spot[]): { model: Problem; warnings: string[] } {
  const kept = previous && cutsOf(beams, previous), places = [...plan.places ?? [], ...cuts];
  const { layout, warnings } = layOut(beams, plan.conditions, kept, places, formulationOf(plan).breaks);
  const meshes = layout.segments.map(() => shortMesh(plan.accuracy)), points = meshes.length * pointsOf(meshes[0]);
  checkLimit("simulate: for contact the model needs", points, MAX_POINTS, "points", "Simulate a part of it");
  // Where beams touch, an end beside another beam is no slip of the pen: one that overlaps it is refused.
  const meant = (warning: string) => plan.contact!.between !== undefined && /nearly meet/.test(warning);
  return {
    model: problemOf(beams, { layout, meshes, plan }),
    warnings: previous ? [] : warnings.filter((own) => !meant(own)),
  };
}

/** Refuses what overlaps when it enters the run. */
function checkClear({ beams, plan, previous }: Job, { system }: Setup): void {
  const { surfaces } = contactOf(system), before = previous?.plan.contact;
  const fresh = ({ other }: Gap) =>
    other instanceof Body ? other.id >= (before?.count ?? 0) : before?.between === undefined;
  surfaces.expect(system.ports.delta, 0);
  const deep = surfaces.search(Gap, [], 0).filter((gap) => gap.value < -OVERLAP * gap.thickness && fresh(gap));
  if (deep.length === 0) return;
  const { piece: { fibre }, s, other, t, value } = deep.reduce((a, b) => b.value < a.value ? b : a);
  const place = (beam: number, at: number) =>
    `${beams.label(beam)} (at fraction ${brief(at / beams.all[beam].length, 3)})`;
  const when = previous ? "at the start of this stage" : "at the start", depth = brief(-value, 4);
  throw new RangeError(
    other instanceof Body
      ? `simulate: ${when}, ${place(fibre.owner, s)} is on the wrong side of ${
        obstacleLabel(plan.contact!, other.index)
      }, ` +
        `to a depth of ${depth}. Surfaces touch, not axes, and a round beam has round ends: leave room for the section, ` +
        `and check the obstacle's ${other.obstacle.side ? "`side`" : "`normal`"}`
      : `simulate: ${when}, ${place(fibre.owner, s)} and ${
        place(other.fibre.owner, t)
      } overlap to a depth of ${depth}, ` +
        "away from any joint. Move them apart, make them thinner, or join them with `joints`",
  );
}
