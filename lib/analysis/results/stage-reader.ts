import { isUnsaved } from "../../io/runs/run.ts";
import { quaternionAt } from "../../math/rotation.ts";
import { add, norm, type Vec3, vectorAt } from "../../math/vector.ts";
import type { BeamList, Spot } from "../../model/conditions.ts";
import { carries, intensityOn, turns } from "../../model/conditions/varying.ts";
import type { Locator, Site } from "../../model/layout/locator.ts";
import { coordinates } from "../../model/layout/through.ts";
import type { Acting, Forces } from "../../model/response/acting.ts";
import type { Energy } from "../../model/response/response.ts";
import type { Station } from "../../model/response/station.ts";
import { overheldLinks } from "../../solver/assembly/constraints/links.ts";
import { restraintsOf } from "../../solver/assembly/constraints/supports.ts";
import { TEMPERATURE } from "../../solver/constitutive/graded/section.ts";
import type { Discretisation } from "../../solver/elements/data/discretisation.ts";
import { Field } from "../../solver/elements/data/field.ts";
import { METRIC, WEIGHT } from "../../solver/elements/data/grid.ts";
import { HEADER, POINT, PORT } from "../../solver/elements/data/snapshot.ts";
import { loadPointsOf } from "../../solver/elements/loads/dependent.ts";
import { LINE_LOAD } from "../../solver/elements/loads/loading.ts";
import { factorName } from "../../solver/elements/loads/varying.ts";
import { SPRING, SPRINGS, springsOf } from "../../solver/interactions/springs.ts";
import type { Recording } from "../../solver/stepping/record.ts";
import type { Plan } from "../../solver/stepping/stage.ts";
import { type Instant, Playback } from "./playback.ts";
import { type PatchOutputs, SectionStrain } from "./section-strain.ts";
import { forcesAt, portLoad, stationAt } from "./station.ts";
import { wallEnergyName } from "../../solver/interactions/walls.ts";

/** What a result needs of one stage. */
export interface StoredStage {
  model: Discretisation;
  plan: Plan;
  recording: Recording;
  /** Whether its first step only repeats the end of the stage before. */
  continues: boolean;
}

type Supported = { ports: Set<number>; turned: Set<number>; translations: Vec3[]; rotations: Vec3[] };

const acts = ({ force, moment }: Forces) => norm(force) + norm(moment) > 0;

/** Answers questions about one stage, by site and instant. */
export class StageReader {
  readonly stage: StoredStage;
  readonly playback: Playback;
  readonly locator: Locator;
  /** The fields of the snapshot that was read last. */
  #fields = new Map<number, Field>();
  #snapshot?: Float64Array;
  #overheld?: Set<number>[];
  readonly #warn: (message: string) => void;
  #supports?: Map<number, Supported>;

  constructor(stage: StoredStage, warn: (message: string) => void) {
    this.stage = stage;
    this.#warn = warn;
    this.playback = new Playback(stage.model, stage.recording, stage.plan, warn);
    this.locator = stage.model.locator;
  }

  station(site: Site, instant: Instant): Station {
    const field = this.#field(site.segment, instant), snapshot = this.#snapshot!;
    const outputs = this.#outputs(site);
    const station = stationAt(field, snapshot, site, outputs.output(LINE_LOAD.name), outputs);
    const value = station.temperature === undefined ? this.#uniformTemperature(instant) : undefined;
    // A function's value is not listed, so that a station lists the same before and after saving.
    const enumerable = this.stage.plan.temperature?.data !== undefined;
    return value === undefined ? station : Object.defineProperty(station, "temperature", { value, enumerable });
  }

