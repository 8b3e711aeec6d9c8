/** A tensile test from a laboratory's table, as true stress and logarithmic strain, and what its fits share. */
import { brief, oneOf, show } from "../math/check.ts";
import type { Material } from "../model/material/material.ts";
import { isInPercent, plainName, quantities } from "../model/tables/meaning.ts";
import { describeColumns, Table } from "../model/tables/table.ts";
import { conversion, pascals, strainScale } from "../model/tables/units.ts";
import { lineChart } from "../plot/chart/chart.ts";
import type { Figure } from "../plot/figure.ts";
import { Specimen } from "../solver/constitutive/specimen.ts";
import { peakOf } from "./measured/record.ts";
import { showsAs } from "./plot.ts";

/** What both fits of a tensile test take. */
export interface TensileOptions {
  /** Poisson's ratio. */
  poisson: number;
  /** What the table holds. By default it is `"true"` if the headings say so, and else `"engineering"`. */
  measure?: "engineering" | "true";
  /** The unit of stress that the material is to have, such as "MPa". By default the table's. */
  unit?: string;
  /** The material's mass per unit volume. It is not converted. */
  density?: number;
}

export const TENSILE_OPTIONS = ["poisson", "measure", "unit", "density"];

/** A material that is fitted to a tensile test. It shows its plot in a notebook. */
export interface TensileFit {
  /** The material, in true stress and logarithmic strain. */
  readonly material: Material;
  /** What the table was taken to hold. */
  readonly measure: "engineering" | "true";
  /** The unit of its stresses: "" if the table gives none. */
  readonly unit: string;
  /** The root mean square of the error in stress, over the peak stress. */
  readonly rmsError: number;
  /** What you should know before you use the material. */
  readonly warnings: readonly string[];
  /** The data and the fit. */
  plot(): Figure;
}

/** Points `[strain, stress]`, in the order of the test. */
export type Points = number[][];

export interface Tensile {
  points: Points;
  measure: "engineering" | "true";
  unit: string;
}

/** A strain above this is a percentage whose heading does not say so. */
const MOST_STRAIN = 3;

/** The modulus is the steepest slope over this share of the peak stress. */
const WINDOW = 0.15;

/** A fit with a larger error than this is warned of. */
const POOR = 0.04;

const isTrue = (name: string) => /\b(true|wahre?|cauchy|log\w*|hencky)\b/.test(plainName(name));

export function tensileOf(what: string, table: Table, given: TensileOptions): Tensile {
  if (!(table instanceof Table)) throw new TypeError(`${what} takes a table from readTable, got ${show(table)}`);
  if (given.measure !== undefined) oneOf(`${what}: measure`, given.measure, ["engineering", "true"]);
  if (table.blocks.length > 1) {
    throw new RangeError(`${what}: the table has ${table.blocks.length} blocks. Fit one of table.blocks`);
  }
  const { columns, units } = table, kinds = quantities(table), bare = columns.length === 2 && columns.join("") === "";
  const [strain, stress] = (["strain", "stress"] as const).map((quantity, k) => {
    const all = [...kinds.keys()].filter((j) => kinds[j] === quantity && !/plast|elast/.test(plainName(columns[j])));
    const found = bare ? k : all.find((j) => isTrue(columns[j]) === (given.measure === "true")) ?? all.at(0);
    if (found !== undefined) return found;
    throw new RangeError(
      `${what}: there is no ${quantity} among the columns ${
        describeColumns(table)
      }. Name them with readTable's names, ` +
        'as in ["strain (%)", "stress (MPa)"]',
    );
  });
  if (given.measure === undefined && isTrue(columns[strain]) !== isTrue(columns[stress])) {
    throw new RangeError(
      `${what}: only one of ${show(columns[strain])} and ${show(columns[stress])} is true. Give \`measure\``,
    );
  }
  const measure = given.measure ?? (isTrue(columns[stress]) ? "true" : "engineering"),
    unit = given.unit ?? units[stress];
  if (given.unit !== undefined && !(typeof unit === "string" && pascals(unit) && pascals(units[stress]))) {
    throw new RangeError(
      `${what}: the table's stress in ${show(units[stress])} cannot be converted to ${
        show(unit)
      }. Give units such as "MPa"`,
    );
  }
  const factor = given.unit === undefined ? 1 : conversion(units[stress], unit)!;
  const scale = isInPercent(columns[strain], units[strain]) ? 0.01 : strainScale(units[strain]);
  if (scale === undefined) {
    throw new RangeError(
      `${what}: the strain is in ${show(units[strain])}, which is no unit of strain. Divide by the gauge length`,
    );
  }
  const raw = table.rows.map((row) => [scale * row[strain], factor * row[stress]]),
    most = peakOf(raw.map(([own]) => own));
  if (raw.length < 4) throw new RangeError(`${what} needs at least 4 rows, got ${raw.length}`);
  if (most > MOST_STRAIN) {
    throw new RangeError(
      `${what}: the strain reaches ${brief(most)}. If it is in per cent, name its column "strain (%)"`,
    );
  }
  if (!raw.some(([own, load]) => own > most / 2 && load > 0)) {
    throw new RangeError(`${what} needs a test in tension, with strain and stress above 0`);
  }
  const points = measure === "true" ? raw : raw.map(([own, load]) => [Math.log1p(own), load * (1 + own)]);
  return { points, measure, unit };
}

