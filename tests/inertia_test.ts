import assert from "node:assert/strict";
import { createBeam, curve, loadResult, modes, obstacle, section } from "../mod.ts";
import { exp, product } from "../lib/math/rotation.ts";
import { BODY_STATE, RigidBodies } from "../lib/solver/elements/loads/rigid-bodies.ts";
import {
  conserved,
  errorOf,
  harmonicOf,
  pinned,
  randomRun,
  solidOf,
  strip,
  swung,
  swungError,
  tumbling,
  twoMaterials,
} from "./dynamics_fixtures.ts";
import { inFolder } from "./folder.ts";
import { clamp, elastic, near, run } from "./structures.ts";

const TURN = 2 * Math.PI, steel = solidOf(1e9);

for (const substep of [0, 1]) {
  Deno.test(`a body's tangent is the numerical derivative of its inertia, in a ${substep ? "substep" : "step"}`, () => {
    const axes = [0.6, 0.8, 0, -0.8, 0.6, 0, 0, 0, 1], state = new Float64Array(BODY_STATE);
    const body = {
      position: [1, 0, 0],
      offset: [0.1, -0.2, 0.3],
      mass: 2,
      axes,
      moments: [1, 2, 2.5],
      extent: 1,
      instant: 1e-3,
    };
    const bodies = new RigidBodies([body]), start = exp([0.5, -1, 2]), derivative = new Float64Array(36);
    bodies.place(Float64Array.of(0, 0.1, 0, ...start), state, { velocity: () => [1, 2, 3], spin: [2, -1, 3] });
    bodies.begin(state, 0.1, substep);
    const respond = (k, h) => {
      const change = [0, 0, 0, 0, 0, 0].with(k, h), out = new Float64Array(6);
      const q = product(exp(change.slice(3)), product(exp([0.3, 0.1, 0.2]), start));
      bodies.respond(Float64Array.of(0.2 + change[0], 0.3 + change[1], 0.1 + change[2], ...q), state, out);
      return out;
    };
    respond(0, 0);
    bodies.addDerivative(derivative);
    for (let k = 0; k < 6; k++) {
      const [ahead, behind] = [respond(k, 1e-6), respond(k, -1e-6)];
      near(derivative.filter((_, e) => e % 6 === k), ahead.map((value, e) => (value - behind[e]) / 2e-6), 1e-8);
    }
  });
}

Deno.test("a thrown beam with a mass flies on a parabola, and keeps its shape", async () => {
  const beam = strip(steel), masses = [{ at: beam.end, mass: 0.2 }], initial = { velocity: [1, 0, 4] };
  const result = await run({
    beams: [beam],
    masses,
    loads: [{ gravity: [0, 0, -10] }],
    inertia: true,
    initial,
    duration: 1,
  });
  for (const at of [beam.end, beam.at(0.3)]) {
    for (const t of [0, 0.37, 1]) {
      near(result.displacement(at, t), [t, 0, 4 * t - 5 * t * t], 1e-7, 1);
      near(result.velocity(at, t), [1, 0, 4 - 10 * t], 1e-6);
    }
  }
  near(result.energy().kinetic, 37 / 2, 1e-7);
  assert.deepEqual(result.warnings, []);
});

Deno.test("a slender beam under a sudden load rings as its Fourier series says, within the estimate", async () => {
  const beam = strip(steel, 1e-4),
    EI = 1e9 * beam.sectionAt(0).inertia[0],
    omega = Math.PI ** 2 * Math.sqrt(EI / 2e-5),
    load = 1e-6 * EI;
  const loads = [{ along: beam, force: [0, 0, load] }];
  const result = await run({
    beams: [beam],
    supports: pinned(beam),
    loads,
    inertia: true,
    duration: 5 / omega,
    accuracy: 1e-3,
  });
  const sag = (t) =>
    [1, -3, 5, -7, 9, -11].reduce(
      (sum, n) => sum + 4 * load / EI / (n * Math.PI) ** 5 * (1 - Math.cos(n * n * omega * t)),
      0,
    );
  for (let k = 0; k <= 5; k++) {
    near(
      result.displacement(beam.at(0.5), k / omega)[2],
      sag(k / omega),
      2 * result.errorEstimate.total,
      sag(Math.PI / omega),
    );
  }
  assert.ok(result.errorEstimate.total <= 1e-3);
});

Deno.test("a large motion of a curved viscoelastic beam matches an independent solver, at second order", async () => {
  const results = [await run(swung({ dt: 0.02 })), await run(swung({ dt: 0.01 }))],
    [coarse, fine] = results.map(swungError);
  near(coarse / fine, 4, 0.1);
  assert.ok(fine < 1e-3 && fine < 3 * results[1].errorEstimate.total, `${fine}`);
});

