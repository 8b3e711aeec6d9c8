/** A model as an input file for Abaqus or CalculiX, so that a result can be checked in either. */
import { finite, integer, list, nonNegative, options, positive, show } from "../../../../math/check.ts";
import type { Beam, Place } from "../../../../model/beam.ts";
import {
  BeamList,
  checkConditions,
  type ConditionOptions,
  type Conditions,
  type Spot,
} from "../../../../model/conditions.ts";

import { isField, type TemperatureField } from "../../../../model/heat/heat.ts";
import { asHistory, type History, type HistorySource } from "../../../../model/history.ts";
import { layOut } from "../../../../model/layout/lay-out.ts";
import { Locator } from "../../../../model/layout/locator.ts";
import type { Net } from "../../../../model/nets/net.ts";
import { writeAtomic } from "../../../write.ts";
import { BEAM_OPTIONS, beamGroupsOf, beamListOf, isBeams, onlyKnown } from "../../exportable.ts";
import { listener, type WarningOptions } from "../../warnings.ts";
import { ALL_NODES, BEAM_SET } from "../sets.ts";
import { actionsOf, transformLines } from "./actions.ts";
import { jointLines, type Mesh, meshOf } from "./elements.ts";
import { card, comment, inRows, type Program, real, reals } from "./lines.ts";
import { propertyLines } from "./properties.ts";
import { springCards } from "./springs.ts";
import { stepLines } from "./steps.ts";
import { stubLines } from "./stubs.ts";

/** The options of `simulate` that an input file can hold. Those that only steer the solver may stay, and are not used. */
export interface InputFileModel extends Pick<ConditionOptions, "supports" | "loads" | "joints" | "masses" | "springs"> {
  /** The beams. */
  beams?: readonly Beam[];
  /** How long the run lasts. Without it, the file has one static step. */
  duration?: number;
  /** The time increment. */
  dt?: number;
  /** The temperature. One that varies in space is refused. */
  temperature?: number | History | Exclude<HistorySource, (t: number) => number> | TemperatureField;
}

/** What {@linkcode saveAbaqus} and {@linkcode saveCalculix} can be told. */
export interface InputFileOptions extends WarningOptions {
  /**
   * The fewest elements on a beam. Tapers get twice as many, and bends and twists one every 10°. Defaults to 8 for
   * Abaqus and 16 for CalculiX.
   */
  elements?: number;
  /** Places that become node sets, whose motion is printed. Defaults to the `groups` of a net from `readNet`. */
  groups?: Readonly<Record<string, readonly Place[]>>;
}

const MODEL_OPTIONS = ["beams", "supports", "loads", "joints", "masses", "springs", "duration", "dt", "temperature"];
const SOLVER_OPTIONS = [
  "accuracy",
  "instability",
  "formulation",
  "integrator",
  "store",
  "checkpoint",
  "signal",
  "onProgress",
  "onWarning",
];

const ITEM_OPTIONS = {
  supports: ["at", "fix", "axes", "move", "rotate", "history"],
  loads: ["at", "along", "gravity", "force", "moment", "range", "history", "follower"],
  joints: ["at", "type", "axis", "beams"],
  masses: ["at", "mass", "inertia"],
  springs: ["at", "to", "stiffness", "rotational"],
};

const ABAQUS_ONLY = ["follower", "rotational"];

/** The checked model. Whatever the file cannot hold is refused by name. */
function modelOf(caller: string, program: Program, source: Beam | readonly Beam[] | Net | InputFileModel) {
  if (typeof source !== "object" || source === null || source instanceof Promise) {
    throw new TypeError(`${caller} takes the options of simulate, a net or beams, got ${show(source)}`);
  }
  const given: InputFileModel = isBeams(source) ? {} : source;
  onlyKnown(`${caller}: the model`, given, [...MODEL_OPTIONS, ...SOLVER_OPTIONS]);
  const beams = isBeams(source) ? beamListOf(caller, source) : new BeamList(`${caller}: beams`, given.beams);
  const solid = beams.all.findIndex(({ solidJoints }) => solidJoints);
  if (solid >= 0) {
    throw new RangeError(
      `${caller}: ${beams.label(solid)} has \`solidJoints\`, which the file's beam elements cannot hold. ` +
        "Make the net without it, or mesh the solid of saveSolid",
    );
  }
  beams.all.forEach((beam, i) => onlyKnown(`${caller}: ${beams.label(i)}`, beam.data, BEAM_OPTIONS));
  for (const kind of ["supports", "loads", "joints", "masses", "springs"] as const) {
    const known = ITEM_OPTIONS[kind].filter((option) => !ABAQUS_ONLY.includes(option) || program === "Abaqus");
    list(`${caller}: ${kind}`, given[kind] ?? []).forEach((item, i) =>
      onlyKnown(`${caller}: ${kind}[${i}]`, item, known)
    );
  }
  const { supports = [], dt, temperature } = given, what = `${caller}: temperature`;
  if (isField(temperature)) {
    throw new RangeError(`${what} varies in space, which the file cannot hold. Give a uniform one`);
  }
  return {
    beams,
    conditions: checkConditions(caller, beams, { ...given, supports }),
    duration: nonNegative(`${caller}: duration`, given.duration ?? 0),
    dt: dt === undefined ? dt : positive(`${caller}: dt`, dt),
    temperature: temperature === undefined
      ? temperature
      : asHistory(what, typeof temperature === "number" ? [[0, finite(what, temperature)]] : temperature),
  };
}

