/** How beams move and are stressed when their temperature varies in space. */
import assert from "node:assert/strict";
import { createBeam, curve, prony, section } from "../mod.ts";
import { checkRequest } from "../lib/analysis/plan.ts";
import { discretise } from "../lib/solver/adaptivity/discretise.ts";
import { cutForFibres } from "../lib/solver/adaptivity/fibres.ts";
import { findTemperatures } from "../lib/solver/stepping/heat/temperatures.ts";
import { completed } from "../lib/solver/newton/newton.ts";
import { noWork } from "../lib/solver/newton/tangent.ts";
import { PredictorCorrector } from "../lib/solver/stepping/increment.ts";
import { setUp } from "../lib/solver/stepping/setup.ts";
import { apart, frameWith } from "./features.ts";
import { strip } from "./heat_references.ts";
import { clamp, otherWarnings, RAMP, run } from "./structures.ts";
import { checkTangent } from "./tangents.ts";

const THERMAL = { conductivity: 0.2, specificHeat: 1.6e9, density: 1.2e-9 };
const shift = { wlf: { reference: 60, c1: 17.4, c2: 51.6 } };
const GLASSY = { longTerm: 4, terms: [{ modulus: 2000, tau: 1 }], poisson: 0.4, shift, expansion: 8e-5, ...THERMAL };
const RUBBER = { longTerm: 3, terms: [], poisson: 0.48, expansion: 2e-4, ...THERMAL, conductivity: 0.15 };
const steel = prony({ longTerm: 2e5, terms: [], poisson: 0.3, expansion: 1e-5, ...THERMAL });

const straight = (length, made) => createBeam({ axis: curve.line([0, 0, 0], [length, 0, 0]), ...made });
const cantilever = (beam, more) => run({ beams: [beam], supports: [clamp(beam.start)], ...more });
const bilayer = (width, thickness, glassy = GLASSY, rubber = RUBBER) =>
  section.layered({
    width,
    layers: [{ thickness, material: prony(glassy) }, { thickness, material: prony(rubber), prestrain: 0.05 }],
  });

function within(tolerance, gaps, what = "") {
  const worst = Math.max(...gaps.map(Math.abs));
  if (Deno.args.includes("figures")) console.log(what, worst.toExponential(1));
  assert.ok(worst <= tolerance, `${what} is off by ${worst}`);
}

Deno.test("a gradient across a section bends it by the expansion times that, without stress", async () => {
  for (const shape of [section.rectangle({ width: 3, height: 1 }), section.tube({ radius: 1, thickness: 0.3 })]) {
    const beam = straight(100, { section: shape, material: steel });
    const result = await cantilever(beam, {
      temperature: (t, [, y, z]) => 20 + (t > 0.5 ? 30 + 40 * z - 25 * y : 0),
      duration: 1,
    });
    const { curvature, strain, stress, fibreStrain, temperature } = result.station(beam.at(0.3));
    within(
      1e-8,
      [curvature[1] / 4e-4 - 1, curvature[2] / 2.5e-4 - 1, strain[0] / 3e-4 - 1, temperature / 50 - 1],
      "gradient",
    );
    within(1e-8, [stress / 2e5, fibreStrain, result.rotation(beam.end, 0.499)[1]]);
    assert.deepEqual(result.warnings, []);
  }
});

Deno.test("two baths bend a plate by the gradient that is left within it", async () => {
  const beam = straight(1e4, { section: section.rectangle({ width: 1e4, height: 2 }), material: steel });
  const heat = { initial: 0, ambient: (_, [, , z]) => Math.sign(z), transfer: 0.6 };
  const { curvature } = (await cantilever(beam, { heat, duration: 200, accuracy: 1e-3 })).station(beam.end);
  within(1e-3, [curvature[1] / (1e-5 * 3 / 4) - 1], "two baths");
});

Deno.test("a parabola through the thickness leaves a free strip straight and stressed", async () => {
  const beam = straight(100, { section: section.rectangle({ width: 3, height: 2 }), material: steel });
  const result = await cantilever(beam, { temperature: (t, [, , z]) => 90 * t * z * z, duration: 1 });
  const stored = 2e5 / 2 * (1e-5 * 90) ** 2 * 4 / 45 * 600;
  within(1e-8, [result.station(beam.end).stress / (2 * 60) - 1, result.energy().stored / stored - 1], "parabola");
});

Deno.test("a field that is hot on one part lets only that part creep", async () => {
  const material = prony({ ...GLASSY, expansion: undefined }), shape = section.square({ side: 1 }), couple = 1e-3;
  const beam = straight(10, { section: shape, material }), loads = [{ at: beam.end, moment: [0, 0, couple] }];
  const creep = (t, T) => {
    const reduced = t * 10 ** (17.4 * (T - 60) / (T - 8.4));
    return 1 / 4 - (1 / 4 - 1 / 2004) * Math.exp(-reduced * 4 / 2004);
  };
  // A jump, and a front that moves down a slope.
  for (const along of [(x) => x < 3.3 ? 66 : 40, (x) => 75 - 3 * x]) {
    const result = await cantilever(beam, { loads, temperature: (_, [x]) => along(x), duration: 20, accuracy: 1e-3 });
    const turn = (t) =>
      Array.from({ length: 1000 }, (_, k) => creep(t, along((k + 0.5) / 100))).reduce((a, b) => a + b) * 0.12 * couple;
    within(1e-3, [0.1, 2, 20].map((t) => (result.rotation(beam.end, t)[2] - turn(t)) / turn(20)), "creep");
    assert.deepEqual(result.warnings, []);
  }
});

