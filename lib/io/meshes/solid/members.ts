/** The closed pieces from which a solid is united: swept lengths of beam, and what fills the joints between them. */
import { PointIndex } from "../../../geometry/nearby.ts";
import { angleBetween } from "../../../geometry/paths/regularity.ts";
import { components } from "../../../math/union-find.ts";
import { add, addScaled, distance, scale, type Vec3, vectorAt } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import type { Material } from "../../../model/material/material.ts";
import type { Outline, Section } from "../../../model/section/section.ts";
import { type Part, type Pose, type Surface, sweptSurface } from "../../../model/surface.ts";
import { type Printed, shellsOf, wallOf } from "../printed.ts";

/** A closed surface, or the convex hull of some points. */
export type Piece = Surface | Vec3[];

/** The solid is (`tubes` − `bores`) ∪ `solids`. So tubes that meet make one pipe, and no bore hollows a solid strut. */
export interface Pieces {
  tubes: Piece[];
  bores: Piece[];
  solids: Piece[];
}

/** One end of a length of beam. */
interface End {
  pose: Pose;
  /** The thickness of its thinnest part. */
  wall: number;
  /** A short way into the beam. */
  inward: Vec3;
  /** The corners of the end face of each shell. */
  faces: Vec3[][];
  /** The corners of the bore, of a tube. */
  bore?: Vec3[];
}

/** How far a length may turn, in radians. It cannot then run into itself, which a union would not notice. */
const MOST_TURN = 2;

/** How far the filling of a joint reaches into a beam, as a share of the beam's thickness. */
const OVERLAP = 0.1;

/** A beam's poses in lengths that share their end poses. None ends at a step of the section. */
function lengthsOf(beam: Beam, poses: readonly Pose[]): Pose[][] {
  const lengths = [[poses[0]]];
  let turn = 0;
  poses.slice(1).forEach((pose, i) => {
    lengths.at(-1)!.push(pose);
    turn += angleBetween(poses[i].directors[0], pose.directors[0]);
    const isOnStep = beam.sectionBreaks.some((at) => Math.abs(at - pose.fraction) < 1e-6);
    if (turn < MOST_TURN || isOnStep || pose === poses.at(-1)) return;
    lengths.push([pose]);
    turn = 0;
  });
  return lengths;
}

/** A section's outline. The polygons that stand for circles have the circles' areas, however few their sides are. */
function outlineOf(section: Section, segments: number): Outline {
  const outline = section.outline(segments),
    angle = 2 * Math.PI / segments,
    factor = Math.sqrt(angle / Math.sin(angle));
  const grown = (polygon: Outline["outer"]) => polygon.map(([y, z]): [number, number] => [factor * y, factor * z]);
  return outline.round
    ? { ...outline, outer: grown(outline.outer), hole: outline.hole && grown(outline.hole) }
    : outline;
}

/** The rectangle of some layers. It reaches into a wider neighbour that is printed too, so that the two overlap. */
function slabOf({ layers }: Section, [first, last]: [number, number], isPrinted: (layer: number) => boolean): Part {
  const stack = layers!, y = stack[first].width / 2;
  const reach = (k: number) => isPrinted(k) && stack[k].width >= 2 * y ? stack[k].thickness / 2 : 0;
  const low = stack[first].offset - stack[first].thickness / 2 - reach(first - 1);
  const high = stack[last].offset + stack[last].thickness / 2 + reach(last + 1), z = (high - low) / 2;
  return { outline: { outer: [[y, -z], [y, z], [-y, z], [-y, -z]], round: false, equivalent: false }, offset: low + z };
}

/** The surfaces of one length: a tube's outside and its bore, or else its shells. */
function surfacesOf(
  beam: Beam,
  poses: Pose[],
  segments: number,
  wanted: (material: Material) => boolean,
): { shells: Surface[]; bore?: Surface } {
  const sweep = (part: (section: Section) => Part) => sweptSurface(beam, poses, { part });
  if (beam.sectionAt(0).layers) {
    const ranges = shellsOf(beam, poses, wanted), isPrinted = (k: number) => ranges.some(([a, b]) => k >= a && k <= b);
    return { shells: ranges.map((range) => sweep((section) => slabOf(section, range, isPrinted))) };
  }
  const isHollow = ({ fraction }: Pose) =>
    [false, true].every((side) => beam.sectionAt(fraction, side).outline(3).hole);
  if (!poses.every(isHollow)) {
    return { shells: [sweep((section) => ({ outline: outlineOf(section, segments), offset: 0 }))] };
  }
  const [outside, bore] = (["outer", "hole"] as const).map((loop) =>
    sweep((section) => {
      const outline = outlineOf(section, segments);
      return { outline: { ...outline, outer: outline[loop]!, hole: undefined }, offset: 0 };
    })
  );
  return { shells: [outside], bore };
}

