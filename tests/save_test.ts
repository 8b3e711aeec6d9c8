import assert from "node:assert/strict";
import { loadHistory, loadResult } from "../mod.ts";
import { packFile, unpackFile } from "../lib/io/runs/envelope.ts";
import { decodeRun, encodeRun } from "../lib/io/runs/run.ts";
import { RunResult } from "../lib/analysis/results/result.ts";
import { inFolder } from "./folder.ts";
import { chain, everyKind, force, shifted, stopAfter, wlf } from "./saved_runs.ts";
import { cantilever, clamp, FORMULATIONS, near, RAMP, rod, run, solid, tip } from "./structures.ts";

const bytesOf = (result) => encodeRun(RunResult.runOf(result));
const reloaded = async (result) => await loadResult(await bytesOf(result), { onWarning() {} });

/** All that a result holds, but the time that it took. */
function contents(result) {
  const { beams, stages } = RunResult.runOf(result);
  return [
    beams.all.map(({ data, material }) => [data, material.data]),
    stages.map(({ recording, work, ...rest }) => {
      const series = recording.series.slice(0, 34 * recording.times.length * recording.watched.length);
      return { ...rest, recording: { ...recording, series }, work: { ...work, seconds: 0 } };
    }),
  ];
}

Deno.test("a saved run comes back whole, with what was shared still shared", async () => {
  const result = await everyKind(), { beams } = result, loaded = await reloaded(result);
  assert.deepEqual(contents(loaded), contents(result));
  assert.equal(loaded.beams[0].material, loaded.beams[3].material);
  const [before, after] = RunResult.runOf(loaded).stages.map(({ plan }) => plan.conditions);
  assert.equal(before.loads[0].history, after.distributed[0].history);

  chain().forEach((again, i) => {
    for (const beam of [again, loaded.beams[i]]) {
      assert.deepEqual(loaded.station(beam.at(0.3), 0.15), result.station(beams[i].at(0.3), 0.15));
    }
  });
  assert.deepEqual(loaded.history([3, 1, 0]), result.history(beams[2].end));
  assert.deepEqual([loaded.warnings, loaded.stats], [result.warnings, result.stats]);
  assert.equal(await loaded.plotShape().svg(), await result.plotShape().svg());
});

Deno.test("a saved run keeps Infinity, NaN and -0", async () => {
  const { beams, stages: [stage] } = RunResult.runOf(await cantilever(rod(), { force }));
  const errorEstimate = { space: Infinity, time: -0, total: NaN, rotations: -Infinity, forces: 5e-324 };
  const odd = (_, i) => Object.values(errorEstimate)[i % 5];
  const state = stage.state.map((array) => ({ ...array, values: array.values.map(odd) }));
  const [loaded] =
    (await decodeRun("", await encodeRun({ beams, stages: [{ ...stage, errorEstimate, state }] }))).stages;
  assert.deepEqual([loaded.errorEstimate, loaded.state], [errorEstimate, state]);
});

for (const formulation of FORMULATIONS) {
  Deno.test(`a loaded ${formulation} run goes on, bit for bit, as the one in memory`, async () => {
    for (const dt of [0.1, undefined]) {
      const beam = rod({ material: solid }), settings = { duration: 2, dt, formulation, accuracy: 1e-3 };
      const whole = await cantilever(beam, { force, history: RAMP }, settings);
      const part = await cantilever(beam, { force, history: RAMP }, { ...settings, ...stopAfter(1.2) });
      for (const [from, more] of [[whole, { loads: [], duration: 1, dt }], [part, {}], [part, { duration: 1, dt }]]) {
        const loaded = await run({ from: await reloaded(from), ...more });
        assert.deepEqual(contents(loaded), contents(await run({ from, ...more })));
      }
    }
  });
}

Deno.test("a run with a function as a history loads, and goes on once that is given again", async () => {
  const beam = rod({ material: shifted({ wlf }) }), temperature = (t) => 20 + t;
  const loads = [{ at: beam.end, force, history: loadHistory((t) => Math.min(t, 0.5), { corners: [0.5] }) }];
  const part = await run({
    beams: [beam],
    supports: [clamp(beam.start)],
    loads,
    temperature,
    duration: 2,
    dt: 0.1,
    ...stopAfter(1),
  });
  const loaded = await reloaded(await reloaded(part));
  const queries = (of) => [of.station(beam.at(0.4), 0.73), of.load(beam.end, 0.33), of.energy(0.21), of.acting().loads];
  assert.deepEqual(queries(loaded), queries(part));
  assert.deepEqual(loaded.plotForceDisplacement(beam.end).data, part.plotForceDisplacement(beam.end).data);
  for (const more of [{}, { duration: 1 }]) {
    await assert.rejects(run({ from: loaded, ...more }), /Give `loads` again/);
    await assert.rejects(run({ from: loaded, loads, ...more }), /Give `temperature` again/);
    assert.deepEqual(
      tip(await run({ from: loaded, loads, temperature, ...more })),
      tip(await run({ from: part, ...more })),
    );
  }
});

