import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { mergeSweep, sweep } from "../mod.ts";
import { shareOf } from "../lib/study/sweep/grid.ts";
import { slurmShard } from "../scripts/sweep-slurm.ts";
import { inFolder } from "./folder.ts";
import { near } from "./structures.ts";
import { MODULUS, RADIUS } from "./sweep_model.ts";
import { longTest } from "./tiers.ts";

const model = fileURLToPath(new URL("./sweep_model.ts", import.meta.url));
const quietly = (settings) => sweep({ model, onWarning() {}, ...settings });

function command(args: string[], env = {}) {
  const script = fileURLToPath(new URL("../scripts/sweep.ts", import.meta.url));
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", script, ...args],
    env,
    stdout: "piped",
    stderr: "piped",
  });
}

async function cli(args: string[], env = {}) {
  const { code, stdout, stderr } = await command(args, env).output();
  return { code, text: await new Blob([stdout, stderr]).text() };
}

/** A model that needs no solver, written into a folder with a module and a data file of its own. */
async function project(folder: string) {
  await Deno.writeTextFile(`${folder}/factor.ts`, "export const factor = 2;");
  await Deno.writeTextFile(`${folder}/offset.txt`, "100");
  await Deno.writeTextFile(
    `${folder}/model.ts`,
    `import { factor } from "./factor.ts";
     const offset = Number(await Deno.readTextFile(new URL("offset." + "txt", import.meta.url)));
     export default ({ x }) => { if (x < 0) throw new Error("negative"); return { y: offset + factor * x }; };`,
  );
  return { model: `${folder}/model.ts`, folder: `${folder}/out`, grid: { x: [1, 2, 3] }, workers: 1 };
}

const ys = ({ rows }) => rows.map(({ y }) => y);
const sagOf = ({ length, force }) => force * length ** 3 / (3 * MODULUS * Math.PI * RADIUS ** 4 / 4);

Deno.test("a sweep reuses the cases of a shard, and runs the missing ones on workers", () =>
  inFolder(async (folder) => {
    const settings = { model, folder, grid: { length: [1, 2], force: [1e-4, 3e-4] }, onWarning() {} };
    await sweep({ ...settings, workers: 1, shard: { index: 2, count: 2 } });
    assert.match((await mergeSweep(settings)).warnings.join(), /2 of 4 cases are missing/);
    const { rows, reused } = await sweep({ ...settings, workers: 2 });
    assert.deepEqual([rows.length, reused], [4, 2]);
    for (const row of rows) near(row.tip3, sagOf(row), 1e-3);
  }));

longTest("sweep gives one table serially, on workers, in shards, and after a kill", () =>
  inFolder(async (folder) => {
    const serial = await quietly({ workers: 1 });
    assert.equal(serial.rows.length, 100);
    assert.deepEqual(serial.columns, [
      "case",
      "length",
      "force",
      "tip1",
      "tip2",
      "tip3",
      "status",
      "failure",
      "warnings",
    ]);
    for (const row of serial.rows) near(row.tip3, sagOf(row), 1e-3);
    assert.deepEqual((await quietly({ workers: 3 })).rows, serial.rows);

    const shards = { model, folder: `${folder}/shards`, onWarning() {} };
    for (const index of [3, 1]) await sweep({ ...shards, workers: 1, shard: { index, count: 3 } });
    assert.match((await mergeSweep(shards)).warnings.join(), /33 of 100 cases are missing: 2, 4, 9, 11, /);
    await sweep({ ...shards, workers: 1, shard: { index: 2, count: 3 } });
    assert.deepEqual((await mergeSweep(shards)).rows, serial.rows);

    const args = [model, "--out", `${folder}/killed`, "--workers", "1"], child = command(args).spawn();
    let printed = "";
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
      if (!printed.includes("[5/100]") && (printed += text).includes("[5/100]")) child.kill("SIGKILL");
    }
    await child.stdout.cancel();
    assert.equal((await child.status).success, false);
    const again = await cli(args), reused = Number(/\((\d+) from earlier runs\)/.exec(again.text)![1]);
    assert.ok(again.code === 0 && reused >= 5 && reused < 100, again.text);
    await serial.save(`${folder}/serial.csv`);
    assert.equal(
      await Deno.readTextFile(`${folder}/killed/table.csv`),
      await Deno.readTextFile(`${folder}/serial.csv`),
    );
  }));

Deno.test("sweep keeps failures, warnings and odd outputs in their own rows, saved or not", () =>
  inFolder(async (folder) => {
    const twist = [
      "crash",
      "loose",
      "clash",
      "nothing",
      "stopped",
      "warn",
      "warn, own outputs",
      "warn, own result",
      "",
    ];
    const settings = { model, folder, grid: { length: [2], twist: [...twist, "odd"] }, onWarning() {} };
    const { rows, warnings } = await sweep({ ...settings, workers: 1 });
    [/crashed/, /support/, /"status" has the name/, /no outputs/, /stopped/].forEach((failure, i) => {
      assert.match(rows[i].failure, failure);
      assert.equal(rows[i].status, "failed");
    });
    for (const row of rows.slice(5, 8)) {
      assert.match(row.warnings, /^A `temperature` is given[^`]*`shift`[^`]*`prony`.$/);
    }
    assert.deepEqual([rows[8].status, rows[8].warnings], ["ok", ""]);
    const { nan, big, zero, text, "nested.v2": nested } = rows[9];
    assert.deepEqual([nan, big, zero, text, nested], [NaN, -Infinity, -0, "=1+1", 2]);
    assert.match(warnings[0], /^5 of 10 cases failed: 1-5\. Case 1 \(length = 2, twist = crash\)/);
    assert.deepEqual((await mergeSweep(settings)).rows, rows);
  }));

