/** Reads an SVG file, with its groups, copies, styles and unit. */
import { scanXml, type XmlTag } from "../../../formats/xml.ts";
import { checkCounts, checkGroups } from "../../graph/graph.ts";
import { checkExpansion, type Drawing, type Placement } from "../drawing.ts";
import { product, scaling, stretchOf, translation } from "../shapes/affine.ts";
import { type Figure, figureOf } from "./path.ts";
import { type Style, StyleSheet } from "./style.ts";
import { Element, PIXELS, transformsOf, type Viewport } from "./values.ts";

const CONTAINERS = ["svg", "g", "a", "switch"];
/** Elements that draw nothing where they stand, or only text. */
const SILENT = new RegExp(
  "^(defs|symbol|style|script|title|desc|metadata|text|flowRoot|font|marker|pattern|clipPath|mask|filter|view|" +
    "\\w+Gradient|color-profile)$",
);

/** What an element takes from those around it. */
interface Context extends Placement, Pick<Style, "fill" | "stroke" | "visibility"> {
  viewport: Viewport;
  groups: readonly string[];
  /** The element that hides it. */
  hidden?: string;
}

const isPaint = (paint?: string) => paint !== undefined && paint !== "none" && paint !== "transparent";

class Reader {
  /** What is drawn, in order. */
  readonly drawn: { element: Element; figure: Figure; context: Context }[] = [];
  readonly #figures = new Map<Element, { viewport: Viewport; figure?: Figure }>();

  constructor(readonly drawing: Drawing, readonly ids: Map<string, Element>, readonly sheet: StyleSheet) {}

  check(root: Element): void {
    const anySize: Viewport = [1, 1];
    checkExpansion(this.drawing.request.what, root, (element) => {
      const inner = element.tag.name === "use" ? [this.#target(element)] : this.#childrenOf(element);
      const shapes = this.#figureOf(element, anySize)?.shapes ?? [];
      return { name: `the ${element.name}`, shapes, copies: inner.map((part) => [part, 1] as const) };
    });
  }

  /** `use` is the element that refers to this one, and may give it a size. */
  draw(element: Element, outer: Context, use?: Element): void {
    const { drawing } = this, { name, parent } = element.tag, context = this.#contextOf(element, outer);
    const length = (attribute: string, from = element) => drawing.rounding.see(from.length(attribute, outer.viewport)!);
    const isViewport = parent && (name === "svg" || name === "symbol");
    if (name === "use" || isViewport) {
      context.drift += stretchOf(context.map);
      const [x, y] = ["x", "y"].map((side) => element.measure(side) ? length(side) : 0);
      context.map = product(context.map, translation([x, y, 0]));
    }
    if (name === "use") return this.draw(this.#target(element), context, element);
    if (isViewport) {
      const [width, height] = ["width", "height"].map((side, k) =>
        use?.length(side, outer.viewport) ?? element.length(side, outer.viewport) ?? outer.viewport[k]
      );
      const box = element.viewBox();
      if (box && !(width > 0 && height > 0)) throw (use ?? element).fault("width", "given with a height, above 0");
      context.map = product(context.map, element.fitted([width, height]));
      context.viewport = box ? [box[2], box[3]] : [width, height];
    }
    if (isViewport || CONTAINERS.includes(name)) {
      return this.#childrenOf(element).forEach((child) => this.draw(child, context));
    }
    if (SILENT.test(name) || !drawing.wants(context.groups)) return;
    const figure = this.#figureOf(element, context.viewport);
    const hidden = context.hidden ?? (/^(hidden|collapse)$/.test(context.visibility ?? "") ? element.name : undefined);
    if (hidden) {
      drawing.leaveOut("has hidden elements, which are left out: %. To read a group, name it in layers", hidden);
    } else if (figure) this.drawn.push({ element, figure, context });
    else drawing.leaveOut("has elements that are no paths or shapes, and are left out: %", element.name);
  }

  #contextOf(element: Element, outer: Context): Context {
    const { drawing } = this, style = this.sheet.styleOf(element), { name, attributes: { label, id } } = element.tag;
    const { fill = outer.fill, stroke = outer.stroke, visibility = outer.visibility, transform } = style;
    const context = { ...outer, fill, stroke, visibility }, layer = name === "g" ? label ?? id : undefined;
    if (layer !== undefined) {
      context.groups = checkGroups(drawing.request.what, [...new Set([...outer.groups, layer])]);
    }
    if (layer !== undefined && drawing.isNamed(layer)) context.hidden = context.visibility = undefined;
    else if (style.display === "none" || parseFloat(style.opacity ?? "1") === 0) {
      context.hidden ??= layer ?? element.name;
    }
    if (isPaint(style["clip-path"]) || isPaint(style.mask)) {
      drawing.leaveOut("has elements that are clipped or masked, and are read whole: %", element.name);
    }
    if (style.d) throw element.fault("d", "an attribute, and not a style", style.d);
    if (!transform) return context;
    const { "transform-origin": origin = "0 0", "transform-box": box = "view-box" } = style;
    if (!/^0(px)?\s+0(px)?$/.test(origin) || box !== "view-box") {
      throw element.fault("transform-origin", "left out, and written into the transform", `${origin} of ${box}`);
    }
    const map = product(outer.map, transformsOf(element, transform));
    return { ...context, map, drift: outer.drift + stretchOf(outer.map) };
  }

  #childrenOf({ tag, children }: Element): Element[] {
    if (tag.name !== "symbol" && !CONTAINERS.includes(tag.name)) return [];
    // Other namespaces hold an editor's own notes.
    const own = children.filter(({ tag: { name, namespace } }) => namespace === tag.namespace && !SILENT.test(name));
    return tag.name === "switch" ? own.filter((child) => !child.tag.attributes.requiredExtensions).slice(0, 1) : own;
  }

