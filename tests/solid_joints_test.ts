import assert from "node:assert/strict";
import { buckling, createBeam, homogenize, loadResult, modes, net, prony, readNet, section } from "../mod.ts";
import { save3mf, saveAbaqus } from "../mod.ts";
import { inFolder } from "./folder.ts";
import { clamp, RAMP, run } from "./structures.ts";
import { longTest } from "./tiers.ts";

/**
 * Cells of size 1 as solids with Poisson's ratio 0.35: the struts' radius, the relative density, and Young's and the shear
 * modulus along the axes over the solid's Young's modulus. They come from trilinear voxel elements on an eighth of the
 * cell, each as stiff as the share of it that is solid. Three meshes, the finest with 9 to 24 voxels along a radius, are
 * extrapolated linearly to a voxel of no size. One mesh more or less moves Young's moduli by up to 1.6 %.
 */
const SOLIDS = [
  ["cubic", 0.058, 0.0295, 0.01087, 6.268e-5],
  ["cubic", 0.11, 0.099, 0.04057, 9.683e-4],
  ["cubic", 0.19, 0.2627, 0.1264, 0.01043],
  ["bcc", 0.038, 0.0293, 1.099e-4, 0.003592],
  ["bcc", 0.062, 0.0743, 8.743e-4, 0.009735],
  ["bcc", 0.09, 0.1476, 0.004551, 0.02127],
  ["bcc", 0.12, 0.2457, 0.01674, 0.03914],
  ["octet", 0.025, 0.0309, 0.004004, 0.002914],
  ["octet", 0.05, 0.114, 0.01799, 0.01245],
  ["octet", 0.08, 0.2621, 0.05597, 0.03551],
  // The constants of the joints were not fitted to these.
  ["kelvin", 0.035, 0.0301, 7.553e-4, 2.188e-4],
  ["kelvin", 0.06, 0.083, 0.006788, 0.001868],
  ["kelvin", 0.085, 0.1554, 0.02605, 0.007045],
  ["kelvin", 0.115, 0.2608, 0.07782, 0.02124],
  ["fcc", 0.08, 0.1427, 0.02584, 0.01524],
];

const material = prony({ longTerm: 1, terms: [], poisson: 0.35, density: 1 });
const cellOf = (cell, radius, more = {}) =>
  net.lattice({ cell, size: 1, section: section.circle({ radius }), material, solidJoints: true, ...more });

const assertNear = (found, expected, share, what = "") =>
  assert.ok(Math.abs(found / expected - 1) <= share, `${what}: ${found} is not within ${share} of ${expected}`);

const TINY = 1e-8, strain = [[TINY, null, null], [null, null, null], [null, null, null]];
const pulled = ({ beams, vectors }, more = {}) => run({ beams, periodic: { vectors, strain }, ...more });
const youngsModulusOf = async (cell) => (await pulled(cell)).meanStress()[0][0] / TINY;

/** Four arms of length 1 and this radius, from the origin along x1 and x2. */
const RADIUS = 0.1, TIPS = [[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]], HUB = [0, 0, 0];
const cross = (more = {}) =>
  net.fromEdges({
    nodes: [HUB, ...TIPS],
    edges: [1, 2, 3, 4].map((tip) => [0, tip]),
    section: section.circle({ radius: RADIUS }),
    material,
    solidJoints: true,
    ...more,
  });

/** Two cylinders that cross share Steinmetz's solid. */
const CROSS_VOLUME = 4 * Math.PI * RADIUS ** 2 - 16 / 3 * RADIUS ** 3;

async function massOf(beams) {
  const result = await run({ beams, supports: [clamp(HUB)], loads: [{ gravity: [0, 0, -TINY] }] });
  return result.reaction(HUB).force[2] / TINY;
}

/** The same struts, each in equal pieces. */
function inPieces({ beams, vectors }, count, more) {
  const nodes = beams.flatMap(({ axis }) => Array.from({ length: count + 1 }, (_, i) => axis.point(i / count)));
  const edges = [...nodes.keys()].filter((i) => i % (count + 1) < count).map((i) => [i, i + 1]);
  return { ...net.fromEdges({ nodes, edges, section: beams[0].sectionAt(0), material, ...more }), vectors };
}

Deno.test("solid joints: cells have the density and Young's modulus of solid models", async () => {
  for (const [name, radius, density, modulus] of SOLIDS) {
    const cell = cellOf(name, radius), what = `${name} ${radius}`;
    assertNear(cell.relativeDensity, density, 0.005, what);
    assertNear(await youngsModulusOf(cell), modulus, 0.08, what);
  }
});

longTest("solid joints: cells stay cubic, and all but Kelvin's have the shear modulus of solid models", async () => {
  for (const [name, radius, , , modulus] of SOLIDS) {
    const { beams, vectors } = cellOf(name, radius),
      { youngsModuli, shearModuli } = await homogenize({ beams, vectors });
    assertNear(shearModuli[0], modulus, name === "kelvin" ? 0.35 : 0.1, `${name} ${radius}`);
    assertNear(youngsModuli[0], youngsModuli[2], 1e-6), assertNear(shearModuli[0], shearModuli[2], 1e-6);
  }
});

