/**
 * The length and the stiffness of the zone in which a strut is part of a joint. The constants are least-squares fits to
 * the moduli of solid models of cubic, body-centred and octet cells, from 3 to 26 % dense. See docs/nets.md.
 */
import { dot } from "../../math/vector.ts";
import type { JointZone } from "../layout/layout.ts";
import type { StrutEnd } from "./framework.ts";

/**
 * Of the length t over which a strut is buried, the share t / (t + `GIVE` ρ) + `STOUTNESS` t / L hardly bends. Here ρ is
 * its radius of gyration and L its length: the joint itself gives way over a length that goes with the strut's size.
 */
const GIVE = 1.44, STOUTNESS = 1.7;

/** There, bending and shear are this many times as stiff, and stretching 1 + `SPREAD` t / ρ times. Twist is as it was. */
const RIGID = 20, SPREAD = 0.41;

/** What the openings of a hollow joint add to the compliance in stretching and in bending, per bored over walled length. */
const OPENING = { stretching: 1, bending: 0.32 };

/** A zone is long enough to keep this share of its mass when the overlap is taken off, or if it has no room, the next. */
const LIGHT = 0.15, LIGHTEST = 0.01;

/** Only struts beside it clamp a strut. It is clamped fully in a direction that has this share of their lean. */
const BESIDE = 0.1;

/** A zone, and its length from the joint. */
export interface EndZone extends JointZone {
  length: number;
}

/** The shares of the other struts' lean that are along directors 2 and 3. In a flat joint, one of them is 0. */
function leanOf({ own, others }: StrutEnd): number[] {
  const sums = [1, 2].map((k) => others.reduce((sum, { axes }) => sum + dot(axes[0], own.axes[k]) ** 2, 0));
  return sums.map((sum) => sums[0] + sums[1] > 1e-12 ? sum / (sums[0] + sums[1]) : 0.5);
}

export function endZoneOf(end: StrutEnd): EndZone | undefined {
  const { own: { shape, length: span }, overlap: { buried, bored, surplus } } = end;
  if (buried === 0) return;
  const lean = leanOf(end), gyration = Math.sqrt(lean[0] * shape.spreads[0] + lean[1] * shape.spreads[1]);
  const clamped = buried * Math.min(1, buried / (buried + GIVE * gyration) + STOUTNESS * buried / span);
  const length = Math.min(span / 2, Math.max(clamped, surplus / (1 - LIGHT)));
  const share = Math.min(1, clamped / length);
  const opened = bored / Math.max(buried - bored, LIGHTEST * buried) * buried / length;
  const compliance = (factor: number, opening: number) => 1 - share * (1 - 1 / factor) + opening * opened;
  const stretching = compliance(1 + SPREAD * buried / gyration, OPENING.stretching);
  const bending = compliance(RIGID, OPENING.bending);
  // Across a flat joint, each fibre of the bent strut is merely stretched into the others.
  const [along2, along3] = lean.map((own) => stretching + Math.min(1, own / BESIDE) * (bending - stretching));
  return {
    length,
    stiffness: [stretching, along2, along3, 1, along3, along2].map((own) => 1 / own),
    mass: Math.max(LIGHTEST, 1 - surplus / length),
  };
}
