import assert from "node:assert/strict";
import { optimize } from "../lib/study/optimize/optimize.ts";
import { dot, solveQuadratic } from "../lib/study/optimize/quadratic.ts";
import { createBeam, curve, prony, section } from "../mod.ts";
import { bar, barCreep, cantilever, CREEP_TRUTH, creepResiduals, creepTest, tipOf } from "./design_models.ts";
import { inFolder } from "./folder.ts";
import { uniform } from "./uniform.ts";

const near = (got, wanted, share) => assert.ok(Math.abs(got / wanted - 1) < share, `${got} is not ${wanted}`);
const quiet = { onWarning() {} };

/** A search whose goals are formulas of the parameters, given as their starts or in full. */
function ofFormulas(parameters, settings) {
  const full = Object.entries(parameters).map(([name, own]) => [name, own instanceof Object ? own : { start: own }]);
  return optimize({
    parameters: Object.fromEntries(full),
    model: (values) => Promise.resolve(values),
    ...quiet,
    ...settings,
  });
}

const OFF_BY_THREE = { longTerm: { start: 1.2e9, min: 1 }, modulus: { start: 1.6e9 / 3 }, tau: { start: 9, min: 0 } };

Deno.test("three constants are recovered from an independent solver's history, in few runs", async () => {
  let calls = 0;
  const model = (values) => (calls++, creepTest(values)), rows = [];
  const onProgress = (row) => rows.push(row);
  const best = await optimize({ parameters: OFF_BY_THREE, model, residuals: creepResiduals, onProgress });
  for (const [name, value] of Object.entries(CREEP_TRUTH)) near(best.parameters[name], value, 1e-3);
  assert.ok(best.converged && calls === best.runs && calls <= 60, `${calls} runs`);
  assert.deepEqual(best.warnings, []);
  assert.ok(best.result.errorEstimate.total < 1e-4);
  assert.deepEqual(best.residuals, creepResiduals(best.result));
  assert.deepEqual(rows, best.history);
  assert.deepEqual(best.history.at(-1).parameters, best.parameters);
  assert.match(await best.plot({ title: "<A & B>" }).svg(), /Sum of squares[^]*longTerm/);
  assert.match(Deno.inspect(best), /^Converged after \d+ runs[^]*standard error/);
});

Deno.test("a stepped cantilever of given volume gets the heights of the closed form", async () => {
  const own = { start: 0.01, min: 1e-3 }, heightsOf = Object.values;
  const best = await optimize({
    parameters: { a: own, b: own, c: own },
    model: (values) => cantilever((s) => heightsOf(values)[Math.min(2, Math.floor(3 * s))]),
    minimize: (result) => tipOf(result)[2],
    constraints: (_, { a, b, c }) => a + b + c - 0.03,
  });
  // Each height goes with the fourth root of the integral of the moment's square over its step.
  const shares = [19, 7, 1].map((integral) => integral ** 0.25), sum = shares.reduce((a, b) => a + b);
  heightsOf(best.parameters).forEach((height, i) => near(height, 0.03 * shares[i] / sum, 1e-3));
  assert.ok(best.converged && best.constraints[0] < 1e-7);
});

Deno.test("a list of options is run as stages", async () => {
  const creep = (t) => barCreep({ longTerm: 1, tau: 2 }, t);
  const best = await optimize({
    parameters: { tau: { start: 1, min: 0.1 } },
    model: ({ tau }) => [bar({ longTerm: 1, tau }), { loads: [], duration: 5 }],
    residuals: (result) => tipOf(result)[0] - (creep(15) - creep(5)),
  });
  near(best.parameters.tau, 2, 3e-3);
  assert.equal(best.result.times.at(-1), 15);
});

