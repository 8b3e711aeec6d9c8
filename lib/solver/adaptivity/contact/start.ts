/** What a stage with contact refuses to start with. */
import { brief } from "../../../math/check.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import { obstacleLabel } from "../../../model/obstacles.ts";
import type { Amplitude } from "../../assembly/amplitude.ts";
import type { System } from "../../assembly/system.ts";
import { formulationOf } from "../../elements/registry.ts";
import { Body } from "../../interactions/contact/body.ts";
import { checkRadius, contactOf } from "../../interactions/contact/contact.ts";
import { Gap } from "../../interactions/contact/gap.ts";
import type { Plan, Stage } from "../../stepping/stage.ts";
import { OVERLAP } from "./estimate.ts";

export function checkContactPlan(plan: Plan): void {
  if (!formulationOf(plan).pose) {
    throw new RangeError(
      `simulate: formulation: "${plan.formulation}" cannot model contact. Leave \`formulation\` out`,
    );
  }
  if (plan.conditions.periodic) {
    throw new RangeError(
      "simulate: a `periodic` cell cannot have contact, because it would not touch its neighbours. " +
        "Press a block of cells between two planes instead",
    );
  }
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
  const deep = surfaces.search(Gap, [], 0).filter((gap) => gap.value < -OVERLAP * gap.thickness && fresh(gap));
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
