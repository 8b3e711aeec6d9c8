import assert from "node:assert/strict";
import { curve } from "../lib/geometry/curve.ts";
import { saveStl } from "../lib/io/meshes/stl.ts";
import { saveVtk } from "../lib/io/meshes/vtk.ts";
import { add, scale, type Vec3 } from "../lib/math/vector.ts";
import { type Beam, type BeamPlace, createBeam } from "../lib/model/beam.ts";
import { net } from "../lib/model/nets/net.ts";
import type { StructuralResponse } from "../lib/model/response/response.ts";
import type { Station } from "../lib/model/response/station.ts";
import { section } from "../lib/model/section/section.ts";
import { loadResult, table } from "../mod.ts";
import { inFolder } from "./folder.ts";
import { closedVolume, material, near, readStl, steps } from "./geometry_support.ts";
import { bundleOf } from "./plot_fixtures.ts";
import { clamp, EI, rod, run, solid } from "./structures.ts";

const NAMES = ['<b>=1+1"&', "tab\tline\nbell\x07 ]]> é 梁 🙂", "", "a\0b"];
const bar = (y: number, name?: string, shape = section.rectangle({ width: 0.1, height: 0.2 })) =>
  createBeam({ axis: curve.line([0, y, 0], [1, y, 0]), section: shape, material, name });
const custom = section.custom({
  area: 0.02,
  shearAreas: [1, 1],
  torsion: 1,
  inertia: [0.02 * 0.04 / 12, 0.02 * 0.01 / 12],
});

