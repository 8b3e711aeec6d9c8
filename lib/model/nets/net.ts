/** Generators of beam networks. */
import type { Beam } from "../beam.ts";
import { type Braid, braid, type BraidOptions } from "./braid.ts";
import { type BraidedTube, braidedTube, type BraidedTubeOptions } from "./braided-tube.ts";
import { type EdgeNetOptions, fromEdges } from "./from-edges.ts";
import type { CellName, UnitCell } from "./cells.ts";
import { type Imperfection, type Lattice, lattice, type LatticeFaces, type LatticeOptions } from "./lattice.ts";
import { planar, type PlanarNet, type PlanarNetOptions } from "./planar.ts";
import { type RingStent, ringStent, type RingStentOptions } from "./ring-stent.ts";
import { Net, type WireOptions } from "./wires.ts";
import { wrap, type WrapOptions, type WrappedNet } from "./wrap.ts";

export { Net };
export type {
  Braid,
  BraidedTube,
  BraidedTubeOptions,
  BraidOptions,
  CellName,
  EdgeNetOptions,
  Imperfection,
  Lattice,
  LatticeFaces,
  LatticeOptions,
  PlanarNet,
  PlanarNetOptions,
  RingStent,
  RingStentOptions,
  UnitCell,
  WireOptions,
  WrapOptions,
  WrappedNet,
};

/** The ways to make a {@linkcode Net}. */
export interface NetBuilders {
  /** Cosine waves side by side, joined where their crests touch. */
  planar(options: PlanarNetOptions): PlanarNet;
  /** Helical wires of both hands, joined where they cross. A section's height is radial at each beam's start. */
  braidedTube(options: BraidedTubeOptions): BraidedTube;
  /** A block of unit cells, from the origin along x1, x2 and x3, with the struts that lie in its faces and edges. */
  lattice(options: LatticeOptions): Lattice;
  /** Wavy rings about x3, crown to crown, joined by straight links. A section's height is radial all along. */
  ringStent(options: RingStentOptions): RingStent;
  /** Helical wires of both hands about x3, which weave over and under each other and are not joined. */
  braid(options: BraidOptions): Braid;
  /** A straight beam for each edge. */
  fromEdges(options: EdgeNetOptions): Net;
  /** A flat net rolled about x3 and joined at its seam. Its x1 becomes the arc, x2 the height, and x3 radial. */
  wrap(flat: Net | readonly Beam[], options: WrapOptions): WrappedNet;
}

/**
 * Builds a network of beams.
 *
 * @example
 * ```ts
 * import { net, prony, section } from "@viscobeam/viscobeam";
 *
 * const stent = net.braidedTube({
 *   wires: 16,
 *   section: section.circle({ radius: 6.5e-4 }),
 *   material: prony({ longTerm: 2.8e5, terms: [{ modulus: 3.61e7, tau: 0.2 }], poisson: 0.4 }),
 * });
 * const supports = stent.bottom.map((at) => ({ at, fix: "all" }));
 * console.log(stent.beams.length, supports.length);
 * ```
 */
export const net: NetBuilders = Object.freeze({ planar, braidedTube, lattice, ringStent, braid, fromEdges, wrap });
