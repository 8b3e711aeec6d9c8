/** The polylines and B-spline curves of a Wavefront OBJ file. */
import { type Curve, curve } from "../../geometry/curve.ts";
import type { Vec3 } from "../../math/vector.ts";
import { quote } from "../tables/layout.ts";
import { checkCounts, checkGroups, counted, type Graph, numberIn, type Request, type Strut } from "./graph/graph.ts";

/** Statements that say how things are drawn, or that belong to surfaces. */
const IGNORED = new Set(
  ("vt vn vp p s mg mtllib usemap maplib lod bevel c_interp d_interp shadow_obj trace_obj ctech stech " +
    "bmat step curv2 trim hole scrv sp con").split(" "),
);

/** A `curv` statement, until its `end`. */
interface FreeCurve {
  line: number;
  range: number[];
  corners: number[];
  knots: number[];
}

/** The words of each statement. A backslash at the end of a line continues it. */
export function* statementsOf(lines: readonly string[]): Generator<[line: number, words: string[]]> {
  for (let i = 0; i < lines.length; i++) {
    const line = i + 1, parts = [];
    do parts.push(lines[i].replace(/#.*/, "").trim()); while (parts.at(-1)!.endsWith("\\") && ++i < lines.length);
    const words = parts.map((part) => part.replace(/\\$/, "")).join(" ").match(/\S+/g);
    if (words) yield [line, words];
  }
}

/** Knots that are even but for their six decimals, made exactly so. A closed curve then closes. */
function evened(knots: readonly number[]): readonly number[] {
  const span = knots.at(-1)! - knots[0], even = knots.map((_, i) => knots[0] + span * i / (knots.length - 1));
  return even.every((knot, i) => Math.abs(knot - knots[i]) <= 1e-6 * span) ? even : knots;
}

class ObjReader {
  readonly nodes: Vec3[] = [];
  readonly struts: Strut[] = [];
  readonly materials = new Set<string>();
  faces = 0;
  readonly #what: string;
  readonly #scale: number;
  readonly #weights: number[] = [];
  readonly #names: Record<string, string[]> = { o: [], g: [], usemtl: [] };
  #groups: readonly string[] = [];
  #line = 0;
  #basis = "";
  #degree = 0;
  #curve: FreeCurve | undefined;
  /** The highest vertex that is referred to, and where. It may be defined further down. */
  #highest = { vertex: 0, line: 0 };

  constructor(what: string, scale: number) {
    this.#what = what;
    this.#scale = scale;
  }

  read(line: number, [word, ...rest]: string[]): void {
    const keyword = word.toLowerCase();
    this.#line = line;
    if (keyword === "v") this.#vertex(rest);
    else if (keyword === "l") this.#polyline(rest.map((text) => this.#reference(text)));
    else if (keyword === "f" || keyword === "fo" || keyword === "surf") this.faces++;
    else if (Object.hasOwn(this.#names, keyword)) {
      this.#names[keyword] = keyword === "g" || rest.length === 0 ? rest : [rest.join(" ")];
      this.#groups = checkGroups(this.#what, [...new Set(Object.values(this.#names).flat())]);
    } else if (keyword === "cstype") this.#basis = rest.join(" ").toLowerCase();
    else if (keyword === "deg") this.#degree = this.#number("the degree", rest[0]);
    else if (keyword === "curv") {
      if (this.#curve) throw this.#fault("a curv starts before the end of the last. Add end");
      const range = [0, 1].map((k) => this.#number("the curve's range", rest[k]));
      this.#curve = { line, range, corners: rest.slice(2).map((text) => this.#reference(text)), knots: [] };
    } else if (keyword === "parm") {
      if (this.#curve) this.#curve.knots = rest.slice(1).map((text) => this.#number("a knot", text));
    } else if (keyword === "end") this.#endCurve();
    else if (!IGNORED.has(keyword)) {
      throw this.#fault(`${quote(word)} is no statement that is read. Start a comment with #`);
    }
    checkCounts(this.#what, this.nodes.length, this.struts.length);
  }

  finish(): void {
    if (this.#curve) throw this.#fault(`the curv of line ${this.#curve.line} has no end. The file may be cut short`);
    const { vertex, line } = this.#highest;
    if (vertex > this.nodes.length) {
      throw this.#fault(`there is no vertex ${vertex}: the file has ${this.nodes.length}`, line);
    }
    // The ends of a curve with unclamped knots are no vertices.
    for (const strut of this.struts) {
      if (strut.axis) {
        [strut.from, strut.to] = [strut.axis.start, strut.axis.end].map((end) => this.nodes.push(end) - 1);
      }
    }
  }

  #fault(problem: string, line = this.#line): RangeError {
    return new RangeError(`${this.#what}, line ${line}: ${problem}`);
  }

  /** Blanks part the numbers, so a comma can only be the decimal mark of the exporter's locale. */
  #number(name: string, text: string | undefined): number {
    return numberIn(this.#what, this.#line, name, text?.replace(/^([^.,]*),(?=\d[^.,]*$)/, "$1."));
  }

  #vertex(words: string[]): void {
    if (![3, 4, 6, 7].includes(words.length)) {
      throw this.#fault(`v needs x, y and z, and may have a weight or a colour, got ${quote(words.join(" "))}`);
    }
    const [x, y, z, weight] = words.map((text) => this.#number("a coordinate", text));
    this.nodes.push([this.#scale * x, this.#scale * y, this.#scale * z]);
    this.#weights.push(words.length === 4 ? weight : 1);
  }

  #reference(text: string): number {
    const given = numberIn(this.#what, this.#line, "a vertex", text.split("/")[0], "a whole number");
    const vertex = given < 0 ? this.nodes.length + 1 + given : given;
    if (vertex < 1) throw this.#fault(`there is no vertex ${given}. They count from 1, or back from -1`);
    if (vertex > this.#highest.vertex) this.#highest = { vertex, line: this.#line };
    return vertex;
  }

  #strut(a: number, b: number, axis?: Curve): void {
    this.struts.push({ name: `edge ${a}-${b}`, from: a - 1, to: b - 1, labels: [a, b], groups: this.#groups, axis });
    this.materials.add(this.#names.usemtl[0] ?? "");
  }

  #polyline(corners: number[]): void {
    if (corners.length < 2) throw this.#fault(`a line needs at least 2 vertices, got ${corners.length}`);
    checkCounts(this.#what, 0, this.struts.length + corners.length - 1);
    corners.slice(1).forEach((corner, i) => this.#strut(corners[i], corner));
  }

  #endCurve(): void {
    if (!this.#curve) return;
    const { line, range, corners, knots } = this.#curve, degree = this.#degree, mend = "Export it as a polyline";
    this.#curve = undefined;
    const [first, last] = /bspline$/.test(this.#basis)
      ? [knots[degree], knots.at(-1 - degree)!]
      : [knots[0], knots.at(-1)!];
    // Blender gives the range of all knots, though a curve with unclamped knots is defined only between the inner ones.
    const slack = 1e-6 * (knots.at(-1)! - knots[0]);
    if (!(last > first && range[0] <= first + slack && range[1] >= last - slack)) {
      throw this.#fault(
        `the curve is used from ${range.join(" to ")}, which is not the whole of its parm. ${mend}`,
        line,
      );
    }
    if (degree === 1 && /(bspline|bezier)$/.test(this.#basis)) return this.#polyline(corners);
    if (!/bspline$/.test(this.#basis)) {
      throw this.#fault(`only B-spline curves are read, got ${quote(this.#basis)}. ${mend}`, line);
    }
    const controlPoints = corners.map((corner) => this.nodes[corner - 1]);
    const weights = corners.map((corner) => this.#basis.startsWith("rat") ? this.#weights[corner - 1] : 1);
    let axis: Curve;
    try {
      axis = curve.nurbs({ degree, knots: evened(knots), controlPoints, weights });
    } catch (error) {
      throw this.#fault((error as Error).message, line);
    }
    this.#strut(corners[0], corners.at(-1)!, axis);
  }
}

export function readObj(lines: readonly string[], { what, scaleFor, warn }: Request): Graph {
  const reader = new ObjReader(what, scaleFor());
  for (const [line, words] of statementsOf(lines)) reader.read(line, words);
  reader.finish();
  const { nodes, struts, faces, materials } = reader;
  if (struts.length === 0) {
    throw new RangeError(
      `${what} has no lines (l) or curves${faces ? `, only ${counted(faces, "face")}` : ""}. Export the struts' axes`,
    );
  }
  if (faces) warn(`has ${counted(faces, "face")}. Only its lines are read, so their stiffness is missing`);
  return { nodes, struts, materialGroups: [...materials] };
}
