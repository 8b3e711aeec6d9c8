/** Weight, and line loads that vary or cover a range: each is a fixed shape times an input, and what turning adds to that. */
import { addScaled, type Vec3 } from "../../../math/vector.ts";
import { intensityOn } from "../../../model/conditions/varying.ts";
import { followerLoad } from "./follower.ts";
import type { LineLoadKind } from "./line-load.ts";
import { magneticLoads } from "./magnetic.ts";
import { offsetWeight } from "./offset-weight.ts";

/** The name of the factor on one of the conditions' `varying` loads. */
export const factorName = (index: number): string => `lineLoadFactor${index}`;

export const varyingLoads: LineLoadKind = ({ conditions: { varying = [] } }, actions) => {
  const factors = varying.map(({ history, dropped }, i) =>
    actions.declare({
      name: factorName(i),
      description: "The factor on a line load that is not uniform, or on gravity",
      history,
      value: (factor) => dropped ? 0 : factor,
    })
  );
  const weighs = varying.some(({ gravity }) => gravity);
  const acceleration = () =>
    varying.reduce((sum: Vec3, { gravity }, i) => gravity ? addScaled(sum, gravity, actions.values[factors[i]]) : sum, [
      0,
      0,
      0,
    ]);
  const factored = varying.map((load, i) => ({ load, factor: () => actions.values[factors[i]] }));
  return (grid) => [
    ...followerLoad(grid, factored),
    ...magneticLoads(grid, factored),
    ...weighs ? offsetWeight(grid, acceleration) : [],
    ...varying.flatMap((load, i) => {
      const intensity = intensityOn(load, grid.beam, grid.segment);
      if (!intensity) return [];
      const shape = new Float64Array(6 * grid.space.size);
      for (let point = 0; point < grid.space.size; point++) shape.set(intensity(grid.fractionOf(point)), 6 * point);
      return {
        conservative: load.shape?.field !== undefined,
        add(out: Float64Array) {
          for (let k = 0, factor = actions.values[factors[i]]; k < shape.length; k++) out[k] += factor * shape[k];
        },
      };
    }),
  ];
};
