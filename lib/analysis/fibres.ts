/** What a run with materials that yield or transform checks, and how many fibres it gives a section. */
import { flag } from "../math/check.ts";
import type { BeamList } from "../model/conditions.ts";
import { materialLabel } from "../model/material/material.ts";
import { interpolate } from "../model/material/temperature-rows.ts";
import { checkSuperelastic } from "../model/material/transformation.ts";
import { Amplitude } from "../solver/assembly/amplitude.ts";
import { yields } from "../solver/constitutive/fibres/section.ts";
import type { Fibres } from "../solver/constitutive/section-law.ts";
import { thicknessOf } from "../solver/interactions/contact/outline.ts";
import type { Plan } from "../solver/stepping/stage.ts";

/** The fibres of a quadrant, from each `accuracy` on. Their error in a couple is then about a third of that. */
const COUNTS = [[4e-3, 13], [1e-3, 34], [2e-4, 55], [5e-5, 89], [0, 233]];

/** A model of only so many thicknesses and beams can afford a margin. Under a load near collapse, its shape magnifies that error. */
const SMALL = 60, FEW_BEAMS = 3, MARGIN = 6;

/** The key of an option with which another analysis has `simulate` take every material as linear. */
export const LINEAR = Symbol("linear");

/** How a stage treats its sections, if any is not linear. A later stage keeps that. */
export function fibresOf(
  beams: BeamList,
  given: { thickCurves?: boolean },
  plan: Plan,
  before?: Plan,
): Fibres | undefined {
  if (LINEAR in given) return;
  const kept = before?.fibres?.thick === true, thick = flag("simulate: thickCurves", given.thickCurves ?? kept);
  if (before && thick !== kept) {
    throw new RangeError("simulate: `thickCurves` cannot change from one stage to the next. Leave it out");
  }
  beams.all.forEach((beam, i) => {
    const curved = thick && !beam.axis.path.straight;
    if ((curved || yields(beam)) && beam.sectionAt(0).data.kind === "custom") {
      throw new RangeError(
        `simulate: ${beams.label(i)} has a custom section, which has no outline in which fibres could ${
          yields(beam) ? "yield or transform" : "lie for `thickCurves`"
        }. Give it a circle, a tube, a rectangle or layers`,
      );
    }
    if (curved && beam.layerMaterials) {
      throw new RangeError(
        `simulate: ${beams.label(i)} is curved and layered, which \`thickCurves\` cannot model. Leave that out`,
      );
    }
  });
  if (!thick && !beams.all.some(yields)) return;
  checkTemperatures(beams, plan);
  const size = beams.all.reduce((sum, beam) => sum + beam.length / thicknessOf(beam.sectionAt(0.5)), 0);
  const wanted = plan.accuracy /
    (size <= SMALL && beams.all.length <= FEW_BEAMS && !plan.inertia && !plan.contact ? MARGIN : 1);
  return before?.fibres ?? { count: COUNTS.find(([least]) => wanted >= least)![1], ...thick && { thick } };
}

function checkTemperatures(beams: BeamList, { temperature, start, end }: Plan): void {
  const amplitude = temperature && new Amplitude(temperature, start, end), seen = new Set();
  beams.all.forEach(({ materials }, i) => {
    for (const material of materials.filter((own) => !seen.has(own))) {
      const { plastic, transformation } = material, what = `simulate: ${materialLabel(material, beams.label(i))}`;
      seen.add(material);
      if (plastic?.temperature && !amplitude) {
        throw new TypeError(`${what} yields at a stress that depends on the temperature. Give a \`temperature\``);
      }
      for (const extreme of amplitude ? [amplitude.least, amplitude.most] : []) {
        if (transformation) checkSuperelastic(what, transformation, plastic, extreme);
        if (plastic?.temperature) interpolate(plastic.temperature, extreme, "plastic.temperature", "no such table");
      }
    }
  });
}

export function fibreWarnings({ all }: BeamList, { fibres, start, end }: Plan, before?: Plan): string[] {
  const timed = all.some(({ materials }) => materials.some(({ plastic }) => plastic?.rate));
  return [
    ...timed && end === start && !before
      ? [
        "There is no `duration`, and a material with `plastic.rate` needs time to yield, so it stays elastic. Give a `duration`.",
      ]
      : [],
    ...fibres && !before && all.some(({ degree, points }) => degree ?? points)
      ? [
        "A run with fibres cuts its beams into short segments of degree 4, so `degree` has no effect and `points` are only a least number. Leave them out.",
      ]
      : [],
  ];
}

/** Throws for an analysis that has only linear sections. `before` is the plan of the stage that it starts from. */
export function refuseFibres(verb: string, beams: BeamList, before: Plan | undefined, mend: string): void {
  const index = beams.all.findIndex(yields);
  if (index < 0 && !before?.fibres) return;
  const cause = index < 0
    ? "`from` has `thickCurves`"
    : `${beams.label(index)} has a material that yields or transforms`;
  throw new RangeError(`${verb}: ${cause}, which ${verb} cannot model. ${mend}`);
}
