import assert from "node:assert/strict";
import { bands, createBeam, curve, frequencyResponse, loadHistory, modes, net, prony, section } from "../mod.ts";
import { dualsOf, zonePath } from "../lib/geometry/brillouin.ts";
import { exp, turn } from "../lib/math/rotation.ts";
import { add, addScaled, distance, norm, scale } from "../lib/math/vector.ts";
import { modulusAt, rootNear, solidOf, strip, times } from "./dynamics_fixtures.ts";
import { clamp, near, run } from "./structures.ts";
import { longTest, seriesTest } from "./tiers.ts";
import { uniform } from "./uniform.ts";

const TURN = 2 * Math.PI, E = 1e9, DENSITY = 1000, solid = solidOf(E), ROW = [[1, 0, 0]];
const lossy = solidOf(E, [{ modulus: 2 * E, tau: 0.004 }]);
const find = (settings) => bands({ onWarning() {}, ...settings });
const alongRow = (numbers) => numbers.map((k) => [k, 0, 0]);
const rising = (values) => values.sort((a, b) => a - b);
const bar = (from, to, material = solid, radius = 0.02) =>
  createBeam({ axis: curve.line(from, to), section: section.circle({ radius }), material });
const eachNear = (found, expected, tolerance) =>
  expected.forEach((own, n) => near(found[n], own, tolerance, own || expected.at(-1)));
const compression = (strain) => [[null, null, null], [null, -strain, null], [null, null, null]];

/** ω² over E/ρ of the waves of an endless Timoshenko beam that a unit cell folds onto the wave number k. */
function timoshenko({ area, shearAreas, torsion, inertia }, k, count) {
  const shear = 1 / 2.5, all = [];
  for (let n = -count; n <= count; n++) {
    const k2 = (k + TURN * n) ** 2;
    for (const [J, GA] of [[inertia[0], shear * shearAreas[1]], [inertia[1], shear * shearAreas[0]]]) {
      const a = area * J, b = area * (J * k2 + GA) + J * GA * k2, c = GA * J * k2 * k2;
      const larger = (b + Math.sqrt(b * b - 4 * a * c)) / 2;
      all.push(larger / a, c / larger);
    }
    all.push(k2, shear * torsion * k2 / (inertia[0] + inertia[1]));
  }
  return rising(all).slice(0, count);
}

Deno.test("a plain beam has Timoshenko's bands, and no gap where they cross", async () => {
  for (const [height, waveVectors] of [[0.1, undefined], [1e-3, alongRow([0, 0.3, 2, Math.PI])]]) {
    const beam = strip(solid, height), found = await find({ beams: [beam], vectors: ROW, count: 8, waveVectors });
    found.waveVectors.forEach(([k], i) => {
      const expected = timoshenko(beam.sectionAt(0), k, 8).map((own) => Math.sqrt(own * E / DENSITY) / TURN);
      eachNear(found.frequencies[i], expected, 1e-6);
    });
    assert.deepEqual([found.gaps, found.warnings], [[], []]);
    assert.ok(found.errorEstimate <= 1e-6 && found.dampingRatios.flat().every((own) => own === 0));
  }
});

Deno.test("the waves of a beam are damped by its Prony series, at a temperature, and travel along k", async () => {
  const material = prony({
    longTerm: E,
    terms: lossy.terms,
    poisson: 0.25,
    density: DENSITY,
    shift: { wlf: { reference: 20, c1: 8, c2: 100 } },
  });
  const beam = strip(material, 0.05), k = 1.3, shift = material.shiftFactor(25);
  const found = await find({ beams: [beam], vectors: ROW, waveVectors: [[k, 0, 0]], count: 4, temperature: 25 });
  timoshenko(beam.sectionAt(0), k, 4).forEach((own, n) => {
    const excess = (s) => times(s, s).map((part, c) => part + own / DENSITY * modulusAt(material, s, shift)[c]);
    const [re, im] = rootNear(excess, [0, TURN * found.frequencies[0][n]]);
    near([found.frequencies[0][n], found.dampingRatios[0][n]], [im / TURN, -re / Math.hypot(re, im)], 1e-6);
    near(found.dampingRatios[0][n], -re / Math.hypot(re, im), 1e-5);
  });
  const [first, later] = [0.1, 0.7].map((x) => found.displacement(0, 0, beam.at(x)));
  const c = first.amplitude[1] > first.amplitude[2] ? 1 : 2;
  near([first.amplitude[c], later.amplitude[c], first.phase[c] - later.phase[c]], [1, 1, 0.6 * k], 1e-4);
});

