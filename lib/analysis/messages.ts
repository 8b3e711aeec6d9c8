/** What a run says of its instabilities, of being stopped, and of failing. The advice fits the model. */
import { brief } from "../math/check.ts";
import { scaledOf } from "../model/conditions.ts";
import type { BeamList } from "../model/conditions/places.ts";
import { OVERLAP } from "../solver/adaptivity/contact/estimate.ts";
import { softestOf } from "../solver/adaptivity/fibres.ts";
import { formulationOf } from "../solver/elements/registry.ts";
import { thicknessOf } from "../solver/interactions/contact/outline.ts";
import { ROW, TOTAL, totalAt } from "../solver/interactions/contact/rows.ts";
import { MAX_STEPS } from "../solver/limits.ts";
import type { Failure } from "../solver/stepping/cursor.ts";
import type { Loss, Plan, Stage } from "../solver/stepping/stage.ts";
import { obstacleLabel } from "../model/obstacles/staged.ts";

const FOLLOW = '`instability: "follow"`';

const when = (time: number, loadFactor?: number) =>
  `t = ${brief(time)}${loadFactor === undefined ? "" : `, with ${brief(100 * loadFactor, 5)} % of the load applied`}`;

function instabilityWarning({ time, kind, loadFactor }: Loss): string {
  const what = kind === "bifurcation"
    ? `The structure buckles (a bifurcation) at ${when(time, loadFactor)}. ` +
      "What follows is an unstable equilibrium, which a real part would leave"
    : `Creep buckling sets in at ${when(time, loadFactor)}. ` +
      "The shape that follows is unstable in the long run: creep makes any disturbance grow";
  return `${what}. Give ${FOLLOW} to go on with the buckled shape.`;
}

export const undecidedWarning = (at: string): string =>
  `Stability cannot be decided at ${at}. No mode buckles, but the follower loads or couples, which have no potential, ` +
  "are large enough that the structure may flutter. To find out, call modes({ from: result }): a negative damping ratio is flutter.";

/** Only a part that is let go, or that contact alone holds, snaps in a run that does not follow. */
const releaseWarning = ({ time, kind }: Loss, { contact }: Plan) =>
  `${contact ? "At" : "When supports were dropped at"} ${when(time)}, the structure ${
    kind === "bifurcation" ? "buckled" : "snapped"
  }. What follows is the stable shape in which it came to rest.`;

const heldWarning = ({ time, kind }: Loss) =>
  `From ${when(time)} the structure is unstable${kind === "creep buckling" ? " under creep" : ""}, and only its ` +
  "perfect symmetry or long time steps keep it from buckling. A run with inertia takes no buckled branch by itself, " +
  "whatever `instability` is: give it an imperfection, or a small load to one side.";

const unfollowedWarning = ({ time, loadFactor }: Loss) =>
  `The structure buckles at ${
    when(time, loadFactor)
  }, and ${FOLLOW} could not leave the unstable branch: with contact ` +
  "it found no way down, as can happen under follower loads or large couples. Give the part an imperfection.";

const balancedWarning = (time: number) =>
  `From t = ${brief(time)} on, a part that only contact holds is balanced where it could tip or roll as a whole. ` +
  "It is exactly symmetric, and is kept so. A real one needs friction or a guide to stay there.";

export function stabilityWarnings({ instabilities, undecided, balanced, plan }: Stage): string[] {
  if (plan.inertia) return instabilities.map(heldWarning);
  const ofLoss = (loss: Loss) => {
    const followed = loss.snap !== undefined || loss.released !== undefined;
    if (plan.follows) return followed ? [] : [unfollowedWarning(loss)];
    return [followed ? releaseWarning(loss, plan) : instabilityWarning(loss)];
  };
  return [
    ...instabilities.flatMap(ofLoss),
    ...undecided ? [undecidedWarning(when(undecided.time, undecided.loadFactor))] : [],
    ...balanced === undefined ? [] : [balancedWarning(balanced)],
  ];
}

export function stopWarning({ recording: { times }, position, plan, errorEstimate }: Stage): string {
  const partly = plan.end === plan.start ? position.offset : undefined;
  const how = errorEstimate
    ? "while it was repeated to meet `accuracy`. This is the whole pass before, whose error in displacements is " +
      `about ${errorEstimate.total.toExponential(1)} of their peak`
    : `at ${when(times.at(-1)!, partly)}. It has no error estimate, and may miss \`accuracy\``;
  return `The run was stopped ${how}. To finish it, call simulate({ from: result }).`;
}

function limitAdvice({ all }: BeamList, { conditions }: Plan): string {
  const acting = scaledOf(conditions).filter(({ acts }) => acts), moved = acting.some(({ motion }) => motion);
  const other = !moved && acting.length > 0 ? ", or prescribe a displacement instead of the load" : "";
  const coarse = all.some(({ points }) => points)
    ? ". A mesh that is too coarse can feign one: check by leaving `points` out"
    : "";
  return `The structure has reached a limit point, and ${moved ? "snaps" : "snaps through or collapses"}. ` +
    `Give ${FOLLOW} to go through the snap, or trace it with followPath${other}${coarse}`;
}

