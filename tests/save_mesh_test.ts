import assert from "node:assert/strict";
import { simulate } from "../lib/analysis/simulate.ts";
import { curve } from "../lib/geometry/curve.ts";
import { save3mf } from "../lib/io/meshes/3mf/write.ts";
import { saveAbaqus, saveCalculix } from "../lib/io/meshes/inp/export/save.ts";
import { distance, norm } from "../lib/math/vector.ts";
import { createBeam } from "../lib/model/beam.ts";
import { prony } from "../lib/model/material/material.ts";
import { net } from "../lib/model/nets/net.ts";
import { section } from "../lib/model/section/section.ts";
import { initialStations } from "../lib/model/surface.ts";
import { inFolder } from "./folder.ts";
import { material, read, wire } from "./mesh_fixtures.ts";
import { clamp } from "./structures.ts";
import { testIn } from "./tiers.ts";

const QUIET = { onWarning() {} }, ORIGIN = [0, 0, 0];
const pla = prony({
  longTerm: 500,
  terms: [{ modulus: 1500, tau: 10 }],
  poisson: 0.35,
  density: 1.25e-9,
  expansion: 7e-5,
  shift: { wlf: { reference: 60, c1: 17, c2: 52 } },
});
const strut = (from, to, more = {}) => createBeam({ axis: curve.line(from, to), section: wire, material, ...more });

/** What `use` makes of the file that `save` writes. */
async function saved(save, source, given, use) {
  let outcome;
  await inFolder(async (folder) => {
    await save(source, `${folder}/job.inp`, { ...QUIET, ...given });
    outcome = await use(`${folder}/job.inp`, folder);
  });
  return outcome;
}

const roundTrip = (save, source, given = {}, reading = {}) => saved(save, source, given, (path) => read(path, reading));
const textOf = (model, given = {}) => saved(saveAbaqus, model, given, Deno.readTextFile);

Deno.test("a curved net keeps its beams and its stiffness through 3MF and both input files", async () => {
  const tube = net.braidedTube({ wires: 4, patches: 2, section: section.circle({ radius: 1e-3 }), material });
  const pushed = async (beams) =>
    (await simulate({ beams, supports: tube.bottom.map(clamp), loads: [{ at: tube.top[0], force: [1e-9, 0, -1e-9] }] }))
      .displacement(tube.top[0]);
  const right = await pushed(tube.beams),
    printed = await roundTrip(save3mf, tube, { unit: "m" }, { material, unit: "m" });
  assert.deepEqual(printed.beams.map(({ name }) => name), tube.beams.map(({ name }) => name));
  for (const back of [printed, await roundTrip(saveAbaqus, tube), await roundTrip(saveCalculix, tube)]) {
    assert.deepEqual([back.beams.length, back.nodes.length, back.warnings], [8, tube.nodes.length, []]);
    assert.ok(distance(await pushed(back.beams), right) < 1e-3 * norm(right));
  }
});

Deno.test("3MF keeps tapers, a beam that ends on another, and names as text", async () => {
  const axis = curve.arc({ center: ORIGIN, start: [10, 0, 0], angle: 2 }), name = '<"a" & b>';
  const arc = createBeam({ axis, section: wire, material, name });
  const spoke = strut(ORIGIN, axis.point(0.37), { section: (f) => section.circle({ radius: 0.3 + 0.2 * f }) });
  const { beams } = await roundTrip(save3mf, [arc, spoke], {}, { material });
  assert.deepEqual([beams.length, beams[0].name], [2, name]);
  assert.ok(Math.abs(beams[1].sectionAt(0.25).data.radius - 0.35) < 1e-12);
  const pushed = async (beams) =>
    (await simulate({ beams, supports: [clamp(ORIGIN)], loads: [{ at: axis.end, force: [0, 0, 1e-3] }] })).displacement(
      axis.end,
    )[2];
  assert.ok(Math.abs(await pushed(beams) / await pushed([arc, spoke]) - 1) < 1e-3);
  await assert.rejects(
    roundTrip(save3mf, strut(ORIGIN, [1, 0, 0], { section: section.square({ side: 1 }) })),
    /Use saveStl/,
  );
});