Deno.test("a viscoelastic bilayer in a bath bends as an integration through its thickness says", async () => {
  const layers = [{ ...GLASSY, thickness: 0.4 }, { ...RUBBER, thickness: 0.4, prestrain: 0.05 }];
  for (const [transfer, ambient, duration] of [[0.2, 80, 8], [3, 80, 2]]) {
    const heat = { initial: 20, ambient, transfer }, exact = strip(layers, heat, duration, 30, 10000);
    const beam = straight(10, { section: bilayer(1000, 0.4) }),
      result = await cantilever(beam, { heat, duration, accuracy: 1e-3 });
    const times = Array.from({ length: 101 }, (_, k) => duration * k / 100);
    within(5e-3, times.map((t) => (result.station(beam.end, t).curvature[1] - exact(t)) / exact(duration)), "bilayer");
  }
});

Deno.test("similar hinges fold at times that go as the square of their size in water, and as their size in air", async () => {
  // The polymer relaxes at once at its transition, so that only the heat takes time.
  const glassy = {
    ...GLASSY,
    terms: [{ modulus: 2000, tau: 1e-4 }],
    shift: { table: [[0, 12], [59, 12], [61, -3], [99, -3]] },
  };
  for (const [transfer, power, scale] of [[1e3, 2, 1.2], [1e-3, 1, 600]]) {
    const times = [];
    for (const size of [0.4, 1.6]) {
      const beam = straight(20 * size, { section: bilayer(10 * size, size / 2, glassy) }),
        duration = 3 * scale * size ** power;
      const result = await cantilever(beam, { heat: { initial: 20, ambient: 80, transfer }, duration, accuracy: 0.01 });
      let [early, late] = [0, duration];
      for (let k = 0; k < 30; k++) {
        if (result.rotation(beam.end, (early + late) / 2)[1] < result.rotation(beam.end)[1] / 2) {
          late = (early + late) / 2;
        } else early = (early + late) / 2;
      }
      times.push(late / size ** power);
    }
    within(0.01, times.map((time) => time / times[0] - 1), `hinges, power ${power}`);
  }
});

Deno.test("with a very high conductivity and transfer, a run is the uniform one, and stages may change between them", async () => {
  const features = ["layers", "prestrain", "actuation"],
    uniform = frameWith([...features, "heat"]),
    { temperature } = uniform.options;
  const expected = await run(uniform.options), motion = uniform.motionOf(expected);
  const { options, motionOf } = frameWith([...features, "conduction"], 1, { conductivity: 1e6 });
  const heat = { initial: 20, ambient: temperature, transfer: 1e8 },
    given = { ...options, heat: undefined, accuracy: 1e-4 };
  const first = await run({ ...given, temperature, duration: 0.5 });
  const second = await run({ from: first, heat: { ...heat, initial: undefined }, duration: 0.5 });
  const third = await run({ from: second, temperature: (t, _) => 20 + 40 * t / 1.4, duration: 0.25 });
  const results = [await run({ ...given, heat }), await run({ from: third, temperature, duration: 0.75 })];
  for (const result of results) {
    within(1e-4, [apart(motion, motionOf(result))], "uniform");
    const [own, other] = [result, expected].map((one) => ({ ...one.energy(), ...one.station(one.beams[0].at(0.5)) }));
    const keys = ["stored", "dissipated", "stress", "fibreStrain", "temperature"];
    within(1e-3, [...keys.map((key) => own[key] / other[key] - 1), own.layers[1].top / other.layers[1].top - 1]);
    assert.deepEqual(otherWarnings(result.warnings), []);
  }
});

Deno.test("the tangent of graded sections equals the numerical derivative of the residual", () => {
  const mild = { ...GLASSY, longTerm: 500, shift: { wlf: { reference: 40, c1: 2, c2: 80 } } };
  const made = [mild, { ...RUBBER, longTerm: 300 }].map((own) => prony(own));
  const layers = (f) => made.map((material, k) => ({ material, thickness: 0.4 + 0.1 * k * f }));
  const axis = curve.parametric((u) => [10 * u, 3 * u * u, 2 * u ** 3], [0, 1]);
  const a = createBeam({ axis, section: (f) => section.layered({ width: 1.2 - 0.3 * f, layers: layers(f) }) });
  const taper = (f) => section.rectangle({ width: 1 - 0.3 * f, height: 0.6 + 0.2 * f * f });
  const b = createBeam({ axis: curve.line(a.end.position, [12, 9, 0]), section: taper, material: made[0] });
  const loads = [{ at: b.end, force: [0.1, -0.1, 0.1], history: RAMP }, {
    along: [a, b],
    force: [0, 0.01, 0.02],
    history: RAMP,
  }];
  const temperature = (t, [x, y, z]) => 40 + t * (x + 20 * Math.sin(y) + 15 * Math.sin(z));
  for (const fronts of [true, false]) {
    const model = { beams: [a, b], supports: [clamp(a.start)], loads, temperature, duration: 1, accuracy: 0.03 };
    const { beams, plan } = checkRequest(model).job;
    plan.thermal.fronts = fronts;
    const whole = discretise("test", beams, plan).model;
    completed(findTemperatures(beams.all, whole.layout, plan));
    const setup = setUp(beams, fronts ? cutForFibres(beams, plan, whole) : whole, plan);
    const solver = new PredictorCorrector(setup, noWork()), loadStep = setup.program.loadSteps[1];
    for (let k = 1; k <= 4; k++) {
      assert.ok(completed(solver.attempt({ loadStep, from: (k - 1) / 4, to: k / 4, time: k / 4, tolerance: 1e-12 })));
      if (k < 4) solver.accept();
    }
    checkTangent(setup.system, 0.05);
  }
});
