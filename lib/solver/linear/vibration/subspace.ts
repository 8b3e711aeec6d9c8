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

export class Subspace {
  readonly linearised: SmallMotions;
  /** Orthonormal. */
  readonly basis: Float64Array[] = [];
  /** For P₀ and each Pₘ: the image of each vector of the basis, and the projected matrix by rows. */
  readonly images: Float64Array[][];
  readonly matrices: number[][][];
  /** The entries of a motion that count in its size. */
  readonly counted: number;
  readonly #temperature?: number;

  constructor(linearised: SmallMotions, temperature?: number) {
    const { materials, counted, masses } = this.linearised = linearised;
    this.#temperature = temperature;
    this.counted = materials.length > 0 ? counted : masses;
    this.images = [[], ...materials.map(() => [])];
    this.matrices = this.images.map(() => []);
  }

  get size(): number {
    return this.basis.length;
  }

  /** The motion under a cause, with strains if any material needs them. */
  motionUnder(cause: Cause): Float64Array {
    return this.images.length > 1 ? this.linearised.motionUnder(cause) : this.linearised.bodiesUnder(cause);
  }

  /** Adds what is new in a motion, if that is more than `least`. It is changed. Returns whether it was added. */
  add(motion: Float64Array, least: number): boolean {
    const { basis, counted, images, linearised: { materials } } = this;
    for (let pass = 0; pass < 2; pass++) {
      for (const v of basis) {
        for (let k = 0, part = dotFirst(v, motion, counted); k < v.length; k++) motion[k] -= part * v[k];
      }
    }
    const left = Math.sqrt(dotFirst(motion, motion, counted));
    if (!(left > least)) return false;
    const added = motion.map((value) => value / left);
    basis.push(added);
    this.matrices.forEach((matrix, op) => {
      const image = this.motionUnder(
        op === 0 ? { inertia: added } : { stresses: materials.map((_, m) => m + 1 === op ? added : undefined) },
      );
      images[op].push(image);
      matrix.forEach((row, i) => row.push(dotFirst(basis[i], image, counted)));
      matrix.push(images[op].map((own) => dotFirst(added, own, counted)));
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
      const of = (part: Float64Array) =>
        Float64Array.from(matrix, (row) => row.reduce((sum, entry, j) => sum + entry * part[j], 0));
      addMultiple(out, factors[op], { re: of(y.re), im: of(y.im) });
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
            re += factors[op].re * matrices[op][i][j], im += factors[op].im * matrices[op][i][j];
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
    const out = zeros(this.basis[0].length);
    y.re.forEach((re, j) => addMultiple(out, complex(re, y.im[j]), { re: this.basis[j] }));
    return out;
  }

  /** T(s) times that motion. */
  residual(s: Complex, y: ComplexVector): ComplexVector {
    const out = this.motion(y);
    this.factors(s).forEach((factor, op) => {
      y.re.forEach((re, j) => addMultiple(out, times(factor, complex(re, y.im[j])), { re: this.images[op][j] }));
    });
    return out;
  }

  sizeOf({ re, im }: ComplexVector): number {
    return Math.sqrt(dotFirst(re, re, this.counted) + dotFirst(im, im, this.counted));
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
  const [re, im] = (["re", "im"] as const).map((part) =>
    linearised.snapshotUnder({
      inertia: inertia[part],
      stresses: stresses.length > 0 ? stresses.map((own) => own[part]) : undefined,
      actions: part === "re" ? actions : undefined,
    })
  );
  return { re, im };
}
