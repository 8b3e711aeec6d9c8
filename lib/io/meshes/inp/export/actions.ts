/** Supports and loads, as values at the freedoms of nodes. */
import { dot, scale, type Vec3 } from "../../../../math/vector.ts";
import type { BeamList, Conditions, Scaled } from "../../../../model/conditions.ts";
import { intensityOn } from "../../../../model/conditions/varying.ts";
import type { History } from "../../../../model/history.ts";
import type { Layout } from "../../../../model/layout/layout.ts";
import type { Locator } from "../../../../model/layout/locator.ts";
import { AXES_SET } from "../sets.ts";
import type { Mesh } from "./elements.ts";
import { reals } from "./lines.ts";

/** What acts at one freedom of a node: a sum of values, each scaled by its history. */
export interface Action {
  keyword: "*BOUNDARY" | "*CLOAD" | "*CLOAD, FOLLOWER" | "*TEMPERATURE";
  /** Both count from 1. They are 0 for a temperature, which is at every node. */
  node: number;
  freedom: number;
  terms: Map<History | undefined, number>;
}

/** Simpson's rule gives the consistent nodal loads of a quadratic element. */
const SHARES = [1 / 6, 4 / 6, 1 / 6];

/** Gauss's three points on [-1, 1], each with its share of the length times the three nodes' shape functions. */
const GAUSS = [[-Math.sqrt(0.6), 5 / 18], [0, 8 / 18], [Math.sqrt(0.6), 5 / 18]].map(([x, weight]) => (
  { x, shares: [x * (x - 1) / 2, 1 - x * x, x * (x + 1) / 2].map((shape) => weight * shape) }
));

/** The axes in which the freedoms of a node count, if they are not the global ones. Its loads count in them too. */
export type Transforms = Map<number, Vec3[] | undefined>;

export const transformLines = (transforms: Transforms): string[] =>
  [...transforms].flatMap(([node, axes]) => {
    const set = `NSET=${AXES_SET}${node}`;
    return axes ? [`*NSET, ${set}`, String(node), `*TRANSFORM, ${set}`, reals(...axes[0], ...axes[1])] : [];
  });

export function actionsOf(
  caller: string,
  beams: BeamList,
  { supports, loads, distributed, varying = [], masses = [] }: Conditions,
  { layout, locator, mesh }: { layout: Layout; locator: Locator; mesh: Mesh },
): { actions: Action[]; held: number[]; loaded: number[]; transforms: Transforms } {
  const actions = new Map<string, Action>(), transforms: Transforms = new Map();
  const jointed = new Set(layout.ports.slice(layout.nodes.length).map(({ node }) => node + 1));
  const inAxes = (node: number, value: number[]) => {
    const axes = transforms.get(node);
    return axes ? [0, 3].flatMap((part) => axes.map((axis) => dot(axis, value.slice(part)))) : value;
  };
  const termsAt = (keyword: Action["keyword"], node: number, freedom: number) => {
    const key = `${keyword} ${node} ${freedom}`;
    return (actions.get(key) ?? actions.set(key, { keyword, node, freedom, terms: new Map() }).get(key)!).terms;
  };
  const load = (keyword: Action["keyword"], node: number, { value, history }: Scaled, factor = 1) =>
    inAxes(node, value).forEach((x, k) => {
      const terms = x !== 0 && termsAt(keyword, node, k + 1);
      if (terms) terms.set(history, (terms.get(history) ?? 0) + factor * x);
    });
  const held = supports.map((support, i) => {
    const { fixed, value, history, axes, index = i } = support, what = `${caller}: supports[${index}]`;
    const [node, turned] = locator.heldPorts(`${what}.at`, support).map((port) => port + 1);
    if (layout.ports[turned - 1].axis && fixed.slice(3).includes(true)) {
      throw new RangeError(`${what} holds a rotation of a beam that a hinge releases. Release the other beams instead`);
    }
    if (axes && jointed.has(node) || transforms.has(node) && String(transforms.get(node)) !== String(axes)) {
      throw new RangeError(
        `${what}: a place with \`axes\` cannot also have a ball, a hinge or a support in other axes`,
      );
    }
    transforms.set(node, axes);
    fixed.forEach((isFixed, k) => {
      const terms = isFixed && termsAt("*BOUNDARY", k < 3 ? node : turned, k + 1),
        own = value[k] ? history : undefined;
      if (terms && terms.size > 0 && terms.get(own) !== value[k]) {
        throw new RangeError(
          `${what} moves a place in another way than an earlier support. Keep one`,
        );
      }
      if (terms) terms.set(own, value[k]);
    });
    return node;
  });
  const loaded = loads.map((given, i) => {
    const turns = given.follower || given.value.slice(3).some(Boolean);
    const node =
      locator.find(`${caller}: loads[${given.index ?? i}].at`, given.at, turns ? "rotation" : undefined).port! + 1;
    load(given.follower ? "*CLOAD, FOLLOWER" : "*CLOAD", node, given);
    return node;
  });
  for (const given of distributed) {
    for (const element of given.beams.flatMap((beam) => mesh.ofBeam[beam])) {
      const { beam, from, to, nodes } = mesh.elements[element - 1];
      nodes.forEach((node, k) => load("*CLOAD", node, given, SHARES[k] * (to - from) * beams.all[beam].length));
    }
  }
  for (const given of varying) {
    const { gravity, history, shape } = given, keyword = shape?.follower ? "*CLOAD, FOLLOWER" : "*CLOAD";
    for (const element of mesh.elements) {
      const { from, to, nodes } = element,
        beam = beams.all[element.beam],
        intensity = intensityOn(given, beam, element);
      for (const { x, shares } of intensity ? GAUSS : []) {
        const value = intensity!(from + (to - from) * (x + 1) / 2);
        nodes.forEach((node, k) => load(keyword, node, { value, history }, shares[k] * (to - from) * beam.length));
      }
    }
    for (const { at, mass, index } of gravity ? masses : []) {
      const node = locator.find(`${caller}: masses[${index}].at`, at).port! + 1;
      load("*CLOAD", node, { value: [...scale(gravity!, mass), 0, 0, 0], history });
    }
  }
  return { actions: [...actions.values()], held, loaded, transforms };
}
