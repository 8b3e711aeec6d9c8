/** Contact of true outlines, plies, loose parts, braids and periodic cells. scripts/verify/contact.ts has more seeds. */
import assert from "node:assert/strict";
import { loadResult, net, obstacle, prony, section } from "../mod.ts";
import { jedwabClerc, linkingNumber, plastic, plectoneme, wire } from "./contact_models.ts";
import { pushedPair, surfaceOverlap } from "./outlines.ts";
import { inFolder } from "./folder.ts";
import { near, run } from "./structures.ts";
import { longTest, seriesTest } from "./tiers.ts";
import { apart, frameWith } from "./features.ts";

const { PI } = Math, FREE = [null, null, null], RAMP = [[0, 0], [1, 1]];
const tube = (radius, friction = 0) =>
  obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius, side: "inside", friction });

seriesTest("seeded strips and rods that are pushed together do not overlap on their true surfaces", {
  quick: [1, 2],
  long: [3, 4, 5],
}, async (seeds) => {
  for (const seed of seeds) {
    const result = await run(pushedPair(seed)), deepest = surfaceOverlap(result);
    assert.ok(deepest < 0.01 && result.contacts().length > 0, `seed ${seed}: ${deepest}`);
  }
});

longTest("a twisted rod winds into a ply, and keeps its linking number", async () => {
  const result = await run(plectoneme(1));
  assert.ok(result.contacts().length > 0);
  near(linkingNumber(result), 8, 0.01);
});

Deno.test("a loose part falls any distance to its floor", async () => {
  const material = prony({ longTerm: 1000, terms: [], poisson: 0.3, density: 1e-9 });
  const rod = wire([0, 0, 5000], [10, 0, 5000], 0.5, material);
  const floor = obstacle.plane({ point: [0, 0, 0], normal: [0, 0, 1] });
  const result = await run({ beams: [rod], obstacles: [floor], loads: [{ gravity: [0, 0, -9810] }] });
  near(result.position(rod.end)[2], 0.5, 1e-3);
  near(result.contactForce(floor).normal, 9810e-9 * PI / 4 * 10, 1e-3);
});

const braid = { radius: 4, wires: 12, braidAngle: 1, length: 2 * PI * 4 / 6 / Math.tan(1) }, diameter = 0.06;
const woven = (rest) =>
  net.braid({ ...braid, section: section.circle({ radius: diameter / 2 }), material: plastic, ...rest });

Deno.test("one pitch of a braid follows Jedwab and Clerc, when it is crimped and when it is pulled", async () => {
  const { beams } = woven(), vectors = [[0, 0, braid.length]], exact = jedwabClerc({ ...braid, diameter }, 3);
  const common = { beams, contact: true, duration: 1 }, crimper = tube([[0, 4.065], [1, 3 + diameter]]);
  const crimped = await run({ ...common, obstacles: [crimper], periodic: { vectors, strain: [FREE, FREE, FREE] } });
  near(crimped.contactForce(crimper).normal, exact.radial, 0.01);
  near(crimped.meanStrain()[2][2], exact.length / braid.length - 1, 0.01);
  const strain = [FREE, FREE, [null, null, exact.length / braid.length - 1]];
  const pulled = await run({ ...common, periodic: { vectors, strain, history: RAMP } });
  const [a, b] = [0, 3].map((i) => pulled.position(beams[i].start));
  near(Math.hypot(a[0] - b[0], a[1] - b[1]), 6, 0.01);
  near(pulled.meanStress()[2][2], exact.axial, 0.01);
  await assert.rejects(
    run({ ...common, obstacles: [tube(5, 0.1)], periodic: { vectors, strain } }),
    /has friction.*Make it smooth/,
  );
});

longTest("a braid of three pitches whose ends cannot turn follows Jedwab and Clerc too", async () => {
  const length = 3 * braid.length, { beams, bottom, top } = woven({ length });
  const exact = jedwabClerc({ ...braid, length, diameter }, 3), crimper = tube([[0, 4.065], [1, 3 + diameter]]);
  const ends = (side, ...more) => (
    { at: beams.map((beam) => beam[side]), axes: "cylindrical", fix: ["u2", "r2", "r3", ...more] }
  );
  const common = { beams, contact: true, duration: 1 };
  const crimped = await run({ ...common, obstacles: [crimper], supports: [ends("start", "u3"), ends("end")] });
  near(crimped.contactForce(crimper).normal, exact.radial, 0.005);
  near(crimped.position(top)[2] - crimped.position(bottom)[2], exact.length, 0.005);
  const pull = { ...ends("end", "u3"), move: [0, 0, exact.length - length], history: RAMP };
  const pulled = await run({ ...common, supports: [ends("start", "u3"), pull] });
  near(Math.hypot(...pulled.position(beams[0].at(0.5)).slice(0, 2)), 3, 0.005);
  near(pulled.reaction(pull.at).force[2], exact.axial, 0.005);
});

