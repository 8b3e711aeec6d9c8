/** Turns a checked chart into a Vega-Lite specification, and that into SVG. */
import { loadVega } from "../../deps.ts";
import type { Picture } from "../figure.ts";
import { FONT, INK, numeral, textWidth, wrap } from "../text.ts";
import { thinLine, thinPoints } from "./thin.ts";
import { extent, fitting, fractionOf, linearTicks, logTicks, type Range, type Ticks } from "../ticks.ts";

export interface Line {
  name: string;
  x: number[];
  y: number[];
  style: "line" | "dashed" | "points" | "both";
  color: string;
}

export interface Axis {
  title: string;
  log: boolean;
  range?: Range;
  /** Named places, as its only ticks. */
  places?: { at: number; label: string }[];
}

export interface Chart {
  series: Line[];
  x: Axis;
  y: Axis;
  title: string;
  width: number;
  height: number;
  guides: { axis: "x" | "y"; at: number; label: string }[];
  marks: { x: number; y: number; label: string }[];
  arrows: { x: number; y: number; dx: number; dy: number; color: string }[];
  slopes: { x: number; y: number; slope: number; label: string }[];
  /** Ranges of y that are tinted, behind the curves. */
  shades?: readonly { low: number; high: number }[];
}

type Spec = Record<string, unknown>;

/** A chart with its limits settled. `pixel` measures from the lower left corner. */
interface Frame extends Chart {
  range: Record<"x" | "y", Range>;
  pixel(axis: "x" | "y", value: number): number;
}

const LABEL_SIZE = 12, NOTE_SIZE = 11, TITLE_SIZE = 13, PADDING = 8;
/** A circle, a square, a triangle and a diamond, in Vega's unit box. */
const MARKERS = [
  "M1 0A1 1 0 1 1-1 0A1 1 0 1 1 1 0Z",
  "M-.9-.9H.9V.9H-.9Z",
  "M0-1.2L1.15 .8H-1.15Z",
  "M0-1.25L1.25 0L0 1.25L-1.25 0Z",
];
/** It points up. */
const ARROWHEAD = "M0-1.3L.85 1.1 0 .55-.85 1.1Z";
const MARKER_AREA = 34, SHADE = "#e69f00";
const KEY_LINES = { line: "M-4 0H4", dashed: "M-4 0h2m1 0h2m1 0h2", points: "", both: "M-4 0H-1M1 0H4" };
const CONFIG = {
  font: FONT,
  aria: false,
  view: { stroke: INK, strokeWidth: 0.8 },
  title: {
    fontSize: 14,
    fontWeight: "normal",
    color: INK,
    subtitleColor: "#555",
    subtitleFontSize: 11,
    frame: "group",
  },
  axis: {
    domain: false,
    gridColor: "#000",
    tickColor: INK,
    tickWidth: 0.8,
    labelColor: INK,
    labelFontSize: LABEL_SIZE,
    labelFlush: false,
    labelOverlap: false,
    labelPadding: 4,
    titleColor: INK,
    titleFontSize: TITLE_SIZE,
    titleFontWeight: "normal",
    titlePadding: 8,
  },
  text: { fontSize: NOTE_SIZE, color: INK },
};

const drawable = (axis: Axis, value: number) => Number.isFinite(value) && (!axis.log || value > 0);

export function chartSpec(chart: Chart): Spec {
  const { width, height, series } = chart, ticks = { x: axisTicks(chart, "x"), y: axisTicks(chart, "y") };
  const range = { x: ticks.x.range, y: ticks.y.range };
  const pixel = (axis: "x" | "y", value: number) =>
    fractionOf(value, range[axis], chart[axis].log) * (axis === "x" ? width : height);
  const frame = { ...chart, range, pixel };
  const lost = series.flatMap(({ x, y }) =>
    x.filter((_, i) => (chart.x.log && x[i] <= 0) || (chart.y.log && y[i] <= 0))
  );
  const subtitle = lost.length ? `${lost.length} point${lost.length > 1 ? "s" : ""} ≤ 0 not shown` : undefined;
  const marked = series.filter(({ style }) => style === "points" || style === "both");
  const marker = (line: Line) => marked.includes(line) ? MARKERS[marked.indexOf(line) % MARKERS.length] : "";
  const axes = { x: channel(chart, "x", ticks.x), y: channel(chart, "y", ticks.y) };
  return {
    $schema: "https://vega.github.io/schema/vega-lite/v5.json",
    width,
    height,
    padding: PADDING,
    config: CONFIG,
    ...(chart.title || subtitle ? { title: { text: wrap(chart.title, 14, width), subtitle } } : {}),
    layer: [
      { data: { values: [] }, mark: "point", encoding: axes },
      ...shadeLayers(frame),
      ...series.flatMap((line) => seriesLayers(frame, line, marker(line))),
      ...annotations(frame),
      ...legend(chart, marker),
    ],
  };
}

