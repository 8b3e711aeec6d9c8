/**
 * A section of fibres that follow the laws of a point. It is its linear section, strained by x = e − u. The inelastic strain u
 * of each point is four unknowns of Newton's method, whose equations say that the fibres' residual stresses add up to nothing.
 * Until a point first leaves its linear range, u is 0 and its fibres are never looked at. Transverse shear stays linear.
 */
import { carve, lagrange } from "../../../math/arrays.ts";
import type { Beam } from "../../../model/beam.ts";
import { patternOf } from "../../../model/section/fibres.ts";
import { pointLawOf } from "../../materials/registry.ts";
import { homogeneous } from "../homogeneous.ts";
import type { Layer } from "../layer.ts";
import { layered } from "../layered.ts";
import type { Quantity, View } from "../named.ts";
import {
  type Pointwise,
  type SectionContext,
  type SectionKind,
  SectionLaw,
  type SectionTangent,
} from "../section-law.ts";
import { Bundle, type Constituent, Response, SUMMARY } from "./bundle.ts";
import { Chord } from "./chord.ts";
import { dot4, Linearisation, times } from "./linearisation.ts";

export const INELASTIC: Quantity = {
  name: "inelasticStrain",
  description:
    "At each point of a patch of fibres, the inelastic part of its axial strain, its twist and its two curvatures",
};

/** Columns of `FIBRES`. */
export const TOLD = { stress: 0, plasticStrain: 1, martensite: 2, stiffness: 3, size: 4 } as const;
export const FIBRES: Quantity = {
  name: "fibres",
  description: "At each point of a patch of fibres: the largest von Mises stress, the largest " +
    "accumulated plastic strain, the mean share of martensite, and the share of its stiffness that it has along its flow",
};

/** Where a section's four strains stand among a point's six. */
const ENTRY = [0, 3, 4, 5];

const [linear, moments, four, other] = carve(16, 16, 4, 4);
const [F, H, D, Hs, Ds] = carve(9, 9, 9, 9, 9), blocks = { F, H, D, Hs, Ds };

export const linearKindOf = (beam: Beam): SectionKind => beam.layerMaterials ? layered : homogeneous;

export class FibreSection extends SectionLaw implements Pointwise {
  readonly strain: Float64Array;
  readonly resultants: Float64Array;
  readonly rigidities: Float64Array;
  readonly layers: readonly Layer[];
  readonly coupled = true;
  override readonly pointwise: Pointwise = this;
  unknowns!: Float64Array;
  delta!: Float64Array;
  memories: readonly (Float64Array | undefined)[];
  readonly #linear: SectionLaw;
  readonly #context: SectionContext;
  readonly #parts: Constituent[];
  /** The layer of the linear section that has each part's stretching, bending and twist. */
  readonly #carriers: Layer[];
  readonly #bundles: Bundle[] = [];
  readonly #linearisations: Linearisation[];
  readonly #chords: Chord[] = [];
  readonly #response: Response;
  /** At each point: whether its fibres were evaluated, their residual and tangent, and what is told of them. */
  readonly #active: Uint8Array;
  readonly #residuals: Float64Array[];
  readonly #tangents: Float64Array[];
  readonly #told: Float64Array;
  /** Whether the linear section has been evaluated since the fibres were. */
  #stale = false;
  /** What the fibres' Maxwell branches know of the increment, at each point. */
  #known: (ReturnType<Bundle["recall"]> | undefined)[] = [];
  /** A spring in parallel, until the next `begin`: its share of the linear stiffness, and its resultants without strain. */
  #spring = 0;
  #preload?: Float64Array;

  constructor(context: SectionContext) {
    super(context);
    const { points: { beam, stiffness }, stepOf } = this.#context = context, n = stiffness.length / 6;
    this.#linear = linearKindOf(beam).create(context);
    ({ rigidities: this.rigidities, layers: this.layers } = this.#linear);
    [this.strain, this.resultants, this.#told] = carve(this.#linear.strain.length, 12 * n, TOLD.size * n);
    this.#carriers = this.layers.filter(({ shape }) => !shape.sheared);
    this.#parts = (beam.layerMaterials ?? [beam.material]).map((material) => {
      const step = stepOf(material);
      return { step, law: step.law, limit: Infinity };
    });
    this.#response = new Response(this.#parts.length);
    this.#active = new Uint8Array(n);
    [this.#residuals, this.#tangents] = [4, 16].map((size) => carve(...new Array(n).fill(size)));
    this.#linearisations = Array.from({ length: n }, () => new Linearisation());
    this.memories = new Array(n).fill(undefined);
    for (let i = 0; i < n; i++) this.#told[TOLD.size * i + TOLD.stiffness] = 1;
  }

  get #thick(): boolean {
    return this.#context.fibres!.thick === true && !this.#inJoint;
  }

