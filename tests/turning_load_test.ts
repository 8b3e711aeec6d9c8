/** Line loads that turn with the sections: followers, and the couple on a magnetised beam. */
import assert from "node:assert/strict";
import {
  buckling,
  createBeam,
  curve,
  followPath,
  frequencyResponse,
  loadHistory,
  loadResult,
  modes,
  prony,
} from "../mod.ts";
import { saveAbaqus, saveCalculix, section } from "../mod.ts";
import { inFolder } from "./folder.ts";
import { clamp, elastic, near, RAMP, rod, run, solid, tip } from "./structures.ts";
import { checkTangent, deformed } from "./tangents.ts";

/** A wire so slender that it is an elastica, with unit bending stiffness and unit mass per length. */
const RADIUS = 5e-4, AREA = Math.PI * RADIUS ** 2, quiet = { onWarning() {} };
const WIRE = {
  section: section.circle({ radius: RADIUS }),
  material: prony({ longTerm: 4 / (AREA * RADIUS ** 2), terms: [], poisson: 0.3, density: 1 / AREA }),
};
const wire = rod(WIRE), held = { beams: [wire], supports: [clamp(wire.start)] };
const magnet = (field, more = {}) => ({ along: wire, magnetization: [1 / AREA, 0, 0], field, ...more });

