/** What is learnt of a user's field of temperature by sampling it. */
import type { Vec3 } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import type { Spot } from "../conditions/places.ts";
import { extentOfPlain } from "../section/curved.ts";
import type { TemperatureField } from "./heat.ts";

const frame = new Float64Array(9);

/** The initial positions of places (y, z) in a section of a beam. */
export function positionsIn(beam: Beam, fraction: number, places: readonly { y: number; z: number }[]): Vec3[] {
  const centre = beam.axis.point(fraction);
  beam.frame(beam.axis.path.parameterAt(fraction * beam.length), frame);
  return places.map(({ y, z }) => centre.map((x, k) => x + y * frame[3 + k] + z * frame[6 + k]) as Vec3);
}

/** Half the size of a section along directors 2 and 3. */
export function halfSizesOf(beam: Beam, fraction: number): [y: number, z: number] {
  const section = beam.sectionAt(fraction), { layers } = section;
  if (!layers) return [extentOfPlain(section).y, extentOfPlain(section).z];
  return [Math.max(...layers.map(({ width }) => width)) / 2, layers.reduce((sum, own) => sum + own.thickness, 0) / 2];
}

/** Times that show a stage: its ends, and others that no round period divides. */
export const timesIn = (start: number, end: number): number[] =>
  [0, 0.003, 0.031, 0.107, 0.229, 0.347, 0.491, 0.613, 0.757, 0.883].map((share) => start + share * (end - start))
    .concat(end).filter((t, i, all) => t !== all[i - 1]);

/** How many places along each beam are looked at: many in a small model. */
export const placesAlong = (beams: readonly Beam[]): number =>
  Math.max(2, Math.min(64, Math.ceil(4000 / beams.length)));

export interface Survey {
  /** Its extremes and their difference, and whether any value changes with time. */
  least: number;
  most: number;
  range: number;
  changes: boolean;
  /** For each beam, along directors 2 and 3: the most that it varies across a section, and that it strays from a line. */
  across: { spread: number; bow: number }[][];
  jumps: Spot[];
}

const ACROSS = [-1, -0.6, 0, 0.5, 1];

export function survey(field: TemperatureField, beams: readonly Beam[], times: readonly number[]): Survey {
  const count = placesAlong(beams), jumps: Spot[] = [];
  let least = Infinity, most = -Infinity, changes = false;
  const across = beams.map((beam) => {
    const found = [{ spread: 0, bow: 0 }, { spread: 0, bow: 0 }];
    for (let k = 0; k <= count; k++) {
      const [y, z] = halfSizesOf(beam, k / count);
      found.forEach((own, axis) => {
        const line = positionsIn(
          beam,
          k / count,
          ACROSS.map((u) => axis === 0 ? { y: u * y, z: 0 } : { y: 0, z: u * z }),
        );
        const rows = times.map((t) => line.map((position) => field(t, position)));
        for (const row of rows) {
          const low = Math.min(...row), high = Math.max(...row);
          least = Math.min(least, low), most = Math.max(most, high), own.spread = Math.max(own.spread, high - low);
          ACROSS.forEach((u, i) => {
            own.bow = Math.max(own.bow, Math.abs(row[i] - (row[0] * (1 - u) + row.at(-1)! * (1 + u)) / 2));
            changes ||= row[i] !== rows[0][i];
          });
        }
      });
    }
    return found;
  });
  beams.forEach((beam, index) => {
    const found = times.flatMap((t) => jumpsAlong((f) => field(t, beam.axis.point(f)), count, most - least));
    for (const fraction of found.sort((a, b) => a - b).filter((f, i) => !(f - found[i - 1] < APART))) {
      if (fraction > APART && fraction < 1 - APART) {
        jumps.push({ beam: index, fraction, position: beam.axis.point(fraction) });
      }
    }
  });
  return { least, most, range: most - least, changes, across, jumps };
}

/** Jumps closer than this share of a beam are one. One below the next share of the range is none. */
const APART = 1e-6, SLIGHT = 1e-4;

/** The fractions at which a function jumps, by bisection between its samples. */
function jumpsAlong(f: (fraction: number) => number, count: number, range: number): number[] {
  const values = Array.from({ length: count + 1 }, (_, k) => f(k / count));
  return values.slice(1).flatMap((after, k) => {
    let low = k / count, high = (k + 1) / count, before = values[k];
    while (Math.abs(after - before) > SLIGHT * range) {
      const middle = (low + high) / 2, value = f(middle);
      if (high - low < 1e-14) return middle;
      if (Math.abs(value - before) >= Math.abs(after - value)) [high, after] = [middle, value];
      else [low, before] = [middle, value];
    }
    return [];
  });
}
