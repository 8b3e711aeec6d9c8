/** All that the step loop must know of a kind of stage: quasi-static or dynamic, and smooth or with the kinks of contact. */
import { SUBSTEPS } from "../../math/runge-kutta.ts";
import { shiftRate } from "../../model/material/shift.ts";
import type { Magnitudes } from "../assembly/norm.ts";
import type { System } from "../assembly/system.ts";
import type { Discretisation } from "../elements/data/discretisation.ts";
import { transitTime } from "../elements/loads/inertia.ts";
import { contactOf } from "../interactions/contact/contact.ts";
import { TOLERANCE } from "../newton/convergence.ts";
import { MAX_ANGLE } from "../newton/method.ts";
import type { Increment } from "./cursor.ts";
import type { LoadStep } from "./load-steps.ts";
import type { Plan, Stage } from "./stage.ts";

/**
 * The error of interpolation over a step's distance: of a cubic or, with inertia, through velocities; and of a line.
 */
const SMOOTHLY = 1 / 40, LINEARLY = 1 / 6;

export interface Scheme {
  /** Whether the masses resist acceleration. The motion is then smooth across the corners of the histories. */
  dynamic: boolean;
  /** Whether a quasi-static way has kinks, as contacts close or fibres yield. Its state then depends on the way through a jump. */
  kinked: boolean;
  /** Whether it has the small snaps of contact too, down which its corrections lead. */
  touches: boolean;
  /** The solves in a step: one, or the substeps of the Runge–Kutta rule. */
  substeps: number;
  /** A step's error is its distance from the polynomial through so many states before it. */
  order: number;
  /** The error of interpolating between two steps, over that distance. */
  interpolation: number;
  /** The largest rotation in an increment. */
  mostTurn: number;
  /** The distance that a step of this size may have, relative to the peaks. */
  allowed(size: number): Magnitudes;
  /** No error cuts an increment that ends at this offset below this size. */
  least(loadStep: LoadStep, offset: number): number;
  /** How closely an event at this offset is located. */
  resolution(loadStep: LoadStep, offset: number): number;
  /** Newton's tolerance. It is `wary` while a loss of stability is being located. The actions will yet grow by the factor `headroom`. */
  newtonTolerance(increment: Increment, jump: boolean, wary: boolean, headroom?: number): number;
}

/**
 * The errors that count as meeting an `accuracy` of 1. Rotations and forces are derivatives of the displacements. Each point
 * of contact and each front bends a beam sharply, and a sudden load sets modes ringing that count the more in them the higher they are.
 */
export function allowanceOf(
  { physics: { inertia, contact, fibres, thermal }, apart }: Pick<Discretisation, "physics" | "apart">,
): Magnitudes {
  return {
    displacement: 1,
    rotation: inertia || fibres || thermal?.fronts || (contact && !apart) ? 10 : 2,
    force: inertia ? Infinity : 2,
  };
}

/** The `accuracy` that some errors meet. */
export function covered({ displacement, rotation, force }: Magnitudes, allowance: Magnitudes): number {
  return Math.max(displacement / allowance.displacement, rotation / allowance.rotation, force / allowance.force);
}

/** The value between a `careful` one and an `economical` one that goes with a stage's economy. */
export const byEconomy = (economy: number, careful: number, economical: number): number =>
  careful * (economical / careful) ** economy;

/** Friction and the search for contact take the way through an increment for straight, which it is within 5 % up to here. */
const CONTACT_TURN = 0.35;

/** Offsets closer than this share of their size have too few digits left to take a step between. */
const DIGITS = 1e-11;

/** A reported loss of stability is located to this share of the time or load. One that is followed, at best to a tenth. */
const REPORTED = 2e-4;

/** What Newton's method leaves, over the error allowed in a step: the estimate of that error magnifies it 16 times. */
const NEWTON_SHARE = 1e-3;

/** The tightest tolerance that Newton's method can still meet, and one that serves states of which nothing is kept. */
const NEWTON_TIGHTEST = 1e-12, NEWTON_ROUGH = 1e-8;

/** The loosest tolerances before a snap, which magnifies what is left, and with contact, whose forces are stiff. */
const NEWTON_SNAPS = 1e-6, NEWTON_CONTACT = 1e-5;

/** With kinks the last correction may be this share of `accuracy`, and so many times less at the end of a load step. */
const NEWTON_KINKED = 0.02, POLISH = 100;

/** While the actions are a small part of what they will be, so is the motion, and the tolerance is up to this many times wider. */
const EARLY = 15;

/** A kink is located to this share of the tolerance, times the load step or, early in that, ten times the time since its start. */
const KINK = 1 / 6;

/** A dynamic step of second order may miss the forces by this times the root of its tolerance. Then the fastest waves soon die out. */
const WAVES = 5;

/** Whether a stage takes Runge–Kutta steps. They pay where the motion is smooth, and the steps are free to be long. */
export const inSubsteps = (
  { apart }: Pick<Discretisation, "apart">,
  { inertia, dt, contact, fibres, thermal }: Plan,
): boolean => inertia === true && dt === undefined && !fibres && !thermal && (!contact || apart === true);

/** With inertia, Newton's tolerance over `accuracy` for a stage of one step. */
const NEWTON_MOTION = 5;

/** What Newton's method leaves in the substeps of a Runge–Kutta step counts this many times more than in one solve. */
const SUBSTEP_NOISE = 15;

export function schemeOf(system: System, stage: Stage): Scheme {
  if (stage.plan.inertia) return dynamic(system, stage);
  if (contactOf(system)) return kinked(system, stage);
  return stage.plan.fibres ? yielding(system, stage) : smooth(system, stage);
}

