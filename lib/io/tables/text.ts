/** From a path or bytes to lines of text, whatever program saved them. */
import { Buffer } from "node:buffer";
import { show } from "../../math/check.ts";
import { checkKind, type FileKind, type Reader } from "../formats/kind.ts";
import { filePath } from "../write.ts";

/** A file's path, a `file:` URL, its bytes, or its text (a string with a line break in it). */
export type FileSource = string | URL | Uint8Array | ArrayBuffer | Blob;

/** The most bytes that are read, unless a reader says otherwise. */
const SIZE_LIMIT = 32 * 2 ** 20;

const UTF8 = new TextDecoder(), WINDOWS = new TextDecoder("windows-1252");

function checkSize(what: string, size: number, limit: number): void {
  if (size <= limit) return;
  throw new RangeError(`${what} is larger than the limit of ${limit / 2 ** 20} MiB. Thin it out or split it`);
}

async function readFile(what: string, path: string | URL, limit: number): Promise<Uint8Array> {
  if (/^(https?|ftp):/i.test(String(path))) {
    throw new TypeError(`${what} is not a local file. Fetch it and pass the bytes`);
  }
  const location = filePath(path);
  const info = await Deno.stat(location).catch((error) => {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new Deno.errors.NotFound(`${what}: there is no such file. A relative path starts from the working directory`);
  });
  if (info.isDirectory) throw new TypeError(`${what} is a folder. Name a file in it`);
  checkSize(what, info.size, limit);
  // A pipe has no size, so the bytes are counted as they come.
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for await (const chunk of (await Deno.open(location)).readable) {
    checkSize(what, size += chunk.length, limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function bytesOf(what: string, source: FileSource, limit: number): Promise<Uint8Array> {
  if (typeof source === "string" || source instanceof URL) return await readFile(what, source, limit);
  if (!(source instanceof Blob || source instanceof ArrayBuffer || source instanceof Uint8Array)) {
    throw new TypeError(`${what} takes a path, a file URL or the bytes of a file, got ${show(source)}`);
  }
  checkSize(what, source instanceof Blob ? source.size : source.byteLength, limit);
  return source instanceof Blob ? source.bytes() : new Uint8Array(source);
}

/** The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 give away. */
function markedEncoding(bytes: Uint8Array, head: string): string | undefined {
  if (head.startsWith("efbbbf")) return "utf-8";
  if (head.startsWith("fffe")) return "utf-16le";
  if (head.startsWith("feff")) return "utf-16be";
  const sample = bytes.subarray(0, 2000), zeros = [0, 0];
  sample.forEach((byte, i) => zeros[i % 2] += +(byte === 0));
  if (Math.abs(zeros[1] - zeros[0]) > sample.length / 5) return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function decode(what: string, bytes: Uint8Array, encoding?: string): string {
  const head = Array.from(bytes.subarray(0, 4), (byte) => byte.toString(16).padStart(2, "0")).join("");
  if (head === "fffe0000" || head === "0000feff") throw new RangeError(`${what} is in UTF-32. Save it as UTF-8`);
  const declared = markedEncoding(bytes, head) ?? encoding;
  if (declared !== undefined) return new TextDecoder(declared).decode(bytes);
  const text = UTF8.decode(bytes);
  if (!text.includes("\ufffd")) return text;
  // Digits and separators are the same in every Windows code page, so a wrong one can only garble names. The choice is
  // made line by line, as a title may have been added in another editor.
  const lines: string[] = [];
  for (let from = 0, to; from < bytes.length; from = to) {
    const line = bytes.subarray(from, to = bytes.indexOf(10, from) + 1 || bytes.length), modern = UTF8.decode(line);
    lines.push(modern.includes("\ufffd") ? WINDOWS.decode(line) : modern);
  }
  return lines.join("");
}

/** A file's bytes or text, and how messages should name it. */
async function contentOf(
  caller: string,
  source: FileSource,
  limit = SIZE_LIMIT,
): Promise<{ what: string; content: Uint8Array | string }> {
  const isText = typeof source === "string" && /[\r\n]/.test(source);
  const isPath = !isText && (typeof source === "string" || source instanceof URL);
  const what = isPath ? `${caller}: ${source}` : `${caller}: the input`;
  if (isText) checkSize(what, source.length, limit);
  return { what, content: isText ? source : await bytesOf(isPath ? what : caller, source, limit) };
}

/** A file of a kind that `reader` reads. For any other, the error names the right reader. */
export async function openFile(
  reader: Reader,
  source: FileSource,
  limit?: number,
): Promise<{ what: string; content: Uint8Array | string; kind: FileKind }> {
  const { what, content } = await contentOf(reader, source, limit);
  try {
    return { what, content, kind: checkKind(reader, what, content) };
  } catch (cause) {
    const { message } = cause as Error;
    if (reader !== "readTable" || !message.includes("damaged zip")) throw cause;
    throw new RangeError(`${message}. If it is a workbook (.xlsx), its sheet may be saved as CSV instead`, { cause });
  }
}

/** The lines of a file, and how messages should name it. */
export async function readLines(caller: string, source: FileSource): Promise<{ what: string; lines: string[] }> {
  const { what, content } = await contentOf(caller, source);
  return { what, lines: linesOf(what, content) };
}

/** The lines of a text file. */
export function linesOf(what: string, content: Uint8Array | string, encoding?: string): string[] {
  const text = typeof content === "string" ? content : decode(what, content, encoding);
  let end = text.length;
  while (text[end - 1] === "\0" || text[end - 1] === "\x1a") end--;
  if (text.lastIndexOf("\0", end - 1) > 0) throw new RangeError(`${what} is not a text file. Export it as text`);
  const visible = text.slice(0, end).replace(/[\ufeff\u200b\u200e\u200f\u202a-\u202e\u2060]/g, "");
  return visible.split(!/[\r\u0085\u2028\u2029]/.test(visible) ? "\n" : /\r{0,2}\n|[\r\u0085\u2028\u2029]/);
}
