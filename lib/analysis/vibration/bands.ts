import { dualsOf, type WavePath, zonePath } from "../../geometry/brillouin.ts";
import { saveVtk, type VtkOptions } from "../../io/meshes/vtk.ts";
import { brief, integer, list, options, show, vector } from "../../math/check.ts";
import { modulus } from "../../math/complex.ts";
import { addScaled, dot, norm, type Vec3, type Vector } from "../../math/vector.ts";
import type { Places } from "../../model/conditions.ts";
import { checkVectors } from "../../model/conditions/periodic.ts";
import { bandPlot } from "../../plot/bands.ts";
import type { ChartOptions } from "../../plot/chart/chart.ts";
import type { Figure } from "../../plot/figure.ts";
import { plotShape, type ShapeOptions } from "../../plot/scene/shape.ts";
import { view, type Viewer, type ViewOptions } from "../../plot/scene/viewer.ts";
import { table } from "../../plot/table.ts";
import { solveBands } from "../../solver/adaptivity/vibration/bands.ts";
import type { Vibrating } from "../../solver/adaptivity/vibration/equilibrium.ts";
import type { Vibrations } from "../../solver/adaptivity/vibration/run.ts";
import { checkLimit } from "../../solver/limits.ts";
import type { FoundModes } from "../../solver/linear/vibration/modes.ts";
import { printWarning } from "../drive.ts";
import { type BandGap, findGaps, type Sample } from "./gaps.ts";
import { normalised, Oscillations, type Phasor } from "./oscillation.ts";
import { checkVibration, vibrate, VIBRATION_OPTIONS, type VibrationOptions } from "./request.ts";
import { dampingRatioOf, describeRoot, frequencyOf, grows, searchWarnings } from "./roots.ts";

/** The options of `bands`. The beams are one cell, and the supports, masses and springs repeat with it. */
export interface BandsOptions extends VibrationOptions {
  /** The one, two or three vectors by which the cell repeats. Needed unless `from` is given. */
  vectors?: readonly Vector[];
  /**
   * In radians per length of the initial shape, or else about how many to take round the edge of the Brillouin zone. By
   * default some 60 there, or 31 in a row.
   */
  waveVectors?: readonly Vector[] | number;
  /** How many of the lowest bands are wanted: from 1 to 200, and 12 by default. */
  count?: number;
}

/** What `bands` returns. Wave `n` at wave vector `k`, both counted from 0, moves as exp(s t − i k·X) from cell to cell. */
export interface Bands {
  /** As they were given, or those of the default path. */
  readonly waveVectors: readonly Vec3[];
  /** The corners of the default path: the name of each, and its index among the wave vectors. */
  readonly corners: readonly { label: string; index: number }[];
  /** `[k][n]`: Im s / 2π, in cycles per unit time, rising with n. It is 0 for a wave that is rigid, overdamped or buckles. */
  readonly frequencies: readonly (readonly number[])[];
  /** `[k][n]`: −Re s / |s|. It is −1 for a wave that buckles. */
  readonly dampingRatios: readonly (readonly number[])[];
  /** The gaps below the highest band, rising. */
  readonly gaps: readonly BandGap[];
  /** What may be wrong, in words. Each was also passed to `onWarning`. */
  readonly warnings: readonly string[];
  /** The largest relative error of an s, as estimated. */
  readonly errorEstimate: number;
  /** The displacement of a place in a wave whose largest is 1. A wave that only twists has a largest rotation of 1. */
  displacement(k: number, n: number, at: Places): Phasor;
  /** The rotation of a place, at the same scale. */
  rotation(k: number, n: number, at: Places): Phasor;
  /** The band diagram, with its gaps shaded. */
  plot(options?: ChartOptions): Figure;
  /** The cell in one wave. */
  plotShape(k: number, n: number, options?: ShapeOptions): Figure;
  /** A 3D view of the cell through a period of one wave. */
  view(k: number, n: number, options?: ViewOptions): Viewer;
  /** Writes that period, in 24 frames, for ParaView. */
  saveVtk(k: number, n: number, path: string | URL, options?: VtkOptions): Promise<void>;
}

type Solved = Vibrations & { found: FoundModes[]; least: number; gaps: BandGap[] };

const VERB = "bands", MAX_WAVE_VECTORS = 20_000;

/** A wave vector may lean out of the cell's line or plane by this share, as rounded ones do. */
const LEANING = 1e-4;

const written = (waveVector: Vec3) =>
  `[${waveVector.map((own) => Math.abs(own) > 1e-12 * norm(waveVector) ? brief(own, 4) : 0).join(", ")}]`;

