import assert from "node:assert/strict";
import { ConvergenceError, createBeam, curve, followPath, net, prony, section } from "../mod.ts";
import { cantilever, clamp, EI, elastic, FORMULATIONS, near, RAMP, rod, run, solid, tip } from "./structures.ts";
import { seriesTest, testIn } from "./tiers.ts";

/** A round column that hardly stretches or shears, so that Euler's loads hold. */
const slim = section.custom({
  area: 0.05,
  shearAreas: [0.05, 0.05],
  torsion: 2e-6 * EI,
  inertia: [1e-6 * EI, 1e-6 * EI],
});
const EULER = Math.PI ** 2 * EI, follow = (settings) => followPath({ onWarning() {}, ...settings });

const COLUMNS = [
  ["a cantilever", 0.25, (beam) => [clamp(beam.start)]],
  [
    "a pinned column",
    1,
    (beam) => [{ at: beam.start, fix: ["u1", "u2", "u3", "r1"] }, { at: beam.end, fix: ["u2", "u3"] }],
  ],
  ["a clamped column", 4, (beam) => [clamp(beam.start), { at: beam.end, fix: ["u2", "u3", "r1", "r2", "r3"] }]],
] as const;

for (const formulation of FORMULATIONS) {
  for (const [name, multiple, supportsOf] of COLUMNS) {
    Deno.test(`simulate, ${formulation}: ${name} pushed past Euler's load is reported within 0.1 %`, async () => {
      const beam = rod({ section: slim, points: 30 }), force = [-2.5 * multiple * EULER, 0, 0];
      const model = { beams: [beam], supports: supportsOf(beam), formulation };
      for (const dt of [undefined, 0.003, 1]) {
        const result = await run({ ...model, loads: [{ at: beam.end, force, history: RAMP }], duration: 1, dt });
        assert.equal(result.instabilities.length, 1);
        near(result.instabilities[0].time, 0.4, 1e-3);
        assert.match(result.warnings.join(), /buckles \(a bifurcation\) at t = 0\.(40|39)/);
      }
      near((await run({ ...model, loads: [{ at: beam.end, force }] })).instabilities[0].loadFactor, 0.4, 1e-3);
      const safe = await run({ ...model, loads: [{ at: beam.end, force, history: [[0, 0.398]] }] });
      assert.deepEqual(safe.warnings, []);
    });
  }
}

Deno.test("simulate: a load that passes Euler's only briefly is reported too", async () => {
  const history = (t) => 1.02 * Math.sin(Math.PI * t), beam = rod({ section: slim });
  const result = await cantilever(beam, { force: [-EULER / 4, 0, 0], history }, { duration: 1, dt: 0.002 });
  near(result.instabilities[0].time, Math.asin(1 / 1.02) / Math.PI, 2e-3);
});

Deno.test("simulate: an imperfect column follows the buckled branch, in one step too", async () => {
  // The elastica whose tip turns by 60° has P = (2 K(1/4) / π)² Pcr, and moves sideways by 1 / K(1/4).
  const K = 1.685750354812596, force = -(K ** 2) * EI;
  for (const nudge of [{ force: [0, 1e-4 * EI, 0] }, { moment: [0, 0, 1e-4 * EI] }]) {
    const result = await cantilever(rod({ section: slim }), [{ force: [force, 0, 0] }, nudge]);
    near(tip(result)[1], 1 / K, 2e-3);
    assert.deepEqual(result.warnings, []);
  }
});

Deno.test("simulate: a narrow cantilever buckles sideways at Prandtl's load", async () => {
  const blade = section.custom({ area: 1e6, shearAreas: [1e6, 1e6], torsion: 2, inertia: [1e4, 1] });
  const result = await cantilever(rod({ section: blade, material: elastic(1, 0) }), { force: [0, 0, 8] });
  near(8 * result.instabilities[0].loadFactor, 4.0126, 1e-3);
});

