import assert from "node:assert/strict";
import { followPath, prony } from "../mod.ts";
import { cantilever, clamp, EI, near, RAMP, rod, run, solid, tip } from "./structures.ts";

const beam = rod({ name: "arm" }), load = { at: beam.end, force: [0, EI, 0] };
const model = { beams: [beam], supports: [clamp(beam.start)], loads: [load] };

const REFUSED: [string, object, RegExp][] = [
  ["a misspelt option", { duraton: 1 }, /TypeError: simulate has no option "duraton". Did you mean "duration"/],
  [
    "a misspelt key of a load",
    { loads: [{ at: beam.end, forse: [0, 1, 0] }] },
    /loads\[0\] has no option "forse".*"force"/,
  ],
  ["no beams", { beams: [] }, /beams is empty/],
  ["a beam listed twice", { beams: [beam, beam] }, /beams\[1\] is the same beam/],
  ["no supports", { supports: undefined }, /supports must be an array, got undefined/],
  ["a negative dt", { duration: 1, dt: -0.1 }, /RangeError: simulate: dt must be greater than 0, got -0.1/],
  ["a NaN duration", { duration: NaN }, /duration must be a finite number, got NaN/],
  ["a dt that would never end", { duration: 1, dt: 1e-12 }, /dt = 1e-12 needs 1000000000000 steps.*larger `dt`/],
  ["an accuracy out of range", { accuracy: 5 }, /accuracy is a relative error.*got 5/],
  [
    "an unknown formulation",
    { formulation: "hybrid" },
    /formulation must be one of "mixed", "displacement", got "hybrid"/,
  ],
  ["a NaN force", { loads: [{ at: beam.end, force: [0, NaN, 0] }] }, /loads\[0\].force\[1\] must be a finite number/],
  ["a force of two numbers", { loads: [{ at: beam.end, force: [0, 1] }] }, /force must be three numbers/],
  ["a load with nothing in it", { loads: [{ at: beam.end }] }, /needs a `force` or a `moment`/],
  [
    "a distributed follower in the displacement formulation",
    { loads: [{ along: beam, force: [0, 1, 0], follower: true }], formulation: "displacement" },
    /`follower`.*needs formulation: "mixed"/,
  ],
  [
    "a place on no beam",
    { loads: [{ ...load, at: [0.5, 0.1, 0] }] },
    /on no beam.*0.1 away.*fraction 0.5 of beam "arm"/,
  ],
  ["a place on an unlisted beam", { loads: [{ ...load, at: rod({ name: "lost" }).end }] }, /"lost".*not in `beams`/],
  ["an unknown freedom", { supports: [{ at: beam.start, fix: ["ux"] }] }, /fix\[0\] must be one of "u1".*got "ux"/],
  ["a move that is not fixed", { supports: [{ at: beam.start, fix: ["u1"], move: [0, 1, 0] }] }, /u2 is free/],
  [
    "supports that disagree",
    { supports: [clamp(beam.start), { at: [0, 0, 0], fix: ["u2"], move: [0, 1, 0] }] },
    /supports\[0\] and supports\[1\] both fix u2/,
  ],
  ["times out of order", { loads: [{ ...load, history: [[1, 0], [0, 1]] }] }, /loads\[0\].history/],
  ["a joint of one beam", { joints: [{ at: beam.at(0.5) }] }, /joints\[0\].*joins nothing/],
  [
    "a hinge without an axis",
    { joints: [{ at: beam.at(0.5), type: "hinge" }] },
    /joints\[0\].axis must be three numbers/,
  ],
  [
    "a stored time after the end",
    { duration: 1, store: { times: [2] } },
    /store.times\[0\] is 2, but this run goes from 0 to 1/,
  ],
  ["a controller for a signal", { signal: new AbortController() }, /signal must be an AbortSignal/],
];

for (const [name, change, message] of REFUSED) {
  Deno.test(`simulate refuses ${name}`, () => assert.rejects(run({ ...model, ...change }), message));
}

Deno.test("simulate refuses a model or a record beyond the stated limits", async () => {
  const beams = Array.from({ length: 120 }, (_, i) => rod({ points: 20000, name: `${i}` }));
  await assert.rejects(
    run({ beams, supports: [clamp(beams[0].start)] }),
    /has 2400000 points, and the limit is 2000000/,
  );
  const big = rod({ points: 2000 }), everything = { duration: 1, dt: 1e-5, store: { times: "all" } };
  await assert.rejects(cantilever(big, { force: [0, 1, 0] }, everything), /would store.*GB.*`store.times`/);
});

Deno.test("queries refuse times outside the run and reactions without a support", async () => {
  const result = await run(model);
  assert.throws(() => tip(result, 1), /t is 1, but the run goes from 0 to 0. Give `simulate` a `duration`/);
  assert.throws(() => result.reaction(beam.end), /no support at \[1, 0, 0\].*internalForces/);
  assert.throws(() => result.displacement(beam), /must be beam.start, beam.end/);
});

Deno.test("simulate warns when a history is given without a duration, through onWarning", async () => {
  const heard: string[] = [];
  const { warnings } = await run({
    ...model,
    loads: [{ ...load, history: RAMP }],
    onWarning: (text) => heard.push(text),
  });
  assert.match(warnings[0], /no `duration`/);
  assert.deepEqual(heard, warnings);
});

Deno.test("a run that fails on a temperature outside its shift table keeps its converged steps", async () => {
  const shift = { table: [[20, 0], [40, -1]] }, material = prony({ ...solid.data, instantaneous: undefined, shift });
  const settings = { duration: 2, dt: 0.1, temperature: [[0, 20], [1, 20], [2, 60]] };
  const error = await cantilever(rod({ material }), { moment: [0, 0, EI] }, settings).catch((e) => e);
  assert.ok(error instanceof RangeError);
  assert.equal(error.result.times.at(-1), 1.5);
  near(error.result.rotation(error.result.beams[0].end, 1)[2], (1 - 0.75 * Math.exp(-0.5)) / 2, 1e-3);
});

Deno.test("a signal from a timer stops a long run", async () => {
  const settings = { duration: 1, dt: 1e-6, signal: AbortSignal.timeout(20) };
  const result = await cantilever(rod({ material: solid, points: 200 }), { force: [0, EI, 0] }, settings);
  assert.ok(result.stopped && result.times.at(-1) < 1);
});

Deno.test("followPath refuses histories, zero loads and a fluid's long-term modulus", async () => {
  await assert.rejects(followPath({ ...model, loads: [{ ...load, history: RAMP }] }), /has a `history`/);
  await assert.rejects(followPath({ ...model, loads: [] }), /every load is 0/);
  const fluid = rod({ material: prony({ longTerm: 0, terms: [{ modulus: 1, tau: 1 }], poisson: 0.3 }) });
  const settings = {
    beams: [fluid],
    supports: [clamp(fluid.start)],
    loads: [{ ...load, at: fluid.end }],
    modulus: "longTerm",
  };
  await assert.rejects(followPath(settings), /beams\[0\] is a fluid/);
});

Deno.test("simulate warns when a load in the wrong units strains a beam beyond all sense", async () => {
  const { warnings } = await cantilever(beam, { force: [3000, 0, 0] });
  assert.match(warnings.join(), /beam "arm" reaches an axial or shear strain of 2\.39.*units/);
});
