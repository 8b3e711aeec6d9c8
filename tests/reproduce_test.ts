import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { parseFlags, UsageError } from "../scripts/flags.ts";
import { awaited, faultIn, faultInFile, type Notebook, notebookText, whole } from "../scripts/notebooks-file.ts";
import { cellsOf, NOTEBOOKS, ROOT } from "../scripts/notebooks-source.ts";
import { failedRun } from "../scripts/paper/claims.ts";
import { onceEach, reportPage, tally } from "../scripts/paper/report.ts";
import { SECTIONS } from "../scripts/paper/sections.ts";
import { longTest } from "./tiers.ts";

async function reproduce(...args: string[]) {
  const script = fileURLToPath(new URL("scripts/reproduce.ts", ROOT)), decoder = new TextDecoder();
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args: ["run", "-A", script, ...args] })
    .output();
  return { code, out: decoder.decode(stdout), error: decoder.decode(stderr) };
}

async function inFolder(test: (folder: string) => Promise<void>): Promise<void> {
  const folder = await Deno.makeTempDir();
  await test(folder).finally(() => Deno.remove(folder, { recursive: true }));
}

Deno.test("parseFlags reads switches, values and operands, and names each mistake", () => {
  const command = { name: "x", summary: "", flags: { out: { value: "DIR", help: "" }, list: { help: "" } } };
  assert.deepEqual(parseFlags(command, ["--out=a b"])?.flags, { out: "a b", list: false });
  assert.deepEqual(parseFlags({ ...command, operands: "FILE" }, ["--", "f", "--list"]), {
    flags: { out: undefined, list: true },
    operands: ["f"],
  });
  assert.equal(parseFlags(command, ["--wrong", "-h"]), undefined);
  const mistakes = {
    "--lsit": /Did you mean --list/,
    "--out": /needs a value/,
    "--out --list": /needs a value/,
    "--out a --out b": /twice/,
    "--list=1": /takes no value/,
    "file": /Unexpected argument "file"/,
  };
  for (const [line, message] of Object.entries(mistakes)) {
    assert.throws(
      () => parseFlags(command, line.split(" ")),
      (error) => error instanceof UsageError && message.test(error.message),
    );
  }
});

Deno.test("reproduce lists 17 figures, helps, and exits with 2 on a bad flag", async () => {
  const list = await reproduce("--list"), help = await reproduce("--help");
  assert.deepEqual(
    list.out.trim().split("\n").map((line) => parseInt(line)),
    Array.from({ length: 17 }, (_, i) => i + 1),
  );
  assert.match(help.out, /^Usage: deno task reproduce \[--only 3,7\] \[--out DIR\] \[--list\] \[--help\]/);
  assert.deepEqual([list.code, help.code], [0, 0]);
  for (const line of ["--only 18", "--only 3,x", "--only 4-2", "--figure 3"]) {
    const { code, error } = await reproduce(...line.split(" "));
    assert.equal(code, 2);
    assert.match(error, /^Error: .*--(only|figure)/);
  }
});

longTest("reproduce --only writes just those figures, their data and their claims", () =>
  inFolder(async (folder) => {
    assert.equal((await reproduce("--only", "3", "--out", folder)).code, 0);
    const files = await Array.fromAsync(Deno.readDir(folder), ({ name }) => name);
    assert.deepEqual(files.sort(), ["fig03.csv", "fig03.png", "fig03.svg", "index.html"]);
    assert.match(await Deno.readTextFile(`${folder}/fig03.csv`), /^c,reference,3.25,0.2534348$/m);
    const page = await Deno.readTextFile(`${folder}/index.html`);
    for (const part of ["3 of 3 claims pass", 'src="fig03.svg"', "0.1255 m", '<td><span class="calibrated">']) {
      assert.ok(page.includes(part), part);
    }
  }));

