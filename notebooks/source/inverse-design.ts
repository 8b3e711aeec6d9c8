import {
  createBeam,
  curve,
  lineChart,
  loadHistory,
  net,
  optimize,
  panels,
  prony,
  type Result,
  section,
  simulate,
  table,
} from "../../mod.ts";

// %% [markdown]
// # Inverse design
//
// `simulate` tells what a part does. `optimize` finds the part that does what you want. It takes the `parameters` that may
// vary, a `model` that builds the options of `simulate` from them, and a goal.
//
// The constants are **illustrative**. Units are millimetres, newtons, seconds and °C.
//
// ## A flat strip that folds into a given curve
//
// The strip has two layers of a shape-memory polymer, printed with opposite prestrains. Cold, it stays flat. Heated, it
// curls. Which prestrain along it gives this hook?

// %%
const hook = curve.through([[0, 0], [8, -0.6], [16, -1], [23, 2], [26, 9], [22, 15], [15, 15], [12, 10]].map((
  [x, z],
) => [x, 0, z]));
const shift = { wlf: { reference: 50, c1: 17.4, c2: 51.6 } };
const polymer = prony({ longTerm: 5, terms: [{ modulus: 1200, tau: 0.01 }], poisson: 0.45, shift });
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i), places = upTo(41).map((i) => i / 40);
const flat = (s: number) => [s * hook.length, 0, 0] as const;

// %% [markdown]
// Each of 12 parts has its own prestrain. The residuals compare rotations as well as positions: by positions alone, a
// strip that has to curl this far can end in a loop that is only a local optimum.

// %%
let turned = 0;
const slopes = upTo(40).map((i) => {
  const [a, b] = [i, i + 1].map((k) => hook.point(k / 40)), slope = Math.atan2(b[2] - a[2], b[0] - a[0]);
  return turned = slope + 2 * Math.PI * Math.round((turned - slope) / (2 * Math.PI)); // Counted on through full turns.
});

const strip = await optimize({
  parameters: Object.fromEntries(upTo(12).map((i) => [`part ${i + 1}`, { start: 0, min: -0.05, max: 0.05 }])),
  model(prestrains) {
    const beams = Object.values(prestrains).map((prestrain, i) => {
      const layers = [-1, 1].map((side) => ({ thickness: 0.2, material: polymer, prestrain: side * prestrain }));
      return createBeam({
        axis: curve.line(flat(i / 12), flat((i + 1) / 12)),
        section: section.layered({ width: 4, layers }),
      });
    });
    const temperature = loadHistory([[0, 20], [60, 65]]);
    return { beams, supports: [{ at: flat(0), fix: "all" }], temperature, duration: 90, accuracy: 1e-2 };
  },
  tolerance: 1e-3,
  residuals: (result) => [
    places.map((s) => result.position(flat(s)).map((x, k) => (x - hook.point(s)[k]) / hook.length)),
    slopes.map((slope, i) => 0.3 * (result.rotation(flat((i + 0.5) / 40))[1] + slope)),
  ],
});
strip.plot();

// %%
const folded = places.map((s) => strip.result.position(flat(s))),
  wanted = places.map((s) => hook.point(s));
const side = (points: (readonly number[])[]) => ({ x: points.map((p) => p[0]), y: points.map((p) => p[2]) });
const gap = Math.max(...folded.map((p, i) => Math.hypot(...p.map((x, k) => x - wanted[i][k]))));
panels([
  lineChart({
    series: [{
      x: upTo(24).map((i) => Math.ceil(i / 2) / 12 * hook.length),
      y: Object.values(strip.parameters).flatMap((prestrain) => [100 * prestrain, 100 * prestrain]),
    }],
    x: { title: "Along the strip (mm)" },
    y: { title: "Prestrain of the upper layer (%)" },
    width: 300,
  }),
  lineChart({
    series: [{ name: "heated strip", ...side(folded) }, { name: "target", ...side(wanted), style: "points" }],
    x: { title: "x₁ (mm)", range: [0, 30] },
    y: { title: "x₃ (mm)", range: [-4, 20] },
    width: 300,
  }),
], { captions: ["What to print", `Within ${(100 * gap / hook.length).toFixed(2)} % of the length`] });

// %% [markdown]
// ## A stent that still pushes after a month
//
// A ring of six crowns is printed with a radius of 4 mm, crimped to 2 mm for delivery, and opened into a vessel of 3.2 mm.
// After a month of relaxation it must still push with 0.1 N in all, and crimping must not strain it by more than 4 %. Which
// strut does that with the least material?
//
// By symmetry one strut stands for the ring. A list of options is run as stages, one after the other.