Deno.test("standard errors are those of linear regression", async () => {
  const random = uniform(5), xs = [0, 1, 2, 3, 4, 5, 6, 7], ys = xs.map((x) => 2e6 + 3e5 * x + 1e4 * random());
  const best = await ofFormulas({ a: 1e6, b: { start: 1e5, min: 1 }, held: { start: 1, min: 1, max: 1 } }, {
    residuals: ({ a, b, held }) => xs.map((x, i) => held * a + b * x - ys[i]),
  });
  const slope = dot(xs.map((x) => x - 3.5), ys) / 42, scatter = Math.sqrt(best.objective / 6);
  near(best.parameters.b, slope, 1e-5);
  near(best.standardErrors.b, scatter / Math.sqrt(42), 1e-3);
  near(best.standardErrors.a, scatter * Math.sqrt(1 / 8 + 3.5 ** 2 / 42), 1e-3);
  assert.ok(Number.isNaN(best.standardErrors.held));
});

Deno.test("published problems: Rosenbrock's valley, and number 71 of Hock and Schittkowski", async () => {
  const valley = await ofFormulas({ x: -1.2, y: 1 }, { minimize: ({ x, y }) => 100 * (y - x * x) ** 2 + (1 - x) ** 2 });
  Object.values(valley.parameters).forEach((value) => near(value, 1, 1e-3));
  const within = (start) => ({ start, min: 1, max: 5 });
  const best = await ofFormulas({ a: within(1), b: within(5), c: within(5), d: within(1) }, {
    minimize: ({ a, b, c, d }) => a * d * (a + b + c) + c,
    constraints: (
      { a, b, c, d },
    ) => [25 - a * b * c * d, [1, -1].map((way) => way * (a * a + b * b + c * c + d * d - 40))],
  });
  [1, 4.7429996, 3.82115, 1.3794083].forEach((value, i) => near(Object.values(best.parameters)[i], value, 1e-4));
  assert.deepEqual([valley.converged, best.converged, best.onBounds], [true, true, ["a"]]);
  assert.match(best.warnings.join(), /ended on a bound: a is at its min, 1/);
});

Deno.test("no scaling is needed: of parameters that start at zero, of weak ones, or of constraints", async () => {
  const zero = await ofFormulas({ x: 0, y: 0 }, { residuals: ({ x, y }) => [1e9 * x - 3, y / 1e9 + 2] });
  near(zero.parameters.x, 3e-9, 1e-6), near(zero.parameters.y, -2e9, 1e-6);
  const weak = await ofFormulas({ x: 1, y: 1 }, { minimize: ({ x, y }) => 1e-9 * (1e5 * (x - 2) ** 2 + (y - 3) ** 2) });
  near(weak.parameters.y, 3, 1e-3);
  const corner = await ofFormulas({ x: 0.5, y: 1 }, {
    minimize: ({ x, y }) => -x - 2 * y,
    constraints: ({ x, y }) => [1e-12 * (x + y - 4), 1e12 * (y - 3)],
  });
  near(corner.parameters.x, 1, 1e-5), near(corner.parameters.y, 3, 1e-5);
});

Deno.test("a saddle is left, and what has no effect is named", async () => {
  const best = await ofFormulas({ x: 1, y: { start: 0, min: -2, max: 2 }, idle: 1 }, {
    minimize: ({ x, y }) => x * x + (y * y - 1) ** 2,
  });
  near(Math.abs(best.parameters.y), 1, 1e-3);
  assert.deepEqual(best.undetermined, ["idle"]);
  const product = await ofFormulas({ x: 1, y: 1, w: 1 }, { residuals: ({ x, y, w }) => [x * y - 4, w - 2, w - 2.1] });
  assert.deepEqual([product.undetermined, product.standardErrors.x], [["x", "y"], Infinity]);
  assert.match(product.warnings.join(), /leaves x, y undetermined/);
  near(product.standardErrors.w, 0.05, 1e-3);
});

