import { PointIndex } from "../../geometry/nearby.ts";
import { show } from "../../math/check.ts";
import type { BeamList, Conditions, Spot } from "../conditions.ts";
import { type Layout, placeNodes } from "./layout.ts";
import { onlyBeamThrough } from "./through.ts";

/** A place in a layout. At a cut inside a beam, `segment` is the one before it. */
export interface Site {
  /** It is -1 at a point that is on no beam. */
  segment: number;
  /** The fraction of the beam's length. */
  fraction: number;
  /** The port, if the place is an end of the segment. */
  port?: number;
}

/** Finds places in a layout. */
export class Locator {
  readonly #beams: BeamList;
  readonly #layout: Layout;
  /** The first segment of each beam, and the segments that end at each node. */
  readonly #firstOfBeam: number[] = [];
  readonly #atNode: number[][];
  #nodes?: PointIndex;

  constructor(beams: BeamList, layout: Layout) {
    this.#beams = beams;
    this.#layout = layout;
    this.#atNode = layout.nodes.map(() => []);
    layout.segments.forEach(({ beam, a, b }, i) => {
      this.#firstOfBeam[beam] ??= i;
      for (const port of [a, b]) this.#atNode[layout.ports[port].node].push(i);
    });
  }

  /** The indices of a beam's segments. */
  segmentsOf(beam: number): number[] {
    const first = this.#firstOfBeam[beam], end = this.#firstOfBeam[beam + 1] ?? this.#layout.segments.length;
    return Array.from({ length: end - first }, (_, i) => first + i);
  }

  /** How many segment ends meet at a node. */
  valence(node: number): number {
    return this.#atNode[node].length;
  }

  /**
   * Finds a place. Coordinates of a joint name no one beam, which matters to a caller that `needs` the place's
   * "rotation" (at a released joint) or its "section".
   */
  find(what: string, spot: Spot, needs?: "rotation" | "section"): Site {
    if (spot.beam !== undefined) return this.on(spot.beam, spot.fraction!);
    const { ports, segments, tolerance } = this.#layout;
    const found = (this.#nodes ??= new PointIndex(placeNodes(this.#layout))).within(spot.position, tolerance);
    if (found.length !== 1) {
      const { beam, fraction } = onlyBeamThrough(what, this.#beams, spot.position, tolerance);
      return this.on(beam, fraction);
    }
    if (this.valence(found[0]) === 0) {
      if (needs !== "section") return { segment: -1, fraction: 0, port: found[0] };
      throw new RangeError(`${what} is ${show(spot.position)}, a point that is on no beam, and so has no section`);
    }
    // A closed segment has both its ends there.
    const sites = this.#atNode[found[0]].flatMap((segment): Site[] => {
      const { a, b, from, to } = segments[segment];
      return [{ segment, fraction: to, port: b }, { segment, fraction: from, port: a }]
        .filter(({ port }) => ports[port].node === found[0]);
    });
    const beams = [...new Set(sites.map(({ segment }) => segments[segment].beam))];
    if (needs === "section" ? beams.length > 1 : needs && sites.some(({ port }) => port !== sites[0].port)) {
      const owners = `${beams.length > 1 ? "" : "the two sides of "}${this.#beams.labels(beams)}`;
      throw new RangeError(
        `${what} is ${show(spot.position)}, a joint at which ${owners} each have their own ` +
          `${needs}. Choose one with beam.start, beam.end or beam.at(fraction)`,
      );
    }
    return sites[0];
  }

  /** The ports whose displacement and whose rotation a support holds. A clamp on a hinge's own ground holds that. */
  heldPorts(what: string, { at, fixed }: Conditions["supports"][number]): [node: number, turned: number] {
    const port = this.find(what, at).port!, { ports, segments } = this.#layout, { node } = ports[port];
    const bare = this.#atNode[node].every((i) => segments[i].a !== node && segments[i].b !== node);
    return [node, at.beam === undefined || (bare && fixed[3] && fixed[4] && fixed[5]) ? node : port];
  }

  /** The port of a place, and its node. */
  portsAt(what: string, spot: Spot): number[] {
    const port = this.find(what, spot).port!;
    return [port, this.#layout.ports[port].node];
  }

  /** The site at a fraction of a beam. */
  on(beam: number, fraction: number): Site {
    const { segments, tolerance } = this.#layout, slack = tolerance / this.#beams.all[beam].length;
    let segment = this.#firstOfBeam[beam];
    while (segments[segment].to + slack < fraction) segment++;
    const { from, to, a, b } = segments[segment];
    if (to - fraction <= slack) return { segment, fraction: to, port: b };
    return fraction - from <= slack ? { segment, fraction: from, port: a } : { segment, fraction };
  }
}
