import assert from "node:assert/strict";
import { fitProny, masterCurve, type Material, readTable } from "../mod.ts";
import { random, sequence } from "./laboratory.ts";

const WLF = { reference: 55, c1: 13, c2: 60 }, poisson = 0.4;
const logShift = (t: number, { reference, c1, c2 } = WLF) =>
  t > reference - c2 ? -c1 * (t - reference) / (c2 + t - reference) : Infinity;

/** Moduli and times, two a decade, of a bell with a long glassy tail. */
const TERMS = sequence(25, (k) => k / 2 - 9).map((
  x,
) => [400 * (x < -1 ? 2.2 ** (x + 1) : 10 ** (-0.3 * (x + 1) ** 2)), 10 ** x]);
const total = (share: (tau: number) => number) => TERMS.reduce((sum, [modulus, tau]) => sum + modulus * share(tau), 0);
const relaxation = (t: number, temperature: number) =>
  10 + total((tau) => Math.exp(-t / tau / 10 ** logShift(temperature)));

/** Storage modulus and tan δ, with noise on the size and on the phase. */
function instrument(seed: number, noise = 0.01, wlf = WLF) {
  const next = random(seed), normal = () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next());
  return (temperature: number, hertz: number) => {
    const omega = 2 * Math.PI * hertz * 10 ** logShift(temperature, wlf);
    const storage = 10 + total((tau) => 1 / (1 + (omega * tau) ** -2));
    const loss = total((tau) => 1 / (omega * tau + 1 / (omega * tau)));
    return [storage * (1 + noise * normal()), loss / storage + noise / 3 * normal()];
  };
}

const read = (...lines: (string | number[])[]) => readTable(lines.map(String).join("\n"));
const DEGREES = sequence(76, (k) => 25 + k), HEAD = "Temperature (°C),Storage modulus (MPa),Tan delta";
const single = (measure = instrument(1), degrees = DEGREES) => degrees.map((t) => [t, ...measure(t, 1)]);

function assertRelaxes(material: Material, tolerance: number) {
  for (const temperature of [40, 50, 55, 60, 70]) {
    for (const t of [0.1, 1, 10]) {
      const error = material.relaxation(t / material.shiftFactor(temperature)) / relaxation(t, temperature) - 1;
      assert.ok(Math.abs(error) < tolerance, `E(${t}) at ${temperature} °C is off by ${error}`);
    }
  }
}

Deno.test("a noisy ramp with its shift gives the material, wherever its frequency stands", async () => {
  const rows = single(), settings = { poisson, shift: { wlf: WLF } };
  const fit = fitProny(await read(`${HEAD},Frequency (Hz)`, ...rows.map((row) => [...row, 1])), settings);
  assertRelaxes(fit.material, 0.06);
  assert.match(await fit.plot().svg(), /Temperature \(°C\)/);
  const few = { ...settings, terms: 3 }, { terms } = fitProny(await read(HEAD, ...rows), { ...few, hertz: 1 }).material;
  const heads = [
    ["# Frequency: 1 Hz", "# Sampling rate: 50 Hz", HEAD],
    ["Frequency (Hz): 1.00", HEAD],
    ["Ramp at 6.283185307 rad/s", HEAD],
    ["T (°C),E' (1 Hz) (MPa),tan δ (1 Hz)"],
    ["T (°C),E' at 1Hz (MPa),tan δ at 1Hz"],
  ];
  for (const head of heads) {
    const { tau } = fitProny(await read(...head, ...rows), few).material.terms[1];
    assert.ok(Math.abs(tau / terms[1].tau - 1) < 1e-4, head[0]);
  }
});

