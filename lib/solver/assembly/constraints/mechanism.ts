/** Finds what can move without straining any beam: an idle spin is held, and a mechanism is refused. */
import { components } from "../../../math/union-find.ts";
import { cross, dot, norm, subtract, unit, type Vec3, vectorAt } from "../../../math/vector.ts";
import { type BeamList, FREEDOMS } from "../../../model/conditions.ts";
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
 * Restraints for the straight bars, or rows of them, that released joints leave free to spin about their own axes. That
 * moves nothing. A beam on supports alone is not among them: there the user has left out a support.
 */
function idleSpins({ all }: BeamList, { segments, ports, nodes, tolerance }: Layout, bodies: Bodies): Restraint[] {
  if (ports.length === nodes.length) return [];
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
  return [...lines].flatMap(([body, line]) => {
    if (!line || !jointed.has(body) || settled.has(group[body])) return [];
    settled.add(group[body]);
    return { port: line.port, part: 3, directions: [line.axis], held: [] };
  });
}

/** Holds the rotation of each point that hangs on springs alone, unless one of them is rotational. */
function holdPoints(
  restraints: Restraint[],
  { layout, locator, physics }: Discretisation,
  springs: PlacedSpring[],
): void {
  const linked = new Set(layout.ports.flatMap(({ parent }, port) => parent === undefined ? [] : [port, parent]));
  const endsOf = ({ a, b }: PlacedSpring) => b === undefined ? [a] : [a, b];
  const turned = new Set(springs.filter(({ stiffness }) => norm(vectorAt(stiffness, 3)) > 0).flatMap(endsOf));
  for (const port of new Set(springs.flatMap(endsOf))) {
    if (locator.valence(layout.ports[port].node) > 0 || linked.has(port) || turned.has(port)) continue;
    const couple = physics.conditions.loads.find(({ at, value }) =>
      norm(vectorAt(value, 3)) > 0 && locator.find("a load", at).port === port
    );
    if (couple) {
      throw new RangeError(
        `A couple acts at ${coordinates(couple.at.position)}, where no beam, link or rotational spring can take it`,
      );
    }
    holdStill(restraints, port, 3, AXES, "a point on springs");
  }
}

/**
 * The restraints of the supports with those of a periodic cell and of whatever is idle. Throws if a mechanism is left
 * that neither inertia nor contact can resist. `hints` are added to the error.
 */
export function holdAll(
  verb: string,
  beams: BeamList,
  model: Discretisation,
  given: Restraint[],
  hints: string[],
): { restraints: Restraint[]; loose?: true; floats?: true } {
  const { layout } = model, springs = springsOf(model), restraints = [...given];
  if (springs.length > 0) holdPoints(restraints, model, springs);
  if (layout.cell) holdCell(restraints, model, springs);
  let bodies = new Bodies(layout, restraints, springs);
  const idle = idleSpins(beams, layout, bodies);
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
  if (!motion) return { restraints: [...restraints, ...idle], ...free.length > 0 && { loose: true } };
  if (model.physics.contact) return { restraints, loose: true, floats: true };
  if (model.physics.inertia) {
    return { restraints: holdMassless(verb, beams, model, restraints), loose: true, floats: true };
  }
  throw new RangeError([`${verb}: ${faultOf(beams, model, bodies, motion)}.`, ...hints].join(" "));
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
    }, or release less`
    : `no support holds ${names}, which can move rigidly. Add a support, or join the loose part to the rest`;
}

function describe(velocity: Vec3, spin: Vec3): string {
  const turning = norm(spin) > 1e-4, direction = unit(turning ? spin : velocity);
  const k = AXES.findIndex((e) => Math.abs(dot(e, direction)) > 0.9999);
  const name = k < 0 ? `[${direction.map((x) => +x.toFixed(2) + 0).join(", ")}]` : `x${k + 1}`;
  return turning ? `by turning about an axis along ${name}` : `by sliding along ${name}`;
}
