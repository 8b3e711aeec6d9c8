/** The sections and materials of an input file. */
import type { Vec3 } from "../../../../math/vector.ts";
import type { BeamList } from "../../../../model/conditions.ts";
import { type Material, materialFromData } from "../../../../model/material/material.ts";
import type { Section } from "../../../../model/section/section.ts";
import { toAbaqus } from "../../../cards/abaqus.ts";
import { onlyKnown } from "../../exportable.ts";
import { SECTION_SET } from "../sets.ts";
import type { Element } from "./elements.ts";
import { inRows, type Program, real, reals } from "./lines.ts";

/** What decides how sections and materials are written. */
export interface Context {
  caller: string;
  program: Program;
  /** Whether time passes, so that materials relax. */
  lasts: boolean;
  hasTemperature: boolean;
  warn(message: string): void;
}

const MATERIAL_OPTIONS = [
  "longTerm",
  "instantaneous",
  "terms",
  "poisson",
  "shift",
  "density",
  "expansion",
  "conductivity",
  "specificHeat",
  "name",
];

function materialLines(
  what: string,
  material: Material,
  name: string,
  { program, lasts, hasTemperature }: Context,
): string[] {
  onlyKnown(`${what}: its material`, material.data, [...MATERIAL_OPTIONS, "plastic", "transformation"]);
  if (program === "CalculiX" && material.transformation) {
    throw new RangeError(`${what} is superelastic, and CalculiX has no such material. Use saveAbaqus`);
  }
  if (material.plastic?.temperature && !hasTemperature) {
    throw new TypeError(`${what} has \`plastic.temperature\`. Give a \`temperature\``);
  }
  if (program === "CalculiX" && lasts && material.terms.length > 0) {
    throw new RangeError(
      `${what} is viscoelastic, and CalculiX has no such material. Leave \`duration\` out to compare the instantaneous ` +
        "response, or use saveAbaqus",
    );
  }
  if (program === "CalculiX" && material.poisson === 0.5) {
    throw new RangeError(`${what} has poisson: 0.5, which CalculiX refuses. Take 0.49`);
  }
  // Without a temperature a material is at its reference here, but at 0 degrees there.
  const transformation = material.transformation && { ...material.transformation, slope: undefined };
  const written = hasTemperature
    ? material
    : materialFromData({ ...material.data, shift: lasts ? undefined : material.shift, transformation });
  return toAbaqus(written, { name }).trimEnd().split("\n");
}

/** The name and the sizes of a section's shape. */
function shapeOf(what: string, { data }: Section, program: Program): [string, number[]] {
  const isAbaqus = program === "Abaqus";
  // CalculiX's own CIRC holds and turns a node wrongly where only some of its rotations are given. A full pipe does not.
  if (data.kind === "circle") return isAbaqus ? ["CIRC", [data.radius]] : ["PIPE", [data.radius, data.radius]];
  if (data.kind === "square") return ["RECT", [data.side, data.side]];
  if (data.kind === "rectangle") return ["RECT", [data.width, data.height]];
  if (data.kind === "tube") {
    if (isAbaqus && data.thickness === data.radius) return ["CIRC", [data.radius]];
    return [isAbaqus ? "THICK PIPE" : "PIPE", [data.radius, data.thickness]];
  }
  throw new RangeError(
    `${what} has a ${data.kind} section, which cannot be written for ${program}. Use a circle, tube, square or rectangle`,
  );
}

/** Abaqus gives a section by its constants only together with elastic moduli. */
function generalLines(what: string, section: Section, material: Material, across: string, context: Context): string[] {
  const { instantaneous, poisson, terms, density, expansion = 0 } = material, shear = instantaneous / (2 + 2 * poisson);
  onlyKnown(`${what}: its material`, material.data, MATERIAL_OPTIONS);
  if (typeof expansion !== "number" || terms.length > 0 && context.lasts) {
    throw new RangeError(
      `${what} has a custom section, which Abaqus takes only elastic and with one \`expansion\` coefficient`,
    );
  }
  if (terms.length > 0) {
    context.warn("A custom section is written as elastic, with its material's instantaneous modulus.");
  }
  const { area, inertia, torsion, shearAreas } = section;
  return [
    `*BEAM GENERAL SECTION, SECTION=GENERAL${density ? `, DENSITY=${real(density)}` : ""}`,
    reals(area, inertia[0], 0, inertia[1], torsion),
    across,
    reals(instantaneous, shear, expansion),
    "*TRANSVERSE SHEAR STIFFNESS",
    reals(shear * shearAreas[1], shear * shearAreas[0]),
  ];
}

/** Round-off in a direction must not part elements that are alike. */
const directionLine = (across: Vec3) => reals(...across.map((x) => Math.round(x * 1e12) / 1e12));

/** Elements that are alike in every way share a card. */
export function propertyLines(beams: BeamList, elements: readonly Element[], context: Context): string[] {
  const materials = new Map<string, { name: string; lines: string[] }>(), sections = new Map<string, number[]>();
  const nameOf = (what: string, material: Material) => {
    const key = JSON.stringify(material.data), name = `MATERIAL-${materials.size + 1}`;
    if (!materials.has(key)) materials.set(key, { name, lines: materialLines(what, material, name, context) });
    return materials.get(key)!.name;
  };
  elements.forEach(({ beam: index, middle, across }, i) => {
    const beam = beams.all[index],
      section = beam.sectionAt(middle),
      what = `${context.caller}: ${beams.label(index)}`;
    let lines: string[];
    if (section.data.kind === "custom" && context.program === "Abaqus") {
      lines = generalLines(what, section, beam.material, directionLine(across), context);
    } else {
      const [shape, sizes] = shapeOf(what, section, context.program);
      lines = [
        `*BEAM SECTION, SECTION=${shape}, MATERIAL=${nameOf(what, beam.material)}`,
        reals(...sizes),
        directionLine(across),
      ];
    }
    const key = lines.join("\n");
    sections.get(key)?.push(i + 1) ?? sections.set(key, [i + 1]);
  });
  const all = [...materials.values()].flatMap(({ lines }) => lines),
    isConstants = (line: string) => line.startsWith("*PHYSICAL");
  const constants = [...new Set(all.filter(isConstants))];
  if (constants.length > 1) {
    throw new RangeError(
      `${context.caller}: the Arrhenius shifts differ in \`unit\` or \`gasConstant\`, and a file has one of each`,
    );
  }
  return [
    ...constants,
    ...all.filter((line) => !isConstants(line)),
    ...[...sections].flatMap(([text, members], i) => {
      const set = `ELSET=${SECTION_SET}${i + 1}`;
      return [`*ELSET, ${set}`, ...inRows(members), text.replace("\n", `, ${set}\n`)];
    }),
  ];
}