Deno.test("a tumbling beam keeps its momentum, angular momentum and energy", async () => {
  const result = await run({ ...tumbling(2), dt: 0.004 }),
    [first, last] = [0, result.times.at(-1)].map((t) => conserved(result, t));
  for (const key of Object.keys(first)) near(last[key], first[key], 1e-3);
});

Deno.test("two materials and a mass decay as their mode says, and the work of the load is accounted for", async () => {
  const model = twoMaterials(),
    { end } = model.beams[1],
    found = await modes({ ...model, count: 1 }),
    period = 1 / found.frequencies[0];
  const loads = [{ at: end, force: [0, 0, 1e-3], history: [[0, 0], [period / 2, 1], [period, 0]] }];
  const result = await run({ ...model, loads, inertia: true, duration: 5 * period, dt: period / 100 });
  const [early, late] = [3, 5].map((k) =>
    Math.hypot(...harmonicOf((t) => result.displacement(end, t)[2], TURN / period, k * period))
  );
  near(Math.log(early / late) / (2 * period), found.decayRates[0], 0.01);
  const moves = result.history(end), forces = result.forceHistory(end).map(({ load }) => load.force[2]);
  const work = moves.slice(1).reduce((sum, { u3 }, k) => sum + (u3 - moves[k].u3) * (forces[k] + forces[k + 1]) / 2, 0);
  const { stored, kinetic, dissipated } = result.energy();
  near(stored + kinetic + dissipated, work, 3e-3);
});

Deno.test("a slow run is the quasi-static one", async () => {
  const beam = strip(solidOf(1e9, [{ modulus: 2e9, tau: 3e3 }])),
    loads = [{ at: beam.end, force: [0, 5, 20], history: [[0, 0], [1e4, 1]] }];
  const model = { beams: [beam], supports: [clamp(beam.start)], loads, duration: 2e4 },
    result = await run({ ...model, inertia: true });
  assert.ok(errorOf(result, await run({ ...model, accuracy: 1e-6 })) < 2e-4);
  assert.ok(result.stats.steps < 1000);
});

Deno.test("the true error of random runs is at most 3 times its estimate", async () => {
  for (const seed of [1, 2]) {
    const model = randomRun(seed), result = await run(model);
    assert.ok(errorOf(result, await run({ ...model, dt: model.duration / 600 })) <= 3 * result.errorEstimate.total);
  }
});

/** A section that does not buckle. */
const stout = section.custom({ area: 1e-4, shearAreas: [1e-4, 1e-4], torsion: 1e-5, inertia: [1e-5, 1e-5] });

/** A mass on a light bar that only stretches, with the stiffness 400. */
function oscillator(material = solidOf(4e6, [], 1e-3)) {
  const bar = createBeam({
    axis: curve.line([0, 0, 0], [1, 0, 0]),
    section: stout,
    material,
  });
  return { bar, beams: [bar], supports: [clamp(bar.start)], masses: [{ at: bar.end, mass: 4 }] };
}

Deno.test("a part creeps for a day without inertia, is let go, and comes to rest without it", async () => {
  const { bar, ...model } = oscillator(solidOf(2e6, [{ modulus: 2e6, tau: 5e4 }], 1e-3));
  const held = await run({ ...model, loads: [{ at: bar.end, force: [2, 0, 0] }], duration: 86400 });
  const crept = held.displacement(bar.end)[0],
    released = await run({ from: held, loads: [], inertia: true, duration: 0.4 });
  // A later stage keeps the velocities, on another mesh too.
  const later = await run({ from: released, duration: 0.3, store: { places: [bar.at(0.4), bar.end] } });
  for (const t of [0, 0.2, 0.4, 0.7]) {
    near(later.displacement(bar.end, 86400 + t)[0], crept - 0.005 * (1 - Math.cos(10 * t)), 5e-4, crept);
    near(later.velocity(bar.end, 86400 + t)[0], -0.05 * Math.sin(10 * t), 2e-3, 0.05);
  }
  const rest = await run({ from: later, inertia: false, duration: 1e-3 });
  near(rest.displacement(bar.end)[0], crept - 0.005, 1e-4);
  assert.equal(rest.energy().kinetic, 0);
});

