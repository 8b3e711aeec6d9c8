import assert from "node:assert/strict";
import { curve, loadResult, prony, section } from "../mod.ts";
import { exp, turn } from "../lib/math/rotation.ts";
import { add, cross, distance, subtract } from "../lib/math/vector.ts";
import { inFolder } from "./folder.ts";
import { cantilever, clamp, EI, elastic, FORMULATIONS, near, RAMP, rod, run, solid, tip } from "./structures.ts";

const line = (from, to, settings = {}) => rod({ axis: curve.line(from, to), ...settings });
const { shearAreas: [shearArea] } = section.circle({ radius: 0.02 });

/** The tip's deflection of `rod()` per unit force. */
const FLEX = 1 / (3 * EI) + 2.6 / (1e6 * shearArea), SMALL = 1e-9;

Deno.test("springs: to the ground, in every direction or along each axis, with their energy", async () => {
  for (const formulation of FORMULATIONS) {
    const beam = rod(), force = [SMALL, SMALL, SMALL];
    const round = await cantilever(beam, { force }, { springs: [{ at: beam.end, stiffness: 0.5 }], formulation });
    near(tip(round).slice(1), [1, 1].map(() => SMALL / (0.5 + 1 / FLEX)), 1e-6);
    near(round.energy().stored, SMALL * tip(round).reduce((a, b) => a + b) / 2, 1e-6);
    near(round.acting().springs[0].force, tip(round).map((u) => -0.5 * u), 1e-12);
    const each = await cantilever(beam, { force }, { springs: [{ at: beam.end, stiffness: [0, 0, 2] }], formulation });
    near(tip(each).slice(1), [SMALL * FLEX, SMALL / (2 + 1 / FLEX)], 1e-6);
  }
});

Deno.test("springs: they alone hold a part, and a rotational one counts whole turns", async () => {
  const beam = rod(), springs = [{ at: beam.start, stiffness: 3, rotational: 0.01 }];
  const result = await run({
    beams: [beam],
    springs,
    loads: [{ at: beam.start, force: [1, 2, 3], moment: [0, 0.06, 0.08] }],
  });
  near(result.displacement(beam.start), [1 / 3, 2 / 3, 1], 1e-9);
  near(result.rotation(beam.start), [0, 6, 8], 1e-8);
  await assert.rejects(
    run({ beams: [beam], springs: [{ at: [beam.start, beam.end], stiffness: 3 }] }),
    /turning about an axis along x1/,
  );
});

Deno.test("springs: a number between two places pulls along their line, and from a moved point on no beam", async () => {
  const beam = rod(), anchor = [1, 0.5, 0], k = 0.4, move = [-0.6, 0.7, 0.9];
  const supports = [clamp(beam.start), { at: anchor, fix: "translation", move }];
  const result = await run({ beams: [beam], supports, springs: [{ at: beam.end, to: anchor, stiffness: k }] });
  const way = subtract(add(anchor, move), result.position(beam.end)), length = Math.hypot(...way);
  const force = way.map((x) => k * (length - 0.5) * x / length);
  near(result.reaction(anchor).force, force, 1e-9);
  near(tip(await cantilever(beam, { force })), tip(result), 1e-6);
  assert.throws(() => result.station(anchor), /on no beam, and so has no section/);
});

