/** The tangents of the laws of a fibre and of a section of fibres, and the files from which such materials come. */
import assert from "node:assert/strict";
import {
  createBeam,
  curve,
  fitPlastic,
  fitSuperelastic,
  optimize,
  prony,
  readAbaqus,
  readTable,
  section,
  toAbaqus,
  toAnsys,
} from "../mod.ts";
import { Fibre } from "../lib/solver/materials/point-law.ts";
import { pointLawOf } from "../lib/solver/materials/registry.ts";
import { inFolder } from "./folder.ts";
import { clamp, near, RAMP, run } from "./structures.ts";
import { checkTangent, deformed } from "./tangents.ts";
import { longTest } from "./tiers.ts";
import { uniform } from "./uniform.ts";
import { bar, driven, nitinol, steel } from "./yield_models.ts";

const LAWS = {
  "mixed hardening": steel(0, { hardening: [[300, 0], [380, 0.01], [340, 0.03], [500, 0.2]], kinematic: 0.4 }),
  "a rate": steel(2000, { rate: { reference: 1e-4, perDecade: 0.1 } }),
  "Nitinol": nitinol({ martensiteModulus: 3e4, compression: 650, plastic: { hardening: [[900, 0], [1200, 0.05]] } }),
};

for (const [name, material] of Object.entries(LAWS)) {
  Deno.test(`a fibre with ${name} has the right tangent, and its work is stored or dissipated`, () => {
    const law = pointLawOf(material),
      E = material.instantaneous,
      G = E / 2.6,
      random = uniform(31),
      fibre = new Fibre();
    const stressesAt = ([normal, shear], final = false) => {
      Object.assign(fibre, { normal: E * normal, shear: G * shear, next: fibre.last.slice(), final });
      if (!law.respond(fibre)) fibre.tangent.set([1, 0, 0, 1]);
      return [E * (normal - fibre.next[0]), G * (shear - fibre.next[1])];
    };
    law.begin({ modulus: E, step: 1 });
    fibre.last = new Float64Array(law.size);
    let strain = [0, 0], stress = [0, 0], work = 0;
    for (let leg = 0; leg < 12; leg++) {
      const way = [0.09 * random(), 0.03 * random()].map((to, k) => (to - strain[k]) / 1000);
      for (let i = 0; i < 1000; i++) {
        strain = strain.map((value, k) => value + way[k]);
        const columns = i % 97 === 50 && [E, G].map((modulus, k) => {
          const [ahead, behind] = [1e-9, -1e-9].map((h) => stressesAt(strain.with(k, strain[k] + h)));
          return ahead.map((value, r) => (value - behind[r]) / 2e-9 / modulus);
        });
        const next = stressesAt(strain, true);
        if (columns) near(fibre.tangent, [columns[0][0], columns[1][0], columns[0][1], columns[1][1]], 1e-4, 1);
        work += way.reduce((sum, step, k) => sum + step * (stress[k] + next[k]) / 2, 0);
        [stress, fibre.last] = [next, fibre.next];
      }
    }
    const report = {};
    law.report(fibre.last, 0, report);
    near(report.stored + report.dissipated + stress[0] ** 2 / 2 / E + stress[1] ** 2 / 2 / G, work, 5e-3);
  });
}

const polymer = prony({
  longTerm: 1e5,
  terms: [{ modulus: 1e5, tau: 1 }],
  poisson: 0.35,
  plastic: { hardening: [[300, 0], [3000, 0.1]] },
});
const SECTIONS = {
  "a curved rectangle that relaxes and yields": [{
    section: section.rectangle({ width: 1, height: 0.6 }),
    material: polymer,
  }, {}],
  "a thick curved tube of Nitinol": [
    { section: section.tube({ radius: 0.6, thickness: 0.2 }), material: nitinol({ compression: 650 }) },
    { thickCurves: true },
  ],
  "layers": [{
    section: section.layered({
      width: 1,
      layers: [{ thickness: 0.3, material: steel(2e4) }, { thickness: 0.4, material: nitinol({ modulus: 2e5 }) }],
    }),
  }, {}],
};

