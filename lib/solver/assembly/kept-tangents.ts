/** The patches' condensed tangents, kept so that only the patches that have changed need be factored again. */
import { carve } from "../../math/arrays.ts";
import type { Actions } from "../elements/data/actions.ts";
import type { Patch } from "../elements/patch.ts";

interface Factored {
  patches: readonly Patch[];
  actions: Actions;
  materials: { heating?: { drift: number } };
  coordinates: Float64Array;
  angles: Float64Array;
}

/** How far a patch may have changed and keep its factors: by an `angle`, or by a `share` of the largest change of any. */
export interface Slack {
  angle?: number;
  share?: number;
}

/** Laws and time steps that are this close are the same. */
const SAME = 1e-6;

export class KeptTangents {
  /** 12 × 12 a patch. */
  readonly tangents: Float64Array[];
  readonly #system: Factored;
  /** What each was made with: the coordinates, the force at its start, and a rigidity. */
  readonly #made: { coordinates: Float64Array; angles: Float64Array; force: Float64Array; rigidity: number }[];
  /** What all were made with: the stiffening, the time step, and the drift of the temperatures. */
  #common: number[] = [];

  constructor(system: Factored) {
    this.#system = system;
    this.tangents = system.patches.map(() => carve(144)[0]);
    this.#made = system.patches.map(({ coordinates: own }) => {
      const from = (own.byteOffset - system.coordinates.byteOffset) / own.BYTES_PER_ELEMENT;
      const [coordinates, force] = carve(own.length, 3);
      return { coordinates, angles: system.angles.subarray(from, from + own.length), force, rigidity: NaN };
    });
  }

  /** Whether each serves the evaluated state. Those that do not are taken to be made anew at it. */
  serve(stiffening: number, { angle = 0, share = 0 }: Slack): boolean[] {
    const { patches, actions, materials } = this.#system, before = this.#common;
    this.#common = [stiffening, actions.timeStep, 1 + (materials.heating?.drift ?? 0)];
    const alike = angle + share > 0 && this.#common.every((value, k) => Math.abs(value - before[k]) <= SAME * value);
    const changes = patches.map((patch, i) => alike ? this.#changeOf(patch, i, share > 0) : Infinity);
    const limit = Math.max(
      angle,
      share * changes.reduce((most, own) => own < Infinity ? Math.max(most, own) : most, 0),
    );
    return patches.map(({ coordinates, forces, section }, i) => {
      if (changes[i] < limit) return true;
      const made = this.#made[i];
      made.coordinates.set(coordinates), made.force.set(forces.subarray(0, 3));
      made.rigidity = section.rigidities[0];
      return false;
    });
  }

  /** The angle by which a patch has turned, or by which the change of its `force` could bend it. Another law is infinitely far. */
  #changeOf(
    { coordinates, forces, grid: { length }, section: { rigidities } }: Patch,
    i: number,
    force: boolean,
  ): number {
    const made = this.#made[i], flexibility = length ** 2 / Math.min(rigidities[4], rigidities[5]) / Math.PI ** 2;
    if (!(Math.abs(rigidities[0] - made.rigidity) <= SAME * rigidities[0])) return Infinity;
    let most = 0;
    for (let k = 0; k < coordinates.length; k++) {
      most = Math.max(most, made.angles[k] * Math.abs(coordinates[k] - made.coordinates[k]));
    }
    for (let k = 0; force && k < 3; k++) most = Math.max(most, flexibility * Math.abs(forces[k] - made.force[k]));
    return most;
  }
}
