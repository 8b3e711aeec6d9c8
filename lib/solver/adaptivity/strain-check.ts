import { brief } from "../../math/check.ts";
import { quaternionAt, turn } from "../../math/rotation.ts";
import { dot, vectorAt } from "../../math/vector.ts";
import type { Beam } from "../../model/beam.ts";
import type { BeamList } from "../../model/conditions.ts";
import type { Layout } from "../../model/layout/layout.ts";
import {
  addRecords,
  BEND,
  type Extreme,
  Gauge,
  noExtreme,
  RECORD,
  STRAIN,
  STRAIN_LIMIT,
  THICK_LIMIT,
} from "../assembly/fibres.ts";
import { INELASTIC, yields } from "../constitutive/fibres/section.ts";
import { FREE_STRAIN, THERMAL_STRAIN } from "../constitutive/section-law.ts";
import { Grid } from "../elements/data/grid.ts";
import type { Problem } from "../assembly/system.ts";
import type { Mesh } from "../elements/data/discretisation.ts";
import { HEADER, POINT, PORT, type SnapshotLayout } from "../elements/data/snapshot.ts";
import { layoutOf, type Recording } from "../stepping/record.ts";
import { stiffnessOf } from "../stiffness.ts";

/** A stage, or a path. Only a stage says whether it `continues`. */
interface Recorded {
  layout: Layout;
  meshes: readonly Mesh[];
  recording: Recording;
  continues?: boolean;
}

const gauges = new WeakMap<Grid, Gauge>();

/** The largest fibre strain at the points of each patch of a snapshot. It raises `bend` too. */
export function extremesOf(
  grids: readonly Grid[],
  layout: SnapshotLayout,
  snapshot: Float64Array,
  bend = noExtreme(),
  thick?: boolean,
): (Extreme & { patch: number })[] {
  return grids.map((grid, patch) => {
    const gauge = gauges.get(grid) ?? gauges.set(grid, new Gauge(grid, thick)).get(grid)!;
    const strain = { value: 0, beam: grid.segment.beam, fraction: grid.segment.from, patch };
    const at = layout.offsets[patch] + HEADER.size + POINT.strain;
    const [thermal, free, inelastic] = [THERMAL_STRAIN, FREE_STRAIN, INELASTIC].map(({ name }) =>
      layout.output(snapshot, name, patch)
    );
    gauge.read(snapshot, at, POINT.size, { thermal, free, inelastic }, strain, bend);
    return strain;
  });
}

/** A recording's records of one kind, in order. One that was saved without any gets them from its stored shapes. */
export function recordsOf(
  recording: Recording & { strains?: number[] },
  gridsOf: () => readonly Grid[],
  model: Pick<Recorded, "layout" | "meshes">,
  kind: typeof STRAIN | typeof BEND,
): (Extreme & { step: number })[] {
  const records = recording.strains ?? [], found = [];
  if (!recording.strains) {
    const grids = gridsOf(), layout = layoutOf(model, recording.outputs);
    for (const { step, values } of [...recording.snapshots, ...recording.peaks].sort((a, b) => a.step - b.step)) {
      const bend = noExtreme(),
        strain = extremesOf(grids, layout, values, bend).reduce((a, b) => b.value > a.value ? b : a);
      addRecords(records, step, strain, bend);
    }
  }
  for (let at = 0; at < records.length; at += RECORD.size) {
    const [step, own, value, beam, fraction] = records.slice(at, at + RECORD.size);
    if (own === kind) found.push({ step, value, beam, fraction });
  }
  return found;
}

/** The records of the fibre strain, the index of the first past the limit or -1, and the first bend that is too tight. */
function breaches(beams: BeamList, run: Recorded) {
  let grids: Grid[] | undefined;
  const gridsOf = () =>
    grids ??= run.layout.segments.map((own, i) => new Grid(beams.all[own.beam], own, run.meshes[i]));
  const strains = recordsOf(run.recording, gridsOf, run, STRAIN),
    bend = recordsOf(run.recording, gridsOf, run, BEND).at(0);
  return { strains, index: strains.findIndex(({ value }) => value > STRAIN_LIMIT * (1 + 1e-9)), bend };
}