Deno.test("solid joints: square struts, and struts of unequal size, match solid models made in the same way", async () => {
  const squares = cellOf("cubic", 1, { section: section.square({ side: 0.25 }) });
  assertNear(squares.relativeDensity, 3 * 0.25 ** 2 - 2 * 0.25 ** 3, 1e-9);
  assertNear(await youngsModulusOf(squares), 0.06747, 0.08);
  const [thin, thick] = [cellOf("bcc", 0.05), cellOf("cubic", 0.1)];
  assertNear(await youngsModulusOf({ ...thin, beams: [...thin.beams, ...thick.beams] }), 0.03878, 0.08);
});

Deno.test("solid joints: tubes that meet are one pipe, whose stiffness is told to be rough", async () => {
  const volume = (radius) => 3 * Math.PI * radius ** 2 - 8 * Math.SQRT2 * radius ** 3;
  const pipes = cellOf("cubic", 1, { section: section.tube({ radius: 0.15, thickness: 0.06 }) });
  assertNear(pipes.relativeDensity, volume(0.15) - volume(0.09), 0.005);
  assert.match((await pulled(pipes)).warnings.join(), /hollow joints/);
});

Deno.test("solid joints: a slender cell is as it was", async () => {
  const [solid, plain] = [true, false].map((solidJoints) => cellOf("bcc", 0.001, { solidJoints }));
  assertNear(await youngsModulusOf(solid), await youngsModulusOf(plain), 0.005);
  assertNear(solid.relativeDensity, plain.relativeDensity, 0.002);
});

Deno.test("solid joints: the answer does not depend on units, on `up`, or on the pieces of the struts", async () => {
  const cell = cellOf("bcc", 0.09), expected = await youngsModulusOf(cell);
  assertNear(await youngsModulusOf(cellOf("bcc", 9e-6, { size: 1e-4, up: [1, 2, 5] })), expected, 1e-6);
  // The shortest pieces lie wholly within the joints, and each corner meets only its periodic neighbours.
  for (const count of [1, 12]) {
    assertNear(await youngsModulusOf(inPieces(cell, count, { solidJoints: true })), expected, 1e-6);
  }
});

Deno.test("solid joints: weight and inertia count an overlap once, also where a beam runs through", async () => {
  const { beams } = cross(), through = cross({ edges: [[1, 3], [0, 2], [0, 4]] });
  assert.deepEqual(beams.map(({ end }) => end.position), TIPS);
  for (const own of [beams, through.beams]) assertNear(await massOf(own), CROSS_VOLUME, 1e-3);
  const stiffness = 1e-8, supports = [{ at: HUB, fix: ["u2", "u3", "r1", "r2", "r3"] }];
  const { frequencies } = await modes({ beams, supports, springs: [{ at: HUB, stiffness }], count: 1, accuracy: 1e-4 });
  assertNear(frequencies[0], Math.sqrt(stiffness / CROSS_VOLUME) / (2 * Math.PI), 1e-3);
});

Deno.test("solid joints: a short strut joins two joints into one lump", async () => {
  // Two square bars side by side overlap by half their width, and the strut between their middles is buried.
  const { beams } = cross({
    nodes: [HUB, TIPS[0], TIPS[2], [0, 0.1, 0], [1, 0.1, 0], [-1, 0.1, 0]],
    edges: [[0, 3], [0, 1], [0, 2], [3, 4], [3, 5]],
    section: section.square({ side: 0.2 }),
  });
  assertNear(await massOf(beams), 2 * 0.3 * 0.2, 0.02);
});

Deno.test("solid joints: a flat joint clamps a strut in its plane, and hardly across it", async () => {
  const factorOf = async (width, height, solidJoints) => {
    const { beams } = cross({ section: section.rectangle({ width, height }), solidJoints });
    const loads = [{ at: TIPS[0], force: [-1e-6, 0, 0] }];
    return (await buckling({ beams, supports: [clamp(HUB)], loads, count: 1 })).factors[0];
  };
  // Euler's load of an arm that is clamped at the face of the others is the most that it can be.
  const most = 1 / (1 - 0.05) ** 2,
    gain = async (height) => await factorOf(0.1, height, true) / await factorOf(0.1, height, false);
  const [within, across] = [await gain(0.2), await gain(0.05)];
  assert.ok(1 < across && across < 1.03 && 1.05 < within && within < most, `${across}, ${within}`);
});

Deno.test("solid joints: a flat grid bends across its plane, and twists, as a solid model does", async () => {
  // Of square bars with the side 0.16 and the spacing 1, the voxels make these 1.031 and 1.051 times as stiff as beams.
  const bar = section.square({ side: 0.16 }), { beams } = cross({ section: bar });
  const result = await run({ beams, supports: [clamp(HUB)], loads: [{ at: TIPS[0], moment: [TINY, TINY, 0] }] });
  const [twist, bend] = result.rotation(beams[0].at(0.5));
  assertNear(0.5 * TINY / (bar.inertia[0] * bend), 1.031, 0.02);
  assertNear(0.5 * TINY * 2.7 / (bar.torsion * twist), 1.051, 0.06);
});

