/** Excel workbooks (.xlsx): finds the sheets to read. */
import { show } from "../../math/check.ts";
import { relationshipsOf } from "../formats/package.ts";
import { scanXml } from "../formats/xml.ts";
import { type Archive, openZip } from "../formats/zip.ts";
import { type Cells, isStringText, isValue, readCells, type Shared } from "./sheet.ts";
import { formatsOf } from "./sheet-styles.ts";

/** A sheet by its name or its index from 0, or a list of them. */
export type SheetChoice = string | number | readonly (string | number)[];

/** A sheet that was read. */
export interface Sheet extends Cells {
  name: string;
}

interface Listed {
  name: string;
  isHidden: boolean;
  read(): Promise<Sheet>;
}

async function stringsOf(what: string, part: Uint8Array): Promise<string[]> {
  const strings: string[] = [];
  await scanXml(what, part, {
    open: ({ name }) => name === "si" && strings.push(""),
    text: (piece, tag) => isStringText(tag) && (strings[strings.length - 1] += piece),
  });
  return strings;
}

/** The sheets in the order of their tabs. A chart's sheet has no cells. */
async function listSheets(archive: Archive): Promise<Listed[]> {
  const { what } = archive, main = (await relationshipsOf(archive)).find(({ type }) => type === "officeDocument");
  const book = main?.target ?? "xl/workbook.xml", links = await relationshipsOf(archive, book), sheets: Listed[] = [];
  const partOf = async <T>(type: string, read: (what: string, part: Uint8Array) => Promise<T[]>) => {
    const link = links.find((one) => one.type === type);
    return link ? await read(`${what}, ${link.target}`, await archive.read(link.target)) : [];
  };
  const shared: Shared = {
    strings: await partOf("sharedStrings", stringsOf),
    formats: await partOf("styles", formatsOf),
    from1904: false,
  };
  await scanXml(`${what}, ${book}`, await archive.read(book), {
    open({ name: tag, parent, attributes: { name = "", id, state = "visible", date1904 } }) {
      // Extensions have elements of the same names, further in.
      if (tag === "workbookPr" && parent?.name === "workbook") shared.from1904 = /^(1|true)$/.test(date1904 ?? "");
      if (tag !== "sheet" || parent?.name !== "sheets") return;
      const link = links.find((one) => one.id === id), where = `${what}, sheet ${show(name)}`;
      if (!link) throw new RangeError(`${where} is missing from the file. Save the workbook anew`);
      let cells: Cells | undefined = link.type === "worksheet" ? undefined : { grid: [], showsPercent: () => false };
      const read = async () => ({ name, ...cells ??= await readCells(where, await archive.read(link.target), shared) });
      sheets.push({ name, isHidden: state !== "visible", read });
    },
  });
  return sheets;
}

/** Whether `size` rows in a row have `size` numbers each. */
function hasTable({ grid }: Sheet, size: number): boolean {
  let run = 0;
  return grid.some((cells) => (run = cells.filter(isValue).length >= size ? run + 1 : 0) >= size);
}

/** The sheets that a user chose or, without a choice, the one that has a table. */
export async function readSheets(what: string, bytes: Uint8Array, choice: SheetChoice | undefined): Promise<Sheet[]> {
  const sheets = await listSheets(openZip(what, bytes));
  const names = (list: readonly { name: string }[]) => list.map(({ name }) => show(name)).join(", ");
  const readAll = (list: readonly Listed[]) => Array.fromAsync(list, (sheet) => sheet.read());
  if (choice !== undefined) {
    return readAll(
      [choice].flat().map((which) => {
        const isNamed = ({ name }: Listed) => name.trim().toLowerCase() === String(which).trim().toLowerCase();
        const sheet = typeof which === "number" ? sheets[which] : sheets.find(isNamed);
        if (sheet) return sheet;
        throw new RangeError(`${what} has no sheet ${show(which)}. Its sheets, from index 0, are ${names(sheets)}`);
      }),
    );
  }
  const visible = await readAll(sheets.filter(({ isHidden }) => !isHidden));
  const tables = [2, 1].map((size) => visible.filter((sheet) => hasTable(sheet, size))).find(({ length }) =>
    length > 0
  );
  if (tables?.length === 1) return tables;
  throw new RangeError(
    tables
      ? `${what} has tables on the sheets ${names(tables)}. Choose one with { sheet: ${
        show(tables[0].name)
      } }, or give a list to read them as blocks`
      : `${what} has no visible sheet with numbers. Its sheets are ${names(sheets)}`,
  );
}
