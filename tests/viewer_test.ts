import assert from "node:assert/strict";
import { delimiter, join } from "node:path";
import { existsSync } from "node:fs";
import { unpack } from "../lib/plot/render/player.ts";
import { view } from "../lib/plot/response.ts";
import { inFolder } from "./folder.ts";
import { bundleOf, HOSTILE, rolled, strip } from "./plot_fixtures.ts";
import { longTest } from "./tiers.ts";

const run = rolled([strip(1, HOSTILE)], 3);
const onPath = (Deno.env.get("PATH") ?? "").split(delimiter).flatMap((folder) =>
  ["chromium", "chromium-browser"].map((name) => join(folder, name))
);
const executablePath = Deno.env.get("CHROMIUM") ?? onPath.find((path) => existsSync(path));

Deno.test("view packs each frame's shape without visible loss", async () => {
  const film = await unpack(/start\(globalThis, "\w+", "(.*)"\)/.exec(await view(run, { frames: [0, 1] }).html())![1]);
  const chord = (cuts: number[][]) => Math.hypot(...[0, 1, 2].map((k) => cuts.at(-1)![k] - cuts[0][k]));
  assert.deepEqual(film.captions, ["t = 0", "t = 1"]);
  assert.ok(Math.abs(chord(film.snapshots[1].rods[0].cuts) / chord(film.ghost[0].cuts) - Math.sin(1.5) / 1.5) < 2e-4);
});

Deno.test("view gives a notebook a still picture too, and keeps a title as text", async () => {
  const viewer = view(run, { title: HOSTILE }), bundle = await bundleOf(viewer);
  assert.ok(bundle["image/svg+xml"] ?? bundle["image/png"]);
  assert.match(bundle["text/html"], /<img [^>]*src="data:image/);
  assert.equal((await viewer.html()).match(/<b>|<\/script>/g)!.length, 1);
  await assert.rejects(viewer.save("view.png"), /saved as .html/);
});

Deno.test("view saves its frames as a GIF that repeats", () =>
  inFolder(async (folder) => {
    const viewer = view(run, { frames: 3, width: 100, height: 60 });
    await viewer.save(`${folder}/run.gif`);
    const text = (await Deno.readFile(`${folder}/run.gif`)).toHex();
    // After the signature comes the extension for loops. Each frame has a graphic control block with its delay.
    assert.match(text, /^474946383961.*4e45545343415045322e30.*3b$/);
    assert.deepEqual([...text.matchAll(/21f904..(..)00..002c/g)].map(([, delay]) => parseInt(delay, 16)), [
      40,
      40,
      100,
    ]);
    await assert.rejects(viewer.save(`${folder}/run.gif`, { scale: 500 }), /and the limit is/);
  }));

longTest("view rotates, zooms, slides and plays in Chromium, beside others and with no request", async () => {
  assert.ok(executablePath, "Install chromium, or name it in the CHROMIUM variable");
  const { chromium } = await import("npm:playwright-core@1.66.1");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  const browser = await chromium.launch({ executablePath, args });
  try {
    const page = await browser.newPage({ viewport: { width: 900, height: 1700 } }), trouble: string[] = [];
    page.on("pageerror", (error) => trouble.push(error.message));
    await page.route("**", (route) => (trouble.push(route.request().url()), route.abort()));
    const twin = (await bundleOf(view(run)))["text/html"];
    const saved = await view(run, { color: "displacement", labels: true, title: HOSTILE }).html();
    await page.setContent(saved.replace("</body>", () => twin + twin + "</body>"));
    await page.locator("[data-live]").nth(2).waitFor();
    const stage = (i: number) => page.locator("svg").nth(i), slider = page.locator("input").nth(1);
    const changes = async (name: string, act: () => Promise<unknown>) => {
      const pictures = () => Promise.all([0, 1, 2].map((i) => stage(i).innerHTML())), before = await pictures();
      await act();
      await page.waitForFunction(`document.querySelectorAll("svg")[1].innerHTML !== ${JSON.stringify(before[1])}`);
      assert.deepEqual((await pictures()).map((picture, i) => picture === before[i]), [true, false, true], name);
      assert.doesNotMatch(await stage(1).innerHTML(), /NaN/);
    };
    await stage(1).scrollIntoViewIfNeeded();
    const { x, y } = (await stage(1).boundingBox())!;
    await page.mouse.move(x + 200, y + 200);
    await page.mouse.down();
    await changes("drag", () => page.mouse.move(x + 260, y + 230));
    await page.mouse.up();
    await changes("wheel", () => page.mouse.wheel(0, -200));
    await changes("slider", () => slider.fill("6"));
    assert.match(await stage(1).innerHTML(), />t = 1.5</);
    await changes("play", () => page.locator("button").nth(1).click());
    await stage(1).getByText("t = 2").waitFor();
    await page.setViewportSize({ width: 1500, height: 900 });
    await page.waitForFunction(`document.querySelector("svg").viewBox.baseVal.width > 1450`);
    const filled = (await stage(0).boundingBox())!;
    assert.ok(filled.width > 1450 && filled.height > 780 && filled.height < 900, "a saved view fills its window");
    assert.equal(await page.locator("b").count(), 0);
    assert.equal(await page.locator("img:visible").count(), 0);
    assert.deepEqual(trouble, []);
  } finally {
    await browser.close();
  }
}, { ignore: !executablePath && !Deno.env.get("CI") });
