/** Nets from DXF and SVG. */
import assert from "node:assert/strict";
import { distance } from "../lib/math/vector.ts";
import { type Net, readTable } from "../mod.ts";
import { block, dxf, dxfLine, read, record, svg } from "./drawing_fixtures.ts";
import { near, steps } from "./geometry_support.ts";

const { PI, SQRT1_2, SQRT2, cos, sin, hypot } = Math;
const lengthOf = ({ beams }: Net) => beams.reduce((sum, { length }) => sum + length, 0);
/** The start, the middle and the end of each beam. */
const courseOf = ({ beams }: Net) => beams.flatMap(({ axis }) => [0, 0.5, 1].flatMap((f) => axis.point(f)));
const vertices = (points: number[][]) => points.flatMap(([x, y]) => [10, x, 20, y]);
const loop = (...points: number[][]) => record("LWPOLYLINE", 70, 1, ...vertices(points));

Deno.test("DXF arcs, bulges and ellipses are exact, in any object coordinate system", async () => {
  const course = async (entity: string) => courseOf(await read(dxf([entity])));
  const quarter = [10, 5, 20, 0, 30, 1, 40, 2, 50, 0, 51, 90];
  near(await course(record("ARC", ...quarter)), [7, 0, 1, 5 + SQRT2, SQRT2, 1, 5, 2, 1], 1e-12);
  near(await course(record("ARC", ...quarter, 230, -1)), [-7, 0, -1, -5 - SQRT2, SQRT2, -1, -5, 2, -1], 1e-12);
  near(await course(record("ARC", ...quarter, 210, 1, 230, 0)), [1, 7, 0, 1, 5 + SQRT2, SQRT2, 1, 5, 2], 1e-12);
  near(await course(record("ARC", 10, 0, 20, 0, 40, 1, 50, 270, 51, 90)), [0, -1, 0, 1, 0, 0, 0, 1, 0], 1e-12);
  near(
    await course(record("LWPOLYLINE", 38, 3, 10, 0, 20, 0, 42, 1, 10, 2, 20, 0)),
    [0, 0, 3, 1, -1, 3, 2, 0, 3],
    1e-12,
  );
  const vertex = (x: number, z: number, ...tags: number[]) => record("VERTEX", 10, x, 20, 0, 30, z, ...tags);
  const old = (flags: number, ...all: string[]) => record("POLYLINE", 70, flags) + all.join("") + record("SEQEND");
  near(await course(old(0, vertex(0, 0, 42, -0.5), vertex(2, 0))), [0, 0, 0, 1, 0.5, 0, 2, 0, 0], 1e-12);
  near(await course(old(8, vertex(0, 0), vertex(9, 9, 70, 16), vertex(2, 4))), [0, 0, 0, 1, 0, 2, 2, 0, 4], 1e-12);
  const ellipse = await read(dxf([record("ELLIPSE", 10, 0, 20, 0, 11, 0, 21, 2, 40, 0.5, 41, 0, 42, 6.2832)]));
  near(lengthOf(ellipse), 9.688448220547675, 1e-10); // 8 E(√3 / 2)
  for (const f of steps(7)) {
    near(hypot(ellipse.beams[0].axis.point(f)[0], ellipse.beams[0].axis.point(f)[1] / 2), 1, 1e-12);
  }
});

