/**
 * A spectral element of a beam, for conduction. Each node has a section with its modes. Heat flows along the beam with the
 * slope of the section's mean temperature, weighted by conductivity, and enters each fibre in proportion to its own.
 */
import { lagrange } from "../../../math/arrays.ts";
import { diffusionMatrix, lobattoRule, slopeMatrix } from "../../../math/lobatto.ts";
import type { Beam } from "../../../model/beam.ts";
import type { SectionModes } from "../../../model/heat/section-modes.ts";
import { INSET } from "./prescribed.ts";

export const DEGREE = 4, NODES = DEGREE + 1;
const RULE = lobattoRule(DEGREE), SLOPES = slopeMatrix(RULE.points);

/** The weights that give the highest Legendre coefficient of values at the nodes. */
const TAIL = RULE.points.map((x, j) => RULE.weights[j] * (35 * x ** 4 - 30 * x * x + 3) / 8 * DEGREE / 2);

/** A part of a beam between two unknowns of the mean temperature, and the share of it that belongs to the model. */
export interface Extent {
  beam: number;
  from: number;
  to: number;
  ends: [number, number];
  share: number;
}

export class Element {
  readonly extent: Extent;
  /** At each node: its fraction of the beam, its section, and the length that it stands for. */
  readonly fractions: number[];
  readonly sections: SectionModes[];
  readonly lengths: number[];
  /** The conduction between the nodes. */
  readonly matrix: number[][];
  /** The unknowns of the nodes, which are numbered with each new mesh. */
  unknowns: number[] = [];
  /** The modes and the cells of a section. */
  readonly modes: number;
  readonly cells: number;
  /** At each time so far: the temperature of each node's cells, and then each node's mean. */
  records: Float64Array[] = [];
  /** The amplitudes of each node's modes at the last few times, the latest first, and those of a trial. */
  past: Float64Array[] = [];
  trial: Float64Array;

  constructor(beam: Beam, extent: Extent, modesAt: (fraction: number) => SectionModes) {
    const { from, to, share } = this.extent = extent, half = (to - from) * beam.length / 2;
    this.fractions = RULE.points.map((x) => (from + to + x * (1 - INSET) * (to - from)) / 2);
    const sections = this.sections = this.fractions.map(modesAt);
    this.lengths = RULE.weights.map((weight) => share * weight * half);
    this.matrix = diffusionMatrix(
      SLOPES,
      RULE.weights.map((weight, j) => share * weight * sections[j].conductance / half),
    );
    [this.modes, this.cells] = [sections[0].rates.length, sections[0].nodes.cells.length];
    this.trial = new Float64Array(NODES * this.modes);
  }

  /** The weights of the nodes at a fraction of the beam. */
  weightsAt(fraction: number): number[] {
    const { from, to } = this.extent;
    return lagrange(RULE.points, (2 * fraction - from - to) / (to - from));
  }

  /** Records the trial, but for modes below `least` degrees, and keeps so many times' amplitudes. */
  accept(least: number, kept: number): void {
    const { trial, modes, cells } = this, record = new Float64Array(NODES * (cells + 1));
    for (let j = 0; j < NODES; j++) {
      const section = this.sections[j];
      section.expand(trial, modes * j, record, cells * j, least);
      for (let m = 0; m < modes; m++) record[NODES * cells + j] += section.mean[m] * trial[modes * j + m];
    }
    this.records.push(record), this.past.unshift(trial);
    this.trial = this.past.length > kept ? this.past.pop()! : new Float64Array(trial.length);
  }

  /** The amplitudes of a record's temperatures. */
  project(record: ArrayLike<number>): Float64Array {
    const out = new Float64Array(NODES * this.modes);
    this.sections.forEach((section, j) => section.project(record, this.cells * j, out, this.modes * j));
    return out;
  }

  /** How far the last mean temperatures are from a polynomial of one degree less. */
  get roughness(): number {
    const record = this.records.at(-1)!;
    let sum = 0;
    for (let j = 0; j < NODES; j++) sum += TAIL[j] * record[NODES * this.cells + j];
    return Math.abs(sum);
  }

  /** Takes over the past of an element within which it lies. */
  inherit(whole: Element): void {
    const { cells } = this, weights = this.fractions.map((fraction) => whole.weightsAt(fraction));
    this.records = whole.records.map((old) => {
      const record = new Float64Array(old.length);
      for (let j = 0; j < NODES; j++) {
        for (let k = 0; k < NODES; k++) {
          const weight = weights[j][k];
          for (let c = 0; c < cells; c++) record[cells * j + c] += weight * old[cells * k + c];
          record[NODES * cells + j] += weight * old[NODES * cells + k];
        }
      }
      return record;
    });
    this.past = whole.past.map((_, k) => this.project(this.records.at(-1 - k)!));
  }
}