Deno.test("a shaken support carries the mass, and a run that is stopped and saved goes on to the same end", () =>
  inFolder(async (folder) => {
    const { bar, ...model } = oscillator(),
      supports = [{ ...clamp(bar.start), move: [1e-3, 0, 0], history: (t) => 1 - Math.cos(4 * t) }];
    const control = new AbortController(), onProgress = ({ t }) => t > 0.3 && control.abort();
    const stopped = await run({
      ...model,
      supports,
      inertia: true,
      duration: 1,
      dt: 0.002,
      signal: control.signal,
      onProgress,
    });
    await stopped.save(`${folder}/run.vbeam`);
    const result = await run({ from: await loadResult(`${folder}/run.vbeam`), supports });
    const acceleration = (t) => 1.6 / 84 * (Math.cos(4 * t) - Math.cos(10 * t));
    assert.deepEqual([stopped.stopped, result.stopped, result.times.length], [true, false, 501]);
    for (const t of [0.2, 0.6, 1]) near(result.reaction(bar.start, t).force[0], 4 * acceleration(t), 1e-3, 0.15);
  }));

Deno.test("a shallow truss snaps through under a load beyond its limit, and overshoots", async () => {
  const material = solidOf(1e9, [], 1e-2);
  const apex = [0, 0, 0.05], bar = createBeam({ axis: curve.line([-1, 0, 0], apex), section: stout, material });
  const supports = [{ at: bar.start, fix: ["u1", "u2", "u3", "r1"] }, { at: bar.end, fix: ["u1", "u2"] }], force = 4;
  const result = await run({
    beams: [bar],
    supports,
    masses: [{ at: apex, mass: 1 }],
    loads: [{ at: apex, force: [0, 0, -force] }],
    inertia: true,
    duration: 0.4,
    dt: 1e-3,
  });
  const lowest = Math.min(...result.history(bar.end).map(({ u3 }) => u3)),
    stretch = Math.hypot(1, 0.05 + lowest) - bar.length;
  assert.ok(lowest < -0.1);
  near(1e5 * stretch ** 2 / (2 * bar.length), -force * lowest, 5e-3);
});

Deno.test("a soft bar with a mass bounces off a plane as a spring does", async () => {
  const material = solidOf(1e6, [], 10),
    bar = createBeam({
      axis: curve.line([0, 0, 0.051], [0, 0, 0.351]),
      section: section.circle({ radius: 0.05 }),
      material,
    });
  const floor = obstacle.plane({ point: [0, 0, 0], normal: [0, 0, 1] }),
    omega = Math.sqrt(1e6 * Math.PI * 0.0025 / 0.3 / 20);
  const result = await run({
    beams: [bar],
    masses: [{ at: bar.end, mass: 20 }],
    obstacles: [floor],
    inertia: true,
    initial: { velocity: [0, 0, -0.1] },
    duration: 0.02 + Math.PI / omega,
    accuracy: 0.02,
  });
  near(result.contactForce(floor, 0.01 + Math.PI / 2 / omega).force[2], 20 * 0.1 * omega, 0.03);
  near(result.velocity(bar.end)[2], 0.1, 0.02);
});

Deno.test("a perfect column that long steps hold beyond its critical load is warned of", async () => {
  const beam = strip(steel), loads = [{ at: beam.end, force: [-120, 0, 0], history: [[0, 0], [1e3, 1]] }];
  const result = await run({
    beams: [beam],
    supports: [clamp(beam.start)],
    loads,
    inertia: true,
    duration: 1e3,
    dt: 50,
  });
  assert.match(result.warnings.join(), /is unstable/);
});

Deno.test("bad requests for inertia name their cause", async () => {
  const beam = strip(steel), model = { beams: [beam], supports: [clamp(beam.start)], inertia: true, duration: 1 };
  const bare = strip(elastic(1e9)), moved = (own) => ({ ...model, supports: [{ ...clamp(beam.start), ...own }] });
  await assert.rejects(run({ ...model, beams: [bare], supports: [] }), /beams\[0\] has no `density`/);
  await assert.rejects(run(moved({ move: [0, 0, 0.1] })), /position of supports\[0\] jumps at t = 0,/);
  await assert.rejects(
    run(moved({ rotate: [0, 0.1, 0], history: [[0, 0], [0.5, 0], [0.5, 1]] })),
    /rotation of supports\[0\] jumps at t = 0.5/,
  );
  await assert.rejects(run({ ...model, inertia: false, initial: { spin: [0, 0, 1] } }), /`inertia: true`/);
  await assert.rejects(run({ ...model, initial: { speed: 1 } }), /initial/);
  await assert.rejects(run({ ...model, inertia: 1 }), /true or false/);
  await assert.rejects(run({ ...model, formulation: "displacement" }), /cannot model inertia/);
});
