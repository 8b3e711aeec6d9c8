/** Cuts segments of one span until they resolve the temperatures along the beams, which are known before the motion. */
import { lagrange } from "../../math/arrays.ts";
import type { BeamList } from "../../model/conditions.ts";
import { SectionNodes } from "../../model/heat/nodes.ts";
import { halfSizesOf, placesAlong } from "../../model/heat/probes.ts";
import type { Segment } from "../../model/layout/layout.ts";
import type { Problem } from "../assembly/system.ts";
import { temperaturesOf } from "../stepping/heat/temperatures.ts";
import type { Plan } from "../stepping/stage.ts";
import { partsOf } from "./contact/cuts.ts";
import { inPieces } from "./discretise.ts";
import { SHORT } from "./fibres.ts";

/** A segment's polynomial may miss the temperatures by so many times `accuracy`, of their range. */
const RESOLVED = 3;

/** No segment is halved that is shorter than this share of its section's least half size. */
const SHORTEST = 1;

const POINTS = Array.from({ length: SHORT.degree + 1 }, (_, i) => i / SHORT.degree);

export function cutForHeat(list: BeamList, plan: Plan, model: Problem): Problem {
  const { beams, layout: { segments } } = model, temperatures = temperaturesOf(plan);
  if (!temperatures?.range) return model;
  const { samples, range } = temperatures;
  function resolves({ beam: index, from, to }: Segment): boolean {
    const beam = beams[index];
    if ((to - from) * beam.length <= SHORTEST * Math.min(...halfSizesOf(beam, (from + to) / 2))) return true;
    const { length: cells } = SectionNodes.of(beam.sectionAt(0.5), plan.thermal!.resolutions[index]).cells;
    const between = Math.max(2, Math.ceil(placesAlong(beams) * (to - from) / SHORT.degree)),
      count = between * SHORT.degree;
    const shares = Array.from({ length: count + 1 }, (_, k) => k / count),
      weights = shares.map((own) => lagrange(POINTS, own));
    const read = temperatures!.on(index, shares.map((share) => share === 1 ? to : from + share * (to - from)));
    const rows = new Float64Array(shares.length * cells);
    return samples.every((t) => {
      read(t, true, rows, cells);
      return rows.every((value, e) => {
        const fitted = weights[Math.floor(e / cells)].reduce(
          (sum, w, j) => sum + w * rows[cells * between * j + e % cells],
          0,
        );
        return Math.abs(fitted - value) <= RESOLVED * plan.accuracy * range;
      });
    });
  }
  const halved = (segment: Segment): Segment[] =>
    resolves(segment) ? [segment] : partsOf(beams[segment.beam], segment, [1], 2).flatMap(halved);
  const pieces = segments.flatMap(halved).map((segment) => ({ segment, mesh: SHORT }));
  return pieces.length === segments.length ? model : inPieces("simulate", list, plan, model, pieces);
}
