import assert from "node:assert/strict";
import { createBeam, curve, plot, saveStl, section } from "../mod.ts";
import { saveVtk } from "../lib/io/meshes/vtk.ts";
import { unpack } from "../lib/plot/render/player.ts";
import { responseScene } from "../lib/plot/scene/scene.ts";
import { plotShape } from "../lib/plot/scene/shape.ts";
import { lookOf } from "../lib/plot/scene/shape-options.ts";
import { inFolder } from "./folder.ts";
import { pixels, rolled, strip, texts } from "./plot_fixtures.ts";
import { cantilever, elastic, near, rod, run } from "./structures.ts";

const [lower, upper] = [elastic(1e6), elastic(3e6)];
const tee = createBeam({
  axis: curve.line([0, 0, 0], [1, 0, 0]),
  section: section.layered({
    layers: [{ thickness: 0.1, width: 0.2, material: lower }, { thickness: 0.05, width: 0.1, material: upper }],
  }),
});
const snapshotOf = (result) => responseScene("test", result, [result.times.at(-1)], lookOf("test", {})).snapshots[0];
const BARE = { triad: false, ghost: false, loads: false };

Deno.test("layers are drawn in their materials' colours and thicknesses, unless one colour is asked for", async () => {
  const figure = plot(tee, { view: "x1x3", triad: false }), { at, width } = await pixels(figure);
  const column = Array.from({ length: 85 }, (_, y) => at(width / 2, y));
  const [orange, blue] = [1, -1].map((sign) =>
    column.map(([r, , b], y) => sign * (r - b) > 50 ? y : -1).filter((y) => y >= 0)
  );
  assert.ok(orange.at(-1) < blue[0]);
  near([orange.length, blue.length], [24, 48], 0.05);
  assert.deepEqual(texts(await figure.svg()), ["Material 1: E = 1×10⁶", "Material 2: E = 3×10⁶"]);
  assert.deepEqual(texts(await plot(tee, { color: "#999999", triad: false }).svg()), []);
});

Deno.test("the 3D view keeps the layers of each frame", async () => {
  const html = await (await cantilever(tee, { force: [0, 0, 1] })).view({ color: "fibreStrain" }).html();
  const { snapshots: [{ rods: [{ cuts: [root] }] }] } = await unpack(
    /start\(globalThis, "\w+", "(.*)"\)/.exec(html)[1],
  );
  // The neutral axis lies 0.0821 above the bottom, and 0.0679 below the top.
  near(root.slice(10), [1 / 3, 1, 1, 1, 0.5, 0.0679 / 0.0821], 0.01);
});

Deno.test("a support's mark shows what it holds, and springs, masses, links and varying loads are drawn", async () => {
  const [a, b] = [0, 0.3].map((z) => rod({ axis: curve.line([0, 0, z], [1, 0, z]) }));
  const { holds, connectors, arrows } = snapshotOf(
    await run({
      beams: [a, b],
      supports: [{ at: a.start, fix: "all" }, { at: b.start, fix: ["u2", "u3", "r1", "r2", "r3"] }],
      springs: [{ at: a.end, stiffness: 1 }, { at: a.at(0.3), to: b.at(0.3), stiffness: 1 }],
      masses: [{ at: b.end, mass: 1 }],
      links: [[a.at(0.7), b.at(0.7)]],
      loads: [{ along: b, force: (f) => [0, 0, -1e-3 * f], range: [0.5, 1] }],
    }),
  );
  const marks = ({ prongs }) =>
    prongs.map(({ way, turns }) => "ur"[+turns] + (1 + way.findIndex((x) => Math.abs(x) > 0.99)));
  assert.deepEqual(holds.map((hold) => [!!hold.wall, marks(hold).sort()]), [[true, []], [false, [
    "r1",
    "r2",
    "r3",
    "u2",
    "u3",
  ]]]);
  assert.deepEqual(connectors.map(({ kind, points }) => kind + points.length), [
    "spring1",
    "spring2",
    "mass1",
    "link2",
  ]);
  assert.equal(arrows.length, 12);
  near(arrows[0].vector[2] / arrows[11].vector[2], 12.5 / 23.5, 1e-3);
});

