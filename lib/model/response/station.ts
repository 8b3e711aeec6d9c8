import type { Vec3 } from "../../math/vector.ts";
import type { LayerStress } from "../section/layer-stress.ts";

/** The state of one layer of a cross-section. */
export interface LayerState extends LayerStress {
  /** The largest mechanical strain along any of its fibres, in tension or compression. */
  fibreStrain: number;
  /** Its mean temperature, if that varies in space. */
  temperature?: number;
}

/** The state of one cross-section. Vectors have global components unless they say otherwise. */
export interface Station {
  /** Where the section is, as a fraction of the beam's initial length. */
  fraction: number;
  /** The axis in the deformed shape. */
  position: Vec3;
  /** The axis's displacement. */
  displacement: Vec3;
  /** The rotation vector from the initial shape. */
  rotation: Vec3;
  /** Directors 1, 2 and 3 in the deformed shape. */
  directors: [Vec3, Vec3, Vec3];
  /** The force that the part beyond the section exerts on the part before it. */
  force: Vec3;
  /** The couple that goes with `force`. */
  moment: Vec3;
  /** `force` along the directors: the axial force (tension is positive) and the two shear forces. */
  sectionForce: Vec3;
  /** `moment` along the directors: the torque and the two bending moments. */
  sectionMoment: Vec3;
  /** The axial strain and the two shear strains. */
  strain: Vec3;
  /** The twist and the two changes of curvature, per unit initial length. */
  curvature: Vec3;
  /** The peak von Mises stress in the section. Undefined for a custom section, whose shape is unknown. */
  stress: number | undefined;
  /**
   * The largest mechanical strain along any fibre, in tension or compression: that from the initial shape, less that
   * of heat and actuation. A custom section counts as the rectangle with its radii of gyration.
   */
  fibreStrain: number;
  /** The mean temperature of the section, if the run has one. */
  temperature?: number;
  /** The largest accumulated plastic strain of any fibre, if the beam can yield or transform. */
  plasticStrain?: number;
  /** The mean share of martensite in the section, for such a beam. */
  martensite?: number;
  /** The state of each layer, if the section is layered. */
  layers?: LayerState[];
  /** Energy stored in the springs, per unit initial length. */
  stored: number;
  /** Energy dissipated so far, per unit initial length. */
  dissipated: number;
}
