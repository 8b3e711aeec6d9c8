/** What a stage with contact refuses to start with. */
import { brief, show } from "../../../math/check.ts";
import { cross, dot, norm, unit, type Vec3 } from "../../../math/vector.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import { periodsOf } from "../../interactions/contact/images.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import { type Obstacle, turns } from "../../../model/obstacles/obstacle.ts";
import { obstacleLabel } from "../../../model/obstacles/staged.ts";
import { checkBend } from "../../../model/obstacles/tube.ts";
import { Vector3 } from "../../../math/vector3.ts";
import { valueOf } from "../../interactions/contact/polynomial.ts";
import type { Piece } from "../../interactions/contact/fibre.ts";
import type { Amplitude } from "../../assembly/amplitude.ts";
import type { System } from "../../assembly/system.ts";
import { formulationOf } from "../../elements/registry.ts";
import { Body } from "../../interactions/contact/body.ts";
import { contactOf } from "../../interactions/contact/contact.ts";
import { checkRadius } from "../../interactions/contact/prescribed.ts";
import { Gap } from "../../interactions/contact/gap.ts";
import type { Plan, Stage } from "../../stepping/stage.ts";
import { OVERLAP } from "./estimate.ts";

/** How far an obstacle is from running along a unit vector: 0 if a shift by that leaves it as it is. */
function across({ kind, direction }: Obstacle, way: Vec3): number {
  if (!direction) return 1;
  return kind === "plane" ? Math.abs(dot(direction, way)) : norm(cross(direction, way));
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
    if (turns(obstacle)) {
      throw new RangeError(
        `simulate: ${label} turns, and so would not run along a \`periodic\` structure. Hold its rotation, or model the whole part`,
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

/** Refuses a radius that is seen to vanish, or to outgrow a bend, before the obstacle has crushed anything on the way. */
export function checkRadii({ contact }: Plan, amplitudes: readonly Amplitude[]): void {
  contact?.obstacles.forEach(({ obstacle: { radius, axis } }, i) => {
    const own = amplitudes.find(({ history }) => history === radius);
    if (own) checkRadius(contact, i, own.least);
    if (own && axis) checkBend(`simulate: ${obstacleLabel(contact, i)}`, axis, () => own.most);
  });
}

/**
 * The gaps of the pieces that lie wholly on the wrong side of a body, where a search for contact does not look. Beams may pass
 * behind a wall with open ends, unless one goes through it, or none is on the side that is meant for them.
 */
function beyond(body: Body, pieces: readonly Piece[]): Gap[] {
  const x = new Vector3(), own = pieces.filter(({ fibre }) => body.touched?.has(fibre.owner) !== false);
  const zones = own.map(({ path }) =>
    body.distance(valueOf(x, path, 0, 1 / 2)) < 0 && body.near.zone > 0 ? NaN : body.near.zone
  );
  const crosses = (i: number) => [i - 1, i + 1].some((j) => own[j]?.fibre === own[i].fibre && zones[j] > 0),
    alone = !zones.includes(1);
  return own.flatMap((piece, i) => {
    if (!Number.isNaN(zones[i]) && !(zones[i] < 0 && (alone || crosses(i)))) return [];
    const gap = new Gap(piece, piece.from + piece.length / 2, body, -1).measure();
    return Object.assign(gap, { value: -Math.abs(gap.bare + piece.radius) - piece.thickness / 2 });
  });
}

/** Refuses what overlaps when it enters the run. */
export function checkClear(beams: BeamList, plan: Plan, previous: Stage | undefined, system: System): void {
  const surfaces = contactOf(system)?.surfaces, before = previous?.plan.contact;
  if (!surfaces) return;
  const fresh = ({ other }: Gap) =>
    other instanceof Body ? other.id >= (before?.count ?? 0) : before?.between === undefined;
  surfaces.expect(system.ports.delta, 0);
  const entering = surfaces.bodies.filter(({ id, obstacle }) =>
    id >= (before?.count ?? 0) && (obstacle.axis ?? obstacle.surface)
  );
  const deep = [...surfaces.overlaps(), ...entering.flatMap((body) => beyond(body, surfaces.pieces))].filter((gap) =>
    gap.value < -OVERLAP * gap.thickness && fresh(gap)
  );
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
        `and check the obstacle's ${
          other.obstacle.side ? "`side`" : "`normal`"
        }, or list in \`touches\` the beams that it is meant for`
      : `simulate: ${when}, ${place(fibre.owner, s)} and ${
        place(other.fibre.owner, t)
      } overlap to a depth of ${depth}, ` +
        "away from any joint. Move them apart, make them thinner, or join them with `joints`",
  );
}
