/** The options that `modes`, `bands` and `frequencyResponse` share, and how they are run. */
import { finite, options, show } from "../../math/check.ts";
import type { Beam } from "../../model/beam.ts";
import { BeamList, CONDITION_OPTIONS, type ConditionOptions } from "../../model/conditions.ts";
import type { Periodic } from "../../model/conditions/periodic.ts";
import type { Vibrating } from "../../solver/adaptivity/vibration/equilibrium.ts";
import type { Vibrations } from "../../solver/adaptivity/vibration/run.ts";
import { spansOf } from "../../solver/elements/data/discretisation.ts";
import type { Plan } from "../../solver/stepping/stage.ts";
import { checkControl, drive, type RunControl, stopRequested } from "../drive.ts";
import { refuseFibres } from "../fibres.ts";
import { checkMass } from "../inertia.ts";
import { stabilityWarnings } from "../messages.ts";
import { checkAccuracy, checkSameBeams, conditionsOf } from "../plan.ts";
import { type Result, RunResult } from "../results/result.ts";
import { refuseThermal } from "../thermal.ts";
import { settle } from "./settle.ts";
import { obstacleLabel } from "../../model/obstacles/staged.ts";

/** What `modes`, `bands` and `frequencyResponse` all take. Without supports the structure is free. */
export interface VibrationOptions extends Omit<ConditionOptions, "loads" | "periodic">, RunControl {
  /** The beams. One without a `density` is massless. Needed unless `from` is given. */
  beams?: readonly Beam[];
  /** A result without inertia, about whose last state the structure vibrates, with its stresses. What is left out stays as it was. */
  from?: Result;
  /** The temperature, which shifts the relaxation times. By default the last of `from`, or else the materials' reference. */
  temperature?: number;
  /** The relative error wanted: by default 1e-6 in the modes' frequencies, and 1e-4 in a response. */
  accuracy?: number;
}

export const VIBRATION_OPTIONS = [
  ...CONDITION_OPTIONS.filter((name) => name !== "loads"),
  ...["beams", "from", "temperature", "accuracy", "signal", "onWarning"],
];

function runOf(verb: string, from: unknown) {
  if (!(from instanceof RunResult)) {
    throw new TypeError(`${verb}: from must be the result of simulate, got ${show(from)}`);
  }
  const run = RunResult.runOf(from), { finished, plan } = run.stages.at(-1)!;
  if (!finished) throw new RangeError(`${verb}: \`from\` did not finish. Finish it with simulate({ from: result })`);
  if (!plan.inertia) return run;
  throw new RangeError(
    `${verb}: \`from\` ends in motion, and vibrations are taken about a state of rest. ` +
      "Add a stage that brings it there: simulate({ from: result, inertia: false })",
  );
}

const UNSTRAINED = [0, 1, 2].map(() => [0, 0, 0]);

/** The cell as a stage would take it. Without a `strain` it stays as it was. */
function periodicOf(verb: string, cell: Partial<Periodic> | undefined, before?: Plan): Periodic | undefined {
  if (cell === undefined) return;
  options(`${verb}: periodic`, cell, ["vectors", "strain", "history"]);
  const old = before?.conditions.periodic;
  if (before && !old) {
    throw new RangeError(
      `${verb}: \`from\` is not a periodic run. Give \`periodic: { vectors, strain }\` to its simulate`,
    );
  }
  const strained = cell.strain === undefined
    ? old ?? { strain: UNSTRAINED }
    : { strain: cell.strain, history: cell.history };
  return { ...strained, vectors: cell.vectors ?? old?.vectors };
}

