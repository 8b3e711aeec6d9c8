import assert from "node:assert/strict";
import { simulate } from "../lib/analysis/simulate.ts";
import { packZip } from "../lib/io/formats/zip.ts";
import { profileOf } from "../lib/model/section/profile.ts";
import { section } from "../lib/model/section/section.ts";
import { inFolder } from "./folder.ts";
import { ELBOWS, lattice3mf, material, model3mf, read, wire } from "./mesh_fixtures.ts";
import { near } from "./structures.ts";

const close = (actual, expected, tolerance = 1e-12) => near(actual, expected, tolerance);

const ends = ({ beams }) => beams.map(({ axis }) => [axis.start, axis.end]);
const radii = ({ beams }) => beams.map((beam) => [0, 1].map((end) => beam.sectionAt(end).data.radius));
const ELBOW = [[[0, 0, 0], [10, 0, 0]], [[10, 0, 0], [10, 10, 0]]];
const ROUND = { section: wire, material }, ONE = '<b:beam v1="0" v2="1"/>', ITEM = '<item objectid="1"/>';
const RESIN = "*Material, name=resin\n*Elastic\n1000., 0.3\n";
const STRUT = "*Node\n1, 0, 0, 0\n2, 10, 0, 0\n3, 0, 3, 4\n*Element, type=B31, elset=e\n1, 1, 2\n";
const withSection = (kind, data) =>
  `${STRUT}*Beam Section, elset=e, material=resin, section=${kind}\n${data}\n${RESIN}`;

Deno.test("every format gives the same elbow, however its text is saved", async () => {
  const utf16 = (text) => new Uint8Array(Uint16Array.from("\ufeff" + text, (letter) => letter.charCodeAt(0)).buffer);
  for (const [kind, [content, given]] of Object.entries(ELBOWS)) {
    const forms = [content];
    if (typeof content === "string") {
      forms.push(utf16(content.replaceAll("\n", "\r\n")), new Blob(["\ufeff", content.replaceAll("\n", "\r")]));
    }
    if (kind === "obj" || kind === "inp") forms.push(content.toUpperCase(), content.replaceAll(" ", "\t "));
    if (kind === "obj") forms.push(content.replace(".", ","));
    for (const form of forms) {
      const net = await read(form, given);
      assert.deepEqual([ends(net), radii(net), net.nodes.length, net.warnings], [ELBOW, [[.5, .5], [.5, .5]], 3, []]);
      assert.equal(net.beams[1].material.instantaneous, 1000);
    }
  }
});

Deno.test("a layered section brings its own materials to every format", async () => {
  const layered = section.layered({ width: 1, layers: [{ thickness: 1, material }, { thickness: 2, material }] });
  for (const [content] of Object.values(ELBOWS)) {
    for (const given of [layered, () => layered]) {
      assert.equal((await read(content, { section: given })).beams[0].sectionAt(0).area, 3);
    }
  }
});

Deno.test("seeded damage gives a net or an error that names the file", async () => {
  let seed = 1, errors = 0;
  const random = (n) => (seed = seed * 16807 % 2147483647) % n;
  for (const [content, given] of Object.values(ELBOWS)) {
    const whole = typeof content === "string" ? new TextEncoder().encode(content) : content;
    for (let k = 0; k < 150; k++) {
      const at = random(whole.length),
        cut = Uint8Array.of(...whole.subarray(0, at), ...whole.subarray(at + 1 + random(9)));
      const outcome = await read([whole.with(at, random(256)), whole.subarray(0, at), cut][k % 3], given).catch((e) =>
        e
      );
      if (outcome instanceof Error) errors++, assert.match(String(outcome), /^RangeError: readNet: the input/);
      else if (whole === content) assert.deepEqual(ends(outcome), ELBOW);
      else assert.ok(ends(outcome).flat(2).every(Number.isFinite));
    }
  }
  assert.ok(errors > 500);
});

