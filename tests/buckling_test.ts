import assert from "node:assert/strict";
import { buckling, createBeam, curve, loadResult, prony, section } from "../mod.ts";
import { clamp, EI, elastic, near, RAMP, rod, run, solid } from "./structures.ts";

const find = (settings) => buckling({ onWarning() {}, ...settings });

/** A section with the EI of `rod()`, k times that about its other axis, that hardly stretches or shears. */
const slim = (k = 1) =>
  section.custom({ area: 1e3, shearAreas: [1e3, 1e3], torsion: 2.6e-6 * EI, inertia: [k * 1e-6 * EI, 1e-6 * EI] });
const EULER = Math.PI ** 2 * EI / 4;

const column = (beam, force = [-EULER, 0, 0]) => ({
  beams: [beam],
  supports: [clamp(beam.start)],
  loads: [{ at: beam.end, force }],
});

Deno.test("buckling gives Euler's loads, each twice for a round column, to the accuracy asked", async () => {
  for (const accuracy of [1e-4, 1e-6]) {
    const { factors, warnings } = await find({ ...column(rod({ section: slim() })), count: 7, accuracy });
    [1, 1, 9, 9, 25, 25, 49].forEach((exact, i) => near(factors[i], exact, accuracy));
    assert.deepEqual(warnings, []);
  }
});

Deno.test("buckling gives Haringx's load for a stubby column, and scales with the modulus", async () => {
  const shape = section.circle({ radius: 0.15 }), B = 2e6 * shape.inertia[0], S = 2e6 / 2.7 * shape.shearAreas[0];
  const exact = S / 2 * (Math.sqrt(1 + Math.PI ** 2 * B / S) - 1),
    model = column(rod({ section: shape, material: solid }), [-1, 0, 0]);
  near((await find({ ...model, modulus: "longTerm" })).factors, exact, 1e-5);
  near((await find(model)).factors, 4 * exact, 1e-5);
});

Deno.test("buckling finds every copy of a mode, and passes over lower negative factors", async () => {
  const beams = [0, 1, 2, 3].map((y) => rod({ axis: curve.line([0, y, 0], [1, y, 0]), section: slim() }));
  const loads = beams.map(({ end }, i) => ({ at: end, force: [i === 3 ? 50 * EULER : -EULER, 0, 0] }));
  const { factors } = await find({ beams, supports: beams.map(({ start }) => clamp(start)), loads, count: 7 });
  near(factors, [1, 1, 1, 1, 1, 1, 9], 1e-4);
});

Deno.test("buckling gives Greenhill's torque for a prescribed twist", async () => {
  const beam = rod({ section: slim() }), supports = [clamp(beam.start), { ...clamp(beam.end), rotate: [1, 0, 0] }];
  near((await find({ beams: [beam], supports, count: 2 })).factors, [8.98682, 8.98682], 1e-4);
});

Deno.test("buckling takes springs, links, gravity and periodic cells", async () => {
  const beam = rod({ section: slim(4), material: prony({ longTerm: 1e6, terms: [], poisson: 0.3, density: 1e-3 }) });
  const pinned = [{ at: beam.start, fix: ["u1", "u2", "u3", "r1", "r2"] }], push = (at) => [{ at, force: [-EI, 0, 0] }];
  // A bar on a pin, held by a spring at its top, topples at k L.
  const springs = [{ at: beam.end, stiffness: [0, 2 * EI, 0] }];
  near((await find({ beams: [beam], supports: pinned, springs, loads: push(beam.end) })).factors, 2, 1e-4);
  // A cantilever with a rigid extension of its own length buckles where x tan x = 1.
  const held = { beams: [beam], supports: [clamp(beam.start)] };
  near((await find({ ...held, links: [[beam.end, [2, 0, 0]]], loads: push([2, 0, 0]) })).factors, 0.8603336 ** 2, 1e-4);
  near((await find({ ...held, loads: [{ gravity: [-EI, 0, 0] }] })).factors, 7.83735, 1e-4);
  const strain = [[-EI / 1e9, 0, 0], [0, 0, 0], [0, 0, 0]], cross = [[0, 1, 0], [0, 0, 1]];
  const others = cross.map((to) => rod({ axis: curve.line([0, 0, 0], to), section: section.circle({ radius: 0.9 }) }));
  const periodic = { vectors: [[1, 0, 0], ...cross], strain };
  near((await find({ beams: [beam, ...others], periodic })).factors, 4 * Math.PI ** 2, 1e-4);
});

Deno.test("buckling says so when nothing buckles", async () => {
  for (const radius of [0.1, 1e-4]) {
    const found = await find(column(rod({ section: section.circle({ radius }) }), [1, 0, 0]));
    assert.deepEqual([found.factors, found.shapes], [[], []]);
    assert.match(found.warnings.join(), /^Nothing buckles.*reversed loads/);
    assert.throws(() => found.imperfect({ amplitude: 1e-3 }), /nothing buckles/);
  }
  const beam = rod(),
    moved = await find({ beams: [beam], supports: [{ ...clamp(beam.start), move: [1, 0, 0], rotate: [0, 1, 1] }] });
  assert.match(moved.warnings.join(), /without stress/);
});

