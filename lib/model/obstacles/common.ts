/** The options that every obstacle takes: how it is driven or free, and what it touches. */
import { list, nonNegative, oneOf, positive, show, vector } from "../../math/check.ts";
import { norm, type Vec3, type Vector } from "../../math/vector.ts";
import { Beam } from "../beam.ts";
import { perAxis } from "../conditions/connectors.ts";
import { type Freedom, FREEDOMS } from "../conditions/supports.ts";
import { asHistory, type History, type HistorySource } from "../history.ts";
import type { Obstacle } from "./obstacle.ts";

/** What every obstacle takes. */
export interface ObstacleOptions {
  /** Its displacement from where it is given, scaled by `history`. */
  move?: Vector;
  /** Its rotation vector, of any size, scaled by `history`. */
  rotate?: Vector;
  /** The point about which it turns, and at which its mass and force are. By default its `point` or its centre. */
  about?: Vector;
  /** The factor on `move`, `rotate`, `force` and `moment`; 1 without it. */
  history?: History | HistorySource;
  /** The freedoms, such as `["u3"]`, in which forces move it. It is held in the others. */
  free?: readonly Freedom[];
  /** The force on a free obstacle, scaled by `history`. */
  force?: Vector;
  /** The couple on one that is free to turn, scaled by `history`. */
  moment?: Vector;
  /** The mass of a free obstacle, which has inertia, and weight under gravity. */
  mass?: number;
  /** Its moment of inertia about every axis, or about each global one. A sphere is taken for solid without it. */
  inertia?: number | Vector;
  /** With inertia, the velocity with which a free obstacle enters the run. */
  velocity?: Vector;
  /** The angular velocity with which it does. */
  spin?: Vector;
  /** The beams that it touches; all by default. */
  touches?: readonly Beam[];
  /** Coulomb's coefficient between it and the beams. 0 by default. */
  friction?: number;
  /** A name for messages, plots and queries. */
  name?: string;
}

const DRIVEN = ["move", "rotate"] as const, LOADS = ["force", "moment"] as const, RATES = ["velocity", "spin"] as const;

export const COMMON = [
  ...DRIVEN,
  "about",
  "history",
  "free",
  ...LOADS,
  "mass",
  "inertia",
  ...RATES,
  "touches",
  "friction",
  "name",
];

export const sideOf = (what: string, side: unknown): "inside" | "outside" =>
  oneOf(`${what}: side, which is where the beams are,`, side, ["inside", "outside"]);

function freedomsOf(what: string, given: unknown): Freedom[] | undefined {
  const listed = list(`${what}: free, a list of freedoms such as ["u3"],`, given ?? []);
  listed.forEach((own, k) => oneOf(`${what}: free[${k}]`, own, FREEDOMS));
  return listed.length > 0 ? FREEDOMS.filter((own) => listed.includes(own)) : undefined;
}

function beamsOf(what: string, given: unknown): Beam[] {
  const beams = list(`${what}: touches, a list of beams,`, given).map((beam, i) => {
    if (beam instanceof Beam) return beam;
    throw new TypeError(`${what}: touches[${i}] must be a beam from createBeam, got ${show(beam)}`);
  });
  if (beams.length > 0) return beams;
  throw new RangeError(`${what}: touches is empty. List the beams that it touches, or leave it out for all`);
}

/** Each vector that is given. Those that drive it must lie in freedoms that are held, and the others in free ones. */
function vectorsOf(what: string, given: ObstacleOptions, free: readonly Freedom[]) {
  const checked: Partial<Record<typeof DRIVEN[number] | typeof LOADS[number] | typeof RATES[number], Vec3>> = {};
  for (const pair of [DRIVEN, LOADS, RATES]) {
    pair.forEach((key, part) => {
      if (given[key] === undefined) return;
      const own = checked[key] = vector(`${what}: ${key}`, given[key]), driven = pair === DRIVEN;
      const wrong = FREEDOMS.slice(3 * part, 3 * part + 3).find((freedom, k) =>
        free.includes(freedom) === driven && (Math.abs(own[k]) > 1e-12 * norm(own) || key === "rotate")
      );
      if (!wrong) return;
      const mend = key === "rotate"
        ? "An obstacle either is turned or is free to turn"
        : `${driven ? `Take "${wrong}" out of` : `Add "${wrong}" to`} \`free\`, or make that component 0`;
      throw new RangeError(`${what}: ${key} is ${show(own)}, but ${wrong} is ${driven ? "" : "not "}free. ${mend}`);
    });
  }
  return checked;
}

export function common(what: string, given: ObstacleOptions): Omit<Obstacle, "kind" | "point"> {
  const { name } = given, free = freedomsOf(what, given.free);
  const optional = <T>(key: keyof ObstacleOptions, check: (what: string, value: unknown) => T) =>
    given[key] === undefined ? undefined : check(`${what}: ${key}`, given[key]);
  if (name !== undefined && typeof name !== "string") {
    throw new TypeError(`${what}: name must be text, got ${show(name)}`);
  }
  if (given.history !== undefined && [...DRIVEN, ...LOADS].every((key) => given[key] === undefined)) {
    throw new TypeError(
      `${what} has a \`history\` but no \`move\`, \`rotate\` or \`force\` for it to scale. To change a radius or a pressure, give ` +
        "the history as that",
    );
  }
  const idle = free
    ? undefined
    : ([...LOADS, "mass", "inertia", ...RATES] as const).find((key) => given[key] !== undefined);
  if (idle) {
    throw new TypeError(`${what} has a \`${idle}\`, but is not free to move. Give \`free\`, such as free: ["u3"]`);
  }
  return {
    ...vectorsOf(what, given, free ?? []),
    about: optional("about", vector),
    history: optional("history", asHistory),
    free,
    mass: optional("mass", positive),
    inertia: optional("inertia", perAxis),
    touches: given.touches === undefined ? undefined : beamsOf(what, given.touches),
    friction: nonNegative(`${what}: friction`, given.friction ?? 0),
    name,
  };
}
