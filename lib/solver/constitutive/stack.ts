import { carve } from "../../math/arrays.ts";
import { propertiesIn } from "../../model/joints/zones.ts";
import { networksOf, SLOT } from "../../model/section/laminate.ts";
import { condense, condensedSize, type Network } from "../../model/section/network.ts";
import type { SectionPoints } from "./section-law.ts";

/** Each network takes the factor of its first strain. Flat bending gets its own from longer levers of the layers. */
function stiffenInJoint(networks: Network[], factors: readonly number[]): void {
  for (const { strains: [first], springs } of networks) {
    for (const spring of springs) {
      spring.stiffness *= factors[spring.slot === SLOT.bending2 ? 4 : first];
      if (spring.slot === SLOT.axial) spring.row[1] *= Math.sqrt(factors[4] / factors[0]);
    }
  }
}

/** The networks of the section at a point, condensed for the present moduli, with the derivatives by arc length. */
export class Stack {
  readonly networks: Network[];
  /** What `condense` writes, for each network in turn. */
  readonly rows: Float64Array;
  readonly rowSlopes: Float64Array;
  /** The 6 × 6 stiffness C. */
  readonly matrix = new Float64Array(36);
  readonly matrixSlope = new Float64Array(36);
  /** The derivative of each spring's stiffness, by layer and slot. */
  readonly slopes: Float64Array;
  /** Where each network's rows start. */
  readonly starts: number[] = [0];
  readonly #beside?: { before: Network[]; after: Network[]; distance: number };

  constructor({ beam, stiffness, segment }: SectionPoints, i: number, fraction: number, fromLeft: boolean) {
    const layers = beam.sectionAt(fraction, fromLeft).layers!, beside = beam.layerRates(fraction, fromLeft)?.beside;
    // A beam that stands for a rigid body may have been softened.
    propertiesIn(beam, segment?.joint, fraction, constants, fromLeft);
    const softening = Math.max(...[0, 4, 5].map((k) => stiffness[6 * i + k] / constants[k]));
    const networks = (own: typeof layers) => {
      const made = networksOf(own);
      for (const { springs } of made) for (const spring of springs) spring.stiffness *= softening;
      if (segment?.joint) stiffenInJoint(made, segment.joint.stiffness);
      return made;
    };
    this.networks = networks(layers);
    for (const network of this.networks) this.starts.push(this.starts.at(-1)! + condensedSize(network));
    const size = this.starts.at(-1)!;
    [this.rows, this.rowSlopes, this.slopes] = carve(size, size, SLOT.count * layers.length);
    if (!beside) return;
    const { before, after, distance } = this.#beside = {
      before: networks(beside.before),
      after: networks(beside.after),
      distance: 2 * beside.step * beam.length,
    };
    after.forEach(({ springs }, k) =>
      springs.forEach(({ layer, slot, stiffness }, e) => {
        this.slopes[SLOT.count * layer + slot] = (stiffness - before[k].springs[e].stiffness) / distance;
      })
    );
  }

  /** Each spring's strain, and its derivative, under uniform strains of the section with no internal unknown moved. */
  strainsOf(strain: readonly number[]): { layer: number; slot: number; value: number; slope: number }[] {
    const beside = this.#beside;
    return this.networks.flatMap(({ strains, springs }, k) =>
      springs.map(({ layer, slot }, e) => {
        const of = (own: Network[]) => strains.reduce((sum, p, j) => sum + own[k].springs[e].row[j] * strain[p], 0);
        const slope = beside ? (of(beside.after) - of(beside.before)) / beside.distance : 0;
        return { layer, slot, value: of(this.networks), slope };
      })
    );
  }

  /** Writes the rows of the networks from the `first` on. */
  condenseRows(moduli: ArrayLike<number>, first = 0): void {
    const { rows, rowSlopes, starts } = this, beside = this.#beside;
    const condenseAll = (networks: Network[], out: Float64Array) => {
      for (let k = first; k < networks.length; k++) condense(networks[k], moduli, out, starts[k]);
    };
    if (beside) {
      condenseAll(beside.before, rows), condenseAll(beside.after, rowSlopes);
      for (let k = starts[first]; k < rows.length; k++) rowSlopes[k] = (rowSlopes[k] - rows[k]) / beside.distance;
    }
    condenseAll(this.networks, rows);
  }

  condense(moduli: Float64Array): void {
    const { rows, rowSlopes, matrix, matrixSlope, slopes } = this;
    this.condenseRows(moduli);
    matrix.fill(0), matrixSlope.fill(0);
    let at = 0;
    for (const { strains, springs } of this.networks) {
      for (const { layer, slot, stiffness } of springs) {
        const rigidity = moduli[layer] * stiffness, slope = moduli[layer] * slopes[SLOT.count * layer + slot];
        for (let p = 0; p < strains.length; p++) {
          for (let q = 0; q < strains.length; q++) {
            const a = rows[at + p], b = rows[at + q], entry = 6 * strains[p] + strains[q];
            matrix[entry] += rigidity * a * b;
            matrixSlope[entry] += slope * a * b + rigidity * (rowSlopes[at + p] * b + a * rowSlopes[at + q]);
          }
        }
        at += strains.length + springs.length;
      }
    }
  }
}

const constants = new Float64Array(12);
