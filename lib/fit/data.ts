/** The measured curves in a table: relaxation, creep, or storage and loss. */
import { show } from "../math/check.ts";
import { plainName, type TestKind } from "../model/tables/meaning.ts";
import type { Table } from "../model/tables/table.ts";
import { conversion, radiansPerSecond, strainScale } from "../model/tables/units.ts";
import { columnsOf, type DataOptions } from "./measured/columns.ts";
import type { Sample } from "./curves.ts";
import { idleRows } from "./measured/idle.ts";
import { type Modulus, modulusOf } from "./measured/modulus.ts";

export type { DataOptions };

/** One measured curve. */
export interface Measured {
  curve: Sample["curve"];
  values: number[];
}

/** The curves of a table over their time or frequency, in the table's units. */
export interface Data {
  kind: Exclude<TestKind, "raw">;
  modulus: Modulus;
  x: number[];
  xUnit: string;
  /** The unit of the curves. */
  unit: string;
  curves: Measured[];
}

function checkPositive(what: string, table: Table, j: number, zeroToo: boolean, idle: ReadonlySet<number>): void {
  const values = table.column(j),
    i = values.findIndex((value, i) => (zeroToo ? value < 0 : value <= 0) && !idle.has(i));
  if (i < 0) return;
  throw new RangeError(
    `${what}: row ${i + 1} has ${values[i]} in column ${table.columns[j] ? show(table.columns[j]) : j}, which must ` +
      `be ${zeroToo ? "0 or greater" : "greater than 0"}. ` +
      `Leave such rows out with table.filter((row) => row[${j}] > 0)`,
  );
}

/** The loss modulus in the unit of the storage modulus. A column without a unit is taken to share the other's. */
function lossOf(what: string, table: Table, storage: number, loss: number, isTangent: boolean): number[] {
  const [from, to] = [table.units[loss], table.units[storage]], values = table.column(loss);
  if (isTangent) return values.map((value, i) => value * (strainScale(from) ?? 1) * table.rows[i][storage]);
  const scale = from && to ? conversion(from, to) : 1;
  if (scale !== undefined) return values.map((value) => value * scale);
  throw new RangeError(
    `${what}: the storage modulus is in ${show(to)} and the loss in ${show(from)}, which cannot be converted. If ` +
      `${show(table.columns[loss])} is no loss modulus, leave it out with table.select`,
  );
}

/** The curves that a table holds, and the table of just the rows that they come from. In a ramp, noise may make the loss negative. */
export function dataOf(
  what: string,
  whole: Table,
  kind: Data["kind"],
  given: DataOptions,
  warnings: string[],
  isRamp = false,
): Data & { table: Table } {
  const columns = columnsOf(what, whole, kind), [{ index: at }, main, second] = columns;
  const idle = idleRows(whole, main.index), table = idle.size > 0 ? whole.filter((_, i) => !idle.has(i)) : whole;
  for (const { index } of isRamp ? columns.slice(0, 2) : columns) {
    checkPositive(what, whole, index, index === at && kind !== "dynamic", idle);
  }
  if ([...idle].some((i) => whole.rows[i][at] !== 0)) {
    warnings.push(
      `The test starts with ${idle.size === 1 ? "a row" : `${idle.size} rows`} of 0, which the fit leaves out.`,
    );
  }
  const x = table.column(at), values = table.column(main.index), unit = table.units[main.index];
  const inverted = kind === "creep" && main.quantity === "modulus";
  const curves: Measured[] = [{
    curve: kind === "dynamic" ? "storage" : kind,
    values: inverted ? values.map((value) => 1 / value) : values,
  }];
  if (second) {
    curves.push({
      curve: "loss",
      values: lossOf(what, table, main.index, second.index, second.quantity === "tanDelta"),
    });
  }
  const names = [main, second].flatMap((column) => column ? [table.columns[column.index]] : []);
  return {
    table,
    kind,
    modulus: modulusOf(what, table, names, given.modulus, warnings),
    x,
    xUnit: kind !== "dynamic" ? table.units[at] : given.frequency ?? frequencyUnit(table, at),
    unit: inverted && unit ? `1/${unit}` : unit,
    curves,
  };
}

function frequencyUnit({ columns, units }: Table, j: number): string {
  const angular = /^(ω|omega)|\bang(ular)?\b|kreisfreq/.test(plainName(columns[j]));
  return angular && /^$|^1\/s$|^s\^?-1$/i.test(units[j]) ? "rad/s" : units[j];
}

/** The angular frequency of one unit of a table's frequency. */
export function angularScale(what: string, { xUnit }: Data): number {
  const scale = radiansPerSecond(xUnit);
  if (scale !== undefined) return scale;
  throw new RangeError(
    `${what}: the frequencies ${xUnit ? `in ${show(xUnit)}` : "have no unit, and"} may be hertz or rad/s, which ` +
      'differ by 2π. Say which with frequency: "Hz" or frequency: "rad/s"',
  );
}
