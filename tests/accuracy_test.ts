import assert from "node:assert/strict";
import { createBeam, curve, prony, section } from "../mod.ts";
import { bend, cantilever, clamp, EI, gap, near, rod, run, tip } from "./structures.ts";
import { seriesTest } from "./tiers.ts";
// Wavy cantilevers drawn with a seeded generator. `tip` holds their displacements at t = 0.5, 1 and 2 from an
// independent multiple-shooting solver: 48 segments, and steps of 0.01 and 0.005 extrapolated to zero.
import beams from "./data/random-beams.json" with { type: "json" };

/** What the reference values may be off by. */
const PRECISION = 3e-6;

/** The true error of a random beam's tip, and the estimate. */
async function trial(
  { amplitude, wave, phase, width, height, terms, force, moment, rise, tip: expected },
  mesh,
  settings,
) {
  const beam = createBeam({
    axis: curve.parametric((u) => amplitude.map((a, k) => (k ? 0 : u) + a * Math.sin(wave[k] * u + phase[k])), [0, 1]),
    section: section.rectangle({ width, height }),
    material: prony({ longTerm: 1e6, terms: terms.map(([modulus, tau]) => ({ modulus, tau })), poisson: 0.35 }),
    up: [0, 0.6, 0.8],
    ...mesh,
  });
  const history = rise ? [[0, 0], [rise, 1]] : undefined;
  const result = await cantilever(beam, { force, moment, history }, { duration: 2, ...settings });
  const peak = Math.max(...result.along(beam).map(({ displacement }) => Math.hypot(...displacement)));
  const error = Math.max(...[0.5, 1, 2].map((t, i) => gap(tip(result, t), expected[i]))) / peak;
  return {
    error,
    estimate: result.errorEstimate.total,
    warned: result.warnings.some((text) => /too (coarse|long)/.test(text)),
  };
}

const SETTINGS = [
  ["nothing given", {}, {}],
  ["a coarse mesh", { degree: 4, points: 24 }, {}],
  ["a long step", {}, { dt: 0.125 }],
  ["the paper's method", { degree: 8, points: 160 }, {
    dt: 0.05,
    formulation: "displacement",
    integrator: "trapezoidal",
  }],
] as const;

/** Each beam is checked on its own. The median of their ratios means something only for all of them. */
const SERIES = { quick: beams.slice(0, 4), long: beams };

for (const [name, mesh, settings] of SETTINGS) {
  seriesTest(
    `errorEstimate: on random beams with ${name}, it is neither too small nor useless`,
    SERIES,
    async (some) => {
      const ratios: number[] = [];
      for (const [i, beam] of some.entries()) {
        const { error, estimate, warned } = await trial(beam, mesh, settings),
          told = `beam ${i}: ${error}, estimated ${estimate}`;
        assert.ok(error <= 3 * Math.max(estimate, PRECISION / 3), told);
        assert.ok(warned || error < 2e-4, told);
        if (name === "nothing given") assert.ok(error < 1e-4 && !warned, told);
        ratios.push(estimate / Math.max(error, PRECISION));
      }
      if (some !== beams) return;
      ratios.sort((a, b) => a - b);
      assert.ok(ratios[ratios.length >> 1] < 5, `the median estimate is ${ratios[ratios.length >> 1]} times the error`);
    },
  );
}

Deno.test("accuracy: a tighter one is met by refining the mesh", async () => {
  const result = await bend({}, 1, { accuracy: 1e-9 });
  near(result.position(result.beams[0].end), [46.896430965, 15.560215701, 53.605475637], 1e-9);
  assert.ok(result.errorEstimate.total < 1e-9 && result.stats.passes > 1);
});

Deno.test("accuracy: knots gather in the boundary layer of a taut beam", async () => {
  // A cantilever under a huge end force hangs straight, after a bend whose length is about √(EI / P).
  const beam = rod({
    section: section.custom({ area: 1e3, shearAreas: [1e3, 1e3], torsion: 1e-6 * EI, inertia: [1e-6 * EI, 1e-6 * EI] }),
  });
  const result = await cantilever(beam, { force: [0, 1e4 * EI, 0] });
  near(result.position(beam.end), [Math.SQRT2 / 100, 1 - (2 - Math.SQRT2) / 100, 0], 1e-5, 1);
  const { knots } = result.mesh(beam);
  assert.ok(knots[1] < (1 - knots.at(-2)) / 5 && knots.length < 80);
  assert.deepEqual(result.warnings, []);
});

Deno.test("accuracy: a fixed mesh that misses it gives a warning that names that beam alone", async () => {
  const coil = curve.helix({ radius: 0.1, pitch: 0.1, turns: 4 });
  const beams = [
    rod({ axis: coil, name: "coil", degree: 4, points: 12 }),
    rod({ axis: curve.line(coil.end, [0.1, 0, 1]), name: "stem" }),
  ];
  const { warnings } = await run({
    beams,
    supports: [clamp(coil.start)],
    loads: [{ at: beams[1].end, force: [0, 0, EI] }],
  });
  assert.equal(warnings.length, 1);
  assert.match(
    warnings[0],
    /^The mesh of beam "coil" is too coarse: the error in displacements is about .*try points: \d+/,
  );
});
