/** Finds what can move without straining any beam: an idle spin is held, and a mechanism is refused unless stress may hold it. */
import { components } from "../../../math/union-find.ts";
import { cross, dot, norm, subtract, unit, type Vec3, vectorAt } from "../../../math/vector.ts";
import { type BeamList, FREEDOMS, scaledOf } from "../../../model/conditions.ts";
import { type Layout, placeNodes } from "../../../model/layout/layout.ts";
import { coordinates } from "../../../model/layout/through.ts";
import type { Discretisation } from "../../elements/data/discretisation.ts";
import { type PlacedSpring, springsOf } from "../../interactions/springs.ts";
import { Bodies } from "./bodies.ts";
import { holdCell, holdCellSpin } from "./cell.ts";
import { dot6 } from "./constraints.ts";
import { holdMassless } from "./massless.ts";
import { AXES, holdStill, type Restraint } from "./supports.ts";
import { freeBodiesOf } from "../../elements/data/mounts.ts";

/**
 * Restraints for the straight bars, or rows of them, that released joints or the cables `tied` to them leave free to spin about their own axes. That
 * moves nothing. A beam on supports alone is not among them: there the user has left out a support.
 */
function idleSpins(
  { all }: BeamList,
  { segments, ports, nodes, tolerance }: Layout,
  bodies: Bodies,
  tied: number[],
): Restraint[] {
  if (ports.length === nodes.length && tied.length === 0) return [];
  const lines = new Map<number, { port: number; axis: Vec3 } | undefined>();
  for (const { beam, a } of segments) {
    const { path, start, end } = all[beam].axis, axis = unit(subtract(end, start)), body = bodies.of[a];
    const line = lines.has(body) ? lines.get(body) : { port: a, axis };
    lines.set(body, path.straight && line && norm(cross(line.axis, axis)) < 1e-7 ? line : undefined);
  }
  ports.forEach(({ parent, image }, port) => {
    const line = parent !== undefined && !image && lines.get(bodies.of[port]);
    if (line && norm(cross(subtract(nodes[port], nodes[parent]), line.axis)) > tolerance) {
      lines.set(bodies.of[port], undefined);
    }
  });
  const spinOf = (body: number) => lines.get(body) && bodies.spinAbout(lines.get(body)!.port, lines.get(body)!.axis);
  const held = new Set<number>(), together: [number, number][] = [];
  // The image of a ball joint's node has no beam, and only turns with it.
  const following = new Set(
    ports.flatMap(({ image }, port) => image && !lines.has(bodies.of[port]) ? bodies.of[port] : []),
  );
  for (const row of bodies.rows) {
    if (row.some(({ body, coefficients }) => following.has(body) && norm(coefficients) === 0)) continue;
    const resisted = row.filter(({ body, coefficients }) =>
      lines.get(body) && Math.abs(dot6(coefficients, spinOf(body)!)) > 1e-7
    )
      .map(({ body }) => body);
    const inLine = resisted.length === 2 &&
      norm(cross(lines.get(resisted[0])!.axis, lines.get(resisted[1])!.axis)) < 1e-7;
    if (inLine) together.push([resisted[0], resisted[1]]);
    else for (const body of resisted) held.add(body);
  }
  const group = components(bodies.count, together), settled = new Set([...held].map((body) => group[body]));
  const jointed = new Set(
    ports.flatMap(({ node }, port) => bodies.of[port] === bodies.of[node] ? [] : [bodies.of[port], bodies.of[node]]),
  );
  for (const port of tied) jointed.add(bodies.of[port]);
  return [...lines].flatMap(([body, line]) => {
    if (!line || !jointed.has(body) || settled.has(group[body])) return [];
    settled.add(group[body]);
    return { port: line.port, part: 3, directions: [line.axis], held: [] };
  });
}

