import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { ArrayWriter } from "../lib/io/runs/codec.ts";
import { material as codec } from "../lib/io/runs/material.ts";
import { readTable } from "../lib/io/tables/table.ts";
import { materialFromData, prony, type PronyOptions } from "../lib/model/material/material.ts";
import { relaxationSpectrum, retardationSpectrum, viscosity } from "../lib/model/material/creep.ts";

const near = (actual: number, expected: number, tolerance = 1e-13) =>
  assert.ok(Math.abs(actual - expected) <= tolerance * Math.abs(expected), `${actual} is not ${expected}`);

Deno.test("prony: a standard linear solid has its closed forms", () => {
  const material = prony({ longTerm: 2, terms: [{ modulus: 6, tau: 0.5 }], poisson: 0.3 });
  for (const x of [0, 1e-3, 0.7, 40]) {
    near(material.relaxation(x), 2 + 6 * Math.exp(-2 * x));
    near(material.creep(x), 1 / 2 - (1 / 2 - 1 / 8) * Math.exp(-x / 2));
    near(material.storage(x), 2 + 6 * x * x / (4 + x * x));
    near(material.loss(x), 12 * x / (4 + x * x));
  }
  assert.deepEqual([material.storage(Infinity), material.loss(Infinity), material.relaxation(Infinity)], [8, 0, 2]);
});

Deno.test("prony: a fluid flows, with repeated taus and empty terms too", () => {
  const terms = [{ modulus: 1, tau: 2 }, { modulus: 0, tau: 9 }, { modulus: 3, tau: 2 }];
  near(prony({ longTerm: 0, terms, poisson: 0.5 }).creep(5), 1 / 4 + 5 / 8);
});

Deno.test("prony: ratios that sum to 1 within round-off are a fluid", () => {
  for (const ratios of [Array(10).fill(0.1), [0.33, 0.56, 0.11]]) {
    const terms = ratios.map((ratio, i) => ({ ratio, tau: i + 1 }));
    assert.equal(prony({ instantaneous: 7, terms, poisson: 0 }).longTerm, 0);
  }
});

const series = fc.record({
  longTerm: fc.constantFrom(0, 1e-6, 1),
  terms: fc.uniqueArray(fc.tuple(fc.integer({ min: -80, max: 30 }), fc.integer({ min: -100, max: 300 })), {
    minLength: 1,
    maxLength: 40,
    selector: ([, tau]) => tau,
  }).map((pairs) => pairs.map(([modulus, tau]) => ({ modulus: 10 ** (modulus / 10), tau: 10 ** (tau / 10) }))),
});

Deno.test("retardationSpectrum: the transforms of creep and relaxation are reciprocal over 40 decades", () => {
  const holds = fc.property(series, ({ longTerm, terms }) => {
    const elements = retardationSpectrum(longTerm, terms), { instantaneous } = prony({ longTerm, terms, poisson: 0 });
    const flow = longTerm === 0 ? 1 / viscosity(terms) : 0,
      back = relaxationSpectrum(1 / instantaneous, flow, elements);
    for (let s = 1e-35; s < 1e15; s *= 50) {
      const modulus = (of: typeof back) =>
        of.terms.reduce((sum, t) => sum + t.modulus / (1 + 1 / (s * t.tau)), of.longTerm);
      const compliance = elements.reduce(
        (sum, e) => sum + e.compliance / (1 + s * e.time),
        1 / instantaneous + flow / s,
      );
      near(modulus({ longTerm, terms }) * compliance, 1, 1e-11);
      near(modulus(back) * compliance, 1, 1e-11);
    }
  });
  fc.assert(holds, { seed: 1, numRuns: 60 });
});

Deno.test("materialFromData: a material survives JSON, and is a frozen copy", () => {
  const terms = [{ ratio: 0.1, tau: 1 }, { ratio: 0.7, tau: 3 }], shift = { table: [[20, 0], [0, 2]] };
  const material = prony({ instantaneous: 1739.03, terms, poisson: 0.4, shift });
  terms[0].tau = shift.table[0][1] = 5;
  assert.deepEqual(materialFromData(JSON.parse(JSON.stringify(material.data))), material);
  assert.deepEqual([material.terms[0].tau, material.shiftFactor(20)], [1, 1]);
  assert.ok(Object.isFrozen(material) && Object.isFrozen(material.terms[0]));
});

