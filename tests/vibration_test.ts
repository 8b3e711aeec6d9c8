import assert from "node:assert/strict";
import { createBeam, curve, frequencyResponse, modes, prony, section } from "../mod.ts";
import { modulusAt, over, pinned, pinnedSpectrum, rootNear, solidOf, strip, times } from "./dynamics_fixtures.ts";
import { inFolder } from "./folder.ts";
import { clamp, elastic, near, run } from "./structures.ts";

const TURN = 2 * Math.PI, E = 1e9, steel = solidOf(E);
const lossy = solidOf(E, [{ modulus: 2 * E, tau: 0.004 }, { modulus: E, tau: 1e-4 }]);
const find = (settings) => modes({ onWarning() {}, ...settings });
const rootsOf = ({ frequencies, decayRates }) => frequencies.map((f, k) => [-decayRates[k], TURN * f]);

Deno.test("a pinned Timoshenko beam has its first ten frequencies, stubby or slender", async () => {
  for (const slenderness of [10, 1e4]) {
    const beam = strip(steel, 1 / slenderness),
      found = await find({ beams: [beam], supports: pinned(beam), count: 10 });
    pinnedSpectrum(beam.sectionAt(0), 10).forEach((own, k) =>
      near(found.frequencies[k], Math.sqrt(own * E / 1000) / TURN, 1e-6)
    );
    assert.deepEqual([found.dampingRatios, found.warnings], [new Array(10).fill(0), []]);
    near(
      found.displacement(0, beam.at(0.25)).real[2] / found.displacement(0, beam.at(0.5)).real[2],
      Math.SQRT1_2,
      1e-5,
    );
  }
});

Deno.test("a free ring has six rigid modes, and then double ones", async () => {
  const r = 1e-3, axis = curve.arc({ center: [0, 0, 0], start: [1, 0, 0], angle: TURN });
  const found = await find({
    beams: [createBeam({ axis, section: section.circle({ radius: r }), material: steel })],
    count: 14,
  });
  assert.deepEqual([found.frequencies.slice(0, 6), found.dampingRatios.slice(0, 6)], [[0, 0, 0, 0, 0, 0], [
    0,
    0,
    0,
    0,
    0,
    0,
  ]]);
  // Hoppe's and Michell's thin rings: in the plane, and out of it.
  const thin = (n, extra) => n * (n * n - 1) / Math.sqrt(n * n + extra) * Math.sqrt(E * r * r / 4000) / TURN;
  near(found.frequencies.slice(6), [2, 3].flatMap((n) => [1.25, 1.25, 1, 1].map((extra) => thin(n, extra))), 3e-5);
  for (let k = 6; k < 14; k += 2) near(found.frequencies[k], found.frequencies[k + 1], 1e-7);
});

Deno.test("five equal arms have ten equal modes", async () => {
  const beams = [0, 1, 2, 3, 4].map((k) => {
    const axis = curve.line([0, 0, 0], [Math.cos(k), Math.sin(k), 0]);
    return createBeam({ axis, section: section.circle({ radius: 1e-3 }), material: steel });
  });
  const { frequencies } = await find({ beams, supports: [clamp([0, 0, 0])], count: 11, accuracy: 1e-4 });
  near(
    frequencies,
    [...new Array(10).fill(1.8751 ** 2), 4.6941 ** 2].map((x) => x * Math.sqrt(E * 1e-6 / 4000) / TURN),
    1e-4,
  );
});

Deno.test("a column's frequency falls to zero at Euler's load, and it buckles beyond", async () => {
  const beam = strip(steel, 1e-3), EI = E * beam.sectionAt(0).inertia[0], euler = Math.PI ** 2 * EI;
  const supports = [pinned(beam)[0], { at: beam.end, fix: ["u2", "u3"] }], free = Math.PI ** 2 * Math.sqrt(EI / 2e-3);
  for (const share of [-2, 0.5, 0.999, 1.2]) {
    const from = await run({ beams: [beam], supports, loads: [{ at: beam.end, force: [-share * euler, 0, 0] }] });
    const found = await find({ from, count: 1 }), [[re, im]] = rootsOf(found);
    near((im * im - re * re) / free ** 2, 1 - share, 2e-5, 1);
    assert.deepEqual(
      [found.dampingRatios[0], found.warnings.some((text) => /mode 0 buckles/.test(text))],
      share > 1 ? [-1, true] : [0, false],
    );
  }
});

