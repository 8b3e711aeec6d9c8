import { saveVtk, type VtkOptions } from "../../io/meshes/vtk.ts";
import { brief, integer, list, options } from "../../math/check.ts";
import { addMultiple, complex, zeros } from "../../math/complex.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Places } from "../../model/conditions.ts";
import type { Periodic } from "../../model/conditions/periodic.ts";
import type { Figure } from "../../plot/figure.ts";
import { panels } from "../../plot/panels.ts";
import { plotShape, type ShapeOptions } from "../../plot/scene/shape.ts";
import { view, type Viewer, type ViewOptions } from "../../plot/scene/viewer.ts";
import { table } from "../../plot/table.ts";
import { solveBands } from "../../solver/adaptivity/vibration/bands.ts";
import type { Vibrating } from "../../solver/adaptivity/vibration/equilibrium.ts";
import { solveModes, type Vibrations } from "../../solver/adaptivity/vibration/run.ts";
import type { FoundModes } from "../../solver/linear/vibration/modes.ts";
import { printWarning } from "../drive.ts";
import type { Solution } from "../results/solution.ts";
import { effectiveMassesOf, orthogonalModes } from "./effective-mass.ts";
import { normalised, Oscillations, type Phasor } from "./oscillation.ts";
import { checkVibration, vibrate, VIBRATION_OPTIONS, type VibrationOptions } from "./request.ts";
import { dampingRatioOf, decayRateOf, describeRoot, frequencyOf, grows, searchWarnings } from "./roots.ts";

/** The options of `modes`. */
export interface ModesOptions extends VibrationOptions {
  /** How many of the lowest modes are wanted, rigid ones included: from 1 to 200, and 6 by default. */
  count?: number;
  /** Makes the beams a cell, whose modes repeat with it. Its mean strain does not vibrate, and `strain` may be left out. */
  periodic?: Partial<Periodic>;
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
  /** `[mode][axis]`: the mass that a mode moves along each global axis. Over all modes it adds up to the mass that is free. */
  readonly effectiveMasses: readonly Vec3[];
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

class SolvedModes implements Modes {
  readonly frequencies: number[];
  readonly dampingRatios: number[];
  readonly decayRates: number[];
  readonly warnings: string[];
  readonly errorEstimate: number;
  /** Shapes are found when they are first asked for. */
  #source: Oscillations | (() => Oscillations);
  #shapes?: Solution[];
  #effectiveMasses?: Vec3[];
  readonly #found: FoundModes;

  constructor({ beams, plan }: Vibrating, solved: Solved, warnings: string[]) {
    const { modes: found, equilibrium, error } = this.#found = solved;
    const { system, snapshots: { layout: { offsets } } } = equilibrium.setup;
    this.frequencies = found.map(({ s }) => frequencyOf(s));
    this.decayRates = found.map(({ s }) => decayRateOf(s));
    this.dampingRatios = found.map(({ s }) => dampingRatioOf(s));
    this.warnings = warnings;
    this.errorEstimate = error;
    this.#source = () => {
      const shapes = found.map(({ shape }) => shape());
      const mixed = orthogonalModes(solved).map(({ weights: { re, im } }) =>
        shapes.reduce(
          (sum, shape, k) => re[k] || im[k] ? addMultiple(sum, complex(re[k], im[k]), shape) : sum,
          zeros(shapes[0].re.length),
        )
      );
      const changes = mixed.map((shape) => normalised(shape, offsets, system.model.layout.size));
      return new Oscillations(beams, equilibrium, plan, changes);
    };
  }

  get effectiveMasses(): Vec3[] {
    return this.#effectiveMasses ??= effectiveMassesOf(this.#found);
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
    return `Mode ${mode}: ${describeRoot(this.#found.modes[mode].s)}`;
  }

  #summary() {
    return table(
      this.frequencies.map((Frequency, Mode) => ({ Mode, Frequency, "Damping ratio": this.dampingRatios[Mode] })),
    );
  }
}

/** The modes of a periodic cell are its waves at the centre of the zone. */
function* solve(job: Vibrating, count: number): Generator<undefined, Solved> {
  const solved = yield* job.plan.conditions.periodic ? solveBands(job, count, [[0, 0, 0]]) : solveModes(job, count);
  return { ...solved, ...solved.found[0] };
}

function growthWarnings({ modes: found }: Solved): string[] {
  const mode = found.findIndex(({ s }) => grows(s));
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
  const job = checkVibration(verb, settings, 1e-6, settings.periodic),
    count = integer(`${verb}: count`, settings.count ?? 6, 1, 200);
  const solved = await vibrate(job, settings, (own) => solve(own, count)), { onWarning = printWarning } = settings;
  const warnings = [
    ...solved.warnings,
    ...growthWarnings(solved),
    ...searchWarnings(job, { ...solved, length: solved.modes.length }, settings.count, "modes"),
  ];
  warnings.forEach((warning) => onWarning(warning));
  return new SolvedModes(job, solved, warnings);
}
