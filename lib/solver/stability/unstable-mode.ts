import type { RitzPair } from "../../math/arnoldi.ts";
import { inner, largest } from "../../math/arrays.ts";
import type { System } from "../assembly/system.ts";
import { Pencil, strainsOf } from "./pencil.ts";

/** Arnoldi takes so many vectors at first, at most, at a time, and before it settles for a rough mode. */
const FIRST_VECTORS = 10, MOST_VECTORS = 64, MORE_VECTORS = 6, ENOUGH_VECTORS = 28;

/**
 * An eigenvalue is sharp at this relative residual. One below the next, or that share of the largest, is round-off.
 */
const SHARP = 1e-6, NULL_VALUE = 1e-3;

/** Eigenvalues this close are those of one double mode, and a vector with no more than this left is a copy. */
const DOUBLE = 1e-2, INDEPENDENT = 1e-3;

/** The structure leans along the mode if that part is above the noise of the leaning, and of the strains. */
const LEANING_NOISE = 1e-5, STRAIN_NOISE = 1e-7;

/** A way down from an unstable state. */
export interface UnstableMode {
  /** Its eigenvalue μ, which is negative. */
  eigenvalue: number;
  /** Its strains, and the increment of the coordinates that has them. They turn nothing by more than a radian. */
  strain: Float64Array;
  delta: Float64Array;
  /** The size of the present strains, in units of the mode's. */
  stressed: number;
  /** Whether the structure itself chose between the mode and its opposite. */
  chosen: boolean;
}

/**
 * The most unstable mode that the search finds at the evaluated and factored state. It points the way that `lean` gives
 * for the present strains, if that has any part in it. Otherwise it points the same way on every run and every mesh.
 */
export function unstableMode(system: System, lean: (strains: Float64Array) => Float64Array): UnstableMode | undefined {
  const pencil = new Pencil(system, 2), { arnoldi, weights } = pencil;
  const sharp = ({ re, residual }: RitzPair) => residual < -SHARP * re;
  let negative: RitzPair[] = [], found: RitzPair | undefined;
  for (let size = FIRST_VECTORS; size <= MOST_VECTORS && !arnoldi.exhausted; size += MORE_VECTORS) {
    const pairs = arnoldi.extend(size).ritzPairs(), floor = Math.max(NULL_VALUE, SHARP * Math.abs(pairs[0].re));
    negative = pairs.filter(({ re }) => re < -floor);
    found = negative.findLast(sharp) ?? negative[0];
    if (found && (sharp(found) || size >= ENOUGH_VECTORS)) break;
  }
  pencil.close();
  if (!found) return;
  // Of a double mode, take the part of the leaning that lies in it, or else that of the search's first vector.
  const copies = orthonormal(
      negative.filter(({ re }) => Math.abs(re / found.re - 1) < DOUBLE).map((own) => own.weights),
    ),
    now = strainsOf(system),
    leaning = lean(now);
  const norm = (v: Float64Array) => Math.sqrt(inner(weights, v, v));
  // Heat or prestrain can stress a held beam whose strains are only round-off.
  const stressed = Math.max(norm(now), norm(elasticStrains(system, now.length)) / 10);
  const along = copies.map((copy) => inner(weights, leaning, pencil.mode(copy, found.re).strain));
  const chosen =
    Math.hypot(...along) > (LEANING_NOISE + 10 * found.residual / -found.re) * norm(leaning) + STRAIN_NOISE * stressed;
  const shares = chosen ? along : copies.map((copy) => copy[0]);
  const sum = found.weights.map((_, j) => copies.reduce((total, copy, i) => total + shares[i] * copy[j], 0));
  const { strain, delta } = pencil.mode(sum, found.re);
  const size = Math.max(largest(system.angles, delta), largest(system.lengths, delta) / system.model.layout.size);
  return {
    eigenvalue: found.re / (found.re ** 2 + found.im ** 2),
    strain: strain.map((value) => value / size),
    delta: delta.map((value) => value / size),
    stressed: stressed * size / norm(strain),
    chosen,
  };
}

/** The strains that the evaluated resultants would cause in sections of the present rigidities. */
function elasticStrains({ patches }: System, size: number): Float64Array {
  const out = new Float64Array(size);
  patches.reduce((at, { section: { strain, resultants, rigidities } }) => {
    rigidities.forEach((rigidity, e) => out[at + e] = resultants[e] / rigidity);
    return at + strain.length;
  }, 0);
  return out;
}

function orthonormal(vectors: number[][]): number[][] {
  const dot = (a: number[], b: number[]) => a.reduce((sum, value, k) => sum + value * b[k], 0);
  return vectors.reduce((basis: number[][], vector) => {
    const left = basis.reduce((v, unit) => {
      const along = dot(v, unit);
      return v.map((value, k) => value - along * unit[k]);
    }, vector);
    const length = Math.hypot(...left);
    return length > INDEPENDENT ? [...basis, left.map((value) => value / length)] : basis;
  }, []);
}
