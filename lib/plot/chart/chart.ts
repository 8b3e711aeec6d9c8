/** Line charts: what users ask for, and its checks. */
import { finite, flag, integer, list, oneOf, options, positive, show } from "../../math/check.ts";
import { Drawing, type Figure } from "../figure.ts";
import { label } from "../text.ts";
import { type Axis, type Chart, chartSpec, type Line, renderSpec } from "./vega.ts";

/** One curve of a chart. Its points are joined in the order given. */
export interface Series {
  /** Its name in the legend. Without one it is not listed. */
  name?: string;
  /** The abscissae. */
  x: ArrayLike<number>;
  /** The ordinates. NaN leaves a gap. */
  y: ArrayLike<number>;
  /** How it is drawn; a line by default. */
  style?: "line" | "dashed" | "points" | "both";
  /** A CSS colour, or an index into the palette. By default series take the palette's colours in turn. */
  color?: string | number;
}

/** One axis of a chart. */
export interface AxisOptions {
  /** The quantity and its unit. */
  title?: string;
  /** A logarithmic scale. Points at zero or below are left out, and the chart says how many. */
  log?: boolean;
  /** Its limits; by default round numbers that hold the data. */
  range?: readonly [number, number];
}

/** What every chart takes. */
export interface ChartOptions {
  /** The horizontal axis. */
  x?: AxisOptions;
  /** The vertical axis. */
  y?: AxisOptions;
  /** A heading. */
  title?: string;
  /** The width inside the axes, in pixels; 360 by default. */
  width?: number;
  /** The height inside the axes, in pixels; 240 by default. */
  height?: number;
}

/** What `lineChart` draws. */
export interface LineChartOptions extends ChartOptions {
  /** The curves. */
  series: readonly Series[];
  /** Dashed lines across the chart, each at an `x` or at a `y`. */
  guides?: readonly { x?: number; y?: number; label?: string }[];
  /** Points to single out. */
  marks?: readonly { x: number; y: number; label?: string }[];
  /** Arrowheads, each at (`x`, `y`) and pointing along (`dx`, `dy`). */
  arrows?: readonly { x: number; y: number; dx: number; dy: number; color?: string | number }[];
  /** On log-log axes, triangles that show an order: each starts at (`x`, `y`) and follows y ∝ x^`slope`. */
  slopes?: readonly { x: number; y: number; slope: number; label?: string }[];
}

/** Okabe and Ito's colours, which readers with colour blindness can tell apart, without their faint yellow. */
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222"];

/**
 * Draws curves on one pair of axes.
 *
 * @example
 * ```ts
 * import { lineChart } from "@viscobeam/viscobeam";
 *
 * const chart = lineChart({
 *   series: [{ name: "p = 4", x: [10, 20, 40], y: [1e-2, 6e-4, 4e-5], style: "both" }],
 *   x: { title: "Points", log: true },
 *   y: { title: "Error", log: true },
 * });
 * await chart.svg();
 * ```
 */
export function lineChart(settings: LineChartOptions): Figure {
  return figureOf(checkChart(settings));
}

export function figureOf(chart: Chart): Figure {
  const { title, x, y, series } = chart;
  return new Drawing({
    summary: title || `${y.title || "y"} against ${x.title || "x"}`,
    rows: () => series.flatMap((line) => line.x.map((x, i) => ({ series: line.name, x, y: line.y[i] }))),
    draw: () => renderSpec(chartSpec(chart)),
    // The chart uses nothing newer than version 5, which more front ends accept than version 6.
    rich: () => ({ "application/vnd.vegalite.v5+json": chartSpec(chart) }),
  });
}

export const CHART_OPTIONS = ["x", "y", "title", "width", "height"];

/** A chart with a user's choices in place of its own. */
export function restyled(chart: LineChartOptions, given: ChartOptions): LineChartOptions {
  const { title = chart.title, width = chart.width, height = chart.height } = given;
  const axis = (key: "x" | "y") => (checkAxis(`the ${key} axis`, given[key]), { ...chart[key], ...given[key] });
  return { ...chart, title, width, height, x: axis("x"), y: axis("y") };
}