Deno.test("Beck's column flutters at 20.05 EI/L²", async () => {
  const beam = strip(steel, 1e-3), EI = E * beam.sectionAt(0).inertia[0];
  for (const load of [20.03, 20.07]) {
    const loads = [{ at: beam.end, force: [-load * EI, 0, 0], follower: true }];
    const from = await run({ beams: [beam], supports: [clamp(beam.start)], loads }),
      found = await find({ from, count: 4 });
    assert.match(from.warnings.join(), /modes\(\{ from/);
    assert.equal(Math.min(...found.dampingRatios) < -1e-3, load > 20.05);
    assert.equal(/flutters/.test(found.warnings.join()), load > 20.05);
  }
});

Deno.test("one material's modes are the roots of its characteristic equation, by either way and at any temperature", async () => {
  const shift = { table: [[20, 0], [60, -2]] }, material = prony({ ...lossy.data, instantaneous: undefined, shift });
  const beam = strip(material), squares = pinnedSpectrum(beam.sectionAt(0), 5);
  // Two halves of equal materials are solved as any mix is.
  const halves = [[0, 0.4], [0.4, 1]].map(([a, b]) =>
    strip(prony({ ...material.data, instantaneous: undefined }), 0.02, { axis: curve.line([a, 0, 0], [b, 0, 0]) })
  );
  const supports = pinned({ start: [0, 0, 0], end: [1, 0, 0] });
  for (const [beams, temperature] of [[[beam], 20], [[beam], 50], [halves, 30]]) {
    const found = await find({ beams, supports, count: 5, temperature });
    squares.forEach((square, k) => {
      const f = (s) =>
        times(s, s).map((x, i) => x + square / 1000 * modulusAt(material, s, material.shiftFactor(temperature))[i]);
      const s = rootNear(f, [0, Math.sqrt(square * 2 * E / 1000)]);
      near(rootsOf(found)[k], s, 1e-6);
      near(found.dampingRatios[k], -s[0] / Math.hypot(...s), 1e-6);
    });
  }
});

/** Two stout bars in a row with a mass at the end, and how they stretch at exp(s t). */
function bars(first, second, mass) {
  const wide = section.custom({ area: 1e-4, shearAreas: [1e-4, 1e-4], torsion: 2e-5, inertia: [1e-5, 1e-5] });
  const beams = [first, second].map((material, k) =>
    createBeam({ axis: curve.line([k, 0, 0], [k + 1, 0, 0]), section: wide, material })
  );
  const sqrt = ([re, im]) => [Math.cos, Math.sin].map((f) => Math.hypot(re, im) ** 0.5 * f(Math.atan2(im, re) / 2));
  const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
  /** The displacement and the force at the end, for a unit force at the clamp. */
  const carried = (s) =>
    [first, second].reduce(([u, N], material) => {
      const modulus = modulusAt(material, s),
        k = times(s, sqrt(over([material.density, 0], modulus))),
        z = times(times(k, modulus), [1e-4, 0]);
      const cosh = [Math.cosh(k[0]) * Math.cos(k[1]), Math.sinh(k[0]) * Math.sin(k[1])];
      const sinh = [Math.sinh(k[0]) * Math.cos(k[1]), Math.cosh(k[0]) * Math.sin(k[1])];
      return [plus(times(u, cosh), over(times(N, sinh), z)), plus(times(N, cosh), times(times(u, sinh), z))];
    }, [[0, 0], [1, 0]]);
  const force = (s) => plus(carried(s)[1], times(times(s, s), times([mass, 0], carried(s)[0])));
  return { model: { beams, supports: [clamp([0, 0, 0])], masses: [{ at: [2, 0, 0], mass }] }, carried, force };
}

Deno.test("bars of two materials with a mass have the modes and the response of their wave equation", async () => {
  const { model, carried, force } = bars(
    solidOf(E, [{ modulus: 3 * E, tau: 1e-3 }]),
    solidOf(E / 5, [{ modulus: E, tau: 3e-5 }], 500),
    0.1,
  );
  const found = await find({ ...model, count: 5 }),
    axial = [0, 1, 2, 3, 4].filter((k) => found.displacement(k, [1, 0, 0]).amplitude[0] > 1e-3);
  assert.ok(axial.length > 0);
  for (const k of axial) near(rootsOf(found)[k], rootNear(force, rootsOf(found)[k]), 1e-6);
  const frequencies = [200, 0, 30, 60], loads = [{ at: [2, 0, 0], force: [3, 0, 0] }];
  const response = await frequencyResponse({ ...model, loads, frequencies });
  const [moved, held] = [response.displacement([2, 0, 0]), response.reaction([0, 0, 0])];
  frequencies.forEach((f, k) => {
    const s = [0, TURN * f || 1e-6], atClamp = over([3, 0], force(s));
    near([moved[k].real[0], moved[k].imaginary[0]], times(atClamp, carried(s)[0]), 1e-5);
    near([-held[k].real[0], -held[k].imaginary[0]], atClamp, 1e-5);
  });
  assert.ok(moved[2].phase[0] < 0);
});

Deno.test("a shaken support gives what gravity does in its frame, and carries the masses on it", async () => {
  const layers = [{ thickness: 0.01, material: lossy }, { thickness: 0.004, material: solidOf(20 * E, [], 5000) }];
  const axis = curve.arc({ center: [0, 1, 0], start: [0, 0, 0], angle: 1 });
  const beam = createBeam({ axis, section: section.layered({ width: 0.03, layers }) }), f = 9, move = [1, 2, 3];
  const masses = [{ at: beam.end, mass: 0.2, inertia: [1e-4, 2e-4, 3e-4] }, { at: beam.start, mass: 5 }];
  const model = { beams: [beam], masses, frequencies: [f] };
  const shaken = await frequencyResponse({ ...model, supports: [{ ...clamp(beam.start), move }] });
  const loads = [{ gravity: move.map((x) => x * (TURN * f) ** 2) }];
  const pulled = await frequencyResponse({ ...model, supports: [clamp(beam.start)], loads });
  const both = ([{ real, imaginary }], offset = [0, 0, 0]) => [real.map((x, k) => x - offset[k]), imaginary];
  near(both(shaken.displacement(beam.at(0.7)), move), both(pulled.displacement(beam.at(0.7))), 1e-6);
  near(both(shaken.reaction(beam.start)), both(pulled.reaction(beam.start)), 1e-6);
});

Deno.test("at no frequency the response about a loaded state is the slope of statics", async () => {
  const beam = strip(steel),
    EI = E * beam.sectionAt(0).inertia[0],
    model = { beams: [beam], supports: [clamp(beam.start)] };
  const under = (extra) => run({ ...model, loads: [{ at: beam.end, force: [-EI, extra, 2 * EI] }], accuracy: 1e-8 });
  const [behind, from, ahead] = await Promise.all([-1e-3 * EI, 0, 1e-3 * EI].map(under));
  const response = await frequencyResponse({ from, loads: [{ at: beam.end, force: [0, 1, 0] }], frequencies: [0] });
  near(
    response.displacement(beam.end)[0].real,
    ahead.displacement(beam.end).map((x, k) => (x - behind.displacement(beam.end)[k]) / (2e-3 * EI)),
    1e-5,
  );
});

Deno.test("a mode that cannot oscillate is overdamped, and one on springs is not rigid", async () => {
  const tar = strip(solidOf(0, [{ modulus: E, tau: 1e-4 }])),
    found = await find({ beams: [tar], supports: pinned(tar), count: 1 });
  assert.deepEqual([found.frequencies, found.dampingRatios], [[0], [1]]);
  const stiff = strip(solidOf(1e4 * E)), springs = [stiff.start, stiff.end].map((at) => ({ at, stiffness: [0, 0, 4] }));
  const { frequencies } = await find({ beams: [stiff], springs, count: 6 });
  near(frequencies, [0, 0, 0, 0, Math.sqrt(8 / 0.8) / TURN, Math.sqrt(24 / 0.8 / (1 + 4e-4)) / TURN], 1e-5);
});

Deno.test("modes and responses are drawn, viewed and written", () =>
  inFolder(async (folder) => {
    const beam = strip(lossy),
      model = { beams: [beam], supports: [clamp(beam.start)] },
      found = await find({ ...model, count: 2 });
    assert.match(await found.plot().svg(), /Mode 1: f = [\d.]+, ζ = /);
    assert.match(await found.view(0).html(), /Mode 0/);
    await found.saveVtk(1, `${folder}/mode.pvd`, { surface: false });
    assert.equal((await Deno.readTextFile(`${folder}/mode.pvd`)).match(/axis/g).length >= 25, true);
    near(found.shapes[0].displacement(beam.end), [0, 0, 0.1], 0.02);
    const response = await frequencyResponse({
      ...model,
      loads: [{ at: beam.end, force: [0, 0, 1] }],
      frequencies: [1, 3, 10],
    });
    assert.match(await response.plot(beam.end).svg(), /Amplitude of u₃[^]*Phase/);
    assert.throws(() => found.view(2), /from 0 to 1/);
  }));

Deno.test("bad requests for vibrations name their cause", async () => {
  const beam = strip(steel),
    model = { beams: [beam], supports: [clamp(beam.start)] },
    loads = [{ at: beam.end, force: [0, 0, 1] }];
  await assert.rejects(find({ beams: [strip(elastic(E))] }), /beams\[0\] has no `density`/);
  const periodic = { vectors: [[1, 0, 0]], strain: [[0, 0, 0], [0, 0, 0], [0, 0, 0]] };
  await assert.rejects(frequencyResponse({ ...model, loads, periodic, frequencies: [1] }), /a `periodic` cell/);
  await assert.rejects(frequencyResponse({ ...model, loads, frequencies: [1e12] }), /a beam has \d+ wavelengths/);
  await assert.rejects(find({ ...model, loads }), /as `from`/);
  await assert.rejects(find({ ...model, count: 0 }), /count/);
  await assert.rejects(find({ ...model, signal: AbortSignal.abort() }), { name: "AbortError" });
  await assert.rejects(find({ from: await run({ ...model, inertia: true }) }), /ends in motion/);
  await assert.rejects(frequencyResponse({ ...model, frequencies: [1] }), /nothing drives/);
  await assert.rejects(frequencyResponse({ ...model, loads, frequencies: [-1] }), /frequencies\[0\]/);
  await assert.rejects(
    frequencyResponse({ ...model, loads: [{ ...loads[0], history: Math.sin }], frequencies: [1] }),
    /no `history`/,
  );
  await assert.rejects(frequencyResponse({ beams: [beam], loads, frequencies: [0] }), /no steady response/);
});
