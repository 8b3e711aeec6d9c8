/** Files of every format version keep working. The solver's tuning may change, so they are held to physical tolerances. */
import assert from "node:assert/strict";
import { loadResult } from "../mod.ts";
import { rolling, ROLLING_MOMENT, STOPPED_AFTER, VERSION_1, VERSION_2 } from "./saved_runs.ts";
import { EI, near, run, solid } from "./structures.ts";
import { testIn } from "./tiers.ts";

const bytesOf = (name: string, version = 1) =>
  Deno.readFile(new URL(`data/v${version}-${name}.vbeam`, import.meta.url));
const open = async (name: string, version = 1) => loadResult(await bytesOf(name, version), { onWarning() {} });

/** Compares sections all along two results, each quantity relative to its size in the second. */
function assertAlike(result, expected, tolerance: number, t?: number) {
  for (const keys of [["displacement"], ["rotation"], ["force", "moment"], ["curvature"], ["stored", "dissipated"]]) {
    const all = (of) =>
      of.beams.flatMap((beam) => of.along(beam, t, 5).flatMap((at) => keys.flatMap((key) => at[key])));
    near(all(result), all(expected), tolerance);
  }
}

const FILES = [
  { version: 1, name: "hinged-stages", earlier: 0.5, tolerance: 1e-3 },
  { version: 1, name: "displacement", earlier: 0.5, tolerance: 1e-3 },
  { version: 1, name: "every-kind", earlier: 0.1, tolerance: 2e-2 },
  { version: 2, name: "every-kind", earlier: 0.1, tolerance: 2e-2 },
  { version: 2, name: "bilayer", earlier: 0.5, tolerance: 1e-3 },
  { version: 2, name: "cell", earlier: 0.5, tolerance: 1e-3 },
  { version: 2, name: "snapped", earlier: 0.2, tolerance: 1e-3 },
  // Its friction is turning at t = 0.5, where the file's own forces are 7.5 % from those of a run with far shorter steps.
  { version: 2, name: "dragged", earlier: 0.5, tolerance: 2e-2, ownError: 8e-2 },
  { version: 2, name: "swinging", earlier: 0.5, tolerance: 2e-2 },
  { version: 2, name: "propped", earlier: 0.5, tolerance: 2e-2 },
];

for (const { version, name, earlier, tolerance, ownError = tolerance } of FILES) {
  const test = testIn(name === "propped" ? "long" : "quick");
  test(`the version ${version} file ${name} answers queries and goes on as a run made today does`, async () => {
    const loaded = await open(name, version), today = await [VERSION_1, VERSION_2][version - 1][name]();
    const names = (of) => of.beams.map(({ name }) => name);
    assert.deepEqual([names(loaded), loaded.stopped, loaded.times.at(-1)], [names(today), false, today.times.at(-1)]);
    assert.deepEqual(loaded.instabilities.map(({ kind }) => kind), today.instabilities.map(({ kind }) => kind));
    assertAlike(loaded, today, tolerance);
    assertAlike(loaded, today, ownError, earlier);
    const reactions = (of) =>
      name === "cell"
        ? of.meanStress().flat()
        : of.acting().supports.flatMap(({ force, moment }) => [...force, ...moment]);
    near(reactions(loaded), reactions(today), tolerance);
    // Going on under the saved loads tries the model; what is left after unloading is all due to the viscous state.
    for (const more of [{}, { loads: [] }]) {
      const [later, expected] = await Promise.all([loaded, today].map((from) => run({ from, duration: 0.2, ...more })));
      const shape = (of) => of.beams.flatMap((beam) => of.along(beam, undefined, 5).flatMap((at) => at.displacement));
      near(shape(later), shape(expected), tolerance);
      near(later.energy().dissipated, expected.energy().dissipated, tolerance);
    }
  });
}

for (const [name, time] of Object.entries(STOPPED_AFTER)) {
  Deno.test(`the stopped version 2 file ${name} is finished as it was when it was saved whole`, async () => {
    const part = await open(`${name}-stopped`, 2), rest = await run({ from: part }), whole = await open(name, 2);
    assert.ok(part.stopped && part.times.at(-1) > time && part.times.at(-1) < 1);
    assert.deepEqual([rest.stopped, rest.times.at(-1), rest.warnings], [false, 1, whole.warnings]);
    assert.deepEqual(rest.instabilities.map(({ kind }) => kind), whole.instabilities.map(({ kind }) => kind));
    assertAlike(rest, whole, FILES.findLast((file) => file.name === name).tolerance);
  });
}

Deno.test("a version 1 file keeps the couple of a support that names a released beam", async () => {
  const loaded = await open("released-support"), { loads, supports } = loaded.acting();
  const { moment } = loaded.reaction(loaded.beams[1].start);
  assert.ok(Math.abs(moment[1]) > 1e-3);
  const aboutX2 = ({ position: [x, , z], force, moment }) => moment[1] + z * force[0] - x * force[2];
  near([...loads, ...supports].map(aboutX2).reduce((a, b) => a + b), 0, 1e-6, 0.01);
});

Deno.test("the unfinished version 1 file is finished, and follows the creep compliance", async () => {
  const part = await open("unfinished"), whole = await run({ from: part }), [beam] = part.beams;
  assert.deepEqual([part.stopped, whole.stopped, whole.times.at(-1), whole.warnings], [true, false, 2, []]);
  assert.match(part.warnings.join(), /was stopped at t = 0\.[789]/);
  const angle = (t: number) => ROLLING_MOMENT * solid.creep(t) / (EI / 1e6);
  for (const t of [0, 0.3, 0.7]) near(part.rotation(beam.end, t)[2], angle(t), 2e-4);
  for (const t of [0.3, 1.2, 2]) near(whole.rotation(beam.end, t)[2], angle(t), 2e-4);
  assertAlike(whole, await rolling(), 1e-3);
  const released = await run({ from: part, loads: [], duration: 0.5 });
  near(released.rotation(beam.end)[2], angle(part.times.at(-1) + 0.5) - angle(0.5), 1e-3);
});

Deno.test("the version 1 files plot", async () => {
  for (const name of Object.keys(VERSION_1)) {
    const loaded = await open(name), at = loaded.beams.at(name === "every-kind" ? 1 : 0).end;
    for (const figure of [loaded.plotShape({ color: "displacement" }), loaded.plotHistory(at)]) {
      const svg = await figure.svg();
      assert.ok(svg.includes("<path") && !svg.includes("NaN") && figure.data.length > 2, name);
    }
  }
});

Deno.test("a version 1 file that is cut short, or marked as newer, says so", async () => {
  const file = await bytesOf("hinged-stages");
  assert.equal(new DataView(file.buffer).getUint32(8, true), 1);
  await assert.rejects(
    loadResult(file.subarray(0, 999)),
    new RegExp(`truncated: it has 999 of its ${file.length} bytes`),
  );
  await assert.rejects(loadResult(file.with(8, 200)), /has format version 200, .* Update Viscobeam/);
});
