/** The text of a DXF file: pairs of a group code and a value, which make records, which make sections. */
import type { Vec3 } from "../../../../math/vector.ts";
import { quote } from "../../../tables/layout.ts";
import { numberIn } from "../../graph/graph.ts";

export interface Tag {
  code: number;
  value: string;
  /** The line of the value. */
  line: number;
}

/** The tags from one of code 0 to the next: an entity, a table's entry, or the start of a section or a block. */
export class DxfRecord {
  readonly tags: Tag[] = [];
  /** The vertices of a POLYLINE. */
  readonly vertices: DxfRecord[] = [];

  constructor(readonly what: string, readonly type: string, readonly line: number) {}

  get name(): string {
    return `${this.type} at line ${this.line}`;
  }

  fault(problem: string): RangeError {
    return new RangeError(`${this.what}: the ${this.name} ${problem}`);
  }

  text(code: number): string | undefined {
    return this.tags.find((tag) => tag.code === code)?.value;
  }

  numberOf({ code, value, line }: Tag): number {
    return numberIn(this.what, line, `group ${code} of ${this.type}`, value);
  }

  numbers(code: number): number[] {
    return this.tags.filter((tag) => tag.code === code).map((tag) => this.numberOf(tag));
  }

  /** Without a default, the group must be there. */
  number(code: number, otherwise?: number): number {
    const value = this.numbers(code)[0] ?? otherwise;
    if (value === undefined) throw this.fault(`lacks its group ${code}. Export the file again`);
    return value;
  }

  /** The points whose x has this code. Their y and z have the codes 10 and 20 higher. */
  points(code: number): Vec3[] {
    const points: Vec3[] = [], ys = this.numbers(code + 10), xs = this.numbers(code), zs = this.numbers(code + 20);
    if (xs.length !== ys.length || (zs.length > 0 && zs.length !== xs.length)) {
      throw this.fault(
        `has a point that lacks one of its groups ${code}, ${code + 10} and ${code + 20}. Export it again`,
      );
    }
    xs.forEach((x, i) => points.push([x, ys[i], zs[i] ?? 0]));
    return points;
  }

  /** A point whose groups may each be left out. */
  vector(code: number, otherwise: Vec3): Vec3 {
    return otherwise.map((value, k) => this.number(code + 10 * k, value)) as Vec3;
  }
}

/** The records of each section, the first being that of the section itself. */
export function sectionsOf(what: string, lines: readonly string[]): Map<string, DxfRecord[]> {
  const sections = new Map<string, DxfRecord[]>();
  let records: DxfRecord[] | undefined, current: DxfRecord | undefined;
  for (let i = 0; i + 1 < lines.length; i++) {
    const text = lines[i].trim();
    if (text === "") continue;
    if (!/^-?\d{1,4}$/.test(text)) {
      throw new RangeError(
        `${what}, line ${i + 1}: a DXF group code must stand here, got ${quote(text)}. Export it again`,
      );
    }
    const code = Number(text), value = lines[++i].trim();
    if (code !== 0) {
      current?.tags.push({ code, value, line: i + 1 });
      continue;
    }
    current = new DxfRecord(what, value.toUpperCase(), i + 1);
    if (current.type === "EOF") break;
    if (current.type === "SECTION" && !records) records = [current];
    else if (!records || current.type === "SECTION") throw current.fault("is out of place. Export the file again");
    else if (current.type === "ENDSEC") {
      const name = records[0].text(2)?.toUpperCase() ?? "";
      sections.set(name, [...sections.get(name) ?? [], ...records.slice(+sections.has(name))]);
      records = undefined;
    } else if (current.type === "VERTEX" && records.at(-1)!.type === "POLYLINE") records.at(-1)!.vertices.push(current);
    else records.push(current);
  }
  if (records) throw new RangeError(`${what} is cut short inside a section. Copy or export it again`);
  return sections;
}
