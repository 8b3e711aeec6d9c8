/** Rolling flat nets into tubes, round crowns, and shape setting. */
import assert from "node:assert/strict";
import { derivativeAt } from "../lib/geometry/paths/path.ts";
import { cross, distance, dot, norm, unit, vectorAt } from "../lib/math/vector.ts";
import { type Beam, createBeam, curve, loadResult, net, obstacle, section, simulate } from "../mod.ts";
import { exactBeams, material, read, ringPattern, wire, WRITERS } from "./drawing_fixtures.ts";
import { inFolder } from "./folder.ts";
import { near, steps } from "./geometry_support.ts";

const { PI, cos, sin, hypot } = Math, strip = section.rectangle({ width: 0.1, height: 0.05 });
const straight = (from: number[], to: number[], more = {}) =>
  createBeam({ axis: curve.line([...from, 0].slice(0, 3), [...to, 0].slice(0, 3)), section: strip, material, ...more });

function director3(beam: Beam, fraction: number) {
  const out = new Float64Array(9);
  beam.frame(beam.axis.path.parameterAt(fraction * beam.length), out);
  return vectorAt(out, 6);
}

/** The force on a ring whose outer crowns are pushed in by a twentieth of its radius. */
async function radialForce(beams: readonly Beam[], radius: number) {
  const side = "inside", outer = radius + 0.04, history = [[0, outer], [1, outer - radius / 20]];
  const crimper = obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius: history, side });
  return (await simulate({ beams, obstacles: [crimper], duration: 1, onWarning() {} })).contactForce(crimper).normal;
}

Deno.test("rounded patterns close at the seam, with the shape of the exact one", async () => {
  for (const seed of [1, 777]) {
    const { pieces, radius } = ringPattern(seed, 6), exact = net.wrap(exactBeams(pieces), { radius });
    for (const [name, write] of Object.entries(WRITERS)) {
      for (const decimals of [3, 4, 5, 6]) {
        const round = (x: number) => Number(x.toFixed(decimals)), flat = await read(write(pieces, round));
        const { beams, nodes, top } = net.wrap(flat, { radius: round(radius) });
        near(top.flat(), [1, 5, 9, 13, 17, 21].flatMap((i) => exact.beams[i].axis.point(0.5)), 5 * 10 ** -decimals);
        assert.deepEqual([flat.warnings, beams.length, nodes.length], [[], 25, 25], `${name}, ${decimals}`);
        const gaps = beams.map(({ axis }, i) => distance(axis.point(0.5), exact.beams[i].axis.point(0.5)));
        assert.ok(Math.max(...gaps) < 3 * 10 ** -decimals, `${name}, ${decimals}: ${Math.max(...gaps)}`);
      }
    }
  }
});

Deno.test("a pattern with three decimals has the radial force of the exact one", async () => {
  const { pieces, radius } = ringPattern(4, 4), round = (x: number) => Number(x.toFixed(3));
  const exact = await radialForce(net.wrap(exactBeams(pieces), { radius }).beams, radius);
  for (const name of ["DXF lines and arcs", "SVG arcs"]) {
    const { beams } = net.wrap(await read(WRITERS[name](pieces, round)), { radius });
    near(await radialForce(beams, radius) / exact, 1, 0.005);
  }
});

Deno.test("a wrapped line is a helix whose sections turn with the tube", () => {
  const taper = (f: number) => section.rectangle({ width: 0.1 + f / 10, height: 0.05 });
  const flat = [
    straight([0, 0], [30, 4], { name: "a", section: taper }),
    straight([0, 9, 1], [3, 9, 1], { twist: PI }),
  ];
  const { beams: [helix, hoop] } = net.wrap(flat, { radius: 2, open: true });
  near([helix.length, hoop.length, helix.sectionAt(0.5).area], [hypot(30, 4), 4.5, 0.0075], 1e-11);
  for (const f of steps(7)) {
    const [c, s] = [cos(15 * f), sin(15 * f)];
    near([...helix.axis.point(f), ...director3(helix, f)], [2 * c, 2 * s, 4 * f, c, s, 0], 1e-8);
    near(director3(hoop, f), [cos(PI * f) * cos(1.5 * f), cos(PI * f) * sin(1.5 * f), -sin(PI * f)], 1e-8);
  }
  assert.equal(helix.name, "a");
});

