/** Cables, and structures that only stress holds. */
import assert from "node:assert/strict";
import { buckling, createBeam, curve, followPath, loadResult, modes, obstacle, prony, section } from "../mod.ts";
import { checkRequest } from "../lib/analysis/plan.ts";
import { discretise } from "../lib/solver/adaptivity/discretise.ts";
import { AT_U, PORT_COORDINATES } from "../lib/solver/elements/data/ports.ts";
import { setUp } from "../lib/solver/stepping/setup.ts";
import { inFolder } from "./folder.ts";
import { near, run } from "./structures.ts";

const { PI, cos, sin, sinh, cosh, asinh, sqrt, hypot } = Math;
const elastic = (longTerm, more = {}) => prony({ longTerm, terms: [], poisson: 0.3, ...more });
const rod = (from, to, radius, material, more = {}) =>
  createBeam({ axis: curve.line(from, to), section: section.circle({ radius }), material, ...more });
const balls = (places) => places.map((at) => ({ at, type: "ball" })), pinned = (at) => ({ at, fix: "translation" });
const tension = (result, beam, t?) => result.internalForces(beam.at(0.5), t).force;

/** The root of a rising function. */
function root(f, low, high) {
  for (let k = 0; k < 100; k++) f((low + high) / 2) > 0 ? high = (low + high) / 2 : low = (low + high) / 2;
  return low;
}

Deno.test("tension holds a string with a pin in its middle, whether a prestrain or a load makes it", async () => {
  for (const way of ["prestrain", "cable", "load"]) {
    const more = way === "load" ? {} : { prestrain: 1e-4, cable: way === "cable" }, pull = 0.3 * PI / 16;
    const [a, b] = [0, 200].map((x) => rod([x, 0, 0], [x + 200, 0, 0], 0.25, elastic(3000), more));
    const result = await run({
      beams: [a, b],
      joints: balls([a.end]),
      supports: [pinned(a.start), way === "load" ? { at: b.end, fix: ["u2", "u3"] } : pinned(b.end)],
      loads: [{ at: a.end, force: [0, 1e-5, 0] }, { at: b.end, force: [pull, 0, 0] }],
    });
    near(result.displacement(a.end)[1], 1e-5 * 100 / pull, 2e-4);
    assert.deepEqual(result.warnings, []);
  }
});

Deno.test("a three-bar prism finds its twist of 30° and its ratio of force densities", async () => {
  for (const [start, cable] of [[20, true], [45, true], [30, false], [40, false]]) {
    const node = (k, top) => [cos, sin].map((f) => f(2 * PI * k / 3 + top * start * PI / 180)).concat(1.5 * top);
    const tendon = (a, b, prestrain) => rod(a, b, 0.002, elastic(1e9), { prestrain, cable });
    const beams = [0, 1, 2].flatMap((k) => [
      rod(node(k, 0), node(k + 1, 1), 0.03, elastic(2e11)),
      tendon(node(k, 0), node(k, 1), 0.05),
      ...[0, 1].map((top) => tendon(node(k, top), node(k + 1, top), 0.02)),
    ]);
    const result = await run({
      beams,
      joints: cable ? [] : balls([0, 1, 2].flatMap((k) => [node(k, 0), node(k, 1)])),
      supports: [pinned(node(0, 0)), { at: node(1, 0), fix: ["u2", "u3"] }, { at: node(2, 0), fix: ["u3"] }],
    });
    const wayOf = ({ start, end }) => result.position(end).map((x, k) => x - result.position(start)[k]);
    const density = (beam) => hypot(...tension(result, beam)) / hypot(...wayOf(beam));
    const [[a, b], [c, d]] = [beams[2], beams[3]].map(wayOf);
    near(Math.atan2(a * d - b * c, a * c + b * d), PI / 6, 1e-6);
    near(density(beams[1]) / density(beams[2]), sqrt(3), 1e-6);
    assert.deepEqual(result.warnings, []);
  }
});

