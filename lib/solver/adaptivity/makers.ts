/** The strategies by which refinement gets its next mesh. */
import type { BeamList } from "../../model/conditions/places.ts";
import type { Problem } from "../assembly/system.ts";
import type { Mesh } from "../elements/data/discretisation.ts";
import { allowanceOf } from "../stepping/scheme.ts";
import type { Plan } from "../stepping/stage.ts";
import { cutFurther } from "./contact/cuts.ts";
import { partsFor } from "./fibres.ts";
import { enriched, raised, refined } from "./mesh.ts";
import type { MeshMaker } from "./refine.ts";
import { loadPointsIn, withMoreLoadPoints, withShortPatches } from "./short-patches.ts";

/** A span is refined if its indicator is above this share of the worst one's, over the excess. */
const MARKED = 0.3;

/** The load points of a patch grow by at least and at most this factor in a pass, and with this root of the excess. */
const LEAST_GROWTH = 1.25, MOST_GROWTH = 2, WAVE_ORDER = 5;

/** Less growth than this would not add a point. Beyond this degree, round-off in the accelerations outweighs the gain. */
const WORTHWHILE = 1.05, HIGHEST_DEGREE = 8;

/** Cuts aim this many times below the error that is allowed, as a front's falls irregularly. */
const CUT_MARGIN = 1.5;

const withMeshes = (model: Problem, meshes: Mesh[]): Problem =>
  meshes.every((mesh, i) => mesh === model.meshes[i]) ? model : { ...model, meshes };

const isFree = ({ beams, layout }: Problem, segment: number) =>
  beams[layout.segments[segment].beam].points === undefined;

/** Refines the spans that the error indicators blame, by a `margin` more than they ask. */
export const byIndicators = (margin = 1): MeshMaker => ({
  refined(model, { indicators }, excess) {
    if (!indicators) return model;
    const { meshes, beams, layout: { segments } } = model;
    const most = (free: boolean) =>
      indicators.reduce((a, spans, i) => isFree(model, i) === free ? Math.max(a, ...spans) : a, 0);
    // A fixed mesh that is most to blame limits what refining the others can gain.
    const limit = Math.max(Math.max(most(true), most(false)) * MARKED / (margin * excess), most(false));
    return withMeshes(
      model,
      meshes.map((mesh, i) => {
        const mayRise = mesh.knots === 1 && beams[segments[i].beam].degree === undefined;
        return isFree(model, i) ? (mayRise ? raised : refined)(mesh, indicators[i], limit) : mesh;
      }),
    );
  },
  doubled: (model) => withMeshes(model, model.meshes.map((mesh, i) => isFree(model, i) ? enriched(mesh, 2, 0) : mesh)),
});

/**
 * A wave that a mesh cannot carry is missing everywhere, so the error does not tell where to refine. The patches that
 * have the fewest load points a wavelength get more, or all of them do if that has not helped.
 */
export function byWavelength(list: BeamList, plan: Plan): MeshMaker {
  function grown(model: Problem, factor: number, all: boolean): Problem {
    const { beams, layout: { segments }, meshes } = model;
    const phases = segments.map(({ beam: index, from, to }, i) => {
      const beam = beams[index], { inertia } = beam.sectionAt((from + to) / 2), { mass } = beam.massAt((from + to) / 2);
      const slowness = (mass / (beam.material.instantaneous * Math.min(...inertia))) ** (1 / 4);
      return slowness * (to - from) * beam.length / loadPointsIn(meshes[i]);
    });
    const wanted = phases.reduce((most, phase, i) => isFree(model, i) ? Math.max(most, phase) : most, 0) / factor;
    const next = withMeshes(
      model,
      meshes.map((mesh, i) => {
        const growth = all || wanted === 0 ? factor : phases[i] / wanted;
        const highest = beams[segments[i].beam].degree ?? HIGHEST_DEGREE;
        return isFree(model, i) && growth > WORTHWHILE ? withMoreLoadPoints(mesh, growth, highest) : mesh;
      }),
    );
    return next === model ? model : withShortPatches("simulate", list, model, next.meshes, plan);
  }
  return {
    refined: (model, _, excess, gained) =>
      grown(model, Math.min(MOST_GROWTH, Math.max(LEAST_GROWTH, excess ** (1 / WAVE_ORDER))), !gained),
    doubled: (model) => grown(model, MOST_GROWTH, true),
  };
}

/** Another maker, and then the cuts that contact asks for. Segments so short do not stall for want of points. */
export const withCuts = (beams: BeamList, plan: Plan, maker: MeshMaker): MeshMaker => ({
  refined(model, space, excess, gained) {
    const blamed = space.ofContact === undefined || space.ofContact < space.error.displacement / 2 || !space.parts;
    const next = excess > 1 && blamed ? maker.refined(model, space, excess, gained) : model;
    return space.parts && next.layout === model.layout ? cutFurther(beams, plan, next, space.parts) : next;
  },
  doubled: (model) => model,
});

/** Only cuts, as fibres need: those that the errors of the segments ask for, and those of contact. */
export const byCuts = (beams: BeamList, plan: Plan): MeshMaker => ({
  refined(model, { segments, parts }, excess) {
    const own = segments && excess > 1 ? partsFor(segments.errors, segments.room, CUT_MARGIN * excess) : undefined;
    const all = model.meshes.map((_, i) => Math.max(own?.[i] ?? 1, parts?.[i] ?? 1));
    return all.some((count) => count > 1) ? cutFurther(beams, plan, model, all) : model;
  },
  doubled: (model) => model,
});

/** How an analysis without time steps is refined. */
export const onMeshes = (plan: Plan, maker = byIndicators()) => (
  {
    accuracy: plan.accuracy,
    allowance: allowanceOf({ physics: { ...plan, inertia: false }, apart: true }),
    economy: 0,
    restep: false,
    maker,
  }
);