Deno.test("a search goes round designs that fail, and says so if it cannot", async () => {
  const failing = (fails) => ({ residuals: ({ x, y }) => fails(x, y) ? [NaN, 0] : [x - 3, 0.1 * (y - 5)] });
  const round = await ofFormulas({ x: 1, y: 1 }, failing((x, y) => x > 2 && y < 4));
  assert.ok(round.converged);
  near(round.parameters.x, 3, 1e-4);
  const blocked = await ofFormulas({ x: 1, y: 1 }, failing((x) => x > 2));
  near(blocked.parameters.x, 2, 2e-3), near(blocked.parameters.y, 5, 2e-3);
  assert.deepEqual([blocked.converged, blocked.standardErrors], [false, undefined]);
  assert.match(blocked.warnings[0], /did not converge: the model fails.*residuals\[0\] must be a finite number/);
});

Deno.test("a design that buckles is not taken: the thinnest column is Euler's", async () => {
  const material = prony({ longTerm: 1e9, terms: [], poisson: 0.3 }), force = Math.PI ** 2 / 4 * 1e9 * 0.01 ** 4 / 12;
  const best = await optimize({
    parameters: { side: { start: 0.013, min: 0.001 } },
    model({ side }) {
      const beam = createBeam({ axis: curve.line([0, 0, 0], [1, 0, 0]), section: section.square({ side }), material });
      return {
        beams: [beam],
        supports: [{ at: beam.start, fix: "all" }],
        loads: [{ at: beam.end, force: [-force, 0, 0] }],
      };
    },
    minimize: (_, { side }) => side,
    ...quiet,
  });
  near(best.parameters.side, 0.01, 2e-3);
  assert.deepEqual([best.converged, best.result.instabilities], [false, []]);
  assert.match(best.warnings[0], /The structure buckles/);
});

Deno.test("a search that cannot meet its constraints, runs out or is stopped says so", async () => {
  const unmet = await ofFormulas({ x: { start: 1, max: 2 } }, {
    minimize: ({ x }) => x,
    constraints: ({ x }) => [-1, 3 - x],
  });
  assert.match(
    unmet.warnings[0],
    /did not converge: no design nearby meets the constraints, and constraints\[1\] is 1/,
  );
  const endless = await ofFormulas({ x: 1 }, { minimize: ({ x }) => -x, maxRuns: 12 });
  assert.ok(endless.runs <= 12 && endless.result.x === endless.parameters.x && endless.parameters.x > 2);
  assert.match(endless.warnings[0], /did not converge.*maxRuns/);
  const controller = new AbortController(), onProgress = ({ iteration }) => iteration === 2 && controller.abort();
  const stopped = await ofFormulas({ x: 1 }, { minimize: ({ x }) => -x, onProgress, signal: controller.signal });
  assert.deepEqual([stopped.stopped, stopped.history.length, stopped.result], [true, 3, stopped.parameters]);
  const unbegun = await ofFormulas({ x: 1 }, { minimize: ({ x }) => -x, signal: controller.signal });
  assert.throws(() => unbegun.result, /no run of these parameters/);
  assert.ok([unmet, endless, stopped, unbegun].every(({ converged }) => !converged));
});

Deno.test("a module is run on workers, and a stopped search goes on from its folder to the same answer", () =>
  inFolder(async (folder) => {
    const settings = {
      parameters: OFF_BY_THREE,
      model: new URL("optimize_model.ts", import.meta.url),
      folder,
      ...quiet,
    };
    const controller = new AbortController(), onProgress = ({ iteration }) => iteration === 2 && controller.abort();
    const stopped = await optimize({ ...settings, workers: 2, signal: controller.signal, onProgress });
    assert.deepEqual(stopped.residuals, creepResiduals(stopped.result));
    const resumed = await optimize({ ...settings, workers: 1 });
    const here = await optimize({ parameters: OFF_BY_THREE, model: creepTest, residuals: creepResiduals });
    assert.deepEqual([resumed.reused, resumed.history], [stopped.runs, here.history]);
    assert.deepEqual(tipOf(resumed.result), tipOf(here.result));
    const lines = (await Deno.readTextFile(`${folder}/history.csv`)).trim().split(/\r?\n/);
    assert.deepEqual([lines[0], lines.length - 1], [
      "iteration,runs,objective,violation,longTerm,modulus,tau",
      here.history.length,
    ]);
  }));

