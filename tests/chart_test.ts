import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { lineChart, panels } from "../mod.ts";
import { loadRasteriser } from "../lib/deps.ts";
import { numeral, textWidth, wrap } from "../lib/plot/text.ts";
import { thinLine } from "../lib/plot/chart/thin.ts";
import { linearTicks, logTicks } from "../lib/plot/ticks.ts";
import { bundleOf, HOSTILE, pixels, texts } from "./plot_fixtures.ts";

const simple = (y = [0, 1, 4]) =>
  lineChart({ series: [{ name: "a", x: [0, 1, 2], y }], x: { title: "t" }, y: { title: "u" } });

Deno.test("lineChart joins points in the order given, at their places in the frame", async () => {
  const axis = { range: [0, 4] as const }, series = [{ x: [0, 4, 1], y: [0, 1, 4] }];
  assert.match(
    await lineChart({ series, x: axis, y: axis, width: 400, height: 200 }).svg(),
    /d="M0,200L400,150L100,0"/,
  );
});

Deno.test("lineChart gives the same SVG every time, clip paths included", async () => {
  const draw = () => lineChart({ series: [{ x: [0, 1], y: [0, 3] }], y: { range: [0, 1] } }).svg();
  assert.equal(await draw(), await draw());
});

Deno.test("lineChart leaves zeros off a log axis and says so, but keeps them in data", async () => {
  const chart = lineChart({ series: [{ x: [1, 2, 3], y: [1e-2, 1e-6, 0] }], y: { log: true } }),
    svg = await chart.svg();
  assert.ok(texts(svg).includes("1 point ≤ 0 not shown") && texts(svg).includes("10⁻⁶"));
  assert.deepEqual(chart.data.map((row) => row.y), [1e-2, 1e-6, 0]);
});

Deno.test("lineChart draws constant, single, empty and broken series", async () => {
  for (
    const y of [[0, 0, 0], [5e-9, 5e-9, 5e-9], [1, 1 + 1e-16, 1 + 3e-16], [7], [], [1, NaN, Infinity], [-1e300, 1e300]]
  ) {
    for (const log of [false, true]) {
      const svg = await lineChart({ series: [{ x: y.map((_, i) => i), y }], y: { log } }).svg();
      assert.doesNotMatch(svg, /NaN|undefined|Infinity/, `${y}, log ${log}`);
    }
  }
});

Deno.test("lineChart and panels keep users' text as text, and inside the picture", async () => {
  const long = `${HOSTILE} WWW${" and so on".repeat(8)}`;
  const chart = lineChart({
    series: [{ name: HOSTILE, x: [0, 3e9], y: [-1e-9, 1e-9] }, { name: "constructor", x: [0], y: [0] }],
    x: { title: long },
    y: { title: long },
    title: long,
    marks: [{ x: 0, y: 0, label: HOSTILE }],
  });
  const figure = panels([chart], { captions: [long], title: long, note: long }), svg = await figure.svg();
  assert.doesNotMatch(svg, /<b>|<\/script/);
  assert.equal(texts(svg).filter((line) => line === '<b>=1+1"& </script>').length, 2);
  assert.ok((await pixels(figure)).blankBorder);
});

Deno.test("lineChart refuses bad input by name", () => {
  const series = [{ x: [1, 2], y: [1, 2] }];
  assert.throws(() => lineChart({ series: [{ x: [1], y: [1, 2] }] }), /series\[0\] has 1 x values but 2 y values/);
  assert.throws(() => lineChart({ series, titel: "" } as never), /Did you mean "title"/);
  assert.throws(() => lineChart({ series, y: { log: true, range: [0, 1] } }), /y.range\[0\] must be greater than 0/);
  assert.throws(() => lineChart({ series, slopes: [{ x: 1, y: 1, slope: 2 }] }), /log: true on both axes/);
  assert.throws(() => lineChart({ series: [{ ...series[0], color: '"><b>' }] }), /color must be like/);
});

Deno.test("thinLine keeps a spike, a jump and a turning point of a long series", () => {
  const x = Array.from({ length: 100_000 }, (_, i) => i / 250),
    y = x.map((_, i) => i === 777 ? 90 : i < 50_001 ? 0 : 40);
  const kept = thinLine(x, y);
  assert.ok(kept.length < 12 && [0, 777, 99_999].every((i) => kept.includes(i)));
  assert.ok([0, 40].every((level) => kept.some((i) => y[i] === level && Math.abs(x[i] - 200) <= 0.5)));
  assert.deepEqual(thinLine([0, 50, 100, 50], [0, 50, 100, 50]), [0, 2, 3]);
});