Deno.test("an input file keeps sections, their orientation, materials, groups, and which crossings are joints", async () => {
  const custom = section.custom({ area: 2, shearAreas: [1.5, 1.25], torsion: 3, inertia: [4, 5] });
  const beams = [
    strut([-9, 0, 0], [9, 0, 0], {
      section: section.rectangle({ width: 2, height: 1 }),
      up: [0, 0.6, 0.8],
      material: pla,
    }),
    strut([0, -9, 0], [0, 9, 0], { section: section.tube({ radius: 1, thickness: 0.25 }) }),
    strut([9, 0, 0], [9, 0, 9], { section: custom, material: prony({ longTerm: 1000, terms: [], poisson: 0.25 }) }),
  ];
  const back = await roundTrip(saveAbaqus, beams, { groups: { tips: [beams[1].end, beams[2].at(1 / 3)] } });
  assert.deepEqual([back.groups, back.warnings], [{ tips: [[0, 9, 0], [9, 0, 3]] }, []]);
  assert.deepEqual(
    back.beams.map((beam) => [beam.sectionAt(0).data, beam.material.data]),
    beams.map((beam) => [beam.sectionAt(0).data, beam.material.data]),
  );
  beams.forEach(({ up }, i) => assert.ok(distance(back.beams[i].up, up) < 1e-9));
  assert.deepEqual((await roundTrip(saveAbaqus, back)).groups, back.groups);
  assert.equal((await roundTrip(saveAbaqus, { beams, joints: [{ at: ORIGIN }] })).beams.length, 5);
});

Deno.test("a twisted strip comes back as one beam with its twist", async () => {
  const twist = (f) => 4 * Math.sin(f);
  const strip = strut(ORIGIN, [9, 0, 0], { section: section.rectangle({ width: 2, height: 1 }), twist });
  const { beams } = await roundTrip(saveAbaqus, strip);
  assert.equal(beams.length, 1);
  for (const { fraction, directors } of initialStations(beams[0], 8)) {
    assert.ok(distance(directors[2], [0, -Math.sin(twist(fraction)), Math.cos(twist(fraction))]) < 1e-4);
  }
});

Deno.test("a history becomes a static step at each jump, and viscous steps with amplitudes between", async () => {
  const beam = strut(ORIGIN, [9, 0, 0], { material: pla }), history = [[0, 0], [2, 1], [5, 1], [5, 0.25]];
  const model = {
    beams: [beam],
    supports: [clamp(ORIGIN)],
    loads: [{ at: beam.end, force: [0, 0, 8], history }],
    duration: 7,
  };
  const text = await textOf({ ...model, dt: 0.5, temperature: 70, accuracy: 1e-3 });
  assert.deepEqual(text.match(/^\*(STATIC|VISCO)$\n[^,]+, [^,]+|^2, 3, .*/gm), [
    ...["*STATIC\n0.25, 1.", "2, 3, 0.", "*VISCO\n0.5, 5.", "2, 3, 8."],
    ...["*STATIC\n0.25, 1.", "2, 3, 2.", "*VISCO\n0.5, 2.", "2, 3, 8."],
  ]);
  assert.match(text, /NAME=HISTORY-1\n0\., 0\., 2\., 1\., 5\., 1\.\n[^]*NAME=HISTORY-3\n0\., 0\.25, 2\., 0\.25\n/);
  assert.match(text, /\*TRS[^]*TYPE=TEMPERATURE\nVB_NODES, 70\.\n/);
  assert.doesNotMatch(await textOf(model), /\*TRS/);
  await assert.rejects(roundTrip(saveCalculix, model), /beams\[0\] is viscoelastic, and CalculiX has no such material/);
});

Deno.test("a temperature that jumps at t = 0 starts from its value before the jump", async () => {
  const beams = [strut(ORIGIN, [100, 0, 0], { material: pla })];
  const text = await textOf({ beams, supports: [clamp(ORIGIN)], temperature: [[0, 20], [0, 80]] });
  assert.match(text, /TYPE=TEMPERATURE\n\w+, 20\.\n[^]*\*TEMPERATURE\n\w+, 80\./);
});

