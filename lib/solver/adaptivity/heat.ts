/** Refines a mesh until it resolves the temperatures along the beams, which are known before the motion. */
import { SectionNodes } from "../../model/heat/nodes.ts";
import { halfSizesOf } from "../../model/heat/probes.ts";
import type { Problem } from "../assembly/system.ts";
import type { Mesh } from "../elements/data/discretisation.ts";
import { Grid } from "../elements/data/grid.ts";
import { temperaturesOf } from "../heat/temperatures.ts";
import { enriched, refined, roughness } from "./mesh.ts";

/** A span's error, times the root of its share of the segment, may be this share of `accuracy`. */
const RESOLVED = 0.3;

/** No span is cut that is shorter than this share of the section's least half size. */
const SHORTEST = 0.5;

/** Each round makes a span up to four times shorter. */
const MOST_ROUNDS = 12;

export function resolvingHeat(model: Problem, accuracy: number): Problem {
  const { beams, layout: { segments }, physics } = model, temperatures = temperaturesOf(physics);
  if (!temperatures || temperatures.range === 0 || temperatures.samples.length === 0) return model;
  const { samples, range } = temperatures;
  const meshes = model.meshes.map((mesh, index) => {
    const segment = segments[index], beam = beams[segment.beam];
    if (beam.points !== undefined) return mesh;
    const { length: cells } = SectionNodes.of(beam.sectionAt(0.5), physics.thermal!.resolutions[segment.beam]).cells;
    const shortest = SHORTEST * Math.min(...halfSizesOf(beam, (segment.from + segment.to) / 2));
    // The first cell and the last: a corner and the core, or the two faces of a stack.
    const watched = [0, cells - 1], width = watched.length * samples.length;
    function errorsOn(own: Mesh): number[] {
      const fine = new Grid(beam, segment, enriched(own, 2, 0)), n = fine.space.size;
      const read = temperatures!.on(segment.beam, Array.from(fine.space.points, (_, i) => fine.fractionOf(i)));
      const rows = new Float64Array(n * cells), field = new Float64Array(n * width);
      let varies = false;
      samples.forEach((t, k) => {
        read(t, true, rows, cells);
        for (let i = 0; i < n; i++) {
          for (let c = 0; c < watched.length; c++) {
            const value = (rows[cells * i + watched[c]] - rows[watched[c]]) / range;
            field[width * i + watched.length * k + c] = value, varies ||= Math.abs(value) > RESOLVED * accuracy / 10;
          }
        }
      });
      if (!varies) return [];
      const coarse = new Grid(beam, segment, own), edges = coarse.space.knots.subarray(own.degree);
      return roughness(coarse, fine, field, width).map((error, k) => {
        const share = edges[k + 1] - edges[k];
        return share * coarse.length > shortest ? error / Math.sqrt(share) : 0;
      });
    }
    for (let round = 0, last; mesh !== last && round < MOST_ROUNDS; round++) {
      mesh = refined(last = mesh, errorsOn(mesh), RESOLVED * accuracy);
    }
    return mesh;
  });
  return { ...model, meshes };
}
