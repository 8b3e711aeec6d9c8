/** The strengths of the loads' potentials. A field against a magnet can buckle it while no force changes. */
import type { RotationPotential } from "../elements/loads/line-load.ts";
import type { Patch } from "../elements/patch.ts";

export class Potentials {
  readonly #all: readonly RotationPotential[];
  /** The strengths at the last check, the highest so far, and the last distance from that check. */
  #checked: readonly number[];
  #peak = 0;
  #distance = 0;

  constructor(patches: readonly Patch[]) {
    this.#all = patches.flatMap(({ loading }) => loading.dependent?.potentials ?? []);
    this.#checked = this.#all.map(() => 0);
  }

  /** The present strengths. */
  strengths(): number[] {
    return this.#all.map((own) => own.strength());
  }

  /** Whether they differ from these by more than a share of their peak. */
  differ(strengths: readonly number[], share: number): boolean {
    return this.#distanceFrom(strengths) > share * this.#peak;
  }

  /** Whether they have changed by the share `far` since the last check, or by `close` and are at a corner or turn back. */
  changed(close: number, far: number, atCorner: boolean): boolean {
    const before = this.#distance;
    for (const own of this.#all) this.#peak = Math.max(this.#peak, Math.abs(own.strength()));
    this.#distance = this.#distanceFrom(this.#checked);
    return this.#distance > (atCorner || this.#distance < before ? close : far) * this.#peak;
  }

  countFromHere(): void {
    this.#checked = this.strengths();
    this.#distance = 0;
  }

  #distanceFrom(strengths: readonly number[]): number {
    let most = 0;
    for (let k = 0; k < strengths.length; k++) most = Math.max(most, Math.abs(this.#all[k].strength() - strengths[k]));
    return most;
  }
}
