/** The lines of VTK's XML files: poly data (.vtp) and unstructured grids (.vtu). */
import { Buffer } from "node:buffer";
import { scanXml, type XmlTag } from "../../formats/xml.ts";
import { quote } from "../../tables/layout.ts";
import { checkCounts, type Graph, numberIn, type Request } from "../graph/graph.ts";
import { type Appended, ArrayReader, type DataArray } from "./vtk-arrays.ts";
import { CELL, type Cells, graphOfPieces, type Piece } from "./vtk-cells.ts";

/** The lists of cells, with the kind of their cells. <Cells> has an array of types. */
const LISTS = { Verts: 1, Lines: CELL.polyline, Strips: CELL.polygon, Polys: CELL.polygon, Cells: undefined };

/** Appended data may be raw bytes, which are no XML, so they are cut off first. */
function splitAppended(content: Uint8Array | string): { xml: Uint8Array | string; appended?: Appended } {
  const bytes = Buffer.from(content), start = bytes.indexOf("<AppendedData"), mark = bytes.indexOf("_", start);
  if (start < 0 || mark < 0) return { xml: content };
  const isBase64 = !bytes.toString("latin1", start, mark).includes("raw");
  return {
    xml: Buffer.concat([bytes.subarray(0, start), Buffer.from("</VTKFile>")]),
    appended: { bytes: bytes.subarray(mark + 1), isBase64, offsets: [] },
  };
}

function pieceOf(what: string, piece: XmlTag, arrays: readonly DataArray[], reader: ArrayReader): Piece {
  const countOf = (things: string) =>
    numberIn(what, piece.line, `NumberOf${things}`, piece.attributes[`NumberOf${things}`] ?? "0", "a whole number");
  const read = (list: string, name: string | undefined, count: number) => {
    const array = arrays.find(({ tag }) => tag.parent!.name === list && (!name || tag.attributes.Name === name));
    if (array || count === 0) return count === 0 ? [] : reader.read(array!, count);
    throw new RangeError(`${what}, line ${piece.line}: <${list}> lacks its ${name ?? "array"}. Export the mesh again`);
  };
  checkCounts(what, countOf("Points"), 0);
  const lists = Object.entries(LISTS).map(([list, type]): Cells => {
    const count = countOf(list), ends = read(list, "offsets", count);
    return {
      ends,
      connectivity: read(list, "connectivity", ends.at(-1) ?? 0),
      types: type ?? read(list, "types", count),
    };
  });
  return { coordinates: read("Points", undefined, 3 * countOf("Points")), lists };
}

export async function readXmlVtk(content: Uint8Array | string, request: Request): Promise<Graph> {
  const { what } = request, { xml, appended } = splitAppended(content), pieces = new Map<XmlTag, DataArray[]>();
  let root!: XmlTag, open: DataArray | undefined;
  await scanXml(what, xml, {
    open(tag) {
      const { name, parent, attributes: { type = "", offset } } = tag;
      root ??= tag;
      if (!parent && type !== "PolyData" && type !== "UnstructuredGrid") {
        throw new RangeError(`${what} is a VTK file of the type ${quote(type)}. Open a .vtp or .vtu file with lines`);
      }
      if (name === "Piece") pieces.set(tag, []);
      if (name !== "DataArray") return;
      if (offset) appended?.offsets.push(Number(offset));
      if (parent?.parent) pieces.get(parent.parent)?.push(open = { tag, text: "" });
    },
    text(piece, tag) {
      if (tag === open?.tag) open.text += piece;
    },
  });
  const reader = new ArrayReader(what, root, appended);
  return graphOfPieces([...pieces].map(([piece, arrays]) => pieceOf(what, piece, arrays, reader)), request);
}
