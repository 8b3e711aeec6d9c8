/** The paper's cases, imported from the modules that `reproduce` and the notebooks run. */
import assert from "node:assert/strict";
import { type ConvergenceStudy, type Result, simulate } from "../mod.ts";
import { cellsOf } from "../scripts/paper/claims.ts";
import { arch } from "../scripts/paper/models/arch.ts";
import { cantilever } from "../scripts/paper/models/cantilever.ts";
import { lissajous } from "../scripts/paper/models/lissajous.ts";
import { planarNet } from "../scripts/paper/models/planar-net.ts";
import { spivak } from "../scripts/paper/models/spivak.ts";
import { tubularNet } from "../scripts/paper/models/tubular-net.ts";
import { readReference } from "../scripts/paper/reference.ts";
import { otherWarnings } from "./structures.ts";
import { longTest, testIn } from "./tiers.ts";

const atMost = (value: number | undefined, limit: number, what = "the error") =>
  assert.ok(value! <= limit, `${what} is ${value}, above ${limit}`);

function assertConverges(study: ConvergenceStudy, quantity: string, limit: number): void {
  const orders = study.orders.filter((entry) => entry.quantity === quantity);
  assert.deepEqual(orders.map(({ degree }) => degree), [4, 6, 8]);
  for (const { degree, order } of orders) {
    assert.ok(order! >= degree! - 0.5, `${quantity}, p = ${degree}: order ${order}`);
  }
  atMost(study.rows.findLast((row) => row.quantity === quantity)!.error, limit, `the finest ${quantity} error`);
  // The roll-up closes on itself.
  assert.deepEqual(otherWarnings(study.warnings).filter((text) => !/pass through itself/.test(text)), []);
}

function assertMesh(result: Result, degree: number, points: number, steps: number): void {
  const mesh = result.mesh(result.beams[0]);
  assert.deepEqual([mesh.degree, mesh.points], [degree, points]);
  assert.ok(result.stats.steps >= steps, `${result.stats.steps} steps`);
}

Deno.test("the roll-up reaches 1e-9 with order p, at once and in the long term", async () => {
  const { instantaneous, longTerm } = await import("../scripts/paper/figures/roll-up.ts");
  for (const study of [instantaneous, longTerm]) {
    for (const quantity of ["tip", "radius"]) assertConverges(study, quantity, 1e-9);
  }
});

Deno.test("the linear arch reaches 1e-9 with order p, and in the long term its floor", async () => {
  const { study } = await import("../scripts/paper/figures/linear-arch.ts");
  assertConverges(study, "instantaneous", 1e-9);
  assertConverges(study, "longTerm", 3e-9);
});

const SINGLE_BEAMS = {
  cantilever: [6, 30, 4000],
  arch: [6, 50, 4000],
  spivak: [8, 100, 3000],
  lissajous: [8, 200, 4000],
};

for (const [name, [degree, points, steps]] of Object.entries(SINGLE_BEAMS)) {
  const test = testIn(name === "lissajous" ? "long" : "quick");
  test(`${name}: the paper's method is within 2e-4 of the reference at every listed time`, async () => {
    const { result } = await import(`../scripts/paper/figures/${name}.ts`);
    assertMesh(result, degree, points, steps);
    atMost((await readReference(name)).errorOf(result), 2e-4);
  });
}

longTest("the Lissajous beam at n = 100, on the paper's uniform knots, is far off and warns", async () => {
  const { coarse, reference } = await import("../scripts/paper/figures/lissajous.ts");
  assertMesh(coarse, 8, 100, 4000);
  assert.ok(reference.errorOf(coarse) > 0.1);
  assert.match(coarse.warnings.join("\n"), /too coarse: the error in displacements/);
});

Deno.test("the Lissajous beam at n = 100 warns in the mixed formulation too, for its curvatures", async () => {
  const run = (points) => simulate({ ...lissajous({ degree: 8, points }), onWarning() {} });
  const [coarse, fine] = [await run(100), await run(200)];
  assert.match(coarse.warnings.join("\n"), /too coarse: the error in strains and internal forces/);
  assert.deepEqual(otherWarnings(fine.warnings), []);
  const [rough, right] = [coarse, fine].map((result) => result.along(result.beams[0], 4, 1000).map((s) => s.curvature));
  const gaps = rough.map((curvature, i) => Math.hypot(...curvature.map((value, k) => value - right[i][k])));
  assert.ok(Math.max(...gaps) > 1e-4 * Math.max(...right.map((curvature) => Math.hypot(...curvature))));
});

longTest("the planar net has 36 patches and 13 cells, twists past π and is within 1e-3", async () => {
  const { result, reference, twist } = await import("../scripts/paper/figures/planar-net.ts");
  assertMesh(result, 8, 35, 160);
  assert.deepEqual([result.stats.patches, cellsOf(result.beams)], [36, 13]);
  // The multiple-shooting solver gives 3.07 and 4.44 rad.
  atMost(Math.abs(twist(6) - 3.07), 0.01);
  atMost(Math.abs(twist(8) - 4.44), 0.01);
  atMost(reference.errorOf(result), 1e-3);
});

longTest("the tubular net has 48 patches, widens by about 41 % and is within 1e-3", async () => {
  const { result, reference, widening } = await import("../scripts/paper/figures/tubular-net.ts");
  assertMesh(result, 8, 20, 120);
  assert.equal(result.stats.patches, 48);
  atMost(Math.abs(widening(6) - 0.41), 0.01);
  atMost(reference.errorOf(result), 1e-3);
});

const CASES = { cantilever, arch, spivak, lissajous, "planar-net": planarNet, "tubular-net": tubularNet };

for (const [name, model] of Object.entries(CASES)) {
  const test = testIn(name.endsWith("-net") ? "long" : "quick");
  test(`${name}: with no degree, points or dt it is within 2e-4, and within 3 times its estimate`, async () => {
    const result = await simulate({ ...model(), onWarning() {} }), error = (await readReference(name)).errorOf(result);
    atMost(error, 2e-4);
    atMost(error, 3 * result.errorEstimate!.total);
    assert.deepEqual(otherWarnings(result.warnings).filter((warning) => !warning.startsWith("Creep buckling")), []);
  });
}
