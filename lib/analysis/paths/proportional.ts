/** What `followPath` and `buckling` share: a model whose loads one factor scales. */
import { fieldVaries, isMagnetic } from "../../model/conditions/magnetic.ts";
import { oneOf } from "../../math/check.ts";
import type { Beam } from "../../model/beam.ts";
import type { BeamList, ConditionOptions } from "../../model/conditions.ts";
import type { Plan } from "../../solver/stepping/stage.ts";
import type { RunControl } from "../drive.ts";

/** The options that `followPath` and `buckling` share. The load factor scales the loads, and the supports' motions. */
export interface ProportionalOptions extends ConditionOptions, RunControl {
  /** The beams. */
  beams?: readonly Beam[];
  /** The modulus with which a viscoelastic material answers: `"instantaneous"` by default. */
  modulus?: "instantaneous" | "longTerm";
  /** The error wanted, relative to the peak response. 1e-4 by default. */
  accuracy?: number;
}

/** What the plan of an analysis without time has in any case. */
export const TIMELESS: Omit<Plan, "conditions" | "accuracy"> = {
  start: 0,
  end: 0,
  integrator: "exponential",
  keeping: "all",
  formulation: "mixed",
};

export function refuseHistories(
  verb: string,
  given: ConditionOptions,
  names: readonly (keyof ConditionOptions)[],
): void {
  for (const name of names) {
    const items: unknown[] = [given[name] ?? []].flat();
    const turning = items.findIndex((item) => isMagnetic(item) && fieldVaries(item.field));
    if (turning >= 0) {
      throw new TypeError(
        `${verb}: ${name}[${turning}].field changes with time, but the load factor scales it. Give three numbers`,
      );
    }
    const index = items.findIndex((item) => (item as { history?: unknown } | null)?.history !== undefined);
    if (index < 0) continue;
    throw new TypeError(
      `${verb}: ${name}${Array.isArray(given[name]) ? `[${index}]` : ""} has a \`history\`, but the load factor ` +
        "scales them all. Leave it out",
    );
  }
}

/** Whether the materials answer with their long-term modulus, which a fluid cannot. */
export function isRelaxed(verb: string, beams: BeamList, modulus: unknown = "instantaneous"): boolean {
  if (oneOf(`${verb}: modulus`, modulus, ["instantaneous", "longTerm"]) === "instantaneous") return false;
  const fluid = beams.all.findIndex(({ materials }) => materials.every(({ longTerm }) => longTerm === 0));
  if (fluid < 0) return true;
  throw new RangeError(`${verb}: ${beams.label(fluid)} is a fluid, whose longTerm modulus is 0. Use "instantaneous"`);
}

/** A prestrain is no load, so the factor must not scale it. */
export function refusePrestrain(verb: string, beams: BeamList): void {
  const index = beams.all.findIndex(({ prestrained }) => prestrained);
  if (index < 0) return;
  throw new RangeError(
    `${verb}: ${beams.label(index)} has a prestrain, so the initial shape is no equilibrium to start from. ` +
      "Find one with simulate({ beams, supports }), and give that to followPath as `from`",
  );
}