function endsOf(beam: Beam, poses: Pose[], shells: Surface[], bore?: Surface): End[] {
  return [[0, 1], [poses.length - 1, poses.length - 2]].map(([station, next]) => {
    const pose = poses[station], wall = wallOf(beam.sectionAt(pose.fraction));
    const depth = Math.min(wall, distance(pose.position, poses[next].position)) * OVERLAP;
    const face = ({ vertices, stationOf }: Surface) =>
      [...stationOf.keys()].filter((i) => stationOf[i] === station).map((i) => vectorAt(vertices, 3 * i));
    const inward = scale(pose.directors[0], Math.sign(next - station) * depth);
    return { pose, wall, inward, faces: shells.map(face), bore: bore && face(bore) };
  });
}

/** The ends in groups that lie in one place. */
function jointsOf(ends: readonly End[]): End[][] {
  const index = new PointIndex(ends.map(({ pose }) => pose.position));
  const pairs = ends.flatMap(({ pose, wall }, i) =>
    index.within(pose.position, wall / 100).map((j) => [i, j] as const)
  );
  const joint = components(ends.length, pairs);
  return [...Map.groupBy(ends, (_, i) => joint[i]).values()];
}

/** A face with a point off its middle. Their hull overlaps the beam on that side, and does not merely touch it. */
function withApex(face: readonly Vec3[], offset: Vec3): Vec3[] {
  return [...face, addScaled(offset, face.reduce((sum, corner) => add(sum, corner)), 1 / face.length)];
}

const radiusOf = (face: readonly Vec3[], { pose }: End) =>
  face.reduce((most, corner) => Math.max(most, distance(corner, pose.position)), 0);

/** A plate that closes the end of a tube, and ends in the middle of its wall. It carries what meets the tube there. */
function plugOf({ faces: [outside], bore, inward }: End): Vec3[] {
  const rim = outside.map((corner, k) => scale(add(corner, bore![k]), 0.5));
  return [...rim, ...rim.map((corner) => addScaled(corner, inward, 1 / OVERLAP))];
}

/** Fills a joint with the hull of its end faces. Tubes stay open to one another if no bore is wider than a tube. */
function fillJoint(ends: readonly End[], { tubes, bores, solids }: Pieces): void {
  const widestBore = Math.max(...ends.map((end) => end.bore ? radiusOf(end.bore, end) : Infinity));
  const isPipe = ends.every((end) => radiusOf(end.faces[0], end) > widestBore);
  // A bore reaches beyond its end face too, so that no skin is left there.
  const opening = ({ bore, inward }: End) => [inward, scale(inward, -1)].flatMap((way) => withApex(bore!, way));
  if (isPipe && ends.length > 1) bores.push(ends.flatMap(({ bore, inward }) => withApex(bore!, inward)));
  else for (const end of ends) if (end.bore) bores.push(opening(end));
  if (ends.length === 1) return;
  // Like stacks of layers are joined shell by shell, which keeps their steps.
  const areAlike = ends.every(({ faces }) => faces.length === ends[0].faces.length);
  const hulls = areAlike
    ? ends[0].faces.map((_, k) => ends.flatMap(({ faces, inward }) => withApex(faces[k], inward)))
    : [ends.flatMap(({ faces, inward }) => faces.flatMap((face) => withApex(face, inward)))];
  (isPipe ? tubes : solids).push(...hulls);
  if (!isPipe) solids.push(...ends.filter(({ bore }) => bore).map(plugOf));
}

/** The pieces of some beams, with circles of so many `segments`. */
export function piecesOf({ beams, poses, wanted }: Printed, segments: number): Pieces {
  const pieces: Pieces = { tubes: [], bores: [], solids: [] }, ends: End[] = [];
  beams.forEach((beam, i) => {
    for (const length of poses[i].length > 0 ? lengthsOf(beam, poses[i]) : []) {
      const { shells, bore } = surfacesOf(beam, length, segments, wanted);
      (bore ? pieces.tubes : pieces.solids).push(...shells);
      if (bore) pieces.bores.push(bore);
      ends.push(...endsOf(beam, length, shells, bore));
    }
  });
  for (const joint of jointsOf(ends)) fillJoint(joint, pieces);
  return pieces;
}