class SolvedBands implements Bands {
  readonly waveVectors: Vec3[];
  readonly corners: WavePath["corners"];
  readonly frequencies: number[][];
  readonly dampingRatios: number[][];
  readonly gaps: BandGap[];
  readonly warnings: string[];
  readonly errorEstimate: number;
  readonly #job: Vibrating;
  readonly #solved: Solved;
  /** The waves whose shapes have been asked for. */
  readonly #shapes = new Map<string, Oscillations>();

  constructor(job: Vibrating, path: WavePath, solved: Solved, warnings: string[]) {
    const roots = solved.found.map(({ modes }) => modes.slice(0, solved.least).map(({ s }) => s));
    [this.#job, this.#solved, this.warnings, this.errorEstimate] = [job, solved, warnings, solved.error];
    [this.waveVectors, this.corners] = [path.waveVectors.map((own) => [...own]), path.corners];
    this.frequencies = roots.map((own) => own.map(frequencyOf));
    this.dampingRatios = roots.map((own) => own.map(dampingRatioOf));
    this.gaps = solved.gaps;
  }

  displacement(k: number, n: number, at: Places): Phasor {
    return this.#wave("displacement", k, n).phasor(0, (solution, t) => solution.displacement(at, t));
  }

  rotation(k: number, n: number, at: Places): Phasor {
    return this.#wave("rotation", k, n).phasor(0, (solution, t) => solution.rotation(at, t));
  }

  plot(settings: ChartOptions = {}): Figure {
    const growing = this.#solved.found.map(({ modes }) => modes.some(({ s }) => grows(s)));
    return bandPlot({ ...this, growing }, settings);
  }

  plotShape(k: number, n: number, settings: ShapeOptions = {}): Figure {
    return plotShape(this.#wave("plotShape", k, n).period(0), {
      title: this.#name(k, n),
      t: 0,
      magnify: 1,
      ...settings,
    });
  }

