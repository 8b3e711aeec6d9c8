/** Finds the joints of a set of beams and cuts the beams into the smooth segments between them. */
import type { Path } from "../../geometry/paths/path.ts";
import { brief, show } from "../../math/check.ts";
import { distance, dot, type Vec3 } from "../../math/vector.ts";
import type { BeamList, Conditions, Spot } from "../conditions.ts";
import { type Images, imagesOf } from "./cell.ts";
import { Draft } from "./draft.ts";
import type { Layout, Mounting, Segment, ZonedStretch } from "./layout.ts";
import { makeCell, tieNodes } from "./tie-nodes.ts";
import { coordinates } from "./through.ts";

/**
 * Lays the beams out with a node at every joint, support, load, connector, cut of an `earlier` stage, and `extra` place. `breaks` gives the
 * parameters at which a path must be cut in any case, and `zones` are those of solid joints. The warnings tell of ends that nearly meet.
 */
export function layOut(
  beams: BeamList,
  conditions: Conditions,
  earlier: readonly Spot[] | undefined,
  extra: readonly Spot[],
  breaks: (path: Path) => readonly number[],
  mountings: readonly Mounting[] = [],
  zones: readonly ZonedStretch[] = [],
): { layout: Layout; warnings: string[] } {
  const draft = new Draft(beams, conditions.merge);
  beams.all.forEach(({ axis: { path }, sectionBreaks }, beam) => {
    for (const u of breaks(path)) draft.cut(beam, path.lengthAt(u) / path.length, undefined, u);
    for (const fraction of sectionBreaks) draft.cut(beam, fraction);
  });
  for (const { beam, fraction } of earlier ?? []) draft.cut(beam!, fraction!);
  const warnings = draft.joinEndsToBeams();
  const joined = conditions.joints.map((joint, i) => draft.join(`joints[${i}]`, joint.at));
  const linked = markPlaces(draft, beams, conditions);
  extra.forEach((at) => draft.mark("store.places", at));
  for (const { beam, from, to } of zones) draft.cut(beam, from), draft.cut(beam, to);
  const { layout, renumbered } = draft.finish();
  if (zones.length > 0) markZones(layout, zones);
  if (mountings.length > 0) mount(layout, mountings);
  const nodes = joined.map(renumbered), links = linked.map((link) => link.map(renumbered));
  const images = conditions.periodic ? makeCell(beams, layout, imagesIn(beams, conditions), conditions) : [];
  if (links.length + images.length > 0) warnings.push(...tieNodes(beams, layout, links, images));
  checkImageJoints(layout, images, new Map(nodes.map((node, i) => [node, conditions.joints[i]])));
  const linkAt = new Map(links.flatMap((link, i) => link.map((node, k) => [node, conditions.links![i][k]] as const)));
  const shared = new Set(images.flat());
  nodes.forEach((node, i) => {
    const twin = nodes.indexOf(node), joint = conditions.joints[i];
    if (twin < i) throw new RangeError(`joints[${i}] is at the same place as joints[${twin}]. Give one joint a place`);
    const follows = shared.has(node) && (layout.ports[node].image || joint.beams);
    const anchor = linkAt.get(node) ?? (follows ? { position: layout.nodes[node] } : undefined);
    warnings.push(
      ...release(`joints[${i}]`, layout, beams, conditions, joint, node, !earlier && !shared.has(node), anchor),
    );
  });
  return { layout, warnings };
}

function markZones({ segments }: Layout, zones: readonly ZonedStretch[]): void {
  const ofBeam = Map.groupBy(zones, ({ beam }) => beam);
  for (const segment of segments) {
    const middle = (segment.from + segment.to) / 2;
    const zone = ofBeam.get(segment.beam)?.find(({ from, to }) => from < middle && middle < to);
    if (zone) segment.joint = zone.joint;
  }
}

