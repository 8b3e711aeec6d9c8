/** The state about which a structure vibrates. */
import type { BeamList } from "../../../model/conditions/places.ts";
import { imagesIn } from "../../../model/layout/lay-out.ts";
import type { Segment } from "../../../model/layout/layout.ts";
import { Bodies } from "../../assembly/constraints/bodies.ts";
import { holdMassless } from "../../assembly/constraints/massless.ts";
import { bodyGroupsOf } from "../../assembly/masses.ts";
import type { Problem } from "../../assembly/system.ts";
import { contactOf } from "../../interactions/contact/contact.ts";
import { springsOf } from "../../interactions/springs.ts";
import { Newton } from "../../newton/newton.ts";
import { noWork } from "../../newton/tangent.ts";
import { Stability } from "../../stability/stability.ts";
import { Linearised } from "../../linear/vibration/linearised.ts";
import { lowRate } from "../../linear/vibration/scales.ts";
import { withoutShares } from "../../linear/waves/twins.ts";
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
  /** The share of its forces that may be out of balance. The initial shape has none. */
  imbalance?: number;
  /** The struts of a periodic cell that are images of each other. The first of each set stands for all. */
  twins: Segment[][];
}

/** Newton's tolerance, relative to the model's size since a free part drifts by round-off, and the imbalance it leaves. */
const TOLERANCE = 1e-9, IMBALANCE = 1e-7;

/**
 * What keeps Newton's tangent regular: the inertia of this share of the lowest rate holds the rigid motions, and this
 * share more stiffness a neutral mode. Both are far above round-off, and too small to slow the other modes.
 */
const RATE_SHARE = 0.03, STIFFENING = 1e-5;

/** The rigid motions that supports, joints and springs leave free, up to `most` of them. */
export function* countFreeMotions(model: Problem, most: number): Generator<undefined, number> {
  let count = 0;
  for (const _ of new Bodies(model.layout, model.restraints, springsOf(model)).holdFreeMotions().take(most)) {
    count++, yield;
  }
  return count;
}

/** Carries the state over to a mesh, and takes out the imbalance that this causes. */
export function* equilibriumOf(job: Vibrating, model: Problem): Generator<undefined, Equilibrium> {
  const { verb, beams, plan, previous } = job, restraints = holdMassless(verb, beams, model, model.restraints);
  const twins = model.layout.cell ? imagesIn(beams, plan.conditions).struts : [];
  if (twins.length > 0 && plan.contact && !model.apart) {
    throw new RangeError(
      `${verb}: \`from\` has contact, and ${
        beams.labels(twins[0].map(({ beam }) => beam))
      } are images of each other in ` +
        "the periodic cell. Give a strut that lies in a face only once",
    );
  }
  const layout = twins.length > 0 ? withoutShares(model.layout, twins) : model.layout;
  const setup = setUp(beams, { ...model, layout, restraints }, plan, previous), { system, program, snapshots } = setup;
  const loose = (yield* countFreeMotions(system.model, 1)) > 0, rate = lowRate(system, loose);
  for (const { bodies } of bodyGroupsOf(system)) {
    bodies.harmonic = { rate: RATE_SHARE * rate, probe: new Float64Array(6 * bodies.bodies.length) };
  }
  yield;
  if (previous) program.load(program.loadSteps[0], 0, 1, plan.start);
  else system.begin();
  system.evaluate();
  if (!previous) return { setup, linearised: new Linearised(system, snapshots), rate, symmetric: true, twins };
  const newton = new Newton(system, noWork()), carried = system.motion.slice();
  [newton.peak, newton.tangent.shift] = [model.layout.size, STIFFENING];
  // The forces of contact belong to an increment, so a state with contact stays as the stage left it.
  const touches = contactOf(system) !== undefined, balanced = !touches && newton.solve(TOLERANCE);
  if (!balanced && loose && !touches) {
    throw new RangeError(
      `${verb}: these supports and springs leave a part free, and the loads of \`from\` do not balance on it. ` +
        "Hold it, or take the loads away in a stage of `simulate` first",
    );
  }
  if (!balanced) system.motion.set(carried), system.evaluate();
  const symmetric = new Stability(system, newton, snapshots).conservative();
  const imbalance = balanced ? IMBALANCE : previous.plan.accuracy;
  return { setup, linearised: new Linearised(system, snapshots), rate, symmetric, imbalance, twins };
}
