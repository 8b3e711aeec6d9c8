/** What a result tells of contact. */
import { brief, finite, oneOf, options, show } from "../../math/check.ts";
import { addScaled, dot, norm, unit, type Vec3, vectorAt } from "../../math/vector.ts";
import type { BeamPlace } from "../../model/beam.ts";
import type { BeamList } from "../../model/conditions/places.ts";
import { isObstacle, type Obstacle, sameObstacle } from "../../model/obstacles/obstacle.ts";
import type { Forces } from "../../model/response/acting.ts";
import type { Extras, Region } from "../../model/response/depicted.ts";
import type { Energy } from "../../model/response/response.ts";
import { CHART_OPTIONS, type ChartOptions, lineChart } from "../../plot/chart/chart.ts";
import type { Figure } from "../../plot/figure.ts";
import { surfaceOf } from "../../plot/scene/obstacles.ts";
import { showRows } from "../../plot/table.ts";
import { FRICTION, ROW, ROWS_KEPT, STORED, TOTAL, totalAt } from "../../solver/interactions/contact/rows.ts";
import type { Stage } from "../../solver/stepping/stage.ts";
import { Solved } from "./solution.ts";
import type { StoredStage } from "./stage-reader.ts";
import { type ObstacleMotion, ObstacleReader } from "./obstacles.ts";
import { fractionOf } from "../../geometry/curve.ts";

/** What an obstacle exerts on the structure. The moment is about the origin. */
export interface ContactForce extends Forces {
  /** The sum of the sizes of the normal forces: a tube's radial force. */
  normal: number;
}

/** One point of contact. A line of contact is a row of them. */
export interface Contact {
  /** The place on a beam. */
  at: BeamPlace;
  /** What it touches: a place on a beam, or an obstacle. */
  other: BeamPlace | Obstacle;
  /** Where the surfaces meet. */
  position: Vec3;
  /** The unit normal, from `other` toward `at`. */
  direction: Vec3;
  /** What `other` exerts on `at`, friction included. */
  force: Vec3;
  /** The size of the normal force. */
  normal: number;
  /** The distance between the surfaces, which is negative where they overlap. */
  gap: number;
  /** Whether it slid in the step before. Without friction, nothing sticks. */
  sliding: boolean;
}

/** An obstacle at one step. */
export interface ContactRow {
  /** The time. */
  t: number;
  /** How far it has moved along its `move` or, if it is free, along its `force` or its `velocity`. */
  travel: number;
  /** A round obstacle's diameter. That of a tube is the mean where it presses, or else the one in its middle. */
  diameter?: number;
  /** The sum of the sizes of its normal forces. */
  normal: number;
  /** The force that it exerts along x1. */
  f1: number;
  /** Along x2. */
  f2: number;
  /** Along x3. */
  f3: number;
}

/** The options of `plotContactForce`. */
export interface ContactPlotOptions extends ChartOptions {
  /** By default the diameter if that changes, else the travel if it moves, else the time. */
  against?: "diameter" | "travel" | "time";
}

/** The queries of a run with `obstacles` or `contact`. An obstacle may be given by its `name`. */
export interface ContactQueries {
  /** What an obstacle exerts on the structure. It is zero in a stage that lacks the obstacle. */
  contactForce(obstacle: Obstacle | string, t?: number): ContactForce;
  /** The points of contact, at the stored step nearest to `t`. */
  contacts(t?: number): Contact[];
  /** An obstacle's travel, diameter and forces at every step of the stages that have it. */
  contactHistory(obstacle: Obstacle | string): ContactRow[];
  /** An obstacle's force against its diameter, its travel or the time. */
  plotContactForce(obstacle: Obstacle | string, options?: ContactPlotOptions): Figure;
  /** How an obstacle has moved. */
  obstacleMotion(obstacle: Obstacle | string, t?: number): ObstacleMotion;
  /** The radius of a tube at a fraction of its axis, with the growth of its wall. */
  tubeRadius(obstacle: Obstacle | string, fraction: number, t?: number): number;
  /** The part of the dissipated energy that is due to friction. */
  frictionWork(t?: number): number;
  /** With inertia, the part of the dissipated energy that the time steps have damped: vibrations too fast for them. */
  schemeDamping(t?: number): number;
}

/** A time, as a share of the way from one step of a stage to the next. */
interface Instant {
  stage: Stage;
  step: number;
  share: number;
}

/** A solved run that answers them. */
export class Touching extends Solved implements ContactQueries {
  readonly #stages: readonly Stage[];

  constructor(beams: BeamList, stages: readonly (Stage & StoredStage)[], onWarning: (message: string) => void) {
    super(beams, stages, onWarning);
    this.#stages = stages;
  }

  override energy(t?: number): Energy {
    const own = super.energy(t), instant = this.#when("energy", t);
    if (!instant.stage.contacts) return own;
    const [stored, rubbed] = [STORED, FRICTION].map((at) => blended(instant, at, 1)[0]);
    return { ...own, stored: own.stored + stored, dissipated: own.dissipated + rubbed + this.schemeDamping(t) };
  }