/** Gives each set a name that both programs take, and that no other set has. */
function namer(warn: (message: string) => void): (name: string) => string {
  const used = new Set<string>();
  return (name) => {
    const plain = name.replace(/[^\w-]/g, "_").replace(/^(?![a-z])|^(?=vb_)/i, "SET_").slice(0, 70);
    let free = plain;
    for (let k = 2; used.has(free.toUpperCase()); k++) free = `${plain}_${k}`;
    used.add(free.toUpperCase());
    if (free !== name) warn(`The group ${show(name)} is written as ${free}.`);
    return free;
  };
}

function meshLines(beams: BeamList, { nodes, elements, ofBeam }: Mesh, program: Program): string[] {
  return [
    `*NODE, NSET=${ALL_NODES}`,
    ...nodes.map((position, i) => `${i + 1}, ${reals(...position)}`),
    ...ofBeam.flatMap((own, beam) => [
      comment(beams.label(beam)),
      `*ELEMENT, TYPE=${program === "Abaqus" ? "B32" : "B32R"}, ELSET=${BEAM_SET}${beam + 1}`,
      ...own.map((element) => `${element}, ${elements[element - 1].nodes.join(", ")}`),
    ]),
  ];
}

function groupsOf(caller: string, beams: BeamList, given: unknown): [string, Spot[]][] {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw new TypeError(`${caller}: groups must be an object such as { tip: [beam.end] }, got ${show(given)}`);
  }
  return Object.entries(given).map(([name, places]) => {
    const what = `${caller}: groups.${name}`;
    return [name, list(what, places).map((place, i) => beams.spot(`${what}[${i}]`, place))];
  });
}

/** Refuses what the program would get wrong, and tells of what it gets only roughly. */
function checkFidelity(
  caller: string,
  program: Program,
  beams: BeamList,
  { joints, distributed, varying = [] }: Conditions,
  warn: (message: string) => void,
): void {
  const hasCouple = distributed.some(({ value }) => value.slice(3).some(Boolean)) ||
    varying.some(({ shape }) => shape?.moment);
  if (program === "CalculiX" && hasCouple) {
    throw new RangeError(
      `${caller}: CalculiX's beams cannot take a \`moment\` along them. Leave it out, or use saveAbaqus`,
    );
  }
  if (program === "CalculiX" && beams.all.some(({ uniform }) => !uniform)) {
    warn("A varying section is written as steps, at each of which CalculiX is too stiff. Expect several percent.");
  }
  if (joints.some(({ type }) => type === "hinge")) {
    warn("In the file a hinge's axis stays fixed, and does not turn with its joint.");
  }
}

