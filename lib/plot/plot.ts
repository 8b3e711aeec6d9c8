/** Pictures of the parts of a model, which are also how those show themselves in a notebook. */
import { Curve } from "../geometry/curve.ts";
import { oneOf, options, show } from "../math/check.ts";
import { setPresenter } from "../math/showable.ts";
import { Beam, createBeam } from "../model/beam.ts";
import { History } from "../model/history.ts";
import { Material, prony } from "../model/material/material.ts";
import { Net } from "../model/nets/net.ts";
import { Section, section } from "../model/section/section.ts";
import { initialStations } from "../model/surface.ts";
import { Table } from "../model/tables/table.ts";
import { CHART_OPTIONS, type ChartOptions, checkRange, lineChart, restyled } from "./chart/chart.ts";
import { Drawing, type Figure } from "./figure.ts";
import { ticked, withKey } from "./scene/furniture.ts";
import { titled } from "./panels.ts";
import { pathData, shade } from "./render/rods.ts";
import { RULER_OPTIONS, type RulerOptions, shapeFigure } from "./scene/shape.ts";
import { lookOf, PICTURE_OPTIONS, type PictureOptions } from "./scene/shape-options.ts";
import { paletteOf } from "./scene/materials.ts";
import { beamList, initialScene } from "./scene/scene.ts";
import { gridBundle, gridOf } from "./table.ts";
import { INK, label, numeral } from "./text.ts";
import { extent, type Range } from "./ticks.ts";

/** What `plot` takes. Each kind of value takes only the options that suit it. */
export interface PlotOptions extends ChartOptions, PictureOptions, RulerOptions {
  /** For a material: relaxation (the default), creep, or the storage and loss moduli. `x.range` sets the span. */
  kind?: "relaxation" | "creep" | "dynamic";
  /** For a shape: its colour, such as "#999999". */
  color?: `#${string}`;
}

/**
 * Draws a curve, a beam, several beams or a net in the initial shape; a section; a material's curves; or a history.
 *
 * @example
 * ```ts
 * import { curve, plot, prony } from "@viscobeam/viscobeam";
 *
 * await plot(curve.helix({ radius: 1, pitch: 0.5, turns: 3 }), { view: "x1x3" }).svg();
 * await plot(prony({ longTerm: 1, terms: [{ modulus: 9, tau: 2 }], poisson: 0.4 }), { kind: "creep" }).svg();
 * ```
 */
export function plot(
  value: Curve | Section | Beam | readonly Beam[] | Net | Material | History,
  settings: PlotOptions = {},
): Figure {
  if (value instanceof Material) return plotMaterial(value, settings);
  if (value instanceof History) return plotLoadHistory(value, settings);
  if (value instanceof Section) return plotSection(value, settings);
  if (value instanceof Curve) return plotBeams([wire(value)], settings);
  if (value instanceof Net) return plotBeams(value.beams, settings);
  if (value instanceof Beam || Array.isArray(value)) return plotBeams(beamList("plot: beams", value), settings);
  throw new TypeError(
    `plot takes a curve, a section, a beam, an array of beams, a net, a material or a history, got ${show(value)}. ` +
      "A result has plotShape and plotHistory, and lineChart draws any numbers",
  );
}

/** A curve is drawn as a beam of a thickness that suits its size. */
function wire(axis: Curve): Beam {
  const points = Array.from({ length: 50 }, (_, i) => axis.point(i / 49));
  const size = Math.hypot(
    ...[0, 1, 2].map((k) => extent(points.map((point) => point[k]))).map(([low, high]) => high - low),
  );
  return createBeam({
    axis,
    section: section.circle({ radius: size / 250 }),
    material: prony({ longTerm: 1, terms: [], poisson: 0 }),
  });
}

function plotBeams(beams: readonly Beam[], settings: PlotOptions): Figure {
  options("plot, for a shape,", settings, [...PICTURE_OPTIONS, ...RULER_OPTIONS, "color"]);
  const look = lookOf("plot", { title: beams.length === 1 ? beams[0].name : undefined, ...settings });
  if (look.field) {
    throw new RangeError(`plot: color must be like "#999999", got ${show(look.field)}. Only a result has fields`);
  }
  // A few beams are drawn so large that the corners between their sections would show.
  const poses = beams.map((beam) => initialStations(beam, undefined, beams.length > 4 ? 0.1 : 0.04));
  return shapeFigure("plot", initialScene(beams, poses, look), 0, look, settings);
}

