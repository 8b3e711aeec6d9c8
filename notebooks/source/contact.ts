import { lineChart, loadHistory, net, obstacle, panels, prony, section, simulate, table } from "../../mod.ts";

// %% [markdown]
// # A crushed lattice and a pulled braid
//
// Both owe their last stiffness to contact. The constants are **illustrative**, those of a soft printed elastomer. Units
// are millimetres and newtons.
//
// ## Crush a lattice until it is dense
//
// A row of two Kelvin cells stands between two rough plates, which are all that hold it. Surfaces touch, not axes, so
// each plate starts one radius away from its face.

// %%
const material = prony({ longTerm: 20, terms: [], poisson: 0.45 }), radius = 0.2, ramp = loadHistory.ramp(1);
const block = net.lattice({
  cell: "kelvin",
  counts: [2, 1, 1],
  size: 10,
  section: section.circle({ radius }),
  material,
});
const anvil = obstacle.plane({ point: [0, 0, -radius], normal: [0, 0, 1], friction: 0.3 });
const press = obstacle.plane({
  point: [0, 0, 10 + radius],
  normal: [0, 0, -1],
  move: [0, 0, -8.7],
  history: ramp,
  friction: 0.3,
});
const crushed = await simulate({
  beams: block.beams,
  obstacles: [anvil, press],
  contact: { friction: 0.3 },
  duration: 1,
  accuracy: 2e-2,
});

const frame = [0, 0.5, 1], view = { elevation: 0.2 };
panels(frame.map((t) => crushed.plotShape({ t, frame, view, ghost: false, triad: false, width: 260, height: 200 })), {
  columns: 3,
  captions: ["As printed", "On the plateau", "Dense"],
});

// %% [markdown]
// The struts bend, the force levels off, and it climbs again as they come to lie on the plates and on each other. The
// warnings are right: at that point the strains are beyond a linear material, and the curve is only a guide.

// %%
crushed.plotContactForce(press, { x: { title: "Travel (mm)" }, y: { title: "Force (N)" } });

// %%
const { stored, dissipated, released } = crushed.energy();
table([{
  "points of contact": crushed.contacts().length,
  "stored (mJ)": stored,
  "lost to friction (mJ)": dissipated,
  "released by snaps (mJ)": released,
}]);

// %% [markdown]
// ## Pull a braid on a mandrel
//
// The wires of a braid are not joined. Pulled, it narrows almost freely until it grips the rod inside it, as a finger trap
// does. From there on the force has to bend the wires over each other and stretch them.

// %%
const braid = net.braid({
  radius: 3,
  wires: 8,
  length: 16,
  braidAngle: 0.9,
  section: section.circle({ radius: 0.15 }),
  material,
});
const mandrel = obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius: 2, side: "outside" });
const stroke = 4.7;
const pulled = await simulate({
  beams: braid.beams,
  supports: [
    { at: braid.bottom, fix: ["u2", "u3"], axes: "cylindrical" },
    { at: braid.top, fix: ["u2", "u3"], axes: "cylindrical", move: [0, 0, stroke], history: ramp },
  ],
  obstacles: [mandrel],
  contact: true,
  duration: 1,
  accuracy: 1e-2,
});
panels(frame.map((t) => pulled.plotShape({ t, frame, view, ghost: false, triad: false, width: 180, height: 340 })), {
  columns: 3,
  captions: ["As woven", "Half way", "On the mandrel"],
});

// %%
lineChart({
  series: [{
    x: pulled.times.map((t) => stroke * t),
    y: pulled.times.map((t) => 1000 * pulled.reaction(braid.top, t).force[2]),
  }],
  x: { title: "Extension (mm)" },
  y: { title: "Force (mN)" },
});
