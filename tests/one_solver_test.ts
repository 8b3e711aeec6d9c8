/** Runs with contact or inertia get every check that a plain run has, and every run ends. Units are N, mm and s. */
import assert from "node:assert/strict";
import { ConvergenceError, createBeam, curve, net, obstacle, prony, section } from "../mod.ts";
import { elastica } from "./snaps.ts";
import { clamp, near, otherWarnings, RAMP, run, tip } from "./structures.ts";
import { longTest, seriesTest, testIn } from "./tiers.ts";

const { PI, exp } = Math;
const elastic = prony({ longTerm: 2000, terms: [], poisson: 0.3, density: 1.2e-9 });
const creeping = prony({ longTerm: 500, terms: [{ modulus: 1500, tau: 10 }], poisson: 0.35, density: 1.2e-9 });
const wire = (material, more = {}) =>
  createBeam({ axis: curve.line([0, 0, 0], [100, 0, 0]), section: section.circle({ radius: 1 }), material, ...more });
const held = (beam, ...loads) => ({
  beams: [beam],
  supports: [clamp(beam.start)],
  loads: loads.map((load) => ({ at: beam.end, ...load })),
});
const floor = (height, friction = 0) => obstacle.plane({ point: [0, 0, height], normal: [0, 0, 1], friction });
const J = PI / 4, EULER = PI ** 2 * 2000 * J / 4e4;

/** An obstacle that nothing comes near, and one so near that the beams are cut for it, though it is never touched. */
const UNTOUCHED = {
  far: [floor(-1000)],
  near: [obstacle.sphere({ center: [2, 0, -3.02], radius: 2, side: "outside" })],
};

Deno.test("the force of a press relaxes as the material does, early in a long hold", async () => {
  const press = obstacle.cylinder({
    point: [90, 0, 3],
    direction: [0, 1, 0],
    radius: 2,
    side: "outside",
    move: [0, 0, -5],
    history: RAMP,
  });
  const result = await run({ ...held(wire(creeping)), obstacles: [press], duration: 3600 });
  for (const t of [1, 3, 10, 30, 100]) {
    const relaxed = 1 + 30 * (exp(-(t - 1) / 10) - exp(-t / 10));
    near(result.contactForce(press, t).normal / result.contactForce(press).normal, relaxed, 0.01);
  }
});

for (const [name, obstacles] of Object.entries(UNTOUCHED)) {
  const test = testIn(name === "near" ? "long" : "quick");
  test(`beside a ${name} obstacle, creep meets its accuracy, and the estimate covers it`, async () => {
    const soft = prony({ longTerm: 20, terms: [{ modulus: 2000, tau: 1 }], poisson: 0.4 });
    const result = await run({
      ...held(wire(soft), { moment: [0, -1e-3, 0] }),
      obstacles,
      duration: 100,
      accuracy: 5e-5,
    });
    const turn = (t) => 0.1 / J * (1 / 20 - (1 / 20 - 1 / 2020) * exp(-t / 101));
    for (const t of [0.5, 7, 100]) {
      near(
        tip(result, t)[2],
        100 * (1 - Math.cos(turn(t))) / turn(t),
        Math.max(3 * result.errorEstimate.total, 1e-6),
        50 * turn(100),
      );
    }
    assert.ok(result.errorEstimate.total <= 5e-5);
  });

  Deno.test(`beside a ${name} obstacle, a living hinge is resolved`, async () => {
    const height = (s) => 2 - 1.6 * exp(-(((s - 0.3) / 0.08) ** 2));
    const beam = wire(elastic, { section: (s) => section.rectangle({ width: 5, height: height(s) }) });
    const result = await run({ ...held(beam, { moment: [0, -0.1, 0] }), obstacles });
    let turn = 0;
    for (let i = 0; i < 1000; i++) turn += 0.1 * 0.1 * 12 / (2000 * 5 * height((i + 0.5) / 1000) ** 3);
    near(result.rotation(beam.end)[1], -turn, 5e-3);
  });

  Deno.test(`beside a ${name} obstacle, a column creeps into buckling`, async () => {
    const flat = wire(creeping, { section: section.rectangle({ width: 1, height: 2 }) }),
      euler = PI ** 2 * 500 / 6 / 4e4;
    const column = { ...held(flat, { force: [-1.5 * euler, 0, 0] }), obstacles, duration: 3000 };
    const followed = await run({ ...column, instability: "follow" }),
      reported = await run({ ...column, instability: "report" });
    for (const { instabilities: [{ kind, time }] } of [followed, reported]) {
      // 1 / J(t) falls to 1.5 times the long-term modulus.
      assert.equal(kind, "creep buckling");
      near(time, 40 * Math.log(2.25), 0.01);
    }
    near(Math.abs(tip(followed)[1]), 100 * elastica(1.5), 5e-3);
    assert.match(reported.warnings.join(), /Creep buckling sets in/);
  });
}

