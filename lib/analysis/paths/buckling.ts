import { blend } from "../../math/arrays.ts";
import { brief, finite, integer, list, options } from "../../math/check.ts";
import { norm, vectorAt } from "../../math/vector.ts";
import type { Beam } from "../../model/beam.ts";
import { type BeamList, CONDITION_OPTIONS, type ConditionOptions } from "../../model/conditions.ts";
import type { History } from "../../model/history.ts";
import { imperfectBeams } from "../../model/imperfection.ts";
import { table } from "../../plot/table.ts";
import { estimateOf } from "../../solver/adaptivity/refine.ts";
import { shortfalls } from "../../solver/adaptivity/shortfall.ts";
import { discretise } from "../../solver/adaptivity/discretise.ts";
import { type Buckled, runBuckling } from "../../solver/adaptivity/run-buckling.ts";
import { displaced } from "../../solver/linear/buckling/shape.ts";
import { HEADER, POINT, PORT } from "../../solver/elements/data/snapshot.ts";
import { leverOf, motionSpline } from "../../solver/stability/modes.ts";
import { noWork } from "../../solver/newton/tangent.ts";
import { drive, printWarning, stopRequested } from "../drive.ts";
import { solutionOf } from "../results/shapes.ts";
import type { Solution } from "../results/solution.ts";
import { findBaseState, scaledPlan } from "./buckling-base.ts";
import { type BucklingOptions, checkBucklingRequest } from "./buckling-request.ts";

export type { BucklingOptions };

/** One buckling mode as an imperfection. */
export interface ModeImperfection {
  /** Its index in `factors`: 0, the lowest, by default. */
  mode?: number;
  /** Its largest displacement. A negative one reverses the mode. */
  amplitude: number;
}

/** What `buckling` returns. */
export interface BucklingResult {
  /** The lowest positive load factors at which the structure buckles, rising. Empty if nothing buckles. */
  readonly factors: readonly number[];
  /** For each factor, the structure under its critical loads: in its base state's shape at t = 0, and buckled at t = 1. */
  readonly shapes: readonly Solution[];
  /** What may be wrong, in words. Each was also passed to `onWarning`. */
  readonly warnings: readonly string[];
  /** The largest relative error of a factor, as estimated on a richer mesh. */
  readonly errorEstimate: number;
  /**
   * The model with these modes in its initial shape, as options for `simulate` or `followPath`. The perfect beams, and
   * places on them, name the imperfect ones there and in the results. It throws if `buckling` was given `from`.
   */
  imperfect(
    modes: ModeImperfection | readonly ModeImperfection[],
  ): ConditionOptions & { beams: Beam[]; temperature?: History };
}

/**
 * Finds the lowest factors on the loads at which a structure buckles, and the shapes: the classical linear problem,
 * which leaves out the deformation that those loads cause before buckling. Prestrain and the end of `from` are a base
 * state, which the factor does not scale.
 *
 * @throws {DOMException} An `AbortError`, if it is stopped.
 *
 * @example
 * ```ts
 * import { buckling, createBeam, curve, prony, section, simulate } from "@viscobeam/viscobeam";
 *
 * const column = createBeam({
 *   axis: curve.line([0, 0, 0], [0, 0, 0.2]),
 *   section: section.circle({ radius: 0.002 }),
 *   material: prony({ longTerm: 1e9, terms: [], poisson: 0.4 }),
 * });
 * const found = await buckling({
 *   beams: [column],
 *   supports: [{ at: column.start, fix: "all" }],
 *   loads: [{ at: column.end, force: [0, 0, -1] }],
 *   count: 2,
 * });
 * console.log(found.factors); // 0.775 twice: a round column buckles in any plane
 *
 * const result = await simulate(found.imperfect({ mode: 0, amplitude: 2e-4 }));
 * result.displacement(column.end);
 * ```
 */
export async function buckling(settings: BucklingOptions): Promise<BucklingResult> {
  const began = performance.now(), request = checkBucklingRequest(settings);
  const { beams, count, relaxed, warnings } = request, { signal, onWarning = printWarning } = settings;
  const counts = noWork();
  function* solve() {
    const base = yield* findBaseState(request), plan = scaledPlan(request, base);
    const { model, warnings: ofModel } = discretise("buckling", beams, plan, base);
    warnings.push(...base && base !== request.previous ? base.warnings : [], ...ofModel);
    return { plan, model, refined: yield* runBuckling({ beams, plan, base, count, relaxed, work: counts }, model) };
  }
  const { plan, model, refined } = await drive(solve(), () => {
    if (stopRequested(signal)) throw new DOMException("buckling was stopped before it had an answer", "AbortError");
  });
  const { value: found, passes } = refined, estimate = estimateOf(refined.errors!);
  warnings.push(
    ...shortfalls(beams, plan, refined).map((text) =>
      text.replace("error in displacements", "error in the factors").replace(" of their peak", "")
    ),
  );
  const { loads, varying = [] } = plan.conditions;
  warnings.push(...doubts(found, count, [...loads, ...varying.map(({ shape }) => shape)].some((own) => own?.follower)));
  warnings.forEach((warning) => onWarning(warning));

  const work = { ...counts, passes, seconds: (performance.now() - began) / 1000 },
    factors = found.modes.map(({ factor }) => factor);
  const shapes = found.modes.map((mode) => {
    const snapshots = [mode.prestressed, displaced(mode, model.layout, found.layout)];
    const errorEstimate = { ...estimate, forces: estimate.rotations };
    return solutionOf(beams, {
      model: found.model,
      plan,
      outputs: found.layout.outputs,
      snapshots,
      work,
      errorEstimate,
    }, onWarning);
  });
  const given = Object.fromEntries(CONDITION_OPTIONS.flatMap((name) => settings[name] ? [[name, settings[name]]] : []));
  const summary = () =>
    table([
      ...factors.map((factor, mode) => ({ Item: `Mode ${mode}`, Value: brief(factor) })),
      ...warnings.map((Value) => ({ Item: "Warning", Value })),
    ]) as unknown as Record<symbol, () => unknown>;
  const shown = {
    [Symbol.for("Jupyter.display")]: () => summary()[Symbol.for("Jupyter.display")](),
    [Symbol.for("Deno.customInspect")]: () => Deno.inspect(summary()),
  };
  const imperfect: BucklingResult["imperfect"] = (modes) => {
    if (request.previous) {
      throw new RangeError(
        "imperfect: the base state is that of `from`, whose run was made on the perfect beams. Call buckling without " +
          "`from`, and repeat that run on its `imperfect` model",
      );
    }
    return {
      ...given,
      ...plan.temperature && { temperature: plan.temperature },
      beams: withModes(beams, found, modes),
    };
  };
  return { factors, shapes, warnings, errorEstimate: estimate.total, imperfect, ...shown };
}

