import assert from "node:assert/strict";
import {
  buckling,
  createBeam,
  curve,
  followPath,
  homogenize,
  loadResult,
  modes,
  net,
  prony,
  section,
  superelastic,
} from "../mod.ts";
import { inFolder } from "./folder.ts";
import { clamp, elastic, near, run } from "./structures.ts";
import { longTest, seriesTest, testIn } from "./tiers.ts";
import { bar, cycle, driven, nitinol, portal, SQUARE, steel, UP_AND_DOWN } from "./yield_models.ts";

const { PI, sqrt, asin, log } = Math, ROUND = section.circle({ radius: 0.5 });

const bent = (beam, moment, more = {}) =>
  run({
    beams: [beam],
    supports: [clamp(beam.start)],
    loads: [{ at: beam.end, moment, history: UP_AND_DOWN }],
    duration: 2,
    ...more,
  });

Deno.test("a rectangle bends, springs back and keeps the residual stress of its closed form", async () => {
  const beam = bar(steel()), result = await bent(beam, [0, 0, 70]), core = sqrt(0.2);
  near(result.rotation(beam.end, 1)[2], 0.03 / core, 1e-3);
  near(result.rotation(beam.end)[2], 0.03 * (1 / core - 1.4), 1e-3);
  near(result.station(beam.at(0.3)).plasticStrain, 0.0015 * (1 / core - 1), 1e-3);
  near(result.station(beam.at(0.3), 1).stress, 300, 1e-6);
  for (const { y, stress } of result.across(beam.at(0.4)).filter(({ along }) => along === 2)) {
    near(stress, 840 * y - 300 * Math.max(-1, Math.min(1, 2 * y / core)), 2e-3, 300);
  }
  // The work of the couple is ∫ M dκ, less what springs back.
  const { stored, dissipated } = result.energy(), work = 1.5 * (0.5 + 1.5 * (1 / core - 1) + 0.5 * (core - 1) - 0.98);
  near(stored + dissipated, work, 2e-3);
});

seriesTest("a circle bends and springs back as its closed form says, about any axis", {
  quick: [[0, 0.6, 0.8]],
  long: [[0, 0, 1]],
}, async (axes) => {
  const c = 0.4,
    moment = 300 * 0.125 *
      (2 / 3 * (1 - c * c) ** 1.5 * 2 + (asin(c) - c * sqrt(1 - c * c) * (1 - 2 * c * c)) / (2 * c));
  for (const axis of axes) {
    const beam = bar(steel(), ROUND), result = await bent(beam, axis.map((x) => x * moment)), turn = 0.03 / c;
    near(result.rotation(beam.end, 1), axis.map((x) => x * turn), 3e-3);
    near(result.rotation(beam.end), axis.map((x) => x * (turn - 10 * moment / (2e5 * PI / 64))), 3e-3, turn);
  }
});

const SHAFTS = [
  ["a shaft", "long", ROUND, 0.125 * (1 - 1 / 108)],
  ["a tube", "quick", section.tube({ radius: 0.5, thickness: 0.1 }), 0.125 - 0.064],
];

for (const [name, tier, shape, cubes] of SHAFTS) {
  testIn(tier)(`${name} carries the torque of its closed form`, async () => {
    const shear = 300 / sqrt(3), first = shear / (2e5 / 2.6) / 0.5 * 10, shaft = bar(steel(), shape);
    const result = await run(driven(shaft, "r1", 3 * first));
    near(result.reaction(shaft.end, 1).moment[0], 2 * PI / 3 * shear * cubes, 1e-3);
  });
}

Deno.test("a superelastic wire runs through its loop and an inner one", async () => {
  const strainOf = (stress, share) => stress / 6e4 + 0.05 * share, wire = bar(nitinol());
  // Each way runs along a line to the end of its plateau: up from half to 0.75, and down from there to a quarter.
  const states = [[0, 0], [700, 1], [220, 0.5], [480, 0.75], [200 + 40 / 3, 0.25], [100, 0]];
  const result = await run(driven(wire, "u1", 10, states.map((state, t) => [t, strainOf(...state)])));
  states.forEach(([stress, share], t) => {
    near(result.reaction(wire.end, t).force[0], stress, 1e-6, 500);
    near(result.station(wire.at(0.5), t).martensite, share, 1e-6, 1);
  });
  near(
    result.energy().dissipated,
    10 * 0.05 * (480 - 230 / 2 + 470 / 4 - (240 + 200 + 40 / 3) / 4 - (400 + 40 / 3) / 8),
    1e-3,
  );
});

