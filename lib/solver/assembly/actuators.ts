/** The actuation of each patch: fixed strains, each times an input. */
import type { Conditions } from "../../model/conditions.ts";
import { covers } from "../../model/conditions/stretch.ts";
import type { Segment } from "../../model/layout/layout.ts";
import type { Actuator } from "../constitutive/section-law.ts";
import type { Actions } from "../elements/data/actions.ts";

export function actuatorsOf({ actuation = [] }: Conditions, actions: Actions): (segment: Segment) => Actuator[] {
  const all = actuation.map(({ strain, curvature, layer, history, dropped }, i): Actuator => {
    const at = actions.declare({
      name: `actuationFactor${i}`,
      description: "The factor on an actuation",
      history,
      value: (factor) => dropped ? 0 : factor,
    });
    return { strain: [strain, 0, 0, ...curvature], layer, factor: () => actions.values[at] };
  });
  return (segment) => all.filter((_, i) => covers(actuation[i], segment));
}
