/** `buckling` with heat, with actuation, and from a base state. */
import assert from "node:assert/strict";
import { buckling, createBeam, curve, followPath, prony, section } from "../mod.ts";
import { clamp, EI, elastic, near, RAMP, rod, run, solid } from "./structures.ts";

const find = (settings) => buckling({ onWarning() {}, ...settings });

/** A section with the EI of `rod()`, k times that about its other axis, that hardly stretches or shears. */
const AREA = 1e3, EULER = Math.PI ** 2 * EI / 4;
const slim = (k = 1) =>
  section.custom({ area: AREA, shearAreas: [AREA, AREA], torsion: 2.6e-6 * EI, inertia: [k * 1e-6 * EI, 1e-6 * EI] });

const push = (beam, force) => [{ at: beam.end, force: [-force, 0, 0] }];
const preloaded = (beam, force, more = {}) =>
  run({ beams: [beam], supports: [clamp(beam.start)], loads: push(beam, force), ...more });
const fixed = (beam, move?) => [clamp(beam.start), { ...clamp(beam.end), ...move && { move: [move, 0, 0] } }];

/** The force P that buckles a Timoshenko column which a force P₀ has shortened: P (1 − P₀/EA + P/GA) = Euler's. */
function haringx({ area, shearAreas: [shear] }, euler, preload = 0, modulus = 1e6, poisson = 0.3) {
  const GA = modulus / (2 + 2 * poisson) * shear, stretch = 1 - preload / (modulus * area);
  return GA / 2 * (Math.sqrt(stretch ** 2 + 4 * euler / GA) - stretch);
}

const ALPHA = 1e-5, warm = prony({ longTerm: 1e6, terms: [], poisson: 0.3, expansion: ALPHA });
const ROUND = section.circle({ radius: 0.02 }),
  CLAMPED = (strain = 0) => haringx(ROUND, 16 * EULER, strain * 1e6 * ROUND.area) / (1e6 * ROUND.area);

Deno.test("a clamped bar buckles at its critical temperature, or strain of actuation", async () => {
  const beam = rod({ material: warm }), model = { beams: [beam], supports: fixed(beam) }, rise = CLAMPED() / ALPHA;
  const found = await find({ ...model, temperature: 100 });
  near(found.factors, rise / 100, 1e-4);
  assert.deepEqual(found.warnings, []);
  near((await find({ ...model, temperature: [[0, 20], [5, 70]] })).factors, rise / 50, 1e-4);
  near((await find({ ...model, loads: [{ along: beam, strain: 0.01 }] })).factors, CLAMPED() / 0.01, 1e-4);
  const heated = await run(found.imperfect({ amplitude: 1e-5 }));
  near(heated.reaction(beam.start).force[0], 1e6 * ROUND.area * ALPHA * 100, 1e-3);

  const from = await run({ ...model, temperature: [[0, 20], [1, 220]], duration: 1 });
  near((await find({ from, temperature: 320 })).factors, (CLAMPED() / ALPHA - 200) / 100, 1e-4);
  const free = await find({ beams: [beam], supports: [clamp(beam.start)], temperature: 100 });
  assert.deepEqual(free.factors, []);
});

Deno.test("a preload comes off each of Euler's loads, however near to the first it is", async () => {
  const beam = rod({ section: slim() });
  for (const share of [0.6, -5, 0.999]) {
    const from = await preloaded(beam, share * EULER), found = await find({ from, loads: push(beam, EULER), count: 5 });
    [1, 1, 9, 9, 25].forEach((exact, i) => near(found.factors[i], exact - share, 1e-4));
    assert.deepEqual(found.warnings, []);
    assert.ok(found.errorEstimate < 1e-4);
    const shape = found.shapes[0], sway = (s) => shape.displacement(beam.at(s))[1];
    near(sway(0.5) / sway(1), 1 - Math.cos(Math.PI / 4), 1e-4);
    near(shape.reaction(beam.start, 0).force[0], EULER, 1e-4);
  }
});

Deno.test("a stubby column with a preload has Haringx's loads, and none in tension", async () => {
  const shape = section.circle({ radius: 0.06 }), beam = rod({ section: shape });
  const euler = Math.PI ** 2 * 1e6 * shape.inertia[0] / 4, from = await preloaded(beam, euler / 2);
  const { factors } = await find({ from, loads: push(beam, 1), count: 5, accuracy: 1e-6 });
  [1, 1, 9, 9, 25].forEach((k, i) => near(factors[i], haringx(shape, k * euler, euler / 2) - euler / 2, 1e-6));
  const pulled = await find({ from, loads: push(beam, -1) });
  assert.deepEqual(pulled.factors, []);
  assert.match(pulled.warnings.join(), /^Nothing buckles under these loads[^]*reversed loads may buckle it.$/);
});

Deno.test("a support's motion counts from the base state, be that a prestrain or an earlier motion", async () => {
  for (const prestrain of [0.004, -0.002]) {
    const beam = rod({ prestrain }), found = await find({ beams: [beam], supports: fixed(beam, -0.01) });
    near(found.factors, (haringx(ROUND, 16 * EULER) / (1e6 * ROUND.area) + prestrain) / 0.01, 1e-4);
    assert.equal(found.imperfect({ amplitude: 1e-3 }).beams[0].prestrained, true);
  }
  const beam = rod(), from = await run({ beams: [beam], supports: fixed(beam, -0.002) });
  near((await find({ from, supports: fixed(beam, -0.01) })).factors, (CLAMPED(0.002) - 0.002) / 0.01, 1e-4);
});

