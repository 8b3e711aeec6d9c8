/** The schema of what a stage was asked about contact. See run.ts before changing it. */
import { Curve } from "../../geometry/curve.ts";
import { pathFromData } from "../../geometry/paths/path.ts";
import type { Surface } from "../../geometry/triangles/facets.ts";
import { type Freedom, FREEDOMS } from "../../model/conditions.ts";
import type { History } from "../../model/history.ts";
import { materialFromData } from "../../model/material/material.ts";
import { type Obstacle, sealed, type Wall } from "../../model/obstacles/obstacle.ts";
import type { ContactPlan, StagedObstacle } from "../../model/obstacles/staged.ts";
import { axis } from "./beam.ts";
import {
  block,
  choice,
  type Codec,
  converted,
  count,
  flag,
  listOf,
  mismatch,
  optional,
  real,
  reals,
  record,
  text,
  tuple,
  vector,
} from "./codec.ts";
import { material } from "./material.ts";

/**
 * A radius or a pressure is saved under one key if it is constant, and under another if it has a history. Of a profile,
 * which is a function, only the fact is saved. The beams that it touches are with the stage.
 */
type Saved = Omit<Obstacle, "radius" | "pressure" | "profile" | "touches"> & {
  radius?: number;
  radiusHistory?: History;
  pressure?: number;
  pressureHistory?: History;
  profile?: boolean;
};

/** Stands in for a user's function. Queries never call it; a run that goes on does so at once. */
function unsaved(): never {
  throw new TypeError(
    "simulate: the radius of a tube in the loaded run was a function, which a file cannot hold. Give `obstacles` again, beside `from`",
  );
}

/** The stages of a run share a mesh, in the file and after it. */
const written = new WeakMap<Int32Array, Float64Array>(), read = new WeakMap<ArrayBufferLike, Map<number, Surface>>();

const surface = converted<Surface, Omit<Surface, "corners"> & { corners: Float64Array }>(
  record({ vertices: block, corners: block, creaseAngle: real }),
  (own) => ({
    ...own,
    corners: written.get(own.corners) ?? written.set(own.corners, Float64Array.from(own.corners)).get(own.corners)!,
  }),
  ({ corners, ...rest }, where) => {
    if (
      corners.length % 3 > 0 ||
      !corners.every((vertex) => Number.isInteger(vertex) && vertex >= 0 && 3 * vertex + 2 < rest.vertices.length)
    ) {
      mismatch(`${where}.corners`, "triangles of its vertices", corners.length);
    }
    const known = read.get(corners.buffer) ?? read.set(corners.buffer, new Map()).get(corners.buffer)!;
    return known.get(corners.byteOffset) ??
      known.set(corners.byteOffset, { ...rest, corners: Int32Array.from(corners) }).get(corners.byteOffset)!;
  },
);

const constant = (value?: number | History) => typeof value === "number" ? value : undefined;
const varying = (value?: number | History) => typeof value === "object" ? value : undefined;

export function contact(history: Codec<History>): Codec<ContactPlan> {
  const maybe = optional(vector),
    saved = record<Saved>({
      kind: choice("plane", "cylinder", "sphere", "tube", "mesh"),
      point: vector,
      direction: maybe,
      radius: optional(real),
      radiusHistory: optional(history),
      side: optional(choice("inside", "outside")),
      axis: optional(converted(axis, ({ path }: Curve) => path.data, (data) => new Curve(pathFromData(data)))),
      profile: optional(flag),
      wall: optional(
        record<Wall>({ thickness: real, material: converted(material, ({ data }) => data, materialFromData) }),
      ),
      pressure: optional(real),
      pressureHistory: optional(history),
      surface: optional(surface),
      move: maybe,
      rotate: maybe,
      about: maybe,
      history: optional(history),
      free: optional<readonly Freedom[]>(listOf(choice(...FREEDOMS))),
      force: maybe,
      moment: maybe,
      mass: optional(real),
      inertia: maybe,
      velocity: maybe,
      spin: maybe,
      friction: real,
      name: optional(text),
    });
  const obstacle = converted<Obstacle, Saved>(
    saved,
    ({ radius, pressure, profile, ...rest }) => ({
      ...rest,
      radius: constant(radius),
      radiusHistory: varying(radius),
      pressure: constant(pressure),
      pressureHistory: varying(pressure),
      profile: profile && true,
    }),
    ({ radiusHistory, pressureHistory, profile, ...rest }, where) => {
      const radius = radiusHistory ?? rest.radius, { kind, direction, side } = rest;
      const needed = {
        plane: [direction],
        cylinder: [direction, radius, side],
        sphere: [radius, side],
        tube: [rest.axis, radius ?? profile, side],
        mesh: [rest.surface, side],
      }[kind];
      if (!needed.every(Boolean)) mismatch(where, `a whole ${kind}`, rest);
      return sealed({
        ...rest,
        radius,
        pressure: pressureHistory ?? rest.pressure,
        profile: profile ? unsaved : undefined,
      });
    },
  );
  return record<ContactPlan>({
    obstacles: listOf(record<StagedObstacle>({
      obstacle,
      id: count,
      entry: tuple<[number, number]>(real, 2),
      beams: optional<number[]>(listOf(count)),
      profile: optional<number[]>(reals),
      wall: optional<number[]>(reals),
    })),
    count,
    between: optional(real),
  });
}
