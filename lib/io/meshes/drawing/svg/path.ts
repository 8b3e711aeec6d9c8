/** The shapes of SVG's paths and basic shapes, in their user units. */
import { add, distance, subtract, type Vec3 } from "../../../../math/vector.ts";
import { checkCounts } from "../../graph/graph.ts";
import type { Rounding } from "../rounding.ts";
import { mapPoint, product, rotation, scaling } from "../shapes/affine.ts";
import { arc, arcBetween, line, mapped, type Shape, TURN } from "../shapes/shape.ts";
import { bezier } from "../shapes/spline.ts";
import { type Element, NUMBER, type Viewport } from "./values.ts";

/** What an element draws. */
export interface Figure {
  shapes: Shape[];
  isClosed: boolean;
  /** The most relative steps in a row, whose rounding adds up. */
  steps: number;
}

/** The arguments of each command: x, y, a radius, an angle, or a flag. */
const ARGUMENTS: Record<string, string> = {
  M: "xy",
  L: "xy",
  H: "x",
  V: "y",
  C: "xyxyxy",
  S: "xyxy",
  Q: "xyxy",
  T: "xy",
  A: "rraffxy",
  Z: "",
};

/** An arc by its ends. Radii that are too small grow until they reach, as the standard's implementation notes say. */
function arcTo(from: Vec3, to: Vec3, [rx, ry, degrees, isLarge, isRising]: number[]): Shape {
  if (rx === 0 || ry === 0) return line(from, to);
  const [a, b] = [Math.abs(rx), Math.abs(ry)], toCircle = product(scaling(1 / a, 1 / b), rotation(-degrees));
  const [start, end] = [from, to].map((point) => mapPoint(toCircle, point));
  const small = 2 * Math.asin(Math.min(1, distance(start, end) / 2));
  const round = arcBetween(start, end, isLarge ? TURN - small : small, [0, 0, isRising ? 1 : -1]);
  return mapped({ ...round, byRadius: true }, product(rotation(degrees), scaling(a, b)));
}

/** Each command of a path with its numbers. A command that is left out is the one before, or a line after a move. */
function* commandsOf(element: Element): Generator<[string, number[]]> {
  const text = element.tag.attributes.d ?? "";
  const [letter, number, flag, end] = [/[a-z]/, NUMBER, /[01]/, /$/].map((token) =>
    new RegExp(`[\\s,]*(${token.source})`, "iy")
  );
  let at = 0, command = "";
  const take = (token: RegExp) => {
    token.lastIndex = at;
    const match = token.exec(text);
    if (match) at = token.lastIndex;
    return match?.[1];
  };
  while (take(end) === undefined) {
    const from = at, given = take(letter), isFirst = command === "";
    command = given ?? { M: "L", m: "l", Z: "?", z: "?" }[command] ?? command;
    const kinds = ARGUMENTS[command.toUpperCase()];
    const numbers = [...kinds ?? "?"].map((kind) => Number(take(kind === "f" ? flag : number)));
    if (kinds === undefined || !numbers.every((x) => Math.abs(x) < 1e50) || (isFirst && !/m/i.test(command))) {
      throw element.fault("d", "commands with all their numbers, the first a move", text.slice(from, from + 40).trim());
    }
    yield [command, numbers];
  }
}

