/** Finds a motion of a limp model that its stress does not hold either. */
import { largest } from "../../math/arrays.ts";
import type { System } from "../assembly/system.ts";
import { PORT_COORDINATES } from "../elements/data/ports.ts";
import { FOOTING } from "../interactions/footing.ts";
import type { Interaction } from "../interactions/interaction.ts";

/** A motion is unheld if it is softer than this share of the largest force over the model's size. */
const SOFT = 1e-6;

/** Springs of that stiffness decide a motion if doubling them takes this share from it. It is a half if they alone do. */
const DECIDED = 0.3;

/**
 * Ties the beams' ports to the ground by weak springs, and pushes them. Returns the increment of the ports' coordinates that
 * depends on those springs, if any does. A slack cable may lie anywhere, so its own ports are left alone.
 */
export function unheldMotion(system: System): Float64Array | undefined {
  const { patches, ports, lengths, model: { layout: { size } } } = system, block = new Float64Array(36);
  const level = patches.reduce((most, { forces: f }) => Math.max(most, Math.hypot(f[0], f[1], f[2])), 0);
  const ties = patches.filter(({ grid }) => !grid.beam.cable).flatMap(
    ({ grid: { segment: { a, b }, length }, section }) => {
      const stiffness = Math.max(SOFT * level / size / patches.length, 10 * FOOTING * section.rigidities[0] / length);
      return [a, b].map((port) => ({ port, stiffness, length }));
    },
  );
  let factor = 1, push = 0;
  const springs: Interaction = {
    groups: [],
    addForces(out) {
      for (const { port, stiffness, length } of ties) {
        for (let k = 0; k < 6; k++) {
          out[6 * port + k] += push * stiffness * (k < 3 ? size : length ** 2) * Math.sin((1 + 6 * port + k) ** 2);
        }
      }
    },
    addTangent(add) {
      for (const { port, stiffness, length } of ties) {
        for (let k = 0; k < 6; k++) block[7 * k] = factor * stiffness * (k < 3 ? 1 : length ** 2);
        add(port, port, block);
      }
    },
  };
  const solved = (strength: number) => (push = strength, system.solve(), ports.delta.slice());
  system.interactions.push(springs);
  const [weak, firm] = [1, 2].map((own) => {
    [factor, push] = [own, 0];
    system.factor();
    const rest = solved(0);
    return solved(1).map((value, k) => value - rest[k]);
  });
  system.interactions.pop();
  const weights = lengths.subarray(0, PORT_COORDINATES * ports.count), change = weak.map((value, k) => value - firm[k]);
  return largest(weights, change) > DECIDED * largest(weights, weak) ? change : undefined;
}
