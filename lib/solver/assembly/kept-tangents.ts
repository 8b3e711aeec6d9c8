/** The patches' condensed tangents, kept so that the joints can be factored again without them. */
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

export class KeptTangents {
  /** 12 × 12 a patch. */
  readonly tangents: Float64Array[];
  readonly #system: Factored;
  /** What they were made with: the coordinates, and the stiffening, the time step and a rigidity of each patch. */
  readonly #coordinates: Float64Array;
  #laws: number[] = [];

  constructor(system: Factored) {
    this.#system = system;
    this.tangents = system.patches.map(() => carve(144)[0]);
    this.#coordinates = system.coordinates.slice();
  }

  /** Whether they serve the present state, within an angle. If not, they are taken to be made anew at it. */
  serves(stiffening: number, slack: number): boolean {
    const { patches, actions, coordinates, angles, materials } = this.#system, before = this.#laws;
    const laws = [stiffening, actions.timeStep, ...patches.map(({ section }) => section.rigidities[0])];
    if (materials.heating) laws.push(1 + materials.heating.drift);
    const same = laws.every((value, k) => Math.abs(value - before[k]) <= 1e-6 * value);
    if (same && largest(angles, coordinates, this.#coordinates) < slack) return true;
    this.#laws = laws;
    this.#coordinates.set(coordinates);
    return false;
  }
}
