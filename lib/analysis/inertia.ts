/** Checks the options that have to do with inertia. */
import { options, show, vector } from "../math/check.ts";
import type { Vector } from "../math/vector.ts";
import { hasMass } from "../model/beam.ts";
import type { BeamList, Conditions } from "../model/conditions.ts";
import type { Plan } from "../solver/stepping/stage.ts";

/** The rigid motion with which a stage with inertia starts. */
export interface InitialMotion {
  /** The velocity of the centre of mass. */
  velocity?: Vector;
  /** The angular velocity about the centre of mass, in radians per unit time. */
  spin?: Vector;
}

/** Throws if nothing has mass. A beam may be massless if something else is not. */
export function checkMass(verb: string, beams: BeamList, { masses = [] }: Conditions): void {
  if (beams.all.some(hasMass) || masses.some(({ mass, inertia }) => mass > 0 || inertia?.some(Boolean))) return;
  throw new RangeError(
    `${verb}: inertia needs a mass, but the material of ${
      beams.labels([...beams.all.keys()])
    } has no \`density\`, or ` +
      "0, and there are no `masses`. Give a density to prony({ ... }), in units that go with those of the moduli",
  );
}

/** What the plan says of inertia. A stage has it if the one `before` had, and starts with the velocities that that left. */
export function inertiaOf(
  beams: BeamList,
  given: { inertia?: boolean; initial?: InitialMotion },
  { formulation, conditions, contact }: Plan,
  before: Plan | undefined,
  resumed: boolean,
): Pick<Plan, "inertia" | "initial"> {
  const { inertia = before?.inertia ?? false, initial = resumed ? before?.initial : undefined } = given;
  if (typeof inertia !== "boolean") {
    throw new TypeError(`simulate: inertia must be true or false, got ${show(inertia)}`);
  }
  if (!inertia) {
    if (initial === undefined) return {};
    throw new RangeError("simulate: `initial` gives velocities, which only a run with `inertia: true` has");
  }
  if (formulation !== "mixed") {
    throw new RangeError(`simulate: formulation: "${formulation}" cannot model inertia. Leave \`formulation\` out`);
  }
  if (!contact?.obstacles.some(({ obstacle }) => obstacle.free)) checkMass("simulate", beams, conditions);
  if (initial === undefined) return { inertia };
  options("simulate: initial", initial, ["velocity", "spin"]);
  const [velocity, spin] = (["velocity", "spin"] as const).map((name) =>
    vector(`simulate: initial.${name}`, initial[name] ?? [0, 0, 0])
  );
  return { inertia, initial: { velocity, spin } };
}