/** The line of least squares: its slope, and the strain at which it has no stress. */
export function lineThrough(points: Points): { slope: number; origin: number } {
  const [x, y] = [0, 1].map((k) => points.reduce((sum, point) => sum + point[k], 0) / points.length);
  const sum = (k: number, about: number) => points.reduce((all, point) => all + (point[0] - x) * (point[k] - about), 0);
  const slope = sum(1, y) / sum(0, x);
  return { slope, origin: x - y / slope };
}

/** The steepest line over a window of rising stress. It passes over the slack of the grips at the start. */
export function steepestLine(what: string, points: Points): { slope: number; origin: number } {
  const peak = peakOf(points.map(([, stress]) => stress)),
    reach = (level: number) => points.findIndex(([, stress]) => stress >= level * peak);
  const lines = Array.from({ length: 16 }, (_, k) => {
    const to = reach(0.03 * k + 0.02 + WINDOW);
    return lineThrough(points.slice(Math.max(0, Math.min(to - 1, reach(0.03 * k + 0.02))), to + 1));
  }).filter(({ slope }) => slope > 0 && slope < Infinity);
  if (lines.length > 0) return lines.reduce((a, b) => b.slope > a.slope ? b : a);
  throw new RangeError(`${what}: the test shows no elastic rise from which to take the modulus. Keep its first rows`);
}

/** The means of about `count` equal parts of the curve, which takes out noise. */
export function thinned(points: Points, count: number): Points {
  if (points.length <= count) return points;
  const [wide, high] = [0, 1].map((k) => peakOf(points.map((point) => point[k]))), parts = [[points[0]]];
  for (const point of points.slice(1)) {
    const [first] = parts.at(-1)!;
    if (Math.hypot((point[0] - first[0]) / wide, (point[1] - first[1]) / high) > 2 / count) parts.push([]);
    parts.at(-1)!.push(point);
  }
  return parts.map((part) => [0, 1].map((k) => part.reduce((sum, point) => sum + point[k], 0) / part.length));
}

/** The stresses of a material that is taken through the strains of these points. */
export function stressesOf(material: Material, points: Points): number[] {
  const specimen = new Specimen(material);
  return points.map(([strain]) => specimen.strainTo(strain).normal);
}

/** `used` are the points that were fitted, of `all`. */
export function tensileFit(
  material: Material,
  { measure, unit, points: all }: Tensile,
  used: Points,
  warnings: string[],
): TensileFit {
  const fitted = stressesOf(material, used), peak = peakOf(used.map(([, stress]) => stress));
  const rmsError = Math.sqrt(used.reduce((sum, [, stress], i) => sum + (fitted[i] - stress) ** 2, 0) / used.length) /
    peak;
  if (rmsError > POOR) {
    warnings.push(`The fit is off by ${brief(100 * rmsError, 2)} % of the peak stress (rms). Look at its plot.`);
  }
  const plot = () => {
    // Between few points the material's own corners would be cut.
    const dense = [[0], ...used].flatMap(([from], i) =>
      used[i] ? Array.from({ length: 8 }, (_, k) => [from + (used[i][0] - from) * (k + 1) / 8]) : []
    );
    const data = thinned(all, 70).filter(([strain, stress]) => strain >= 0 && stress >= 0),
      percent = (points: Points) => points.map(([strain]) => 100 * strain);
    return lineChart({
      series: [
        { name: "Test", x: percent(data), y: data.map(([, stress]) => stress), style: "points" },
        { name: "Fit", x: percent(dense), y: stressesOf(material, dense) },
      ],
      x: { title: "Logarithmic strain (%)" },
      y: { title: `True stress${unit && ` (${unit})`}` },
    });
  };
  return showsAs({ material, measure, unit, rmsError, warnings: Object.freeze(warnings) }, plot);
}