Deno.test("springs: at a hinge, between crossing beams, and under a hanging mass", async () => {
  const a = line([0, 0, 0], [0.5, 0, 0]), b = line([0.5, 0, 0], [1, 0, 0]);
  const model = { beams: [a, b], supports: [clamp(a.start)], loads: [{ at: b.end, force: [0, SMALL, 0] }] };
  const springs = [{ at: b.start, to: a.end, rotational: 0.2 }];
  const hinged = await run({ ...model, springs, joints: [{ at: a.end, type: "hinge", axis: [0, 0, 1] }] });
  near(hinged.displacement(b.end)[1], SMALL * (FLEX + 0.25 / 0.2), 1e-6);
  await assert.rejects(run({ ...model, springs }), /springs\[0\] does nothing/);

  const dense = prony({ longTerm: 1e6, terms: [], poisson: 0.3, density: 1e-12 }), below = [0.5, 0, -1];
  const [p, q] = [
    line([0, 0, 0], [1, 0, 0], { material: dense }),
    line([0.5, -0.5, 0], [0.5, 0.5, 0], { material: dense }),
  ];
  const hanging = {
    beams: [p, q],
    supports: [clamp([p.start, p.end])],
    masses: [{ at: below, mass: SMALL }],
    loads: [{ gravity: [0, 0, -2] }],
  };
  const between = { at: q.at(0.5), to: p.at(0.5), stiffness: 5, rotational: 1 };
  const result = await run({ ...hanging, springs: [between, { at: below, to: q.at(0.5), stiffness: [1, 1, 4] }] });
  near(result.displacement(below)[2] - result.displacement(p.at(0.5))[2], -2 * SMALL * (1 / 5 + 1 / 4), 1e-5);
  await assert.rejects(
    run({ ...hanging, springs: [between, { at: below, to: q.at(0.5), stiffness: 4 }] }),
    /leave the point at \[0.5, 0, -1\] free/,
  );
});

Deno.test("springs: a stiff column on one buckles at k / L, and is followed to k θ = P L sin θ", async () => {
  const beam = line([0, 0, 0], [0, 0, 1], { material: elastic(1e13) }), k = 0.5, load = 1.2 * k;
  const model = {
    beams: [beam],
    supports: [{ at: beam.start, fix: ["u1", "u2", "u3", "r1", "r3"] }],
    springs: [{ at: beam.start, rotational: k }],
    loads: [{ at: beam.end, force: [0, 0, -load] }],
  };
  near((await run(model)).instabilities[0].loadFactor, 1 / 1.2, 1e-3);
  const angle = Math.abs((await run({ ...model, instability: "follow" })).rotation(beam.start)[1]);
  near(angle / Math.sin(angle), 1.2, 1e-5);
});

Deno.test("springs: one at a hinge winds through turns, and keeps its count when the whole is turned and in stages", async () => {
  const [a, b] = [line([0, 0, 0], [0.5, 0, 0]), line([0.5, 0, 0], [1, 0, 0])], k = 1e-3, couple = 4 * Math.PI * k;
  const wound = await run({
    beams: [a, b],
    supports: [{ at: a.start, fix: "all", rotate: [5, 4, 0] }],
    joints: [{ at: a.end, type: "hinge", axis: [0, 0, 1] }],
    springs: [{ at: b.start, to: a.end, rotational: k }],
    loads: [{ at: b.start, force: [0, 0, 0.05], moment: [0, 0, couple], follower: true }],
  });
  const later = await run({ from: wound, masses: [{ at: b.at(0.5), mass: 1 }] });
  for (const result of [wound, later]) near(Math.hypot(...result.acting().springs[0].moment), couple, 1e-9);
  near(later.position(b.end), wound.position(b.end), 1e-8);
  assert.ok(later.errorEstimate.total < 1e-4);
  near((await run({ from: later, loads: [] })).position(b.end), turn(exp([5, 4, 0]), [1, 0, 0]), 1e-8);
});

Deno.test("springs: one of a huge stiffness joins its ends rigidly", async () => {
  const [a, b] = [line([0, 0, 0], [0.5, 0, 0]), line([0.3, 0, -0.2], [0.3, 0, 0.6])], force = [0.1, 0.3, -0.2];
  const model = { beams: [a, b], supports: [clamp(a.start)], loads: [{ at: b.end, force }] };
  const sprung = await run({
    ...model,
    springs: [{ at: b.at(0.25), to: a.at(0.6), stiffness: 1e25, rotational: 1e25 }],
  });
  near(sprung.displacement(b.end), (await run({ ...model, joints: [{ at: a.at(0.6) }] })).displacement(b.end), 1e-6);
  near(sprung.acting().springs[0].force, force.map((x) => -x), 1e-5);
});

