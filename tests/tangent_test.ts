import assert from "node:assert/strict";
import { createBeam, curve, prony, section } from "../mod.ts";
import { setInMotion } from "../lib/solver/assembly/masses.ts";
import { Newton } from "../lib/solver/newton/newton.ts";
import { noWork } from "../lib/solver/newton/tangent.ts";
import { largest } from "../lib/math/arrays.ts";
import { clamp, FORMULATIONS, RAMP, solid } from "./structures.ts";
import { atRest, checkTangent, deformed } from "./tangents.ts";

function scaleActions(system, factor) {
  system.actions.values.set(system.actions.values.map((value) => factor * value));
  system.begin();
}

const skin = prony({ longTerm: 3 * solid.longTerm, terms: [{ modulus: solid.longTerm, tau: 0.2 }], poisson: 0.1 });

/** Layers whose neutral axis and shear centre move along the beam. */
const stack = (f) =>
  section.layered({
    width: 0.1 - 0.03 * f,
    layers: [
      { thickness: 0.04 + 0.02 * f * f, material: solid, prestrain: 0.01 * f },
      { thickness: 0.025 - 0.015 * f, material: skin, width: 0.05 },
    ],
  });

/** The frame, deformed far, and in equilibrium at the end of a viscous step. */
const frame = (formulation, layered = false) => deformed(frameModel(formulation, layered));

/** A frame with every kind of term in its tangent. */
function frameModel(formulation, layered = false) {
  const common = { material: solid, degree: 5, points: 14 };
  const taper = (f) => section.rectangle({ width: 0.1 - 0.03 * f, height: 0.06 + 0.02 * f * f });
  const a = createBeam({
    axis: curve.parametric((u) => [u, 0.3 * u * u, 0.2 * u ** 3], [0, 1]),
    section: taper,
    ...common,
    ...layered && { section: stack, material: undefined, twist: 0.8 },
  });
  const round = {
    section: section.circle({ radius: 0.04 }),
    ...common,
    ...layered && { section: stack(0.3), material: undefined },
  };
  const b = createBeam({ axis: curve.arc({ center: [1, 0.8, 0.2], start: [1, 0.3, 0.2], angle: 1.5 }), ...round });
  const c = createBeam({ axis: curve.line(b.end.position, [1.2, 1, -0.7]), ...round });
  return {
    beams: [a, b, c],
    supports: [clamp(a.start), { at: c.end, fix: ["u1", "u2", "u3", "r3"], rotate: [0, 0, 0.3], history: RAMP }],
    joints: [{ at: b.end, type: "hinge", axis: [1, 2, 0.5] }],
    loads: [
      { at: a.end, force: [4, -7, 9], moment: [1, 0.5, -0.7], history: RAMP },
      { at: c.start, force: [1, 2, -1], moment: [0.3, -0.5, 0.6], follower: true, history: RAMP },
      { along: [a, b], force: [-2, 1, 3], moment: [0.5, -1, 0.8], history: RAMP },
    ],
    formulation,
  };
}

for (const [formulation, layered] of [...FORMULATIONS.map((name) => [name, false]), ["mixed", true]]) {
  Deno.test(`the ${layered ? "layered" : formulation} tangent equals the numerical derivative of the residual`, () => {
    const system = frame(formulation, layered);
    checkTangent(system, 1, (trial) => {
      for (const patch of system.patches) {
        const { residual } = patch.equations ?? patch, n = residual.length;
        for (let k = 6; k < n - 6; k++) residual[k] += 0.01 * Math.cos(5 * k + trial);
      }
    });
  });
}

for (const formulation of FORMULATIONS) {
  Deno.test(`Newton's method converges quadratically in the ${formulation} formulation`, () => {
    const system = frame(formulation), newton = new Newton(system, noWork(), true), sizes: number[] = [];
    scaleActions(system, 1.1);
    newton.amend = () => sizes.push(largest(system.lengths, system.delta));
    assert.ok(newton.solve(1e-13));
    assert.ok(sizes[0] > 1e-2 && sizes[1] < 10 * sizes[0] ** 2 && sizes[2] < 30 * sizes[1] ** 2, `${sizes}`);
  });

  Deno.test(`a rejected step restores the ${formulation} state exactly`, () => {
    const { system, solver, attempt } = atRest(frameModel(formulation));
    assert.ok(attempt(0, 0.1));
    solver.accept();
    const before = system.state.slice();
    attempt(0.1, 0.3);
    assert.notDeepEqual(system.state, before);
    solver.reject();
    assert.deepEqual(system.state, before);
  });
}

Deno.test("factors that are kept for another time step equal the numerical derivative of its residual", () => {
  const material = prony({ longTerm: 1e6, terms: [], poisson: 0.3, density: 1000 });
  const axis = curve.arc({ center: [0, 1, 0], start: [0, 0, 0], angle: 1 });
  const beam = createBeam({ axis, section: section.rectangle({ width: 0.05, height: 0.03 }), material });
  const loads = [{ at: beam.end, force: [0.1, 0.2, 0.4], history: RAMP }];
  const { system, attempt } = atRest({ beams: [beam], supports: [clamp(beam.start)], loads, inertia: true });
  system.begin();
  system.evaluate();
  setInMotion(system);
  assert.ok(attempt(0, 0.2));
  const factor = system.factor.bind(system), slack = { angle: 1e-3 };
  const retime = (timeStep) => {
    system.actions.timeStep = timeStep;
    system.begin();
    system.evaluate();
  };
  retime(0.7);
  assert.equal(factor(1, slack), false);
  retime(0.2);
  system.factor = () => assert.equal(factor(1, slack), true);
  checkTangent(system, 1e-2);
});
