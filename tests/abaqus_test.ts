import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { readAbaqus, toAbaqus } from "../lib/io/cards/abaqus.ts";
import { prony } from "../lib/model/material/material.ts";
import type { Shift } from "../lib/model/material/shift.ts";

const DECK = `*Heading
** two materials
*Material, name=Steel
*Elastic
210000., 0.3
*Plastic
250., 0.
*Material, name="Soft PLA"
*Density
1.2e-9,
*Elastic, type=ISO
 5.0D+02, 0.35
*Viscoelastic,
  time=Prony
0.5, 0.5, 1.
** slow
0.25, 0.25, 20.,
*Trs
60., 17.44, 51.6
*Step
`;

Deno.test("readAbaqus: the modulus is long-term unless the card says otherwise", async () => {
  const terms = [{ modulus: 1000, tau: 1 }, { modulus: 500, tau: 20 }];
  const expected = prony({
    longTerm: 500,
    terms,
    poisson: 0.35,
    density: 1.2e-9,
    shift: { wlf: { reference: 60, c1: 17.44, c2: 51.6 } },
  });
  assert.deepEqual(await readAbaqus(DECK, { name: "soft pla" }), expected);
  const instantaneous = await readAbaqus(DECK.replace("type=ISO", "moduli = instantaneous"), { name: "Soft PLA" });
  assert.deepEqual([instantaneous.instantaneous, instantaneous.longTerm], [500, 125]);
});

Deno.test("readAbaqus: k other than g is refused until the user accepts k = g", async () => {
  const card = "*ELASTIC\n500, 0.35\n*VISCOELASTIC, TIME=PRONY\n0.75, , 10\n";
  await assert.rejects(readAbaqus(card), /line 4: k = 0 differs.*as-shear/);
  assert.equal((await readAbaqus(card, { bulk: "as-shear" })).instantaneous, 2000);
});

Deno.test("readAbaqus: what cannot be represented is refused with its line", async () => {
  const elastic = "*ELASTIC\n500, 0.35\n", viscous = elastic + "*VISCOELASTIC, TIME=PRONY\n";
  const cases: [string, RegExp][] = [
    [DECK, /"Steel", "Soft PLA"/],
    [elastic + "*CREEP\n1, 0\n", /line 3: \*CREEP/],
    [elastic + "400, 0.35, 80\n", /2 data lines/],
    ["*ELASTIC\n500,0,35\n", /line 2.*decimal points/],
    ["*ELASTIC, TYPE=LAMINA\n500, 0.35\n", /TYPE=ISOTROPIC/],
    [elastic + "*VISCOELASTC, TIME=PRONY\n.5, .5, 1\n", /Did you mean \*VISCOELASTIC/],
    [elastic + "*VISCOELASTIC, TIME=CREEP TEST DATA\n", /TIME=PRONY/],
    [viscous + ".5, 1\n", /line 4.*g, k, tau/],
    [viscous + "1, 1, 1\n", /no long-term modulus/],
    [viscous + ".5, .5, 1\n*TRS, DEFINITION=USER\n", /WLF or ARRHENIUS/],
    [viscous + ".5, .5, 1\n*TRS, DEFINITION=ARRHENIUS\n20, 1e5\n", /ABSOLUTE ZERO/],
    ["t,E\n1,2\n", /no \*ELASTIC/],
  ];
  for (const [text, message] of cases) await assert.rejects(readAbaqus(text), message, text);
});

Deno.test("toAbaqus: cards survive a round trip, in fields of at most 20 characters", async () => {
  const size = (decades: number) => fc.integer({ min: -99, max: 99 }).map((k) => 10 ** (decades * k / 99));
  const materials = fc.record({
    longTerm: fc.oneof(fc.constant(0), size(3)),
    terms: fc.array(fc.record({ modulus: size(3), tau: size(30) }), { minLength: 1 }),
    poisson: fc.constantFrom(-0.5, 0, 0.35, 0.5),
    shift: fc.constantFrom<Shift | undefined>(
      undefined,
      { wlf: { reference: -5, c1: 17.44, c2: 51.6 } },
      { arrhenius: { reference: 20, activationEnergy: 2e5, unit: "C" } },
      { arrhenius: { reference: 300, activationEnergy: 200, unit: "K", gasConstant: 0.008314 } },
    ),
  }).map((settings) => prony(settings));
  const holds = fc.asyncProperty(materials, async (material) => {
    const text = toAbaqus(material, { name: "My PLA" }), back = await readAbaqus(text, { name: "My PLA" });
    assert.doesNotMatch(text, /[\d.e+-]{21}/);
    assert.deepEqual([back.poisson, back.shift, back.longTerm > 0], [
      material.poisson,
      material.shift,
      material.longTerm > 0,
    ]);
    for (const t of [0, ...material.terms.map(({ tau }) => tau), Infinity]) {
      assert.ok(Math.abs(back.relaxation(t) - material.relaxation(t)) < 1e-13 * material.instantaneous);
    }
  });
  await fc.assert(holds, { seed: 1, numRuns: 200 });
  assert.throws(() => toAbaqus(prony({ longTerm: 1, terms: [], poisson: 0 }), { name: "a\n*STEP" }), /name/);
});

Deno.test("readAbaqus: an incompressible material may have any k", async () => {
  const { longTerm, instantaneous } = await readAbaqus("*ELASTIC\n5, 0.5\n*VISCOELASTIC, TIME=PRONY\n0.75, 0, 10\n");
  assert.deepEqual([longTerm, instantaneous], [5, 20]);
});

Deno.test("readAbaqus: only the cards known to be harmless are passed over", async () => {
  const card = (more: string) => `*MATERIAL, NAME=A\n*ELASTIC\n500, 0.35\n${more}\n1, 2\n`;
  for (const more of ["*Conductivity", "*Specific Heat", "*Nset, nset=a", "*Solid Section\n*Friction"]) {
    assert.equal((await readAbaqus(card(more))).longTerm, 500);
  }
  for (
    const more of ["*DEFORMATION PLASTICITY", "*Swelling", "*No Compression", "*Frobnicate", "*Expansion, type=ORTHO"]
  ) {
    const keyword = more.split(",")[0];
    await assert.rejects(readAbaqus(card(more)), /line 4: \*[A-Z]+ .*ignore/);
    assert.equal((await readAbaqus(card(more), { ignore: [keyword] })).longTerm, 500);
  }
  await assert.rejects(readAbaqus(card("*Nset\n*Viscoelastic")), /line 5.*cut off/);
  await assert.rejects(readAbaqus(card("*Density\n3, 20")), /cannot vary/);
});

Deno.test("readAbaqus: cards may be pasted with their code fence", async () => {
  const { longTerm, poisson } = await readAbaqus("```abaqus\n*Material, name=A\n*Elastic\n2100., 0.4\n```\n");
  assert.deepEqual([longTerm, poisson], [2100, 0.4]);
});
