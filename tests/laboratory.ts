/** A known material, and the files and records that instruments would write of it. */
import { packZip } from "../lib/io/formats/zip.ts";

export const relaxation = (t: number) => 1000 + 1200 * Math.exp(-t / 0.05) + 800 * Math.exp(-t / 2);

export const logShift = (temperature: number) => -8 * (temperature - 50) / (100 + temperature - 50);

/** The storage and the loss modulus. */
export function dynamic(omega: number, temperature = 50): [number, number] {
  const [a, b] = [0.05, 2].map((tau) => omega * tau * 10 ** logShift(temperature));
  return [
    1000 + 1200 * a * a / (1 + a * a) + 800 * b * b / (1 + b * b),
    1200 * a / (1 + a * a) + 800 * b / (1 + b * b),
  ];
}

/** The stress under a strain that rises at unit rate from t = 0: the integral of `relaxation`. */
export const rampStress = (t: number) => t > 0 ? 1000 * t - 60 * Math.expm1(-t / 0.05) - 1600 * Math.expm1(-t / 2) : 0;

export const sequence = <T>(count: number, entry: (k: number) => T) =>
  Array.from({ length: count }, (_, k) => entry(k));

/** Seeded numbers between 0 and 1. */
export const random = (seed: number) => () => (seed = seed * 16807 % 2147483647) / 2147483647;

/** A row of cells. A cell is a number, a shared string, or its own XML without the reference. */
export type SheetRow = (number | string | undefined)[];

/** A workbook as ECMA-376 lays it out. Style 1 is a percentage, and style 2 a date. */
export function workbook(
  sheets: Record<string, { rows: SheetRow[]; merged?: string[]; hidden?: boolean }>,
  settings = "",
) {
  const strings: string[] = [],
    list = Object.entries(sheets),
    type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const link = (id: string, kind: string, target: string) =>
    `<Relationship Id="${id}" Type="${type}/${kind}" Target="${target}"/>`;
  const cell = (value: SheetRow[0], at: string) => {
    if (typeof value !== "string") return value === undefined ? "" : `<c r="${at}"><v>${value}</v></c>`;
    return value.startsWith("<c")
      ? value.replace("<c", `<c r="${at}"`)
      : `<c r="${at}" t="s"><v>${strings.push(value) - 1}</v></c>`;
  };
  const parts = list.map(([, { rows, merged = [] }], k) => {
    const body = rows.map((row, i) =>
      `<row r="${i + 1}">${row.map((value, j) => cell(value, "ABCDEFGH"[j] + (i + 1))).join("")}</row>`
    );
    const merges = merged.map((ref) => `<mergeCell ref="${ref}"/>`).join("");
    return [
      `xl/worksheets/${k}.xml`,
      `<worksheet><sheetData>${body.join("")}</sheetData><mergeCells>${merges}</mergeCells></worksheet>`,
    ];
  });
  const tabs = list.map(([name, { hidden }], k) =>
    `<sheet name="${name}" r:id="s${k}"${hidden ? ' state="hidden"' : ""}/>`
  );
  const runs = (text: string) => `<si><r><t>${text[0]}</t></r><r><t>${text.slice(1)}</t></r><rPh><t>x</t></rPh></si>`;
  return packZip({
    ...Object.fromEntries(parts),
    "_rels/.rels": `<Relationships>${link("a", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook xmlns:r="${type}">${settings}<sheets>${tabs.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": "<Relationships>" + list.map((_, k) =>
      link(`s${k}`, "worksheet", `worksheets/${k}.xml`)
    ).join("") +
      link("t", "sharedStrings", "/xl/strings.xml") + link("u", "styles", "styles.xml") + "</Relationships>",
    "xl/strings.xml": `<sst>${strings.map(runs).join("")}</sst>`,
    "xl/styles.xml": '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/></numFmts>' +
      '<cellXfs><xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="164"/></cellXfs></styleSheet>',
  });
}