  /** The mean temperature of a section, if the stage has any. */
  temperature(site: Site, instant: Instant): number | undefined {
    const { temperature, thermal } = this.stage.plan;
    if (!thermal) return temperature && this.#uniformTemperature(instant, true);
    const field = this.#field(site.segment, instant);
    return field.valuesAt(this.#outputs(site).output(TEMPERATURE.name), field.grid.parameterAt(site.fraction)).at(-1);
  }

  /** A saved run has lost a function, which is an error only if the temperature is `needed`. A path's clock stands still. */
  #uniformTemperature({ time, step }: Instant, needed = false): number | undefined {
    const { plan: { temperature, start, end }, recording: { times } } = this.stage;
    if (!temperature) return;
    if (!isUnsaved(temperature)) {
      return times[step + 1] === time ? temperature.before(time) : temperature.at(Math.max(start, Math.min(end, time)));
    }
    if (needed) {
      throw new RangeError(
        "temperature: that of the loaded run was a function, which a file cannot hold. Call the function",
      );
    }
  }

  strains(site: Site, instant: Instant): SectionStrain {
    const field = this.#field(site.segment, instant);
    return new SectionStrain(
      field,
      site.fraction,
      field.at(field.grid.parameterAt(site.fraction)),
      this.#outputs(site),
    );
  }

  /** Another reader of its stage, which keeps a snapshot of its own. */
  copy(): StageReader {
    return new StageReader(this.stage, this.#warn);
  }

  /** Those of the snapshot that was read last. */
  #outputs({ segment }: Site): PatchOutputs {
    const snapshot = this.#snapshot!, thick = this.stage.plan.fibres?.thick === true;
    return { output: (name) => this.playback.layout.output(snapshot, name, segment), thick };
  }

  displacement(site: Site, instant: Instant): Vec3 {
    if (site.port !== undefined) return vectorAt(this.playback.port(site.port, instant), PORT.displacement);
    const field = this.#field(site.segment, instant);
    return vectorAt(field.at(field.grid.parameterAt(site.fraction)), POINT.displacement);
  }

  position(site: Site, instant: Instant): Vec3 {
    const { beams, layout: { segments, nodes } } = this.stage.model;
    const initial = site.segment < 0 ? nodes[site.port!] : beams[segments[site.segment].beam].axis.point(site.fraction);
    return add(initial, this.displacement(site, instant));
  }

  /** The node of a site, if it is at one. */
  node({ port }: Site): number | undefined {
    return this.stage.model.layout.ports[port!]?.node;
  }

  isSupported(site: Site): boolean {
    return this.#supported.has(this.node(site)!);
  }

  /** What the supports at a site's node exert. Of those that hold the rotation of other beams, a `named` one has none. */
  reaction(site: Site, instant: Instant, named = false): Forces {
    const node = this.node(site)!, { ports = [], turned } = this.#supported.get(node) ?? {};
    // A file of version 1 has every reaction at the node, whichever beam's rotation is held.
    const held = turned ? [...new Set([node, ...ports])] : [];
    const ofOther = (port: number) => named && turned!.has(site.port!) && turned!.has(port) && port !== site.port;
    return held.reduce((sum: Forces, port) => {
      const { force, moment } = forcesAt(this.playback.port(port, instant), PORT.reaction);
      return { force: add(sum.force, force), moment: ofOther(port) ? sum.moment : add(sum.moment, moment) };
    }, { force: [0, 0, 0], moment: [0, 0, 0] });
  }

  /** The loads on all the ports of a site's node. */
  load(site: Site, instant: Instant): Forces {
    const { ports, nodes } = this.stage.model.layout, node = this.node(site);
    let sum: Forces = { force: [0, 0, 0], moment: [0, 0, 0] };
    for (let port = node ?? ports.length; port < ports.length; port = Math.max(port + 1, nodes.length)) {
      if (ports[port].node !== node) continue;
      const { force, moment } = portLoad(this.playback.port(port, instant));
      sum = { force: add(sum.force, force), moment: add(sum.moment, moment) };
    }
    return sum;
  }

  energy(instant: Instant): Energy {
    const { grids, layout: { offsets } } = this.playback,
      snapshot = this.playback.snapshot(instant),
      sum = { stored: 0, dissipated: 0 };
    grids.forEach(({ metric, space, segment: { share = 1 } }, patch) => {
      for (let i = 0, at = offsets[patch] + HEADER.size; i < space.size; i++, at += POINT.size) {
        sum.stored += share * metric[METRIC * i + WEIGHT] * snapshot[at + POINT.stored];
        sum.dissipated += share * metric[METRIC * i + WEIGHT] * snapshot[at + POINT.dissipated];
      }
    });
    const springs = this.playback.layout.output(snapshot, SPRINGS.name);
    for (let at = SPRING.energy; at < springs.length; at += SPRING.size) sum.stored += springs[at];
    for (const { id } of this.stage.model.layout.mounts ?? []) {
      const [stored = 0, dissipated = 0] = this.playback.layout.output(snapshot, wallEnergyName(id));
      sum.stored += stored, sum.dissipated += dissipated;
    }
    return sum;
  }

