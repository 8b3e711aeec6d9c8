/**
 * Condenses a mixed patch to its ends. Eliminating the interior leaves the outputs (closure gap, mean end couple,
 * difference of the end couples) as J z, for the inputs z = (θ at the start, θ at the end, δν). The closure then gives δν.
 */
import { carve } from "../../../math/arrays.ts";
import { BORDER, CollocationMatrix, FIRST, LAST, PARAMETERS, term } from "../../../math/collocation/matrix.ts";
import { multiplyAt, multiplyEach } from "../../../math/rotation.ts";
import { invert, skew } from "../../../math/small.ts";
import { METRIC, WEIGHT } from "../data/grid.ts";
import { CHORD, DIFFERENCE, GAP, MEAN, type MixedEquations, Q, QUATERNIONS, type Residuals } from "./equations.ts";
import {
  equationRows,
  meanOnMoment,
  ofBalance,
  ofCouple,
  ofMoment,
  ofStretching,
  prepare,
  rowsOnMoment,
} from "./linearisation.ts";

/** The columns of J: the two end rotations, and δν. */
const START = 0, END = 3, FORCE = 6, INPUTS = 9;

/**
 * What is kept of a factorisation: δν by the motion of the ends (3 × 12), the mean and the difference of the end couples
 * by δν (6 × 3), the two end quaternions, and q₀⁻¹ for each control quaternion.
 */
const BY_MOTION = 0, BY_FORCE = 36, QUATERNION = 54, INVERSES = 62;

const [work, S, J, change, condensed, spun] = carve(9, 9, 9 * INPUTS, 12, 12 * BORDER, 4);

export class Condensation {
  readonly #equations: MixedEquations;
  /** It has a block of outputs for the difference of the end couples only under a line load. */
  #matrix: CollocationMatrix;
  readonly #kept: Float64Array;
  /**
   * The turn q₀⁻¹ q of each control quaternion since the factorisation. An old factorisation gets the residual turned
   * back, and its answer is turned forward. Otherwise it would take an error of length for one of moment, and answer it
   * n² times too strongly.
   */
  readonly #turns: Float64Array;