Deno.test("a wrong file, or a missing option, says what to do", async () => {
  await assert.rejects(read("t,E\n1,2\n"), /open it with readTable/);
  await assert.rejects(read(RESIN), /Abaqus material card. Open it with readAbaqus/);
  await assert.rejects(read(ELBOWS.obj[0]), /OBJ, which has no section or material. Pass \{ section, material \}/);
  await assert.rejects(read(ELBOWS.ltcx[0]), /LTCX, which has no material/);
  await assert.rejects(read(ELBOWS.inp[0], { unit: "m" }), /names no unit/);
  await assert.rejects(read("no such.obj"), /there is no such file/);
  await assert.rejects(read("v 0 0 0\nv 1 0 0\nl 1 3\n", ROUND), /line 3: there is no vertex 3/);
  await assert.rejects(read("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", ROUND), /no lines \(l\) or curves, only 1 face/);
});

Deno.test("OBJ: groups, continued lines, curves, and smooth polylines", async () => {
  const text = "o a b\nv 1 0 0\nv 1 1 0 0.7071067811865476\nv 0 1 0\ng x y\nl 1/1 \\\n 3/2 # chord\ng arc\n" +
    "cstype rat bspline\ndeg 2\ncurv 0 1 1 2 3\nparm u 0 0 0 1 1 1\nend\n";
  const net = await read(text, { material, section: ({ groups }) => section.circle({ radius: groups.length / 100 }) });
  assert.deepEqual(Object.keys(net.beamGroups), ["a b", "x", "y", "arc"]);
  close(net.beams.map(({ length }) => length), [Math.SQRT2, Math.PI / 2], 1e-10);
  close(radii(net), [[0.03, 0.03], [0.02, 0.02]]);
  const points = Array.from({ length: 21 }, (_, i) => `v ${Math.cos(i / 10)} ${Math.sin(i / 10)} 0\n`);
  const arc = `${points.join("")}l ${points.map((_, i) => i + 1).join(" ")}\n`;
  assert.equal((await read(arc, ROUND)).beams.length, 20);
  close((await read(arc, { ...ROUND, smooth: true })).beams.map(({ length }) => length), [2], 1e-6);
});

Deno.test("repeated, empty and crossing struts, and faces, are told of", async () => {
  const heard = [], text = "v 0 0 0\nv 1 1 0\nv 1 0 0\nv 0 1 0\nv 1 1 1e-9\nl 1 2\nl 5 1\nl 3 3 4\nf 1 2 3\n";
  const net = await read(text, { ...ROUND, onWarning: (message) => heard.push(message) });
  assert.deepEqual([net.beams.length, net.nodes.length, net.warnings], [2, 4, heard]);
  assert.match(heard.join(), /1 face.*1 strut of zero length.*1 strut in the place of another.*cross with no node/);
});

Deno.test("LTCX: units, and a taper that bends as its closed form says", async () => {
  const graph = (units, r2) =>
    `<graph units="${units}"><node id="0" x="0" y="0" z="0" r="0.02"/><node id="1" x="1" y="0" z="0" r="${r2}"/>` +
    '<beam id="0" n1="0" n2="1"/></graph>\n';
  const inches = await read(graph("in", 0.01), { material });
  close([inches.beams[0].length, radii(inches)], [25.4, 0.508, 0.254]);
  assert.match(inches.warnings[0], /has the unit "in", and is converted to mm/);
  for (const r2 of [0.001, 0.0200001, 0.03]) {
    const { beams: [beam], warnings } = await read(graph("m", r2), { material, unit: "m" });
    const fitted = profileOf("", (f) => section.circle({ radius: 0.02 + f * (r2 - 0.02) }));
    const [own, right] = [new Float64Array(12), new Float64Array(12)];
    beam.properties(0.83, own), fitted.properties(0.83, right, false);
    own.forEach((value, i) => close(value, right[i], 1e-6));
    assert.deepEqual(warnings, []);
  }
  const { beams } = await read(graph("mm", 0.01), { material });
  const loads = [{ at: [1, 0, 0], moment: [0, 0, 1e-6] }];
  const result = await simulate({ beams, supports: [{ at: [0, 0, 0], fix: "all" }], loads });
  close(result.rotation([1, 0, 0])[2], 1e-6 / (250 * Math.PI) * (0.01 ** -3 - 0.02 ** -3) / 0.03, 1e-4);
  await assert.rejects(read(graph("mm", 0), { material }), /node 1 needs a radius r greater than 0, got 0/);
});

