import { saveVtk, type VtkOptions } from "../../io/meshes/vtk.ts";
import { brief, integer, list, options } from "../../math/check.ts";
import { modulus } from "../../math/complex.ts";
import type { Places } from "../../model/conditions.ts";
import type { Figure } from "../../plot/figure.ts";
import { panels } from "../../plot/panels.ts";
import { plotShape, type ShapeOptions } from "../../plot/scene/shape.ts";
import { view, type Viewer, type ViewOptions } from "../../plot/scene/viewer.ts";
import { table } from "../../plot/table.ts";
import type { Vibrating } from "../../solver/adaptivity/vibration/equilibrium.ts";
import { solveModes, type Vibrations } from "../../solver/adaptivity/vibration/run.ts";
import type { FoundModes } from "../../solver/linear/vibration/modes.ts";
import { printWarning } from "../drive.ts";
import type { Solution } from "../results/solution.ts";
import { normalised, Oscillations, type Phasor } from "./oscillation.ts";
import { checkVibration, vibrate, VIBRATION_OPTIONS, type VibrationOptions } from "./request.ts";

/** The options of `modes`. */
export interface ModesOptions extends VibrationOptions {
  /** How many of the lowest modes are wanted, rigid ones included: from 1 to 200, and 6 by default. */
  count?: number;
}

/** What `plot` of the modes draws. */
export interface ModesPlotOptions extends ShapeOptions {
  /** The indices of the modes. By default the first six that are not rigid. */
  modes?: readonly number[];
  /** The pictures in a row. */
  columns?: number;
}

/** What `modes` returns. A mode moves as exp(s t), and is named by its index from 0. */
export interface Modes {
  /** Im s / 2π, in cycles per unit time, rising. It is 0 for a mode that is rigid, overdamped or buckles. */
  readonly frequencies: readonly number[];
  /** −Re s / |s|: 0 for a rigid mode, 1 for an overdamped one, −1 for one that buckles, and negative for flutter. */
  readonly dampingRatios: readonly number[];
  /** −Re s: the rate at which each mode dies away. */
  readonly decayRates: readonly number[];
  /** For each mode, the structure at rest at t = 0, and at t = 1 moved by about a tenth of its size. */
  readonly shapes: readonly Solution[];
  /** What may be wrong, in words. Each was also passed to `onWarning`. */
  readonly warnings: readonly string[];
  /** The largest relative error of an s, as estimated. */
  readonly errorEstimate: number;
  /** The displacement of a place in a mode whose largest is 1. A mode that only twists has a largest rotation of 1. */
  displacement(mode: number, at: Places): Phasor;
  /** The rotation of a place, at the same scale. */
  rotation(mode: number, at: Places): Phasor;
  /** Several modes side by side, each with its frequency and damping. */
  plot(options?: ModesPlotOptions): Figure;
  /** One mode. */
  plotShape(mode: number, options?: ShapeOptions): Figure;
  /** A 3D view of a mode that moves through a period. */
  view(mode: number, options?: ViewOptions): Viewer;
  /** Writes a period of a mode, in 24 frames, for ParaView. */
  saveVtk(mode: number, path: string | URL, options?: VtkOptions): Promise<void>;
}

type Solved = Vibrations & FoundModes;

/** A damping ratio below this is round-off. */
const UNDAMPED = 1e-9;

class SolvedModes implements Modes {
  readonly frequencies: number[];
  readonly dampingRatios: number[];
  readonly decayRates: number[];
  readonly warnings: string[];
  readonly errorEstimate: number;
  /** Shapes are found when they are first asked for. */
  #source: Oscillations | (() => Oscillations);
  #shapes?: Solution[];

  constructor({ beams, plan }: Vibrating, { modes: found, equilibrium, error }: Solved, warnings: string[]) {
    const { system, snapshots: { layout: { offsets } } } = equilibrium.setup;
    this.frequencies = found.map(({ s }) => s.im / (2 * Math.PI));
    this.decayRates = found.map(({ s }) => Math.abs(s.re) > 1e-14 * modulus(s) ? -s.re : 0);
    this.dampingRatios = found.map(({ s }, k) => this.decayRates[k] && this.decayRates[k] / modulus(s));
    this.warnings = warnings;
    this.errorEstimate = error;
    this.#source = () =>
      new Oscillations(
        beams,
        equilibrium,
        plan,
        found.map(({ shape }) => normalised(shape(), offsets, system.model.layout.size)),
      );
  }

  get shapes(): Solution[] {
    return this.#shapes ??= this.frequencies.map((_, mode) => this.#oscillations.shape(mode));
  }

  displacement(mode: number, at: Places): Phasor {
    return this.#oscillations.phasor(this.#index("displacement", mode), (solution, t) => solution.displacement(at, t));
  }

  rotation(mode: number, at: Places): Phasor {
    return this.#oscillations.phasor(this.#index("rotation", mode), (solution, t) => solution.rotation(at, t));
  }