  constructor(equations: MixedEquations, rough = false) {
    const { space } = equations.parts.grid;
    this.#equations = equations;
    [this.#kept, this.#turns] = carve(INVERSES + 4 * space.size, 4 * space.size);
    this.#matrix = new CollocationMatrix(space, 2, rough);
  }

  /** Writes the 12 × 12 tangent and returns the sign of the interior's determinant. */
  factor(tangent: Float64Array, stiffening: number): number {
    const equations = this.#equations, { grid: { space }, loading } = equations.parts, last = space.size - 1;
    if (loading.acts && this.#matrix.outputs < 3) this.#matrix = new CollocationMatrix(space, 3);
    this.#keepQuaternions();
    equations.parts.section.pointwise?.linearise(stiffening);
    this.#matrix.clear();
    for (let i = 0; i <= last; i++) {
      prepare(equations, i, stiffening);
      this.#addStretching(i);
      if (i === 0 || i === last) this.#addEndCouple(i);
      else this.#addBalance(i);
      if (equations.projection) this.#addProjected(i);
    }
    return this.#matrix.factor(condensed.fill(0, 8 * BORDER)) * this.#condense(tangent);
  }

  /** Eliminates the evaluated residuals from the interior with the ends held. Writes the end forces. */
  reduce(out: Float64Array): void {
    const { residuals, parts: { delta, coordinates } } = this.#equations;
    multiplyEach(this.#turns, this.#kept, INVERSES, coordinates, 1);
    multiplyEach(delta, residuals.residual, 0, this.#turns, -1);
    this.#eliminate(out, residuals);
  }

  /** The same for other residuals, of the state that was factored. */
  reduceFactored(out: Float64Array, residuals: Residuals): void {
    const { delta } = this.#equations.parts, { residual } = residuals;
    for (let k = 0; k < residual.length; k++) delta[k] = -residual[k];
    this.#eliminate(out, residuals);
  }

  /** `delta` holds the right-hand side of the points. */
  #eliminate(out: Float64Array, { residual, ends, forces }: Residuals): void {
    const { delta } = this.#equations.parts, size = residual.length, kept = this.#kept;
    change[8] = change[9] = change[10] = 0;
    this.#matrix.forward(delta, change);
    const gx = ends[GAP] + change[0], gy = ends[GAP + 1] + change[1], gz = ends[GAP + 2] + change[2];
    for (let k = 0, at = BY_MOTION; k < 3; k++, at += 12) {
      delta[size + k] = kept[at] * gx + kept[at + 1] * gy + kept[at + 2] * gz;
    }
    const x = delta[size], y = delta[size + 1], z = delta[size + 2];
    for (let k = 0, at = BY_FORCE; k < 3; k++, at += 3) {
      const mean = change[4 + k] + kept[at] * x + kept[at + 1] * y + kept[at + 2] * z;
      const difference = change[8 + k] + kept[at + 9] * x + kept[at + 10] * y + kept[at + 11] * z;
      out[k] = forces[k] - delta[size + k];
      out[3 + k] = forces[3 + k] + difference / 2 - mean;
      out[6 + k] = forces[6 + k] + delta[size + k];
      out[9 + k] = forces[9 + k] + difference / 2 + mean;
    }
  }

  /** Completes `delta` for this motion of the ends, as an increment of the factored state. */
  complete(motion: Float64Array): void {
    const { delta } = this.#equations.parts, size = delta.length - 3, kept = this.#kept;
    let x = 0, y = 0, z = 0;
    for (let j = 0, at = BY_MOTION; j < 12; j++, at++) {
      x += kept[at] * motion[j], y += kept[at + 12] * motion[j], z += kept[at + 24] * motion[j];
    }
    delta[size] += x, delta[size + 1] += y, delta[size + 2] += z;
    tie(delta, 0, motion, 3, kept, QUATERNION);
    tie(delta, size - 4, motion, 9, kept, QUATERNION + 4);
    this.#matrix.backward(delta);
  }

  /** Makes `delta` an increment of the state that was last reduced. */
  turnForward(): void {
    const { delta } = this.#equations.parts;
    multiplyEach(delta, delta, 0, this.#turns, 1);
  }

  #keepQuaternions(): void {
    const { coordinates: q } = this.#equations.parts, size = q.length - 3, kept = this.#kept;
    for (let k = 0; k < 4; k++) kept[QUATERNION + k] = q[k], kept[QUATERNION + 4 + k] = q[size - 4 + k];
    for (let k = 0; k < size; k += 4) {
      const per = 1 / (q[k] * q[k] + q[k + 1] * q[k + 1] + q[k + 2] * q[k + 2] + q[k + 3] * q[k + 3]);
      for (let c = k; c < k + 4; c++) kept[INVERSES + c] = (c === k ? per : -per) * q[c];
    }
  }

  /** Sums δ(c,s) into the closure gap, and δ(c,s) × ∫ n̄ ds into the difference of the end couples. */
  #addStretching(i: number): void {
    const { grid, section: { coupled }, loading } = this.#equations.parts, weight = grid.metric[METRIC * i + WEIGHT];
    ofStretching(this.#equations, i);
    weigh(weight);
    this.#matrix.addOutput(GAP / 3, i, coupled);
    if (!loading.acts) return;
    // The rows of a skew matrix are the columns of its negative.
    skew(work, loading.passed, 3 * i, weight);
    for (let c = 0; c < 3; c++) for (let r = 0; r < 3; r++) term.left[4 * c + r] = work[3 * c + r];
    this.#matrix.addOutput(DIFFERENCE / 3, i, coupled);
  }

  #addEndCouple(i: number): void {
    const { force } = ofCouple(this.#equations, i, this.#equations.projection === undefined);
    if (!this.#equations.parts.section.coupled) { for (let k = 0; k < 9; k++) force[k] = 0; }
    weigh(0.5);
    this.#matrix.addOutput(MEAN / 3, i, true);
  }

  /** The four equations of point i: the balance of moments, and the unit length. */
  #addBalance(i: number): void {
    const { quaternions } = this.#equations;
    ofBalance(this.#equations, i);
    equationRows(term.left, this.#equations, i);
    for (let k = 0; k < 4; k++) term.unit[k] = quaternions[QUATERNIONS * i + Q + k];
    this.#matrix.addEquations(i);
  }

  /** What the couple at point j adds, through the projection, to every balance and to the mean end couple. */
  #addProjected(j: number): void {
    const equations = this.#equations, last = equations.parts.grid.space.size - 1;
    ofMoment(equations, j);
    term.unit.fill(0);
    for (let i = 1; i < last; i++) rowsOnMoment(term.left, equations, i, j), this.#matrix.addEquations(i, j, false);
    meanOnMoment(term.left, equations, j);
    this.#matrix.addOutput(MEAN / 3, j, true);
  }

  /** J, from the outputs by the end quaternions and by δν. */
  #tieEnds(): void {
    const kept = this.#kept;
    for (let row = 0; row < 9; row++) {
      const from = 4 * BORDER * Math.floor(row / 3) + row % 3;
      for (let end = 0; end < 2; end++) {
        // g · (½ θ ⊗ q) = ½ θ · vec(g ⊗ q*)
        const g = from + 4 * (end === 0 ? FIRST : LAST), q = QUATERNION + 4 * end;
        for (let k = 0; k < 4; k++) spun[k] = condensed[g + 4 * k] / 2;
        multiplyAt(spun, 0, spun, 0, kept[q], -kept[q + 1], -kept[q + 2], -kept[q + 3]);
        for (let k = 0; k < 3; k++) J[INPUTS * row + (end === 0 ? START : END) + k] = spun[1 + k];
      }
      for (let k = 0; k < 3; k++) J[INPUTS * row + FORCE + k] = condensed[from + 4 * (PARAMETERS + k)];
    }
  }

  /** Eliminates δν through the closure. Returns the sign of the flexibility's determinant. */
  #condense(tangent: Float64Array): number {
    const { ends, parts: { coordinates } } = this.#equations, kept = this.#kept;
    this.#tieEnds();
    skew(S, ends, CHORD);
    for (let r = 0; r < 3; r++) {
      for (let c = 0, k = 3 * r; c < 3; c++, k++) {
        work[k] = J[INPUTS * (GAP + r) + FORCE + c];
        kept[BY_FORCE + k] = J[INPUTS * (MEAN + r) + FORCE + c];
        kept[BY_FORCE + 9 + k] = J[INPUTS * (DIFFERENCE + r) + FORCE + c] -= S[k];
      }
    }
    const sign = invert(S, work);
    for (let r = 0, at = BY_MOTION; r < 3; r++, at += 12) {
      const x = S[3 * r], y = S[3 * r + 1], z = S[3 * r + 2];
      for (let c = 0; c < 3; c++) {
        kept[at + c] = -(kept[at + 6 + c] = S[3 * r + c]);
        kept[at + 3 + c] = -(x * J[START + c] + y * J[INPUTS + START + c] + z * J[2 * INPUTS + START + c]);
        kept[at + 9 + c] = -(x * J[END + c] + y * J[INPUTS + END + c] + z * J[2 * INPUTS + END + c]);
      }
    }
    skew(work, coordinates, coordinates.length - 3);
    for (let r = 0; r < 3; r++) {
      const m = INPUTS * (MEAN + r), d = INPUTS * (DIFFERENCE + r);
      for (let j = 0; j < 12; j++) {
        const x = kept[BY_MOTION + j], y = kept[BY_MOTION + 12 + j], z = kept[BY_MOTION + 24 + j];
        let mean = J[m + FORCE] * x + J[m + FORCE + 1] * y + J[m + FORCE + 2] * z;
        let difference = J[d + FORCE] * x + J[d + FORCE + 1] * y + J[d + FORCE + 2] * z;
        const input = (j < 6 ? START : END) + j % 3;
        if (j % 6 < 3) difference += (j < 6 ? -1 : 1) * work[3 * r + j % 3];
        else mean += J[m + input], difference += J[d + input];
        tangent[12 * r + j] = -(tangent[12 * (6 + r) + j] = kept[BY_MOTION + 12 * r + j]);
        tangent[12 * (3 + r) + j] = difference / 2 - mean;
        tangent[12 * (9 + r) + j] = difference / 2 + mean;
      }
    }
    return sign;
  }
}

/** Makes the term's left factor k times the identity. */
function weigh(k: number): void {
  for (let at = 0; at < 12; at++) term.left[at] = 0;
  term.left[0] = term.left[5] = term.left[10] = k;
}

/** At an end, δq = ½ θ ⊗ q. */
function tie(out: Float64Array, to: number, motion: Float64Array, theta: number, q: Float64Array, at: number): void {
  const x = motion[theta] / 2, y = motion[theta + 1] / 2, z = motion[theta + 2] / 2;
  out[to] = -x * q[at + 1] - y * q[at + 2] - z * q[at + 3];
  out[to + 1] = x * q[at] + y * q[at + 3] - z * q[at + 2];
  out[to + 2] = y * q[at] + z * q[at + 1] - x * q[at + 3];
  out[to + 3] = z * q[at] + x * q[at + 2] - y * q[at + 1];
}
