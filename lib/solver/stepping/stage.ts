/** A stage is one call of `simulate`: what was asked, and everything that came of it, as plain data. */
import type { Spot } from "../../model/conditions/places.ts";
import type { Layout } from "../../model/layout/layout.ts";
import type { Work } from "../assembly/newton.ts";
import { type Magnitudes, NOTHING } from "../assembly/norm.ts";
import type { NamedArray } from "../constitutive/named.ts";
import type { Mesh, Physics } from "../elements/data/discretisation.ts";
import type { Timing } from "./load-steps.ts";
import { copyRecording, type Keeping, type Recording } from "./record.ts";

/** What was asked. */
export interface Plan extends Timing, Physics {
  /** Without it, steps are chosen to meet `accuracy`. */
  dt?: number;
  accuracy: number;
  /** Whether the run goes through snaps and buckling. Without it, they are reported. */
  follows?: boolean;
  keeping: Keeping;
  /** The places that are stored at every step. By default the supports, the loads and the free ends. */
  places?: Spot[];
}

/** The way through an instability: the snapshots on its two sides, and the energy that was set free. */
export interface Snap {
  before: Float64Array;
  after: Float64Array;
  released: number;
}

/** A loss of stability, with its `snap` if the run went through it. Within a jump it has a `loadFactor`. */
export interface Loss {
  time: number;
  kind: "bifurcation" | "creep buckling" | "limit point";
  loadFactor?: number;
  snap?: Snap;
  /** The energy set free by a snap whose shapes were not kept. */
  released?: number;
}

/** The estimated errors of a run, each the largest over all places and times, relative to that quantity's peak. */
export interface ErrorEstimate {
  /** In displacements, from the mesh. */
  space: number;
  /** In displacements, from the time steps. */
  time: number;
  /** In displacements: `space + time`. */
  total: number;
  /** In rotations, from both. */
  rotations: number;
  /** In strains and internal forces, from both. */
  forces: number;
}

/** What the choice of steps remembers, as plain data that is replaced and never changed. */
export interface RecentSteps {
  /** The last snapshots of this load step, up to four, oldest first, and their offsets. */
  snapshots: Float64Array[];
  offsets: number[];
  /** The peaks of the run so far. */
  peak: Magnitudes;
  /** Whether the rate of motion is steady enough for the next step to take the strain as a parabola. */
  steady: boolean;
  /** The level of noise that was found in the snapshots, relative to the peaks, and for how many steps more was seen. */
  noise: number;
  jitters: number;
}

export const NO_STEPS: RecentSteps = { snapshots: [], offsets: [], peak: NOTHING, steady: false, noise: 0, jitters: 0 };

/** How far a stage has come. With the system's state, it is all that is needed to go on. */
export interface Position {
  loadStep: number;
  offset: number;
  /** The time that the present step, which may be cut, must reach. */
  goal: number | null;
  /** The size of the next try, or null for as much as possible. */
  size: number | null;
  /** Each law's last step in reduced time. */
  before: number[];
  recent: RecentSteps;
  /** The largest motion so far. */
  motion: number;
  unstable: boolean;
  /** Whether it may have a neutral mode, as a round column has that is buckled. */
  neutral?: boolean;
  /** Whether the present state is the last recorded step. */
  recorded: boolean;
}

export interface Stage {
  plan: Plan;
  layout: Layout;
  meshes: Mesh[];
  /** The local error allowed in an adaptive step. */
  tolerance: number;
  /** Whether the first step only repeats the end of the stage before. */
  continues: boolean;
  recording: Recording;
  /** With contact, a record for each step, laid out as in interactions/contact/rows.ts. */
  contacts?: Float64Array[];
  /** Every step, the cut ones and those within jumps too, four numbers each: load step, offset, time, and 1 if its strain was a parabola. */
  trace: number[];
  position: Position;
  /** The system's state at `position`. */
  state: NamedArray[];
  finished: boolean;
  instabilities: Loss[];
  /** Until the error has been estimated: the state after each increment that leapt, from which a replay goes on. */
  restarts?: { increment: number; state: NamedArray[] }[];
  /** When loads without a potential first left its stability open. */
  undecided?: Pick<Loss, "time" | "loadFactor">;
  warnings: string[];
  work: Work & { passes: number; seconds: number };
  errorEstimate?: ErrorEstimate;
}

/** Whether it aims at its accuracy, and not far below it. */
export const isFrugal = ({ tolerance, plan }: Stage): boolean => tolerance > plan.accuracy;

/** A copy that stays as it is while the original goes on. */
export function copyStage(stage: Stage): Stage {
  const { recording, trace, position, instabilities, work } = stage;
  return {
    ...stage,
    recording: copyRecording(recording),
    trace: [...trace],
    position: { ...position },
    instabilities: [...instabilities],
    work: { ...work },
    ...stage.restarts && { restarts: [...stage.restarts] },
  };
}
