/** The envelope of a saved run: a header, and one gzip stream of a JSON document and then numbers. See docs/saving.md. */
import { Readable } from "node:stream";
import { crc32, createGzip } from "node:zlib";

/** As in PNG, the first byte and the line end give away a transfer in text mode. */
const MAGIC = Uint8Array.from("\x89VBEAM\r\n", (letter) => letter.charCodeAt(0));

/** Where the header's fields are, all little-endian. The checksum covers everything after itself. */
const AT = { version: 8, checksum: 12, fileBytes: 16, jsonBytes: 24, numbers: 32, body: 40 };

export const FORMAT_VERSION = 3;

/** Deflate cannot shrink anything by more than this. */
const BEST_RATIO = 1032, CHUNK = 2 ** 24;

function* chunksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
}

function joined(parts: readonly ArrayBufferView[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.byteLength, 0));
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of parts) {
    whole.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += byteLength;
  }
  return whole;
}

const checksumOf = (file: Uint8Array) =>
  chunksOf(file.subarray(AT.fileBytes)).reduce((sum, chunk) => crc32(chunk, sum), 0);

export async function packFile(document: unknown, arrays: readonly Float64Array[]): Promise<Uint8Array> {
  const json = new TextEncoder().encode(JSON.stringify(document)), content = joined([json, ...arrays]);
  const gzip = Readable.from(chunksOf(content)).pipe(createGzip({ level: 1, chunkSize: 2 ** 18 }));
  const file = joined([new Uint8Array(AT.body), ...await Array.fromAsync<Uint8Array>(gzip)]);
  const header = new DataView(file.buffer);
  file.set(MAGIC);
  header.setUint32(AT.version, FORMAT_VERSION, true);
  header.setBigUint64(AT.fileBytes, BigInt(file.length), true);
  header.setBigUint64(AT.jsonBytes, BigInt(json.length), true);
  header.setBigUint64(AT.numbers, BigInt((content.length - json.length) / 8), true);
  header.setUint32(AT.checksum, checksumOf(file), true);
  return file;
}

/** Says what is wrong with a file, as the end of a sentence about it. Undefined if it is whole. */
export function faultOf(file: Uint8Array): string | undefined {
  const again = "Copy it again, in binary mode, or use an earlier copy";
  if (file.length === 0) return `is empty. ${again}`;
  if (!MAGIC.every((byte, i) => i >= file.length || file[i] === byte)) {
    const mangled = new TextDecoder().decode(file.subarray(0, 24)).replaceAll("\0", "").includes("VBEAM");
    return mangled ? `is damaged: it has been treated as text. ${again}` : "is not a run that result.save wrote";
  }
  if (file.length < AT.body) return `is truncated: it has only ${file.length} bytes. ${again}`;
  const header = new DataView(file.buffer, file.byteOffset), version = header.getUint32(AT.version, true);
  if (version > FORMAT_VERSION) {
    return `has format version ${version}, and this Viscobeam reads up to version ${FORMAT_VERSION}. Update Viscobeam`;
  }
  const size = Number(header.getBigUint64(AT.fileBytes, true));
  if (file.length < size) return `is truncated: it has ${file.length} of its ${size} bytes. ${again}`;
  if (file.length > size) return `is damaged: it has ${file.length} bytes, and should have ${size}. ${again}`;
  if (version === 0 || checksumOf(file) !== header.getUint32(AT.checksum, true)) {
    return `is damaged: its checksum does not match. ${again}`;
  }
}

/** The contents of a file in which `faultOf` finds nothing. */
export async function unpackFile(
  file: Uint8Array,
): Promise<{ version: number; document: unknown; numbers: Float64Array }> {
  const header = new DataView(file.buffer, file.byteOffset);
  const [jsonBytes, count] = [AT.jsonBytes, AT.numbers].map((at) => Number(header.getBigUint64(at, true)));
  const size = jsonBytes + 8 * count, wrong = new RangeError(`it does not hold the ${size} bytes that its header says`);
  if (size > BEST_RATIO * file.length) throw wrong;
  // The JSON is placed so that the numbers after it are aligned.
  const start = (8 - jsonBytes % 8) % 8, content = new Uint8Array(start + size);
  const body = ReadableStream.from(chunksOf(file.subarray(AT.body))) as ReadableStream<BufferSource>;
  let at = start;
  for await (const chunk of body.pipeThrough(new DecompressionStream("gzip"))) {
    if (at + chunk.length > content.length) throw wrong;
    content.set(chunk, at);
    at += chunk.length;
  }
  if (at < content.length) throw wrong;
  return {
    version: header.getUint32(AT.version, true),
    document: JSON.parse(new TextDecoder().decode(content.subarray(start, start + jsonBytes))),
    numbers: new Float64Array(content.buffer, start + jsonBytes, count),
  };
}