function plotSection(value: Section, settings: PlotOptions): Figure {
  options("plot, for a section,", settings, ["title", "unit"]);
  const { outer, hole = [], equivalent } = value.outline(96), unit = label("plot: unit", settings.unit);
  const title = label("plot: title", settings.title),
    halves = [0, 1].map((k) => extent(outer.map((point) => point[k]))[1]);
  const scale = 90 / Math.max(...halves), [width, height] = [300, Math.ceil(Math.max(100, 2 * scale * halves[1] + 40))];
  const loops = [outer, hole].filter((loop) => loop.length).map((loop) =>
    pathData(loop.map(([y, z]) => [width / 2 + scale * y, height / 2 - scale * z])) + "z"
  );
  const palette = paletteOf(value.layers?.map(({ material }) => material) ?? []);
  const layers = value.layers?.map(({ width: b, thickness: t, offset, material }) => {
    const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([y, z]) => [
      width / 2 + scale * y * b / 2,
      height / 2 - scale * (offset + z * t / 2),
    ]);
    const fill = palette ? shade(palette.colorOf(material), 1, 0) : "#b5d1ea";
    return `<path d="${pathData(corners)}z" fill="${fill}" stroke="${INK}" stroke-width=".6"/>`;
  });
  const body = layers?.join("") ??
    `<path d="${loops.join("")}" fill="#b5d1ea" fill-rule="evenodd" stroke="${INK}"${
      equivalent ? ' stroke-dasharray="5 3"' : ""
    }/>`;
  const ranges = [width, height].map((size): Range => [-size / 2 / scale, size / 2 / scale]);
  const constants = { A: value.area, "J₂": value.inertia[0], "J₃": value.inertia[1], Jt: value.torsion };
  const note = Object.entries(constants).map(([name, size]) => `${name}\u00a0=\u00a0${numeral(size)}`).join(", ") +
    (equivalent
      ? ". The shape is unknown: this rectangle has its radii of gyration."
      : layers
      ? ", of the shape alone"
      : "");
  return new Drawing({
    summary: title || `${value.data.kind} section`,
    rows: () =>
      Object.entries({ outer, hole }).flatMap(([boundary, loop]) => loop.map(([x, y]) => ({ boundary, x, y }))),
    draw: () =>
      titled(
        withKey(
          ticked({ width, height, body }, ranges, [2, 3].map((k) => `Director ${k}${unit && ` (${unit})`}`)),
          palette?.key,
        ),
        title,
        note,
      ),
  });
}

const evenly = ([low, high]: Range, count: number) =>
  Array.from({ length: count + 1 }, (_, i) => low + (high - low) * i / count);

function plotMaterial(material: Material, settings: PlotOptions): Figure {
  options("plot, for a material,", settings, [...CHART_OPTIONS, "kind"]);
  const kind = oneOf("plot: kind", settings.kind ?? "relaxation", ["relaxation", "creep", "dynamic"]);
  const { terms, longTerm, instantaneous } = material,
    [fastest, slowest] = terms.length ? extent(terms.map(({ tau }) => tau)) : [1, 1];
  // Creep outlasts relaxation by up to the ratio of the moduli; a fluid's modulus falls off any chart.
  const lasting = longTerm > 0
    ? 100 * (kind === "creep" ? instantaneous / longTerm : 1)
    : kind === "relaxation"
    ? 10
    : 100;
  const times = [fastest / 100, slowest * lasting], usual = kind === "dynamic" ? [1 / times[1], 1 / times[0]] : times;
  const log = settings.x?.log ?? true,
    span = checkRange("plot: x.range", settings.x?.range ?? (log ? usual : [0, usual[1] / 20]), log);
  const x = log
    ? evenly([Math.log10(span[0]), Math.log10(span[1])], 600).map((power) => 10 ** power)
    : evenly(span, 600);
  const curve = (key: "relaxation" | "creep" | "storage" | "loss") => ({ x, y: x.map((at) => material[key](at)) });
  const series = kind === "dynamic"
    ? [{ ...curve("storage"), name: "storage E′" }, { ...curve("loss"), name: "loss E″", style: "dashed" as const }]
    : [curve(kind)];
  const [least, most] = extent(series.flatMap(({ y }) => y));
  const title = { relaxation: "Relaxation modulus E(t)", creep: "Creep compliance J(t)", dynamic: "Modulus" }[kind];
  const axes = {
    x: { title: kind === "dynamic" ? "Angular frequency ω" : "Time t", log },
    y: { title, log: least > 0 && most > 10 * least },
  };
  return lineChart(restyled({ series, ...axes }, settings));
}

function plotLoadHistory(history: History, settings: PlotOptions): Figure {
  options("plot, for a history,", settings, CHART_OPTIONS);
  const { corners, data } = history, first = Math.min(0, corners[0] ?? 0), last = corners.at(-1) ?? 0;
  const end = data && "sine" in data ? 2 * data.sine.period : last > first ? last + 0.2 * (last - first) : 1;
  const span = checkRange("plot: x.range", settings.x?.range ?? [first, end]), turns = new Set(corners);
  const samples = history.points ? span : evenly(span, 1000);
  const times = [...new Set([...samples, ...corners.filter((t) => t >= span[0] && t <= span[1])])].sort((a, b) =>
    a - b
  );
  const points = times.flatMap((t) =>
    [...new Set(turns.has(t) ? [history.before(t), history.at(t)] : [history.at(t)])].map((y) => [t, y])
  );
  const series = [{ x: points.map(([t]) => t), y: points.map(([, y]) => y) }];
  return lineChart(restyled({ series, height: 180, x: { title: "Time t" }, y: { title: "Value" } }, settings));
}

function tableBundle({ columns, units, rows, labels }: Table) {
  const head = [...Object.keys(labels), ...columns.map((name, j) => name + (units[j] && ` [${units[j]}]`))];
  return gridBundle(gridOf(rows, head, (row, i) => [...Object.values(labels).map((texts) => texts[i]), ...row]));
}

setPresenter((value) =>
  value instanceof Table ? Promise.resolve(tableBundle(value)) : (plot(value as Beam) as Drawing).bundle()
);
