/** The temperatures of `heat`, against closed forms. */
import assert from "node:assert/strict";
import { createBeam, curve, loadResult, plot, prony, saveAbaqus, section } from "../mod.ts";
import { inFolder } from "./folder.ts";
import { cylinder, slab } from "./heat_references.ts";
import { clamp, run } from "./structures.ts";

const ELASTIC = { longTerm: 1000, terms: [], poisson: 0.3 };
const unit = prony({ ...ELASTIC, conductivity: 1, specificHeat: 0.5, density: 2 });
const bar = (shape, from = 0, to = 50, material = unit) =>
  createBeam({ axis: curve.line([from, 0, 0], [to, 0, 0]), section: shape, material });
const heated = (beams, heat, duration, more = {}) =>
  run({ beams, supports: [clamp(beams[0].start)], heat, duration, ...more });

/** `gaps` are errors over their scale. */
function within(tolerance, gaps, what = "") {
  const worst = Math.max(...gaps.map(Math.abs));
  if (Deno.args.includes("figures")) console.log(what, worst.toExponential(1));
  assert.ok(worst <= tolerance, `${what} is off by ${worst}`);
}

for (
  const [name, shape, left] of [
    ["slab", section.rectangle({ width: 2e4, height: 2 }), slab],
    ["cylinder", section.circle({ radius: 1 }), cylinder],
  ]
) {
  Deno.test(`a ${name} in a bath follows its series, for Biot numbers from 0.01 to 100`, async () => {
    for (const biot of [0.01, 0.1, 1, 10, 100]) {
      const beam = bar(shape, 0, 1e5), duration = 1 + 2 / biot, exact = left(biot);
      const result = await heated([beam], { initial: 20, ambient: 80, transfer: biot }, duration);
      const times = [3e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1].map((share) => share * duration);
      within(1e-3, times.map((t) => (80 - result.temperature(beam.at(0.4), t)) / 60 - exact(t)), `${name} ${biot}`);
      assert.deepEqual(result.warnings, []);
    }
  });
}

Deno.test("a rectangle cools as the product of two slabs, and as well in layers and in stages", async () => {
  const layers = [0.5, 1.5].map((thickness) => ({ thickness, material: unit })), [thin, wide] = [slab(2), slab(4)];
  const beams = [
    bar(section.rectangle({ width: 4, height: 2 })),
    createBeam({ axis: curve.line([0, 0, 0], [50, 0, 0]), section: section.layered({ width: 4, layers }) }),
  ];
  for (const beam of beams) {
    const first = await heated([beam], { initial: 1, ambient: 0, transfer: 2 }, 0.2),
      result = await run({ from: first, duration: 0.8 });
    within(3e-4, [0.05, 0.2, 0.25, 1].map((t) => result.temperature(beam.end, t) - thin(t) * wide(t / 4)), "rectangle");
  }
});

Deno.test("a wire that is heated in part is a fin beyond, also through a hinge into a thicker one", async () => {
  const [transfer, power, radii] = [2e-4, 0.01, [0.5, 1]], lengths = [20, 30, 40];
  const beams = [bar(section.circle({ radius: 0.5 }), 0, 50), bar(section.circle({ radius: 1 }), 50, 90)];
  const sources = [{ along: beams[0], power, range: [0, 0.4] }];
  const hinged = {
    joints: [{ at: beams[0].end, type: "ball" }],
    supports: [clamp(beams[0].start), clamp(beams[1].end)],
  };
  const result = await heated(beams, { initial: 20, ambient: 20, transfer, sources }, 5e4, hinged);
  const [m, n] = radii.map((r) => Math.sqrt(2 * transfer / r)), rise = power / (2 * Math.PI * radii[0] * transfer);
  // The flow into what lies beyond, over that into an endless thin wire: at the hinge, and at the heater's end.
  const atHinge = 4 * n / m * Math.tanh(n * lengths[2]),
    t = Math.tanh(m * lengths[1]),
    atHeater = (atHinge + t) / (1 + atHinge * t);
  const edge = rise / (1 + atHeater / Math.tanh(m * lengths[0]));
  const fin = (x) => Math.cosh(m * (50 - x)) + atHinge * Math.sinh(m * (50 - x));
  const exact = (x) =>
    x <= 20 ? rise - (rise - edge) * Math.cosh(m * x) / Math.cosh(m * 20) : edge / fin(20) *
      (x <= 50 ? fin(x) : Math.cosh(n * (90 - x)) / Math.cosh(n * 40));
  within(
    3e-4,
    [0, 13, 20, 37, 50, 61, 90].map((x) => (result.temperature([x, 0, 0]) - 20 - exact(x)) / exact(0)),
    "fin",
  );
});

Deno.test("a wire with a current warms as one lump, and a thick one keeps a parabola", async () => {
  const beam = bar(section.circle({ radius: 1 })), pulse = [[0, 1], [3000, 1], [3000, 0]];
  const sources = [{ along: beam, power: 0.1, history: pulse }], transfer = 1e-4;
  const thin = await heated([beam], { initial: 20, ambient: 20, transfer, sources }, 9000);
  const step = (t) => t > 0 ? -Math.expm1(-2 * transfer * t) : 0, rise = 0.1 / (2 * Math.PI * transfer);
  within(
    1e-4,
    [500, 3000, 3100, 9000].map((t) => (thin.temperature(beam.end, t) - 20) / rise - step(t) + step(t - 3000)),
    "wire",
  );
  const thick = await heated([beam], { initial: 0, ambient: 0, transfer: 3, sources: [{ along: beam, power: 1 }] }, 10);
  within(1e-4, [thick.temperature(beam.end) / (1 / (6 * Math.PI) + 1 / (8 * Math.PI)) - 1], "thick wire");
});

