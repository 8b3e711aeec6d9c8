/** What the tests of tangents share. */
import assert from "node:assert/strict";
import { checkRequest } from "../lib/analysis/plan.ts";
import { largest } from "../lib/math/arrays.ts";
import { discretise } from "../lib/solver/adaptivity/discretise.ts";
import { cutForFibres } from "../lib/solver/adaptivity/fibres.ts";
import { completed } from "../lib/solver/newton/newton.ts";
import { noWork } from "../lib/solver/newton/tangent.ts";
import { PredictorCorrector } from "../lib/solver/stepping/increment.ts";
import { setUp } from "../lib/solver/stepping/setup.ts";

/** The setup of a model at the start of a ramp of one second, and a solver for it. */
export function atRest(model) {
  const { job } = checkRequest({ ...model, duration: 1 });
  const { beams, plan } = job, whole = discretise("test", beams, plan).model;
  const setup = setUp(beams, plan.fibres ? cutForFibres(beams, plan, whole) : whole, plan);
  const solver = new PredictorCorrector(setup, noWork()), loadStep = setup.program.loadSteps[1];
  const attempt = (from, to) => completed(solver.attempt({ loadStep, from, to, time: to, tolerance: 1e-13 }));
  return { ...setup, solver, attempt };
}

/** The system of a model at the end of that ramp: deformed far, in equilibrium, and not yet committed. */
export function deformed(model) {
  const { system, solver, attempt } = atRest(model);
  for (let k = 1; k <= 10; k++) {
    assert.ok(attempt((k - 1) / 10, k / 10));
    if (k < 10) solver.accept();
  }
  assert.ok(largest(system.angles, system.coordinates, system.rest) > 0.25);
  return system;
}

/** The inverse of the factored tangent times the central difference of the residual along a direction gives that back. */
export function checkAlong(system, direction) {
  // A longer way would cross the kinks of some fibres.
  const { motion, delta, lengths } = system, start = motion.slice(), h = system.model.physics.fibres ? 1e-8 : 1e-6;
  const [ahead, behind] = [h, -h].map((step) => {
    delta.set(direction.map((value) => step * value));
    system.update(0);
    system.evaluate();
    system.solve();
    motion.set(start);
    return delta.slice();
  });
  const recovered = ahead.map((value, k) => (behind[k] - value) / (2 * h));
  const error = largest(lengths, recovered, direction) / largest(lengths, direction);
  assert.ok(error < 1e-13 / h, `off by ${error}`);
  return recovered;
}

/** Checks along directions that keep the ties: the answers to other actions, to which `roughen` may add. */
export function checkTangent(system, size: number, roughen = (_trial: number) => {}) {
  const { delta, lengths, actions: { values } } = system, kept = values.slice();
  system.factor();
  for (let trial = 0; trial < 4; trial++) {
    values.forEach((value, k) => values[k] = value + size * Math.sin(7 * k + 31 * trial) * (k % 18 < 6 ? 1 : 0.1));
    system.begin();
    system.evaluate();
    roughen(trial);
    system.solve();
    const reach = largest(lengths, delta), direction = delta.map((value) => value / reach);
    values.set(kept);
    system.begin();
    checkAlong(system, direction);
  }
}
