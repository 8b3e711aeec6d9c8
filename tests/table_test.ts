import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "npm:fast-check@5.0.1";
import { splitRecord, toCsv } from "../lib/io/tables/csv.ts";
import { readTable, type ReadTableOptions } from "../lib/io/tables/table.ts";
import { seriesTest } from "./tiers.ts";

const ROWS = [[0, 1500], [0.5, -12.25], [2, 0.001]], BODY = "0,1500\n0.5,-12.25\n2,0.001\n";

Deno.test("readTable: names and units are found however the header is laid out", async () => {
  const spaced = BODY.replaceAll(",", "   "), tabbed = BODY.replaceAll(",", "\t");
  const texts = [
    "Time,Axial force\ns,N\n" + BODY,
    "Time,Axial force\n[s],[N]\n\n" + BODY,
    "Time / s,Axial force in N\n" + BODY,
    "Time_s,Axial force（N）\n" + BODY,
    '"Time\n(s)","Axial force, N"\n' + BODY,
    "Frequency,1 Hz\nTime (s),Axial force (N)\n" + BODY,
    "Time,Axial\n,force\ns,N\n" + BODY,
    "# Time (s), Axial force (N)\n" + BODY,
    "Time,Axial force\n# s,N\n# a note, with a comma\n" + BODY,
    "Time,Axial force\ns,N\nclock,load cell\n" + BODY,
    'Test of a 5" bar\n"open quote\nLength,25\nWidth,4\nDepth,2\nRate,1\nRun,7\n\nTime (s),Axial force (N)\n' + BODY,
    "Time (s),Axial force (N),,\n,,,\n0,1500,,\n0.5,-12.25,,\n2,0.001,,\nMean,495.9,,\nEnd of data,,,\n",
    ",Time (s),Axial force (N)\n,0,1500\n,0.5,-12.25\n,2,0.001\n",
    "Time (s),Axial force (N)\n0,1500\nTime (s),Axial force (N)\n0.5,-12.25 # peak\n// 1,1\n2,0.001\n\x1a",
    "Time (s),Axial force (N),Note\n0,1500\n0.5,-12.25,slipped\n2,0.001\n",
    "Date,Time (s),Axial force (N)\n2024-01-02,0,1500\n2024-01-02,0.5,-12.25\n2024-01-03,2,0.001\n",
    "sep=;\nTime (s);Axial force (N)\n0;1.500,0\n0,5;−12,25\n2;1,0D-03\n",
    'Time (s),Axial force (N)\n"0","1500"\n"0,5","-12,25"\n2,"0,001"\n',
    'Time (s),Axial force (N)\n0,"1,500"\n.5,–12.25\n+2.,1×10⁻³\n',
    "3 point bending of bar 2\nTime (s) Axial force (N)\n" + spaced,
    "Time    Axial force\n----    -----------\ns  N\n" + spaced,
    "% Time (s), Axial force (N)\n" + spaced,
    "Time (s)\tAxial force (N)\n0\t\t1 500\n0.5\t-12.25\n2\t\t0.001\n",
    "Run 1; bar 2, dry\nTime (s)\tAxial force (N)\n" + tabbed + "Points: 3\n",
    "| Time (s) | Axial force (N) |\n|---|---|\n| 0 | 1500 |\n| 0.5 | -12.25 |\n| 2 | 0.001 |\n",
  ];
  for (const text of texts) {
    const { columns, units, rows } = await readTable(text).catch((error) => assert.fail(`${text}\n${error}`));
    assert.deepEqual({ text, columns, units, rows }, {
      text,
      columns: ["Time", "Axial force"],
      units: ["s", "N"],
      rows: ROWS,
    });
  }
});