/** Bars along x1 that stretch by the strain t. */
function stretching(beams: Beam[]): StructuralResponse {
  const station = ({ beam, fraction, position }: BeamPlace, t = 1): Station => {
    if (t > 1) throw new RangeError("beyond the run");
    const displacement: Vec3 = [t * fraction, 0, 0], force: Vec3 = [2e4 * t, 0, 0], zero: Vec3 = [0, 0, 0];
    return {
      ...{ fraction, position: add(position, displacement), displacement, rotation: zero, force, moment: zero },
      ...{ sectionForce: force, sectionMoment: zero, curvature: zero, stored: 1e4 * t * t, dissipated: 0 },
      directors: [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
      strain: [t, 0, 0],
      stress: beam.sectionAt(fraction).peakStress(force, zero),
    };
  };
  const along = (beam: Beam, t?: number, count = 5) => steps(count - 1).map((f) => station(beam.at(f), t));
  return { beams, shapeTimes: [0, 1e-7, 0.5, 0.75, 1], station, along } as unknown as StructuralResponse;
}

Deno.test("saveStl writes watertight struts, initial or deformed, scaled and moved", () =>
  inFolder(async (folder) => {
    const path = `${folder}/part.stl`, beams = [bar(0), bar(1)];
    await saveStl(beams, path, { scale: 1000 });
    near(closedVolume(await readStl(path)), 4e7, 1);
    await saveStl(stretching(beams), path, { t: 0.5 });
    near(closedVolume(await readStl(path)), 0.06, 1e-7);
    await saveStl(bar(1e7), path, { origin: [0, 1e7, 0] });
    near(closedVolume(await readStl(path)), 0.02, 1e-8);
    const axis = curve.arc({ center: [0, 0, 0], start: [1, 0, 0], angle: 2 * Math.PI });
    await saveStl(createBeam({ axis, section: section.tube({ radius: 0.2, thickness: 0.1 }), material }), path);
    near(closedVolume(await readStl(path)) / (2 * Math.PI ** 2 * 0.03), 1, 0.01);
  }));

Deno.test("saveStl writes each strut of a net as a closed shell", () =>
  inFolder(async (folder) => {
    const tube = net.braidedTube({ wires: 4, patches: 1, section: section.square({ side: 1e-3 }), material });
    await saveStl(tube, `${folder}/net.stl`);
    const triangles = await readStl(`${folder}/net.stl`), each = triangles.length / 4;
    tube.beams.forEach(({ length }, i) =>
      near(closedVolume(triangles.slice(i * each, (i + 1) * each)) / length, 1e-6, 3e-9)
    );
  }));

Deno.test("saveStl and saveVtk refuse bad input before they write", () =>
  inFolder(async (folder) => {
    const stl = `${folder}/a.stl`, pvd = `${folder}/a.pvd`, bars = stretching([bar(0)]);
    await assert.rejects(saveStl(bar(0, "web", custom), stl), /beam "web" has a custom section/);
    await assert.rejects(saveStl(bar(1e7), stl), /Give origin: \[0, 10000000, 0\]/);
    await assert.rejects(saveStl(bar(0), stl, { t: 1 }), /only a result has times/);
    await assert.rejects(saveStl([], stl), /takes a beam/);
    await assert.rejects(saveVtk(bars, `${folder}/a.vtk`), /must end in .pvd/);
    await assert.rejects(saveVtk(bars, pvd, { times: [0, 2] }), /beyond the run/);
    await assert.rejects(saveVtk(bars, pvd, { times: 0.5 }), /give \[0.5\]/);
    await assert.rejects(saveVtk(bars, pvd, { time: 1 } as never), /Did you mean "times"/);
    assert.deepEqual([...Deno.readDirSync(folder)], []);
  }));

Deno.test("saveVtk chooses times by list or by count", () =>
  inFolder(async (folder) => {
    for (
      const [times, expected] of [[3, "0,0.5,1"], [1, "1"], [[0.3, 0.1, 0.3], "0.1,0.3"], [
        undefined,
        "0,1e-7,0.5,0.75,1",
      ]] as const
    ) {
      await saveVtk(stretching([bar(0)]), `${folder}/a.pvd`, { times, surface: false });
      const text = await Deno.readTextFile(`${folder}/a.pvd`);
      assert.equal([...text.matchAll(/timestep="(.*?)" part="0"/g)].map((match) => match[1]).join(), expected);
      assert.doesNotMatch(text, /surface/);
    }
  }));

const READER = `
import json, os, sys, xml.etree.ElementTree as ET
import meshio
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader
parts = {}
for entry in ET.parse(sys.argv[1]).iter("DataSet"):
    path = os.path.join(os.path.dirname(sys.argv[1]), entry.get("file"))
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(path)
    reader.Update()
    data = reader.GetOutput()
    arrays = [d.GetAbstractArray(i) for d in (data.GetPointData(), data.GetCellData()) for i in range(d.GetNumberOfArrays())]
    part = {a.GetName(): [str(a.GetValue(i)) for i in range(a.GetNumberOfValues())] for a in arrays}
    part["points"] = [data.GetPoint(i) for i in range(data.GetNumberOfPoints())]
    if path.endswith(".vtu"):
        part["cells"] = meshio.read(path).cells[0].data.tolist()
    parts[entry.get("name") + " " + entry.get("timestep")] = part
print(json.dumps(parts))
`;
const python = (...args: string[]) => new Deno.Command("/usr/bin/python3", { args: ["-c", ...args] }).output();

async function hasReaders(): Promise<boolean> {
  try {
    return (await python("import importlib.util as u; assert u.find_spec('meshio') and u.find_spec('vtkmodules')"))
      .success;
  } catch {
    return false;
  }
}

type Part = Record<string, string[]> & { points: Vec3[]; cells: number[][] };

const needsReaders = { ignore: !Deno.env.get("CI") && !await hasReaders() };

async function readVtk(path: string): Promise<Record<string, Part>> {
  const { stdout, stderr } = await python(READER, path), decoder = new TextDecoder();
  assert.equal(decoder.decode(stderr), "");
  return JSON.parse(decoder.decode(stdout));
}

Deno.test(
  "saveVtk is read back by VTK and meshio, with fields and names whole",
  needsReaders,
  () =>
    inFolder(async (folder) => {
      const path = `${folder}/a "b" & é.pvd`,
        beams = [...NAMES.map((name, i) => bar(i, name)), bar(4, undefined, custom)];
      await saveVtk(stretching(beams), path, { times: [0, 0.5], stations: 3 });
      const parts = await readVtk(path), axis = parts["axis 0.5"];
      assert.deepEqual(parts["names 0.5"].name, [...NAMES.slice(0, 3), "a␀b", "beams[4]"]);
      assert.deepEqual(axis.points.slice(3, 6), [[0, 1, 0], [0.75, 1, 0], [1.5, 1, 0]]);
      assert.deepEqual([axis.cells.slice(1, 3), axis.beam.join("")], [[[1, 2], [3, 4]], "0011223344"]);
      near([Number(axis.stress[0]), Number(axis.stored[0])], [5e5, 2500], 1e-9);
      assert.equal(axis.stress.at(-1), "nan");
      for (const t of [0, 0.5]) {
        const { points, cells, displacement } = parts[`surface ${t}`];
        near(closedVolume(cells.map((cell) => cell.map((i) => points[i]))), 0.1 * (1 + t), 1e-14);
        near(displacement.map(Number), points.flatMap(([x]) => scale([x, 0, 0], t / (1 + t))), 1e-15);
      }
    }),
);

const MARKUP = NAMES[0], FORMULA = "=1+1", ESCAPED = /&(lt|#60);b&(gt|#62);=1\+1("|&quot;|&#34;)&(amp|#38);/;

/** Two rods in a row that creep far round under a couple, as they come back from a file. */
async function curled(folder: string) {
  const axis = curve.line([1, 0, 0], [2, 0, 0]);
  const beams = [rod({ name: MARKUP, material: solid }), rod({ name: FORMULA, material: solid, axis })];
  const loads = [{ at: beams[1].end, moment: [0, 0, 3 * EI] }];
  await (await run({ beams, supports: [clamp(beams[0].start)], loads, duration: 1 })).save(`${folder}/run.vbeam`);
  return loadResult(`${folder}/run.vbeam`);
}

Deno.test("a simulated beam's name stays text in SVG and HTML, and is no formula in CSV", () =>
  inFolder(async (folder) => {
    const result = await curled(folder), shape = result.plotShape({ title: MARKUP });
    const sheet = table(result.beams.map(({ name }) => ({ [name]: name })));
    const saved = async (
      what,
      name: string,
    ) => (await what.save(`${folder}/${name}`), Deno.readTextFile(`${folder}/${name}`));
    for (
      const text of [
        await saved(result.plotForces(result.beams), "forces.svg"),
        await saved(shape, "shape.svg"),
        await saved(result.view({ title: MARKUP }), "view.html"),
        (await bundleOf(table(shape.data)))["text/html"],
      ]
    ) {
      assert.match(text, ESCAPED);
      assert.ok(!text.includes("<b>"));
    }
    for (const text of [await saved(shape, "shape.csv"), await saved(sheet, "names.csv")]) {
      assert.ok(text.includes('"<b>=1+1""&"') && text.includes(`'${FORMULA}`), text.slice(0, 200));
      assert.doesNotMatch(text, /(^|,)"?=/m);
    }
  }));

Deno.test("a simulated shape gives watertight struts of the right volume", () =>
  inFolder(async (folder) => {
    await (await curled(folder)).saveStl(`${folder}/curled.stl`);
    const triangles = await readStl(`${folder}/curled.stl`), half = triangles.length / 2;
    const area = 16 * Math.sin(Math.PI / 16) * 0.02 ** 2;
    for (const strut of [triangles.slice(0, half), triangles.slice(half)]) near(closedVolume(strut) / area, 1, 2e-3);
  }));

Deno.test(
  "a simulated run is read back by VTK and meshio, with its names and the shape of a circle",
  needsReaders,
  () =>
    inFolder(async (folder) => {
      await (await curled(folder)).saveVtk(`${folder}/run.pvd`, { times: [0, 1], stations: 3 });
      const parts = await readVtk(`${folder}/run.pvd`);
      for (const t of [0, 1]) {
        const { points, moment } = parts[`axis ${t}`], bend = 3e6 * solid.creep(t);
        assert.deepEqual(parts[`names ${t}`].name, [MARKUP, FORMULA]);
        const circle = [0, 0.5, 1, 1, 1.5, 2].flatMap((
          s,
        ) => [Math.sin(bend * s) / bend, (1 - Math.cos(bend * s)) / bend, 0]);
        near(points.flat(), circle, 2e-4);
        near(moment.map((value) => Number(value) / EI), points.flatMap(() => [0, 0, 3]), 1e-3);
        assert.ok(parts[`surface ${t}`].cells.length > 100);
      }
    }),
);
