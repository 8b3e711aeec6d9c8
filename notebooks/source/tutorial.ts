import { createBeam, curve, loadHistory, prony, section, simulate, table } from "../../mod.ts";

// %% [markdown]
// # Tutorial
//
// A printed hook is loaded, left to creep, and unloaded. Four builders make the model: `curve`, `section`, `prony` and
// `loadHistory`. What they return shows itself when it ends a cell. Change any number and run the cells again.
//
// Any consistent units will do; these are millimetres, newtons, megapascals and seconds. Angles are in radians.

// %% [markdown]
// ## The axis and the section
//
// An axis is a line, an arc, a helix, a NURBS, any function, or a smooth curve through points. It is free of stress.

// %%
const axis = curve.arc({ center: [0, 0, 0], start: [0, 0, 20], normal: [0, -1, 0], angle: 1.25 * Math.PI });
axis;

// %%
const crossSection = section.circle({ radius: 1.5 });
crossSection;

// %% [markdown]
// ## The material
//
// A Prony series is a spring beside Maxwell branches. Under a held strain the modulus falls as
// $E(t) = E_\infty + \sum_i E_i \, e^{-t/\tau_i}$. Under a held load the part creeps.

// %%
const material = prony({
  longTerm: 500,
  terms: [{ modulus: 900, tau: 1 }, { modulus: 600, tau: 15 }],
  poisson: 0.38,
});
material;

// %% [markdown]
// ## The load
//
// A history is a list of `[time, factor]`, joined by lines. A repeated time is a jump.

// %%
const history = loadHistory([[0, 0], [5, 1], [60, 1], [60, 0]]);
history;

// %% [markdown]
// ## The run
//
// No mesh and no time step are given, so `simulate` chooses both to meet its `accuracy`, 1e-4 by default. Rotations may be
// of any size.

// %%
const hook = createBeam({ axis, section: crossSection, material });
const result = await simulate({
  beams: [hook],
  supports: [{ at: hook.start, fix: "all" }],
  loads: [{ at: hook.at(0.8), force: [0, 0, -2], history }],
  duration: 150,
});
result.plotHistory(hook.end, { x: { title: "Time (s)" }, y: { title: "Displacement of the tip (mm)" } });

// %% [markdown]
// The hook opens at once and then by creep. Unloaded, it springs back by the instantaneous part and recovers the rest
// slowly. Every query takes a place and a time; at a jump, the time means just after.

// %%
table([5, 30, 60, 150].map((t) => ({
  "t (s)": t,
  "tip u₃ (mm)": result.displacement(hook.end, t)[2],
  "clamp's couple (N mm)": Number(result.reaction(hook.start, t).moment[1].toFixed(4)),
  "dissipated (mJ)": result.energy(t).dissipated,
})));

// %% [markdown]
// Each result says how far off it may be, relative to the peak displacement. `result.warnings` lists anything doubtful.

// %%
console.log(`Estimated error: ${result.errorEstimate?.total.toExponential(0)}`);

// %% [markdown]
// ## Pictures
//
// Any figure can be saved with `.save("name.svg")`, or as `.png`, or its numbers as `.csv`.

// %%
result.plotShape({ t: 59, color: "stress", labels: true, unit: "mm", title: "Stress in MPa at t = 59 s" });

// %%
result.plotForces(hook, { t: 59 });

// %% [markdown]
// In Jupyter this view turns with the mouse and has a time slider. GitHub shows a still.

// %%
result.view({ t: 59, color: "displacement", frames: 20 });

// %% [markdown]
// ## More beams
//
// Ends that meet are joined rigidly, so a frame or a net is just a longer list of beams. Here the hook hangs from an arm.

// %%
const arm = createBeam({ axis: curve.line([0, 50, 20], axis.start), section: section.square({ side: 4 }), material });
const frame = await simulate({
  beams: [arm, hook],
  supports: [{ at: arm.start, fix: "all" }],
  loads: [{ at: hook.at(0.8), force: [0, 0, -2] }],
  duration: 60,
});
frame.plotShape({ color: "stress", title: "Stress in MPa" });
