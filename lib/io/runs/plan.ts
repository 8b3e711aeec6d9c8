/** The schema of what a stage was asked. See run.ts before changing it. */

import type { Vec3 } from "../../math/vector.ts";
import type { Conditions, Spot } from "../../model/conditions.ts";
import type { CheckedPeriodic } from "../../model/conditions/periodic.ts";

import type { History } from "../../model/history.ts";
import type { Keeping } from "../../solver/stepping/record.ts";
import type { Plan } from "../../solver/stepping/stage.ts";
import {
  choice,
  type Codec,
  count,
  flag,
  listOf,
  nullable,
  optional,
  real,
  reals,
  record,
  union,
  vector,
} from "./codec.ts";
import { contact } from "./contact.ts";
import { varyingLoad } from "./loads.ts";
import { stretch, thermal } from "./thermal.ts";

/** Gives the codec of the histories that an option of `simulate` holds. */
export type Histories = (
  option: "supports" | "loads" | "periodic" | "temperature" | "heat" | "obstacles",
) => Codec<History>;

const counts = listOf(count);
export const listOr = <T>(name: string, other: Codec<T>) =>
  union<T>((value) => Array.isArray(value) ? "list" : name, { list: reals as Codec<T>, [name]: other });

const spot = record<Spot>({ position: vector, beam: optional(count), fraction: optional(real) });

function conditions(histories: Histories): Codec<Conditions> {
  const scaled = (option: "supports" | "loads") => ({ value: listOf(real, 6), history: optional(histories(option)) });
  type Item<Key extends Exclude<keyof Conditions, "periodic" | "merge">> = Required<Conditions>[Key][number];
  const some = <T extends object>(fields: Parameters<typeof record<T>>[0]) => optional<T[]>(listOf(record<T>(fields)));
  return record<Conditions>({
    supports: listOf(
      record<Item<"supports">>({
        ...scaled("supports"),
        at: spot,
        fixed: listOf(flag, 6),
        moved: listOf(flag, 2),
        axes: optional<Vec3[]>(listOf(vector, 3)),
        index: optional(count),
      }),
    ),
    loads: listOf(record<Item<"loads">>({ ...scaled("loads"), at: spot, follower: flag, index: optional(count) })),
    distributed: listOf(record<Item<"distributed">>({ ...scaled("loads"), beams: counts })),
    joints: listOf(record<Item<"joints">>({
      at: spot,
      type: choice("rigid", "ball", "hinge"),
      axis: optional(vector),
      beams: optional<number[]>(counts),
    })),
    varying: optional<Item<"varying">[]>(listOf(varyingLoad(histories("loads")))),
    actuation: some<Item<"actuation">>({
      ...stretch,
      strain: real,
      curvature: vector,
      layer: optional(count),
      history: optional(histories("loads")),
      dropped: optional(flag),
    }),
    masses: some<Item<"masses">>({ at: spot, mass: real, inertia: optional(vector), index: count }),
    springs: some<Item<"springs">>({
      at: spot,
      to: optional(spot),
      stiffness: listOr<number | Vec3>("number", real),
      rotational: optional(vector),
      index: count,
    }),
    merge: optional(real),
    links: optional<Spot[][]>(listOf<Spot[]>(listOf(spot))),
    periodic: optional(record<Omit<CheckedPeriodic, "vibrates">>({
      vectors: listOf(vector),
      strain: listOf<(number | null)[]>(listOf(nullable(real), 3), 3),
      history: optional(histories("periodic")),
    })),
  });
}

export const plan = (histories: Histories) =>
  record<Plan>({
    conditions: conditions(histories),
    start: real,
    end: real,
    dt: optional(real),
    formulation: choice("mixed", "displacement"),
    integrator: choice("exponential", "trapezoidal"),
    accuracy: real,
    temperature: optional(histories("temperature")),
    thermal: optional(thermal(histories("heat"), spot)),
    firstTemperature: optional(real),
    follows: optional(flag),
    contact: optional(contact(histories("obstacles"))),
    fibres: optional(record<Required<Plan>["fibres"]>({ count, thick: optional(flag) })),
    inertia: optional(flag),
    initial: optional(record<Required<Plan>["initial"]>({ velocity: vector, spin: vector })),
    keeping: listOr<Keeping>("word", choice("auto", "all")),
    places: optional<Spot[]>(listOf(spot)),
  });
