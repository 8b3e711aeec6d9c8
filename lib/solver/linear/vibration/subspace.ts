/**
 * The equation of small motions, T(s) x = A⁻¹ f, projected on a few motions. With P₀ = A⁻¹ M and Pₘ = A⁻¹ Kₘ,
 *
 *     T(s) = I − (σ² − s²) P₀ + Σ (Eₘ(s)/Ēₘ − 1) Pₘ.
 *
 * The complex moduli enter only here, so the system is factored once, in real numbers. What a solution leaves of the
 * whole equation is the next motion to add.
 */
import { dotFirst } from "../../../math/arrays.ts";
import {
  addMultiple,
  type Complex,
  complex,
  type ComplexVector,
  minus,
  scaled,
  times,
  zeros,
} from "../../../math/complex.ts";
import { denseLU } from "../../../math/dense.ts";
import type { Cause, SmallMotions } from "./linearised.ts";
import { complexModulus } from "./moduli.ts";

/** A motion that is real if it has no `im`. */
export type Motion = { re: Float64Array; im?: Float64Array };

/** Σ conj(a) b over the first `count` entries. Both are real, or neither is. */
function productOf(a: Motion, b: Motion, count: number): Complex {
  const real = dotFirst(a.re, b.re, count);
  if (!a.im || !b.im) return complex(real);
  return complex(real + dotFirst(a.im, b.im, count), dotFirst(a.re, b.im, count) - dotFirst(a.im, b.re, count));
}

export class Subspace {
  readonly linearised: SmallMotions;
  /** Orthonormal, and real if the equations are. */
  readonly basis: Motion[] = [];
  /** For P₀ and each Pₘ: the image of each vector of the basis, and the parts of the projected matrix by rows. */
  readonly images: Motion[][];
  readonly matrices: Record<"re" | "im", number[][]>[];
  /** The entries of a motion that count in its size. */
  readonly counted: number;
  readonly #temperature?: number;

  constructor(linearised: SmallMotions, temperature?: number) {
    const { materials, counted, masses } = this.linearised = linearised;
    this.#temperature = temperature;
    this.counted = materials.length > 0 ? counted : masses;
    this.images = [[], ...materials.map(() => [])];
    this.matrices = this.images.map(() => ({ re: [], im: [] }));
  }

  get size(): number {
    return this.basis.length;
  }

  /** The motion under the parts of a cause, with strains if any material needs them. */
  motionUnder(parts: readonly Cause[]): Motion {
    const [re, im] = this.linearised.under(this.images.length > 1 ? "motionUnder" : "bodiesUnder", parts);
    return { re, im };
  }

  /** What the basis must hold for a complex motion to lie in its span. */
  piecesOf(motion: ComplexVector): Motion[] {
    return this.linearised.real ? [{ re: motion.re }, { re: motion.im }] : [motion];
  }

  /** Adds what is new in a motion, if that is more than `least`. It is changed. Returns whether it was added. */
  add(motion: Motion, least: number): boolean {
    const { basis, counted, images, linearised: { materials } } = this, { re, im } = motion;
    for (let pass = 0; pass < 2; pass++) {
      for (const v of basis) {
        const part = productOf(v, motion, counted);
        if (im) addMultiple({ re, im }, scaled(part, -1), v);
        else for (let k = 0, own = v.re, along = part.re; k < own.length; k++) re[k] -= along * own[k];
      }
    }
    const left = this.sizeOf(motion);
    if (!(left > least)) return false;
    const parts = (im ? [re, im] : [re]).map((part) => part.map((value) => value / left));
    const added = { re: parts[0], im: parts[1] };
    basis.push(added);
    this.matrices.forEach((matrix, op) => {
      const image = this.motionUnder(
        parts.map((part) =>
          op === 0 ? { inertia: part } : { stresses: materials.map((_, m) => m + 1 === op ? part : undefined) }
        ),
      );
      images[op].push(image);
      const column = basis.map((v) => productOf(v, image, counted));
      const row = images[op].map((own) => productOf(added, own, counted));
      for (const part of ["re", "im"] as const) {
        matrix[part].forEach((own, i) => own.push(column[i][part]));
        matrix[part].push(row.map((entry) => entry[part]));
      }
    });
    return true;
  }

