/**
 * Cells of one material along a patch, which share some strains and each relax at their own temperature. Each has the
 * Maxwell branches of maxwell.ts. Where the temperatures are the same all along, it keeps the slopes by arc length too.
 */
import type { Material } from "../../../model/material/material.ts";
import { logShift } from "../../../model/material/shift.ts";
import type { MaxwellStep } from "../maxwell.ts";
import { CROSS, WEIGHT } from "./cells.ts";
import type { Heating } from "../heating.ts";

/** The temperatures of a patch, a row for each point: before, amid and after the increment, and when the run began. */
export interface Thermals {
  width: number;
  last: Float64Array;
  middle: Float64Array;
  now: Float64Array;
  first: Float64Array;
}

/** What a section has at one point for each of its springs. Each array has the values and then, `count` later, the slopes. */
export interface Springs {
  count: number;
  stiffness: Float64Array;
  strain: Float64Array;
  /** The strain that actuation would give it. */
  free: Float64Array;
  /** Its stress is `modulus · strain + memory`. A layer's three normal springs have `cross` moduli too. No modulus has a slope. */
  modulus: Float64Array;
  cross: Float64Array;
  memory: Float64Array;
}

export interface GroupShape {
  material: Material;
  layer: number;
  /** Its first spring and their number. If it is `normal`, they begin with the three normal ones. */
  at: number;
  width: number;
  normal: boolean;
  /** The numbers in a row of strains: `width`, or twice that with the slopes. */
  size: number;
  /** Its first column of the temperatures, and its cells. Their `weights` are rows of `WEIGHT`. */
  column: number;
  cells: number;
  weights: Float64Array;
}

/** Columns of a cell's coefficients, and of those of each branch after them. */
const STEP = 0, MODULUS = 1, THERMAL = 2, OF_CELL = 3;
const DECAY = 0, GAIN = 1, LAG = 2, MEAN = 3, RAMP = 4, OF_BRANCH = 5;

/** The natural logarithm of a material's rate is kept within this. */
const EXTREME = 340;

const stress = new Float64Array(18), weighted = new Float64Array(9), change = new Float64Array(18);

const logRate = ({ shift }: Material, temperature: number) =>
  shift ? Math.max(-EXTREME, Math.min(EXTREME, -Math.LN10 * logShift(shift, temperature))) : 0;

/** The mean of a quantity that goes exponentially from a to b, over so many e-folds. */
const logMean = (a: number, b: number, folds: number) => Math.abs(folds) < 1e-5 ? (a + b) / 2 : (b - a) / folds;

/** The mean rate of reduced time over a step. Its logarithm is a parabola, which lies a sixth of its bow above two chords. */
function meanRate(material: Material, last: number, middle: number, now: number): number {
  if (!material.shift) return 1;
  const a = logRate(material, last), b = logRate(material, middle), z = logRate(material, now);
  const amid = Math.exp(b), bow = Math.max(-1, Math.min(1, b - (a + z) / 2)) / 6;
  return (logMean(Math.exp(a), amid, b - a) + logMean(amid, Math.exp(z), z - b)) / 2 * (1 + bow + bow * bow / 2);
}

export class CellGroup {
  readonly shape: GroupShape;
  /** For each cell of each point: εⁿ⁻¹, εⁿ⁻¹ − εⁿ⁻² and h of each branch, each as a row of strains. */
  readonly history: Float64Array;
  /** For each cell of each point: its last step in reduced time, and the sum of all. */
  readonly clocks: Float64Array;
  readonly #step: MaxwellStep;
  readonly #thermals: Thermals;
  readonly #branches: number;
  /** The coefficients of each point, which may be those of the one before, and the arrays that it would own. */
  readonly #coefficients: Float64Array[] = [];
  readonly #owned: Float64Array[] = [];
  /** Each cell's weight for each spring. */
  readonly #diagonal: Float64Array;

  static stateSize({ material: { terms: { length } }, size, cells }: GroupShape, n: number): number {
    return length && n * cells * (size * (length + 2) + 2);
  }

