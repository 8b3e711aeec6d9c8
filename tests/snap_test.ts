import assert from "node:assert/strict";
import { createBeam, curve, followPath, loadResult, prony, section } from "../mod.ts";
import { inFolder } from "./folder.ts";
import { elastica, follow, halfCosine, pressedBlock, restsStably, shallow, stack, truss, workOf } from "./snaps.ts";
import { clamp, EI, elastic, FORMULATIONS, near, RAMP, rod, run, solid, tip } from "./structures.ts";
import { longTest, seriesTest } from "./tiers.ts";

const LIMIT = 2 / 27 ** 0.5, EULER = Math.PI ** 2 / 4, OUT_AND_BACK = [[0, 0], [1, 1], [3, -1]];

/** A cantilever of unit length and second moment that neither stretches nor shears. */
function column(inertia, material, multiple, history?) {
  const shape = section.custom({ area: 1e9, shearAreas: [1e9, 1e9], torsion: 2, inertia });
  const beam = rod({ section: shape, material }), force = [-multiple * EULER * material.longTerm, 0, 0];
  return { beams: [beam], supports: [clamp(beam.start)], loads: [{ at: beam.end, force, history }] };
}

const sideways = (result, t?) => Math.hypot(...tip(result, t).slice(1));

function assertBalance(result, places, tolerance) {
  const { stored, dissipated, released } = result.energy(), work = workOf(result, places);
  near(stored + dissipated + released, work.at(-1), tolerance, Math.max(...work));
}

for (const formulation of FORMULATIONS) {
  Deno.test(`follow, ${formulation}: a shallow truss snaps out and back as its closed form says`, async () => {
    const { top, h, model } = truss(elastic(1)), force = [0, -2 * LIMIT * h ** 3, 0];
    const result = await follow({
      ...model,
      loads: [{ at: top, force, history: OUT_AND_BACK }],
      duration: 3,
      formulation,
    });
    const [out, back] = result.instabilities, sag = (shape, t?) => -shape.displacement(top, t)[1] / h;
    assert.deepEqual(result.instabilities.map(({ kind }) => kind), ["limit point", "limit point"]);
    near([out.time, back.time], [0.5, 2.5], 2e-4);
    // It leaves x = ±1/√3 for ∓2/√3, and that releases 3/4 EA h⁴.
    near([sag(out.shape), sag(back.shape)], [1 + 2 / 3 ** 0.5, 1 - 2 / 3 ** 0.5], 1e-3);
    near(sag(out.shape, 0), 1 - 3 ** -0.5, 5e-2);
    near([out.released, back.released], [0.75 * h ** 4, 0.75 * h ** 4], 1e-3);
    assert.deepEqual([result.energy(0.4).released, result.energy(out.time).released], [0, out.released]);
    assertBalance(result, [top], 1e-3);
    assert.equal(result.times.filter((t) => t === out.time).length, 2);
    assert.ok(
      sag(result, out.time * (1 - 1e-9)) < 0.43 && sag(result, out.time) > 2.15,
      "no time lies within the snap",
    );
    assert.deepEqual(result.warnings, []);
  });
}

/** Shallow trusses side by side. The load on each rises to `2 / share` times its limit, which it reaches at t = `share` / 2. */
function row(shares) {
  const { h, model: { beams: [bar] } } = truss(elastic(1)), tops = shares.map((_, i) => [0, h, 0.1 * i]);
  const beams = tops.flatMap((top) =>
    [-1, 1].map((x) =>
      createBeam({ axis: curve.line([x, 0, top[2]], top), section: bar.sectionAt(0), material: bar.material })
    )
  );
  const model = {
    beams,
    supports: beams.map(({ start }) => ({ at: start, fix: ["u1", "u2", "u3", "r1", "r2"] })),
    joints: tops.map((at) => ({ at, type: "hinge", axis: [0, 0, 1] })),
    loads: tops.map((at, i) => ({ at, force: [0, -2 * LIMIT * h ** 3 / shares[i], 0], history: RAMP })),
    duration: 1,
  };
  return { h, tops, model };
}

Deno.test("follow: trusses in a row snap one by one at their own limits, in a few dozen factorisations each", async () => {
  const shares = [1.06, 1, 1.1, 1.02, 1.08, 1.04], { h, model } = row(shares), result = await follow(model);
  near(result.instabilities.map(({ time }) => time), shares.toSorted().map((share) => share / 2), 2e-4);
  for (const { released } of result.instabilities) near(released, 0.75 * h ** 4, 1e-3);
  assert.ok(result.stats.factorisations < 90 * shares.length, `${result.stats.factorisations}`);
});

