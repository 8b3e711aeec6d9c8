import { saveSolid, type SolidOptions } from "../../io/meshes/solid/save.ts";
import { saveStl, type StlOptions } from "../../io/meshes/stl.ts";
import { saveVtk, type VtkOptions } from "../../io/meshes/vtk.ts";
import { brief } from "../../math/check.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Beam } from "../../model/beam.ts";
import type { BeamList, Places } from "../../model/conditions.ts";
import type { StructuralResponse } from "../../model/response/response.ts";
import type { Figure } from "../../plot/figure.ts";
import {
  type ForceDisplacementOptions,
  type ForcesPlotOptions,
  type HistoryPlotOptions,
  plotForceDisplacement,
  plotForces,
  plotHistory,
} from "../../plot/response.ts";
import { plotShape, type ShapeOptions } from "../../plot/scene/shape.ts";
import { view, type Viewer, type ViewOptions } from "../../plot/scene/viewer.ts";
import { table } from "../../plot/table.ts";
import { pointsOf } from "../../solver/elements/data/discretisation.ts";
import type { ErrorEstimate, Stage } from "../../solver/stepping/stage.ts";
import { deformedBeams, type DeformedBeamsOptions } from "./deformed.ts";
import type { PeakStrain } from "./peak-strain.ts";
import { Queries } from "./queries.ts";
import type { StoredStage } from "./stage-reader.ts";

/** The size of a run and the work that it took. */
export interface Stats {
  /** The smooth pieces into which joints, supports and loads cut the beams. */
  patches: number;
  /** Collocation points, in all the patches. */
  points: number;
  /** The steps after the first time. */
  steps: number;
  /** Newton iterations. */
  iterations: number;
  /** Factorisations of the tangent. */
  factorisations: number;
  /** Steps that were tried again with a smaller size. */
  cutbacks: number;
  /** How often the model was run to meet `accuracy`. The counts of work cover all the passes. */
  passes: number;
  /** The time taken, the error estimate included. */
  seconds: number;
}

/** A solved structure: its queries, pictures and exports. */
export interface Solution extends StructuralResponse {
  /** What may be wrong, in words. Each was also passed to `onWarning`. */
  readonly warnings: readonly string[];
  /** How far off the results may be. Missing if the run was stopped or failed. */
  readonly errorEstimate: ErrorEstimate | undefined;
  /** The size of the run and its work. */
  readonly stats: Stats;
  /** The degree of a beam's splines, its number of points, and its knots as fractions of its length. */
  mesh(beam: Beam): { degree: number; points: number; knots: number[] };
  /** The largest fibre strain at a time or, without one, over the whole run. */
  peakStrain(t?: number): PeakStrain;
  /** The mean stress of a periodic cell. Entry [i][j] is the force along xᵢ per initial area normal to xⱼ. */
  meanStress(t?: number): Vec3[];
  /** The mean displacement gradient ∂uᵢ/∂Xⱼ of a periodic cell. Two shears that were both `null` are given as their mean. */
  meanStrain(t?: number): Vec3[];
  /** The beams in their deformed shape and free of stress, in the same order: the start of a new model. */
  deformedBeams(options?: DeformedBeamsOptions): Beam[];
  /** A place's displacement against time. */
  plotHistory(at: Places, options?: HistoryPlotOptions): Figure;
  /** The deformed shape. */
  plotShape(options?: ShapeOptions): Figure;
  /** Diagrams of the internal forces along one beam, or along several in a row. */
  plotForces(beams: Beam | readonly Beam[], options?: ForcesPlotOptions): Figure;
  /** The load or the reaction at a place against its displacement. For a list, their sum against the mean. */
  plotForceDisplacement(at: Places, options?: ForceDisplacementOptions): Figure;
  /** A 3D view that turns and has a time slider. */
  view(options?: ViewOptions): Viewer;
  /** Writes a time series for ParaView. */
  saveVtk(path: string | URL, options?: VtkOptions): Promise<void>;
  /** Writes the deformed shape for printing. */
  saveStl(path: string | URL, options?: StlOptions): Promise<void>;
  /** Writes the deformed shape as one united solid, in STL or 3MF. */
  saveSolid(path: string | URL, options?: SolidOptions): Promise<void>;
}