for (const [name, [made, more]] of Object.entries(SECTIONS)) {
  Deno.test(`the tangent of ${name} is the derivative of the residual`, () => {
    const beam = createBeam({ axis: curve.helix({ radius: 4, pitch: 5, turns: 0.3 }), ...made });
    const moved = { at: beam.end, fix: ["r1", "r2", "r3"], rotate: [0.15, -0.1, 0.3], history: RAMP };
    const loads = [{ at: beam.end, force: [1, -0.5, 1], history: RAMP }, {
      along: beam,
      force: [0.1, 0.2, -0.1],
      history: RAMP,
    }];
    checkTangent(
      deformed({ beams: [beam], supports: [clamp(beam.start), moved], loads, accuracy: 1e-2, ...more }),
      1e-3,
    );
  });
}

Deno.test("Abaqus cards carry yield and superelasticity both ways", async () => {
  const warm = steel(0, { hardening: [[300, 0], [420, 0.1]], temperature: [[20, 1], [200, 0.75]] });
  for (
    const material of [
      steel(2000),
      steel(2000, { kinematic: 1 }),
      warm,
      nitinol({ martensiteModulus: 3e4, compression: 690, reference: 37, slope: 6.5 }),
    ]
  ) {
    assert.deepEqual((await readAbaqus(toAbaqus(material))).data, material.data);
  }
  near((await readAbaqus(toAbaqus(LAWS.Nitinol))).plastic.hardening, LAWS.Nitinol.plastic.hardening, 1e-12);
  const old = (name, slope = 6) =>
    `*Material, name=${name}\n*Depvar\n31,\n*User Material, constants=20, unsymm\n6e4, 0.33, 3e4, 0.33, 0.04, 6., 450., 500.\n` +
    `37., ${slope}, 250., 200., 600., 0.04, 0., 2.\n1200., 0.08, 1500., 0.12\n`;
  const { instantaneous, transformation, plastic } = await readAbaqus(old("ABQ_SUPER_ELASTIC_1"));
  assert.deepEqual([instantaneous, transformation], [
    6e4,
    {
      martensiteModulus: 3e4,
      transformationStrain: 0.04,
      loading: [450, 500],
      unloading: [250, 200],
      compression: 600,
      reference: 37,
      slope: 6,
    },
  ]);
  near(plastic.hardening, [[1200, 0], [1500, 0.03]], 1e-12);
  await assert.rejects(readAbaqus(old("MINE")), /line 4.*only for Nitinol/);
  await assert.rejects(readAbaqus(old("ABQ_SUPER_ELASTIC", 7)), /ignore: \["SLOPE"\]/);
  await assert.rejects(readAbaqus("*ELASTIC\n2e5, 0.3\n*PLASTIC\n300, 0.002\n"), /must start at a plastic strain of 0/);
  assert.equal(
    (await readAbaqus("*ELASTIC\n2e5, 0.3\n*PLASTIC\n300, 0\n", { ignore: ["PLASTIC"] })).plastic,
    undefined,
  );
  assert.throws(() => toAbaqus(polymer), /both relaxes and yields/);
  assert.throws(() => toAnsys(steel()), /only linear materials/);
});

/** A file of engineering values, from points of logarithmic strain and true stress, with noise in both. */
function testFile(points, noise) {
  const random = uniform(17);
  const rows = points.map(([strain, stress]) =>
    `${100 * (Math.expm1(strain) + noise * 1e-5 * random())};${stress / Math.exp(strain) + noise * random()}`
  );
  return readTable(`Tensile strain (%);Tensile stress (MPa)\n${rows.join("\n")}\n`);
}