Deno.test("follow: a snap that comes right after another starts from an equilibrium", async () => {
  const shares = [1, 1.01, 1.02, 1.03, 1.04], { h, tops, model } = row(shares);
  const result = await follow({ ...model, accuracy: 0.02 }), feet = model.beams.map(({ start }) => start);
  assert.ok(result.instabilities.length > 1 && tops.every((top) => result.displacement(top)[1] < -2 * h));
  for (const { shape } of result.instabilities) {
    const load = tops.reduce((sum, top) => sum + shape.load(top, 0).force[1], 0);
    near(shape.reaction(feet, 0).force[1], -load, 1e-5);
  }
});

Deno.test("follow: a truss comes through its flat shape, where it strains least, under any load", async () => {
  const { top, h, model } = truss(elastic(1));
  for (const peak of [0.4, 0.6, 1, 30]) {
    const loads = [{ at: top, force: [0, -peak * h ** 3, 0], history: OUT_AND_BACK }];
    const { instabilities } = await follow({ ...model, loads, duration: 3, dt: 1 });
    near(instabilities.map(({ time }) => time), [LIMIT / peak, 2 + LIMIT / peak], 1e-3);
  }
});

Deno.test("follow: a clamped arch snaps at the limit loads of its path, and lands on the far branch", async () => {
  const arch = createBeam({
    axis: curve.arc({ center: [0, -1, 0], start: [Math.sin(0.25), Math.cos(0.25) - 1, 0], angle: 0.5 }),
    section: section.rectangle({ width: 0.01, height: 0.1 }),
    material: elastic(1e9),
  });
  const at = arch.at(0.5), model = { beams: [arch], supports: [clamp(arch.start), clamp(arch.end)] };
  const pathTo = (loadFactor) => followPath({ ...model, loads: [{ at, force: [0, -1, 0] }], until: { loadFactor } });
  const [high, low] = (await pathTo(1000)).criticalPoints.map(({ loadFactor }) => loadFactor);
  const loads = [{ at, force: [0, -1000, 0], history: [[0, 0], [1, 1], [2, 0]] }];
  const result = await follow({ ...model, loads, duration: 2 }), [out, back] = result.instabilities;
  near(1000 * out.time, high, 1e-3);
  near(1000 * (2 - back.time), low, 1e-3);
  near(out.shape.displacement(at), (await pathTo(1.0005 * high)).displacement(at), 1e-3);
  near(back.shape.displacement(at), (await pathTo(low)).displacement(at), 1e-3);
});

Deno.test("follow: perfect columns, round and flat, take the elastica, and the same one each time", async () => {
  for (const inertia of [[1, 1], [1, 3]]) {
    const timed = await follow({ ...column(inertia, elastic(1), 3, RAMP), duration: 1 });
    assert.deepEqual(timed.instabilities.map(({ kind, released }) => [kind, released]), [["bifurcation", 0]]);
    near(timed.instabilities[0].time, 1 / 3, 2e-4);
    for (const multiple of [1.01, 1.5, 3]) {
      const atOnce = await follow(column(inertia, elastic(1), multiple));
      near(sideways(atOnce), elastica(multiple), 1e-4);
      near(sideways(timed, multiple / 3), elastica(multiple), 1e-4);
      near(tip(atOnce), tip(timed, multiple / 3), 1e-3);
      assert.deepEqual(atOnce.warnings, []);
    }
  }
});

Deno.test("follow: a column between clamps buckles inside its one patch", async () => {
  const { beams: [beam], loads } = column([1, 1], elastic(1), 16 * 1.35);
  const supports = [clamp(beam.start), { at: beam.end, fix: ["u2", "u3", "r1", "r2", "r3"] }];
  const result = await follow({ beams: [beam], supports, loads });
  near(Math.hypot(...result.displacement(beam.at(0.5)).slice(1)), elastica(1.35) / 2, 1e-4);
});

Deno.test("follow: the least imperfection chooses the side", async () => {
  for (const side of [1e-7, -1e-7]) {
    const model = column([3, 1], elastic(1), 1.5), nudge = { at: model.beams[0].end, force: [0, side, 0] };
    near(tip(await follow({ ...model, loads: [...model.loads, nudge] }))[1], Math.sign(side) * elastica(1.5), 1e-4);
  }
});

