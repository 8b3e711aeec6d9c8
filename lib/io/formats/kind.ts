/** Tells kinds of file apart, so that a file in the wrong reader is sent to the right one. */
import { isZip, openZip } from "./zip.ts";

/** The functions that open files. */
export type Reader = "readTable" | "readAbaqus" | "readAnsys" | "readNet" | "readObstacle" | "loadResult";

const KINDS = {
  "table": { is: "a table or other plain text", readers: ["readTable"] },
  "workbook": { is: "an Excel workbook", readers: ["readTable"] },
  "abaqus-material": { is: "an Abaqus material card", readers: ["readAbaqus"] },
  "abaqus-mesh": { is: "an Abaqus or CalculiX input file with a mesh", readers: ["readNet", "readAbaqus"] },
  "ansys": { is: "an ANSYS material card", readers: ["readAnsys"] },
  "obj": { is: "an OBJ file", readers: ["readNet", "readObstacle"] },
  "3mf": { is: "a 3MF file", readers: ["readNet"] },
  "ltcx": { is: "an LTCX lattice", readers: ["readNet"] },
  "gmsh": { is: "a Gmsh mesh", readers: ["readNet"] },
  "vtk": { is: "a VTK file", readers: ["readNet"] },
  "vtk-xml": { is: "a VTK file", readers: ["readNet"] },
  "dxf": { is: "a DXF drawing", readers: ["readNet"] },
  "svg": { is: "an SVG drawing", readers: ["readNet"] },
  "binary-dxf": { is: "a binary DXF drawing", mend: "Save it as ASCII DXF, and open that with readNet" },
  "dwg": { is: "a DWG drawing", mend: "Save it as ASCII DXF, and open that with readNet" },
  "run": { is: "a saved run", readers: ["loadResult"] },
  "stl": {
    is: "an STL file, which has a surface and no axes of beams",
    readers: ["readObstacle"],
    mend:
      "Export the struts as a 3MF beam lattice, LTCX or OBJ lines, and open that with readNet; or open it with readObstacle",
  },
  "other-workbook": {
    is: "a spreadsheet (.xls, .xlsb, .ods or one with a password) or another Office file, and not an .xlsx workbook",
    mend: "Save the sheet as CSV or .xlsx, and open that with readTable",
  },
  "zip": {
    is: "a zip archive, but neither an Excel workbook (.xlsx) nor a 3MF file",
    mend: "Unpack it first",
  },
  "gzip": { is: "compressed with gzip", mend: "Unpack it first" },
  "pdf": { is: "a PDF", mend: "Copy the table into a text file, and open that with readTable" },
  "xml": {
    is: "XML or HTML, but neither an LTCX lattice, a 3MF model nor a VTK file",
    mend: "Export a table as CSV for readTable, or a lattice as LTCX or 3MF for readNet",
  },
} as const satisfies Record<string, { is: string; readers: readonly Reader[] } | { is: string; mend: string }>;

/** A kind of file. "table" is also whatever shows no sign of another kind. */
export type FileKind = keyof typeof KINDS;

/** How much of a file's start is looked at. */
const SAMPLE = 2 ** 18;

const SIGNATURES: [string, FileKind][] = [
  ["\x89VBEAM", "run"],
  ["\xd0\xcf\x11\xe0", "other-workbook"],
  ["\x1f\x8b", "gzip"],
  ["%PDF", "pdf"],
  ["AutoCAD Binary DXF", "binary-dxf"],
];

