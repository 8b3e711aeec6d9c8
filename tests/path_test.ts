import assert from "node:assert/strict";
import { createBeam, curve, followPath, loadResult, obstacle, section } from "../mod.ts";
import { elastica, follow as followRun, truss } from "./snaps.ts";
import { clamp, EI, elastic, gap, near, RAMP, rod, run, solid } from "./structures.ts";

const follow = (settings) => followPath({ onWarning() {}, ...settings });
const kinds = ({ criticalPoints }) => criticalPoints.map(({ kind, switched }) => switched ? "switch" : kind);

const slim = (k = 1) =>
  section.custom({ area: 1e3, shearAreas: [1e3, 1e3], torsion: 2.6e-6 * EI, inertia: [k * 1e-6 * EI, 1e-6 * EI] });
const EULER = Math.PI ** 2 * EI / 4;

const column = (beam, multiple) => (
  { beams: [beam], supports: [clamp(beam.start)], loads: [{ at: beam.end, force: [-multiple * EULER, 0, 0] }] }
);

/** The clamped cosine beam of span 50, rise 3 and thickness 0.1, in two halves. Its load is EI h / l³. */
function cosine(points = []) {
  const shape = (x) => [x, 1.5 * (1 - Math.cos(Math.PI * x / 25)), 0],
    strip = section.rectangle({ width: 0.1, height: 5 });
  const beams = [0, 1].map((i) =>
    createBeam({
      axis: curve.parametric(shape, [25 * i, 25 * i + 25]),
      section: strip,
      material: elastic(2e3),
      points: points[i],
    })
  );
  const loads = [{ at: beams[0].end, force: [0, -2e3 * Math.min(...strip.inertia) * 3 / 50 ** 3, 0] }];
  return { beams, supports: [clamp(beams[0].start), clamp(beams[1].end)], loads, until: { displacement: 6 } };
}

Deno.test("followPath: perfect columns, round and flat, follow the elastica", async () => {
  for (const k of [1, 3]) {
    for (const [multiple, points] of [[1.01], [1.5, 25], [3]]) {
      const beam = rod({ section: slim(k), points }),
        path = await follow({ ...column(beam, multiple), branch: "buckled" });
      near(path.displacement(beam.end).slice(1), [elastica(multiple), 0], 1e-4);
      assert.deepEqual([kinds(path), path.warnings, path.stable.every(Boolean)], [["switch"], [], true]);
      near(path.criticalPoints[0].loadFactor, 1 / multiple, 1e-4);
    }
  }
});

Deno.test("followPath: the cosine beam takes one buckled branch on any mesh, and lands on its stable one", async () => {
  for (const points of [[], [30, 14]]) {
    const model = cosine(points),
      path = await follow({ ...model, branch: "buckled" }),
      [leave, rejoin] = path.criticalPoints;
    assert.deepEqual(kinds(path), ["switch", "switch"]);
    assert.ok(path.stats.steps < 300 && path.stable.at(-1) && !path.stable[leave.step + 5]);
    // By shallow-arch theory the branch is the line F = π⁴ (4.18 − 2.18 d / h), but for the slope squared, 3.5 %.
    for (const { step, loadFactor } of [leave, rejoin]) {
      near(loadFactor, Math.PI ** 4 * (4.18 + 2.18 * path.displacement(model.beams[0].end, step)[1] / 3), 0.035, 400);
    }
    const [left, right] = model.beams.map((beam) => path.displacement(beam.at(0.5), leave.step + 5)[1]);
    assert.ok(left > right + 0.1);
  }
});

Deno.test("followPath: a twisted rod buckles into a helix, although that can spin freely", async () => {
  const beam = rod({ section: slim() }),
    turned = (
      angle,
    ) => [clamp(beam.start), { at: beam.end, fix: ["u2", "u3", "r1", "r2", "r3"], rotate: [angle, 0, 0] }];
  const from = await run({ beams: [beam], supports: turned(8.5) });
  const path = await follow({ from, supports: turned(9.5), branch: "buckled", until: { steps: 45 } });
  assert.deepEqual(kinds(path), ["switch"]);
  near(8.5 + path.criticalPoints[0].loadFactor, 8.98682, 1e-3);
  assert.ok(Math.hypot(...path.displacement(beam.at(0.5))) > 0.05);
});

