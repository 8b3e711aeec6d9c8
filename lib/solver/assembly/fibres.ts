/** The largest fibre strain and the tightest bend of a patch, and their course over a run. */
import { CurvedBar } from "../../model/section/curved.ts";
import type { Section } from "../../model/section/section.ts";
import type { Grid } from "../elements/data/grid.ts";
import type { Patch } from "../elements/patch.ts";

/** Where beam theory ends: a fibre strain, and a section's depth over the radius of curvature. */
export const STRAIN_LIMIT = 0.1, BEND_LIMIT = 0.5;

/** With the stiffness of a thick curved bar, it ends only at this ratio. */
export const THICK_LIMIT = 1.25;

/** The outermost fibres of a section: for each layer its offset, half its thickness and half its width. */
export interface Fibres {
  round: boolean;
  sizes: number[];
}

const known = new WeakMap<Section, Fibres>();

export function fibresOf(section: Section): Fibres {
  if (known.has(section)) return known.get(section)!;
  const { round, outer: [[y, z]] } = section.outline(1);
  const sizes = section.layers?.flatMap(({ offset, thickness, width }) => [offset, thickness / 2, width / 2]);
  const fibres = { round, sizes: sizes ?? [0, round ? y : -z, y] };
  known.set(section, fibres);
  return fibres;
}

/** The largest size of `axial + z k2 − y k3` in one layer, or in a plain section. */
export function strainOfLayer({ round, sizes }: Fibres, layer: number, axial: number, k2: number, k3: number): number {
  const flat = sizes[3 * layer + 1] * k2, edgewise = sizes[3 * layer + 2] * k3;
  const bending = round ? Math.sqrt(flat * flat + edgewise * edgewise) : Math.abs(flat) + Math.abs(edgewise);
  return Math.abs(axial + sizes[3 * layer] * k2) + bending;
}

/** The largest value so far, and where it is. */
export interface Extreme {
  value: number;
  beam: number;
  fraction: number;
}

export const noExtreme = (): Extreme => ({ value: 0, beam: 0, fraction: 0 });

/** The thermal strain of each layer of a patch, its `FREE_STRAIN` and, with fibres, the four inelastic strains of each point. */
interface FreeStrains {
  thermal: Float64Array;
  free: Float64Array;
  inelastic?: Float64Array;
}

const own = new Float64Array(3);

/** Reads the collocation points of one patch. */
export class Gauge {
  readonly #grid: Grid;
  readonly #fibres: Fibres[];
  readonly #bars: (CurvedBar | undefined)[];
  readonly #thick: boolean;

  constructor(grid: Grid, thick = false) {
    const { beam, space: { size }, curvature } = this.#grid = grid;
    const sections = Array.from(
      { length: beam.uniform ? 1 : size },
      (_, i) => beam.sectionAt(grid.fractionOf(i), i === size - 1),
    );
    this.#fibres = sections.map(fibresOf);
    this.#bars = Array.from(
      { length: beam.axis.path.straight ? 0 : size },
      (_, i) => CurvedBar.of(sections[beam.uniform ? 0 : i], curvature[3 * i + 1], curvature[3 * i + 2]),
    );
    this.#thick = thick;
  }

  /** Raises both extremes. Point i has Γ and K at `values[at + stride i]`. */
  read(
    values: Float64Array,
    at: number,
    stride: number,
    { thermal, free, inelastic }: FreeStrains,
    strain: Extreme,
    bend: Extreme,
  ) {
    const { curvature, space: { size } } = this.#grid, all = this.#fibres;
    for (let i = 0; i < size; i++, at += stride) {
      const fibres = all[all.length > 1 ? i : 0];
      const bar = i < this.#bars.length ? this.#bars[i] : undefined, thick = this.#thick && bar !== undefined;
      for (let layer = 0; 3 * layer < fibres.sizes.length; layer++) {
        let axial = values[at] - (layer < thermal.length ? thermal[layer] : 0),
          k2 = values[at + 4],
          k3 = values[at + 5];
        const ratio = 2 * strainOfLayer(fibres, layer, 0, k2 + curvature[3 * i + 1], k3 + curvature[3 * i + 2]);
        if (free.length > 0) {
          const own = free.length / size * i + 4 * layer;
          axial -= free[own], k2 -= free[own + 2], k3 -= free[own + 3];
        }
        if (thick) own[0] = axial, own[1] = k2, own[2] = k3;
        else if (bar) { for (let k = 0; k < 3; k++) own[k] = inelastic?.length ? inelastic[4 * i + (k && k + 1)] : 0; }
        const peak = bar ? bar.strained(axial, k2, k3, own).peak : strainOfLayer(fibres, layer, axial, k2, k3);
        if (peak > strain.value) this.#raise(strain, peak, i);
        if (ratio > bend.value && (!thick || ratio > THICK_LIMIT)) this.#raise(bend, ratio, i);
      }
    }
  }

  #raise(extreme: Extreme, value: number, i: number): void {
    extreme.value = value, extreme.beam = this.#grid.segment.beam, extreme.fraction = this.#grid.fractionOf(i);
  }
}

/** Columns of the records of a run: the step, whether it is of the strain or of the bend, and the `Extreme`. */
export const RECORD = { step: 0, kind: 1, value: 2, beam: 3, fraction: 4, size: 5 } as const;
export const STRAIN = 0, BEND = 1;

/** Adds a row for a strain beyond all before it, and for the first bend beyond the limit. */
export function addRecords(records: number[], step: number, strain: Extreme, bend: Extreme): void {
  let last = records.length - RECORD.size;
  while (last >= 0 && records[last + RECORD.kind] !== STRAIN) last -= RECORD.size;
  if (last < 0 || strain.value > records[last + RECORD.value] * (1 + 1e-12)) {
    records.push(step, STRAIN, strain.value, strain.beam, strain.fraction);
  }
  if (bend.value <= BEND_LIMIT) return;
  for (let at = RECORD.kind; at < records.length; at += RECORD.size) if (records[at] === BEND) return;
  records.push(step, BEND, bend.value, bend.beam, bend.fraction);
}

/** Forgets the records of all but the first `steps` steps. */
export function truncateRecords(records: number[], steps: number): void {
  while (records.at(RECORD.step - RECORD.size)! >= steps) records.length -= RECORD.size;
}

/** Watches the strains of a system at every step, whether or not its shape is stored. */
export class StrainWatch {
  readonly #patches: readonly Patch[];
  #gauges?: Gauge[];

  constructor(patches: readonly Patch[], readonly thick?: boolean) {
    this.#patches = patches;
  }

  /** Adds the evaluated state to the records. */
  record(records: number[], step: number): void {
    const patches = this.#patches, strain = noExtreme(), bend = noExtreme();
    const gauges = this.#gauges ??= patches.map(({ grid }) => new Gauge(grid, this.thick));
    for (let i = 0; i < patches.length; i++) {
      const { section } = patches[i];
      gauges[i].read(
        section.strain,
        0,
        6,
        { thermal: section.thermalStrains(), free: section.freeStrains(), inelastic: section.pointwise?.unknowns },
        strain,
        bend,
      );
    }
    addRecords(records, step, strain, bend);
  }
}