Deno.test("ticks are round, distinct and hold the data in any units", () => {
  assert.deepEqual(linearTicks([0, 2.7e-9], 3, true).labels, ["0", "1×10⁻⁹", "2×10⁻⁹", "3×10⁻⁹"]);
  assert.deepEqual(logTicks([2e-3, 0.7], 4, true).labels.filter(Boolean), ["10⁻²", "10⁻¹"]);
  assert.deepEqual([-0.25, 1200, 3e-9].map((value) => numeral(value)), ["−0.25", "1200", "3×10⁻⁹"]);
  const whole = (min: number, max: number) => fc.integer({ min, max });
  fc.assert(
    fc.property(whole(-9999, 9999), whole(1, 9999), whole(-20, 20), (start, span, power) => {
      const low = start * 10 ** power,
        high = (start + span) * 10 ** power,
        { range, labels } = linearTicks([low, high], 6, true);
      return range[0] <= low && range[1] >= high && labels.length >= 3 && new Set(labels).size === labels.length;
    }),
    { seed: 1 },
  );
});

Deno.test("textWidth bounds the font's own widths closely", async () => {
  await simple().png();
  const { resvg, font } = await loadRasteriser();
  for (const line of ["Displacement u₃ (mm)", "−1.25×10⁻⁹", "WMwm@%", "Déformation ϑ, ω"]) {
    const svg =
      `<svg xmlns="http://www.w3.org/2000/svg" width="3000" height="200"><text y="120" font-size="100">${line}</text></svg>`;
    const ink =
      new resvg.Resvg(svg, { font: { fontBuffers: [font], defaultFontFamily: "DejaVu Sans" } }).getBBox()!.width;
    assert.ok(ink <= textWidth(line, 100) && ink > 0.92 * textWidth(line, 100), line);
  }
  assert.deepEqual(wrap("00 00 000000", 10, 30), ["00 00", "0000", "00"]);
});

Deno.test("panels letters its figures, nests, and joins their data", async () => {
  const inner = panels([simple(), simple([3, 2, 1])], { labels: false });
  const outer = panels([simple(), inner], { columns: 1, captions: ["one", "two"] });
  assert.deepEqual(texts(await outer.svg()).filter((line) => line.startsWith("(")), ["(a) one", "(b) two"]);
  assert.deepEqual(outer.data[6], { panel: "b.2", series: "a", x: 0, y: 3 });
  assert.throws(() => panels([simple()], { captions: [] }), /1 figures need as many captions/);
  assert.throws(() => panels([Promise.resolve(1)] as never), /await missing/);
});

Deno.test("a figure saves by extension, and shows as a static picture beside Vega-Lite", async () => {
  const folder = await Deno.makeTempDir(), chart = simple(), svg = await chart.svg();
  for (const kind of ["svg", "png", "csv"]) await chart.save(`${folder}/x.${kind}`, { scale: 3 });
  assert.equal(await Deno.readTextFile(`${folder}/x.svg`), svg);
  assert.equal(
    new DataView((await Deno.readFile(`${folder}/x.png`)).buffer).getUint32(16),
    3 * Number(/width="(\d+)"/.exec(svg)![1]),
  );
  assert.match(await Deno.readTextFile(`${folder}/x.csv`), /^series,x,y\s+a,0,0/);
  await assert.rejects(chart.save(`${folder}/x.pdf`), /saved as .svg, .png or .csv/);
  const bundle = await bundleOf(chart);
  assert.ok(bundle["image/svg+xml"] === svg && bundle["application/vnd.vegalite.v5+json"]);
  await Deno.remove(folder, { recursive: true });
});

Deno.test("a script outside the checkout draws SVG with no permission, and is told what a PNG needs", async () => {
  const folder = await Deno.makeTempDir();
  await Deno.writeTextFile(
    `${folder}/a.ts`,
    `import { lineChart } from "${new URL("../mod.ts", import.meta.url)}";
    const chart = lineChart({ series: [{ x: [0, 1], y: [0, 1] }] });
    console.log((await chart.svg()).slice(0, 4), await chart.png().then((png) => png[1], String));`,
  );
  const run = async (...flags: string[]) => {
    const command = new Deno.Command(Deno.execPath(), {
      args: ["run", ...flags, "a.ts"],
      cwd: folder,
      env: { NO_COLOR: "1" },
    });
    return new TextDecoder().decode((await command.output()).stdout);
  };
  assert.match(await run(), /^<svg .*--allow-read/);
  assert.equal(await run("--allow-read"), "<svg 80\n");
  await Deno.remove(folder, { recursive: true });
});

Deno.test("nested panels never repeat a letter", async () => {
  const pair = panels([simple(), simple()]);
  const letters = async (figure) =>
    texts(await figure.svg()).flatMap((text) => /^\((.*)\)/.exec(text)?.[1] ?? []).join(" ");
  assert.equal(await letters(panels([pair, pair])), "a1 a2 a b1 b2 b");
  assert.equal(await letters(panels([pair, pair], { labels: false })), "a b c d");
  assert.equal(await letters(pair), "a b");
});

Deno.test("lineChart puts a mark's label where no curve runs through it", async () => {
  const axis = { range: [0, 10] as const }, marks = [{ x: 6, y: 0.2, label: "limit" }];
  for (const [from, anchor] of [[4, "start"], [8, "end"]] as const) {
    const series = [{ x: [from, 6], y: [2.2, 0.2] }], svg = await lineChart({ series, marks, x: axis, y: axis }).svg();
    assert.match(svg, new RegExp(`text-anchor="${anchor}"[^>]*>limit<`));
  }
});
