/**
 * Continuous collision detection. The points of contact only foresee a move to first order, and a long one can take a
 * beam through another between two of them. So the cores of the pieces are swept straight from each shape to the next.
 * Between bars the gaps have a sign, and show it themselves.
 */
import { closest, firstTouch, moving, relativeMotion } from "../../../geometry/chords.ts";
import { Vector3 } from "../../../math/vector3.ts";
import type { Piece } from "./fibre.ts";
import { depthIn } from "./junctions.ts";
import { nearPieces } from "./pairs.ts";
import { valueOf } from "./polynomial.ts";
import type { Surfaces } from "./surfaces.ts";

/** Cores have this share of their sections' thickness. No iteration means to go so deep. */
const CORE = 0.15;

/** Sections that move against each other by less than this share of their thickness cannot reach their cores. */
const SLIGHT = 0.25;

const [u, v] = Vector3.several(2);

/** Whether two beams have passed through each other in the last move. */
export function tunnelled(surfaces: Surfaces): boolean {
  let found = false, farthest = 0;
  for (const piece of surfaces.pieces) farthest = Math.max(farthest, piece.lookBack());
  if (2 * farthest < SLIGHT * surfaces.thinnest) return false;
  nearPieces(surfaces.pieces, 0, (p, q) => {
    const thickness = (p.thickness + q.thickness) / 2, core = CORE * thickness;
    if (
      found || (p.fibre.flat && q.fibre.flat) ||
      relativeMotion(p.shift, q.shift) + p.swing + q.swing < SLIGHT * thickness
    ) return;
    // A chord's sag goes with the square of its length.
    const [m, n] = [p, q].map(({ bulge, swing }) => Math.ceil(Math.sqrt(4 * (bulge + swing) / core) + 1e-9));
    for (let k = 0; k < m * n && !found; k++) {
      const i = k % m, j = (k - i) / m;
      chordOf(p, i, m, moving.p, moving.dp), chordOf(q, j, n, moving.q, moving.dq);
      if (!firstTouch(core, core / 4, 0)) continue;
      const s = p.from + p.length * (i + closest.s) / m, t = q.from + q.length * (j + closest.t) / n;
      found = depthIn(surfaces.zonesOf(p, q), s, t) === 0;
    }
  });
  return found;
}

/** Writes chord i of so many along a piece, as it was before the move, and its motion. */
function chordOf({ previous, path }: Piece, i: number, count: number, ends: Float64Array, motion: Float64Array): void {
  for (let end = 0; end < 2; end++) {
    valueOf(u, previous, 0, (i + end) / count).store(ends, 3 * end);
    valueOf(v, path, 0, (i + end) / count).subtract(u).store(motion, 3 * end);
  }
}
