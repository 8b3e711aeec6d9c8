/** What the MP and TB commands of an ANSYS file define, material by material. */
import { quote } from "../tables/layout.ts";
import type { Command } from "./apdl.ts";

/** The values of one property or data table. */
export interface Entry {
  /** The label as the file has it, such as "EX" or "PRONY". */
  label: string;
  where: string;
  values: number[];
  /** Of a property: the temperature of each value. */
  temperatures: number[];
  /** Of a table: its option, such as "SHEA", and the count that it declares. */
  option: string;
  count?: number;
  /** Why it cannot be read. That matters only if it is needed. */
  fault?: string;
}

/** The materials by their number or the parameter that stands for it, and the settings that they share. */
export interface Deck {
  /** Each material's entries by keys such as "MP EX" and "TB PRON SHEA". */
  materials: Map<string, Map<string, Entry>>;
  /** TOFFST and TREF. */
  offset?: number;
  reference?: number;
}

/** Commands that define or change a material in ways that are not followed. */
const UNFOLLOWED = /^(MPCO|MPRE|MPAM|MPTG|MPTR|MPDR|TBCO|TBMO|TBFT|\/INPU?|\*USE|CDRE)$/;

const MOST_VALUES = 1000;

/** Puts a command's values into an entry, from the place `start` (counted from 1), or else after those it has. */
function fill(entry: Pick<Entry, "values" | "fault">, command: Command, start: string, fields: string[]): void {
  const first = start ? command.evaluate(start) : entry.values.length + 1;
  const fault = (problem: string) => void (entry.fault ??= `${command.where}: ${problem}`);
  if (!Number.isInteger(first) || first < 1 || first > MOST_VALUES) {
    return fault(`the first place must be a whole number from 1 to ${MOST_VALUES}, got ${quote(start)}`);
  }
  if (fields.length > 6) return fault(`a command takes 6 values, got ${fields.length}. Numbers need decimal points`);
  if (command.isNested) return fault("loops, branches and macros are not run. Write the command out");
  fields.forEach((field, k) => {
    const value = command.evaluate(field);
    if (field && !Number.isFinite(value)) fault(`${quote(field)} is no number, nor arithmetic on parameters set above`);
    if (field) entry.values[first - 1 + k] = value;
  });
}

/** The fields of MPTEMP or MPDATA without the format and the count that an archive (.cdb) puts first. */
const unarchived = ({ fields }: Command) => /^(R5\.\d|UNBL)$/.test(fields[0]) ? fields.slice(2) : fields;

/** A material's number, or the unknown parameter that stands for it. Undefined for a blank or 0. */
function idOf(command: Command, field = ""): string | undefined {
  const value = command.evaluate(field);
  return field && value !== 0 ? String(value || field) : undefined;
}

