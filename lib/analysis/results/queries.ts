import { brief, finite, integer, options } from "../../math/check.ts";
import { add, cross, scale, subtract, type Vec3 } from "../../math/vector.ts";
import type { Beam, Place } from "../../model/beam.ts";
import type { BeamList, Places, Spot } from "../../model/conditions.ts";
import type { Site } from "../../model/layout/locator.ts";
import { coordinates } from "../../model/layout/through.ts";
import type { Acting, Forces } from "../../model/response/acting.ts";
import type { Energy, HistoryRow, StructuralResponse } from "../../model/response/response.ts";
import type { Station } from "../../model/response/station.ts";
import { initialStations } from "../../model/surface.ts";
import { CHART_OPTIONS, type ChartOptions } from "../../plot/chart/chart.ts";
import type { Figure } from "../../plot/figure.ts";
import { showRows } from "../../plot/table.ts";
import { fibresAcross, type FibreState, plotAcross } from "./across.ts";
import { type Fatigue, fatigueOf } from "./fatigue.ts";
import { kineticEnergy, velocityAt } from "./motion.ts";
import { type PeakStrain, peakStrainAt, peakStrainOver } from "./peak-strain.ts";
import type { Instant, Playback } from "./playback.ts";
import { StageReader, type StoredStage } from "./stage-reader.ts";
import { portRotation } from "./station.ts";

/** A place in one stage, and whether it was `named` on a beam. */
type Found = Site & { named: boolean };

const mean = (vectors: Vec3[]): Vec3 => scale(vectors.reduce(add), 1 / vectors.length);

/** The sum of some forces at the nodes of some sites, each counted once, with the moment about their mean position. */
function resultant(reader: StageReader, sites: Found[], instant: Instant, forcesOf: (site: Found) => Forces): Forces {
  if (sites.length === 1) return forcesOf(sites[0]);
  const distinct = [...Map.groupBy(sites, (site) => reader.node(site) ?? site).values()].map((same) => (
    { ...same[0], named: same.every(({ named, port }) => named && port === same[0].port) }
  ));
  const positions = distinct.map((site) => reader.position(site, instant)), centre = mean(positions);
  return distinct.map(forcesOf).reduce((sum, { force, moment }, i) => ({
    force: add(sum.force, force),
    moment: add(sum.moment, add(moment, cross(subtract(positions[i], centre), force))),
  }), { force: [0, 0, 0], moment: [0, 0, 0] });
}

const loadOn = (reader: StageReader, sites: Found[], instant: Instant) =>
  resultant(reader, sites, instant, (site) => reader.load(site, instant));

function reactionOn(reader: StageReader, sites: Found[], instant: Instant): Forces {
  reader.checkShared(sites);
  return resultant(reader, sites, instant, (site) => reader.reaction(site, instant, site.named));
}

const sitesOf = (query: string, { locator }: StageReader, spots: Spot[], needs?: "rotation"): Found[] =>
  spots.map((spot) => ({ ...locator.find(`${query}: at`, spot, needs), named: spot.beam !== undefined }));

/** The queries of a run of one or more stages. */
export class Queries implements StructuralResponse {
  readonly beams: readonly Beam[];
  readonly times: readonly number[];
  readonly #list: BeamList;
  readonly #readers: StageReader[];
  readonly #fractions = new Map<number, number[]>();

  constructor(beams: BeamList, stages: readonly StoredStage[], warn: (message: string) => void) {
    this.#list = beams;
    this.#readers = stages.map((stage) => new StageReader(stage, warn));
    this.beams = beams.all;
    const parts = stages.map(({ recording, continues }) => recording.times.slice(+continues));
    this.times = ([] as number[]).concat(...parts);
  }

