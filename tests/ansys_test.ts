import assert from "node:assert/strict";
import { readAbaqus, toAbaqus } from "../lib/io/cards/abaqus.ts";
import { readAnsys, toAnsys } from "../lib/io/cards/ansys.ts";
import { readTable } from "../lib/io/tables/table.ts";
import { prony, type PronyOptions } from "../lib/model/material/material.ts";
import { random, sequence, workbook } from "./laboratory.ts";

const ELASTIC = "MP,EX,1,2000\nMP,PRXY,1,0.35\n",
  series = (part: string) => `TB,PRONY,1,1,2,${part}\nTBDATA,1,.5,1,.25,20\n`;
const CARD = ELASTIC + series("SHEAR") + series("BULK"), terms = [{ ratio: 0.5, tau: 1 }, { ratio: 0.25, tau: 20 }];
const base = { instantaneous: 2000, terms, poisson: 0.35 };

Deno.test("readAnsys: commands are read as macros, Workbench and archives write them", async () => {
  const texts = [
    CARD,
    "/prep7\ne0 = 2*(1.5d3 - 5*10**2) $ *set,nu,.35 ! mp,ex,1,5\nmp, ex, matid, e0\nmp,nuxy,matid,nu\nmp,kxx,matid,1\n" +
    "tb,prony,matid,,2,shear\ntbtemp,22\ntbdata,,1/2,1\ntbdata,,.25,20,,\ntb,prony,matid,,,bulk\ntbdata,3,.5,1\ntbdata,1,.25,20\n",
    "MPTEMP,R5.0, 1, 1,  0.0\nMPDATA,R5.0, 1,EX  ,  1, 1,  2000.0,\nMPDATA,R5.0, 1,PRXY,  1, 1,  0.35,\n" +
    ["SHEA", "BULK"].map((part) =>
      `TB,PRON,1,1,2,${part}\nTBFIELD,TEMP,0\nTBDATA,1,.5,1,.25\nTBDATA,4,20\nTBIN,NORM,0\n`
    ).join(""),
    "TB,PLAS,1\nTBDELE,ALL,1\nTB,ELASTIC,1,,,ISOT\nTBDATA,1,2000,.35\n" + series("SHEAR") + series("BULK"),
  ];
  for (const text of texts) assert.deepEqual(await readAnsys(text), prony(base), text);
  assert.deepEqual(await readAnsys(CARD + "MP,EX,2,1\nTB,BISO,2\n", { id: 1 }), prony(base));
  assert.deepEqual(await readAnsys(CARD + "TB,BISO,1\nTBDATA,1,5,6\n", { ignore: ["BISO"] }), prony(base));
  assert.deepEqual(await readAnsys(ELASTIC + series("SHEAR"), { bulk: "as-shear" }), prony(base));
  const wlf = await readAnsys(CARD + "TB,SHIFT,1,1,3,WLF\nTBDATA,1,60,17,50\n");
  assert.ok(Math.abs(Math.log10(wlf.shiftFactor(70)) + 17 / 6) < 1e-12);
  const tn = await readAnsys(CARD + "TOFFST,273.15\nTB,SHIFT,1,1,2,TN\nTBDATA,1,20,1e4\n");
  assert.ok(Math.abs(Math.log(tn.shiftFactor(40)) - 1e4 * (1 / 313.15 - 1 / 293.15)) < 1e-12);
});

Deno.test("readAnsys: what cannot be represented is refused with its line", async () => {
  const cases: [string, RegExp][] = [
    [ELASTIC + series("SHEAR"), /line 3.*no BULK terms.*as-shear/],
    [CARD + "MP,EX,2,1\n", /materials \[1, 2\]/],
    [CARD + "TB,HYPER,1\n", /line 7: TB,HYPER cannot be read/],
    [CARD + "MP,EY,1,900\n", /line 7: EY is 900/],
    [CARD + "TBTEMP,80\nTBDATA,1,.1,1\n", /line 7.*cannot vary/],
    [CARD + "TB,SHIFT,1,,,FICT\nTBDATA,1,1,2,3\n", /WLF or TN/],
    [CARD + "TB,SHIFT,1,,,TN\nTBDATA,1,20,1e4\n", /TOFFST/],
    [CARD + "/INPUT,more,mac\n", /line 7.*not followed/],
    [CARD.replace("0.35", "0,35"), /line 2.*decimal point/],
    [CARD.replace("2000", "E0"), /line 1: "E0" is no number/],
    [CARD.replace(",20\n", "\n"), /line 3.*2 pairs/],
    [CARD.replaceAll(",", ";"), /line 1: commas must part/],
    ["*DO,I,1,2\n" + CARD + "*ENDDO\n", /line 2: loops/],
    ["MPTEMP,1,20,80\nMPDATA,EX,1,1,2000,900\n", /line 2: EX has 2 values/],
    [series("SHEAR"), /no MP,EX/],
  ];
  for (const [text, message] of cases) await assert.rejects(readAnsys(text), message, text);
});

Deno.test("cards: secant coefficients of expansion become thermal strains", async () => {
  const materials = [
    await readAbaqus("*ELASTIC\n1, .3\n*EXPANSION, ZERO=20\n1e-4, 0\n3e-4, 100\n"),
    await readAnsys("MP,EX,1,1\nTREF,20\nMPTEMP,1,0,100\nMPDATA,ALPX,1,,1e-4,3e-4\n"),
  ];
  for (const material of materials) {
    for (const T of [0, 20, 33, 71, 100]) {
      assert.ok(Math.abs(material.thermalStrain(T) - (1e-4 + 2e-6 * T) * (T - 20)) < 3e-6);
    }
  }
});