Deno.test("bad input to optimize is refused", async () => {
  const residuals = ({ x }) => [x - 2];
  for (
    const [parameters, settings, message] of [
      [{}, { residuals }, /parameters must be like/],
      [{ x: { start: 1, min: 2 } }, { residuals }, /parameters.x.start is 1, but must lie within/],
      [{ x: { start: 1, min: 2, max: 0 } }, { residuals }, /above its max/],
      [{ x: { start: 1, mim: 0 } }, { residuals }, /Did you mean "min"/],
      [{ x: { start: 1, min: 1, max: 1 } }, { residuals }, /nothing to vary/],
      [{ x: 1 }, {}, /either `residuals` or `minimize`, got neither/],
      [{ x: 1 }, { residuals, minimize: () => 1 }, /got both/],
      [{ x: 1 }, { minimize: residuals }, /minimize must be a number/],
      [{ x: 1 }, { residuals: () => [] }, /empty list/],
      [{ x: 1 }, { residuals: ({ x }) => x > 1.2 ? [x, x] : [x - 2] }, /1 numbers at the start, and now 2/],
      [{ x: 1 }, { residuals, model() {} }, /model must return the options of simulate/],
      [{ x: 1 }, { residuals, model: () => ({ beams: [], suports: [] }) }, /Did you mean "supports"/],
      [{ x: 1 }, { residuals, workers: 2 }, /`workers` needs `model` as the path of a module/],
      [{ x: 1 }, { residuals, model: "m.ts", folder: "f" }, /export `residuals` from the model's module/],
      [{ x: 1 }, { residuals, tolerance: 1 }, /tolerance is relative/],
    ]
  ) await assert.rejects(ofFormulas(parameters, settings), message);
});

Deno.test("quadratic programs with repeated constraints meet the conditions of Karush, Kuhn and Tucker", () => {
  const random = uniform(3), vector = (n) => Array.from({ length: n }, random);
  for (let trial = 0; trial < 200; trial++) {
    const n = 2 + trial % 6, rows = Array.from({ length: 1 + trial % 4 }, () => vector(n)), gradient = vector(n);
    const hessian = gradient.map((_, i) =>
      gradient.map((_, j) => rows.reduce((sum, row) => sum + row[i] * row[j], i === j ? 1e-3 : 0))
    );
    const some = Array.from({ length: 2 * n }, (_, k) => ({ normal: vector(n), limit: k % 3 && Math.abs(random()) }));
    const all = [...some, ...some], { x, multipliers } = solveQuadratic(hessian, gradient, all, gradient.map(() => 0));
    all.forEach(({ normal, limit }, k) => {
      const room = limit - dot(normal, x);
      assert.ok(room > -1e-8 && multipliers[k] >= 0 && room * multipliers[k] < 1e-8);
    });
    gradient.forEach((own, i) =>
      assert.ok(Math.abs(own + dot(hessian[i], x) + dot(multipliers, all.map(({ normal }) => normal[i]))) < 1e-8)
    );
  }
});

Deno.test("a search of many parameters names only a few in its warning and its chart", async () => {
  const parameters = Object.fromEntries(Array.from({ length: 12 }, (_, i) => [`p${i}`, { start: 1, max: 2 + i }]));
  const residuals = (values) => Object.values(values).map((x) => x - 20);
  const best = await optimize({ parameters, model: (values) => values, residuals, ...quiet });
  assert.match(best.warnings.join(), /p4 is at its max, 6 and 7 more \(see `onBounds`\)/);
  assert.deepEqual((await best.plot().svg()).match(/(?<=>)p\d+(?=<)/g), ["p11", "p10", "p9", "p8", "p7"]);
});