  contactForce(obstacle: Obstacle | string, t?: number): ContactForce {
    const indexIn = this.#find("contactForce", obstacle), instant = this.#when("contactForce", t);
    const index = indexIn(instant.stage);
    const total = index < 0 ? new Float64Array(TOTAL.size) : blended(instant, totalAt(index), TOTAL.size);
    return { force: vectorAt(total, TOTAL.force), moment: vectorAt(total, TOTAL.moment), normal: total[TOTAL.normal] };
  }

  contacts(t?: number): Contact[] {
    const instant = this.#when("contacts", t), { contact } = instant.stage.plan;
    if (!this.#stages.at(-1)!.plan.contact) {
      throw new RangeError("contacts: this run has no contact. Give `simulate` some `obstacles`, or `contact: true`");
    }
    const rows = rowsNear(instant), { beams } = this;
    const place = (at: number) => beams[rows[at]].at(Math.min(1, rows[at + 2] / beams[rows[at]].length));
    return Array.from({ length: rows.length / ROW.size }, (_, i) => ROW.size * i).flatMap((at) => {
      const obstacle = contact!.obstacles.find(({ id }) => id === rows[at + ROW.obstacle])?.obstacle;
      const normal = rows[at + ROW.force], direction = vectorAt(rows, at + ROW.normal);
      if (normal <= 0 || (!obstacle && rows[at + ROW.obstacle] >= 0)) return [];
      return {
        at: place(at + ROW.beam),
        other: obstacle ?? place(at + ROW.other),
        position: vectorAt(rows, at + ROW.position),
        direction,
        force: addScaled(vectorAt(rows, at + ROW.friction), direction, normal),
        normal,
        gap: rows[at + ROW.gap],
        sliding: rows[at + ROW.slips] === 1 || !(obstacle ? obstacle.friction : contact!.between),
      };
    });
  }