/** What a stage, or a path, has to say about itself. */
export type Report = Pick<Stage, "warnings" | "work" | "errorEstimate">;

export class Solved extends Queries implements Solution {
  readonly warnings: string[];
  readonly errorEstimate: ErrorEstimate | undefined;
  readonly stats: Stats;
  readonly #last: StoredStage;

  /** `onWarning` hears of what the queries find later. */
  constructor(beams: BeamList, stages: readonly (StoredStage & Report)[], onWarning: (message: string) => void) {
    const warnings = stages.flatMap((stage) => stage.warnings), { meshes } = stages.at(-1)!.model;
    super(beams, stages, (message) => (warnings.push(message), onWarning(message)));
    const sum = (key: keyof Report["work"]) => stages.reduce((total, { work }) => total + work[key], 0);
    this.#last = stages.at(-1)!;
    this.warnings = warnings;
    this.errorEstimate = combined(stages);
    this.stats = {
      patches: meshes.length,
      points: meshes.reduce((total, mesh) => total + pointsOf(mesh), 0),
      steps: this.times.length - 1,
      iterations: sum("iterations"),
      factorisations: sum("factorisations"),
      cutbacks: sum("cutbacks"),
      passes: sum("passes"),
      seconds: sum("seconds"),
    };
  }

  deformedBeams(options?: DeformedBeamsOptions): Beam[] {
    return deformedBeams(this, this.#last, options);
  }

  plotHistory(at: Places, options?: HistoryPlotOptions): Figure {
    return plotHistory(this, at, options);
  }

  plotShape(options?: ShapeOptions): Figure {
    return plotShape(this, options);
  }

  plotForces(beams: Beam | readonly Beam[], options?: ForcesPlotOptions): Figure {
    return plotForces(this, beams, options);
  }

  plotForceDisplacement(at: Places, options?: ForceDisplacementOptions): Figure {
    return plotForceDisplacement(this, at, options);
  }

  view(options?: ViewOptions): Viewer {
    return view(this, options);
  }

  saveVtk(path: string | URL, options?: VtkOptions): Promise<void> {
    return saveVtk(this, path, options);
  }

  saveStl(path: string | URL, options?: StlOptions): Promise<void> {
    return saveStl(this, path, options);
  }

  saveSolid(path: string | URL, options?: SolidOptions): Promise<void> {
    return saveSolid(this, path, options);
  }

  [Symbol.for("Jupyter.display")](): unknown {
    const sheet = this.#summary() as unknown as Record<symbol, () => unknown>;
    return sheet[Symbol.for("Jupyter.display")]();
  }

  [Symbol.for("Deno.customInspect")](): string {
    return Deno.inspect(this.#summary());
  }

  #summary() {
    const { patches, points, steps, seconds } = this.stats, estimate = this.errorEstimate;
    const rows = [
      ["Model", `${this.beams.length} beam(s), ${patches} patch(es), ${points} points`],
      ["Steps", `${steps}, to t = ${brief(this.times.at(-1)!)}, in ${brief(seconds, 2)} s`],
      ["Error", estimate ? `about ${estimate.total.toExponential(0)} of the peak displacement` : "not estimated"],
      ...this.warnings.map((warning) => ["Warning", warning]),
    ];
    return table(rows.map(([Item, Value]) => ({ Item, Value })));
  }
}

/** The mesh's error is the worst of any stage; that of the steps adds up. */
function combined(reports: readonly Report[]): ErrorEstimate | undefined {
  if (reports.some(({ errorEstimate }) => !errorEstimate)) return;
  return reports.map(({ errorEstimate }) => errorEstimate!).reduce((a, b) => {
    const space = Math.max(a.space, b.space), time = a.time + b.time;
    return { space, time, total: space + time, rotations: a.rotations + b.rotations, forces: a.forces + b.forces };
  });
}
