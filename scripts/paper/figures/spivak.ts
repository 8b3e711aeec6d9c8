import { lineChart, panels, simulate } from "../../../mod.ts";
import { spivak } from "../models/spivak.ts";
import { readReference } from "../reference.ts";

// %% [markdown]
// # Spivak beam (Figures 8 to 10)
//
// Half of this axis lies in one plane and half in another, and where they meet every derivative of the curvature vanishes.
// A Frenet frame would jump by a right angle there. The sections are carried along without twist instead, which is safe.

// %% include ../models/spivak.ts

// %%
export const result = await simulate({
  ...spivak({ degree: 8, points: 100 }),
  dt: 1e-3,
  formulation: "displacement",
  integrator: "trapezoidal",
  store: { times: [3] },
  onWarning() {}, // They are listed below.
});
const tip = result.beams[0].end, note = "The loads and the time step are reconstructed.";
console.log(result.warnings.join("\n"));

// %% [markdown]
// The paper's mesh is ample for the displacements, which are all that it plots, but not for the internal forces. Its
// beam is also thick for its tightest bend, which the paper and the reference both treat as slender.
//
// **Figure 8.** The beam and its loads.

// %%
const view = { azimuth: -2.1, elevation: 0.45 }, x = { title: "Time t (s)" }, loads = result.forceHistory(tip);
const series = [1, 2].map((k) => ({
  name: `F${"₁₂₃"[k]}`,
  x: loads.map(({ t }) => t),
  y: loads.map(({ load }) => load.force[k] / 1e3),
  style: k === 1 ? "line" as const : "dashed" as const,
}));
export const figure8 = panels([
  result.plotShape({ magnify: 0, loads: "components", labels: "names", view }),
  lineChart({ series, x, y: { title: "Force (kN)" }, width: 300 }),
], { captions: ["Geometry and loads", "Tip forces"], note });
figure8;

// %% [markdown]
// **Figure 9.** The tip creeps on while the loads are held. The points come from an independent multiple-shooting solver.

// %%
export const reference = await readReference("spivak");
const chart = { x, reference: reference.rows, width: 270, height: 210 };
export const figure9 = panels(
  (["u1", "u2", "u3"] as const).map((components, k) =>
    result.plotHistory(tip, { ...chart, components, y: { title: `Displacement u${"₁₂₃"[k]} (m)` } })
  ),
  {
    captions: [..."₁₂₃"].map((k) => `Tip displacement along x${k}`),
    note: `${note} The reference is an independent multiple-shooting solution.`,
  },
);
figure9;

// %% [markdown]
// **Figure 10.** The shape after 3 s.

// %%
export const figure10 = panels([
  result.plotShape({ loads: "components", labels: "names", view, width: 560, height: 440 }),
], {
  note: `Blue: t = 3 s. Grey: t = 0. ${note}`,
});
figure10;
