/** What the readers of DXF and SVG share: the strokes that they find, and what they leave out. */
import { show } from "../../../math/check.ts";
import { MAX_BEAMS } from "../../../model/limits.ts";
import { listed, type Request } from "../graph/graph.ts";
import { Rounding } from "./rounding.ts";
import { type Affine, stretchOf } from "./shapes/affine.ts";
import { mapped, type Shape } from "./shapes/shape.ts";

/** What `readNet` can be told about a DXF or SVG drawing. */
export interface DrawingOptions {
  /** Ends within this distance of an end or a line are joined to it. By default it is the file's rounding. */
  merge?: number;
  /** The layers to read, even if they are hidden. In SVG they are groups, by label or id. By default, all that show. */
  layers?: readonly string[];
  /** Joins lines that cross or touch where neither ends. False by default. */
  joinCrossings?: boolean;
  /** Reads every line as a centre line, even if the drawing looks like outlines or is filled. False by default. */
  centerLines?: boolean;
}

/** One line, arc or spline, in the net's coordinates. */
export interface Stroke {
  shape: Shape;
  /** Its entity or element, and the line of the file, such as "ARC at line 120". */
  name: string;
  groups: readonly string[];
}

/** Where an entity is drawn. */
export interface Placement {
  map: Affine;
  /** How far the rounding of the steps that led here may have moved it, in last digits of the file. */
  drift: number;
}

/** The most points, entities and copies in a drawing whose blocks are expanded, and the most blocks in one another. */
const MAX_ITEMS = 10 * MAX_BEAMS, MAX_DEPTH = 100;

export const OUTLINE_MEND = "Draw one line along the middle of each strut, and give its width by section. If these " +
  "are centre lines, pass { centerLines: true }";

/** A drawing as it is read. */
export class Drawing {
  readonly strokes: Stroke[] = [];
  readonly rounding = new Rounding();
  /** The largest length of one unit of the file, and the largest `drift`, in the net. */
  stretch = 0;
  drift = 0;
  /** Whether there are filled shapes. */
  isFilled = false;
  readonly #leftOut = new Map<string, Set<string>>();
  readonly #layers = new Set<string>();

  constructor(readonly request: Request, readonly options: DrawingOptions & { scale?: number; unit?: string }) {}

  /** Whether `layers` names a layer. */
  isNamed(layer: string): boolean {
    return this.options.layers?.some((name) => name.toLowerCase() === layer.toLowerCase()) ?? false;
  }

  /** Whether what lies on these layers is wanted. */
  wants(layers: readonly string[]): boolean {
    for (const layer of layers) this.#layers.add(layer);
    return !this.options.layers || layers.some((layer) => this.isNamed(layer));
  }

  add(shape: Shape, name: string, groups: readonly string[], { map, drift }: Placement): void {
    this.strokes.push({ shape: mapped(shape, map), name, groups });
    this.stretch = Math.max(this.stretch, stretchOf(map)), this.drift = Math.max(this.drift, drift);
  }

  /** Notes something that is not read as it is drawn. `sentence` has a % for the list of such things. */
  leaveOut(sentence: string, name: string): void {
    this.#leftOut.set(sentence, (this.#leftOut.get(sentence) ?? new Set()).add(name));
  }

  /** The factor from a unit of so many millimetres to the net's. */
  scaleFrom(unit: string, millimetres: number): number {
    if (millimetres !== 1 && !this.options.unit) {
      this.request.warn(`has the unit "${unit}", and is converted to mm. Pass { unit } to choose`);
    }
    return millimetres * this.request.scaleFor("mm");
  }

  /** Tells of what was left out, and refuses a drawing with nothing in it. */
  finish(): void {
    const { what, warn } = this.request, known = new Set([...this.#layers].map((layer) => layer.toLowerCase()));
    const missing = this.options.layers?.find((layer) => !known.has(layer.toLowerCase()));
    if (missing !== undefined) {
      throw new RangeError(
        `${what} has no lines on a layer ${show(missing)}. ` +
          (known.size > 0 ? `Choose layers from ${listed(this.#layers)}` : "Leave layers out"),
      );
    }
    const told = [...this.#leftOut].map(([sentence, names]) => sentence.replace("%", () => listed(names)));
    if (this.strokes.length > 0) return told.forEach(warn);
    if (this.isFilled) {
      throw new RangeError(`${what} has filled shapes or outlines, and no centre lines. ${OUTLINE_MEND}`);
    }
    const rest = told.length > 0
      ? told.map((sentence) => `It ${sentence}`).join(". ")
      : "Draw the struts' centre lines";
    throw new RangeError(`${what} has no lines, arcs or splines to read. ${rest}`);
  }
}

/** A part of a file that may hold copies of others. */
export interface Contents<Part> {
  name: string;
  shapes: readonly Shape[];
  copies: readonly (readonly [part: Part, count: number])[];
}

/** Refuses a drawing that contains itself, or would expand past the limits, before any of it is expanded. */
export function checkExpansion<Part>(what: string, root: Part, contentsOf: (part: Part) => Contents<Part>): void {
  const sizes = new Map<Part, { shapes: number; items: number } | undefined>();
  const sizeOf = (part: Part, depth: number) => {
    if (sizes.get(part)) return sizes.get(part)!;
    const { name, shapes, copies } = contentsOf(part);
    if (sizes.has(part)) throw new RangeError(`${what}: ${name} contains itself. Remove the reference`);
    if (depth > MAX_DEPTH) throw new RangeError(`${what}: ${name} is nested deeper than the limit of ${MAX_DEPTH}`);
    sizes.set(part, undefined);
    const items = shapes.reduce((sum, shape) => sum + (shape.kind === "spline" ? shape.points.length : 1), 1);
    const size = { shapes: shapes.length, items };
    for (const [inner, count] of copies) {
      const own = sizeOf(inner, depth + 1);
      size.shapes += count * own.shapes, size.items += count * own.items;
    }
    if (size.shapes <= MAX_BEAMS && size.items <= MAX_ITEMS) return sizes.set(part, size), size;
    const limit = size.shapes > MAX_BEAMS
      ? `${MAX_BEAMS} lines and curves`
      : `${MAX_ITEMS} entities and control points`;
    throw new RangeError(`${what} has, with all its copies, more than the limit of ${limit}. Export a part of it`);
  };
  sizeOf(root, 0);
}
