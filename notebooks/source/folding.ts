import {
  createBeam,
  curve,
  fitProny,
  lineChart,
  panels,
  plot,
  prony,
  readTable,
  section,
  simulate,
  table,
} from "../../mod.ts";

// %% [markdown]
// # A flat print that closes into a box in hot water
//
// A printer lays a stretched elastomer on a glassy polymer. Cold, the polymer is stiff and keeps the part nearly flat. Heated, it
// relaxes, the elastomer shortens, and the bilayer curls. Short bilayers between stiff panels are hinges. Heat takes longer
// to reach the core of a thick hinge than of a thin one, so their thicknesses set the order in which they fold.
//
// The polymer is fitted to the usual test of such materials, a temperature ramp at one frequency. That alone cannot tell the
// shift, so it is given. The file is **synthetic**, and the other constants are illustrative. Units are millimetres, newtons,
// seconds and °C, and so tonnes and milliwatts.

// %%
const thermal = { conductivity: 0.2, specificHeat: 1.6e9, density: 1.2e-9 };
const ramp = await readTable("data/synthetic-smp-ramp.csv");
const shift = { wlf: { reference: 55, c1: 17.44, c2: 51.6 } };
const glassy = fitProny(ramp, { name: "Polymer", poisson: 0.4, tolerance: 0.008, shift, ...thermal }).material;
const rubber = prony({ name: "Elastomer", longTerm: 7.5, terms: [], poisson: 0.48, ...thermal });
const rigid = prony({ name: "Panel", longTerm: 2000, terms: [], poisson: 0.35, ...thermal });

// %% [markdown]
// Once the polymer has relaxed, a hinge has Timoshenko's curvature for the long-term moduli. That gives the length of one
// that folds by a right angle. The lid's hinge is a twentieth longer, so that it presses the lid shut.

// %%
const width = 26, prestrain = 0.07, n = glassy.longTerm / rubber.longTerm;
function hinge(thickness: number, rightAngles = 1) {
  const curvature = 24 * prestrain / (thickness * (14 + n + 1 / n)), half = thickness / 2;
  const layers = [{ thickness: half, material: glassy }, { thickness: half, material: rubber, prestrain }];
  return { length: rightAngles * Math.PI / 2 / curvature, section: section.layered({ width, layers }) };
}
const panel = (length: number) => ({ length, section: section.rectangle({ width, height: 1 }), material: rigid });
const arms = [
  { along: [0, 1], pieces: [panel(15), hinge(0.4), panel(27)] },
  { along: [0, -1], pieces: [panel(15), hinge(0.4), panel(27)] },
  { along: [1, 0], pieces: [panel(15), hinge(0.8), panel(23)] },
  { along: [-1, 0], pieces: [panel(15), hinge(0.8), panel(9), hinge(1.6, 1.05), panel(36)] },
].map(({ along: [x, y], pieces }) => {
  let r = 0;
  return pieces.map(({ length, ...made }) =>
    createBeam({ axis: curve.line([r * x, r * y, 0], [(r += length) * x, r * y, 0]), ...made })
  );
});
plot(arms.flat(), { view: "perspective" });

// %% [markdown]
// The print, at 20 °C, is dropped into stirred water at 75 °C. A coefficient of transfer of 3 is 3000 W/(m² K).

// %%
export const result = await simulate({
  beams: arms.flat(),
  supports: [{ at: [0, 0, 0], fix: "all" }],
  heat: { initial: 20, ambient: 75, transfer: 3 },
  contact: true,
  duration: 12,
});
const frame = [1, 3, 12],
  look = { frame, color: "temperature", ghost: false, supports: false, width: 250 } as const;
panels(frame.map((t) => result.plotShape({ t, ...look })), {
  columns: 3,
  captions: frame.map((t) => `t = ${t} s`),
  note: "Temperatures are in °C.",
});

// %% [markdown]
// The sides rise first, then the ends, and the lid comes last. The thicker hinges overshoot a little, because the polymer
// bends sooner than it shortens. The lid stops short of its free angle, on the far wall.

// %%
const hinges = { "Side, 0.4 mm": arms[0][1], "End, 0.8 mm": arms[2][1], "Lid, 1.6 mm": arms[3][3] };
const times = Array.from({ length: 301 }, (_, i) => 12 * (i / 300) ** 2), span = Object.entries(hinges);
const degrees = (beam: typeof arms[0][0], t: number) =>
  (Math.hypot(...result.rotation(beam.end, t)) - Math.hypot(...result.rotation(beam.start, t))) * 180 / Math.PI;
panels([
  lineChart({
    series: span.map(([name, beam]) => ({ name, x: times, y: times.map((t) => result.temperature(beam.at(0.5), t)) })),
    x: { title: "Time (s)" },
    y: { title: "Mean temperature (°C)" },
  }),
  lineChart({
    series: span.map(([name, beam]) => ({ name, x: times, y: times.map((t) => degrees(beam, t)) })),
    x: { title: "Time (s)" },
    y: { title: "Fold (degrees)" },
    guides: [{ y: 90 }],
  }),
]);

// %% [markdown]
// Doubling a hinge's thickness delays it by a factor between 2, where the surface limits the heat, and 4, where conduction
// does. A folded hinge keeps a stress in each layer.

// %%
table(span.map(([name, beam]) => {
  const [polymer, elastomer] = result.station(beam.at(0.5)).layers!;
  return {
    hinge: name,
    "half folded at (s)": times.find((t) => degrees(beam, t) > 45),
    "stress in the polymer (MPa)": polymer.stress,
    "in the elastomer (MPa)": elastomer.stress,
  };
}));

// %% [markdown]
// The closed lid presses on the wall. In the 3D view, each material has its colour.

// %%
const pressing = result.contacts().reduce((sum, { force }) => sum + Math.hypot(...force), 0);
console.log(`Force of the lid: ${(1000 * pressing).toFixed(2)} mN`);

// %%
result.view({ ghost: false, supports: false, frames: times.filter((_, i) => i % 20 === 0) });
