/** Models with contact, and checks of their results that use nothing of the contact solver. */
import { createBeam, curve, obstacle, prony, type Result, section, type SimulateOptions, type Vec3 } from "../mod.ts";
import { uniform } from "./uniform.ts";

const { PI, sin, cos } = Math, RAMP = [[0, 0], [1, 1]];
export const plastic = prony({ longTerm: 1000, terms: [], poisson: 0.3 });

export const wire = (from: number[], to: number[], radius = 0.5, material = plastic) =>
  createBeam({ axis: curve.line(from, to), section: section.circle({ radius }), material });

const apart = (a: number[], b: number[]) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);

/** Points along each beam of a result, about `spacing` apart. */
export const axes = (result: Result, spacing: number, t?: number): Vec3[][] =>
  result.beams.map((beam) =>
    result.along(beam, t, Math.ceil(beam.length / spacing) + 1).map(({ position }) => position)
  );

/** The deepest overlap of round, unjoined wires of one diameter, as a share of it. It is negative if none touch. */
export function overlap(result: Result, diameter: number, t?: number): number {
  const spacing = diameter / 16, cells = new Map<string, { beam: number; i: number; point: Vec3 }[]>();
  let least = 2 * diameter;
  axes(result, spacing, t).forEach((points, beam) =>
    points.forEach((point, i) => {
      const cell = point.map((x) => Math.floor(x / diameter / 1.1));
      for (let k = 0; k < 27; k++) {
        for (const other of cells.get(cell.map((x, axis) => x + Math.floor(k / 3 ** axis) % 3 - 1).join()) ?? []) {
          if (other.beam !== beam || (i - other.i) * spacing > 2 * diameter) {
            least = Math.min(least, apart(point, other.point));
          }
        }
      }
      cells.set(cell.join(), [...cells.get(cell.join()) ?? [], { beam, i, point }]);
    })
  );
  return 1 - least / diameter;
}

/** Gauss's integral of two lines: their linking number if they are closed, or a line's writhe with itself. */
export function gauss(a: Vec3[], b: Vec3[]): number {
  const steps = (line: Vec3[]) =>
    line.slice(1).map((end, i) => [end.map((x, k) => (x + line[i][k]) / 2), end.map((x, k) => x - line[i][k])]);
  const others = steps(b);
  let sum = 0;
  for (const [p, u] of steps(a)) {
    for (const [q, v] of others) {
      const triple = (p[0] - q[0]) * (u[1] * v[2] - u[2] * v[1]) + (p[1] - q[1]) * (u[2] * v[0] - u[0] * v[2]) +
        (p[2] - q[2]) * (u[0] * v[1] - u[1] * v[0]);
      if (triple !== 0) sum += triple / apart(p, q) ** 3;
    }
  }
  return sum / 4 / PI;
}

/** A thin wire that is dragged about a post against a pull of 0.3, with the friction 0.2. */
export function capstan(turns: number) {
  const angle = 2 * PI * turns, R = 20.05, steel = prony({ longTerm: 1e5, terms: [], poisson: 0.3 });
  const axis = curve.parametric((u) => [R * cos(angle * u), R * sin(angle * u), turns > 0.6 ? 0.4 * u : 0], [0, 1]);
  const wrap = createBeam({ axis, section: section.circle({ radius: 0.05 }), material: steel }),
    way = [-sin(angle), cos(angle), 0];
  const slack = wire([R, -10, 0], axis.start, 0.05, steel);
  const taut = wire(axis.end, axis.end.map((x, k) => x + 10 * way[k]), 0.05, steel);
  const options: SimulateOptions = {
    beams: [slack, wrap, taut],
    obstacles: [
      obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius: 20, side: "outside", friction: 0.2 }),
    ],
    supports: [{ at: taut.end, fix: "translation", move: way, history: RAMP }],
    loads: [{ at: slack.start, force: [0, -0.3, 0] }],
    duration: 1,
  };
  return {
    options,
    ratio: (result: Result) => Math.hypot(...result.reaction(taut.end).force) / 0.3,
    exact: Math.exp(0.2 * angle),
  };
}