// %%
const month = 30 * 86_400, crowns = 6;
const terms = [1e2, 1e4, 1e6].map((tau) => ({ modulus: 700, tau }));
const resorbable = prony({ longTerm: 900, terms, poisson: 0.4 });
const push = (result: Result, t?: number) =>
  2 * crowns * [result.beams[0].start, result.beams[0].end].reduce((sum, at) => {
    const [f1, f2] = result.reaction(at, t).force, [x1, x2] = at.position;
    return sum - (f1 * x1 + f2 * x2) / Math.hypot(x1, x2);
  }, 0);

const stent = await optimize({
  parameters: { width: { start: 0.15, min: 0.08, max: 0.6 }, ringLength: { start: 3, min: 1, max: 8 } },
  model({ width, ringLength }) {
    const wire = section.rectangle({ width, height: 0.3 });
    const [strut] = net.ringStent({ radius: 4, crowns, ringLength, section: wire, material: resorbable }).struts;
    const heldAt = (radius: number) =>
      [
        { at: [strut.start, strut.end], axes: "cylindrical", fix: ["u1", "u2", "r1", "r3"], move: [radius - 4, 0, 0] },
        { at: strut.start, fix: ["u3"] },
      ] as const;
    return [
      { beams: [strut], supports: heldAt(2), duration: 600, accuracy: 1e-3 },
      { supports: heldAt(3.2), duration: month },
    ];
  },
  minimize: (result, { width }) => width * 0.3 * result.beams[0].length * 2 * crowns,
  constraints: (result) => [0.1 - push(result), result.peakStrain(0).strain - 0.04],
});
stent;

// %%
const times = upTo(60).map((i) => month * 10 ** (-5 * (1 - i / 59)));
panels([
  stent.plot({ width: 210, height: 180, y: { title: "Volume (mm³)" } }),
  lineChart({
    series: [{ x: times.map((t) => t / 86_400), y: times.map((t) => push(stent.result, 600 + t)) }],
    guides: [{ y: 0.1 }],
    x: { title: "Days in the vessel", log: true },
    y: { title: "Radial force (N)", range: [0, 0.25] },
    width: 480,
    height: 180,
  }),
], { columns: 1, captions: ["The search", "The best strut"] });

// %%
table([{ "force after a month (N)": push(stent.result), "peak strain": stent.result.peakStrain().strain }]);

// %% [markdown]
// ## A Prony series from a bending test
//
// A printed cantilever carries a weight for an hour, and its tip sags by a third of its length: too far for the linear
// formula that turns a deflection into a compliance. The readings here are **synthetic**, from known constants and with
// 0.3 % of noise.

// %%
function bendingTest({ longTerm, E1, tau1, E2, tau2 }: Record<string, number>) {
  const material = prony({ longTerm, terms: [{ modulus: E1, tau: tau1 }, { modulus: E2, tau: tau2 }], poisson: 0.4 });
  const axis = curve.line([0, 0, 0], [100, 0, 0]);
  const beam = createBeam({ axis, section: section.rectangle({ width: 10, height: 2 }), material });
  const loads = [{ at: beam.end, force: [0, 0, -0.5] }] as const;
  return { beams: [beam], supports: [{ at: beam.start, fix: "all" }] as const, loads, duration: 3600 };
}
const truth: Record<string, number> = { longTerm: 600, E1: 900, tau1: 5, E2: 500, tau2: 200 };
const readAt = upTo(30).map((i) => 3600 * 10 ** (-4 * (1 - i / 29)));
const sag = (result: Result) => readAt.map((t) => -result.displacement(result.beams[0].end, t)[2]);
let seed = 2024;
const noise = () => 0.003 * Math.sqrt(12) * ((seed = seed * 48271 % 2147483647) / 2147483647 - 0.5);
const readings = sag(await simulate(bendingTest(truth))).map((u) => u * (1 + noise()));

// %% [markdown]
// Each residual is relative, as the noise is, so that the standard errors hold. A `min` above 0 lets a modulus or a time
// vary by factors.

// %%
const modulus = { start: 1000, min: 1 };
const fit = await optimize({
  parameters: {
    longTerm: modulus,
    E1: modulus,
    tau1: { start: 1, min: 0.01 },
    E2: modulus,
    tau2: { start: 500, min: 0.01 },
  },
  model: bendingTest,
  residuals: (result) => sag(result).map((u, i) => u / readings[i] - 1),
});
table(
  Object.entries(fit.parameters).map(([name, found]) => (
    { name, truth: truth[name], found, "standard error": fit.standardErrors![name as keyof typeof fit.parameters] }
  )),
);

// %%
lineChart({
  series: [{ name: "fit", x: readAt, y: sag(fit.result) }, {
    name: "readings",
    x: readAt,
    y: readings,
    style: "points",
  }],
  x: { title: "Time (s)", log: true },
  y: { title: "Sag of the tip (mm)" },
});