function pathOf(element: Element, rounding: Rounding): Figure {
  const figure: Figure = { shapes: [], isClosed: false, steps: 0 };
  let here: Vec3 = [0, 0, 0], start = here, steps = 0, last = { degree: 0, handle: here };
  for (const [command, numbers] of commandsOf(element)) {
    const type = command.toUpperCase(), isRelative = command !== type, points: Vec3[] = [];
    [...ARGUMENTS[type]].forEach((kind, i) => {
      if ("xyr".includes(kind)) rounding.see(numbers[i]);
      if (kind === "x" || type === "V") points.push([...here]);
      const k = "xy".indexOf(kind);
      if (k >= 0) points.at(-1)![k] = numbers[i] + (isRelative ? here[k] : 0);
    });
    const to = points.at(-1) ?? start, degree = "CS".includes(type) ? 3 : "QT".includes(type) ? 2 : 0;
    if ("ST".includes(type)) points.unshift(last.degree === degree ? add(here, subtract(here, last.handle)) : here);
    if (type === "M") start = to;
    else if (points.concat([to]).some((point) => distance(point, here) > 0)) {
      figure.shapes.push(degree ? bezier([here, ...points]) : type === "A" ? arcTo(here, to, numbers) : line(here, to));
      checkCounts(element.what, 0, figure.shapes.length);
    }
    figure.isClosed ||= type === "Z";
    figure.steps = Math.max(figure.steps, steps = isRelative ? steps + 1 : 0);
    last = { degree, handle: points.at(-2) ?? to }, here = to;
  }
  return figure;
}

const sides = (points: Vec3[]): Shape[] =>
  points.slice(1).flatMap((to, i) => distance(points[i], to) > 0 ? [line(points[i], to)] : []);

function rectangle(x: number, y: number, width: number, height: number, rx: number, ry: number): Shape[] {
  const a = Math.min(rx, width / 2), b = Math.min(ry, height / 2), [u, v] = a > 0 && b > 0 ? [a, b] : [0, 0];
  const left = x + u, right = x + width - u, top = y + v, bottom = y + height - v;
  const centers: Vec3[] = [[right, top, 0], [right, bottom, 0], [left, bottom, 0], [left, top, 0]];
  const outward: Vec3[] = [[0, -v, 0], [u, 0, 0], [0, v, 0], [-u, 0, 0]];
  return centers.flatMap((center, k) => [
    ...(k % 2 ? height > 2 * v : width > 2 * u)
      ? sides([centers.at(k - 1)!, center].map((c) => add(c, outward[k])))
      : [],
    ...u > 0 ? [arc(center, outward[k], outward[(k + 1) % 4], 0, TURN / 4)] : [],
  ]);
}

/** What an element draws, if it is a path or a basic shape. */
export function figureOf(element: Element, viewport: Viewport, rounding: Rounding): Figure | undefined {
  const { name } = element.tag, closed = (shapes: Shape[], isClosed = true) => ({ shapes, isClosed, steps: 0 });
  const length = (attribute: string, otherwise?: string) => {
    const value = element.length(attribute, viewport) ?? (otherwise && element.length(otherwise, viewport));
    if (Number(value) < 0 && /^[rwh]/.test(attribute)) throw element.fault(attribute, "0 or more");
    return rounding.see(value || 0);
  };
  const point = (x: string, y: string): Vec3 => [length(x), length(y), 0];
  switch (name) {
    case "path":
      return pathOf(element, rounding);
    case "line":
      return closed([line(point("x1", "y1"), point("x2", "y2"))], false);
    case "polyline":
    case "polygon": {
      const numbers = element.numbers("points").map((x) => rounding.see(x));
      if (numbers.length % 2) throw element.fault("points", "pairs of numbers");
      const points = Array.from(
        { length: numbers.length / 2 },
        (_, i): Vec3 => [numbers[2 * i], numbers[2 * i + 1], 0],
      );
      return closed(sides(name === "polygon" ? [...points, ...points.slice(0, 1)] : points), name === "polygon");
    }
    case "rect":
      return closed(
        rectangle(length("x"), length("y"), length("width"), length("height"), length("rx", "ry"), length("ry", "rx")),
      );
    case "circle":
    case "ellipse": {
      const [a, b] = name === "circle" ? [length("r"), length("r")] : [length("rx", "ry"), length("ry", "rx")];
      return closed([arc(point("cx", "cy"), [a, 0, 0], [0, b, 0], 0, a * b > 0 ? TURN : 0)]);
    }
  }
}