Deno.test("a hanging chain is a catenary, as links or as cables, and as its weight grows", async () => {
  const count = 40, length = hypot(1, 0.6), weight = 7800 * 9.81 * PI * 0.002 ** 2;
  const a = root((a) => length - 2 * a * sinh(0.5 / a), 0.1, 10), steel = elastic(2e11, { density: 7800 });
  for (const [pieces, cable, tolerance] of [[count, false, 1e-3], [2, true, 1e-5], [8, true, 1e-5]]) {
    const places = Array.from(
      { length: pieces + 1 },
      (_, i) => [i / pieces, 0, 0.6 * Math.min(i, pieces - i) / pieces],
    );
    const beams = places.slice(1).map((end, i) => rod(places[i], end, 0.002, steel, { cable }));
    for (const history of [undefined, [[0, 0], [1, 1]]]) {
      const joints = cable ? [] : balls(places.slice(1, -1)), supports = [pinned([places[0], places[pieces]])];
      const result = await run({ beams, joints, supports, loads: [{ gravity: [0, 0, -9.81], history }], duration: 1 });
      near(result.position(places[pieces / 2])[2], a - a * cosh(0.5 / a), tolerance);
      near(result.reaction(places[0]).force, [-a * weight, 0, weight * length / 2], tolerance);
      const [x, , z] = result.position(beams[0].at(0.5));
      near(z + 1, a * cosh((x - 0.5) / a) - a * cosh(0.5 / a) + 1, tolerance);
      assert.deepEqual(result.warnings, []);
    }
  }
});

Deno.test("a soft cable is Irvine's elastic catenary, and creeps to that of its long-term modulus", async () => {
  const material = prony({ longTerm: 50, terms: [{ modulus: 150, tau: 1 }], poisson: 0.3 }), area = PI / 100;
  const cable = rod([0, 0, 0], [10, 0, 0], 0.1, material, { cable: true }), load = 0.01;
  const model = {
    beams: [cable],
    supports: [pinned([cable.start, cable.end])],
    loads: [{ along: cable, force: [0, 0, -load] }],
  };
  const first = await run({ ...model, duration: 2 });
  const result = await inFolder(async (folder) => {
    await first.save(`${folder}/run.vbeam`);
    return await run({ from: await loadResult(`${folder}/run.vbeam`), duration: 100 });
  });
  for (const [t, modulus] of [[0, 200], [102, 50]]) {
    const stiffness = modulus * area,
      h = root((h) => 10 * h / stiffness + 2 * h / load * asinh(5 * load / h) - 10, 1e-3, 10);
    near(result.reaction([0, 0, 0], t).force[0], -h, 1e-5);
    near(result.displacement([5, 0, 0], t)[2], -load * 100 / 8 / stiffness - (hypot(h, 5 * load) - h) / load, 1e-4);
  }
});

Deno.test("the leeward stay of a mast goes slack, and comes taut again", async () => {
  const mast = rod([0, 0, 0], [0, 0, 1], 0.1, elastic(1e9)), prestrain = 1e-5, stiffness = 1e6 * PI * 1e-4;
  const stays = [-1, 1].map((x) => rod([x, 0, 0], [0, 0, 1], 0.01, elastic(1e6), { cable: true, prestrain }));
  const pull = 4 * prestrain * stiffness / sqrt(2);
  const result = await run({
    beams: [mast, ...stays],
    supports: [{ at: mast.start, fix: ["u1", "u2", "u3", "r1", "r3"] }, pinned(stays.map(({ start }) => start))],
    loads: [{ at: mast.end, force: [pull, 0, 0], history: [[0, 0], [1, 1], [3, -1]] }],
    duration: 3,
  });
  // In units of the pretension, the two forces differ by 4 at the peaks.
  for (const [t, forces] of [[0.25, [1.5, 0.5]], [0.6, [2.4, 0]], [1, [4, 0]], [2, [1, 1]], [3, [0, 4]]]) {
    near(stays.map((stay) => hypot(...tension(result, stay, t)) / (prestrain * stiffness)), forces, 3e-4);
  }
  assert.deepEqual(result.warnings, []);
});