/** Lines that give a text format away, the surest first. A spreadsheet may have put them in quotes. */
const MARKS: [RegExp, FileKind][] = [
  [/^[ \t]*# vtk DataFile/im, "vtk"],
  [/^[ \t]*0[ \t]*[\r\n]+[ \t]*SECTION[ \t]*[\r\n]+[ \t]*2[ \t]*$/im, "dxf"],
  [/^[ \t]*\$(MeshFormat|NOD)[ \t]*$/im, "gmsh"],
  [/^[ \t"]*\*[ \t]*(node|element|include|part|beam[ \t]*(general[ \t]*)?section)[ \t"]*([,;]|$)/im, "abaqus-mesh"],
  [/^[ \t"]*\*[ \t]*(material[ \t]*[,;\t][ \t]*name|elastic[ \t"]*([,;]|$))/im, "abaqus-material"],
  [/^[ \t"]*(tb[ \t]*,[ \t]*(pron|shif|elas)|tbdata[ \t]*,|mp(data)?[ \t]*,[ \t]*(ex|prxy|nuxy)\b|\/prep7)/im, "ansys"],
  [/^[ \t]*facet[ \t]+normal[ \t]/im, "stl"],
];

const OBJ_START = /^[ \t]*(v|o|g|s|mtllib|usemtl)([ \t]|$)/i, OBJ_VERTEX = /^[ \t]*v([ \t]+[-+.\d][-+.,\de]*){3}/im;

const EXTENSIONS: Record<string, FileKind> = { obj: "obj", ltcx: "ltcx", stl: "stl", mac: "ansys" };

function archiveKind(what: string, bytes: Uint8Array): FileKind {
  const { names } = openZip(what, bytes), has = (pattern: RegExp) => names.some((name) => pattern.test(name));
  if (has(/\.model$/i)) return "3mf";
  if (has(/(^|[/\\])workbook\d*\.xml$/i)) return "workbook";
  return has(/workbook\.bin$|^content\.xml$/i) ? "other-workbook" : "zip";
}

function binaryKind(what: string, bytes: Uint8Array): FileKind | undefined {
  if (isZip(bytes)) return archiveKind(what, bytes);
  const head = String.fromCharCode(...bytes.subarray(0, 18));
  if (/^AC10\d\d/.test(head) && bytes[6] === 0) return "dwg";
  const signed = SIGNATURES.find(([signature]) => head.startsWith(signature));
  if (signed || bytes.length < 134) return signed?.[1];
  const triangles = new DataView(bytes.buffer, bytes.byteOffset).getUint32(80, true);
  if (bytes.length === 84 + 50 * triangles) return "stl";
}

/** The name of the root element, if the text starts as XML does. */
function rootOf(text: string): string | undefined {
  const token = /\s*(?:<\?[^>]*>|<!--[^]*?-->|<!DOCTYPE[^>[]*(?:\[[^\]]*\]\s*)?>|<(?:[\w.-]+:)?([\w.-]+))/iy;
  for (let match; (match = token.exec(text));) if (match[1]) return match[1].toLowerCase();
}

function textKind(text: string): FileKind | undefined {
  const root = rootOf(text);
  if (root === "graph" || root && /<graph\b[^<]*<nodegroup\b/i.test(text)) return "ltcx";
  if (root === "svg") return "svg";
  if (root === "vtkfile") return "vtk-xml";
  if (root === "model" && text.includes("3dmanufacturing")) return "3mf";
  if (root === "html" || /^\s*<\?xml/i.test(text)) return "xml";
  const marked = MARKS.find(([mark]) => mark.test(text));
  if (marked) return marked[1];
  if (OBJ_START.test(/^[ \t]*[^#\s].*/m.exec(text)?.[0] ?? "") && OBJ_VERTEX.test(text)) return "obj";
}

/** The ASCII of a file's start. Every mark is in ASCII, so this serves for UTF-8, UTF-16 and code pages alike. */
function asciiOf(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes.subarray(0, SAMPLE).filter((byte) => byte > 0 && byte < 128));
}

/**
 * The kind of a file, from its bytes or text. Its `name` counts only where the content shows nothing. A damaged zip
 * archive is an error that starts with `what`.
 */
export function kindOf(what: string, content: Uint8Array | string, name = ""): FileKind {
  const found = typeof content === "string"
    ? textKind(content.slice(0, SAMPLE).replace(/^\ufeff/, ""))
    : binaryKind(what, content) ?? textKind(asciiOf(content));
  const extension = /\.(\w+)$/.exec(name)?.[1].toLowerCase() ?? "";
  return found ?? (Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : "table");
}

/** The error for a file that its reader cannot read: what it is, and what does read it. */
export function wrongKind(what: string, kind: FileKind): RangeError {
  const entry = KINDS[kind];
  const mend = "mend" in entry
    ? entry.mend
    : `Open it with ${entry.readers.join(kind === "obj" ? ", or its faces with " : ", or its materials with ")}`;
  return new RangeError(`${what} is ${entry.is}. ${mend}`);
}

/**
 * The kind of a file, if `reader` reads it, and otherwise the error that names the right reader. Text that shows no sign
 * of any kind is let through as "table": the reader can best say what it lacks, and may throw `wrongKind` then.
 */
export function checkKind(reader: Reader, what: string, content: Uint8Array | string, name?: string): FileKind {
  const reads = (kind: FileKind) => {
    const entry = KINDS[kind];
    return "readers" in entry && (entry.readers as readonly Reader[]).includes(reader);
  };
  // A name alone never turns a file away: a table may be called anything.
  const shown = kindOf(what, content), named = shown === "table" ? kindOf(what, "", name) : shown;
  if (shown !== "table" && !reads(shown)) throw wrongKind(what, shown);
  return reads(named) ? named : shown;
}
