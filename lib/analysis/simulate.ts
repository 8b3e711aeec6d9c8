import { options } from "../math/check.ts";
import { progressBar } from "../plot/progress.ts";
import { passingThrough } from "../solver/adaptivity/contact/passing.ts";
import { type Job, runStage } from "../solver/adaptivity/run.ts";
import type { Failure } from "../solver/stepping/cursor.ts";
import type { Stage } from "../solver/stepping/stage.ts";
import { Checkpoint } from "./checkpoint.ts";
import { checkCallback, checkControl, drive, printWarning, stopRequested } from "./drive.ts";
import { failureMessage, stabilityWarnings, stopWarning } from "./messages.ts";
import { OPTIONS, type SimulateOptions } from "./options.ts";
import { checkRequest } from "./plan.ts";
import { ConvergenceError, type Result, RunResult } from "./results/result.ts";

/**
 * Finds how a structure of beams deforms under its supports and loads, at once and over time.
 *
 * @throws {ConvergenceError} If the run cannot go on. The error holds the result up to there.
 *
 * @example
 * ```ts
 * import { createBeam, curve, prony, section, simulate } from "@viscobeam/viscobeam";
 *
 * const beam = createBeam({
 *   axis: curve.line([0, 0, 0], [1, 0, 0]),
 *   section: section.circle({ radius: 0.06 }),
 *   material: prony({ longTerm: 2.8e5, terms: [{ modulus: 3.61e7, tau: 0.2 }], poisson: 0.4 }),
 * });
 * const result = await simulate({
 *   beams: [beam],
 *   supports: [{ at: beam.start, fix: "all" }],
 *   loads: [{ at: beam.end, force: [0, 0, 20] }],
 *   duration: 4,
 * });
 * result.displacement(beam.end);
 * ```
 */
export function simulate(settings: SimulateOptions): Promise<Result> {
  return simulateWith(settings, {});
}

/** `simulate` with the solver's internal switches, for the benchmark. */
export async function simulateWith(settings: SimulateOptions, switches: Pick<Job, "plain">): Promise<Result> {
  options("simulate", settings, OPTIONS);
  checkControl("simulate", settings);
  checkCallback("simulate: onProgress", settings.onProgress);
  const { signal, onProgress, onWarning = printWarning } = settings,
    { job, earlier, warnings } = checkRequest(settings);
  const checkpoint = settings.checkpoint === undefined
    ? undefined
    : await Checkpoint.open(settings.checkpoint, onWarning);
  const runOf = (stage: Stage, failure?: Failure, more: string[] = []) => {
    // What is said of the request stands first. The rest is about the steps so far.
    const own = stage.warnings, count = own.length - (stage.provisional ?? 0);
    const standing = [...new Set([...warnings, ...own.slice(0, count)])];
    const all = new Set([...standing, ...own.slice(count), ...more, ...stabilityWarnings(stage)]);
    stage.warnings = [...all, ...stage.finished || failure ? [] : [stopWarning(stage)]];
    if (!stage.finished) stage.provisional = stage.warnings.length - standing.length;
    return { beams: job.beams, stages: [...earlier, stage] };
  };
  const bar = progressBar("Simulating"), work = runStage({ ...job, ...switches, stopped: () => stopRequested(signal) });
  const { stage, failure } = await drive(work, (incrementation) => {
    if (typeof incrementation === "number") return bar.update(incrementation);
    if (!incrementation) return;
    const { time, fraction } = incrementation.progress;
    bar.update(fraction);
    try {
      onProgress?.({ t: time, fraction });
    } catch (error) {
      return Promise.resolve(checkpoint?.write(runOf(incrementation.checkpoint()))).then(() => Promise.reject(error));
    }
    if (checkpoint?.due && incrementation.settled) return checkpoint.write(runOf(incrementation.checkpoint()));
  }).finally(() => bar.finish());

  const run = runOf(stage, failure, passingThrough(job.beams, earlier, stage));
  await checkpoint?.write(run);
  stage.warnings.forEach((warning) => onWarning(warning));
  if (checkpoint?.warning) stage.warnings.push(checkpoint.warning);
  const result = new RunResult(run, onWarning);
  if (failure?.error instanceof Object) {
    Object.defineProperty(failure.error, "result", { value: result, configurable: true });
  }
  if (failure) {
    throw failure.error ?? new ConvergenceError(failureMessage(failure, job.beams, stage), result, failure.loadFactor);
  }
  return result;
}