  /** The mean nominal stress of a periodic cell, and its mean displacement gradient, by rows. */
  cell(query: string, instant: Instant): { stress: Vec3[]; strain: Vec3[] } {
    const { cell, size } = this.stage.model.layout, given = this.stage.plan.conditions.periodic?.strain;
    if (!cell) throw new RangeError(`${query}: the model is no periodic cell. Give \`periodic\` to \`simulate\``);
    const columns = [0, 1, 2].map((j) => this.playback.port(cell.gradient + j, instant));
    const matrix = (entry: (i: number, j: number) => number) =>
      [0, 1, 2].map((i) => [0, 1, 2].map((j) => entry(i, j) + 0) as Vec3);
    const gradient = (i: number, j: number) => columns[j][PORT.displacement + i] / size;
    return {
      stress: matrix((i, j) => columns[j][PORT.reaction + i] * size / cell.volume),
      strain: matrix((i, j) =>
        given![i][j] === null && given![j][i] === null ? (gradient(i, j) + gradient(j, i)) / 2 : gradient(i, j)
      ),
    };
  }

  /** Warns, once, if a reaction is asked of only some of the supports that hold a link in the same way. */
  checkShared(sites: readonly Site[]): void {
    const { model: { layout }, plan: { conditions } } = this.stage,
      nodes = new Set(sites.map((site) => this.node(site)!));
    this.#overheld ??= conditions.links ? overheldLinks(layout, restraintsOf(conditions, this.locator)) : [];
    const split = this.#overheld.findIndex((link) => !link.isDisjointFrom(nodes) && !link.isSubsetOf(nodes));
    if (split < 0) return;
    const [[first]] = this.#overheld.splice(split, 1);
    this.#warn(
      `Several supports hold the same motion of the link at ${
        coordinates(layout.nodes[first])
      }, so statics cannot tell ` +
        "how they share that reaction, and the first is given all of it. Ask for the reaction of the whole list.",
    );
  }

  acting(beams: BeamList, instant: Instant): Acting {
    const { ports, nodes } = this.stage.model.layout, snapshot = this.playback.snapshot(instant);
    const { masses = [], links = [] } = this.stage.plan.conditions;
    const record = (port: number) => snapshot.subarray(PORT.size * port, PORT.size * (port + 1));
    const position = (port: number) => add(nodes[ports[port].node], record(port));
    const positionOf = (at: Spot) => position(this.locator.find("a place", at).port!);
    const springs = this.playback.layout.output(snapshot, SPRINGS.name);
    return {
      loads: ports.map((_, port) => ({ ...portLoad(record(port)), position: position(port) })).filter(acts),
      distributed: beams.all.flatMap((_, i) => this.#distributed(i, snapshot)),
      supports: [...this.#supported].map(([node, { translations, rotations }]) => ({
        ...this.reaction({ segment: 0, fraction: 0, port: node }, instant),
        position: position(node),
        clamped: rotations.length === 3,
        translations: translations.map((direction) => [...direction]),
        rotations: rotations.map((direction) => [...direction]),
      })),
      springs: springsOf(this.stage.model).map(({ a, b }, i) => (
        { from: position(a), ...b !== undefined && { to: position(b) }, ...forcesAt(springs, SPRING.size * i) }
      )),
      masses: masses.map(({ at, mass }) => ({ position: positionOf(at), mass })),
      links: links.map((link) => link.map(positionOf)),
    };
  }

  /** The most that a beam bends or twists at the stage's peaks, as the angle over its whole length. */
  turning(beam: number): number {
    const { peaks, snapshots } = this.stage.recording, { offsets } = this.playback.layout;
    let most = 0;
    for (const { values } of [...peaks, snapshots.at(-1)!]) {
      for (const patch of this.locator.segmentsOf(beam)) {
        for (let at = offsets[patch] + HEADER.size; at < offsets[patch + 1]; at += POINT.size) {
          most = Math.max(most, norm(vectorAt(values, at + POINT.strain + 3)));
        }
      }
    }
    return most * this.stage.model.beams[beam].length;
  }

  /** For each node with a support: the ports that it holds, and those of them whose rotation it holds. */
  get #supported(): Map<number, Supported> {
    if (this.#supports) return this.#supports;
    const supports = this.#supports = new Map<number, Supported>();
    const { conditions } = this.stage.plan, { ports } = this.stage.model.layout;
    for (const { port, part, directions } of restraintsOf(conditions, this.locator)) {
      const { node } = ports[port];
      const own = supports.get(node) ?? { ports: new Set(), turned: new Set(), translations: [], rotations: [] };
      own.ports.add(port);
      if (part === 0) own.translations = directions;
      else own.turned.add(port), own.rotations = directions.length > own.rotations.length ? directions : own.rotations;
      supports.set(node, own);
    }
    return supports;
  }

  /** The sum of the line loads on a beam, if there are any. */
  #distributed(index: number, snapshot: Float64Array): Acting["distributed"] {
    const { layout } = this.playback, { beams, layout: { segments } } = this.stage.model, beam = beams[index];
    const own = this.locator.segmentsOf(index),
      uniform = [...snapshot.subarray(layout.offsets[own[0]] + HEADER.load).subarray(0, 6)];
    const varying = (this.stage.plan.conditions.varying ?? [])
      .map((load, i) => ({ load, factor: layout.output(snapshot, factorName(i))[0] }))
      .filter(({ load, factor }) => factor !== 0 && carries(load, index));
    if (varying.length === 0) return [{ ...forcesAt(uniform, 0), beam }].filter(acts);
    const { grids } = this.playback, turning = varying.some(({ load }) => turns(load));
    const fields = new Map(turning ? own.map((i) => [i, new Field(grids[i], snapshot, layout.offsets[i])]) : []);
    const rotationAt = (segment: number, fraction: number) =>
      quaternionAt(fields.get(segment)!.at(grids[segment].parameterAt(fraction)), POINT.quaternion);
    const at = (fraction: number) =>
      forcesAt(
        varying.reduce((sum, { load, factor }) => {
          const { segment } = this.locator.on(index, fraction);
          const rotation = turns(load) ? rotationAt(segment, fraction) : undefined;
          const value = intensityOn(load, beam, segments[segment], rotation)?.(fraction);
          return sum.map((part, k) => part + factor * (value?.[k] ?? 0));
        }, uniform),
        0,
      );
    const mean = [0, 0, 0, 0, 0, 0];
    // The stored sum would include the inertia of the sections.
    for (const { fraction, length } of turning ? own.flatMap((i) => loadPointsOf(grids[i])) : []) {
      const { force, moment } = at(fraction);
      [...force, ...moment].forEach((part, k) => mean[k] += part * length / beam.length);
    }
    for (const patch of turning ? [] : own) {
      const { metric } = grids[patch], values = layout.output(snapshot, LINE_LOAD.name, patch);
      for (let e = 0; e < 6 * metric.length / METRIC; e++) {
        mean[e % 6] += (values[e] ?? uniform[e % 6]) * metric[METRIC * Math.floor(e / 6) + WEIGHT] / beam.length;
      }
    }
    return [{ ...forcesAt(mean, 0), beam, at }];
  }

  #field(segment: number, instant: Instant): Field {
    const { playback } = this, snapshot = playback.snapshot(instant);
    if (snapshot !== this.#snapshot || this.#fields.size > 1000) this.#fields.clear();
    this.#snapshot = snapshot;
    if (!this.#fields.has(segment)) {
      this.#fields.set(segment, new Field(playback.grids[segment], snapshot, playback.layout.offsets[segment]));
    }
    return this.#fields.get(segment)!;
  }
}
