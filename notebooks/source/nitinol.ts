import {
  curve,
  lineChart,
  loadHistory,
  net,
  obstacle,
  panels,
  plot,
  prony,
  readNet,
  section,
  simulate,
  superelastic,
  table,
} from "../../mod.ts";

// %% [markdown]
// # A Nitinol stent, from its drawing to a vessel
//
// A self-expanding stent is cut from a narrow tube, widened on a mandrel and set in that shape by heat. It is then crimped
// into a sheath, and springs open as the sheath is pulled back. Two numbers decide its design: the force with which it goes
// on pressing the vessel, and the strain that each heartbeat adds and takes away.
//
// The constants are **illustrative**. Units are millimetres, newtons and MPa. Nothing here creeps, so time only orders the steps.
//
// ## The drawing
//
// One ring of six crowns, as the centre lines of an SVG. A path to your own SVG or DXF file would do as well.

// %%
const wave = "v-2.4 a.25.25 0 0 1 .5 0 v2.4 a.25.25 0 0 0 .5 0";
const drawing = `<svg width="6mm" height="3mm" viewBox="0 0 6 3"><path stroke="black" d="M0 2.7 ${
  wave.repeat(6)
}"/></svg>`;
const annealing = prony({ longTerm: 6e4, terms: [], poisson: 0.3 });
const flat = await readNet(drawing, {
  section: section.rectangle({ width: 0.08, height: 0.13 }),
  material: annealing,
});
const cut = net.wrap(flat, { radius: 6 / (2 * Math.PI) });

// %% [markdown]
// ## Shape setting
//
// The mandrel widens the ring to 5 mm. The furnace takes its stress away, and `deformedBeams` does the same.

// %%
const axis = curve.line([0, 0, -1], [0, 0, 5]), view = { elevation: 0.3 };
const mandrel = obstacle.tube({ axis, radius: [[0, 0.86], [1, 2.4]], side: "outside" });
const held = (at: typeof cut.bottom) => [{ at, fix: ["u2", "u3"], axes: "cylindrical" }] as const;
const widened = await simulate({ beams: cut.beams, supports: held(cut.bottom), obstacles: [mandrel], duration: 1 });
const plateaus = { loading: [460, 500], unloading: [240, 200] } as const;
const nitinol = superelastic({ modulus: 6e4, poisson: 0.3, transformationStrain: 0.05, ...plateaus });
const beams = widened.deformedBeams({ material: nitinol });
panels([plot(cut, { view, width: 260, height: 260 }), plot(beams, { view, width: 340, height: 260 })], {
  captions: ["As cut", "As set"],
});

// %% [markdown]
// ## Crimp, unsheath and pulse
//
// The sheath closes until t = 1, and is pulled back until t = 2 while the ring's rear crowns are held. The vessel is a curved
// tube with a wall, so it gives way to the stent and to the blood's pressure, which beats from 80 to 120 mmHg. The ring
// jumps as it leaves the sheath, and an `accuracy` of 2 % keeps that quick.

// %%
const pull = { move: [0, 0, -6], history: [[1, 0], [2, 1]] };
const sheath = obstacle.tube({ axis, radius: [[0, 2.8], [1, 1.1]], side: "inside", ...pull });
const vessel = obstacle.tube({
  axis: curve.arc({ center: [29.8, 0, 1.5], start: [0.4, 0, -4.46], angle: 0.4, normal: [0, 1, 0] }),
  radius: 1.95,
  side: "inside",
  wall: { thickness: 0.4, material: prony({ longTerm: 1.5, terms: [], poisson: 0.49 }) },
  pressure: loadHistory.cycle({ start: 2, period: 1, cycles: 2, from: 0.0107, to: 0.016 }),
});
const supports = held(cut.bottom.map((place) => widened.position(place)));
const crimped = await simulate({ beams, supports, obstacles: [sheath], duration: 1 });
export const result = await simulate({ from: crimped, obstacles: [sheath, vessel], duration: 3, accuracy: 0.02 });

const frame = [0, 1.6, 4], size = { width: 280, height: 460 };
panels(
  [1, 1.6, 4].map((t) => result.plotShape({ t, frame, view, ghost: false, triad: false, ...size })),
  { columns: 3, captions: ["Crimped", "Leaving the sheath", "In the vessel"] },
);

// %% [markdown]
// ## Chronic outward force
//
// Nitinol unloads along a lower plateau than it loads on. So the ring presses the vessel with less than it took to
// crimp it to the same diameter.

// %%
const crimping = crimped.contactHistory(sheath), beating = result.contactHistory(vessel).filter(({ t }) => t >= 3);
lineChart({
  series: [
    { x: crimping.map((row) => row.diameter!), y: crimping.map((row) => row.normal), name: "Crimping" },
    {
      x: beating.map((row) => row.diameter!),
      y: beating.map((row) => row.normal),
      name: "A heartbeat in the vessel",
      style: "both",
    },
  ],
  x: { title: "Outer diameter (mm)" },
  y: { title: "Radial force (N)" },
});

// %% [markdown]
// ## Fatigue
//
// Each point is an outer fibre, with its mean strain and the amplitude between diastole and systole. The line is a common
// limit for ten million cycles, an amplitude of 0.4 %.

// %%
const cycle = result.fatigue(3, 3.5);
cycle.plot({ limit: 0.004 });

// %%
table([{
  "strain when crimped": `${(100 * crimped.peakStrain().strain).toFixed(1)} %`,
  "chronic outward force": `${result.contactForce(vessel).normal.toFixed(2)} N`,
  "largest amplitude": `${(100 * cycle.worst.amplitude).toFixed(3)} %`,
}]);
