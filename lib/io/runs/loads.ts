/** The schema of the loads that vary along a beam. See run.ts before changing it. */
import type { Piecewise } from "../../geometry/paths/chebyshev.ts";
import type { LoadShape, VaryingLoad } from "../../model/conditions/varying.ts";
import type { History } from "../../model/history.ts";
import { type Codec, count, flag, listOf, optional, real, reals, record, tuple, vector } from "./codec.ts";

const fit = optional(record<Piecewise>({ size: count, cuts: reals, series: listOf<readonly number[]>(reals) }));
const shape = record<LoadShape>({
  beams: listOf(count),
  range: tuple<[number, number]>(real, 2),
  force: fit,
  moment: fit,
  follower: optional(flag),
  magnetization: fit,
  field: optional(vector),
  edges: reals,
});

export const varyingLoad = (history: Codec<History>): Codec<VaryingLoad> =>
  record<VaryingLoad>({
    gravity: optional(vector),
    shape: optional(shape),
    history: optional(history),
    dropped: optional(flag),
  });
