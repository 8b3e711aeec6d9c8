/** The temperatures of a stage that gives them as a function of time and place. */
import type { Vec3 } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import type { TemperatureField } from "../../../model/heat/heat.ts";
import { type Resolution, SectionNodes } from "../../../model/heat/nodes.ts";
import { halfSizesOf, placesAlong, positionsIn, timesIn } from "../../../model/heat/probes.ts";
import { asHistory, type History } from "../../../model/history.ts";
import { Amplitude } from "../../assembly/amplitude.ts";
import type { Temperatures, Thermometer } from "../../constitutive/heating.ts";

/** So many places are watched in every step, and so many of those are sampled finely beforehand, for jumps and pulses. */
const WATCHED = 256, SAMPLED = 12;

/** A step may miss the line between its ends by this share of the range. None is cut below the next share of the stage. */
const STRAIGHT = 1e-3, SHORTEST = 1e-4;

/** A section at the end of a patch is read this share of the patch inside, and so on its own side of a jump. */
export const INSET = 1e-9;

/** Some of a list, evenly spread. */
const thinned = <T>(all: T[], count: number): T[] =>
  all.length <= count
    ? all
    : Array.from({ length: count }, (_, k) => all[Math.round(k * (all.length - 1) / (count - 1))]);

/** A field as it is seen at some places in the beams. */
export class Watched {
  readonly amplitudes: Amplitude[];
  readonly least: number;
  readonly most: number;
  readonly #field: TemperatureField;
  readonly #places: Vec3[];
  readonly #duration: number;

  constructor(field: TemperatureField, beams: readonly Beam[], start: number, end: number) {
    const count = placesAlong(beams);
    // They take turns among the axis and the middles of the four sides.
    const sides = [[0, 0], [0, 1], [1, 0], [0, -1], [-1, 0]];
    const along = thinned(beams.flatMap((beam) => Array.from({ length: count + 1 }, (_, k) => ({ beam, k }))), WATCHED);
    const places = this.#places = along.map(({ beam, k }, i) => {
      const [y, z] = halfSizesOf(beam, k / count), [u, v] = sides[i % sides.length];
      return positionsIn(beam, k / count, [{ y: u * y, z: v * z }])[0];
    });
    const rows = places.map((place) => timesIn(start, end).map((t) => field(t, place)));
    const changing = places.filter((_, i) => rows[i].some((value) => value !== rows[i][0]));
    this.amplitudes = [...new Set([...thinned(changing, SAMPLED), ...thinned(places, SAMPLED)])].map((place) =>
      new Amplitude(
        asHistory("a field of temperature", (t: number) => field(t, place)),
        start,
        end,
        field(start, place),
      )
    );
    const seen = [...rows.flat(), ...this.amplitudes.flatMap(({ least, most }) => [least, most])];
    [this.least, this.most] = [Math.min(...seen), Math.max(...seen)];
    [this.#field, this.#duration] = [field, end - start];
  }

  /** Whether it is nearly linear in time between two times that have no jump between them. */
  straight(t0: number, t1: number): boolean {
    if (t1 - t0 <= SHORTEST * this.#duration) return true;
    const allowed = STRAIGHT * (this.most - this.least) + 1e-12 * Math.abs(this.most);
    const at = (share: number, place: Vec3) => this.#field(t0 + share * (t1 - t0), place), near = 1e-6;
    return this.#places.every((place) => {
      const first = at(near, place), slope = (at(1 - near, place) - first) / (1 - 2 * near);
      return [0.382, 0.75].every((share) => Math.abs(at(share, place) - first - (share - near) * slope) <= allowed);
    });
  }

  hottest(t: number): number {
    return Math.max(...this.#places.map((place) => this.#field(t, place)));
  }
}

/** A time just beside a jump. */
export const beside = (t: number, after: boolean): number => t + (after ? 1 : -1) * (4 * Number.EPSILON * t || 1e-100);

export class Prescribed implements Temperatures {
  readonly range: number;
  readonly corners: number[];
  readonly samples: number[];
  readonly #field: TemperatureField;
  readonly #watched: Watched;

  constructor(
    field: TemperatureField,
    readonly beams: readonly Beam[],
    readonly resolutions: readonly Resolution[],
    readonly span: { start: number; end: number },
  ) {
    const watched = this.#watched = new Watched(field, beams, span.start, span.end);
    [this.#field, this.range, this.samples] = [field, watched.most - watched.least, timesIn(span.start, span.end)];
    this.corners = watched.amplitudes.flatMap(({ corners }) => corners);
  }

  on(index: number, fractions: readonly number[]): Thermometer {
    const beam = this.beams[index],
      middle = (fractions[0] + fractions.at(-1)!) / 2,
      resolution = this.resolutions[index];
    const positions = fractions.map((given, i) => {
      const fraction = i % (fractions.length - 1) === 0 ? given + INSET * (middle - given) : given;
      return positionsIn(beam, fraction, SectionNodes.of(beam.sectionAt(fraction), resolution).cells);
    });
    return (time, after, out, stride) => {
      const t = this.jumpsAt(time) ? Math.max(this.span.start, beside(time, after)) : time;
      positions.forEach((row, i) => row.forEach((position, cell) => out[stride * i + cell] = this.#field(t, position)));
    };
  }

  jumpsAt(t: number): boolean {
    return this.#watched.amplitudes.some((own) => own.jumpsAt(t));
  }

  resolvedBy(t0: number, t1: number): boolean {
    const { amplitudes } = this.#watched, felt = ({ least, most }: Amplitude) => most - least > STRAIGHT * this.range;
    return amplitudes.every((own) => !felt(own) || own.resolvedBy(t0, t1, 3)) && this.#watched.straight(t0, t1);
  }

  headroom(t: number): number {
    return Math.min(...this.#watched.amplitudes.map((own) => own.headroom(t)));
  }

  hottest(t: number): number {
    return this.#watched.hottest(t);
  }
}

/** A temperature that is uniform again, after a stage in which it was not. */
export class Uniform implements Temperatures {
  readonly range: number;
  readonly corners: number[];
  readonly samples = [];
  readonly #amplitude: Amplitude;

  /** `cells` counts those of a beam. */
  constructor(
    history: History,
    readonly cells: (beam: number) => number,
    { start, end }: { start: number; end: number },
  ) {
    const amplitude = this.#amplitude = new Amplitude(history, start, end, history.before(start));
    [this.range, this.corners] = [amplitude.most - amplitude.least, amplitude.corners];
  }

  on(beam: number, { length }: readonly number[]): Thermometer {
    const cells = this.cells(beam);
    return (t, after, out, stride) => {
      for (let i = 0; i < length; i++) out.fill(this.#amplitude.at(t, after), stride * i, stride * i + cells);
    };
  }

  jumpsAt(t: number): boolean {
    return this.#amplitude.at(t, false) !== this.#amplitude.at(t, true);
  }

  resolvedBy(t0: number, t1: number): boolean {
    return this.#amplitude.resolvedBy(t0, t1);
  }

  headroom(t: number): number {
    return this.#amplitude.headroom(t);
  }

  hottest(t: number): number {
    return this.#amplitude.at(t, true);
  }
}
