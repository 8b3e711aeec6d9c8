import assert from "node:assert/strict";
import { createBeam, curve, loadResult, net, obstacle, prony, section } from "../mod.ts";
import { capstan, overlap, plastic, tangle, tangleOverlap, twistedPair, winding, wire } from "./contact_models.ts";
import { inFolder } from "./folder.ts";
import { clamp, elastic, near, otherWarnings, RAMP, run } from "./structures.ts";
import { seriesTest } from "./tiers.ts";

const { PI, sin, cos } = Math, X3 = [0, 0, 1], O = [0, 0, 0];
const floor = (height, rest = {}) => obstacle.plane({ point: [0, 0, height], normal: X3, ...rest });
const tube = (radius, rest = {}) => obstacle.cylinder({ point: O, direction: X3, radius, side: "inside", ...rest });
const creeping = prony({ longTerm: 100, terms: [{ modulus: 900, tau: 1 }], poisson: 0.3 });
const coil = () =>
  createBeam({
    axis: curve.helix({ radius: 8, pitch: 6, turns: 3 }),
    section: section.circle({ radius: 1 }),
    material: plastic,
  });

/** The work of an obstacle that moves along x3, by the trapezoidal rule. */
const workOf = (rows) =>
  rows.slice(1).reduce((sum, row, i) => sum + Math.abs(row.f3 + rows[i].f3) / 2 * (row.travel - rows[i].travel), 0);

// The next three are held against an independent solver by multiple shooting, with a penalty on its nodes.
Deno.test("a cantilever that is pressed on a plane matches the reference", async () => {
  const beam = wire(O, [60, 0, 0]), plane = floor(-8.5);
  const result = await run({
    beams: [beam],
    supports: [clamp(beam.start)],
    loads: [{ at: beam.at(0.5), force: [0, 0, -0.8] }],
    obstacles: [plane],
  });
  near(result.contactForce(plane).normal, 0.6410, 0.005);
  near(result.displacement(beam.end), [-1.2369, 0, -8], 0.003);
  near(result.displacement(beam.at(1 / 3)), [-0.9091, 0, -5.5293], 0.003);
  const { force, moment } = result.reaction(beam.start), touch = result.contactForce(plane);
  near(force[2] + touch.force[2], 0.8, 1e-10);
  near(moment[1] + touch.moment[1], -0.8 * result.position(beam.at(0.5))[0], 1e-7);
});

Deno.test("a ring that only two plates hold matches the reference", async () => {
  const axis = curve.arc({ center: O, start: [20, 0, 0], angle: 2 * PI });
  const ring = createBeam({ axis, section: section.rectangle({ width: 0.5, height: 3 }), material: plastic });
  const plates = [1, -1].map((side) =>
    obstacle.plane({ point: [0, 20.25 * side, 0], normal: [0, -side, 0], move: [0, -10 * side, 0] })
  );
  const result = await run({ beams: [ring], obstacles: plates }),
    [top, bottom] = plates.map((own) => result.contactForce(own));
  near(top.normal, 2 * 0.2240, 0.005);
  near(top.force, bottom.force.map((x) => -x), 1e-10);
  const across = result.along(ring, undefined, 400).map(({ position }) => position[0]);
  near((Math.max(...across) - Math.min(...across)) / 2 - 20, 6.2218, 0.005);
  assert.deepEqual(result.warnings, []);
});

Deno.test("a wavy ring in a tube matches the reference", async () => {
  const axis = curve.parametric((u) => [10 * cos(u), 10 * sin(u), 4 * cos(6 * u)], [0, PI / 2]);
  const beam = createBeam({ axis, section: section.circle({ radius: 0.2 }), material: plastic }),
    crimper = tube([[0, 10.2], [1, 8.2]]);
  const supports = [{ at: beam.start, fix: ["u2", "u3", "r1", "r3"] }, { at: beam.end, fix: ["u1", "r2", "r3"] }];
  const result = await run({ beams: [beam], supports, obstacles: [crimper], duration: 1 });
  near(result.contactForce(crimper).normal, 0.02934, 0.005);
  near(result.displacement(beam.end), [0, -2.1219, -0.4557], 0.005);
  const rows = result.contactHistory(crimper);
  assert.deepEqual([rows[0].diameter, rows.at(-1).diameter, rows.length], [20.4, 16.4, result.times.length]);
  assert.match(await result.plotContactForce(crimper).svg(), /Diameter[^]*Radial force/);
});

