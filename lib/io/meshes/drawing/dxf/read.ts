/** Reads the model space of a DXF file, with its layers, blocks and unit. */
import { show } from "../../../../math/check.ts";
import { distance, scale, type Vec3 } from "../../../../math/vector.ts";
import { checkExpansion, type Drawing, type Placement } from "../drawing.ts";
import { product, rotation, scaling, stretchOf, translation } from "../shapes/affine.ts";
import { lengthOf, pointAt, type Shape } from "../shapes/shape.ts";
import { isClosedSpline, objectAxes, shapesOf } from "./entities.ts";
import { type DxfRecord, sectionsOf } from "./records.ts";

const SURVEY_FOOT = 1.2e6 / 3937;

/** The values of $INSUNITS in which a net may be drawn, each with its length in millimetres. */
const UNITS = new Map<number, [string, number]>([
  [1, ["in", 25.4]],
  [2, ["ft", 304.8]],
  [4, ["mm", 1]],
  [5, ["cm", 10]],
  [6, ["m", 1e3]],
  [7, ["km", 1e6]],
  [8, ["microinch", 25.4e-6]],
  [9, ["mil", 25.4e-3]],
  [10, ["yd", 914.4]],
  [11, ["angstrom", 1e-7]],
  [12, ["nm", 1e-6]],
  [13, ["um", 1e-3]],
  [14, ["dm", 100]],
  [21, ["US survey foot", SURVEY_FOOT]],
  [22, ["US survey inch", SURVEY_FOOT / 12]],
]);

const ANNOTATION = /^(M?TEXT|ATTDEF|ATTRIB|SEQEND|POINT|VIEWPORT|TOLERANCE|ACAD_TABLE|\w*DIMENSION|\w*LEADER|HATCH)$/;
const FILLED = /^(HATCH|SOLID|TRACE|REGION|MPOLYGON)$/;

/** Bits of group 70, of a layer and of a block. */
const FROZEN = 1, EXTERNAL = 4;

interface Block {
  record: DxfRecord;
  entities: DxfRecord[];
}

/** A placement, with the layer that entities on layer 0 take and the frozen layer that hides them all. */
type Context = Placement & { layer: string; frozen?: string };

function blocksOf(records: readonly DxfRecord[]): Map<string, Block> {
  const blocks = new Map<string, Block>();
  let block: Block | undefined;
  for (const record of records) {
    if (record.type === "BLOCK") blocks.set(record.text(2)?.toUpperCase() ?? "", block = { record, entities: [] });
    else if (record.type === "ENDBLK") block = undefined;
    else block?.entities.push(record);
  }
  return blocks;
}

function scaleOf(drawing: Drawing, header?: DxfRecord): number {
  const at = header?.tags.findIndex(({ code, value }) => code === 9 && value.toUpperCase() === "$INSUNITS") ?? -1;
  const code = at < 0 || !header!.tags[at + 1] ? 0 : header!.numberOf(header!.tags[at + 1]), unit = UNITS.get(code);
  if (unit) return drawing.scaleFrom(...unit);
  if (code === 0) return drawing.request.scaleFor();
  throw new RangeError(
    `${drawing.request.what} has $INSUNITS ${code}, which is no unit for a net. Set it to mm, or to 0`,
  );
}

/** The columns and the rows of an INSERT. */
function gridOf(insert: DxfRecord): number[] {
  // Copies with no spacing lie on one another.
  return [0, 1].map((k) => insert.number(44 + k, 0) === 0 ? 1 : Math.max(1, Math.floor(insert.number(70 + k, 1))));
}

class Reader {
  readonly #blocks: Map<string, Block>;
  readonly #layers: Map<string, DxfRecord>;
  readonly #shapes = new Map<DxfRecord, Shape[] | undefined>();

  constructor(readonly drawing: Drawing, sections: Map<string, DxfRecord[]>) {
    const layers = sections.get("TABLES")?.filter(({ type }) => type === "LAYER") ?? [];
    this.#layers = new Map(layers.map((layer) => [layer.text(2)?.toUpperCase() ?? "", layer]));
    this.#blocks = blocksOf(sections.get("BLOCKS") ?? []);
  }