Deno.test("what no stress holds is still a mechanism, and what cables cannot do is refused", async () => {
  const [a, b] = [0, 1].map((x) => rod([x, 0, 0], [x + 1, 0, 0], 0.01, elastic(1e6), { prestrain: 0.01 }));
  const slack = { beams: [a, b], joints: balls([a.end]), supports: [{ at: a.start, fix: "all" }] };
  await assert.rejects(run(slack), /beams\[1\] can move rigidly, as a mechanism/);
  const cable = rod([0, 0, 0], [1, 0, 0], 0.01, elastic(1e6, { density: 1 }), { cable: true, name: "stay" });
  const held = { beams: [cable], supports: [pinned([cable.start, cable.end])] };
  await assert.rejects(run({ ...held, supports: [], loads: [{ gravity: [0, 0, -1] }] }), /no support holds/);
  await assert.rejects(run({ ...held, inertia: true, duration: 1 }), /"stay" is a cable.*inertia/);
  await assert.rejects(modes(held), /"stay" is a cable.*vibration/);
  const floor = obstacle.plane({ point: [0, 0, -1], normal: [0, 0, 1] });
  await assert.rejects(run({ ...held, obstacles: [floor] }), /is a cable.*contact/);
  await assert.rejects(run({ ...held, loads: [{ along: cable, moment: [1, 0, 0] }] }), /is a cable.*a moment along it/);
  await assert.rejects(
    run({ ...held, loads: [{ at: cable.at(0.5), moment: [1, 0, 0] }] }),
    /A couple acts.*A cable cannot/,
  );
  await assert.rejects(followPath({ ...held, loads: [{ gravity: [0, 0, -1] }] }), /is a cable.*followPath/);
  assert.throws(() => rod([0, 0, 0], [1, 0, 0], 0.01, elastic(1), { cable: 1 }), /cable must be true or false/);
});

Deno.test("a weightless cable swings into line with its load, and over to the other side", async () => {
  const cable = rod([0, 0, 0], [1, 0, 0], 0.002, elastic(2e11), { cable: true });
  const loads = [{ at: cable.end, force: [0, 0, -1], history: [[0, 0], [1, 1], [3, -1]] }];
  const result = await run({ beams: [cable], supports: [pinned(cable.start)], loads, duration: 3 });
  near([1, 3].map((t) => result.position(cable.end, t)), [[0, 0, -1], [0, 0, 1]], 1e-5);
});

Deno.test("a cable's tangent is the derivative of its end forces, taut, sagging and slack", () => {
  const material = prony({ longTerm: 500, terms: [{ modulus: 500, tau: 1 }], poisson: 0.3 });
  const taper = (fraction) => section.circle({ radius: 0.1 - 0.04 * fraction });
  const cable = createBeam({
    axis: curve.line([0, 0, 0], [1, 0.2, 0.3]),
    section: taper,
    material,
    cable: true,
    prestrain: 0.01,
  });
  for (const [load, reach] of [[0, 0.1], [0, -0.2], [1, 0.1], [1, -0.2]]) {
    const loads = [{ along: cable, force: (fraction) => [0.1 * load, load * fraction, -load] }];
    const { beams, plan } = checkRequest({ beams: [cable], supports: [pinned([cable.start, cable.end])], loads }).job;
    const { system, program } = setUp(beams, discretise("simulate", beams, plan).model, plan), [patch] = system.patches;
    program.load(program.loadSteps[0], 0, 1, 0);
    const end = PORT_COORDINATES * patch.grid.segment.b + AT_U, tangent = new Float64Array(144);
    const forcesAt = (k, step) => {
      system.coordinates.set([reach, 0.05, -0.03].map((x, j) => j === k ? x + step : x), end);
      return system.evaluate(), patch.forces.slice();
    };
    forcesAt(0, 0), patch.factor(tangent, 1);
    for (let k = 0; k < 3; k++) {
      const [ahead, behind] = [1e-6, -1e-6].map((step) => forcesAt(k, step));
      near(
        [...ahead.map((_, row) => tangent[12 * row + 6 + k])],
        [...ahead.map((f, row) => (f - behind[row]) / 2e-6)],
        1e-6,
      );
    }
  }
});

Deno.test("a mechanism that tension holds has the modes of a string, and buckles as that tension is taken away", async () => {
  const material = elastic(3000, { density: 1e-9 }), pull = 15 * PI / 16;
  const [a, b] = [0, 200].map((x) => rod([x, 0, 0], [x + 200, 0, 0], 0.25, material, { prestrain: 0.005 }));
  const model = { beams: [a, b], joints: balls([a.end]), supports: [pinned([a.start, b.end])] },
    from = await run(model);
  // The first two are the spins of the two halves.
  near((await modes({ from, count: 3 })).frequencies[2], sqrt(15 / 1e-9) / 800, 1e-3);
  const supports = [pinned(a.start), { ...pinned(b.end), move: [-1, 0, 0] }];
  near((await buckling({ ...model, supports, onWarning() {} })).factors[0], pull * 400 / (3000 * PI / 16), 1e-3);
});