  view(k: number, n: number, settings: ViewOptions = {}): Viewer {
    return view(this.#wave("view", k, n).period(0), { title: this.#name(k, n), t: 0, magnify: 1, ...settings });
  }

  saveVtk(k: number, n: number, path: string | URL, settings?: VtkOptions): Promise<void> {
    return saveVtk(this.#wave("saveVtk", k, n).period(0), path, settings);
  }

  [Symbol.for("Jupyter.display")](): unknown {
    return (this.#summary() as unknown as Record<symbol, () => unknown>)[Symbol.for("Jupyter.display")]();
  }

  [Symbol.for("Deno.customInspect")](): string {
    return Deno.inspect(this.#summary());
  }

  #wave(query: string, k: number, n: number): Oscillations {
    integer(`${query}: the index of the wave vector`, k, 0, this.frequencies.length - 1);
    integer(`${query}: the band, counted from 0,`, n, 0, this.frequencies[k].length - 1);
    const key = `${k} ${n}`, { equilibrium, found } = this.#solved, { system, snapshots } = equilibrium.setup;
    if (!this.#shapes.has(key)) {
      const shape = normalised(found[k].modes[n].shape(), snapshots.layout.offsets, system.model.layout.size);
      this.#shapes.set(key, new Oscillations(this.#job.beams, equilibrium, this.#job.plan, [shape]));
    }
    return this.#shapes.get(key)!;
  }

  #name(k: number, n: number): string {
    const place = this.corners.find(({ index }) => index === k)?.label ?? `k[${k}]`;
    return `Band ${n} at ${place}: ${describeRoot(this.#solved.found[k].modes[n].s)}`;
  }

  #summary() {
    const { frequencies, gaps } = this, top = frequencies.reduce((most, own) => Math.max(most, ...own), 0);
    const ranges = gaps.map(({ low, high }) => `${brief(low, 4)} to ${brief(high, 4)}`);
    return table([
      {
        Item: "Bands",
        Value: `${frequencies[0].length} at ${frequencies.length} wave vectors, up to ${brief(top, 4)}`,
      },
      ...(gaps.length > 0 ? ranges : ["none"]).map((Value) => ({ Item: "Gap", Value })),
      { Item: "Error", Value: `about ${this.errorEstimate.toExponential(0)}` },
      ...this.warnings.map((Value) => ({ Item: "Warning", Value })),
    ]);
  }
}

function checkPath(given: unknown, vectors: readonly Vec3[]): WavePath {
  if (given === undefined) return zonePath(vectors);
  if (typeof given === "number") {
    return zonePath(vectors, integer(`${VERB}: waveVectors`, given, 2, MAX_WAVE_VECTORS) - 1);
  }
  const all = list(`${VERB}: waveVectors`, given), duals = dualsOf(vectors);
  if (all.length === 0) throw new RangeError(`${VERB}: waveVectors is empty. Give at least one, or leave it out`);
  checkLimit(`${VERB}: there are`, all.length, MAX_WAVE_VECTORS, "wave vectors", "Ask for fewer");
  const waveVectors = all.map((own, k) => {
    const waveVector = vector(`${VERB}: waveVectors[${k}]`, own);
    const across = vectors.reduce((rest, way, j) => addScaled(rest, duals[j], -dot(waveVector, way)), waveVector);
    if (norm(across) <= LEANING * norm(waveVector)) return waveVector;
    throw new RangeError(
      `${VERB}: waveVectors[${k}] is ${show(own)}, but the cell repeats only by ${show(vectors)}. Give one ${
        vectors.length === 1 ? "along that vector" : "in their plane"
      }`,
    );
  });
  return { waveVectors, corners: [] };
}

/** `least` is the number of bands that every wave vector has. */
function* solve(job: Vibrating, count: number, waveVectors: readonly Vec3[]): Generator<undefined, Solved> {
  const solved = yield* solveBands(job, count, waveVectors), samples: Sample[] = [];
  function* sampleAt(waveVector: Vec3) {
    return { waveVector, frequencies: (yield* solved.at(waveVector)).modes.map(({ s }) => frequencyOf(s)) };
  }
  for (const waveVector of waveVectors) samples.push(yield* sampleAt(waveVector));
  const least = Math.min(...solved.found.map(({ modes }) => modes.length));
  // Round-off blurs only the lowest waves, which are no edges of gaps.
  const error = solved.found.some(({ roundOff }) => roundOff === solved.error) ? 0 : solved.error;
  return { ...solved, least, gaps: yield* findGaps(samples, least, Math.max(job.accuracy, error), sampleAt) };
}

function growthWarnings({ waveVectors }: WavePath, { found }: Solved): string[] {
  const rates = found.map(({ modes }) => Math.max(0, ...modes.filter(({ s }) => grows(s)).map(({ s }) => modulus(s))));
  const fastest = Math.max(...rates), k = rates.indexOf(fastest);
  if (fastest === 0) return [];
  return [
    `This state is unstable: the lattice buckles at ${
      rates.filter(Boolean).length
    } of the ${rates.length} wave vectors. ` +
    `The fastest wave has waveVectors[${k}] = ${written(waveVectors[k])}, and doubles in a time of ${
      brief(Math.LN2 / fastest, 3)
    }.`,
  ];
}

/**
 * Finds the Bloch waves of a lattice from one cell, and the gaps between their bands: about the initial shape, or about
 * the end of a periodic run. The damping is that of the Prony series.
 *
 * @throws {DOMException} An `AbortError`, if it is stopped.
 *
 * @example
 * ```ts
 * import { bands, createBeam, curve, prony, section } from "@viscobeam/viscobeam";
 *
 * const beam = createBeam({
 *   axis: curve.line([0, 0, 0], [0.05, 0, 0]),
 *   section: section.circle({ radius: 0.001 }),
 *   material: prony({ longTerm: 2e9, terms: [], poisson: 0.4, density: 1240 }),
 * });
 * const masses = [{ at: beam.start, mass: 0.002 }];
 * const found = await bands({ beams: [beam], vectors: [[0.05, 0, 0]], masses, count: 6 });
 * console.log(found.frequencies.at(-1), found.gaps);
 * ```
 */
export async function bands(settings: BandsOptions): Promise<Bands> {
  if (settings && ("loads" in settings || "periodic" in settings)) {
    throw new TypeError(
      `${VERB} takes \`vectors\`, and no \`loads\` or \`periodic\`. For the waves under a load or a strain, give the ` +
        "result of a periodic `simulate` as `from`",
    );
  }
  options(VERB, settings, [
    ...VIBRATION_OPTIONS.filter((name) => name !== "periodic"),
    "vectors",
    "waveVectors",
    "count",
  ]);
  const { vectors: given, from, onWarning = printWarning } = settings;
  const vectors = from && given === undefined ? undefined : checkVectors(`${VERB}: vectors`, given);
  const job = checkVibration(VERB, settings, 1e-6, { vectors });
  const path = checkPath(settings.waveVectors, job.plan.conditions.periodic!.vectors);
  const count = integer(`${VERB}: count`, settings.count ?? 12, 1, 200);
  const solved = await vibrate(job, settings, (own) => solve(own, count, path.waveVectors));
  const { found, least } = solved;
  const worst = (key: "residual" | "roundOff") => Math.max(...found.map((own) => own[key]));
  const search = { error: solved.error, residual: worst("residual"), roundOff: worst("roundOff"), length: least };
  const warnings = [
    ...solved.warnings,
    ...growthWarnings(path, solved),
    ...searchWarnings(job, search, settings.count, "bands"),
  ];
  warnings.forEach((warning) => onWarning(warning));
  return new SolvedBands(job, path, solved, warnings);
}
