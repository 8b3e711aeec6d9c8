/** The number formats of a workbook that change what a number means: percentages, dates and times. */
import { scanXml } from "../formats/xml.ts";

/** What a format makes of a number. */
export type Format = "plain" | "percent" | "date";

/** The formats that ECMA-376 numbers without spelling them out. */
function builtIn(id: number): Format {
  if (id === 9 || id === 10) return "percent";
  return id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
    ? "date"
    : "plain";
}

function spelt(code: string): Format {
  const bare = code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, "");
  if (bare.includes("%")) return "percent";
  return /[ymdhs]/i.test(bare) ? "date" : "plain";
}

/** The format of each cell style. */
export async function formatsOf(what: string, part: Uint8Array): Promise<Format[]> {
  const own = new Map<number, Format>(), ids: number[] = [];
  await scanXml(what, part, {
    open({ name, parent, attributes: { numFmtId = "0", formatCode = "" } }) {
      if (name === "numFmt" && parent?.name === "numFmts") own.set(Number(numFmtId), spelt(formatCode));
      if (name === "xf" && parent?.name === "cellXfs") ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => own.get(id) ?? builtIn(id));
}

const DAY = 864e5;

/** A count of days as text, to the millisecond: a duration if it is short, and else a date. */
export function dateText(days: number, from1904: boolean): string {
  const milliseconds = Math.round(Math.abs(days) * DAY), isDuration = days < 366;
  const date = new Date(isDuration ? milliseconds : milliseconds - (from1904 ? 24107 : 25569) * DAY);
  if (Number.isNaN(date.getTime())) return "#DATE!";
  const [day, time] = date.toISOString().replace(/(\.000)?Z$/, "").split("T");
  return isDuration ? `${days < 0 ? "-" : ""}${Math.floor(24 * milliseconds / DAY)}${time.slice(2)}` : `${day} ${time}`;
}