export function checkChart(settings: LineChartOptions): Chart {
  options("lineChart", settings, ["series", ...CHART_OPTIONS, "guides", "marks", "arrows", "slopes"]);
  const x = checkAxis("lineChart: x", settings.x), y = checkAxis("lineChart: y", settings.y);
  const each = <T>(key: "series" | "guides" | "marks" | "arrows" | "slopes", known: string[], read: Reader<T>) =>
    list(`lineChart: ${key}`, settings[key] ?? []).map((item, i) => {
      options(`lineChart: ${key}[${i}]`, item, known);
      return read(`lineChart: ${key}[${i}]`, item as Record<string, unknown>, i);
    });
  const on = (axis: Axis) => axis.log ? positive : finite;
  const point = (what: string, item: Record<string, unknown>) => ({
    x: on(x)(`${what}.x`, item.x),
    y: on(y)(`${what}.y`, item.y),
    label: label(`${what}.label`, item.label),
  });
  const series = each("series", ["name", "x", "y", "style", "color"], checkSeries);
  if (series.length === 0) throw new RangeError("lineChart: series is empty; give at least one { x, y }");
  const guides = each("guides", ["x", "y", "label"], (what, item) => {
    if ((item.x === undefined) === (item.y === undefined)) throw new TypeError(`${what} needs either x or y`);
    const axis = item.x === undefined ? "y" as const : "x" as const;
    return { axis, at: on({ x, y }[axis])(`${what}.${axis}`, item[axis]), label: label(`${what}.label`, item.label) };
  });
  const slopes = each("slopes", ["x", "y", "slope", "label"], (what, item) => {
    if (!x.log || !y.log) throw new RangeError(`${what} needs log: true on both axes`);
    return { ...point(what, item), slope: finite(`${what}.slope`, item.slope) };
  });
  return {
    series,
    x,
    y,
    guides,
    slopes,
    marks: each("marks", ["x", "y", "label"], point),
    arrows: each("arrows", ["x", "y", "dx", "dy", "color"], (what, item) => ({
      ...point(what, item),
      dx: finite(`${what}.dx`, item.dx),
      dy: finite(`${what}.dy`, item.dy),
      color: checkColor(`${what}.color`, item.color ?? 0),
    })),
    title: label("lineChart: title", settings.title),
    width: integer("lineChart: width", settings.width ?? 360, 100, 4000),
    height: integer("lineChart: height", settings.height ?? 240, 60, 4000),
  };
}

type Reader<T> = (what: string, item: Record<string, unknown>, index: number) => T;

function checkAxis(what: string, axis: AxisOptions = {}): Axis {
  options(what, axis, ["title", "log", "range"]);
  const log = flag(`${what}.log`, axis.log ?? false), title = label(`${what}.title`, axis.title);
  return { title, log, range: axis.range === undefined ? undefined : checkRange(`${what}.range`, axis.range, log) };
}

export function checkRange(what: string, value: unknown, log = false): [number, number] {
  const limits = list(what, value).map((limit, i) => (log ? positive : finite)(`${what}[${i}]`, limit));
  if (limits.length === 2 && limits[0] < limits[1]) return [limits[0], limits[1]];
  throw new RangeError(`${what} must be [least, greatest], got ${show(value)}`);
}

function checkSeries(what: string, item: Record<string, unknown>, index: number): Line {
  const x = numbers(`${what}.x`, item.x), y = numbers(`${what}.y`, item.y);
  if (x.length !== y.length) throw new RangeError(`${what} has ${x.length} x values but ${y.length} y values`);
  // Once the palette has run out, a repeated colour is told apart by its dashes.
  const usual = x.length === 1
    ? "points"
    : Math.floor(index / PALETTE.length) % 2 && item.color === undefined
    ? "dashed"
    : "line";
  return {
    x,
    y,
    name: label(`${what}.name`, item.name),
    style: oneOf(`${what}.style`, item.style ?? usual, ["line", "dashed", "points", "both"]),
    color: checkColor(`${what}.color`, item.color ?? index),
  };
}

function checkColor(what: string, color: unknown): string {
  if (typeof color !== "string") return PALETTE[integer(what, color, 0, 1e6) % PALETTE.length];
  if (/^(#([\da-f]{3}){1,2}|[a-z]+)$/i.test(color)) return color;
  throw new RangeError(`${what} must be like "#0072b2" or "black", or a palette index, got ${show(color)}`);
}

function numbers(what: string, value: unknown): number[] {
  const items = ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : list(what, value);
  return items.map((item, i) => typeof item === "number" ? item : finite(`${what}[${i}]`, item));
}
