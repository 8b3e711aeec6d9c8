import assert from "node:assert/strict";
import { curve, loadHistory, prony } from "../mod.ts";
import { cantilever, clamp, EI, FORMULATIONS, near, otherWarnings, RAMP, rod, run, solid, tip } from "./structures.ts";

const J = EI / 1e6, wlf = { reference: 60, c1: 17.4, c2: 51.6 };
const polymer = prony({ longTerm: 1e6, terms: [{ modulus: 2e8, tau: 0.05 }], poisson: 0.4, shift: { wlf } });

/** Reduced time under the WLF law by Simpson's rule, for a temperature that is linear between whole times. */
function reducedTime(temperature, end) {
  const rate = (t) => {
    const above = temperature.at(t) - wlf.reference;
    return above <= -wlf.c2 ? 0 : 10 ** (wlf.c1 * above / (wlf.c2 + above));
  };
  let sum = 0;
  for (let k = 0, h = 1e-4; k < Math.round(end / h); k++) {
    sum += h / 6 * (rate(k * h) + 4 * rate((k + 0.5) * h) + rate((k + 1) * h));
  }
  return sum;
}

Deno.test("temperature: pure bending through a shape-memory cycle matches its closed form in reduced time", async () => {
  const temperature = loadHistory([[0, 66], [2, 66], [4, 0], [6, 0], [10, 66], [12, 66]]),
    beam = rod({ material: polymer });
  const load = { moment: [0, 0, 2 * EI], history: [[0, 1], [5, 1], [5, 0]] };
  const compliance = (xi) => (1 - 200 / 201 * Math.exp(-xi / (0.05 * 201))) / 1e6,
    released = reducedTime(temperature, 5);
  const turns = [0, 0.1, 1, 3, 5.5, 9, 9.8, 10, 10.2, 12].map((t) => {
    const xi = reducedTime(temperature, t);
    return [t, 2e6 * (compliance(xi) - (t < 5 ? 0 : compliance(xi - released)))];
  });
  for (const formulation of FORMULATIONS) {
    const result = await cantilever(beam, load, { duration: 12, temperature, accuracy: 1e-5, formulation });
    for (const [t, turn] of turns) near(result.rotation(beam.end, t)[2], turn, 1e-5, 2);
    assert.ok(result.rotation(beam.end, 6)[2] > 1.98, "the shape is fixed");
    assert.deepEqual(result.warnings, []);
  }
});

Deno.test("temperature: a shift of over 20 decades, and a sudden heating, are stable", async () => {
  const shift = { table: [[0, 12], [100, -12]] };
  const beam = rod({ material: prony({ longTerm: 1e6, terms: [{ modulus: 1e9, tau: 1e-3 }], poisson: 0.4, shift }) });
  const cycles = [[[0, 100], [10, 100], [20, 0], [40, 0], [50, 100]], [[0, 100], [20, 100], [20, 0], [50, 0], [
    50,
    100,
  ]]];
  for (const temperature of cycles) {
    for (const dt of [undefined, 1]) {
      const load = { moment: [0, 0, 3 * EI], history: [[0, 1], [30, 1], [30, 0]] };
      const result = await cantilever(beam, load, { duration: 60, temperature, dt });
      near(result.rotation(beam.end, 9)[2], 3, 1e-6);
      near(result.rotation(beam.end, 35)[2], 3 * 1000 / 1001, 1e-6);
      near(result.rotation(beam.end, 60)[2], 0, 1e-6, 3);
      assert.ok(result.times.length < 2000);
    }
  }
});

Deno.test("temperature: a constant one rescales time, and one without a shift gives a warning", async () => {
  const load = { force: [0, EI, 0] }, beam = rod({ material: polymer }), rate = 10 ** (17.4 * 3 / 54.6);
  const warm = await cantilever(beam, load, { duration: 1, dt: 0.02, temperature: 63 });
  near(tip(warm), tip(await cantilever(beam, load, { duration: rate, dt: 0.02 * rate })), 1e-9);
  const plain = await cantilever(rod({ material: solid }), load, { duration: 1, temperature: 63 });
  assert.match(plain.warnings.join(), /`temperature` is given, but no material has a `shift`/);
});

