/** A stage is one call of `simulate`: what was asked, and everything that came of it, as plain data. */
import type { Spot } from "../../model/conditions/places.ts";
import type { Layout } from "../../model/layout/layout.ts";
import type { Magnitudes } from "../assembly/norm.ts";
import type { NamedArray } from "../constitutive/named.ts";
import type { Mesh, Physics } from "../elements/data/discretisation.ts";
import type { Work } from "../newton/tangent.ts";
import type { Timing } from "./load-steps.ts";
import { copyRecording, type Keeping, type Recording } from "./record.ts";

/** What was asked. */
export interface Plan extends Timing, Physics {
  start: number;
  /** Without it, steps are chosen to meet `accuracy`. */
  dt?: number;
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
  /** In displacements, from the time steps: their integration, and the interpolation between those that were chosen. */
  time: number;
  /** In displacements: `space + time`. */
  total: number;
  /** In rotations, from both. */
  rotations: number;
  /** In strains and internal forces, from both. */
  forces: number;
}

/** How far a stage has come. With the system's state, it is all that is needed to go on. */
export interface Position {
  loadStep: number;
  offset: number;
  /** The largest motion so far, and the peaks to which errors are relative. */
  motion: number;
  peak: Magnitudes;
  /** The largest error of interpolating between the steps so far. */
  between: Magnitudes;
  unstable: boolean;
  /** Whether it may have a neutral mode, as a round column has that is buckled. */
  neutral?: boolean;
  /** When creep first made a perfect structure buckle. From then on, branches far faster than the loads count as relaxed. */
  relaxedFrom?: number;
  /** With inertia and contact: the largest kinetic energy so far, and what the scheme has damped. */
  kinetic?: number;
  damped?: number;
  /** The energy that obstacles have set free by being taken away at the stage's start. */
  released?: number;
  /** Whether the present state is the last recorded step. */
  recorded: boolean;
}

/** How an increment is integrated: with the strain as a line or as a parabola, or by the substeps of a Runge–Kutta rule. */
export const RULE = { line: 0, parabola: 1, rungeKutta: 2 } as const;
export type Rule = typeof RULE[keyof typeof RULE];

/** The columns of a stage's trace. */
export const TRACE = { loadStep: 0, offset: 1, time: 2, rule: 3, size: 4 } as const;

export interface Stage {
  plan: Plan;
  layout: Layout;
  meshes: Mesh[];
  /** Whether nothing that may touch has come near, so that the beams have not been cut for contact. */
  apart?: boolean;
  /** The local error allowed in an adaptive step. */
  tolerance: number;
  /** From 0 for a small model, which is solved with a wide margin, to 1 for a large one, which aims at its accuracy. */
  economy: number;
  /** Whether the first step only repeats the end of the stage before. */
  continues: boolean;
  recording: Recording;
  /** With contact, a record for each step, laid out as in interactions/contact/rows.ts. */
  contacts?: Float64Array[];
  /** With inertia and contact, `damped` of the position at each step. */
  damped?: number[];
  /** Rows of `TRACE`: every increment, those within jumps and those that are only part of a step too. */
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
  /** When a loose part was first kept balanced where it could tip over. */
  balanced?: number;
  warnings: string[];
  /** Of an unfinished stage: how many of the last warnings are about its steps so far, and so are made anew as it goes on. */
  provisional?: number;
  work: Work & { passes: number; seconds: number };
  errorEstimate?: ErrorEstimate;
}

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
    ...stage.contacts && { contacts: [...stage.contacts] },
    ...stage.damped && { damped: [...stage.damped] },
    ...stage.restarts && { restarts: [...stage.restarts] },
  };
}
