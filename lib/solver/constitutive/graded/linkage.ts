/**
 * How the springs of a graded section hang on its six strains, at one point. Each layer has its three normal springs, whose
 * strains are scaled as in cells.ts, and then those of shear and torsion: three, or the nine of model/section/laminate.ts.
 */
import { SLOT } from "../../../model/section/laminate.ts";
import type { SectionPoints } from "../section-law.ts";
import { Stack } from "../stack.ts";
import type { Springs } from "./group.ts";

/** The slot of each of a layer's springs. */
export const SLOTS = [0, 4, 5, 1, 2, 3, 6, 7, 8, 9, 10, 11];
const SPRING_OF = SLOTS.map((_, slot) => SLOTS.indexOf(slot));

/** The networks of a stack that are not those of the normal springs start here. */
const FIRST_SHEARED = 2;

/** Columns of a link: a spring is strained by a factor times one of the section's strains. */
const SPRING = 0, STRAIN = 1, FACTOR = 2, SLOPE = 3, LINK = 4;

const constants = new Float64Array(12), forces = new Float64Array(2);

export class Linkage {
  /** Each spring's stiffness per unit modulus, and then the slopes. */
  readonly stiffness: Float64Array;
  /** For each layer: its middle, and its radii of gyration in z and in y. */
  readonly layers: { offset: number; radii: [number, number] }[] = [];
  readonly #links: number[] = [];
  /** The links before this are those that no modulus changes. */
  readonly #fixed: number;
  readonly #stack?: Stack;
  readonly #count: number;

  constructor(points: SectionPoints, i: number) {
    const { beam } = points, fraction = points.fractionOf(i), last = 6 * (i + 1) === points.stiffness.length;
    const stack = this.#stack = beam.layerMaterials && new Stack(points, i, fraction, last);
    const count = this.#count = stack ? stack.slopes.length : 6,
      stiffness = this.stiffness = new Float64Array(2 * count);
    if (stack) {
      for (const { layer, slot, stiffness: own } of stack.networks.flatMap(({ springs }) => springs)) {
        const spring = SLOT.count * layer + SPRING_OF[slot];
        stiffness[spring] = own, stiffness[count + spring] = stack.slopes[SLOT.count * layer + slot];
      }
      for (const { layer, slot, value, slope } of stack.strainsOf([0, 0, 0, 0, 1, 0])) {
        const at = SLOT.count * layer, of = (from: number) => [0, 1, 2].map((k) => stiffness[from + k]);
        if (slot === SLOT.axial) this.#linkNormal(at, [value, slope], of(at), of(count + at));
      }
    } else {
      for (let e = 0; e < 6; e++) {
        stiffness[e] = points.stiffness[6 * i + SLOTS[e]], stiffness[6 + e] = points.slope[6 * i + SLOTS[e]];
      }
      beam.properties(fraction, constants, last);
      const of = (from: number) => [0, 4, 5].map((k) => constants[from + k]);
      this.#linkNormal(0, [0, 0], of(0), of(6));
      for (let e = 3; e < 6; e++) this.#links.push(e, SLOTS[e], 1, 0);
    }
    this.#fixed = this.#links.length;
  }