Deno.test("simulate: creep buckling is reported when the creep compliance reaches the critical one", async () => {
  // Euler's load for a modulus of 4e6, which 1 / J(t) passes at t = 2 ln 1.5.
  const beam = rod({ section: slim, material: solid });
  for (const dt of [undefined, 0.01]) {
    const [found] = (await cantilever(beam, { force: [-EULER, 0, 0] }, { duration: 100, dt })).instabilities;
    assert.equal(found.kind, "creep buckling");
    near(found.time, 2 * Math.log(1.5), 2e-3);
  }
  assert.deepEqual((await cantilever(beam, { force: [-0.49 * EULER, 0, 0] }, { duration: 100 })).warnings, []);
});

/** Two bars on pins, meeting at a hinge of rise h, whose limit load is 2 EA h³ / (3 √3) for small h. */
function truss(material) {
  const h = 0.01, shape = section.custom({ area: 1, shearAreas: [1, 1], torsion: 1, inertia: [1, 1] });
  const beams = [-1, 1].map((x) => createBeam({ axis: curve.line([x, 0, 0], [0, h, 0]), section: shape, material }));
  const supports = beams.map((beam) => ({ at: beam.start, fix: ["u1", "u2", "u3", "r1", "r2"] }));
  const model = { beams, supports, joints: [{ at: [0, h, 0], type: "hinge", axis: [0, 0, 1] }] };
  return (modulus, settings = {}) => (
    { ...model, loads: [{ at: [0, h, 0], force: [0, -2 * modulus * h ** 3 / 27 ** 0.5, 0], ...settings }] }
  );
}

seriesTest("simulate never jumps through a snap in silence, however large the step", {
  quick: [1.05, 10, 1e4],
  long: [2, 5.2, 15.6, 21, 30, 100],
}, async (overloads) => {
  for (const overload of overloads) {
    const error = await run({ ...truss(elastic(1))(overload, { history: RAMP }), duration: 1, dt: 1 }).catch((e) => e);
    assert.ok(error instanceof ConvergenceError, `no error at ${overload} times the limit load`);
    near(error.time * overload, 1, 1e-3);
    assert.match(error.message, /beyond t = .*limit point.*followPath/);
    near(error.result.displacement([0, 0.01, 0])[1], -0.01 * (1 - 3 ** -0.5), 2e-2);
  }
});

Deno.test("simulate: a snap that creep brings about is reported with its time", async () => {
  const error = await run({ ...truss(solid)(3e6), duration: 50 }).catch((e) => e);
  assert.ok(error instanceof ConvergenceError && error.time > 0.5 && error.time < 50);
  assert.match(error.message, /limit point/);
  assert.ok(error.result.times.length > 20 && error.result.stopped);
});

Deno.test("followPath finds both limit points of a shallow truss, under either modulus", async () => {
  for (const [modulus, limit] of [["instantaneous", 0.8], ["longTerm", 0.2]]) {
    const path = await follow({ ...truss(solid)(1e7), modulus });
    assert.deepEqual(path.criticalPoints.map(({ kind }) => kind), ["limit point", "limit point"]);
    near(path.criticalPoints.map(({ loadFactor }) => loadFactor), [limit, -limit], 1e-3);
    assert.equal(path.loadFactors.at(-1), 1);
    assert.ok(path.stable.at(-1) && !path.stable[path.criticalPoints[0].step + 1]);
    assert.deepEqual(path.warnings, []);
  }
});

Deno.test("followPath finds a column's bifurcation", async () => {
  const beam = rod({ section: slim });
  const path = await follow({
    beams: [beam],
    supports: [clamp(beam.start)],
    loads: [{ at: beam.end, force: [-EULER, 0, 0] }],
  });
  assert.equal(path.criticalPoints[0].kind, "bifurcation");
  near(path.criticalPoints[0].loadFactor, 0.25, 1e-3);
  assert.match(path.warnings.join(), /bifurcation/);
});

const PIN = ["u1", "u2", "u3", "r1", "r2"];