Deno.test("whatever a file cannot hold is refused by name", async () => {
  const beam = strut(ORIGIN, [9, 0, 0]), model = { beams: [beam], supports: [clamp(ORIGIN)] };
  await assert.rejects(textOf({ ...model, contact: true }), /the model has `contact`, which cannot be written/);
  await assert.rejects(textOf({ ...model, supports: [{ ...clamp(ORIGIN), other: 1 }] }), /supports\[0\] has `other`/);
  await assert.rejects(textOf({ ...model, loads: [{ at: beam.end, other: 1 }] }), /loads\[0\] has `other`/);
  await assert.rejects(textOf(strut(ORIGIN, [9, 0, 0], { prestrain: 0.1 })), /beams\[0\] has `prestrain`/);
  const layered = section.layered({ width: 1, layers: [{ thickness: 1, material }] });
  await assert.rejects(
    textOf(strut(ORIGIN, [9, 0, 0], { section: layered, material: undefined })),
    /a layered section/,
  );
  await assert.rejects(textOf({ ...model, links: [[beam.start, beam.end]] }), /the model has `links`/);
  const hung = {
    ...model,
    supports: [clamp([ORIGIN, [9, 0, 5]])],
    springs: [{ at: beam.end, to: [9, 0, 5], stiffness: 1 }],
  };
  await assert.rejects(roundTrip(saveCalculix, hung), /springs\[0\] has an end on no beam/);
  const follower = { ...model, loads: [{ at: beam.end, force: [1, 0, 0], follower: true }] };
  assert.match(await textOf(follower), /\*CLOAD, FOLLOWER\n2, 1, 1\./);
  await assert.rejects(roundTrip(saveCalculix, follower), /loads\[0\] has `follower`/);
});

const hasCalculix = await Promise.try(() => new Deno.Command("ccx", { args: ["-v"] }).output()).then(
  () => true,
  () => false,
);

/** The distance between CalculiX's last displacement of a place and ours, over ours. */
async function disagreement(model, at, elements?) {
  const printed = await saved(saveCalculix, model, { groups: { probe: [at] }, elements }, async (_, cwd) => {
    const { stdout } = await new Deno.Command("ccx", { args: ["job"], cwd, env: { OMP_NUM_THREADS: "1" } }).output();
    assert.match(new TextDecoder().decode(stdout), /Job finished/);
    return Deno.readTextFile(`${cwd}/job.dat`);
  });
  const theirs = [...printed.matchAll(/PROBE and time\s+\S+\s+\d+\s+(\S+)\s+(\S+)\s+(\S+)/g)].at(-1).slice(1).map(
    Number,
  );
  const ours = (await simulate(model)).displacement(at);
  return distance(theirs, ours) / norm(ours);
}

