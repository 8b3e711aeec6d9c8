import assert from "node:assert/strict";
import { curve, section } from "../mod.ts";
import { exp, inverse, log, product } from "../lib/math/rotation.ts";
import { add, cross, dot, scale, subtract, unit } from "../lib/math/vector.ts";
import { clamp, EI, elastic, near, RAMP, rod, run } from "./structures.ts";
import { checkTangent, deformed } from "./tangents.ts";
import { seriesTest } from "./tiers.ts";
import { uniform } from "./uniform.ts";

const line = (from, to, settings = {}) => rod({ axis: curve.line(from, to), ...settings });
const NAMES = ["u1", "u2", "u3", "r1", "r2", "r3"], EA = 1e6 * section.circle({ radius: 0.02 }).area;

/** Three bent legs that meet at a released joint, where one of them has a partial support that moves. */
function randomFrame(seed) {
  const random = uniform(7919 * seed), vector = (size) => [0, 1, 2].map(() => size * random());
  const pick = (items) => items[Math.floor((random() + 1) / 2 * items.length)], hub = vector(0.2);
  const beams = [[1, 0, 0], [-0.5, 1, 0.2], [-0.3, -0.6, 1]].map((way) => {
    const far = add(way, vector(0.2)), points = [far, add(scale(add(far, hub), 0.5), vector(0.25)), hub];
    return rod({ axis: curve.through(random() > 0 ? points : points.toReversed()), degree: 5, points: 10 });
  });
  const ends = beams.map(({ start, end }) =>
    start.position.every((x, k) => Math.abs(x - hub[k]) < 1e-9) ? [start, end] : [end, start]
  );
  const type = pick(["ball", "hinge"]), released = pick([undefined, [beams[0]], beams.slice(1)]);
  const joint = { at: hub, type, axis: type === "hinge" ? vector(1) : undefined, beams: released };
  const fixed = NAMES.map(() => random() > 0).with(pick([3, 4, 5]), true),
    given = fixed.map((own, k) => own ? (k < 3 ? 0.02 : 0.15) * random() : 0);
  const [first, second] = random() > 0 ? [vector(1), vector(1)] : [[1, 0, 0], [0, 1, 0]],
    third = unit(cross(first, second));
  const [[at]] = [pick(ends)], axes = [unit(first), cross(third, unit(first)), third];
  const support = {
    at,
    fix: NAMES.filter((_, k) => fixed[k]),
    axes: [first, second],
    move: given.slice(0, 3),
    rotate: given.slice(3),
  };
  const loads = [{ at: pick(beams).at(0.5), force: vector(0.2), moment: vector(0.02) }];
  return { beams, joints: [joint], supports: [clamp(ends.map(([, far]) => far)), support], loads, fixed, axes, vector };
}

seriesTest("in random frames a named beam obeys its support, and an empty stage changes nothing", {
  quick: [1, 2, 3, 4],
  long: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16],
}, async (seeds) => {
  for (const seed of seeds) {
    const { fixed, axes, vector, ...model } = randomFrame(seed), { at, move, rotate } = model.supports[1];
    const global = (v) => axes.reduce((sum, axis, k) => add(sum, scale(axis, v[k])), [0, 0, 0]);
    const obeys = (result, displacement, rotation) => {
      const left = log(product(exp(result.rotation(at)), inverse(exp(rotation))));
      const misses = [subtract(result.displacement(at), displacement), left].flatMap((v) =>
        axes.map((axis) => dot(axis, v))
      );
      near(misses.filter((_, k) => fixed[k]), fixed.filter(Boolean).map(() => 0), 1e-9, 1);
      const { force, moment } = result.reaction(at),
        free = [force, moment].flatMap((v) => axes.map((axis) => dot(axis, v)));
      near(free.map((value, k) => fixed[k] ? 0 : value), fixed.map(() => 0), 1e-8, 1);
      const { loads, supports } = result.acting(), all = [...loads, ...supports];
      near(
        all.map(({ position, force, moment }) => add(moment, cross(position, force))).reduce(add),
        [0, 0, 0],
        1e-7,
        1,
      );
    };
    const state = (result) =>
      model.beams.flatMap((beam) =>
        [beam.start, beam.at(0.3), beam.end].map((own) => [result.displacement(own), result.rotation(own)])
      );
    const first = await run(model);
    obeys(first, global(move), global(rotate));
    const empty = await run({
      from: first,
      ...seed % 2 && { duration: 1, dt: 1 },
      ...seed % 3 === 0 && { supports: model.supports },
    });
    near(state(empty), state(first), 1e-8);
    const supports = model.supports.with(1, { ...model.supports[1], move: undefined, rotate: undefined });
    const held = await run({ from: empty, supports, loads: [{ ...model.loads[0], force: vector(0.3) }] });
    obeys(held, first.displacement(at), first.rotation(at));
  }
});