Deno.test("springs: a later stage may take one away", async () => {
  const beam = rod({ material: solid }),
    first = await cantilever(beam, { force: [0, 0, 0.1] }, { springs: [{ at: beam.end, stiffness: 9 }] });
  const freed = await run({ from: first, springs: [], duration: 1 });
  near(tip(freed), tip(await cantilever(beam, { force: [0, 0, 0.1] }, { duration: 1 })), 2e-4);
});

Deno.test("links: an arm to a reference point equals a very stiff beam, at large rotations", async () => {
  const beam = rod(), point = [1.2, 0.3, -0.4], load = { at: point, force: [-0.1, 0.25, 0.3], moment: [0.05, 0, -0.1] };
  const arm = line([1, 0, 0], point, { material: elastic(1e14) });
  const stiff = await run({ beams: [beam, arm], supports: [clamp(beam.start)], loads: [load] });
  for (const formulation of FORMULATIONS) {
    const linked = await run({
      beams: [beam],
      supports: [clamp(beam.start)],
      links: [[point, beam.end]],
      loads: [load],
      formulation,
    });
    near(linked.position(point), stiff.position(point), 1e-5);
    near(linked.rotation(point), stiff.rotation(point), 1e-5);
    near(distance(...linked.acting().links[0]), distance(point, [1, 0, 0]), 1e-14);
    assert.ok(Math.hypot(...linked.rotation(point)) > 0.8);
  }
});

Deno.test("links: a support at a reference point turns a platen through more than a turn, and takes its loads", () =>
  inFolder(async (folder) => {
    const beams = [line([1, 0, 0], [1, 0, 1]), line([0, 2, 0], [0, 2, 1])],
      point = [0, 0, -1],
      rotate = [3, -4, 5],
      force = [0.01, 0, 0];
    const first = await run({
      beams,
      links: [[beams[0].start, point], [point, beams[1].start]],
      supports: [{ at: point, fix: "all", rotate, move: [1, 2, 3], history: RAMP }],
      loads: [{ at: beams[0].end, force }],
      duration: 1,
    });
    await first.save(`${folder}/platen.vbeam`);
    const result = await run({
      from: await loadResult(`${folder}/platen.vbeam`),
      loads: [{ at: beams[0].at(0.4), force }],
    });
    near(result.position(beams[1].end), add([1, 2, 2], turn(exp(rotate), [0, 2, 2])), 1e-9);
    near(result.rotation(point), rotate, 1e-12);
    near(result.reaction(point).moment, cross(force, subtract(result.position(beams[0].at(0.4)), [1, 2, 2])), 1e-8);
    await assert.rejects(run({ from: first, links: [] }), /`links` cannot change/);
  }));

Deno.test("links: a ball joint frees a beam from its link, and a rigid strut buckles a spring's way", async () => {
  const [a, b] = [line([0, 0, 0], [1, 0, 0]), line([2, 0, 0], [3, 0, 0])];
  const result = await run({
    beams: [a, b],
    supports: [clamp([a.start, b.end])],
    links: [[a.end, [1.25, 0, 0], b.start]],
    joints: [{ at: a.end, type: "hinge", axis: [0, 1, 0] }, { at: b.start, type: "ball" }],
    loads: [{ at: [1.25, 0, 0], force: [0, 0, SMALL] }],
  });
  near([a.end, b.start].map((at) => result.displacement(at)[2]), [0.75 * SMALL * FLEX, 0.25 * SMALL * FLEX], 1e-6);
  // A cantilever loaded through a rigid extension of length e: k L tan(k L) = L / e.
  const beam = rod(), top = [1 + 4 / Math.PI, 0, 0], loads = [{ at: top, force: [-EI, 0, 0] }];
  const column = await run({ beams: [beam], supports: [clamp(beam.start)], links: [[beam.end, top]], loads });
  near(column.instabilities[0].loadFactor, (Math.PI / 4) ** 2, 1e-3);
});

