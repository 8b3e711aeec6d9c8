import { convergence, type ConvergenceStudy, panels, type Result, simulate, table, type Vec3 } from "../../../mod.ts";
import { rollUp } from "../models/roll-up.ts";

// %% [markdown]
// # Roll-up of a cantilever (Figures 1 and 2)
//
// A couple at the free end bends a beam to a constant curvature, so the exact shape is an arc however large the rotation
// is. That makes it the standard test of a geometrically exact beam, and of how fast the error falls with the mesh.

// %% include ../models/roll-up.ts

// %% [markdown]
// The benchmark is a thick beam, bent until its ends meet. So the run warns of large strains, a tight bend and an overlap.
// These would matter for a real part, but the exact arc solves the same beam theory.

// %%
const method = { formulation: "displacement", integrator: "trapezoidal" } as const;
const closed = await simulate({ ...rollUp("instantaneous", { degree: 8, points: 40 }), ...method });
closed.plotShape({ view: { azimuth: -1.2, elevation: 0.3 }, labels: "names" });

// %% [markdown]
// There are two errors. The tip should be back at the origin, and the circle through three equally spaced points should
// have the radius L / 2π. The long-term run takes 55 steps of 5 s: the trapezoidal rule rings at steps so far above the
// relaxation time, and needs that many to settle.

// %%
const distance = (a: Vec3, b: Vec3) => Math.hypot(...a.map((x, k) => x - b[k]));

function measure(result: Result) {
  const [beam] = result.beams, points = [0, 1 / 3, 2 / 3].map((fraction) => result.position(beam.at(fraction)));
  const [a, b, c] = points.map((point, i) => distance(point, points[(i + 1) % 3]));
  const radius = a * b * c / Math.sqrt((a + b + c) * (b + c - a) * (c + a - b) * (a + b - c));
  return { tip: result.position(beam.end), radius };
}

const study = (response: "instantaneous" | "longTerm", dt?: number) =>
  convergence({
    model: (mesh) => ({ ...rollUp(response, mesh), ...method, dt }),
    degree: [4, 6, 8],
    points: [14, 20, 28, 40, 56, 80, 112],
    measure,
    exact: { tip: [0, 0, 0], radius: 1 / (2 * Math.PI) },
    onWarning() {}, // They are those above.
  });

const errors = (study: ConvergenceStudy) =>
  panels([
    study.plot({ quantity: "tip", x: { range: [12, 130] }, y: { title: "Tip error (m)" } }),
    study.plot({ quantity: "radius", x: { range: [12, 130] }, y: { title: "Relative error of the radius" } }),
  ], { captions: ["Position of the tip", "Radius of the circle"], note: "The range of n is reconstructed." });

// %% [markdown]
// **Figure 1.** The instantaneous response.

// %%
export const instantaneous = await study("instantaneous");
export const figure1 = errors(instantaneous);
figure1;

// %% [markdown]
// **Figure 2.** The long-term response. It is the same circle, reached by creep, so the errors are the same too.

// %%
export const longTerm = await study("longTerm", 5);
export const figure2 = errors(longTerm);
figure2;

// %%
table(longTerm.orders);
