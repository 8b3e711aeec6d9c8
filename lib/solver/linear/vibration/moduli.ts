/** The materials' answer to a motion exp(s t), and the s of a mode whose stiffness depends on it. */
import { type Complex, complex, minus, modulus, over, plus, root, scaled, times } from "../../../math/complex.ts";
import type { Material } from "../../../model/material/material.ts";

/** The complex modulus E∞ + Σ E s τ / (1 + s τ) at a temperature, or at the reference one. */
export function complexModulus(material: Material, s: Complex, temperature?: number): Complex {
  const shift = temperature === undefined ? 1 : material.shiftFactor(temperature), frozen = s.re === Infinity;
  return material.terms.reduce((sum, { modulus: branch, tau }) => {
    const share = frozen || shift === Infinity
      ? complex(1)
      : over(s, plus(s, complex(Math.min(1 / (tau * shift), 1e300))));
    return plus(sum, scaled(share, branch));
  }, complex(material.longTerm));
}

/** An imaginary part below this share of a root is round-off. */
export const REAL = 1e-9;

/** The fixed-point iteration is safe but slow, so it stops early, and the secant rule goes on to round-off. */
const FIXED_POINT = { tolerance: 1e-4, most: 300 }, SECANT = { tolerance: 1e-15, most: 40 };

/** The s of an infinitely fast motion. */
const AT_ONCE = complex(Infinity);

/**
 * The root of s² + λ(s) = 0 that stands for a mode whose stiffness over mass is λ: the one that oscillates, with Im s > 0.
 * A mode that is overdamped has none, and gets a real root; one that is unstable gets the root that grows.
 */
export function characteristicRoot(stiffness: (s: Complex) => Complex): Complex {
  const next = (s: Complex) => times(complex(0, 1), root(stiffness(s)));
  const excess = (s: Complex) => plus(times(s, s), stiffness(s));
  // A Prony series maps the upper half plane into itself, so this converges to the one root there, if there is one.
  let before = next(AT_ONCE), s = next(before);
  const goesOn = (k: number, rule: typeof SECANT) =>
    k < rule.most && modulus(minus(s, before)) > rule.tolerance * modulus(s);
  for (let k = 0; goesOn(k, FIXED_POINT); k++) [before, s] = [s, next(s)];
  for (let k = 0; goesOn(k, SECANT); k++) {
    const step = over(times(excess(s), minus(s, before)), minus(excess(s), excess(before)));
    if (!(modulus(step) < Infinity)) break;
    [before, s] = [s, minus(s, step)];
  }
  if (Math.abs(s.im) > REAL * modulus(s)) return complex(s.re, Math.abs(s.im));
  const settled = stiffness(complex(Number.MIN_VALUE)).re;
  if (!(settled < 0)) return complex(s.re);
  let low = 0, high = Math.sqrt(-settled);
  for (let k = 0; k < FIXED_POINT.most && high - low > SECANT.tolerance * high; k++) {
    if (excess(complex((low + high) / 2)).re < 0) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return complex(high);
}