Deno.test("3MF: units, components in other parts, transforms, radii and beam sets", async () => {
  const set = '<b:beamsets><b:beamset name="thick"><b:ref index="1"/></b:beamset></b:beamsets>';
  const cell = lattice3mf(1, '<b:beam v1="0" v2="1" r1="0.2" r2="0.4"/><b:beam v1="1" v2="2" r1="0.7"/>', {
    after: set,
  });
  const component = '<component objectid="1" p:path="/3D/cell.model" transform="0 1 0 -1 0 0 0 0 1 1 0 0"/>';
  const file = await packZip({
    "_rels/.rels": '<Relationships><Relationship Target="/3D/root.model" Type="x/3dmodel"/></Relationships>',
    "3D/cell.model": model3mf(cell, "", 'unit="centimeter"'),
    "3D/root.model": model3mf(
      `<object id="5"><components>${component}</components></object>${lattice3mf(6, ONE)}`,
      '<item objectid="5" transform="2 0 0 0 2 0 0 0 2 0 0 3"/>',
      'unit="centimeter" requiredextensions="b p"',
    ),
  });
  const net = await read(file, { material, unit: "m" });
  close(ends(net), [[[0.02, 0, 0.03], [0.02, 0.2, 0.03]], [[0.02, 0.2, 0.03], [-0.18, 0.2, 0.03]]]);
  close(radii(net), [[0.004, 0.008], [0.014, 0.014]]);
  assert.deepEqual([net.beamGroups.thick[0] === net.beams[1], net.beamGroups.cell.length, net.warnings], [true, 2, []]);
});

Deno.test("3MF: an uneven stretch makes a strut an ellipse", async () => {
  const item = '<item objectid="1" transform="1 0 0 0 2 0 0 0 6 0 0 0"/>';
  const { beams: [beam] } = await read(model3mf(lattice3mf(1, ONE), item), { material });
  close([beam.sectionAt(0).area, beam.sectionAt(0).inertia], [3 * Math.PI, 3 * Math.PI / 4, 27 * Math.PI / 4]);
  close(beam.up.map(Math.abs), [0, 1, 0]);
});

Deno.test("3MF: what is not read is a warning or an error, and copies are counted before they are made", async () => {
  const extras = { attributes: 'ballmode="all" clippingmode="inside"', triangles: '<triangle v1="0" v2="1" v3="2"/>' };
  const beams = `${ONE}<b:beam v1="1" v2="1"/><b:beam v1="1" v2="2" pid="3" p1="1"/>`;
  const { warnings } = await read(model3mf(lattice3mf(1, beams, extras), ITEM), { material });
  assert.match(warnings.join(), /1 triangle.*balls.*clips.*minlength.*several materials/);
  const refuses = (text, pattern) => assert.rejects(read(text, { material }), pattern);
  await refuses(model3mf(lattice3mf(1, ONE), ITEM, 'xmlns:v="volumes" requiredextensions="v"'), /extension "volumes"/);
  await refuses(model3mf(lattice3mf(1, "", extras), ITEM), /no beam lattice in its build, only triangles/);
  const holder = (id, of) =>
    `<object id="${id}"><components>${`<component objectid="${of}"/>`.repeat(9)}</components></object>`;
  await refuses(model3mf(holder(1, 1), ITEM), /contains itself/);
  const nested = Array.from({ length: 20 }, (_, i) => holder(i + 1, i + 2)).join("");
  await refuses(model3mf(nested + lattice3mf(21, ONE), ITEM), /limit of 200000 struts/);
});

