/** What `optimize` returns: the answer, what may be wrong with it, and the way there. */
import type { Result } from "../../analysis/results/result.ts";
import { brief, options } from "../../math/check.ts";
import { CHART_OPTIONS, type ChartOptions, lineChart, restyled, type Series } from "../../plot/chart/chart.ts";
import type { Figure } from "../../plot/figure.ts";
import { panels } from "../../plot/panels.ts";
import { type DataTable, table } from "../../plot/table.ts";
import type { Ending } from "./search.ts";
import type { Values } from "./variables.ts";

/** A design that a search has accepted. */
export interface OptimizeRow<Name extends string = string> {
  /** 0 at the start. */
  iteration: number;
  /** The runs so far. */
  runs: number;
  /** The sum of the squared residuals, or the value of `minimize`. */
  objective: number;
  /** The largest constraint, or 0 if none is positive. */
  violation: number;
  /** The design. */
  parameters: Record<Name, number>;
}

/** The answer of `optimize`. It shows as a table of its parameters when it ends a notebook cell. */
export interface Optimum<Name extends string = string, Solved = Result> {
  /** The best design that was found. */
  readonly parameters: Readonly<Record<Name, number>>;
  /** Its run, with meshes and steps of its own unless the search was stopped. Throws if that run is not at hand. */
  readonly result: Solved;
  /** Whether this is a local optimum that meets the constraints. If not, a warning says why. */
  readonly converged: boolean;
  /** Whether `signal` or a notebook's Stop ended the search. */
  readonly stopped: boolean;
  /** The sum of the squared residuals, or the value of `minimize`. */
  readonly objective: number;
  /** The residuals, if the search was by least squares. */
  readonly residuals: readonly number[] | undefined;
  /** The constraints' values. */
  readonly constraints: readonly number[];
  /**
   * Of a least-squares search that converged, if the residuals' errors are independent and alike. Infinite for a
   * parameter that can change with no effect; NaN for one that is held or on a bound, or if no residual is to spare.
   */
  readonly standardErrors: Readonly<Record<Name, number>> | undefined;
  /** The parameters that ended on a bound. */
  readonly onBounds: readonly Name[];
  /** The parameters that the goal does not pin down. */
  readonly undetermined: readonly Name[];
  /** Each accepted design, from the start to the answer. */
  readonly history: readonly Readonly<OptimizeRow<Name>>[];
  /** How often the model was run, the `reused` runs included. */
  readonly runs: number;
  /** The runs that were found in `folder`. */
  readonly reused: number;
  /** Those of the search, and then those of the answer's run. Each was passed to `onWarning`. */
  readonly warnings: readonly string[];
  /** The objective, the violation if there was any, and the parameters, against the number of runs. */
  plot(options?: ChartOptions): Figure;
}

export type Findings = Omit<Optimum<string, unknown>, "result" | "plot">;

/** A chart names all parameters up to `MOST_CURVES`. Of more, it and a warning name `MOST_NAMED`. */
const MOST_CURVES = 7, MOST_NAMED = 5;

/** What a warning says of some parameters: all if they are few, and else the first and the `member` that lists all. */
export function someOf(items: readonly string[], separator: string, member: string): string {
  if (items.length <= MOST_CURVES) return items.join(separator);
  return `${items.slice(0, MOST_NAMED).join(separator)} and ${items.length - MOST_NAMED} more (see \`${member}\`)`;
}

export function endingWarning(ending: Ending, { runs, constraints }: Pick<Findings, "runs" | "constraints">): string[] {
  const worst = constraints.reduce((best, value, k) => value > constraints[best] ? k : best, 0);
  const unmet = constraints[worst] > 0 ? `constraints[${worst}] is ${brief(constraints[worst], 3)}` : "";
  const failed = (why: string) => [`The search did not converge: ${why}`];
  const best = `This is the best design so far${unmet && `, where ${unmet}`}.`;
  switch (ending.reason) {
    case "converged":
      return [];
    case "stopped":
      return [`The search was stopped after ${runs} runs, and did not converge. ${best}`];
    case "maxRuns":
      return failed(`after ${runs} runs, more would pass \`maxRuns\`. ${best} Start again from it, or allow more.`);
    case "infeasible":
      return failed(
        `no design nearby meets the constraints, and ${unmet}. Relax them or the bounds, or start elsewhere.`,
      );
    case "blocked":
      return failed(`the model fails just beyond this design. ${best} The failure: ${ending.error.message}`);
    case "unsettled":
      return failed(
        `each fresh mesh and set of steps moves the answer, by about ${brief(ending.size, 1)} of the parameters' ` +
          "sizes. Give the model a smaller `accuracy`, or the search a larger `tolerance`.",
      );
    case "stalled":
      return failed(
        "no step helps, though the derivatives say that one should. The goal may have a kink or a jump here, as a " +
          "maximum, an absolute value or a snap gives. Give each value under a maximum a constraint of its own.",
      );
  }
}