  contactHistory(obstacle: Obstacle | string): ContactRow[] {
    return showRows(this.#history("contactHistory", obstacle).rows);
  }

  plotContactForce(obstacle: Obstacle | string, given: ContactPlotOptions = {}): Figure {
    const what = "plotContactForce", { rows, move } = this.#history(what, obstacle);
    options(what, given, ["against", ...CHART_OPTIONS]);
    const varies = (key: "diameter" | "travel") => rows.some((row) => row[key] !== rows[0][key]);
    const { against = varies("diameter") ? "diameter" : varies("travel") ? "travel" : "time", ...rest } = given;
    const round = rows[0].diameter !== undefined;
    oneOf(`${what}: against`, against, round ? ["diameter", "travel", "time"] : ["travel", "time"]);
    const along = against === "travel" && move && norm(move) > 0 ? unit(move) : undefined;
    return lineChart({
      ...rest,
      series: [{
        x: rows.map((row) => against === "time" ? row.t : row[against]!),
        y: rows.map(({ normal, f1, f2, f3 }) => along ? dot(along, [f1, f2, f3]) : normal),
      }],
      x: { title: { diameter: "Diameter", travel: "Travel", time: "Time" }[against], ...rest.x },
      y: { title: along ? "Force" : round ? "Radial force" : "Normal force", ...rest.y },
    });
  }

  obstacleMotion(obstacle: Obstacle | string, t?: number): ObstacleMotion {
    const { reader, instant } = this.#present("obstacleMotion", obstacle, t);
    return reader.motion(instant);
  }

  tubeRadius(given: Obstacle | string, fraction: number, t?: number): number {
    const { reader, instant, obstacle: { axis, kind } } = this.#present("tubeRadius", given, t);
    if (!axis) {
      throw new TypeError(`tubeRadius takes a tube, got a ${kind}. The diameter of others is in contactHistory`);
    }
    return reader.radii(instant).at(axis.length * fractionOf("tubeRadius: the fraction", fraction)).value;
  }

  frictionWork(t?: number): number {
    const instant = this.#when("frictionWork", t);
    return instant.stage.contacts ? blended(instant, FRICTION, 1)[0] : 0;
  }

  schemeDamping(t?: number): number {
    const { stage, step, share } = this.#when("schemeDamping", t), { damped } = stage;
    const earlier = this.#stages.slice(0, this.#stages.indexOf(stage));
    const own = damped ? damped[step] + (share && share * (damped[step + 1] - damped[step])) : 0;
    return earlier.reduce((sum, { position }) => sum + (position.damped ?? 0), own);
  }

  /** The obstacles and the contact forces, for pictures and exports. */
  extras(t: number, region: Region): Extras | undefined {
    if (!this.#stages.at(-1)!.plan.contact) return;
    const { stage } = this.#when("plotShape", t), [{ playback }, instant] = this.reading("plotShape", t);
    const bodies = stage.plan.contact?.obstacles.map(({ obstacle, id }, i) => {
      const reader = new ObstacleReader(stage, playback, i);
      return {
        name: obstacle.name ?? `${obstacle.kind} ${id + 1}`,
        ...surfaceOf(obstacle, reader.pose(instant), reader.radii(instant), region),
      };
    });
    return {
      bodies: bodies ?? [],
      forces: this.contacts(t).map(({ position, force }) => ({ position, force })),
      domed: true,
    };
  }

  #history(what: string, obstacle: Obstacle | string): { rows: ContactRow[]; move?: Vec3 } {
    const indexIn = this.#find(what, obstacle);
    let moves: Vec3 | undefined;
    const rows = this.#stages.flatMap((stage, k) => {
      const index = indexIn(stage), at = totalAt(index), { times } = stage.recording;
      if (index < 0) return [];
      const { move, force, velocity, free, radius, axis } = stage.plan.contact!.obstacles[index].obstacle;
      const reader = new ObstacleReader(stage, this.playbackOf(k), index);
      const shiftAt = (step: number) => reader.pose({ time: times[step], step, exact: true }).displacement;
      const way = moves = [move, force, velocity, free && shiftAt(times.length - 1)].find((own) =>
        own && norm(own) > 0
      );
      return stage.contacts!.map((record, step): ContactRow => ({
        t: times[step],
        travel: way ? dot(shiftAt(step), unit(way)) : 0,
        ...radius ?? axis ? { diameter: 2 * record[at + TOTAL.radius] } : {},
        normal: record[at + TOTAL.normal],
        f1: record[at],
        f2: record[at + 1],
        f3: record[at + 2],
      })).slice(+stage.continues);
    });
    return { rows, move: moves };
  }

  /** An obstacle at a time at which it is in the run. Without `t`, that is the last such time. */
  #present(what: string, given: unknown, t?: number) {
    const indexIn = this.#find(what, given), having = this.#stages.filter((stage) => indexIn(stage) >= 0);
    const { stage: current } = this.#when(what, t), time = t ?? having.at(-1)!.recording.times.at(-1)!;
    const stage = having.includes(current)
      ? current
      : having.findLast(({ recording }) => recording.times.at(-1) === time);
    if (!stage) {
      throw new RangeError(
        `${what}: at t = ${t} that obstacle is not in the run. Ask for a time of a stage that lists it`,
      );
    }
    const playback = this.playbackOf(this.#stages.indexOf(stage)),
      index = indexIn(stage),
      { obstacle } = stage.plan.contact!.obstacles[index];
    return { obstacle, reader: new ObstacleReader(stage, playback, index), instant: playback.instant(time) };
  }

  /** Gives an obstacle's index in a stage, or −1. */
  #find(what: string, given: unknown): (stage: Stage) => number {
    if (typeof given !== "string" && !isObstacle(given)) {
      throw new TypeError(`${what} takes one of the run's \`obstacles\`, or its name, got ${show(given)}`);
    }
    const matches = (own: Obstacle) => typeof given === "string" ? own.name === given : sameObstacle(own, given);
    const indexIn = ({ plan }: Stage) => {
      const all = plan.contact?.obstacles.map(({ obstacle }) => obstacle) ?? [];
      if (all.includes(given as Obstacle)) return all.indexOf(given as Obstacle);
      if (all.filter(matches).length < 2) return all.findIndex(matches);
      throw new RangeError(
        `${what}: several obstacles of a stage answer to ${show(given)}. Give each its own \`name\``,
      );
    };
    if (this.#stages.some((stage) => indexIn(stage) >= 0)) return indexIn;
    const name = typeof given === "string" ? `named ${show(given)}` : `like this ${given.kind}`;
    throw new RangeError(`${what}: the run has no obstacle ${name}. Use one that was listed in \`obstacles\``);
  }

  #when(query: string, t: number | undefined): Instant {
    const end = this.#stages.at(-1)!.recording.times.at(-1)!, time = t === undefined ? end : finite(`${query}: t`, t);
    if (time < 0 || time > end * (1 + 1e-9)) {
      throw new RangeError(
        `${query}: t is ${time}, but the run goes from 0 to ${brief(end, 12)}. Leave t out for the last time`,
      );
    }
    const reached = (own: number) => own <= time * (1 + 3e-13);
    const stage = this.#stages.findLast(({ recording }) => reached(recording.times[0]))!, { times } = stage.recording;
    const step = times.findLastIndex(reached);
    return { stage, step, share: Math.max(0, (time - times[step]) / (times[step + 1] - times[step])) || 0 };
  }
}

/** Some numbers of the records, interpolated linearly: contact has kinks, at which a cubic would overshoot. */
function blended({ stage: { contacts }, step, share }: Instant, at: number, count: number): Float64Array {
  const next = contacts![step + 1];
  return contacts![step].slice(at, at + count).map((value, k) =>
    share ? value + share * (next[at + k] - value) : value
  );
}

/** The rows of the nearest step that kept them. A long run keeps them with its shapes. */
function rowsNear({ stage: { contacts, plan, recording }, step, share }: Instant): Float64Array {
  if (!contacts) return new Float64Array(0);
  const first = totalAt(plan.contact!.obstacles.length), wanted = step + share, nearest = Math.round(wanted);
  const kept = contacts[nearest].length > first || nearest < ROWS_KEPT
    ? nearest
    : recording.snapshots.map((own) => own.step).reduce((a, b) => Math.abs(b - wanted) < Math.abs(a - wanted) ? b : a);
  return contacts[kept].subarray(first);
}
