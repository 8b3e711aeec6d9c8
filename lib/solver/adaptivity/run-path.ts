/** Follows a path on meshes that meet the plan's accuracy. */
import { inner } from "../../math/arrays.ts";
import type { BeamList } from "../../model/conditions/places.ts";
import { NOTHING } from "../assembly/norm.ts";
import type { Problem } from "../assembly/system.ts";
import { patchOfBeams, readActions } from "../assembly/transfer.ts";
import { PORT_ACTIONS } from "../elements/data/actions.ts";
import { PORT } from "../elements/data/snapshot.ts";
import { formulationOf } from "../elements/registry.ts";
import { type LoadLine, ProportionalLoading } from "../newton/arc-length.ts";
import { noWork } from "../newton/tangent.ts";
import { march } from "../stepping/march.ts";
import { PathFollower } from "../stepping/paths/follower.ts";
import { mayBeBuckled, type Path } from "../stepping/paths/path.ts";
import { layoutOf, peakOf } from "../stepping/record.ts";
import { type Setup, setUp } from "../stepping/setup.ts";
import type { Plan, Stage } from "../stepping/stage.ts";
import { discretise } from "./discretise.ts";
import { onMeshes } from "./makers.ts";
import { solvedOf } from "./pass.ts";
import { estimateOf, excessOf, FIXED, ofMesh, type Pass, refine } from "./refine.ts";
import { samplesOf } from "./samples.ts";
import { shortfalls } from "./shortfall.ts";
import { type Sample, spaceError } from "./space-error.ts";
import { overstrained } from "./strain-check.ts";

export interface PathJob {
  beams: BeamList;
  plan: Plan;
  /** What is asked, and the steps so far if it goes on from the stages in `legs`. */
  path: Path;
  legs: readonly Stage[];
  /** The stage at whose end it starts: of a run, or the last leg. */
  previous?: Stage;
  stopped: () => boolean;
}

/** The whole path, and its last leg as a stage whose times count the steps. */
export interface Traced {
  path: Path;
  stage: Stage;
  /** The first load factor at which stability could not be decided. */
  undecided?: number;
  /** Whether a stop cut the last pass short, so that this is the whole pass before it. */
  earlier?: boolean;
}

/** Yields the share of the path that is done. */
export function* runPath(job: PathJob): Generator<number | undefined, Traced> {
  const { beams, plan, previous, legs } = job, began = performance.now();
  const { model: first, warnings } = discretise("followPath", beams, plan, previous);
  const work = { ...noWork(), passes: 0, seconds: 0 }, remesh = !previous || formulationOf(plan).pose !== undefined;
  const settings = onMeshes(plan, remesh ? undefined : FIXED);

  function* pass(model: Problem): Generator<number | undefined, Pass<Traced>> {
    const setup = setUp(beams, model, plan, previous), { system } = setup, line = loadLine(setup, legs[0]);
    const path = structuredClone(job.path), { factors, reach } = path;
    for (const step of system.materials.steps) step.prepare(reach.relaxed ? Infinity : 0, "exponential", 0);
    system.begin();
    const follower = new PathFollower(setup, line, path, work, legs[0]?.recording.snapshots[0].values);
    for (const steps = march(follower); !follower.done && !job.stopped();) {
      while (!steps.next().value);
      yield follower.progress;
    }
    follower.close();
    const { recording, undecided } = follower, stage = { ...legOf(setup, job, follower), warnings, work };
    const value = { path, stage, undecided };
    if (!follower.done) return { value, cutShort: true };
    if (path.end === "stalled") return { value, stalledAt: Math.abs(factors.at(-1)!) };
    const highest = factors.reduce((most, factor) => Math.max(most, Math.abs(factor)), 0);
    const limits = path.criticalPoints.flatMap(({ kind, step }) =>
      kind === "limit point" && recording.snapshots[step - recording.times[0]] || []
    );
    const samples = [...samplesOf(recording, true), ...limits].map(({ step, values }): Sample => ({
      snapshot: values,
      relaxed: (material) => material.longTerm,
      elastic: reach.relaxed ? "longTerm" : path.loaded ? undefined : "instantaneous",
      critical: mayBeBuckled(path) ? "perhaps" : undefined,
      // At a limit point a fixed load has no answer, so the correction goes to the nearest point of the path.
      yielding: (fine, newton) => {
        const factor = factors[recording.times[step]], loading = new ProportionalLoading(fine, line, factor);
        const moved = fine.rest.map((rest, k) => fine.coordinates[k] - rest);
        loading.constrain(newton, 1e-5 * highest, inner(fine.lengths, moved, moved) / highest ** 2);
        return () => Math.abs(loading.factor - factor) / highest;
      },
    }));
    const peak = peakOf(setup.norm, recording, previous?.position.peak ?? NOTHING);
    stage.position.peak = peak;
    const space = yield* spaceError(solvedOf(setup), samples, peak, (error) => excessOf(error, settings) <= 1);
    return { value, errors: ofMesh(space) };
  }

  const refined = yield* refine({ ...settings, model: first, pass });
  const { value, passes, errors, earlier } = refined, { stage } = value;
  Object.assign(work, { passes, seconds: (performance.now() - began) / 1000 });
  stage.warnings = [
    ...warnings,
    ...earlier ? [] : shortfalls(beams, plan, refined, remesh),
    ...overstrained(beams, stage),
  ];
  stage.errorEstimate = errors && estimateOf(errors);
  return { ...value, earlier };
}

/** The actions at a load factor of 0, which are those that hold the start of the `first` leg, and those given. */
function loadLine({ system, program }: Setup, first?: Stage): LoadLine {
  const { values } = system.actions, [jump] = program.loadSteps;
  const [held, target] = [0, 1].map((share) => (program.load(jump, share, share, jump.end), values.slice()));
  if (!first) return { base: held, target };
  const { snapshots: [{ values: snapshot }], outputs } = first.recording;
  for (let port = 0, at = 0; port < system.ports.count; port++, at += PORT.size) {
    values.set(snapshot.subarray(at + PORT.load, at + PORT.size), PORT_ACTIONS * port);
  }
  readActions(system, snapshot, layoutOf(first, outputs), patchOfBeams(system.grids));
  return { base: values.slice(), target };
}

function legOf({ system }: Setup, { plan, legs }: PathJob, { recording, path }: PathFollower) {
  const start = { loadStep: 0, offset: 0, motion: 0, peak: NOTHING, between: NOTHING };
  return {
    plan,
    layout: system.model.layout,
    meshes: [...system.model.meshes],
    tolerance: 0,
    economy: 0,
    continues: legs.length > 0,
    recording,
    trace: [],
    position: { ...start, unstable: !path.stable.at(-1), recorded: true },
    state: system.exportState(),
    finished: true,
    instabilities: [],
  };
}
