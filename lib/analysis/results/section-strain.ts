/** The strain across one section of a snapshot. Plane sections stay plane, and a curved bar is strained more on its inside. */
import { derivativeAt } from "../../geometry/paths/path.ts";
import { dot, type Vec3, vectorAt } from "../../math/vector.ts";
import { propertiesIn } from "../../model/joints/zones.ts";
import { CurvedBar } from "../../model/section/curved.ts";
import type { Section } from "../../model/section/section.ts";
import { fibresOf, strainOfLayer } from "../../solver/assembly/fibres.ts";
import { FIBRES, INELASTIC, TOLD } from "../../solver/constitutive/fibres/section.ts";
import { FREE_STRAIN, THERMAL_STRAIN } from "../../solver/constitutive/section-law.ts";
import type { Field } from "../../solver/elements/data/field.ts";
import { POINT } from "../../solver/elements/data/snapshot.ts";

/** The outputs of one patch of a snapshot, by name, and whether its run has `thickCurves`. */
export interface PatchOutputs {
  output(name: string): Float64Array;
  thick: boolean;
}

const directors = new Float64Array(9), constants = new Float64Array(12);

export class SectionStrain {
  readonly section: Section;
  /** The directors in the initial shape, and Γ and K along them. */
  readonly directors: Vec3[];
  readonly strain: Vec3;
  readonly curvature: Vec3;
  /** What its fibres tell, if any near it has left its linear range. */
  readonly told?: Record<"stress" | "plasticStrain" | "martensite", number>;
  readonly #thermal: Float64Array;
  /** `FREE_STRAIN` here. */
  readonly #free: Float64Array;
  readonly #bar?: CurvedBar;
  /** In a solid joint, the factors by which the resultants are spread over more material. */
  readonly #stiffening?: readonly number[];
  /** The part of Γ₁, K₂ and K₃ that is Winkler's own. */
  readonly #own: number[];

  /** `record` is the field's at this fraction. */
  constructor(field: Field, fraction: number, record: Float64Array, { output, thick }: PatchOutputs) {
    const { beam, segment, space: { points } } = field.grid, { path } = beam.axis, fromLeft = fraction === segment.to;
    const u = path.parameterAt(fraction * beam.length);
    beam.frame(u, directors);
    propertiesIn(beam, segment.joint, fraction, constants, fromLeft);
    this.#stiffening = segment.joint?.stiffness;
    const axes = this.directors = [0, 3, 6].map((at) => vectorAt(directors, at));
    [this.strain, this.curvature] = [0, 3].map((part) =>
      axes.map((axis, k) => {
        const sheared = part + k >= 1 && part + k <= 3;
        return dot(axis, vectorAt(record, POINT.strain + part)) * (sheared ? 2 * (1 + beam.material.poisson) : 1) /
          constants[part + k];
      }) as Vec3
    );
    this.section = beam.sectionAt(fraction, fromLeft);
    this.#thermal = output(THERMAL_STRAIN.name);
    this.#free = field.valuesAt(output(FREE_STRAIN.name), field.grid.parameterAt(fraction));
    if (!path.straight) {
      // At a corner of the curvature, each patch has that of its own side.
      const inside = path.parameterAt((fraction + 1e-9 * (segment.from + segment.to - 2 * fraction)) * beam.length);
      const [first, second] = [1, 2].map((order) => derivativeAt(path, inside, order)), per = 1 / dot(first, first);
      this.#bar = CurvedBar.of(this.section, -per * dot(second, axes[2]), per * dot(second, axes[1]));
    }
    // What fibres have is known at points, and has kinks between them.
    const xi = field.grid.parameterAt(fraction),
      i = Math.max(0, Math.min(points.length - 2, points.findLastIndex((point) => point <= xi)));
    const share = (xi - points[i]) / (points[i + 1] - points[i]), inelastic = output(INELASTIC.name);
    const between = (values: Float64Array, size: number, k: number) =>
      (1 - share) * values[size * i + k] + share * values[size * (i + 1) + k];
    const linear = inelastic.subarray(4 * i, 4 * i + 8).every((value) => value === 0);
    this.#own = linear ? [0, 0, 0] : thick ? this.#mechanical(0) : [0, 2, 3].map((k) => between(inelastic, 4, k));
    if (linear) return;
    const told = (k: number) => Math.max(0, between(output(FIBRES.name), TOLD.size, k));
    this.told = {
      stress: told(TOLD.stress),
      plasticStrain: told(TOLD.plasticStrain),
      martensite: told(TOLD.martensite),
    };
  }

  /** The mechanical strain of the fibre at (y, z), which is in this layer. */
  at(y: number, z: number, layer = 0): number {
    const [axial, k2, k3] = this.#mechanical(layer);
    return this.#strained?.at(y, z) ?? axial + z * k2 - y * k3;
  }

  /** The mechanical twist of a layer. */
  twist(layer: number): number {
    return this.curvature[0] - (this.#free[4 * layer + 1] ?? 0);
  }

  /** The largest size of the mechanical strain in a layer. */
  peak(layer: number): number {
    return this.#strained?.peak ?? strainOfLayer(fibresOf(this.section), layer, ...this.#mechanical(layer));
  }

  /** The peak von Mises stress of a plain, linear section under these resultants. */
  peakStress(force: Vec3, moment: Vec3): number | undefined {
    const [axial, shear2, shear3, torque, m2, m3] = [...force, ...moment].map((own, k) =>
      own / (this.#stiffening?.[k] ?? 1)
    );
    const { section } = this, straight: Vec3 = [axial / section.area, m2 / section.inertia[0], m3 / section.inertia[1]];
    const more = this.#bar
      ? this.#bar.strained(...straight).peak / strainOfLayer(fibresOf(section), 0, ...straight) || 1
      : 1;
    return section.peakStress([more * axial, shear2, shear3], [torque, more * m2, more * m3]);
  }

  /** Γ₁, K₂ and K₃, less what heat and actuation would make of a free layer. */
  #mechanical(layer: number): Vec3 {
    const [axial = 0, , k2 = 0, k3 = 0] = this.#free.subarray(4 * layer, 4 * layer + 4);
    return [this.strain[0] - (this.#thermal[layer] ?? 0) - axial, this.curvature[1] - k2, this.curvature[2] - k3];
  }

  get #strained(): CurvedBar | undefined {
    return this.#bar?.strained(...this.#mechanical(0), this.#own);
  }
}
