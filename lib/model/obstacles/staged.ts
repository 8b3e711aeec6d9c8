/** What a run is asked about contact, stage by stage. */
import { flag, list, nonNegative, options, show } from "../../math/check.ts";
import { dot, norm } from "../../math/vector.ts";
import type { BeamList, Conditions } from "../conditions.ts";
import type { Mounting } from "../layout/layout.ts";
import { isObstacle, type Obstacle, pivotOf, sameObstacle } from "./obstacle.ts";
import { profileOf, radiusOf, wallRadii } from "./tube.ts";

/** An obstacle in a stage. */
export interface StagedObstacle {
  obstacle: Obstacle;
  /** Its number in the whole run. */
  id: number;
  /** The factor on its `move`, and its radius, when it entered the run. Of one that varies along a tube, the least. */
  entry: [number, number];
  /** The beams that it touches, if not all. */
  beams?: number[];
  /** The coefficients of its `profile` at the start of the stage. */
  profile?: number[];
  /** The radius of its wall's middle surface in each span, when it entered the run. */
  wall?: number[];
}

/** What may touch in a stage. Every stage has one from the first that has contact, so that loose parts stay allowed. */
export interface ContactPlan {
  obstacles: StagedObstacle[];
  /** The number of obstacles that the run has had so far. */
  count: number;
  /** The coefficient of friction between beams, if they touch each other. */
  between?: number;
}

export const hasFriction = (plan?: ContactPlan): boolean =>
  plan !== undefined && (!!plan.between || plan.obstacles.some(({ obstacle }) => obstacle.friction > 0));

const labelOf = ({ name, kind }: Obstacle, index: number) =>
  name === undefined ? `obstacles[${index}] (a ${kind})` : `obstacle ${JSON.stringify(name)}`;

/** An obstacle's name in messages. */
export const obstacleLabel = ({ obstacles }: ContactPlan, index: number): string =>
  labelOf(obstacles[index].obstacle, index);

/** The nodes that the obstacles need: one if it is free, and one for each three coefficients of a wall. */
export function mountingsOf(plan?: ContactPlan): Mounting[] {
  return (plan?.obstacles ?? []).filter(({ obstacle, wall }) => obstacle.free ?? wall).map(({ obstacle, id, wall }) => (
    { id, pivot: obstacle.free && pivotOf(obstacle), wallNodes: wall ? Math.ceil(wall.length / 3) + 1 : 0 }
  ));
}

function frictionBetween(what: string, given: unknown): number | undefined {
  if (typeof given !== "object" || given === null) {
    return flag(`${what}, unless it is { friction },`, given) ? 0 : undefined;
  }
  options(what, given, ["friction"]);
  return nonNegative(`${what}.friction`, (given as { friction?: unknown }).friction ?? 0);
}

/** An obstacle that enters the run at `start`, in its first stage or a `later` one. */
function entering(what: string, obstacle: Obstacle, id: number, start: number, later: boolean): StagedObstacle {
  const { history, radius = 0, profile, wall } = obstacle,
    uniform = typeof radius === "number" ? radius : radius.before(start);
  const radiusAt = (fraction: number) => profile ? radiusOf(what, profile)(start, fraction) : uniform;
  const least = Math.min(...Array.from({ length: 17 }, (_, k) => radiusAt(k / 16)));
  return {
    obstacle,
    id,
    entry: [later && history ? history.before(start) : 0, least],
    ...wall && { wall: wallRadii(what, obstacle, radiusAt) },
  };
}

