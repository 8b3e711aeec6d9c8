/** What a stage with contact refuses to start with. */
import { brief, show } from "../../../math/check.ts";
import { cross, dot, norm, unit, type Vec3 } from "../../../math/vector.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import { periodsOf } from "../../interactions/contact/images.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import { type Obstacle, obstacleLabel } from "../../../model/obstacles.ts";
import type { Amplitude } from "../../assembly/amplitude.ts";
import type { System } from "../../assembly/system.ts";
import { formulationOf } from "../../elements/registry.ts";
import { Body } from "../../interactions/contact/body.ts";
import { checkRadius, contactOf } from "../../interactions/contact/contact.ts";
import type { Gap } from "../../interactions/contact/gap.ts";
import type { Plan, Stage } from "../../stepping/stage.ts";
import { OVERLAP } from "./estimate.ts";

/** How far an obstacle is from running along a unit vector: 0 if a shift by that leaves it as it is. */
function across({ kind, direction }: Obstacle, way: Vec3): number {
  if (kind === "sphere") return 1;
  return kind === "plane" ? Math.abs(dot(direction!, way)) : norm(cross(direction!, way));
}

export function checkContactPlan(plan: Plan, layout: Layout): void {
  if (!formulationOf(plan).pose) {
    throw new RangeError(
      `simulate: formulation: "${plan.formulation}" cannot model contact. Leave \`formulation\` out`,
    );
  }
  const { periodic } = plan.conditions;
  if (!periodic) return;
  plan.contact!.obstacles.forEach(({ obstacle }, i) => {
    const label = obstacleLabel(plan.contact!, i);
    const crossed = periodsOf(layout, periodic.vectors).find((vector) => across(obstacle, unit(vector)) > 1e-6);
    if (crossed) {
      throw new RangeError(
        `simulate: the \`periodic\` cell repeats by ${show(crossed)}, and ${label} does not. ` +
          "Give a plane or a cylinder that runs along the cell's vectors, or press the cell by `periodic.strain`",
      );
    }
    if (obstacle.friction > 0) {
      throw new RangeError(
        `simulate: ${label} has friction, and each cell of a \`periodic\` structure would slip on it by another amount. ` +
          "Make it smooth, or model the whole part",
      );
    }
  });
}

/** Refuses a radius that is seen to vanish, before the obstacle has crushed anything on the way. */
export function checkRadii({ contact }: Plan, amplitudes: readonly Amplitude[]): void {
  contact?.obstacles.forEach(({ obstacle: { radius } }, i) => {
    const own = amplitudes.find(({ history }) => history === radius);
    if (own) checkRadius(contact, i, own.least);
  });
}

/** Refuses what overlaps when it enters the run. */
export function checkClear(beams: BeamList, plan: Plan, previous: Stage | undefined, system: System): void {
  const surfaces = contactOf(system)?.surfaces, before = previous?.plan.contact;
  if (!surfaces) return;
  const fresh = ({ other }: Gap) =>
    other instanceof Body ? other.id >= (before?.count ?? 0) : before?.between === undefined;
  surfaces.expect(system.ports.delta, 0);
  const deep = surfaces.overlaps().filter((gap) => gap.value < -OVERLAP * gap.thickness && fresh(gap));
  if (deep.length === 0) return;
  const { piece: { fibre }, s, other, t, value } = deep.reduce((a, b) => b.value < a.value ? b : a);
  const place = (beam: number, at: number) =>
    `${beams.label(beam)} (at fraction ${brief(at / beams.all[beam].length, 3)})`;
  const when = previous ? "at the start of this stage" : "at the start", depth = brief(-value, 4);
  throw new RangeError(
    other instanceof Body
      ? `simulate: ${when}, ${place(fibre.owner, s)} is on the wrong side of ${
        obstacleLabel(plan.contact!, other.index)
      }, ` +
        `to a depth of ${depth}. Surfaces touch, not axes, and a round beam has round ends: leave room for the section, ` +
        `and check the obstacle's ${other.obstacle.side ? "`side`" : "`normal`"}`
      : `simulate: ${when}, ${place(fibre.owner, s)} and ${
        place(other.fibre.owner, t)
      } overlap to a depth of ${depth}, ` +
        "away from any joint. Move them apart, make them thinner, or join them with `joints`",
  );
}
