/** Orders of magnitude: of the lowest frequency, and of the parts of a mode's stiffness. */
import { dotFirst, largest } from "../../../math/arrays.ts";
import type { ComplexVector } from "../../../math/complex.ts";
import { norm, vectorAt } from "../../../math/vector.ts";
import type { System } from "../../assembly/system.ts";
import { AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import { springsOf } from "../../interactions/springs.ts";
import type { Answer, SmallMotions } from "./linearised.ts";

/** A stiffness below this share of the beams' own would leave too few digits in a factorisation. */
const LEAST_STIFFNESS = 1e4 * Number.EPSILON;

/** The σ of waves is near the highest, so a long one's λ is a small difference. It has so many times the round-off of σ². */
const OF_SHIFT = 4;

/** The couple per radian with which the forces could resist a rigid turn, if none of them cancelled. */
const stressStiffness = ({ patches }: System) =>
  patches.reduce((sum, { forces, grid }) => sum + grid.length * norm(forces) + norm(vectorAt(forces, 3)), 0);

/**
 * A rate near or below the lowest angular frequency: that of all the mass on the softest beam, as a cantilever as long
 * as the model, or on the softest spring. In a `loose` model the stress may be such a spring, as in a pendulum.
 */
export function lowRate(system: System, loose: boolean): number {
  const { layout: { size }, physics: { conditions: { masses = [] } } } = system.model;
  const points = masses.reduce((sum, { mass, inertia = [0] }) => sum + mass + Math.max(...inertia) / size ** 2, 0);
  let bending = Infinity, stretching = 0, heaviest = 0, total = points;
  for (const { grid: { beam, segment, length }, section: { rigidities } } of system.patches) {
    const { mass } = beam.massAt(segment.from);
    bending = Math.min(bending, rigidities[4], rigidities[5]);
    stretching += rigidities[0] / length;
    heaviest = Math.max(heaviest, mass), total += mass * length;
  }
  const springs = springsOf(system.model).flatMap(({ stiffness }) =>
    stiffness.map((k, e) => e < 3 ? k : k / size ** 2)
  );
  if (loose) springs.push(stressStiffness(system) / size ** 2);
  const softest = springs.reduce((least, own) => own > 0 ? Math.min(least, own) : least, Infinity);
  const ofBeams = 9 * bending / (heaviest * size + points) / size ** 3;
  return Math.sqrt(Math.min(ofBeams, Math.max(softest, LEAST_STIFFNESS * stretching) / total));
}

/** One part of the answer to a mode's inertia, whose increment the system is left with. */
const partUnder = (linearised: SmallMotions, answer: Answer, { re, im }: ComplexVector) =>
  linearised.under(answer, (linearised.real ? [re] : [re, im]).map((inertia) => ({ inertia }))).at(-1)!;

/** The part of a mode's λ that is due to the strain of the beams. */
export function elasticPart(linearised: SmallMotions, mode: ComplexVector): number {
  const { masses, counted, rate } = linearised, motion = partUnder(linearised, "motionUnder", mode);
  const strains = motion.subarray(masses);
  return rate ** 2 * dotFirst(strains, strains, counted - masses) / dotFirst(motion, motion, masses);
}

/** The error in a mode's λ from a `roundOff` in the beams' stiffness, and from an `imbalance` of the forces. */
export function noiseIn(linearised: SmallMotions, mode: ComplexVector, roundOff: number, imbalance = 0): number {
  const { system, rate, masses } = linearised, motion = partUnder(linearised, "bodiesUnder", mode);
  const turn = largest(system.angles, system.delta) ** 2;
  const shiftOf = (port: number) => vectorAt(system.delta, PORT_COORDINATES * port + AT_U);
  const ofBeams = system.patches.reduce(
    (sum, { grid: { beam, frames, length, segment }, section: { rigidities: c } }) => {
      // In a wave, the stretching of an unstressed strut only blurs the components of motion that its axis has.
      const sharp = !linearised.real && imbalance === 0 && beam.axis.path.straight;
      const [a, b] = [segment.a, segment.b].map(shiftOf).map((u) => {
        if (!sharp) return c[0] * norm(u) ** 2;
        const along = u.reduce((all, own, k) => all + Math.abs(own * frames[k]), 0);
        return c[0] * along ** 2 + 12 * (c[4] + c[5]) * (norm(u) / length) ** 2;
      });
      return sum + (a + b + (c[3] + c[4] + c[5]) * turn) / length;
    },
    0,
  );
  const energy = roundOff * ofBeams + imbalance * stressStiffness(system) * turn;
  return rate ** 2 * (energy / dotFirst(motion, motion, masses) + (linearised.real ? 0 : OF_SHIFT * roundOff));
}
