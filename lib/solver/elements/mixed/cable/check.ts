/** What a model with cables cannot have. */

import type { BeamList } from "../../../../model/conditions.ts";
import { carries } from "../../../../model/conditions/varying.ts";
import type { Physics } from "../../data/discretisation.ts";

/** What acts along this beam that it cannot carry as a cable. */
function loadOn(
  beam: number,
  { conditions: { distributed, varying = [], actuation = [] } }: Physics,
): string | undefined {
  const shapes = varying.filter((load) => carries(load, beam)).flatMap(({ shape }) => shape ?? []);
  if (shapes.some(({ field }) => field)) return "a magnetization";
  if (shapes.some(({ follower }) => follower)) return "a follower load along it";
  const couples = [
    ...shapes.flatMap(({ moment }) => moment?.series.flat() ?? []),
    ...distributed.flatMap(({ beams, value }) => beams.includes(beam) ? value.slice(3) : []),
  ];
  if (couples.some(Boolean)) return "a moment along it";
  if (actuation.some(({ beams, curvature }) => beams.includes(beam) && curvature.some(Boolean))) {
    return "an actuation of its curvature";
  }
}

export function checkCables(verb: string, beams: BeamList, physics: Physics): void {
  const { contact, inertia, fibres, thermal, formulation } = physics;
  const ofModel = contact
    ? "contact or obstacles"
    : inertia
    ? "inertia or vibration"
    : fibres
    ? "beams that yield, transform or are `thickCurves`"
    : thermal
    ? "`heat` or a temperature that varies in space"
    : formulation !== "mixed"
    ? `formulation: "${formulation}"`
    : verb !== "simulate"
    ? `\`${verb}\``
    : undefined;
  beams.all.forEach(({ cable, layerMaterials }, i) => {
    const lacking = cable && (layerMaterials ? "layers" : ofModel ?? loadOn(i, physics));
    if (!lacking) return;
    throw new RangeError(
      `${verb}: ${
        beams.label(i)
      } is a cable, which does not go with ${lacking}. Leave \`cable\` out: a thin beam with a ` +
        "`prestrain` and ball joints is a cable for as long as it is taut",
    );
  });
}