  /** The factor on P₀ and on each Pₘ in T(s). */
  factors(s: Complex): Complex[] {
    return factorsAt(this.linearised, s, this.#temperature);
  }

  /** The projection of Σ factor · P, times y. */
  apply(factors: Complex[], y: ComplexVector): ComplexVector {
    const out = zeros(this.size);
    this.matrices.forEach((matrix, op) => {
      const of = (rows: number[][], part: Float64Array) =>
        Float64Array.from(rows, (row) => row.reduce((sum, entry, j) => sum + entry * part[j], 0));
      addMultiple(out, factors[op], { re: of(matrix.re, y.re), im: of(matrix.re, y.im) });
      if (this.linearised.real) return;
      addMultiple(out, times(factors[op], complex(0, 1)), { re: of(matrix.im, y.re), im: of(matrix.im, y.im) });
    });
    return out;
  }

  /** Solves the projection of T(s) y = b, as a real system of twice the size. */
  solve(s: Complex, b: ComplexVector): ComplexVector {
    const { size, matrices } = this, factors = this.factors(s), x = new Float64Array(2 * size);
    const lu = denseLU(2 * size).factor((values, rows) => {
      for (let i = 0; i < size; i++) {
        for (let j = 0, top = rows[2 * i], bottom = rows[2 * i + 1]; j < size; j++) {
          let re = +(i === j), im = 0;
          for (let op = 0; op < factors.length; op++) {
            const factor = factors[op], a = matrices[op].re[i][j], b = matrices[op].im[i][j];
            re += factor.re * a - factor.im * b, im += factor.im * a + factor.re * b;
          }
          values[top + 2 * j] = values[bottom + 2 * j + 1] = re;
          values[top + 2 * j + 1] = -(values[bottom + 2 * j] = im);
        }
      }
    });
    b.re.forEach((value, i) => (x[2 * i] = value, x[2 * i + 1] = b.im[i]));
    lu.solve(x);
    return { re: b.re.map((_, i) => x[2 * i]), im: b.re.map((_, i) => x[2 * i + 1]) };
  }

  /** The motion with these weights on the basis. */
  motion(y: ComplexVector): ComplexVector {
    const out = zeros(this.basis[0].re.length);
    y.re.forEach((re, j) => addMultiple(out, complex(re, y.im[j]), this.basis[j]));
    return out;
  }

  /** T(s) times that motion. */
  residual(s: Complex, y: ComplexVector): ComplexVector {
    const out = this.motion(y);
    this.factors(s).forEach((factor, op) => {
      y.re.forEach((re, j) => addMultiple(out, times(factor, complex(re, y.im[j])), this.images[op][j]));
    });
    return out;
  }

  sizeOf(motion: Motion): number {
    return Math.sqrt(productOf(motion, motion, this.counted).re);
  }
}

export function factorsAt({ rate, materials, moduli }: SmallMotions, s: Complex, temperature?: number): Complex[] {
  const ofMaterials = materials.map((own, m) =>
    minus(scaled(complexModulus(own, s, temperature), 1 / moduli[m]), complex(1))
  );
  return [minus(times(s, s), complex(rate * rate)), ...ofMaterials];
}

/** The change of the snapshot in a motion x exp(s t) that solves the equation, with the `actions` that drive it if any do. */
export function snapshotOf(
  linearised: SmallMotions,
  factors: Complex[],
  x: ComplexVector,
  actions?: Float64Array,
): ComplexVector {
  const [inertia, ...stresses] = factors.map((factor) => addMultiple(zeros(x.re.length), scaled(factor, -1), x));
  const [re, im] = linearised.under(
    "snapshotUnder",
    (["re", "im"] as const).map((part) => ({
      inertia: inertia[part],
      stresses: stresses.length > 0 ? stresses.map((own) => own[part]) : undefined,
      actions: part === "re" ? actions : undefined,
    })),
  );
  return { re, im };
}