  /** `sizes` are A, J₂ and J₃ of the layer whose springs start `at` there. */
  #linkNormal(at: number, [offset, offsetSlope]: number[], sizes: number[], slopes: number[]): void {
    const { stiffness } = this, radii = [1, 2].map((k) => Math.sqrt(sizes[k] / sizes[0])) as [number, number];
    this.#links.push(at, 0, 1, 0);
    if (this.#stack) this.#links.push(at, 4, offset, offsetSlope);
    radii.forEach((radius, k) => {
      this.#links.push(at + 1 + k, 4 + k, radius, radius / 2 * (slopes[k + 1] / sizes[k + 1] - slopes[0] / sizes[0]));
      stiffness[this.#count + at + 1 + k] = (stiffness[at + 1 + k] /= radius ** 2) * slopes[0] / sizes[0];
    });
    this.layers.push({ offset, radii });
  }

  /** The springs' strains and their slopes under uniform strains of the section, with no warping. */
  uniformly(strain: readonly number[]): Float64Array {
    const out = new Float64Array(2 * this.#count), links = this.#links;
    for (let l = 0; l < this.#fixed; l += LINK) {
      out[links[l + SPRING]] += links[l + FACTOR] * strain[links[l + STRAIN]];
      out[this.#count + links[l + SPRING]] += links[l + SLOPE] * strain[links[l + STRAIN]];
    }
    for (const { layer, slot, value, slope } of this.#stack?.strainsOf(strain) ?? []) {
      const spring = SLOT.count * layer + SPRING_OF[slot];
      if (SPRING_OF[slot] >= 3) out[spring] = value, out[this.#count + spring] = slope;
    }
    return out;
  }

  /** Lets the warping of layers settle for these moduli. It must come before the methods below. */
  condense({ modulus }: Springs): void {
    const stack = this.#stack, links = this.#links;
    if (!stack) return;
    stack.condenseRows(this.layers.map((_, layer) => modulus[SLOT.count * layer + 3]), FIRST_SHEARED);
    links.length = this.#fixed;
    this.#eachSheared((strains, springs, first) =>
      springs.forEach((spring, e) =>
        strains.forEach((strain, p) => {
          const at = first + (strains.length + springs.length) * e + p;
          links.push(spring, strain, stack.rows[at], stack.rowSlopes[at]);
        })
      )
    );
  }

  /** Writes the 6 × 6 stiffness and then its slope. */
  stiffnessMatrix({ modulus, cross }: Springs, out: Float64Array): void {
    const links = this.#links, { stiffness } = this, count = this.#count;
    for (let k = 0; k < 72; k++) out[k] = 0;
    for (let l = 0; l < links.length; l += LINK) {
      const a = links[l + SPRING], own = a % SLOT.count, layer = (a - own) / SLOT.count;
      const lever = links[l + FACTOR] * stiffness[a];
      const leverSlope = links[l + SLOPE] * stiffness[a] + links[l + FACTOR] * stiffness[count + a];
      // The links of a layer's normal springs stand together, and so do those of any other spring.
      const reach = (own < 3 ? 3 : 1) * LINK;
      for (let m = Math.max(0, l - reach); m <= l + reach && m < links.length; m += LINK) {
        const b = links[m + SPRING], other = b - SLOT.count * layer, pair = 3 * layer + own + other - 1;
        if (a !== b && !(own < 3 && other >= 0 && other < 3)) continue;
        const value = a === b ? modulus[a] : cross[pair];
        const entry = 6 * links[l + STRAIN] + links[m + STRAIN];
        out[entry] += lever * value * links[m + FACTOR];
        out[36 + entry] += value * (leverSlope * links[m + FACTOR] + lever * links[m + SLOPE]);
      }
    }
  }

  /** Writes the resultants without strain, and then their slopes. */
  prestress({ memory }: Springs, out: Float64Array): void {
    const links = this.#links, { stiffness } = this, count = this.#count;
    for (let k = 0; k < 12; k++) out[k] = 0;
    for (let l = 0; l < links.length; l += LINK) {
      const a = links[l + SPRING], k = links[l + STRAIN];
      forces[0] = stiffness[a] * memory[a],
        forces[1] = stiffness[a] * memory[count + a] + stiffness[count + a] * memory[a];
      out[k] += links[l + FACTOR] * forces[0];
      out[6 + k] += links[l + FACTOR] * forces[1] + links[l + SLOPE] * forces[0];
    }
  }

  /** Gives the springs the strains that go with the section's six and their slopes, and perhaps with their `memory`. */
  localise(section: Float64Array, { strain }: Springs, memory?: Float64Array): void {
    const links = this.#links, count = this.#count, stack = this.#stack;
    for (let e = 0; e < strain.length; e++) strain[e] = 0;
    for (let l = 0; l < links.length; l += LINK) {
      const a = links[l + SPRING], k = links[l + STRAIN];
      strain[a] += links[l + FACTOR] * section[k];
      strain[count + a] += links[l + FACTOR] * section[6 + k] + links[l + SLOPE] * section[k];
    }
    if (!stack || !memory) return;
    const { rows, rowSlopes } = stack;
    this.#eachSheared(({ length: given }, springs, at) => {
      for (const a of springs) {
        at += given;
        for (const b of springs) {
          strain[a] += rows[at] * memory[b];
          strain[count + a] += rows[at] * memory[count + b] + rowSlopes[at++] * memory[b];
        }
      }
    });
  }

  #sheared?: [strains: number[], springs: number[], first: number][];

  /** Visits each network of shear and torsion: its strains, its springs, and where its rows start. */
  #eachSheared(visit: (strains: number[], springs: number[], first: number) => void): void {
    const { networks, starts } = this.#stack!;
    this.#sheared ??= networks.slice(FIRST_SHEARED).map(({ strains, springs }, k) => [
      strains,
      springs.map(({ layer, slot }) => SLOT.count * layer + SPRING_OF[slot]),
      starts[FIRST_SHEARED + k],
    ]);
    for (const [strains, springs, first] of this.#sheared) visit(strains, springs, first);
  }
}
