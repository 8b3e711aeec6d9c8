import assert from "node:assert/strict";
import { overlappingBoxes } from "../lib/geometry/boxes.ts";
import { BeamList } from "../lib/model/conditions/places.ts";
import { checkConditions } from "../lib/model/conditions.ts";
import { layOut } from "../lib/model/layout/lay-out.ts";
import { checkContact, mountingsOf } from "../lib/model/obstacles/staged.ts";
import { AT_SPIN, PORT_CARRIED, PORT_COORDINATES, Ports } from "../lib/solver/elements/data/ports.ts";
import { Law } from "../lib/solver/interactions/contact/law.ts";
import { ContactPoint } from "../lib/solver/interactions/contact/point.ts";
import { Surfaces } from "../lib/solver/interactions/contact/surfaces.ts";
import { createBeam, curve, obstacle, section } from "../mod.ts";
import { plastic } from "./contact_models.ts";
import { near } from "./structures.ts";
import { uniform } from "./uniform.ts";

Deno.test("the broad phase finds just the boxes that overlap", () => {
  const random = uniform(3);
  for (const count of [0, 1, 2, 300]) {
    const lows = Array.from({ length: count }, (_, i) => [0, 1, 2].map(() => i % 5 === 0 ? 0 : 20 * random() ** 3));
    const boxes = lows.map((low) => [...low, ...low.map((x) => x + 2 * random())]), found = [];
    overlappingBoxes(Float64Array.from(boxes.flat()), (i, j) => found.push(`${i} ${j}`));
    const meet = (a, b) => [0, 1, 2].every((k) => a[k] <= b[3 + k] && b[k] <= a[3 + k]);
    assert.deepEqual(
      found.sort(),
      boxes.flatMap((a, i) => boxes.flatMap((b, j) => i < j && meet(a, b) ? `${i} ${j}` : [])).sort(),
    );
  }
});

const tapered = (f) => section.circle({ radius: 0.4 + 0.1 * f * f });
const bar = section.rectangle({ width: 1, height: 0.6 });

/**
 * Two arcs, across or `beside` each other and among obstacles, a little deformed, with all the points that are near. The first
 * may be `straight` between two points instead. With `vectors`, a third beam joins periodic cells.
 */
function scene(first, second, { beside = false, straight = undefined, vectors = undefined, only = undefined }) {
  const arc = (start, normal, shape) =>
    createBeam({
      axis: curve.arc({ center: [0, 0, 10 * Math.sign(start[2])], start, angle: 0.5, normal }),
      section: shape,
      material: plastic,
    });
  const line = (from, to, shape) => createBeam({ axis: curve.line(from, to), section: shape, material: plastic });
  const beams = new BeamList("beams", [
    straight ? line(...straight, first) : arc([2.2, 0, 0.8], [0, 1, 0], first),
    beside ? arc([-1.9, 0.3, -0.8], [0.3, 1.9, 0], second) : arc([0.5, 2.5, -0.8], [1, -0.2, 0], second),
    ...vectors ? [line([9, 0, 0], [9, 7, 0], first)] : [],
  ]);
  const periodic = vectors && { vectors, strain: [0, 1, 2].map(() => [0, 0, 0]) };
  const obstacles = only ?? [
    obstacle.plane({ point: [0, 0, -0.2], normal: [0, 0.1, 1] }),
    obstacle.cylinder({ point: [0, 0, -2], direction: [0.2, 1, 0], radius: 2, side: "outside" }),
    obstacle.sphere({ center: [0, 0, 1], radius: 3.5, side: "inside" }),
  ];
  const plan = checkContact("test", beams, { obstacles, contact: !only }, { start: 0, end: 0 });
  const conditions = checkConditions("test", beams, { supports: [], periodic }),
    { layout } = layOut(beams, conditions, undefined, [], () => [], mountingsOf(plan));
  const array = (width) => new Float64Array(layout.ports.length * width);
  const ports = new Ports(layout, array(PORT_COORDINATES), array(PORT_COORDINATES), array(PORT_CARRIED));
  const surfaces = new Surfaces(
    { beams: beams.all, layout },
    plan,
    ports.coordinates,
    vectors,
  );
  const move = (motion) => {
    motion.forEach((value, e) =>
      ports.delta[PORT_COORDINATES * Math.floor(e / 6) + (e % 6 < 3 ? e % 6 : AT_SPIN + e % 6 - 3)] = value
    );
    ports.update(false);
    surfaces.pose();
  };
  const random = uniform(5);
  move(Array.from({ length: 6 * ports.count }, () => 0.1 * random() - 0.05));
  surfaces.expect(ports.delta, 0);
  surfaces.remember();
  return { ports, move, random, points: surfaces.search(ContactPoint, [], 2).filter(({ value }) => value < Infinity) };
}

