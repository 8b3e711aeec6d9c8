/** The stress across a section. Each fibre is taken anew through the strains of the stored shapes. */
import { extentOfPlain } from "../../model/section/curved.ts";
import { leverAt } from "../../model/section/fibres.ts";
import type { Site } from "../../model/layout/locator.ts";
import { reducedTime } from "../../model/material/shift.ts";
import type { Section } from "../../model/section/section.ts";
import { type ChartOptions, lineChart, restyled } from "../../plot/chart/chart.ts";
import type { Figure } from "../../plot/figure.ts";
import { Specimen } from "../../solver/constitutive/specimen.ts";
import { pointLawOf } from "../../solver/materials/registry.ts";
import type { Instant } from "./playback.ts";
import type { StageReader } from "./stage-reader.ts";

/** One fibre of a section. */
export interface FibreState {
  /** The director, 2 or 3, on whose line through the axis it lies. */
  along: number;
  /** Its place along director 2. */
  y: number;
  /** Its place along director 3. */
  z: number;
  /** Its mechanical strain. */
  strain: number;
  /** Its normal stress. Without load, this is the residual stress. */
  stress: number;
  /** The shear stress of torsion. */
  shearStress: number;
  /** Its accumulated plastic strain. */
  plasticStrain: number;
  /** Its share of martensite. */
  martensite: number;
}

/** The fibres on each line, or in each piece of one. */
const COUNT = 101;

type Line = { along: number; y: number; z: number; layer: number }[];

/** The fibres along director 2 and director 3, in pieces that end at a bore or between layers. */
function linesOf(section: Section): Line[] {
  const { y, z, bore } = extentOfPlain(section);
  const line = (along: number, from: number, to: number, layer = 0): Line =>
    Array.from({ length: COUNT }, (_, i) => from + (to - from) * i / (COUNT - 1))
      .map((at) => ({ along, y: along === 2 ? at : 0, z: along === 3 ? at : 0, layer }));
  if (!section.layers) {
    return [y, z].flatMap((half, k) =>
      bore > 0 ? [line(2 + k, -half, -bore), line(2 + k, bore, half)] : [line(2 + k, -half, half)]
    );
  }
  const middle = section.layers.findIndex(({ offset, thickness }) => offset + thickness / 2 >= 0),
    { width } = section.layers[middle];
  const through = section.layers.map(({ offset, thickness }, layer) =>
    line(3, offset - thickness / 2, offset + thickness / 2, layer)
  );
  return [line(2, -width / 2, width / 2, middle), ...through];
}

/** `past` has each stage up to the last instant, with the section's site in it. */
export function fibresAcross(what: string, past: { reader: StageReader; site: Site }[], last: Instant): FibreState[][] {
  const { reader: final, site: own } = past.at(-1)!, { beams, layout: { segments } } = final.stage.model;
  const beam = beams[segments[own.segment].beam], { section } = final.strains(own, last);
  if (section.data.kind === "custom") {
    throw new RangeError(`${what}: a custom section has no outline, so its stress is not known`);
  }
  if (final.stage.plan.thermal) {
    throw new RangeError(
      `${what} cannot follow fibres under \`heat\` or a \`temperature\` that varies in space. ` +
        "`station` has the peak stress, and that on the faces of each layer",
    );
  }
  const materials = beam.layerMaterials ?? [beam.material], [prestrain] = beam.prestrainAt(own.fraction);
  const lines = linesOf(section).map((line) =>
    line.map((fibre) => ({
      ...fibre,
      lever: leverAt(section, fibre.y, fibre.z),
      strain: 0,
      specimen: new Specimen(materials[fibre.layer]),
    }))
  );
  for (const { reader, site } of past) {
    const { recording: { snapshots, times }, plan: { temperature, keeping } } = reader.stage;
    if (
      typeof keeping !== "string" && snapshots.length < times.length &&
      materials.some((own) => own.terms.length > 0 || pointLawOf(own))
    ) {
      throw new RangeError(
        `${what} follows each fibre through the run, but \`store.times\` has left out shapes. Run again without it`,
      );
    }
    const stored = snapshots.map(({ step }): Instant => ({ time: times[step], step, exact: true }));
    const instants = reader === final
      ? [...stored.filter(({ step }) => step < last.step + +!last.exact), last]
      : stored;
    instants.forEach((instant, i) => {
      const strains = reader.strains(site, instant), from = instants[i - 1]?.time ?? instant.time, { time } = instant;
      const steps = materials.map((material) =>
        temperature && time > from ? reducedTime(material, temperature, from, time) : time - from
      );
      for (const fibre of lines.flat()) {
        const { y, z, layer } = fibre;
        fibre.specimen.strainTo(fibre.strain = strains.at(y, z, layer), fibre.lever * strains.twist(layer), {
          step: steps[layer],
          temperature: temperature?.at(time),
          prestrain: prestrain + (section.layers?.[layer].prestrain ?? 0),
        });
      }
    });
  }
  return lines.map((line) =>
    line.map(({ along, y, z, strain, specimen: { normal, shear, report: { plasticStrain, martensite } } }) => (
      { along, y, z, strain, stress: normal, shearStress: Math.abs(shear), plasticStrain, martensite }
    ))
  );
}

export function plotAcross(lines: FibreState[][], given: ChartOptions): Figure {
  const most = (key: "stress" | "shearStress") => Math.max(...lines.flat().map((fibre) => Math.abs(fibre[key])));
  const keys = most("shearStress") > 0.01 * most("stress") ? ["stress", "shearStress"] as const : ["stress"] as const;
  const series = keys.flatMap((key) =>
    [2, 3].map((along) => {
      const own = lines.filter(([first]) => first.along === along).flatMap((line, i) =>
        i > 0 ? [undefined, ...line] : line
      );
      return {
        name: `${key === "stress" ? "Normal" : "Shear"}, along director ${along}`,
        x: own.map((fibre) => fibre ? fibre.y + fibre.z : NaN),
        y: own.map((fibre) => fibre?.[key] ?? NaN),
        color: along - 2,
        style: key === "stress" ? "line" as const : "dashed" as const,
      };
    })
  );
  return lineChart(restyled({ series, x: { title: "Distance from the axis" }, y: { title: "Stress" } }, given));
}
