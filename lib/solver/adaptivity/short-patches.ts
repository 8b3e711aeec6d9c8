/** Meshes for models with inertia. The load of a patch is solved for by a full matrix, so long patches are cut. */
import { uniformKnots } from "../../math/bspline.ts";
import type { BeamList } from "../../model/conditions/places.ts";
import type { Problem } from "../assembly/system.ts";
import { type Mesh, spansOf } from "../elements/data/discretisation.ts";
import { loadSplinesOf } from "../elements/loads/load-space.ts";
import type { Plan } from "../stepping/stage.ts";
import { inPieces, type Piece } from "./discretise.ts";
import { enriched } from "./mesh.ts";

/** The most spans of a patch, whose cost grows with their cube, and those of the pieces of one that has more. */
const MOST_SPANS = 20, PIECE = 14;

/** The least degree whose load points, which are splines three degrees lower, can turn as well as shift. */
const LEAST_DEGREE = 4;

/** With fewer spans, the stretching modes of a curved patch can grow. */
const CURVED_SPANS = 3;

export function loadPointsIn(mesh: Mesh): number {
  const { degree, spans } = loadSplinesOf(mesh.degree, spansOf(mesh));
  return degree + spans;
}

/** A mesh with about `factor` times the load points: first of a higher degree, up to `highest`, and then of more spans. */
export function withMoreLoadPoints(mesh: Mesh, factor: number, highest: number): Mesh {
  const added = Math.ceil((factor - 1) * loadPointsIn(mesh)),
    raise = Math.max(0, Math.min(added, highest - mesh.degree));
  const spans = added === raise ? spansOf(mesh) : 2 * (loadSplinesOf(mesh.degree, spansOf(mesh)).spans + added - raise);
  return enriched(mesh, spans / spansOf(mesh) - 1e-9, raise);
}

/** A mesh's pieces, each with its range of the patch's parameter. */
function piecesOf({ degree, knots }: Mesh, count: number): { mesh: Mesh; from: number; to: number }[] {
  const each = 2 * Math.ceil(spansOf({ degree, knots }) / count / 2);
  const edges = [0, ...typeof knots === "number" ? uniformKnots(each * count) : knots, 1];
  return Array.from({ length: count }, (_, k) => {
    const [first, last] = [k, k + 1].map((end) => Math.round(end * (edges.length - 1) / count));
    const from = edges[first],
      to = edges[last],
      inner = edges.slice(first + 1, last).map((x) => (x - from) / (to - from));
    return { mesh: { degree, knots: typeof knots === "number" ? each : inner }, from, to };
  });
}

/** The model on these meshes, with each long patch cut into short ones. A periodic cell keeps its patches. */
export function withShortPatches(
  verb: string,
  beams: BeamList,
  model: Problem,
  given: readonly Mesh[],
  plan: Plan,
): Problem {
  const meshes = given.map((mesh) => mesh.degree < LEAST_DEGREE ? { ...mesh, degree: LEAST_DEGREE } : mesh);
  if (model.layout.cell || meshes.every((mesh) => spansOf(mesh) <= MOST_SPANS)) return { ...model, meshes };
  const pieces = model.layout.segments.flatMap((whole, i): Piece[] => {
    const spans = spansOf(meshes[i]), { path } = beams.all[whole.beam].axis;
    if (spans <= MOST_SPANS) return [{ segment: whole, mesh: meshes[i] }];
    const at = (xi: number) => {
      const u = whole.u0 + xi * (whole.u1 - whole.u0);
      return xi === 0 ? [whole.u0, whole.from] : xi === 1 ? [whole.u1, whole.to] : [u, path.lengthAt(u) / path.length];
    };
    return piecesOf(meshes[i], Math.ceil(spans / PIECE)).map((piece) => {
      const [u0, from] = at(piece.from), [u1, to] = at(piece.to);
      return { segment: { ...whole, from, to, u0, u1 }, mesh: piece.mesh };
    });
  });
  return inPieces(verb, beams, plan, model, pieces);
}

/** The first model of a stage with inertia. A long curved patch needs some spans beyond those of its loads. */
export function forInertia(beams: BeamList, model: Problem, plan: Plan): Problem {
  const meshes = model.meshes.map((mesh, i) => {
    const { axis, points } = model.beams[model.layout.segments[i].beam], cut = plan.contact && !model.apart;
    const enough = axis.path.straight || cut || points !== undefined || spansOf(mesh) >= CURVED_SPANS;
    return enough ? mesh : enriched(mesh, CURVED_SPANS / spansOf(mesh), 0);
  });
  return withShortPatches("simulate", beams, model, meshes, plan);
}
