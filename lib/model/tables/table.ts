/** A table of numbers with named columns, as read from a laboratory file. */
import { nearest, show } from "../../math/check.ts";
import { Showable } from "../../math/showable.ts";

/**
 * What a table is built from.
 * @internal
 */
export interface TableParts {
  /** The names of the columns. */
  columns: readonly string[];
  /** Their units. */
  units?: readonly string[];
  /** The numbers. */
  rows: readonly (readonly number[])[];
  /** The text around the numbers. */
  comments?: readonly string[];
  /** The columns of text. */
  labels?: Readonly<Record<string, readonly string[]>>;
  /** Their units, by name. */
  labelUnits?: Readonly<Record<string, string>>;
  /** The runs of rows that have headings of their own, in order. */
  blocks?: readonly Block[];
  /** The name of every column in the file, read or not. They show what instrument it came from. */
  fileColumns?: readonly string[];
}

/**
 * A run of rows, such as one step of an instrument's program.
 * @internal
 */
export interface Block {
  /** The text above it. */
  comments: readonly string[];
  /** How many rows it has. */
  count: number;
}

/** Rows of finite numbers under named columns. `readTable` makes one. */
export class Table extends Showable {
  /** The name of each column, without its unit: "" where the file gives none. */
  readonly columns: readonly string[];
  /** The unit of each column as the file spells it: "" where it gives none. */
  readonly units: readonly string[];
  /** The numbers, row by row. */
  readonly rows: readonly (readonly number[])[];
  /** The titles, comments and footers of the file, line by line. */
  readonly comments: readonly string[];
  /** The columns with text or gaps, such as a specimen's name or a date, by name. They are not in `columns` or `rows`. */
  readonly labels: Readonly<Record<string, readonly string[]>>;
  readonly #parts: TableParts;
  #blocks?: readonly Table[];

  /** @internal */
  constructor(parts: TableParts) {
    super();
    const { columns, units = columns.map(() => ""), rows, comments = [], labels = {} } = parts;
    this.columns = Object.freeze([...columns]);
    this.units = Object.freeze([...units]);
    this.rows = Object.freeze(rows.map((row) => Object.isFrozen(row) ? row : Object.freeze([...row])));
    this.comments = Object.freeze([...comments]);
    this.labels = Object.freeze(
      Object.fromEntries(Object.entries(labels).map(([name, texts]) => [name, Object.freeze([...texts])])),
    );
    this.#parts = { ...parts, ...this, fileColumns: parts.fileColumns ?? this.columns };
    Object.freeze(this);
  }

  /**
   * The blocks of an instrument's export, such as one for each temperature, each as a table with the text above it in
   * `comments`. A plain table is its own one block.
   */
  get blocks(): readonly Table[] {
    let end = 0;
    return this.#blocks ??= Object.freeze(
      this.#parts.blocks?.map(({ comments, count }) => {
        const from = end, to = end += count;
        return new Table({ ...this.#withRows((column) => column.slice(from, to)), comments, blocks: undefined });
      }) ?? [this],
    );
  }

  /**
   * The name of every column in the file, read or not.
   * @internal
   */
  get fileColumns(): readonly string[] {
    return this.#parts.fileColumns!;
  }

  /**
   * The names and units of the labels.
   * @internal
   */
  get labelHeadings(): Headings {
    const columns = Object.keys(this.labels);
    return { columns, units: columns.map((name) => this.#parts.labelUnits?.[name] ?? "") };
  }

  #withRows(pick: <T>(column: readonly T[]) => T[]): TableParts {
    const labels = Object.fromEntries(Object.entries(this.labels).map(([name, texts]) => [name, pick(texts)]));
    return { ...this.#parts, rows: pick(this.rows), labels };
  }

  /** The numbers of one column, given by its name in any letter case or by its index from 0. */
  column(which: string | number): number[] {
    const index = columnIndex("table.column", this, which);
    return this.rows.map((row) => row[index]);
  }

  /** A table of just these columns, in this order. */
  select(...which: (string | number)[]): Table {
    const indices = which.flat().map((one) => columnIndex("table.select", this, one));
    if (indices.length === 0) throw new TypeError(`table.select needs a column, one of ${describeColumns(this)}`);
    const pick = <T>(row: readonly T[]) => indices.map((index) => row[index]);
    return new Table({
      ...this.#parts,
      columns: pick(this.columns),
      units: pick(this.units),
      rows: this.rows.map(pick),
    });
  }

  /** A table of just the rows that pass a test. `block` is the index of a row's block. */
  filter(keep: (row: readonly number[], index: number, block: number) => boolean): Table {
    const kept: boolean[] = [];
    const blocks = (this.#parts.blocks ?? [{ comments: [], count: this.rows.length }]).map(({ comments, count }, k) => {
      const from = kept.length;
      for (let i = from; i < from + count; i++) kept.push(keep(this.rows[i], i, k));
      return { comments, count: kept.slice(from).filter(Boolean).length };
    }).filter(({ count }) => count > 0);
    const parts = this.#withRows((column) => column.filter((_, index) => kept[index]));
    return new Table({ ...parts, blocks: parts.blocks && blocks });
  }
}

/** The headings of a table. */
export type Headings = Pick<Table, "columns" | "units"> & Partial<Pick<Table, "labels">>;

/** A table's columns as they appear in a message. */
export function describeColumns({ columns, units }: Headings): string {
  return columns.map((name, j) => (name ? show(name) : `${j} (no name)`) + (units[j] ? ` [${units[j]}]` : ""))
    .join(", ");
}

/** The index of the column that a user names. The exact spelling wins over another letter case: "t" and "T" differ. */
export function columnIndex(what: string, table: Headings, which: unknown): number {
  const { columns, units } = table;
  if (typeof which === "number" && columns[which] !== undefined) return which;
  if (typeof which !== "string") {
    const Kind = typeof which === "number" ? RangeError : TypeError;
    throw new Kind(`${what}: a column is a name or an index from 0 to ${columns.length - 1}, got ${show(which)}`);
  }
  const loose = (text: string) => text.normalize("NFKC").toLowerCase().replace(/[\s()[\]_/,]/g, "");
  const tests = [
    (j: number) => columns[j] === which,
    (j: number) => loose(columns[j]) === loose(which),
    (j: number) => loose(columns[j] + units[j]) === loose(which),
    // The last row of a heading that has several.
    (j: number) => columns[j].toLowerCase().endsWith(` ${which.toLowerCase()}`),
  ];
  const found = tests.map((test) => [...columns.keys()].filter(test)).find((matches) => matches.length > 0);
  if (found?.length === 1) return found[0];
  if (found) throw new RangeError(`${what}: columns ${found.join(" and ")} are named ${show(which)}. Give an index`);
  if (Object.keys(table.labels ?? {}).some((name) => loose(name) === loose(which))) {
    throw new RangeError(
      `${what}: the column ${show(which)} has text or gaps, so it is in table.labels. To read its numbers, give ` +
        'readTable { columns: […], missing: "skip" }',
    );
  }
  const near = nearest(which, columns.filter(Boolean));
  const hint = near === undefined ? "" : ` Did you mean ${show(near)}?`;
  throw new RangeError(`${what}: there is no column ${show(which)}.${hint} The columns are ${describeColumns(table)}`);
}