  /** `step` is only worked in. */
  constructor(shape: GroupShape, step: MaxwellStep, thermals: Thermals, n: number, state: Float64Array) {
    const { material, width, normal, cells, weights } = this.shape = shape;
    const clocks = state.length && state.length - 2 * n * cells;
    [this.history, this.clocks] = [state.subarray(0, clocks), state.subarray(clocks)];
    [this.#step, this.#thermals, this.#branches] = [step, thermals, material.terms.length];
    this.#diagonal = new Float64Array(cells * width).map((_, k) => {
      const e = k % width, column = !normal ? 0 : e < 3 ? e : e < 5 ? 0 : WEIGHT.twist;
      return weights[WEIGHT.size * Math.floor(k / width) + column];
    });
  }

  /** Writes its springs' moduli and memories at point i, whose temperatures may be `alike` those of the one before. */
  begin(i: number, heating: Heating, alike: boolean, springs: Springs): void {
    const { cells, width, at, normal } = this.shape, { clocks, history } = this, count = this.#branches;
    for (let c = 0; alike && count > 0 && c < cells; c++) {
      alike = clocks[2 * (cells * i + c)] === clocks[2 * (cells * (i - 1) + c)];
    }
    const own = this.#coefficients[i] = alike ? this.#coefficients[i - 1] : this.#prepare(i, heating);
    const { moduli } = this.#step, { free, memory, count: slopes } = springs, { size } = this.shape;
    if (count === 0) return this.#beginElastic(i, springs);
    for (let c = 0, o = 0; c < cells; c++, o += OF_CELL + OF_BRANCH * count) {
      const modulus = own[o + MODULUS], last = (cells * i + c) * size * (count + 2);
      for (let e = 0; e < width; e++) stress[e] = -modulus * free[at + e];
      for (let e = width; e < size; e++) stress[e] = -modulus * free[slopes + at + e - width];
      if (normal) stress[0] -= modulus * own[o + THERMAL];
      let gain = 0, lag = 0;
      for (let k = 0, b = o + OF_CELL, h = last + 2 * size; k < count; k++, b += OF_BRANCH, h += size) {
        const decay = moduli[k] * own[b + DECAY];
        gain += moduli[k] * own[b + GAIN], lag += moduli[k] * own[b + LAG];
        for (let e = 0; e < size; e++) stress[e] += decay * history[h + e];
      }
      for (let e = 0; e < size; e++) {
        stress[e] -= gain * history[last + e] + lag * history[last + size + e];
      }
      this.#addWeighted(c, stress, 0, memory, at);
      if (size > width) this.#addWeighted(c, stress, width, memory, slopes + at);
      this.#addModulus(c, modulus, springs);
    }
  }

  /** All the cells have one modulus, and their weights add up to the identity. */
  #beginElastic(i: number, { modulus, memory, free, count }: Springs): void {
    const { material: { longTerm, expansion }, width, at, normal } = this.shape;
    for (let e = at; e < at + width; e++) {
      modulus[e] = longTerm, memory[e] = -longTerm * free[e], memory[count + e] = -longTerm * free[count + e];
    }
    if (!normal || expansion === undefined) return;
    this.thermalFit(i, stress);
    for (let e = 0; e < 3; e++) memory[at + e] -= longTerm * stress[e];
  }

  /** Writes the moduli at point i with which each cell has crept so far, but no less than `least`, times a `factor`. */
  secant(i: number, elapsed: number, least: number, factor: number, springs: Springs): void {
    const { material, cells, column } = this.shape, { width, now } = this.#thermals;
    for (let c = 0, t = width * i + column; c < cells; c++, t++) {
      const crept = Math.min(this.clocks[2 * (cells * i + c) + 1] ?? 0, elapsed * Math.exp(logRate(material, now[t])));
      this.#addModulus(c, factor * Math.max(least, 1 / material.creep(crept)), springs);
    }
  }

  /** Ends the increment at point i, at the springs' strains. Returns the work done on the branches, per unit length. */
  commit(i: number, springs: Springs): number {
    const { cells, width, size, at } = this.shape, { history, clocks } = this, count = this.#branches;
    const own = this.#coefficients[i], { moduli } = this.#step;
    let work = 0;
    for (let c = 0, o = 0; count > 0 && c < cells; c++, o += OF_CELL + OF_BRANCH * count) {
      const last = (cells * i + c) * size * (count + 2), before = last + size;
      this.#mechanical(i, c, springs, change);
      for (let e = 0; e < size; e++) history[last + e] += change[e] -= history[last + e];
      for (let e = 0; e < width; e++) stress[e] = weighted[e] = 0;
      for (let k = 0, b = o + OF_CELL, h = before + size; k < count; k++, b += OF_BRANCH, h += size) {
        const decay = own[b + DECAY], gain = own[b + GAIN], lag = own[b + LAG];
        const mean = moduli[k] * own[b + MEAN], ramp = moduli[k] * own[b + RAMP];
        for (let e = 0; e < width; e++) stress[e] += mean * history[h + e] + ramp * change[e];
        for (let e = 0; e < size; e++) {
          history[h + e] = decay * history[h + e] + gain * change[e] - lag * history[before + e];
        }
      }
      for (let e = 0; e < size; e++) history[before + e] = change[e];
      clocks[2 * (cells * i + c) + 1] += clocks[2 * (cells * i + c)] = own[o + STEP];
      this.#addWeighted(c, stress, 0, weighted, 0);
      for (let e = 0; e < width; e++) work += springs.stiffness[at + e] * weighted[e] * change[e];
    }
    return work;
  }

  /** Takes the springs' strains for the last ones at point i, and leaves the branches as they are. */
  settle(i: number, springs: Springs): void {
    const { cells, size } = this.shape, count = this.#branches;
    for (let c = 0; count > 0 && c < cells; c++) {
      this.#mechanical(i, c, springs, this.history.subarray((cells * i + c) * size * (count + 2)));
    }
  }

  /** Moves every dashpot at point i, so that the branches are strained by k times the springs' strains more. */
  disturb(i: number, { strain, count: slopes }: Springs, k: number): void {
    const { cells, width, size, at } = this.shape, arrays = this.#branches + 2;
    for (let row = arrays * cells * i; arrays > 2 && row < arrays * cells * (i + 1); row++) {
      for (let e = 0; row % arrays >= 2 && e < size; e++) {
        this.history[size * row + e] += k * strain[at + (e < width ? e : slopes + e - width)];
      }
    }
  }

  /**
   * Adds the committed energy at point i of the long-term springs and of the branches to `energies`. If it is `normal`, it
   * writes each cell's three normal stresses. The long-term springs have a `prestrain`.
   */
  tell(i: number, springs: Springs, prestrain: number, energies: Float64Array, stresses: Float64Array): void {
    const { material, cells, width, size, at, normal } = this.shape, count = this.#branches, { moduli } = this.#step;
    for (let c = 0; c < cells; c++) {
      this.#mechanical(i, c, springs, change);
      if (normal) change[0] += prestrain, stresses[3 * c] = stresses[3 * c + 1] = stresses[3 * c + 2] = 0;
      for (let k = -1; k < count; k++) {
        const strain = k < 0 ? change : this.history, modulus = k < 0 ? material.longTerm : moduli[k];
        const h = k < 0 ? 0 : size * ((cells * i + c) * (count + 2) + k + 2);
        let sum = 0;
        for (let e = 0; e < width; e++) weighted[e] = 0;
        this.#addWeighted(c, strain, h, weighted, 0);
        for (let e = 0; e < width; e++) sum += springs.stiffness[at + e] * weighted[e] * strain[h + e];
        energies[k < 0 ? 0 : 1] += modulus * sum / 2;
        for (let e = 0; normal && e < 3; e++) stresses[3 * c + e] += modulus * strain[h + e];
      }
    }
  }

  /** The three normal stresses of the whole group, from those of its cells. */
  resultantOf(stresses: Float64Array, out: Float64Array): void {
    weighted.fill(0);
    for (let c = 0; c < this.shape.cells; c++) {
      for (let e = 0; e < 3; e++) stress[e] = stresses[3 * c + e];
      this.#addWeighted(c, stress, 0, weighted, 0);
    }
    for (let e = 0; e < 3; e++) out[e] = weighted[e];
  }

  /** The three normal strains that best fit the thermal strain at point i. */
  thermalFit(i: number, out: Float64Array): void {
    const { cells, weights } = this.shape, own = this.#coefficients[i], stride = own.length / cells;
    out[0] = out[1] = out[2] = 0;
    for (let c = 0, w = 0; c < cells; c++, w += WEIGHT.size) {
      const strain = own[stride * c + THERMAL];
      out[0] += weights[w] * strain, out[1] += weights[w + WEIGHT.cross] * strain;
      out[2] += weights[w + WEIGHT.cross + 1] * strain;
    }
  }

  /** A cell's row of strains, less those of heat and actuation. */
  #mechanical(i: number, c: number, { strain, free, count }: Springs, out: Float64Array): void {
    const { width, size, at, normal } = this.shape;
    for (let e = 0; e < width; e++) out[e] = strain[at + e] - free[at + e];
    for (let e = width, s = count + at; e < size; e++, s++) out[e] = strain[s] - free[s];
    if (normal) out[0] -= this.#coefficients[i][c * (OF_CELL + OF_BRANCH * this.#branches) + THERMAL];
  }

  /** Adds cell c's weights times the values from `values[from]` on. */
  #addWeighted(c: number, values: Float64Array, from: number, out: Float64Array, to: number): void {
    const { width, normal, weights } = this.shape, diagonal = this.#diagonal;
    for (let e = 0; e < width; e++) out[to + e] += diagonal[width * c + e] * values[from + e];
    if (!normal) return;
    const w = WEIGHT.size * c + WEIGHT.cross, w01 = weights[w], w02 = weights[w + 1], w12 = weights[w + 2];
    out[to] += w01 * values[from + 1] + w02 * values[from + 2];
    out[to + 1] += w01 * values[from] + w12 * values[from + 2];
    out[to + 2] += w02 * values[from] + w12 * values[from + 1];
  }

  #addModulus(c: number, value: number, { modulus, cross }: Springs): void {
    const { width, at, normal, layer, weights } = this.shape, diagonal = this.#diagonal;
    for (let e = 0; e < width; e++) modulus[at + e] += diagonal[width * c + e] * value;
    for (let k = 0; normal && k < CROSS.length; k++) {
      cross[3 * layer + k] += weights[WEIGHT.size * c + WEIGHT.cross + k] * value;
    }
  }

  /** The coefficients of every cell of point i. */
  #prepare(i: number, { duration, integrator, parabola }: Heating): Float64Array {
    const { material, cells, column, normal } = this.shape, count = this.#branches, step = this.#step;
    const { width, last, middle, now, first } = this.#thermals, expands = normal && material.expansion !== undefined;
    const own = this.#owned[i] ??= new Float64Array(cells * (OF_CELL + OF_BRANCH * count));
    for (let c = 0, o = 0, t = width * i + column; c < cells; c++, t++, o += OF_CELL + OF_BRANCH * count) {
      own[o + THERMAL] = expands && now[t] !== first[t]
        ? material.thermalStrain(now[t]) - material.thermalStrain(first[t])
        : 0;
      own[o + MODULUS] = material.longTerm;
      if (count === 0) continue;
      own[o + STEP] = duration && duration * meanRate(material, last[t], middle[t], now[t]);
      step.prepare(own[o + STEP], integrator, parabola ? this.clocks[2 * (cells * i + c)] : 0);
      own[o + MODULUS] = step.modulus;
      for (let k = 0, b = o + OF_CELL; k < count; k++, b += OF_BRANCH) {
        own[b + DECAY] = step.decay[k], own[b + GAIN] = step.gain[k], own[b + LAG] = step.lag[k];
        own[b + MEAN] = step.meanOfOld[k], own[b + RAMP] = step.meanOfChange[k];
      }
    }
    return own;
  }
}
