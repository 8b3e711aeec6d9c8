/** From the beams and a plan to a problem that can be solved. */
import type { BeamList, Spot } from "../../model/conditions.ts";
import { endsOf } from "../../model/conditions/stretch.ts";
import { solidJointsIn } from "../../model/joints/solid-joints.ts";
import { stoutJointWarnings } from "../../model/joints/warning.ts";
import { layOut } from "../../model/layout/lay-out.ts";
import type { Layout, Segment } from "../../model/layout/layout.ts";
import { checkLinks } from "../assembly/constraints/links.ts";
import { holdAll } from "../assembly/constraints/mechanism.ts";
import { softenRigidMembers } from "../assembly/constraints/rigid-members.ts";
import { restraintsOf } from "../assembly/constraints/supports.ts";
import type { Problem } from "../assembly/system.ts";
import { hasFronts, type Mesh, pointsOf, spansOf } from "../elements/data/discretisation.ts";
import { formulationOf } from "../elements/registry.ts";
import { checkLimit, MAX_BEAMS, MAX_POINTS } from "../limits.ts";
import { modelOf } from "../stepping/setup.ts";
import type { Plan, Stage } from "../stepping/stage.ts";
import { firstMeshes, resolvingLoads } from "./mesh.ts";
import { mountingsOf } from "../../model/obstacles/staged.ts";
import { checkCables } from "../elements/mixed/cable/check.ts";

/** Lays out and meshes a model, and refuses one that is too large or not held. The warnings are about its joints. */
export function discretise(
  verb: string,
  beams: BeamList,
  plan: Plan,
  previous?: Pick<Stage, "layout" | "meshes" | "plan"> & Partial<Pick<Stage, "warnings" | "apart">>,
): { model: Problem; warnings: string[] } {
  const { conditions, accuracy } = plan, formulation = formulationOf(plan);
  checkLimit(`${verb}: the model has`, beams.all.length, MAX_BEAMS, "beams", "Simulate a part of it");
  checkCables(verb, beams, plan);
  beams.all.forEach((beam, i) => {
    const lacking = formulation.lacks(beam, plan);
    if (lacking === undefined) return;
    throw new RangeError(
      `${verb}: ${
        beams.label(i)
      } has ${lacking}, which formulation: "${plan.formulation}" cannot model. Leave \`formulation\` out`,
    );
  });
  const kept = previous?.layout.segments.filter(({ to }) => to < 1).map(({ beam, to }): Spot => (
    { beam, fraction: to, position: beams.all[beam].axis.point(to) }
  ));
  const stretches = [...conditions.actuation ?? [], ...plan.thermal?.heat?.sources ?? []];
  const solid = solidJointsIn(beams, conditions, previous?.layout);
  const { layout, warnings } = layOut(
    beams,
    conditions,
    kept,
    [...plan.places ?? [], ...plan.thermal?.cuts ?? [], ...endsOf(beams, stretches)],
    formulation.breaks,
    mountingsOf(plan.contact),
    solid.zones,
  );
  let meshes = previous
    ? inheritedMeshes(previous, layout)
    : firstMeshes(beams.all, layout, accuracy, verb === "simulate" && plan.inertia);
  if (conditions.varying && !hasFronts(plan) && (!previous || formulation.pose)) {
    meshes = meshes.map((mesh, i) =>
      resolvingLoads(beams.all, layout.segments[i], mesh, conditions.varying!, accuracy)
    );
  }
  const points = meshes.reduce((sum, mesh) => sum + pointsOf(mesh), 0);
  checkLimit(
    `${verb}: the model has`,
    points,
    MAX_POINTS,
    "points",
    "Give its beams fewer `points`, or leave them out",
  );
  const apart = plan.contact && (previous?.plan.contact ? previous.apart : true);
  const model = problemOf(verb, beams, { layout, meshes, plan, apart }, warnings);
  if (model.limp && !previous && verb !== "simulate") {
    throw new RangeError(
      `${verb}: the model is a mechanism, which only stress can hold. Fix more in \`supports\`, or load it with simulate first and give that result as \`from\``,
    );
  }
  if (!previous && conditions.links) checkLinks(layout, model.restraints, plan.start, plan.end);
  const ceilings = new Map(previous?.layout.segments.map(({ beam, ceiling }) => [beam, ceiling]));
  for (const segment of layout.segments) {
    if (ceilings.get(segment.beam) !== undefined) segment.ceiling = ceilings.get(segment.beam);
  }
  const ofRigid = softenRigidMembers(beams, layout, model.restraints, previous !== undefined);
  return {
    model,
    warnings: previous
      ? ofRigid.filter((own) => !previous.warnings?.includes(own))
      : [...warnings, ...ofRigid, ...solid.warnings, ...stoutJointWarnings(beams.all, layout)],
  };
}

/** A part of a segment, with its mesh. */
export interface Piece {
  segment: Segment;
  mesh: Mesh;
}

/** The model with its segments cut into these pieces. */
export function inPieces(
  verb: string,
  beams: BeamList,
  plan: Plan,
  { layout, apart }: Problem,
  pieces: Piece[],
): Problem {
  const cut = { ...layout, segments: pieces.map(({ segment }) => segment) };
  return discretise(verb, beams, plan, { layout: cut, meshes: pieces.map(({ mesh }) => mesh), plan, apart }).model;
}

/** A model with what holds it. `hints` are added to the error for a mechanism. */
export function problemOf(
  verb: string,
  beams: BeamList,
  stage: Pick<Stage, "layout" | "meshes" | "plan" | "apart">,
  hints: string[] = [],
): Problem {
  const model = modelOf(beams, stage), supported = restraintsOf(stage.plan.conditions, model.locator);
  return { ...model, ...holdAll(verb, beams, model, supported, hints) };
}

/** The meshes of the stage before. A segment that is newly cut gives each part its finest spacing. */
function inheritedMeshes(
  { layout: { segments: old }, meshes, plan }: Pick<Stage, "layout" | "meshes" | "plan">,
  { segments }: Layout,
): Mesh[] {
  if (old.length === segments.length) return meshes;
  if (!formulationOf(plan).pose) {
    throw new RangeError(
      "simulate: this stage has a support, load or stored place inside a beam where the stage before had none, and " +
        'the displacement formulation cannot cut a beam anew. Name that place in `store.places` of the first stage, or use "mixed"',
    );
  }
  let i = 0;
  return segments.map(({ beam, from, to, u0, u1 }) => {
    while (old[i].beam < beam || old[i].to < to) i++;
    const mesh = meshes[i], range = old[i].u1 - old[i].u0;
    if ((old[i].from === from && old[i].to === to) || hasFronts(plan)) return mesh;
    const edges = typeof mesh.knots === "number" ? [0, 1 / mesh.knots] : [0, ...mesh.knots, 1];
    const finest = edges.reduce((least, edge, k) => k === 0 ? least : Math.min(least, edge - edges[k - 1]), 1);
    return { degree: mesh.degree, knots: Math.min(Math.ceil((u1 - u0) / range / finest) + 1, 4 * spansOf(mesh)) };
  });
}
