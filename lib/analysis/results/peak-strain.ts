/** The largest fibre strain of a structure, at one time or over a run. */
import type { Beam } from "../../model/beam.ts";
import { STRAIN } from "../../solver/assembly/fibres.ts";
import { extremesOf, recordsOf } from "../../solver/adaptivity/strain-check.ts";
import type { Instant } from "./playback.ts";
import type { StageReader } from "./stage-reader.ts";

/** The largest fibre strain, with where and when it is reached. */
export interface PeakStrain {
  /** The size of the mechanical strain along the fibre, in tension or compression. */
  strain: number;
  /** The beam. */
  beam: Beam;
  /** The fraction of its length. */
  fraction: number;
  /** The time. */
  time: number;
}

/** Patches whose points come this near the largest strain are searched between their points, but no more than `MOST`. */
const NEAR = 0.9, MOST = 64;

/** The top of a peak between two fractions, by golden sections. */
export function summit(f: (fraction: number) => number, from: number, to: number): [value: number, fraction: number] {
  const golden = (Math.sqrt(5) - 1) / 2;
  let a = to - golden * (to - from), b = from + golden * (to - from), atA = f(a), atB = f(b);
  for (let round = 0; round < 16; round++) {
    if (atA > atB) to = b, b = a, atB = atA, atA = f(a = to - golden * (to - from));
    else from = a, a = b, atA = atB, atB = f(b = from + golden * (to - from));
  }
  return atA > atB ? [atA, a] : [atB, b];
}

export function peakStrainAt(reader: StageReader, instant: Instant): PeakStrain {
  const { playback } = reader, { grids, layout, model: { beams, physics } } = playback;
  const ofPatches = extremesOf(grids, layout, playback.snapshot(instant), undefined, physics.fibres?.thick).sort((
    a,
    b,
  ) => b.value - a.value);
  let { value: strain, beam, fraction } = ofPatches[0];
  for (const own of ofPatches.filter(({ value }) => value > NEAR * strain).slice(0, MOST)) {
    const grid = grids[own.patch], points = Array.from(grid.space.points, (_, i) => grid.fractionOf(i));
    const i = points.indexOf(own.fraction), [from, to] = [points[i - 1] ?? points[i], points[i + 1] ?? points[i]];
    const [value, at] = summit(
      (f) => reader.station({ segment: own.patch, fraction: f }, instant).fibreStrain,
      from,
      to,
    );
    if (value > strain * (1 + 1e-9)) [strain, beam, fraction] = [value, own.beam, at];
  }
  return { strain, beam: beams[beam], fraction, time: instant.time };
}

/** The peak over every step of these stages. Where its shape is stored, it is also looked for between the points. */
export function peakStrainOver(readers: readonly StageReader[]): PeakStrain {
  return readers.map((reader): PeakStrain => {
    const { model, recording } = reader.stage;
    const { step, value, beam, fraction } = recordsOf(recording, () => reader.playback.grids, model, STRAIN).at(-1)!;
    const time = recording.times[step];
    if (recording.snapshots.some((kept) => kept.step === step)) {
      return peakStrainAt(reader, { time, step, exact: true });
    }
    return { strain: value, beam: model.beams[beam], fraction, time };
  }).reduce((best, own) => own.strain > best.strain * (1 + 1e-12) ? own : best);
}