Deno.test("ramps at several frequencies give the shift too: interleaved, in blocks or in columns", async () => {
  const measure = instrument(2), hertz = [0.1, 1, 10];
  const interleaved = sequence(228, (k) => [25 + k / 3, hertz[k % 3]]).map(([t, f]) => [t, ...measure(t, f), f]);
  const table = await read(`${HEAD},Frequency (Hz)`, ...interleaved), fit = fitProny(table, { poisson });
  assertRelaxes(fit.material, 0.08);
  const blocks = hertz.flatMap((
    f,
  ) => [`Ramp at ${f} Hz`, HEAD, ...DEGREES.map((t) => [t + f / 30, ...measure(t + f / 30, f)])]);
  const columns = DEGREES.map((t) => [t, ...hertz.map((f) => measure(t, f)[0])]);
  const tables = [await read(...blocks), await read(`T (°C),${hertz.map((f) => `E' ${f} Hz (MPa)`)}`, ...columns)];
  const masters = tables.map((one) => masterCurve(one, { reference: 55 }));
  for (const { wlf, shifts } of masters) {
    for (const t of [45, 65, 70]) assert.ok(Math.abs(logShift(t, wlf) - logShift(t)) < 0.1, JSON.stringify(wlf));
    assert.ok(shifts.rows.every(([t, log]) => Math.abs(log - logShift(t, wlf)) < 1e-9));
  }
  assertRelaxes(fitProny(masters[0], { poisson }).material, 0.08);
  assert.match(await masters[0].plot().svg(), /Reduced frequency/);
});

Deno.test("a ramp at one frequency says what must be assumed, and takes it", async () => {
  const table = await read("# 1 Hz", HEAD, ...single());
  assert.throws(() => fitProny(table, { poisson }), /one frequency \(1 Hz\).*assume: "universal".*assume: "loss"/);
  assert.throws(() => masterCurve(table), /one frequency.*Give fitProny/);
  const byLoss = fitProny(table, { poisson, assume: "loss" });
  assertRelaxes(byLoss.material, 0.1);
  assert.match(byLoss.warnings[0], /assumed, not measured/);
  const { material } = fitProny(table, { poisson, assume: "universal" }), exact = instrument(1, 0);
  const loss = (t: number) => exact(t, 1)[0] * exact(t, 1)[1];
  const peak = sequence(400, (k) => 35 + k / 10).reduce((a, b) => loss(b) > loss(a) ? b : a);
  const { wlf } = material.shift as { wlf: typeof WLF };
  assert.ok(wlf.c1 === 17.44 && wlf.c2 === 51.6 && Math.abs(wlf.reference - peak) < 1);
  for (const t of DEGREES) {
    assert.ok(Math.abs(material.storage(2 * Math.PI * material.shiftFactor(t)) / exact(t, 1)[0] - 1) < 0.05);
  }
});

Deno.test("a ramp may start below the pole of its WLF law", async () => {
  const rows = single(instrument(3), sequence(76, (k) => 2 * k - 50)),
    settings = { poisson, hertz: 1, shift: { wlf: WLF } };
  const fit = fitProny(await read(HEAD, ...rows), settings);
  assertRelaxes(fit.material, 0.08);
  assert.doesNotMatch(fit.warnings.join(), /freezes/);
  const stiffening = rows.map(([t, storage, tangent]) => [t, storage * (1 + Math.max(0, -t) / 100), tangent]);
  assert.match(fitProny(await read(HEAD, ...stiffening), { ...settings, terms: 4 }).warnings.join(), /freezes/);
});

Deno.test("a ramp that cannot be fitted names its mend", async () => {
  const rows = single(), table = await read(HEAD, ...rows), shift = { wlf: WLF }, hertz = 1;
  const refused = (pattern: RegExp, settings: object, source = table) =>
    assert.throws(() => fitProny(source, { poisson, ...settings }), pattern, String(pattern));
  refused(/hertz: 1/, { shift });
  refused(/hertz: 1/, { shift }, await read("# Frequencies: 1, 2, 5 Hz", HEAD, ...rows));
  refused(/write hertz: 2/, { shift, frequency: 2 });
  refused(
    /hertz is 2, but the table says 1 Hz/,
    { shift, hertz: 2 },
    await read("T (°C),E' (1 Hz),tan δ (1 Hz)", ...rows),
  );
  refused(/shift or assume/, { shift, hertz, assume: "loss" });
  refused(/no loss modulus/, { hertz, assume: "loss" }, table.select(0, 1));
  refused(/does not pass through a glass transition/, { hertz, assume: "universal" }, table.filter(([t]) => t < 45));
  refused(/freezes.*scale of temperature/, { hertz, shift: { wlf: { ...WLF, reference: 328 } } });
  const relaxing = await read("t (s),E (MPa)", [1, 3], [2, 2], [3, 1.5]);
  refused(/assume is for a temperature ramp/, { assume: "loss" }, relaxing);
  refused(/hertz is the frequency of a temperature ramp/, { hertz }, relaxing);
  const measure = instrument(4), swapped = DEGREES.flatMap((t) => [0.1, 10].map((f) => [t, ...measure(t, f), 1 / f]));
  refused(/no WLF law/, {}, await read(`${HEAD},Frequency (Hz)`, ...swapped));
});
