/** The rows that an instrument logs before it has measured anything. */
import type { Table } from "../../model/tables/table.ts";

/** The rows at the start of each block in which the column `curve` is still 0. A block of only zeros has none. */
export function idleRows(table: Table, curve: number): Set<number> {
  const idle = new Set<number>();
  let start = 0;
  for (const { rows } of table.blocks) {
    const count = rows.findIndex((row) => row[curve] !== 0);
    for (let i = 0; i < count; i++) idle.add(start + i);
    start += rows.length;
  }
  return idle;
}