Deno.test("readTable: a damaged or ambiguous file is refused with its line", async () => {
  const cases: [string, RegExp][] = [
    ["t,E\n1,2\n3\n5,6", /line 3.*missing/],
    ["t,E\n1,2\n3,4,5\n5,6", /line 3.*3 cells/],
    ["t,E\n1,2\nsecond run\n5,6", /line 3.*text/],
    ["t,E\nO.1,2\n3,4\n5,6", /line 2.*"O.1" is not a number/],
    ["t,E\n1,2\n3,4\n5,6x", /line 4.*"6x"/],
    ["t,E\n1,2\n3,4\n1,m", /line 4.*"m"/],
    ["t,E\n-,-\n1,2\n3,4\n-,5", /line 5.*missing/],
    ["t,E\n1,2\n3,4\n5", /line 4.*missing/],
    ["t,E\n1,2\n3,4\n5;6", /line 4/],
    ["t;E\n1,5 2,5\n3;4\n5;6", /line 2/],
    ["t,E\nNaN,1\n3,4\n5,6", /line 2.*missing/],
    ["t,E\n-,1\n3,4\n5,6", /line 2.*missing/],
    ["t,E\n1,2\n3,4\n#N/A,#N/A", /line 4.*missing/],
    ["t,E\n1,2\n#DIV/0!,4\n5,6", /line 3.*missing/],
    ["t E\n1 2\n#DIV/0! 4\n5 6", /line 3.*missing/],
    ["t,E\n1,2\n3,1e999\n", /line 3.*too large/],
    ["t,E\n1,5%\n3,6%\n", /line 2.*"5%"/],
    ["t,E\n1,$5\n3,$6\n", /line 2/],
    ["t,E\n1,10²\n3,4\n", /line 2/],
    ["t,E\n0,5,1,25\n1,5,2,75\n", /line 1.*Decimal commas/],
    ["0,05,1,25\n1,5,2,75\n", /line 1.*comma/],
    ["t\tE\n1\t1,234\n2\t2,345\n", /line 2.*"1,234" is ambiguous/],
    ["t;E\n1;1.234\n2;987\n", /line 2.*"1.234" is ambiguous/],
    ["t;E\n0,5;1.234\n2;3\n", /line 2.*ambiguous/],
    ["t;E\n0,5;1\n2.5;3\n", /mixes decimal marks/],
    ["t\tE\tT\n1\t\t3\n4\t5\t\n7\t8\t9", /line 2.*missing/],
    ["a b c\n1 2 3\n4 6\n7 8 9", /line 3.*2 cells/],
    ["x,y,z\n0,0,0\n1,0,0\n\na,b\n0,1\n1,2\n2,0", /two tables/],
    ["t,E\n", /no rows/],
  ];
  for (const [text, message] of cases) await assert.rejects(readTable(text), message, text);
});

Deno.test("readTable: options settle what the file leaves open", async () => {
  const cases: [string, ReadTableOptions, number[][]][] = [
    ["1\t1,234\n", { decimal: "." }, [[1, 1234]]],
    ["1\t1,234\n", { decimal: "," }, [[1, 1.234]]],
    ["t,E\n1,\n2,NaN\n3,4", { missing: "skip" }, [[3, 4]]],
    ["t,T,E\n1,?,2\n3,20 C,4", { columns: ["e", "t"] }, [[2, 1], [4, 3]]],
    ["x,y,z\n0,0,0\n\na,b\n0,1\n9", { lines: [4, 5] }, [[0, 1]]],
  ];
  for (const [text, settings, rows] of cases) assert.deepEqual((await readTable(text, settings)).rows, rows, text);
  const named = await readTable("# mine\n1,2\n", { names: ["f (Hz)", "E'"] });
  assert.deepEqual([named.columns, named.units, named.comments], [["f", "E'"], ["Hz", ""], ["mine"]]);
});

Deno.test("readTable: reads paths, URLs and code pages, and says what a wrong file is", async () => {
  const path = await Deno.makeTempFile();
  try {
    await Deno.writeFile(path, Buffer.from("T (°C);E\r\n\x965;2\r\n", "latin1"));
    for (const source of [path, new URL(`file://${path}`)]) {
      const { units, rows } = await readTable(source);
      assert.deepEqual([units[0], rows], ["°C", [[-5, 2]]]);
    }
    await Deno.truncate(path, 2 ** 25 + 1);
    await assert.rejects(readTable(path), /32 MiB/);
  } finally {
    await Deno.remove(path);
  }
  await assert.rejects(readTable(path), /no such file/);
  await assert.rejects(readTable(Buffer.from("PK\x03\x04…")), /xlsx.*CSV/);
});

seriesTest("readTable: random tables are read back in every dialect, or called ambiguous", {
  quick: [100],
  long: [1000],
}, async ([numRuns]) => {
  const value = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
    fc.integer({ min: -2000, max: 2000 }),
    fc.integer({ min: -1e6, max: 1e6 }).map((x) => x / 1000),
  );
  const file = fc.record({
    rows: fc.integer({ min: 2, max: 5 }).chain((n) =>
      fc.array(fc.array(value, { minLength: n, maxLength: n }), { minLength: 1 })
    ),
    dialect: fc.constantFrom(...[
      [",", "."],
      [", ", "."],
      ...[";", "\t", " ", "   "].flatMap((d) => [[d, "."], [d, ","]]),
    ]),
    end: fc.constantFrom("\n", "\r\n", "\r", "\n\n"),
    top: fc.subarray(["Specimen 4 of 12", "# by the lab, 2024", "names", "units"]),
    exponent: fc.constantFrom("e", "E", "D"),
    minus: fc.constantFrom("-", "−"),
    quote: fc.constantFrom("", '"'),
    bom: fc.constantFrom("", "\ufeff"),
    encoding: fc.constantFrom("utf8" as const, "utf16le" as const),
  });
  const holds = fc.asyncProperty(file, async ({ rows, dialect: [delimiter, mark], end, top, ...style }) => {
    const spell = (x: number) => String(x).replace(".", mark).replace("e", style.exponent).replaceAll("-", style.minus);
    const join = (cells: string[]) => cells.map((cell) => style.quote + cell + style.quote).join(delimiter);
    const header = { names: ["t", "E", "x", "y", "z"], units: ["s", "MPa", "mm", "-", "1"] } as Record<
      string,
      string[]
    >;
    const lines = top.map((line) => header[line] ? join(header[line].slice(0, rows[0].length)) : line);
    const text = style.bom + [...lines, ...rows.map((row) => join(row.map(spell)))].join(end);
    const table = await readTable(Buffer.from(text, style.encoding)).catch((error) => {
      assert.match(error.message, top.includes("names") ? /"[−-]?\d+[.,]\d{3}" is ambiguous/ : /ambiguous|may part/);
    });
    if (table) assert.deepEqual(table.rows, rows);
    if (table && top.includes("names")) assert.equal(table.columns[1], "E");
  });
  await fc.assert(holds, { seed: 1, numRuns });
});

