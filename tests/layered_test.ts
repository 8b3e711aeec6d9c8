import assert from "node:assert/strict";
import { createBeam, curve, loadResult, net, prony, section, simulate } from "../mod.ts";
import { bimetal, exactTorsion, freeStack, jourawski } from "./layered_references.ts";
import { cantilever, clamp, elastic, near, RAMP, run, solid, tip } from "./structures.ts";
import { inFolder } from "./folder.ts";

const strip = (shape, settings = {}) =>
  createBeam({ axis: curve.line([0, 0, 0], [1, 0, 0]), section: shape, ...settings });
const stack = (width, ...layers) =>
  section.layered({ width, layers: layers.map(([thickness, material, rest]) => ({ thickness, material, ...rest })) });
const free = (beam, settings = {}) => run({ beams: [beam], supports: [clamp(beam.start)], ...settings });
const metal = (longTerm, expansion) => prony({ longTerm, terms: [], poisson: 0.3, expansion });
const wlf = (reference) => ({ wlf: { reference, c1: 4, c2: 100 } });

Deno.test("a bimetal strip has Timoshenko's curvature, and rolls past a full turn", async () => {
  for (const [m, n] of [[1, 1], [0.2, 30], [4, 0.01], [0.05, 0.5]]) {
    const thicknesses = [0.002 * m / (1 + m), 0.002 / (1 + m)], expected = bimetal(thicknesses, [n, 1], 0.02);
    const beam = strip(stack(0.02, [thicknesses[0], metal(n, 1e-5)], [thicknesses[1], metal(1, 2.1e-4)]));
    const result = await free(beam, { temperature: [[0, 20], [0, 120]] });
    near(result.station(beam.at(0.37)).curvature, [0, expected, 0], 1e-6);
    near(result.rotation(beam.end), [0, expected, 0], 1e-6);
    assert.ok(m !== 1 || expected > 4 * Math.PI);
    assert.deepEqual(
      result.warnings.map((text) => /pass through itself/.test(text)),
      expected > 2 * Math.PI ? [true] : [],
    );
  }
});

Deno.test("the stress of a bimetal strip is Timoshenko's, layer by layer", async () => {
  const beam = strip(stack(0.02, [0.001, metal(200, 0)], [0.001, metal(200, 1e-4)]));
  const { layers, stress, fibreStrain } = (await free(beam, { temperature: [[0, 0], [0, 10]] })).station(beam.at(0.3));
  // With equal layers it is half of E times the misfit at the bond, and a quarter of it on the faces.
  near(layers.map(({ bottom, top }) => [bottom, top]), [[-0.05, 0.1], [-0.1, 0.05]], 1e-7);
  near([stress, 200 * fibreStrain], [0.1, 0.1], 1e-7);
});

Deno.test("layers of one material equal the plain rectangle, in bending, shear and torsion", async () => {
  for (const [width, material] of [[0.05, solid], [0.2, elastic(1e6)], [0.02, elastic(1e6)]]) {
    const shapes = [
      [section.rectangle({ width, height: 0.05 }), { material }],
      [stack(width, [0.01, material], [0.025, material], [0.015, material])],
    ];
    const size = material.instantaneous * width * 0.05 * Math.min(width, 0.05) ** 2 / 12;
    const load = { force: [0.2 * size, 0.3 * size, 0.4 * size], moment: [0.5 * size, 0, 0] };
    const [plain, layered] = await Promise.all(
      shapes.map(([shape, rest]) =>
        cantilever(strip(shape, { ...rest, degree: 8, points: 24 }), load, { duration: 0.2, dt: 0.05 })
      ),
    );
    near(tip(layered), tip(plain), 1e-8);
    const [a, b] = [layered, plain].map((result) => result.station(result.beams[0].at(0.4)));
    near([a.curvature, a.strain, a.fibreStrain], [b.curvature, b.strain, b.fibreStrain], 1e-8);
    near([a.stored, a.dissipated], [b.stored, b.dissipated], 1e-7);
    near(a.stress, b.stress, 0.03);
  }
});

Deno.test("torsion follows Saint-Venant's solution as a layer relaxes a thousandfold", async () => {
  const melts = prony({ longTerm: 1e3, terms: [{ modulus: 999e3, tau: 1 }], poisson: 0.25 }), skin = elastic(2e6, 0.25);
  for (const [width, materials] of [[0.1, [melts, skin]], [0.02, [melts, skin]], [0.1, [skin, melts, skin]]]) {
    const thicknesses = materials.map((material) => material === melts ? 0.012 : 0.004);
    const beam = strip(stack(width, ...materials.map((material, i) => [thicknesses[i], material])));
    const result = await cantilever(beam, { moment: [1e-7, 0, 0] }, { duration: 3e4, accuracy: 0.01 });
    for (const [t, key] of [[0, "instantaneous"], [3e4, "longTerm"]]) {
      const exact = exactTorsion(width, thicknesses, materials.map((material) => material[key] / 2.5));
      near(1e-7 / result.rotation(beam.end, t)[0], exact, 0.02);
    }
  }
});

