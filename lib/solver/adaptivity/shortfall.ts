/** What a run says if it misses its accuracy. */
import { brief } from "../../math/check.ts";
import type { BeamList } from "../../model/conditions/places.ts";
import { type Magnitudes, sum } from "../assembly/norm.ts";
import type { Problem } from "../assembly/system.ts";
import { spansOf } from "../elements/data/discretisation.ts";
import { formulationOf } from "../elements/registry.ts";
import { allowanceOf, covered } from "../stepping/scheme.ts";
import type { Plan } from "../stepping/stage.ts";
import type { Refined } from "./refine.ts";
import type { SpaceError } from "./space-error.ts";

/** A beam is named if its share of the error is at least this much of the worst one's. */
const TO_BLAME = 0.3;

const inWords = (error: number) =>
  error >= 1 ? "as large as they are" : `about ${error.toExponential(1)} of their peak`;

/** What misses the accuracy, in words. */
function missed({ displacement, rotation, force }: Magnitudes, allowance: Magnitudes, plan: Plan): string {
  const turns = rotation / allowance.rotation, forces = force / allowance.force;
  const [name, value] = displacement > Math.min(plan.accuracy, Math.max(turns, forces))
    ? ["displacements", displacement]
    : turns > forces
    ? ["rotations", rotation]
    : ["strains and internal forces", force];
  return `the error in ${name} is ${inWords(value)}, and \`accuracy\` is ${plan.accuracy}`;
}

/** The warnings of a refinement. `remesh` tells whether its mesh was free to change. */
export function shortfalls(
  beams: BeamList,
  plan: Plan,
  { model, errors, end }: Refined<unknown>,
  remesh = true,
): string[] {
  if (!errors) return [];
  const { space, time } = errors,
    allowance = allowanceOf(model),
    total = sum(space.error, time),
    own = space.warnings ?? [];
  const [ofMesh, ofSteps, ofBoth] = [space.error, time, total].map((error) =>
    covered(error, allowance) / plan.accuracy
  );
  if (end === "astray") {
    return [
      `Past the loss of stability creep makes the least error grow, so no mesh or step meets \`accuracy\`: the ` +
      `error in the results is ${
        inWords(ofBoth * plan.accuracy)
      }. Give \`instability: "follow"\`, or the part's real imperfection.`,
    ];
  }
  if (ofBoth <= 1) return own;
  const futile = end === "costly"
    ? "To meet it would take very long: ask for less (a larger `accuracy`)" +
      (plan.inertia ? ", shorten the `duration`, or apply sudden loads over a short time" : "")
    : plan.inertia || model.physics.contact
    ? `More work did not help, as when ${
      plan.inertia
        ? "a part bounces, or rings on for very many periods"
        : "small slips and snaps make a part sensitive to its past"
    }: ask for less (a larger \`accuracy\`)`
    : plan.fibres && plan.follows
    ? "More work does not help where struts buckle plastically, as the least difference changes their way: ask for less (a larger `accuracy`)"
    : undefined;
  const warnings = [...own];
  // Under inertia, steps that are far too long hide what the mesh does.
  if (ofMesh > (plan.inertia ? ofSteps : Math.min(1, ofSteps))) {
    warnings.push(
      meshWarning(
        beams,
        model,
        space,
        ofMesh,
        missed(ofMesh > 1 ? space.error : total, allowance, plan),
        remesh,
        futile,
      ),
    );
  }
  if (ofSteps >= Math.min(1, ofMesh)) {
    const divisor = brief(Math.ceil(1.5 * Math.sqrt(Math.max(1, ofSteps))));
    const mend = plan.dt === undefined
      ? futile ?? "Shortening them further did not help: ask for less (a larger `accuracy`)"
      : `Leave \`dt\` out so that they are chosen for you, or divide it by ${divisor}`;
    warnings.push(`The time steps are too long: ${missed(ofSteps > 1 ? time : total, allowance, plan)}. ${mend}.`);
  }
  return warnings;
}

function meshWarning(
  beams: BeamList,
  { layout: { segments }, meshes, physics }: Problem,
  { indicators }: SpaceError,
  excess: number,
  words: string,
  remesh: boolean,
  futile =
    "Refining it further did not help: ask for less (a larger `accuracy`), raise `degree`, or keep clear of a critical load",
): string {
  if (!indicators) {
    const fixed = [...beams.all.keys()].filter((i) => beams.all[i].points !== undefined);
    const mend = fixed.length > 0 ? `Raise the \`points\` of ${beams.labels(fixed)}, or leave them out` : futile;
    return `The mesh is too coarse for this motion: ${words}. ${mend}.`;
  }
  const shares = indicators.map((spans) => Math.max(...spans));
  const order = shares.map((_, i) => i).sort((a, b) => shares[b] - shares[a]), first = order[0];
  const guilty = new Set(order.filter((i) => shares[i] >= TO_BLAME * shares[first]).map((i) => segments[i].beam));
  const beam = beams.all[segments[first].beam], mesh = meshes[first];
  const spans = beam.points === undefined ? spansOf(mesh) : beam.points - mesh.degree;
  const points = Math.ceil(Math.max(spans + 2, 1.3 * spans * excess ** (1 / mesh.degree))) + mesh.degree;
  const mend = beam.points !== undefined
    ? `Leave \`points\` out so that the knots are chosen for you, or try points: ${points}` +
      (mesh.degree < 6 ? " or a higher `degree`" : "")
    : remesh
    ? futile
    : "The displacement formulation keeps the mesh of the first stage: give `points` there";
  const locking = formulationOf(physics).locks ? ', or use formulation: "mixed", which does not lock' : "";
  return `The mesh of ${beams.labels([...guilty])} is too coarse: ${words}. ${mend}${locking}.`;
}