Deno.test("struts in the seam count once, and a pattern that does not close is refused", () => {
  const ladder = (width: number, top = width) => [
    ...[0, 1, 2].flatMap((k) =>
      [0, 2].map((y) => straight([k * width / 3, y], [k < 2 || !y ? (k + 1) * width / 3 : top, y]))
    ),
    straight([0, 0], [0, 2]),
  ];
  const twice = [...ladder(6.283), straight([6.283, 0], [6.283, 1]), straight([6.283, 1], [6.283, 2])];
  const { beams, nodes, bottom, top } = net.wrap([...twice, straight([5, 1], [6.283, 1])], { radius: 1 });
  assert.deepEqual([beams.length, nodes.length, bottom.length, top.length], [8, 8, 3, 3]);
  near([...beams[7].axis.end, ...beams[4].axis.end], [1, 0, 1, 1, 0, 0], 1e-12);
  assert.throws(() => net.wrap(ladder(6), { radius: 1 }), /gap of 0.283. Give radius: 0.9549297.*open: true/);
  assert.throws(() => net.wrap(ladder(3 * PI), { radius: 1 }), /overlap of 3.14. Give radius: 1.5/);
  assert.throws(() => net.wrap(ladder(6.5), { radius: 1 }), /overlap of 0.217/);
  const across = [straight([-1, 0], [0, 0]), straight([0, 0], [2, 1]), straight([2, 1], [2 * PI - 1, 0])];
  assert.equal(net.wrap([...across, straight([2 * PI - 1, 0], [2 * PI, 0])], { radius: 1 }).beams.length, 3);
  const short = [...ladder(2 * PI, 6.2).slice(0, 6)];
  assert.throws(() => net.wrap(short, { radius: 1 }), /gap of 0.0832.*merge: 0.1 /);
  assert.equal(net.wrap(short, { radius: 1, merge: 0.1 }).nodes.length, 6);
  assert.throws(() => net.wrap(ladder(2 * PI), { radius: 1, open: true }), /would be joined/);
});

Deno.test("a ring stent's crowns have the radius that is asked for", () => {
  const ring = { radius: 4, crowns: 6, ringLength: 3, section: wire, material }, pitch = 4 * PI / 6;
  for (const crownRadius of [0.3, pitch / 2, 1.1]) {
    const { struts: [{ axis: { path }, length }], top } = net.ringStent({ ...ring, crownRadius });
    const [velocity, acceleration] = [1, 2].map((order) => derivativeAt(path, 0, order));
    near([velocity[1] ** 2 / acceleration[2], top[0][2], ...unit(velocity)], [crownRadius, 3, 0, 1, 0], 1e-8);
    const [before, after] = [true, false].map((side) => unit(derivativeAt(path, 0.5, 1, side)));
    near(norm(cross(before, after)), 0, 1e-9);
    if (crownRadius === pitch / 2) near(length, PI * crownRadius + 3 - pitch, 1e-11);
  }
  assert.throws(() => net.ringStent({ ...ring, crownRadius: 2 }), /crownRadius must be at most 1.1155/);
  assert.throws(() => net.ringStent({ ...ring, ringLength: 3 * pitch, crownRadius: 2 }), /at most 1.7453/);
});