function mount(layout: Layout, mountings: readonly Mounting[]): void {
  const { nodes, ports } = layout, added = (position: Vec3) => ports.push({ node: nodes.push(position) - 1 }) - 1;
  layout.mounts = mountings.map(({ id, pivot, wallNodes }) => {
    const body = pivot && added([...pivot]), [wall] = Array.from({ length: wallNodes }, () => added(nodes[0]));
    return { id, ...pivot && { body }, ...wallNodes > 0 && { wall } };
  });
}

/** Puts a node wherever something acts or stops acting. Returns the nodes of each link. */
function markPlaces(draft: Draft, beams: BeamList, conditions: Conditions): number[][] {
  const { supports, loads, varying = [], springs = [], masses = [], links = [] } = conditions;
  const linked = links.map((link, i) => link.map((at, k) => draft.mark(`links[${i}][${k}]`, at, true)));
  // The end of a spring needs no beam if it has a support or a mass.
  const carried = new Set(springs.length > 0 ? [...supports, ...masses].map(({ at }) => String(at.position)) : []);
  for (const { at, to, index } of springs) {
    draft.mark(`springs[${index}].at`, at, to && carried.has(String(at.position)));
    if (to) draft.mark(`springs[${index}].to`, to, carried.has(String(to.position)));
  }
  supports.forEach(({ at, index }, i) => draft.mark(`supports[${index ?? i}].at`, at));
  loads.forEach(({ at, index }, i) => draft.mark(`loads[${index ?? i}].at`, at));
  for (const { at, index } of masses) draft.mark(`masses[${index}].at`, at);
  for (const { beams: loaded, edges, range } of varying.flatMap(({ shape }) => shape ?? [])) {
    for (const beam of loaded) {
      const cuts = edges.map((fraction) => draft.cut(beam, fraction));
      if (range[1] - range[0] > 0.5 || new Set(cuts).size > 1) continue;
      throw new RangeError(
        `The range ${show(range)} of a load on ${beams.label(beam)} is as short as a point. Give a load \`at\` it`,
      );
    }
  }
  return linked;
}

/** The parts of a periodic cell that stand for each other. */
export const imagesIn = (beams: BeamList, conditions: Conditions): Images =>
  imagesOf(beams, skeletonOf(beams, conditions), conditions.periodic!);

/** The layout with nodes only at the ends of beams and at joints. */
function skeletonOf(beams: BeamList, { joints, merge }: Conditions): Layout {
  const draft = new Draft(beams, merge);
  draft.joinEndsToBeams();
  joints.forEach(({ at }, i) => draft.join(`joints[${i}]`, at));
  return draft.finish().layout;
}

/** That layout, with each node of a periodic cell tied to its images. */
export function tiedSkeletonOf(beams: BeamList, conditions: Conditions): Layout {
  const layout = skeletonOf(beams, conditions);
  if (!conditions.periodic) return layout;
  const numbers = new Map(layout.nodes.map((position, node) => [position, node]));
  const { nodes } = imagesOf(beams, layout, conditions.periodic);
  tieNodes(beams, layout, [], nodes.map((set) => set.map((position) => numbers.get(position)!)));
  return layout;
}

/** A joint that releases every beam must do so at each image of its node. */
function checkImageJoints(
  { nodes }: Layout,
  images: number[][],
  jointAt: Map<number, Conditions["joints"][number]>,
): void {
  for (const set of images) {
    const first = set.map((node) => jointAt.get(node)).find((joint) => joint && joint.type !== "rigid" && !joint.beams);
    const odd = first && set.find((node) => {
      const { type, axis, beams } = jointAt.get(node) ?? {};
      return type !== first.type || beams || (axis && Math.abs(dot(axis, first.axis!)) < 1 - 1e-12);
    });
    if (odd === undefined) continue;
    throw new RangeError(
      `The faces of the periodic cell do not match: the node at ${coordinates(first!.at.position)} has a ${
        first!.type
      } ` +
        `joint, but its image at ${coordinates(nodes[odd])} has not the same. Give it at both`,
    );
  }
}

