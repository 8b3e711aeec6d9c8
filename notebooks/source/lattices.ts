import {
  bands,
  homogenize,
  lineChart,
  loadHistory,
  net,
  panels,
  plot,
  prony,
  section,
  simulate,
  table,
} from "../../mod.ts";

// %% [markdown]
// # The stiffness and Poisson's ratio of lattices over time
//
// One periodic cell answers for a lattice of any size. This notebook compares three cells, holds a stout one against a
// solid model, builds a sheet whose Poisson's ratio changes sign as it relaxes, compresses a honeycomb until it buckles,
// and finds the band gap that this opens.
//
// The constants are **illustrative**. Units are millimetres, newtons and seconds.

// %%
const polymer = prony({
  longTerm: 20,
  terms: [{ modulus: 1200, tau: 1 }, { modulus: 600, tau: 10 }, { modulus: 180, tau: 100 }],
  poisson: 0.4,
});
const cells = ["octet", "kelvin", "bcc"].map((cell) => {
  const withRadius = (radius: number) =>
    net.lattice({ cell, size: 5, section: section.circle({ radius }), material: polymer, solidJoints: true });
  const closer = (radius: number) => radius * Math.sqrt(0.03 / withRadius(radius).relativeDensity);
  return { cell, lattice: withRadius(closer(closer(0.15))) };
});
panels(cells.map(({ lattice }) => plot(lattice, { width: 220, height: 220, triad: false })), {
  columns: 3,
  captions: cells.map(({ cell }) => cell),
});

// %% [markdown]
// ## Linear moduli
//
// All three have a relative density of 3 %. The octet's struts stretch, and it is far stiffer along x1 than the other
// two, whose struts bend.

// %%
const rows = [];
for (const { cell, lattice: { beams, vectors } } of cells) {
  const { youngsModuli, shearModuli, poissonsRatios } = await homogenize({ beams, vectors });
  const [E, G, nu] = [youngsModuli[0], shearModuli[0], poissonsRatios[0][1]].map((value) => value.toPrecision(3));
  rows.push({ cell, "Young's modulus (MPa)": E, "shear modulus (MPa)": G, "Poisson's ratio": nu });
}
table(rows);

// %% [markdown]
// ## Stout struts
//
// A printed lattice is 10 to 30 % dense, and its joints are lumps. Beams that meet in points bend over their whole
// length, and count each overlap several times. `solidJoints` stiffens the struts where they overlap, and counts that
// material once. Here are both for a body-centred cell, beside a solid model of voxels that was refined until it converged.
// The joints were calibrated on these cells among others: `docs/nets.md` tells how they do on cells that they have not seen.

// %%
const solids = [
  { radius: 0.038, density: 0.0293, modulus: 1.099e-4 },
  { radius: 0.062, density: 0.0743, modulus: 8.743e-4 },
  { radius: 0.09, density: 0.1476, modulus: 4.551e-3 },
  { radius: 0.12, density: 0.2457, modulus: 1.674e-2 },
]; // The radius is over the cell's size, and the modulus over that of the material.
const resin = prony({ longTerm: 2000, terms: [], poisson: 0.35 });
const stout = (radius: number, solidJoints: boolean, counts = 1) =>
  net.lattice({
    cell: "bcc",
    counts,
    size: 5,
    section: section.circle({ radius: 5 * radius }),
    material: resin,
    solidJoints,
  });
const curves = [];
for (const solidJoints of [false, true]) {
  const x = [], y = [];
  for (const radius of [0.038, 0.05, 0.062, 0.075, 0.09, 0.1, 0.11, 0.12]) {
    const { beams, vectors } = stout(radius, solidJoints);
    x.push(5 * radius), y.push((await homogenize({ beams, vectors })).youngsModuli[0]);
  }
  curves.push({ name: solidJoints ? "Solid joints" : "Joints as points", x, y });
}
const [radii, moduli] = [solids.map(({ radius }) => 5 * radius), solids.map(({ modulus }) => 2000 * modulus)];
panels([
  plot(stout(0.09, true, 2), { width: 260, height: 280, triad: false }),
  lineChart({
    series: [...curves, { name: "Solid model", x: radii, y: moduli, style: "points" }],
    x: { title: "Radius of the struts (mm)" },
    y: { title: "Young's modulus (MPa)" },
    width: 340,
    height: 260,
  }),
]);

// %%
const percent = (share: number) => (100 * share).toFixed(1);
table(solids.map(({ radius, density }, i) => ({
  "radius (mm)": radii[i].toFixed(2),
  "density of the solid (%)": percent(density),
  "with solid joints (%)": percent(stout(radius, true).relativeDensity),
  "with points (%)": percent(stout(radius, false).relativeDensity),
})));

// %% [markdown]
// ## A Poisson's ratio that changes sign
//
// In a lattice of one material every modulus relaxes in proportion, and Poisson's ratio stays as it is. Two materials
// change that. This sheet has the slanting walls of both a re-entrant honeycomb, in the polymer, and an ordinary one, in
// an elastic material that is softer than the glassy polymer and stiffer than the relaxed one.

