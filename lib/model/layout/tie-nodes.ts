/** Hangs the nodes of rigid links, and the images in a periodic cell, on one node each. */
import { PointIndex } from "../../geometry/nearby.ts";
import { brief } from "../../math/check.ts";
import { components } from "../../math/union-find.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { BeamList, Conditions } from "../conditions.ts";
import { liesOn } from "../conditions/stretch.ts";
import { carries } from "../conditions/varying.ts";
import type { Images } from "./cell.ts";
import { type Layout, placeNodes } from "./layout.ts";
import { beamsNear, coordinates } from "./through.ts";

/**
 * Sets the `parent` of the ports. Links that share a node are one body. `links` and `images` are sets of nodes. The
 * warnings tell of reference points that were probably meant to be on a beam.
 */
export function tieNodes(beams: BeamList, layout: Layout, links: number[][], images: number[][]): string[] {
  const { nodes, ports, segments } = layout, warnings: string[] = [];
  const onBeams = segments.reduce((count, { a, b }) => Math.max(count, a + 1, b + 1), 0);
  const body = components(nodes.length, links.flatMap((link) => link.map((node) => [node, link[0]] as const)));
  const bodies = Map.groupBy(new Set(links.flat()), (node) => body[node]);
  links.forEach((link, i) => {
    if (new Set(link).size === 1) {
      throw new RangeError(
        `links[${i}] ties nothing: all its places are the one node at ${coordinates(nodes[link[0]])}`,
      );
    }
    if (bodies.get(body[link[0]])!.every((node) => node >= onBeams)) {
      throw new RangeError(`links[${i}] has no place on a beam. Give one as beam.start, beam.end or beam.at(fraction)`);
    }
    for (const node of link.filter((node) => node >= onBeams)) {
      const [near] = beamsNear(beams, nodes[node], 1e-3 * layout.size);
      if (!near) continue;
      warnings.push(
        `The point ${coordinates(nodes[node])} of links[${i}] misses ${beams.label(near.beam)} by ${
          brief(near.gap, 3)
        }, so ` +
          "the link does not hold that beam there. To hold it, use beam.start, beam.end or beam.at(fraction).",
      );
    }
  });
  const sets = [
    ...[...bodies.values()].map((members) => ({ members, image: false })),
    ...images.map((members) => ({ members, image: true })),
  ];
  const setsAt = Map.groupBy(sets.flatMap((set) => set.members.map((node) => ({ node, set }))), ({ node }) => node);
  const left = new Set(sets), reached = new Set<number>();
  const spread = (parent: number) => {
    reached.add(parent);
    for (const { set } of setsAt.get(parent)!.filter(({ set }) => left.delete(set))) {
      const others = set.members.filter((node) => node !== parent), twice = others.find((node) => reached.has(node));
      if (twice !== undefined) {
        throw new RangeError(
          `The links and the periodic cell tie the node at ${coordinates(nodes[twice])} to another in two ways. ` +
            "Give each rigid body once, and let none reach its own image",
        );
      }
      for (const node of others) {
        Object.assign(ports[node], { parent }, set.image && { image: true }), reached.add(node);
      }
      others.forEach(spread);
    }
  };
  for (const node of [...setsAt.keys()].sort((a, b) => a - b)) if (!reached.has(node)) spread(node);
  return warnings;
}

/** Makes a layout a periodic cell, in which struts that are images of each other count once. Returns the sets of image nodes. */
export function makeCell(
  beams: BeamList,
  layout: Layout,
  { nodes, struts, repeats, volume }: Images,
  conditions: Conditions,
): number[][] {
  const index = new PointIndex(placeNodes(layout)), ofBeam = Map.groupBy(layout.segments, ({ beam }) => beam);
  const { supports, loads, masses = [], springs = [], links = [], distributed, varying = [] } = conditions;
  const places = [
    ...[...supports, ...loads, ...masses, ...springs].map(({ at }) => at),
    ...springs.flatMap(({ to }) => to ?? []),
    ...links.flat(),
  ];
  const nodeAt = (position: Vec3) => index.within(position, layout.tolerance)[0];
  const taken = new Set(places.map(({ position }) => nodeAt(position)));
  const lineLoads = [
    ...distributed.map((load) => new Set(load.beams)).map((loaded) => (beam: number) => loaded.has(beam)),
    ...varying.map((load) => (beam: number) => carries(load, beam)),
    ...(conditions.actuation ?? []).map((own) => (beam: number) => liesOn(own, beam)),
  ];
  for (const twins of struts) {
    const names = () => `${beams.labels(twins.map(({ beam }) => beam))} are images of each other in the periodic cell`;
    if (lineLoads.some((on) => twins.some(({ beam }) => on(beam) !== on(twins[0].beam)))) {
      throw new RangeError(`${names()}, but a load \`along\` lists only some of them. List them all`);
    }
    for (const { beam, from, to } of twins) {
      ofBeam.get(beam)!.filter((own) => own.from + own.to > 2 * from && own.from + own.to < 2 * to).forEach(
        (segment, k) => {
          segment.share = 1 / twins.length;
          if (k === 0 || !taken.has(segment.a)) return;
          throw new RangeError(
            `${names()}, and something acts inside one, at ${
              coordinates(layout.nodes[segment.a])
            }. Let beams end there, in each face`,
          );
        },
      );
    }
  }
  layout.cell = { gradient: layout.nodes.length, repeats, volume };
  for (let j = 0; j < 3; j++) layout.ports.push({ node: layout.nodes.push(layout.nodes[0]) - 1 });
  return nodes.map((set) => set.map(nodeAt));
}
