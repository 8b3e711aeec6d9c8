import { lineChart, panels, plot, simulate, table } from "../../../mod.ts";
import { planarNet } from "../models/planar-net.ts";
import { readReference } from "../reference.ts";

// %% [markdown]
// # Twisting a planar net (Figures 13, 15 and 16)
//
// 36 curved beams form 13 closed cells. One side is clamped, and couples about x₁ twist the other. They stop growing at
// t = 6 s, and creep alone takes the net past half a turn.

// %% include ../models/planar-net.ts

// %%
const frame = [2, 4, 6, 8];
export const run = (dt: number) =>
  simulate({
    ...planarNet({ degree: 8, points: 35 }),
    dt,
    formulation: "displacement",
    integrator: "trapezoidal",
    store: { times: [1, 2, 3, 4, 5, 6, 7, 8] },
    onWarning() {}, // They are listed below.
  });
export const result = await run(0.05), reference = await readReference("planar-net");
console.log(result.warnings.join("\n"));

// %% [markdown]
// The first warning is of an error far too small to see in the figures. The second is right too: past a twist of about 2 rad
// creep lets a sideways mode grow, in which an elastic net would buckle at 2.4 rad. It grows little in the time that is
// left, so the paper's symmetric shape stands.

// %%
const corner = reference.at;

/** The turn about x₁ that is left once the section's tilt is taken out of its rotation. */
export function twist(t: number): number {
  const rotation = result.rotation(corner, t), angle = Math.hypot(...rotation);
  return 2 * Math.atan2(Math.sin(angle / 2) * rotation[0] / angle, Math.cos(angle / 2));
}
table(frame.map((t) => ({ "t (s)": t, "twist of an outer tip (rad)": twist(t) })));

// %% [markdown]
// **Figure 13.** One cell, the net and its loads.

// %%
const view = { azimuth: -1, elevation: 0.7 },
  note = "The size of the couples is calibrated, and dt is reconstructed.";
const cell = result.beams.filter(({ name }) => /^wire [12], patch [12]$/.test(name!));
const loads = result.forceHistory(corner);
const series = [{ x: loads.map(({ t }) => t), y: loads.map(({ load }) => 1e6 * load.moment[0]) }];
export const figure13 = panels([
  panels([
    panels([
      plot(cell, { width: 200, unit: "m" }),
      result.plotShape({ magnify: 0, labels: "names", view, width: 620 }),
    ], { labels: false }),
  ], { captions: ["A cell of four patches, and the net with its loads"], labels: "a" }),
  panels([
    plot(result.beams, { ticks: true, unit: "m", width: 440 }),
    lineChart({ series, x: { title: "Time t (s)" }, y: { title: "Couple M₁ (µN m)" }, width: 270, height: 205 }),
  ], { captions: ["Plane view", "The couple at each free tip"], labels: "b" }),
], { labels: false, columns: 1, note });
figure13;

// %% [markdown]
// **Figure 15.** The net in perspective.

// %%
const captions = frame.map((t) => `t = ${t} s`);
export const figure15 = panels(frame.map((t) => result.plotShape({ t, frame, view, width: 430 })), {
  captions,
  note: `Grey: t = 0. ${note}`,
});
figure15;

// %% [markdown]
// **Figure 16.** From the top, and from the front, looking at the loaded side.

// %%
const planeViews = (t: number) =>
  panels(
    (["x1x2", "x2x3"] as const).map((view) =>
      result.plotShape({ t, frame, view, unit: "m", loads: false, width: 600, height: 180 })
    ),
    { labels: false },
  );
export const figure16 = panels(frame.map(planeViews), {
  columns: 1,
  captions: captions.map((time) => `Top and front view, ${time}`),
  note: `Grey: t = 0. ${note}`,
});
figure16;