Deno.test("a beam that is bent and twisted is set in that shape, also from a saved run", () =>
  inFolder(async (folder) => {
    const bent = straight([0, 0], [1, 0], { name: "a" }), twisted = straight([0, 1], [1, 1], { prestrain: 1e-3 });
    const supports = [bent, twisted].map(({ start }) => ({ at: start, fix: "all" as const }));
    const loads = [
      { at: bent.end, moment: [0, -4000 * strip.inertia[0], 0] },
      { at: twisted.end, moment: [7000 / 2.6 * strip.torsion, 0, 0] },
    ];
    const run = await simulate({ beams: [bent, twisted], supports, loads, onWarning() {} });
    await run.save(`${folder}/run.vbeam`);
    const [arc, screw] = (await loadResult(`${folder}/run.vbeam`)).deformedBeams();
    for (const f of steps(9)) {
      near(arc.axis.point(f), [sin(4 * f) / 4, 0, (1 - cos(4 * f)) / 4], 2e-4);
      near(
        [...director3(arc, f), ...director3(screw, f)],
        [-sin(4 * f), 0, cos(4 * f), 0, -sin(7 * f), cos(7 * f)],
        2e-3,
      );
    }
    assert.deepEqual([arc.name, arc.sectionAt(0).data, screw.prestrained], ["a", strip.data, false]);
  }));

Deno.test("shape setting keeps joints and layers, and wrapped and set beams can be saved", () =>
  inFolder(async (folder) => {
    const layers = (f: number) =>
      section.layered({
        width: 0.1 + f / 20,
        layers: [0, 0.01].map((prestrain) => ({ thickness: 0.03, material, prestrain })),
      });
    const flat = [straight([0, 0], [2 * PI, 0]), straight([1, 0], [2, 1], { section: layers, material: undefined })];
    const { beams } = net.wrap(flat, { radius: 1 }),
      hold = (all: readonly Beam[]) => [{ at: all[0].at(0.5), fix: "all" as const }];
    const run = await simulate({ beams, supports: hold(beams), loads: [{ at: beams[1].end, force: [2e-4, 0, 2e-4] }] });
    const set = run.deformedBeams(), still = await simulate({ beams: set, supports: hold(set) });
    assert.ok(norm(run.displacement(beams[1].end)) > 0.1);
    assert.deepEqual([still.stats.patches, still.warnings], [run.stats.patches, []]);
    near([still.energy().stored, ...still.position(set[1].end)], [0, ...run.position(beams[1].end)], 1e-12);
    near(dot(director3(set[1], 1), run.station(beams[1].end).directors[2]), 1, 1e-5);
    for (const result of [run, still]) {
      await result.save(`${folder}/run.vbeam`);
      assert.deepEqual(
        (await loadResult(`${folder}/run.vbeam`)).beams.map(({ data }) => data),
        result.beams.map(({ data }) => data),
      );
    }
    assert.throws(() => run.deformedBeams({ material }), /beams\[1\] has layers/);
  }));

Deno.test("shape setting keeps crossings and steps, and inherits no segments from contact", async () => {
  const stepped = (f: number) => section.circle({ radius: f < 0.3 ? 0.02 : 0.015 });
  const beams = [straight([-1, 0], [1, 0], { section: stepped }), straight([0, -1], [0, 1], { section: wire })];
  const supports = [{ at: beams[0].start, fix: "all" as const }];
  const ball = obstacle.sphere({ center: [0.6, 0, -0.3], radius: [[0, 0.25], [1, 0.7]], side: "outside" });
  const run = await simulate({
    beams,
    supports,
    joints: [{ at: [0, 0, 0], type: "rigid" }],
    obstacles: [ball],
    duration: 1,
  });
  const set = run.deformedBeams({ t: 0.5 }), joints = [{ at: run.position([0, 0, 0], 0.5), type: "rigid" as const }];
  const { stats } = await simulate({ beams: set, supports: [{ at: set[0].start, fix: "all" }], joints });
  assert.deepEqual([run.stats.patches > 5, stats.patches], [true, 5]);
  near(set[0].at(set[0].sectionBreaks[0]).position, run.position(beams[0].at(0.3), 0.5), 1e-9);
});
