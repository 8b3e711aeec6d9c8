/** What a stage prescribes of an obstacle, among its actions. */
import { brief } from "../../../math/check.ts";
import { followedBy } from "../../../math/uniform-spline.ts";
import { asHistory } from "../../../model/history.ts";
import { type ContactPlan, obstacleLabel } from "../../../model/obstacles/staged.ts";
import { radiusOf } from "../../../model/obstacles/tube.ts";
import type { Actions } from "../../elements/data/actions.ts";

/** Stepping watches a profile at so many places. */
const PROBES = 9;

export const radiusName = (id: number): string => `obstacleRadius${id}`;
export const profileName = (id: number): string => `obstacleProfile${id}`;

export function checkRadius(plan: ContactPlan, obstacle: number, radius: number): void {
  if (radius > 0) return;
  const label = obstacleLabel(plan, obstacle);
  throw new RangeError(
    `simulate: the radius of ${label} must stay greater than 0, but its history reaches ${brief(radius)}`,
  );
}

/** Declares the inputs of an obstacle. Returns how to read them, as a `Body` takes them. */
export function declareObstacle(plan: ContactPlan, index: number, actions: Actions): () => number[] {
  const { obstacle, id, entry, profile: rest } = plan.obstacles[index],
    { history, radius = 0, move, rotate } = obstacle;
  const factorAt = actions.declare({
    name: `obstacleMove${id}`,
    description: `The factor on the move of obstacle ${id}`,
    history,
    value: (factor) => move ?? rotate ? factor : 0,
    rest: entry[0],
  });
  const radiusAt = actions.declare({
    name: radiusName(id),
    description: `The radius of obstacle ${id}`,
    history: typeof radius === "number" ? undefined : radius,
    value: (now) => typeof radius === "number" ? radius : now,
    rest: rest ? 0 : entry[1],
  });
  const along = rest && radiusOf(`simulate: ${obstacleLabel(plan, index)}`, obstacle.profile!);
  const profile = along && actions.declareField({
    name: profileName(id),
    description: `The radius along obstacle ${id}, as the coefficients of a uniform cubic B-spline`,
    rest,
    probes: Array.from({ length: PROBES }, (_, k) => asHistory("radius", (t: number) => along(t, k / (PROBES - 1)))),
    write: (t, out) => followedBy(out.length - 3, (fraction) => along(t, fraction), out),
  });
  return () => {
    const { values } = actions;
    if (radius !== 0) checkRadius(plan, index, values[radiusAt]);
    return [values[factorAt], values[radiusAt], ...profile?.() ?? []];
  };
}