Deno.test("an obstacle that nothing comes near changes no step, warning or event", async () => {
  const model = {
    ...held(wire(creeping), { force: [-1.2 * EULER, 0, 0], history: RAMP }),
    duration: 5,
    accuracy: 1e-4,
    instability: "report",
  };
  const [plain, beside] = [await run(model), await run({ ...model, obstacles: UNTOUCHED.far })];
  assert.equal(plain.instabilities.length, 1);
  for (const name of ["times", "warnings", "instabilities"]) assert.deepEqual(beside[name], plain[name]);
  assert.equal(beside.stats.iterations, plain.stats.iterations);
});

Deno.test("with inertia, a column that only its symmetry keeps straight is told of", async () => {
  for (const [share, kind] of [[0.6, "creep buckling"], [1.5, "bifurcation"]]) {
    const model = { ...held(wire(creeping), { force: [-share * EULER, 0, 0], history: RAMP }), duration: 300 };
    const { instabilities, warnings } = await run({ ...model, inertia: true, accuracy: 1e-2 });
    assert.equal(instabilities.length, 1, kind);
    near(instabilities[0].time, (await run(model)).instabilities[0].time, 0.05);
    assert.match(warnings.join(), /unstable.*imperfection/);
  }
});

Deno.test("a free rod that falls while it warms is not taken for unstable", async () => {
  const material = prony({
    longTerm: 1500,
    terms: [{ modulus: 500, tau: 1e-3 }],
    poisson: 0.3,
    density: 1e-9,
    expansion: 1e-4,
  });
  const beam = wire(material), temperature = [[0, 20], [1, 70]];
  const result = await run({
    beams: [beam],
    inertia: true,
    loads: [{ gravity: [0, 0, -9810] }],
    temperature,
    duration: 1,
    accuracy: 1e-3,
  });
  assert.deepEqual(result.instabilities, []);
  near(result.displacement(beam.at(0.5))[2], -4905, 1e-3);
});

Deno.test("no steps are spent on the tails of a pulse, with or without inertia", async () => {
  const material = prony({ longTerm: 1500, terms: [{ modulus: 500, tau: 0.005 }], poisson: 0.35, density: 1.2e-9 });
  const pulse = { force: [0, 0, 0.01], history: (t) => exp(-(((t - 0.3) / 0.003) ** 2)) };
  for (const inertia of [false, true]) {
    const result = await run({ ...held(wire(material), pulse), inertia, duration: 0.35, accuracy: 1e-2 });
    assert.ok(result.times.filter((t) => t < 0.285).length < 100 && tip(result, inertia ? 0.31 : 0.3)[2] > 0.1);
  }
});

