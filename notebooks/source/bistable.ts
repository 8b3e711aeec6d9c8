import { createBeam, curve, lineChart, panels, prony, section, simulate, table } from "../../mod.ts";

// %% [markdown]
// # Bistable metamaterials
//
// A clamped cosine beam that is pushed at its middle snaps through to a second stable shape. Printed cells couple two
// such beams at their middles, which keeps them from tilting, so a cell is modelled here by half a beam between two
// guides. Lengths are in mm and forces in N.
//
// ## A stack's saw-tooth curve
//
// Five cells hang in series, joined by rigid spacers, each 2 % deeper than the one above. The last is pushed up, and pulled back.
// `instability: "follow"` takes the run through each snap.

// %%
const [span, rise, pitch] = [25, 3, 14];

function cell(level: number, depth: number, thickness: number, material: ReturnType<typeof prony>) {
  const [x0, way] = level % 2 ? [span, -1] : [0, 1];
  const height = (s: number) => -pitch * level - rise * (1 - Math.cos(Math.PI * s / span)) / 2;
  return createBeam({
    axis: curve.parametric((s) => [x0 + way * s, height(s), 0], [0, span]),
    section: section.rectangle({ width: thickness, height: depth }),
    material,
  });
}

const nylon = prony({ longTerm: 1500, terms: [], poisson: 0.4 });
const cells = [0, 1, 2, 3, 4].map((level) => cell(level, 6 * 1.02 ** level, 0.8, nylon));
const last = cells[4].end, guide = ["u1", "u3", "r1", "r2", "r3"] as const;
const held = [
  { at: cells[0].start, fix: "all" as const },
  ...cells.slice(0, 4).map(({ end }) => ({ at: end, fix: guide })),
];
const links = cells.slice(1).map(({ start }, i) => [cells[i].end, start]);
const press = { at: last, fix: "all" as const, move: [0, 10 * rise, 0], history: [[0, 0], [1, 1], [2, 0]] as const };

const pushed = await simulate({
  beams: cells,
  links,
  supports: [...held, press],
  duration: 1,
  instability: "follow",
  accuracy: 1e-3,
});
const stack = await simulate({ from: pushed, duration: 1 });
stack.plotForceDisplacement(last, {
  x: { title: "Compression (mm)" },
  y: { title: "Force (N)" },
  width: 560,
  height: 300,
});

// %% [markdown]
// The weakest cell goes first. Each snap keeps the shapes on its two sides: `t: 0` is just before it.

// %%
const { shape } = stack.instabilities[0];
panels([0, 1].map((t) => shape!.plotShape({ t, frame: [0, 1], view: "x1x2", triad: false, width: 260, height: 380 })), {
  captions: ["Before the first snap", "After it"],
});

// %% [markdown]
// ## The energy that it traps
//
// Pushed in and then let go, the stack stays collapsed. The material is elastic, yet only a little of the work comes
// back. Part is set free in the snaps, as vibration and heat, and part stays locked in the bent beams.

// %%
const free = await simulate({ from: pushed, supports: [...held, { at: last, fix: guide }] });
const [down, left] = [pushed.energy(), free.energy()], work = down.stored + down.released;
table(
  Object.entries({
    "Work of the push": work,
    "Set free in the snaps": left.released,
    "Trapped in the beams": left.stored,
    "Given back": work - left.released - left.stored,
  }).map(([part, energy]) => ({
    part,
    "energy (mJ)": energy.toFixed(1),
    share: `${(100 * energy / work).toFixed(0)} %`,
  })),
);

// %% [markdown]
// ## The delay before it snaps back
//
// A thicker cell has no second stable shape, and an elastic one would spring back at once. A viscoelastic one relaxes
// while it is held, so it seems bistable when it is let go. It creeps back slowly, and then snaps. The longer it
// was held, the longer it waits, up to a limit that the relaxation time of 10 s sets.

// %%
const rubber = prony({ longTerm: 6, terms: [{ modulus: 4, tau: 10 }], poisson: 0.45 });
const soft = cell(0, 10, 1.4, rubber), foot = { at: soft.start, fix: "all" as const };

const runs = [];
for (const hold of [3, 5, 7, 10, 20, 40, 80]) {
  const pressed = await simulate({
    beams: [soft],
    supports: [foot, { at: soft.end, fix: "all", move: [0, 1.8 * rise, 0] }],
    duration: hold,
    accuracy: 1e-3,
    instability: "follow",
  });
  const result = await simulate({ from: pressed, supports: [foot, { at: soft.end, fix: guide }], duration: 30 });
  const snap = result.instabilities.find(({ time }) => time >= hold);
  runs.push({ hold, delay: (snap?.time ?? hold) - hold, rows: result.history(soft.end).filter(({ t }) => t >= hold) });
}
panels([
  lineChart({
    series: runs.filter(({ hold }) => [7, 10, 40].includes(hold)).map(({ hold, rows }) => ({
      name: `Held ${hold} s`,
      x: rows.map(({ t }) => t - hold),
      y: rows.map(({ u2 }) => u2),
    })),
    x: { title: "Time since release (s)" },
    y: { title: "Deflection (mm)" },
  }),
  lineChart({
    series: [{ x: runs.map(({ hold }) => hold), y: runs.map(({ delay }) => delay), style: "both" }],
    x: { title: "Time held (s)", log: true },
    y: { title: "Delay before the snap (s)" },
  }),
]);