Deno.test("input file: a rectangle lies as its first axis, third node or normal says", async () => {
  const rect = withSection("RECT", "2., 1.\n0., 3., 4.");
  const decks = [
    rect,
    withSection("RECT", "2., 1.").replace("1, 1, 2", "1, 1, 2, 3"),
    withSection("RECT", "2., 1.") + "*Normal\n1, 1, 0., -0.8, 0.6\n",
    withSection("RECT", "2., 1.").replace("1, 0, 0, 0", "1, 0, 0, 0, 0., -0.8, 0.6"),
  ];
  for (const deck of decks) {
    const { beams: [beam], nodes } = await read(deck);
    close([beam.up, beam.sectionAt(0).inertia, nodes.length], [0, -0.8, 0.6, 2 / 12, 8 / 12, 2]);
  }
  close((await read(withSection("RECT", "2., 1."))).beams[0].up, [0, 1, 0]);
  const turned = rect.replace("1, 1, 2", "1, 1, 2\n2, 2, 4, 5").replace(
    "*Element",
    "4, 20, 0, 0\n5, 0, 1, 0\n*Element",
  );
  close((await read(turned, { smooth: true })).beams.map(({ up }) => up), [[0, -0.8, 0.6], [0, 0, 1]]);
  await assert.rejects(read(withSection("RECT", "2., 1.\n1., 0., 0.")), /first axis lies along the element/);
});

Deno.test("input file: the kinds of section", async () => {
  const sectionOf = async (deck) => (await read(deck)).beams[0].sectionAt(0);
  assert.deepEqual((await sectionOf(withSection("PIPE", "2., 0.5"))).data, { kind: "tube", radius: 2, thickness: 0.5 });
  const diameters = await read(withSection("CIRC", "3., 3."));
  assert.deepEqual([radii(diameters), /diameters/.test(diameters.warnings[0])], [[[1.5, 1.5]], true]);
  const box = await sectionOf(withSection("BOX", "4., 6., 1., 0.5, 1., 0.5"));
  close([box.area, box.inertia, box.torsion], [14, (864 - 250) / 12, (384 - 40) / 12, 4 * 16.5 ** 2 / 23]);
  const joist = await sectionOf(withSection("I", "3., 6., 4., 4., 1., 1., 0.5"));
  close([joist.area, joist.inertia[0]], [10, 2 * (4 / 12 + 4 * 2.5 ** 2) + 0.5 * 64 / 12]);
  const general =
    `${STRUT}*Beam General Section, elset=e\n2., 3., 0., 4., 5.\n0, 1, 0\n260., 100.\n*Transverse Shear Stiffness\n150., 120.\n`;
  const { beams: [beam] } = await read(general), { area, inertia, torsion, shearAreas } = beam.sectionAt(0);
  close([area, inertia, torsion, shearAreas, beam.material.poisson], [2, 3, 4, 5, 1.2, 1.5, 0.3]);
  await assert.rejects(read(withSection("L", "1, 1, 1, 1")), /SECTION=L is not read/);
  await assert.rejects(read(withSection("RECT, OFFSET1=0.5", "1, 1")), /OFFSET1 is not read/);
  assert.equal((await read(withSection("L", "1, 1, 1, 1"), { section: wire })).beams.length, 1);
});

