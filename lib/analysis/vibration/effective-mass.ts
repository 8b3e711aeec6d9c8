/** The mass that each mode moves when the base is shaken along an axis. */
import {
  addMultiple,
  complex,
  type ComplexVector,
  hermitian,
  minus,
  modulus,
  multiple,
  scaled,
} from "../../math/complex.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { FoundModes } from "../../solver/linear/vibration/modes.ts";

/** Roots within this share of each other are copies of one. */
const SAME_ROOT = 1e-6;

/** A mode that is a sum of those found: the weight of each, and the motion of its bodies. */
export interface Mixture {
  weights: ComplexVector;
  bodies: ComplexVector;
}

/** The modes, with the copies of a root made orthogonal by mass, so that their effective masses add up. */
export function orthogonalModes({ modes, translation }: FoundModes): Mixture[] {
  const motions = modes.map(({ motion }) => motion()), { length } = translation(0), mixtures: Mixture[] = [];
  modes.forEach(({ s }, n) => {
    const weights = multiple(complex(1), { re: Float64Array.from(modes, (_, k) => +(k === n)) });
    const bodies = { re: motions[n].re.slice(0, length), im: motions[n].im.slice(0, length) };
    mixtures.forEach((other, k) => {
      if (modulus(minus(s, modes[k].s)) > SAME_ROOT * modulus(s)) return;
      const part = scaled(hermitian(other.bodies, bodies), -1 / hermitian(other.bodies, other.bodies).re);
      addMultiple(bodies, part, other.bodies), addMultiple(weights, part, other.weights);
    });
    mixtures.push({ weights, bodies });
  });
  return mixtures;
}

/** |φᴴ M r|² / φᴴ M φ for each mode φ, and the unit translation r along each axis. */
export function effectiveMassesOf(found: FoundModes): Vec3[] {
  const mixtures = orthogonalModes(found);
  const translations = [0, 1, 2].map((axis) => multiple(complex(1), { re: found.translation(axis) }));
  return mixtures.map(({ bodies }) =>
    translations.map((own) => modulus(hermitian(bodies, own)) ** 2 / hermitian(bodies, bodies).re) as Vec3
  );
}