function axisTicks(chart: Chart, key: "x" | "y"): Ticks {
  const axis = chart[key], other = key === "x" ? "y" : "x";
  const values = [
    ...chart.series.flatMap((line) => line[key].filter((_, i) => drawable(chart[other], line[other][i]))),
    ...[...chart.marks, ...chart.slopes].map((point) => point[key]),
    ...chart.guides.filter((guide) => guide.axis === key).map((guide) => guide.at),
  ];
  const data = axis.range ?? extent(values.filter((value) => drawable(axis, value)));
  if (axis.places) {
    const shown = axis.places.filter(({ at }) => at >= data[0] && at <= data[1]);
    return { range: data, values: shown.map(({ at }) => at), labels: shown.map(({ label }) => label) };
  }
  // Lines that run from left to right, as histories do, fill the width.
  const fills = key === "x" && chart.series.some(({ style }) => style !== "points") &&
    chart.series.every(({ x, style }) => style !== "both" && x.every((value, i) => !(value < x[i - 1])));
  const exact = fills || axis.range !== undefined;
  const make = (count: number) => (axis.log ? logTicks : linearTicks)(data, count, !exact);
  const ticks = key === "x" ? fitting(make, chart.width, LABEL_SIZE, axis.log) : make(Math.round(chart.height / 32));
  if (exact || !(data[1] > data[0])) return ticks;
  // A curve that runs along the frame would hide in it.
  const [low, high] = ticks.range, room = axis.log ? (high / low) ** 0.035 : 0.035 * (high - low);
  const [least, most] = axis.log ? [data[0] / room, data[1] * room] : [data[0] - room, data[1] + room];
  return { ...ticks, range: [Math.min(low, least), Math.max(high, most)] };
}

function channel(chart: Chart, key: "x" | "y", { range, values, labels }: Ticks): Spec {
  const labelExpr = `${JSON.stringify(labels)}[indexof(${JSON.stringify(values)}, datum.value)]`;
  const title = wrap(chart[key].title, TITLE_SIZE, (key === "x" ? chart.width : chart.height) + 20);
  return {
    field: key,
    type: "quantitative",
    scale: {
      type: chart[key].log ? "log" : "linear",
      domain: range,
      nice: false,
      ...(chart[key].log ? {} : { zero: false }),
    },
    axis: {
      title: title.length ? title : null,
      values,
      tickCount: 1000, // Or Vega would drop some of the values.
      labelExpr,
      tickSize: 4,
      gridOpacity: { expr: `${labelExpr} ? 0.1 : 0.035` },
    },
  };
}

function layer(values: Spec[], mark: Spec, encoding: Spec = {}): Spec {
  const position = (field: string) => ({ field, type: "quantitative" });
  return { data: { values }, mark, encoding: { x: position("x"), y: position("y"), ...encoding } };
}

function shadeLayers({ shades = [], range: { x: [x, x2], y: [least, most] } }: Frame): Spec[] {
  const rows = shades.map(({ low, high }) => ({ x, x2, y: Math.max(low, least), y2: Math.min(high, most) }));
  const shown = rows.filter(({ y, y2 }) => y < y2), ends = { x2: { field: "x2" }, y2: { field: "y2" } };
  return shown.length > 0 ? [layer(shown, { type: "rect", color: SHADE, opacity: 0.3 }, ends)] : [];
}

