/** The data arrays of VTK's XML files: text or binary, inline or appended, plain or compressed. */
import { Buffer } from "node:buffer";
import { inflateSync } from "node:zlib";
import type { XmlTag } from "../../formats/xml.ts";
import { ZIP_LIMITS } from "../../formats/zip.ts";
import { quote } from "../../tables/layout.ts";
import { binaryAt, DECIMAL, isNumberType, type NumberType, sizeOf, viewOf } from "./cursor.ts";

/** A <DataArray>, and the text in it. */
export interface DataArray {
  tag: XmlTag;
  text: string;
}

/** The bytes after the underscore in <AppendedData>. */
export interface Appended {
  bytes: Buffer;
  isBase64: boolean;
  /** Where each array starts in them. */
  offsets: number[];
}

/** VTK may encode an array's header and its data apart, which leaves padding between them. */
const fromBase64 = (text: string) => Buffer.concat(text.split(/=+/).map((run) => Buffer.from(run, "base64")));

export class ArrayReader {
  readonly #what: string;
  readonly #root: XmlTag["attributes"];
  readonly #appended: Appended | undefined;
  #unpacked = 0;

  /** `root` is the <VTKFile>, which says how binary numbers are stored. */
  constructor(what: string, root: XmlTag, appended?: Appended) {
    this.#what = what;
    this.#root = root.attributes;
    this.#appended = appended;
  }

  /** The numbers of an array, which must be `count`. */
  read({ tag, text }: DataArray, count: number): number[] {
    const { type = "", format = "ascii" } = tag.attributes;
    if (!isNumberType(type)) throw this.#fault(tag, `has the unknown type ${quote(type)}`);
    const values = format === "ascii" ? this.#ascii(tag, text) : this.#binary(tag, this.#data(tag, text), type, count);
    if (values.length === count) return values;
    throw this.#fault(tag, `has ${values.length} numbers where ${count} are needed`);
  }

  #fault(
    { line, attributes: { Name = "Points" } }: XmlTag,
    problem: string,
    mend = "Export the mesh again",
  ): RangeError {
    return new RangeError(`${this.#what}, line ${line}: the array ${quote(Name)} ${problem}. ${mend}`);
  }

  #ascii(tag: XmlTag, text: string): number[] {
    return (text.match(/\S+/g) ?? []).map((word) => {
      if (DECIMAL.test(word)) return Number(word);
      throw this.#fault(
        tag,
        `has ${quote(word)}, which is no number`,
        "Write decimal points, and blanks between numbers",
      );
    });
  }

  /** The first `count` numbers in some bytes. */
  #binary(tag: XmlTag, bytes: Uint8Array, type: NumberType, count: number): number[] {
    if (!(count * sizeOf(type) <= bytes.length)) throw this.#fault(tag, "is cut short");
    const view = viewOf(bytes), isLittleEndian = this.#root.byte_order !== "BigEndian";
    return Array.from({ length: count }, (_, i) => binaryAt(view, i * sizeOf(type), type, isLittleEndian));
  }

  /** The bytes of an array, from its header on. */
  #stored(tag: XmlTag, text: string): Buffer {
    if (tag.attributes.format !== "appended") return fromBase64(text);
    const from = Number(tag.attributes.offset);
    if (!this.#appended || !(from >= 0)) throw this.#fault(tag, "refers to appended data that the file lacks");
    const { bytes, isBase64, offsets } = this.#appended;
    if (!isBase64) return bytes.subarray(from);
    const to = offsets.reduce((next, offset) => offset > from ? Math.min(next, offset) : next, bytes.length);
    return fromBase64(bytes.toString("latin1", from, to).split("<")[0]);
  }

  /** The header gives the size in bytes or, of compressed data, the number of blocks, two sizes, and each block's. */
  #data(tag: XmlTag, text: string): Uint8Array {
    const { compressor, header_type } = this.#root, type = header_type === "UInt64" ? "UInt64" : "UInt32";
    const stored = this.#stored(tag, text), [first] = this.#binary(tag, stored, type, 1);
    if (!compressor) return stored.subarray(sizeOf(type), sizeOf(type) + first);
    if (compressor !== "vtkZLibDataCompressor") {
      throw this.#fault(tag, `is packed by ${quote(compressor)}`, "Save it with ZLib, or without compression");
    }
    const [, blockSize, lastSize, ...sizes] = this.#binary(tag, stored, type, 3 + first);
    let at = (3 + first) * sizeOf(type);
    if ((this.#unpacked += first && (first - 1) * blockSize + (lastSize || blockSize)) > ZIP_LIMITS.bytes) {
      throw this.#fault(tag, `unpacks to more than the limit of ${ZIP_LIMITS.bytes / 2 ** 20} MiB`, "Export a part");
    }
    try {
      return Buffer.concat(sizes.map((size, k) => {
        const maxOutputLength = k === first - 1 && lastSize || blockSize;
        return inflateSync(stored.subarray(at, at += size), { maxOutputLength });
      }));
    } catch {
      throw this.#fault(tag, "cannot be unpacked", "Copy the file again, in binary mode");
    }
  }
}