/** Up to this angle, a shape counts as the one from which it has turned. */
const SMALL_TURN = 0.3;

/** Twice the largest length of the quaternions in a snapshot or in a change of one, from their component `first` on. */
function largestTurn(snapshot: Float64Array, offsets: readonly number[], first: number): number {
  let turn = 0;
  for (let i = 1; i < offsets.length; i++) {
    for (let at = offsets[i - 1] + HEADER.size + POINT.quaternion; at < offsets[i]; at += POINT.size) {
      turn = Math.max(turn, 2 * Math.hypot(...snapshot.subarray(at + first, at + 4)));
    }
  }
  return turn;
}

function doubts(
  { modes, complex, rough, ceiling, linear, layout: { offsets } }: Buckled,
  count: number,
  followers: boolean,
): string[] {
  const warnings: string[] = [], open = complex !== undefined || (followers && modes.length === 0);
  if (modes.length < count) {
    const beyond = `up to a factor of ${brief(ceiling, 3)}, where the strains are far beyond beam theory`;
    warnings.push(
      ceiling === Infinity
        ? "Nothing buckles: the supports, the heat or the actuation move the structure without stress."
        : modes.length > 0
        ? `Only ${modes.length} of the ${count} modes were found: there are no more ${beyond}.`
        : open
        ? `There is no real buckling factor ${beyond}.`
        : `Nothing buckles under these loads ${beyond}. Only positive factors count: reversed loads may buckle it.`,
    );
  }
  if (open) {
    warnings.push(
      `Stability cannot be decided${
        complex === undefined ? "" : `: there is a complex factor near ${brief(complex, 3)}`
      }. ` +
        "Follower loads and couples have no potential, so the structure may flutter, which no buckling factor shows.",
    );
  }
  if (rough) {
    warnings.push(
      "So many modes lie close together that the search did not converge. Ask for a smaller `count`, or give a larger `accuracy`.",
    );
  }
  const turn = modes.length > 0 ? modes[0].factor * largestTurn(linear, offsets, 0) : 0;
  if (turn > SMALL_TURN) {
    warnings.push(
      `The loads turn a section by ${brief(turn, 2)} rad before the lowest factor, and \`buckling\` leaves that ` +
        "deformation out. Check the factor with followPath.",
    );
  }
  return warnings;
}

/** The beams, displaced by a sum of modes. */
function withModes(beams: BeamList, { modes, grids, layout: { offsets }, model }: Buckled, given: unknown): Beam[] {
  if (modes.length === 0) throw new RangeError("imperfect: nothing buckles under these loads, so there is no mode");
  const turn = largestTurn(modes[0].prestressed, offsets, 1);
  if (turn > SMALL_TURN) {
    throw new RangeError(
      `imperfect: the prestrain turns a section by ${
        brief(2 * Math.asin(Math.min(1, turn / 2)), 2)
      } rad, so the modes ` +
        "do not fit the initial shape. Disturb the model with a small load instead",
    );
  }
  const splinesOf = (change: Float64Array) => grids.map((grid, i) => motionSpline(grid, change, offsets[i]));
  const parts = list("imperfect: the modes", [given].flat()).map((item) => {
    options("imperfect", item, ["mode", "amplitude"]);
    const { mode = 0, amplitude } = item as ModeImperfection;
    const { change } = modes[integer("imperfect: mode, an index in `factors`,", mode, 0, modes.length - 1)];
    if (Math.abs(finite("imperfect: amplitude", amplitude)) > 0.1 * model.layout.size) {
      throw new RangeError(
        `imperfect: amplitude is ${amplitude}, a length, and must be at most a tenth of the model's size, ${
          brief(model.layout.size, 3)
        }`,
      );
    }
    const six = new Float64Array(6);
    let peak = 0;
    splinesOf(change).forEach((spline, i) => {
      for (let k = 0, { space } = grids[i], samples = 8 * space.size; k <= samples; k++) {
        space.evaluate(spline, 6, k / samples, six);
        peak = Math.max(peak, norm(vectorAt(six, 0)), leverOf(grids[i]) * norm(vectorAt(six, 3)));
      }
    });
    return blend([change], [amplitude / peak]);
  });
  if (parts.length === 0) throw new RangeError("imperfect: the list is empty. Give at least one { mode, amplitude }");
  const sum = blend(parts, parts.map(() => 1)), splines = splinesOf(sum);
  return imperfectBeams(beams, model.layout, model.locator, {
    ofNode: (node) => vectorAt(sum, PORT.size * node + PORT.displacement),
    along: (i, xi) => grids[i].space.evaluate(splines[i], 6, xi, new Float64Array(6)),
    terms: (i) => Math.min(grids[i].space.size + 2, 200),
  });
}