/** The materials that commands define. */
export function deckOf(commands: Iterable<Command>, ignore: readonly string[]): Deck {
  const deck: Deck = { materials: new Map() };
  let table: Entry | undefined, temperatures: Pick<Entry, "values" | "fault"> = { values: [] };
  let selection: Command | undefined, selected = "1";
  // Only MP takes a blank number from MAT. For MPDATA and TB it is 1.
  const selectedFor = ({ where }: Command) => {
    if (!selection?.isNested) return selected;
    throw new RangeError(
      `${where}: MP has no material number, and MAT stands in a loop, branch or macro. Add the number`,
    );
  };
  const materialOf = (command: Command, field = "") => {
    const id = idOf(command, field) ?? "1";
    return deck.materials.get(id) ?? deck.materials.set(id, new Map()).get(id)!;
  };
  const create = (command: Command, id: string, key: string, label: string) => {
    const entry: Entry = { label, where: command.where, values: [], temperatures: [], option: "" };
    materialOf(command, id).set(key, entry);
    return entry;
  };
  const current = ({ where }: Command) => {
    if (table) return table;
    throw new RangeError(`${where}: these data belong to no table. Put a TB command before them`);
  };
  const remove = (command: Command, kind: string) => {
    const [label = "", first = "", last = "", step = "", option = ""] = command.fields;
    const [from, to, stride] = [command.evaluate(first), command.evaluate(last), command.evaluate(step) || 1];
    const isMeant = (id: string) =>
      first === "ALL" || id === (idOf(command, first) ?? "1") || +id > from && +id <= to && (+id - from) % stride === 0;
    const part = label.startsWith("PRON") && /^(SHEA|BULK)/.test(option) ? ` ${option.slice(0, 4)}` : "";
    for (const [id, entries] of deck.materials) {
      for (const key of isMeant(id) ? entries.keys() : []) {
        if (key.startsWith(label === "ALL" ? kind : `${kind} ${label.slice(0, 4)}${part}`)) entries.delete(key);
      }
    }
  };
  const handlers: Record<string, (command: Command) => void> = {
    MAT(command) {
      [selection, selected] = [command, idOf(command, command.fields[0]) ?? "1"];
    },
    MP(command) {
      const [label = "", id, value = "", ...slopes] = command.fields;
      const entry = create(command, idOf(command, id) ? id : selectedFor(command), `MP ${label.slice(0, 4)}`, label);
      fill(entry, command, "1", [value]);
      if (slopes.some((slope) => slope && command.evaluate(slope) !== 0)) {
        entry.fault =
          `${command.where}: MP,${label} takes one value with a decimal point, and no polynomial in temperature`;
      }
    },
    UIMP(command) {
      const [id = "", ...rest] = command.fields;
      for (const [k, label] of rest.slice(0, 3).entries()) {
        if (label && rest[3 + k]) handlers.MP({ ...command, fields: [label, id, rest[3 + k]] });
      }
    },
    MPTE(command) {
      const [start = "", ...values] = unarchived(command);
      if (values.length === 0 || start === "1") temperatures = { values: [] };
      fill(temperatures, command, start, values);
    },
    MPDA(command) {
      const [label = "", id, start = "", ...values] = unarchived(command), key = `MP ${label.slice(0, 4)}`;
      const entry = start !== "1" && materialOf(command, id).get(key) || create(command, id, key, label);
      fill(entry, command, start, values);
      entry.temperatures = [...temperatures.values];
    },
    TB(command) {
      const [label = "", id, , count, option = ""] = command.fields, short = label.slice(0, 4);
      table = create(command, id, `TB ${short}${short === "PRON" ? ` ${option.slice(0, 4)}` : ""}`, label);
      Object.assign(table, { option: option.slice(0, 4), count: count && command.evaluate(count) || undefined });
    },
    TBDA(command) {
      const entry = current(command), before = [...entry.values];
      fill(entry, command, command.fields[0] ?? "", command.fields.slice(1));
      if (before.some((value, k) => value !== undefined && value !== entry.values[k])) {
        entry.fault ??= `${command.where}: TBDATA writes over values of TB,${entry.label}. Check its first place`;
      }
    },
    TBTE(command) {
      const entry = current(command);
      if (entry.values.length === 0) return;
      entry.fault ??=
        `${command.where}: the constants of TB,${entry.label} cannot vary here. Keep one set, and a shift`;
    },
    TBFI: (command) => handlers.TBTE(command),
    TBPT: (command) => current(command).fault ??= `${command.where}: TBPT is not read. Give the constants with TBDATA`,
    MPDE: (command) => remove(command, "MP"),
    TBDE: (command) => remove(command, "TB"),
    TOFF: (command) => deck.offset = command.evaluate(command.fields[0] ?? "0"),
    TREF: (command) => deck.reference = command.evaluate(command.fields[0] ?? "0"),
  };
  for (const command of commands) {
    const { name, where } = command;
    if (Object.hasOwn(handlers, name)) handlers[name](command);
    else if (UNFOLLOWED.test(name) && !ignore.some((one) => one.startsWith(name.replace("*", "")))) {
      throw new RangeError(
        `${where}: ${name} may define a material, and is not followed. Write the material out with MP and TB or, if ` +
          `the command plays no part, pass { ignore: ["${name}"] }`,
      );
    }
  }
  for (const [id, entries] of deck.materials) if (entries.size === 0) deck.materials.delete(id);
  return deck;
}
