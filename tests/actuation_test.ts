import assert from "node:assert/strict";
import { createBeam, curve, followPath, frequencyResponse, prony, section } from "../mod.ts";
import { clamp, EI, elastic, FORMULATIONS, RAMP, rod, run, solid } from "./structures.ts";

const near = (found, expected, tolerance, what = "") =>
  assert.ok(Math.abs(found - expected) <= tolerance, `${what} ${found} is not ${expected}`);
const free = (beam, loads, more = {}) => run({ beams: [beam], supports: [clamp(beam.start)], loads, ...more });
const strip = (shape) => createBeam({ axis: curve.line([0, 0, 0], [1, 0, 0]), section: shape });

for (const formulation of FORMULATIONS) {
  Deno.test(`${formulation}: a strain and a curvature on a range make an arc at once, without stress`, async () => {
    const beam = rod({ material: solid }), [strain, curvature] = [-0.05, 2];
    const loads = [{ along: beam, strain, curvature: [0, 0, curvature], range: [0.25, 0.75], history: RAMP }];
    const result = await free(beam, loads, { duration: 2, formulation }), radius = (1 + strain) / curvature;
    const [x, y] = result.position(beam.end, 1);
    near(x, 0.25 + radius * Math.sin(1) + 0.25 * Math.cos(1), 1e-5);
    near(y, radius * (1 - Math.cos(1)) + 0.25 * Math.sin(1), 1e-5);
    near(result.rotation(beam.end, 0.4)[2], 0.4, 1e-5);
    near(result.peakStrain().strain, 0, 1e-5), near(result.energy().dissipated, 0, 1e-8);
  });
}

Deno.test("a fibre that contracts between clamps pulls by its relaxation modulus, until a stage drops that", async () => {
  const beam = rod({ material: solid }), area = Math.PI * 0.02 ** 2, supports = [clamp([beam.start, beam.end])];
  const held = await run({ beams: [beam], supports, loads: [{ along: beam, strain: -0.01 }], duration: 1 });
  const pull = (t) => 0.01 * area * (2e6 + 6e6 * Math.exp(-t / 0.5));
  near(held.reaction(beam.end).force[0], pull(1), 1e-6 * pull(0));
  near(held.station(beam.at(0.3)).fibreStrain, 0.01, 1e-9);
  const dropped = await run({ from: held, loads: [], duration: 0.5 });
  near(dropped.reaction(beam.end).force[0], pull(1.5) - pull(0.5), 1e-6 * pull(0));
});

Deno.test("a layer that swells bends a bilayer by Timoshenko's curvature", async () => {
  const [m, n, h, strain] = [0.5, 4, 0.03, 0.01];
  const layers = [{ thickness: h / 3, material: elastic(n * 1e6) }, { thickness: 2 * h / 3, material: elastic(1e6) }];
  const beam = strip(section.layered({ width: 0.1, layers }));
  const curvature = 6 * strain * (1 + m) ** 2 / (h * (3 * (1 + m) ** 2 + (1 + m * n) * (m * m + 1 / (m * n))));
  near((await free(beam, [{ along: beam, strain, layer: 1 }])).rotation(beam.end)[1], curvature, 1e-8);
});

Deno.test("a tapered stack takes any shape without stress", async () => {
  const layers = (
    f,
  ) => [{ thickness: 0.02 - 0.01 * f, material: solid }, { thickness: 0.01, material: elastic(1e5), width: 0.03 }];
  const beam = strip((f) => section.layered({ width: 0.05, layers: layers(f) })), curvature = [0.7, -0.4, 0.5];
  const result = await free(beam, [{ along: beam, strain: 0.02, curvature }], { duration: 1 });
  result.rotation(beam.end).forEach((angle, k) => near(angle, curvature[k], 1e-6));
  near(result.station(beam.at(0.4)).stress, 0, 1);
});

Deno.test("the load factor of a path scales an actuation", async () => {
  const beam = rod(),
    supports = [clamp([beam.start, beam.end])],
    loads = [{ along: beam, strain: 0.04, range: [0, 0.5] }];
  const path = await followPath({ beams: [beam], supports, loads, onWarning() {} });
  // Euler's load of a clamped column, but for its stretch and shear, which are of the order of 2 %.
  near(path.criticalPoints[0].loadFactor * 0.02 * 1e6 * Math.PI * 0.02 ** 2 / (4 * Math.PI ** 2 * EI), 1, 0.06);
});

Deno.test("a bad actuation names its cause", async () => {
  const beam = rod({ material: prony({ longTerm: 1e6, terms: [], poisson: 0.3, density: 1 }) });
  const stack = strip(section.layered({ width: 0.1, layers: [{ thickness: 0.01, material: solid }] }));
  for (
    const [on, load, message] of [
      [beam, { strain: 0.1, layer: 0 }, /loads\[0\] names a `layer`, but beams\[0\] has none/],
      [stack, { strain: 0.1, layer: 1 }, /loads\[0\].layer, counted from 0.*got 1/],
      [stack, { layer: 0 }, /needs a `strain` or a `curvature`/],
      [beam, { strain: -5 }, /strain is -5, which leaves no length/],
      [beam, { strain: NaN }, /strain.*NaN/],
      [beam, { curvature: 2 }, /curvature.*got 2/],
      [beam, { strain: 0.1, force: [0, 0, 1] }, /an actuation, has no option "force"/],
      [beam, { strain: 0.1, range: [0.5, 0.2] }, /range must be two rising fractions/],
      [beam, { strain: 0.1, along: undefined }, /needs `along`/],
    ]
  ) await assert.rejects(free(on, [{ along: on, ...load }]), message);
  const harmonic = {
    beams: [beam],
    supports: [clamp(beam.start)],
    loads: [{ along: beam, strain: 0.1 }],
    frequencies: [1],
  };
  await assert.rejects(frequencyResponse(harmonic), /loads\[0\] is an actuation/);
});
