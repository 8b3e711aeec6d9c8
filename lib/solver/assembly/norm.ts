/** Sizes of snapshots and of their differences, made relative without reference to units. */
import type { Discretisation } from "../elements/data/discretisation.ts";
import type { Grid } from "../elements/data/grid.ts";
import { HEADER, POINT } from "../elements/data/snapshot.ts";
import { formulationOf } from "../elements/registry.ts";
import { thicknessOf } from "../interactions/contact/outline.ts";

/** The largest displacement, rotation, and couple or force times a fifth of its segment's length. */
export interface Magnitudes {
  displacement: number;
  rotation: number;
  force: number;
}

export const NOTHING: Magnitudes = { displacement: 0, rotation: 0, force: 0 };

export const widest = (a: Magnitudes, b: Magnitudes): Magnitudes => ({
  displacement: Math.max(a.displacement, b.displacement),
  rotation: Math.max(a.rotation, b.rotation),
  force: Math.max(a.force, b.force),
});

export const narrowest = (a: Magnitudes, b: Magnitudes): Magnitudes => scaled(widest(scaled(a, -1), scaled(b, -1)), -1);

export const sum = (a: Magnitudes, b: Magnitudes): Magnitudes => (
  { displacement: a.displacement + b.displacement, rotation: a.rotation + b.rotation, force: a.force + b.force }
);

export const scaled = (e: Magnitudes, k: number): Magnitudes => (
  { displacement: k * e.displacement, rotation: k * e.rotation, force: k * e.force }
);

export const worst = (e: Magnitudes): number => Math.max(e.displacement, e.rotation, e.force);

/** The vectors of a point's record that are measured: displacement, half the rotation, force and couple. */
const MEASURED = [POINT.displacement, POINT.quaternion + 1, POINT.resultants, POINT.resultants + 3];

/** With inertia and contact, no peak counts as less than this share of the thickness. Less is the ringing of the contacts. */
const LEAST_MOTION = 0.01;

/** A front of temperature leaves about this share of the stress that would undo the motion of the softest beam. */
const SELF_STRESS = 0.1;

/** Measures the snapshots of one discretisation. */
export class Norm {
  readonly #grids: readonly Grid[];
  readonly #offsets: readonly number[];
  readonly #size: number;
  /** Times the motion: the couples, and the forces times a length, that Newton's tolerance leaves open. */
  readonly #bendingNoise: number = 0;
  readonly #axialNoise: number = 0;
  /** The largest EA. */
  readonly #axialStiffness: number = 0;

  /** In a field of temperature, sections are stressed within. No couple counts as less than this times the motion. */
  readonly #selfStress: number = 0;

  /** The least peak of the displacements. */
  readonly leastMotion: number = 0;

  constructor({ layout, physics, apart }: Discretisation, grids: readonly Grid[], offsets: readonly number[]) {
    this.#grids = grids;
    this.#offsets = offsets;
    this.#size = layout.size;
    if (physics.inertia && physics.contact && !apart) {
      const thicknesses = grids.map(({ beam }) => thicknessOf(beam.sectionAt(0.5)));
      this.leastMotion = LEAST_MOTION * thicknesses.reduce((a, b) => Math.min(a, b));
    }
    if (physics.thermal) {
      const stiffnessOf = ({ beam, stiffness: c }: Grid) =>
        beam.material.instantaneous * Math.min(c[4], c[5]) / beam.length;
      this.#selfStress = SELF_STRESS * grids.reduce((least, grid) => Math.min(least, stiffnessOf(grid)), Infinity) /
        layout.size;
    }
    for (const { beam: { material: { instantaneous } }, stiffness: c, length } of grids) {
      const bending = 1e-7 * Math.min(c[4], c[5]) / Math.max(length, 0.01 * layout.size) ** 2;
      this.#bendingNoise = Math.max(this.#bendingNoise, instantaneous * bending);
      this.#axialNoise = Math.max(this.#axialNoise, instantaneous * formulationOf(physics).axialNoise * c[0]);
      this.#axialStiffness = Math.max(this.#axialStiffness, instantaneous * c[0]);
    }
  }

  /** The magnitudes of a snapshot, or of a difference of snapshots. */
  of(snapshot: Float64Array): Magnitudes {
    const square = (at: number) =>
      snapshot[at] * snapshot[at] + snapshot[at + 1] * snapshot[at + 1] + snapshot[at + 2] * snapshot[at + 2];
    let displacement = 0, rotation = 0, force = 0;
    for (let i = 0; i < this.#grids.length; i++) {
      const lever = (this.#grids[i].length / 5) ** 2;
      for (let at = this.#offsets[i] + HEADER.size; at < this.#offsets[i + 1]; at += POINT.size) {
        displacement = Math.max(displacement, square(at + POINT.displacement));
        rotation = Math.max(rotation, square(at + POINT.quaternion + 1));
        force = Math.max(force, lever * square(at + POINT.resultants), square(at + POINT.resultants + 3));
      }
    }
    return { displacement: Math.sqrt(displacement), rotation: 2 * Math.sqrt(rotation), force: Math.sqrt(force) };
  }

  /** The magnitudes of a weighted sum of two to five snapshots. It is not formed, as only a part of it counts. */
  ofBlend(snapshots: readonly Float64Array[], weights: readonly number[]): Magnitudes {
    const [a, b, c = a, d = a, e = a] = snapshots, [ka, kb, kc = 0, kd = 0, ke = 0] = weights;
    let displacement = 0, rotation = 0, force = 0;
    for (let i = 0; i < this.#grids.length; i++) {
      const lever = (this.#grids[i].length / 5) ** 2;
      for (let at = this.#offsets[i] + HEADER.size; at < this.#offsets[i + 1]; at += POINT.size) {
        for (let part = 0; part < 4; part++) {
          let square = 0;
          for (let k = at + MEASURED[part], stop = k + 3; k < stop; k++) {
            const value = ka * a[k] + kb * b[k] + kc * c[k] + kd * d[k] + ke * e[k];
            square += value * value;
          }
          if (part === 0) displacement = Math.max(displacement, square);
          else if (part === 1) rotation = Math.max(rotation, square);
          else force = Math.max(force, part === 2 ? lever * square : square);
        }
      }
    }
    return { displacement: Math.sqrt(displacement), rotation: 2 * Math.sqrt(rotation), force: Math.sqrt(force) };
  }

  /** What turns a share of the largest `resultant` of the supports and obstacles into that share of the peak force. */
  leverOf(peak: Magnitudes, resultant: number): number {
    return Math.min(this.#size, peak.force / resultant || 0);
  }

  /** Magnitudes over the peaks of a run. A peak that is only round-off gives way to the scale of the others. */
  relative(e: Magnitudes, peak: Magnitudes): Magnitudes {
    const size = this.#size, over = (a: number, b: number) => a === 0 ? 0 : a / b;
    // Heat or prestrain can stress a held beam without moving it. The stretch that its force stands for is then the scale.
    const displacement = Math.max(peak.displacement, 0.01 * peak.force / this.#axialStiffness, this.leastMotion);
    const motion = Math.max(displacement, size * peak.rotation);
    return {
      displacement: over(e.displacement, Math.max(displacement, 1e-3 * size * peak.rotation)),
      rotation: over(e.rotation, Math.max(peak.rotation, displacement / size)),
      force: peak.force < this.#axialNoise * motion ? 0 : over(
        Math.max(0, e.force - (this.#bendingNoise + this.#axialNoise / 40) * motion),
        Math.max(peak.force, this.#selfStress * motion),
      ),
    };
  }
}