/** Cells of a light and a heavy mass in turn on massless bars, which move only along the row. */
function chain(cells, [light, heavy]) {
  const material = solidOf(E, [], 0), places = Array.from({ length: 2 * cells + 1 }, (_, i) => [i / 2, 0, 0]);
  return {
    beams: places.slice(1).map((end, i) => bar(places[i], end, material)),
    masses: places.slice(1).map((at, i) => ({ at, mass: i % 2 ? light : heavy })),
    supports: [{ at: places, fix: ["u2", "u3", "r1"] }],
  };
}

Deno.test("a row of two masses has Born's gap, in which a finite row hardly transmits", async () => {
  const [m, M] = [1, 3], spring = 2 * E * Math.PI * 0.02 ** 2;
  const found = await find({ ...chain(1, [m, M]), vectors: ROW });
  found.waveVectors.forEach(([k], i) => {
    const sum = 1 / m + 1 / M, apart = Math.sqrt(sum ** 2 - 4 * Math.sin(k / 2) ** 2 / (m * M));
    eachNear(found.frequencies[i], [-1, 1].map((sign) => Math.sqrt(spring * (sum + sign * apart)) / TURN), 1e-7);
  });
  const [{ low, high, band }, ...others] = found.gaps;
  near([low, high], [M, m].map((mass) => Math.sqrt(2 * spring / mass) / TURN), 1e-7);
  assert.deepEqual([band, others, found.warnings], [1, [], []]);
  assert.match(await found.plot().svg(), /Γ/);

  const row = chain(10, [m, M]), frequencies = [0.9 * low, Math.sqrt(low * high), 1.05 * high];
  const supports = [...row.supports, { at: [0, 0, 0], fix: ["u1"], move: [1, 0, 0] }];
  const response = await frequencyResponse({ ...row, supports, frequencies });
  const [below, inside, above] = response.displacement([10, 0, 0]).map(({ amplitude }) => amplitude[0]);
  assert.ok(inside < 1e-3 && below > 0.3 && above > 0.3, `${[below, inside, above]}`);
});

Deno.test("two cells have the folded bands of one, whose struts lie in its faces", async () => {
  const cells = (counts) =>
    net.lattice({ cell: "cubic", counts, size: 1, section: section.circle({ radius: 0.03 }), material: solid });
  const k = [0.7, 0.4, -1.1], [one, two] = [cells(1), cells([2, 1, 1])];
  const single = await find({
    beams: one.beams,
    vectors: one.vectors,
    waveVectors: [k, add(k, [Math.PI, 0, 0])],
    count: 14,
  });
  const double = await find({ beams: two.beams, vectors: two.vectors, waveVectors: [k], count: 14 });
  eachNear(double.frequencies[0], rising(single.frequencies.flat()).slice(0, 14), 2e-6);
  const struts = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map((end) => bar([0, 0, 0], end, solid, 0.03));
  const bare = await find({ beams: struts, vectors: one.vectors, waveVectors: [k], count: 14 });
  eachNear(bare.frequencies[0], single.frequencies[0], 2e-6);
  // A strut and its image are a phase apart.
  const [own, image] = [[0.3, 0, 0], [0.3, 1, 1]].map((at) => single.displacement(0, 5, at));
  const phase = [Math.cos(k[1] + k[2]), -Math.sin(k[1] + k[2])];
  for (const c of [0, 1, 2]) {
    near([image.real[c], image.imaginary[c]], times([own.real[c], own.imaginary[c]], phase), 1e-5, 1);
  }
});