Deno.test("fitPlastic finds the modulus and the hardening of a noisy test, and leaves out its neck", async () => {
  const voce = (plastic) => 340 + 500 * (1 - Math.exp(-8 * plastic)),
    plastics = Array.from({ length: 2000 }, (_, i) => 0.4 * (i / 2000) ** 2);
  const points = [
    ...Array.from({ length: 100 }, (_, i) => [3.4 * i / 193e3, 3.4 * i]),
    ...plastics.map((p) => [p + voce(p) / 193e3, voce(p)]),
  ];
  const fit = fitPlastic(await testFile(points, 1), { poisson: 0.3 }),
    { instantaneous, plastic: { hardening } } = fit.material;
  near(instantaneous, 193e3, 0.02);
  for (const [stress, strain] of hardening) near(stress, voce(strain), 0.01);
  // Considère: a specimen necks where the slope has fallen to the stress.
  near(hardening.at(-1)[1], Math.log(4500 / 840) / 8, 0.15);
  assert.ok(hardening.length < 20 && fit.rmsError < 0.003 && /necks/.test(fit.warnings[0]));
  assert.match(await fit.plot().svg(), /True stress \(MPa\)/);
  const stresses = Array.from({ length: 900 }, (_, i) => 700 * Math.sqrt(i / 900)),
    rounded = (stress) => 0.002 * (stress / 330) ** 6.5;
  const knee = fitPlastic(await testFile(stresses.map((stress) => [stress / 193e3 + rounded(stress), stress]), 2), {
    poisson: 0.3,
  });
  for (const [stress, strain] of knee.material.plastic.hardening.filter(([, own]) => own > 1e-3)) {
    near(stress, 330 * (strain / 0.002) ** (1 / 6.5), 0.02);
  }
  const coarse = await readTable("True strain,True stress (GPa)\n0,0\n0.0015,0.3\n0.052,0.4\n0.1021,0.42\n");
  near(
    fitPlastic(coarse, { poisson: 0.3, unit: "MPa", tolerance: 1e-6 }).material.plastic.hardening.at(-1),
    [420, 0.1],
    1e-6,
  );
  await assert.rejects(
    async () => fitPlastic(await readTable("strain,stress\n0,0\n1,300\n5,350\n9,380\n"), { poisson: 0.3 }),
    /per cent/,
  );
});

Deno.test("fitSuperelastic finds the constants of a noisy loop", async () => {
  const corners = [[0, 0], [440, 0], [490, 1], [900, 1], [230, 1], [180, 0], [0, 0]];
  const points = corners.slice(1).flatMap((to, k) =>
    Array.from({ length: 150 }, (_, i) => {
      const [stress, share] = to.map((value, j) => corners[k][j] + (value - corners[k][j]) * i / 150);
      return [stress / (55e3 - 27e3 * share) + 0.045 * share, stress];
    })
  );
  const { material, warnings } = fitSuperelastic(await testFile(points, 2), { poisson: 0.33 }),
    own = material.transformation;
  const found = [
    material.instantaneous,
    own.martensiteModulus,
    own.transformationStrain,
    ...own.loading,
    ...own.unloading,
  ];
  [55e3, 28e3, 0.045, 440, 490, 230, 180].forEach((value, k) => near(found[k], value, 0.015));
  assert.deepEqual(warnings, []);
  await assert.rejects(
    async () => fitSuperelastic(await testFile(points.slice(0, 400), 0), { poisson: 0.33 }),
    /does not come back/,
  );
});

Deno.test("pictures and VTK have the plastic strain", () =>
  inFolder(async (folder) => {
    const result = await run(driven(bar(steel(2000)), "u1", 0.05, RAMP));
    near(result.plotShape({ color: "plasticStrain" }).data[0].plasticStrain, (0.005 - 0.0015) / 1.01, 1e-6);
    await result.saveVtk(`${folder}/bar.pvd`);
    const [name] = (await Deno.readTextFile(`${folder}/bar.pvd`)).match(/(?<=file=")[^"]+/);
    assert.match(await Deno.readTextFile(`${folder}/${name}`), /Name="plasticStrain".*Name="martensite"/s);
  }));

longTest("optimize finds a yield stress", async () => {
  const { parameters } = await optimize({
    parameters: { stress: { start: 200, min: 100, max: 500 } },
    model: ({ stress }) => driven(bar(steel(0, { hardening: [[stress, 0]] })), "r3", 0.09, RAMP),
    residuals: (own) => own.reaction([10, 0, 0]).moment[2] - 75 * (1 - 1 / 27),
  });
  near(parameters.stress, 300, 2e-3);
});
