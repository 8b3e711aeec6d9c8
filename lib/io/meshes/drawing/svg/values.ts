/** The numbers, lengths, transforms and viewports of SVG. */
import type { XmlTag } from "../../../formats/xml.ts";
import { quote } from "../../../tables/layout.ts";
import { type Affine, planar, product, rotation, scaling, translation } from "../shapes/affine.ts";

export const NUMBER = /[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/;

/** The units of CSS, in pixels. */
export const PIXELS = new Map([["", 1], ["px", 1], ["pt", 96 / 72], ["pc", 16], ["in", 96]])
  .set("mm", 96 / 25.4).set("cm", 96 / 2.54).set("q", 24 / 25.4);

/** The width and the height of which lengths in percent are shares. */
export type Viewport = readonly [number, number];

const LENGTH = new RegExp(`^\\s*(${NUMBER.source})\\s*([a-z]*|%)\\s*$`, "i"), NUMBERS = new RegExp(NUMBER, "g");

/** An element, with what is inside it. */
export class Element {
  readonly children: Element[] = [];

  constructor(readonly what: string, readonly tag: XmlTag) {}

  get name(): string {
    const { name, attributes: { id }, line } = this.tag;
    return id ? `${name} "${id}"` : `${name} at line ${line}`;
  }

  fault(attribute: string, wanted: string, text = this.tag.attributes[attribute] ?? ""): RangeError {
    const { name, line } = this.tag;
    return new RangeError(
      `${this.what}, line ${line}: ${attribute} of <${name}> must be ${wanted}, got ${quote(text)}`,
    );
  }

  numbers(attribute: string, text = this.tag.attributes[attribute] ?? ""): number[] {
    const numbers = (text.match(NUMBERS) ?? []).map(Number);
    if (/^[\s,]*$/.test(text.replace(NUMBERS, "")) && numbers.every((x) => Math.abs(x) < 1e50)) return numbers;
    throw this.fault(attribute, "a list of numbers", text);
  }

  /** A length as it is written, unless it is left out. */
  measure(attribute: string): { value: number; unit: string } | undefined {
    const text = this.tag.attributes[attribute];
    if (text === undefined || text.trim() === "auto") return;
    const [, value, written] = LENGTH.exec(text) ?? [], unit = written?.toLowerCase();
    if (Math.abs(Number(value)) < 1e50 && (unit === "%" || PIXELS.has(unit))) return { value: Number(value), unit };
    throw this.fault(attribute, "a number with a decimal point, in px, pt, pc, mm, cm, in or %");
  }

  /** A length in user units. */
  length(attribute: string, [width, height]: Viewport): number | undefined {
    const measure = this.measure(attribute);
    if (measure?.unit !== "%") return measure && measure.value * PIXELS.get(measure.unit)!;
    const whole = attribute === "r"
      ? Math.hypot(width, height) / Math.SQRT2
      : /y|height/.test(attribute)
      ? height
      : width;
    if (whole > 0) return measure.value / 100 * whole;
    throw this.fault(attribute, "a length, since the drawing has no size to take a share of");
  }

  viewBox(): number[] | undefined {
    if (this.tag.attributes.viewBox === undefined) return;
    const box = this.numbers("viewBox");
    if (box.length === 4 && box[2] > 0 && box[3] > 0) return box;
    throw this.fault("viewBox", "x, y, and a width and a height above 0");
  }

  /** The map that fits the `viewBox` into a viewport, as `preserveAspectRatio` says. */
  fitted([width, height]: Viewport): Affine {
    const [x, y, w, h] = this.viewBox() ?? [], rule = this.tag.attributes.preserveAspectRatio ?? "";
    if (w === undefined) return scaling(1);
    const even = (rule.includes("slice") ? Math.max : Math.min)(width / w, height / h);
    const [sx, sy] = rule.includes("none") ? [width / w, height / h] : [even, even];
    const [ax, ay] = ["x", "Y"].map((axis) => rule.includes(`${axis}Min`) ? 0 : rule.includes(`${axis}Max`) ? 1 : 0.5);
    return planar(sx, 0, 0, sy, ax * (width - sx * w) - sx * x, ay * (height - sy * h) - sy * y);
  }
}

function transformOf(name: string, numbers: number[]): Affine | undefined {
  const [a, b, c, d, e, f] = numbers, slope = Math.tan(a * Math.PI / 180);
  switch (`${name} ${numbers.length}`) {
    case "matrix 6":
      return planar(a, b, c, d, e, f);
    case "translate 1":
    case "translate 2":
      return translation([a, b ?? 0, 0]);
    case "scale 1":
    case "scale 2":
      return scaling(a, b);
    case "rotate 1":
      return rotation(a);
    case "rotate 3":
      return product(translation([b, c, 0]), rotation(a), translation([-b, -c, 0]));
    case "skewX 1":
      return planar(1, 0, slope, 1);
    case "skewY 1":
      return planar(1, slope, 0, 1);
  }
}

/** The map of a list of transforms, as an attribute or a style gives it. */
export function transformsOf(element: Element, text: string): Affine {
  const call = /(\w+)\s*\(([^()]*)\)/g;
  const maps = [...text.matchAll(call)].map(([, name, numbers]) =>
    transformOf(name, element.numbers("transform", numbers.replace(/(?<=\d)(px|deg)/g, "")))
  );
  if (!maps.includes(undefined) && /^[\s,]*(none\s*)?$/.test(text.replace(call, ""))) {
    return product(...maps as Affine[]);
  }
  throw element.fault("transform", "a list of matrix, translate, scale, rotate, skewX and skewY", text);
}
