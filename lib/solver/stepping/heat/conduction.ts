/**
 * Conduction in a net of beams, by backward differences of up to fourth order. Each amplitude of each node obeys
 *
 *     a′ + λ a = what the surface and the sources give + w F,
 *
 * where w is the mode's `conducted` mean and F the heat per length that arrives along the beam. In a step the modes are
 * condensed, which leaves one unknown a node: the mean temperature. Steps follow their local error, and an element is
 * halved as soon as its temperatures get rough.
 */
import { lagrange } from "../../../math/arrays.ts";
import { brief } from "../../../math/check.ts";
import { slopeMatrix } from "../../../math/lobatto.ts";
import { ShiftedLDL } from "../../../math/sparse/scalar.ts";
import type { Vec3 } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import { covers } from "../../../model/conditions/stretch.ts";
import type { CheckedHeat } from "../../../model/heat/heat.ts";
import { type Resolution, SectionNodes } from "../../../model/heat/nodes.ts";
import { halfSizesOf, placesAlong, positionsIn, timesIn } from "../../../model/heat/probes.ts";
import { SectionModes } from "../../../model/heat/section-modes.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import type { Material } from "../../../model/material/material.ts";
import { Amplitude } from "../../assembly/amplitude.ts";
import { Conducted } from "./conducted.ts";
import { Element, type Extent, NODES } from "./element.ts";
import { beside, Watched } from "./prescribed.ts";
import { march, type Route } from "../march.ts";

/** The highest order, and the most that a step may grow at that order without becoming unstable. */
const ORDER = 4, GROWTH = 1.5;

/** A step's distance from its prediction, which is many times its error, may be this share of `accuracy`. It aims at the next. */
const IN_TIME = 0.2, SAFETY = 0.8;

/** An element's roughness, which is far above its error too, may be this share. */
const IN_SPACE = 1;

/** No tolerance is tighter, and modes below this share of it are not recorded. */
const TIGHTEST = 1e-9, NEGLIGIBLE = 1e-5;

/** No element is halved that is shorter than this share of its section's least half size: a beam has no finer detail. */
const SHORTEST = 1;

/** No step is cut below this share of its time. */
const DIGITS = 1e-12;

/** Errors are relative to no less than this share of the rise that the sources could cause. */
const FORESEEN = 0.01;

/** Nor to less than this share of the temperature itself, below which round-off would count. */
const UNFELT = 1e-5;

/** The most numbers that the records may hold: 2 GB. */
const MOST_RECORDED = 2.5e8;

/** The temperatures of the cells of a beam's section at the start. */
export type Initial = (beam: number, fraction: number) => ArrayLike<number>;

export interface ConductionProblem {
  beams: readonly Beam[];
  layout: Layout;
  heat: CheckedHeat;
  resolutions: readonly Resolution[];
  initial: Initial;
  /** Errors are relative to no smaller range of temperatures. */
  leastRange: number;
  start: number;
  end: number;
  accuracy: number;
}

/** What heats an element: its sources, and for each node the places at which the ambient field is read. */
interface Exposure {
  sources: number[];
  places?: { cell: number; surface: number; position: Vec3 }[][];
}

export class Conduction {
  readonly #problem: ConductionProblem;
  readonly #times: number[];
  readonly #base: number;
  readonly #ambient?: Amplitude;
  readonly #surroundings?: Watched;
  readonly #powers: (Amplitude | undefined)[];
  readonly #modes = new Map<Material, Map<string, SectionModes>>();
  readonly #exposures = new WeakMap<Element, Exposure>();
  #elements: Element[] = [];
  /** The unknowns at the ends of elements. */
  #joints = 0;
  #matrix!: ShiftedLDL;
  #diagonal!: Float64Array;
  #means!: Float64Array;
  /** The least and the most temperature of the start and the ambient, and the range to which errors are relative. */
  #least: number;
  #most: number;
  #range: number;