Deno.test("prony: bad input names its cause", () => {
  const good = { longTerm: 1, terms: [], poisson: 0.3 }, ratio = { ratio: 0.6, tau: 1 };
  const cases: [object, RegExp][] = [
    [{ longTerm: NaN }, /RangeError.*longTerm/],
    [{ longTerm: "1" }, /TypeError.*longTerm/],
    [{ longTerm: 0 }, /RangeError.*greater than 0/],
    [{ terms: [{ modulus: -1, tau: 1 }] }, /RangeError.*terms\[0\].modulus/],
    [{ terms: [{ modulus: 1, tau: 0 }] }, /RangeError.*terms\[0\].tau/],
    [{ terms: [{ modulos: 1, tau: 1 }] }, /Did you mean "modulus"/],
    [{ terms: [ratio] }, /Give instantaneous/],
    [{ terms: undefined }, /TypeError.*terms/],
    [{ poisson: -1 }, /Poisson/],
    [{ poisson: 0.51 }, /Poisson/],
    [{ poison: 0.3 }, /Did you mean "poisson"/],
    [{ instantaneous: 2 }, /exactly one/],
    [{ longTerm: undefined, instantaneous: 2, terms: [ratio, ratio] }, /RangeError.*ratios sum to 1.2/],
    [{ longTerm: undefined, instantaneous: 2, terms: [ratio, { modulus: 1, tau: 1 }] }, /mixes/],
  ];
  for (const [change, message] of cases) assert.throws(() => prony({ ...good, ...change } as PronyOptions), message);
  assert.throws(() => prony(good).creep(-1), /time/);
});

Deno.test("prony: a table's headings say which column is which", async () => {
  const expected = prony({ longTerm: 250, terms: [{ modulus: 500, tau: 2 }, { modulus: 250, tau: 30 }], poisson: 0 });
  const cases: [string, object][] = [
    ["tau (s),E (MPa)\n2,500\n30,250", { longTerm: 250 }],
    ["i,E_i,tau_i\n1,500,2\n2,250,30", { instantaneous: 1000 }],
    ["Relaxation time;Ratio\n2;0,5\n30;0,25", { instantaneous: 1000 }],
    ["tau,alpha (%)\n2,50\n30,25", { instantaneous: 1000 }],
    ["g_i,k_i,tau_i\n.5,.5,2\n.25,.25,30", { instantaneous: 1000 }],
    ["tau,ratio,modulus\n2,.5,500\n30,.25,250", { longTerm: 250 }],
    ["# E0 = 1000 MPa\n# rel_mod, rel_time\n0.5,2\n0.25,30", {}],
    ["E_inf = 0,25 GPa\nE [MPa];τ [s]\n500;2\n250;30", {}],
  ];
  for (const [text, rest] of cases) {
    const table = await readTable(text);
    assert.deepEqual(prony(table, { ...rest, poisson: 0 }), expected, text);
    assert.deepEqual(prony({ ...rest, terms: table, poisson: 0 }), expected, text);
  }
});

Deno.test("prony: a table that could mean two things is refused", async () => {
  const cases: [string, object, RegExp][] = [
    ["500,2\n250,30", { longTerm: 1 }, /names: \["ratio", "tau"\]/],
    ["0.01,500\n0.1,250", { instantaneous: 1000 }, /cannot tell/],
    ["E,beta\n500,2\n250,30", { longTerm: 1 }, /cannot tell/],
    ["E,log tau\n500,2\n250,3", { longTerm: 1 }, /cannot tell/],
    ["G (MPa),tau\n500,2\n250,30", { longTerm: 1 }, /shear/],
    ["g,k,tau\n.5,0,2\n", { instantaneous: 1 }, /bulk/],
    ["# E0 = 1,739 MPa\nratio,tau\n.5,2\n", {}, /ambiguous/],
    ["ratio,tau\n.5,2\n", {}, /instantaneous/],
  ];
  for (const [text, rest, message] of cases) {
    const table = await readTable(text);
    assert.throws(() => prony(table, { ...rest, poisson: 0 }), message, text);
  }
});

Deno.test("density and expansion are checked, give the thermal strain, and are saved only when given", async () => {
  const base = { longTerm: 5, terms: [], poisson: 0.3 }, plain = prony(base);
  const linear = prony({ ...base, density: 2, expansion: -1e-4 });
  const tabulated = prony({ ...base, expansion: [[80, 0.01], [20, 0], [60, 0.004]] });
  const measured = prony({ ...base, expansion: await readTable("dL/L0 (%),T (°C)\n0,20\n0.5,60\n") });
  assert.deepEqual([plain, linear, measured].map((one) => one.thermalStrain(40)), [0, -0.004, 0.0025]);
  assert.deepEqual([20, 40, 70].map((t) => tabulated.thermalStrain(t)), [0, 0.002, 0.007]);
  assert.throws(() => tabulated.thermalStrain(81), /81 is outside the material's expansion table.*20 to 80/);
  assert.throws(() => prony({ ...base, density: -1 }), /density must/);
  assert.throws(() => prony({ ...base, expansion: [[20, 0], [80, 2]] }), /pure numbers/);
  const coefficients = await readTable("T (°C),CTE (1/K)\n20,1e-4\n60,2e-4\n");
  assert.throws(() => prony({ ...base, expansion: coefficients }), /integrate a coefficient/);
  assert.deepEqual(Object.keys(plain.data), ["longTerm", "instantaneous", "terms", "poisson"]);
  for (const material of [plain, linear, tabulated]) {
    const json = JSON.parse(JSON.stringify(codec.write(material.data, new ArrayWriter())));
    assert.deepEqual(materialFromData(codec.read(json, "material", new Float64Array())), material);
  }
});
