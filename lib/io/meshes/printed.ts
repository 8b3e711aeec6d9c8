/** What is to be printed: which beams and layers, in which shape, and where. */
import { showPoint } from "../../geometry/paths/regularity.ts";
import { finite, positive, show, vector } from "../../math/check.ts";
import { distance, type Vec3, type Vector } from "../../math/vector.ts";
import { Beam } from "../../model/beam.ts";
import { numbered } from "../../model/material/distinct.ts";
import { Material } from "../../model/material/material.ts";
import { Net } from "../../model/nets/net.ts";
import type { StructuralResponse } from "../../model/response/response.ts";
import type { Section } from "../../model/section/section.ts";
import { initialStations, type Pose } from "../../model/surface.ts";

/** What {@linkcode saveStl} writes. */
export interface StlOptions {
  /** For a result, the time of the deformed shape. Defaults to the last. */
  t?: number;
  /** Multiplies every coordinate. Slicers read millimetres, so a model in metres needs 1000. Defaults to 1. */
  scale?: number;
  /** The point of the model that becomes the file's origin. Defaults to `[0, 0, 0]`. */
  origin?: Vector;
  /** The sides of the polygon that stands for a circle. Defaults to 32, and down to 12 on a very large model. */
  segments?: number;
  /** Writes only the beams and layers of this material, for a printer that takes a file for each. */
  material?: Material;
}

export const PRINT_OPTIONS = ["t", "scale", "origin", "segments", "material"];

/** The checked source and options of a writer. */
export interface Printed {
  beams: readonly Beam[];
  /** The poses of each beam. One that is not wanted has none. */
  poses: Pose[][];
  wanted(material: Material): boolean;
  origin: Vec3;
  scale: number;
}

type Source = Beam | readonly Beam[] | Net | StructuralResponse;

/** The beams of a source, and how to pose each. */
function shapeOf(caller: string, source: Source, t: number | undefined): [readonly Beam[], (beam: Beam) => Pose[]] {
  if (typeof source === "object" && source !== null && "along" in source) {
    return [source.beams, (beam) => source.along(beam, t === undefined ? t : finite(`${caller}: t`, t))];
  }
  const beams = source instanceof Net ? source.beams : source instanceof Beam ? [source] : source;
  if (!Array.isArray(beams) || beams.length === 0 || !beams.every((beam) => beam instanceof Beam)) {
    throw new TypeError(`${caller} takes a beam, an array of beams, a net or a result, got ${show(source)}`);
  }
  if (t !== undefined) throw new TypeError(`${caller}: t is ${show(t)}, but only a result has times. Give the result`);
  return [beams, (beam) => initialStations(beam)];
}

/** About the thickness of a section's thinnest part: its area over its width. */
export const wallOf = ({ area, inertia }: Section): number => area / Math.sqrt(12 * Math.max(...inertia) / area);

/** Refuses a beam that has no real shape, or whose section single precision would blur. */
function checkPrintable(caller: string, beam: Beam, index: number, poses: Pose[], origin: Vec3): void {
  const what = `${caller}: ${beam.name === undefined ? `beams[${index}]` : `beam ${show(beam.name)}`}`;
  if (beam.sectionAt(0).data.kind === "custom") {
    throw new TypeError(
      `${what} has a custom section, whose shape is unknown. Use a circle, tube, square or rectangle`,
    );
  }
  for (const { fraction, position } of poses) {
    if (2 ** -24 * distance(position, origin) < 0.01 * wallOf(beam.sectionAt(fraction))) continue;
    throw new RangeError(
      `${what} is too thin for the file's single precision this far from the origin. Give origin: ${
        showPoint(position)
      }`,
    );
  }
}

/** Tells whether a material is to be written. */
function filterOf(caller: string, beams: readonly Beam[], only: unknown): (material: Material) => boolean {
  if (only === undefined) return () => true;
  if (!(only instanceof Material)) {
    throw new TypeError(`${caller}: material must be made by prony({ ... }), got ${show(only)}`);
  }
  const used = beams.flatMap(({ materials }) => materials), { indexOf } = numbered([only, ...used]);
  const wanted = (material: Material) => indexOf.get(material) === 0;
  if (used.some(wanted)) return wanted;
  throw new RangeError(
    `${caller}: no beam or layer is of this material. Give one of \`beam.materials\`, or leave it out`,
  );
}

/** The first and the last layer of each shell. Neighbours of one width make one, so that no two share an edge. */
export function shellsOf(beam: Beam, poses: Pose[], wanted: (material: Material) => boolean): [number, number][] {
  const stacks = (beam.uniform ? poses.slice(0, 1) : poses).map(({ fraction }) => beam.sectionAt(fraction).layers!);
  const shells: [number, number][] = [];
  (beam.layerMaterials ?? beam.materials).forEach((material, k) => {
    if (!wanted(material)) return;
    const last = shells.at(-1);
    const joins = last?.[1] === k - 1 && stacks.every((own) => Math.abs(own[k].width / own[k - 1].width - 1) < 1e-9);
    if (joins) last[1] = k;
    else shells.push([k, k]);
  });
  return shells;
}

export function printedOf(caller: string, source: Source, given: StlOptions): Printed {
  const scale = positive(`${caller}: scale`, given.scale ?? 1),
    origin = vector(`${caller}: origin`, given.origin ?? [0, 0, 0]);
  const [beams, posesOf] = shapeOf(caller, source, given.t), wanted = filterOf(caller, beams, given.material);
  const poses = beams.map((beam, index) => {
    if (!beam.materials.some(wanted)) return [];
    const own = posesOf(beam).map(({ fraction, position, directors }) => ({ fraction, position, directors }));
    checkPrintable(caller, beam, index, own, origin);
    return own;
  });
  return { beams, poses, wanted, origin, scale };
}
