/** Runs with so many points or load steps that they aim at `accuracy`, with long steps and a pilot. */
import assert from "node:assert/strict";
import { createBeam, curve, loadHistory, prony, section } from "../mod.ts";
import { uniform } from "./uniform.ts";
import { clamp, EI, elastic, near, rod, run } from "./structures.ts";
import { seriesTest } from "./tiers.ts";

const SECTION = section.custom({ area: 1e3, shearAreas: [500, 500], torsion: 1, inertia: [1, 1] });

/** The tip's deflection under a unit force, for a unit modulus and no Poisson's ratio. */
const FLEXIBILITY = 1 / 3 + 2 / 500;

/** ∫ kernel(t − s) dh(s) for a history of straight pieces, from the kernel's integral. */
const convolved = (points, integral, t) =>
  points.slice(1).reduce((sum, [to, value], i) => {
    const [from, before] = points[i], slope = (value - before) / (to - from);
    return sum + slope * (integral(Math.max(0, t - from)) - integral(Math.max(0, t - to)));
  }, 0);

/** Twelve cantilevers under a random history of 20 pieces, and their largest error over many times. */
async function cantilevers(random, material, driven, answer, exact) {
  const beams = Array.from(
    { length: 12 },
    (_, i) => createBeam({ axis: curve.line([0, i, 0], [1, i, 0]), section: SECTION, material }),
  );
  const history = [[0, 0]];
  while (history.length <= 20) history.push([history.at(-1)[0] + 10 ** random(), random()]);
  const [duration] = history.at(-1), { supports = [], loads } = driven(beams.map(({ end }) => end), history);
  const result = await run({ beams, supports: [clamp(beams.map(({ start }) => start)), ...supports], loads, duration });
  const between = result.times.slice(1).map((t, i) => (t + result.times[i]) / 2), times = [...result.times, ...between];
  const peak = Math.max(...times.map((t) => Math.abs(exact(history, t))));
  const errorAt = (t) => Math.abs(answer(result, beams[3], t) - exact(history, t)) / peak;
  return { result, error: Math.max(...times.map(errorAt)) };
}

seriesTest(
  "a large run relaxes as the hereditary integral says, between its steps too",
  { quick: [1], long: [2, 3] },
  async (seeds) => {
    for (const seed of seeds) {
      const random = uniform(7919 * seed);
      const terms = [-2, -1, 0, 1].map((k) => ({ modulus: 10 ** random(), tau: 10 ** (k + random() / 2) }));
      const integral = (t) => terms.reduce((sum, { modulus, tau }) => sum - modulus * tau * Math.expm1(-t / tau), t);
      const { result, error } = await cantilevers(
        random,
        prony({ longTerm: 1, terms, poisson: 0 }),
        (at, history) => ({ supports: [{ at, fix: ["u3"], move: [0, 0, 1e-5], history }] }),
        (result, beam, t) => result.reaction(beam.end, t).force[2],
        (history, t) => 1e-5 / FLEXIBILITY * convolved(history, integral, t),
      );
      assert.ok(error < 2e-4 && error < 3 * result.errorEstimate.forces, `seed ${seed}: ${error}`);
    }
  },
);

seriesTest(
  "a large run creeps as the hereditary integral says, between its steps too",
  { quick: [1], long: [2, 3] },
  async (seeds) => {
    for (const seed of seeds) {
      const random = uniform(7919 * seed),
        modulus = 3 * 10 ** random(),
        tau = 10 ** random(),
        slow = tau * (1 + modulus);
      const integral = (t) => t + modulus / (1 + modulus) * slow * Math.expm1(-t / slow);
      const { result, error } = await cantilevers(
        random,
        prony({ longTerm: 1, terms: [{ modulus, tau }], poisson: 0 }),
        (ends, history) => ({ loads: ends.map((at) => ({ at, force: [0, 0, 1e-5], history })) }),
        (result, beam, t) => result.displacement(beam.end, t)[2],
        (history, t) => 1e-5 * FLEXIBILITY * convolved(history, integral, t),
      );
      assert.ok(error < 1e-4 && error < 3 * result.errorEstimate.total, `seed ${seed}: ${error}`);
    }
  },
);

/** Five equal cycles, and then one that is larger by this factor. */
const lastLarger = (factor) => Array.from({ length: 13 }, (_, t) => [t, t % 2 === 0 ? 0 : t === 11 ? factor : 1]);

Deno.test("a column that has stood five cycles is still seen to buckle in a sixth, slightly larger", async () => {
  const beam = rod(), euler = Math.PI ** 2 * EI / 4;
  const loads = [{ at: beam.end, force: [-0.97 * euler, 0, 0], history: lastLarger(1.06) }];
  const { instabilities } = await run({ beams: [beam], supports: [clamp(beam.start)], loads, duration: 12 });
  assert.equal(instabilities.length, 1);
  near(instabilities[0].time - 10, 1 / 0.97 / 1.06, 2e-3);
});

Deno.test("wires that miss each other in five cycles are still seen to cross in a sixth", async () => {
  const wire = (from, to) =>
    createBeam({ axis: curve.line(from, to), section: section.circle({ radius: 0.05 }), material: elastic(1e3) });
  const beams = [wire([-30, 0, 1], [10, 0, 1]), wire([0, -30, 0], [0, 10, 0])];
  const lowered = (history) =>
    run({
      beams,
      supports: [clamp(beams[1].start), { at: beams[0].start, fix: "all", move: [0, 0, -0.89], history }],
      duration: 12,
    });
  assert.deepEqual((await lowered(loadHistory.cycle({ period: 2, cycles: 6 }))).warnings, []);
  assert.match(
    (await lowered(lastLarger(1.1))).warnings.join(),
    /At t = 10\.9, beams\[0\] and beams\[1\] begin to pass/,
  );
});
