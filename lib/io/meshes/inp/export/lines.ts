/** The lines of an input file. */

export type { Program } from "../program.ts";

/** A real number in the 20 characters that a field may have. */
export function real(value: number): string {
  const text = String(Number(value.toPrecision(13)));
  return text.length >= 20 ? value.toExponential(12) : /[.e]/.test(text) ? text : `${text}.`;
}

export const reals = (...values: readonly number[]): string => values.map(real).join(", ");

/** Fields, eight to a line. */
export const inRows = (fields: readonly (string | number)[]): string[] =>
  Array.from({ length: Math.ceil(fields.length / 8) }, (_, i) => fields.slice(8 * i, 8 * i + 8).join(", "));

/** A card, or nothing if it has no data. */
export const card = (head: string, data: readonly string[]): string[] => data.length ? [head].concat(data) : [];

/** A user's text as a comment, on one short line of ASCII. */
export const comment = (text: string): string => `** ${text.replace(/[^ -~]/g, "?").slice(0, 120)}`;
