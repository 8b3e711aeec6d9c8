import {
  createBeam,
  curve,
  fitProny,
  lineChart,
  loadHistory,
  readTable,
  section,
  simulate,
  table,
  toAbaqus,
} from "../../mod.ts";

// %% [markdown]
// # From a data file to a simulated part
//
// How much grip does a printed clip keep after a month? A relaxation test gives the material, and a simulation the part.
//
// The file is **synthetic**, not a measurement: a formula with 1 % scatter, as its heading says. It is saved as a
// spreadsheet in much of Europe would save it, with semicolons and decimal commas. `readTable` works that out.

// %%
const data = await readTable("data/synthetic-relaxation.csv");
console.log(data.comments.join("\n"));
data;

// %% [markdown]
// ## The fit
//
// `fitProny` finds the fewest Maxwell branches that meet a tolerance. Keep it at or above the scatter of the data: a good
// fit leaves a residual without a pattern. The material is in the table's units, here megapascals and seconds.

// %%
const fit = fitProny(data, { poisson: 0.38, tolerance: 0.012 });
fit.plot();

// %%
table(fit.material.terms, { title: `Long-term modulus ${fit.material.longTerm.toFixed(0)} MPa` });

// %% [markdown]
// ## A raw test
//
// A testing machine gives time, strain and stress, and its ramp takes time. `fitProny` fits such a record by
// convolution, and converts the units. This record is **synthetic** too: two branches, with 1 % noise on the stress.
// Workbooks (.xlsx) and instrument exports in many blocks are read by the same call.

// %%
const ramp = await readTable("data/synthetic-ramp.csv");
const rampFit = fitProny(ramp, { poisson: 0.38, units: { modulus: "MPa" } });
rampFit.plot();

// %%
table(rampFit.material.terms, { title: "The record was made with 900 MPa at 0.4 s and 500 MPa at 12 s" });

// %% [markdown]
// ## The part
//
// The clip is most of a ring, in millimetres. One end is held, and the other is pulled 6 mm away in one second and kept
// there. The time steps grow by themselves, so six decades take few of them.

// %%
const axis = curve.arc({
  center: [0, 0, 0],
  start: [10 * Math.cos(0.5), 10 * Math.sin(0.5), 0],
  angle: 2 * Math.PI - 1,
});
const clip = createBeam({ axis, section: section.rectangle({ width: 1.2, height: 8 }), material: fit.material });
const result = await simulate({
  beams: [clip],
  supports: [
    { at: clip.start, fix: ["u1", "u2", "u3", "r1", "r2"] },
    { at: clip.end, fix: "translation", move: [0, -6, 0], history: loadHistory.ramp(1) },
  ],
  duration: 30 * 86400,
});
result.plotShape({
  t: 1,
  color: "stress",
  reactions: true,
  unit: "mm",
  view: "x1x2",
  height: 300,
  title: "Stress in MPa at t = 1 s",
});

// %% [markdown]
// With one material and a held shape, the force relaxes in proportion to E(t). So the test data, scaled, must lie on the
// curve, which checks the whole chain. The data end at 10⁷ s; do not trust a fit beyond its data.

// %%
const grip = result.forceHistory(clip.end).filter(({ t }) => t >= 1);
const scale = -grip.at(-1)!.reaction.force[1] / fit.material.relaxation(grip.at(-1)!.t);
const later = data.rows.filter(([t]) => t >= 10 && t <= 30 * 86400);
lineChart({
  series: [
    { name: "simulated", x: grip.map(({ t }) => t), y: grip.map(({ reaction }) => -reaction.force[1]) },
    { name: "test data, scaled", x: later.map(([t]) => t), y: later.map(([, E]) => scale * E), style: "points" },
  ],
  x: { title: "Time (s)", log: true },
  y: { title: "Grip (N)" },
  guides: [{ x: 3600, label: "an hour" }, { x: 86400, label: "a day" }],
  width: 460,
});

// %% [markdown]
// The clip's material, as cards for Abaqus. `toAnsys` writes it for ANSYS.

// %%
console.log(toAbaqus(fit.material, { name: "CLIP" }));