/** The tip's displacement of a plane cantilever under `load(s, angle)` = [f1, f2, couple], by shooting from the tip. */
function elastica(load: (s: number, angle: number) => number[], low: number, high: number, steps = 200) {
  const rate = (s, [, , angle, n1, n2, m]: number[]) => {
    const [f1, f2, couple] = load(s, angle), [c, sine] = [Math.cos(angle), Math.sin(angle)];
    return [c, sine, m, -f1, -f2, sine * n1 - c * n2 - couple];
  };
  let y: number[] = [];
  for (let k = 0, h = -1 / steps; k < 32; k++) {
    y = [0, 0, (low + high) / 2, 0, 0, 0];
    for (let i = 0; i < steps; i++) {
      const s = 1 + i * h,
        from = (slope, share) => rate(s + share * h * (1 - 1e-9), y.map((v, j) => v + share * h * slope[j]));
      const a = rate(s - 1e-12, y), b = from(a, 0.5), c = from(b, 0.5), d = from(c, 1);
      y = y.map((v, j) => v + h * (a[j] + 2 * b[j] + 2 * c[j] + d[j]) / 6);
    }
    if (y[2] > 0) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  return [-y[0] - 1, -y[1], 0];
}

Deno.test("the tangents of follower and magnetic line loads equal the numerical derivative", () => {
  const beam = createBeam({
    axis: curve.parametric((u) => [u, 0.3 * u * u, 0.2 * u ** 3], [0, 1]),
    section: (f) => section.rectangle({ width: 0.1 - 0.03 * f, height: 0.06 }),
    ...{ material: solid, degree: 5, points: 14 },
  });
  const loads = [
    { force: (f) => [-5, 10 * f, 20], moment: [3, -2, 4], follower: true },
    { magnetization: (f) => [1000, 2000 * f, -500], field: [-1, 1, 4] },
  ];
  for (const load of loads) {
    checkTangent(
      deformed({ beams: [beam], supports: [clamp(beam.start)], loads: [{ along: beam, history: RAMP, ...load }] }),
      1,
    );
  }
});

Deno.test("a cantilever under follower pressure matches shooting, and its load is reported as turned", async () => {
  const result = await run({
    ...held,
    loads: [{ along: wire, force: [0, 12, 0], follower: true, history: RAMP }],
    duration: 1,
  });
  const [half, whole] = [0.5, 1].map((t) => result.acting(t).distributed[0]);
  near(tip(result), elastica((_, a) => [-12 * Math.sin(a), 12 * Math.cos(a), 0], 0, 4), 1e-4);
  const angle = result.rotation(wire.at(0.7), 0.5)[2], [u1, u2] = tip(result);
  near(half.at(0.7).force, [-6 * Math.sin(angle), 6 * Math.cos(angle), 0], 1e-4);
  // A pressure adds up to that on the chord.
  near(whole.force, [-12 * u2, 12 * (1 + u1), 0], 1e-4);
  near(result.reaction(wire.start).force, [12 * u2, -12 * (1 + u1), 0], 1e-4);
  const part = await run({
    ...held,
    loads: [{ along: wire, force: (s) => [0, 20 * s, 0], range: [0.25, 0.75], follower: true }],
  });
  const pressure = (s) => s > 0.25 && s < 0.75 ? 20 * s : 0;
  near(tip(part), elastica((s, a) => [-pressure(s) * Math.sin(a), pressure(s) * Math.cos(a), 0], 0, 4), 1e-4);
});

Deno.test("a ring buckles at 3 EI / R³ under a pressure that follows, and at 4 under one that does not", async () => {
  const quarter = createBeam({
    axis: curve.arc({ center: [0, 0, 0], start: [1, 0, 0], angle: Math.PI / 2 }),
    section: section.circle({ radius: 0.005 }),
    material: elastic(4 / (Math.PI * 0.005 ** 4)),
  });
  const supports = [{ at: quarter.start, fix: ["u2", "u3", "r1", "r2", "r3"] }, {
    at: quarter.end,
    fix: ["u1", "u3", "r1", "r2", "r3"],
  }];
  const pressed = (p, follower = true) => ({
    beams: [quarter],
    supports,
    loads: [{
      along: quarter,
      force: (f) => [-p * Math.cos(Math.PI * f / 2), -p * Math.sin(Math.PI * f / 2), 0],
      follower,
    }],
  });
  near((await buckling({ ...pressed(1), ...quiet })).factors, 3, 1e-4);
  near((await buckling({ ...pressed(1, false), ...quiet })).factors, 4, 1e-4);
  assert.deepEqual((await run(pressed(2.9))).warnings, []);
  assert.equal((await run(pressed(3.1))).instabilities.length, 1);
  // The ring has hardly moved at its bifurcation, where round-off keeps Newton's method from converging.
  const { criticalPoints, loadFactors } = await followPath({
    ...pressed(1, false),
    until: { loadFactor: 4.3 },
    ...quiet,
  });
  near(criticalPoints.map(({ loadFactor }) => loadFactor), 4, 1e-4);
  assert.equal(loadFactors.at(-1), 4.3);
});

Deno.test("Leipholz's column flutters at 40.05 EI / L³, and a run says that it may", async () => {
  const under = (q) => run({ ...held, loads: [{ along: wire, force: [-q, 0, 0], follower: true }] });
  const damping = async (from) => Math.min(...(await modes({ from, count: 4, ...quiet })).dampingRatios);
  const [below, above] = [await under(39.9), await under(40.2)];
  assert.ok(await damping(below) > -1e-4 && await damping(above) < -1e-2);
  assert.match(above.warnings.join(), /may flutter/);
});

Deno.test("a hard-magnetic elastica matches shooting, whatever its magnetization and its section", async () => {
  const result = await run({ ...held, loads: [magnet([0, 30, 0])] });
  near(tip(result), elastica((_, a) => [0, 0, 30 * Math.cos(a)], 0, Math.PI / 2), 1e-4);
  assert.deepEqual(result.warnings, []);
  near(result.acting().distributed[0].at(0.2).moment, [0, 0, 30 * Math.cos(result.rotation(wire.at(0.2))[2])], 1e-4);
  const phase = (s) => 2 * Math.PI * s,
    magnetization = (s) => [Math.cos(phase(s)) / AREA, Math.sin(phase(s)) / AREA, 0];
  const wavy = await run({ ...held, loads: [magnet([0, 3, 0], { magnetization })] });
  near(tip(wavy), elastica((s, a) => [0, 0, 3 * Math.cos(a + phase(s))], -1, 2), 1e-4);
  const area = (s) => AREA * (2 - s), { inertia, torsion } = WIRE.section;
  const tapered = rod({
    ...WIRE,
    section: (s) => section.custom({ area: area(s), shearAreas: [AREA, AREA], torsion, inertia }),
  });
  const bent = await run({
    beams: [tapered],
    supports: [clamp(tapered.start)],
    loads: [magnet([0, 3, 0], { along: tapered })],
  });
  near(tip(bent), elastica((s, a) => [0, 0, 3 * (2 - s) * Math.cos(a)], 0, Math.PI / 2), 1e-4);
});

Deno.test("an opposed field buckles a magnet as a dead force would, between clamps too", async () => {
  near((await buckling({ ...held, loads: [magnet([-1, 0, 0])], ...quiet })).factors, Math.PI ** 2 / 4, 1e-4);
  await assert.rejects(followPath({ ...held, loads: [magnet([-1, 0, 0])] }), /along the magnetization.*Tilt/);
  const supports = [clamp(wire.start), clamp(wire.end)], critical = 4 * Math.PI ** 2;
  const losses = async (b) =>
    (await run({ beams: [wire], supports, loads: [magnet([-b, 0, 0])] })).instabilities.length;
  assert.deepEqual([await losses(0.98 * critical), await losses(1.02 * critical), await losses(-5 * critical)], [
    0,
    1,
    0,
  ]);
  // No force changes on the way, and the field is harmless again at the end.
  const passing = await run({
    ...held,
    loads: [magnet([-4, 0, 0], { history: (t) => Math.sin(Math.PI * t) })],
    duration: 1,
  });
  near(passing.instabilities[0].time, Math.asin(Math.PI ** 2 / 16) / Math.PI, 2e-3);
  const bent = await run({ ...held, loads: [magnet([-4, 1e-3, 0])], instability: "follow" });
  near(tip(bent), elastica((_, a) => [0, 0, 4 * Math.sin(a) + 1e-3 * Math.cos(a)], 0.5, 3), 1e-4);
});

Deno.test("followPath scales a field and a follower pressure", async () => {
  const opposed = await followPath({ ...held, loads: [magnet([-4, 0.1, 0])], ...quiet });
  near(tip(opposed), elastica((_, a) => [0, 0, 4 * Math.sin(a) + 0.1 * Math.cos(a)], 0.5, 3), 1e-4);
  const pressed = await followPath({ ...held, loads: [{ along: wire, force: [0, 6, 0], follower: true }], ...quiet });
  near(tip(pressed), elastica((_, a) => [-6 * Math.sin(a), 6 * Math.cos(a), 0], 0, 4), 1e-4);
});

Deno.test("a magnet that snaps releases what its energy drops by", async () => {
  const material = prony({ longTerm: 4 / (AREA * RADIUS ** 2), terms: [], poisson: 0.3 }),
    side = RADIUS ** 2 * AREA / 4;
  const flat = section.custom({
    area: AREA,
    shearAreas: [AREA, AREA],
    torsion: 100 * side,
    inertia: [100 * side, side],
  });
  const strip = rod({ material, section: flat, up: [0, 0, 1] }), across = loadHistory([[0, 0], [1, 3], [2, -3]]);
  const loads = [magnet([loadHistory([[0, 0], [0.5, 0], [1, -4]]), across, 0], { along: strip })];
  const result = await run({
    beams: [strip],
    supports: [clamp(strip.start)],
    loads,
    duration: 2,
    instability: "follow",
  });
  assert.deepEqual(result.instabilities.map(({ kind }) => kind), ["limit point"]);
  const [{ time, released }] = result.instabilities, b = across.at(time);
  const energy = (t) => {
    const angles = Array.from({ length: 50 }, (_, k) => result.rotation(strip.at((k + 0.5) / 50), t)[2]);
    return result.energy(t).stored - angles.reduce((sum, a) => sum - 4 * Math.cos(a) + b * Math.sin(a), 0) / 50;
  };
  near(released, energy(time - 1e-3) - energy(time + 1e-3), 0.02);
  near(tip(result), elastica((_, a) => [0, 0, 4 * Math.sin(a) - 3 * Math.cos(a)], -2.6, -0.5), 1e-4);
});

Deno.test("a field that turns is followed in time, through stages and a saved run", async () => {
  const at = (angle) => elastica((_, a) => [0, 0, 2 * Math.sin(angle - a)], 0, angle);
  const turned = await run({ ...held, loads: [magnet((t) => [2 * Math.cos(t), 2 * Math.sin(t), 0])], duration: 2 });
  for (const t of [0.7, 2]) near(tip(turned, t), at(t), 2e-4);
  const pushed = { along: wire, force: [0, 3, 0], follower: true };
  const first = await run({ ...held, loads: [magnet([0, [[0, 0], [2, 2]], 0])], duration: 1 });
  await inFolder(async (folder) => {
    await first.save(`${folder}/first.vbeam`);
    const second = await run({ from: await loadResult(`${folder}/first.vbeam`), duration: 1 });
    near(tip(second), at(Math.PI / 2), 1e-4);
    await (await run({ from: second, loads: [pushed], duration: 1 })).save(`${folder}/third.vbeam`);
    const last = await run({ from: await loadResult(`${folder}/third.vbeam`), duration: 1 });
    near(tip(last), elastica((_, a) => [-3 * Math.sin(a), 3 * Math.cos(a), 0], 0, 2), 1e-4);
  });
});

Deno.test("a field along a magnet stiffens it as a tension does, and a small one across it drives it", async () => {
  const from = await run({ ...held, loads: [magnet([5, 0, 0])] }),
    pulled = await run({ ...held, loads: [{ at: wire.end, force: [5, 0, 0] }] });
  const [own, same] = await Promise.all([from, pulled].map((from) => modes({ from, count: 3, ...quiet })));
  near(own.frequencies, same.frequencies, 1e-4);
  // θ″ − 5 θ + 1 = 0 with θ(0) = θ′(1) = 0.
  const slow = await frequencyResponse({ from, loads: [magnet([0, 1, 0])], frequencies: [1e-4], ...quiet });
  near(slow.displacement(wire.end)[0].real, [0, (1 - Math.tanh(5 ** 0.5) / 5 ** 0.5) / 5, 0], 1e-4);
});

Deno.test("a free magnet swings like a compass needle", async () => {
  // The moment of inertia is 1/12, so the period is 2 for a small swing.
  const stiff = rod({
    section: section.circle({ radius: 0.005 }),
    material: prony({ longTerm: 1e12, terms: [], poisson: 0.3, density: 1 / (100 * AREA) }),
  });
  const b = Math.PI ** 2 / 12,
    loads = [{
      along: stiff,
      magnetization: [1 / (100 * AREA), 0, 0],
      field: [b * Math.cos(0.05), b * Math.sin(0.05), 0],
    }];
  const result = await run({ beams: [stiff], supports: [], loads, inertia: true, duration: 1, accuracy: 1e-3 });
  near([0.5, 1].map((t) => result.rotation(stiff.at(0.5), t)[2]), [0.05, 0.1], 2e-3);
});

Deno.test("an Abaqus deck holds a follower line load, and what cannot be held or meant is refused by name", async () => {
  const beam = rod({ material: elastic(1e6) }), model = { beams: [beam], supports: [clamp(beam.start)] };
  const follower = { ...model, loads: [{ along: beam, force: [0, 3, 0], follower: true }] };
  await inFolder(async (folder) => {
    const path = `${folder}/deck.inp`;
    await saveAbaqus(follower, path);
    const cards = [...(await Deno.readTextFile(path)).matchAll(/^\*CLOAD(.*)\n([^*]*)/gm)].filter(([, , lines]) =>
      lines
    );
    assert.ok(cards.every(([, head]) => head.includes("FOLLOWER")));
    near(
      cards.flatMap(([, , lines]) => lines.trim().split("\n")).reduce((sum, line) => sum + +line.split(",")[2], 0),
      3,
      1e-6,
    );
    await assert.rejects(saveCalculix(follower, path), /follower/);
    await assert.rejects(saveAbaqus({ ...held, loads: [magnet([0, 1, 0])] }, path), /magnetization/);
  });
  const refused = [
    [magnet(undefined), /loads\[0\] is magnetic.*no `field`/],
    [magnet([0, 1, 0], { force: [0, 0, 1] }), /which is magnetic.*force/],
    [magnet([0, NaN, 0]), /field\[1\] must be a finite number/],
    [magnet([0, RAMP]), /three numbers or histories/],
    [magnet((t) => [0, t > 0.5 ? NaN : t, 0]), /field\(.*finite number/],
    [magnet([0, RAMP, 0], { history: RAMP }), /Put the factor in the field/],
    [magnet([0, 1, 0], { magnetization: () => 1 }), /magnetization\(0\)/],
  ];
  for (const [load, message] of refused) await assert.rejects(run({ ...held, loads: [load], duration: 1 }), message);
  await assert.rejects(buckling({ ...held, loads: [magnet((t) => [t, 0, 0])] }), /loads\[0\].field changes with time/);
});