// %%
const elastic = prony({ longTerm: 200, terms: [], poisson: 0.4 }), [width, height] = [10, 16];
// A quarter of the cell, in fractions of its size: two upright walls and a cross. The other quarters mirror it.
const quarter = [[0, 0], [0, 1 / 6], [0, 1 / 3], [0.25, 0.25], [0.5, 1 / 6], [0.5, 1 / 3], [0.5, 0.5]];
const walls = [[0, 1], [1, 2], [4, 5], [5, 6], [1, 3], [3, 5], [2, 3], [3, 4]];
const mirrors = [[0, 0], [1, 0], [0, 1], [1, 1]];
const cell = {
  nodes: mirrors.flatMap(([i, j]) => quarter.map(([x, y]) => [Math.abs(i - x), Math.abs(j - y), 0])),
  edges: mirrors.flatMap(([i], k) =>
    walls.slice(i ? 4 : 0).map((wall) => wall.map((node) => node + k * quarter.length))
  ),
};
const material = ([x1, x2]: number[]) => {
  const [x, y] = [x1 / width % 1, x2 / height % 1].map((own) => Math.min(own, 1 - own) - 0.25);
  return Math.abs(x) < 0.2 && x * y > 0 ? elastic : polymer;
};
const sheet = (counts: number[]) =>
  net.lattice({ cell, counts, size: [width, height], section: section.rectangle({ width: 0.4, height: 2 }), material });
plot(sheet([4, 2]), { width: 420, height: 340, unit: "mm" });

// %% [markdown]
// A `null` component of the mean strain is free of stress, so this is a relaxation test along x1. The sheet first widens
// when it is pulled, and then narrows, with no change in the pull.

// %%
const { beams, vectors } = sheet([1, 1]), pull = 1e-3;
const pulled = await simulate({
  beams,
  periodic: { vectors, strain: [[pull, null, null], [null, null, null], [null, null, null]] },
  duration: 3000,
});
const times = Array.from({ length: 101 }, (_, i) => 0.03 * 1e5 ** (i / 100)).with(100, 3000);
const overTime = (y: (t: number) => number, title: string, guides: { y: number }[] = []) =>
  lineChart({
    series: [{ x: times, y: times.map(y) }],
    x: { title: "Time (s)", log: true },
    y: { title },
    guides,
    width: 300,
    height: 220,
  });
panels([
  overTime((t) => pulled.meanStress(t)[0][0] / pull, "Young's modulus E₁ (MPa)"),
  overTime((t) => -pulled.meanStrain(t)[1][1] / pull, "Poisson's ratio ν₁₂", [{ y: 0 }]),
]);

// %% [markdown]
// ## Through buckling
//
// The mean strain may be of any size. A honeycomb that is compressed along its upright walls first bends its slanting
// ones. Then it buckles, with rows that sway in turn to the left and the right, and the stress levels off. Only a pattern
// that repeats with the block can appear, so it is prudent to take more than one cell.

// %%
const wall = section.rectangle({ width: 0.2, height: 5 });
const comb = net.lattice({ cell: "honeycomb", counts: 2, size: 10, section: wall, material: elastic });
const strain = [[null, null, null], [null, -0.25, null], [null, null, null]];
const crushed = await simulate({
  beams: comb.beams,
  periodic: { vectors: comb.vectors, strain, history: loadHistory.ramp(1) },
  duration: 1,
  dt: 0.025,
  instability: "follow",
});
const point = (t: number) => ({ x: -100 * crushed.meanStrain(t)[1][1], y: -1000 * crushed.meanStress(t)[1][1] });
const points = crushed.times.map(point);
panels([
  lineChart({
    series: [{ x: points.map(({ x }) => x), y: points.map(({ y }) => y) }],
    x: { title: "Compression (%)" },
    y: { title: "Nominal stress (kPa)", range: [0, 2.5] },
    width: 300,
    height: 280,
  }),
  crushed.plotShape({ ghost: false, width: 300, height: 340, unit: "mm" }),
]);

// %% [markdown]
// ## A band gap that opens under compression
//
// `bands` gives the waves that travel through an endless lattice, here about the end of a periodic run. This honeycomb is
// of silicone, with its density in t/mm³, and its joints are held in their plane. At rest it carries waves of every
// frequency shown. Once it has buckled, there is a gap in which none travels, whatever its direction.

// %%
const silicone = prony({ longTerm: 2, terms: [], poisson: 0.48, density: 1.1e-9 });
const filter = net.lattice({
  cell: "honeycomb",
  size: 17,
  section: section.rectangle({ width: 0.5, height: 4 }),
  material: silicone,
});
const bandsAt = async (compression: number) => {
  const from = await simulate({
    beams: filter.beams,
    supports: [{ at: filter.beams.flatMap(({ start, end }) => [start, end]), fix: ["u3", "r1", "r2"] }],
    periodic: {
      vectors: filter.vectors,
      strain: [[null, null, null], [null, -compression, null], [null, null, null]],
      history: loadHistory.ramp(1),
    },
    duration: 1,
    instability: "follow",
  });
  return await bands({ from, count: 6, waveVectors: 180, accuracy: 1e-4 });
};
const [atRest, squeezed] = [await bandsAt(0), await bandsAt(0.18)];
panels(
  [atRest, squeezed].map((own) =>
    own.plot({ y: { title: "Frequency (Hz)", range: [0, 130] }, width: 300, height: 280 })
  ),
  { captions: ["At rest", "Compressed by 18 %"] },
);

// %%
table(squeezed.gaps.map(({ low, high }) => ({ "Gap from (Hz)": low.toPrecision(3), "to (Hz)": high.toPrecision(3) })));

// %% [markdown]
// These are the waves on either side of the gap, at the corner X of the Brillouin zone. The cell at rest is in grey.

// %%
const cornerX = squeezed.corners[1].index, sides = [squeezed.gaps[0].band - 1, squeezed.gaps[0].band];
panels(
  sides.map((band) =>
    squeezed.plotShape(cornerX, band, { title: "", supports: false, width: 260, height: 260, unit: "mm" })
  ),
  {
    captions: sides.map((band) => `${squeezed.frequencies[cornerX][band].toPrecision(3)} Hz`),
  },
);