const kindOf = ({ other, slides, target, crosses, image }) =>
  target > 0 && !crosses && slides === 0
    ? "corner on a face"
    : `${other.obstacle?.kind ?? (image ? "image" : "beam")} ${slides > 0}`;

function checkDerivatives(first, second, expected, options = {}) {
  const { ports, move, random, points } = scene(first, second, options), start = ports.coordinates.slice(), h = 1e-5;
  const kinds = new Set(points.map(kindOf));
  assert.ok(points.length > 0 && expected.every((kind) => kinds.has(kind)), [...kinds].join());

  // In the middle of a wall, the distance has a ridge.
  for (const point of points.filter(({ value, depth }) => !options.only || value > -0.7 * depth)) {
    const way = Array.from({ length: 6 * ports.count }, () => random() - 0.5);
    Object.assign(point, { closed: true, force: 1, coefficient: 1 });
    const [ahead, behind, here] = [h, -h, 0].map((step) => {
      ports.coordinates.set(start);
      move(way.map((value) => step * value));
      const forces = new Float64Array(way.length), turns = new Float64Array(4 * ports.count);
      for (let port = 0; port < ports.count; port++) {
        turns.set([
          1,
          ...way.slice(6 * port + 3, 6 * port + 6).map((x) => step * x / 2),
        ], 4 * port);
      }
      point.track().addForces(forces);
      point.measureSlip(turns);
      return { forces, gap: point.value, slip: [point.slip.x, point.slip.y, point.slip.z] };
    });
    const rate = (of) => of(ahead).map((value, k) => (value - of(behind)[k]) / 2 / h),
      change = new Float64Array(way.length);
    near(
      here.forces.reduce((sum, value, k) => sum + value * way[k], 0),
      rate(({ gap }) => [gap]),
      options.tolerance ?? 1e-7,
      1,
    );
    point.addGeometry(
      point.ports,
      (row, column, block) =>
        block.forEach((value, e) => change[6 * row + Math.floor(e / 6)] -= value * way[6 * column + e % 6]),
      0,
      false,
    );
    near(change, rate(({ forces }) => forces), options.tolerance ?? 1e-6, 1);
    const law = new Law(point, new Float64Array(Law.SIZE), false);
    ports.coordinates.set(start);
    move(way), ports.coordinates.set(start), law.respond(ports.delta);
    // The surfaces are apart here, and the lever of the second is that much longer in the law than in the slip.
    if (point.other.obstacle) {
      near(
        Math.hypot(...law.slipped),
        Math.hypot(...rate(({ slip }) => slip)),
        options.tolerance ?? 1e-6,
        1,
      );
    }
    move(way.map(() => 0));
  }
}

Deno.test("a contact's force and tangent are the derivatives of its gap, and friction's those of its slip", () => {
  checkDerivatives(tapered, bar, ["beam true", "beam false", "plane true", "cylinder true", "sphere false"]);
  checkDerivatives(tapered, tapered, ["beam true"]);
  checkDerivatives(bar, bar, ["beam true"]);
  checkDerivatives(bar, bar, ["beam true"], { beside: true });
  checkDerivatives(bar, bar, ["corner on a face"], { straight: [[0.1, 1.2, 0.1], [1, 2, 3]] });
  const cell = { straight: [[-2, 7.1, 0.7], [2, 6.8, 0.8]], vectors: [[0, 7, 0]] };
  for (const shape of [tapered, bar]) checkDerivatives(shape, shape, ["image true"], cell);
});

Deno.test("so are those on tubes, on free bodies and on walls", () => {
  const free = ["u1", "u2", "u3", "r1", "r2", "r3"], wall = { thickness: 1, material: plastic };
  const tube = (more) =>
    obstacle.tube({ axis: curve.line([-6, 0, 0.2], [6, 0.5, 0]), side: "inside", radius: 3, ...more });
  const bent = curve.arc({ center: [0, 9, 0], start: [-4, 1, 0], angle: 1, normal: [0, 0, 1] });
  const cases = [
    [obstacle.plane({ point: [0, 0, -0.2], normal: [0, 0.1, 1], free }), 1e-5],
    [obstacle.sphere({ center: [0, 0, 3], about: [1, 1, 1], radius: 2, side: "outside", free }), 1e-5],
    [tube({ radius: (_, f) => 2.5 + f * f, free }), 1e-5],
    [tube({ axis: curve.line([-1, 0, 0.2], [1.2, 0.5, 0]), radius: 1.5 }), 1e-5],
    [tube({ axis: curve.line([-1, 0, -2], [1.2, 0.5, -2]), radius: 1.5, side: "outside" }), 1e-5],
    [tube({ wall }), 1e-5],
    // A curved axis is interpolated.
    [tube({ axis: bent, radius: (_, f) => 2.5 + f }), 1e-4],
  ];
  for (const [body, tolerance] of cases) {
    for (const shape of [tapered, bar]) checkDerivatives(shape, shape, [], { only: [body], tolerance });
  }
});
