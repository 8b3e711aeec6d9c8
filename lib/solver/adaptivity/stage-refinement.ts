/** What the refinement loop needs to solve a stage: its passes, their estimates, and its pilot. */
import { brief } from "../../math/check.ts";
import { SUBSTEPS } from "../../math/runge-kutta.ts";
import { hasFriction } from "../../model/obstacles/staged.ts";
import { type Magnitudes, NOTHING, sum, widest, worst } from "../assembly/norm.ts";
import type { Problem } from "../assembly/system.ts";
import { hasFronts, type Mesh, pointsOf } from "../elements/data/discretisation.ts";
import { formulationOf } from "../elements/registry.ts";
import { MAX_STEPS } from "../limits.ts";
import type { Incrementation } from "../stepping/incrementation.ts";
import type { Pausing } from "../stepping/march.ts";
import { allowanceOf, covered, inSubsteps } from "../stepping/scheme.ts";
import { type Plan, type Stage, TRACE } from "../stepping/stage.ts";
import { withContactError } from "./contact/estimate.ts";
import { forecast, pilotLoadSteps, savesNothing, stepFloor } from "./effort.ts";
import { RICHER, roomOf } from "./fibres.ts";
import { byCuts, byIndicators, byWavelength, withCuts } from "./makers.ts";
import { enriched } from "./mesh.ts";
import { type Job, type Outcome, runIncrements, type Shared, startOf } from "./pass.ts";
import { type Errors, excessOf, FIXED, type MeshMaker, type Pass, type Refined, type Refinement } from "./refine.ts";
import { Replay } from "./replay.ts";
import { peakOfStage, samplesOfStage } from "./samples.ts";
import { mayHideBifurcation } from "./sharp-turn.ts";
import { type Solved, type SpaceError, spaceError } from "./space-error.ts";
import { replayErrors } from "./time-error.ts";
import { freeBodiesOf } from "../elements/data/mounts.ts";

type Progress = Incrementation | number | undefined;

/** The local error of a pilot, which only finds the peaks: in a few steps a load step, or a dozen a period. */
const PILOT_TOLERANCE = 0.06, DYNAMIC_PILOT_TOLERANCE = 0.01;

/** Before Runge–Kutta steps the peaks are only sketched, in so many even steps. Those that it misses only cost steps. */
const SKETCH_STEPS = 32, SKETCH_ACCURACY = 0.1;

/** A pilot locates its snaps to this share of the time. */
const PILOT_ACCURACY = 0.01;

/** A mesh within this excess tells enough of the one that is needed. One that snaps is refined with a margin instead. */
const TRUSTED = 50, SNAP_TRUSTED = 1000, SNAP_MARGIN = 200;

/** With fibres, a pilot's steps must show each front. A mesh that is cut for this excess is tried without another. */
const FRONTS_TOLERANCE = 0.04, FRONTS_TRUSTED = 3;

/** Steps that follow a cubic, as with fronts of temperature, are as long at this tolerance. */
const SMOOTH_FRONTS_TOLERANCE = 0.01;

/** It has this share of the fibres, whose error its twin shares. */
const FRONTS_FIBRES = 0.37;

/** Such a pilot pays only if its tolerance is this many times that of a pass. */
const PILOT_PAYS = 5;

/** A pilot's error stands for that of the pass if it is below this share of `accuracy`. */
const AMPLE = 0.1;

/** With friction or creep, a stage that has jumped so often under contact ends elsewhere with any other steps. */
const SENSITIVE = 4;

/** So does a net of more struts than this that has buckled plastically, with any other mesh too. */
const FEW_STRUTS = 6;

/** With kinks the error goes with the tolerance where it is that of interpolation, and with its root under friction. */
const KINKED_POWER = 1.25, ROUGH_POWER = 2;

/** That of Runge–Kutta steps goes with the tolerance, or more slowly while they still damp a wave that counts. */
const RUNGE_KUTTA_POWER = 1.25;

/** No dynamic pass is begun that would take more solves times points than this: about a minute. */
const MOST_WORK = 1e7;

/** Nor is a further one with friction, whose steps cost more and whose error falls only as fast as they shorten. */
const MOST_ROUGH_WORK = 1.2e6;

/** Nor one with inertia and contact. A finer one sees ever more small bounces, so its steps are mostly underrated. */
const MOST_IMPACT_WORK = 2e5;

/** The error in the forces, relative to their peak, that is worth a warning where `accuracy` does not cover it. */
const ROUGH_FORCES = 0.5;

/** Forces that could bend no patch by this share of the motion are noise, as in free flight. */
const UNSTRESSED = 1e-6;