  check(model: Block): void {
    checkExpansion<Block | DxfRecord>(this.drawing.request.what, model, (part) => {
      if ("entities" in part) {
        const copies = part.entities.map((entity) => [entity, 1] as const);
        return { name: `the block ${show(part.record.text(2))}`, shapes: [], copies };
      }
      if (part.type !== "INSERT") return { name: part.name, shapes: this.#shapesOf(part) ?? [], copies: [] };
      const [columns, rows] = gridOf(part);
      return { name: `the ${part.name}`, shapes: [], copies: [[this.#blockOf(part), columns * rows]] };
    });
  }

  draw(entity: DxfRecord, context: Context): void {
    const { drawing } = this, { type, name } = entity, own = entity.text(8) || "0";
    const entry = this.#layers.get((own === "0" ? context.layer : own).toUpperCase());
    const layer = entry?.text(2) ?? (own === "0" ? context.layer : own), isNamed = drawing.isNamed(layer);
    const frozen = isNamed ? undefined : context.frozen ?? (entry && entry.number(70, 0) & FROZEN ? layer : undefined);
    if (FILLED.test(type)) drawing.isFilled = true;
    if (ANNOTATION.test(type) || (type !== "INSERT" && !drawing.wants([layer]))) return;
    if (entity.number(67, 0) === 1) return drawing.leaveOut("has entities in paper space, which are left out: %", name);
    if (entity.number(60, 0) === 1) return drawing.leaveOut("has invisible entities, which are left out: %", name);
    if (type === "INSERT") return this.#insert(entity, { ...context, layer, frozen });
    // A layer that is switched off has a negative colour.
    if (frozen !== undefined || (!isNamed && entry && entry.number(62, 7) < 0)) {
      return drawing.leaveOut(
        "has hidden layers, which are left out: %. To read one, name it in layers",
        frozen ?? layer,
      );
    }
    const shapes = this.#shapesOf(entity), groups = Object.freeze([layer]);
    if (!shapes) {
      return drawing.leaveOut("has entities that are no lines, arcs or splines, and are left out: %", name);
    }
    if (isClosedSpline(entity)) {
      const gap = distance(pointAt(shapes[0], 0), pointAt(shapes.at(-1)!, 1));
      if (gap > 0.01 * lengthOf(shapes[0])) {
        drawing.leaveOut("has splines that are marked as closed, but whose knots leave them open: %", name);
      }
    }
    if (type === "SPLINE" && !isClosedSpline(entity) && !entity.text(10) && !(entity.text(12) && entity.text(13))) {
      drawing.leaveOut("has splines with only fit points, whose ends each program bends in its own way: %", name);
    }
    for (const shape of shapes) drawing.add(shape, name, groups, context);
  }

  #insert(insert: DxfRecord, context: Context): void {
    const { record, entities } = this.#blockOf(insert), { rounding } = this.drawing;
    if (record.number(70, 0) & EXTERNAL) {
      return this.drawing.leaveOut("refers to other files, which are not read: %. Bind them", record.text(2)!);
    }
    const at = insert.vector(10, [0, 0, 0]).map((x) => rounding.see(x)) as Vec3, [columns, rows] = gridOf(insert);
    const placed = product(context.map, objectAxes(insert), translation(at), rotation(insert.number(50, 0)));
    const sized = product(
      scaling(insert.number(41, 1), insert.number(42, 1), insert.number(43, 1)),
      translation(scale(record.vector(10, [0, 0, 0]), -1)),
    );
    const [across, up] = [44, 45].map((code) => rounding.see(insert.number(code, 0)));
    const drift = context.drift + stretchOf(context.map) * Math.hypot(columns, rows) / 2;
    for (let k = 0; k < columns * rows; k++) {
      const map = product(placed, translation([k % columns * across, Math.floor(k / columns) * up, 0]), sized);
      for (const entity of entities) this.draw(entity, { ...context, map, drift });
    }
  }

  #blockOf(insert: DxfRecord): Block {
    const block = this.#blocks.get(insert.text(2)?.toUpperCase() ?? "");
    if (block) return block;
    throw insert.fault(`inserts the block ${show(insert.text(2))}, which the file lacks. Export it with its blocks`);
  }

  #shapesOf(entity: DxfRecord): Shape[] | undefined {
    if (!this.#shapes.has(entity)) this.#shapes.set(entity, shapesOf(entity, this.drawing.rounding));
    return this.#shapes.get(entity);
  }
}

export function readDxf(lines: readonly string[], drawing: Drawing): void {
  const { what } = drawing.request, sections = sectionsOf(what, lines);
  const [record, ...entities] = sections.get("ENTITIES") ?? [];
  if (!record) throw new RangeError(`${what} is DXF without an ENTITIES section. Copy or export it again`);
  const reader = new Reader(drawing, sections), factor = scaleOf(drawing, sections.get("HEADER")?.[0]);
  reader.check({ record, entities });
  for (const entity of entities) reader.draw(entity, { map: scaling(factor, factor, factor), drift: 0, layer: "0" });
}