Deno.test("a block that friction cannot hold fails soon, where it starts to slide, and says why", async () => {
  const block = createBeam({
    axis: curve.line([0, 0, 0], [20, 0, 0]),
    section: section.rectangle({ width: 4, height: 2 }),
    material: elastic,
  });
  for (const steepness of [1.003, 1.5]) {
    const loads = [{ gravity: [0, 0, -9810] }, { gravity: [steepness * 0.3 * 9810, 0, 0], history: RAMP }];
    const error = await run({ beams: [block], obstacles: [floor(-1, 0.3)], loads, duration: 1 }).catch((error) =>
      error
    );
    assert.ok(error instanceof ConvergenceError, `it holds at ${steepness}`);
    assert.match(error.message, /slides or falls without end/);
    near(error.time, 1 / steepness, 5e-3);
    assert.ok(Math.abs(tip(error.result)[0]) < 0.01 && error.result.stats.iterations < 2000);
  }
  const loads = [{ gravity: [1.0005 * 0.3 * 9810, 0, -9810] }];
  await assert.rejects(run({ beams: [block], obstacles: [floor(-1, 0.3)], loads }), /slides or falls without end/);
});

Deno.test("a round rod that was rolled through whole turns can be twisted", async () => {
  for (const turns of [1, 2]) {
    const beam = wire(elastic, { section: section.circle({ radius: 0.2 }) });
    const rolled = { at: beam.end, fix: ["u3", "r1", "r2", "r3"], rotate: [0, 0, 2 * PI * turns], history: RAMP };
    const from = await run({ beams: [beam], supports: [clamp(beam.start), rolled], duration: 1 });
    const twisted = { ...clamp(beam.start), rotate: [0.5, 0, 0], history: [[1, 0], [2, 1]] };
    const result = await run({ from, supports: [clamp(beam.end), twisted], duration: 1 });
    near(result.rotation(beam.start), [0.5, 0, 0], 1e-8);
  }
});

seriesTest(
  "a periodic cell is followed past its bifurcation",
  { quick: [[0.4, -0.7]], long: [[0.25, -0.5]] },
  async (cases) => {
    const material = prony({ longTerm: 25, terms: [], poisson: 0.45 });
    for (const [width, most] of cases) {
      const { beams, vectors } = net.lattice({
        cell: "reentrant",
        counts: 2,
        size: 10,
        section: section.rectangle({ width, height: 10 }),
        material,
      });
      const strain = [[most, null, null], [null, null, null], [null, null, null]];
      const result = await run({
        beams,
        duration: 1,
        instability: "follow",
        periodic: { vectors, strain, history: RAMP },
      });
      near(result.meanStrain()[0][0], most, 1e-9);
      assert.ok(result.instabilities.length > 0);
    }
  },
);

