/** Chooses the nodes across each beam: enough for the conduction, and for the front at which its material softens. */
import type { Beam } from "../beam.ts";
import type { Material } from "../material/material.ts";
import { logShift } from "../material/shift.ts";
import { extentOfPlain } from "../section/curved.ts";
import { lineOf, type Resolution } from "./nodes.ts";
import { halfSizesOf, type Survey } from "./probes.ts";
import { symmetricEigen } from "../../math/symmetric-eigen.ts";

/** The highest degree across a section, and the most cells in one. */
const HIGHEST = 32, MOST_CELLS = 400;

/** The nodes on a ring: if all have one temperature, if it is linear across the section, and else. */
const RING = { symmetric: 4, linear: 8, any: 16 };

/** A side cools a wide strip within so many of its decay lengths. */
const REACH = 3;

/** A slab's mean temperature may be off by so many times `accuracy` at the worst instant. Its lasting error is far less. */
const EARLY = 1.5;

/** The degree for a front is this, times the digits wanted, times the root of the e-folds of relaxation across it. */
const FRONT = 0.8;

/** The least degree of a prescribed field that is not linear, for each digit wanted. */
const CURVED = 3;

const even = (degree: number) => Math.min(HIGHEST, Math.max(2, 2 * Math.ceil(degree / 2 - 1e-6)));

/** By how many e-folds a degree speeds relaxation, where the material's times are given. */
export function steepnessOf({ shift, terms }: Material): number {
  if (!shift || terms.length === 0) return 0;
  if ("table" in shift) {
    const slopes = shift.table.slice(1).map(([t, log], i) => (log - shift.table[i][1]) / (t - shift.table[i][0]));
    return Math.LN10 * Math.max(0, ...slopes.map(Math.abs));
  }
  const { reference } = "wlf" in shift ? shift.wlf : shift.arrhenius;
  return Math.LN10 * Math.abs(logShift(shift, reference + 1));
}

/** The degree for a front, in a beam whose temperature differs by so much across it. */
function degreeOfFront({ materials }: Beam, spread: number, accuracy: number): number {
  return FRONT * -Math.log10(accuracy) * Math.sqrt(spread * Math.max(...materials.map(steepnessOf)));
}

const slabErrors = new Map<string, number>();

/** The largest error in the mean temperature of a slab that is put in a bath, against the exact series. */
function slabError(biot: number, degree: number): number {
  const key = `${biot} ${degree}`;
  if (slabErrors.has(key)) return slabErrors.get(key)!;
  const { weights, diffusion } = lineOf(degree), roots = weights.map(Math.sqrt);
  const matrix = diffusion.map((row, i) =>
    Float64Array.from(row, (value, j) => (value + (i === j && i % degree === 0 ? biot : 0)) / (roots[i] * roots[j]))
  );
  const found = Array.from(symmetricEigen(matrix), (rate, m) => (
    { rate, share: matrix[m].reduce((sum, value, i) => sum + value * roots[i], 0) ** 2 / 2 }
  ));
  const exact = Array.from({ length: 200 }, (_, n) => {
    let root = n * Math.PI + Math.atan(Math.sqrt(biot));
    for (let round = 0; round < 40; round++) root = (root + n * Math.PI + Math.atan(biot / root)) / 2;
    return { rate: root ** 2, share: 2 * biot ** 2 / (root ** 2 * (root ** 2 + biot ** 2 + biot)) };
  });
  const left = (modes: typeof exact, t: number) =>
    modes.reduce((sum, own) => sum + own.share * Math.exp(-own.rate * t), 0);
  const times = Array.from({ length: 21 }, (_, k) => 1e-4 * 10 ** (k / 3));
  const error = Math.max(...times.map((t) => Math.abs(left(found, t) - left(exact, t))));
  return slabErrors.set(key, error).get(key)!;
}

/** The least degree that gives a slab's mean temperature within a tolerance. */
function degreeOfSlab(biot: number, tolerance: number): number {
  // Rounding up lets like beams share the search.
  const rounded = Math.min(2 ** 14, 2 ** Math.ceil(Math.log2(biot) + 0.0137));
  let degree = 2;
  while (biot > 0 && degree < HIGHEST && slabError(rounded, degree) > tolerance) degree += 2;
  return degree;
}

/** What conduction must resolve. */
export interface Bath {
  transfer: number;
  /** How far the ambient temperature gets from the beams', and the largest power per length in this beam. */
  range: number;
  power: number;
  /** What the ambient temperature does across the beam, if it varies in space. */
  across?: Survey["across"][number];
}

