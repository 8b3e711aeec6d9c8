/** Drawings for the tests: DXF and SVG text, and seeded stent patterns in both. */
import type { Vec3 } from "../lib/math/vector.ts";
import { createBeam, curve, prony, readNet, type ReadNetOptions, section } from "../mod.ts";

export const material = prony({ longTerm: 1000, terms: [], poisson: 0.3 }), wire = section.circle({ radius: 0.04 });

export const read = (text: string | Uint8Array, options: ReadNetOptions = {}) =>
  readNet(text, { section: wire, material, onWarning() {}, ...options });

/** A DXF record: its type, and then group codes and values in turn. */
export const record = (type: string, ...tags: (string | number)[]) =>
  `  0\n${type}\n${tags.map((tag) => `${tag}\n`).join("")}`;

export const dxfLine = (x1: number, y1: number, x2: number, y2: number, ...tags: (string | number)[]) =>
  record("LINE", ...tags, 10, x1, 20, y1, 11, x2, 21, y2);

export function dxf(entities: string[], { blocks = [] as string[], layers = [] as string[], unit = 4 } = {}): string {
  const part = (name: string, inside: string[]) => record("SECTION", 2, name) + inside.join("") + record("ENDSEC");
  return part("HEADER", [`9\n$INSUNITS\n70\n${unit}\n`]) + part("TABLES", layers) + part("BLOCKS", blocks) +
    part("ENTITIES", entities) + record("EOF");
}

export const block = (name: string, entities: string[], x = 0, y = 0) =>
  record("BLOCK", 2, name, 10, x, 20, y) + entities.join("") + record("ENDBLK");

/** A page of 100 mm a side, whose lower left corner is at the origin: x2 is −y. */
export const svg = (inside: string) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="100mm" viewBox="0 -100 100 100">\n` +
  `<g fill="none" stroke="black">${inside}</g></svg>`;

/** A line, or an arc that turns anticlockwise by `turn`. */
interface Piece {
  from: Vec3;
  to: Vec3;
  arc?: { center: Vec3; radius: number; turn: number };
}

/** A ring of straights and round crowns, drawn as a turtle walks. It starts and ends in the middle of a straight. */
export function ringPattern(seed: number, crowns: number): { pieces: Piece[]; radius: number } {
  const random = () => (seed = (seed * 16807 + 11) % 2147483647) / 2147483647;
  random(), random();
  const slope = 1.35 + 0.21 * random(), radius = 0.15 + 0.1 * random(), straight = 0.8 + 0.5 * random();
  const pieces: Piece[] = [];
  let from: Vec3 = [0, 1.5, 0];
  for (let k = 0; k <= 2 * crowns; k++) {
    const way = k % 2 ? -1 : 1, length = k % (2 * crowns) ? straight : straight / 2;
    const [cos, sin] = [Math.cos(slope), Math.sin(slope)];
    const to: Vec3 = [from[0] + length * cos, from[1] + way * length * sin, 0];
    pieces.push({ from, to });
    if (k === 2 * crowns) return { pieces, radius: to[0] / (2 * Math.PI) };
    const center: Vec3 = [to[0] + radius * sin, to[1] - way * radius * cos, 0];
    pieces.push({
      from: to,
      to: from = [to[0] + 2 * radius * sin, to[1], 0],
      arc: { center, radius, turn: -2 * way * slope },
    });
  }
  throw new Error("unreachable");
}

export const exactBeams = (pieces: Piece[]) =>
  pieces.map(({ from, to, arc }) => {
    const axis = arc ? curve.arc({ center: arc.center, start: from, angle: arc.turn }) : curve.line(from, to);
    return createBeam({ axis, section: wire, material });
  });

/** The ways in which a pattern is written, with so many decimals. */
export const WRITERS: Record<string, (pieces: Piece[], round: (x: number) => number) => string> = {
  "DXF lines and arcs": (pieces, round) =>
    dxf(pieces.map(({ from, to, arc }) => {
      if (!arc) return dxfLine(round(from[0]), round(from[1]), round(to[0]), round(to[1]));
      const [x, y] = arc.center, degrees = (p: Vec3) => round(Math.atan2(p[1] - y, p[0] - x) * 180 / Math.PI);
      const [start, end] = (arc.turn > 0 ? [from, to] : [to, from]).map(degrees);
      return record("ARC", 10, round(x), 20, round(y), 40, round(arc.radius), 50, start, 51, end);
    })),
  "DXF bulges": (pieces, round) => {
    const vertex = ([x, y]: Vec3, turn = 0) => [10, round(x), 20, round(y), 42, round(Math.tan(turn / 4))];
    const tags = [...pieces.flatMap(({ from, arc }) => vertex(from, arc?.turn)), ...vertex(pieces.at(-1)!.to)];
    return dxf([record("LWPOLYLINE", ...tags)]);
  },
  "SVG arcs": (pieces, round) => {
    const at = ([x, y]: Vec3) => `${round(x)},${round(-y)}`;
    const step = ({ to, arc }: Piece) =>
      arc ? `A${round(arc.radius)} ${round(arc.radius)} 0 0 ${+(arc.turn < 0)} ${at(to)}` : `L${at(to)}`;
    return svg(`<path d="M${at(pieces[0].from)}${pieces.map(step).join("")}"/>`);
  },
};