function inputFile(
  caller: string,
  program: Program,
  source: Beam | readonly Beam[] | Net | InputFileModel,
  given: InputFileOptions,
): string {
  options(caller, given, ["elements", "groups", "onWarning"]);
  const least = integer(`${caller}: elements`, given.elements ?? (program === "Abaqus" ? 8 : 16), 1, 10_000),
    hear = listener(caller, given);
  const { beams, conditions, duration, dt, temperature } = modelOf(caller, program, source);
  const groups = groupsOf(caller, beams, given.groups ?? (source as InputFileOptions).groups ?? {});
  const { layout, warnings: misses } = layOut(
    beams,
    conditions,
    undefined,
    groups.flatMap(([, spots]) => spots),
    () => [],
  );
  const warnings = new Set(misses), warn = (message: string) => void warnings.add(message);
  const locator = new Locator(beams, layout), mesh = meshOf(caller, program, beams, layout, least);
  const { actions, held, loaded, transforms } = actionsOf(caller, beams, conditions, { layout, locator, mesh });
  checkFidelity(caller, program, beams, conditions, warn);
  if ((source as { instability?: string }).instability === "follow") {
    warn(
      `${program} does not follow an instability by itself. Add an imperfection, or it may stop or miss the buckling.`,
    );
  }
  if (temperature) actions.push({ keyword: "*TEMPERATURE", node: 0, freedom: 0, terms: new Map([[temperature, 1]]) });

  const springs = springCards(caller, conditions, { layout, locator, transforms }, mesh.elements.length + 1);
  const nodeSet = namer(warn), elementSet = namer(warn);
  const nodeSets = [
    ...groups.map(([name, spots]) => [nodeSet(name), spots.map((spot) => locator.find(name, spot).port! + 1)] as const),
    ["VB_SUPPORTS", held] as const,
    ["VB_LOADS", loaded] as const,
  ].filter(([, nodes]) => nodes.length > 0);
  const output = [
    ...program === "Abaqus" ? ["*OUTPUT, FIELD, VARIABLE=PRESELECT"] : ["*NODE FILE", "U"],
    ...nodeSets.flatMap(([name]) => [`*NODE PRINT, NSET=${name}, GLOBAL=YES`, name === "VB_SUPPORTS" ? "U, RF" : "U"]),
  ];
  const fastest = beams.all.reduce(
    (least, { material }) => Math.min(least, ...material.terms.map(({ tau }) => tau)),
    Infinity,
  );
  const lines = [
    ["*HEADING", `A Viscobeam model for ${program}`],
    program === "Abaqus"
      ? [comment("Not for CalculiX, which would take the radius of a circle for its diameter. Use saveCalculix.")]
      : [],
    meshLines(beams, mesh, program),
    nodeSets.flatMap(([name, nodes]) => card(`*NSET, NSET=${name}`, inRows([...new Set(nodes)]))),
    beamGroupsOf(source).flatMap(([name, members]) =>
      card(
        `*ELSET, ELSET=${elementSet(name)}`,
        inRows(members.flatMap((beam) => mesh.ofBeam[beams.index(caller, beam)])),
      )
    ),
    propertyLines(beams, mesh.elements, { caller, program, lasts: duration > 0, hasTemperature: !!temperature, warn }),
    springs,
    program === "CalculiX" ? stubLines(beams, layout, mesh, actions, mesh.elements.length + springs.length + 1) : [],
    jointLines(layout),
    transformLines(transforms),
    temperature ? ["*INITIAL CONDITIONS, TYPE=TEMPERATURE", `${ALL_NODES}, ${real(temperature.before(0))}`] : [],
    actions.length ? stepLines(actions, { caller, program, duration, dt, fastest, output }) : [],
  ];
  warnings.forEach((warning) => hear(`${caller}: ${warning}`));
  return lines.flat().join("\n") + "\n";
}

/**
 * Saves a model, which is the options of `simulate`, as an Abaqus input file of B32 elements. A net or beams alone give
 * a mesh with no steps. Whatever the file cannot hold is an error. Abaqus keeps transverse shear elastic, so stocky
 * struts creep less there.
 *
 * @example
 * ```ts
 * import { createBeam, curve, prony, saveAbaqus, section } from "@viscobeam/viscobeam";
 *
 * const beam = createBeam({
 *   axis: curve.line([0, 0, 0], [100, 0, 0]),
 *   section: section.circle({ radius: 2 }),
 *   material: prony({ longTerm: 1000, terms: [{ modulus: 2000, tau: 60 }], poisson: 0.35 }),
 * });
 * await saveAbaqus({
 *   beams: [beam],
 *   supports: [{ at: beam.start, fix: "all" }],
 *   loads: [{ at: beam.end, force: [0, 0, 1] }],
 *   duration: 600,
 * }, "out/creep.inp");
 * ```
 */
export async function saveAbaqus(
  model: InputFileModel | Net | Beam | readonly Beam[],
  path: string | URL,
  given: InputFileOptions = {},
): Promise<void> {
  await writeAtomic(path, inputFile("saveAbaqus", "Abaqus", model, given));
}

/**
 * As {@linkcode saveAbaqus}, for CalculiX, which reads round sections in another way and has no viscoelastic material.
 *
 * @example
 * ```ts
 * import { net, prony, saveCalculix, section } from "@viscobeam/viscobeam";
 *
 * const { beams, nodes } = net.fromEdges({
 *   nodes: [[0, 0, 0], [0, 0, 50], [50, 0, 50]],
 *   edges: [[0, 1], [1, 2]],
 *   section: section.circle({ radius: 1 }),
 *   material: prony({ longTerm: 3000, terms: [], poisson: 0.35 }),
 * });
 * const loads = [{ at: nodes[2], force: [0, 0.1, 0] }];
 * await saveCalculix({ beams, supports: [{ at: nodes[0], fix: "all" }], loads }, "out/frame.inp"); // ccx out/frame
 * ```
 */
export async function saveCalculix(
  model: InputFileModel | Net | Beam | readonly Beam[],
  path: string | URL,
  given: InputFileOptions = {},
): Promise<void> {
  await writeAtomic(path, inputFile("saveCalculix", "CalculiX", model, given));
}
