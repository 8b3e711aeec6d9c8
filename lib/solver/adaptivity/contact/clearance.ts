/**
 * Watches whether anything that may touch comes near. Until it does, a stage runs on its plain mesh, so that an obstacle
 * that is never touched changes nothing.
 */
import { largest } from "../../../math/arrays.ts";
import { norm3, Vector3 } from "../../../math/vector3.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import { HEADER, POINT } from "../../elements/data/snapshot.ts";
import { type Body, FACTOR, PROFILE, RADIUS as UNIFORM } from "../../interactions/contact/body.ts";
import { anyContactOf } from "../../interactions/contact/contact.ts";
import { breadthOf } from "../../interactions/contact/outline.ts";
import type { Setup } from "../../stepping/setup.ts";
import type { Stage } from "../../stepping/stage.ts";
import { NEAR, Sweep } from "./sweep.ts";

/** The chords between beams are chosen anew after this much rotation, which is less than one of them may turn by. */
const RENEWAL = 0.05;

/** A point's rest position (3), the radius that holds its section, and its initial curvature. */
const REST = 0, RADIUS = 3, CURVATURE = 4, WIDTH = 5;

const x = new Vector3(), corners = Vector3.several(4);

export class Clearance {
  readonly #beams: BeamList;
  readonly #setup: Setup;
  readonly #stage: Stage;
  readonly #bodies: Body[];
  /** For each patch, its points. */
  readonly #points: Float64Array[];
  /** The last shape, and what was prescribed of each obstacle then. */
  #shape: Float64Array;
  #places: Float64Array[];
  #sweep?: { sweep: Sweep; coordinates: Float64Array };