Deno.test("`points`, `degree` and `instability` are obeyed, or a warning says that they are not", async () => {
  const beam = wire(elastic, { points: 9, degree: 5 }), model = held(beam, { force: [0, 0, -0.02], history: RAMP });
  for (const more of [{ obstacles: UNTOUCHED.far }, { inertia: true, accuracy: 1e-2 }]) {
    const { degree, points } = (await run({ ...model, duration: 1, ...more })).mesh(beam);
    assert.deepEqual([degree, points], [5, 9]);
  }
  const touching = await run({ ...model, duration: 1, obstacles: [floor(-3)] });
  assert.equal(touching.mesh(beam).degree, 5);
  assert.match(touching.warnings.join(), /`points` of beams\[0\] are only a least number/);
  const reporting = await run({ ...model, duration: 1, inertia: true, accuracy: 1e-2, instability: "report" });
  assert.match(reporting.warnings.join(), /`instability/);
});

Deno.test("a stopped run keeps its warnings, says that it has no estimate, and can be finished", async () => {
  const model = { ...held(wire(creeping), { force: [-1.5 * EULER, 0, 0], history: RAMP }), duration: 3 };
  const kinds = [{}, { obstacles: UNTOUCHED.near, instability: "report" }];
  for (const more of kinds) {
    const stop = new AbortController(), onProgress = ({ t }) => t > 1.2 && stop.abort();
    const part = await run({ ...model, ...more, signal: stop.signal, onProgress });
    assert.ok(part.stopped && part.errorEstimate === undefined);
    assert.match(part.warnings.join(), /buckl.*no error estimate/is);
    const whole = await run({ from: part });
    assert.equal(otherWarnings(whole.warnings).length, 1);
    assert.ok(!whole.stopped && whole.errorEstimate.total < 5e-3);
  }
});

Deno.test("a mass on a massless beam falls on a floor, and bounces back", async () => {
  const beam = wire(prony({ longTerm: 1500, terms: [], poisson: 0.35 })), stiffness = 3 * 1500 * J / 1e6, mass = 4e-6;
  const fall = Math.acos(1 - stiffness / (mass * 9810)) * Math.sqrt(mass / stiffness);
  const model = { ...held(beam), masses: [{ at: beam.end, mass }], loads: [{ gravity: [0, 0, -9810] }] };
  const result = await run({ ...model, obstacles: [floor(-2)], inertia: true, duration: 2 * fall, accuracy: 3e-2 });
  const free = mass * 9810 / stiffness * (Math.cos(fall / 2 * Math.sqrt(stiffness / mass)) - 1);
  near([tip(result, fall / 2)[2], tip(result, fall)[2]], [free, -1], 3e-2);
  // It is elastic, so it comes back to where it began.
  near(tip(result)[2], 0, 4 * result.errorEstimate.total, 1);
});

Deno.test("a tip that is dragged round a corner follows the tractrix, within its accuracy and its estimate", async () => {
  const beam = wire(elastic, { axis: curve.line([0, 0, 101], [0, 0, 1]) }), weight = 0.02, way = 1.5;
  const supports = [
    { at: beam.start, fix: ["u1", "r1", "r2", "r3"], move: [way, 0, 0], history: RAMP },
    { at: beam.start, fix: ["u2"], move: [0, way, 0], history: [[1, 0], [2, 1]] },
  ];
  const loads = [{ at: beam.start, force: [0, 0, -weight] }];
  const result = await run({ beams: [beam], supports, loads, obstacles: [floor(0, 0.1)], duration: 2 });
  const sole = (t) => {
    const [x, y] = tip(result, t), [aboutX, aboutY] = result.rotation(beam.end, t);
    return [x - aboutY, y + aboutX];
  };
  // Friction bends the rod by a fixed length, on which the root then pulls the tip as on a leash.
  const leash = way - sole(1)[0];
  near(leash, 0.1 * weight * 101 ** 3 / (3 * 2000 * J) / (1 - weight / EULER), 0.02);
  for (const share of [0.2, 0.4, 0.7, 1]) {
    const gone = share * way / leash, right = [way - leash / Math.cosh(gone), share * way - leash * Math.tanh(gone)];
    near(sole(1 + share), right, Math.min(5e-3, 2 * result.errorEstimate.total), way * Math.SQRT2);
  }
});

Deno.test("the kink at a first touch is within accuracy between the steps, wherever it falls", async () => {
  const model = held(wire(elastic), { force: [0, 0, -3 * 2000 * J / 1e6], history: RAMP });
  for (const gap of [0.31, 0.47, 0.66, 0.8]) {
    const result = await run({ ...model, obstacles: [floor(-1 - gap)], duration: 1 });
    for (let t = 0; t < 1; t += 0.004) near(tip(result, t)[2], -Math.min(t, gap), 5e-3, gap);
  }
});

longTest("a loose stent does not drift along the smooth tube that it grows into", async () => {
  const material = prony({ longTerm: 5, terms: [{ modulus: 1500, tau: 1 }], poisson: 0.45 });
  const { beams } = net.ringStent({
    radius: 4,
    crowns: 4,
    ringLength: 3.5,
    section: section.circle({ radius: 0.15 }),
    material,
  });
  const tube = (radius) => obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius, side: "inside" });
  const from = await run({ beams, obstacles: [tube([[0, 4.15], [10, 3.6]])], duration: 30 });
  const result = await run({ from, obstacles: [tube(3.7)], duration: 1e5 });
  const along = beams.reduce((sum, beam) => sum + result.displacement(beam.at(0.5))[2], 0) / beams.length;
  near(along, 0, 5e-3, 0.55);
});
