/** What can move without straining a beam and without moving a mass. Inertia does not resist that. */
import { norm, unit } from "../../../math/vector.ts";
import { hasMass } from "../../../model/beam.ts";
import type { BeamList } from "../../../model/conditions.ts";
import { coordinates } from "../../../model/layout/through.ts";
import type { Discretisation } from "../../elements/data/discretisation.ts";
import { springsOf } from "../../interactions/springs.ts";
import { Bodies, NEGLIGIBLE } from "./bodies.ts";
import { AXES, type Restraint } from "./supports.ts";

/**
 * The restraints, with one more for each spin of a massless part that moves no node, as that of a bar between two point
 * masses. Throws if a massless part is free in any other way.
 */
export function holdMassless(
  verb: string,
  beams: BeamList,
  model: Discretisation,
  given: readonly Restraint[],
): Restraint[] {
  const { layout, locator, physics: { conditions } } = model, restraints = [...given];
  if (beams.all.every(hasMass)) return restraints;
  const bodies = new Bodies(layout, restraints, springsOf(model));
  const resist = (port: number, part: number, directions = AXES) =>
    bodies.restrain({ port, part, directions, held: [] });
  for (const { beam, a } of layout.segments) if (hasMass(beams.all[beam])) resist(a, 0), resist(a, 3);
  for (const { at, mass, inertia } of conditions.masses ?? []) {
    const port = locator.find("a mass", at).port!;
    if (mass > 0) resist(port, 0);
    resist(port, 3, AXES.filter((_, k) => inertia?.[k]));
  }
  for (let motion = bodies.freeMotion(); motion; motion = bodies.freeMotion()) {
    const motions = layout.ports.map((_, port) => bodies.motionOf(port, motion));
    const loose = motions.findIndex(([displacement]) => norm(displacement) > NEGLIGIBLE);
    if (loose >= 0) {
      const moving = layout.segments.filter(({ a }) => bodies.of[a] === bodies.of[loose]).map(({ beam }) => beam);
      const place = `the point at ${coordinates(layout.nodes[layout.ports[loose].node])}`;
      throw new RangeError(
        `${verb}: ${moving.length > 0 ? `${beams.labels([...new Set(moving)])}, with ${place},` : place} can move ` +
          "rigidly without moving any mass, so nothing resists that. Give it a `density`, a point mass or a support",
      );
    }
    const spins = motions.map(([, spin]) => norm(spin)), port = spins.indexOf(spins.reduce((a, b) => Math.max(a, b)));
    restraints.push({ port, part: 3, directions: [unit(motions[port][1])], held: [] });
    bodies.restrain(restraints.at(-1)!);
  }
  return restraints;
}