Deno.test("followPath: on the primary branch, the warning names the buckled one", async () => {
  const { warnings } = await follow(column(rod({ section: slim() }), 2));
  assert.match(warnings.join(), /load factor of 0\.(5|49).*branch: "buckled"/);
  assert.doesNotMatch(warnings.join(), /imperfection/);
});

Deno.test("followPath starts from a run, with its viscous state", async () => {
  const beam = rod({ material: solid }), P = 1e-4 * EI, side = (y, z) => [{ at: beam.end, force: [0, y, z] }];
  const from = await run({
    beams: [beam],
    supports: [clamp(beam.start)],
    loads: side(P, 0),
    duration: 1,
    accuracy: 1e-6,
  });
  const path = await follow({ from, loads: side(0, P) }),
    compliance = 1e6 * P / EI / 3,
    step = 20,
    share = path.loadFactors[step];
  near(path.displacement(beam.end, 0), from.displacement(beam.end), 1e-8);
  near(path.load(beam.end, step).force, [0, (1 - share) * P, share * P], 1e-8);
  near(
    path.displacement(beam.end).slice(1),
    [solid.creep(1) - solid.creep(0), solid.creep(0)].map((J) => J * compliance),
    2e-3,
  );
  await assert.rejects(follow({ from }), /give the `loads` or `supports`/);
  await assert.rejects(follow({ from, loads: side(P, 0) }), /those that act already/);
  await assert.rejects(follow({ from, loads: [], modulus: "longTerm" }), /has not relaxed/);
  await assert.rejects(follow({ from: {} }), /from must be the result/);
});

Deno.test("followPath starts from a run that failed at a limit point", async () => {
  const { top, h, model } = truss(elastic(1)),
    limit = 2 * h ** 3 / 27 ** 0.5,
    push = (k) => ({ at: top, force: [0, -k * limit, 0] });
  const { result } = await run({ ...model, loads: [{ ...push(2), history: RAMP }], duration: 1 }).catch((error) =>
    error
  );
  const path = await follow({ from: result, loads: [push(2)] }), x = 1 + path.displacement(top)[1] / h;
  near(x * (1 - x * x) * h ** 3, 2 * limit, 1e-3);
  near(path.criticalPoints.at(-1).loadFactor, -2, 1e-3);
});

Deno.test("followPath brings a buckled column back to its straight shape", async () => {
  const beam = rod({ section: slim() }), path = await follow({ from: await followRun(column(beam, 2)), loads: [] });
  assert.deepEqual([kinds(path), path.loadFactors.at(-1)], [["switch"], 1]);
  near(path.criticalPoints[0].loadFactor, 0.5, 1e-4);
  near(path.displacement(beam.end), [0, 0, 0], 1e-9, 1);
});

Deno.test("a path is saved, loaded and goes on, backwards in its load too", async () => {
  const { top, h, model } = truss(elastic(1)), loads = [{ at: top, force: [0, -(h ** 3), 0] }];
  const first = await follow({ ...model, loads, until: { displacement: 0.7 * h } }),
    file = await Deno.makeTempFile({ suffix: ".vbeam" });
  await first.save(file);
  const loaded = await loadResult(file);
  await Deno.remove(file);
  for (const key of ["loadFactors", "stable", "criticalPoints", "times"]) assert.deepEqual(loaded[key], first[key]);
  assert.deepEqual(loaded.history(top), first.history(top));
  await assert.rejects(follow({ from: loaded }), /at its end already/);
  const whole = await follow({ from: loaded, until: { loadFactor: 1 } });
  assert.deepEqual(whole.loadFactors.slice(0, first.times.length - 1), first.loadFactors.slice(0, -1));
  assert.deepEqual([kinds(whole), whole.times], [["limit point", "limit point"], whole.loadFactors.map((_, i) => i)]);
  whole.history(top).forEach(({ u2 }, i) =>
    near((1 + u2 / h) * (1 - (1 + u2 / h) ** 2), whole.loadFactors[i], 1e-3, 1)
  );
});