for (const formulation of FORMULATIONS) {
  const test = testIn(formulation === "displacement" ? "long" : "quick");
  test(`followPath, ${formulation}: Lee's frame reaches its limit load and snaps back`, async () => {
    const shape = section.custom({ area: 6, shearAreas: [5, 5], torsion: 200, inertia: [200, 2] });
    const leg = (from, to) => createBeam({ axis: curve.line(from, to), section: shape, material: elastic(7.2e6) });
    const beams = [leg([0, 0, 0], [0, 120, 0]), leg([0, 120, 0], [120, 120, 0])], at = beams[1].at(0.2);
    const supports = [beams[0].start, beams[1].end].map((at) => ({ at, fix: PIN }));
    const path = await follow({ beams, supports, loads: [{ at, force: [0, -25000, 0] }], formulation });
    const [top, bottom] = path.criticalPoints, sag = path.history(at).map(({ u2 }) => -u2);
    near(25000 * top.loadFactor, 18500, 0.01);
    assert.ok(bottom.loadFactor < 0 && path.loadFactors.at(-1) === 1);
    assert.ok(sag.some((value, i) => value < sag[i - 1]), "the loaded point moves back up");
    assert.ok(path.errorEstimate.total < 1e-4);
    assert.match(await path.plotPath(at).svg(), /Unstable/);
  });

  test(`followPath, ${formulation}: the 215° arch reaches its limit load and is followed past it`, async () => {
    const half = 215 / 360 * Math.PI;
    const arch = createBeam({
      axis: curve.arc({ center: [0, 0, 0], start: [100 * Math.sin(half), 100 * Math.cos(half), 0], angle: 2 * half }),
      section: section.custom({ area: 100, shearAreas: [100, 100], torsion: 100, inertia: [100, 1] }),
      material: elastic(1e6, 0),
    });
    const path = await follow({
      beams: [arch],
      supports: [clamp(arch.start), { at: arch.end, fix: PIN }],
      loads: [{ at: arch.at(0.5), force: [0, -1, 0] }],
      until: { displacement: 150 },
      formulation,
    });
    near(path.criticalPoints[0].loadFactor, 897, 2e-3);
    assert.ok(path.loadFactors.at(-1) < 600);
  });
}

Deno.test("simulate: the time error of a buckled beam is estimated on the branch that it took", async () => {
  const beam = rod({ material: solid }), pushed = { at: beam.end, fix: "translation", move: [-0.2, 0.4, 0] };
  const result = await run({ beams: [beam], supports: [clamp(beam.start), pushed], duration: 20 });
  near(result.displacement(beam.at(0.5)), result.displacement(beam.at(0.5), 0), 1e-7);
  assert.deepEqual(result.warnings, []);
});

Deno.test("a cell that relaxes on its unstable branch keeps its shape, and is not refined on and on", async () => {
  const terms = [{ modulus: 700, tau: 1 }, { modulus: 500, tau: 30 }];
  const material = prony({ longTerm: 500, terms, poisson: 0.38 }), strut = section.circle({ radius: 0.15 });
  const { beams, faces } = net.lattice({ cell: "bcc", counts: [1, 1, 1], size: 10, section: strut, material });
  const supports = [...faces.bottom.map(clamp), ...faces.top.map((at) => ({ at, fix: "all", move: [0, 0, -0.2] }))];
  const held = await run({ beams, supports, duration: 50 }), middle = beams[0].at(0.5);
  assert.match(held.warnings.join(), /unstable equilibrium.*Give `instability: "follow"`/);
  // One material under a fixed motion relaxes everywhere alike.
  near(held.displacement(middle), held.displacement(middle, 0), 1e-4);
  assert.ok(held.stats.passes <= 3 && held.errorEstimate.total < 1e-4);
  const followed = await run({ beams, supports, duration: 50, instability: "follow" });
  assert.ok(followed.errorEstimate.total < 1e-4);
});