Deno.test("links: supports that fight one are refused, and those that agree are summed", async () => {
  const [a, b] = [line([0, 0, 0], [0, 0, 1]), line([1, 0, 0], [1, 0, 1])], feet = [a.start, b.start];
  const model = { beams: [a, b], links: [feet], loads: [{ at: b.end, force: [0.01, 0, 0] }] };
  const refuses = (support, pattern, duration?) =>
    assert.rejects(run({ ...model, supports: [clamp(a.start), { at: b.start, ...support }], duration }), pattern);
  await refuses(
    { fix: "translation", move: [0.1, 0, 0], history: [[5, 0], [6, 1]] },
    /link fights its supports: supports\[0\].* supports\[1\].* by 0.1 at t = 9/,
    9,
  );
  await refuses({ fix: "all", rotate: [0, 0, 0.1] }, /would twist it/);
  await refuses({ fix: ["u2"], move: [0, 0.1, 0] }, /fights the others.*supports\[1\]/);
  const result = await run({ ...model, supports: [{ at: feet, fix: "all", move: [0.3, 0, 0] }] });
  near(result.reaction(feet).force, [-0.01, 0, 0], 1e-9);
  assert.deepEqual(result.warnings, []);
  result.reaction(a.start);
  assert.match(result.warnings[0], /statics cannot tell how they share/);
});

Deno.test("connectors: bad input names its cause", async () => {
  const beam = rod(), refuses = (settings, pattern) => assert.rejects(cantilever(beam, [], settings), pattern);
  await refuses({ springs: [{ at: beam.end }] }, /springs\[0\] needs a `stiffness`/);
  await refuses(
    { springs: [{ at: beam.end, stiffness: [1, -1, 0] }] },
    /springs\[0\].stiffness\[1\] must be 0 or greater/,
  );
  await refuses(
    { springs: [{ at: beam.end, to: [2, 0, 0], stiffness: 1 }] },
    /springs\[0\].to is \[2, 0, 0\], which is on no beam/,
  );
  await refuses({ masses: [{ at: beam.end, mass: -1 }] }, /masses\[0\].mass must be 0 or greater/);
  await refuses({ links: [beam.start, beam.end] }, /links\[0\] must be a list of two or more places/);
  await refuses({ links: [[beam.end, [1, 0, 0]]] }, /links\[0\] ties nothing/);
  await refuses({ links: [[[2, 0, 0], [3, 0, 0]]] }, /links\[0\] has no place on a beam/);
  assert.match(
    (await cantilever(beam, [], { links: [[beam.end, [0.5, 1e-4, 0]]] })).warnings[0],
    /misses beams\[0\] by 0.0001/,
  );
});

Deno.test("the two sides of a closed beam's hinge take their own supports, loads and springs", async () => {
  const ring = rod({ axis: curve.arc({ center: [0, 0, 0], start: [1, 0, 0], angle: 2 * Math.PI }) }), seam = [1, 0, 0];
  const model = { beams: [ring], joints: [{ at: seam, type: "hinge", axis: [0, 0, 1] }] };
  // With its ends pinned together, a thin ring has the moment M (2 cos φ + 1) / 3, and opens by 2 π M R / 3 EI.
  const stiffness = 3 * EI / (2 * Math.PI), moment = [0, 0, SMALL * stiffness];
  for (const [held, other] of [[ring.start, ring.end], [ring.end, ring.start]]) {
    const supports = [{ ...clamp(held), rotate: [0, 0, SMALL] }, { at: other, fix: ["r3"] }];
    const turned = await run({ ...model, supports });
    near([turned.rotation(held)[2], turned.rotation(other)[2]], [SMALL, 0], 1e-9);
    near([turned.reaction(held).moment[2], -turned.reaction(other).moment[2]], [moment[2], moment[2]], 1e-3);
    const springs = [{ at: other, to: held, rotational: stiffness }];
    const loaded = await run({ ...model, supports: [clamp(held)], springs, loads: [{ at: other, moment }] });
    near(loaded.rotation(other)[2], SMALL / 2, 1e-3);
    assert.throws(() => loaded.rotation(seam), /two sides of beams\[0\]/);
  }
  const supports = [clamp(ring.at(0.5))];
  await assert.rejects(run({ ...model, supports, loads: [{ at: seam, moment }] }), /two sides of beams\[0\]/);
  const vague = await run({ ...model, supports: [...supports, { at: seam, fix: ["r3"] }] });
  assert.match(vague.warnings.join(), /holds only one side of beams\[0\]/);
});
