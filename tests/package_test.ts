/** Promises about the package as a whole: its layers, its permissions and what it loads. */
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { inFolder } from "./folder.ts";

const ROOT = new URL("../", import.meta.url);
const read = (path: string) => Deno.readTextFileSync(new URL(path, ROOT));
const foldersIn = (path: string) =>
  [...Deno.readDirSync(new URL(path, ROOT))].filter((entry) => entry.isDirectory).map(({ name }) => name);

/** Each import of each module in a folder, as [importer, imported], with local paths from the root. */
function importsIn(folder: string): [string, string][] {
  const files = readdirSync(new URL(folder, ROOT), { recursive: true }).filter((name) => name.endsWith(".ts"));
  assert.ok(files.length > 0);
  return files.map((name) => join(folder, name.replaceAll("\\", "/"))).flatMap((file) =>
    [...read(file).matchAll(/^(?:import|export|\}) (?:.*from )?"([^"]+)"(?: with .*)?;|\bimport\("([^"]+)"/gm)]
      .map(([, fixed, dynamic]) => fixed ?? dynamic)
      .map((target): [string, string] => [file, target.startsWith(".") ? join(dirname(file), target) : target])
  );
}

Deno.test("the library's imports point one way, and name packages only in deps.ts", () => {
  const layers = ["deps.ts", "math", "geometry", "model", "solver", "io", "plot", "fit", "analysis", "study"];
  const layerOf = (path: string) => path.startsWith("lib/") ? layers.indexOf(path.split("/")[1]) : -1;
  const allowed = ([from, to]: string[]) =>
    to.startsWith("node:") ||
    (from === "lib/deps.ts" ? to.startsWith("npm:") : layerOf(to) >= 0 && layerOf(to) <= layerOf(from));
  const imports = importsIn("lib");
  assert.ok(imports.some(([from, to]) => from === "lib/analysis/simulate.ts" && to === "lib/solver/adaptivity/run.ts"));
  assert.deepEqual(imports.filter((pair) => !allowed(pair)), []);
});

/** Each circle that a depth-first search closes, as "a → b → a". There is none only if the graph has none. */
function circlesIn(edges: string[][]): string[] {
  const leaving = Map.groupBy(edges, ([from]) => from), seen = new Set<string>(), circles = new Set<string>();
  function visit(node: string, path: string[]) {
    if (path.includes(node)) circles.add([...path.slice(path.indexOf(node)), node].join(" → "));
    if (seen.has(node)) return;
    seen.add(node);
    for (const [, to] of leaving.get(node) ?? []) visit(to, [...path, node]);
  }
  for (const node of leaving.keys()) visit(node, []);
  return [...circles];
}

/** An import as one between two entries, files or folders, of the deepest folder that holds both its ends. */
function betweenEntries(pair: string[]): string[] {
  const [from, to] = pair.map((path) => path.split("/")), fork = from.findIndex((part, i) => part !== to[i]);
  return fork < 0 ? pair : [from, to].map((parts) => parts.slice(0, fork + 1).join("/"));
}

Deno.test("no imports form a circle, among the library's files or among the entries of any folder", () => {
  const throughFolder = [["x/a/1", "x/b"], ["x/b", "x/a/2"]];
  assert.deepEqual(circlesIn(throughFolder), []);
  assert.deepEqual(circlesIn(throughFolder.map(betweenEntries)), ["x/a → x/b → x/a"]);

  const imports = importsIn("lib").filter(([, to]) => to.startsWith("lib/"));
  assert.deepEqual(circlesIn(imports), []);
  assert.deepEqual(circlesIn(imports.map(betweenEntries)), []);
});

Deno.test("the solver's folders import only from those below them", () => {
  const order = [
    "adaptivity",
    "linear",
    "stepping",
    "stability",
    "newton",
    "assembly",
    "interactions",
    "elements",
    "constitutive",
    "materials",
  ];
  assert.deepEqual(foldersIn("lib/solver/").filter((name) => !order.includes(name)), []);
  // A file beside the folders lies below them all.
  const depth = (path: string) => path.split("/").length > 3 ? order.indexOf(path.split("/")[2]) : order.length;
  const within = importsIn("lib/solver").filter(([, to]) => to.startsWith("lib/solver/"));
  assert.deepEqual(within.filter(([from, to]) => depth(to) < depth(from)), []);
});

Deno.test("the top of the repository has five folders", () => {
  const ignored = read(".gitignore").split(/\r?\n/).map((line) => line.replace(/^\/|\/$/g, ""));
  const kept = foldersIn("./").filter((name) => !name.startsWith(".") && !ignored.includes(name));
  assert.deepEqual(kept.sort(), ["docs", "lib", "notebooks", "scripts", "tests"]);
});

Deno.test("scripts, examples and notebooks reach beams only through mod.ts", () => {
  const insiders = /^scripts\/(bench|build-kernel)/;
  const plumbing = ["lib/io/write.ts", "lib/math/check.ts", "lib/plot/text.ts", "lib/study/pool.ts"];
  const inside = ["scripts", "notebooks"].flatMap(importsIn).filter(([, to]) => to.startsWith("lib/"));
  const allowed = ([from, to]: string[]) =>
    insiders.test(from) || (from.startsWith("scripts/") && plumbing.includes(to));
  assert.deepEqual(inside.filter((pair) => !allowed(pair)), []);
});

Deno.test("solving needs no permission and loads no plotting package", () =>
  inFolder(async (folder) => {
    const plotting = [...read("lib/deps.ts").matchAll(/import\("(npm:(?:vega|@resvg)[^"]+)"/g)].map(([, name]) => name);
    assert.equal(plotting.length, 3);
    const imports = Object.fromEntries(plotting.map((name) => [name, "./spy.js"]));
    await Deno.writeTextFile(`${folder}/deno.json`, JSON.stringify({ imports }));
    await Deno.writeTextFile(`${folder}/spy.js`, `console.log("plotting package");`);
    await Deno.writeTextFile(
      `${folder}/main.ts`,
      `import { net, prony, section, simulate } from "${new URL("mod.ts", ROOT)}";
      const material = prony({ longTerm: 1e9, terms: [{ modulus: 1e9, tau: 1 }], poisson: 0.3 });
      const tube = net.braidedTube({ section: section.circle({ radius: 1e-3 }), material, wires: 6, patches: 4 });
      const result = await simulate({
        beams: tube.beams,
        supports: tube.bottom.map((at) => ({ at, fix: "all" })),
        loads: [{ at: tube.top[0], force: [0, 0, 1e-3] }],
        duration: 0.1,
        accuracy: 1e-2,
      });
      console.log("solved", result.displacement(tube.top[0])[2] > 0);
      await result.plotHistory(tube.top[0]).svg().catch(() => {});`,
    );
    const args = ["run", "--no-prompt", "main.ts"], env = { NO_COLOR: "1" };
    const { stdout, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd: folder, env }).output();
    assert.equal(await new Blob([stdout]).text(), "solved true\nplotting package\n", await new Blob([stderr]).text());
  }));
