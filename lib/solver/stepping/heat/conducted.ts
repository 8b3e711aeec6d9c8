/** The temperatures that conduction has found, between its nodes and between its times. */
import { lagrange } from "../../../math/arrays.ts";
import { bisect } from "../../../math/sparse/graph.ts";
import type { Temperatures, Thermometer } from "../../constitutive/heating.ts";
import { type Element, NODES } from "./element.ts";

/** A step may miss the line between its ends by this times the root of `accuracy`. A cubic through such steps meets that. */
const STRAIGHT = 0.1;

/** A cubic gains less on the root of time with which a bath begins. So it is also this share of the change so far, down to the next of it. */
const EARLY = 0.003, EARLIEST = 0.2;

/** No step is cut below this share of the stage. */
const SHORTEST = 1e-9;

/** Differences along a beam below this share of `accuracy` are none. */
const EVEN = 1e-3;

/** So many times show how the temperatures vary in space. */
const SAMPLES = 12;

export interface Solution {
  elements: Element[];
  times: number[];
  corners: number[];
  /** The temperature from which the records count, and the least and the most that they can truly reach: a table of a material may end there. */
  base: number;
  bounds: [number, number];
  range: number;
  accuracy: number;
}

export class Conducted implements Temperatures {
  readonly range: number;
  readonly corners: number[];
  readonly samples: number[];
  readonly #solution: Solution;
  readonly #ofBeam: Map<number, Element[]>;
  /** At each time: the hottest cell, and the most that any mean has changed so far. */
  readonly #hottest: number[];
  readonly #changes: number[] = [];
  /** The records of the corners, with the first. */
  readonly #edges: number[];
  readonly #stencils = new Map<number, { first: number; weights: number[] }>();

  constructor(solution: Solution) {
    const { elements, times, corners, range, base, bounds } = this.#solution = solution;
    [this.range, this.corners] = [range, corners];
    this.#ofBeam = Map.groupBy(elements, ({ extent }) => extent.beam);
    this.#edges = [0, ...corners.map((t) => bisect(times, t))];
    this.#hottest = times.map((_, k) => {
      let hottest = -Infinity, change = this.#changes.at(-1) ?? 0;
      for (const { records, cells } of elements) {
        const record = records[k], means = NODES * cells;
        for (let e = 0; e < means; e++) hottest = Math.max(hottest, record[e]);
        for (let e = means; e < record.length; e++) change = Math.max(change, Math.abs(record[e] - records[0][e]));
      }
      this.#changes.push(change);
      return Math.max(bounds[0], Math.min(bounds[1], base + hottest));
    });
    // The first steps are very short, and hardly anything has happened in them.
    const first = Math.max(0, this.#changes.findIndex((change) => change >= 0.05 * this.#changes.at(-1)!));
    const records = Array.from(
      { length: SAMPLES },
      (_, k) => first + Math.round(k / (SAMPLES - 1) * (times.length - 1 - first)),
    );
    this.samples = [...new Set([0, ...records])].map((k) => times[k]);
  }

  /** Whether any beam has had other temperatures at one section than at another. */
  get variesAlong(): boolean {
    const allowed = EVEN * this.#solution.accuracy * this.range;
    return this.#solution.elements.some(({ extent, records, cells }) => {
      const [first] = this.#ofBeam.get(extent.beam)!;
      return records.some((record, k) => {
        for (let e = 0; e < NODES * cells; e++) {
          if (Math.abs(record[e] - first.records[k][e % cells]) > allowed) return true;
        }
        return false;
      });
    });
  }

  /** The records about a time, within its smooth stretch, and their weights. */
  #stencil(t: number): { first: number; weights: number[] } {
    if (this.#stencils.has(t)) return this.#stencils.get(t)!;
    const { times } = this.#solution, next = Math.max(1, Math.min(times.length - 1, bisect(times, t)));
    const edge = bisect(this.#edges, next), from = this.#edges[edge - 1], to = this.#edges[edge] ?? from;
    const first = Math.max(from, Math.min(next - 2, to - 4)), nodes = times.slice(first, Math.min(first + 4, to) + 1);
    if (this.#stencils.size > 8) this.#stencils.clear();
    return this.#stencils.set(t, { first, weights: lagrange(nodes, t) }).get(t)!;
  }

  on(beam: number, fractions: readonly number[]): Thermometer {
    const elements = this.#ofBeam.get(beam)!, { cells } = elements[0], middle = (fractions[0] + fractions.at(-1)!) / 2;
    const places = fractions.map((fraction) => {
      const inside = fraction + 1e-7 * (middle - fraction);
      const element = elements.find(({ extent }) => extent.to >= inside) ?? elements.at(-1)!;
      return { element, along: Float64Array.from(element.weightsAt(fraction)) };
    });
    const now = new Float64Array(NODES * cells), { base, bounds: [low, high] } = this.#solution;
    return (t, _, out, stride) => {
      const { first, weights } = this.#stencil(t);
      for (let i = 0; i < places.length; i++) {
        const { element, along } = places[i];
        if (i === 0 || element !== places[i - 1].element) {
          for (let e = 0; e < now.length; e++) now[e] = 0;
          for (let k = 0; k < weights.length; k++) {
            const record = element.records[first + k], weight = weights[k];
            for (let e = 0; e < now.length; e++) now[e] += weight * record[e];
          }
        }
        for (let c = 0; c < cells; c++) {
          let sum = base;
          for (let j = 0, e = c; j < NODES; j++, e += cells) sum += along[j] * now[e];
          out[stride * i + c] = sum < low ? low : sum > high ? high : sum;
        }
      }
    };
  }

  jumpsAt(): boolean {
    return false;
  }

  resolvedBy(t0: number, t1: number): boolean {
    const { times, elements, accuracy } = this.#solution, usual = STRAIGHT * Math.sqrt(accuracy) * this.range;
    const allowed = Math.max(EARLIEST * usual, Math.min(usual, EARLY * this.#changes.at(-1)! / this.headroom(t1)));
    const from = bisect(times, t0), to = bisect(times, t1), ends = [this.#stencil(t0), this.#stencil(t1)];
    if (t1 - t0 <= SHORTEST * times.at(-1)! || to - from < 1) return true;
    return elements.every(({ records, cells }) => {
      for (let e = NODES * cells; e < NODES * (cells + 1); e++) {
        const [a, b] = ends.map(({ first, weights }) =>
          weights.reduce((sum, w, k) => sum + w * records[first + k][e], 0)
        );
        for (let k = from; k < to; k++) {
          if (Math.abs(a + (b - a) * (times[k] - t0) / (t1 - t0) - records[k][e]) > allowed) return false;
        }
      }
      return true;
    });
  }

  headroom(t: number): number {
    const { times } = this.#solution, changes = this.#changes, k = Math.min(times.length - 1, bisect(times, t));
    const soFar = k === 0 ? 0 : changes[k] + (changes[k - 1] - changes[k]) * (times[k] - t) / (times[k] - times[k - 1]);
    return soFar > 0 ? changes.at(-1)! / soFar : Infinity;
  }

  hottest(t: number): number {
    return this.#hottest[Math.min(this.#hottest.length - 1, bisect(this.#solution.times, t))];
  }
}
