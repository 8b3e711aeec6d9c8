/** Jupyter's Stop, in the real kernel, and Ctrl-C in a script. */
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { inFolder } from "./folder.ts";
import { longTest } from "./tiers.ts";

const posix = Deno.build.os !== "windows";

/** A Python that has Jupyter's client. */
const python = ["/usr/bin/python3", "python3"].find((name) => {
  try {
    return new Deno.Command(name, { args: ["-c", "import jupyter_client"] }).outputSync().success;
  } catch {
    return false;
  }
});

/** `endless` asks for Stop at its third step, and would take 100,000. */
const SETUP = `
import * as vb from "${new URL("../mod.ts", import.meta.url)}";
const material = vb.prony({ longTerm: 2e6, terms: [{ modulus: 6e6, tau: 0.5 }], poisson: 0.35 });
const beam = vb.createBeam({ axis: vb.curve.line([0, 0, 0], [1, 0, 0]), section: vb.section.circle({ radius: 0.02 }), material });
const model = { beams: [beam], supports: [{ at: beam.start, fix: "all" }], loads: [{ at: beam.end, force: [0, 0, 1e-3] }] };
const endless = (steps = 0) => ({ ...model, duration: 1, dt: 1e-5, onProgress: () => ++steps === 3 && console.log("PRESS") });
const pause = (time) => new Promise((resolve) => setTimeout(resolve, time));`;

/** Each cell pauses at its end, since the kernel may say that it is idle before it has sent the cell's text. */
async function inKernel(cwd: string, cells: Record<string, string>) {
  const codes = Object.values(cells).map((code) => `${code};\nawait pause(50);`);
  const args = [fileURLToPath(new URL("kernel.py", import.meta.url)), Deno.execPath(), JSON.stringify(codes)];
  const { success, stdout, stderr } = await new Deno.Command(python, { args, cwd, env: { NO_COLOR: "1" } }).output();
  assert.ok(success, await new Blob([stderr]).text());
  const outcomes = JSON.parse(await new Blob([stdout]).text());
  return Object.fromEntries(Object.keys(cells).map((name, i) => [name, outcomes[i]]));
}

const needsJupyter = { ignore: !posix || (!python && !Deno.env.get("CI")) };

longTest(
  "Stop ends runs, loops and studies, and keeps the kernel and the steps so far",
  () =>
    inFolder(async (folder) => {
      assert.ok(python, "Python's jupyter_client is missing");
      await Deno.writeTextFile(
        `${folder}/model.ts`,
        `export default ({ x }) => { if (x === 1) return { y: 7 }; console.log("PRESS from a case"); while (true); };`,
      );
      const cells = await inKernel(folder, {
        setup: SETUP,
        one: `const first = await vb.simulate(endless()); console.log(first.stopped, first.times.length > 2)`,
        next: `console.log((await vb.simulate(model)).stopped, first.stopped)`,
        both: `const both = await Promise.all([endless(), endless(3)].map(vb.simulate));
        console.log(both.map((run) => run.stopped).join())`,
        loop: `const runs = []; for (;;) { runs.push(await vb.simulate(endless())); await pause(10); }`,
        kept: `console.log(runs.length, runs[0].stopped, (await vb.simulate(model)).stopped)`,
        brief: `for (let i = 0;; i++) { await vb.simulate(model); if (i === 2) console.log("PRESS"); }`,
        between:
          `await vb.simulate(model); console.log("PRESS"); for (;;) { await pause(100); await vb.simulate(model); }`,
        study: `const study = await vb.convergence({ model: () => endless(), dt: [2e-5, 1e-5] })`,
        sweep: `const cases = await vb.sweep({ model: "model.ts", grid: { x: [1, 2, 3] }, workers: 1 });
        console.log(cases.rows.map((row) => row.y ?? row.status).join())`,
        idle: `console.log("PRESS"); await pause(20_000)`,
      });
      const gives = (name: string, text: RegExp) => {
        assert.equal(cells[name].error, null, name);
        assert.match(cells[name].text, text);
      };
      gives("one", /^true true$/m);
      gives("one", /The run was stopped at t = /);
      gives("next", /^false true$/m);
      gives("both", /^true,true$/m);
      for (const name of ["loop", "brief", "between"]) assert.match(cells[name].error, /^Stop was pressed/, name);
      gives("kept", /^1 true false$/m);
      gives("study", /stopped after 0 of its 2 runs/);
      gives("sweep", /^7,missing,missing$/m);
      gives("sweep", /^PRESS from a case$/m);
      assert.equal(cells.idle.error, "The kernel died", "nothing listens once the cell of a run has ended");
    }),
  needsJupyter,
);

Deno.test("Ctrl-C ends a script in the middle of a run", { ignore: !posix }, () =>
  inFolder(async (folder) => {
    await Deno.writeTextFile(`${folder}/main.ts`, `${SETUP}\nawait vb.simulate(endless());`);
    const child = new Deno.Command(Deno.execPath(), { args: ["run", "main.ts"], cwd: folder, stdout: "piped" }).spawn();
    for await (const _ of child.stdout) child.kill("SIGINT");
    assert.equal((await child.status).signal, "SIGINT");
  }));