export function resolutionInBath(beam: Beam, { transfer, range, power, across }: Bath, accuracy: number): Resolution {
  const sizes = [0, 0.5, 1].map((fraction) => halfSizesOf(beam, fraction));
  const [y, z] = [0, 1].map((k) => Math.max(...sizes.map((own) => own[k])));
  const section = beam.sectionAt(0.5), { round, bore } = extentOfPlain(section);
  const conductivity = Math.min(...beam.materials.map((own) => own.conductivity!));
  const symmetric = !across?.some(({ spread }) => spread > 0);
  // `share` is that of the heat that goes this way, and `part` the share of the half size that one element spans.
  const degreeAlong = (half: number, share: number, part = 1) => {
    const biot = transfer * half * part / conductivity, heated = power * half ** 2 / (2 * conductivity * section.area);
    const spread = share * (range * biot / (2 + biot) + share * heated), weight = Math.min(part, 3 * share);
    const least = power > 0 || !symmetric ? 4 : 2;
    return Math.max(least, degreeOfSlab(biot, EARLY * accuracy / weight), degreeOfFront(beam, spread, accuracy));
  };
  if (round) {
    const degree = Math.min(HIGHEST, Math.ceil(0.75 * degreeAlong(y - bore, 1)) + 1);
    return { degrees: [symmetric ? RING.symmetric : RING.linear, degree], edges: [1, 1], symmetric };
  }
  const [edgeY, edgeZ] = [[y, z], [z, y]].map(([long, short]) => {
    const reach = REACH * (short + Math.sqrt(conductivity * short / transfer)) / long;
    return reach < 0.4 ? reach : 1;
  });
  const edges: [number, number] = [edgeY, section.layers ? 1 : edgeZ];
  const thickest = section.layers ? Math.max(...section.layers.map(({ thickness }) => thickness)) / (2 * z) : 1;
  const degrees: [number, number] = [
    even(degreeAlong(y, z / (y + z), edges[0])),
    even(Math.sqrt(thickest) * degreeAlong(z, y / (y + z), edges[1])),
  ];
  return affordable(beam, { degrees, edges, symmetric }, y > z ? 0 : 1);
}

export function resolutionInField(
  beam: Beam,
  across: Survey["across"][number],
  range: number,
  accuracy: number,
): Resolution {
  const symmetric = across.every(({ spread }) => spread === 0),
    bowed = across.map(({ bow }) => bow > accuracy * range / 10);
  const [wide, deep] = across.map(({ spread }, k) =>
    even(Math.max(degreeOfFront(beam, spread, accuracy), bowed[k] ? CURVED * -Math.log10(accuracy) : 0))
  );
  if (!extentOfPlain(beam.sectionAt(0.5)).round) {
    return affordable(beam, { degrees: [wide, deep], edges: [1, 1], symmetric }, wide < deep ? 0 : 1);
  }
  const degree = Math.max(wide, deep), ring = symmetric ? RING.symmetric : degree > 4 ? RING.any : RING.linear;
  return { degrees: [ring, degree / 2 + 1], edges: [1, 1], symmetric };
}

/** With no more than `MOST_CELLS`. The direction that counts less, the `lesser`, gives way first. */
function affordable(beam: Beam, resolution: Resolution, lesser: number): Resolution {
  const { degrees, edges, symmetric } = resolution, layers = beam.layerMaterials?.length;
  const count = (k: number) =>
    (edges[k] < 1 ? 2 * degrees[k] + 4 : degrees[k]) / (symmetric && (k === 0 || !layers) ? 2 : 1) + 1;
  while (count(0) * count(1) * (layers ?? 1) > MOST_CELLS && Math.max(...degrees) > 2) {
    const other = 1 - lesser;
    degrees[degrees[lesser] > Math.max(2, degrees[other] / 3) || degrees[other] === 2 ? lesser : other] -= 2;
  }
  return resolution;
}

/** The nodes of a stage that follows one with others: they must hold the past of those too. */
export function finerOf(own: Resolution, before?: Resolution): Resolution {
  if (!before) return own;
  const both = (key: "degrees" | "edges", pick: (a: number, b: number) => number) =>
    own[key].map((value, k) => pick(value, before[key][k])) as [number, number];
  return {
    degrees: both("degrees", Math.max),
    edges: both("edges", Math.min),
    symmetric: own.symmetric && before.symmetric,
  };
}
