/** Tubes, walls, and obstacles that turn or are free. */
import assert from "node:assert/strict";
import { createBeam, curve, loadResult, obstacle, prony, section, simulate } from "../mod.ts";
import { inFolder } from "./folder.ts";
import { elastic, hoop, rod, wavyRing } from "./obstacle_models.ts";
import { near, run } from "./structures.ts";
import { longTest } from "./tiers.ts";

const { PI, sqrt } = Math, RAMP = [[0, 0], [1, 1]], Z = (from, to) => curve.line([0, 0, from], [0, 0, to]);
const clamp = (beam) => [{ at: beam.start, fix: "all" }],
  bending = (radius, modulus = 1000) => modulus * PI * radius ** 4 / 4;

Deno.test("a tube gives the cylinder's force, from inside and from outside, and none once it has been pulled off", async () => {
  for (const [side, radius] of [["inside", [[0, 4.1], [1, 3.6]]], ["outside", [[0, 3.9], [1, 4.2]]]]) {
    const { beams } = wavyRing(), endless = obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius, side });
    const tube = obstacle.tube({ axis: Z(-3, 8), radius, side });
    const [a, b] = [
      await run({ beams, obstacles: [endless], duration: 1 }),
      await run({ beams, obstacles: [tube], duration: 1 }),
    ];
    near(b.contactForce(tube).normal, a.contactForce(endless).normal, 1e-3);
  }
  const arm = rod([0.5, 0, 0], [0.5, 0, 20], 0.1), loads = [{ at: arm.end, force: [2e-4, 0, 0] }];
  const sheath = obstacle.tube({ axis: Z(-1, 25), radius: 1, side: "inside", move: [0, 0, -24], history: RAMP });
  const result = await run({
    beams: [arm],
    supports: clamp(arm),
    loads: [{ ...loads[0], force: [2e-5, 0, 0] }],
    obstacles: [sheath],
    duration: 1,
  });
  const free = 2e-5 * 20 ** 3 / 3 / bending(0.1);
  near(result.displacement(arm.end, 0)[0], 0.4, 2e-3);
  near(result.contactForce(sheath, 0).normal, 2e-5 * (1 - 0.4 / free), 5e-3);
  near(result.displacement(arm.end)[0], free, 5e-3);
  assert.equal(result.contactForce(sheath).normal, 0);
});

Deno.test("a rod that is pushed through a bend takes its curvature", async () => {
  const wire = rod([-30, 0, 0], [0, 0, 0], 0.1), bend = 10;
  const axis = curve.parametric((u) => {
    const s = -31 + 58 * u, angle = Math.max(0, s) / bend;
    return [Math.min(0, s) + bend * Math.sin(angle), bend * (1 - Math.cos(angle)), 0];
  }, [0, 1]);
  const catheter = obstacle.tube({ axis, radius: 0.12, side: "inside" });
  const result = await run({
    beams: [wire],
    supports: [{ at: wire.start, fix: "all", move: [24, 0, 0], history: RAMP }],
    obstacles: [catheter],
    duration: 1,
  });
  for (const fraction of [0.5, 0.6, 0.7]) {
    near(result.internalForces(wire.at(fraction)).moment[2], bending(0.1) / (bend + 0.02), 0.02);
  }
});

Deno.test("a cone wedges a ring as statics says, and its radius may change in time", async () => {
  const ring = hoop(2, 0, 0.05, elastic()), slope = 0.2;
  const cone = obstacle.tube({
    axis: Z(-5, 5),
    radius: (t, f) => 1.95 - 0.05 * (sqrt(1 + slope ** 2) - 1) + slope * (10 * f - 5) + 0.02 * t,
    side: "outside",
  });
  const result = await run({
    beams: [ring],

    obstacles: [cone, obstacle.plane({ point: [0, 0, -0.05], normal: [0, 0, 1] })],
    duration: 1,
  });
  const radial = 2 * PI * 1000 * PI * 0.05 ** 2 * 0.01, { normal, force } = result.contactForce(cone);
  near([normal, force[2]], [radial * sqrt(1 + slope ** 2), -slope * radial], 0.01);
  near(result.tubeRadius(cone, 0.75) - result.tubeRadius(cone, 0.5, 0), 0.52, 1e-9);
});

const [radius, thickness] = [5, 0.2], middle = radius + thickness / 2, hoopwise = 2 * thickness / middle ** 2;