Deno.test("a strut's image has its motion, a phase later, though it runs the other way", async () => {
  const corners = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]],
    beams = corners.map((own, i) => bar(own, corners[(i + 1) % 4]));
  const found = await find({ beams, vectors: [[1, 0, 0], [0, 1, 0]], waveVectors: [[1, 0.5, 0]] });
  for (const n of [3, 7]) {
    const [own, image] = [[0.3, 0, 0], [0.3, 1, 0]].map((at) => found.rotation(0, n, at));
    const later = [0, 1, 2].map((c) => times([own.real[c], own.imaginary[c]], [Math.cos(0.5), -Math.sin(0.5)]));
    near([0, 1, 2].flatMap((c) => [image.real[c], image.imaginary[c]]), later.flat(), 1e-5);
  }
});

longTest("a ring of three damped cells has the waves of one, at the thirds of the zone", async () => {
  const row = (cells) =>
    Array.from(
      { length: cells },
      (_, i) => [bar([i, 0, 0], [i + 0.4, 0, 0], lossy), bar([i + 0.4, 0, 0], [i + 1, 0, 0])],
    ).flat();
  const ring = await modes({ beams: row(3), periodic: { vectors: [[3, 0, 0]] }, count: 12 });
  const found = await find({ beams: row(1), vectors: ROW, waveVectors: alongRow([0, TURN / 3, -TURN / 3]), count: 5 });
  const all = found.frequencies.flat(), order = [...all.keys()].sort((a, b) => all[a] - all[b]).slice(0, 12);
  eachNear(order.map((k) => all[k]), ring.frequencies, 2e-6);
  near(order.map((k) => found.dampingRatios.flat()[k]), ring.dampingRatios, 2e-6, 1);
});

longTest("an octet's cube has every copy of the waves of its smallest cell", async () => {
  const cube = net.lattice({ cell: "octet", size: 2, section: section.circle({ radius: 0.02 }), material: solid });
  const vectors = [[0, 1, 1], [1, 0, 1], [1, 1, 0]], struts = [...vectors, [0, 1, -1], [1, 0, -1], [1, -1, 0]];
  const folds = [[0, 0, 0], [Math.PI, 0, 0], [0, Math.PI, 0], [0, 0, Math.PI]], count = 20;
  const waveVectors = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1], [0.4, 0.4, 0.4]].map((k) => scale(k, Math.PI / 2));
  const found = await find({ beams: cube.beams, vectors: cube.vectors, waveVectors, count });
  const beams = struts.map((end) => bar([0, 0, 0], end));
  for (const [i, k] of waveVectors.entries()) {
    const { frequencies } = await find({ beams, vectors, waveVectors: folds.map((g) => add(k, g)), count });
    eachNear(found.frequencies[i], rising(frequencies.flat()).slice(0, count), 2e-6);
  }
});

Deno.test("the narrow gap of a resonator is found between few wave vectors", async () => {
  // On a row of equal masses m and springs c, resonators of mass r and rate Ω give m ω² + r ω² Ω² / (Ω² − ω²) = 4 c sin² (k/4).
  const { beams, supports } = chain(1, [1, 1]), [r, rate] = [0.2, 100], c = 2 * E * Math.PI * 0.02 ** 2;
  const points = [[0.5, 0.3, 0], [1, 0.3, 0]], held = { at: points, fix: ["u2", "u3"] };
  const masses = points.flatMap((at) => [{ at, mass: r }, { at: [at[0], 0, 0], mass: 1 }]);
  const springs = points.map((to) => ({ at: [to[0], 0, 0], to, stiffness: [r * rate ** 2, 0, 0] }));
  const { gaps } = await find({ beams, supports: [...supports, held], masses, springs, vectors: ROW, waveVectors: 6 });
  const sum = (1 + r) * rate ** 2 + 4 * c, low = Math.sqrt((sum - Math.sqrt(sum ** 2 - 16 * c * rate ** 2)) / 2);
  assert.equal(gaps.length, 1);
  near([gaps[0].low, gaps[0].high], [low / TURN, rate * Math.sqrt(1 + r) / TURN], 1e-6);
});

