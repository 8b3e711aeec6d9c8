import { finite, nonNegative, options } from "../math/check.ts";
import type { Vec3, Vector } from "../math/vector.ts";
import type { Beam } from "../model/beam.ts";
import { BeamList, checkConditions, type ConditionOptions } from "../model/conditions.ts";
import { checkVectors } from "../model/conditions/periodic.ts";
import { layOut } from "../model/layout/lay-out.ts";
import { checkControl, printWarning, type RunControl } from "./drive.ts";
import { LINEAR } from "./fibres.ts";
import { checkAccuracy } from "./plan.ts";
import { simulate } from "./simulate.ts";

/** The options of `homogenize`. */
export interface HomogenizeOptions extends RunControl, Pick<ConditionOptions, "joints" | "springs" | "links"> {
  /** The beams of one cell. */
  beams: readonly Beam[];
  /** The three vectors by which the cell repeats, or two for a planar one. */
  vectors: readonly Vector[];
  /** How long the strain has been held: 0 by default, which gives the instantaneous moduli. */
  time?: number;
  /** The constant temperature. Without it, materials are at their reference temperature. */
  temperature?: number;
  /** The error wanted. 1e-4 by default. */
  accuracy?: number;
}

/** The linear relaxation moduli of a periodic material. What involves an axis along which it does not repeat is 0. */
export interface Homogenized {
  /** Stress per strain, in the order 11, 22, 33, 23, 13, 12, with engineering shear strains. */
  readonly stiffness: number[][];
  /** Along x1, x2 and x3, each with all other stresses zero. */
  readonly youngsModuli: Vec3;
  /** In the order 23, 13, 12, each with all other stresses zero. */
  readonly shearModuli: Vec3;
  /** Entry [i][j] is the contraction along xⱼ per extension along xᵢ. The diagonal is 0. */
  readonly poissonsRatios: Vec3[];
}

const VOIGT = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];

/** So small that even the most slender struts answer linearly. The solver's tolerances are relative to it. */
const STRAIN = 2 ** -46;

/**
 * Finds the stiffness of a material that repeats one cell of beams, by relaxation tests at a small strain.
 *
 * @example
 * ```ts
 * import { homogenize, net, prony, section } from "@viscobeam/viscobeam";
 *
 * const material = prony({ longTerm: 2e8, terms: [{ modulus: 1.8e9, tau: 10 }], poisson: 0.4 });
 * const { beams, vectors } = net.lattice({ cell: "bcc", size: 5, section: section.circle({ radius: 0.2 }), material });
 * const { youngsModuli, poissonsRatios } = await homogenize({ beams, vectors, time: 30 });
 * console.log(youngsModuli[0], poissonsRatios[0][1]);
 * ```
 */
export async function homogenize(settings: HomogenizeOptions): Promise<Homogenized> {
  const verb = "homogenize";
  options(verb, settings, [
    "beams",
    "vectors",
    "time",
    "temperature",
    "joints",
    "springs",
    "links",
    "accuracy",
    "signal",
    "onWarning",
  ]);
  checkControl(verb, settings);
  const { time = 0, vectors, onWarning = printWarning, ...model } = settings, warned = new Set<string>();
  const repeats = checkCell(verb, settings), duration = nonNegative(`${verb}: time`, time);
  if (model.temperature !== undefined) finite(`${verb}: temperature`, model.temperature);
  checkAccuracy(`${verb}: accuracy`, model.accuracy ?? 1e-4);

  // In a cell of one material the strains stay as they are, and one step is exact.
  const materials = new Set(model.beams.flatMap((beam) => beam.materials));
  const dt = duration > 0 && materials.size === 1 && !model.springs?.length ? duration : undefined;

  /** The stresses and strains per unit of strain k, with all the `others` zero or free. */
  const test = async (k: number, others: 0 | null) => {
    const [i, j] = VOIGT[k], strain = [0, 1, 2].map(() => [others, others, others] as (number | null)[]);
    if (!repeats[i] || !repeats[j]) return { stress: VOIGT.map(() => 0), strain: [0, 0, 0] };
    strain[i][j] = strain[j][i] = i === j ? STRAIN : STRAIN / 2;
    const result = await simulate({
      ...model,
      ...{ [LINEAR]: true, accuracy: model.accuracy ?? 1e-4 },
      periodic: { vectors, strain },
      duration,
      dt,
      store: { times: [] },
      onWarning() {},
    }).catch((error) => {
      if (error instanceof Error) error.message = error.message.replace(/^simulate:/, `${verb}:`);
      throw error;
    });
    if (result.stopped) throw settings.signal?.reason ?? new Error(`${verb} was stopped`);
    for (const warning of result.warnings) if (!warned.has(warning)) warned.add(warning), onWarning(warning);
    const stress = result.meanStress();
    return {
      stress: VOIGT.map(([m, n]) => repeats[m] && repeats[n] ? (stress[m][n] + stress[n][m]) / 2 / STRAIN : 0),
      strain: result.meanStrain().map((row, m) => row[m] / STRAIN),
    };
  };
  const confined: number[][] = [], free: Awaited<ReturnType<typeof test>>[] = [];
  for (const k of VOIGT.keys()) confined.push((await test(k, 0)).stress), free.push(await test(k, null));
  const moduli = free.map(({ stress }, k) => stress[k]);
  return {
    stiffness: VOIGT.map((_, row) => confined.map((column) => column[row])),
    youngsModuli: moduli.slice(0, 3) as Vec3,
    shearModuli: moduli.slice(3) as Vec3,
    poissonsRatios: free.slice(0, 3).map(({ strain }, i) => strain.map((value, j) => i === j ? 0 : 0 - value) as Vec3),
  };
}

/** Checks the model, and returns whether it repeats along each global axis. */
function checkCell(verb: string, settings: HomogenizeOptions): boolean[] {
  const beams = new BeamList(`${verb}: beams`, settings.beams),
    vectors = checkVectors(`${verb}: vectors`, settings.vectors);
  const cable = beams.all.findIndex(({ cable }) => cable);
  if (cable >= 0) {
    throw new RangeError(
      `${verb}: ${
        beams.label(cable)
      } is a cable, so the cell has no one set of moduli. Strain it with simulate and \`periodic\``,
    );
  }
  const stressed = beams.all.findIndex((beam) =>
    beam.prestrained || beam.sectionAt(0.5).layers?.some(({ prestrain }) => prestrain)
  );
  if (stressed >= 0) {
    throw new RangeError(
      `${verb}: ${
        beams.label(stressed)
      } has a \`prestrain\`, so the cell is not at rest in its initial shape. Use simulate with \`periodic\``,
    );
  }
  const conditions = checkConditions(verb, beams, {
    ...settings,
    periodic: { vectors, strain: [0, 1, 2].map(() => [0, 0, 0]) },
  });
  return layOut(beams, conditions, undefined, [], () => []).layout.cell!.repeats;
}
