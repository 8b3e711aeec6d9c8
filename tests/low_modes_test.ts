/** Modes far below those of the beams, modes about a state that must first settle, and massless beams. */
import assert from "node:assert/strict";
import { createBeam, curve, frequencyResponse, modes, obstacle, section } from "../mod.ts";
import { scale } from "../lib/math/vector.ts";
import { solidOf } from "./dynamics_fixtures.ts";
import { clamp, elastic, near, run } from "./structures.ts";

const TURN = 2 * Math.PI, E = 1e9, RADIUS = 0.004, WIRE = section.circle({ radius: RADIUS });
const EA = E * WIRE.area, EI = E * WIRE.inertia[0], LINE_MASS = 1000 * WIRE.area;
const find = (settings) => modes({ onWarning() {}, ...settings });
const omegas = ({ frequencies }) => frequencies.map((f) => TURN * f);

/** A rod of unit length, along no axis, and a direction across it. */
const ALONG = [0.48, 0.64, 0.6], ACROSS = [0.8, -0.6, 0];
const rod = (material = solidOf(E), more = {}) =>
  createBeam({ axis: curve.line([0, 0, 0], ALONG), section: WIRE, material, ...more });

/** The tip stiffness of that rod as a cantilever, and its angular frequency for a root βL of a slender beam. */
const TIP = 1 / (1 / (3 * EI) + 2.5 / (E * WIRE.shearAreas[0]));
const bending = (root, mass = LINE_MASS) => root ** 2 * Math.sqrt(EI / mass);

/** Asserts each number by itself, and that those which should be 0 are exactly so. */
function each(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  expected.forEach((own, k) => own === 0 ? assert.equal(actual[k], 0) : near(actual[k], own, tolerance));
}

Deno.test("a tip mass has its three modes on a beam of any lightness, and the beam's own come after", async () => {
  const swings = [TIP, TIP, EA].map(Math.sqrt);
  for (const material of [solidOf(E, [], 1e-15), solidOf(E, [], 0), elastic(E, 0.25)]) {
    const beam = rod(material), model = { beams: [beam], supports: [clamp(beam.start)] };
    const found = await find({ ...model, masses: [{ at: beam.end, mass: 1 }], count: 4 });
    each(omegas(found).slice(0, 3), swings, 1e-8);
    near(Math.hypot(...found.displacement(0, beam.at(0.5)).real), 5 / 16, 1e-4);
    if (material.density) near(omegas(found)[3], bending(3.9266, 1e-15 * WIRE.area), 5e-4);
    assert.match(found.warnings.join(), material.density ? /^$/ : /^Only 3 of the 4 modes/);
  }
});

Deno.test("a rod bounces and rocks on very soft springs, and only its spin is rigid", async () => {
  const lossy = solidOf(E, [{ modulus: E, tau: 1e-7 }]);
  for (
    const [material, stiffness, tolerance] of [[solidOf(E), 1e-4, 1e-5], [lossy, 1e-4, 1e-5], [solidOf(E), 1e-8, 2e-3]]
  ) {
    const beam = rod(material), springs = [{ at: [beam.start, beam.end], stiffness }];
    const found = await find({ beams: [beam], springs, count: 7 });
    const bounce = Math.sqrt(2 * stiffness / LINE_MASS), rock = bounce * Math.sqrt(3 / (1 + 3 * RADIUS ** 2));
    each(omegas(found).slice(0, 6), [0, bounce, bounce, bounce, rock, rock], 2 * tolerance);
    near(omegas(found)[6], bending(4.73), 1e-3);
    assert.match(found.warnings.join(), stiffness < 1e-4 ? /round-off blurs/ : /^$/);
  }
});

Deno.test("a massless bar between two masses has five rigid modes, and one that nothing resists is refused", async () => {
  const beam = rod(elastic(E)), masses = [{ at: beam.start, mass: 1 }, { at: beam.end, mass: 3 }];
  each(omegas(await find({ beams: [beam], masses })), [0, 0, 0, 0, 0, Math.sqrt(EA * 4 / 3)], 1e-8);
  await assert.rejects(find({ beams: [beam], masses: masses.slice(1) }), /beams\[0\].* without moving any mass/);
  await assert.rejects(find({ beams: [beam], masses, supports: [clamp([beam.start, beam.end])] }), /hold all/);
});