Deno.test("a support's mark is hidden by a beam before it", async () => {
  const wire = rod({ section: section.circle({ radius: 0.005 }) });
  const shape = section.rectangle({ width: 0.01, height: 0.4 });
  const screen = rod({ axis: curve.line([-0.3, -0.2, 0], [1.3, -0.2, 0]), section: shape });
  const supports = [{ at: wire.start, fix: ["u1", "u2", "u3", "r1"] }, { at: wire.end, fix: ["u2", "u3"] }];
  const result = await run({ beams: [wire, screen], supports: [...supports, { at: screen.start, fix: "all" }] });
  const whiteInside = async (view) => {
    const { at, width, height } = await pixels(result.plotShape({ ...BARE, view }));
    return Array.from(
      { length: 400 * 40 },
      (_, k) => at(width / 2 - 200 + k % 400, height / 2 - 20 + Math.floor(k / 400)),
    )
      .some(([red]) => red > 245);
  };
  const from = (azimuth) => ({ azimuth, elevation: 0, perspective: false });
  assert.deepEqual([await whiteInside(from(-Math.PI / 2)), await whiteInside(from(Math.PI / 2))], [false, true]);
});

Deno.test("a result's other bodies and forces reach its pictures and its VTK files", () =>
  inFolder(async (folder) => {
    const floor = ({ low, high }) => [[low[0], -1, -1], [high[0], -1, -1], [high[0], 1, -1], [low[0], 1, -1]];
    const result = {
      ...rolled([strip()], 1),
      extras: (_, region) => ({
        bodies: [{ name: "floor", vertices: floor(region), faces: [[0, 1, 2, 3]] }],
        forces: [{ position: [0.5, 0, 0], force: [0, 0, 1] }],
      }),
    };
    const figure = plotShape(result, { view: "perspective", reactions: true });
    assert.match(await figure.svg(), /fill-opacity/);
    assert.ok((await pixels(figure)).blankBorder);
    await saveVtk(result, `${folder}/run.pvd`, { times: 1 });
    assert.match(await Deno.readTextFile(`${folder}/run_vtk/bodies_0000.vtu`), /NumberOfPoints="4" NumberOfCells="2"/);
    assert.match(await Deno.readTextFile(`${folder}/run_vtk/forces_0000.vtp`), /NumberOfPoints="1"/);
  }));

Deno.test("saveStl writes the volume of all the layers, or of one material's in its place", () =>
  inFolder(async (folder) => {
    const measured = async (material) => {
      await saveStl(tee, `${folder}/tee.stl`, { material });
      const view = new DataView((await Deno.readFile(`${folder}/tee.stl`)).buffer);
      let volume = 0, moment = 0;
      for (let at = 96; at < view.byteLength; at += 50) {
        const [a, b, c] = [0, 12, 24].map((k) => [0, 4, 8].map((j) => view.getFloat32(at + k + j, true)));
        const own = a.reduce((sum, x, k) =>
          sum + x * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]), 0) / 6;
        volume += own, moment += own * (a[2] + b[2] + c[2]) / 4;
      }
      return [volume, moment / volume];
    };
    near(await measured(undefined), [0.025, -0.01], 1e-6);
    near(await measured(upper), [0.005, 0.05], 1e-6);
    await assert.rejects(measured(elastic(7)), /no beam or layer is of this material/);
  }));

Deno.test("a clamp between wide strips is as flat as they are, and those of slanted struts stand upright", async () => {
  const blocksOf = async (ends, shape, clamped) => {
    const beams = ends.map(([from, to]) => rod({ axis: curve.line(from, to), section: shape }));
    const { holds } = snapshotOf(await run({ beams, supports: clamped.map((at) => ({ at, fix: "all" })) }));
    return holds.map(({ block: { cuts: [from, to] } }) => ({ way: [0, 1, 2].map((k) => to[k] - from[k]), cut: from }));
  };
  const middle = [0, 0, 0], wide = section.rectangle({ width: 0.8, height: 0.02 });
  const [{ way, cut }] = await blocksOf([[[-1, 0, 0], middle], [middle, [1, 0, 0]]], wide, [middle]);
  assert.ok(Math.max(way[0] / 2, cut[8]) < cut[4] / 10);
  const feet = [[1, 0, 0], [-1, 0.5, 0]];
  for (const { way } of await blocksOf(feet.map((foot) => [foot, [0, 0, 1]]), section.circle({ radius: 0.02 }), feet)) {
    assert.deepEqual(way.slice(1), [0, 0]);
  }
});
