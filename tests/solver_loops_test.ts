/** The controller, Newton's iteration, the step loop and the refinement loop, each by itself. */
import assert from "node:assert/strict";
import { checkRequest } from "../lib/analysis/plan.ts";
import { discretise } from "../lib/solver/adaptivity/discretise.ts";
import { refine } from "../lib/solver/adaptivity/refine.ts";
import { Remainder } from "../lib/solver/newton/contact/remainder.ts";
import { ConvergenceTest } from "../lib/solver/newton/convergence.ts";
import { completed, Newton } from "../lib/solver/newton/newton.ts";
import { noWork } from "../lib/solver/newton/tangent.ts";
import { nextFactor, retryFactor, withDeadBand } from "../lib/solver/stepping/controller.ts";
import { Headway } from "../lib/solver/stepping/headway.ts";
import { march } from "../lib/solver/stepping/march.ts";
import { setUp } from "../lib/solver/stepping/setup.ts";
import { clamp, EI, near, rod } from "./structures.ts";

Deno.test("controller: from any start, steps settle just within the tolerance, and do not oscillate", () => {
  for (const order of [2, 3, 4]) {
    for (let size of [1e-4, 0.5, 30]) {
      const errors = [];
      for (let step = 0; step < 40; step++) {
        errors.push(size ** order);
        size *= nextFactor(errors.at(-1), errors.at(-2), order);
      }
      assert.ok(errors.at(-1) > 0.3 && errors.at(-1) < 1, `order ${order} settles at ${errors.at(-1)}`);
      near(errors.at(-1), errors.at(-2), 1e-6);
    }
  }
});

Deno.test("controller: growth is clipped, a rising error brakes early, and a retry is shorter", () => {
  assert.deepEqual([0, 1e-30, 1e30].map((error) => nextFactor(error, 0.5, 4)), [2, 2, 0.5]);
  assert.ok(nextFactor(0.5, 0.1, 4) < nextFactor(0.5, 0.5, 4));
  for (const error of [1.5, 10, 300]) assert.ok(error * retryFactor(error, 4, 0.2) ** 4 < 1);
  assert.equal(retryFactor(1e30, 4, 0.2), 0.2);
  assert.deepEqual([0.6, 0.95, 1.2, 2].map(withDeadBand), [0.6, 1, 1, 2]);
});

/** A system of one coordinate, which has moved by 1. */
const scalar = () => ({
  lengths: Float64Array.of(1),
  coordinates: Float64Array.of(1),
  rest: Float64Array.of(0),
  noise: 0,
  model: { layout: { size: 5 }, physics: {} },
});

function testAfter(sizes, system = scalar()) {
  const test = new ConvergenceTest(system, 1, 1e-8);
  for (const size of sizes) test.record(size);
  return test;
}

Deno.test("convergence: the goal is the same in every iteration, and a part that runs away hardly raises it", () => {
  assert.equal(testAfter(new Array(200).fill(1e-3)).goal, testAfter([]).goal);
  assert.equal(testAfter([1e6], { ...scalar(), coordinates: Float64Array.of(1e6) }).goal, 5e-8);
});

Deno.test("convergence: fast corrections end a solve early, slow ones do not, and round-off does", () => {
  assert.ok(testAfter([1, 1e-2, 1e-4, 1e-7]).contracted);
  assert.ok(!testAfter([1, 1e-2, 1e-4, 1e-6]).contracted);
  const slow = testAfter([8e-8, 4e-8, 2e-8]), stuck = testAfter([3e-8, 3e-8]);
  assert.ok(!slow.met && !slow.contracted && !slow.atRoundOff(true));
  assert.ok(stuck.atRoundOff(true) && !stuck.atRoundOff(false));
});

Deno.test("convergence: what a slow or circling iteration has left is found, and a drift has no limit", () => {
  const leftBy = (correction) => {
    const system = scalar(), remainder = new Remainder(system);
    return Array.from(
      { length: 16 },
      (_, k) => (system.coordinates[0] += correction(k), remainder.after(Math.abs(correction(k)))),
    ).at(-1);
  };
  near(leftBy((k) => 0.97 ** k), 0.97 ** 16 / 0.03, 1e-9);
  assert.equal(leftBy((k) => (-1) ** k), 1);
  assert.equal(leftBy(() => 1), Infinity);
});