Deno.test("a braid's ends are welded in pairs or closed by smooth loops", () => {
  for (const ends of ["welded", "closed"]) {
    const { beams, bottom, top } = woven({ ends, length: 7 }), row = braid.length / 2;
    assert.deepEqual([beams.length, bottom.length, top.length], [ends === "closed" ? 24 : 12, 6, 6]);
    assert.ok(Math.abs(bottom[0][2]) < 1e-9 && Math.abs(top[0][2] - 7) <= row / 2, `${bottom[0]} ${top[0]}`);
    // Each end meets just one other, and with loops it goes on in the same direction.
    const tips = beams.flatMap(({ axis }) =>
      [[0, 1e-6], [1, 1 - 1e-6]].map(([at, inside]) => (
        { at: axis.point(at), way: axis.point(inside).map((x, k) => (x - axis.point(at)[k]) / axis.length / 1e-6) }
      ))
    );
    for (const own of tips) {
      const met = tips.filter(({ at }) => at !== own.at && Math.hypot(...at.map((x, k) => x - own.at[k])) < 1e-9);
      assert.equal(met.length, 1);
      if (ends === "closed") near(met[0].way, own.way.map((x) => -x), 1e-3);
    }
  }
  assert.throws(() => woven({ ends: "welded", length: 1 }), /no crossing between welded ends. It must be at least/);
  assert.throws(() => woven({ ends: "glued" }), /ends.*"free".*"glued"/);
});

longTest("a braid with welded or closed ends resists crimping more than one with free ends", async () => {
  const crimper = tube([[0, 4.065], [1, 3.6]]);
  async function force(ends) {
    const result = await run({
      beams: woven({ ends, length: 7 }).beams,
      obstacles: [crimper],
      contact: true,
      duration: 1,
    });
    return result.contactForce(crimper).normal;
  }
  const loose = await force("free");
  for (const ends of ["welded", "closed"]) assert.ok(await force(ends) > 2 * loose, ends);
});

Deno.test("the cuts of a long woven wire follow its waves, so that none overlap at rest", async () => {
  const { beams } = woven({ wires: 8, radius: 1, length: 30, section: section.circle({ radius: 0.01 }) });
  const result = await run({ beams, contact: true, supports: beams.map(({ start }) => ({ at: start, fix: "all" })) });
  assert.deepEqual([result.contacts(), result.warnings], [[], []]);
});

longTest("two periodic cells equal one until they are dense, and go on from a file", async () => {
  const strain = [[null, 0, 0], [0, null, 0], [0, 0, -0.85]], results = [];
  for (const count of [1, 2]) {
    const shape = { cell: "bcc", size: 5, counts: [1, 1, count], section: section.circle({ radius: 0.2 }) };
    const { beams, vectors } = net.lattice({ ...shape, material: plastic });
    results.push(await run({ beams, contact: true, periodic: { vectors, strain, history: RAMP }, duration: 1 }));
  }
  const [one, two] = results.map((result) => [0.5, 0.9, 0.96, 1].map((t) => result.meanStress(t)[2][2]));
  near(two, one, 5e-3);
  assert.ok(one[3] / one[1] > 3, "it has not become dense");
  await inFolder(async (folder) => {
    await results[0].save(`${folder}/cell.vbeam`);
    const later = await run({ from: await loadResult(`${folder}/cell.vbeam`), duration: 1 });
    near(later.meanStress()[2][2], one[3], 5e-3);
  });
});

Deno.test("a finger that reaches its neighbour is stopped there, or is told of without contact", async () => {
  const ends = [[[0, 0, 0], [5, -20, 0]], [[5, -20, 0], [10, 0, 0]], [[5, -20, 0], [5, 5, 0]], [[1, 5, 0], [5, 5, 0]]];
  const beams = [...ends, [[5, 5, 0], [9, 5, 0]]].map(([from, to]) => wire(from, to, 0.1));
  const periodic = { vectors: [[10, 0, 0]], strain: [[-0.1805, null, null], FREE, FREE], history: RAMP };
  const further = { ...periodic, strain: [[-0.25, null, null], FREE, FREE] };
  assert.match((await run({ beams, periodic: further, duration: 1 })).warnings.join(), /contact/);
  // The bar is 8.2 long with its hemispheres, and the cell ends up 8.195 long.
  const result = await run({ beams, periodic, contact: true, duration: 1 });
  const [left, right] = [1, 9].map((x) => result.position([x, 5, 0]));
  near(Math.hypot(left[0] + 8.195 - right[0], left[1] - right[1], left[2] - right[2]), 0.2, 2e-3);
});

Deno.test("a bar that slides across another does not catch on its side", async () => {
  const { options, motionOf } = frameWith(["heat", "beam contact"]);
  const [rough, fine] = [await run({ ...options, accuracy: 5e-3 }), await run({ ...options, accuracy: 2e-3 })];
  for (const { direction } of rough.contacts()) {
    assert.ok(Math.abs(direction[2]) > 0.9, `a contact pushes along ${direction}`);
  }
  assert.ok(apart(motionOf(fine), motionOf(rough)) < 0.01);
});