Deno.test("a hinged support that is moved stays where it was put, stage after stage", async () => {
  const beam = rod(),
    turned = [0.4, 0, 0],
    model = { beams: [beam], joints: [{ at: beam.start, type: "hinge", axis: [0, 0, 1] }] };
  const supports = [{ at: beam.start, fix: "all", move: [0, 0.1, 0], rotate: turned }, {
    at: beam.end,
    fix: ["u2", "u3"],
  }];
  let result = await run({ ...model, supports });
  const first = [result.displacement(beam.start), result.rotation(beam.start), result.position(beam.at(0.5))];
  near(dot(result.station(beam.start).sectionMoment, [0, 0, 1]), 0, 1e-9, EI);
  for (
    const stage of [{}, { supports }, { supports: [clamp(beam.start), supports[1]], duration: 1 }, { duration: 1 }]
  ) {
    result = await run({ from: result, ...stage });
    near([result.displacement(beam.start), result.rotation(beam.start), result.position(beam.at(0.5))], first, 1e-9);
  }
});

Deno.test("idle spins: a tripod of bars and a row of them carry their loads without a warning", async () => {
  const top = [0, 0, 1], feet = [0, 1, 2].map((k) => [Math.cos(2 * k * Math.PI / 3), Math.sin(2 * k * Math.PI / 3), 0]);
  const beams = feet.map((foot) => line(foot, top)), loads = [{ at: top, force: [0, 0, 60] }];
  const tripod = await run({
    beams,
    supports: [{ at: feet, fix: "translation" }],
    joints: [{ at: top, type: "ball" }],
    loads,
  });
  const height = tripod.position(top)[2], length = Math.hypot(1, height);
  near(3 * EA * (length / Math.SQRT2 - 1) * height / length, 60, 1e-8);
  near((await run({ from: tripod, loads: [] })).position(top), top, 1e-9);
  const row = [line([0, 0, 0], [1, 1, 0]), line([1, 1, 0], [2, 2, 0])];
  const pulled = await run({
    beams: row,
    supports: [{ at: row[0].start, fix: "translation" }, {
      at: [row[0].end, row[1].end],
      fix: ["u2", "u3"],
      axes: [[1, 1, 0], [0, 0, 1]],
    }],
    joints: [{ at: row[0].end, type: "hinge", axis: [0, 0, 1] }],
    loads: [{ at: row[1].end, force: [1, 1, 0] }],
  });
  near(pulled.displacement(row[1].end), [1, 1, 0].map((x) => 2 * Math.SQRT2 * x / EA), 1e-8);
  assert.deepEqual([...tripod.warnings, ...pulled.warnings], []);
});

Deno.test("idle spins: a load that would spin a bar is warned of, and a bent bar is a mechanism", async () => {
  const posts = [line([0, 0, -1], [0, 0, 0]), line([1, 0, -1], [1, 0, 0])];
  const hung = (bar, load, settings = {}) =>
    run({
      beams: [...posts, bar],
      supports: [clamp(posts.map(({ start }) => start))],
      joints: [bar.start, bar.end].map((at) => ({ at, type: "ball" })),
      loads: [{ at: bar.at(0.5), ...load }],
      ...settings,
    });
  assert.deepEqual((await hung(rod(), { force: [0, 0.01, 0.01] })).warnings, []);
  assert.match((await hung(rod(), { moment: [0.01, 0, 0] })).warnings[0], /beams\[2\] free to spin about its own axis/);
  const bar = rod();
  near(
    (await hung(bar, { moment: [0.01, 0, 0] }, { springs: [{ at: bar.end, rotational: [0.1, 0, 0] }] })).rotation(
      bar.end,
    )[0],
    0.1,
    1e-9,
  );
  await assert.rejects(
    hung(rod({ axis: curve.through([[0, 0, 0], [0.5, 0.1, 0], [1, 0, 0]]) }), { force: [0, 0, 1] }),
    /beams\[2\] can move rigidly/,
  );
  await assert.rejects(
    hung(bar, { force: [0, 0, 1] }, { links: [[bar.at(0.2), [0.2, 1, 0]]] }),
    /beams\[2\] can move rigidly/,
  );
});