  /** A solid joint has more material than the strut's fibres, and stays linear. */
  get #inJoint(): boolean {
    return this.#context.points.segment?.joint !== undefined;
  }

  /** The fibres of point i. Those of a straight and uniform beam are all alike. */
  #bundleAt(i: number): Bundle {
    const { points, fibres } = this.#context,
      { beam, curvature } = points,
      own = beam.uniform && beam.axis.path.straight ? 0 : i;
    return this.#bundles[own] ??= new Bundle(
      beam.sectionAt(points.fractionOf(own), own === this.#active.length - 1),
      this.#parts,
      patternOf(beam.sectionAt(0.5), fibres!.count),
      curvature[3 * own + 1],
      curvature[3 * own + 2],
    );
  }

  override begin(): void {
    this.#linear.begin();
    [this.#spring, this.#preload] = [0, undefined];
    for (const chord of this.#chords) if (chord) chord.known = false;
    for (const part of this.#parts) part.limit = this.#inJoint ? Infinity : part.step.limit;
    const viscous = this.#parts.some(({ step }) => step.moduli.length > 0);
    this.#known = viscous ? this.memories.map((memory, i) => memory && this.#bundleAt(i).recall(memory)) : [];
  }

  respond(): never {
    throw new Error("A section of fibres needs the mixed formulation");
  }

  respondMixed(): void {
    const { strain, resultants, rigidities, unknowns: u } = this, own = this.#linear, n = this.#active.length;
    const spring = this.#spring, preload = this.#preload;
    for (let i = 0, e = 0; i < n; i++, e += 6) {
      for (let k = 0; k < 3; k++) {
        own.resultants[e + k] = resultants[e + k] - (preload ? preload[e + k] : 0);
        own.strain[e + 3 + k] = strain[e + 3 + k] - u[4 * i + 1 + k];
      }
    }
    own.respondMixed();
    if (spring !== 0) {
      for (let i = 0, e = 0; i < n; i++, e += 6) {
        own.resultants[e] -= spring / (1 + spring) * rigidities[e] * (own.strain[e] + u[4 * i]);
      }
      own.respondMixed();
    }
    for (let i = 0, e = 0; i < n; i++, e += 6) {
      for (let k = e; k < e + 3; k++) {
        strain[k] = own.strain[k];
        resultants[k + 3] = own.resultants[k + 3] +
          (preload ? preload[k + 3] + spring * rigidities[k + 3] * strain[k + 3] : 0);
      }
      strain[e] += u[4 * i];
    }
    this.#stale = true;
  }

  /** The fibres answer only when they are asked: the resultants do not depend on them. */
  #evaluateFibres(): void {
    for (let i = 0; this.#stale && i < this.#active.length; i++) this.#evaluate(i);
    this.#stale = false;
  }

  /** Readies the `response` for point i. Returns whether its fibres must be looked at. */
  #ask(i: number): boolean {
    const { stresses: s, w } = this.#response, bundle = this.#bundleAt(i), T = bundle.toCurved, e = 6 * i;
    const stack = this.#parts.length > 1
      ? this.#context.points.beam.sectionAt(this.#context.points.fractionOf(i), i === this.#active.length - 1).layers
      : undefined;
    for (let layer = 0; layer < this.#parts.length; layer++) {
      for (let k = 0; k < 4; k++) four[k] = this.#carriers[layer].stress(e + ENTRY[k]);
      if (stack) four[0] -= stack[layer].offset * four[2];
      s.set(T ? times(other, T, four) : four, 4 * layer);
    }
    for (let k = 0; k < 4; k++) w[k] = this.unknowns[4 * i + k];
    if (T && this.#thick) this.#winkler(i, T).forEach((value, k) => w[k] -= value);
    if (this.#inJoint) return !bundle.isLinear(this.#response);
    return this.memories[i] !== undefined || w[0] !== 0 || w[1] !== 0 || w[2] !== 0 || w[3] !== 0 ||
      !bundle.isLinear(this.#response);
  }

  /** (T − I) x, for the mechanical strains x of point i. */
  #winkler(i: number, T: Float64Array): Float64Array {
    const x = this.layers[0].mechanicalStrain();
    for (let k = 0; k < 4; k++) four[k] = x[6 * i + ENTRY[k]];
    times(other, T, four);
    for (let k = 0; k < 4; k++) other[k] -= four[k];
    return other;
  }

  #evaluate(i: number): void {
    const response = this.#response, active = this.#ask(i), { residual, stresses, w } = response;
    this.#active[i] = +active;
    if (!active) return void this.#residuals[i].fill(0);
    const bundle = this.#bundleAt(i), per = 1 / this.#parts[0].step.modulus;
    bundle.respond(response, this.memories[i], this.#known[i]);
    this.#residuals[i].set(residual), this.#tangents[i].set(response.tangent);
    for (let k = 0; k < 4; k++) four[k] = per * stresses[k];
    times(other, bundle.stiffness(moments), four);
    for (let k = 0; k < 4; k++) four[k] += w[k], other[k] += residual[k];
    (this.#chords[i] ??= new Chord()).amend(this.#tangents[i], four, other);
  }

  linearise(scale: number): void {
    this.#evaluateFibres();
    const { rigidities } = this, { coupled } = this.#linear;
    for (let i = 0; i < this.#active.length; i++) {
      const own = this.#linearisations[i],
        bundle = this.#bundleAt(i),
        thick = this.#thick && bundle.toCurved !== undefined;
      this.#linear.tangent(i, 1, blocks);
      for (let k = 0; k < 4; k++) four[k] = k === 0 ? 1 : coupled ? H[k - 1] : 0;
      for (let e = 0; e < 16; e++) linear[e] = four[e >> 2] * four[e & 3] / F[0];
      for (let r = 0; r < 3; r++) for (let c = 0; c < 3; c++) linear[4 * r + c + 5] += D[3 * r + c];
      if (this.#active[i] || thick) {
        const C = bundle.stiffness(moments);
        own.set(linear, C, this.#active[i] ? this.#tangents[i] : C, bundle.toCurved, thick);
      } else own.setLinear(linear);
      for (let k = 0; k < 4; k++) own.stiffness[5 * k] += this.#spring * rigidities[6 * i + ENTRY[k]];
      for (let e = 0; scale !== 1 && e < 16; e++) own.stiffness[e] *= scale;
    }
  }

  /**
   * Its blocks are symmetric. So it leaves out, by under 1 %, how yield changes the shear of unequal layers under twist, and how
   * a martensite of another modulus couples stretching with the rest. That costs Newton's method no iteration.
   */
  tangent(i: number, scale: number, out: SectionTangent): void {
    const C = this.#linearisations[i].stiffness;
    out.H.fill(0);
    this.#linear.tangent(i, scale, out);
    out.F[0] = 1 / C[0];
    for (let r = 0; r < 3; r++) {
      out.H[r] = C[1 + r] / C[0];
      for (let c = 0; c < 3; c++) out.D[3 * r + c] = C[4 * r + 5 + c] - C[4 * r + 4] * C[1 + c] / C[0];
    }
  }

  release(out: Float64Array): boolean {
    this.#evaluateFibres();
    if (!this.#active.includes(1)) return false;
    this.#linearisations.forEach((own, i) => own.release(this.#residuals[i], out, 4 * i));
    return true;
  }

  follows(i: number): boolean {
    return this.#active[i] === 1 || (this.#thick && this.#bundleAt(i).toCurved !== undefined);
  }

  follow(i: number, change: Float64Array): void {
    this.#linearisations[i].follow(this.#residuals[i], change, this.delta, 4 * i);
  }

  override commit(): void {
    this.#stale = false;
    const response = this.#response, viscous = this.#parts.some(({ step }) => step.moduli.length > 0);
    this.memories = this.memories.map((last, i) => {
      this.#told[TOLD.size * i + TOLD.stiffness] = 1;
      if (!this.#ask(i)) return void (this.#told[TOLD.size * i + TOLD.stress] = response.stress);
      const bundle = this.#bundleAt(i), next = bundle.commit(response, last, this.#known[i]), { w, changed } = response;
      this.#told[TOLD.size * i + TOLD.stress] = response.stress;
      if (changed) {
        const along = (matrix: Float64Array) => dot4(w, times(four, matrix, w));
        const share = along(response.tangent) / along(bundle.stiffness(moments));
        this.#told[TOLD.size * i + TOLD.stiffness] = Number.isFinite(share) ? share : 1;
      }
      if (bundle.toCurved && this.#thick) {
        // The linear section has counted the energy of a straight bar.
        const { shape: { stiffness } } = this.layers[0], more = this.#winkler(i, bundle.toCurved);
        ENTRY.forEach((k, j) =>
          next[SUMMARY.stored] += stiffness[6 * i + k] * this.layers[0].stress(6 * i + k) * more[j] / 2
        );
        return next;
      }
      if (changed || (last && viscous)) return next;
      // What Newton's method has left of u is no past.
      if (!last) this.unknowns.fill(0, 4 * i, 4 * i + 4);
      return last;
    });
    this.#linear.commit();
  }

  override addEnergies(out: Float64Array, at: number, stride: number): void {
    super.addEnergies(out, at, stride);
    this.memories.forEach((memory, i) => {
      if (memory) {
        out[at + stride * i] += memory[SUMMARY.stored], out[at + stride * i + 1] += memory[SUMMARY.dissipated];
      }
    });
  }

  override outputs(): View[] {
    const told = this.#told;
    this.memories.forEach((memory, i) => {
      told[TOLD.size * i + TOLD.plasticStrain] = memory?.[SUMMARY.plasticStrain] ?? 0;
      told[TOLD.size * i + TOLD.martensite] = memory?.[SUMMARY.martensite] ?? 0;
    });
    return [...this.#linear.outputs(), ...this.views(), { quantity: FIBRES, array: told }];
  }

  views(): View[] {
    return [{ quantity: INELASTIC, array: this.unknowns }];
  }

  pose(outputs: (name: string) => Float64Array): void {
    this.unknowns.set(outputs(INELASTIC.name));
  }

  inherit(old: Pointwise, places: readonly (readonly [point: number, share: number])[]): void {
    this.memories = places.map(([j, share], i) => {
      const [a, b] = [old.memories[j], old.memories[j + 1]],
        bundle = this.#bundleAt(i),
        u = this.unknowns.subarray(4 * i, 4 * i + 4);
      // Only the polynomial through the old points has their integral.
      const dissipated = lagrange([...old.memories.keys()], j + share).reduce(
        (sum, weight, k) => sum + weight * (old.memories[k]?.[SUMMARY.dissipated] ?? 0),
        0,
      );
      if (!(a && share < 1) && !(b && share > 0) && dissipated === 0) return void u.fill(0);
      const memory = new Float64Array(bundle.size).map((_, k) => (1 - share) * (a?.[k] ?? 0) + share * (b?.[k] ?? 0));
      memory[SUMMARY.carried] += dissipated - memory[SUMMARY.dissipated], memory[SUMMARY.dissipated] = dissipated;
      bundle.shift(
        memory,
        u.map((value, k) => value - (1 - share) * old.unknowns[4 * j + k] - share * old.unknowns[4 * j + 4 + k]),
      );
      return memory;
    });
  }

  /** The spring is elastic, so it also slows a mechanism of hinges. */
  override stiffen(factor: number): void {
    const preload = this.#preload ??= new Float64Array(this.rigidities.length),
      added = (factor - 1) * (1 + this.#spring);
    for (let e = 0; e < preload.length; e += 6) {
      for (const k of ENTRY) preload[e + k] -= added * this.rigidities[e + k] * this.strain[e + k];
    }
    this.#spring += added;
  }

  addStress(strain: Float64Array, at: number, k: number): void {
    const preload = this.#preload ??= new Float64Array(this.rigidities.length);
    for (let e = 0; e < preload.length; e++) preload[e] += k * (1 + this.#spring) * this.rigidities[e] * strain[at + e];
  }

  /** Only the linear section changes. The fibres keep their share of its stiffness. */
  override rescale(modulusOf: (layer: Layer) => number): void {
    this.#evaluateFibres();
    this.#linear.rescale(modulusOf);
  }

  adopt(): never {
    throw new Error("The past of a section of fibres is not in a snapshot");
  }

  protected refresh(): void {}
}

/** Whether a beam has a material that is not linear. */
export const yields = ({ materials }: Beam): boolean =>
  materials.some((material) => pointLawOf(material) !== undefined);

export const fibres: SectionKind = {
  accepts: (beam, { fibres } = {}) =>
    fibres !== undefined &&
    (yields(beam) || (fibres.thick === true && !beam.axis.path.straight && !beam.layerMaterials)),
  pointwise: true,
  stateSize: (beam, n, slopes) => linearKindOf(beam).stateSize(beam, n, slopes),
  create: (context) => new FibreSection(context),
};
