/**
 * The second derivatives of a gap. It is the stationary value of Φ = n · (x₁ − x₂) − ρ₁ − ρ₂ over the coordinates that
 * slide and the unit normal n, whose changes across itself are two more unknowns. With M, the Hessian of Φ in all those,
 *
 *     ∂²g/∂q² = Φ_qq − Φ_qw M⁻¹ Φ_wq.
 *
 * That holds for round and flat surfaces alike, and where the distance between them passes through zero.
 */
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import { first, second } from "./site.ts";
import type { Nearest } from "../../../geometry/shapes/shape.ts";

/**
 * Of the gap that was measured last: the distance between its two places along the normal, the second's coordinates that
 * are free, and the number of ways in which the normal can turn.
 */
export const measured = { apart: 0.5, free: 0, turns: 2, slope: 0.5, ss: 0.5, st: 0.5, tt: 0.5 };

/** Unit vectors across the normal. The first is one along which it can turn. */
export const across = Vector3.several(2);

/** For each of them, the radius with which the normal turns: between beams, the distance between the two places. */
export const radii = [0.5, 0.5];

/** Sets them, for a gap between beams. */
export function setAcross(normal: Vector3): void {
  const [e1, e2] = across;
  e2.zero()[Math.abs(normal.x) < 0.6 ? "x" : "y"] = 1;
  e1.zero().addCross(normal, e2);
  e2.zero().addCross(normal, e1.scale(1 / norm3(e1)));
  radii[0] = radii[1] = measured.apart;
}

/** The same for a gap to an obstacle. A flat direction has a radius far beyond this `length`. */
export function setPrincipal({ normal, turns, principal, curvatures }: Nearest, length: number): void {
  if ((measured.turns = turns) === 0) return setAcross(normal);
  across[1].zero().addCross(normal, across[0].copy(principal));
  for (let k = 0; k < 2; k++) radii[k] = Math.abs(curvatures[k]) * length > 1e-12 ? 1 / curvatures[k] : 1e12 * length;
}

const MOST = 6, WIDTH = 2 * MOST;

/** The unknowns: 0 to 2 for the first site's coordinates, 3 to 5 for the second's, and 6 and 7 for the normal. */
export const unknowns: number[] = [];

/** M, and beside it what becomes its inverse. */
const table = new Float64Array(MOST * WIDTH);

export const inverseAt = (i: number, j: number): number => table[WIDTH * i + MOST + j];

function entry(i: number, j: number, normal: Vector3): number {
  if (i > j) return entry(j, i, normal);
  if (i >= 6) return i === j ? -radii[i - 6] : 0;
  const site = i < 3 ? first : second, sign = i < 3 ? 1 : -1;
  if (j >= 6) return sign * dot3(site.tangents[i % 3], across[j - 6]);
  if (i === 0 && j === 3) return measured.st;
  if (i % 3 !== 0 || j >= i + 3) return 0;
  return j > i ? sign * dot3(site.bends[j - i], normal) : i === 0 ? measured.ss : measured.tt;
}

/** Forms M for these coordinates of the first site that `slide`, and one more that comes `last`. */
function form(normal: Vector3, slide: number, last?: number): number {
  unknowns.length = 0;
  for (let k = 0, bits = slide | measured.free << 3 | (1 << measured.turns) - 1 << 6; bits > 0; k++, bits >>= 1) {
    if (bits & 1) unknowns.push(k);
  }
  if (last !== undefined) unknowns.push(last);
  const count = unknowns.length;
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < count; j++) {
      table[WIDTH * i + j] = entry(unknowns[i], unknowns[j], normal), table[WIDTH * i + MOST + j] = +(i === j);
    }
  }
  return count;
}

/** Gauss and Jordan's elimination of the first so many unknowns, with their rows exchanged. */
function eliminate(count: number, some: number): void {
  for (let k = 0; k < some; k++) {
    let best = k;
    for (let i = k + 1; i < some; i++) if (Math.abs(table[WIDTH * i + k]) > Math.abs(table[WIDTH * best + k])) best = i;
    const per = 1 / table[WIDTH * best + k];
    for (let j = k; j < MOST + count; j++) {
      const kept = table[WIDTH * best + j];
      table[WIDTH * best + j] = table[WIDTH * k + j], table[WIDTH * k + j] = per * kept;
    }
    for (let i = 0; i < count; i++) {
      const factor = i === k ? 0 : table[WIDTH * i + k];
      for (let j = k; factor !== 0 && j < MOST + count; j++) table[WIDTH * i + j] -= factor * table[WIDTH * k + j];
    }
  }
}

/** After `setAcross`: the gap's second derivative by coordinate k of the first site, while some others `slide`. */
export function convexity(normal: Vector3, k: number, slide: number): number {
  const count = form(normal, slide, k);
  eliminate(count, count - 1);
  return table[(WIDTH + 1) * (count - 1)];
}

/** After `setAcross`: lists the `unknowns`, and inverts M. */
export function invert(normal: Vector3, slide: number): void {
  const count = form(normal, slide);
  eliminate(count, count);
}