  constructor(problem: ConductionProblem) {
    const { beams, heat, initial, start, end } = this.#problem = problem;
    this.#times = [start];
    this.#base = initial(0, 0)[0];
    this.#range = Math.max(problem.leastRange, UNFELT * Math.abs(this.#base));
    this.#ambient = heat.ambient && new Amplitude(heat.ambient, start, end);
    this.#surroundings = heat.surroundings && new Watched(heat.surroundings, beams, start, end);
    this.#powers = heat.sources.map(({ history }) => history && new Amplitude(history, start, end));
    const ambient = (this.#ambient ?? this.#surroundings)!,
      before = this.#ambient?.corners.map((t) => heat.ambient!.before(t));
    const seen = heat.transfer > 0 ? [this.#base, ambient.least, ambient.most, ...before ?? []] : [this.#base];
    [this.#least, this.#most] = [seen.reduce((a, b) => Math.min(a, b)), seen.reduce((a, b) => Math.max(a, b))];
    this.#mesh();
  }

  get #tolerance(): number {
    return Math.max(TIGHTEST, this.#problem.accuracy) * this.#range;
  }

  /** Elements that resolve the temperatures at the start, and the ambient field. */
  #mesh(): void {
    const { layout: { ports, segments }, initial, heat, start, end } = this.#problem,
      joints = new Map<number, number>();
    // Hinges conduct, and so does a periodic cell into its images. Links do not.
    const jointOf = (port: number): number => {
      const { node } = ports[port], { image, parent } = ports[node];
      if (image) return jointOf(parent!);
      if (!joints.has(node)) joints.set(node, this.#joints++);
      return joints.get(node)!;
    };
    const whole = segments.map(({ beam, from, to, a, b, share = 1 }) =>
      this.#elementOf({ beam, from, to, ends: [jointOf(a), jointOf(b)], share })
    );
    const startingAt = ({ extent, fractions }: Element) =>
      fractions.flatMap((f) => Array.from(initial(extent.beam, f)));
    for (const element of whole) {
      for (const value of startingAt(element)) {
        this.#least = Math.min(this.#least, value), this.#most = Math.max(this.#most, value);
      }
      this.#range = Math.max(this.#range, this.#most - this.#least, FORESEEN * this.#riseOf(element));
    }
    const fields = [(beam: number, fraction: number) => initial(beam, fraction)[0]];
    for (const t of heat.surroundings ? timesIn(start, end) : []) {
      fields.push((beam, fraction) => heat.surroundings!(t, this.#problem.beams[beam].axis.point(fraction)));
    }
    const resolving = (element: Element): Element[] =>
      this.#divisible(element) && fields.some((field) => this.#misses(element, field))
        ? this.#halves(element).flatMap(resolving)
        : [element];
    this.#elements = whole.flatMap(resolving);
    for (const element of this.#elements) {
      element.trial = element.project(startingAt(element).map((value) => value - this.#base));
      element.accept(0, ORDER + 1);
    }
    this.#number();
  }

  /** How far its sources could warm an element, if no heat left along the beam. */
  #riseOf(element: Element): number {
    const { heat, start, end } = this.#problem, { capacity, rates } = element.sections[0];
    const power = this.#exposures.get(element)!.sources.reduce((sum, k) => {
      const { least = 1, most = 1 } = this.#powers[k] ?? {};
      return sum + Math.abs(heat.sources[k].power) * Math.max(-least, most);
    }, 0);
    return power && power / capacity * Math.min(end - start, 1 / Math.abs(Math.min(...rates)));
  }

  #misses(element: Element, field: (beam: number, fraction: number) => number): boolean {
    const { beam, from, to } = element.extent, values = element.fractions.map((fraction) => field(beam, fraction));
    const count = Math.max(2, Math.ceil(placesAlong(this.#problem.beams) * (to - from)));
    return Array.from({ length: count }, (_, k) => from + (k + 0.382) / count * (to - from)).some((fraction) =>
      Math.abs(
        element.weightsAt(fraction).reduce((sum, weight, j) => sum + weight * values[j], -field(beam, fraction)),
      ) >
        IN_TIME * this.#tolerance
    );
  }

  #elementOf(extent: Extent): Element {
    const { beams, heat, resolutions } = this.#problem,
      beam = beams[extent.beam],
      resolution = resolutions[extent.beam];
    const materials = beam.layerMaterials ?? [beam.material];
    const known = this.#modes.get(beam.material) ?? this.#modes.set(beam.material, new Map()).get(beam.material)!;
    const modesAt = (fraction: number) => {
      const section = beam.sectionAt(fraction);
      const constants = materials.map((
        { conductivity, specificHeat, density },
      ) => [conductivity, specificHeat, density]);
      const key = JSON.stringify([section.data, resolution, constants]);
      if (!known.has(key)) {
        known.set(key, new SectionModes(SectionNodes.of(section, resolution), materials, heat.transfer));
      }
      return known.get(key)!;
    };
    const uniform = beam.uniform ? modesAt(0) : undefined,
      element = new Element(beam, extent, (f) => uniform ?? modesAt(f));
    const places = heat.surroundings && element.sections.map(({ nodes: { nodes } }, j) => {
      const wet = resolution.symmetric
        ? [{ y: 0, z: 0, cell: 0, surface: 0 }]
        : nodes.filter(({ surface }) => surface > 0);
      return positionsIn(beam, element.fractions[j], wet).map((position, k) => ({ ...wet[k], position }));
    });
    this.#exposures.set(element, { sources: heat.sources.flatMap((own, k) => covers(own, extent) ? k : []), places });
    return element;
  }

  #divisible({ extent: { beam: index, from, to } }: Element): boolean {
    const beam = this.#problem.beams[index];
    return (to - from) * beam.length > SHORTEST * Math.min(...halfSizesOf(beam, (from + to) / 2));
  }

  #halves({ extent }: Element): Element[] {
    const { from, to, ends: [a, b] } = extent, middle = (from + to) / 2, joint = this.#joints++;
    return [
      this.#elementOf({ ...extent, to: middle, ends: [a, joint] }),
      this.#elementOf({ ...extent, from: middle, ends: [joint, b] }),
    ];
  }

  #number(): void {
    let count = this.#joints;
    for (const element of this.#elements) {
      const [a, b] = element.extent.ends;
      element.unknowns = [a, ...Array.from({ length: NODES - 2 }, () => count++), b];
    }
    this.#matrix = new ShiftedLDL(count, this.#elements);
    [this.#diagonal, this.#means] = [new Float64Array(count), new Float64Array(count)];
  }

  /** Takes the whole stage, by the one step loop. */
  *solve(): Generator<undefined, Conducted> {
    const { heat, start, end, accuracy } = this.#problem, times = this.#times;
    const amplitudes = [this.#ambient, ...this.#powers, ...this.#surroundings?.amplitudes ?? []].flatMap((own) =>
      own ?? []
    );
    const corners = [...new Set([...amplitudes.flatMap((own) => own.corners), end])].filter((t) => t > start).sort((
      a,
      b,
    ) => a - b);
    for (const _ of march(this.#routeThrough(corners, amplitudes))) yield;
    const signs = heat.sources.flatMap(({ power }, k) =>
      [this.#powers[k]?.least ?? 1, this.#powers[k]?.most ?? 1].map((own) => own * power)
    );
    // Only a history of points is known at its extremes.
    const exact = heat.ambient?.points !== undefined;
    const bounds: [number, number] = [
      exact && signs.every((own) => own >= 0) ? this.#least : -Infinity,
      exact && signs.every((own) => own <= 0) ? this.#most : Infinity,
    ];
    return new Conducted({
      elements: this.#elements,
      times,
      corners,
      base: this.#base,
      bounds,
      range: this.#range,
      accuracy,
    });
  }

  /** The steps to the last of the `corners`. The differences begin anew after each. */
  #routeThrough(
    corners: readonly number[],
    amplitudes: readonly Amplitude[],
  ): Route<{ next: number; known: number[] }> {
    const { start, end } = this.#problem, times = this.#times;
    let corner = 0, first = times.length - 1, size = Infinity, least = 0, error = 0;
    const factor = (known: number[]) => SAFETY * error ** (-1 / known.length);
    const errorOf = (next: number, known: number[]) => this.#step(next, known) / (IN_TIME * this.#tolerance) || 0;
    const enter = () => (first = times.length - 1, size = Math.min(size, (corners[corner] - times[first]) / 16));
    enter();
    return {
      get done() {
        return corner === corners.length;
      },
      propose() {
        const t = times.at(-1)!, left = corners[corner] - t;
        least = DIGITS * t + 1e-30 * (end - start);
        size = Math.max(size, least), size = size > 0.999 * left ? left : Math.min(size, left / 2);
        while (size > least && !amplitudes.every((own) => own.resolvedBy(t, t + size, 3))) size /= 2;
        return {
          next: size === left ? corners[corner] : t + size,
          known: times.slice(Math.max(first, times.length - ORDER - 1)).reverse(),
        };
      },
      *solve({ next, known }) {
        error = errorOf(next, known);
        yield;
        return !(error > 1 && size > least);
      },
      cutBack: ({ known }) => void (size *= Math.max(1e-3, factor(known))),
      accept: ({ next, known }) => {
        times.push(next), this.#accept();
        size *= Math.min(GROWTH, factor(known));
        if (next >= corners[corner]) corner++, enter();
      },
    };
  }

  /** Solves for the trial at time t from those `known`, the latest first. Returns its distance from their extrapolation. */
  #step(t: number, known: number[]): number {
    const { heat } = this.#problem, step = t - known[0], offsets = known.map((own) => (own - t) / step);
    const used = offsets.slice(0, Math.max(1, known.length - 1)), predictor = lagrange(offsets, 0);
    const [own, ...earlier] = slopeMatrix([0, ...used])[0].map((weight) => weight / step);
    const diagonal = this.#diagonal.fill(0),
      means = this.#means.fill(0),
      bath = (this.#ambient?.at(t, false) ?? 0) - this.#base;
    const powers = heat.sources.map(({ power }, k) => power * (this.#powers[k]?.at(t, false) ?? 1));
    const when = this.#surroundings?.amplitudes.some((amplitude) => amplitude.jumpsAt(t)) ? beside(t, false) : t;
    // For each node: its mean without any flow along the beam, and what a unit of that flow adds.
    const condensed = new Float64Array(2 * NODES * this.#elements.length);
    this.#elements.forEach((element, index) => {
      const { trial, past, modes } = element, { sources, places } = this.#exposures.get(element)!;
      let power = 0;
      for (const k of sources) power += powers[k];
      for (let j = 0, at = 0; j < NODES; j++, at += modes) {
        const { rates, mean, wetted, conducted, shapes } = element.sections[j], wet = places?.[j];
        const ambient = !wet ? bath : wet.length > 1 ? 0 : heat.surroundings!(when, wet[0].position) - this.#base;
        for (let m = 0; m < modes; m++) trial[at + m] = wetted[m] * ambient + mean[m] * power;
        for (const { cell, surface, position } of wet && wet.length > 1 ? wet : []) {
          const flow = heat.transfer * surface * (heat.surroundings!(when, position) - this.#base);
          for (let m = 0; m < modes; m++) trial[at + m] += flow * shapes[m][cell];
        }
        for (let k = 0; k < earlier.length; k++) {
          for (let e = at, weight = earlier[k], old = past[k]; e < at + modes; e++) trial[e] -= weight * old[e];
        }
        let alone = 0, compliance = 0;
        for (let m = 0; m < modes; m++) {
          const per = 1 / (own + rates[m]);
          alone += conducted[m] * (trial[at + m] *= per), compliance += conducted[m] * conducted[m] * per;
        }
        condensed[2 * (NODES * index + j)] = alone, condensed[2 * (NODES * index + j) + 1] = compliance;
        diagonal[element.unknowns[j]] += element.lengths[j] / compliance;
        means[element.unknowns[j]] += element.lengths[j] / compliance * alone;
      }
    });
    this.#matrix.factor(diagonal), this.#matrix.solve(means);
    let most = 0;
    this.#elements.forEach(({ trial, past, modes, sections, unknowns }, index) => {
      for (let j = 0, at = 0, c = 2 * NODES * index; j < NODES; j++, at += modes, c += 2) {
        const { rates, conducted, capacity } = sections[j],
          flow = (means[unknowns[j]] - condensed[c]) / condensed[c + 1];
        let square = 0;
        for (let m = 0; m < modes; m++) {
          let miss = trial[at + m] += conducted[m] * flow / (own + rates[m]);
          for (let k = 0; k < predictor.length; k++) miss -= predictor[k] * past[k][at + m];
          square += miss * miss;
        }
        most = Math.max(most, square / capacity);
      }
    });
    if (most < Infinity) return Math.sqrt(most);
    throw new RangeError(
      `simulate: heat gives no finite temperature at t = ${brief(t)}. Check the units of its constants`,
    );
  }

  #accept(): void {
    for (const mean of this.#means) this.#range = Math.max(this.#range, Math.abs(mean));
    const tolerance = this.#tolerance, { length } = this.#elements;
    let recorded = 0;
    this.#elements = this.#elements.flatMap((element) => {
      element.accept(NEGLIGIBLE * tolerance, ORDER + 1);
      recorded += element.records.length * element.records[0].length;
      if (element.roughness <= IN_SPACE * tolerance || !this.#divisible(element)) return element;
      const halves = this.#halves(element);
      for (const half of halves) half.inherit(element);
      return halves;
    });
    if (this.#elements.length > length) this.#number();
    if (recorded <= MOST_RECORDED) return;
    throw new RangeError(
      `simulate: the temperatures of \`heat\` take over 2 GB by t = ${brief(this.#times.at(-1)!)}. ` +
        "Cut the run into shorter stages, or give a larger `accuracy`",
    );
  }
}
