import { lineChart, loadHistory, net, obstacle, panels, plot, prony, section, simulate, table } from "../../mod.ts";

// %% [markdown]
// # A shape-memory stent
//
// A shape-memory polymer is a viscoelastic one whose clock depends on the temperature. Hot, its Maxwell branches relax at
// once and it is a soft rubber. Cold, they are frozen, and being hundreds of times stiffer than the rubber they hold
// whatever shape it was cooled in. Heated again, they let go, and the rubber pulls the part back.
//
// The constants are **illustrative**, not those of a real polymer. Units are millimetres, newtons, seconds and °C.

// %%
const material = prony({
  longTerm: 5,
  terms: [{ modulus: 1200, tau: 0.01 }, { modulus: 300, tau: 0.1 }],
  poisson: 0.45,
  shift: { wlf: { reference: 50, c1: 17.4, c2: 51.6 } },
});
table([20, 37, 50, 65].map((T) => ({ "T (°C)": T, "factor on every τ": material.shiftFactor(T).toExponential(1) })));

// %% [markdown]
// The stent has three rings of six crowns, and is printed at its open diameter of 8 mm.

// %%
const wire = 0.15, view = { elevation: 0.3 };
const stent = net.ringStent({
  radius: 4,
  crowns: 6,
  rings: 3,
  ringLength: 3.5,
  section: section.circle({ radius: wire }),
  material,
});
plot(stent, { view });

// %% [markdown]
// ## Crimp hot, then cool
//
// The crimper is a rigid tube whose radius falls. It is all that holds the stent, so there are no supports. With
// `contact`, struts that meet would touch each other too. The run warns that the crowns are bent tightly for their
// thickness. Here `thickCurves: true` would add under 2 % to the final force, and take four times as long.

// %%
const axis = { point: [0, 0, 0], direction: [0, 0, 1], side: "inside" } as const;
const crimper = obstacle.cylinder({ ...axis, radius: [[0, 4 + wire], [10, 2 + wire]], name: "crimper" });
const temperature = loadHistory([[20, 65], [60, 20], [100, 20], [150, 50], [160, 50], [170, 37]]);
const crimped = await simulate({ beams: stent.beams, obstacles: [crimper], contact: true, temperature, duration: 70 });
crimped.plotContactForce(crimper, { x: { title: "Diameter of the crimper (mm)" }, y: { title: "Radial force (N)" } });

// %% [markdown]
// ## Release cold, and deploy by heat
//
// A stage starts `from` the end of another, and the clock runs on. The crimper is taken away, and the cold stent keeps its
// shape. It is then put into a vessel of 6.5 mm, warmed to 50 °C for a moment, and left at body temperature for a month.

// %%
const month = 30 * 86400, vessel = obstacle.cylinder({ ...axis, radius: 3.25, name: "vessel" });
const released = await simulate({ from: crimped, obstacles: [], duration: 30 });
export const result = await simulate({ from: released, obstacles: [vessel], duration: month, store: { times: "all" } });

const ring = stent.rings[1], times = Array.from({ length: 361 }, (_, i) => i / 2);
const diameter = (t: number) =>
  Math.hypot(...result.position(ring[0], t).map((x, k) => x - result.position(ring[6], t)[k])) + 2 * wire;
const chart = (y: (t: number) => number, title: string) =>
  lineChart({
    series: [{ x: times, y: times.map(y) }],
    x: { title: "Time (s)" },
    y: { title },
    guides: [{ x: 70, label: "released" }],
    width: 520,
    height: 160,
  });
panels([chart((t) => temperature.at(t), "Temperature (°C)"), chart(diameter, "Crowns' diameter (mm)")], {
  columns: 1,
  labels: false,
});

// %%
const frame = [0, 10, 90, month];
panels(
  frame.map((t) => result.plotShape({ t, frame, view, ghost: false, triad: false, width: 190, height: 300 })),
  { columns: 4, captions: ["As printed", "Crimped", "Cold and free", "In the vessel"] },
);

// %% [markdown]
// *Fixity* is the share of the crimp that the cold stent keeps. The peak strain is in the crowns, at the end of crimping.
// The force that is left is the rubber's, which does not relax. The [scaffold](22-scaffold.ipynb) is a stent that does creep.

// %%
const percent = (share: number) => `${(100 * share).toFixed(1)} %`;
table([{
  fixity: percent((diameter(0) - diameter(100)) / (diameter(0) - diameter(60))),
  "peak strain": percent(result.peakStrain().strain),
  "radial force after a month": `${(1000 * result.contactForce(vessel).normal).toFixed(2)} mN`,
}]);