Deno.test("crossed cantilevers share a small load as the closed form says, in any units", async () => {
  const shares = [];
  for (const [unit, pascal] of [[1, 1], [1e-6, 1e6], [1e3, 1e-9]]) {
    const at = (...x) => x.map((value) => value * unit),
      material = elastic(1000 * pascal),
      force = 1e-5 * pascal * unit ** 2;
    const upper = wire(at(-60, 0, 1), at(20, 0, 1), 0.5 * unit, material),
      lower = wire(at(0, -50, 0), at(0, 30, 0), 0.5 * unit, material);
    const supports = [clamp(upper.start), clamp(lower.start)], loads = [{ at: upper.end, force: [0, 0, -force] }];
    const [only, ...others] = (await run({ beams: [upper, lower], supports, loads, contact: true })).contacts();
    near([only.at.fraction, only.other.fraction, others.length], [0.75, 0.625, 0], 1e-3);
    shares.push(only.force[2] / force);
  }
  near(shares[0], 60 ** 2 * (3 * 80 - 60) / 2 / (60 ** 3 + 50 ** 3), 1e-3);
  near(shares, [shares[0], shares[0], shares[0]], 1e-7);
});

Deno.test("a wire slides from one beam on to the next", async () => {
  const rails = [wire([-10, 0, 0], O), wire(O, [10, 0, 0])], rider = wire([-6, -20, 1], [-6, 4, 1]);
  const supports = [clamp(rails[0].start), clamp(rails[1].end), {
    at: rider.start,
    fix: "all",
    move: [12, 0, 0],
    history: RAMP,
  }];
  const result = await run({
    beams: [...rails, rider],
    supports,
    loads: [{ at: rider.end, force: [0, 0, -0.01] }],
    contact: true,
    duration: 1,
    dt: 0.25,
  });
  const normal = (t) => result.contacts(t).reduce((sum, own) => sum + own.normal, 0);
  for (const t of [0, 0.25, 0.5, 0.75, 1]) near(normal(t), 0.01 * (3 * 24 - 20) / 40, 0.02);
  assert.equal(result.contacts()[0].at.beam, rails[1]);
});

Deno.test("a spring that is pressed through itself is told of, and with contact it goes solid", async () => {
  const beam = coil(),
    pressed = (depth, rest = {}) =>
      run({
        beams: [beam],
        supports: [clamp(beam.start), { at: beam.end, fix: "all", move: [0, 0, -depth], history: RAMP }],
        duration: 1,
        accuracy: 1e-2,
        ...rest,
      });
  const told = ({ warnings }) => warnings.filter((warning) => /pass through/.test(warning));
  assert.deepEqual(told(await pressed(9)), []);
  const through = await pressed(16), [warning, ...more] = told(through);
  assert.match(warning, /^At t = 0\.[67]\d*, beams\[0\] begins to pass through itself/);
  assert.deepEqual([more, told(await run({ from: through, duration: 1 })).length], [[], 1]);
  const closing = 12 * (1000 / 2.6) * 2 ** 4 / (8 * 16 ** 3 * 3);
  const supports = [clamp(beam.start), { at: beam.end, fix: ["u1", "u2", "r1", "r2", "r3"] }];
  const solid = await run({
    beams: [beam],
    supports,
    loads: [{ at: beam.end, force: [0, 0, -2 * closing] }],
    contact: true,
  });
  near(solid.position(beam.end)[2], 6, 0.05);
  assert.ok(overlap(solid, 2) < 0.01);
});

