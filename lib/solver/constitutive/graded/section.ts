/**
 * A section whose temperature varies across it and along the beam. Its cells relax and expand each at their own, so over an
 * increment the resultants are C (Γ, K) + P, with a C of each point that may couple stretching with both bendings.
 * Where fronts move along the beam, the patch is projected and the slopes that it writes are not used.
 */
import { carve } from "../../../math/arrays.ts";
import type { Beam } from "../../../model/beam.ts";
import { type Resolution, SectionNodes } from "../../../model/heat/nodes.ts";
import type { Material } from "../../../model/material/material.ts";
import { SLOT } from "../../../model/section/laminate.ts";
import { LAYER_STRESS } from "../layered.ts";
import { MaxwellStep } from "../maxwell.ts";
import type { Quantity, View } from "../named.ts";
import {
  type SectionContext,
  type SectionKind,
  SectionLaw,
  type SectionTangent,
  type Softening,
} from "../section-law.ts";
import { cellsOf, CROSS, type LayerCells, WEIGHT } from "./cells.ts";
import { CellGroup, type GroupShape, type Springs, type Thermals } from "./group.ts";
import type { Heating, Thermometer } from "../heating.ts";
import { Linkage, SLOTS } from "./linkage.ts";

export const TEMPERATURE: Quantity = {
  name: "sectionTemperature",
  description:
    "At each point of a patch in a field of temperature, the mean of each layer and then that of the section",
};

/** Columns of `UNEVEN_STRESS`. */
export const UNEVEN = { bottom: 0, top: 1, peak: 2, size: 3 } as const;
export const UNEVEN_STRESS: Quantity = {
  name: "unevenStress",
  description:
    "At each point of such a patch, for each layer, what its normal stress has beyond a linear one with the " +
    "same resultants: in the middle of its bottom, of its top, and in its largest size",
};

const ofCells = (name: string, what: string): Quantity => ({ name, description: `${what}. For each patch in turn` });
export const CELL_TEMPERATURE = ofCells(
  "cellTemperature",
  "At each point, the temperature of each cell of its section, and then the mean of each layer",
);
export const FIRST_TEMPERATURE = ofCells("firstCellTemperature", "cellTemperature when the run began");
const WORK = ofCells("branchWork", "The work done on the Maxwell branches at each point, per unit length");
const HISTORY = ofCells(
  "cellBranchStrain",
  "For each cell of each point: its last strains, their last change, and those of each branch's spring, each with its slopes unless the run has fronts",
);
const CLOCKS = ofCells(
  "cellReducedTime",
  "For each cell of each point: its last step in reduced time, and the sum of all",
);

/** Temperatures along a patch that differ by less than this share of the stage's range are the same. */
const ALIKE = 1e-9;

const WHOLE = Float64Array.of(1, 1, 1, 0, 0, 0, 1);
const local = new Float64Array(12), before = new Float64Array(72), energies = new Float64Array(2);
const three = new Float64Array(3);

/** The nodes, the cells and the groups of a beam. Shear and torsion of a layer go by its mean temperature. */
function designOf(beam: Beam, resolution: Resolution, fronts?: boolean) {
  const section = beam.sectionAt(0.5), nodes = SectionNodes.of(section, resolution), layers = cellsOf(section, nodes);
  const groups = layers.flatMap(({ first, count, weights }, layer): GroupShape[] => {
    const material = beam.layerMaterials?.[layer] ?? beam.material, at = SLOT.count * layer;
    const spanning = (width: number) => ({ width, size: fronts ? width : 2 * width });
    const normal = { material, layer, at, ...spanning(3), normal: true, column: first, cells: count, weights };
    if (!beam.layerMaterials) return [{ ...normal, ...spanning(6) }];
    const column = nodes.cells.length + layer;
    return [normal, { material, layer, at: at + 3, ...spanning(9), normal: false, column, cells: 1, weights: WHOLE }];
  });
  return { nodes, layers, groups, width: nodes.cells.length + layers.length };
}

const workbenches = new WeakMap<Material, MaxwellStep>();
const workbenchOf = (material: Material) =>
  workbenches.get(material) ?? workbenches.set(material, new MaxwellStep(material)).get(material)!;