Deno.test("a sandwich shears as Jourawski says, and a force beside the shear centre twists a bilayer", async () => {
  const plies = [[0.002, 1e6], [0.02, 1e4], [0.003, 2e6]];
  const sandwich = strip(stack(0.05, ...plies.map(([thickness, young]) => [thickness, elastic(young, 0)])));
  const sheared = (await cantilever(sandwich, { force: [0, 0, 1e-7] })).station(sandwich.at(0.5));
  const layers = plies.map(([thickness, young]) => ({ thickness, width: 0.05, young, shear: young / 2 }));
  near(1e-7 / sheared.strain[2], jourawski(layers), 1e-4);
  // Beside a layer of next to no stiffness, the other is a plain rectangle that lies 0.005 below the axis.
  const bilayer = strip(stack(0.03, [0.02, elastic(1e6, 0)], [0.01, elastic(1e-3, 0)]));
  const twist = (await cantilever(bilayer, { force: [0, 1e-7, 0] })).rotation(bilayer.end)[0];
  near(twist, -0.005e-7 / (5e5 * section.rectangle({ width: 0.03, height: 0.02 }).torsion), 1e-4);
});

const hard = prony({
  longTerm: 300,
  terms: [{ modulus: 900, tau: 3 }, { modulus: 400, tau: 0.4 }],
  poisson: 0.35,
  shift: wlf(60),
  expansion: 5e-5,
  density: 2,
});
const soft = prony({
  longTerm: 20,
  terms: [{ modulus: 700, tau: 1 }],
  poisson: 0.45,
  shift: wlf(50),
  expansion: 2e-4,
  density: 1,
});
const CYCLE = [[0, 30], [2, 70], [3, 70], [5, 30]];

Deno.test("a viscoelastic bilayer through a cycle of temperature matches an integration of its section", async () => {
  const layers = [
    { thickness: 0.004, width: 0.03, material: hard },
    { thickness: 0.007, width: 0.02, material: soft, prestrain: 0.02 },
  ];
  const beam = strip(section.layered({ layers })), times = [1, 2, 3, 4, 5, 6];
  const result = await free(beam, { temperature: CYCLE, duration: 6 });
  const temperature = (t) => 30 + 20 * Math.max(0, Math.min(t, 2, 5 - t));
  const rate = ({ shift: { wlf: { reference } } }, T) => 10 ** (4 * (T - reference) / (100 + T - reference));
  const expected = freeStack(layers, temperature, rate, times, 200);
  const found = times.map((t) => result.station(beam.at(0.6), t));
  [({ strain }) => strain[0], ({ curvature }) => curvature[1]].forEach((of, k) => {
    const peak = Math.max(...expected.map((row) => Math.abs(row[k])));
    found.forEach((station, i) => near(of(station), expected[i][k], 1e-4, peak));
  });
});

Deno.test("a cold print moves by longTerm / instantaneous of its hot motion, which is the closed form", async () => {
  const shift = { wlf: { reference: 60, c1: 17.4, c2: 51.6 } };
  const pla = prony({ longTerm: 2, terms: [{ modulus: 1998, tau: 1 }], poisson: 0.4, shift });
  const beam = strip(stack(0.05, [0.004, pla], [0.006, pla, { prestrain: 0.03 }]));
  const result = await free(beam, { temperature: [[0, 20], [100, 20], [110, 80]], duration: 130 });
  const hot = bimetal([0.004, 0.006], [1, 1], -0.03);
  near(result.rotation(beam.end, 100)[1], hot / 1000, 1e-4);
  near(result.rotation(beam.end)[1], hot, 1e-4);
});

const graded = (f) =>
  stack(0.04 - 0.01 * f, [0.004 + 0.003 * f * f, hard], [0.008 - 0.004 * f, soft, {
    prestrain: 0.1 * Math.sin(5 * f),
  }]);

Deno.test("layers whose thickness and prestrain vary curl by the closed form of each section", async () => {
  const beam = strip((f) =>
    stack(0.04, [0.004 + 0.003 * f * f, elastic(5)], [0.006, elastic(2), {
      prestrain: f < 0.7 ? 0.05 * Math.sin(5 * f) : 0.01,
    }])
  );
  const result = await free(beam, { accuracy: 1e-7 });
  for (const f of [0, 0.2, 0.55, 0.9]) {
    const misfit = f < 0.7 ? -0.05 * Math.sin(5 * f) : -0.01;
    near(result.station(beam.at(f)).curvature[1], bimetal([0.004 + 0.003 * f * f, 0.006], [5, 2], misfit), 1e-6, 5);
  }
});