Deno.test("a member of 1e9 to 1e20 times the modulus acts as a link, or a warning names it", async () => {
  const random = uniform(4242), vector = (size) => [0, 1, 2].map(() => size * random());
  const [root, far] = [[1, 0, 0], [1.3, 0.6, 0.4]], [a, b] = [rod(), line(far, [1, 1.5, 0.5])];
  const cases = {
    riding: [clamp(a.start)],
    bridging: [clamp([a.start, b.end])],
    propped: [clamp(a.start), { at: far, fix: ["u3"] }],
    pinned: [clamp(a.start), { at: far, fix: "translation" }],
    clamped: [clamp(far)],
    moved: [{ at: far, fix: "all", move: [0.1, 0.2, 0], rotate: [0.3, 0, 0.5] }],
  };
  for (const [name, supports] of Object.entries(cases)) {
    for (const ratio of [1e9, 1e13, 1e20]) {
      const loads = [root, far, b.at(0.5)].map((at) => ({ at, force: vector(0.02), moment: vector(0.01) }));
      const linked = await run({ beams: [a, b], supports, loads, links: [[root, far]] });
      const stiff = await run({ beams: [a, b, line(root, far, { material: elastic(1e6 * ratio) })], supports, loads });
      for (const warning of stiff.warnings) assert.match(warning, /beams\[2\] is so much stiffer/, `${name} ${ratio}`);
      const answers = (
        result,
      ) => [result.displacement(b.at(0.5)), result.rotation(root), ...Object.values(result.reaction(supports[0].at))];
      if (name !== "moved") near(answers(stiff), answers(linked), 1e-7);
      else near(answers(stiff).slice(0, 2), answers(linked).slice(0, 2), 1e-7), assert.equal(stiff.warnings.length, 1);
      if (name !== "clamped") continue;
      const freed = await run({ from: stiff, supports: cases.riding });
      near(answers(freed).slice(0, 2), answers(await run({ from: linked, supports: cases.riding })).slice(0, 2), 1e-7);
      assert.match(freed.warnings[0], /beams\[2\] is so much stiffer/);
    }
  }
});

Deno.test("the tangent of springs, links and a periodic cell equals the numerical derivative", () => {
  const check = (model) => checkTangent(deformed(model), 0.1);
  const mesh = { degree: 5, points: 10 },
    [a, b] = [rod(mesh), line([1.2, 0.3, 0], [1.5, 1, 0.6], mesh)],
    point = [0.8, -0.3, 0.4];
  check({
    beams: [a, b],
    supports: [clamp(a.start), {
      at: point,
      fix: ["u2"],
      axes: [[1, 2, 0], [0, 1, 1]],
      move: [0, 0.2, 0],
      history: RAMP,
    }],
    links: [[point, b.start, a.end]],
    joints: [{ at: b.start, type: "hinge", axis: [1, 0, 2] }],
    springs: [
      { at: b.start, to: a.end, rotational: [0.1, 0.2, 0.3] },
      { at: b.end, to: a.at(0.5), stiffness: 0.3, rotational: [0.02, 0.05, 0.01] },
      { at: b.at(0.5), stiffness: [0.1, 0, 0.2], rotational: 0.03 },
    ],
    loads: [{ at: b.end, force: [0.2, -0.3, 0.2], moment: [0.1, 0.05, -0.1], history: RAMP }],
  });
  const hub = [0.3, 0.45, 0.2],
    beams = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]].map((to, k) =>
      line(k === 1 ? [0.5, 0.3, 0.3] : hub, to, mesh)
    );
  check({
    beams,
    links: [[hub, beams[1].start]],
    periodic: {
      vectors: [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
      strain: [[null, 0.3, null], [0, -0.2, null], [null, null, null]],
      history: RAMP,
    },
  });
});
