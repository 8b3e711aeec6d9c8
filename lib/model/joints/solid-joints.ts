/** The solid joints of a model. They are found when it is laid out, as only then is it known which nodes are images. */
import type { BeamList, Conditions } from "../conditions.ts";
import { tiedSkeletonOf } from "../layout/lay-out.ts";
import type { Layout, ZonedStretch } from "../layout/layout.ts";
import { Framework } from "./framework.ts";
import { zonesOf } from "./zones.ts";

/** The zones of the beams that have `solidJoints`. A stage keeps those of the layout `before` it. */
export function solidJointsIn(
  beams: BeamList,
  conditions: Conditions,
  before?: Layout,
): { zones: ZonedStretch[]; warnings: string[] } {
  if (!beams.all.some(({ solidJoints }) => solidJoints)) return { zones: [], warnings: [] };
  if (before) return { zones: before.segments.filter(({ joint }) => joint), warnings: [] };
  const skeleton = tiedSkeletonOf(beams, conditions);
  const { zones, hollow } = zonesOf(Framework.of(beams.all, skeleton, ({ solidJoints }) => solidJoints));
  const warnings = hollow === undefined ? [] : [
    `Tubes such as ${beams.label(hollow)} meet in hollow joints, which deform as shells. \`solidJoints\` gives their ` +
    "mass, but their stiffness only roughly: a lattice's modulus may be off by half.",
  ];
  return { zones, warnings };
}
