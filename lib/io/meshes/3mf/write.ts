/** A net as a 3MF beam lattice, for lattice tools and industrial printers. */
import { angleBetween } from "../../../geometry/paths/regularity.ts";
import { brief, oneOf, options, positive } from "../../../math/check.ts";
import { cross, distance, norm, subtract, type Vec3 } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import { type BeamList, checkConditions } from "../../../model/conditions.ts";
import { layOut } from "../../../model/layout/lay-out.ts";
import type { Segment } from "../../../model/layout/layout.ts";
import { MAX_BEAMS } from "../../../model/limits.ts";
import type { Net } from "../../../model/nets/net.ts";
import { xmlText } from "../../formats/xml.ts";
import { writeAtomic } from "../../write.ts";
import { BEAM_OPTIONS, beamGroupsOf, beamListOf, onlyKnown } from "../exportable.ts";
import { LENGTH_UNITS, type LengthUnit, MILLIMETRES } from "../graph/graph.ts";
import { listener, type WarningOptions } from "../warnings.ts";
import { modelOfMesh, pack3mf } from "./archive.ts";
import { LATTICE, WHOLE_BEAM } from "./model.ts";

/** What {@linkcode save3mf} can be told. */
export interface Save3mfOptions extends WarningOptions {
  /** The net's unit of length. The file is in millimetres. Defaults to "mm". */
  unit?: LengthUnit;
  /** How far the straight struts may stray from a curved or unevenly tapered beam, over its radius. Defaults to 0.02. */
  tolerance?: number;
}

/** The largest turn from one strut to the next, in radians. */
const TURN = 0.2;

const radiusAt = (beam: Beam, fraction: number, fromLeft = false) =>
  (beam.sectionAt(fraction, fromLeft).data as { radius: number }).radius;

function checkPrintable(beams: BeamList, warn: (message: string) => void): void {
  beams.all.forEach((beam, i) => {
    const what = `save3mf: ${beams.label(i)}`, { kind } = beam.sectionAt(0).data;
    onlyKnown(what, beam.data, [...BEAM_OPTIONS, "prestrain", "solidJoints"]);
    if (kind === "circle") return;
    throw new RangeError(
      `${what} has a ${kind} section, but a 3MF lattice has only solid round struts. Use saveStl or saveSolid`,
    );
  });
  if (beams.all.some(({ prestrained }) => prestrained)) {
    warn("save3mf: the beams have a `prestrain`, which 3MF cannot hold. The file has their initial shape.");
  }
  if (new Set(beams.all.map(({ material }) => material)).size > 1) {
    const distinct = new Set(beams.all.map(({ material }) => JSON.stringify(material.data))).size;
    if (distinct > 1) warn(`save3mf: the beams have ${distinct} materials, and the file does not tell them apart.`);
  }
}

/** The fractions that cut a segment into equal struts, as few as will follow it. */
function cutsOf(beam: Beam, { from, to }: Segment, tolerance: number): number[] {
  const { axis } = beam;
  if (axis.path.straight && beam.uniform) return [from, to];
  for (let count = axis.path.straight ? 1 : 4;; count = Math.ceil(1.3 * count)) {
    const cuts = Array.from({ length: count + 1 }, (_, i) => from + (to - from) * i / count);
    const points = cuts.map((cut) => axis.point(cut)), probes = Math.max(4, Math.ceil(16 / count));
    const follows = (a: number, i: number) => {
      const b = cuts[i + 1],
        chord = subtract(points[i + 1], points[i]),
        r1 = radiusAt(beam, a),
        r2 = radiusAt(beam, b, true);
      if (i > 0 && angleBetween(subtract(points[i], points[i - 1]), chord) > TURN) return false;
      for (let k = 1; k < probes; k++) {
        const share = k / probes, fraction = a + share * (b - a), radius = radiusAt(beam, fraction);
        const off = norm(cross(subtract(axis.point(fraction), points[i]), chord)) / norm(chord);
        if (!(off + Math.abs(r1 + share * (r2 - r1) - radius) <= tolerance * radius)) return false;
      }
      return true;
    };
    if (count > MAX_BEAMS || cuts.slice(0, -1).every(follows)) return cuts;
  }
}

interface Lattice {
  vertices: Vec3[];
  struts: { v1: number; v2: number; r1: number; r2: number }[];
  /** The struts of each beam. */
  ofBeam: number[][];
  size: number;
}