Deno.test("every checkpoint of a run finishes as the uninterrupted run does", () =>
  inFolder(async (folder) => {
    for (const dt of [0.25, undefined]) {
      const path = `${folder}/${dt}/run.vbeam`, beam = rod({ material: solid }), files: Uint8Array[] = [];
      const load = { force, history: [[0, 0.5], [0.5, 1], [1, 1], [1, 0]] },
        settings = { duration: 1.5, dt, accuracy: 1e-2 };
      let steps = 0;
      const onProgress = () => steps++ > 0 && files.push(Deno.readFileSync(path));
      const whole = await cantilever(beam, load, { ...settings, checkpoint: { path, every: 0 }, onProgress });
      assert.deepEqual(contents(whole), contents(await cantilever(beam, load, settings)));
      assert.deepEqual(contents(await loadResult(path)), contents(whole));
      assert.ok(files.length >= 7);
      for (const file of files) {
        const part = await loadResult(file), rest = await run({ from: part });
        assert.ok(part.stopped && !rest.stopped);
        near(rest.times, whole.times, 1e-5);
        near(tip(rest), tip(whole), 1e-7);
        assert.deepEqual(rest.warnings, whole.warnings);
      }
    }
  }));

Deno.test("a checkpoint is written on a stop and on a failure", () =>
  inFolder(async (folder) => {
    const checkpoint = { path: `${folder}/run.vbeam` }, beam = rod({ material: solid });
    const start = (more, history = RAMP) =>
      cantilever(beam, { force, history }, { duration: 2, dt: 0.25, checkpoint, ...more });
    const reached = async () => (await loadResult(checkpoint.path)).times.at(-1);
    await start(stopAfter(0.4));
    assert.equal(await reached(), 0.5);
    await start({ signal: AbortSignal.abort() });
    assert.equal(await reached(), 0);
    await assert.rejects(start({ onProgress: ({ t }) => assert.ok(t < 1, "listener") }), /listener/);
    assert.equal(await reached(), 1);
    let now = 0;
    const failing = (t) => (assert.ok(now < 1.5 || t <= 1.5, "history"), 1);
    await assert.rejects(start({ onProgress: ({ t }) => now = t }, failing), /history/);
    assert.equal(await reached(), 1.5);
  }));

Deno.test("a checkpoint that cannot be written is refused at the start, and only warns later", () =>
  inFolder(async (folder) => {
    await Deno.writeTextFile(`${folder}/file`, "");
    const start = (checkpoint, onProgress = () => assert.fail("it ran")) =>
      cantilever(rod(), { force }, { checkpoint, onProgress });
    await assert.rejects(start({ path: folder }), /checkpoint.path: Cannot write .* it is a folder/);
    await assert.rejects(start({ path: `${folder}/file/run.vbeam` }), /is not a folder/);
    await assert.rejects(start({ path: `${folder}/${"a".repeat(300)}` }), /Cannot write/);
    await assert.rejects(start({ path: `${folder}/a`, every: -1 }), /checkpoint.every/);
    await assert.rejects(start({}), /checkpoint.path must be a path/);
    await assert.rejects(start("run.vbeam"), /takes an object \{ path, every \}/);
    const result = await start({ path: `${folder}/b` }, () => Deno.mkdirSync(`${folder}/b`, { recursive: true }));
    assert.match(result.warnings.join(), /checkpoint is out of date/);
    await assert.rejects(result.save(`${folder}/run.csv`), /format of its own/);
  }));

Deno.test("a process that is killed while it checkpoints leaves a file that can be finished", () =>
  inFolder(async (folder) => {
    const path = `${folder}/run.vbeam`, settings = { duration: 2, dt: 0.01, store: { times: "all" } };
    const code = `import { cantilever, rod, solid } from "${import.meta.resolve("./structures.ts")}";
      await cantilever(rod({ material: solid }), ${JSON.stringify({ force })}, {
        ...${JSON.stringify({ ...settings, checkpoint: { path, every: 0 } })},
        onProgress({ t }) {
          // Dies with half of the next file written.
          if (t > 0.05) Deno.FsFile.prototype.write = function (bytes) {
            this.writeSync(bytes.subarray(0, bytes.length / 2));
            Deno.kill(Deno.pid, "SIGKILL");
          };
        },
      });`;
    assert.equal((await new Deno.Command(Deno.execPath(), { args: ["eval", code] }).output()).success, false);
    const part = await loadResult(path);
    assert.equal(part.times.at(-1), 0.05);
    near(tip(await run({ from: part })), tip(await cantilever(rod({ material: solid }), { force }, settings)), 1e-8);
  }));