/** Warnings where beam theory ends. What a stage only takes over from the one before is not told again. */
export function overstrained(beams: BeamList, run: Recorded, previous?: Recorded): string[] {
  const { recording: { times }, continues } = run, warnings = absurd(beams, run);
  const { strains, index, bend } = breaches(beams, run), first = strains[index];
  const earlier = previous && breaches(beams, previous);
  const when = (time: number) =>
    continues === undefined ? `step ${Math.ceil(time)} of the path` : `t = ${brief(time, 3)}`;
  const isNew = ({ step }: { step: number }, told: boolean) => step > 0 || !(continues || told);
  if (first && isNew(first, (earlier?.index ?? -1) >= 0)) {
    const before = strains[index - 1], peak = strains.at(-1)!;
    const early = before?.step === first.step - 1 ? (first.value - STRAIN_LIMIT) / (first.value - before.value) : 0;
    const time = times[first.step] - (early && early * (times[first.step] - times[before.step]));
    warnings.push(
      `The fibre strain of ${beams.label(first.beam)} passes 10 % at ${when(time)}, and ${
        peak.beam === first.beam ? "" : `that of ${beams.label(peak.beam)} `
      }reaches ${brief(100 * peak.value, 3)} %. ${
        yields(beams.all[peak.beam]) ? "Strains per initial length" : "A linear material"
      } and a section that keeps its shape are only ` +
        "rough there. `peakStrain()` tells where the peak is.",
    );
  }
  if (bend && isNew(bend, earlier?.bend !== undefined)) {
    warnings.push(
      `The radius of curvature of ${beams.label(bend.beam)} is only ${brief(1 / bend.value, 2)} times its section's ` +
        `depth at ${when(times[bend.step])}, at the fraction ${
          brief(bend.fraction, 3)
        }. Beam theory ends near there: ` +
        limitOf(beams.all[bend.beam], bend.value),
    );
  }
  return warnings;
}

function limitOf(beam: Beam, ratio: number): string {
  if (beam.layerMaterials) return "the inside of the bend is strained more than is reported.";
  if (beam.axis.path.straight || ratio > THICK_LIMIT) return "sections no longer keep their shape.";
  return "strains follow a curved bar's distribution, but the stiffness is a slender one's. `thickCurves: true` corrects that.";
}

/** A warning if a beam is stretched, crushed or sheared by its own length: the equations allow it, no material does. */
function absurd(beams: BeamList, { layout, meshes, recording }: Recorded): string[] {
  const offsets = layoutOf({ layout, meshes }, []).offsets;
  let most = 0, where = 0;
  for (const { values } of [...recording.peaks, recording.snapshots.at(-1)!]) {
    layout.segments.forEach(({ beam }, i) => {
      for (let at = offsets[i] + HEADER.size + POINT.strain; at < offsets[i + 1]; at += POINT.size) {
        const strain = Math.max(Math.abs(values[at]), Math.abs(values[at + 1]), Math.abs(values[at + 2]));
        if (strain > most) [most, where] = [strain, beam];
      }
    });
  }
  if (most < 1) return [];
  return [
    `In this run ${beams.label(where)} reaches an axial or shear strain of ${brief(most, 3)}, far beyond what a ` +
    "linear material can stand for. Check the units of the loads, the moduli and the section.",
  ];
}

/** A warning if the loads would spin a bar that is only held against that because its spin seemed idle. */
export function spun(beams: BeamList, { layout, meshes, restraints }: Problem, recording: Recording): string[] {
  const idle = restraints.filter(({ held }) => held.length === 0), guilty = new Set<number>();
  if (idle.length === 0) return [];
  const { offsets } = layoutOf({ layout, meshes }, []), patchAt = new Map(layout.segments.map(({ a }, i) => [a, i]));
  for (const { values } of [...recording.peaks, recording.snapshots.at(-1)!]) {
    const size = (at: number) => Math.hypot(values[at], values[at + 1], values[at + 2]);
    const force = offsets.slice(0, -1).reduce((most, at) => Math.max(most, size(at + HEADER.start)), 0);
    for (const { port, directions: [axis] } of idle) {
      const patch = patchAt.get(port)!, { beam } = layout.segments[patch], record = PORT.size * port;
      const turned = turn(quaternionAt(values, record + PORT.quaternion), axis);
      // Without any force, what counts is one that Newton's method could have left.
      let couple = Math.max(1e-5 * force, 1e-9 * stiffnessOf(beams.all[beam]).most * beams.all[beam].length) *
        beams.all[beam].length;
      for (let at = offsets[patch] + HEADER.size; at < offsets[patch + 1]; at += POINT.size) {
        couple = Math.max(couple, size(at + POINT.resultants + 3));
      }
      if (Math.abs(dot(turned, vectorAt(values, record + PORT.reaction + 3))) > 1e-3 * couple) guilty.add(beam);
    }
  }
  if (guilty.size === 0) return [];
  return [
    `The joints leave ${
      beams.labels([...guilty])
    } free to spin about its own axis, and the loads would spin it. It was ` +
    "held against that, as a real bar would not be. Hold its rotation in `supports`, or make one joint a hinge.",
  ];
}