/**
 * A twin has so many times the spans, and two degrees more. It runs all the steps, so it is no richer than need be.
 */
const TWIN = 1.4;

export class StageRefinement implements Refinement<Progress, Outcome> {
  readonly accuracy: number;
  readonly allowance: Magnitudes;
  readonly economy: number;
  readonly maker: MeshMaker;
  readonly restep: boolean;
  readonly power?: number;
  readonly mostIdle?: number;
  readonly probe?: Refinement<Progress, Outcome>["probe"];
  readonly #job: Job;
  readonly #shared: Shared;
  readonly #resumed?: Stage;
  /** Whether the beams are cut for contact. */
  readonly #cut: boolean;
  /** The peaks that a pilot or a pass has found, the last stage that was finished, and an error of a mesh that holds. */
  #expected?: Magnitudes;
  #last?: { stage: Stage; solved: Solved };
  /** Whether a pilot with fibres has seen a net buckle. */
  #branched = false;
  #known?: { model: Problem; space: SpaceError };
  /** Whether the peaks were sketched. */
  #sketched = false;

  constructor(job: Job, readonly model: Problem, shared: Shared, resumed?: Stage) {
    const { beams, plan, previous } = job,
      { inertia, follows, fibres, start, end } = plan,
      large = shared.economy === 1,
      fronts = hasFronts(plan);
    [this.#job, this.#shared, this.#resumed] = [job, shared, resumed];
    this.#cut = plan.contact !== undefined && !model.apart;
    [this.accuracy, this.allowance, this.economy] = [plan.accuracy, allowanceOf(model), shared.economy];
    this.restep = plan.dt === undefined;
    const margin = large && follows && !this.#cut ? SNAP_MARGIN : 1;
    const maker = inertia ? byWavelength(beams, plan) : byIndicators(margin);
    if (fronts) this.maker = byCuts(beams, plan);
    else if (previous && !formulationOf(plan).pose) this.maker = FIXED;
    else this.maker = this.#cut ? withCuts(beams, plan, maker) : maker;
    // A motion that is sensitive to its past, as that of loose or bouncing parts, gains nothing from more work.
    if (inertia || this.#cut || fronts) {
      this.mostIdle = this.#cut && (inertia || model.loose) ? 1 : 2;
    }
    if ((this.#cut || fibres) && !inertia) this.power = hasFriction(plan.contact) ? ROUGH_POWER : KINKED_POWER;
    if (inSubsteps(model, plan)) this.power = RUNGE_KUTTA_POWER;
    if (inertia) this.probe = { run: (next) => this.#probeMotion(next), trusted: 1 };
    else if (fronts) {
      const pays = !resumed && shared.tolerance < this.#frontsTolerance / PILOT_PAYS;
      this.probe = !pays ? undefined : { run: (next) => this.#probeFronts(next), trusted: FRONTS_TRUSTED };
    } else if (
      large && end > start && !resumed && !this.#cut && model.beams.some(({ points }) => points === undefined)
    ) {
      this.probe = { run: (next) => this.#probeShape(next), trusted: margin > 1 ? SNAP_TRUSTED : TRUSTED };
    }
  }

  affords(model: Problem, stricter: number): boolean {
    const { inertia, contact } = this.#job.plan;
    if (!this.#last || !(inertia || (this.#cut && hasFriction(contact)))) return true;
    const [order, solves] = inSubsteps(model, this.#job.plan) ? [4, SUBSTEPS] : [this.#cut ? 2 : 3, 1];
    const steps = this.#last.stage.trace.length / TRACE.size / stricter ** (1 / order);
    const work = model.meshes.reduce((all, mesh) => all + solves * steps * pointsOf(mesh), 0);
    return steps < MAX_STEPS / 2 && work <= (!this.#cut ? MOST_WORK : inertia ? MOST_IMPACT_WORK : MOST_ROUGH_WORK);
  }

  *pass(model: Problem, strictness: number): Generator<Progress, Pass<Outcome>> {
    const job = this.#job,
      { plan } = job,
      resumed = model === this.model && strictness === 1 ? this.#resumed : undefined;
    const shared = { ...this.#shared, tolerance: strictness * this.#shared.tolerance };
    const { value, solved, remembers } = yield* runIncrements(job, model, shared, {
      resumed,
      expected: this.#expected,
      floor: this.#last && inSubsteps(model, plan) ? stepFloor(this.#last.stage, shared.tolerance) : undefined,
    });
    const { stage, failure, touches } = value;
    if (touches) return { value };
    if (failure) {
      const meshMayCause = ["limit point", "collapse", "unknown"].includes(failure.cause) && !failure.error;
      const stalledAt = meshMayCause ? failure.loadFactor ?? failure.time - plan.start : undefined;
      return { value, stalledAt, cutShort: (plan.inertia || this.#cut) && !failure.error };
    }
    if (!stage.finished) return { value, cutShort: true };
    yield; // Whoever drives this still holds the last incrementation, and with it the system.
    // A sketch may have overrated the peaks.
    if (this.#sketched && !resumed) stage.position.peak = job.previous?.position.peak ?? NOTHING;
    stage.position.peak = peakOfStage(solved.norm, stage);
    this.#expected = stage.position.peak;
    if (plan.inertia || this.#cut) this.#last = { stage, solved };
    const errors = yield* this.#unlessStopped(this.#estimate(model, stage, solved, remembers));
    if (!errors) return { value, cutShort: true };
    const smooth = !plan.inertia && !this.#cut && !hasFronts(plan);
    return {
      value,
      errors,
      unstable: !plan.inertia && remembers && !plan.follows && stage.instabilities.length > 0,
      sensitive: this.#branched || (this.#cut && (stage.restarts?.length ?? 0) >= SENSITIVE),
      suspect: smooth && this.economy < 1 && mayHideBifurcation(stage, worst(errors.space.error)),
    };
  }

  /** What there is to say of a finished stage with inertia that meets its accuracy. */
  remarks({ errors, value: { stage } }: Refined<Outcome>): string[] {
    const { plan } = stage, { displacement, force } = stage.position.peak;
    if (!plan.inertia || !errors) return [];
    if (plan.end === plan.start) {
      return ["There is no `duration`, and with inertia nothing moves in no time. Give a `duration`."];
    }
    const total = sum(errors.space.error, errors.time);
    const stressed = this.#last!.solved.grids.some(({ length, beam, stiffness }) =>
      force * length ** 2 >
        UNSTRESSED * displacement * beam.material.instantaneous * Math.min(stiffness[4], stiffness[5])
    );
    if (total.force <= ROUGH_FORCES || !stressed || covered(total, this.allowance) > plan.accuracy) return [];
    return [
      `The displacements meet \`accuracy\`, but the internal forces may be off by ${
        brief(100 * total.force, 2)
      } % of their ` +
      "peak: they carry waves too short to follow. Apply sudden loads over a short time, or ask for more (a smaller `accuracy`).",
    ];
  }

  *#estimate(model: Problem, stage: Stage, solved: Solved, remembers: boolean): Pausing<Errors> {
    const job = this.#job, { plan } = job, lasts = plan.end > plan.start, { between, peak } = stage.position;
    let space = this.#known?.model === model ? this.#known.space : undefined, time = NOTHING;
    if (!space && !plan.inertia && !hasFronts(plan)) {
      const thorough = model.beams.some(({ points }) => points === undefined) && this.economy < 1;
      space = yield* this.#meshError(stage, solved, thorough, 1);
    }
    const replays = remembers && (lasts || ((this.#cut || plan.fibres) && !plan.inertia));
    if (replays || (plan.thermal?.fronts && !space)) {
      const found = yield* this.#replay(new Replay(startOf(job, model, solved), stage, job.plain), stage, {
        twin: !space,
      });
      [space, time] = [space ?? found.space, found.time];
    }
    space ??= { error: NOTHING };
    return {
      space: this.#cut ? withContactError(job.beams, solved, stage, space) : space,
      time: widest(time, solved.norm.relative(between, peak)),
    };
  }

  /** The error of a quasi-static stage's mesh. It has indicators if it is above this share of what it may be. */
  *#meshError(stage: Stage, solved: Solved, thorough: boolean, share: number): Pausing<SpaceError> {
    const samples = samplesOfStage(stage, solved.norm, thorough, this.economy === 1);
    const space = yield* spaceError(
      solved,
      samples,
      stage.position.peak,
      (error) => excessOf(error, this) <= share / 2,
    );
    return this.#cut ? space : forecast(space, stage);
  }

  /** The errors that a replay finds: of the stage's `own` steps, and with a `twin` of the replay's mesh, which are then known. */
  *#replay(
    replay: Replay,
    stage: Stage,
    { twin = true, own = true },
  ): Pausing<{ time: Magnitudes; space?: SpaceError }> {
    const model = replay.setup.system.model, room = twin && hasFronts(stage.plan) && roomOf(model, stage);
    const richer = (mesh: Mesh, i: number) =>
      room ? room[i] > 0 ? RICHER : mesh : enriched(mesh, this.#cut && mesh.knots === 1 ? 1 : TWIN, 2);
    const other = twin
      ? new Replay(startOf(this.#job, { ...model, meshes: model.meshes.map(richer) }), stage)
      : undefined;
    const { time, space: error, errors } = yield* replayErrors(stage, replay, { twin: other, own });
    if (twin) this.#known = { model, space: { error, ...room && { segments: { errors, room } } } };
    return { time, space: twin ? this.#known!.space : undefined };
  }

  get #frontsTolerance(): number {
    return this.#job.plan.fibres || this.#cut ? FRONTS_TOLERANCE : SMOOTH_FRONTS_TOLERANCE;
  }

  /** With fronts, the error of a mesh from a pilot and its twin. */
  *#probeFronts(model: Problem): Generator<Progress, SpaceError | undefined> {
    const { plan: { accuracy, fibres }, previous } = this.#job,
      tolerance = Math.max(this.#shared.tolerance, this.#frontsTolerance);
    // The past of an earlier stage is that of its own fibres.
    const fewer = fibres && !previous ? { ...fibres, count: Math.ceil(FRONTS_FIBRES * fibres.count) } : fibres;
    const rough = { ...model, physics: { ...model.physics, fibres: fewer } };
    const pilot = yield* this.#pilot(rough, tolerance, Math.max(accuracy, tolerance / 10));
    if (!pilot) return;
    const replay = new Replay(startOf(this.#job, rough, pilot.solved), pilot.stage);
    const found = yield* this.#unlessStopped(this.#replay(replay, pilot.stage, { own: false }));
    if (!found?.space) return;
    this.#known!.model = model;
    const space = this.#cut ? withContactError(this.#job.beams, pilot.solved, pilot.stage, found.space) : found.space;
    this.#branched = pilot.stage.instabilities.length > 0 && model.beams.length > FEW_STRUTS;
    return { ...space, sensitive: this.#branched };
  }

  /** The error of a mesh from a pilot: a run with long increments that ends once it has seen the worst. */
  *#probeShape(model: Problem): Generator<Progress, SpaceError | undefined> {
    const { follows, accuracy } = this.#job.plan;
    const pilot = yield* this.#pilot(model, PILOT_TOLERANCE, follows ? Math.max(PILOT_ACCURACY, accuracy) : accuracy);
    const space = pilot && (yield* this.#unlessStopped(this.#meshError(pilot.stage, pilot.solved, false, 1)));
    if (space && pilot.stage.finished && !follows && worst(space.error) < AMPLE * accuracy) {
      this.#known = { model, space };
    }
    return space;
  }

  /** The error of a mesh with the steps of the last pass: later ones have many more. Before the first, only the peaks. */
  *#probeMotion(model: Problem): Generator<Progress, SpaceError | undefined> {
    const job = this.#job, { dt, accuracy, start, end } = job.plan, stage = this.#last?.stage;
    if (!stage) {
      if (dt !== undefined || this.#resumed || end === start) return;
      // Beams that an obstacle strikes start from rest, and the first steps would be held to a motion of next to nothing.
      const struck = freeBodiesOf(model).length > 0, tolerance = struck ? SKETCH_ACCURACY : DYNAMIC_PILOT_TOLERANCE;
      this.#sketched = struck || inSubsteps(model, job.plan);
      if (!this.#cut || struck) yield* this.#pilot(model, tolerance, SKETCH_ACCURACY, (end - start) / SKETCH_STEPS);
      else if (accuracy < DYNAMIC_PILOT_TOLERANCE / 3) yield* this.#pilot(model, DYNAMIC_PILOT_TOLERANCE, accuracy);
      return;
    }
    if (this.#cut || hasFronts(job.plan)) return;
    return (yield* this.#unlessStopped(this.#replay(new Replay(startOf(job, model), stage), stage, { own: false })))
      ?.space;
  }

  *#pilot(model: Problem, tolerance: number, accuracy: number, dt?: number) {
    const plan: Plan = { ...this.#job.plan, dt, keeping: "auto", accuracy };
    let last: number | undefined;
    const run = runIncrements({ ...this.#job, plan }, model, { ...this.#shared, tolerance }, {
      resolves: true,
      unwatched: !plan.follows || plan.inertia,
      until: (stage, { program }) =>
        stage.position.loadStep >= (last ??= pilotLoadSteps(program, plan)) || savesNothing(stage),
    });
    let step = run.next();
    for (; !step.done; step = run.next()) yield step.value?.progress.fraction;
    const { value: { stage, failure, touches }, solved } = step.value;
    if (failure || touches) return;
    this.#expected = stage.position.peak = peakOfStage(solved.norm, stage);
    return { stage, solved };
  }

  *#unlessStopped<T>(work: Pausing<T>): Pausing<T | undefined> {
    while (!this.#job.stopped()) {
      const { done, value } = work.next();
      if (done) return value;
      yield;
    }
  }
}