Deno.test("the default path goes round the edge of the zone, however oblique the vectors are", () => {
  const random = uniform(11), vector = () => [random(), random(), random()];
  const hexagonal = [[1, 0, 0], [0.5, Math.sqrt(3) / 2, 0]], faceCentred = [[0, 1, 1], [1, 0, 1], [1, 1, 0]];
  const lengths = (vectors) => {
    const { waveVectors, corners } = zonePath(vectors);
    return Object.fromEntries(corners.map(({ label, index }) => [label, norm(waveVectors[index])]));
  };
  near([lengths(hexagonal)["M₂"], lengths(hexagonal)["K₁"]], [TURN / Math.sqrt(3), 2 * TURN / 3], 1e-12);
  near(lengths(faceCentred)["W₁"], Math.sqrt(5) * Math.PI / 2, 1e-12);
  near(lengths([[1, 0, 0], [7, 1, 0]]).M, Math.SQRT2 * Math.PI, 1e-12);
  for (const vectors of [hexagonal, faceCentred, ...[2, 3, 3, 3].map((n) => Array.from({ length: n }, vector))]) {
    const { waveVectors, corners } = zonePath(vectors),
      duals = dualsOf(vectors),
      steps = [0, 1, -1, 2, -2, 3, -3, 4, -4];
    const lattice = duals.reduce((all, b) => all.flatMap((g) => steps.map((n) => addScaled(g, b, TURN * n))), [[
      0,
      0,
      0,
    ]]);
    for (const k of corners.filter(({ label }) => label !== "Γ").map(({ index }) => waveVectors[index])) {
      near(Math.min(...lattice.slice(1).map((g) => distance(g, k))), norm(k), 1e-9);
    }
  }
});

seriesTest(
  "bands do not depend on units, axes or the cut of the cell",
  { quick: [1], long: [2, 3, 4, 5] },
  async (seeds) => {
    for (const seed of seeds) {
      const random = uniform(7919 * seed), off = (x) => x.map((own) => own + 0.15 * random());
      const ways = [[1, 0, 0], [0.4, 0.9, 0], [0.2, 0.3, 1]].slice(0, 1 + seed % 3).map(off),
        hub = off([0.5, 0.3, 0.2]);
      const k = dualsOf(ways).reduce((sum, dual) => addScaled(sum, dual, 3 * random()), [0, 0, 0]);
      const solve = async ([L, F, T], spin, recut) => {
        const along = (x, unit) => scale(turn(exp(spin), x), unit), at = (x) => along(x, L), stress = F / L ** 2;
        const [soft, stiff] = [1, 3].map((own) =>
          solidOf(
            own * E * stress,
            own > 1 ? [] : [{ modulus: E * stress, tau: 1e-3 * T }],
            DENSITY * stress * (T / L) ** 2,
          )
        );
        const strut = (from, to, material) => bar(at(from), at(to), material, 0.03 * L), middle = scale(hub, 0.4);
        const first = recut
          ? [strut(hub, middle, soft), strut(ways[0], add(middle, ways[0]), soft)]
          : [strut([0, 0, 0], hub, soft)];
        const others = ways.map((way, j) =>
          recut && j > 0 ? strut(add(hub, ways[0]), add(way, ways[0]), stiff) : strut(hub, way, stiff)
        );
        const masses = [{ at: at(hub), mass: 2 * F * T * T / L }];
        const found = await find({
          beams: [...first, ...others],
          masses,
          vectors: ways.map(at),
          waveVectors: [along(k, 1 / L)],
          count: 4,
        });
        assert.deepEqual(found.warnings, []);
        return [found.frequencies[0].map((f) => f * T), found.dampingRatios[0]];
      };
      const plain = await solve([1, 1, 1], [0, 0, 0], false);
      const other = await solve(
        [10 ** (4 * random()), 10 ** (6 * random()), 10 ** (3 * random())],
        off([1, 2, -1]),
        true,
      );
      eachNear(other[0], plain[0], 2e-6), near(other[1], plain[1], 2e-6, 1);
    }
  },
);

