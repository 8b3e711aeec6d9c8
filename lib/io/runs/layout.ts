/** The schema of a stage's layout. See run.ts before changing it. */
import type { Cell, JointZone, Layout, Mount, Port, Segment } from "../../model/layout/layout.ts";
import { count, flag, listOf, optional, real, record, vector } from "./codec.ts";

export const layout = record<Layout>({
  size: real,
  tolerance: real,
  nodes: listOf(vector),
  ports: listOf(record<Port>({ node: count, axis: optional(vector), parent: optional(count), image: optional(flag) })),
  segments: listOf(
    record<Segment>({
      beam: count,
      from: real,
      to: real,
      u0: real,
      u1: real,
      a: count,
      b: count,
      ceiling: optional(real),
      share: optional(real),
      joint: optional(record<JointZone>({ stiffness: listOf(real, 6), mass: real })),
    }),
  ),
  cell: optional(record<Cell>({ gradient: count, repeats: listOf(flag, 3), volume: real })),
  mounts: optional<Mount[]>(listOf(record<Mount>({ id: count, body: optional(count), wall: optional(count) }))),
});