Deno.test("loadResult names what is wrong with a file", async () => {
  const file = await bytesOf(await cantilever(rod(), { force }));
  for (const size of [1, 7, 12, 39, 40, 100, file.length - 1]) {
    await assert.rejects(loadResult(file.subarray(0, size)), /is truncated/);
  }
  for (let at = 0; at < file.length; at++) {
    await assert.rejects(loadResult(file.with(at, file[at] ^ 1)), /damaged|truncated|version|not a run/);
  }
  const text = (value: string) => new TextEncoder().encode(value);
  await assert.rejects(loadResult(file.with(8, 4)), /format version 4.* Update Viscobeam/);
  await assert.rejects(loadResult(new Uint8Array()), /is empty/);
  await assert.rejects(loadResult(text("t,u\n0,1\n")), /is not a run/);
  await assert.rejects(loadResult(text(new TextDecoder().decode(file))), /treated as text/);
  await assert.rejects(loadResult("no/such.vbeam"), /no such file/);
  await assert.rejects(loadResult(import.meta.dirname), /is a folder/);
  await assert.rejects(loadResult({}), TypeError);
});

Deno.test("loadResult refuses a file whose parts do not fit, though its checksum is right", async () => {
  const { document, numbers } = await unpackFile(await bytesOf(await cantilever(rod(), { force })));
  for (
    const [spoil, message] of [
      [(stage) => stage.state[0].values[0] = numbers.length, /within the \d+ stored numbers/],
      [(stage) => stage.recording.series[1].values[1]--, /"portQuaternion" in stages\[0\].recording.series/],
      [(stage) => stage.snapshots.pop(), /"dissipatedEnergy" in stages\[0\].snapshots/],
      [(stage) => stage.recording.snapshots[0].values = 9, /snapshots\[0\].values must be an index/],
      [(stage) => stage.meshes[0].knots = 1e12, /meshes/],
      [(stage) => stage.layout.segments[0].b = 9, /index in stages\[0\].layout.segments/],
      [(stage) => stage.plan.temperature = 0, /plan.temperature must be an index/],
      [(stage) => delete stage.plan.end, /plan.end must be a number/],
    ]
  ) {
    const copy = structuredClone(document);
    spoil(copy.stages[0]);
    await assert.rejects(loadResult(await packFile(copy, [numbers])), message);
  }
});

Deno.test("a file with physics that this release does not know is refused, and one with more results opens", async () => {
  const result = await cantilever(rod(), { force }), { document, numbers } = await unpackFile(await bytesOf(result));
  const changed = async (change) => {
    const copy = structuredClone(document);
    change(copy, copy.stages[0]);
    return await loadResult(await packFile(copy, [numbers]));
  };
  for (
    const change of [
      (_, stage) => stage.plan.magnetism = { field: 1 },
      (_, stage) => stage.plan.conditions.loads[0].magnetism = 0,
      (_, stage) => stage.plan.integrator = "magnetism",
      (all) => all.beams[0].section.kind = "magnetism",
      (all) => all.materials[0].magnetism = 2,
      (all) => all.magnetism = [1],
    ]
  ) await assert.rejects(changed(change), /does not know: .*magnetism.* Update Viscobeam/);
  const richer = await changed((_, stage) => {
    stage.plan.magnetism = null;
    stage.snapshots.push({ ...stage.snapshots[0], name: "glow" });
  });
  assert.deepEqual(tip(richer), tip(result));
  const short = await changed((_, stage) => stage.state[0].values[1]--);
  await assert.rejects(run({ from: short, duration: 1 }), /numbers of "portDisplacement".*damaged/);
});

Deno.test("every array in a file has a name and a description", async () => {
  const { document: { stages } } = await unpackFile(await bytesOf(await everyKind()));
  const arrays = stages.flatMap((
    { snapshots, state, trace, recording },
  ) => [snapshots, state, trace, recording.series]);
  for (const { name, description, shape, values } of arrays.flat()) {
    assert.ok(name.length > 3 && description.length > 10, name);
    if (shape) assert.equal(shape.reduce((a, b) => a * b), values[1]);
  }
});