/** Two wires of diameter 1 under tension, whose ends are taken round each other. */
export function twistedPair(turns: number, friction = 0): SimulateOptions {
  const beams = [0.6, -0.6].map((x) => wire([x, 0, 0], [x, 0, 20 + 20 * turns]));
  return {
    beams,
    supports: beams.flatMap(({ start, end }) => [
      { at: start, fix: "all" as const },
      {
        at: end,
        fix: ["u1" as const],
        move: [start.position[0], 0, 0],
        history: (t: number) => cos(2 * PI * turns * t) - 1,
      },
      {
        at: end,
        fix: ["u2" as const],
        move: [0, start.position[0], 0],
        history: (t: number) => sin(2 * PI * turns * t),
      },
    ]),
    loads: beams.map(({ end }) => ({ at: end, force: [0, 0, 3] })),
    contact: { friction },
    duration: 1,
  };
}

/** How often the second of two wires along x3 winds about the first. */
export function winding(result: Result): number {
  const [a, b] = result.beams.map((beam) => result.along(beam, undefined, 400));
  const angles = a.map(({ position: p }, i) => Math.atan2(b[i].position[1] - p[1], b[i].position[0] - p[0]));
  return angles.slice(1).reduce((sum, angle, i) => sum + (angle - angles[i] + 3 * PI) % (2 * PI) - PI, 0) / 2 / PI;
}

/** An overhand knot in a wire of diameter 0.8, pulled until the wire is `slack` longer than its ends are apart. */
export function knot(slack: number, friction = 0): SimulateOptions {
  const axis = curve.parametric((u) => [5 * (u ** 3 - 3 * u), 3 * (u ** 4 - 4 * u * u), u ** 5 - 10 * u], [
    -2.15,
    2.15,
  ]);
  const beam = createBeam({ axis, section: section.circle({ radius: 0.4 }), material: plastic }),
    span = apart(axis.start, axis.end);
  const move = axis.end.map((x, k) => (x - axis.start[k]) * ((beam.length - slack) / span - 1));
  return {
    beams: [beam],
    supports: [{ at: beam.start, fix: "all" }, { at: beam.end, fix: "translation", move, history: RAMP }],
    contact: { friction },
    duration: 1,
  };
}

/** Loose, wavy wires of diameter 0.8 between two plates that close to three diameters. Two seeds in three have friction. */
export function tangle(seed: number, count = 5): SimulateOptions {
  const random = uniform(seed), beams = [], taken: number[][] = [], friction = [0, 0.1, 0.3][seed % 3];
  while (beams.length < count) {
    const terms = [[3, 14, 4, 2], [3, 14, 4, 2], [4, 3, 3, 2]].map((sizes) =>
      sizes.map((size) => size * (2 * random() - 1))
    );
    const phase = 6 * random();
    const at = (u: number) =>
      terms.map(([a, b, c, d]) => a + b * (2 * u - 1) + c * sin(5 * u + phase + d) + d * cos(7 * u));
    const points = Array.from({ length: 120 }, (_, i) => at(i / 119));
    const sharp = (p: number[], i: number) =>
      i % 119 > 0 &&
      16 * apart(p, p.map((_, k) => (points[i - 1][k] + points[i + 1][k]) / 2)) >
        apart(points[i - 1], points[i + 1]) ** 2;
    const crowded = (p: number[], i: number) =>
      [...taken, ...points.slice(i + 30)].some((other) => apart(p, other) < 1.2);
    if (points.some((p, i) => Math.abs(p[2]) > 9 || sharp(p, i)) || points.some(crowded)) continue;
    taken.push(...points);
    beams.push(
      createBeam({ axis: curve.parametric(at, [0, 1]), section: section.circle({ radius: 0.4 }), material: plastic }),
    );
  }
  const obstacles = [-1, 1].map((side) =>
    obstacle.plane({
      point: [0, 0, 9.5 * side],
      normal: [0, 0, -side],
      move: [0, 0, -8.3 * side],
      history: RAMP,
      friction,
    })
  );
  return { beams, obstacles, contact: { friction }, duration: 1 };
}

/** The deepest overlap in a pressed tangle, between its wires or with its plates, as a share of the diameter. */
export function tangleOverlap(result: Result, t = 1): number {
  const highest = Math.max(...axes(result, 0.1, t).flat().map((point) => Math.abs(point[2])));
  return Math.max(overlap(result, 0.8, t), (highest + 0.4 - (9.5 - 8.3 * t)) / 0.8);
}

/**
 * Jedwab and Clerc's braid (J. Appl. Biomater. 4, 1993): each wire is an open-coiled spring whose ends cannot turn. Gives the
 * length and the axial force at a radius, and the radial force that would hold it there instead.
 */
