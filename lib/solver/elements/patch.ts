import type { View } from "../constitutive/named.ts";
import type { SectionLaw } from "../constitutive/section-law.ts";
import type { Grid } from "./data/grid.ts";
import { HEADER, POINT } from "./data/snapshot.ts";
import type { Loading } from "./loads/loading.ts";

/** What a patch is made of. The last three are its share of the system's arrays. */
export interface PatchParts {
  grid: Grid;
  section: SectionLaw;
  loading: Loading;
  /** Whether a solve needs only a few digits. */
  rough?: boolean;
  /** What Newton's method solves for and the predictor extrapolates. */
  coordinates: Float64Array;
  /** An increment of the coordinates. */
  delta: Float64Array;
  /** What changes with the coordinates, but is not a function of them. */
  carried: Float64Array;
}

/**
 * One segment's equations, condensed to its two ends. End vectors have twelve entries: force and couple (or
 * displacement and spatial rotation) at the start, then at the end, in global components.
 *
 * One Newton iteration is `evaluate`, perhaps `factor`, `reduce`, the joints' solve, `expand` and `update`.
 */
export abstract class Patch implements PatchParts {
  static readonly takesDependentLoads: boolean = false;
  readonly grid: Grid;
  readonly section: SectionLaw;
  readonly loading: Loading;
  readonly coordinates: Float64Array;
  readonly delta: Float64Array;
  readonly carried: Float64Array;
  /** What the ports exert on the ends. */
  abstract readonly forces: Float64Array;
  /** The sign of the interior's determinant, after `factor`. */
  sign = 1;

  constructor(parts: PatchParts) {
    if (parts.loading.dependent && !new.target.takesDependentLoads) {
      throw new RangeError(
        'A line load that depends on the motion, as with `follower` or `magnetization`, needs formulation: "mixed", not "displacement"',
      );
    }
    this.grid = parts.grid;
    this.section = parts.section;
    this.loading = parts.loading;
    this.coordinates = parts.coordinates;
    this.delta = parts.delta;
    this.carried = parts.carried;
  }

  /** Sets the coordinates at rest, and for each the length and the angle that a unit of it stands for. */
  abstract initialise(lengths: Float64Array, angles: Float64Array): void;

  /** Computes strains, resultants, end forces and the residual, with the ports' coordinates at `a` and `b`. */
  abstract evaluate(ports: Float64Array, a: number, b: number): void;

  /**
   * Factors the interior at the evaluated state and writes the 12 × 12 tangent of the end forces. The material's part
   * of it is multiplied by `stiffening`.
   */
  abstract factor(tangent: Float64Array, stiffening: number): void;

  /** Brings the last `tangent` and its factors up to a new time step, which only its masses feel. */
  retime(_tangent: Float64Array): void {}

  /** Solves the interior with the ends held, and writes the end forces that would result. */
  abstract reduce(forces: Float64Array): void;

  /** Completes `delta` for this motion of the ends. */
  abstract expand(motion: Float64Array): void;

  /** Applies `delta`: a Newton increment at the evaluated state, whose largest rotation is `angle`. */
  abstract update(angle: number): void;

  /** Applies `delta` as an extrapolation of the coordinates. */
  abstract extrapolate(): void;

  /** Its coordinates and what it carries, by name. */
  abstract views(): View[];

  /** Writes the displacement and the quaternion of each point's record. */
  protected abstract writeMotion(snapshot: Float64Array, at: number): void;

  /** Takes the coming increment's law and loads. */
  begin(): void {
    this.section.begin();
    this.loading.begin();
  }

  endSubstep(): void {
    this.section.endSubstep();
    this.loading.dependent?.endSubstep();
  }

  /** Ends the increment at the evaluated state. */
  commit(): void {
    this.section.commit();
  }

  /** What it adds to the end of a snapshot. */
  outputs(): View[] {
    return [...this.section.outputs(), ...this.loading.outputs()];
  }

  /** Writes the evaluated state into a snapshot, all but the energies. */
  write(snapshot: Float64Array, at: number): void {
    const { forces, loading, section: { strain, resultants, rigidities } } = this;
    for (let k = 0; k < 12; k++) snapshot[at + k] = forces[k];
    for (let k = 0; loading.acts && k < 6; k++) snapshot[at + HEADER.load + k] = loading.uniform(k);
    this.writeMotion(snapshot, at += HEADER.size);
    for (let i = 0; i < rigidities.length; i += 6, at += POINT.size) {
      for (let k = 0; k < 6; k++) {
        snapshot[at + POINT.strain + k] = strain[i + k];
        snapshot[at + POINT.resultants + k] = resultants[i + k];
      }
    }
  }

  /** Adds the energies of the committed state to a snapshot. */
  addEnergies(snapshot: Float64Array, at: number): void {
    this.section.addEnergies(snapshot, at + HEADER.size + POINT.stored, POINT.size);
  }
}
