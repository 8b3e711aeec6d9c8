import { blend, lagrange } from "../../math/arrays.ts";
import { brief } from "../../math/check.ts";
import { type Magnitudes, Norm, NOTHING, worst } from "../../solver/assembly/norm.ts";
import type { Discretisation } from "../../solver/elements/data/discretisation.ts";
import type { Grid } from "../../solver/elements/data/grid.ts";
import { PORT, type SnapshotLayout } from "../../solver/elements/data/snapshot.ts";
import { gridsOf } from "../../solver/elements/registry.ts";
import { layoutOf, peakOf, type Recording } from "../../solver/stepping/record.ts";
import { allowanceOf, covered } from "../../solver/stepping/scheme.ts";
import type { Plan } from "../../solver/stepping/stage.ts";

/** A time that is a step's, or that lies after step `step` and before the next. */
export interface Instant {
  time: number;
  step: number;
  exact: boolean;
}

/** The last index whose value is at most x, or -1. */
function lastAtMost(count: number, value: (i: number) => number, x: number): number {
  let low = -1;
  for (let high = count - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (value(middle) <= x) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Reads a recording at any time: between stored steps, by a cubic that never reaches across a corner. */
export class Playback {
  readonly model: Discretisation;
  readonly recording: Recording;
  readonly layout: SnapshotLayout;
  readonly #plan: Plan;
  readonly #warn: (message: string) => void;
  #grids?: Grid[];
  #scale?: { norm: Norm; peak: Magnitudes };
  #last?: { time: number; step: number; snapshot: Float64Array };
  #warned = false;

  /** `warn` is told, once, if a time between two steps cannot be interpolated well. */
  constructor(model: Discretisation, recording: Recording, plan: Plan, warn: (message: string) => void) {
    this.model = model;
    this.recording = recording;
    this.layout = layoutOf(model, recording.outputs);
    this.#plan = plan;
    this.#warn = warn;
  }

  get grids(): Grid[] {
    return this.#grids ??= gridsOf(this.model);
  }

  /** The instant of a time within the recording; at a jump, just after. */
  instant(time: number): Instant {
    const { times } = this.recording, slack = 3e-13 * Math.abs(time);
    const step = Math.max(0, lastAtMost(times.length, (i) => times[i], time + slack));
    return { time, step, exact: time - times[step] <= slack || step === times.length - 1 };
  }

  /** The steps at which a port's record is stored, or without one those that have a snapshot. */
  steps(port?: number): number[] {
    const { times, watched, snapshots } = this.recording;
    return watched.includes(port!) ? times.map((_, step) => step) : snapshots.map(({ step }) => step);
  }

  /** The record of a port. */
  port(port: number, instant: Instant): Float64Array {
    const { watched, series, times } = this.recording, column = watched.indexOf(port);
    if (column < 0) return this.snapshot(instant).subarray(PORT.size * port, PORT.size * (port + 1));
    const record = (step: number) =>
      series.subarray(PORT.size * (step * watched.length + column)).subarray(0, PORT.size);
    if (instant.exact) return record(instant.step);
    const steps = this.#stencil(times.length, (i) => i, instant);
    return this.#interpolate(steps, steps.map(record), instant, false, (gap) => (
      { ...NOTHING, displacement: Math.hypot(gap[0], gap[1], gap[2]) }
    ));
  }

  snapshot(instant: Instant): Float64Array {
    if (this.#last?.time === instant.time && this.#last.step === instant.step) return this.#last.snapshot;
    const { snapshots } = this.recording, stepOf = (i: number) => snapshots[i].step;
    const index = lastAtMost(snapshots.length, stepOf, instant.step);
    if (instant.exact && stepOf(index) === instant.step) return snapshots[index].values;
    const dropped = stepOf(index + 1) - stepOf(index) > 1, chosen = this.#stencil(snapshots.length, stepOf, instant);
    const encloses = chosen.includes(index) && chosen.includes(index + 1);
    if (!encloses || (dropped && typeof this.#plan.keeping !== "string")) throw this.#notStored(instant, index);
    const values = chosen.map((i) => snapshots[i].values);
    const snapshot = this.#interpolate(chosen.map(stepOf), values, instant, dropped, (gap, norm) => norm.of(gap));
    this.#last = { time: instant.time, step: instant.step, snapshot };
    return snapshot;
  }

  /** Up to four entries around an instant and within its smooth stretch, the furthest last. */
  #stencil(count: number, stepOf: (i: number) => number, { step, time }: Instant): number[] {
    const { corners, times } = this.recording, corner = lastAtMost(corners.length, (i) => corners[i], step);
    const index = lastAtMost(count, stepOf, step), distance = (i: number) => Math.abs(times[stepOf(i)] - time);
    const inside = (i: number) =>
      i >= 0 && i < count && stepOf(i) >= corners[corner] && stepOf(i) <= corners[corner + 1];
    const outer = [index - 2, index - 1, index + 2, index + 3].filter(inside).sort((a, b) => distance(a) - distance(b));
    return [index, index + 1].filter(inside).concat(outer.slice(0, 2));
  }

  /** Interpolates, and judges the result by what leaving out the furthest value would change. */
  #interpolate(
    steps: number[],
    values: Float64Array[],
    instant: Instant,
    dropped: boolean,
    measure: (gap: Float64Array, norm: Norm) => Magnitudes,
  ): Float64Array {
    const { dt, accuracy } = this.#plan, at = steps.map((step) => this.recording.times[step]);
    // Steps with contact or yield are chosen for a line between them: a cubic would overshoot at its kinks.
    const cut = this.#plan.contact !== undefined && !this.model.apart;
    if ((cut || this.#plan.fibres) && !this.#plan.inertia && dt === undefined && !dropped) {
      return blend(values.slice(0, 2), lagrange(at.slice(0, 2), instant.time));
    }
    const weights = lagrange(at, instant.time), fewer = lagrange(at.slice(0, -1), instant.time);
    if (dropped || (dt !== undefined && !this.#warned)) {
      const norm = this.#scale?.norm ?? new Norm(this.model, this.grids, this.layout.offsets);
      const { peak } = this.#scale ??= { norm, peak: peakOf(norm, this.recording, NOTHING) };
      const gap = blend(values, weights.map((weight, i) => weight - (fewer[i] ?? 0)));
      const error = norm.relative(measure(gap, norm), peak);
      const doubt = (this.#plan.inertia || cut ? covered(error, allowanceOf(this.model)) : worst(error)) / 4;
      // Contact leaves no steps to spare, so every thinned run would be refused somewhere.
      if (doubt > 2 * accuracy && dropped && !cut && !this.#plan.fibres) throw this.#notStored(instant);
      if (doubt > 2 * accuracy && !this.#warned) {
        this.#warned = true;
        const mend = dropped
          ? 'Ask for one of `shapeTimes`, or run with store: { times: "all" }.'
          : "Ask for one of `times`, or use a smaller `dt`, or none.";
        this.#warn(
          `t = ${instant.time} lies between two ${
            dropped ? "stored shapes" : "steps"
          }, and what is interpolated there may be off by ` +
            `${doubt.toExponential(0)} of the peak. ${mend}`,
        );
      }
    }
    return blend(values, weights);
  }

  #notStored({ time, step }: Instant, index?: number): RangeError {
    const { snapshots, times } = this.recording;
    index ??= lastAtMost(snapshots.length, (i) => snapshots[i].step, step);
    const [before, after] = [index, index + 1].map((i) => brief(times[snapshots[i].step], 12));
    return new RangeError(
      `The whole shape at t = ${time} was not stored; the nearest times that were are ${before} and ${after}. ` +
        'Run again with that time in `store.times` (or store: { times: "all" }), or with this place in `store.places`',
    );
  }
}