  get shapeTimes(): readonly number[] {
    const all = this.#readers.flatMap(({ stage: { recording: { snapshots, times } } }) =>
      snapshots.map(({ step }) => times[step])
    );
    return [...new Set(all)];
  }

  displacement(at: Places, t?: number): Vec3 {
    const [reader, sites, instant] = this.#findAll("displacement", at, t);
    return mean(sites.map((site) => reader.displacement(site, instant)));
  }

  position(at: Places, t?: number): Vec3 {
    const [reader, sites, instant] = this.#findAll("position", at, t);
    return mean(sites.map((site) => reader.position(site, instant)));
  }

  velocity(at: Places, t?: number): Vec3 {
    const [reader, sites, instant] = this.#findAll("velocity", at, t);
    return mean(
      sites.map((site) => velocityAt(reader.playback, site, instant, (own) => reader.displacement(site, own))),
    );
  }

  protected playbackOf(stage: number): Playback {
    return this.#readers[stage].playback;
  }

  protected kineticEnergy(t?: number): number {
    const [{ playback }, instant] = this.reading("energy", t);
    return kineticEnergy(playback, playback.snapshot(instant));
  }

  rotation(at: Places, t?: number): Vec3 {
    const [reader, sites, instant] = this.#findAll("rotation", at, t, "rotation");
    return mean(
      sites.map((site) =>
        site.port === undefined
          ? reader.station(site, instant).rotation
          : portRotation(reader.playback.port(site.port, instant))
      ),
    );
  }

  reaction(at: Places, t?: number): Forces {
    const found = this.#findAll("reaction", at, t);
    for (const spot of this.#list.spots("reaction: at", at)) {
      if (this.#readers.some((stage) => stage.isSupported(stage.locator.find("reaction: at", spot)))) continue;
      throw new RangeError(
        `reaction: there is no support at ${
          coordinates(spot.position)
        }. For the forces inside a beam use internalForces`,
      );
    }
    return reactionOn(...found);
  }

  load(at: Places, t?: number): Forces {
    return loadOn(...this.#findAll("load", at, t));
  }

  meanStress(t?: number): Vec3[] {
    const [reader, instant] = this.reading("meanStress", t);
    return reader.cell("meanStress", instant).stress;
  }

  meanStrain(t?: number): Vec3[] {
    const [reader, instant] = this.reading("meanStrain", t);
    return reader.cell("meanStrain", instant).strain;
  }

  internalForces(at: Place, t?: number): Forces {
    const [reader, site, instant] = this.#find("internalForces", at, t, "section");
    const { force, moment } = reader.station(site, instant);
    return { force, moment };
  }

  station(at: Place, t?: number): Station {
    const [reader, site, instant] = this.#find("station", at, t, "section");
    return reader.station(site, instant);
  }

  temperature(at: Places, t?: number): number {
    const spots = this.#list.spots("temperature: at", at), [reader, instant] = this.reading("temperature", t);
    // The beams of a joint have one temperature there, so any of them will do.
    const values = spots.map((spot) => {
      const site = reader.locator.find("temperature: at", spot),
        own = site.segment < 0 ? undefined : reader.temperature(site, instant);
      if (own !== undefined) return own;
      throw new RangeError(
        site.segment < 0
          ? `temperature: ${coordinates(spot.position)} is on no beam. Ask at a place on one`
          : `temperature: the run has none at t = ${brief(instant.time)}. Give \`temperature\` or \`heat\` to simulate`,
      );
    });
    return values.reduce((a, b) => a + b) / values.length;
  }

  history(at: Places): HistoryRow[] {
    return showRows(this.#rows("history", at, (reader, sites, instant) => {
      const [u1, u2, u3] = mean(sites.map((site) => reader.displacement(site, instant)));
      return { t: instant.time, u1, u2, u3 };
    }));
  }

  forceHistory(at: Places): { t: number; load: Forces; reaction: Forces }[] {
    return this.#rows(
      "forceHistory",
      at,
      (...found) => ({ t: found[2].time, load: loadOn(...found), reaction: reactionOn(...found) }),
    );
  }

  along(beam: Beam, t?: number, count?: number): Station[] {
    const index = this.#list.index("along: beam", beam), [reader, instant] = this.reading("along", t);
    const fractions = count === undefined
      ? this.#smoothFractions(index)
      : Array.from({ length: integer("along: count", count, 2, 1e6) }, (_, i) => i / (count - 1));
    const { segments } = reader.stage.model.layout;
    return showRows(fractions.map((fraction, i) => {
      const site = reader.locator.on(index, fraction), next = segments[site.segment + 1];
      const beyond = fraction === fractions[i - 1] && site.port !== undefined;
      return reader.station(beyond ? { segment: site.segment + 1, fraction: next.from, port: next.a } : site, instant);
    }));
  }

  energy(t?: number): Energy {
    const [reader, instant] = this.reading("energy", t);
    return reader.energy(instant);
  }

  peakStrain(t?: number): PeakStrain {
    return t === undefined ? peakStrainOver(this.#readers) : peakStrainAt(...this.reading("peakStrain", t));
  }

  fatigue(t1: number, t2: number): Fatigue {
    return fatigueOf(this, [t1, t2].map((t, k) => this.reading("fatigue", finite(`fatigue: t${k + 1}`, t))));
  }

  across(at: Place, t?: number): FibreState[] {
    return showRows(this.#across("across", at, t).flat());
  }

  plotAcross(at: Place, settings: ChartOptions & { t?: number } = {}): Figure {
    options("plotAcross", settings, ["t", ...CHART_OPTIONS]);
    return plotAcross(this.#across("plotAcross", at, settings.t), settings);
  }

  #across(query: string, at: Place, t?: number): FibreState[][] {
    const [last, { segment, fraction }, instant] = this.#find(query, at, t, "section"),
      own = last.stage.model.layout.segments[segment];
    const inside = fraction + 1e-4 * ((own.from + own.to) / 2 - fraction);
    const past = this.#readers.slice(0, this.#readers.indexOf(last) + 1).map((reader) => (
      { reader, site: { segment: reader.locator.on(own.beam, inside).segment, fraction } }
    ));
    return fibresAcross(query, past, instant);
  }

  acting(t?: number): Acting {
    const [reader, instant] = this.reading("acting", t);
    return reader.acting(this.#list, instant);
  }

  /** The degree of a beam's splines, its number of points, and its knots as fractions of its length. */
  mesh(beam: Beam): { degree: number; points: number; knots: number[] } {
    const { locator, playback } = this.#readers.at(-1)!;
    const grids = locator.segmentsOf(this.#list.index("mesh: beam", beam)).map((i) => playback.grids[i]);
    const knots = grids.flatMap((grid) => [...new Set(grid.space.knots)].slice(1).map((xi) => grid.fractionAt(xi)));
    return {
      degree: grids[0].space.degree,
      points: grids.reduce((n, { space }) => n + space.size, 0),
      knots: [0, ...knots],
    };
  }

  /** The reader of the stage that has a time, and that instant. */
  protected reading(query: string, t: number | undefined): [StageReader, Instant] {
    const end = this.times[this.times.length - 1], time = t === undefined ? end : finite(`${query}: t`, t);
    if (time < 0 || time > end * (1 + 1e-9)) {
      const mend = end === 0 ? "Give `simulate` a `duration`" : "Leave t out for the last time";
      throw new RangeError(`${query}: t is ${time}, but the run goes from 0 to ${brief(end, 12)}. ${mend}`);
    }
    const reader = this.#readers.findLast(({ stage }) => stage.recording.times[0] <= time * (1 + 3e-13))!;
    return [reader, reader.playback.instant(time)];
  }

  #find(query: string, at: Place, t: number | undefined, needs?: "rotation" | "section"): [StageReader, Site, Instant] {
    const what = `${query}: at`, spot = this.#list.spot(what, at), [reader, instant] = this.reading(query, t);
    return [reader, reader.locator.find(what, spot, needs), instant];
  }

  #findAll(query: string, at: Places, t: number | undefined, needs?: "rotation"): [StageReader, Found[], Instant] {
    const spots = this.#list.spots(`${query}: at`, at), [reader, instant] = this.reading(query, t);
    return [reader, sitesOf(query, reader, spots, needs), instant];
  }

  /** A row for each step at which all the places are stored. */
  #rows<Row>(query: string, at: Places, row: (reader: StageReader, sites: Found[], instant: Instant) => Row): Row[] {
    const spots = this.#list.spots(`${query}: at`, at);
    return this.#readers.flatMap((reader) => {
      const sites = sitesOf(query, reader, spots), { recording: { times }, continues } = reader.stage;
      const steps = sites.map(({ port }) => reader.playback.steps(port)).reduce((a, b) => b.length < a.length ? b : a);
      return steps.slice(+continues).map((step) => row(reader, sites, { time: times[step], step, exact: true }));
    });
  }

  /** Fractions that draw a beam smoothly at any time, with each cut twice. */
  #smoothFractions(index: number): number[] {
    if (!this.#fractions.has(index)) {
      const { locator, stage: { model: { layout } } } = this.#readers.at(-1)!, beam = this.beams[index];
      const turning = Math.max(...this.#readers.map((reader) => reader.turning(index)));
      const count = Math.min(
        2000,
        Math.max(Math.ceil(turning / 0.1), this.beams.length > 200 ? this.beams.length > 10_000 ? 1 : 2 : 32),
      );
      const cuts = locator.segmentsOf(index).slice(1).map((i) => layout.segments[i].from);
      const shaped = initialStations(beam).map(({ fraction }) => fraction), near = 2 * layout.tolerance / beam.length;
      const fractions = shaped.flatMap((from, i) => {
        const gap = (shaped[i + 1] ?? from) - from, parts = Math.max(1, Math.ceil(gap * count - 1e-9));
        return Array.from({ length: parts }, (_, k) => from + gap * k / parts);
      }).filter((fraction) => fraction % 1 === 0 || cuts.every((cut) => Math.abs(cut - fraction) > near));
      this.#fractions.set(index, [...fractions, ...cuts, ...cuts].sort((a, b) => a - b));
    }
    return this.#fractions.get(index)!;
  }
}
