/** The points and cells of a VTK data set, whichever kind of file they come from. */
import { vectorAt } from "../../../math/vector.ts";
import type { Graph, Request } from "../graph/graph.ts";
import { LineMesh } from "./line-mesh.ts";

/** VTK's numbers for kinds of cell. Those below LINE are points. */
export const CELL = { line: 3, polyline: 4, polygon: 7, quadratic: 21, cubic: 35, lagrange: 68, bezier: 75 };

/** The number of points of the line elements that have a fixed one. */
const POINT_COUNTS = new Map([[CELL.line, 2], [CELL.quadratic, 3], [CELL.cubic, 4]]);

/** A list of cells. */
export interface Cells {
  /** The points of all cells, one cell after another. */
  connectivity: readonly number[];
  /** Where each cell's points end in `connectivity`. */
  ends: readonly number[];
  /** The kind of each cell, or of all. */
  types: readonly number[] | number;
}

/** A part of a data set, whose cells count its own points from 0. */
export interface Piece {
  coordinates: readonly number[];
  lists: Cells[];
}

export function graphOfPieces(pieces: readonly Piece[], request: Request): Graph {
  const mesh = new LineMesh(request);
  const fault = (problem: string) => new RangeError(`${request.what}: ${problem}. Export the mesh again`);
  let firstPoint = 0, cell = 0;
  const addCell = (type: number, points: readonly number[], pointCount: number) => {
    const name = `cell ${cell++}`, isLine = POINT_COUNTS.has(type) || [CELL.polyline, CELL.lagrange].includes(type);
    if (type === CELL.bezier) {
      throw new RangeError(`${request.what}: ${name} is a Bézier curve. Export it as a polyline`);
    }
    if (!isLine) return void (mesh.others += +(type > CELL.line));
    const stray = points.find((point) => !(point >= 0 && point < pointCount));
    if (stray !== undefined) throw fault(`${name} has the point ${stray}, but there are ${pointCount}, counted from 0`);
    if (points.length < 2 || points.length !== (POINT_COUNTS.get(type) ?? points.length)) {
      throw fault(`${name} is a line of type ${type}, which cannot have ${points.length} points`);
    }
    const ids = points.map((point) => firstPoint + point);
    if (type === CELL.polyline) mesh.addPolyline(name, ids);
    else mesh.addElement(name, ids);
  };
  for (const { coordinates, lists } of pieces) {
    const count = coordinates.length / 3;
    for (let i = 0; i < count; i++) mesh.addNode(firstPoint + i, vectorAt(coordinates, 3 * i));
    for (const { connectivity, ends, types } of lists) {
      if (typeof types !== "number" && types.length !== ends.length) {
        throw fault(`there are ${ends.length} cells and ${types.length} cell types`);
      }
      if ((ends.at(-1) ?? 0) !== connectivity.length || ends.some((end, i) => !(end >= (ends[i - 1] ?? 0)))) {
        throw fault(`the cells' offsets do not rise to the ${connectivity.length} points that they list`);
      }
      ends.forEach((end, i) =>
        addCell(typeof types === "number" ? types : types[i], connectivity.slice(ends[i - 1] ?? 0, end), count)
      );
    }
    firstPoint += count;
  }
  return mesh.graph();
}