/** Checks `obstacles` and `contact` for a stage. What is not given stays as it was `before`, which is left out for the first. */
export function checkContact(
  verb: string,
  beams: BeamList,
  given: { obstacles?: unknown; contact?: unknown },
  { start, end }: { start: number; end: number },
  before?: { contact?: ContactPlan },
): ContactPlan | undefined {
  const last = before?.contact, waiting = [...last?.obstacles ?? []];
  const between = given.contact === undefined ? last?.between : frictionBetween(`${verb}: contact`, given.contact);
  let count = last?.count ?? 0;
  const all = list(`${verb}: obstacles`, given.obstacles ?? waiting.map((own) => own.obstacle));
  const obstacles = all.map((obstacle, i): StagedObstacle => {
    const what = `${verb}: obstacles[${i}]`;
    if (!isObstacle(obstacle)) {
      throw new TypeError(
        `${what} must come from obstacle.plane, .cylinder, .sphere or .tube, or from readObstacle, got ${
          show(obstacle)
        }`,
      );
    }
    if (all.indexOf(obstacle) < i) {
      throw new RangeError(`${what} is the same obstacle as obstacles[${all.indexOf(obstacle)}]. List it once`);
    }
    const label = `${verb}: ${labelOf(obstacle, i)}`,
      listed = obstacle.touches?.map((beam, k) => beams.index(`${what}.touches[${k}]`, beam));
    const touched = listed && [...new Set(listed)].sort((a, b) => a - b),
      same = waiting.findIndex((own) => own.obstacle === obstacle);
    const known = same >= 0
      ? same
      : waiting.findIndex((own) => sameObstacle(own.obstacle, obstacle) && String(own.beams) === String(touched));
    const staged = known >= 0
      ? { ...waiting.splice(known, 1)[0], obstacle }
      : { ...entering(label, obstacle, count++, start, before !== undefined), ...touched && { beams: touched } };
    return obstacle.profile ? { ...staged, profile: profileOf(label, obstacle, start, end) } : staged;
  });
  if (!last && obstacles.length === 0 && between === undefined) return;
  return { obstacles, count, ...between === undefined ? {} : { between } };
}

/** Refuses a free obstacle that lacks what its stage needs: a mass with inertia, and without it something to press it on. */
export function checkFree(
  verb: string,
  { contact, inertia, conditions }: { contact?: ContactPlan; inertia?: boolean; conditions: Conditions },
  before?: ContactPlan,
): void {
  const gravities = conditions.varying?.flatMap(({ gravity, dropped }) => gravity && !dropped ? [gravity] : []) ?? [];
  contact?.obstacles.forEach(({ obstacle, id }, i) => {
    const { free = [], kind, mass, force, moment, velocity, spin, direction } = obstacle;
    const refuse = (reason: string) => {
      throw new RangeError(`${verb}: ${obstacleLabel(contact, i)} is free in ${free.join(", ")}, ${reason}`);
    };
    const slides = [0, 1, 2].filter((k) => free.includes(`u${k + 1}` as "u1")),
      spins = [0, 1, 2].filter((k) => free.includes(`r${k + 1}` as "r1"));
    if (inertia) {
      if (slides.length > 0 && !mass) refuse("and has no `mass`, which a run with inertia needs. Give it one");
      if (spins.some((k) => !obstacle.inertia?.[k])) {
        refuse("and has no `inertia` about those axes, which a run with inertia needs. Give it one");
      }
      return;
    }
    if (id < (before?.count ?? 0)) return;
    if (norm(velocity ?? [0, 0, 0]) + norm(spin ?? [0, 0, 0]) > 0) {
      refuse(
        "and has a velocity, but nothing holds it in a run without inertia. Give `inertia: true`, or a `force` in its place",
      );
    }
    const pushes = [...force ? [force] : [], ...mass ? gravities : []].map((own) =>
      own.map((x, k) => slides.includes(k) ? x : 0)
    );
    const pressed = kind === "plane"
      ? pushes.some((own) => dot(own, direction!) !== 0)
      : pushes.some((own) => norm(own) > 0) || moment;
    // A plane that nothing presses on can exert no force. Other shapes may be caught between beams.
    if (!pressed && (kind === "plane" ? slides.some((k) => direction![k] !== 0) : mass && slides.length > 0)) {
      refuse(
        "but nothing holds it against the beams in a run without inertia. Give it a `force` toward them, a `move`, or `inertia: true`",
      );
    }
  });
}