/** Holds the rotation of each point that hangs on springs and cables alone, unless a spring is rotational. */
function holdPoints(
  restraints: Restraint[],
  { locator, physics }: Discretisation,
  { ports, segments }: Layout,
  springs: PlacedSpring[],
  tied: number[],
): void {
  const endsOf = ({ a, b }: { a: number; b?: number }) => b === undefined ? [a] : [a, b];
  const turned = new Set([
    ...segments.flatMap(endsOf),
    ...springs.filter(({ stiffness }) => norm(vectorAt(stiffness, 3)) > 0).flatMap(endsOf),
    ...ports.flatMap(({ parent }, port) => parent === undefined ? [] : [port, parent]),
  ]);
  const hinges = new Map(ports.flatMap(({ node, axis }, port) => axis ? [[port, axis], [node, axis]] as const : []));
  const bare = springs.flatMap(endsOf).filter((port) => locator.valence(ports[port].node) === 0);
  for (const port of new Set([...bare, ...tied]).difference(turned)) {
    const couple = physics.conditions.loads.find(({ at, value, follower }) =>
      (norm(vectorAt(value, 3)) > 0 || (follower && tied.includes(port))) && locator.find("a load", at).port === port
    );
    if (couple) {
      const [what, where] = [couple.follower ? "follower load" : "couple", coordinates(couple.at.position)];
      throw new RangeError(
        `A ${what} acts at ${where}, where no beam, link or rotational spring can take it${
          tied.includes(port) ? ". A cable cannot" : ""
        }`,
      );
    }
    holdStill(restraints, port, 3, hinges.has(port) ? [hinges.get(port)!] : AXES, "a point on springs or cables");
  }
}

/** Loads that do less than this share of the work that they might in a mechanism's motion are mostly carried by its beams. */
const CARRIED = 0.1;

/** Whether the `motion` of a mechanism may be held by stress: by a weight, by a strain that is imposed, or by loads that pull it taut. */
function mayBeStressed({ beams, locator, physics }: Discretisation, bodies: Bodies, motion: Float64Array): boolean {
  const { conditions } = physics;
  if (conditions.distributed.length > 0 || conditions.varying?.some(({ dropped }) => !dropped)) return true;
  if (physics.firstTemperature !== undefined || physics.thermal || beams.some(({ prestrained }) => prestrained)) {
    return true;
  }
  if (scaledOf(conditions).some(({ acts, motion }) => acts && motion)) return true;
  const forces = conditions.loads.map(({ at, value }) => ({
    port: locator.find("a load", at).port,
    force: vectorAt(value, 0),
  }));
  const work = forces.reduce(
    (sum, { port, force }) => sum + (port === undefined ? 0 : Math.abs(dot(force, bodies.motionOf(port, motion)[0]))),
    0,
  );
  const reach = bodies.of.reduce((most, _, port) => Math.max(most, norm(bodies.motionOf(port, motion)[0])), 0);
  return work < CARRIED * reach * forces.reduce((sum, { force }) => sum + norm(force), 0);
}

/**
 * The restraints of the supports with those of a periodic cell and of whatever is idle. Throws if a mechanism is left
 * that neither stress, inertia nor contact can resist. `hints` are added to the error.
 */