Deno.test("a compressed column on endless pins buckles at Euler's load, in a wave of two cells", async () => {
  const beam = bar([0, 0, 0], [0, 1, 0], solid, 0.002), vectors = [[0, 1, 0]], euler = (Math.PI * 0.002 / 2) ** 2;
  const [before, after] = await Promise.all([0.99, 1.01].map(async (share) => {
    const supports = [{ at: beam.start, fix: ["u1", "u3", "r2"] }];
    const from = await run({ beams: [beam], supports, periodic: { vectors, strain: compression(share * euler) } });
    assert.deepEqual(from.instabilities, []);
    return find({ from, waveVectors: [[0, 2, 0], [0, Math.PI, 0]], count: 2 });
  }));
  const unloaded = Math.PI ** 2 * 0.001 * Math.sqrt(E / DENSITY) / TURN;
  near(before.frequencies[1], [0.1 * unloaded, 0.1 * unloaded], 3e-3);
  assert.deepEqual([before.warnings, after.dampingRatios], [[], [[0, 0], [-1, -1]]]);
  assert.match(after.warnings.join(), /buckles at 1 of the 2 wave vectors.*waveVectors\[1\]/);
});

longTest("a honeycomb's critical strain is that of a block of cells, which one cell misses", async () => {
  const wall = { section: section.rectangle({ width: 0.02, height: 0.5 }), material: solid, up: [0, 0, 1] };
  const ends = [0, 1, 2].map((i) => [Math.sin(TURN * i / 3), Math.cos(TURN * i / 3), 0]);
  const vectors = [1, 2].map((i) => addScaled(ends[0], ends[i], -1));
  const pressed = (cells, strain) => {
    const hubs = [0, 1].slice(0, cells).flatMap((i, _, all) =>
      all.map((j) => addScaled(scale(vectors[0], i), vectors[1], j))
    );
    const beams = hubs.flatMap((hub) =>
      ends.map((end) => createBeam({ axis: curve.line(hub, add(hub, end)), ...wall }))
    );
    const biaxial = [[-strain, 0, null], [0, -strain, null], [null, null, null]], history = loadHistory.ramp(1);
    const periodic = { vectors: vectors.map((own) => scale(own, cells)), strain: biaxial, history };
    return run({ beams, periodic, duration: 1, instability: "report" });
  };
  const most = 3e-4, critical = most * (await pressed(2, most)).instabilities[0].time;
  for (const share of [0.999, 1.001]) {
    const from = await pressed(1, share * critical), found = await find({ from, count: 3, accuracy: 1e-4 });
    const growing = found.corners.filter(({ index }) => found.dampingRatios[index].includes(-1)).map(({ label }) =>
      label
    );
    assert.deepEqual([from.instabilities, growing], [[], share > 1 ? ["M₁", "M₂", "M₃"] : []]);
    assert.equal(found.warnings.length, +(share > 1));
  }
});