longTest(
  "sweep reuses a case only while its parameters, modules and data files are unchanged",
  () =>
    inFolder(async (folder) => {
      const settings = await project(folder), again = (more = {}) => quietly({ ...settings, ...more });
      assert.deepEqual(ys(await again()), [102, 104, 106]);
      const wider = await again({ grid: [{ x: 3 }, { x: 2.5 }, { x: 1 }] });
      assert.deepEqual([ys(wider), wider.reused, wider.warnings], [[106, 105, 102], 2, []]);

      await Deno.writeTextFile(`${folder}/factor.ts`, "export const factor = 3;");
      const trusting = await again({ reuse: "all" }), edited = await again();
      assert.deepEqual([ys(trusting), ys(edited)], [[102, 104, 106], [103, 106, 109]]);
      for (const { warnings } of [trusting, edited]) assert.match(warnings[0], /model.ts, or a module .* has changed/);

      await Deno.writeTextFile(`${folder}/offset.txt`, "200");
      const remeasured = await again();
      assert.deepEqual(ys(remeasured), [203, 206, 209]);
      assert.match(remeasured.warnings[0], /^offset.txt has changed since 3/);
      assert.deepEqual([(await again()).reused, (await again({ reuse: "none" })).reused], [3, 0]);

      for await (const { name } of Deno.readDir(`${settings.folder}/cases`)) {
        const path = `${settings.folder}/cases/${name}`, text = await Deno.readTextFile(path);
        await Deno.writeTextFile(path, text.includes(":203") ? text.slice(0, 20) : text.replace(":206", ":207"));
      }
      const mended = await again();
      assert.deepEqual([ys(mended), mended.reused], [[203, 206, 209], 1]);
      assert.match(mended.warnings[0], /^2 saved case\(s\) are damaged/);

      await Deno.writeTextFile(`${folder}/factor.ts`, 'import "node:fs"; export const factor = 3;');
      await again();
      assert.match((await again()).warnings[0], /imports node:fs/);
    }),
);

Deno.test("sweep stops on a signal, and marks the rest as missing", () =>
  inFolder(async (folder) => {
    const stop = new AbortController(), onProgress = ({ done }) => done === 2 && stop.abort();
    const study = await quietly({ ...await project(folder), signal: stop.signal, onProgress });
    assert.deepEqual(study.rows.map(({ status }) => status), ["ok", "ok", "missing"]);
  }));

Deno.test("sweep's plot has a curve for each combination of the other parameters", async () => {
  const study = await quietly({ grid: { force: [1e-4, 2e-4], length: [3, 1, 2] }, workers: 1 });
  const points = (figure) => figure.data.map(({ series, x }) => `${series}: ${x}`);
  assert.deepEqual(points(study.plot("tip3")).slice(2, 4), ["force = 0.0001: 3", "force = 0.0002: 1"]);
  const one = study.plot("tip3", { against: "force", where: { length: 1 } });
  assert.deepEqual(one.data.map(({ x, y }) => [x, y]), [1, 4].map((i) => [study.rows[i].force, study.rows[i].tip3]));
  assert.throws(() => study.plot("tip"), /must be one of "tip1"/);
  assert.throws(() => study.plot("tip3", { where: { length: 7 } }), /no case has length = 7/);
});

Deno.test("sweep refuses bad input before it runs a case", () =>
  inFolder(async (folder) => {
    await Deno.writeTextFile(`${folder}/empty.ts`, "export const a = 1;");
    const many = Array.from({ length: 1000 }, (_, i) => i);
    for (
      const [settings, message] of [
        [{ model: () => 1 }, /path or URL of a module/],
        [{ model: `${folder}/none.ts` }, /none.ts cannot be used/],
        [{ model: `${folder}/empty.ts` }, /default export must be a function/],
        [{ grid: { a: 1 } }, /grid.a .* must be an array/],
        [{ grid: { a: [] } }, /grid.a is empty/],
        [{ grid: { a: [() => 1] } }, /inside the model/],
        [{ grid: { status: [1] } }, /Rename it/],
        [{ grid: { a: many, b: many, c: many } }, /limit is 100000/],
        [{ shard: { index: 0, count: 2 } }, /from 1 to 2/],
        [{ folder: `${folder}/empty.ts` }, /folder: Cannot write/],
        [{ worker: 2 }, /Did you mean "workers"/],
      ]
    ) await assert.rejects(quietly(settings), message);
  }));