Deno.test("DXF splines follow their weights, knots and fit points, and are cut at kinks", async () => {
  const spline = (degree: number, knots: number[], points: number[][], ...tags: number[]) =>
    read(dxf([record("SPLINE", 71, degree, ...knots.flatMap((u) => [40, u]), ...vertices(points), ...tags)]));
  near(
    lengthOf(await spline(2, [2, 2, 2, 5, 5, 5], [[1, 0], [1, 1], [0, 1]], 41, 1, 41, SQRT1_2, 41, 1)),
    PI / 2,
    1e-12,
  );
  // Each span of the periodic quadratic on a square is a parabola between the middles of two sides.
  const square = [[1, 1], [-1, 1], [-1, -1], [1, -1]], parabola = 1 + Math.asinh(1) / SQRT2;
  near(
    lengthOf(await spline(2, [0, 1, 2, 3, 4, 5, 6, 7, 8], [...square, ...square.slice(0, 2)], 70, 3)),
    4 * parabola,
    1e-10,
  );
  near(lengthOf(await spline(2, [0, 1, 2, 3, 4], square, 70, 3)), 4 * parabola, 1e-10);
  const kinked = await spline(2, [0, 0, 0, 1, 1, 2, 2, 2], [[0, 0], [1, 0], [1, 1], [2, 1], [2, 2]]);
  near(kinked.beams.map(({ length }) => length), [parabola, parabola], 1e-10);
  const fit = (count: number, turn: number) => steps(count).flatMap((f) => [11, cos(turn * f), 21, sin(turn * f)]);
  const round = await read(dxf([record("SPLINE", 70, 1, ...fit(24, 2 * PI).slice(0, -4))]));
  const half = await read(dxf([record("SPLINE", 12, 0, 22, 1, 13, 0, 23, -1, ...fit(12, PI))]));
  near([lengthOf(round), lengthOf(half), round.nodes.length, half.warnings.length], [2 * PI, PI, 1, 0], 1e-3);
  await assert.rejects(spline(2, [0, 0, 1, 1], square), /SPLINE at line \d+ needs 7 rising knots/);
});

Deno.test("DXF blocks nest, turn, mirror and repeat, and layers hide", async () => {
  const blocks = [
    block("hook", [record("ARC", 10, 1, 20, 1, 40, 1, 50, 0, 51, 90)], 1, 1),
    block("pair", [record("INSERT", 2, "HOOK", 10, 10, 20, 0, 41, -2, 42, 2)]),
  ];
  const grid = record("INSERT", 8, "Struts", 2, "pair", 10, 0, 20, 1, 50, 90, 70, 2, 44, 5);
  const net = await read(dxf([grid], { blocks, unit: 5 }), { unit: "cm" });
  near(courseOf(net), [0, 5].flatMap((y) => [0, 9 + y, 0, -SQRT2, 11 - SQRT2 + y, 0, -2, 11 + y, 0]), 1e-12);
  assert.deepEqual([net.beamGroups.Struts.length, net.warnings], [2, []]);

  const layers = [record("LAYER", 2, "cold", 70, 1), record("LAYER", 2, "off", 62, -7)];
  const lines = [[8, "a"], [8, "cold"], [8, "off"], [67, 1]].map((tags, i) => dxfLine(0, i, 2 ** i, i, ...tags));
  const text = dxf([...lines, record("TEXT", 1, "a"), record("HATCH"), record("MLINE")], { layers, unit: 1 });
  const shown = await read(text);
  near([lengthOf(shown), lengthOf(await read(text, { layers: ["COLD", "off"], unit: "in" }))], [25.4, 6], 1e-12);
  assert.match(shown.warnings.join("\n"), /unit "in".*\n.*hidden layers.*cold, off.*\n.*paper space.*\n.*MLINE[^\n]*$/);
  await assert.rejects(read(text, { layers: ["b"] }), /no lines on a layer "b". Choose layers from a, cold, off/);
});