Deno.test("a varying layered beam under loads in space: its sections carry what statics demands", async () => {
  const beam = createBeam({ axis: curve.arc({ center: [0, 1, 0], start: [0, 0, 0], angle: 0.6 }), section: graded });
  const result = await run({
    beams: [beam],
    supports: [clamp(beam.start)],
    loads: [{ at: beam.end, force: [1e-5, 1e-5, 0], history: RAMP }, { along: beam, force: [0, 1e-5, 2e-5] }],
    temperature: CYCLE,
    duration: 2,
    accuracy: 1e-3,
  });
  // A wrong derivative of the law along the beam would leave the layers' stresses out of balance.
  for (const f of [0.1, 0.5, 0.8]) {
    const { layers, sectionForce, sectionMoment } = result.station(beam.at(f));
    const parts = beam.sectionAt(f).layers.map(({ width, thickness: t, offset }, i) => {
      const { bottom, top } = layers[i], force = width * t * (bottom + top) / 2;
      return [force, force * offset + width * t * t * (top - bottom) / 12];
    });
    near(parts[0][0] + parts[1][0], sectionForce[0], 1e-3, Math.abs(parts[0][0]));
    near(parts[0][1] + parts[1][1], sectionMoment[1], 1e-3, 0.01 * Math.abs(parts[0][0]));
  }
  assert.deepEqual(result.warnings, []);
});

Deno.test("a layered run is saved, opened and carried on with another mesh as if it were one", () =>
  inFolder(async (folder) => {
    const a = strip(stack(0.04, [0.004, hard], [0.008, soft, { prestrain: 0.01 }]));
    const b = createBeam({
      axis: curve.line([1, 0, 0], [1, 0.2, 0]),
      section: section.circle({ radius: 0.005 }),
      material: soft,
    });
    const model = { beams: [a, b], supports: [clamp(a.start)], temperature: CYCLE, accuracy: 1e-3 };
    const loads = [{ at: b.end, force: [0, 2e-6, 4e-6] }];
    const later = [...loads, { at: a.at(0.4), force: [0, 0, 1e-5], history: [[2, 0], [3, 1]] }];
    const first = await run({ ...model, loads, duration: 2 });
    await first.save(`${folder}/first.vbeam`);
    const loaded = await loadResult(`${folder}/first.vbeam`);
    assert.deepEqual(loaded.station(a.at(0.3)), first.station(a.at(0.3)));
    assert.equal(loaded.beams[1].material, loaded.beams[0].materials[1]);
    const staged = await run({ from: loaded, loads: later, duration: 2 });
    const whole = await run({ ...model, loads: later, duration: 4 });
    near(staged.displacement(b.end), whole.displacement(b.end), 2e-3);
    near(Object.values(staged.energy()), Object.values(whole.energy()), 5e-3);
  }));

Deno.test("a layered column buckles at Euler's load about its neutral axis", async () => {
  const beam = strip(stack(0.03, [0.001, elastic(9e6)], [0.002, elastic(1e6)], [0.001, elastic(9e6)]));
  const euler = Math.PI ** 2 / 4 * 0.03 * (9e6 * 0.004 ** 3 - 8e6 * 0.002 ** 3) / 12;
  const { instabilities } = await cantilever(beam, { force: [-2 * euler, 0, 0] });
  near(instabilities[0].loadFactor, 0.5, 2e-3);
});

Deno.test("the mass of layers, and nets of them", () => {
  const shape = stack(2, [1, hard], [3, soft]), beam = strip(shape);
  const { mass, offset, inertia } = beam.massAt(0.5);
  near([mass, offset, inertia], [10, -0.3, [46 / 3 + 10 / 3, 46 / 3, 10 / 3]], 1e-14);
  near(strip(stack(2, [1, hard], [3, solid])).massAt(0).mass, 2 * hard.density, 1e-14);
  const { beams } = net.fromEdges({ nodes: [[0, 0], [99, 0]], edges: [[0, 1]], section: shape });
  assert.deepEqual(beams[0].materials, [hard, soft]);
});

Deno.test("bad layers are refused by name", async () => {
  const shape = stack(0.02, [0.001, hard], [0.001, soft]);
  assert.throws(() => strip(shape, { material: hard }), /both for the beam and for its layers/);
  assert.throws(() => section.layered({ width: 1, layers: [] }), /from 1 to 32 layers, got 0/);
  assert.throws(() => stack(undefined, [1, hard]), /section.layered: width/);
  assert.throws(() => stack(1, [1, hard], [0, soft]), /layers\[1\].thickness/);
  assert.throws(() => stack(1, [1]), /layers\[0\].material must be made by prony/);
  assert.throws(() => stack(1, [1, hard, { prestrain: 5 }]), /write 5 % as 0.05/);
  assert.throws(() => stack(1, [1, hard, { prestrain: () => 0 }]), /section: \(fraction\) =>/);
  assert.throws(() => strip((f) => stack(1, [1, f < 0.3 ? hard : soft])), /keep its layers' number and materials/);
  const beam = strip(shape);
  await assert.rejects(
    simulate({ beams: [beam], supports: [clamp(beam.start)], formulation: "displacement" }),
    /a layered section/,
  );
});