Deno.test("a stopped path goes on, and one stopped in a later pass keeps the pass before", async () => {
  const beam = rod({ section: section.circle({ radius: 0.005 }) }), loads = [{ at: beam.end, force: [0, EI / 6, 0] }];
  const model = { beams: [beam], supports: [clamp(beam.start)], loads };
  const stopAfter = (calls) =>
    Object.defineProperty(new AbortController().signal, "aborted", { get: () => calls-- <= 0 });
  const whole = await follow(model), early = await follow({ ...model, signal: stopAfter(10) });
  assert.match(early.warnings.join(), /was stopped at.*from: path/);
  const finished = await follow({ from: early });
  assert.deepEqual(finished.warnings, []);
  near(finished.displacement(beam.end), whole.displacement(beam.end), 1e-4);
  assert.ok(whole.stats.passes > 1);
  const late = await follow({ ...model, signal: stopAfter(1.5 * whole.stats.steps) });
  assert.equal(late.loadFactors.at(-1), 1);
  assert.match(late.warnings.join(), /whole pass before/);
});

Deno.test("followPath notices a closed loop", async () => {
  // Under a couple at its middle, the second shape of the beam is joined to no shape near the first.
  const model = cosine([14, 14]), at = model.beams[0].end;
  const from = await follow({
    from: await follow({ ...model, branch: "buckled" }),
    loads: [],
    until: { loadFactor: 1 },
  });
  const path = await follow({ from, loads: [{ at, moment: [0, 0, 0.2] }], branch: "primary" });
  assert.ok(path.closed && path.stats.steps < 500);
  assert.match(path.warnings.join(), /closed loop/);
  const last = path.criticalPoints.at(-1),
    gapTo = ({ step }) => gap(path.displacement(at, step), path.displacement(at, last.step));
  assert.ok(Math.min(...path.criticalPoints.slice(0, -1).map(gapTo)) < 0.01);
});

Deno.test("followPath takes springs, and refuses a prestrain without a run", async () => {
  const { top, h, model } = truss(elastic(1)), springs = [{ at: top, stiffness: [0, h ** 2 / 4, 0] }];
  const path = await follow({ ...model, springs, loads: [{ at: top, force: [0, -(h ** 3), 0] }] });
  // The load is x (1 − x²) + (1 − x) / 4, which turns at x = ±1/2.
  near(path.criticalPoints.map(({ loadFactor }) => loadFactor), [0.5, 0], 1e-3);
  await assert.rejects(follow(column(rod({ prestrain: 0.01 }), 1)), /has a prestrain.*`from`/);
});

Deno.test("force against displacement sets the snaps apart, on the way out and back", async () => {
  const { top, h, model } = truss(elastic(1)), force = [0, -0.7 * h ** 3, 0], limit = 2 / 27 ** 0.5;
  const cycle = { loads: [{ at: top, force, history: [[0, 0], [1, 1], [3, -1]] }], duration: 3 };
  for (const [settings, count] of [[cycle, 2], [{ loads: [{ at: top, force }] }, 1]]) {
    const figure = (await followRun({ ...model, ...settings })).plotForceDisplacement(top), rows = figure.data;
    const snaps = rows.filter(({ series, x }) => series === "Snap" && Number.isFinite(x));
    near(snaps.map(({ y }) => y / h ** 3), [-limit, -limit, limit, limit].slice(0, 2 * count), 1e-3);
    near(snaps.map(({ x }) => (1 + x / h) * 3 ** 0.5), [1, -2, -1, 2].slice(0, 2 * count), 0.02);
    assert.equal(rows.some(({ series }) => series === "Back"), count === 2);
    assert.match(await figure.svg(), /stroke-dasharray="6,3"/);
  }
});

Deno.test("a path refuses the obstacles and the contact of its start, until a stage has ended them", async () => {
  const beam = rod(), model = { beams: [beam], supports: [clamp(beam.start)] };
  const loads = [{ at: beam.end, moment: [0, 0, EI] }];
  const from = await run({ ...model, obstacles: [obstacle.plane({ point: [0, 0, -1], normal: [0, 0, 1] })] });
  await assert.rejects(follow({ from, loads }), /`from` has `obstacles`, and a path/);
  await assert.rejects(follow({ from: await run({ ...model, contact: true }), loads }), /`from` has `contact`/);
  const path = await follow({ from: await run({ from, obstacles: [], contact: false }), loads });
  near(path.rotation(beam.end), [0, 0, 1], 1e-4);
});
