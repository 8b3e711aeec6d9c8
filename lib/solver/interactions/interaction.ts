import type { NamedArray, View } from "../constitutive/named.ts";
import type { Deformable, SectionContext } from "../constitutive/section-law.ts";
import type { Actions } from "../elements/data/actions.ts";
import type { Discretisation } from "../elements/data/discretisation.ts";
import type { Ports } from "../elements/data/ports.ts";

/** Adds a row-major 6 × 6 stiffness: minus the change of the load on port `row` with the motion of port `column`. */
export type AddStiffness = (row: number, column: number, block: Float64Array) => void;

/** Something that acts on ports, between them or from the ground. Motions are displacements and spatial rotations. */
export interface Interaction {
  /** The sets of ports that its tangent couples. It is replaced, never changed, when they change. */
  readonly groups: readonly (readonly number[])[];
  /** The largest couple, or force times the model's size, that it now exerts without a potential. */
  nonconservative?(): number;
  /** What it remembers. It is replaced, never changed, by `commit` and when the solver goes back or goes on. */
  state?: NamedArray[];
  /** Takes the coming increment's actions. */
  begin?(): void;
  /** Takes the ports' present motion. */
  evaluate?(): void;
  /** Adds its evaluated force and couple on each port, six numbers a port. */
  addForces(out: Float64Array): void;
  /** Adds its evaluated tangent, with the part that is due to a material times `stiffening`. */
  addTangent(add: AddStiffness, stiffening: number): void;
  /** Ends the increment at the evaluated state. */
  commit?(): void;
  /** Ends an inner substep of a Runge–Kutta step, which leaves `state` as it is. */
  endSubstep?(): void;
  /** The energy that it has stored and dissipated. Without this it counts as a load, which does work. */
  energy?(): number;
  /** If it has an `energy` and yet does work, as a moving obstacle does: its forces, and how far each has moved. */
  drives?(): { forces: number[]; positions: number[] };
  /** What it adds to a snapshot, always of the same sizes. */
  outputs?(): View[];
  /** Takes what it needs from the outputs of a snapshot, whose motion the ports have. */
  restore?(output: (name: string) => Float64Array): void;
  /** If it stores strain energy: that part of it, and the square root of the stiffness of each of its strains. */
  readonly elastic?: Deformable & { weights: Float64Array };
}

/** A kind of interaction. It gives none if the model has no such thing, and declares in `actions` what it needs. */
export type InteractionKind = (
  model: Discretisation,
  ports: Ports,
  actions: Actions,
  stepOf: SectionContext["stepOf"],
) => Interaction | Interaction[] | undefined;
