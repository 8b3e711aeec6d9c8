/** The picture of a cycle's strains: their cloud against a limit, and the worst place on the shape. */
import { brief, finite, list, options, positive, show } from "../math/check.ts";
import type { Beam } from "../model/beam.ts";
import type { Depicted } from "../model/response/depicted.ts";
import { lineChart } from "./chart/chart.ts";
import type { Figure } from "./figure.ts";
import { panels } from "./panels.ts";
import { responseScene } from "./scene/scene.ts";
import { shapeFigure } from "./scene/shape.ts";
import { lookOf, PICTURE_OPTIONS, type PictureOptions } from "./scene/shape-options.ts";
import { extent } from "./ticks.ts";

/** The signed strain of one fibre between two times. */
export interface FatiguePoint {
  /** The mean of the two strains. Tension is positive. */
  mean: number;
  /** Half the size of their difference. */
  amplitude: number;
  /** The fibre's beam. */
  beam: Beam;
  /** The fraction of its length. */
  fraction: number;
}

/** What the plot of a cycle takes. */
export interface FatiguePlotOptions extends PictureOptions {
  /**
   * The amplitude that the material endures, or rows `[mean strain, amplitude]`, which are flat beyond their ends. The
   * place that is marked is then the one with the least factor of safety.
   */
  limit?: number | readonly (readonly number[])[];
}

interface Cloud {
  points: readonly FatiguePoint[];
  worst: FatiguePoint;
  note?: string;
  amplitudeAt(beam: Beam, fraction: number): number;
}

/** One point is drawn for each of so many cells across the chart. */
const CELLS = 120;

function limitRows(what: string, limit: NonNullable<FatiguePlotOptions["limit"]>): number[][] {
  const rows = typeof limit === "number" ? [[0, limit]] : list(what, limit).map((row, i) => list(`${what}[${i}]`, row));
  if (rows.length === 0) {
    throw new RangeError(`${what} has no rows. Give an amplitude, or rows [mean strain, amplitude]`);
  }
  return rows.map(([mean, amplitude], i) => {
    const row = [finite(`${what}[${i}][0]`, mean), positive(`${what}: an amplitude`, amplitude)];
    if (row[1] >= 0.1) {
      throw new RangeError(`${what} has the amplitude ${row[1]}. Give a strain such as 0.004, not a percentage`);
    }
    if (i === 0 || row[0] > (rows[i - 1][0] as number)) return row;
    throw new RangeError(`${what} needs rising mean strains, got ${show(rows.map(([own]) => own))}`);
  });
}

function limitAt(rows: number[][], mean: number): number {
  const i = rows.findIndex(([own]) => own >= mean), [a, b] = [rows[i - 1], rows.at(i)!];
  return i > 0 ? a[1] + (b[1] - a[1]) * (mean - a[0]) / (b[0] - a[0]) : b[1];
}

/** The shape is that at the time `t`. */
export function fatigueFigure(
  response: Depicted,
  t: number,
  { points, worst, note, amplitudeAt }: Cloud,
  given: FatiguePlotOptions,
): Figure {
  const what = "fatigue.plot";
  options(what, given, ["limit", ...PICTURE_OPTIONS]);
  const { limit, title, ...picture } = given,
    rows = limit === undefined ? undefined : limitRows(`${what}: limit`, limit);
  const used = ({ mean, amplitude }: FatiguePoint) => amplitude / limitAt(rows!, mean);
  const marked = rows ? points.reduce((a, b) => used(b) > used(a) ? b : a, worst) : worst;
  const [low, high] = extent(points.map(({ mean }) => mean)), cell = (share: number) => Math.round(CELLS * share);
  const shown = [
    ...new Map(points.map((own) => [`${cell(own.mean / (high - low))} ${cell(own.amplitude / worst.amplitude)}`, own]))
      .values(),
  ];
  const corners = rows && [low, ...rows.map(([mean]) => mean).filter((mean) => mean > low && mean < high), high];
  const top = Math.max(worst.amplitude, ...corners?.map((mean) => limitAt(rows!, mean)) ?? []);
  const cloud = lineChart({
    series: [
      {
        name: rows && "Fibres",
        x: shown.map(({ mean }) => 100 * mean),
        y: shown.map(({ amplitude }) => 100 * amplitude),
        style: "points",
      },
      ...corners
        ? [{ name: "Limit", x: corners.map((mean) => 100 * mean), y: corners.map((mean) => 100 * limitAt(rows, mean)) }]
        : [],
    ],
    marks: [{
      x: 100 * marked.mean,
      y: 100 * marked.amplitude,
      label: rows && marked.amplitude > 0 ? `Safety ${brief(1 / used(marked), 3)}` : "Worst",
    }],
    x: { title: "Mean strain (%)" },
    y: { title: "Strain amplitude (%)", range: [0, 115 * top || 1] },
  });
  const look = lookOf(what, {
    width: 360,
    height: 280,
    ...picture,
    color: "fibreStrain",
    magnify: 1,
    ghost: false,
    loads: false,
    supports: false,
  });
  const colored: Depicted = {
    beams: response.beams,
    times: response.times,
    shapeTimes: response.shapeTimes,
    station: (at, time) => response.station(at, time),
    acting: (time) => response.acting(time),
    along: (beam, time) =>
      response.along(beam, time).map(({ layers: _, ...own }) => ({
        ...own,
        fibreStrain: 100 * amplitudeAt(beam, own.fraction),
      })),
  };
  const scene = responseScene(what, colored, [t], look), along = response.along(marked.beam, t, 201);
  scene.bar!.title = "Strain amplitude (%)";
  scene.ringed = along[Math.round(200 * marked.fraction)].position;
  return panels([cloud, shapeFigure(what, scene, 0, look, {})], { columns: 2, title, note });
}
