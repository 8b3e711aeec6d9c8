/** Inverse design: the parameters with which a model does what is wanted. */
import { checkCallback, checkControl, printWarning, type RunControl, stoppable } from "../../analysis/drive.ts";
import type { SimulateOptions } from "../../analysis/options.ts";
import type { Result } from "../../analysis/results/result.ts";
import { filePath } from "../../io/write.ts";
import { brief, integer, options, positive, show } from "../../math/check.ts";
import { progressBar } from "../../plot/progress.ts";
import { showRows } from "../../plot/table.ts";
import { checkWorkers, moduleUrl } from "../pool.ts";
import {
  endingWarning,
  type Findings,
  historyTable,
  type OptimizeRow,
  type Optimum,
  optimumOf,
  someOf,
} from "./report.ts";
import { GOALS, type Goals, type Model } from "./run.ts";
import { localRunner, type Runner, WorkerRunner } from "./runner.ts";
import { type Point, Sampler } from "./sampler.ts";
import { type Ending, Search } from "./search.ts";
import { standardErrors } from "./uncertainty.ts";
import { checkParameters, type DesignParameter } from "./variables.ts";

/** A number, or lists of numbers to any depth. */
export type Numbers = number | ArrayLike<number> | readonly Numbers[];

/** The options of `optimize`. It takes either `residuals` or `minimize`. */
export interface OptimizeOptions<Name extends string = string, Solved = Result> extends RunControl {
  /** What may vary, by name. */
  parameters: Readonly<Record<Name, DesignParameter>>;
  /**
   * Builds the options of `simulate`, or a list of them that are run as stages. It may instead run any analysis itself,
   * and return a promise of that. Or the path or URL of a module whose default export is that function, and which may
   * export `residuals`, `minimize` and `constraints`: then the runs are spread over workers.
   */
  model:
    | ((parameters: Record<Name, number>) => SimulateOptions | readonly SimulateOptions[] | Promise<Solved>)
    | string
    | URL;
  /** The numbers whose squares are to have the least sum. There must be as many in every run. */
  residuals?(result: Analysed<Solved>, parameters: Record<Name, number>): Numbers | Promise<Numbers>;
  /** The one number that is to be least. */
  minimize?(result: Analysed<Solved>, parameters: Record<Name, number>): number | Promise<number>;
  /** Numbers that must not be positive, each in any unit. */
  constraints?(result: Analysed<Solved>, parameters: Record<Name, number>): Numbers | Promise<Numbers>;
  /** The search ends when a step would change the parameters by less than this share of their sizes. 1e-4 by default. */
  tolerance?: number;
  /** The most runs of the model. By default 100 × (parameters + 2). */
  maxRuns?: number;
  /** For a model module, the most workers to use. By default one for each core. */
  workers?: number;
  /** For a model module, where each run is saved as it ends, so that a rerun skips it. */
  folder?: string | URL;
  /** Hears each design that is accepted. */
  onProgress?: (row: OptimizeRow<Name>) => void;
}

/** What comes of a model that promises this: the result of `simulate` for options, and anything else as it is. */
export type Analysed<Made> = Made extends readonly unknown[] | { supports: unknown } | { from: unknown } ? Result
  : Made;

const OPTIONS = [
  ...["parameters", "model", ...GOALS, "tolerance", "maxRuns"],
  ...["workers", "folder", "signal", "onProgress", "onWarning"],
];

/**
 * Finds the parameters with which a model best does what is wanted: by least squares or for one objective, within
 * bounds and under constraints. The optimum is a local one. A search that does not converge returns its best design,
 * with a warning.
 *
 * @example
 * ```ts
 * import { createBeam, curve, optimize, prony, section } from "@viscobeam/viscobeam";
 *
 * const material = prony({ longTerm: 1e9, terms: [{ modulus: 2e9, tau: 10 }], poisson: 0.4 });
 * const best = await optimize({
 *   parameters: { radius: { start: 0.01, min: 0.001 } },
 *   model({ radius }) {
 *     const beam = createBeam({ axis: curve.line([0, 0, 0], [1, 0, 0]), section: section.circle({ radius }), material });
 *     const loads = [{ at: beam.end, force: [0, 0, -1] as const }];
 *     return { beams: [beam], supports: [{ at: beam.start, fix: "all" }], loads, duration: 60 };
 *   },
 *   residuals: (result) => [result.displacement(result.beams[0].end)[2] + 0.02],
 * });
 * console.log(best.parameters.radius);
 * ```
 */
export async function optimize<Name extends string, Solved = Result>(
  given: OptimizeOptions<Name, Solved>,
): Promise<Optimum<Name, Analysed<Solved>>> {
  const settings = given as unknown as Settings;
  options("optimize", settings, OPTIONS);
  checkControl("optimize", settings);
  for (const name of [...GOALS, "onProgress"] as const) checkCallback(`optimize: ${name}`, settings[name]);
  const optimum = await stoppable((signal) => runSearch({ ...settings, signal }), settings.signal);
  return optimum as Optimum<Name, Analysed<Solved>>;
}

type Settings = OptimizeOptions<string, unknown>;