export function holdAll(
  verb: string,
  beams: BeamList,
  model: Discretisation,
  given: Restraint[],
  hints: string[],
): Pick<Discretisation, "limp" | "pinned"> & { restraints: Restraint[]; loose?: true; floats?: true } {
  const springs = springsOf(model), restraints = [...given], whole = model.layout;
  // Cables join no bodies.
  const tied = whole.segments.flatMap(({ beam, a, b }) => beams.all[beam].cable ? [a, b] : []);
  const layout = tied.length === 0
    ? whole
    : { ...whole, segments: whole.segments.filter(({ beam }) => !beams.all[beam].cable) };
  if (springs.length + tied.length > 0) holdPoints(restraints, model, layout, springs, tied);
  if (layout.cell) holdCell(restraints, model, springs);
  let bodies = new Bodies(layout, restraints, springs);
  const idle = idleSpins(beams, layout, bodies, tied);
  for (const restraint of idle) bodies.restrain(restraint);
  let motion = bodies.freeMotion();
  if (motion && layout.cell && holdCellSpin(restraints, model)) {
    motion = (bodies = new Bodies(layout, [...restraints, ...idle], springs)).freeMotion();
  }
  const free = freeBodiesOf(model);
  for (const { port, obstacle } of free) {
    for (const part of [0, 3]) {
      holdStill(
        restraints,
        port,
        part,
        AXES.filter((_, k) => !obstacle.free.includes(FREEDOMS[part + k])),
        "an obstacle",
      );
    }
  }
  const refusal = (own: Bodies, free: Float64Array) =>
    new RangeError([`${verb}: ${faultOf(beams, model, own, free)}.`, ...hints].join(" "));
  const limp = (found?: Float64Array) => refusal(bodies, found ? bodies.fromPorts(found) : motion!);
  const jointed = layout.ports.length > layout.nodes.length;
  if (!motion) {
    const pinned = tied.length > 0 || (jointed && beams.all.some(({ prestrained }) => prestrained));
    return {
      restraints: [...restraints, ...idle],
      ...free.length > 0 && { loose: true },
      ...tied.length > 0 && { limp },
      pinned,
    };
  }
  if (model.physics.contact) return { restraints, loose: true, floats: true };
  if (model.physics.inertia) {
    return { restraints: holdMassless(verb, beams, model, restraints), loose: true, floats: true };
  }

  if (tied.length === 0 && !(jointed && mayBeStressed(model, bodies, motion))) throw limp();
  // No stress keeps a part from sliding as a whole.
  const sliding = new Bodies(whole, restraints, springs);
  for (const port of whole.ports.keys()) sliding.restrain({ port, part: 3, directions: AXES, held: [] });
  const slide = sliding.freeMotion();
  if (slide) throw refusal(new Bodies(whole, given, springs), slide);
  return { restraints: [...restraints, ...idle], limp, pinned: true };
}

function faultOf(beams: BeamList, { layout, locator }: Discretisation, bodies: Bodies, motion: Float64Array): string {
  const moves = (port: number) =>
    motion.subarray(6 * bodies.of[port], 6 * bodies.of[port] + 6).some((value) => Math.abs(value) > 1e-4);
  const loose = layout.segments.filter(({ a }) => moves(a)),
    names = beams.labels([...new Set(loose.map(({ beam }) => beam))]);
  const point = placeNodes(layout).findIndex((_, node) => locator.valence(node) === 0 && moves(node));
  const body = bodies.of[loose[0]?.a ?? point],
    how = describe(vectorAt(motion, 6 * body), vectorAt(motion, 6 * body + 3));
  if (loose.length === 0) {
    return point < 0
      ? "a joint is free to spin, because all its beams are released and no support holds its rotation"
      : `its springs leave the point at ${coordinates(layout.nodes[point])} free to move, for example ${how}. ` +
        "Fix that in `supports`, or give the spring three stiffnesses";
  }
  return bodies.rows.some((row) => row.some((term) => term.body === body))
    ? `${names} can move rigidly, as a mechanism, for example ${how}. Fix more in \`supports\`${
      layout.cell ? " or in `periodic.strain`" : ""
    }, or release less. Only tension, from a \`prestrain\` or a weight, can hold a mechanism`
    : `no support holds ${names}, which can move rigidly. Add a support, or join the loose part to the rest`;
}

function describe(velocity: Vec3, spin: Vec3): string {
  const turning = norm(spin) > 1e-4, direction = unit(turning ? spin : velocity);
  const k = AXES.findIndex((e) => Math.abs(dot(e, direction)) > 0.9999);
  const name = k < 0 ? `[${direction.map((x) => +x.toFixed(2) + 0).join(", ")}]` : `x${k + 1}`;
  return turning ? `by turning about an axis along ${name}` : `by sliding along ${name}`;
}