/** Checks the shared options. The loads are those of `from`. */
export function checkVibration(
  verb: string,
  given: VibrationOptions,
  accuracy: number,
  cell?: Partial<Periodic>,
): Vibrating {
  checkControl(verb, given);
  const run = given.from === undefined ? undefined : runOf(verb, given.from), previous = run?.stages.at(-1);
  const beams = run?.beams ?? new BeamList(`${verb}: beams`, given.beams), before = previous?.plan;
  if (run && given.beams !== undefined) checkSameBeams(verb, beams, given.beams);
  if (before) {
    refuseFibres(
      verb,
      beams,
      before,
      "Leave `from` out for the initial shape, or go on with simulate and `inertia: true`",
    );
  }
  refuseThermal(verb, before, "Run it with a uniform `temperature`, or go on with simulate and `inertia: true`");
  const mounted = previous?.layout.mounts?.[0];
  if (mounted) {
    const label = obstacleLabel(before!.contact!, before!.contact!.obstacles.findIndex(({ id }) => id === mounted.id));
    throw new RangeError(
      `${verb}: ${label} is free or has a wall, which ${verb} cannot model. Go on with simulate and \`inertia: true\``,
    );
  }
  accuracy = checkAccuracy(`${verb}: accuracy`, given.accuracy ?? accuracy);
  const supports = given.supports ?? (before ? undefined : []), now = before?.end ?? 0;
  const own = { ...given, loads: undefined, supports, periodic: periodicOf(verb, cell, before) };
  const conditions = conditionsOf(verb, beams, own, before), { periodic } = conditions;
  const plan: Plan = {
    ...before,
    conditions: periodic ? { ...conditions, periodic: { ...periodic, vibrates: true } } : conditions,
    start: now,
    end: now,
    dt: undefined,
    formulation: "mixed",
    integrator: "exponential",
    accuracy: Math.max(accuracy, 1e-5),
    keeping: "auto",
    inertia: true,
  };
  checkMass(verb, beams, plan.conditions);
  if (before && before.formulation !== "mixed") {
    throw new RangeError(
      `${verb}: \`from\` has formulation: "${before.formulation}", which cannot model inertia. Run it without \`formulation\``,
    );
  }
  const temperature = given.temperature === undefined
    ? before?.temperature?.at(now)
    : finite(`${verb}: temperature`, given.temperature);
  return { verb, beams, plan, previous, temperature, accuracy };
}

/** What there is to say of a request that is valid. */
function odditiesOf({ beams, plan }: Vibrating, { temperature, from }: VibrationOptions): string[] {
  const materials = beams.all.flatMap((beam) => beam.materials), warnings: string[] = [];
  if (temperature !== undefined && materials.every(({ shift }) => !shift)) {
    warnings.push("A `temperature` is given, but no material has a `shift`, so it has no effect. Add one to `prony`.");
  }
  if (!from && beams.all.some(({ prestrained }) => prestrained)) {
    warnings.push(
      "The prestrain is left out: these are vibrations about the initial shape. Give the result of `simulate` as `from`.",
    );
  }
  if (!from && plan.conditions.periodic?.strain.flat().some(Boolean)) {
    warnings.push(
      "`periodic.strain` is left out: these are vibrations about the initial shape. Give the result of `simulate` as `from`.",
    );
  }
  return warnings;
}

/** The mesh must carry the waves, so a beam's own `points` and `degree` cannot be kept. */
function meshWarnings({ beams }: Vibrating, { equilibrium }: Vibrations): string[] {
  const { layout: { segments }, meshes } = equilibrium.setup.system.model, knots = beams.all.map(() => 0);
  segments.forEach(({ beam }, i) => knots[beam] += spansOf(meshes[i]) - 1);
  const changed = new Set(
    segments.filter(({ beam }, i) => {
      const { degree = meshes[i].degree, points = Infinity } = beams.all[beam];
      return degree !== meshes[i].degree || knots[beam] + degree + 1 > points;
    }).map(({ beam }) => beam),
  );
  if (changed.size === 0) return [];
  return [
    `The \`points\` or \`degree\` of ${beams.labels([...changed])} only gave the mesh to start from: it was refined ` +
    "to carry the vibration. Leave them out, and choose the mesh by `accuracy`.",
  ];
}

/**
 * Lets the end of `from` settle if what holds or weighs on it has changed, and then solves about that state. There is
 * nothing to show if it is stopped.
 */
export function vibrate<T extends Vibrations>(
  job: Vibrating,
  given: VibrationOptions & { periodic?: Partial<Periodic> },
  solve: (job: Vibrating) => Generator<undefined, T>,
): Promise<T> {
  function* work() {
    const changed = [given.supports, given.springs, given.masses, given.periodic?.strain].some((own) =>
      own !== undefined
    );
    const settled = job.previous && changed ? yield* settle(job, job.previous) : undefined;
    const solved = yield* solve({ ...job, previous: settled ?? job.previous });
    const ofSettling = settled ? [...settled.warnings, ...stabilityWarnings(settled)] : [];
    const all = [...odditiesOf(job, given), ...ofSettling, ...solved.warnings, ...meshWarnings(job, solved)];
    return { ...solved, warnings: [...new Set(all)] };
  }
  return drive(work(), () => {
    if (!stopRequested(given.signal)) return;
    throw new DOMException(`${job.verb} was stopped before it had an answer`, "AbortError");
  });
}