function seriesLayers(frame: Frame, line: Line, shape: string): Spec[] {
  const runs: number[][] = [[]];
  line.x.forEach((x, i) => {
    if (drawable(frame.x, x) && drawable(frame.y, line.y[i])) runs[runs.length - 1].push(i);
    else if (runs[runs.length - 1].length) runs.push([]);
  });
  const short = (axis: "x" | "y", i: number) => {
    const [low, high] = frame.range[axis], spare = Math.max(0, Math.log10(Math.abs(high) / (high - low)));
    return Number(line[axis][i].toPrecision(6 + Math.ceil(spare)));
  };
  const thinned = (run: number[], thin: (x: number[], y: number[]) => number[]) =>
    thin(run.map((i) => frame.pixel("x", line.x[i])), run.map((i) => frame.pixel("y", line.y[i])))
      .map((k) => ({ x: short("x", run[k]), y: short("y", run[k]) }));
  const common = { stroke: line.color, clip: Boolean(frame.x.range ?? frame.y.range), tooltip: true };
  const dashes = line.style === "dashed" ? { strokeDash: [6, 3] } : {};
  const path = runs.flatMap((run, part) =>
    thinned(run, thinLine).map((row) => runs.length > 1 ? { ...row, part } : row)
  );
  const stroke = layer(path, { type: "line", ...common, strokeWidth: 1.6, strokeJoin: "round", ...dashes }, {
    order: { value: null }, // Rows in the order given, so that loops draw right.
    ...(runs.length > 1 ? { detail: { field: "part", type: "nominal" } } : {}),
  });
  const dots = (shape ? runs : runs.filter((run) => run.length === 1)).flat();
  const fill = line.style === "both" ? { fill: "#fff" } : {};
  const points = layer(thinned(dots, (x, y) => thinPoints(x, y, dots.length > 200 ? 4 : 0.5)), {
    type: "point",
    ...common,
    ...fill,
    shape: shape || "circle",
    size: shape ? MARKER_AREA : 4,
    strokeWidth: 1.2,
    opacity: 1,
  });
  return [...(line.style === "points" ? [] : [stroke]), ...(dots.length ? [points] : [])];
}

function legend({ series, width }: Chart, marker: (line: Line) => string): Spec[] {
  const named = series.filter((line) => line.name);
  // Vega keys objects by these. A trailing zero-width space tells twins apart, and "constructor" from the real one.
  const domain: string[] = [];
  for (let { name } of named) {
    while (domain.includes(name) || name in {}) name += "\u200b";
    domain.push(name);
  }
  if (named.length === 0) return [];
  const names = named.map(({ name }) => name), widest = Math.max(...names.map((name) => textWidth(name, LABEL_SIZE)));
  const inRow = names.reduce((sum, name) => sum + textWidth(name, LABEL_SIZE) + 44, -10) <= width;
  const key = {
    title: null,
    orient: "top",
    offset: 8,
    columns: inRow ? names.length : Math.max(1, Math.floor((width + 10) / (widest + 44))),
    columnPadding: 20,
    labelColor: INK,
    labelFontSize: LABEL_SIZE,
    labelLimit: 0,
    labelOffset: 15,
    symbolSize: MARKER_AREA,
    symbolStrokeWidth: 1.4,
    symbolOpacity: 1,
  };
  const by = (range: string[]) => ({ field: "series", type: "nominal", scale: { domain, range }, legend: key });
  const shapes = named.map((line) => KEY_LINES[line.style] + marker(line));
  return [{
    data: { values: [] },
    mark: "point",
    encoding: { color: by(named.map((line) => line.color)), shape: by(shapes) },
  }];
}

/** How many pixels of the curves, and of their markers, lie in a box that is given from the lower left corner. */
function inkIn({ series, pixel }: Frame, [left, right]: Range, [low, high]: Range): number {
  let ink = 0;
  for (const line of series) {
    const [x, y] = (["x", "y"] as const).map((axis) => line[axis].map((value) => pixel(axis, value)));
    x.forEach((_, i) => {
      const from = line.style === "points" || !Number.isFinite(x[i - 1] + y[i - 1]) ? i : i - 1;
      const dx = x[from] - x[i], dy = y[from] - y[i], length = Math.hypot(dx, dy);
      const steps = Math.min(Math.ceil(length / 2), 500) || 1;
      for (let k = 0; k < steps; k++) {
        const [a, b] = [x[i] + dx * k / steps, y[i] + dy * k / steps];
        if (a > left && a < right && b > low && b < high) ink += from === i ? 7 : length / steps;
      }
    });
  }
  return ink;
}

