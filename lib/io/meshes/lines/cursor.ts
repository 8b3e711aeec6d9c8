/** Reads a file in which lines of text alternate with numbers, which may be text or binary. */
import { Buffer } from "node:buffer";
import { quote } from "../../tables/layout.ts";
import { linesOf } from "../../tables/text.ts";

const SIZES = {
  Int8: 1,
  UInt8: 1,
  Int16: 2,
  UInt16: 2,
  Int32: 4,
  UInt32: 4,
  Int64: 8,
  UInt64: 8,
  Float32: 4,
  Float64: 8,
};

/** A kind of binary number, by its name in VTK's XML. */
export type NumberType = keyof typeof SIZES;

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(SIZES, name);

export const sizeOf = (type: NumberType): number => SIZES[type];

/** The binary number at a byte of `view`. */
export function binaryAt(view: DataView, at: number, type: NumberType, isLittleEndian: boolean): number {
  if (type === "Int64") return Number(view.getBigInt64(at, isLittleEndian));
  if (type === "UInt64") return Number(view.getBigUint64(at, isLittleEndian));
  return view[`get${type.replace("UInt", "Uint")}` as "getInt32"](at, isLittleEndian);
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const NEWLINE = 10, SPACE = 32;

export class Cursor {
  readonly isBinary: boolean;
  isLittleEndian = false;
  readonly #what: string;
  readonly #bytes: Buffer;
  readonly #view: DataView;
  #at = 0;

  /** The file is binary if its start matches `binaryMark`. Otherwise it may have any encoding and line end. */
  constructor(what: string, content: Uint8Array | string, binaryMark: RegExp) {
    const bytes = Buffer.from(content);
    this.isBinary = binaryMark.test(bytes.toString("latin1", 0, 2000));
    this.#bytes = this.isBinary ? bytes : Buffer.from(linesOf(what, content).join("\n"));
    this.#view = viewOf(this.#bytes);
    this.#what = what;
  }

  /** An error at the place that was last read. */
  fault(problem: string): RangeError {
    const lines = () => this.#bytes.subarray(0, this.#at).reduce((count, byte) => count + +(byte === NEWLINE), 1);
    return new RangeError(`${this.#what}, ${this.isBinary ? `byte ${this.#at}` : `line ${lines()}`}: ${problem}`);
  }

  /** The error for a `found` word, or the end of the file, where something else is `needed`. */
  unexpected(needed: string, found: string): RangeError {
    const mend = /\d,\d/.test(found) ? "Write decimal points, and blanks between numbers" : "Export the mesh again";
    return this.fault(`${needed} must stand here, got ${found ? quote(found) : "the end of the file"}. ${mend}`);
  }

  /** The next word, or "" at the end. */
  word(): string {
    const bytes = this.#bytes;
    while (bytes[this.#at] <= SPACE) this.#at++;
    const start = this.#at;
    while (bytes[this.#at] > SPACE) this.#at++;
    return bytes.toString("latin1", start, this.#at);
  }

  /** Reads a word that must be `wanted`, in any letter case. */
  expect(wanted: string): void {
    const found = this.word();
    if (found.toUpperCase() !== wanted.toUpperCase()) throw this.unexpected(wanted, found);
  }

  /** The rest of the line, or undefined at the end. Binary numbers start after it. */
  line(): string | undefined {
    const start = this.#at;
    if (start >= this.#bytes.length) return undefined;
    this.#at = this.#bytes.indexOf(NEWLINE, start) + 1 || this.#bytes.length;
    return this.#bytes.toString("utf8", start, this.#at).trim();
  }

  /** Goes to just before the next `text`, in any letter case. */
  skipTo(text: string): void {
    const [first, wanted] = [text.charCodeAt(0), text.toUpperCase()];
    for (let at = this.#at; (at = this.#bytes.indexOf(first, at)) >= 0; at++) {
      if (this.#bytes.toString("latin1", at, at + text.length).toUpperCase() === wanted) return void (this.#at = at);
    }
    this.#at = this.#bytes.length;
    throw this.unexpected(text.trim(), "");
  }

  /** A count that is text even in a binary file. */
  count(name: string): number {
    const word = this.word();
    if (/^\d{1,15}$/.test(word)) return Number(word);
    throw this.unexpected(name, word);
  }

  /** A number that is text or binary, as the file is. */
  number(name: string, type: NumberType): number {
    if (this.isBinary) {
      if (this.#at + SIZES[type] > this.#bytes.length) throw this.unexpected(name, "");
      return binaryAt(this.#view, (this.#at += SIZES[type]) - SIZES[type], type, this.isLittleEndian);
    }
    const word = this.word();
    if (DECIMAL.test(word) && (type.startsWith("Float") || Number.isInteger(+word))) return Number(word);
    throw this.unexpected(name, word);
  }

  /** So many numbers. A count that the file cannot hold ends at the end of the file. */
  numbers(name: string, type: NumberType, count: number): number[] {
    const values: number[] = [];
    while (values.length < count) values.push(this.number(name, type));
    return values;
  }
}