for (const formulation of FORMULATIONS) {
  const test = (name, body) => Deno.test(`from, ${formulation}: ${name}`, body);
  const axis = curve.arc({ center: [0, 1, 0], start: [0, 0, 0], angle: 1 }),
    beam = rod({ axis, material: solid, points: 24 });
  const force = [EI, 2 * EI, 4 * EI], history = [[0, 0], [1.5, 1], [2, 1], [2, 0]];

  test("a run in two stages equals the same run in one", async () => {
    const whole = await cantilever(beam, { force, history }, { duration: 3, dt: 0.05, formulation });
    const first = await cantilever(beam, { force, history }, { duration: 1, dt: 0.05, formulation });
    const both = await run({ from: first, duration: 2, dt: 0.05 });
    assert.deepEqual(both.times, whole.times);
    assert.equal(first.times.at(-1), 1);
    for (const t of whole.times.slice(1)) near(tip(both, t), tip(whole, t), 1e-8);
    near(both.energy().dissipated, whole.energy().dissipated, 1e-8);
    assert.equal(both.history(beam.at(0.3)).length, whole.times.length);

    const loaded = await cantilever(beam, { force, history: history.slice(0, 2) }, {
      duration: 2,
      dt: 0.05,
      formulation,
    });
    near(tip(await run({ from: loaded, loads: [], duration: 1, dt: 0.05 })), tip(whole), 1e-8);
  });

  test("a stopped run keeps its steps, and finishes as if it had not stopped", async () => {
    for (const dt of [0.05, undefined]) {
      const whole = await cantilever(beam, { force, history }, { duration: 3, dt, formulation }),
        stop = new AbortController();
      const onProgress = ({ t }) => t > 1 && stop.abort();
      const part = await cantilever(beam, { force, history }, {
        duration: 3,
        dt,
        formulation,
        signal: stop.signal,
        onProgress,
      });
      assert.ok(part.stopped && part.times.at(-1) > 1 && part.times.at(-1) < 1.2);
      assert.match(part.warnings.join(), /stopped at t = 1/);
      near(tip(part, 0.9), tip(whole, 0.9), 1e-5);
      const rest = await run({ from: part });
      assert.equal(rest.times.length, whole.times.length);
      near(tip(rest), tip(whole), 1e-8);
      near(rest.errorEstimate.time, whole.errorEstimate.time, 0.01);
      assert.deepEqual([rest.stopped, rest.warnings], [false, whole.warnings]);
    }
  });
}

Deno.test("from: a part is bent hot, clamped, cooled, released and reheated", async () => {
  const beam = rod({ material: polymer }), root = clamp(beam.start);
  const bent = await cantilever(beam, { moment: [0, 0, 3 * EI], history: RAMP }, { duration: 3, temperature: 80 });
  const cooled = await run({
    from: bent,
    supports: [root, clamp(beam.end)],
    loads: [],
    duration: 2,
    temperature: [[3, 80], [5, 0]],
  });
  near(cooled.reaction(beam.end).moment, [0, 0, 3 * EI], 1e-5);
  near(cooled.reaction(beam.end, 2).moment, [0, 0, 0], 0, 1);
  const released = await run({ from: cooled, supports: [root], duration: 1 });
  near(released.rotation(beam.end), [0, 0, 3 * 200 / 201], 1e-5);
  near(released.energy().stored, 0.5 * J * (1e6 * (3 * 200 / 201) ** 2 + 2e8 * (3 / 201) ** 2), 1e-4);
  const recovered = await run({ from: released, duration: 3, temperature: [[6, 0], [8, 80]] });
  near(tip(recovered), [0, 0, 0], 1e-5, 1);
  near(recovered.rotation(beam.end, 5.5), released.rotation(beam.end), 1e-9);
});

Deno.test("from: a stage may load a beam at a new place, and refine its mesh", async () => {
  const axis = curve.parametric((u) => [u, 0.2 * Math.sin(5 * u), 0.1 * u * u], [0, 1]),
    beam = rod({ axis, material: solid });
  const early = { at: beam.end, force: [0, EI, 2 * EI] }, late = { at: beam.at(0.37), force: [0, -400 * EI, 0] };
  const supports = [clamp(beam.start)], first = await run({ beams: [beam], supports, loads: [early], duration: 1 });
  const staged = await run({ from: first, loads: [early, late], duration: 1 });
  const whole = await run({
    beams: [beam],
    supports,
    loads: [early, { ...late, history: [[1, 0], [1, 1]] }],
    duration: 2,
  });
  for (const t of [1, 2]) near(tip(staged, t), tip(whole, t), 1e-4);
  near(staged.energy().dissipated, whole.energy().dissipated, 1e-3);
  assert.deepEqual(otherWarnings(staged.warnings), []);
});

Deno.test("from refuses what a stage cannot change", async () => {
  const beam = rod(), first = await cantilever(beam, { force: [0, EI, 0] }, { formulation: "displacement" });
  await assert.rejects(run({ from: first, formulation: "mixed" }), /`formulation` cannot change/);
  await assert.rejects(run({ from: first, beams: [rod({ name: "other" })] }), /"other".*not in `beams`/);
  await assert.rejects(run({ from: first, loads: [{ at: beam.at(0.5), force: [0, 1, 0] }] }), /store\.places/);
  await assert.rejects(run({ from: Promise.resolve(first) }), /from must be the result.*await/);
});

Deno.test("a stop during a later pass keeps the whole pass before it, and can be finished", async () => {
  const beam = rod({ material: solid }), load = { force: [0, 60 * EI, 0], history: RAMP }, stop = new AbortController();
  const whole = await cantilever(beam, load, { duration: 1, accuracy: 1e-6, dt: 0.05 });
  assert.ok(whole.stats.passes > 1);
  let last = 0;
  const onProgress = ({ t }) => (t < last && stop.abort(), last = t);
  const part = await cantilever(beam, load, { duration: 1, accuracy: 1e-6, dt: 0.05, signal: stop.signal, onProgress });
  assert.deepEqual([part.stopped, part.times.at(-1)], [true, 1]);
  assert.match(part.warnings.join(), /stopped while it was repeated.*whole pass before/);
  near(tip(part), tip(whole), 3 * part.errorEstimate.space);
  const rest = await run({ from: part });
  near(tip(rest), tip(whole), 1e-6);
  assert.deepEqual([rest.stopped, rest.warnings.toSorted()], [false, whole.warnings.toSorted()]);
});