/** A semicircle of unit radius and bending stiffness on pins, cut at some shares of its length and pressed at its crown. */
function semicircle(cuts, history?, material = elastic(1)) {
  const shape = section.custom({ area: 1e6, shearAreas: [1e6, 1e6], torsion: 100, inertia: [100, 1] });
  const angles = [0, ...cuts, 1].map((share) => Math.PI * share);
  const beams = angles.slice(1).map((to, i) => {
    const start = [Math.cos(angles[i]), Math.sin(angles[i]), 0];
    return createBeam({
      axis: curve.arc({ center: [0, 0, 0], start, angle: to - angles[i] }),
      section: shape,
      material,
    });
  });
  const supports = [1, -1].map((x) => ({ at: [x, 0, 0], fix: ["u1", "u2", "u3", "r1", "r2"] }));
  return { beams, supports, loads: [{ at: [0, 1, 0], force: [0, -6.2, 0], history }], ...history && { duration: 1 } };
}

seriesTest("A semicircle sways at the inextensible elastica's 5.86 EI / R², however it is cut into beams", {
  quick: [[0.3]],
  long: [[], [0.5], [0.07]],
}, async (ways) => {
  for (const instability of ["report", "follow"]) {
    for (const history of [undefined, RAMP]) {
      for (const cuts of ways) {
        const { instabilities } = await run({ ...semicircle(cuts, history), instability });
        assert.deepEqual(instabilities.map(({ kind }) => kind), ["bifurcation"], `${instability}, cut at ${cuts}`);
        near(6.2 * (instabilities[0].loadFactor ?? instabilities[0].time), 5.86, 1e-3);
      }
    }
  }
});

Deno.test("follow: a semicircle sways to the same side at every accuracy", async () => {
  const sway = async (accuracy) => (await follow({ ...semicircle([]), accuracy })).displacement([0, 1, 0]);
  const finest = await sway(1e-7);
  assert.ok(Math.abs(finest[0]) > 0.1);
  for (const accuracy of [1e-3, 1e-4, 1e-5]) near(await sway(accuracy), finest, 3 * accuracy);
});

Deno.test("follow: a stop during the error estimate keeps the steps of a path that turned sharply", async () => {
  const material = prony({ longTerm: 0.7, terms: [{ modulus: 0.3, tau: 1e4 }], poisson: 0.3 });
  for (const delay of [0, 10, 40]) {
    let ended = false, asked = 0;
    const signal = Object.defineProperty(new AbortController().signal, "aborted", {
      get: () => ended && asked++ >= delay,
    });
    const result = await follow({
      ...semicircle([0.3], RAMP, material),
      signal,
      onProgress: ({ t }) => void (ended ||= t === 1),
    });
    assert.ok(asked > delay);
    assert.equal(result.times.at(-1), 1, `stopped at the question ${delay} after the last step`);
  }
});

Deno.test("follow: a column that is shortened far past Euler's strain straightens again without a snap", async () => {
  const beam = rod({ section: section.circle({ radius: 0.005 }), material: elastic(1) });
  const ram = { ...clamp(beam.end), move: [-0.3, 0, 0], history: [[0, 0], [1, 1], [2, 0]] };
  const result = await follow({ beams: [beam], supports: [clamp(beam.start), ram], duration: 2 });
  assert.deepEqual(result.instabilities.map(({ kind, released }) => [kind, released]), [["bifurcation", 0]]);
  near(0.3 * result.instabilities[0].time, (Math.PI * 0.005) ** 2, 1e-3);
});

Deno.test("follow: a column under a force buckles and straightens without a snap, at any accuracy", async () => {
  for (const accuracy of [1e-2, 1e-3, 1e-4]) {
    const { instabilities } = await follow({
      ...column([3, 1], elastic(1), 2, [[0, 0], [1, 1], [2, 0]]),
      duration: 2,
      accuracy,
    });
    assert.deepEqual(instabilities.map(({ kind, released }) => [kind, released]), [["bifurcation", 0]], `${accuracy}`);
  }
});

Deno.test("follow: a perfect column creeps to the elastica of its long-term modulus, and recovers", async () => {
  const result = await follow({ ...column([1, 1], solid, 1.5), duration: 300 });
  // 1 / J(t) falls to 1.5 times the long-term modulus at t = 2 ln 2.25.
  assert.deepEqual(result.instabilities.map(({ kind }) => kind), ["creep buckling"]);
  near(result.instabilities[0].time, 2 * Math.log(2.25), 1e-3);
  near(sideways(result), elastica(1.5), 1e-4);
  near(sideways(await run({ from: result, loads: [], duration: 100 })), 0, 1e-5, 1);
});