Deno.test("toCsv: numbers keep every digit and text is never a formula", async () => {
  const rows = [{ "=x": -0.1 - 0.2, y: 1e-300, name: 'a,"b"' }, { "=x": 2, y: -3, name: " @SUM(A1);-1" }];
  const text = toCsv(rows);
  assert.deepEqual(text.trimEnd().split("\n").map((line) => splitRecord(line, ",")), [
    ["'=x", "y", "name"],
    ["-0.30000000000000004", "1e-300", 'a,"b"'],
    ["2", "-3", "' @SUM(A1);'-1"],
  ]);
  assert.deepEqual((await readTable(text)).rows, [[-0.1 - 0.2, 1e-300], [2, -3]]);
  assert.equal(toCsv([], ["t", "u"]), "t,u\n");
});

Deno.test("toCsv: text beyond ASCII brings a byte-order mark", async () => {
  const text = toCsv([{ "T (°C)": 1, σ: 2 }]);
  assert.equal(text, "\ufeffT (°C),σ\n1,2\n");
  assert.deepEqual((await readTable(text)).columns, ["T", "σ"]);
});

Deno.test("readTable: every row of a long table counts, and one odd row among them is found", async () => {
  const rows = Array.from({ length: 3000 }, (_, k) => [k / 8, 1000 - k / 5]), plain = rows.map(String);
  for (
    const spell of [
      String,
      (row: number[]) => row.join("\t\t").replaceAll(".", ","),
      (row: number[]) => row.join(" ") + "\n",
    ]
  ) {
    const header = spell([1, 2]).replace("1", "t").replace("2", "E").replace("\t\t", "\t");
    assert.deepEqual(
      (await readTable([header, ...rows.map(spell)].join("\n"), { decimal: header[1] === "\t" ? "," : "." })).rows,
      rows,
    );
  }
  const withRow = (text: string) => ["t,E", ...plain.with(2500, text)].join("\n");
  for (const odd of ["312.5,", "312.5,500,1", "312.5,5OO", "pause", '312.5,"5,5"']) {
    await assert.rejects(readTable(withRow(odd)), /line 2502/, odd);
  }
  const { rows: kept, comments } = await readTable(withRow("# 312.5,500") + "\nMean,700");
  assert.deepEqual([kept, comments], [rows.toSpliced(2500, 1), ["312.5,500", "Mean,700"]]);
});

Deno.test("readTable: spaces within the cells of a file with tabs do not part them", async () => {
  for (const label of ["PLA 1", "4 Mar 2025"]) {
    const body = ROWS.map((row) => [label, ...row].join("\t")).join("\n");
    const { columns, units, rows, labels } = await readTable(`Specimen\tTime (min)\tAxial force (N)\n${body}`);
    assert.deepEqual([columns, units, rows], [["Time", "Axial force"], ["min", "N"], ROWS]);
    assert.deepEqual(labels, { Specimen: [label, label, label] });
  }
  await assert.rejects(readTable("Time (s)\tModulus (GPa)\n1 s\t3\n2 s\t2\n"), /line 2.*"1 s" is not a number/);
});

Deno.test("readTable: a word before the first row does not make it a title", async () => {
  for (const gap of ["\t", "   ", " "]) {
    const text = "Time (s),Modulus (GPa)\nca. 0.1,3\n1,2.5\n2,2.25\n4,2\n".replaceAll(",", gap);
    await assert.rejects(readTable(text), /line 2/, text);
  }
});

Deno.test("readTable: aligned columns are read after a spreadsheet has put their lines in quotes", async () => {
  const { columns, units, rows } = await readTable(`"  f     E'    E"""\n[Hz]  [MPa]  [MPa]\n"1  20  3"\n2  21  4\n`);
  assert.deepEqual([columns, units, rows], [["f", "E'", 'E"'], ["Hz", "MPa", "MPa"], [[1, 20, 3], [2, 21, 4]]]);
});

Deno.test("readTable: the settings of an export without data are not its rows", async () => {
  const text = "Filename\tdisc 3\n[step]\nFrequency sweep - 1\nFrequency\tStorage modulus\nHz\tMPa\n";
  await assert.rejects(readTable(text), /no rows of numbers under its header on line 4/);
});
