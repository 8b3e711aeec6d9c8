/** Line meshes in each form that VTK and Gmsh write. All hold the same elbow, of the lengths 10 and 12. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import { material, read, wire } from "./mesh_fixtures.ts";
import { near } from "./structures.ts";

const ROUND = { section: wire, material }, XYZ = [0, 0, 0, 0, 0, 10, 12, 0, 10];
const ELBOW = [[[0, 0, 0], [0, 0, 10]], [[0, 0, 10], [12, 0, 10]]];
const endsOf = ({ beams }) => beams.map(({ axis }) => [axis.start, axis.end]);
const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

/** Writers of numbers of each type: as a line of text, or in either byte order. */
function writers(order?: "LE" | "BE") {
  const of = (method: string, size: number, cast = Number) => (...values: number[]) => {
    if (!order) return Buffer.from(`${values.join(" ")}\n`);
    const bytes = Buffer.alloc(size * values.length);
    values.forEach((value, i) => bytes[`write${method}${order}`](cast(value), size * i));
    return bytes;
  };
  return { int: of("Int32", 4), long: of("BigInt64", 8, BigInt), float: of("Float", 4), double: of("Double", 8) };
}

function gmsh(version: number, order?: "LE" | "BE") {
  const { int, long, double } = writers(order), point = (k: number) => double(...XYZ.slice(3 * k, 3 * k + 3));
  const part = (name: string, ...body) => joined(`$${name}\n`, ...body, `\n$End${name}\n`);
  const head = [
    part("MeshFormat", `${version} ${order ? 1 : 0} 8\n`, order ? int(1) : ""),
    part("PhysicalNames", '2\n0 5 "base"\n1 5 "the post"'),
    part("Comments", "$Nodes are below"),
  ];
  const numbered = [0, 1, 2].flatMap((k) => [int(7 + k), point(k)]);
  if (version < 4) {
    const element = (id, type, group, ...nodes) =>
      order ? int(type, 1, 2, id, group, 1, ...nodes) : int(id, type, 2, group, 1, ...nodes);
    const elements = [element(1, 15, 5, 7), element(2, 1, 5, 7, 8), element(3, 1, 6, 8, 7), element(4, 1, 6, 8, 9)];
    return joined(...head, part("Nodes", "3\n", ...numbered), part("Elements", "4\n", ...elements));
  }
  const isNew = version > 4, tags = isNew ? long : int, range = isNew ? long(1, 9) : "";
  const block = (dimension, tag, kind, count) =>
    joined(isNew ? int(dimension, tag, kind) : int(tag, dimension, kind), long(count));
  const curve = (tag, ...groups) => joined(int(tag), point(0), point(2), long(groups.length), int(...groups), long(0));
  return joined(
    ...head,
    part(
      "Entities",
      long(1, 2, 0, 0),
      int(3),
      point(0),
      isNew ? "" : point(0),
      long(1),
      int(5),
      curve(2, 5, -6),
      curve(4, 6),
    ),
    part("Nodes", long(1, 3), range, block(1, 2, 0, 3), ...isNew ? [long(7, 8, 9), double(...XYZ)] : numbered),
    part(
      "Elements",
      long(3, 3),
      range,
      block(0, 3, 15, 1),
      tags(1, 7),
      block(1, 2, 1, 1),
      tags(2, 7, 8),
      block(1, 4, 1, 1),
      tags(3, 8, 9),
    ),
  );
}

Deno.test("Gmsh: formats 1, 2.2, 4.0 and 4.1, as text or binary, with their physical groups", async () => {
  for (const version of [2.2, 4, 4.1]) {
    for (const order of [undefined, "LE", "BE"] as const) {
      const net = await read(gmsh(version, order), ROUND), [post, arm] = net.beams;
      assert.deepEqual([endsOf(net), net.groups, net.warnings], [ELBOW, { base: [[0, 0, 0]] }, []]);
      assert.deepEqual(net.beamGroups, { "the post": [post], 6: [post, arm] });
      await assert.rejects(read(gmsh(version, order).subarray(0, -20), ROUND), /got the end of the file/);
    }
  }
  const first =
    "$NOD\n3\n1 0 0 0\n2 0 0 10\n3 12 0 10\n$ENDNOD\n$ELM\n3\n1 1 0 1 2 1 2\n2 2 0 1 3 1 2 3\n3 1 0 1 2 2 3\n$ENDELM\n";
  const net = await read(first, ROUND);
  assert.deepEqual(endsOf(net), ELBOW);
  assert.match(net.warnings.join(), /1 element of a surface/);
  await assert.rejects(read(first.replace("$ELM\n3", "$ELM\n2"), ROUND), /line 11: \$EndELM must stand here/);
  await assert.rejects(read(first.replace("2 2 3\n", "2 2 4\n"), ROUND), /element 3 has the node 4/);
  await assert.rejects(read(first.replace("\n3\n", "\n3000000\n"), ROUND), /limit of 2000000 nodes/);
  await assert.rejects(read(first), /Gmsh, which has no section or material/);
});

const legacy = (version: string, form: string, ...body) =>
  joined(`# vtk DataFile Version ${version}\nLINES\n${form}\nDATASET `, ...body);