Deno.test("Nitinol follows its compression, its martensite and the temperature", async () => {
  const alloy = nitinol({
    martensiteModulus: 3e4,
    compression: 690,
    reference: 22,
    slope: 6,
    plastic: { hardening: [[1200, 0], [1500, 0.03]] },
  });
  const stressAt = async (strain, temperature) => {
    const wire = bar(alloy, SQUARE, 1), model = driven(wire, "u1", strain, [[0, 0], [1, 1]]);
    model.supports[1].fix = "all";
    return (await run({ ...model, temperature })).reaction(wire.end).force[0];
  };
  near(await stressAt(480 / 45e3 + 0.025, 22), 480, 1e-5);
  near(await stressAt(570 / 45e3 + 0.025, 37), 570, 1e-5);
  near(await stressAt(-720 / 45e3 - 0.025 / 1.5, 22), -720, 1e-5);
  near(await stressAt(1300 / 3e4 + 0.05 + 0.01, 22), 1300, 1e-5);
  await assert.rejects(stressAt(0.01, -20), /shape memory is not modelled.*above -11\.3/);
});

Deno.test("a polymer's yield follows the rate and the temperature, and it relaxes in series", async () => {
  const plastic = { temperature: [[20, 1], [60, 0.5]] };
  const pulled = async (material, time, more = {}) => {
    const rod = bar(material, SQUARE, 1), history = [[0, 0], [time, 1], [time + 2, 1]];
    const result = await run({ ...driven(rod, "u1", 0.2, history), ...more });
    return [time, time + 2].map((t) => result.reaction(rod.end, t).force[0]);
  };
  const of = (own, terms = []) => prony({ instantaneous: 3000, terms, poisson: 0.35, plastic: own });
  const rate = { hardening: [[60, 0]], rate: { reference: 1e-6, perDecade: 0.1 } };
  near((await pulled(of(rate), 200))[0], 60 * (1 + 0.1 * Math.log10(1001)), 1e-3);
  near((await pulled(of({ ...plastic, hardening: [[60, 0]] }), 1, { temperature: 40 }))[0], 45, 1e-6);
  // In a hold the slider stands. The branch had no time to relax on the way, so it gives up its whole share.
  const [before, after] = await pulled(of({ hardening: [[60, 0]] }, [{ ratio: 0.5, tau: 2 }]), 1e-4);
  near(before, 60, 1e-6), near(after, 30 + 30 / Math.E, 1e-3);
});

const { times, cycles } = JSON.parse(await Deno.readTextFile(new URL("data/fibre-cycles.json", import.meta.url)));

for (
  const [name, { force, rotation }] of Object.entries(cycles).filter(([name]) =>
    !/isotropic arc|kinematic cant/.test(name)
  )
) {
  const test = testIn(name.startsWith("superelastic") ? "long" : "quick");
  test(`a cycle with a moving front matches an independent solver: ${name}`, async () => {
    const model = cycle(...name.split(" ")),
      [beam] = model.beams,
      result = await run({ ...model, ...name === "superelastic arc" && { accuracy: 2e-3 } }),
      k = +name.endsWith("cantilever");
    const most = (values) => Math.max(...values.map(Math.abs)), { forces, rotations } = result.errorEstimate;
    times.forEach((t, i) => {
      near(result.reaction(beam.end, t).force[k], force[i], Math.min(5e-3, 3 * forces + 1e-3), most(force));
      near(result.rotation(beam.end, t)[2], rotation[i], Math.min(5e-3, 3 * rotations), most(rotation));
    });
  });
}

longTest("a portal frame carries the load of limit analysis", async () => {
  const { knee, ...frame } = portal(), pushed = { at: knee, fix: ["u1"], move: [3, 0, 0], history: [[0, 0], [1, 1]] };
  const result = await run({ ...frame, supports: [...frame.supports, pushed], duration: 1 });
  near(result.reaction(knee).force[0], 4 * 37.5 / 20, 0.02);
});