Deno.test("a mass on a massless beam answers harmonic and sudden loads as one on a spring", async () => {
  const beam = rod(elastic(E, 0.25)), omega = Math.sqrt(TIP), size = 1e-5;
  const model = { beams: [beam], supports: [clamp(beam.start)], masses: [{ at: beam.end, mass: 1 }] };
  const gravity = [{ gravity: scale(ACROSS, size * TIP) }];
  const response = await frequencyResponse({ ...model, loads: gravity, frequencies: [2 * omega / TURN] });
  near(response.displacement(beam.end)[0].real, scale(ACROSS, -size / 3), 1e-6);
  // A force in the middle moves that place at once, and the tip as 5/16 of it would.
  for (const loads of [gravity, [{ at: beam.at(0.5), force: scale(ACROSS, size * TIP * 16 / 5) }]]) {
    const result = await run({ ...model, loads, inertia: true, duration: 2 / omega, accuracy: 1e-3 });
    near(result.displacement(beam.end), scale(ACROSS, size * (1 - Math.cos(2))), 3e-3);
    near(result.velocity(beam.at(0.5)), scale(ACROSS, 5 / 16 * size * omega * Math.sin(2)), 5e-3);
    near(result.velocity(beam.at(0.5), result.times[2]), [0, 0, 0], 0.01, size * omega);
  }
});

Deno.test("modes and responses settle when a support is let go, beside an obstacle too", async () => {
  const beam = rod(), supports = [clamp(beam.start), { ...clamp(beam.end), move: scale(ALONG, 5e-3) }];
  for (const obstacles of [undefined, [obstacle.plane({ point: [0, 0, -9], normal: [0, 0, 1] })]]) {
    const from = await run({ beams: [beam], supports, obstacles }), held = { from, supports: [clamp(beam.start)] };
    near(omegas(await find({ ...held, count: 1 })), bending(1.8751), 1e-4);
    if (obstacles) continue;
    each(omegas(await find({ from, supports: [], count: 7 })), [0, 0, 0, 0, 0, 0, bending(4.73)], 1e-3);
    const response = await frequencyResponse({ ...held, loads: [{ at: beam.end, force: ACROSS }], frequencies: [0] });
    near(response.displacement(beam.end)[0].real, scale(ACROSS, 1 / TIP), 1e-6);
  }
});

Deno.test("weight makes a pendulum of a free motion, and a part that would fall is refused", async () => {
  const beam = rod(solidOf(1e3 * E)), loads = [{ gravity: scale(ALONG, 1e-3) }];
  const from = await run({ beams: [beam], supports: [clamp(beam.start)], loads });
  const found = await find({ from, supports: [{ at: beam.start, fix: "translation" }], count: 3 });
  const swing = Math.sqrt(1e-3 / 2 / (1 / 3 + RADIUS ** 2 / 4));
  each(omegas(found), [0, swing, swing], 1e-4);
  await assert.rejects(find({ from, supports: [] }), /loads of `from` do not balance/);
});

Deno.test("two rods that are stressed against each other have six rigid modes when they are set free", async () => {
  const [pulled, pushed] = [[0.01, 1e-6], [-0.01, -1e-6]].map(([y, prestrain]) =>
    rod(solidOf(E), { axis: curve.line([0, y, 0], [1, y, 0]), prestrain })
  );
  const links = [[pulled.start, pushed.start], [pulled.end, pushed.end]];
  const from = await run({ beams: [pulled, pushed], links, supports: [clamp(pulled.at(0.3))] });
  const found = await find({ from, supports: [], count: 7 });
  each(omegas(found), [0, 0, 0, 0, 0, 0, bending(4.73)], 1e-3);
  assert.deepEqual(found.warnings, []);
});

Deno.test("the buckle of a round bar turns freely, and its next mode is that at the buckling load", async () => {
  const beam = rod(solidOf(E), { prestrain: -8 * (Math.PI * RADIUS) ** 2 });
  const from = await run({ beams: [beam], supports: [clamp([beam.start, beam.end])], instability: "follow" });
  const found = await find({ from, count: 2 });
  each(omegas(found), [0, bending(Math.sqrt(44.363))], 0.01);
  assert.deepEqual([found.dampingRatios, found.warnings], [[0, 0], []]);
});

Deno.test("modes obey a support's move after a run, and name the options that they leave out", async () => {
  const beam = rod(),
    ends = { at: [beam.start, beam.end], fix: "translation" },
    twist = { at: beam.start, fix: ["r1"] };
  const axes = [ALONG, ACROSS], strain = 3 * Math.PI ** 2 * EI / EA;
  const from = await run({ beams: [beam], supports: [ends, { ...twist, axes }] });
  const pulled = { ...ends, at: beam.end, move: scale(ALONG, 2 * strain), history: [[-1, 0], [1, 1]] };
  const supports = [{ ...ends, at: beam.start }, pulled, { ...twist, axes }];
  near(omegas(await find({ from, supports, count: 1 })), 2 * bending(Math.PI), 1e-3);
  assert.match((await find({ beams: [beam], supports, count: 1 })).warnings.join(), /of supports\[1\] is left out/);
  const warningsOn = async (mesh) => {
    const meshed = rod(solidOf(E), mesh);
    return (await find({ beams: [meshed], supports: [clamp(meshed.start)], count: 1 })).warnings.join();
  };
  assert.match(await warningsOn({ degree: 4, points: 5 }), /`points` or `degree` of beams\[0\]/);
  assert.equal(await warningsOn({ degree: 10, points: 11 }), "");
});