Deno.test("a buckling shape is the same on any mesh, and has the forces of its mode", async () => {
  for (const points of [undefined, 17, 40]) {
    const beam = rod({ section: slim(), points }), { shapes } = await find({ ...column(beam), count: 2 });
    const wave = 0.1 * (1 - Math.cos(0.15 * Math.PI)), moment = 0.1 * EULER * Math.cos(0.15 * Math.PI);
    near(shapes[0].displacement(beam.at(0.3)), [0, wave, 0], 1e-5);
    near(shapes[1].displacement(beam.at(0.3)), [0, 0, wave], 1e-5);
    near(shapes[0].displacement(beam.end, 0), [0, 0, 0], 1e-12, 1);
    near(shapes[0].rotation(beam.end), [0, 0, 0.05 * Math.PI], 1e-5);
    near(shapes[0].internalForces(beam.at(0.3)).moment, [0, 0, moment], 1e-5);
    near(shapes[0].reaction(beam.start).force, [EULER, 0, 0], 1e-5);
    near(shapes[0].energy().stored, EULER * (0.05 * Math.PI) ** 2 / 4, 1e-5);
  }
  // The clamp and the prop of this column carry the shear of its mode, which is the clamp's couple over the length.
  const beam = rod({ section: slim(4) }), model = column(beam), prop = { at: beam.end, fix: ["u2"] };
  const { factors, shapes } = await find({ ...model, supports: [...model.supports, prop], count: 2 });
  near(factors[1] * EULER / EI, 20.19073, 1e-5);
  near(-shapes[1].reaction(beam.end).force[1], shapes[1].reaction(beam.start).moment[2], 1e-5);
  near(-shapes[1].reaction(beam.start).moment[2], EI * shapes[1].station(beam.start).curvature[2], 1e-4);
  assert.match(await shapes[1].plotShape().svg(), /<svg/);
});

Deno.test("an imperfection grows as Southwell's formula says, and the perfect beam's places name its own", async () => {
  const beam = rod({ section: slim(4), name: "post" }),
    found = await find({ ...column(beam, [-EULER / 2, 0, 0]), count: 2 });
  const model = found.imperfect([{ amplitude: 1e-4 }, { mode: 1, amplitude: -2e-4 }]), result = await run(model);
  assert.equal(model.beams[0].name, "post");
  near(model.beams[0].end.position, [1, 1e-4, -2e-4], 1e-9);
  near(result.displacement(beam.end).slice(1), [1e-4, -2e-4 / 7], 1e-4);
  near(result.displacement([0.5, 0, 0])[1], 1e-4 * (1 - Math.SQRT1_2), 1e-4);
  near(result.along(beam).at(-1).displacement, result.displacement([1, 0, 0]), 1e-12);
  const ramped = await run({
    ...model,
    loads: [{ at: [1, 0, 0], force: [-0.75 * EULER, 0, 0], history: RAMP }],
    duration: 1,
  });
  near(ramped.displacement(beam.end)[1], 3e-4, 1e-4);
  const path = await Deno.makeTempFile({ suffix: ".vbeam" });
  await result.save(path);
  assert.deepEqual((await loadResult(path)).displacement(model.beams[0].end), result.displacement(beam.end));
  await Deno.remove(path);
});

Deno.test("an imperfect model keeps its joints, sections and frames", async () => {
  const material = elastic(1e6), flat = (f) => section.rectangle({ width: f < 0.4 ? 0.03 : 0.02, height: 0.04 });
  const post = createBeam({ axis: curve.line([0, 0, 0], [0, 0, 1]), section: flat, material, up: [1, 1, 0], twist: 1 });
  const arm = createBeam({
    axis: curve.arc({ center: [0, 1, 0.4], start: [0, 0, 0.4], angle: 1 }),
    section: flat(0),
    material,
  });
  const layers = [{ thickness: 0.01, material }, { thickness: 0.01, material: elastic(3e6) }];
  const tie = createBeam({
    axis: curve.line([-1, 0, 0.7], [1, 0, 0.7]),
    section: section.layered({ width: 0.02, layers }),
  });
  const model = {
    beams: [post, arm, tie],
    supports: [post.start, arm.end, tie.start].map(clamp),
    joints: [{ at: [0, 0, 0.7], type: "ball" }],
    loads: [{ at: post.end, force: [0, 0, -0.01] }, { at: arm.at(0.5), force: [0, 0, 0.01] }],
  };
  const found = await find(model), perfect = await run(model);
  for (const amplitude of [1e-7, 1e-2]) {
    const result = await run(found.imperfect({ amplitude }));
    assert.deepEqual([result.stats.patches, result.warnings], [perfect.stats.patches, []]);
    if (amplitude > 1e-3) continue;
    for (const at of [post.at(0.2), post.at(0.9), arm.at(0.3), tie.end]) {
      near(result.displacement(at), perfect.displacement(at), 1e-3);
      near(result.station(at).directors, perfect.station(at).directors, 1e-5);
    }
  }
});

Deno.test("buckling refuses what it cannot answer", async () => {
  const beam = rod({ name: "post" }), model = column(beam);
  await assert.rejects(find({ ...model, count: 0 }), /count must be.*1.*50/);
  await assert.rejects(find({ ...model, loads: [] }), /every load is 0/);
  await assert.rejects(find({ ...model, loads: [{ ...model.loads[0], history: RAMP }] }), /loads\[0\] has a `history`/);
  await assert.rejects(find({ ...model, signal: AbortSignal.abort() }), { name: "AbortError" });
  const found = await find(model);
  assert.throws(() => found.imperfect({ mode: 1, amplitude: 1e-3 }), /mode.*0 to 0.*1/);
  assert.throws(() => found.imperfect({ amplitude: 2 }), /amplitude is 2, a length/);
  assert.match((await find({ ...column(rod({ points: 7 })), count: 4 })).warnings.join(), /too coarse.*factors/);
});