Deno.test("SVG paths, shapes, transforms, copies and units", async () => {
  const course = async (inside: string) => courseOf(await read(svg(inside)));
  near(await course(`<path d="m1-1h2v-.5e1z"/>`), [
    1,
    1,
    0,
    2,
    1,
    0,
    3,
    1,
    0,
    3,
    1,
    0,
    3,
    3.5,
    0,
    3,
    6,
    0,
    3,
    6,
    0,
    2,
    3.5,
    0,
    1,
    1,
    0,
  ], 1e-12);
  near(await course(`<path d="M0 0a.1.1 0 012 0"/>`), [0, 0, 0, 1, 1, 0, 2, 0, 0], 1e-12);
  near(await course(`<path d="M1 0A1 1 0 1 1 0-1"/>`), [1, 0, 0, -SQRT1_2, -SQRT1_2, 0, 0, 1, 0], 1e-12);
  near(await course(`<path d="M0 0A2 1 90 0 0 0 4"/>`), [0, 0, 0, -1, -2, 0, 0, -4, 0], 1e-7);
  const wave = [0, 0, 0, 1, 1.5, 0, 2, 0, 0, 2, 0, 0, 3, -1.5, 0, 4, 0, 0];
  for (const d of ["M0 0Q1-3 2 0T4 0", "M0 0c0-2 2-2 2 0s2 2 2 0"]) near(await course(`<path d="${d}"/>`), wave, 1e-10);
  near(lengthOf(await read(svg(`<path d="M0 0C0 0 1 0 3 3"/>`))), 4.3, 0.1);
  near(
    lengthOf(await read(svg(`<rect width="6" height="4" rx="1"/><circle cx="20" r="1cm"/>`))),
    12 + 2 * PI * (1 + 96 / 2.54),
    1e-10,
  );
  const copies = `<defs><line id="a" x2="1"/></defs><symbol id="b" viewBox="0 0 2 2"><use href="#a" y="2"/></symbol>
    <g transform="rotate(-90 1 0) scale(2)"><use href="#a" x="1"/></g><use href="#b" x="10" width="8" height="4"/>`;
  near(await course(copies), [1, 1, 0, 1, 2, 0, 1, 3, 0, 12, -4, 0, 13, -4, 0, 14, -4, 0], 1e-12);
  const page = (size: string) => read(`<svg ${size}><line x2="72" y2="0"/></svg>`);
  near(courseOf(await page(`width="72pt" height="1in" viewBox="0 0 72 72"`)).slice(6), [25.4, 25.4, 0], 1e-11);
  const pixels = await page(`width="10cm" height="10cm"`);
  near(lengthOf(pixels), 19.05, 1e-11), assert.match(pixels.warnings[0], /96 to the inch/);
});

Deno.test("SVG styles decide what is a strut, and nothing is dropped in silence", async () => {
  const text = svg(`<style>.paper { fill: #fff; stroke: none } line.gone { display: none }</style>
    <rect class="paper" width="50" height="50"/><line class="gone" x2="8"/><text>a</text><image/>
    <g id="old" style="display:none"><line y1="1" y2="1" x2="2"/></g><g id="new"><line y1="2" y2="2" x2="1"/></g>`);
  const net = await read(text);
  near([lengthOf(net), lengthOf(await read(text, { layers: ["old"] }))], [1, 2], 1e-12);
  assert.match(net.warnings.join("\n"), /hidden.*line at line 3, old.*\n.*image.*\n.*filled.*rect/);
  assert.deepEqual(Object.keys(net.beamGroups), ["new"]);
});

Deno.test("rounded ends and T joints are joined, doubles dropped, and the advice for a gap works", async () => {
  const slanted = dxfLine(0.1234, 0.4321, 9.8765, 3.6831), foot = [3.3744, 1.5158];
  const net = await read(
    dxf([slanted, dxfLine(foot[0], foot[1], 3.1111, 7.7777), dxfLine(3.1112, 7.7777, 9.8764, 3.6831), slanted]),
  );
  assert.deepEqual([net.beams.length, net.nodes.length, net.warnings.length], [4, 4, 1]);
  near(lengthOf(await read(dxf([dxfLine(0, 0, 6, 0), dxfLine(9, 0, 4, 0)]))), 9, 1e-12);
  const open = dxf([dxfLine(0, 0, 10, 0), dxfLine(10.05, 0, 10, 8), dxfLine(5, 0.1, 5, 8)]);
  const apart = await read(open), [, merge] = /gap is 0.1,.*merge: ([\d.]+)/.exec(apart.warnings[0])!;
  const closed = await read(open, { merge: Number(merge) });
  assert.deepEqual([apart.nodes.length, closed.nodes.length, closed.warnings], [6, 5, []]);
  const crossed = svg(`<circle r="1"/><circle cy="2" r="1"/><line x1="-2" x2="2" y1="2.6" y2="2.6"/>`);
  assert.match((await read(crossed)).warnings[0], /cross or touch.*joinCrossings/);
  const { nodes, warnings } = await read(crossed, { joinCrossings: true });
  assert.deepEqual([nodes.length, warnings], [7, []]);
  for (const at of [[0, -1, 0], [0.8, -2.6, 0], [-0.8, -2.6, 0]]) {
    assert.ok(nodes.some((node) => distance(node, at) < 1e-6));
  }
  assert.equal((await read("v 0 0 0\nv 1 0 0\nv 1.001 0 0\nv 1 1 0\nl 1 2\nl 3 4\n", { merge: 0.01 })).nodes.length, 3);
});

