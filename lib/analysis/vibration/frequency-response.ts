import { saveVtk, type VtkOptions } from "../../io/meshes/vtk.ts";
import { brief, integer, list, nonNegative, oneOf, options } from "../../math/check.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Place } from "../../model/beam.ts";
import {
  checkConditions,
  type ConditionOptions,
  type Conditions,
  type Places,
  scaledOf,
} from "../../model/conditions.ts";
import { refuseActuation } from "../../model/conditions/actuation.ts";
import { asHistory, type History } from "../../model/history.ts";
import { type BodeOptions, bodePlot } from "../../plot/bode.ts";
import type { Figure } from "../../plot/figure.ts";
import { plotShape, type ShapeOptions } from "../../plot/scene/shape.ts";
import { view, type Viewer, type ViewOptions } from "../../plot/scene/viewer.ts";
import { showRows, table } from "../../plot/table.ts";
import type { Equilibrium, Vibrating } from "../../solver/adaptivity/vibration/equilibrium.ts";
import { solveSteady } from "../../solver/adaptivity/vibration/run.ts";
import { checkLimit, MAX_STORED } from "../../solver/limits.ts";
import { printWarning } from "../drive.ts";
import type { Solution } from "../results/solution.ts";
import { Oscillations, type Phasor } from "./oscillation.ts";
import { checkVibration, vibrate, VIBRATION_OPTIONS, type VibrationOptions } from "./request.ts";

/** The options of `frequencyResponse`. Each load, and each `move` and `rotate` of a support, is the amplitude of a cosine. */
export interface FrequencyResponseOptions extends VibrationOptions, Pick<ConditionOptions, "loads"> {
  /** In cycles per unit time, in any order. */
  frequencies: ArrayLike<number>;
}

/** A vector's oscillation at one frequency. */
export interface ResponseRow extends Phasor {
  /** In cycles per unit time. */
  frequency: number;
}

/** What a Bode plot of a response shows. */
export interface ResponsePlotOptions extends BodeOptions {
  /** The displacement by default. `"force"` and `"moment"` are those of a support's reaction. */
  quantity?: "displacement" | "rotation" | "force" | "moment";
}

/** What `frequencyResponse` returns. Each query gives a row for each frequency, in the order given. */
export interface FrequencyResponse {
  /** As they were given. */
  readonly frequencies: readonly number[];
  /** What may be wrong, in words. Each was also passed to `onWarning`. */
  readonly warnings: readonly string[];
  /** The error of the displacements, relative to the largest at the same frequency, as estimated on a richer mesh. */
  readonly errorEstimate: number;
  /** The displacement of a place, or the mean of a list. */
  displacement(at: Places): ResponseRow[];
  /** The rotation of a place. */
  rotation(at: Places): ResponseRow[];
  /** The force, or the couple, that the supports at some places exert. */
  reaction(at: Places, part?: "force" | "moment"): ResponseRow[];
  /** The force, or the couple, that the part of a beam beyond a place exerts on the part before it. */
  internalForces(at: Place, part?: "force" | "moment"): ResponseRow[];
  /** The Bode plot of a place: amplitude and phase against frequency. */
  plot(at: Places, options?: ResponsePlotOptions): Figure;
  /** The shape at the frequency of this index, magnified to about a tenth of the structure's size. */
  plotShape(index: number, options?: ShapeOptions): Figure;
  /** A 3D view of that shape through a period. */
  view(index: number, options?: ViewOptions): Viewer;
  /** Writes that period, in 24 frames, for ParaView. */
  saveVtk(index: number, path: string | URL, options?: VtkOptions): Promise<void>;
}

const PARTS = ["force", "moment"] as const, SYMBOLS = { displacement: "u", rotation: "θ", force: "R", moment: "M" };

class SteadyResponse implements FrequencyResponse {
  readonly frequencies: readonly number[];
  readonly warnings: readonly string[];
  readonly errorEstimate: number;
  readonly #oscillations: Oscillations;
  /** Where each frequency is among the oscillations. */
  readonly #order: number[];

