/** What the search for buckling factors must know of the problem (K₀ + λ K_σ) x = 0. */
import type { Arnoldi, RitzPair } from "../../../math/arnoldi.ts";

export interface CriticalMode {
  factor: number;
  /** The snapshot of the base state's shape under the critical loads, and its change along the mode. */
  prestressed: Float64Array;
  change: Float64Array;
}

/** The operator (K₀ + σ K_σ)⁻¹ K₀ at a shift σ. */
export interface ShiftedPencil {
  readonly arnoldi: Arnoldi;
  /** Once the search is over: the copies of one mode, in an order and with signs that do not depend on the mesh. */
  eigenvectors(copies: readonly RitzPair[]): Float64Array[];
}

export interface Eigenproblem {
  /** A factor at which a beam as long as the model would be stable, and one at which beam theory has surely ended. */
  readonly safe: number;
  readonly ceiling: number;
  /** Round-off grows with a factor over the shift. Factors beyond this ratio get a shift of their own. */
  readonly reach: number;
  /** The `guess`, or less if that may lie so far above the lowest factor as to hide it. */
  firstShift(guess: number): number;
  /** It finds up to so many `copies` of a mode. */
  pencil(shift: number, copies: number): ShiftedPencil;
  /** The mode of one of the `eigenvectors` that were found at this shift. */
  mode(factor: number, eigenvector: Float64Array, shift: number): CriticalMode;
}