Deno.test("input file: instances, quadratic elements, sets and a viscoelastic material", async () => {
  const net = await read(`*Part, name=P
*Node
1, 0., 0., 0.
2, 1., 1., 0.
3, 2., 0., 0.
*Element, type=B32
1, 1, 2, 3
*Elset, elset=Bow, generate
1, 1, 1
*Nset, nset=Tip
3,
*Beam Section, elset=BOW, material=PLA, temperature=GRADIENTS, section=CIRC
0.1
0., 0., -1.
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=P
*End Instance
*Instance, name=B, part=P
2., 0., 0.
2., 0., 0., 2., 0., 1., 90.
*End Instance
*Nset, nset=Ends, instance=A
1
*Nset, nset=Ends
B.Tip
*End Assembly
*Material, name=PLA
*Elastic
500., 0.35
*Viscoelastic, time=PRONY
0.75, 0.75, 10.
*Boundary
Ends, ENCASTRE
*Release
1, S1, ALLM
`);
  close(
    [net.groups.Ends, net.groups["A.Tip"], net.beams[1].axis.point(0.5)],
    [0, 0, 0, 2, 2, 0, 2, 0, 0, 1, 1, 0],
    1e-9,
  );
  close([net.beams[0].length, net.beams[0].material.instantaneous], [Math.sqrt(5) + Math.asinh(2) / 2, 2000], 1e-9);
  assert.deepEqual(Object.keys(net.beamGroups), ["A.Bow", "B.Bow"]);
  assert.match(net.warnings.join(), /not read: \*BOUNDARY, \*RELEASE.*separate nodes in one place/);
});