Deno.test("a sampled curve is one beam, and a polygon keeps its corners", async () => {
  const round = steps(200).map((f) => [3 * cos(PI * f), 3 * sin(PI * f)].map((x) => Number(x.toFixed(3))));
  const text = dxf([record("LWPOLYLINE", ...vertices([[3, -5], ...round]))]), { beams } = await read(text);
  near(beams.map(({ length }) => length), [5, 3 * PI], 2e-3);
  for (const f of steps(20)) near(hypot(...beams[1].axis.point(f)), 3, 1e-3);
  assert.equal((await read(text, { smooth: false })).beams.length, 201);
  assert.equal(
    (await read(dxf([loop(...steps(12).map((f) => [cos(2 * PI * f), sin(2 * PI * f)]).slice(1))]))).beams.length,
    12,
  );
});

Deno.test("outlines are refused, and closed cells are not", async () => {
  const diamond = (x: number, size: number) => loop([x - size, 0], [x, -size], [x + size, 0], [x, size]);
  const strip = loop([0, 0], [5, 8], [10, 0], [10, 0.6], [5, 8.6], [0, 0.6]);
  const filled = `<svg viewBox="0 0 9 9"><path fill="#000" d="M0 0h5v5z"/></svg>`;
  for (const text of [dxf([diamond(0, 5), diamond(0, 4.7)]), dxf([strip]), filled, dxf([record("HATCH")])]) {
    await assert.rejects(read(text), /outlines.*centerLines: true/);
  }
  assert.equal((await read(dxf([strip]), { centerLines: true })).beams.length, 6);
  const star = loop(...steps(24).slice(1).map((f, i) => [cos, sin].map((g) => (i % 2 ? 10 : 7) * g(2 * PI * f))));
  for (const cells of [[diamond(0, 1), diamond(2, 1), diamond(4, 1)], [diamond(0, 1)], [star]]) {
    assert.deepEqual((await read(dxf(cells))).warnings, []);
  }
});

Deno.test("a drawing that cannot be read names its cause", async () => {
  const bytes = (text: string) => new TextEncoder().encode(text), one = [block("a", [dxfLine(0, 0, 1, 1)])];
  const insert = (...tags: number[]) => record("INSERT", 2, "a", ...tags);
  const doubling = steps(30).map((_, i) => `<g id="g${i + 1}"><use href="#g${i}"/><use href="#g${i}"/></g>`).join("");
  const cases: [string | Uint8Array, RegExp][] = [
    [bytes("AutoCAD Binary DXF\r\n\x1a\0"), /binary DXF.*ASCII DXF/],
    [bytes("AC1032\0\0\0\0"), /DWG.*ASCII DXF/],
    [dxf([dxfLine(0, 0, 1, 1)]).slice(0, -20), /cut short/],
    [dxf([record("LINE", 10, "1,5", 20, 0, 11, 2, 21, 2)]), /line \d+: group 10 of LINE.*decimal points/],
    [dxf([insert()]), /block "a", which the file lacks/],
    [dxf([insert()], { blocks: [block("a", [insert()])] }), /contains itself/],
    [dxf([insert(70, 30000, 71, 30000, 44, 2, 45, 2)], { blocks: one }), /limit of 200000/],
    [svg(`<line id="g0" x2="1"/>${doubling}`), /limit of 200000/],
    [svg(`<use href="other.svg#a"/>`), /href of <use>/],
    [svg(`<path d="M0 0L1"/>`), /line 2: d of <path>.*"L1"/],
    [svg(`<line x2="1" transform="turn(3)"/>`), /transform of <line>/],
    [`<!DOCTYPE svg [<!ENTITY a "1">]>\n${svg(`<line x2="&a;"/>`)}`, /entities/],
  ];
  for (const [text, message] of cases) await assert.rejects(read(text), message);
  await assert.rejects(readTable(dxf([])), /DXF drawing. Open it with readNet/);
});
