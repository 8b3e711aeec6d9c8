import type { Vec3 } from "../../math/vector.ts";

/** How a stretch of a strut that is part of a solid joint differs from the rest of it. */
export interface JointZone {
  /** The factors on its stiffness in stretching, the two shears, twist and the two bendings. */
  stiffness: readonly number[];
  /** The share of its mass that counts, where other struts fill the same space. */
  mass: number;
}

/** Such a stretch. It may hold several segments. */
export type ZonedStretch = Pick<Segment, "beam" | "from" | "to"> & { joint?: JointZone };

/** A stretch of a beam with no joint, load, support or break inside. The solver gives each one patch. */
export interface Segment {
  beam: number;
  /** Its ends as fractions of the beam's length. */
  from: number;
  to: number;
  /** Its ends in the parameter of the beam's path. */
  u0: number;
  u1: number;
  /** The ports at its ends. */
  a: number;
  b: number;
  /** For a member that is as good as rigid: the most stiffness, as a force per length, with which it is solved. */
  ceiling?: number;
  /** The share of it that belongs to the model, if others of its kind stand for it too. */
  share?: number;
  joint?: JointZone;
}

/** A rigid body at a node, to which segments are fixed. Port i < nodes.length is node i itself; the rest are released. */
export interface Port {
  node: number;
  /** The axis of a hinge. A released port without one is a ball. */
  axis?: Vec3;
  /** The node that a node hangs on: by a rigid link, or as its `image` in a periodic cell. */
  parent?: number;
  image?: boolean;
}

/** A periodic cell. */
export interface Cell {
  /** The first of three nodes, the last of all, whose displacements are the mean displacement gradient's columns times `size`. */
  gradient: number;
  /** Whether the cell repeats along each global axis. */
  repeats: boolean[];
  volume: number;
}

/** The nodes that carry an obstacle: one if it is free, and the first of a row for its wall. */
export interface Mount {
  id: number;
  body?: number;
  wall?: number;
}

/** What an obstacle asks of a layout: a node at its `pivot`, and so many for its wall. */
export interface Mounting {
  id: number;
  pivot?: Vec3;
  wallNodes: number;
}

/** The topology of a model, as plain data. Segments are sorted by beam and along it. */
export interface Layout {
  /** The model's extent. */
  size: number;
  /** Points closer than this coincide. */
  tolerance: number;
  /** Those of the beams, the points that are on no beam, those of the `mounts`, and those of the cell. */
  nodes: Vec3[];
  ports: Port[];
  segments: Segment[];
  cell?: Cell;
  mounts?: Mount[];
}

/** The nodes that are places of the model, and so come first. */
export const placeNodes = ({ nodes, cell, mounts }: Layout): Vec3[] =>
  nodes.slice(0, mounts?.[0].body ?? mounts?.[0].wall ?? cell?.gradient);

/** The nodes of an obstacle's mount or, without one, of all. */
export function mountedNodes(layout: Layout, id?: number): number[] {
  const { nodes, cell, mounts = [] } = layout,
    starts = [...mounts.map(({ body, wall }) => body ?? wall!), cell?.gradient ?? nodes.length];
  return mounts.flatMap((own, i) =>
    id === undefined || own.id === id ? Array.from({ length: starts[i + 1] - starts[i] }, (_, k) => starts[i] + k) : []
  );
}