/** Stiff rings, which touch a soft wall and then grow by 0.0495. */
async function widening(heights) {
  const steel = elastic(1e5, { expansion: 1e-3 }), beams = heights.map((height) => hoop(4.95, height, 0.05, steel));
  const vessel = obstacle.tube({ axis: Z(-10, 10), radius, side: "inside", wall: { thickness, material: elastic(2) } });
  const supports = beams.flatMap((own) => [0, 1, 2, 3, 4, 5].map((k) => ({ at: own.at(k / 6), fix: ["u3"] })));
  return {
    beams,
    vessel,
    result: await run({ beams, supports, obstacles: [vessel], temperature: [[0, 0], [1, 10]], duration: 1 }),
  };
}

Deno.test("a wall under a ring load follows shell theory", async () => {
  const { vessel, result } = await widening([0]), beta = (3 * 0.91) ** 0.25 / sqrt(middle * thickness);
  near(result.contactForce(vessel).normal / (2 * PI * middle), 0.0495 * 2 * hoopwise / beta, 5e-3);
});

longTest("a wall under a long stent follows shell theory", async () => {
  const { beams, result } = await widening(Array.from({ length: 25 }, (_, i) => 0.5 * (i - 12)));
  const central = result.contacts().filter(({ at }) => beams.slice(10, 15).includes(at.beam));
  near(central.reduce((sum, { normal }) => sum + normal, 0) / 2.5 / (2 * PI * middle), 0.0495 * hoopwise, 0.01);
});

Deno.test("a wall under a pressure widens and creeps, also after it is saved", async () => {
  const material = prony({ longTerm: 1, terms: [{ modulus: 1, tau: 1 }], poisson: 0.3 }),
    idle = rod([0, 0, 0], [0, 0, 1], 0.1);
  const pulsed = obstacle.tube({
    axis: Z(-10, 10),
    radius,
    side: "inside",
    wall: { thickness, material },
    pressure: 1e-3,
  });
  const first = await run({ beams: [idle], supports: clamp(idle), obstacles: [pulsed], duration: 1 });
  const result = await inFolder(async (folder) => {
    await first.save(`${folder}/run.vbeam`);
    return await run({ from: await loadResult(`${folder}/run.vbeam`), duration: 3 });
  });
  const growth = (t) => 1e-3 * radius * middle / thickness * (1 - Math.exp(-t / 2) / 2);
  for (const t of [0, 0.7, 4]) near(result.tubeRadius(pulsed, 0.9, t) - radius, growth(t), 5e-3);
  const { stored, dissipated } = result.energy(), work = 1e-3 * 2 * PI * radius * 20 * (growth(4) - growth(0) / 2);
  near(stored + dissipated, work, 5e-3);
});

Deno.test("a plate under a force lands where the moved plate had that force, and stays there in a later stage", async () => {
  const ring = createBeam({
    axis: curve.arc({ center: [0, 0, 5], start: [0, 0, 0], angle: 2 * PI, normal: [0, 1, 0] }),
    section: section.rectangle({ width: 0.2, height: 1 }),
    material: elastic(),
    up: [0, 1, 0],
  });
  const top = { point: [0, 0, 11], normal: [0, 0, -1], history: RAMP },
    model = { beams: [ring], supports: clamp(ring), duration: 1 };
  const moved = obstacle.plane({ ...top, move: [0, 0, -3] }),
    { force } = (await run({ ...model, obstacles: [moved] })).contactForce(moved);
  const plate = obstacle.plane({ ...top, free: ["u3"], force }), result = await run({ ...model, obstacles: [plate] });
  near(result.obstacleMotion(plate).displacement, [0, 0, -3], 5e-3);
  near(result.contactHistory(plate).at(-1).travel, 3, 5e-3);
  near((await run({ from: result, duration: 1 })).obstacleMotion(plate).displacement, [0, 0, -3], 5e-3);
});

longTest("a ball that strikes a loose beam keeps momentum and energy", async () => {
  const material = elastic(2e9, { density: 1200 }),
    beam = rod([-0.1, 0, 0], [0.1, 0, 0], 0.002, material),
    mass = 0.002,
    own = 1200 * PI * 4e-6 * 0.2;
  const ball = obstacle.sphere({
    center: [0.02, 0, 0.0125],
    radius: 0.01,
    side: "outside",
    free: ["u1", "u2", "u3"],
    mass,
    velocity: [0, 0, -1],
  });
  const result = await run({ beams: [beam], obstacles: [ball], inertia: true, duration: 0.008, onWarning() {} });
  const mean = result.velocity(Array.from({ length: 40 }, (_, i) => beam.at((i + 0.5) / 40))),
    { velocity } = result.obstacleMotion(ball);
  assert.ok(velocity[2] > -0.6);
  near(mass * velocity[2] + own * mean[2], -mass, 0.01);
  const { kinetic, stored, dissipated } = result.energy();
  near(kinetic + stored + dissipated, mass / 2, 0.01);
});