/** Why Newton's method may have failed, where no limit point was seen. */
export function likelyCause(beams: BeamList, plan: Plan, flows: boolean): string {
  const { all } = beams, bending = all.map((beam) => beam.material.instantaneous * beam.sectionAt(0.5).inertia[0]);
  const [soft, stiff] = [-1, 1].map((sign) =>
    bending.reduce((best, own, i) => sign * own > sign * bending[best] ? i : best, 0)
  );
  if (formulationOf(plan).locks) {
    return 'The likely cause is locking or a coarse mesh. Use formulation: "mixed", or more `points`';
  }
  if (bending[stiff] > 1e10 * bending[soft]) {
    return `The likely cause is round-off: ${beams.label(stiff)} is ${
      brief(bending[stiff] / bending[soft], 2)
    } times as ` +
      `stiff as ${beams.label(soft)}. Lower its modulus`;
  }
  if (flows && all.some(({ materials }) => materials.every(({ longTerm }) => longTerm === 0))) {
    return "The likely cause is that a fluid (longTerm: 0) has flowed without bound";
  }
  return all.some(({ points }) => points)
    ? "The likely cause is buckling, a mesh too coarse for this deformation, or a load far too large. " +
      "Check the units, and leave `points` out or raise it"
    : "The likely cause is buckling, or a load or motion far too large. Check the units";
}

const ADRIFT = "A part slides or falls without end, because nothing holds it against its load. Add `friction`, an " +
  "obstacle or a support, or give `inertia: true` to follow its motion";

/** The free obstacles of a static run that may have run away: those that touch nothing, if any does not. */
function unheld({ plan: { contact, inertia }, contacts }: Stage): string | undefined {
  const free = inertia ? [] : contact?.obstacles.flatMap(({ obstacle }, i) => obstacle.free ? i : []) ?? [];
  const apart = free.filter((i) => !(contacts!.at(-1)![totalAt(i) + TOTAL.normal] > 0));
  const names = (apart.length > 0 ? apart : free).map((i) =>
    `${obstacleLabel(contact!, i)}, which is free in ${contact!.obstacles[i].obstacle.free!.join(", ")}`
  );
  if (names.length === 0) return;
  return `${
    names.join(", or ")
  }. Check the direction of its \`force\`, list less in \`free\`, or give it a \`mass\` and the run \`inertia: true\``;
}

/** What the last state of a run with contact shows. */
function contactCause(beams: BeamList, { contacts, plan }: Stage): string {
  const rows = contacts!.at(-1)!.subarray(totalAt(plan.contact!.obstacles.length));
  for (let at = 0; at < rows.length; at += ROW.size) {
    const beam = beams.all[rows[at + ROW.beam]], section = beam.sectionAt(Math.min(1, rows[at + ROW.s] / beam.length));
    const share = -rows[at + ROW.gap] / thicknessOf(section);
    if (share < OVERLAP) continue;
    return `Obstacles or supports leave ${beams.label(rows[at + ROW.beam])} no room: contact presses ` +
      `${brief(100 * share, 2)} % of its thickness into it. Look at the last shape`;
  }
  return "The iterations with contact did not settle, even in the shortest step, though nothing is crushed. Look at " +
    "the last shape, and try another `accuracy` or `inertia: true`";
}

/** If loads act on a structure that has yielded so far that some section has next to no stiffness left. */
function collapseOf(beams: BeamList, stage: Stage): string | undefined {
  const loaded = scaledOf(stage.plan.conditions).some(({ acts, motion }) => acts && !motion);
  const softest = stage.plan.fibres && loaded ? softestOf(beams, stage) : undefined;
  if (!softest) return;
  return `The load is likely above the collapse load: ${
    beams.label(softest.beam)
  } has yielded through near the fraction ${brief(softest.from, 2)}. ` +
    "Lower the load, give the material more `hardening`, or prescribe a displacement instead";
}

function reasonFor({ cause, loadFactor }: Failure, beams: BeamList, stage: Stage): string {
  const { plan } = stage;
  const hinge = cause === "adrift" || cause === "too many steps" ? undefined : collapseOf(beams, stage);
  if (hinge) return hinge;
  if (cause === "limit point") return limitAdvice(beams, plan);
  const free = unheld(stage);
  if (cause === "adrift") {
    return !free
      ? ADRIFT
      : plan.conditions.supports.length > 0
      ? `Nothing holds ${free}`
      : `${ADRIFT}. Or nothing holds ${free}`;
  }
  if (cause === "too many steps") {
    return `It has taken ${MAX_STEPS} steps, the limit. Ask for less (a larger \`accuracy\`), or split the run into stages`;
  }
  const likely = plan.contact && !stage.apart
    ? contactCause(beams, stage) + (free ? `. Perhaps nothing holds ${free}` : "")
    : likelyCause(beams, plan, loadFactor === undefined);
  if (cause === "no headway") return `Thousands of tries took it less than 0.1 % further. ${likely}`;
  return cause === "collapse"
    ? `No stable shape was found to snap to: the structure may collapse without end. ${likely}`
    : likely;
}

export function failureMessage(failure: Failure, beams: BeamList, stage: Stage): string {
  return `simulate: no equilibrium was found beyond ${when(failure.time, failure.loadFactor)}. ` +
    `${reasonFor(failure, beams, stage)}. The steps up to there are in this error's \`result\`.`;
}
