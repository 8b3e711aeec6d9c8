/** Turns points of contact into the rows that a run remembers, and back. */
import { norm3, Vector3 } from "../../../math/vector3.ts";
import { placeOf } from "./bars.ts";
import { Body } from "./body.ts";
import type { Piece } from "./fibre.ts";
import { ContactPoint } from "./point.ts";
import { ROW, TOTAL, totalAt } from "./rows.ts";
import { ALL, Site } from "./site.ts";
import type { Surfaces } from "./surfaces.ts";

const [u, force, couple] = Vector3.several(3), twelve = new Float64Array(12), site = new Site();

/** The number of a line on a bar: its part, and y and z as −1, 0 or 1. */
const lineOf = ({ fibre }: Piece, y: number, z: number) =>
  fibre.flat ? -1 - 9 * fibre.part - 3 * (Math.trunc(y) + 1) - (Math.trunc(z) + 1) : 0;

function fromLine(line: number): { part: number; y: number; z: number } {
  const code = -1 - line;
  return line < 0
    ? { part: Math.floor(code / 9), y: Math.floor(code / 3) % 3 - 1, z: code % 3 - 1 }
    : { part: 0, y: 0, z: 0 };
}

export function rowsOf(points: readonly ContactPoint[]): Float64Array {
  const rows = new Float64Array(ROW.size * points.length);
  points.forEach((point, i) => {
    const { piece, other, slip, play, image, friction } = point.measure(),
      at = ROW.size * i,
      rigid = other instanceof Body;
    rows[at + ROW.obstacle] = rigid ? other.id : image ? -2 - 2 * image.index - +(image === piece.fibre.image) : -1;
    rows.set([piece.fibre.owner, lineOf(piece, point.y, point.z), point.s], at + ROW.beam);
    if (!rigid) rows.set([other.fibre.owner, lineOf(other, point.v, point.w)], at + ROW.other);
    rows[at + ROW.t] = point.t;
    rows[at + ROW.slides] = point.slides + 8 * point.target, rows[at + ROW.force] = point.force;
    friction.store(rows, at + ROW.friction);
    u.copy(slip).scale(Math.min(1, play / norm3(slip))).store(rows, at + ROW.elastic);
    point.normal.store(rows, at + ROW.normal);
    point.position(u).store(rows, at + ROW.position);
    rows[at + ROW.gap] = point.value, rows[at + ROW.slips] = +(norm3(slip) > play * (1 + 1e-6));
  });
  return rows;
}

/** The pieces of a row's two places. It lacks an image if beams no longer touch each other. */
function piecesOf(surfaces: Surfaces, row: Float64Array): Piece[] {
  const code = -2 - row[ROW.obstacle], image = code >= 0 ? surfaces.images[code >> 1] : undefined;
  return (row[ROW.obstacle] < 0 ? [ROW.beam, ROW.other] : [ROW.beam]).map((at, k) =>
    surfaces.pieceOf(row[at], fromLine(row[at + 1]).part, row[at + 2], k === 1 - (code & 1) ? image : undefined)
  );
}

/** The closed point of a row, on posed surfaces, unless they no longer touch so. It has yet to be measured. */
export function pointOf(surfaces: Surfaces, row: Float64Array): ContactPoint | undefined {
  const [piece, beam] = piecesOf(surfaces, row),
    other = beam ?? surfaces.bodies.find(({ id }) => id === row[ROW.obstacle]);
  const circles = (piece.fibre.flat && row[ROW.line] >= 0) || (beam?.fibre.flat && row[ROW.otherLine] >= 0);
  if (!other || (beam && !surfaces.mutual) || circles) return;
  const point = new ContactPoint(piece, row[ROW.s], other, row[ROW.t], surfaces.zonesOf(piece, other));
  const own = fromLine(row[ROW.line]), theirs = fromLine(row[ROW.otherLine]);
  const within = piece.fibre.flat ? placeOf(piece, point.s, u.load(row, ROW.position)) : [0, 0];
  [point.y, point.z] = [own.y, own.z].map((side, k) => side || Math.max(-1, Math.min(1, within[k])));
  [point.v, point.w, point.slides, point.target] = [theirs.y, theirs.z, row[ROW.slides] & ALL, row[ROW.slides] >> 3];
  point.closed = true;
  point.carried = point.bound = point.force = row[ROW.force];
  point.held = norm3(point.friction.load(row, ROW.friction));
  point.heading.copy(point.slip.copy(point.elastic.load(row, ROW.elastic))).scale(1 / point.play);
  point.slip.scale(1 - 1e-9);
  return point;
}

/** Adds the forces of a row to those on the ports. */
export function exert(surfaces: Surfaces, row: Float64Array, out: Float64Array): void {
  force.load(row, ROW.normal).scale(row[ROW.force]).addAt(row, ROW.friction);
  piecesOf(surfaces, row).forEach((piece, side) => {
    const sign = side ? -1 : 1;
    site.at(piece, row[side ? ROW.t : ROW.s]).pull(twelve, 0, force, sign);
    // The lever of a place in another cell is not known, and is about a thickness at most.
    if (row[ROW.obstacle] >= -1) {
      site.addCouple(twelve, 0, couple.zero().addCross(u.load(row, ROW.position).subtract(site.x), force), sign);
    }
    twelve.forEach((value, k) => out[6 * (k < 6 ? site.piece.a : site.piece.b) + k % 6] += value);
  });
}

/** Adds what a closed point exerts to the `totals` of its obstacle, if it touches one. The radii are summed with the normal forces for weights. */
export function addToTotals(point: ContactPoint, totals: Float64Array): void {
  if (!(point.other instanceof Body)) return;
  const at = totalAt(point.other.index);
  point.measure().position(u);
  force.copy(point.friction).addScaled(point.normal, point.force);
  couple.load(totals, at + TOTAL.moment).addCross(u, force).store(totals, at + TOTAL.moment);
  force.addAt(totals, at + TOTAL.force).store(totals, at + TOTAL.force);
  totals[at + TOTAL.normal] += point.force;
  totals[at + TOTAL.radius] += point.force * point.other.radii.at(point.t).value;
}