function annotations(frame: Frame): Spec[] {
  const { range, width, height } = frame;
  /** A label beside a point: the nearest that covers least of the curves, by choice on the side that has more room. */
  const note = (x: number, y: number, text: string) => {
    if (!text) return [];
    const [a, b] = [frame.pixel("x", x), frame.pixel("y", y)], long = 6 + textWidth(text, NOTE_SIZE);
    const places = [0, 8, 16].flatMap((away) =>
      [false, true].flatMap((below) =>
        [a > width / 2, a <= width / 2].map((left) => {
          const dy = below ? 6 + away : -4 - away, foot = b - dy - (below ? NOTE_SIZE : 0);
          const across: Range = left ? [a - long, a - 6] : [a + 6, a + long], up: Range = [foot, foot + NOTE_SIZE];
          const fits = across[0] >= 0 && across[1] <= width && up[0] >= 0 && up[1] <= height - 5;
          const side = { align: left ? "right" : "left", dx: left ? -6 : 6, baseline: below ? "top" : "bottom", dy };
          return { side, ink: fits ? inkIn(frame, across, up) : Infinity };
        })
      )
    );
    const roomy = places[b > height - 20 ? 2 : 0];
    const { side } = places.reduce((best, place) => place.ink < best.ink ? place : best, roomy);
    return [layer([{ x, y, text }], { type: "text", ...side }, { text: { field: "text" } })];
  };
  const path = (points: number[][], style: Spec) =>
    layer(points.map(([x, y]) => ({ x, y })), { type: "line", color: "#555", strokeWidth: 0.9, ...style }, {
      order: { value: null },
    });
  const inside = (axis: "x" | "y", value: number) => value >= range[axis][0] && value <= range[axis][1];
  const guides = frame.guides.filter(({ axis, at }) => inside(axis, at)).flatMap(({ axis, at, label }) => {
    const ends = axis === "x" ? range.y.map((y) => [at, y]) : range.x.map((x) => [x, at]);
    return [path(ends, { strokeDash: [4, 3] }), ...note(ends[1][0], ends[1][1], label)];
  });
  const marks = frame.marks.filter(({ x, y }) => inside("x", x) && inside("y", y)).flatMap(({ x, y, label }) => [
    layer([{ x, y }], { type: "point", filled: true, color: INK, size: 45, opacity: 1 }),
    ...note(x, y, label),
  ]);
  const arrows = frame.arrows.filter(({ x, y }) => inside("x", x) && inside("y", y)).map(({ x, y, dx, dy, color }) => {
    const way = (axis: "x" | "y", at: number, by: number) => frame.pixel(axis, at + 1e-3 * by) - frame.pixel(axis, at);
    const angle = (Math.round(Math.atan2(way("x", x, dx), way("y", y, dy)) * 180 / Math.PI) + 360) % 360;
    return layer([{ x, y }], { type: "point", shape: ARROWHEAD, angle, filled: true, color, size: 80, opacity: 1 });
  });
  const slopes = frame.slopes.flatMap(({ x, y, slope, label }) => {
    const span = (axis: "x" | "y") => Math.log(range[axis][1] / range[axis][0]);
    const run = Math.min(0.13 * span("x"), 0.2 * span("y") / Math.abs(slope));
    const x2 = x * Math.exp(run), y2 = y * Math.exp(slope * run), corner = slope < 0 ? [x, y2] : [x2, y];
    const side = slope < 0 ? { align: "right", dx: -4 } : { align: "left", dx: 4 };
    const caption = { x: corner[0], y: y * Math.exp(slope * run / 2), text: label || numeral(Math.abs(slope), 3) };
    return [
      path([[x, y], [x2, y2], corner, [x, y]], {}),
      layer([caption], { type: "text", ...side }, { text: { field: "text" } }),
    ];
  });
  return [...guides, ...arrows, ...marks, ...slopes];
}

export async function renderSpec(spec: Spec): Promise<Picture> {
  const [lite, vega] = await loadVega();
  // Without a canvas Vega only guesses at the width of text. Its typings omit this hook.
  const { textMetrics } = vega as unknown as {
    textMetrics: { width(item: { fontSize: number }, line: unknown): number };
  };
  textMetrics.width = (item, line) => textWidth(String(line ?? ""), item.fontSize);
  const compiled = lite.compile(structuredClone(spec) as unknown as Parameters<typeof lite.compile>[0]).spec;
  const view = new vega.View(vega.parse({ ...compiled, background: undefined }), { renderer: "none" });
  // Vega logs a failure and draws on. Half a chart must not pass for a whole one.
  Object.assign(view, {
    error(cause: unknown) {
      throw new Error(`The chart could not be drawn: ${cause}`, { cause });
    },
  });
  const svg = await view.toSVG(), centre = PADDING + view.origin()[0] + view.width() / 2;
  view.finalize();
  const [, width, height, body] = /^<svg[^>]* width="([\d.]+)" height="([\d.]+)"[^>]*>(.*)<\/svg>$/s.exec(svg) ?? [];
  // Every clip path is the frame. Named by its size, it is the same on every run and cannot clash with another chart's.
  const tidy = (tag: string) =>
    tag.replace(/ (class|role|aria-[a-z]+|pointer-events)="[^"]*"/g, "").replace(/(\.\d{2})\d+/g, "$1")
      .replace(/(id="|url\(#)clip\d+/g, `$1frame${spec.width}x${spec.height}`);
  return { width: Math.ceil(+width), height: Math.ceil(+height), centre, body: body.replace(/<[^>]*>/g, tidy) };
}