Deno.test("cards: shifts, density and expansion survive a round trip", async () => {
  const extras: Partial<PronyOptions>[] = [
    { density: 1.24e-9, expansion: -7e-5, shift: { wlf: { reference: -5, c1: 17.44, c2: 51.6 } } },
    { expansion: [[0, -0.001], [20, 0], [60, 0.003], [100, 0.012]], poisson: 0.5 },
    {
      expansion: [[0, 0.002], [50, 0.004], [100, 0.014]],
      shift: { arrhenius: { reference: 20, activationEnergy: 2e5, unit: "C" } },
    },
    {
      terms: sequence(8, (k) => ({ ratio: 0.125, tau: 10 ** (k - 7) })),
      shift: { arrhenius: { reference: 90, activationEnergy: 9, unit: "K", gasConstant: 0.008 } },
    },
  ];
  for (const material of extras.map((extra) => prony({ ...base, ...extra }))) {
    for (
      const back of [await readAnsys(toAnsys(material, { id: 7 }), { id: 7 }), await readAbaqus(toAbaqus(material))]
    ) {
      assert.deepEqual([back.terms, back.longTerm, back.poisson, back.density], [
        material.terms,
        material.longTerm,
        material.poisson,
        material.density,
      ]);
      for (const T of [10, 20, 37, 61, 100]) {
        assert.ok(Math.abs(back.shiftFactor(T) / material.shiftFactor(T) - 1) < 1e-12);
        assert.ok(
          Math.abs(
            back.thermalStrain(T) - back.thermalStrain(0) - material.thermalStrain(T) + material.thermalStrain(0),
          ) < 1e-15,
        );
      }
    }
  }
});

Deno.test("a file of the wrong kind names the right reader", async () => {
  const files: [string | Uint8Array, string][] = [
    [CARD, "readAnsys"],
    [toAbaqus(prony(base)), "readAbaqus"],
    ["t,E\n1,2\n", "readTable"],
    [await workbook({ Data: { rows: [[1, 2]] } }), "readTable"],
    ['<?xml version="1.0"?>\n<graph><nodegroup><node id="1" x="0" y="0" z="0"/></nodegroup></graph>', "readNet"],
    ["v 0 0 0\nv 1 0 0\nl 1 2\n", "readNet"],
    [Uint8Array.from("\x89VBEAM\r\n", (letter) => letter.charCodeAt(0)), "loadResult"],
  ];
  for (const [file, right] of files) {
    for (const read of [readAnsys, readAbaqus, readTable].filter(({ name }) => name !== right)) {
      await assert.rejects(read(file), new RegExp(`it with ${right}`));
    }
  }
});

Deno.test("readAnsys: seeded damage gives a material or a clear error", async () => {
  const whole = toAnsys(
    prony({ ...base, expansion: [[0, 0], [9, 0.01]], shift: { wlf: { reference: 5, c1: 17, c2: 50 } } }),
  );
  const next = random(3), below = (n: number) => Math.floor(next() * n);
  for (let k = 0; k < 1000; k++) {
    const at = below(whole.length),
      text = whole.slice(0, at) + ["", ",", "\n", "(", "1e999", "X"][below(6)] + whole.slice(at + below(9));
    await readAnsys(text).catch((error) =>
      assert.match(`${error.name} ${error.message}`, /^RangeError readAnsys: the input/, text)
    );
  }
});

Deno.test("readAnsys: MP without a number defines the material of MAT, and MPDATA and TB material 1", async () => {
  const text = "MAT,3\nMP,EX,,300\nN=2\nMAT,N\nN=7\nMP,EX,0,200\nMPDATA,EX,0,,2000\nMPDATA,PRXY,,,.35\n" +
    (series("SHEAR") + series("BULK")).replaceAll("PRONY,1", "PRONY,");
  assert.deepEqual(await readAnsys(text, { id: 1 }), prony(base));
  for (const id of [2, 3]) assert.equal((await readAnsys(text, { id })).longTerm, 100 * id);
  assert.equal((await readAnsys("MAT,4\nMAT\nMP,EX,,5\n", { id: 1 })).longTerm, 5);
  assert.equal((await readAnsys(text + "MPDELE,ALL,1,3,2\nTBDELE,ALL,1\n")).longTerm, 200);
  await assert.rejects(readAnsys("*IF,A,EQ,1,THEN\nMAT,2\n*ENDIF\nMP,EX,,5\n"), /line 4: MP has no material number/);
});

Deno.test("readAnsys: a mistyped command does not leave Poisson's ratio at its default", async () => {
  const read = (line: string) => readAnsys(`MP,EX,1,2000\n${line}\n`);
  for (const line of ["ＭＰ，ＰＲＸＹ，１，０.４２", "MP ,PRXY,1,0.42"]) assert.equal((await read(line)).poisson, 0.42);
  for (const word of ["MP.", "2 MP", "2. MP", "- MP", "> MP", "`MP"]) {
    await assert.rejects(read(`${word},PRXY,1,0.42`), /line 2: .* is no command/, word);
  }
  const { poisson, density } = await read("UIMP,1,NUXY,ALPX,DENS,0.42,,1.2E-9,");
  assert.deepEqual([poisson, density], [0.42, 1.2e-9]);
});