Deno.test("the warning sees a wire that jumps through another, and is quiet about joints and overlaps from the start", async () => {
  const upper = wire([-30, 0, 1], [10, 0, 1], 0.05), lower = wire([0, -30, 0], [0, 10, 0], 0.05);
  const supports = [clamp(lower.start), { at: upper.start, fix: "all", move: [0, 0, -2], history: RAMP }];
  const { warnings } = await run({ beams: [upper, lower], supports, duration: 1, dt: 1 });
  assert.match(warnings.join(), /At t = 0\.45\d*, beams\[0\] and beams\[1\] begin to pass through each other/);
  const block = net.lattice({ cell: "octet", size: 10, section: section.circle({ radius: 1 }), material: plastic });
  const brace = [wire([0, 0, 20], [10, 10, 20]), wire([10, 0, 20.2], [0, 10, 20.2])];
  const quiet = await run({
    beams: [...block.beams, ...brace],
    supports: [
      clamp(block.faces.bottom),
      { at: block.faces.top, fix: "all", move: [0, 0, -0.2] },
      clamp(brace[0].start),
      clamp(brace[1].start),
    ],
    loads: [{ at: brace[1].end, force: [0, 0, -0.05] }],
  });
  assert.doesNotMatch(quiet.warnings.join(), /pass through/);
});

Deno.test("struts do not push each other apart at their joint, but do touch when they fold together", async () => {
  const beams = [wire(O, [30, 0, 4]), wire(O, [30, 0, -4])];
  const pinch = (force, rest) =>
    run({
      beams,
      supports: [clamp(O), { at: beams.map(({ end }) => end), fix: ["u2"] }],
      loads: beams.map(({ end }) => ({ at: end, force: [0, 0, -force * end.position[2]] })),
      ...rest,
    });
  const [free, gentle, hard] = [
    await pinch(0.002),
    await pinch(0.002, { contact: true }),
    await pinch(0.02, { contact: true }),
  ];
  assert.deepEqual(gentle.contacts(), []);
  near(gentle.displacement(beams[0].end), free.displacement(beams[0].end), 1e-5);
  near(hard.position(beams[0].end)[2], 0.5, 0.01);
});

Deno.test("a rectangle touches obstacles and other beams with its outline", async () => {
  const strip = (from, to, up) =>
    createBeam({
      axis: curve.line(from, to),
      section: section.rectangle({ width: 3, height: 1 }),
      material: plastic,
      up,
    });
  const pushed = (beam, rest) =>
    run({
      beams: [beam],
      supports: [{ at: [beam.start, beam.end], fix: ["u1", "u2", "r1", "r2", "r3"] }],
      loads: [{ along: beam, force: [0, 0, -1e-3] }],
      ...rest,
    });
  const tilted = strip([0, 0, 2], [12, 0, 2], [0, sin(0.5), cos(0.5)]), flat = strip([0, 0, 2], [12, 0, 2]);
  near(
    (await pushed(tilted, { obstacles: [floor(0)] })).position(tilted.start)[2],
    1.5 * sin(0.5) + 0.5 * cos(0.5),
    1e-4,
  );
  const ball = obstacle.sphere({ center: [5, 0.4, -2], radius: 2, side: "outside" });
  near((await pushed(flat, { obstacles: [ball] })).position(flat.at(5 / 12))[2], 0.5, 0.01);
  const edge = strip([0, 0, 4], [12, 0, 4], [0, 1, 0]), rail = strip([5, -4, 0], [5, 4, 0]);
  const supports = [{ at: [edge.start, edge.end], fix: ["u1", "u2", "r1", "r2", "r3"] }, clamp([rail.start, rail.end])];
  near((await pushed(edge, { beams: [edge, rail], supports, contact: true })).position(edge.start)[2], 2, 1e-3);
});

Deno.test("a strut on a slope holds below the friction angle for a million relaxation times, and slides above it", async () => {
  const strut = wire([0, 0, 0.5], [6, 0, 0.5], 0.5, creeping), slope = floor(0, { friction: 0.3 });
  const lean = (ratio, rest) =>
    run({ beams: [strut], loads: [{ along: strut, force: [1e-3 * ratio, 0, -1e-3] }], obstacles: [slope], ...rest });
  const held = await lean(0.29, { duration: 1e6 });
  near(held.displacement(strut.start), O, 3e-4, 1);
  near(held.displacement(strut.start, 100), held.displacement(strut.start), 1e-6, 1);
  near(held.contactForce(slope).force, [-0.29 * 6e-3, 0, 6e-3], 1e-10);
  const stop = obstacle.plane({ point: [9.5, 0, 0], normal: [-1, 0, 0] }),
    slid = await lean(0.31, { obstacles: [slope, stop] });
  near(slid.displacement(strut.start)[0], 3, 1e-4);
  await assert.rejects(lean(0.31), /nothing holds|without end/);
});