const TOO_LARGE = { quick: [{ force: [330, 0, 0] }], long: [{ moment: [0, 0, 80] }] };

seriesTest("a load above that of collapse is named", TOO_LARGE, async (loads) => {
  const rod = bar(steel());
  for (const load of loads) {
    await assert.rejects(
      run({ beams: [rod], supports: [clamp(rod.start)], loads: [{ at: rod.end, ...load }], accuracy: 1e-2 }),
      /above the collapse load: beams\[0\]/,
    );
  }
});

Deno.test("a stocky column buckles between the tangent and the reduced modulus loads", async () => {
  const tangent = 2e4,
    length = 8,
    column = bar(steel(2e5 * tangent / (2e5 - tangent)), section.rectangle({ width: 1.2, height: 3 }), length);
  const euler = (modulus) => PI ** 2 * modulus * 3 * 1.2 ** 3 / 12 / length ** 2,
    reduced = 4 * 2e5 * tangent / (sqrt(2e5) + sqrt(tangent)) ** 2;
  const supports = [{ at: column.start, fix: ["u1", "u2", "u3", "r1"] }, {
    at: column.end,
    fix: ["u1", "u2", "u3"],
    move: [-0.1, 0, 0],
    history: [[0, 0], [1, 1]],
  }];
  const result = await run({ beams: [column], supports, duration: 1, instability: "follow" }),
    load = (t) => -result.reaction(column.end, t).force[0];
  near(load(result.instabilities[0].time), euler(tangent), 0.02);
  const most = Math.max(...result.times.map(load));
  assert.ok(most > euler(tangent) && most < euler(reduced), `${most}`);
  assert.ok(Math.abs(result.displacement(column.at(0.5))[1]) > 0.1);
});

Deno.test("below yield, a run equals the linear one", async () => {
  const terms = [{ modulus: 1e5, tau: 0.5 }], linear = prony({ longTerm: 1e5, terms, poisson: 0.3 });
  const pairs = [[linear, prony({ longTerm: 1e5, terms, poisson: 0.3, plastic: { hardening: [[3000, 0]] } })], [
    elastic(6e4),
    nitinol(),
  ]];
  for (const materials of pairs) {
    const [a, b] = await Promise.all(materials.map(async (material) => {
      const beam = createBeam({ axis: curve.helix({ radius: 10, pitch: 8, turns: 0.7 }), section: ROUND, material });
      const result = await run({
        beams: [beam],
        supports: [clamp(beam.start)],
        loads: [{ at: beam.end, force: [0.3, 0.5, 1] }],
        duration: 1,
      });
      return [result.displacement(beam.end), result.station(beam.at(0.3)).stress, result.energy().stored];
    }));
    a.forEach((value, k) => near(b[k], value, 1e-3));
  }
});

for (const [law, accuracy] of [["kinematic", 1e-3], ["superelastic", 4e-3]]) {
  const test = testIn(law === "superelastic" ? "long" : "quick");
  test(`one stage equals three, also through a saved file: ${law}`, () =>
    inFolder(async (folder) => {
      const model = { ...cycle(law, "cantilever"), accuracy }, whole = await run(model), tip = [20, 0, 0];
      await (await run({ from: await run({ ...model, duration: 0.7 }), duration: 0.9 })).save(`${folder}/two.vbeam`);
      const staged = await run({ from: await loadResult(`${folder}/two.vbeam`), duration: 1.4 });
      near(staged.reaction(tip).force, whole.reaction(tip).force, 2 * accuracy);
      near(staged.rotation(tip), whole.rotation(tip), 2 * accuracy, whole.rotation(tip, 1)[2]);
      near(staged.energy().dissipated, whole.energy().dissipated, 5 * accuracy);
      const stresses = (result) => result.across(result.beams[0].at(0.3)).map(({ stress }) => stress);
      near(stresses(staged), stresses(whole), 0.02);
    }));
}

