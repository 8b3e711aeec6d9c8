/** The mean strain and the amplitude of the outer fibres between two times. */
import { brief } from "../../math/check.ts";
import type { Beam } from "../../model/beam.ts";
import type { Depicted } from "../../model/response/depicted.ts";
import type { Section } from "../../model/section/section.ts";
import { fatigueFigure, type FatiguePlotOptions, type FatiguePoint } from "../../plot/fatigue.ts";
import type { Drawing, Figure } from "../../plot/figure.ts";
import { fibresOf } from "../../solver/assembly/fibres.ts";
import { summit } from "./peak-strain.ts";
import type { Instant } from "./playback.ts";
import type { StageReader } from "./stage-reader.ts";

/** The strains of a cycle between two states. It shows its plot in a notebook. */
export interface Fatigue {
  /** The outer fibres of many sections. */
  readonly points: readonly FatiguePoint[];
  /** The one with the largest amplitude. */
  readonly worst: FatiguePoint;
  /** What these strains leave out, if that matters. */
  readonly warnings: readonly string[];
  /** The cloud of mean strain and amplitude, against a `limit` if one is given, and the worst place on the shape. */
  plot(options?: FatiguePlotOptions): Figure;
}

/** A round section has so many fibres, of which the first two have the largest amplitude. */
const AROUND = 8;

/** Amplitudes within this share are equal, and the fibre in tension is the worse. */
const ALIKE = 1e-9;

/** A shear above this share of the worst amplitude is warned of. */
const TWISTED = 0.5;

/** The corners of each layer, or fibres round a circle from the direction `toward`. */
function outerFibres(section: Section, toward: () => number): [y: number, z: number, layer: number][] {
  const { round, sizes } = fibresOf(section), first = round ? toward() : 0;
  if (round) {
    const angles = Array.from({ length: AROUND }, (_, k) => first + 2 * Math.PI * k / AROUND);
    return angles.map((angle) => [sizes[1] * Math.cos(angle), sizes[1] * Math.sin(angle), 0]);
  }
  return Array.from({ length: 4 * sizes.length / 3 }, (_, k) => {
    const layer = k >> 2, [offset, high, wide] = sizes.slice(3 * layer);
    return [k & 1 ? wide : -wide, offset + (k & 2 ? high : -high), layer];
  });
}

const worse = (a: FatiguePoint, b: FatiguePoint) =>
  b.amplitude > a.amplitude * (1 + ALIKE) || (b.amplitude >= a.amplitude * (1 - ALIKE) && b.mean > a.mean) ? b : a;

export function fatigueOf(response: Depicted, states: [StageReader, Instant][]): Fatigue {
  const [[last]] = states.slice(-1), indices = new Map(response.beams.map((beam, i) => [beam, i]));
  // Both states may be in one stage.
  const readers = states.map(([reader]) => reader.copy());
  let sheared = 0;
  const section = (beam: Beam, fraction: number, inside = fraction): FatiguePoint[] => {
    const [a, b] = readers.map((reader, k) =>
      reader.strains({ segment: reader.locator.on(indices.get(beam)!, inside).segment, fraction }, states[k][1])
    );
    const change = (y: number, z: number) => b.at(y, z) - a.at(y, z);
    const { sizes } = fibresOf(b.section), radius = sizes[1];
    sheared = Math.max(sheared, Math.abs(b.curvature[0] - a.curvature[0]) / 2 * Math.min(sizes[1], sizes[2]));
    const toward = () => Math.atan2(change(0, radius) - change(0, -radius), change(radius, 0) - change(-radius, 0));
    return outerFibres(b.section, toward).map(([y, z, layer]) => {
      const [from, to] = [a.at(y, z, layer), b.at(y, z, layer)];
      return { mean: (from + to) / 2, amplitude: Math.abs(to - from) / 2, beam, fraction };
    });
  };
  const sections = last.playback.grids.flatMap((grid) => {
    const fractions = Array.from(grid.space.points, (_, i) => grid.fractionOf(i)),
      middle = (grid.segment.from + grid.segment.to) / 2;
    return fractions.map((fraction, i) => ({
      points: section(grid.beam, fraction, fraction + 1e-4 * (middle - fraction)),
      range: [fractions[i - 1] ?? fraction, fractions[i + 1] ?? fraction],
    }));
  });
  const points = sections.flatMap((own) => own.points), atPoint = points.reduce(worse), { beam } = atPoint;
  const [from, to] = sections.find((own) => own.points.includes(atPoint))!.range;
  const [amplitude, fraction] = summit((at) => section(beam, at).reduce(worse).amplitude, from, to);
  if (amplitude > atPoint.amplitude * (1 + 1e-6)) points.push(...section(beam, fraction));
  const worst = points.reduce(worse), twisted = sheared > TWISTED * worst.amplitude;
  const warnings = twisted
    ? [
      `Twist shears the surface with an amplitude of ${
        brief(100 * sheared, 2)
      } % or more, which these strains leave out.`,
    ]
    : [];
  const plot = (options: FatiguePlotOptions = {}) =>
    fatigueFigure(response, states[1][1].time, {
      points,
      worst,
      note: warnings[0],
      amplitudeAt: (own, at) => section(own, at).reduce(worse).amplitude,
    }, options);
  const display = { value: () => (plot() as Drawing).bundle() };
  return Object.freeze(
    Object.defineProperty({ points, worst, warnings, plot }, Symbol.for("Jupyter.display"), display),
  );
}