const CALCULIX_CASES = {
  "a steel truss that yields, hardens and is unloaded": () => {
    const steel = prony({
      longTerm: 2e5,
      terms: [],
      poisson: 0.3,
      plastic: { hardening: [[300, 0], [400, 0.004], [450, 0.01]] },
    });
    const beams = [-10, 0, 10].map((x) =>
      strut([x, 0, 20], ORIGIN, { section: section.square({ side: 0.1 }), material: steel })
    );
    const loads = [{ at: ORIGIN, force: [0, 0, -10], history: [[0, 0], [1, 1], [2, 0.1]] }];
    return [{ beams, supports: beams.map(({ start }) => clamp(start)), loads, duration: 2, dt: 0.2 }, ORIGIN, 3];
  },
  "a portal frame with a round post, a tube and a flat bar, pushed out of its plane": () => {
    const beams = [
      strut(ORIGIN, [0, 0, 20]),
      strut([0, 0, 20], [20, 0, 20], { section: section.rectangle({ width: 1.2, height: 0.8 }), up: [0, 1, 1] }),
      strut([20, 0, 20], [20, 0, 0], { section: section.tube({ radius: 0.6, thickness: 0.15 }) }),
    ];
    const loads = [{ at: [0, 0, 20], force: [0, 0.05, 0] }, { along: beams[1], force: [0, 0.002, -0.002] }];
    return [{ beams, supports: [clamp(ORIGIN), clamp([20, 0, 0])], loads }, [0, 0, 20]];
  },
  "a helix under a force and a small couple": () => {
    const beam = createBeam({ axis: curve.helix({ radius: 10, pitch: 20, turns: 0.3 }), section: wire, material });
    const loads = [{ at: beam.end, force: [0.001, 0, 0.002], moment: [0.01, -0.02, 0.01] }];
    return [{ beams: [beam], supports: [clamp(beam.start)], loads }, beam.end];
  },
  "two beams with a skew hinge between them": () => {
    const beams = [strut(ORIGIN, [20, 0, 0]), strut([20, 0, 0], [40, 0, 0])], at = [10, 0, 0];
    const joints = [{ at: [20, 0, 0], type: "hinge", axis: [0, 1, 0.5] }];
    return [
      { beams, joints, supports: [clamp(ORIGIN), clamp([40, 0, 0])], loads: [{ at, force: [0, 0.01, 0.01] }] },
      at,
    ];
  },
  "a quarter ring whose ends slide on skew supports, one of them loaded": () => {
    const beam = createBeam({
      axis: curve.arc({ center: ORIGIN, start: [12, 16, 0], angle: 1.5 }),
      section: wire,
      material,
    });
    const supports = [
      { at: beam.start, fix: "all", axes: "cylindrical", move: [-0.5, 0, 0] },
      { at: [beam.end], fix: ["u2"], axes: [[1, 2, 0], [0, 1, 1]] },
    ];
    return [{ beams: [beam], supports, loads: [{ at: beam.end, force: [0.002, 0, 0.004] }] }, beam.end];
  },
  "a beam on springs, under its weight, a mass and a load that varies on a range": () => {
    const heavy = prony({ longTerm: 1000, terms: [], poisson: 0.3, density: 1e-4 });
    const beams = [strut(ORIGIN, [20, 0, 0], { material: heavy }), strut([0, 5, 0], [20, 5, 0], { material: heavy })];
    const [{ end }, other] = beams,
      along = { along: beams[0], force: (f) => [0, 0.004 * f * f, 0], range: [0.33, 0.9] };
    const springs = [{ at: end, stiffness: [0, 0, 0.01] }, { at: end, to: other.end, stiffness: 0.02 }, {
      at: end,
      to: other.at(0.5),
      stiffness: [0, 0.01, 0.03],
    }];
    const loads = [{ gravity: [0, 0, -10] }, along], masses = [{ at: beams[0].at(0.7), mass: 1e-3 }];
    return [{ beams, supports: [clamp(beams.map(({ start }) => start))], springs, masses, loads }, end];
  },
  "a bar that is heated by a jump at t = 0, and grows by 0.6": () => {
    const warm = prony({ longTerm: 3000, terms: [], poisson: 0.35, expansion: 1e-4 });
    const beam = strut(ORIGIN, [100, 0, 0], { material: warm });
    return [{ beams: [beam], supports: [clamp(ORIGIN)], temperature: [[0, 20], [0, 80]] }, beam.end];
  },
  "a pinned beam whose end is turned by a history with a jump": () => {
    const beam = strut(ORIGIN, [20, 0, 0]), history = [[0, 0], [1, 1], [1, -1], [2, -0.5]];
    const supports = [{ at: ORIGIN, fix: "all", rotate: [0, 0.2, 0], history }, { at: beam.end, fix: ["u2", "u3"] }];
    return [{ beams: [beam], supports, duration: 2, dt: 0.5 }, beam.at(0.5)];
  },
};

for (const [name, make] of Object.entries(CALCULIX_CASES)) {
  const test = testIn(/steel truss|portal frame|pinned beam/.test(name) ? "long" : "quick");
  test(`CalculiX agrees within 2 % on ${name}`, async () => {
    const found = await disagreement(...make());
    assert.ok(found < 0.02, String(found));
  }, { ignore: !hasCalculix });
}
