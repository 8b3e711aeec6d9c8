/** The stretches of beams that are parts of solid joints. */
import type { Beam } from "../beam.ts";
import type { JointZone, ZonedStretch } from "../layout/layout.ts";
import { endZoneOf } from "./end-zone.ts";
import type { Framework } from "./framework.ts";

/** A zone shorter than this share of its strut changes a modulus by under 0.6 %, and is left out. So is a gap between two. */
const SHORTEST = 1e-3;

/** Rounding makes like zones equal to the last bit, so that they share their tables. */
const rounded = (fraction: number) => Math.round(fraction * 2 ** 30) / 2 ** 30;

/** The zones, in no order. `hollow` is a beam whose joint is that of tubes, if there is one. */
export function zonesOf(framework: Framework): { zones: ZonedStretch[]; hollow?: number } {
  const { beams, pieces } = framework, zones: ZonedStretch[] = [];
  let hollow: number | undefined;

  /** Lays a zone from one end of a piece, and on over those that follow it. */
  const lay = (end: number, length: number, joint: JointZone, slack: number) => {
    const { beam, from, to } = pieces[end >> 1], room = (to - from) * beams[beam].length;
    if (length < room - slack) {
      const share = rounded(length / beams[beam].length);
      zones.push(end & 1 ? { beam, from: to - share, to, joint } : { beam, from, to: from + share, joint });
      return;
    }
    zones.push({ beam, from, to, joint });
    if (length > room + slack) { for (const next of framework.onward(end)) lay(next, length - room, joint, slack); }
  };

  for (const node of framework.nodes) {
    for (const end of framework.strutEndsAt(node)) {
      const zone = endZoneOf(end), slack = SHORTEST * end.own.length, half = end.own.length / 2;
      if (!zone || zone.length < slack) continue;
      if (end.overlap.bored > 0) hollow ??= pieces[end.end >> 1].beam;
      const joint = { stiffness: zone.stiffness.map(Math.fround), mass: Math.fround(zone.mass) };
      lay(end.end, zone.length > half - slack ? half : zone.length, joint, slack);
    }
  }
  return { zones, hollow };
}

/** The volume that overlaps take off each piece. */
export function surplusOf(framework: Framework): Float64Array {
  const { beams, pieces } = framework, volumes = new Float64Array(pieces.length);
  for (const node of framework.nodes) {
    for (const { end, overlap } of framework.strutEndsAt(node)) {
      const { beam, from, to } = pieces[end >> 1];
      volumes[end >> 1] += overlap.surplus * beams[beam].sectionAt(end & 1 ? to : from, (end & 1) === 1).area;
    }
  }
  return volumes;
}

/** As `beam.properties`, with the stiffness of a joint's zone if the fraction is in one. */
export function propertiesIn(
  beam: Beam,
  joint: JointZone | undefined,
  fraction: number,
  out: Float64Array,
  fromLeft = false,
): void {
  beam.properties(fraction, out, fromLeft);
  for (let k = 0; joint && k < 12; k++) out[k] *= joint.stiffness[k % 6];
}
