/** Exports from which nobody has removed the columns and rows that the test does not need. */
import assert from "node:assert/strict";
import { fitProny } from "../lib/fit/fit.ts";
import { masterCurve } from "../lib/fit/master.ts";
import { readTable } from "../lib/io/tables/table.ts";
import { dynamic, logShift, relaxation, sequence } from "./laboratory.ts";

const text = (head: string[], rows: unknown[][], gap = "\t") =>
  [...head, ...rows.map((row) => row.join(gap))].join("\n");
const omegas = sequence(13, (k) => 10 ** (k / 4 - 1)), times = sequence(21, (k) => 10 ** (k / 5 - 2.5));

/** A standard solid that creeps from a modulus of 3000 to one of 1000. */
const compliance = (t: number) => (3 - 2 * Math.exp(-t)) / 3000;

async function fitted(file: string, kind: string) {
  const fit = fitProny(await readTable(file), { poisson: 0.35 }), { instantaneous, longTerm } = fit.material;
  assert.equal(fit.kind, kind, file);
  assert.ok(Math.abs(instantaneous / 3000 - 1) + Math.abs(longTerm / 1000 - 1) < 2e-3, `${instantaneous} of ${file}`);
  return fit;
}

Deno.test("fitProny: a frequency is told from other rates, and a first row of zeros is left out", async () => {
  const head = ["Velocity\tRate\tSampling frequency\tFrequency\tE'\tE''\tT", "rad/s\t1/s\tHz\trad/s\tMPa\tMPa\t°C"];
  const rows = omegas.map((omega, k) => [k, k % 5 ? omega / 100 : "", 500, omega, ...dynamic(omega), 50]);
  await fitted(text(head, rows), "dynamic");
  await fitted(text(head, [[0, 0, 0, 0, 0, 0, 0], ...rows]), "dynamic");
  const late = await fitted(text(["t,E"], [[1e-3, 0], ...times.map((t) => [t, relaxation(t)])], ","), "relaxation");
  assert.match(late.warnings.join(), /starts with a row of 0/);
  const table = await readTable("t,E\n0,0\n1,2\n2,0\n");
  assert.throws(() => fitProny(table, { poisson: 0.35 }), /row 3 has 0/);
});

Deno.test("fitProny: the load that is held, or the step's title, chooses between modulus and compliance", async () => {
  const head = "Time (s)\tStress (MPa)\tStrain (%)\tCompliance (1/MPa)\tModulus (MPa)\tStorage modulus (MPa)";
  const tests = {
    creep: times.map((t) => [t, 2, 200 * compliance(t), compliance(t), 1 / compliance(t), 0]),
    relaxation: times.map((t) => [t, relaxation(t) / 100, 1, 1 / relaxation(t), relaxation(t), 0]),
  };
  for (const [kind, rows] of Object.entries(tests)) {
    const only = (title: string, ...kept: number[]) =>
      text([title], [head.split("\t"), ...rows].map((row) => kept.map((j) => row[j])));
    await fitted(text([head], rows), kind);
    await fitted(text([head], [[0, 0, 0, 0, 0, 0], ...rows]), kind);
    await fitted(only("Step 1", 0, 1, 2, 4), kind);
    await fitted(only("Step 1", 0, 1, 3, 4).replace("Step 1", kind), kind);
    await fitted(only(`${kind} test`, 0, 3, 4), kind);
    await assert.rejects(fitted(only("Step 1", 0, 3, 4), kind), /both a modulus and a compliance/);
  }
});

Deno.test("readTable: brackets that are no units stay in the name", async () => {
  const over = await readTable("Time\tStrain (gauge B)\tStress (step)\ns\t%\tMPa\n1\t2\t3\n");
  assert.deepEqual([over.columns, over.units], [["Time", "Strain (gauge B)", "Stress (step)"], ["s", "%", "MPa"]]);
  const alone = await readTable("Strain (axial),Storage modulus (G'),Force (lbf)\n1,2,3\n");
  assert.deepEqual([alone.columns, alone.units], [["Strain (axial)", "Storage modulus (G')", "Force"], [
    "",
    "",
    "lbf",
  ]]);
});

Deno.test("readTable: headings beyond the last column are left out, unless the test may need them", async () => {
  const rows = omegas.map((omega) => [omega, ...dynamic(omega)]);
  for (const gap of ["\t", "   "]) {
    const file = text(["Freq\tE'\tE''\tTorque", "rad/s\tMPa\tMPa\tNm"], rows, gap);
    await fitted(file, "dynamic");
    assert.match((await readTable(file)).comments.join(), /"Torque" have no values/);
  }
  for (const head of ["No,Freq,E',E''", "Freq,Gap,E',E''"]) {
    await assert.rejects(readTable(text([head], rows, ",")), /has 4 cells, but line 2 has 3/);
  }
});

Deno.test("a temperature may drift during a sweep, with a warning", async () => {
  const head = ["Ts (°C),Tr (°C),omega (rad/s),E' (MPa),E'' (MPa)"];
  const sweep = (at: number, drift: number) =>
    omegas.map((omega, k) => [at + drift * (0.5 - k / 12), at, omega, ...dynamic(omega, at)]);
  assert.match((await fitted(text(head, sweep(50, 4), ","), "dynamic")).warnings.join(), /drifts between 48 and 52/);
  for (const rows of [sweep(50, 12), [...sweep(50, 0), ...sweep(54, 0)]]) {
    await assert.rejects(fitted(text(head, rows, ","), "dynamic"), /temperatures run from/);
  }
  for (const step of [4.5, 10]) {
    const rows = [-1, 0, 1].flatMap((k) => sweep(50 + k * step, 3.5));
    const { shifts, warnings } = masterCurve(await readTable(text(head, rows, ",")));
    for (const [at, log] of shifts.rows) assert.ok(Math.abs(log - logShift(at)) < 0.01);
    assert.match(warnings.join(), /drifts/);
  }
});

Deno.test("readTable: a column with a name but no unit and no values keeps its place", async () => {
  for (const title of ["", "Frequency sweep - 1\n"]) {
    const table = await readTable(`${title}Frequency\tStorage modulus\tLoss modulus\nHz\t\tMPa\n1\t\t5\n2\t\t6\n`);
    assert.deepEqual([table.columns, table.units], [["Frequency", "Loss modulus"], ["Hz", "MPa"]]);
  }
});

Deno.test("fitProny: a gap in a relaxation modulus does not make its inverse a creep test", async () => {
  const head = ["Stress relaxation - 1", "1/temperature\tTime\tModulus\tCompliance", "1/K\ts\tMPa\t1/MPa"];
  const file = text(head, [[0.003, 0, "", 0], ...times.map((t) => [0.003, t, relaxation(t), 1 / relaxation(t)])]);
  await assert.rejects(fitted(file, "relaxation"), /its modulus has text or gaps/);
  assert.equal(fitProny(await readTable(file, { missing: "skip" }), { poisson: 0.35 }).kind, "relaxation");
});

Deno.test("a gap in the temperatures does not make one test of two isotherms, whatever their heading", async () => {
  const rows = [20, 25].flatMap((T) => times.map((t, k) => [k === 3 ? "NaN" : T, t, 1 / compliance(t * T / 20)]));
  for (const heading of ["Temperature", "T", "T (°C)", "Ts (°C)"]) {
    const table = await readTable(text([`${heading}\tTime (s)\tModulus (MPa)`], rows));
    assert.throws(() => fitProny(table, { poisson: 0.4 }), /temperatures run from 20 to 25/, heading);
    assert.throws(() => masterCurve(table, { reference: 20 }), /has text or gaps/, heading);
  }
});
