/** The stent of wavy rings and links, as it is cut from a tube or printed. */
import { aboutX3, copyOf, originalCurve } from "../../geometry/copy.ts";
import { curve } from "../../geometry/curve.ts";
import { integer, options, positive } from "../../math/check.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";
import { checkBeamCount, MAX_BEAMS } from "../limits.ts";
import type { Section } from "../section/section.ts";
import { crownedStrut, fittedStrut } from "./crown.ts";
import { type Net, netWith, radial, range, WIRE_OPTIONS, type WireOptions, Wires } from "./wires.ts";

/** A ring stent. All lengths are those of the struts' axes. */
export interface RingStentOptions extends WireOptions {
  /** The distance from the x3 axis. */
  radius: number;
  /** The crowns at each end of a ring, at least 2. A ring has twice as many struts. */
  crowns: number;
  /** The number of rings. Defaults to 1. */
  rings?: number;
  /** The extent of a ring along x3, from its lower crowns to its upper ones. */
  ringLength: number;
  /** Makes each strut a straight between two arcs of this radius on the unrolled tube. Left out, it is a smooth wave. */
  crownRadius?: number;
  /** The links from each ring to the next, up to `crowns`. Defaults to half of `crowns`, rounded up. */
  links?: number;
  /** The gap between rings, which the links span. Defaults to a quarter of `ringLength`. */
  linkLength?: number;
  /** The section of the links. Defaults to `section`. */
  linkSection?: Section | ((fraction: number) => Section);
}

/** A stent about the x3 axis, from x3 = 0 up. */
export interface RingStent extends Net {
  /** All the crowns, ring by ring. They are its `nodes`. */
  readonly crowns: readonly Vec3[];
  /** The crowns of each ring, lower and upper in turn, by rising polar angle from 0. */
  readonly rings: readonly (readonly Vec3[])[];
  /** The crowns at x3 = 0. The first is at `[radius, 0, 0]`. */
  readonly bottom: readonly Vec3[];
  /** The crowns at the other end. */
  readonly top: readonly Vec3[];
  /** The beams of the rings, each from one crown to the next. */
  readonly struts: readonly Beam[];
  /** The beams between the rings. */
  readonly links: readonly Beam[];
  /** The extent along x3. */
  readonly length: number;
}

/**
 * 0 gives a cosine wave, whose crowns are sharp. This widens their radius 2.56 times and straightens the struts, while
 * each stays one analytic curve. Crimped, it needs half the points of a line between two arcs.
 */
const ROUNDING = 0.6;

export function ringStent(given: RingStentOptions): RingStent {
  const what = "net.ringStent";
  options(what, given, [
    ...WIRE_OPTIONS,
    "radius",
    "crowns",
    "rings",
    "ringLength",
    "crownRadius",
    "links",
    "linkLength",
    "linkSection",
  ]);
  const radius = positive(`${what}: radius`, given.radius);
  const crowns = integer(`${what}: crowns`, given.crowns, 2, MAX_BEAMS);
  const rings = integer(`${what}: rings`, given.rings ?? 1, 1, MAX_BEAMS);
  const ringLength = positive(`${what}: ringLength`, given.ringLength);
  const links = integer(`${what}: links, for ${crowns} crowns,`, given.links ?? Math.ceil(crowns / 2), 0, crowns);
  const linkLength = positive(`${what}: linkLength`, given.linkLength ?? ringLength / 4);
  checkBeamCount(what, 2 * crowns * rings + links * (rings - 1), `${rings} rings of ${crowns} crowns and their links`);
  const wires = new Wires(what, given), step = Math.PI / crowns, slots = 2 * crowns;
  const linkWires = given.linkSection === undefined
    ? wires
    : new Wires(what, { ...given, section: given.linkSection }, "linkSection");

  const onCylinder = (polar: number, x3: number): Vec3 => [radius * Math.cos(polar), radius * Math.sin(polar), x3];
  // Each ring is the mirror image of the one below, so that their crowns face each other.
  const upper = (ring: number, slot: number) => (ring + slot) % 2;
  const nodes = range(
    rings,
    (ring) =>
      range(
        slots,
        (slot) => onCylinder(slot * step, ring * (ringLength + linkLength) + upper(ring, slot) * ringLength),
      ),
  );
  const flat = given.crownRadius === undefined
    ? undefined
    : crownedStrut(what, radius * step, ringLength, positive(`${what}: crownRadius`, given.crownRadius));
  const shapes = [1, -1].map((way) => {
    const master = flat
      ? fittedStrut(what, flat, ([arc, rise]) => onCylinder(arc / radius, way * rise))
      : originalCurve(what, (t) =>
        onCylinder(
          step * (t + ROUNDING * Math.sin(2 * Math.PI * t) / (2 * Math.PI)),
          -way * ringLength / 2 * Math.cos(Math.PI * t),
        ), 1);
    return { master, beam: wires.radialCopies(master) };
  });
  const struts = nodes.flatMap((ring, k) =>
    ring.map((start, slot) => {
      const { master, beam } = shapes[upper(k, slot)];
      const axis = copyOf(master, aboutX3(slot * step), [start, ring[(slot + 1) % slots]]);
      return beam(axis, `ring ${k + 1}, strut ${slot + 1}`);
    })
  );
  // Every other set of links is moved on by about half their spacing, and by an odd number of slots.
  const stagger = 2 * Math.floor(crowns / links / 2) + 1;
  const bridges = range(rings - 1, (k) =>
    range(links, (i) => {
      const slot = (1 + k % 2 * stagger + 2 * Math.round(i * crowns / links)) % slots, start = nodes[k][slot];
      return linkWires.beam(curve.line(start, nodes[k + 1][slot]), `ring ${k + 1}, link ${i + 1}`, radial(start));
    })).flat();
  const all = nodes.flat(), top = nodes[rings - 1].filter((_, slot) => upper(rings - 1, slot));
  return netWith([...struts, ...bridges], all, {
    crowns: all,
    rings: nodes,
    bottom: nodes[0].filter((_, slot) => !upper(0, slot)),
    top,
    struts,
    links: bridges,
    length: top[0][2],
  });
}
