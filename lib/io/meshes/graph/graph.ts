/** Nodes and struts as a file has them: what every format's reader gives, and from which the beams are made. */
import type { Curve } from "../../../geometry/curve.ts";
import type { Vec3 } from "../../../math/vector.ts";
import { MAX_BEAMS } from "../../../model/limits.ts";
import type { Material } from "../../../model/material/material.ts";
import type { Section } from "../../../model/section/section.ts";
import { quote } from "../../tables/layout.ts";
import type { Taper } from "./taper.ts";

/** A unit of length. */
export type LengthUnit = "um" | "mm" | "cm" | "m" | "in" | "ft";

export const MILLIMETRES: Readonly<Record<LengthUnit, number>> = {
  um: 1e-3,
  mm: 1,
  cm: 10,
  m: 1e3,
  in: 25.4,
  ft: 304.8,
};

export const LENGTH_UNITS = Object.keys(MILLIMETRES) as LengthUnit[];

/** A strut or an element. */
export interface Strut {
  name: string;
  /** Indices into the graph's nodes. */
  from: number;
  to: number;
  /** The third node of a quadratic element. */
  middle?: number;
  /** The axis, if the nodes do not define it. */
  axis?: Curve;
  /** The file's own numbers for `from` and `to`. */
  labels: [number, number];
  groups: readonly string[];
  /** Shared by the struts into which one beam was cut when it was saved. */
  whole?: { name: string };
  section?: Section | Taper;
  /** The rough direction of director 2. */
  across?: Vec3;
  material?: Material;
}

export interface Graph {
  nodes: Vec3[];
  struts: Strut[];
  nodeGroups?: Map<string, number[]>;
  /** Whether this is a finite-element mesh, in which two struts in one place both count, and only shared nodes join. */
  isMesh?: boolean;
  /** The groups that stand for materials whose properties the file does not give. */
  materialGroups?: string[];
  /** Of a drawing: the distance within which its ends were joined. */
  merge?: number;
}

/** What a format's reader is asked for. */
export interface Request {
  /** How messages name the file. */
  what: string;
  /** Whether the file's sections, and its materials, are wanted. If not, faults in them do not matter. */
  sections: boolean;
  materials: boolean;
  /** The factor on the lengths of a file in this unit, or in none. */
  scaleFor(unit?: LengthUnit): number;
  /** Tells of something that is not read, as the rest of a sentence about the file. */
  warn(message: string): void;
}

export const NO_GROUPS: readonly string[] = Object.freeze([]);

/** The most nodes in a file. Solid parts beside the lattice have theirs too. */
const MAX_NODES = 10 * MAX_BEAMS;

/** Refuses a file that has, or would expand to, too many nodes or struts. */
export function checkCounts(what: string, nodes: number, struts: number): void {
  if (nodes <= MAX_NODES && struts <= MAX_BEAMS) return;
  const limit = nodes > MAX_NODES ? `${MAX_NODES} nodes` : `${MAX_BEAMS} struts`;
  throw new RangeError(`${what} has more than the limit of ${limit}. Export a part of it`);
}

/** The most groups that a strut is in. */
const MAX_GROUPS = 100;

export function checkGroups(what: string, groups: readonly string[]): readonly string[] {
  if (groups.length <= MAX_GROUPS) return Object.freeze(groups);
  throw new RangeError(`${what} has a strut in more than the limit of ${MAX_GROUPS} groups. Export it with fewer`);
}

const DECIMAL = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;

const RULES = {
  "a number": (x: number) => Math.abs(x) < 1e50,
  "a number greater than 0": (x: number) => x > 1e-50 && x < 1e50,
  "a whole number": Number.isSafeInteger,
};

/** A number with a decimal point. `name` says what it is, and on which `line` of the file `what`. */
export function numberIn(
  what: string,
  line: number,
  name: string,
  text: string | undefined,
  rule: keyof typeof RULES = "a number",
): number {
  const value = text !== undefined && DECIMAL.test(text) ? Number(text) : NaN;
  if (RULES[rule](value)) return value;
  const hint = text?.includes(",") ? ". Write decimal points" : "";
  throw new RangeError(`${what}, line ${line}: ${name} must be ${rule}, got ${text ? quote(text) : "none"}${hint}`);
}

/** "1 face" or "2 faces". */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** The first few of some names. */
export function listed(names: Iterable<string>): string {
  const all = [...names], shown = all.slice(0, 8).map((name) => name.slice(0, 80)).join(", ");
  return all.length > 8 ? `${shown} and ${all.length - 8} more` : shown;
}
