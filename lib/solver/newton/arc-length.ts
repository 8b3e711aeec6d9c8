import { inner } from "../../math/arrays.ts";
import type { System } from "../assembly/system.ts";
import type { Newton } from "./newton.ts";

/** The actions at a load factor of 0, and at 1. */
export interface LoadLine {
  base: Float64Array;
  target: Float64Array;
}

/** The actions as a linear function of a load factor λ, and Newton corrections that change λ as well. */
export class ProportionalLoading {
  factor: number;
  /** The change of the coordinates with λ, after `differentiate`. */
  readonly rate: Float64Array;
  /** Called with `rate` once it is found, and may change it and the correction. */
  amend?: (rate: Float64Array) => void;
  readonly #system: System;
  readonly #line: LoadLine;
  readonly #correction: Float64Array;

  constructor(system: System, line: LoadLine, factor: number) {
    this.#system = system;
    this.#line = line;
    this.#correction = system.delta.slice();
    this.rate = system.delta.slice();
    this.factor = this.set(factor);
  }

  /** The sections keep their laws, of which a load factor changes only the actuation. */
  set(factor: number): number {
    const { actions: { values }, patches, interactions } = this.#system, { base, target } = this.#line;
    for (let k = 0; k < values.length; k++) {
      values[k] = factor === 1 ? target[k] : base[k] + factor * (target[k] - base[k]);
    }
    for (const { loading, section } of patches) loading.begin(), section.actuate();
    for (const interaction of interactions) interaction.begin?.();
    return this.factor = factor;
  }

  /** Finds `rate` from the correction in `system.delta` and that for a load factor `nudge` higher. */
  differentiate(nudge: number): void {
    const system = this.#system, { delta } = system, { factor } = this;
    this.#correction.set(delta);
    this.set(factor + nudge);
    system.evaluate();
    system.solve();
    delta.forEach((value, k) => this.rate[k] = (value - this.#correction[k]) / nudge);
    delta.set(this.#correction);
    this.set(factor);
    this.amend?.(this.rate);
  }

  /** The `rate` at the factored state, which is left evaluated. */
  tangent(nudge: number): Float64Array {
    // A negligible last correction leaves the patches as `differentiate` evaluated them, at another load factor.
    this.#system.evaluate();
    this.#system.solve();
    this.differentiate(nudge);
    this.#system.evaluate();
    return this.rate;
  }

  /** Keeps Newton's corrections normal to a direction, by default the path's own. `weight` is that of λ. */
  constrain(newton: Newton, nudge: number, weight = 0, normal: Float64Array = this.rate): void {
    const { delta, lengths } = this.#system;
    newton.amend = () => {
      this.differentiate(nudge);
      const change = -inner(lengths, normal, delta) / (inner(lengths, normal, this.rate) + weight);
      delta.forEach((value, k) => delta[k] = value + change * this.rate[k]);
      this.set(this.factor + change);
    };
  }
}