Deno.test("the modes of a periodic cell repeat with it, and effective masses add up", async () => {
  const beam = bar([0, 0, 0], [1, 0, 0]), mass = DENSITY * beam.sectionAt(0).area;
  const cell = await modes({ beams: [beam], periodic: { vectors: ROW }, count: 8 });
  eachNear(
    cell.frequencies,
    timoshenko(beam.sectionAt(0), 0, 8).map((own) => Math.sqrt(own * E / DENSITY) / TURN),
    1e-6,
  );
  const total = (masses) => masses.reduce(add);
  near(total(cell.effectiveMasses.slice(0, 4)), [mass, mass, mass], 1e-6);
  near(total(cell.effectiveMasses.slice(4)), [0, 0, 0], 1e-6, mass);
  // Tension adds T k² to the stiffness of bending, and a new strain is made before the modes are found.
  const string = bar([0, 0, 0], [0, 1, 0], solid, 1e-3), periodic = { vectors: [[0, 1, 0]], strain: compression(0) };
  const taut = await modes({
    from: await run({ beams: [string], periodic }),
    periodic: { strain: compression(-1e-5) },
    count: 5,
  });
  eachNear(taut.frequencies, [0, 0, 0, 0, Math.sqrt(E / DENSITY * (1e-5 + (TURN * 5e-4) ** 2))], 1e-4);
  // A cantilever's mode of the root x moves (2 σ / x)² of its mass, and that of a round one is double.
  const thin = bar([0, 0, 0], [1, 0, 0], lossy, 2e-4), x = 1.875104068712;
  const share = (2 * (Math.sinh(x) - Math.sin(x)) / (Math.cosh(x) + Math.cos(x)) / x) ** 2;
  const { effectiveMasses } = await modes({ beams: [thin], supports: [clamp(thin.start)], count: 2 });
  near(total(effectiveMasses), scale([0, share, share], DENSITY * thin.sectionAt(0).area), 1e-5);
});

Deno.test("bad requests for bands name their cause", async () => {
  const beam = strip(solid), cell = { beams: [beam], vectors: ROW }, supports = [clamp(beam.start)];
  await assert.rejects(find({ beams: [beam] }), /bands: vectors/);
  await assert.rejects(find({ ...cell, waveVectors: [] }), /waveVectors is empty/);
  await assert.rejects(find({ ...cell, waveVectors: [[0, 1, 0]] }), /waveVectors\[0\].*along that vector/);
  assert.match((await find({ ...cell, waveVectors: [[1e-5, 0, 0]] })).warnings.join(), /Round-off blurs the longest/);
  await assert.rejects(find({ ...cell, count: 0 }), /count/);
  await assert.rejects(find({ ...cell, loads: [] }), /as `from`/);
  await assert.rejects(find({ ...cell, beams: [strip(solidOf(E, [], 0))] }), /no `density`/);
  await assert.rejects(find({ from: await run({ beams: [beam], supports }) }), /not a periodic run/);
  const periodic = { vectors: ROW, strain: [[0, null, null], [null, null, null], [null, null, null]] };
  const loads = [{ at: beam.at(0.5), force: [0, 0, 1], follower: true }];
  await assert.rejects(find({ from: await run({ beams: [beam], supports, periodic, loads }) }), /a follower load/);
});

longTest("bands refuse contact between cells, which modes take", async () => {
  const arm = [[0.5, 0, 0], [0.5, 0, 0.2], [1.2, 0.042, 0.1], [1.7, 0.042, 0.1]];
  const periodic = { vectors: ROW, strain: [[0, null, null], [null, null, null], [null, null, null]] };
  const crossed = [bar([0, 0, 0], [1, 0, 0]), ...arm.slice(1).map((end, i) => bar(arm[i], end))];
  const loads = [{ at: crossed[3].end, force: [0, -50, 0] }], supports = [clamp([0, 0, 0])];
  const from = await run({ beams: crossed, supports, periodic, loads, contact: true });
  await assert.rejects(find({ from }), /in contact with those of a neighbouring cell/);
  assert.ok((await modes({ from, count: 1, accuracy: 1e-3, onWarning() {} })).frequencies[0] > 0);
});
