/** The options of `simulate`. */
import type { Beam, Place } from "../model/beam.ts";
import { CONDITION_OPTIONS, type ConditionOptions } from "../model/conditions.ts";
import type { Heat, TemperatureField } from "../model/heat/heat.ts";
import type { History, HistorySource } from "../model/history.ts";
import type { Obstacle } from "../model/obstacles/obstacle.ts";
import type { Integrator } from "../solver/constitutive/maxwell.ts";
import type { FormulationName } from "../solver/elements/data/discretisation.ts";
import type { CheckpointOptions } from "./checkpoint.ts";
import type { RunControl } from "./drive.ts";
import type { InitialMotion } from "./inertia.ts";
import type { Result } from "./results/result.ts";

/** What a run keeps. */
export interface StoreOptions {
  /**
   * When the whole shape is kept: at these times (steps land on them) and at the first and last; at `"all"` steps; or,
   * by default, at as many steps as fit in 64 MB.
   */
  times?: "auto" | "all" | readonly number[];
  /** The places whose motion and reactions are kept at every step. By default the supports, loads and free ends. */
  places?: readonly Place[];
}

/** How far a run has come. */
export interface Progress {
  /** The time reached. */
  t: number;
  /** The share of the run, from 0 to 1. It starts again if the run is repeated to meet `accuracy`. */
  fraction: number;
}

/** The options of `simulate`. */
export interface SimulateOptions extends ConditionOptions, RunControl {
  /** The beams. Ends that coincide, or that lie on another beam, are joined rigidly. Needed unless `from` is given. */
  beams?: readonly Beam[];
  /** How long the run lasts. Without it, only the instantaneous response is found. */
  duration?: number;
  /** The time step. Without it, steps are chosen to meet `accuracy`. */
  dt?: number;
  /** `"mixed"` by default. */
  formulation?: FormulationName;
  /** `"exponential"` by default. */
  integrator?: Integrator;
  /** The error wanted, relative to the peak response. 1e-4 by default, 1e-3 with yield, and 5e-3 with contact. */
  accuracy?: number;
  /** Gives curved beams the stiffness of a thick curved bar, after Winkler. Their strains follow it in any case. */
  thickCurves?: boolean;
  /**
   * At a limit point, `"report"` (the default) ends the run with an error, and at a bifurcation it warns. `"follow"`
   * snaps to a stable equilibrium, or takes the buckled branch, and goes on. It is the default with contact.
   */
  instability?: "report" | "follow";
  /** Planes, cylinders, spheres, tubes and meshes that the beams touch. With them, no `supports` are needed. */
  obstacles?: readonly Obstacle[];
  /** Lets beams touch each other and themselves, with Coulomb's `friction` if that is given. */
  contact?: boolean | { friction?: number };
  /** Whether the beams and the point masses resist acceleration. Something then needs a mass, and no part a support. */
  inertia?: boolean;
  /** With inertia, the rigid motion at the start. Without it a run starts from rest, and a stage as the one before ended. */
  initial?: InitialMotion;
  /**
   * The temperature: uniform in space, or a function of the time and of a position in the initial shape. Without it or
   * `heat`, materials are at their reference temperature.
   */
  temperature?: number | History | Exclude<HistorySource, (t: number) => number> | TemperatureField;
  /** Finds the temperature by conduction, from a bath or the air and from heaters. */
  heat?: Heat;
  /**
   * An earlier result, whose end this stage starts from; the clock runs on. What is left out stays as it was, except
   * `dt` and `store`. Without a `duration`, a result that was `stopped` is finished instead.
   */
  from?: Result;
  /** What is kept. */
  store?: StoreOptions;
  /** Saves the run to a file as it goes. `simulate({ from: await loadResult(path) })` finishes it from there. */
  checkpoint?: CheckpointOptions;
  /** Called after every step. */
  onProgress?: (progress: Progress) => void;
}

export const OPTIONS: (keyof SimulateOptions)[] = [
  ...CONDITION_OPTIONS,
  ...["beams", "duration", "dt", "formulation", "integrator", "accuracy", "obstacles", "contact"] as const,
  ...["inertia", "initial", "thickCurves", "heat"] as const,
  ...["instability", "temperature", "from", "store", "checkpoint", "signal", "onProgress", "onWarning"] as const,
];