async function runSearch(settings: Settings): Promise<Optimum<string, unknown>> {
  const { start, variables } = checkParameters("optimize: parameters", settings.parameters);
  const { signal, onProgress, onWarning = printWarning } = settings, tolerance = checkTolerance(settings.tolerance);
  const maxRuns = integer("optimize: maxRuns", settings.maxRuns ?? 100 * (variables.length + 2), 2, 1e6);
  const folder = settings.folder === undefined ? undefined : filePath(settings.folder);
  const runner = await runnerOf(settings, folder), bar = progressBar("Optimising"), history: OptimizeRow[] = [];
  const sampler = new Sampler(runner, start, variables, maxRuns, signal),
    leastSquares = runner.goals[0] === "residuals";
  let fraction = 0;
  async function heard(point: Point, step = 1) {
    const { runs } = sampler, objective = search.valueOf(point), parameters = sampler.parametersAt(point.z);
    const violation = point.constraints.reduce((most, value) => Math.max(most, value), 0);
    history.push({ iteration: history.length, runs, objective, violation, parameters });
    fraction = Math.max(fraction, Math.log(step) / Math.log(tolerance));
    bar.update(fraction, `${runs} runs, objective ${brief(objective, 4)}`);
    // If the folder cannot be written, the runs' own files have said so.
    if (folder) await historyTable(history).save(`${folder}/history.csv`).catch(() => {});
    onProgress?.(structuredClone(history.at(-1)!));
  }
  const search = new Search(sampler, { leastSquares, tolerance, heard });
  try {
    if (!signal?.aborted) checkGoals(runner.goals);
    const ending = await search.run(), point = search.current;
    const findings = findingsOf(search, sampler, ending, leastSquares);
    const warnings = [...findings.warnings, ...runner.warnings, ...point?.warnings ?? []];
    warnings.forEach((warning) => onWarning(warning));
    const all = { ...findings, warnings, history: showHistory(history), reused: runner.reused };
    return optimumOf(all, start, point?.result && { result: await point.result() });
  } finally {
    runner.close();
    await bar.finish();
  }
}

/** Lets the rows show with a column for each parameter. */
function showHistory(history: OptimizeRow[]): OptimizeRow[] {
  const display = Symbol.for("Jupyter.display"), flat = showRows([...historyTable(history).rows]);
  return Object.defineProperty(history, display, Object.getOwnPropertyDescriptor(flat, display)!);
}

function checkTolerance(given: unknown): number {
  const tolerance = positive("optimize: tolerance", given ?? 1e-4);
  if (tolerance >= 1e-10 && tolerance <= 0.1) return tolerance;
  throw new RangeError(`optimize: tolerance is relative, and must be from 1e-10 to 0.1, got ${tolerance}`);
}

function checkGoals(names: readonly string[]): void {
  const count = names.filter((name) => name !== "constraints").length;
  if (count === 1) return;
  throw new TypeError(
    `optimize needs either \`residuals\` or \`minimize\`, got ${count === 0 ? "neither" : "both"}. ` +
      "A model that is a module may export it",
  );
}

function runnerOf(settings: Settings, folder?: string): Runner | Promise<Runner> {
  const { model, signal } = settings, goals = settings as Goals;
  if (typeof model === "function") {
    const misplaced = (["workers", "folder"] as const).find((name) => settings[name] !== undefined);
    if (!misplaced) return localRunner(model as Model, goals, signal);
    throw new TypeError(`optimize: \`${misplaced}\` needs \`model\` as the path of a module, but it is a function`);
  }
  if (typeof model !== "string" && !(model instanceof URL)) {
    throw new TypeError(`optimize: model must be a function of the parameters, or a module's path, got ${show(model)}`);
  }
  const workers = Math.max(1, checkWorkers("optimize: workers", settings.workers));
  return WorkerRunner.open(moduleUrl("optimize: model", model), goals, { workers, folder, signal });
}

function findingsOf(
  search: Search,
  sampler: Sampler,
  ending: Ending,
  leastSquares: boolean,
): Omit<Findings, "history" | "reused"> {
  const { variables, runs } = sampler, { current: point, neighbourhood } = search;
  const z = point?.z ?? variables.map(() => 0), parameters = sampler.parametersAt(z);
  const converged = ending.reason === "converged", constraints = point?.constraints ?? [];
  const pinned = variables.map(({ lower, upper }, i) => z[i] <= lower || z[i] >= upper);
  const errors = converged && leastSquares ? standardErrors(point!.objective, neighbourhood!, pinned) : undefined;
  // With few residuals, their size is that of a target that was missed, and says nothing of any scatter.
  const most = errors && point!.objective.length >= variables.length + 3 ? 1 : Number.MAX_VALUE;
  const loose = (i: number) => converged && (errors ? errors[i] > most : neighbourhood!.idle.includes(i));
  const [onBounds, undetermined] = [(i: number) => pinned[i], loose].map((test) =>
    variables.filter((_, i) => test(i)).map(({ name }) => name)
  );
  const warnings = endingWarning(ending, { runs, constraints });
  if (onBounds.length > 0) {
    const side = ({ name, range }: typeof variables[number]) =>
      `${name} is at its ${parameters[name] === range.min ? "min" : "max"}, ${parameters[name]}`;
    const which = someOf(variables.filter((_, i) => pinned[i]).map(side), "; ", "onBounds");
    warnings.push(`The search ended on a bound: ${which}. A better design may lie beyond.`);
  }
  if (undetermined.length > 0) {
    warnings.push(
      `The search leaves ${
        someOf(undetermined, ", ", "undetermined")
      } undetermined: quite other values do about as well. ` +
        "Hold a parameter, add a goal that depends on it, or start from another value.",
    );
  }
  const own = errors && variables.map((variable, i) => [variable.name, errors[i] * variable.slope(z[i])]);
  return {
    parameters,
    converged,
    stopped: ending.reason === "stopped",
    objective: point ? search.valueOf(point) : NaN,
    residuals: leastSquares ? point?.objective : undefined,
    constraints,
    standardErrors: own && Object.fromEntries([...Object.keys(parameters).map((name) => [name, NaN]), ...own]),
    onBounds,
    undetermined,
    runs,
    warnings,
  };
}