Deno.test("the capstan law holds over a quarter turn", async () => {
  const { options, ratio, exact } = capstan(0.25);
  near(ratio(await run(options)), exact, 0.005);
});

Deno.test("two wires that are twisted together do not cross", async () => {
  const result = await run(twistedPair(1));
  near(winding(result), 1, 1e-6);
  assert.ok(Math.abs(overlap(result, 1)) < 0.01);
});

Deno.test("no wire passes through another in one long step", async () => {
  const upper = wire([-30, 0, 1], [10, 0, 1], 0.02), lower = wire([0, -30, 0], [0, 10, 0], 0.02);
  const supports = [clamp(lower.start), { at: upper.start, fix: "all", move: [0, 0, -3], history: RAMP }];
  const result = await run({ beams: [upper, lower], supports, contact: true, duration: 1, dt: 1 });
  near(result.position(lower.at(0.75))[2], -1.02, 0.01);
});

seriesTest("loose tangles are pressed within the bound on overlap, with the work in the energy balance", {
  quick: [3],
  long: [2],
}, async (seeds) => {
  for (const seed of seeds) {
    const options = tangle(seed, 3), result = await run(options), { stored, dissipated, released } = result.energy();
    assert.ok(Math.abs(tangleOverlap(result)) < 0.01);
    const [lower, upper] = options.obstacles.map((plate) => result.contactForce(plate));
    near(lower.force, upper.force.map((x) => -x), 1e-8);
    near(
      stored + dissipated + released,
      options.obstacles.reduce((sum, plate) => sum + workOf(result.contactHistory(plate)), 0),
      0.02,
    );
    assert.equal(result.frictionWork() > 0, seed === 2);
  }
});

Deno.test("a ball pushes an arch through its snap, unless the run only reports", async () => {
  const axis = curve.parametric((u) => [40 * u, 0, 2 * sin(PI * u)], [0, 1]);
  const arch = createBeam({ axis, section: section.rectangle({ width: 2, height: 0.5 }), material: plastic });
  const roller = obstacle.cylinder({
    point: [20, 0, 5.25],
    direction: [0, 1, 0],
    radius: 3,
    side: "outside",
    move: [0, 0, -3.2],
    history: RAMP,
  });
  const options = {
    beams: [arch],
    supports: [{ at: [arch.start, arch.end], fix: ["u1", "u2", "u3", "r1"] }],
    obstacles: [roller],
    duration: 1,
  };
  const result = await run(options), { stored, released } = result.energy();
  near(result.position(arch.at(0.5))[2], -1.96, 0.03);
  assert.equal(result.contactForce(roller).normal, 0);
  assert.ok(released > 0 && result.instabilities.some(({ shape }) => shape));
  near(stored + released, workOf(result.contactHistory(roller)), 0.01);
  await assert.rejects(run({ ...options, instability: "report" }), /limit point/);
});