/** The history with a column for each parameter. A name that is taken gets a prefix. */
export function historyTable(history: readonly OptimizeRow[]): DataTable {
  return table(history.map(({ parameters, ...own }) => ({
    ...own,
    ...Object.fromEntries(
      Object.entries(parameters).map(([name, x]) => [name in own ? `parameters.${name}` : name, x]),
    ),
  })));
}

const DISPLAY = Symbol.for("Jupyter.display");

/** `run` holds the answer's result, if that is at hand. */
export function optimumOf(findings: Findings, start: Values, run?: { result: unknown }): Optimum<string, unknown> {
  const summary = () => summaryOf(findings, start);
  const result = () => {
    if (run) return run.result;
    throw new Error("The search ended with no run of these parameters at hand. Call simulate on the model of them");
  };
  return Object.freeze(Object.defineProperties({ ...findings }, {
    result: { get: result, enumerable: run !== undefined },
    plot: { value: (settings: ChartOptions = {}) => plotOf(findings, settings) },
    [DISPLAY]: { value: () => (summary() as unknown as Record<symbol, () => unknown>)[DISPLAY]() },
    [Symbol.for("Deno.customInspect")]: { value: () => String(summary()) },
  })) as Optimum<string, unknown>;
}

function summaryOf(findings: Findings, start: Values): DataTable<object> {
  const { parameters, standardErrors, onBounds, undetermined, converged, objective, runs, residuals } = findings;
  const rows = Object.entries(parameters).map(([name, value]) => ({
    parameter: name,
    start: start[name],
    value,
    ...Number.isFinite(standardErrors?.[name]) && { "standard error": Number(brief(standardErrors![name], 2)) },
    ...onBounds.includes(name) ? { note: "on a bound" } : undetermined.includes(name) && { note: "undetermined" },
  }));
  const value = `${residuals ? "sum of squares" : "objective"} ${brief(objective, 4)}`;
  return table(rows, { title: `${converged ? "Converged" : "Not converged"} after ${runs} runs: ${value}` });
}

function plotOf({ history, residuals }: Findings, settings: ChartOptions): Figure {
  options("plot", settings, CHART_OPTIONS);
  if (history.length === 0) throw new RangeError("plot: the search was stopped before its first run had ended");
  const { title, ...style } = settings, x = history.map(({ runs }) => runs);
  const curve = (y: number[], name?: string): Series => ({ name, x, y, style: "both" });
  const chart = (series: Series[], title: string, log: boolean, own: ChartOptions = { ...style, y: undefined }) =>
    lineChart(restyled({ series, x: { title: "Runs" }, y: { title, log }, width: 280, height: 220 }, own));
  const wide = (y: number[]) => y.every((value) => value > 0) && Math.max(...y) > 30 * Math.min(...y);

  const objective = history.map((row) => row.objective), violation = history.map((row) => row.violation);
  const paths = Object.keys(history[0].parameters).map((name) => {
    const values = history.map(({ parameters }) => parameters[name]), most = Math.max(...values.map(Math.abs));
    const scaled = values.map((value) => value / (most || 1));
    return { name, scaled, change: Math.abs(scaled.at(-1)! - scaled[0]) };
  });
  const named = paths.length <= MOST_CURVES
    ? paths
    : paths.toSorted((a, b) => b.change - a.change).slice(0, MOST_NAMED);
  const others = paths.filter((path) => !named.includes(path));
  const scaled = [
    ...others.map(({ scaled }): Series => ({ x, y: scaled, style: "line", color: "#dddddd" })),
    ...named.map(({ name, scaled }, color): Series => ({ ...curve(scaled, name), color })),
  ];
  const note = others.length > 0
    ? `Of ${paths.length} parameters, the ${named.length} that changed most are named, and the others are grey.`
    : undefined;
  const charts = [
    chart([curve(objective)], residuals ? "Sum of squares" : "Objective", wide(objective), style),
    ...violation.some((value) => value > 0) ? [chart([curve(violation)], "Largest constraint above 0", false)] : [],
    chart(scaled, "Parameter / its largest size", false),
  ];
  return panels(charts, { title, note });
}
