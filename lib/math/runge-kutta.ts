/**
 * A diagonally implicit Runge–Kutta rule of order 4 (ESDIRK). With the rate k₀ at the step's start, substep i solves
 *
 *     yᵢ = y₀ + h Σ aᵢⱼ kⱼ + γ h kᵢ,    j < i,
 *
 * at the share cᵢ of the step, and the last substep is the result. All have the same γ, and so one tangent.
 *
 * The usual rules of this kind fall to order 2 or 3 on a beam, which hardly stretches and so is nearly a system of index 3.
 * These coefficients were found numerically. Beside stage order 2 and L-stability they meet the conditions for order 4
 * at index 3, and a rigid pendulum that whirls keeps its energy to order 5. `tests/runge_kutta_test.ts` checks that.
 */

/** γ */
export const DIAGONAL = 0.174;

/** aᵢⱼ. Row 0 stands for the step's start. */
export const WEIGHTS: readonly (readonly number[])[] = [
  [],
  [0.174],
  [0.2036629292904505, 0.24247269733844742],
  [0.20684388316362257, 0.2822457119313931, 0.1994817375273367],
  [0.20254935563854992, 0.2916745737348492, 0.24936822453076893, 0.057395923676598605],
  [0.18345001669454553, -0.001484099128428239, -0.18533091242409705, 0.32360832626121705, -0.17216993248494056],
  [
    0.18747719974141386,
    0.3089056645122758,
    0.05313338296612837,
    -0.137654877871715,
    0.07212634147350123,
    -0.08243706175349286,
  ],
  [
    0.14750707887656422,
    0.5139775572431918,
    -0.8689454554420728,
    0.30148111658540516,
    -0.1522646561810739,
    -0.25832569103318953,
    1.142570049951175,
  ],
];

export const SUBSTEPS = WEIGHTS.length - 1;

/** cᵢ */
export const SHARES: readonly number[] = WEIGHTS.map((row, i) =>
  i === SUBSTEPS ? 1 : row.reduce((sum, a) => sum + a, i && DIAGONAL)
);

/** What substep i makes of t to this power, over a unit step from 0. That is the power of cᵢ only up to the square. */
export const powerAt = (i: number, power: number): number =>
  power === 0 ? 1 : i && power * [...WEIGHTS[i], DIAGONAL].reduce((sum, a, j) => sum + a * SHARES[j] ** (power - 1), 0);
