import { stiffnessOf } from "../stiffness.ts";
import type { InteractionKind } from "./interaction.ts";

/** It is a few times the round-off in the stiffness of a port's beams. */
export const FOOTING = 1e-15;

/** Keeps the tangent of a limp model regular while no stress holds it. It exerts no force. */
export const footing: InteractionKind = ({ limp, beams, layout: { segments } }) => {
  if (!limp) return;
  const block = new Float64Array(36);
  return {
    groups: [],
    addForces() {},
    addTangent(add) {
      for (const { beam, a, b, from, to } of segments) {
        const stiffness = FOOTING * stiffnessOf(beams[beam]).most / (to - from),
          length = beams[beam].length * (to - from);
        for (let k = 0; k < 6; k++) block[7 * k] = k < 3 ? stiffness : stiffness * length ** 2;
        add(a, a, block), add(b, b, block);
      }
    },
  };
};