Deno.test("a cam turns about its pivot, a roller drags by Coulomb's law, and `touches` spares a beam", async () => {
  const [arm, spared] = [0, 1].map((y) => rod([0, y, 0], [20, y, 0], 0.2)),
    supports = [...clamp(arm), ...clamp(spared)];
  const roller = {
    point: [19, 0, -1.2],
    direction: [0, 1, 0],
    radius: 1,
    side: "outside",
    touches: [arm],
    history: RAMP,
  };
  const cam = obstacle.cylinder({ ...roller, about: [19, 0, -1.1], rotate: [0, 2 * PI, 0] });
  const turned = await run({ beams: [arm, spared], supports, obstacles: [cam], duration: 1 });
  near(turned.displacement(arm.at(0.95), 0.5)[2], 0.2, 0.01);
  near(turned.obstacleMotion(cam).rotation, [0, 2 * PI, 0], 1e-12);
  assert.equal(Math.hypot(...turned.displacement(spared.end, 0.5)), 0);
  const rough = obstacle.cylinder({ ...roller, rotate: [0, 3, 0], friction: 0.3 });
  const dragged = await run({
    beams: [arm, spared],
    supports,
    obstacles: [rough],
    loads: [{ at: arm.at(0.95), force: [0, 0, -1e-3] }],
    duration: 1,
  });
  const { force } = dragged.contactForce(rough);
  near(force[0] / force[2], 0.3, 2e-3);
  near(dragged.frictionWork(), 3 * force[0], 0.02);
});

Deno.test("bad tubes and free obstacles are refused by name", async () => {
  const arc = curve.arc({ center: [0, 0, 0], start: [1, 0, 0], angle: 1 }), arm = rod([0, 0, 0], [10, 0, 0], 0.1);
  assert.throws(
    () => obstacle.tube({ axis: arc, radius: 1.2, side: "inside" }),
    /bent tighter than its radius.*of 1, and the tube one of 1.2/,
  );
  assert.throws(
    () => obstacle.tube({ axis: arc, radius: 0.2, side: "inside", pressure: 1 }),
    /is rigid. Give it a `wall`/,
  );
  const plane = (more) => obstacle.plane({ point: [0, 0, 1], normal: [0, 0, -1], name: "lid", ...more });
  assert.throws(() => plane({ force: [0, 0, 1] }), /u3 is not free|not free to move/);
  assert.throws(() => plane({ free: ["u3"], move: [0, 0, 1] }), /u3 is free/);
  const refused = (body, pattern, more = {}) =>
    assert.rejects(
      simulate({ beams: [arm], supports: clamp(arm), obstacles: [body], onWarning() {}, ...more }),
      pattern,
    );
  await refused(plane({ free: ["u3"] }), /"lid" is free in u3, but nothing holds it/);
  await refused(plane({ free: ["u3"], force: [0, 0, 1] }), /Nothing holds obstacle "lid"/);
  await refused(plane({ free: ["u1", "u3"], force: [1e-5, 0, -1e-5] }), /othing holds obstacle "lid"/);
  await refused(plane({ free: ["u3"], force: [0, 0, -1] }), /no `mass`/, { inertia: true, duration: 1 });
  await refused(obstacle.tube({ axis: arc, radius: (t, f) => 0.5 + t * f, side: "outside" }), /bent tighter/, {
    duration: 1,
  });
  await refused(
    obstacle.tube({ axis: curve.line([-1, 3, 0], [11, 3, 0]), radius: 1, side: "inside" }),
    /wrong side of obstacles\[0\] \(a tube\)/,
  );
});

Deno.test("`merge` joins ends that rounding keeps apart", async () => {
  const [a, b] = [rod([0, 0, 0], [5, 0, 0], 0.1), rod([5.001, 0.001, 0], [10, 0, 0], 0.1)];
  const model = { beams: [a, b], supports: clamp(a), loads: [{ at: b.end, force: [0, 0, 1e-6] }] };
  await assert.rejects(simulate(model), /merge: 0.003/);
  near((await run({ ...model, merge: 0.003 })).displacement(b.end)[2], 1e-6 * 1000 / 3 / bending(0.1), 1e-3);
  await assert.rejects(simulate({ ...model, merge: 1 }), /over a tenth of the length/);
});