/** Whether a place on a segment's beam is that beam's start or end, and this end of the segment is too. */
function isNamedEnd({ from, to }: Segment, end: "a" | "b", { fraction }: Spot): boolean {
  const own = end === "a" ? from : to;
  return (own === 0 || own === 1) && Math.round(fraction!) === own;
}

/** Gives the beams that a ball or hinge releases ports of their own. A `first` stage must need the joint. The node may have an `anchor` that holds it as a clamp does: a link, or its image. */
function release(
  what: string,
  layout: Layout,
  beams: BeamList,
  { supports }: Conditions,
  joint: Conditions["joints"][number],
  node: number,
  first: boolean,
  anchor?: Spot,
): string[] {
  const ends = layout.segments.flatMap((segment) =>
    (["a", "b"] as const).filter((end) => segment[end] === node).map((end) => ({ segment, end }))
  );
  const present = [...new Set(ends.map(({ segment }) => segment.beam))];
  const absent = joint.beams?.find((beam) => !present.includes(beam));
  if (absent !== undefined) {
    throw new RangeError(`${what}.beams names ${beams.label(absent)}, which does not pass ${show(joint.at.position)}`);
  }
  const here = supports.filter(({ at }) => distance(at.position, layout.nodes[node]) <= 2 * layout.tolerance);
  const clamp = here.find(({ fixed }) => fixed[3] && fixed[4] && fixed[5])?.at ?? anchor;
  const closesRing = ends.length > 1 && ends.some(({ segment, end }) => end === "a" && segment.from === 0);
  if (first && (joint.type === "rigid" ? present.length === 1 && !closesRing : ends.length === 1 && !clamp)) {
    throw new RangeError(
      `${what} at ${show(joint.at.position)} joins nothing: only ${beams.label(present[0])} is there. ` +
        `Another beam must pass within ${brief(layout.tolerance, 2)}`,
    );
  }
  if (joint.type === "rigid") return [];
  // Crossing beams stay whole and turn on each other, as scissors do. A beam that is alone is hinged to itself.
  const bodies = present.length > 1
    ? present.map((beam) => ends.filter(({ segment }) => segment.beam === beam))
    : ends.map((end) => [end]);
  let released = bodies.filter(([{ segment }]) => joint.beams?.includes(segment.beam) ?? true);
  const allReleased = released.length === bodies.length;
  if (allReleased) {
    // The node itself must be held: by the clamped beam, by the ground, or else by the first beam.
    // A beam that is alone has two sides that a clamp can tell apart only where its own ends meet.
    const isClamped = ({ segment, end }: typeof ends[number]) =>
      !joint.beams && segment.beam === clamp?.beam &&
      (present.length > 1 || (ends.length > 1 && isNamedEnd(segment, end, clamp)));
    released = released.filter(([own], i) => clamp ? !isClamped(own) : i > 0);
  }
  for (const body of released) {
    const port = layout.ports.push({ node, axis: joint.axis }) - 1;
    for (const { segment, end } of body) segment[end] = port;
  }
  const holdsRelease = ({ at, fixed, axes }: Conditions["supports"][number]) =>
    at.beam === undefined &&
    [0, 1, 2].some((k) =>
      fixed[3 + k] && (!joint.axis || Math.abs(axes ? dot(axes[k], joint.axis) : joint.axis[k]) > 1e-6)
    );
  const vague = allReleased && !clamp && (present.length > 1 || closesRing) ? here.find(holdsRelease) : undefined;
  if (!vague) return [];
  return [
    `supports[${
      vague.index ?? supports.indexOf(vague)
    }] fixes a rotation that ${what} releases, and names no beam, so it holds only ` +
    `${present.length > 1 ? "" : "one side of "}${
      beams.label(present[0])
    }. Give its place as beam.start, beam.end or beam.at(fraction).`,
  ];
}
