/** The lowest modes with the real moduli that the system is factored with: K x = λ M x, by the block Arnoldi method. */
import { Arnoldi, type RitzPair } from "../../../math/arnoldi.ts";
import { arbitrary, blend } from "../../../math/arrays.ts";
import { type Complex, complex, type ComplexVector, minus, over } from "../../../math/complex.ts";
import type { SmallMotions } from "./linearised.ts";

export interface UndampedMode {
  /** The eigenvalue, and a bound on what the iteration has left of its error. */
  lambda: Complex;
  error: number;
  /** The motion of the bodies. */
  motion(): ComplexVector;
}

/** Eigenvalues that differ by less than this share may be copies of one. */
export const CLUSTER = 1e-3;

/** One shift resolves a λ + σ² up to this many times the least: Arnoldi's method drops what is below 1e-9 of a vector. */
export const SPAN = 1e7;

/** Collocation splits a double mode into a complex pair by up to this share. */
const SPLIT = 1e-7;

const sizeOf = ({ re, im }: RitzPair) => Math.hypot(re, im);

/** The most copies of any of these eigenvalues. */
const multiplicity = (pairs: RitzPair[]) =>
  Math.max(
    0,
    ...pairs.map((a) => pairs.filter((b) => Math.hypot(a.re - b.re, a.im - b.im) <= CLUSTER * sizeOf(a)).length),
  );

/**
 * The modes nearest to −σ², nearest first, of which `copies` are known to be alike. There are fewer than `count` if the
 * mesh or the `SPAN` has no more. Collocation leaves even a `symmetric` problem only nearly so: a complex pair of it is
 * a double mode.
 */
export function* undampedModes(
  linearised: SmallMotions,
  { count, copies, symmetric }: { count: number; copies: number; symmetric: boolean },
  tolerance: number,
): Generator<undefined, UndampedMode[]> {
  const { masses, rate } = linearised, weights = new Float64Array(masses).fill(1);
  const apply = (inertia: Float64Array) => linearised.under("bodiesUnder", [{ inertia }])[0];
  // A block finds as many copies of a mode as it has vectors, so one that found that many is tried again larger.
  for (let block = Math.min(count, Math.max(2, copies) + 1);; block = Math.min(count, 2 * block + 1)) {
    const starts: Float64Array[] = [];
    while (starts.length < block) starts.push(apply(arbitrary(masses, starts.length))), yield;
    const arnoldi = new Arnoldi(weights, apply, starts);
    let pairs: RitzPair[] = [], wanted = pairs;
    for (let size = count + 2 * block + 4;; size += Math.max(block, size >> 3)) {
      while (arnoldi.size < size && !arnoldi.exhausted) arnoldi.extend(arnoldi.size + 1), yield;
      pairs = arnoldi.ritzPairs();
      wanted = pairs.slice(0, count).filter((pair) => SPAN * sizeOf(pair) > sizeOf(pairs[0]));
      if (arnoldi.exhausted || wanted.every((pair) => pair.residual <= tolerance * sizeOf(pair))) break;
    }
    if (block < count && multiplicity(wanted) >= block) continue;
    const basis = arnoldi.basis.slice(0, arnoldi.size);
    return wanted.map((pair) => {
      const { re, weights: own } = pair, im = !symmetric && Math.abs(pair.im) > SPLIT * Math.abs(re) ? pair.im : 0;
      // Of a complex pair, the member with the positive imaginary part has the real part of its vector.
      const partner = im === 0 ? undefined : pairs.find((other) => other.re === re && other.im === -im)!.weights;
      const parts = !partner ? [own, own.map(() => 0)] : im > 0 ? [own, partner] : [partner, own.map((y) => -y)];
      return {
        lambda: minus(over(complex(1), complex(re, im)), complex(rate * rate)),
        error: (pair.residual / sizeOf(pair) + 1 / SPAN) / sizeOf(pair),
        motion: () => ({ re: blend(basis, parts[0]), im: blend(basis, parts[1]) }),
      };
    });
  }
}