Deno.test("solid joints: layers of one material answer as the plain section does", async () => {
  const layers = [0.05, 0.1].map((thickness) => ({ thickness, material }));
  const layered = cellOf("bcc", 1, { section: section.layered({ width: 0.15, layers }), material: undefined });
  const plain = cellOf("bcc", 1, { section: section.square({ side: 0.15 }) });
  assertNear(await youngsModulusOf(layered), await youngsModulusOf(plain), 0.01);
});

Deno.test("solid joints: a hinge forms beside the joint, and no stress within it is higher", async () => {
  const limit = 1e-3, plastic = prony({ longTerm: 1, terms: [], poisson: 0.35, plastic: { hardening: [[limit, 0]] } });
  const { beams } = cross({ material: plastic }), moment = 4 / 3 * limit * RADIUS ** 3;
  const supports = [clamp(HUB), { at: TIPS[0], fix: ["u2"], move: [0, 0.03, 0], history: RAMP }];
  const result = await run({ beams, supports, duration: 1 }), force = result.reaction(TIPS[0]).force[1];
  assert.ok(1.03 * moment < force && force < moment / (1 - RADIUS), `${force / moment}`);
  assert.ok(result.station(beams[0].at(RADIUS)).plasticStrain > 0);
  assert.ok(result.station(beams[0].start).stress < limit);
  assert.ok(result.across(beams[0].start).every(({ stress }) => Math.abs(stress) < limit));
});

Deno.test("solid joints: a cell relaxes as its material does, through a saved stage", () =>
  inFolder(async (folder) => {
    const relaxing = prony({ longTerm: 0.25, terms: [{ modulus: 0.75, tau: 1 }], poisson: 0.35 });
    await (await pulled(cellOf("bcc", 0.09, { material: relaxing }), { duration: 1 })).save(`${folder}/a.vbeam`);
    const from = await loadResult(`${folder}/a.vbeam`), later = await run({ from, duration: 1 });
    assert.ok(from.beams.every(({ solidJoints }) => solidJoints));
    const expected = await youngsModulusOf(cellOf("bcc", 0.09)) * (0.25 + 0.75 * Math.exp(-2));
    assertNear(later.meanStress()[0][0] / TINY, expected, 1e-4);
  }));

Deno.test("solid joints: readNet takes them, 3MF holds the struts, and an input file refuses them", () =>
  inFolder(async (folder) => {
    await save3mf(cross(), `${folder}/cross.3mf`);
    const { beams } = await readNet(`${folder}/cross.3mf`, { material, solidJoints: true });
    assertNear(await massOf(beams), CROSS_VOLUME, 1e-3);
    await assert.rejects(saveAbaqus(cross(), `${folder}/cross.inp`), /`solidJoints`.*Make the net without it/);
    assert.throws(() => cross({ solidJoints: 1 }), /net.fromEdges: solidJoints must be true or false, got 1/);
    assert.throws(() => cellOf("bcc", 0.1, { solidJoints: "yes" }), /net.lattice: solidJoints must be true or false/);
    await assert.rejects(readNet(`${folder}/cross.3mf`, { material, solidJoints: null }), /readNet: solidJoints/);
  }));

Deno.test("a stout lattice without solid joints is told of once, and nothing else is", async () => {
  const plain = (name, radius, more = {}) => cellOf(name, radius, { solidJoints: undefined, ...more });
  const count = ({ warnings }) => warnings.filter((text) => text.includes("solidJoints")).length;
  const held = async ({ beams }) => count(await run({ beams, supports: [clamp(beams[0].start)] }));
  const stout = plain("bcc", 0.09), first = await pulled(stout), warnings = [];
  await homogenize({ beams: stout.beams, vectors: stout.vectors, onWarning: (text) => warnings.push(text) });
  assert.deepEqual([count(first), count({ warnings }), count(await run({ from: first, duration: 1 }))], [1, 1, 1]);
  assert.equal(count(await pulled(plain("octet", 0.08))), 1);
  const block = plain("bcc", 0.09, { counts: 2 });
  assert.deepEqual([await held(block), await held(inPieces(block, 3))], [1, 1]);

  for (const quiet of [plain("bcc", 0.01), plain("octet", 0.025), cellOf("bcc", 0.09, { solidJoints: false })]) {
    assert.equal(count(await pulled(quiet)), 0);
  }
  const round = section.circle({ radius: 0.2 });
  const byHand = { beams: block.beams.map(({ axis }) => createBeam({ axis, section: round, material })) };
  const stent = net.ringStent({ radius: 4, crowns: 6, rings: 4, ringLength: 3, section: round, material });
  for (const quiet of [plain("cubic", 0.1), byHand, stent]) assert.equal(await held(quiet), 0);
});