export class GradedSection extends SectionLaw {
  readonly strain: Float64Array;
  readonly resultants: Float64Array;
  readonly rigidities: Float64Array;
  readonly layers = [];
  readonly coupled = true;
  readonly nodes: SectionNodes;
  readonly cells: LayerCells[];
  readonly groups: CellGroup[];
  readonly linkages: Linkage[];
  readonly thermals: Thermals;
  readonly state: Float64Array;
  readonly #context: SectionContext;
  readonly #heating: Heating;
  readonly #count: number;
  /** At each point: its springs, C and P with their slopes, and each layer's prestrain and its slope. */
  readonly #springs: Springs[];
  readonly #matrices: Float64Array[];
  readonly #prestresses: Float64Array[];
  readonly #prestrains: number[][][];
  /** For each actuator, its strain of each point's springs. */
  readonly #actuation: Float64Array[][];
  readonly #work: Float64Array;
  readonly #free: Float64Array;
  readonly #means: Float64Array;
  readonly #uneven: Float64Array;
  readonly #layerStress: Float64Array;
  readonly #cellStress: Float64Array;
  #thermometer?: Thermometer;
  /** The share of the prestrain that has been released. */
  readonly #released: () => number;

  constructor(context: SectionContext) {
    super(context);
    const { points, state, stepOf, heating, actuators = [] } = this.#context = context, { beam } = points;
    const n = this.#count = points.stiffness.length / 6, steps = beam.materials.map(stepOf);
    const { nodes, layers, groups, width } = designOf(
      beam,
      heating!.thermal.resolutions[points.segment!.beam],
      heating!.thermal.fronts,
    );
    [this.nodes, this.cells, this.state, this.#heating] = [nodes, layers, state, heating!];
    this.#released = () => steps[0].prestrainShare;
    let next = 0;
    const take = (size: number) => state.subarray(next, next += size), [middle, now] = carve(width * n, width * n);
    this.thermals = { width, last: take(width * n), first: take(width * n), middle, now };
    this.#work = take(n);
    this.groups = groups.map((shape) =>
      new CellGroup(shape, workbenchOf(shape.material), this.thermals, n, take(CellGroup.stateSize(shape, n)))
    );
    const count = beam.layerMaterials ? SLOT.count * layers.length : 6;
    [this.strain, this.resultants, this.rigidities, this.#free, this.#means, this.#uneven] = carve(
      ...[12, 12, 6, 4 * layers.length, layers.length + 1, UNEVEN.size * layers.length].map((size) => size * n),
    );
    [this.#layerStress, this.#cellStress] = carve(beam.layerMaterials ? count * n : 0, 3 * nodes.cells.length);
    const shared = beam.uniform && !beam.layerMaterials ? new Linkage(points, 0) : undefined;
    this.linkages = Array.from({ length: n }, (_, i) => shared ?? new Linkage(points, i));
    const [strain, none] = carve(2 * count, 2 * count);
    this.#springs = this.linkages.map(({ stiffness }) => {
      const [free, modulus, cross, memory] = carve(actuators.length && 2 * count, count, 3 * layers.length, 2 * count);
      return { count, stiffness, strain, free: actuators.length > 0 ? free : none, modulus, cross, memory };
    });
    [this.#matrices, this.#prestresses] = [72, 12].map((size) => carve(...new Array(n).fill(size)));
    this.#prestrains = beam.prestrained ? this.linkages.map((_, i) => this.#prestrainsAt(i)) : [];
    this.#actuation = actuators.map(({ strain, layer }) =>
      this.linkages.map((linkage) =>
        linkage.uniformly(strain).map((value, e) =>
          layer === undefined || Math.floor(e % count / SLOT.count) === layer ? value : 0
        )
      )
    );
    for (let i = 0; i < n; i++) this.#beginAt(i, i > 0);
  }

  override get projected(): boolean {
    return this.#heating.thermal.fronts === true;
  }