  constructor(frequencies: number[], order: number[], oscillations: Oscillations, error: number, warnings: string[]) {
    [this.frequencies, this.warnings, this.errorEstimate] = [frequencies, warnings, error];
    [this.#oscillations, this.#order] = [oscillations, order];
  }

  displacement(at: Places): ResponseRow[] {
    return this.#rows((solution, t) => solution.displacement(at, t));
  }

  rotation(at: Places): ResponseRow[] {
    return this.#rows((solution, t) => solution.rotation(at, t));
  }

  reaction(at: Places, part: "force" | "moment" = "force"): ResponseRow[] {
    oneOf("reaction: the part", part, PARTS);
    return this.#rows((solution, t) => solution.reaction(at, t)[part]);
  }

  internalForces(at: Place, part: "force" | "moment" = "force"): ResponseRow[] {
    oneOf("internalForces: the part", part, PARTS);
    return this.#rows((solution, t) => solution.internalForces(at, t)[part]);
  }

  plot(at: Places, { quantity = "displacement", ...rest }: ResponsePlotOptions = {}): Figure {
    oneOf("plot: quantity", quantity, ["displacement", "rotation", ...PARTS]);
    const rows = quantity === "force" || quantity === "moment" ? this.reaction(at, quantity) : this[quantity](at);
    return bodePlot(rows, SYMBOLS[quantity], rest);
  }

  plotShape(index: number, settings: ShapeOptions = {}): Figure {
    return plotShape(this.#period("plotShape", index), { title: this.#name(index), t: 0, magnify: 1, ...settings });
  }

  view(index: number, settings: ViewOptions = {}): Viewer {
    return view(this.#period("view", index), { title: this.#name(index), t: 0, magnify: 1, ...settings });
  }

  saveVtk(index: number, path: string | URL, settings?: VtkOptions): Promise<void> {
    return saveVtk(this.#period("saveVtk", index), path, settings);
  }

  [Symbol.for("Jupyter.display")](): unknown {
    return (this.#summary() as unknown as Record<symbol, () => unknown>)[Symbol.for("Jupyter.display")]();
  }

  [Symbol.for("Deno.customInspect")](): string {
    return Deno.inspect(this.#summary());
  }

  #rows(query: (solution: Solution, t: number) => Vec3): ResponseRow[] {
    return showRows(
      this.frequencies.map((frequency, k) => ({ frequency, ...this.#oscillations.phasor(this.#order[k], query) })),
    );
  }

  #period(query: string, index: number) {
    return this.#oscillations.period(
      this.#order[integer(`${query}: the index of the frequency`, index, 0, this.#order.length - 1)],
    );
  }

  #name(index: number): string {
    return `f = ${brief(this.frequencies[index], 4)}, not to scale`;
  }

  #summary() {
    const sorted = this.frequencies.toSorted((a, b) => a - b);
    return table([
      { Item: "Frequencies", Value: `${sorted.length}, from ${brief(sorted[0])} to ${brief(sorted.at(-1)!)}` },
      { Item: "Error", Value: `about ${this.errorEstimate.toExponential(0)} of the largest displacement` },
      ...this.warnings.map((Value) => ({ Item: "Warning", Value })),
    ]);
  }
}

const VERB = "frequencyResponse", MAX_FREQUENCIES = 20_000;

/** The conditions of the equilibrium, with the harmonic loads and motions among them, each scaled by `history`. */
function withHarmonics(
  { beams, plan: { conditions } }: Vibrating,
  given: FrequencyResponseOptions,
  history: History,
): Conditions {
  const { loads = [], supports = [] } = given;
  const own = checkConditions(VERB, beams, { supports, loads, inertia: true });
  refuseActuation(VERB, loads, "Drive it with simulate and `inertia: true`");
  if (scaledOf(own).some((item) => item.history)) {
    throw new RangeError(`${VERB}: loads and supports take no \`history\` here. Each is the amplitude of a cosine`);
  }
  if (!scaledOf(own).some(({ acts }) => acts)) {
    throw new RangeError(
      `${VERB}: nothing drives the structure. Give \`loads\`, or a support with \`move\` or \`rotate\``,
    );
  }
  const driven = <T extends object>(items: readonly T[] = []) => items.map((item) => ({ ...item, history }));
  const varying = [...conditions.varying ?? [], ...driven(own.varying)];
  return {
    ...conditions,
    // A support vibrates about where it is.
    ...given.supports && { supports: driven(own.supports).map((support) => ({ ...support, moved: [false, false] })) },
    loads: [...conditions.loads, ...driven(own.loads)],
    distributed: [...conditions.distributed, ...driven(own.distributed)],
    ...varying.length > 0 && { varying },
  };
}

/**
 * Finds the steady vibration under harmonic loads or motions of the supports, with the exact complex moduli: about the
 * initial shape, or about the end of a result.
 *
 * @throws {DOMException} An `AbortError`, if it is stopped.
 *
 * @example
 * ```ts
 * import { createBeam, curve, frequencyResponse, prony, section } from "@viscobeam/viscobeam";
 *
 * const beam = createBeam({
 *   axis: curve.line([0, 0, 0], [0.2, 0, 0]),
 *   section: section.rectangle({ width: 0.01, height: 0.002 }),
 *   material: prony({ longTerm: 2e9, terms: [{ modulus: 4e8, tau: 0.01 }], poisson: 0.4, density: 1240 }),
 * });
 * const response = await frequencyResponse({
 *   beams: [beam],
 *   supports: [{ at: beam.start, fix: "all", move: [0, 0, 1] }],
 *   frequencies: [5, 10, 20, 40],
 * });
 * console.log(response.displacement(beam.end).map(({ amplitude }) => amplitude[2])); // the transmissibility
 * ```
 */
export async function frequencyResponse(settings: FrequencyResponseOptions): Promise<FrequencyResponse> {
  options(VERB, settings, [...VIBRATION_OPTIONS, "loads", "frequencies"]);
  const given = settings.frequencies,
    all = list(`${VERB}: frequencies`, ArrayBuffer.isView(given) ? Array.from(given) : given);
  checkLimit(`${VERB}: there are`, all.length, MAX_FREQUENCIES, "frequencies", "Ask for fewer");
  const frequencies = all.map((value, k) => nonNegative(`${VERB}: frequencies[${k}]`, value));
  if (frequencies.length === 0) throw new RangeError(`${VERB}: frequencies is empty; give at least one`);
  const job = checkVibration(VERB, settings, 1e-4), rising = [...new Set(frequencies)].sort((a, b) => a - b);
  if (job.plan.conditions.periodic || (settings as ConditionOptions).periodic !== undefined) {
    throw new RangeError(
      `${VERB}: a \`periodic\` cell cannot be driven, as all cells would be driven alike. Model a block of cells, or see \`bands\``,
    );
  }
  let level = 0;
  job.plan.conditions = withHarmonics(job, settings, asHistory(VERB, () => level));
  const actionsOf = ({ setup: { schedule, system, snapshots } }: Equilibrium) => {
    checkLimit(
      `${VERB}: the response would take`,
      16 * rising.length * snapshots.layout.size / 1e9,
      MAX_STORED / 1e9,
      "GB",
      "Ask for fewer frequencies",
    );
    const [on, off] = [1, 0].map((
      value,
    ) => (level = value, schedule.write(job.plan.start, true, system.actions.values.slice())));
    return on.map((value, k) => value - off[k]);
  };
  const omegas = rising.map((f) => 2 * Math.PI * f), { onWarning = printWarning } = settings;
  const { found, equilibrium, error, warnings } = await vibrate(
    job,
    settings,
    (own) => solveSteady(own, omegas, actionsOf),
  );
  const open = found.findIndex(({ converged }) => !converged);
  if (open >= 0) {
    throw new RangeError(
      `${VERB}: there is no steady response at a frequency of ${rising[open]}. ` +
        (rising[open] === 0
          ? "A part is free, or flows: leave 0 out"
          : "It is that of a mode without damping, or hundreds of modes lie below it: move it a little, or far down"),
    );
  }
  if (error > job.accuracy) {
    warnings.push(
      `The relative error of the response is about ${error.toExponential(1)}, and \`accuracy\` is ${job.accuracy}. ` +
        "Finer meshes did not help, as at a resonance without damping.",
    );
  }
  warnings.forEach((warning) => onWarning(warning));
  const oscillations = new Oscillations(job.beams, equilibrium, job.plan, found.map(({ shape }) => shape));
  const index = new Map(rising.map((frequency, k) => [frequency, k]));
  return new SteadyResponse(frequencies, frequencies.map((own) => index.get(own)!), oscillations, error, warnings);
}
