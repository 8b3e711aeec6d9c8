import { encodeRun, type Run } from "../../io/runs/run.ts";
import { filePath, writeAtomic } from "../../io/write.ts";
import { show } from "../../math/check.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Place } from "../../model/beam.ts";
import type { Places } from "../../model/conditions.ts";
import type { Energy } from "../../model/response/response.ts";
import type { ChartOptions } from "../../plot/chart/chart.ts";
import type { Figure } from "../../plot/figure.ts";
import { modelOf } from "../../solver/stepping/setup.ts";
import type { FibreState } from "./across.ts";
import { type ContactQueries, Touching } from "./contact.ts";
import type { Fatigue } from "./fatigue.ts";
import { solutionOf } from "./shapes.ts";
import type { Solution } from "./solution.ts";

/** Where the equilibrium lost its stability. */
export interface Instability {
  /** When. */
  time: number;
  /**
   * At a `"limit point"` the structure can carry no more, and snaps. `"creep buckling"` is stable for an instant, but
   * lets any disturbance grow by creep.
   */
  kind: "bifurcation" | "creep buckling" | "limit point";
  /** If it happened within a jump of the loads, such as a static solve: how much of that jump had been applied. */
  loadFactor?: number;
  /** If the run went through it: the energy that the snap set free, which a real part turns into vibration and heat. */
  released?: number;
  /** If the run went through it: the shape just after, or with t = 0 just before. It can be queried and plotted. */
  readonly shape?: Solution;
}

/** The energy of a run. The work of the loads and supports is the sum of its parts. */
export interface RunEnergy extends Energy {
  /** Set free so far by snaps, and by obstacles that a stage took away. */
  released: number;
  /** Of the motion, in a stage with inertia. */
  kinetic: number;
}

/** What `simulate` returns. After a stage that began `from` another, it covers all of them. */
export interface Result extends Solution, ContactQueries {
  /** Whether the run ended before its `duration`: `signal` stopped it, it failed, or this is a checkpoint. */
  readonly stopped: boolean;
  /** Each time that the equilibrium became unstable. In a run that does not follow them, each has a warning too. */
  readonly instabilities: readonly Instability[];
  /** The velocity of a place, or the mean of a list. Without inertia it is the rate of creep and loading. */
  velocity(at: Places, t?: number): Vec3;
  /** The mean temperature of the section at a place, or the mean of a list. */
  temperature(at: Places, t?: number): number;
  /** The energy that is stored and kinetic, and that has been dissipated and released. */
  energy(t?: number): RunEnergy;
  /** The mean strain and the amplitude of the outer fibres, in a cycle between the states at two times. */
  fatigue(t1: number, t2: number): Fatigue;
  /** The fibres of a section, on the two lines through its axis. After unloading, they have its residual stress. */
  across(at: Place, t?: number): FibreState[];
  /** The stress on those lines. */
  plotAcross(at: Place, options?: ChartOptions & { t?: number }): Figure;
  /** Writes the model, the results and the viscous state to one file, such as `run.vbeam`, which `loadResult` opens. */
  save(path: string | URL): Promise<void>;
}

/** The path of a run's file. A name that promises a table, a picture or a mesh is refused. */
export function runPath(what: string, given: unknown): string {
  if (!given || (typeof given !== "string" && !(given instanceof URL))) {
    throw new TypeError(`${what} must be a path such as "run.vbeam", or a file: URL, got ${show(given)}`);
  }
  const path = filePath(given);
  if (!/\.(csv|xlsx|svg|png|html|pvd|vt[kpu]|stl)$/i.test(path)) return path;
  throw new RangeError(
    `${what} is ${show(path)}, but a run is saved in a format of its own: name it like "run.vbeam". ` +
      "For other files use table(result.history(at)).save, a plot's save, saveVtk or saveStl",
  );
}

export class RunResult extends Touching implements Result {
  readonly stopped: boolean;
  readonly instabilities: readonly Instability[];
  readonly #run: Run;

  constructor(run: Run, onWarning: (message: string) => void) {
    const { beams, stages } = run;
    super(beams, stages.map((stage) => ({ ...stage, model: modelOf(beams, stage) })), onWarning);
    this.#run = run;
    this.stopped = !stages.at(-1)!.finished;
    this.instabilities = stages.flatMap((stage) =>
      stage.instabilities.map(({ snap, ...found }) => {
        if (!snap) return found;
        const { plan, recording: { outputs } } = stage, snapshots = [snap.before, snap.after];
        let shape: Solution | undefined;
        const get = () =>
          shape ??= solutionOf(beams, { model: modelOf(beams, stage), plan, outputs, snapshots }, onWarning);
        return Object.defineProperty({ ...found, released: snap.released }, "shape", { get });
      })
    );
  }

  override energy(t?: number): RunEnergy {
    const own = super.energy(t), until = t === undefined ? Infinity : t * (1 + 3e-13);
    const freed = this.#run.stages.map(({ plan, position }) => ({ time: plan.start, released: position.released }));
    const events = [...this.instabilities, ...freed];
    return {
      ...own,
      kinetic: this.kineticEnergy(t),
      released: events.reduce((sum, { time, released = 0 }) => time <= until ? sum + released : sum, 0),
    };
  }

  async save(path: string | URL): Promise<void> {
    await writeAtomic(runPath("save: the path", path), await encodeRun(this.#run));
  }

  static runOf(result: RunResult): Run {
    return result.#run;
  }
}

/** A run could not go on. The steps that converged are in `result`. */
export class ConvergenceError<Partial extends Solution = Result> extends Error {
  /** The name of the class. */
  override readonly name: string = "ConvergenceError";
  /** The last time that was reached. */
  readonly time: number;
  /** If it failed within a jump of the loads, such as a static solve, or on a path: the load factor reached. */
  readonly loadFactor: number | undefined;
  /** The run up to there. */
  declare readonly result: Partial;

  /** @internal */
  constructor(message: string, result: Partial, loadFactor?: number) {
    super(message);
    this.time = result.times.at(-1)!;
    this.loadFactor = loadFactor;
    Object.defineProperty(this, "result", { value: result });
  }
}