export function jedwabClerc(
  { radius, wires, length, braidAngle, diameter }: Record<string, number>,
  crimped: number,
  modulus = 1000,
) {
  const EI = modulus * Math.PI * diameter ** 4 / 64, GJ = EI / 1.3, rest = Math.PI / 2 - braidAngle;
  const K3 = 2 * radius / Math.cos(rest), K1 = 2 * Math.sin(rest) / K3, K2 = 2 * Math.cos(rest) / K3;
  const pitch = Math.acos(2 * crimped / K3), wire = length / Math.sin(rest);
  const axial = 2 * wires / K3 *
    (GJ * (2 * Math.sin(pitch) / K3 - K1) - EI * Math.tan(pitch) * (2 * Math.cos(pitch) / K3 - K2));
  return { length: wire * Math.sin(pitch), axial, radial: axial * 2 * wire / K3 / Math.tan(pitch) };
}

/** A taut rod of diameter 1 whose end is twisted through eight turns, and may slide. It winds into a ply. */
export function plectoneme(seed: number, friction = 0): SimulateOptions {
  const random = uniform(7919 * seed), length = 280 + 40 * random(), tension = 0.085 + 0.02 * random();
  const rod = wire(
    [0, 0, 0],
    [length, 0, 0],
    0.5,
    prony({ longTerm: 2000, terms: [], poisson: 0.35 + 0.1 * random() }),
  );
  return {
    beams: [rod],
    supports: [
      { at: rod.start, fix: "all" },
      { at: rod.end, fix: ["u2", "u3", "r1", "r2", "r3"], rotate: [16 * Math.PI, 0, 0], history: [[0, 0], [8, 1]] },
    ],
    loads: [{ at: rod.end, force: [tension, 0, 0] }],
    contact: { friction },
    duration: 8,
  };
}

/** The linking number of a rod along x1: its twist, and the writhe of its axis when that goes on straight both ways. */
export function linkingNumber(result: Result): number {
  const [rod] = result.beams, [line] = axes(result, 0.25), { poisson, instantaneous } = rod.material;
  const tail = (from: Vec3, way: number) =>
    Array.from({ length: 110 }, (_, k): Vec3 => [from[0] + way * 2.5 * (1.1 ** (k + 1) - 1), from[1], from[2]]);
  const whole = [...tail(line[0], -1).reverse(), ...line, ...tail(line.at(-1)!, 1)];
  const rigidity = instantaneous / (2 + 2 * poisson) * Math.PI / 32, count = line.length - 1;
  let torque = 0;
  for (let k = 0; k < count; k++) {
    const { moment } = result.internalForces(rod.at((k + 0.5) / count)), [from, to] = [line[k], line[k + 1]];
    torque += moment.reduce((sum, part, i) => sum + part * (to[i] - from[i]), 0) / apart(from, to) / count;
  }
  return torque / rigidity * rod.length / (2 * Math.PI) + gauss(whole, whole);
}

/** A rod, tilted and spinning, that falls on a floor with or without friction. `work` is what its weight and throw have put in. */
export function drop(seed: number) {
  const random = uniform(3571 * seed), radius = 2 + random(), [density, gravity] = [1e-9, 9810];
  const material = prony({ longTerm: 20, terms: [{ modulus: 20, tau: 1e-3 }], poisson: 0.4, density });
  const rod = wire([0, 0, radius + 3], [30, 0, radius + 12 + 6 * random()], radius, material);
  const floor = obstacle.plane({ point: [0, 0, 0], normal: [0, 0, 1], friction: seed % 2 * 0.4 });
  const options: SimulateOptions = {
    beams: [rod],
    obstacles: [floor],
    loads: [{ gravity: [0, 0, -gravity] }],
    inertia: true,
    initial: { velocity: [100 * random(), 100 * random(), 0], spin: [10 * random(), 0, 0] },
    duration: 0.04,
  };
  const work = (result: Result) => {
    const sunk = Array.from({ length: 40 }, (_, k) => -result.displacement(rod.at((k + 0.5) / 40))[2] / 40);
    const weight = density * gravity * Math.PI * radius ** 2 * rod.length;
    return result.energy(0).kinetic + weight * sunk.reduce((a, b) => a + b);
  };
  return { options, work };
}
