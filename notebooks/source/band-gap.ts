import { bands, loadHistory, net, panels, prony, section, simulate, table } from "../../mod.ts";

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
  sides.map((band) => squeezed.plotShape(cornerX, band, { title: "", supports: false, width: 260, height: 260 })),
  {
    captions: sides.map((band) => `${squeezed.frequencies[cornerX][band].toPrecision(3)} Hz`),
  },
);