/** Its steps are chosen as with contact. Its losses of stability are as sharp as those of a smooth way. */
function yielding(system: System, stage: Stage): Scheme {
  const { mostTurn, resolution } = smooth(system, stage),
    loose = NEWTON_KINKED * Math.min(stage.tolerance, stage.plan.accuracy);
  const newtonTolerance = ({ ends }: Increment, _: boolean, wary: boolean) =>
    ends || wary ? Math.min(loose, NEWTON_ROUGH) : loose;
  return { ...kinked(system, stage), touches: false, mostTurn, resolution, newtonTolerance };
}

function smooth({ formulation: { locks } }: System, { plan, position, tolerance, economy }: Stage): Scheme {
  const { accuracy, follows } = plan, allowed = { displacement: tolerance, rotation: tolerance, force: tolerance };
  const tight = Math.max(NEWTON_TIGHTEST, Math.min(TOLERANCE, NEWTON_SHARE * tolerance));
  const loose = Math.max(tight, Math.min(NEWTON_SHARE * tolerance, accuracy / 10, follows ? NEWTON_SNAPS : 1));
  return {
    dynamic: false,
    kinked: false,
    touches: false,
    substeps: 1,
    order: 4,
    interpolation: SMOOTHLY,
    mostTurn: plan.contact?.between === undefined ? MAX_ANGLE : CONTACT_TURN,
    allowed: () => allowed,
    least: ({ length }, offset) => DIGITS * offset + 1e-100 * length,
    resolution: ({ length }, offset) =>
      (follows ? Math.max(REPORTED / 10, accuracy) : REPORTED) * offset + DIGITS / 10 * length,
    newtonTolerance({ ends }, jump, wary) {
      // Corners are polished, but not down to the round-off that locking or a neutral mode magnifies.
      const polished = position.neutral ? TOLERANCE : NEWTON_TIGHTEST * (locks ? 4 : 1);
      const careful = ends ? polished : jump && !wary ? NEWTON_ROUGH : tight;
      return locks || wary || economy === 0 ? careful : byEconomy(economy, careful, loose);
    },
  };
}

function kinked(system: System, { plan, position, tolerance }: Stage): Scheme {
  const { accuracy } = plan, { rotation, force } = allowanceOf(system.model);
  const allowed = { displacement: tolerance, rotation: rotation * tolerance, force: force * tolerance };
  const resolution = ({ jump, length, start }: LoadStep, offset: number) => {
    const relaxation = position.motion > 0 && !jump ? fastestRelaxation(system, plan, start) : Infinity;
    return KINK * tolerance * Math.min(length, Math.max(10 * offset, relaxation, 1e3 * DIGITS * length));
  };
  return {
    dynamic: false,
    kinked: true,
    touches: true,
    substeps: 1,
    order: 2,
    // It is 1/8 where the way is smooth, and up to 1/2 at a kink.
    interpolation: LINEARLY,
    mostTurn: CONTACT_TURN,
    allowed: () => allowed,
    least: resolution,
    resolution,
    newtonTolerance: ({ ends }, _jump, _wary, headroom = 1) =>
      NEWTON_KINKED * Math.min(accuracy, tolerance) * (ends ? 1 / POLISH : Math.max(1, Math.min(EARLY, headroom / 2))),
  };
}

function dynamic(system: System, { plan, tolerance }: Stage): Scheme {
  const { accuracy, start, end } = plan, touches = contactOf(system) !== undefined, transit = shortestTransit(system);
  const rungeKutta = inSubsteps(system.model, plan);
  // Contacts ring in the forces for ever. It is the balance of energy that makes the steps follow an impact.
  const waves = Math.min(1, WAVES * Math.sqrt(Math.max(accuracy, tolerance)));
  const force = touches ? Infinity : rungeKutta ? 2 * tolerance : waves;
  const allowed = { displacement: tolerance, rotation: allowanceOf(system.model).rotation * tolerance, force };
  return {
    dynamic: true,
    kinked: false,
    touches: false,
    substeps: rungeKutta ? SUBSTEPS : 1,
    order: rungeKutta ? 4 : 3,
    interpolation: SMOOTHLY,
    mostTurn: touches || plan.contact?.between !== undefined ? CONTACT_TURN : MAX_ANGLE,
    // No step that is shorter still can follow a jump in the forces.
    allowed: (size) => size > transit ? allowed : { ...allowed, force: Infinity },
    least: (_, offset) => Math.max(1e-3 * transit, DIGITS * offset),
    resolution: ({ length }, offset) => Math.max(REPORTED, accuracy) * offset + DIGITS * length,
    newtonTolerance({ size }, jump) {
      if (touches) return Math.min(NEWTON_CONTACT, 10 * NEWTON_SHARE * tolerance);
      // What is left of a position is that over the step in a velocity, and such errors add up.
      const wanted = NEWTON_MOTION * accuracy / (rungeKutta ? SUBSTEP_NOISE : 1) * (size / (end - start)) ** 1.5;
      if (jump) return TOLERANCE;
      return Math.max(NEWTON_TIGHTEST, Math.min((rungeKutta ? 10 : 1) * NEWTON_ROUGH, wanted));
    },
  };
}

/** A step in which no wave gets a tenth of the way through any patch. */
export const shortestTransit = ({ grids }: System): number =>
  grids.reduce((least, grid) => Math.min(least, transitTime(grid)), Infinity) / 10;

/** The shortest relaxation time of any material, at the highest temperature of this time. */
export function fastestRelaxation({ materials }: System, { temperature }: Plan, time: number): number {
  const now = materials.heating?.temperatures?.hottest(time) ?? temperature?.at(time);
  let least = Infinity;
  for (const { material } of materials.steps) {
    const rate = now === undefined ? 1 : shiftRate(material, now);
    for (const { tau } of material.terms) least = Math.min(least, tau / rate);
  }
  return least;
}