function latticeOf(beams: BeamList, tolerance: number): Lattice {
  const { layout } = layOut(beams, checkConditions("save3mf", beams, { supports: [] }), undefined, [], () => []);
  const lattice: Lattice = {
    vertices: [...layout.nodes],
    struts: [],
    ofBeam: beams.all.map(() => []),
    size: layout.size,
  };
  for (const segment of layout.segments) {
    const beam = beams.all[segment.beam], cuts = cutsOf(beam, segment, tolerance);
    if (lattice.struts.length + cuts.length - 1 > MAX_BEAMS) {
      throw new RangeError(`save3mf: the beams need more than ${MAX_BEAMS} struts. Raise tolerance, or save fewer`);
    }
    const inner = cuts.slice(1, -1).map((cut) => lattice.vertices.push(beam.axis.point(cut)) - 1);
    const corners = [segment.a, ...inner, segment.b];
    cuts.slice(1).forEach((cut, i) => {
      const strut = { v1: corners[i], v2: corners[i + 1], r1: radiusAt(beam, cuts[i]), r2: radiusAt(beam, cut, true) };
      lattice.ofBeam[segment.beam].push(lattice.struts.push(strut) - 1);
    });
  }
  return lattice;
}

function beamSet(name: string, identifier: string, struts: readonly number[]): string {
  const members = struts.map((index) => `<b:ref index="${index}"/>`).join("");
  return `<b:beamset name="${xmlText(name)}" identifier="${identifier}">${members}</b:beamset>`;
}

function modelOf({ vertices, struts }: Lattice, sets: readonly string[], scale: number): string {
  const mm = (length: number) => brief(length * scale, 14), radius = mm(struts[0].r1);
  const shortest = struts.reduce(
    (least, { v1, v2 }) => Math.min(least, distance(vertices[v1], vertices[v2])),
    Infinity,
  );
  return modelOfMesh([
    "<vertices>",
    ...vertices.map(([x, y, z]) => `<vertex x="${mm(x)}" y="${mm(y)}" z="${mm(z)}"/>`),
    `</vertices><triangles/><b:beamlattice radius="${radius}" minlength="${
      brief(shortest * scale / 10, 2)
    }" cap="sphere"><b:beams>`,
    ...struts.map(({ v1, v2, r1, r2 }) => {
      const [first, second] = [mm(r1), mm(r2)], plain = first === radius && second === radius;
      return `<b:beam v1="${v1}" v2="${v2}"${plain ? "" : ` r1="${first}" r2="${second}"`}/>`;
    }),
    "</b:beams>",
    ...sets.length ? ["<b:beamsets>", ...sets, "</b:beamsets>"] : [],
    "</b:beamlattice>",
  ], ` xmlns:b="${LATTICE}" requiredextensions="b"`);
}

/**
 * Saves beams with solid round sections, in their initial shape, as a 3MF beam lattice. A curved beam becomes a chain of
 * struts, which `readNet` makes one beam again. Desktop slicers do not open beam lattices: use {@linkcode saveSolid}.
 *
 * @example
 * ```ts
 * import { net, prony, save3mf, section } from "@viscobeam/viscobeam";
 *
 * const stent = net.braidedTube({
 *   section: section.circle({ radius: 6.5e-4 }),
 *   material: prony({ longTerm: 2.8e5, terms: [], poisson: 0.4 }),
 * });
 * await save3mf(stent, "out/stent.3mf", { unit: "m" });
 * ```
 */
export async function save3mf(
  source: Beam | readonly Beam[] | Net,
  path: string | URL,
  given: Save3mfOptions = {},
): Promise<void> {
  options("save3mf", given, ["unit", "tolerance", "onWarning"]);
  const unit = oneOf("save3mf: unit", given.unit ?? "mm", LENGTH_UNITS), warn = listener("save3mf", given);
  const tolerance = positive("save3mf: tolerance", given.tolerance ?? 0.02), beams = beamListOf("save3mf", source);
  checkPrintable(beams, warn);
  const lattice = latticeOf(beams, tolerance), { ofBeam, size } = lattice;
  if (given.unit === undefined && size < 1) {
    warn(`save3mf: the whole net is ${brief(size, 3)} mm across. If it is in metres, pass { unit: "m" }.`);
  }
  const sets = [
    ...ofBeam.flatMap((struts, i) =>
      struts.length > 1 ? beamSet(beams.all[i].name ?? `beam ${i + 1}`, WHOLE_BEAM + i, struts) : []
    ),
    ...beamGroupsOf(source).map(([name, members], i) =>
      beamSet(name, `group-${i}`, members.flatMap((beam) => ofBeam[beams.index("save3mf", beam)]))
    ),
  ];
  await writeAtomic(path, await pack3mf(modelOf(lattice, sets, MILLIMETRES[unit])));
}