Deno.test("follow: five cells that differ by 2 % snap in the order of their strengths", async () => {
  const { beams, top, held } = stack([1.04, 1, 1.08, 1.02, 1.06]);
  const supports = [...held, { at: top, fix: "all", move: [0, -20, 0], history: RAMP }];
  const result = await follow({ beams, supports, duration: 1, accuracy: 1e-3 });
  const flipped = (shape, t) =>
    beams.map(({ start, end }) => shape.displacement(start, t)[1] - shape.displacement(end, t)[1] > 2);
  const order = result.instabilities.filter(({ released }) => released > 0).map(({ shape }) =>
    flipped(shape, 1).findIndex((now, i) => now && !flipped(shape, 0)[i])
  );
  assert.deepEqual(order, [1, 3, 0, 4, 2]);
  assertBalance(result, [top], 5e-3);
});

Deno.test("follow: a viscoelastic truss snaps back after the delay of its differential equation", async () => {
  // The strain is (x² − 1) h² / 2, the branch holds q of it, and the load is 8e6 p h³.
  const { top, h, model } = truss(solid), pull = 0.12, hold = 3, flipped = -1.1;
  const balance = (x, q) => (2e6 * (x * x - 1) + 6e6 * (x * x - 1 - q)) * x + 8e6 * -pull;
  let q = (flipped ** 2 - 1) * (1 - Math.exp(-hold / 0.5)), x = -1, delay = 0;
  for (const dt = 1e-5;; delay += dt, q += dt * (x * x - 1 - q) / 0.5) {
    const slope = () => 24e6 * x * x - 8e6 - 6e6 * q;
    for (let k = 0; k < 30 && slope() > 0; k++) x -= balance(x, q) / slope();
    if (!(slope() > 0 && x < 0 && Math.abs(balance(x, q)) < 1)) break;
  }
  const moved = { at: top, fix: ["u2"], move: [0, (flipped - 1) * h, 0] };
  const pressed = await follow({ ...model, supports: [...model.supports, moved], duration: hold });
  const loads = [{ at: top, force: [0, 8e6 * pull * h ** 3, 0] }];
  const result = await run({ from: pressed, supports: model.supports, loads, duration: 20 });
  const snap = result.instabilities.find(({ kind }) => kind === "limit point");
  assert.ok(delay > 1);
  near(snap.time - hold, delay, 1e-2);
  assert.ok(result.errorEstimate.total < 1e-4);
});

seriesTest("follow: seeded shallow arches, toggles and domes end stably, with their energy in balance", {
  quick: [2, 3, 4],
  long: [9, 15, 16, 28],
}, async (seeds) => {
  for (const seed of seeds) {
    const { at, rise, model } = shallow(seed), result = await follow({ ...model, accuracy: 1e-3 });
    assert.ok(result.displacement(at)[2] < -1.5 * rise && await restsStably(result, at), `seed ${seed}`);
    assertBalance(result, [at], 1e-2);
  }
});

Deno.test("follow: a run is saved, stopped and finished across its snaps", () =>
  inFolder(async (folder) => {
    const { top, h, model } = truss(solid), force = [0, -2 * 8e6 * LIMIT * h ** 3, 0], path = `${folder}/run.vbeam`;
    for (const dt of [undefined, 0.1]) {
      const settings = {
        ...model,
        loads: [{ at: top, force, history: OUT_AND_BACK }],
        duration: 3,
        dt,
        accuracy: 1e-2,
      };
      const whole = await follow(settings), stop = new AbortController();
      await follow({
        ...settings,
        checkpoint: { path },
        signal: stop.signal,
        onProgress: ({ t }) => t > 1.3 && stop.abort(),
      });
      const part = await loadResult(path), rest = await run({ from: part });
      assert.deepEqual([part.stopped, part.instabilities], [true, whole.instabilities.slice(0, 1)]);
      assert.deepEqual(part.instabilities[0].shape.displacement(top), whole.instabilities[0].shape.displacement(top));
      near(rest.instabilities.map(({ time }) => time), whole.instabilities.map(({ time }) => time), 1e-2);
      near(rest.displacement(top), whole.displacement(top), 1e-3);
      assert.ok(rest.errorEstimate.time < 0.05);
    }
  }));

Deno.test("a crimped ring springs back when its supports are dropped, in both modes and with no warning", async () => {
  const wave = (u) => [4 * Math.cos(u), 4 * Math.sin(u), 0.6 * Math.cos(6 * u)], shape = section.square({ side: 0.05 });
  const beams = Array.from(
    { length: 12 },
    (_, k) =>
      createBeam({
        axis: curve.parametric(wave, [k * Math.PI / 6, (k + 1) * Math.PI / 6]),
        section: shape,
        material: elastic(3e3),
      }),
  );
  const supports = beams.map(({ start }, k) => (
    { at: start, fix: k ? ["u1", "u2"] : "all", move: [-0.6 * start.position[0], -0.6 * start.position[1], 0] }
  ));
  const crimped = await run({ beams, supports, accuracy: 1e-2 });
  for (const instability of ["report", "follow"]) {
    const free = await run({ from: crimped, supports: [clamp(beams[0].start)], duration: 1, instability });
    const [a, b] = [beams[0], beams[6]].map(({ start }) => free.position(start));
    near(Math.hypot(...a.map((value, k) => value - b[k])), 8, 1e-6);
    assert.deepEqual(free.warnings, crimped.warnings);
  }
});