/** A cantilever under a couple that turns its tip by this angle, ready for one solve. */
function bent(angle, full) {
  const beam = rod({ degree: 8, points: 16 }), loads = [{ at: beam.end, moment: [0, 0, angle * EI] }];
  const { beams, plan } = checkRequest({ beams: [beam], supports: [clamp(beam.start)], loads }).job;
  const { system, program } = setUp(beams, discretise("simulate", beams, plan).model, plan), work = noWork();
  const load = (share) => program.load(program.loadSteps[0], 0, share, 0);
  load(1);
  return { system, work, load, newton: new Newton(system, work, full) };
}

Deno.test("Newton: it converges quadratically to the arc, and yields between iterations", () => {
  const { system, newton, work } = bent(1, true), sizes = [];
  newton.amend = () => sizes.push(Math.max(...system.delta.map((value, k) => Math.abs(value) * system.lengths[k])));
  assert.equal([...newton.iterate()].length, work.iterations - 1);
  assert.equal(work.factorisations, work.iterations);
  sizes.slice(2).forEach((size, k) => assert.ok(size < 10 * sizes[k + 1] ** 2 + 1e-13, `${sizes}`));
  const last = system.ports.coordinates.length / 2;
  near(system.ports.coordinates.subarray(last, last + 3), [Math.sin(1) - 1, 1 - Math.cos(1), 0], 1e-9);
});

Deno.test("Newton: a factorisation serves a state nearby, and a turn that is too large asks for a shorter step", () => {
  const { newton, work, load } = bent(0.5);
  assert.ok(newton.solve());
  newton.tangent.factor();
  const { factorisations } = work;
  load(0.999);
  assert.ok(newton.solve() && work.factorisations === factorisations);
  const far = bent(20).newton;
  assert.ok(!far.solve() && far.report.iterations === 1);
  assert.ok(bent(20 * far.report.retry).newton.solve());
});

Deno.test("march: each increment is cut back, rejected, left to an event or accepted, and only one of them", () => {
  const fates = ["fails", "errs", "snaps", "stands"], log = [];
  let next = 0;
  const route = {
    get done() {
      return next === fates.length;
    },
    propose: () => fates[next++],
    *solve(fate) {
      yield;
      return fate !== "fails";
    },
    cutBack: (fate) => void log.push(`cut back: ${fate}`),
    withinTolerance: (fate) => fate !== "errs",
    handleEvent: (fate) => fate === "snaps" && log.push(`event: ${fate}`) > 0,
    accept: (fate) => log.push(`accepted: ${fate}`),
  };
  assert.deepEqual([...march(route)], fates.flatMap(() => [undefined, true]));
  assert.deepEqual(log, ["cut back: fails", "event: snaps", "accepted: stands"]);
});

Deno.test("headway: a run that creeps up to a limit ends, and one that goes on does not", () => {
  const tries = (offsetAt) => {
    const headway = new Headway(false);
    let count = 0;
    while (count < 1e5 && headway.holds({ loadStep: 0, offset: offsetAt(count) })) count++;
    return count;
  };
  assert.ok(tries((k) => 1 - 1 / (k + 2)) < 1e4);
  assert.equal(tries((k) => k + 1), 1e5);
});

/** Refines a made-up model, whose errors are functions of its spans and of the strictness of its steps. */
function refined(ofMesh, ofSteps, more = {}) {
  const all = (error) => ({ displacement: error, rotation: error, force: error }),
    spans = (model) => model.meshes[0].knots;
  const doubled = (model) => ({ meshes: [{ degree: 4, knots: 2 * spans(model) }] });
  return completed(refine({
    model: { meshes: [{ degree: 4, knots: 1 }] },
    accuracy: 1e-4,
    allowance: all(1),
    economy: 1,
    restep: true,
    maker: { refined: doubled, doubled },
    *pass(model, strictness) {
      yield;
      const errors = { space: { error: all(ofMesh(spans(model))) }, time: all(ofSteps(strictness)) };
      return { value: errors.space.error.displacement + errors.time.displacement, errors, ...more };
    },
  }));
}

Deno.test("refine: it meets the accuracy by mesh and steps, and says why where it cannot", () => {
  const met = refined((spans) => 0.01 / spans ** 4, (strictness) => 1e-3 * strictness ** 0.6);
  assert.ok(met.end === undefined && met.value <= 1e-4 && met.passes <= 4);
  const floored = refined(() => 1e-3, () => 0);
  assert.ok(floored.end === "futile" && floored.passes <= 4);
  assert.equal(refined(() => 0, () => 0.4, { unstable: true }).end, "astray");
  assert.deepEqual([refined(() => 0, () => 0, { stalledAt: 0.5 }).passes], [2]);
});