Deno.test("a crown has the strain and, on request, the stiffness of a curved bar", async () => {
  const [a, b, M] = [0.05, 0.15, 0.01], ln = log(b / a), N = (b * b - a * a) ** 2 - (2 * a * b * ln) ** 2;
  const axis = curve.arc({ center: [0, 0, 0], start: [0.1, 0, 0], angle: PI });
  const crown = createBeam({ axis, section: section.rectangle({ width: 0.1, height: 0.2 }), material: elastic(5e4) });
  const model = { beams: [crown], supports: [clamp(crown.start)], loads: [{ at: crown.end, moment: [0, 0, -M] }] };
  // Golovin's solution of plane stress.
  const inside = 4 * M / 0.2 * (2 * b * b * ln - b * b + a * a) / N;
  for (const thickCurves of [false, true]) {
    const result = await run({ ...model, thickCurves });
    near(result.peakStrain().strain, inside / 5e4, 0.01);
    near(result.station(crown.at(0.37)).stress, inside, 0.01);
    // Winkler's bar turns by M / (E A e) a radian, where e is how far the neutral axis lies inside.
    near(
      -result.rotation(crown.end)[2],
      PI * M / 5e4 * (thickCurves ? 1 / (0.02 * (0.1 - 0.1 / ln)) : 0.1 / (0.2 * 1e-3 / 12)),
      1e-3,
    );
    assert.equal(result.warnings.some((text) => /thickCurves/.test(text)), !thickCurves);
  }
});

Deno.test("fatigue gives each fibre's mean and amplitude, and the worst place", async () => {
  const beam = bar(elastic(2e5), ROUND),
    loads = [{ at: beam.end, force: [0, 0.003, 0.004], history: [[0, 1], [1, 3]] }];
  const result = await run({ beams: [beam], supports: [clamp(beam.start)], loads, duration: 1 });
  const { points, worst, plot } = result.fatigue(0, 1), unit = 0.05 * 0.5 / (2e5 * PI / 64);
  near([worst.mean, worst.amplitude], [2 * unit, unit], 1e-4);
  assert.deepEqual([worst.beam, worst.fraction], [beam, 0]);
  near(Math.min(...points.map(({ mean }) => mean)), -2 * unit, 1e-4);
  assert.match(await plot({ limit: [[0, 4 * unit], [4 * unit, 2 * unit]] }).svg(), /Safety 3\b.*<circle/s);
  assert.throws(() => plot({ limit: 0.4 }), /not a percentage/);
  assert.match(
    (await run(driven(beam, "r1", 0.1))).fatigue(0, 1).warnings[0],
    /Twist shears the surface with an amplitude of 0.25 %/,
  );
  assert.throws(() => result.fatigue(0), /fatigue: t2/);
});

Deno.test("bad input names its cause, and so does an analysis that cannot yield", async () => {
  assert.throws(() => steel(0, { hardening: [[300, 0.0015], [400, 0.1]] }), /must start at a plastic strain of 0/);
  assert.throws(() => nitinol({ loading: [240, 260], unloading: [500, 460] }), /plateaus are in the wrong order/);
  assert.throws(() => superelastic({ modulus: 6e4, poisson: 0.3 }), /loading must be two stresses/);
  const custom = bar(steel(), section.custom({ area: 1, shearAreas: [1, 1], torsion: 1, inertia: [1, 1] }));
  await assert.rejects(run(driven(custom, "u2", 1)), /custom section, which has no outline/);
  const rod = bar(steel(0, {}, { density: 8e-9 })),
    model = { beams: [rod], supports: [clamp(rod.start)], loads: [{ at: rod.end, force: [-1, 0, 0] }] };
  await assert.rejects(followPath(model), /followPath: beams\[0\] has a material that yields/);
  await assert.rejects(modes({ from: await run(model) }), /modes: beams\[0\] has a material that yields/);
  await assert.rejects(buckling(model), /below its elastic load/);
  const moduli = await Promise.all([steel(), elastic(2e5)].map(async (material) => {
    const { beams, vectors } = net.lattice({ cell: "cubic", size: 10, section: ROUND, material });
    return (await homogenize({ beams, vectors })).youngsModuli;
  }));
  near(moduli[0], moduli[1], 1e-12);
});
