/** Whether every patch is stable between clamps. One that was so with a margin is not tested again until it has changed. */
import type { Snapshots } from "../assembly/snapshots.ts";
import { Field } from "../elements/data/field.ts";
import type { Patch } from "../elements/patch.ts";
import { stableWhenClamped, stableWithMargin, surelyStable } from "./second-variation.ts";

/** A patch is as it was if it has changed by less than this share of what buckles it. That is a fifth of the margin. */
const UNCHANGED = 0.04;

type Section = Record<"strain" | "resultants" | "rigidities", Float64Array>;

export class ClampedPatches {
  readonly #patches: readonly Patch[];
  readonly #snapshots: Snapshots;
  /** Each patch's section when it was last stable with the margin. */
  readonly #proven: (Section | undefined)[] = [];

  constructor(patches: readonly Patch[], snapshots: Snapshots) {
    [this.#patches, this.#snapshots] = [patches, snapshots];
  }

  /** For the evaluated state, with the materials so many times stiffer. */
  stable(stiffening: number): boolean {
    let snapshot: Float64Array | undefined;
    return this.#patches.every((patch, i) => {
      if (surelyStable(patch) || unchanged(patch, this.#proven[i])) return true;
      const field = new Field(patch.grid, snapshot ??= this.#snapshots.partial(), this.#snapshots.layout.offsets[i]);
      if (!stableWithMargin(field, patch)) return stableWhenClamped(field, patch, stiffening);
      const { strain, resultants, rigidities } = patch.section;
      this.#proven[i] = { strain: strain.slice(), resultants: resultants.slice(), rigidities: rigidities.slice() };
      return true;
    });
  }
}

/** A clamped patch buckles into a wave of its own length. A potential of the rotation, as a magnet has, may change unseen. */
function unchanged({ section: now, grid: { length }, loading }: Patch, before?: Section): boolean {
  if (!before || loading.dependent?.potentials.length) return false;
  const wave = 2 * Math.PI / length, { rigidities } = now;
  for (let at = 0; at < rigidities.length; at += 6) {
    const bending = Math.min(rigidities[at + 3], rigidities[at + 4], rigidities[at + 5]);
    for (let e = at; e < at + 6; e++) {
      const couple = e >= at + 3, critical = bending * (couple ? wave : wave ** 2);
      const loaded = Math.abs(now.resultants[e] - before.resultants[e]) / critical;
      const strained = Math.abs(now.strain[e] - before.strain[e]) * (couple ? length : 1);
      if (!(Math.max(loaded, strained, 1 - rigidities[e] / before.rigidities[e]) < UNCHANGED)) return false;
    }
  }
  return true;
}