Deno.test("an insulated taper keeps its heat, and a tube takes it in only from outside", async () => {
  const taper = bar((f) => section.circle({ radius: 1 + f }), 0, 10);
  const sources = [{ along: taper, power: 2, range: [0, 0.3], history: [[0, 1], [1, 0]] }];
  const kept = await heated([taper], { initial: 0, ambient: 99, transfer: 0, sources }, 500);
  within(2e-3, [taper.start, taper.end].map((at) => kept.temperature(at) / (3 / (70 * Math.PI / 3)) - 1), "taper");
  const tube = bar(section.tube({ radius: 1, thickness: 0.2 }));
  const result = await heated([tube], { initial: 1, ambient: 0, transfer: 1e-3 }, 200);
  within(1e-4, [result.temperature(tube.end) - Math.exp(-2e-3 * 200 / 0.36)], "tube");
});

Deno.test("an ambient field heats a rod that is half in a bath", async () => {
  const beam = bar(section.circle({ radius: 0.5 }), 0, 100), transfer = 1e-3, m = Math.sqrt(4 * transfer);
  const result = await heated([beam], { initial: 0, ambient: (_, [x]) => x < 30 ? 1 : 0, transfer }, 5000);
  const exact = (x) =>
    (x < 30
      ? Math.sinh(100 * m) - Math.sinh(70 * m) * Math.cosh(m * x)
      : Math.sinh(30 * m) * Math.cosh(m * (100 - x))) / Math.sinh(100 * m);
  within(3e-4, [0, 20, 30, 45, 100].map((x) => result.temperature([x, 0, 0]) - exact(x)), "half in a bath");
});

Deno.test("temperatures are in saved runs, pictures and VTK, and names in legends", async () => {
  const named = prony({ ...unit.data, instantaneous: undefined, name: "Nylon" }), round = section.circle({ radius: 1 });
  const beams = [bar(round, 0, 5, named), bar(round, 5, 10)], ambient = (_, [x]) => 20 + x;
  const result = await heated(beams, { initial: 20, ambient, transfer: 1 }, 1, { accuracy: 1e-2 });
  assert.match(await result.plotShape({ color: "temperature" }).svg(), /Temperature/);
  assert.match(await plot(beams).svg(), /Nylon/);
  await inFolder(async (folder) => {
    await result.save(`${folder}/run.vbeam`), await result.saveVtk(`${folder}/run.pvd`);
    const loaded = await loadResult(`${folder}/run.vbeam`);
    assert.equal(loaded.temperature([7, 0, 0], 0.3), result.temperature([7, 0, 0], 0.3));
    assert.equal(loaded.beams[0].material.name, "Nylon");
    await assert.rejects(run({ from: loaded, duration: 1 }), /Give `heat` again/);
    const [, file] = /file="([^"]+)"/.exec(await Deno.readTextFile(`${folder}/run.pvd`));
    assert.match(await Deno.readTextFile(`${folder}/${file}`), /Name="temperature"/);
    await assert.rejects(saveAbaqus({ beams, temperature: ambient }, `${folder}/run.inp`), /varies in space/);
  });
});

Deno.test("bad heat names its cause", async () => {
  const beam = bar(section.square({ side: 1 })), heat = { initial: 20, ambient: 80, transfer: 1 };
  const bare = bar(section.square({ side: 1 }), 0, 50, prony({ ...ELASTIC, density: 1, name: "PLA" }));
  const custom = bar(section.custom({ area: 1, shearAreas: [1, 1], torsion: 1, inertia: [1, 1] }));
  for (
    const [on, given, message] of [
      [beam, { heat, temperature: 20 }, /`heat` finds the temperature and `temperature` prescribes it/],
      [bare, { heat }, /the material "PLA" of beams\[0\] has no `conductivity` and no `specificHeat`/],
      [custom, { heat }, /custom section/],
      [beam, { heat: { ...heat, initial: undefined } }, /needs `initial`/],
      [beam, { heat: { ...heat, ambient: undefined } }, /needs `ambient`/],
      [beam, { heat: { ...heat, transfer: -1 } }, /heat.transfer.*-1/],
      [beam, { heat: { ...heat, sources: [{ along: beam, power: NaN }] } }, /sources\[0\].power.*NaN/],
      [
        beam,
        { temperature: (_, [x]) => Math.sqrt(30 - x) },
        /temperature gives NaN at t = 0 and the position \[30\.\d+, /,
      ],
      [beam, { heat: { ...heat, ambient: (t, _) => t > 0.5 ? NaN : 20 } }, /heat.ambient gives NaN at t = 0.6/],
    ]
  ) await assert.rejects(run({ beams: [on], supports: [clamp(on.start)], duration: 1, ...given }), message);
  const cold = await run({ beams: [beam], supports: [clamp(beam.start)] });
  assert.throws(() => cold.temperature(beam.end), /the run has none/);
  assert.throws(() => prony({ ...ELASTIC, conductivity: 0 }), /conductivity.*0/);
});