longTest("reproduce exits with 1 when an example fails, and says so on its page", () =>
  inFolder(async (folder) => {
    await Deno.mkdir(`${folder}/fig03.svg`);
    const { code, error } = await reproduce("--only", "3", "--out", folder);
    assert.equal(code, 1);
    assert.match(error, /FAILED.*fig03\.svg/);
    assert.match(await Deno.readTextFile(`${folder}/index.html`), /<td class="fail">/);
  }));

Deno.test("reportPage counts a failed claim and keeps its text as text", () => {
  const outcomes = [{ section: SECTIONS[1], figures: [], claims: [failedRun(new Error("<script>"))] }];
  assert.equal(tally(outcomes).failed, 1);
  assert.ok(!reportPage(outcomes).includes("<script>"));
});

Deno.test("the committed notebooks match their sources, have been run, and are small and free of paths", async () => {
  for (const { source, path } of NOTEBOOKS) {
    const text = await Deno.readTextFile(new URL(path, ROOT)), { cells } = JSON.parse(text) as Notebook;
    const committed = cells.map(({ cell_type, source }) => ({ cell_type, source: whole(source) }));
    assert.deepEqual(committed, cellsOf(source), `${path} differs from ${source}: run \`deno task notebooks\``);
    committed.forEach((cell, i) => assert.equal(faultIn(cell, cells[i].outputs ?? []), undefined));
    assert.ok(text.length < 700_000, `${path} has ${text.length} characters`);
    assert.doesNotMatch(text, /file:\/\/|done in \d/);
  }
});

Deno.test("the notebooks show all 17 figures", () => {
  const code = NOTEBOOKS.flatMap(({ source }) => cellsOf(source)).map(({ source }) => source).join("\n");
  const shown = [...code.matchAll(/^figure(\d+);$/gm)].map(([, number]) => Number(number));
  assert.deepEqual(shown.sort((a, b) => a - b), Array.from({ length: 17 }, (_, i) => i + 1));
});

Deno.test("a notebook cell waits for its value, must show it, and loses its progress bar", () => {
  const cell = { cell_type: "code", source: "const a = 1;\ntable([\n  a,\n]);" } as const;
  assert.match(awaited(cell).source, /^const a = 1;\nawait Deno.jupyter.display\(table\(\[\n {2}a,\n\]\)\);/);
  const display = (text: string) => ({ output_type: "display_data", data: { "text/plain": text } });
  const bar = display("Simulating: done in 1.2 s"),
    stderr = (text: string) => ({ output_type: "stream", name: "stderr", text });
  assert.match(faultIn(cell, [bar])!, /shows nothing/);
  assert.equal(faultIn(cell, [display("1"), stderr("Warning: coarse\n")]), undefined);
  assert.match(faultIn(cell, [display("1"), stderr("TypeError: x\n")])!, /TypeError/);
  assert.doesNotMatch(notebookText([cell], [[bar, display("1")]]), /done in/);
});

Deno.test("a notebook's file needs a PNG of every picture, and must be small", () => {
  const fault = (data) => faultInFile(notebookText([{ cell_type: "code", source: "x;" }], [[{ data }]]));
  assert.equal(fault({ "image/svg+xml": "<svg/>", "image/png": "iVBO" }), undefined);
  assert.equal(fault({ "text/html": "<table></table>" }), undefined);
  for (const type of ["image/svg+xml", "text/html"]) assert.match(fault({ [type]: "<svg/>" }), /has no PNG/);
  assert.match(fault({ "image/png": "A".repeat(700_000) }), /the limit is 700000/);
});

Deno.test("the report gives each kind of warning once, as text, under its example's last figure", () => {
  const warnings = onceEach(["Strain <b> is 31.4 % at t = 0.", "It buckles.", "Strain <b> is 9 % at t = 1e-3."]);
  const page = reportPage([{ section: SECTIONS[0], figures: [1, 2], claims: [], warnings }]);
  assert.deepEqual(warnings, ["Strain <b> is 31.4 % at t = 0.", "It buckles."]);
  assert.equal(page.match(/Strain/g)!.length, 1);
  assert.match(page, /Figure 2\.<\/b>.*Strain &\S+ is 31.4 %/);
});
