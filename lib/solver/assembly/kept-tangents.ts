/** The patches' condensed tangents, kept so that only the patches that have changed need be factored again. */
import { carve, largest } from "../../math/arrays.ts";
import type { Actions } from "../elements/data/actions.ts";
import type { Patch } from "../elements/patch.ts";

interface Factored {
  patches: readonly Patch[];
  actions: Actions;
  materials: { heating?: { drift: number } };
  coordinates: Float64Array;
  angles: Float64Array;
}

/**
 * How far a patch may have changed and keep its factors: by an `angle` and by a share of its `modulus`, or by a `share` of
 * the largest change of any patch.
 */
export type Slack = Partial<Record<"angle" | "modulus" | "share", number>>;

/** Numbers that are this close are the same. */
const SAME = 1e-6;

const within = (share: number, now: number, before: number) => Math.abs(now - before) <= share * now;

export class KeptTangents {
  /** 12 × 12 a patch. */
  readonly tangents: Float64Array[];
  /** Whether those that still serve are of another time step. */
  retimed = false;
  readonly #system: Factored;
  /** What each was made with: the coordinates, with the angles that they stand for, the force at its start, and a rigidity. */
  readonly #made: { coordinates: Float64Array; angles: Float64Array; force: Float64Array; rigidity: number }[];
  /** What all were made with: the stiffening and the drift of the temperatures; and the time step. */
  #common: number[] = [];
  #timeStep = NaN;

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
  serve(stiffening: number, slack?: Slack): boolean[] {
    const { patches, actions: { timeStep }, materials } = this.#system, before = this.#common;
    this.#common = [stiffening, 1 + (materials.heating?.drift ?? 0)];
    this.retimed = !within(SAME, timeStep, this.#timeStep);
    this.#timeStep = timeStep;
    const alike = slack && this.#common.every((value, k) => within(SAME, value, before[k]));
    const changes = patches.map((_, i) => alike ? this.#changeOf(i, slack) : Infinity);
    const most = changes.reduce((all, own) => own < Infinity ? Math.max(all, own) : all, 0);
    const limit = slack?.angle ?? (slack?.share ?? 0) * most;
    return patches.map(({ coordinates, forces, section }, i) => {
      if (changes[i] < limit) return true;
      const made = this.#made[i];
      made.coordinates.set(coordinates), made.force.set(forces.subarray(0, 3));
      made.rigidity = section.rigidities[0];
      return false;
    });
  }

  /** The angle by which a patch has turned. For a share, the change of its force over Euler's load counts too. */
  #changeOf(i: number, { modulus = SAME, share }: Slack): number {
    const { coordinates, forces, grid: { length }, section: { rigidities, pointwise } } = this.#system.patches[i];
    const made = this.#made[i], euler = Math.min(rigidities[4], rigidities[5]) * (Math.PI / length) ** 2;
    // Fibres may yield in any new step.
    if (!within(modulus, rigidities[0], made.rigidity) || (pointwise && this.retimed)) return Infinity;
    let most = largest(made.angles, coordinates, made.coordinates);
    for (let k = 0; share && k < 3; k++) most = Math.max(most, Math.abs(forces[k] - made.force[k]) / euler);
    return most;
  }
}