Deno.test("input file: generated meshes, includes, and faults by their own file and line", () =>
  inFolder(async (folder) => {
    const write = (name, text) => Deno.writeTextFile(`${folder}/${name}`, text), path = `${folder}/deck.inp`;
    const deck = "*Heading\n*Include, input=mesh.inp\n*Beam Section, elset=e, material=resin, section=CIRC\n0.5\n" +
      RESIN;
    const mesh = "*Node\n1, 0., 0.\n5, 8., 0.\n*Ngen\n1, 5\n*Element, type=B31\n1, 1, 2\n*Elgen, elset=e\n1, 4\n";
    await write("deck.inp", deck), await write("mesh.inp", mesh);
    assert.deepEqual((await read(path)).nodes.map(([x]) => x).sort(), [0, 2, 4, 6, 8]);
    assert.deepEqual(ends(await read(path, { smooth: true, scale: 2 })), [[[0, 0, 0], [16, 0, 0]]]);
    await write("deck.inp", deck.replace("1000.", "x"));
    await assert.rejects(read(path), /deck\.inp, line 7: \*ELASTIC needs/);
    await write("mesh.inp", mesh.replace("8., 0.", "8,5, 0, 0"));
    await assert.rejects(read(path), /in mesh\.inp, line 3: \*NODE needs three coordinates with decimal points/);
    await write("mesh.inp", "*Include, input=deck.inp\n");
    await assert.rejects(read(path), /includes itself/);
    await write("mesh.inp", "*Include, input=../other.inp\n");
    await assert.rejects(read(path), /outside the deck's folder/);
    await assert.rejects(read(deck), /Give readNet the deck's path/);
  }));

Deno.test("input file: a circle has a radius in Abaqus and a diameter in CalculiX, and a doubt is told", async () => {
  const deck = withSection("CIRC", "2.").replace("B31", "B32").replace("3, 0, 3, 4", "3, 20").replace(
    "1, 2\n",
    "1, 2, 3\n",
  );
  const cases = [
    [`${deck}*Step\n*Static\n*Node File, output=3D\nU\n`, {}, 1, /OUTPUT on \*NODEFILE.*diameters/],
    [`${deck}*Step\n*Static, solver=Pardiso\n`, {}, 1, /SOLVER=PARDISO/],
    [`** written by FreeCAD\n${deck}`, {}, 1, /names FreeCAD/],
    [deck.replace("B32", "B32R"), {}, 1, /B32R/],
    [deck, { program: "CalculiX" }, 1, /^$/],
    [deck, {}, 2, /does not show which program/],
    [`*Preprint, echo=NO\n${deck}`, {}, 2, /^$/],
    [`** For Abaqus\n** Not for CalculiX\n${deck}`, {}, 2, /^$/],
    [`** Checked with ccx\n${deck}`, { program: "Abaqus" }, 2, /^$/],
  ];
  for (const [text, given, radius, warning] of cases) {
    const net = await read(text, given);
    assert.deepEqual(radii(net), [[radius, radius]], text);
    assert.match(net.warnings.join(), warning);
  }
});

Deno.test("input file: one side makes a square, and what follows a section is read or named", async () => {
  assert.equal((await read(withSection("RECT", "3."))).beams[0].sectionAt(0).area, 9);
  for (const card of ["*Beam Section Offset", "*Centroid", "*Shear Center"]) {
    const deck = (values) => withSection("RECT", `2., 2.\n0, 0, -1\n${card}\n${values}`);
    await assert.rejects(read(deck("0., 5.")), new RegExp(`line 10: \\${card} 0, 5 is an offset`, "i"));
    assert.match((await read(deck("0., 5."), ROUND)).warnings.join(), /offset.*centred on the nodes/);
    assert.deepEqual((await read(deck("0., 0."))).warnings, []);
  }
  assert.match((await read(withSection("RECT", "2., 2.\n*Beam Added Inertia\n1."))).warnings.join(), /lighter/);
  const general = withSection("RECT, density=2.", "2., 2.").replace("Beam", "Beam General") + "*Density\n7.\n";
  assert.equal((await read(general)).beams[0].material.density, 2);
});

Deno.test("OBJ: a spline with unclamped knots runs between its inner knots, and a closed one closes", async () => {
  const spline = (points, corners, range = "0 1") => {
    const knots = Array.from({ length: corners.length + 4 }, (_, i) => (i / (corners.length + 3)).toFixed(6));
    return `v ${points.join("\nv ")}\ncstype bspline\ndeg 3\ncurv ${range} ${corners.join(" ")}\nparm u ${
      knots.join(" ")
    }\nend\n`;
  };
  const row = ["0 0 0", "3 0 0", "6 0 0", "9 0 0"];
  for (const range of ["0 1", "0.428571 0.571429"]) {
    close(ends(await read(spline(row, [1, 2, 3, 4], range), ROUND)), [3, 0, 0, 6, 0, 0]);
  }
  await assert.rejects(read(spline(row, [1, 2, 3, 4], "0 0.5"), ROUND), /not the whole/);
  const loop = await read(
    spline(["6 0 0", "0 6 0", "-6 0 0", "0 -6 0"], [1, 2, 3, 4, 1, 2, 3, 4, 1].slice(0, 7)),
    ROUND,
  );
  close(ends(loop), [0, 4, 0, 0, 4, 0]);
});

Deno.test("LTCX: rad is a radius, and each graph has its own nodes and unit", async () => {
  const graph = (name, units) =>
    `<graph name="${name}" units="${units}"><nodegroup><node id="0" x="0" y="0" z="1" rad="0.1"/>` +
    '<node id="1" x="2" y="0" z="1" rad="0.2"/></nodegroup><beamgroup><beam n1="0" n2="1"/></beamgroup></graph>\n';
  const both = graph("core", "mm") + graph("skin", "cm");
  for (const text of [both, `<?xml version="1.0"?>\n${both}`, `<?xml version="1.0"?><graphs>${both}</graphs>`]) {
    const net = await read(text, { material, unit: "mm" });
    close([ends(net), radii(net)], [0, 0, 1, 2, 0, 1, 0, 0, 10, 20, 0, 10, 0.1, 0.2, 1, 2]);
    assert.deepEqual([Object.keys(net.beamGroups), net.warnings], [["core", "skin"], []]);
  }
});

Deno.test("3MF: a known extension that is required stops the reading only if it is used", async () => {
  const requiring = (extension, more = "") =>
    model3mf(
      more + lattice3mf(1, ONE),
      ITEM,
      `xmlns:x="http://schemas.3mf.io/3dmanufacturing/${extension}" requiredextensions="b x"`,
    );
  for (const extension of ["securecontent/2019/04", "volumetric/2022/01"]) {
    assert.deepEqual(ends(await read(requiring(extension), { material })), [ELBOW[0]]);
  }
  await assert.rejects(read(requiring("volumetric/2022/01", "<x:image3d/>"), { material }), /extension "volumetric/);
  await assert.rejects(read(await packZip({ "3D/3dmodel.model": "%3McF\0\0\0" }), { material }), /is encrypted/);
});