Deno.test("the loads of `from` keep their last value, and weight adds to weight", async () => {
  // Greenhill's column buckles under a weight of 7.83735 EI / L³ per unit length.
  const material = prony({ longTerm: 1e6, terms: [], poisson: 0.3, density: EI / AREA }),
    beam = rod({ section: slim(), material });
  const model = { beams: [beam], supports: [clamp(beam.start)] }, gravity = [-1, 0, 0];
  const from = await run({ ...model, loads: [{ gravity, history: (t) => 3 * t }], duration: 1 });
  near((await find({ from, loads: [{ gravity }] })).factors, 4.83735, 1e-4);
  near((await find({ from, loads: [{ along: beam, force: [-EI, 0, 0] }] })).factors, 4.83735, 1e-4);
});

Deno.test("under the long-term modulus, the base state has crept to its end", async () => {
  const beam = rod({ section: slim(), material: solid }), loads = push(beam, EULER);
  const from = await preloaded(beam, EULER / 2, { duration: 0.1 });
  near((await find({ from, loads })).factors, 7.5, 1e-4);
  near((await find({ from, loads, modulus: "longTerm" })).factors, 1.5, 1e-4);
});

Deno.test("a base state keeps its shape, and takes new supports there", async () => {
  // Actuation bends a strip into a quarter of a ring, free of stress, which pressure buckles at 3 EI / R³.
  const beam = rod({ section: slim(100) }), radius = 2 / Math.PI;
  const from = await run({
    beams: [beam],
    supports: [clamp(beam.start)],
    loads: [{ along: beam, curvature: [0, 0, 1 / radius] }],
  });
  const supports = [{ at: beam.start, fix: ["u1", "u3", "r1", "r2", "r3"] }, {
    at: beam.end,
    fix: ["u2", "u3", "r1", "r2", "r3"],
  }];
  const found = await find({
    from,
    supports,
    loads: [{ along: beam, force: [0, EI / radius ** 3, 0], follower: true }],
  });
  near(found.factors, 3, 1e-4);
  near(found.shapes[0].rotation(beam.end), [0, 0, Math.PI / 2], 1e-4);
});

Deno.test("a pendulum that its tension holds buckles, without any strain, once that is gone", async () => {
  const beam = rod(), stiffness = 1e-3;
  const from = await run({
    beams: [beam],
    supports: [{ at: beam.start, fix: ["u1", "u2", "u3", "r1"] }],
    springs: [{ at: beam.end, stiffness: [0, stiffness, stiffness] }],
    loads: push(beam, -0.1),
  });
  near((await find({ from, loads: push(beam, 0.1), count: 2 })).factors, [1.01, 1.01], 1e-5);
});

/** A column with a crossarm and four prestrained stays, in units of length and force that are these many times smaller. */
function stayed(metre = 1, newton = 1) {
  const material = elastic(2e11 * newton / metre ** 2), point = (x, y) => [x * metre, y * metre, 0];
  const beam = (a, b, width, prestrain = 0) =>
    createBeam({
      axis: curve.line(point(...a), point(...b)),
      section: section.rectangle({ width: width * metre, height: 0.05 * metre }),
      material,
      prestrain,
    });
  const column = beam([0, 0], [2, 0], 0.004), arms = [0.1, -0.1].map((y) => beam([1, 0], [1, y], 0.004));
  const stays = [0, 2].flatMap((x) => [0.1, -0.1].map((y) => beam([x, 0], [1, y], 0.002, 2e-6)));
  return {
    model: {
      beams: [column, ...arms, ...stays],
      supports: [clamp(column.start), { at: column.end, fix: ["u2", "u3"] }],
    },
    loads: push(column, 1e3 * newton),
  };
}

Deno.test("a stayed column buckles where its path bifurcates, in any units", async () => {
  const { model, loads } = stayed(), { factors: [factor], warnings } = await find({ ...model, loads });
  assert.deepEqual(warnings, []);
  const path = await followPath({ from: await run(model), loads, until: { loadFactor: 1.1 * factor }, onWarning() {} });
  near(factor, path.criticalPoints[0].loadFactor, 2e-3);
  for (const other of [stayed(1e3, 1e-6), stayed(1e-3, 1e9)]) {
    near((await find({ ...other.model, loads: other.loads })).factors, factor, 1e-6);
  }
});

Deno.test("buckling says what is wrong with a base state or a temperature", async () => {
  const beam = rod(), loads = push(beam, 1), from = await preloaded(beam, EULER / 2), taut = rod({ prestrain: -0.01 });
  await assert.rejects(find({ from: await preloaded(beam, 1.1 * EULER), loads }), /base state is unstable/);
  await assert.rejects(find({ beams: [taut], supports: fixed(taut, -0.01) }), /base state is unstable/);
  const buckled = await preloaded(beam, 1.1 * EULER, { instability: "follow" });
  await assert.rejects(find({ from: buckled, loads }), /base state is at the limit/);
  await assert.rejects(find({ from }), /every load is 0/);
  await assert.rejects(find({ from: {}, loads }), /from must be the result of simulate/);
  await assert.rejects(find({ from, loads: [{ ...loads[0], history: RAMP }] }), /has a `history`/);
  await assert.rejects(find({ from, temperature: (t) => t }), /temperature is a function/);
  const other = await preloaded(beam, EULER / 2, { formulation: "displacement" });
  await assert.rejects(find({ from: other, loads }), /formulation: "displacement"/);
  const found = await find({ from, loads, temperature: 50 });
  assert.match(found.warnings[0], /no material has an expansion/);
  assert.throws(() => found.imperfect({ amplitude: 1e-3 }), /base state is that of `from`/);
});
