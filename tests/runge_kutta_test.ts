/** The Runge–Kutta rule of chosen steps with inertia. */
import assert from "node:assert/strict";
import { DIAGONAL, powerAt, SHARES, SUBSTEPS, WEIGHTS } from "../lib/math/runge-kutta.ts";
import { checkRequest } from "../lib/analysis/plan.ts";
import { runStage } from "../lib/solver/adaptivity/run.ts";
import { completed } from "../lib/solver/newton/newton.ts";
import { createBeam, curve, loadHistory, modes, prony, section } from "../mod.ts";
import { conserved, tumbling } from "./dynamics_fixtures.ts";
import { clamp, near, run } from "./structures.ts";

/** One step of size h of a point in the plane. `solve` gives the position from where it would go without acceleration. */
function step([x, v, a], h, solve) {
  const rates = [[v, a]], g = DIAGONAL * h;
  for (let i = 1;; i++) {
    const known = (start, k) => start.map((y, c) => WEIGHTS[i].reduce((sum, w, j) => sum + h * w * rates[j][k][c], y));
    const [xk, vk] = [known(x, 0), known(v, 1)], place = solve(xk.map((y, c) => y + g * vk[c]), g * g);
    const velocity = place.map((y, c) => (y - xk[c]) / g);
    rates.push([velocity, velocity.map((y, c) => (y - vk[c]) / g)]);
    if (i === SUBSTEPS) return [place, ...rates[i]];
  }
}

Deno.test("the rule has stage order 2 and order 4, lets no vibration grow, and damps the fastest at once", () => {
  SHARES.forEach((c, i) => near(powerAt(i, 2), c * c, 1e-14, 1));
  for (const power of [1, 3, 4]) near(powerAt(SUBSTEPS, power), 1, 1e-13);
  near([...WEIGHTS[SUBSTEPS], DIAGONAL].reduce((sum, b, j) => sum + b * powerAt(j, 3), 0), 1 / 4, 1e-13);
  const amplitude = (h) => {
    const [[x], [v]] = step([[1], [0], [-1]], h, ([free], g2) => [free / (1 + g2)]);
    return Math.hypot(x, v);
  };
  for (let h = 0.05; h < 1e4; h *= 1.05) assert.ok(amplitude(h) <= (h < 8 ? 1 : 0.5), `${h}`);
  assert.ok(amplitude(1e6) < 1e-4);
});

Deno.test("a rigid pendulum that whirls converges at order 4 or better", () => {
  const [coarse, fine] = [160, 320].map((steps) => {
    let state = [[1, 0], [0, 1], [-1, 0]];
    for (let k = 0; k < steps; k++) state = step(state, 24 / steps, (free) => free.map((y) => y / Math.hypot(...free)));
    return Math.hypot(state[0][0] - Math.cos(24), state[0][1] - Math.sin(24));
  });
  assert.ok(coarse < 1e-4 && coarse / fine > 16, `${coarse} ${fine}`);
});

Deno.test("a stiff beam tumbles in few steps, and keeps its momentum, angular momentum and energy", async () => {
  const result = await run({ ...tumbling(1, 2e11), accuracy: 1e-3 });
  const [first, last] = [0, result.times.at(-1)].map((t) => conserved(result, t));
  for (const key of Object.keys(first)) near(last[key], first[key], 2e-3);
  assert.ok(result.stats.steps < 200, `${result.stats.steps}`);
});

Deno.test("a mass on a hot and a cold branch rings down as its mode says, and all its energy is dissipated", async () => {
  const terms = [{ modulus: 1e6, tau: 0.3 }, { modulus: 4e7, tau: 1e-3 }, { modulus: 1e9, tau: 1e-9 }];
  const material = prony({ longTerm: 4e6, terms, poisson: 0.3, shift: { wlf: { reference: 20, c1: 2, c2: 20 } } });
  const bar = createBeam({
    axis: curve.line([0, 0, 0], [1, 0, 0]),
    section: section.circle({ radius: 0.01 }),
    material,
  });
  const model = { beams: [bar], supports: [clamp(bar.start)], masses: [{ at: bar.end, mass: 10 }], temperature: 25 };
  const found = await modes(model), axial = found.frequencies.indexOf(Math.max(...found.frequencies));
  const period = 1 / found.frequencies[axial];
  const result = await run({ ...model, inertia: true, initial: { velocity: [1e-3, 0, 0] }, duration: 6 * period });
  const [early, late] = [4.25, 5.25].map((k) => result.displacement(bar.end, k * period)[0]);
  near(Math.log(early / late) / period, found.decayRates[axial], 3e-3);
  const { stored, kinetic, dissipated } = result.energy();
  near(stored + kinetic + dissipated, 10 * 1e-6 / 2, 1e-4);
});

Deno.test("a bar that is held relaxes as its modulus does, although nothing moves that would shorten the steps", async () => {
  for (const mm of [1, 1000]) {
    const material = prony({
      longTerm: 1e7 / mm ** 2,
      terms: [{ modulus: 1e9 / mm ** 2, tau: 0.5 }],
      poisson: 0.35,
      density: 1200 / mm ** 4,
    });
    const round = section.circle({ radius: 0.002 * mm });
    const bar = createBeam({ axis: curve.line([0, 0, 0], [0.1 * mm, 0, 0]), section: round, material });
    const history = loadHistory((t) => (1 - Math.cos(Math.PI * Math.min(10 * t, 1))) / 2, { corners: [0.1] });
    const supports = [{ at: bar.start, fix: "all" }, { at: bar.end, fix: "all", move: [1e-3 * mm, 0, 0], history }];
    const result = await run({ beams: [bar], supports, inertia: true, duration: 100, accuracy: 1e-3 });
    // The convolution of the branch with the half cosine.
    const omega = 10 * Math.PI, gain = omega ** 2 / (omega ** 2 + 4) * (1 + Math.exp(0.2)) / 2;
    for (const t of [0.2, 0.45, 0.8, 1.3, 2, 5, 50]) {
      const force = 0.01 * Math.PI * 0.002 ** 2 * (1e7 + 1e9 * gain * Math.exp(-2 * t));
      near(result.reaction(bar.end, t).force[0], force, 1e-3, 120);
    }
  }
});

Deno.test("in a plane, the sum of a joint's spins stays its angle through hundreds of predicted steps", () => {
  const material = prony({ longTerm: 1e8, terms: [], poisson: 0.3, density: 1000 });
  const beam = createBeam({
    axis: curve.line([0, 0, 0], [1, 0, 0]),
    section: section.square({ side: 0.01 }),
    material,
  });
  const loads = [{ at: beam.end, force: [0, 0.1, 0], history: [[0, 0], [1, 1]] }];
  for (const steps of [{ dt: 0.01 }, { accuracy: 1e-3 }]) {
    const { job } = checkRequest({
      beams: [beam],
      supports: [clamp(beam.start)],
      loads,
      inertia: true,
      duration: 5,
      ...steps,
    });
    const { state } = completed(runStage({ ...job, stopped: () => false })).stage;
    const [sums, angles] = ["portSpinSum", "portRotation"].map((name) => state.find((own) => own.name === name).values);
    near([...sums], [...angles], 1e-9, 1);
  }
});