Deno.test("stages add and remove obstacles, and friction's state survives them, a stop and a file", async () => {
  const beam = wire([0, 0, 1], [10, 0, 1], 0.5, creeping), plane = floor(0.5, { friction: 0.4, name: "table" });
  const press = { at: beam.start, fix: "all", move: [2, 0, 0], history: [[0, 0], [1, 1], [2, 0.9]] };
  const options = {
    beams: [beam],
    supports: [press],
    loads: [{ at: beam.end, force: [0, 0, -0.1] }],
    obstacles: [plane],
  };
  const whole = await run({ ...options, duration: 2 }), stopper = new AbortController();
  near(whole.contactForce("table", 1).force, [-0.04, 0, 0.1], 0.05);
  near(whole.frictionWork(1), 2 * Math.abs(whole.contactForce(plane, 0.5).force[0]), 0.02);
  const stopped = await run({
    ...options,
    duration: 2,
    signal: stopper.signal,
    onProgress: ({ t }) => t > 0.4 && stopper.abort(),
  });
  await inFolder(async (folder) => {
    await stopped.save(`${folder}/run.vbeam`);
    const finished = await run({ from: await loadResult(`${folder}/run.vbeam`) });
    assert.ok(stopped.stopped && !finished.stopped);
    near(finished.contactForce(plane).force, whole.contactForce(plane).force, 1e-3);
    await finished.saveVtk(`${folder}/run.pvd`);
    assert.match(await Deno.readTextFile(`${folder}/run.pvd`), /bodies/);
  });
  // A stored place cuts a segment anew.
  const held = await run({ from: whole, duration: 1e-3, store: { places: [beam.at(0.97)] } });
  near(held.contactForce(plane).force, whole.contactForce(plane).force, 5e-3);
  const free = await run({ from: held, obstacles: [], duration: 200 }), sag = 0.1 * 10 ** 3 / (3 * 100 * PI / 64);
  assert.deepEqual([free.contactForce(plane).normal, free.contacts()], [0, []]);
  assert.ok(free.displacement(beam.end)[2] < -0.6 * sag);
  const lift = floor(-9, { move: [0, 0, 9.5], history: [[202.001, 0], [203, 1]] });
  near((await run({ from: free, obstacles: [lift], duration: 100 })).position(beam.end)[2], 1, 1e-3);
  await assert.rejects(
    run({ from: free, obstacles: [plane] }),
    /at the start of this stage.*wrong side of obstacle "table"/,
  );
});

Deno.test("contact may begin in a later stage", async () => {
  const beam = wire(O, [20, 0, 0]), plane = floor(-3.5), loads = (force) => [{ at: beam.end, force: [0, 0, -force] }];
  const first = await run({ beams: [beam], supports: [clamp(beam.start)], loads: loads(0.02) });
  const second = await run({ from: first, obstacles: [plane], loads: loads(0.2) });
  near(second.displacement(beam.end)[2], -3, 1e-4);
  near(second.contactForce(plane).normal, 0.2 - 3 * 3 * 1000 * PI / 64 / 20 ** 3, 0.02);
  assert.deepEqual(otherWarnings(second.warnings), []);
});

Deno.test("bad obstacles, and overlaps at the start, are refused by name", async () => {
  const a = wire(O, [10, 0, 0]),
    b = createBeam({
      axis: curve.line([5, -5, 0.7], [5, 5, 0.7]),
      section: section.circle({ radius: 0.5 }),
      material: plastic,
      name: "top",
    });
  await assert.rejects(
    run({ beams: [a, b], contact: true }),
    /beams\[0\] \(at fraction 0.5\) and beam "top".* depth of 0.3,/,
  );
  await assert.rejects(
    run({ beams: [a], obstacles: [floor(0)] }),
    /wrong side of obstacles\[0\] \(a plane\), to a depth of 0.5\./,
  );
  await assert.rejects(run({ beams: [a], obstacles: [tube(4)] }), /to a depth of 6.5\..*`side`/);
  await assert.rejects(run({ beams: [a], obstacles: [{ kind: "plane" }] }), /obstacles\[0\] must come from obstacle/);
  await assert.rejects(run({ beams: [a], contact: { friction: -1 } }), /contact.friction must be 0 or greater, got -1/);
  await assert.rejects(run({ beams: [a], contact: true, formulation: "displacement" }), /cannot model contact/);
  await assert.rejects(
    run({ beams: [a], obstacles: [tube((t) => 20 - 30 * +(t > 0.5))], duration: 1 }),
    /radius of obstacles\[0\].* greater than 0/,
  );
  assert.throws(() => obstacle.plane({ point: O, normal: O }), /normal is \[0, 0, 0\]/);
  assert.throws(() => tube(3, { side: undefined }), /side.*"inside", "outside"/);
  assert.throws(() => tube([[0, 3], [1, 0]]), /radius at t = 1 must be greater than 0/);
  assert.throws(() => tube(3, { history: RAMP }), /no `move`/);
  const result = await run({ beams: [a], obstacles: [floor(-1)] });
  assert.throws(() => result.contactForce(floor(-2)), /no obstacle like this plane/);
});
