/** The state about which a structure vibrates. */
import { largest } from "../../../math/arrays.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import { bodyGroupsOf } from "../../assembly/masses.ts";
import { Newton } from "../../newton/newton.ts";
import type { Problem, System } from "../../assembly/system.ts";
import { Stability } from "../../stability/stability.ts";
import { Linearised } from "../../stability/vibration/linearised.ts";
import { type Setup, setUp } from "../../stepping/setup.ts";
import type { Plan, Stage } from "../../stepping/stage.ts";

/** What vibrates: the initial shape or, with the loads of the plan, the end of a stage. The plan takes no time. */
export interface Vibrating {
  verb: string;
  beams: BeamList;
  plan: Plan;
  previous?: Stage;
  temperature?: number;
  accuracy: number;
}

export interface Equilibrium {
  setup: Setup;
  linearised: Linearised;
  /** A rate near or below the lowest angular frequency, with the instantaneous moduli. */
  rate: number;
  /** Whether all loads have a potential. */
  symmetric: boolean;
}

/** About that of the softest beam as a cantilever as long as the model, with the mass of a patch at least. */
function lowRate({ patches, model: { layout: { size } } }: System): number {
  const square = patches.reduce((least, { grid: { beam, segment }, section: { rigidities } }) => {
    return Math.min(least, Math.min(rigidities[4], rigidities[5]) / beam.massAt(segment.from)!.mass);
  }, Infinity);
  return 3 * Math.sqrt(square) / size ** 2;
}

export function equilibriumOf({ verb, beams, plan, previous }: Vibrating, model: Problem): Equilibrium {
  const setup = setUp(beams, model, plan, previous), { system, program, snapshots } = setup, rate = lowRate(system);
  for (const { bodies } of bodyGroupsOf(system)) {
    bodies.harmonic = { rate: 1e-3 * rate, probe: new Float64Array(6 * bodies.bodies.length) };
  }
  const newton = new Newton(system, { iterations: 0, factorisations: 0, cutbacks: 0 }), start = system.motion.slice();
  // The mesh is another, and the supports may be, so the state is brought back to equilibrium.
  const settles = (count: number) => {
    system.motion.set(start);
    newton.peak = largest(system.lengths, system.coordinates, system.rest);
    return Array.from({ length: count }).every((_, k) => {
      program.load(program.loadSteps[0], k / count, (k + 1) / count, plan.start);
      newton.tangent.stale = true;
      return newton.solve(1e-9);
    });
  };
  if (previous && !plan.contact && !settles(1) && !settles(20)) {
    throw new RangeError(
      `${verb}: with these supports and springs, the end of \`from\` is far from any equilibrium. ` +
        "Make the change in a stage of `simulate` first",
    );
  }
  if (previous) program.load(program.loadSteps[0], 0, 1, plan.start);
  else system.begin();
  system.evaluate();
  const symmetric = !previous || new Stability(system, newton, snapshots).conservative();
  return { setup, linearised: new Linearised(system, snapshots), rate, symmetric };
}
