/** XML, read within limits. No entity is expanded but XML's own five and character references, and nothing is fetched. */
import { loadXml } from "../../deps.ts";

/** The most bytes in a document, and the most elements inside one another. */
export const XML_LIMITS = { bytes: 128 * 2 ** 20, depth: 64 };

/** An element's start tag. */
export interface XmlTag {
  /** Without its prefix. */
  readonly name: string;
  /** The namespace's URI, or "". */
  readonly namespace: string;
  /** By names without prefixes, so `r:id` is `id` unless there is a plain `id`. Declarations stay `xmlns:r`. */
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly parent: XmlTag | undefined;
  /** The line on which the start tag ends. */
  readonly line: number;
}

/** What to do as a document goes by. An error that a handler throws ends the reading, and reaches the caller as it is. */
export interface XmlHandlers {
  open?(tag: XmlTag): void;
  /** Text or CDATA directly inside `tag`. It may come in several pieces. */
  text?(text: string, tag: XmlTag): void;
  close?(tag: XmlTag): void;
  /** Lets one root element follow another, which XML forbids and some formats do. */
  manyRoots?: boolean;
}

/** The first bytes say more than the declaration, which editors leave as it was when they change the encoding. */
function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder("utf-16be").decode(bytes);
  if (bytes[0] === 0xff || bytes[1] === 0) return new TextDecoder("utf-16le").decode(bytes);
  const text = new TextDecoder().decode(bytes);
  // Markup and digits are the same in every code page, so a wrong one can only garble names.
  return text.includes("\ufffd") && bytes[0] !== 0xef ? new TextDecoder("windows-1252").decode(bytes) : text;
}

/** Reads a document from start to end, and keeps none of it. `what` starts every message. */
export async function scanXml(what: string, source: Uint8Array | string, handlers: XmlHandlers): Promise<void> {
  if (source.length > XML_LIMITS.bytes) {
    throw new RangeError(`${what} is larger than the limit of ${XML_LIMITS.bytes / 2 ** 20} MiB. Split it`);
  }
  const whole = typeof source === "string" ? source : decode(source), text = whole.trimStart();
  const skipped = whole.slice(0, whole.length - text.length).split("\n").length - 1;
  const parser = new (await loadXml()).SaxesParser({ xmlns: true });
  const fault = (problem: string) => new RangeError(`${what}, line ${parser.line + skipped}: ${problem}`);
  let current: XmlTag | undefined, depth = 0;
  parser.on("error", ({ message }) => {
    const problem = message.replace(/^\d+:\d+: |\.$/g, "").slice(0, 100);
    if (handlers.manyRoots && problem.includes("only one root")) return;
    throw fault(`the XML is damaged or cut short (${problem}). Copy or export the file again`);
  });
  parser.on("doctype", (doctype) => {
    if (doctype.includes("[")) {
      throw fault("the DOCTYPE declares entities or defaults, which are not expanded. Write them out");
    }
  });
  parser.on("opentag", (tag) => {
    if (++depth > XML_LIMITS.depth) throw fault(`elements are nested deeper than the limit of ${XML_LIMITS.depth}`);
    const attributes: Record<string, string> = {};
    for (const key in tag.attributes) {
      const { prefix, local, value } = tag.attributes[key];
      if (prefix === "" || prefix === "xmlns") attributes[key] = value;
      else attributes[local] ??= value;
    }
    current = { name: tag.local, namespace: tag.uri, attributes, parent: current, line: parser.line + skipped };
    handlers.open?.(current);
  });
  parser.on("closetag", () => {
    handlers.close?.(current!);
    current = current!.parent;
    depth--;
  });
  if (handlers.text) {
    const pass = (piece: string) => current && handlers.text!(piece, current);
    parser.on("text", pass);
    parser.on("cdata", pass);
  }
  parser.write(text).close();
}

/** Text as it must stand in an attribute or between tags. What XML forbids becomes a blank. */
export const xmlText = (text: string): string =>
  text.toWellFormed().replace(/[\p{Cc}\ufffe\uffff]/gu, " ").replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
