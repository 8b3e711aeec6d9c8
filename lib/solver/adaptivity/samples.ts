/** Chooses the states of a run on which its mesh is checked. */
import { type Magnitudes, type Norm, NOTHING, widest } from "../assembly/norm.ts";
import { relaxedBy } from "../stepping/load-steps.ts";
import { type Kept, peakOf, type Recording } from "../stepping/record.ts";
import type { Stage } from "../stepping/stage.ts";
import type { Sample } from "./space-error.ts";

/** The snapshots on which the mesh is checked: the peaks, the last, and as many more as the run's length pays for. */
export function samplesOf({ peaks, snapshots, times }: Recording, thorough: boolean): Kept[] {
  const more = Math.min(4, Math.floor(times.length / (thorough ? 10 : 50)), snapshots.length - 1);
  const spread = Array.from({ length: more }, (_, i) => snapshots[Math.floor((i + 1) * snapshots.length / (more + 1))]);
  return [...new Map([snapshots.at(-1)!, ...peaks, ...spread].map((kept) => [kept.step, kept])).values()];
}

/** The largest displacement, rotation and force of a stage, those just before its snaps included. */
export function peakOfStage(norm: Norm, { recording, instabilities, position }: Stage): Magnitudes {
  const recorded = peakOf(norm, recording, position.peak);
  return instabilities.reduce((most, { snap }) => snap ? widest(most, norm.of(snap.before)) : most, recorded);
}

/** The samples of a stage, with its first and its last snap. A `sparing` choice leaves out states that are nearly at rest. */
export function samplesOfStage(stage: Stage, norm: Norm, thorough: boolean, sparing: boolean): Sample[] {
  const { recording, plan, position, contacts } = stage, all = samplesOf(recording, thorough);
  const sizes = sparing ? all.map(({ values }) => norm.of(values)) : [], most = sizes.reduce(widest, NOTHING);
  const strained = (_: Kept, i: number) =>
    !sparing || sizes[i].force >= most.force / 2 || sizes[i].rotation >= most.rotation / 2;
  const kept = all.filter(strained).map(({ step, values }) => (
    { snapshot: values, relaxed: relaxedBy(plan, recording.times[step]), contacts: contacts?.[step] }
  ));
  // The state before a snap has no record of its contacts.
  const snaps = stage.instabilities.flatMap(({ time, snap }) =>
    snap && (!contacts || stage.apart) ? { snapshot: snap.before, relaxed: relaxedBy(plan, time) } : []
  );
  const last = recording.snapshots.at(-1)!.values, critical = snaps.length > 0 || position.neutral;
  return [...kept, ...new Set([...snaps.slice(0, 1), ...snaps.slice(-1)])].map((own) => (
    { ...own, ...critical && { critical: own.snapshot === last ? "perhaps" : "likely" } }
  ));
}
