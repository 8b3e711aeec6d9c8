/** The lines of a legacy VTK file (.vtk), as text or binary, with cells as before version 5 or since. */
import { checkCounts, type Graph, type Request } from "../graph/graph.ts";
import { Cursor, isNumberType, type NumberType } from "./cursor.ts";
import { CELL, type Cells, graphOfPieces } from "./vtk-cells.ts";

const TYPES = new Map<string, NumberType>([
  ["float", "Float32"],
  ["double", "Float64"],
  ["short", "Int16"],
  ["int", "Int32"],
  ["unsigned_int", "UInt32"],
  ["long", "Int64"],
  ["unsigned_long", "UInt64"],
  ["vtkidtype", "Int32"],
]);

/** The lists of cells, with the kind of their cells. Those of CELLS follow in CELL_TYPES. */
const LISTS = new Map<string, Cells["types"]>([
  ["VERTICES", 1],
  ["LINES", CELL.polyline],
  ["POLYGONS", CELL.polygon],
  ["TRIANGLE_STRIPS", CELL.polygon],
  ["CELLS", []],
]);

/** An array after the word for its type. */
function typedArray(input: Cursor, name: string, count: number): number[] {
  const word = input.word().toLowerCase();
  const type = TYPES.get(word) ?? word.replace("vtktype", "").replace(/^(ui|i|f)/, (start) => start.toUpperCase());
  if (!isNumberType(type)) throw input.unexpected("a type such as float or double", word);
  if (input.isBinary) input.line();
  return input.numbers(name, type, count);
}

/** The next keyword, after any METADATA, which an empty line ends. */
function keywordOf(input: Cursor): string {
  const word = input.word().toUpperCase();
  if (word !== "METADATA") return word;
  input.line();
  for (let line; (line = input.line());) {
    // The three coordinates have a line each, which is empty if they have no name.
    if (/^COMPONENT_NAMES/i.test(line)) { for (let k = 0; k < 3; k++) input.line(); }
  }
  return input.word().toUpperCase();
}

/** Version 5 lists where each cell starts, and then the points of all. */
function offsetCells(input: Cursor, count: number, size: number): Omit<Cells, "types"> {
  const array = (keyword: string, name: string, length: number) => {
    const found = keywordOf(input);
    if (found !== keyword) throw input.unexpected(keyword, found);
    return typedArray(input, name, length);
  };
  const [first = 0, ...ends] = array("OFFSETS", "an offset", count);
  if (first !== 0) throw input.unexpected("offsets that start from 0", String(first));
  return { ends, connectivity: array("CONNECTIVITY", "a point's number", size) };
}

/** Earlier versions put before each cell's points how many they are. */
function countedCells(input: Cursor, count: number, size: number): Omit<Cells, "types"> {
  const connectivity: number[] = [], ends: number[] = [];
  if (input.isBinary) input.line();
  while (ends.length < count) {
    const points = input.numbers("a point's number", "Int32", input.number("a cell's number of points", "Int32"));
    for (const point of points) connectivity.push(point);
    ends.push(connectivity.length);
  }
  if (count + connectivity.length === size) return { connectivity, ends };
  throw input.fault(`the cells have ${count + connectivity.length} numbers, and their heading says ${size}. Mend one`);
}

export function readLegacyVtk(content: Uint8Array | string, request: Request): Graph {
  const input = new Cursor(request.what, content, /^.*\r?\n.*\r?\n\s*BINARY\s/i), lists: Cells[] = [];
  input.skipTo("# vtk");
  const hasOffsets = Number(/version\s*(\d+)/i.exec(input.line()!)?.[1]) >= 5;
  input.line(); // The title, which may say anything.
  input.skipTo("\nDATASET");
  input.word();
  const dataset = input.word().toUpperCase();
  if (dataset !== "POLYDATA" && dataset !== "UNSTRUCTURED_GRID") {
    throw input.fault(`a ${dataset.slice(0, 40)} has no lines. Export them as POLYDATA or an UNSTRUCTURED_GRID`);
  }
  let coordinates: number[] = [];
  // The data on points and cells come last, and are not read.
  for (let keyword; !/^((POINT|CELL)_DATA)?$/.test(keyword = keywordOf(input));) {
    if (keyword === "FIELD" && coordinates.length === 0) input.skipTo("\nPOINTS ");
    else if (keyword === "FIELD" && lists.length > 0) break;
    else if (keyword === "POINTS" && coordinates.length === 0) {
      const count = input.count("the number of points");
      checkCounts(request.what, count, 0);
      coordinates = typedArray(input, "a coordinate", 3 * count);
    } else if (LISTS.has(keyword)) {
      const [count, size] = [input.count("the number of cells"), input.count("the size of the list")];
      lists.push({ ...(hasOffsets ? offsetCells : countedCells)(input, count, size), types: LISTS.get(keyword)! });
    } else if (keyword === "CELL_TYPES" && lists.length > 0) {
      const count = input.count("the number of cells");
      if (input.isBinary) input.line();
      lists.at(-1)!.types = input.numbers("a cell's type", "Int32", count);
    } else throw input.unexpected("a keyword such as POINTS, LINES or CELLS", keyword);
  }
  return graphOfPieces([{ coordinates, lists }], request);
}