Deno.test("legacy VTK: poly data and grids, as text or binary, before version 5 and since", async () => {
  for (const [form, order] of [["ASCII", undefined], ["BINARY", "BE"]] as const) {
    const { int, long, float, double } = writers(order);
    const points = joined(
      "\nFIELD FieldData 1\nTime 1 1 double\n",
      double(2),
      "\nPOINTS 3 float\n",
      float(...XYZ),
      "\n",
    );
    const metadata = "METADATA\nCOMPONENT_NAMES\nx\n\n\nINFORMATION 0\n\n",
      types = joined("\nCELL_TYPES 2\n", int(3, 4));
    const offsets = joined(
      "3 4\nOFFSETS vtktypeint64\n",
      long(0, 2, 4),
      "\nCONNECTIVITY vtktypeint32\n",
      int(0, 1, 1, 2),
    );
    for (
      const file of [
        legacy("2.0", form, "POLYDATA", points, "VERTICES 1 2\n", int(1, 0), "\nLINES 1 4\n", int(3, 0, 1, 2)),
        legacy("4.2", form, "UNSTRUCTURED_GRID", points, metadata, "CELLS 2 6\n", int(2, 0, 1, 2, 1, 2), types),
        legacy("5.1", form, "POLYDATA", points, metadata, "LINES ", offsets, "\nPOINT_DATA 3\nSCALARS"),
        legacy("5.1", form, "UNSTRUCTURED_GRID", points, "CELLS ", offsets, types),
      ]
    ) {
      const net = await read(file, ROUND);
      assert.deepEqual([endsOf(net), net.warnings], [ELBOW, []]);
    }
  }
  const lines = (cells: string) =>
    read(legacy("3.0", "ASCII", `POLYDATA\nPOINTS 3 float\n${XYZ.join(" ")}\n${cells}\n`), ROUND);
  await assert.rejects(lines("LINES 1 3\n2 1 3"), /cell 0 has the point 3, but there are 3/);
  await assert.rejects(lines("LINES 1 3\n2 0 1\n2 1 2"), /line 9: a keyword/);
  await assert.rejects(lines("POLYGONS 1 4\n3 0 1 2"), /no line elements, only 1 element of a surface/);
});

Deno.test("an element of higher order is one curved beam, whose ends are listed first", async () => {
  const arc = (...angles: number[]) => angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle), 0]).join(" ");
  const body = `POINTS 5 double\n${arc(0, 0.3, 0.15, 0.1, 0.2)}\nCELLS 1 `;
  for (const cell of ["4\n3 0 1 2\nCELL_TYPES 1\n21", "5\n4 0 1 3 4\nCELL_TYPES 1\n35"]) {
    const { beams } = await read(legacy("4.2", "ASCII", `UNSTRUCTURED_GRID\n${body}${cell}\n`), ROUND);
    near(beams.map(({ length }) => length), [0.3], 1e-4);
  }
});

Deno.test("VTK's XML: inline or appended, raw or base64, plain or compressed", async () => {
  for (const place of ["inline", "base64", "raw"]) {
    for (const isPacked of [false, true]) {
      const { int, long, double } = writers(isPacked ? "BE" : "LE"), appended: Buffer[] = [];
      const array = (name: string, type: string, data: Buffer) => {
        const blocks = [data.subarray(0, data.length / 2), data.subarray(data.length / 2)].map((half) =>
          deflateSync(half)
        );
        const parts = isPacked
          ? [long(2, data.length / 2, 0, ...blocks.map(({ length }) => length)), joined(...blocks)]
          : [int(data.length), data];
        const stored = joined(...place === "raw" ? parts : parts.map((part) => part.toString("base64")));
        const head = `<DataArray Name="${name}" type="${type}"`, offset = joined(...appended).length;
        if (place === "inline") return `${head} format="binary">\n${stored}\n</DataArray>`;
        appended.push(stored);
        return `${head} format="appended" offset="${offset}"/>`;
      };
      const piece = (k: number) =>
        `<Piece NumberOfPoints="2" NumberOfCells="1"><Points>${
          array("p", "Float64", double(...ELBOW[k].flat()))
        }</Points><Cells>` +
        `${array("connectivity", "Int64", long(0, 1))}${array("offsets", "Int32", int(2))}${
          array("types", "Int32", int(3))
        }</Cells></Piece>`;
      const storage = isPacked ? 'byte_order="BigEndian" header_type="UInt64" compressor="vtkZLibDataCompressor"' : "";
      const grid = `<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" ${storage}><UnstructuredGrid>${piece(0)}${
        piece(1)
      }</UnstructuredGrid>`;
      const tail = place === "inline"
        ? ""
        : joined(`<AppendedData encoding="${place}">\n_`, ...appended, "\n</AppendedData>");
      const net = await read(joined(grid, tail, "</VTKFile>"), ROUND);
      assert.deepEqual([endsOf(net), net.nodes.length, net.warnings], [ELBOW, 3, []]);
      if (isPacked) {
        await assert.rejects(read(joined(grid.replace("ZLib", "LZ4"), tail, "</VTKFile>"), ROUND), /LZ4.*with ZLib/);
      }
    }
  }
  await assert.rejects(read('<VTKFile type="Collection"/>\n', ROUND), /type "Collection". Open a .vtp or .vtu/);
});