  plot({ modes, columns, title, ...rest }: ModesPlotOptions = {}): Figure {
    const all = [...this.frequencies.keys()],
      flexible = all.filter((k) => this.frequencies[k] !== 0 || this.decayRates[k] !== 0);
    const shown = modes === undefined
      ? (flexible.length > 0 ? flexible : all).slice(0, 6)
      : list("plot: modes", modes).map((mode) => this.#index("plot", mode));
    const figures = shown.map((mode) => this.plotShape(mode, { width: 250, height: 190, ...rest, title: "" }));
    return panels(figures, { columns, title, captions: shown.map((mode) => this.#name(mode)) });
  }

  plotShape(mode: number, settings: ShapeOptions = {}): Figure {
    const period = this.#oscillations.period(this.#index("plotShape", mode));
    return plotShape(period, { title: this.#name(mode), t: 0, magnify: 1, ...settings });
  }

  view(mode: number, settings: ViewOptions = {}): Viewer {
    const period = this.#oscillations.period(this.#index("view", mode));
    return view(period, { title: this.#name(mode), t: 0, magnify: 1, ...settings });
  }

  saveVtk(mode: number, path: string | URL, settings?: VtkOptions): Promise<void> {
    return saveVtk(this.#oscillations.period(this.#index("saveVtk", mode)), path, settings);
  }

  [Symbol.for("Jupyter.display")](): unknown {
    return (this.#summary() as unknown as Record<symbol, () => unknown>)[Symbol.for("Jupyter.display")]();
  }

  [Symbol.for("Deno.customInspect")](): string {
    return Deno.inspect(this.#summary());
  }

  get #oscillations(): Oscillations {
    return this.#source = typeof this.#source === "function" ? this.#source() : this.#source;
  }

  #index(query: string, mode: unknown): number {
    return integer(`${query}: the mode, counted from 0,`, mode, 0, this.frequencies.length - 1);
  }

  #name(mode: number): string {
    const frequency = this.frequencies[mode], ratio = this.dampingRatios[mode];
    if (frequency === 0) return `Mode ${mode}: ${ratio === 0 ? "rigid" : ratio > 0 ? "overdamped" : "buckles"}`;
    return `Mode ${mode}: f = ${brief(frequency, 4)}${Math.abs(ratio) > UNDAMPED ? `, ζ = ${brief(ratio, 3)}` : ""}`;
  }

  #summary() {
    return table(
      this.frequencies.map((Frequency, Mode) => ({ Mode, Frequency, "Damping ratio": this.dampingRatios[Mode] })),
    );
  }
}

/** Without `from` nothing is solved statically, so a support cannot be moved. */
function motionWarnings({ plan: { conditions }, previous }: Vibrating): string[] {
  const moved = conditions.supports.flatMap(({ value, index }, i) => value.some(Boolean) ? index ?? i : []);
  if (previous || moved.length === 0) return [];
  return [
    `The \`move\` or \`rotate\` of ${
      [...new Set(moved)].map((i) => `supports[${i}]`).join(", ")
    } is left out, with any ` +
    "`history`: these are vibrations about the initial shape. Give the result of `simulate` as `from`.",
  ];
}

function accuracyWarnings({ accuracy }: Vibrating, { error, residual, roundOff }: Solved): string[] {
  const warnings: string[] = [], size = error < 1 ? `about ${error.toExponential(1)}` : "unknown";
  if (residual !== 0) {
    warnings.push(
      `Some modes meet their equation only to ${residual.toExponential(0)}: their damping is near critical. ` +
        "Check them with a run with inertia.",
    );
  }
  const cause = error === roundOff
    ? "The springs are so much softer than the beams that round-off blurs the lowest mode: lower the beams' modulus."
    : "Finer meshes did not help: ask for less, or for fewer modes.";
  if (error <= accuracy) return warnings;
  return [...warnings, `The relative error of the modes is ${size}, and \`accuracy\` is ${accuracy}. ${cause}`];
}

function growthWarnings({ modes: found }: Solved): string[] {
  const mode = found.findIndex(({ s }) => s.re > 1e-6 * modulus(s));
  if (mode < 0) return [];
  const { s } = found[mode],
    how = s.im > 0 ? `flutters at a frequency of ${brief(s.im / (2 * Math.PI), 4)}` : "buckles";
  return [`This state is unstable: mode ${mode} ${how}, and doubles in a time of ${brief(Math.LN2 / s.re, 3)}.`];
}

/**
 * Finds the lowest natural frequencies, with their damping ratios and shapes: about the initial shape, or about the
 * end of a result. The damping is that of the Prony series.
 *
 * @throws {DOMException} An `AbortError`, if it is stopped.
 *
 * @example
 * ```ts
 * import { createBeam, curve, modes, prony, section } from "@viscobeam/viscobeam";
 *
 * const beam = createBeam({
 *   axis: curve.line([0, 0, 0], [0.2, 0, 0]),
 *   section: section.rectangle({ width: 0.01, height: 0.002 }),
 *   material: prony({ longTerm: 2e9, terms: [{ modulus: 4e8, tau: 0.01 }], poisson: 0.4, density: 1240 }),
 * });
 * const found = await modes({ beams: [beam], supports: [{ at: beam.start, fix: "all" }], count: 3 });
 * console.log(found.frequencies, found.dampingRatios);
 * ```
 */
export async function modes(settings: ModesOptions): Promise<Modes> {
  const verb = "modes";
  if (settings && "loads" in settings) {
    throw new TypeError("modes takes no `loads`. For the modes under a load, give the result of `simulate` as `from`");
  }
  options(verb, settings, [...VIBRATION_OPTIONS, "count"]);
  const job = checkVibration(verb, settings, 1e-6), count = integer(`${verb}: count`, settings.count ?? 6, 1, 200);
  const solved = await vibrate(job, settings, (own) => solveModes(own, count)), { onWarning = printWarning } = settings;
  const { length } = solved.modes;
  if (length === 0) {
    throw new RangeError(`${verb}: the supports hold all the \`masses\`, and the beams have no \`density\`. Give one`);
  }
  const warnings = [
    ...motionWarnings(job),
    ...solved.warnings,
    ...growthWarnings(solved),
    ...accuracyWarnings(job, solved),
  ];
  if (length < count && settings.count !== undefined) {
    warnings.push(`Only ${length} of the ${count} modes were found: the masses can move in no more ways.`);
  }
  warnings.forEach((warning) => onWarning(warning));
  return new SolvedModes(job, solved, warnings);
}