  #target(use: Element): Element {
    const target = this.ids.get(/^\s*#(\S+)\s*$/.exec(use.tag.attributes.href ?? "")?.[1] ?? "");
    if (target) return target;
    throw use.fault("href", "# and the id of an element of this file");
  }

  /** Only lengths in percent differ from one viewport to another. */
  #figureOf(element: Element, viewport: Viewport): Figure | undefined {
    const known = this.#figures.get(element);
    const isRelative = () => Object.values(element.tag.attributes).some((value) => value!.endsWith("%"));
    if (known && (known.viewport === viewport || !isRelative())) return known.figure;
    const figure = figureOf(element, viewport, this.drawing.rounding);
    return this.#figures.set(element, { viewport, figure }), figure;
  }
}

/** The page's own context: x2 points up from its lower left corner. */
function pageOf(root: Element, drawing: Drawing): Context {
  const box = root.viewBox(), { request, options } = drawing;
  const sides = ["width", "height"].map((side) => root.measure(side)).map((own) => own?.unit === "%" ? undefined : own);
  const [across, down] = sides.map((side) => side && side.value * PIXELS.get(side.unit)!);
  if (across! <= 0 || down! <= 0) throw root.fault(across! <= 0 ? "width" : "height", "above 0");
  const width = across ?? (box ? box[2] * (down ?? box[3]) / box[3] : 0);
  const height = down ?? (box ? box[3] * width / box[2] : 0);
  // Without a viewBox the coordinates are pixels, whatever the unit of the page.
  const given = (sides[0] ?? sides[1])?.unit, unit = given === undefined ? undefined : box && given || "px";
  if (unit === undefined && options.scale === undefined) {
    request.warn("gives its page no size, so its coordinates are taken as they are. Pass { scale } to choose");
  }
  if (unit === "px" && options.scale === undefined) {
    request.warn("is in pixels, which are taken as 96 to the inch. If they are not, pass { scale }");
  }
  const millimetres = (own: string) => PIXELS.get(own)! / PIXELS.get("mm")!;
  const pixel = unit === undefined
    ? request.scaleFor()
    : unit === "px"
    ? millimetres("px") * request.scaleFor("mm")
    : drawing.scaleFrom(unit, millimetres(unit)) / PIXELS.get(unit)!;
  const map = product(scaling(pixel, -pixel), translation([0, -height, 0]), root.fitted([width, height]));
  // Pixels are a detour, whose round-off is taken off again.
  const tidy = map.map((column) => column.map((x) => Number(x.toPrecision(14)))) as unknown as typeof map;
  return { map: tidy, drift: 0, groups: [], viewport: box ? [box[2], box[3]] : [width, height] };
}

/** Adds the lines, and leaves out the shapes that are only filled. A file with no strokes at all may be unstyled. */
function addLines(drawing: Drawing, drawn: Reader["drawn"]): void {
  const hasStrokes = drawn.some(({ context }) => isPaint(context.stroke));
  for (const { element, figure, context } of drawn) {
    const { fill, stroke, groups, map } = context, isBare = !isPaint(stroke) && !drawing.options.centerLines;
    const isFilled = element.tag.name !== "line" &&
      (fill === undefined ? hasStrokes && figure.isClosed : isPaint(fill));
    if (isBare && isFilled) {
      drawing.isFilled = true;
      drawing.leaveOut("has filled shapes without a stroke, which are left out: %", element.name);
    } else if (isBare && hasStrokes && (fill !== undefined || stroke !== undefined)) {
      drawing.leaveOut("has shapes with neither stroke nor fill, which are left out: %", element.name);
    } else {
      const drift = context.drift + stretchOf(map) * figure.steps / 2;
      for (const shape of figure.shapes) drawing.add(shape, element.name, groups, { map, drift });
    }
  }
}

export async function readSvg(content: Uint8Array | string, drawing: Drawing): Promise<void> {
  const { what } = drawing.request, elements = new Map<XmlTag | undefined, Element>(), ids = new Map<string, Element>();
  let css = "";
  await scanXml(what, content, {
    open(tag) {
      const element = new Element(what, tag), { id } = tag.attributes;
      checkCounts(what, elements.set(tag, element).size, 0);
      elements.get(tag.parent)?.children.push(element);
      if (id !== undefined && !ids.has(id)) ids.set(id, element);
    },
    text: (text, { name }) => void (css += name === "style" ? text : ""),
  });
  const [root] = elements.values(), sheet = new StyleSheet(css), reader = new Reader(drawing, ids, sheet);
  for (const selector of sheet.unread) drawing.leaveOut("has style rules that are not applied: %", selector);
  reader.check(root);
  reader.draw(root, pageOf(root, drawing));
  addLines(drawing, reader.drawn);
}