  #prestrainsAt(i: number): number[][] {
    const { points } = this.#context, { beam } = points, fraction = points.fractionOf(i), last = i === this.#count - 1;
    const [common, slope] = beam.prestrainAt(fraction, last), rates = beam.layerRates(fraction, last);
    return (beam.sectionAt(fraction, last).layers ?? [{ prestrain: 0 }]).map(({ prestrain }, k) => [
      common + prestrain,
      slope + (rates?.prestrains[k] ?? 0) / beam.length,
    ]);
  }

  /** Gives a new section the temperatures of a time or, after a stage that had a `uniform` one, that and the run's first. */
  startAt(time: number, uniform?: { now: number; first: number }): void {
    const { last, first, now } = this.thermals;
    if (uniform) last.fill(uniform.now), first.fill(uniform.first);
    else this.#read(time, false, last), first.set(last);
    now.set(last);
  }

  /** Reads the cells' temperatures, and completes the rows with the layers' means. */
  #read(time: number, after: boolean, out: Float64Array): void {
    const { points } = this.#context, { width } = this.thermals, temperatures = this.#heating.temperatures!;
    this.#thermometer ??= temperatures.on(points.segment!.beam, this.linkages.map((_, i) => points.fractionOf(i)));
    this.#thermometer(time, after, out, width);
    const cells = this.nodes.cells.length;
    let alike = true;
    for (let row = width; this.projected && alike && row < out.length; row += width) {
      for (let c = 0; c < cells; c++) alike &&= Math.abs(out[row + c] - out[c]) <= ALIKE * temperatures.range;
    }
    for (let row = 0; row < out.length; row += width) {
      if (alike && row > 0) { for (let c = 0; c < width; c++) out[row + c] = out[c]; }
      else this.addMeans(out, row);
    }
  }

  /** Completes the row of temperatures that starts there. */
  addMeans(out: Float64Array, row: number): void {
    for (let layer = 0; layer < this.cells.length; layer++) {
      const { first, count, weights } = this.cells[layer], own = out[row + first];
      let sum = own;
      for (let c = 1; c < count; c++) sum += weights[WEIGHT.size * c] * (out[row + first + c] - own);
      out[row + this.nodes.cells.length + layer] = sum;
    }
  }

  override begin(): void {
    const { start, end, duration, share } = this.#heating, { width, last, middle, now, first } = this.thermals;
    if (duration > 0 && this.groups.some(({ shape }) => shape.material.shift)) {
      this.#read((start + end) / 2, false, middle);
    }
    if (duration > 0) this.#read(end, false, now);
    else if (share > 0) {
      this.#read(end, true, now);
      for (let k = 0; k < now.length; k++) now[k] += (1 - share) * (last[k] - now[k]);
    } else now.set(last);
    const factors = this.#context.actuators?.map(({ factor }) => factor()) ?? [];
    for (let i = 0; i < this.#count; i++) {
      let alike = i > 0;
      for (let k = width * i, j = k - width; alike && j < width * i; j++, k++) {
        alike = now[k] === now[j] && last[k] === last[j] && middle[k] === middle[j] && first[k] === first[j];
      }
      const { free } = this.#springs[i], stiffness = this.rigidities[6 * i + 4];
      if (factors.length > 0) free.fill(0);
      for (let a = 0; a < factors.length; a++) {
        for (let e = 0; e < free.length; e++) free[e] += factors[a] * this.#actuation[a][i][e];
      }
      this.#beginAt(i, alike);
      this.#heating.changed(Math.abs(this.rigidities[6 * i + 4] / stiffness - 1));
    }
  }

  /** `alike` tells whether point i has the temperatures of the one before. */
  #beginAt(i: number, alike: boolean): void {
    const springs = this.#springs[i], { modulus, cross, memory, count } = springs, linkage = this.linkages[i];
    for (let e = 0; e < count; e++) modulus[e] = memory[e] = memory[count + e] = 0;
    for (let e = 0; e < cross.length; e++) cross[e] = 0;
    for (const group of this.groups) {
      const { normal, layer, at, material } = group.shape;
      group.begin(i, this.#heating, alike, springs);
      if (!normal || this.#prestrains.length === 0) continue;
      const [value, slope] = this.#prestrains[i][layer], spring = material.longTerm * this.#released();
      memory[at] += spring * value, memory[count + at] += spring * slope;
    }
    linkage.condense(springs);
    linkage.stiffnessMatrix(springs, this.#matrices[i]);
    linkage.prestress(springs, this.#prestresses[i]);
    this.#measure(i);
  }

  #measure(i: number): void {
    const c = this.#matrices[i], { rigidities } = this;
    for (let k = 0; k < 3; k++) rigidities[6 * i + k] = c[7 * k];
    for (let l = 3; l < 6; l++) {
      rigidities[6 * i + l] = c[7 * l];
      for (let k = 0; k < 3; k++) rigidities[6 * i + l] -= c[6 * l + k] * c[6 * k + l] / c[7 * k];
    }
  }

  /** Copies point i's six entries of a strain array, and then their slopes, to `local`. */
  #gather(array: Float64Array, at: number, i: number): Float64Array {
    for (let k = 0, n = this.#count; k < 3; k++) {
      local[k] = array[at + 6 * i + k], local[3 + k] = array[at + 6 * i + 3 + k];
      local[6 + k] = array[at + 9 * n + 3 * i + k], local[9 + k] = array[at + 6 * n + 3 * i + k];
    }
    return local;
  }

  respond(): never {
    throw new Error("A section in a field of temperature needs the mixed formulation");
  }

  adopt(): never {
    throw new Error("The error of a mesh is estimated with sections of one temperature");
  }

  /** The block of C that is between the three forces is diagonal. */
  respondMixed(): void {
    const { strain, resultants } = this, n = this.#count;
    for (let i = 0; i < n; i++) {
      const c = this.#matrices[i], p = this.#prestresses[i], e = 6 * i, bend = 6 * n + 3 * i, stretch = 9 * n + 3 * i;
      const K1 = strain[e + 3], K2 = strain[e + 4], K3 = strain[e + 5];
      const S1 = strain[bend], S2 = strain[bend + 1], S3 = strain[bend + 2];
      for (let k = 0; k < 6; k++) {
        const r = 6 * k, s = r + 36;
        let value = p[k] + c[r + 3] * K1 + c[r + 4] * K2 + c[r + 5] * K3;
        let slope = p[6 + k] + c[r + 3] * S1 + c[r + 4] * S2 + c[r + 5] * S3 + c[s + 3] * K1 + c[s + 4] * K2 +
          c[s + 5] * K3;
        if (k < 3) {
          strain[e + k] = (resultants[e + k] - value) / c[r + k];
          strain[stretch + k] = (resultants[stretch + k] - slope - c[s + k] * strain[e + k]) / c[r + k];
          continue;
        }
        for (let j = 0; j < 3; j++) {
          value += c[r + j] * strain[e + j], slope += c[r + j] * strain[stretch + j] + c[s + j] * strain[e + j];
        }
        resultants[e + k] = value, resultants[bend + k - 3] = slope;
      }
    }
  }

  tangent(i: number, scale: number, { F, H, D, Hs, Ds }: SectionTangent): void {
    const c = this.#matrices[i];
    for (let k = 0; k < 3; k++) {
      for (let l = 0; l < 3; l++) {
        const e = 3 * k + l;
        F[e] = k === l ? 1 / (scale * c[7 * k]) : 0;
        H[e] = c[6 * k + 3 + l] / c[7 * k];
        Hs[e] = (c[39 + 6 * k + l] - H[e] * c[36 + 7 * k]) / c[7 * k];
      }
    }
    for (let k = 0; k < 3; k++) {
      for (let l = 0, r = 18 + 6 * k; l < 3; l++) {
        let value = c[r + 3 + l], slope = c[r + 39 + l];
        for (let j = 0; j < 3; j++) {
          value -= c[r + j] * H[3 * j + l], slope -= c[r + 36 + j] * H[3 * j + l] + c[r + j] * Hs[3 * j + l];
        }
        D[3 * k + l] = scale * value, Ds[3 * k + l] = scale * slope;
      }
    }
  }

  /** Adds k times the resultants of the strains in `local`, under the stiffness `c`, to P of point i. */
  #prestress(i: number, c: Float64Array, k: number): void {
    const p = this.#prestresses[i];
    for (let r = 0; r < 6; r++) {
      for (let j = 0, e = 6 * r; j < 6; j++, e++) {
        p[r] += k * c[e] * local[j], p[6 + r] += k * (c[e] * local[6 + j] + c[36 + e] * local[j]);
      }
    }
  }

  addStress(strain: Float64Array, at: number, k: number): void {
    for (let i = 0; i < this.#count; i++) this.#gather(strain, at, i), this.#prestress(i, this.#matrices[i], k);
  }

  /** Lets `change` alter C of each point, and keeps the evaluated resultants. */
  #restiffen(change: (i: number, matrix: Float64Array) => void): void {
    this.#matrices.forEach((matrix, i) => {
      before.set(matrix), change(i, matrix);
      for (let e = 0; e < before.length; e++) before[e] -= matrix[e];
      this.#gather(this.strain, 0, i), this.#prestress(i, before, 1), this.#measure(i);
    });
  }

  override stiffen(factor: number): void {
    this.#restiffen((_, matrix) => matrix.forEach((value, e) => matrix[e] = factor * value));
  }

  /** A cell's secant modulus is the inverse of its creep so far. */
  override softening(_: unknown, least: (material: Material) => number, factor: number): Softening {
    const { modulus, cross } = this.#springs[0],
      trial = { ...this.#springs[0], modulus: modulus.slice(), cross: cross.slice() };
    let change = 0;
    const matrices = this.linkages.map((linkage, i) => {
      const matrix = new Float64Array(72), own = this.#matrices[i];
      trial.modulus.fill(0), trial.cross.fill(0);
      for (const group of this.groups) group.secant(i, this.#heating.end, least(group.shape.material), factor, trial);
      linkage.condense(trial), linkage.stiffnessMatrix(trial, matrix), linkage.condense(this.#springs[i]);
      for (let k = 0; k < 36; k += 7) change = Math.max(change, Math.abs(matrix[k] / own[k] - 1));
      return matrix;
    });
    return { change, apply: () => this.#restiffen((i, matrix) => matrix.set(matrices[i])) };
  }

  protected refresh(): void {}

  /** Point i's springs, at the evaluated strain. They are valid until the next call. */
  #springsAt(i: number): Springs {
    const springs = this.#springs[i];
    this.linkages[i].localise(this.#gather(this.strain, 0, i), springs, springs.memory);
    return springs;
  }

  override commit(): void {
    const { last, now } = this.thermals;
    for (let i = 0; i < this.#count; i++) {
      const springs = this.#springsAt(i);
      for (const group of this.groups) this.#work[i] += group.commit(i, springs);
    }
    last.set(now);
  }

  override settle(dissipated: (i: number) => number): void {
    for (let i = 0; i < this.#count; i++) {
      const springs = this.#springsAt(i);
      for (const group of this.groups) group.settle(i, springs);
      this.#tell(i), this.#work[i] = dissipated(i) + energies[1];
    }
  }

  override disturb(mode: Float64Array, at: number, k: number): void {
    this.addStress(mode, at, k);
    this.#springs.forEach((springs, i) => {
      this.linkages[i].localise(this.#gather(mode, at, i), springs);
      for (const group of this.groups) group.disturb(i, springs, k);
    });
  }

  /** It also brings `UNEVEN_STRESS` up to date. What the branches were given and do not hold is dissipated. */
  override addEnergies(out: Float64Array, at: number, stride: number): void {
    for (let i = 0; i < this.#count; i++, at += stride) {
      this.#tell(i);
      out[at] += energies[0] + energies[1], out[at + 1] += this.#work[i] - energies[1];
    }
  }

  /** Writes point i's `energies` and its `UNEVEN_STRESS`. */
  #tell(i: number): void {
    const springs = this.#springsAt(i), stresses = this.#cellStress;
    energies[0] = energies[1] = 0;
    for (const group of this.groups) {
      const { layer, normal } = group.shape, { nodes, faces } = this.cells[layer];
      group.tell(i, springs, this.#released() * (this.#prestrains[i]?.[layer][0] ?? 0), energies, stresses);
      if (!normal) continue;
      group.resultantOf(stresses, three);
      const at = UNEVEN.size * (this.cells.length * i + layer);
      let peak = 0, linearPeak = 0;
      for (let k = 0; k < nodes.length; k++) {
        const { cell, levers } = nodes[k], linear = three[0] + levers[0] * three[1] + levers[1] * three[2];
        const own = stresses[3 * cell] + levers[0] * stresses[3 * cell + 1] + levers[1] * stresses[3 * cell + 2];
        peak = Math.max(peak, Math.abs(own)), linearPeak = Math.max(linearPeak, Math.abs(linear));
        if (k === faces[0]) this.#uneven[at + UNEVEN.bottom] = own - linear;
        if (k === faces[1]) this.#uneven[at + UNEVEN.top] = own - linear;
      }
      this.#uneven[at + UNEVEN.peak] = peak - linearPeak;
    }
  }

  override freeStrains(): Float64Array {
    const actuated = super.freeStrains(), free = this.#free;
    if (actuated.length > 0) free.set(actuated);
    else free.fill(0);
    for (const group of this.groups) {
      const { normal, material, layer } = group.shape;
      for (let i = 0; normal && material.expansion !== undefined && i < this.#count; i++) {
        const { offset, radii } = this.linkages[i].layers[layer], at = 4 * (this.cells.length * i + layer);
        group.thermalFit(i, three);
        free[at] += three[0] - offset * three[1] / radii[0];
        free[at + 2] += three[1] / radii[0], free[at + 3] += three[2] / radii[1];
      }
    }
    return free;
  }

  override outputs(): View[] {
    const { width, now } = this.thermals, layers = this.cells.length, means = this.#means;
    for (let i = 0, at = 0; i < this.#count; i++) {
      const { stiffness } = this.linkages[i];
      let sum = 0, area = 0;
      for (let layer = 0; layer < layers; layer++) {
        area += stiffness[SLOT.count * layer];
        sum += stiffness[SLOT.count * layer] * (means[at++] = now[width * (i + 1) - layers + layer]);
      }
      means[at++] = sum / area;
      if (this.#layerStress.length > 0) this.#writeLayerStress(i);
    }
    const views = [...super.outputs(), { quantity: TEMPERATURE, array: means }, {
      quantity: UNEVEN_STRESS,
      array: this.#uneven,
    }];
    return this.#layerStress.length > 0 ? [...views, { quantity: LAYER_STRESS, array: this.#layerStress }] : views;
  }

  #writeLayerStress(i: number): void {
    const { count, strain, modulus, cross, memory } = this.#springsAt(i);
    this.linkages[i].layers.forEach(({ radii }, layer) => {
      const at = SLOT.count * layer, out = this.#layerStress.subarray(count * i + at);
      SLOTS.forEach((slot, e) => out[slot] = modulus[at + e] * strain[at + e] + memory[at + e]);
      CROSS.forEach(([a, b], k) => {
        out[SLOTS[a]] += cross[3 * layer + k] * strain[at + b], out[SLOTS[b]] += cross[3 * layer + k] * strain[at + a];
      });
      out[SLOT.bending2] /= radii[0], out[SLOT.bending3] /= radii[1];
    });
  }

  override stateViews(): View[] {
    const { last, first } = this.thermals;
    return [
      { quantity: CELL_TEMPERATURE, array: last },
      { quantity: FIRST_TEMPERATURE, array: first },
      { quantity: WORK, array: this.#work },
      ...this.groups.flatMap((
        { history, clocks },
      ) => [{ quantity: HISTORY, array: history }, { quantity: CLOCKS, array: clocks }]),
    ];
  }
}

export const graded: SectionKind = {
  accepts: (_, physics) => physics?.thermal !== undefined,
  stateSize(beam, n, _, thermal) {
    const { groups, width } = designOf(beam, thermal!.resolution, thermal!.fronts);
    return groups.reduce((sum, shape) => sum + CellGroup.stateSize(shape, n), (2 * width + 1) * n);
  },
  create: (context) => new GradedSection(context),
};
