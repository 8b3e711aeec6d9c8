import { curve, lineChart, net, obstacle, panels, prony, section, simulate, table } from "../../mod.ts";

// %% [markdown]
// # A polymer scaffold on a balloon
//
// A resorbable scaffold is made at its full size, crimped onto a balloon, and opened by it in the vessel. It stays open because
// its crowns have yielded. When the balloon is emptied it recoils at once, and then goes on giving way to the vessel as the
// polymer creeps.
//
// The constants are **illustrative**, of the order of a polylactide's at 37 °C. Units are millimetres, newtons, MPa and seconds.

// %%
const hour = 3600, month = 720 * hour;
const material = prony({
  longTerm: 1200,
  terms: [{ modulus: 900, tau: hour }, { modulus: 900, tau: 100 * hour }],
  poisson: 0.35,
  plastic: { hardening: [[35, 0], [80, 0.5]] },
});
const strut = section.rectangle({ width: 0.14, height: 0.15 });
const { beams, bottom } = net.ringStent({ radius: 1.4, crowns: 6, ringLength: 1, section: strut, material });

// %% [markdown]
// ## Crimp and release
//
// The crowns are bent tightly for their width, so `thickCurves` gives them the stiffness of curved bars. Their inner
// edges are strained by over 10 %, as in a real scaffold, and a warning says that beam theory is rough there.

// %%
const axis = curve.line([0, 0, -3], [0, 0, 4.3]);
const crimper = obstacle.tube({ axis, radius: [[0, 1.5], [30, 1], [60, 1.5]], side: "inside" });
const supports = [{ at: bottom, fix: ["u2", "u3"], axes: "cylindrical" }] as const;
const crimped = await simulate({ beams, supports, obstacles: [crimper], thickCurves: true, duration: 60 });

// %% [markdown]
// ## Inflate, deflate and wait
//
// The vessel has a wall, so it gives way. The balloon is taken as rigid, with a radius that is prescribed. To drive it by its
// pressure, give it a `wall` too.

// %%
const balloon = obstacle.tube({ axis, radius: [[60, 0.4], [90, 1.5], [120, 0.4]], side: "outside" });
const wall = { thickness: 0.4, material: prony({ longTerm: 1, terms: [], poisson: 0.49 }) };
const vessel = obstacle.tube({ axis, radius: 1.3, side: "inside", wall });
const opened = await simulate({ from: crimped, obstacles: [balloon, vessel], duration: 60 });
export const result = await simulate({ from: opened, obstacles: [vessel], duration: month });

const frame = [0, 30, 90, month], size = { width: 220, height: 440 };
panels(
  frame.map((t) => result.plotShape({ t, frame, view: { elevation: 0.3 }, ghost: false, triad: false, ...size })),
  { columns: 4, captions: ["As made", "Crimped", "On the balloon", "After a month"] },
);

// %%
const diameter = (t: number) => 2 * Math.hypot(...result.position(bottom[0], t).slice(0, 2)) + 0.15;
const chart = (times: number[], x: number[], title: string, log = false) =>
  lineChart({
    series: [{ x, y: times.map(diameter) }],
    x: { title, log },
    y: { title: "Outer diameter (mm)" },
    width: 320,
    height: 220,
  });
const early = result.times.filter((t) => t <= 120), late = result.times.filter((t) => t >= 180);
panels([chart(early, early, "Time (s)"), chart(late, late.map((t) => t / hour), "Time (h)", true)]);

// %% [markdown]
// *Recoil* is the share of the diameter on the full balloon that is lost.

// %%
const recoil = (t: number) => `${(100 * (1 - diameter(t) / diameter(90))).toFixed(1)} %`;
table([{
  "recoil at once": recoil(120),
  "recoil after a month": recoil(month),
  "radial force after a month": `${result.contactForce(vessel).normal.toFixed(2)} N`,
}]);
