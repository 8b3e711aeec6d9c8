/** Contact with inertia, and the energy that contact sets free. */
import assert from "node:assert/strict";
import { createBeam, curve, loadResult, obstacle, prony, section } from "../mod.ts";
import { drop, wire } from "./contact_models.ts";
import { inFolder } from "./folder.ts";
import { near, run } from "./structures.ts";
import { seriesTest } from "./tiers.ts";

const G = 9810, DENSITY = 1.24e-9, weight = [{ gravity: [0, 0, -G] }];
const stiff = prony({ longTerm: 2000, terms: [{ modulus: 1000, tau: 1e-3 }], poisson: 0.35, density: DENSITY });
const floor = obstacle.plane({ point: [0, 0, 0], normal: [0, 0, 1], friction: 0.2 });
const block = createBeam({
  axis: curve.line([0, 0, 5], [40, 0, 5]),
  section: section.rectangle({ width: 10, height: 10 }),
  material: stiff,
});
const onFloor = { beams: [block], obstacles: [floor], loads: weight, inertia: true };

Deno.test("a block slides to rest as Coulomb's law says, whatever the steps", async () => {
  for (const dt of [undefined, 0.1, 0.01, 1e-3]) {
    const result = await run({ ...onFloor, initial: { velocity: [300, 0, 0] }, duration: 0.2, dt });
    near(result.displacement(block.start)[0], 300 ** 2 / (2 * 0.2 * G), 5e-3);
    near(result.frictionWork(), result.energy(0).kinetic, 0.01);
    if (!dt) assert.ok(result.stats.steps < 200, `${result.stats.steps} steps`);
  }
});

Deno.test("a block at rest takes long steps, and the floor carries its weight", async () => {
  const result = await run({ ...onFloor, duration: 10 });
  for (const t of [0.1, 1, 10]) near(result.contactForce(floor, t).normal, DENSITY * 4000 * G, 1e-3);
  assert.ok(result.stats.steps < 200, `${result.stats.steps} steps`);
});

seriesTest("a drop keeps its energy balance, and the scheme's share survives a file and a stage", {
  quick: [4],
  long: [2],
}, async (seeds) => {
  for (const seed of seeds) {
    const { options, work } = drop(seed),
      result = await run(options),
      { kinetic, stored, dissipated } = result.energy();
    near(kinetic + stored + dissipated, work(result), 0.02);
    assert.ok(result.schemeDamping() > 0 && result.schemeDamping() < dissipated);
    await inFolder(async (folder) => {
      await result.save(`${folder}/drop.vbeam`);
      const later = await run({ from: await loadResult(`${folder}/drop.vbeam`), duration: 1e-5 });
      near(later.schemeDamping(0.035), result.schemeDamping(0.035), 1e-12);
      near(later.schemeDamping(), result.schemeDamping(), 0.05);
    });
  }
});

Deno.test("an obstacle that is taken away releases the energy that it had put in", async () => {
  const beam = wire([0, 0, 0], [20, 0, 0]), history = [[0, 0], [1, 1]];
  const ball = obstacle.sphere({ center: [20, 0, -1.5], radius: 1, side: "outside", move: [0, 0, 0.2], history });
  const bent = await run({ beams: [beam], supports: [{ at: beam.start, fix: "all" }], obstacles: [ball], duration: 1 });
  const free = await run({ from: bent, obstacles: [], duration: 1 });
  near(free.energy().released, 3 * 1000 * Math.PI / 64 / 20 ** 3 * 0.2 ** 2 / 2, 5e-3);
  assert.deepEqual([free.energy(0.9).released, free.instabilities], [0, []]);
  await inFolder(async (folder) => {
    await free.save(`${folder}/free.vbeam`);
    assert.equal((await loadResult(`${folder}/free.vbeam`)).energy().released, free.energy().released);
  });
});