  /** The system must be evaluated in the stage's state. */
  constructor(beams: BeamList, setup: Setup, stage: Stage) {
    const { system, snapshots } = setup, radii = new Map<unknown, number>();
    [this.#beams, this.#setup, this.#stage] = [beams, setup, stage];
    this.#bodies = anyContactOf(system)!.surfaces.bodies;
    this.#points = (this.#bodies.length > 0 ? system.grids : []).map((grid) => {
      const { beam, space: { size }, curvature } = grid, points = new Float64Array(WIDTH * size);
      for (let i = 0; i < size; i++) {
        const fraction = grid.fractionOf(i), section = beam.sectionAt(fraction, i === size - 1);
        points.set(beam.axis.point(fraction), WIDTH * i + REST);
        points[WIDTH * i + RADIUS] = radii.get(section) ?? radii.set(section, breadthOf(section) / 2).get(section)!;
        points[WIDTH * i + CURVATURE] = Math.hypot(curvature[3 * i + 1], curvature[3 * i + 2]);
      }
      return points;
    });
    this.#shape = snapshots.partial();
    this.#places = this.#bodies.map(({ prescribed }) => prescribed.slice());
  }

  /** Whether all has stayed apart on the way to the evaluated state, which may be one `within` a snap. */
  holds(within = false): boolean {
    const { recording: { snapshots, times }, position, plan } = this.#stage, last = snapshots.at(-1);
    const before = this.#shape, places = this.#places;
    const after = this.#shape = !within && position.recorded && last?.step === times.length - 1
      ? last.values
      : this.#setup.snapshots.partial();
    this.#places = this.#bodies.map(({ prescribed }) => prescribed.slice());
    if (this.#bodies.some((body, i) => this.#nears(body, places[i], before, after))) return false;
    return plan.contact!.between === undefined || !this.#beamsNear(before, after);
  }

  #beamsNear(before: Float64Array, after: Float64Array): boolean {
    const { angles, coordinates } = this.#setup.system, stage = this.#stage;
    if (!this.#sweep || largest(angles, coordinates, this.#sweep.coordinates) > RENEWAL) {
      const snapshots = [before, after].map((values, step) => ({ step, values }));
      const sweep = new Sweep(this.#beams, { ...stage, recording: { ...stage.recording, snapshots, peaks: [] } }, true);
      this.#sweep = { sweep, coordinates: coordinates.slice() };
    }
    const { sweep } = this.#sweep;
    return sweep.possible && (sweep.far(before, after) || sweep.between(before, after, 0) !== undefined);
  }

  /** Whether an obstacle, which was at this place in the shape `before`, comes near any chord between two points. */
  #nears(body: Body, was: Float64Array, before: Float64Array, after: Float64Array): boolean {
    const { offsets } = this.#setup.snapshots.layout, { move = [0, 0, 0] } = body.obstacle;
    const travel = body.prescribed[FACTOR] - was[FACTOR], { grids } = this.#setup.system;
    const growths = was.slice(body.radii.profile ? PROFILE : UNIFORM).map((radius, k, { length }) =>
      body.side * (body.prescribed.at(k - length)! - radius)
    );
    const growth = growths.reduce((a, b) => Math.min(a, b));
    return this.#points.some((points, patch) => {
      if (body.touched?.has(grids[patch].segment.beam) === false) return false;
      for (let i = 0, at = offsets[patch] + HEADER.size; i + WIDTH < points.length; i += WIDTH, at += POINT.size) {
        // The chord's two ends, now and before, as the obstacle sees them.
        for (let k = 0; k < 4; k++) {
          const corner = corners[k].load(k < 2 ? after : before, at + POINT.size * (k & 1) + POINT.displacement);
          corner.addAt(points, i + WIDTH * (k & 1) + REST);
          if (k >= 2) corner.x += travel * move[0], corner.y += travel * move[1], corner.z += travel * move[2];
        }
        const length = Math.max(apart(0, 1), apart(2, 3)), motion = Math.max(apart(0, 2), apart(1, 3));
        const bend = points[i + CURVATURE] + Math.abs(after[at + POINT.strain + 4]) +
          Math.abs(after[at + POINT.strain + 5]);
        let turn = 0;
        for (let k = at + POINT.quaternion; k < at + POINT.quaternion + 4; k++) turn += (after[k] - before[k]) ** 2;
        // An arc that turns by θ strays from its chord by θ/8 of that: the beam itself, and its way from shape to shape.
        const section = Math.max(points[i + RADIUS], points[i + WIDTH + RADIUS]);
        const reach = (1 + 2 * NEAR) * section + (length ** 2 * bend + 2 * Math.sqrt(turn) * motion) / 4;
        const chord = { body, reach, least: NEAR * section, length, motion: motion + Math.abs(growth), growth };
        if (comesWithin(chord, 1 / 2, 1 / 2, 1 / 2, 1 / 2)) return true;
      }
      return false;
    });
  }
}

const apart = (a: number, b: number) => norm3(x.copy(corners[a]).subtract(corners[b]));

interface Chord {
  body: Body;
  /** The distance that counts as near, and the size below which a part is not halved. */
  reach: number;
  least: number;
  length: number;
  motion: number;
  growth: number;
}

/** Whether the surface between the `corners` comes within reach, in its part about the share s of the chord and t of the way. */
function comesWithin(chord: Chord, s: number, t: number, ds: number, dt: number): boolean {
  const { body, reach, least, length, motion, growth } = chord, along = length * ds, across = motion * dt;
  x.copy(corners[0]).scale((1 - s) * (1 - t)).addScaled(corners[1], s * (1 - t));
  x.addScaled(corners[2], (1 - s) * t).addScaled(corners[3], s * t);
  const gap = body.distance(x) + t * growth - reach;
  // Behind the wall of a tube, a beam may be on the wrong side of it.
  if (body.near.zone < 0) return true;
  if (gap > along + across) return false;
  if (!(gap > 0) || along + across < least) return true;
  return [-1, 1].some((side) =>
    along > across
      ? comesWithin(chord, s + side * ds / 2, t, ds / 2, dt)
      : comesWithin(chord, s, t + side * dt / 2, ds, dt / 2)
  );
}
