import assert from "node:assert/strict";
import { openZip, packZip } from "../lib/io/formats/zip.ts";
import { readTable } from "../lib/io/tables/table.ts";
import { masterCurve } from "../lib/fit/master.ts";
import { dynamic, logShift, random, sequence, workbook } from "./laboratory.ts";

const data = { rows: [["t (s)", "E (MPa)"], [1, 987], [2, 1.234], [3, 1e-7]] }, ROWS = data.rows.slice(1);

Deno.test("readTable: a workbook gives the sheet that has a table, or lists them", async () => {
  const details = { rows: [["Width", 5], ["Depth", 2]] };
  const one = await workbook({ Details: details, Old: { ...data, hidden: true }, Data: data });
  assert.deepEqual((await readTable(one)).rows, ROWS);
  assert.deepEqual((await readTable(one, { decimal: ",", lines: [1, 3] })).rows, ROWS.slice(0, 2));
  const two = await workbook({ Details: details, Dry: data, Wet: { rows: [[5, 6], [7, 8]] } });
  await assert.rejects(readTable(two), /tables on the sheets "Dry", "Wet"/);
  for (const sheet of ["wet", 2]) assert.deepEqual((await readTable(two, { sheet })).rows, [[5, 6], [7, 8]]);
  await assert.rejects(readTable(two, { sheet: "Damp" }), /no sheet "Damp".*"Details", "Dry", "Wet"/);
  await assert.rejects(readTable("1,2\n", { sheet: 0 }), /no sheets/);
});

Deno.test("readTable: cells of a workbook count as what they show", async () => {
  const row = (k: number) => [
    `<c><f>A1+1</f><v>${k}</v></c>`,
    `<c s="1"><v>0.0${k}</v></c>`,
    `<c s="1"><v>0.0${k}</v></c>`,
    `<c t="inlineStr"><is><t>${k},5</t></is></c>`,
    `<c s="2"><v>45292.5</v></c>`,
  ];
  const rows = [["t", "Strain (%)", "Share", 'G"', "When"], row(1), [...row(7), undefined, "check", 3], row(8)];
  const table = await readTable(await workbook({ Test: { rows } }));
  assert.deepEqual(table.columns, ["t", "Strain", "Share", 'G"']);
  assert.deepEqual(table.rows, [[1, 1, 0.01, 1.5], [7, 7, 0.07, 7.5], [8, 8, 0.08, 8.5]]);
  assert.deepEqual([table.labels.When[0], table.comments], ["2024-01-01 12:00:00", ["check 3"]]);
  const faults: [string, RegExp][] = [
    ["<c><f>1/A3</f><v/></c>", /line 3.*formulas without saved values/],
    ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', /sheet "Test", line 3, column "E".*missing/],
    ['<c t="s"><v>99</v></c>', /cell B3/],
  ];
  for (const [cell, message] of faults) {
    await assert.rejects(
      readTable(await workbook({ Test: { rows: [["t", "E"], [1, 2], [2, cell], [3, 4]] } })),
      message,
    );
  }
});

Deno.test("readTable: merged cells head their columns, and sheets join as isotherms", async () => {
  const sheetAt = (temperature: number) => ({
    rows: [
      ["Storage and loss modulus"],
      ["Frequency (rad/s)", "Modulus (MPa)", undefined, "Specimen"],
      [undefined, "Storage", "Loss"],
      ...sequence(13, (k) => [10 ** (k / 4 - 1), ...dynamic(10 ** (k / 4 - 1), temperature), k ? undefined : 4]),
    ],
    merged: ["A1:D1", "A2:A3", "B2:C2", "D4:D16"],
  });
  const bytes = await workbook({ "40 °C": sheetAt(40), "50 °C": sheetAt(50), "60 °C": sheetAt(60) });
  const table = await readTable(bytes, { sheet: [0, 1, 2] });
  assert.deepEqual(table.columns, ["Frequency", "Modulus Storage", "Modulus Loss", "Specimen"]);
  assert.deepEqual([table.units, table.rows[5][3]], [["rad/s", "MPa", "MPa", ""], 4]);
  for (const [at, log] of masterCurve(table).shifts.rows) assert.ok(Math.abs(log - logShift(at)) < 0.01);
});

Deno.test("readTable: seeded damage to a workbook gives its table or a clear error", async () => {
  const whole = await workbook({ Data: data }), next = random(5), below = (n: number) => Math.floor(next() * n);
  const refusal = (error: Error) => assert.match(`${error.name} ${error.message}`, /^RangeError readTable: the input/);
  for (let k = 0; k < 100; k++) {
    const bytes = k % 2 ? whole.slice(0, 4 + below(whole.length)) : whole.with(below(whole.length), below(256));
    await readTable(bytes).then(({ rows }) => assert.deepEqual(rows, ROWS), refusal);
  }
  const archive = openZip("", whole);
  const parts = await Promise.all(
    archive.names.map(async (name) => [name, new TextDecoder().decode(await archive.read(name))]),
  );
  for (let k = 0; k < 200; k++) {
    const [name, text] = parts[k % parts.length], at = below(text.length);
    const damaged = text.slice(0, at) + ["", "9999999", "x", "<"][below(4)] + text.slice(at + below(4));
    await readTable(await packZip({ ...Object.fromEntries(parts), [name]: damaged })).catch(refusal);
  }
});

Deno.test("readTable: only a column's own heading puts its percentages in percent", async () => {
  const share = (value: number) => `<c s="1"><v>${value}</v></c>`, body = [[share(0.01), 20], [share(0.02), 40]];
  const read = async (rows, given = {}) => (await readTable(await workbook({ Test: { rows } }), given)).column(0);
  for (const title of ["PLA, 20% infill", "Strains are given in percent", "%"]) {
    assert.deepEqual(await read([[title], ["Strain", "Stress"], ...body]), [0.01, 0.02], title);
  }
  for (const name of ["Strain at 20% infill", "Strain (20 % infill)"]) {
    assert.deepEqual(await read([[name, "Stress"], ...body]), [0.01, 0.02], name);
  }
  assert.deepEqual(await read([["Strain", "Stress"], ["%", "MPa"], ...body, [3, 60]]), [1, 2, 3]);
  assert.deepEqual(await read(body, { names: ["Strain (%)", "Stress"] }), [1, 2]);
  const blocks = [["Strain (%)", "Stress"], ...body, ["Strain (mm/mm)", "Stress"], ...body];
  assert.deepEqual(await read(blocks), [1, 2, 1, 2]);
});

Deno.test("readTable: times keep their milliseconds, and an extension leaves the date system alone", async () => {
  const time = (days: number) => `<c s="2"><v>${days}</v></c>`, second = 1 / 86400;
  const rows = [1.25 * second, 1.5 - 1e-4 * second, -second, 43830.5 + 0.5 * second].map((days) => [1, 2, time(days)]);
  const settings = '<workbookPr date1904="1"/><extLst><ext><x15:workbookPr xmlns:x15="x15"/></ext></extLst>';
  const { labels } = await readTable(await workbook({ Test: { rows: [["t", "E", "When"], ...rows] } }, settings));
  assert.deepEqual(labels.When, ["0:00:01.250", "36:00:00", "-0:00:01", "2024-01-01 12:00:00.500"]);
});
