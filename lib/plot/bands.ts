/** The band diagram: frequency along a path of wave vectors. */
import type { WavePath } from "../geometry/brillouin.ts";
import { options } from "../math/check.ts";
import { distance, norm } from "../math/vector.ts";
import { CHART_OPTIONS, type ChartOptions, checkChart, figureOf, restyled } from "./chart/chart.ts";
import type { Figure } from "./figure.ts";

/** The bands, with their waves that grow, and the gaps between them. */
export interface BandDiagram extends WavePath {
  frequencies: readonly (readonly number[])[];
  growing: readonly boolean[];
  gaps: readonly { low: number; high: number }[];
}

/** The room above the highest band, as a share of it. */
const HEADROOM = 0.03;

export function bandPlot(
  { waveVectors, corners, frequencies, growing, gaps }: BandDiagram,
  given: ChartOptions,
): Figure {
  options("plot", given, CHART_OPTIONS);
  let travelled = norm(waveVectors[0]);
  const x = waveVectors.map((own, k) => travelled += distance(own, waveVectors[k - 1] ?? own));
  const unstable = x.filter((_, k) => growing[k]), top = frequencies.reduce((most, own) => Math.max(most, ...own), 0);
  const chart = checkChart(restyled({
    series: [
      ...frequencies[0].map((_, n) => ({ x, y: frequencies.map((own) => own[n]), color: 0 })),
      ...unstable.length > 0
        ? [{ name: "A wave grows", x: unstable, y: unstable.map(() => 0), style: "points" as const, color: 1 }]
        : [],
    ],
    x: { title: corners.length > 0 ? "Wave vector" : "Wave number, along the wave vectors" },
    y: {
      title: "Frequency",
      ...top > 0 && !given.y?.log && { range: [unstable.length > 0 ? -HEADROOM * top : 0, (1 + HEADROOM) * top] },
    },
    width: corners.length > 2 ? 420 : 300,
    height: 300,
  }, given));
  const places = corners.map(({ index, label }) => ({ at: x[index], label }));
  return figureOf({ ...chart, x: { ...chart.x, ...places.length > 0 && { places } }, shades: gaps });
}