Deno.test("a column that loses its prop buckles, and says so", async () => {
  const { beams: [beam], supports, loads } = column([3, 1], elastic(1), 1.5);
  const propped = await run({ beams: [beam], supports: [...supports, { at: beam.end, fix: ["u2"] }], loads });
  const result = await run({ from: propped, supports });
  near(sideways(result), elastica(1.5), 1e-4);
  assert.match(result.warnings.join(), /When supports were dropped at t = 0, the structure buckled/);
});

Deno.test("the advice at an instability names the option, and fits the model", async () => {
  const beam = halfCosine([0, 0], 1), guide = { at: beam.end, fix: ["u1", "u3", "r1", "r2", "r3"] };
  const pushed = { beams: [beam], supports: [clamp(beam.start), guide], loads: [{ at: beam.end, force: [0, -5, 0] }] };
  await assert.rejects(run(pushed), /limit point.*`instability: "follow"`.*prescribe a displacement/);
  const { top, h, model } = truss(elastic(1)),
    soft = section.custom({ area: 1e-5, shearAreas: [1, 1], torsion: 1, inertia: [1, 1] });
  const spring = createBeam({ axis: curve.line(top, [0, 1, 0]), section: soft, material: elastic(1) });
  const supports = [...model.supports, { ...clamp(spring.end), move: [0, -10 * h, 0] }];
  const error = await run({ ...model, beams: [...model.beams, spring], supports }).catch((error) => error);
  assert.match(error.message, /limit point.*`instability: "follow"`/);
  assert.doesNotMatch(error.message, /prescribe|imperfection/);
  assert.match((await run(column([1, 1], elastic(1), 2))).warnings.join(), /bifurcation.*`instability: "follow"`/);
  await assert.rejects(run({ ...pushed, instability: "snap" }), /instability must be one of "report", "follow"/);
});

longTest("follow: a round column between clamps twists out of its plane, and snaps until it is pulled", async () => {
  const beam = rod(), guide = { at: beam.end, fix: ["u2", "u3", "r1", "r2", "r3"] };
  const load = { at: beam.end, force: [-8 * Math.PI ** 2 * EI, 0, 0] }, supports = [clamp(beam.start), guide];
  const atOnce = await follow({ beams: [beam], supports, loads: [load] });
  const [buckles, twists, ...more] = atOnce.instabilities;
  near(buckles.loadFactor, 0.5, 1e-2);
  assert.ok(twists.released > 0 && more.length === 0 && atOnce.position(beam.end)[0] < 0);
  // The shape is free to swing about the column's axis, so a nudge would not be undone. Its energy tells instead.
  const ramped = await follow({
    beams: [beam],
    supports,
    loads: [{ ...load, history: [[0, 0], [1, 1]] }],
    duration: 1,
  });
  const { stored, released } = ramped.energy();
  near(stored + released, workOf(ramped, [beam.end]).at(-1), 1e-2);
  near(ramped.position(beam.end)[0], atOnce.position(beam.end)[0], 1e-4);
});

longTest("follow: a lattice that relaxes far faster than it is pressed buckles once, as its rubber does", async () => {
  const terms = [300, 500, 60, 4].map((modulus, i) => ({ modulus, tau: 2e-9 * 100 ** i }));
  const [hot, rubber] = await Promise.all([terms, []].map((own) => {
    const { model } = pressedBlock("cubic", 1, prony({ longTerm: 8, terms: own, poisson: 0.4 }), undefined, 0.05);
    const supports = model.supports.map((one) => one.move ? { ...one, history: [[0, 0], [60, 1]] } : one);
    return follow({ ...model, supports, duration: 120 });
  }));
  assert.deepEqual(hot.instabilities.map(({ kind }) => kind), rubber.instabilities.map(({ kind }) => kind));
  near(hot.instabilities[0].time, rubber.instabilities[0].time, 1e-3);
  for (const t of [20, 120]) near(hot.energy(t).stored, rubber.energy(t).stored, 2e-4);
  assert.ok(hot.errorEstimate.total < 1e-4);
});
