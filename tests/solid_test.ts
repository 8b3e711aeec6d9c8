import assert from "node:assert/strict";
import lib3mf from "npm:@3mfconsortium/lib3mf@2.4.1";
import { createBeam, curve, net, prony, saveSolid, section, simulate } from "../mod.ts";
import { inFolder } from "./folder.ts";
import { closedVolume, material, readStl } from "./geometry_support.ts";

const bar = (from, to, shape) =>
  createBeam({ axis: curve.line(from, to), section: shape, ...shape.layers ? {} : { material } });
const square = section.square({ side: 1 }), tube = section.tube({ radius: 1, thickness: 0.2 });

/** Asserts that every edge of the solid has two faces, its volume to 0.3 %, and how many holes go through it. */
const assertSolid = (source, volume: number, holes: number, given = {}) =>
  inFolder(async (folder) => {
    await saveSolid(source, `${folder}/part.stl`, { onWarning: assert.fail, ...given });
    const triangles = await readStl(`${folder}/part.stl`), corners = new Set(triangles.flat().map(String)).size;
    const found = closedVolume(triangles);
    assert.ok(Math.abs(found / volume - 1) < 3e-3, `${found} is not ${volume}`);
    assert.equal(corners - triangles.length / 2, 2 - 2 * holes);
  });

Deno.test("saveSolid counts once what beams share, and fills the outside of a corner", async () => {
  // Two cylinders that cross at a right angle share Steinmetz's solid, of 16 r³ / 3.
  const rod = section.circle({ radius: 1 }), cross = [bar([-3, 0, 0], [3, 0, 0], rod), bar([0, -3, 0], [0, 3, 0], rod)];
  await assertSolid(cross, 12 * Math.PI - 16 / 3, 0);
  await assertSolid([bar([0, 0, 0], [2, 0, 0], square), bar([2, 0, 0], [2, 2, 0], square)], 4 - 1 / 4 + 1 / 8, 0);
  const cube = net.lattice({ cell: "cubic", counts: [1, 1, 1], size: 5, section: square, material });
  // Each corner is a unit cube, less the tip of the octant that no bar reaches.
  await assertSolid(cube, 12 * 4 + 8 * (1 - 1 / 48), 5);
  const row = [0, 1, 2].map((k) => bar([k, 2 * k, 2 * k], [k + 1, 2 * k + 2, 2 * k + 2], rod));
  await assertSolid(row, 9000 * Math.PI, 0, { segments: 8, scale: 10 });
});

Deno.test("saveSolid keeps tubes open to one another, and plugs one that ends on a thin rod", async () => {
  const wall = 0.36 * Math.PI, ring = curve.arc({ center: [0, 0, 0], start: [5, 0, 0], angle: 2 * Math.PI });
  await assertSolid([bar([0, 0, 0], [90, 0, 0], tube), bar([90, 0, 0], [90, 54, 72], tube)], 180 * wall, 1);
  await assertSolid(createBeam({ axis: ring, section: tube, material }), 10 * Math.PI * wall, 1);
  const pin = bar([0, 0, 0], [-100, -200, -200], section.circle({ radius: 0.2 }));
  await assertSolid([bar([0, 0, 0], [100, 200, 200], tube), pin], 300 * (wall + 0.04 * Math.PI), 0);
});

Deno.test("saveSolid unites layers, follows tapers and a run's shape, and lets a coil touch itself", async () => {
  const soft = prony({ longTerm: 1, terms: [], poisson: 0.3 });
  const layers = [{ thickness: 0.5, material }, { thickness: 1, width: 1, material: soft }, {
    thickness: 0.5,
    material,
  }];
  const joist = createBeam({ axis: curve.line([0, 0, 0], [6, 6, 3]), section: section.layered({ width: 3, layers }) });
  await assertSolid(joist, 36, 0);
  await assertSolid(joist, 9, 0, { material: soft });
  await assertSolid(bar([0, 0, 0], [0, 3, 4], (f) => section.circle({ radius: 1 + f })), 35 * Math.PI / 3, 0);
  const axis = curve.helix({ radius: 20, pitch: 0.5, turns: 2 }),
    coil = createBeam({ axis, section: square, up: [0, 0, 1], material });
  await assertSolid(coil, 40 * Math.PI * 1.5, 1);
  const strut = bar([0, 0, 0], [5, 0, 0], square), supports = [{ at: strut.start, fix: "all" }];
  const pulled = await simulate({
    beams: [strut],
    supports: [...supports, { at: strut.end, fix: "all", move: [0.1, 0, 0] }],
  });
  await inFolder(async (folder) => {
    await pulled.saveSolid(`${folder}/pulled.stl`);
    assert.ok(Math.abs(closedVolume(await readStl(`${folder}/pulled.stl`)) - 5.1) < 1e-5);
  });
});

Deno.test("the 3MF Consortium's library reads a solid as one closed mesh in millimetres", () =>
  inFolder(async (folder) => {
    const cell = net.lattice({
      cell: "bcc",
      counts: [1, 1, 1],
      size: 5,
      section: section.circle({ radius: 0.4 }),
      material,
    });
    for (const format of ["3mf", "stl"]) await saveSolid(cell, `${folder}/cell.${format}`);
    const library = await lib3mf(), wrapper = new library.CWrapper(), model = wrapper.CreateModel();
    const reader = model.QueryReader("3mf");
    library.FS.writeFile("/cell.3mf", await Deno.readFile(`${folder}/cell.3mf`));
    reader.SetStrictModeActive(true);
    reader.ReadFromFile("/cell.3mf");
    const meshes = model.GetMeshObjects(), mesh = meshes.MoveNext() && meshes.GetCurrentMeshObject();
    assert.deepEqual([reader.GetWarningCount(), mesh.IsManifoldAndOriented(), meshes.MoveNext()], [0, true, false]);
    assert.equal(model.GetUnit(), library.eModelUnit.MilliMeter);
    assert.equal(mesh.GetTriangleCount(), (await readStl(`${folder}/cell.stl`)).length);
    for (const handle of [mesh, meshes, reader, model, wrapper]) handle.delete();
  }));

Deno.test("saveSolid tells of loose parts and metres, and refuses what it cannot write", () =>
  inFolder(async (folder) => {
    const path = `${folder}/a.stl`, heard: string[] = [], onWarning = (message: string) => heard.push(message);
    await saveSolid([bar([0, 0, 0], [9, 0, 0], square), bar([0, 1, 1], [9, 1, 1], square)], path, { onWarning });
    assert.ok(Math.abs(closedVolume(await readStl(path)) - 18) < 0.02);
    await saveSolid(bar([0, 0, 0], [0.1, 0, 0], section.square({ side: 0.01 })), path, { onWarning });
    assert.match(heard.join(), /2 bodies.*0.1 mm across/);
    const many = Array.from({ length: 300 }, (_, k) => bar([0, 3 * k, 0], [1, 3 * k, 0], tube));
    await assert.rejects(saveSolid(many, path, { segments: 1000 }), /1200000 corners, and the limit/);
    await assert.rejects(saveSolid(many, `${folder}/a.obj`), /must end in .stl or .3mf/);
  }));