Deno.test("the tasks of any Slurm array cover every case once, and a requeued task keeps its share", () =>
  inFolder(async (folder) => {
    const arrays = [[[0, 1, 2, 3], 1], [[1, 2, 3], 1], [[5, 9, 13], 4], [[7], 1], [[3, 8], 1], [[9, 1, 4, 5], 1]];
    arrays.push([[1, 4, 6, 8], 1], [[1, 4, 6, 8], 2], [[1, 4, 6, 7], 2]); // 1,4-8:2 and 1,4-6:2,7
    for (const [job, [ids, step]] of arrays.entries()) {
      const shardOf = (id: number) => {
        const task = { ID: id, MIN: Math.min(...ids), MAX: Math.max(...ids), COUNT: ids.length, STEP: step };
        const named = Object.entries(task).map(([key, value]) => [`SLURM_ARRAY_TASK_${key}`, String(value)]);
        return slurmShard({ ...Object.fromEntries(named), SLURM_ARRAY_JOB_ID: String(job) }, folder);
      };
      const shards = await Promise.all(ids.map(shardOf)), shares = shards.map((shard) => shareOf("shard", shard));
      for (let position = 0; position < 30; position++) assert.equal(shares.filter((has) => has(position)).length, 1);
      assert.deepEqual(await shardOf(ids.at(-1)), shards.at(-1));
    }
    assert.equal(await slurmShard({}, folder), undefined);
  }));

longTest(
  "the sweep command exits with 0, 1 or 2, and its merge names what is missing",
  () =>
    inFolder(async (folder) => {
      const { model } = await project(folder), args = [model, "--out", folder, "--grid", '{"x":[1,2,3,4]}'];
      const task = { ID: "1", MIN: "1", MAX: "2", COUNT: "2" };
      const env = Object.fromEntries(Object.entries(task).map(([key, value]) => [`SLURM_ARRAY_TASK_${key}`, value]));
      const expect = async (code: number, text: RegExp, ...call: Parameters<typeof cli>) => {
        const seen = await cli(...call);
        assert.match(seen.text, text);
        assert.equal(seen.code, code);
      };
      await expect(0, /^Usage: deno task sweep/, ["--help"]);
      await expect(2, /--shard must be like/, [...args, "--shard", "0/2"]);
      await expect(0, /Shard 1\/2: 2 case/, args, env);
      await expect(1, /2 of 4 cases are missing: 2-3\. Case 2 \(x = 2\)/, [...args, "--merge"]);
      await expect(0, /2 from earlier runs\): 4 ok/, args);
      await expect(1, /case 1 failed: negative/, [model, "--out", folder, "--grid", '{"x":[-1,1]}']);
    }),
);

/** A model that notes each case that it begins, and then waits while a file named `hold-x` exists. */
async function noting(folder: string) {
  await Deno.writeTextFile(
    `${folder}/model.ts`,
    `export default async ({ x }) => {
      await Deno.writeTextFile(new URL("begun", import.meta.url), x + " ", { append: true });
      console.log("begun", x, "100%s");
      do await new Promise((resolve) => setTimeout(resolve, 20));
      while (await Deno.stat(new URL("hold-" + x, import.meta.url)).catch(() => false));
      return { y: 2 * x };
    };`,
  );
  const begun = async () => (await Deno.readTextFile(`${folder}/begun`)).trim().split(" ").map(Number).sort();
  return { begun, settings: { model: `${folder}/model.ts`, folder: `${folder}/out`, workers: 1 } };
}

Deno.test("sweeps that share a folder at one time run each case once, and each gives the whole table", () =>
  inFolder(async (folder) => {
    const { settings, begun } = await noting(folder), x = [1, 2, 3, 4, 5, 6];
    const args = [settings.model, "--out", settings.folder, "--workers", "1", "--grid", JSON.stringify({ x })];
    const texts = (await Promise.all([cli(args), cli(args)])).map(({ text }) => text);
    assert.deepEqual(await begun(), x);
    for (const text of texts) assert.match(text, /: 6 ok, 0 failed, 0 missing/);
    assert.deepEqual(texts.join("\n").match(/^begun.*/gm).sort(), x.map((one) => `begun ${one} 100%s`));
    assert.deepEqual([...Deno.readDirSync(`${settings.folder}/claims`)], []);
  }));

Deno.test("a sweep passes over a case that another is running, and takes it up when that one is killed", () =>
  inFolder(async (folder) => {
    const { settings, begun } = await noting(folder), order = [];
    await Deno.writeTextFile(`${folder}/hold-1`, "");
    const child = command([settings.model, "--out", settings.folder, "--grid", '{"x":[1]}']).spawn();
    await child.stdout.values({ preventCancel: true }).next();
    const study = await quietly({
      ...settings,
      grid: { x: [1, 2] },
      onProgress({ row }) {
        if (order.push(row.x) > 1) return;
        child.kill("SIGKILL");
        Deno.removeSync(`${folder}/hold-1`);
      },
    });
    await Promise.all([child.status, child.stderr.cancel()]);
    assert.deepEqual([order, ys(study), await begun()], [[2, 1], [2, 4], [1, 1, 2]]);
  }));
